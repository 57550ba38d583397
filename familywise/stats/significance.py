"""Compute p values and exact critical values, with SciPy's distributions.

Every test is of the hypothesis that a population correlation is 0.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from familywise.arrays import Floats
from familywise.errors import TinyAlphaError
from familywise.family import Family, compute_effective_n, require_n
from familywise.results import OverallTest
from familywise.stats import matrices
from familywise.stats.critical import LARGEST_CUTOFF, Critical

# From this n on, Kendall's tau is tested by the normal approximation, as in R's cor.test.
_EXACT_KENDALL_BELOW = 50
_HALF_TOLERANCE = 1e-9  # so that a count which is halfway, but for rounding error, is rounded up
_SMALLEST_RELIABLE = 1e-300  # Not far below this, a double starts to lose its digits.


def compute_p_values(family: Family, r: ArrayLike | None = None) -> Floats:
    """Return the p value of each coefficient, by the family's kind of coefficient and alternative.

    If `r` is given, it is tested in place of the family's own coefficients.
    """
    r = np.asarray(family.r if r is None else r, dtype=float)
    strength = orient_to_alternative(r, family.alternative)
    tails = count_tails(family)
    n = get_sample_sizes(family)
    if family.coefficient == "kendall":
        return np.minimum(tails * _compute_kendall_tail(strength, n, family.tied_sd), 1)
    p = tails * compute_t_tail(strength, n - get_control_counts(family))
    if family.coefficient == "spearman":
        # The t test is approximate for ranks, and no order of the cases is rarer than 1 in n!.
        p = np.maximum(p, tails * special.rgamma(n + 1))
    return p


def orient_to_alternative(values: Floats, alternative: str) -> Floats:
    """Change the signs so that a larger value is stronger evidence for the alternative."""
    if alternative == "greater":
        return values
    if alternative == "less":
        return -values
    return abs(values)


def compute_t_tail(r: ArrayLike, n: ArrayLike) -> Floats:
    """Return the chance of an r this high or higher, by Student's t on n - 2 degrees of freedom."""
    r = np.asarray(r, dtype=float)
    df = np.asarray(n, dtype=float) - 2
    with np.errstate(divide="ignore"):
        t = r * np.sqrt(df / ((1 - r) * (1 + r)))
    return np.asarray(special.stdtr(df, -t))


def _compute_kendall_tail(tau: Floats, n: Floats, tied_sd: ArrayLike | None) -> Floats:
    """Return the chance of a tau this high or higher (Kendall, 1970).

    Where `tied_sd` has a number, the pair has ties and tau is taken as normal with that SD.
    Elsewhere the test is on the count of discordant pairs: exact for a small n, and else normal.
    """
    n = np.broadcast_to(n, tau.shape)
    pairs = n * (n - 1) / 2
    # A tau from a table has been rounded, so take the nearest count that n cases can give.
    discordant = np.floor((1 - tau) * pairs / 2 + 0.5 + _HALF_TOLERANCE)
    tail = special.ndtr((2 * discordant - pairs) / np.sqrt(pairs * (2 * n + 5) / 9))
    for small_n in np.unique(n[n < _EXACT_KENDALL_BELOW]):
        has_this_n = n == small_n
        distribution = _compute_discordant_distribution(int(small_n))
        tail[has_this_n] = distribution[discordant[has_this_n].astype(int)]
    if tied_sd is None:
        return np.asarray(tail)
    sd = np.asarray(tied_sd)
    return np.asarray(np.where(np.isnan(sd), tail, special.ndtr(-tau / sd)))


@cache
def _compute_discordant_distribution(n: int) -> Floats:
    """Return the chance of at most 0, 1, 2... discordant pairs among n cases without ties.

    The j-th case adds from 0 to j - 1 discordant pairs, each as likely (Kendall, 1970).
    """
    frequencies = np.ones(1)
    for j in range(2, n + 1):
        frequencies = np.convolve(frequencies, np.ones(j))
    return np.asarray(np.minimum(np.cumsum(frequencies) / float(math.factorial(n)), 1))


