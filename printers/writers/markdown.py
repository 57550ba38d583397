"""Tables for a paper as Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from printers.layout import Document
from printers.markup import marked_up
from printers.typesetting import in_pieces
from printers.writers.paper_table import BORDERLINE, NUMBER, Entry, PaperTable, notes_under

_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
_DIGIT_WIDE_BLANK = "\u2007"


def write(tables: Sequence[PaperTable]) -> Document:
    return Document(list(in_pieces(_lines(tables))))


def _lines(tables: Sequence[PaperTable]) -> Iterator[str]:
    for number, table in enumerate(tables):
        title = _escaped(table.title.strip())
        yield "\n" * bool(number)
        yield f"**{NUMBER}**\n\n*{title}*\n\n" if table.is_apa else f"**{title}**\n\n"
        yield _row(map(_prose, [table.corner, *table.column_names]))
        yield _row([":--", *[":--" if table.is_apa else "--:"] * len(table.column_names)])
        yield from _body(table)
        yield from (f"\n{note}\n" for note in notes_under(table, _prose, _mark))
        yield table.paragraph and f"\n{_prose(table.paragraph)}\n"


def _body(table: PaperTable) -> Iterator[str]:
    spelled = [_spelled(table.entries(at), table.is_apa) for at in range(len(table.column_names))]
    for panel in table.panels:
        if panel.heading:
            yield _row([f"**{_prose(panel.heading)}**", *[""] * len(spelled)])
        for name, *entries in zip(panel.row_names, *panel.columns):
            yield _row([_prose(name), *map(dict.__getitem__, spelled, entries)])
            if any(entry.below for entry in entries):
                yield _row(["", *(entry.below for entry in entries)])


def _spelled(entries: set[Entry], is_on_the_point: bool) -> dict[Entry, str]:
    """Markdown aligns only by an edge, so blanks make up for missing signs and digits."""
    room = max(len(entry.whole or "") for entry in entries) * is_on_the_point
    return {
        at: at.text and _DIGIT_WIDE_BLANK * (room - len(at.whole or "")) + at.text + _mark(at.mark)
        for at in entries
    }


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def _mark(mark: str) -> str:
    return f"<sup>{mark}</sup>" if mark == BORDERLINE else r"\*" * len(mark)


def _prose(text: str) -> str:
    return marked_up(text, _escaped, "*%s*", "<sub>%s</sub>")


def _escaped(text: str) -> str:
    return re.sub(
        r"[\\`*_\[\]|~^$@>&]|<(?!\s)", lambda found: _ENTITIES.get(found[0], "\\" + found[0]), text
    )
