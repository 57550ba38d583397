"""The procedures for many tests, each a function from sorted p values to adjusted ones.

The last axis holds one family in rising order, so the same function serves one family or
thousands of simulated ones. Of its m tests, any that are not given count as p = 1.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy import special

from familywise.arrays import Floats, Verdicts


def none(p: Floats, m: int) -> Floats:
    """Each test by itself: Larzelere's (1975) Method I."""
    return p


def bonferroni(p: Floats, m: int) -> Floats:
    """Larzelere's Method III."""
    return np.minimum(m * p, 1)


def sidak(p: Floats, m: int) -> Floats:
    """Larzelere's Method II."""
    return _any_of(m, p)


def holm(p: Floats, m: int) -> Floats:
    """The multistage Bonferroni test, one rejection at a time."""
    return _step_down(_remaining(p, m) * p)


def holland_copenhaver(p: Floats, m: int) -> Floats:
    """Holm's steps with Sidak's levels."""
    return _step_down(_any_of(_remaining(p, m), p))


def holland_copenhaver_up(p: Floats, m: int) -> Floats:
    """The same levels, from the largest p down. Its error rate can exceed alpha."""
    return _step_up(_any_of(_remaining(p, m), p))


def hochberg(p: Floats, m: int) -> Floats:
    """Holm's levels, from the largest p down."""
    return _step_up(_remaining(p, m) * p)


def hommel(p: Floats, m: int) -> Floats:
    """Closed testing with Simes' test, in O(m log m) as by Meijer, Krebs and Goeman (2019)."""
    absent = m - _size(p)
    # worst[j - 1] is the largest Simes p of any set of absent + j or more hypotheses.
    worst = np.maximum.accumulate(_simes_of_tails(p, absent), axis=-1)[..., ::-1]
    # For each p, bisect for the largest j with (absent + j - 1) p <= worst[j - 1].
    j = np.ones(p.shape, dtype=np.intp)
    for step in _halvings(_size(p)):
        trial = np.minimum(j + step, _size(p))
        holds = (absent + trial - 1) * p <= np.take_along_axis(worst, trial - 1, axis=-1)
        j = np.where(holds, trial, j)
    found = _within(np.take_along_axis(worst, j - 1, axis=-1), max(absent, 1) * p, (absent + j) * p)
    return np.minimum(found, 1)


def fdr_bh(p: Floats, m: int) -> Floats:
    """Benjamini and Hochberg's false discovery rate."""
    return _step_up(m / _ranks(p) * p)


def fdr_by(p: Floats, m: int) -> Floats:
    """Benjamini and Yekutieli's, which holds under any dependence."""
    harmonic = 1 + float(special.digamma(m + 1) - special.digamma(2))  # 1 + 1/2 + ... + 1/m
    return _step_up(fdr_bh(p, m) * harmonic)


def rom(p: Floats, m: int, alpha: float) -> Verdicts:
    """Hochberg's steps with Rom's levels. They depend on alpha, so there is no adjusted p."""
    passes = p[..., ::-1] <= rom_levels(m, alpha, m - _size(p))
    return np.logical_or.accumulate(passes, axis=-1)[..., ::-1]


class Decision:
    """One procedure applied to sorted p values: their adjustment, and verdicts at any alpha."""

    def __init__(self, procedure: str, p: Floats, m: int | None = None) -> None:
        self._p, self._m = p, m or _size(p)
        adjust = globals()[procedure.replace("-", "_")]  # Each function bears its procedure's name.
        self.adjusted: Floats | None = None if adjust is rom else adjust(p, self._m)

    def rejected(self, alpha: float) -> Verdicts:
        return rom(self._p, self._m, alpha) if self.adjusted is None else self.adjusted <= alpha


def _size(p: Floats) -> int:
    return int(p.shape[-1])


def _ranks(p: Floats) -> Floats:
    return np.arange(1.0, _size(p) + 1)


def _remaining(p: Floats, m: int) -> Floats:
    return m + 1 - _ranks(p)


def _step_down(scaled: Floats) -> Floats:
    return np.minimum(np.maximum.accumulate(scaled, axis=-1), 1)


def _step_up(scaled: Floats) -> Floats:
    return np.minimum(np.minimum.accumulate(scaled[..., ::-1], axis=-1)[..., ::-1], 1)


def _any_of(tests: Floats | int, p: Floats) -> Floats:
    """1 - (1 - p)^tests, without losing a tiny p, and never past its bounds by rounding."""
    with np.errstate(divide="ignore"):
        return _within(-np.expm1(tests * np.log1p(-p)), p, tests * p)


def _within(values: Floats, low: Floats, high: Floats) -> Floats:
    return np.minimum(np.maximum(values, low), high)


def _halvings(m: int) -> list[int]:
    return [1 << power for power in reversed(range(m.bit_length()))]


def _simes_of_tails(p: Floats, absent: int) -> Floats:
    """Simes' p of each tail p[s:], which is its size times the least of p[k] / (k - s + 1).

    The k that gives the least never falls as s rises. So the middle tail is solved first, and
    each tail after it searches only between the k of its solved neighbours.
    """
    m, families = _size(p), p.reshape(-1, _size(p))
    simes = np.empty_like(families)
    best = np.zeros((len(families), m + 2), dtype=np.intp)  # of tail s at s + 1, between two bounds
    best[:, -1] = m - 1
    offsets = m * np.arange(len(families))[:, None]
    for step in _halvings(m):
        s = np.arange(step - 1, m, 2 * step)
        low, high = np.maximum(best[:, s + 1 - step], s), best[:, np.minimum(s + 1 + step, m + 1)]
        lengths = (high - low + 1).ravel()
        starts = np.cumsum(lengths) - lengths
        k = np.arange(lengths.sum()) + np.repeat((offsets + low).ravel() - starts, lengths)
        tail = np.repeat((offsets + s).ravel(), lengths)
        candidates = (absent + m - tail % m) / (k - tail + 1) * families.ravel()[k]
        least = np.minimum.reduceat(candidates, starts)
        where_least = np.where(candidates == np.repeat(least, lengths), k, families.size)
        best[:, s + 1] = np.minimum.reduceat(where_least, starts).reshape(low.shape) - offsets
        simes[:, s] = least.reshape(low.shape)
    return simes.reshape(p.shape)


_ROM_TERMS = 60  # Those beyond are negligible, and their binomials would overflow.
_ROM_RECURSIONS = 2000


@lru_cache(maxsize=16)
def rom_levels(m: int, alpha: float, skipped: int = 0) -> Floats:
    """Rom's a(skipped + 1) ... a(m), for the largest p down to the smallest."""
    if alpha >= 1:
        return np.ones(m - skipped)
    levels = np.full(min(m, _ROM_RECURSIONS), alpha)
    for i in range(2, len(levels) + 1):
        k = np.arange(1, min(i, _ROM_TERMS))
        terms = np.cumprod((i - k + 1) / k)[1:] * levels[i - k[1:]] ** k[1:]
        levels[i - 1] = (alpha * (1 - alpha ** (i - 1)) / (1 - alpha) - terms.sum()) / i
    # From here on, i a(i) closes in on its limit as 1 / i.
    limit, later = -math.log1p(-alpha), np.arange(max(len(levels), skipped) + 1, m + 1)
    gap = len(levels) * levels[-1] - limit
    return np.concatenate([levels[skipped:], (limit + gap * len(levels) / later) / later])
