"""Messages on the screen. All go to stderr, which leaves stdout to the report.

rich is slow to import, so it is loaded only when there is a terminal and something to show.
"""

from __future__ import annotations

import os
import sys

from familywise.messages import make_printable
from printers import devices

_BEFORE_A_COMMAND = "; run: "
_noted: set[str] = set()


def can_draw() -> bool:
    is_dumb = os.environ.get("TERM", "").lower() in ("dumb", "unknown")
    return devices.stdout_is_screen(sys.stderr) and not is_dumb


def person_is_typing() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def can_ask() -> bool:
    return person_is_typing() and devices.stdout_is_screen(sys.stderr)


def can_edit() -> bool:
    """On Windows prompt_toolkit finds the console through stdout, whatever stream it is given."""
    return can_ask() and can_draw() and (sys.platform != "win32" or devices.stdout_is_terminal())


def say(text: str = "", end: str = "\n") -> None:
    if sys.stderr is not None:
        sys.stderr.write(text + end)
        sys.stderr.flush()


def note(*messages: str) -> None:
    for message in messages:
        _message("note: ", "cyan", message)


def note_once(*messages: str) -> None:
    """For what every alpha would bring again."""
    note(*(message for message in messages if message not in _noted))
    _noted.update(messages)


def error(message: object) -> None:
    _message("error: ", "bold red", str(message))


def _message(kind: str, style: str, message: str) -> None:
    if not can_draw():
        say(kind + make_printable(message))
        return
    import textwrap

    from rich.console import Console
    from rich.text import Text

    screen = Console(stderr=True)
    # Broken between words only, and never in a command, so that those can be copied whole.
    wrapper = textwrap.TextWrapper(screen.width, break_long_words=False, break_on_hyphens=False)
    prose, run, command = make_printable(message).partition(_BEFORE_A_COMMAND)
    text = Text(wrapper.fill(kind + prose + run) + (command and f"\n  {command}"))
    text.stylize(style, 0, len(kind))
    screen.print(text, soft_wrap=True)


def clear() -> None:
    """CLS. What was on the screen scrolls away, so that it stays in the scrollback."""
    if can_draw() and _knows_escape_codes():
        say("\n" * os.get_terminal_size(sys.stderr.fileno()).lines + "\x1b[H\x1b[J", end="")


def _knows_escape_codes() -> bool:
    """Windows' older console would print them."""
    if sys.platform != "win32":
        return True
    from rich.console import detect_legacy_windows

    return not detect_legacy_windows()
