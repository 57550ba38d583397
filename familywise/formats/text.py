"""Divide a text into lines of prose and tables. Each table may have its own separator."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby

from familywise.formats.aligned_columns import split_aligned_text
from familywise.formats.delimited import (
    SPACES,
    detect_separator,
    split_table_lines,
    take_sample_lines,
)
from familywise.formats.grid import Grid, Part

_PARAGRAPH_SAMPLE_LINES = 60  # enough of a paragraph to tell its separator

DECIMAL_PART = re.compile(r"[.,]\d")

_TUPLE = re.compile(r"\((-?\d?\.\d[\de-]*), [\d.e-]+\)")  # an r with its p


def split_text_into_parts(lines: list[str], usual_separator: str) -> Iterator[Part]:
    """Yield the prose and the tables in order. `usual_separator` is that of the whole file."""
    sections = _assign_separators(lines, usual_separator)
    for separator, neighbors in groupby(sections, key=lambda section: section[0]):
        spans = [span for _, span in neighbors]
        start, end = spans[0].start, spans[-1].stop
        if separator == SPACES:
            yield from split_aligned_text(lines, range(start, end))
        else:
            yield Grid(split_table_lines(lines[start:end], separator, start + 1), lines)


def find_separator(sample: list[str], usual: str | None = None) -> str:
    """Return the separator of a table's lines. The comma in a tuple like `(.31, .02)` is none."""
    lines = [_TUPLE.sub(r"\1", line) if "," in line else line for line in sample]
    return detect_separator(lines, usual)


def _assign_separators(lines: list[str], usual_separator: str) -> Iterator[tuple[str, range]]:
    """Yield consecutive ranges of lines, each with its separator.

    A paragraph that holds no table keeps the separator of the one before it.
    """
    breaks = [
        index for index, line in enumerate(lines) if not line.strip() or line.startswith("```")
    ]
    separator = usual_separator
    unassigned = 0  # the first line that has not been yielded
    start = 0  # of the paragraph
    for end in [*breaks, len(lines)]:
        sample = lines[start : min(end, start + _PARAGRAPH_SAMPLE_LINES)]
        lines_with_decimals = sum(1 for line in sample if DECIMAL_PART.search(line))
        if lines_with_decimals > 1:
            new_separator = find_separator(take_sample_lines("\n".join(sample)), usual_separator)
            if new_separator == SPACES != separator:
                start = _find_aligned_top(lines, range(unassigned, start), separator)
            if new_separator != separator and unassigned < start:
                yield separator, range(unassigned, start)
                unassigned = start
            separator = new_separator
            yield separator, range(unassigned, end)
            unassigned = end
        start = end + 1
    yield separator, range(unassigned, len(lines))


def _find_aligned_top(lines: list[str], above: range, other_separator: str) -> int:
    """Return the line at which an aligned table starts, given the lines above its main paragraph.

    Empty lines may set off its header and its first row, which have too few values to be known.
    """
    top = above.stop
    for index in reversed(above):
        line = lines[index].strip()
        if line and (other_separator in line or "  " not in line):
            break
        if line:
            top = index
    return top
