"""The model that every document reader builds, and its conversion to grids and text.

A `Flow` is a sequence of lines and tables, and each cell of a table holds another `Flow`. The
readers only have to fill flows. `convert_to_parts` then deals with merged cells, nested tables,
titles and notes, in the same way for every format. The helpers that readers share come last.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from familywise.errors import InputError
from familywise.formats.grid import Grid, Part, Row
from familywise.grammar import names, prose

_MAX_WORK = 2_000_000  # tags, commands or cells; a long thesis has a fifth of that

_NO_END_MARK_REMARK = "the file ends without closing the table, so check that no row is lost"
_CUT_OFF_MESSAGE = (
    "the file ends inside a table, so rows or digits may be lost. Get the whole file again"
)
_TRACKED_CHANGES_REMARK = "the table has tracked changes, which were read as if accepted"

SOFT_HYPHEN = "\xad"
_SPECIAL_SPACES = "\xa0\u2002\u2003\u2004\u2005\u2007\u2008\u2009\u200a\u202f"
_INVISIBLE_CHARACTERS = "\u200b\u200e\u200f\u2060\u2061\u2062\ufeff\r\0"
_TO_PLAIN_CHARACTERS = str.maketrans(
    dict.fromkeys(_SPECIAL_SPACES, " ")
    | dict.fromkeys(_INVISIBLE_CHARACTERS, "")
    | {"\u2011": "-", "\u2217": "*", "\u2028": "\n"}
    | {"\x1e": "-", "\x1f": SOFT_HYPHEN}  # Word's own codes for its two special hyphens
)
# A soft hyphen where a sign could stand is a minus in some programs and invisible in others. It
# stays in the text, so that the number is refused. Any other soft hyphen is removed.
_SOFT_HYPHEN = re.compile(
    rf"(?P<as_sign>(?:(?<![\w.+\-−–\xad])|(?<=\d[eE]))\xad)(?=\xad* ?[.,]?\d)|{SOFT_HYPHEN}"
)
# What needs <sup> tags in a superscript. Stars and daggers mean the same whether raised or not.
_TEXT_BETWEEN_STARS = re.compile(r"[^*†‡⋆★\s](?:[^*†‡⋆★\n]*[^*†‡⋆★\s])?")


class Flow:
    """Lines of text and tables, in the order in which the document shows them.

    A superscript is kept as `<sup>2</sup>`, so that .31 with a footnote 2 is not read as .312.
    """

    def __init__(self) -> None:
        self.blocks: list[str | FlowTable] = []  # the finished lines, and the tables
        self._open_line: list[tuple[str, bool]] = []  # texts, and whether each is a superscript

    def write(self, text: str, is_superscript: bool = False) -> None:
        """Add text to the current line, with all its spaces."""
        if text:
            self._open_line.append((text, is_superscript))

    def write_words(self, text: str, is_superscript: bool = False) -> None:
        """Add text from markup in which spaces collapse: none starts a line or follows a space."""
        if not self._open_line or self._open_line[-1][0].endswith(" "):
            text = text.lstrip(" ")
        self.write(text, is_superscript)

    def end_line(self) -> None:
        """Finish the current line, even if it is empty."""
        line = ""
        for is_superscript, runs in groupby(self._open_line, itemgetter(1)):
            text = "".join([run_text for run_text, _ in runs]).translate(_TO_PLAIN_CHARACTERS)
            if is_superscript:
                text = _TEXT_BETWEEN_STARS.sub(r"<sup>\g<0></sup>", text)
            line += text
        if SOFT_HYPHEN in line:
            line = _SOFT_HYPHEN.sub(r"\g<as_sign>", line)
        self.blocks.append(line.rstrip(" "))
        self._open_line = []

    def flush_line(self) -> None:
        """Finish the current line, but only if something was written to it."""
        if self._open_line:
            self.end_line()

    def add_blocks(self, *blocks: str | FlowTable) -> None:
        """Add whole lines or tables after the current line."""
        self.flush_line()
        self.blocks += blocks


@dataclass
class FlowCell:
    """A table cell, which may be merged over several columns and rows."""

    flow: Flow = field(default_factory=Flow)
    column_span: int = 1  # in any unit that is the same for the whole table; RTF uses widths
    row_span: int = 1


@dataclass
class FlowTable:
    """A table as in HTML: a row omits the places that a cell from a higher row covers."""

    rows: list[list[FlowCell]] = field(default_factory=list)
    caption: Flow = field(default_factory=Flow)
    is_cut_off: bool = False  # the file ends before the table does
    is_last_cell_whole: bool = False  # if it is cut off, then not inside a cell
    has_tracked_changes: bool = False


class WorkBudget:
    """A limit on work, since spans, repeats and macros let a few bytes ask for any amount of it."""

    def __init__(self) -> None:
        self._remaining = _MAX_WORK

    def spend(self, amount: int) -> None:
        """Count work, in tags, commands or cells. Refuse the document if there is too much."""
        self._remaining -= amount
        if self._remaining < 0:
            raise InputError("the document is too large to be read. Copy its table into a new one")


# From a flow to grids and text

_CellEdges = tuple[int, int]  # the left and the right edge of a cell


class _TextRow(NamedTuple):
    """A row with one text for each column. A banner is a row of one cell as wide as the table."""

    texts: list[str]
    is_banner: bool


def convert_to_parts(flow: Flow, budget: WorkBudget | None = None) -> list[Part]:
    """Return a grid for each table, and one text for each run of lines that is not blank."""
    if budget is None:
        budget = WorkBudget()
    flow.flush_line()
    if len(flow.blocks) == 1 and isinstance(flow.blocks[0], str):  # a shortcut for most cells
        text = _trim_text(flow.blocks[0])
        return [text] if text else []

    parts: list[Part] = []
    lines: list[str] = []
    for block in flow.blocks:
        if isinstance(block, str):
            lines.append(block)
        else:
            parts.append(_trim_text("\n".join(lines)))
            lines = []
            parts += convert_to_parts(block.caption, budget)
            parts += _convert_table(block, budget)
    parts.append(_trim_text("\n".join(lines)))
    return [part for part in parts if isinstance(part, Grid) or part.strip()]


def _trim_text(text: str) -> str:
    """Strip a text, but keep the indentation of its first line, which may align a column."""
    return text.rstrip().lstrip("\n")


def _convert_table(table: FlowTable, budget: WorkBudget) -> list[Part]:
    """Return a table's title, grid and notes, or only its contents if it is just page layout."""
    contents = [[convert_to_parts(cell.flow, budget) for cell in row] for row in table.rows]
    inner_parts: list[Part] = []
    for row in contents:
        for cell_parts in row:
            inner_parts += cell_parts
    is_only_a_frame = sum(map(len, contents)) == 1
    if is_only_a_frame or not inner_parts or any(map(_is_two_way_table, inner_parts)):
        budget.spend(len(inner_parts))
        return inner_parts
    rows = _lay_out_rows(table, contents, budget)
    remarks: tuple[str, ...] = (_TRACKED_CHANGES_REMARK,) if table.has_tracked_changes else ()
    if table.is_cut_off and any(map(_has_digits, rows)):
        if not _lacks_only_its_end_mark(table, rows):
            raise InputError(_CUT_OFF_MESSAGE)
        remarks += (_NO_END_MARK_REMARK,)
    return _separate_title_and_notes(rows, remarks)


