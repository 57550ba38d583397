"""Find the lines of a PDF that form tables, by how they stand on the page.

The *stub* of a table is the columns on its left that name the rows. Thresholds are in ems.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from familywise.formats.pdf_pages import MAX_JUSTIFIED_SPACE, is_running_text
from familywise.formats.pdf_words import MARKS, TextLine, Word, join_words
from familywise.grammar import names, prose
from familywise.grammar.cells import is_number_cell, is_text_cell, parse_cell

_MAX_ROW_GAP = 5  # from one baseline to the next, with double spacing and padding
_MAX_LINES_BETWEEN_ROWS = 8  # the rest of long names, and headings
_MAX_LINES_ABOVE = 12  # a header with wrapped names, and rows that have only a name
_MAX_LINES_BELOW = 8
_MIN_VALUE_INDENT = 4  # `p < .001` so far right of a row's name is a cell, and not a note
_MAX_STUB_CELLS = 5  # more pieces of text before a number are a loosely justified sentence
_MIN_NAME_SIZE = 0.95  # of the size of the rows; a line in smaller type is a note
_STEP_DECIMALS = 6  # enough to remove the rounding error of a subtraction
_GAP_SLACK = 1.25  # a last row is at most this much farther down than the other rows are
_MAX_TEXT_LINE_GAP = 1.5  # within a paragraph that has single spacing
_MAX_DOUBLE_SPACED_GAP = 2.7

_ROW_NUMBER = re.compile(r"[(\[]?(?:\d{1,3}(?:\.\d)?|[a-zA-Z])[.)\]]{0,2}")
CONTINUED = re.compile(r"(?i)\bcontinue[ds]\b|\bcont\.|\bcont['’]d")
_FOOTNOTE = re.compile(r"[*†‡]|<sup>|[a-d]\. \w+ \w+|Abbreviations?\b")


class PlacedLine:
    """A line in the reading order of the whole document, with its distance from the one before."""

    def __init__(self, line: TextLine, previous: PlacedLine | None) -> None:
        self.source = line
        self.words = line.words
        self.cells = _join_row_number(line.cells)
        self.gap: float | None = None  # in ems; None at the top of a page or column
        self._is_under_note = False  # the line above is a full line of a note or caption
        self._indent = 0.0  # in ems, from the line above
        if previous:
            above = previous.source
            is_same_page = (above.page, above.turns) == (line.page, line.turns)
            if is_same_page and line.baseline > above.baseline:
                self.gap = (line.baseline - above.baseline) / line.size
            self._is_under_note = previous.is_note_or_caption and (
                is_running_text(above.phrases[-1]) or is_bare_title(above)
            )
            self._indent = (line.left - above.left) / line.size

    def move(self, distance: float) -> None:
        """Move the line to the right, to line up with the start of its table on another page."""
        self.words, self.cells = (
            [replace(word, left=word.left + distance, right=word.right + distance) for word in part]
            for part in (self.words, self.cells)
        )

    @cached_property
    def is_note_or_caption(self) -> bool:
        """Whether it is the start or a later line of a caption, or of a note under a table."""
        text = self.source.text
        if not text.strip(MARKS + " "):  # The stars of the row above did not fit in their cells.
            return False
        if len(self.cells) > 2 and all(map(is_value, self.cells[1:])):
            return text[0] in MARKS
        if text[0] in "pP" and all(map(is_value, self.cells)) and self._indent > _MIN_VALUE_INDENT:
            return False
        if self._is_under_note and self.gap and len(self.source.phrases) == 1:
            is_text = is_running_text(self.source.phrases[0])
            if self.gap < (_MAX_DOUBLE_SPACED_GAP if is_text else _MAX_TEXT_LINE_GAP):
                return True
        return prose.is_prose(text) or bool(_FOOTNOTE.match(text))

    @cached_property
    def is_row(self) -> bool:
        """Whether it has decimal numbers that stand as a table's do, and not as in a sentence."""
        decimals = [index for index, cell in enumerate(self.cells) if is_decimal_value(cell)]
        if not decimals or self.is_note_or_caption:
            return False
        before, rest = self.cells[: decimals[0]], self.cells[decimals[0] :]
        value_count = sum(map(is_value, rest))
        if sum(not is_value(cell) for cell in before) > _MAX_STUB_CELLS:
            return False
        if len(rest) - value_count > value_count or (not before and value_count < len(rest) < 3):
            return False
        if len(self.source.phrases) > 1:
            return not _is_justified_sentence(self.words)
        if self.source.text.endswith((".", ",", ";")) or value_count < len(rest):
            return False
        return value_count > 1 or (not before and not self._is_under_note)


