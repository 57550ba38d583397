"""SPSS's, Stata's and SAS's files, by pyreadstat. Values that they declare missing are gaps."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyreadstat

from familywise import limits
from familywise.rawdata import chunks
from familywise.rawdata.chunks import Chunk, Stored
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame

# pyreadstat knows only some of these formats, and fails at a date beyond the year 9999.
_TIME = re.compile(r"[DM]?TIME\d|TIME(?:AMPM|$)|HHMM|MMSS|TOD|HOUR|(?:IS|[BE])8601T|%tcHH", re.I)
_DATE = re.compile(
    r"""[AEJS]?DATE | YMDHMS | MOYR | QYR | WKYR | DTDATE | WEEKDAT | WORDDAT | MONYY | MDYAMPM
      | YYMM | MMDDYY | DDMMYY | MMYY | YYQ | JULIAN | NLDAT
      | (?:IS|[BE])8601D | %-?(?:t[cdwmqh]|d)""",
    re.VERBOSE | re.I,
)
# pyreadstat makes a Python object of each value, so only so many are asked for at once.
_AT_ONCE = 10_000_000
_ROWS_RESERVED = 100_000  # for each column of a file that does not state its length


def _frame_of(reader: Callable[..., Any], data: bytes) -> Frame:
    options: dict[str, Any] = {"output_format": "dict", "disable_datetime_conversion": True}

    def parse(**more: Any) -> Any:
        try:
            return reader(io.BytesIO(data), **options, **more)
        except (UnicodeDecodeError, pyreadstat.ReadstatError) as error:
            is_encoding = isinstance(error, UnicodeError) or re.search("encod|charac", str(error))
            if not is_encoding or "encoding" in options or reader is pyreadstat.read_por:
                raise
            options["encoding"] = "LATIN1"  # It takes any byte, so at worst a name is misspelled.
            return parse(**more)

    about = parse(metadataonly=True)[1]
    heads = about.column_names
    is_text = [about.readstat_variable_types[head] == "string" for head in heads]

    def read(columns: Sequence[int], as_spelled: bool) -> Stored:
        rows = about.number_rows or 0
        limits.check_values(rows, len(columns))
        limit = limits.MAX_VALUES // len(columns) + 1
        found: list[list[Chunk]] = []
        while len(found) < len(columns):
            count = max(1, _AT_ONCE // (rows if about.number_rows else max(rows, _ROWS_RESERVED)))
            some = columns[len(found) : len(found) + count]
            # A second variable of one name is renamed only after the choice by name.
            asked = [re.sub(r"_duplicated\d+$", "", heads[at]) for at in some]
            values = parse(usecols=[*asked, *(heads[at] for at in some)], row_limit=limit)[0]
            rows = len(values[heads[some[0]]])
            limits.check_values(rows, len(columns))
            for at in some:
                if is_text[at]:
                    texts = [text or "" for text in values[heads[at]]]
                    found.append([chunks.of_texts(texts, "" if as_spelled else ".")])
                else:
                    found.append([np.array(values[heads[at]], float)])
        return Stored(found)

    formats = [about.original_variable_types.get(head) or "" for head in heads]
    labels = about.variable_value_labels
    return Frame(
        [head or "" for head in heads],
        read,
        titles=[label or "" for label in about.column_labels],
        types={
            at: TIMES if _TIME.match(form) else DATES
            for at, form in enumerate(formats)
            if _TIME.match(form) or _DATE.match(form)
        },
        value_labels={at: labels[head] for at, head in enumerate(heads) if head in labels},
        # SPSS calls any number a scale until it is told otherwise, so that says nothing.
        ordered={at for at, head in enumerate(heads) if about.variable_measure[head] == "ordinal"},
        strings={at for at in range(len(heads)) if is_text[at]},
    )


sav = partial(_frame_of, pyreadstat.read_sav)
por = partial(_frame_of, pyreadstat.read_por)
dta = partial(_frame_of, pyreadstat.read_dta)
sas7bdat = partial(_frame_of, pyreadstat.read_sas7bdat)
xport = partial(_frame_of, pyreadstat.read_xport)
