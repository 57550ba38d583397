"""Lay out the lines of a PDF as aligned text, with each caption over its table.

A table whose cells are known from their positions keeps them, as a grid. A program's output in a
fixed-width font, and a table without straight columns, go to the reader of aligned text.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, takewhile
from statistics import median

from familywise.formats.decoration import remove_decoration
from familywise.formats.delimited import SPACES
from familywise.formats.grid import Grid, Part, Row
from familywise.formats.pdf_grids import PrintedTable, build_table
from familywise.formats.pdf_pages import is_running_text
from familywise.formats.pdf_regions import (
    PlacedLine,
    Region,
    find_regions,
    is_bare_title,
    place_lines,
)
from familywise.formats.pdf_words import UNREADABLE, TextLine
from familywise.formats.text import split_text_into_parts
from familywise.grammar import prose

# Distances between baselines, in ems.
_MAX_PARAGRAPH_GAP = 2.7  # double spacing
_MAX_UNBROKEN_GAP = 1.9  # a wider gap is written as an empty line
_MAX_CAPTION_GAP = 5

_MAX_CAPTION_PARAGRAPHS = 4  # the number, the title, and headings of the table
_MAX_PARAGRAPH_LINES = 8
_FULL_LINE_SHARE = 0.85  # of the next line's width; a shorter line ends its paragraph
_MAX_NOTE_SIZE = 0.95  # of the size of the running text
_SAME_SIZE = 0.3  # points
_MIN_FIXED_WIDTH_LINES = 2
_MIN_FIXED_WIDTH = 0.49  # ems
_FIXED_WIDTH_TOLERANCE = 0.01
_MAX_LINE_LENGTH = 2000  # characters, however far to the right a word is placed
_TYPED_RULE = re.compile(r"[-–—_=─━]{6}[-–—_=─━+ ]*$")
_NARROW_LETTERS = re.compile(r"[.,il]")
# The start of a sentence such as `Table 2 shows`.
_SENTENCE_ABOUT_TABLE = re.compile(r"\w+ (?:\w?[\d.]+|[IVX]+)[,)]? [a-z]")
# Publishers' fonts store `<` as one of these. Nothing else can stand between p and a level.
_RECODED_LESS_THAN = re.compile(rf"(?<=\b[pP]) ?[5,bo\\!{UNREADABLE}] ?(?=0?\.(?:0+[15]|10?)\b)")

_Item = PlacedLine | PrintedTable | Region


class LaidOutText:
    """The text of a PDF, divided into prose and tables, with the origin of each line."""

    def __init__(self) -> None:
        self.parts: list[Part] = []
        self.lines: list[str] = []
        self.pages: list[int] = []  # of each line, counted from 1
        self.sources: list[Sequence[TextLine]] = []  # the printed lines that form each line

    def add_plain_page(self, text: str, page: int) -> None:
        """Add a page without tables. It may still name the coefficient, or hold a table's note."""
        self.parts.append("")
        for line in text.splitlines():
            self.parts.append(line)
            self._add_line(line, page)
        self.parts.append("")

    def add_blocks(self, blocks: Sequence[Sequence[TextLine]]) -> None:
        """Add consecutive pages, as their blocks of lines in reading order."""
        for is_fixed, run in groupby(_mark_fixed_width(place_lines(blocks)), lambda pair: pair[1]):
            lines = [line for line, _ in run]
            if is_fixed:
                self._add_aligned_text(lines)
            else:
                self._add_items(_move_captions_up(list(_build_tables(lines))))

    def _add_line(self, text: str, page: int, lines: Iterable[PlacedLine] = ()) -> None:
        self.lines.append(text)
        self.pages.append(page)
        self.sources.append([line.source for line in lines])

    def _add_items(self, items: list[_Item]) -> None:
        """Add tables and the prose between them, in their order."""
        sizes = [
            item.source.size
            for item in items
            if isinstance(item, PlacedLine) and is_running_text(item.source.phrases[0])
        ]
        small_print = _MAX_NOTE_SIZE * median(sizes) if sizes else 0
        text: list[PlacedLine] = []
        for item in items:
            if isinstance(item, PlacedLine):
                text.append(item)
                continue
            self._add_prose(text, small_print)
            text = []
            if isinstance(item, PrintedTable):
                self._add_grid(item)
            else:
                self._add_aligned_text(item.above + item.body)
        self._add_prose(text, small_print)

    def _add_prose(self, lines: list[PlacedLine], small_print: float) -> None:
        """Add the lines between two tables. Small print may be a note, even after a wider gap."""
        for paragraph in _group_paragraphs(lines):
            first = paragraph[0]
            max_gap = _MAX_PARAGRAPH_GAP if first.source.size < small_print else _MAX_UNBROKEN_GAP
            if first.gap is None or first.gap > max_gap:
                self.parts.append("")
            text = _RECODED_LESS_THAN.sub(" < ", " ".join(line.source.text for line in paragraph))
            self.parts.append(text)
            self._add_line(text, first.source.page)

    def _add_grid(self, table: PrintedTable) -> None:
        """Add a table whose cells are known, and write its rows as lines for the messages."""
        has_names = any(row.name for row in table.rows)
        cell_rows = [(row.names if has_names else []) + row.values for row in table.rows]
        widths = [max(map(len, column)) for column in zip(*cell_rows)]
        rows = []
        for row, cells in zip(table.rows, cell_rows):
            text = "  ".join(map(str.ljust, cells, widths)).rstrip()
            self._add_line(text, row.lines[0].source.page, row.lines)
            rows.append(Row(len(self.lines), cells))
        self.parts.append(Grid(rows, self.lines, pages=self.pages))

    def _add_aligned_text(self, lines: list[PlacedLine]) -> None:
        """Write each word at the character position that matches its place on the page."""
        words = [word for line in lines for word in line.words]
        left = min(word.left for word in words)
        pitch = max(1, median((word.right - word.left) / len(word.text) for word in words))
        start = len(self.lines)
        for line in lines:
            if (line.gap or 0) > _MAX_UNBROKEN_GAP:
                self._add_line("", line.source.page)
            text = ""
            for word in line.words:
                position = min(round((word.left - left) / pitch), _MAX_LINE_LENGTH)
                text = text.ljust(max(position, len(text) + 1 if text else 0)) + word.text
            self._add_line(remove_decoration(text), line.source.page, [line])
        for part in split_text_into_parts(self.lines[start:], SPACES):
            if isinstance(part, Grid):
                rows = [Row(start + row.line, row.cells) for row in part.rows]
                part = part._replace(rows=rows, lines=self.lines, pages=self.pages)
            self.parts.append(part)


