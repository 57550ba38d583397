"""Ranks among any part of the cases, from one sort of each variable."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from familywise.arrays import Floats, Positions, Verdicts

Counts = NDArray[np.int32]
Kind = TypeVar("Kind", bound=np.generic)


class Ranks:
    """Of values with a row for each variable. NaN sorts last."""

    def __init__(self, values: Floats) -> None:
        self._order = np.argsort(values, axis=1)
        ordered = along(values, self._order)
        places = np.arange(values.shape[1], dtype=np.int32)
        is_step = np.ones((len(values), len(places) + 1), dtype=bool)
        is_step[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]
        first = np.maximum.accumulate(places * is_step[:, :-1], axis=1)
        after = np.maximum.accumulate(places * is_step[:, :0:-1], axis=1)[:, ::-1]
        # For each case, how many lie below it, and how many at or below it.
        self.below, self._up_to = np.empty_like(first), np.empty_like(first)
        np.put_along_axis(self.below, self._order, first, axis=1)
        np.put_along_axis(self._up_to, self._order, len(places) - after, axis=1)

    def centred(self) -> Floats:
        """Twice each midrank's distance from the mean rank, where no case is missing."""
        return np.asarray(self.below + self._up_to - self.below.shape[1], dtype=float)

    def centred_among(self, variables: Positions, present: Verdicts) -> Floats:
        """The same among the present cases of each row, by a running count; 0 for the others."""
        running = np.zeros((len(present), present.shape[1] + 1), dtype=np.int32)
        np.cumsum(along(present, self._order[variables]), axis=1, out=running[:, 1:])
        twice = along(running, self.below[variables]) + along(running, self._up_to[variables])
        return np.asarray((twice - running[:, -1:]) * present, dtype=float)


def along(values: NDArray[Kind], places: NDArray[np.integer]) -> NDArray[Kind]:
    """As `take_along_axis` on the rows, in half its time."""
    starts = values.shape[1] * np.arange(len(values))[:, None]
    return np.asarray(values.take(places + starts, mode="clip"))


# Kendall's tau-b of many pairs at once, by Knight's (1966) count of exchanges in a merge sort.
#
# SciPy takes one pair at a time, which is too slow for a wide matrix or for resampling.


_SHORTEST_RUN = 16  # Within one, comparing all with all is quicker than sorting.


def tau_b(x: Counts, y: Counts) -> tuple[Floats, Floats]:
    """Each row's tau, and its standard deviation under the null if it has ties (else NaN).

    A row holds ranks from 0. A missing case has the length of the row in both x and y.
    """
    length = x.shape[1]
    keys = np.sort(x.astype(np.int64) * (length + 1) + y, axis=1)
    is_present = keys < length * (length + 1)
    n = np.count_nonzero(is_present, axis=1).astype(float)
    places, is_new = np.arange(length), np.diff(keys, axis=1, prepend=-1) != 0
    tied_in_both = ((places - np.maximum.accumulate(places * is_new, axis=1)) * is_present).sum(1)
    (x2, x3), (y2, y3) = _tied(x), _tied(y)
    pairs = n * (n - 1) / 2
    discordant = _exchanges((keys % (length + 1)).astype(np.int32))
    score = pairs - x2 - y2 + tied_in_both - 2 * discordant
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = np.sqrt((pairs - x2) * (pairs - y2))
        # Kendall's (1970) variance, in terms of the pairs and triples that are not all tied.
        triples = pairs * (n - 2) / 3
        variance = (pairs - x2) * (pairs - y2) / pairs
        variance += 2 / 3 * (triples - x3) * (triples - y3) / triples
        return np.clip(score / scale, -1, 1), np.where(x2 + y2, np.sqrt(variance) / scale, np.nan)


def _tied(ranks: Counts) -> tuple[Floats, Floats]:
    """How many pairs, and how many triples, of cases share a rank."""
    rows, length = ranks.shape
    starts = (length + 1) * np.arange(rows)[:, None]
    sizes = np.bincount((ranks + starts).ravel(), minlength=rows * (length + 1))
    sizes = sizes.reshape(rows, -1)[:, :-1].astype(float)
    pairs = sizes * (sizes - 1) / 2
    return pairs.sum(axis=1), np.einsum("ij,ij->i", pairs, sizes - 2) / 3


def _exchanges(y: Counts) -> Floats:
    """In each row, how often a value stands before a smaller one."""
    rows, length = y.shape
    merges = ((length - 1) // _SHORTEST_RUN).bit_length()
    run = -(-length // 2**merges)
    y = np.pad(y, [(0, 0), (0, (run << merges) - length)], constant_values=length)
    within = np.ascontiguousarray(y.reshape(-1, run).T)
    counts = np.zeros(within.shape[1], dtype=np.int64)
    for at in range(1, run):
        counts += (within[:at] > within[at]).sum(axis=0, dtype=np.uint8)
    total = counts.reshape(rows, -1).sum(axis=1).astype(float)
    for _ in range(merges):
        # The last bit marks the second run. Each of its values passes those of the first above it.
        places = np.arange(2 * run)
        merged = np.sort((y << 1).reshape(rows, -1, 2 * run) | (places >= run).astype(np.int32))
        total += (places[run:].sum() - (merged & 1) @ places).sum(axis=1)
        run *= 2
    return np.asarray(total)
