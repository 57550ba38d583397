"""Word's XML: .docx, and the flat files of Word 2003 and later."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from familywise.formats.flow import LEAST_RISE, OBJECT, Flow, FlowCell, FlowTable, count, in_font
from familywise.formats.xml_trees import Element, attributes, name_of, roots

Properties = dict[str, dict[str, str]]
# A Fallback repeats the Choice before it.
_UNSEEN = {"del", "moveFrom", "Fallback", "pPr", "rPr", "sdtPr", "sectPr", "footnote", "endnote"}
_CHARACTERS = {"tab": "\t", "ptab": "\t", "noBreakHyphen": "-", "object": OBJECT}
_LOOKS = ("{*}rStyle", "{*}vanish", "{*}vertAlign", "{*}position", "{*}rFonts")
_OFF = ("0", "false", "off")
_LONGEST_LINEAGE = 20


def read(content: bytes | str) -> Flow:
    trees = roots(content, ("word/document", "word/styles.xml", "word/numbering.xml"))
    reader, flow = _WordReader(trees), Flow()
    for body in trees[0].iter("{*}body") if trees else ():
        reader.walk(body, flow, {})
        break
    return flow


class _WordReader:
    def __init__(self, trees: list[Element]) -> None:
        self._styles = {
            attributes(style).get("styleId"): style
            for tree in trees
            for style in tree.iter("{*}style")
        }
        self._lists = Lists(trees)
        self._looks: dict[str, Properties] = {}

    def walk(self, parent: Element, flow: Flow, look: Properties) -> None:
        for element in parent:
            name = name_of(element)
            if name == "t":
                self._write(element.text or "", flow, look)
            elif name == "r":
                own = _own_look(element)
                self.walk(element, flow, look | self._look(_value(own, "rStyle")) | own)
            elif name == "p":
                self._paragraph(element, flow)
            elif name == "tbl":
                flow.add(self._table(element))
            elif name in _CHARACTERS:
                self._write(_CHARACTERS[name], flow, look)
            elif name in ("br", "cr"):
                flow.end_line()
            elif name == "sym":
                self._write(_symbol(attributes(element).get("char", "")), flow, look)
            elif name == "sup":
                self.walk(element, flow, look | {"vertAlign": {"val": "superscript"}})
            elif name == "d":  # An equation's brackets.
                brackets = _properties(element, "dPr")
                flow.write(_value(brackets, "begChr", "("))
                self.walk(element, flow, look)
                flow.write(_value(brackets, "endChr", ")"))
            elif name == "phant":
                if _value(_properties(element, "phantPr"), "show") not in _OFF:
                    self.walk(element, flow, look)
            elif name == "txbxContent":
                flow.start_line()
                self.walk(element, flow, {})
            elif name not in _UNSEEN and not _is_annotated_away(name, element):
                flow.write("/" if name == "den" else "")
                self.walk(element, flow, look)

    def _write(self, text: str, flow: Flow, look: Properties) -> None:
        if _value(look, "vanish", "off") in _OFF:
            font = look.get("rFonts", {}).get("ascii", "")
            is_risen = count(_value(look, "position"), 0) >= LEAST_RISE
            flow.write(in_font(text, font), is_risen or _value(look, "vertAlign") == "superscript")

    def _paragraph(self, paragraph: Element, flow: Flow) -> None:
        flow.write(self._lists.label(paragraph))
        self.walk(paragraph, flow, self._look(_value(_properties(paragraph, "pPr"), "pStyle")))
        if paragraph.find("{*}pPr/{*}rPr/{*}del") is None:
            flow.end_line()

    def _look(self, style: str, depth: int = 0) -> Properties:
        if style not in self._styles or depth > _LONGEST_LINEAGE:
            return {}
        if style not in self._looks:
            parent = self._styles[style].find("{*}basedOn")
            base = "" if parent is None else attributes(parent).get("val", "")
            self._looks[style] = self._look(base, depth + 1) | _own_look(self._styles[style])
        return self._looks[style]

    def _table(self, table: Element) -> FlowTable:
        rows = []
        for row in _within(table, "tr"):
            about = _properties(row, "trPr")
            if "del" not in about:
                before = count(_value(about, "gridBefore"), 0)
                rows.append(self._cells(row, [FlowCell(across=before)] if before else []))
        return FlowTable(rows)

    def _cells(self, row: Element, cells: list[FlowCell]) -> list[FlowCell]:
        for element in _within(row, "tc"):
            about = _properties(element, "tcPr")
            cell = FlowCell(across=count(_value(about, "gridSpan")))
            if cells and _continues(about, "hMerge"):
                cells[-1].across += cell.across
            elif "cellDel" not in about:
                if not _continues(about, "vMerge"):
                    self.walk(element, cell.flow, {})
                cells.append(cell)
        return cells


def _within(parent: Element, wanted: str) -> Iterator[Element]:
    """Rows and cells may be wrapped in content controls."""
    for element in parent:
        if name_of(element) == wanted:
            yield element
        elif name_of(element) not in _UNSEEN:
            yield from _within(element, wanted)


def _properties(element: Element, holder: str) -> Properties:
    groups = element.iterchildren("{*}" + holder)
    return {name_of(one): attributes(one) for group in groups for one in group}


def _own_look(element: Element) -> Properties:
    groups = element.iterchildren("{*}rPr")
    return {name_of(one): attributes(one) for at in groups for one in at.iterchildren(*_LOOKS)}


def _value(properties: Properties, name: str, absent: str = "") -> str:
    return properties[name].get("val", "") if name in properties else absent


def _continues(properties: Properties, merge: str) -> bool:
    """Word 2003 spelled the merges in lower case."""
    return any(_value(properties, name, "restart") != "restart" for name in (merge, merge.lower()))


def _is_annotated_away(name: str, element: Element) -> bool:
    """Word 2003's tracked deletions and comments."""
    return name == "annotation" and attributes(element).get("type") != "Word.Insertion"


def _symbol(code: str) -> str:
    try:
        number = int(code, 16)
        return chr(number + 0xF000 if number < 0x100 else number)
    except (ValueError, OverflowError):
        return "\ufffd"


# The labels that Word puts before the paragraphs of a list, which are not in their text.


class Lists:
    """Of the first level only: variables' numbers, and a minus that Word took for a bullet."""

    def __init__(self, trees: list[Element]) -> None:
        forms = {
            attributes(form).get("abstractNumId"): [
                _list_setting(form, f"lvl/{name}")[:10] for name in ("numFmt", "lvlText", "start")
            ]
            for tree in trees
            for form in tree.iterchildren("{*}abstractNum")
        }
        self._forms = {
            attributes(one).get("numId"): forms.get(_list_setting(one, "abstractNumId"))
            for tree in trees
            for one in tree.iterchildren("{*}num")
        }
        self._seen: Counter[str] = Counter()

    def label(self, paragraph: Element) -> str:
        name = _list_setting(paragraph, "pPr/numPr/numId") if self._forms else ""
        form = self._forms.get(name)
        if not form or count(_list_setting(paragraph, "pPr/numPr/ilvl"), 0):
            return ""
        kind, text, start = form
        if kind != "decimal":
            return bullet if (bullet := in_font(text, "")) in ("-", "–", "−") else ""
        self._seen[name] += 1
        return text.replace("%1", str(count(start) + self._seen[name] - 1)) + " "


def _list_setting(element: Element, path: str) -> str:
    found = element.find("{*}" + path.replace("/", "/{*}"))
    return "" if found is None else attributes(found).get("val", "")
