"""A matrix: every variable with every other, in one triangle or both."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, pairwise
from math import isqrt
from typing import NoReturn

from familywise.errors import InputError
from familywise.formats.grid import Row
from familywise.grammar import names, prose
from familywise.grammar.cells import (
    NUMBER,
    Cell,
    decimals,
    filled,
    has_number,
    is_diagonal_entry,
    parse_cell,
    size_in,
)
from familywise.messages import format_count, join_names, quote
from familywise.parsed import TRIANGLES, Matrix, ReadOptions, SourceInfo
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate, agree
from familywise.tables.crosstab import (
    Crosstab,
    by_kind,
    common_size,
    crosstab_of,
    is_bare,
    summary_of,
    without_summaries,
)
from familywise.tables.square import Square, squares_in
from familywise.tables.stacked import NamedRow

_NO_MATRIX = (
    "the rows from here form no matrix, though others under the same heads do; "
    "look for a lost row or header, or keep one matrix in the table"
)


def candidates(block: Block, reading: ReadOptions) -> Iterator[Candidate]:
    tables = [part for table in by_kind(crosstab_of(block)) for part in _groups(table)]
    squares = [list(squares_in(without_summaries(table))) for table in tables]
    lost = [table.rows[0].line for table, own in zip(tables, squares) if not own]
    fault = f"line {lost[0]}: {_NO_MATRIX}" if lost else ""
    for number, table in enumerate(tables, 1):
        group = (
            next(row.group for row in reversed(table.rows) if has_number(row.cells))
            if len(tables) > len({each.rows[0].kind for each in tables})
            else ""
        )
        part = f"{group} {table.rows[0].kind or ''}".strip() if len(tables) > 1 else ""
        for square in squares[number - 1]:
            has_two_halves = not (square.triangle or square.is_mirrored)
            halves = [reading.triangle] if reading.triangle else TRIANGLES * has_two_halves
            for each in [square] * (not reading.triangle) + list(map(square.only, halves)):
                yield candidate(each, reading)._replace(
                    part=f"{number} {part}".strip() * (len(tables) > 1), fault=fault
                )


def candidate(square: Square, reading: ReadOptions) -> Candidate:
    table = square.table
    sides = [TRIANGLES.index(square.half)] if square.half else [0, 1]
    return Candidate(
        "matrix",
        table.block,
        partial(_read, square),
        [[pair[side] for pair in square.mirror_cells for side in sides]],
        labels=[[row.name for row in square.rows[:50] if row]],
        explained=table.left_out,
        square=square,
        kind=table.rows[0].kind or prose.stated_kind(table.block.header[:1]),
        controls=table.controls,
        is_n_from_df=table.is_n_from_df,
    )


def _groups(table: Crosstab) -> Iterator[Crosstab]:
    """Matrices one below another, or side by side, show by names that come again."""
    valued = [row for row in table.rows if row.name and not names.is_summary(row.name)]
    keys = [names.numbered(row.name)[0] or names.name_key(row.name) for row in valued]
    width, start = len(table.columns), 0
    if len(set(keys)) * width == len(keys) == len(table.rows) > width > 1 and keys[0] == keys[1]:
        cuts = list(range(width, len(keys), width))  # named by their group alone
        for row in table.rows:
            row.group, row.name = row.name, ""
    else:
        variables = {
            names.numbered(head)[0] or names.name_key(head) for head in table.columns.values()
        }
        is_square = not variables.isdisjoint(keys) or {1, 2} <= variables
        firsts = {valued[at] for at in _restarts(keys)} if is_square else set()
        cuts = [at for at, row in enumerate(table.rows) if row in firsts]
    for end in [*cuts, len(table.rows)]:
        rows, start = table.rows[start:end], end
        places = list(table.columns)
        again = _restarts([names.name_key(head) for head in table.columns.values()])
        edges = [0, *again * (len(table.rows) <= width), width]
        for left, right in pairwise(edges):
            if any(has_number(row.cells) for row in rows):
                yield table._replace(
                    rows=rows, columns={at: table.columns[at] for at in places[left:right]}
                )


def _restarts(keys: list[int | str]) -> list[int]:
    """Where a run of names starts again with the same two."""
    starts: dict[tuple[int | str, int | str], list[int]] = {}
    for at, two in enumerate(pairwise(keys)):
        starts.setdefault(two, []).append(at)
    again = next((places for two, places in starts.items() if places[1:] and two[0] != two[1]), [0])
    return [at - again[0] for at in again[1:]] if again[0] < 2 else again[1:]


def _read(square: Square) -> Matrix:
    table, side = square.table, square.half or square.triangle
    remarks = [f"left out {join_names(table.left_out)}"] if table.left_out else []
    summaries = [summary_of(table, *square.called(at)) for at in range(square.size)]
    n = common_size(table)
    if not n and all(each.n for each in summaries):
        remarks.append(
            "each pair's n is taken as the smaller of its variables', which may be too large"
        )

    sizes = [each.n or 0 for each in summaries]

    def r_and_n(i: int, j: int) -> tuple[float, int | None]:
        found = _pair(square, i, j)
        return found.value, found.n or n or (sizes[i] and min(sizes[i], sizes[j])) or None

    shape = f"{side} triangle" if side else "matrix"
    what = f"{'an' if shape[0] == 'u' else 'a'} {shape} of {format_count(square.size, 'variable')}"
    given = {name: each for name, each in zip(square.names, summaries) if each.mean is not None}
    return Matrix(SourceInfo(shape, what, remarks, summaries=given), square.names, r_and_n)


def _pair(square: Square, i: int, j: int) -> Cell:
    """The correlation in row i of the lower triangle, or in its mirror cell."""
    if (square.half or square.triangle) == "upper":
        i, j = j, i
    found, text, mirror_text = square.coefficient(i, j), square.text(i, j), square.text(j, i)
    if square.half:
        size = size_in(mirror_text) or 0
        return found._replace(n=size) if size > 2 else found
    if square.triangle and not (
        parse_cell(mirror_text).kind is NUMBER and parse_cell(mirror_text).value
    ):
        return found
    mirror_row = square.rows[j]
    if text == mirror_text and (found.n or not (mirror_row and mirror_row.sizes)):
        return found
    mirror = square.coefficient(j, i)
    if found.kind is mirror.kind is NUMBER and not agree(text, mirror_text):
        raise InputError(disagreement(square, i, j))
    is_finer = text != mirror_text and decimals(mirror_text) > decimals(text)
    if mirror.kind is NUMBER and (found.kind is not NUMBER or is_finer):
        found, mirror = mirror, found
    return found._replace(n=mirror.n) if found.n is None and mirror.n is not None else found


def disagreement(square: Square, i: int, j: int) -> str:
    return (
        f"the triangles disagree: {quote(square.text(j, i))} at {square.place(j, i)}, but "
        f"{quote(square.text(i, j))} at {square.place(i, j)}; if they hold two groups, add "
        "--triangle lower or --triangle upper; for two sets of variables, add --shape rectangle"
    )


# Numbers without names, which are a list unless they have a matrix's diagonal.


_ROWS_ABOVE = ((), ("its row of SDs",), ("its rows of means and SDs",))


def bare_candidates(block: Block, reading: ReadOptions) -> Iterator[Candidate]:
    if not is_bare(block):
        return
    rows = [Row(row.line, filled(row.cells)) for row in block.rows[: block.end]]
    count = sum(len(row.cells) for row in rows)
    values = [[text for row in block.sample for text in row.cells]]
    yield Candidate("list", block, _never, values, fault=_diagonal_without_matrix(rows))
    if reading.first == count and not reading.shape:
        return
    is_streamed = len(rows) in (1, count) and not reading.shape
    for square in _rewrapped(block, rows):
        doubt = (
            f"these {count:,} values could be a list, or a matrix of {square.size} variables "
            "with its diagonal of ones; add --shape list or --shape matrix"
        )
        yield candidate(square, reading)._replace(fault=doubt * is_streamed)
    if reading.shape == "matrix" and (triangle := _without_diagonal(block, rows)):
        yield candidate(triangle, reading)


def _never() -> NoReturn:
    raise AssertionError("a list is read from its text, where its lines are")


def _rewrapped(block: Block, rows: list[Row]) -> Iterator[Square]:
    """LISREL and Mplus break a matrix's lines anywhere, under rows of means and SDs."""
    for skipped, left_out in enumerate(_ROWS_ABOVE):
        count = sum(len(row.cells) for row in rows[skipped:])
        side, full = isqrt(2 * count), isqrt(count)
        for lengths in (range(1, side + 1), range(side, 0, -1), [full] * full):
            fits_above = all(len(row.cells) == len(lengths) for row in rows[:skipped])
            if len(lengths) < 3 or sum(lengths) != count or not fits_above:
                continue
            square = _square(block, rows[skipped:], lengths, left_out)
            is_unit = all(parse_cell(text).is_one for text in square.diagonal)
            if is_unit and (square.triangle or square.is_mirrored):
                yield square


