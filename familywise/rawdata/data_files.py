"""Data files, whose columns have types. Each module makes a frame of one kind of file."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

import numpy as np

from familywise import limits
from familywise.errors import InputError
from familywise.formats.grid import Grid, Row
from familywise.formats.signatures import DataFormat
from familywise.grammar import names
from familywise.parsed import Cases, ReadOptions
from familywise.rawdata.chunks import Chunk, Stored, Texts, first_cells, length
from familywise.rawdata.frame import Frame, cases_of


def read(data: bytes, form: DataFormat, reading: ReadOptions) -> Cases | Grid:
    if reading.header is not None:
        raise InputError(f"--header does not apply, as {form.program} files name their columns")
    module, _, function = form.reader.partition(".")
    with _blaming(form):
        frame: Frame = getattr(import_module(f"familywise.rawdata.{module}"), function)(data)
    if not frame.heads:
        raise InputError("it has no variables; give a file that holds data")
    limits.check_width(len(frame.heads), reading.is_narrowed)

    def read_columns(columns: Sequence[int], as_spelled: bool) -> Stored:
        with _blaming(form):
            return frame.read(columns, as_spelled)

    guarded = frame._replace(read=read_columns)
    grid = None if reading.shape == "raw" else grid_if_coefficients(guarded, reading)
    return grid or cases_of(guarded, reading)


@contextmanager
def _blaming(form: DataFormat) -> Iterator[None]:
    """The libraries raise all sorts of errors at a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError, ImportError):
        raise
    except Exception as error:
        cause = str(error)[:80] or type(error).__name__
        raise InputError(
            f"a damaged {form.program} file ({cause}); save it again, or as CSV"
        ) from None


# Correlations that were saved in a format for data. They go to the reader of tables.


_ROW_TYPES = ("_TYPE_", "ROWTYPE_")  # SAS's and SPSS's, beside _NAME_ and VARNAME_
_OF_A_MATRIX = {"CORR", "COV", "PCORR"}


def grid_if_coefficients(frame: Frame, reading: ReadOptions) -> Grid | None:
    if not (reading.shape or _holds_coefficients(frame)):
        return None
    columns = frame.read(range(len(frame.heads)), False).columns
    count = sum(map(length, columns[0]))
    limits.check_cells(count, len(columns), 2 * limits.MAX_CORRELATIONS)
    cells = zip(*(first_cells(pieces, count) for pieces in columns))
    rows = [list(frame.heads), *map(list, cells)]
    if (at := _row_types(frame)) is not None:
        rows = _without_row_types(rows, at)
    return Grid([Row(line, row) for line, row in enumerate(rows)], remarks=tuple(frame.remarks))


def _row_types(frame: Frame) -> int | None:
    return next((at for at, head in enumerate(frame.heads) if head.upper() in _ROW_TYPES), None)


def _without_row_types(rows: list[list[str]], at: int) -> list[list[str]]:
    """As a journal has it: the matrix, and rows of means, SDs and N under it."""
    if any(rows[0][:at]) or not any(row[at].upper() == "CORR" for row in rows):
        kinds = "groups" if at else "covariances or partial correlations"
        raise InputError(f"it holds {kinds}; save one matrix of plain correlations")
    called = {"MEAN": "Mean", "STD": "SD", "STDDEV": "SD", "N": "N"}
    sizes = [text for row in rows if row[0].upper() == "N" for text in row[2:] if text]
    matrix = [row[1:] for row in rows[1:] if row[0].upper() == "CORR"]
    below = [[called[row[0]], *row[2:]] for row in rows[1:] if row[0] in called and row[0] != "N"]
    note = [[f"Note. N = {min(sizes, key=float)}"]] if sizes else []
    return [["", *rows[0][2:]], *matrix, *below, *note]


def _holds_coefficients(frame: Frame) -> bool:
    heads, at = frame.heads, _row_types(frame)
    coefficients = [at for at, head in enumerate(heads) if names.is_named(head, names.COEFFICIENT)]
    wanted = sorted({*range(min(3, len(heads))), *coefficients[:3], at or 0})
    columns = dict(zip(wanted, frame.read(wanted, False).columns))
    if at is not None and _OF_A_MATRIX & {text.upper() for text in first_cells(columns[at], 99)}:
        return True
    keys = set(map(names.name_key, filter(None, heads)))
    labels = [its for its in columns.values() if its and isinstance(its[0], Texts)]
    count = sum(map(length, columns[0]))
    for pieces in labels:
        shared = keys.intersection(map(names.name_key, first_cells(pieces, 2 * len(heads))))
        if len(shared) >= max(2, (len(heads) - 1) / 2) and count <= 4 * len(heads):
            return True
    if len(labels) > 1 and any(_are_small(columns[at]) for at in coefficients[:3]):
        return True
    if count != len(heads) or count < 2 or labels:
        return False
    cells = [first_cells(columns[at], len(columns)) for at in range(min(3, count))]
    return all(cells[i][j] == cells[j][i] for i in range(len(cells)) for j in range(i)) and all(
        cells[at][at] == "1" and _are_small(columns[at]) for at in range(len(cells))
    )


def _are_small(pieces: list[Chunk]) -> bool:
    return all(not isinstance(its, Texts) and not (np.abs(its) > 1 + 1e-6).any() for its in pieces)
