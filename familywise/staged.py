"""The multistage test of one family by one method, and what to beware of in its results."""

from __future__ import annotations

from functools import partial

from familywise import critical
from familywise.family import Family, known_n
from familywise.multistage import Analysis, Ranking, multistage

METHODS = {"1988": critical.brophy}


class StagedTest:
    """Tests r against critical values for the family's smallest n, at any number of alphas."""

    def __init__(self, family: Family, method: str) -> None:
        self._m = family.m
        self._n = known_n(family)
        self._method = method
        self._ranking = Ranking(family.r)

    def at(self, alpha: float) -> Analysis:
        critical_value = partial(METHODS[self._method], n=self._n)
        return multistage(self._ranking, self._m, alpha, critical_value)

    def cautions(self, analysis: Analysis) -> list[str]:
        """Where the approximation may have decided otherwise than exact quantiles would."""
        if self._n > critical.LARGEST_SAFE_N:
            return [
                f"above n = {critical.LARGEST_SAFE_N:,} single precision spoils t; "
                "check with --exact"
            ]
        error = 0.0004 if self._n < 11 else 0.0001
        reach = error + 1e-9  # so that .315 counts as within .0001 of .3149
        for r in [*(stage.critical.r for stage in analysis.stages), analysis.per_test.r]:
            if self._ranking.any_between(r - reach, r + reach):
                return [
                    f"at alpha {analysis.alpha:g} a correlation lies within {error} of the "
                    f"critical r {r:.4f}, which is approximate; check with --exact"
                ]
        return []
