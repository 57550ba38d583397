"""Read SPSS, Stata and SAS files with pyreadstat. Values that they declare missing become NaN."""

from __future__ import annotations

import io
import re
import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyreadstat

from familywise import limits
from familywise.errors import InputError
from familywise.messages import Doubt
from familywise.rawdata.chunks import Chunk, Declarations, StoredColumns, convert_stored_texts
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame

# The display formats of times and dates. We recognise them ourselves, since pyreadstat knows only
# some of them, and fails at a date beyond the year 9999.
_TIME_FORMAT = re.compile(
    r"[DM]?TIME\d|TIME(?:AMPM|$)|HHMM|MMSS|TOD|HOUR|(?:IS|[BE])8601T|%tcHH", re.IGNORECASE
)
_DATE_FORMAT = re.compile(
    r"""[AEJS]?DATE | YMDHMS | MOYR | QYR | WKYR | DTDATE | WEEKDAT | WORDDAT | MONYY | MDYAMPM
      | YYMM | MMDDYY | DDMMYY | MMYY | YYQ | JULIAN | NLDAT
      | (?:IS|[BE])8601D | %-?(?:t[cdwmqh]|d)""",
    re.VERBOSE | re.IGNORECASE,
)
_ENCODING_COMPLAINT = re.compile("encod|charac")  # in the message of a ReadstatError
_DUPLICATE_SUFFIX = re.compile(r"_duplicated\d+$")  # pyreadstat adds it to a repeated name.

# pyreadstat makes a Python object of each value, so only this many are asked for at once.
_MAX_VALUES_AT_ONCE = 10_000_000
_ROWS_RESERVED = 100_000  # by pyreadstat, for each column of a file that does not state its length

# The layout of a .sav file, from the manual of PSPP, "System File Format".
_SAV_LAYOUT_OFFSET = 64  # of a 2 or 3, which shows the byte order
_SAV_WEIGHT_OFFSET = 76  # of the number of the weight's record, or 0
_SAV_HEADER_BYTES = 176
_SAV_VARIABLE_BYTES = 32  # of a variable's record, without its label and missing values

# A SAS transport file is made of 80-byte records. Blanks fill the last one.
_XPORT_RECORD_BYTES = 80
_XPORT_CASES_START = b"HEADER RECORD*******OBS"
_XPORT_MEMBER_START = b"HEADER RECORD*******MEMB"


def read_sav(data: bytes) -> Frame:
    """Return the frame of an SPSS file. The variable of its Weight Cases is left out."""
    file = _StatFile(pyreadstat.read_sav, data)
    frame = file.make_frame()
    weight_number = _find_sav_weight(data)
    if weight_number is None:
        return frame
    weight = file.list_number_columns()[weight_number]
    note = Doubt(
        f"SPSS weights the cases by {frame.headers[weight]}, but the weight is not applied here. "
        "Each row counts once, so r and n will differ from those of SPSS"
    )
    return frame._replace(unused={weight: "SPSS's weight"}, notes=[note])


def _find_sav_weight(data: bytes) -> int | None:
    """Return how many numeric variables come before the weight, or None if there is no weight.

    pyreadstat does not tell. The file counts records, and a long string takes several of them.
    """
    order = "<" if data[_SAV_LAYOUT_OFFSET] else ">"
    (weight_record,) = struct.unpack_from(f"{order}i", data, _SAV_WEIGHT_OFFSET)
    offset, numbers_before = _SAV_HEADER_BYTES, 0
    for record in range(1, weight_record + 1):
        record_type, width, has_label, missing_count = struct.unpack_from(
            f"{order}4i", data, offset
        )
        if record_type != 2:  # The variables have ended.
            break
        if width == 0:
            if record == weight_record:
                return numbers_before
            numbers_before += 1
        offset += _SAV_VARIABLE_BYTES
        if has_label:  # Its length comes first, and it is padded to a multiple of four bytes.
            (length,) = struct.unpack_from(f"{order}i", data, offset)
            offset += 4 + length + -length % 4
        offset += 8 * abs(missing_count)
    return None


def read_por(data: bytes) -> Frame:
    """Return the frame of an SPSS portable file."""
    return _StatFile(pyreadstat.read_por, data).make_frame()


def read_dta(data: bytes) -> Frame:
    """Return the frame of a Stata file."""
    return _StatFile(pyreadstat.read_dta, data).make_frame()


def read_sas7bdat(data: bytes) -> Frame:
    """Return the frame of a SAS data set."""
    return _StatFile(pyreadstat.read_sas7bdat, data).make_frame()


def read_xport(data: bytes) -> Frame:
    """Return the frame of a SAS transport file. Refuse one that is cut off."""
    file = _StatFile(pyreadstat.read_xport, data)
    if _is_xport_cut_off(data, file.measure_row()):
        raise InputError("this SAS transport file is cut off, so cases are lost. Get it again")
    return file.make_frame()


