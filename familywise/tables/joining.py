"""Join the blocks that are parts of one table: wrapped columns, a new page's rows, a table of n.

The *stub* of a table is the columns on its left that name the rows.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from familywise.formats.grid import Row
from familywise.grammar import names
from familywise.grammar.cells import (
    BLANK,
    NUMBER,
    TEXT,
    drop_blanks,
    has_number,
    is_fraction,
    is_integer,
    is_number_cell,
    parse_size_cell,
)
from familywise.tables.blocks import Block, find_end_of_numbers

_MAX_JOINED_ROWS = 20_000  # each new part is compared with every row, which would take too long
_MAX_DROPPED_VARIABLES = 2  # a later part may have new rows if it lacks no more of the old ones
_CAPTION_LINES = 2  # the nearest line and the title, either of which may say "continued"
_HEADER_SEARCH_LINES = 3  # the first row, and the two lines that pandas may print above it
_TABLES_BEFORE_SIZES = 3  # tables of p and the like may stand between r and its table of n

_TITLE_OF_SIZES = re.compile(r"(?i)^\W*n\W*$|\$n\b|sample|observations|number of|pairwise|\bn\b")
_CONTINUED = re.compile(r"(?i)continued|cont\.|cont'd")


def join_blocks(blocks: list[Block]) -> list[Block]:
    """Return the whole tables, each with the sample sizes that a neighboring table gives."""
    joiners: list[_TableJoiner] = []
    for block in blocks:
        if joiners and joiners[-1].try_to_add(block):
            continue
        joiners.append(_TableJoiner(block))
    tables = [joiner.build_block() for joiner in joiners]
    _attach_tables_of_sizes(tables)
    for above, table in pairwise(tables):
        table.n_above = _read_common_size(above, table)
    return tables


class _RowKey(NamedTuple):
    """Identifies a row across the parts of a wrapped table."""

    variable: str
    statistic: str  # which of the variable's rows it is, if it has several


class _RowNames:
    """The names and the numbers of a table's rows, for looking up other names among them."""

    def __init__(self, keys: list[_RowKey]) -> None:
        self.name_keys = {names.make_name_key(key.variable) for key in keys}
        self._numbers = {names.split_numbering(key.variable)[0] for key in keys} - {None}

    def has_row(self, row_name: str) -> bool:
        """Return whether a row has the same name as this one, or starts with the same number."""
        number, _ = names.split_numbering(row_name)
        return names.make_name_key(row_name) in self.name_keys or number in self._numbers

    def count_columns_with_rows(self, column_names: Iterable[str]) -> int:
        """Count the columns that are named after a row, by its name or by its bare number."""
        return sum(
            names.make_name_key(name) in self.name_keys
            or names.parse_bare_number(name) in self._numbers
            for name in column_names
        )


