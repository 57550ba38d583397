"""Critical values of r. Each method answers: at alpha / tested, two-tailed, with n cases?"""

import math
from typing import NamedTuple

from familywise.errors import InputError, TinyAlphaError
from familywise.stats import gwbasic
from familywise.stats.gwbasic import Single, exp, log, polynomial, rounded, sqr, tan

# Above this, N * EXP(A*A/N) - N cancels too many of single precision's digits.
LARGEST_SAFE_N = 100_000


class Critical(NamedTuple):
    """The critical z, t and r of one test. Only what exceeds `cutoff` is significant."""

    z: float
    t: float
    r: float
    cutoff: float


def brophy(alpha: float, tested: int, n: int) -> Critical:
    """Brophy (1988), whose program compared each correlation with the r that it printed."""
    try:
        z, t, r = brophy_unrounded(alpha, tested, n)
        z5, t3, r4 = rounded(z, 5), rounded(t, 3), rounded(r, 4)
    except (ArithmeticError, ValueError):
        raise InputError(
            f"alpha {alpha:g} is too small for the 1988 arithmetic, which overflows; use --exact"
        ) from None
    if t3 == 0 < z5 and n > LARGEST_SAFE_N:
        raise InputError(f"at n = {n:,} the 1988 arithmetic rounds t to 0; use --exact")
    # Line 210 compares two singles, so a coefficient that reads as r4 is not beyond it.
    return Critical(z5, t3, r4, cutoff=gwbasic.largest_read_as(gwbasic.narrow(r4)))


def brophy_unrounded(alpha: float, tested: int, n: int) -> tuple[Single, Single, Single]:
    """z, t and r by lines 360-500, one single-precision operation at a time."""
    p = _one_tail(alpha, tested)
    df = Single(n) - 2  # N
    z = _odeh_evans_z(p)
    t = _student_t(p, n) if n <= 4 else _bailey_t(z, df)
    return z, t, t / sqr(t * t + df)  # RC


def brophy_per_test_alpha(alpha: float, tested: int) -> float:
    """Line 280's P+P, whose last digit can differ from that of alpha / tested."""
    p = _one_tail(alpha, tested)
    return (p + p).value


def crosbie(alpha: float, tested: int, n: int) -> Critical:
    """Crosbie (1986), whose program compared each correlation with the unrounded r."""
    p, df = alpha / tested / 2, n - 2
    if p == 0:
        raise TinyAlphaError(alpha)
    z = max(_hastings_z(p), 0)
    t = _cornish_fisher_t(z, df)
    r = t / math.sqrt(t * t + df)
    return Critical(z, t, r, cutoff=min(r, math.nextafter(1, 0)))


def _hastings_z(p: float) -> float:
    """Abramowitz and Stegun, 26.2.23."""
    y = math.sqrt(-2 * math.log(p))
    above = 2.515517 + 0.802853 * y + 0.010328 * y**2
    return y - above / (1 + 1.432788 * y + 0.189269 * y**2 + 0.001308 * y**3)


def _cornish_fisher_t(z: float, df: int) -> float:
    """Abramowitz and Stegun, 26.7.5."""
    g1 = (z**3 + z) / 4
    g2 = (5 * z**5 + 16 * z**3 + 3 * z) / 96
    g3 = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
    g4 = (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160
    return z + g1 / df + g2 / df**2 + g3 / df**3 + g4 / df**4


def _one_tail(alpha: float, tested: int) -> Single:
    return Single(alpha) / tested / 2  # P, line 190


def _odeh_evans_z(p: Single) -> Single:
    """Odeh and Evans (1974), line 500."""
    y = sqr(-2 * log(p))
    above = polynomial(y, 4.536422e-05, 2.042312e-02, 0.3422421, 1, 0.3222324)
    below = polynomial(y, 3.85607e-03, 0.1035378, 0.5311035, 0.5885816, 9.934846e-02)
    return y - above / below


def _bailey_t(z: Single, df: Single) -> Single:
    """Bailey (1980), Equation 7, inverted; lines 430-440."""
    h = 4 * df * df
    a = z * (h + df + z * z / 3 + 0.75) / (h + z * z / 2.4 + 0.625)
    return sqr(df * exp(a * a / df) - df)


def _student_t(p: Single, n: int) -> Single:
    """Student's (1908) exact t for one and two degrees of freedom; line 400."""
    if n == 3:
        return 1 / tan(3.141593 * p)
    return sqr(1 / (2 * p * (1 - p)) - 2)
