"""Blocks: the tables in a file, each with its heads, caption and notes, whatever they hold."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from familywise.formats.grid import Grid, Row
from familywise.grammar import names
from familywise.grammar.cells import (
    NUMBER,
    TEXT,
    CellKind,
    drop_blanks,
    has_number,
    is_integer,
    kind_of,
    parse_cell,
    parse_number_cells,
)
from familywise.grammar.names import Role


@dataclass(eq=False)
class Block:
    """Every row has as many cells as the header, whose heads are empty if there are none."""

    grid: Grid
    header: list[str]
    rows: list[Row]
    spanners: list[str] = field(default_factory=list)  # the row over the header
    caption: list[str] = field(default_factory=list)  # the lines above, the nearest first
    notes: list[str] = field(default_factory=list)
    kinds_named: frozenset[str] = frozenset()  # of coefficient, in all the prose before it
    margin: int = 0  # empty columns on its left
    short_lines: frozenset[int] = frozenset()  # of rows that were filled out with empty cells
    # Of a wrapped table: for a row's line, each later part's first column and its own line.
    wraps: dict[int, dict[int, int]] = field(default_factory=dict)
    sizes: Block | None = None  # a table of n with the same rows and columns
    n_above: int | None = None  # of every variable, in a table of descriptives just before
    touches_previous: bool = (
        False  # no prose, nor a gap and new heads, part it from the block before
    )

    @property
    def width(self) -> int:
        return len(self.header)

    @cached_property
    def end(self) -> int:
        """Of the rows with numbers; names or footnotes may follow."""
        end = len(self.rows)
        while end and not has_number(self.rows[end - 1].cells):
            end -= 1
        return end

    @cached_property
    def sample(self) -> list[Row]:
        """Enough rows with numbers to tell what the columns hold."""
        most = max(12, 20_000 // max(1, self.width))
        step = max(1, self.end // most) | 1
        rows = self.rows[:most] + self.rows[most : self.end : step]
        return [row for row in rows if has_number(row.cells)] or self.rows[self.end - 1 : self.end]

    @cached_property
    def kinds(self) -> list[CellKind]:
        """Of each column: TEXT, NUMBER, or BLANK if it has neither."""
        return [kind_of(self.get_column_texts(column)) for column in range(self.width)]

    def get_column_texts(self, column: int) -> list[str]:
        """The column's cells in the sample."""
        return [row.cells[column] for row in self.sample]

    def find_columns(self, kind: CellKind) -> list[int]:
        return [at for at, its_kind in enumerate(self.kinds) if its_kind is kind]

    def is_row_counter(self, column: int) -> bool:
        """Whether the column numbers the rows: 1, 2, 3..."""
        texts = drop_blanks([row.cells[column] for row in self.rows[:300]])
        numbers = [
            names.parse_bare_number(text) for text in texts if parse_cell(text).kind is not TEXT
        ]
        return len(numbers) > 1 and names.are_consecutive(numbers) and numbers[0] in (0, 1, 2)

    @cached_property
    def has_numbered_pairs(self) -> bool:
        """Whether its first two columns are codes of variables: many pairs of few, none twice."""
        pairs = [frozenset(row.cells[:2]) for row in self.rows[:5000]]
        codes = {code for pair in pairs for code in pair}
        are_distinct = len(set(pairs)) == len(pairs) and all(len(pair) == 2 for pair in pairs)
        is_dense = len(pairs) >= 1.5 * len(codes)
        return self.width > 2 and is_dense and are_distinct and all(map(is_integer, codes))

    def describe_cell_place(self, line: int, column: int) -> str:
        parts = {0: line} | self.wraps.get(line, {})
        start = max(start for start in parts if start <= column)
        return self.grid.describe_location(
            parts[start], column - start + self.margin, self.header[column]
        )

    @property
    def location(self) -> str:
        if self.grid.is_sheet:
            return f"sheet '{self.grid.name}', row {self.rows[0].line}"
        return f"line {self.rows[0].line}" if self.grid.lines else f"table row {self.rows[0].line}"


