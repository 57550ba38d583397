"""Tables for a paper as plain text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from printers import typesetting
from printers.layout import Document
from printers.markup import plain
from printers.typesetting import WIDTH, TextColumn, clip, display_width, wrap
from printers.writers.paper_table import NUMBER, Entry, Panel, PaperTable, notes_under

_LEAST_FOR_NAMES = 30
_SHORT_HEAD = 12


def write(tables: Sequence[PaperTable]) -> Document:
    return Document(list(_pieces(tables)))


def _pieces(tables: Sequence[PaperTable]) -> Iterator[str]:
    for number, table in enumerate(tables):
        yield "\n" * bool(number) + f"{NUMBER}\n" * table.is_apa + wrap(table.title)
        for panel in table.panels:
            yield "\n" + (panel.heading and wrap(plain(panel.heading)) + "\n")
            yield from _body(table, panel)
        if table.is_apa:
            yield "\n" + "".join(map(wrap, notes_under(table, plain, str)))
            yield "\n" + wrap(plain(table.paragraph))
        elif table.note:
            yield "\n" + wrap(plain(f"Note. {table.note}"))
            yield from (wrap(plain(text), f"{at:<4} ", " " * 5) for at, text in table.footnotes)


def _body(table: PaperTable, panel: Panel) -> Iterator[str]:
    has_two_lines = any(entry.below for column in panel.columns for entry in set(column))
    body = [
        _column(plain(name), entries, has_two_lines)
        for name, entries in zip(table.column_names, panel.columns)
    ]
    names = list(map(plain, panel.row_names))
    longest = max(map(display_width, names))
    key: list[str] = []
    if _span(body) + min(longest, _LEAST_FOR_NAMES) > WIDTH and any(
        display_width(at.head) > _SHORT_HEAD for at in body
    ):
        for at, column in enumerate(body):
            if column.head.strip() == table.column_names[at]:  # and so is no symbol, such as M
                key.append(typesetting.key_line(f"({len(key) + 1})", column.head))
                body[at] = _column(f"({len(key)})", panel.columns[at], has_two_lines)
    room = max(_LEAST_FOR_NAMES, WIDTH - _span(body))
    if longest > room and not all(re.match(r"\d+\. ", name) for name in names):
        names = [f"{at}. {name}" for at, name in enumerate(names, 1)]
    shown = [clip(name, room) for name in names]
    key += [
        typesetting.key_line(*name.split(" ", 1)) for name, cut in zip(names, shown) if cut != name
    ]
    stub = [line for name in shown for line in (name, "")] if has_two_lines else shown
    is_sparse = table.is_triangle or has_two_lines
    yield from typesetting.format_table(
        [TextColumn(table.corner, stub, is_left=True)], body, is_sparse=is_sparse
    )
    yield "".join(["\n", *key] if key else [])


def _span(body: Sequence[TextColumn]) -> int:
    return sum(column.columns + 2 for column in body)


def _column(head: str, entries: Sequence[Entry], has_two_lines: bool) -> TextColumn:
    """The marks hang to the right, so that the points line up; a short head is over the digits."""
    distinct = set(entries)
    tails = {at: len(at.text) - len(at.whole) for at in distinct if at.whole is not None}
    usual = min(tails.values(), default=0)
    reach = {at: tails.get(at, usual) + len(at.mark) for at in distinct}
    room = max(*reach.values(), *((len(at.below) + 2) // 2 for at in distinct if at.below), 0)
    spelled = {at: at.text and at.text + at.mark + " " * (room - reach[at]) for at in distinct}
    cells = list(map(spelled.__getitem__, entries))
    if has_two_lines:
        cells = [line for cell, entry in zip(cells, entries) for line in (cell, entry.below)]
    return TextColumn(head + " " * (room - usual) * (display_width(head) < 5), cells)
