"""What shows a square to be a correlation matrix: its names, its diagonal and its triangles."""

from __future__ import annotations

import math
import re

from familywise.grammar import names
from familywise.grammar.cells import (
    BLANK,
    GAP,
    NUMBER,
    REMARK,
    filled,
    is_integer,
    numbers_in,
    parse_cell,
)
from familywise.messages import quote
from familywise.parsed import ReadOptions
from familywise.tables import infer_n
from familywise.tables.candidate import Candidate, agree
from familywise.tables.matrix import disagreement
from familywise.tables.square import ENOUGH, Square
from familywise.tables.weights import AGAINST, Finding

_RELIABILITIES = re.compile(r"reliab|alpha|α|omega|\bAVE\b|internal consist|diagonal|fornell", re.I)


def names_agree(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    if not (square := candidate.square):
        return None
    both = [two for two in map(square.called, range(min(square.size, ENOUGH))) if all(two)]
    if square.matched_by in ("names", "numbers"):
        return Finding(4, is_proof=True)
    alike = sum(names.is_short_for(head, name) for name, head in both)
    if len(both) > 1 and alike > len(both) / 2:
        return Finding(2, is_proof=len(both) > 2)
    # Without any names, a triangle that has no diagonal holds just what the list does.
    is_nameless = not any(any(square.called(at)) for at in range(square.size))
    are_ones = all(abs(found.value) == 1 for found in numbers_in(candidate.columns[0]))
    numbers = numbers_in(square.diagonal)
    has_diagonal = square.has_plain_diagonal and len(numbers) in (0, square.size)
    is_covariances = sum(found.value > 1 for found in numbers) > 1 or not any(
        found.value for found in numbers
    )
    is_list = are_ones or not (
        has_diagonal or (is_covariances and square.triangle) or square.is_mirrored
    )
    return Finding(AGAINST) if is_nameless and is_list and not reading.shape else None


def diagonal_is_plain(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Ones, blanks or dashes. Other numbers are variances, unless something says otherwise."""
    if not (square := candidate.square):
        return None
    numbers = numbers_in(square.diagonal)
    if square.has_plain_diagonal:
        sides_lacking = (None in square.rows) + (None in square.columns)
        weight = (
            3 if len(numbers) > 1 else 2 if _has_diagonal(square) else max(1, 3 - sides_lacking)
        )
        return Finding(
            weight, is_proof=_has_diagonal(square) and (square.size > 2 or square.is_mirrored)
        )
    if all(number.value == 0 or number.is_one for number in numbers):
        return Finding(1)
    way_out = "give correlations (in R: cov2cor)"
    others = [abs(found.value) for found in numbers_in(candidate.columns[0])]
    is_explained = _may_be_reliabilities(square) or _holds_summaries(square, others)
    are_high = all(
        0.45 < abs(found.value) <= 1 and not (found.is_marked and found.value < 0.7)
        for found in numbers
    )
    are_high &= len(numbers) == square.size > 2
    if all(number.is_coefficient for number in numbers):
        has_both_signs = len({found.value < 0 for found in numbers}) > 1
        is_likely = are_high or (square.matched_by != "position" and not has_both_signs)
        if reading.shape == "matrix" or reading.triangle or (is_explained and is_likely):
            return Finding(2 * are_high, remark="its diagonal is taken for reliabilities")
        way_out += (
            "; if the diagonal holds reliabilities, add --shape matrix, "
            "and if correlations, --shape rectangle"
        )
    elif reading.triangle or _holds_summaries(square, others):
        return Finding(1, remark="its diagonal is left out")
    at = next(
        i
        for i, found in enumerate(map(parse_cell, square.diagonal))
        if found.kind is NUMBER and not found.is_one
    )
    fault = f"{square.place(at, at)}: the diagonal has {quote(square.diagonal[at])}, not 1"
    if sum(found.is_one for found in numbers) > len(numbers) / 2:
        return Finding(2, f"{fault}; correct it, or look for a lost or extra cell in that row")
    return Finding(
        2 * are_high, f"{fault}, so these look like covariances; {way_out}", is_other=True
    )


def no_diagonal_lies_beside_it(candidate: Candidate, _: ReadOptions) -> Finding | None:
    """A 1 in every row, but off its diagonal, shows rows and columns wrongly paired."""
    square = candidate.square
    if not square or (None not in square.rows and None not in square.columns):
        return None
    rows = [row for row in square.rows[:ENOUGH] if row]
    have_ones = all(
        any(parse_cell(text).is_one for text in square.table.texts(row)) for row in rows
    )
    ones_on_it = sum(parse_cell(text).is_one for text in square.diagonal)
    return Finding(AGAINST) if have_ones and ones_on_it < min(2, len(rows)) else None


def triangles_mirror(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Or one is empty, or holds the other's p values, n or intervals."""
    if not (square := candidate.square):
        return None
    # In a small rectangle, a gap or two equal values would pass for these.
    is_whole = None not in square.rows and None not in square.columns
    is_framed = square.has_plain_diagonal and (
        _has_diagonal(square) or square.matched_by != "position"
    )
    is_large = (
        square.size > 2 if is_whole else square.size > (3 if square.has_plain_diagonal else 4)
    )
    is_telling = is_framed or is_large
    if square.half:
        own = list(candidate.columns[0])
        other = [pair[square.half == "lower"] for pair in square.mirror_cells]
        if not numbers_in(own):
            fault = f"its {square.half} triangle is empty; leave out --triangle"
            return Finding(3, fault) if reading.triangle else Finding(AGAINST)
        if reading.triangle:
            return Finding(3)
        held = _what_else(
            own, other, " ".join([*square.table.block.caption, *square.table.block.notes]), square
        )
        return Finding(3, remark=f"the other triangle holds {held}") if held else Finding(AGAINST)
    if not (is_whole or square.triangle) and square.matched_by == "position":
        return Finding(AGAINST)  # Only a triangle can spare a row or a column.
    if square.triangle or square.is_mirrored:
        weight = 5 if square.is_mirrored and square.size > 2 else 3
        return Finding(weight if is_telling else square.size - 3)
    for (i, j), (a, b) in zip(square.corner, square.mirror_cells):
        if parse_cell(a).kind is parse_cell(b).kind is NUMBER and not agree(a, b):
            # Squares of two sets of variables are rectangles, unless they have a diagonal.
            return Finding(
                0 if square.has_plain_diagonal and is_whole else -3, disagreement(square, i, j)
            )
    return None


def is_no_table_of_p(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """p values have no sign and no ones on their diagonal, and some are 0 or fit no variables."""
    square = candidate.square
    if (
        not square
        or square.half
        or reading.shape
        or any(parse_cell(text).is_one for text in square.diagonal)
    ):
        return None
    cells = numbers_in(candidate.columns[0])
    if (
        not cells
        or any(found.value < 0 or found.is_marked for found in cells)
        or candidate.explained
    ):
        return None
    has_bound = any(
        parse_cell(text).kind is REMARK and "<" in text for text in candidate.columns[0]
    )
    has_tiny = any(found.value < 0.0005 for found in cells) and not square.triangle
    is_signless_by_chance = len(cells) < 6 or (
        square.triangle and any(square.diagonal) and not numbers_in(square.diagonal)
    )
    if is_signless_by_chance or not (has_bound or has_tiny or _is_impossible(square)):
        return None
    fault = (
        f"{square.table.block.where}: these look like p values or distances; "
        "give the correlations, or if these are they, add --shape matrix"
    )
    return Finding(fault=fault, is_other=True)


def _has_diagonal(square: Square) -> bool:
    """One that is written out, though perhaps without its first or last entry."""
    entries = [parse_cell(text) for text in square.diagonal if text]
    is_written = all(found.kind is GAP or found.is_one or found.is_bracketed for found in entries)
    return is_written and len(entries) >= max(2, square.size - 1)


def _what_else(own: list[str], other: list[str], said: str, square: Square) -> str:
    numbers = numbers_in(other)
    if not any(found.is_marked for found in numbers) and not any(
        found.value < 0 for found in numbers
    ):
        # Two sets of positive values fall with each other either way round.
        is_reverse_as_good = infer_n.fall_with(other, own) and not _are_p_like(other, own)
        if infer_n.fall_with(own, other) and not is_reverse_as_good:
            return "p values"
    if (
        numbers
        and all(map(is_integer, filled(other)))
        and min(found.value for found in numbers) > 2
    ):
        return "n"
    if all(parse_cell(text).kind in (REMARK, BLANK) for text in other) or (
        numbers and all(found.is_bracketed for found in numbers)
    ):
        return "no coefficients"
    is_said = "covarian" in said.lower() and "correlation" in said.lower()
    return "covariances" if is_said and not all(found.is_coefficient for found in numbers) else ""


def _are_p_like(p: list[str], r: list[str]) -> bool:
    """Of two sets that fall with each other, p values come nearer to 0."""
    smallest = [min((found.value for found in numbers_in(texts)), default=1) for texts in (p, r)]
    return any("<" in text for text in p) or (smallest[0] < 0.01 and smallest[0] < smallest[1])


def says_reliabilities(square: Square) -> bool:
    block = square.table.block
    return bool(_RELIABILITIES.search(" ".join([*block.caption, *block.notes])))


def _may_be_reliabilities(square: Square) -> bool:
    said = " ".join([*square.table.block.caption, *square.table.block.notes])
    is_marked = any(parse_cell(text).is_marked for pair in square.mirror_cells for text in pair)
    # A spreadsheet reads (.85) as -.85, which no variance is.
    were_bracketed = all(number.value < 0 for number in numbers_in(square.diagonal))
    is_explained = (
        is_marked or square.table.left_out or were_bracketed or says_reliabilities(square)
    )
    return bool(is_explained) and "covarian" not in said.lower()


def _holds_summaries(square: Square, others: list[float]) -> bool:
    """Its notes put SDs or means on the diagonal, between correlations."""
    said = " ".join([*square.table.block.caption, *square.table.block.notes]).lower()
    return "diagonal" in said and "correlation" in said and max(others, default=2) <= 1


def _is_impossible(square: Square) -> bool:
    """Whether some three variables are related as none can be."""
    size = min(square.size, 12)
    r = {}
    for i, j in square.corner[: size * (size - 1) // 2]:
        r[i, j] = parse_cell(square.text(i, j) or square.text(j, i)).value
    trios = ((r[i, j], r[i, k], r[j, k]) for i in range(size) for j in range(i) for k in range(j))
    return any(
        1 + 2 * a * b * c - a * a - b * b - c * c < -0.1
        for a, b, c in trios
        if not math.isnan(a + b + c)
    )


# What tells a true rectangle from a part of a matrix, and both from a damaged matrix.


_OR_SAY_SO = "or if these are two sets of variables, add --shape rectangle"


def shared_names_meet_in_one(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Then it is part of a matrix. If only some do, it is a matrix with cells out of place."""
    met = _where_names_meet(candidate)
    if met and all(parse_cell(text).is_one for text in met.values()):
        return Finding(2, is_proof=True)
    wrong = [name for name, text in met.items() if not _may_be_diagonal(text)]
    if reading.shape or not wrong or not (len(wrong) < len(met) or _has_a_diagonal(candidate)):
        return None
    return Finding(
        fault=f"{candidate.block.where}: {quote(wrong[0])} meets itself in "
        f"{quote(met[wrong[0]])}, not 1; look for a lost or extra cell or head, {_OR_SAY_SO}"
    )


def is_no_damaged_matrix(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Columns are numbered after the rows only in a matrix, and only a triangle is half empty."""
    if candidate.shape != "rectangle" or reading.shape:
        return None
    numbers = {names.bare_number(head) for head in candidate.heads} - {None}
    are_numbered = len(numbers & {names.numbered(name)[0] for name in candidate.labels[0]}) > 1
    if not are_numbered or len(numbers) < len(candidate.heads) - 3:
        return None
    return Finding(
        fault=f"{candidate.block.where}: its rows and columns are numbered alike but do not form a "
        f"matrix; look for a lost or extra row, head or cell, {_OR_SAY_SO}"
    )


def no_part_is_left_behind(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """The first columns of a matrix, under which its other variables head a further part."""
    if candidate.shape != "rectangle" or reading.shape:
        return None
    heads, rows, block = list(candidate.heads), list(candidate.labels[0]), candidate.block
    rest = rows[len(heads) :] if heads == rows[: len(heads)] else []
    last = block.rows[-1].line
    for number, line in enumerate(block.grid.lines[last : last + 12] if rest else (), last + 1):
        words = " ".join(line.replace("|", " ").split())
        if words.startswith(rest[0]) and " ".join(rest).startswith(words.rstrip(" \\")):
            return Finding(
                fault=f"line {number}: more columns of the table above start here, but their rows "
                "do not fit it; correct them, or save the table as CSV"
            )
    return None


def _where_names_meet(candidate: Candidate) -> dict[str, str]:
    if candidate.shape != "rectangle":
        return {}
    row_of = {names.name_key(name): at for at, name in enumerate(candidate.labels[0]) if name}
    return {
        head: column[row_of[names.name_key(head)]]
        for head, column in zip(candidate.heads, candidate.columns)
        if head and names.name_key(head) in row_of
    }


def _may_be_diagonal(text: str) -> bool:
    return parse_cell(text).kind is not NUMBER or parse_cell(text).is_one


def _has_a_diagonal(candidate: Candidate) -> bool:
    """Anywhere: most rows have a 1, or just one cell that is no number."""
    rows = list(zip(*candidate.columns))
    counts = [sum(not found.is_one for found in numbers_in(row)) for row in rows]
    return sum(count < len(candidate.columns) for count in counts) >= max(2, len(rows) - 1)
