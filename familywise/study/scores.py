"""Turn the items of one variable into its score: missing, answers, range, reverse, and score."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from familywise.arrays import Booleans, Floats, Positions
from familywise.errors import InputError
from familywise.messages import format_count, join_names, quote
from familywise.rawdata.chunks import format_cell
from familywise.rawdata.column_values import MissingCodes, interpret_column
from familywise.selection import find_explicit_positions
from familywise.study import reliability
from familywise.study.columns import Code, DataColumn, StudyData, join_values
from familywise.study.definition import VariableDefinition


@dataclass
class ScoredVariable:
    """A variable of a study, on the kept cases."""

    definition: VariableDefinition
    columns: list[DataColumn]  # its items as the file has them
    is_reversed: list[bool]  # for each item
    items: Floats  # a column for each item, after recoding and reversing
    scores: Floats  # NaN for a case that answered too few items

    @property
    def item_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def alpha(self) -> float | None:
        return reliability.compute_alpha(self.items) if len(self.columns) > 1 else None

    @cached_property
    def item_rest_correlations(self) -> list[float | None]:
        return reliability.compute_item_rest_correlations(self.items)


def find_items(data: StudyData, definition: VariableDefinition) -> list[int]:
    """Return the positions of a variable's items among the data's columns."""
    key = definition.format_key(definition.method)
    positions = data.find_columns(definition.items, key)
    if definition.method == "column" and len(positions) > 1:
        raise InputError(f"{key}: this stands for several columns. Name one, or use mean or sum")
    if definition.min_items and definition.min_items > len(positions):
        raise InputError(
            f"{definition.format_key('min_items')}: the scale has only "
            f"{format_count(len(positions), 'item')}. Give at most that"
        )
    return positions


def score_variable(
    data: StudyData, definition: VariableDefinition, rows: Positions
) -> ScoredVariable:
    """Return a variable's items and scores for the cases in `rows`, which are in rising order."""
    positions = find_items(data, definition)
    reversed_positions = _find_reversed_items(data, definition, positions)
    columns = data.select(positions, rows)

    items = _recode_items(columns, definition)
    is_reversed = [position in reversed_positions for position in positions]
    if definition.range:
        low, high = definition.range
        _check_range(columns, items, definition.format_key("range"), low, high)
        items[:, is_reversed] = low + high - items[:, is_reversed]
    return ScoredVariable(definition, columns, is_reversed, items, _combine(items, definition))


def _find_reversed_items(
    data: StudyData, definition: VariableDefinition, positions: list[int]
) -> set[int]:
    """Return the positions of the reversed items. A pattern chooses among the scale's own items."""
    key, names = definition.format_key("reverse"), data.cases.names
    reversed_positions: set[int] = set()
    for term in definition.reverse:
        matches = set(data.find_columns([term], key))
        is_pattern = ("*" in term or "?" in term) and not find_explicit_positions([term], names)
        if is_pattern and not matches.isdisjoint(positions):
            matches.intersection_update(positions)
        outside = matches.difference(positions)
        if outside:
            items = join_names([names[position] for position in positions])
            raise InputError(
                f"{key}: {quote(names[min(outside)])} is not an item of this variable. "
                f"Choose from {items}"
            )
        repeated = matches & reversed_positions
        if repeated:
            name = quote(names[min(repeated)])
            raise InputError(f"{key}: {name} is listed twice. List each item once")
        reversed_positions |= matches
    return reversed_positions


def _recode_items(columns: list[DataColumn], definition: VariableDefinition) -> Floats:
    """Return the items as numbers, or raise an error that lists the cells that have none."""
    items = np.empty((len(columns[0]), len(columns)), order="F")
    unlisted = []
    for index, column in enumerate(columns):
        items[:, index], is_unlisted = _recode_column(column, definition)
        if is_unlisted.any():
            unlisted.append((column, is_unlisted))
    if unlisted:
        raise InputError(_explain_unlisted(unlisted, definition))
    return items


def _recode_column(column: DataColumn, definition: VariableDefinition) -> tuple[Floats, Booleans]:
    """Return a column's numbers, and for each case whether the study cannot read its cell."""
    is_declared_missing = column.match(definition.missing)
    is_missing = column.is_blank | is_declared_missing
    if definition.answers is None:
        return _read_numbers(column.blank_out(is_missing), definition.missing)

    numbers, is_listed = _look_up_answers(column, definition.answers)
    is_missing = is_declared_missing | (column.is_blank & ~is_listed)
    is_unlisted = ~is_listed & ~is_missing
    numbers[is_missing] = next(
        (number for answer, number in definition.answers.items() if not answer.strip()), np.nan
    )
    if definition.other is not None:
        numbers[is_unlisted] = definition.other
        is_unlisted[:] = False
    return numbers, is_unlisted


