"""Read LaTeX into a `Flow`: a whole document, or tables among other lines. It needs no library.

This reader is written by hand because pylatexenc's converter to text loses the cells of a table.
It knows just enough LaTeX to typeset a table: text, mathematics, simple macros and alignments.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from familywise.formats.flow import (
    SOFT_HYPHEN,
    Flow,
    FlowCell,
    FlowTable,
    WorkBudget,
    parse_count,
    split_at_tables,
)
from familywise.formats.latex_syntax import (
    ACCENT_COMMANDS,
    CHARACTER_COMMANDS,
    DEFINING_COMMANDS,
    ENVIRONMENT_SIGNATURES,
    SILENT_COMMANDS,
    VERBATIM_PREFIX,
    MacroTable,
    Node,
    TokenStream,
    join_tokens,
    tokenize,
)
from familywise.formats.signatures import LATEX_TABULAR

_TABLE_ENVIRONMENT = (
    r"\{(?:" + LATEX_TABULAR + r"|table\*?|sidewaystable|threeparttable|verbatim)\}"
)
_TABLE_EDGE = re.compile(
    r"^[ \t]*%.*"  # a line that is commented out
    rf"|(?P<begin>\\begin ?{_TABLE_ENVIRONMENT})|(?P<end>\\end ?{_TABLE_ENVIRONMENT})",
    re.M,
)
_DOCUMENT_EDGE = re.compile(r"(?<!%)(?<!% )\\(?:begin|end)\{document\}")
_LATEX_LINE = re.compile(r"\\[a-zA-Z]{2}|^\s*(?:%|[{}]\s*$)")  # a command, comment or lone brace
_TABULAR_NAME = re.compile(f"{LATEX_TABULAR}|array")
# Brackets after \\ are its option only if they hold a length. [.1, .5] starts the next row.
_LENGTH = r" ?-?[\d.,]* ?(?:pt|ex|em|mm|cm|in|bp|\\[a-zA-Z]+) ?"

_MATH_DELIMITERS = ("$", "\\(", "\\)", "\\[", "\\]")
_LIGATURES = {"~": "\xa0", "--": "–", "---": "—"}
_TRACKED_CHANGES = ("added", "deleted", "replaced")  # of the package "changes"
_FLOAT_NAMES = ("table", "sidewaystable", "subtable")
_ROW_ENDS = ("\\\\", "\\tabularnewline", "\\cr")
_LONGTABLE_SECTION_ENDS = ("\\endfirsthead", "\\endhead", "\\endfoot", "\\endlastfoot")
_CELL_ENDS = ("&", "\\end", *_ROW_ENDS, *_LONGTABLE_SECTION_ENDS)
_CELL_COST = 3  # in tokens; even an empty cell takes time and memory

# Limits on a column specification such as l*{3}{r@{.}l}, whose repeats could go on without end.
_MAX_SPECIFICATION_TOKENS = 500  # with the repeats written out
_MAX_REPEATED_TOKENS = 20
_REPEAT_COUNT = re.compile("[0-9]{1,2}")


def read_latex(text: str) -> Flow:
    """Read the body of a document. Of any other text, typeset only the lines that are LaTeX."""
    typesetter = _Typesetter()
    flow = Flow()
    sections = _DOCUMENT_EDGE.split(text, maxsplit=2)
    if len(sections) > 1 and "\\begin{document}" in text:
        preamble, body = sections[:2]
        typesetter.typeset(preamble, Flow())  # Only its macros are wanted.
        typesetter.typeset(body, flow, is_end_of_file=len(sections) == 2)
        return flow
    pieces = list(split_at_tables(text, _TABLE_EDGE))
    for number, (piece, is_table) in enumerate(pieces, 1):
        if is_table:
            typesetter.typeset(piece, flow, is_end_of_file=number == len(pieces))
            continue
        for line in piece.split("\n"):
            if _LATEX_LINE.search(line):
                typesetter.typeset(line, flow)
            else:
                flow.add_blocks(line)
    return flow


class _LatexScope(NamedTuple):
    """Where text goes at one point of the source, and how it is shown."""

    flow: Flow
    caption: Flow | None = None  # of the enclosing float or long table
    cell: FlowCell | None = None
    is_math: bool = False
    is_superscript: bool = False


class _Typesetter:
    """Writes to a flow what LaTeX would show. It remembers macros from one call to the next."""

    def __init__(self) -> None:
        self._budget = WorkBudget()
        self._macros = MacroTable(self._budget)
        self._is_end_of_file = False
        self._tracked_change_count = 0
        self._early_notes = Flow()  # those of a long table are written before it

    def typeset(self, text: str, flow: Flow, *, is_end_of_file: bool = False) -> None:
        """Add a piece of LaTeX to the flow, and end its last line."""
        self._is_end_of_file = is_end_of_file
        self._read_group(tokenize(text, self._budget), _LatexScope(flow))
        flow.flush_line()

    def _read_group(self, nodes: list[Node], scope: _LatexScope) -> None:
        self._read_until(TokenStream(nodes, self._budget), scope, ())

    def _read_until(self, stream: TokenStream, scope: _LatexScope, ends: tuple[str, ...]) -> str:
        """Typeset nodes up to the first of `ends`. Return that token, or "" if none came."""
        while stream.pending:
            node = stream.pending.pop()
            if isinstance(node, list):
                self._read_group(node, scope)
            elif node in ends:
                return node
            elif node in _MATH_DELIMITERS:
                scope = scope._replace(is_math=not scope.is_math)
            elif node == "^":
                self._read_group(stream.take_argument(), scope._replace(is_superscript=True))
            elif node == "_" and (scope.is_math or stream.is_group_next()):
                pass  # A subscript is written as ordinary text.
            elif node[0] == "\\":
                self._read_command(node[1:], stream, scope)
            elif node[0] == VERBATIM_PREFIX:
                scope.flow.write(node[1:])
            elif node[0] == "-" and scope.is_math:
                stream.skip_spaces()
                scope.flow.write(node.replace("-", "−"), scope.is_superscript)
            else:
                scope.flow.write_words(_LIGATURES.get(node, node), scope.is_superscript)
        return ""

    def _read_command(self, name: str, stream: TokenStream, scope: _LatexScope) -> None:
        """Obey a command, whose arguments come next in the stream."""
        if name in _TRACKED_CHANGES:
            self._tracked_change_count += 1
        match name:
            case "-":
                scope.flow.write(SOFT_HYPHEN)
            case "begin":
                self._read_environment(join_tokens(stream.take_argument()), stream, scope)
            case "end":
                stream.take_argument()
                scope.flow.flush_line()
            case "par":
                scope.flow.flush_line()
            case "item":
                label = stream.take_option()
                if label:
                    stream.push([label, " "])
                scope.flow.flush_line()
            case "\\" | "newline" | "linebreak" | "tabularnewline":
                stream.take_option(pattern=_LENGTH)
                scope.flow.end_line()
            case "textsuperscript" | "sym" | "tnote" | "tmark":
                mark = stream.take_option() or stream.take_argument()
                self._read_group(mark, scope._replace(is_superscript=True))
            case "caption" | "captionof":
                signature = "*[{" if name == "caption" else "*{[{"
                text = stream.take_arguments(signature)[-1]
                self._read_heading(text, scope.caption or scope.flow)
            case "section" | "subsection" | "subsubsection":
                (text,) = stream.take_arguments("*[{")
                self._read_heading(text, scope.flow)
            case "multicolumn" | "multirow":
                _read_span(name, stream, scope.cell)
            case "ensuremath":
                self._read_group(stream.take_argument(), scope._replace(is_math=True))
            case "text" | "mbox" | "textrm":
                self._read_group(stream.take_argument(), scope._replace(is_math=False))
            case "frac":
                numerator, denominator = stream.take_arguments("[{{")
                stream.push([numerator, "/", denominator])
            case "replaced":  # a tracked change
                new_text, _ = stream.take_arguments("[{{")
                stream.push([new_text])
            case "kern" | "hskip" | "vskip":
                stream.skip_length()
            case "iffalse":
                while stream.pending and stream.pending.pop() not in ("\\fi", "\\else"):
                    pass
            case _ if name in DEFINING_COMMANDS:
                self._macros.define(name, stream)
            case _ if name in SILENT_COMMANDS:
                stream.take_arguments(SILENT_COMMANDS[name])
            case _ if name in self._macros:
                self._macros.expand(name, stream)
            case _:
                text_shown = _take_command_text(name, stream, scope)
                scope.flow.write_words(text_shown, scope.is_superscript)

    def _read_heading(self, text: list[Node], flow: Flow) -> None:
        """Put a caption or a section's title on a line of its own."""
        flow.flush_line()
        self._read_group(text, _LatexScope(flow))
        flow.flush_line()

    def _read_environment(self, name: str, stream: TokenStream, scope: _LatexScope) -> None:
        r"""Read everything from just after \begin{name} to just after its \end{name}."""
        arguments = stream.take_arguments(ENVIRONMENT_SIGNATURES.get(name, ""))
        if name.endswith(("tabu", "tblr")):
            self._read_table_with_options(stream, scope)
        elif _TABULAR_NAME.fullmatch(name):
            scope.flow.add_blocks(self._read_table(stream, arguments[-1], scope))
            scope.flow.add_blocks(*self._early_notes.blocks)
            self._early_notes = Flow()
        elif name == "TableNotes":
            self._read_until(stream, _LatexScope(self._early_notes), ("\\end",))
            self._early_notes.flush_line()
        elif name.rstrip("*") in _FLOAT_NAMES:
            contents = Flow()
            captions = Flow()
            self._read_until(stream, _LatexScope(contents, captions), ("\\end",))
            scope.flow.add_blocks(*_attach_captions(contents, captions))
        else:
            self._read_until(stream, scope, ("\\end",))
        stream.take_argument()  # the name after \end

    def _read_table_with_options(self, stream: TokenStream, scope: _LatexScope) -> None:
        """Read a table of the packages tabu or tabularray, whose options hold caption and notes."""
        options = stream.take_option() or []
        while stream.pending and not stream.is_group_next():  # such as "to \linewidth"
            stream.pending.pop()
        stream.take_argument()  # the column specification
        table = self._read_table(stream, [], scope)
        notes = Flow()
        for key, text in _find_caption_and_notes(options):
            flow = table.caption if key == "caption" else notes
            self._read_group([text, "\\par"], _LatexScope(flow))
        scope.flow.add_blocks(table, *notes.blocks)

    def _read_table(
        self, stream: TokenStream, column_specification: list[Node], scope: _LatexScope
    ) -> FlowTable:
        r"""Read cells and rows up to the table's \end."""
        builder = _TabularBuilder(column_specification)
        caption = Flow()  # Outside a float, a long table has its caption among its rows.
        changes_before = self._tracked_change_count
        end = ""
        while True:
            starts_row = end != "&"
            self._budget.spend(_CELL_COST)
            cell = FlowCell()
            cell_scope = _LatexScope(cell.flow, scope.caption or caption, cell)
            end = self._read_until(stream, cell_scope, _CELL_ENDS)
            builder.add_cell(cell)
            if end == "&":
                continue
            builder.end_row()
            if end in _ROW_ENDS:
                stream.skip_token("*")
                stream.take_option(pattern=_LENGTH)
            elif end in _LONGTABLE_SECTION_ENDS:
                builder.end_section(end)
            else:
                break
        caption.flush_line()
        del caption.blocks[1:]  # Later pages repeat the caption, as "continued".
        return FlowTable(
            builder.collect_rows(),
            caption,
            is_cut_off=self._is_end_of_file and not end,
            is_last_cell_whole=starts_row and not _has_content(cell),
            has_tracked_changes=self._tracked_change_count > changes_before,
        )


