"""The reader of all that is not plainly a list or raw data.

text or grids -> blocks -> candidate readings -> evidence -> one choice
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from familywise import limits
from familywise.errors import InputError
from familywise.formats import documents
from familywise.formats.delimited import SPACES, sample_of, separator_of, split
from familywise.formats.grid import Grid, Part
from familywise.formats.text import text_parts, undecorated
from familywise.grammar import names
from familywise.grammar.cells import TEXT, has_number, numbers_in, parse_cell
from familywise.messages import quote
from familywise.parsed import NO_NUMBERS, ParsedInput, ReadOptions
from familywise.rawdata import csv_reader
from familywise.tables import choice, description, refusals
from familywise.tables.cutting import blocks_in
from familywise.tables.joining import joined
from familywise.tables.lists import read_list

_Page = tuple[Sequence[Part], Sequence[str]]  # a file or a sheet, and its lines of text


def read_text_table(text: str, reading: ReadOptions) -> ParsedInput:
    if kind := documents.markup_of(text):
        return _read_document(text, kind, reading)
    plain = undecorated(text)
    sample = sample_of(plain)
    separator = separator_of(sample)
    check_text_table(plain, sample, separator, reading)
    lines = plain.split("\n")
    return _read([(list(text_parts(lines, separator)), lines)], reading) or _list(text, reading)


def read_container(data: bytes, reading: ReadOptions) -> ParsedInput:
    if kind := documents.kind_of(data):
        if reading.sheet:
            raise InputError("--sheet applies only to a workbook; for a document, use --table")
        return _read_document(data, kind, reading)
    from familywise.formats.workbook import sheets

    grids = sheets(data, reading.sheet)
    if not grids:
        raise InputError("the workbook is empty; give one that holds correlations or data")
    return _read_grids(grids, reading)


def read_grid(grid: Grid, reading: ReadOptions) -> ParsedInput:
    return _read_grids([grid], reading)


def read_python_table(data: Any, reading: ReadOptions) -> ParsedInput:
    from familywise.formats.grid import object_grid

    grid = object_grid(data)
    is_sequence = all(len(row.cells) == 1 for row in grid.rows)
    if reading.shape != "list" and (reading.shape or not is_sequence):
        if found := _read([([grid], [])], reading):
            return found
        raise InputError(
            "not a correlation matrix; say what it is, with shape='raw' or 'rectangle'"
        )
    return _list(_as_text(grid, gap="NA"), reading)


def _read_document(content: bytes | str, kind: str, reading: ReadOptions) -> ParsedInput:
    parts: list[Part] = []
    lines: list[str] = []
    for is_text, run in groupby(documents.parts(content, kind), lambda part: isinstance(part, str)):
        if is_text:
            own = undecorated("\n".join(map(str, run))).split("\n")
            parts += text_parts(own, SPACES)
            lines += own
        else:
            parts += run
    found = _read([(parts, lines)], reading)
    return found or _list(
        "\n".join(at if isinstance(at, str) else _as_text(at) for at in parts), reading
    )


def _read_grids(grids: Sequence[Grid], reading: ReadOptions) -> ParsedInput:
    def pages() -> Iterator[_Page]:
        for grid in grids:
            if any(len(row.cells) - row.cells.count("") > 1 for row in grid.rows):
                yield [grid], []
            else:  # text that was pasted into one column and never split
                lines = undecorated(_as_text(grid)).split("\n")
                parts = text_parts(lines, separator_of(sample_of("\n".join(lines))))
                yield (
                    [at if isinstance(at, str) else at._replace(name=grid.name) for at in parts],
                    lines,
                )

    return _read(list(pages()), reading, grids) or _list(_as_text(grids[0]), reading)


def _read(
    pages: Sequence[_Page], reading: ReadOptions, sheets: Sequence[Grid] = ()
) -> ParsedInput | None:
    """None if it is a plain list after all, or has no numbers."""
    if reading.shape == "list":
        return None
    if reading.shape == "raw" and len(pages) == 1:
        grids = [part for part in pages[0][0] if isinstance(part, Grid)]
        if not grids:
            raise InputError(NO_NUMBERS)
        return csv_reader.from_grid(max(grids, key=lambda grid: len(grid.rows)), reading)
    table, remarks = choice.choose_table(
        [(joined(blocks_in(parts)), lines) for parts, lines in pages], reading
    )
    if not table:
        return None
    name = table.candidate.block.grid.name
    remarks = [f"read the sheet {quote(name)}"] * (len(sheets) > 1) + remarks
    if table.candidate.shape != "list" or table.fault:
        return description.read(table, reading, remarks)
    if len(sheets) < 2:
        return None
    found = _list(_as_text(next(grid for grid in sheets if grid.name == name)), reading)
    return found._replace(about=found.about._replace(remarks=[*remarks, *found.about.remarks]))


def _list(text: str, reading: ReadOptions) -> ParsedInput:
    if reading.triangle or (reading.table or 1) > 1:
        flag = "--triangle" if reading.triangle else "--table"
        raise InputError(f"{flag} does not apply, as this is one list and no table; leave it out")
    try:
        return read_list(text, reading.first)
    except InputError:
        start = text[:20_000]
        if not reading.shape and len(re.findall(r"[^\W\d]{3,}", start)) > 20 + len(
            re.findall(r"\d+", start)
        ):
            raise InputError(refusals.NO_TABLE) from None
        raise


def _as_text(grid: Grid, gap: str = "") -> str:
    return "\n".join("\t".join(text or gap for text in row.cells).strip() for row in grid.rows)


# Refusing a text table that is too large from a few of its lines, before all are split.


# A wrapped matrix, whose cells are twice its correlations, is no wider than a page.
_WIDEST_BLOCK = 30


def check_text_table(text: str, sample: list[str], separator: str, reading: ReadOptions) -> None:
    if len(text) < limits.MAX_CORRELATIONS or reading.is_narrowed or not sample:
        return
    rows = [split(line, separator) for line in sample[:6] + sample[-5:]]
    numbers = list(map(numbers_in, rows[1:] or rows))
    width = max(map(len, numbers), default=0)
    in_range = max((sum(found.is_coefficient for found in row) for row in numbers), default=0)
    height = text.count("\n") - text.count("\n\n") - (not has_number(rows[0]))
    is_long = any(names.is_named(head, names.COEFFICIENT) for row in rows[:3] for head in row[:20])
    if reading.shape == "long" or width == 1 or (is_long and width <= _WIDEST_BLOCK):
        limits.check_count(height)
    elif reading.shape == "raw" or in_range < 0.9 * width:
        limits.check_count(limits.pairs(width - 1))  # One column may be an identifier.
    elif 0.9 * width < height < 3.2 * width:  # a matrix, perhaps with rows of p and N
        limits.check_count(limits.pairs(in_range))
    else:
        may_be_wrapped = width <= _WIDEST_BLOCK and any(
            parse_cell(row[0]).kind is TEXT for row in rows
        )
        limits.check_count(in_range * height // (2 if may_be_wrapped else 1))
