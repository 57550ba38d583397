"""Messages on the screen. All go to stderr, which leaves stdout to the report.

rich is slow to import, so it is loaded only when there is a terminal and something to show.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from familywise.messages import make_printable
from printers import devices

_BEFORE_A_COMMAND = "; run: "  # In a message, what follows this is to be copied into a shell.
_CURSOR_HOME_AND_ERASE = "\x1b[H\x1b[J"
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
        _show_message("note: ", "cyan", message)


def note_once(*messages: str) -> None:
    """Show those notes that are new. Each alpha would otherwise bring the same ones again."""
    note(*(message for message in messages if message not in _notes_shown))
    _notes_shown.update(messages)


def error(message: object) -> None:
    _show_message("error: ", "bold red", str(message))


def _show_message(label: str, style: str, message: str) -> None:
    """Show a message. On a terminal it is wrapped, and its label is in colour."""
    if not can_draw():
        say(label + make_printable(message))
        return
    import textwrap

    from rich.console import Console
    from rich.text import Text

    screen = Console(stderr=True)
    # Broken between words only, and never in a command, so that those can be copied whole.
    wrapper = textwrap.TextWrapper(screen.width, break_long_words=False, break_on_hyphens=False)
    prose, separator, command = make_printable(message).partition(_BEFORE_A_COMMAND)
    text = Text(wrapper.fill(label + prose + separator))
    if command:
        text.append(f"\n  {command}")
    text.stylize(style, 0, len(label))
    screen.print(text, soft_wrap=True)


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
