"""The 1988 printout, line for line. The numbers in comments are the listing's."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from familywise import extras
from familywise.analysis import Outcome
from familywise.family import Family, known_n, n_in_words
from familywise.stats import gwbasic
from familywise.stats.critical import Critical, brophy_per_test_alpha
from familywise.stats.multistage import Stage, Stages
from printers.layout import PAUSE, Layout
from printers.number_formats import bare, places_for
from printers.reports import wording
from printers.typesetting import WIDTH, Spellings, display_width, in_pieces, wrap

TITLE = "Multistage Bonferroni Test of Correlation Coefficients"  # T$
_DASHES = " " + "-" * 25 + "\n"  # P$
_STARS = "*" * 55 + "\n"  # Q$
# As many whole items as fit a line; while lines are being broken, a tab ends each item.
_LINE_OF_ITEMS = re.compile(rf".{{0,{WIDTH - 1}}}\t")
_WORTH_NUMPY = 20_001  # distinct values; fewer are printed in the time that it takes to import


class BrophyPrintout(Layout):
    """The monitor rules off each alpha (310); the printer only the last (335)."""

    @cached_property
    def _spelling(self) -> _Single | _Exact:
        return _Exact() if self.plan.stages == "exact" else _Single()

    @cached_property
    def _item(self) -> Spellings:
        return Spellings(lambda number: _as_item(self._spelling.digits(number)))

    def opening(self) -> Iterator[str]:
        yield TITLE + "\n"  # 107, 110
        items = self._items_ending_in_tabs(self.family.r)
        yield "\n".join(_LINE_OF_ITEMS.findall(items)).replace("\t", " ") + "\n"
        yield from remarks(self.family)
        if self.style.on_monitor:
            yield "\n"  # 120

    def section(self, outcome: Outcome) -> Iterator[str]:
        result = outcome.stages
        item, r = self._item, self.family.r
        stages = with_findings(
            self.family, result, lambda i: f" Correlation {i} : {item[r[i - 1]]}\n"
        )
        yield _STARS  # 145, 150
        for number, (stage, found) in enumerate(stages, 1):
            yield self._heading(number, result.alpha, stage.tested)
            yield self._critical_line(stage.critical)
            yield from found  # 196-250
            yield _DASHES
            yield PAUSE  # 260
        level = self._spelling.per_test_alpha(result)
        yield f"The equivalent per-test alpha level ={item[level]}\n\n"
        yield f"For per-test alpha level of{item[result.alpha]}\n{self._with_n()}\n"  # 277, 290
        yield self._critical_line(result.per_test)
        if self.style.on_monitor:
            yield _STARS

    def unacceptable(self, alpha: float) -> list[str]:
        return [_STARS, self._heading(1, alpha, self.family.m), " Unacceptable alpha\n"]  # 365

    def closing(self) -> Iterator[str]:
        if not self.style.on_monitor:
            yield _STARS

    def _items_ending_in_tabs(self, r: Sequence[float]) -> str:
        def item(digits: str) -> str:
            return _as_item(digits)[:-1] + "\t"

        is_varied = len(set(r[: 2 * _WORTH_NUMPY])) > _WORTH_NUMPY
        if is_varied and isinstance(self._spelling, _Single) and extras.is_installed("numpy"):
            return gwbasic.printed_in_a_row(r, item)
        return "".join(map(Spellings(lambda it: item(self._spelling.digits(it))).__getitem__, r))

    def _heading(self, stage: int, alpha: float, tested: int) -> str:
        return (  # 166-180
            f"STAGE {stage} \n"
            f"For familywise alpha level of{self._item[alpha]}\n"
            f"{self._with_n()}and {tested} correlations to be tested\n"
        )

    def _with_n(self) -> str:
        return f" with N ={self._item[known_n(self.family) - self.family.controls]}"

    def _critical_line(self, critical: Critical) -> str:
        z, t, r = map(self._item.__getitem__, self._spelling.critical_values(critical))
        return f" z ={z}, t ={t}, critical r ={r}\n"  # 475, 480


class _Single:
    """Numbers as GW-BASIC printed them."""

    def digits(self, number: float) -> str:
        return gwbasic.printed(number)

    def critical_values(self, critical: Critical) -> tuple[float, float, float]:
        return critical.z, critical.t, critical.r

    def per_test_alpha(self, analysis: Stages) -> float:
        return brophy_per_test_alpha(analysis.alpha, analysis.stages[-1].tested)


class _Exact:
    """Numbers without single precision's stray digits."""

    def digits(self, number: float) -> str:
        digits = f"{number:.10g}"
        return bare(f"{number:.16f}".rstrip("0") if 1e-9 < abs(number) < 1e-4 else digits)

    def critical_values(self, critical: Critical) -> tuple[float, float, float]:
        return (
            round(critical.z, 5),
            round(critical.t, 3),
            round(critical.r, places_for(critical.r, 4)),
        )

    def per_test_alpha(self, analysis: Stages) -> float:
        return float(f"{analysis.equivalent_per_test_alpha:.7g}")


def _as_item(digits: str) -> str:
    """PRINT starts a number with its sign or a space, and ends it with a space."""
    return f"{digits} " if digits[0] == "-" else f" {digits} "


# What the 1988 and 1986 printouts share: the list of significant correlations at a stage.


def with_findings(
    family: Family, analysis: Stages, line_for: Callable[[int], str]
) -> Iterator[tuple[Stage, Iterator[str]]]:
    """Each stage with its list. Stages repeat their forerunners, so each line is made once."""
    lines = [""] * (len(family.r) + 1)
    for index in analysis.significant:
        lines[index] = line_for(index)
        if family.label_of:
            lines[index] = _labelled(lines[index][:-1], family.label_of(index - 1))
    for stage in analysis.stages:
        yield stage, _findings(stage, lines)


def _findings(stage: Stage, lines: list[str]) -> Iterator[str]:
    yield "\nThe following correlations are significant:\n\n"
    yield from in_pieces(map(lines.__getitem__, stage.significant)) if stage.total else [" None\n"]


def _labelled(line: str, label: str) -> str:
    beside = f"{line:<31} {label}"
    if display_width(beside) <= WIDTH:
        return beside + "\n"
    return line + "\n" + wrap(label, "    ", "    ")


def remarks(family: Family) -> Iterator[str]:
    """What a reader of the page alone could not tell from the coefficients above."""
    is_by_ranks = family.is_coefficient_chosen and family.coefficient != "pearson"
    if is_by_ranks or family.controls or family.by:  # Else the page stays as it always was.
        yield wrap(wording.about_tests(family))
    if family.pair_n:
        yield f"N differs by pair, from {n_in_words(family)}; the smallest is used.\n"