def _read_numbers(column: DataColumn, missing: Sequence[Code]) -> tuple[Floats, Booleans]:
    """Return a column's own numbers, and for each case whether it has other text instead.

    An answer such as `5 (Very calm)` counts as its number, as it does without a study.
    """
    if column.has_text.any():
        codes = MissingCodes.parse([str(code) for code in missing])
        content = interpret_column([column.make_chunk()], codes, decimal=".", is_named=True)
        if content.anchors and content.values is not None and not content.bad_cell:
            return content.values, np.zeros(len(column), bool)
    return column.cells.numbers, column.has_text


def _look_up_answers(column: DataColumn, answers: Mapping[str, float]) -> tuple[Floats, Booleans]:
    """Return each case's number from `answers`, and whether its cell is listed there.

    Labels may be numbers that differ from their codes. Then the answers are taken to mean
    whichever of the two fits more cases, and the codes if both fit as well.
    """
    by_code, has_code = _apply_answers(column, answers, by_label=False)
    if not column.cells.value_labels:
        return by_code, has_code
    by_label, has_label = _apply_answers(column, answers, by_label=True)
    if np.count_nonzero(has_label) > np.count_nonzero(has_code):
        return np.where(has_label, by_label, by_code), has_code | has_label
    return np.where(has_code, by_code, by_label), has_code | has_label


def _apply_answers(
    column: DataColumn, answers: Mapping[str, float], *, by_label: bool
) -> tuple[Floats, Booleans]:
    """Return each case's number and whether it has one, matching either codes or labels."""
    numbers, is_listed = np.full(len(column), np.nan), np.zeros(len(column), bool)
    for answer, number in answers.items():
        matches = column.match_cells(column.find_labelled_codes([answer]) if by_label else [answer])
        numbers[matches] = number
        is_listed |= matches
    return numbers, is_listed


def _explain_unlisted(
    unlisted: list[tuple[DataColumn, Booleans]], definition: VariableDefinition
) -> str:
    """Return the error for the cells that the study gives no number, with the first one's place."""
    contents = join_values(
        [
            column.describe_value(code)
            for column, is_unlisted in unlisted
            for code in column.list_values(is_unlisted)
        ]
    )
    column, is_unlisted = unlisted[0]
    place, _ = column.describe_first(is_unlisted)
    if definition.answers is None:
        return (
            f"{definition.format_key(definition.method)}: there is text in place of numbers: "
            f"{contents} (first on {place}). Give each answer its number, as in "
            "answers = { No = 0, Yes = 1 }, or list the text in missing"
        )
    return (
        f"{definition.format_key('answers')}: it does not list {contents} (first on {place}). "
        'Add each to answers or to missing, or add other = "missing"'
    )


def _check_range(
    columns: list[DataColumn], items: Floats, key: str, low: float, high: float
) -> None:
    """Refuse the first cell whose number is outside the variable's range."""
    for column, numbers in zip(columns, items.T):
        is_outside = (numbers < low) | (numbers > high)
        if not is_outside.any():
            continue
        place, content = column.describe_first(is_outside)
        row = int(is_outside.argmax())
        if numbers[row] != column.cells.numbers[row]:
            content += f", which counts as {format_cell(float(numbers[row]))},"
        raise InputError(
            f"{key}: {place}: {content} is outside {format_cell(low)} to {format_cell(high)}. "
            "If it means no answer, list it in missing, or else correct the range"
        )


def _combine(items: Floats, definition: VariableDefinition) -> Floats:
    """Return each case's mean or sum. A sum with missing items is scaled up to all the items."""
    item_count = items.shape[1]
    answered = item_count - np.isnan(items).sum(axis=1)
    with np.errstate(all="ignore"):
        totals = np.nansum(items, axis=1)
        if definition.method == "sum":
            scores = np.where(answered == item_count, totals, totals * item_count / answered)
        else:
            scores = totals / answered
    scores[answered < (definition.min_items or item_count)] = np.nan
    if np.isinf(scores).any():
        key = definition.format_key(definition.method)
        raise InputError(f"{key}: the values are too large to add. List such codes in missing")
    return np.asarray(scores)
