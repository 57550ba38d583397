"""Cut rows of text into columns, a block at a time, so that few cells are in memory as strings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from familywise import extras, limits
from familywise.errors import InputError
from familywise.formats.delimited import Place, find_end_of_line, read_rows
from familywise.formats.grid import Grid, Row
from familywise.messages import format_count
from familywise.rawdata.chunks import Chunk, StoredColumns, convert_texts
from familywise.rawdata.header import (
    FOOTER_ROWS,
    Preview,
    count_swallowed_cases,
    describe_skipped_rows,
    find_end_of_cases,
    has_empty_line_between,
    is_comment,
)
from familywise.rawdata.spelling import is_number

if TYPE_CHECKING:  # It needs pyarrow.
    from familywise.rawdata.arrow import BlockParser

ARROW_MIN_BYTES = 1_000_000  # Python reads a smaller text in the time that pyarrow takes to import.
BLOCK_BYTES = 4_000_000
_SEPARATORS = ",;\t"
_FOOTER_LINES = 2 * FOOTER_ROWS  # This allows for empty lines among the last rows.
_MAX_ROWS_SET_APART = 8  # A longer group of rows is not a block of totals.
_MIN_ROWS_ABOVE_TOTALS = 4  # Totals need some cases to sum up.


class ColumnCollector:
    """Collects some columns from the cases of a text or a grid. Each collector is used once.

    `decimal` is the decimal mark of plain numbers. If it is empty, every cell stays as text.
    """

    def __init__(self, preview: Preview, grid: Grid, columns: Sequence[int], decimal: str) -> None:
        self._preview = preview
        self._grid = grid
        self._columns = columns
        self._decimal = decimal
        self._width = len(preview.headers)
        self._first_line = preview.sample[0].line
        self._chunks: list[list[Chunk]] = [[] for _ in columns]
        self._lines: list[NDArray[np.int32]] = []  # for each block, the line of each case
        self._short_lines: list[int] = []  # lines with fewer cells than the header
        self._swallowed: dict[int, int] = {}  # how many cases a quoted cell holds, by its line

    def collect_text(
        self, utf8: bytes, separator: str, progress: Callable[[float], object] | None
    ) -> StoredColumns:
        """Return the columns of a delimited text.

        In a large text, pyarrow parses the regular blocks. Python parses the other blocks, and
        always the last rows, where totals and notes may be.
        """
        parser = None
        if len(utf8) > ARROW_MIN_BYTES:
            self._check_size(utf8, separator)
            parser = self._make_arrow_parser(separator)

        place = _find_line(utf8, self._first_line)
        footer_offset = _find_footer(utf8)
        while place.offset < footer_offset:
            end = min(footer_offset, find_end_of_line(utf8, place.offset + BLOCK_BYTES))
            block = parser.parse(utf8, place, end) if parser else None
            if block:
                chunks, lines, place = block
                self._add_chunks(chunks, lines)
            elif end < footer_offset:
                rows, place = read_rows(utf8, separator, place, end)
                self._check_quotes(rows, separator)
                self._add_rows(_drop_empty_rows_and_comments(rows))
            else:
                break  # The last block is parsed together with the footer.
            if progress:
                progress(place.offset / len(utf8))

        last_rows: list[Row] = []
        if place.offset < len(utf8):
            last_rows, _ = read_rows(utf8, separator, place, len(utf8))
        self._check_quotes(last_rows, separator)
        return self._finish(last_rows)

    def collect_grid(self) -> StoredColumns:
        """Return the columns of the grid's own rows."""
        rows = [row for row in self._grid.rows if row.line >= self._first_line]
        if self._grid.lines and not self._grid.is_spaced:  # The grid has forgotten its separator.
            for separator in _SEPARATORS:
                self._check_quotes(rows, separator)
        return self._finish(rows)

    def _check_quotes(self, rows: list[Row], separator: str) -> None:
        """Record the rows that have a quoted cell whose lines look like cases."""
        for row, following in zip_longest(rows, rows[1:]):
            if following is None or following.line > row.line + 1:
                count = count_swallowed_cases(separator.join(row.cells), separator, self._preview)
                if count:
                    self._swallowed[row.line] = count

    def _check_size(self, utf8: bytes, separator: str) -> None:
        """Refuse a text with too many values before parsing it, from an estimate of its rows."""
        most_rows = len(utf8) // self._width  # Each cell takes at least one byte.
        if most_rows * len(self._columns) <= limits.MAX_VALUES:
            return
        rows = utf8.count(b"\n") - self._first_line + 1
        has_quoted_cases = utf8.count(b'"', 0, BLOCK_BYTES) > 2 * self._width
        if has_quoted_cases:
            # A quoted cell may hold line breaks or separators, so either count may be too high.
            rows_by_separators = utf8.count(separator.encode()) // max(1, self._width - 1)
            if rows_by_separators:
                rows = min(rows, rows_by_separators)
        limits.check_values(rows, len(self._columns))

    def _make_arrow_parser(self, separator: str) -> BlockParser | None:
        if not extras.is_installed("pyarrow"):
            return None
        from familywise.rawdata.arrow import BlockParser

        return BlockParser(self._preview, separator, self._columns, self._decimal)

    def _finish(self, last_rows: list[Row]) -> StoredColumns:
        """Add the last rows, without their totals and notes, and return all the columns."""
        last_rows = _drop_empty_rows_and_comments(last_rows)
        end = find_end_of_cases(last_rows, self._preview)
        cases, footer = last_rows[:end], last_rows[end:]
        self._add_rows(cases)

        remarks = describe_skipped_rows(footer)
        if self._short_lines and not self._grid.rows:
            remarks.append(_describe_short_lines(self._short_lines))
        lines = np.concatenate(self._lines) if self._lines else np.empty(0, np.int32)
        grid = self._grid
        row_noun = "line" if grid.lines else "row"

        def describe_cell(case: int, column: int, name: str) -> str:
            return grid.describe_location(int(lines[case]), column, name)

        def describe_row(case: int) -> str:
            return f"{row_noun} {lines[case]}"

        rows_set_apart = _count_rows_set_apart(cases)
        notes = [_describe_swallowed_cases(self._swallowed)] if self._swallowed else []
        hidden = np.count_nonzero(np.isin(lines, grid.hidden_lines)) if grid.hidden_lines else 0
        if hidden:
            notes.append(
                f"the sheet hides {hidden:,} of its {format_count(len(lines), 'case')}, perhaps by "
                "a filter. Hidden rows are used too. To leave them out, delete them"
            )
        return StoredColumns(
            self._chunks, describe_cell, remarks, rows_set_apart, describe_row, notes
        )

    def _add_rows(self, rows: list[Row]) -> None:
        """Add a chunk to each column from these cases."""
        if not rows:
            return
        table = [row.cells if len(row.cells) == self._width else self._fit_row(row) for row in rows]
        if self._grid.is_packed:  # With only spaces between cells, any of them may be the lost one.
            for row, cells in zip(rows, table):
                if not cells[-1]:
                    raise InputError(
                        f"line {row.line} has fewer values than others. "
                        "Write NA for each missing one"
                    )
        limits.check_values(len(rows), len(self._columns))
        chunks = [
            convert_texts([cells[column] for cells in table], self._decimal)
            for column in self._columns
        ]
        self._add_chunks(chunks, np.array([row.line for row in rows], np.int32))

    def _add_chunks(self, chunks: list[Chunk], lines: NDArray[np.int32]) -> None:
        self._lines.append(lines)
        limits.check_values(sum(map(len, self._lines)), len(self._columns))
        for column, chunk in zip(self._chunks, chunks):
            column.append(chunk)

    def _fit_row(self, row: Row) -> list[str]:
        """Return a row's cells, cut or padded to the header's width.

        An extra number is refused, since an extra cell may have moved values into other variables.
        """
        if any(map(is_number, row.cells[self._width :])) and not self._grid.is_sheet:
            raise InputError(
                f"line {row.line} has more cells than the header has names. "
                "Put quotes around a cell that holds the separator"
            )
        if any(self._preview.headers[len(row.cells) :]):
            self._short_lines.append(row.line)
        return row.cells[: self._width] + [""] * (self._width - len(row.cells))


