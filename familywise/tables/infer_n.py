"""What a file's own p values show: the n that they imply, and whether they fit its coefficients."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import combinations

from familywise.grammar.cells import NUMBER, REMARK, count_decimal_places, parse_cell
from familywise.limits import MIN_N

_LARGEST_N = 1_000_000  # where the search for n ends
_MIN_PAIRS = 3  # fewer pairs of r and p could fit by chance

# Outside these ranges, r or p is too near its limit to say anything about n.
_MIN_USEFUL_R, _MAX_USEFUL_R = 0.001, 0.999
_MIN_USEFUL_P, _MAX_USEFUL_P = 1e-200, 0.99
# Later digits depend on how the other program computed them.
_MAX_R_DECIMALS, _MAX_P_DECIMALS = 9, 6
# The formula for p takes logarithms that do not exist at r = 0 and r = 1.
_NEARLY_ZERO, _NEARLY_ONE = 1e-9, 1 - 1e-12
_FRACTION_TERMS = 60  # enough for the continued fraction to converge to the digits that are used

_SAMPLE_PAIRS = 60  # each is compared with every other, so the work grows with the square
_LARGEST_STARRED_P = 0.1  # the most lenient level that is marked in practice
_FALLS_PER_RISE = 12  # rounding and unequal n put a few p values out of order


def infer_n(r_and_p_texts: Sequence[tuple[str, str]]) -> int | None:
    """Return the n at which each r gives its two-tailed p, within the rounding of both.

    Return None unless exactly one n does so.
    """
    possible = range(MIN_N, _LARGEST_N + 1)
    pairs_used = 0
    for r_text, p_text in r_and_p_texts:
        r, p = abs(parse_cell(r_text).value), parse_cell(p_text).value
        if not (_MIN_USEFUL_R < r < _MAX_USEFUL_R and _MIN_USEFUL_P < p < _MAX_USEFUL_P):
            continue
        r_error = 0.5 * 10.0 ** -min(count_decimal_places(r_text), _MAX_R_DECIMALS)
        p_error = 0.5 * 10.0 ** -min(count_decimal_places(p_text), _MAX_P_DECIMALS)
        if "e" in p_text.lower():  # In 1.2e-05, the decimals are relative to the size of p.
            p_error *= 10 * p
        possible = _narrow_sizes(possible, r, r_error, p, p_error)
        if not possible:
            return None
        pairs_used += 1
    if len(possible) == 1 and pairs_used >= _MIN_PAIRS:
        return possible[0]
    return None


def _narrow_sizes(sizes: range, r: float, r_error: float, p: float, p_error: float) -> range:
    """Return those sample sizes at which r ± r_error can give p ± p_error.

    As p falls when n grows, both ends are found by bisection.
    """
    smallest_r = max(r - r_error, _NEARLY_ZERO)
    largest_r = min(r + r_error, _NEARLY_ONE)
    start = bisect_left(sizes, True, key=lambda n: _compute_p(largest_r, n) <= p + p_error)
    end = bisect_left(sizes, True, start, key=lambda n: _compute_p(smallest_r, n) < p - p_error)
    return sizes[start:end]


def _compute_p(r: float, n: int) -> float:
    """Return the two-tailed p of Pearson's r, for 0 < r < 1.

    This is the incomplete beta function I_x(a, b), by its continued fraction. It is computed here
    because a plain install has no SciPy.
    """
    a, b, x = (n - 2) / 2, 0.5, 1 - r * r
    # The fraction converges slowly for large x. There, use I_x(a, b) = 1 - I_(1-x)(b, a).
    is_flipped = x > (a + 1) / (a + b + 2)
    if is_flipped:
        a, b, x = b, a, r * r
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    fraction = 1.0
    for k in range(_FRACTION_TERMS, 0, -1):
        even = k * (b - k) * x / ((a + 2 * k - 1) * (a + 2 * k))
        odd = -(a + k - 1) * (a + b + k - 1) * x / ((a + 2 * k - 2) * (a + 2 * k - 1))
        fraction = 1 + odd / (1 + even / fraction)
    tail = math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta) / (a * fraction)
    return 1 - tail if is_flipped else tail


def could_be_p_values(coefficients: Sequence[str], p_values: Sequence[str]) -> bool:
    """Return whether the cells of `p_values` could be the p values of these coefficients.

    They may be adjusted or one-tailed, so they need only fall as r grows in size.
    """
    pairs = []
    for r_text, p_text in zip(coefficients[:_SAMPLE_PAIRS], p_values):
        r_cell, p_cell = parse_cell(r_text), parse_cell(p_text)
        is_bound = "<" in p_text
        p = 0 if is_bound and p_cell.kind is REMARK else p_cell.value
        if p < 0 or p > 1:
            return False
        has_own_stars = p_cell.is_marked and not r_cell.is_marked and not is_bound
        if has_own_stars and p > _LARGEST_STARRED_P:
            return False  # A large number with stars is another correlation.
        if r_cell.kind is NUMBER and not math.isnan(p):
            pairs.append((abs(r_cell.value), p))

    are_all_zero = not any(p for _, p in pairs)
    if are_all_zero and len(pairs) >= _MIN_PAIRS:
        return True
    slopes = [(r1 - r2) * (p1 - p2) for (r1, p1), (r2, p2) in combinations(pairs, 2)]
    falls = sum(slope < 0 for slope in slopes)
    rises = sum(slope > 0 for slope in slopes)
    return falls > 1 and rises <= falls / _FALLS_PER_RISE
