"""Run the analysis of one family of correlations. The command and the API both start here.

A `Plan` says what to compute. An `Analysis` prepares it for a family, and then gives an `Outcome`
for each alpha.
"""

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
    from familywise.table_check import TableCheck
else:
    # These modules are slow to import, so the names are placeholders at run time. Quoting them
    # instead would make NamedTuple start the compiler, which slows every run.
    Comparer = Comparison = Progress = Resampling = TableCheck = object

OWN_N = "own n"


class Plan(NamedTuple):
    """What an analysis should compute. The empty plan, `Plan()`, tests nothing.

    `stages` asks for the multistage test. It is a method of finding the critical r ("1988", "1986"
    or "exact"), or OWN_N to run the stages on exact p values, each pair with its own n.
    """

    stages: str | None = None
    procedures: Sequence[str] | None = None  # those that adjust the p values, by name
    resamples: int | None = None
    seed: int | None = None
    intervals: bool = False
    # Alphas that the user did not ask for. They only give a significant result more stars.
    star_alphas: Sequence[float] = ()
    unadjusted_intervals: bool = False  # With `intervals`, each holds by itself.
    checks_table: bool = False  # compare the table's own claims with the one procedure's verdicts

    @property
    def libraries(self) -> tuple[str, ...]:
        """The optional libraries that this plan needs."""
        needs_exact_quantiles = self.stages not in (None, "1988", "1986")
        if needs_exact_quantiles or self.procedures is not None or self.intervals:
            return ("numpy", "scipy")
        return ()


class PValues(NamedTuple):
    """The raw and adjusted p values of a family. They are empty if the plan needs none."""

    raw: Sequence[float] = ()
    adjusted: Mapping[str, Sequence[float] | None] = {}  # by procedure
    resampling: Resampling | None = None


class Outcome(NamedTuple):
    """The results at one alpha. A part that the plan did not ask for is None."""

    alpha: float
    staged: Stages | None
    compared: Comparison | None
    cautions: list[str]  # warnings about verdicts that may be wrong, each with what to do
    checked: TableCheck | None = None

    @property
    def stages(self) -> Stages:
        """The multistage test, for a caller who knows that the plan has one."""
        assert self.staged, "the plan has no stages"
        return self.staged

    @property
    def comparison(self) -> Comparison:
        """The procedures' verdicts, for a caller who knows that the plan has procedures."""
        assert self.compared, "the plan has no procedures"
        return self.compared

    @property
    def table_check(self) -> TableCheck:
        """The check of the table's claims, for a caller who knows that the plan has one."""
        assert self.checked, "the plan checks no table"
        return self.checked


class Analysis:
    """A plan applied to a family. The work that does not depend on alpha is done once, here."""

    def __init__(self, family: Family, plan: Plan, progress: Progress | None = None) -> None:
        extras.require("this analysis", *plan.libraries)
        self._family = family
        self._plan = plan
        self._cautions = Cautions(family, has_stages=bool(plan.stages))
        self._comparer = _make_comparer(family, plan, progress)
        if self._comparer:
            comparer = self._comparer
            self.p_values = PValues(comparer.p, comparer.adjusted_p, comparer.resampling)
        else:
            self.p_values = PValues()
        self._staged_test = _make_staged_test(family, plan, self.p_values.raw)

    def run(self, alpha: float) -> Outcome:
        """Test the family at one alpha, and collect the warnings about the verdicts."""
        staged_test, comparer = self._staged_test, self._comparer
        stages = staged_test.run(alpha) if staged_test else None
        comparison = None
        if comparer:
            comparison = comparer.compare(
                alpha,
                intervals=self._plan.intervals,
                unadjusted_intervals=self._plan.unadjusted_intervals,
            )

        cautions: list[str] = []
        if stages and isinstance(staged_test, StagedTest):
            cautions.extend(self._cautions.check_printout(staged_test, stages))
        elif comparer and comparison:
            is_for_stars = alpha in self._plan.star_alphas
            cautions.extend(
                self._cautions.check_comparison(comparer, comparison, is_for_stars=is_for_stars)
            )
        checked = None
        if comparison and self._plan.checks_table:
            from familywise.table_check import check_table  # needs NumPy and SciPy

            checked = check_table(self._family, comparison)
        return Outcome(alpha, stages, comparison, cautions, checked)


def _make_comparer(family: Family, plan: Plan, progress: Progress | None) -> Comparer | None:
    """Compute the exact p values and adjust them, or return None if the plan needs no p values."""
    if plan.procedures is None and not plan.intervals and plan.stages != OWN_N:
        return None
    from familywise.stats import comparison  # needs NumPy and SciPy

    return comparison.Comparer(family, plan.procedures or (), plan.resamples, plan.seed, progress)


def _make_staged_test(
    family: Family, plan: Plan, p: Sequence[float]
) -> StagedTest | OwnNTest | None:
    """Prepare the multistage test that the plan asks for, if any."""
    if plan.stages == OWN_N:
        # Stages on exact p values are Holm's procedure, so no other procedure has stages to show.
        if set(plan.procedures or ()) <= {"holm"}:
            return OwnNTest(family, p)
        return None
    if plan.stages:
        return StagedTest(family, plan.stages)
    return None
