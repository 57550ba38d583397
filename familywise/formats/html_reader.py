"""HTML: a whole page, a web archive, or tables set into Markdown."""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from html.parser import HTMLParser
from typing import NamedTuple, Protocol

from familywise import extras
from familywise.formats.documents import WEB_ARCHIVE, WHOLE_PAGE
from familywise.formats.flow import Budget, Flow, FlowCell, FlowTable, count, in_font, islands

_UNSEEN = "script|style|title|template|noscript|del|annotation|mphantom|svg|xml|select"
_BLOCKS = "p|div|h[1-6]|li|ul|ol|dl|dt|dd|pre|hr|blockquote|center|section|figure|figcaption"
_INLINE = "span|b|i|em|strong|code|a|font|img|sup|sub|meta|link|html|head|body"
_IS_UNSEEN, _IS_BLOCK = re.compile(_UNSEEN).fullmatch, re.compile(_BLOCKS).fullmatch
_HIDING = re.compile(r"display:none|mso-hide:all")
_OF_A_CLASS = re.compile("display:none|visibility:hidden|vertical-align:super|font-family:symbol")
_FONT = re.compile(r"font-family:([^;,]*)")
_SPACES = re.compile(r"[ \t\r\n\f]+")
_TABLE_EDGE = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1>|\Z)|`<table>`"
    r"|(?P<begin><table(?=[\s>]))|(?P<end></table\s*>)",
    re.I | re.S,
)
# Between tables only known tags count, since R prints <dbl> and <NA>.
_TAG = re.compile(
    r"<!--.*?(?:-->|\Z)|<(script|style)\b.*?(?:</\1>|\Z)"
    rf"|(?P<ends_line><br ?/?>|</(?:{_BLOCKS})>)|</?(?:{_BLOCKS}|{_INLINE})(?:\s[^<>]*)?/?>",
    re.I | re.S,
)
_DEEPEST = 1000


def read(text: str) -> Flow:
    head = text[:8192].lstrip()
    if is_archive := WEB_ARCHIVE.match(head):
        text = _archived_pages(text.lstrip())
    Budget().spend(text.count("<"))
    flow = Flow()
    if is_archive or (head.startswith("<") and WHOLE_PAGE.search(head)):
        _parse(text, flow)
        return flow
    for piece, is_table in islands(text, _TABLE_EDGE):
        if is_table:
            _parse(piece, flow)
        else:
            piece = _TAG.sub(lambda tag: "\n" if tag["ends_line"] else "", piece)
            flow.write(re.sub(r"&#?\w{1,30};", lambda entity: html.unescape(entity[0]), piece))
    return flow


def _archived_pages(text: str) -> str:
    import email

    pages = []
    for part in email.message_from_bytes(text.encode(errors="replace")).walk():
        if part.get_content_type() == "text/html":
            page = part.get_payload(decode=True)
            is_coded = str(part["content-transfer-encoding"]).lower().startswith(("quo", "base"))
            assert isinstance(page, bytes)
            try:
                pages.append(page.decode((is_coded and part.get_content_charset()) or "utf-8"))
            except (LookupError, ValueError):
                pages.append(page.decode("cp1252", "replace"))
    return "".join(pages)


def _parse(text: str, flow: Flow) -> None:
    # Some versions of libxml2 stop at the first of these, though pages are often strung together.
    text = re.sub(r"</(?:html|body)\s*>", "", text, flags=re.I)
    parse(text, _Page(flow))
    flow.start_line()


class _HtmlScope(NamedTuple):
    flow: Flow
    table: FlowTable | None = None
    hidden: bool = False
    invisible: bool = False  # but its cells keep their places
    raised: bool = False
    preformatted: bool = False
    font: str = ""


