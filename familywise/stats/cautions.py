"""When a verdict cannot be trusted: what is the matter, and what to type.

A note that always came would not be read, so each comes only where it bears on a verdict.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from familywise.family import FEW_RANKS, Family, known_n, places_of, tested_n
from familywise.messages import format_count, join_names
from familywise.stats.multistage import Stages
from familywise.stats.procedures import RESAMPLING, flags_to_resample, relied_on
from familywise.stats.staged_test import StagedTest

if TYPE_CHECKING:
    from familywise.results import Comparison
    from familywise.stats.comparison import Comparer
    from familywise.stats.describe import Shapes

_MOST_PAIRS = 4  # that a note names


class Cautions:
    """Of one family, at one alpha after another. What has been explained is not explained again."""

    def __init__(self, family: Family, *, has_stages: bool) -> None:
        self._family = family
        self._has_stages = has_stages
        self._is_raw = bool(family.variables and family.variables.cases is not None)
        self._odd_variables: set[str] = set()
        self._rounding_alpha: float | None = None
        self._has_explained_intervals = False

    def of_printout(self, test: StagedTest, stages: Stages) -> Iterator[str]:
        family, alpha = self._family, stages.alpha
        yield from test.cautions(stages)
        if family.controls:
            yield (
                f"the sample size is given as {tested_n(family)}, which is {family.n} cases less "
                f"{format_count(family.controls, 'controlled variable')}: a partial correlation is "
                "tested like a plain one with that many fewer cases"
            )
        yield from self._few_ranks("--report compare keeps p from falling below what is possible")
        if family.pair_n and (more := test.gain_with_own_n(stages)):
            yield (
                f"at alpha {alpha:g}, {format_count(more, 'more correlation')} would be significant "
                "with each pair's own n, but this printout uses the smallest; see --report compare"
            )
        if self._is_raw:
            yield from self._odd_shapes(stages.significant, ())
        elif family.is_labelled:  # A bare list gets the printout of 1988, and no more.
            yield from self._rounding(alpha, lambda shift: [test.at(alpha, shift).significant])

    def of_comparison(
        self, comparer: Comparer, found: Comparison, *, is_for_stars: bool
    ) -> Iterator[str]:
        alpha, procedures = found.alpha, relied_on(found.rejected)
        by_p = [name for name in procedures if name not in RESAMPLING]
        yield from self._few_ranks("--coefficient kendall has an exact one" * self._is_raw)
        if found.resampling and 1 / (found.resampling.resamples + 1) > alpha:
            yield (
                f"with {format_count(found.resampling.resamples, 'resample')} nothing can be "
                f"significant at alpha {alpha:g}; give --resamples {math.ceil(10 / alpha)} or more"
            )
        if is_for_stars:  # One star more or less changes no finding, and shows no interval.
            return
        if self._is_raw:
            significant = [at for name in by_p for at in found.rejected[name]]
            yield from self._odd_shapes(significant, procedures)
        elif by_p:
            yield from self._rounding(alpha, lambda shift: comparer.rejected_if(shift, by_p, alpha))
        if found.intervals and procedures and not self._has_explained_intervals:
            yield from self._intervals(alpha, found.intervals, set(found.rejected[procedures[0]]))

    def _few_ranks(self, way_out: str) -> Iterator[str]:
        if self._family.coefficient == "spearman" and known_n(self._family) < FEW_RANKS:
            rough = f"with fewer than {FEW_RANKS} cases the test of Spearman's rho is approximate"
            yield rough + (way_out and f"; {way_out}")

    @cached_property
    def _shapes(self) -> Shapes:
        from familywise.stats.describe import Shapes

        return Shapes(self._family)

    def _odd_shapes(self, significant: Sequence[int], procedures: Collection[str]) -> Iterator[str]:
        if not significant:
            return
        family, (odd, pairs, do_ranks_help) = self._family, self._shapes.odd_among(significant)
        if self._odd_variables.issuperset(odd):
            return
        self._odd_variables.update(odd)
        checks = []
        if flags := flags_to_resample(family, "westfall-young"):
            checks.append("--report compare " * self._has_stages + flags)
        if family.coefficient == "pearson" and do_ranks_help:
            checks.append("--coefficient spearman")
        named = self._named(pairs)
        if "westfall-young" in procedures:
            advice = f"for {named} go by westfall-young, which allows for that"
        elif checks:
            advice = f"check {named} with {', or with '.join(checks)}"
        else:
            advice = f"see in a scatter plot whether a few cases account for {named}"
        yield (
            f"{join_names(odd)} {'is' if len(odd) == 1 else 'are'} skewed, long-tailed or mostly one "
            "value, and such data passes this test by chance more often than alpha says; " + advice
        )

    @cached_property
    def _places(self) -> int | None:
        return self._family.places or places_of(self._family.r)

    def _rounding(
        self, alpha: float, rejected_if: Callable[[float], Sequence[Sequence[int]]]
    ) -> Iterator[str]:
        """A stronger r never undoes a finding, so the two extremes bound every verdict."""
        if not self._places:
            return
        half = 0.5 * 10.0**-self._places
        extremes = zip(rejected_if(half), rejected_if(-half))
        if not (close := sorted({at for most, least in extremes for at in {*most} - {*least}})):
            return
        decides = f"at alpha {alpha:g}, rounding decides the verdict on {self._named(close)}"
        if self._rounding_alpha in (None, alpha):
            self._rounding_alpha = alpha
            decides += (
                f": with {format_count(self._places, 'decimal')}, r could lie on either side of the "
                "critical value; give more decimals, or the raw data"
            )
        yield decides

    def _intervals(
        self, alpha: float, intervals: Sequence[tuple[float, float]], significant: Collection[int]
    ) -> Iterator[str]:
        clear = {at for at, (low, high) in enumerate(intervals, 1) if low > 0 or high < 0}
        if wide := sorted(set(significant) - clear):
            self._has_explained_intervals = True
            yield (
                f"at alpha {alpha:g}, for {self._named(wide)} the interval includes 0 though the "
                "test is significant: the intervals hold together by Bonferroni's rule, which is "
                "stricter than a stepwise test; go by the test"
            )
        if narrow := sorted(clear.difference(significant)):
            self._has_explained_intervals = True
            yield (
                f"at alpha {alpha:g}, for {self._named(narrow)} the interval excludes 0 though the "
                "test is not significant: the intervals are approximate, and assume near-normal "
                "data; go by the test"
            )

    def _named(self, indices: Sequence[int]) -> str:
        family = self._family
        names = [family.label(at) or f"correlation {at}" for at in indices[:_MOST_PAIRS]]
        more = len(indices) - len(names)
        return ", ".join(names) + f" and {more:,} more" * bool(more)
