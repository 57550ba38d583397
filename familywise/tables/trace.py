"""Explains the table reader's choice, step by step, to the logger "familywise.tables".

Everything is logged at the level DEBUG, one line to a record. The command shows these lines when
MANYCORR_DEBUG=1. Each function here returns at once if nobody is listening.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from familywise.errors import InputError
from familywise.messages import format_count, join_names, make_printable, quote
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.refusals import describe_reading
from familywise.tables.scoring import ScoredCandidate

_LOGGER_NAME = "familywise.tables"
_WIDTH = 96  # columns; longer lines are wrapped
_MAX_EXCERPT_LENGTH = 80  # of a caption, so that it fits on one line
_MAX_CAPTION_LINES = 3  # the nearest ones, which matter most


def log_block(block: Block) -> None:
    """Log where a block is, with its caption and header."""
    if not _is_enabled():
        return
    size = f"{format_count(len(block.rows), 'row')}, {format_count(block.width, 'column')}"
    _log_title(f"Block at {_locate(block)}: {size}")
    caption = [_shorten(line) for line in reversed(block.caption[:_MAX_CAPTION_LINES])]
    _log(f"caption: {' / '.join(caption) or '(none)'}", indent=2)
    headers = join_names([quote(header) for header in block.header])
    _log(f"header: {headers if any(block.header) else '(none)'}", indent=2)


def log_minor_block(block: Block) -> None:
    """Log a block that is scored only if there is nothing else."""
    if _is_enabled():
        _log_title(f"Block at {_locate(block)}: set aside, as it is short and has no fractions")


def log_candidates(readings: Sequence[ScoredCandidate]) -> None:
    """Log the candidate readings of a block, the best first, with what the checks found."""
    if not _is_enabled():
        return
    if not readings:
        _log("No candidates.", indent=2)
    for number, reading in enumerate(_rank(readings), 1):
        description = _describe_candidate(reading.candidate)
        _log(f"Candidate {number}, support {reading.support}: {description}", indent=2)
        _log_findings(reading)


def log_winners(readings: Sequence[ScoredCandidate], winners: Sequence[ScoredCandidate]) -> None:
    """Log which of the candidates won the block, or a part of it."""
    if not _is_enabled():
        return
    for winner in winners:
        number = _find_number(winner, readings)
        _log(f"Winner: candidate {number}", indent=2)
        if winner.fault:
            _log(f"fault: {winner.fault}", indent=4)


def log_tie(
    readings: Sequence[ScoredCandidate], best: ScoredCandidate, rival: ScoredCandidate
) -> None:
    """Log that two candidates are equally good and disagree."""
    if not _is_enabled():
        return
    first, second = _find_number(best, readings), _find_number(rival, readings)
    _log(
        f"Tie: candidates {first} and {second} have support {best.support} but give different "
        f"values. Candidate {first} goes on, with the tie as its fault.",
        indent=2,
    )


def log_step(title: str) -> None:
    """Log the start of a step in the choice among the tables."""
    if _is_enabled():
        _log_title(title)


def log_note(text: str) -> None:
    """Log a remark within the present block or step."""
    if _is_enabled():
        _log(text, indent=2)


def log_decision(table: ScoredCandidate, verdict: str, reason: str) -> None:
    """Log what happens to a table and why. The verdict is a word such as "Kept" or "Skipped"."""
    if not _is_enabled():
        return
    details = [table.shape, f"support {table.support}"]
    if table.candidate.part:
        details.insert(1, f"part {quote(table.candidate.part)}")
    _log(f"{verdict} {_locate(table.block)} ({', '.join(details)}): {reason}", indent=2)


def log_choice(chosen: ScoredCandidate, tables: Sequence[ScoredCandidate], reason: str) -> None:
    """Log which of the remaining tables is chosen and why."""
    log_decision(chosen, "Chose", reason)
    for table in tables:
        if table is not chosen:
            log_decision(table, "Skipped", "another was chosen")


@contextmanager
def log_refusal() -> Iterator[None]:
    """Log an `InputError` as the end of the trace, and let it pass. This also decorates."""
    try:
        yield
    except InputError as error:
        if _is_enabled():
            _log_title(f"Refused: {error}")
        raise


def _log_findings(reading: ScoredCandidate) -> None:
    """Log a line for each check that found something. Most find nothing, and are left out."""
    for check, finding in reading.findings.items():
        weight = finding.weight
        proof = " [proof]" if finding.is_proof else ""
        _log(f"{weight.points:+3d} {check.__name__}: {weight.reason}{proof}", indent=4)
        if finding.fault:
            _log(f"fault: {finding.fault}", indent=8)
        if finding.remark:
            _log(f"remark: {finding.remark}", indent=8)
    if reading.candidate.fault:
        _log(" +0 the shape itself", indent=4)
        _log(f"fault: {reading.candidate.fault}", indent=8)
    elif not reading.findings:
        _log("No check found anything.", indent=4)


def _describe_candidate(candidate: Candidate) -> str:
    """Say enough about a candidate to tell it from the others of its block."""
    details = [describe_reading(candidate)]
    if candidate.part:
        details.append(f"part {quote(candidate.part)}")
    square = candidate.square
    if square:
        details.append(f"paired by {square.matched_by}")
        if square.half:
            details.append(f"{square.half} triangle only")
        for side, members in (("row", square.rows), ("column", square.columns)):
            if members[0] is None:
                details.append(f"no first {side}")
            if members[-1] is None:
                details.append(f"no last {side}")
        if square.table.left_out:
            details.append(f"without {join_names(square.table.left_out)}")
    return ", ".join(details)


def _locate(block: Block) -> str:
    """Say where the rows under the header are, such as "lines 3-7"."""
    unit = "line" if block.grid.lines else "row"
    first, last = block.rows[0].line, block.rows[-1].line
    place = f"{unit} {first}" if first == last else f"{unit}s {first}-{last}"
    return f"{place} of sheet {quote(block.grid.name)}" if block.grid.name else place


def _shorten(text: str) -> str:
    if len(text) <= _MAX_EXCERPT_LENGTH:
        return text
    return text[: _MAX_EXCERPT_LENGTH - len("...")] + "..."


def _rank(readings: Sequence[ScoredCandidate]) -> list[ScoredCandidate]:
    return sorted(readings, key=lambda reading: reading.support, reverse=True)


def _find_number(reading: ScoredCandidate, readings: Sequence[ScoredCandidate]) -> int:
    return next(number for number, other in enumerate(_rank(readings), 1) if other is reading)


def _is_enabled() -> bool:
    # Importing `logging` takes several milliseconds, and whoever listens has already done so.
    if "logging" not in sys.modules:
        return False
    import logging

    return logging.getLogger(_LOGGER_NAME).isEnabledFor(logging.DEBUG)


def _log_title(text: str) -> None:
    _log("")
    _log(text)


def _log(text: str, indent: int = 0) -> None:
    """Log the text, wrapped. All of it is made printable, as any part may come from the file."""
    import logging
    import textwrap

    lines = textwrap.wrap(
        make_printable(text),
        _WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + 6),
        break_on_hyphens=False,
    )
    for line in lines or [""]:
        logging.getLogger(_LOGGER_NAME).debug("%s", line)
