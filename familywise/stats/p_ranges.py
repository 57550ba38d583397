"""The range of p values that a printed coefficient may have had in its authors' program.

The range allows for the rounding of r and for an n that is not known exactly. The p of a rank
coefficient also depends on ties and on the program, so it gets a margin too.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from familywise.arrays import Floats
from familywise.stats.significance import compute_kendall_sd, compute_t_tail

# The tests of R and SciPy reach the same p as ours at a coefficient that differs by less than these
# margins divided by n ** 1.5. `benchmarks/rank_margins.py` measures that, with and without ties.
SPEARMAN_MARGIN = 3.0
KENDALL_MARGIN = 3.0


def compute_smallest_p(coefficient: str, r: Floats, n: Floats) -> Floats:
    """Return the smallest two-tailed p that a program may give for coefficients of this size."""
    if coefficient == "kendall":
        tau = r + KENDALL_MARGIN / n**1.5
        return np.asarray(2 * special.ndtr(-tau / compute_kendall_sd(n, None)))
    if coefficient == "spearman":
        r = r + SPEARMAN_MARGIN / n**1.5
    return 2 * compute_t_tail(np.minimum(r, 1), n)


def compute_largest_p(coefficient: str, r: Floats, n: Floats) -> Floats:
    """Return the largest two-tailed p that a program may give for coefficients of this size."""
    if coefficient == "kendall":
        # Ties widen the null distribution of tau-b, at most to that of two binary variables.
        tau = np.maximum(r - KENDALL_MARGIN / n**1.5, 0)
        return np.asarray(2 * special.ndtr(-tau * np.sqrt(n - 1)))
    if coefficient == "spearman":
        r = r - SPEARMAN_MARGIN / n**1.5
    return 2 * compute_t_tail(np.maximum(r, 0), n)
