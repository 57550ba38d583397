"""Find the tables in a text that has only spaces between its cells, such as a program's log.

A *word* is a piece of a line between spaces. A *phrase* is one or more words that form a cell.
A *segment* is the lines of one table. This module groups lines into segments and words into
phrases. `aligned_columns` then puts the phrases into columns.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from familywise.formats.delimited import is_rule
from familywise.grammar import names
from familywise.grammar.cells import (
    MISSING_VALUE,
    NUMBER,
    REMARK,
    TEXT,
    has_garbled_sign,
    is_diagonal_entry,
    is_fraction,
    is_integer,
    is_number_cell,
    is_text_cell,
    parse_cell,
)
from familywise.grammar.prose import is_code, is_prose, is_sentence
from familywise.values import MINUS_SIGNS

_MAX_LINES_ABOVE = 4  # the titles and the header of a table; earlier lines are prose
_MAX_LINES_BETWEEN_ROWS = 3  # section titles and the rest of long names; more end the table
_MIN_BARE_ROWS = 3  # this many rows without names show that the table has none
_NAME_START_WORDS = 4  # a row that has a name shows it within this many words
_NAME_WORDS = 6  # the words of a row in which a column's name is looked for
_MAX_NAME_WORDS = 20  # bounds the search for the rows' names in a header
_SAMPLE_ROWS = 60  # enough rows to show where the columns are
_CACHED_LINES = 64  # a log repeats its headers, rules and notes for each table
_CACHED_WORDS = 4096  # each word of a table is asked about several times
_EXAMINED_CHARACTERS = 300  # enough of a line to show that it is not a row
_LINKING_WORDS = ("of", "and", "or", "in", "at", "to", "for", "with", "per", "the")  # end no title

# The most words that a row or a title has. A longer line with single spaces is a sentence.
_MAX_WORDS_WITH_ONE_VALUE = 9
_MAX_WORDS_BY_LAST_CHARACTER = {".": 5, ":": 3}
_MAX_SENTENCE_WORDS = 200  # still longer lines belong to a very wide table

# A quoted name; a bound or an interval; or a word with the stars or the (n) that follow it.
_WORD = re.compile(
    r""" "(?P<quoted>[^"]*)"(?!\S) | <\ [\d.,]+(?:e-\d+)?\**
       | [\[(]\ *[-−]?[\d.]{1,20}(?:[,;]\ +|\ +|\ to\ )[-−]?[\d.]{1,20}(?:e-\d+)?\ *[\])]
       | \S{0,40}[.,]\d{1,40}\** (?:\ {1,2}[*†]+)?
         (?:\ \((?:[npN]\ ?[=<]\ ?|<\ ?)?[\d.]{1,20}\)\S*)? (?!\S) | \S+ """,
    re.VERBOSE,
)
_DECIMAL_PART = re.compile(r"[.,·]\d")
_FRACTION = re.compile(r"(?<![1-9])[.,]\d")
_SPACES_IN_EXPONENT = re.compile(r"(?<=\de[-+]) +(?=\d)")
_UNDER_HEADER = re.compile(r"(?:\s*<\w+>)+|(?:\s*_{3,})+")  # a tibble's types, Mplus's underlines
# A banner that is drawn with characters, or the raised stars of a PDF on a line of their own.
_ORNAMENT = re.compile(r"(?=[\W_]+$)(?!.*\*{4})(?=.*[*∗†/]|.*_.*_)[\W_]+")
_ABSOLUTE_VALUE = re.compile(r"(?<=[^\W\d] )\|(\d*[.,]\d+)\|(?= [^\s\d]|[.,;)])")  # `above |.40|`
_COLON_AFTER_VALUE = re.compile(r"^(\s*\S*\.\d+) : ")  # `.41 : age | pay`
# R ends the header of a model's table with a name like `Pr(>F)`, and its rows with a code for p.
_R_P_HEADER = re.compile(r"Pr\(>[^\s()]{1,12}\)")
_SIGNIFICANCE_CODE = re.compile(r"(?<=\d) (?:\*{1,3}|\.)$")
_COLUMN_BAR = re.compile(r"(?<!Pr\(>)(?<!Pr\(>\|\w)\|")  # any bar but those of `Pr(>|t|)`
_OTHER_OUTPUT = re.compile(
    r"""^(?!.*\(\w\ ?=) [^(]* =               # an equation
      | ^\s*\[\d+\] | ^Signif                 # R's vector, and its key to the stars
      | :\ *\d+$ | ^\s*\(obs=                 # a count
      | ^\[\d+\ rows | dtype:\                # the last line of a print by pandas
      | :\d\d.{0,40}\ INFO\b                  # a program's log""",
    re.VERBOSE,
)
_STATISTIC = r"[pnN] ?[<=>] ?[\d.]+"
_STATISTICS_UNDER_R = re.compile(rf" {{8,}}{_STATISTIC}(?: +{_STATISTIC})*")
_VALUE_LABEL = re.compile(r"(?<![\w.])\d+ ?= ?(?=[^\W\d])")  # `1=never` within a variable's label
_LABELED_VALUE = re.compile(r" *(?P<label>[^:]{1,20}): *\S+")  # such as `p-value: .028`


class Phrase(NamedTuple):
    """One or more words, with the positions in their line at which they start and end."""

    start: int
    end: int
    text: str

    def overlaps(self, other: Phrase) -> bool:
        """Return whether the two share a position, so that one is above the other."""
        return self.start < other.end and other.start < self.end


class Line:
    """A line that is not blank, with its number in the file and its words."""

    def __init__(self, number: int, text: str) -> None:
        self.number = number
        words, self.has_decimal, self.has_wide_gap = _scan_line(text)
        self.words = list(words)

    @property
    def text(self) -> str:
        return _join_words(self.words).text

    @property
    def indent(self) -> int:
        return self.words[0].start

    @cached_property
    def values(self) -> list[Phrase]:
        """The words after the row's name, which may itself have whole numbers in it.

        They start at the first decimal, or at the missing values just before it. In a line without
        a decimal, only the last word counts.
        """
        for index, word in enumerate(self.words):
            if is_decimal(word.text):
                start = index
                while start > 0 and parse_cell(self.words[start - 1].text).kind is MISSING_VALUE:
                    start -= 1
                return self.words[start:]
        return self.words[-1:]

    @cached_property
    def has_values(self) -> bool:
        """Whether this is a row of values, and not a title, a lone name or `item 1  item 2`."""
        if self.has_decimal or any(has_garbled_sign(word.text) for word in self.words):
            return True
        kinds = [parse_cell(word.text).kind for word in self.words]
        if set(kinds) == {REMARK}:  # intervals, or bounds of p
            return any(map(str.isdigit, self.words[0].text))
        last_run = _group_close_words(self.words)[-1]
        if self.has_wide_gap and len(last_run) < len(self.words):
            if kinds[-1] is MISSING_VALUE:
                return True
            has_name_before_last_word = len(last_run) > 1 and kinds[-2] is TEXT
            if has_name_before_last_word and _can_end_in_number(_join_words(last_run[:-1]).text):
                return False
        has_name_after_number = (NUMBER, TEXT) in pairwise(kinds[1:])
        return kinds[-1] in (NUMBER, MISSING_VALUE) and not has_name_after_number

    @property
    def whole_numbers(self) -> list[int]:
        """The numbers that could name columns. A line with a decimal has none."""
        if self.has_decimal:
            return []
        numbers = [names.parse_bare_number(word.text) for word in self.words]
        return [number for number in numbers if number is not None]

    @property
    def is_spread_out(self) -> bool:
        """Whether the line is indented or has a wide gap, as a header does and a name does not."""
        return self.indent > 1 or self.has_wide_gap


class _ScannedLine(NamedTuple):
    """What every line is asked about. It depends only on the text, and so can be cached."""

    words: Sequence[Phrase]
    has_decimal: bool
    has_wide_gap: bool  # several spaces between two words, other than after a row's number


@lru_cache(maxsize=_CACHED_LINES)
def _scan_line(text: str) -> _ScannedLine:
    # A quoted name is the only group of the pattern, and is kept without its quotes.
    words = [
        Phrase(match.start(), match.end(), match[match.lastgroup or 0])
        for match in _WORD.finditer(text)
    ]
    has_decimal = any(is_decimal(word.text) for word in words)
    unnumbered = words[1:] if names.parse_bare_number(words[0].text) else words
    has_wide_gap = any(map(_is_set_apart, unnumbered, unnumbered[1:]))
    return _ScannedLine(words, has_decimal, has_wide_gap)


class Segment(NamedTuple):
    """The lines of one table."""

    above: list[Line]  # titles, the header, and rows that are only a name
    body: list[Line]  # from the first row of values on


# Grouping lines into tables


def find_segments(lines: list[str], span: range) -> Iterator[Segment | str]:
    """Yield each table in this range of the lines, and each line between the tables."""
    # In a text that has only whole numbers, `1 2 3` is a case and not a header.
    has_fractions = any(_FRACTION.search(lines[index]) for index in span)
    builder = _SegmentBuilder(lines)
    last_column_number = 0
    for index in span:
        text = _clean_line(lines[index])
        if text is None:
            continue
        if not text:
            builder.add_blank_line()
            continue
        if builder.table.body and not builder.pending and _STATISTICS_UNDER_R.fullmatch(text):
            yield from builder.add_row(Line(index + 1, _close_up_statistics(text)))
            continue
        if _is_outside_tables(text):
            yield from builder.end_table()
            yield lines[index]
            continue
        if builder.is_under_r_p_header:
            # The codes only repeat the p values, and would form a column that has no name.
            text = _SIGNIFICANCE_CODE.sub("", text)
        line = Line(index + 1, text)
        if has_fractions and _is_numbered_header(line, last_column_number, builder.table):
            last_column_number = line.whole_numbers[-1]
            builder.pending.append(line)
        elif not line.has_values or _is_lone_numbered_name(line):
            builder.pending.append(line)
        else:
            yield from builder.add_row(line)
    yield from builder.end_table()


class _SegmentBuilder:
    """Collects the lines of the current table.

    Lines without values are *pending*. Only the next row of values shows whether they are inside
    this table, above the next one, or prose.
    """

    def __init__(self, lines: list[str]) -> None:
        self._lines = lines
        self.table = Segment([], [])
        self.pending: list[Line] = []
        # How many lines were pending at the first blank line since the last row, if there was one.
        self._pending_before_blank: int | None = None

    @property
    def is_under_r_p_header(self) -> bool:
        """Whether the latest line that may be a header ends with a name like `Pr(>F)`."""
        above = self.pending or self.table.above
        return bool(above and _R_P_HEADER.fullmatch(above[-1].words[-1].text))

    def add_blank_line(self) -> None:
        if self._pending_before_blank is None:
            self._pending_before_blank = len(self.pending)

    def add_row(self, row: Line) -> list[Segment | str]:
        """Add a row of values. If it starts a new table, return the parts that are now complete."""
        is_after_blank = self._pending_before_blank is not None
        if self.table.body and _is_next_row(row, self.table, self.pending, is_after_blank):
            complete = []
            self.table.body.extend(self.pending)
        else:
            complete = self.end_table(lines_kept=self._count_lines_above_next_table())
        self.table.body.append(row)
        self.pending = []
        self._pending_before_blank = None
        return complete

    def end_table(self, lines_kept: int = 0) -> list[Segment | str]:
        """Return the table and the prose after it, and start a new table.

        The last `lines_kept` pending lines become the titles and the header of the new one.
        """
        boundary = len(self.pending) - lines_kept
        after_table = self.pending[:boundary]
        parts: list[Segment | str] = []
        if self.table.body:
            # A lone name right under the last row may end an upper triangle.
            if after_table and self._pending_before_blank != 0:
                self.table.body.append(after_table.pop(0))
            parts.append(self.table)
            if self._pending_before_blank is not None:
                parts.append("")
        parts += [self._lines[line.number - 1] for line in after_table]
        self.table = Segment(self.pending[boundary:], [])
        self.pending = []
        self._pending_before_blank = None
        return parts

    def _count_lines_above_next_table(self) -> int:
        """Count the pending lines that belong to the table that is about to start."""
        count = len(self.pending)
        under_last_table = self._pending_before_blank or 0
        if self.table.body and under_last_table < count:
            count -= under_last_table
        return min(count, _MAX_LINES_ABOVE)


@lru_cache(maxsize=_CACHED_LINES)
def _clean_line(line: str) -> str | None:
    """Remove Stata's bar after the names and pandas' final backslash. Fix a tibble's `e- 5`.

    Return None for a line that is only drawn, such as a rule.
    """
    if is_rule(line):
        return None
    if " : " in line:
        line = _COLON_AFTER_VALUE.sub(r"\1   ", line)
    if "|" in line:
        line = _COLUMN_BAR.sub(" ", _ABSOLUTE_VALUE.sub(r"\1", line))
    line = line.expandtabs().rstrip().removesuffix("\\").rstrip()
    if "e-" in line or "e+" in line:
        line = _SPACES_IN_EXPONENT.sub(lambda spaces: "0" * len(spaces[0]), line)
    if _UNDER_HEADER.fullmatch(line) or _ORNAMENT.fullmatch(line[:_EXAMINED_CHARACTERS].strip()):
        return None
    return line


@lru_cache(maxsize=_CACHED_LINES)
def _is_outside_tables(text: str) -> bool:
    return _is_prose_or_other_output(text) or _is_sentence(Line(0, text))


def _close_up_statistics(text: str) -> str:
    """Write each `p = .03` as one word, which starts in the same place."""
    return re.sub(_STATISTIC, lambda match: match[0].replace(" ", "").ljust(len(match[0])), text)


def _is_prose_or_other_output(text: str) -> bool:
    """Return whether the line is a note, a command, or output that is not a row of a table."""
    start = text[:_EXAMINED_CHARACTERS]
    labeled_value = _LABELED_VALUE.fullmatch(start)
    if labeled_value and names.find_role(labeled_value["label"]):
        return True
    if is_code(text) or is_prose(text):
        return True
    if "=" in start:
        start = _VALUE_LABEL.sub("", start)
    return bool(_OTHER_OUTPUT.search(start))


def _is_sentence(line: Line) -> bool:
    """Return whether the line is running text, even if it has numbers in it."""
    word_count = len(line.words)
    if word_count > _MAX_SENTENCE_WORDS or line.has_wide_gap:
        return False
    last_word = line.words[-1].text
    if not line.has_decimal:
        return word_count > _MAX_WORDS_BY_LAST_CHARACTER.get(last_word[-1:], _MAX_SENTENCE_WORDS)
    if last_word.endswith(".") and len(last_word) > 1 and is_sentence(line.text):
        return True
    if len(line.values) == 1 and word_count > _MAX_WORDS_WITH_ONE_VALUE:
        return True
    kinds = [parse_cell(word.text).kind for word in line.values]
    return kinds.count(TEXT) > kinds.count(NUMBER) or last_word.endswith((":", ";"))


def _is_numbered_header(line: Line, last_column_number: int, table: Segment) -> bool:
    """Return whether the line is a header of `1 2 3`, or continues the last such header."""
    numbers = line.whole_numbers
    if not names.are_consecutive(numbers) or any(is_fraction(word.text) for word in line.words):
        return False
    if not table.body:
        return names.is_numbering(numbers)
    if len(numbers) > 1 and numbers[0] <= 1:
        return True
    if len(numbers) == 1 and names.parse_bare_number(line.words[-1].text) is None:
        return False  # a numbered name, such as `4. Stress`
    return last_column_number > 0 and numbers[0] == last_column_number + 1 and line.indent > 1


def _is_lone_numbered_name(line: Line) -> bool:
    """Return whether the line is like `item 12`, over the last column of a wrapped table."""
    *name, number = line.words
    if not name or not is_integer(number.text) or number.text == "1":
        return False
    is_close = number.start - name[-1].end == 1
    return line.indent > 1 and is_close and all(is_text_cell(word.text) for word in name)


def _is_next_row(row: Line, table: Segment, between: list[Line], is_after_blank: bool) -> bool:
    """Return whether a row of values belongs to the table, given the lines between the two."""
    if len(between) > _MAX_LINES_BETWEEN_ROWS:
        return False
    if any(_is_new_header(line, table, row, is_after_blank) for line in between):
        return False
    if _is_text_under_bare_values(row, table):
        return False
    follows_directly = not between and not is_after_blank
    if follows_directly or names.is_summary(row.words[0].text):
        return True
    if is_after_blank and _is_short_row_under_complete_matrix(row, table):
        return False
    return _is_aligned_with_table(row, table)


def _is_new_header(line: Line, table: Segment, row_below: Line, is_after_blank: bool) -> bool:
    """Return whether a line is a header, and not a section's title or the rest of a long name."""
    if len(line.whole_numbers) > 1 or any(line.text == above.text for above in table.above):
        return True
    row_above = table.body[-1]
    is_between_like_rows = row_below.has_wide_gap and row_below.indent == row_above.indent
    if is_between_like_rows and _hangs_under_name(line, row_above):
        return False
    if _continues_numbering(row_below, table) or is_rest_of_name(line, row_above):
        return False
    reaches_over_values = line.words[-1].end > row_below.values[0].start
    is_set_off = line.has_wide_gap or line.indent > row_below.indent + 1
    if reaches_over_values and is_set_off:
        return True
    # The corner above the names of the rows may be empty.
    has_word_per_column = len(line.words) > 1 and len(row_below.words) - len(line.words) in (0, 1)
    if is_after_blank and has_word_per_column:
        return True
    return len(row_below.values) == len(row_below.words) == len(line.words)


def _continues_numbering(row: Line, table: Segment) -> bool:
    """Return whether the row is named like `5. Income`, and the last one like `4. Pay`."""
    last_row = next(line for line in reversed(table.body) if line.has_values)
    if not all(line.words[0].text.endswith((".", ")")) for line in (last_row, row)):
        return False
    return names.are_consecutive(
        [names.parse_bare_number(line.words[0].text) for line in (last_row, row)]
    )


def is_rest_of_name(line: Line, row_above: Line) -> bool:
    """Return whether the line continues the name above. A section's title has a capital."""
    return _hangs_under_name(line, row_above) and line.text[:1].islower()


def is_start_of_name(line: Line, row: Line, line_after: Line | None) -> bool:
    """Return whether the line starts the name of the row below it, and is no section's title.

    The rest of a name is indented and has no capital. A section would have more such rows.
    """
    if line.has_values or line.has_wide_gap or not row.has_values or row.number != line.number + 1:
        return False
    if line.text[:1].islower() or line.text.endswith(":") or row.indent < line.indent:
        return False
    if names.find_role(row.words[0].text) or not is_text_cell(row.words[0].text):
        return False
    if names.split_numbering(line.text)[0] and row.indent > line.indent:
        return line_after is None or line_after.indent < row.indent
    if row.indent == line.indent and line.words[-1].text not in _LINKING_WORDS:
        return False
    return row.text[:1].islower() and not (line_after and line_after.text[:1].islower())


def _hangs_under_name(line: Line, row_above: Line) -> bool:
    """Return whether the line is only words, which start within the name of the row above."""
    if line.has_values or line.has_wide_gap or not row_above.has_values:
        return False
    name = next(_split_names_and_values(row_above.words))
    is_hanging = name.start < line.indent < name.end
    return is_hanging and is_text_cell(name.text)


def _is_text_under_bare_values(row: Line, table: Segment) -> bool:
    """Return whether the line is mostly words, while the rows of the table have no names."""
    is_mostly_words = len(row.words) > 2 * len(row.values)
    if not is_mostly_words or len(table.body) < _MIN_BARE_ROWS:
        return False
    return _has_name(row) and not _has_name(table.body[0])


def _has_name(row: Line) -> bool:
    return any(is_text_cell(word.text) for word in row.words[:_NAME_START_WORDS])


def _is_short_row_under_complete_matrix(row: Line, table: Segment) -> bool:
    """Return whether every column already has its row, and this named row has too few values."""
    if not (table.above and row.has_decimal and is_text_cell(row.words[0].text)):
        return False
    column_names = {word.text for word in table.above[-1].words}
    row_names = {word.text for line in table.body for word in line.words[:_NAME_WORDS]}
    return column_names <= row_names and len(row.values) < len(column_names)


def _is_aligned_with_table(row: Line, table: Segment) -> bool:
    """Return whether the row's first value is under a column. Without columns, any row fits."""
    recent_rows = [line for line in table.body[-_SAMPLE_ROWS:] if line.has_values]
    if not any(line.has_wide_gap for line in recent_rows):
        return True
    for line in recent_rows + table.above[-1:]:
        starts_with_name = line.has_values and len(line.words) > 1
        words = line.words[1:] if starts_with_name else line.words
        if any(word.overlaps(row.values[0]) for word in words):
            return True
    return False


# Minus signs that are set apart from their numbers


def attach_minus_signs(segment: Segment) -> None:
    """Make one word of each `- .24`, unless the table shows that such dashes are cells."""
    rows = [line for line in segment.body if line.has_values]
    loose = [(row, index) for row in rows for index in _find_loose_dashes(row)]
    if not loose:
        return
    if any(row.has_wide_gap for row in rows):
        are_signs = not _are_dashes_cells(rows[:_SAMPLE_ROWS], loose[:_SAMPLE_ROWS])
    else:
        are_signs = _are_dashes_in_excess(rows)
    if not are_signs:
        return
    for row, index in reversed(loose):
        dash, number = row.words[index : index + 2]
        row.words[index : index + 2] = [Phrase(dash.start, number.end, dash.text + number.text)]
        vars(row).pop("values", None)  # It is cached, and has changed.


def _is_dash(word: Phrase) -> bool:
    return len(word.text) == 1 and word.text in "-" + MINUS_SIGNS


def _find_loose_dashes(row: Line) -> Iterator[int]:
    """Yield the index of each dash that stands close to a number after it, and to no other cell."""
    for index in range(1, len(row.words) - 1):
        dash = row.words[index]
        if _is_dash(dash):
            before, after = row.words[index - 1], row.words[index + 1]
            is_unsigned = is_decimal(after.text) and after.text[0] in "0.,"
            is_free = _is_set_apart(before, dash) or not row.has_wide_gap
            if is_unsigned and is_free and not _is_set_apart(dash, after):
                yield index


def _are_dashes_in_excess(rows: list[Line]) -> bool:
    """Return whether rows with single spaces form a full table or a triangle only without them."""

    def is_regular(lengths: list[int]) -> bool:
        return {right - left for left, right in pairwise(lengths)} in ({0}, {1}, {-1})

    lengths = [
        sum(is_decimal(word.text) or is_diagonal_entry(word.text) for word in row.words[1:])
        for row in rows
    ]
    without = [length - len(list(_find_loose_dashes(row))) for length, row in zip(lengths, rows)]
    return len(rows) >= _MIN_BARE_ROWS and is_regular(without) and not is_regular(lengths)


def _are_dashes_cells(rows: list[Line], loose: list[tuple[Line, int]]) -> bool:
    """Return whether the dashes are a diagonal, missing values, or separators after names."""
    dashes = [[word.start for word in row.words if _is_dash(word)] for row in rows]
    if len(rows) > 1 and all(dashes):
        firsts = [starts[0] for starts in dashes]
        is_diagonal = all(len(starts) == 1 for starts in dashes) and firsts == sorted(set(firsts))
        have_one_value = all(sum(is_decimal(word.text) for word in row.words) == 1 for row in rows)
        if is_diagonal or (have_one_value and len(set(firsts)) == 1):
            return True
    # A dash has a column of its own if a number stands under it, but not under the next word.
    numbers = [word for row in rows for word in row.words if is_decimal(word.text)]
    return any(
        number.overlaps(row.words[index]) and not number.overlaps(row.words[index + 1])
        for row, index in loose
        for number in numbers
    )


# Grouping words into phrases


@lru_cache(maxsize=_CACHED_WORDS)
def is_decimal(text: str) -> bool:
    """Return whether the word is a number that is written with decimal places."""
    return is_number_cell(text) and bool(_DECIMAL_PART.search(text))


def join_close_words(words: list[Phrase]) -> list[Phrase]:
    """Join the words that have a single space between them into phrases."""
    return [_join_words(run) for run in _group_close_words(words)]


def _join_words(words: list[Phrase]) -> Phrase:
    if len(words) == 1:
        return words[0]
    return Phrase(words[0].start, words[-1].end, " ".join(word.text for word in words))


def _is_set_apart(left: Phrase, right: Phrase) -> bool:
    return right.start - left.end > 1


def _group_close_words(words: list[Phrase], isolate_decimals: bool = False) -> list[list[Phrase]]:
    """Group the words into runs that have single spaces in them."""
    runs = [[word] for word in words[:1]]
    for previous, word in pairwise(words):
        is_same_run = word.start - previous.end == 1
        if is_same_run and isolate_decimals:
            is_same_run = not (is_decimal(word.text) or is_decimal(previous.text))
        if is_same_run:
            runs[-1].append(word)
        else:
            runs.append([word])
    return runs


def split_rows_into_phrases(lines: list[Line], above: Sequence[Line] = ()) -> list[list[Phrase]]:
    """Split rows of values into phrases: `item 1  .31 .25` gives `item 1`, `.31` and `.25`.

    The lines above the rows help to tell whether a whole number is part of a name.
    """
    rows = [list(_split_names_and_values(line.words)) for line in lines]
    name_counts = Counter(names.split_numbering(row[0].text)[1] for row in rows)
    text_above = f" {' '.join(line.text for line in above)} "
    # These show where the values start. A diagonal does not, since it may stand anywhere.
    first_values = [
        row[1]
        for row in rows[:_SAMPLE_ROWS]
        if len(row) > 1 and _is_set_apart(row[0], row[1]) and not is_diagonal_entry(row[1].text)
    ]
    for row in rows:
        if len(row) > 1 and _is_number_part_of_name(row, name_counts, text_above, first_values):
            row[:2] = [_join_words(row[:2])]
    return rows


def _split_names_and_values(words: list[Phrase]) -> Iterator[Phrase]:
    """Yield each value by itself. A name runs on to its last word that is not a value."""
    for run in _group_close_words(words, isolate_decimals=True):
        name_length = len(run)
        while name_length > 0 and not is_text_cell(run[name_length - 1].text):
            name_length -= 1
        if name_length > 0:
            yield _join_words(run[:name_length])
        yield from run[name_length:]


def _is_number_part_of_name(
    row: list[Phrase], name_counts: Counter[str], text_above: str, first_values: list[Phrase]
) -> bool:
    """Return whether the row's second phrase ends its name, as in `item 1`, and is not a value."""
    name, number = row[:2]
    if not is_text_cell(name.text) or not is_integer(number.text) or _is_set_apart(name, number):
        return False
    if not _can_end_in_number(name.text):
        return False
    is_one_of_several = name_counts[names.split_numbering(name.text)[1]] > 1
    if is_one_of_several or f" {name.text} {number.text} " in text_above:
        return True
    if len(row) == 2 or not _is_set_apart(number, row[2]):
        return False
    # A 0 or a 1 may be a coefficient, unless the next phrase is where the values start.
    return int(number.text) > 1 or any(row[2].overlaps(value) for value in first_values)


def _can_end_in_number(name: str) -> bool:
    """Return False for a name like `N` or `Pearson Correlation`: a number after it is a value."""
    return not (names.find_role(name) or names.is_summary(name))


def propose_header_splits(
    words: list[Phrase], row_names: list[str], aligned_rows: list[list[Phrase]]
) -> Iterator[list[Phrase]]:
    """Yield the ways to split a header into names, the likeliest first.

    `aligned_rows` are the rows of the table, or none if they do not line up in columns.
    """
    by_row_names = _join_words_of_row_names(words, row_names)
    if len(by_row_names) < len(words):
        yield by_row_names
    yield join_close_words(words)
    if names.parse_bare_number(words[-1].text) is not None:
        # In `Study variable M SD 1 2`, the words before the first column are one name.
        names_a_column = [
            names.parse_bare_number(word.text) is not None or names.is_summary(word.text)
            for word in words
        ]
        corner_length = names_a_column.index(True)
        if corner_length > 1:
            yield [_join_words(words[:corner_length]), *words[corner_length:]]
    yield words
    # R leaves a single space between names, but ends each name where its column ends.
    column_ends = sorted({phrase.end for row in aligned_rows for phrase in row[1:]})
    if column_ends and set(column_ends) <= {word.end for word in words}:
        columns = groupby(words, key=lambda word: bisect_left(column_ends, word.end))
        yield [_join_words(list(name)) for _, name in columns]


def _join_words_of_row_names(words: list[Phrase], row_names: list[str]) -> list[Phrase]:
    """Join the words of a header that together spell the name of a row, the longest first."""
    unnumbered = [names.split_numbering(name)[1] for name in row_names]
    long_names = {name for name in row_names + unnumbered if " " in name}
    most_words = max((name.count(" ") + 1 for name in long_names), default=1)
    phrases = []
    start = 0
    while start < len(words):
        end = min(start + most_words, start + _MAX_NAME_WORDS, len(words))
        while end > start + 1 and _join_words(words[start:end]).text not in long_names:
            end -= 1
        phrases.append(_join_words(words[start:end]))
        start = end
    return phrases
