"""A crosstab: a block with variables down its side and along its top.

This module finds the names of the rows and columns, and separates the summaries from the
coefficients. What remains is then tried as a matrix and as a rectangle.

               M     SD    age   pay
    age       41.2   9.8   1               M and SD are summary columns
    pay        3.1   1.4   .31   1
    N                      120   118       N is a summary row
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from familywise.family import Summary
from familywise.formats.grid import Row
from familywise.grammar import names, prose
from familywise.grammar.cells import (
    BLANK,
    MISSING_VALUE,
    NUMBER,
    TEXT,
    Cell,
    drop_blanks,
    has_number,
    parse_cell,
    parse_number_cells,
)
from familywise.grammar.names import Role, make_key_without_number
from familywise.tables import stacked
from familywise.tables.blocks import Block
from familywise.tables.coefficient_cells import BadCellError, parse_coefficient
from familywise.tables.stacked import NamedRow

_NUMERIC_LABEL_COLUMNS = 2  # only a group's code and a row's number come before the values

# A name that starts with a letter, or any text with two letters in a row. `.3l` is neither.
_WORD = re.compile(r"^[^\W\d]\w*$|[^\W\d]{2}")
_NO_CONTROLS = re.compile(r"-\w+-")  # `-none-`, in any language
_COEFFICIENT_HEADER = re.compile(r"coef(?:f|ficient)?")  # It stands for r if p follows.
# The key of the title over rows that describe the variables.
_DESCRIPTIVES_TITLE = re.compile(
    r"(?:panel[a-z])?(?:descriptives?|(?:descriptive|summary|univariate|scale|item)"
    r"(?:stat(?:istic)?s|data|information)|reliabilit(?:y|ies)(?:estimates|statistics)?"
    r"|means(?:and)?(?:sds|standarddeviations)|psychometricproperties)"
    r"(?:(?:for|of|by|on)(?!.*correl)\w+)?"
)
# The key of a header such as `M (SD)` or `Mean ± SD`, and a cell under it.
_MEAN_AND_SD_HEADER = re.compile("m(?:ean)?sd")
_MEAN_AND_SD_CELL = re.compile(r"(\S+?) ?[(±] ?([\d.,]+)\)?")


class Crosstab(NamedTuple):
    """The named rows and columns of a block. A name is empty where the file has none."""

    rows: list[NamedRow]
    columns: dict[int, str]  # from the index of a cell in its row to the column's name
    block: Block
    left_out: tuple[str, ...] = ()  # the names of rows and columns that hold no coefficients
    # The name of each summary (M, SD, N), with its cell for each variable's name.
    summaries: Sequence[tuple[str, Mapping[str, str]]] = ()
    roles: Mapping[str, Role] = {}  # of the labels of stacked rows, or the headers under spanners
    kinds: Mapping[int, str] = {}  # the kind of coefficient in each column, if they differ

    def texts(self, row: NamedRow) -> list[str]:
        """Return the cells that the row has in the table's columns."""
        return [row.cells[column] for column in self.columns]

    def read_coefficient(self, row: NamedRow, column: int) -> Cell:
        """Parse a cell as a correlation, and add the n that the table has for it."""
        try:
            cell = parse_coefficient(row.cells[column])
        except BadCellError as error:
            raise error.with_place(self.place(row, column)) from None
        if column in row.sizes and not cell.n:
            return cell._replace(n=row.sizes[column])
        return cell

    def place(self, row: NamedRow, column: int) -> str:
        """Return where a cell is in the file, for a message."""
        return self.block.describe_cell_place(row.line, min(column, self.block.width - 1))

    @property
    def is_n_from_df(self) -> bool:
        """Whether the table gives degrees of freedom but no n."""
        return Role.DF in self.roles.values() and Role.N not in self.roles.values()

    @property
    def controls(self) -> int:
        """How many variables are controlled. SPSS writes `age & sex` at the side, or `-none-`."""
        if not has_control_labels(self.block):
            return 0
        control_names = self.rows[0].group
        if not control_names or _NO_CONTROLS.match(control_names):
            return 0
        return control_names.count("&") + 1


