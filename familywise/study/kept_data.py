"""Present the kept cases as `Cases`, so that the rest of the program treats them as a data file."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from familywise import codings
from familywise.arrays import Positions
from familywise.grammar.names import make_labels
from familywise.parsed import Cases, Cells, CellTable, LoadedColumn, LoadedColumns, ReadOptions
from familywise.rawdata.chunks import Declarations, StoredColumns, drop_missing
from familywise.rawdata.column_values import NUMBERS
from familywise.rawdata.frame import Frame, make_cases
from familywise.rawdata.levels import group_by_number
from familywise.study.columns import DataColumn, StudyData
from familywise.study.scores import ScoredVariable

_MAX_LABELLED_VALUES = 100  # A variable with more is a measure, and not a set of categories.


def make_data_cases(data_columns: Sequence[DataColumn], source: Cases) -> Cases:
    """Return some of the data's own columns as if a file held just them, and just their rows.

    So a bad cell, or a third answer in a column of two, does no harm in an excluded case.
    """

    def describe_cell(case: int, column: int, name: str) -> str:
        return f"{data_columns[column].describe_case(case)}, column '{name}'"

    def read(chosen: Sequence[int], as_spelled: bool) -> StoredColumns:
        chunks = [[data_columns[index].make_chunk()] for index in chosen]
        return StoredColumns(chunks, describe_cell, describe_row=data_columns[0].describe_case)

    filter_names = {source.names[position] for position in source.filters}
    numbered = list(enumerate(column.cells for column in data_columns))
    frame = Frame(
        [column.name for column in data_columns],
        read,
        decimal=".",
        declared=Declarations(
            types={index: cells.declared_type for index, cells in numbered if cells.declared_type},
            value_labels={index: cells.value_labels for index, cells in numbered},
            ordered={index for index, cells in numbered if cells.is_ordered},
            levels={index: cells.levels for index, cells in numbered if cells.levels},
            filters=[index for index, _ in numbered if data_columns[index].name in filter_names],
        ),
    )
    return make_cases(frame, ReadOptions())


def select_cases(data: StudyData, positions: Sequence[int], rows: Positions) -> Cases:
    """Return these columns and rows of the data, with the groups that the file itself has.

    Only the file still knows how its numbers are spelled, and so that 1.1 and 1.10 are two groups.
    """

    def find_levels(index: int) -> tuple[list[str], Positions]:
        labels, level_of_case = data.cases.levels(positions[index])
        level_of_case = level_of_case[rows]
        present = np.unique(level_of_case[level_of_case >= 0])
        indexes = np.where(level_of_case < 0, -1, present.searchsorted(level_of_case))
        return [labels[level] for level in present.tolist()], indexes

    return make_data_cases(data.select(positions, rows), data.cases)._replace(levels=find_levels)


def name_extra_column(name: str, variable_names: Collection[str]) -> str:
    """Return a name for one of the data's columns that no variable of the study has."""
    return f"{name} (column)" if name in variable_names else name


class ScoreTable:
    """The scores of a study's variables, and then the data's columns for controls or groups.

    No guess is made about the scores, since the study has said what they are.
    """

    def __init__(
        self, variables: Sequence[ScoredVariable], nominal: Collection[str], extra: Cases
    ) -> None:
        self._variables = variables
        self._nominal = nominal  # the names of the variables that are unordered categories
        self._extra = extra
        self._case_count = len(variables[0].scores)

    def make_cases(self) -> Cases:
        names = [variable.definition.name for variable in self._variables]
        names += [name_extra_column(name, names) for name in self._extra.names]
        return Cases(
            self._extra.info,
            names,
            {},
            self._load,
            self._find_levels,
            read_cells=self._read_cells,
            questions=[""] * len(names),
        )

    def _find_extra(self, positions: Collection[int]) -> list[int]:
        """Return the positions among the extra columns of those that are not variables."""
        count = len(self._variables)
        return [position - count for position in positions if position >= count]

    def _load(self, positions: Sequence[int], named: Collection[int]) -> LoadedColumns:
        extra = LoadedColumns([], self._case_count, [], [])
        if self._find_extra(positions):
            extra = self._extra.load(self._find_extra(positions), self._find_extra(named))
        extra_columns = iter(extra.columns)
        columns = [
            _load_scores(self._variables[position], self._nominal)
            if position < len(self._variables)
            else next(extra_columns)
            for position in positions
        ]
        return extra._replace(columns=columns)

    def _read_cells(self, positions: Sequence[int]) -> CellTable:
        columns = [
            _make_cells(self._variables[position])
            if position < len(self._variables)
            else self._extra.read_cells(self._find_extra([position])).columns[0]
            for position in positions
        ]
        return CellTable(columns, self._case_count, [])

    def _find_levels(self, position: int) -> tuple[list[str], Positions]:
        if position >= len(self._variables):
            return self._extra.levels(position - len(self._variables))
        cells = _make_cells(self._variables[position])
        labels, indexes = group_by_number(cells.numbers, cells.value_labels)
        return make_labels(labels), indexes


def _load_scores(variable: ScoredVariable, nominal: Collection[str]) -> LoadedColumn:
    present = drop_missing(variable.scores)
    is_nominal = variable.definition.name in nominal
    loaded = LoadedColumn(NUMBERS, "", len(present), variable.scores, is_nominal=is_nominal)
    if not len(present):
        return loaded
    return loaded._replace(low=float(present.min()), high=float(present.max()))


def _make_cells(variable: ScoredVariable) -> Cells:
    """Return the scores as cells. Those of a single column are labelled with their answers."""
    scores = variable.scores
    cells = Cells(scores, [], np.full(len(scores), -1), np.isnan(scores), is_ordered=True)
    if len(variable.columns) > 1 or len(np.unique(scores)) > _MAX_LABELLED_VALUES:
        return cells
    return cells._replace(value_labels=codings.label_values(variable.columns[0].cells, scores))
