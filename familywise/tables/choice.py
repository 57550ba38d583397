"""The one place that chooses among the tables of a file, or refuses it."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from familywise.errors import InputError
from familywise.grammar.cells import NUMBER, filled, is_fraction, numbers_in
from familywise.grammar.prose import is_caption, is_prose
from familywise.messages import format_count, join_alternatives
from familywise.parsed import ReadOptions
from familywise.tables import long_table, refusals
from familywise.tables.blocks import Block
from familywise.tables.cutting import stated_block
from familywise.tables.description import MOST_PLACES, kind_of
from familywise.tables.proposals import tables_in
from familywise.tables.scoring import ScoredCandidate, score_candidate

# The support that a table needs when it stands alone, and to count among tables of other kinds.
_ALONE, _AMONG_OTHERS = 1, 4
_ONLY_THOSE_STATED = (
    "these are the correlations that its text states; if more were tested, add --family-size"
)


def choose_table(
    pages: Sequence[tuple[list[Block], Sequence[str]]], reading: ReadOptions
) -> tuple[ScoredCandidate | None, list[str]]:
    """The table to read, with remarks. A page is the blocks and lines of a file or sheet."""
    found = [tables_in(blocks, reading) for blocks, _ in pages]
    everything = [table for tables in found for table in tables]
    sure = _of_correlations(everything)
    if not sure:
        sure = [
            table
            for tables, (_, lines) in zip(found, pages)
            for table in _all_there_is(tables, lines, reading)
        ]
        sure = [table for table in sure if _has_numbers_enough(table.candidate.block)] or sure
    if not sure and (
        stated := _stated(everything, [line for _, lines in pages for line in lines], reading)
    ):
        table, remarks = _one_of(stated, reading)
        return table, [*remarks, _ONLY_THOSE_STATED]
    if not sure:
        return _closest(everything, sum(len(lines) for _, lines in pages), reading), []
    table, remarks = _one_of(sure, reading)
    blocks = {each.candidate.block for each in sure}
    others = {
        each.candidate.block for each in everything if each.support >= _ALONE and not each.is_other
    } - blocks
    if others and table.candidate.is_table:
        remarks.append(
            f"passed over {format_count(len(others), 'table')} not known to hold correlations"
        )
    return table, remarks


def _all_there_is(
    tables: list[ScoredCandidate], lines: Sequence[str], reading: ReadOptions
) -> list[ScoredCandidate]:
    """A table needs less evidence when the file holds little else."""
    if not tables:
        return []
    largest = max(tables, key=lambda table: table.candidate.block.end)
    block, shape = largest.candidate.block, largest.candidate.shape
    # Raw data and lists are read from all of their grid, and may have gaps and totals in it.
    own = [
        each
        for each in tables
        if each.candidate.block.grid is block.grid or shape == each.candidate.shape == "list"
    ]
    if largest.candidate.is_table:
        own = [each for each in own if each.support >= _ALONE or each.candidate.block is block]
    rows = sum(each.end for each in {table.candidate.block for table in own})
    all_rows = sum(each.end for each in {table.candidate.block for table in tables})
    is_in_a_log = sum(map(bool, lines)) > 12 + 2 * len(block.grid.rows) and shape != "list"
    if shape == "list" and any(
        re.search(r"\.\d", line) for line in block.caption if not is_prose(line)
    ):
        return []
    if rows < 0.8 * all_rows or (not reading.shape and (largest.support < _ALONE or is_in_a_log)):
        return []
    return [each for each in own if not each.is_other] if largest.candidate.is_table else [largest]


def _has_numbers_enough(block: Block) -> bool:
    """As against a cover sheet or a codebook, which are mostly words."""
    texts = filled(text for row in block.grid.rows[:200] for text in row.cells[:200])
    return len(numbers_in(texts)) >= max(3, len(texts) / 5)


def _stated(
    tables: list[ScoredCandidate], lines: Sequence[str], reading: ReadOptions
) -> list[ScoredCandidate]:
    """Prose counts only where no table stands, not even one that could not be read."""
    block = stated_block(lines) if reading.shape in (None, "long") else None
    if not block:
        return []
    for table in tables:
        is_likely = table.is_captioned and (table.support > _ALONE or table.is_starred)
        is_unread = is_likely or (table.candidate.shape == "list" and len(tables) == 1)
        square = table.candidate.square
        is_at_issue = not table.is_other or (square and square.matched_by != "position")
        if is_unread and is_at_issue and len(table.values) > max(5, len(block.rows)):
            return []
    return [
        score_candidate(candidate, reading) for candidate in long_table.candidates(block, reading)
    ]


def _of_correlations(tables: Sequence[ScoredCandidate]) -> list[ScoredCandidate]:
    """Those that surely hold correlations, or once did. An exact repeat counts once."""
    found: list[ScoredCandidate] = []
    for table in tables:
        if table.support >= _AMONG_OTHERS and table.is_proven and table.candidate.is_table:
            found.append(table)
        elif found and _may_be_the_rest(table.candidate.block, found[-1].candidate.block):
            found[-1] = found[-1].with_fault(refusals.stray_rest(table.candidate.block))
    if any(table.is_captioned for table in found):
        found = [table for table in found if not _is_titled_otherwise(table)]
    return without_repeats(found)


def _is_titled_otherwise(table: ScoredCandidate) -> bool:
    """A numbered table on another subject, with a column of r among its others."""
    is_titled = any(map(is_caption, table.candidate.block.caption[:2]))
    return (
        is_titled
        and table.candidate.shape == "long"
        and not table.is_captioned
        and len(table.candidate.labels) < 2
    )


def _may_be_the_rest(block: Block, table: Block) -> bool:
    """Cut off by a damaged row, or by a gap."""
    fractions = max(sum(map(is_fraction, row.cells)) for row in block.sample)
    is_next = block.touches and 0 < block.rows[0].line - table.rows[-1].line < 6
    is_as_wide = fractions >= max(2, len(table.columns(NUMBER)) - 3)
    return is_next and is_as_wide and not (block.grid.is_spaced and any(block.header))


def _one_of(
    tables: Sequence[ScoredCandidate], reading: ReadOptions
) -> tuple[ScoredCandidate, list[str]]:
    """The table that the user means, with a remark on any choice made for them."""
    if reading.table:
        if reading.table > len(tables):
            raise InputError(f"--table is {reading.table}, but it has {refusals.listing(tables)}")
        return tables[reading.table - 1], [f"it is table {reading.table} of {len(tables)}"] * (
            len(tables) > 1
        )
    if len(tables) == 1:
        return tables[0], []
    kinds = [table.candidate.kind or "pearson" for table in tables]
    is_one_block = len({table.candidate.block for table in tables}) == 1
    if is_one_block and len(set(kinds)) == len(kinds) and "pearson" in kinds:
        others = join_alternatives(
            [kind.capitalize() + "'s" for kind in kinds if kind != "pearson"]
        )
        return tables[kinds.index("pearson")], [f"these are Pearson's; for {others} add --table"]
    whole = max(tables, key=lambda table: len(set(table.values)))
    if not is_one_block and all(is_excerpt(table, whole) for table in tables):
        return whole, ["its other tables repeat values of this one"]
    flag = "--sheet or --table" if tables[0].candidate.block.grid.is_sheet else "--table"
    raise InputError(f"it has {refusals.listing(tables)}; choose one with {flag}")


def _closest(
    tables: Sequence[ScoredCandidate], lines: int, reading: ReadOptions
) -> ScoredCandidate | None:
    """Where none stands, the one that came nearest has the fault to tell."""
    if not tables and reading.shape:
        raise InputError(refusals.NOT_OF_THAT_SHAPE[reading.shape])
    if not tables:
        return None
    table = max(tables, key=lambda table: (table.candidate.is_table, table.support))
    is_lost_in_text = len(tables) > 2 or lines > 12 + 2 * len(table.candidate.block.grid.rows)
    if is_lost_in_text and table.support < (_AMONG_OTHERS if table.fault else _ALONE + 1):
        raise InputError(refusals.NO_TABLE)
    if table.candidate.is_table and not (table.is_other or is_lost_in_text):
        table.candidate.read()  # A cell that is no coefficient is the likeliest cause.
    if table.fault:
        return table
    if table.candidate.shape == "list" and len(tables) == 1:
        return None
    raise InputError(refusals.unproven(table.candidate))


# Tables that only say again what another says.


def without_repeats(tables: Sequence[ScoredCandidate]) -> list[ScoredCandidate]:
    first: dict[tuple[object, ...], ScoredCandidate] = {}
    for table in tables if len(tables) > 1 else ():
        first.setdefault((kind_of(table.candidate), *table.values), table)
    return list(first.values() or tables)


def is_excerpt(table: ScoredCandidate, whole: ScoredCandidate) -> bool:
    """Such as the strongest of a matrix, or the same again with fewer digits."""
    if table is whole:
        return True
    if len({kind_of(each.candidate) or "pearson" for each in (table, whole)}) > 1:
        return False
    own, known = table.values, set(whole.values)
    places = min(_places(own), _places(known))
    # A few values of two decimals could be among the others by chance.
    has_its_names = len(own) > 1 and bool(_names(table)) and _names(table) <= _names(whole)
    is_telling = places > 2 or len(own) > 5 or has_its_names
    rounded = {round(abs(value) + step, places) for value in known for step in (-1e-7, 1e-7)}
    return is_telling and all(round(abs(value), places) in rounded for value in own)


def _places(values: Collection[float]) -> int:
    enough = (at for at in range(2, MOST_PLACES) if all(r == round(r, at) for r in values))
    return next(enough, MOST_PLACES)


def _names(table: ScoredCandidate) -> set[str]:
    return {name for column in table.candidate.labels for name in column}
