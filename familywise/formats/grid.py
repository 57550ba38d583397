"""The grid: rows of text cells from a file or a Python object, before they are given a meaning."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from familywise.errors import InputError
from familywise.messages import quote

_ALPHABET_SIZE = 26


class Row(NamedTuple):
    """The cells of one row, and the number of its line (or row) in the source, for messages."""

    line: int
    cells: list[str]


class Grid(NamedTuple):
    """Rows of text cells, with some facts about where they came from."""

    rows: list[Row]
    lines: Sequence[str] = ()  # of a text file; a note is whole there, and not split at its commas
    is_sheet: bool = False  # it is a sheet of a workbook
    is_spaced: bool = False  # only spaces separate the cells
    is_packed: bool = False  # spaced but not aligned, so an empty cell leaves no trace
    remarks: tuple[str, ...] = ()
    name: str = ""  # of the sheet
    hidden_lines: Sequence[int] = ()  # the rows that the sheet hides, as a filter does
    pages: Sequence[int] = ()  # of a PDF: the page that each of `lines` is printed on

    def get_row_text(self, row: Row) -> str:
        """Return a row as one text: its line in a text file, or else its cells joined by spaces."""
        if self.lines:
            return self.lines[row.line - 1]
        return " ".join(row.cells)

    def describe_location(self, line: int, column: int, name: str = "") -> str:
        """Describe where a cell is, for a message: "cell B3", "line 3, column 2" or the like.

        `column` counts from 0. `name` is the name of that column, if it has one.
        """
        if self.is_sheet:
            cell = f"cell {_format_column_letters(column)}{line}"
            return f"{cell} ({quote(name)})" if name else cell
        column_label = quote(name) if name else column + 1
        place = self.describe_line(line) if self.lines else f"row {line}"
        return f"{place}, column {column_label}"

    def describe_line(self, line: int) -> str:
        """Describe a line for a message: "line 3", or in a PDF "page 7, row 'Sleep'"."""
        if not self.pages:
            return f"line {line}"
        first_cell = self.lines[line - 1].strip().partition("  ")[0]
        return f"{self.describe_page(line)}, row {quote(first_cell)}"

    def describe_page(self, line: int) -> str:
        """Return "page 7" for a line of a PDF, and "" for a line of any other file."""
        return f"page {self.pages[line - 1]}" if self.pages else ""


# A file is read into a sequence of parts. Each is a line of prose (possibly empty) or a table.
Part = str | Grid


def _format_column_letters(column: int) -> str:
    """Return a spreadsheet's name for a column: A for 0, Z for 25, AA for 26."""
    rounds, position = divmod(column, _ALPHABET_SIZE)
    letter = chr(ord("A") + position)
    if rounds > 0:
        return _format_column_letters(rounds - 1) + letter
    return letter


# Grids from Python objects


def convert_to_grid(data: Any) -> Grid:
    """Convert nested sequences, a mapping, a NumPy array or a pandas object to a grid.

    A flat sequence becomes one column. pandas is recognised by its methods, and is never imported.
    """
    if hasattr(data, "itertuples"):  # a DataFrame
        return _convert_dataframe(data)
    is_series = hasattr(data, "to_frame") and hasattr(data, "index")  # That of polars has none.
    if is_series and not _has_only_integers(data.index):
        return _convert_dataframe(data.to_frame("r"))
    if isinstance(data, Mapping):
        return _convert_mapping(data)
    if not _is_sequence(data):
        raise InputError("give a path, a sequence of correlations, a matrix or a DataFrame")
    items = data.tolist() if hasattr(data, "tolist") else data
    rows = (item if _is_sequence(item) else [item] for item in items)
    return Grid(_format_rows(rows, first_line=1))


def _convert_dataframe(frame: Any) -> Grid:
    """Convert a DataFrame. Its index becomes the first columns, unless it only numbers the rows."""
    header = list(frame.columns)
    index = list(frame.index)
    rows = frame.itertuples(index=False, name=None)
    if _has_only_integers(index) and index != header:
        return _build_grid(header, rows)
    row_labels = [label if isinstance(label, tuple) else (label,) for label in index]
    labelled_rows = ([*map(_format_label, labels), *row] for labels, row in zip(row_labels, rows))
    corner: list[object] = [""] * len(row_labels[0])
    return _build_grid(corner + header, labelled_rows)


def _convert_mapping(mapping: Mapping[Any, Any]) -> Grid:
    """Convert a mapping of names to columns, or of labels to single coefficients."""
    if all(_is_sequence(value) for value in mapping.values()):
        return _build_grid(mapping.keys(), zip_longest(*mapping.values()))
    return _build_grid(["", "r"], ((_format_label(label), r) for label, r in mapping.items()))


def _build_grid(header: Iterable[object], rows: Iterable[Iterable[object]]) -> Grid:
    """Put the header in row 0, so that messages count the rows of values from 1."""
    return Grid(_format_rows([map(_format_label, header), *rows], first_line=0))


def _format_rows(rows: Iterable[Iterable[object]], first_line: int) -> list[Row]:
    """Turn typed values into text, so that one parser of cells serves every format."""
    return [Row(line, list(map(_format_value, row))) for line, row in enumerate(rows, first_line)]


def _format_value(value: object) -> str:
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


def _format_label(label: object) -> str:
    """Return a label as text. A number gets a V in front, or it would be taken for a value."""
    return f"V{label}" if isinstance(label, int | float) else str(label)


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _has_only_integers(index: Iterable[object]) -> bool:
    return all(isinstance(label, int) for label in index)
