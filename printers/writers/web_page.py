"""Tables for a paper as one HTML page. Styles are inline, since pasting drops a style sheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from html import escape

from printers.layout import Document
from printers.markup import marked_up
from printers.typesetting import in_pieces
from printers.writers import fitting
from printers.writers.fitting import Fit, Measure, Part
from printers.writers.paper_table import (
    BORDERLINE,
    CONTINUED,
    DASH,
    NUMBER,
    Entry,
    PaperTable,
    notes_under,
)

_FONT = "font-family:'Times New Roman',Times,serif"
_RULE, _KEEP = "1px solid #000", "page-break-after:avoid;"
# A table is pasted or printed on an upright page, which would cut off what is wider than this.
_LINE, _SIZES = 450, (11, 10, 9)  # points
_SPREAD = 1.2


def write(tables: Sequence[PaperTable]) -> Document:
    return Document(list(in_pieces(_page(tables))))


def _page(tables: Sequence[PaperTable]) -> Iterator[str]:
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
    yield f"<title>{escape(tables[0].title)}</title>\n</head>\n"
    fits = list(map(Fit, tables))
    sizes = [next((at for at in _SIZES if fit.fits(_LINE / at)), _SIZES[-1]) for fit in fits]
    # LibreOffice sets a minus that opens a cell in the body's type, whatever the cell's is.
    yield f'<body style="{_FONT};font-size:{sizes[0]}pt;color:#000;background:#fff;margin:2em">\n'
    for table, fit, size in zip(tables, fits, sizes):
        for number, part in enumerate(fit.parts(_LINE / size, _SPREAD)):
            yield _caption(table, CONTINUED * bool(number))
            yield from _table(table.corner, part, size)
        if notes := notes_under(table, _prose, _mark):
            yield _text("<br>".join(notes), 6, size=10)
        if table.paragraph:
            yield _text(_prose(table.paragraph), 22)
    yield "</body>\n</html>\n"


def _caption(table: PaperTable, continued: str) -> str:
    title = f"<i>{escape(table.title)}</i>"
    if not table.is_apa:
        return _text(title + continued, 22, _KEEP)
    return _text(f"<strong>{NUMBER}</strong>{continued}", 22, _KEEP) + _text(title, 0, _KEEP)


def _text(content: str, above: int, look: str = "", size: int = 11) -> str:
    look += f"max-width:{_LINE}pt;margin:{above}pt 0pt 7pt 0pt;font-size:{size}pt"
    return f'<p style="{look}">{content}</p>\n'


def _table(corner: str, part: Part, size: float) -> Iterator[str]:
    widths = [round(ems * size) for ems in (part.stub, *(at.width for at in part.measures))]
    look = "table-layout:fixed;border-collapse:collapse;overflow-wrap:anywhere;line-height:1.15"
    yield f'<table cellpadding="0" style="{_FONT};width:{sum(widths)}pt;{look}">\n<colgroup>'
    yield "".join(f'<col width="{round(points * 4 / 3)}">' for points in widths)
    yield "</colgroup>\n<thead>\n<tr>"
    head = f'valign="bottom" style="border-top:{_RULE};border-bottom:{_RULE};font-weight:normal"'
    yield f"<th {head}>{_line(_prose(corner), size, 'left')}</th>"
    for name, measure in zip(part.heads, part.measures):
        left, right = fitting.indents(name, measure)
        yield f"<th {head}>{_line(_prose(name), size, 'center', left, right)}</th>"
    yield "</tr>\n</thead>\n<tbody>\n"
    for at, row in enumerate(part.rows, 1):
        rule = f' style="border-bottom:{_RULE}"' * (at == len(part.rows))
        if row.entries:
            cells = [_line(_prose(row.name), size, "left", 0, 0.3)]
            cells += (_entry(entry, at, size) for entry, at in zip(row.entries, part.measures))
            yield f'<tr valign="top">{"".join(f"<td{rule}>{cell}</td>" for cell in cells)}</tr>\n'
        else:
            heading = _line(_prose(row.name), size, "center")
            yield f'<tr><td colspan="{len(widths)}">{heading}</td></tr>\n'
    yield "</tbody>\n</table>\n"


def _entry(entry: Entry, measure: Measure, size: float) -> str:
    """Each is moved in by as much as puts the points in line, with one cell for each value."""
    content = (DASH if entry.text == "-" else escape(entry.text)) + _mark(entry.mark)
    # Times has a hyphen narrower than the minus sign for which room was left.
    start = fitting.start_of(entry, measure) + 0.23 * (entry.whole or "").count("-")
    unbroken = "left;white-space:nowrap"
    below = _line(entry.below, size, unbroken, fitting.centred(entry.below, measure))
    return _line(content, size, unbroken, start) + below


def _line(content: str, size: float, align: str, left: float = 0, right: float = 0) -> str:
    """Word processors heed a paragraph's margins and type, but not a cell's or a table's."""
    margins = f"margin:2pt {right * size:.1f}pt 2pt {left * size:.1f}pt"
    return content and f'<p style="{margins};font-size:{size}pt;text-align:{align}">{content}</p>'


def _mark(mark: str) -> str:
    return f"<sup>{mark}</sup>" if mark == BORDERLINE else mark


def _prose(text: str) -> str:
    return marked_up(text, partial(escape, quote=False), "<i>%s</i>", "<sub>%s</sub>")