class _Page:
    """Takes the parser's events."""

    def __init__(self, flow: Flow) -> None:
        self._open = [_HtmlScope(flow)]
        self._feet: list[tuple[FlowTable, int, int]] = []
        self._group_starts: list[int] = []
        self._classes: dict[str, str] = {}
        self._sheet: list[str] | None = None  # the text of the <style> that is open

    def start(self, tag: str, about: Mapping[str, str]) -> None:
        if len(self._open) > _DEEPEST:
            raise RecursionError
        within = self._open[-1]
        self._sheet = [] if tag == "style" else None
        if about or _IS_UNSEEN(tag):
            # Only a span's: a block that a class hides is often a tab, which a click shows.
            names = about.get("class", "").split() if tag == "span" else ()
            inherited = "".join(self._classes.get(name, "") for name in names)
            within = _styled(within, tag, about, inherited)
        self._open.append(within if within.hidden else self._entered(within, tag, about))

    def _entered(self, within: _HtmlScope, tag: str, about: Mapping[str, str]) -> _HtmlScope:
        flow, table = within.flow, within.table
        if tag == "table":
            flow.add(table := FlowTable())
            return within._replace(table=table, raised=False)
        if table and tag == "caption":
            return within._replace(flow=table.caption)
        if table and tag in ("thead", "tbody", "tfoot"):
            self._group_starts.append(len(table.rows))
        if table and (tag == "tr" or (tag in ("td", "th") and not table.rows)):
            table.rows.append([])
        if table and tag in ("td", "th"):
            down = 10**9 if about.get("rowspan") == "0" else count(about.get("rowspan"))
            table.rows[-1].append(cell := FlowCell(Flow(), count(about.get("colspan")), down))
            return within._replace(flow=cell.flow, raised=False)
        if tag == "br":
            flow.end_line()
        elif _IS_BLOCK(tag):
            flow.start_line()
        if tag == "pre":
            return within._replace(preformatted=True)
        return within._replace(raised=True) if tag == "sup" else within

    def end(self, tag: str) -> None:
        within = self._open.pop() if len(self._open) > 1 else self._open[0]
        if self._sheet:
            self._classes |= _class_styles("".join(self._sheet))
        self._sheet = None
        if within.hidden:
            return
        if _IS_BLOCK(tag):
            within.flow.start_line()
        elif within.table and tag in ("thead", "tbody", "tfoot") and self._group_starts:
            rows, start = within.table.rows, self._group_starts.pop()
            for below, row in enumerate(reversed(rows[start:]), 1):
                for cell in row:
                    cell.down = min(cell.down, below)
            if tag == "tfoot":
                self._feet.append((within.table, start, len(rows)))
        elif tag == "table" and self._feet and self._feet[-1][0] is within.table:
            table, start, end = self._feet.pop()  # It is shown last, wherever it was written.
            table.rows[start:] = table.rows[end:] + table.rows[start:end]

    def data(self, text: str) -> None:
        within = self._open[-1]
        if self._sheet is not None:
            self._sheet.append(text)
        if within.hidden or within.invisible:
            return
        text = in_font(text, within.font)
        if within.preformatted:
            within.flow.write(text, within.raised)
        else:
            within.flow.write_words(_SPACES.sub(" ", text), within.raised)

    def close(self) -> None:
        """The parser asks for this."""


def _class_styles(sheet: str) -> dict[str, str]:
    """Google Docs raises text by a class, and SPSS hides text by one."""
    rules = ((rule.split("{")[-2:]) for rule in sheet.split("}") if "{" in rule)
    return {
        name[1]: ";".join(_OF_A_CLASS.findall("".join(style.lower().split()))[:3]) + ";"
        for selector, style in rules
        if (name := re.fullmatch(r"(?:span)?\.([\w-]+)", selector.strip()))
    }


def _styled(within: _HtmlScope, tag: str, about: Mapping[str, str], of_classes: str) -> _HtmlScope:
    style = "".join(about.get("style", "").lower().split()) + ";" + of_classes
    font = _FONT.search(style)
    hidden = "hidden" in about or _IS_UNSEEN(tag) or _HIDING.search(style)
    return within._replace(
        hidden=within.hidden or bool(hidden),
        invisible=within.invisible or "visibility:hidden" in style,
        raised=within.raised or "vertical-align:super" in style,
        preformatted=within.preformatted or "white-space:pre" in style,
        font=font[1] if font else about.get("face", within.font),
    )


# HTML as a run of start tags, text and end tags, in which every tag that opens is closed.


_NEVER_CLOSED = {"br", "hr", "col", "img", "meta", "link", "wbr"}


class Listener(Protocol):
    def start(self, tag: str, about: Mapping[str, str]) -> None: ...
    def data(self, text: str) -> None: ...
    def end(self, tag: str) -> None: ...


def parse(text: str, listener: Listener) -> None:
    """Only lxml knows where the end tags that a page leaves out belong."""
    if not extras.is_installed("lxml"):
        if not _Tidy(listener).has_read(text):
            extras.require("reading this HTML page", "lxml")
        return
    from lxml import etree

    parser = etree.HTMLParser(target=listener, encoding="utf-8", no_network=True, huge_tree=True)
    etree.fromstring(text.encode(errors="replace") or b" ", parser)


class _Tidy(HTMLParser):
    """For a plain install, which reads tables such as xtable's."""

    def __init__(self, listener: Listener) -> None:
        super().__init__()
        self._listener = listener
        self._open: list[str] = []

    def has_read(self, text: str) -> bool:
        try:
            self.feed(text + "<!---->")  # The comment flushes the last text.
        except (ValueError, AssertionError):  # the second is the parser's, at a bad declaration
            return False
        return not self.rawdata and set(self._open) <= {"html", "body"}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._listener.start(tag, {name: value or "" for name, value in attrs})
        if tag in _NEVER_CLOSED:
            self._listener.end(tag)
        else:
            self._open.append(tag)

    def handle_data(self, data: str) -> None:
        self._listener.data(data)

    def handle_endtag(self, tag: str) -> None:
        if tag not in _NEVER_CLOSED:
            if self._open[-1:] != [tag]:
                raise ValueError(tag)
            self._listener.end(self._open.pop())
