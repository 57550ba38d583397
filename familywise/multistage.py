"""The multistage Bonferroni test of Larzelere and Mulaik (1977)."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from familywise.critical import Critical


@dataclass(frozen=True)
class Stage:
    """`tested` correlations share alpha; `count` have been found significant so far."""

    tested: int
    per_test_alpha: float
    critical: Critical
    count: int
    _found: Sequence[int] = field(repr=False)  # every index, in the order the stages let them in

    @property
    def significant(self) -> list[int]:
        """Indices from 1, those of earlier stages included."""
        return sorted(self._found[: self.count])


@dataclass(frozen=True)
class Analysis:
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
) -> Analysis:
    """Share alpha among the correlations not yet significant, until a stage adds none.

    Lines 140-300 of the listing.
    """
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
    return Analysis(alpha, tuple(Stage(*step, found) for step in steps), critical_value(alpha, 1))


def stage_of_each(analysis: Analysis) -> dict[int, int]:
    """For each significant index, the stage that let it in."""
    entered: dict[int, int] = {}
    for number, stage in enumerate(analysis.stages, 1):
        entered.update(dict.fromkeys(stage._found[len(entered) : stage.count], number))
    return entered


class Ranking:
    """Values sorted once by their strength, so that a stage costs a search and not a pass."""

    def __init__(self, values: Sequence[float], strength: Callable[[float], float] = abs) -> None:
        self._values = values
        self._strength = strength
        tally = Counter(values)
        self._distinct = sorted(tally, key=strength)
        self._at_or_below = [0, *accumulate(map(tally.__getitem__, self._distinct))]

    def count_beyond(self, cutoff: float) -> int:
        return len(self._values) - self._at_or_below[self._position(cutoff)]

    def any_between(self, low: float, high: float) -> bool:
        return bisect_left(self._distinct, low, key=self._strength) < self._position(high)

    def indices_by_stage(self, cutoffs: Sequence[float]) -> list[int]:
        """Those beyond the first cutoff, then those that the second adds, and so on."""
        stages: list[list[int]] = [[] for _ in cutoffs]
        stage_of: dict[float, list[int]] = {}
        end = len(self._distinct)
        for stage, cutoff in zip(stages, cutoffs):
            start = min(end, self._position(cutoff))
            stage_of.update(dict.fromkeys(self._distinct[start:end], stage))
            end = start
        for index, its_stage in enumerate(map(stage_of.get, self._values), 1):
            if its_stage is not None:
                its_stage.append(index)
        return [index for stage in stages for index in stage]

    def _position(self, cutoff: float) -> int:
        return bisect_right(self._distinct, cutoff, key=self._strength)
