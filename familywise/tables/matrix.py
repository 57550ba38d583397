"""Reading a block as a matrix: every variable with every other, in one triangle or in both.

    with names                       bare, as LISREL and Mplus take it

             age   pay   rank        1
    age      1                       .31  1
    pay      .31   1                 .12  .45  1
    rank     .12   .45   1

Bare numbers are a plain list unless they have the diagonal of a matrix.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, pairwise, takewhile
from math import isqrt
from typing import NoReturn

from familywise.errors import InputError
from familywise.family import Summary
from familywise.formats.grid import Row
from familywise.grammar import names, prose
from familywise.grammar.cells import (
    MISSING_VALUE,
    NUMBER,
    Cell,
    count_decimal_places,
    drop_blanks,
    has_number,
    is_diagonal_entry,
    parse_cell,
)
from familywise.limits import MIN_N
from familywise.messages import format_count, join_names, quote
from familywise.parsed import Matrix, ReadOptions, SourceInfo
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.coefficient_cells import is_same_coefficient
from familywise.tables.crosstab import (
    Crosstab,
    build_crosstab,
    find_common_n,
    find_summary,
    is_bare,
    separate_summaries,
    split_by_kind,
)
from familywise.tables.printed import make_square_lookup
from familywise.tables.reliabilities import read_reliabilities
from familywise.tables.short_rows import note_rows_ending_early
from familywise.tables.square import Square, find_squares
from familywise.tables.stacked import NamedRow

_SAMPLE_LABELS = 50  # enough row names for the checks
_MIN_BARE_SIZE = 3  # fewer ones than this could lie on a diagonal by chance
_MIN_DIAGONAL_SHARE = 0.75  # of the lines of a damaged matrix, those that keep their diagonal entry
_MAX_DAMAGED_LINES = 2  # and the most that may have lost it
# What the lines above a bare matrix are taken for, by how many there are.
_SUMMARY_ROWS = {0: (), 1: ("its row of SDs",), 2: ("its rows of means and SDs",)}


def propose_matrices(block: Block, options: ReadOptions) -> Iterator[Candidate]:
    """Yield every way to read the block as a matrix, or as several matrices."""
    tables: list[Crosstab] = []
    for table in split_by_kind(build_crosstab(block)):
        tables.extend(_split_into_matrices(table))
    squares_by_table = [list(find_squares(separate_summaries(table))) for table in tables]

    fault = ""
    unmatched = [table for table, squares in zip(tables, squares_by_table) if not squares]
    if unmatched:
        fault = (
            f"{unmatched[0].block.grid.describe_line(unmatched[0].rows[0].line)}: "
            "the rows from here form no matrix, though others under the same header do. "
            "Look for a lost row or header, or keep one matrix in the table"
        )
    for part, squares in zip(_name_parts(tables), squares_by_table):
        for square in squares:
            for variant in _list_variants(square, options):
                yield _make_candidate(variant, part=part, fault=fault)


def _name_parts(tables: list[Crosstab]) -> list[str]:
    """Return a name for each matrix of a block, such as `2 Women spearman`, if it has several."""
    if len(tables) == 1:
        return [""]
    has_groups = len(tables) > len({table.rows[0].kind for table in tables})
    parts = []
    for number, table in enumerate(tables, 1):
        group = ""
        if has_groups:
            group = next(row.group for row in reversed(table.rows) if has_number(row.cells))
        description = f"{group} {table.rows[0].kind or ''}".strip()
        parts.append(f"{number} {description}".strip())
    return parts


def _list_variants(square: Square, options: ReadOptions) -> list[Square]:
    """Return the square as a whole, and each half alone if the halves hold different numbers."""
    if options.triangle:
        return [square.with_half(options.triangle)]
    if square.triangle or square.is_mirrored:
        return [square]
    return [square, square.with_half("lower"), square.with_half("upper")]


def _make_candidate(square: Square, part: str = "", fault: str = "") -> Candidate:
    """Return the candidate that reads the square, with its sample cells as one column."""
    if square.half == "lower":
        sample = [below for below, _ in square.mirror_cells]
    elif square.half == "upper":
        sample = [above for _, above in square.mirror_cells]
    else:
        sample = [text for pair in square.mirror_cells for text in pair]
    table = square.table
    return Candidate(
        shape="matrix",
        block=table.block,
        read=partial(_read_matrix, square),
        columns=[sample],
        labels=[[row.name for row in square.rows[:_SAMPLE_LABELS] if row]],
        explained=table.left_out,
        square=square,
        part=part,
        kind=table.rows[0].kind or prose.find_stated_kind(table.block.header[:1]),
        controls=table.controls,
        is_n_from_df=table.is_n_from_df,
        fault=fault,
    )


# Several matrices in one table


def _split_into_matrices(table: Crosstab) -> Iterator[Crosstab]:
    """Yield the matrices that stand one below another, or side by side, in one table.

    A new matrix shows itself by names that come again.
    """
    width = len(table.columns)
    named_rows = [row for row in table.rows if row.name and not names.is_summary(row.name)]
    row_keys = [_make_variable_key(row.name) for row in named_rows]
    if _is_named_by_group_only(table, row_keys):
        row_cuts = list(range(width, len(row_keys), width))
        for row in table.rows:
            row.group, row.name = row.name, ""
    else:
        row_cuts = _find_row_cuts(table, named_rows, row_keys)

    column_cuts = []
    if len(table.rows) <= width:
        column_cuts = _find_restarts(
            [names.make_name_key(header) for header in table.columns.values()]
        )

    columns = list(table.columns.items())
    for top, bottom in pairwise([0, *row_cuts, len(table.rows)]):
        rows = table.rows[top:bottom]
        if any(has_number(row.cells) for row in rows):
            for left, right in pairwise([0, *column_cuts, width]):
                part = table._replace(rows=rows, columns=dict(columns[left:right]))
                yield _drop_columns_of_controls(part)


def _drop_columns_of_controls(table: Crosstab) -> Crosstab:
    """Drop the columns that SPSS fills for the zero-order correlations, but not for the partial."""
    if not table.controls:
        return table
    columns = {
        column: name
        for column, name in table.columns.items()
        if any(row.cells[column] for row in table.rows)
    }
    return table._replace(columns=columns)


def _make_variable_key(name: str) -> int | str:
    """Return what identifies a variable: its number, as in `3. stress`, or else its name."""
    number, _ = names.split_numbering(name)
    return number or names.make_name_key(name)


def _is_named_by_group_only(table: Crosstab, row_keys: list[int | str]) -> bool:
    """Return whether each row has only the name of its group, which has a row for each column."""
    width = len(table.columns)
    if len(row_keys) != len(table.rows) or not 1 < width < len(row_keys):
        return False
    return len(set(row_keys)) * width == len(row_keys) and row_keys[0] == row_keys[1]


def _find_row_cuts(
    table: Crosstab, named_rows: list[NamedRow], row_keys: list[int | str]
) -> list[int]:
    """Return the index of each row of the table at which another matrix starts."""
    column_keys = {_make_variable_key(header) for header in table.columns.values()}
    could_be_matrix = not column_keys.isdisjoint(row_keys) or {1, 2} <= column_keys
    if not could_be_matrix:
        return []
    first_rows = {named_rows[index] for index in _find_restarts(row_keys)}
    return [index for index, row in enumerate(table.rows) if row in first_rows]


def _find_restarts(keys: list[int | str]) -> list[int]:
    """Return where a run of names starts again with the same two: [3] for a, b, c, a, b, c."""
    indexes_of: dict[tuple[int | str, int | str], list[int]] = {}
    for index, neighbours in enumerate(pairwise(keys)):
        indexes_of.setdefault(neighbours, []).append(index)
    for (key, next_key), (first_index, *later_indexes) in indexes_of.items():
        if later_indexes and key != next_key:
            if first_index == 1:  # Each run opens with a name of its own, such as its group's.
                return [index - 1 for index in later_indexes]
            return later_indexes
    return []


# Reading the chosen square


def _read_matrix(square: Square) -> Matrix:
    """Return the square as a Matrix, whose cells are parsed only when they are asked for."""
    table = square.table
    summaries = [find_summary(table, *square.get_names(i)) for i in range(square.size)]
    common_n = find_common_n(table)
    variable_n = [summary.n or 0 for summary in summaries]

    def read_r_and_n(i: int, j: int) -> tuple[float, int | None]:
        cell = _read_pair(square, i, j)
        n = cell.n or common_n
        if not n and variable_n[i]:
            n = min(variable_n[i], variable_n[j])
        return cell.value, n or None

    remarks = [f"left out {join_names(table.left_out)}"] if table.left_out else []
    if not common_n and all(variable_n):
        remarks.append(
            "each pair's n is taken as the smaller n of its two variables. This may be too large"
        )
    half = square.half or square.triangle
    shape = f"{half} triangle" if half else "matrix"
    article = "an" if half == "upper" else "a"
    description = f"{article} {shape} of {format_count(square.size, 'variable')}"
    summary_of = {}
    for name, summary, reliability in zip(square.names, summaries, read_reliabilities(square)):
        if summary.mean is not None:
            summary_of[name] = summary._replace(reliability=reliability)
        elif reliability is not None:
            summary_of[name] = Summary(None, None, reliability=reliability)
    info = SourceInfo(shape, description, remarks, summaries=summary_of)
    notes = note_rows_ending_early(table.block, _find_rows_ending_early(square))
    printed_cell = make_square_lookup(square, is_n_upper_limit=not common_n and any(variable_n))
    return Matrix(info._replace(notes=notes), square.names, read_r_and_n, printed_cell)


def _find_rows_ending_early(square: Square) -> Iterator[int]:
    """Yield the line of each row of aligned text whose last correlation is blank."""
    if not square.table.block.grid.is_spaced:
        return
    is_lower = (square.half or square.triangle) == "lower"
    for i, row in enumerate(square.rows):
        last = i - 1 if is_lower else square.size - 1
        if row is None or last in (-1, i) or square.text(i, last):
            continue
        is_held_in_place = square.is_mirrored or (is_lower and square.diagonal[i])
        others = range(last) if is_lower else range(i + 1, last)
        if not is_held_in_place and has_number(square.text(i, j) for j in others):
            yield row.line


def _read_pair(square: Square, i: int, j: int) -> Cell:
    """Return the correlation of variables i and j, for i > j, from the half that holds it."""
    if (square.half or square.triangle) == "upper":
        i, j = j, i
    cell = square.read_coefficient(i, j)
    text, mirror_text = square.text(i, j), square.text(j, i)
    if square.half:  # The other half may hold each pair's n.
        n = square.table.block.parse_size(mirror_text) or 0
        return cell._replace(n=n) if n >= MIN_N else cell
    if square.triangle:  # It was judged by a sample, so the other half may yet hold a number.
        mirror = parse_cell(mirror_text)
        if mirror.kind is not NUMBER or mirror.value == 0:
            return cell
    if text == mirror_text:  # Then the other half can add only an n.
        mirror_row = square.rows[j]
        if cell.n or mirror_row is None or not mirror_row.sizes:
            return cell
    return _merge_with_mirror(square, i, j, cell)


def _merge_with_mirror(square: Square, i: int, j: int, cell: Cell) -> Cell:
    """Return the more precise of a pair's two cells, with the n of either. They must agree."""
    text, mirror_text = square.text(i, j), square.text(j, i)
    mirror = square.read_coefficient(j, i)
    if mirror.kind is NUMBER:
        if cell.kind is NUMBER and not is_same_coefficient(text, mirror_text):
            raise InputError(describe_disagreement(square, i, j))
        is_more_precise = text != mirror_text and count_decimal_places(
            mirror_text
        ) > count_decimal_places(text)
        if cell.kind is not NUMBER or is_more_precise:
            cell, mirror = mirror, cell
    if cell.n is None and mirror.n is not None:
        return cell._replace(n=mirror.n)
    return cell


