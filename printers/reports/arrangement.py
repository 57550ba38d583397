"""Where each correlation goes in a table or heat map: a triangle, a rectangle or one column."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from familywise.family import Family, Variables, describe_n
from familywise.messages import make_printable
from printers.markup import mark_italic
from printers.typesetting import display_width
from printers.writers.paper_table import Entry, Panel, PaperTable

# A cell holds the index of its correlation in the family, or one of these codes.
UNTESTED = -3
DIAGONAL = -2
BLANK = -1

_MAX_TITLE_WIDTH = 50  # a longer label of a variable would crowd out the numbers
_MAX_CELLS_PER_PAIR = 5  # with more, a table made from a list of pairs would be mostly empty

_Members = dict[str | None, list[int]]  # the indices of each group's correlations


class GroupBlock(NamedTuple):
    """The part of a table for one group. A family without groups has one, with group None."""

    group: str | None
    members: Sequence[int]  # the indices of its correlations
    row_names: Sequence[str]
    cells: Sequence[Sequence[int]]  # cells[column][row]


class Arrangement(NamedTuple):
    """The cells of a table. If it is one column of correlations, it has no variables."""

    column_names: Sequence[str]
    blocks: Sequence[GroupBlock]
    row_variables: Sequence[int] = ()
    column_variables: Sequence[int] = ()

    @property
    def is_list(self) -> bool:
        return not self.row_variables

    @property
    def is_triangle(self) -> bool:
        return not self.is_list and self.row_variables == self.column_variables


def arrange_family(family: Family, names: Sequence[str] | None) -> Arrangement:
    """Arrange the correlations in a triangle or rectangle whose variables have these names.

    Without names, or if the pairs do not make a table, arrange them in one column.
    """
    members_by_group: _Members = {}
    for index, group in enumerate(family.groups or [None] * len(family.r)):
        members_by_group.setdefault(group, []).append(index)
    if names:
        by_variables = _arrange_by_variables(family, names, members_by_group)
        if by_variables:
            return by_variables
    blocks = [_list_group(family, group, members) for group, members in members_by_group.items()]
    return Arrangement(["r"], blocks)


def _arrange_by_variables(
    family: Family, names: Sequence[str], members_by_group: _Members
) -> Arrangement | None:
    """Return a triangle or a rectangle, or None if it would be mostly empty or a pair repeats."""
    variables = family.variables
    assert variables
    rows, columns = sorted(set(variables.first)), sorted(set(variables.second))
    is_list_of_pairs = family.shape == "long"
    is_rectangle = bool(variables.against) or (is_list_of_pairs and set(rows).isdisjoint(columns))
    if is_rectangle:
        row_names = [names[variable] for variable in rows]
        column_names = [names[variable] for variable in columns]
    else:
        rows = columns = sorted({*rows, *columns})
        row_names = [f"{number}. {names[variable]}" for number, variable in enumerate(rows, 1)]
        column_names = [str(number) for number in range(1, len(columns) + 1)]

    largest_group = max(map(len, members_by_group.values()))
    if is_list_of_pairs and len(rows) * len(columns) > _MAX_CELLS_PER_PAIR * largest_group:
        return None

    blocks = []
    for group, members in members_by_group.items():
        cells = _fill_cells(variables, members, rows, columns, is_triangle=not is_rectangle)
        if cells is None:
            return None
        blocks.append(GroupBlock(group, members, row_names, cells))
    return Arrangement(column_names, blocks, rows, columns)


def _fill_cells(
    variables: Variables,
    members: Sequence[int],
    rows: Sequence[int],
    columns: Sequence[int],
    *,
    is_triangle: bool,
) -> list[list[int]] | None:
    """Put each correlation of a group in its cell. Return None if a pair is listed twice."""
    row_of = {variable: row for row, variable in enumerate(rows)}
    column_of = {variable: column for column, variable in enumerate(columns)}
    cells = [[UNTESTED] * len(rows) for _ in columns]
    if is_triangle:
        for column, column_cells in enumerate(cells):
            column_cells[: column + 1] = [BLANK] * column + [DIAGONAL]

    first, second = variables.first, variables.second
    for index in members:
        row_variable, column_variable = first[index], second[index]
        if is_triangle and row_variable < column_variable:
            row_variable, column_variable = column_variable, row_variable
        row, column = row_of[row_variable], column_of[column_variable]
        if cells[column][row] != UNTESTED:
            return None
        cells[column][row] = index
    return cells


def _list_group(family: Family, group: str | None, members: Sequence[int]) -> GroupBlock:
    """Return a block of one column, with a numbered row for each correlation."""
    row_names = []
    for index in members:
        label = label_correlation(family, index)
        row_names.append(label if label.isdecimal() else f"{index + 1}. {label}")
    return GroupBlock(group, members, row_names, [members])


def build_table(
    family: Family, arrangement: Arrangement, entries: Sequence[Entry], diagonal: str
) -> PaperTable:
    """Return a table, still without a title or notes, with each correlation's entry in its cell."""
    # The negative codes UNTESTED, DIAGONAL and BLANK index the last three items.
    entry_of_cell = [*entries, Entry("NA"), Entry(diagonal), Entry("")]
    panels = []
    for block in arrangement.blocks:
        columns = []
        for cells in block.cells:
            columns.append([entry_of_cell[cell] for cell in cells])
        if arrangement.is_list and family.pair_n:
            columns.append([Entry(str(family.pair_n[index])) for index in block.members])
        panels.append(Panel(format_group_heading(family, block), block.row_names, columns))

    if arrangement.is_list:
        headers = [mark_italic("r"), mark_italic("n")] if family.pair_n else [mark_italic("r")]
        return PaperTable("", "Correlation", headers, panels)
    return PaperTable(
        "", "Variable", arrangement.column_names, panels, is_triangle=arrangement.is_triangle
    )


def format_group_heading(family: Family, block: GroupBlock) -> str:
    """Return a heading such as `site: north (n = 38 to 40)`, or nothing if there are no groups."""
    if block.group is None:
        return ""
    if family.pair_n:
        sizes = {family.pair_n[index] for index in block.members}
        n = f"{min(sizes)} to {max(sizes)}" if len(sizes) > 1 else str(min(sizes))
    else:
        n = describe_n(family)
    return make_printable(f"{family.by}: {block.group}") + f" ({mark_italic('n')} = {n})"


def choose_display_names(variables: Variables) -> list[str]:
    """Return each variable's label from its data file if short and unique, or else its name."""
    if not variables.titles:
        return list(variables.names)
    titles = [make_printable(title).strip() for title in variables.titles]
    uses = Counter([*titles, *variables.names])
    return [
        title if 0 < display_width(title) <= _MAX_TITLE_WIDTH and uses[title] == 1 else name
        for name, title in zip(variables.names, titles)
    ]


def label_correlation(family: Family, index: int) -> str:
    """Return a correlation's label. In a bare list this is its number, counting missing values."""
    return family.label(index + 1) or str(index + 1)
