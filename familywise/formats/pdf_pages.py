"""Put the lines of a PDF page in reading order, without its running heads and line numbers.

Thresholds are in ems, as in `pdf_words`.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto
from itertools import groupby, pairwise, takewhile
from statistics import median

from familywise.formats.pdf_words import TextLine, Word, group_into_lines, join_words, turn_upright
from familywise.grammar import prose

# Running heads and page numbers.
_MAX_RUNNING_LINES = 3  # at the top, and again at the bottom
_MARGIN_SHARE = 0.09  # of the page's height; a margin of one inch is about as high
_MAX_RUNNING_CELLS = 3  # left, centre and right
_PAGE_NUMBER = re.compile(r"(?i)[-–— ]*(?:page |p\. ?)?\d{1,4}(?: ?(?:of|/) ?\d+)?[-–— ]*")
_NOT_LETTERS = re.compile(r"[\W\d_]+")

# Line numbers.
_MIN_LINE_NUMBERS = 3  # beside other lines than rows of values, which a table may number itself
_MIN_LINE_NUMBER_GAP = 0.7

# Names that are printed sideways.
_MIN_TURNED_NAMES = 3
_MAX_GAP_UNDER_HEADER = 6  # down to the first decimal number
_CAPITAL_HEIGHT = 0.7

# Columns of text.
MAX_JUSTIFIED_SPACE = 0.95  # the gutter between two columns is wider
_MIN_PROSE_WORDS = 4
_MIN_PROSE_WIDTH = 11
_MIN_PROSE_LINES = 4  # beside a gutter; fewer may be long names in a table
_MAX_GUTTER_DISTANCE = 4  # a ragged line, or an indented one, stops this far from the gutter
_MIN_COLUMN_SHARE = 0.15  # of the width of the page's text
_MIN_ROWS_ACROSS = 2
# In points. Lines of two columns seldom agree this well, as the cells of one row do.
_SAME_ROW_BASELINE = 1
_SAME_ROW_SIZE = 0.1
_FIGURE_CAPTION = re.compile(r"(?i)fig(?:ure|\.) ?\d")

# A caption in the margin beside its table.
_MAX_SIDE_CAPTION_SPACE = 1.2  # after its number
_SIDE_CAPTION_CLEARANCE = 1.2  # a heading in the table may start this far left of the names
_MAX_CAPTION_GAP = 1.6  # between its lines


class _Span(Enum):
    """How a line of the page relates to the gutter."""

    ACROSS = auto()
    DIVIDED = auto()
    UNKNOWN = auto()


def keep_letters(text: str) -> str:
    """Return only the letters, by which a running head is recognised on other pages."""
    return _NOT_LETTERS.sub("", text)


def remove_running_lines(
    lines: list[TextLine], top: float, bottom: float, nearby_pages: Sequence[str]
) -> list[TextLine]:
    """Remove page numbers, and lines in the margins that `nearby_pages` (only letters) repeat."""
    margin = _MARGIN_SHARE * (bottom - top)

    def is_running(line: TextLine, is_outermost: bool) -> bool:
        is_in_margin = not top + margin < line.baseline < bottom - margin
        if _PAGE_NUMBER.fullmatch(line.text):
            return is_outermost or is_in_margin
        if not is_in_margin or len(line.cells) > _MAX_RUNNING_CELLS or prose.is_prose(line.text):
            return False
        if has_value(line.cells):
            return False
        parts = [keep_letters(cell.text) for cell in line.cells]
        return any(all(part in page for part in parts) for page in nearby_pages)

    start, end = 0, len(lines)
    while start < min(end, _MAX_RUNNING_LINES) and is_running(lines[start], start == 0):
        start += 1
    last = max(start, end - _MAX_RUNNING_LINES)
    while end > last and is_running(lines[end - 1], end == len(lines)):
        end -= 1
    return lines[start:end]


def remove_line_numbers(lines: list[TextLine]) -> list[TextLine]:
    """Remove the numbers that a manuscript has in its left margin. There may be two sets."""
    text_starts = [word.left for line in lines for word in line.words if not word.text.isdecimal()]
    if not text_starts:
        return lines
    text_left = min(text_starts)
    numbered = [
        line
        for line in lines
        if line.words[0].right < text_left - _MIN_LINE_NUMBER_GAP * line.words[0].size
    ]
    beside_text = [line for line in numbered if not has_value(line.cells)]
    numbers = [line.words[0].text for line in numbered]
    if len(beside_text) < _MIN_LINE_NUMBERS or not all(map(str.isdecimal, numbers)):
        return lines
    rises = sum(int(later) > int(earlier) for earlier, later in pairwise(numbers))
    if rises < len(numbers) / 2:
        return lines
    words = [word for line in lines for word in line.words if word.right > text_left]
    return group_into_lines(words, lines[0].page, lines[0].turns)


def has_value(cells: Sequence[Word]) -> bool:
    """Whether one of the cells is a decimal number without words."""
    return any(cell.is_bare_decimal for cell in cells)


def add_turned_names(lines: list[TextLine], turned: list[TextLine]) -> list[TextLine]:
    """Add the names of columns that are printed sideways, as a header. Drop other turned text."""
    turns = lines[0].turns
    names = []  # each with the y of its top
    for line in turned:
        for phrase in line.phrases:
            if phrase.text.isdecimal():  # a line number or a page number
                continue
            start = turn_upright(phrase.left, phrase.baseline, line.turns)
            end = turn_upright(
                phrase.right, phrase.baseline - phrase.size * _CAPITAL_HEIGHT, line.turns
            )
            xs, ys = zip(turn_upright(*start, turns), turn_upright(*end, turns))
            names.append((Word(phrase.text, min(xs), max(xs), max(ys), phrase.size), min(ys)))

    words = [word for line in lines for word in line.words]
    while names:
        lowest, top = max(names, key=lambda pair: pair[0].baseline)
        header = [name for name, _ in names if name.baseline > top]
        names = [pair for pair in names if pair[0] not in header and pair[0] is not lowest]
        reach = lowest.baseline + _MAX_GAP_UNDER_HEADER * lowest.size
        below = [line for line in lines if lowest.baseline < line.baseline < reach]
        if len(header) >= _MIN_TURNED_NAMES and any(has_value(line.cells) for line in below):
            words += [replace(name, baseline=lowest.baseline) for name in header]
    return group_into_lines(words, lines[0].page, turns)


def split_into_columns(lines: list[TextLine]) -> list[list[TextLine]]:
    """Return a page's blocks of lines in reading order. A table across the page stays whole."""
    for index in range(len(lines)):
        blocks = _split_at_side_caption(lines, index)
        if blocks:
            above, *table, below = blocks
            return [*split_into_columns(above), *filter(None, table), *split_into_columns(below)]
    gutter = _find_gutter(lines)
    if gutter is None:
        return [lines] if lines else []
    spans = _settle_spans(lines, [_classify(line, gutter) for line in lines], gutter)
    blocks = []
    for span, run in groupby(zip(spans, lines), key=lambda pair: pair[0]):
        band = [line for _, line in run]
        left_lines, right_lines = _divide(band, gutter)
        if span is _Span.ACROSS or not left_lines or not _has_text_on_right(band, gutter):
            blocks.append(band)
            continue
        # A short caption under both columns belongs to the wide table that follows.
        end = _find_caption_below(left_lines, right_lines[-1].baseline)
        blocks += split_into_columns(left_lines[:end]) + split_into_columns(right_lines)
        if left_lines[end:]:
            blocks.append(left_lines[end:])
    return blocks


