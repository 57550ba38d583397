"""Write tables for a paper, or a memo, as one HTML page.

The styles are inline, because a style sheet is lost when a table is pasted into a word processor.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from html import escape

from printers.layout import Document
from printers.markup import render_markup
from printers.typesetting import join_into_chunks
from printers.writers import fitting
from printers.writers.fitting import FittedColumn, TableFitter, TablePart
from printers.writers.memo import Memo, MemoSection
from printers.writers.paper_table import (
    BORDERLINE,
    CONTINUED,
    DASH,
    Entry,
    PaperTable,
    format_notes,
)

_FONT = "font-family:'Times New Roman',Times,serif"
_RULE = "1px solid #000"
_KEEP_WITH_NEXT = "page-break-after:avoid;"
_LEFT_UNWRAPPED = "left;white-space:nowrap"

# Lengths in points.
_LINE_WIDTH = 450  # A table is pasted or printed on a portrait page, which cuts off the rest.
_TABLE_FONT_SIZES = (11, 10, 9)
_TEXT_FONT_SIZE = 11
_HEADING_FONT_SIZE = 13
_NOTE_FONT_SIZE = 10
_SPACE_ABOVE_TEXT = 22
_SPACE_ABOVE_NOTES = 6

# Lengths in ems.
_MAX_SPREAD = 1.2  # keeps the columns of a small table close together
_NAME_RIGHT_INDENT = 0.3
_MINUS_LESS_HYPHEN = 0.23  # how much narrower a hyphen is than a minus sign, in Times


def write_html(tables: Sequence[PaperTable]) -> Document:
    """Return a page with the tables, each with its title and notes."""
    return Document(list(join_into_chunks(_format_page(tables))))


def write_html_memo(memo: Memo) -> Document:
    """Return a page with a memo."""
    chunks = [_format_head(memo.title), _format_body_tag(_TEXT_FONT_SIZE)]
    for section in memo.sections:
        chunks += _format_section(section)
    return Document(list(join_into_chunks([*chunks, "</body>\n</html>\n"])))


def _format_section(section: MemoSection) -> Iterator[str]:
    if section.heading:
        yield f'<h2 style="font-size:{_HEADING_FONT_SIZE}pt">{escape(section.heading)}</h2>\n'
    if section.sentences:
        text = escape(section.paragraph)
        html = f"<strong>{text}</strong>" if section.is_answer else text
        yield _format_paragraph(html, _TEXT_FONT_SIZE)
    if section.rows:
        yield f'<table style="border-collapse:collapse;border-bottom:{_RULE}">\n'
        yield _format_list_row("th", section.headers, f";border-bottom:{_RULE}")
        yield from (_format_list_row("td", row) for row in section.rows)
        yield "</table>\n"


def _format_list_row(tag: str, cells: Sequence[str], style: str = "") -> str:
    start = f'<{tag} style="text-align:left;padding:2pt 14pt 2pt 0{style}">'
    return "<tr>" + "".join(f"{start}{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"


def _format_head(title: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f"<title>{escape(title)}</title>\n</head>\n"
    )


def _format_body_tag(font_size: int) -> str:
    style = f"{_FONT};font-size:{font_size}pt;color:#000;background:#fff;margin:2em"
    return f'<body style="{style}">\n'


def _format_page(tables: Sequence[PaperTable]) -> Iterator[str]:
    yield _format_head(tables[0].title)
    fitters = [TableFitter(table) for table in tables]
    font_sizes = [_choose_font_size(fitter) for fitter in fitters]
    # LibreOffice sets a minus at the start of a cell in the body's font size, not the cell's.
    yield _format_body_tag(font_sizes[0])
    for table, fitter, font_size in zip(tables, fitters, font_sizes):
        for index, part in enumerate(fitter.split(_LINE_WIDTH / font_size, _MAX_SPREAD)):
            yield _format_caption(table, is_continued=index > 0)
            yield from _format_part(table.corner, part, font_size)
        notes = format_notes(table, _format_prose, _format_mark)
        if notes:
            yield _format_paragraph("<br>".join(notes), _SPACE_ABOVE_NOTES, _NOTE_FONT_SIZE)
        if table.paragraph:
            yield _format_paragraph(_format_prose(table.paragraph), _SPACE_ABOVE_TEXT)
    yield "</body>\n</html>\n"


def _choose_font_size(fitter: TableFitter) -> int:
    """Return the largest size at which a table fits the line, or else the smallest size."""
    for font_size in _TABLE_FONT_SIZES:
        if fitter.fits(_LINE_WIDTH / font_size):
            return font_size
    return _TABLE_FONT_SIZES[-1]


def _format_caption(table: PaperTable, *, is_continued: bool) -> str:
    title = f"<i>{escape(table.caption)}</i>"
    continued = CONTINUED if is_continued else ""
    if not table.is_apa:
        return _format_paragraph(title + continued, _SPACE_ABOVE_TEXT, style=_KEEP_WITH_NEXT)
    number = f"<strong>{escape(table.label)}</strong>{continued}"
    number_paragraph = _format_paragraph(number, _SPACE_ABOVE_TEXT, style=_KEEP_WITH_NEXT)
    return number_paragraph + _format_paragraph(title, space_above=0, style=_KEEP_WITH_NEXT)


def _format_paragraph(
    html: str, space_above: int, font_size: int = _TEXT_FONT_SIZE, style: str = ""
) -> str:
    """Return a paragraph that stands outside the table."""
    style += f"max-width:{_LINE_WIDTH}pt;margin:{space_above}pt 0pt 7pt 0pt;font-size:{font_size}pt"
    return f'<p style="{style}">{html}</p>\n'


def _format_part(corner: str, part: TablePart, font_size: float) -> Iterator[str]:
    """Yield a <table> element with fixed column widths."""
    widths = [round(ems * font_size) for ems in part.widths]
    style = "table-layout:fixed;border-collapse:collapse;overflow-wrap:anywhere;line-height:1.15"
    yield f'<table cellpadding="0" style="{_FONT};width:{sum(widths)}pt;{style}">\n<colgroup>'
    for points in widths:
        pixels = round(points * 4 / 3)
        yield f'<col width="{pixels}">'
    yield "</colgroup>\n<thead>\n"
    yield _format_header_row(corner, part, font_size)
    yield "</thead>\n<tbody>\n"
    yield from _format_body_rows(part, font_size)
    yield "</tbody>\n</table>\n"


def _format_header_row(corner: str, part: TablePart, font_size: float) -> str:
    contents = [_format_cell_line(_format_prose(corner), font_size, "left")]
    for header, column in zip(part.headers, part.columns):
        left, right = fitting.find_centring_indents(header, column)
        contents.append(_format_cell_line(_format_prose(header), font_size, "center", left, right))
    style = f"border-top:{_RULE};border-bottom:{_RULE};font-weight:normal"
    cells = "".join(f'<th valign="bottom" style="{style}">{html}</th>' for html in contents)
    return f"<tr>{cells}</tr>\n"


def _format_body_rows(part: TablePart, font_size: float) -> Iterator[str]:
    for number, row in enumerate(part.rows, start=1):
        name = _format_prose(row.name)
        if row.is_heading:
            heading = _format_cell_line(name, font_size, "center")
            yield f'<tr><td colspan="{len(part.widths)}">{heading}</td></tr>\n'
            continue
        contents = [_format_cell_line(name, font_size, "left", right=_NAME_RIGHT_INDENT)]
        for entry, column in zip(row.entries, part.columns):
            contents.append(_format_entry(entry, column, font_size))
        bottom_rule = f' style="border-bottom:{_RULE}"' if number == len(part.rows) else ""
        cells = "".join(f"<td{bottom_rule}>{html}</td>" for html in contents)
        yield f'<tr valign="top">{cells}</tr>\n'


def _format_entry(entry: Entry, column: FittedColumn, font_size: float) -> str:
    """Return the contents of a cell. An indent aligns the points, so a value needs one cell."""
    text = DASH if entry.text == "-" else escape(entry.text)
    # Room was left for a minus sign, but a hyphen is written as it is.
    hyphens = (entry.integer_part or "").count("-")
    start = fitting.find_entry_start(entry, column) + _MINUS_LESS_HYPHEN * hyphens
    html = _format_cell_line(text + _format_mark(entry.mark), font_size, _LEFT_UNWRAPPED, start)
    if entry.below:
        start = fitting.find_centred_start(entry.below, column)
        html += _format_cell_line(entry.below, font_size, _LEFT_UNWRAPPED, start)
    return html


def _format_cell_line(
    html: str, font_size: float, alignment: str, left: float = 0, right: float = 0
) -> str:
    """Return a paragraph for a cell, with left and right indents that are given in ems.

    Word processors respect the margins and font of a paragraph, but not of a cell or a table.
    """
    if not html:
        return ""
    margins = f"margin:2pt {right * font_size:.1f}pt 2pt {left * font_size:.1f}pt"
    return f'<p style="{margins};font-size:{font_size}pt;text-align:{alignment}">{html}</p>'


def _format_mark(mark: str) -> str:
    return f"<sup>{mark}</sup>" if mark == BORDERLINE else mark


def _format_prose(text: str) -> str:
    return render_markup(text, partial(escape, quote=False), "<i>%s</i>", "<sub>%s</sub>")
