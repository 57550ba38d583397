"""What one procedure found at every alpha, and the words that tables and figures have for it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from familywise.analysis import Outcome
from familywise.family import Family
from familywise.stats.procedures import ALL_PROCEDURES, FALSE_DISCOVERY, PER_TEST
from printers import number_formats
from printers.reports import wording

CITED = {
    "none": "no correction for multiple tests",
    "bonferroni": "the Bonferroni correction (Dunn, 1961)",
    "sidak": "Šidák's (1967) correction",
    "holm": "Holm's (1979) procedure",
    "holland-copenhaver": "Holland and Copenhaver's (1987) procedure",
    "holland-copenhaver-up": "the step-up form of Holland and Copenhaver's (1987) procedure",
    "hochberg": "Hochberg's (1988) procedure",
    "hommel": "Hommel's (1988) procedure",
    "rom": "Rom's (1990) procedure",
    "fdr-bh": "Benjamini and Hochberg's (1995) procedure",
    "fdr-by": "Benjamini and Yekutieli's (2001) procedure",
    "westfall-young": "Westfall and Young's (1993) procedure",
    "romano-wolf": "Romano and Wolf's (2005) procedure",
}
# By whether a correlation is significant, and whether its interval excludes 0.
_DISAGREEMENTS = {
    (True, False): "They can be stricter than the test, and include 0 where it is significant.",
    (False, True): "They are approximate, and can exclude 0 where the test is not significant.",
}


class Verdicts:
    """The levels run from the largest alpha down, and each earns one more star."""

    def __init__(self, family: Family, outcomes: Sequence[Outcome]) -> None:
        self._family = family
        distinct = {outcome.alpha: outcome for outcome in outcomes}
        self.levels = [distinct[alpha] for alpha in sorted(distinct, reverse=True)]
        self.alpha, self.widest = self.levels[0].alpha, self.levels[0].comparison
        (self.procedure,) = self.widest.rejected
        self.controls = ALL_PROCEDURES[self.procedure].controls
        self.stars = [0] * len(family.r)
        for stars, level in enumerate(self.levels, 1):
            for index in level.comparison.rejected[self.procedure]:
                self.stars[index - 1] = stars

    @property
    def cited(self) -> str:
        return CITED.get(self.procedure, f"the {self.procedure} procedure")

    @property
    def error_rate(self) -> str:
        return (
            "false discovery rate" if self.controls == FALSE_DISCOVERY else "familywise error rate"
        )

    def intervals(self, places: int) -> list[str]:
        return [
            ""
            if math.isnan(low)
            else f"[{number_formats.limit(low, places)}, {number_formats.limit(high, places)}]"
            for low, high in self.widest.intervals or ()
        ] or [""] * len(self.stars)

    def note(self, correction: str = "", *, with_intervals: bool = True) -> str:
        """N, the coefficient, tails, controls, family and procedure."""
        family = self._family
        sentences = [
            wording.about_n(family),
            wording.about_tests(family),
            correction or self._about_correction(),
            self._about_intervals() if with_intervals and self.widest.intervals else "",
            wording.untestable(family),
        ]
        return " ".join(filter(None, sentences))

    def _about_intervals(self) -> str:
        sided = "one-sided " * (self._family.alternative != "two-sided")
        seen = {
            (bool(stars), low > 0 or high < 0)
            for stars, (low, high) in zip(self.stars, self.widest.intervals or ())
            if not math.isnan(low)
        }
        return (
            f"In brackets are {sided}simultaneous {100 * (1 - self.alpha):.10g}% confidence "
            "intervals (Fisher's z, with Bonferroni's correction)."
        ) + "".join(f" {why}" for case, why in _DISAGREEMENTS.items() if case in seen)

    def _about_correction(self) -> str:
        if self.controls == PER_TEST:
            return "The p values are not adjusted for multiple tests."
        how = self.widest.resampling
        return (
            f"Significance is adjusted by {self.cited}, which controls the {self.error_rate}"
            f"{f', with {wording.about_resampling(how)}' if how else ''}."
        )
