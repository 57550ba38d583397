"""Join the printed lines of a table in a PDF that are one row, because a name or a value wraps."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from familywise.formats.pdf_regions import PlacedLine
from familywise.formats.pdf_words import DASHES, MARKS
from familywise.grammar import names
from familywise.grammar.cells import REMARK, is_diagonal_entry, parse_cell

# Distances between baselines, in ems.
_MAX_CENTRED_GAP = 0.9  # a cell of one line stands half a line from its neighbour of two
_HALF_LINE_SHARE = 0.55  # of the distance between rows; nothing so close is a row of its own
_WRAP_SHARE = 0.9  # of the distance between rows; the lines of one cell are closer than this

_WHOLE_VALUE = re.compile(rf"[{DASHES}]?\d*[.,]\d{{1,3}}[{MARKS}]*")
_ONLY_MARKS = re.compile(rf"[{MARKS}]+")
_DECIMAL_PART = re.compile(r"[.,]\d")
_ROW_NUMBER = re.compile(r"\(?\d{1,3}[.)]?(?: |$)")
_NUMBERED = re.compile(r"\(?\d{1,3}(?:[.)]| [^\W\d])")


@dataclass(eq=False)
class PrintedRow:
    """One or more lines of a table, with a text for each column of names and of values."""

    lines: list[PlacedLine]
    names: list[str]
    values: list[str]

    @property
    def name(self) -> str:
        return " ".join(filter(None, self.names))

    @property
    def gap(self) -> float:
        """The distance from the line above. At a page break it is NaN: neither near nor far."""
        return self.lines[0].gap or math.nan

    def absorb(self, lower: PrintedRow) -> None:
        """Append the row below, cell by cell."""
        self.lines += lower.lines
        number = _ROW_NUMBER.match(lower.names[0])
        if number and lower.gap < _MAX_CENTRED_GAP and not _NUMBERED.match(self.name):
            # The row's number has a cell of its own, and is centred beside the name.
            self.names[0] = join_name(number[0].strip(), self.names[0])
            lower.names[0] = lower.names[0][number.end() :]
        self.names = list(map(join_name, self.names, lower.names))
        self.values = list(map(_join_value, self.values, lower.values))


def join_name(start: str, rest: str) -> str:
    """Join two lines of a name. A hyphen at the break stays, as it may be part of the name."""
    if start.endswith(("-", "−")) and len(start) > 1:
        return f"{start[:-1]}-{rest}"
    return f"{start} {rest}".strip()


def _join_value(start: str, rest: str) -> str:
    if _has_open_bracket(start):
        return f"{start} {rest}".strip()
    return start + rest if _is_broken_value(start, rest) else join_name(start, rest)


def _has_open_bracket(text: str) -> bool:
    return text.count("[") + text.count("(") > text.count("]") + text.count(")")


def _is_broken_value(start: str, rest: str) -> bool:
    """Whether two texts are one number that did not fit its cell, such as `-` and `.31**`."""
    if _ONLY_MARKS.fullmatch(rest):
        return bool(_DECIMAL_PART.search(start))
    if len(start) == 1 and start in DASHES:
        return bool(_DECIMAL_PART.search(rest)) and rest[0] in ".,0"
    # A whole number is the diagonal or an n, with the next row's value under it.
    is_fragment = "." in start or "," in start or start.lstrip(DASHES) == "0"
    return bool(rest and is_fragment and _WHOLE_VALUE.fullmatch(start + rest))


def join_wrapped_rows(
    rows: list[PrintedRow], stub_right: float, header: Sequence[str]
) -> list[PrintedRow]:
    """Return the rows of a table's body. `stub_right` is the x at which its longest name ends."""
    joined = rows[:1]
    for row in rows[1:]:
        if _continues_values(joined[-1], row):
            joined[-1].absorb(row)
        else:
            joined.append(row)
    _collect_names_beside_asides(joined)
    joined = _NameJoiner(joined, stub_right, header).join()
    _collect_names_beside_statistics(joined)
    return joined


