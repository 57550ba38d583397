r"""Read Rich Text Format into a `Flow`.

This reader is written by hand because striprtf changes the numbers. It turns .31 with a
superscript 2 into .312, and it brings back a minus sign that the author deleted.

RTF is text with control words, such as \super, whose effect lasts to the end of their {group}. It
has no element for a table. Instead, \cell and \row end a cell and a row, and \cellx gives the right
edge of each cell in twips (twentieths of a point).
"""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from familywise.formats.flow import (
    MIN_SUPERSCRIPT_RISE,
    SOFT_HYPHEN,
    Flow,
    FlowCell,
    FlowTable,
    WorkBudget,
    translate_symbols,
)

_TOKEN = re.compile(
    r"\\(?P<word>[a-zA-Z]+)(?P<number>-?[0-9]{1,10})? ?"
    r"|(?P<hex_bytes>(?:\\'[0-9a-fA-F]{2})+)"
    r"|\\(?P<symbol>.)"
    r"|(?P<brace>[{}])"
    r"|(?P<plain_text>[^\\{}\r\n]+)",
    re.S,
)
# Control words that start a group which is not part of the body text.
_SKIPPED_GROUP = re.compile(
    "colortbl|stylesheet|info|pict|object|footnote|annotation|(?:head|foot)er[lrf]?|fldinst"
    "|nonesttables|nonshppict|shprslt|listtable|revtbl|sn|sv|xe|tc|mmathPict"
)
# A group that starts with \* is one that a reader may skip. We read only these.
_WANTED_OPTIONAL_GROUPS = {"nesttableprops", "shpinst", "moMath", "moMathPara"}
_UNFINISHED_WORD = re.compile(r"\\[a-zA-Z]+\Z")
_SYMBOL_FIELD = re.compile(r" *SYMBOL ([0-9]{2,3}) ")
_CHARACTERS = {
    "tab": "\t",
    "emdash": "—",
    "endash": "–",
    "bullet": "•",
    "lquote": "‘",
    "rquote": "’",
    "ldblquote": "“",
    "rdblquote": "”",
    "emspace": " ",
    "enspace": " ",
    "qmspace": " ",
    "~": " ",
    "_": "-",
    "-": SOFT_HYPHEN,
    "\\": "\\",
    "{": "{",
    "}": "}",
}
# A font's \fcharset, as in the RTF specification 1.9.1. With any other, the document's page holds.
_CODE_PAGE_BY_CHARSET = {
    0: 1252,  # Western
    2: 1252,  # Symbol, whose bytes `translate_symbols` expects unchanged
    77: 10000,  # Mac Roman
    78: 10001,  # Mac Japanese
    79: 10003,  # Mac Korean
    80: 10008,  # Mac Simplified Chinese
    81: 10002,  # Mac Traditional Chinese
    83: 10005,  # Mac Hebrew
    84: 10004,  # Mac Arabic
    85: 10006,  # Mac Greek
    86: 10081,  # Mac Turkish
    87: 10021,  # Mac Thai
    88: 10029,  # Mac Central European
    89: 10007,  # Mac Cyrillic
    128: 932,  # Japanese
    129: 949,  # Korean
    130: 1361,  # Korean (Johab)
    134: 936,  # Simplified Chinese
    136: 950,  # Traditional Chinese
    161: 1253,  # Greek
    162: 1254,  # Turkish
    163: 1258,  # Vietnamese
    177: 1255,  # Hebrew
    178: 1256,  # Arabic
    186: 1257,  # Baltic
    204: 1251,  # Cyrillic
    222: 874,  # Thai
    238: 1250,  # Central European
    254: 437,  # the IBM PC
    255: 850,  # DOS
}
_DEFAULT_CODE_PAGE = 1252
_CODE_PAGE_BY_WORD = {"mac": 10000, "pc": 437, "pca": 850}  # these stand in place of \ansi
# Python calls the other code pages "cp1252" and so on. Where it lacks one, this is the nearest.
_CODEC_BY_CODE_PAGE = {
    708: "iso8859_6",
    10000: "mac_roman",
    10001: "shift_jis",
    10002: "big5",
    10003: "euc_kr",
    10004: "mac_arabic",
    10005: "iso8859_8",
    10006: "mac_greek",
    10007: "mac_cyrillic",
    10008: "gb2312",
    10021: "tis_620",
    10029: "mac_latin2",
    10079: "mac_iceland",
    10081: "mac_turkish",
}
# UTF-16 writes a character beyond U+FFFF as a high surrogate and a low one, with 10 bits in each.
_HIGH_SURROGATES = range(0xD800, 0xDC00)
_LOW_SURROGATES = range(0xDC00, 0xE000)

