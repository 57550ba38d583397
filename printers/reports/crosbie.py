"""The printout of Crosbie's (1986) Pascal program, after the appendix of his paper."""

from __future__ import annotations

from collections.abc import Iterator

from familywise.analysis import Outcome
from familywise.family import require_n
from printers.layout import PAUSE, Layout
from printers.reports import brophy
from printers.typesetting import FormattedNumbers, join_into_chunks, wrap

_TITLE = "Multistage Bonferroni analysis of correlations"
_STARS = "(" + "*" * 54 + ")\n\n"
_HYPHENS = "-" * 56 + "\n\n"
_COEFFICIENTS_PER_LINE = 8
_TEXT_OF_R = FormattedNumbers(
    lambda r: f"{round(r, 3) + 0.0:7.3f}"
)  # Adding zero turns -0.0 into 0.0.


class CrosbiePrintout(Layout):
    """The coefficients, and then the stages at each alpha."""

    def opening(self) -> Iterator[str]:
        yield wrap(self.style.title or _TITLE) + "\n"
        yield wrap(f"Input data from {self.family.source}") + "\n"
        yield from join_into_chunks(self._format_coefficients())
        yield from brophy.format_remarks(self.family)
        yield "\n"

    def section(self, outcome: Outcome) -> Iterator[str]:
        result, r = outcome.stages, self.family.r
        n = require_n(self.family) - self.family.controls

        def format_line(number: int) -> str:
            return f"Correlation {number:>2} :{_TEXT_OF_R[r[number - 1]]}"

        stages = brophy.list_significant_by_stage(self.family, result, format_line)
        for stage_number, (stage, significant_lines) in enumerate(stages, 1):
            critical = stage.critical
            yield _STARS if stage_number == 1 else _HYPHENS
            yield f"For family-wise alpha level of {result.alpha:g}\n"
            yield f"with N = {n} and {stage.tested} correlations to be tested\n"
            yield f"Z = {critical.z:.3f}, t = {critical.t:.3f}, critical r = {critical.r:.3f}\n"
            yield from significant_lines
            yield "\n"
            yield PAUSE

    def _format_coefficients(self) -> Iterator[str]:
        r = self.family.r
        for start in range(0, len(r), _COEFFICIENTS_PER_LINE):
            values = r[start : start + _COEFFICIENTS_PER_LINE]
            yield " ".join(map(_TEXT_OF_R.__getitem__, values)) + "\n"
