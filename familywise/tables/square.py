"""Finding the square of a matrix in a crosstab: which row and column are the same variable.

A row and a column are matched in one of three ways:

    by names                by numbers               by position

           age  pay                   1    2                    AG   PY
    age    1                1. age    1              Age        1
    pay    .31  1           2. pay    .31  1         Payment    .31  1

A triangle without its diagonal often lacks its first row and its last column, so a variable may
have only a row or only a column.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from familywise.grammar import names
from familywise.grammar.cells import (
    BLANK,
    NUMBER,
    TEXT,
    Cell,
    drop_blanks,
    has_number,
    is_integer,
    parse_cell,
    parse_number_cells,
)
from familywise.tables.coefficient_cells import is_same_coefficient
from familywise.tables.crosstab import Crosstab
from familywise.tables.stacked import NamedRow

SAMPLE_VARIABLES = 30  # the first variables of a square are enough to judge its layout

_MIN_MIRRORED_SHARE = 0.66  # a matrix with a few typing errors is still a mirrored matrix
_MIN_DISTINCT_MIRRORED = 3  # one or two values that fill a table mirror each other by chance
_SMALLEST_YEAR = 1000  # a name such as 2019 is kept, but 3 would look like a value and becomes V3
_MAX_EXTRA_COLUMNS = 12  # more than a matrix ever has beside it for M, SD, alpha and the like
_MIN_STAIRCASE_ROWS = 3  # two rows of falling length may be chance

# Six words or more and a full stop: a note, not the name of a variable.
# A match starts only where a word does, or else a long word would be scanned from each letter.
_SENTENCE = re.compile(r"(?<!\S)(?:\S+ ){5}\S+[.!?]$")
# What R puts before a column's number, as in V1, X1 and X.1.
_PREFIX_OF_NUMBER = re.compile(r"^[XV]\.?(?=\d)")


def find_squares(table: Crosstab) -> Iterator[Square]:
    """Yield every way to match the rows of a table with its columns. The checks choose one."""
    aligned = _align_upper_triangle(table)
    squares = [_match_by_name(aligned), _match_by_number(aligned)]
    if aligned is not table:
        squares.append(_match_by_name(table))
    yield from filter(None, squares)
    yield from _match_by_position(aligned)


class Square:
    """A crosstab seen as a matrix, in which variable i has `rows[i]` and `columns[i]`.

    Either is None if the table lacks that row or column.
    """

    def __init__(
        self,
        table: Crosstab,
        rows: Sequence[NamedRow | None],
        columns: Sequence[int | None],
        matched_by: str = "position",  # or "names", "numbers" or "count"
        half: str | None = None,  # "lower" or "upper", if only that half holds the coefficients
    ) -> None:
        self.table = table
        self.rows = rows
        self.columns = columns
        self.matched_by = matched_by
        self.half = half
        self.size = len(rows)

    def with_half(self, half: str) -> Square:
        """Return the same square, with only its "lower" or "upper" half taken for coefficients."""
        return Square(self.table, self.rows, self.columns, self.matched_by, half)

    def get_names(self, i: int) -> tuple[str, str]:
        """Return the row name and the column header of variable i. A missing one is empty."""
        row, column = self.rows[i], self.columns[i]
        row_name = "" if row is None else row.name
        header = "" if column is None else self.table.columns[column]
        return row_name, header

    def text(self, i: int, j: int) -> str:
        """Return the cell in the row of variable i and the column of variable j."""
        row, column = self.rows[i], self.columns[j]
        if row is None or column is None:
            return ""
        return row.cells[column]

    def read_coefficient(self, i: int, j: int) -> Cell:
        """Parse the cell in row i and column j, which must be a correlation or a missing value."""
        row, column = self.rows[i], self.columns[j]
        if row is None or column is None:
            return parse_cell("")
        return self.table.read_coefficient(row, column)

    def place(self, i: int, j: int) -> str:
        """Return where the cell in row i and column j is in the file, for a message."""
        row, column = self.rows[i], self.columns[j]
        assert row is not None and column is not None
        return self.table.place(row, column)

    @cached_property
    def names(self) -> list[str]:
        """The label of each variable: its row's name, or its header if that says more."""
        name_pairs = [self.get_names(i) for i in range(self.size)]
        rows_share_one_name = len({row_name for row_name, _ in name_pairs}) == 1
        chosen = []
        for row_name, header in name_pairs:
            is_useless = (
                rows_share_one_name or not row_name or names.parse_bare_number(row_name) is not None
            )
            chosen.append(header if header and is_useless else row_name)
        labels = [
            f"V{name}" if is_integer(name) and int(name) < _SMALLEST_YEAR else name
            for name in names.remove_numbering(chosen)
        ]
        return names.make_labels(labels)

    @cached_property
    def sample_pairs(self) -> list[tuple[int, int]]:
        """The positions (i, j) below the diagonal, among the first variables only."""
        return [(i, j) for i in range(min(self.size, SAMPLE_VARIABLES)) for j in range(i)]

    @cached_property
    def mirror_cells(self) -> list[tuple[str, str]]:
        """For each of the sample pairs, its cell below the diagonal and its cell above."""
        return [(self.text(i, j), self.text(j, i)) for i, j in self.sample_pairs]

    @cached_property
    def triangle(self) -> str | None:
        """The half with the numbers, "lower" or "upper", if the other is empty or all zeros."""
        lower = [parse_cell(below) for below, _ in self.mirror_cells]
        upper = [parse_cell(above) for _, above in self.mirror_cells]
        if _is_only_filled_half(lower, upper):
            return "lower"
        if _is_only_filled_half(upper, lower):
            return "upper"
        return None

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether most numbers below the diagonal are repeated above it."""
        number_pairs = [
            (below, above)
            for below, above in self.mirror_cells
            if parse_cell(below).kind is NUMBER and parse_cell(above).kind is NUMBER
        ]
        mirrored = [below for below, above in number_pairs if is_same_coefficient(below, above)]
        are_most_mirrored = len(mirrored) >= max(1, _MIN_MIRRORED_SHARE * len(number_pairs))
        are_varied = len(set(mirrored)) >= min(len(number_pairs) - 1, _MIN_DISTINCT_MIRRORED)
        return are_most_mirrored and are_varied

    @cached_property
    def diagonal(self) -> list[str]:
        """The cell in which each variable meets itself."""
        return [self.text(i, i) for i in range(self.size)]

    @property
    def has_plain_diagonal(self) -> bool:
        """Whether every number on the diagonal is 1, or a reliability in brackets."""
        return all(cell.is_one or cell.is_bracketed for cell in parse_number_cells(self.diagonal))


def _is_only_filled_half(half: list[Cell], other_half: list[Cell]) -> bool:
    """Return whether one half has numbers, while the other has none or is padded with zeros."""
    values = [cell.value for cell in half if cell.kind is NUMBER]
    if not values:
        return False
    if not any(cell.kind is NUMBER for cell in other_half):
        return True
    return any(values) and all(cell.value == 0 for cell in other_half)


def _align_upper_triangle(table: Crosstab) -> Crosstab:
    """Restore the leading blanks that an upper triangle loses when it is pasted as plain text.

        1  .3  .2            1  .3  .2
        1  .4         ->         1  .4
        1                            1

    Any other table is returned as it is.
    """
    columns = list(table.columns)
    rows = [row for row in table.rows if any(table.texts(row))]
    if not _is_left_aligned_triangle(rows, columns):
        return table
    aligned = {}
    for index, row in enumerate(rows):
        length = len(rows) - index
        old_column_of = dict(zip(columns[-length:], columns))
        cells = [""] * len(row.cells)
        sizes = {}
        for new_column, old_column in old_column_of.items():
            cells[new_column] = row.cells[old_column]
            if old_column in row.sizes:
                sizes[new_column] = row.sizes[old_column]
        aligned[row] = replace(row, cells=cells, sizes=sizes)
    return table._replace(rows=[aligned.get(row, row) for row in table.rows])


def _is_left_aligned_triangle(rows: list[NamedRow], columns: list[int]) -> bool:
    """Return whether all rows start in the first column, each one cell shorter than the last."""
    if len(rows) < 2 or len(rows) + 1 < len(columns):
        return False
    for index, row in enumerate(rows):
        length = len(rows) - index
        texts = [row.cells[column] for column in columns]
        if not all(texts[:length]) or any(texts[length:]):
            return False
    if len(rows) >= _MIN_STAIRCASE_ROWS:
        return True
    return all(parse_cell(row.cells[columns[0]]).is_one for row in rows)


def _find_rows_with_values(table: Crosstab) -> list[NamedRow]:
    """Return the rows that have more than a name. A name alone may be a section's title."""
    return [
        row
        for row in table.rows
        if any(parse_cell(text).kind not in (BLANK, TEXT) for text in table.texts(row))
    ]


