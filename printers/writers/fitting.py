"""Fitting a table to a page: how wide its columns are, and where it must be continued.

Lengths are in ems, estimated from the widths of a Times-like type.
"""

from __future__ import annotations

import locale
import os
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from printers.markup import plain
from printers.typesetting import WIDTH, display_width
from printers.writers.paper_table import BORDERLINE, DASH, MINUS, Entry, PaperTable, typeset

Ems = Callable[[str], float]

GAP = 0.7  # between columns
_EASE = 0.45  # more of it, so that stars stand clear of the next number
HANGING = 1.0  # of a name's further lines
_LEAST_STUB, _USUAL_STUB, _AMPLE_STUB, _WIDEST_HEAD = 11, 16, 28, 8
_TIMES = {
    **dict.fromkeys(" .,", 0.25),
    **dict.fromkeys("ijltfrI:;'!|()[]/-", 0.32),
    **dict.fromkeys("acesz", 0.44),
    **dict.fromkeys("0123456789*_bdghknopquvxy", 0.5),
    **dict.fromkeys(MINUS + "<>", 0.564),
    **dict.fromkeys("mw%&", 0.8),
    **dict.fromkeys("MW@" + DASH, 1.0),
}


def times(text: str) -> float:
    return sum(
        _TIMES.get(at) or (0.72 if at.isupper() else 0.55 * display_width(at)) for at in plain(text)
    )


class Measure(NamedTuple):
    """A column's width, and how far from its left are its points and the middle of its digits."""

    width: float
    point: float
    middle: float


class FittedRow(NamedTuple):
    name: str
    entries: Sequence[Entry]  # none in the heading of a panel

    @property
    def has_two_lines(self) -> bool:
        return any(entry.below for entry in self.entries)


class Part(NamedTuple):
    """As many columns as go across a page, with the rows that have something in them."""

    heads: Sequence[str]
    rows: Sequence[FittedRow]
    stub: float
    measures: Sequence[Measure]


class _Need(NamedTuple):
    width: float
    left: float  # of the points
    right: float
    off_centre: float  # how far the middle of the digits is to the right of the points

    def within(self, room: float) -> Measure:
        point = max(
            self.left + GAP / 2, min(room / 2 - self.off_centre, room - self.right - GAP / 2)
        )
        return Measure(room, point, point + self.off_centre)


class Fit:
    def __init__(self, table: PaperTable, ems: Ems = times) -> None:
        self._table = table
        self._needs = [
            _need(name, table.entries(at), ems) for at, name in enumerate(table.column_names)
        ]
        names = {table.corner}.union(*(panel.row_names for panel in table.panels))
        self._stub = max(map(ems, names)) * 1.04 + GAP
        longest = max(ems(f"00. {word}") for name in names for word in name.split(" "))
        # Names wrap between their words before they crowd the numbers.
        self._wrapped = min(self._stub, _AMPLE_STUB, max(_USUAL_STUB, longest * 1.04 + GAP))
        self._body = sum(need.width for need in self._needs)
        self._eased = self._body + _EASE * len(self._needs)

    def fits(self, room: float) -> bool:
        return self._body + min(self._stub, _LEAST_STUB) <= room

    def fits_with_ease(self, room: float) -> bool:
        return self._eased + self._wrapped <= room

    def parts(self, room: float, most_spread: float = 100) -> Iterator[Part]:
        """Spare room is shared among the columns, up to `most_spread` for each."""
        if self.fits(room):
            beside = max(room - self._eased, min(self._wrapped, room - self._body))
        else:
            beside = min(_USUAL_STUB, room * 0.4)
        stub = min(self._stub, beside)
        for block in self._blocks(room - stub):
            needs = self._needs[block]
            spare = max(0, room - stub - sum(need.width for need in needs))
            ease = min(_EASE, spare / len(needs))
            widths = _evened([need.width + ease for need in needs], room - stub)
            spread = max(0, min(most_spread, (room - stub - sum(widths)) / (len(needs) + 1)))
            measures = [need.within(width + spread) for need, width in zip(needs, widths)]
            rows = list(self._rows(block))
            yield Part(self._table.column_names[block], rows, stub + spread, measures)

    def _blocks(self, room: float) -> list[slice]:
        """The fewest that will do, as even as they can be, so that none is a stray column."""
        blocks = self._filled(room)
        while (
            len(blocks) > 1 and room > 1 and len(tighter := self._filled(room - 1)) == len(blocks)
        ):
            blocks, room = tighter, room - 1
        return blocks

    def _filled(self, room: float) -> list[slice]:
        starts, used = [0], 0.0
        for at, need in enumerate(self._needs):
            if used and used + need.width > room + 1e-6:
                starts.append(at)
                used = 0
            used += need.width
        return list(map(slice, starts, [*starts[1:], None]))

    def _rows(self, block: slice) -> Iterator[FittedRow]:
        for panel in self._table.panels:
            if panel.heading:
                yield FittedRow(panel.heading, ())
            for name, *entries in zip(panel.row_names, *panel.columns[block]):
                if any(entry.text for entry in entries):
                    yield FittedRow(name, entries)


