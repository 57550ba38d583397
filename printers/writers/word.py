"""Write Word files: tables for a paper, memos, or any report as fixed-width text.

The body is built as XML text, which is much faster than calling python-docx for each cell.
"""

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
from printers.writers.conversion import sanitize_for_xml, split_lines
from printers.writers.fitting import (
    LINE_HEIGHT,
    LINES_PER_PAGE,
    MARGIN,
    FittedColumn,
    FittedRow,
    PageSetup,
    TableFitter,
    TablePart,
)
from printers.writers.memo import Memo, MemoSection
from printers.writers.paper_table import (
    BORDERLINE,
    CONTINUED,
    Entry,
    PaperTable,
    format_notes,
    typeset_hyphens,
)

_TWIPS_PER_POINT = 20  # Word measures most lengths in twips.
_SINGLE_SPACING = 240  # Word measures line spacing in 240ths of a line.
_MAX_TITLE_LENGTH = 255  # python-docx refuses a longer document property
_ROWS_KEPT_WITH_NOTES = 2  # so that the notes never stand alone on a page

_FONT = "Times New Roman"
_PRINTOUT_FONT = "Courier New"
# Lengths in points.
_TEXT_FONT_SIZE = 12
_MIN_NOTE_FONT_SIZE = 10
_PRINTOUT_LINE_WIDTH = 500  # 80 letters of Courier, and room for a wider font in its place
_PRINTOUT_SLACK = 2  # above and below, so that rounding cannot push the last line off the page

# Properties of a run of text.
_BOLD = "<w:b/>"
_ITALIC = "<w:i/>"
_SUBSCRIPT = '<w:vertAlign w:val="subscript"/>'
_SUPERSCRIPT = '<w:vertAlign w:val="superscript"/>'
_NO_SPELL_CHECK = "<w:noProof/>"
_RUN_PROPERTIES = {markup.ROMAN: "", markup.ITALIC: _ITALIC, markup.SUBSCRIPT: _SUBSCRIPT}

# Properties of a paragraph.
_KEEP_WITH_NEXT = "<w:keepNext/>"
_KEEP_LINES_TOGETHER = "<w:keepLines/>"
_NEW_PAGE = "<w:pageBreakBefore/>"
_CENTRED = '<w:jc w:val="center"/>'
_FIRST_LINE_INDENT = '<w:ind w:firstLine="720"/>'
_SPACE_ABOVE_TITLE = '<w:spacing w:before="400"/>'
_SPACE_ABOVE_HEADING = '<w:spacing w:before="120"/>'
_NO_SPACE_ABOVE = '<w:spacing w:before="0"/>'

# A table has rules only at its top, under its header and at its bottom.
_TOP_RULE = '<w:top w:val="single" w:sz="6" w:space="0" w:color="000000"/>'
_BOTTOM_RULE = '<w:bottom w:val="single" w:sz="6" w:space="0" w:color="000000"/>'
_TABLE_STYLE = (
    '<w:style w:type="table" w:customStyle="1" w:styleId="CorrelationTable">'
    '<w:name w:val="Correlation Table"/><w:basedOn w:val="TableNormal"/>'
    f"<w:tblPr><w:tblBorders>{_TOP_RULE}{_BOTTOM_RULE}</w:tblBorders>"
    '<w:tblCellMar><w:left w:w="0" w:type="dxa"/><w:right w:w="0" w:type="dxa"/></w:tblCellMar>'
    "</w:tblPr>"
    f'<w:tblStylePr w:type="firstRow"><w:tcPr><w:tcBorders>{_BOTTOM_RULE}</w:tcBorders></w:tcPr>'
    "</w:tblStylePr></w:style>"
)


def write_docx(tables: Sequence[PaperTable]) -> Document:
    """Return a Word file with the tables, in named styles that the user can change."""
    fitters = [TableFitter(table) for table in tables]
    page = fitting.choose_page(fitters)
    body = (
        element
        for table, fitter in zip(tables, fitters)
        for element in _make_table_elements(table, fitter, page)
    )
    return _build_file(
        tables[0].title,
        _make_table_styles(page),
        body,
        page_size=(page.width, page.height),
        side_margin=MARGIN,
        top_margin=MARGIN,
    )