def _read_span(command: str, stream: TokenStream, cell: FlowCell | None) -> None:
    r"""Note the span of a \multicolumn or \multirow. Its last argument is left to be read as text.

    A \multirow matters only if it reaches upward, since the cells under it are written anyway.
    """
    span_argument, _ = stream.take_arguments("[{[{[")
    if cell is None:
        return
    span = join_tokens(span_argument)
    if command == "multicolumn":
        cell.column_span = parse_count(span)
    elif span.startswith("-"):
        cell.row_span = -parse_count(span[1:])


def _take_command_text(name: str, stream: TokenStream, scope: _LatexScope) -> str:
    """Return the text for a character, an accent or an unknown command, and take its arguments."""
    if name in CHARACTER_COMMANDS:
        if name.isalpha() and not scope.is_math:
            stream.skip_spaces()
        return CHARACTER_COMMANDS[name]
    if name in ACCENT_COMMANDS:
        letters = join_tokens(stream.take_argument()).lstrip("\\")
        if not letters:
            return name
        return unicodedata.normalize("NFC", letters[0] + ACCENT_COMMANDS[name] + letters[1:])
    stream.take_arguments("*[")
    # An unknown command that styles nothing may stand for a sign, so a cell shows it.
    if scope.cell and not _is_one_argument_next(stream):
        return f"\\{name}"
    return ""


