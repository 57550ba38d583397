"""Any kind of coefficient, each pair on the cases that have both values and all the controls."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from familywise.arrays import Floats, Positions, Verdicts
from familywise.family import Variables
from familywise.limits import MIN_N
from familywise.stats import ranks as kendall
from familywise.stats.ranks import Ranks, along

_BATCH_VALUES = 60_000  # in one array: few enough to stay in the processor's cache
_NOTHING_LEFT = 1e-14  # of a sum of squares, as in R's least squares

# Of some variables, the deviations from the mean among the present cases, and 0 elsewhere.
Centring = Callable[[Positions, Verdicts], Floats]
Progress = Callable[[float], object]


class PairStatistics(NamedTuple):
    cases: Floats
    r: Sequence[float]  # NaN where it is undefined
    n: Sequence[int]
    matrix: Floats | None
    tied_sd: Sequence[float] = ()
    counts: Verdicts = np.empty((0, 0), dtype=bool)  # for each pair, the controls that count
    explained: Mapping[int, int] = {}  # by pair, a variable of which the controls leave nothing


def measured(
    coefficient: str, cases: Floats, controls: Floats, variables: Variables, progress: Progress
) -> PairStatistics:
    """The controls have no gaps."""
    if coefficient == "pearson" and not controls.shape[1]:
        return PairStatistics(cases, *correlate(cases, variables))
    values = np.ascontiguousarray(np.vstack([cases.T, controls.T]))
    if not len(cases):
        values = np.full((len(values), 1), np.nan)
    present, pairs = ~np.isnan(values), np.array([variables.first, variables.second], np.intp)
    if coefficient == "kendall":
        r, n, sd = _kendall(values, present, pairs, progress)
        return PairStatistics(
            cases, r.tolist(), n.tolist(), _matrix(r, pairs, variables), sd.tolist()
        )
    centred = Ranks(values).centred_among if coefficient == "spearman" else _centring(values)
    held = np.arange(cases.shape[1], len(values))
    by_residuals = _all_at_once if present.all() else partial(_pair_by_pair, progress=progress)
    r, n, counts, is_explained = by_residuals(centred, present, pairs, held)
    r = np.where(np.abs(r) > 1 - 1e-15, np.sign(r), r)
    sides, lost = np.nonzero(is_explained)
    explained = dict(zip(lost.tolist(), pairs[sides, lost].tolist()))
    matrix = _matrix(r, pairs, variables)
    return PairStatistics(cases, r.tolist(), n.tolist(), matrix, (), counts, explained)


def _kendall(
    values: Floats, present: Verdicts, pairs: Positions, progress: Progress
) -> tuple[Floats, Positions, Floats]:
    ranks, length, found = Ranks(values).below, values.shape[1], []
    for first, second, both in _batches(present, pairs, progress):
        tau, sd = kendall.tau_b(*(np.where(both, ranks[at], length) for at in (first, second)))
        found.append((tau, both.sum(axis=1), sd))
    tau, n, sd = map(np.concatenate, zip(*found))
    return tau, n, sd


def _pair_by_pair(
    centred: Centring, present: Verdicts, pairs: Positions, held: Positions, progress: Progress
) -> tuple[Floats, Positions, Verdicts, Verdicts]:
    """r, n, which controls count, and whether they explain all of the first or the second."""
    found = []
    for first, second, both in _batches(present, pairs, progress):
        basis, counts = _basis(centred, held, both)
        x, is_x_explained = _unit_residuals(centred(first, both), basis)
        y, is_y_explained = _unit_residuals(centred(second, both), basis)
        is_explained = np.stack([is_x_explained, is_y_explained], axis=1)
        found.append((_dot(x, y), np.count_nonzero(both, axis=1), counts, is_explained))
    r, n, counts, is_explained = map(np.concatenate, zip(*found))
    return r, n, counts, is_explained.T


def _all_at_once(
    centred: Centring, present: Verdicts, pairs: Positions, held: Positions
) -> tuple[Floats, Positions, Verdicts, Verdicts]:
    """The same where there is no gap, so that a variable has the same residuals in every pair."""
    k, (first, second) = len(present) - len(held), pairs
    basis, counts = _basis(centred, held, present[:1])
    units, is_explained = _unit_residuals(centred(np.arange(k), present[:k]), basis)
    rows, start = first.max() + 1, second.min()  # Against a few variables, few products are needed.
    r = (units[:rows] @ units[start:].T)[first, second - start]
    n = np.full(len(r), present.shape[1])
    return r, n, np.repeat(counts, len(r), axis=0), is_explained[pairs]


def _batches(
    present: Verdicts, pairs: Positions, progress: Progress
) -> Iterator[tuple[Positions, Positions, Verdicts]]:
    size = max(1, _BATCH_VALUES // present.shape[1])
    for start in range(0, pairs.shape[1], size):
        progress(start / pairs.shape[1])
        first, second = pairs[:, start : start + size]
        yield first, second, present[first] & present[second]


def _centring(values: Floats) -> Centring:
    values = np.nan_to_num(values)
    # By a power of two, which is exact, so that no square overflows or vanishes.
    values = np.ldexp(values, -np.frexp(np.abs(values).max(axis=1, keepdims=True))[1])

    def centred(variables: Positions, present: Verdicts) -> Floats:
        rows = values[variables]
        rows -= along(rows, present.argmax(axis=1)[:, None])  # so that a constant is exactly 0
        rows *= present
        rows -= (rows.sum(axis=1) / np.maximum(np.count_nonzero(present, axis=1), 1))[:, None]
        return np.asarray(rows * present)

    return centred


def _basis(centred: Centring, held: Positions, present: Verdicts) -> tuple[list[Floats], Verdicts]:
    """Gram-Schmidt. A control that adds nothing to those before it becomes zeros."""
    basis: list[Floats] = []
    counts = np.empty((len(present), len(held)), dtype=bool)
    for place, control in enumerate(held):
        unit, _ = _unit_residuals(centred(np.full(len(present), control), present), basis)
        counts[:, place] = ~np.isnan(unit[:, 0])
        unit[~counts[:, place]] = 0
        basis.append(unit)
    return basis, counts


def _unit_residuals(rows: Floats, basis: Sequence[Floats]) -> tuple[Floats, Verdicts]:
    """NaN where nothing is left of a row; and whether there was something before."""
    before = left = _dot(rows, rows)
    for unit in basis:
        rows -= _dot(rows, unit)[:, None] * unit
        left = _dot(rows, rows)
    is_gone = left <= _NOTHING_LEFT * before
    rows *= 1 / np.sqrt(np.where(is_gone, np.nan, left))[:, None]
    return rows, is_gone & (before > 0)


_dot: Callable[[Floats, Floats], Floats] = partial(np.einsum, "ij,ij->i")


def _matrix(r: Floats, pairs: Positions, variables: Variables) -> Floats | None:
    if len(variables.against):
        return None
    matrix = np.eye(len(variables.names))
    matrix[pairs[0], pairs[1]] = matrix[pairs[1], pairs[0]] = r
    return matrix


# Pearson's r of raw data, each pair on the cases that have both values, by matrix products.


# Beyond this, a test against a few variables does not pay for the whole matrix.
_LARGEST_SPARE_MATRIX = 1000
_AT_ONCE = 250_000  # values in a block: few enough to stay in the processor's cache
# Multiplications that OpenBLAS does in one thread. On a busy machine, its threads wait for each
# other twenty times as long as a narrow product takes.
_UNTHREADED = 250_000


class Correlated(NamedTuple):
    r: list[float]  # NaN where it is undefined
    n: list[int]
    matrix: Floats | None


def complete(cases: Floats) -> Floats:
    return cases[~np.isnan(cases).any(axis=1)]


def correlate(cases: Floats, variables: Variables) -> Correlated:
    is_partial = len(variables.against) > 0 and cases.shape[1] > _LARGEST_SPARE_MATRIX
    start = variables.against[0] if is_partial else 0
    r, n = _pairwise(cases, start)
    pairs = np.asarray(variables.first), np.asarray(variables.second) - start
    return Correlated(r[pairs].tolist(), n[pairs].astype(int).tolist(), None if is_partial else r)


def why_undefined(cases: Floats, names: Sequence[str], i: int, j: int) -> str:
    """For a pair that has enough cases and still no r."""
    shared = complete(cases[:, [i, j]])
    at = i if np.ptp(shared[:, 0]) == 0 else j
    is_constant = np.nanmin(cases[:, at]) == np.nanmax(cases[:, at])
    return f"{names[at]} is constant" + ("" if is_constant else " where both have values")


def _pairwise(cases: Floats, start: int) -> tuple[Floats, Floats]:
    """r and n of every column with every column from `start` on."""
    low = np.fmin.reduce(cases, axis=0, initial=np.inf)
    high = np.fmax.reduce(cases, axis=0, initial=-np.inf)
    # Scaled by a power of two, which is exact, so that no square overflows or vanishes.
    powers = -np.frexp(np.where(low <= high, np.maximum(high, -low), 1))[1]
    scale = np.ldexp(1.0, np.minimum(powers, 1000))
    n, products, sum_x, squares_x, sum_y, squares_y = _sums(cases, scale, start)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread_x, spread_y = squares_x - sum_x**2 / n, squares_y - sum_y**2 / n
        r = (products - sum_x * sum_y / n) / np.sqrt(spread_x * spread_y)
    is_defined = (n >= MIN_N) & (low < high)[:, None] & (low < high)[start:]
    # A pair's own cases may lie far from the column's centre, and then the subtraction cancels.
    is_doubtful = is_defined & ((spread_x <= 1e-5 * squares_x) | (spread_y <= 1e-5 * squares_y))
    for i in np.flatnonzero(is_doubtful.any(axis=1)):
        doubtful = np.flatnonzero(is_doubtful[i])
        for some in np.array_split(doubtful, 1 + len(doubtful) * len(cases) // (4 * _AT_ONCE)):
            others = cases[:, start + some] * scale[start + some]
            r[i, some] = _recentred(cases[:, i] * scale[i], others)
    r[~is_defined] = np.nan
    is_perfect = np.abs(r) > 1 - 1e-15
    r[is_perfect] = np.sign(r[is_perfect])
    return r, n


def _sums(cases: Floats, scale: Floats, start: int) -> list[Floats]:
    """For each pair: n and the sum of products; then each side's sum, and its sum of squares.

    They are of deviations from a centre, and are added up a block of cases at a time.
    """
    width = cases.shape[1]
    step = _UNTHREADED // width**2
    step = step if step >= 256 else max(2 * width, _AT_ONCE // width)
    spaced = cases[:: 1 + len(cases) // step] * scale
    centre = _mean(spaced, ~np.isnan(spaced))
    totals: list[Floats] = []
    for first in range(0, max(1, len(cases)), step):
        x = cases[first : first + step] * scale
        x -= centre
        is_missing = np.isnan(x)
        np.putmask(x.T, is_missing.T, 0)
        has, squares = (~is_missing).astype(float), x * x
        y, has_y = x[:, start:], has[:, start:]
        sums = [has.T @ has_y, x.T @ y, x.T @ has_y, squares.T @ has_y]
        sums += [has.T @ y, has.T @ squares[:, start:]] if start else []
        totals = [np.add(new, old, out=new) for new, old in zip(sums, totals)] or sums
    return totals if start else [*totals, totals[2].T, totals[3].T]


def _mean(values: Floats, present: NDArray[np.bool_]) -> Floats:
    total = np.where(present, values, 0).sum(axis=0)
    return np.asarray(total / np.maximum(present.sum(axis=0), 1))


def _centred(values: Floats, present: NDArray[np.bool_]) -> Floats:
    """Deviations from the mean, with 0 for a missing value. The second pass mends its rounding."""
    for _ in range(2):
        values = np.where(present, values - _mean(values, present), 0)
    return values


def _varies(values: Floats) -> NDArray[np.bool_]:
    highest = np.fmax.reduce(values, axis=0, initial=-np.inf)
    return np.asarray(highest > np.fmin.reduce(values, axis=0, initial=np.inf))


def _recentred(column: Floats, others: Floats) -> Floats:
    """r of one column with a few others, each pair about its own means."""
    others, column = others[~np.isnan(column)], column[~np.isnan(column)]
    shared = ~np.isnan(others)
    x = np.where(shared, column[:, None], np.nan)
    dx, dy = _centred(x, shared), _centred(others, shared)
    with np.errstate(divide="ignore", invalid="ignore"):
        r = (dx * dy).sum(axis=0) / np.sqrt((dx * dx).sum(axis=0) * (dy * dy).sum(axis=0))
    return np.where(_varies(x) & _varies(others), r, np.nan)