def _continues_values(upper: PrintedRow, lower: PrintedRow) -> bool:
    """Whether a line has the rest of the values above, or stands half a line below them."""
    shared = [(start, rest) for start, rest in zip(upper.values, lower.values) if start and rest]
    if not shared:
        return lower.gap < _MAX_CENTRED_GAP
    if all(_has_open_bracket(start) for start, _ in shared):  # an interval on two lines
        return True
    if not all(_is_broken_value(start, rest) for start, rest in shared):
        return False
    if all(_ONLY_MARKS.fullmatch(rest) for rest in lower.values if rest):
        return True
    if _NUMBERED.match(lower.name) and upper.name and not lower.gap < _MAX_CENTRED_GAP:
        return False
    if names.find_role(lower.names[-1]) in (names.Role.N, names.Role.P, names.Role.DF):
        return False
    # The first row of a lower triangle is only a dash too, but its second row has the next dash.
    filled = [index for index, text in enumerate(upper.values) if text]
    if len(filled) == 1 and upper.values[filled[0]] in DASHES:
        is_first_column = not any(lower.values[: filled[0]])
        following = lower.values[filled[0] + 1 : filled[0] + 2]
        if is_first_column and any(map(is_diagonal_entry, following)):
            return False
        return not (upper.name and lower.name) or _starts_like_a_continuation(lower.name)
    return True


def _starts_like_a_continuation(name: str) -> bool:
    return name[:1].islower() or (name.startswith(("(", "&")) and not _NUMBERED.match(name))


