"""Read the table of correlations in a PDF, by the same steps as `reader` takes for other files.

A PDF needs more care than they do. Its text may differ from what its pages show, a table may be a
picture, and running text surrounds every table.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import groupby, pairwise, takewhile
from typing import Any, NamedTuple

from familywise.errors import InputError
from familywise.formats import pdf_ink
from familywise.formats.pdf_ink import RETYPE_HINT
from familywise.formats.pdf_layout import LaidOutText, is_title
from familywise.formats.pdf_reader import lay_out_pdf, open_pdf
from familywise.formats.pdf_regions import CONTINUED
from familywise.formats.pdf_words import UNREADABLE, TextLine
from familywise.grammar import names, prose
from familywise.grammar.cells import NUMBER, is_fraction, parse_cell
from familywise.messages import quote
from familywise.parsed import ParsedInput, ReadOptions
from familywise.tables import choice, description, refusals, trace
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.cutting import cut_into_blocks
from familywise.tables.joining import join_blocks
from familywise.tables.scoring import ScoredCandidate
from familywise.tables.unread_lines import account_for_lines

_RECODED_REMARK = "its minus signs are stored as other characters, and were known by their shape"
_NO_TEXT = f"the PDF is a scan or a picture, with no text to read. {RETYPE_HINT}"

_MIN_PARAGRAPH_WORDS = 10  # in a line of running text; a heading has fewer
_MIN_WORDS_PER_PAGE = 15  # a scan may still have a stamp and a page number
_MAX_UNREADABLE_SHARE = 0.3  # of all characters; formulas alone have fewer
_TITLE_LINES = 2  # the nearest line above a table, and its numbered title

_UNREADABLE_NUMBER = re.compile(rf"{UNREADABLE} ?[.,·]?\d|\d{UNREADABLE}\d")
_TABLE_NUMBER = re.compile(r"\W*\w+\s+((?:\w\.?)?\d+(?:[.-]\d+)*|[IVX]+)")
_CONTENTS_ENTRY = re.compile(r"(?:\. ?){4}|…")  # the dots that lead to a page number
_CONTROL_CHARACTER = re.compile(rf"[\x00-\x08\x0e-\x1f\ue000-\uf8ff{UNREADABLE}]")


class _Title(NamedTuple):
    """A caption that announces correlations."""

    text: str
    page: int


@trace.log_refusal()
def read_pdf(data: bytes, options: ReadOptions) -> ParsedInput:
    """Return the table of correlations in a PDF, or refuse the PDF with the cause and the page."""
    if options.sheet:
        raise InputError("--sheet applies only to a workbook. For a PDF, use --table")
    if options.shape in ("raw", "list"):
        raise InputError(
            "only a table of correlations can be read from a PDF. "
            "Save raw data or a plain list as a text file or a workbook"
        )
    with open_pdf(data) as document:
        layout = lay_out_pdf(document, options.progress)
        blocks = cut_into_blocks(layout.parts)
        for block in blocks:
            _drop_paragraphs_from_caption(block)
        blocks = join_blocks(blocks)
        unread_titles = list(_find_titles_without_tables(layout, blocks))
        try:
            table, remarks = _choose_table(layout, blocks, options)
        except InputError as error:
            cause = _find_deeper_cause(document, layout, blocks, unread_titles, str(error))
            raise InputError(cause or str(error)) from None
        lines = _get_printed_lines(layout, table.block)
        _check_against_pages(document, lines)
    _refuse_part_of_table(table, blocks, layout)
    if table.shape == "rectangle" and not options.shape:
        _refuse_part_of_matrix(table.candidate)

    remarks = [_describe_place(table.block, lines), *remarks]
    if any(word.has_recoded_minus and word.has_decimal for line in lines for word in line.words):
        remarks.append(_RECODED_REMARK)
    for title in unread_titles[:1]:
        remarks.append(f"{quote(title.text)} on page {title.page} could not be read")
    notes = [] if table.fault else account_for_lines(table.candidate, blocks, options)
    return description.read_chosen_table(table, options, remarks, notes)


def _choose_table(
    layout: LaidOutText, blocks: list[Block], options: ReadOptions
) -> tuple[ScoredCandidate, list[str]]:
    """Choose among the tables. Sentences do not count, as their signs cannot be checked."""
    page = choice.PageOfBlocks(blocks, layout.lines, has_readable_statements=False)
    table, remarks = choice.choose_table([page], options)
    if table is None or not table.candidate.is_table:
        raise InputError(refusals.NO_TABLE)
    return table, remarks


def _drop_paragraphs_from_caption(block: Block) -> None:
    """Keep the paragraph above a table without a title from being taken for its caption.

    It may speak of correlations, or give an n, that have nothing to do with the table.
    """
    if any(map(prose.is_caption, block.caption)):
        return
    is_long = [len(line.split()) >= _MIN_PARAGRAPH_WORDS for line in block.caption]
    for index, line in enumerate(block.caption):  # The nearest line comes first.
        is_last_line = line.endswith((".", ":")) and any(is_long[index + 1 : index + 2])
        if is_last_line or is_long[index : index + 2] == [True, True]:
            del block.caption[index:]
            return


def _get_printed_lines(layout: LaidOutText, block: Block) -> list[TextLine]:
    """Return the lines on the pages that hold a table's rows, in all of its parts."""
    numbers = block.collect_row_lines()
    return [line for number in sorted(numbers) for line in layout.sources[number - 1]]


