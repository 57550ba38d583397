"""Cut a file into blocks, and give each block the caption and the notes that belong to it.

Most blocks are cut from grids. Correlations that are stated one by one, in sentences or by R's
cor.test, are collected into a block too.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import dropwhile, takewhile

from familywise import limits
from familywise.formats.grid import Grid, Part, Row
from familywise.grammar import legend, names, prose
from familywise.grammar.cell_marks import parse_p_cell
from familywise.grammar.cells import (
    MISSING_VALUE,
    count_decimal_places,
    drop_blanks,
    has_number,
    is_diagonal_entry,
    is_fraction,
    is_number_cell,
    is_text_cell,
    parse_cell,
)
from familywise.tables.blocks import (
    Block,
    find_end_of_numbers,
    find_header,
    find_named_columns,
    find_numeric_columns,
    rewrite_r_and_p_columns,
)
from familywise.values import MINUS_SIGNS

# How much prose can belong to a table.
_MAX_CAPTION_LINES = 6
_MAX_NOTE_LINES = 12
_MAX_LINES_TO_DETACHED_NOTE = 3  # after a blank line, a note must come this soon
_MAX_WRAPPED_NOTE_LINES = 8
_MAX_TABLE_NUMBER_WORDS = 2  # `Table 1`, with no title after it
_MAX_CORNER_LENGTH = 12  # a longer text in the corner says more than `Variable`
_MAX_LINES_WITH_LONE_ROW = 4  # in a longer file, one line with a number in it is running text

# A grid may be huge, so each question about it is answered from a part of it.
_ROWS_CHECKED_FOR_NEIGHBOR = 200
_MAX_WIDTH_WITH_NEIGHBOR = 299
_CELLS_CHECKED_FOR_FRACTIONS = 50  # across and down
_ROWS_CHECKED_FOR_MARGIN = 300
_ROWS_CHECKED_FOR_NOTES = 200  # at the end
_FIRST_ROWS_OF_NEXT_TABLE = 3
_MAX_MATRIX_ROWS = 8999
_MAX_NAME_COLUMNS = 4  # the name of a row is in one of its first cells

_MIN_MATRIX_COLUMNS = 3  # the names and two variables

_POSSIBLE_NAME = re.compile(r"#\s?\S*(?: \S+)?|# of .*|tab\w+ \w+|(?:not|sourc)\w+", re.I)
_FORMAL_NOTE = re.compile(r"\W*Notes?\W*[.:]")
_PROGRAM_NOTE = re.compile(r"Observations:|\[1\] \d+$|\[ reached")


def cut_into_blocks(parts: Iterable[Part]) -> list[Block]:
    """Return the tables of a file in order, each with its caption and notes."""
    blocks: list[Block] = []
    previous = None
    lines_between: list[str] = []
    kinds_named: frozenset[str] = frozenset()
    for piece in _cut_grids(parts):
        if isinstance(piece, str):
            lines_between.append(piece.strip()[: prose.MAX_NOTE_LENGTH])
            continue
        is_separated = any(lines_between) or (bool(lines_between) and any(piece.header))
        piece.touches_previous = previous is not None and not is_separated
        _distribute_prose(lines_between, previous, piece)
        kinds_named |= prose.find_named_kinds(lines_between)
        piece.kinds_named = kinds_named
        blocks.append(piece)
        previous = piece
        lines_between = []
    _distribute_prose(lines_between, previous, None)
    return blocks


def _cut_grids(parts: Iterable[Part]) -> Iterator[Block | str]:
    """Yield the blocks and the lines of prose in order. One grid may hold several of each."""
    for part in parts:
        if isinstance(part, str):
            yield part
            continue
        rows = rewrite_r_and_p_columns(part.rows)
        sides = [rows] if part.is_spaced else _split_side_by_side(rows)
        for side in sides:
            for table in _split_one_below_another(side, part):
                yield from _separate_block_from_prose(table, part)


# Captions and notes


def _distribute_prose(lines: list[str], before: Block | None, after: Block | None) -> None:
    """Add the lines between two tables to the notes of the first or the caption of the second."""
    notes: list[str] = []
    if before:
        notes = _select_notes(lines, is_before_table=after is not None)
        below = list(takewhile(_is_same_topic, lines[: 2 * _MAX_NOTE_LINES]))
        before.legend_lines = before.notes + legend.select_legend_lines(below)
        before.notes += notes + _join_wrapped_notes(notes, lines)
    if after:
        nearest_first = drop_blanks(lines)[len(notes) :][::-1]
        after.caption += _select_caption(nearest_first[:_MAX_CAPTION_LINES])


def _select_notes(lines: list[str], is_before_table: bool) -> list[str]:
    """Return the notes among the lines under a table.

    They are the lines that follow it directly, and later ones up to any that starts like a note.
    """
    candidates = list(takewhile(_is_same_topic, drop_blanks(lines)[:_MAX_NOTE_LINES]))
    if "" in lines:
        count = lines.index("")
    elif is_before_table:
        count = len(lines) - 1  # The last line is left as the caption of the next table.
    else:
        count = len(lines)
    within_reach = candidates[: count + _MAX_LINES_TO_DETACHED_NOTE]
    for position, line in enumerate(within_reach, 1):
        if prose.is_prose(line) or _PROGRAM_NOTE.match(line):
            count = max(count, position)
    # An unlabeled paragraph is a note if it explains the halves, and no table follows it at once.
    paragraph = list(takewhile(bool, dropwhile(lambda line: not line, lines)))
    is_caption_of_next = is_before_table and len(paragraph) == len(drop_blanks(lines))
    if prose.names_a_half(" ".join(paragraph)) and not is_caption_of_next:
        count = max(count, len(paragraph))
    return candidates[:count]


def _join_wrapped_notes(notes: list[str], lines: list[str]) -> list[str]:
    """Return the first two notes as one line, and the paragraph of the first formal note as one.

    A statement such as `N = 85` may have been broken across lines.
    """
    if not notes:
        return []
    joined = [" ".join(notes if prose.names_a_half(" ".join(notes)) else notes[:2])]
    formal_note = next(filter(prose.is_prose, notes), None)
    if formal_note is not None:
        following = lines[lines.index(formal_note) :][:_MAX_WRAPPED_NOTE_LINES]
        joined.append(" ".join(takewhile(lambda line: line and _is_same_topic(line), following)))
    return joined


def _is_same_topic(line: str) -> bool:
    """Return False for a caption, a command or a heading, which end the notes of a table."""
    # A tibble ends with a note like `# 5 more rows`.
    is_heading_or_fence = line.startswith(("```", "# ")) and "more" not in line
    return not (prose.is_caption(line) or prose.is_code(line) or is_heading_or_fence)


def _select_caption(nearest_first: list[str]) -> list[str]:
    """Return the caption among the lines above a table: the nearest, the title, then the rest.

    Rows of spanning names may stand between a title like `Table 1` and its table. Lines above
    that title are dropped.
    """
    lines = [line for line in nearest_first if not line.startswith("```")]
    title = next((index for index, line in enumerate(lines) if prose.is_caption(line)), None)
    if title is None:
        return lines
    if title == 0:
        return lines[:1]
    if title > 1 and len(lines[title].split()) <= _MAX_TABLE_NUMBER_WORDS:
        # APA style puts the number on a line of its own, above the title.
        return [lines[0], f"{lines[title]} {lines[title - 1]}", *lines[1 : title - 1]]
    return [lines[0], lines[title], *lines[1:title]]


# Several tables in one grid


def _split_side_by_side(rows: list[Row]) -> list[list[Row]]:
    """Split off each matrix that stands to the right of other cells, as Excel puts one.

    Its rows are padded on the left, so that its cells keep their columns.
    """
    boundary = _find_empty_column_before_matrix(rows[:_ROWS_CHECKED_FOR_NEIGHBOR])
    if boundary is None:
        return [rows]
    left = [Row(line, cells[:boundary]) for line, cells in rows]
    right = [Row(line, [""] * boundary + cells[boundary:]) for line, cells in rows]
    return [left, *_split_side_by_side(right)]


def _find_empty_column_before_matrix(rows: list[Row]) -> int | None:
    """Return the first empty column that has numbers on its left and a matrix on its right."""
    if any(len(row.cells) > _MAX_WIDTH_WITH_NEIGHBOR for row in rows):
        return None
    used = {column for row in rows for column, text in enumerate(row.cells) if text}
    if not used:
        return None
    for column in range(min(used) + 1, max(used) - _MIN_MATRIX_COLUMNS + 1):
        if column in used or column + 1 not in used:
            continue
        has_numbers_on_left = any(has_number(row.cells[:column]) for row in rows)
        if has_numbers_on_left and _has_matrix_names(rows, column + 1):
            return column
    return None


def _has_matrix_names(rows: list[Row], column: int) -> bool:
    """Return whether several names in this column come again in one row, to the right of it."""
    texts = [row.cells[column] for row in rows if column < len(row.cells)]
    row_names = set(filter(is_text_cell, texts))
    return any(len(row_names.intersection(row.cells[column + 1 :])) > 1 for row in rows)


def _split_one_below_another(rows: list[Row], grid: Grid) -> Iterator[list[Row]]:
    """Yield the rows of each table, from its titles to its notes."""
    size = _CELLS_CHECKED_FOR_FRACTIONS
    has_fractions = any(is_fraction(text) for row in rows[:size] for text in row.cells[:size])
    start = 0  # of the current table
    end = 0  # the index after the latest row of values, or 0 before the first
    header: list[str] = []  # of the current table, without its empty cells
    for index, row in enumerate(rows):
        is_at_top = end == 0
        if not has_number(row.cells) or _is_prose_row(row, grid):
            if is_at_top and _has_several_names(row):
                header = drop_blanks(row.cells)
        elif has_fractions and _is_numbered_header(row.cells, header, is_at_top):
            if is_at_top:
                header = drop_blanks(row.cells)
        else:
            if not is_at_top and end < index:
                between = rows[end:index]
                below = rows[index : index + _FIRST_ROWS_OF_NEXT_TABLE]
                boundary = _find_table_boundary(rows[start:end], header, between, below)
                if boundary is not None:
                    yield rows[start : end + boundary]
                    start = end + boundary
                    header = max((drop_blanks(other.cells) for other in between), key=len)
            end = index + 1
    yield rows[start:]


def _has_several_names(row: Row) -> bool:
    return sum(parse_cell(text).kind is not MISSING_VALUE for text in drop_blanks(row.cells)) > 1


def _is_numbered_header(cells: list[str], header: list[str], is_at_top: bool) -> bool:
    """Return whether a row of numbers is a header of `1 2 3`, or repeats or continues `header`."""
    if any(map(is_fraction, cells)):
        return False
    texts = drop_blanks(cells)
    if texts == header:
        return True
    numbers = [names.parse_bare_number(text) for text in texts if is_number_cell(text)]
    if not names.are_consecutive(numbers):
        return False
    # A file may start with a later part of a table, whose numbers do not start at 1.
    can_start = numbers[0] == 1 or (is_at_top and not header)
    if can_start and len(numbers) > 1 and not is_number_cell(cells[0]):
        return True
    last_number = names.parse_bare_number(header[-1]) if header else None
    if not last_number:
        return False
    return numbers[0] == last_number + 1 and cells[0] in ("", header[0])


def _find_table_boundary(
    table: list[Row], header: list[str], between: list[Row], below: list[Row]
) -> int | None:
    """Return how many of the rows `between` belong to `table`, or None if `below` continues it.

    The rows between have no values, and `below` are the next rows that do.
    """
    numeric = find_numeric_columns(below)
    value_columns = numeric | _find_diagonal_columns(below)
    blank = next((index for index, row in enumerate(between) if not any(row.cells)), None)
    for index, row in enumerate(between):
        texts = drop_blanks(row.cells)
        if not texts:
            continue
        named_count = len(find_named_columns(row) & value_columns)
        if named_count == 1:
            # One name in the first column may as well be the title of a section.
            is_set_off = len(texts) > 1 or 0 not in numeric
            is_header = is_set_off and (blank is not None or len(texts) == 1 or texts == header)
        else:
            is_header = named_count > 1
        if is_header and not prose.is_prose(texts[0]):
            has_title = index > 0 and len(drop_blanks(between[index - 1].cells)) == 1
            boundary = index - 1 if has_title else index
        elif prose.is_caption(texts[0]):
            boundary = index
        else:
            continue
        return boundary if blank is None else min(boundary, blank)

    # With no new header, only a blank row and fewer values under a complete matrix end it.
    if blank is None or not header or names.is_summary(drop_blanks(below[0].cells)[0]):
        return None
    has_fewer_values = len(numeric) < len(header) - 1
    return blank if has_fewer_values and _has_row_for_each_column(table, header) else None


def _find_diagonal_columns(rows: list[Row]) -> set[int]:
    return {
        column for row in rows for column, text in enumerate(row.cells) if is_diagonal_entry(text)
    }


def _has_row_for_each_column(table: list[Row], header: list[str]) -> bool:
    if len(table) > _MAX_MATRIX_ROWS:
        return False
    row_names: set[str] = set()
    for row in table:
        if has_number(row.cells):
            row_names.update(row.cells[:_MAX_NAME_COLUMNS])
    return set(header[1:]) <= row_names


# One table and the prose around it


def _separate_block_from_prose(rows: list[Row], grid: Grid) -> Iterator[Block | str]:
    """Yield the lines above a table, its block, and the lines below. There may be no table."""
    table = [row for row in rows if any(row.cells) and not _is_prose_row(row, grid)]
    rows_with_numbers = sum(has_number(row.cells) for row in table[:_ROWS_CHECKED_FOR_MARGIN])
    margin = _measure_margin(table) if rows_with_numbers else 0
    if margin:
        table = [_remove_margin(row, margin) for row in table]
    start, header = find_header(table)
    body = table[start:]
    end = find_end_of_numbers(body)
    is_running_text = (
        rows_with_numbers == 1 and not header and len(grid.lines) > _MAX_LINES_WITH_LONE_ROW
    )
    if end == 0 or is_running_text:
        yield from (_get_row_text(row, grid) for row in rows)
        return

    first_line, last_line = body[0].line, body[end - 1].line
    notes = [row for row in rows if _is_prose_row(row, grid)] if len(rows) > len(table) else []
    for row in notes:
        if row.line > last_line and _FORMAL_NOTE.match(_get_row_text(row, grid)):
            body = [other for other in body if other.line < row.line]  # A later name is no row.
            break
    header_line = table[start - 1].line if header else None
    for row in rows:
        if row.line < first_line and row.line != header_line:
            yield _get_row_text(row, grid)

    over_header = table[start - 2].cells if header and start > 1 else []
    block = _build_block(grid, header or [], over_header, body, margin)
    block.header_line = header_line or 0
    # A note among the rows still speaks of this table.
    block.notes += [_get_row_text(row, grid) for row in notes if first_line < row.line < last_line]
    block.p_rows = _find_rows_of_p(notes, body, margin)
    yield block

    for row in rows[-_ROWS_CHECKED_FOR_NOTES:]:
        if row.line > last_line:
            yield _get_row_text(row, grid)


def _build_block(
    grid: Grid, header: list[str], over_header: list[str], body: list[Row], margin: int
) -> Block:
    """Make a block in which all rows are as wide as the widest. The body is padded in place."""
    width = max(len(header), *(len(row.cells) for row in body))
    limits.check_cells(len(body), width)
    short_lines = frozenset(row.line for row in body if len(row.cells) < width)
    header = header + [""] * (width - len(header))
    for row in body:
        row.cells.extend([""] * (width - len(row.cells)))

    spanners = []
    # A lone text in the first column is a title, which spans nothing.
    if over_header and (len(drop_blanks(over_header)) > 1 or not over_header[0]):
        spanners = (over_header + [""] * width)[:width]
    for column, spanner in enumerate(spanners):
        # M and SD may stand a row higher than the other names.
        if not header[column] and names.is_summary(spanner):
            header[column] = spanner

    plain_header = [names.strip_markup(text) for text in header]
    block = Block(grid, plain_header, body, spanners, margin=margin, short_lines=short_lines)
    corner = header[0]
    if len(corner) > _MAX_CORNER_LENGTH or prose.is_caption(corner):
        block.caption.append(corner)
    return block


def _is_prose_row(row: Row, grid: Grid) -> bool:
    """Return whether the row is a caption, a note or a comment.

    `# of children`, `Table 1` or `note` can be the name of a row. `Note.` and `N = 85` cannot.
    """
    first = next(filter(None, row.cells), "")
    if not prose.is_prose(first):
        return False
    if not _POSSIBLE_NAME.fullmatch(first) or len(drop_blanks(row.cells)) == 1:
        return True
    # A space after the comma shows a sentence that was split as if it were CSV.
    return f"{first}, " in grid.get_row_text(row)


def _find_rows_of_p(notes: list[Row], body: list[Row], margin: int) -> dict[int, list[str]]:
    """Return the unnamed rows such as `p = .03, p < .001`, by the line of the numbers above."""
    p_rows = [row for row in notes if all(map(parse_p_cell, drop_blanks(row.cells)))]
    if not p_rows:
        return {}
    lines = [row.line for row in body if has_number(row.cells)]
    return {
        lines[bisect_left(lines, row.line) - 1]: row.cells[margin:]
        for row in p_rows
        if row.line > lines[0] and not row.cells[0]
    }


def _get_row_text(row: Row, grid: Grid) -> str:
    """Return a row as a line of prose, without the separators of its empty cells."""
    return grid.get_row_text(row).strip(",;\t |") if any(row.cells) else ""


def _measure_margin(table: list[Row]) -> int:
    """Count the empty columns on the left of a table. A title may stand in them."""
    indents = []
    for row in table[:_ROWS_CHECKED_FOR_MARGIN]:
        texts = drop_blanks(row.cells)
        if len(texts) > 1 or has_number(texts):
            indents.append(row.cells.index(texts[0]))
    margin = min(indents)
    if margin and any(any(row.cells[:margin]) for row in table[_ROWS_CHECKED_FOR_MARGIN:]):
        return 0
    return margin


def _remove_margin(row: Row, margin: int) -> Row:
    """Return the row without the margin. A title that stands in the margin is kept."""
    cells = row.cells[margin:]
    return Row(row.line, cells) if any(cells) else row


# Correlations that are stated one by one

_STATED_HEADER = ("pair", "method", "r", "n", "p")
_SPEARMAN_SYMBOLS = ("rs", "r_s")

_MAX_SENTENCE_LENGTH = 5000  # a longer line is data
_LINES_CHECKED_FOR_NOTES = 2000
_MAX_WORDS_IN_RESULT = 15  # a longer line is running text
_MAX_ROUNDED_DECIMALS = 2  # two pairs can easily have the same r to this many places
_COR_TEST_LINES_BEFORE = 20  # from `data:` to `sample estimates:`
_COR_TEST_LINES_AFTER = 5  # from there to the estimate
_CHARACTERS_BEFORE_STATEMENT = 12  # room for a word like `average`
_CHARACTERS_AFTER_STATEMENT = 80  # room for its n and p
_MAX_LABEL_LENGTH = 80

_VALUE = rf"(?P<r>[-+{MINUS_SIGNS}]?\ ?(?:[01]?\.\d+|0,\d+)(?:e-\d+)?|nan\b|NA\b)(?![\d%])"
_AUTHOR = "(?:Pearson|Spearman|Kendall)"
# A value after a symbol (`r(83) =`), after words (`the correlation was`), or in SciPy's result.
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
_STATED_P = re.compile(
    r"\b[pP](?:[-_ ]?val(?:ue)?)?[*_]* ?[=:] ?(?:np\.float64\()?(\d?\.\d+(?:e-\d+)?)"
)
_STATED_N = re.compile(r"\b[nN][*_]* ?[=:] ?(\d{1,9})\b(?![.,]\d)")
_OTHER_QUANTITY = re.compile(
    r"(?i)p[-_ ]?val|threshold|cut-?off|mean|average|max|min\b|squared|absolute"
)
_NAMED_PAIR = re.compile(r"\b(?:between|of|for|with) (.+)|\((.+)\)")
_EARLIER_SENTENCES = re.compile(r"^.*[.)] (?=\S+ \S)")
_TWO_LETTERS = re.compile(r"[^\W\d]{2}")
_DECIMAL_PART = re.compile(r"\.\d")
_COR_TEST_ESTIMATE = re.compile(r"\s*(?P<symbol>cor|rho|tau)\s+(?P<r>\S+)")
_COR_TEST_DF = re.compile(r"\bdf = (\d{1,9})")
_DATA_FRAME_PREFIX = re.compile(r"[\w.]+\$")


def collect_stated_correlations(lines: Sequence[str]) -> Block | None:
    """Return a block with a row for each correlation that is stated by itself, or None.

    What cor.test printed is often repeated in words, so sentences count only if there is no test.
    """
    return collect_cor_tests(lines) or _build_stated_block(list(_read_sentences(lines)), lines)


def collect_cor_tests(lines: Sequence[str]) -> Block | None:
    """Return a block with a row for each result of R's cor.test, or None."""
    return _build_stated_block(list(_read_cor_tests(lines)), lines)