def _find_caption_below(lines: list[TextLine], y: float) -> int:
    """Return the index of the first caption that stands below y, or else the number of lines."""
    for index, line in enumerate(lines):
        if line.baseline > y and prose.is_caption(line.text):
            return index
    return len(lines)


def _divide(lines: list[TextLine], x: float) -> tuple[list[TextLine], list[TextLine]]:
    """Return the lines that the words form on each side of x."""
    words = [word for line in lines for word in line.words]
    page, turns = lines[0].page, lines[0].turns
    left = group_into_lines([word for word in words if word.middle < x], page, turns)
    return left, group_into_lines([word for word in words if word.middle >= x], page, turns)


def _has_text_on_right(lines: list[TextLine], gutter: float) -> bool:
    """Whether the right side is a column of its own, and not the values beside long names."""
    with_letters = sum(
        any(word.has_letters and word.middle > gutter for word in line.words) for line in lines
    )
    across = sum(_is_row_across(line.cells, gutter) and has_value(line.cells) for line in lines)
    return with_letters > across / 2


def _split_at_side_caption(lines: list[TextLine], index: int) -> list[list[TextLine]] | None:
    """If this line starts a caption in the margin beside its table, set the caption above it.

    Return what is above, the caption, the table, the notes in the margin, and what is below.
    """
    line = lines[index]
    x = _find_edge_of_side_caption(line, lines[index + 1 :])
    if x is None:
        return None
    start = sum(other.baseline < line.baseline - line.size for other in lines)
    band = list(takewhile(lambda other: not _is_crossed(other.phrases, x), lines[start:]))
    if line not in band:
        return None
    margin, table = _divide(band, x)
    if not table or table[0].baseline > line.baseline + _MAX_CAPTION_GAP * line.size:
        return None
    starts_with_text = len(table[0].phrases) == 1 and is_running_text(table[0].phrases[0])
    if starts_with_text or prose.is_caption(table[0].text):  # The page has two ordinary columns.
        return None
    if any(len(other.phrases) > 1 and has_value(other.cells) for other in margin):
        return None
    gaps = [lower.baseline - upper.baseline for upper, lower in pairwise(margin)]
    length = 1 + len(list(takewhile(lambda gap: gap < _MAX_CAPTION_GAP * line.size, gaps)))
    return [lines[:start], margin[:length], table, margin[length:], lines[start + len(band) :]]


