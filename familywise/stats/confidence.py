"""Compute confidence intervals for correlations, as a margin on each side of Fisher's z."""

from __future__ import annotations

import numpy as np
from scipy import special

from familywise.arrays import Floats
from familywise.family import Family
from familywise.stats import significance

_ROUNDING_ERROR = 1e-12  # An exact test can put a limit right at 0, and this much must not move it.


def compute_intervals(
    family: Family, alpha: float, *, is_simultaneous: bool = True
) -> list[tuple[float, float]]:
    """Return a confidence interval for each coefficient.

    Simultaneous intervals are at the level alpha / m, so by Bonferroni's inequality they all hold
    together with confidence 1 - alpha. The others are each at the level alpha. With too few cases,
    an interval runs from -1 to 1. A one-sided interval runs to -1 or to 1.
    """
    r = np.asarray(family.r, dtype=float)
    n = significance.get_sample_sizes(family) - significance.get_control_counts(family)
    tail = alpha / significance.count_tails(family)
    if is_simultaneous:
        tail /= family.m

    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if family.coefficient == "kendall":
            critical_tau = significance.compute_critical_tau(tail, n, family.tied_sd)
            margin = np.arctanh(np.clip(critical_tau, -1, 1))
        elif family.coefficient == "spearman":  # Bonett and Wright (2000)
            margin = -special.ndtri(tail) * np.sqrt((1 + r * r / 2) / (n - 3))
        elif is_simultaneous:
            margin = _compute_z_of_critical_r(tail, n)
        else:  # Fisher (1921), as in R's cor.test
            margin = -special.ndtri(tail) / np.sqrt(n - 3)
        limits = np.tanh([np.arctanh(r) - margin, np.arctanh(r) + margin])
    if family.coefficient == "kendall":
        limits[abs(limits) < _ROUNDING_ERROR] = 0

    is_unbounded = ~np.isfinite(margin)
    low = np.where(is_unbounded | (family.alternative == "less"), -1, limits[0])
    high = np.where(is_unbounded | (family.alternative == "greater"), 1, limits[1])
    return list(zip(low.tolist(), high.tolist()))


def _compute_z_of_critical_r(tail: float, n: Floats) -> Floats:
    """Return Fisher's z of the t test's critical r, for each n.

    With this margin, an interval excludes 0 exactly when the test rejects. Fisher's normal margin
    is too narrow so far out in the tail.
    """
    df, positions = np.unique(n - 2, return_inverse=True)  # The quantile of t is slow to compute.
    critical_t = abs(special.stdtrit(df, tail)) * np.sign(0.5 - tail)
    return np.asarray(np.arcsinh(critical_t / np.sqrt(df))[positions])
