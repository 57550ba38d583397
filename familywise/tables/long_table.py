"""Reading a block as a long table: a row for each pair, with its labels, r, and perhaps n and p.

    group   var1   var2   r      n    p
    men     age    pay    .31    70   .009
    men     age    rank   .12    68   .330
    women   age    pay    .27    75   .019

Two label columns name the variables, and any further ones name a group. With only one label
column, each label is the name of its correlation.
"""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

from familywise import limits
from familywise.errors import InputError
from familywise.family import PrintedCell, Variables
from familywise.formats.grid import Row
from familywise.grammar import names, prose
from familywise.grammar.cells import (
    NUMBER,
    TEXT,
    Cell,
    drop_blanks,
    is_fraction,
    is_integer,
    parse_cell,
    parse_number_cells,
)
from familywise.grammar.names import Role
from familywise.messages import make_printable, quote
from familywise.parsed import Pairs, ReadOptions, SourceInfo
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.coefficient_cells import (
    BadCellError,
    is_same_coefficient,
    parse_coefficient,
)
from familywise.tables.crosstab import is_bare
from familywise.tables.infer_n import infer_n
from familywise.tables.printed import find_printed_row

_MAX_GUESSED_R_COLUMNS = 12  # each is a candidate to be scored, and a wide table has many
_ROWS_SEARCHED_FOR_REPEATS = 5000  # keeps the search fast in a very long table
_ROWS_FOR_INFERRING_N = 40  # enough to leave only one possible n
_MAX_METHOD_LENGTH = 80  # a method's name comes early in its cell

# The key of a header over text that describes the test, and so does not name the pair.
_TEST_DETAIL_HEADER = re.compile(
    r"method\w*|alternative|test\w*|\w*type|sig\w*|\w*stars?|strength|direction|interpret\w*|padjust"
)
# The key of a header over whole numbers that are labels, not values.
_CODE_HEADER = re.compile(
    r"[ijab]|(?:var(?:iable)?|item|node|level|feature|row|col(?:umn)?)[\dab]?|from|to|pair|lag|id"
    r"|year|wave|group|session|time|day|week|month"
)
# A header that gives the degrees of freedom: `t(48)`.
_T_WITH_DF_HEADER = re.compile(r"t ?\((\d{1,9})\)")


class _ColumnTypes(NamedTuple):
    """The columns of a block, sorted by what they hold."""

    roles: list[Role | None]  # what each column's header says that it is
    words: list[int]  # text that may label a pair
    codes: list[int]  # whole numbers that label a pair
    values: list[int]  # numbers that may be r
    headed_r: list[int]  # those of `values` whose header says that they are r
    method: int | None  # text that names each row's kind of coefficient


class _PairColumns(NamedTuple):
    """The columns that one candidate reads."""

    labels: list[int]
    r: int
    p: int | None
    n: int | None
    df: int | None


def propose_long_tables(block: Block, options: ReadOptions) -> Iterator[Candidate]:
    """Yield a candidate for each column that may hold r, and each kind of coefficient in it."""
    if is_bare(block) and not options.shape:
        return
    types = _classify_columns(block)
    for r_column in _find_r_columns(block, types, options):
        columns = _PairColumns(
            labels=_find_label_columns(block, types, r_column),
            r=r_column,
            p=_find_statistic_column(Role.P, types, r_column),
            n=_find_statistic_column(Role.N, types, r_column),
            df=_find_statistic_column(Role.DF, types, r_column),
        )
        for kind, rows, sample in _split_rows_by_kind(block, types.method):
            yield _make_candidate(block, types, columns, kind, rows, sample)


