"""Read HTML into a `Flow`: a whole page, a web archive, or tables inside Markdown.

This reader is written by hand because `pandas.read_html` changes the numbers. It turns .31 with a
superscript 2 into .312, and it brings back a minus sign that the author deleted.
"""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from html.parser import HTMLParser
from typing import NamedTuple

from familywise import extras
from familywise.formats import signatures
from familywise.formats.flow import (
    Flow,
    FlowCell,
    FlowTable,
    WorkBudget,
    mark_cut_off_tables,
    parse_count,
    split_at_tables,
    translate_symbols,
)

_HIDDEN_TAG = re.compile(
    "script|style|title|template|noscript|del|annotation|mphantom|svg|xml|select"
)
_BLOCK_NAMES = "p|div|h[1-6]|li|ul|ol|dl|dt|dd|pre|hr|blockquote|center|section|figure|figcaption"
_INLINE_NAMES = "span|b|i|em|strong|code|a|font|img|sup|sub|meta|link|html|head|body"
_BLOCK_TAG = re.compile(_BLOCK_NAMES)
_ROW_GROUP_TAGS = ("thead", "tbody", "tfoot")
_CELL_TAGS = ("td", "th")
_VOID_TAGS = {"br", "hr", "col", "img", "meta", "link", "wbr"}  # these have no end tag

_COMMENT_OR_CODE = r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1>|\Z)"
_TABLE_EDGE = re.compile(
    _COMMENT_OR_CODE + r"|`<table>`|(?P<begin><table(?=[\s>]))|(?P<end></table\s*>)", re.I | re.S
)
# Outside tables only well-known tags count as markup, because R prints <dbl> and <NA>.
_KNOWN_TAG = re.compile(
    _COMMENT_OR_CODE
    + rf"|(?P<ends_line><br ?/?>|</(?:{_BLOCK_NAMES})>)"
    + rf"|</?(?:{_BLOCK_NAMES}|{_INLINE_NAMES})(?:\s[^<>]*)?/?>",
    re.I | re.S,
)
_ENTITY = re.compile(r"&#?\w{1,30};")
_CELL_TAG = re.compile(r"(?i)<(?P<end>/)?t[dhr]\b")
_PAGE_END_TAG = re.compile(r"</(?:html|body)\s*>", re.I)
_WHITESPACE = re.compile(r"[ \t\r\n\f]+")

# These three are matched against CSS in lower case and without spaces.
_HIDING_STYLE = re.compile(r"display:none|mso-hide:all")
_FONT_FAMILY = re.compile(r"font-family:([^;,]*)")
_RELEVANT_CLASS_STYLE = re.compile(
    "display:none|visibility:hidden|vertical-align:super|font-family:symbol"
)
_SPAN_CLASS_SELECTOR = re.compile(r"(?:span)?\.([\w-]+)")
_MAX_STYLES_PER_CLASS = 3  # they are copied for each use of the class, so they must stay short

_MAX_DEPTH = 1000  # open elements; no real page comes near
_ALL_REMAINING_ROWS = 10**9  # the meaning of rowspan="0"


def read_html(text: str) -> Flow:
    """Read the text and tables that a browser would show."""
    start = text[: signatures.MARKUP_SAMPLE_LENGTH].lstrip()
    is_archive = signatures.is_web_archive(start)
    if is_archive:
        text = _extract_archived_pages(text.lstrip())
    WorkBudget().spend(text.count("<"))
    flow = Flow()
    if is_archive or signatures.is_html_page(start):
        _parse_into(flow, text)
        return flow
    for piece, is_table in split_at_tables(text, _TABLE_EDGE):
        if is_table:
            _parse_into(flow, piece)
        else:
            flow.write(_strip_known_tags(piece))
    return flow


def _strip_known_tags(text: str) -> str:
    """Remove tags and entities from the text between tables, and keep its lines and spaces."""
    text = _KNOWN_TAG.sub(lambda tag: "\n" if tag["ends_line"] else "", text)
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _extract_archived_pages(archive: str) -> str:
    """Return the HTML pages of a web archive (.mht), one after another."""
    import email

    pages = []
    for part in email.message_from_bytes(archive.encode(errors="replace")).walk():
        if part.get_content_type() != "text/html":
            continue
        page = part.get_payload(decode=True)
        assert isinstance(page, bytes)
        # Only a page in quoted-printable or base64 is still in the character set that it declares.
        # Any other was decoded with the whole file, and encoded as UTF-8 above.
        charset = "utf-8"
        if str(part["content-transfer-encoding"]).lower().startswith(("quo", "base")):
            charset = part.get_content_charset() or "utf-8"
        try:
            pages.append(page.decode(charset))
        except (LookupError, ValueError):
            pages.append(page.decode("cp1252", "replace"))
    return "".join(pages)