def convert_text(chunks: Iterable[str], title: str) -> Document:
    """Return a Word file that shows the text of a report as a line printer would."""
    lines = list(split_lines(chunks))
    font_size = fitting.choose_printout_font_size(lines)
    line_height = LINE_HEIGHT * _TWIPS_PER_POINT
    spacing = f'<w:spacing w:before="0" w:after="0" w:line="{line_height}" w:lineRule="exact"/>'
    style = _make_style("Printout", _PRINTOUT_FONT, font_size, spacing, _NO_SPELL_CHECK)
    width, height = fitting.choose_paper_size()
    return _build_file(
        title,
        [style],
        (_make_paragraph("Printout", _make_run(line)) for line in lines),
        page_size=(width, height),
        side_margin=(width - _PRINTOUT_LINE_WIDTH) / 2,
        top_margin=(height - LINES_PER_PAGE * LINE_HEIGHT) / 2 - _PRINTOUT_SLACK,
    )


# Memos


def write_docx_memo(memo: Memo) -> Document:
    """Return a Word file with a memo. Its lists are real tables."""
    width, height = fitting.choose_paper_size()
    heading = _KEEP_WITH_NEXT + _make_spacing(before=16, after=0) + '<w:outlineLvl w:val="0"/>'
    styles = [
        _TABLE_STYLE,
        _make_style("Memo Heading", _FONT, _TEXT_FONT_SIZE, heading, _BOLD),
        _make_style("Memo Text", _FONT, _TEXT_FONT_SIZE, _make_spacing(before=10, after=4)),
        _make_style("Table Text", _FONT, _MIN_NOTE_FONT_SIZE, _make_spacing(before=2, after=2)),
    ]
    line_width = (width - 2 * MARGIN) * _TWIPS_PER_POINT
    body = (xml for section in memo.sections for xml in _make_section(section, line_width))
    return _build_file(
        memo.title, styles, body, page_size=(width, height), side_margin=MARGIN, top_margin=MARGIN
    )


def _make_section(section: MemoSection, line_width: float) -> Iterator[str]:
    """Yield the XML of a memo's section: its heading, its paragraph and its list."""
    if section.heading:
        yield _make_paragraph("Memo Heading", _make_run(section.heading))
    if section.sentences:
        text = markup.add_no_break_spaces(section.paragraph)
        run = _make_run(text, _BOLD if section.is_answer else "")
        yield _make_paragraph("Memo Text", run, _KEEP_WITH_NEXT if section.rows else "")
    if section.rows:
        widths = list(map(int, section.share_width(line_width)))
        rows = []
        for index, row in enumerate([section.headers, *section.rows]):
            contents = [_make_cell_paragraph(_make_run(text), "") for text in row]
            cells = "".join(map(_make_cell, widths, contents))
            repeated = "<w:tblHeader/>" if index == 0 else ""
            rows.append(f"<w:tr><w:trPr><w:cantSplit/>{repeated}</w:trPr>{cells}</w:tr>")
        yield _enclose_rows(rows, widths)


# Tables. In these functions, `em` is the font size in twips.


def _make_table_styles(page: PageSetup) -> list[str]:
    """Return the XML of the styles for a table and the text around it."""
    number = _KEEP_WITH_NEXT + _make_spacing(before=0, after=0)
    title = _KEEP_WITH_NEXT + _make_spacing(before=8, after=8)
    cell = _make_spacing(before=page.row_padding, after=page.row_padding)
    note = _KEEP_LINES_TOGETHER + _make_spacing(before=5, after=0)
    results = _make_spacing(before=24, after=0, lines=2) + _FIRST_LINE_INDENT
    return [
        _TABLE_STYLE,
        _make_style("Table Number", _FONT, _TEXT_FONT_SIZE, number),
        _make_style("Table Title", _FONT, _TEXT_FONT_SIZE, title),
        _make_style("Table Text", _FONT, page.font_size, cell),
        _make_style("Table Note", _FONT, max(_MIN_NOTE_FONT_SIZE, page.font_size), note),
        _make_style("Results", _FONT, _TEXT_FONT_SIZE, results),
    ]


def _make_table_elements(table: PaperTable, fitter: TableFitter, page: PageSetup) -> Iterator[str]:
    """Yield an XML element for each caption, part and note of a table, and for its text."""
    em = page.font_size * _TWIPS_PER_POINT
    for index, part in enumerate(fitter.split(page.line_width)):
        yield from _make_caption(table, is_continued=index > 0)
        yield _make_table(table.corner, part, em)
    notes = format_notes(table, _make_prose_runs, _make_mark_run)
    if not notes:
        notes = [""]  # Word needs a paragraph after a table, even an empty one.
    for note in notes:
        yield _make_paragraph("Table Note", note)
    if table.paragraph:
        yield _make_paragraph("Results", _make_prose_runs(table.paragraph))


