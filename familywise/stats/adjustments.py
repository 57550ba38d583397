"""Adjust sorted p values for multiple testing.

Every `adjust_` function takes the p values and the family size m, and returns the adjusted p
values. The last axis of `p` holds one family in rising order, so the same function serves one
family or thousands of simulated ones. If that axis is shorter than m, the tests that are not given
count as p = 1. In the formulas, i is the rank of a p value, from 1 for the smallest.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from familywise.arrays import Booleans, Floats

# Later terms of Rom's sum are negligible, and their binomial coefficients would overflow.
_ROM_TERMS = 60
# Rom's recursion costs a step for each level, so levels beyond this one are extrapolated.
_ROM_RECURSIONS = 2000


class Decision:
    """One procedure applied to sorted p values. It gives the verdicts at any alpha.

    `adjusted` holds the adjusted p values, or None for Rom's procedure. By default, m is the number
    of p values in a family.
    """

    def __init__(self, procedure: str, p: Floats, m: int | None = None) -> None:
        self._p = p
        self._m = _count_given(p) if m is None else m
        self.adjusted = None if procedure == "rom" else ADJUSTMENTS[procedure](p, self._m)

    def reject(self, alpha: float) -> Booleans:
        """Return an array that is True where a hypothesis is rejected at this alpha."""
        if self.adjusted is None:
            return reject_by_rom(self._p, self._m, alpha)
        return self.adjusted <= alpha


def adjust_none(p: Floats, m: int) -> Floats:
    """Leave p as it is, so that each test stands alone (Larzelere, 1975, Method I)."""
    return p


def adjust_bonferroni(p: Floats, m: int) -> Floats:
    """Apply Bonferroni's adjustment, m p (Larzelere, 1975, Method III)."""
    return np.minimum(m * p, 1)


def adjust_sidak(p: Floats, m: int) -> Floats:
    """Apply Sidak's (1967) adjustment, 1 - (1 - p)^m (Larzelere, 1975, Method II)."""
    return _compute_chance_of_any(m, p)


def adjust_holm(p: Floats, m: int) -> Floats:
    """Step down on (m - i + 1) p (Holm, 1979).

    This is the multistage Bonferroni test, taken one rejection at a time.
    """
    return _step_down(_count_remaining(p, m) * p)


def adjust_holland_copenhaver(p: Floats, m: int) -> Floats:
    """Step down on Sidak's 1 - (1 - p)^(m - i + 1) (Holland and Copenhaver, 1987)."""
    return _step_down(_compute_chance_of_any(_count_remaining(p, m), p))


def adjust_holland_copenhaver_up(p: Floats, m: int) -> Floats:
    """Step up on Holland and Copenhaver's values. The error rate can slightly exceed alpha."""
    return _step_up(_compute_chance_of_any(_count_remaining(p, m), p))


def adjust_hochberg(p: Floats, m: int) -> Floats:
    """Step up on Holm's values, (m - i + 1) p (Hochberg, 1988)."""
    return _step_up(_count_remaining(p, m) * p)


def adjust_hommel(p: Floats, m: int) -> Floats:
    """Apply closed testing with Simes' test (Hommel, 1988).

    The adjusted p of a hypothesis is the largest Simes p of any set of hypotheses that includes
    it. This finds it in O(m log m) time, after Meijer, Krebs and Goeman (2019).
    """
    given = _count_given(p)
    absent = m - given  # tests of the family that were not given, and count as p = 1
    # largest_simes[j - 1] is the largest Simes p of any set of absent + j or more hypotheses.
    largest_simes = np.maximum.accumulate(_compute_simes_of_tails(p, absent), axis=-1)[..., ::-1]

    # For each p, bisect for the largest j with (absent + j - 1) p <= largest_simes[j - 1].
    j = np.ones(p.shape, dtype=np.intp)
    for step in _list_bisection_steps(given):
        trial = np.minimum(j + step, given)
        holds = (absent + trial - 1) * p <= np.take_along_axis(largest_simes, trial - 1, axis=-1)
        j = np.where(holds, trial, j)

    # At any alpha, Hommel's procedure rejects p if h p <= alpha, where h is the size of the largest
    # set that Simes' test keeps. The smallest such alpha is where h falls below absent + j, unless
    # (absent + j) p is smaller still. And h is never below 1, nor below the number absent.
    simes = np.take_along_axis(largest_simes, j - 1, axis=-1)
    adjusted = _clip(simes, low=max(absent, 1) * p, high=(absent + j) * p)
    return np.minimum(adjusted, 1)


def adjust_fdr_bh(p: Floats, m: int) -> Floats:
    """Step up on m p / i, to control the false discovery rate (Benjamini and Hochberg, 1995)."""
    return _step_up(m / _make_ranks(p) * p)


def adjust_fdr_by(p: Floats, m: int) -> Floats:
    """Control the false discovery rate under any dependence (Benjamini and Yekutieli, 2001).

    Benjamini and Hochberg's values are multiplied by the harmonic sum 1 + 1/2 + ... + 1/m.
    """
    harmonic_sum = 1 + float(special.digamma(m + 1) - special.digamma(2))
    return _step_up(adjust_fdr_bh(p, m) * harmonic_sum)


# Every procedure of `procedures.PROCEDURES` but Rom's, which has no adjusted p values.
ADJUSTMENTS: dict[str, Callable[[Floats, int], Floats]] = {
    "none": adjust_none,
    "bonferroni": adjust_bonferroni,
    "sidak": adjust_sidak,
    "holm": adjust_holm,
    "holland-copenhaver": adjust_holland_copenhaver,
    "holland-copenhaver-up": adjust_holland_copenhaver_up,
    "hochberg": adjust_hochberg,
    "hommel": adjust_hommel,
    "fdr-bh": adjust_fdr_bh,
    "fdr-by": adjust_fdr_by,
}


