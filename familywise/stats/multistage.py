"""The multistage Bonferroni test of Larzelere and Mulaik (1977)."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, compress, count
from typing import NamedTuple

from familywise.stats.critical import Critical


class Stage(NamedTuple):
    """`tested` correlations share alpha; `total` have been found significant so far."""

    tested: int
    per_test_alpha: float
    critical: Critical
    total: int
    found: Sequence[int]  # every index, in the order that the stages let them in

    @property
    def significant(self) -> list[int]:
        """Indices from 1, those of earlier stages included."""
        return sorted(self.found[: self.total])


class Stages(NamedTuple):
    """The stages at one familywise alpha, and the critical values of a test without correction."""

    alpha: float
    stages: tuple[Stage, ...]
    per_test: Critical

    @property
    def significant(self) -> list[int]:
        return self.stages[-1].significant

    @property
    def equivalent_per_test_alpha(self) -> float:
        return self.stages[-1].per_test_alpha


def multistage(
    ranking: Ranking, m: int, alpha: float, critical_value: Callable[[float, int], Critical]
) -> Stages:
    """Share alpha among the correlations not yet significant, until a stage adds none.

    Lines 140-300 of the listing.
    """
    per_test = critical_value(alpha, 1)
    ranking.reach(per_test.cutoff)
    steps = []
    earlier = 0  # K1
    while True:
        tested = m - earlier  # M1
        critical = critical_value(alpha, tested)
        significant = max(earlier, ranking.count_beyond(critical.cutoff))  # K
        steps.append((tested, alpha / tested, critical, significant))
        if significant in (earlier, m):
            break
        earlier = significant
    found = ranking.indices_by_stage([critical.cutoff for _, _, critical, _ in steps])
    return Stages(alpha, tuple(Stage(*step, found) for step in steps), per_test)


def stage_of_each(analysis: Stages) -> dict[int, int]:
    """For each significant index, the stage that let it in."""
    entered: dict[int, int] = {}
    for number, stage in enumerate(analysis.stages, 1):
        entered.update(dict.fromkeys(stage.found[len(entered) : stage.total], number))
    return entered


# Values sorted once by their strength, so that a stage costs a search and not a pass.


class Ranking:
    """Most of a large family is too weak to matter, so only what is asked about gets sorted."""

    def __init__(self, values: Sequence[float], strength: Callable[[float], float] = abs) -> None:
        self._values = values
        self._strength = strength
        self._floor = math.inf

    def reach(self, cutoff: float) -> None:
        """Rank all that lies beyond the cutoff, or a little below it."""
        if cutoff > self._floor:
            return
        self._floor = floor = cutoff - abs(cutoff) / 20 - 1e-9
        strengths = map(self._strength, self._values)
        self._indices = list(compress(count(1), map(floor.__lt__, strengths)))
        self._strong = [self._values[index - 1] for index in self._indices]
        tally = Counter(self._strong)
        self._distinct = sorted(tally, key=self._strength)
        self._at_or_below = [0, *accumulate(map(tally.__getitem__, self._distinct))]

    def count_beyond(self, cutoff: float) -> int:
        self.reach(cutoff)
        return len(self._strong) - self._at_or_below[self._position(cutoff)]

    def any_between(self, low: float, high: float) -> bool:
        self.reach(low)
        return bisect_left(self._distinct, low, key=self._strength) < self._position(high)

    def indices_by_stage(self, cutoffs: Sequence[float]) -> list[int]:
        """Those beyond the first cutoff, then those that the second adds, and so on."""
        self.reach(min(cutoffs))
        stages: list[list[int]] = [[] for _ in cutoffs]
        stage_of: dict[float, list[int]] = {}
        end = len(self._distinct)
        for stage, cutoff in zip(stages, cutoffs):
            start = min(end, self._position(cutoff))
            stage_of.update(dict.fromkeys(self._distinct[start:end], stage))
            end = start
        for index, its_stage in zip(self._indices, map(stage_of.get, self._strong)):
            if its_stage is not None:
                its_stage.append(index)
        return [index for stage in stages for index in stage]

    def _position(self, cutoff: float) -> int:
        return bisect_right(self._distinct, cutoff, key=self._strength)
