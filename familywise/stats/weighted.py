"""Compute the correlations of bootstrap samples of raw data that has gaps or controls.

A resample is a count for each case: how often it was drawn. Whole cases are drawn, gaps included.
Each pair uses the drawn cases that have both of its values, and the controls are fitted again.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from familywise.arrays import Booleans, Floats, Positions
from familywise.stats import correlations
from familywise.stats.ranks import Ranks, compute_tau_b

# A sum of squares below this share of what it was is the rounding error of a constant variable.
NEGLIGIBLE_VARIANCE_SHARE = 1e-11
_PRODUCTS_PER_CHUNK = 2_000_000  # of pairs by cases, which bounds the memory
_VALUES_PER_CHUNK = 250_000  # of ranks in resamples, few enough to stay in the processor's cache


class WeightedCorrelator:
    """Computes the coefficients of some pairs in any resamples of one group of cases.

    `values` has a row for each variable, and then one for each control.
    """

    def __init__(
        self,
        coefficient: str,
        values: Floats,
        first: Positions,
        second: Positions,
        control_count: int,
    ) -> None:
        self._coefficient = coefficient
        self._first, self._second = first, second
        self._controls = np.arange(len(values) - control_count, len(values))
        self._is_present = ~np.isnan(values)
        self._centre = correlations.make_centring("pearson", values)
        self._ranks = Ranks(values)
        self._blocks = _group_by_gaps(self._is_present, first, second)

    def correlate(self, drawn_cases: Positions) -> Floats:
        """Return a row of coefficients for each row of drawn cases, NaN where there is none."""
        if self._coefficient == "kendall":
            pairs = zip(self._first, self._second)
            return np.column_stack([self._compute_tau(i, j, drawn_cases) for i, j in pairs])
        counts = count_draws(drawn_cases).astype(float)
        r = np.empty((len(counts), len(self._first)))
        for block in self._blocks:
            r[:, block] = self._correlate_block(self._first[block], self._second[block], counts)
        return r

    def _compute_tau(self, i: int, j: int, drawn_cases: Positions) -> Floats:
        has_both = self._is_present[i] & self._is_present[j]
        x, y = np.where(has_both, self._ranks.below[[i, j]], len(has_both))
        return compute_tau_b(x[drawn_cases], y[drawn_cases])[0]

    def _correlate_block(self, first: Positions, second: Positions, counts: Floats) -> Floats:
        """Return r or rho in each resample, for pairs that all use the same cases."""
        is_used = self._is_present[first[0]] & self._is_present[second[0]]
        variables = np.concatenate([np.union1d(first, second), self._controls])
        first, second = np.searchsorted(variables, first), np.searchsorted(variables, second)

        # The mean is fitted like one more control: a last variable that is 1 in every used case.
        size, fitted_count = len(variables) + 1, len(self._controls) + 1
        everything = np.arange(size)
        fitted = everything[-fitted_count:]
        left = np.concatenate([first, everything, np.repeat(everything, fitted_count)])
        right = np.concatenate([second, everything, np.tile(fitted, size)])
        if self._coefficient == "spearman":
            sums = self._sum_rank_products(variables, is_used, counts, left, right)
        else:
            deviations = self._centre(variables, np.tile(is_used, (len(variables), 1)))
            sums = sum_weighted_products(np.vstack([deviations, is_used]), counts, left, right)

        products, squares, with_fitted = np.split(sums.T, [len(first), len(first) + size])
        with_fitted = with_fitted.reshape(size, fitted_count, -1)
        return _partial_out(products, squares, with_fitted, first, second).T

    def _sum_rank_products(
        self,
        variables: Positions,
        is_used: Booleans,
        counts: Floats,
        left: Positions,
        right: Positions,
    ) -> Floats:
        """Like `sum_weighted_products`, for ranks that are taken again in each resample."""
        size = len(variables) + 1
        chunk_size = max(1, _VALUES_PER_CHUNK // (size * max(size, len(is_used))))
        sums = []
        for start in range(0, len(counts), chunk_size):
            weights = counts[start : start + chunk_size] * is_used
            ranks = np.ones((len(weights), size, len(is_used)))
            ranks[:, :-1] = self._ranks.centre_in_resamples(variables, weights)
            sums.append(((ranks * weights[:, None]) @ ranks.swapaxes(1, 2))[:, left, right])
        return np.concatenate(sums)


def count_draws(drawn_cases: Positions) -> Positions:
    """Return how often each case is in each row of drawn cases."""
    size, n = drawn_cases.shape
    # Each resample gets its own range of bins, so that one call counts them all.
    bins = drawn_cases + n * np.arange(size)[:, None]
    return np.bincount(bins.ravel(), minlength=size * n).reshape(size, n)


def sum_weighted_products(
    values: Floats, weights: Floats, left: Positions, right: Positions
) -> Floats:
    """Return for each row of weights the sum of products of each left and right row of values."""
    sums = np.zeros((len(weights), len(left)))
    chunk_size = max(1, _PRODUCTS_PER_CHUNK // len(left))
    for start in range(0, values.shape[1], chunk_size):
        chunk = slice(start, start + chunk_size)
        sums += weights[:, chunk] @ (values[left, chunk] * values[right, chunk]).T
    return sums


def _group_by_gaps(is_present: Booleans, first: Positions, second: Positions) -> list[Positions]:
    """Group the pairs whose variables have the same gaps, since they can be computed together."""
    pattern_numbers: dict[bytes, int] = {}
    patterns = [
        pattern_numbers.setdefault(row.tobytes(), len(pattern_numbers)) for row in is_present
    ]
    blocks: dict[frozenset[int], list[int]] = defaultdict(list)
    for pair, (i, j) in enumerate(zip(first.tolist(), second.tolist())):
        blocks[frozenset((patterns[i], patterns[j]))].append(pair)
    return [np.array(pairs) for pairs in blocks.values()]


def _partial_out(
    products: Floats, squares: Floats, with_fitted: Floats, first: Positions, second: Positions
) -> Floats:
    """Return each pair's r when the last few variables are held constant, by Gaussian elimination.

    The arguments are the pairs' sums of products, the variables' sums of squares, and their sums
    of products with each of the last few. The last axis of each runs over the resamples.
    """
    negligible = NEGLIGIBLE_VARIANCE_SHARE * squares
    fitted_count = with_fitted.shape[1]
    for step in range(1, fitted_count + 1):
        # A control that is constant in a resample, or determined by the others, explains nothing.
        pivot = np.where(squares[-step] > negligible[-step], squares[-step], np.inf)
        explained = with_fitted[:, -step] / np.sqrt(pivot)
        products = products - explained[first] * explained[second]
        squares = squares - explained**2
        with_fitted = with_fitted - explained[:, None] * explained[-fitted_count:]
    norms = np.sqrt(np.where(squares > negligible, squares, np.nan))
    return np.asarray(products / (norms[first] * norms[second]))
