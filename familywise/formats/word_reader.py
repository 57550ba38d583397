"""Read Word's XML into a `Flow`: a .docx file, or a flat XML file of Word 2003 or later.

This reader is written by hand because python-docx drops tracked insertions, and so loses numbers
and signs that Word shows.

In Word's XML, a paragraph (`p`) holds runs (`r`), and a run holds text (`t`). A table (`tbl`) holds
rows (`tr`) of cells (`tc`). An element's properties are in a child named like `pPr` or `tcPr`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from familywise.formats.flow import (
    MIN_SUPERSCRIPT_RISE,
    OBJECT_PLACEHOLDER,
    PRIVATE_SYMBOL_OFFSET,
    SOFT_HYPHEN,
    Flow,
    FlowCell,
    FlowTable,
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

# The attributes of each property, such as {"vertAlign": {"val": "superscript"}}.
_Properties = dict[str, dict[str, str]]
_RELEVANT_RUN_PROPERTIES = ("{*}rStyle", "{*}vanish", "{*}vertAlign", "{*}position", "{*}rFonts")
_SUPERSCRIPT = {"vertAlign": {"val": "superscript"}}
_OFF_VALUES = ("0", "false", "off")
_SKIPPED_TAGS = {
    "del",
    "moveFrom",
    "Fallback",  # It repeats the Choice before it.
    "pPr",
    "rPr",
    "sdtPr",
    "sectPr",
    "footnote",
    "endnote",
}
_CHARACTER_TAGS = {
    "tab": "\t",
    "ptab": "\t",
    "noBreakHyphen": "-",
    "softHyphen": SOFT_HYPHEN,
    "object": OBJECT_PLACEHOLDER,
}
_TRACKED_CHANGES = ("{*}ins", "{*}del", "{*}moveFrom", "{*}moveTo", "{*}cellIns", "{*}cellDel")
_MAX_LIST_SETTING_LENGTH = 10  # characters; a label is copied to every paragraph of its list


def read_word(content: bytes | str) -> Flow:
    """Read the body of the document, as it is with all tracked changes accepted."""
    roots = parse_xml_parts(content, ("word/document", "word/styles.xml", "word/numbering.xml"))
    flow = Flow()
    body = next(roots[0].iter("{*}body"), None) if roots else None
    if body is not None:
        _WordReader(roots).read_children(body, flow, {})
    return flow


class _WordReader:
    """Walks through the elements of one document, and knows its styles and lists."""

    def __init__(self, roots: list[Element]) -> None:
        self._styles: dict[str | None, Element] = {}
        for root in roots:
            for style in root.iter("{*}style"):
                self._styles[get_attributes(style).get("styleId")] = style
        self._resolved_styles: dict[str, _Properties] = {}
        self._lists = _ListLabeller(roots)

    def read_children(self, parent: Element, flow: Flow, properties: _Properties) -> None:
        """Add the elements inside `parent` to the flow. Their text inherits the `properties`."""
        for element in parent:
            tag = get_tag(element)
            if tag == "t":
                _write_text(element.text or "", flow, properties)
            elif tag == "r":
                own_properties = _get_run_properties(element)
                style = self._resolve_style(_get_value(own_properties, "rStyle"))
                self.read_children(element, flow, properties | style | own_properties)
            elif tag == "p":
                self._read_paragraph(element, flow)
            elif tag == "tbl":
                flow.add_blocks(self._read_table(element))
            elif tag in _CHARACTER_TAGS:
                _write_text(_CHARACTER_TAGS[tag], flow, properties)
            elif tag in ("br", "cr"):
                flow.end_line()
            elif tag == "sym":
                symbol = _decode_symbol(get_attributes(element).get("char", ""))
                _write_text(symbol, flow, properties)
            elif tag in ("sup", "d", "den", "phant"):
                self._read_equation_part(element, flow, properties)
            elif tag == "txbxContent":  # a text box
                flow.flush_line()
                self.read_children(element, flow, {})
            elif tag not in _SKIPPED_TAGS and not _is_hidden_annotation(tag, element):
                self.read_children(element, flow, properties)

    def _read_equation_part(self, element: Element, flow: Flow, properties: _Properties) -> None:
        """Add an exponent, a pair of brackets, a denominator or a phantom to the flow."""
        tag = get_tag(element)
        if tag == "sup":
            self.read_children(element, flow, properties | _SUPERSCRIPT)
        elif tag == "d":
            brackets = _get_properties(element, "dPr")
            flow.write(_get_value(brackets, "begChr", default="("))
            self.read_children(element, flow, properties)
            flow.write(_get_value(brackets, "endChr", default=")"))
        elif tag == "den":
            flow.write("/")
            self.read_children(element, flow, properties)
        else:  # A phantom may only take up room, without being shown.
            is_shown = _get_value(_get_properties(element, "phantPr"), "show") not in _OFF_VALUES
            if is_shown:
                self.read_children(element, flow, properties)

    def _read_paragraph(self, paragraph: Element, flow: Flow) -> None:
        """Add a paragraph as a line. If its end mark was deleted, the next one continues it."""
        flow.write(self._lists.make_label(paragraph))
        style_id = _get_value(_get_properties(paragraph, "pPr"), "pStyle")
        self.read_children(paragraph, flow, self._resolve_style(style_id))
        if paragraph.find("{*}pPr/{*}rPr/{*}del") is None:
            flow.end_line()

    def _resolve_style(self, style_id: str, depth: int = 0) -> _Properties:
        """Return the run properties of a style, including those that it inherits."""
        if style_id not in self._styles or depth > MAX_STYLE_DEPTH:
            return {}
        if style_id not in self._resolved_styles:
            style = self._styles[style_id]
            inherited = self._resolve_style(_find_value(style, "basedOn"), depth + 1)
            self._resolved_styles[style_id] = inherited | _get_run_properties(style)
        return self._resolved_styles[style_id]

    def _read_table(self, table: Element) -> FlowTable:
        rows = []
        for row in _find_table_parts(table, "tr"):
            row_properties = _get_properties(row, "trPr")
            if "del" not in row_properties:
                skipped_columns = parse_count(_get_value(row_properties, "gridBefore"), minimum=0)
                rows.append(self._read_row(row, skipped_columns))
        first_change = next(table.iter(*_TRACKED_CHANGES), None)
        return FlowTable(rows, has_tracked_changes=first_change is not None)

    def _read_row(self, row: Element, skipped_columns: int) -> list[FlowCell]:
        """Return the cells of a row. A cell that is merged with the one above it stays empty."""
        cells = []
        if skipped_columns:
            cells.append(FlowCell(column_span=skipped_columns))
        for element in _find_table_parts(row, "tc"):
            cell_properties = _get_properties(element, "tcPr")
            column_span = parse_count(_get_value(cell_properties, "gridSpan"))
            if cells and _is_merge_continued(cell_properties, "hMerge"):
                cells[-1].column_span += column_span
            elif "cellDel" not in cell_properties:
                cell = FlowCell(column_span=column_span)
                if not _is_merge_continued(cell_properties, "vMerge"):
                    self.read_children(element, cell.flow, {})
                cells.append(cell)
        return cells


def _write_text(text: str, flow: Flow, properties: _Properties) -> None:
    """Add text to the flow as its font and position show it, unless it is hidden."""
    is_hidden = _get_value(properties, "vanish", default="off") not in _OFF_VALUES
    if is_hidden:
        return
    font = properties.get("rFonts", {}).get("ascii", "")
    is_raised = parse_count(_get_value(properties, "position"), minimum=0) >= MIN_SUPERSCRIPT_RISE
    is_superscript = is_raised or _get_value(properties, "vertAlign") == "superscript"
    flow.write(translate_symbols(text, font), is_superscript)


def _find_table_parts(parent: Element, wanted_tag: str) -> Iterator[Element]:
    """Yield the rows of a table or the cells of a row, even those wrapped in content controls."""
    for element in parent:
        tag = get_tag(element)
        if tag == wanted_tag:
            yield element
        elif tag not in _SKIPPED_TAGS:
            yield from _find_table_parts(element, wanted_tag)


def _get_properties(element: Element, group_tag: str) -> _Properties:
    """Return the properties in an element's child of this name, such as "tcPr"."""
    properties = {}
    for group in element.iterchildren("{*}" + group_tag):
        for child in group:
            properties[get_tag(child)] = get_attributes(child)
    return properties


