"""Brophy's 1988 printout, line for line. The numbers in comments are lines of his listing."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from familywise import extras
from familywise.analysis import Outcome
from familywise.family import Family, describe_n, require_n
from familywise.stats import gwbasic
from familywise.stats.critical import Critical, compute_brophy_per_test_alpha
from familywise.stats.multistage import Stage, Stages
from printers.layout import PAUSE, Layout
from printers.number_formats import count_places_needed, strip_leading_zero
from printers.reports import wording
from printers.typesetting import WIDTH, FormattedNumbers, display_width, join_into_chunks, wrap

TITLE = "Multistage Bonferroni Test of Correlation Coefficients"  # T$
_DASHES = " " + "-" * 25 + "\n"  # P$
_STARS = "*" * 55 + "\n"  # Q$

# An "item" is a number as BASIC's PRINT writes it, with its spaces. PRINT never splits one over
# two lines. This matches as many whole items as fit on a line, if a tab ends each of them.
_LINE_OF_ITEMS = re.compile(rf".{{0,{WIDTH - 1}}}\t")
# Fewer distinct values than this are printed in the time that it takes to import NumPy.
_DISTINCT_VALUES_WORTH_NUMPY = 20_001
_LABEL_COLUMN = 31  # labels start after this column, clear of the usual coefficients
# Python writes an exponent below 1e-4. Down to 1e-9, plain decimals are easier to read.
_PYTHON_EXPONENT_BELOW = 1e-4
_PLAIN_DECIMALS_ABOVE = 1e-9


class BrophyPrintout(Layout):
    """The text that the 1988 program sent to the printer or the monitor.

    The monitor has a line of stars after each alpha (310), the printer only after the last (335).
    """

    def opening(self) -> Iterator[str]:
        yield TITLE + "\n"  # 107, 110
        lines = _LINE_OF_ITEMS.findall(self._join_items_with_tabs(self.family.r))
        yield "\n".join(lines).replace("\t", " ") + "\n"
        yield from format_remarks(self.family)
        if self.style.on_monitor:
            yield "\n"  # 120

    def section(self, outcome: Outcome) -> Iterator[str]:
        result = outcome.stages
        items, r = self._items, self.family.r

        def format_line(number: int) -> str:
            return f" Correlation {number} : {items[r[number - 1]]}"

        stages = list_significant_by_stage(self.family, result, format_line)
        yield _STARS  # 145, 150
        for stage_number, (stage, significant_lines) in enumerate(stages, 1):
            yield self._format_stage_heading(stage_number, result.alpha, stage.tested)
            yield self._format_critical_values(stage.critical)
            yield from significant_lines  # 196-250
            yield _DASHES
            yield PAUSE  # 260
        per_test_alpha = self._numbers.compute_per_test_alpha(result)
        yield f"The equivalent per-test alpha level ={items[per_test_alpha]}\n\n"
        yield f"For per-test alpha level of{items[result.alpha]}\n{self._format_n()}\n"  # 277, 290
        yield self._format_critical_values(result.per_test)
        if self.style.on_monitor:
            yield _STARS

    def unacceptable(self, alpha: float) -> list[str]:
        heading = self._format_stage_heading(1, alpha, self.family.m)
        return [_STARS, heading, " Unacceptable alpha\n"]  # 365

    def closing(self) -> Iterator[str]:
        if not self.style.on_monitor:
            yield _STARS

    @cached_property
    def _numbers(self) -> _BasicNumbers | _ExactNumbers:
        return _ExactNumbers() if self.plan.stages == "exact" else _BasicNumbers()

    @cached_property
    def _items(self) -> FormattedNumbers:
        """A mapping from any number to its item, which formats each distinct number once."""
        return FormattedNumbers(lambda number: _make_item(self._numbers.format_digits(number)))

    def _join_items_with_tabs(self, r: Sequence[float]) -> str:
        """Return the coefficients as one line of items, each with a tab for its final space."""

        def make_tab_item(digits: str) -> str:
            return _make_item(digits)[:-1] + "\t"

        if isinstance(self._numbers, _BasicNumbers) and _is_worth_numpy(r):
            return gwbasic.format_numbers(r, make_tab_item)
        tab_items = FormattedNumbers(
            lambda number: make_tab_item(self._numbers.format_digits(number))
        )
        return "".join(map(tab_items.__getitem__, r))

    def _format_stage_heading(self, stage_number: int, alpha: float, tested: int) -> str:
        return (  # 166-180
            f"STAGE {stage_number} \n"
            f"For familywise alpha level of{self._items[alpha]}\n"
            f"{self._format_n()}and {tested} correlations to be tested\n"
        )

    def _format_n(self) -> str:
        """Return ` with N = 85 `. Each controlled variable costs one case."""
        return f" with N ={self._items[require_n(self.family) - self.family.controls]}"

    def _format_critical_values(self, critical: Critical) -> str:
        z, t, r = (self._items[value] for value in self._numbers.round_critical_values(critical))
        return f" z ={z}, t ={t}, critical r ={r}\n"  # 475, 480


class _BasicNumbers:
    """Numbers as GW-BASIC computed and printed them, in single precision."""

    def format_digits(self, number: float) -> str:
        return gwbasic.format_number(number)

    def round_critical_values(self, critical: Critical) -> tuple[float, float, float]:
        """Return z, t and r unchanged, as the 1988 arithmetic has already rounded them."""
        return critical.z, critical.t, critical.r

    def compute_per_test_alpha(self, result: Stages) -> float:
        return compute_brophy_per_test_alpha(result.alpha, result.stages[-1].tested)


class _ExactNumbers:
    """Numbers for --exact, without the spurious last digits of single precision."""

    def format_digits(self, number: float) -> str:
        if _PLAIN_DECIMALS_ABOVE < abs(number) < _PYTHON_EXPONENT_BELOW:
            return strip_leading_zero(f"{number:.16f}".rstrip("0"))
        return strip_leading_zero(f"{number:.10g}")

    def round_critical_values(self, critical: Critical) -> tuple[float, float, float]:
        """Return z, t and r with the decimals of the 1988 printout, or more for r near 0 or 1."""
        return (
            round(critical.z, 5),
            round(critical.t, 3),
            round(critical.r, count_places_needed(critical.r, 4)),
        )

    def compute_per_test_alpha(self, result: Stages) -> float:
        return float(f"{result.equivalent_per_test_alpha:.7g}")


def _make_item(digits: str) -> str:
    """Add PRINT's spaces: one after the number, and one before it unless it has a minus sign."""
    return f"{digits} " if digits[0] == "-" else f" {digits} "


