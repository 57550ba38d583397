"""Taking variables out of a correlation matrix, in plain Python: partials, and impossible ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import product

from familywise.errors import InputError

Rows = Sequence[Sequence[float]]

_NOTHING_LEFT = 1e-10  # of a variable's variance
_MOST_WITHOUT_NUMPY = 50


def partials(matrix: Rows, controls: Sequence[str]) -> tuple[list[list[float]], list[str]]:
    """The partial r of the others given the last variables, and those of the last that count.

    The first control is the very last. An r is NaN where the controls explain all of a variable.
    """
    counting: list[str] = []
    for name in controls:
        if math.isnan(sum(matrix[-1])):
            raise InputError(f"--control needs every correlation of {name}, and one is missing")
        if matrix[-1][-1] > _NOTHING_LEFT:
            counting.append(name)
            matrix = _without_last(matrix)
        else:
            matrix = [row[:-1] for row in matrix[:-1]]
        if min(row[at] for at, row in enumerate(matrix)) < -_NOTHING_LEFT:
            raise _impossible()
    left = [row[at] for at, row in enumerate(matrix)]
    spread = [math.sqrt(each) if each > _NOTHING_LEFT else math.nan for each in left]
    r = [[value / (a * b) for value, b in zip(row, spread)] for row, a in zip(matrix, spread)]
    for i, j in product(range(len(r)), repeat=2):
        if abs(r[i][j]) > 1 + 1e-6:
            raise _impossible()
        if abs(r[i][j]) > 1:
            r[i][j] = math.copysign(1, r[i][j])
    return r, counting


def is_impossible(matrix: Rows) -> bool:
    """Whether an eigenvalue lies further below 0 than rounding or a few gaps would take it."""
    slack = 0.02 * math.sqrt(len(matrix))
    if math.isnan(sum(map(sum, matrix))):
        return False
    if len(matrix) > _MOST_WITHOUT_NUMPY:
        if not find_spec("numpy"):
            return False
        from familywise.stats import matrices

        return not matrices.is_definite(matrix, slack)
    matrix = [[r + slack * (i == j) for j, r in enumerate(row)] for i, row in enumerate(matrix)]
    while matrix and matrix[-1][-1] > 0:
        matrix = _without_last(matrix)
    return bool(matrix)


def _without_last(matrix: Rows) -> list[list[float]]:
    """The covariances that are left when the last variable is held constant."""
    *last, variance = matrix[-1]
    return [
        [value - slope * other for value, other in zip(row, last)]
        for row, slope in zip(matrix, [each / variance for each in last])
    ]


def _impossible() -> InputError:
    return InputError(
        "--control gives a partial correlation beyond -1..1, so no variables can be related as "
        "this matrix says; look for a wrong sign or digit, or give the raw data"
    )