# Finding the header: the row that names the columns, among the titles above the values.


_THEN_P = re.compile(r"(?i)\(?(.+?) ?[,;/(] ?p(?:[-_ ]?val(?:ue)?)?\)?")
_TWO_VALUES = re.compile(r"[(\[]?(-?[\d.e-]+)(?:[,;] | ?/ ?)([\d.e-]+)[)\]]?")


def split_off_header(rows: list[Row]) -> tuple[int, list[str] | None]:
    """How many rows come before the body, and the header if one is among them."""
    start = _first_with_values(rows)
    at = _header_among(rows[:start], rows[start:])
    if at is not None:
        header = rows[at].cells
        while (
            at + 1 < start
            and sum(parse_cell(text).kind is TEXT for text in rows[at + 1].cells[1:]) > 1
        ):
            at += 1
            header = [
                f"{a} {b}".strip() for a, b in zip_longest(header, rows[at].cells, fillvalue="")
            ]
        return at + 1, header_over(header, rows[at + 1 : at + 51])
    is_first_row = start and _opens_a_triangle(rows[start - 1 : start + 2])
    return start - 1 if is_first_row else start, None


def with_p_in_brackets(rows: list[Row]) -> list[Row]:
    """Under a head such as `r, p`, two values are no interval. They become `r (p)` under `r`."""
    for at, (line, heads) in enumerate(rows[:4]):
        found = {place: _THEN_P.fullmatch(head[:100]) for place, head in enumerate(heads[:200])}
        own = {
            place: it[1] for place, it in found.items() if it and names.find_role(it[1]) is Role.R
        }
        if own:
            header = Row(line, [own.get(place, head) for place, head in enumerate(heads)])
            return [*rows[:at], header, *(_bracketed(row, own) for row in rows[at + 1 :])]
    return rows


def _bracketed(row: Row, places: Collection[int]) -> Row:
    both = [at in places and _TWO_VALUES.fullmatch(text[:80]) for at, text in enumerate(row.cells)]
    return Row(row.line, [f"{it[1]} ({it[2]})" if it else was for it, was in zip(both, row.cells)])


def _first_with_values(rows: list[Row]) -> int:
    has_names = False
    for at, row in enumerate(rows):
        texts, below = drop_blanks(row.cells), rows[at + 1 : at + 13]
        if not has_number(texts):
            has_names |= len(texts) > 1
        elif _is_numbered_header(row.cells, below, has_names):
            has_names = True
        elif (has_names and len(texts) > 2) or not _is_title(texts, below, has_names):
            return at
    return len(rows)


def _is_title(texts: list[str], below: list[Row], has_names: bool) -> bool:
    """Such as `Wave,2` above the header, or above a bare list."""
    if (
        len(texts) > 2
        or parse_cell(texts[0]).kind is not TEXT
        or not (below and texts[-1].isdigit())
    ):
        return False
    words = [sum(parse_cell(text).kind is TEXT for text in row.cells) for row in below]
    is_above_header = words[0] > 1 and not has_number(below[0].cells) and len(below) > 1
    return is_above_header or not (has_names or any(words))


def _is_numbered_header(cells: list[str], below: list[Row], has_names: bool) -> bool:
    """A header whose names are numbers: 1 2 3 over correlations, or years."""
    texts = [text for text in cells if parse_cell(text).kind is NUMBER]
    has_corner = parse_cell(cells[0]).kind is not NUMBER
    if has_corner and _name_the_rows_too(texts, below):
        return True
    numbers = [number for text in texts if (number := names.parse_bare_number(text)) is not None]
    if len(set(numbers)) < len(texts):
        return False
    start = cells.index(texts[0])
    is_over_coefficients = _are_coefficients([text for row in below for text in row.cells[start:]])
    if (
        is_over_coefficients
        and names.are_consecutive(numbers)
        and (len(numbers) > 1 or not cells[0])
    ):
        return has_corner or (not has_names and numbers[-1] > 1)
    if has_names or not has_corner or max(numbers) <= 1:
        return False
    are_years = numbers == sorted(numbers) and numbers[0] > 1000
    if is_over_coefficients or (len(numbers) > 1 and (names.are_consecutive(numbers) or are_years)):
        return True
    worded = [at for at, text in enumerate(cells) if parse_cell(text).kind is TEXT]
    return any(has_number(row.cells[at : at + 1]) for at in worded for row in below)