def _match_by_name(table: Crosstab) -> Square | None:
    """Match the rows and columns that have the same names, or return None."""
    if not all(table.columns.values()) or not any(row.name for row in table.rows):
        return None
    rows_with_values = set(_find_rows_with_values(table))
    # Names are compared exactly, then without case and punctuation, then without numbering too.
    for key in (str, names.make_name_key, names.make_key_without_number):
        column_of = {key(header): column for column, header in table.columns.items()}
        rows = [row for row in table.rows if row in rows_with_values or key(row.name) in column_of]
        while _has_trailing_line(table, rows, column_of, key):
            dropped = rows.pop()
            table = table._replace(left_out=(*table.left_out, dropped.name or "a last line"))

        row_keys = [key(row.name) for row in rows]
        column_keys = [key(header) for header in table.columns.values()]
        if row_keys == column_keys:
            return Square(table, rows, list(table.columns), "names") if len(rows) > 1 else None

        row_of = dict(zip(row_keys, rows))
        has_repeated_names = len(row_of) < len(row_keys) or len(column_of) < len(column_keys)
        if has_repeated_names:
            continue
        order = _order_variables(row_keys, column_keys)
        if order:
            square = Square(
                table,
                [row_of.get(name) for name in order],
                [column_of.get(name) for name in order],
                "names",
            )
            # Only a triangle may lack a row or a column.
            if square.triangle or len(order) == len(row_keys) == len(column_keys):
                return square
    return None


