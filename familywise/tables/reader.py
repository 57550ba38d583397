"""The table reader, for every input that is not clearly a plain list or raw data.

`familywise.formats` turns a file into grids of cells and lines of prose. The steps from there:

1. Cut the grids into blocks, each with its header, caption and notes (`cutting`, `blocks`).
2. Join the blocks that are parts of one table (`joining`).
3. Propose candidate readings of each block, in every shape (`proposals`, which asks `matrix`,
   `long_table` and `rectangle`). In a long log, first set aside the blocks that have no sign of
   correlations (`screening`).
4. Run the checks on each candidate (`scoring`, which lists those of `content_checks`,
   `matrix_checks` and `damage_checks`), and add up what their findings are worth (`weights`).
5. Keep the reading of each block that has the most support (`proposals`).
6. Choose one table of the file (`choice`), or refuse the file (`refusals`).
7. Read that table, with the n and the kind of coefficient that the file states (`description`).
8. Name every line of numbers in or next to it that was not used (`unread_lines`).

To watch these steps on a file, run the command with MANYCORR_DEBUG=1 (`trace`).
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from familywise import limits
from familywise.errors import InputError
from familywise.formats import documents
from familywise.formats.decoration import enclose_latex_rows, remove_decoration
from familywise.formats.delimited import SPACES, split_line, take_sample_lines
from familywise.formats.grid import Grid, Part, convert_to_grid
from familywise.formats.text import find_separator, split_text_into_parts
from familywise.grammar import names
from familywise.grammar.cells import TEXT, has_number, parse_cell, parse_number_cells
from familywise.messages import quote
from familywise.parsed import NO_NUMBERS, ParsedInput, ReadOptions
from familywise.rawdata import csv_reader
from familywise.tables import choice, description, refusals, trace
from familywise.tables.cutting import cut_into_blocks
from familywise.tables.joining import join_blocks
from familywise.tables.lists import read_list
from familywise.tables.unread_lines import account_for_lines

# Telling a text from a list with a bad entry.
_WORD = re.compile(r"[^\W\d]{3,}")
_DIGITS = re.compile(r"\d+")
_PROSE_SAMPLE_LENGTH = 20_000  # characters
_MAX_TITLE_WORDS = 20  # a list may have a title, and a word for each number

# Estimating the size of a large text table from a few of its lines.
_FIRST_LINES, _LAST_LINES = 6, 5  # a triangle is widest at one of its ends
_HEADER_ROWS, _HEADER_COLUMNS = 3, 20  # where the header of a column of r is looked for
_MAX_PAGE_COLUMNS = 30  # a long table or a wrapped matrix is no wider than a page
_MIN_SHARE_IN_RANGE = 0.9  # with more values outside the range -1 to 1, it is raw data
_MIN_ROWS_PER_COLUMN, _MAX_ROWS_PER_COLUMN = 0.9, 3.2  # in a matrix, perhaps with rows of p and n


class _PageOfParts(NamedTuple):
    """The grids and prose of a file or of one sheet, and its lines if it is text."""

    parts: Sequence[Part]
    lines: Sequence[str] = ()


@trace.log_refusal()
def read_text_table(text: str, options: ReadOptions) -> ParsedInput:
    """Read delimited or aligned text, a program's log, or markup such as HTML and LaTeX."""
    markup = documents.detect_markup(text)
    if markup:
        return _read_document(text, markup, options)
    latex_table = enclose_latex_rows(text)
    if latex_table:
        return _read_document(latex_table, "latex", options)

    plain = remove_decoration(text)
    sample = take_sample_lines(plain)
    separator = find_separator(sample)
    _refuse_if_too_large(plain, sample, separator, options)
    lines = plain.split("\n")
    parsed = _read_pages(
        [_PageOfParts(list(split_text_into_parts(lines, separator)), lines)], options
    )
    if parsed is None:
        return _read_as_list(text, options)
    return parsed


