"""Step-down procedures on the largest resampled statistic: Westfall-Young and Romano-Wolf."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator, SeedSequence

from familywise.arrays import Floats, Positions
from familywise.errors import InputError
from familywise.family import Family, each_n, known_n
from familywise.results import Progress, Resampling
from familywise.stats import matrices
from familywise.stats.matrices import Whole, batch_sizes
from familywise.stats.procedures import DEFAULT_DRAWS, RESAMPLING
from familywise.stats.ranks import Ranks, tau_b
from familywise.stats.significance import directed

_TIE = 1e-12  # Discrete data gives equal statistics, which rounding must not tell apart.


def resample(
    family: Family,
    p: Floats,
    procedures: Sequence[str],
    count: int | None,
    seed: int | None,
    progress: Progress | None,
) -> tuple[dict[str, Floats], Resampling]:
    """Adjusted p values. Each procedure has its own draws, whichever others are run."""
    data = data_of(family, procedures[0])
    count, seed = count or DEFAULT_DRAWS, matrices.new_seed() if seed is None else seed
    # An r varies more in a small group, which would otherwise always have the largest.
    df = np.asarray(each_n(family)) - 1
    weights, done = np.sqrt(df / df.max()), 0

    def statistics(values: Floats) -> Floats:
        return np.asarray(directed(values, family.alternative) * weights)

    def reported(batches: Iterable[Floats]) -> Iterator[Floats]:
        nonlocal done
        for batch in batches:
            yield statistics(batch)
            done += len(batch)
            if progress:
                progress(done / (count * len(procedures)))

    adjusted = {}
    for name in procedures:
        own_seed = np.random.SeedSequence([seed, list(RESAMPLING).index(name)])
        procedure = globals()[name.replace("-", "_")]
        observed, batches = procedure(np.asarray(family.r), data, count, own_seed)
        adjusted[name] = step_down(statistics(observed), reported(batches))
        if procedure is romano_wolf:
            # Two rare values that never meet have a small r that hardly varies when resampled.
            adjusted[name] = np.maximum(adjusted[name], p)
    return adjusted, Resampling(count, seed, parametric=data.whole is not None)


def westfall_young(
    r: Floats, data: Data, count: int, seed: np.random.SeedSequence
) -> tuple[Floats, Iterator[Floats]]:
    """r, against the r* of variables that have been made unrelated."""
    return r, unrelated(data, count, seed)


def romano_wolf(
    r: Floats, data: Data, count: int, seed: np.random.SeedSequence
) -> tuple[Floats, Iterator[Floats]]:
    """Fisher's z, against z* - z of resampled cases."""
    z = _fisher(r)
    return z, (_fisher(batch) - z for batch in alike(data, count, seed))


def step_down(observed: Floats, batches: Iterable[Floats]) -> Floats:
    """Each statistic is held against the largest resampled one among those no stronger than it."""
    weakest_first = np.argsort(observed, kind="stable")
    bar = observed[weakest_first]
    hits, count = np.zeros(len(bar)), 0
    for batch in batches:
        statistics = batch[:, weakest_first]
        # A resample with a constant variable has no r. It counts against that pair, never for it.
        np.copyto(statistics, bar, where=np.isnan(statistics))
        hits += (np.maximum.accumulate(statistics, axis=1) >= bar - _TIE).sum(axis=0)
        count += len(batch)
    adjusted = np.empty(len(bar))
    adjusted[weakest_first[::-1]] = np.maximum.accumulate((1 + hits[::-1]) / (1 + count))
    return adjusted


def _fisher(r: Floats) -> Floats:
    return np.arctanh(np.clip(r, -1 + _TIE, 1 - _TIE))


# A family's coefficients in resamples: in batches, with a row for each resample.


_PRODUCTS_AT_ONCE = 2_000_000
_MOST_DRAWN_VALUES = 1_000_000  # in one normal sample that has to be ranked


class Group(NamedTuple):
    """Complete raw data, or its ranks, in standard scores, with a row for each variable."""

    scores: Floats
    first: Positions
    second: Positions


class Data(NamedTuple):
    """Raw data in groups, in the order of their pairs; or else a whole matrix."""

    family: Family
    groups: list[Group]
    whole: Whole | None = None


def unrelated(data: Data, count: int, seed: SeedSequence) -> Iterator[Floats]:
    """Each variable is shuffled by itself; or, with two sets, one of them as a block."""
    family, random = data.family, np.random.default_rng(seed)
    if data.whole:
        identity = data.whole._replace(matrix=np.eye(len(data.whole.matrix)))
        return _normal(family, identity, count, seed)

    def permuted(group: Group, size: int) -> Floats:
        scores, first, second = group
        samples, (k, n) = np.tile(scores, (size, 1, 1)), scores.shape
        if family.variables and family.variables.against:
            orders = random.permuted(np.tile(np.arange(n), (size, 1)), axis=1)
            samples[:, second.min() :] = scores[second.min() :, orders].swapaxes(0, 1)
        else:
            random.permuted(samples[:, 1:k], axis=2, out=samples[:, 1:k])
        if family.coefficient == "kendall":
            return _of_ranks("kendall", samples, first, second)
        return np.asarray(_products(samples, first, second) / n)

    return _by_group(data, permuted, _sizes(data, count))