def _has_trailing_line(
    table: Crosstab, rows: list[NamedRow], column_keys: Collection[str], key: Callable[[str], str]
) -> bool:
    """Return whether the last row is a line with few values that follows a whole matrix."""
    width = len(column_keys)
    return (
        len(rows) > width
        and key(rows[-1].name) not in column_keys
        and len(drop_blanks(table.texts(rows[-1]))) < width / 2
        and key(rows[width - 1].name) in column_keys
    )


def _order_variables(row_keys: list[str], column_keys: list[str]) -> list[str] | None:
    """Return all the variables in order, or None if the two sides name different ones."""
    if set(row_keys) == set(column_keys):
        return row_keys
    order = _merge_staggered_names(row_keys, column_keys)
    if order is None:
        order = _merge_staggered_names(row_keys, column_keys[::-1])
    return order


def _merge_staggered_names(row_keys: list[str], column_keys: list[str]) -> list[str] | None:
    """Return all the names, if one side lacks at most the first and the other at most the last.

    Rows b, c, d and columns a, b, c give a, b, c, d.
    """
    if set(row_keys).isdisjoint(column_keys):
        return None
    for early, late in ((column_keys, row_keys), (row_keys, column_keys)):
        for merged in (early[:1] + late, early + late[-1:]):
            are_distinct = len(set(merged)) == len(merged) > 1
            if are_distinct and early in (merged, merged[:-1]) and late in (merged, merged[1:]):
                return merged
    return None


