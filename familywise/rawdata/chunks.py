"""Columns as the readers hand them to the loader: a few long chunks, each of numbers or texts."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from familywise.arrays import Floats
from familywise.parsed import describe_case_by_number
from familywise.rawdata.spelling import PLAIN_MISSING


class TextChunk(NamedTuple):
    """A chunk of text cells, stored as the distinct texts and a code for each case.

    The texts are joined into one string, since a million separate strings take much memory.
    """

    joined: str  # with a NUL character between the texts
    codes: NDArray[np.int32]  # each case's index into `distinct`

    @property
    def distinct(self) -> list[str]:
        return self.joined.split("\0")


# Consecutive cells of one column. Among numbers, NaN is a missing value.
Chunk = Floats | TextChunk
# The label of each code of one variable, such as {1: "Woman", 2: "Man"}.
ValueLabels = Mapping[float | str, str]


def _describe_cell_by_case(case: int, column: int, name: str) -> str:
    return f"case {case + 1}, column '{name}'"


class StoredColumns(NamedTuple):
    """Some columns of a frame, read but not yet interpreted."""

    columns: list[list[Chunk]]
    # Takes a case, a column and the column's name, and says where that cell is in the source.
    describe_cell: Callable[[int, int, str], str] = _describe_cell_by_case
    remarks: Sequence[str] = ()
    # How many last rows are set apart from the others. None if the format has no rows of totals.
    rows_set_apart: int | None = None
    describe_row: Callable[[int], str] = describe_case_by_number  # as in "line 12"
    notes: Sequence[str] = ()  # on the rows; each is shown on a line of its own


class Declarations(NamedTuple):
    """What a format with typed columns says about them. Each is known by its position."""

    types: Mapping[int, str] = {}  # those that the cells do not show, such as dates
    value_labels: Mapping[int, ValueLabels] = {}
    ordered: Collection[int] = ()  # columns that are declared ordinal or continuous
    strings: Collection[int] = ()  # columns that are declared text, whatever they hold
    levels: Mapping[int, Sequence[str]] = {}  # of each factor, in their declared order
    filters: Collection[int] = ()  # columns that are 0 for the cases that a filter removes


def convert_texts(texts: Sequence[str], decimal: str = "") -> Chunk:
    """Return cells as numbers if each is missing or a plain number with this decimal mark.

    Otherwise, and always if no mark is given, they stay text.
    """
    if decimal:
        numbers = _parse_plain_numbers(texts, decimal)
        if numbers is not None:
            return numbers
    code_of: dict[str, int] = {}
    codes = [code_of.setdefault(text, len(code_of)) for text in texts]
    return make_text_chunk(code_of, codes)


def convert_stored_texts(texts: Sequence[str], as_spelled: bool) -> Chunk:
    """Return a data file's text column: as it is spelled, or else as numbers if it holds them."""
    if as_spelled:
        return convert_texts(texts)
    return convert_texts(texts, decimal=".")


def _parse_plain_numbers(texts: Sequence[str], decimal: str) -> Floats | None:
    """Return the cells as floats, or None if any is neither a finite number nor missing."""
    joined = "\0".join(texts)
    if "_" in joined:  # float() would accept 1_000.
        return None
    if decimal == "," and texts:
        if "." in joined:
            return None
        texts = joined.replace(",", ".").split("\0")
    try:
        numbers = np.array([math.nan if text in PLAIN_MISSING else float(text) for text in texts])
    except ValueError:
        return None
    return None if np.isinf(numbers).any() else numbers


def convert_array(values: NDArray[Any], as_spelled: bool, is_missing: Any = False) -> Chunk:
    """Return a NumPy array of any type as a chunk. Dates and durations become seconds.

    `is_missing` is a mask, for the types that have no NaN.
    """
    kind = values.dtype.kind
    if kind == "f" or (kind in "iu" and not as_spelled):
        # R's NA is a signalling NaN, which makes arithmetic warn, so NaNs are replaced too.
        return np.where(is_missing | np.isnan(values), np.nan, values).astype(float, copy=False)
    if kind in "mM":  # durations and dates
        return np.asarray((values - np.zeros(1, values.dtype)) / np.timedelta64(1, "s"))
    if kind in "biu":  # booleans, and integers that must keep all their digits
        distinct, codes = np.unique(values, return_inverse=True)
        texts = ["", *map(str, distinct.tolist())]
        return make_text_chunk(texts, np.where(is_missing, 0, codes + 1))
    mask = np.broadcast_to(is_missing, len(values)).tolist()
    texts = [
        "" if is_masked or value is None else str(value)
        for value, is_masked in zip(values.tolist(), mask)
    ]
    return convert_texts(texts, "" if as_spelled else ".")


def make_text_chunk(distinct: Iterable[str], codes: Any) -> TextChunk:
    """Return a chunk from its distinct texts and each case's index into them."""
    joined = "\0".join(text.strip().replace("\0", " ") for text in distinct)
    return TextChunk(joined, np.asarray(codes, np.int32))


def count_cells(chunk: Chunk) -> int:
    """Return the number of cells in a chunk, including the missing ones."""
    return len(chunk.codes if isinstance(chunk, TextChunk) else chunk)


def format_first_cells(chunks: list[Chunk], count: int) -> list[str]:
    """Return the first `count` cells of a column as text."""
    cells: list[str] = []
    for chunk in chunks:
        needed = count - len(cells)
        if isinstance(chunk, TextChunk):
            distinct = chunk.distinct
            cells += [distinct[code] for code in chunk.codes[:needed].tolist()]
        else:
            cells += map(format_cell, chunk[:needed].tolist())
        if len(cells) == count:
            break
    return cells


def format_cell(number: float) -> str:
    """Return a number as a cell would show it: 7.0 is "7", and NaN is empty."""
    if math.isnan(number):
        return ""
    return repr(number + 0.0).removesuffix(".0")  # Adding zero turns -0.0 into 0.0.


def drop_missing(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def find_distinct(values: Floats) -> Floats:
    """Return the different values in rising order, without NaN."""
    return np.unique(drop_missing(values))


def count_present(values: Floats) -> int:
    return len(values) - int(np.count_nonzero(np.isnan(values)))
