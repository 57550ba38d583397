"""Checks of whether a table is a correlation matrix: its names, diagonal and triangles.

The last three checks tell a true rectangle from a part of a matrix, and from a damaged matrix.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import combinations

from familywise.grammar import names
from familywise.grammar.cells import (
    BLANK,
    MISSING_VALUE,
    NUMBER,
    REMARK,
    Cell,
    drop_blanks,
    has_number,
    is_integer,
    parse_cell,
    parse_number_cells,
)
from familywise.grammar.triangle_notes import divide_notes
from familywise.messages import quote
from familywise.parsed import ReadOptions
from familywise.tables import infer_n, weights
from familywise.tables.candidate import Candidate
from familywise.tables.coefficient_cells import is_same_coefficient
from familywise.tables.matrix import describe_disagreement
from familywise.tables.square import SAMPLE_VARIABLES, Square
from familywise.tables.weights import Finding, Weight

_RELIABILITY_WORDS = re.compile(
    r"reliab|alpha|α|omega|\bAVE\b|internal consist|diagonal|fornell", re.IGNORECASE
)
_RECTANGLE_HINT = "or if these are two sets of variables, add --shape rectangle"

_OTHER_HALF = {"lower": "upper", "upper": "lower"}
_MIN_RELIABILITY = 0.45  # lower ones are hardly ever published
_MIN_MARKED_RELIABILITY = 0.7  # a lower value with a star or in bold is rather a correlation
_MAX_CHANCE_TRIANGLE = 3  # variables; a rectangle with missing values may look like such a triangle
_MAX_TOO_SMALL_N = 2  # a correlation needs more cases than this

# Telling p values from correlations.
_PRINTED_AS_ZERO = 0.0005  # .000
_SMALL_P = 0.01  # most sets of p values have a smaller one, and few sets of correlations do
_MIN_CELLS_TO_EXPECT_A_SIGN = 6  # fewer correlations are often all positive
_MAX_VARIABLES_IN_TRIPLES = 12  # enough to find an impossible triple, and quick
_MIN_DETERMINANT = -0.1  # rounding and pairwise deletion can take it a little below 0

_MAX_UNNUMBERED_HEADERS = 3  # such as M, SD and alpha beside a numbered matrix
_MAX_LINES_TO_NEXT_PART = 12  # of a wrapped matrix, with a page break between the parts


# The names.


def check_names_match(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support a square whose rows and columns name the same variables, perhaps abbreviated."""
    square = candidate.square
    if not square:
        return None
    if square.matched_by in ("names", "numbers"):
        return Finding(weights.SAME_NAMES, is_proof=True)

    name_pairs = [square.get_names(index) for index in range(square.size)]
    complete = [(name, header) for name, header in name_pairs[:SAMPLE_VARIABLES] if name and header]
    abbreviated = sum(names.is_short_for(header, name) for name, header in complete)
    if len(complete) > 1 and abbreviated > len(complete) / 2:
        return Finding(weights.ABBREVIATED_NAMES, is_proof=len(complete) > 2)

    has_names = any(name or header for name, header in name_pairs)
    if not (has_names or options.shape or _has_matrix_pattern(candidate, square)):
        return Finding(weights.NAMELESS_SQUARE)
    return None


def _has_matrix_pattern(candidate: Candidate, square: Square) -> bool:
    """Whether the numbers alone show a matrix. A triangle without a diagonal is only a list."""
    if all(abs(number.value) == 1 for number in parse_number_cells(candidate.columns[0])):
        return False
    diagonal = [number.value for number in parse_number_cells(square.diagonal)]
    rows_with_numbers = sum(1 for row in square.rows if row and has_number(row.cells))
    is_full = len(diagonal) == square.size or len(diagonal) == rows_with_numbers > 2
    if square.has_plain_diagonal and (is_full or not diagonal):
        return True
    has_variances = sum(value > 1 for value in diagonal) > 1
    has_only_zeros = not any(diagonal)
    if square.triangle and (has_variances or has_only_zeros):
        return True
    return square.is_mirrored


# The diagonal.


