"""Rank many variables at once, and compute Kendall's tau-b from the ranks.

SciPy takes one pair of variables at a time, which is too slow for a wide matrix or for resampling.
Every array here has a row for each variable or pair, and a column for each case.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from familywise.arrays import Booleans, Floats, Positions

_Integers = NDArray[np.int32]
_Scalar = TypeVar("_Scalar", bound=np.generic)

# Within a run of up to this many values, comparing all with all is quicker than sorting.
_MAX_UNSORTED_RUN = 16


class Ranks:
    """The ranks within each row of `values`. One sort serves any subset of the cases.

    `below` holds, for each value, the number of smaller values in its row. That is a rank from 0,
    in which tied values share the lowest rank. NaN ranks last.
    """

    def __init__(self, values: Floats) -> None:
        row_count, case_count = values.shape
        self._order = np.argsort(values, axis=1)
        ordered = take_from_rows(values, self._order)

        # A boundary lies between two different neighbours, and at each end of a sorted row.
        is_boundary = np.ones((row_count, case_count + 1), dtype=bool)
        is_boundary[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]
        # The position at which a run of ties starts is the number of smaller values. Counted from
        # the other end of the row, it is the number of larger values.
        smaller = _find_run_starts(is_boundary[:, :-1])
        larger = _find_run_starts(is_boundary[:, :0:-1])[:, ::-1]

        # Put the counts back in the order of the cases.
        self.below = np.empty_like(smaller)
        self._at_or_below = np.empty_like(smaller)
        np.put_along_axis(self.below, self._order, smaller, axis=1)
        np.put_along_axis(self._at_or_below, self._order, case_count - larger, axis=1)

    def centre(self) -> Floats:
        """Return twice each midrank's deviation from the mean rank, for rows with no NaN.

        Doubling makes them whole numbers, and does not change a correlation.
        """
        case_count = self.below.shape[1]
        return np.asarray(self.below + self._at_or_below - case_count, dtype=float)

    def centre_among(self, variables: Positions, is_used: Booleans) -> Floats:
        """Like `centre`, but rank each of these variables among its used cases. Others get 0."""
        # used_before[row, k] is the number of used cases among the k smallest values of the row.
        used_before = np.zeros((len(is_used), is_used.shape[1] + 1), dtype=np.int32)
        np.cumsum(take_from_rows(is_used, self._order[variables]), axis=1, out=used_before[:, 1:])
        below = take_from_rows(used_before, self.below[variables])
        at_or_below = take_from_rows(used_before, self._at_or_below[variables])
        used_count = used_before[:, -1:]
        return np.asarray((below + at_or_below - used_count) * is_used, dtype=float)

    def centre_in_resamples(self, variables: Positions, counts: Floats) -> Floats:
        """Like `centre`, in resamples that hold each case as often as a row of `counts` says.

        The axes of the result are resample, variable and case.
        """
        # drawn_before[k] is the number of drawn cases among the k smallest values of a variable.
        drawn_before = np.zeros((counts.shape[1] + 1, len(counts)))
        counts_by_case = np.ascontiguousarray(counts.T)
        ranks = []
        for variable in variables:
            np.cumsum(counts_by_case[self._order[variable]], axis=0, out=drawn_before[1:])
            below = drawn_before[self.below[variable]]
            ranks.append(below + drawn_before[self._at_or_below[variable]] - drawn_before[-1])
        return np.stack(ranks).transpose(2, 0, 1)


def take_from_rows(values: NDArray[_Scalar], columns: NDArray[np.integer]) -> NDArray[_Scalar]:
    """Return `np.take_along_axis(values, columns, axis=1)`, in half of its time."""
    row_starts = values.shape[1] * np.arange(len(values))[:, None]
    return np.asarray(values.take(columns + row_starts, mode="clip"))


def _find_run_starts(starts_run: Booleans) -> _Integers:
    """Return for each position in a row where its run starts: T F F T F gives 0 0 0 3 3."""
    positions = np.arange(starts_run.shape[1], dtype=np.int32)
    return np.maximum.accumulate(positions * starts_run, axis=1)


def compute_tau_b(x: _Integers, y: _Integers) -> tuple[Floats, Floats, Floats]:
    """Return Kendall's tau-b for each row of x and y, its SD under the null, and its denominator.

    The SD is corrected for ties, and is NaN for a row without any. A row holds ranks from 0. A
    missing case must have the length of the row as its rank, in both x and y.

    This is Knight's (1966) method: when the cases are sorted by x and then by y, the discordant
    pairs are the exchanges that a merge sort of y would make.
    """
    length = x.shape[1]
    base = length + 1  # A key is a number with two digits in this base: x, then y.
    keys = np.sort(x.astype(np.int64) * base + y, axis=1)
    is_present = keys < length * base
    n = np.count_nonzero(is_present, axis=1).astype(float)
    pairs = n * (n - 1) / 2

    x_tied_pairs, x_tied_triples = _count_ties(x)
    y_tied_pairs, y_tied_triples = _count_ties(y)
    is_new_key = np.diff(keys, axis=1, prepend=-1) != 0
    equal_keys_before = np.arange(length) - _find_run_starts(is_new_key)
    tied_in_both = (equal_keys_before * is_present).sum(axis=1)
    discordant = _count_exchanges((keys % base).astype(np.int32))
    # Kendall's S, the concordant pairs less the discordant ones.
    score = pairs - x_tied_pairs - y_tied_pairs + tied_in_both - 2 * discordant

    with np.errstate(divide="ignore", invalid="ignore"):
        untied_product = (pairs - x_tied_pairs) * (pairs - y_tied_pairs)
        denominator = np.sqrt(untied_product)
        tau = np.clip(score / denominator, -1, 1)
        # Kendall's (1970) variance of S, in terms of the pairs and triples that are not all tied.
        triples = pairs * (n - 2) / 3
        variance = untied_product / pairs
        variance += 2 / 3 * (triples - x_tied_triples) * (triples - y_tied_triples) / triples
        has_ties = x_tied_pairs + y_tied_pairs > 0
        return tau, np.where(has_ties, np.sqrt(variance) / denominator, np.nan), denominator


def compute_tau_without_each(x: _Integers, y: _Integers) -> Floats:
    """Return tau-b for each row of x and y, with each case left out in turn.

    The ranks are as for `compute_tau_b`. The result is 0 where a variable is constant without the
    case, and is tau itself for a missing case.
    """
    length = x.shape[1]
    is_present = x < length
    n = np.count_nonzero(is_present, axis=1, keepdims=True)
    keys = x.astype(np.int64) * (length + 1) + y
    # For each case, count the others that differ from it in x, in y, and in either of them.
    differ_in_x = (n - _count_equal(x)) * is_present
    differ_in_y = (n - _count_equal(y)) * is_present
    differ_in_either = (n - _count_equal(Ranks(keys.astype(float)).below)) * is_present

    order = np.argsort(keys, axis=1)
    discordant = np.empty_like(order)
    np.put_along_axis(discordant, order, _count_exchanges_of_each(take_from_rows(y, order)), axis=1)
    score = differ_in_x + differ_in_y - differ_in_either - 2 * discordant

    def total_without_each(counts: Positions) -> Floats:
        return np.asarray(counts.sum(axis=1, keepdims=True) / 2 - counts)  # A pair has two cases.

    untied_product = total_without_each(differ_in_x) * total_without_each(differ_in_y)
    denominator = np.sqrt(np.where(untied_product > 0, untied_product, np.inf))
    return np.asarray(total_without_each(score) / denominator)


def _count_equal(ranks: _Integers) -> Positions:
    """Return for each rank how often it is in its row."""
    row_count, length = ranks.shape
    bins = ranks + (length + 1) * np.arange(row_count)[:, None]
    return np.asarray(np.bincount(bins.ravel())[bins])


def _count_exchanges_of_each(y: _Integers) -> Positions:
    """Return for each value how many larger ones come before it, and smaller ones after it.

    That is how far the value moves in all the merges of a merge sort.
    """
    row_count, length = y.shape
    merge_count = (length - 1).bit_length()
    width = 2**merge_count
    # The last bits of a key hold the value's first position, and so keep equal values in order.
    keys = np.full((row_count, width), length, dtype=np.int64)
    keys[:, :length] = y
    keys = keys * width + np.arange(width)

    row_starts = width * np.arange(row_count)[:, None]
    positions = np.tile(np.arange(width), (row_count, 1))
    last_positions = positions.copy()
    moved = np.zeros_like(positions)
    for merge in range(1, merge_count + 1):
        keys = np.sort(keys.reshape(-1, 2**merge), axis=1).reshape(row_count, width)
        np.put(positions, (keys & (width - 1)) + row_starts, np.arange(width))
        moved += abs(positions - last_positions)
        positions, last_positions = last_positions, positions
    return moved[:, :length]


def _count_ties(ranks: _Integers) -> tuple[Floats, Floats]:
    """Return for each row how many pairs of cases share a rank, and how many triples do."""
    row_count, length = ranks.shape
    # Each row gets its own range of bins, and the last bin of a row counts its missing cases.
    first_bins = (length + 1) * np.arange(row_count)[:, None]
    bins = np.bincount((ranks + first_bins).ravel(), minlength=row_count * (length + 1))
    tie_sizes = bins.reshape(row_count, -1)[:, :-1].astype(float)
    pairs = tie_sizes * (tie_sizes - 1) / 2
    return pairs.sum(axis=1), np.einsum("ij,ij->i", pairs, tie_sizes - 2) / 3


def _count_exchanges(y: _Integers) -> Floats:
    """Return for each row how many pairs of its values have the larger value first.

    A row is cut into short runs of equal length, whose number is a power of two. The pairs within
    each run are counted first. Then neighbouring runs are merged until one is left, and each merge
    counts the pairs that have a value in each run.
    """
    length = y.shape[1]
    merge_count = ((length - 1) // _MAX_UNSORTED_RUN).bit_length()
    run_count = 2**merge_count
    run_length = (length + run_count - 1) // run_count
    # The padding comes last and no value is larger, so it adds no exchange.
    y = np.pad(y, [(0, 0), (0, run_length * run_count - length)], constant_values=length)

    total = _count_exchanges_within_runs(y, run_length)
    for _ in range(merge_count):
        total += _count_exchanges_between_runs(y, run_length)
        run_length *= 2
    return total


def _count_exchanges_within_runs(y: _Integers, run_length: int) -> Floats:
    """Count each row's exchanges inside its short runs, by comparing all values with all."""
    runs = np.ascontiguousarray(y.reshape(-1, run_length).T)  # a column for each run
    counts = np.zeros(runs.shape[1], dtype=np.int64)
    for position in range(1, run_length):
        counts += (runs[:position] > runs[position]).sum(axis=0, dtype=np.uint8)
    return np.asarray(counts.reshape(len(y), -1).sum(axis=1), dtype=float)


def _count_exchanges_between_runs(y: _Integers, run_length: int) -> NDArray[np.int64]:
    """Count each row's exchanges between its first and second run, its third and fourth, etc.

    In a merge, a value of the second run moves forward past the larger values of the first. So the
    count is how far the values of the second run move in all.
    """
    positions = np.arange(2 * run_length)
    # An extra last bit marks the values of the second run, and keeps them behind equal values.
    marks = (positions >= run_length).astype(np.int32)
    merged = np.sort((y << 1).reshape(len(y), -1, 2 * run_length) | marks)
    positions_before = positions[run_length:].sum()
    positions_after = (merged & 1) @ positions
    return np.asarray((positions_before - positions_after).sum(axis=1))
