"""Of all the ways to read one block, the best supported."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from familywise.grammar import names
from familywise.grammar.cells import NUMBER, TEXT, is_fraction
from familywise.parsed import ReadOptions
from familywise.rawdata import csv_reader
from familywise.tables import long_table, matrix, rectangle, refusals
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.scoring import ScoredCandidate, score_candidate

_SAMPLE = 2000  # rows by which the shape of a longer block is chosen


def tables_in(blocks: Sequence[Block], reading: ReadOptions) -> list[ScoredCandidate]:
    """Each block's tables, as they are best read, whatever they hold."""
    blocks = [block for block in blocks if _could_matter(block)] or blocks[:1]
    return [table for block in blocks for table in _best_readings(block, reading)]


def _could_matter(block: Block) -> bool:
    has_fraction = any(is_fraction(text) for row in block.sample for text in row.cells)
    return has_fraction or block.end > 20 or block.grid.is_sheet


def _best_readings(block: Block, reading: ReadOptions) -> list[ScoredCandidate]:
    """One for each table of the block. A tie between readings that differ is a fault."""
    proposers = list(SHAPES.values())
    if len(block.rows) > _SAMPLE + 4 * block.width:
        start = replace(block, rows=block.rows[:_SAMPLE])
        shapes = {table.candidate.shape for table in _best_readings(start, reading)}
        proposers = [SHAPES[shape] for shape in shapes] + [matrix.bare_candidates] * (
            "matrix" in shapes
        )
    proposed = (each for shape in proposers for each in shape(block, reading))
    found = [
        score_candidate(each, reading) for each in proposed if reading.shape in (None, each.shape)
    ]
    if not found:
        return []
    best = _best(found)
    rivals = [each for each in found if each.support == best.support and _differ(each, best)]
    if rivals and not best.fault:
        return [best.with_fault(refusals.doubt(best.candidate, rivals[0].candidate))]
    parts: dict[str, list[ScoredCandidate]] = {}
    for each in found:
        if each.candidate.shape == best.candidate.shape:
            parts.setdefault(each.candidate.part, []).append(each)
    return list(map(_best, parts.values()))


def _best(readings: Iterable[ScoredCandidate]) -> ScoredCandidate:
    return max(readings, key=lambda each: (each.support, not each.fault))


def _differ(rival: ScoredCandidate, best: ScoredCandidate) -> bool:
    a, b = rival.candidate, best.candidate
    if rival is best or rival.fault or (a.shape == b.shape and a.part != b.part):
        return False
    return "raw" in (a.shape, b.shape) or set(rival.values) != set(best.values)


# Raw data: a row for each case. `cases/` reads it.


def candidates(block: Block, reading: ReadOptions) -> Iterator[Candidate]:
    if not any(block.header):
        return
    heads, has_names = block.header, block.kinds[0] is TEXT
    rows = [row for row in block.sample if not (has_names and names.is_summary(row.cells[0]))]
    is_index = not heads[0] or (
        block.counts_rows(0)
        and (block.kinds[1:2] == [TEXT] or names.is_named(heads[0], names.COUNTER))
    )
    numeric = [
        at
        for at in block.columns(NUMBER)
        if not names.is_identifier(heads[at]) and (at or not is_index)
    ]
    variables = [at for at in numeric if not names.is_summary(heads[at])] or numeric
    yield Candidate(
        "raw",
        block,
        partial(csv_reader.from_grid, block.grid, reading),
        [[row.cells[at] for row in rows] for at in variables],
        [heads[at] for at in variables],
        [block.texts(0)] * has_names,
    )


SHAPES = {
    "matrix": matrix.candidates,
    "long": long_table.candidates,
    "rectangle": rectangle.candidates,
    "list": matrix.bare_candidates,
    "raw": candidates,
}
