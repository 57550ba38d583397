"""Write the warnings about verdicts that may be wrong. Each says what the user can do.

Nobody reads a warning that is always there, so each one is given only if it affects a verdict.
docs/methods.md lists them under "Notes on a verdict".
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from familywise.family import FEW_RANKS, Family, compute_effective_n, count_decimals, require_n
from familywise.messages import format_count, join_names
from familywise.stats.multistage import Stages
from familywise.stats.procedures import RESAMPLING, select_main_procedures, suggest_resampling_flags
from familywise.stats.staged_test import StagedTest

if TYPE_CHECKING:
    from familywise.results import Comparison
    from familywise.stats.comparison import Comparer
    from familywise.stats.describe import NonNormalVariables, NormalityScreen

_MAX_NAMED_PAIRS = 4  # A warning counts the rest, so that it stays short.
# We advise enough resamples that a p equal to alpha rests on about this many of them.
_ADVISED_HITS = 10

# Takes an amount by which to make every r stronger. Returns the indices that each procedure would
# then reject.
_RejectWithShift = Callable[[float], Sequence[Sequence[int]]]


class Cautions:
    """The warnings for one family, at one alpha after another.

    It remembers what it has explained at an earlier alpha, and does not explain that again.
    """

    def __init__(self, family: Family, *, has_stages: bool) -> None:
        self._family = family
        self._has_stages = has_stages
        self._is_raw = bool(family.variables and family.variables.cases is not None)
        self._reported_variables: set[str] = set()
        self._rounding_explained_at: float | None = None  # an alpha
        self._has_explained_intervals = False

    def check_printout(self, test: StagedTest, stages: Stages) -> Iterator[str]:
        """Yield the warnings for a multistage test by critical r, as in the 1988 printout."""
        family, alpha = self._family, stages.alpha
        yield from test.check_approximation(stages)
        if family.controls:
            yield (
                f"the sample size is given as {compute_effective_n(family)}, "
                f"which is {family.n} cases less "
                f"{format_count(family.controls, 'controlled variable')}: a partial correlation is "
                "tested like a plain one with that many fewer cases"
            )
        yield from self._check_few_ranks(
            hint="--report compare keeps p from falling below what is possible"
        )
        yield from self._check_smallest_n(test, stages)
        if self._is_raw:
            yield from self._check_normality(stages.significant, procedures=())
        elif family.is_labelled:  # A bare list gets the printout of 1988 and nothing more.
            yield from self._check_rounding(
                alpha, lambda shift: [test.run(alpha, shift).significant]
            )

    def check_comparison(
        self, comparer: Comparer, comparison: Comparison, *, is_for_stars: bool
    ) -> Iterator[str]:
        """Yield the warnings for verdicts that come from adjusted p values.

        `is_for_stars` says that this alpha only gives more stars to results that are significant.
        """
        alpha = comparison.alpha
        hint = "--coefficient kendall has an exact one" if self._is_raw else None
        yield from self._check_few_ranks(hint)
        if comparison.resampling:
            yield from _check_resample_count(comparison.resampling.resamples, alpha)
        if is_for_stars:  # One star more or less changes no finding, and shows no interval.
            return

        procedures = select_main_procedures(comparison.rejected)
        by_p_value = [name for name in procedures if name not in RESAMPLING]
        if self._is_raw:
            significant = [index for name in by_p_value for index in comparison.rejected[name]]
            yield from self._check_normality(significant, procedures)
        elif by_p_value:
            yield from self._check_rounding(
                alpha, lambda shift: comparer.reject_with_shift(shift, by_p_value, alpha)
            )
        if comparison.intervals and procedures and not self._has_explained_intervals:
            rejected = set(comparison.rejected[procedures[0]])
            yield from self._check_intervals(alpha, comparison.intervals, rejected)

    def _check_few_ranks(self, hint: str | None) -> Iterator[str]:
        """Warn if there are too few cases for the t test of Spearman's rho."""
        if self._family.coefficient == "spearman" and require_n(self._family) < FEW_RANKS:
            warning = f"with fewer than {FEW_RANKS} cases the test of Spearman's rho is approximate"
            yield f"{warning}; {hint}" if hint else warning

    def _check_smallest_n(self, test: StagedTest, stages: Stages) -> Iterator[str]:
        """Warn if testing every pair with the smallest n has lost a significant result."""
        if not self._family.pair_n:
            return
        lost = test.count_gain_with_own_n(stages)
        if lost:
            yield (
                f"at alpha {stages.alpha:g}, {format_count(lost, 'more correlation')} would be "
                "significant with each pair's own n, but this printout uses the smallest; "
                "see --report compare"
            )

    @cached_property
    def _normality_screen(self) -> NormalityScreen:
        from familywise.stats.describe import NormalityScreen  # needs NumPy

        return NormalityScreen(self._family)

    def _check_normality(
        self, significant: Sequence[int], procedures: Collection[str]
    ) -> Iterator[str]:
        """Warn if a significant pair has a variable that is far from normal and not yet named."""
        if not significant:
            return
        non_normal = self._normality_screen.find_non_normal(significant)
        if self._reported_variables.issuperset(non_normal.names):
            return
        self._reported_variables.update(non_normal.names)
        verb = "is" if len(non_normal.names) == 1 else "are"
        yield (
            f"{join_names(non_normal.names)} {verb} skewed, long-tailed or mostly one value, and "
            "such data passes this test by chance more often than alpha says; "
            f"{self._advise_on_non_normal(non_normal, procedures)}"
        )

    def _advise_on_non_normal(
        self, non_normal: NonNormalVariables, procedures: Collection[str]
    ) -> str:
        """Say how to check the doubtful pairs, naming only flags that work for this family."""
        pairs = self._name_pairs(non_normal.pairs)
        if "westfall-young" in procedures:
            return f"for {pairs} go by westfall-young, which allows for that"

        checks = []
        resampling_flags = suggest_resampling_flags(self._family, "westfall-young")
        if resampling_flags and self._has_stages:
            checks.append(f"--report compare {resampling_flags}")
        elif resampling_flags:
            checks.append(resampling_flags)
        if self._family.coefficient == "pearson" and non_normal.do_ranks_help:
            checks.append("--coefficient spearman")
        if checks:
            return f"check {pairs} with {', or with '.join(checks)}"
        return f"see in a scatter plot whether a few cases account for {pairs}"

    @cached_property
    def _decimals(self) -> int | None:
        """The number of decimals to which the coefficients were rounded, if they were."""
        if self._family.places:
            return self._family.places
        return count_decimals(self._family.r)

    def _check_rounding(self, alpha: float, reject_with_shift: _RejectWithShift) -> Iterator[str]:
        """Warn if a verdict depends on the digits that were rounded off the given coefficients."""
        if not self._decimals:
            return
        # A stronger r never undoes a rejection, so it is enough to try the two extremes.
        half_unit = 0.5 * 10.0**-self._decimals
        doubtful: set[int] = set()
        for most, fewest in zip(reject_with_shift(half_unit), reject_with_shift(-half_unit)):
            doubtful |= set(most) - set(fewest)
        if not doubtful:
            return

        pairs = self._name_pairs(sorted(doubtful))
        warning = f"at alpha {alpha:g}, rounding decides the verdict on {pairs}"
        if self._rounding_explained_at in (None, alpha):
            self._rounding_explained_at = alpha
            warning += (
                f": with {format_count(self._decimals, 'decimal')}, r could lie on either side of "
                "the critical value; give more decimals, or the raw data"
            )
        yield warning

    def _check_intervals(
        self, alpha: float, intervals: Sequence[tuple[float, float]], significant: set[int]
    ) -> Iterator[str]:
        """Warn if a confidence interval and its test disagree about whether rho can be 0."""
        excluding_zero = {
            index for index, (low, high) in enumerate(intervals, 1) if low > 0 or high < 0
        }
        too_wide = sorted(significant - excluding_zero)
        if too_wide:
            self._has_explained_intervals = True
            yield (
                f"at alpha {alpha:g}, for {self._name_pairs(too_wide)} the interval includes 0 "
                "though the test is significant: the intervals hold together by Bonferroni's "
                "rule, which is stricter than a stepwise test; go by the test"
            )
        too_narrow = sorted(excluding_zero - significant)
        if too_narrow:
            self._has_explained_intervals = True
            yield (
                f"at alpha {alpha:g}, for {self._name_pairs(too_narrow)} the interval excludes 0 "
                "though the test is not significant: the intervals are approximate, and assume "
                "near-normal data; go by the test"
            )

    def _name_pairs(self, indices: Sequence[int]) -> str:
        """List the first few correlations by name and count the rest: `a - b, a - c and 3 more`."""
        names = [
            self._family.label(index) or f"correlation {index}"
            for index in indices[:_MAX_NAMED_PAIRS]
        ]
        text = ", ".join(names)
        if len(indices) > len(names):
            text += f" and {len(indices) - len(names):,} more"
        return text


def _check_resample_count(resamples: int, alpha: float) -> Iterator[str]:
    """Warn if even the smallest p that so few resamples can give is above alpha."""
    smallest_p = 1 / (resamples + 1)
    if smallest_p > alpha:
        yield (
            f"with {format_count(resamples, 'resample')} nothing can be significant at alpha "
            f"{alpha:g}; give --resamples {math.ceil(_ADVISED_HITS / alpha)} or more"
        )
