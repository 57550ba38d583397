"""Compute partial correlations from a matrix, and detect a matrix that no data could give.

Both take variables out of the matrix one at a time, by Gaussian elimination. This is plain Python,
so that it works without NumPy. NaN marks a missing correlation.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from importlib.util import find_spec

from familywise.errors import InputError

_Matrix = Sequence[Sequence[float]]

_NEGLIGIBLE_VARIANCE = 1e-10  # If no more is left of a variable, it is fully explained.
_LARGEST_ROUNDED_R = 1 + 1e-6  # Rounding error can take a perfect partial r this far.
# Rounded coefficients, or a few missing cases, can take an eigenvalue of a true matrix below 0 by
# this much times the square root of the number of variables.
_EIGENVALUE_TOLERANCE = 0.02
_MAX_VARIABLES_WITHOUT_NUMPY = 50  # The time grows with the cube of their number.

_IMPOSSIBLE_PARTIAL = (
    "--control gives a partial correlation beyond -1..1, so no variables can be related as "
    "this matrix says. Look for a wrong sign or digit, or give the raw data"
)


def compute_partials(
    matrix: _Matrix, controls: Sequence[str]
) -> tuple[list[list[float]], list[str]]:
    """Return the partial correlations of the other variables, and the effective controls.

    The controls are the last variables of the matrix, in reverse: the first control is the very
    last. A control is effective unless those before it explain all of it. An r is NaN where the
    controls explain all of one of its variables.
    """
    covariances = matrix
    effective_controls = []
    for name in controls:
        if math.isnan(sum(covariances[-1])):
            raise InputError(f"--control needs every correlation of {name}, and one is missing")
        if covariances[-1][-1] > _NEGLIGIBLE_VARIANCE:
            effective_controls.append(name)
            covariances = _partial_out_last(covariances)
        else:
            covariances = [row[:-1] for row in covariances[:-1]]
        if min(_get_diagonal(covariances)) < -_NEGLIGIBLE_VARIANCE:
            raise InputError(_IMPOSSIBLE_PARTIAL)
    return _convert_to_correlations(covariances), effective_controls


def is_impossible(matrix: _Matrix) -> bool:
    """Return whether an eigenvalue is further below 0 than rounding or missing cases explain.

    The answer is False if it cannot be checked: a correlation is missing, or the matrix is large
    and NumPy is not installed.
    """
    if math.isnan(sum(sum(row) for row in matrix)):
        return False
    tolerance = _EIGENVALUE_TOLERANCE * math.sqrt(len(matrix))
    if len(matrix) <= _MAX_VARIABLES_WITHOUT_NUMPY:
        return not _is_positive_definite(matrix, tolerance)
    if not find_spec("numpy"):
        return False
    from familywise.stats import matrices

    return not matrices.is_positive_definite(matrix, tolerance)


def _is_positive_definite(matrix: _Matrix, tolerance: float) -> bool:
    """Return whether every eigenvalue is above -tolerance.

    Adding to the diagonal raises each eigenvalue by as much. They are then all positive if each
    variable in turn has some variance left when the later ones are held constant.
    """
    covariances = [list(row) for row in matrix]
    for index, row in enumerate(covariances):
        row[index] += tolerance
    while covariances and covariances[-1][-1] > 0:
        covariances = _partial_out_last(covariances)
    return not covariances


def _partial_out_last(covariances: _Matrix) -> list[list[float]]:
    """Return the covariances of the other variables when the last one is held constant."""
    *with_last, last_variance = covariances[-1]
    slopes = [covariance / last_variance for covariance in with_last]
    return [
        [value - slope * covariance for value, covariance in zip(row, with_last)]
        for row, slope in zip(covariances, slopes)
    ]


def _convert_to_correlations(covariances: _Matrix) -> list[list[float]]:
    """Divide each covariance by its two SDs. A variable with no variance left gets NaN."""
    sds = [
        math.sqrt(variance) if variance > _NEGLIGIBLE_VARIANCE else math.nan
        for variance in _get_diagonal(covariances)
    ]
    correlations = []
    for row, row_sd in zip(covariances, sds):
        r_row = [covariance / (row_sd * column_sd) for covariance, column_sd in zip(row, sds)]
        for column, r in enumerate(r_row):
            if abs(r) > _LARGEST_ROUNDED_R:
                raise InputError(_IMPOSSIBLE_PARTIAL)
            if abs(r) > 1:
                r_row[column] = math.copysign(1, r)
        correlations.append(r_row)
    return correlations


def _get_diagonal(matrix: _Matrix) -> list[float]:
    return [row[index] for index, row in enumerate(matrix)]