def _evened(widths: Sequence[float], room: float) -> list[float]:
    """The narrowest are widened first, as far as the room allows."""
    narrow = sorted(widths)
    while len(narrow) > 1 and narrow[-1] * len(narrow) > room:
        room -= narrow.pop()
    level = min(max(widths), room / len(narrow))
    return [max(width, level) for width in widths]


def start_of(entry: Entry, measure: Measure, ems: Ems = times) -> float:
    """Where an entry begins in its column: a number by its point, a word by its middle."""
    if entry.whole is None:
        return centred(typeset(entry.text), measure, ems)
    return measure.point - ems(typeset(entry.whole))


def centred(text: str, measure: Measure, ems: Ems = times) -> float:
    return max(0, min(measure.middle - ems(text) / 2, measure.width - ems(text) - GAP / 2))


def indents(text: str, measure: Measure) -> tuple[float, float]:
    """Those at the left and right that bring a centred text over the middle of the digits."""
    if times(text) > 2 * min(measure.middle, measure.width - measure.middle) - GAP:
        return GAP / 4, GAP / 4
    shift = 2 * measure.middle - measure.width
    return max(0, shift), max(0, -shift)


def _need(head: str, entries: set[Entry], ems: Ems) -> _Need:
    numbers = [(typeset(at.whole), at) for at in entries if at.whole is not None]
    left = max((ems(whole) for whole, _ in numbers), default=0)
    digits = max((ems(whole.lstrip(MINUS)) for whole, _ in numbers), default=0)
    tails = {
        (typeset(at.text)[len(whole) :], at.mark.replace(BORDERLINE, "*")) for whole, at in numbers
    }
    right = max((ems(tail + mark) for tail, mark in tails), default=0)
    decimals = max((ems(tail) for tail, _ in tails), default=0)
    words = {typeset(text) for at in entries for text in (at.below, at.text * (at.whole is None))}
    # A long head wraps between its words, to about two lines.
    wrapped = max(min(ems(head), 5), ems(head) * 0.6, *map(ems, plain(head).split(" "))) * 1.08
    widest = max(left + right, min(wrapped, _WIDEST_HEAD), *map(ems, words))
    return _Need(widest + GAP, left, right, (decimals - digits) / 2)


class Page(NamedTuple):
    """In points."""

    sheet: tuple[float, float]
    type_size: float

    @property
    def room(self) -> float:
        return (self.sheet[0] - 2 * MARGIN) / self.type_size


MARGIN = 72


def page_for(fits: Sequence[Fit], upright: tuple[float, float]) -> Page:
    """Upright if the tables fit so, else on its side; in the largest type that leaves ease."""
    for sheet, sizes in ((upright, (12, 11, 10)), ((upright[1], upright[0]), (11, 10, 9))):
        for size in sizes:
            page = Page(sheet, size)
            enough = Fit.fits if size == sizes[-1] else Fit.fits_with_ease
            if all(enough(fit, page.room) for fit in fits):
                return page
    return page


def padding(type_size: float) -> float:
    """Points above and below a row. Small type is for a large table, which needs the room."""
    return max(0.75, type_size - 9)


# The sheet of paper, in points, and how a line printer fills it.


A4, LETTER = (595.3, 841.9), (612.0, 792.0)
LINES_TO_A_PAGE, LINE_HEIGHT = 60, 12  # six lines to the inch
_USES_LETTER = re.compile(
    r"[_-](US|CA|MX|PR|PH|CL|CO|CR|GT|NI|PA|SV|VE"
    # Windows spells the country out.
    r"|United States|Canada|Mexico|Puerto Rico|Philippines|Chile|Colombia|Costa Rica|Guatemala"
    r"|Nicaragua|Panama|El Salvador|Venezuela)\b"
)


def sheet() -> tuple[float, float]:
    """The width and height of the paper that is usual in the user's locale."""
    named = filter(None, map(os.environ.get, ("LC_ALL", "LC_PAPER", "LANG")))
    return LETTER if _USES_LETTER.search(next(named, locale.setlocale(locale.LC_CTYPE))) else A4


def type_size(lines: Sequence[str]) -> float:
    """Ten points, unless some line is longer than a line printer's."""
    return 10 * WIDTH / max(WIDTH, *map(display_width, lines))
