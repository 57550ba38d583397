"""The grid of a Python table: nested sequences, a mapping, a NumPy array or a pandas object."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from familywise.readers.grids import Grid, rows_of_values


def object_grid(data: Any) -> Grid:
    """pandas is known by its methods, and never imported."""
    if hasattr(data, "to_frame"):
        data = data.to_frame("r")
    if hasattr(data, "itertuples"):
        header, index = list(data.columns), list(data.index)
        rows = [list(row) for row in data.itertuples(index=False, name=None)]
        if index != header and all(isinstance(label, int) for label in index):
            return Grid(rows_of_values([map(_name, header), *rows], 0))
        named = [[_name(label), *row] for label, row in zip(index, rows)]
        return Grid(rows_of_values([["", *map(_name, header)], *named], 0))
    if isinstance(data, Mapping):
        if all(hasattr(column, "__len__") for column in data.values()):
            return Grid(rows_of_values([map(_name, data), *zip_longest(*data.values())], 0))
        return Grid(rows_of_values([("", "r"), *((_name(k), r) for k, r in data.items())], 0))
    return Grid(rows_of_values(data.tolist() if hasattr(data, "tolist") else data))


def _name(label: object) -> str:
    """A number as a name would pass for a value."""
    if isinstance(label, tuple):
        return " - ".join(map(_name, label))
    return label if isinstance(label, str) else f"V{label}"
