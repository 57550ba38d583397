"""Write the warnings about verdicts that may be wrong. Each says what the user can do.

Nobody reads a warning that is always there, so each one is given only if it affects a verdict.
docs/methods.md lists them under "Notes on a verdict".
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from familywise.family import (
    FEW_RANKS,
    Family,
    compute_effective_n,
    count_decimals,
    list_sample_sizes,
    require_n,
)
from familywise.messages import format_count
from familywise.stats.multistage import Stages
from familywise.stats.pair_names import name_pairs
from familywise.stats.procedures import RESAMPLING, select_main_procedures
from familywise.stats.staged_test import StagedTest

if TYPE_CHECKING:
    from familywise.results import Comparison
    from familywise.stats.comparison import Comparer
    from familywise.stats.doubts import Doubts

# We advise enough resamples that a p equal to alpha rests on about this many of them.
_ADVISED_HITS = 10
# With fewer cases, more than 1 in 100 bootstrap samples has at most two of them.
_MIN_BOOTSTRAP_CASES = 10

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
            hint="With --report compare, p is never below what is possible"
        )
        yield from self._check_smallest_n(test, stages)
        if self._is_raw:
            if stages.significant:  # The multistage test is Holm's procedure.
                yield from self._doubts.check(alpha, {"holm": stages.significant})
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
        hint = "Without ties, --coefficient kendall has an exact test" if self._is_raw else None
        yield from self._check_few_ranks(hint)
        if comparison.resampling:
            yield from _check_resample_count(comparison.resampling.resamples, alpha)
        if is_for_stars:  # One star more or less changes no finding, and shows no interval.
            return

        procedures = select_main_procedures(comparison.rejected)
        by_p_value = [name for name in procedures if name not in RESAMPLING]
        rejected = {name: comparison.rejected[name] for name in procedures}
        if self._is_raw:
            if self._family.coefficient == "kendall":
                significant = {index for name in by_p_value for index in rejected[name]}
                yield from self._check_few_tied_cases(sorted(significant))
            if "romano-wolf" in rejected:
                yield from self._check_sparse_pairs(comparison)
            if any(rejected.values()) or comparison.intervals:
                yield from self._doubts.check(alpha, rejected, comparison.intervals or ())
        elif by_p_value:
            yield from self._check_rounding(
                alpha, lambda shift: comparer.reject_with_shift(shift, by_p_value, alpha)
            )
        if comparison.unadjusted_intervals:  # These are expected to disagree with a corrected test.
            return
        if comparison.intervals and procedures and not self._has_explained_intervals:
            yield from self._check_intervals(
                alpha, comparison.intervals, {*rejected[procedures[0]]}
            )

    def _check_few_ranks(self, hint: str | None) -> Iterator[str]:
        """Warn if there are too few cases for the t test of Spearman's rho."""
        if self._family.coefficient == "spearman" and require_n(self._family) < FEW_RANKS:
            warning = f"with fewer than {FEW_RANKS} cases the test of Spearman's rho is approximate"
            yield f"{warning}. {hint}" if hint else warning

    def _check_few_tied_cases(self, significant: Sequence[int]) -> Iterator[str]:
        """Warn if a significant Kendall's tau has ties, and too few cases for its normal test."""
        family = self._family
        if not family.tied_sd or require_n(family) >= FEW_RANKS:
            return
        sizes = list_sample_sizes(family)
        doubtful = [
            index
            for index in significant
            if sizes[index - 1] < FEW_RANKS and not math.isnan(family.tied_sd[index - 1])
        ]
        if doubtful:
            yield (
                f"with ties and fewer than {FEW_RANKS} cases, the p of Kendall's tau is "
                f"approximate and can be much too small. So {name_pairs(family, doubtful)} may be "
                "significant only by chance. With complete cases, --procedure westfall-young gives "
                "a p that allows for the ties"
            )

    def _check_sparse_pairs(self, comparison: Comparison) -> Iterator[str]:
        """Warn if a pair with very few cases may have cost Romano-Wolf a finding.

        Such a pair has a perfect r in many resamples, and every other pair is compared with that.
        """
        family = self._family
        if compute_effective_n(family) >= _MIN_BOOTSTRAP_CASES:
            return
        significant = set(comparison.rejected["romano-wolf"])
        level = comparison.alpha / family.m
        if all(index in significant for index, p in enumerate(comparison.p, 1) if p <= level):
            return
        sizes = enumerate(list_sample_sizes(family), 1)
        sparse = [index for index, n in sizes if n - family.controls < _MIN_BOOTSTRAP_CASES]
        advice = "Use --procedure holm"
        if len(sparse) < len(family.r) and not family.by:
            advice = "Leave out the variable that has few values with --exclude"
        yield (
            f"there are too few cases to resample {name_pairs(family, sparse)}, so romano-wolf "
            f"may miss real correlations in the whole family. {advice}"
        )

    def _check_smallest_n(self, test: StagedTest, stages: Stages) -> Iterator[str]:
        """Warn if testing every pair with the smallest n has lost a significant result."""
        if not self._family.pair_n:
            return
        lost = test.count_gain_with_own_n(stages)
        if lost:
            yield (
                f"at alpha {stages.alpha:g}, {format_count(lost, 'more correlation')} would be "
                "significant with each pair's own n, but this printout uses the smallest. "
                "See --report compare"
            )

    @cached_property
    def _doubts(self) -> Doubts:
        from familywise.stats.doubts import Doubts  # needs NumPy

        return Doubts(self._family, report_flag="--report compare" if self._has_stages else "")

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

        pairs = name_pairs(self._family, sorted(doubtful))
        warning = f"at alpha {alpha:g}, rounding decides the verdict on {pairs}"
        if self._rounding_explained_at in (None, alpha):
            self._rounding_explained_at = alpha
            warning += (
                f": with {format_count(self._decimals, 'decimal')}, r could lie on either side of "
                "the critical value. Give more decimals, or the raw data"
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
                f"at alpha {alpha:g}, for {name_pairs(self._family, too_wide)} the interval "
                "includes 0 though the test is significant. The intervals use Bonferroni's rule, "
                "which is stricter than a stepwise test. Go by the test"
            )
        too_narrow = sorted(excluding_zero - significant)
        if too_narrow:
            self._has_explained_intervals = True
            yield (
                f"at alpha {alpha:g}, for {name_pairs(self._family, too_narrow)} the interval "
                "excludes 0 though the test is not significant. The intervals are approximate, "
                "and assume near-normal data. Go by the test"
            )


def _check_resample_count(resamples: int, alpha: float) -> Iterator[str]:
    """Warn if even the smallest p that so few resamples can give is above alpha."""
    smallest_p = 1 / (resamples + 1)
    if smallest_p > alpha:
        yield (
            f"with {format_count(resamples, 'resample')} nothing can be significant at alpha "
            f"{alpha:g}. Give --resamples {math.ceil(_ADVISED_HITS / alpha)} or more"
        )
