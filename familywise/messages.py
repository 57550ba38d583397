"""Putting users' text and counts into messages and labels."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence

from familywise.errors import InputError

# Control characters, direction overrides and undecodable bytes: all that could drive a terminal.
_NOT_TEXT = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
_LONGEST_QUOTE = 40  # half a line
_LONGEST_EXAMPLE = 30  # of a name, which in a survey may be a whole question
_MOST_EXAMPLES = 3
_MOST_SUGGESTIONS = 3
_MOST_CHOICES_LISTED = 20


class Doubt(str):
    """A note on the input that puts the verdicts in doubt. `manycorr.analyze` warns with it."""


def make_printable(text: str) -> str:
    """Return the text on one line, with nothing in it that a terminal or printer would obey."""
    if text.isprintable():
        return text
    return re.sub(_NOT_TEXT, lambda match: " " if match[0] in "\t\n\r" else "?", text)


def quote(text: str) -> str:
    """Return a user's text in quotes for a message, cut short if it is long."""
    text = _cut_short(text, _LONGEST_QUOTE)
    # A soft hyphen is invisible, so a number with one would look right in the message.
    text = text.replace("\N{SOFT HYPHEN}", "<soft hyphen>")
    return f"'{make_printable(text)}'"


def _cut_short(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - len("...")] + "..."


def format_count(count: int, noun: str) -> str:
    """Return `1 case` or `1,200 cases`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def join_names(names: Sequence[str], most: int = 8) -> str:
    """Return `a, b, c`, or `a, b and 5 more` if there are more than `most`."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def join_examples(names: Sequence[str]) -> str:
    """Return the first few names, each cut short if it is long, and a count of the rest."""
    return join_names([_cut_short(name, _LONGEST_EXAMPLE) for name in names], _MOST_EXAMPLES)


def capitalize_first(text: str) -> str:
    """Return the text with a capital at its start. Unlike `str.capitalize`, keep the others."""
    return text[:1].upper() + text[1:]


def join_sentences(sentences: Sequence[str]) -> str:
    """Return one message made of several. Each but the first must start with an ordinary word."""
    first, *others = sentences
    return ". ".join([first, *map(capitalize_first, others)])


def join_alternatives(names: Iterable[str]) -> str:
    """Return `a, b or c`."""
    return join_series(names, "or")


def join_series(names: Iterable[str], conjunction: str) -> str:
    """Return all the names, with the conjunction before the last: `a, b and c`."""
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def suggest_names(name: str, known: Collection[str]) -> str:
    """Return a hint for an unknown name: the likeliest known names, or else all of them."""
    import difflib

    spellings = {word.casefold(): word for word in known}
    close = difflib.get_close_matches(name.casefold(), spellings)
    close += [word for word in spellings if name.casefold() in word and word not in close]
    if close and name:
        return f"Did you mean {' or '.join(spellings[word] for word in close[:_MOST_SUGGESTIONS])}?"
    return f"Choose from {join_names(list(known), _MOST_CHOICES_LISTED)}"


def make_choice_parser(known: Collection[str], noun: str) -> Callable[[str], str]:
    """Return a parser that takes one of the known names, in any case, and refuses others."""

    def check(name: str) -> str:
        if name.lower() not in known:
            raise InputError(f"there is no {noun} {quote(name)}. {suggest_names(name, known)}")
        return name.lower()

    return check