def _get_run_properties(element: Element) -> _Properties:
    """Return those properties of a run or a style that can change what its text says."""
    properties = {}
    for group in element.iterchildren("{*}rPr"):
        for child in group.iterchildren(*_RELEVANT_RUN_PROPERTIES):
            properties[get_tag(child)] = get_attributes(child)
    return properties


def _get_value(properties: _Properties, name: str, default: str = "") -> str:
    """Return a property's value: "" if it is there without one, and `default` if it is absent."""
    if name not in properties:
        return default
    return properties[name].get("val", "")


def _find_value(element: Element, path: str) -> str:
    """Return the value of the first descendant at a path such as "pPr/numPr/numId", or ""."""
    descendant = element.find("{*}" + path.replace("/", "/{*}"))
    if descendant is None:
        return ""
    return get_attributes(descendant).get("val", "")


def _is_merge_continued(cell_properties: _Properties, merge_name: str) -> bool:
    """Whether a cell is a later part of a merged cell, to the right (hMerge) or below (vMerge)."""
    spellings = (merge_name, merge_name.lower())  # Word 2003 used lower case.
    return any(_get_value(cell_properties, name, "restart") != "restart" for name in spellings)


def _is_hidden_annotation(tag: str, element: Element) -> bool:
    """Whether this is a tracked deletion or a comment of Word 2003."""
    return tag == "annotation" and get_attributes(element).get("type") != "Word.Insertion"