_EDGE_TOLERANCE = 60  # twips by which the edges of one column may differ from row to row
_MAX_ROW_INDENT = 300  # twips by which a row may start later without having skipped a column
_MAX_TABLE_DEPTH = 10  # a file may name any depth, and each level costs memory
_MERGED_WITH_LEFT = "clmrg"
_MERGED_WITH_ABOVE = "clvmrg"


def read_rtf(text: str) -> Flow:
    """Read the body of the document, without hidden or deleted text."""
    WorkBudget().spend(text.count("\\") + text.count("{"))
    # In a file that is cut off, \par may be the start of \pard, and must not end the table.
    return _RtfReader().read(_UNFINISHED_WORD.sub("", text))


@dataclass
class _GroupState:
    """The settings that last until the end of the current group."""

    is_skipped: bool = False
    is_font_table: bool = False
    is_hidden: bool = False
    is_deleted: bool = False
    is_inserted: bool = False
    is_superscript: bool = False
    font: int = 0
    fallback_length: int = 1  # how many characters follow each \u, for readers without Unicode
    table_depth: int = 0  # of the paragraph: 0 outside a table, 2 in a table inside a table


class _CellDefinition(NamedTuple):
    right_edge: int
    merge: str  # _MERGED_WITH_LEFT, _MERGED_WITH_ABOVE or ""


@dataclass
class _RowDefinition:
    """The geometry of a row, which RTF gives apart from the row's contents."""

    left_edge: int = 0
    cells: list[_CellDefinition] = field(default_factory=list)
    next_merge: str = ""  # of the cell that is being defined


class _RtfRow(NamedTuple):
    """A finished row. A file may define fewer cells than it fills."""

    contents: list[Flow]
    left_edge: int
    definitions: list[_CellDefinition]


@dataclass
class _NestingLevel:
    """The table that is being read at one depth. At depth 0, `flow` is the document itself."""

    flow: Flow = field(default_factory=Flow)  # of the open cell
    cells: list[Flow] = field(default_factory=list)  # the finished cells of the open row
    rows: list[_RtfRow] = field(default_factory=list)
    has_tracked_changes: bool = False
    is_cut_off: bool = False


