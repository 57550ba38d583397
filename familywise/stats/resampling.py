"""Adjust p values by resampling: the step-down procedures of Westfall-Young and Romano-Wolf.

Each compares an observed statistic with the largest statistic in each resample. With raw data, the
cases are permuted or bootstrapped. With only a matrix, samples are drawn from a normal population.

Resampled coefficients come in batches, with a row for each resample and a column for each pair.
The batch sizes can affect the order of the draws, so changing them changes the result of a seed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator, SeedSequence

from familywise.arrays import Floats, Positions
from familywise.errors import InputError
from familywise.family import Family, list_sample_sizes, require_n
from familywise.results import Progress, Resampling
from familywise.stats import matrices, weighted
from familywise.stats.describe import load_values
from familywise.stats.matrices import WholeMatrix, split_into_batches
from familywise.stats.procedures import DEFAULT_DRAWS, RESAMPLING
from familywise.stats.ranks import Ranks, compute_tau_b
from familywise.stats.significance import get_control_counts, orient_to_alternative

# Discrete data gives equal statistics, which rounding error must not tell apart.
_TIE_TOLERANCE = 1e-12
_LARGEST_R_FOR_Z = 1 - 1e-12  # Fisher's z of a perfect r would be infinite.

# A bootstrap of Pearson's r multiplies out the cases again for each batch. So its batches are at
# least this large, unless their arrays would hold more than the second number of values.
_MIN_BOOTSTRAP_BATCH = 200
_MAX_BOOTSTRAP_BATCH_VALUES = 8_000_000
_MAX_VALUES_TO_RANK = 1_000_000  # in one normal sample; ranking more would take too long


class _ScoredGroup(NamedTuple):
    """One group of complete raw data, and the two variables of each of its pairs."""

    scores: Floats  # standard scores of the values or their ranks, with a row for each variable
    first: Positions
    second: Positions


class _WeightedGroup(NamedTuple):
    """One group of raw data, in a family that has gaps or controls."""

    correlator: weighted.WeightedCorrelator
    case_count: int


class _ResamplingSource(NamedTuple):
    """What the resamples are drawn from: groups of raw data, or else a whole matrix."""

    family: Family
    groups: list[_ScoredGroup]  # in the order of their pairs in the family
    whole: WholeMatrix | None = None
    weighted_groups: Sequence[_WeightedGroup] = ()  # in place of `groups`


# A procedure's observed statistics, and its batches of resampled ones.
_Statistics = tuple[Floats, Iterator[Floats]]


def adjust_by_resampling(
    family: Family,
    p: Floats,
    procedures: Sequence[str],
    resamples: int | None,
    seed: int | None,
    progress: Progress | None,
) -> tuple[dict[str, Floats], Resampling]:
    """Return each procedure's adjusted p values, and how the resamples were drawn.

    `p` holds the unadjusted p values. Each procedure has its own stream of random numbers, so its
    result does not depend on which others are run.
    """
    source = _prepare_source(family, procedures)
    count = DEFAULT_DRAWS if resamples is None else resamples
    if seed is None:
        seed = matrices.choose_seed()
    # An r varies more among few cases, and without weights such pairs would have the largest.
    df = np.asarray(list_sample_sizes(family)) - 1 - get_control_counts(family)
    weights = np.sqrt(df / df.max())
    resamples_done = 0

    def weigh(statistics: Floats) -> Floats:
        return np.asarray(orient_to_alternative(statistics, family.alternative) * weights)

    def weigh_and_report(batches: Iterable[Floats]) -> Iterator[Floats]:
        nonlocal resamples_done
        for batch in batches:
            yield weigh(batch)
            resamples_done += len(batch)
            if progress:
                progress(resamples_done / (count * len(procedures)))

    adjusted = {}
    for name in procedures:
        procedure_seed = SeedSequence([seed, list(RESAMPLING).index(name)])
        observed, batches = RESAMPLERS[name](source, count, procedure_seed)
        with _use_one_thread():
            adjusted[name] = _step_down_on_maximum(weigh(observed), weigh_and_report(batches))
        if name == "romano-wolf":
            # Two rare values that never occur together have a small r that hardly varies in the
            # bootstrap, and so would look significant. The unadjusted p is a floor against that.
            adjusted[name] = np.maximum(adjusted[name], p)
    return adjusted, Resampling(count, seed, parametric=source.whole is not None)


def _use_one_thread() -> AbstractContextManager[Any]:
    """Return a context in which matrix products use one thread, if threadpoolctl is installed.

    The products are small. More threads only wait for each other, and double the CPU time.
    """
    pools = _find_thread_pools()
    return pools.limit(limits=1, user_api="blas") if pools else nullcontext()


@cache  # The search of the loaded libraries takes longer than a small analysis.
def _find_thread_pools() -> Any:
    try:
        from threadpoolctl import ThreadpoolController
    except ImportError:
        return None
    return ThreadpoolController()


def _resample_westfall_young(
    source: _ResamplingSource, count: int, seed: SeedSequence
) -> _Statistics:
    """Return r, and the r* of variables that are made unrelated (Westfall and Young, 1993)."""
    return np.asarray(source.family.r), _draw_unrelated(source, count, seed)


def _resample_romano_wolf(source: _ResamplingSource, count: int, seed: SeedSequence) -> _Statistics:
    """Return Fisher's z, and the z* - z of bootstrap samples (Romano and Wolf, 2005)."""
    z = _convert_to_fisher_z(np.asarray(source.family.r))
    return z, (_convert_to_fisher_z(r) - z for r in _draw_bootstrap(source, count, seed))


