"""Format and join long CSV columns with pyarrow. The text is exactly that which Python gives.

Every array is made from buffers, because `pyarrow.array` would import pandas, which is slow.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import repeat
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute

from familywise.arrays import Floats
from printers.writers.csv_cells import (
    BATCH_SIZE,
    CodedColumn,
    ConstantColumn,
    FloatColumn,
    IntegerColumn,
    JoinedColumn,
    split_into_batches,
)

_SMALLEST_WITHOUT_EXPONENT = 1e-4  # in Python's repr
_KEEP_SURROGATES = "surrogatepass"


def join_columns(columns: Iterable[Iterable[str]]) -> Iterator[str]:
    """Yield the lines of these columns, in large chunks."""
    batches = zip(*map(_format_in_batches, columns))
    # pyarrow lets other threads run, so the next batch is formatted while this one is joined and
    # written.
    with ThreadPoolExecutor(max_workers=1) as pool:
        upcoming = pool.submit(next, batches, None)
        while cells := upcoming.result():
            upcoming = pool.submit(next, batches, None)
            yield _join_cells(cells)


def _join_cells(cells: Sequence[Any]) -> str:
    """Return the lines of one batch, given its cells column by column."""
    # The empty cell leaves a comma at the end of each line, which then becomes its line break.
    empty_cell, comma = _make_strings(["", ","])
    lines = compute.binary_join_element_wise(*cells, empty_cell, comma)
    _, offsets, characters = lines.buffers()
    line_ends = np.frombuffer(offsets, np.int64)[1 : len(lines) + 1]
    text = np.frombuffer(characters, np.uint8, line_ends[-1]).copy()
    text[line_ends - 1] = ord("\n")
    return str(text.data, "utf-8", _KEEP_SURROGATES)


def _format_in_batches(column: Iterable[str]) -> Iterator[Any]:
    """Return the cells of a column as an array for each batch of rows, or as a single scalar."""
    if isinstance(column, ConstantColumn):
        return repeat(_make_strings([column.text])[0])
    if isinstance(column, FloatColumn):
        return map(_format_floats, _split_numbers(column.values, np.float64))
    if isinstance(column, IntegerColumn):
        return map(_format_numbers, _split_numbers(column.values, np.int64))
    if isinstance(column, CodedColumn):
        codes = map(_wrap_numbers, _split_numbers(column.codes, np.int64))
        return map(_make_strings(column.texts).take, codes)
    if isinstance(column, JoinedColumn):
        left, right = _format_in_batches(column.left), _format_in_batches(column.right)
        separator = _format_in_batches(ConstantColumn(""))
        return map(compute.binary_join_element_wise, left, right, separator)
    return map(_make_strings, split_into_batches(column))


def _format_floats(numbers: Floats) -> Any:
    """Format floats as Python does.

    pyarrow gives the same digits, but writes exponents and whole numbers differently. So Python
    formats those, and each only once: most adjusted p values are 1.
    """
    is_usual = (abs(numbers) >= _SMALLEST_WITHOUT_EXPONENT) & (abs(numbers) < 1)
    usual = _format_numbers(numbers[is_usual])
    # Comparing their bits keeps 0.0 and -0.0 apart.
    bits, codes = np.unique(numbers[~is_usual].view(np.int64), return_inverse=True)
    others = _make_strings(list(map(str, bits.view(np.float64).tolist())))
    positions = np.cumsum(is_usual) - 1
    positions[~is_usual] = len(usual) + codes
    return pa.concat_arrays([usual, others]).take(_wrap_numbers(positions))


def _format_numbers(numbers: NDArray[Any]) -> Any:
    return _wrap_numbers(numbers).cast(pa.large_string())


def _split_numbers(values: Sequence[float], dtype: type) -> Iterator[NDArray[Any]]:
    for start in range(0, len(values), BATCH_SIZE):
        batch = values[start : start + BATCH_SIZE]
        if isinstance(batch, range):
            yield np.arange(batch.start, batch.stop, batch.step, dtype=dtype)
        elif isinstance(batch, list):
            yield np.fromiter(batch, dtype, len(batch))
        else:
            yield np.array(batch, dtype)  # This takes a buffer, such as an `array`, at once.


def _wrap_numbers(numbers: NDArray[Any]) -> Any:
    data_type = pa.from_numpy_dtype(numbers.dtype)
    return pa.Array.from_buffers(data_type, len(numbers), [None, pa.py_buffer(numbers)])


def _make_strings(texts: Sequence[str]) -> Any:
    encoded = [text.encode("utf-8", _KEEP_SURROGATES) for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(texts), buffers)
