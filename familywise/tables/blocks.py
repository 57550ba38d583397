"""A block is one table of a file, with its header, caption and notes, whatever it holds.

This module defines the block and finds its header. `rawdata/header.py` has a header finder too,
which works on different evidence. In raw data, each column is of one type over many rows, so that
finder votes on which columns are numeric, with the number grammar of raw data, and expects rows of
units or question wordings. A table of coefficients has few rows, may be a triangle, often has
`1 2 3` as its header, and may spread its names over several rows.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from familywise.formats.grid import Grid, Row
from familywise.grammar import names
from familywise.grammar.cells import (
    NUMBER,
    TEXT,
    CellKind,
    classify_column,
    drop_blanks,
    find_decimal_mark,
    has_number,
    is_fraction,
    is_integer,
    is_number_cell,
    is_text_cell,
    parse_cell,
    parse_number_cells,
    parse_size_cell,
)
from familywise.grammar.names import Role

# A table may be huge, so each question about it is answered from a part of its rows.
_SAMPLE_CELLS = 20_000
_MIN_SAMPLE_ROWS = 12
_ROWS_CHECKED_FOR_NUMBERING = 300
_ROWS_CHECKED_FOR_PAIRS = 5000
_ROWS_UNDER_POSSIBLE_HEADER = 12
_ROWS_ALIGNED_WITH_HEADER = 50
_FIRST_BODY_ROWS = 30
_LAST_BODY_ROWS = 5  # a lower triangle shows its last columns only here

_MIN_PAIRS_PER_CODE = 1.5  # all the pairs of four variables; fewer could be two columns of data
_MAX_TITLE_CELLS = 2  # as in `Wave,2`
_MIN_YEAR = 1001
_MIN_WRAPPED_NAMES = 3  # fewer words under the header are not taken for the rest of its names

# Bounds on the search for a column of `r, p`, which keep the two patterns fast.
_R_AND_P_HEADER_ROWS = 4
_R_AND_P_COLUMNS = 200
_R_AND_P_NAME_LENGTH = 100
_R_AND_P_CELL_LENGTH = 80
_NAME_AND_P = re.compile(r"(?i)\(?(.+?) ?[,;/(] ?p(?:[-_ ]?val(?:ue)?)?\)?")
_TWO_VALUES = re.compile(r"[(\[]?(-?[\d.e-]+)(?:[,;] | ?/ ?)([\d.e-]+)[)\]]?")


@dataclass(eq=False)
class Block:
    """One table. Every row has as many cells as the header, which is all blanks if it is absent."""

    grid: Grid
    header: list[str]
    rows: list[Row]
    spanners: list[str] = field(default_factory=list)  # the row over the header
    caption: list[str] = field(default_factory=list)  # the lines above, the nearest first
    notes: list[str] = field(default_factory=list)
    legend_lines: list[str] = field(default_factory=list)  # the notes on its tests, each once
    # The cells of each row such as `p = .03`, which reads as a note, by the line of its row of r.
    p_rows: dict[int, list[str]] = field(default_factory=dict)
    kinds_named: frozenset[str] = frozenset()  # the coefficients named in all the prose before it
    header_line: int = 0  # 0 if it has no header
    margin: int = 0  # the number of empty columns that were removed on its left
    short_lines: frozenset[int] = frozenset()  # the lines of rows that were padded with blanks
    # Where the later parts of a wrapped table are: {row's line: {part's first column: its line}}.
    wraps: dict[int, dict[int, int]] = field(default_factory=dict)
    sizes: Block | None = None  # a table of n with the same rows and columns
    n_above: int | None = None  # the n of every variable in a table of descriptives just before
    # True unless prose, or a blank line and a new header, separate it from the block before.
    touches_previous: bool = False

    @property
    def width(self) -> int:
        return len(self.header)

    @cached_property
    def end(self) -> int:
        """The index after the last row that has a number. Names or footnotes may follow it."""
        return find_end_of_numbers(self.rows)

    @cached_property
    def sample(self) -> list[Row]:
        """Enough rows with numbers to tell what the columns hold: the first, then evenly spaced."""
        count = max(_MIN_SAMPLE_ROWS, _SAMPLE_CELLS // max(1, self.width))
        step = self.end // count
        if step % 2 == 0:  # An odd step meets both kinds of row where they alternate.
            step += 1
        rows = self.rows[:count] + self.rows[count : self.end : step]
        with_numbers = [row for row in rows if has_number(row.cells)]
        return with_numbers or self.rows[self.end - 1 : self.end]

    @cached_property
    def kinds(self) -> list[CellKind]:
        """The kind of each column: TEXT, NUMBER, or BLANK if it has neither."""
        return [classify_column(self.get_column_texts(column)) for column in range(self.width)]

    @cached_property
    def decimal_mark(self) -> str:
        """The point or the comma of the table's fractions, or "" if they do not show one."""
        rows = self.sample[:_FIRST_BODY_ROWS]
        return find_decimal_mark(text for row in rows for text in row.cells)

    def parse_size(self, text: str) -> int | None:
        """Parse a count of cases that is written as this table writes its numbers."""
        return parse_size_cell(text, self.decimal_mark)

    def get_column_texts(self, column: int) -> list[str]:
        """Return the cells of a column in the sample."""
        return [row.cells[column] for row in self.sample]

    def find_columns(self, kind: CellKind) -> list[int]:
        """Return the indexes of the columns of this kind."""
        return [column for column, column_kind in enumerate(self.kinds) if column_kind is kind]

    def is_row_counter(self, column: int) -> bool:
        """Return whether the column numbers the rows: 1, 2, 3 and so on."""
        texts = drop_blanks(row.cells[column] for row in self.rows[:_ROWS_CHECKED_FOR_NUMBERING])
        numbers = [names.parse_bare_number(text) for text in texts if not is_text_cell(text)]
        return names.is_numbering(numbers)

    @cached_property
    def has_numbered_pairs(self) -> bool:
        """Whether the first two columns name a pair of variables by their numbers.

        A few codes then form many pairs, and no pair comes twice.
        """
        pairs = [frozenset(row.cells[:2]) for row in self.rows[:_ROWS_CHECKED_FOR_PAIRS]]
        codes = {code for pair in pairs for code in pair}
        are_distinct = len(set(pairs)) == len(pairs) and all(len(pair) == 2 for pair in pairs)
        is_dense = len(pairs) >= _MIN_PAIRS_PER_CODE * len(codes)
        return self.width > 2 and is_dense and are_distinct and all(map(is_integer, codes))

    def describe_cell_place(self, line: int, column: int) -> str:
        """Describe where a cell is in the file, for a message."""
        line_of_part = {0: line} | self.wraps.get(line, {})
        part_start = max(start for start in line_of_part if start <= column)
        column_in_file = column - part_start + self.margin
        return self.grid.describe_location(
            line_of_part[part_start], column_in_file, self.header[column]
        )

    def collect_row_lines(self) -> set[int]:
        """Return the numbers of the lines that hold its rows, in all parts of a wrapped table."""
        lines = {row.line for row in self.rows}
        lines.update(line for parts in self.wraps.values() for line in parts.values())
        return lines

    def describe_short_row(self, line: int) -> str:
        """Return the error message for a row that seems to have lost a cell."""
        return (
            f"{self.describe_cell_place(line, 0)}: this row has fewer cells than the others. "
            "Put back what is lost, or write NA for a missing correlation"
        )

    @property
    def location(self) -> str:
        """The place of the table's first row in the file, for a message."""
        line = self.rows[0].line
        if self.grid.is_sheet:
            return f"sheet '{self.grid.name}', row {line}"
        if self.grid.pages:
            return self.grid.describe_page(line)
        return f"line {line}" if self.grid.lines else f"table row {line}"