def _describe_place(block: Block, lines: Sequence[TextLine]) -> str:
    """Say which table was read: "it is Table 2 on page 7"."""
    first, last = lines[0].page, lines[-1].page
    pages = f"page {first}" if first == last else f"pages {first} to {last}"
    for line in filter(prose.is_caption, block.caption):
        number = _TABLE_NUMBER.match(line)
        if number:
            return f"it is {number[0].strip()} on {pages}"
    return f"it is on {pages}"


def _check_against_pages(document: Any, lines: Sequence[TextLine]) -> None:
    """Refuse a table whose text cannot be trusted to be what its pages show."""
    for (number, _), on_page in groupby(lines, lambda line: (line.page, line.turns)):
        with closing(document[number - 1]) as page:
            if pdf_ink.is_scan(page):
                raise InputError(_explain_scan(number))
            page_lines = list(on_page)
            cause = _explain_unreadable_number(page_lines)
            if cause:
                raise InputError(cause)
            pdf_ink.check_printed_numbers(page, page_lines)


def _refuse_part_of_table(table: ScoredCandidate, blocks: list[Block], layout: LaidOutText) -> None:
    """Refuse a table that seems to go on in rows that could not be joined to it."""
    block = table.block
    index = blocks.index(block)
    last_page = layout.pages[block.rows[-1].line - 1]
    for part in blocks[max(1, index) : index + 2]:
        titles = part.caption[:_TITLE_LINES]
        is_continued = any(map(CONTINUED.search, titles))
        is_next_page = layout.pages[part.rows[0].line - 1] == last_page + 1
        is_bare = not any(part.header) and not any(map(is_title, titles))
        may_be_rest = is_next_page and is_bare and part.kinds[:1] == block.kinds[:1]
        has_rows = any(sum(map(is_fraction, row.cells)) > 1 for row in part.rows)
        # The form of a matrix shows whether it is whole.
        if has_rows and (is_continued or (may_be_rest and not table.candidate.square)):
            raise InputError(
                f"{part.location}: these rows seem to continue a table, but do not fit its first "
                "part. Copy the whole table into a text file, and check its minus signs"
            )


def _refuse_part_of_matrix(rectangle: Candidate) -> None:
    """Refuse a rectangle with a diagonal, unless each of its columns is also one of its rows."""
    row_keys = {names.make_name_key(name) for column in rectangle.labels for name in column}
    if all(names.make_name_key(header) in row_keys for header in rectangle.headers):
        return
    if _has_diagonal(rectangle.columns):
        raise InputError(
            f"{rectangle.block.location}: the table has a diagonal, but its rows and columns do "
            "not match, so a part of it may be lost. Copy it into a text file, and check its "
            "minus signs. If it has two sets of variables, add --shape rectangle"
        )