# Every procedure of `procedures.RESAMPLING`.
RESAMPLERS = {
    "westfall-young": _resample_westfall_young,
    "romano-wolf": _resample_romano_wolf,
}


def _step_down_on_maximum(observed: Floats, batches: Iterable[Floats]) -> Floats:
    """Return the step-down max-T adjusted p values (Westfall and Young, 1993).

    A resample is a hit for a pair if that pair, or any weaker one, has a resampled statistic at
    least as large as the pair's observed one. Its p is (1 + hits) / (1 + resamples), raised if
    necessary to the p of a stronger pair.
    """
    weakest_first = np.argsort(observed, kind="stable")
    thresholds = observed[weakest_first]
    hits = np.zeros(len(thresholds))
    resamples = 0
    for batch in batches:
        statistics = batch[:, weakest_first]
        # A resample with a constant variable has no r. It counts against that pair, never for it.
        np.copyto(statistics, thresholds, where=np.isnan(statistics))
        maxima = np.maximum.accumulate(statistics, axis=1)
        hits += (maxima >= thresholds - _TIE_TOLERANCE).sum(axis=0)
        resamples += len(batch)

    strongest_first = weakest_first[::-1]
    adjusted = np.empty(len(thresholds))
    adjusted[strongest_first] = np.maximum.accumulate((1 + hits[::-1]) / (1 + resamples))
    return adjusted


def _convert_to_fisher_z(r: Floats) -> Floats:
    return np.arctanh(np.clip(r, -_LARGEST_R_FOR_Z, _LARGEST_R_FOR_Z))


# What can be resampled


def _prepare_source(family: Family, procedures: Sequence[str]) -> _ResamplingSource:
    """Return the raw data or the matrix to resample, or raise an error that says why not."""
    procedure = procedures[0]
    if family.m > len(family.r):
        raise InputError(
            f"{procedure} needs every correlation of the family, and cannot use --family-size"
        )
    if not family.variables or family.variables.cases is None:
        return _ResamplingSource(family, groups=[], whole=_prepare_matrix(family, procedure))
    if family.n_origin == "as given":
        raise InputError(f"{procedure} needs the n of the raw data. Leave out -n")

    groups = list(_list_tested_values(family))
    has_gaps = any(np.isnan(values).any() for values, _, _ in groups)
    if not has_gaps and not family.controls:
        return _ResamplingSource(family, [_score_group(family, *group) for group in groups])
    if "westfall-young" in procedures:
        raise InputError(_explain_why_not_permuted(family))

    control_count = family.variables.control_values.shape[1] if family.controls else 0
    weighted_groups = [
        _WeightedGroup(
            weighted.WeightedCorrelator(family.coefficient, values, first, second, control_count),
            case_count=values.shape[1],
        )
        for values, first, second in groups
    ]
    return _ResamplingSource(family, groups=[], weighted_groups=weighted_groups)


def _explain_why_not_permuted(family: Family) -> str:
    if family.controls:
        return (
            "westfall-young cannot test partial correlations, since shuffling a variable would "
            "break its tie to the controls. Use --procedure romano-wolf"
        )
    return (
        f"westfall-young needs complete cases, and {family.source} has gaps. "
        "Use --procedure romano-wolf, or add --listwise"
    )


def _list_tested_values(family: Family) -> Iterator[tuple[Floats, Positions, Positions]]:
    """Yield each group's values and pairs. There is a row for each tested variable and control."""
    for pairs, rows in matrices.list_group_rows(family):
        tested, first, second = matrices.find_tested_variables(family, pairs)
        yield load_values(family, tested, rows), first, second


def _score_group(
    family: Family, values: Floats, first: Positions, second: Positions
) -> _ScoredGroup:
    """Convert a group of complete data to standard scores."""
    if family.coefficient != "pearson":
        values = Ranks(values).centre()
    return _ScoredGroup(_standardise_rows(values), first, second)


