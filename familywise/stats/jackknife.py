"""Leave out one case at a time, to find the verdicts on raw data that cannot be trusted.

The coefficients without each case show two things: a case that makes a correlation by itself, and
how much r really varies. The second is Tukey's (1958) jackknife. Pairs count from 0 here.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from familywise.arrays import Booleans, Floats, Positions
from familywise.family import Family, Variables
from familywise.stats import correlations, matrices, significance
from familywise.stats.describe import load_values
from familywise.stats.ranks import Ranks, compute_tau_b, compute_tau_without_each

_DECIDING_SHARE = 0.5  # A case decides a verdict if less than this share of r is left without it.
# The usual test is too optimistic if the variance of z is more than 1 + margin / sqrt(n) times what
# it assumes. These margins were set by simulation, and docs/methods.md has the rates they give.
_PEARSON_MARGIN = 2.0
# Ranks show less of an excess, so their margins are lower. But the mean of a few pairs would then
# pass them by chance, so the next margin, divided by their number, is added.
_RANK_MARGINS = {"spearman": 1.0, "kendall": 1.65}
_SMALL_FAMILY_MARGIN = 2.7
_SMALLEST_SIMULATED_FAMILY = 3

_NEGLIGIBLE = 1e-9  # Of a sum of squares of 1, or of the gap from r to 1, this is rounding error.
_VALUES_PER_BATCH = 60_000  # of pairs by cases, so that the arrays stay in the processor's cache

# Large input is sampled, so that these checks add little to the run time.
_MAX_SAMPLED_CASES = 10_000
_MAX_SAMPLED_VALUES = 300_000  # of pairs by cases
_SAMPLE_SEED = 0  # It is fixed, so that the same file always gets the same warnings.
_MAX_RETESTED_VALUES = 1_000_000  # of pairs by cases, taking the weakest significant pairs first
_MIN_RETESTED_PAIRS = 3


class DecidingCase(NamedTuple):
    """A case without which a correlation loses half of its size, or changes its sign."""

    pair: int
    row: int  # of the family's cases


class FailedPairs(NamedTuple):
    """The significant pairs that fail when they are tested with the jackknife's standard error."""

    pairs: list[int]
    is_complete: bool  # False if the input was so large that the stronger pairs were not tested


class _LeftOut(NamedTuple):
    """Coefficients without each case in turn. The first axis of each array runs over the pairs."""

    r: Floats  # with all the cases
    r_without: Floats  # a column for each case; 0 if a variable is constant without it
    is_used: Booleans  # whether the case has both values
    control_counts: Positions
    null_variance: Floats  # what the usual test assumes for z