class Region(NamedTuple):
    """The lines of one table. `above` may hold its header, first rows and other text."""

    above: list[PlacedLine]
    body: list[PlacedLine]  # from the first row with a decimal number


def is_value(cell: Word) -> bool:
    """Whether a cell is a number or stands for one, even if a character in it is damaged."""
    return not is_text_cell(cell.text) or cell.is_bare_decimal


def is_decimal_value(cell: Word) -> bool:
    return cell.has_decimal and (not cell.has_letters or is_number_cell(cell.text))


def is_bare_title(line: TextLine) -> bool:
    """Whether a line is only `Table 2`. APA style puts the title on the next line."""
    return prose.is_caption(line.text) and line.text.count(" ") == 1


def _is_justified_sentence(words: list[Word]) -> bool:
    """Whether a line is running text whose spaces are only stretched, and has words at its end."""
    phrases = join_words(words, MAX_JUSTIFIED_SPACE)
    is_cut_in_sentence = words[-1].has_letters or words[-1].text.endswith((".", ",", ";", "="))
    return len(phrases) == 1 and is_running_text(phrases[0]) and is_cut_in_sentence


def _join_row_number(cells: list[Word]) -> list[Word]:
    """Join a row's number, such as `3.`, to the name that follows it."""
    if len(cells) > 1 and _ROW_NUMBER.fullmatch(cells[0].text) and not is_value(cells[1]):
        if cells[0].text[0].isalpha() and len(cells[0].text) == 1:  # a name, such as M
            return cells
        return [cells[0].join(cells[1]), *cells[2:]]
    return cells


def place_lines(blocks: Sequence[Sequence[TextLine]]) -> list[PlacedLine]:
    """Return the lines of consecutive pages and columns as one sequence."""
    placed: list[PlacedLine] = []
    for block in blocks:
        for line in block:
            placed.append(PlacedLine(line, placed[-1] if placed else None))
    return placed


def find_regions(lines: list[PlacedLine]) -> Iterator[Region | PlacedLine]:
    """Yield each table, and each line between the tables."""
    done = 0
    index = 0
    while index < len(lines):
        if not lines[index].is_row or len(lines[index].cells) == 1:
            index += 1
            continue
        body, end = _collect_body(lines, index)
        if _is_axis(body):
            index = end
            continue
        start = index
        while start > max(done, index - _MAX_LINES_ABOVE) and _may_be_above(lines, start - 1):
            start -= 1
        yield from lines[done:start]
        yield Region(lines[start:index], body)
        done = index = end
    yield from lines[done:]


def _is_axis(body: list[PlacedLine]) -> bool:
    """Whether the only row rises in equal steps, as the labels on the axis of a figure do."""
    rows = [line for line in body if line.is_row]
    if len(rows) > 1:
        return False
    cells = [parse_cell(cell.text) for cell in rows[0].cells if is_decimal_value(cell)]
    steps = [round(right.value - left.value, _STEP_DECIMALS) for left, right in pairwise(cells)]
    is_even = len(steps) > 1 and steps[0] == steps[1] > 0
    return is_even and not any(cell.is_marked for cell in cells)


def _may_be_above(lines: list[PlacedLine], index: int) -> bool:
    gap = lines[index + 1].gap or 0
    return gap <= _MAX_ROW_GAP and not lines[index].is_note_or_caption


def _collect_body(lines: list[PlacedLine], first: int) -> tuple[list[PlacedLine], int]:
    """Return the rows from `first` on with the lines between them, and the index after the last."""
    body = [lines[first]]
    end = first + 1
    pending: list[PlacedLine] = []
    values_left = find_values_left(body)
    for index in range(first + 1, len(lines)):
        line = lines[index]
        if line.gap is None and not _align_with_earlier_page(lines, index, body):
            break
        if _is_continuation_notice(line):
            continue
        if (line.gap or 0) > _MAX_ROW_GAP or len(pending) > _MAX_LINES_BETWEEN_ROWS:
            break
        if line.is_row:
            body += [*pending, line]
            pending = []
            end = index + 1
            values_left = min(values_left, find_values_left([line]))
        elif line.is_note_or_caption or _is_text_over_values(line, values_left):
            break
        else:
            pending.append(line)

    last_lines = list(_select_last_lines(body, pending))
    if last_lines:
        end = lines.index(last_lines[-1], end) + 1
    return body + last_lines, end