def describe_disagreement(square: Square, i: int, j: int) -> str:
    """Return the message for a pair whose two cells hold different correlations."""
    return (
        f"the triangles disagree: {quote(square.text(j, i))} at {square.place(j, i)}, but "
        f"{quote(square.text(i, j))} at {square.place(i, j)}. If they hold two groups, add "
        "--triangle lower or --triangle upper. For two sets of variables, add --shape rectangle"
    )


# Numbers without names


def propose_bare_readings(block: Block, options: ReadOptions) -> Iterator[Candidate]:
    """Yield the ways to read numbers without names: as a list, and as any matrix that they fill."""
    if not is_bare(block):
        return
    # A variable with no correlations may be the last, and its row still belongs to the matrix.
    last_rows = takewhile(_has_only_missing_values, block.rows[block.end :])
    rows = [Row(row.line, drop_blanks(row.cells)) for row in (*block.rows[: block.end], *last_rows)]
    count = sum(len(row.cells) for row in rows)
    sample = [text for row in block.sample for text in row.cells]
    yield Candidate("list", block, _never_read, [sample], fault=_describe_broken_matrix(rows))
    if options.first == count and not options.shape:
        return  # The user has asked for a list of just so many values.

    is_one_row_or_column = len(rows) in (1, count)
    for square in _find_rewrapped_squares(block, rows):
        fault = ""
        if is_one_row_or_column and not options.shape:
            fault = (
                f"these {count:,} values could be a list, or a matrix of {square.size} variables "
                "with its diagonal of ones. Add --shape list or --shape matrix"
            )
        yield _make_candidate(square, fault=fault)
    if options.shape == "matrix":
        triangle = _find_triangle_without_diagonal(block, rows)
        if triangle:
            yield _make_candidate(triangle)


