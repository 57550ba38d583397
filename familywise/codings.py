"""What the values of a variable stand for, such as 0 = Male and 1 = Female.

The sign of a correlation with a two-valued variable means nothing without this.
"""

from __future__ import annotations

import numpy as np

from familywise.arrays import Floats
from familywise.family import Variables
from familywise.messages import join_alternatives, make_printable
from familywise.parsed import Cases, Cells
from familywise.rawdata.chunks import find_distinct, format_cell

_QUICK_CHECK_CASES = 200  # Nearly every measure shows a third value within so many cases.
_MAX_ANSWERS_IN_A_LABEL = 4  # If more answers share a value, the label names only the first.


def find_codings(cases: Cases, variables: Variables) -> dict[str, str]:
    """Return a text such as `0 = Male, 1 = Female` for each two-valued variable that has labels."""
    position_of = {name: position for position, name in enumerate(cases.names)}
    values_of = {}
    for name, column in zip(variables.names, variables.cases.T):
        if len(_list_distinct(column[:_QUICK_CHECK_CASES])) <= 2:
            distinct = _list_distinct(column)
            if len(distinct) == 2:
                values_of[position_of[name]] = distinct
    if not values_of:
        return {}

    codings = {}
    for position, labels in _read_labels(cases, list(values_of)).items():
        if all(value in labels for value in values_of[position]):
            parts = [f"{format_cell(value)} = {labels[value]}" for value in values_of[position]]
            codings[cases.names[position]] = make_printable(", ".join(parts))
    return codings


def _list_distinct(values: Floats) -> list[float]:
    distinct: list[float] = find_distinct(values).tolist()
    return distinct


def _read_labels(cases: Cases, positions: list[int]) -> dict[int, dict[float | str, str]]:
    """Return the label of each value in these columns: the file's own, or the text it came from."""
    cells_of = dict(zip(positions, cases.read_cells(positions).columns))
    labels = {position: dict(cells.value_labels) for position, cells in cells_of.items()}
    of_text = [position for position in positions if np.isnan(cells_of[position].numbers).all()]
    if of_text:
        for position, column in zip(of_text, cases.load(of_text, of_text).columns):
            if column.values is not None:
                labels[position] = label_values(cells_of[position], column.values)
    return labels


def label_values(cells: Cells, values: Floats) -> dict[float | str, str]:
    """Return, for each value, the answers that were given it. Bare numbers make no label."""
    labels: dict[float | str, str] = {}
    for value in _list_distinct(values):
        has_value = values == value
        indexes = np.unique(cells.text_index[has_value]).tolist()
        texts = [cells.texts[index] for index in indexes if index >= 0]
        answers = [cells.value_labels.get(text, text) for text in texts]
        answers += [
            cells.value_labels.get(code, "") for code in _list_distinct(cells.numbers[has_value])
        ]
        if cells.is_missing[has_value].any():
            answers.append("no answer")
        if all(answers):
            labels[value] = _join_answers(answers)
    return labels


def _join_answers(answers: list[str]) -> str:
    spelling_of: dict[str, str] = {}
    for answer in answers:
        spelling_of.setdefault(answer.casefold(), answer)
    distinct = list(spelling_of.values())
    if len(distinct) > _MAX_ANSWERS_IN_A_LABEL:
        distinct = [*distinct[: _MAX_ANSWERS_IN_A_LABEL - 1], "another answer"]
    return join_alternatives(distinct)
