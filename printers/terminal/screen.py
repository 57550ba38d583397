"""A text report on a terminal: as wide as the window, abridged, and ending on its answer.

Pipes and files never pass through here, and neither do the printouts of 1988 and 1986. The text
is laid out by our own code, which is much faster than rich on long tables. rich adds emphasis.
"""

from __future__ import annotations

import os
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

from printers import devices, typesetting
from printers.layout import Answer
from printers.terminal import console
from printers.typesetting import wrap
from printers.writers.conversion import split_lines

_MIN_WIDTH = 40  # In a narrower window no table fits, so the terminal is left to fold the lines.
_USUAL_SIZE = os.terminal_size((80, 24))  # for a terminal that reports a size of 0

# A listing is a run of lines with no blank one. A long one keeps its first and last few lines.
_MAX_LISTING_LINES = 50  # enough for a whole chart, or the 45 pairs of 10 variables
_FIRST_LISTING_LINES = 12
_LAST_LISTING_LINES = 3
# A report of very many listings keeps its first ones, and the last ones, which hold its notes.
_MAX_REPORT_LINES = 200
_FIRST_REPORT_LINES = 50
_LAST_REPORT_LINES = 50

_PROMPT_LINES = 2  # of the last screen, those that the shell's prompt may take
_MIN_ANSWER_ROWS = 5  # Notes scroll away before the answer's table gets shorter than this.
_MIN_NAME_WIDTH = 16
_COLUMN_GAP = 2

_STARRED_R = re.compile(r"[-−]?[.,]\d+\*+")
_OMISSION = re.compile(r"(?m)^\.\.\. .*$")


class _Listing(NamedTuple):
    """The lines to show for a part of a report, and how many lines it has in full."""

    lines: list[str]
    full_length: int


class Screen:
    """Standard output, when it is a terminal. `advice` says how to get what is left out."""

    def __init__(self, advice: str) -> None:
        size = os.get_terminal_size(sys.stdout.fileno())
        self.width = max(_MIN_WIDTH, size.columns or _USUAL_SIZE.columns)
        self._height = size.lines or _USUAL_SIZE.lines
        self._advice = advice
        self._is_abridged = False

    def show_text(self, chunks: Iterable[str]) -> None:
        """Show a report or a part of one, with its long listings abridged."""
        listings = list(_abridge_report(map(_abridge_listing, _split_into_listings(chunks))))
        self._is_abridged |= any(len(lines) != length for lines, length in listings)
        text = Text("".join(f"{line}\n" for listing in listings for line in listing.lines))
        text.highlight_regex(_STARRED_R, "bold")
        _write(text)

    def show_answer(
        self, answer: Answer | None, notes: Sequence[str], warnings: Sequence[str]
    ) -> None:
        """End on the notes, the answer and the warnings, so that they are the last screen.

        Warnings that would push the answer off the screen go above it, and it points to them.
        """
        if answer is None:
            console.note(*notes)
            console.warn(*warnings)
            return
        room = self._height - _PROMPT_LINES
        warning_lines = console.count_note_lines(warnings)
        if warning_lines + _count_lines(self._format_answer(answer, row_count=1)) <= room:
            room -= warning_lines
            above, below, pointer = list(notes), warnings, Text()
        else:
            above, below = [*notes, *warnings], ()
            pointer = Text(wrap("A verdict may be wrong. Read the notes above."), "bold yellow")
            room -= _count_lines(pointer)

        row_count = self._count_rows_that_fit(answer, room)
        if row_count < answer.row_count:  # It must be cut anyway, so it makes way for the notes.
            beside_notes = self._count_rows_that_fit(answer, room - console.count_note_lines(above))
            row_count = max(beside_notes, min(row_count, _MIN_ANSWER_ROWS))
        if above:
            console.say()
            console.note(*above)
        _write(self._format_answer(answer, row_count) + pointer)
        console.warn(*below)

    def _count_rows_that_fit(self, answer: Answer, room: int) -> int:
        """Return the most rows of its table with which the answer fits in so many lines."""
        available = len(answer.table[0].cells) if answer.table else 0
        for row_count in range(min(available, room), 1, -1):
            if _count_lines(self._format_answer(answer, row_count)) <= room:
                return row_count
        return 1

    def _format_answer(self, answer: Answer, row_count: int) -> Text:
        text = Text("\n")
        text.append(wrap(answer.headline), "bold cyan")
        text.append("".join(wrap(remark, "", "  ") for remark in answer.remarks))
        if answer.table:
            text.append("\n" + "".join(self._format_table(answer.table, row_count)))
        hidden = answer.row_count - row_count
        if hidden > 0:
            text.append(f"... and {hidden:,} more. --format csv lists all.\n")
        if self._is_abridged:
            text.append(wrap(f"Long listings are abridged. {self._advice}"), "dim")
        return text

    def _format_table(
        self, table: Sequence[typesetting.TextColumn], row_count: int
    ) -> Iterator[str]:
        """Yield the first rows of a table, with its names shortened only if the window is full."""
        names, *body = [column._replace(cells=column.cells[:row_count]) for column in table]
        room = self.width - sum(column.width + _COLUMN_GAP for column in body)
        cells = [typesetting.clip_pair(name, max(_MIN_NAME_WIDTH, room)) for name in names.cells]
        return typesetting.format_table([names._replace(cells=cells)], body, gap=_COLUMN_GAP)


def _count_lines(text: Text) -> int:
    return text.plain.count("\n")


def _split_into_listings(chunks: Iterable[str]) -> Iterator[Iterator[str]]:
    """Yield each run of lines of text, and each run of blank lines between them."""
    for _, lines in groupby(split_lines(chunks), key=bool):
        yield lines


def _abridge_listing(lines: Iterator[str]) -> _Listing:
    """Return a short listing whole, and a long one without its middle."""
    first = list(islice(lines, _MAX_LISTING_LINES))
    last = deque(first, _LAST_LISTING_LINES)
    length = len(first)
    for line in lines:
        last.append(line)
        length += 1
    if length == len(first):
        return _Listing(first, length)
    omitted = length - _FIRST_LISTING_LINES - _LAST_LISTING_LINES
    return _Listing([*first[:_FIRST_LISTING_LINES], _mark_omission(omitted), *last], length)


def _abridge_report(listings: Iterable[_Listing]) -> Iterator[_Listing]:
    """Yield the first and the last listings of a report, and one line for any in between."""
    first_length = last_length = omitted = 0
    last: deque[_Listing] = deque()
    for listing in listings:
        if first_length < _FIRST_REPORT_LINES:
            first_length += len(listing.lines)
            yield listing
            continue
        last.append(listing)
        last_length += len(listing.lines)
        if not omitted and first_length + last_length <= _MAX_REPORT_LINES:
            continue
        while last_length > _LAST_REPORT_LINES:
            dropped = last.popleft()
            last_length -= len(dropped.lines)
            omitted += dropped.full_length
    if omitted:
        yield _Listing([_mark_omission(omitted)], omitted + 1)
    yield from last


def _mark_omission(line_count: int) -> str:
    return f"... {line_count:,} lines not shown"


def _write(text: Text) -> None:
    """Write styled text. rich drops the colours under NO_COLOR, and all styles on a dumb screen."""
    text.highlight_regex(_OMISSION, "dim")
    styler = Console(file=sys.stdout, highlight=False)
    if styler.legacy_windows:  # That console would print the escape codes.
        devices.write_stdout([text.plain.encode()])
        return
    with styler.capture() as styled:
        styler.print(text, end="", soft_wrap=True)
    devices.write_stdout([styled.get().encode()])
