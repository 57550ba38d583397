"""Open a PDF with PDFium, and lay out the text of its pages for the table reader.

    pdf_glyphs -> pdf_words -> pdf_pages -> pdf_regions -> pdf_grids, pdf_rows -> pdf_layout

Only the text and the look of the pages are read. No form, script, link or attachment is opened.
"""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import pypdfium2
import pypdfium2.raw as pdfium

from familywise import limits
from familywise.errors import InputError
from familywise.formats import pdf_pages
from familywise.formats.pdf_glyphs import read_glyphs
from familywise.formats.pdf_layout import LaidOutText
from familywise.formats.pdf_words import TextLine, build_words, group_into_lines, turn_upright

_LOCKED = "the PDF is locked with a password. Open it, and save or print a copy without one"
_DAMAGED = "the PDF is damaged or incomplete. Download it again, or ask for another copy"

# Laying out a page takes ten times as long as reading its text, so only likely pages get it.
# They have a caption, or a decimal number that ends its line or has another one next to it.
_SIGN_OF_TABLE = re.compile(
    r"[.,·:]\d+[a-d]?(?:[^\w,;.]{0,12}$|[^\w,;.]{1,12}\d*[.,·:]\d)|^(?i:table) [\dA-Z]", re.M
)
_NEARBY_PAGES = 2  # on each side; left and right pages may have different running heads
_MIN_TURNED_LINES = 3  # fewer, in another direction than the rest of the page, are a stamp

_PDFIUM_LOCK = threading.RLock()  # PDFium must never run in two threads at once.


class _Direction(NamedTuple):
    """The lines of a page that run in one direction, and the y of the page's edges."""

    lines: list[TextLine]
    top: float
    bottom: float


@contextmanager
def open_pdf(data: bytes) -> Iterator[Any]:
    """Open a PDF within the limits. PDFium's errors, even later ones, become an InputError."""
    with _PDFIUM_LOCK:
        try:
            with closing(pypdfium2.PdfDocument(data)) as document:
                limits.check_pdf_pages(len(document))
                yield document
        except pypdfium2.PdfiumError as error:
            is_locked = error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY)
            raise InputError(_LOCKED if is_locked else _DAMAGED) from None


def lay_out_pdf(document: Any, progress: Callable[[float], object] | None) -> LaidOutText:
    """Return the text of all pages, divided into prose and tables."""
    texts: list[str] = []
    lines_by_page: list[list[_Direction]] = []
    for index in range(len(document)):
        with closing(document[index]) as page, closing(page.get_textpage()) as text_page:
            limits.check_pdf_page(index + 1, text_page.count_chars())
            text = text_page.get_text_range()
            is_likely = bool(_SIGN_OF_TABLE.search(text))
            lines_by_page.append(_read_lines(page, text_page, index + 1) if is_likely else [])
            texts.append(text)
        if progress:
            progress((index + 1) / len(document))

    letters = list(map(pdf_pages.keep_letters, texts))
    layout = LaidOutText()
    blocks: list[list[TextLine]] = []
    for index, directions in enumerate(lines_by_page):
        if not directions:
            layout.add_blocks(blocks)
            layout.add_plain_page(texts[index], index + 1)
            blocks = []
        nearby = (
            letters[max(0, index - _NEARBY_PAGES) : index] + letters[index + 1 :][:_NEARBY_PAGES]
        )
        for lines, top, bottom in directions:
            lines = pdf_pages.remove_running_lines(lines, top, bottom, nearby)
            blocks += pdf_pages.split_into_columns(pdf_pages.remove_line_numbers(lines))
    layout.add_blocks(blocks)
    return layout


def _read_lines(page: Any, text_page: Any, number: int) -> list[_Direction]:
    """Return the lines of a page for each direction of writing, but not a stamp in its margin."""
    glyphs = read_glyphs(text_page)
    lines = {turns: group_into_lines(build_words(glyphs[turns]), number, turns) for turns in glyphs}
    lines = {turns: lines[turns] for turns in lines if lines[turns]}
    if not lines:
        return []
    main = max(lines, key=lambda turns: sum(len(glyph.text) for glyph in glyphs[turns]))
    left, bottom, right, top = page.get_bbox()
    for turns in list(lines):
        has_values = any(pdf_pages.has_value(line.cells) for line in lines[turns])
        if turns != main and not (has_values and len(lines[turns]) >= _MIN_TURNED_LINES):
            lines[main] = pdf_pages.add_turned_names(lines[main], lines.pop(turns))
    directions = []
    for turns in sorted(lines):
        edges = turn_upright(left, bottom, turns)[1], turn_upright(right, top, turns)[1]
        directions.append(_Direction(lines[turns], min(edges), max(edges)))
    return directions
