"""Fit a table to a page: choose the paper, the font size, the column widths and where to split.

Lengths in a table are in ems (multiples of the font size), and lengths of a page are in points.
The stub is the first column of a table, which holds the row names.
"""

from __future__ import annotations

import locale
import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from printers.markup import remove_marks
from printers.typesetting import WIDTH, display_width
from printers.writers.paper_table import BORDERLINE, DASH, MINUS, Entry, PaperTable, typeset_hyphens

TextMeasurer = Callable[[str], float]  # returns the width of a text in ems

# Lengths in a table, in ems.
COLUMN_GAP = 0.7  # the least space between columns
_EXTRA_GAP = 0.45  # added where there is room, so that stars stand clear of the next number
HANGING_INDENT = 1.0  # of the later lines of a row name
_MIN_STUB = 11  # Rather than wrap row names more tightly than this, we split the table.
_USUAL_STUB = 16  # holds most row names on one line
_MAX_STUB_FOR_ONE_WORD = 28  # a longer word in a row name may be broken
_MAX_UNWRAPPED_HEADER = 5  # a header up to this wide stays on one line
_MAX_HEADER = 8  # no header makes its column wider than this
_UNLIMITED_SPREAD = 100  # wider than any page
_ROUNDING_TOLERANCE = 1e-6

_MAX_STUB_SHARE = 0.4  # of the page, in a table that is split
_TWO_LINE_SHARE = 0.6  # Words do not divide evenly, so two lines need over half a text's width.
# Widths are estimates, so names and headers get a little more.
_NAME_ALLOWANCE = 1.04
_HEADER_ALLOWANCE = 1.08

# The widths of characters in a font like Times, in ems.
_TIMES_WIDTHS = {
    **dict.fromkeys(" .,", 0.25),
    **dict.fromkeys("ijltfrI:;'!|()[]/-", 0.32),
    **dict.fromkeys("acesz", 0.44),
    **dict.fromkeys("0123456789*_bdghknopquvxy", 0.5),
    **dict.fromkeys(MINUS + "<>", 0.564),
    **dict.fromkeys("mw%&", 0.8),
    **dict.fromkeys("MW@" + DASH, 1.0),
}
_TIMES_CAPITAL_WIDTH = 0.72
_TIMES_OTHER_WIDTH = 0.55

# Lengths of a page, in points.
A4 = (595.3, 841.9)
LETTER = (612.0, 792.0)
MARGIN = 72
_PORTRAIT_FONT_SIZES = (12, 11, 10)
_LANDSCAPE_FONT_SIZES = (11, 10, 9)
_MIN_ROW_PADDING = 0.75

# A line printer's page, which has six lines to the inch.
LINES_PER_PAGE = 60
LINE_HEIGHT = 12
PRINTOUT_FONT_SIZE = 10

# The name of a locale whose country uses Letter paper, such as en_US.UTF-8.
_LETTER_LOCALE = re.compile(
    r"[_-](US|CA|MX|PR|PH|CL|CO|CR|GT|NI|PA|SV|VE"
    # Windows spells the country out.
    r"|United States|Canada|Mexico|Puerto Rico|Philippines|Chile|Colombia|Costa Rica|Guatemala"
    r"|Nicaragua|Panama|El Salvador|Venezuela)\b"
)


def measure_in_times(text: str) -> float:
    """Estimate the width in ems of text that is set in Times."""
    return sum(
        _TIMES_WIDTHS[character] if character in _TIMES_WIDTHS else _guess_times_width(character)
        for character in remove_marks(text)
    )


def _guess_times_width(character: str) -> float:
    if character.isupper():
        return _TIMES_CAPITAL_WIDTH
    return _TIMES_OTHER_WIDTH * display_width(character)


class FittedColumn(NamedTuple):
    """A column's width, and two positions in it that are measured from its left edge."""

    width: float
    point: float  # where the decimal points are
    middle: float  # the middle of the digits, on which headers and words are centred