def reject_by_rom(p: Floats, m: int, alpha: float) -> Booleans:
    """Reject the largest p that is within Rom's (1990) level for it, and every smaller p.

    The levels depend on alpha in a way that gives no adjusted p values.
    """
    levels = compute_rom_levels(m, alpha, skipped=m - _count_given(p))
    is_within_level = p[..., ::-1] <= levels
    return np.logical_or.accumulate(is_within_level, axis=-1)[..., ::-1]


@lru_cache(maxsize=16)
def compute_rom_levels(m: int, alpha: float, skipped: int = 0) -> Floats:
    """Return Rom's (1990) levels a(skipped + 1) ... a(m), from the largest p to the smallest.

    They start from a(1) = alpha, and follow the recursion

        i a(i) = sum(alpha^k, k = 1..i-1) - sum(C(i, k) a(i - k + 1)^k, k = 2..i-1).
    """
    if alpha >= 1:
        return np.ones(m - skipped)
    computed = min(m, _ROM_RECURSIONS)
    levels = np.full(computed, alpha)
    for i in range(2, computed + 1):
        k = np.arange(1, min(i, _ROM_TERMS))
        binomials = np.cumprod((i - k + 1) / k)
        terms = binomials[1:] * levels[i - k[1:]] ** k[1:]
        geometric_sum = alpha * (1 - alpha ** (i - 1)) / (1 - alpha)
        levels[i - 1] = (geometric_sum - terms.sum()) / i

    # From here on, the distance of i a(i) from its limit shrinks in proportion to 1 / i.
    limit = -math.log1p(-alpha)
    distance = computed * levels[-1] - limit
    later_i = np.arange(max(computed, skipped) + 1, m + 1)
    extrapolated = (limit + distance * computed / later_i) / later_i
    return np.concatenate([levels[skipped:], extrapolated])


def _step_down(values: Floats) -> Floats:
    """Raise each value to the largest one before it, so that rejection stops at a failure."""
    return np.minimum(np.maximum.accumulate(values, axis=-1), 1)


def _step_up(values: Floats) -> Floats:
    """Lower each value to the smallest one after it, so that a rejection takes all before it."""
    return np.minimum(np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1], 1)


def _count_given(p: Floats) -> int:
    return int(p.shape[-1])


def _make_ranks(p: Floats) -> Floats:
    return np.arange(1.0, _count_given(p) + 1)


def _count_remaining(p: Floats, m: int) -> Floats:
    """Return m - i + 1 for each p: the hypotheses that are left once all before it are rejected."""
    return m + 1 - _make_ranks(p)


def _compute_chance_of_any(tests: Floats | int, p: Floats) -> Floats:
    """Return 1 - (1 - p)^tests, the chance that any of so many independent tests reaches p."""
    with np.errstate(divide="ignore"):
        chance = -np.expm1(tests * np.log1p(-p))  # The plain formula would lose a tiny p.
    # Rounding must not take it below the raw p, or above Bonferroni's.
    return _clip(chance, low=p, high=tests * p)


def _clip(values: Floats, low: Floats, high: Floats) -> Floats:
    return np.minimum(np.maximum(values, low), high)


def _list_bisection_steps(size: int) -> list[int]:
    """Return the powers of two up to `size`, largest first. For 11 they are 8, 4, 2 and 1."""
    return [1 << power for power in reversed(range(size.bit_length()))]


def _compute_simes_of_tails(p: Floats, absent: int) -> Floats:
    """Return Simes' (1986) p for each tail p[s:], which also includes the `absent` tests.

    It is the size of the tail times the smallest p[k] / (k - s + 1). The k that gives the smallest
    never falls as s rises. So one tail near the middle is solved first, and every later tail
    searches only between the best k of its two solved neighbours. Each pass of the loop solves all
    the tails that lie halfway between solved ones, in all the families at once.
    """
    given = _count_given(p)
    families = p.reshape(-1, given)
    simes = np.empty_like(families)
    # Column s + 1 holds the best k of tail s. The first and last columns bound the search.
    best_k = np.zeros((len(families), given + 2), dtype=np.intp)
    best_k[:, -1] = given - 1
    family_starts = given * np.arange(len(families))[:, None]  # in the flattened p values

    for step in _list_bisection_steps(given):
        s = np.arange(step - 1, given, 2 * step)
        lowest_k = np.maximum(best_k[:, s + 1 - step], s)
        highest_k = best_k[:, np.minimum(s + 1 + step, given + 1)]

        # The ranges of k differ in length, so they are laid end to end in one flat array.
        lengths = (highest_k - lowest_k + 1).ravel()
        range_starts = np.cumsum(lengths) - lengths
        shifts = (family_starts + lowest_k).ravel() - range_starts
        flat_k = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
        flat_s = np.repeat((family_starts + s).ravel(), lengths)
        tail_sizes = absent + given - flat_s % given
        candidates = tail_sizes / (flat_k - flat_s + 1) * families.ravel()[flat_k]

        # Find the smallest candidate in each range, and the first k that gives it.
        smallest = np.minimum.reduceat(candidates, range_starts)
        is_smallest = candidates == np.repeat(smallest, lengths)
        first_k = np.minimum.reduceat(np.where(is_smallest, flat_k, families.size), range_starts)
        best_k[:, s + 1] = first_k.reshape(lowest_k.shape) - family_starts
        simes[:, s] = smallest.reshape(lowest_k.shape)
    return simes.reshape(p.shape)