def _standardise_rows(values: Floats) -> Floats:
    values = values / np.abs(values).max(axis=1, keepdims=True)  # so that no square overflows
    values -= values.mean(axis=1, keepdims=True)
    return np.asarray(values / values.std(axis=1, keepdims=True))


def _prepare_matrix(family: Family, procedure: str) -> WholeMatrix:
    """Return the family's matrix, after checking that normal samples can be drawn from it."""
    if family.controls:
        raise InputError(
            "partial correlations can be resampled only from raw data, with --procedure "
            "romano-wolf. Give the raw data, or use --procedure holm"
        )
    whole = matrices.extract_whole_matrix(family)
    if whole is None:
        problem = "has gaps" if family.variables and family.variables.matrix else "is neither"
        raise InputError(
            f"{procedure} needs raw data or a whole matrix with n, but {family.source} {problem}"
        )
    if matrices.compute_positive_eigenvalues(whole.matrix) is None:
        raise InputError(
            f"{procedure} needs raw data or a positive definite matrix, and {family.source} is "
            "not one. Look for a wrong sign, or leave out a redundant variable with --columns"
        )
    if family.pair_n:
        raise InputError(
            f"{procedure} needs one n for the whole matrix. Give it with -n, or give raw data"
        )
    needs_ranks = family.coefficient != "pearson"
    if needs_ranks and require_n(family) * len(whole.matrix) > _MAX_VALUES_TO_RANK:
        raise InputError(f"{procedure} needs too long to rank so many cases. Use --procedure holm")
    return whole


# Drawing the resamples


def _draw_unrelated(source: _ResamplingSource, count: int, seed: SeedSequence) -> Iterator[Floats]:
    """Return batches of coefficients from resamples in which every null hypothesis is true."""
    if source.whole:
        uncorrelated = source.whole._replace(matrix=np.eye(len(source.whole.matrix)))
        return _draw_normal(source.family, uncorrelated, count, seed)
    return _draw_from_groups(source, _permute_group, _plan_copied_batches(source, count), seed)


def _draw_bootstrap(source: _ResamplingSource, count: int, seed: SeedSequence) -> Iterator[Floats]:
    """Return batches of coefficients from resamples that keep the observed correlations.

    A coefficient is NaN where a variable comes out constant.
    """
    if source.whole:
        return _draw_normal(source.family, source.whole, count, seed)
    if source.weighted_groups:
        return _draw_weighted(source, count, seed)
    if source.family.coefficient == "pearson":
        batch_sizes = _plan_weighted_batches(source, count)
        return _draw_from_groups(source, _bootstrap_pearson, batch_sizes, seed)
    return _draw_from_groups(source, _bootstrap_ranks, _plan_copied_batches(source, count), seed)


def _draw_weighted(source: _ResamplingSource, count: int, seed: SeedSequence) -> Iterator[Floats]:
    """Yield batches of coefficients from bootstrap samples of data with gaps or controls."""
    groups = source.weighted_groups
    sums_per_resample = len(source.family.r) * (1 + source.family.controls)
    largest_array = max(sums_per_resample, *(group.case_count for group in groups))
    rng = np.random.default_rng(seed)
    for size in _plan_large_batches(count, largest_array):
        yield np.hstack([group.correlate(rng.integers(n, size=(size, n))) for group, n in groups])


def _plan_copied_batches(source: _ResamplingSource, count: int) -> Iterator[int]:
    """Return the batch sizes for resamples that each hold a copy of the data, and its products."""
    largest_array = len(source.family.r)
    for group in source.groups:
        product_count = int(group.first.max() + 1) ** 2
        largest_array = max(largest_array, group.scores.size, product_count)
    return split_into_batches(count, largest_array)


def _plan_weighted_batches(source: _ResamplingSource, count: int) -> Iterator[int]:
    """Return the batch sizes for resamples that each hold only a weight for each case."""
    most_cases = max(group.scores.shape[1] for group in source.groups)
    return _plan_large_batches(count, max(len(source.family.r), most_cases))


