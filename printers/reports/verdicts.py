"""One procedure's verdicts at every alpha, as the stars and the note of a table or figure."""

from __future__ import annotations

import math
from collections.abc import Sequence

from familywise.analysis import Outcome
from familywise.family import Family
from familywise.stats.procedures import ALL_PROCEDURES, FALSE_DISCOVERY, PER_TEST
from printers import number_formats
from printers.reports import wording

CITATIONS = {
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


class ProcedureVerdicts:
    """What a single procedure found at each alpha.

    `outcomes` runs from the largest alpha to the smallest. A correlation gets one star if it is
    significant in the first outcome, two if in the second, and so on. `alpha` and `comparison`
    belong to the first outcome.
    """

    def __init__(self, family: Family, outcomes: Sequence[Outcome]) -> None:
        self._family = family
        by_alpha = {outcome.alpha: outcome for outcome in outcomes}
        self.outcomes = [by_alpha[alpha] for alpha in sorted(by_alpha, reverse=True)]
        self.alpha = self.outcomes[0].alpha
        self.comparison = self.outcomes[0].comparison
        (self.procedure,) = self.comparison.rejected
        self.controlled_error = ALL_PROCEDURES[self.procedure].controls
        self.is_approximate = ALL_PROCEDURES[self.procedure].is_approximate
        self.star_counts = [0] * len(family.r)
        for star_count, outcome in enumerate(self.outcomes, 1):
            for number in outcome.comparison.rejected[self.procedure]:
                self.star_counts[number - 1] = star_count

    @property
    def is_adjusted(self) -> bool:
        """Whether the procedure corrects for multiple tests at all."""
        return self.controlled_error != PER_TEST

    @property
    def citation(self) -> str:
        return CITATIONS.get(self.procedure, f"the {self.procedure} procedure")

    @property
    def error_rate_name(self) -> str:
        if self.controlled_error == FALSE_DISCOVERY:
            return "false discovery rate"
        return "familywise error rate"

    def describe_level(self, alpha: float, p_name: str) -> str:
        """Return a footnote's text, such as `adjusted p < .05` if `p_name` is `adjusted p`."""
        level = number_formats.format_alpha(alpha)
        adjusted = self.comparison.adjusted_p[self.procedure]
        if adjusted is None:  # Rom's procedure gives only verdicts.
            return f"significant at the familywise level {level}"
        # A resampled p is a simple fraction, and can equal the level.
        return f"{p_name} {'≤' if alpha in adjusted else '<'} {level}"

    def format_intervals(self, places: int) -> list[str]:
        """Return a text such as `[.23, .82]` for each correlation, empty if it has no interval."""
        if not self.comparison.intervals:
            return [""] * len(self.star_counts)
        return [_format_interval(low, high, places) for low, high in self.comparison.intervals]

    def write_note(self, correction: str = "", *, with_intervals: bool = True) -> str:
        """Return the note for a table or figure: N, the tests, the family and the procedure.

        `correction`, if given, replaces the usual sentence about the procedure.
        """
        sentences = [
            wording.describe_sample_size(self._family),
            wording.describe_tests(self._family),
            correction or self._describe_correction(),
        ]
        if with_intervals and self.comparison.intervals:
            sentences.append(self._describe_intervals(self.comparison.intervals))
        if self._family.untestable:
            sentences.append(wording.describe_untestable(self._family))
        return " ".join(sentences)

    def _describe_correction(self) -> str:
        if not self.is_adjusted:
            return "The p values are not adjusted for multiple tests."
        controls = "approximately controls" if self.is_approximate else "controls"
        text = (
            f"Significance is adjusted by {self.citation}, "
            f"which {controls} the {self.error_rate_name}"
        )
        if self.comparison.resampling:
            text += f", with {wording.describe_resampling(self.comparison.resampling)}"
        return f"{text}."

    def _describe_intervals(self, intervals: Sequence[tuple[float, float]]) -> str:
        """Say what the brackets hold, and explain any that disagree with the stars."""
        sided = "" if self._family.alternative == "two-sided" else "one-sided "
        kind = f"{100 * (1 - self.alpha):.10g}% confidence intervals"
        if self.comparison.unadjusted_intervals:
            return f"In brackets are {sided}{kind}, which are not adjusted for multiple tests."

        is_any_stricter = is_any_looser = False
        for star_count, (low, high) in zip(self.star_counts, intervals):
            if math.isnan(low):
                continue
            excludes_zero = low > 0 or high < 0
            if star_count and not excludes_zero:
                is_any_stricter = True
            elif excludes_zero and not star_count:
                is_any_looser = True

        text = (
            f"In brackets are {sided}simultaneous {kind} "
            "(Fisher's z, with Bonferroni's correction)."
        )
        if is_any_stricter:
            text += " They can be stricter than the test, and include 0 where it is significant."
        if is_any_looser:
            text += " They are approximate, and can exclude 0 where the test is not significant."
        return text


def _format_interval(low: float, high: float, places: int) -> str:
    if math.isnan(low):
        return ""
    limits = [number_formats.format_interval_limit(limit, places) for limit in (low, high)]
    return f"[{limits[0]}, {limits[1]}]"