class _RtfReader:
    """A state machine that reads one document, a token at a time."""

    def __init__(self) -> None:
        self._state = _GroupState()
        self._outer_states: list[_GroupState] = []
        self._levels = [_NestingLevel()]
        self._row_definition = _RowDefinition()
        self._is_in_row = False  # Not every program marks each paragraph as being in the table.
        self._font_names: dict[int, str] = {}
        self._font_code_pages: dict[int, int] = {}
        self._document_code_page = _DEFAULT_CODE_PAGE
        self._default_font = 0
        self._lead_byte = b""  # the first half of a character of two bytes
        self._fallback_to_skip = 0
        self._high_surrogate_bits = 0

    def read(self, text: str) -> Flow:
        """Process every token, and return the flow of the document."""
        position = 0
        is_optional_group = False
        while token := _TOKEN.search(text, position):
            position = token.end()
            word, number, hex_bytes, symbol, brace, plain_text = token.groups()
            if brace:
                self._handle_brace(brace)
            elif word == "bin":  # That many bytes of binary data follow.
                position += max(0, int(number or 0))
            elif self._state.is_skipped:
                if plain_text:
                    self._write_symbol_field(plain_text)
            elif word and _starts_skipped_group(word, is_optional_group):
                self._state.is_skipped = True
            elif word or symbol:
                self._handle_control_word(word or symbol, int(number or 1))
            elif plain_text:
                self._handle_text(plain_text)
            else:
                self._handle_text(bytes.fromhex(hex_bytes.replace("\\'", "")))
            is_optional_group = symbol == "*"
        if self._outer_states:  # The brace that ends the document never came.
            for level in self._levels:
                level.is_cut_off = True
        return self._go_to_level(0).flow

    def _handle_brace(self, brace: str) -> None:
        self._fallback_to_skip = 0
        self._lead_byte = b""
        if brace == "{":
            self._outer_states.append(self._state)
            self._state = replace(self._state)
        elif self._outer_states:
            self._state = self._outer_states.pop()

    def _handle_text(self, text: str | bytes) -> None:
        """Write text, or bytes in the font's code page. In the font table, note a font's name."""
        skipped_length = min(self._fallback_to_skip, len(text))
        self._fallback_to_skip -= skipped_length
        text = text[skipped_length:]
        font = self._state.font
        if isinstance(text, bytes):
            text = self._decode(text)
        elif self._lead_byte:  # The second byte may be written as an ordinary character.
            text = self._decode(text[:1].encode("latin-1", "replace")) + text[1:]
        if self._state.is_font_table:
            self._font_names.setdefault(font, text.partition(";")[0])
        else:
            self._write(translate_symbols(text, self._font_names.get(font, "")))

    def _decode(self, data: bytes) -> str:
        """Decode bytes in the font's code page. Keep half a character for the next call."""
        code_page = self._font_code_pages.get(self._state.font, self._document_code_page)
        decoder = _make_decoder(code_page)
        text = decoder.decode(self._lead_byte + data)
        self._lead_byte, _ = decoder.getstate()
        return text

    def _handle_control_word(self, word: str, number: int) -> None:
        """Obey a control word or symbol. `number` is 1 if it has none, and 0 switches it off."""
        state = self._state
        # A control word counts as one character of a fallback. One that gives the layout is obeyed
        # all the same, because some programs write no fallback.
        if self._fallback_to_skip:
            self._fallback_to_skip -= 1
            if word in _CHARACTERS and word != "tab":
                return
        if self._lead_byte and word in ("\\", "{", "}"):
            self._handle_text(word)
            return
        if word in _CHARACTERS:
            self._write(_CHARACTERS[word])
            return
        match word:
            case "par" | "line" | "sect" | "\n" | "\r":
                if not (state.is_hidden or state.is_deleted):
                    self._go_to_level(self._get_depth()).flow.end_line()
            case "u":
                self._write_unicode(number % 0x10000)  # It is written as a signed 16-bit number.
            case "uc":
                state.fallback_length = max(0, number)
            case "super" | "msup":
                state.is_superscript = number > 0
            case "sub" | "nosupersub":
                state.is_superscript = False
            case "up":
                if number == 0:
                    state.is_superscript = False
                elif number >= MIN_SUPERSCRIPT_RISE:
                    state.is_superscript = True
            case "v":
                state.is_hidden = number != 0
            case "deleted":
                state.is_deleted = number != 0
            case "revised":
                state.is_inserted = number != 0
            case "plain":
                state.is_hidden = state.is_deleted = state.is_inserted = False
                state.is_superscript = False
                state.font = self._default_font
            case "deff":
                state.font = self._default_font = number
            case "f":
                state.font = number
            case "fonttbl":
                state.is_font_table = True
            case "fcharset":
                if number in _CODE_PAGE_BY_CHARSET:
                    self._font_code_pages[state.font] = _CODE_PAGE_BY_CHARSET[number]
            case "cpg":
                self._font_code_pages[state.font] = number
            case "mac" | "pc" | "pca":
                self._document_code_page = _CODE_PAGE_BY_WORD[word]
            case "ansicpg":
                self._document_code_page = number
            case _:
                self._handle_table_word(word, number)

    def _handle_table_word(self, word: str, number: int) -> None:
        """Obey a control word about tables. All other words are ignored."""
        state = self._state
        definition = self._row_definition
        match word:
            case "pard":
                state.table_depth = 0
            case "intbl":
                state.table_depth = max(1, state.table_depth)
            case "itap":
                state.table_depth = min(max(0, number), _MAX_TABLE_DEPTH)
            case "trowd":
                self._row_definition = _RowDefinition()
            case "trleft":
                definition.left_edge = number
            case "clmrg":
                definition.next_merge = _MERGED_WITH_LEFT
            case "clvmrg":
                if not definition.next_merge:
                    definition.next_merge = _MERGED_WITH_ABOVE
            case "cellx":
                self._is_in_row = True
                definition.cells.append(_CellDefinition(number, definition.next_merge))
                definition.next_merge = ""
            case "cell":
                self._is_in_row = True
                self._end_cell(depth=1)
            case "row":
                self._is_in_row = False
                self._end_row(depth=1)
            case "nestcell":
                self._end_cell(depth=max(2, state.table_depth))
            case "nestrow":
                self._end_row(depth=max(2, state.table_depth))

    def _end_cell(self, depth: int) -> None:
        level = self._go_to_level(depth)
        level.cells.append(level.flow)
        level.flow = Flow()

    def _end_row(self, depth: int) -> None:
        level = self._go_to_level(depth)
        if level.cells:
            definitions = self._row_definition.cells[: len(level.cells)]
            level.rows.append(_RtfRow(level.cells, self._row_definition.left_edge, definitions))
        level.cells = []
        level.flow = Flow()

    def _write(self, text: str) -> None:
        """Add text to the current cell or paragraph, unless it is not shown."""
        state = self._state
        if not text or state.is_hidden or state.is_font_table:
            return
        depth = self._get_depth()
        if depth > 0 and (state.is_deleted or state.is_inserted):
            self._go_to_level(depth).has_tracked_changes = True
        if state.is_deleted:
            return
        is_table_open = len(self._levels) > depth + 1
        if is_table_open and text.isspace():  # A space between two rows must not end the table.
            return
        self._go_to_level(depth).flow.write(text, state.is_superscript)

    def _write_unicode(self, code: int) -> None:
        """Write one unit of UTF-16, and arrange to skip the fallback characters after it."""
        if code in _HIGH_SURROGATES:
            self._high_surrogate_bits = code - _HIGH_SURROGATES.start
        else:
            if code in _LOW_SURROGATES:
                low_bits = code - _LOW_SURROGATES.start
                code = 0x10000 + (self._high_surrogate_bits << 10) + low_bits
            self._write(translate_symbols(chr(code)))
        self._fallback_to_skip = self._state.fallback_length

    def _write_symbol_field(self, instruction: str) -> None:
        """Write the character of a field like "SYMBOL 45", whose result Word leaves empty."""
        match = _SYMBOL_FIELD.match(instruction)
        if match:
            self._write(translate_symbols(chr(int(match[1])), "Symbol"))

    def _get_depth(self) -> int:
        """Return the number of tables that the current text is inside."""
        if self._is_in_row:
            return max(1, self._state.table_depth)
        return self._state.table_depth

    def _go_to_level(self, depth: int) -> _NestingLevel:
        """Return the level at this depth. Any table that is open deeper down ends here."""
        while len(self._levels) <= depth:
            self._levels.append(_NestingLevel())
        while len(self._levels) > depth + 1:
            self._close_deepest_table()
        return self._levels[depth]

    def _close_deepest_table(self) -> None:
        """Add the deepest table, and any text after its last cell, to the flow around it."""
        level = self._levels.pop()
        outer_flow = self._levels[-1].flow
        if level.cells:  # The last row was never ended.
            level.rows.append(_RtfRow(level.cells, self._row_definition.left_edge, []))
        if level.rows:
            table = _build_table(level.rows)
            table.is_cut_off = level.is_cut_off
            table.has_tracked_changes = level.has_tracked_changes
            outer_flow.add_blocks(table)
        level.flow.flush_line()
        outer_flow.add_blocks(*level.flow.blocks)


