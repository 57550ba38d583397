"""A pandas DataFrame, a NumPy array or a mapping of arrays, taken a column at a time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from familywise import limits
from familywise.errors import InputError
from familywise.parsed import Cases, ReadOptions
from familywise.rawdata import chunks, column_names, detect
from familywise.rawdata.chunks import Chunk, Stored
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame, cases_of

_SAMPLE_CELLS = 12_000


def read(data: Any, reading: ReadOptions) -> Cases | None:
    """pandas is known by its methods, and never imported."""
    if hasattr(data, "itertuples") or isinstance(data, dict):
        heads = [f"V{head}" if isinstance(head, int | float) else str(head) for head in data]
        columns = [column for _, column in data.items()]
        if hasattr(data, "index") and data.index.dtype.kind not in "iu":
            heads, columns = ["", *heads], [data.index.to_flat_index(), *columns]
        if reading.header is not None:
            raise InputError("header does not apply to a table that names its columns")
    elif getattr(data, "ndim", 0) == 2 and np.asarray(data).dtype.kind in "fiub":
        if reading.header or reading.shape != "raw":
            return None
        array = data if np.ma.isMaskedArray(data) else np.asarray(data)
        heads, columns = [""] * array.shape[1], list(array.T)
    else:
        return None
    if len({np.shape(column) for column in columns}) != 1 or np.ndim(columns[0]) != 1:
        return None
    if reading.shape != "raw" and (reading.shape or not _are_cases(heads, columns)):
        return None
    limits.check_width(len(heads), reading.is_narrowed)

    def read_columns(wanted: Sequence[int], as_spelled: bool) -> Stored:
        return Stored([[_piece(columns[at], as_spelled)] for at in wanted])

    kinds = [getattr(column.dtype, "kind", "O") for column in columns]
    types = {at: DATES if kind == "M" else TIMES for at, kind in enumerate(kinds) if kind in "mM"}
    return cases_of(Frame(heads, read_columns, types=types), reading)


def _are_cases(heads: list[str], columns: list[Any]) -> bool:
    count = min(200, max(10, _SAMPLE_CELLS // len(heads)))
    firsts = (getattr(column, "iloc", column)[:count] for column in columns)
    sample = [chunks.first_cells([_piece(column, False)], count) for column in firsts]
    return bool(column_names.bookkeeping(heads)) or detect.are_cases(heads, sample)


def _piece(column: Any, as_spelled: bool) -> Chunk:
    if not hasattr(column, "isna"):
        return chunks.of_array(np.asarray(column), as_spelled, np.ma.getmask(column))
    kind, absent = column.dtype.kind, np.asarray(column.isna())
    if kind in "iub":  # pandas' own types of these may have gaps
        values = column.fillna(False if kind == "b" else 0).to_numpy(
            bool if kind == "b" else f"{kind}8"
        )
    elif kind == "f":
        values = column.to_numpy(float, na_value=np.nan)
    else:
        values = column.to_numpy("datetime64[us]") if kind == "M" else np.asarray(column)
    return chunks.of_array(values, as_spelled, absent)
