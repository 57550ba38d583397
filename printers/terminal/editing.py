"""Asking through prompt_toolkit: line editing, history, completion and a hint."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Sequence
from typing import Any

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.completion import Completer, PathCompleter, WordCompleter, merge_completers
from prompt_toolkit.history import History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout.processors import TabsProcessor
from prompt_toolkit.output import create_output
from prompt_toolkit.utils import get_cwidth

from printers.terminal import stdin
from printers.terminal.keyboard import BACK_HINT, PAUSE, Keyboard, Question

_MENU_LINES = 5  # kept free under the prompt, for completions
_TAB_WIDTH = 8
_TAB_AND_ENTER_KEYS = ("c-i", "c-m", "c-j")


class EditingKeyboard(Keyboard):
    """Asks on a terminal that can edit a line."""

    def __init__(self) -> None:
        super().__init__()
        self._histories: dict[str, History] = {}

    def pause(self) -> None:
        try:
            _prompt(PAUSE)
        except EOFError:
            return

    def read_paste(self, request: str) -> bytes:
        if stdin.has_input_waiting():  # Starting the editor would lose a Ctrl-D among it.
            return super().read_paste(request)
        message = [("ansicyan", "note: "), ("", f"{request}\n")]
        text = _prompt(message, key_bindings=_bind_keys_for_paste())
        return text.removesuffix(stdin.DOS_END).encode(errors="surrogateescape")

    def _read(self, question: Question[Any]) -> str:
        """Return the typed line unchecked. A validator would leave a wrong answer on the line."""
        hints = [question.hint, BACK_HINT] if self.can_go_back else [question.hint]

        def toolbar() -> list[tuple[str, str]]:
            lines = [line for hint in hints for line in _wrap_for_toolbar(hint)]
            return [("", "\n".join(lines))]

        return _prompt(
            question.prompt,
            bottom_toolbar=toolbar,
            completer=_make_completer(question.completions()) if question.completions else None,
            key_bindings=None if question.completions else _bind_tab_as_text(),
            history=self._histories.setdefault(question.prompt, InMemoryHistory()),
        )


def _prompt(message: Any, **options: Any) -> str:
    """Show a prompt on stderr and return what is typed."""
    # A new session each time, because a session keeps its last options.
    session: PromptSession[str] = PromptSession(
        output=create_output(sys.stderr),
        complete_while_typing=False,
        reserve_space_for_menu=_MENU_LINES,
        enable_suspend=True,
        input_processors=[TabsProcessor(_TAB_WIDTH, " ", " ")],
        **options,
    )
    text = session.prompt(message)
    stdin.check_not_cut(text.partition("\n")[0])  # It may have been typed before we took over.
    return text


def _bind_tab_as_text() -> KeyBindings:
    """Make Tab insert itself. In a paste, a dropped tab would join two numbers into one."""
    keys = KeyBindings()
    keys.add("tab")(lambda event: event.current_buffer.insert_text("\t"))
    return keys


def _bind_keys_for_paste() -> KeyBindings:
    """Make Enter start a new line, and Ctrl-D end the text."""
    keys = KeyBindings()

    @keys.add("c-d")
    def finish(event: KeyPressEvent) -> None:
        event.current_buffer.validate_and_handle()

    @keys.add("<any>")
    @keys.add("tab")
    @keys.add("enter")
    def insert(event: KeyPressEvent) -> None:
        """Insert all the text that is waiting. Key by key, a long paste would take minutes."""
        if event.data in "\r\n" and event.current_buffer.text.endswith(stdin.DOS_END):
            finish(event)
            return
        waiting = event.key_processor.input_queue
        text = [event.data]
        while waiting and (len(waiting[0].key) == 1 or waiting[0].key in _TAB_AND_ENTER_KEYS):
            text.append(waiting.popleft().data)
        event.current_buffer.insert_text("".join(text).replace("\r", "\n"))

    return keys


def _wrap_for_toolbar(text: str) -> list[str]:
    """Break a text into lines that fit the screen, since a toolbar cuts what is too long."""
    columns = get_app().output.get_size().columns
    wide_letters = get_cwidth(text) - len(text)  # textwrap counts each as one column
    width = max(columns - wide_letters, columns // 2, 2)
    return textwrap.wrap(text, width, initial_indent=" ", subsequent_indent=" ")


def _make_completer(names: Sequence[str]) -> Completer:
    words = WordCompleter(list(names), ignore_case=True, sentence=True)
    return merge_completers([words, PathCompleter(expanduser=True)])