def _mark_fixed_width(lines: list[PlacedLine]) -> Iterator[tuple[PlacedLine, bool]]:
    """Yield each line with whether it is part of a passage in a fixed-width font."""
    for is_even, run in groupby(lines, _has_even_letters):
        passage = list(run)
        # Digits are equally wide in any font, so it takes a point or a narrow letter to tell.
        telling = sum(bool(_NARROW_LETTERS.search(line.source.text)) for line in passage)
        has_long_words = any(word.has_decimal for line in passage for word in line.words)
        is_fixed = is_even and has_long_words and telling >= _MIN_FIXED_WIDTH_LINES
        for line in passage:
            yield line, is_fixed and _has_even_letters(*passage)


def _has_even_letters(*lines: PlacedLine) -> bool:
    """Whether all characters of the lines are equally wide."""
    widths = [
        (word.right - word.left) / len(word.text) / word.size
        for line in lines
        for word in line.words
    ]
    return max(widths) - min(widths) < _FIXED_WIDTH_TOLERANCE and min(widths) > _MIN_FIXED_WIDTH


def _build_tables(lines: list[PlacedLine]) -> Iterator[_Item]:
    """Yield the lines of prose and the tables. A table without straight columns stays a region."""
    for item in find_regions([line for line in lines if not _TYPED_RULE.match(line.source.text)]):
        table = build_table(item) if isinstance(item, Region) else None
        if table:
            yield from table.before
        yield table or item