class FittedRow(NamedTuple):
    """A row name with its entries, or the heading of a panel, which has no entries."""

    name: str
    entries: Sequence[Entry]

    @property
    def is_heading(self) -> bool:
        return not self.entries

    @property
    def has_two_lines(self) -> bool:
        return any(entry.below for entry in self.entries)


class TablePart(NamedTuple):
    """As many columns as fit across a page, with the rows that have something in them."""

    headers: Sequence[str]
    rows: Sequence[FittedRow]
    stub_width: float
    columns: Sequence[FittedColumn]

    @property
    def widths(self) -> list[float]:
        """The width of the stub, and then of each column."""
        return [self.stub_width, *(column.width for column in self.columns)]


class TableFitter:
    """Measures a table once, and then fits it to a line of any width."""

    def __init__(self, table: PaperTable, measure: TextMeasurer = measure_in_times) -> None:
        self._table = table
        self._extents = [
            _measure_column(header, table.collect_distinct_entries(index), measure)
            for index, header in enumerate(table.column_names)
        ]
        self._tight_body_width = sum(extent.width for extent in self._extents)
        self._roomy_body_width = self._tight_body_width + _EXTRA_GAP * len(self._extents)

        names = {table.corner}.union(*(panel.row_names for panel in table.panels))
        self._unwrapped_stub_width = max(map(measure, names)) * _NAME_ALLOWANCE + COLUMN_GAP
        # Names wrap between words before they crowd the numbers. A word may follow a row number.
        longest_word = max(measure(f"00. {word}") for name in names for word in name.split(" "))
        self._wrapped_stub_width = min(
            self._unwrapped_stub_width,
            _MAX_STUB_FOR_ONE_WORD,
            max(_USUAL_STUB, longest_word * _NAME_ALLOWANCE + COLUMN_GAP),
        )

    def fits(self, line_width: float) -> bool:
        """Return whether the table fits in one part, with tight columns and a narrow stub."""
        return self._tight_body_width + min(self._unwrapped_stub_width, _MIN_STUB) <= line_width

    def fits_comfortably(self, line_width: float) -> bool:
        """Return whether it fits with extra space between columns and no broken words."""
        return self._roomy_body_width + self._wrapped_stub_width <= line_width

    def split(
        self, line_width: float, max_spread: float = _UNLIMITED_SPREAD
    ) -> Iterator[TablePart]:
        """Yield the table in parts that fit the line. A table that fits has one part.

        Space that is left over is shared among the columns, up to `max_spread` for each.
        """
        stub_width = self._choose_stub_width(line_width)
        body_width = line_width - stub_width
        for block in self._divide_columns(body_width):
            extents = self._extents[block]
            widths = _choose_column_widths(extents, body_width)
            share_of_spare = (body_width - sum(widths)) / (len(extents) + 1)  # 1 for the stub
            spread = max(0, min(max_spread, share_of_spare))
            yield TablePart(
                headers=self._table.column_names[block],
                rows=list(self._select_rows(block)),
                stub_width=stub_width + spread,
                columns=[extent.place(width + spread) for extent, width in zip(extents, widths)],
            )

    def _choose_stub_width(self, line_width: float) -> float:
        """Give the stub what roomy columns leave, or more if its names need that to wrap well."""
        if self.fits(line_width):
            beside_roomy_body = line_width - self._roomy_body_width
            beside_tight_body = line_width - self._tight_body_width
            available = max(beside_roomy_body, min(self._wrapped_stub_width, beside_tight_body))
        else:
            available = min(_USUAL_STUB, line_width * _MAX_STUB_SHARE)
        return min(self._unwrapped_stub_width, available)

    def _divide_columns(self, body_width: float) -> list[slice]:
        """Divide the columns into the fewest blocks that fit, with sizes as even as possible.

        Narrowing the blocks while their number stays the same keeps the last from being tiny.
        """
        blocks = self._fill_blocks(body_width)
        while len(blocks) > 1 and body_width > 1:
            body_width -= 1
            narrower_blocks = self._fill_blocks(body_width)
            if len(narrower_blocks) != len(blocks):
                break
            blocks = narrower_blocks
        return blocks

    def _fill_blocks(self, body_width: float) -> list[slice]:
        """Divide the columns into blocks, putting as many as fit into each block in turn."""
        blocks = []
        start = 0
        used = 0.0
        for index, extent in enumerate(self._extents):
            if index > start and used + extent.width > body_width + _ROUNDING_TOLERANCE:
                blocks.append(slice(start, index))
                start, used = index, 0.0
            used += extent.width
        return [*blocks, slice(start, None)]

    def _select_rows(self, block: slice) -> Iterator[FittedRow]:
        """Yield the headings, and the rows that are not empty in a block of columns."""
        for panel in self._table.panels:
            if panel.heading:
                yield FittedRow(panel.heading, ())
            for name, *entries in zip(panel.row_names, *panel.columns[block]):
                if any(entry.text for entry in entries):
                    yield FittedRow(name, entries)


