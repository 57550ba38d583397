"""Documents: their tables as grids, and the rest as text. The content tells the kind."""

from __future__ import annotations

import re
from importlib import import_module

from familywise import extras
from familywise.errors import InputError
from familywise.formats.grid import Grid

# Each kind's module, and what it is called if it needs lxml.
_KINDS = {
    "docx": ("word_reader", "a Word document"),
    "odt": ("odt_reader", "an OpenDocument text"),
    "html": ("html_reader", ""),
    "ipynb": ("notebook_reader", ""),
    "rtf": ("rtf_reader", ""),
    "latex": ("latex_reader", ""),
}
_HEAD = 8192
_XML_KINDS = {
    "docx": r"<\w+:wordDocument\b|<pkg:package\b|<w:document\b",
    "odt": r"<office:document\b",
}
WHOLE_PAGE = re.compile(r"<(?:!doctype\s+html|html|head|body)[\s>]", re.I)
WEB_ARCHIVE = re.compile(r"(?=[\w-]+:)(?:.+\n){0,20}?content-type:\s*multipart/related", re.I)
TABULAR = r"(?:tabular[xy*]?|longtabu|longtable\*?|xltabular|supertabular|tabu|(?:long|tall)?tblr)"
_LATEX_BEGIN = rf"\\begin ?\{{(?:{TABULAR}|document)\}}"


def kind_of(data: bytes) -> str | None:
    """docx or odt; None for a workbook and for all that is no container. Others are refused."""
    if not data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"%PDF-")):
        return None
    from familywise.formats.containers import document_kind

    return document_kind(data)


def markup_of(text: str) -> str | None:
    """The kind to give to `parts`, or None for plain text."""
    head = text[:_HEAD].lstrip()
    if head.startswith("{\\rtf"):
        return "rtf"
    if head.startswith("{") and '"cell_type"' in head and '"nbformat"' in text:
        return "ipynb"
    if WEB_ARCHIVE.match(head) or (head.startswith("<") and WHOLE_PAGE.search(head)):
        return "html"
    if head.startswith("<"):
        for kind, root in _XML_KINDS.items():
            if re.search(root, head):
                return kind
        if "urn:schemas-microsoft-com:office:spreadsheet" in head:
            raise InputError("an XML spreadsheet of Excel 2003; save it as .xlsx or CSV")
    # Markup begins its line; elsewhere it is what someone typed into a cell of raw data.
    if "<" in text and re.search(r"(?im)^[ \t#>]*(?=<).*?<table[\s>]", text):
        return "html"
    if "\\" in text and re.search(rf"(?m)^[ \t#>]*(?=[\\{{]).*?{_LATEX_BEGIN}", text):
        return "latex"
    return None


def parts(content: bytes | str, kind: str) -> list[str | Grid]:
    """The document in order: a grid for each table, and text with a paragraph to a line."""
    from familywise.formats.flow import finished

    module, needing_lxml = _KINDS[kind]
    if needing_lxml:
        extras.require(f"reading {needing_lxml}", "lxml")
    if isinstance(content, bytes) and kind not in _XML_KINDS:
        from familywise.formats.decoding import decode

        content = decode(content)
    try:
        return finished(import_module(f"familywise.formats.{module}").read(content))
    except RecursionError:
        raise InputError(
            "the document is nested too deeply to be read; copy its table into a new one"
        ) from None