def _build_stated_block(rows: list[Row], lines: Sequence[str]) -> Block | None:
    if not rows:
        return None
    rows = _drop_repeated_statements(rows, lines)
    notes = [line for line in lines[:_LINES_CHECKED_FOR_NOTES] if prose.is_prose(line)]
    above = [line for line in lines[: rows[0].line - 1] if line.strip()]
    caption = above[::-1][:_MAX_CAPTION_LINES]
    return Block(Grid(rows, lines), list(_STATED_HEADER), rows, caption=caption, notes=notes)


def _drop_repeated_statements(rows: list[Row], lines: Sequence[str]) -> list[Row]:
    """Keep only the first statement of each correlation."""
    first_rows: dict[tuple[str, ...], Row] = {}
    for row in rows:
        _, kind, r, _, _ = row.cells
        is_running_text = len(lines[row.line - 1].split()) > _MAX_WORDS_IN_RESULT
        # Running text repeats a result in other words, so there a precise value identifies it.
        if is_running_text and count_decimal_places(r) > _MAX_ROUNDED_DECIMALS:
            first_rows.setdefault((kind, r), row)
        else:
            first_rows.setdefault(tuple(row.cells), row)
    return sorted(first_rows.values())


def _read_cor_tests(lines: Sequence[str]) -> Iterator[Row]:
    """Yield a row for each result of R's cor.test."""
    for index, line in enumerate(lines):
        if line.strip() != "sample estimates:":
            continue
        before = "\n".join(lines[max(0, index - _COR_TEST_LINES_BEFORE) : index])
        after = "\n".join(lines[index + 1 : index + 1 + _COR_TEST_LINES_AFTER])
        estimate = _COR_TEST_ESTIMATE.match(after)
        if not estimate or "data: " not in before:
            continue
        output = before.rpartition("data: ")[2]
        variables = output.strip().partition("\n")[0]
        pair = _DATA_FRAME_PREFIX.sub("", variables).replace(" and ", " - ")
        kind = prose.find_stated_kind([estimate["symbol"]]) or "pearson"
        df = _COR_TEST_DF.search(output)
        n = str(int(df[1]) + 2) if df else ""
        yield Row(index + 1, [pair, kind, estimate["r"], n, ""])


