"""Messages on the screen. All go to stderr, which leaves stdout to the report.

rich is slow to import, so it is loaded only when there is a terminal and something to show.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from familywise.messages import make_printable
from printers import devices

_BEFORE_A_COMMAND = ". Run: "  # In a message, what follows this is to be copied into a shell.
_CURSOR_HOME_AND_ERASE = "\x1b[H\x1b[J"
_NOTE = "note: "
_INDENT = "  "  # of the later lines of a message
# Quoted text, or the space before a sentence or a numbered item such as "(2)".
_QUOTE_OR_BREAK = re.compile(r"(?<!\w)'.*?'(?!\w)|(?P<gap>(?<=[.?]) (?=[A-Z]|\(\d+\) ))")
_notes_shown: set[str] = set()


def can_draw() -> bool:
    """Whether stderr is a terminal that can show colours and move its cursor."""
    is_dumb = os.environ.get("TERM", "").lower() in ("dumb", "unknown")
    return devices.is_screen(sys.stderr) and not is_dumb


def person_is_typing() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def can_ask() -> bool:
    """Whether a person would see a question, and could answer it."""
    return person_is_typing() and devices.is_screen(sys.stderr)


def can_edit() -> bool:
    """Whether prompt_toolkit can be used to ask."""
    if not (can_ask() and can_draw()):
        return False
    # On Windows it finds the console through stdout, whatever stream it is given.
    return sys.platform != "win32" or devices.stdout_is_terminal()


def say(text: str = "", end: str = "\n") -> None:
    if sys.stderr is not None:
        sys.stderr.write(text + end)
        sys.stderr.flush()


def note(*messages: str) -> None:
    for message in messages:
        _show_message(_NOTE, "cyan", message)


def warn(*messages: str) -> None:
    """Show notes on verdicts that may be wrong."""
    for message in messages:
        _show_message(_NOTE, "bold yellow", message)


def warn_once(*messages: str) -> None:
    """Show those warnings that are new. Each alpha would otherwise bring the same ones again."""
    warn(*(message for message in dict.fromkeys(messages) if message not in _notes_shown))
    _notes_shown.update(messages)


def error(message: object) -> None:
    _show_message("error: ", "bold red", str(message))


def _show_message(label: str, style: str, message: str) -> None:
    """Show a message. On a terminal it is wrapped, and its label is in colour."""
    if not can_draw():
        say(label + make_printable(message))
        return
    from rich.console import Console
    from rich.text import Text

    text = Text("\n".join(_wrap_message(label, message)))
    text.stylize(style, 0, len(label))
    Console(stderr=True).print(text, soft_wrap=True)


def _wrap_message(label: str, message: str) -> list[str]:
    """Return the lines of a message on a terminal. In a long error each sentence starts a line."""
    import textwrap

    from rich.console import Console

    width = Console(stderr=True).width
    prose, separator, command = make_printable(message).partition(_BEFORE_A_COMMAND)
    text = label + prose + separator
    parts = [text] if label == _NOTE or len(text) <= width else _split_sentences(text)
    # Broken between words only, and never in a command, so that those can be copied whole.
    wrapper = textwrap.TextWrapper(
        width, subsequent_indent=_INDENT, break_long_words=False, break_on_hyphens=False
    )
    lines = wrapper.wrap(parts[0])
    for part in parts[1:]:
        lines += wrapper.wrap(_INDENT + part)
    return [*lines, _INDENT + command] if command else lines


def _split_sentences(text: str) -> list[str]:
    """Split one line into its sentences, but never inside a quote such as 'Table 1. Means'."""
    return _QUOTE_OR_BREAK.sub(lambda match: "\n" if match["gap"] else match[0], text).split("\n")


def count_note_lines(messages: Iterable[str]) -> int:
    """Return how many lines of the screen these notes will take."""
    if not devices.is_screen(sys.stderr):
        return 0
    return sum(len(_wrap_message(_NOTE, message)) for message in messages)


def clear() -> None:
    """Do BASIC's CLS. What was on the screen scrolls away, so that it stays in the scrollback."""
    if can_draw() and _knows_escape_codes():
        height = os.get_terminal_size(sys.stderr.fileno()).lines
        say("\n" * height + _CURSOR_HOME_AND_ERASE, end="")


def _knows_escape_codes() -> bool:
    """Whether the terminal obeys escape codes. Windows' older console would print them."""
    if sys.platform != "win32":
        return True
    from rich.console import detect_legacy_windows

    return not detect_legacy_windows()


@contextmanager
def show_reader_trace() -> Iterator[None]:
    """With MANYCORR_DEBUG=1, show the table reader's log of its choices during the block."""
    if os.environ.get("MANYCORR_DEBUG", "") in ("", "0"):
        yield
        return
    import logging

    logger = logging.getLogger("familywise")
    handler = logging.StreamHandler(sys.stderr)
    logger.addHandler(handler)
    logger.setLevel(logging.DEBUG)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)
