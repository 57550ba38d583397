"""How well the items of a scale agree. Both statistics use the cases that answered every item."""

from __future__ import annotations

import numpy as np

from familywise.arrays import Floats

# A variance this far below that of the items is rounding error: the items add up to a constant.
_NEGLIGIBLE_VARIANCE = 1e-12


def compute_alpha(items: Floats) -> float | None:
    """Return Cronbach's (1951) raw alpha, or None if it is undefined. A column is an item.

    For k items, alpha = k / (k - 1) * (1 - sum of the items' variances / variance of their sum).
    """
    item_count = int(items.shape[1])
    deviations = _centre_complete_cases(items)
    item_squares = float(np.einsum("ij,ij", deviations, deviations))
    total_squares = float(np.square(deviations.sum(axis=1)).sum())
    if item_count < 2 or total_squares <= _NEGLIGIBLE_VARIANCE * item_squares:
        return None
    return item_count / (item_count - 1) * (1 - item_squares / total_squares)


def compute_item_rest_correlations(items: Floats) -> list[float | None]:
    """Return each item's correlation with the sum of the others, or None where it is undefined."""
    deviations = _centre_complete_cases(items)
    total = deviations.sum(axis=1)
    negligible = _NEGLIGIBLE_VARIANCE * float(np.einsum("ij,ij", deviations, deviations))
    correlations: list[float | None] = []
    for item in deviations.T:
        rest = total - item
        item_squares, rest_squares = float(item @ item), float(rest @ rest)
        if min(item_squares, rest_squares) <= negligible:
            correlations.append(None)
        else:
            correlations.append(float(item @ rest) / (item_squares * rest_squares) ** 0.5)
    return correlations


def _centre_complete_cases(items: Floats) -> Floats:
    """Return the complete cases as deviations from the means, scaled against overflow."""
    # Working on a row for each item keeps its values together in memory, which is much faster.
    by_item = items.T.compress(~np.isnan(items).any(axis=1), axis=1)
    if by_item.size:
        by_item /= max(-by_item.min(), by_item.max()) or 1
        by_item -= by_item[:, :1].copy()  # This makes a constant item exactly zero.
        by_item -= by_item.mean(axis=1, keepdims=True)
    return np.asarray(by_item.T)
