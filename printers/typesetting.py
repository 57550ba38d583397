"""Fitting text to the 80 columns of a line printer."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

WIDTH = 80


def display_width(text: str) -> int:
    """Columns on a terminal or page: none for an accent, two for a Chinese character."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def wrap(text: str, first: str = "", indent: str = "") -> str:
    """Lines of at most 80 columns. Unlike textwrap, this measures wide characters."""
    lines, line, is_fresh = [], first, True
    for word in text.split():
        if not is_fresh and display_width(line) + 1 + display_width(word) > WIDTH:
            lines.append(line)
            line, is_fresh = indent, True
        line += "" if is_fresh else " "
        while display_width(line) + display_width(word[: WIDTH * 4]) > WIDTH:
            part = _start_of(word, WIDTH - display_width(line))
            lines.append(line + part)
            line, word = indent, word[len(part) :]
        line, is_fresh = line + word, False
    return "\n".join([*lines, line]) + "\n"


def pad(text: str, columns: int, *, is_left: bool) -> str:
    spaces = " " * (columns - display_width(text))
    return text + spaces if is_left else spaces + text


def clip(text: str, columns: int, sign: str = "...") -> str:
    return (
        text
        if display_width(text) <= columns
        else _start_of(text, columns - len(sign)).rstrip() + sign
    )


def clip_pair(label: str, columns: int) -> str:
    """Both variables of a pair stay recognisable."""
    first, dash, second = label.partition(" - ")
    if display_width(label) <= columns or not dash:
        return _clipped_name(label, columns)
    room = columns - len(dash)
    first = _clipped_name(first, max(room // 2, room - display_width(second)))
    return first + dash + _clipped_name(second, room - display_width(first))


def _clipped_name(name: str, columns: int) -> str:
    """A number or initials at the end are kept, since like names often differ only there."""
    if display_width(name) <= columns:
        return name
    ending = re.search(r"(?:[0-9]{1,3}[a-z]?|(?<=[ _.])[A-Z][A-Z0-9]{0,2})$", name[-8:])
    kept = ending[0] if ending and 2 * len(ending[0]) < columns else ""
    return clip(name, columns, "~" + kept)


def _start_of(text: str, columns: int) -> str:
    text = text[:columns]
    while display_width(text) > columns:
        text = text[:-1]
    return text


def in_pieces(lines: Iterable[str]) -> Iterator[str]:
    """Many short lines as a few long pieces, which devices write far faster."""
    lines = iter(lines)
    while piece := "".join(islice(lines, 20_000)):
        yield piece


class Spellings(dict[float, str]):
    """Formats each distinct number once."""

    def __init__(self, spell: Callable[[float], str]) -> None:
        self._spell = spell

    def __missing__(self, number: float) -> str:
        if len(self) > 250_000:  # Values at full precision never come again.
            self.clear()
        self[number] = text = self._spell(number)
        return text


# Text tables for 80 columns: a wide one continues in blocks, and long names go to a key.


class TextColumn(NamedTuple):
    head: str  # may have several lines
    cells: Sequence[str]
    is_left: bool = False

    @property
    def columns(self) -> int:
        return max(map(display_width, {*self.head.split("\n"), *self.cells}))


def format_table(
    stub: Sequence[TextColumn], body: Sequence[TextColumn], *, gap: int = 2, is_sparse: bool = False
) -> Iterator[str]:
    """The stub starts each block. If sparse, a block omits the rows that it has nothing for."""
    stub_widths, body_widths = [at.columns for at in stub], [at.columns for at in body]
    room = WIDTH - sum(stub_widths) - gap * (len(stub) - 1)
    for number, block in enumerate(blocks(body_widths, room, gap)):
        columns, widths = [*stub, *body[block]], [*stub_widths, *body_widths[block]]
        rows = zip(*(column.cells for column in columns))
        rows_shown = (row for row in rows if any(row[len(stub) :])) if is_sparse else rows
        yield "\n" * bool(number)
        yield from in_pieces(_lines(columns, widths, rows_shown, " " * gap))


def blocks(widths: Sequence[int], room: int, gap: int) -> Iterator[slice]:
    start = used = 0
    for at, columns in enumerate(widths):
        if at > start and used + gap + columns > room:
            yield slice(start, at)
            start, used = at, 0
        used += gap + columns
    yield slice(start, len(widths))


def shortened(
    names: Sequence[str], numbers: Sequence[object], room: int
) -> tuple[list[str], list[str]]:
    """The names cut to fit, and the lines of a key for those that were."""
    shown = [clip_pair(name, room) for name in names]
    key = [
        key_line(number, name) for number, name, cut in zip(numbers, names, shown) if cut != name
    ]
    return shown, key


def key_line(number: object, name: str) -> str:
    return wrap(name, f"{number!s:>5}  ", " " * 7)


def _lines(
    columns: Sequence[TextColumn], widths: Sequence[int], rows: Iterator[Sequence[str]], gap: str
) -> Iterator[str]:
    heads = [column.head.split("\n") for column in columns]
    depth = max(map(len, heads))
    head_rows = zip(*([""] * (depth - len(head)) + head for head in heads))
    rule = ["-" * size * any(head) for size, head in zip(widths, heads)]
    pattern = gap.join(
        f"{{:{'<' if at.is_left else '>'}{size}}}" for at, size in zip(columns, widths)
    )
    for row in chain(head_rows, [rule], rows):
        line = pattern.format(*row)
        if not line.isascii():
            cells = zip(row, widths, columns)
            line = gap.join(pad(text, size, is_left=at.is_left) for text, size, at in cells)
        yield line.rstrip() + "\n"