# The widths of columns


class _ColumnExtent(NamedTuple):
    """The space that the contents of a column need."""

    width: float  # the least width, including the gap between columns
    left_of_point: float
    right_of_point: float
    middle_offset: float  # how far the middle of the digits is to the right of the point

    def place(self, width: float) -> FittedColumn:
        """Centre the digits in a column of this width, as far as signs and marks allow."""
        centred_point = width / 2 - self.middle_offset
        leftmost_point = self.left_of_point + COLUMN_GAP / 2
        rightmost_point = width - self.right_of_point - COLUMN_GAP / 2
        point = max(leftmost_point, min(centred_point, rightmost_point))
        return FittedColumn(width, point, point + self.middle_offset)


def _measure_column(header: str, entries: set[Entry], measure: TextMeasurer) -> _ColumnExtent:
    """Measure a column whose numbers are aligned on their decimal points."""
    integer_parts = set()  # such as "−1"
    fractions_and_marks = set()  # such as (".25", "**")
    centred_texts = set()
    for entry in entries:
        centred_texts.add(typeset_hyphens(entry.below))
        integer_part = entry.integer_part
        if integer_part is None:
            centred_texts.add(typeset_hyphens(entry.text))
        else:
            integer_parts.add(typeset_hyphens(integer_part))
            fraction = typeset_hyphens(entry.text)[len(integer_part) :]
            # A raised letter is about as wide as a star.
            fractions_and_marks.add((fraction, entry.mark.replace(BORDERLINE, "*")))

    left = max(map(measure, integer_parts), default=0)
    right = max((measure(fraction + mark) for fraction, mark in fractions_and_marks), default=0)
    left_digits = max((measure(part.lstrip(MINUS)) for part in integer_parts), default=0)
    right_digits = max((measure(fraction) for fraction, _ in fractions_and_marks), default=0)
    width = max(left + right, _measure_header(header, measure), *map(measure, centred_texts))
    return _ColumnExtent(width + COLUMN_GAP, left, right, (right_digits - left_digits) / 2)


def _measure_header(header: str, measure: TextMeasurer) -> float:
    """Return the width for a header. A long one wraps between its words, to about two lines."""
    full_width = measure(header)
    longest_word = max(map(measure, remove_marks(header).split(" ")))
    width = max(min(full_width, _MAX_UNWRAPPED_HEADER), full_width * _TWO_LINE_SHARE, longest_word)
    return min(width * _HEADER_ALLOWANCE, _MAX_HEADER)


def _choose_column_widths(extents: Sequence[_ColumnExtent], body_width: float) -> list[float]:
    """Use spare space first for wider gaps, and then to make the columns equally wide."""
    spare = max(0, body_width - sum(extent.width for extent in extents))
    extra_gap = min(_EXTRA_GAP, spare / len(extents))
    return _equalize_widths([extent.width + extra_gap for extent in extents], body_width)


