"""From rows of text to columns, a block at a time, so that few cells are Python objects at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from familywise import extras, limits
from familywise.errors import InputError
from familywise.formats.delimited import Place, end_of_line, records
from familywise.formats.grid import Grid, Row
from familywise.rawdata.chunks import Chunk, Stored, of_texts
from familywise.rawdata.header import (
    LAST_ROWS,
    Heading,
    are_apart,
    end_of_cases,
    is_comment,
    not_cases,
)
from familywise.rawdata.spelling import is_number

# In bytes. Python reads a smaller text in the time that pyarrow takes to import.
WORTH_ARROW = 2_000_000
BLOCK = 4_000_000


class Gatherer:
    """`decimal` is the mark of plain numbers; with none, every cell stays as it is spelled."""

    def __init__(self, heading: Heading, grid: Grid, columns: Sequence[int], decimal: str) -> None:
        self._heading, self._grid, self._columns, self._decimal = heading, grid, columns, decimal
        self._pieces: list[list[Chunk]] = [[] for _ in columns]
        self._lines: list[Any] = []
        self._short: list[int] = []
        self._width = len(heading.heads)

    def of_text(
        self, utf8: bytes, separator: str, progress: Callable[[float], object] | None
    ) -> Stored:
        """pyarrow takes the regular blocks. Python takes the others, and always the last rows."""
        first = self._heading.sample[0].line
        place, tail = Place(0, first), len(utf8)
        for _ in range(first - 1):
            place = Place(end_of_line(utf8, place.offset), first)
        for _ in range(2 * LAST_ROWS):
            tail = utf8.rfind(b"\n", 0, max(0, tail - 1)) + 1
        parser = None
        if len(utf8) > WORTH_ARROW:
            # Cells are counted by their separators, of which a text column may have more.
            if len(utf8) // self._width * len(self._columns) > limits.MAX_VALUES:
                is_quoted = utf8.count(b'"', 0, BLOCK) > 2 * self._width
                rows = utf8.count(separator.encode()) // max(1, self._width - 1) if is_quoted else 0
                lines = utf8.count(b"\n") - first + 1
                limits.check_values(min(lines, rows or lines), len(self._columns))
            if extras.is_installed("pyarrow"):
                from familywise.rawdata.arrow import BlockParser

                parser = BlockParser(self._heading, separator, self._columns, self._decimal)
        while (end := min(tail, end_of_line(utf8, place.offset + BLOCK))) > place.offset:
            if parser and (block := parser.parse(utf8, place, end)):
                pieces, lines, place = block
                self._keep(pieces, lines)
            elif end < tail:
                some, place = records(utf8, separator, place, end)
                self._add(self._filled(some))
            else:
                break
            if progress:
                progress(place.offset / len(utf8))
        is_left = place.offset < len(utf8)
        return self.finish(records(utf8, separator, place, len(utf8))[0] if is_left else [])

    def finish(self, rows: list[Row]) -> Stored:
        rows = self._filled(rows)
        end = end_of_cases(rows, self._heading)
        self._add(rows[:end])
        remarks = not_cases(rows[end:])
        if self._short and not self._grid.rows:
            others = f" (as have {len(self._short) - 1:,} more)" * (len(self._short) > 1)
            remarks.append(
                f"line {self._short[0]} has fewer cells than the header{others}, "
                "so its last values count as missing"
            )
        lines, grid = self._lines, self._grid

        def place(case: int, column: int, name: str) -> str:
            return grid.place(int(np.concatenate(lines)[case]), column, name)

        return Stored(self._pieces, place, remarks, _set_apart(rows[:end]))

    def _filled(self, rows: list[Row]) -> list[Row]:
        return [row for row in rows if any(row.cells) and not is_comment(row)]

    def _add(self, rows: list[Row]) -> None:
        cells = [row.cells if len(row.cells) == self._width else self._fitted(row) for row in rows]
        if self._grid.is_packed and (short := [r for r, c in zip(rows, cells) if not c[-1]]):
            raise InputError(
                f"line {short[0].line} has fewer values than others; write NA for each missing one"
            )
        if rows:
            limits.check_values(len(rows), len(self._columns))
            pieces = [of_texts([row[at] for row in cells], self._decimal) for at in self._columns]
            self._keep(pieces, np.array([row.line for row in rows], np.int32))

    def _keep(self, pieces: list[Chunk], lines: Any) -> None:
        self._lines.append(lines)
        limits.check_values(sum(map(len, self._lines)), len(self._columns))
        for column, piece in zip(self._pieces, pieces):
            column.append(piece)

    def _fitted(self, row: Row) -> list[str]:
        """A cell too many may have moved values into other variables."""
        if any(map(is_number, row.cells[self._width :])) and not self._grid.is_sheet:
            raise InputError(
                f"line {row.line} has more cells than the header has names; "
                "put quotes around a cell that holds the separator"
            )
        if any(self._heading.heads[len(row.cells) :]):
            self._short.append(row.line)
        return row.cells[: self._width] + [""] * (self._width - len(row.cells))


def _set_apart(rows: list[Row]) -> int:
    """How many of the last rows follow an empty line, or lack the first cell that others have."""
    for count in range(1, min(9, len(rows) - 3)):
        row, before = rows[-count], rows[-count - 1]
        if (before.cells[0] and not row.cells[0]) or are_apart(before, row):
            return count
    return 0
