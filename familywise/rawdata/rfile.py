"""R's .rds and .RData: the one data frame or matrix in it, from the tree that rdata parses."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

from familywise import limits
from familywise.errors import InputError
from familywise.messages import join_names, quote
from familywise.rawdata import chunks
from familywise.rawdata.chunks import Chunk, Stored
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame

_TYPES = {"Date": DATES, "POSIXct": DATES, "POSIXlt": DATES, "difftime": TIMES, "hms": TIMES}
_TYPES["factor"] = "a factor"
_WAY_OUT = "in R, save the one that you want with saveRDS(x, 'x.rds')"


class _Column(NamedTuple):
    name: str
    values: Any  # an array, a list of R's strings, or None for what is no vector
    attributes: dict[str, Any]


def frame_of(data: bytes) -> Frame:
    limits.check_bytes(len(data), limits.MAX_R_BYTES)
    expanders = {
        name: _bounded(its) if b"seq" in name else its for name, its in DEFAULT_ALTREP_MAP.items()
    }
    top = parse_data(data, altrep_constructor_dict=expanders).object
    name, table = _the_table(dict(_pairs(top)) if _kind(top) == "LIST" else {"": top})
    columns, count = _columns(table)

    def read(wanted: Sequence[int], as_spelled: bool) -> Stored:
        limits.check_values(count, len(wanted))
        return Stored([[_piece(columns[at], count, as_spelled)] for at in wanted])

    classes = [_texts(column.attributes.get("class")) for column in columns]
    labels = [column.attributes.get("labels") for column in columns]
    return Frame(
        [column.name for column in columns],
        read,
        {at: "not a vector" for at, column in enumerate(columns) if column.values is None},
        [f"read {quote(name)}"] if name else [],
        titles=["".join(_texts(column.attributes.get("label"))[:1]) for column in columns],
        types={at: _TYPES[c] for at, its in enumerate(classes) for c in its if c in _TYPES},
        value_labels={
            at: dict(zip(its.value.tolist(), _texts(_attributes(its).get("names"))))
            for at, its in enumerate(labels)
            if its and _kind(its) in ("INT", "REAL")
        },
        strings={at for at, column in enumerate(columns) if isinstance(column.values, list)},
    )


def _bounded(expand: Any) -> Any:
    """A few bytes can stand for 1:1e9."""

    def checked(state: Any) -> Any:
        limits.check_values(int(state.value[0]), 10)
        return expand(state)

    return checked


def _the_table(objects: dict[str, Any]) -> tuple[str, Any]:
    if len(objects) == 1 and _kind(only := next(iter(objects.values()))) == "VEC":
        inner = zip(_texts(_attributes(only).get("names")), only.value)
        objects = objects if _is_frame(only) else dict(inner)
    frames = [name for name, its in objects.items() if _is_frame(its)]
    tables = frames or [name for name, its in objects.items() if _is_matrix(its)]
    if len(tables) > 1:
        what = "data frames" if frames else "matrices"
        raise InputError(
            f"it holds several {what}, {join_names(list(map(quote, tables)))}; {_WAY_OUT}"
        )
    if not tables:
        raise InputError(f"it holds no data frame or matrix; {_WAY_OUT}")
    return tables[0], objects[tables[0]]


def _is_frame(node: Any) -> bool:
    return _kind(node) == "VEC" and "data.frame" in _texts(_attributes(node).get("class"))


def _is_matrix(node: Any) -> bool:
    size = _attributes(node).get("dim")
    return _kind(node) in ("INT", "REAL") and size is not None and len(size.value) == 2


def _columns(table: Any) -> tuple[list[_Column], int]:
    """With the row names first, if there are any; and the number of cases."""
    about = _attributes(table)
    if _is_matrix(table):
        columns, count = _of_matrix("", table), int(about["dim"].value[0])
        row_names = about["dimnames"].value[0] if "dimnames" in about else None
    else:
        columns, row_names = [], about["row.names"]
        is_compact = _kind(row_names) == "INT" and np.ma.is_masked(row_names.value)
        count = abs(int(row_names.value[1])) if is_compact else len(row_names.value)
        for name, node in zip(_texts(about.get("names")), table.value):
            is_vector = _kind(node) in ("LGL", "INT", "REAL", "STR") and len(node.value) == count
            if _is_matrix(node) and not is_vector:
                columns += _of_matrix(f"{name}.", node)
            else:
                columns.append(_Column(name, node.value if is_vector else None, _attributes(node)))
    if row_names and _kind(row_names) == "STR":
        columns.insert(0, _Column("", row_names.value, {}))
    return columns, count


def _of_matrix(prefix: str, node: Any) -> list[_Column]:
    about = _attributes(node)
    rows, width = about["dim"].value.tolist()
    limits.check_width(width, is_narrowed=True)
    heads = _texts(about["dimnames"].value[1]) if "dimnames" in about else []
    heads = heads or [f"V{at + 1}" for at in range(width)]
    return [
        _Column(prefix + head, node.value[at * rows : (at + 1) * rows], {})
        for at, head in enumerate(heads)
    ]


def _piece(column: _Column, count: int, as_spelled: bool) -> Chunk:
    values, about = column.values, column.attributes
    if values is None:
        return np.full(count, np.nan)
    if isinstance(values, list):
        return chunks.of_texts(list(map(_text, values)), "" if as_spelled else ".")
    values, absent = np.ma.getdata(values), np.ma.getmaskarray(values)
    if "levels" in about and values.dtype.kind == "i":
        return chunks.coded(["", *_texts(about["levels"])], np.where(absent, 0, values))
    if "integer64" in _texts(about.get("class")):
        values = values.view(np.int64)
        absent = values == np.iinfo(np.int64).min
    if "na_values" in about:  # SPSS's declared codes, as haven keeps them
        absent = absent | np.isin(values, about["na_values"].value)
    if "na_range" in about:
        low, high = about["na_range"].value
        absent = absent | ((low <= values) & (values <= high))
    return chunks.of_array(values, as_spelled, absent)


def _kind(node: Any) -> str:
    return str(node.info.type.name)


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    while node is not None and _kind(node) == "LIST":
        symbol = node.tag and (node.tag.referenced_object or node.tag)
        yield _text(symbol.value) if symbol else "", node.value[0]
        node = node.value[1]


def _attributes(node: Any) -> dict[str, Any]:
    return dict(_pairs(node.attributes))


def _texts(node: Any) -> list[str]:
    return list(map(_text, node.value)) if node is not None and _kind(node) == "STR" else []


def _text(node: Any) -> str:
    data: bytes = node.value or b""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
