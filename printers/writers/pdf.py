"""Tables for a paper, typeset in a PDF file."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from html import escape
from itertools import count, groupby
from typing import Any

from reportlab.lib.enums import TA_CENTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Paragraph

from printers import markup as prose
from printers.layout import Document
from printers.typesetting import WIDTH, display_width
from printers.writers import fitting, fonts
from printers.writers.conversion import lines_of
from printers.writers.fitting import (
    HANGING,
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

_ROMAN, _ITALIC, _BOLD = _FACES = "STIXGeneral", "STIXGeneralItalic", "STIXGeneralBol"
_LEADING = 1.17


def write(tables: Sequence[PaperTable]) -> Document:
    fits = list(map(Fit, tables))
    pdf = Pdf(tables[0].title, _FACES, set(prose.plain("".join(_texts(tables)))))
    pages = _Pages(pdf, fitting.page_for(fits, fitting.sheet()))
    for table, fit in zip(tables, fits):
        pages.set(table, fit)
    return pdf.finished()


def _texts(tables: Sequence[PaperTable]) -> Iterator[str]:
    for table in tables:
        yield from (table.title, table.note, table.paragraph, *table.column_names)
        for panel in table.panels:
            yield from (panel.heading, *panel.row_names)


class _Pages:
    """Sets tables down the pages. `_y` is the top of the room that is left."""

    def __init__(self, pdf: Pdf, page: fitting.Page) -> None:
        self._pdf, self._canvas, self._page = pdf, pdf.canvas, page
        self._em, self._padding = page.type_size, fitting.padding(page.type_size)
        self._line = page.sheet[0] - 2 * MARGIN
        self._y = self._top = page.sheet[1] - MARGIN
        self._canvas.setPageSize(page.sheet)

    def set(self, table: PaperTable, fit: Fit) -> None:
        size = max(10, self._em)
        marked = notes_under(table, self._markup, _raised)
        notes = [self._paragraph(note, size, self._line, spaceBefore=5) for note in marked]
        parts = list(fit.parts(self._page.room))
        for number, part in enumerate(parts):
            after = sum(note.height + 5 for note in notes) * (number == len(parts) - 1)
            self._part(table, part, after, is_first=not number)
        for note in notes:
            self._flow(note)
        if table.paragraph:
            text = self._markup(table.paragraph)
            self._flow(
                self._paragraph(
                    text, 12, self._line, leading=18, firstLineIndent=36, spaceBefore=24
                )
            )

    def _part(self, table: PaperTable, part: Part, after: float, *, is_first: bool) -> None:
        names = [self._name(row, part) for row in part.rows]
        heights = [
            max(name.height, self._em * _LEADING * (1 + row.has_two_lines))
            + 2 * self._padding
            + name.style.spaceBefore
            for name, row in zip(names, part.rows)
        ]
        if self._y < self._top:
            self._y -= 24
            if self._y - sum(heights) - after - 70 < MARGIN:
                self._turn()
        self._head(table, part, is_first=is_first)
        start = 0
        for at, (row, name) in enumerate(zip(part.rows, names)):
            # A heading stays with its first row, and the last two rows with the note.
            needed = sum(heights[at : at + 1 + (not row.entries)])
            if at == len(heights) - 2:
                needed = sum(heights[at:]) + min(after, self._top / 3)
            if self._y - needed < MARGIN and at > start:
                self._rule()
                self._turn()
                self._head(table, part, is_first=False)
                start = at
            top = self._y - self._padding - name.style.spaceBefore
            name.drawOn(self._canvas, MARGIN, top - name.height)
            for entry, measure, left in zip(row.entries, part.measures, self._lefts(part)):
                self._entry(entry, measure, left, top - self._em)
            self._y -= heights[at]
        self._rule()

    def _head(self, table: PaperTable, part: Part, *, is_first: bool) -> None:
        title, continued = self._markup(prose.italic(table.title)), CONTINUED * (not is_first)
        if table.is_apa:
            number = f'<font name="{_BOLD}">{NUMBER}</font>{continued}'
            self._flow(self._paragraph(number, 12, self._line, spaceAfter=8))
        self._flow(
            self._paragraph(title + continued * (not table.is_apa), 12, self._line, spaceAfter=8)
        )
        self._rule()
        heads = [self._paragraph(self._markup(table.corner), self._em, part.stub * self._em)]
        for name, measure in zip(part.heads, part.measures):
            left, right = (ems * self._em for ems in fitting.indents(name, measure))
            look = {"alignment": TA_CENTER, "leftIndent": left, "rightIndent": right}
            heads.append(
                self._paragraph(self._markup(name), self._em, measure.width * self._em, **look)
            )
        self._y -= max(head.height for head in heads) + 2 * self._padding
        for head, left in zip(heads, [MARGIN, *self._lefts(part)]):
            head.drawOn(self._canvas, left, self._y + self._padding)
        self._rule()

    def _name(self, row: FittedRow, part: Part) -> Any:
        text, em = self._markup(row.name), self._em
        if not row.entries:
            return self._paragraph(text, em, self._line, alignment=TA_CENTER, spaceBefore=4)
        hanging = {"leftIndent": HANGING * em, "firstLineIndent": -HANGING * em}
        return self._paragraph(text, em, (part.stub - 0.25) * em, **hanging)

    def _entry(self, entry: Entry, measure: Measure, left: float, baseline: float) -> None:
        if not entry.text:
            return
        em = self._em
        text = self._canvas.beginText(
            left + fitting.start_of(entry, measure, self._ems) * em, baseline
        )
        text.setFont(_ROMAN, em)
        text.textOut(typeset(entry.text))
        if entry.mark == BORDERLINE:
            text.setFont(_ROMAN, em * 0.7)
            text.setRise(em / 3)
        text.textOut(entry.mark)
        if entry.mark == BORDERLINE:
            text.setRise(0)
        if below := typeset(entry.below):
            start = fitting.centred(below, measure, self._ems)
            text.setTextOrigin(left + start * em, baseline - em * _LEADING)
            text.setFont(_ROMAN, em)
            text.textOut(below)
        self._canvas.drawText(text)

    def _ems(self, text: str) -> float:
        return float(self._canvas.stringWidth(text, _ROMAN, 1))

    def _lefts(self, part: Part) -> Iterator[float]:
        ems = part.stub
        for measure in part.measures:
            yield MARGIN + ems * self._em
            ems += measure.width

    def _markup(self, text: str) -> str:
        marked = []
        for words, look in prose.runs(text):
            for stretch, font in self._pdf.runs(words, _ITALIC if look == prose.ITALIC else _ROMAN):
                run = f'<font name="{font}">{escape(stretch, quote=False)}</font>'
                marked.append(f"<sub>{run}</sub>" if look == prose.LOWERED else run)
        return "".join(marked)

    def _paragraph(self, markup: str, size: float, room: float, **look: float) -> Any:
        look.setdefault("leading", size * _LEADING)
        style = ParagraphStyle("", fontName=_ROMAN, fontSize=size, allowWidows=False, **look)
        made = Paragraph(markup, style)
        made.wrap(room, self._top)
        return made

    def _flow(self, paragraph: Any) -> None:
        """Across the page, and on to the next if it must."""
        self._y -= paragraph.style.spaceBefore
        while paragraph.height > self._y - MARGIN:
            if len(halves := paragraph.split(self._line, self._y - MARGIN)) == 2:
                halves[0].wrap(self._line, self._top)
                halves[0].drawOn(self._canvas, MARGIN, self._y - halves[0].height)
                paragraph = halves[1]
            paragraph.wrap(self._line, self._top)
            self._turn()
        paragraph.drawOn(self._canvas, MARGIN, self._y - paragraph.height)
        self._y -= paragraph.height + paragraph.style.spaceAfter

    def _rule(self) -> None:
        self._canvas.setLineWidth(0.6)
        self._canvas.line(MARGIN, self._y - 1, MARGIN + self._line, self._y - 1)
        self._y -= 1

    def _turn(self) -> None:
        self._canvas.showPage()
        self._y = self._top


def _raised(mark: str) -> str:
    return f"<super>{mark}</super>" if mark == BORDERLINE else mark


# A PDF file to draw on, whose embedded fonts between them have the letters of its text.


_SPARE = "DejaVuSans"
_serial = count()


class Pdf:
    """`faces` are bundled fonts, and `letters` all that will be written in them."""

    def __init__(self, title: str, faces: Sequence[str], letters: set[str]) -> None:
        self._file = io.BytesIO()
        self._letters = {face: _letters_of(face) for face in faces}
        self.canvas = Canvas(
            self._file, pagesize=fitting.sheet(), pageCompression=1, initialFontName=faces[0]
        )
        self.canvas.setTitle(title)
        self.canvas.setCreator("manycorr")
        self.canvas.setAuthor("")
        self.canvas.setSubject("")
        lacking = letters - frozenset.intersection(*self._letters.values())
        self._lender = {letter: _SPARE for letter in lacking if letter in _letters_of(_SPARE)}
        for loan in fonts.borrowed(lacking - set(self._lender), serif="Mono" not in faces[0]):
            if name := _registered(loan):
                self._lender |= dict.fromkeys(loan.letters, name)
        self._missing = {at for at in lacking - set(self._lender) if at.isprintable()}
        self._notes = fonts.about_missing(self._missing)
        self._notes += fonts.about_unjoined(letters - self._missing)

    def runs(self, text: str, face: str) -> Iterator[tuple[str, str]]:
        """The stretches of a text, each with the font that has its letters."""
        own = self._letters[face]
        for font, letters in groupby(text, lambda at: face if at in own else self._lender.get(at)):
            stretch = "".join(letters)
            yield (stretch, font) if font else ("?" * sum(map(str.isprintable, stretch)), face)

    def finished(self) -> Document:
        self.canvas.save()
        return Document([self._file.getvalue()], self._notes)


@cache
def _letters_of(face: str) -> frozenset[str]:
    font = TTFont(face, fonts.bundled(face))
    pdfmetrics.registerFont(font)
    return frozenset(map(chr, font.face.charToGlyph))


def _registered(loan: fonts.FallbackFont) -> str | None:
    """ReportLab embeds only TrueType, which few Chinese fonts are; so the outlines are redrawn."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.recordingPen import DecomposingRecordingPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen
    from fontTools.ttLib import TTFont as Source
    from fontTools.ttLib import TTLibError

    names = {ord(letter): f"u{ord(letter):05X}" for letter in sorted(loan.letters)}
    glyphs, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (0, 0)}
    try:
        with Source(loan.path, fontNumber=0, lazy=True) as source:
            outlines, named, em = (
                source.getGlyphSet(),
                source.getBestCmap(),
                source["head"].unitsPerEm,
            )
            for code, name in names.items():
                outline, pen = DecomposingRecordingPen(outlines), TTGlyphPen(None)
                outlines[named[code]].draw(outline)
                outline.replay(Cu2QuPen(pen, max_err=1))
                glyphs[name], metrics[name] = pen.glyph(), source["hmtx"][named[code]]
    except (TTLibError, KeyError):  # a font of pictures, with no outlines
        return None
    font, name, file = FontBuilder(em), f"Borrowed{next(_serial)}", io.BytesIO()
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(names)
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(metrics)
    font.setupHorizontalHeader(ascent=em * 4 // 5, descent=-em // 5)
    font.setupNameTable({"familyName": name, "styleName": "Regular", "psName": name})
    font.setupPost()
    font.save(file)
    pdfmetrics.registerFont(TTFont(name, io.BytesIO(file.getvalue())))
    return name


# Any report as a line printer would give it, in a PDF file.


_FACE, _PITCH = "DejaVuSansMono", 0.602  # the width of its letters, in ems


def convert(text: Iterable[str], title: str) -> Document:
    lines = list(lines_of(text))
    letters = {letter for line in lines if not line.isascii() for letter in line}
    pdf, size = Pdf(title, [_FACE], letters), fitting.type_size(lines)
    across, down = fitting.sheet()
    left = (across - WIDTH * 10 * _PITCH) / 2
    top = (down + LINES_TO_A_PAGE * LINE_HEIGHT) / 2 - size
    for start in range(0, len(lines), LINES_TO_A_PAGE):
        page = pdf.canvas.beginText(left, top)
        page.setFont(_FACE, size, LINE_HEIGHT)
        for row, line in enumerate(lines[start : start + LINES_TO_A_PAGE]):
            if line.isascii():
                page.textLine(line)
                continue
            # A borrowed font has widths of its own, so each stretch is put in its column.
            column, y = 0, top - row * LINE_HEIGHT
            for stretch, font in pdf.runs(line, _FACE):
                own = pdf.canvas.stringWidth(stretch, font, size)
                page.setTextOrigin(left + column * size * _PITCH, y)
                page.setFont(font, size, LINE_HEIGHT)
                page.setHorizScale(
                    100 * display_width(stretch) * size * _PITCH / own if own else 100
                )
                page.textOut(stretch)
                column += display_width(stretch)
            page.setHorizScale(100)
            page.setFont(_FACE, size, LINE_HEIGHT)
            page.setTextOrigin(left, y - LINE_HEIGHT)
        pdf.canvas.drawText(page)
        pdf.canvas.showPage()
    return pdf.finished()
