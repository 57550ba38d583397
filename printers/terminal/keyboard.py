"""Asking questions on plain lines. On a capable terminal, `editing.py` takes over."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from familywise.errors import InputError, NotANumberError
from familywise.messages import make_printable
from printers.terminal import stdin
from printers.terminal.console import can_ask, error, note, person_is_typing, say

Answer = TypeVar("Answer")

REDO = "?Redo from start"
PAUSE = " " * 53 + "Press <ENTER> to continue"  # line 260
BACK_HINT = "Type back to correct the last coefficient."


class GoBack(Exception):
    """The user wants the question before: by typing `back`, or with Esc in the guide."""


class Question(Generic[Answer]):
    """A question. `parse` turns the typed text into the answer, or raises InputError."""

    def __init__(
        self,
        text: str,
        parse: Callable[[str], Answer],
        hint: str,
        *,
        lead: str = "",
        completions: Callable[[], Sequence[str]] | None = None,
        answer_at_end: str | None = None,
    ) -> None:
        self.prompt = text + "? "  # BASIC's INPUT adds this
        self.parse = parse
        self.hint = hint  # for the toolbar
        self.lead = lead  # a line before the prompt
        self.completions = completions  # if given, Tab completes these and the names of files
        self.answer_at_end = answer_at_end  # if given, the end of input means this answer


class Keyboard:
    """Asks on plain lines, as piped answers and dumb terminals need."""

    def __init__(self) -> None:
        self.can_go_back = False  # While this is set, the answer `back` raises GoBack.
        self._read_line = stdin.make_line_reader()
        self._unread: str | None = None  # an answer that a pause has read too early

    def ask(self, question: Question[Answer]) -> Answer:
        """Ask until the answer is good. Raises EOFError, with the question, when input ends."""
        while True:
            if question.lead:
                say(question.lead)
            try:
                text = self._read(question).strip()
                if text == stdin.DOS_END:
                    raise EOFError
                if self.can_go_back and text.lower() == "back":
                    raise GoBack
                return question.parse(text)
            except EOFError:
                if question.answer_at_end:
                    return question.parse(question.answer_at_end)
                raise EOFError(" ".join(f"{question.lead} {question.prompt}".split())) from None
            except InputError as problem:
                if isinstance(problem, NotANumberError):
                    say(REDO)
                error(problem)

    def pause(self) -> None:
        """Wait for Enter. A piped line is used up only if empty, so scripts may omit pauses."""
        say(PAUSE, end="")
        line = self._next_line()
        if line.strip() and not person_is_typing():
            self._unread = line
        if not (line and can_ask()):
            say()

    def read_paste(self, request: str) -> bytes:
        """Show the request, and return all that a person types up to the end of input."""
        if can_ask():
            note(request)
        return stdin.read_typed(stdin.open_stream())

    def _read(self, question: Question[Any]) -> str:
        """Show the prompt and return the line that answers it."""
        say(question.prompt, end="")
        line = ""
        try:
            line = self._next_line()
        finally:
            if not can_ask():
                say(make_printable(line.rstrip("\r\n")))  # No terminal has echoed it.
            elif not line.endswith("\n"):
                say()
        if not line:
            raise EOFError
        if person_is_typing():
            stdin.check_not_cut(line)
        return line

    def _next_line(self) -> str:
        line, self._unread = self._unread, None
        return self._read_line() if line is None else line