def _without_diagonal(block: Block, rows: list[Row]) -> Square | None:
    lengths, rising = [len(row.cells) for row in rows], list(range(len(rows) + 1))
    if lengths == rising[1:]:
        return _square(block, rows, rising)
    return _square(block, rows, rising[::-1]) if lengths == rising[:0:-1] else None


def _square(
    block: Block, rows: list[Row], lengths: Sequence[int], left_out: tuple[str, ...] = ()
) -> Square:
    """The values dealt out anew, in rows of these lengths."""
    values = ((text, row.line) for row in rows for text in row.cells)
    size, is_upper = len(lengths), lengths[0] > lengths[-1]
    dealt = []
    for length in lengths:
        part = list(islice(values, length))
        texts, blanks = [text for text, _ in part], [""] * (size - length)
        line = part[0][1] if part else rows[0].line
        dealt.append(NamedRow("", blanks + texts if is_upper else texts + blanks, line))
    crosstab = Crosstab(dealt, dict.fromkeys(range(size), ""), block, left_out)
    return Square(crosstab, dealt, range(size), "count")


def _diagonal_without_matrix(rows: list[Row]) -> str:
    """A matrix with a value lost, or two matrices, must not pass for a list."""
    entries = [sum(map(is_diagonal_entry, row.cells)) for row in rows]
    is_wide = max(len(row.cells) for row in rows) > 2
    if is_wide and entries.count(1) >= max(3, len(rows) - 2, 0.75 * len(rows)):
        return (
            f"from line {rows[entries.index(1)].line} on the lines have a diagonal but do not form "
            "one matrix; look for a lost value or a second table, or add --shape list"
        )
    return ""