def _lacks_only_its_end_mark(table: FlowTable, rows: list[_TextRow]) -> bool:
    """Return whether the last row is whole, and no column of a matrix still waits for its row."""
    if not table.is_last_cell_whole or len(rows) < 2:
        return False
    if len(table.rows[-1]) < len(table.rows[-2]) and not prose.is_prose(rows[-1].texts[0]):
        return False
    row_keys = {key for row in rows[1:] for key in _make_name_keys(row.texts[0])}
    headers = [text for text in rows[0].texts[1:] if not names.is_summary(text)]
    have_rows = [not row_keys.isdisjoint(_make_name_keys(text)) for text in headers]
    return not any(have_rows) or have_rows[-1] or len(rows) > len(headers)


def _make_name_keys(name: str) -> set[int | str | None]:
    """Return the number and the name by which a row and a column may be matched."""
    return {names.split_numbering(name)[0], names.make_key_without_number(name)} - {None, ""}


def _has_digits(row: _TextRow) -> bool:
    return any(map(str.isdigit, "".join(row.texts)))


def _is_two_way_table(part: Part) -> bool:
    return isinstance(part, Grid) and len(part.rows) > 1 and len(part.rows[0].cells) > 1


def _lay_out_rows(
    table: FlowTable, contents: list[list[list[Part]]], budget: WorkBudget
) -> list[_TextRow]:
    """Put the text of each cell in the first column that it covers.

    `contents` has the converted parts of each cell of each row.
    """
    edges_by_row = list(_find_cell_edges(table, budget))
    column_by_edge = _assign_columns(edges_by_row)
    width = max(column_by_edge.values())
    budget.spend(width * len(edges_by_row))

    rows: list[_TextRow] = []
    for edges, row_contents in zip(edges_by_row, contents):
        texts = [""] * width
        for (left, _), cell_parts in zip(edges, row_contents):
            texts[column_by_edge[left]] = _join_cell_text(cell_parts)
        is_banner = False
        if edges:
            row_start = edges[0][0]
            end_column = column_by_edge[edges[-1][1]]
            is_banner = len(edges) == 1 and row_start == 0 and end_column == width and width > 1
            # A named row that stops short may have lost a cell, so it is not padded.
            if rows and texts[0]:
                del texts[max(1, end_column) :]
        if any(texts) or not is_banner:  # An empty banner only draws a rule.
            rows.append(_TextRow(texts, is_banner))
    return rows


