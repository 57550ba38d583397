"""Where each correlation stands in a table or heat map: a triangle, a rectangle or a column."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from familywise.family import Family, Variables, n_in_words
from familywise.messages import make_printable
from printers.markup import italic
from printers.typesetting import display_width
from printers.writers.paper_table import Entry, Panel, PaperTable

# A cell holds the position of its correlation in the family, or one of these.
UNTESTED, DIAGONAL, BLANK = -3, -2, -1
_LONGEST_TITLE = 50


class GroupBlock(NamedTuple):
    """One group's cells, column by column."""

    group: str | None
    members: Sequence[int]  # its correlations
    row_names: Sequence[str]
    cells: Sequence[Sequence[int]]


class Arrangement(NamedTuple):
    column_names: Sequence[str]
    blocks: Sequence[GroupBlock]
    down: Sequence[int] = ()  # the variables of the rows; none in a column of correlations
    across: Sequence[int] = ()

    @property
    def is_triangle(self) -> bool:
        return bool(self.down) and self.down == self.across


def shown_names(variables: Variables) -> list[str]:
    """A data file's labels stand for its names, where they are short and tell them apart."""
    titles = [make_printable(title).strip() for title in variables.titles] or [""] * len(
        variables.names
    )
    uses = Counter([*titles, *variables.names])
    return [
        title if 0 < display_width(title) <= _LONGEST_TITLE and uses[title] == 1 else name
        for name, title in zip(variables.names, titles)
    ]


def arranged(family: Family, names: Sequence[str] | None) -> Arrangement:
    """By the variables, under these names; without them, or if they make no table, as a column."""
    groups: dict[str | None, list[int]] = {}
    for at, group in enumerate(family.groups or [None] * len(family.r)):
        groups.setdefault(group, []).append(at)
    grid = _by_variables(family, names, groups) if names else None
    return grid or Arrangement(["r"], [_listed(family, *group) for group in groups.items()])


def table_of(family: Family, grid: Arrangement, entries: Sequence[Entry], dash: str) -> PaperTable:
    filling = [*entries, Entry("NA"), Entry(dash), Entry("")]
    panels = []
    for block in grid.blocks:
        columns = [list(map(filling.__getitem__, cells)) for cells in block.cells]
        if family.pair_n and not grid.down:
            columns.append([Entry(str(family.pair_n[at])) for at in block.members])
        panels.append(Panel(heading(family, block), block.row_names, columns))
    if grid.down:
        return PaperTable("", "Variable", grid.column_names, panels, is_triangle=grid.is_triangle)
    return PaperTable("", "Correlation", list(map(italic, "rn" if family.pair_n else "r")), panels)


def heading(family: Family, block: GroupBlock) -> str:
    if block.group is None:
        return ""
    sizes = {family.pair_n[at] for at in block.members} if family.pair_n else set()
    n = " to ".join(map(str, sorted({min(sizes), max(sizes)}))) if sizes else n_in_words(family)
    return make_printable(f"{family.by}: {block.group}") + f" ({italic('n')} = {n})"


def label_of(family: Family, at: int) -> str:
    """In a bare list it is a number: the correlation's place, counting any gaps."""
    return family.label(at + 1) or str(at + 1)


def _listed(family: Family, group: str | None, members: Sequence[int]) -> GroupBlock:
    labels = ((at + 1, label_of(family, at)) for at in members)
    names = [label if label.isdecimal() else f"{number}. {label}" for number, label in labels]
    return GroupBlock(group, members, names, [members])


def _by_variables(
    family: Family, names: Sequence[str], groups: dict[str | None, list[int]]
) -> Arrangement | None:
    assert family.variables
    first, second = family.variables.first, family.variables.second
    down, across = sorted(set(first)), sorted(set(second))
    is_listed = family.shape == "long"
    is_triangle = not family.variables.against and not (is_listed and set(down).isdisjoint(across))
    if is_triangle:
        down = across = sorted({*down, *across})
    if is_listed and len(down) * len(across) > 5 * max(map(len, groups.values())):
        return None  # It would be mostly gaps.
    row_of, column_of = ({at: place for place, at in enumerate(side)} for side in (down, across))
    row_names = [f"{place + 1}. " * is_triangle + names[at] for at, place in row_of.items()]
    blocks = []
    for group, members in groups.items():
        cells = [[UNTESTED] * len(down) for _ in across]
        for place, column in enumerate(cells if is_triangle else ()):
            column[: place + 1] = [BLANK] * place + [DIAGONAL]
        for at in members:
            a, b = first[at], second[at]
            if is_triangle and a < b:
                a, b = b, a
            column = cells[column_of[b]]
            if column[row_of[a]] != UNTESTED:
                return None  # A pair is listed twice.
            column[row_of[a]] = at
        blocks.append(GroupBlock(group, members, row_names, cells))
    heads = [str(place + 1) if is_triangle else names[at] for at, place in column_of.items()]
    return Arrangement(heads, blocks, down, across)