def _is_continuation_notice(line: PlacedLine) -> bool:
    return len(line.cells) <= 2 and not line.is_row and bool(CONTINUED.search(line.source.text))


def find_values_left(lines: Sequence[PlacedLine]) -> float:
    """Return the x at which the first column of decimal numbers starts."""
    return min(
        cell.left for line in lines if line.is_row for cell in line.cells if is_decimal_value(cell)
    )


def _is_text_over_values(line: PlacedLine, values_left: float) -> bool:
    """Whether a line is a new header or a paragraph, and not a name, a heading or a row of n."""
    return is_header_line(line, values_left) or is_paragraph_line(line, values_left)


def is_paragraph_line(line: PlacedLine, values_left: float) -> bool:
    """Whether a line is running text that reaches far over the columns of values."""
    return any(
        is_running_text(cell) and cell.left < values_left < cell.middle for cell in line.cells
    )


def is_header_line(line: PlacedLine, values_left: float) -> bool:
    """Whether a line has several names, or consecutive numbers, over the columns of values."""
    cells = [cell for cell in line.cells if cell.right > values_left]
    if sum(not is_value(cell) for cell in cells if len(line.cells) > 1) > 1:
        return True
    numbers = [names.parse_bare_number(cell.text) for cell in line.cells]
    numbers = [number for number in numbers if number is not None]
    is_row_of_n = names.find_role(line.cells[0].text) is names.Role.N
    if len(numbers) < 2 or is_row_of_n:
        return False
    return names.are_consecutive(numbers) or names.are_consecutive(numbers[::-1])


def _align_with_earlier_page(lines: list[PlacedLine], top: int, body: list[PlacedLine]) -> bool:
    """Return whether a new page goes on with a table's rows. If so, line its rows up with them."""
    page = [lines[top]]
    for line in lines[top + 1 :]:
        if line.gap is None:
            break
        page.append(line)
    first_row = next((index for index, line in enumerate(page) if line.is_row), None)
    if first_row is None:
        # Only the last row of an upper triangle, or a row of n, may be left for this page.
        return any(map(is_value, page[0].cells[1:])) and not page[0].is_note_or_caption
    values_left = find_values_left(page[first_row : first_row + 1])
    if any(is_header_line(line, values_left) for line in page[:first_row]):
        return False
    if lines[top].source.page - body[-1].source.page > 1:
        return False

    rows = [line for line in page[first_row : first_row + _MAX_LINES_BETWEEN_ROWS] if line.is_row]
    old_values = [cell for line in body for cell in line.cells if is_value(cell)]
    new_values = [cell for line in rows for cell in line.cells if is_decimal_value(cell)]

    def count_aligned(distance: float) -> int:
        return sum(
            any(old.left < new.middle + distance < old.right for old in old_values)
            for new in new_values
        )

    # The margins of left and right pages may differ.
    margin_shift = min(line.cells[0].left for line in body) - min(row.cells[0].left for row in rows)
    distance = max((0, margin_shift), key=count_aligned)
    if not count_aligned(distance):
        return False
    if distance:
        for line in page:
            line.move(distance)
    return True


def _select_last_lines(body: list[PlacedLine], pending: list[PlacedLine]) -> Iterator[PlacedLine]:
    """Yield the lines after the last decimal number that still belong to the table."""
    widest_gap = max((line.gap or 0 for line in body[1:]), default=_MAX_ROW_GAP)
    widest_gap = max(widest_gap * _GAP_SLACK, _MAX_TEXT_LINE_GAP)
    values_left = find_values_left(body)
    stub_left = min(line.cells[0].left for line in body)
    last_with_value = max(
        (index for index, line in enumerate(pending) if is_value(line.cells[-1])), default=-1
    )
    for index, line in enumerate(pending[:_MAX_LINES_BELOW]):
        if index > last_with_value:
            first = line.cells[0]
            is_name = stub_left - first.size < first.left and first.right < values_left
            is_note = first.size < _MIN_NAME_SIZE * body[-1].source.size or "=" in first.text
            if not is_name or is_note or (line.gap or 0) > widest_gap:
                return
        yield line