def _equalize_widths(widths: Sequence[float], available: float) -> list[float]:
    """Widen the narrowest columns to a common width, as far as the available space allows."""
    to_widen = sorted(widths)
    # A column keeps its own width if the narrower ones cannot all be made as wide as it is.
    while len(to_widen) > 1 and to_widen[-1] * len(to_widen) > available:
        available -= to_widen.pop()
    common_width = min(max(widths), available / len(to_widen))
    return [max(width, common_width) for width in widths]


# Positions within a column


def find_entry_start(
    entry: Entry, column: FittedColumn, measure: TextMeasurer = measure_in_times
) -> float:
    """Return where an entry starts in its column, to align a number's point or centre a word."""
    integer_part = entry.integer_part
    if integer_part is None:
        return find_centred_start(typeset_hyphens(entry.text), column, measure)
    return column.point - measure(typeset_hyphens(integer_part))


def find_centred_start(
    text: str, column: FittedColumn, measure: TextMeasurer = measure_in_times
) -> float:
    """Return where a text starts if it is centred on the digits, but kept inside the column."""
    width = measure(text)
    return max(0, min(column.middle - width / 2, column.width - width - COLUMN_GAP / 2))


def find_centring_indents(text: str, column: FittedColumn) -> tuple[float, float]:
    """Return the left and right indents that put a centred paragraph over the digits.

    A text that is too wide for that is centred in the whole column.
    """
    width_around_digits = 2 * min(column.middle, column.width - column.middle) - COLUMN_GAP
    if measure_in_times(text) > width_around_digits:
        return COLUMN_GAP / 4, COLUMN_GAP / 4
    shift = 2 * column.middle - column.width
    return max(0, shift), max(0, -shift)


# The paper and the font size


class PageSetup(NamedTuple):
    """The size of a page and of the font for its tables, in points."""

    width: float
    height: float
    font_size: float

    @property
    def line_width(self) -> float:
        """The width between the margins, in ems."""
        return (self.width - 2 * MARGIN) / self.font_size

    @property
    def row_padding(self) -> float:
        """The points above and below a row. A small font is for a large table, so it gets few."""
        return max(_MIN_ROW_PADDING, self.font_size - min(_LANDSCAPE_FONT_SIZES))


def choose_page(fitters: Sequence[TableFitter]) -> PageSetup:
    """Choose portrait if the tables fit so, or else landscape, in the largest comfortable font.

    If they fit neither way, choose landscape with the smallest font. They will then be split.
    """
    short_side, long_side = choose_paper_size()
    portrait = [PageSetup(short_side, long_side, size) for size in _PORTRAIT_FONT_SIZES]
    landscape = [PageSetup(long_side, short_side, size) for size in _LANDSCAPE_FONT_SIZES]
    for *larger_fonts, smallest_font in (portrait, landscape):
        for page in larger_fonts:
            if all(fitter.fits_comfortably(page.line_width) for fitter in fitters):
                return page
        if all(fitter.fits(smallest_font.line_width) for fitter in fitters):
            return smallest_font
    return landscape[-1]


def choose_paper_size() -> tuple[float, float]:
    """Return the width and height of the paper that is usual in the user's locale."""
    locale_name = (
        os.environ.get("LC_ALL")
        or os.environ.get("LC_PAPER")
        or os.environ.get("LANG")
        or locale.setlocale(locale.LC_CTYPE)
    )
    return LETTER if _LETTER_LOCALE.search(locale_name) else A4


def choose_printout_font_size(lines: Sequence[str]) -> float:
    """Return the font size for fixed-width text. It shrinks if a line has over 80 columns."""
    return PRINTOUT_FONT_SIZE * WIDTH / max(WIDTH, *map(display_width, lines))
