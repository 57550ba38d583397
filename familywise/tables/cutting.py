"""Cutting a file's grids into blocks, and giving each the prose that belongs to it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from familywise import limits
from familywise.formats.grid import Grid, Part, Row
from familywise.grammar import names, prose
from familywise.grammar.cells import (
    MISSING_VALUE,
    NUMBER,
    TEXT,
    count_decimal_places,
    drop_blanks,
    has_number,
    is_diagonal_entry,
    is_fraction,
    parse_cell,
)
from familywise.tables.blocks import Block, split_off_header, with_p_in_brackets
from familywise.values import MINUS_SIGNS

_MAY_BE_A_NAME = re.compile(r"#\s?\S*(?: \S+)?|# of .*|tab\w+ \w+|(?:not|sourc)\w+", re.I)
_LINES_OF_CAPTION = 6


def cut_into_blocks(parts: Iterable[Part]) -> list[Block]:
    blocks: list[Block] = []
    between: list[str] = []
    kinds: frozenset[str] = frozenset()
    for part in parts:
        for piece in [part] if isinstance(part, str) else _pieces(part):
            if isinstance(piece, str):
                between.append(piece.strip()[:2000])
                continue
            piece.touches_previous = (
                bool(blocks) and not any(between) and not (between and any(piece.header))
            )
            _share(between, blocks[-1] if blocks else None, piece)
            piece.kinds_named = kinds = kinds | prose.kinds_named(between)
            blocks.append(piece)
            between = []
    _share(between, blocks[-1] if blocks else None, None)
    return blocks


def _share(lines: list[str], before: Block | None, after: Block | None) -> None:
    """Notes follow a table closely. What ends at a table, and is no note, is its caption."""
    texts = drop_blanks(lines)
    own = 0
    if before:
        near = list(takewhile(lambda line: not _starts_anew(line), texts[:12]))
        close = len(list(takewhile(bool, lines))) - bool(after and all(lines))
        noted = [at + 1 for at, line in enumerate(near[: close + 3]) if _is_note(line)]
        own = min(len(near), max([close, *noted]))
        before.notes += [*near[:own], " ".join(near[:own][:2])] if own else []
        before.notes += [_paragraph(lines, line) for line in near[:own] if prose.is_prose(line)][:1]
    if after:
        after.caption += _caption(texts[own:][::-1][:_LINES_OF_CAPTION])


def _paragraph(lines: list[str], first: str) -> str:
    """A note with the lines into which it is wrapped."""
    rest = takewhile(lambda line: line and not _starts_anew(line), lines[lines.index(first) :][:8])
    return " ".join(rest)


def _caption(above: list[str]) -> list[str]:
    """The nearest line, then any numbered title, which rows of spanning heads may push away."""
    lines = [line for line in above if not line.startswith("```")]
    title = next((at for at, line in enumerate(lines) if prose.is_caption(line)), None)
    if title is None:
        return lines
    if title > 1 and len(lines[title].split()) < 3:  # APA puts the number on a line of its own.
        return [lines[0], f"{lines[title]} {lines[title - 1]}", *lines[1 : title - 1]]
    return [lines[0], lines[title], *lines[1:title]] if title else lines[:1]


def _starts_anew(line: str) -> bool:
    return (
        prose.is_caption(line)
        or prose.is_code(line)
        or (line.startswith(("```", "# ")) and "more" not in line)
    )


def _is_note(line: str) -> bool:
    return prose.is_prose(line) or bool(re.match(r"Observations:|\[1\] \d+$|\[ reached", line))


def _pieces(grid: Grid) -> Iterator[Block | str]:
    whole = with_p_in_brackets(grid.rows)
    for rows in [whole] if grid.is_spaced else _side_by_side(whole):
        for table in _one_below_another(rows, grid):
            yield from _block_and_prose(table, grid)


def _side_by_side(rows: list[Row]) -> list[list[Row]]:
    """A matrix that stands beside other cells, past an empty column, as Excel puts one."""
    some = rows[:200]
    width = max((len(row.cells) for row in some), default=0)
    used = {at for row in some for at, text in enumerate(row.cells) if text} if width < 300 else {0}
    for gap in range(min(used, default=0) + 1, max(used, default=0) - 2):
        if gap not in used and gap + 1 in used:
            side = {
                text
                for row in some
                for text in row.cells[gap + 1 : gap + 2]
                if parse_cell(text).kind is TEXT
            }
            is_named_twice = any(len(side.intersection(row.cells[gap + 2 :])) > 1 for row in some)
            if is_named_twice and any(has_number(row.cells[:gap]) for row in some):
                right = [Row(line, [""] * gap + cells[gap:]) for line, cells in rows]
                return [[Row(line, cells[:gap]) for line, cells in rows], *_side_by_side(right)]
    return [rows]


def _one_below_another(rows: list[Row], grid: Grid) -> Iterator[list[Row]]:
    """Each run of rows starts with its titles, and ends with its notes."""
    has_fractions = any(is_fraction(text) for row in rows[:50] for text in row.cells[:50])
    start, last, heads = 0, None, list[str]()
    for at, row in enumerate(rows):
        if not has_number(row.cells) or _is_prose_row(row, grid):
            is_named = (
                sum(parse_cell(text).kind is not MISSING_VALUE for text in drop_blanks(row.cells))
                > 1
            )
            heads = drop_blanks(row.cells) if last is None and is_named else heads
        elif has_fractions and _numbers_columns(row.cells, heads, is_first=last is None):
            heads = drop_blanks(row.cells) if last is None else heads
        else:
            if last is not None and last + 1 < at:
                between = rows[last + 1 : at]
                if (
                    cut := _cut(rows[start : last + 1], between, rows[at : at + 3], heads)
                ) is not None:
                    yield rows[start : last + 1 + cut]
                    start = last + 1 + cut
                    heads = max((drop_blanks(row.cells) for row in between), key=len)
            last = at
    yield rows[start:]


def _cut(table: list[Row], between: list[Row], below: list[Row], heads: list[str]) -> int | None:
    """If another table starts, how many of the rows between belong to the first."""
    numeric = {
        at for row in below for at, text in enumerate(row.cells) if parse_cell(text).kind is NUMBER
    }
    dashed = {at for row in below for at, text in enumerate(row.cells) if is_diagonal_entry(text)}
    gap = next((at for at, row in enumerate(between) if not any(row.cells)), None)
    for at, row in enumerate(between):
        texts = drop_blanks(row.cells)
        over = sum(
            parse_cell(text).kind in (TEXT, NUMBER)
            for column, text in enumerate(row.cells)
            if column in numeric | dashed
        )
        is_set_off = len(texts) > 1 or 0 not in numeric
        is_header = not prose.is_prose("".join(texts[:1])) and (
            over > 1
            or (over and is_set_off and (gap is not None or len(texts) == 1 or texts == heads))
        )
        if is_header or (texts and prose.is_caption(texts[0])):
            is_titled = at and len(drop_blanks(between[at - 1].cells)) == 1 and is_header
            return min(at - is_titled, at if gap is None else gap)
    if gap is None or not heads or names.is_summary("".join(drop_blanks(below[0].cells)[:1])):
        return None
    is_complete = len(table) < 9000 and set(heads[1:]) <= {
        text for row in table for text in row.cells[:4] if has_number(row.cells)
    }
    return gap if is_complete and len(numeric) < len(heads) - 1 else None


def _numbers_columns(cells: list[str], heads: list[str], *, is_first: bool) -> bool:
    """Whether the row is a header of 1 2 3, the one before again, or goes on from that."""
    if any(map(is_fraction, cells)):
        return False
    texts = drop_blanks(cells)
    numbers = [names.parse_bare_number(text) for text in texts if parse_cell(text).kind is NUMBER]
    last = names.parse_bare_number(heads[-1]) if heads else None
    goes_on = last and numbers[0] == last + 1 and (not cells[0] or cells[0] == heads[0])
    is_start = numbers[0] == 1 or (is_first and not heads)  # of the table, or of a later part
    starts = len(numbers) > 1 and is_start and parse_cell(cells[0]).kind is not NUMBER
    return texts == heads or (names.are_consecutive(numbers) and bool(starts or goes_on))


def _is_prose_row(row: Row, grid: Grid) -> bool:
    first = next(filter(None, row.cells), "")
    if not prose.is_prose(first):
        return False
    # `# of children`, `Table 1` or `note` can start a row; `Note.` and `N = 85` cannot.
    may_be_name = _MAY_BE_A_NAME.fullmatch(first) and f"{first}, " not in grid.get_row_text(row)
    return not (may_be_name and len(drop_blanks(row.cells)) > 1)


def _block_and_prose(rows: list[Row], grid: Grid) -> Iterator[Block | str]:
    def text(row: Row) -> str:
        return grid.get_row_text(row).strip(",;\t |") if any(row.cells) else ""

    table = [row for row in rows if any(row.cells) and not _is_prose_row(row, grid)]
    valued = [row for row in table[:300] if has_number(row.cells)]
    if margin := _margin(table) if valued else 0:
        table = [Row(at, cells[margin:] if any(cells[margin:]) else cells) for at, cells in table]
    start, header = split_off_header(table)
    body = table[start:]
    end = len(body)
    while end and not has_number(body[end - 1].cells):
        end -= 1
    # One line with a number in it, among many without, is running text.
    is_text = len(valued) == 1 and not header and len(grid.lines) > 4
    if not end or is_text:
        yield from map(text, rows)
        return
    width = max(len(header or ()), *(len(row.cells) for row in body))
    limits.check_cells(len(body), width)
    over = table[start - 2].cells if header and start > 1 else []
    is_spanning = bool(over) and (len(drop_blanks(over)) > 1 or not over[0])
    head_lines = {row.line for row in table[start - 1 : start]} if header else set()
    yield from (text(row) for row in rows if row.line < body[0].line and row.line not in head_lines)
    short = frozenset(row.line for row in body if len(row.cells) < width)
    for cells in (header := list(header or ()), *(row.cells for row in body)):
        cells += [""] * (width - len(cells))
    spanners = (over + [""] * width)[:width] if is_spanning else []
    for at, above in enumerate(spanners):  # M and SD may stand a row higher than the other heads.
        header[at] = header[at] or above * names.is_summary(above)
    block = Block(
        grid,
        list(map(names.strip_markup, header)),
        body,
        spanners,
        margin=margin,
        short_lines=short,
    )
    last_line = body[end - 1].line
    # A caption in the corner, or a note among the rows, still speaks of this table.
    block.caption += header[:1] if len(header[0]) > 12 or prose.is_caption(header[0]) else []
    inner = (
        (row for row in rows if body[0].line < row.line < last_line)
        if len(rows) > len(table)
        else ()
    )
    block.notes += [text(row) for row in inner if _is_prose_row(row, grid)]
    yield block
    yield from (text(row) for row in rows[-200:] if row.line > last_line)


def _margin(table: list[Row]) -> int:
    """The empty columns on its left. A title may stand in them."""
    some = [
        row.cells for row in table[:300] if len(drop_blanks(row.cells)) > 1 or has_number(row.cells)
    ]
    margin = min(cells.index(drop_blanks(cells)[0]) for cells in some)
    return 0 if margin and any(any(row.cells[:margin]) for row in table[300:]) else margin


# Correlations that are stated one by one, in prose or by R's cor.test, as the rows of a block.


_VALUE = rf"(?P<r>[-+{MINUS_SIGNS}]?\ ?(?:[01]?\.\d+|0,\d+)(?:e-\d+)?|nan\b|NA\b)(?![\d%])"
_AUTHOR = "(?:Pearson|Spearman|Kendall)"
_STATEMENT = re.compile(
    rf"""(?: (?<![\w|²^])
             (?P<symbol> (?:{_AUTHOR}\S{{0,2}}[\ _])? (?:r|r_?s|rho|ρ|tau|τ|[Cc]orr?)
                       | {_AUTHOR}\w? | R(?=\ ?=.{{3,25}}\b[pP]\b) )
             [*_$]*\ ?(?:\((?P<df>\d{{1,9}})\))? \ *[=:]
           | (?P<words> (?:{_AUTHOR}\S{{0,2}}\ (?:rank\ )?)?(?i:(?<!auto)[ck]orrelation)
                        (?:[^=:\d]|\d(?![.,]\d)){{0,120}}? ) (?:[=:]|\ is|\ was):?
           | (?P<result>PearsonR|Spearmanr|Kendalltau)Result\(\w+=(?:np\.float64\()? )
        [\ *$]* {_VALUE}""",
    re.VERBOSE,
)
_P = re.compile(r"\b[pP](?:[-_ ]?val(?:ue)?)?[*_]* ?[=:] ?(?:np\.float64\()?(\d?\.\d+(?:e-\d+)?)")
_N = re.compile(r"\b[nN][*_]* ?[=:] ?(\d{1,9})\b(?![.,]\d)")
_NOT_R = re.compile(r"(?i)p[-_ ]?val|threshold|cut-?off|mean|average|max|min\b|squared|absolute")
_KINDS = {"rs": "spearman", "r_s": "spearman"}
_HEADS = ["pair", "method", "r", "n", "p"]


def collect_stated_correlations(lines: Sequence[str]) -> Block | None:
    """What a test printed is often told again in words, so its output alone counts."""
    rows = list(_tests(lines)) or list(_sentences(lines))

    def identity(row: Row) -> tuple[str, ...]:
        """Running text tells of the same value again in other words."""
        is_retold = len(lines[row.line - 1].split()) > 15 and count_decimal_places(row.cells[2]) > 2
        return tuple(row.cells[1:3] if is_retold else row.cells)

    distinct = sorted({identity(row): row for row in reversed(rows)}.values())
    if not distinct:
        return None
    notes = [line for line in lines[:2000] if prose.is_prose(line)]
    above = list(filter(str.strip, lines[: distinct[0].line - 1]))[::-1][:6]
    return Block(Grid(distinct, lines), list(_HEADS), distinct, caption=above, notes=notes)


def _tests(lines: Sequence[str]) -> Iterator[Row]:
    for at, line in enumerate(lines):
        if line.strip() != "sample estimates:":
            continue
        estimate = re.match(r"\s*(cor|rho|tau)\s+(\S+)", "\n".join(lines[at + 1 : at + 6]))
        _, is_named, output = "\n".join(lines[max(0, at - 20) : at]).rpartition("data: ")
        if estimate and is_named:
            df = re.search(r"\bdf = (\d{1,9})", output)
            pair = re.sub(r"[\w.]+\$", "", output.strip().partition("\n")[0]).replace(
                " and ", " - "
            )
            kind = prose.find_stated_kind([estimate[1]]) or "pearson"
            yield Row(at + 1, [pair, kind, estimate[2], str(int(df[1]) + 2) if df else "", ""])


def _sentences(lines: Sequence[str]) -> Iterator[Row]:
    heading, named = "", set[str]()
    is_in_a_command = False
    for at, line in enumerate(lines):
        # R goes on with + after its prompt; anywhere else that is a bullet.
        mark = line.lstrip()[:1]
        is_in_a_command = mark == ">" or (is_in_a_command and mark == "+")
        if mark == "+" and not is_in_a_command:
            line = line.replace("+", "-", 1)
        found = _statements_in(line)
        if not found:
            named |= prose.kinds_named([line[:2000]])
            is_heading = re.search(r"[^\W\d]{2}", line) and not re.search(r"\.\d", line)
            heading = line.strip() if is_heading else heading
        label, kinds, start = "", set[str](), 0
        for match, after in zip(found, [*found[1:], None]):
            own = match["symbol"] or match["words"] or match["result"]
            said = [own, line[: match.start()], heading, *(named if len(named) == 1 else ())]
            kind = _KINDS.get(own) or prose.find_stated_kind(said) or "pearson"
            if not label or kind in kinds:  # else it is the same pair by another coefficient
                label = _label(line[start : match.start()], match["words"]) or _label(heading, None)
            kinds.add(kind)
            start = match.end()
            rest = line[start : after.start() if after else None][:80]
            n, p = _N.search(rest), _P.search(rest)
            size = str(int(match["df"]) + 2) if match["df"] else n[1] if n else ""
            cells = [label or f"line {at + 1}", kind, match["r"], size, p[1] if p else ""]
            yield Row(at + 1, cells)


def _statements_in(line: str) -> list[re.Match[str]]:
    def is_of_r(match: re.Match[str]) -> bool:
        words = line[max(0, match.start() - 12) : match.start("r")]
        return not (match["words"] and _NOT_R.search(words))

    is_text = len(line) <= 5000 and not prose.is_code(line)
    return list(filter(is_of_r, _STATEMENT.finditer(line))) if is_text else []


def _label(before: str, words: str | None) -> str:
    named = re.search(r"\b(?:between|of|for|with) (.+)|\((.+)\)", words or "")
    label = f"{before} {named[1] or named[2]}" if named else before
    return re.sub(r"^.*[.)] (?=\S+ \S)", "", label)[-80:].strip(' \t-*:,;(=|>#"[]')
