"""Convert the CSV of a report to an Excel workbook."""

from __future__ import annotations

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.worksheet import Worksheet

from familywise.errors import InputError
from printers.layout import Document, NoRoomError
from printers.typesetting import display_width
from printers.writers.conversion import sanitize_for_xml, split_lines
from printers.writers.csv_cells import FORMULA_STARTS

ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header
_MAX_CELL_LENGTH = 32_767  # Excel's limit, in characters
_LONG_NAME_MESSAGE = (
    f"a name is longer than the {_MAX_CELL_LENGTH:,} characters that a cell of Excel holds; "
    "shorten it, or use --format csv"
)
_SAMPLE_ROWS = 200  # Rows are not kept in memory, so only the first ones set the column widths.

# Column widths, in characters.
_MIN_WIDTH = 5  # fits FALSE
_MAX_NUMBER_WIDTH = 11  # Excel's General format shows no more
_MAX_TEXT_WIDTH = 60  # leaves room on the screen for other columns
_PADDING = 2

# These columns stay text even where they look like a number, as the group 007 does.
_TEXT_COLUMNS = {"label", "group", "name", "first", "second", "error_counts"}
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?", re.ASCII)
# The apostrophe that our CSV puts before text that looks like a formula. A text cell needs none.
_FORMULA_GUARD = re.compile(f"^'(?=[{re.escape(FORMULA_STARTS)}])")


def convert_csv(chunks: Iterable[str], title: str) -> Document:
    """Return a workbook with the rows of a CSV text, on as many sheets as they need."""
    rows = csv.reader(line + "\n" for line in split_lines(chunks))
    header = next(rows)
    file = io.BytesIO()
    try:
        # XlsxWriter leaves its temporary files behind if it fails, so they get their own folder.
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            Workbook(file, {"constant_memory": True, "tmpdir": folder}) as workbook,
        ):
            workbook.set_properties({"title": sanitize_for_xml(title)})
            _write_sheets(workbook, header, rows)
            sheet_count = len(workbook.worksheets())
    except csv.Error:  # Our own CSV can fail only by the reader's limit on the length of a cell.
        raise InputError(_LONG_NAME_MESSAGE) from None
    except (OSError, FileCreateError) as error:
        raise NoRoomError(
            f"cannot make the workbook in the temporary folder ({error}). "
            "Free some space there, set TMPDIR to another folder, or use --format csv"
        ) from None
    notes = []
    if sheet_count > 1:
        notes.append(f"the rows are more than one sheet holds, and fill {sheet_count}")
    return Document([file.getvalue()], notes)


def _write_sheets(workbook: Workbook, header: Sequence[str], rows: Iterator[list[str]]) -> None:
    """Fill sheets until the rows run out. There is one sheet even if there are no rows."""
    while True:
        sample = list(islice(rows, min(_SAMPLE_ROWS, ROWS_PER_SHEET)))
        if not sample and workbook.worksheets():
            return
        sheet = _add_sheet(workbook, header, sample)
        for row_index, row in enumerate(islice(chain(sample, rows), ROWS_PER_SHEET), start=1):
            _write_row(sheet, row_index, header, row)


def _add_sheet(
    workbook: Workbook, header: Sequence[str], sample: Sequence[Sequence[str]]
) -> Worksheet:
    """Add a sheet with a frozen header row, and with columns as wide as the sample needs."""
    number = len(workbook.worksheets()) + 1
    sheet = workbook.add_worksheet("Results" if number == 1 else f"Results {number}")
    sheet.freeze_panes(1, 0)
    header_format = workbook.add_format({"bold": True, "bottom": 1})
    for column, (name, *cells) in enumerate(zip(header, *sample)):
        width = max(len(name), _MIN_WIDTH, *map(_measure_cell, cells))
        sheet.set_column(column, column, width + _PADDING)
        sheet.write_string(0, column, name, header_format)
    return sheet


def _measure_cell(cell: str) -> int:
    max_width = _MAX_NUMBER_WIDTH if _NUMBER.fullmatch(cell) else _MAX_TEXT_WIDTH
    return min(display_width(cell), max_width)


def _write_row(sheet: Worksheet, row_index: int, header: Sequence[str], row: Sequence[str]) -> None:
    """Write each cell of a row as a number, a boolean or text, and never as a formula."""
    for column, (name, cell) in enumerate(zip(header, row)):
        if len(cell) > _MAX_CELL_LENGTH:
            raise InputError(_LONG_NAME_MESSAGE)
        is_text = name in _TEXT_COLUMNS
        if not is_text and _NUMBER.fullmatch(cell):
            sheet.write_number(row_index, column, float(cell))
        elif not is_text and cell in ("true", "false"):
            sheet.write_boolean(row_index, column, cell == "true")
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for its own markup, unless it is written in fragments.
            sheet.write_rich_string(row_index, column, "<", "r", cell[2:])
        elif cell:
            sheet.write_string(row_index, column, _FORMULA_GUARD.sub("", cell))