def _has_only_missing_values(row: Row) -> bool:
    """Return whether the row has several cells like `NA` or `#DIV/0!`. Dashes may be a rule."""
    texts = drop_blanks(row.cells)
    return len(texts) > 1 and all(
        parse_cell(text).kind is MISSING_VALUE and not is_diagonal_entry(text) for text in texts
    )


def _never_read() -> NoReturn:
    raise AssertionError("a list is read from its text, where its lines are")


def _find_rewrapped_squares(block: Block, rows: list[Row]) -> Iterator[Square]:
    """Yield each matrix with a diagonal of ones that the values fill, ignoring line breaks.

    LISREL and Mplus break the lines of a matrix anywhere, and may put means and SDs above it.
    """
    for skipped, left_out in _SUMMARY_ROWS.items():
        summary_rows, matrix_rows = rows[:skipped], rows[skipped:]
        count = sum(len(row.cells) for row in matrix_rows)
        triangle_size, full_size = isqrt(2 * count), isqrt(count)
        lower = range(1, triangle_size + 1)
        upper = range(triangle_size, 0, -1)
        full = [full_size] * full_size
        for lengths in (lower, upper, full):
            size = len(lengths)
            if size < _MIN_BARE_SIZE or sum(lengths) != count:
                continue
            if any(len(row.cells) != size for row in summary_rows):
                continue
            square = _arrange_as_square(block, matrix_rows, lengths, left_out)
            if _has_ones_where_testable(square) and (square.triangle or square.is_mirrored):
                yield square


