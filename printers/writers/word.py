"""Tables for a paper as real Word tables, in styles of their own."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timezone
from html import escape

import docx
from docx.enum.section import WD_ORIENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Pt

from printers import markup
from printers.layout import Document
from printers.writers import fitting
from printers.writers.conversion import fit_for_xml, lines_of
from printers.writers.fitting import (
    LINE_HEIGHT,
    LINES_TO_A_PAGE,
    MARGIN,
    Fit,
    FittedRow,
    Measure,
    Part,
)
from printers.writers.paper_table import (
    BORDERLINE,
    CONTINUED,
    NUMBER,
    Entry,
    PaperTable,
    notes_under,
    typeset,
)

_FONT = "Times New Roman"
_LOOKS = {"": "", markup.ITALIC: "<w:i/>", markup.LOWERED: '<w:vertAlign w:val="subscript"/>'}
_KEEP, _NEW_PAGE, _CENTRED = "<w:keepNext/>", "<w:pageBreakBefore/>", '<w:jc w:val="center"/>'
_TOP, _BOTTOM = (
    f'<w:{side} w:val="single" w:sz="6" w:space="0" w:color="000000"/>'
    for side in ("top", "bottom")
)
_NO_MARGINS = (
    '<w:tblCellMar><w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar>'
)
_TABLE_STYLE = (
    '<w:style w:type="table" w:customStyle="1" w:styleId="CorrelationTable">'
    '<w:name w:val="Correlation Table"/><w:basedOn w:val="TableNormal"/>'
    f"<w:tblPr><w:tblBorders>{_TOP}{_BOTTOM}</w:tblBorders>{_NO_MARGINS}</w:tblPr>"
    f'<w:tblStylePr w:type="firstRow"><w:tcPr><w:tcBorders>{_BOTTOM}</w:tcBorders></w:tcPr>'
    "</w:tblStylePr></w:style>"
)


def write(tables: Sequence[PaperTable]) -> Document:
    fits = list(map(Fit, tables))
    page = fitting.page_for(fits, fitting.sheet())
    body = (element for table, fit in zip(tables, fits) for element in _elements(table, fit, page))
    return make_document(
        tables[0].title, _styles(page.type_size), body, page.sheet, (MARGIN, MARGIN)
    )


def _styles(size: float) -> list[str]:
    def spacing(before: float, after: float, lines: float = 1) -> str:
        return (
            f'<w:spacing w:before="{before * 20:.0f}" w:after="{after * 20:.0f}" '
            f'w:line="{lines * 240:.0f}" w:lineRule="auto"/>'
        )

    padding = fitting.padding(size)
    return [
        _TABLE_STYLE,
        add_style("Table Number", _FONT, 12, _KEEP + spacing(0, 0)),
        add_style("Table Title", _FONT, 12, _KEEP + spacing(8, 8)),
        add_style("Table Text", _FONT, size, spacing(padding, padding)),
        add_style("Table Note", _FONT, max(10, size), "<w:keepLines/>" + spacing(5, 0)),
        add_style("Results", _FONT, 12, spacing(24, 0, 2) + '<w:ind w:firstLine="720"/>'),
    ]


def _elements(table: PaperTable, fit: Fit, page: fitting.Page) -> Iterator[str]:
    for number, part in enumerate(fit.parts(page.room)):
        title = run_xml(table.title, "<w:i/>")
        continued = run_xml(CONTINUED * bool(number))
        apart = '<w:spacing w:before="400"/>' * (bool(number) or not table.note)
        if table.is_apa:
            yield paragraph_xml(
                "Table Number", run_xml(NUMBER, "<w:b/>") + continued, _NEW_PAGE * bool(number)
            )
            yield paragraph_xml("Table Title", title)
        else:
            yield paragraph_xml("Table Title", title + continued, _NEW_PAGE if number else apart)
        yield "".join(_table(table.corner, part, page.type_size * 20))
    # Word needs a paragraph after a table, if only an empty one.
    for note in notes_under(table, _runs, _mark) or [""]:
        yield paragraph_xml("Table Note", note)
    if table.paragraph:
        yield paragraph_xml("Results", _runs(table.paragraph))


def _table(corner: str, part: Part, em: float) -> Iterator[str]:
    """Word's lengths are twentieths of a point, and `em` is one of them."""
    widths = [int(ems * em) for ems in (part.stub, *(at.width for at in part.measures))]
    yield (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="CorrelationTable"/>'
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
        '<w:tblLook w:val="0620" w:firstRow="1" w:noHBand="1" w:noVBand="1"/></w:tblPr><w:tblGrid>'
    )
    yield from (f'<w:gridCol w:w="{width}"/>' for width in widths)
    yield "</w:tblGrid><w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
    heads = [_text(_runs(corner), _KEEP)]
    heads += (
        _text(_runs(name), _KEEP + _over(name, at, em))
        for name, at in zip(part.heads, part.measures)
    )
    yield from (
        _cell(width, head, '<w:vAlign w:val="bottom"/>') for width, head in zip(widths, heads)
    )
    yield "</w:tr>"
    for at, row in enumerate(part.rows):
        yield "<w:tr><w:trPr><w:cantSplit/></w:trPr>"
        if row.entries:
            # The last rows stay with the note, so that it never stands alone.
            keep = _KEEP * (at >= len(part.rows) - 2)
            yield from map(_cell, widths, _contents(row, part, em, keep))
        else:
            span = f'<w:gridSpan w:val="{len(widths)}"/>'
            yield _cell(
                sum(widths),
                _text(_runs(row.name), _KEEP + '<w:spacing w:before="120"/>' + _CENTRED),
                span,
            )
        yield "</w:tr>"
    yield "</w:tbl>"