def _make_candidate(
    block: Block,
    types: _ColumnTypes,
    columns: _PairColumns,
    kind: str | None,
    rows: list[Row],
    sample: list[Row],
) -> Candidate:
    """Return the candidate that reads these columns of these rows."""
    r_header = block.header[columns.r]
    if kind is None:
        kind = prose.find_stated_kind([r_header, *block.spanners[columns.r : columns.r + 1]])
    if len(types.headed_r) > 1:
        part = r_header
    elif kind and len(rows) < len(block.rows):
        part = kind
    else:
        part = ""
    statistic_headers = [
        header for header, role in zip(block.header, types.roles) if role not in (None, Role.R)
    ]
    return Candidate(
        "long",
        block,
        partial(_read_pairs, block, rows, columns),
        [[row.cells[columns.r] for row in sample]],
        headers=[r_header],
        labels=[[row.cells[column] for row in sample] for column in columns.labels],
        p=() if columns.p is None else [row.cells[columns.p] for row in sample],
        explained=statistic_headers,
        unexplained=_find_unexplained_headers(block, types, columns),
        part=part,
        kind=kind,
        is_n_from_df=columns.n is None and columns.df is not None,
    )


# Which column holds what


def _classify_columns(block: Block) -> _ColumnTypes:
    """Sort the columns into possible labels and possible coefficients."""
    headers = block.header
    roles = [names.find_role(header) for header in headers]
    not_statistics = {column for column, role in enumerate(roles) if role in (None, Role.R)}

    numeric = block.find_columns(NUMBER)
    if 0 in numeric and _starts_with_row_numbers(block):
        numeric = numeric[1:]
    codes = [
        column
        for column in numeric
        if names.is_named(headers[column], _CODE_HEADER) and _holds_integers(block, column)
    ]
    if not codes and not any(headers) and block.has_numbered_pairs:
        codes = [0, 1]
    values = [column for column in numeric if column in not_statistics and column not in codes]
    headed_r = [column for column in values if roles[column] is Role.R]

    text_columns = block.find_columns(TEXT)
    method = next((column for column in text_columns if _holds_methods(block, column)), None)
    words = [
        column
        for column in text_columns
        if column in not_statistics
        and column != method
        and not names.is_named(headers[column], _TEST_DETAIL_HEADER)
    ]
    return _ColumnTypes(roles, words, codes, values, headed_r, method)


def _starts_with_row_numbers(block: Block) -> bool:
    """Return whether the first column only numbers the rows, as the index of pandas does."""
    header = block.header[0]
    is_index_header = (
        header in ("", "#") or header.startswith("Unnamed") or names.is_named(header, names.COUNTER)
    )
    return (
        block.width > 1
        and is_index_header
        and all(names.parse_bare_number(text) is not None for text in block.get_column_texts(0))
    )


def _holds_integers(block: Block, column: int) -> bool:
    return len(block.sample) > 1 and all(
        map(is_integer, drop_blanks(block.get_column_texts(column)))
    )


def _holds_methods(block: Block, column: int) -> bool:
    """Return whether every cell of the column names a kind of coefficient, such as `Spearman`."""
    return all(map(_parse_kind, drop_blanks(block.get_column_texts(column))))


def _parse_kind(text: str) -> str | None:
    return prose.find_stated_kind([text[:_MAX_METHOD_LENGTH]])


def _find_r_columns(block: Block, types: _ColumnTypes, options: ReadOptions) -> list[int]:
    """Return the columns that are headed as r, or else the first ones that could hold it."""
    if types.headed_r:
        return types.headed_r
    possible = [column for column in types.values if not _holds_integers(block, column)]
    if options.shape:
        return possible[:1]
    return possible[:_MAX_GUESSED_R_COLUMNS]


def _find_label_columns(block: Block, types: _ColumnTypes, r_column: int) -> list[int]:
    """Return the columns that name a pair: those before r, or else two columns of text after it."""
    headed_words = [column for column in types.words if block.header[column]]
    labels = sorted(column for column in types.words + types.codes if column < r_column)
    if not labels:
        labels = headed_words[:2] if any(block.header) else types.words[:2]
    if labels and _has_repeated_labels(block, labels):  # Then other words or codes name a group.
        group_codes = [
            column
            for column in types.values
            if column < r_column and not any(map(is_fraction, block.get_column_texts(column)))
        ]
        labels = sorted({*labels, *group_codes, *headed_words})
    return labels