def find_end_of_numbers(rows: list[Row]) -> int:
    """Return the index after the last row that has a number, or 0 if no row has one."""
    end = len(rows)
    while end > 0 and not has_number(rows[end - 1].cells):
        end -= 1
    return end


def find_numeric_columns(rows: Iterable[Row]) -> set[int]:
    """Return the columns in which at least one of the rows has a number."""
    return {column for row in rows for column, text in enumerate(row.cells) if is_number_cell(text)}


def find_named_columns(row: Row) -> set[int]:
    """Return the columns that the row would name if it were a header, by a word or a number."""
    return {
        column for column, text in enumerate(row.cells) if parse_cell(text).kind in (TEXT, NUMBER)
    }


# Finding the header


def find_header(rows: list[Row]) -> tuple[int, list[str] | None]:
    """Return the index of the first row of the body, and the header if there is one.

    The header is the row that names the columns, among the titles above the values.
    """
    first_values = _find_first_row_of_values(rows)
    header_index = _choose_header_row(rows[:first_values], rows[first_values:])
    if header_index is None:
        if first_values > 0 and _is_top_of_triangle(rows[first_values - 1 : first_values + 2]):
            return first_values - 1, None
        return first_values, None

    header = rows[header_index].cells
    start = header_index + 1
    # Long names run on in the rows under the header.
    while start < first_values and sum(map(is_text_cell, rows[start].cells[1:])) > 1:
        halves = zip_longest(header, rows[start].cells, fillvalue="")
        header = [f"{upper} {lower}".strip() for upper, lower in halves]
        start += 1
    return start, _align_header(header, rows[start : start + _ROWS_ALIGNED_WITH_HEADER])