def _starts_skipped_group(word: str, is_optional_group: bool) -> bool:
    if is_optional_group and word not in _WANTED_OPTIONAL_GROUPS:
        return True
    return bool(_SKIPPED_GROUP.fullmatch(word))


def _make_decoder(code_page: int) -> codecs.IncrementalDecoder:
    """Return a decoder for a code page, or for the usual one if Python does not know it."""
    codec = _CODEC_BY_CODE_PAGE.get(code_page, f"cp{code_page}")
    try:
        return codecs.getincrementaldecoder(codec)("replace")
    except LookupError:
        return _make_decoder(_DEFAULT_CODE_PAGE)


def _build_table(rows: list[_RtfRow]) -> FlowTable:
    """Make a table. If its rows have different numbers of cells, their edges place the cells."""
    has_equal_rows = len({len(row.contents) for row in rows}) == 1
    has_all_edges = all(len(row.contents) == len(row.definitions) for row in rows)
    if has_equal_rows or not has_all_edges:
        return FlowTable([_place_cells_in_order(row) for row in rows])
    table_left = min(row.left_edge for row in rows)
    aligned_edges = _align_edges(rows, table_left)
    return FlowTable([_place_cells_by_edges(row, table_left, aligned_edges) for row in rows])


def _place_cells_in_order(row: _RtfRow) -> list[FlowCell]:
    """Give each cell one column."""
    cells: list[FlowCell] = []
    for index, content in enumerate(row.contents):
        merge = row.definitions[index].merge if index < len(row.definitions) else ""
        _append_cell(cells, content, 1, merge)
    return cells