def _has_repeated_labels(block: Block, label_columns: list[int]) -> bool:
    """Return whether two rows are the same in all of these columns."""
    rows = block.rows[:_ROWS_SEARCHED_FOR_REPEATS]
    distinct = {tuple(row.cells[column] for column in label_columns) for row in rows}
    return len(distinct) < len(rows)


def _find_statistic_column(role: Role, types: _ColumnTypes, r_column: int) -> int | None:
    """Return the column of p, n or df for a column of r: the first after it, or else the first.

    Several columns of r may each be followed by their own.
    """
    columns = [column for column, column_role in enumerate(types.roles) if column_role is role]
    if not columns:
        return None
    return next((column for column in columns if column > r_column), columns[0])


def _find_unexplained_headers(
    block: Block, types: _ColumnTypes, columns: _PairColumns
) -> list[str]:
    """Return the headers of the numbers that this candidate neither reads nor can account for.

    A column of another kind of r, such as Spearman's beside Pearson's, is accounted for.
    """
    r_header = block.header[columns.r]
    unexplained = []
    for column in types.values:
        if column == columns.r or column in columns.labels:
            continue
        header = block.header[column]
        if column not in types.headed_r or names.infer_coefficient_kind(
            header
        ) == names.infer_coefficient_kind(r_header):
            unexplained.append(header)
    return unexplained


def _split_rows_by_kind(
    block: Block, method_column: int | None
) -> Iterator[tuple[str | None, list[Row], list[Row]]]:
    """Yield each kind of coefficient that the method column names, its rows, and a sample of them.

    A row with no method belongs to every kind.
    """
    if method_column is None:
        yield None, block.rows, block.sample
        return
    methods = dict.fromkeys(row.cells[method_column] for row in block.rows)
    kind_of = {method: _parse_kind(method) for method in methods if method}
    for kind in dict.fromkeys(kind_of.values()):
        rows = [row for row in block.rows if kind_of.get(row.cells[method_column], kind) == kind]
        sample = [row for row in block.sample if _parse_kind(row.cells[method_column]) == kind]
        yield kind, rows, sample


# Reading the rows, once the columns are known


def _read_pairs(block: Block, rows: list[Row], columns: _PairColumns) -> Pairs:
    """Read the r, the n and the labels of every pair, each pair once."""
    last_number_line = block.rows[block.end - 1].line
    all_pairs = [row for row in rows if _is_pair_row(row, columns, last_number_line)]
    rows, variables, labels = _label_pairs(block, all_pairs, columns)
    limits.check_count(len(rows))
    cells = [_read_coefficient(block, row, columns.r) for row in rows]
    sizes = [cell.n or _read_n(block, row, columns) for cell, row in zip(cells, rows)]

    if not any(sizes):
        n_of_line = _read_n_from_labels(block, columns)
        sizes = [n_of_line.get(row.line) for row in rows]

    remarks = []
    if any(block.header) and len(block.find_columns(NUMBER)) > 1:
        remarks.append(f"r is its column {quote(block.header[columns.r])}")
    if len(rows) < len(all_pairs):
        remarks.append("mirrored pairs count once, and self-pairs not at all")
    n, n_remark = _find_table_n(block, rows, columns, has_sizes=any(sizes))
    info = SourceInfo("long", "a long table", remarks, n, n_remark)

    def find_cell(index: int) -> PrintedCell:
        texts = rows[index].cells
        return find_printed_row(block, texts, columns.r, columns.p, has_own_n=bool(sizes[index]))

    return Pairs(info, [cell.value for cell in cells], sizes, variables, labels, find_cell)