def _find_first_row_of_values(rows: list[Row]) -> int:
    """Return the index of the first row whose numbers are not part of a header or a title."""
    has_names_above = False
    for index, row in enumerate(rows):
        texts = drop_blanks(row.cells)
        below = rows[index + 1 : index + 1 + _ROWS_UNDER_POSSIBLE_HEADER]
        if not has_number(texts):
            if len(texts) > 1:
                has_names_above = True
        elif _is_header_of_numbers(row.cells, below, has_names_above):
            has_names_above = True
        elif not _is_title_with_number(texts, below, has_names_above):
            return index
    return len(rows)


def _is_title_with_number(texts: list[str], below: list[Row], has_names_above: bool) -> bool:
    """Return whether the row is a title like `Wave,2`, above a header or above a bare list."""
    if len(texts) > _MAX_TITLE_CELLS or not below:
        return False
    if not (is_text_cell(texts[0]) and texts[-1].isdigit()):
        return False
    word_counts = [sum(map(is_text_cell, row.cells)) for row in below]
    is_above_header = word_counts[0] > 1 and not has_number(below[0].cells) and len(below) > 1
    is_above_bare_list = not has_names_above and not any(word_counts)
    return is_above_header or is_above_bare_list


def _is_header_of_numbers(cells: list[str], below: list[Row], has_names_above: bool) -> bool:
    """Return whether a row's numbers name the columns, and are not values.

    They do if they repeat the rows' names. Otherwise they must be distinct whole numbers that
    stand over coefficients, count up by one, are years, or share the row with a column's name.
    """
    number_texts = [text for text in cells if is_number_cell(text)]
    has_corner = not is_number_cell(cells[0])
    if has_corner and _are_also_row_names(number_texts, below):
        return True
    numbers = [
        number for number in map(names.parse_bare_number, number_texts) if number is not None
    ]
    are_distinct_whole_numbers = len(set(numbers)) == len(number_texts)
    if not are_distinct_whole_numbers:
        return False

    first_column = cells.index(number_texts[0])
    texts_below = [text for row in below for text in row.cells[first_column:]]
    is_over_coefficients = _are_mostly_coefficients(texts_below)
    if (
        is_over_coefficients
        and names.are_consecutive(numbers)
        and (len(numbers) > 1 or not cells[0])
    ):
        return has_corner or (not has_names_above and numbers[-1] > 1)
    if has_names_above or not has_corner or max(numbers) <= 1:
        return False
    are_years = numbers == sorted(numbers) and numbers[0] >= _MIN_YEAR
    if is_over_coefficients or (len(numbers) > 1 and (names.are_consecutive(numbers) or are_years)):
        return True
    # A word above a column of numbers shows a header too.
    return any(is_text_cell(text) for text in _get_cells_over_numbers(cells, below))


