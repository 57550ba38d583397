"""The rows of a report's CSV as an Excel workbook."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from xlsxwriter import Workbook

from printers.layout import Document
from printers.typesetting import display_width
from printers.writers.conversion import fit_for_xml, lines_of

ROWS_TO_A_SHEET = 1_048_575  # Excel's limit, less the header
# These stay text even where they look like a number, as the group 007 does.
_TEXT = {"label", "group", "name", "first", "second", "error_counts"}
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[-+]\d+)?", re.ASCII)
_GUARD = re.compile(
    "^'(?=[-=+@＝＋－＠])"
)  # CSV's against formulas, which a cell of text does not need


def convert(text: Iterable[str], title: str) -> Document:
    rows = csv.reader(line + "\n" for line in lines_of(text))
    heads, file = next(rows), io.BytesIO()
    with Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"title": fit_for_xml(title)})
        while (first := list(islice(rows, min(200, ROWS_TO_A_SHEET)))) or not book.worksheets():
            sheet = _sheet(book, heads, first)
            for at, row in enumerate(islice(chain(first, rows), ROWS_TO_A_SHEET), 1):
                _write(sheet, at, heads, row)
        sheets = len(book.worksheets())
    overflow = [f"the rows are more than one sheet holds, and fill {sheets}"] if sheets > 1 else []
    return Document([file.getvalue()], overflow)


def _sheet(book: Any, heads: Sequence[str], sample: Sequence[Sequence[str]]) -> Any:
    number = len(book.worksheets()) + 1
    sheet = book.add_worksheet("Results" + f" {number}" * (number > 1))
    sheet.freeze_panes(1, 0)
    bold = book.add_format({"bold": True, "bottom": 1})
    for at, (head, *cells) in enumerate(zip(heads, *sample)):
        widths = (min(display_width(cell), 11 if _NUMBER.fullmatch(cell) else 60) for cell in cells)
        sheet.set_column(at, at, max(len(head), 5, *widths) + 2)
        sheet.write_string(0, at, head, bold)
    return sheet


def _write(sheet: Any, at: int, heads: Sequence[str], row: Sequence[str]) -> None:
    for column, (head, cell) in enumerate(zip(heads, row)):
        if head not in _TEXT and _NUMBER.fullmatch(cell):
            sheet.write_number(at, column, float(cell))
        elif head not in _TEXT and cell in ("true", "false"):
            sheet.write_boolean(at, column, cell == "true")
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            sheet.write_rich_string(at, column, "<", "r", cell[2:])  # or it is taken for markup
        elif cell:
            sheet.write_string(at, column, _GUARD.sub("", cell))
