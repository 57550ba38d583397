"""Mark italics and subscripts in text, in a way that does not depend on the output format.

The marks are control characters, which a user's text never contains. They cannot be nested.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

# The styles of a run of text. A styled run starts with its style and ends with _END.
ROMAN = ""
ITALIC = "\x01"
SUBSCRIPT = "\x02"
_END = "\x03"

_RUN = re.compile(f"(?P<style>[{ITALIC}{SUBSCRIPT}]?)(?P<text>[^{ITALIC}{SUBSCRIPT}{_END}]+)")
# The letter in "N = 85", "p < .05", "r values" or "Fisher’s z".
_STATISTICAL_SYMBOL = re.compile(r"\b[Nnmp](?= [=<≤])|\b[pr](?= values?\b)|(?<=Fisher’s )z\b")
_POSSESSIVE_APOSTROPHE = re.compile(r"(?<=\w)'(?=s\b)")
_RELATION_BEFORE_NUMBER = re.compile(r" ([=<>≤]) (?=[−.\d])")


def mark_italic(text: str) -> str:
    """Mark text as italic."""
    return ITALIC + text + _END


def mark_subscript(text: str) -> str:
    """Mark text as a subscript."""
    return SUBSCRIPT + text + _END


def italicize_symbols(text: str) -> str:
    """Mark the statistical symbols in a plain sentence, such as N, m and p, as italic."""
    return _STATISTICAL_SYMBOL.sub(lambda match: mark_italic(match[0]), text)


def curl_apostrophes(text: str) -> str:
    """Replace the straight apostrophe in a word such as "Holm's" with a curly one."""
    return _POSSESSIVE_APOSTROPHE.sub("’", text)


def add_no_break_spaces(text: str) -> str:
    """Use no-break spaces, so that no line ends inside "p < .05" or "N = 85"."""
    return _RELATION_BEFORE_NUMBER.sub("\xa0\\1\xa0", text)


def split_runs(text: str) -> Iterator[tuple[str, str]]:
    """Yield each run of marked text with its style: ROMAN, ITALIC or SUBSCRIPT."""
    return ((match["text"], match["style"]) for match in _RUN.finditer(text))


def remove_marks(text: str) -> str:
    """Return text without its marks."""
    if text.isprintable():  # a quick way to see that there are none
        return text
    return "".join(run for run, _ in split_runs(text))


def render_markup(
    text: str, escape: Callable[[str], str], italic_template: str, subscript_template: str
) -> str:
    """Translate marked text to a language such as HTML, given templates such as "<i>%s</i>"."""
    templates = {ROMAN: "%s", ITALIC: italic_template, SUBSCRIPT: subscript_template}
    return "".join(templates[style] % escape(run) for run, style in split_runs(text))