def _read_sentences(lines: Sequence[str]) -> Iterator[Row]:
    """Yield a row for each statement like `r(83) = .31, p = .004`."""
    heading = ""
    kinds_named: set[str] = set()
    for number, line in enumerate(_replace_plus_bullets(lines), 1):
        statements = _find_statements(line)
        if statements:
            only_kind = list(kinds_named) if len(kinds_named) == 1 else []
            yield from _read_statements(statements, line, number, heading, only_kind)
        else:
            kinds_named |= prose.find_named_kinds([line[: prose.MAX_NOTE_LENGTH]])
            if _TWO_LETTERS.search(line) and not _DECIMAL_PART.search(line):
                heading = line.strip()


def _replace_plus_bullets(lines: Sequence[str]) -> Iterator[str]:
    """Yield the lines with `-` for a leading `+`, except where R continues a command with it."""
    is_in_command = False
    for line in lines:
        mark = line.lstrip()[:1]
        is_in_command = mark == ">" or (is_in_command and mark == "+")
        if mark == "+" and not is_in_command:
            yield line.replace("+", "-", 1)
        else:
            yield line


def _find_statements(line: str) -> list[re.Match[str]]:
    """Return the statements of a correlation in a line, but not `the mean correlation was .3`."""
    if len(line) > _MAX_SENTENCE_LENGTH or prose.is_code(line):
        return []
    statements = []
    for match in _STATEMENT.finditer(line):
        wording = line[max(0, match.start() - _CHARACTERS_BEFORE_STATEMENT) : match.start("r")]
        if not (match["words"] and _OTHER_QUANTITY.search(wording)):
            statements.append(match)
    return statements


