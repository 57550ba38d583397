"""Read raw data from a pandas, polars or pyarrow table, a NumPy array or a dict of arrays.

pandas objects are recognised by their methods, so pandas is never imported.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from familywise import limits
from familywise.errors import InputError
from familywise.grammar import names
from familywise.parsed import Cases, ReadOptions
from familywise.rawdata import column_names, detect
from familywise.rawdata.chunks import (
    Chunk,
    Declarations,
    StoredColumns,
    convert_array,
    count_cells,
    format_first_cells,
)
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame, make_cases
from familywise.rawdata.header import MAX_SAMPLE_CELLS, MAX_SAMPLE_ROWS, MIN_SAMPLE_ROWS

_TYPE_OF_DTYPE_KIND = {"M": DATES, "m": TIMES}


def read_cases(data: Any, options: ReadOptions) -> Cases | None:
    """Return the cases in a table, or None unless it is clearly raw data or declared to be."""
    if hasattr(data, "itertuples") or isinstance(data, dict):
        _refuse_header(options)
        headers, arrays = _split_named_columns(data)
    elif _is_numeric_matrix(data) and options.shape == "raw" and not options.header:
        matrix = data if np.ma.isMaskedArray(data) else np.asarray(data)
        headers, arrays = [""] * matrix.shape[1], list(matrix.T)
    else:
        return None

    if len({np.shape(array) for array in arrays}) != 1 or np.ndim(arrays[0]) != 1:
        return None
    if not _is_raw(headers, options, partial(_sample_arrays, arrays)):
        return None
    limits.check_width(len(headers), options.is_narrowed)

    def read_columns(columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        return StoredColumns([[_convert_column(arrays[column], as_spelled)] for column in columns])

    types, levels, ordered = {}, {}, set()
    for column, array in enumerate(arrays):
        kind = getattr(array.dtype, "kind", "O")
        if kind in _TYPE_OF_DTYPE_KIND:
            types[column] = _TYPE_OF_DTYPE_KIND[kind]
        if hasattr(array.dtype, "categories"):
            categories = _convert_column(array.dtype.categories, as_spelled=True)
            levels[column] = format_first_cells([categories], count_cells(categories))
            if array.dtype.ordered:
                ordered.add(column)
    declared = Declarations(types, ordered=ordered, levels=levels)
    return make_cases(Frame(headers, read_columns, declared=declared), options)


def read_arrow_table(data: Any, options: ReadOptions) -> Cases | dict[str, list[Any]]:
    """Return the cases in a polars or pyarrow table if it is raw data, and else its columns."""
    from familywise.rawdata import arrow  # It needs pyarrow.

    _refuse_header(options)
    table = arrow.convert_to_table(data)
    if not table.num_rows or not table.num_columns:
        raise InputError("the table is empty. Give one that holds correlations or data")
    frame = arrow.read_table(table)

    def take_sample(count: int) -> list[list[str]]:
        start = arrow.read_table(table.slice(0, count)).read(range(table.num_columns), False)
        return [format_first_cells(chunks, count) for chunks in start.columns]

    if _is_raw(frame.headers, options, take_sample):
        limits.check_width(len(frame.headers), options.is_narrowed)
        return make_cases(frame, options)
    limits.check_cells(table.num_rows, table.num_columns, 2 * limits.MAX_CORRELATIONS)
    labels = names.make_labels(table.column_names)
    return {label: column.to_pylist() for label, column in zip(labels, table.columns)}


def _refuse_header(options: ReadOptions) -> None:
    if options.header is not None:
        raise InputError("header does not apply to a table that names its columns")


def _split_named_columns(table: Any) -> tuple[list[str], list[Any]]:
    """Return the names and columns of a DataFrame or dict. An index of labels comes first."""
    headers = [f"V{key}" if isinstance(key, int | float) else str(key) for key in table]
    arrays = [array for _, array in table.items()]
    if hasattr(table, "index") and table.index.dtype.kind not in "iu":
        return ["", *headers], [table.index.to_flat_index(), *arrays]
    return headers, arrays


def _is_numeric_matrix(data: Any) -> bool:
    return getattr(data, "ndim", 0) == 2 and np.asarray(data).dtype.kind in "fiub"


def _is_raw(
    headers: Sequence[str], options: ReadOptions, take_sample: Callable[[int], list[list[str]]]
) -> bool:
    """Whether the user calls the table raw data, or else its first rows clearly look like cases."""
    if options.shape:
        return options.shape == "raw"
    if column_names.find_bookkeeping(headers):
        return True
    count = min(MAX_SAMPLE_ROWS, max(MIN_SAMPLE_ROWS, MAX_SAMPLE_CELLS // len(headers)))
    return detect.looks_like_cases(headers, take_sample(count))


def _sample_arrays(arrays: list[Any], count: int) -> list[list[str]]:
    """Return the first `count` cells of each array as text."""
    sample = []
    for array in arrays:
        start = array.iloc[:count] if hasattr(array, "iloc") else array[:count]
        sample.append(format_first_cells([_convert_column(start, as_spelled=False)], count))
    return sample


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