def _contents(row: FittedRow, part: Part, em: float, keep: str) -> Iterator[str]:
    hanging = int(fitting.HANGING * em)
    indents = f'<w:ind w:left="{hanging}" w:right="{em / 4:.0f}" w:hanging="{hanging}"/>'
    yield _text(_runs(row.name), keep + indents)
    for entry, measure in zip(row.entries, part.measures):
        yield _entry(entry, measure, em, keep)


def _entry(entry: Entry, measure: Measure, em: float, keep: str) -> str:
    """In a cell, a decimal tab stop aligns a number with no tab typed."""
    text, below = typeset(entry.text), typeset(entry.below)
    on_point = f'<w:tabs><w:tab w:val="decimal" w:pos="{measure.point * em:.0f}"/></w:tabs>'
    place = _over(text, measure, em) if text and entry.whole is None else on_point
    first = _text(run_xml(text) + _mark(entry.mark), keep + place)
    under = keep + '<w:spacing w:before="0"/>' + _over(below, measure, em)
    return first + (below and _text(run_xml(below), under))


def _over(text: str, measure: Measure, em: float) -> str:
    left, right = fitting.indents(text, measure)
    return f'<w:ind w:left="{left * em:.0f}" w:right="{right * em:.0f}"/>{_CENTRED}'


def _cell(width: int, content: str, properties: str = "") -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{properties}</w:tcPr>{content}</w:tc>'


def _text(runs: str, layout: str) -> str:
    return paragraph_xml("Table Text", runs, layout)


def _runs(text: str) -> str:
    return "".join(run_xml(words, _LOOKS[look]) for words, look in markup.runs(text))


def _mark(mark: str) -> str:
    return run_xml(mark, '<w:vertAlign w:val="superscript"/>' * (mark == BORDERLINE))


# A Word file to fill. Its body is written as XML, far faster than by a call for each cell.


def make_document(
    title: str,
    styles: Iterable[str],
    body: Iterable[str],
    sheet: tuple[float, float],
    margins: tuple[float, float],
) -> Document:
    """`margins` are those at the sides, and those at the top and foot."""
    made = docx.Document()
    about = made.core_properties
    about.title, about.author, about.comments = fit_for_xml(title)[:255], "", ""
    about.created = about.modified = datetime.now(timezone.utc)
    section = made.sections[0]
    section.orientation = WD_ORIENT.LANDSCAPE if sheet[0] > sheet[1] else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = map(Pt, sheet)
    section.left_margin = section.right_margin = Pt(margins[0])
    section.top_margin = section.bottom_margin = Pt(margins[1])
    for setting in made.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")  # or Word would open it as a file of 2010
    made.styles.element.extend(map(parse_xml, map(_declared, styles)))
    end = made.element.body[-1]
    for element in body:
        end.addprevious(parse_xml(_declared(element)))
    file = io.BytesIO()
    made.save(file)
    return Document([file.getvalue()])


def add_style(name: str, font: str, size: float, layout: str, look: str = "") -> str:
    """A paragraph style. `layout` and `look` are the properties of its paragraphs and its type."""
    return (
        f'<w:style w:type="paragraph" w:customStyle="1" w:styleId="{name.replace(" ", "")}">'
        f'<w:name w:val="{name}"/><w:qFormat/><w:pPr>{layout}</w:pPr>'
        f'<w:rPr><w:rFonts w:ascii="{font}" w:hAnsi="{font}" w:cs="{font}"/>{look}'
        f'<w:sz w:val="{int(size * 2)}"/></w:rPr></w:style>'
    )


def paragraph_xml(style_name: str, runs: str, layout: str = "") -> str:
    named = f'<w:pStyle w:val="{style_name.replace(" ", "")}"/>'
    return f"<w:p><w:pPr>{named}{layout}</w:pPr>{runs}</w:p>"


def run_xml(text: str, look: str = "") -> str:
    words = f'<w:t xml:space="preserve">{escape(fit_for_xml(text), quote=False)}</w:t>'
    return text and f"<w:r>{look and f'<w:rPr>{look}</w:rPr>'}{words}</w:r>"


def _declared(element: str) -> str:
    tag = element.partition(">")[0].partition(" ")[0]
    return f"{tag} {nsdecls('w')}{element[len(tag) :]}"


# Any report as fixed-width text in a Word file.


_STYLE = "Printout"
_LINE = 500  # points: 80 letters of Courier, and room for a wider font in its place


def convert(text: Iterable[str], title: str) -> Document:
    lines = list(lines_of(text))
    spacing = (
        f'<w:spacing w:before="0" w:after="0" w:line="{LINE_HEIGHT * 20}" w:lineRule="exact"/>'
    )
    style = add_style(_STYLE, "Courier New", fitting.type_size(lines), spacing, "<w:noProof/>")
    across, down = fitting.sheet()
    margins = (across - _LINE) / 2, (down - LINES_TO_A_PAGE * LINE_HEIGHT) / 2 - 2
    body = (paragraph_xml(_STYLE, run_xml(line)) for line in lines)
    return make_document(title, [style], body, (across, down), margins)
