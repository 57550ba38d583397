"""The frame of raw data that comes as rows of text: a grid, or a delimited file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from familywise import extras, limits
from familywise.errors import InputError
from familywise.formats.delimited import all_records
from familywise.formats.grid import Grid
from familywise.parsed import NO_NUMBERS, ReadOptions
from familywise.rawdata import spelling
from familywise.rawdata.frame import Frame
from familywise.rawdata.header import Heading, first_rows, heading_of, not_cases

if TYPE_CHECKING:
    from familywise.rawdata.chunks import Stored
if TYPE_CHECKING:
    from familywise.formats.grid import Grid
    from familywise.formats.signatures import DataFormat
    from familywise.parsed import Cases, ReadOptions


def of_grid(grid: Grid, reading: ReadOptions) -> Frame:
    return _frame(grid, b"", "", reading)


def of_text(utf8: bytes, separator: str, reading: ReadOptions) -> Frame:
    return _frame(Grid([], lines=[""], is_packed=separator == " "), utf8, separator, reading)


def _frame(grid: Grid, utf8: bytes, separator: str, reading: ReadOptions) -> Frame:
    rows = first_rows(grid.rows or all_records(utf8, separator), reading.header)
    if not (rows or reading.header):
        raise InputError(NO_NUMBERS)
    limits.check_width(max((len(row.cells) for row in rows), default=0), reading.is_narrowed)
    heading = heading_of(rows, 0 if reading.header == 0 else _header_line(grid, reading))
    decimal = spelling.decimal_mark(text for row in heading.sample for text in row.cells)

    def read(columns: Sequence[int], as_spelled: bool) -> Stored:
        from familywise.rawdata.csv_columns import Gatherer

        gatherer = Gatherer(heading, grid, columns, "" if as_spelled else decimal or ".")
        if utf8:
            return gatherer.of_text(utf8, separator, reading.progress)
        return gatherer.finish([row for row in grid.rows if row.line >= heading.sample[0].line])

    skipped = not_cases(heading.between)
    if not any(heading.heads) and reading.header is None:
        skipped.append("no row of names was found (see --header)")
    return Frame(heading.heads, read, heading.unused | _unnamed(heading), skipped, decimal)


def _header_line(grid: Grid, reading: ReadOptions) -> int | None:
    return grid.rows[0].line if grid.holds_cases else reading.header


def _unnamed(heading: Heading) -> dict[int, str]:
    """What stands beside the table, such as a sheet's side calculations, is no variable."""
    heads, sample, reasons = heading.heads, heading.sample, {}
    is_beside, first = False, next((at for at, head in enumerate(heads) if head), len(heads))
    for at in range(first, len(heads)):
        count = 0 if heads[at] else sum(any(row.cells[at : at + 1]) for row in sample)
        is_beside = not heads[at] and (is_beside or not count)
        if count and (is_beside or count < len(sample) / 2):
            reasons[at] = "no name"
    return reasons


# Raw data: a row for each case. These are the doors; each imports only what it needs.
#
# text, grid or data file -> frame (names, and a way to the columns) -> loading -> numbers


def from_grid(grid: Grid, reading: ReadOptions) -> Cases:
    """The grid has all its rows: titles, header, units and totals too."""
    from familywise.rawdata import frame

    return frame.cases_of(of_grid(grid, reading), reading)


def separator_if_raw(start: str, reading: ReadOptions, size: int) -> str | None:
    """The separator of a text that `from_text` should read, judged from its start."""
    from familywise.rawdata import detect

    return detect.separator_if_raw(start, reading, size)


def from_text(utf8: bytes, separator: str, reading: ReadOptions) -> Cases:
    from familywise.rawdata import frame

    return frame.cases_of(of_text(utf8, separator, reading), reading)


def from_file(data: bytes, form: DataFormat, reading: ReadOptions) -> Cases | Grid:
    """A grid if the file holds correlations after all."""
    extras.require(f"reading {form.program} files", "numpy", *form.libraries)
    from familywise.rawdata import data_files

    return data_files.read(data, form, reading)


def from_object(data: Any, reading: ReadOptions) -> Cases | None:
    """None unless it is a DataFrame, an array or a mapping of arrays, and plainly raw data."""
    parts = list(data.values()) if isinstance(data, dict) else [data]
    if not (parts and all(hasattr(part, "__array__") for part in parts)):
        return None
    from familywise.rawdata import dataframes

    return dataframes.read(data, reading)
