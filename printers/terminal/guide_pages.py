"""The two kinds of page that the guide is made of: a list to choose from, and a form to fill in.

A page takes keys and returns lines of (style, text), so users' text is never read as markup.
"""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from prompt_toolkit.buffer import Buffer
from prompt_toolkit.document import Document
from rich.cells import cell_len, set_cell_size

from familywise.errors import InputError
from familywise.messages import make_printable

Line = list[tuple[str, str]]
KeyHint = tuple[str, str]  # a key, and what it does

_GAP = "  "
_MIN_COLUMN_WIDTH = 12  # A narrower text has no room for both of its ends.
_FIRST_COLUMN_BONUS = 8  # cells by which it may stay wider than the others
_SHARE_SHOWN_WHOLE = 0.9  # of the cells of a column; a few long ones must not set its width
_PAGE_ROWS = 10  # how far Page Up and Page Down move
_MOVES = {"up": -1, "down": 1, "pageup": -_PAGE_ROWS, "pagedown": _PAGE_ROWS}
_FORM_MOVES = {**_MOVES, "c-i": 1, "s-tab": -1}  # c-i is Tab


class Action(Enum):
    """How the user has left a page."""

    NEXT = auto()
    BACK = auto()
    OPEN = auto()  # change the current row
    ADD = auto()


def shorten(text: str, width: int) -> str:
    """Return the text in just so many cells. Its middle goes first, as items differ at the end."""
    text = make_printable(text)
    if cell_len(text) <= width or width < _MIN_COLUMN_WIDTH:
        return set_cell_size(text, max(width, 0))
    end_width = width // 3
    end = set_cell_size(text[::-1], end_width)[::-1]
    return f"{set_cell_size(text, width - end_width - 1)}…{end}"