def _match_by_number(table: Crosstab) -> Square | None:
    """Match columns headed 1, 2, 3 with the numbered rows, or return None.

    Any other column describes the variables, and is left out.
    """
    column_numbers = []
    column_of = {}
    other_headers = []
    for column, header in table.columns.items():
        number = parse_column_number(header)
        if number is None:
            other_headers.append(header)
        else:
            column_numbers.append(number)
            column_of[number] = column
    if not names.are_consecutive(column_numbers):
        return None

    row_of = {}
    for row in table.rows:
        number, _ = names.split_numbering(row.name)
        if number is not None:
            row_of[number] = row
    if not names.are_consecutive(list(row_of)):
        return None
    numbered_rows = set(row_of.values())
    for row in table.rows:
        if row not in numbered_rows and has_number(row.cells[i] for i in column_of.values()):
            return None

    numbers = range(min(*column_of, *row_of), max(*column_of, *row_of) + 1)
    if len(numbers) > len(row_of) + 1:  # At most one variable may lack its row.
        return None
    return Square(
        table._replace(left_out=(*table.left_out, *other_headers)),
        [row_of.get(number) for number in numbers],
        [column_of.get(number) for number in numbers],
        "numbers",
    )


def parse_column_number(header: str) -> int | None:
    """Return the number of a header such as `3`, `[,3]` or `V3`, or None."""
    return names.parse_bare_number(_PREFIX_OF_NUMBER.sub("", header))


def _match_by_position(table: Crosstab) -> Iterator[Square]:
    """Yield the squares in which the nth column is the nth row, give or take the diagonal.

    This serves for tables whose headers are abbreviated or absent.
    """
    rows = _find_rows_with_values(table)
    if not rows or abs(len(table.columns) - len(rows)) > _MAX_EXTRA_COLUMNS:
        return
    row_before, row_after = _find_neighbouring_rows(table, rows)
    has_names = any(table.columns.values()) or any(row.name for row in rows)
    for columns in _guess_variable_columns(table, rows):
        other_headers = [
            header or f"column {column + 1}"
            for column, header in table.columns.items()
            if column not in columns
        ]
        part = table._replace(left_out=(*table.left_out, *other_headers))
        extra_columns = len(columns) - len(rows)
        if extra_columns == 0 and len(columns) > 1:
            yield Square(part, rows, columns)
        if not has_names or not columns:
            continue
        # Without a diagonal, a triangle has an empty row and an empty column, which may be absent.
        # Each case yields the lower triangle and then the upper one.
        if extra_columns == 1:
            yield Square(part, [row_before, *rows], columns)
            yield Square(part, [*rows, row_after], columns)
        elif extra_columns == -1:
            yield Square(part, rows, [*columns, None])
            yield Square(part, rows, [None, *columns])
        elif extra_columns == 0:
            yield Square(part, [row_before, *rows], [*columns, None])
            yield Square(part, [*rows, row_after], [None, *columns])


def _guess_variable_columns(table: Crosstab, rows: list[NamedRow]) -> list[tuple[int, ...]]:
    """Return the distinct guesses at which columns are variables, and not M, SD or the like."""
    headers = table.columns
    in_range = [
        column
        for column in headers
        if not _is_mostly_out_of_range([row.cells[column] for row in rows[:SAMPLE_VARIABLES]])
    ]
    not_summaries = [column for column in headers if not names.is_summary(headers[column])]
    numbered = [
        column for column in headers if names.parse_bare_number(headers[column]) is not None
    ]
    guesses = [tuple(headers), tuple(in_range), tuple(not_summaries), tuple(numbered)]
    return list(dict.fromkeys(guesses))


def _find_neighbouring_rows(
    table: Crosstab, rows_with_values: list[NamedRow]
) -> tuple[NamedRow | None, NamedRow | None]:
    """Return the rows with only a name, if any, just before and just after those with values."""
    rows = [row for row in table.rows if not _SENTENCE.search(row.name) or row in rows_with_values]
    padded = [None, *rows, None]
    first, last = padded.index(rows_with_values[0]), padded.index(rows_with_values[-1])
    return padded[first - 1], padded[last + 1]


def _is_mostly_out_of_range(texts: list[str]) -> bool:
    """Return whether most of the numbers, and more than one, lie outside -1..1."""
    numbers = parse_number_cells(texts)
    return sum(not number.is_coefficient for number in numbers) > max(1, len(numbers) / 2)
