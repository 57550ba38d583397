"""Warn about scores that may not be what the study's author meant. Nothing here changes a score."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, islice

import numpy as np

from familywise.messages import Doubt, join_names
from familywise.parsed import Cases
from familywise.rawdata.advice import Advisor
from familywise.rawdata.column_values import NUMBERS, ColumnContent
from familywise.rawdata.row_checks import RowChecker
from familywise.study import kept_data
from familywise.study.columns import DataColumn, StudyData
from familywise.study.definition import VariableDefinition
from familywise.study.scores import ScoredVariable

_MAX_PAIRS_NAMED = 5


def warn_about_negative_items(variable: ScoredVariable) -> list[str]:
    """Return a warning if an item correlates negatively with the rest of its scale."""
    if len(variable.columns) < 2:
        return []
    negative = [
        f"{name} (r = {r:.2f})".replace("-0.", "-.")
        for name, r in zip(variable.item_names, variable.item_rest_correlations)
        if r is not None and r < 0
    ]
    if not negative:
        return []
    verb = "correlates" if len(negative) == 1 else "correlate"
    return [
        Doubt(
            f"in {variable.definition.name}, {join_names(negative)} {verb} negatively "
            "with the rest of the scale. Check its list of reversed items against the questionnaire"
        )
    ]


def warn_about_shared_items(variables: Sequence[ScoredVariable]) -> list[str]:
    """Return a warning for each of the first few pairs of variables that have items in common."""
    items_of = {variable.definition.name: variable.item_names for variable in variables}
    if sum(map(len, items_of.values())) == len(set().union(*items_of.values())):
        return []  # The usual case needs no loop over the pairs.
    sets = {name: set(items) for name, items in items_of.items()}
    overlapping = (
        (first, second)
        for first, second in combinations(items_of, 2)
        if not sets[first].isdisjoint(sets[second])
    )
    warnings: list[str] = []
    for first, second in islice(overlapping, _MAX_PAIRS_NAMED):
        shared = join_names([item for item in items_of[first] if item in sets[second]])
        warnings.append(
            Doubt(
                f"{first} and {second} share {shared}, which inflates their r. "
                "Its test says little about what they measure"
            )
        )
    remaining = sum(1 for _ in overlapping)
    if remaining:
        warnings.append(f"more pairs of variables share items, {remaining:,} in all")
    return warnings


def find_row_columns(data: StudyData) -> list[int]:
    """Return the positions of the columns that describe the rows: identifiers and filters."""
    return RowChecker(data.cases.names, data.cases.names, data.cases.filters).columns


def note_conversions(columns: Sequence[DataColumn]) -> list[str]:
    """Return the notes on the choices that were made in reading these columns' numbers."""
    advisor = Advisor()
    for name, cells in {column.name: column.cells for column in columns}.items():
        content = ColumnContent(NUMBERS, 0, guess=cells.guess, bracketed=cells.bracketed)
        advisor.record_conversions(name, content)
    return advisor.write_notes()


def check_cells(
    variables: Sequence[ScoredVariable], row_columns: Sequence[DataColumn], source: Cases
) -> tuple[list[str], set[str]]:
    """Give the items the checks that any data file gets, such as that for codes like 99.

    Return the notes, and the names of the variables that are codes of unordered categories.
    """
    doubtful: dict[str, DataColumn] = {}
    for variable in variables:
        for column, numbers in zip(variable.columns, variable.items.T):
            if _needs_checks(column, variable.definition):
                is_missing = column.match(variable.definition.missing)
                is_missing |= np.isnan(numbers) & ~column.is_blank
                doubtful.setdefault(column.name, column.blank_out(is_missing))
    if not doubtful:  # The rows are checked only when some column is loaded.
        first = variables[0].columns[0]
        doubtful[first.name] = first.blank_out(np.ones(len(first), bool))
    others = [column for column in row_columns if column.name not in doubtful]
    positions = range(len(doubtful))
    cases = kept_data.make_data_cases([*doubtful.values(), *others], source)
    loaded = cases.load(positions, positions)

    nominal_columns = {name for name, column in zip(doubtful, loaded.columns) if column.is_nominal}
    nominal_variables = {
        variable.definition.name
        for variable in variables
        if variable.definition.answers is None
        and len(variable.columns) == 1
        and variable.columns[0].name in nominal_columns
    }
    return loaded.notes, nominal_variables


def _needs_checks(column: DataColumn, definition: VariableDefinition) -> bool:
    """Whether an item may hold something that its definition has not ruled out."""
    if definition.answers is not None:
        return False
    return not definition.range or bool(column.cells.value_labels or column.cells.texts)