class _NameJoiner:
    """Joins each line that has only a name to the row that it belongs to, if there is one.

    Such a line may also be a heading, or the empty first or last row of a triangle.
    """

    def __init__(self, rows: list[PrintedRow], stub_right: float, header: Sequence[str]) -> None:
        self._rows = rows
        self._stub_right = stub_right
        self._header_keys = {names.make_name_key(name) for name in header if name}
        with_values = [row for row in rows if any(row.values)]
        numbered_count = sum(bool(_NUMBERED.match(row.name)) for row in rows)
        named_count = sum(bool(row.names[0]) for row in with_values)
        self._is_numbered = numbered_count > max(1, named_count / 2)
        named = [row.name for row in with_values if row.name]
        self._uses_capitals = sum(name[0].islower() for name in named) <= len(named) / 2
        gaps = [row.gap for row in rows[1:] if row.lines[0].gap]
        between_rows = [
            lower.gap
            for upper, lower in pairwise(rows)
            if any(upper.values) and any(lower.values) and lower.lines[0].gap
        ]
        self._row_gap = median(between_rows) if between_rows else max(gaps, default=0)

    def join(self) -> list[PrintedRow]:
        joined = self._rows[:1]
        for index, row in enumerate(self._rows[1:], 1):
            upper = joined[-1]
            are_both_rows = any(upper.values) and any(row.values)
            following = self._rows[index + 1] if index + 1 < len(self._rows) else None
            if not are_both_rows and self._is_one_row(upper, row, following):
                upper.absorb(row)
            else:
                joined.append(row)
        return joined

    def _is_one_row(self, upper: PrintedRow, lower: PrintedRow, below: PrintedRow | None) -> bool:
        """Whether two rows, of which at most one has values, are the lines of one row.

        The surest signs come first: numbering, the header's names, spacing, and then capitals.
        """
        if not lower.name:
            return True
        if _NUMBERED.match(lower.name):
            return False
        if lower.gap < _HALF_LINE_SHARE * self._row_gap:
            return True
        if not upper.name:  # a row of p or n, unless its name follows on a line of its own
            return not _are_asides(upper.values) and lower.gap < _WRAP_SHARE * self._row_gap
        share_a_column = any(start and rest for start, rest in zip(upper.names, lower.names))
        if not any(upper.values) and not share_a_column:  # `Pearson`, and the variable beside it
            return bool(upper.names[-1])
        if names.make_name_key(join_name(upper.name, lower.name)) in self._header_keys:
            return True
        if names.make_name_key(lower.name) in self._header_keys or names.is_summary(lower.name):
            return False
        if len(upper.names) > 1 and lower.names[-1]:
            return self._is_one_statistic(upper, lower)
        if lower.gap < _WRAP_SHARE * self._row_gap or self._is_continuation(lower):
            return True
        if lower.gap > self._row_gap / _WRAP_SHARE:
            return False
        return self._is_one_evenly_spaced_row(upper, lower, below)

    def _is_one_evenly_spaced_row(
        self, upper: PrintedRow, lower: PrintedRow, below: PrintedRow | None
    ) -> bool:
        """Decide from indents and widths, as the lines are as far apart as any two rows."""
        if self._is_numbered:
            if not _NUMBERED.match(upper.name):
                return False
            is_rest = any(lower.values) or self._is_indented(lower, upper)
            return is_rest or self._did_not_fit(upper, lower)
        if below is None:  # the empty last row of a triangle
            return False
        is_nearer_to_next = below.gap < _WRAP_SHARE * lower.gap
        starts_next_row = self._is_continuation(below) or is_nearer_to_next or not below.name
        if starts_next_row and not any(lower.values):
            return False
        return self._did_not_fit(upper, lower)

    def _is_continuation(self, row: PrintedRow) -> bool:
        return self._uses_capitals and _starts_like_a_continuation(row.name)

    def _is_one_statistic(self, upper: PrintedRow, lower: PrintedRow) -> bool:
        """Whether two lines are like `Pearson` and `Correlation`, or `Sig. (2-` and `tailed)`."""
        start, rest = upper.names[-1], lower.names[-1]
        if not start or (_starts_like_a_continuation(rest) and not names.find_role(rest)):
            return True
        role = names.find_role(join_name(start, rest))
        return role is not None and {names.find_role(start), names.find_role(rest)} <= {role, None}

    def _is_indented(self, lower: PrintedRow, upper: PrintedRow) -> bool:
        first = upper.lines[0].words[0]
        return lower.lines[0].words[0].left > first.left + first.size / 2

    def _did_not_fit(self, upper: PrintedRow, lower: PrintedRow) -> bool:
        """Whether the lower name's first word would have made the upper longer than any other."""
        if not any(upper.values) and not self._is_numbered and upper is self._rows[0]:
            return False  # the first row of a triangle, or a heading
        word = lower.lines[0].words[0]
        if word.left < upper.lines[0].words[0].left - word.size / 4:  # A heading is outdented.
            return False
        ends = [cell.right for cell in upper.lines[-1].cells if cell.left < self._stub_right]
        return bool(ends) and ends[-1] + word.right - word.left > self._stub_right


def _are_asides(values: list[str]) -> bool:
    """Whether values only comment on those above them, as `(.03)` and `[.12, .45]` do."""
    cells = [parse_cell(text) for text in values if text]
    return bool(cells) and all(cell.kind is REMARK or cell.is_bracketed for cell in cells)


def _collect_names_beside_asides(rows: list[PrintedRow]) -> None:
    """Move the second line of a name, which stands beside the p values, up to its row."""
    for upper, lower in pairwise(rows):
        if len(lower.names) > 1 or _NUMBERED.match(lower.name) or names.find_role(lower.name):
            continue
        are_under_values = all(above for above, text in zip(upper.values, lower.values) if text)
        if upper.name and are_under_values and _are_asides(lower.values):
            upper.names, lower.names = [join_name(upper.name, lower.name)], [""]


def _collect_names_beside_statistics(rows: list[PrintedRow]) -> None:
    """Move the lines of a variable's name that stand beside its p and its N up to the row of r."""
    first = None
    for row in rows:
        role = names.find_role(row.names[-1]) if len(row.names) > 1 else None
        if role is names.Role.R:
            first = row
        elif role and first:
            first.names[:-1] = map(join_name, first.names[:-1], row.names[:-1])
            row.names[:-1] = [""] * len(row.names[:-1])
        else:
            first = None
