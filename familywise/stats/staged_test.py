"""The multistage test of one family by one method, and what to beware of in its results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from operator import neg

from familywise.errors import InputError
from familywise.family import Family, tested_n
from familywise.limits import MAX_N
from familywise.stats import critical
from familywise.stats.critical import Critical
from familywise.stats.multistage import Ranking, Stages, multistage


def _exact(alpha: float, tested: int, n: int) -> Critical:
    from familywise.stats import significance

    return significance.exact_critical(alpha, tested, n)


METHODS = {"1988": critical.brophy, "1986": critical.crosbie, "exact": _exact}
# How far the critical r may be off: for n up to 10, at a per-test level below .0001, and
# otherwise (docs/methods.md).
_ERRORS = {"1988": (0.0004, 0.0002, 0.0001), "1986": (0.002, 0.001, 0.0003)}


class StagedTest:
    """Tests r against critical values for the family's smallest n, at any number of alphas."""

    def __init__(self, family: Family, method: str) -> None:
        if not family.is_testable_by_r:
            what = "Kendall's tau" if family.coefficient == "kendall" else "one tail"
            raise InputError(
                f"the printouts of 1988 and 1986 cannot test {what}; use --report compare"
            )
        self._family = family
        self._n = tested_n(family)
        self._method = method
        self._ranking = Ranking(family.r)

    def at(self, alpha: float, shift: float = 0) -> Stages:
        """With a shift, as if every r were that much further from 0."""

        def critical_value(alpha: float, tested: int) -> Critical:
            found = METHODS[self._method](alpha, tested, self._n)
            return found._replace(cutoff=found.cutoff - shift)

        return multistage(self._ranking, self._family.m, alpha, critical_value)

    def gain_with_own_n(self, analysis: Stages) -> int:
        """How many more the stages would find if each pair had the critical r of its own n."""
        family, alpha, sizes = self._family, analysis.alpha, self._family.pair_n or ()
        method = "1986" if max(sizes) > critical.LARGEST_SAFE_N else self._method

        @cache
        def cutoff(tested: int, n: int) -> float:
            return METHODS[method](alpha, tested, n - family.controls).cutoff

        left = family.m - analysis.stages[-1].total
        weakest, strongest = cutoff(1, max(sizes)), analysis.stages[-1].critical.cutoff
        waiting = [(abs(r), n) for r, n in zip(family.r, sizes) if weakest < abs(r) <= strongest]
        count = len(waiting)
        while passing := sum(r > cutoff(left, n) for r, n in waiting):
            waiting = [(r, n) for r, n in waiting if r <= cutoff(left, n)]
            left -= passing
        return count - len(waiting)

    def cautions(self, analysis: Stages) -> list[str]:
        """Where the approximation may have decided otherwise than exact quantiles would."""
        if self._method not in _ERRORS:
            return []
        check = (
            "check with --exact" if self._method == "1988" else "check with --report 1988 --exact"
        )
        if self._method == "1988" and self._n > critical.LARGEST_SAFE_N:
            return [f"above n = {critical.LARGEST_SAFE_N:,} single precision spoils t; {check}"]
        small_n, small_level, usual = _ERRORS[self._method]
        tests = [(stage.per_test_alpha, stage.critical.r) for stage in analysis.stages]
        for level, r in [*tests, (analysis.alpha, analysis.per_test.r)]:
            error = small_n if self._n <= 10 else small_level if level < 1e-4 else usual
            reach = error + 1e-9  # so that .315 counts as within .0001 of .3149
            if self._ranking.any_between(r - reach, r + reach):
                return [
                    f"at alpha {analysis.alpha:g} a correlation lies within {error} of the "
                    f"critical r {r:.4f}, which is approximate; {check}"
                ]
        return []


class OwnNTest:
    """The same stages on exact p values, so that each pair keeps its own n: Holm's procedure."""

    def __init__(self, family: Family, p: Sequence[float]) -> None:
        self._family = family
        self._ranking = Ranking(p, strength=neg)

    def at(self, alpha: float) -> Stages:
        return multistage(self._ranking, self._family.m, alpha, self._critical_value)

    def _critical_value(self, alpha: float, tested: int) -> Critical:
        """z, t and r are measured in the direction of the alternative."""
        family, level = self._family, alpha / tested
        n = tested_n(family) if family.has_critical_r else MAX_N
        if family.alternative == "two-sided":
            z, t, r, _ = _exact(alpha, tested, n)
        elif level <= 0.5:
            z, t, r, _ = _exact(2 * alpha, tested, n)
        else:
            z, t, r, _ = (-value for value in _exact(max(2 - 2 * level, 1e-12), 1, n))
        if not family.has_critical_r:
            t = r = math.nan
        # The smaller p is the stronger, and one equal to the level passes.
        return Critical(z, t, r, cutoff=-math.nextafter(level, 2))
