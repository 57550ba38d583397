"""LaTeX: a whole document, or tables among other lines. It needs no library."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from familywise.formats.documents import TABULAR
from familywise.formats.flow import Budget, Flow, FlowCell, FlowTable, count, islands
from familywise.formats.latex_syntax import (
    ACCENTS,
    CHARACTERS,
    DEFINING,
    ENVIRONMENTS,
    UNSEEN,
    VERBATIM,
    Macros,
    Node,
    Stream,
    source,
    tokens,
)

_HOLDS_TABLE = rf"\{{(?:{TABULAR}|table\*?|sidewaystable|threeparttable|verbatim)\}}"
_TABLE_EDGE = re.compile(
    rf"^[ \t]*%.*|(?P<begin>\\begin ?{_HOLDS_TABLE})|(?P<end>\\end ?{_HOLDS_TABLE})", re.M
)
_DOCUMENT_EDGE = re.compile(r"(?<!%)(?<!% )\\(?:begin|end)\{document\}")
_IS_LATEX = re.compile(r"\\[a-zA-Z]{2}|^\s*(?:%|[{}]\s*$)")


def read(text: str) -> Flow:
    reader, flow = LatexReader(), Flow()
    preamble, *body = _DOCUMENT_EDGE.split(text, maxsplit=2)
    if body and "\\begin{document}" in text:
        reader.read(preamble, Flow())
        reader.read(body[0], flow)
        return flow
    for piece, is_table in islands(text, _TABLE_EDGE):
        if is_table:
            reader.read(piece, flow)
            continue
        for line in piece.split("\n"):
            if _IS_LATEX.search(line):
                reader.read(line, flow)
            else:
                flow.add(line)
    return flow


# Enough of LaTeX to set a table: text, mathematics, simple macros and alignments.


_ROW_ENDS = ("\\\\", "\\tabularnewline", "\\cr")
_SECTION_ENDS = ("\\endfirsthead", "\\endhead", "\\endfoot", "\\endlastfoot")
_CELL_ENDS = ("&", "\\end", *_ROW_ENDS, *_SECTION_ENDS)
_LENGTH = r" ?-?[\d.,]* ?(?:pt|ex|em|mm|cm|in|bp|\\[a-zA-Z]+) ?"
_LIGATURES = {"~": "\xa0", "--": "–", "---": "—"}
_IS_TABULAR = re.compile(f"{TABULAR}|array").fullmatch


class _LatexScope(NamedTuple):
    flow: Flow
    caption: Flow | None = None  # of the float or long table
    cell: FlowCell | None = None
    math: bool = False
    raised: bool = False


class LatexReader:
    def __init__(self) -> None:
        self._budget = Budget()
        self._macros = Macros(self._budget)

    def read(self, text: str, flow: Flow) -> None:
        self._set(tokens(text, self._budget), _LatexScope(flow))
        flow.start_line()

    def _set(self, nodes: list[Node], within: _LatexScope) -> None:
        self._run(Stream(nodes, self._budget), within, ())

    def _run(self, stream: Stream, within: _LatexScope, ends: tuple[str, ...]) -> str:
        """Sets what comes before the first of the `ends`, and tells which that was."""
        while stream.ahead:
            node = stream.ahead.pop()
            if isinstance(node, list):
                self._set(node, within)
            elif node in ends:
                return node
            elif node in ("$", "\\(", "\\)", "\\[", "\\]"):
                within = within._replace(math=not within.math)
            elif node == "^":
                self._set(stream.argument(), within._replace(raised=True))
            elif node[0] == "\\":
                self._command(node[1:], stream, within)
            elif node[0] == VERBATIM:
                within.flow.write(node[1:])
            elif within.math and node[0] == "-":
                stream.skip_spaces()
                within.flow.write("−" * len(node), within.raised)
            elif node != "_" or not (within.math or _is_group_next(stream)):
                within.flow.write_words(_LIGATURES.get(node, node), within.raised)
        return ""

    def _command(self, name: str, stream: Stream, within: _LatexScope) -> None:
        flow = within.flow
        match name:
            case "begin":
                self._environment(source(stream.argument()), stream, within)
            case "end" | "par" | "item":
                stream.arguments("{" if name == "end" else "")
                if label := name == "item" and stream.option():
                    stream.push([label, " "])
                flow.start_line()
            case "\\" | "newline" | "linebreak" | "tabularnewline":
                stream.option(like=_LENGTH)
                flow.end_line()
            case "textsuperscript" | "sym" | "tnote" | "tmark":
                self._set(stream.option() or stream.argument(), within._replace(raised=True))
            case "caption" | "captionof" | "section" | "subsection" | "subsubsection":
                text = stream.arguments("*{[{" if name == "captionof" else "*[{")[-1]
                target = (name.startswith("caption") and within.caption) or flow
                target.start_line()
                self._set(text, _LatexScope(target))
                target.start_line()
            case "multicolumn" | "multirow":
                span, _ = stream.arguments("[{[{[")
                if within.cell and name == "multicolumn":
                    within.cell.across = count(source(span))
                elif within.cell and source(span).startswith("-"):
                    within.cell.down = -count(source(span)[1:])
            case "ensuremath" | "text" | "mbox" | "textrm":
                self._set(stream.argument(), within._replace(math=name == "ensuremath"))
            case "frac" | "replaced":
                first, second = stream.arguments("[{{")
                stream.push([first, "/", second] if name == "frac" else [first])
            case "kern" | "hskip" | "vskip":
                stream.skip_length()
            case "iffalse":
                while stream.ahead and stream.ahead.pop() not in ("\\fi", "\\else"):
                    pass
            case _ if name in DEFINING:
                self._macros.define(name, stream)
            case _ if name in UNSEEN:
                stream.arguments(UNSEEN[name])
            case _ if not self._macros.expand(name, stream):
                self._character(name, stream, within)

    def _character(self, name: str, stream: Stream, within: _LatexScope) -> None:
        if name in CHARACTERS:
            if name.isalpha() and not within.math:
                stream.skip_spaces()
            text = CHARACTERS[name]
        elif name in ACCENTS:
            letters = source(stream.argument()).lstrip("\\")
            accented = letters[:1] + ACCENTS[name] + letters[1:] if letters else name
            text = unicodedata.normalize("NFC", accented)
        else:
            stream.arguments("*[")
            # An unknown command that styles nothing may stand for a sign, so a cell shows it.
            text = f"\\{name}" if within.cell and not _is_styling(stream) else ""
        within.flow.write_words(text, within.raised)

    def _environment(self, name: str, stream: Stream, within: _LatexScope) -> None:
        arguments = stream.arguments(ENVIRONMENTS.get(name, ""))
        if name.endswith(("tabu", "tblr")):
            keys = stream.option() or []
            while stream.ahead and not _is_group_next(stream):  # such as "to \linewidth"
                stream.ahead.pop()
            stream.argument()
            table, notes = self._table(stream, [], within), Flow()
            for key, value in _keyed(keys):
                self._set(
                    [value, "\\par"], _LatexScope(table.caption if key == "caption" else notes)
                )
            within.flow.add(table, *notes.blocks)
        elif _IS_TABULAR(name):
            within.flow.add(self._table(stream, arguments[-1], within))
        elif name.rstrip("*") in ("table", "sidewaystable", "subtable"):
            contents, captions = Flow(), Flow()
            self._run(stream, _LatexScope(contents, captions), ("\\end",))
            within.flow.add(*_captioned(contents, captions))
        else:
            self._run(stream, within, ("\\end",))
        stream.argument()

    def _table(self, stream: Stream, columns: list[Node], within: _LatexScope) -> FlowTable:
        alignment, caption = Alignment(columns), Flow()
        while True:
            self._budget.spend(3)
            cell = FlowCell()
            end = self._run(
                stream, _LatexScope(cell.flow, within.caption or caption, cell), _CELL_ENDS
            )
            alignment.add(cell, ends_row=end != "&")
            if end in _ROW_ENDS:
                stream.take("*")
                stream.option(like=_LENGTH)
            elif end in _SECTION_ENDS:
                alignment.end_section(end)
            elif end != "&":
                caption.start_line()
                del caption.blocks[1:]  # Later pages have it again, as "continued".
                return FlowTable(alignment.rows(), caption)


def _is_group_next(stream: Stream) -> bool:
    return bool(stream.ahead) and isinstance(stream.ahead[-1], list)


def _is_styling(stream: Stream) -> bool:
    groups = [node for node in stream.ahead[-2:] if isinstance(node, list) and node]
    return len(groups) == 1 and groups[0] is stream.ahead[-1]


def _keyed(options: list[Node]) -> Iterator[tuple[str, Node]]:
    """tabularray's caption={...} and note{a}={...}."""
    key = ""
    for before, node in zip(["", *options], options):
        if before == "=" and key in ("caption", "note", "remark"):
            yield key, node
        elif isinstance(node, str) and node.isalpha():
            key = node