@trace.log_refusal()
def read_container(data: bytes, options: ReadOptions) -> ParsedInput:
    """Read a binary document or a workbook."""
    document_kind = documents.detect_document_kind(data)
    if document_kind:
        if options.sheet:
            raise InputError("--sheet applies only to a workbook. For a document, use --table")
        return _read_document(data, document_kind, options)

    from familywise.formats.workbook import read_sheets

    grids = read_sheets(data, options.sheet)
    if not grids:
        raise InputError("the workbook is empty. Give one that holds correlations or data")
    return _read_sheets(grids, options)


@trace.log_refusal()
def read_grid(grid: Grid, options: ReadOptions) -> ParsedInput:
    """Read one grid, such as a matrix that was saved in a statistics program's own format."""
    return _read_sheets([grid], options)


@trace.log_refusal()
def read_python_table(data: Any, options: ReadOptions) -> ParsedInput:
    """Read a sequence, a mapping, a NumPy array or a pandas object."""
    grid = convert_to_grid(data)
    is_one_column = all(len(row.cells) == 1 for row in grid.rows)
    if options.shape == "list" or (is_one_column and not options.shape):
        return _read_as_list(_grid_to_text(grid, missing="NA"), options)
    parsed = _read_pages([_PageOfParts([grid])], options)
    if parsed is None:
        raise InputError(
            "not a correlation matrix. Say what it is, with shape='raw' or 'rectangle'"
        )
    return parsed


def _read_document(content: bytes | str, kind: str, options: ReadOptions) -> ParsedInput:
    """Read a document. Its paragraphs may hold aligned tables, besides its real tables."""
    parts: list[Part] = []
    lines: list[str] = []
    for is_text, run in groupby(
        documents.read_document_parts(content, kind), lambda part: isinstance(part, str)
    ):
        if is_text:
            run_lines = remove_decoration("\n".join(map(str, run))).split("\n")
            parts += split_text_into_parts(run_lines, SPACES)
            lines += run_lines
        else:
            parts += run
    parsed = _read_pages([_PageOfParts(parts, lines)], options)
    if parsed is None:
        texts = [part if isinstance(part, str) else _grid_to_text(part) for part in parts]
        return _read_as_list("\n".join(texts), options)
    return parsed


def _read_sheets(sheets: Sequence[Grid], options: ReadOptions) -> ParsedInput:
    parsed = _read_pages([_sheet_to_page(sheet) for sheet in sheets], options, sheets)
    if parsed is None:
        return _read_as_list(_grid_to_text(sheets[0]), options)
    return parsed


def _sheet_to_page(sheet: Grid) -> _PageOfParts:
    """Return the sheet as a page. Text that was pasted into one column is split into cells."""
    has_columns = any(len(row.cells) - row.cells.count("") > 1 for row in sheet.rows)
    if has_columns:
        return _PageOfParts([sheet])
    text = remove_decoration(_grid_to_text(sheet))
    lines = text.split("\n")
    parts = [
        part if isinstance(part, str) else part._replace(name=sheet.name)
        for part in split_text_into_parts(lines, find_separator(take_sample_lines(text)))
    ]
    return _PageOfParts(parts, lines)


def _read_pages(
    pages: Sequence[_PageOfParts], options: ReadOptions, sheets: Sequence[Grid] = ()
) -> ParsedInput | None:
    """Choose a table and read it. Return None if the input is a plain list or has no numbers."""
    if options.shape == "list":
        return None
    if options.shape == "raw" and len(pages) == 1:
        return _read_as_raw_data(pages[0], options)

    block_pages = [
        choice.PageOfBlocks(join_blocks(cut_into_blocks(page.parts)), page.lines) for page in pages
    ]
    table, remarks = choice.choose_table(block_pages, options)
    if table is None:
        return None
    sheet_name = table.block.grid.name
    if len(sheets) > 1:
        remarks = [f"read the sheet {quote(sheet_name)}", *remarks]
    if table.shape != "list" or table.fault:
        blocks = [block for page in block_pages for block in page.blocks]
        notes = [] if table.fault else account_for_lines(table.candidate, blocks, options)
        return description.read_chosen_table(table, options, remarks, notes)
    if len(sheets) <= 1:
        return None

    sheet = next(sheet for sheet in sheets if sheet.name == sheet_name)
    parsed = _read_as_list(_grid_to_text(sheet), options)
    return parsed._replace(info=parsed.info._replace(remarks=[*remarks, *parsed.info.remarks]))


