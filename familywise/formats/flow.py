"""What every format is read into: text with tables in it, whose cells are such text again."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter

from familywise.errors import InputError
from familywise.formats.grid import Grid, Row

MAX_PIECES = 2_000_000  # tags, commands or cells; a long thesis has a fifth of that
BLOCK_COST = 10  # in pieces, of a paragraph or a table, which in an archive cost no bytes
LEAST_RISE = 3  # half points; text that was converted from PDF wavers by less
_PLAIN = str.maketrans(
    dict.fromkeys("\xa0\u2002\u2003\u2004\u2005\u2007\u2008\u2009\u200a\u202f", " ")
    | dict.fromkeys("\xad\u200b\u200e\u200f\u2060\u2061\u2062\ufeff\r\0", "")
    | {"\u2011": "-", "\u2217": "*", "\u2028": "\n"}
)
_TO_RAISE = re.compile(r"[^*†‡⋆★\s](?:[^*†‡⋆★\n]*[^*†‡⋆★\s])?")


class Flow:
    def __init__(self) -> None:
        self.blocks: list[str | FlowTable] = []
        self._runs: list[tuple[str, bool]] = []

    def write(self, text: str, raised: bool = False) -> None:
        if text:
            self._runs.append((text, raised))

    def write_words(self, text: str, raised: bool = False) -> None:
        """For markup in which spaces do not add up."""
        if not self._runs or self._runs[-1][0][-1] == " ":
            text = text.lstrip(" ")
        self.write(text, raised)

    def end_line(self) -> None:
        line = ""
        for raised, runs in groupby(self._runs, itemgetter(1)):
            text = "".join([run for run, _ in runs]).translate(_PLAIN)
            line += _TO_RAISE.sub(r"<sup>\g<0></sup>", text) if raised else text
        self.blocks.append(line.rstrip(" "))
        self._runs = []

    def start_line(self) -> None:
        if self._runs:
            self.end_line()

    def add(self, *blocks: str | FlowTable) -> None:
        self.start_line()
        self.blocks += blocks


@dataclass
class FlowCell:
    flow: Flow = field(default_factory=Flow)
    across: int = 1
    down: int = 1


@dataclass
class FlowTable:
    rows: list[list[FlowCell]] = field(default_factory=list)
    caption: Flow = field(default_factory=Flow)


class Budget:
    """Spans, repeats and macros let a few bytes ask for any amount of work."""

    def __init__(self, most: int = MAX_PIECES) -> None:
        self._left = most

    def spend(self, pieces: int) -> None:
        self._left -= pieces
        if self._left < 0:
            raise InputError("the document is too large to be read; copy its table into a new one")


def count(text: str | None, least: int = 1) -> int:
    """A span or a repeat, however it was written."""
    digits = re.match(r"\s*\+?([0-9]{1,9})", text or "")
    return max(least, int(digits[1])) if digits else least


def finished(flow: Flow, budget: Budget | None = None) -> list[str | Grid]:
    budget = budget or Budget()
    flow.start_line()
    if len(flow.blocks) == 1 and isinstance(only := flow.blocks[0], str):  # as in most cells
        return [only.rstrip().lstrip("\n")] if only.strip() else []
    parts: list[str | Grid] = []
    for is_text, run in groupby(flow.blocks, lambda block: isinstance(block, str)):
        blocks = list(run)
        if is_text:
            parts.append("\n".join(map(str, blocks)).rstrip().lstrip("\n"))
        for table in blocks:
            if isinstance(table, FlowTable):
                parts += finished(table.caption, budget) + _table_parts(table, budget)
    return [part for part in parts if not isinstance(part, str) or part.strip()]


def _table_parts(table: FlowTable, budget: Budget) -> list[str | Grid]:
    contents = [[finished(cell.flow, budget) for cell in row] for row in table.rows]
    inside = [part for row in contents for cell in row for part in cell]
    if sum(map(len, contents)) == 1 or any(map(_is_two_way, inside)) or not inside:
        budget.spend(len(inside))
        return inside  # The table only frames or lays out what is in it.
    places = list(_places(table, budget))
    column_at = _columns(places)
    width = max(column_at.values())
    budget.spend(width * len(places))
    rows: list[tuple[list[str], bool]] = []
    for spans, cells in zip(places, contents):
        texts = [""] * width
        for (left, _), cell in zip(spans, cells):
            texts[column_at[left]] = _as_cell(cell)
        is_banner = len(spans) == 1 and spans[0][0] == 0 and column_at[spans[0][1]] == width > 1
        if rows and spans and texts[0]:  # A named row that stops short may have lost a cell.
            del texts[max(1, column_at[spans[-1][1]]) :]
        if any(texts) or not is_banner:  # An empty banner draws a rule.
            rows.append((texts, is_banner))
    return _with_banners_outside(rows)


def _is_two_way(part: str | Grid) -> bool:
    return isinstance(part, Grid) and len(part.rows) > 1 and len(part.rows[0].cells) > 1


def _as_cell(parts: list[str | Grid]) -> str:
    if len(parts) == 1 and isinstance(parts[0], str) and "\n" not in parts[0]:
        return " ".join(parts[0].split())
    texts = (
        part if isinstance(part, str) else "\n".join(map(part.text_of, part.rows)) for part in parts
    )
    lines = "\n".join(texts).split("\n")
    return "\n".join(" ".join(line.split()) for line in lines).strip()


def _places(table: FlowTable, budget: Budget) -> Iterator[list[tuple[int, int]]]:
    """The left and right edge of each cell, which gives way to those that hang down from above."""
    hanging: dict[int, tuple[int, int]] = {}  # by left edge: the right edge and the last row
    for line, row in enumerate(table.rows):
        budget.spend(len(hanging))
        hanging = {left: span for left, span in hanging.items() if span[1] >= line}
        left, spans = 0, []
        for cell in row:
            while left in hanging:
                left = hanging[left][0]
            spans.append((left, left + cell.across))
            if cell.down > 1:
                hanging[left] = (left + cell.across, line + cell.down - 1)
            left += cell.across
        yield spans


def _columns(places: list[list[tuple[int, int]]]) -> dict[int, int]:
    """Each edge's column. Edges with no whole cell between them are one, drawn a little askew."""
    nearest_left: dict[int, int] = {}
    for spans in places:
        for left, right in spans:
            nearest_left.setdefault(left, -1)
            nearest_left[right] = max(left, nearest_left.get(right, -1))
    column_at, column, start = {}, 0, 0
    for edge in sorted(nearest_left):
        if nearest_left[edge] >= start:
            column, start = column + 1, edge
        column_at[edge] = column
    return column_at


