"""Write tables for a paper, and memos, as plain text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from printers.layout import Document
from printers.markup import add_no_break_spaces, remove_marks
from printers.typesetting import (
    TextColumn,
    clip,
    display_width,
    format_key_line,
    format_table,
    get_page_width,
    pad,
    widen_for_page,
    wrap,
)
from printers.writers.memo import Memo, MemoSection, align_signs
from printers.writers.paper_table import Entry, Panel, PaperTable, format_notes

_COLUMN_GAP = 2
_MIN_NAME_WIDTH = 30  # a row name that is cut shorter than this is hard to recognise
_LONG_HEADER_WIDTH = 12  # beyond this, it is worth replacing headers with numbers and a key
_SHORT_HEADER_WIDTH = 4  # a header up to this wide, such as "12" or "SD", fits over the digits
_FOOTNOTE_INDENT = 5  # four stars and a space
_LIST_INDENT = "  "
_MIN_LIST_NAME_WIDTH = 20  # a longer name that does not fit gets a line of its own

_NUMBERED_NAME = re.compile(r"\d+\. ")  # the start of "3. Anxiety"


def write_text(tables: Sequence[PaperTable]) -> Document:
    """Return the tables as text, each with its title and notes."""
    chunks = []
    for index, table in enumerate(tables):
        if index > 0:
            chunks.append("\n")
        chunks.extend(_format_titled_table(table))
    return Document(chunks)


def write_text_memo(memo: Memo) -> Document:
    """Return a memo as text, with an empty line between its sections."""
    return Document(["\n".join("".join(_format_section(section)) for section in memo.sections)])


def _format_section(section: MemoSection) -> Iterator[str]:
    if section.heading:
        yield (
            wrap(section.heading)
            + "-" * min(get_page_width(), display_width(section.heading))
            + "\n"
        )
    for sentence in section.sentences:
        # No line ends inside `p < .05`, or between a star and its p.
        tied = add_no_break_spaces(sentence).replace("\xa0", "\0")
        yield wrap(tied).replace("\0", " ")
    if section.rows:
        yield from _format_list(section.rows)


def _format_list(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Yield the rows in columns. Names are never cut, since the reader must find each pair."""
    names, coefficients, *others = zip(*rows)
    columns = [align_signs(coefficients), *others]
    widths = [max(map(display_width, column)) for column in columns]
    room = get_page_width() - len(_LIST_INDENT) - sum(widths) - _COLUMN_GAP * len(widths)
    name_width = min(max(map(display_width, names)), max(room, _MIN_LIST_NAME_WIDTH))
    gap = " " * _COLUMN_GAP
    for name, *cells in zip(names, *columns):
        rest = gap.join(pad(cell, width, is_left=True) for cell, width in zip(cells, widths))
        if display_width(name) > name_width:
            yield wrap(name, _LIST_INDENT, _LIST_INDENT * 2)
            name = ""
        line = f"{_LIST_INDENT}{pad(name, name_width, is_left=True)}{gap}{rest}".rstrip()
        is_too_wide = display_width(line) > get_page_width()
        yield wrap(line, _LIST_INDENT, _LIST_INDENT * 2) if is_too_wide else line + "\n"


def _format_titled_table(table: PaperTable) -> Iterator[str]:
    if table.is_apa:
        yield f"{table.label}\n"
    yield wrap(table.caption)
    for panel in table.panels:
        yield "\n"
        if panel.heading:
            yield wrap(remove_marks(panel.heading)) + "\n"
        yield from _format_panel(table, panel)
    if table.is_apa:
        yield "\n" + "".join(map(wrap, format_notes(table, remove_marks, str)))
        yield "\n" + wrap(remove_marks(table.paragraph))
    elif table.note:
        yield "\n" + wrap(remove_marks(f"Note. {table.note}"))
        for mark, text in table.footnotes:
            yield wrap(
                remove_marks(text), f"{mark} ".ljust(_FOOTNOTE_INDENT), " " * _FOOTNOTE_INDENT
            )