def _join_cell_text(parts: list[Part]) -> str:
    """Return the text of a cell, with single spaces. A row of an inner table becomes a line."""
    if len(parts) == 1 and isinstance(parts[0], str) and "\n" not in parts[0]:
        return " ".join(parts[0].split())
    texts = []
    for part in parts:
        if isinstance(part, str):
            texts.append(part)
        else:
            texts.append("\n".join(part.get_row_text(row) for row in part.rows))
    lines = "\n".join(texts).split("\n")
    return "\n".join(" ".join(line.split()) for line in lines).strip()


def _find_cell_edges(table: FlowTable, budget: WorkBudget) -> Iterator[list[_CellEdges]]:
    """Yield the edges of each row's cells. A cell moves right past cells that span from above."""
    spanning: dict[int, tuple[int, int]] = {}  # by left edge: the right edge and the last row
    for row_index, row in enumerate(table.rows):
        budget.spend(len(spanning))
        spanning = {
            left: (right, last_row)
            for left, (right, last_row) in spanning.items()
            if last_row >= row_index
        }
        edges = []
        left = 0
        for cell in row:
            while left in spanning:
                left, _ = spanning[left]
            right = left + cell.column_span
            edges.append((left, right))
            if cell.row_span > 1:
                spanning[left] = (right, row_index + cell.row_span - 1)
            left = right
        yield edges


def _assign_columns(edges_by_row: list[list[_CellEdges]]) -> dict[int, int]:
    """Return the index of the column that starts at each edge.

    Edges with no whole cell between them count as one edge that was drawn a little askew.
    """
    # For each edge, the left edge of the narrowest cell that ends there, or -1 if none does.
    nearest_left_edge: dict[int, int] = {}
    for edges in edges_by_row:
        for left, right in edges:
            nearest_left_edge.setdefault(left, -1)
            nearest_left_edge[right] = max(left, nearest_left_edge.get(right, -1))

    column_by_edge = {}
    column = 0
    column_start = 0
    for edge in sorted(nearest_left_edge):
        if nearest_left_edge[edge] >= column_start:
            column += 1
            column_start = edge
        column_by_edge[edge] = column
    return column_by_edge


