"""Find what a table prints about the significance of one correlation: its marks and its p.

Only the check of a table needs this, so a cell is looked up when it is asked for.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache

from familywise.family import PrintedCell
from familywise.grammar import names
from familywise.grammar.cell_marks import find_marks, has_only_marks, parse_p_cell
from familywise.grammar.cells import NUMBER, parse_cell
from familywise.grammar.names import Role
from familywise.tables.blocks import Block
from familywise.tables.crosstab import Crosstab
from familywise.tables.infer_n import could_be_p_values
from familywise.tables.square import Square
from familywise.tables.stacked import NamedRow

_MIN_PAIRS_TO_TELL_P = 6  # with fewer, another group's r may fall as ours rises by chance
_P_IN_WORDS = re.compile(r"(?i)\bp\W{0,2}val|\bp\b(?!\W{0,2}[<≤])|significance (?:level|value)s")


def find_printed_cell(table: Crosstab, row: NamedRow, column: int) -> PrintedCell:
    """Return a cell of a crosstab, with the p and the marks that stand under or beside it."""
    text = row.cells[column]
    beside = []  # the columns up to the next one of coefficients
    for other in range(column + 1, table.block.width):
        if other in table.columns:
            break
        beside.append(other)
    p = _align_p_values(table, row).get(column, "")
    if not p and (len(table.columns) == 1 or table.roles):
        p_columns = [i for i in beside if names.find_role(table.block.header[i]) is Role.P]
        p = row.cells[p_columns[0]] if p_columns else ""
    has_own_n = bool(parse_cell(text).n or column in row.sizes)
    return PrintedCell(text, _find_marks_among(row.cells, beside), p, has_own_n)


def find_printed_row(
    block: Block, cells: Sequence[str], r_column: int, p_column: int | None, *, has_own_n: bool
) -> PrintedCell:
    """Return the r of a long table's row, with its p and any marks before the next column of r."""
    beside = []
    for column in range(r_column + 1, block.width):
        if names.find_role(block.header[column]) is Role.R:
            break
        beside.append(column)
    p = "" if p_column is None else cells[p_column]
    return PrintedCell(cells[r_column], _find_marks_among(cells, beside), p, has_own_n)


def make_square_lookup(
    square: Square, *, is_n_upper_limit: bool
) -> Callable[[int, int], PrintedCell]:
    """Return a function that gives the printed cell of variables i and j, for i > j."""
    is_other_half_p = cache(lambda: _is_other_half_p(square))

    def find_pair(i: int, j: int) -> PrintedCell:
        if (square.half or square.triangle) == "upper":
            i, j = j, i
        cell, mirror = _find_in_square(square, i, j), _find_in_square(square, j, i)
        if not square.half:
            cell = _merge_halves(cell, mirror)
        elif is_other_half_p():
            cell = cell._replace(p=mirror.r)
        elif (square.table.block.parse_size(mirror.r) or 0) > 1:
            cell = cell._replace(has_own_n=True)
        return cell._replace(is_n_upper_limit=is_n_upper_limit)

    return find_pair


def _find_in_square(square: Square, i: int, j: int) -> PrintedCell:
    row, column = square.rows[i], square.columns[j]
    if row is None or column is None:
        return PrintedCell("")
    return find_printed_cell(square.table, row, column)


def _merge_halves(cell: PrintedCell, mirror: PrintedCell) -> PrintedCell:
    """Return what the two cells of a pair say together. Often only one of them has the marks."""
    if parse_cell(mirror.r).kind is not NUMBER:
        return cell
    if parse_cell(cell.r).kind is not NUMBER:
        return mirror
    marks = cell.marks or mirror.marks
    if not marks and not find_marks(cell.r) and find_marks(mirror.r):
        marks = mirror.r
    return PrintedCell(cell.r, marks, cell.p or mirror.p, cell.has_own_n or mirror.has_own_n)


def _is_other_half_p(square: Square) -> bool:
    """Return whether the half of a square that was not read holds the p values."""
    lower, upper = zip(*square.mirror_cells)
    coefficients, others = (lower, upper) if square.half == "lower" else (upper, lower)
    block = square.table.block
    is_stated = any(map(_P_IN_WORDS.search, [*block.caption, *block.notes]))
    has_bound = any("<" in text for text in others)
    if not (is_stated or has_bound or len(others) >= _MIN_PAIRS_TO_TELL_P):
        return False
    return could_be_p_values(coefficients, others)


def _find_marks_among(cells: Sequence[str], columns: Sequence[int]) -> str:
    return next((cells[i] for i in columns if cells[i] and has_only_marks(cells[i])), "")


def _align_p_values(table: Crosstab, row: NamedRow) -> dict[int, str]:
    """Return the p under each coefficient of a row, by column.

    In pasted text, a row of p loses the empty cell on the diagonal, and its values move left.
    """
    p_cells = row.p_cells or table.block.p_rows.get(row.line)
    if not p_cells:
        return {}
    r_cells = {column: parse_cell(text) for column, text in enumerate(row.cells)}
    tested = [
        column
        for column, cell in r_cells.items()
        if cell.kind is NUMBER and not cell.is_one and column in table.columns
    ]
    p_texts = {column: text for column, text in enumerate(p_cells) if parse_p_cell(text)}
    if len(p_texts) == len(tested):
        return dict(zip(tested, p_texts.values()))
    return p_texts if all(column in p_texts for column in tested) else {}