def _parse_into(flow: Flow, text: str) -> None:
    """Parse HTML and add it to a flow. Only lxml can place the end tags that a page leaves out."""
    open_tables = _count_open_tables(text)
    # Some versions of libxml2 stop at the first such tag, but pages are often strung together.
    text = _PAGE_END_TAG.sub("", text)
    builder = _HtmlFlowBuilder(flow)
    if extras.is_installed("lxml"):
        from lxml import etree

        parser = etree.HTMLParser(target=builder, encoding="utf-8", no_network=True, huge_tree=True)
        etree.fromstring(text.encode(errors="replace") or b" ", parser)
    elif not _WellFormedHtmlParser(builder).try_parse(text):
        extras.require("reading this HTML page", "lxml")
    flow.flush_line()
    mark_cut_off_tables(flow, open_tables, open_tables > 0 and _is_last_cell_whole(text))


def _is_last_cell_whole(text: str) -> bool:
    """Return whether the last cell has an end tag, or, as HTML allows, only ends its line."""
    tags = list(_CELL_TAG.finditer(text))
    return bool(tags and tags[-1]["end"]) or text.endswith("\n")


def _count_open_tables(text: str) -> int:
    """Return how many tables are still open where the text ends. The end of a page closes all."""
    last_page = _PAGE_END_TAG.split(text)[-1]
    depth = 0
    for edge in _TABLE_EDGE.finditer(last_page):
        if edge["begin"]:
            depth += 1
        elif edge["end"] and depth > 0:
            depth -= 1
    return depth


class _HtmlScope(NamedTuple):
    """Where the content of an open element goes, and how it is shown."""

    flow: Flow
    table: FlowTable | None = None
    is_hidden: bool = False  # as if the element were not there
    is_invisible: bool = False  # its text is not shown, but its cells keep their places
    is_superscript: bool = False
    is_preformatted: bool = False
    font: str = ""


class _HtmlFlowBuilder:
    """Fills a flow from a parser's events, in which every element that starts also ends.

    The names `start`, `end`, `data` and `close` are those that lxml calls on a parser's target.
    """

    def __init__(self, flow: Flow) -> None:
        self._scopes = [_HtmlScope(flow)]  # one for the page, and one for each open element
        self._row_group_starts: list[int] = []  # the first row of each open thead, tbody or tfoot
        self._footers: list[tuple[FlowTable, int, int]] = []  # where each tfoot starts and ends
        self._class_styles: dict[str, str] = {}
        self._style_sheet: list[str] | None = None  # the text of the <style> that is open

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        """Handle a start tag."""
        if len(self._scopes) > _MAX_DEPTH:
            raise RecursionError
        self._style_sheet = [] if tag == "style" else None
        scope = self._scopes[-1]
        if scope.table and tag in ("ins", "del"):
            scope.table.has_tracked_changes = True
        if attributes or _HIDDEN_TAG.fullmatch(tag):
            scope = self._apply_style(scope, tag, attributes)
        if not scope.is_hidden:
            scope = self._open_element(scope, tag, attributes)
        self._scopes.append(scope)

    def end(self, tag: str) -> None:
        """Handle an end tag."""
        scope = self._scopes[-1]
        if len(self._scopes) > 1:
            self._scopes.pop()
        if self._style_sheet:
            self._class_styles |= _parse_class_styles("".join(self._style_sheet))
        self._style_sheet = None
        if scope.is_hidden:
            return
        if _BLOCK_TAG.fullmatch(tag):
            scope.flow.flush_line()
        elif scope.table and tag in _ROW_GROUP_TAGS and self._row_group_starts:
            self._close_row_group(scope.table, tag)
        elif tag == "table" and self._footers and self._footers[-1][0] is scope.table:
            # A footer is shown last, wherever it was written.
            table, start, end = self._footers.pop()
            table.rows[start:] = table.rows[end:] + table.rows[start:end]

    def data(self, text: str) -> None:
        """Handle the text between tags."""
        if self._style_sheet is not None:
            self._style_sheet.append(text)
        scope = self._scopes[-1]
        if scope.is_hidden or scope.is_invisible:
            return
        text = translate_symbols(text, scope.font)
        if scope.is_preformatted:
            scope.flow.write(text, scope.is_superscript)
        else:
            scope.flow.write_words(_WHITESPACE.sub(" ", text), scope.is_superscript)

    def close(self) -> None:
        """Do nothing. lxml requires this method."""

    def _apply_style(
        self, scope: _HtmlScope, tag: str, attributes: Mapping[str, str]
    ) -> _HtmlScope:
        """Return the scope as an element's attributes and CSS change it."""
        style = _normalise_css(attributes.get("style", "")) + ";"
        # Only a span's classes count. A block hidden by a class is often a tab, shown by a click.
        if tag == "span":
            for class_name in attributes.get("class", "").split():
                style += self._class_styles.get(class_name, "")
        hides = "hidden" in attributes or _HIDDEN_TAG.fullmatch(tag) or _HIDING_STYLE.search(style)
        font_family = _FONT_FAMILY.search(style)
        return scope._replace(
            is_hidden=scope.is_hidden or bool(hides),
            is_invisible=scope.is_invisible or "visibility:hidden" in style,
            is_superscript=scope.is_superscript or "vertical-align:super" in style,
            is_preformatted=scope.is_preformatted or "white-space:pre" in style,
            font=font_family[1] if font_family else attributes.get("face", scope.font),
        )

    def _open_element(
        self, scope: _HtmlScope, tag: str, attributes: Mapping[str, str]
    ) -> _HtmlScope:
        """Start the table, row, cell or line that a tag opens. Return the scope of its content."""
        if tag == "table":
            table = FlowTable()
            scope.flow.add_blocks(table)
            return scope._replace(table=table, is_superscript=False)
        if scope.table:
            if tag in _CELL_TAGS:
                cell = _add_cell(scope.table, attributes)
                return scope._replace(flow=cell.flow, is_superscript=False)
            if tag == "caption":
                return scope._replace(flow=scope.table.caption)
            if tag == "tr":
                scope.table.rows.append([])
            elif tag in _ROW_GROUP_TAGS:
                self._row_group_starts.append(len(scope.table.rows))

        if tag == "br":
            scope.flow.end_line()
        elif _BLOCK_TAG.fullmatch(tag):
            scope.flow.flush_line()
        if tag == "pre":
            return scope._replace(is_preformatted=True)
        if tag == "sup":
            return scope._replace(is_superscript=True)
        return scope

    def _close_row_group(self, table: FlowTable, tag: str) -> None:
        """End a thead, tbody or tfoot. No cell may span rows beyond the end of its group."""
        start = self._row_group_starts.pop()
        for rows_left, row in enumerate(reversed(table.rows[start:]), 1):
            for cell in row:
                cell.row_span = min(cell.row_span, rows_left)
        if tag == "tfoot":
            self._footers.append((table, start, len(table.rows)))