def _find_edge_of_side_caption(line: TextLine, below: list[TextLine]) -> float | None:
    """Return an x between a caption and the names of a table that starts to the right of it."""
    if not prose.is_caption(line.text):
        return None
    caption = join_words(line.words, _MAX_SIDE_CAPTION_SPACE)[0]
    row = next((other for other in below if has_value(other.cells)), None)
    if row is None or caption.text.count(" ") < 2:  # A tab may follow `Table 1`.
        return None
    cells = [cell for cell in row.cells if cell.left > caption.right]
    if not has_value(cells) or not any(cell.has_letters for cell in cells[:2]):
        return None
    return cells[0].left - _SIDE_CAPTION_CLEARANCE * row.size


def _is_crossed(phrases: Sequence[Word], x: float) -> bool:
    return any(phrase.left < x < phrase.right for phrase in phrases)


def is_running_text(phrase: Word) -> bool:
    """Whether a phrase is long enough, and has words enough, to be a line of a paragraph."""
    if phrase.right - phrase.left < _MIN_PROSE_WIDTH * phrase.size:
        return False
    words = phrase.text.split()
    return sum(word[:2].isalpha() for word in words) >= max(_MIN_PROSE_WORDS, len(words) / 3)


def _find_gutter(lines: list[TextLine]) -> float | None:
    """Return the x of the gap that has the most lines of prose beside it, or None if too few."""
    if len(lines) < _MIN_PROSE_LINES:
        return None
    left, right = min(line.left for line in lines), max(line.right for line in lines)
    edge = _MIN_COLUMN_SHARE * (right - left)
    half_gutter = MAX_JUSTIFIED_SPACE * median(line.size for line in lines) / 2
    phrases_by_line = [join_words(line.words, MAX_JUSTIFIED_SPACE) for line in lines]
    texts_by_line = [list(filter(is_running_text, phrases)) for phrases in phrases_by_line]
    candidates = {
        round(x)
        for texts in texts_by_line
        for text in texts
        for x in (text.left - half_gutter, text.right + half_gutter)
        if left + edge < x < right - edge
    }
    scores: Counter[int] = Counter()
    crossings: Counter[int] = Counter()
    for phrases, texts in zip(phrases_by_line, texts_by_line):
        for x in candidates:
            if _is_crossed(phrases, x):
                crossings[x] += 1
            elif not _is_row_across(phrases, x):
                scores[x] += sum(_is_beside(text, x) for text in texts)
    best = max(sorted(candidates), key=lambda x: scores[x] - crossings[x], default=None)
    return best if best is not None and scores[best] >= _MIN_PROSE_LINES else None