class _TableJoiner:
    """A table that grows as its later parts are added.

    The methods named `try_to_...` return whether the block fitted, and change nothing if not.
    """

    def __init__(self, first: Block) -> None:
        self._first = first
        self._latest = first
        self._header = list(first.header)
        self._rows = list(first.rows)
        self._notes = list(first.notes)
        self._legend_lines = list(first.legend_lines)
        self._wraps: dict[int, dict[int, int]] = {}  # as in Block

    @cached_property
    def _stub_width(self) -> int:
        return _measure_stub(self._first)

    def build_block(self) -> Block:
        """Return all the parts as one block."""
        if self._latest is self._first:
            return self._first
        width = len(self._header)
        rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in self._rows]
        return replace(
            self._first,
            header=self._header,
            rows=rows,
            spanners=[],
            notes=self._notes,
            legend_lines=self._legend_lines,
            wraps=self._wraps,
        )

    def try_to_add(self, block: Block) -> bool:
        """Add the block if it is the next part of this table."""
        if block.width == 1 and not block.header[0]:
            block = self._find_lone_column_number(block)
        if not self._try_to_add_cells(block):
            return False
        self._latest = block
        self._notes += block.notes
        self._legend_lines += block.legend_lines
        return True

    def _find_lone_column_number(self, block: Block) -> Block:
        """Return a column with its first cell as its header, if that numbers the next column."""
        first, *rows = block.rows
        numbers = [names.parse_bare_number(text) for text in (self._header[-1], first.cells[0])]
        if not names.are_consecutive(numbers) or not find_end_of_numbers(rows):
            return block
        return replace(block, header=first.cells, header_line=first.line, rows=rows)

    def _try_to_add_cells(self, block: Block) -> bool:
        """Decide from the headers and captions whether the block has more rows or more columns."""
        new_caption = [line for line in block.caption if line not in self._latest.caption]
        is_continued = _has_word_continued(block.caption[:_CAPTION_LINES])
        is_unbroken = not new_caption or is_continued or _has_word_continued(new_caption)
        if block.header == self._latest.header and not is_unbroken:
            return False  # It is the next table of the same kind, as a log has many.

        columns = drop_blanks(self._header[self._stub_width :])
        new_columns = drop_blanks(block.header[_measure_stub(block) :])
        if not columns or not new_columns or len(self._rows) > _MAX_JOINED_ROWS:
            return False
        row_names = _RowNames(_make_row_keys(self._rows, self._stub_width))
        if is_unbroken and _is_wrapped_by_pandas(self._latest):
            return self._try_to_add_columns(block)
        if block.header == self._latest.header:
            is_complete = row_names.count_columns_with_rows(columns) == len(columns)
            if is_continued or not is_complete:
                return self._try_to_add_page(block, row_names)
            return False
        if _are_further_columns(columns, new_columns, row_names, is_unbroken):
            return self._try_to_add_columns(block)
        return False

    def _try_to_add_page(self, block: Block, row_names: _RowNames) -> bool:
        """Add the rows under a header that a new page repeats, unless they are the same rows."""
        if block.header != self._header:  # The page continues a later part of a wrapped table.
            value_columns = block.width - _measure_stub(block)
            return self._try_to_add_columns(block, start=len(self._header) - value_columns)
        rows_with_numbers = [row for row in block.rows if has_number(row.cells)]
        new_keys = _make_row_keys(rows_with_numbers, self._stub_width)
        if any(row_names.has_row(key.variable) for key in new_keys):
            return False
        self._rows += block.rows
        return True

    def _try_to_add_columns(self, block: Block, start: int | None = None) -> bool:
        """Add further columns to the same rows.

        With `start`, the columns exist already from that index on, and their cells must be empty.
        """
        stub_width = _measure_stub(block)
        targets = self._match_rows(block, stub_width)
        if targets is None:
            return False
        if start is None:
            start = len(self._header)
            self._header += block.header[stub_width:]
        elif any(any(self._rows[index].cells[start:]) for index in targets if index is not None):
            return False
        self._merge_rows(block.rows, targets, stub_width, start)
        return True

    def _match_rows(self, block: Block, stub_width: int) -> list[int | None] | None:
        """Return, for each row of the block, the index of the same row here, or None if it is new.

        The result itself is None if the block has other rows than this table.
        """
        keys = _make_row_keys(self._rows, self._stub_width)
        new_keys = _make_row_keys(block.rows, stub_width)
        index_of_key = {key: index for index, key in enumerate(keys)}
        if stub_width == 0 and len(new_keys) != len(keys):
            return self._match_rows_by_line(block)
        if stub_width == 0 or len(index_of_key) < len(keys):
            # Rows that have no distinct names are matched in order, so they must be as many.
            return list(range(len(keys))) if stub_width == 0 or new_keys == keys else None

        variables = {key.variable for key in keys}
        new_variables = {
            key.variable for key, row in zip(new_keys, block.rows) if has_number(row.cells)
        }
        needed = min(len(new_variables), len(variables) - _MAX_DROPPED_VARIABLES)
        if len(variables & new_variables) < max(1, needed):
            return None
        return [index_of_key.get(key) for key in new_keys]

    def _match_rows_by_line(self, block: Block) -> list[int | None] | None:
        """Match rows without names by how far they are below their header, or return None.

        R prints an empty line for a row that has no values in this part. The last rows must match,
        which shows that no such line was lost.
        """
        if not block.grid.is_spaced or block.grid.lines is not self._first.grid.lines:
            return None
        offset = block.header_line - self._first.header_line
        index_of_line = {row.line: index for index, row in enumerate(self._rows)}
        targets = [index_of_line.get(row.line - offset) for row in block.rows[: block.end]]
        if None in targets or targets[-1] != find_end_of_numbers(self._rows) - 1:
            return None
        return targets

    def _merge_rows(
        self, new_rows: list[Row], targets: list[int | None], stub_width: int, start: int
    ) -> None:
        """Write the values of each new row into its target row, from column `start` on.

        A row that has no target is inserted after the target of the row before it.
        """
        inserted_after: dict[int, list[Row]] = {}
        latest_target = len(self._rows) - 1
        for row, target in zip(new_rows, targets):
            if target is None:
                line, left = row.line, row.cells[:stub_width]
            else:
                line, left = self._rows[target]
            merged = Row(line, (left + [""] * start)[:start] + row.cells[stub_width:])
            self._wraps.setdefault(line, {})[start] = row.line
            if target is None:
                inserted_after.setdefault(latest_target, []).append(merged)
            else:
                self._rows[target] = merged
                latest_target = target
        rows = []
        for index, row in enumerate(self._rows):
            rows.append(row)
            rows += inserted_after.get(index, [])
        self._rows = rows


