"""Compute correlations from raw data. Each pair uses the cases that have both of its values.

There are three methods:

- Plain Pearson correlations come from sums of squares and products, which is fastest.
- Spearman's rho and partial correlations are the cosines between vectors of residuals.
- Kendall's tau comes from `ranks.compute_tau_b`.

An array named `cases` has a column for each variable, and one named `values` has a row for each.
NaN marks a missing value, and an r that is undefined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from familywise.arrays import Booleans, Floats, Positions, pack_floats
from familywise.family import Variables
from familywise.limits import MIN_N
from familywise.results import Progress
from familywise.stats.ranks import Ranks, compute_tau_b, take_from_rows

# An r beyond this differs from 1 or -1 only by rounding error.
_PERFECT_R = 1 - 1e-15
# A variable is fully explained if this share of its sum of squares is left, as in R's lm.
_NEGLIGIBLE_SHARE = 1e-14
# A subtraction that leaves this share of a sum of squares has cancelled too many of its digits.
_CANCELLATION_SHARE = 1e-5
_NEGLIGIBLE_LEVERAGE_GAP = 1e-9  # A leverage this near to 1 is 1, but for rounding error.
# A double cannot hold a power of two beyond 2^1023, so a scale factor stops short of that.
_MAX_SCALE_EXPONENT = 1000

# These sizes keep an array in the processor's cache.
_VALUES_PER_BATCH = 60_000  # in a batch of pairs, which needs several such arrays
_VALUES_PER_BLOCK = 250_000  # in a block of cases
# Pairs that must be computed again are rare, so their batches only need to bound the memory.
_VALUES_PER_RECOMPUTATION = 4 * _VALUES_PER_BLOCK
# OpenBLAS does this many multiplications in one thread. On a busy machine, its threads wait for
# each other twenty times as long as a narrow matrix product takes.
_SINGLE_THREAD_PRODUCTS = 250_000
_MIN_SINGLE_THREAD_CASES = 256  # In smaller blocks, Python's loop costs more than the waiting.
# With more variables than this, a test against a few of them does not compute the whole matrix.
_MAX_VARIABLES_FOR_SPARE_MATRIX = 1000

# Takes some variables, and a row for each that marks the cases to use. Returns the deviations from
# the mean of those cases, with 0 for the other cases.
Centre = Callable[[Positions, Booleans], Floats]


class PairStatistics(NamedTuple):
    """The coefficients of one group of cases. Each sequence has an item for each pair."""

    cases: Floats
    r: Sequence[float]
    n: Sequence[int]
    matrix: Floats | None  # r of every variable with every other, if that was computed
    max_influence: Sequence[float]  # Leaving out one case takes r no further than this towards 0.
    tied_sd: Sequence[float] = ()  # of Kendall's tau under the null, or NaN without ties
    # A row for each pair and a column for each control. True if the control adds something to
    # those before it, and so costs a degree of freedom.
    is_control_effective: Booleans = np.empty((0, 0), dtype=bool)
    # The pairs in which the controls explain all of a variable, each with that variable.
    explained_variables: Mapping[int, int] = {}


def compute_correlations(
    coefficient: str, cases: Floats, controls: Floats, variables: Variables, progress: Progress
) -> PairStatistics:
    """Compute the coefficient of each pair in `variables`, holding any controls constant.

    `controls` has a column for each control, and must have no missing values.
    """
    has_controls = controls.shape[1] > 0
    if coefficient == "pearson" and not has_controls:
        return _correlate_by_sums(cases, variables)

    values = np.ascontiguousarray(np.vstack([cases.T, controls.T]))
    if len(cases) == 0:  # NumPy cannot reduce an empty row, so add one case with no values.
        values = np.full((len(values), 1), np.nan)
    if coefficient == "kendall":
        return _correlate_by_kendall(cases, values, variables, progress)
    return _correlate_by_residuals(coefficient, cases, values, variables, progress)


def explain_undefined(cases: Floats, names: Sequence[str], i: int, j: int) -> str:
    """Say which of the variables i and j is constant, for a pair with enough cases but no r."""
    pair = cases[:, [i, j]]
    complete = pair[~np.isnan(pair).any(axis=1)]
    constant = i if np.ptp(complete[:, 0]) == 0 else j
    if np.nanmin(cases[:, constant]) == np.nanmax(cases[:, constant]):
        return f"{names[constant]} is constant"
    return f"{names[constant]} is constant where both have values"


# Pearson's r, from sums of squares and products


class _PairSums(NamedTuple):
    """Sums over the cases that have both x and y, with a row for each x and a column for each y."""

    n: Floats
    xy: Floats
    x: Floats
    xx: Floats
    y: Floats
    yy: Floats


def _correlate_by_sums(cases: Floats, variables: Variables) -> PairStatistics:
    """Compute Pearson's r of each pair, and the whole matrix unless that would be wasteful."""
    skips_matrix = len(variables.against) > 0 and cases.shape[1] > _MAX_VARIABLES_FOR_SPARE_MATRIX
    first_y = variables.against[0] if skips_matrix else 0
    r, n, max_influence = _compute_pearson_matrix(cases, first_y)
    cells = np.asarray(variables.first), np.asarray(variables.second) - first_y
    matrix = None if skips_matrix else r
    pair_n = n[cells].astype(int).tolist()
    pair_r, pair_influence = pack_floats(r[cells]), pack_floats(max_influence[cells])
    return PairStatistics(cases, pair_r, pair_n, matrix, pair_influence)


