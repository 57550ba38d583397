"""Rich Text Format. It has no tables, only paragraphs that are marked as cells and rows."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from familywise.formats.flow import LEAST_RISE, Budget, Flow, FlowCell, FlowTable, in_font

_TOKEN = re.compile(
    r"\\([a-zA-Z]+)(-?[0-9]{1,10})? ?|((?:\\'[0-9a-fA-F]{2})+)|\\(.)|([{}])|([^\\{}\r\n]+)", re.S
)
_UNSEEN = re.compile(
    "colortbl|stylesheet|info|pict|object|footnote|annotation|(?:head|foot)er[lrf]?|fldinst"
    "|nonesttables|nonshppict|shprslt|listtable|revtbl|sn|sv|xe|tc|mmathPict"
).fullmatch
_SYMBOL_FIELD = re.compile(r" *SYMBOL ([0-9]{2,3}) ")
_SEEN_THOUGH_OPTIONAL = {"nesttableprops", "shpinst", "moMath", "moMathPara"}
_CHARACTERS = {
    **dict(zip(("tab", "emdash", "endash", "bullet", "lquote", "rquote"), "\t—–•‘’")),
    **dict(zip(("ldblquote", "rdblquote", "emspace", "enspace", "qmspace"), "“”   ")),
    **dict(zip("~_\\{}", " -\\{}")),
}
_CODE_PAGES = {128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 204: 1251, 238: 1250}
_ASKEW = 60  # twips by which the edges of one column may differ
_INDENT = 300  # and by which a row may start later without having skipped a column
_DEEPEST = 10


@dataclass
class _Look:
    skipped: bool = False
    in_fonts: bool = False
    hidden: bool = False
    deleted: bool = False
    raised: bool = False
    font: int = 0
    stand_ins: int = 1  # how many characters follow each \u, for readers that lack it
    depth: int = 0  # of the table that the paragraph is in


@dataclass
class _Shape:
    """A row's left edge, and each cell's right edge and how it is merged."""

    left: int = 0
    cells: list[tuple[int, str]] = field(default_factory=list)
    merge: str = ""


@dataclass
class _Level:
    """The table being read at one depth."""

    flow: Flow = field(default_factory=Flow)
    cells: list[Flow] = field(default_factory=list)
    rows: list[tuple[list[Flow], int, list[tuple[int, str]]]] = field(default_factory=list)


def read(text: str) -> Flow:
    Budget().spend(text.count("\\") + text.count("{"))
    return _RtfReader().read(text)


class _RtfReader:
    def __init__(self) -> None:
        self._look = _Look()
        self._levels = [_Level()]
        self._shape = _Shape()
        self._font_names: dict[int, str] = {}
        self._code_pages: dict[int | None, int] = {None: 1252}
        self._to_skip = self._high_half = 0
        self._in_row = False  # Not every writer marks each paragraph as in the table.

    def read(self, text: str) -> Flow:
        outer: list[_Look] = []
        at, optional = 0, False
        while token := _TOKEN.search(text, at):
            at = token.end()
            word, number, coded, sign, brace, plain = token.groups()
            if brace:
                self._to_skip = 0
                if brace == "{":
                    outer.append(self._look)
                    self._look = replace(self._look)
                elif outer:
                    self._look = outer.pop()
            elif word == "bin":
                at += max(0, int(number or 0))
            elif self._look.skipped:
                if symbol := _SYMBOL_FIELD.match(plain or ""):  # whose result Word leaves empty
                    self._write(in_font(chr(int(symbol[1])), "Symbol"))
            elif word and (_UNSEEN(word) or (optional and word not in _SEEN_THOUGH_OPTIONAL)):
                self._look.skipped = True
            elif word or sign:
                self._obey(word or sign, int(number or 1))
            else:
                self._text(plain or bytes.fromhex(coded.replace("\\'", "")))
            optional = sign == "*"
        return self._level(0).flow

    def _text(self, text: str | bytes) -> None:
        text, self._to_skip = text[self._to_skip :], max(0, self._to_skip - len(text))
        font = self._look.font
        if isinstance(text, bytes):
            text = _decoded(text, self._code_pages.get(font, self._code_pages[None]))
        if self._look.in_fonts:
            self._font_names.setdefault(font, text.partition(";")[0])
        else:
            self._write(in_font(text, self._font_names.get(font, "")))

    def _write(self, text: str) -> None:
        look = self._look
        is_between_rows = len(self._levels) > max(look.depth, self._in_row) + 1 and text.isspace()
        if text and not (look.hidden or look.deleted or look.in_fonts or is_between_rows):
            self._here().write(text, look.raised)

    def _obey(self, word: str, number: int) -> None:
        look = self._look
        match word:
            case _ if word in _CHARACTERS:
                self._write(_CHARACTERS[word])
            case "par" | "line" | "sect" | "\n" | "\r" if not (look.hidden or look.deleted):
                self._here().end_line()
            case "u":
                self._unicode(number % 0x10000)
            case "uc":
                look.stand_ins = max(0, number)
            case "super" | "msup" | "sub" | "nosupersub":
                look.raised = word in ("super", "msup") and number > 0
            case "up" if number >= LEAST_RISE or not number:
                look.raised = bool(number)
            case "v":
                look.hidden = bool(number)
            case "deleted":
                look.deleted = bool(number)
            case "plain":
                look.hidden = look.deleted = look.raised = False
                look.font = 0
            case "f":
                look.font = number
            case "fonttbl":
                look.in_fonts = True
            case "fcharset" if number in _CODE_PAGES:
                self._code_pages[look.font] = _CODE_PAGES[number]
            case "ansicpg":
                self._code_pages[None] = number
            case _:
                self._obey_in_table(word, number)

    def _obey_in_table(self, word: str, number: int) -> None:
        look, shape = self._look, self._shape
        if word in ("cellx", "cell", "row"):
            self._in_row = word != "row"
        match word:
            case "pard":
                look.depth = 0
            case "intbl":
                look.depth = max(1, look.depth)
            case "itap":
                look.depth = min(max(0, number), _DEEPEST)
            case "trowd":
                self._shape = _Shape()
            case "trleft":
                shape.left = number
            case "clmrg" | "clvmrg":
                shape.merge = shape.merge if shape.merge == "clmrg" else word
            case "cellx":
                shape.cells.append((number, shape.merge))
                shape.merge = ""
            case "cell" | "nestcell":
                level = self._level(1 if word == "cell" else max(2, look.depth))
                level.cells.append(level.flow)
                level.flow = Flow()
            case "row" | "nestrow":
                level = self._level(1 if word == "row" else max(2, look.depth))
                if level.cells:
                    level.rows.append((level.cells, shape.left, shape.cells[: len(level.cells)]))
                level.cells, level.flow = [], Flow()

    def _unicode(self, code: int) -> None:
        if 0xD800 <= code < 0xDC00:
            self._high_half = code - 0xD800
        else:
            if 0xDC00 <= code < 0xE000:
                code = 0x10000 + (self._high_half << 10) + code - 0xDC00
            self._write(in_font(chr(code), ""))
        self._to_skip = self._look.stand_ins

    def _here(self) -> Flow:
        return self._level(max(self._look.depth, self._in_row)).flow

    def _level(self, depth: int) -> _Level:
        """Text at a lesser depth ends the tables below it."""
        while len(self._levels) <= depth:
            self._levels.append(_Level())
        while len(self._levels) > depth + 1:
            level = self._levels.pop()
            if level.cells:
                level.rows.append((level.cells, self._shape.left, []))
            level.flow.start_line()
            tables = [_table(level)] if level.rows else []
            self._levels[-1].flow.add(*tables, *level.flow.blocks)
        return self._levels[depth]


def _decoded(text: bytes, code_page: int) -> str:
    try:
        return text.decode(f"cp{code_page}", "replace")
    except LookupError:
        return text.decode("cp1252", "replace")


def _table(level: _Level) -> FlowTable:
    origin = min((left for _, left, _ in level.rows), default=0)
    edges = sorted({right for _, _, shapes in level.rows for right, _ in shapes})
    straight: dict[int, int] = {}
    for before, edge in zip([origin - _ASKEW - 1, *edges], edges):
        near = straight.get(before, before)
        straight[edge] = near if edge - near <= _ASKEW else edge
    is_regular = len({len(flows) for flows, _, _ in level.rows}) == 1
    is_measured = all(len(flows) == len(shapes) for flows, _, shapes in level.rows)
    table = FlowTable()
    for flows, left, shapes in level.rows:
        by_width = is_measured and not is_regular
        row = [FlowCell(across=left - origin)] if by_width and left - origin > _INDENT else []
        at = left if row else origin
        for flow, (right, merge) in zip(flows, shapes + [(0, "")] * len(flows)):
            across = max(1, straight[right] - at) if by_width else 1
            at += across
            if merge == "clmrg" and row:
                row[-1].across += across
            else:
                row.append(FlowCell(Flow() if merge else flow, across))
        table.rows.append(row)
    return table