def wrap_text(text: str, width: int, most: int) -> list[str]:
    """Return at most so many lines. Each line break in the text starts a new one."""
    lines = []
    for paragraph in map(make_printable, text.split("\n")):
        wide_letters = cell_len(paragraph) - len(paragraph)  # textwrap counts each as one cell
        lines += textwrap.wrap(paragraph, max(width - wide_letters, width // 2, 2))
    if len(lines) > most:
        lines[most - 1 :] = [set_cell_size(lines[most - 1], width - 2).rstrip() + " …"]
    return lines


def _fit_columns(rows: Sequence[Sequence[str]], width: int) -> list[int]:
    """Return the width of each column, so that all fit.

    A column is first cut to what most of its cells need. Then the widest gives way.
    """
    if not rows:
        return []
    lengths = [sorted(map(cell_len, column)) for column in zip(*rows)]
    widths = [min(column[-1], width) for column in lengths]
    usual = [column[int(len(column) * _SHARE_SHOWN_WHOLE)] for column in lengths]
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - width):
        roomy = [
            index
            for index in range(len(widths))
            if widths[index] > max(usual[index], _MIN_COLUMN_WIDTH)
        ]
        # The first column names the row, so it counts as narrower than it is.
        widest = max(
            roomy or range(len(widths)),
            key=lambda index: widths[index] - (0 if index else _FIRST_COLUMN_BONUS),
        )
        widths[widest] = max(widths[widest] - 1, 0)
    return widths


def _join_cells(cells: Sequence[str], widths: Sequence[int]) -> str:
    return _GAP.join(shorten(cell, width) for cell, width in zip(cells, widths) if width)


class Page:
    """What lists and forms share: a question, a cursor that scrolls, and a check on Enter."""

    def __init__(self, question: str, advice: str) -> None:
        self.question = question
        self.advice = advice
        self.status = ""  # a line that follows the answers, such as a count
        self.problem = ""  # shown until the next key
        self.accept: Callable[[], object] = lambda: None  # It raises InputError to refuse Enter.
        self.keep: Callable[[], object] = lambda: None  # saves what was typed, at Esc or Ctrl-C
        self.can_go_back = True
        self.cursor = 0
        self._top = 0

    def press(self, key: str) -> Action | None:
        """Handle a key that has a name, such as "up". Return an action if it ends the page."""
        raise NotImplementedError

    def type(self, text: str) -> Action | None:
        """Handle a typed character or a paste."""
        raise NotImplementedError

    def draw(self, width: int, height: int) -> list[Line]:
        """Return the lines of the page's body, which must fit in this space."""
        raise NotImplementedError

    def list_keys(self) -> list[KeyHint]:
        """Return the keys that work now, for the foot of the screen."""
        raise NotImplementedError

    def get_detail(self) -> str:
        """Return more about the current row."""
        raise NotImplementedError

    def _try_to_accept(self) -> Action | None:
        try:
            self.accept()
        except InputError as error:
            self.problem = str(error)
            return None
        return Action.NEXT

    def _scroll(self, count: int, height: int) -> range:
        """Return the rows to show, which include the cursor's."""
        height = max(height, 1)
        self._top = max(0, self.cursor - height + 1, min(self._top, self.cursor, count - height))
        return range(self._top, min(count, self._top + height))


def _describe_scrolling(visible: range, count: int) -> str:
    parts = [f"↑ {visible.start} more"] if visible.start else []
    if visible.stop < count:
        parts.append(f"↓ {count - visible.stop} more")
    return "  ".join(parts)


@dataclass(eq=False)
class ListRow:
    """A row of a list, with a text for each column."""

    cells: Sequence[str]
    is_ticked: bool = False
    detail: str = ""  # shown for the current row, and searched too
    is_flagged: bool = False  # it deserves a look


class ListPage(Page):
    """A list that typing filters. With `tick`, which says what a tick means, Space ticks a row."""

    def __init__(
        self,
        question: str,
        advice: str,
        rows: Sequence[ListRow],
        *,
        header: Sequence[str] = (),
        tick: str = "",
        enter: str = "next",
        open_hint: str = "",
        add_hint: str = "",
    ) -> None:
        super().__init__(question, advice)
        self.rows = rows
        self.on_tick: Callable[[], object] = lambda: None
        self.must_choose = False  # Enter needs a current row.
        self._header = header
        self._tick, self._enter, self._open, self._add = tick, enter, open_hint, add_hint
        self._filter = ""
        self._is_filter_spent = False  # After a tick, typing starts a new search.
        self._shown = list(range(len(rows)))

    @property
    def index(self) -> int:
        """The index of the current row among all the rows."""
        return self._shown[self.cursor]

    @property
    def ticked(self) -> list[int]:
        return [index for index, row in enumerate(self.rows) if row.is_ticked]

    def get_detail(self) -> str:
        return self.rows[self.index].detail if self._shown else ""

    def list_keys(self) -> list[KeyHint]:
        keys = [("Enter", self._enter)]
        if self._filter or self.can_go_back:
            keys.append(("Esc", "clear search" if self._filter else "back"))
        if self._tick and self.rows:
            keys += [("Space", self._tick), ("Ctrl-A", "all shown" if self._filter else "all")]
        if self._open and self.rows:
            keys.append(("→", self._open))
        if self._add:
            keys.append(("+", self._add))
        return [*keys, ("↑↓", "move"), ("Type", "to search")] if self.rows else keys

    def press(self, key: str) -> Action | None:
        if key == "enter":
            return self._try_to_accept() if self._shown or not self.must_choose else None
        if key == "escape" and not self._filter:
            return Action.BACK
        if key == "right" and self._open and self._shown:
            return Action.OPEN
        if key in ("escape", "c-u"):
            self._set_filter("")
        elif key == "c-h":  # Backspace
            self._set_filter(self._filter[:-1])
        elif key == "c-a":
            self._toggle(self._shown)
        elif key in ("home", "end"):
            self.cursor = 0 if key == "home" else max(len(self._shown) - 1, 0)
        elif key in _MOVES:
            self.cursor = max(0, min(self.cursor + _MOVES[key], len(self._shown) - 1))
        return None

    def type(self, text: str) -> Action | None:
        if text == "+" and self._add:
            return Action.ADD
        if text == " " and self._tick and not self._is_between_words():
            self._toggle(self._shown[self.cursor : self.cursor + 1])
        else:
            self._set_filter(text if self._is_filter_spent else self._filter + text)
        return None

    def _is_between_words(self) -> bool:
        """Whether a space goes on with a search such as `job title`, and so must tick nothing."""
        if not self._filter or self._is_filter_spent or self.cursor or len(self._shown) < 2:
            return False
        wanted = self._filter.casefold()
        if wanted.endswith(" ") or self.rows[self.index].cells[0].casefold() == wanted:
            return False
        return any(f"{wanted} " in self._join_row(index).casefold() for index in self._shown)

    def _join_row(self, index: int) -> str:
        return "\n".join([*self.rows[index].cells, self.rows[index].detail])

    def _toggle(self, indexes: Sequence[int]) -> None:
        """Tick these rows, or untick them if all are ticked."""
        if not self._tick:
            return
        is_ticked = not all(self.rows[index].is_ticked for index in indexes)
        for index in indexes:
            self.rows[index].is_ticked = is_ticked
        self._is_filter_spent = True
        self.on_tick()

    def _set_filter(self, text: str) -> None:
        """Show the rows that match. Clearing the filter leaves the cursor on its row."""
        current = self.index if self._shown else 0
        self._filter, self._is_filter_spent = text, False
        self._shown = self._find_rows(text) if text else list(range(len(self.rows)))
        self.cursor = 0 if text else current

    def _find_rows(self, text: str) -> list[int]:
        """Return the rows of a range such as `q1:q9`, or else the matches, the best first."""
        wanted = _squeeze(text)
        names = [_squeeze(row.cells[0]) for row in self.rows]
        first, _, last = wanted.partition(":")
        if first in names and last in names:
            return list(range(names.index(first), names.index(last) + 1))
        matches = [
            index for index in range(len(names)) if wanted in _squeeze(self._join_row(index))
        ]
        return sorted(
            matches,
            key=lambda index: (
                names[index] != wanted,
                not names[index].startswith(wanted),
                wanted not in names[index],
            ),
        )

    def draw(self, width: int, height: int) -> list[Line]:
        if not self.rows:
            return []
        margin = len("> [x] " if self._tick else "> ")
        headers = [self._header] if self._header else []
        shown_cells = [self.rows[index].cells for index in self._shown]
        widths = _fit_columns([*headers, *shown_cells], width - margin)
        lines = [[("class:faint", " " * margin + _join_cells(cells, widths))] for cells in headers]
        visible = self._scroll(len(self._shown), height - len(lines) - 1)
        for place in visible:
            row = self.rows[self._shown[place]]
            style = "class:flagged" if row.is_flagged else ""
            is_current = place == self.cursor
            line = [("class:current", "> " if is_current else "  ")]
            if self._tick:
                line.append(("class:ticked", "[x] ") if row.is_ticked else ("class:faint", "[ ] "))
            cells = _join_cells(row.cells, widths)
            lines.append([*line, (f"class:current {style}" if is_current else style, cells)])
        last = [("class:faint", "  " + _describe_scrolling(visible, len(self._shown)))]
        if self._filter:
            found = f"  {len(self._shown)} of {len(self.rows)} match"
            search = make_printable(self._filter)
            last = [("", "  Search: "), ("class:current", search), ("class:faint", found), *last]
        return [*lines, last]


def _squeeze(text: str) -> str:
    """Return a text as it is searched. Case and spaces do not count."""
    return text.casefold().replace(" ", "")


@dataclass(eq=False)
class FormField:
    """A field of a form, with the value that it has so far."""

    label: str
    value: str
    note: str = ""  # shown beside the value
    detail: str = ""  # shown for the current field
    choices: Sequence[str] = ()  # if the value is chosen, and not typed


class FormPage(Page):
    """Fields with proposed values. Typing replaces a value, and the arrows edit it."""

    def __init__(
        self, question: str, advice: str, fields: list[FormField], *, enter: str = "next"
    ) -> None:
        super().__init__(question, advice)
        self.fields = fields
        self.shortcuts: Mapping[str, Callable[[], object]] = {}  # by the character to type
        self.shortcut_hints: Sequence[KeyHint] = ()
        self.can_reorder = False
        self.needs_every_field = False  # Enter then goes to the next empty field, if there is one.
        self._enter = enter
        self._editor: Buffer | None = None  # until the current field is touched

    @property
    def field(self) -> FormField:
        return self.fields[self.cursor]

    def get_detail(self) -> str:
        return self.field.detail

    def list_keys(self) -> list[KeyHint]:
        keys = [("Enter", self._enter)]
        if self.can_go_back:
            keys.append(("Esc", "back"))
        if self.field.choices:
            keys.append(("←→", "choose"))
        else:
            keys += [("Type", "to replace"), ("←→", "edit")]
        if len(self.fields) > 1:
            keys.append(("↑↓", "move"))
        if self.can_reorder:
            keys.append(("Shift-↑↓", "reorder"))
        return [*keys, *self.shortcut_hints]

    def move_to(self, index: int) -> None:
        self.cursor = max(0, min(index, len(self.fields) - 1))
        self._editor = None

    def press(self, key: str) -> Action | None:
        if key == "escape":
            return Action.BACK
        if key == "enter":
            return self._press_enter()
        if key in _FORM_MOVES:
            self.move_to(self.cursor + _FORM_MOVES[key])
        elif key in ("s-up", "s-down") and self.can_reorder:
            moved = self.field
            self.move_to(self.cursor + _MOVES[key.removeprefix("s-")])
            self.fields.remove(moved)
            self.fields.insert(self.cursor, moved)
        elif not self.field.choices:
            self._edit(key)
        elif key in ("left", "right"):
            self._cycle(1 if key == "right" else -1)
        return None

    def _press_enter(self) -> Action | None:
        """Accept the form, or else go to a field that still needs a value."""
        empty = [index for index, field in enumerate(self.fields) if not field.value.strip()]
        if not (self.needs_every_field and empty):
            self._editor = None
            return self._try_to_accept()
        if self.cursor in empty:
            self.problem = "Type a value here first."
        else:
            self.move_to(next((index for index in empty if index > self.cursor), empty[0]))
        return None

    def _cycle(self, step: int) -> None:
        choices = self.field.choices
        self.field.value = choices[(choices.index(self.field.value) + step) % len(choices)]

    def _edit(self, key: str) -> None:
        """Apply a key that moves the caret or deletes text in the current field."""
        editor = self._editor = self._editor or Buffer(document=Document(self.field.value))
        if key == "c-h":  # Backspace
            editor.delete_before_cursor()
        elif key == "delete":
            editor.delete()
        elif key == "c-u":
            editor.text = ""
        elif key in ("left", "right"):
            editor.cursor_position += 1 if key == "right" else -1
        elif key in ("home", "c-a", "end", "c-e"):
            editor.cursor_position = 0 if key in ("home", "c-a") else len(editor.text)
        self.field.value = editor.text

    def type(self, text: str) -> Action | None:
        if text in self.shortcuts:
            self.shortcuts[text]()
            self._editor = None
        elif text == " " and self.field.choices:
            self._cycle(1)
        elif self.field.choices:
            matches = [choice for choice in self.field.choices if choice[0].lower() == text.lower()]
            self.field.value = matches[0] if matches else self.field.value
        else:
            self._editor = self._editor or Buffer()
            self._editor.insert_text(text, fire_event=False)
            self.field.value = self._editor.text
        return None

    def draw(self, width: int, height: int) -> list[Line]:
        cells = [(field.label, _spell_value(field) + " ", field.note) for field in self.fields]
        label_width, value_width, note_width = _fit_columns(cells, width - len("> "))
        visible = self._scroll(len(self.fields), height - 1)
        lines = []
        for index in visible:
            field, is_current = self.fields[index], index == self.cursor
            label = f"{'>' if is_current else ' '} {shorten(field.label, label_width)}{_GAP}"
            value = [("class:value", shorten(_spell_value(field), value_width))]
            if is_current and not field.choices:
                value = self._draw_editor(value_width)
            note = ("class:faint", _GAP + shorten(field.note, note_width))
            lines.append([("class:current" if is_current else "", label), *value, note])
        return [*lines, [("class:faint", "  " + _describe_scrolling(visible, len(self.fields)))]]

    def _draw_editor(self, width: int) -> Line:
        """Draw the current value: selected as a whole, or with a caret once it has been touched."""
        text = make_printable(self.field.value)
        if not self._editor:
            selected = shorten(text, width).rstrip() or " "
            return [("class:selected", selected), ("", " " * (width - cell_len(selected)))]
        place = self._editor.cursor_position
        before, caret, after = text[:place], text[place : place + 1] or " ", text[place + 1 :]
        while before and cell_len(before + caret) > width:
            before = before[1:]
        after = set_cell_size(after, max(width - cell_len(before + caret), 0))
        return [("class:value", before), ("class:selected", caret), ("class:value", after)]


def _spell_value(field: FormField) -> str:
    if not field.choices:
        return field.value
    return _GAP.join(
        f"({'•' if choice == field.value else ' '}) {choice}" for choice in field.choices
    )