@lru_cache(maxsize=4)  # The matrix and the rectangle both ask for the same block's.
def build_crosstab(block: Block) -> Crosstab:
    """Return the block as named rows and columns, with one row for each row of coefficients."""
    label_columns = _find_label_columns(block)
    start = max(label_columns, default=-1) + 1  # the first column of values
    word_columns = [
        column
        for column in block.find_columns(TEXT)
        if column >= start and _holds_words(block, column)
    ]
    if not label_columns and word_columns:  # The names may stand on the right.
        label_columns = [word_columns.pop()]

    roles = stacked.find_label_roles(block.rows, block.header)
    if roles:
        start = max(start, _find_first_headed_values(block))
        lines = _join_wrapped_controls(block.rows) if has_control_labels(block) else block.rows
        rows = stacked.unstack_labelled_rows(lines, roles, start, block.decimal_mark)
    else:
        rows = _name_rows(block, label_columns)

    rows_with_numbers = [row for row in rows if has_number(row.cells[start:])]
    text_columns = {*word_columns, *label_columns}
    value_columns = [column for column in range(start, block.width) if column not in text_columns]
    columns = _name_columns(block, rows_with_numbers, value_columns)
    rows = _drop_footnotes(rows, rows_with_numbers, columns)
    if label_columns and not roles:
        headers = drop_blanks(columns.values())
        rows = stacked.unstack_unlabelled_rows(rows, list(columns), headers, block.decimal_mark)

    left_out = tuple(drop_blanks(block.header[column] for column in word_columns))
    table = _name_columns_by_spanners(Crosstab(rows, columns, block, left_out, roles=roles))
    if block.sizes:
        _copy_sizes(build_crosstab(block.sizes), table)
    for row in table.rows:
        if row.group and not row.sizes and (n := prose.find_n_in_label(row.group)):
            row.sizes = dict.fromkeys(table.columns, n)
    return table


def has_control_labels(block: Block) -> bool:
    """Return whether the first column names the controlled variables, as in SPSS."""
    return names.is_named(block.header[0], names.CONTROLS_CORNER)


def _join_wrapped_controls(rows: list[Row]) -> list[Row]:
    """Move all of a list of controls that runs on down the first column into its first row."""
    first_labels = rows[0].cells[1:3]  # Each list starts beside this variable and statistic.
    joined: list[Row] = []
    start: list[str] = []
    for line, cells in rows:
        cells = list(cells)
        has_statistic = len(cells) > 2 and names.find_role(cells[2]) is not None
        if cells[1:3] == first_labels:
            start = cells
        elif has_statistic and cells[0] and cells[0] != start[0]:
            start[0], cells[0] = f"{start[0]} {cells[0]}", ""
        joined.append(Row(line, cells))
    return joined


def is_bare(block: Block) -> bool:
    """Return whether the block has no names, or only a heading over one column.

    A single word among the numbers is a typing error, not a name.
    """
    if block.has_numbered_pairs:
        return False
    first_number_column = min(block.find_columns(NUMBER), default=block.width)
    for column in block.find_columns(TEXT):
        if column < first_number_column:
            return False
        if all(block.get_column_texts(column)) and _holds_words(block, column):
            return False
    headers = drop_blanks(block.header)
    return not headers or (len(headers) == 1 and not block.is_row_counter(0))


def split_by_kind(table: Crosstab) -> Iterator[Crosstab]:
    """Yield a table for each kind of coefficient, such as Pearson's and Spearman's."""
    if table.kinds:  # The kinds are in separate columns.
        for kind in dict.fromkeys(table.kinds.values()):
            columns = {
                column: name
                for column, name in table.columns.items()
                if table.kinds.get(column, kind) == kind
            }
            rows = [replace(row, kind=kind) for row in table.rows]
            yield table._replace(rows=rows, columns=columns)
    else:
        for row_kind in dict.fromkeys(row.kind for row in table.rows):
            yield table._replace(rows=[row for row in table.rows if row.kind == row_kind])


# The names of the rows


def _find_label_columns(block: Block) -> list[int]:
    """Return the columns before the first value, which name or number the rows."""
    label_columns = []
    for column, kind in enumerate(block.kinds):
        if kind is TEXT or (
            column < _NUMERIC_LABEL_COLUMNS and _holds_numbers_as_names(block, column)
        ):
            label_columns.append(column)
        elif kind is not BLANK or (column > 0 and block.header[column]):
            break
    return label_columns


def _holds_numbers_as_names(block: Block, column: int) -> bool:
    """Return whether a column's numbers are labels, such as row numbers, years or group codes."""
    if block.is_row_counter(column):
        return True
    if column > 0 or not any(block.header):
        return False
    texts = set(drop_blanks(block.get_column_texts(0)))
    if not block.header[0] and not all(
        number.is_coefficient for number in parse_number_cells(texts)
    ):
        return True
    if all(map(str.isdigit, texts)):
        # pandas stacks the matrices of groups, with the group's code before every row.
        are_group_codes = len(texts) * (block.width - 1) == len(block.rows)
        are_before_names = block.kinds[1:2] == [TEXT]
        if are_group_codes or are_before_names:
            return True
    return len(texts.intersection(block.header[1:])) > 1


