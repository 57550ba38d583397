"""Read the one data frame or matrix in R's .rds or .RData file.

The rdata library parses the file into a tree of nodes, whose types have R's internal names. "VEC"
is an R list, "LIST" is a linked list of named values, and "LGL", "INT", "REAL" and "STR" are
vectors.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

from familywise import limits
from familywise.errors import InputError
from familywise.messages import join_names, quote
from familywise.rawdata.chunks import (
    Chunk,
    Declarations,
    StoredColumns,
    ValueLabels,
    convert_array,
    convert_stored_texts,
    make_text_chunk,
)
from familywise.rawdata.dates import DATES, TIMES
from familywise.rawdata.frame import Frame

_TYPE_OF_CLASS = {
    "Date": DATES,
    "POSIXct": DATES,
    "POSIXlt": DATES,
    "difftime": TIMES,
    "hms": TIMES,
    "factor": "a factor",
}
_NUMBER_NODES = ("INT", "REAL")
_VECTOR_NODES = ("LGL", "INT", "REAL", "STR")
_ASSUMED_COLUMNS = 10  # A sequence is checked against the limit as one of this many columns.
_UNKNOWN_TYPE = re.compile(r"RObjectType\.(\w+)")  # in the message of rdata's error
_SAVE_HINT = "In R, save the one that you want with saveRDS(x, 'x.rds')"


class _RColumn(NamedTuple):
    name: str
    values: Any  # an array, a list of R's strings, or None if the column is not a vector
    attributes: dict[str, Any]


def read_r_file(data: bytes) -> Frame:
    """Return the frame of an R file, which must hold exactly one data frame or matrix."""
    limits.check_bytes(len(data), limits.MAX_R_BYTES)
    name, table = _choose_table(_parse_objects(data))
    r_columns, row_count = _split_table(table)

    def read_columns(columns: Sequence[int], as_spelled: bool) -> StoredColumns:
        limits.check_values(row_count, len(columns))
        return StoredColumns(
            [[_convert_column(r_columns[column], row_count, as_spelled)] for column in columns]
        )

    return Frame(
        [column.name for column in r_columns],
        read_columns,
        {index: "not a vector" for index, column in enumerate(r_columns) if column.values is None},
        [f"read {quote(name)}"] if name else [],
        titles=list(map(_get_title, r_columns)),
        declared=_collect_declarations(r_columns),
    )


# Finding the table


def _parse_objects(data: bytes) -> dict[str, Any]:
    """Return the objects in a file by name. The one object of an .rds file has the name ""."""
    expanders = {
        name: _limit_sequence(expand) if b"seq" in name else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }
    try:
        root = parse_data(data, altrep_constructor_dict=expanders).object
    except NotImplementedError as error:
        unknown_type = _UNKNOWN_TYPE.search(str(error))
        if not unknown_type:
            raise
        raise InputError(
            f"it holds a column or object of R's type {quote(unknown_type[1].lower())}, which "
            "cannot be read. In R, remove that and save the file again, or use write.csv()"
        ) from None
    return dict(_walk_pairs(root)) if _get_type(root) == "LIST" else {"": root}


def _limit_sequence(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Add a check of size to rdata's expansion of a sequence. A few bytes can stand for 1:1e9."""

    def check_and_expand(state: Any) -> Any:
        limits.check_values(int(state.value[0]), _ASSUMED_COLUMNS)
        return expand(state)

    return check_and_expand


def _choose_table(objects: dict[str, Any]) -> tuple[str, Any]:
    """Return the name and node of the only data frame, or else of the only matrix."""
    if len(objects) == 1:
        (node,) = objects.values()
        if _get_type(node) == "VEC" and not _is_data_frame(node):  # Look inside a lone list.
            objects = dict(zip(_get_names(node), node.value))
    frames = [name for name, node in objects.items() if _is_data_frame(node)]
    tables = frames or [name for name, node in objects.items() if _is_matrix(node)]
    if not tables:
        raise InputError(f"it holds no data frame or matrix. {_SAVE_HINT}")
    if len(tables) > 1:
        noun = "data frames" if frames else "matrices"
        names = join_names(list(map(quote, tables)))
        raise InputError(f"it holds several {noun}, {names}. {_SAVE_HINT}")
    return tables[0], objects[tables[0]]


def _is_data_frame(node: Any) -> bool:
    if _get_type(node) != "VEC":
        return False
    return "data.frame" in _decode_strings(_get_attributes(node).get("class"))


def _is_matrix(node: Any) -> bool:
    shape = _get_attributes(node).get("dim")
    return _get_type(node) in _NUMBER_NODES and shape is not None and len(shape.value) == 2


# Its columns


