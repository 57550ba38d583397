"""Signs that a table has lost or gained a cell, a row or a head."""

from __future__ import annotations

from itertools import pairwise, product

from familywise.grammar import names
from familywise.grammar.cells import NUMBER, TEXT, is_diagonal_entry, is_fraction, parse_cell
from familywise.messages import quote
from familywise.parsed import ReadOptions
from familywise.tables.candidate import Candidate
from familywise.tables.matrix_checks import says_reliabilities
from familywise.tables.square import ENOUGH, Square
from familywise.tables.weights import AGAINST, Finding

_LOOK = "look for a lost or extra cell, row or head"


def no_row_comes_twice(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    block = candidate.block
    if candidate.shape not in ("matrix", "rectangle") or reading.shape == "rectangle":
        return None
    for above, row in pairwise(block.rows[:5000]):
        if (
            row.cells == above.cells
            and parse_cell(row.cells[0]).kind is not NUMBER
            and row.cells[0]
        ):
            return Finding(fault=f"{block.place(row.line, 0)} repeats the row above; delete it")
    return None


def no_row_is_shifted(candidate: Candidate, _: ReadOptions) -> Finding | None:
    """Where the diagonal is ones or dashes, a row that has its own beside it."""
    if not (square := candidate.square):
        return None
    has_own = [is_diagonal_entry(text) or parse_cell(text).is_bracketed for text in square.diagonal]
    for i in (i for i, has in enumerate(has_own) if not has and sum(has_own) > 1):
        for j in (j for j in (i - 1, i + 1) if 0 <= j < square.size):
            text = square.text(i, j)
            is_lone = sum(square.text(i, at) == text for at in range(square.size)) == 1
            if is_diagonal_entry(text) and is_lone and text != square.text(j, i):
                place = square.place(i, j)
                return Finding(fault=f"{place}: {quote(text)} is off the diagonal; {_LOOK}")
    return None


def no_name_is_out_of_place(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Rows and columns that are paired by position must not be paired otherwise by name."""
    square = candidate.square
    if not square or square.matched_by != "position" or reading.shape:
        return None
    if all(map(is_diagonal_entry, square.diagonal)):  # Then only the heads have slipped.
        return None
    down, along = zip(*map(square.called, range(square.size)))
    heads = [names.bare_number(head) or names.name_key(head) for head in along]
    for at, name in enumerate(down[:ENOUGH]):
        for key in (names.numbered(name)[0], names.name_key(name)):
            if key and heads.count(key) == 1 and heads[at] != key:
                return Finding(
                    -2,
                    f"{candidate.block.where}: {quote(name)} is variable {at + 1} down the side, "
                    f"but {heads.index(key) + 1} along the top; {_LOOK}",
                )
    return None


def no_row_is_short(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Where all other rows are written out to their end, its empty pair has lost its cell."""
    square, block = candidate.square, candidate.block
    if not square or reading.shape or block.grid.is_sheet:
        return None
    short = [row for row in square.rows if row and row.line in block.short_lines]
    # An empty mirror cell, or a variable with no pair at all, shows a gap that is meant.
    side = square.half or square.triangle
    gapped = [square.rows[pair[side == "upper"]] for pair in _empty_pairs(square) if side]
    if len(short) != 1 or square.size < 3 or gapped != short:
        return None
    return Finding(
        fault=f"{block.place(short[0].line, 0)}: this row has fewer cells than the others; "
        "put back what is lost, or write NA for a missing correlation"
    )


def no_value_lacks_a_head(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """A row with a cell too many pushes its last value past the last head."""
    if not (square := candidate.square) or reading.shape:
        return None
    table, (*others, last) = square.table, square.table.columns
    strays = [row for row in table.rows if _is_value(row.cells[last])]
    if last in square.columns or square.columns[-1] is None:  # It may end the diagonal.
        strays = [row for row in strays if not is_diagonal_entry(row.cells[last])]
    is_headless = not table.columns[last] and all(table.columns[at] for at in others)
    if is_headless and last - 1 in others and len(strays) == 1 and strays[0].cells[last - 1]:
        return Finding(fault=f"{table.place(strays[0], last)} has no head over it; {_LOOK}")
    return None


def no_stray_is_on_the_diagonal(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """One bare number among blanks is no reliability: it has been pushed there."""
    if not (square := candidate.square) or reading.shape or says_reliabilities(square):
        return None
    written = [at for at, text in enumerate(square.diagonal) if text]
    if len(written) != 1 or square.size < 3 or written != _strays_on_the_diagonal(square):
        return None
    return Finding(
        fault=f"{square.place(written[0], written[0])}: {quote(square.diagonal[written[0]])} is "
        f"alone on the diagonal; {_LOOK}, or if it is a reliability, add --shape matrix"
    )


def every_variable_has_pairs(candidate: Candidate, _: ReadOptions) -> Finding | None:
    """One that has only a head, or only a row, must find its pairs on that side."""
    if not (square := candidate.square):
        return None
    for i in range(square.size):
        if square.rows[i] is None or square.columns[i] is None:
            others = (j for j in range(square.size) if j != i)
            if all(_is_empty(square, max(i, j), min(i, j)) for j in others):
                return Finding(
                    -1,
                    f"{square.table.block.where}: the variable {quote(''.join(square.called(i)))} "
                    "has no correlations; add its row and column, or delete its name",
                )
    return None


def blanks_are_meant(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """An empty pair is taken for a missing one only where nothing else is amiss."""
    square = candidate.square
    if not square or reading.shape:
        return None
    is_guessed = square.matched_by == "position" and None in (*square.rows, *square.columns)
    has_strays = 0 < len(_strays_on_the_diagonal(square)) < square.size
    for i, j in _empty_pairs(square) if is_guessed or has_strays else ():
        pair = quote(f"{square.names[j]} - {square.names[i]}")
        return Finding(
            fault=f"{square.table.block.where}: the cell of {pair} is empty; {_LOOK}, "
            "or write NA there"
        )
    return None


def cases_are_not_named_as_columns(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    if candidate.shape != "raw" or reading.shape:
        return None
    down, heads = set(candidate.block.texts(0)), set(candidate.block.header)
    numbers = set(map(names.bare_number, heads)) - {None}  # `2. mood` is named by the head `2`
    words = [name for name in down if parse_cell(name).kind is TEXT]
    shared = [name for name in words if name in heads or names.numbered(name)[0] in numbers]
    is_square = len(down) == len(candidate.block.sample) and len(shared) > max(2, len(down) / 2)
    return Finding(AGAINST) if is_square else None


def cases_have_no_diagonal(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """A 1 or a dash that steps through rows of fractions shows a matrix, however damaged."""
    rows = [row.cells for row in candidate.block.sample]
    if candidate.shape != "raw" or reading.shape or len(rows) < 4:
        return None
    for skipped, start in product(range(min(2, len(rows) - 3)), range(8)):  # heads, and M or SD
        size = len(rows) - skipped
        square = [cells[start : start + size] for cells in rows[skipped:]]
        if len(square[0]) == size and all(is_diagonal_entry(square[at][at]) for at in range(size)):
            fractions = sum(is_fraction(text) for cells in square for text in cells)
            return Finding(AGAINST) if fractions > size**2 / 4 else None
    return None


def _is_value(text: str) -> bool:
    return parse_cell(text).is_coefficient or is_diagonal_entry(text)


def _is_empty(square: Square, i: int, j: int) -> bool:
    """Of a pair in the lower triangle, wherever its coefficient may stand. NA is not empty."""
    texts = {"lower": square.text(i, j), "upper": square.text(j, i)}
    side = square.half or square.triangle
    own = [texts[side]] if side else texts.values()
    return all(
        not text or (is_diagonal_entry(text) and not parse_cell(text).is_one) for text in own
    )


def _empty_pairs(square: Square) -> list[tuple[int, int]]:
    return [(i, j) for i, j in square.corner if _is_empty(square, i, j)]


def _strays_on_the_diagonal(square: Square) -> list[int]:
    entries = enumerate(square.diagonal)
    return [at for at, text in entries if is_fraction(text) and not parse_cell(text).is_bracketed]
