"""Write tables for a paper, and memos, as Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from printers.layout import Document
from printers.markup import render_markup
from printers.typesetting import join_into_chunks
from printers.writers.memo import Memo, MemoSection
from printers.writers.paper_table import BORDERLINE, Entry, PaperTable, format_notes

# A character that Markdown or one of its dialects would act on. "<" before a space is harmless.
_SPECIAL_CHARACTER = re.compile(r"[\\`*_\[\]|~^$@>&]|<(?!\s)")
_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
_FIGURE_SPACE = "\u2007"  # as wide as a digit
_ALIGN_LEFT = ":--"
_ALIGN_RIGHT = "--:"


def write_markdown(tables: Sequence[PaperTable]) -> Document:
    """Return the tables as pipe tables, each with its title and notes."""
    return Document(list(join_into_chunks(_format_tables(tables))))


def write_markdown_memo(memo: Memo) -> Document:
    """Return a memo with a pipe table for each of its lists."""
    blocks = [block for section in memo.sections for block in _format_section(section)]
    return Document(["\n".join(blocks)])


def _format_section(section: MemoSection) -> Iterator[str]:
    if section.heading:
        yield f"## {_escape(section.heading)}\n"
    if section.sentences:
        text = _escape(section.paragraph)
        yield f"**{text}**\n" if section.is_answer else f"{text}\n"
    if section.rows:
        rows = [section.headers, [_ALIGN_LEFT] * len(section.headers), *section.rows]
        yield "".join(_format_row(map(_escape, row)) for row in rows)


def _format_tables(tables: Sequence[PaperTable]) -> Iterator[str]:
    for index, table in enumerate(tables):
        if index > 0:
            yield "\n"
        yield from _format_title_and_header(table)
        yield from _format_body(table)
        for note in format_notes(table, _format_prose, _format_mark):
            yield f"\n{note}\n"
        if table.paragraph:
            yield f"\n{_format_prose(table.paragraph)}\n"


def _format_title_and_header(table: PaperTable) -> Iterator[str]:
    title = _escape(table.caption.strip())
    if table.is_apa:
        yield f"**{_escape(table.label)}**\n\n*{title}*\n\n"
    else:
        yield f"**{title}**\n\n"
    yield _format_row(map(_format_prose, [table.corner, *table.column_names]))
    alignment = _ALIGN_LEFT if table.is_apa else _ALIGN_RIGHT
    yield _format_row([_ALIGN_LEFT] + [alignment] * len(table.column_names))


def _format_body(table: PaperTable) -> Iterator[str]:
    """Yield the rows. A panel's heading and the second line of the entries are rows too."""
    column_count = len(table.column_names)
    cells_by_column = [
        _format_entries(table.collect_distinct_entries(column), align_points=table.is_apa)
        for column in range(column_count)
    ]
    for panel in table.panels:
        if panel.heading:
            yield _format_row([f"**{_format_prose(panel.heading)}**"] + [""] * column_count)
        for name, *entries in zip(panel.row_names, *panel.columns):
            cells = [cell_of[entry] for cell_of, entry in zip(cells_by_column, entries)]
            yield _format_row([_format_prose(name), *cells])
            if any(entry.below for entry in entries):
                yield _format_row(["", *(entry.below for entry in entries)])


def _format_entries(entries: set[Entry], *, align_points: bool) -> dict[Entry, str]:
    """Return the text of the cell for each entry of a column.

    Markdown aligns cells only by an edge. To align the decimal points, spaces take the place of
    missing signs and digits.
    """
    integer_lengths = {entry: len(entry.integer_part or "") for entry in entries}
    longest = max(integer_lengths.values())
    cells = {}
    for entry, length in integer_lengths.items():
        padding = _FIGURE_SPACE * (longest - length) if align_points else ""
        cells[entry] = padding + entry.text + _format_mark(entry.mark) if entry.text else ""
    return cells


def _format_row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def _format_mark(mark: str) -> str:
    return f"<sup>{mark}</sup>" if mark == BORDERLINE else r"\*" * len(mark)


def _format_prose(text: str) -> str:
    return render_markup(text, _escape, "*%s*", "<sub>%s</sub>")


def _escape(text: str) -> str:
    """Protect special characters with an HTML entity or a backslash."""
    return _SPECIAL_CHARACTER.sub(lambda match: _ENTITIES.get(match[0], "\\" + match[0]), text)