def _split_table(table: Any) -> tuple[list[_RColumn], int]:
    """Return a table's columns, with any row names first, and its number of rows."""
    attributes = _get_attributes(table)
    if _is_matrix(table):
        columns, row_count = _split_matrix(table), int(attributes["dim"].value[0])
        row_names = attributes["dimnames"].value[0] if "dimnames" in attributes else None
    else:
        row_names = attributes["row.names"]
        # R stores the row names 1 to n as the pair (NA, -n).
        is_compact = _get_type(row_names) == "INT" and np.ma.is_masked(row_names.value)
        row_count = abs(int(row_names.value[1])) if is_compact else len(row_names.value)
        columns = _split_data_frame(table, row_count)
    if row_names and _get_type(row_names) == "STR":
        columns.insert(0, _RColumn("", row_names.value, {}))
    return columns, row_count


def _split_data_frame(table: Any, row_count: int) -> list[_RColumn]:
    """Return a data frame's columns. A column that is itself a matrix gives several."""
    columns = []
    for name, node in zip(_get_names(table), table.value):
        if _get_type(node) in _VECTOR_NODES and len(node.value) == row_count:
            columns.append(_RColumn(name, node.value, _get_attributes(node)))
        elif _is_matrix(node):
            columns += _split_matrix(node, prefix=f"{name}.")
        else:
            columns.append(_RColumn(name, None, _get_attributes(node)))
    return columns


def _split_matrix(node: Any, prefix: str = "") -> list[_RColumn]:
    """Return a matrix's columns, which R stores one after another."""
    attributes = _get_attributes(node)
    height, width = attributes["dim"].value.tolist()
    limits.check_width(width, is_narrowed=True)
    names = _decode_strings(attributes["dimnames"].value[1]) if "dimnames" in attributes else []
    if not names:
        names = [f"V{number}" for number in range(1, width + 1)]
    return [
        _RColumn(prefix + name, node.value[index * height : (index + 1) * height], {})
        for index, name in enumerate(names)
    ]


def _get_title(column: _RColumn) -> str:
    titles = _decode_strings(column.attributes.get("label"))
    return titles[0] if titles else ""


def _collect_declarations(columns: list[_RColumn]) -> Declarations:
    """Return what the columns' classes say, and the value labels that R's haven package keeps."""
    types, strings, levels, ordered = {}, set(), {}, set()
    value_labels: dict[int, ValueLabels] = {}
    for index, column in enumerate(columns):
        r_classes = _decode_strings(column.attributes.get("class"))
        if "factor" in r_classes:
            levels[index] = [text.strip() for text in _decode_strings(column.attributes["levels"])]
        if "ordered" in r_classes:
            ordered.add(index)
        for r_class in r_classes:
            if r_class in _TYPE_OF_CLASS:
                types[index] = _TYPE_OF_CLASS[r_class]
        labels = column.attributes.get("labels")
        if labels and _get_type(labels) in _NUMBER_NODES:
            value_labels[index] = dict(zip(labels.value.tolist(), _get_names(labels)))
        if isinstance(column.values, list):
            strings.add(index)
    return Declarations(types, value_labels, ordered, strings, levels)


def _convert_column(column: _RColumn, row_count: int, as_spelled: bool) -> Chunk:
    """Return a column as a chunk. A factor becomes the text of its levels."""
    if column.values is None:
        return np.full(row_count, np.nan)
    if isinstance(column.values, list):
        return convert_stored_texts(list(map(_decode_string, column.values)), as_spelled)

    attributes = column.attributes
    values, is_missing = np.ma.getdata(column.values), np.ma.getmaskarray(column.values)
    if "levels" in attributes and values.dtype.kind == "i":  # A factor's codes start at 1.
        levels = _decode_strings(attributes["levels"])
        return make_text_chunk(["", *levels], np.where(is_missing, 0, values))
    if "integer64" in _decode_strings(attributes.get("class")):  # stored in the bits of doubles
        values = values.view(np.int64)
        is_missing = values == np.iinfo(np.int64).min
    # haven keeps SPSS's declared missing values in these two attributes.
    if "na_values" in attributes:
        is_missing = is_missing | np.isin(values, attributes["na_values"].value)
    if "na_range" in attributes:
        low, high = attributes["na_range"].value
        is_missing = is_missing | ((low <= values) & (values <= high))
    return convert_array(values, as_spelled, is_missing)


# The nodes of rdata's tree


def _get_type(node: Any) -> str:
    return str(node.info.type.name)


def _get_attributes(node: Any) -> dict[str, Any]:
    return dict(_walk_pairs(node.attributes))


def _get_names(node: Any) -> list[str]:
    return _decode_strings(_get_attributes(node).get("names"))


def _walk_pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """Yield the name and value of each link in a linked list."""
    while node is not None and _get_type(node) == "LIST":
        name = ""
        if node.tag:
            symbol = node.tag.referenced_object or node.tag
            name = _decode_string(symbol.value)
        yield name, node.value[0]
        node = node.value[1]


def _decode_strings(node: Any) -> list[str]:
    """Return the strings of a character vector, or none for any other node or for None."""
    if node is None or _get_type(node) != "STR":
        return []
    return list(map(_decode_string, node.value))


def _decode_string(node: Any) -> str:
    data: bytes = node.value or b""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
