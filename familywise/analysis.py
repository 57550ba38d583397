"""The one analysis of a family, which the command and the API both run."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from familywise import extras
from familywise.family import Family
from familywise.stats.cautions import Cautions
from familywise.stats.multistage import Stages
from familywise.stats.staged_test import OwnNTest, StagedTest

if TYPE_CHECKING:
    from familywise.results import Comparison, Progress, Resampling
    from familywise.stats.comparison import Comparer
else:  # A quoted annotation in a NamedTuple would start the compiler, which slows every run.
    Comparer = Comparison = Progress = Resampling = object

OWN_N = "own n"


class Plan(NamedTuple):
    """`stages` is a way to the critical r, or OWN_N for stages on each pair's exact p.

    Those stages are Holm's procedure, so any other has none. An empty plan tests nothing.
    """

    stages: str | None = None
    procedures: Sequence[str] | None = None
    resamples: int | None = None
    seed: int | None = None
    intervals: bool = False
    for_stars: Sequence[float] = ()  # alphas that nobody asked for, which only grade a finding

    @property
    def libraries(self) -> tuple[str, ...]:
        is_plain = self.stages in (None, "1988", "1986") and self.procedures is None
        is_plain = is_plain and not self.intervals
        return () if is_plain else ("numpy", "scipy")


class PValues(NamedTuple):
    """Empty unless the plan names procedures."""

    raw: Sequence[float] = ()
    adjusted: Mapping[str, Sequence[float] | None] = {}
    resampling: Resampling | None = None


class Outcome(NamedTuple):
    """What the plan asked for, at one alpha."""

    alpha: float
    staged: Stages | None
    compared: Comparison | None
    cautions: list[str]  # where a verdict is not to be trusted, and what to do

    @property
    def stages(self) -> Stages:
        assert self.staged, "the plan has no stages"
        return self.staged

    @property
    def comparison(self) -> Comparison:
        assert self.compared, "the plan has no procedures"
        return self.compared


class Analysis:
    """Does once what does not depend on alpha."""

    def __init__(self, family: Family, plan: Plan, progress: Progress | None = None) -> None:
        extras.require("this analysis", *plan.libraries)
        self.p_values = PValues()
        self._plan = plan
        self._cautions = Cautions(family, has_stages=bool(plan.stages))
        self._comparer: Comparer | None = None
        self._staged: StagedTest | OwnNTest | None = None
        if plan.procedures is not None or plan.intervals or plan.stages == OWN_N:
            from familywise.stats import comparison

            self._comparer = found = comparison.Comparer(
                family, plan.procedures or (), plan.resamples, plan.seed, progress
            )
            self.p_values = PValues(found.p, found.adjusted_p, found.resampling)
        if plan.stages == OWN_N:
            is_holms = set(plan.procedures or ()) <= {"holm"}
            self._staged = OwnNTest(family, self.p_values.raw) if is_holms else None
        elif plan.stages:
            self._staged = StagedTest(family, plan.stages)

    def at(self, alpha: float) -> Outcome:
        staged, comparer = self._staged, self._comparer
        stages = staged.at(alpha) if staged else None
        compared = comparer.at(alpha, intervals=self._plan.intervals) if comparer else None
        cautions: list[str] = []
        if stages and isinstance(staged, StagedTest):
            cautions += self._cautions.of_printout(staged, stages)
        elif comparer and compared:
            is_for_stars = alpha in self._plan.for_stars
            cautions += self._cautions.of_comparison(comparer, compared, is_for_stars=is_for_stars)
        return Outcome(alpha, stages, compared, cautions)
