"""Whether a file's own p values fit its coefficients, and the n that they imply."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import combinations

from familywise.grammar.cells import NUMBER, REMARK, decimals, parse_cell

_LARGEST_N = 1_000_000


def fall_with(coefficients: Sequence[str], p_values: Sequence[str]) -> bool:
    """They may be adjusted or one-tailed, so they need only fall as r grows in size."""
    pairs = []
    for r, text in zip(coefficients[:60], p_values):
        p = 0 if parse_cell(text).kind is REMARK and "<" in text else parse_cell(text).value
        if (
            p < 0
            or p > 1
            or (
                parse_cell(text).is_marked
                and not parse_cell(r).is_marked
                and "<" not in text
                and p > 0.1
            )
        ):
            return False
        if parse_cell(r).kind is NUMBER and not math.isnan(p):
            pairs.append((abs(parse_cell(r).value), p))
    steps = [(r - s) * (p - q) for (r, p), (s, q) in combinations(pairs, 2)]
    falling, rising = sum(step < 0 for step in steps), sum(step > 0 for step in steps)
    are_all_tiny = len(pairs) > 2 and not any(p for _, p in pairs)
    return are_all_tiny or (falling > 1 and rising <= falling / 12)


def size_from(pairs: Sequence[tuple[str, str]]) -> int | None:
    """The one n at which each r, within its rounding, gives its two-tailed p."""
    low, high, used = 3, _LARGEST_N, 0
    sizes = range(_LARGEST_N + 1)
    for r_text, p_text in pairs:
        r, p = abs(parse_cell(r_text).value), parse_cell(p_text).value
        if 0.001 < r < 0.999 and 1e-200 < p < 0.99:
            r_slack = 0.5 * 10.0 ** -min(decimals(r_text), 9)
            p_slack = (
                0.5 * 10.0 ** -min(decimals(p_text), 6) * (10 * p if "e" in p_text.lower() else 1)
            )
            least, most = max(r - r_slack, 1e-9), min(r + r_slack, 1 - 1e-12)
            low = bisect_left(sizes, True, low, high + 1, key=lambda n: _p(most, n) <= p + p_slack)
            high = (
                bisect_left(sizes, True, low, high + 1, key=lambda n: _p(least, n) < p - p_slack)
                - 1
            )
            used += 1
            if low > high:
                return None
    return low if low == high and used > 2 else None


def _p(r: float, n: int) -> float:
    """The incomplete beta function by its continued fraction, as a plain install has no SciPy."""
    a, b, x = (n - 2) / 2, 0.5, 1 - r * r
    is_flipped = x > (a + 1) / (a + b + 2)
    if is_flipped:
        a, b, x = b, a, r * r
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    fraction = 1.0
    for k in range(60, 0, -1):
        even = k * (b - k) * x / ((a + 2 * k - 1) * (a + 2 * k))
        odd = -(a + k - 1) * (a + b + k - 1) * x / ((a + 2 * k - 2) * (a + 2 * k - 1))
        fraction = 1 + odd / (1 + even / fraction)
    tail = math.exp(a * math.log(x) + b * math.log1p(-x or -1e-300) - log_beta) / (a * fraction)
    return 1 - tail if is_flipped else tail
