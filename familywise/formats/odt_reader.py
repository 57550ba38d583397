"""Read an OpenDocument text into a `Flow`: an .odt file, or its flat form, .fodt."""

from __future__ import annotations

import re
from collections.abc import Iterator

from familywise.formats.flow import (
    OBJECT_PLACEHOLDER,
    Flow,
    FlowCell,
    FlowTable,
    WorkBudget,
    parse_count,
    translate_symbols,
)
from familywise.formats.xml_trees import (
    MAX_STYLE_DEPTH,
    Element,
    get_attributes,
    get_tag,
    parse_xml_parts,
)

_TextProperties = dict[str, str]  # such as {"text-position": "super 58%"}
_RELEVANT_PROPERTIES = ("text-position", "display", "font-name", "font-family")
_IN_PARAGRAPH = "in-paragraph"  # a property of our own; text outside a paragraph is not shown
_HIDDEN_TAGS = {
    "tracked-changes",
    "annotation",
    "note",
    "hidden-text",
    "desc",
    "title",
    "binary-data",
}
_WHITESPACE = re.compile(r"[ \t\r\n]+")
_SUPERSCRIPT_POSITION = re.compile(r"super|[1-9][0-9]")  # or raised by at least 10%
_REPEATED_ELEMENT_COST = 20  # in characters of text, for each element that is read again


def read_odt(content: bytes | str) -> Flow:
    """Read the body of the document, as it is with all tracked changes accepted."""
    roots = parse_xml_parts(content, ("content.xml", "styles.xml"))
    flow = Flow()
    if roots:
        reader = _OdtReader(roots)
        for body in roots[0].iterchildren("{*}body"):
            reader.read_children(body, flow, {})
    return flow


class _OdtReader:
    """Walks through the elements of one document, and knows its styles and tracked deletions."""

    def __init__(self, roots: list[Element]) -> None:
        self._budget = WorkBudget()
        self._styles = _collect_styles(roots)
        self._deletion_ids = {
            get_attributes(region).get("id")
            for region in roots[0].iter("{*}changed-region")
            if region.find("{*}deletion") is not None
        }
        self._open_deletions: set[str | None] = set()

    def read_children(self, parent: Element, flow: Flow, properties: _TextProperties) -> None:
        """Add the text and the elements inside `parent` to the flow."""
        self._write(parent.text, flow, properties)
        for element in parent:
            self._read_element(element, flow, properties)
            self._write(element.tail, flow, properties)

    def _read_element(self, element: Element, flow: Flow, inherited: _TextProperties) -> None:
        """Add one element to the flow, unless it is hidden."""
        tag = get_tag(element)
        attributes = get_attributes(element)
        properties = inherited | self._resolve_style(attributes.get("style-name", ""))
        if tag in _HIDDEN_TAGS or "none" in (attributes.get("display"), properties.get("display")):
            return
        if tag in ("p", "h"):
            flow.flush_line()
            self.read_children(element, flow, properties | {_IN_PARAGRAPH: "yes"})
            flow.end_line()
        elif tag == "table":
            rows = list(self._read_rows(element))
            first_change = next(element.iter("{*}change", "{*}change-start"), None)
            flow.add_blocks(FlowTable(rows, has_tracked_changes=first_change is not None))
        elif tag == "s":  # several spaces, which must not collapse
            space_count = parse_count(attributes.get("c"))
            self._budget.spend(space_count)
            flow.write("\xa0" * space_count)
        elif tag == "tab":
            flow.write("\t")
        elif tag == "line-break":
            flow.end_line()
        elif tag == "object":
            flow.write(OBJECT_PLACEHOLDER)
        elif tag == "change-start" and attributes.get("change-id") in self._deletion_ids:
            self._open_deletions.add(attributes.get("change-id"))
        elif tag == "change-end":
            self._open_deletions.discard(attributes.get("change-id"))
        else:
            self.read_children(element, flow, properties)

    def _write(self, text: str | None, flow: Flow, properties: _TextProperties) -> None:
        """Add text to the flow, if it is in a paragraph and was not deleted."""
        if not text or _IN_PARAGRAPH not in properties or self._open_deletions:
            return
        font = properties.get("font-name", properties.get("font-family", ""))
        font = font.rstrip("0123456789")  # A font that is declared twice is numbered: Symbol1.
        is_superscript = bool(_SUPERSCRIPT_POSITION.match(properties.get("text-position", "")))
        flow.write_words(translate_symbols(_WHITESPACE.sub(" ", text), font), is_superscript)

    def _resolve_style(self, style_name: str) -> _TextProperties:
        """Return the properties of a style, including those that it inherits."""
        properties: _TextProperties = {}
        for _ in range(MAX_STYLE_DEPTH):
            if not style_name or style_name not in self._styles:
                break
            parent_name, own_properties = self._styles[style_name]
            properties = own_properties | properties
            style_name = parent_name
        return properties

    def _read_rows(self, parent: Element) -> Iterator[list[FlowCell]]:
        """Yield the rows of a table, including those inside groups such as its header rows."""
        for element in parent:
            if get_tag(element) == "table-row":
                for _ in range(self._count_repeats(element, "number-rows-repeated")):
                    yield list(self._read_cells(element))
            else:
                yield from self._read_rows(element)

    def _read_cells(self, row: Element) -> Iterator[FlowCell]:
        for element in row.iterchildren("{*}table-cell"):
            attributes = get_attributes(element)
            column_span = parse_count(attributes.get("number-columns-spanned"))
            row_span = parse_count(attributes.get("number-rows-spanned"))
            for _ in range(self._count_repeats(element, "number-columns-repeated")):
                cell = FlowCell(Flow(), column_span, row_span)
                self.read_children(element, cell.flow, {})
                yield cell

    def _count_repeats(self, element: Element, attribute: str) -> int:
        """Return how often a row or a cell occurs, and charge its copies to the budget."""
        repeats = parse_count(get_attributes(element).get(attribute))
        if repeats > 1:
            text_length = sum(len(text) for text in element.itertext())
            element_count = sum(1 for _ in element.iter())
            cost = text_length + _REPEATED_ELEMENT_COST * element_count
            self._budget.spend((repeats - 1) * cost)
        return repeats


def _collect_styles(roots: list[Element]) -> dict[str, tuple[str, _TextProperties]]:
    """Return, by the name of each style, the name of its parent and its own properties."""
    styles = {}
    for root in reversed(roots):  # The content comes last, so that its own styles win.
        for style in root.iter("{*}style"):
            properties = {}
            for group in style.iterchildren("{*}text-properties"):
                for name, value in get_attributes(group).items():
                    if name in _RELEVANT_PROPERTIES:
                        properties[name] = value
            attributes = get_attributes(style)
            parent_name = attributes.get("parent-style-name", "")
            styles[attributes.get("name", "")] = (parent_name, properties)
    return styles
