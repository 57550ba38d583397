"""Recognizes at a glance the blocks of a long log that hold no correlations.

A log may have thousands of small tables of regressions, ANOVAs and descriptives, and it is slow to
score a dozen readings of each. A block can be chosen only if a check finds a proof in it, and be
reported as a rejected matrix only if it has a diagonal. So this module looks for anything that
could become either. It errs on the safe side: a block with the faintest sign is scored in full.

A new proof in a check needs its sign here. tests/tables/test_screening.py compares the two.
"""

from __future__ import annotations

from functools import lru_cache

from familywise.grammar import names, prose
from familywise.grammar.cells import (
    BLANK,
    MISSING_VALUE,
    NUMBER,
    TEXT,
    drop_blanks,
    is_number_cell,
    parse_cell,
)
from familywise.grammar.names import Role
from familywise.tables import content_checks
from familywise.tables.blocks import Block
from familywise.tables.square import parse_column_number

_MAX_CELLS = 1000  # a log has few larger tables, and each header is compared with each name
_MIN_STARRED_ROWS = content_checks.MIN_STARRED_VARIABLES - 1  # a triangle may lack a row


def could_hold_correlations(block: Block) -> bool:
    """Return False only if no reading of the block can have a proof or a matrix's diagonal."""
    if block.spanners or block.end == 1 or len(block.rows) * block.width > _MAX_CELLS:
        return True
    labels = {text for row in block.rows for text in row.cells if text and not is_number_cell(text)}
    labels.update(drop_blanks(block.get_column_texts(0)))  # Years can be names too.
    return (
        content_checks.is_captioned_as_correlations(block)
        or _could_be_names_of_correlations(tuple(drop_blanks(block.header)), frozenset(labels))
        or _could_be_melted_matrix(block)
        or _could_have_diagonal(block)
        or _could_be_starred_matrix(block)
    )


def is_regression(block: Block) -> bool:
    """Whether the rows start with "(Intercept)", which makes every reading another statistic."""
    first = block.rows[0].cells
    if first[0] != "(Intercept)" or block.find_columns(TEXT) != [0]:
        return False
    # A reading may leave out a row that is empty in its columns.
    return all(parse_cell(first[column]).kind is not BLANK for column in block.find_columns(NUMBER))


@lru_cache(maxsize=256)  # Many tables of a log have the same names.
def _could_be_names_of_correlations(headers: tuple[str, ...], labels: frozenset[str]) -> bool:
    if any(map(_names_a_coefficient, [*headers, *labels])):
        return True
    return _could_name_variables_twice(headers, labels)


def _names_a_coefficient(text: str) -> bool:
    return names.find_role(text) is Role.R or prose.find_stated_kind([text]) is not None


def _could_name_variables_twice(headers: tuple[str, ...], labels: frozenset[str]) -> bool:
    """Whether the columns are numbered, one is named like a row, or several abbreviate rows."""
    if any(parse_column_number(header) is not None for header in headers):
        return True
    label_keys = set(map(names.make_key_without_number, labels))
    if not label_keys.isdisjoint(map(names.make_key_without_number, headers)):
        return True
    abbreviations = [
        header for header in headers if any(names.is_short_for(header, label) for label in labels)
    ]
    return len(abbreviations) > 1


def _could_be_melted_matrix(block: Block) -> bool:
    """Whether a column of numbers with no header, or one such as "value", may follow two labels."""
    if not any(block.header):
        row_names = [row.cells[0] for row in block.rows]
        has_one_name_per_row = block.find_columns(TEXT) == [0] and not block.has_numbered_pairs
        return not (has_one_name_per_row and len(set(row_names)) == len(row_names))
    return any(
        kind is NUMBER and content_checks.is_melted_header(header)
        for header, kind in zip(block.header[1:], block.kinds[1:])
    )


def _could_have_diagonal(block: Block) -> bool:
    """Whether several rows have a 1, a dash or a bracketed number, in places that suit a diagonal.

    These stand in different columns, or in rows of different lengths if a triangle has lost its
    indents. The ones in an ANOVA's column of df do neither.
    """
    rows, columns, lengths = set(), set(), set()
    for row in block.rows:
        for column, cell in enumerate(map(parse_cell, row.cells)):
            if cell.is_one or cell.is_bracketed or cell.kind is MISSING_VALUE:
                rows.add(row.line)
                columns.add(column)
                lengths.add(sum(map(is_number_cell, row.cells)))
    return len(rows) > 1 and (len(columns) > 1 or len(lengths) > 1)


def _could_be_starred_matrix(block: Block) -> bool:
    """Whether a number within -1..1 has stars, other than in a column of p values."""
    if len(block.rows) < _MIN_STARRED_ROWS or is_regression(block):
        return False
    for row in block.rows:
        for header, cell in zip(block.header, map(parse_cell, row.cells)):
            if cell.is_marked and cell.is_coefficient and names.find_role(header) is not Role.P:
                return True
    return False
