"""pyarrow's reading of a block of delimited text, where it is sure to agree with Python's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv, parquet, types

from familywise import limits
from familywise.formats.delimited import Place
from familywise.rawdata import chunks
from familywise.rawdata.chunks import Chunk, Stored, Texts, coded
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame
from familywise.rawdata.header import Heading
from familywise.rawdata.spelling import PLAIN_GAPS

_NEWLINE, _QUOTE, _COMMENT = b'\n"#'
_CODED = pa.dictionary(pa.int32(), pa.string())


class BlockParser:
    def __init__(
        self, heading: Heading, separator: str, columns: Sequence[int], decimal: str
    ) -> None:
        self._width, self._separator, self._decimal = len(heading.heads), separator, decimal
        self._columns = columns
        self._worded = set(columns) - set(heading.numeric if decimal else ())

    def parse(self, utf8: bytes, start: Place, end: int) -> tuple[list[Chunk], Any, Place] | None:
        """The columns, each case's line and the next place; None if the block is irregular."""
        block = np.frombuffer(utf8, np.uint8, end - start.offset, start.offset)
        breaks = np.flatnonzero(block == _NEWLINE)
        ends = np.arange(len(breaks))  # the breaks that end a row
        is_quoted = utf8.find(b'"', start.offset, end) >= 0
        if is_quoted:
            quotes = np.flatnonzero(block == _QUOTE)
            ends = ends[np.searchsorted(quotes, breaks) % 2 == 0]
            if not (len(ends) and self._are_paired(block, quotes[quotes < breaks[ends[-1]]])):
                return None
        starts = np.concatenate([[0], breaks[ends] + 1])
        sizes, starts, size = np.diff(starts) - 1, starts[:-1], int(starts[-1])
        if ((sizes > 0) & (sizes < self._width)).any() or (block[starts] == _COMMENT).any():
            return None  # It has a row of empty cells, or a comment.
        lines = (start.line + np.concatenate([[0], ends[:-1] + 1]))[sizes > 0].astype(np.int32)
        text = pa.py_buffer(block[:size])
        found = self._read(text, self._worded, is_quoted)
        if found is None and (found := self._read(text, set(self._columns), is_quoted)):
            found = [self._as_numbers(piece) for piece in found]
            self._worded = {at for at, its in zip(self._columns, found) if isinstance(its, Texts)}
        if not found or chunks.length(found[0]) != len(lines):
            return None
        return found, lines, Place(start.offset + size, start.line + int(ends[-1]) + 1)

    def _are_paired(self, block: Any, quotes: Any) -> bool:
        """Whether each quote opens a cell, closes one, or is doubled."""
        beside = np.concatenate([block[quotes[::2] - 1], block[quotes[1::2] + 1]])
        return bool(np.isin(beside, [_NEWLINE, _QUOTE, ord(self._separator)]).all())

    def _read(self, text: Any, worded: set[int], is_quoted: bool) -> list[Chunk] | None:
        types = {str(at): _CODED if at in worded else pa.float64() for at in self._columns}
        try:
            table = csv.read_csv(
                pa.BufferReader(text),
                csv.ReadOptions(
                    column_names=list(map(str, range(self._width))),
                    block_size=len(text) + 1,
                    use_threads=False,
                ),
                csv.ParseOptions(delimiter=self._separator, newlines_in_values=is_quoted),
                csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=list(PLAIN_GAPS),
                    decimal_point=self._decimal or ".",
                ),
                memory_pool=pa.system_memory_pool(),
            )
        except pa.ArrowInvalid:
            return None
        found = [piece_of(column.chunk(0)) for column in table.columns if column.num_chunks == 1]
        is_finite = not any(np.isinf(its).any() for its in found if not isinstance(its, Texts))
        return found if is_finite and len(found) == len(types) else None

    def _as_numbers(self, piece: Chunk) -> Chunk:
        assert isinstance(piece, Texts)
        distinct = chunks.of_texts(piece.distinct, self._decimal)
        return piece if isinstance(distinct, Texts) else distinct[piece.codes]


def piece_of(array: Any) -> Chunk:
    """Of doubles, or of a dictionary. pyarrow's own `to_numpy` would import pandas."""
    is_coded = pa.types.is_dictionary(array.type)
    validity, buffer = (array.indices if is_coded else array).buffers()
    kept = slice(array.offset, array.offset + len(array))
    values: Any = np.frombuffer(buffer, np.int32 if is_coded else np.float64, kept.stop)[kept]
    if array.null_count:
        is_there = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[kept]
        values = np.where(is_there, values, len(array.dictionary) if is_coded else np.nan)
    if not is_coded:
        return np.asarray(values, float)
    return chunks.coded([*(text or "" for text in array.dictionary.to_pylist()), ""], values)


# Parquet files, a column at a time.


_BATCH = 1 << 16


def frame_of(data: bytes) -> Frame:
    file = parquet.ParquetFile(pa.BufferReader(data))
    about, schema = file.metadata, file.schema_arrow
    unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
    limits.check_bytes(unpacked, limits.MAX_RAW_BYTES)
    worded = [field.name for field in schema if field.type in (pa.string(), pa.large_string())]
    file = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=worded)
    # pandas stores its index last.
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    fields = sorted(schema, key=lambda field: field.name not in index)

    def read(columns: Sequence[int], as_spelled: bool) -> Stored:
        limits.check_values(about.num_rows, len(columns))
        found: list[list[Chunk]] = []
        for field in (fields[at] for at in columns):
            twin = sum(other.name == field.name for other in fields[: columns[len(found)]])
            batches = file.iter_batches(_BATCH, columns=[field.name], use_threads=False)
            found.append([_piece(batch.column(twin), as_spelled) for batch in batches])
        return Stored(found)

    return Frame(
        ["" if field.name.startswith("__index_level_") else field.name for field in fields],
        read,
        {at: "not a vector" for at, field in enumerate(fields) if types.is_nested(field.type)},
        strings={at for at, field in enumerate(fields) if field.name in worded},
        types={
            at: DATES if types.is_date(field.type) or types.is_timestamp(field.type) else TIMES
            for at, field in enumerate(fields)
            if types.is_temporal(field.type)
        },
    )


def _piece(array: Any, as_spelled: bool) -> Chunk:
    kind = array.type
    if types.is_temporal(kind):
        array = array.view(pa.int32() if kind.bit_width == 32 else pa.int64())
    is_exact = types.is_integer(array.type) or types.is_decimal(kind)
    if types.is_floating(kind) or (is_exact and not as_spelled):
        return piece_of(array.cast(pa.float64(), safe=False))
    if types.is_dictionary(kind) and types.is_string(kind.value_type):
        return piece_of(array.cast(pa.dictionary(pa.int32(), pa.string())))
    try:
        return piece_of(array.cast(pa.string()).dictionary_encode())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return coded([""], [0] * len(array))
