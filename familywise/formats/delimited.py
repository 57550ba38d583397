"""Find the separator of a delimited text, such as CSV, and split the text into rows.

There are two ways to split, because their input and their recovery from a stray quote differ:

- `split_table_lines` is for tables of coefficients, which are small and often pasted or typed.
  It takes decoded lines, and drops rules and padding tabs. After a stray quote it splits every
  line of the table by itself.
- `read_rows` is for raw data, which may be huge. It takes one chunk of bytes at a time, and keeps
  every line and every empty cell. After a stray quote it splits only that line by itself.

Both leave the rules of quoting to the csv module.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from familywise.errors import InputError
from familywise.formats.grid import Row
from familywise.grammar.cells import drop_blanks, is_number_cell
from familywise.grammar.prose import is_prose
from familywise.values import MINUS_SIGNS

SPACES = " "  # as a separator, it stands for any run of white space
_DELIMITERS = "\t;|,"  # the earlier one wins a tie

# The separator is judged from a sample, so that the size of the file does not matter.
_SAMPLE_FIRST_LINES = 60
_SAMPLE_LAST_LINES = 20
_SAMPLE_CHARACTERS = 300_000  # at each end of the text
_SAMPLE_LINE_LENGTH = 2000
_MARKDOWN_RULE_LINES = 5  # the rule under a Markdown header is among the first lines
_NEAR_TIE = 0.6  # a preferred separator needs only this share of its rival's score
_WORDS_PER_EXCEPTION = 10  # among decimal commas, one word in ten may be something else

_MAX_CELL_BYTES = 1 << 17  # the csv module's own limit
_CHUNK_BYTES = 20_000  # small, since most callers want only the first rows

_RULE_CHARACTERS = "-=+|:_ \t─━═╭╮╰╯┏┓┗┛┳┻┡┩╇╋╒╕╘╛╤╧┼┬┴├┤┌┐└┘╪╞╡"
_RULE_STROKE = re.compile(r"[-=_─━═]{3}|-:? ?\||\|:?-")
_MARKDOWN_RULE = re.compile(r"(?:\| ?:?-+:? ?){2,}\|")
_UNESCAPED_BAR = re.compile(r"(?<!\\)\|")
_COMMA_AND_DIGIT = re.compile(r",\d")
_COMMA_AND_TWO_DIGITS = re.compile(r",\d\d")
_FRACTION_WITH_COMMA = re.compile(rf"[-+{MINUS_SIGNS}]?0?,\d+\**")
_NUMBER_WITH_COMMA = re.compile(rf"\(?[-+{MINUS_SIGNS}]?\d*,\d+[*†)]*")


# Finding the separator


def detect_separator(sample: list[str], usual: str | None = None) -> str:
    """Return the separator that leaves the most digits in cells that are numbers.

    `usual` is the separator of the rest of the file, which wins a near tie.
    """
    sample = [line[:_SAMPLE_LINE_LENGTH] for line in sample]
    if _is_markdown_table(sample):
        return "|"
    scores = _score_delimiters(sample)
    if not scores and usual in (None, SPACES):
        return SPACES
    best = max(scores, key=lambda delimiter: scores[delimiter], default=SPACES)
    if usual and _is_usual_separator_good(sample, usual, best, scores):
        return usual
    # Spaces also find the numbers within names, so they must win clearly.
    if scores and scores[best] >= _NEAR_TIE * _score_separator(sample, SPACES):
        return best
    return SPACES


def take_sample_lines(text: str) -> list[str]:
    """Return whole lines from both ends of a text, without blank lines and prose.

    Both ends are needed, since a triangle is wide at only one of them.
    """
    lines = text[:_SAMPLE_CHARACTERS].split("\n", _SAMPLE_FIRST_LINES)
    is_cut_off = len(lines) > _SAMPLE_FIRST_LINES or len(text) > _SAMPLE_CHARACTERS
    if is_cut_off and len(lines) > 1:
        lines.pop()  # The last piece is not one whole line.
    ending = text[_SAMPLE_CHARACTERS:][-_SAMPLE_CHARACTERS:]
    lines += ending.rsplit("\n", _SAMPLE_LAST_LINES)[1:]
    return [line for line in lines if line.strip() and not is_prose(line)]


def _is_markdown_table(sample: list[str]) -> bool:
    has_bars = sum("|" in line for line in sample) > len(sample) / 2
    return has_bars and any(map(_MARKDOWN_RULE.fullmatch, sample[:_MARKDOWN_RULE_LINES]))


def _score_delimiters(sample: list[str]) -> dict[str, int]:
    """Score each delimiter that occurs in the sample. A decimal comma is not a delimiter."""
    scores = {}
    for delimiter in _DELIMITERS:
        if any(delimiter in line for line in sample):
            scores[delimiter] = _score_separator(sample, delimiter)
    if "," in scores and has_decimal_commas(sample):
        del scores[","]
    return scores


def _score_separator(sample: list[str], separator: str) -> int:
    """Split the lines at the separator, and count the digits in the cells that are numbers."""
    numbers = [
        text for line in sample for text in split_line(line, separator) if is_number_cell(text)
    ]
    return sum(map(str.isdigit, "".join(numbers)))


def _is_usual_separator_good(
    sample: list[str], usual: str, best: str, scores: dict[str, int]
) -> bool:
    """Return whether the file's usual separator suits these lines about as well as the best."""
    usual_score = _score_separator(sample, usual)
    if usual_score < _NEAR_TIE * max(_score_separator(sample, SPACES), scores.get(best, 0)):
        return False
    if not scores:
        return True
    if usual == SPACES:  # Spaces give way to a delimiter that is repeated within a line.
        return not any(line.count(best) > 1 for line in sample)
    return usual in scores


