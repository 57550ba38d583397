"""Text with italics and subscripts, marked by control characters, which no user's text holds."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

ITALIC, LOWERED, _END = "\x01", "\x02", "\x03"
_RUN = re.compile("([\x01\x02]?)([^\x01-\x03]+)")
_SYMBOL = re.compile(r"\b[Nnmp](?= [=<])|\b[pr](?= values?\b)|(?<=Fisher’s )z\b")


def italic(text: str) -> str:
    return ITALIC + text + _END


def lowered(text: str) -> str:
    return LOWERED + text + _END


def with_symbols(text: str) -> str:
    """A plain sentence with its N, m and p in italics."""
    return _SYMBOL.sub(lambda found: italic(found[0]), text)


def with_apostrophes(text: str) -> str:
    """A printer's for a typewriter's."""
    return re.sub(r"(?<=\w)'(?=s\b)", "’", text)


def unbroken(text: str) -> str:
    """No line ends within p < .05 or N = 85."""
    return re.sub(r" ([=<>]) (?=[−.\d])", "\xa0\\1\xa0", text)


def runs(text: str) -> Iterator[tuple[str, str]]:
    """Each stretch of the text, and its look: ITALIC, LOWERED or none."""
    return ((found[2], found[1]) for found in _RUN.finditer(text))


def plain(text: str) -> str:
    return text if text.isprintable() else "".join(words for words, _ in runs(text))


def marked_up(text: str, escape: Callable[[str], str], as_italic: str, as_lowered: str) -> str:
    """In a language whose two patterns have a `%s` for the words."""
    patterns = {"": "%s", ITALIC: as_italic, LOWERED: as_lowered}
    return "".join(patterns[look] % escape(words) for words, look in runs(text))
