"""Fitting text to the 80 columns of a line printer."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

WIDTH = 80


def width(text: str) -> int:
    """Columns on a terminal or page: none for an accent, two for a Chinese character."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def wrapped(text: str, first: str = "", indent: str = "") -> str:
    """Lines of at most 80 columns. Unlike textwrap, this measures wide characters."""
    lines, line, is_fresh = [], first, True
    for word in text.split():
        if not is_fresh and width(line) + 1 + width(word) > WIDTH:
            lines.append(line)
            line, is_fresh = indent, True
        line += "" if is_fresh else " "
        while width(line) + width(word[: WIDTH * 4]) > WIDTH:
            part = _start_of(word, WIDTH - width(line))
            lines.append(line + part)
            line, word = indent, word[len(part) :]
        line, is_fresh = line + word, False
    return "\n".join([*lines, line]) + "\n"


def _start_of(text: str, columns: int) -> str:
    text = text[:columns]
    while width(text) > columns:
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
        self[number] = text = self._spell(number)
        return text
