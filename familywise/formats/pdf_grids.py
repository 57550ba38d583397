"""Divide the lines of a table in a PDF into columns, and fit its header to them.

Thresholds are in ems. The *pitch* is the usual distance from one column to the next.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from familywise.formats.pdf_pages import is_running_text
from familywise.formats.pdf_regions import (
    PlacedLine,
    Region,
    find_values_left,
    is_decimal_value,
    is_header_line,
    is_paragraph_line,
    is_value,
)
from familywise.formats.pdf_rows import PrintedRow, join_name, join_wrapped_rows
from familywise.formats.pdf_words import DASHES, Word
from familywise.grammar import names
from familywise.grammar.cells import is_number_cell

_SAME_COLUMN_SHARE = 0.5  # of the pitch; a centred dash may miss the digits that it stands over
_MAX_WRAP_GAP = 1.6  # between the lines of one name in a header
_MAX_CENTRED_NAME_GAP = 1  # a name of one line stands between the lines of a name of two
_MAX_HEADER_GAP = 3  # between two lines of a header, such as spanners and names
_LONE_COLUMN_PITCH = 6  # assumed if no row has two values
_MAX_SPANNER_SHARE = 0.7  # of the columns; with more texts, a line holds the start of each name


class PrintedTable(NamedTuple):
    """A table in cells, and the lines above it that proved to be no part of it."""

    before: list[PlacedLine]
    rows: list[PrintedRow]


@dataclass
class _ValueColumn:
    """The extent of a column, and its cells by the lines that they stand in."""

    left: float
    right: float
    cells: dict[PlacedLine, Word] = field(default_factory=dict)

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    def measure_overlap(self, cell: Word) -> float:
        """Return the width that a cell shares with the column, or else minus their distance."""
        return min(self.right, cell.right) - max(self.left, cell.left)

    def include(self, left: float, right: float) -> None:
        self.left, self.right = min(self.left, left), max(self.right, right)


def build_table(region: Region) -> PrintedTable | None:
    """Return the table in cells, or None if its values do not stand in columns."""
    values_left = find_values_left(region.body)
    before, header, first_rows = _divide_lines_above(region, values_left)
    body = first_rows + region.body
    stubs = {
        line: line.cells if _is_heading(line, above) else _select_stub_cells(line, values_left)
        for line, above in zip(body, [None, *body])
    }
    columns = _find_value_columns({line: line.cells[len(stubs[line]) :] for line in body})
    if columns is None:
        return None
    stub_starts = _find_stub_starts([line for line in body if line.is_row], stubs)
    name_ends = [
        cell.right for line in body for cell in stubs[line] if cell.right < columns[0].left
    ]
    stub_right = max(name_ends, default=min(line.cells[0].left for line in [*header, *body]) - 1)
    header_rows = _fit_header(header, columns, stub_right, stub_starts)

    rows = []
    for line in body:
        values = [column.cells[line].text if line in column.cells else "" for column in columns]
        rows.append(PrintedRow([line], _split_stub(line, stubs[line], stub_starts), values))
    _join_columns_of_signs(header_rows, rows)
    rows = join_wrapped_rows(rows, stub_right, header_rows[-1].values if header_rows else [])
    return PrintedTable(before, header_rows + rows)


def _divide_lines_above(
    region: Region, values_left: float
) -> tuple[list[PlacedLine], list[PlacedLine], list[PlacedLine]]:
    """Divide the lines above the first decimal into other text, the header, and the first rows."""
    above = region.above
    headers = [i for i, line in enumerate(above) if is_header_line(line, values_left)]
    if headers and sum(is_paragraph_line(line, values_left) for line in above[headers[-1] :]) > 1:
        headers = []  # A paragraph stands between. One such line may be a heading.
    if not headers:
        # The names may be too crowded to be told apart, or there may be only one.
        headers = [i for i, line in enumerate(above) if _stands_over_values(line, region.body)]
    if not headers:
        kept = [line for line in above[-1:] if line.cells[0].right < values_left and line.gap]
        return above[: len(above) - len(kept)], [], kept

    start = headers[-1]
    end = start + 1
    while end < len(above) and _is_rest_of_header(above[end], values_left):
        end += 1
    while start > 0 and _is_top_of_header(above, start - 1, values_left):
        start -= 1
    return above[:start], above[start:end], above[end:]


def _stands_over_values(line: PlacedLine, body: list[PlacedLine]) -> bool:
    """Whether a line ends with names that each stand over at most one column."""
    last = line.cells[-1]
    row = max(body, key=lambda other: len(other.cells))
    values = [cell for cell in row.cells if is_decimal_value(cell)]
    if not values or is_value(last) or last.right < values[0].left:
        return False
    if len(line.cells) == 1 and last.left < (row.cells[0].left + values[0].left) / 2:
        return False
    return len(values) == 1 or (last.left < values[-2].right and last.right > values[-1].left)


def _is_rest_of_header(line: PlacedLine, values_left: float) -> bool:
    """Whether a line under the header holds the end of a name, and is not a row or a heading."""
    gap = line.gap or 0
    if gap < _MAX_CENTRED_NAME_GAP:  # It is centred beside names of two lines.
        return True
    last = line.cells[-1]
    max_gap = _MAX_HEADER_GAP if last.text[0].islower() or last.text[0] == "(" else _MAX_WRAP_GAP
    return gap < max_gap and last.middle > values_left and not is_value(last)


def _is_top_of_header(lines: list[PlacedLine], index: int, values_left: float) -> bool:
    """Whether a line over the header belongs to it, and is not the end of the caption."""
    line = lines[index]
    gap = lines[index + 1].gap or 0
    if gap > _MAX_HEADER_GAP:
        return False
    if len(line.cells) == 1 and is_running_text(line.cells[0]):
        # Only crowded names are as close to the header, and stand over nothing but its columns.
        return gap < _MAX_WRAP_GAP and line.cells[0].left > values_left - 2 * line.cells[0].size
    if gap < _MAX_CENTRED_NAME_GAP or len(line.cells) > 1:
        return True
    return line.cells[0].middle > values_left


# The body


def _is_heading(line: PlacedLine, above: PlacedLine | None) -> bool:
    """Whether a line is a lone text, other than the rest of a text in a column of values."""
    if len(line.cells) > 1 or is_value(line.cells[0]):
        return False
    middle = line.cells[0].middle
    later_cells = above.cells[1:] if above else []
    return not any(not is_value(cell) and cell.left < middle < cell.right for cell in later_cells)


def _select_stub_cells(line: PlacedLine, values_left: float) -> list[Word]:
    """Return the cells that name a row."""
    stub: list[Word] = []
    for cell in line.cells:
        if cell.left >= values_left or is_decimal_value(cell):
            break
        if is_value(cell) and (stub or cell.right > values_left):
            break
        stub.append(cell)
    return stub


def _find_value_columns(values: dict[PlacedLine, list[Word]]) -> list[_ValueColumn] | None:
    """Return the columns from left to right, or None if two cells of a row would share one."""
    placed = [(line, cell) for line, cells in values.items() for cell in cells]
    # Narrow numbers show the columns best. An interval or a word may reach into the next one.
    placed.sort(key=lambda pair: (not is_decimal_value(pair[1]), pair[1].right - pair[1].left))
    columns: list[_ValueColumn] = []
    for line, cell in placed:
        overlapping = [column for column in columns if column.measure_overlap(cell) > 0]
        if not overlapping:
            columns.append(_ValueColumn(cell.left, cell.right, {line: cell}))
            continue
        column = max(overlapping, key=lambda other: other.measure_overlap(cell))
        if line in column.cells:
            if is_decimal_value(cell) and is_decimal_value(column.cells[line]):
                return None
            first, second = sorted((cell, column.cells[line]), key=lambda word: word.left)
            cell = first.join(second)
        column.cells[line] = cell
        if len(overlapping) == 1 and is_value(cell):
            column.include(cell.left, cell.right)

    columns.sort(key=lambda column: column.middle)
    distances = [
        right.middle - left.middle for cells in values.values() for left, right in pairwise(cells)
    ]
    pitch = median(distances) if distances else _LONE_COLUMN_PITCH * placed[0][1].size
    return _merge_close_columns(columns, pitch)


def _merge_close_columns(columns: list[_ValueColumn], pitch: float) -> list[_ValueColumn]:
    """Merge neighbouring columns that are too close to be two, if no row has a cell in both."""
    merged = columns[:1]
    for column in columns[1:]:
        previous = merged[-1]
        is_close = column.middle - previous.middle < _SAME_COLUMN_SHARE * pitch
        if is_close and previous.cells.keys().isdisjoint(column.cells):
            previous.cells |= column.cells
            previous.include(column.left, column.right)
        else:
            merged.append(column)
    return merged


def _join_columns_of_signs(header: list[PrintedRow], rows: list[PrintedRow]) -> None:
    """Join to their numbers the minus signs that stand so far left as to form a nameless column."""
    for index in reversed(range(len(rows[0].values) - 1)):
        filled = [row.values[index : index + 2] for row in rows if row.values[index]]
        are_signs = all(sign in DASHES and is_number_cell(number) for sign, number in filled)
        if not header or not filled or not are_signs:
            continue
        if all(header[-1].values[index : index + 2]):
            continue
        for row in header + rows:
            row.values[index : index + 2] = ["".join(row.values[index : index + 2])]


def _find_stub_starts(rows: list[PlacedLine], stubs: dict[PlacedLine, list[Word]]) -> list[float]:
    """Return where the stub's second and later columns start, as for SPSS's `Sig. (2-tailed)`."""
    words = [word for line in rows for word in _get_words_of(line, stubs[line])]
    starts: list[float] = []
    later_cells = [cell for line in rows for cell in stubs[line][1:]]
    for cell in sorted(later_cells, key=lambda word: word.left):
        start = cell.left - 1
        is_crossed = any(word.left < start < word.right for word in words)
        is_new = not starts or any(starts[-1] < word.left and word.right < start for word in words)
        rows_there = sum(
            any(other.left < cell.right and other.left > start for other in stubs[line])
            for line in rows
        )
        if is_new and not is_crossed and rows_there >= min(2, len(rows)):
            starts.append(start)
    return starts


def _get_words_of(line: PlacedLine, cells: Sequence[Word]) -> list[Word]:
    """Return the words of which some neighbouring cells of a line consist."""
    if not cells:
        return []
    return [word for word in line.words if cells[0].left <= word.middle <= cells[-1].right]


def _split_stub(line: PlacedLine, cells: list[Word], stub_starts: list[float]) -> list[str]:
    """Return a text for each column of the stub."""
    texts = [""] * (len(stub_starts) + 1)
    words = _get_words_of(line, cells)
    is_heading = any(word.left < start < word.right for word in words for start in stub_starts)
    for word in words:
        column = 0 if is_heading else bisect_right(stub_starts, word.left)
        texts[column] = f"{texts[column]} {word.text}".lstrip()
    return texts


# The header


def _fit_header(
    lines: list[PlacedLine],
    columns: list[_ValueColumn],
    stub_right: float,
    stub_starts: list[float],
) -> list[PrintedRow]:
    """Return the header, after any row of spanners. A name over no values adds to `columns`."""
    if not lines:
        return []
    corners = {line: [cell for cell in line.cells if cell.middle < stub_right] for line in lines}
    cells = {line: line.cells[len(corners[line]) :] for line in lines}
    parts = {line: _split_crowded(line, cells[line], columns) for line in lines}
    # The line with the most names shows the columns best. Of equals, the lowest is taken.
    main = max(reversed(lines), key=lambda line: max(len(cells[line]), len(parts[line])))
    _add_named_columns(parts[main], columns)
    parts = {line: _split_crowded(line, cells[line], columns) for line in lines}
    main_names = _assign_to_columns(parts[main], columns)

    header = PrintedRow([], [""] * (len(stub_starts) + 1), [""] * len(columns))
    spanners = PrintedRow([], list(header.names), list(header.values))
    for index, line in enumerate(lines):
        corner = _split_stub(line, corners[line], stub_starts)
        header.names = list(map(join_name, header.names, corner))
        row, texts = header, _assign_to_columns(parts[line], columns)
        if index < lines.index(main):
            is_wide = len(parts[line]) > len(cells[line])
            is_set_off = is_wide or (lines[index + 1].gap or 0) > _MAX_WRAP_GAP
            if cells[line] and all(names.is_summary(cell.text) for cell in cells[line]):
                texts = _spread_over_columns(cells[line], columns)
            elif _are_spanners(texts, main_names, is_set_off):
                row, texts = spanners, _assign_spanners(cells[line], columns, main_names)
        row.values = list(map(join_name, row.values, texts))
        row.lines.append(line)
    return [spanners, header] if spanners.lines else [header]


def _split_crowded(line: PlacedLine, cells: list[Word], columns: list[_ValueColumn]) -> list[Word]:
    """Split each cell that is the names of several columns, with only a space between them."""
    parts: list[Word] = []
    for cell in cells:
        if sum(cell.left < column.middle < cell.right for column in columns) < 2:
            parts.append(cell)
            continue
        previous = None
        for word in _get_words_of(line, [cell]):
            column = _find_nearest(word, columns)
            if column == previous:
                parts[-1] = parts[-1].join(word)
            else:
                parts.append(word)
            previous = column
    return parts


def _find_nearest(cell: Word, columns: list[_ValueColumn]) -> int:
    return max(range(len(columns)), key=lambda index: columns[index].measure_overlap(cell))


def _add_named_columns(header: list[Word], columns: list[_ValueColumn]) -> None:
    """Widen a column to a name that stands beside its values. Add one for a name without values."""
    named = [
        column for column in columns if any(column.measure_overlap(other) > 0 for other in header)
    ]
    for cell in header:
        if any(column.measure_overlap(cell) > 0 for column in columns):
            continue
        place = bisect_right([column.middle for column in columns], cell.middle)
        free = [column for column in columns[max(0, place - 1) : place + 1] if column not in named]
        if free:
            column = max(free, key=lambda other: other.measure_overlap(cell))
            column.include(cell.left, cell.right)
        else:
            column = _ValueColumn(cell.left, cell.right)
            columns.insert(place, column)
        named.append(column)


def _assign_to_columns(cells: list[Word], columns: list[_ValueColumn]) -> list[str]:
    texts = [""] * len(columns)
    for cell in cells:
        index = _find_nearest(cell, columns)
        texts[index] = join_name(texts[index], cell.text)
    return texts


def _are_numbers_or_repeated(column_names: list[str]) -> bool:
    """Whether a header is like `1 2 3` or `r p r p`, so that no name continues in it."""
    numbers = [name for name in column_names if names.parse_bare_number(name) is not None]
    return len(numbers) > len(column_names) / 2 or _find_period(column_names) is not None


def _find_period(column_names: list[str]) -> tuple[int, int] | None:
    """Return the first column and the size of repeated groups of statistics, as in `r p r p`."""
    for start, name in enumerate(column_names):
        if names.find_role(name) and name in column_names[start + 2 :]:
            return start, column_names.index(name, start + 2) - start
    return None


def _are_spanners(texts: list[str], main_names: list[str], is_set_off: bool) -> bool:
    """Whether texts over the header name groups of columns, and are not the start of its names."""
    if _are_numbers_or_repeated(main_names):
        return any(text and name for text, name in zip(texts, main_names))
    return is_set_off and 0 < sum(map(bool, texts)) <= len(texts) * _MAX_SPANNER_SHARE


def _spread_over_columns(cells: list[Word], columns: list[_ValueColumn]) -> list[str]:
    """Repeat a name such as `Mean` over both columns if it is centred between two."""
    texts = _assign_to_columns(cells, columns)
    for cell in cells:
        place = bisect_right([column.middle for column in columns], cell.middle)
        if 0 < place < len(columns):
            left, right = columns[place - 1].middle, columns[place].middle
            if abs(cell.middle - (left + right) / 2) < (right - left) / 4:
                texts[place - 1] = texts[place] = cell.text
    return texts


def _assign_spanners(
    cells: list[Word], columns: list[_ValueColumn], column_names: list[str]
) -> list[str]:
    """Put each spanner over the first column of its group."""
    period = _find_period(column_names)
    texts = [""] * len(columns)
    for cell in cells:
        index = _find_nearest(cell, columns)
        if period and index >= period[0]:
            index -= (index - period[0]) % period[1]
        else:
            while index > 0 and columns[index - 1].measure_overlap(cell) > 0:
                index -= 1
        texts[index] = join_name(texts[index], cell.text)
    return texts
