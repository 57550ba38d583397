"""The error messages for a file in which no single table could be chosen."""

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
    "no table of correlations was found in its text. If it has one, copy that table to a file of "
    "its own. A picture of a table cannot be read"
)
LACK_OF_PROOF = "nothing shows any of its tables to hold correlations"
# By the value of --shape, for a file in which nothing can be read in that shape.
NOT_OF_THAT_SHAPE = {
    "matrix": "its rows and columns do not form a matrix. Check that each variable has a row "
    "and a column, or give another --shape",
    "long": "no column holds correlations. Name one of them r, or give another --shape",
    "rectangle": NO_NUMBERS,
    "raw": "no sheet has a row of names over numbers. Choose one with --sheet",
}
_SHAPE_NAMES = {
    "matrix": "a matrix",
    "long": "a long table",
    "rectangle": "a rectangle",
    "list": "a list",
    "raw": "raw data",
}

# These keep a list of tables short enough to read.
_MAX_LISTED_TABLES = 12
_MAX_TITLE_LENGTH = 50
_MAX_SKIPPED_PLACES = 3


def list_tables(tables: Sequence[ScoredCandidate]) -> str:
    """List the tables by the numbers that --table takes: "(1) ... (2) ..."."""
    entries = [
        f"({number}) {describe_table(table.candidate)}"
        for number, table in enumerate(tables[:_MAX_LISTED_TABLES], 1)
    ]
    if len(tables) > _MAX_LISTED_TABLES:
        entries.append(f"And {len(tables) - _MAX_LISTED_TABLES} more")
    return make_printable(". ".join(entries))


def explain_tie(best: Candidate, rival: Candidate) -> str:
    """Say that a block can be read in two ways, and how the user can decide between them."""
    if best.shape != rival.shape:
        hint = "Add " + join_alternatives([f"--shape {best.shape}", f"--shape {rival.shape}"])
    elif best.shape == "long":
        hint = "Give the column of correlations the header r"
    else:
        hint = "Give its rows and columns the same names, or add --triangle"
    readings = f"{describe_reading(best)}, or {describe_reading(rival)}"
    return make_printable(f"{best.block.location}: this could be {readings}. {hint}")


def explain_lack_of_proof(nearest: Candidate) -> str:
    """Say that no table is known to hold correlations, and name the one that came nearest."""
    return (
        f"{LACK_OF_PROOF}. The nearest, at "
        f"{nearest.block.location}, could be {_SHAPE_NAMES[nearest.shape]}. "
        f"Copy it to a file of its own, or add --shape {nearest.shape}"
    )


def explain_rejection(rejected: ScoredCandidate, others: Sequence[ScoredCandidate]) -> str:
    """Say why the likeliest table cannot be read, and how to read a smaller one instead."""
    return f"{rejected.fault}. To read another table, add --table. {list_tables(others)}"


def describe_skipped_blocks(blocks: Sequence[Block]) -> str:
    """Say how many blocks were not taken for correlations, and where the first ones are."""
    places = [block.location for block in blocks[:_MAX_SKIPPED_PLACES]]
    if len(blocks) > _MAX_SKIPPED_PLACES:
        places.append("...")
    count = format_count(len(blocks), "table")
    return make_printable(f"skipped {count} not known to hold correlations ({', '.join(places)})")


def explain_detached_rows(block: Block) -> str:
    """Say that this block may have been cut off from the table above it."""
    return (
        f"{block.location}: these numbers may be the rest of the table above, but do not fit it. "
        "Correct the line before, or move them away"
    )


def describe_reading(candidate: Candidate) -> str:
    """Say how a candidate reads its block, such as "a matrix of 5 variables"."""
    shape_name = _SHAPE_NAMES[candidate.shape]
    if candidate.shape == "raw":
        return shape_name
    description = f"{shape_name} of {_describe_size(candidate)}"
    if candidate.shape == "long":
        description += f" in the column '{candidate.headers[0]}'"
    return description


def describe_table(candidate: Candidate) -> str:
    """Help the user to recognize a table: "'Table 1', 5 variables, at line 12"."""
    details = []
    title = _find_title(candidate)
    if len(title) > _MAX_TITLE_LENGTH:
        title = title[:_MAX_TITLE_LENGTH] + "..."
    if title:
        details.append(f"'{title}'")
    details.append(_describe_size(candidate))
    block = candidate.block
    if block.grid.lines and not block.grid.name:
        details.append(f"at {block.location}")
    return ", ".join(details)


def _find_title(candidate: Candidate) -> str:
    """Return the name of the table's group or sheet, or else a line of its caption."""
    block = candidate.block
    group = candidate.part.lstrip("0123456789 ")
    if group or block.grid.name:
        return group or block.grid.name
    # Of the two nearest lines, one like "Table 3" is the better title.
    lines = sorted(block.caption[:2], key=is_caption, reverse=True) + block.caption[2:]
    return next((line for line in lines if parse_cell(line).kind is TEXT), "")


def _describe_size(candidate: Candidate) -> str:
    if candidate.square:
        return format_count(candidate.square.size, "variable")
    if candidate.shape == "rectangle":
        return f"{len(candidate.labels[0])} by {len(candidate.headers)} variables"
    rows = format_count(candidate.block.end, "row")
    return f"{rows} of raw data" if candidate.shape == "raw" else rows
