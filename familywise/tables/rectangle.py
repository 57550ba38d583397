"""Reading a block as a rectangle: one set of variables against another.

             stress   mood
    age      .31      -.08
    pay      -.12     .27
    rank     .05      .19

`--shape rectangle` takes every cell as it stands. Without it, the names are checked, and a
variable that is on both sides is not tested twice.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

from familywise import limits
from familywise.errors import InputError
from familywise.family import PrintedCell, Variables
from familywise.grammar import names, prose
from familywise.grammar.cells import NUMBER, drop_blanks, parse_cell, parse_number_cells
from familywise.messages import join_names, quote
from familywise.parsed import Pairs, ReadOptions, SourceInfo
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.coefficient_cells import is_same_coefficient
from familywise.tables.crosstab import (
    Crosstab,
    build_crosstab,
    find_common_n,
    find_summary,
    separate_summaries,
    split_by_kind,
)
from familywise.tables.printed import find_printed_cell
from familywise.tables.short_rows import note_rows_ending_early

_SAMPLE_SIDE = 200  # enough rows and columns for the checks

# A cell, as (i, j): the ith of the table's rows and the jth of its columns.
_CellIndex = tuple[int, int]


def propose_rectangles(block: Block, options: ReadOptions) -> Iterator[Candidate]:
    """Yield the block as a rectangle, or as one for each kind of coefficient that it holds."""
    tables = [separate_summaries(table) for table in split_by_kind(build_crosstab(block))]
    for table in map(_drop_empty_rows_and_columns, tables):
        if not table.rows or not table.columns:
            continue
        sample_rows = table.rows[:_SAMPLE_SIDE]
        sample_columns = list(table.columns)[:_SAMPLE_SIDE]
        kind = table.rows[0].kind
        yield Candidate(
            "rectangle",
            block,
            partial(_read_rectangle, table, options),
            [[row.cells[column] for row in sample_rows] for column in sample_columns],
            headers=list(table.columns.values()),
            labels=[[row.name for row in sample_rows]],
            explained=[*table.roles, *table.left_out],
            part=kind if kind and len(tables) > 1 else "",
            kind=kind,
            controls=table.controls,
            is_n_from_df=table.is_n_from_df,
        )


def _drop_empty_rows_and_columns(table: Crosstab) -> Crosstab:
    """Drop the empty rows and columns, except those that a header names."""
    headers = set(drop_blanks(table.columns.values()))
    rows = [row for row in table.rows if any(table.texts(row)) or row.name in headers]
    columns = {
        column: header
        for column, header in table.columns.items()
        if header or any(row.cells[column] for row in rows)
    }
    return table._replace(rows=rows, columns=columns)


def _read_rectangle(table: Crosstab, options: ReadOptions) -> Pairs:
    """Read the correlations column by column. The rows are the first variables."""
    rows, columns = table.rows, list(table.columns)
    height, width = len(rows), len(columns)
    if not options.is_narrowed:
        limits.check_count(height * width)
    row_names = _name_row_variables(table)
    column_names = [name or f"column {j}" for j, name in enumerate(table.columns.values(), 1)]

    redundant: set[_CellIndex] = set()
    if options.shape != "rectangle":
        _check_names(table)
        _check_for_second_diagonal(table)
        redundant = _find_redundant_cells(table, row_names, column_names)
        _check_for_cut_off_row(table.block, _find_rows_ending_early(table, redundant))
    indexes = [(i, j) for j in range(width) for i in range(height) if (i, j) not in redundant]
    cells = [table.read_coefficient(rows[i], columns[j]) for i, j in indexes]

    common_n = find_common_n(table)
    row_n = [common_n or find_summary(table, row.name).n for row in rows]
    row_n = [n or prose.find_n_in_label(row.name) for n, row in zip(row_n, rows)]
    column_n = [prose.find_n_in_label(name) for name in column_names]
    sizes = [
        cell.n or min(filter(None, (row_n[i], column_n[j])), default=None)
        for cell, (i, j) in zip(cells, indexes)
    ]
    variables = Variables(
        names.make_labels(row_names) + names.make_labels(column_names),
        first=[i for i, _ in indexes],
        second=[height + j for _, j in indexes],
        against=range(height, height + width),
    )
    remarks = [f"left out {join_names(table.left_out)}"] if table.left_out else []
    if redundant:
        remarks.append("a variable on both sides is not tested with itself, and each pair once")
    info = SourceInfo("rectangle", f"a rectangle of {height:,} by {width:,} variables", remarks)
    notes = note_rows_ending_early(table.block, _find_rows_ending_early(table, redundant))

    def find_cell(index: int) -> PrintedCell:
        i, j = indexes[index]
        cell = find_printed_cell(table, rows[i], columns[j])
        return cell._replace(is_n_upper_limit=bool(sizes[index]) and not common_n)

    r = [cell.value for cell in cells]
    return Pairs(info._replace(notes=notes), r, sizes, variables, printed_cell=find_cell)


def _name_row_variables(table: Crosstab) -> list[str]:
    """Return the name of each row, with its group if the same name is used in several groups."""
    row_names = [row.name for row in table.rows]
    if len(set(row_names)) < len({(row.group, row.name) for row in table.rows}):
        row_names = [f"{row.group}: {row.name}" for row in table.rows]
    return names.remove_numbering([name or f"row {i}" for i, name in enumerate(row_names, 1)])


def _check_names(table: Crosstab) -> None:
    """Refuse a table in which a missing name suggests that a row or a cell is out of place."""
    unnamed_rows = [row for row in table.rows if not row.name]
    if 0 < len(unnamed_rows) < len(table.rows):
        raise InputError(
            f"{table.block.grid.describe_line(unnamed_rows[0].line)} "
            "has numbers but no name, so they could be anything. "
            "Name or delete the row, or add --shape rectangle"
        )
    unnamed_columns = [column for column, header in table.columns.items() if not header]
    if 0 < len(unnamed_columns) < len(table.columns):
        column = unnamed_columns[0]
        row = next(row for row in table.rows if row.cells[column])
        raise InputError(
            f"{table.place(row, column)} has no header over it. "
            "Look for an extra cell or a lost header, or add --shape rectangle"
        )
    incomplete_rows = [row for row in table.rows if not all(table.texts(row))]
    if unnamed_columns and incomplete_rows and table.block.grid.is_spaced:
        raise InputError(
            f"{table.block.grid.describe_line(incomplete_rows[0].line)} "
            "has an empty cell, and no header line fits the "
            "columns. Look for an extra cell or a lost header, or add --shape rectangle"
        )


def _find_rows_ending_early(table: Crosstab, redundant: set[_CellIndex]) -> list[int]:
    """Return the lines that stop before the last column, so that any cell may be the one lost."""
    block, last = table.block, len(table.columns) - 1
    if block.grid.is_sheet:
        return []
    return [
        row.line
        for i, row in enumerate(table.rows)
        if not table.texts(row)[last]
        and (i, last) not in redundant
        and (row.line in block.short_lines or block.grid.is_spaced)
    ]


def _check_for_cut_off_row(block: Block, short_lines: list[int]) -> None:
    """Refuse a file that stops in the middle of its only short row."""
    is_last_line = short_lines == [len(block.grid.lines)]  # No line break follows it.
    if is_last_line and short_lines[0] in block.short_lines:
        raise InputError(block.describe_short_row(short_lines[0]))


def _check_for_second_diagonal(table: Crosstab) -> None:
    """Refuse a table whose ones show that it is several matrices, stacked or side by side."""
    height, width = len(table.rows), len(table.columns)
    ones = [
        (row, column)
        for row in table.rows
        for column in table.columns
        if parse_cell(row.cells[column]).is_one
    ]
    in_nearly_every_row = len({row for row, _ in ones}) >= height - 1
    in_nearly_every_column = len({column for _, column in ones}) >= width - 1
    short_side, long_side = sorted((height, width))
    are_several_diagonals = 2 <= short_side < len(ones) <= long_side
    if in_nearly_every_row and in_nearly_every_column and are_several_diagonals:
        row, column = ones[width] if height > width else ones[1]
        raise InputError(
            f"{table.place(row, column)}: a second diagonal starts "
            "here. Keep one matrix in the table, or add --shape rectangle"
        )


def _find_redundant_cells(
    table: Crosstab, row_names: list[str], column_names: list[str]
) -> set[_CellIndex]:
    """Return the cells that pair a variable with itself, or that repeat another cell's pair.

    There are such cells if the table is part of a matrix. It is one if every name that is on both
    sides meets itself in a 1.
    """
    columns = list(table.columns)
    column_of = {names.make_name_key(name): j for j, name in enumerate(column_names)}
    row_keys = map(names.make_name_key, row_names)
    diagonal = [(i, column_of[key]) for i, key in enumerate(row_keys) if key in column_of]
    diagonal_numbers = parse_number_cells(table.rows[i].cells[columns[j]] for i, j in diagonal)
    if not all(number.is_one for number in diagonal_numbers):
        return set()

    if not diagonal and len(columns) == 1:
        # One variable against all has a single exact 1, for itself.
        ones = [i for i, row in enumerate(table.rows) if parse_cell(row.cells[columns[0]]).is_one]
        if len(ones) == 1 and len(table.rows) > 1:
            return {(ones[0], 0)}
        return set()

    redundant = set(diagonal) | _find_repeated_pairs(table, diagonal)
    if len(diagonal) > 1:
        _check_for_empty_cells(table, redundant)
    return redundant


def _find_repeated_pairs(table: Crosstab, diagonal: list[_CellIndex]) -> set[_CellIndex]:
    """Return the cell to drop, for each pair that has one on either side of the diagonal.

    The cell further left is kept if it holds a number. Two numbers must agree.
    """
    rows, columns = table.rows, list(table.columns)
    repeated = set()
    for (i, j), (other_i, other_j) in product(diagonal, repeat=2):
        if j >= other_j:
            continue
        left = rows[other_i].cells[columns[j]]
        right = rows[i].cells[columns[other_j]]
        if parse_cell(left).kind is not NUMBER:
            repeated.add((other_i, j))
        elif parse_cell(right).kind is not NUMBER or is_same_coefficient(left, right):
            repeated.add((i, other_j))
        else:
            raise InputError(
                f"{table.place(rows[i], columns[other_j])}: {quote(right)}, but the same "
                f"pair is also given as {quote(left)}. Correct one, or add --shape rectangle"
            )
    return repeated


def _check_for_empty_cells(table: Crosstab, redundant: set[_CellIndex]) -> None:
    """Refuse an empty cell that no other makes up for: a triangle has lost a row or a header."""
    for i, row in enumerate(table.rows):
        for j, column in enumerate(table.columns):
            if not row.cells[column] and (i, j) not in redundant:
                raise InputError(
                    f"{table.place(row, column)} is empty, and the rows and columns do "
                    "not form a whole matrix. Check that each variable has both, "
                    "or add --shape rectangle"
                )