def _is_xport_cut_off(data: bytes, row_bytes: int) -> bool:
    """Whether the file ends within a record or a case. It does not state its number of cases."""
    start = data.find(_XPORT_CASES_START) + _XPORT_RECORD_BYTES
    if not row_bytes or data.find(_XPORT_MEMBER_START, start) >= 0:  # The first data set is whole.
        return False
    end = len(data) - len(data) % _XPORT_RECORD_BYTES
    last_case_end = end - (end - start) % row_bytes
    # A transfer may have added a line end after the last record.
    has_part_of_record = bool(data[end:].strip(b"\r\n\x1a"))
    is_long_padding = end - last_case_end >= _XPORT_RECORD_BYTES
    return has_part_of_record or is_long_padding or bool(data[last_case_end:end].strip(b" \0"))


class _StatFile:
    """A file, and the function of pyreadstat that reads it. Its values are read on demand."""

    def __init__(self, read_file: Callable[..., Any], data: bytes) -> None:
        self._read_file = read_file
        self._data = data
        self._options: dict[str, Any] = {
            "output_format": "dict",
            "disable_datetime_conversion": True,
        }
        _, self._metadata = self._parse(metadataonly=True)
        self._names = self._metadata.column_names
        self._text_columns = {
            column
            for column, name in enumerate(self._names)
            if self._metadata.readstat_variable_types[name] == "string"
        }

    def make_frame(self) -> Frame:
        return Frame(
            [name or "" for name in self._names],
            self._read_columns,
            titles=[label or "" for label in self._metadata.column_labels],
            declared=self._collect_declarations(),
        )

    def list_number_columns(self) -> list[int]:
        return [column for column in range(len(self._names)) if column not in self._text_columns]

    def measure_row(self) -> int:
        """Return the number of bytes in which a case is stored."""
        return sum(self._metadata.variable_storage_width.values())

    def _collect_declarations(self) -> Declarations:
        metadata = self._metadata
        types, value_labels, ordered = {}, {}, set()
        for column, name in enumerate(self._names):
            display_format = metadata.original_variable_types.get(name) or ""
            if _TIME_FORMAT.match(display_format):
                types[column] = TIMES
            elif _DATE_FORMAT.match(display_format):
                types[column] = DATES
            if name in metadata.variable_value_labels:
                value_labels[column] = metadata.variable_value_labels[name]
            # SPSS calls any number a "scale" until it is told otherwise, so that says nothing.
            if metadata.variable_measure[name] == "ordinal":
                ordered.add(column)
        return Declarations(types, value_labels, ordered, self._text_columns)

    def _read_columns(self, columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        """Read these columns, in batches that keep the use of memory bounded."""
        row_count = self._metadata.number_rows or 0
        limits.check_values(row_count, len(columns))
        row_limit = limits.MAX_VALUES // len(columns) + 1  # just enough to fail the check
        chunks: list[list[Chunk]] = []
        while len(chunks) < len(columns):
            rows_held = row_count if self._metadata.number_rows else max(row_count, _ROWS_RESERVED)
            batch_size = max(1, _MAX_VALUES_AT_ONCE // rows_held)
            batch = columns[len(chunks) : len(chunks) + batch_size]
            names = [self._names[column] for column in batch]
            # pyreadstat selects columns by name before it renames the repeated ones.
            original_names = [_DUPLICATE_SUFFIX.sub("", name) for name in names]
            values, _ = self._parse(usecols=original_names + names, row_limit=row_limit)
            row_count = len(values[names[0]])
            limits.check_values(row_count, len(columns))
            for column, name in zip(batch, names):
                chunks.append([self._convert_column(column, values[name], as_spelled)])
        return StoredColumns(chunks)

    def _convert_column(self, column: int, values: Any, as_spelled: bool) -> Chunk:
        if column in self._text_columns:
            return convert_stored_texts([text or "" for text in values], as_spelled)
        return np.array(values, float)

    def _parse(self, **arguments: Any) -> Any:
        """Return pyreadstat's values and metadata. If the text cannot be decoded, use Latin-1."""
        try:
            return self._read_file(io.BytesIO(self._data), **self._options, **arguments)
        except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
            is_about_encoding = isinstance(error, UnicodeError) or _ENCODING_COMPLAINT.search(
                str(error)
            )
            takes_encoding = self._read_file is not pyreadstat.read_por
            if not is_about_encoding or not takes_encoding or "encoding" in self._options:
                raise
            # Latin-1 accepts any byte, so at worst a name is misspelled.
            self._options["encoding"] = "LATIN1"
            return self._parse(**arguments)
