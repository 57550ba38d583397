"""Compute the correlations of bootstrap samples of raw data that has gaps or controls.

A resample is a count for each case: how often it was drawn. Whole cases are drawn, gaps included.
Each pair uses the drawn cases that have both of its values, and the controls are fitted again.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from familywise.arrays import Booleans, Floats, Positions
from familywise.stats import correlations
from familywise.stats.ranks import Ranks, compute_tau_b

# A sum of squares below this share of what it was is the rounding error of a constant variable.
NEGLIGIBLE_VARIANCE_SHARE = 1e-11
_PRODUCTS_PER_CHUNK = 2_000_000  # of pairs by cases, which bounds the memory
_VALUES_PER_CHUNK = 250_000  # in one array: few enough to stay in the processor's cache


class _Blocks(NamedTuple):
    """Blocks of pairs that have the same form. The pairs of one block all use the same cases."""

    pairs: Positions  # a row for each block
    variables: Positions  # a row for each block: its variables, and then the controls
    first: Positions  # the two variables of each pair of a block, as columns of `variables`
    second: Positions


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
        self._blocks = _make_blocks(self._is_present, first, second, self._controls)

    def correlate(self, drawn_cases: Positions) -> Floats:
        """Return a row of coefficients for each row of drawn cases, NaN where there is none."""
        if self._coefficient == "kendall":
            members = zip(self._first, self._second)
            return np.column_stack([self._compute_tau(i, j, drawn_cases) for i, j in members])
        counts = count_draws(drawn_cases).astype(float)
        r = np.empty((len(counts), len(self._first)))
        for pairs, variables, first, second in self._blocks:
            values_per_block = variables.shape[1] ** 2 * max(counts.shape)
            chunk_size = max(1, _VALUES_PER_CHUNK // values_per_block)
            for start in range(0, len(pairs), chunk_size):
                chunk = slice(start, start + chunk_size)
                blocks = _Blocks(pairs[chunk], variables[chunk], first, second)
                r[:, blocks.pairs] = self._correlate_blocks(blocks, counts)
        return r

    def _compute_tau(self, i: int, j: int, drawn_cases: Positions) -> Floats:
        has_both = self._is_present[i] & self._is_present[j]
        x, y = np.where(has_both, self._ranks.below[[i, j]], len(has_both))
        return compute_tau_b(x[drawn_cases], y[drawn_cases])[0]

    def _correlate_blocks(self, blocks: _Blocks, counts: Floats) -> Floats:
        """Return r or rho of these blocks. The axes are resample, block and pair."""
        _, variables, first, second = blocks
        is_used = np.asarray(self._is_present[variables].all(axis=1))

        # The mean is fitted like one more control: a last variable that is 1 in every used case.
        size, fitted_count = variables.shape[1] + 1, len(self._controls) + 1
        everything = np.arange(size)
        fitted = everything[-fitted_count:]
        left = np.concatenate([first, everything, np.repeat(everything, fitted_count)])
        right = np.concatenate([second, everything, np.tile(fitted, size)])
        if self._coefficient == "spearman":
            sums_by_block = [
                self._sum_rank_products(block_variables, block_cases, counts, left, right).T
                for block_variables, block_cases in zip(variables, is_used)
            ]
            sums = np.stack(sums_by_block, axis=1)
        else:
            sums = self._sum_products(variables, is_used, counts, left, right)

        products, squares, with_fitted = np.split(sums, [len(first), len(first) + size])
        with_fitted = with_fitted.reshape(size, fitted_count, *sums.shape[1:])
        return _partial_out(products, squares, with_fitted, first, second).T

    def _sum_products(
        self,
        variables: Positions,
        is_used: Booleans,
        counts: Floats,
        left: Positions,
        right: Positions,
    ) -> Floats:
        """Return the sums of products of some blocks. The axes are product, block and resample."""
        block_count, variable_count = variables.shape
        deviations = self._centre(variables.T.ravel(), np.tile(is_used, (variable_count, 1)))
        # There is a row for the first variable of each block, then for the second, and so on.
        rows = np.arange((variable_count + 1) * block_count).reshape(-1, block_count)
        sums = sum_weighted_products(
            np.vstack([deviations, is_used]), counts, rows[left].ravel(), rows[right].ravel()
        )
        return np.ascontiguousarray(sums.T).reshape(len(left), block_count, -1)

    def _sum_rank_products(
        self,
        variables: Positions,
        is_used: Booleans,
        counts: Floats,
        left: Positions,
        right: Positions,
    ) -> Floats:
        """Like `sum_weighted_products`, for one block that is ranked again in each resample."""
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


def _make_blocks(
    is_present: Booleans, first: Positions, second: Positions, controls: Positions
) -> list[_Blocks]:
    """Put the pairs whose variables have the same gaps in one block, and sort the blocks by form.

    Complete data is a single block. With scattered gaps, each pair is a block of the same form.
    """
    pattern_numbers: dict[bytes, int] = {}
    patterns = [
        pattern_numbers.setdefault(row.tobytes(), len(pattern_numbers)) for row in is_present
    ]
    members = list(zip(first.tolist(), second.tolist()))
    pairs_by_gaps = defaultdict(list)
    for pair, (i, j) in enumerate(members):
        pairs_by_gaps[frozenset((patterns[i], patterns[j]))].append(pair)

    blocks_by_form = defaultdict(list)
    for pairs in pairs_by_gaps.values():
        variables = sorted({variable for pair in pairs for variable in members[pair]})
        columns = {variable: column for column, variable in enumerate(variables)}
        form = tuple((columns[members[pair][0]], columns[members[pair][1]]) for pair in pairs)
        blocks_by_form[form].append((pairs, [*variables, *controls]))

    stacks = []
    for form, blocks in blocks_by_form.items():
        pair_rows, variable_rows = zip(*blocks)
        stacks.append(_Blocks(np.array(pair_rows), np.array(variable_rows), *np.array(form).T))
    return stacks


def _partial_out(
    products: Floats, squares: Floats, with_fitted: Floats, first: Positions, second: Positions
) -> Floats:
    """Return each pair's r when the last few variables are held constant, by Gaussian elimination.

    The arguments are the pairs' sums of products, the variables' sums of squares, and their sums
    of products with each of the last few. Their further axes run over blocks and resamples.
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