def _is_pair_row(row: Row, columns: _PairColumns, last_number_line: int) -> bool:
    """Return whether the row gives a pair, and is not a section's title or a footnote."""
    r_text = row.cells[columns.r]
    has_two_labels = len(columns.labels) > 1
    is_labelled = all(row.cells[column] for column in columns.labels[-2:])
    if row.line > last_number_line:
        if not is_labelled or parse_cell(r_text).kind is TEXT:
            return False
        return has_two_labels or r_text != ""
    if r_text:
        return True
    # In a table of only a label and r, a label alone is a pair whose r is missing.
    is_title = not has_two_labels and len(row.cells) > 2 and drop_blanks(row.cells) == row.cells[:1]
    return is_labelled and not is_title


def _label_pairs(
    block: Block, rows: list[Row], columns: _PairColumns
) -> tuple[list[Row], Variables | None, list[str] | None]:
    """Return the rows to be tested, with their variables or their labels, where they have any."""
    label_columns = [
        column for column in columns.labels if not _is_copy_of_later(block, column, columns.labels)
    ]
    if not label_columns:
        return rows, None, None
    if len(label_columns) > 1:
        return _find_distinct_pairs(block, rows, label_columns, columns.r)
    rows = _drop_self_pair(rows, columns.r)
    labels = [row.cells[label_columns[0]].rstrip(":") or f"line {row.line}" for row in rows]
    if block.grid.is_spaced:
        labels = names.remove_numbering(labels)
    return rows, None, names.make_labels(labels)


def _is_copy_of_later(block: Block, column: int, label_columns: list[int]) -> bool:
    """Return whether a later label column has the same cells, as with the row names of R."""
    texts = block.get_column_texts(column)
    return any(texts == block.get_column_texts(other) for other in label_columns if other > column)


def _drop_self_pair(rows: list[Row], r_column: int) -> list[Row]:
    """Drop the single exact 1 that a list of one variable against all has for itself."""
    ones = [row for row in rows if parse_cell(row.cells[r_column]).is_one]
    if len(ones) == 1 and len(rows) > 1:
        return [row for row in rows if row is not ones[0]]
    return rows


def _find_distinct_pairs(
    block: Block, rows: list[Row], label_columns: list[int], r_column: int
) -> tuple[list[Row], Variables, list[str] | None]:
    """Return one row for each pair, the variables, and the pairs' labels if there are groups.

    Within a group, a-b and b-a count once, and a-a does not count.
    """
    left_column, right_column, group_columns = _find_variable_columns(rows, label_columns)
    is_two_sets = _has_two_sets(rows, left_column, right_column, r_column)
    index_of: dict[str, int] = {}
    row_of: dict[tuple[int, int, str], Row] = {}
    first, second = array("i"), array("i")
    groups = []
    # A label may be left out for as long as it stays the same.
    current = dict.fromkeys([left_column, *group_columns], "")
    for row in rows:
        current = {column: row.cells[column] or above for column, above in current.items()}
        left, right = current[left_column], row.cells[right_column]
        if not left or not right:
            place = block.describe_cell_place(row.line, right_column if left else left_column)
            raise InputError(f"{place}: the variable is not named. Name it, or delete the line")
        if left == right and not is_two_sets:
            continue
        i = index_of.setdefault(left, len(index_of))
        j = index_of.setdefault(right, len(index_of))
        group = " ".join(current[column] for column in group_columns)
        key = (i, j, group) if is_two_sets or i < j else (j, i, group)
        if key in row_of:
            row_of[key] = _choose_between_repeats(block, row_of[key], row, r_column)
            continue
        row_of[key] = row
        first.append(i)
        second.append(j)
        if group_columns:
            groups.append(group)

    variable_names = names.make_labels(list(index_of))
    labels = [
        make_printable(f"{group}: {variable_names[i]} - {variable_names[j]}")
        for group, i, j in zip(groups, first, second)
    ]
    return list(row_of.values()), Variables(variable_names, first, second, ()), labels or None


