"""Read raw data with pyarrow: regular blocks of a large text, Parquet files and Arrow tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv, types

from familywise import limits
from familywise.formats.delimited import Place
from familywise.rawdata.chunks import (
    Chunk,
    Declarations,
    StoredColumns,
    TextChunk,
    convert_texts,
    count_cells,
    make_text_chunk,
)
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame
from familywise.rawdata.header import Preview, count_swallowed_cases
from familywise.rawdata.spelling import PLAIN_MISSING

_NEWLINE, _QUOTE, _COMMENT = ord("\n"), ord('"'), ord("#")
_CODED_TEXT = pa.dictionary(pa.int32(), pa.string())
_PARQUET_BATCH_ROWS = 1 << 16  # Reading in batches keeps little of the file unpacked at once.


# Delimited text


class BlockParser:
    """Parses blocks of a delimited text, but only those that Python would read in the same way.

    `decimal` is the decimal mark of plain numbers. If it is empty, every cell stays as text.
    """

    def __init__(
        self, preview: Preview, separator: str, columns: Sequence[int], decimal: str
    ) -> None:
        self._preview = preview
        self._width = len(preview.headers)
        self._separator = separator
        self._columns = columns
        self._decimal = decimal
        self._text_columns = set(columns)  # those that are expected to hold text in the next block
        if decimal:
            self._text_columns -= set(preview.numeric)

    def parse(
        self, utf8: bytes, start: Place, end: int
    ) -> tuple[list[Chunk], NDArray[np.int32], Place] | None:
        """Return a chunk for each column, each case's line, and the place of the next block.

        Return None if the block is irregular. The block may stop before `end`, so that it does
        not cut a quoted cell.
        """
        block = np.frombuffer(utf8, np.uint8, end - start.offset, start.offset)
        newlines = np.flatnonzero(block == _NEWLINE)
        last_lines = np.arange(len(newlines))  # the line on which each row ends, counted from 0
        has_quotes = utf8.find(b'"', start.offset, end) >= 0
        if has_quotes:
            quotes = np.flatnonzero(block == _QUOTE)
            # A line break after an odd number of quotes is inside a cell.
            last_lines = last_lines[np.searchsorted(quotes, newlines) % 2 == 0]
            if not len(last_lines):
                return None
            if not self._has_regular_quotes(block, quotes[quotes < newlines[last_lines[-1]]]):
                return None

        boundaries = np.concatenate([[0], newlines[last_lines] + 1])
        row_sizes = np.diff(boundaries) - 1
        has_row_of_empty_cells = ((row_sizes > 0) & (row_sizes < self._width)).any()
        has_comment = (block[boundaries[:-1]] == _COMMENT).any()
        if has_row_of_empty_cells or has_comment:
            return None
        first_lines = np.concatenate([[0], last_lines[:-1] + 1])
        for row in np.flatnonzero(last_lines > first_lines).tolist():
            text = block[boundaries[row] : boundaries[row + 1]].tobytes().decode(errors="replace")
            if count_swallowed_cases(text, self._separator, self._preview):
                return None
        case_lines = (start.line + first_lines)[row_sizes > 0].astype(np.int32)

        size = int(boundaries[-1])
        chunks = self._read_columns(pa.py_buffer(block[:size]), has_quotes)
        if not chunks or count_cells(chunks[0]) != len(case_lines):
            return None
        return chunks, case_lines, Place(start.offset + size, start.line + int(last_lines[-1]) + 1)

    def _has_regular_quotes(self, block: NDArray[np.uint8], quotes: NDArray[np.intp]) -> bool:
        """Whether the quote at each of these offsets opens a cell, closes one, or is doubled."""
        before_opening, after_closing = block[quotes[::2] - 1], block[quotes[1::2] + 1]
        neighbours = np.concatenate([before_opening, after_closing])
        return bool(np.isin(neighbours, [_NEWLINE, _QUOTE, ord(self._separator)]).all())

    def _read_columns(self, buffer: Any, has_quotes: bool) -> list[Chunk] | None:
        """Read a block with the expected types. If that fails, read it as text and learn them."""
        chunks = self._read_csv(buffer, self._text_columns, has_quotes)
        if chunks is not None:
            return chunks
        chunks = self._read_csv(buffer, set(self._columns), has_quotes)
        if not chunks:
            return None
        chunks = [self._convert_if_numbers(chunk) for chunk in chunks]
        self._text_columns = {
            column for column, chunk in zip(self._columns, chunks) if isinstance(chunk, TextChunk)
        }
        return chunks

    def _read_csv(
        self, buffer: Any, text_columns: set[int], has_quotes: bool
    ) -> list[Chunk] | None:
        """Return a chunk for each column, or None if the block does not fit these types."""
        column_types = {
            str(column): _CODED_TEXT if column in text_columns else pa.float64()
            for column in self._columns
        }
        try:
            table = csv.read_csv(
                pa.BufferReader(buffer),
                csv.ReadOptions(
                    column_names=list(map(str, range(self._width))),
                    block_size=len(buffer) + 1,
                    use_threads=False,
                ),
                csv.ParseOptions(delimiter=self._separator, newlines_in_values=has_quotes),
                csv.ConvertOptions(
                    column_types=column_types,
                    include_columns=list(column_types),
                    null_values=list(PLAIN_MISSING),
                    decimal_point=self._decimal or ".",
                ),
                memory_pool=pa.system_memory_pool(),
            )
        except pa.ArrowInvalid:
            return None
        if any(column.num_chunks != 1 for column in table.columns):
            return None
        chunks = [_make_chunk(column.chunk(0)) for column in table.columns]
        if any(np.isinf(chunk).any() for chunk in chunks if not isinstance(chunk, TextChunk)):
            return None  # As in Python's reading, "inf" must stay text.
        return chunks

    def _convert_if_numbers(self, chunk: Chunk) -> Chunk:
        assert isinstance(chunk, TextChunk)
        distinct = convert_texts(chunk.distinct, self._decimal)
        return chunk if isinstance(distinct, TextChunk) else distinct[chunk.codes]


# Parquet files and Arrow tables


def read_parquet(data: bytes) -> Frame:
    """Return the frame of a Parquet file, which is then read a column at a time."""
    from pyarrow import parquet  # A large CSV file should not wait for this import.

    file = parquet.ParquetFile(pa.BufferReader(data))
    metadata, schema = file.metadata, file.schema_arrow
    row_groups = map(metadata.row_group, range(metadata.num_row_groups))
    limits.check_bytes(sum(group.total_byte_size for group in row_groups), limits.MAX_RAW_BYTES)

    text_names = [field.name for field in schema if _is_text(field.type)]
    file = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=text_names)
    names = schema.names

    def read_arrays(column: int) -> Iterable[Any]:
        name = names[column]
        occurrence = names[:column].count(name)  # pyarrow returns every column of this name.
        batches = file.iter_batches(_PARQUET_BATCH_ROWS, columns=[name], use_threads=False)
        return (batch.column(occurrence) for batch in batches)

    return _make_frame(schema, metadata.num_rows, read_arrays)


def convert_to_table(data: Any) -> Any:
    """Return a polars DataFrame, or any table with Arrow's interface, as a pyarrow table."""
    if hasattr(data, "to_arrow"):  # polars then avoids the types that an older pyarrow lacks.
        data = data.to_arrow()
    return pa.RecordBatchReader.from_stream(data).read_all()