def _holds_words(block: Block, column: int) -> bool:
    """Return whether a column holds remarks, and not a few correlations with a typing error."""
    texts = drop_blanks(block.get_column_texts(column))
    header = block.header[column]
    is_variable = header != "" and any(row.cells[0] == header for row in block.sample)
    return len(texts) > 1 and not is_variable and all(_WORD.search(text) for text in texts)


def _name_rows(block: Block, label_columns: list[int]) -> list[NamedRow]:
    """Give each row its name, and its group: a label further left, or the title above it."""
    header_keys = set(map(names.make_name_key, drop_blanks(block.header)))
    name_columns, group_columns = _divide_label_columns(block, label_columns, header_keys)
    rows = []
    group = ""
    for line, cells in block.rows:
        name = names.strip_markup(" ".join(drop_blanks(cells[column] for column in name_columns)))
        group_label = " ".join(drop_blanks(cells[column] for column in group_columns))
        is_title = (
            name and len(drop_blanks(cells)) == 1 and names.make_name_key(name) not in header_keys
        )
        if is_title and not names.split_numbering(name)[0]:
            group = name
        elif group_label:
            group = group_label
        rows.append(NamedRow(name, cells, line, group=group))
    return rows


def _divide_label_columns(
    block: Block, label_columns: list[int], header_keys: set[str]
) -> tuple[list[int], list[int]]:
    """Return the label columns that make up a row's name, and those that name its group.

    One column of text is enough for the name if it repeats the headers or tells the rows apart.
    """
    not_summaries = [i for i in label_columns if not names.is_summary(block.header[i])]
    label_columns = not_summaries or label_columns
    text_columns = [column for column in label_columns if block.kinds[column] is TEXT]
    number_columns = [column for column in label_columns if column not in text_columns]

    like_headers = []
    distinct = []
    for column in text_columns:
        texts = drop_blanks(block.get_column_texts(column))
        if len(header_keys.intersection(map(names.make_name_key, texts))) > 1:
            like_headers.append(column)
        if len(set(texts)) == len(block.sample):
            distinct.append(column)

    if like_headers:
        name_columns = [like_headers[-1]]
    elif distinct:
        name_columns = sorted([*number_columns, distinct[0]])
    else:
        name_columns = label_columns
    return name_columns, [column for column in text_columns if column not in name_columns]


def _drop_footnotes(
    rows: list[NamedRow], rows_with_numbers: list[NamedRow], columns: Collection[int]
) -> list[NamedRow]:
    """Drop the rows below the last number that have text in the columns of values.

    A name alone can still be a row there. A footnote is cut into several cells by its commas.
    """
    end = rows.index(rows_with_numbers[-1]) + 1 if rows_with_numbers else 0
    kept = rows[:end]
    for row in rows[end:]:
        if all(parse_cell(row.cells[column]).kind is not TEXT for column in columns):
            kept.append(row)
    return kept


# The names of the columns


def _find_first_headed_values(block: Block) -> int:
    """Return the first column after column 0 that has a header and is not text, or else 0."""
    for column in range(1, block.width):
        if block.header[column] and block.kinds[column] is not TEXT:
            return column
    return 0


def _name_columns(block: Block, rows: list[NamedRow], value_columns: list[int]) -> dict[int, str]:
    """Return the name of each column, without those that only separate others or hold stars."""
    if not any(block.header):
        return dict.fromkeys(value_columns, "")
    columns: dict[int, str] = {}
    for column in value_columns:
        header, previous = block.header[column], column - 1
        if header:
            columns[column] = header
        elif any(
            parse_cell(row.cells[column]).kind in (NUMBER, MISSING_VALUE, TEXT) for row in rows
        ):
            # A merged header stands in its first column, and the values may be in its second.
            is_merged = previous in columns and not any(row.cells[previous] for row in rows)
            columns[column] = columns.pop(previous) if is_merged else ""
    return columns