def _compute_pearson_matrix(cases: Floats, first_y: int) -> tuple[Floats, Floats, Floats]:
    """Return r, n and `max_influence` of each column (x) with each from `first_y` on (y)."""
    low = np.fmin.reduce(cases, axis=0, initial=np.inf)
    high = np.fmax.reduce(cases, axis=0, initial=-np.inf)
    scale = _choose_scales(low, high)
    sums, centre = _sum_pairs(cases, scale, first_y)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread_x = sums.xx - sums.x**2 / sums.n
        spread_y = sums.yy - sums.y**2 / sums.n
        spread = np.sqrt(spread_x * spread_y)
        r = (sums.xy - sums.x * sums.y / sums.n) / spread
        # No case lies further from its pair's mean than the column's extreme does.
        reach = np.maximum(high * scale - centre, centre - low * scale)
        reach_x = reach[:, None] + abs(sums.x / sums.n)
        reach_y = reach[first_y:] + abs(sums.y / sums.n)
        max_influence = reach_x * reach_y / spread * sums.n / (sums.n - 1)

    varies = low < high
    is_defined = (sums.n >= MIN_N) & varies[:, None] & varies[first_y:]
    # A pair's own cases may lie far from the centre of a column. The subtractions above then
    # cancel, and the pair is computed again about its own means.
    is_inaccurate = is_defined & (
        (spread_x <= _CANCELLATION_SHARE * sums.xx) | (spread_y <= _CANCELLATION_SHARE * sums.yy)
    )
    for row in np.flatnonzero(is_inaccurate.any(axis=1)):
        columns = np.flatnonzero(is_inaccurate[row])
        batch_count = 1 + len(columns) * len(cases) // _VALUES_PER_RECOMPUTATION
        for batch in np.array_split(columns, batch_count):
            others = cases[:, first_y + batch] * scale[first_y + batch]
            r[row, batch] = _correlate_about_pair_means(cases[:, row] * scale[row], others)

    max_influence[is_inaccurate] = np.inf
    r[~is_defined] = np.nan
    _round_perfect_in_place(r)
    return r, sums.n, max_influence


def _choose_scales(low: Floats, high: Floats) -> Floats:
    """Return a factor for each column that brings its largest absolute value near 1.

    Then no square overflows or vanishes. Each factor is a power of two, so scaling is exact.
    """
    has_values = low <= high
    largest = np.where(has_values, np.maximum(high, -low), 1)
    exponents = -np.frexp(largest)[1]
    return np.asarray(np.ldexp(1.0, np.minimum(exponents, _MAX_SCALE_EXPONENT)))