def read_table(table: Any) -> Frame:
    """Return the frame of a pyarrow table."""
    return _make_frame(table.schema, table.num_rows, lambda column: table.column(column).chunks)


def _make_frame(schema: Any, row_count: int, read_arrays: Callable[[int], Iterable[Any]]) -> Frame:
    """Return a frame of these columns. `read_arrays` takes a position in the schema."""
    # pandas stores its index last, but it belongs first.
    index_names = (schema.pandas_metadata or {}).get("index_columns", [])
    positions = sorted(range(len(schema)), key=lambda index: schema[index].name not in index_names)

    def read_column(column: int, as_spelled: bool) -> list[Chunk]:
        arrays = read_arrays(positions[column])
        return [_convert_array(array, as_spelled) for array in arrays if len(array)]

    def read_columns(columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        limits.check_values(row_count, len(columns))
        return StoredColumns([read_column(column, as_spelled) for column in columns])

    headers, unused, declared_types, levels = [], {}, {}, {}
    strings, ordered = set(), set()
    for column, position in enumerate(positions):
        field = schema[position]
        headers.append("" if field.name.startswith("__index_level_") else field.name)
        if types.is_nested(field.type):
            unused[column] = "not a vector"
        elif types.is_date(field.type) or types.is_timestamp(field.type):
            declared_types[column] = DATES
        elif types.is_temporal(field.type):
            declared_types[column] = TIMES
        elif _is_text(field.type):
            strings.add(column)
        elif types.is_dictionary(field.type):
            enum_levels = _parse_enum_levels(field)
            if enum_levels or field.type.ordered:
                ordered.add(column)
            # Only pandas and R mean anything by the order of unordered categories.
            if column in ordered or {b"pandas", b"r"}.intersection(schema.metadata or ()):
                levels[column] = enum_levels or _read_levels(read_arrays(position))
    declared = Declarations(declared_types, {}, ordered, strings, levels)
    return Frame(headers, read_columns, unused, declared=declared)


def _is_text(data_type: Any) -> bool:
    return data_type in (pa.string(), pa.large_string(), pa.string_view())


def _parse_enum_levels(field: Any) -> list[str]:
    """Return the levels of a polars Enum, which it lists as `3;low4;high`, or else no levels."""
    listed = (field.metadata or {}).get(b"_PL_ENUM_VALUES2", b"")
    levels = []
    while listed:
        length, _, listed = listed.partition(b";")
        levels.append(listed[: int(length)].decode().strip())
        listed = listed[int(length) :]
    return levels


def _read_levels(arrays: Iterable[Any]) -> list[str]:
    """Return the categories of a dictionary-coded column, which each of its arrays lists."""
    for array in arrays:
        if len(array) and types.is_dictionary(array.type):
            return [(text or "").strip() for text in array.dictionary.cast(pa.string()).to_pylist()]
    return []


def _convert_array(array: Any, as_spelled: bool) -> Chunk:
    """Return an array of any type as a chunk. What cannot even become text counts as missing."""
    data_type = array.type
    if types.is_temporal(data_type):
        array = array.view(pa.int32() if data_type.bit_width == 32 else pa.int64())
    is_exact = types.is_integer(array.type) or types.is_decimal(data_type)
    if types.is_floating(data_type) or (is_exact and not as_spelled):
        return _make_chunk(array.cast(pa.float64(), safe=False))
    try:
        if types.is_dictionary(data_type):
            return _make_chunk(array.cast(_CODED_TEXT))
        return _make_chunk(array.cast(pa.string()).dictionary_encode())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return make_text_chunk([""], [0] * len(array))


# From pyarrow's arrays to chunks


def _make_chunk(array: Any) -> Chunk:
    """Return an array of doubles, or of dictionary-coded text, as a chunk."""
    if not types.is_dictionary(array.type):
        return np.asarray(_view_as_numpy(array, np.float64, np.nan), float)
    texts = [text or "" for text in array.dictionary.to_pylist()]
    codes = _view_as_numpy(array.indices, np.int32, len(texts))
    return make_text_chunk([*texts, ""], codes)


def _view_as_numpy(array: Any, dtype: type, null_value: float) -> NDArray[Any]:
    """Return an array's values, with nulls replaced. pyarrow's `to_numpy` would import pandas."""
    validity, buffer = array.buffers()
    start, stop = array.offset, array.offset + len(array)
    values: NDArray[Any] = np.frombuffer(buffer, dtype, stop)[start:]
    if not array.null_count:
        return values
    is_valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[start:stop]
    return np.where(is_valid, values, null_value)
