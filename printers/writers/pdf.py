"""Write PDF files: typeset tables for a paper, memos, or any report as fixed-width text.

Lengths are in points unless they are said to be in ems. In a PDF, y increases up the page.
"""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from html import escape
from itertools import accumulate, count, groupby

from reportlab.lib.enums import TA_CENTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.pdfgen.textobject import PDFTextObject
from reportlab.platypus import Paragraph

from printers import markup
from printers.layout import Document
from printers.typesetting import WIDTH, display_width
from printers.writers import fitting, fonts
from printers.writers.conversion import split_lines
from printers.writers.fitting import (
    HANGING_INDENT,
    LINE_HEIGHT,
    LINES_PER_PAGE,
    MARGIN,
    PRINTOUT_FONT_SIZE,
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

# Fonts that come with matplotlib.
_ROMAN_FONT = "STIXGeneral"
_ITALIC_FONT = "STIXGeneralItalic"
_BOLD_FONT = "STIXGeneralBol"
_PRINTOUT_FONT = "DejaVuSansMono"
_FIRST_FALLBACK_FONT = "DejaVuSans"

# Lengths in ems.
_PRINTOUT_LETTER_WIDTH = 0.602
_LEADING = 1.17  # from one baseline to the next
_NAME_RIGHT_INDENT = 0.25
_SUPERSCRIPT_SIZE = 0.7

# Lengths in points.
_TEXT_FONT_SIZE = 12
_MIN_NOTE_FONT_SIZE = 10
_SPACE_ABOVE_TABLE = 24
_SPACE_ABOVE_HEADING = 4
_SPACE_ABOVE_NOTE = 5
_SPACE_BELOW_CAPTION = 8
_USUAL_HEADER_HEIGHT = 70  # of a caption and a header row, which are not measured in advance
_RULE_THICKNESS = 0.6
_RULE_HEIGHT = 1  # the space that a rule takes up

_ROWS_KEPT_WITH_NOTES = 2  # so that the notes never stand alone on a page
_FULL_SCALE = 100  # percent

# ReportLab's list of fonts is global, so each font that we make needs a new name.
_font_numbers = count()


def write_pdf(tables: Sequence[PaperTable]) -> Document:
    """Return a PDF file with the tables, each with its title and notes."""
    fitters = [TableFitter(table) for table in tables]
    font_names = (_ROMAN_FONT, _ITALIC_FONT, _BOLD_FONT)
    pdf = _PdfFile(tables[0].title, font_names, _collect_letters(tables))
    typesetter = _TableTypesetter(pdf, fitting.choose_page(fitters))
    for table, fitter in zip(tables, fitters):
        typesetter.draw_table(table, fitter)
    return pdf.finish()


def write_pdf_memo(memo: Memo) -> Document:
    """Return a PDF file with a memo."""
    texts = []
    for section in memo.sections:
        texts += [section.heading, section.paragraph, *map("".join, section.rows)]
    pdf = _PdfFile(memo.title, (_ROMAN_FONT, _ITALIC_FONT, _BOLD_FONT), set("".join(texts)))
    page = PageSetup(*fitting.choose_paper_size(), _MIN_NOTE_FONT_SIZE)
    typesetter = _TableTypesetter(pdf, page)
    for section in memo.sections:
        typesetter.draw_section(section)
    return pdf.finish()


def convert_text(chunks: Iterable[str], title: str) -> Document:
    """Return a PDF file that shows the text of a report as a line printer would."""
    lines = list(split_lines(chunks))
    letters = {letter for line in lines if not line.isascii() for letter in line}
    pdf = _PdfFile(title, [_PRINTOUT_FONT], letters)
    font_size = fitting.choose_printout_font_size(lines)
    for start in range(0, len(lines), LINES_PER_PAGE):
        _draw_printout_page(pdf, lines[start : start + LINES_PER_PAGE], font_size)
    return pdf.finish()


# Fixed-width text


def _draw_printout_page(pdf: _PdfFile, lines: Sequence[str], font_size: float) -> None:
    """Draw a line printer's page in the middle of the paper."""
    width, height = fitting.choose_paper_size()
    left = (width - WIDTH * PRINTOUT_FONT_SIZE * _PRINTOUT_LETTER_WIDTH) / 2
    top = (height + LINES_PER_PAGE * LINE_HEIGHT) / 2 - font_size
    text = pdf.canvas.beginText(left, top)
    text.setFont(_PRINTOUT_FONT, font_size, LINE_HEIGHT)
    for index, line in enumerate(lines):
        if line.isascii():
            text.textLine(line)
        else:
            _draw_line_in_columns(pdf, text, line, font_size, left, top - index * LINE_HEIGHT)
    pdf.canvas.drawText(text)
    pdf.canvas.showPage()


def _draw_line_in_columns(
    pdf: _PdfFile, text: PDFTextObject, line: str, font_size: float, left: float, baseline: float
) -> None:
    """Draw a line that may need fallback fonts, and move to the start of the next line.

    A fallback font has widths of its own, so each run is placed and stretched to its columns.
    """
    column = 0
    for run, font_name in pdf.split_by_font(line, _PRINTOUT_FONT):
        natural_width = pdf.canvas.stringWidth(run, font_name, font_size)
        scale: float = _FULL_SCALE
        if natural_width:
            scale = scale * display_width(run) * font_size * _PRINTOUT_LETTER_WIDTH / natural_width
        text.setTextOrigin(left + column * font_size * _PRINTOUT_LETTER_WIDTH, baseline)
        text.setFont(font_name, font_size, LINE_HEIGHT)
        text.setHorizScale(scale)
        text.textOut(run)
        column += display_width(run)
    text.setHorizScale(_FULL_SCALE)
    text.setFont(_PRINTOUT_FONT, font_size, LINE_HEIGHT)
    text.setTextOrigin(left, baseline - LINE_HEIGHT)


# Tables


def _collect_letters(tables: Sequence[PaperTable]) -> set[str]:
    """Return the characters in those parts of the tables that may hold the user's text."""
    texts = []
    for table in tables:
        texts += [table.title, table.note, table.paragraph, *table.column_names]
        for panel in table.panels:
            texts += [panel.heading, *panel.row_names]
    return set(markup.remove_marks("".join(texts)))


class _TableTypesetter:
    """Draws tables one below another, and starts a new page when one is full."""

    def __init__(self, pdf: _PdfFile, page: PageSetup) -> None:
        self._pdf = pdf
        self._canvas = pdf.canvas
        self._page = page
        self._em = page.font_size
        self._line_width = page.width - 2 * MARGIN
        self._top = page.height - MARGIN
        self._y = self._top  # the top of the space that is still free on this page
        self._canvas.setPageSize((page.width, page.height))

    def draw_table(self, table: PaperTable, fitter: TableFitter) -> None:
        """Draw each part of a table, then its notes, and then its paragraph of results."""
        note_size = max(_MIN_NOTE_FONT_SIZE, self._em)
        notes = [
            self._make_paragraph(note, note_size, self._line_width, spaceBefore=_SPACE_ABOVE_NOTE)
            for note in format_notes(table, self._format_prose, _format_mark)
        ]
        notes_height = sum(note.height + _SPACE_ABOVE_NOTE for note in notes)
        parts = list(fitter.split(self._page.line_width))
        for number, part in enumerate(parts, start=1):
            height_after = notes_height if number == len(parts) else 0
            self._draw_part(table, part, height_after, is_continued=number > 1)
        for note in notes:
            self._draw_paragraph(note)
        if table.paragraph:
            results = self._make_paragraph(
                self._format_prose(table.paragraph),
                _TEXT_FONT_SIZE,
                self._line_width,
                leading=18,
                firstLineIndent=36,
                spaceBefore=24,
            )
            self._draw_paragraph(results)

    def draw_section(self, section: MemoSection) -> None:
        """Draw the heading, the paragraph and the list of one section of a memo."""
        if self._y - _USUAL_HEADER_HEIGHT < MARGIN:
            self._start_new_page()
        text_font = _BOLD_FONT if section.is_answer else _ROMAN_FONT
        for text, font in ((section.heading, _BOLD_FONT), (section.paragraph, text_font)):
            if text:
                xml = self._format_prose(markup.add_no_break_spaces(text), font)
                self._draw_paragraph(
                    self._make_paragraph(
                        xml, _TEXT_FONT_SIZE, self._line_width, spaceBefore=8, spaceAfter=4
                    )
                )
        if section.rows:
            widths = section.share_width(self._line_width)
            for rows in ([section.headers], section.rows):
                self._draw_rule()
                for row in rows:
                    self._draw_list_row(row, widths)
            self._draw_rule()

    def _draw_list_row(self, texts: Sequence[str], widths: Sequence[float]) -> None:
        cells = [
            self._make_paragraph(
                self._format_prose(text), self._em, width, rightIndent=self._em / 2
            )
            for text, width in zip(texts, widths)
        ]
        padding = self._page.row_padding
        height = max(cell.height for cell in cells) + 2 * padding
        if self._y - height < MARGIN:
            self._start_new_page()
        for cell, left in zip(cells, accumulate(widths, initial=MARGIN)):
            cell.drawOn(self._canvas, left, self._y - padding - cell.height)
        self._y -= height

    def _draw_part(
        self, table: PaperTable, part: TablePart, notes_height: float, *, is_continued: bool
    ) -> None:
        """Draw one part of a table, repeating its caption and header on each further page."""
        names = [self._make_row_name(row, part) for row in part.rows]
        heights = list(map(self._measure_row, part.rows, names))
        if self._y < self._top:
            # A part shares a page with an earlier one only if all of it fits there.
            self._y -= _SPACE_ABOVE_TABLE
            if self._y - sum(heights) - notes_height - _USUAL_HEADER_HEIGHT < MARGIN:
                self._start_new_page()
        self._draw_caption(table, is_continued=is_continued)
        self._draw_header(table.corner, part)

        for index, (row, name) in enumerate(zip(part.rows, names)):
            needed = self._measure_kept_together(part.rows, heights, index, notes_height)
            if index > 0 and self._y - needed < MARGIN:
                self._draw_rule()
                self._start_new_page()
                self._draw_caption(table, is_continued=True)
                self._draw_header(table.corner, part)
            self._draw_row(row, name, part)
            self._y -= heights[index]
        self._draw_rule()

    def _measure_row(self, row: FittedRow, name: Paragraph) -> float:
        line_count = 2 if row.has_two_lines else 1
        text_height = max(name.height, self._em * _LEADING * line_count)
        return float(text_height + 2 * self._page.row_padding + name.style.spaceBefore)

    def _measure_kept_together(
        self, rows: Sequence[FittedRow], heights: Sequence[float], index: int, notes_height: float
    ) -> float:
        """Return the height of a row and of whatever must follow it on the same page.

        A heading stays with its first row, and the last rows stay with the start of the notes.
        """
        if index == len(rows) - _ROWS_KEPT_WITH_NOTES:
            third_of_page = self._top / 3
            return sum(heights[index:]) + min(notes_height, third_of_page)
        if rows[index].is_heading:
            return sum(heights[index : index + 2])
        return heights[index]

    def _draw_caption(self, table: PaperTable, *, is_continued: bool) -> None:
        title = self._format_prose(markup.mark_italic(table.caption))
        continued = CONTINUED if is_continued else ""
        if table.is_apa:
            lines = [self._format_prose(table.label, _BOLD_FONT) + continued, title]
        else:
            lines = [title + continued]
        for line in lines:
            paragraph = self._make_paragraph(
                line, _TEXT_FONT_SIZE, self._line_width, spaceAfter=_SPACE_BELOW_CAPTION
            )
            self._draw_paragraph(paragraph)

    def _draw_header(self, corner: str, part: TablePart) -> None:
        """Draw the header row between two rules, with its cells aligned at the bottom."""
        em = self._em
        cells = [self._make_paragraph(self._format_prose(corner), em, part.stub_width * em)]
        for header, column in zip(part.headers, part.columns):
            left_indent, right_indent = fitting.find_centring_indents(header, column)
            cell = self._make_paragraph(
                self._format_prose(header),
                em,
                column.width * em,
                alignment=TA_CENTER,
                leftIndent=left_indent * em,
                rightIndent=right_indent * em,
            )
            cells.append(cell)
        self._draw_rule()
        self._y -= max(cell.height for cell in cells) + 2 * self._page.row_padding
        for cell, left in zip(cells, [MARGIN, *self._find_left_edges(part)]):
            cell.drawOn(self._canvas, left, self._y + self._page.row_padding)
        self._draw_rule()

    def _make_row_name(self, row: FittedRow, part: TablePart) -> Paragraph:
        """Return a row's name with a hanging indent, or a panel's heading centred on the page."""
        text = self._format_prose(row.name)
        em = self._em
        if row.is_heading:
            return self._make_paragraph(
                text, em, self._line_width, alignment=TA_CENTER, spaceBefore=_SPACE_ABOVE_HEADING
            )
        width = (part.stub_width - _NAME_RIGHT_INDENT) * em
        indent = HANGING_INDENT * em
        return self._make_paragraph(text, em, width, leftIndent=indent, firstLineIndent=-indent)

    def _draw_row(self, row: FittedRow, name: Paragraph, part: TablePart) -> None:
        top = self._y - self._page.row_padding - name.style.spaceBefore
        name.drawOn(self._canvas, MARGIN, top - name.height)
        for entry, column, left in zip(row.entries, part.columns, self._find_left_edges(part)):
            if entry.text:
                self._draw_entry(entry, column, left, baseline=top - self._em)

    def _draw_entry(self, entry: Entry, column: FittedColumn, left: float, baseline: float) -> None:
        """Draw an entry with its mark and second line, in the column that starts at `left`."""
        em = self._em
        start = fitting.find_entry_start(entry, column, self._measure_in_ems)
        text = self._canvas.beginText(left + start * em, baseline)
        text.setFont(_ROMAN_FONT, em)
        text.textOut(typeset_hyphens(entry.text))
        if entry.mark == BORDERLINE:
            text.setFont(_ROMAN_FONT, em * _SUPERSCRIPT_SIZE)
            text.setRise(em / 3)
            text.textOut(entry.mark)
            text.setRise(0)
        else:
            text.textOut(entry.mark)
        if entry.below:
            below = typeset_hyphens(entry.below)
            start = fitting.find_centred_start(below, column, self._measure_in_ems)
            text.setTextOrigin(left + start * em, baseline - em * _LEADING)
            text.setFont(_ROMAN_FONT, em)
            text.textOut(below)
        self._canvas.drawText(text)

    def _measure_in_ems(self, text: str) -> float:
        return float(self._canvas.stringWidth(text, _ROMAN_FONT, 1))

    def _find_left_edges(self, part: TablePart) -> Iterator[float]:
        """Yield the x at which each column after the stub starts."""
        offset_in_ems = part.stub_width
        for column in part.columns:
            yield MARGIN + offset_in_ems * self._em
            offset_in_ems += column.width

    def _format_prose(self, text: str, upright_font: str = _ROMAN_FONT) -> str:
        """Translate marked text to ReportLab's XML, naming a font that has each letter."""
        elements = []
        for styled_run, style in markup.split_runs(text):
            preferred_font = _ITALIC_FONT if style == markup.ITALIC else upright_font
            for run, font_name in self._pdf.split_by_font(styled_run, preferred_font):
                element = f'<font name="{font_name}">{escape(run, quote=False)}</font>'
                elements.append(f"<sub>{element}</sub>" if style == markup.SUBSCRIPT else element)
        return "".join(elements)

    def _make_paragraph(
        self, xml: str, font_size: float, width: float, **style_options: float
    ) -> Paragraph:
        """Return a paragraph that is already wrapped to a width, so that its height is known."""
        style_options.setdefault("leading", font_size * _LEADING)
        style = ParagraphStyle(
            "", fontName=_ROMAN_FONT, fontSize=font_size, allowWidows=False, **style_options
        )
        paragraph = Paragraph(xml, style)
        paragraph.wrap(width, self._top)
        return paragraph

    def _draw_paragraph(self, paragraph: Paragraph) -> None:
        """Draw a paragraph across the page, continuing on further pages if it does not fit."""
        self._y -= paragraph.style.spaceBefore
        while paragraph.height > self._y - MARGIN:
            portions = paragraph.split(self._line_width, self._y - MARGIN)
            if len(portions) == 2:  # Otherwise none of it fits on this page.
                on_this_page, paragraph = portions
                on_this_page.wrap(self._line_width, self._top)
                on_this_page.drawOn(self._canvas, MARGIN, self._y - on_this_page.height)
            paragraph.wrap(self._line_width, self._top)
            self._start_new_page()
        paragraph.drawOn(self._canvas, MARGIN, self._y - paragraph.height)
        self._y -= paragraph.height + paragraph.style.spaceAfter

    def _draw_rule(self) -> None:
        self._y -= _RULE_HEIGHT
        self._canvas.setLineWidth(_RULE_THICKNESS)
        self._canvas.line(MARGIN, self._y, MARGIN + self._line_width, self._y)

    def _start_new_page(self) -> None:
        self._canvas.showPage()
        self._y = self._top


def _format_mark(mark: str) -> str:
    return f"<super>{mark}</super>" if mark == BORDERLINE else mark


# The file and its fonts


class _PdfFile:
    """A PDF file to draw on, with embedded fonts for the letters of its text.

    `font_names` are the bundled fonts to use. `letters` are those that the fonts may lack.
    """

    def __init__(self, title: str, font_names: Sequence[str], letters: set[str]) -> None:
        self._letters_by_font = {name: _register_bundled_font(name) for name in font_names}
        self._output = io.BytesIO()
        self.canvas = Canvas(
            self._output,
            pagesize=fitting.choose_paper_size(),
            pageCompression=1,
            initialFontName=font_names[0],
        )
        self.canvas.setTitle(title)
        self.canvas.setCreator("manycorr")
        self.canvas.setAuthor("")
        self.canvas.setSubject("")

        lacking = letters - frozenset.intersection(*self._letters_by_font.values())
        self._fallbacks = _register_fallback_fonts(lacking, serif=font_names[0] != _PRINTOUT_FONT)
        missing = {letter for letter in lacking - set(self._fallbacks) if letter.isprintable()}
        self._notes = fonts.describe_missing_letters(missing) + fonts.describe_complex_scripts(
            letters - missing
        )

    def split_by_font(self, text: str, preferred_font: str) -> Iterator[tuple[str, str]]:
        """Yield the runs of a text, each with a font that has its letters.

        A visible letter that no font has becomes a question mark.
        """
        preferred_letters = self._letters_by_font[preferred_font]

        def choose_font(letter: str) -> str | None:
            return preferred_font if letter in preferred_letters else self._fallbacks.get(letter)

        for font_name, letters in groupby(text, choose_font):
            if font_name:
                yield "".join(letters), font_name
            else:
                yield "".join("?" for letter in letters if letter.isprintable()), preferred_font

    def finish(self) -> Document:
        """Close the file, and return it with notes on any letters that it cannot show."""
        self.canvas.save()
        return Document([self._output.getvalue()], self._notes)


@cache
def _register_bundled_font(name: str) -> frozenset[str]:
    """Make one of matplotlib's fonts known to ReportLab, and return the letters that it has."""
    font = TTFont(name, fonts.find_bundled_font(name))
    pdfmetrics.registerFont(font)
    return frozenset(map(chr, font.face.charToGlyph))


def _register_fallback_fonts(letters: set[str], *, serif: bool) -> dict[str, str]:
    """Find and register fonts for some letters. Return the font's name for each that has one."""
    if not letters:
        return {}
    bundled_letters = letters & _register_bundled_font(_FIRST_FALLBACK_FONT)
    font_by_letter = dict.fromkeys(bundled_letters, _FIRST_FALLBACK_FONT)
    for font in fonts.choose_fallback_fonts(letters - bundled_letters, serif=serif):
        name = f"Borrowed{next(_font_numbers)}"
        truetype = _convert_to_truetype(font, name)
        if truetype:
            pdfmetrics.registerFont(TTFont(name, io.BytesIO(truetype)))
            font_by_letter |= dict.fromkeys(font.letters, name)
    return font_by_letter


def _convert_to_truetype(font: fonts.FallbackFont, name: str) -> bytes | None:
    """Redraw the needed letters of a font as a TrueType font, or return None if we cannot.

    ReportLab embeds only TrueType fonts, and few Chinese fonts are in that format.
    """
    from fontTools import ttLib
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.recordingPen import DecomposingRecordingPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    glyph_names = {ord(letter): f"u{ord(letter):05X}" for letter in sorted(font.letters)}
    glyphs = {".notdef": TTGlyphPen(None).glyph()}
    metrics = {".notdef": (0, 0)}
    try:
        with ttLib.TTFont(font.path, fontNumber=0, lazy=True) as source:
            source_glyphs = source.getGlyphSet()
            source_names = source.getBestCmap()
            units_per_em = source["head"].unitsPerEm
            for code, glyph_name in glyph_names.items():
                outline = DecomposingRecordingPen(source_glyphs)
                source_glyphs[source_names[code]].draw(outline)
                pen = TTGlyphPen(None)
                outline.replay(Cu2QuPen(pen, max_err=1))  # TrueType has only quadratic curves.
                glyphs[glyph_name] = pen.glyph()
                metrics[glyph_name] = source["hmtx"][source_names[code]]
    except (ttLib.TTLibError, KeyError):  # a font of pictures, with no outlines
        return None

    builder = FontBuilder(units_per_em)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(glyph_names)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=units_per_em * 4 // 5, descent=-units_per_em // 5)
    builder.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    builder.setupPost()
    output = io.BytesIO()
    builder.save(output)
    return output.getvalue()