def _name_the_rows_too(texts: list[str], below: list[Row]) -> bool:
    are_names = len(set(texts)) > 1 and not all(parse_cell(text).is_coefficient for text in texts)
    return (
        are_names and all(text == row.cells[0] for text, row in zip(texts, below)) and bool(below)
    )


def _are_coefficients(texts: list[str]) -> bool:
    """At least half, since rows of N may be among them."""
    numbers = parse_number_cells(texts)
    has_fraction = any(0 < abs(number.value) < 1 for number in numbers)
    return has_fraction and sum(number.is_coefficient for number in numbers) >= len(numbers) / 2


def _header_among(above: list[Row], body: list[Row]) -> int | None:
    """Of the rows above the values, the one that names the most columns of numbers."""
    ends = body[:30] + body[-5:]
    numeric = {
        at for row in ends for at, text in enumerate(row.cells) if parse_cell(text).kind is NUMBER
    }
    best, most = None, 0
    for at, row in enumerate(above):
        named = {at for at, text in enumerate(row.cells) if parse_cell(text).kind in (TEXT, NUMBER)}
        count = len(numeric & named)
        is_lone_title = named == {min(numeric, default=0)} and len(numeric) > 1
        is_spanner = len(named) == 1 and len(numeric) > 2
        # Long names run on in a second row, but r and p under a name are the true heads.
        is_second_header = count == most >= 3 and best == at - 1 and not _are_statistics(row.cells)
        if count >= max(1, most) and not (is_lone_title or is_spanner or is_second_header):
            best, most = at, count
    return best


def _are_statistics(cells: list[str]) -> bool:
    return all(map(names.find_role, drop_blanks(cells[1:])))


def _opens_a_triangle(rows: list[Row]) -> bool:
    """A lower triangle may start with a name or a dash alone, which is no title."""
    counts = [len(drop_blanks(row.cells)) for row in rows]
    kinds = {parse_cell(drop_blanks(row.cells)[0]).kind is TEXT for row in rows}
    return counts == [1, 2, 3] and len(kinds) == 1


def header_over(cells: list[str], body: list[Row]) -> list[str]:
    """The header with a cell for each column. R leaves out the one above the row names."""
    cells = [cells[0].removeprefix("# ") if cells[0][:4] != "# of" else cells[0], *cells[1:]]
    valued = [row.cells for row in body if has_number(row.cells)]
    if not cells[0] or not valued:
        return cells
    has_names = kind_of([row[0] for row in valued]) is TEXT
    has_one_label = not any(parse_cell(text).kind is TEXT for row in valued for text in row[1:2])
    if has_names and has_one_label and _starts_with_a_column(cells, body):
        return ["", *cells]
    length = _length(cells)
    longer = [row for row in valued if _length(row) == length + 1]
    if len(longer) <= len(valued) / 2 or len({row[0] for row in valued}) <= len(valued) / 4:
        return cells
    # A spreadsheet pads a short header; but so it does one whose last column has no name.
    is_padded = length < len(cells)
    if is_padded and (not has_names or kind_of([row[length] for row in longer]) is TEXT):
        return cells
    return ["", *cells]


def _starts_with_a_column(cells: list[str], body: list[Row]) -> bool:
    heads, row_names = (
        list(map(names.make_name_key, cells[:2])),
        [names.make_name_key(r.cells[0]) for r in body[:3]],
    )
    return len(heads) > 1 and (
        heads in (row_names[:2], row_names[1:])
        or names.parse_bare_number(cells[0]) == 1
        or (names.is_named(cells[0], names.MEAN) and names.is_named(cells[1], names.SPREAD))
    )


def _length(cells: list[str]) -> int:
    return max((at + 1 for at, text in enumerate(cells) if text), default=0)
