"""The words for a file in which no one table could be chosen."""

from __future__ import annotations

from collections.abc import Sequence

from familywise.grammar.cells import TEXT, parse_cell
from familywise.grammar.prose import is_caption
from familywise.messages import format_count, join_alternatives, make_printable
from familywise.parsed import NO_NUMBERS
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.scoring import ScoredCandidate

NO_TABLE = (
    "no table of correlations was found in its text; if it has one that is no picture, "
    "copy that table to a file of its own"
)
NOT_OF_THAT_SHAPE = {
    "matrix": "its rows and columns do not form a matrix; check that each variable has a row "
    "and a column, or give another --shape",
    "long": "no column holds correlations; head one with r, or give another --shape",
    "rectangle": NO_NUMBERS,
    "raw": "no sheet has a row of names over numbers; choose one with --sheet",
}
_CALLED = {
    "matrix": "a matrix",
    "long": "a long table",
    "rectangle": "a rectangle",
    "list": "a list",
    "raw": "raw data",
}
_MOST_LISTED = 12


def listing(tables: Sequence[ScoredCandidate]) -> str:
    entries = [f"({at}) {_entry(it.candidate)}" for at, it in enumerate(tables[:_MOST_LISTED], 1)]
    if len(tables) > _MOST_LISTED:
        entries.append(f"and {len(tables) - _MOST_LISTED} more")
    return make_printable(f"{format_count(len(tables), 'table')}: {'; '.join(entries)}")


def doubt(a: Candidate, b: Candidate) -> str:
    if a.shape != b.shape:
        way_out = "add " + join_alternatives([f"--shape {a.shape}", f"--shape {b.shape}"])
    elif a.shape == "long":
        way_out = "head the column of correlations with r"
    else:
        way_out = "give its rows and columns the same names, or add --triangle"
    return make_printable(
        f"{a.block.where}: this could be {_reading(a)}, or {_reading(b)}; {way_out}"
    )


def unproven(nearest: Candidate) -> str:
    return (
        "nothing shows any of its tables to hold correlations; the nearest, at "
        f"{nearest.block.where}, could be {_CALLED[nearest.shape]}; copy it to a file of its own, "
        f"or add --shape {nearest.shape}"
    )


def stray_rest(block: Block) -> str:
    return (
        f"{block.where}: these numbers may be the rest of the table above, but do not fit it; "
        "correct the line before, or move them away"
    )


def _entry(table: Candidate) -> str:
    block = table.block
    nearest_first = sorted(block.caption[:2], key=is_caption, reverse=True) + block.caption[2:]
    worded = next((line for line in nearest_first if parse_cell(line).kind is TEXT), "")
    caption = table.part.lstrip("0123456789 ") or block.grid.name or worded
    title = f"'{caption[:50]}{'...' * (len(caption) > 50)}', " if caption else ""
    is_on_a_line = bool(block.grid.lines) and not block.grid.name
    return f"{title}{_size(table)}" + f", at {block.where}" * is_on_a_line


def _reading(table: Candidate) -> str:
    if table.shape == "raw":
        return _CALLED["raw"]
    column = f" in the column '{table.heads[0]}'" if table.shape == "long" else ""
    return f"{_CALLED[table.shape]} of {_size(table)}{column}"


def _size(table: Candidate) -> str:
    if table.square:
        return format_count(table.square.size, "variable")
    if table.shape == "rectangle":
        return f"{len(table.labels[0])} by {len(table.heads)} variables"
    return format_count(table.block.end, "row") + " of raw data" * (table.shape == "raw")