def _read_as_raw_data(page: _PageOfParts, options: ReadOptions) -> ParsedInput:
    """Read the longest grid of the page as raw data."""
    trace.log_step("The shape is given as raw, so the longest grid is read as raw data.")
    grids = [part for part in page.parts if isinstance(part, Grid)]
    if not grids:
        raise InputError(NO_NUMBERS)
    return csv_reader.read_grid(max(grids, key=lambda grid: len(grid.rows)), options)


def _read_as_list(text: str, options: ReadOptions) -> ParsedInput:
    """Read the text as a plain list. If that fails for prose, say that it has no table."""
    trace.log_step("The input is read as a plain list.")
    if options.triangle or (options.table or 1) > 1:
        flag = "--triangle" if options.triangle else "--table"
        raise InputError(f"{flag} does not apply, as this is one list and no table. Leave it out")
    try:
        return read_list(text, options.first)
    except InputError:
        if not options.shape and _is_mostly_words(text):
            raise InputError(refusals.NO_TABLE) from None
        raise


def _is_mostly_words(text: str) -> bool:
    start = text[:_PROSE_SAMPLE_LENGTH]
    return len(_WORD.findall(start)) > _MAX_TITLE_WORDS + len(_DIGITS.findall(start))


def _grid_to_text(grid: Grid, missing: str = "") -> str:
    """Write the grid with tabs between its cells, and `missing` in those that are empty."""
    return "\n".join("\t".join(text or missing for text in row.cells).strip() for row in grid.rows)


def _refuse_if_too_large(
    text: str, sample: list[str], separator: str, options: ReadOptions
) -> None:
    """Refuse a table with too many correlations by a few of its lines, before all are split."""
    if len(text) < limits.MAX_CORRELATIONS or options.is_narrowed or not sample:
        return
    rows = [split_line(line, separator) for line in sample[:_FIRST_LINES] + sample[-_LAST_LINES:]]
    height = text.count("\n") - text.count("\n\n")
    if not has_number(rows[0]):
        height -= 1  # the header
    limits.check_count(_estimate_correlations(rows, height, options.shape))


def _estimate_correlations(rows: list[list[str]], height: int, shape: str | None) -> int:
    """Estimate the number of correlations in a table of `height` rows from a sample of them."""
    numbers_by_row = [parse_number_cells(row) for row in rows[1:] or rows]
    width = max(len(numbers) for numbers in numbers_by_row)
    width_in_range = max(
        sum(number.is_coefficient for number in numbers) for numbers in numbers_by_row
    )
    fits_a_page = width <= _MAX_PAGE_COLUMNS
    has_r_column = any(
        names.is_named(header, names.COEFFICIENT)
        for row in rows[:_HEADER_ROWS]
        for header in row[:_HEADER_COLUMNS]
    )

    if shape == "long" or width == 1 or (has_r_column and fits_a_page):
        return height
    if shape == "raw" or width_in_range < _MIN_SHARE_IN_RANGE * width:
        return limits.count_pairs(width - 1)  # One column may be an identifier.
    if _MIN_ROWS_PER_COLUMN * width < height < _MAX_ROWS_PER_COLUMN * width:
        return limits.count_pairs(width_in_range)
    cells = width_in_range * height
    if fits_a_page and any(parse_cell(row[0]).kind is TEXT for row in rows):
        return cells // 2  # It may be a wrapped matrix, which has each correlation twice.
    return cells