def _name_columns_by_spanners(table: Crosstab) -> Crosstab:
    """Keep one column for each variable whose name spans its columns of r, p and n.

                  pay              rank
             r    p    n      r    p    n
        age  .31  .01  70     .12  .33  68

    The n is kept with its r. Any other table is returned as it is.
    """
    role_of = {column: names.find_role(header) for column, header in table.columns.items()}
    spanners = table.block.spanners
    for column, header in table.columns.items():
        if names.is_named(header, _COEFFICIENT_HEADER) and role_of.get(column + 1) is Role.P:
            role_of[column] = Role.R
    if not spanners or list(role_of.values()).count(Role.R) < 2:
        return table
    rows = [replace(row, sizes=dict(row.sizes)) for row in table.rows]
    columns = {}
    kinds = {}
    for column, role in role_of.items():
        header = table.columns[column]
        if role is None:
            columns[column] = header
        elif role is Role.R:
            nearest_spanner = next(filter(None, reversed(spanners[1 : column + 1])), "")
            columns[column] = names.strip_markup(nearest_spanner) or header
            kinds[column] = names.infer_coefficient_kind(header)[0]
        elif role is Role.N and columns:
            r_column = max(columns)
            for row in rows:
                if n := table.block.parse_size(row.cells[column]):
                    row.sizes[r_column] = n
    roles = {table.columns[column]: role for column, role in role_of.items() if role}
    has_several_kinds = len(set(kinds.values())) > 1
    return table._replace(
        rows=rows, columns=columns, roles=roles, kinds=kinds if has_several_kinds else {}
    )


def _copy_sizes(size_table: Crosstab, table: Crosstab) -> None:
    """Copy each n of a separate table of sample sizes to the cell with the same names."""
    column_of = {name: column for column, name in table.columns.items()}
    row_of = {row.name: row for row in table.rows}
    decimal_mark = table.block.decimal_mark
    for size_row in size_table.rows:
        for size_column, n in stacked.read_sizes(size_row.cells, decimal_mark).items():
            name = size_table.columns.get(size_column)
            if size_row.name in row_of and name in column_of:
                row_of[size_row.name].sizes[column_of[name]] = n


# Summaries: the rows and columns of a journal's table that describe variables (M, SD, N, alpha, p)


def separate_summaries(table: Crosstab) -> Crosstab:
    """Return the table with its summary rows and columns moved to `summaries`.

    A variable may be called N or alpha too, so a name alone does not make a summary.
    """
    row_names = dict(enumerate(row.name for row in table.rows))
    if not any(row_names.values()) and len(row_names) == len(table.columns):
        return table  # The headers name the rows too, so all of them are variables.

    on_both_sides = _find_summaries_on_both_sides(table)
    summary_columns = {
        column: [row.cells[column] for row in table.rows]
        for column in _find_possible_summaries(table.columns, row_names, on_both_sides)
    }
    value_columns = [column for column in table.columns if column not in summary_columns]
    summary_rows = {
        index: [table.rows[index].cells[column] for column in value_columns]
        for index in _find_possible_summaries(row_names, table.columns, on_both_sides)
    }
    value_headers = [table.columns[column] for column in value_columns]
    value_row_names = [name for index, name in row_names.items() if index not in summary_rows]
    if not _are_names_of_matrix(value_row_names, value_headers):
        summary_columns = _confirm_summaries(summary_columns, table.columns)
        summary_rows = _confirm_summaries(summary_rows, row_names)

    for index in _find_rows_of_descriptives(table) + _find_closing_mean_and_sd(table):
        summary_rows[index] = [table.rows[index].cells[column] for column in value_columns]

    summaries = []
    for column, texts in summary_columns.items():
        summaries.append((table.columns[column], dict(zip(row_names.values(), texts))))
    for index, texts in summary_rows.items():
        summaries.append((row_names[index], dict(zip(value_headers, texts))))
    return table._replace(
        rows=[row for index, row in enumerate(table.rows) if index not in summary_rows],
        columns={i: name for i, name in table.columns.items() if i not in summary_columns},
        left_out=table.left_out + tuple(dict.fromkeys(name for name, _ in summaries)),
        summaries=summaries,
    )


def _find_rows_of_descriptives(table: Crosstab) -> list[int]:
    """Return the rows under a title like `Descriptive statistics`, unless no other is left."""
    groups = {row.group for row in table.rows if row.group}
    titles = {group for group in groups if names.is_named(group, _DESCRIPTIVES_TITLE)}
    if not titles:
        return []
    rows = {index: row for index, row in enumerate(table.rows) if has_number(table.texts(row))}
    indexes = [index for index, row in rows.items() if row.group in titles]
    return indexes if len(indexes) < len(rows) else []


def _find_closing_mean_and_sd(table: Crosstab) -> list[int]:
    """Return the last two rows if they are like `Mean rating` and `SD`, and are not columns too."""
    count = len(table.rows)
    if count <= 2:
        return []
    mean, spread = (row.name for row in table.rows[-2:])
    are_summaries = names.is_named(mean.partition(" ")[0], names.MEAN) and names.is_named(
        spread, names.SPREAD
    )
    headers = set(table.columns.values())
    return [count - 2, count - 1] if are_summaries and headers.isdisjoint((mean, spread)) else []