def _make_caption(table: PaperTable, *, is_continued: bool) -> Iterator[str]:
    """Yield the paragraphs above a part of a table. A continued part starts a new page."""
    title = _make_run(table.caption, _ITALIC)
    continued = _make_run(CONTINUED) if is_continued else ""
    properties = _NEW_PAGE if is_continued else ""
    if table.is_apa:
        number = _make_run(table.label, _BOLD)
        yield _make_paragraph("Table Number", number + continued, properties)
        yield _make_paragraph("Table Title", title)
    else:
        if not is_continued and not table.note:  # A table without a note follows another table.
            properties = _SPACE_ABOVE_TITLE
        yield _make_paragraph("Table Title", title + continued, properties)


def _make_table(corner: str, part: TablePart, em: float) -> str:
    """Return the XML of a table with fixed column widths."""
    widths = [int(ems * em) for ems in part.widths]
    rows = [_make_header_row(corner, part, widths, em)]
    for index, row in enumerate(part.rows):
        if row.is_heading:
            cells = _make_heading_cell(row.name, widths)
        else:
            is_near_end = index >= len(part.rows) - _ROWS_KEPT_WITH_NOTES
            contents = _make_row_contents(row, part, em, _KEEP_WITH_NEXT if is_near_end else "")
            cells = "".join(map(_make_cell, widths, contents))
        rows.append(f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{cells}</w:tr>")
    return _enclose_rows(rows, widths)


def _enclose_rows(rows: Sequence[str], widths: Sequence[int]) -> str:
    """Return the XML of a table with these rows and these column widths."""
    properties = (
        '<w:tblStyle w:val="CorrelationTable"/>'
        f'<w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
        '<w:tblLook w:val="0620" w:firstRow="1" w:noHBand="1" w:noVBand="1"/>'
    )
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    start = f"<w:tbl><w:tblPr>{properties}</w:tblPr><w:tblGrid>{grid}</w:tblGrid>"
    return "".join([start, *rows, "</w:tbl>"])


def _make_header_row(corner: str, part: TablePart, widths: Sequence[int], em: float) -> str:
    """Return the header row, which Word repeats on each page."""
    contents = [_make_cell_paragraph(_make_prose_runs(corner), _KEEP_WITH_NEXT)]
    for header, column in zip(part.headers, part.columns):
        properties = _KEEP_WITH_NEXT + _centre_on_digits(header, column, em)
        contents.append(_make_cell_paragraph(_make_prose_runs(header), properties))
    cells = "".join(
        _make_cell(width, content, '<w:vAlign w:val="bottom"/>')
        for width, content in zip(widths, contents)
    )
    return f"<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>{cells}</w:tr>"


def _make_heading_cell(heading: str, widths: Sequence[int]) -> str:
    """Return a cell that spans the table and holds the heading of a panel."""
    properties = _KEEP_WITH_NEXT + _SPACE_ABOVE_HEADING + _CENTRED
    content = _make_cell_paragraph(_make_prose_runs(heading), properties)
    return _make_cell(sum(widths), content, f'<w:gridSpan w:val="{len(widths)}"/>')


def _make_row_contents(
    row: FittedRow, part: TablePart, em: float, row_properties: str
) -> Iterator[str]:
    """Yield the paragraphs for each cell of a row. All of them get `row_properties`."""
    hanging = int(fitting.HANGING_INDENT * em)
    indents = f'<w:ind w:left="{hanging}" w:right="{em / 4:.0f}" w:hanging="{hanging}"/>'
    yield _make_cell_paragraph(_make_prose_runs(row.name), row_properties + indents)
    for entry, column in zip(row.entries, part.columns):
        yield _make_entry(entry, column, em, row_properties)


def _make_entry(entry: Entry, column: FittedColumn, em: float, row_properties: str) -> str:
    """Return a paragraph for an entry, and another for its second line if it has one."""
    text = typeset_hyphens(entry.text)
    if text and entry.integer_part is None:
        alignment = _centre_on_digits(text, column, em)
    elif "," in text:
        # A decimal tab stop knows only the mark of the reader's own computer, so we indent.
        alignment = f'<w:ind w:left="{fitting.find_entry_start(entry, column) * em:.0f}"/>'
    else:
        # In a cell, a decimal tab stop aligns a number without a tab character.
        alignment = f'<w:tabs><w:tab w:val="decimal" w:pos="{column.point * em:.0f}"/></w:tabs>'
    runs = _make_run(text) + _make_mark_run(entry.mark)
    paragraphs = _make_cell_paragraph(runs, row_properties + alignment)
    if entry.below:
        below = typeset_hyphens(entry.below)
        properties = row_properties + _NO_SPACE_ABOVE + _centre_on_digits(below, column, em)
        paragraphs += _make_cell_paragraph(_make_run(below), properties)
    return paragraphs


def _centre_on_digits(text: str, column: FittedColumn, em: float) -> str:
    """Return the paragraph properties that centre a text on the digits of its column."""
    left, right = fitting.find_centring_indents(text, column)
    return f'<w:ind w:left="{left * em:.0f}" w:right="{right * em:.0f}"/>{_CENTRED}'


def _make_cell(width: int, content: str, properties: str = "") -> str:
    return f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{properties}</w:tcPr>{content}</w:tc>'


def _make_cell_paragraph(runs: str, properties: str) -> str:
    return _make_paragraph("Table Text", runs, properties)


def _make_prose_runs(text: str) -> str:
    return "".join(_make_run(run, _RUN_PROPERTIES[style]) for run, style in markup.split_runs(text))


def _make_mark_run(mark: str) -> str:
    return _make_run(mark, _SUPERSCRIPT if mark == BORDERLINE else "")


# The file, and the XML that tables and printouts share


def _build_file(
    title: str,
    styles: Iterable[str],
    body: Iterable[str],
    *,
    page_size: tuple[float, float],
    side_margin: float,
    top_margin: float,
) -> Document:
    """Make a Word file from the XML of its styles and body elements. Lengths are in points."""
    word_file = docx.Document()
    properties = word_file.core_properties
    properties.title = sanitize_for_xml(title)[:_MAX_TITLE_LENGTH]
    properties.author = properties.comments = ""
    properties.created = properties.modified = datetime.now(timezone.utc)

    width, height = page_size
    section = word_file.sections[0]
    section.orientation = WD_ORIENT.LANDSCAPE if width > height else WD_ORIENT.PORTRAIT
    section.page_width, section.page_height = Pt(width), Pt(height)
    section.left_margin = section.right_margin = Pt(side_margin)
    section.top_margin = section.bottom_margin = Pt(top_margin)

    for setting in word_file.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")  # Otherwise Word opens it as a file from Word 2010.

    for style in styles:
        word_file.styles.element.append(parse_xml(_declare_namespace(style)))
    section_properties = word_file.element.body[-1]  # must stay last in the body
    for element in body:
        section_properties.addprevious(parse_xml(_declare_namespace(element)))

    output = io.BytesIO()
    word_file.save(output)
    return Document([output.getvalue()])


def _declare_namespace(element: str) -> str:
    """Declare the prefix "w" in the first tag of an element, so that it can be parsed alone."""
    tag = element.partition(">")[0].partition(" ")[0]
    return f"{tag} {nsdecls('w')}{element[len(tag) :]}"


def _make_style(
    name: str, font: str, font_size: float, paragraph_properties: str, run_properties: str = ""
) -> str:
    """Return the XML that defines a paragraph style."""
    half_points = int(font_size * 2)
    return (
        f'<w:style w:type="paragraph" w:customStyle="1" w:styleId="{name.replace(" ", "")}">'
        f'<w:name w:val="{name}"/><w:qFormat/><w:pPr>{paragraph_properties}</w:pPr>'
        f'<w:rPr><w:rFonts w:ascii="{font}" w:hAnsi="{font}" w:cs="{font}"/>{run_properties}'
        f'<w:sz w:val="{half_points}"/></w:rPr></w:style>'
    )


def _make_spacing(*, before: float, after: float, lines: float = 1) -> str:
    """Return the property that sets the points around a paragraph, and its line spacing."""
    return (
        f'<w:spacing w:before="{before * _TWIPS_PER_POINT:.0f}" '
        f'w:after="{after * _TWIPS_PER_POINT:.0f}" '
        f'w:line="{lines * _SINGLE_SPACING:.0f}" w:lineRule="auto"/>'
    )


def _make_paragraph(style_name: str, runs: str, properties: str = "") -> str:
    style_id = style_name.replace(" ", "")
    return f'<w:p><w:pPr><w:pStyle w:val="{style_id}"/>{properties}</w:pPr>{runs}</w:p>'


def _make_run(text: str, properties: str = "") -> str:
    """Return the XML for text that is all in one format, or nothing for empty text."""
    if not text:
        return ""
    if properties:
        properties = f"<w:rPr>{properties}</w:rPr>"
    escaped = escape(sanitize_for_xml(text), quote=False)
    return f'<w:r>{properties}<w:t xml:space="preserve">{escaped}</w:t></w:r>'
