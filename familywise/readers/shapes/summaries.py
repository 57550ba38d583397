"""The rows and columns of a journal's table that describe variables: M, SD, N, alpha, p."""

from __future__ import annotations

import re
from collections.abc import Collection

from familywise.readers import names
from familywise.readers.cells import filled, numbers_in, size_in
from familywise.readers.names import key_without_number
from familywise.readers.shapes.crosstab import Crosstab

_R_OF_SOMETHING = re.compile(r"(?:r|corr?|rho)[_. \d].*|.*[_. ](?:r|corr?|rho)", re.I)
_P_OF_SOMETHING = re.compile(r"p[_. \d].*|.*[_. ]p", re.I)


def without_summaries(table: Crosstab) -> Crosstab:
    """A variable may be called N or alpha too, so a name alone is not enough."""
    row_names = dict(enumerate(row.name for row in table.rows))
    if not any(row_names.values()) and len(row_names) == len(table.columns):
        return table
    down = {at: [row.cells[at] for row in table.rows] for at in _suspects(table.columns, row_names)}
    values = [at for at in table.columns if at not in down]
    across = {
        at: [table.rows[at].cells[column] for column in values]
        for at in _suspects(row_names, table.columns)
    }
    rest_is_matrix = {key_without_number(table.columns[at]) for at in values} == {
        key_without_number(name) for at, name in row_names.items() if at not in across
    }
    if not rest_is_matrix:
        down, across = _confirmed(down, table.columns), _confirmed(across, row_names)
    if len(down) == len(table.columns) or len(across) == len(table.rows):
        return table
    dropped = [(table.columns[at], texts) for at, texts in down.items()]
    dropped += [(row_names[at], texts) for at, texts in across.items()]
    _take_size(table, [texts for name, texts in dropped if names.is_named(name, names.SIZE)])
    return table._replace(
        rows=[row for at, row in enumerate(table.rows) if at not in across],
        columns={at: name for at, name in table.columns.items() if at not in down},
        left_out=table.left_out + tuple(dict.fromkeys(name for name, _ in dropped)),
    )


def _suspects(side: dict[int, str], other_side: dict[int, str]) -> list[int]:
    """Those named like a summary, and not like a variable of the other side."""
    variables = set(map(key_without_number, other_side.values()))
    has_r_names = any(map(_R_OF_SOMETHING.fullmatch, side.values()))
    return [
        at
        for at, name in side.items()
        if key_without_number(name) not in variables
        and (names.is_summary(name) or (has_r_names and _P_OF_SOMETHING.fullmatch(name)))
    ]


def _confirmed(suspects: dict[int, list[str]], side: dict[int, str]) -> dict[int, list[str]]:
    named = [side[at] for at in suspects]
    return {at: texts for at, texts in suspects.items() if _is_summary(side[at], texts, named)}


def _is_summary(name: str, texts: list[str], beside: Collection[str]) -> bool:
    numbers = numbers_in(texts)
    if names.is_named(name, names.P_VALUE) or _P_OF_SOMETHING.fullmatch(name):
        return name != "P" and all(number.value >= 0 for number in numbers)  # P: phosphorus
    has_mean, has_spread = (
        any(names.is_named(other, words) for other in beside)
        for words in (names.MEAN, names.SPREAD)
    )
    if (has_mean and has_spread) or names.is_named(name, names.SURELY_SUMMARY):
        return True
    return sum(not number.is_coefficient for number in numbers) >= max(1, len(numbers) / 3)


def _take_size(table: Crosstab, given: list[list[str]]) -> None:
    """An N for each variable tells each pair's only if all are equal."""
    sizes = {size_in(text) for texts in given for text in filled(texts)}
    if len(sizes) == 1 and (n := sizes.pop()):
        for row in table.rows:
            row.sizes = row.sizes or dict.fromkeys(table.columns, n)