def compute_kendall_sd(n: Floats, tied_sd: ArrayLike | None) -> Floats:
    """Return the SD of tau under the null hypothesis: `tied_sd`, or where that is NaN, from n."""
    untied_sd = np.sqrt(2 * (2 * n + 5) / (9 * n * (n - 1)))
    if tied_sd is None:
        return np.asarray(untied_sd)
    return np.where(np.isnan(tied_sd), untied_sd, tied_sd)


def compute_critical_tau(tail: float, n: Floats, tied_sd: ArrayLike | None) -> Floats:
    """Return the smallest tau whose chance is within this one tail. It is above 1 if none is."""
    critical = np.array(-special.ndtri(tail) * compute_kendall_sd(n, tied_sd), ndmin=1)
    n = np.broadcast_to(n, critical.shape)
    is_exact = n < _EXACT_KENDALL_BELOW
    if tied_sd is not None:
        is_exact &= np.isnan(tied_sd)
    for small_n in np.unique(n[is_exact]):
        distribution = _compute_discordant_distribution(int(small_n))
        most_discordant = np.searchsorted(distribution, tail, side="right") - 1
        pairs = small_n * (small_n - 1) / 2
        critical[is_exact & (n == small_n)] = 1 - 2 * most_discordant / pairs
    return critical


def run_bartlett_test(family: Family) -> OverallTest | None:
    """Test that every correlation among k variables is 0 (Bartlett, 1950).

    The statistic is -(n - 1 - (2k + 5) / 6) ln det R. The result is None unless the family is one
    whole, positive definite matrix of plain Pearson correlations, all on the same cases.
    """
    whole = matrices.extract_whole_matrix(family)
    if whole is None or family.coefficient != "pearson" or family.controls or family.pair_n:
        return None
    k = len(whole.matrix)
    n = require_n(family)
    df = k * (k - 1) // 2
    is_every_pair_tested = len(family.r) == family.m == df
    if not is_every_pair_tested or n <= k or not matrices.has_same_cases_for_all_pairs(family):
        return None
    eigenvalues = matrices.compute_positive_eigenvalues(whole.matrix)
    if eigenvalues is None:
        return None
    log_determinant = float(np.log(eigenvalues).sum())
    chi_square = max(0.0, -(n - 1 - (2 * k + 5) / 6) * log_determinant)
    return OverallTest(chi_square, df, p=float(special.chdtrc(df, chi_square)))


def compute_exact_critical(alpha: float, tested: int, n: int) -> Critical:
    """Return the critical values of a two-tailed test at alpha / tested, without approximation.

    Under the null hypothesis, r squared has the beta distribution with parameters 1/2 and df/2.
    """
    level = alpha / tested
    df = n - 2
    r_squared = float(special.betainccinv(0.5, df / 2, level))
    if r_squared < 0.5:
        unexplained = 1 - r_squared
    else:  # Subtracting would lose the digits that t needs when r is near 1.
        unexplained = float(special.betaincinv(df / 2, 0.5, level))
    if level < _SMALLEST_RELIABLE or math.isnan(unexplained) or unexplained <= _SMALLEST_RELIABLE:
        raise TinyAlphaError(alpha)
    z = abs(float(special.ndtri(level / 2)))
    t = math.sqrt(df * r_squared / unexplained)
    r = math.sqrt(r_squared)
    return Critical(z, t, r, cutoff=min(r, LARGEST_CUTOFF))


def count_tails(family: Family) -> int:
    """Return 2 for a two-sided alternative, and otherwise 1."""
    return 2 if family.alternative == "two-sided" else 1


def get_sample_sizes(family: Family) -> Floats:
    """Return each pair's n, or a single n if they are all the same."""
    if family.pair_n:
        return np.fromiter(family.pair_n, float, len(family.pair_n))
    return np.asarray(require_n(family), dtype=float)


def get_control_counts(family: Family) -> Floats:
    """Return each pair's number of effective controls, or a single number if all are the same."""
    compute_effective_n(family)  # This raises an error if the controls leave no degree of freedom.
    if family.pair_controls:
        return np.asarray(family.pair_controls, dtype=float)
    return np.asarray(family.controls, dtype=float)