def check_diagonal(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support a diagonal of ones, dashes or blanks.

    Other numbers on it are taken for variances, which is a fault, unless the table or the user
    says otherwise.
    """
    square = candidate.square
    if not square:
        return None
    if square.has_plain_diagonal:
        is_proof = _has_written_diagonal(square) and (square.size > 2 or square.is_mirrored)
        return Finding(_classify_plain_diagonal(square), is_proof=is_proof)

    diagonal = parse_number_cells(square.diagonal)
    if all(number.value == 0 or number.is_one for number in diagonal):
        return Finding(weights.DIAGONAL_OF_ZEROS)

    if _has_high_diagonal(square):
        weight = weights.DIAGONAL_OF_HIGH_VALUES
    else:
        weight = weights.DIAGONAL_OF_OTHER_VALUES
    hint = "Give correlations (in R: cov2cor)"
    if all(number.is_coefficient for number in diagonal):
        if options.shape == "matrix" or options.triangle or _has_reliabilities(candidate, square):
            return Finding(weight, remark="its diagonal is read as reliabilities")
        hint += (
            ". If the diagonal holds reliabilities, add --shape matrix, "
            "and if correlations, --shape rectangle"
        )
    elif options.triangle or _has_summaries_on_diagonal(candidate, square):
        return Finding(weights.DIAGONAL_TO_LEAVE_OUT, remark="its diagonal is left out")

    problem = _describe_first_wrong_entry(square)
    if sum(number.is_one for number in diagonal) > len(diagonal) / 2:
        fault = f"{problem}. Correct it, or look for a lost or extra cell in that row"
        return Finding(weights.DIAGONAL_MOSTLY_ONES, fault)
    fault = f"{problem}, so these look like covariances. {hint}"
    return Finding(weight, fault, is_other_statistic=True)


def check_ones_off_diagonal(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Rule out a square with a 1 in every row but not on its diagonal: it is wrongly paired."""
    square = candidate.square
    if not square or _is_complete(square):
        return None
    rows = [row for row in square.rows[:SAMPLE_VARIABLES] if row]
    for row in rows:
        if not any(parse_cell(text).is_one for text in square.table.texts(row)):
            return None
    ones_on_diagonal = sum(parse_cell(text).is_one for text in square.diagonal)
    if ones_on_diagonal < min(2, len(rows)):
        return Finding(weights.ONES_OFF_THE_DIAGONAL)
    return None


def mentions_reliabilities(square: Square) -> bool:
    """Whether the caption or the notes speak of reliabilities or of the diagonal."""
    return bool(_RELIABILITY_WORDS.search(_join_caption_and_notes(square)))


def _classify_plain_diagonal(square: Square) -> Weight:
    """Say which kind of plain diagonal the square has: ones, dashes or an empty one."""
    if len(parse_number_cells(square.diagonal)) > 1:
        return weights.DIAGONAL_OF_ONES
    if _has_written_diagonal(square):
        return weights.DIAGONAL_OF_DASHES
    if _is_complete(square):
        return weights.EMPTY_DIAGONAL
    if None in square.rows and None in square.columns:
        return weights.EMPTY_DIAGONAL_BOTH_SIDES_SHORT
    return weights.EMPTY_DIAGONAL_ONE_SIDE_SHORT


def _has_written_diagonal(square: Square) -> bool:
    """Whether the diagonal is written out, though perhaps without its first or last entry."""
    entries = [parse_cell(text) for text in square.diagonal if text]
    are_plain = all(
        cell.kind is MISSING_VALUE or cell.is_one or cell.is_bracketed for cell in entries
    )
    return are_plain and len(entries) >= max(2, square.size - 1)


def _has_high_diagonal(square: Square) -> bool:
    """Whether three or more variables all have a value on the diagonal as high as a reliability."""
    diagonal = parse_number_cells(square.diagonal)
    is_full = len(diagonal) == square.size
    return is_full and square.size > 2 and all(map(_is_like_a_reliability, diagonal))


def _is_like_a_reliability(number: Cell) -> bool:
    if number.is_marked and number.value < _MIN_MARKED_RELIABILITY:
        return False
    return _MIN_RELIABILITY < abs(number.value) <= 1


def _has_reliabilities(candidate: Candidate, square: Square) -> bool:
    """Whether a diagonal within -1..1 looks like reliabilities, and the table suggests them too."""
    signs = {number.value < 0 for number in parse_number_cells(square.diagonal)}
    is_likely = _has_high_diagonal(square) or (square.matched_by != "position" and len(signs) <= 1)
    return is_likely and (
        _has_signs_of_reliabilities(square) or _has_summaries_on_diagonal(candidate, square)
    )


def _has_signs_of_reliabilities(square: Square) -> bool:
    """Whether the table looks like a journal's, with stars, M and SD, or a note on reliability."""
    if "covarian" in _join_caption_and_notes(square).lower():
        return False
    has_stars = any(parse_cell(text).is_marked for pair in square.mirror_cells for text in pair)
    # A spreadsheet reads (.85) as -.85, which no variance is.
    were_bracketed = all(number.value < 0 for number in parse_number_cells(square.diagonal))
    has_summaries = bool(square.table.left_out)
    return has_stars or has_summaries or were_bracketed or mentions_reliabilities(square)


def _has_summaries_on_diagonal(candidate: Candidate, square: Square) -> bool:
    """Whether the notes put something like SDs on the diagonal, with correlations around it."""
    text = _join_caption_and_notes(square).lower()
    if "diagonal" not in text or "correlation" not in text:
        return False
    sizes = [abs(number.value) for number in parse_number_cells(candidate.columns[0])]
    return bool(sizes) and max(sizes) <= 1


def _describe_first_wrong_entry(square: Square) -> str:
    """Name the first number on the diagonal that is not 1, and its place."""
    cells = map(parse_cell, square.diagonal)
    i = next(i for i, cell in enumerate(cells) if cell.kind is NUMBER and not cell.is_one)
    return f"{square.place(i, i)}: the diagonal has {quote(square.diagonal[i])}, not 1"


def _is_complete(square: Square) -> bool:
    """Whether every variable has both a row and a column."""
    return None not in square.rows and None not in square.columns


def _join_caption_and_notes(square: Square) -> str:
    block = square.table.block
    return " ".join([*block.caption, *block.notes])


# The triangles.


def check_triangles(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support triangles that mirror each other, or of which one is empty or holds p values or n."""
    square = candidate.square
    if not square:
        return None
    if square.half:
        return _check_one_half(candidate, square, options)
    if square.matched_by == "position" and not (_is_complete(square) or square.triangle):
        return Finding(weights.UNEQUAL_SIDES)
    if square.triangle or square.is_mirrored:
        return Finding(_classify_triangles(square))

    for (i, j), (lower, upper) in zip(square.sample_pairs, square.mirror_cells):
        are_numbers = parse_cell(lower).kind is NUMBER and parse_cell(upper).kind is NUMBER
        if are_numbers and not is_same_coefficient(lower, upper):
            fault = describe_disagreement(square, i, j)
            # Squares of two sets of variables are rectangles, unless they have a diagonal.
            if square.has_plain_diagonal and _is_complete(square):
                return Finding(weights.MATRIX_TRIANGLES_DISAGREE, fault)
            return Finding(weights.SQUARE_TRIANGLES_DISAGREE, fault)
    return None


def _classify_triangles(square: Square) -> Weight:
    """Say how clearly a square that is mirrored, or has one empty triangle, shows a matrix."""
    if _is_too_small_to_tell(square):
        return weights.SMALL_SQUARE_BY_SIZE[square.size]
    if not square.is_mirrored:
        return weights.SINGLE_TRIANGLE
    if square.size > 2:
        return weights.MIRRORED_TRIANGLES
    return weights.MIRRORED_PAIR


def _is_too_small_to_tell(square: Square) -> bool:
    """Whether this could be a small rectangle with a missing value or two equal values."""
    if square.has_plain_diagonal and (
        _has_written_diagonal(square) or square.matched_by != "position"
    ):
        return False
    if _is_complete(square):
        return square.size <= 2
    if square.has_plain_diagonal:
        return square.size <= _MAX_CHANCE_TRIANGLE
    return square.size <= _MAX_CHANCE_TRIANGLE + 1


def _check_one_half(candidate: Candidate, square: Square, options: ReadOptions) -> Finding:
    """Judge a reading of one triangle. The user must ask for it, or the other must be explained."""
    coefficients = candidate.columns[0]
    if not parse_number_cells(coefficients):
        if options.triangle:
            fault = f"its {square.half} triangle is empty. Leave out --triangle"
            return Finding(weights.REQUESTED_TRIANGLE, fault)
        return Finding(weights.EMPTY_TRIANGLE)
    if options.triangle:
        fault = ""
        if not options.shape and _is_said_to_hold_covariances(square, options.triangle):
            fault = (
                f"its note says that the {options.triangle} triangle holds covariances. "
                f"For the correlations, give --triangle {_OTHER_HALF[options.triangle]}"
            )
        return Finding(weights.REQUESTED_TRIANGLE, fault)

    contents = _identify_other_triangle(square, coefficients)
    if contents:
        remark = f"the other triangle holds {contents}"
        return Finding(weights.OTHER_TRIANGLE_EXPLAINED, remark=remark)
    return Finding(weights.OTHER_TRIANGLE_UNEXPLAINED)


def _identify_other_triangle(square: Square, coefficients: Sequence[str]) -> str:
    """Say what the triangle that is not read holds, or return "" if it may be correlations."""
    if square.half == "lower":
        texts = [upper for _, upper in square.mirror_cells]
    else:
        texts = [lower for lower, _ in square.mirror_cells]
    numbers = parse_number_cells(texts)

    if _are_p_values_of(texts, coefficients):
        return "p values"
    are_whole = bool(numbers) and all(map(is_integer, drop_blanks(texts)))
    if are_whole and min(number.value for number in numbers) > _MAX_TOO_SMALL_N:
        return "n"
    are_remarks = all(parse_cell(text).kind in (REMARK, BLANK) for text in texts)
    are_bracketed = bool(numbers) and all(number.is_bracketed for number in numbers)
    if are_remarks or are_bracketed:
        return "no coefficients"
    caption_and_notes = _join_caption_and_notes(square).lower()
    names_both = "covarian" in caption_and_notes and "correlation" in caption_and_notes
    if names_both and not all(number.is_coefficient for number in numbers):
        return "covariances"
    if square.half and _is_said_to_hold_covariances(square, _OTHER_HALF[square.half]):
        return "covariances"
    return ""


def _is_said_to_hold_covariances(square: Square, half: str) -> bool:
    block = square.table.block
    return divide_notes([*block.notes, *block.caption], half).says_covariances


def _are_p_values_of(texts: Sequence[str], coefficients: Sequence[str]) -> bool:
    """Whether the texts are the p values of the coefficients, and not the other way round."""
    if any(number.is_marked or number.value < 0 for number in parse_number_cells(texts)):
        return False
    if not infer_n.could_be_p_values(coefficients, texts):
        return False
    if not infer_n.could_be_p_values(texts, coefficients):
        return True
    # Two sets of positive values fall with each other either way round. p values come nearer to 0.
    has_bound = any("<" in text for text in texts)
    return has_bound or _find_smallest(texts) < min(_SMALL_P, _find_smallest(coefficients))


def _find_smallest(texts: Sequence[str]) -> float:
    return min((number.value for number in parse_number_cells(texts)), default=1)


# A matrix of p values.


def check_matrix_of_p_values(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a matrix that looks like p values or distances.

    These have no signs, stars or ones on the diagonal. Besides, some must be 0 or a bound such as
    "<.001", or be impossible as correlations.
    """
    square = candidate.square
    if not square or square.half or options.shape or _has_signs_of_correlations(candidate, square):
        return None
    texts = candidate.columns[0]
    has_bound = any(parse_cell(text).kind is REMARK and "<" in text for text in texts)
    has_zero = not square.triangle and _find_smallest(texts) < _PRINTED_AS_ZERO
    if not (has_bound or has_zero or _has_impossible_triple(square)):
        return None
    fault = (
        f"{square.table.block.location}: these look like p values or distances. "
        "Give the correlations, or if these are they, add --shape matrix"
    )
    return Finding(weights.OTHER_STATISTIC, fault, is_other_statistic=True)


def _has_signs_of_correlations(candidate: Candidate, square: Square) -> bool:
    """Whether anything speaks against p values, or the values are too few to tell."""
    if candidate.explained or any(parse_cell(text).is_one for text in square.diagonal):
        return True
    numbers = parse_number_cells(candidate.columns[0])
    if len(numbers) < _MIN_CELLS_TO_EXPECT_A_SIGN:
        return True
    if any(number.value < 0 or number.is_marked for number in numbers):
        return True
    has_dashes = any(square.diagonal) and not parse_number_cells(square.diagonal)
    return bool(square.triangle) and has_dashes


def _has_impossible_triple(square: Square) -> bool:
    """Whether the values of some three variables cannot be correlations, by their determinant."""
    variables = range(min(square.size, _MAX_VARIABLES_IN_TRIPLES))
    r = {
        (i, j): parse_cell(square.text(i, j) or square.text(j, i)).value
        for j, i in combinations(variables, 2)
    }
    for k, j, i in combinations(variables, 3):
        a, b, c = r[i, j], r[i, k], r[j, k]
        determinant = 1 + 2 * a * b * c - a * a - b * b - c * c
        if not math.isnan(a + b + c) and determinant < _MIN_DETERMINANT:
            return True
    return False


# Rectangles.


def check_where_names_meet(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Look at the cells of a rectangle whose row and column have the same name.

    If all are 1, it is a part of a matrix. If only some are, it is a matrix with cells out of
    place, which is a fault.
    """
    if candidate.shape != "rectangle":
        return None
    cell_by_name = _find_cells_where_names_meet(candidate)
    if cell_by_name and all(parse_cell(text).is_one for text in cell_by_name.values()):
        return Finding(weights.PART_OF_A_MATRIX, is_proof=True)

    wrong_names = [name for name, text in cell_by_name.items() if _is_number_other_than_one(text)]
    if options.shape or not wrong_names:
        return None
    if len(wrong_names) == len(cell_by_name) and not _has_diagonal_anywhere(candidate):
        return None  # The same variables may have been measured twice.
    name = wrong_names[0]
    fault = (
        f"{candidate.block.location}: {quote(name)} meets itself in {quote(cell_by_name[name])}, "
        f"not 1. Look for a lost or extra cell or header, {_RECTANGLE_HINT}"
    )
    return Finding(weights.DAMAGE, fault)


def check_numbered_rectangle(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a rectangle with columns numbered after its rows, as only a matrix has."""
    if candidate.shape != "rectangle" or options.shape:
        return None
    column_numbers = {names.parse_bare_number(header) for header in candidate.headers} - {None}
    row_numbers = {names.split_numbering(name)[0] for name in candidate.labels[0]}
    unnumbered_headers = len(candidate.headers) - len(column_numbers)
    if len(column_numbers & row_numbers) < 2 or unnumbered_headers > _MAX_UNNUMBERED_HEADERS:
        return None
    fault = (
        f"{candidate.block.location}: its rows and columns are numbered alike but do not form a "
        f"matrix. Look for a lost or extra row, header or cell, {_RECTANGLE_HINT}"
    )
    return Finding(weights.DAMAGE, fault)


def check_columns_left_behind(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in the first part of a wrapped matrix whose next part could not be joined to it.

    Its headers are the first of its row names, and a line below starts with the following ones.
    """
    if candidate.shape != "rectangle" or options.shape:
        return None
    headers, row_names = list(candidate.headers), list(candidate.labels[0])
    remaining = row_names[len(headers) :]
    if headers != row_names[: len(headers)] or not remaining:
        return None
    last_line = candidate.block.rows[-1].line
    lines_below = candidate.block.grid.lines[last_line : last_line + _MAX_LINES_TO_NEXT_PART]
    for number, line in enumerate(lines_below, last_line + 1):
        words = " ".join(line.replace("|", " ").split())
        # pandas ends the header of each part but the last with a backslash.
        if words.startswith(remaining[0]) and " ".join(remaining).startswith(words.rstrip(" \\")):
            fault = (
                f"{candidate.block.grid.describe_line(number)}: "
                "more columns of the table above start here, but their rows "
                "do not fit it. Correct them, or save the table as CSV"
            )
            return Finding(weights.DAMAGE, fault)
    return None


def _find_cells_where_names_meet(candidate: Candidate) -> dict[str, str]:
    """Map each header that also names a row to the cell where that row and column cross."""
    row_by_key = {
        names.make_name_key(name): row for row, name in enumerate(candidate.labels[0]) if name
    }
    return {
        header: column[row_by_key[names.make_name_key(header)]]
        for header, column in zip(candidate.headers, candidate.columns)
        if header and names.make_name_key(header) in row_by_key
    }


def _is_number_other_than_one(text: str) -> bool:
    cell = parse_cell(text)
    return cell.kind is NUMBER and not cell.is_one


def _has_diagonal_anywhere(candidate: Candidate) -> bool:
    """Whether all rows, or all but one, have a 1 or a cell that is no number."""
    rows = list(zip(*candidate.columns))
    rows_with_entry = sum(not all(map(_is_number_other_than_one, row)) for row in rows)
    return rows_with_entry >= max(2, len(rows) - 1)
