"""Apply the multistage test to a family, either to its coefficients or to their p values."""

import math
import operator
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from familywise.errors import InputError
from familywise.family import Family, compute_effective_n
from familywise.limits import MAX_N
from familywise.stats.critical import (
    LARGEST_SAFE_N,
    Critical,
    compute_brophy_critical,
    compute_crosbie_critical,
)
from familywise.stats.multistage import Ranking, Stages, run_stages


def _compute_exact_critical(alpha: float, tested: int, n: int) -> Critical:
    """Call the exact method, importing SciPy only now."""
    from familywise.stats import significance

    return significance.compute_exact_critical(alpha, tested, n)


# The ways to find the critical values. Each takes alpha, the number of tests that share it, and n.
METHODS = {
    "1988": compute_brophy_critical,
    "1986": compute_crosbie_critical,
    "exact": _compute_exact_critical,
}


class _ErrorBounds(NamedTuple):
    """How far an approximate critical r may be off. See "Accuracy" in docs/methods.md."""

    small_n: float
    small_level: float
    otherwise: float


_ERROR_BOUNDS = {
    "1988": _ErrorBounds(small_n=0.0004, small_level=0.0002, otherwise=0.0001),
    "1986": _ErrorBounds(small_n=0.002, small_level=0.001, otherwise=0.0003),
}
_SMALL_N = 10  # The approximations are less accurate up to this n,
_SMALL_LEVEL = 1e-4  # and below this per-test level.
_DISTANCE_TOLERANCE = 1e-9  # so that .315 counts as within .0001 of .3149
_MIN_MIRRORED_LEVEL = 1e-12  # A one-tailed level of 1 would otherwise have no critical value.


class StagedTest:
    """The multistage test of each r against one critical r, that of the family's smallest n."""

    def __init__(self, family: Family, method: str) -> None:
        if not family.is_testable_by_r:
            unsupported = "Kendall's tau" if family.coefficient == "kendall" else "one tail"
            raise InputError(
                f"the printouts of 1988 and 1986 cannot test {unsupported}. Use --report compare"
            )
        self._family = family
        self._n = compute_effective_n(family)
        self._method = method
        self._ranking = Ranking(family.r)

    def run(self, alpha: float, shift: float = 0) -> Stages:
        """Run the stages at one alpha, as if every r were further from 0 by `shift`."""

        def compute_critical(alpha: float, tested: int) -> Critical:
            critical = METHODS[self._method](alpha, tested, self._n)
            return critical._replace(cutoff=critical.cutoff - shift)

        return run_stages(self._ranking, self._family.m, alpha, compute_critical)

    def count_gain_with_own_n(self, result: Stages) -> int:
        """Return how many more correlations would be significant if each were tested with its n.

        The stages are continued from where `result` stopped. The family must have `pair_n`.
        """
        family = self._family
        assert family.pair_n
        largest_n = max(family.pair_n)
        # The 1988 arithmetic fails at a very large n, and the 1986 method needs no SciPy.
        method = "1986" if largest_n > LARGEST_SAFE_N else self._method

        @cache
        def compute_cutoff(tested: int, n: int) -> float:
            return METHODS[method](result.alpha, tested, n - family.controls).cutoff

        # Only an r that has not passed yet, and would pass the easiest test of all, can be gained.
        last_stage = result.stages[-1]
        easiest_cutoff = compute_cutoff(1, largest_n)
        last_cutoff = last_stage.critical.cutoff
        candidates = [
            (abs(r), n)
            for r, n in zip(family.r, family.pair_n)
            if easiest_cutoff < abs(r) <= last_cutoff
        ]
        gain = 0
        while True:
            tested = family.m - last_stage.total - gain
            failing = [(r, n) for r, n in candidates if r <= compute_cutoff(tested, n)]
            if len(failing) == len(candidates):
                return gain
            gain += len(candidates) - len(failing)
            candidates = failing

    def check_approximation(self, result: Stages) -> list[str]:
        """Return a warning if exact critical values might have given a different verdict."""
        if self._method == "exact":
            return []
        if self._method == "1988":
            hint = "Check with --exact"
        else:
            hint = "Check with --report 1988 --exact"
        if self._method == "1988" and self._n > LARGEST_SAFE_N:
            return [f"above n = {LARGEST_SAFE_N:,} single precision spoils t. {hint}"]

        tests = [(stage.per_test_alpha, stage.critical.r) for stage in result.stages]
        tests.append((result.alpha, result.per_test.r))
        for level, critical_r in tests:
            error = self._get_error_bound(level)
            distance = error + _DISTANCE_TOLERANCE
            if self._ranking.has_any_between(critical_r - distance, critical_r + distance):
                return [
                    f"at alpha {result.alpha:g} a correlation lies within {error} of the "
                    f"critical r {critical_r:.4f}, which is approximate. {hint}"
                ]
        return []

    def _get_error_bound(self, level: float) -> float:
        """Return how far the critical r of this method may be off at a per-test level."""
        bounds = _ERROR_BOUNDS[self._method]
        if self._n <= _SMALL_N:
            return bounds.small_n
        if level < _SMALL_LEVEL:
            return bounds.small_level
        return bounds.otherwise


class OwnNTest:
    """The multistage test on exact p values, so that each pair keeps its own n.

    It rejects the same hypotheses as Holm's (1979) procedure. The critical z, t and r are only for
    the report to show.
    """

    def __init__(self, family: Family, p: Sequence[float]) -> None:
        self._family = family
        self._ranking = Ranking(p, strength=operator.neg)  # A smaller p is stronger.

    def run(self, alpha: float) -> Stages:
        """Run the stages at one alpha."""
        return run_stages(self._ranking, self._family.m, alpha, self._compute_critical)

    def _compute_critical(self, alpha: float, tested: int) -> Critical:
        """Return the cutoff for -p, with z, t and r measured in the direction of the alternative.

        t and r are NaN if no single critical r applies to every pair.
        """
        family = self._family
        level = alpha / tested
        n = (
            compute_effective_n(family) if family.has_critical_r else MAX_N
        )  # Any n gives the same z.
        if family.alternative == "two-sided":
            z, t, r, _ = _compute_exact_critical(alpha, tested, n)
        elif level <= 0.5:
            z, t, r, _ = _compute_exact_critical(2 * alpha, tested, n)
        else:  # The critical values lie on the other side of 0, and mirror those of 1 - level.
            mirrored = _compute_exact_critical(max(2 - 2 * level, _MIN_MIRRORED_LEVEL), 1, n)
            z, t, r = -mirrored.z, -mirrored.t, -mirrored.r
        if not family.has_critical_r:
            t = r = math.nan
        # A p that equals the level passes, so the cutoff is at the next larger p.
        return Critical(z, t, r, cutoff=-math.nextafter(level, math.inf))
