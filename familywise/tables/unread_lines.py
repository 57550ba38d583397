"""Accounts for the lines of numbers in and next to the chosen table.

The earlier steps sort lines into rows and prose, and end each table somewhere. If they err, a row
is lost. So this step looks at the file again, and names each such line that the table lacks.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from familywise.errors import InputError
from familywise.grammar import prose
from familywise.grammar.cells import is_fraction
from familywise.messages import format_count, quote
from familywise.parsed import ReadOptions
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate

_MAX_LINES_WITHOUT_NUMBERS = 3  # such as an empty line, a rule and the rest of a long name
_MAX_LINES_LISTED = 8
_EXAMINED_CHARACTERS = 500

_WORD_BOUNDARY = re.compile(r"[\s;|]+|,(?!\d)")
# A number that is said to be something else: `p < .05` or `alpha = .81`.
_STATED_VALUE = re.compile(r"[<>≤≥=][ \t]*[-−]?[\d.,]*\d")
_CSV_FRACTION = re.compile(r",[-−+]?0?\.\d")
_KEY_TO_STARS = re.compile(r"(?i)signif|\blevel\b|<-")


def account_for_lines(
    candidate: Candidate, blocks: Sequence[Block], options: ReadOptions
) -> list[str]:
    """Return a note on the lines of numbers that the table leaves out, if there are any.

    Raise `InputError` if they outnumber its rows, unless it is a matrix, whose form shows that it
    is whole, or the user has chosen it.
    """
    table = candidate.block
    if not candidate.is_table or table not in blocks:  # Statements in a text form no table.
        return []
    unread = dict(sorted(_find_unread_lines(table, blocks)))
    if not unread:
        return []
    unit = "line" if table.grid.lines else "row"
    first, text = next(iter(unread.items()))
    example = quote(" ".join(text.split()))
    place = table.grid.describe_page(first) or f"{unit} {first}"
    is_confirmed = candidate.square or options.shape or options.table
    if len(unread) > table.end and not is_confirmed:
        raise InputError(
            f"{place}: {example} is one of {len(unread):,} {unit}s of numbers that do not "
            f"fit the table at {table.location}. Copy the correlations to a file of their own, "
            "or add --table 1 to read that table alone"
        )
    if table.grid.pages:
        what = f"numbers on {place}, from {example} on, which do"
    elif len(unread) == 1:
        what = f"{unit} {first} ({example}), which has numbers but does"
    else:
        numbers = ", ".join(map(str, list(unread)[:_MAX_LINES_LISTED]))
        if len(unread) > _MAX_LINES_LISTED:
            numbers += ", ..."
        count = format_count(len(unread), unit)
        what = f"{count} ({numbers}), from {example} on, which have numbers but do"
    return [f"left out {what} not fit the table. Check that no correlation is lost"]


def _find_unread_lines(table: Block, blocks: Sequence[Block]) -> Iterator[tuple[int, str]]:
    """Yield the number and the text of each unread line within, above or below the table."""
    grid = table.grid
    used = _collect_lines(table)
    first, last = min(used), max(used)
    if grid.is_spaced:
        text_of = dict(enumerate(grid.lines, 1))
    else:  # A quoted cell may span lines, so the rows count here.
        text_of = {row.line: " ".join(row.cells) for row in grid.rows if row.line not in used}

    # A table with a header of its own is another table, and ends the search.
    other_blocks_at: dict[int, list[Block]] = {}
    for block in blocks:
        is_same_source = block.grid is grid or (bool(grid.lines) and block.grid.lines is grid.lines)
        if block is not table and is_same_source:
            for number in _collect_lines(block):
                other_blocks_at.setdefault(number, []).append(block)

    for number, text in text_of.items():
        if first < number < last and number not in used and _is_line_of_numbers(text):
            yield number, text
    end = max(text_of, default=0)
    for neighbors in (range(first - 1, 0, -1), range(last + 1, end + 1)):
        distance = 0
        for number in neighbors:
            text = text_of.get(number, "")
            is_in_other_table = any(map(_has_own_header, other_blocks_at.get(number, ())))
            if is_in_other_table or prose.is_caption(text) or text.startswith("```"):
                break
            if _is_line_of_numbers(text):
                yield number, text
                distance = 0
                continue
            if text.strip() or text_of.get(number + 1, "").strip():  # Empty lines count as one.
                distance += 1
            is_heading = text.rstrip().endswith(":")
            if distance > _MAX_LINES_WITHOUT_NUMBERS or prose.is_code(text) or is_heading:
                break


def _has_own_header(block: Block) -> bool:
    return any(block.header) and not _is_line_of_numbers(" ".join(block.header))


def _collect_lines(block: Block) -> set[int]:
    """Return the lines of a block's header and rows, in all the parts of a wrapped table."""
    lines = block.collect_row_lines()
    if block.header_line:
        lines.add(block.header_line)
    return lines


def _is_line_of_numbers(text: str) -> bool:
    """Return whether the line has a possible correlation, and is no sentence or note."""
    text = text[:_EXAMINED_CHARACTERS]
    words = _WORD_BOUNDARY.split(_STATED_VALUE.sub("", text))
    fractions = sum(is_fraction(word) or bool(_CSV_FRACTION.search(word)) for word in words)
    if not fractions:
        return False
    if prose.is_caption(text) and not is_fraction(text.split()[-1]):
        return False
    is_mostly_words = fractions < len(words) / 2
    is_text = prose.is_sentence(text) and not is_fraction(text.split()[-1])
    return not (_KEY_TO_STARS.search(text) or (is_mostly_words and is_text))
