"""A rectangle: one set of variables against another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

from familywise import limits
from familywise.errors import InputError
from familywise.family import Variables
from familywise.grammar import names
from familywise.grammar.cells import NUMBER, filled, numbers_in, parse_cell
from familywise.messages import join_names, quote
from familywise.parsed import Pairs, ReadOptions, SourceInfo
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate, agree
from familywise.tables.crosstab import (
    Crosstab,
    by_kind,
    common_size,
    crosstab_of,
    summary_of,
    without_summaries,
)


def candidates(block: Block, reading: ReadOptions) -> Iterator[Candidate]:
    tables = list(map(without_summaries, by_kind(crosstab_of(block))))
    for table in tables:
        heads = set(filled(table.columns.values()))
        rows = [row for row in table.rows if any(table.texts(row)) or row.name in heads]
        columns = {
            at: name
            for at, name in table.columns.items()
            if name or any(row.cells[at] for row in rows)
        }
        if rows and columns:
            table, some = table._replace(rows=rows, columns=columns), rows[:200]
            yield Candidate(
                "rectangle",
                block,
                partial(_read, table, reading),
                [[row.cells[at] for row in some] for at in list(columns)[:200]],
                list(columns.values()),
                [[row.name for row in some]],
                explained=[*table.roles, *table.left_out],
                part=(rows[0].kind or "") * (len(tables) > 1),
                kind=rows[0].kind,
                controls=table.controls,
                is_n_from_df=table.is_n_from_df,
            )


def _read(table: Crosstab, reading: ReadOptions) -> Pairs:
    rows, columns = table.rows, list(table.columns)
    limits.check_count(0 if reading.is_narrowed else len(rows) * len(columns))
    is_grouped = len({row.name for row in rows}) < len({(row.group, row.name) for row in rows})
    called = [f"{row.group}: {row.name}" if is_grouped else row.name for row in rows]
    down = names.without_numbering([name or f"row {at}" for at, name in enumerate(called, 1)])
    along = [name or f"column {at}" for at, name in enumerate(table.columns.values(), 1)]
    remarks = [f"left out {join_names(table.left_out)}"] if table.left_out else []
    repeated: set[tuple[int, int]] = set()
    if reading.shape != "rectangle":
        _check_named(table)
        repeated = _repeated_cells(table, down, along)
    if repeated:
        remarks.append("a variable on both sides is not tested with itself, and each pair once")

    places = [
        (a, b) for b in range(len(columns)) for a in range(len(rows)) if (a, b) not in repeated
    ]
    cells = [table.coefficient(rows[a], columns[b]) for a, b in places]
    common = common_size(table)
    own = [common or summary_of(table, row.name).n for row in rows]
    labels = names.as_labels(down) + names.as_labels(along)
    first, second = [a for a, _ in places], [len(rows) + b for _, b in places]
    variables = Variables(labels, first, second, range(len(rows), len(labels)))
    sizes = [found.n or own[a] for found, (a, _) in zip(cells, places)]
    about = SourceInfo(
        "rectangle", f"a rectangle of {len(rows):,} by {len(columns):,} variables", remarks
    )
    return Pairs(about, [found.value for found in cells], sizes, variables)


def _repeated_cells(table: Crosstab, down: list[str], along: list[str]) -> set[tuple[int, int]]:
    """If names on both sides all meet in a 1, this is part of a matrix: what it repeats."""
    columns = list(table.columns)

    def text(a: int, b: int) -> str:
        return table.rows[a].cells[columns[b]]

    column_of = {names.name_key(name): b for b, name in enumerate(along)}
    same = [
        (a, column_of[key]) for a, key in enumerate(map(names.name_key, down)) if key in column_of
    ]
    if not all(found.is_one for found in numbers_in(text(a, b) for a, b in same)):
        return set()
    if not same and len(columns) == 1:  # One variable against all has a single exact 1, for itself.
        ones = {(a, 0) for a in range(len(down)) if parse_cell(text(a, 0)).is_one}
        return ones if len(ones) == 1 < len(down) else set()
    repeated = set(same)
    for (a, b), (later_a, later_b) in product(same, repeat=2):
        earlier, later = text(later_a, b), text(a, later_b)
        if b < later_b and parse_cell(earlier).kind is not NUMBER:
            repeated.add((later_a, b))
        elif b < later_b and (parse_cell(later).kind is not NUMBER or agree(earlier, later)):
            repeated.add((a, later_b))
        elif b < later_b:
            raise InputError(
                f"{table.place(table.rows[a], columns[later_b])}: {quote(later)}, but the same "
                f"pair is also given as {quote(earlier)}; correct one, or add --shape rectangle"
            )
    # A triangle that has lost a row or a head leaves empty cells that no other makes up for.
    for a, b in product(range(len(down)), range(len(columns))) if len(same) > 1 else ():
        if not text(a, b) and (a, b) not in repeated:
            raise InputError(
                f"{table.place(table.rows[a], columns[b])} is empty, and the rows and columns do "
                "not form a whole matrix; check that each variable has both, "
                "or add --shape rectangle"
            )
    return repeated


def _check_named(table: Crosstab) -> None:
    unnamed = [row for row in table.rows if not row.name]
    if 0 < len(unnamed) < len(table.rows):
        raise InputError(
            f"line {unnamed[0].line} has numbers but no name, so they could be anything; "
            "name or delete the row, or add --shape rectangle"
        )
    headless = [at for at, head in table.columns.items() if not head]
    if 0 < len(headless) < len(table.columns):
        row = next(row for row in table.rows if row.cells[headless[0]])
        raise InputError(
            f"{table.place(row, headless[0])} has no head over it; "
            "look for an extra cell or a lost head, or add --shape rectangle"
        )
    gapped = [row for row in table.rows if not all(table.texts(row))]
    if headless and gapped and table.block.grid.is_spaced:
        raise InputError(
            f"line {gapped[0].line} has an empty cell, and no line of heads fits the columns; "
            "look for an extra cell or a lost head, or add --shape rectangle"
        )
    height, width = len(table.rows), len(table.columns)
    ones = [
        (row, at) for row in table.rows for at in table.columns if parse_cell(row.cells[at]).is_one
    ]
    covered = (
        len({row for row, _ in ones}) >= height - 1 and len({at for _, at in ones}) >= width - 1
    )
    if covered and max(height, width) >= len(ones) > min(height, width) >= 2:
        raise InputError(
            f"{table.place(*ones[width if height > width else 1])}: a second diagonal starts "
            "here; keep one matrix in the table, or add --shape rectangle"
        )