def _get_cells_over_numbers(cells: list[str], below: list[Row]) -> list[str]:
    numeric_columns = find_numeric_columns(below)
    return [text for column, text in enumerate(cells) if column in numeric_columns]


def _are_also_row_names(number_texts: list[str], below: list[Row]) -> bool:
    """Return whether the same numbers start the rows below, as names do in a matrix."""
    if not below or len(set(number_texts)) <= 1:
        return False
    if all(parse_cell(text).is_coefficient for text in number_texts):
        return False  # The first row and column of a bare matrix are the same too.
    return all(text == row.cells[0] for text, row in zip(number_texts, below))


def _are_mostly_coefficients(texts: list[str]) -> bool:
    """Return whether half of the numbers or more are coefficients. Rows of N may be the rest."""
    numbers = parse_number_cells(texts)
    has_fraction = any(0 < abs(number.value) < 1 for number in numbers)
    return has_fraction and sum(number.is_coefficient for number in numbers) >= len(numbers) / 2


def _choose_header_row(above: list[Row], body: list[Row]) -> int | None:
    """Return the index of the row that names the most columns of numbers. The lower wins a tie."""
    numeric = find_numeric_columns(body[:_FIRST_BODY_ROWS] + body[-_LAST_BODY_ROWS:])
    best_index = None
    best_count = 0
    for index, row in enumerate(above):
        named = find_named_columns(row)
        count = len(numeric & named)
        is_title = len(numeric) > 1 and named == {min(numeric)}
        is_spanner = len(named) == 1 and len(numeric) > 2
        if count == 0 or count < best_count or is_title or is_spanner:
            continue
        # Long names run on in a second row, but `r` and `p` under a name are the true header.
        may_run_on = best_index == index - 1 and count == best_count >= _MIN_WRAPPED_NAMES
        if may_run_on and not _are_names_of_statistics(row.cells[1:]):
            continue
        best_index, best_count = index, count
    return best_index


def _are_names_of_statistics(cells: list[str]) -> bool:
    return all(map(names.find_role, drop_blanks(cells)))


def _is_top_of_triangle(rows: list[Row]) -> bool:
    """Return whether three rows start a lower triangle, so that the first is not a title.

    That row has only a name, or only a dash.
    """
    texts_by_row = [drop_blanks(row.cells) for row in rows]
    if [len(texts) for texts in texts_by_row] != [1, 2, 3]:
        return False
    are_named = [is_text_cell(texts[0]) for texts in texts_by_row]
    return all(are_named) or not any(are_named)


def _align_header(cells: list[str], body: list[Row]) -> list[str]:
    """Return the header with its names over their columns, and without a comment mark."""
    header = list(cells)
    if not header[0].startswith("# of"):
        header[0] = header[0].removeprefix("# ")
    if _is_corner_missing(header, body):
        return ["", *header]
    return header


