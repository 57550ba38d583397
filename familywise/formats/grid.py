"""Grids: the rows of cells in a file, whatever its format, before any meaning is given to them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from familywise.errors import InputError
from familywise.messages import quote


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid(NamedTuple):
    rows: list[Row]
    lines: Sequence[str] = ()  # of a text file, in which a note is whole and not cut at commas
    is_sheet: bool = False
    is_spaced: bool = False  # cut from lines with only spaces between their cells
    is_packed: bool = False  # only spaces between cells, so an empty one leaves no trace
    holds_cases: bool = False  # the format is made for raw data
    remarks: tuple[str, ...] = ()
    name: str = ""  # of a sheet

    def text_of(self, row: Row) -> str:
        return self.lines[row.line - 1] if self.lines else " ".join(row.cells)

    def place(self, line: int, column: int, name: str = "") -> str:
        if self.is_sheet:
            return f"cell {_letters(column)}{line}" + (name and f" ({quote(name)})")
        unit = "line" if self.lines else "row"
        return f"{unit} {line}, column {quote(name) if name else column + 1}"


# A file is a run of these: a line of prose, which may be empty, or a table.
Part = str | Grid


def rows_of_values(rows: Iterable[Iterable[object]], first_line: int = 1) -> list[Row]:
    """Typed values as text, so that one reader of cells serves every format."""
    return [Row(line, list(map(_as_text, row))) for line, row in enumerate(rows, first_line)]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


# The grid of a Python table: nested sequences, a mapping, a NumPy array or a pandas object.


def object_grid(data: Any) -> Grid:
    """pandas is known by its methods, and never imported. A sequence becomes one column."""
    if hasattr(data, "itertuples"):
        return _with_header(*_frame(data))
    if hasattr(data, "to_frame") and not _is_numbered(data.index):
        return _with_header(*_frame(data.to_frame("r")))
    if isinstance(data, Mapping):
        if all(map(_is_sequence, data.values())):
            return _with_header(data, zip_longest(*data.values()))
        return _with_header(["", "r"], ((_name(label), r) for label, r in data.items()))
    if not _is_sequence(data):
        raise InputError("give a path, a sequence of correlations, a matrix or a DataFrame")
    rows = data.tolist() if hasattr(data, "tolist") else data
    return Grid(rows_of_values(row if _is_sequence(row) else [row] for row in rows))


def _frame(frame: Any) -> tuple[list[object], Iterable[Iterable[object]]]:
    header, index = list(frame.columns), list(frame.index)
    rows = frame.itertuples(index=False, name=None)
    if _is_numbered(index) and index != header:
        return header, rows
    levels = [label if isinstance(label, tuple) else (label,) for label in index]
    named = ([*map(_name, labels), *row] for labels, row in zip(levels, rows))
    return [""] * len(levels[0]) + header, named


def _with_header(header: Iterable[object], rows: Iterable[Iterable[object]]) -> Grid:
    return Grid(rows_of_values([map(_name, header), *rows], 0))


def _is_sequence(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _is_numbered(index: Iterable[object]) -> bool:
    return all(isinstance(label, int) for label in index)


def _name(label: object) -> str:
    """A number as a name would pass for a value."""
    return f"V{label}" if isinstance(label, int | float) else str(label)
