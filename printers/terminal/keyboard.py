"""Asking questions on plain lines. On a capable terminal, `editing.py` takes over."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from familywise.errors import InputError, NotANumberError
from familywise.messages import make_printable
from printers.terminal import stdin
from printers.terminal.console import can_ask, can_edit, error, note, person_is_typing, say

Answer = TypeVar("Answer")

REDO = "?Redo from start"
PAUSE = " " * 53 + "Press <ENTER> to continue"  # line 260


class Question(Generic[Answer]):
    """`parse` turns the typed text into the answer, or raises InputError to ask again."""

    def __init__(
        self,
        text: str,
        parse: Callable[[str], Answer],
        hint: str,
        *,
        lead: str = "",
        names: Callable[[], Sequence[str]] | None = None,
        at_end: str | None = None,
    ) -> None:
        self.prompt = text + "? "  # BASIC's INPUT adds this
        self.parse = parse
        self.hint = hint
        self.lead = lead
        self.names = names  # if given, Tab completes these and the names of files
        self.at_end = at_end  # if given, the end of input means this answer


class Keyboard:
    """For piped answers and dumb terminals."""

    def __init__(self) -> None:
        self._read_line = stdin.line_reader()
        self._unread: str | None = None

    def ask(self, question: Question[Answer]) -> Answer:
        """Ask until the answer is good. Raises EOFError, with the question, when input ends."""
        while True:
            if question.lead:
                say(question.lead)
            try:
                if (text := self._read(question).strip()) == stdin.DOS_END:
                    raise EOFError
                return question.parse(text)
            except EOFError:
                if question.at_end:
                    return question.parse(question.at_end)
                raise EOFError(" ".join(f"{question.lead} {question.prompt}".split())) from None
            except InputError as problem:
                if isinstance(problem, NotANumberError):
                    say(REDO)
                error(problem)

    def pause(self) -> None:
        """A piped line is taken only if it is empty, so answers work with or without pauses."""
        say(PAUSE, end="")
        line = self._next_line()
        if line.strip() and not person_is_typing():
            self._unread = line
        if not (line and can_ask()):
            say()

    def pasted(self, request: str) -> bytes:
        """All that a person types, up to the end of input."""
        note(*[request] * can_ask())
        return stdin.typed(stdin.stream())

    def _read(self, question: Question[Any]) -> str:
        say(question.prompt, end="")
        line = ""
        try:
            line = self._next_line()
        finally:
            if not (line.endswith("\n") and can_ask()):
                say("" if can_ask() else make_printable(line.rstrip("\r\n")))
        if not line:
            raise EOFError
        if person_is_typing():
            stdin.check_whole(line)
        return line

    def _next_line(self) -> str:
        line, self._unread = self._unread, None
        return self._read_line() if line is None else line


def the_keyboard() -> Keyboard:
    if not can_edit():
        return Keyboard()
    from printers.terminal.editing import EditingKeyboard

    return EditingKeyboard()