def _is_corner_missing(header: list[str], body: list[Row]) -> bool:
    """Return whether the header has no cell above the names of the rows, as R writes it."""
    rows = [row.cells for row in body if has_number(row.cells)]
    if not header[0] or not rows:
        return False
    first_column = [cells[0] for cells in rows]
    has_row_names = classify_column(first_column) is TEXT
    has_second_label = any(len(cells) > 1 and is_text_cell(cells[1]) for cells in rows)
    if has_row_names and not has_second_label and _is_first_name_over_values(header, body):
        return True

    length = _count_cells_to_last_filled(header)
    longer_rows = [cells for cells in rows if _count_cells_to_last_filled(cells) == length + 1]
    are_most_longer = len(longer_rows) > len(rows) / 2
    # A name may be repeated in the rows of r, p and n, but not much more often.
    could_be_names = len(set(first_column)) > len(rows) / 4
    if not (are_most_longer and could_be_names):
        return False
    if length == len(header):
        return True
    # A spreadsheet pads a short header, but it also pads one whose last column has no name.
    return has_row_names and classify_column(cells[length] for cells in longer_rows) is not TEXT


def _is_first_name_over_values(header: list[str], body: list[Row]) -> bool:
    """Return whether the header starts with the names of the first rows, with `1`, or `M SD`."""
    if len(header) < 2:
        return False
    column_keys = [names.make_name_key(text) for text in header[:2]]
    row_keys = [names.make_name_key(row.cells[0]) for row in body[:3]]
    if column_keys in (row_keys[:2], row_keys[1:]) or names.parse_bare_number(header[0]) == 1:
        return True
    return names.is_named(header[0], names.MEAN) and names.is_named(header[1], names.SPREAD)


def _count_cells_to_last_filled(cells: list[str]) -> int:
    count = len(cells)
    while count > 0 and not cells[count - 1]:
        count -= 1
    return count


# Columns that hold both r and p


def rewrite_r_and_p_columns(rows: list[Row]) -> list[Row]:
    """Rewrite `.31, .02` under a name like `r, p` as `.31 (.02)` under `r`.

    Without that name, the two values would be read as an interval. A table in which every value
    is a tuple `(r, p)` is rewritten too.
    """
    for index, row in enumerate(rows[:_R_AND_P_HEADER_ROWS]):
        r_names = dict(_find_r_and_p_columns(row.cells))
        if r_names:
            header = [r_names.get(column, text) for column, text in enumerate(row.cells)]
            body = [_put_p_in_brackets(below, r_names) for below in rows[index + 1 :]]
            return [*rows[:index], Row(row.line, header), *body]
    if _is_table_of_tuples(rows[:_FIRST_BODY_ROWS]):
        return [_put_p_in_brackets(row, range(len(row.cells))) for row in rows]
    return rows


def _is_table_of_tuples(rows: list[Row]) -> bool:
    """Return whether the values are `(r, p)`, of which some cannot be intervals as r is larger."""
    texts = [text for row in rows for text in row.cells[:_R_AND_P_COLUMNS]]
    tuples = [text[:_R_AND_P_CELL_LENGTH] for text in texts if text.startswith("(")]
    pairs = [
        (parse_cell(match[1]).value, parse_cell(match[2]).value)
        for match in map(_TWO_VALUES.fullmatch, tuples)
        if match
    ]
    if not any(r > p for r, p in pairs) or not all(abs(r) <= 1 and 0 <= p <= 1 for r, p in pairs):
        return False
    return not any(is_fraction(text) for text in texts if not text.startswith("("))


def _find_r_and_p_columns(header: list[str]) -> Iterator[tuple[int, str]]:
    """Yield each column that has a name like `rho, p`, with the part of the name for r."""
    for column, text in enumerate(header[:_R_AND_P_COLUMNS]):
        if "p" not in text.lower():  # This is much quicker than the pattern.
            continue
        match = _NAME_AND_P.fullmatch(text[:_R_AND_P_NAME_LENGTH])
        if match and names.find_role(match[1]) is Role.R:
            yield column, match[1]


def _put_p_in_brackets(row: Row, columns: Iterable[int]) -> Row:
    cells = list(row.cells)
    for column in columns:
        if column < len(cells):
            match = _TWO_VALUES.fullmatch(cells[column][:_R_AND_P_CELL_LENGTH])
            if match:
                cells[column] = f"{match[1]} ({match[2]})"
    return Row(row.line, cells)
