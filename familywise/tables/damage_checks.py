"""Checks for signs that a table has lost or gained a cell, a row or a header.

The last two keep a damaged matrix from being read as raw data. Most of the checks are skipped when
the user has given --shape, since that confirms the table as it is.
"""

from __future__ import annotations

from itertools import chain, pairwise

from familywise.formats.grid import Row
from familywise.grammar import names
from familywise.grammar.cells import (
    NUMBER,
    TEXT,
    count_decimal_places,
    find_twos_for_minus,
    has_garbled_sign,
    is_diagonal_entry,
    is_fraction,
    parse_cell,
)
from familywise.messages import join_names, quote
from familywise.parsed import ReadOptions
from familywise.tables import weights
from familywise.tables.candidate import Candidate
from familywise.tables.matrix_checks import mentions_reliabilities
from familywise.tables.square import SAMPLE_VARIABLES, Square
from familywise.tables.weights import Finding

_DAMAGE_HINT = "Look for a lost or extra cell, row or header"

_MIN_GAPS_IN_A_LINE = 2  # one empty cell is no pattern
_MAX_ROWS_COMPARED = 5000  # more than the largest matrix has
_MIN_SIZE_FOR_A_PATTERN = 3  # among fewer variables, none stands out from the others

# A diagonal within what looks like raw data.
_MIN_DIAGONAL_LENGTH = 4  # a shorter run of ones may be chance
_MAX_ROWS_PER_VARIABLE = 5  # r, and statistics such as t, p and n
_MAX_HEADER_ROWS = 1  # numbered headers look like a case
_MAX_LEADING_COLUMNS = 7  # names, M, SD and the like
_MIN_SHARE_OF_FRACTIONS = 0.25  # one triangle fills up to half of the cells