class Jackknife:
    """The leave-one-out checks of one family of raw data."""

    def __init__(self, family: Family) -> None:
        assert family.variables
        self._family = family
        self._variables = family.variables
        self._groups = list(matrices.list_group_rows(family))

    def find_deciding_cases(self, significant: Positions) -> list[DecidingCase]:
        """Return the case that weakens each of these pairs most, wherever it decides the verdict.

        Every case is tried. But most pairs are ruled out by the bound that came with their r.
        """
        family = self._family
        assert family.max_influence is not None
        indices = significant.tolist()
        size = np.abs([family.r[index] for index in indices])
        max_influence = np.array([family.max_influence[index] for index in indices])
        suspects = significant[max_influence >= (1 - _DECIDING_SHARE) * size]

        deciding: list[DecidingCase] = []
        for pairs, rows, left_out in self._leave_out(suspects):
            with np.errstate(divide="ignore", invalid="ignore"):  # With one tail, r may be 0.
                shares_left = left_out.r_without / left_out.r[:, None]
            decides = shares_left.min(axis=1) < _DECIDING_SHARE - _NEGLIGIBLE
            deciding_rows = rows[shares_left.argmin(axis=1)]
            deciding += map(DecidingCase, pairs[decides].tolist(), deciding_rows[decides].tolist())
        return deciding

    def compute_r_without(self, case: DecidingCase) -> float:
        """Return the coefficient that deleting the case would give, or NaN if there would be none.

        The search keeps Spearman's ranks as they were. This ranks the other cases again.
        """
        rows = next(rows for pairs, rows in self._groups if case.pair < pairs.stop)
        variables = np.array(self._variables.pair(case.pair))
        values = load_values(self._family, variables, rows[rows != case.row])
        one_pair = Variables(names=("x", "y"), first=[0], second=[1], against=())
        result = correlations.compute_correlations(
            self._family.coefficient, values[:2].T, values[2:].T, one_pair, lambda _: None
        )
        return result.r[0]

    @cached_property
    def is_test_optimistic(self) -> bool:
        """Whether z varies clearly more than the usual test assumes, on average over the family."""
        pair_count = len(self._family.r)
        most_cases = min(max(len(rows) for _, rows in self._groups), _MAX_SAMPLED_CASES)
        pairs = _sample_positions(pair_count, _MAX_SAMPLED_VALUES // most_cases)

        ratios, sizes = [], []
        for _, _, left_out in self._leave_out(pairs, max_cases=_MAX_SAMPLED_CASES):
            ratios.append(_estimate_variance(left_out) / left_out.null_variance)
            sizes.append(np.count_nonzero(left_out.is_used, axis=1))
        ratio, n = np.concatenate(ratios), np.concatenate(sizes)
        is_known = np.isfinite(ratio)
        if not is_known.any():
            return False
        margin = _choose_margin(self._family) / np.sqrt(n[is_known].mean())
        return bool(ratio[is_known].mean() > 1 + margin)

    def retest(self, weakest_first: Positions, levels: Floats) -> FailedPairs:
        """Test z over the jackknife's standard error. `levels` runs over the whole family."""
        most_cases = max(len(rows) for _, rows in self._groups)
        count = max(_MAX_RETESTED_VALUES // most_cases, _MIN_RETESTED_PAIRS)
        tails = significance.count_tails(self._family)

        failed: list[int] = []
        for pairs, _, left_out in self._leave_out(np.sort(weakest_first[:count])):
            df = np.count_nonzero(left_out.is_used, axis=1) - 2 - left_out.control_counts
            with np.errstate(divide="ignore", invalid="ignore"):
                t = np.arctanh(left_out.r) / np.sqrt(_estimate_variance(left_out))
            strength = significance.orient_to_alternative(t, self._family.alternative)
            failed += pairs[tails * special.stdtr(df, -strength) > levels[pairs]].tolist()
        return FailedPairs(failed, is_complete=count >= len(weakest_first))

    def _leave_out(
        self, pairs: Positions, max_cases: int | None = None
    ) -> Iterator[tuple[Positions, Positions, _LeftOut]]:
        """Yield batches of these sorted pairs, each with its rows of cases and its coefficients."""
        for group_pairs, rows in self._groups:
            start, stop = np.searchsorted(pairs, [group_pairs.start, group_pairs.stop])
            if start == stop:
                continue
            if max_cases:
                rows = rows[_sample_positions(len(rows), max_cases)]
            batch_size = max(1, _VALUES_PER_BATCH // len(rows))
            for batch_start in range(start, stop, batch_size):
                batch = pairs[batch_start : min(batch_start + batch_size, stop)]
                yield batch, rows, self._leave_out_of_batch(batch, rows)

    def _leave_out_of_batch(self, pairs: Positions, rows: Positions) -> _LeftOut:
        """Compute the coefficients of a few pairs without each of these rows in turn."""
        members = np.array([self._variables.pair(pair) for pair in pairs.tolist()])
        variables = np.unique(members)
        first, second = np.searchsorted(variables, members).T
        values = load_values(self._family, variables, rows)
        is_present = ~np.isnan(values)
        is_used = is_present[first] & is_present[second]
        if self._family.coefficient == "kendall":
            return _leave_out_of_tau(values, first, second, is_used)
        centre = correlations.make_centring(self._family.coefficient, values)
        controls = np.arange(len(variables), len(values))
        return _leave_out_of_residuals(centre, first, second, controls, is_used)


def _choose_margin(family: Family) -> float:
    if family.coefficient == "pearson":
        return _PEARSON_MARGIN
    pair_count = max(len(family.r), _SMALLEST_SIMULATED_FAMILY)
    return _RANK_MARGINS[family.coefficient] + _SMALL_FAMILY_MARGIN / pair_count


def _leave_out_of_residuals(
    centre: correlations.Centre,
    first: Positions,
    second: Positions,
    controls: Positions,
    is_used: Booleans,
) -> _LeftOut:
    """Compute Pearson's r or Spearman's rho without each case, from residuals x and y of length 1.

    It is (r - c x y) / sqrt((1 - c x²) (1 - c y²)), where c is the case's deletion weight. That is
    the same as fitting the means and the controls again.
    """
    basis, is_effective = correlations.orthonormalise_controls(centre, controls, is_used)
    x, _ = correlations.compute_unit_residuals(centre(first, is_used), basis)
    y, _ = correlations.compute_unit_residuals(centre(second, is_used), basis)
    weights = correlations.compute_deletion_weights(basis, is_used)
    r = np.clip(correlations.dot_rows(x, y), -1, 1)

    x_left, y_left = 1 - weights * x * x, 1 - weights * y * y
    varies = np.minimum(x_left, y_left) > _NEGLIGIBLE
    spread = np.sqrt(np.where(varies, x_left * y_left, np.inf))
    r_without = (r[:, None] - weights * x * y) / spread

    control_counts = is_effective.sum(axis=1)
    df = np.count_nonzero(is_used, axis=1) - 3 - control_counts
    return _LeftOut(r, r_without, is_used, control_counts, 1 / np.where(df > 0, df, np.nan))


def _leave_out_of_tau(
    values: Floats, first: Positions, second: Positions, is_used: Booleans
) -> _LeftOut:
    """Compute Kendall's tau-b without each case."""
    ranks = Ranks(values).below
    missing_rank = values.shape[1]
    x = np.where(is_used, ranks[first], missing_rank)
    y = np.where(is_used, ranks[second], missing_rank)
    tau, tied_sd, _ = compute_tau_b(x, y)
    with np.errstate(divide="ignore"):  # A sample of the cases may leave a pair none.
        null_sd = significance.compute_kendall_sd(is_used.sum(axis=1).astype(float), tied_sd)
    no_controls = np.zeros(len(tau), dtype=np.intp)
    return _LeftOut(tau, compute_tau_without_each(x, y), is_used, no_controls, null_sd**2)


def _estimate_variance(left_out: _LeftOut) -> Floats:
    """Return the jackknife's variance of Fisher's z for each pair."""
    # The z of a perfect r is infinite. A case that only spoils a perfect r casts no doubt on it.
    largest = 1 - _NEGLIGIBLE
    r = np.clip(left_out.r, -largest, largest)[:, None]
    z = np.arctanh(np.where(abs(left_out.r_without) < largest, left_out.r_without, r))

    is_used = left_out.is_used
    n = np.maximum(np.count_nonzero(is_used, axis=1), 1)
    deviations = (z - ((z * is_used).sum(axis=1) / n)[:, None]) * is_used
    # Fitting the controls again spreads the values of z, by about n / (n - q).
    scale = (n - 1 - left_out.control_counts) / n
    return np.asarray(scale * correlations.dot_rows(deviations, deviations))


def _sample_positions(count: int, most: int) -> Positions:
    """Return the positions from 0 to count - 1, or a sorted sample of them if they are too many."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(_SAMPLE_SEED).choice(count, most, replace=False))