def _sum_pairs(cases: Floats, scale: Floats, first_y: int) -> tuple[_PairSums, Floats]:
    """Add up the scaled values of each pair, and their squares and products.

    The values are taken as deviations from a rough centre, a block of cases at a time. With 0 in
    place of a missing value, each sum is one matrix product. The centre is returned too.
    """
    block_size = _choose_block_size(variable_count=cases.shape[1])
    sample = cases[:: 1 + len(cases) // block_size] * scale
    centre = _average_columns(sample, ~np.isnan(sample))
    is_square = first_y == 0

    totals: list[Floats] = []
    for start in range(0, max(1, len(cases)), block_size):
        x = cases[start : start + block_size] * scale
        x -= centre
        is_missing = np.isnan(x)
        np.putmask(x.T, is_missing.T, 0)
        has_x = (~is_missing).astype(float)
        squares = x * x
        y, has_y = x[:, first_y:], has_x[:, first_y:]

        block_sums = [has_x.T @ has_y, x.T @ y, x.T @ has_y, squares.T @ has_y]
        if not is_square:
            block_sums += [has_x.T @ y, has_x.T @ squares[:, first_y:]]
        for block_sum, total in zip(block_sums, totals):
            np.add(block_sum, total, out=block_sum)
        totals = block_sums

    if is_square:  # Every x is also a y, so the sums of y are those of x, transposed.
        n, xy, sum_x, xx = totals
        return _PairSums(n, xy, sum_x, xx, y=sum_x.T, yy=xx.T), centre
    return _PairSums(*totals), centre


def _choose_block_size(variable_count: int) -> int:
    """Return how many cases to multiply at once: few enough for one thread, where practical."""
    single_thread_cases = _SINGLE_THREAD_PRODUCTS // variable_count**2
    if single_thread_cases >= _MIN_SINGLE_THREAD_CASES:
        return single_thread_cases
    return max(2 * variable_count, _VALUES_PER_BLOCK // variable_count)


def _correlate_about_pair_means(column: Floats, others: Floats) -> Floats:
    """Return r of one column with a few others, by the slower method that does not cancel."""
    has_value = ~np.isnan(column)
    column, y = column[has_value], others[has_value]
    has_both = ~np.isnan(y)
    x = np.where(has_both, column[:, None], np.nan)
    dx, dy = _centre_columns(x, has_both), _centre_columns(y, has_both)
    with np.errstate(divide="ignore", invalid="ignore"):
        r = (dx * dy).sum(axis=0) / np.sqrt((dx * dx).sum(axis=0) * (dy * dy).sum(axis=0))
    return np.where(_is_varying(x) & _is_varying(y), r, np.nan)


def _average_columns(cases: Floats, is_present: Booleans) -> Floats:
    """Return the mean of each column's present values, or 0 if it has none."""
    total = np.where(is_present, cases, 0).sum(axis=0)
    return np.asarray(total / np.maximum(is_present.sum(axis=0), 1))


def _centre_columns(cases: Floats, is_present: Booleans) -> Floats:
    """Return the deviations from each column's mean, with 0 for a missing value."""
    for _ in range(2):  # The second pass removes the rounding error of the first.
        cases = np.where(is_present, cases - _average_columns(cases, is_present), 0)
    return cases


def _is_varying(cases: Floats) -> Booleans:
    """Return for each column whether it has at least two different values."""
    highest = np.fmax.reduce(cases, axis=0, initial=-np.inf)
    lowest = np.fmin.reduce(cases, axis=0, initial=np.inf)
    return np.asarray(highest > lowest)


# Spearman's rho and partial correlations, from residuals


class _ResidualCorrelations(NamedTuple):
    """The results for some pairs. The first axis of each array runs over the pairs."""

    r: Floats
    n: Positions
    max_influence: Floats
    is_control_effective: Booleans  # a column for each control
    is_explained: Booleans  # two columns: whether the controls explain all of x, and all of y


def _correlate_by_residuals(
    coefficient: str, cases: Floats, values: Floats, variables: Variables, progress: Progress
) -> PairStatistics:
    """Correlate what is left of each pair when its means and the controls are regressed out.

    The rows of `values` are the columns of `cases`, followed by the controls. Spearman's rho uses
    the midranks among the pair's own cases in place of the values.
    """
    is_present = ~np.isnan(values)
    pairs = _stack_pairs(variables)
    controls = np.arange(cases.shape[1], len(values))
    centre = make_centring(coefficient, values)
    if is_present.all():
        result = _correlate_complete_residuals(centre, is_present, pairs, controls)
    else:
        result = _correlate_pairwise_residuals(centre, is_present, pairs, controls, progress)

    _round_perfect_in_place(result.r)
    # A pair has no r if the controls explain all of its first (side 0) or second (side 1) variable.
    sides, pair_indices = np.nonzero(result.is_explained.T)
    explained_variables = pairs[sides, pair_indices]
    return PairStatistics(
        cases,
        result.r.tolist(),
        result.n.tolist(),
        _build_matrix(result.r, pairs, variables),
        pack_floats(result.max_influence),
        is_control_effective=result.is_control_effective,
        explained_variables=dict(zip(pair_indices.tolist(), explained_variables.tolist())),
    )


def make_centring(coefficient: str, values: Floats) -> Centre:
    """Return the function that centres rows of `values`, or for Spearman's rho their ranks."""
    if coefficient == "spearman":
        return Ranks(values).centre_among
    return partial(_centre_rows, _scale_rows(values))


def _correlate_pairwise_residuals(
    centre: Centre, is_present: Booleans, pairs: Positions, controls: Positions, progress: Progress
) -> _ResidualCorrelations:
    """Correlate data with missing values, where each pair needs a regression on its own cases."""
    batches = []
    for first, second, has_both in _batch_pairs(is_present, pairs, progress):
        basis, is_control_effective = orthonormalise_controls(centre, controls, has_both)
        x, is_x_explained = compute_unit_residuals(centre(first, has_both), basis)
        y, is_y_explained = compute_unit_residuals(centre(second, has_both), basis)
        weights = compute_deletion_weights(basis, has_both)
        batches.append(
            _ResidualCorrelations(
                r=dot_rows(x, y),
                n=np.count_nonzero(has_both, axis=1),
                max_influence=np.abs(x * y * weights).max(axis=1),
                is_control_effective=is_control_effective,
                is_explained=np.stack([is_x_explained, is_y_explained], axis=1),
            )
        )
    return _ResidualCorrelations(*(np.concatenate(field) for field in zip(*batches)))


def _correlate_complete_residuals(
    centre: Centre, is_present: Booleans, pairs: Positions, controls: Positions
) -> _ResidualCorrelations:
    """Correlate complete data, where a variable has the same residuals in every pair."""
    variable_count = len(is_present) - len(controls)
    basis, is_control_effective = orthonormalise_controls(centre, controls, is_present[:1])
    deviations = centre(np.arange(variable_count), is_present[:variable_count])
    residuals, is_explained = compute_unit_residuals(deviations, basis)

    # A test against a few variables needs only a corner of the matrix.
    first, second = pairs
    row_count, first_column = first.max() + 1, second.min()
    corner = residuals[:row_count] @ residuals[first_column:].T
    r = corner[first, second - first_column]
    weights = compute_deletion_weights(basis, is_present[:1])
    reach = np.sqrt([(row * row * weights).max() for row in residuals])
    return _ResidualCorrelations(
        r=r,
        n=np.full(len(r), is_present.shape[1]),
        max_influence=reach[first] * reach[second],
        is_control_effective=np.repeat(is_control_effective, len(r), axis=0),
        is_explained=is_explained[pairs].T,
    )


def _scale_rows(values: Floats) -> Floats:
    """Bring each row's largest absolute value near 1, and put 0 for a missing value.

    Then no square overflows or vanishes. Each factor is a power of two, so scaling is exact.
    """
    values = np.nan_to_num(values)
    exponents = np.frexp(np.abs(values).max(axis=1, keepdims=True))[1]
    return np.asarray(np.ldexp(values, -exponents))


def _centre_rows(values: Floats, variables: Positions, is_used: Booleans) -> Floats:
    """Return some rows' deviations from the mean of their used cases, with 0 for other cases."""
    rows = values[variables]
    # Subtracting one of its own values first makes a constant row exactly 0.
    rows -= take_from_rows(rows, is_used.argmax(axis=1)[:, None])
    rows *= is_used
    means = rows.sum(axis=1) / np.maximum(np.count_nonzero(is_used, axis=1), 1)
    rows -= means[:, None]
    return np.asarray(rows * is_used)


def orthonormalise_controls(
    centre: Centre, controls: Positions, is_used: Booleans
) -> tuple[list[Floats], Booleans]:
    """Make the controls orthonormal by the Gram-Schmidt process, once for each row of `is_used`.

    Returns the basis, which has an array for each control, and which controls are effective. One
    that adds nothing to those before it is not effective, and its basis vector is all zeros.
    """
    basis: list[Floats] = []
    is_effective = np.empty((len(is_used), len(controls)), dtype=bool)
    for index, control in enumerate(controls):
        deviations = centre(np.full(len(is_used), control), is_used)
        vectors, _ = compute_unit_residuals(deviations, basis)
        is_effective[:, index] = ~np.isnan(vectors[:, 0])
        vectors[~is_effective[:, index]] = 0
        basis.append(vectors)
    return basis, is_effective


def compute_unit_residuals(rows: Floats, basis: Sequence[Floats]) -> tuple[Floats, Booleans]:
    """Regress the basis out of each row and scale the rest to length 1, overwriting `rows`.

    A row with nothing left becomes NaN. The second result says whether the basis is the cause of
    that, which it is not for a row that was all zeros.
    """
    total_squares = residual_squares = dot_rows(rows, rows)
    for vectors in basis:
        rows -= dot_rows(rows, vectors)[:, None] * vectors
        residual_squares = dot_rows(rows, rows)
    has_nothing_left = residual_squares <= _NEGLIGIBLE_SHARE * total_squares
    rows *= 1 / np.sqrt(np.where(has_nothing_left, np.nan, residual_squares))[:, None]
    return rows, has_nothing_left & (total_squares > 0)


def compute_deletion_weights(basis: Sequence[Floats], is_used: Booleans) -> Floats:
    """Return 1 / (1 - h) for each case, where h is its leverage on the mean and the controls.

    Leaving a case out takes this many times its product of residuals from the sum of products.
    Without controls it is n / (n - 1), and the result has a single column.
    """
    unexplained = 1 - 1 / np.maximum(np.count_nonzero(is_used, axis=1, keepdims=True), 1)
    for vectors in basis:
        unexplained = unexplained - vectors * vectors
    # A case that has a control to itself has no residual, and leaving it out changes nothing.
    return np.asarray(1 / np.where(unexplained > _NEGLIGIBLE_LEVERAGE_GAP, unexplained, np.inf))


def dot_rows(a: Floats, b: Floats) -> Floats:
    """Return the dot product of each row of `a` with the same row of `b`."""
    return np.asarray(np.einsum("ij,ij->i", a, b))


# Kendall's tau


def _correlate_by_kendall(
    cases: Floats, values: Floats, variables: Variables, progress: Progress
) -> PairStatistics:
    """Compute Kendall's tau-b of each pair, with the standard deviation that its test needs."""
    pairs = _stack_pairs(variables)
    ranks = Ranks(values).below
    missing_rank = values.shape[1]  # how `compute_tau_b` expects a missing case to be marked
    batches = []
    for first, second, has_both in _batch_pairs(~np.isnan(values), pairs, progress):
        x = np.where(has_both, ranks[first], missing_rank)
        y = np.where(has_both, ranks[second], missing_rank)
        batches.append((*compute_tau_b(x, y), has_both.sum(axis=1)))
    tau, tied_sd, denominator, n = (np.concatenate(field) for field in zip(*batches))
    max_influence = (n - 1) / np.maximum(denominator, 1)  # A case is in n - 1 pairs of cases.
    matrix = _build_matrix(tau, pairs, variables)
    return PairStatistics(
        cases, tau.tolist(), n.tolist(), matrix, pack_floats(max_influence), tied_sd.tolist()
    )


# Shared by the methods


def _stack_pairs(variables: Variables) -> Positions:
    """Return an array with two rows: the first and the second variable of each pair."""
    return np.array([variables.first, variables.second], np.intp)


def _batch_pairs(
    is_present: Booleans, pairs: Positions, progress: Progress
) -> Iterator[tuple[Positions, Positions, Booleans]]:
    """Yield batches of pairs: the first variables, the second, and the cases that have both."""
    pair_count, case_count = pairs.shape[1], is_present.shape[1]
    batch_size = max(1, _VALUES_PER_BATCH // case_count)
    for start in range(0, pair_count, batch_size):
        progress(start / pair_count)
        first, second = pairs[:, start : start + batch_size]
        yield first, second, is_present[first] & is_present[second]


def _round_perfect_in_place(r: Floats) -> None:
    """Set each r that is within rounding error of 1 or -1 to exactly that."""
    is_perfect = np.abs(r) > _PERFECT_R
    r[is_perfect] = np.sign(r[is_perfect])


def _build_matrix(r: Floats, pairs: Positions, variables: Variables) -> Floats | None:
    """Arrange the coefficients as a symmetric matrix, or return None if not all pairs have one."""
    if len(variables.against) > 0:
        return None
    first, second = pairs
    matrix = np.eye(len(variables.names))
    matrix[first, second] = matrix[second, first] = r
    return matrix