def _is_worth_numpy(r: Sequence[float]) -> bool:
    """Return whether NumPy is installed and would be faster, judging by the first coefficients."""
    first_values = r[: 2 * _DISTINCT_VALUES_WORTH_NUMPY]
    return len(set(first_values)) > _DISTINCT_VALUES_WORTH_NUMPY and extras.is_installed("numpy")


# Parts that Crosbie's 1986 printout also uses


def format_remarks(family: Family) -> Iterator[str]:
    """Yield what a reader could not tell from the printed coefficients alone.

    An ordinary family gets no remark, so its page stays exactly like the original.
    """
    is_by_ranks = family.is_coefficient_chosen and family.coefficient != "pearson"
    if is_by_ranks or family.controls or family.by:
        yield wrap(wording.describe_tests(family))
    if family.pair_n:
        yield f"N differs by pair, from {describe_n(family)}; the smallest is used.\n"


def list_significant_by_stage(
    family: Family, result: Stages, format_line: Callable[[int], str]
) -> Iterator[tuple[Stage, Iterator[str]]]:
    """Yield each stage with the text that lists its significant correlations.

    `format_line` takes a correlation's number, from 1, and returns its line without a line end.
    """
    # Each stage repeats the lines of the earlier ones, so every line is made only once.
    line_of_number = [""] * (len(family.r) + 1)
    for number in result.significant:
        line = format_line(number)
        if family.label_of:
            line_of_number[number] = _add_label(line, family.label_of(number - 1))
        else:
            line_of_number[number] = line + "\n"
    for stage in result.stages:
        yield stage, _list_significant(stage, line_of_number)


def _list_significant(stage: Stage, line_of_number: list[str]) -> Iterator[str]:
    yield "\nThe following correlations are significant:\n\n"
    if stage.total:
        yield from join_into_chunks(map(line_of_number.__getitem__, stage.significant))
    else:
        yield " None\n"


def _add_label(line: str, label: str) -> str:
    """Put the label beside the line if it fits there, or else below it."""
    one_line = f"{line:<{_LABEL_COLUMN}} {label}"
    if display_width(one_line) <= WIDTH:
        return one_line + "\n"
    return line + "\n" + wrap(label, "    ", "    ")