# Captions and notes


def is_title(text: str) -> bool:
    """Whether a line starts a table's caption, and not a sentence about that table."""
    return prose.is_caption(text) and not _SENTENCE_ABOUT_TABLE.match(text)


def _is_caption(line: PlacedLine) -> bool:
    return is_title(line.source.text)


def _group_paragraphs(lines: Sequence[PlacedLine]) -> list[list[PlacedLine]]:
    """Group the lines of each caption and note. Any other line stays by itself."""
    paragraphs: list[list[PlacedLine]] = []
    for line in lines:
        if paragraphs and _continues_paragraph(paragraphs[-1], line):
            paragraphs[-1].append(line)
        else:
            paragraphs.append([line])
    return paragraphs


def _continues_paragraph(paragraph: list[PlacedLine], line: PlacedLine) -> bool:
    """Whether a line goes on with a caption or a note, judged by its gap, width and size."""
    first, last = paragraph[0], paragraph[-1].source
    if not (first.is_note_or_caption or _is_caption(first)) or _is_caption(line):
        return False
    if line.gap is None or line.gap > _MAX_PARAGRAPH_GAP or len(paragraph) >= _MAX_PARAGRAPH_LINES:
        return False
    if is_bare_title(last):
        return True
    if len(paragraph) > 2 and line.gap > (paragraph[-1].gap or 0) / _FULL_LINE_SHARE:
        return False
    is_full = last.right - last.left > _FULL_LINE_SHARE * (line.source.right - line.source.left)
    return is_full and abs(last.size - line.source.size) < _SAME_SIZE


def _move_captions_up(items: list[_Item]) -> list[_Item]:
    """Put each caption that is printed under its table above it, where the reader looks for it."""
    result: list[_Item] = []
    runs = [list(run) for _, run in groupby(items, lambda item: isinstance(item, PlacedLine))]
    has_caption = False  # whether the latest table has one
    for index, run in enumerate(runs):
        lines = [item for item in run if isinstance(item, PlacedLine)]
        if not lines:
            result += run
            continue
        paragraphs = _group_paragraphs(lines)
        notes = len(list(takewhile(_is_note, paragraphs)))
        if result and not has_caption and _has_several_rows(result[-1]) and notes < len(paragraphs):
            is_before_table = notes == len(paragraphs) - 1 and index + 1 < len(runs)
            next_table = runs[index + 1][0] if is_before_table else None
            if _is_caption_below(paragraphs[notes][0], next_table):
                start = len(result) - len(runs[index - 1])
                result[start:start] = paragraphs.pop(notes)
        has_caption = any(_is_caption(last[0]) for last in paragraphs[-_MAX_CAPTION_PARAGRAPHS:])
        result += [line for paragraph in paragraphs for line in paragraph]
    return result


def _has_several_rows(table: _Item) -> bool:
    lines = table.body if isinstance(table, Region) else []
    if isinstance(table, PrintedTable):
        lines = [line for row in table.rows for line in row.lines]
    return sum(line.is_row for line in lines) > 1


def _is_note(paragraph: list[PlacedLine]) -> bool:
    return paragraph[0].is_note_or_caption and not _is_caption(paragraph[0])


def _is_caption_below(line: PlacedLine, next_table: _Item | None) -> bool:
    """Whether a line is a caption that is nearer to the table above than to the next one."""
    if not _is_caption(line) or line.gap is None or line.gap > _MAX_CAPTION_GAP:
        return False
    if not isinstance(next_table, PrintedTable):
        return True
    gap_below = next_table.rows[0].lines[0].gap
    return gap_below is None or gap_below > line.gap
