"""OpenDocument text: .odt, and the flat .fodt."""

from __future__ import annotations

import re
from collections.abc import Iterator

from familywise.formats.flow import OBJECT, Budget, Flow, FlowCell, FlowTable, count, in_font
from familywise.formats.xml_trees import Element, attributes, name_of, roots

Look = dict[str, str]
_UNSEEN = {"tracked-changes", "annotation", "note", "hidden-text", "desc", "title", "binary-data"}
_WANTED = ("text-position", "display", "font-name", "font-family")
_LONGEST_LINEAGE = 20
_SPACES = re.compile(r"[ \t\r\n]+")


def read(content: bytes | str) -> Flow:
    trees = roots(content, ("content.xml", "styles.xml"))
    reader, flow = _OdtReader(trees), Flow()
    for body in trees[0].iterchildren("{*}body") if trees else ():
        reader.walk(body, flow, {})
    return flow


class _OdtReader:
    def __init__(self, trees: list[Element]) -> None:
        self._budget = Budget()
        self._styles: dict[str, tuple[str, Look]] = {}
        for tree in reversed(trees):  # The content's own styles win.
            for style in tree.iter("{*}style"):
                about = attributes(style)
                look = {
                    key: value
                    for group in style.iterchildren("{*}text-properties")
                    for key, value in attributes(group).items()
                    if key in _WANTED
                }
                self._styles[about.get("name", "")] = about.get("parent-style-name", ""), look
        self._deleted = {
            attributes(region).get("id")
            for tree in trees[:1]
            for region in tree.iter("{*}changed-region")
            if region.find("{*}deletion") is not None
        }
        self._deleting: set[str | None] = set()

    def walk(self, parent: Element, flow: Flow, look: Look) -> None:
        self._write(parent.text, flow, look)
        for element in parent:
            self._element(element, flow, look)
            self._write(element.tail, flow, look)

    def _element(self, element: Element, flow: Flow, look: Look) -> None:
        name, about = name_of(element), attributes(element)
        look = look | self._look(about.get("style-name", ""))
        if name in _UNSEEN or "none" in (about.get("display"), look.get("display")):
            return
        if name in ("p", "h"):
            flow.start_line()
            self.walk(element, flow, look | {"in-paragraph": "yes"})
            flow.end_line()
        elif name == "table":
            flow.add(FlowTable(list(self._rows(element))))
        elif name == "s":
            self._budget.spend(spaces := count(about.get("c")))
            flow.write("\xa0" * spaces)
        elif name == "tab":
            flow.write("\t")
        elif name == "line-break":
            flow.end_line()
        elif name == "object":
            flow.write(OBJECT)
        elif name == "change-start" and about.get("change-id") in self._deleted:
            self._deleting.add(about.get("change-id"))
        elif name == "change-end":
            self._deleting.discard(about.get("change-id"))
        else:
            self.walk(element, flow, look)

    def _write(self, text: str | None, flow: Flow, look: Look) -> None:
        if text and "in-paragraph" in look and not self._deleting:
            font = look.get("font-name", look.get("font-family", "")).rstrip("0123456789")
            raised = re.match(r"super|[1-9][0-9]", look.get("text-position", ""))
            flow.write_words(in_font(_SPACES.sub(" ", text), font), bool(raised))

    def _look(self, style: str) -> Look:
        look: Look = {}
        for _ in range(_LONGEST_LINEAGE):
            if not style or style not in self._styles:
                break
            style, inherited = self._styles[style]
            look = inherited | look
        return look

    def _rows(self, parent: Element) -> Iterator[list[FlowCell]]:
        for element in parent:
            if name_of(element) != "table-row":
                yield from self._rows(element)
                continue
            for _ in self._repeats(element, "number-rows-repeated"):
                yield list(self._cells(element))

    def _cells(self, row: Element) -> Iterator[FlowCell]:
        for element in row.iterchildren("{*}table-cell"):
            about = attributes(element)
            spans = (count(about.get(f"number-{way}-spanned")) for way in ("columns", "rows"))
            across, down = spans
            for _ in self._repeats(element, "number-columns-repeated"):
                cell = FlowCell(Flow(), across, down)
                self.walk(element, cell.flow, {})
                yield cell

    def _repeats(self, element: Element, attribute: str) -> range:
        times = count(attributes(element).get(attribute))
        if times > 1:
            size = sum(map(len, element.itertext())) + sum(20 for _ in element.iter())
            self._budget.spend((times - 1) * size)
        return range(times)