def alike(data: Data, count: int, seed: SeedSequence) -> Iterator[Floats]:
    """Whole cases are drawn with replacement. NaN where a variable comes out constant."""
    family, random = data.family, np.random.default_rng(seed)
    if data.whole:
        return _normal(family, data.whole, count, seed)
    if family.coefficient == "pearson":
        each = max(len(family.r), *(group.scores.shape[1] for group in data.groups))
        sizes = batch_sizes(count, each, least=min(200, 4 * _PRODUCTS_AT_ONCE // each) or 1)
        return _by_group(data, lambda group, size: _weighted(group, size, random), sizes)

    def drawn(group: Group, size: int) -> Floats:
        scores, first, second = group
        cases = random.integers(scores.shape[1], size=(size, scores.shape[1]))
        return _of_ranks(family.coefficient, scores[:, cases].swapaxes(0, 1), first, second)

    return _by_group(data, drawn, _sizes(data, count))


def _sizes(data: Data, count: int) -> Iterator[int]:
    each = (max(group.scores.size, int(group.first.max() + 1) ** 2) for group in data.groups)
    return batch_sizes(count, max(len(data.family.r), *each))


def _by_group(
    data: Data, draw: Callable[[Group, int], Floats], sizes: Iterator[int]
) -> Iterator[Floats]:
    return (np.hstack([draw(group, size) for group in data.groups]) for size in sizes)


def _weighted(group: Group, size: int, random: Generator) -> Floats:
    """A resample weights each case by how often it was drawn, so products give all moments."""
    scores, first, second = group
    n, chunk = scores.shape[1], max(1, _PRODUCTS_AT_ONCE // len(first))
    drawn = random.integers(n, size=(size, n)) + n * np.arange(size)[:, None]
    weights = np.bincount(drawn.ravel(), minlength=size * n).reshape(size, n) / n
    products = np.zeros((size, len(first)))
    for cases in (slice(start, start + chunk) for start in range(0, n, chunk)):
        products += weights[:, cases] @ (scores[first, cases] * scores[second, cases]).T
    means, squares = weights @ scores.T, weights @ (scores**2).T
    variances = squares - means**2
    spread = np.sqrt(np.where(variances > 1e-11 * squares, variances, np.nan))
    covariances = products - means[:, first] * means[:, second]
    return np.asarray(covariances / (spread[:, first] * spread[:, second]))


def _normal(family: Family, population: Whole, count: int, seed: SeedSequence) -> Iterator[Floats]:
    n, (matrix, first, second) = known_n(family), population
    if family.coefficient == "pearson":
        return matrices.sample_correlations(population, n, count, seed)
    # The r of normal variables whose ranks correlate so (Kruskal, 1958).
    is_tau, random = family.coefficient == "kendall", np.random.default_rng(seed)
    root = matrices.root(np.sin(np.pi / 2 * matrix) if is_tau else 2 * np.sin(np.pi / 6 * matrix))
    shapes = ((size, len(root), n) for size in batch_sizes(count, len(root) * max(n, len(root))))
    samples = (root @ random.standard_normal(shape) for shape in shapes)
    return (_of_ranks(family.coefficient, each, first, second) for each in samples)


def _of_ranks(coefficient: str, samples: Floats, first: Positions, second: Positions) -> Floats:
    ranks = Ranks(samples.reshape(-1, samples.shape[2]))
    if coefficient == "kendall":
        below = ranks.below.reshape(samples.shape)
        return np.column_stack([tau_b(below[:, i], below[:, j])[0] for i, j in zip(first, second)])
    centred = ranks.centred().reshape(samples.shape)
    squares = np.einsum("bkn,bkn->bk", centred, centred)
    spread = np.sqrt(np.where(squares > 0, squares, np.nan))
    return np.asarray(_products(centred, first, second) / (spread[:, first] * spread[:, second]))


def _products(samples: Floats, first: Positions, second: Positions) -> Floats:
    rows, start = first.max() + 1, second.min()  # Against a few variables, few products are needed.
    products = samples[:, :rows] @ samples[:, start:].swapaxes(1, 2)
    return np.asarray(products[:, first, second - start])


def data_of(family: Family, procedure: str) -> Data:
    needs = f"{procedure} needs"
    if family.m > len(family.r):
        raise InputError(f"{needs} every correlation of the family, and cannot use --family-size")
    if family.controls:
        raise InputError(
            f"{needs} plain correlations, as resampling a variable would break its tie to the "
            "controls; test partial correlations with --procedure holm"
        )
    if family.variables and family.variables.cases is not None:
        return Data(family, list(_groups(family, needs)))
    whole = matrices.whole(family)
    if not whole:
        has = "has gaps" if family.variables and family.variables.matrix else "is neither"
        raise InputError(f"{needs} raw data, or a whole matrix with its n; {family.source} {has}")
    if matrices.condition_index(whole.matrix) is None:
        raise InputError(
            f"{needs} raw data or a positive definite matrix, and {family.source} is not one; "
            "look for a wrong sign, or leave out a redundant variable with --columns"
        )
    if family.pair_n:
        raise InputError(f"{needs} one n for the whole matrix; give it with -n, or give raw data")
    if family.coefficient != "pearson" and known_n(family) * len(whole.matrix) > _MOST_DRAWN_VALUES:
        raise InputError(f"{needs} too long to rank so many cases; use --procedure holm")
    return Data(family, [], whole)


def _groups(family: Family, needs: str) -> Iterator[Group]:
    sizes = each_n(family)
    for pairs, cases in matrices.cases_by_group(family):
        used, first, second = matrices.tested_variables(family, pairs)
        values = np.ascontiguousarray(cases[:, used].T)
        if np.isnan(values).any():
            raise InputError(
                f"{needs} complete cases, and {family.source} has gaps; add --listwise"
            )
        if len(cases) != sizes[pairs.start]:
            raise InputError(f"{needs} the n of the raw data, {len(cases):,}; leave out -n")
        if family.coefficient != "pearson":
            values = Ranks(values).centred()
        values = values / np.abs(values).max(axis=1, keepdims=True)
        values -= values.mean(axis=1, keepdims=True)
        yield Group(values / values.std(axis=1, keepdims=True), first, second)
