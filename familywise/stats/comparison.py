"""Several procedures on one family, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from familywise.arrays import Floats
from familywise.family import Family
from familywise.results import Comparison, Progress, Resampling
from familywise.stats import matrices, significance
from familywise.stats.adjustments import Decision
from familywise.stats.procedures import RESAMPLING


class Adjusted:
    """Procedures applied to p values in any order. Tests that are not given count as p = 1."""

    def __init__(self, p: ArrayLike, m: int, procedures: Sequence[str]) -> None:
        p = np.asarray(p, dtype=float)
        order = np.argsort(p)
        self._ranks = np.empty_like(order)
        self._ranks[order] = np.arange(len(p))
        self._decisions = {name: Decision(name, p[order], m) for name in procedures}

    def p(self, procedure: str) -> list[float] | None:
        adjusted = self._decisions[procedure].adjusted
        return None if adjusted is None else adjusted[self._ranks].tolist()

    def rejected(self, procedure: str, alpha: float) -> list[int]:
        return _indices(self._decisions[procedure].rejected(alpha)[self._ranks])


class Comparer:
    """Does once what does not depend on alpha."""

    def __init__(
        self,
        family: Family,
        procedures: Sequence[str],
        resamples: int | None = None,
        seed: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._family = family
        p = significance.p_values(family)
        self._adjusted = Adjusted(p, family.m, [at for at in procedures if at not in RESAMPLING])
        self._shifted: dict[float, Adjusted] = {}
        self._resampled: dict[str, Floats] = {}
        self.resampling: Resampling | None = None
        if named := [name for name in procedures if name in RESAMPLING]:
            from familywise.stats.resampling import resample

            self._resampled, self.resampling = resample(family, p, named, resamples, seed, progress)
        self.p: list[float] = p.tolist()
        self.adjusted_p: dict[str, list[float] | None] = {
            name: self._resampled[name].tolist() if name in RESAMPLING else self._adjusted.p(name)
            for name in procedures
        }
        # Both take eigenvalues, which most reports do not show.
        self._condition_index = cache(lambda: _condition_index(family))
        self._overall = cache(lambda: significance.overall(family))

    def at(self, alpha: float, *, intervals: bool = False) -> Comparison:
        rejected = {
            name: _indices(self._resampled[name] <= alpha)
            if name in RESAMPLING
            else self._adjusted.rejected(name, alpha)
            for name in self.adjusted_p
        }
        return Comparison(
            alpha,
            self.p,
            self.adjusted_p,
            rejected,
            self._condition_index,
            self.resampling,
            significance.intervals(self._family, alpha) if intervals else None,
            self._overall,
        )

    def rejected_if(self, shift: float, procedures: Sequence[str], alpha: float) -> list[list[int]]:
        """What each would reject if every r spoke that much more for the alternative."""
        family = self._family
        if shift not in self._shifted:
            stronger = significance.directed(np.asarray(family.r), family.alternative) + shift
            r = np.clip(stronger, 0 if family.alternative == "two-sided" else -1, 1)
            p = significance.p_values(family, -r if family.alternative == "less" else r)
            self._shifted[shift] = Adjusted(p, family.m, procedures)
        return [self._shifted[shift].rejected(name, alpha) for name in procedures]


def _condition_index(family: Family) -> float | None:
    whole = matrices.whole(family)
    return whole and matrices.condition_index(whole.matrix)


def _indices(verdicts: ArrayLike) -> list[int]:
    return list((np.flatnonzero(verdicts) + 1).tolist())