def _decode_symbol(hex_code: str) -> str:
    """Return the character of a `sym` element. A one-byte code is in the Symbol font."""
    try:
        code = int(hex_code, 16)
        if code <= 0xFF:
            code += PRIVATE_SYMBOL_OFFSET
        return chr(code)
    except (ValueError, OverflowError):
        return "\ufffd"


class _ListFormat(NamedTuple):
    """How the first level of a list is labelled."""

    kind: str  # such as "decimal" or "bullet"
    template: str  # such as "%1." or the bullet itself
    first_number: str


class _ListLabeller:
    """Makes the labels that Word shows before the items of a list, which are not in their text.

    Only two kinds matter, both at a list's first level: the numbers of variables, and a typed minus
    sign that Word turned into a bullet.
    """

    def __init__(self, roots: list[Element]) -> None:
        definitions = {}
        for root in roots:
            for definition in root.iterchildren("{*}abstractNum"):
                definition_id = get_attributes(definition).get("abstractNumId")
                definitions[definition_id] = _read_list_format(definition)
        self._formats: dict[str | None, _ListFormat | None] = {}
        for root in roots:
            for word_list in root.iterchildren("{*}num"):
                list_id = get_attributes(word_list).get("numId")
                self._formats[list_id] = definitions.get(_find_value(word_list, "abstractNumId"))
        self._item_counts: Counter[str] = Counter()

    def make_label(self, paragraph: Element) -> str:
        """Return a label such as "2. " or "-", or "". Call this once per paragraph, in order."""
        if not self._formats:
            return ""
        list_id = _find_value(paragraph, "pPr/numPr/numId")
        list_format = self._formats.get(list_id)
        if list_format is None:
            return ""
        level = parse_count(_find_value(paragraph, "pPr/numPr/ilvl"), minimum=0)
        if level > 0:
            return ""
        if list_format.kind != "decimal":
            bullet = translate_symbols(list_format.template)
            return bullet if bullet in ("-", "–", "−") else ""
        number = parse_count(list_format.first_number) + self._item_counts[list_id]
        self._item_counts[list_id] += 1
        return list_format.template.replace("%1", str(number)) + " "


def _read_list_format(definition: Element) -> _ListFormat:
    return _ListFormat(
        kind=_find_value(definition, "lvl/numFmt")[:_MAX_LIST_SETTING_LENGTH],
        template=_find_value(definition, "lvl/lvlText")[:_MAX_LIST_SETTING_LENGTH],
        first_number=_find_value(definition, "lvl/start")[:_MAX_LIST_SETTING_LENGTH],
    )
