"""Read jamovi's .omv file: a zip of the columns, one after another, and their JSON descriptions."""

from __future__ import annotations

import io
import json
import operator
import re
import zipfile
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from familywise import limits
from familywise.rawdata.chunks import (
    Chunk,
    Declarations,
    StoredColumns,
    ValueLabels,
    convert_array,
    make_text_chunk,
)
from familywise.rawdata.column_names import IDENTIFIER
from familywise.rawdata.frame import Frame

_Field = dict[str, Any]  # the description of one column in metadata.json
_Level = list[Any]  # its code, its label and, in newer files, the text that it was imported from

_NEEDED_PARTS = {"metadata.json", "xdata.json", "data.bin", "strings.bin"}
_MISSING_INTEGER = -(2**31)
# A rule that declares values missing, such as `== -99` or `== 'Refused'`.
_MISSING_RULE = re.compile(r"\s*(?P<comparison>[=!<>]=|[<>])\s*(?P<operand>.*?)\s*")
_COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
_QUOTES = "'\""


def read_omv(data: bytes) -> Frame:
    """Return the frame of a jamovi file."""
    parts = _unzip(data)
    data_set = json.loads(parts["metadata.json"])["dataSet"]
    fields, row_count = data_set["fields"], data_set["rowCount"]
    extra_data = json.loads(parts.get("xdata.json", "{}"))
    levels = [extra_data.get(field["name"], {}).get("labels", []) for field in fields]
    labels = [{level[0]: str(level[1]) for level in column_levels} for column_levels in levels]
    dtypes = [np.dtype("<f8" if field["type"] == "number" else "<i4") for field in fields]
    offsets = [0]
    for dtype in dtypes:
        offsets.append(offsets[-1] + row_count * dtype.itemsize)

    def read_column(column: int) -> Chunk:
        values = np.frombuffer(parts["data.bin"], dtypes[column], row_count, offsets[column])
        if _is_text(fields[column]):
            return _convert_text_column(values, fields[column], levels[column], parts)
        return _convert_number_column(values, fields[column], levels[column])

    def read_columns(columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        return StoredColumns([[read_column(column)] for column in columns])

    filters = [column for column, field in enumerate(fields) if field.get("columnType") == "Filter"]
    unused = dict.fromkeys(_find_measure_types(fields, "ID"), IDENTIFIER)
    unused |= dict.fromkeys(filters, "jamovi's filter")
    remarks = []
    active_filters = [column for column in filters if fields[column].get("active", True)]
    if active_filters:
        remarks.append("its filter is not applied")
    return Frame(
        [str(field["name"]) for field in fields],
        read_columns,
        unused,
        remarks,
        titles=[str(field.get("description") or "") for field in fields],
        declared=_collect_declarations(fields, labels)._replace(filters=active_filters),
    )


def _unzip(data: bytes) -> dict[str, bytes]:
    """Return the needed parts of the archive by name, if they are within the limit on size."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if part.filename in _NEEDED_PARTS]
        limits.check_bytes(sum(part.file_size for part in parts))
        return {part.filename: archive.read(part) for part in parts}


def _collect_declarations(fields: list[_Field], labels: Sequence[ValueLabels]) -> Declarations:
    strings = {column for column, field in enumerate(fields) if _is_text(field)}
    value_labels = {
        column: column_labels
        for column, column_labels in enumerate(labels)
        if column_labels and column not in strings
    }
    ordered = set(_find_measure_types(fields, "Ordinal", "Continuous"))
    levels = {column: list(labels[column].values()) for column in strings if labels[column]}
    return Declarations({}, value_labels, ordered, strings, levels)


def _find_measure_types(fields: list[_Field], *measure_types: str) -> list[int]:
    """Return the columns that are declared to have one of these measure types."""
    return [
        column for column, field in enumerate(fields) if field.get("measureType") in measure_types
    ]


def _is_text(field: _Field) -> bool:
    return field.get("dataType") == "Text" or field.get("measureType") == "NominalText"


def _parse_missing_rules(field: _Field) -> list[tuple[str, str]]:
    """Return the comparison and the operand of each rule that declares values missing."""
    matches = map(_MISSING_RULE.fullmatch, field.get("missingValues", []))
    return [(match["comparison"], match["operand"]) for match in matches if match]


def _find_codes(levels: list[_Level], text: str) -> list[int]:
    """Return the codes of the levels that a rule names, by their label or their imported text."""
    return [level[0] for level in levels if text in map(str, level[1:3])]


def _convert_number_column(values: NDArray[Any], field: _Field, levels: list[_Level]) -> Chunk:
    """Return a column's numbers, with NaN for those that are declared missing."""
    is_missing = values == _MISSING_INTEGER
    for comparison, operand in _parse_missing_rules(field):
        if operand[:1] in _QUOTES:
            is_missing |= np.isin(values, _find_codes(levels, operand[1:-1]))
        else:
            is_missing |= _COMPARISONS[comparison](values, float(operand))
    return convert_array(values, False, is_missing)


def _convert_text_column(
    values: NDArray[Any], field: _Field, levels: list[_Level], parts: dict[str, bytes]
) -> Chunk:
    """Return a column's texts. Its values are offsets into strings.bin, or codes of its labels."""
    rules = _parse_missing_rules(field)
    missing = {operand.strip(_QUOTES) for comparison, operand in rules if comparison == "=="}
    distinct, codes = np.unique(values, return_inverse=True)
    if field["type"] == "string":
        texts = [_read_string(parts["strings.bin"], offset) for offset in distinct.tolist()]
    else:
        missing_codes = {code for text in missing for code in _find_codes(levels, text)}
        labels = {level[0]: str(level[1]) for level in levels if level[0] not in missing_codes}
        texts = [labels.get(code, "") for code in distinct.tolist()]
    return make_text_chunk(["" if text in missing else text for text in texts], codes)


def _read_string(strings: bytes, offset: int) -> str:
    """Return the NUL-terminated string at an offset. A negative offset is a missing value."""
    if offset < 0:
        return ""
    return strings[offset : strings.index(0, offset)].decode(errors="replace")
