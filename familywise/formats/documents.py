"""Recognise a document by its content, and read it into grids (its tables) and text (the rest).

Each kind of document has a reader that builds a `Flow`. A reader is imported only when it is
needed, because most input is plain text and two of the readers need lxml.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from familywise import extras
from familywise.errors import InputError
from familywise.formats import signatures
from familywise.formats.grid import Part

if TYPE_CHECKING:
    from familywise.formats.flow import Flow

_WORD_XML_ROOT = r"<\w+:wordDocument\b|<pkg:package\b|<w:document\b"
_OPENDOCUMENT_XML_ROOT = r"<office:document\b"
_EXCEL_2003_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
# Markup must begin its line. Anywhere else, it is what someone typed into a cell of raw data.
_HTML_TABLE_LINE = r"(?im)^[ \t#>]*(?=<).*?<table[\s>]"
_LATEX_BEGIN_LINE = (
    r"(?m)^[ \t#>]*(?=[\\{]).*?\\begin ?\{(?:" + signatures.LATEX_TABULAR + r"|document)\}"
)


def read_document_parts(content: bytes | str, kind: str) -> list[Part]:
    """Return a document's parts in order: a grid for each table, and text between the tables.

    In the text, each paragraph is one line. `kind` comes from `detect_document_kind` (for bytes)
    or `detect_markup` (for text).
    """
    from familywise.formats.flow import convert_to_parts

    try:
        return convert_to_parts(_read_flow(content, kind))
    except RecursionError:
        raise InputError(
            "the document is nested too deeply to be read. Copy its table into a new one"
        ) from None


def detect_document_kind(data: bytes) -> str | None:
    """Return "docx" or "odt" for such a file, and None for a workbook or for text.

    Other containers, such as a presentation, raise an InputError.
    """
    if not signatures.detect_container(data):
        return None
    from familywise.formats.containers import identify_document

    return identify_document(data)


def detect_markup(text: str) -> str | None:
    """Return "rtf", "ipynb", "html", "docx", "odt" or "latex", or None for plain text.

    "docx" and "odt" stand here for the flat XML forms of those formats.
    """
    start = text[: signatures.MARKUP_SAMPLE_LENGTH].lstrip()
    if signatures.is_rtf(start):
        return "rtf"
    is_json_with_cells = start.startswith("{") and '"cell_type"' in start
    if is_json_with_cells and ('"cells"' in start or '"nbformat"' in text):
        return "ipynb"
    if signatures.is_web_archive(start) or signatures.is_html_page(start):
        return "html"
    if start.startswith("<"):
        if re.search(_WORD_XML_ROOT, start):
            return "docx"
        if re.search(_OPENDOCUMENT_XML_ROOT, start):
            return "odt"
        if _EXCEL_2003_NAMESPACE in start:
            raise InputError("an XML spreadsheet of Excel 2003. Save it as .xlsx or CSV")
    if "<" in text and re.search(_HTML_TABLE_LINE, text):
        return "html"
    if "\\" in text and re.search(_LATEX_BEGIN_LINE, text):
        return "latex"
    return None


def _read_flow(content: bytes | str, kind: str) -> Flow:
    """Import the reader for this kind of document, and run it."""
    if kind == "docx":
        extras.require("reading a Word document", "lxml")
        from familywise.formats.word_reader import read_word

        return read_word(content)
    if kind == "odt":
        extras.require("reading an OpenDocument text", "lxml")
        from familywise.formats.odt_reader import read_odt

        return read_odt(content)

    assert isinstance(content, str)  # The other kinds are only ever detected in text.
    if kind == "html":
        from familywise.formats.html_reader import read_html

        return read_html(content)
    if kind == "ipynb":
        from familywise.formats.notebook_reader import read_notebook

        return read_notebook(content)
    if kind == "rtf":
        from familywise.formats.rtf_reader import read_rtf

        return read_rtf(content)
    assert kind == "latex"
    from familywise.formats.latex_reader import read_latex

    return read_latex(content)