def _find_line(utf8: bytes, line: int) -> Place:
    """Return the place where a line starts. Lines are counted from 1."""
    offset = 0
    for _ in range(line - 1):
        offset = find_end_of_line(utf8, offset)
    return Place(offset, line)


def _find_footer(utf8: bytes) -> int:
    """Return the offset of the last lines, among which there may be totals and notes."""
    offset = len(utf8)
    for _ in range(_FOOTER_LINES):
        offset = utf8.rfind(b"\n", 0, max(0, offset - 1)) + 1
    return offset


def _drop_empty_rows_and_comments(rows: list[Row]) -> list[Row]:
    return [row for row in rows if any(row.cells) and not is_comment(row)]


def _describe_short_lines(lines: list[int]) -> str:
    others = f" (as have {len(lines) - 1:,} more)" if len(lines) > 1 else ""
    return (
        f"line {lines[0]} has fewer cells than the header{others}, "
        "so its last values count as missing"
    )


def _describe_swallowed_cases(counts: dict[int, int]) -> str:
    lost = format_count(sum(counts.values()), "case")
    others = f" and {format_count(len(counts) - 1, 'more line')}" if len(counts) > 1 else ""
    return (
        f"{lost} may be lost. A quote opens on line {min(counts)}{others}, so the next lines are "
        "read as one cell, though they look like cases. If they are, delete that quote"
    )


def _count_rows_set_apart(rows: list[Row]) -> int:
    """Return how many last rows follow an empty line, or lack the first cell that others have."""
    most = min(_MAX_ROWS_SET_APART, len(rows) - _MIN_ROWS_ABOVE_TOTALS)
    for count in range(1, most + 1):
        row, previous = rows[-count], rows[-count - 1]
        if (previous.cells[0] and not row.cells[0]) or has_empty_line_between(previous, row):
            return count
    return 0