def _has_ones_where_testable(square: Square) -> bool:
    """Return whether each variable has a 1 on the diagonal, or else no number in its row."""
    ones = 0
    for text, row in zip(square.diagonal, square.rows):
        if parse_cell(text).is_one:
            ones += 1
        elif row is None or has_number(row.cells):
            return False
    return ones >= _MIN_BARE_SIZE


def _find_triangle_without_diagonal(block: Block, rows: list[Row]) -> Square | None:
    """Return the triangle of lines that have 1, 2, 3... values, or ...3, 2, 1, or else None."""
    lengths = [len(row.cells) for row in rows]
    rising = list(range(1, len(rows) + 1))
    if lengths == rising:
        return _arrange_as_square(block, rows, [0, *lengths])
    if lengths == rising[::-1]:
        return _arrange_as_square(block, rows, [*lengths, 0])
    return None


def _arrange_as_square(
    block: Block, rows: list[Row], lengths: Sequence[int], left_out: tuple[str, ...] = ()
) -> Square:
    """Put the values, in their order, into new rows of the given lengths.

    Falling lengths make an upper triangle.
    """
    values = ((text, row.line) for row in rows for text in row.cells)
    size = len(lengths)
    is_upper = lengths[0] > lengths[-1]
    new_rows = []
    for length in lengths:
        taken = list(islice(values, length))
        texts = [text for text, _ in taken]
        blanks = [""] * (size - length)
        first_line = taken[0][1] if taken else rows[0].line
        new_rows.append(NamedRow("", blanks + texts if is_upper else texts + blanks, first_line))
    table = Crosstab(new_rows, dict.fromkeys(range(size), ""), block, left_out)
    return Square(table, new_rows, range(size), "count")


def _describe_broken_matrix(rows: list[Row]) -> str:
    """Return a fault if nearly every line has one diagonal entry, and otherwise an empty string.

    A matrix that has lost a value, or two matrices, must not pass for a list.
    """
    entry_counts = [sum(map(is_diagonal_entry, row.cells)) for row in rows]
    is_wide = max(len(row.cells) for row in rows) >= _MIN_BARE_SIZE
    lines_needed = max(
        _MIN_BARE_SIZE, len(rows) - _MAX_DAMAGED_LINES, _MIN_DIAGONAL_SHARE * len(rows)
    )
    if not is_wide or entry_counts.count(1) < lines_needed:
        return ""
    first_line = rows[entry_counts.index(1)].line
    return (
        f"from line {first_line} on the lines have a diagonal but do not form "
        "one matrix. Look for a lost value or a second table, or add --shape list"
    )
