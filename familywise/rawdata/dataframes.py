"""Read raw data from a pandas DataFrame, a NumPy array or a dict of arrays, a column at a time.

pandas objects are recognised by their methods, so pandas is never imported.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from familywise import limits
from familywise.errors import InputError
from familywise.parsed import Cases, ReadOptions
from familywise.rawdata import column_names, detect
from familywise.rawdata.chunks import (
    Chunk,
    Declarations,
    StoredColumns,
    convert_array,
    format_first_cells,
)
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame, make_cases
from familywise.rawdata.header import MAX_SAMPLE_CELLS, MAX_SAMPLE_ROWS, MIN_SAMPLE_ROWS

_TYPE_OF_DTYPE_KIND = {"M": DATES, "m": TIMES}


def read_cases(data: Any, options: ReadOptions) -> Cases | None:
    """Return the cases in a table, or None unless it is clearly raw data or declared to be."""
    if hasattr(data, "itertuples") or isinstance(data, dict):
        headers, arrays = _split_named_columns(data)
        if options.header is not None:
            raise InputError("header does not apply to a table that names its columns")
    elif _is_numeric_matrix(data) and options.shape == "raw" and not options.header:
        matrix = data if np.ma.isMaskedArray(data) else np.asarray(data)
        headers, arrays = [""] * matrix.shape[1], list(matrix.T)
    else:
        return None

    if len({np.shape(array) for array in arrays}) != 1 or np.ndim(arrays[0]) != 1:
        return None
    is_raw = options.shape == "raw" if options.shape else _is_clearly_raw(headers, arrays)
    if not is_raw:
        return None
    limits.check_width(len(headers), options.is_narrowed)

    def read_columns(columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        return StoredColumns([[_convert_column(arrays[column], as_spelled)] for column in columns])

    types = {}
    for column, array in enumerate(arrays):
        kind = getattr(array.dtype, "kind", "O")
        if kind in _TYPE_OF_DTYPE_KIND:
            types[column] = _TYPE_OF_DTYPE_KIND[kind]
    return make_cases(Frame(headers, read_columns, declared=Declarations(types)), options)


def _split_named_columns(table: Any) -> tuple[list[str], list[Any]]:
    """Return the names and columns of a DataFrame or dict. An index of labels comes first."""
    headers = [f"V{key}" if isinstance(key, int | float) else str(key) for key in table]
    arrays = [array for _, array in table.items()]
    if hasattr(table, "index") and table.index.dtype.kind not in "iu":
        return ["", *headers], [table.index.to_flat_index(), *arrays]
    return headers, arrays


def _is_numeric_matrix(data: Any) -> bool:
    return getattr(data, "ndim", 0) == 2 and np.asarray(data).dtype.kind in "fiub"


def _is_clearly_raw(headers: list[str], arrays: list[Any]) -> bool:
    """Whether the first rows look like cases, by the same rules as in a text file."""
    count = min(MAX_SAMPLE_ROWS, max(MIN_SAMPLE_ROWS, MAX_SAMPLE_CELLS // len(headers)))
    sample = []
    for array in arrays:
        start = array.iloc[:count] if hasattr(array, "iloc") else array[:count]
        sample.append(format_first_cells([_convert_column(start, as_spelled=False)], count))
    return bool(column_names.find_bookkeeping(headers)) or detect.looks_like_cases(headers, sample)


def _convert_column(array: Any, as_spelled: bool) -> Chunk:
    """Return a NumPy array, or a pandas Series or Index, as a chunk."""
    if not hasattr(array, "isna"):
        return convert_array(np.asarray(array), as_spelled, np.ma.getmask(array))
    kind = array.dtype.kind
    # pandas' own booleans and integers may have missing values, which NumPy's cannot hold.
    if kind == "b":
        values = array.fillna(False).to_numpy(bool)
    elif kind in "iu":
        values = array.fillna(0).to_numpy(f"{kind}8")
    elif kind == "f":
        values = array.to_numpy(float, na_value=np.nan)
    elif kind == "M":
        values = array.to_numpy("datetime64[us]")
    else:
        values = np.asarray(array)
    return convert_array(values, as_spelled, np.asarray(array.isna()))