def check_garbled_sign(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a fraction that follows an unreadable character, as a minus in a PDF may."""
    if not candidate.is_table:
        return None if options.shape else _check_twos_for_minus(candidate)
    block = candidate.block
    for row in (Row(block.header_line, block.header), *block.rows[:SAMPLE_VARIABLES]):
        for text in filter(has_garbled_sign, row.cells[:SAMPLE_VARIABLES]):
            fault = (
                f"{block.grid.describe_line(row.line)}: {quote(text)} starts with an unreadable "
                "character. In text from a PDF that is often a minus sign. "
                "Check the original, and write - for each"
            )
            return Finding(weights.DAMAGE, fault)
    return None


def _check_twos_for_minus(candidate: Candidate) -> Finding | None:
    """Find a fault in named rows that pass for raw data only by values like `20.31`."""
    if candidate.shape != "raw" or not candidate.labels:
        return None
    block = candidate.block
    if names.is_identifier(block.header[0]) or len(set(candidate.labels[0])) < len(block.sample):
        return None
    texts = [text for column in candidate.columns for text in column if text]
    twos = find_twos_for_minus(texts)
    is_among_fractions = any(
        any(map(is_fraction, column)) and not set(twos).isdisjoint(column)
        for column in candidate.columns
    )
    # A column of its own, with other decimals than the rest, is a measurement such as 20.5 °C.
    if not twos or not (is_among_fractions or len(set(map(count_decimal_places, texts))) == 1):
        return None
    row = next(row for row in block.sample if twos[0] in row.cells)
    fault = (
        f"{block.describe_cell_place(row.line, row.cells.index(twos[0]))}: {quote(twos[0])} is no "
        "correlation. In text from a PDF, a minus sign often turns into a 2. If so, write - for "
        "each. For raw data, add --shape raw"
    )
    return Finding(weights.DAMAGE, fault)


def check_repeated_row(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a named row that is an exact copy of the row above."""
    if candidate.shape not in ("matrix", "rectangle") or options.shape == "rectangle":
        return None
    block = candidate.block
    for above, row in pairwise(block.rows[:_MAX_ROWS_COMPARED]):
        name = row.cells[0]
        if row.cells == above.cells and name and parse_cell(name).kind is not NUMBER:
            fault = f"{block.describe_cell_place(row.line, 0)} repeats the row above. Delete it"
            return Finding(weights.DAMAGE, fault)
    return None


def check_shifted_row(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a row whose 1 or dash is beside the diagonal, unlike those of other rows."""
    square = candidate.square
    if not square:
        return None
    has_entry = [
        is_diagonal_entry(text) or parse_cell(text).is_bracketed for text in square.diagonal
    ]
    if sum(has_entry) < 2:
        return None
    for i in range(square.size):
        if has_entry[i]:
            continue
        for j in (i - 1, i + 1):
            if 0 <= j < square.size and _is_displaced_diagonal_entry(square, i, j):
                text = quote(square.text(i, j))
                fault = f"{square.place(i, j)}: {text} is off the diagonal. {_DAMAGE_HINT}"
                return Finding(weights.DAMAGE, fault)
    return None


def check_name_positions(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a square that is paired by position, if its names would pair it otherwise."""
    square = candidate.square
    if not square or square.matched_by != "position" or options.shape:
        return None
    if all(map(is_diagonal_entry, square.diagonal)):  # Then only the headers have slipped.
        return None
    row_names, headers = zip(*map(square.get_names, range(square.size)))
    header_keys = [
        names.parse_bare_number(header) or names.make_name_key(header) for header in headers
    ]
    for index, name in enumerate(row_names[:SAMPLE_VARIABLES]):
        row_number = names.split_numbering(name)[0]
        for key in (row_number, names.make_name_key(name)):
            if key and header_keys.count(key) == 1 and header_keys[index] != key:
                fault = (
                    f"{candidate.block.location}: {quote(name)} is variable {index + 1} down the "
                    f"side, but {header_keys.index(key) + 1} along the top. {_DAMAGE_HINT}"
                )
                return Finding(weights.NAME_OUT_OF_PLACE, fault)
    return None


def check_short_row(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in the one row of a triangle that ends early and has the only empty pair."""
    square, block = candidate.square, candidate.block
    if not square or options.shape or block.grid.is_sheet:
        return None
    short_rows = [row for row in square.rows if row and row.line in block.short_lines]
    side = square.half or square.triangle
    if len(short_rows) != 1 or square.size < _MIN_SIZE_FOR_A_PATTERN or not side:
        return None
    # An empty mirror cell, or a variable with no pair at all, shows that a value is meant to be
    # missing. So there must be just one empty pair, and it must be in the short row.
    rows_with_empty_pair = [
        square.rows[j if side == "upper" else i] for i, j in _find_empty_pairs(square)
    ]
    if rows_with_empty_pair != short_rows:
        return None
    return Finding(weights.DAMAGE, block.describe_short_row(short_rows[0].line))


def check_only_a_diagonal(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a column headed 1 that holds only a 1: the rest of its matrix is lost."""
    if candidate.shape not in ("long", "rectangle") or options.shape:
        return None
    texts = [text for column in candidate.columns for text in column if text]
    if len(texts) != 1 or candidate.headers[0] != "1" or not is_diagonal_entry(texts[0]):
        return None
    fault = f"{candidate.block.location}: the matrix ends after its first row. Give all of it"
    return Finding(weights.DAMAGE, fault)


def check_value_without_header(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a row with a cell too many, which pushes a value past the last header."""
    square = candidate.square
    if not square or options.shape:
        return None
    table = square.table
    headers = table.columns
    *others, last = headers
    is_only_last_unnamed = not headers[last] and all(headers[column] for column in others)
    if not is_only_last_unnamed or last - 1 not in others:
        return None

    long_rows = [row for row in table.rows if _is_matrix_entry(row.cells[last])]
    if last in square.columns or square.columns[-1] is None:  # The diagonal may end there.
        long_rows = [row for row in long_rows if not is_diagonal_entry(row.cells[last])]
    if len(long_rows) != 1 or not long_rows[0].cells[last - 1]:
        return None
    fault = f"{table.place(long_rows[0], last)} has no header over it. {_DAMAGE_HINT}"
    return Finding(weights.DAMAGE, fault)


def check_lone_value_on_diagonal(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a single fraction on an empty diagonal: it was pushed there."""
    square = candidate.square
    if not square or options.shape or mentions_reliabilities(square):
        return None
    written = [index for index, text in enumerate(square.diagonal) if text]
    if len(written) != 1 or square.size < _MIN_SIZE_FOR_A_PATTERN:
        return None
    (index,) = written
    text = square.diagonal[index]
    if not _is_bare_fraction(text):
        return None
    fault = (
        f"{square.place(index, index)}: {quote(text)} is alone on the diagonal. "
        f"{_DAMAGE_HINT}, or if it is a reliability, add --shape matrix"
    )
    return Finding(weights.DAMAGE, fault)


def check_variable_without_pairs(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a variable that has only a row or only a column, and no values in it."""
    square = candidate.square
    if not square:
        return None
    for i in range(square.size):
        if square.rows[i] is not None and square.columns[i] is not None:
            continue
        others = (j for j in range(square.size) if j != i)
        if all(_is_empty_pair(square, max(i, j), min(i, j)) for j in others):
            name = "".join(square.get_names(i))  # It is named on one side only.
            fault = (
                f"{square.table.block.location}: the variable {quote(name)} has no correlations. "
                "Add its row and column, or delete its name"
            )
            return Finding(weights.VARIABLE_WITHOUT_PAIRS, fault)
    return None


def check_empty_pairs(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in an empty pair if something else is odd too. Otherwise it is just missing."""
    square = candidate.square
    if not square or options.shape:
        return None
    is_guessed = square.matched_by == "position" and None in (*square.rows, *square.columns)
    has_uneven_diagonal = 0 < sum(map(_is_bare_fraction, square.diagonal)) < square.size
    if not (is_guessed or has_uneven_diagonal):
        return None
    empty_pairs = _find_empty_pairs(square)
    if not empty_pairs:
        return None
    i, j = empty_pairs[0]
    pair = quote(f"{square.names[j]} - {square.names[i]}")
    fault = (
        f"{square.table.block.location}: the cell of {pair} is empty. {_DAMAGE_HINT}, "
        "or write NA there"
    )
    return Finding(weights.DAMAGE, fault)


def check_pattern_of_gaps(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a triangle in which a whole row, column or diagonal is empty.

    Missing correlations seldom form such a line, but a lost part of the table does.
    """
    square = candidate.square
    if not square or options.shape:
        return None
    if square.is_mirrored and None not in (*square.rows, *square.columns):
        return None  # The other half confirms that each cell is in its place.
    if square.matched_by != "position" and None not in (*square.rows, *square.columns):
        has_all_cells = not (candidate.block.grid.is_spaced or candidate.block.short_lines)
        if has_all_cells or all(map(is_diagonal_entry, square.diagonal)):
            return None  # So do separators between all the cells, or a whole diagonal.
    gaps = _find_line_of_gaps(square)
    if not gaps:
        return None
    pairs = join_names([f"{square.names[j]} - {square.names[i]}" for i, j in gaps])
    fault = (
        f"{candidate.block.location}: a whole line of the matrix is empty ({pairs}), so a part of "
        "it seems to be lost or out of place. Check the table, or save it as CSV. If these "
        "correlations are really missing, add --shape matrix"
    )
    return Finding(weights.DAMAGE, fault)


def _find_line_of_gaps(square: Square) -> list[tuple[int, int]]:
    """Return the pairs of the first column, row or diagonal of the triangle that has no value."""
    variables = range(square.size)
    if len(_find_empty_pairs(square)) > len(square.sample_pairs) / 2:
        variables = variables[:SAMPLE_VARIABLES]  # To search all of an empty square takes long.
    # A constant variable has only empty cells. In aligned text, so has a lost first or last line.
    may_be_lost = (0, square.size - 1) if square.table.block.grid.is_spaced else ()
    used = [
        i
        for i in variables
        if i in may_be_lost
        or not all(_is_empty_pair(square, max(i, j), min(i, j)) for j in variables if j != i)
    ]
    columns = (((i, j) for i in used[index + 1 :]) for index, j in enumerate(used))
    rows = (((i, j) for j in used[:index]) for index, i in enumerate(used))
    first_diagonal = ((i, j) for j, i in pairwise(used))
    for line in chain(columns, rows, [first_diagonal]):
        gaps = []
        for i, j in line:
            if not _is_blank_pair(square, i, j):
                break
            gaps.append((i, j))
        else:
            if len(gaps) >= _MIN_GAPS_IN_A_LINE:
                return gaps
    return []


def _is_blank_pair(square: Square, i: int, j: int) -> bool:
    """Whether the pair is empty, and not by a dash that the author wrote for a missing value."""
    if not _is_empty_pair(square, i, j):
        return False
    side = square.half or square.triangle
    text = square.text(j, i) if side == "upper" else square.text(i, j)
    return not text or (i == j + 1 and not square.diagonal[i])  # That dash is the diagonal's.


def check_cases_named_like_columns(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Rule out raw data in which the rows all differ in name, and most are named like a column."""
    if candidate.shape != "raw" or options.shape:
        return None
    block = candidate.block
    row_names, headers = set(block.get_column_texts(0)), set(block.header)
    if len(row_names) != len(block.sample):
        return None
    header_numbers = set(map(names.parse_bare_number, headers)) - {
        None
    }  # `2` names the row `2. mood`
    words = [name for name in row_names if parse_cell(name).kind is TEXT]
    shared = sum(
        name in headers or names.split_numbering(name)[0] in header_numbers for name in words
    )
    if shared >= _MIN_SIZE_FOR_A_PATTERN and shared > len(row_names) / 2:
        return Finding(weights.CASES_NAMED_LIKE_COLUMNS)
    return None


def check_cases_with_diagonal(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Rule out raw data in which a 1 or a dash steps through rows of fractions."""
    if candidate.shape != "raw" or options.shape:
        return None
    rows = [row.cells for row in candidate.block.sample]
    square = _find_cells_around_diagonal(rows)
    fractions = sum(is_fraction(text) for cells in square for text in cells)
    if fractions > _MIN_SHARE_OF_FRACTIONS * len(square) ** 2 or _is_stacked_matrix(candidate):
        return Finding(weights.CASES_WITH_A_DIAGONAL)
    return None


def _is_stacked_matrix(candidate: Candidate) -> bool:
    """Whether some rows form a matrix, and those between may hold statistics of unknown names."""
    size = len(candidate.columns)
    if not _MIN_SIZE_FOR_A_PATTERN <= size <= SAMPLE_VARIABLES:
        return False
    first_column = candidate.columns[0]
    if not size < len(first_column) <= _MAX_ROWS_PER_VARIABLE * size:
        return False
    if not parse_cell(first_column[0]).is_one:
        return False
    found = 0
    for cells in zip(*candidate.columns):
        if found < size and parse_cell(cells[found]).is_one:
            found += all(map(is_fraction, cells[:found]))
    return found == size


def _find_cells_around_diagonal(rows: list[list[str]]) -> list[list[str]]:
    """Return the first square of cells that has ones or dashes down to the last row, or []."""
    for top in range(_MAX_HEADER_ROWS + 1):
        size = len(rows) - top
        if size < _MIN_DIAGONAL_LENGTH:
            break
        for left in range(_MAX_LEADING_COLUMNS + 1):
            square = [cells[left : left + size] for cells in rows[top:]]
            if len(square[0]) == size and all(is_diagonal_entry(square[i][i]) for i in range(size)):
                return square
    return []


def _is_displaced_diagonal_entry(square: Square, i: int, j: int) -> bool:
    """Whether the cell holds a 1 or a dash that is the only one in its row, and is not mirrored."""
    text = square.text(i, j)
    if not is_diagonal_entry(text) or text == square.text(j, i):
        return False
    return sum(square.text(i, column) == text for column in range(square.size)) == 1


def _is_matrix_entry(text: str) -> bool:
    return parse_cell(text).is_coefficient or is_diagonal_entry(text)


def _is_bare_fraction(text: str) -> bool:
    """Whether the text is like .85, and not like (.85), which is clearly a reliability."""
    return is_fraction(text) and not parse_cell(text).is_bracketed


def _find_empty_pairs(square: Square) -> list[tuple[int, int]]:
    return [(i, j) for i, j in square.sample_pairs if _is_empty_pair(square, i, j)]


def _is_empty_pair(square: Square, i: int, j: int) -> bool:
    """Whether the pair i > j has only a blank or a dash wherever its coefficient may be.

    NA does not count as empty, because it shows that the value is meant to be missing.
    """
    side = square.half or square.triangle
    if side == "lower":
        texts = [square.text(i, j)]
    elif side == "upper":
        texts = [square.text(j, i)]
    else:
        texts = [square.text(i, j), square.text(j, i)]
    return all(not text or _is_dash(text) for text in texts)


def _is_dash(text: str) -> bool:
    return is_diagonal_entry(text) and not parse_cell(text).is_one
