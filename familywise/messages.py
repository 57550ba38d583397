"""Putting users' text and counts into messages and labels."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from familywise.errors import InputError

# Control characters, direction overrides and undecodable bytes: all that could drive a terminal.
_NOT_TEXT = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def make_printable(text: str) -> str:
    """The text on one line, with nothing in it that a terminal or printer would obey."""
    if text.isprintable():
        return text
    return re.sub(_NOT_TEXT, lambda found: " " if found[0] in "\t\n\r" else "?", text)


def quote(text: str) -> str:
    return f"'{make_printable(text if len(text) <= 40 else text[:37] + '...')}'"


def format_count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def join_names(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def join_alternatives(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last


def suggest_names(name: str, known: Collection[str]) -> str:
    """The way out for an unknown name: the likeliest ones, or else all there are."""
    import difflib

    spelled = {word.casefold(): word for word in known}
    close = difflib.get_close_matches(name.casefold(), spelled, cutoff=0.6)
    close += [word for word in spelled if name.casefold() in word and word not in close]
    if close and name:
        return f"did you mean {' or '.join(spelled[word] for word in close[:3])}?"
    return f"choose from {join_names(list(known), 20)}"


def one_of(known: Collection[str], noun: str) -> Callable[[str], str]:
    """A check that a name is among the known ones."""

    def check(name: str) -> str:
        if name.lower() not in known:
            raise InputError(f"there is no {noun} {quote(name)}; {suggest_names(name, known)}")
        return name.lower()

    return check