def _has_word_continued(lines: list[str]) -> bool:
    return any(map(_CONTINUED.search, lines))


def _is_wrapped_by_pandas(block: Block) -> bool:
    """Return whether the header ends with the backslash by which pandas says that more follows."""
    first_line = block.rows[0].line
    for line in block.grid.lines[max(0, first_line - _HEADER_SEARCH_LINES) : first_line]:
        if "\\" in line:
            return line.rstrip().endswith("\\")
    return False


def _are_further_columns(
    columns: list[str], new_columns: list[str], row_names: _RowNames, is_unbroken: bool
) -> bool:
    """Return whether the new columns continue the old. `is_unbroken` means no new caption came."""
    if not set(columns).isdisjoint(new_columns):
        return False
    with_rows = row_names.count_columns_with_rows(columns)
    new_with_rows = row_names.count_columns_with_rows(new_columns)
    is_rest_of_matrix = with_rows > 0 and new_with_rows == len(new_columns)
    if is_rest_of_matrix:
        return True
    is_already_square = with_rows >= len(row_names.name_keys) > 1
    is_same_layout = (with_rows > 0) == (new_with_rows > 0)
    return is_unbroken and is_same_layout and not is_already_square


def _measure_stub(block: Block) -> int:
    """Count the columns on the left that name the rows."""
    has_row_numbers = not block.header[0] and all(map(is_integer, block.get_column_texts(0)))
    if has_row_numbers:
        has_names_too = block.kinds[1:2] == [TEXT] and not block.header[1]
        return 2 if has_names_too else 1
    for column, kind in enumerate(block.kinds):
        if kind is NUMBER or (kind is BLANK and block.header[column]):
            return column
    return block.width


def _make_row_keys(rows: list[Row], stub_width: int) -> list[_RowKey]:
    """Return the key of each row. A row that names no variable belongs to the one above it."""
    keys = []
    variable = ""
    for row in rows:
        labels = drop_blanks(row.cells[:stub_width])
        if not labels:
            are_integers = all(map(is_integer, drop_blanks(row.cells[stub_width:])))
            statistic = "n" if are_integers else "p"
        elif stub_width > 1 and names.find_role(labels[-1]) is not None:
            statistic = labels.pop()
        else:
            statistic = ""
        if labels:
            variable = " ".join(labels)
        keys.append(_RowKey(variable, statistic))
    return keys


# Sample sizes in a table of their own


def _attach_tables_of_sizes(tables: list[Block]) -> None:
    """Give each table of n to the tables near it that have the same columns."""
    for index, sizes in enumerate(tables):
        if not _is_table_of_sizes(sizes):
            continue
        before = tables[max(0, index - _TABLES_BEFORE_SIZES) : index]
        after = tables[index + 1 : index + 2]
        for table in before + after:
            if table.sizes is None and drop_blanks(table.header[1:]) == drop_blanks(
                sizes.header[1:]
            ):
                table.sizes = sizes


def _is_table_of_sizes(block: Block) -> bool:
    """Return whether the title or the corner speaks of n, and all the numbers are counts."""
    if any(map(is_fraction, block.sample[0].cells[1:])):  # This rules out most tables at once.
        return False
    if not any(map(_TITLE_OF_SIZES.search, [*block.caption[:1], block.header[0]])):
        return False
    texts = [text for row in block.sample for text in row.cells[1:] if is_number_cell(text)]
    sizes = [size for size in map(parse_size_cell, texts) if size is not None]
    # A correlation needs more than two cases.
    return len(sizes) == len(texts) and any(size > 2 for size in sizes)


def _read_common_size(descriptives: Block, matrix: Block) -> int | None:
    """Return the N that a table of descriptives gives to every variable of the matrix, or None.

    SPSS and SAS print such a table before the matrix.
    """
    keys = [names.make_name_key(name) for name in descriptives.header]
    n_column = next((column for column, key in enumerate(keys) if key in ("n", "analysisn")), None)
    if n_column is None or n_column == 0:
        return None
    variables = set(descriptives.get_column_texts(0))
    # The first two cells of the matrix's header may be its stub.
    required = set(drop_blanks(matrix.header[2:]))
    if len(variables) < 2 or not required <= variables <= set(matrix.header):
        return None
    sizes = set(map(matrix.parse_size, descriptives.get_column_texts(n_column)))
    return sizes.pop() if len(sizes) == 1 else None
