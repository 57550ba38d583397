"""The square of a matrix within a crosstab, and what its form shows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from familywise.grammar import names
from familywise.grammar.cells import (
    BLANK,
    NUMBER,
    TEXT,
    Cell,
    filled,
    has_number,
    is_integer,
    numbers_in,
    parse_cell,
)
from familywise.tables.candidate import agree
from familywise.tables.crosstab import Crosstab
from familywise.tables.stacked import NamedRow

ENOUGH = 30  # variables to judge the form of a square by


class Square:
    """Each variable has a row of the table and a column of it, or None for either."""

    def __init__(
        self,
        table: Crosstab,
        rows: Sequence[NamedRow | None],
        columns: Sequence[int | None],
        matched_by: str = "position",
        half: str | None = None,  # if only one triangle is taken for coefficients
    ) -> None:
        self.table, self.rows, self.columns = table, rows, columns
        self.matched_by, self.half = matched_by, half
        self.size = len(rows)

    def only(self, half: str) -> Square:
        return Square(self.table, self.rows, self.columns, self.matched_by, half)

    def called(self, i: int) -> tuple[str, str]:
        """Down the side, and along the top."""
        row, column = self.rows[i], self.columns[i]
        return row.name if row else "", "" if column is None else self.table.columns[column]

    def text(self, i: int, j: int) -> str:
        row, column = self.rows[i], self.columns[j]
        return "" if row is None or column is None else row.cells[column]

    def coefficient(self, i: int, j: int) -> Cell:
        row, column = self.rows[i], self.columns[j]
        return (
            parse_cell("") if row is None or column is None else self.table.coefficient(row, column)
        )

    def place(self, i: int, j: int) -> str:
        row, column = self.rows[i], self.columns[j]
        assert row is not None and column is not None
        return self.table.place(row, column)

    @cached_property
    def names(self) -> list[str]:
        both = list(map(self.called, range(self.size)))
        are_alike = len({a for a, _ in both}) == 1
        chosen = [
            b if b and (are_alike or not a or names.bare_number(a) is not None) else a
            for a, b in both
        ]
        plain = names.without_numbering(chosen)
        return names.as_labels(
            [f"V{name}" if is_integer(name) and int(name) < 1000 else name for name in plain]
        )

    @cached_property
    def mirror_cells(self) -> list[tuple[str, str]]:
        """Each cell of the lower triangle with its like in the upper."""
        return [(self.text(i, j), self.text(j, i)) for i, j in self.corner]

    @cached_property
    def corner(self) -> list[tuple[int, int]]:
        return [(i, j) for i in range(min(self.size, ENOUGH)) for j in range(i)]

    @cached_property
    def triangle(self) -> str | None:
        """`lower` or `upper`, if the other side is empty or filled with zeros."""
        lower, upper = ([parse_cell(pair[side]) for pair in self.mirror_cells] for side in (0, 1))
        for name, side, other in (("lower", lower, upper), ("upper", upper, lower)):
            numbers = [found.value for found in side if found.kind is NUMBER]
            is_empty = not any(found.kind is NUMBER for found in other)
            is_zeros = all(found.value == 0 for found in other) and any(numbers)
            if numbers and (is_empty or is_zeros):
                return name
        return None

    @cached_property
    def is_mirrored(self) -> bool:
        both = [
            (a, b)
            for a, b in self.mirror_cells
            if parse_cell(a).kind is parse_cell(b).kind is NUMBER
        ]
        varied = {a for a, b in both if agree(a, b)}
        return sum(agree(a, b) for a, b in both) >= max(1, 0.66 * len(both)) and len(varied) > min(
            len(both) - 2, 2
        )

    @cached_property
    def diagonal(self) -> list[str]:
        return [self.text(i, i) for i in range(self.size)]

    @property
    def has_plain_diagonal(self) -> bool:
        """Ones, blanks, dashes or (reliabilities)."""
        cells = list(map(parse_cell, self.diagonal))
        return all(
            found.kind is not NUMBER or found.is_one or found.is_bracketed for found in cells
        )


# Finding a matrix in a crosstab: which row and which column are the same variable.


_SENTENCE = re.compile(r"(?:\S+ ){5}\S+[.!?]$")


def squares_in(table: Crosstab) -> Iterator[Square]:
    """Every way to pair off its rows and columns. The evidence chooses."""
    aligned = _right_aligned(table)
    yield from filter(None, [_by_name(aligned), _by_number(aligned)])
    yield from filter(None, [_by_name(table)] if aligned is not table else [])
    yield from _by_position(aligned)


def _right_aligned(table: Crosstab) -> Crosstab:
    """An upper triangle loses its leading blanks when it is pasted as plain words."""
    columns = list(table.columns)
    rows = [row for row in table.rows if any(row.cells[at] for at in columns)]
    if len(rows) < 2 or len(rows) + 1 < len(columns):
        return table
    for count, row in zip(range(len(rows), 0, -1), rows):
        if not all(row.cells[at] for at in columns[:count]) or any(
            row.cells[at] for at in columns[count:]
        ):
            return table
    if len(rows) < 3 and not all(parse_cell(row.cells[columns[0]]).is_one for row in rows):
        return table
    moved = {}
    for count, row in zip(range(len(rows), 0, -1), rows):
        was = dict(zip(columns[-count:], columns))
        cells = [row.cells[was[at]] if at in was else "" for at in range(len(row.cells))]
        sizes = {at: row.sizes[old] for at, old in was.items() if old in row.sizes}
        moved[row] = replace(row, cells=cells, sizes=sizes)
    return table._replace(rows=[moved.get(row, row) for row in table.rows])


def _valued(table: Crosstab) -> list[NamedRow]:
    """As against a row that is only a name, which may be a section's title."""
    return [
        row
        for row in table.rows
        if any(parse_cell(text).kind not in (BLANK, TEXT) for text in table.texts(row))
    ]