def _read_statements(
    statements: list[re.Match[str]], line: str, number: int, heading: str, only_kind: list[str]
) -> Iterator[Row]:
    """Yield a row for each statement in one line.

    `heading` is the last line of words above it. `only_kind` holds the kind of coefficient that
    the text has named so far, if it has named just one.
    """
    label = ""
    kinds_in_line: set[str] = set()
    previous_end = 0
    next_starts = [match.start() for match in statements[1:]] + [len(line)]
    for match, next_start in zip(statements, next_starts):
        kind = _infer_kind(match, [line[: match.start()], heading, *only_kind])
        # A new kind of coefficient in the same line is for the same pair, and keeps its label.
        if not label or kind in kinds_in_line:
            text_before = line[previous_end : match.start()]
            label = _make_label(text_before, match["words"] or "") or _make_label(heading)
        kinds_in_line.add(kind)
        previous_end = match.end()
        n, p = _read_n_and_p(match, line[match.end() : next_start])
        yield Row(number, [label or f"line {number}", kind, match["r"], n, p])


def _infer_kind(statement: re.Match[str], context: list[str]) -> str:
    """Return the kind of coefficient that the statement names, or else the first in its context."""
    wording = statement["symbol"] or statement["words"] or statement["result"]
    if wording in _SPEARMAN_SYMBOLS:
        return "spearman"
    return prose.find_stated_kind([wording, *context]) or "pearson"


def _read_n_and_p(statement: re.Match[str], text_after: str) -> tuple[str, str]:
    """Return the cells for a statement's n and p, which are empty if they are not given."""
    text_after = text_after[:_CHARACTERS_AFTER_STATEMENT]
    p_match = _STATED_P.search(text_after)
    p = p_match[1] if p_match else ""
    if statement["df"]:
        return str(int(statement["df"]) + 2), p
    n_match = _STATED_N.search(text_after)
    n = n_match[1] if n_match else ""
    return n, p


def _make_label(text_before: str, wording: str = "") -> str:
    """Name a pair by the text before its statement, and by any `between x and y` within it."""
    label = text_before
    pair = _NAMED_PAIR.search(wording)
    if pair:
        label += f" {pair[1] or pair[2]}"
    label = _EARLIER_SENTENCES.sub("", label)
    return label[-_MAX_LABEL_LENGTH:].strip(' \t-*:,;(=|>#"[]')