def _format_panel(table: PaperTable, panel: Panel) -> Iterator[str]:
    """Yield a panel's header and rows, and then a key to any names that had to be shortened."""
    has_two_lines = any(entry.below for column in panel.columns for entry in set(column))
    body = [
        _format_column(remove_marks(name), entries, has_two_lines)
        for name, entries in zip(table.column_names, panel.columns)
    ]
    row_names = [remove_marks(name) for name in panel.row_names]

    key: list[str] = []
    if _are_headers_too_wide(body, row_names):
        for index, column in enumerate(body):
            # A symbol such as M has markup in its name, so it differs from its header and stays.
            if column.header.strip() == table.column_names[index]:
                number = f"({len(key) + 1})"
                key.append(format_key_line(number, column.header))
                body[index] = _format_column(number, panel.columns[index], has_two_lines)

    name_width = max(widen_for_page(_MIN_NAME_WIDTH), get_page_width() - _measure_columns(body))
    stub_cells, row_key = _shorten_row_names(row_names, name_width)
    key += row_key
    if has_two_lines:
        stub_cells = [line for name in stub_cells for line in (name, "")]

    stub = TextColumn(table.corner, stub_cells, is_left=True)
    is_sparse = table.is_triangle or has_two_lines
    yield from format_table([stub], body, gap=_COLUMN_GAP, is_sparse=is_sparse)
    if key:
        yield "\n" + "".join(key)


def _are_headers_too_wide(body: Sequence[TextColumn], row_names: Sequence[str]) -> bool:
    """Return whether the table is wider than the page, and has a long header to blame."""
    name_width = min(max(map(display_width, row_names)), _MIN_NAME_WIDTH)
    if _measure_columns(body) + name_width <= get_page_width():
        return False
    return any(display_width(column.header) > _LONG_HEADER_WIDTH for column in body)


def _measure_columns(columns: Sequence[TextColumn]) -> int:
    return sum(column.width + _COLUMN_GAP for column in columns)


def _shorten_row_names(names: Sequence[str], width: int) -> tuple[list[str], list[str]]:
    """Return the names cut to a width, and the lines of a key that gives the cut ones in full.

    If any name is cut, all are numbered, so that the key can refer to them.
    """
    is_any_too_long = max(map(display_width, names)) > width
    if is_any_too_long and not all(map(_NUMBERED_NAME.match, names)):
        names = [f"{number}. {name}" for number, name in enumerate(names, start=1)]
    short_names = [clip(name, width) for name in names]
    key = []
    for name, short_name in zip(names, short_names):
        if short_name != name:
            number, full_name = name.split(" ", 1)
            key.append(format_key_line(number, full_name))
    return short_names, key


def _format_column(header: str, entries: Sequence[Entry], has_two_lines: bool) -> TextColumn:
    """Return a right-aligned column whose cells are padded so that the decimal points line up.

    The marks hang to the right, and a short header stands over the digits:

           2
        -.45**
         .08
    """
    distinct = set(entries)
    # A tail is the part of a cell from the decimal point on. A word ends where the digits end.
    number_tails = {
        entry: len(entry.text) - len(entry.integer_part)
        for entry in distinct
        if entry.integer_part is not None
    }
    shortest_tail = min(number_tails.values(), default=0)
    marked_tails = {
        entry: number_tails.get(entry, shortest_tail) + len(entry.mark) for entry in distinct
    }
    # A second line is centred on the point, so about half of it is tail.
    second_line_tails = [len(entry.below) // 2 + 1 for entry in distinct if entry.below]
    tail_width = max([*marked_tails.values(), *second_line_tails])

    cell_of = {
        entry: entry.text + entry.mark + " " * (tail_width - tail) if entry.text else ""
        for entry, tail in marked_tails.items()
    }
    cells = [cell_of[entry] for entry in entries]
    if has_two_lines:
        cells = [line for cell, entry in zip(cells, entries) for line in (cell, entry.below)]
    if display_width(header) <= _SHORT_HEADER_WIDTH:
        header += " " * (tail_width - shortest_tail)
    return TextColumn(header, cells)