def _separate_title_and_notes(rows: list[_TextRow], remarks: tuple[str, ...]) -> list[Part]:
    """Return the banners at the top as a title, then the grid, then the last banners as notes."""
    ordinary_rows = [index for index, row in enumerate(rows) if not row.is_banner]
    if not ordinary_rows:
        return [_join_banners(rows)]
    start = ordinary_rows[0]
    end = ordinary_rows[-1] + 1
    has_panels = any(row.is_banner for row in rows[start:end])
    if has_panels and start > 0:
        start -= 1  # The last banner at the top is the heading of the first panel.
    grid = Grid(
        [Row(line, row.texts) for line, row in enumerate(rows[start:end], 1)], remarks=remarks
    )
    return [_join_banners(rows[:start]), grid, _join_banners(rows[end:])]


def _join_banners(banners: list[_TextRow]) -> str:
    return "\n".join(banner.texts[0] for banner in banners)


# Helpers for the readers

MIN_SUPERSCRIPT_RISE = 3  # half points; text that was converted from PDF wavers by less
OBJECT_PLACEHOLDER = "\ufffc"  # an embedded formula may hold a sign, so it must leave a trace
_LEADING_COUNT = re.compile(r"\s*\+?([0-9]{1,9})")
_KNITR_PREFIX = re.compile(r"\n(?:##|#>)(?= |\n)")  # knitr puts it before each line of output

# The Symbol font shows "a" as alpha and "-" as a true minus sign.
_SYMBOL_FONT = (
    dict(enumerate("ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", ord("A")))
    | dict(enumerate("αβχδεφγηιϕκλμνοπθρστυϖωξψζ", ord("a")))
    | dict(zip(b"-\xa2\xa3\xa5\xab\xae\xb3\xb4\xb7\xb9\xbb\xbe\xd7", "−′≤∞↔→≥×•≠≈—⋅"))
)
# Word moves that font's characters to a private area of Unicode, where they need no font name.
PRIVATE_SYMBOL_OFFSET = 0xF000
_PRIVATE_SYMBOLS = {
    PRIVATE_SYMBOL_OFFSET + code: _SYMBOL_FONT.get(code, chr(code)) for code in range(0x20, 0x100)
}
_ALL_SYMBOLS = _SYMBOL_FONT | _PRIVATE_SYMBOLS


def translate_symbols(text: str, font: str = "") -> str:
    """Return the characters that a text shows: "-r" in the Symbol font is "−ρ"."""
    if font.strip("'\" ").lower() == "symbol":
        return text.translate(_ALL_SYMBOLS)
    return text.translate(_PRIVATE_SYMBOLS)


def parse_count(text: str | None, minimum: int = 1) -> int:
    """Return the whole number that starts an attribute such as a span, but at least `minimum`."""
    match = _LEADING_COUNT.match(text or "")
    if not match:
        return minimum
    return max(minimum, int(match[1]))


def mark_cut_off_tables(flow: Flow, depth: int, is_last_cell_whole: bool) -> None:
    """Mark the tables that the file ends in: the last, and those nested in it, `depth` in all."""
    for _ in range(depth):
        tables = [block for block in flow.blocks if isinstance(block, FlowTable)]
        if not tables:
            return
        tables[-1].is_cut_off = True
        tables[-1].is_last_cell_whole = is_last_cell_whole
        cells = [cell for row in tables[-1].rows for cell in row]
        if not cells:
            return
        flow = cells[-1].flow


def split_at_tables(text: str, table_edge: re.Pattern[str]) -> Iterator[tuple[str, bool]]:
    """Split Markdown or a log into pieces, and yield each with whether it is a table in markup.

    The groups `begin` and `end` of `table_edge` match where a table opens and closes. A match of
    neither group, such as a comment, is skipped.
    """
    start = 0
    depth = 0
    for edge in table_edge.finditer(text):
        if edge["begin"]:
            if depth == 0:
                yield text[start : edge.start()], False
                start = edge.start()
            depth += 1
        elif edge["end"] and depth > 0:
            depth -= 1
            if depth == 0:
                yield _KNITR_PREFIX.sub("\n", text[start : edge.end()]), True
                start = edge.end()
    yield text[start:], depth > 0
