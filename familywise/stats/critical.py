"""Compute the critical r as the programs of Brophy (1988) and Crosbie (1986) did.

Each method gives the critical values of a two-tailed test at the level alpha / tested, with n
cases. Line numbers and names in capitals refer to Brophy's listing. The exact method needs SciPy,
and is in `significance`.
"""

import math
from typing import NamedTuple

from familywise.errors import InputError, TinyAlphaError
from familywise.stats import gwbasic
from familywise.stats.gwbasic import Single, evaluate_polynomial, exp, log, sqr, tan

# Above this, N * EXP(A*A/N) - N cancels too many of single precision's digits.
LARGEST_SAFE_N = 100_000
# An r of 1 has p = 0, so it must pass even a critical r that rounds to 1.
LARGEST_CUTOFF = math.nextafter(1, 0)
# With one or two degrees of freedom, t has a closed form.
_LARGEST_N_WITH_EXACT_T = 4


class Critical(NamedTuple):
    """The critical z, t and r of one test.

    A value is significant if it exceeds `cutoff`. That is normally r, adjusted for the way in which
    the method compares numbers.
    """

    z: float
    t: float
    r: float
    cutoff: float


def compute_brophy_critical(alpha: float, tested: int, n: int) -> Critical:
    """Return the critical values that Brophy's (1988) program printed.

    That program compared each correlation with the critical r after rounding it to four decimals.
    """
    try:
        unrounded_z, unrounded_t, unrounded_r = compute_brophy_unrounded(alpha, tested, n)
        z = gwbasic.round_to_places(unrounded_z, 5)
        t = gwbasic.round_to_places(unrounded_t, 3)
        r = gwbasic.round_to_places(unrounded_r, 4)
    except (ArithmeticError, ValueError):
        raise InputError(
            f"alpha {alpha:g} is too small for the 1988 arithmetic, which overflows. Use --exact"
        ) from None
    if t == 0 and z > 0 and n > LARGEST_SAFE_N:
        raise InputError(f"at n = {n:,} the 1988 arithmetic rounds t to 0. Use --exact")
    # Line 210 compares two singles, so a coefficient that is read as r does not exceed it.
    cutoff = gwbasic.find_largest_read_as(gwbasic.round_to_single(r))
    return Critical(z, t, r, cutoff)


def compute_brophy_unrounded(alpha: float, tested: int, n: int) -> tuple[Single, Single, Single]:
    """Return z, t and r by lines 360-500, one single-precision operation at a time."""
    p = _compute_one_tail(alpha, tested)
    df = Single(n) - 2  # N
    z = _approximate_z_by_odeh_evans(p)
    t = _compute_exact_t(p, n) if n <= _LARGEST_N_WITH_EXACT_T else _approximate_t_by_bailey(z, df)
    r = t / sqr(t * t + df)  # RC
    return z, t, r


def compute_brophy_per_test_alpha(alpha: float, tested: int) -> float:
    """Return line 280's P+P, whose last digit can differ from that of alpha / tested."""
    p = _compute_one_tail(alpha, tested)
    return (p + p).value


def _compute_one_tail(alpha: float, tested: int) -> Single:
    """Return the probability in one tail of each test: P, line 190."""
    return Single(alpha) / tested / 2


def _approximate_z_by_odeh_evans(p: Single) -> Single:
    """Return the normal deviate with upper tail p (Odeh and Evans, 1974; line 500)."""
    y = sqr(-2 * log(p))
    numerator = evaluate_polynomial(y, 4.536422e-05, 2.042312e-02, 0.3422421, 1, 0.3222324)
    denominator = evaluate_polynomial(y, 3.85607e-03, 0.1035378, 0.5311035, 0.5885816, 9.934846e-02)
    return y - numerator / denominator


def _approximate_t_by_bailey(z: Single, df: Single) -> Single:
    """Return the t with the same tail as z (Bailey, 1980, Equation 7, inverted; lines 430-440)."""
    h = 4 * df * df
    a = z * (h + df + z * z / 3 + 0.75) / (h + z * z / 2.4 + 0.625)
    return sqr(df * exp(a * a / df) - df)


def _compute_exact_t(p: Single, n: int) -> Single:
    """Return the t with upper tail p, for an n of 3 or 4 (Student, 1908; line 400)."""
    if n == 3:
        return 1 / tan(3.141593 * p)
    return sqr(1 / (2 * p * (1 - p)) - 2)


def compute_crosbie_critical(alpha: float, tested: int, n: int) -> Critical:
    """Return the critical values of Crosbie's (1986) program, which did not round r."""
    p = alpha / tested / 2
    if p == 0:
        raise TinyAlphaError(alpha)
    df = n - 2
    z = max(_approximate_z_by_hastings(p), 0)
    t = _approximate_t_by_cornish_fisher(z, df)
    r = t / math.sqrt(t * t + df)
    return Critical(z, t, r, cutoff=min(r, LARGEST_CUTOFF))


def _approximate_z_by_hastings(p: float) -> float:
    """Return the normal deviate with upper tail p (Abramowitz and Stegun, 26.2.23)."""
    y = math.sqrt(-2 * math.log(p))
    numerator = 2.515517 + 0.802853 * y + 0.010328 * y**2
    denominator = 1 + 1.432788 * y + 0.189269 * y**2 + 0.001308 * y**3
    return y - numerator / denominator


def _approximate_t_by_cornish_fisher(z: float, df: int) -> float:
    """Return the t with the same tail as z (Abramowitz and Stegun, 26.7.5)."""
    g1 = (z**3 + z) / 4
    g2 = (5 * z**5 + 16 * z**3 + 3 * z) / 96
    g3 = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
    g4 = (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160
    return z + g1 / df + g2 / df**2 + g3 / df**3 + g4 / df**4