def _is_one_argument_next(stream: TokenStream) -> bool:
    """Whether exactly one group that is not empty comes next, as after a command for a style."""
    groups = [node for node in stream.pending[-2:] if isinstance(node, list) and node]
    return len(groups) == 1 and groups[0] is stream.pending[-1]


def _find_caption_and_notes(options: list[Node]) -> Iterator[tuple[str, Node]]:
    """Yield the keys and texts of tabularray's options caption={...}, note{a}={...} and remark."""
    key = ""
    previous: Node = ""
    for node in options:
        if previous == "=" and key in ("caption", "note", "remark"):
            yield key, node
        elif isinstance(node, str) and node.isalpha():
            key = node
        previous = node


def _attach_captions(contents: Flow, captions: Flow) -> list[str | FlowTable]:
    """Return a float's contents, with a caption on each table, or else all on the first table."""
    contents.flush_line()
    tables = [block for block in contents.blocks if isinstance(block, FlowTable)]
    if not tables:
        return captions.blocks + contents.blocks
    if len(tables) == len(captions.blocks):
        for table, caption in zip(tables, captions.blocks):
            table.caption.add_blocks(caption)
    else:
        tables[0].caption.add_blocks(*captions.blocks)
    return contents.blocks


class _TabularBuilder:
    """Gathers the cells of a tabular into the rows that the page shows."""

    def __init__(self, column_specification: list[Node]) -> None:
        self._decimal_marks = _find_decimal_marks(column_specification)
        self._sections: dict[str, list[list[FlowCell]]] = {}  # a long table's headers and footers
        self._rows: list[list[FlowCell]] = []
        self._row: list[FlowCell] = []
        self._column = 0
        self._cells_by_position: dict[tuple[int, int], FlowCell] = {}

    def add_cell(self, cell: FlowCell) -> None:
        """Add a cell to the current row, or join it to the last if it holds that one's decimals."""
        cell.flow.flush_line()
        if cell.row_span < 0:
            self._move_text_up(cell)
        self._cells_by_position[len(self._rows), self._column] = cell
        if self._column in self._decimal_marks and self._row:
            _join_number_halves(self._row[-1], self._decimal_marks[self._column], cell)
        else:
            self._row.append(cell)
        self._column += cell.column_span

    def end_row(self) -> None:
        """Finish the current row. A row of one empty cell only makes space, and is dropped."""
        if len(self._row) > 1 or _has_content(self._row[0]):
            self._rows.append(self._row)
        self._row = []
        self._column = 0

    def end_section(self, command: str) -> None:
        """Set the rows so far aside, as the header or footer that this command ends."""
        self._sections[command] = self._rows
        self._rows = []
        self._cells_by_position = {}

    def collect_rows(self) -> list[list[FlowCell]]:
        """Return all rows. A long table has its header and footer once, as if on one page."""
        header = self._sections.get("\\endfirsthead", self._sections.get("\\endhead", []))
        footer = self._sections.get("\\endlastfoot", self._sections.get("\\endfoot", []))
        return header + self._rows + footer

    def _move_text_up(self, cell: FlowCell) -> None:
        r"""Move the text of a \multirow{-2}, which is written in its last row, to its first row."""
        first_row = len(self._rows) + cell.row_span + 1
        top_cell = self._cells_by_position.get((first_row, self._column))
        if top_cell and not _has_content(top_cell):
            top_cell.flow = cell.flow
            cell.flow = Flow()
        cell.row_span = 1