def _place_cells_by_edges(
    row: _RtfRow, table_left: int, aligned_edges: dict[int, int]
) -> list[FlowCell]:
    """Give each cell its width in twips as its span. A row that starts late gets an empty cell."""
    cells = []
    position = table_left
    indent = row.left_edge - table_left
    if indent > _MAX_ROW_INDENT:
        cells.append(FlowCell(column_span=indent))
        position = row.left_edge
    for content, definition in zip(row.contents, row.definitions):
        width = max(1, aligned_edges[definition.right_edge] - position)
        position += width
        _append_cell(cells, content, width, definition.merge)
    return cells


def _append_cell(cells: list[FlowCell], content: Flow, span: int, merge: str) -> None:
    """Add a cell to a row. The content of a cell that continues a merged one is not shown."""
    if merge == _MERGED_WITH_LEFT and cells:
        cells[-1].column_span += span
    elif merge:
        cells.append(FlowCell(Flow(), span))
    else:
        cells.append(FlowCell(content, span))


def _align_edges(rows: list[_RtfRow], table_left: int) -> dict[int, int]:
    """Map each right edge to the first of the edges that are nearly in the same place."""
    edges = {definition.right_edge for row in rows for definition in row.definitions}
    aligned_edges = {}
    last_aligned = table_left - _EDGE_TOLERANCE - 1  # too far left to attract an edge of the table
    for edge in sorted(edges):
        if edge - last_aligned > _EDGE_TOLERANCE:
            last_aligned = edge
        aligned_edges[edge] = last_aligned
    return aligned_edges