def _is_beside(text: Word, gutter: float) -> bool:
    distance = min(abs(gutter - text.right), abs(text.left - gutter))
    return distance < _MAX_GUTTER_DISTANCE * text.size


def _is_row_across(phrases: Sequence[Word], gutter: float) -> bool:
    """Whether the right side has only values, which continue a row that starts on the left."""
    left = [phrase for phrase in phrases if phrase.middle < gutter]
    right = phrases[len(left) :]
    if not left or not right or any(phrase.has_letters for phrase in right):
        return False
    is_level = abs(left[0].baseline - right[0].baseline) < _SAME_ROW_BASELINE
    return is_level and abs(left[0].size - right[0].size) < _SAME_ROW_SIZE


def _classify(line: TextLine, gutter: float) -> _Span:
    """Tell what a line shows by itself: that it crosses the gutter, or that it is two lines."""
    if _is_crossed(line.phrases, gutter):
        return _Span.ACROSS
    left = [word for word in line.words if word.middle < gutter]
    right = line.words[len(left) :]
    if _is_row_across(line.phrases, gutter):
        return _Span.UNKNOWN
    right_text = " ".join(word.text for word in right)
    if prose.is_caption(right_text) or _FIGURE_CAPTION.match(right_text):
        return _Span.DIVIDED
    for side in (left, right):
        phrases = join_words(side, MAX_JUSTIFIED_SPACE) if side else []
        if len(phrases) == 1 and is_running_text(phrases[0]) and _is_beside(phrases[0], gutter):
            return _Span.DIVIDED
    return _Span.UNKNOWN


def _settle_spans(lines: list[TextLine], spans: list[_Span], gutter: float) -> list[_Span]:
    """Divide each run of unknown lines if its neighbours are divided, unless it is one table."""
    settled: list[_Span] = []
    for span, run in groupby(spans):
        start = len(settled)
        end = start + len(list(run))
        if span is _Span.UNKNOWN:
            neighbours = spans[max(0, start - 1) : end + 1]
            is_divided = _Span.DIVIDED in neighbours and not _is_wide_table(
                lines[start:end], gutter, _Span.ACROSS in neighbours
            )
            span = _Span.DIVIDED if is_divided else _Span.ACROSS
        settled += [span] * (end - start)
    return settled


def _is_wide_table(lines: list[TextLine], gutter: float, touches_wide_line: bool) -> bool:
    """Whether more rows continue across the gutter than start, with a name, on its right."""
    across = named = 0
    for line in lines:
        right = [cell for cell in line.cells if cell.middle >= gutter]
        if _is_row_across(line.cells, gutter):
            across += 1
        elif has_value(right) and right[0].has_letters:
            named += 1
    if touches_wide_line and any(has_value(line.cells) or len(line.cells) > 2 for line in lines):
        across += _MIN_ROWS_ACROSS
    return across >= _MIN_ROWS_ACROSS and across > named