def _plan_large_batches(count: int, largest_array: int) -> Iterator[int]:
    """Return batch sizes that are worth a pass over the cases, as far as the memory allows."""
    min_size = min(_MIN_BOOTSTRAP_BATCH, _MAX_BOOTSTRAP_BATCH_VALUES // largest_array)
    return split_into_batches(count, largest_array, max(1, min_size))


def _draw_from_groups(
    source: _ResamplingSource,
    draw: Callable[[Family, _ScoredGroup, int, Generator], Floats],
    batch_sizes: Iterator[int],
    seed: SeedSequence,
) -> Iterator[Floats]:
    """Resample each group by itself with `draw`, and yield their coefficients side by side."""
    rng = np.random.default_rng(seed)
    for size in batch_sizes:
        yield np.hstack([draw(source.family, group, size, rng) for group in source.groups])


def _permute_group(family: Family, group: _ScoredGroup, size: int, rng: Generator) -> Floats:
    """Shuffle a group's variables `size` times, and return the coefficients of each shuffle."""
    scores, first, second = group
    n = scores.shape[1]
    samples = np.tile(scores, (size, 1, 1))
    if family.variables and family.variables.against:
        # Only pairs across the two sets are tested, so the second set is shuffled as a block.
        second_set = slice(second.min(), None)
        orders = rng.permuted(np.tile(np.arange(n), (size, 1)), axis=1)
        samples[:, second_set] = scores[second_set, orders].swapaxes(0, 1)
    else:
        # Each variable is shuffled by itself. The first can stay as it is.
        rng.permuted(samples[:, 1:], axis=2, out=samples[:, 1:])
    if family.coefficient == "kendall":
        return _correlate_ranks("kendall", samples, first, second)
    # Shuffled standard scores are still standard scores, so r is their mean product.
    return np.asarray(_sum_products(samples, first, second) / n)


def _bootstrap_ranks(family: Family, group: _ScoredGroup, size: int, rng: Generator) -> Floats:
    """Draw a group's cases with replacement `size` times, and return each rho or tau."""
    scores, first, second = group
    n = scores.shape[1]
    drawn_cases = rng.integers(n, size=(size, n))
    samples = scores[:, drawn_cases].swapaxes(0, 1)
    return _correlate_ranks(family.coefficient, samples, first, second)


def _bootstrap_pearson(family: Family, group: _ScoredGroup, size: int, rng: Generator) -> Floats:
    """Draw a group's cases with replacement `size` times, and return each Pearson's r.

    A resample weights each case by how often it was drawn. Its means, mean squares and mean
    products are then matrix products with the weights, and the data is not copied.
    """
    scores, first, second = group
    n = scores.shape[1]
    weights = weighted.count_draws(rng.integers(n, size=(size, n))) / n
    mean_products = weighted.sum_weighted_products(scores, weights, first, second)
    means = weights @ scores.T
    mean_squares = weights @ (scores**2).T

    variances = mean_squares - means**2
    varies = variances > weighted.NEGLIGIBLE_VARIANCE_SHARE * mean_squares
    sds = np.sqrt(np.where(varies, variances, np.nan))
    covariances = mean_products - means[:, first] * means[:, second]
    return np.asarray(covariances / (sds[:, first] * sds[:, second]))


def _draw_normal(
    family: Family, population: WholeMatrix, count: int, seed: SeedSequence
) -> Iterator[Floats]:
    """Yield batches of coefficients from normal samples of the family's n."""
    n = require_n(family)
    if family.coefficient == "pearson":
        yield from matrices.sample_correlations(population, n, count, seed)
        return
    # Find the Pearson correlations of normal variables that have this tau or rho (Kruskal, 1958).
    if family.coefficient == "kendall":
        pearson_matrix = np.sin(np.pi / 2 * population.matrix)
    else:
        pearson_matrix = 2 * np.sin(np.pi / 6 * population.matrix)
    root = matrices.compute_square_root(pearson_matrix)
    variable_count = len(root)
    rng = np.random.default_rng(seed)
    for size in split_into_batches(count, variable_count * max(n, variable_count)):
        samples = root @ rng.standard_normal((size, variable_count, n))
        yield _correlate_ranks(family.coefficient, samples, population.first, population.second)


def _correlate_ranks(
    coefficient: str, samples: Floats, first: Positions, second: Positions
) -> Floats:
    """Return each pair's tau or rho in each sample. The axes are sample, variable and case."""
    ranks = Ranks(samples.reshape(-1, samples.shape[2]))
    if coefficient == "kendall":
        below = ranks.below.reshape(samples.shape)
        taus = [compute_tau_b(below[:, i], below[:, j])[0] for i, j in zip(first, second)]
        return np.column_stack(taus)
    deviations = ranks.centre().reshape(samples.shape)
    squares = np.einsum("bkn,bkn->bk", deviations, deviations)
    norms = np.sqrt(np.where(squares > 0, squares, np.nan))
    products = _sum_products(deviations, first, second)
    return np.asarray(products / (norms[:, first] * norms[:, second]))


def _sum_products(samples: Floats, first: Positions, second: Positions) -> Floats:
    """Return each pair's sum of products in each sample. The axes are sample, variable and case."""
    # A test against a few variables needs only a corner of the matrix.
    row_count, first_column = first.max() + 1, second.min()
    corner = samples[:, :row_count] @ samples[:, first_column:].swapaxes(1, 2)
    return np.asarray(corner[:, first, second - first_column])