def _with_banners_outside(rows: list[tuple[list[str], bool]]) -> list[str | Grid]:
    """A cell right across the top is a title, unless others head panels; at the foot, a note."""
    body = [at for at, (_, is_banner) in enumerate(rows) if not is_banner]
    start, end = (body[0], body[-1] + 1) if body else (0, 0)
    if start and end - start > len(body):
        start -= 1
    title, notes = ("\n".join(row[0][0] for row in some) for some in (rows[:start], rows[end:]))
    grid = Grid([Row(line, texts) for line, (texts, _) in enumerate(rows[start:end], 1)])
    return [title, grid, notes] if body else [notes]


# Tables in markup that stand among lines of other text, as in Markdown or a log.


def islands(text: str, edges: re.Pattern[str]) -> Iterator[tuple[str, bool]]:
    """The pieces, and whether each is a table. The groups `begin` and `end` match its edges."""
    start = depth = 0
    for edge in edges.finditer(text):
        if edge["begin"]:
            if not depth:
                yield text[start : edge.start()], False
                start = edge.start()
            depth += 1
        elif edge["end"] and depth:
            depth -= 1
            if not depth:
                yield _without_prompts(text[start : edge.end()]), True
                start = edge.end()
    yield text[start:], depth > 0


def _without_prompts(table: str) -> str:
    """knitr puts ## or #> before each line of output."""
    return re.sub(r"\n(?:##|#>)(?= |\n)", "\n", table)


# The Symbol font, in which `a` is alpha and `-` a true minus.


OBJECT = "\ufffc"  # for an embedded formula, which may hold a sign and so must leave a trace
_LETTERS = "ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ", "αβχδεφγηιϕκλμνοπθρστυϖωξψζ"
_SYMBOL = (
    dict(enumerate(_LETTERS[0], ord("A")))
    | dict(enumerate(_LETTERS[1], ord("a")))
    | dict(zip(b"-\xa2\xa3\xa5\xab\xae\xb3\xb4\xb7\xb9\xbb\xbe\xd7", "−′≤∞↔→≥×•≠≈—⋅"))
)
# Word moves the font's characters to a private area, where they need no font to be known.
_PRIVATE = {0xF000 + code: _SYMBOL.get(code, chr(code)) for code in range(0x20, 0x100)}
_BOTH = _SYMBOL | _PRIVATE


def in_font(text: str, font: str) -> str:
    return text.translate(_BOTH if font.strip("'\" ").lower() == "symbol" else _PRIVATE)
