"""Finds the best reading of each block: every shape proposes candidates, and the scores decide."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from familywise.grammar import names
from familywise.grammar.cells import NUMBER, TEXT, is_fraction
from familywise.grammar.names import Role
from familywise.parsed import ReadOptions
from familywise.rawdata import csv_reader
from familywise.tables import long_table, matrix, rectangle, refusals, screening, trace
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.content_checks import check_names_for_other_statistics, check_raw_data_range
from familywise.tables.matrix_checks import check_diagonal
from familywise.tables.scoring import ScoredCandidate, score_candidate
from familywise.tables.weights import MIN_SUPPORT_ALONE

_Proposer = Callable[[Block, ReadOptions], Iterator[Candidate]]

_CHECKS_FOR_OTHER_STATISTICS = (check_diagonal, check_names_for_other_statistics)

_MANY_BLOCKS = 20  # fewer are scored in full within a tenth of a second
_MAX_MINOR_ROWS = 20  # a longer block of whole numbers may be raw data
_SAMPLE_ROWS = 2000  # enough to choose the shape of a longer block, which saves time
_MAX_ROWS_PER_VARIABLE = 4  # in a matrix with rows of p and n, which must not be cut for a sample


def find_tables(blocks: Sequence[Block], options: ReadOptions) -> list[ScoredCandidate]:
    """Return the best reading of each table in the blocks, whether or not it holds correlations.

    Among many blocks, those that cannot hold any get a provisional reading. That is enough to skip
    them in favor of a proven table. For any other use, call `rescore_provisional_tables`.
    """
    relevant = []
    for block in blocks:
        if _is_relevant(block):
            relevant.append(block)
        else:
            trace.log_minor_block(block)
    if not relevant:
        relevant = list(blocks[:1])  # Its faults make a better message than none.

    should_screen = len(relevant) > _MANY_BLOCKS and not (options.shape or options.triangle)
    tables = []
    for block in relevant:
        trace.log_block(block)
        provisional = find_provisional_reading(block, options) if should_screen else None
        if provisional:
            tables.append(provisional)
        else:
            tables += _find_best_readings(block, _select_proposers(block, options), options)
    return tables


def rescore_provisional_tables(
    tables: Iterable[ScoredCandidate], options: ReadOptions
) -> list[ScoredCandidate]:
    """Return the tables with each provisional reading replaced by the best of all readings."""
    rescored = []
    for table in tables:
        if table.is_provisional:
            trace.log_block(table.block)
            rescored += _find_best_readings(table.block, _PROPOSERS.values(), options)
        else:
            rescored.append(table)
    return rescored


def find_provisional_reading(block: Block, options: ReadOptions) -> ScoredCandidate | None:
    """Return a quick reading of a block without correlations, or None if all must be scored.

    All that matters of such a block is whether the user is told that it was skipped. That is so if
    its best reading has some support, and is not known to be another statistic. The quick reading
    tells of every such block, and very seldom of one more.
    """
    if screening.could_hold_correlations(block):
        return None
    raw = _make_raw_candidate(block, options)
    if any(block.header) and check_raw_data_range(raw, options):
        reading = score_candidate(raw, options)
    else:
        reading = ScoredCandidate(raw, {})

    if reading.support >= MIN_SUPPORT_ALONE:
        # Only a column that fits the p values beside it can have more support than raw data.
        if Role.P in map(names.find_role, block.header):
            columns = long_table.propose_long_tables(block, options)
            reading = _pick_best([*(score_candidate(one, options) for one in columns), reading])
        if reading.shape != "raw" and not screening.is_regression(block):
            return None
    elif not screening.is_regression(block) and _has_plausible_reading(block, options):
        return None
    trace.log_note("It has no sign of correlations, so this one reading stands for all.")
    trace.log_candidates([reading])
    return reading._replace(is_provisional=True)


def _has_plausible_reading(block: Block, options: ReadOptions) -> bool:
    """Whether some reading has support and may be correlations. Most fail one of two checks."""
    for propose in _PROPOSERS.values():
        for candidate in propose(block, options):
            findings = (check(candidate, options) for check in _CHECKS_FOR_OTHER_STATISTICS)
            if any(finding and finding.is_other_statistic for finding in findings):
                continue
            if score_candidate(candidate, options).support >= MIN_SUPPORT_ALONE:
                return True
    return False


def _is_relevant(block: Block) -> bool:
    """Whether the block could hold correlations or raw data, unlike a few whole numbers in text."""
    has_fraction = any(is_fraction(text) for row in block.sample for text in row.cells)
    return has_fraction or block.end > _MAX_MINOR_ROWS or block.grid.is_sheet


def _select_proposers(block: Block, options: ReadOptions) -> list[_Proposer]:
    """Return the proposers of all shapes, or for a long block those that suit its first rows."""
    all_proposers = list(_PROPOSERS.values())
    if len(block.rows) <= _SAMPLE_ROWS + _MAX_ROWS_PER_VARIABLE * block.width:
        return all_proposers

    trace.log_note("The block is long, so its first rows decide the shape.")
    start = replace(block, rows=block.rows[:_SAMPLE_ROWS])
    winners = _find_best_readings(start, all_proposers, options)
    if not winners:
        return []
    trace.log_note("Now the whole block is scored in that shape.")
    shape = winners[0].shape
    if shape == "matrix":  # A matrix without names is proposed along with the list.
        return [_PROPOSERS["matrix"], _PROPOSERS["list"]]
    return [_PROPOSERS[shape]]


def _find_best_readings(
    block: Block, proposers: Iterable[_Proposer], options: ReadOptions
) -> list[ScoredCandidate]:
    """Return the best reading of each table in one block. They all have the same shape.

    A block usually holds one table, but may hold a matrix for each of several groups. If two
    readings tie and give different values, the result has a fault that asks the user to decide.
    """
    readings = []
    for propose in proposers:
        for candidate in propose(block, options):
            if options.shape in (None, candidate.shape):
                readings.append(score_candidate(candidate, options))
    trace.log_candidates(readings)
    if not readings:
        return []

    best = _pick_best(readings)
    rivals = [reading for reading in readings if _is_rival(reading, best)]
    if rivals and not best.fault:
        trace.log_tie(readings, best, rivals[0])
        return [best.with_fault(refusals.explain_tie(best.candidate, rivals[0].candidate))]

    readings_by_part: dict[str, list[ScoredCandidate]] = {}
    for reading in readings:
        if reading.shape == best.shape:
            readings_by_part.setdefault(reading.candidate.part, []).append(reading)
    winners = [_pick_best(part) for part in readings_by_part.values()]
    trace.log_winners(readings, winners)
    return winners


def _pick_best(readings: Iterable[ScoredCandidate]) -> ScoredCandidate:
    """Return the reading with the most support, and of equals the first without a fault."""
    return max(readings, key=lambda reading: (reading.support, not reading.fault))


def _is_rival(reading: ScoredCandidate, best: ScoredCandidate) -> bool:
    """Whether a reading is as good as the best one, but would give other correlations."""
    if reading is best or reading.support != best.support or reading.fault:
        return False
    is_another_table = reading.shape == best.shape and reading.candidate.part != best.candidate.part
    if is_another_table:
        return False
    return "raw" in (reading.shape, best.shape) or set(reading.values) != set(best.values)


def _propose_raw_data(block: Block, options: ReadOptions) -> Iterator[Candidate]:
    """Propose that a block with a header is raw data, with a row for each case."""
    if any(block.header):
        yield _make_raw_candidate(block, options)


def _make_raw_candidate(block: Block, options: ReadOptions) -> Candidate:
    """Return the reading of a block as raw data."""
    headers = block.header
    rows = block.sample
    labels = []
    if block.kinds[0] is TEXT:
        rows = [row for row in rows if not names.is_summary(row.cells[0])]
        labels = [block.get_column_texts(0)]
    variables = _find_variable_columns(block)
    return Candidate(
        "raw",
        block,
        partial(csv_reader.read_grid, block.grid, options),
        [[row.cells[column] for row in rows] for column in variables],
        [headers[column] for column in variables],
        labels,
    )


def _find_variable_columns(block: Block) -> list[int]:
    """Return the columns of numbers, without row numbers, identifiers and totals."""
    headers = block.header
    numeric = [
        column for column in block.find_columns(NUMBER) if not names.is_identifier(headers[column])
    ]
    if _starts_with_index_column(block):
        numeric = [column for column in numeric if column != 0]
    variables = [column for column in numeric if not names.is_summary(headers[column])]
    return variables or numeric


def _starts_with_index_column(block: Block) -> bool:
    """Whether the first column has no header, or only numbers the rows."""
    if not block.header[0]:
        return True
    is_before_names = block.kinds[1:2] == [TEXT]
    return block.is_row_counter(0) and (
        is_before_names or names.is_named(block.header[0], names.COUNTER)
    )


# Of readings that tie and agree, the one whose shape comes first here wins.
_PROPOSERS: dict[str, _Proposer] = {
    "matrix": matrix.propose_matrices,
    "long": long_table.propose_long_tables,
    "rectangle": rectangle.propose_rectangles,
    "list": matrix.propose_bare_readings,
    "raw": _propose_raw_data,
}
