"""Showing the guide's pages on the whole terminal, with the step at the top and the keys below."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from prompt_toolkit.application import Application
from prompt_toolkit.input import Input, create_input
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout import FormattedTextControl, Layout, Window
from prompt_toolkit.output import Output, create_output
from prompt_toolkit.output.vt100 import Vt100_Output
from prompt_toolkit.styles import Style
from rich.cells import cell_len

from familywise.errors import InputError
from familywise.messages import capitalize_first, make_printable
from printers.terminal.guide_pages import (
    Action,
    KeyHint,
    Line,
    ListPage,
    ListRow,
    Page,
    shorten,
    wrap_text,
)
from printers.terminal.keyboard import GoBack

_STYLE = Style.from_dict(
    {
        "bar": "reverse",
        "question": "bold",
        "current": "bold ansicyan",
        "ticked": "ansigreen",
        "value": "ansigreen",
        "selected": "reverse",
        "flagged": "ansiyellow",
        "faint": "ansibrightblack",
        "problem": "bold ansired",
        "key": "bold",
    }
)
_NAMED_KEYS = (
    *("up", "down", "left", "right", "pageup", "pagedown", "home", "end", "s-up", "s-down"),
    *("enter", "escape", "delete", "s-tab", "c-i", "c-h", "c-a", "c-e", "c-u"),
)
_SECONDS_TO_TELL_ESCAPE = 0.1  # from the start of an arrow key's code
_QUIT_HINT = "   Ctrl-C quits"
_MAX_ADVICE_LINES = 4
_DETAIL_LINES = 2
_MAX_PROBLEM_LINES = 4


class QuitRequest(Exception):
    """The user has pressed Ctrl-C or Ctrl-D on a page."""


class GuideScreen:
    """The terminal, while the guide has it."""

    def __init__(self, keyboard: Input, output: Output, source: str) -> None:
        self.step = ""  # such as "Step 2 of 8: Scales"
        self._keyboard = keyboard
        self._output = output
        self._source = source

    def show(self, page: Page) -> Action:
        """Show a page until the user leaves it. Esc raises GoBack."""
        control = FormattedTextControl(lambda: list(self._draw(page)), show_cursor=False)
        application: Application[Action] = Application(
            Layout(Window(control)),
            style=_STYLE,
            key_bindings=_bind_keys(page),
            erase_when_done=True,
            input=self._keyboard,
            output=self._output,
        )
        application.ttimeoutlen = _SECONDS_TO_TELL_ESCAPE
        try:
            action = application.run()
        finally:
            with suppress(InputError):
                page.keep()
        if action is Action.BACK:
            raise GoBack
        return action

    def choose(self, question: str, choices: Sequence[str], advice: str = "") -> int:
        """Return the index of the choice that the user makes."""
        rows = [ListRow([choice]) for choice in choices]
        page = ListPage(question, advice, rows, enter="choose")
        page.must_choose = True
        self.show(page)
        return page.index

    def _draw(self, page: Page) -> Line:
        """Return the whole screen: the bar, the question, the body, the detail and the keys."""
        size = self._output.get_size()
        width = size.columns - 2  # a margin on each side

        def wrap(style: str, text: str, most: int) -> list[Line]:
            return [[(style, line)] for line in wrap_text(text, width, most)]

        source = (
            shorten(self._source, width - len(f"{self.step}  {_QUIT_HINT}")).rstrip() + _QUIT_HINT
        )
        bar = self.step + " " * (width - cell_len(self.step + source)) + source
        top = [[], *wrap("class:question", page.question, 2)]
        top += [*wrap("", page.advice, _MAX_ADVICE_LINES), []]
        detail = wrap("", page.get_detail(), _DETAIL_LINES)
        bottom = detail + [[]] * (_DETAIL_LINES - len(detail))
        if page.problem:
            problem = capitalize_first(page.problem)
            bottom = wrap("class:problem", problem, _MAX_PROBLEM_LINES)
            bottom += [[]] * (_DETAIL_LINES - len(bottom))
        bottom += wrap("class:question", page.status, 2)
        bottom.append([("class:faint", "─" * width)])
        bottom += _draw_keys(page.list_keys(), width)

        height = size.rows - 1 - len(top) - len(bottom)
        body = page.draw(width, height)
        fragments = [("class:bar", f" {bar} ")]
        for line in [*top, *body, *[[]] * (height - len(body)), *bottom]:
            fragments += [("", "\n "), *line]
        return fragments


def _draw_keys(hints: Sequence[KeyHint], width: int) -> list[Line]:
    """Return the hints on the keys, on as many lines as they need."""
    lines: list[Line] = [[]]
    for key, meaning in hints:
        if sum(len(text) for _, text in lines[-1]) + len(f"{key} {meaning}") > width:
            lines.append([])
        lines[-1] += [("class:key", key), ("", f" {meaning}   ")]
    return lines


def _bind_keys(page: Page) -> KeyBindings:
    """Return the bindings that pass keys and typed text to the page."""
    keys = KeyBindings()

    def bind(key: str, name: str) -> None:
        @keys.add(key, eager=True)
        def press(event: KeyPressEvent) -> None:
            page.problem = ""
            if action := page.press(name):
                event.app.exit(result=action)

    for name in _NAMED_KEYS:
        bind(name, name)
    bind("c-j", "enter")  # Enter arrives so if it was typed before the guide had started.

    @keys.add(Keys.Any)
    @keys.add(Keys.BracketedPaste)
    def type_text(event: KeyPressEvent) -> None:
        is_paste = event.key_sequence[0].key is Keys.BracketedPaste
        text = make_printable(event.data.strip()) if is_paste else event.data
        if text and text.isprintable():
            page.problem = ""
            if action := page.type(text):
                event.app.exit(result=action)

    keys.add("c-c")(lambda event: event.app.exit(exception=QuitRequest()))
    keys.add("c-d")(lambda event: event.app.exit(exception=QuitRequest()))
    # A signal from outside ends the program with no question, as nobody may be there to answer.
    keys.add(Keys.SIGINT)(lambda event: event.app.exit(exception=KeyboardInterrupt()))
    return keys


@contextmanager
def open_screen(source: str) -> Iterator[GuideScreen]:
    """Take over the terminal during the block, and then bring back what it showed before."""
    keyboard, output = create_input(), create_output(sys.stderr)
    if isinstance(output, Vt100_Output):
        output.enable_cpr = False  # Each page fills the screen, so its place need not be asked.
    output.enter_alternate_screen()
    try:
        with keyboard.raw_mode():  # Keys that are typed between two pages must not be echoed.
            yield GuideScreen(keyboard, output, source)
    finally:
        with suppress(OSError):  # The terminal may have been closed.
            output.quit_alternate_screen()
            output.flush()
