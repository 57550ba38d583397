"""Text with a mark between its cells: finding the separator, and splitting at it."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from familywise.errors import InputError
from familywise.formats.grid import Row
from familywise.grammar.cells import NUMBER, parse_cell
from familywise.grammar.prose import is_prose
from familywise.values import MINUS_SIGNS

SPACES = " "
_DELIMITERS = "\t;|,"  # the earlier wins a tie
_JUDGED = 2000  # characters of a line, in finding the separator
_IN_A_RULE = "-=+|:_ \t─━═╭╮╰╯┏┓┗┛┳┻┡┩╇╋╒╕╘╛╤╧┼┬┴├┤┌┐└┘╪╞╡"
_MARKDOWN_RULE = re.compile(r"(?:\| ?:?-+:? ?){2,}\|")
_LONE_DECIMAL_COMMA = re.compile(rf"[-+{MINUS_SIGNS}]?0?,\d+\**")
_DECIMAL_COMMA = re.compile(rf"\(?[-+{MINUS_SIGNS}]?\d*,\d+[*†)]*")


def take_sample_lines(text: str) -> list[str]:
    """Whole lines from both ends, since a triangle is wide at one of them only."""
    head, tail = text[:300_000].split("\n", 60), text[300_000:][-300_000:].rsplit("\n", 20)
    lines = (head[:-1] or head if len(head) > 60 or len(text) > 300_000 else head) + tail[1:]
    return [line for line in lines if line.strip() and not is_prose(line)]


def detect_separator(sample: list[str], usual: str | None = None) -> str:
    """The one that leaves the most digits in cells that are numbers; on a near tie, the usual."""
    sample = [line[:_JUDGED] for line in sample]
    is_barred = sum("|" in line for line in sample) > len(sample) / 2
    if is_barred and any(map(_MARKDOWN_RULE.fullmatch, sample[:5])):
        return "|"
    found = {mark: _digits(sample, mark) for mark in _DELIMITERS if any(mark in s for s in sample)}
    if "," in found and has_decimal_commas(sample):
        del found[","]
    best = max(found, key=found.__getitem__, default=SPACES)
    if usual and _digits(sample, usual) >= 0.6 * max(_digits(sample, SPACES), found.get(best, 0)):
        is_absent = usual not in (*found, SPACES)
        is_outdone = (
            usual == SPACES and any(line.count(best) > 1 for line in sample) and best != SPACES
        )
        if not (is_outdone or (is_absent and found)):
            return usual
    # Spaces also find the numbers within names, so they must win clearly.
    return best if found and found[best] >= 0.6 * _digits(sample, SPACES) else SPACES


def split_line(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return line.split()
    if '"' not in line:
        return [text.strip() for text in line.split(separator)]
    try:
        return _stripped(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
    except csv.Error:
        raise InputError("a cell is too long to be a name or a number; check the quotes") from None


def delimited_rows(lines: list[str], separator: str, first: int) -> list[Row]:
    """`first` is the number of the first line. A rule leaves no row."""
    numbered = enumerate(lines, first)
    if separator == "|":
        return [Row(at, _between_bars(line)) for at, line in numbered if not is_rule(line)]
    rows = _quoted_rows(lines, separator, first) if any('"' in line for line in lines) else None
    rows = rows or [Row(at, split_line(line, separator)) for at, line in numbered]
    rows = [row for row in rows if not is_rule(lines[row.line - first])]
    return _without_padding_tabs(rows) if separator == "\t" else rows


def is_rule(line: str) -> bool:
    return not line.strip(_IN_A_RULE) and bool(re.search(r"[-=_─━═]{3}|-:? ?\||\|:?-", line))


def _digits(lines: list[str], separator: str) -> int:
    numbers = [
        text
        for line in lines
        for text in split_line(line, separator)
        if parse_cell(text).kind is NUMBER
    ]
    return sum(map(str.isdigit, "".join(numbers)))


def has_decimal_commas(sample: list[str]) -> bool:
    """In a column of values like -0,35, or in words like that with spaces between them."""
    starts = (line[:_JUDGED] for line in sample)
    lines = [line.split() for line in starts if re.search(r",\d", line)]
    words = [word for line in lines for word in line if re.search(r",\d", word)]
    if all(len(line) == 1 for line in lines):
        is_column = all(map(_LONE_DECIMAL_COMMA.fullmatch, words))
        return is_column and any(re.search(r",\d\d", word) for word in words)
    spaced = sum(len(line) > 1 for line in lines)
    return (
        spaced >= len(lines) - 1
        and sum(not _DECIMAL_COMMA.fullmatch(w) for w in words) <= len(words) // 10
    )


def _stripped(cells: list[str]) -> list[str]:
    return [text.strip() for text in cells]


def _quoted_rows(lines: list[str], separator: str, first: int) -> list[Row] | None:
    """A quoted cell may span lines. None if a stray quote would swallow the rows below it."""
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True)
    rows, line = [], first
    try:
        for cells in reader:
            rows.append(Row(line, _stripped(cells)))
            line = reader.line_num + first
    except csv.Error:
        return None
    return rows


def _between_bars(line: str) -> list[str]:
    if "\\|" not in line:
        return split_line(line, "|")
    return [text.strip().replace("\\|", "|") for text in re.split(r"(?<!\\)\|", line)]


def _without_padding_tabs(rows: list[Row]) -> list[Row]:
    """People line up a table by hand with extra tabs after its shorter names."""
    body = [
        row.cells for row in rows if len(row.cells) > 2 and parse_cell(row.cells[-1]).kind is NUMBER
    ]
    if len(set(map(len, body))) < 2 or len({len(cells) - cells.count("") for cells in body}) > 1:
        return rows
    if any(not cells[0] or "" in cells[1 + cells.count("") :] for cells in body):
        return rows
    return [Row(line, [*cells[:1], *filter(None, cells[1:])]) for line, cells in rows]


# The rows of a delimited text, a stretch at a time. A quoted cell may span lines.


_LONGEST_CELL = 1 << 17  # the csv module's own limit


class Place(NamedTuple):
    offset: int = 0
    line: int = 1


def find_end_of_line(utf8: bytes, offset: int) -> int:
    return utf8.find(b"\n", offset) + 1 or len(utf8)


def read_rows(utf8: bytes, separator: str, start: Place, end: int) -> tuple[list[Row], Place]:
    """The rows that start before `end`, which ends a line; and where the next one starts."""
    count = utf8.count(b"\n", start.offset, end - 1) + 1
    if utf8.find(b'"', start.offset, end) < 0:
        texts = utf8[start.offset : end].decode().split("\n")[:count]
        cells = (text.split(separator if separator != " " else None) for text in texts)
        rows = [
            Row(line, list(map(str.strip, each))) for line, each in enumerate(cells, start.line)
        ]
        return rows, Place(end, start.line + count)
    lines = utf8[start.offset : find_end_of_line(utf8, end + _LONGEST_CELL)].splitlines(
        keepends=True
    )
    rows, done = [], 0
    while done < count:
        rest, first = (lines[at].decode() for at in range(done, len(lines))), done
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            while done < count:
                rows.append(Row(start.line + done, list(map(str.strip, next(reader)))))
                done = first + reader.line_num
        except csv.Error:  # A stray quote must not swallow the rows below it.
            rows.append(Row(start.line + done, _alone(lines[done].decode(), separator)))
            done += 1
    return rows, Place(start.offset + sum(map(len, lines[:done])), start.line + done)


def iterate_rows(utf8: bytes, separator: str) -> Iterator[Row]:
    place = Place()
    while place.offset < len(utf8):
        rows, place = read_rows(
            utf8, separator, place, find_end_of_line(utf8, place.offset + 20_000)
        )
        yield from rows


def _alone(line: str, separator: str) -> list[str]:
    if line.count('"') % 2:
        return [text.strip().strip('"') for text in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError("a cell is too long to be a name or a number; check the quotes") from None
    return list(map(str.strip, cells))