def _captioned(contents: Flow, captions: Flow) -> list[str | FlowTable]:
    """A float's contents, with a caption for each table, or else with all before the first."""
    contents.start_line()
    tables = [block for block in contents.blocks if isinstance(block, FlowTable)]
    if not tables:
        return captions.blocks + contents.blocks
    for at, caption in enumerate(captions.blocks):
        tables[at if len(tables) == len(captions.blocks) else 0].caption.add(caption)
    return contents.blocks


# A tabular's cells, gathered into the rows that the page shows.


_LONGEST_PREAMBLE = 500  # tokens, when its repeats are written out


class Alignment:
    def __init__(self, columns: list[Node]) -> None:
        self._points = _decimal_points(columns)
        self._sections: dict[str, list[list[FlowCell]]] = {}
        self._rows: list[list[FlowCell]] = []
        self._row: list[FlowCell] = []
        self._column = 0
        self._above: dict[tuple[int, int], FlowCell] = {}

    def add(self, cell: FlowCell, ends_row: bool) -> None:
        cell.flow.start_line()
        if cell.down < 0:  # \multirow{-2} is written in the last of its rows.
            first = self._above.get((len(self._rows) + cell.down + 1, self._column))
            if first and not any(first.flow.blocks):
                first.flow, cell.flow = cell.flow, Flow()
            cell.down = 1
        self._above[len(self._rows), self._column] = cell
        if self._column in self._points and self._row:
            _join(self._row[-1], self._points[self._column], cell)
        else:
            self._row.append(cell)
        self._column += cell.across
        if ends_row:
            if len(self._row) > 1 or any(self._row[0].flow.blocks):  # or else it only makes space
                self._rows.append(self._row)
            self._row, self._column = [], 0

    def end_section(self, command: str) -> None:
        self._sections[command], self._rows, self._above = self._rows, [], {}

    def rows(self) -> list[list[FlowCell]]:
        """A long table's head and foot once each, as on a table of one page."""
        sections = self._sections
        head = sections.get("\\endfirsthead", sections.get("\\endhead", []))
        return head + self._rows + sections.get("\\endlastfoot", sections.get("\\endfoot", []))


def _decimal_points(columns: list[Node]) -> dict[int, str]:
    """With r@{.}l, a number is written in two cells. Gives the columns of the second halves."""
    points, column = {}, 0
    waiting = columns[::-1]
    for _ in range(_LONGEST_PREAMBLE):
        if not waiting:
            break
        node = waiting.pop()
        if node == "*" and len(waiting) > 1:
            times, repeated = source(waiting.pop()), waiting.pop()
            if times.isascii() and times.isdigit() and len(times) < 3:
                waiting += list(repeated[:20])[::-1] * int(times)
        elif node == "@" and waiting and source(waiting[-1]) in (".", ","):
            points[column] = source(waiting.pop())
        elif isinstance(node, str) and node.isalpha():
            column += len(node)
    return points


def _join(whole: FlowCell, point: str, fraction: FlowCell) -> None:
    whole.across += fraction.across
    if any(fraction.flow.blocks):
        before = whole.flow.blocks.pop() if whole.flow.blocks else ""
        after, *more = fraction.flow.blocks
        is_text = isinstance(before, str) and isinstance(after, str)
        whole.flow.add(*([f"{before}{point}{after}"] if is_text else [before, after]), *more)
