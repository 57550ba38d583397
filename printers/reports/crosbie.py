"""The printout of Crosbie's (1986) Pascal program, after the appendix of his paper."""

from __future__ import annotations

from collections.abc import Iterator

from familywise.analysis import Outcome
from familywise.family import known_n
from printers.layout import PAUSE, Layout
from printers.reports import brophy
from printers.typesetting import Spellings, in_pieces, wrap

_STARS = "(" + "*" * 54 + ")\n\n"
_HYPHENS = "-" * 56 + "\n\n"
_TO_A_LINE = 8
_TITLE = "Multistage Bonferroni analysis of correlations"


class CrosbiePrintout(Layout):
    _item = Spellings(lambda r: f"{round(r, 3) + 0.0:7.3f}")

    def opening(self) -> Iterator[str]:
        r = self.family.r
        yield (
            wrap(self.style.title or _TITLE)
            + "\n"
            + wrap(f"Input data from {self.family.source}")
            + "\n"
        )
        lines = (r[start : start + _TO_A_LINE] for start in range(0, len(r), _TO_A_LINE))
        yield from in_pieces(" ".join(map(self._item.__getitem__, line)) + "\n" for line in lines)
        yield from brophy.remarks(self.family)
        yield "\n"

    def section(self, outcome: Outcome) -> Iterator[str]:
        result = outcome.stages
        family, n = self.family, known_n(self.family) - self.family.controls
        stages = brophy.with_findings(
            family, result, lambda i: f"Correlation {i:>2} :{self._item[family.r[i - 1]]}\n"
        )
        for number, (stage, found) in enumerate(stages):
            critical = stage.critical
            yield _HYPHENS if number else _STARS
            yield f"For family-wise alpha level of {result.alpha:g}\n"
            yield f"with N = {n} and {stage.tested} correlations to be tested\n"
            yield f"Z = {critical.z:.3f}, t = {critical.t:.3f}, critical r = {critical.r:.3f}\n"
            yield from found
            yield "\n"
            yield PAUSE
