"""Split into columns the tables that have only spaces between cells, and also within names.

A table whose rows all have the same number of cells is split at once. In any other, the cells are
placed by their position if they line up, and else by counting them. See `aligned_lines` for the
terms word, phrase and segment.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, takewhile

from familywise.formats.aligned_lines import (
    Line,
    Phrase,
    Segment,
    attach_minus_signs,
    find_segments,
    is_decimal,
    is_rest_of_name,
    is_start_of_name,
    join_close_words,
    propose_header_splits,
    split_rows_into_phrases,
)
from familywise.formats.grid import Grid, Part, Row
from familywise.grammar import names
from familywise.grammar.cells import has_number, is_text_cell

# A property of the columns shows in the first rows, so a long table is not examined to its end.
_ROWS_CHECKED_FOR_MIXING = 200
_ROWS_CHECKED_FOR_BLANKS = 40
_ROWS_CHECKED_FOR_LABELS = 50

_MAX_LABEL_COLUMNS = 3  # such as a group, a variable and a statistic
_MAX_EMPTY_COLUMNS = 2  # the last column of a triangle, and that of a lost row
_MAX_INDENT_UNDER_HEADING = 4  # rows that start farther right are under a header's empty corner
_LAST_LINES_WITH_NAMES = 3  # a row that is only a name is among the last lines of a triangle

CellRows = list[list[str]]


def split_aligned_text(lines: list[str], span: range) -> Iterator[Part]:
    """Yield a grid for each table in this range of the lines, and the prose between them."""
    for part in find_segments(lines, span):
        if isinstance(part, str):
            yield part
            continue
        attach_minus_signs(part)
        rows = _split_evenly(part, _split_at_wide_gaps) or _split_evenly(part, _split_at_spaces)
        if rows:
            yield Grid(rows, lines, is_spaced=True)
        else:
            table = _UnevenTable(part)
            yield Grid(table.build_rows(), lines, is_packed=not table.is_aligned, is_spaced=True)


# Tables whose rows have the same number of cells


def _split_at_spaces(line: Line) -> list[str]:
    return [word.text for word in line.words]


def _split_at_wide_gaps(line: Line) -> list[str]:
    return [phrase.text for phrase in join_close_words(line.words)]


def _split_evenly(segment: Segment, split: Callable[[Line], list[str]]) -> list[Row] | None:
    """Return the rows if `split` gives each the same number of cells, or else None.

    The header may have one cell fewer, and the last row may be only a name.
    """
    above, body = segment
    ends_with_name = not body[-1].has_values
    rows = [Row(line.number, split(line)) for line in (body[:-1] if ends_with_name else body)]
    width = len(rows[0].cells)
    if width < 2 or any(len(row.cells) != width for row in rows):
        return None
    columns = zip(*(row.cells for row in rows[:_ROWS_CHECKED_FOR_MIXING]))
    if any(map(_has_names_and_values, columns)):  # Then the counts agreed by chance.
        return None
    if _has_blank_cells(body[:_ROWS_CHECKED_FOR_BLANKS]):
        return None
    if above:
        *titles, header_line = above
        header = split(header_line)
        is_wrapped = bool(titles) and titles[-1].has_wide_gap
        if width - len(header) not in (0, 1) or is_wrapped:
            return None
        first_name, first_row = header_line.words[0], body[0].words
        is_corner_empty = first_name.start > first_row[0].end and first_name.overlaps(first_row[1])
        is_last_column_empty = all(
            line.words[-1].end < header_line.words[-1].start for line in body
        )
        if is_corner_empty and is_last_column_empty and len(header) == width:
            return None  # The counts agree only by chance.
        is_over_values = len(header) == 1 and header_line.indent > body[0].words[0].end
        if is_over_values:
            header = ["", *header]
        rows = [*map(_make_unsplit_row, titles), Row(header_line.number, header), *rows]
    if ends_with_name:
        rows.append(_make_unsplit_row(body[-1]))
    return rows


def _make_unsplit_row(line: Line) -> Row:
    return Row(line.number, [line.text])


def _has_names_and_values(column: tuple[str, ...]) -> bool:
    """Return whether a column mixes words with values, in different cells or within one."""
    texts = list(filter(is_text_cell, column))
    return bool(texts) and (has_number(column) or any(map(is_decimal, " ".join(texts).split())))


def _has_blank_cells(lines: list[Line]) -> bool:
    """Return whether the lines fill more columns than any one of them has cells.

    With a blank diagonal, every row has the same number of values, but not in the same columns.
    """
    spread_out = [line for line in lines if line.has_decimal and line.is_spread_out]
    if all(_is_word_under_word(line, spread_out[0]) for line in spread_out[1:]):
        return False  # This is the usual case, and much quicker to tell.
    rows = split_rows_into_phrases(spread_out)
    cells = _place_by_position(rows)
    return cells is not None and len(cells[0]) > max(map(len, rows))


def _is_word_under_word(line: Line, above: Line) -> bool:
    return len(line.words) == len(above.words) and all(
        map(Phrase.overlaps, line.words, above.words)
    )


# All other tables


class _UnevenTable:
    """A table whose rows differ in length. The values give its columns, and a header is fitted."""

    def __init__(self, segment: Segment) -> None:
        self._segment = segment
        self._value_lines = [line for line in segment.body if line.has_values]
        self._phrases = split_rows_into_phrases(self._value_lines, segment.above)
        aligned_cells = None
        # Words with single spaces between them line up only by chance.
        if any(line.is_spread_out for line in self._value_lines):
            aligned_cells = _place_by_position(self._phrases)
        self.is_aligned = aligned_cells is not None
        self._cells = aligned_cells or _place_from_left(self._phrases)

    def build_rows(self) -> list[Row]:
        """Return a row for every line. A line that is neither header nor values is one cell."""
        cells_by_line: dict[int, list[str]] = {}
        body = self._cells
        for line in sorted(self._segment.above, key=_rank_as_header, reverse=True):
            table = self._fit_header(line)
            if table:
                header, *body = table
                if self.is_aligned and len(body[0]) == len(self._cells[0]):
                    cells_by_line = self._split_lines_above()
                cells_by_line[line.number] = header
                break
        for line, cells in zip(self._value_lines, body):
            cells_by_line[line.number] = cells
        lines = list(self._segment.above + self._segment.body[:1])
        for above, line in pairwise(self._segment.body):
            if is_rest_of_name(line, above) and cells_by_line[above.number][0]:
                cells_by_line[above.number][0] += f" {line.text}"
            else:
                lines.append(line)
        lines = self._join_starts_of_names(lines, cells_by_line)
        return [Row(line.number, cells_by_line.get(line.number) or [line.text]) for line in lines]

    def _join_starts_of_names(
        self, lines: list[Line], cells_by_line: dict[int, list[str]]
    ) -> list[Line]:
        """Move each line that starts a name into the row below it, and return the other lines."""
        header_names = {
            name for line in self._segment.above for name in cells_by_line.get(line.number, ())
        }
        kept = lines[:1]
        for index, line in enumerate(lines[1:], 1):
            row, line_after, *_ = *lines[index + 1 : index + 3], None, None
            cells = cells_by_line.get(row.number, [""]) if row else [""]
            is_free = line.number not in cells_by_line and cells[0] and cells[0] not in header_names
            if row and is_free and header_names and is_start_of_name(line, row, line_after):
                cells[0] = f"{line.text} {cells[0]}"
            else:
                kept.append(line)
        return kept

    def _fit_header(self, line: Line) -> CellRows | None:
        """Return the header and the rows under it, or None if this line does not fit as header."""
        indent_of_rows = min(row[0].start for row in self._phrases)
        if not line.has_wide_gap and line.indent < indent_of_rows <= _MAX_INDENT_UNDER_HEADING:
            return None  # It is a heading, under which the rows are indented.
        aligned_rows = self._phrases if self.is_aligned else []
        headers = list(propose_header_splits(line.words, self._list_row_names(line), aligned_rows))
        fits: list[CellRows | None] = []
        if self.is_aligned:
            fits += [_fit_header_by_position(header, self._phrases) for header in headers]
        if self.is_aligned and line.has_wide_gap:
            fits.append(_fit_header_by_nearness(join_close_words(line.words), self._phrases))
        if self.is_aligned or line.has_wide_gap:
            fits.append(_fit_header_by_words(line, self._value_lines))
        fits += [_fit_header_by_count(header, self._cells, indent_of_rows) for header in headers]
        return next(filter(None, fits), None)

    def _list_row_names(self, header: Line) -> list[str]:
        """Return the names of the rows, and the lines that may be rows with only a name."""
        above, body = self._segment
        at_the_ends = above[-1:] + body[-_LAST_LINES_WITH_NAMES:]
        lone_names = [line.text for line in at_the_ends if line is not header]
        return [row[0].text for row in self._phrases] + lone_names

    def _split_lines_above(self) -> dict[int, list[str]]:
        """Split the lines that span columns or hold the rest of long names, by line number.

        Each phrase goes into the first column that reaches under it.
        """
        column_ends = [0] * len(self._cells[0])
        for phrases, cells in zip(self._phrases, self._cells):
            filled_columns = [column for column, text in enumerate(cells) if text]
            for phrase, column in zip(phrases, filled_columns):
                column_ends[column] = max(column_ends[column], phrase.end)
        cells_by_line = {}
        for line in self._segment.above:
            if line.has_wide_gap:
                cells = [""] * len(column_ends)
                for phrase in join_close_words(line.words):
                    column = min(bisect_right(column_ends, phrase.start), len(cells) - 1)
                    cells[column] = f"{cells[column]} {phrase.text}".lstrip()
                cells_by_line[line.number] = cells
        return cells_by_line


def _rank_as_header(line: Line) -> tuple[bool, int]:
    """Return a key that is higher for a line that looks like a header, then for a nearer line."""
    return line.is_spread_out or len(line.whole_numbers) > 1, line.number


def _find_column_starts(phrases: Iterable[Phrase]) -> list[int]:
    """Return where each column starts. Phrases that overlap from line to line are one column."""
    starts = []
    column_end = -1
    for start, end in sorted({(phrase.start, phrase.end) for phrase in phrases}):
        if start >= column_end:
            starts.append(start)
        column_end = max(column_end, end)
    return starts


def _place_by_position(rows: list[list[Phrase]]) -> CellRows | None:
    """Put each phrase into the column that it stands in, or return None if they do not line up.

    They line up if no row has two phrases in one column, and the longest row lacks at most one.
    """
    starts = _find_column_starts(phrase for row in rows for phrase in row)
    if not rows or len(starts) > max(map(len, rows)) + 1:
        return None
    table = []
    for row in rows:
        cells = [""] * len(starts)
        for phrase in row:
            column = bisect_right(starts, phrase.start) - 1
            if cells[column]:
                return None
            cells[column] = phrase.text
        table.append(cells)
    return table


def _place_from_left(rows: list[list[Phrase]]) -> CellRows:
    """Put the phrases into consecutive cells. Among named rows, one with no name gets a blank."""
    table = [[phrase.text for phrase in row] for row in rows]
    are_named = [is_text_cell(cells[0]) or cells[0] == "NA" for cells in table]
    if sum(are_named) <= 1:
        return table
    return [cells if is_named else ["", *cells] for cells, is_named in zip(table, are_named)]


def _count_label_columns(rows: CellRows) -> int:
    """Count the columns on the left, up to the last one that has words in it."""
    count = 0
    for cells in rows[:_ROWS_CHECKED_FOR_LABELS]:
        for position, text in enumerate(cells[:_MAX_LABEL_COLUMNS], 1):
            if is_text_cell(text):
                count = max(count, position)
    return count


def _fit_header_by_position(header: list[Phrase], body: list[list[Phrase]]) -> CellRows | None:
    """Return the header and the rows if they line up and each column of values gets a name."""
    table = _place_by_position([header, *body])
    if not table:
        return None
    column_names, *rows = table
    if sum(not any(column) for column in zip(*rows)) > _MAX_EMPTY_COLUMNS:
        return None
    value_columns = range(max(1, _count_label_columns(rows)), len(column_names))
    unnamed = [column for column in value_columns if not column_names[column]]
    # A journal may leave the name off the last column, which holds only the diagonal.
    is_last_column_diagonal = len(rows) > 2 and not any(cells[-1] for cells in rows[:-1])
    if unnamed == [len(column_names) - 1] and is_last_column_diagonal:
        return table
    return table if any(column_names[1:]) and not unnamed else None


def _fit_header_by_nearness(header: list[Phrase], body: list[list[Phrase]]) -> CellRows | None:
    """Return the header and the rows, with each value under the nearest name, if that fills a row.

    In the text of a PDF the columns are ragged, so that a short value may overlap no other.
    """
    labels = [list(takewhile(lambda phrase: is_text_cell(phrase.text), row)) for row in body]
    values = [row[len(row_labels) :] for row, row_labels in zip(body, labels)]
    label_cells = _place_by_position(labels)
    width = max(map(len, values))
    if not label_cells or not label_cells[0] or width < 2:
        return None
    end_of_labels = max(phrase.end for row in labels for phrase in row)
    corner, column_names = header[:-width], header[-width:]
    if len(column_names) < width or column_names[0].start < end_of_labels:
        return None
    if len(corner) > len(label_cells[0]) or any(name.start >= end_of_labels for name in corner):
        return None

    table = []
    for cells, row in zip(label_cells, values):
        value_cells = [""] * width
        for value in row:
            gaps = [max(name.start - value.end, value.start - name.end) for name in column_names]
            column = gaps.index(min(gaps))
            if value_cells[column] or is_text_cell(value.text):
                return None
            value_cells[column] = value.text
        table.append(cells + value_cells)
    blanks = [""] * (len(label_cells[0]) - len(corner))
    return [[name.text for name in corner] + blanks + [name.text for name in column_names], *table]


def _fit_header_by_words(header: Line, body: list[Line]) -> CellRows | None:
    """Return the header and the rows if single words line up in more than two named columns.

    R sets columns of words a single space apart. The words under one name are one cell.
    """
    lines = [header, *body]
    starts = _find_column_starts(word for line in lines for word in line.words)
    table = []
    for line in lines:
        cells = [""] * len(starts)
        for word in line.words:
            column = bisect_right(starts, word.start) - 1
            if cells[column] and is_decimal(word.text):
                return None
            cells[column] = f"{cells[column]} {word.text}".lstrip()
        table.append(cells)
    column_names, *rows = table
    are_all_named = all(column_names[1:])
    are_all_used = all(any(column) for column in zip(*rows))
    return table if are_all_named and are_all_used and len(starts) > 2 else None


def _fit_header_by_count(
    header: list[Phrase], rows: CellRows, indent_of_rows: int
) -> CellRows | None:
    """Return the header and the rows if the header has about one name for each column."""
    column_names = [phrase.text for phrase in header]
    width = max(map(len, rows))
    label_columns = _count_label_columns(rows)
    is_numbered = names.parse_bare_number(column_names[-1]) is not None
    # The corner is the part of the header that is above the names of the rows.
    is_named_corner = is_numbered and names.is_named(column_names[0], names.CORNER)
    if header[0].start > indent_of_rows and not is_named_corner:
        has_corner = False
    elif is_numbered:
        has_corner = is_text_cell(column_names[0]) and not names.is_summary(column_names[0])
    else:
        has_corner = len(column_names) > width - label_columns
    if not has_corner:
        column_names = [""] * label_columns + column_names

    extra_names = len(column_names) - width
    # A triangle may name a last column that is empty, or leave out the number of its last column.
    is_off_by_one = extra_names == 1 or (extra_names == -1 and is_numbered)
    if extra_names == 0 or (is_off_by_one and _is_triangle(rows)):
        return [column_names, *rows]
    return None


def _is_triangle(rows: CellRows) -> bool:
    """Return whether the rows all have different numbers of cells, with at most one exception."""
    lengths = {len(cells) - cells.count("") for cells in rows}
    return len(rows) > 1 and len(lengths) >= len(rows) - 1
