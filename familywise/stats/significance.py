"""Each coefficient's p value and interval, by its kind, and the test of a whole matrix."""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from familywise.arrays import Floats
from familywise.errors import TinyAlphaError
from familywise.family import Family, known_n, tested_n
from familywise.results import OverallTest
from familywise.stats import matrices
from familywise.stats.critical import Critical

_EXACT_KENDALL_BELOW = 50


def p_values(family: Family, r: ArrayLike | None = None) -> Floats:
    """Of the family's coefficients, or of others in their places."""
    r = np.asarray(family.r if r is None else r, dtype=float)
    tails = 2 if family.alternative == "two-sided" else 1
    strength, n = directed(r, family.alternative), _each_n(family)
    if family.coefficient == "kendall":
        return np.minimum(tails * _kendall_tail(strength, n, family.tied_sd), 1)
    p = tails * t_tail(strength, n - _each_controls(family))
    if family.coefficient == "spearman":  # No order of the cases is less likely than 1 in n!.
        p = np.maximum(p, tails * special.rgamma(n + 1))
    return p


def directed(values: Floats, alternative: str) -> Floats:
    """Larger where they speak more for the alternative."""
    return values if alternative == "greater" else -values if alternative == "less" else abs(values)


def t_tail(r: ArrayLike, n: ArrayLike) -> Floats:
    """The chance of an r as high or higher, by Student's t on n - 2 degrees of freedom."""
    r, df = np.asarray(r, dtype=float), np.asarray(n, dtype=float) - 2
    with np.errstate(divide="ignore"):
        t = r * np.sqrt(df / ((1 - r) * (1 + r)))
    return np.asarray(special.stdtr(df, -t))


def intervals(family: Family, alpha: float) -> list[tuple[float, float]]:
    """Fisher's z at alpha / m, so that all hold together. Too few cases give -1 to 1."""
    r, n = np.asarray(family.r, dtype=float), _each_n(family) - _each_controls(family)
    if family.coefficient == "kendall":  # Fieller, Hartley and Pearson (1957)
        numerator, df = np.asarray(0.437), n - 4
    else:  # Bonett and Wright (2000) for Spearman's
        numerator, df = 1 + r * r / 2 * (family.coefficient == "spearman"), n - 3
    tails = 2 if family.alternative == "two-sided" else 1
    with np.errstate(divide="ignore", invalid="ignore"):
        z, reach = np.arctanh(r), -special.ndtri(alpha / family.m / tails) * np.sqrt(numerator / df)
        low, high = np.tanh(z - reach), np.tanh(z + reach)
    low = np.where((df <= 0) | np.isnan(low) | (family.alternative == "less"), -1, low)
    high = np.where((df <= 0) | np.isnan(high) | (family.alternative == "greater"), 1, high)
    return list(zip(low.tolist(), high.tolist()))


def overall(family: Family) -> OverallTest | None:
    """Bartlett's test, of one whole, positive definite matrix of Pearson's r with one n."""
    whole = matrices.whole(family)
    if not whole or family.coefficient != "pearson" or family.controls or family.pair_n:
        return None
    k, n = len(whole.matrix), known_n(family)
    df = k * (k - 1) // 2
    if not len(family.r) == family.m == df or n <= k or not matrices.shares_its_cases(family):
        return None
    eigenvalues = matrices.eigenvalues_if_definite(whole.matrix)
    if eigenvalues is None:
        return None
    chi_square = max(0.0, -(n - 1 - (2 * k + 5) / 6) * float(np.log(eigenvalues).sum()))
    return OverallTest(chi_square, df, float(special.chdtrc(df, chi_square)))


def _each_n(family: Family) -> Floats:
    return np.asarray(family.pair_n or known_n(family), dtype=float)


def _each_controls(family: Family) -> Floats:
    tested_n(family)  # which refuses an n that leaves no degree of freedom
    return np.asarray(family.pair_controls or family.controls, dtype=float)


def _kendall_tail(tau: Floats, n: Floats, tied_sd: ArrayLike | None) -> Floats:
    """Without ties, tau is one of the values that n cases can give, and the nearest is taken."""
    n = np.broadcast_to(n, tau.shape)
    pairs = n * (n - 1) / 2
    discordant = np.floor((1 - tau) * pairs / 2 + 0.5 + 1e-9)
    tail = special.ndtr((2 * discordant - pairs) / np.sqrt(pairs * (2 * n + 5) / 9))
    for size in np.unique(n[n < _EXACT_KENDALL_BELOW]):
        tail[n == size] = _at_most_discordant(int(size))[discordant[n == size].astype(int)]
    if tied_sd is None:
        return np.asarray(tail)
    sd = np.asarray(tied_sd)
    return np.asarray(np.where(np.isnan(sd), tail, special.ndtr(-tau / sd)))


@cache
def _at_most_discordant(n: int) -> Floats:
    """The j-th case adds from 0 to j - 1 discordant pairs, each as likely (Kendall, 1970)."""
    ways = np.ones(1)
    for j in range(2, n + 1):
        ways = np.convolve(ways, np.ones(j))
    return np.asarray(np.minimum(np.cumsum(ways) / float(math.factorial(n)), 1))


# Student's t without approximation, from SciPy. Every test is two-tailed, of rho = 0.


_BELOW_ONE = math.nextafter(1, 0)


def exact_critical(alpha: float, tested: int, n: int) -> Critical:
    level, df = alpha / tested, n - 2
    # r squared is a beta variable. Finding 1 - r squared apart keeps t right when r is near 1.
    explained = float(special.betainccinv(0.5, df / 2, level))
    unexplained = (
        1 - explained if explained < 0.5 else float(special.betaincinv(df / 2, 0.5, level))
    )
    if level < 1e-300 or not unexplained > 1e-300:
        raise TinyAlphaError(alpha)
    r = math.sqrt(explained)
    z = abs(float(special.ndtri(level / 2)))
    # An r of 1 has p = 0, so it must pass even a critical r that rounds to 1.
    return Critical(z, math.sqrt(df * explained / unexplained), r, cutoff=min(r, _BELOW_ONE))