def _add_cell(table: FlowTable, attributes: Mapping[str, str]) -> FlowCell:
    """Add an empty cell to the last row of a table, and return it."""
    if attributes.get("rowspan") == "0":
        row_span = _ALL_REMAINING_ROWS
    else:
        row_span = parse_count(attributes.get("rowspan"))
    cell = FlowCell(Flow(), parse_count(attributes.get("colspan")), row_span)
    if not table.rows:  # The first <tr> was left out.
        table.rows.append([])
    table.rows[-1].append(cell)
    return cell


def _parse_class_styles(style_sheet: str) -> dict[str, str]:
    """Return the styles of each class that change what a span says.

    Google Docs makes a superscript with a class, and SPSS hides text with one.
    """
    styles = {}
    for rule in style_sheet.split("}"):
        if "{" not in rule:
            continue
        selector, declarations = rule.split("{")[-2:]
        class_selector = _SPAN_CLASS_SELECTOR.fullmatch(selector.strip())
        if class_selector:
            relevant = _RELEVANT_CLASS_STYLE.findall(_normalise_css(declarations))
            styles[class_selector[1]] = ";".join(relevant[:_MAX_STYLES_PER_CLASS]) + ";"
    return styles


def _normalise_css(css: str) -> str:
    return "".join(css.lower().split())


class _WellFormedHtmlParser(HTMLParser):
    """The parser for an installation without lxml. It reads tidy tables, such as R's xtable's."""

    def __init__(self, builder: _HtmlFlowBuilder) -> None:
        super().__init__()
        self._builder = builder
        self._open_tags: list[str] = []

    def try_parse(self, text: str) -> bool:
        """Send the text to the builder, and return whether all its tags were properly closed."""
        try:
            self.feed(text + "<!---->")  # The comment flushes the last text.
        except (ValueError, AssertionError):  # HTMLParser raises the second at a bad declaration.
            return False
        return not self.rawdata and set(self._open_tags) <= {"html", "body"}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._builder.start(tag, {name: value or "" for name, value in attrs})
        if tag in _VOID_TAGS:
            self._builder.end(tag)
        else:
            self._open_tags.append(tag)

    def handle_data(self, data: str) -> None:
        self._builder.data(data)

    def handle_endtag(self, tag: str) -> None:
        if tag in _VOID_TAGS:
            return
        if not self._open_tags or self._open_tags[-1] != tag:
            raise ValueError(tag)
        self._builder.end(self._open_tags.pop())
