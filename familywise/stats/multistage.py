"""The multistage Bonferroni test of Larzelere and Mulaik (1977)."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import accumulate, compress, count
from typing import NamedTuple

from familywise.stats.critical import Critical

# A ranking goes this far below the cutoff that it is asked for, so that a slightly lower cutoff
# does not need another pass over the family.
_RELATIVE_MARGIN = 0.05
_ABSOLUTE_MARGIN = 1e-9


class Stage(NamedTuple):
    """One stage, in which `tested` correlations share alpha."""

    tested: int
    per_test_alpha: float
    critical: Critical
    total: int  # how many are significant after this stage
    entry_order: Sequence[int]  # the significant indices of all stages, earliest stage first

    @property
    def significant(self) -> list[int]:
        """The significant indices, counting from 1, including those of earlier stages."""
        return sorted(self.entry_order[: self.total])


class Stages(NamedTuple):
    """The result of the multistage test at one familywise alpha."""

    alpha: float
    stages: tuple[Stage, ...]
    per_test: Critical  # the critical values of a single test at alpha, with no correction

    @property
    def significant(self) -> list[int]:
        return self.stages[-1].significant

    @property
    def equivalent_per_test_alpha(self) -> float:
        return self.stages[-1].per_test_alpha


def run_stages(
    ranking: "Ranking", m: int, alpha: float, compute_critical: Callable[[float, int], Critical]
) -> Stages:
    """Share alpha among the correlations that are not yet significant, until a stage adds none.

    `compute_critical` takes alpha and the number of tests that share it. This is lines 140-300 of
    Brophy's listing, and the comments give the names that it uses.
    """
    per_test = compute_critical(alpha, 1)
    ranking.extend_to(per_test.cutoff)  # This is the lowest cutoff, so one pass serves all stages.
    stages = []
    earlier = 0  # K1
    while True:
        tested = m - earlier  # M1
        critical = compute_critical(alpha, tested)
        total = max(earlier, ranking.count_beyond(critical.cutoff))  # K
        stages.append(Stage(tested, alpha / tested, critical, total, entry_order=()))
        if total in (earlier, m):
            break
        earlier = total
    entry_order = ranking.order_by_stage([stage.critical.cutoff for stage in stages])
    return Stages(
        alpha, tuple(stage._replace(entry_order=entry_order) for stage in stages), per_test
    )


def map_indices_to_stages(result: Stages) -> dict[int, int]:
    """Map each significant index to the number of the stage that first found it significant."""
    stage_numbers: dict[int, int] = {}
    for number, stage in enumerate(result.stages, 1):
        new_indices = stage.entry_order[len(stage_numbers) : stage.total]
        stage_numbers.update(dict.fromkeys(new_indices, number))
    return stage_numbers


class Ranking:
    """Values sorted by their strength, so that a stage costs a search and not a pass over all.

    The strength of an r is its absolute value. Most of a large family is too weak to matter, so
    only the values near or beyond the lowest cutoff so far are sorted.
    """

    def __init__(self, values: Sequence[float], strength: Callable[[float], float] = abs) -> None:
        self._values = values
        self._strength = strength
        self._floor = math.inf  # Only values that are stronger than this are ranked.
        self._ranked_indices: list[int] = []  # counting from 1, in rising order
        self._ranked_values: list[float] = []  # in the same order
        self._distinct: list[float] = []  # the different ranked values, weakest first
        self._count_before = [0]  # for each place in `_distinct`, the ranked values before it

    def extend_to(self, cutoff: float) -> None:
        """Make sure that every value at or beyond the cutoff is ranked."""
        if cutoff > self._floor:
            return
        self._floor = cutoff - abs(cutoff) * _RELATIVE_MARGIN - _ABSOLUTE_MARGIN
        # `map` and `compress` keep the pass over a million values out of Python's slow loop.
        is_above_floor = map(self._floor.__lt__, map(self._strength, self._values))
        self._ranked_indices = list(compress(count(1), is_above_floor))
        self._ranked_values = [self._values[index - 1] for index in self._ranked_indices]
        frequencies = Counter(self._ranked_values)
        self._distinct = sorted(frequencies, key=self._strength)
        self._count_before = [0, *accumulate(map(frequencies.__getitem__, self._distinct))]

    def count_beyond(self, cutoff: float) -> int:
        """Return how many values are stronger than the cutoff."""
        self.extend_to(cutoff)
        return len(self._ranked_values) - self._count_before[self._find_first_beyond(cutoff)]

    def has_any_between(self, low: float, high: float) -> bool:
        """Return whether any value has a strength from `low` to `high`, inclusive."""
        self.extend_to(low)
        first_from_low = bisect_left(self._distinct, low, key=self._strength)
        return first_from_low < self._find_first_beyond(high)

    def order_by_stage(self, cutoffs: Sequence[float]) -> list[int]:
        """Return the indices beyond the first cutoff, then those that each later one adds."""
        self.extend_to(min(cutoffs))
        stages: list[list[int]] = [[] for _ in cutoffs]
        stage_by_value: dict[float, list[int]] = {}
        end = len(self._distinct)
        for stage, cutoff in zip(stages, cutoffs):
            start = min(end, self._find_first_beyond(cutoff))
            stage_by_value.update(dict.fromkeys(self._distinct[start:end], stage))
            end = start
        entry_stages = map(stage_by_value.get, self._ranked_values)
        for index, entry_stage in zip(self._ranked_indices, entry_stages):
            if entry_stage is not None:
                entry_stage.append(index)
        return [index for stage in stages for index in stage]

    def _find_first_beyond(self, cutoff: float) -> int:
        """Return the place in `_distinct` of the first value that is stronger than the cutoff."""
        return bisect_right(self._distinct, cutoff, key=self._strength)
