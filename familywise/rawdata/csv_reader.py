"""Read raw data that comes as rows of text: a delimited file, or a grid such as a worksheet.

Only the first rows are read here. csv_columns.py reads the others when their columns are needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from familywise import limits
from familywise.errors import InputError
from familywise.formats.delimited import iterate_rows
from familywise.formats.grid import Grid
from familywise.parsed import NO_NUMBERS, Cases, ReadOptions
from familywise.rawdata import spelling
from familywise.rawdata.frame import Frame, make_cases
from familywise.rawdata.header import (
    Preview,
    describe_skipped_rows,
    find_questions,
    make_preview,
    take_first_rows,
)

if TYPE_CHECKING:  # It needs NumPy.
    from familywise.rawdata.chunks import StoredColumns


def read_text(utf8: bytes, separator: str, options: ReadOptions) -> Cases:
    """Return the cases in a delimited text, which must be UTF-8 with LF line ends."""
    # This grid has no rows. It tells what kind of source this is, and names places in messages.
    grid = Grid([], lines=[""], is_packed=separator == " ")
    return make_cases(_make_frame(grid, options, utf8, separator), options)


def read_grid(grid: Grid, options: ReadOptions) -> Cases:
    """Return the cases in a grid, which still has its titles, header, units and totals."""
    return make_cases(_make_frame(grid, options), options)


def _make_frame(grid: Grid, options: ReadOptions, utf8: bytes = b"", separator: str = "") -> Frame:
    """Return the frame of the text `utf8` if that is given, and otherwise of the grid's rows."""
    rows = take_first_rows(grid.rows or iterate_rows(utf8, separator), options.header)
    if not (rows or options.header):
        raise InputError(NO_NUMBERS)
    limits.check_width(max((len(row.cells) for row in rows), default=0), options.is_narrowed)

    preview = make_preview(rows, options.header)
    decimal = spelling.find_decimal_mark(text for row in preview.sample for text in row.cells)

    def read_columns(columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        from familywise.rawdata.csv_columns import ColumnCollector

        plain_decimal = "" if as_spelled else (decimal or ".")
        collector = ColumnCollector(preview, grid, columns, plain_decimal)
        if utf8:
            return collector.collect_text(utf8, separator, options.progress)
        return collector.collect_grid()

    remarks = describe_skipped_rows(preview.between)
    if not any(preview.headers) and options.header is None:
        remarks.append("no row of names was found (see --header)")
    if options.header is None and all(map(spelling.is_number, preview.headers)):
        remarks.append("the first row of numbers is read as names. If it is a case, add --header 0")
    unused = preview.unused | dict.fromkeys(_find_side_columns(preview), "no name")
    return Frame(
        preview.headers, read_columns, unused, remarks, decimal, questions=find_questions(preview)
    )


def _find_side_columns(preview: Preview) -> list[int]:
    """Return the unnamed columns that are no variables, such as a sheet's side calculations.

    Such a column is mostly empty, or an empty column separates it from the named ones.
    """
    side_columns = []
    is_after_a_name = is_after_empty_column = False
    for column, header in enumerate(preview.headers):
        if header:
            is_after_a_name, is_after_empty_column = True, False
        elif is_after_a_name:
            filled = sum(any(row.cells[column : column + 1]) for row in preview.sample)
            if not filled:
                is_after_empty_column = True
            elif is_after_empty_column or filled < len(preview.sample) / 2:
                side_columns.append(column)
    return side_columns