def _find_summaries_on_both_sides(table: Crosstab) -> set[str]:
    """Return the keys of summaries that are both rows and columns, as M and SD of a rectangle are.

    If they were variables, the cells where they meet would not be empty.
    """
    columns = {i: header for i, header in table.columns.items() if names.is_summary(header)}
    rows = [row for row in table.rows if row.name in columns.values()]
    if len(rows) < 2 or any(row.cells[column] for row in rows for column in columns):
        return set()
    return {make_key_without_number(row.name) for row in rows}


def _find_possible_summaries(
    side: dict[int, str], other_side: dict[int, str], on_both_sides: set[str]
) -> list[int]:
    """Return the rows or columns that are named like a summary, and not like a variable.

    `side` has the names of the rows or of the columns, by index. `other_side` has the others.
    """
    variable_keys = set(map(make_key_without_number, other_side.values())) - on_both_sides
    has_r = Role.R in map(names.find_role, side.values())
    possible = []
    for index, name in side.items():
        if make_key_without_number(name) in variable_keys:
            continue
        is_statistic_beside_r = has_r and names.find_role(name) not in (None, Role.R)
        if names.is_summary(name) or is_statistic_beside_r:
            possible.append(index)
    return possible


def _are_names_of_matrix(row_names: list[str], headers: list[str]) -> bool:
    """Return whether rows and columns with these names are clearly a matrix."""
    row_keys = set(map(make_key_without_number, row_names))
    return (
        row_keys == set(map(make_key_without_number, headers))
        or (len(headers) > 1 and all(map(names.parse_bare_number, headers)))
        or row_keys == {"corr"}  # SAS's TYPE=CORR, without its column of names
    )


def _confirm_summaries(
    possible: dict[int, list[str]], side: dict[int, str]
) -> dict[int, list[str]]:
    """Keep those of the possible summaries (their cells, by index) that really are summaries."""
    possible_names = [side[index] for index in possible]
    return {
        index: texts
        for index, texts in possible.items()
        if _is_summary(side[index], texts, possible_names)
    }


def _is_summary(name: str, texts: list[str], possible_names: Collection[str]) -> bool:
    """Return whether a row or column is a summary, by its name, its neighbours or its values."""
    numbers = parse_number_cells(texts)
    role = names.find_role(name)
    if role is Role.P:
        return name != "P" and all(number.value >= 0 for number in numbers)  # P is phosphorus.
    if role is Role.OTHER and len(name) > 1:  # A single letter, such as z, may be a variable.
        return True
    has_mean = any(names.is_named(other, names.MEAN) for other in possible_names)
    has_spread = any(names.is_named(other, names.SPREAD) for other in possible_names)
    if (has_mean and has_spread) or names.is_named(name, names.SURELY_SUMMARY):
        return True
    too_many_for_typing_errors = max(1, len(numbers) / 3)
    return sum(not number.is_coefficient for number in numbers) >= too_many_for_typing_errors


def find_summary(table: Crosstab, *variable_names: str) -> Summary:
    """Return the mean, SD and n that the table gives for a variable, under any of its names."""

    def find_cell(vocabulary: re.Pattern[str]) -> str:
        for summary_name, text_of in table.summaries:
            if names.is_named(summary_name, vocabulary):
                for name in variable_names:
                    if text_of.get(name):
                        return text_of[name]
        return ""

    combined = _MEAN_AND_SD_CELL.fullmatch(find_cell(_MEAN_AND_SD_HEADER))
    if combined:
        mean, sd = combined.groups()
    else:
        mean, sd = find_cell(names.MEAN), find_cell(names.SPREAD)
    n = table.block.parse_size(find_cell(names.SIZE))
    return Summary(_parse_number(mean), _parse_number(sd), n)


def _parse_number(text: str) -> float | None:
    value = parse_cell(text).value
    return None if math.isnan(value) else value


def find_common_n(table: Crosstab) -> int | None:
    """Return the n of the table's row or column of sample sizes, if they are all the same."""
    sizes: set[int | None] = set()
    for summary_name, text_of in table.summaries:
        if names.find_role(summary_name) is Role.N:
            sizes.update(map(table.block.parse_size, drop_blanks(text_of.values())))
    sizes.discard(None)
    return sizes.pop() if len(sizes) == 1 else None