def has_decimal_commas(sample: list[str]) -> bool:
    """Return whether the commas are those of values like `-0,35`, and do not separate cells.

    The values may form one column, or have spaces between them.
    """
    starts = [line[:_SAMPLE_LINE_LENGTH] for line in sample]
    rows = [line.split() for line in starts if _COMMA_AND_DIGIT.search(line)]
    words = [word for row in rows for word in row if _COMMA_AND_DIGIT.search(word)]
    one_word_rows = sum(len(row) == 1 for row in rows)
    if one_word_rows == len(rows):
        # A column of only `0,1` and `0,5` could as well be two columns.
        are_fractions = all(map(_FRACTION_WITH_COMMA.fullmatch, words))
        return are_fractions and any(map(_COMMA_AND_TWO_DIGITS.search, words))
    exceptions = sum(not _NUMBER_WITH_COMMA.fullmatch(word) for word in words)
    return one_word_rows <= 1 and exceptions <= len(words) // _WORDS_PER_EXCEPTION


# Splitting one line


def split_line(line: str, separator: str) -> list[str]:
    """Split one line into cells, without the spaces around them."""
    if separator == SPACES:
        return line.split()
    if '"' in line:
        return _split_quoted_line(line, separator)
    return _strip_cells(line.split(separator))


def _split_quoted_line(line: str, separator: str) -> list[str]:
    try:
        return _strip_cells(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        raise InputError("a cell is too long to be a name or a number. Check the quotes") from None


def _strip_cells(cells: list[str]) -> list[str]:
    return list(map(str.strip, cells))


def _read_strict_csv(lines: Iterable[str], separator: str) -> Iterator[tuple[list[str], int]]:
    """Yield the cells of each row, and the number of lines that have been read so far.

    A quoted cell may span lines. A stray quote raises csv.Error.
    """
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    for cells in reader:
        yield list(map(str.strip, cells)), reader.line_num


# Splitting a table of coefficients


def split_table_lines(lines: list[str], separator: str, first_line: int) -> list[Row]:
    """Split the lines of a table into rows, numbered from `first_line`. A rule gives no row."""
    numbered_lines = enumerate(lines, first_line)
    if separator == "|":
        return [
            Row(number, _split_at_bars(line))
            for number, line in numbered_lines
            if not is_rule(line)
        ]
    rows = None
    if any('"' in line for line in lines):
        rows = _split_quoted_table(lines, separator, first_line)
    if not rows:
        rows = [Row(number, split_line(line, separator)) for number, line in numbered_lines]
    rows = [row for row in rows if not is_rule(lines[row.line - first_line])]
    if separator == "\t" and _is_padded_with_tabs(rows):
        return [Row(row.line, row.cells[:1] + drop_blanks(row.cells[1:])) for row in rows]
    return rows


def is_rule(line: str) -> bool:
    """Return whether the line is a horizontal rule, such as `-----+-----` or `|:--|--:|`."""
    return not line.strip(_RULE_CHARACTERS) and bool(_RULE_STROKE.search(line))


def _split_at_bars(line: str) -> list[str]:
    """Split a row of a Markdown table, in which a backslash makes a bar part of the cell."""
    if "\\|" not in line:
        return split_line(line, "|")
    return [text.strip().replace("\\|", "|") for text in _UNESCAPED_BAR.split(line)]


def _split_quoted_table(lines: list[str], separator: str, first_line: int) -> list[Row] | None:
    """Split lines that have quotes. Return None if a stray quote would swallow the rows below."""
    rows = []
    line_number = first_line
    try:
        for cells, lines_read in _read_strict_csv((line + "\n" for line in lines), separator):
            rows.append(Row(line_number, cells))
            line_number = first_line + lines_read
    except csv.Error:
        return None
    return rows


def _is_padded_with_tabs(rows: list[Row]) -> bool:
    """Return whether a table was lined up by hand, with extra tabs after its shorter names.

    Its rows then differ in length, but only by empty cells right after the name.
    """
    body = [cells for _, cells in rows if len(cells) > 2 and is_number_cell(cells[-1])]
    lengths = {len(cells) for cells in body}
    filled_lengths = {len(cells) - cells.count("") for cells in body}
    if len(lengths) <= 1 or len(filled_lengths) > 1:
        return False
    return all(cells[0] and "" not in cells[1 + cells.count("") :] for cells in body)


# Splitting raw data, a chunk at a time


class Place(NamedTuple):
    """The start of a line in a file, as a byte offset and as a line number."""

    offset: int = 0
    line: int = 1


def iterate_rows(utf8: bytes, separator: str) -> Iterator[Row]:
    """Yield every row of a file, and split no more of it than the caller asks for."""
    place = Place()
    while place.offset < len(utf8):
        end = find_end_of_line(utf8, place.offset + _CHUNK_BYTES)
        rows, place = read_rows(utf8, separator, place, end)
        yield from rows


def find_end_of_line(utf8: bytes, offset: int) -> int:
    """Return the offset just past the next line break, or else the end of the file."""
    line_break = utf8.find(b"\n", offset)
    return len(utf8) if line_break < 0 else line_break + 1


def read_rows(utf8: bytes, separator: str, start: Place, end: int) -> tuple[list[Row], Place]:
    """Return the rows that begin between `start` and `end`, and the place of the next row.

    `end` is the offset of the end of a line. A quoted cell may run on past it.
    """
    if utf8.find(b'"', start.offset, end) >= 0:
        rows: list[Row] = []
        while start.offset < end:
            more_rows, start = _read_quoted_rows(utf8, separator, start, end)
            rows += more_rows
        return rows, start
    line_count = utf8.count(b"\n", start.offset, end - 1) + 1
    lines = utf8[start.offset : end].decode().split("\n")[:line_count]
    delimiter = None if separator == SPACES else separator
    rows = [
        Row(number, _strip_cells(line.split(delimiter)))
        for number, line in enumerate(lines, start.line)
    ]
    return rows, Place(end, start.line + line_count)


def _read_quoted_rows(
    utf8: bytes, separator: str, start: Place, end: int
) -> tuple[list[Row], Place]:
    """Return the rows that begin before `end`, or up to a very long one, and the next place."""
    line_count = utf8.count(b"\n", start.offset, end - 1) + 1
    chunk = utf8[start.offset : find_end_of_line(utf8, end + _MAX_CELL_BYTES)]
    lines = chunk.splitlines(keepends=True)
    offsets = list(accumulate(map(len, lines), initial=start.offset))
    rows = []
    done = 0  # lines
    while done < line_count:
        first = done
        remaining = (lines[index].decode() for index in range(first, len(lines)))
        reader = _read_strict_csv(remaining, separator)
        try:
            while done < line_count:
                cells, lines_read = next(reader)
                rows.append(Row(start.line + done, cells))
                done = first + lines_read
        except csv.Error:
            long_row = _read_long_row(utf8, separator, offsets[done])
            if long_row:
                cells, row_end = long_row
                rows.append(Row(start.line + done, cells))
                return rows, Place(row_end, start.line + utf8.count(b"\n", start.offset, row_end))
            # A stray quote must not swallow the rows below it, so start again after its line.
            cells = _split_line_with_stray_quote(lines[done].decode(), separator)
            rows.append(Row(start.line + done, cells))
            done += 1
    return rows, Place(offsets[done], start.line + done)


def _read_long_row(utf8: bytes, separator: str, offset: int) -> tuple[list[str], int] | None:
    """Return the cells and the end of a valid row that is too long for the csv module, or None.

    That module's limit holds for the whole process, so a library must not raise it.
    """
    delimiter = re.escape(separator)
    pattern = rf'(?: *"([^"]*(?:""[^"]*)*)"|(?! *")([^{delimiter}\n]*))({delimiter}|\n|\Z)'
    match_cell = re.compile(pattern.encode()).match
    cells, end = [], offset
    while match := match_cell(utf8, end):
        quoted, plain, terminator = match.groups()
        cells.append((quoted.replace(b'""', b'"') if quoted else plain or b"").decode().strip())
        end = match.end()
        if terminator != separator.encode():
            return (cells, end) if end - offset > _MAX_CELL_BYTES else None
    return None


def _split_line_with_stray_quote(line: str, separator: str) -> list[str]:
    """Split a line that is not valid CSV. If its quotes do not pair up, they protect nothing."""
    if line.count('"') % 2 == 1:
        return [text.strip().strip('"') for text in line.split(separator)]
    return _split_quoted_line(line, separator)