def _has_diagonal(columns: Sequence[Sequence[str]]) -> bool:
    """Whether several columns have a 1, or each one's values start a row lower than the last."""
    cells = [list(map(parse_cell, column)) for column in columns]
    if sum(any(cell.is_one for cell in column) for column in cells) > 1:
        return True
    starts = [
        len(list(takewhile(lambda cell: cell.kind is not NUMBER, column))) for column in cells
    ]
    return len(starts) > 2 and all(later == earlier + 1 for earlier, later in pairwise(starts))


def _explain_scan(page: int) -> str:
    return (
        f"page {page} is a scan. Text that was recognised in a scan may have wrong digits "
        f"and lost minus signs, so it is not read. {RETYPE_HINT}"
    )


def _explain_unreadable_number(lines: Sequence[TextLine]) -> str:
    """Return the refusal for a number with a character that the PDF does not identify, or ""."""
    for line in lines:
        for cell in line.cells:
            if not cell.has_letters and _UNREADABLE_NUMBER.search(cell.text):
                return (
                    f"page {line.page}: the PDF does not say what the character ? in "
                    f"{quote(cell.text.replace(UNREADABLE, '?'))} is. "
                    f"It may be a minus sign. {RETYPE_HINT}"
                )
    return ""


# Why no table could be chosen


def _announces_correlations(line: str) -> bool:
    return is_title(line) and prose.has_word_for_correlation(line)


def _find_titles_without_tables(layout: LaidOutText, blocks: list[Block]) -> Iterator[_Title]:
    """Yield the captions about correlations that have no numbers under them, the last one first.

    A list of tables repeats the captions, but it comes before them.
    """
    titles = [line for block in blocks for line in block.caption if prose.is_caption(line)]
    seen = {match[1] for match in map(_TABLE_NUMBER.match, titles) if match}
    for index in reversed(range(len(layout.lines))):
        line = layout.lines[index].strip()
        number = _TABLE_NUMBER.match(line) if is_title(line) else None
        if not number or number[1] in seen or _CONTENTS_ENTRY.search(line):
            continue
        if number.end() >= len(line) - 1:  # The title is on the next line.
            line = " ".join(layout.lines[index : index + 2])
        if prose.has_word_for_correlation(line):
            seen.add(number[1])
            yield _Title(line, layout.pages[index])


def _find_deeper_cause(
    document: Any, layout: LaidOutText, blocks: list[Block], titles: list[_Title], message: str
) -> str:
    """Return what is wrong with the PDF itself, or "" if the reader's own message is the best."""
    if not message.startswith((refusals.NO_TABLE, refusals.LACK_OF_PROOF)):
        return ""
    text = " ".join(layout.lines)
    if len(_CONTROL_CHARACTER.findall(text)) > _MAX_UNREADABLE_SHARE * len(text):
        return f"the PDF's fonts do not say which letters and digits they show. {RETYPE_HINT}"

    captioned = [
        block for block in blocks if any(map(_announces_correlations, block.caption[:_TITLE_LINES]))
    ]
    for block in captioned:
        _check_against_pages(document, _get_printed_lines(layout, block))
    for title in titles[-1:]:
        with closing(document[title.page - 1]) as page:
            if pdf_ink.is_scan(page):
                return _explain_scan(title.page)
            if pdf_ink.has_picture(page):
                problem = "is a picture, with no text to read"
            else:
                problem = "has no numbers under it that can be read as text"
        return f"page {title.page}: {quote(title.text)} {problem}. {RETYPE_HINT}"

    with closing(document[len(document) // 2]) as page:
        has_text = len(text.split()) >= _MIN_WORDS_PER_PAGE * len(document)
        if not has_text and not blocks and pdf_ink.has_picture(page):
            return _NO_TEXT
        if pdf_ink.is_scan(page):
            return _explain_scan(len(document) // 2 + 1)
    for block in captioned[:1]:
        if message == refusals.NO_TABLE:
            title_text = next(filter(_announces_correlations, block.caption))
            return (
                f"{block.location}: the rows and columns of {quote(title_text)} could not be "
                "made out. Copy that table into a text file, and check its minus signs"
            )
    return ""
