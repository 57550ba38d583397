"""jamovi's .omv: a zip of the columns one after another, and their descriptions in JSON."""

from __future__ import annotations

import io
import json
import operator
import re
import zipfile
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from familywise import limits
from familywise.rawdata import chunks, column_names
from familywise.rawdata.chunks import Chunk, Stored
from familywise.rawdata.frame import Frame

_NO_INTEGER = -(2**31)
_RULE = re.compile(r"\s*([=!<>]=|[<>])\s*(.*?)\s*")
_COMPARISONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, ">": operator.gt}
_COMPARISONS |= {"<=": operator.le, ">=": operator.ge}


def frame_of(data: bytes) -> Frame:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        wanted = {"metadata.json", "xdata.json", "data.bin", "strings.bin"}
        found = [part for part in archive.infolist() if part.filename in wanted]
        limits.check_bytes(sum(part.file_size for part in found))
        parts = {part.filename: archive.read(part) for part in found}
    about = json.loads(parts["metadata.json"])["dataSet"]
    fields, count = about["fields"], about["rowCount"]
    extra = json.loads(parts.get("xdata.json", "{}"))
    labels = [
        {level[0]: str(level[1]) for level in extra.get(field["name"], {}).get("labels", [])}
        for field in fields
    ]
    kinds = [np.dtype("<f8" if field["type"] == "number" else "<i4") for field in fields]
    starts = [0, *accumulate(count * kind.itemsize for kind in kinds)]

    def piece(at: int) -> Chunk:
        field, values = fields[at], np.frombuffer(parts["data.bin"], kinds[at], count, starts[at])
        rules = [rule for text in field.get("missingValues", []) if (rule := _RULE.fullmatch(text))]
        absent = values == _NO_INTEGER
        if not _is_text(field):
            for rule in rules:
                if rule[2][:1] in "'\"":
                    codes = [code for code, label in labels[at].items() if label == rule[2][1:-1]]
                    absent |= np.isin(values, codes)
                else:
                    absent |= _COMPARISONS[rule[1]](values, float(rule[2]))
            return chunks.of_array(values, False, absent)
        distinct, codes_of_cases = np.unique(values, return_inverse=True)
        if field["type"] == "string":
            texts = [_string_at(parts["strings.bin"], start) for start in distinct.tolist()]
        else:
            texts = [labels[at].get(code, "") for code in distinct.tolist()]
        declared = {rule[2].strip("'\"") for rule in rules if rule[1] == "=="}
        return chunks.coded(["" if text in declared else text for text in texts], codes_of_cases)

    def read(columns: Sequence[int], _: bool) -> Stored:
        return Stored([[piece(at)] for at in columns])

    filters = [at for at, field in enumerate(fields) if field.get("columnType") == "Filter"]
    is_filtered = any(fields[at].get("active", True) for at in filters)
    measures = [field.get("measureType") for field in fields]
    return Frame(
        [str(field["name"]) for field in fields],
        read,
        {at: column_names.IDENTIFIER for at, measure in enumerate(measures) if measure == "ID"}
        | dict.fromkeys(filters, "jamovi's filter"),
        ["its filter is not applied, so every case is used"] if is_filtered else [],
        titles=[str(field.get("description") or "") for field in fields],
        value_labels={at: its for at, its in enumerate(labels) if its and not _is_text(fields[at])},
        ordered={at for at, its in enumerate(measures) if its in ("Ordinal", "Continuous")},
        strings={at for at, field in enumerate(fields) if _is_text(field)},
    )


def _is_text(field: dict[str, Any]) -> bool:
    return field.get("dataType") == "Text" or field.get("measureType") == "NominalText"


def _string_at(strings: bytes, start: int) -> str:
    return strings[start : strings.index(0, start)].decode(errors="replace") if start >= 0 else ""