def _find_variable_columns(rows: list[Row], label_columns: list[int]) -> tuple[int, int, list[int]]:
    """Return the two label columns that name the variables, and those that name groups.

    The two share the most names. In a tie, neighbours win, and then those with the most names.
    """
    names_in = {column: {row.cells[column] for row in rows} - {""} for column in label_columns}

    def score(two_columns: tuple[int, int]) -> tuple[int, bool, int]:
        left, right = two_columns
        shared = len(names_in[left] & names_in[right])
        are_neighbours = label_columns.index(right) - label_columns.index(left) == 1
        return shared, are_neighbours, len(names_in[left]) * len(names_in[right])

    left, right = max(combinations(label_columns, 2), key=score)
    group_columns = [
        column
        for column in label_columns
        if column not in (left, right) and len(names_in[column]) > 1
    ]
    return left, right, group_columns


def _has_two_sets(rows: list[Row], left_column: int, right_column: int, r_column: int) -> bool:
    """Return whether the same name means different variables on the left and on the right.

    It does if a name meets itself with an r other than 1 or 0, as measures before and after do.
    """
    self_pairs = [row for row in rows if row.cells[left_column] == row.cells[right_column]]
    numbers = parse_number_cells(row.cells[r_column] for row in self_pairs)
    return any(number.value != 0 and not number.is_one for number in numbers)


def _choose_between_repeats(block: Block, earlier: Row, later: Row, r_column: int) -> Row:
    """Return the first of two rows of one pair if it has a number. Two numbers must agree."""
    earlier_text, later_text = earlier.cells[r_column], later.cells[r_column]
    if parse_cell(earlier_text).kind is not NUMBER:
        return later
    if parse_cell(later_text).kind is NUMBER and not is_same_coefficient(earlier_text, later_text):
        raise InputError(
            f"{block.describe_cell_place(later.line, r_column)}: {quote(later_text)}, "
            f"but {block.grid.describe_line(earlier.line)} gives the same pair "
            f"{quote(earlier_text)}. Give each pair one value, "
            "or add a column that names the group"
        )
    return earlier


def _read_coefficient(block: Block, row: Row, column: int) -> Cell:
    try:
        return parse_coefficient(row.cells[column])
    except BadCellError as error:
        raise error.with_place(block.describe_cell_place(row.line, column)) from None


def _read_n(block: Block, row: Row, columns: _PairColumns) -> int | None:
    """Return the row's n from the column of n, or else from the column of degrees of freedom."""
    if columns.n is not None:
        return block.parse_size(row.cells[columns.n])
    if columns.df is None:
        return None
    df = block.parse_size(row.cells[columns.df])
    return None if df is None else df + 2


def _read_n_from_labels(block: Block, columns: _PairColumns) -> dict[int, int]:
    """Return, by line, the n in a row's label or its section's title, such as `Men (n = 40)`."""
    n_of_line = {}
    section_n = None
    for line, cells in block.rows:
        if cells[0] and not any(cells[1:]):
            section_n = prose.find_n_in_label(cells[0])
        n = prose.find_n_in_label(" ".join(cells[column] for column in columns.labels)) or section_n
        if n:
            n_of_line[line] = n
    return n_of_line


def _find_table_n(
    block: Block, rows: list[Row], columns: _PairColumns, *, has_sizes: bool
) -> tuple[int | None, str]:
    """Return an n for the whole table and its origin: a header such as `t(48)`, or the p values."""
    for header in block.header:
        if match := _T_WITH_DF_HEADER.fullmatch(header):
            return int(match[1]) + 2, "from its degrees of freedom"
    if columns.p is not None and not has_sizes:
        sample = rows[:_ROWS_FOR_INFERRING_N]
        n = infer_n([(row.cells[columns.r], row.cells[columns.p]) for row in sample])
        if n:
            return n, "the one that fits its p values"
    return None, ""
