"""Read the reliabilities that a journal's table has on its diagonal."""

from __future__ import annotations

import re

from familywise.grammar.cells import parse_cell
from familywise.tables.square import Square

_RELIABILITY = re.compile(r"(?i)reliabilit|cronbach|\balphas?\b|α|omega|ω|internal consistenc")
_OTHER_STATISTIC = re.compile(r"(?i)\bAVEs?\b|varianc|square.root|√|standard deviations?|\bSDs\b")
_WHERE = re.compile(r"(?i)diagonal|parenthes|bracket|bold|italic")
_END_OF_CLAUSE = re.compile(r"[.;] ")


def read_reliabilities(square: Square) -> list[float | None]:
    """Return each variable's reliability, or None where the diagonal does not give one.

    By convention, a fraction in brackets is a reliability. Any other needs a note that says so,
    since a diagonal may also hold variances or the root of the average variance extracted.
    """
    block = square.table.block
    clauses = [
        clause
        for line in (*block.caption[:2], *block.notes)
        for clause in _END_OF_CLAUSE.split(line)
        if _WHERE.search(clause)
    ]
    is_stated = any(map(_RELIABILITY.search, clauses))
    is_other = any(
        _OTHER_STATISTIC.search(clause) and not _RELIABILITY.search(clause) for clause in clauses
    )
    reliabilities: list[float | None] = []
    for cell in map(parse_cell, square.diagonal):
        is_reliability = 0 < cell.value < 1 and not cell.is_one and (cell.is_bracketed or is_stated)
        reliabilities.append(cell.value if is_reliability and not is_other else None)
    return reliabilities