def _has_content(cell: FlowCell) -> bool:
    return any(cell.flow.blocks)


def _find_decimal_marks(column_specification: list[Node]) -> dict[int, str]:
    """Find the columns that hold only the decimals of a number, and the mark before each.

    With r@{.}l, the number 0.35 is written in two cells, as 0&35. So "lr@{.}l" gives {2: "."}.
    """
    decimal_marks = {}
    column = 0
    pending = column_specification[::-1]
    for _ in range(_MAX_SPECIFICATION_TOKENS):
        if not pending:
            break
        node = pending.pop()
        if node == "*" and len(pending) > 1:  # *{3}{c} means ccc.
            repeats = join_tokens(pending.pop())
            repeated_nodes = list(pending.pop()[:_MAX_REPEATED_TOKENS])
            if _REPEAT_COUNT.fullmatch(repeats):
                pending += repeated_nodes[::-1] * int(repeats)
        elif node == "@" and pending and join_tokens(pending[-1]) in (".", ","):
            decimal_marks[column] = join_tokens(pending.pop())
        elif isinstance(node, str) and node.isalpha():
            column += len(node)  # A token such as "lrr" is three columns.
    return decimal_marks


def _join_number_halves(whole: FlowCell, decimal_mark: str, decimals: FlowCell) -> None:
    """Extend the cell of a number's whole part with the decimal mark and the next cell."""
    whole.column_span += decimals.column_span
    if not _has_content(decimals):
        return
    before = whole.flow.blocks.pop() if whole.flow.blocks else ""
    after, *later_blocks = decimals.flow.blocks
    if isinstance(before, str) and isinstance(after, str):
        whole.flow.add_blocks(before + decimal_mark + after, *later_blocks)
    else:
        whole.flow.add_blocks(before, after, *later_blocks)