def _by_name(table: Crosstab) -> Square | None:
    """The same names on both sides; a triangle may lack its first row and last column."""
    if not all(table.columns.values()) or not any(row.name for row in table.rows):
        return None
    valued = set(_valued(table))
    for key in (str, names.name_key, names.key_without_number):
        column_of = {key(name): at for at, name in table.columns.items()}
        rows = [row for row in table.rows if row in valued or key(row.name) in column_of]
        # A line or two with few values may trail a whole matrix.
        while (
            len(rows) > len(column_of)
            and key(rows[-1].name) not in column_of
            and len(filled(table.texts(rows[-1]))) < len(column_of) / 2
            and key(rows[len(column_of) - 1].name) in column_of
        ):
            table = table._replace(left_out=(*table.left_out, rows.pop().name or "a last line"))
        down, along = [key(row.name) for row in rows], list(map(key, table.columns.values()))
        if down == along:
            return Square(table, rows, list(table.columns), "names") if len(rows) > 1 else None
        row_of = dict(zip(down, rows))
        if len(row_of) < len(down) or len(column_of) < len(along):
            continue
        if (
            order := down
            if row_of.keys() == column_of.keys()
            else _staggered(down, along) or _staggered(down, along[::-1])
        ):
            square = Square(
                table, list(map(row_of.get, order)), list(map(column_of.get, order)), "names"
            )
            if square.triangle or len(order) == len(down) == len(along):
                return square
    return None


def _staggered(down: list[str], along: list[str]) -> list[str] | None:
    """All the names, if one side lacks only the first of them, or the other only the last."""
    for early, late in ((along, down), (down, along)):
        for whole in (early[:1] + late, early + late[-1:]):
            is_distinct = len(set(whole)) == len(whole) > 1 and not set(early).isdisjoint(late)
            if is_distinct and early in (whole, whole[:-1]) and late in (whole, whole[1:]):
                return whole
    return None


def _by_number(table: Crosstab) -> Square | None:
    """Columns headed 1, 2, 3 stand for the rows; any other column describes them."""
    numbers = {
        at: names.bare_number(re.sub(r"^[XV]\.?(?=\d)", "", name))
        for at, name in table.columns.items()
    }
    column_of = {number: at for at, number in numbers.items() if number is not None}
    if not names.is_run([number for number in numbers.values() if number is not None]):
        return None
    row_of = {
        number: row for row in table.rows if (number := names.numbered(row.name)[0]) is not None
    }
    valued = [row for row in table.rows if has_number([row.cells[at] for at in column_of.values()])]
    if not names.is_run(list(row_of)) or not set(valued) <= set(row_of.values()):
        return None
    start, end = min(*column_of, *row_of), max(*column_of, *row_of) + 1
    if end - start > len(row_of) + 1:
        return None
    others = tuple(table.columns[at] for at, number in numbers.items() if number is None)
    table = table._replace(left_out=table.left_out + others)
    return Square(
        table,
        [row_of.get(at) for at in range(start, end)],
        [column_of.get(at) for at in range(start, end)],
        "numbers",
    )


def _by_position(table: Crosstab) -> Iterator[Square]:
    """With abbreviated heads or none, the nth column is the nth row, give or take the diagonal."""
    columns, valued = list(table.columns), _valued(table)
    if not valued or abs(len(columns) - len(valued)) > 12:
        return
    describing = [
        at for at in columns if _mostly_beyond_one([row.cells[at] for row in valued[:ENOUGH]])
    ]
    numbered = [at for at in columns if names.bare_number(table.columns[at]) is not None]
    named = [at for at in columns if not names.is_summary(table.columns[at])]
    tries = [columns, [at for at in columns if at not in describing], named, numbered]
    for kept in dict.fromkeys(map(tuple, tries)):
        others = tuple(table.columns[at] or f"column {at + 1}" for at in columns if at not in kept)
        part = table._replace(left_out=table.left_out + others)
        before, after = _names_around(table, valued)
        is_nameless = not any(table.columns.values()) and not any(row.name for row in valued)
        spare = len(kept) - len(valued)
        if spare == 0 and len(kept) > 1:
            yield Square(part, valued, kept)
        if is_nameless or not kept:
            continue
        if spare == 1:
            yield Square(part, [before, *valued], kept)
            yield Square(part, [*valued, after], kept)
        if spare == -1:
            yield Square(part, valued, [*kept, None])
            yield Square(part, valued, [None, *kept])
        if spare == 0:
            yield Square(part, [before, *valued], [*kept, None])
            yield Square(part, [*valued, after], [None, *kept])


def _names_around(
    table: Crosstab, valued: list[NamedRow]
) -> tuple[NamedRow | None, NamedRow | None]:
    """The rows with a name alone, just before and just after those with values."""
    named = (row for row in table.rows if not _SENTENCE.search(row.name) or row in valued)
    padded = [None, *named, None]
    return padded[padded.index(valued[0]) - 1], padded[padded.index(valued[-1]) + 1]


def _mostly_beyond_one(texts: list[str]) -> bool:
    numbers = numbers_in(texts)
    return sum(not found.is_coefficient for found in numbers) > max(1, len(numbers) / 2)
