"""A block with variables down the side and along the top: a matrix or a rectangle to be."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from familywise.family import Summary
from familywise.grammar import names
from familywise.grammar.cells import (
    BLANK,
    GAP,
    NUMBER,
    TEXT,
    Cell,
    filled,
    has_number,
    numbers_in,
    parse_cell,
    size_in,
)
from familywise.grammar.names import Role, key_without_number
from familywise.tables import stacked
from familywise.tables.blocks import Block
from familywise.tables.candidate import BadCellError, coefficient_in
from familywise.tables.stacked import NamedRow

_WORD = re.compile(r"^[^\W\d]\w*$|[^\W\d]{2}")


class Crosstab(NamedTuple):
    """A name is empty where the file has none. `columns` maps a cell's position to its name."""

    rows: list[NamedRow]
    columns: dict[int, str]
    block: Block
    left_out: tuple[str, ...] = ()
    described: Sequence[tuple[str, Mapping[str, str]]] = ()  # M, SD or N, by variable
    roles: Mapping[str, Role] = {}  # the labels of stacked rows, or the heads under spanners
    kinds: Mapping[int, str] = {}  # of each column's coefficient, if they differ

    def texts(self, row: NamedRow) -> list[str]:
        return [row.cells[at] for at in self.columns]

    def coefficient(self, row: NamedRow, column: int) -> Cell:
        """With the n that the table has for it."""
        try:
            found = coefficient_in(row.cells[column])
        except BadCellError as error:
            raise error.at(self.place(row, column)) from None
        return found._replace(n=row.sizes[column]) if column in row.sizes and not found.n else found

    def place(self, row: NamedRow, column: int) -> str:
        return self.block.place(row.line, min(column, self.block.width - 1))

    @property
    def is_n_from_df(self) -> bool:
        return Role.DF in self.roles.values() and Role.N not in self.roles.values()

    @property
    def controls(self) -> int:
        """SPSS names them at the side, or says -none-."""
        group = self.rows[0].group if self.block.header[0].startswith("Control Var") else ""
        return group.count("&") + 1 if group and "-none-" not in group else 0


def is_bare(block: Block) -> bool:
    """No names, or only a heading over one column. A stray word is a typing error."""
    heads, worded = filled(block.header), block.columns(TEXT)
    first_number = min(block.columns(NUMBER), default=block.width)
    has_row_names = block.numbers_pairs or any(
        at < first_number or (all(block.texts(at)) and _holds_words(block, at)) for at in worded
    )
    return not has_row_names and (not heads or (len(heads) == 1 and not block.counts_rows(0)))


def by_kind(table: Crosstab) -> Iterator[Crosstab]:
    """Pearson's rows or columns apart from Spearman's."""
    for own in dict.fromkeys(table.kinds.values()):
        kept = {at: name for at, name in table.columns.items() if table.kinds.get(at, own) == own}
        yield table._replace(rows=[replace(row, kind=own) for row in table.rows], columns=kept)
    for kind in dict.fromkeys(row.kind for row in table.rows if not table.kinds):
        yield table._replace(rows=[row for row in table.rows if row.kind == kind])


@lru_cache(maxsize=4)
def crosstab_of(block: Block) -> Crosstab:
    labels = _label_columns(block)
    start = max(labels, default=-1) + 1
    worded = [at for at in block.columns(TEXT) if at >= start and _holds_words(block, at)]
    if not labels:  # The names may stand on the right.
        labels, worded = worded[-1:], worded[:-1]
    if roles := stacked.labelled_roles(block.rows, block.header):
        headed = (
            at
            for at, head in enumerate(block.header)
            if at and head and block.kinds[at] is not TEXT
        )
        start = max(start, next(headed, 0))
        rows = stacked.unstacked(block.rows, roles, start)
    else:
        rows = _with_names(block, labels)
    valued = [row for row in rows if has_number(row.cells[start:])]
    columns = _named_columns(
        block, valued, [at for at in range(start, block.width) if at not in (*worded, *labels)]
    )
    # Under the last numbers only a name can still be a row; a footnote is cut up by its commas.
    end = rows.index(valued[-1]) + 1 if valued else 0
    rows[end:] = [
        r for r in rows[end:] if all(parse_cell(r.cells[at]).kind is not TEXT for at in columns)
    ]
    if labels and not roles:
        rows = stacked.without_unlabelled(rows, list(columns), filled(columns.values()))
    table = Crosstab(
        rows, columns, block, tuple(filled(block.header[at] for at in worded)), (), roles
    )
    return _with_table_of_sizes(_under_spanners(table))


def _named_columns(block: Block, rows: list[NamedRow], places: list[int]) -> dict[int, str]:
    """Without those that only part others or hold their stars."""
    if not any(block.header):
        return dict.fromkeys(places, "")
    columns = {}
    for at in places:
        if any(parse_cell(row.cells[at]).kind in (NUMBER, GAP, TEXT) for row in rows):
            columns[at] = block.header[at]
            # A merged head stands in its first column, and the values may be in its second.
            if not columns[at] and at - 1 in columns and not any(row.cells[at - 1] for row in rows):
                columns[at] = columns.pop(at - 1)
        elif block.header[at]:
            columns[at] = block.header[at]
    return columns


def _under_spanners(table: Crosstab) -> Crosstab:
    """Columns of r, p and n for each variable, whose name spans them."""
    roles = {at: names.role_of(head) for at, head in table.columns.items()}
    spanners = table.block.spanners
    if not spanners or list(roles.values()).count(Role.R) < 2:
        return table
    columns, rows = {}, [replace(row, sizes=dict(row.sizes)) for row in table.rows]
    for at, role in roles.items():
        if role is Role.R or role is None:
            over = next(filter(None, reversed(spanners[1 : at + 1])), "") if role else ""
            columns[at] = names.plain(over) or table.columns[at]
        elif role is Role.N and columns:
            for row in rows:
                row.sizes |= {max(columns): n} if (n := size_in(row.cells[at])) else {}
    found = {table.columns[at]: role for at, role in roles.items() if role}
    kinds = {at: names.variety(table.columns[at])[0] for at in columns if roles[at]}
    do_differ = len(set(kinds.values())) > 1
    return table._replace(rows=rows, columns=columns, roles=found, kinds=kinds if do_differ else {})


def _with_table_of_sizes(table: Crosstab) -> Crosstab:
    if table.block.sizes:
        sizes = crosstab_of(table.block.sizes)
        column_of = {name: at for at, name in table.columns.items()}
        row_of = {row.name: row for row in table.rows}
        for row in sizes.rows:
            for at, n in stacked.sizes_in(row.cells).items():
                if row.name in row_of and sizes.columns.get(at) in column_of:
                    row_of[row.name].sizes[column_of[sizes.columns[at]]] = n
    return table


def _holds_words(block: Block, column: int) -> bool:
    """Remarks, as against a short column of correlations with a typing error in it."""
    texts = filled(block.texts(column))
    is_variable = any(row.cells[0] == block.header[column] != "" for row in block.sample)
    return len(texts) > 1 and not is_variable and all(_WORD.search(text) for text in texts)


def _with_names(block: Block, labels: list[int]) -> list[NamedRow]:
    """Of several columns of words, one that repeats the heads or tells the rows apart is enough."""
    labels = [at for at in labels if not names.is_summary(block.header[at])] or labels
    words = [at for at in labels if block.kinds[at] is TEXT]
    heads = set(map(names.name_key, filled(block.header)))
    like_heads = [
        at
        for at in words
        if len(heads.intersection(map(names.name_key, filled(block.texts(at))))) > 1
    ]
    distinct = [at for at in words if len(set(filled(block.texts(at)))) == len(block.sample)]
    chosen = like_heads[-1:] or distinct[:1] or words
    named_by = [at for at in labels if at in chosen or (at not in words and not like_heads)]
    rows, group = [], ""
    for line, cells in block.rows:
        name = names.plain(" ".join(filled(cells[at] for at in named_by)))
        is_title = name and len(filled(cells)) == 1 and names.name_key(name) not in heads
        outer = " ".join(filled(cells[at] for at in words if at not in chosen))
        group = name if is_title and not names.numbered(name)[0] else outer or group
        rows.append(NamedRow(name, cells, line, group=group))
    return rows


def _label_columns(block: Block) -> list[int]:
    """Those before the first value: names, and the numbers of the rows."""
    labels: list[int] = []
    for at, kind in enumerate(block.kinds):
        if kind is TEXT or (at < 2 and _holds_numbers_as_names(block, at)):
            labels.append(at)
        elif kind is not BLANK or (block.header[at] and at):
            break
    return labels


def _holds_numbers_as_names(block: Block, column: int) -> bool:
    if block.counts_rows(column):
        return True
    if column or not any(block.header):
        return False
    texts = set(filled(block.texts(0)))
    are_no_coefficients = not all(at.is_coefficient for at in numbers_in(texts))
    is_unnamed = not block.header[0] and are_no_coefficients
    # Of groups, as pandas stacks their matrices.
    is_group = len(texts) * (block.width - 1) == len(block.rows) and all(map(str.isdigit, texts))
    is_before_names = block.kinds[1:2] == [TEXT] and all(map(str.isdigit, texts))
    return (
        is_unnamed or is_group or is_before_names or len(texts.intersection(block.header[1:])) > 1
    )


# The rows and columns of a journal's table that describe variables: M, SD, N, alpha, p.


_MEAN_AND_SD = re.compile("m(?:ean)?sd")


def without_summaries(table: Crosstab) -> Crosstab:
    """A variable may be called N or alpha too, so a name alone is not enough."""
    row_names = dict(enumerate(row.name for row in table.rows))
    if not any(row_names.values()) and len(row_names) == len(table.columns):
        return table
    both = _describe_both_sides(table)
    down = {
        at: [row.cells[at] for row in table.rows]
        for at in _suspects(table.columns, row_names, both)
    }
    values = [at for at in table.columns if at not in down]
    across = {
        at: [table.rows[at].cells[column] for column in values]
        for at in _suspects(row_names, table.columns, both)
    }
    rest = {key_without_number(name) for at, name in row_names.items() if at not in across}
    rest_is_matrix = (
        rest == {key_without_number(table.columns[at]) for at in values}
        or (len(values) > 1 and all(names.bare_number(table.columns[at]) for at in values))
        or rest == {"corr"}  # SAS's TYPE=CORR, without its column of names
    )
    if not rest_is_matrix:
        down, across = _confirmed(down, table.columns), _confirmed(across, row_names)
    described = [
        (table.columns[at], dict(zip(row_names.values(), texts))) for at, texts in down.items()
    ]
    heads = [table.columns[at] for at in values]
    described += [(row_names[at], dict(zip(heads, texts))) for at, texts in across.items()]
    return table._replace(
        rows=[row for at, row in enumerate(table.rows) if at not in across],
        columns={at: name for at, name in table.columns.items() if at not in down},
        left_out=table.left_out + tuple(dict.fromkeys(name for name, _ in described)),
        described=described,
    )


def _describe_both_sides(table: Crosstab) -> set[str]:
    """A rectangle may have M and SD down and along. As variables they would meet in numbers."""
    columns = {at: head for at, head in table.columns.items() if names.is_summary(head)}
    rows = [row for row in table.rows if row.name in columns.values()]
    do_meet = any(row.cells[at] for row in rows for at in columns)
    return set() if do_meet or len(rows) < 2 else {key_without_number(row.name) for row in rows}


def _suspects(side: dict[int, str], other_side: dict[int, str], both: set[str]) -> list[int]:
    """Those named like a summary, and not like a variable of the other side."""
    variables = set(map(key_without_number, other_side.values())) - both
    has_r_names = Role.R in map(names.role_of, side.values())
    return [
        at
        for at, name in side.items()
        if key_without_number(name) not in variables
        and (names.is_summary(name) or (has_r_names and names.role_of(name) not in (None, Role.R)))
    ]


def _confirmed(suspects: dict[int, list[str]], side: dict[int, str]) -> dict[int, list[str]]:
    named = [side[at] for at in suspects]
    return {at: texts for at, texts in suspects.items() if _is_summary(side[at], texts, named)}


def _is_summary(name: str, texts: list[str], beside: Collection[str]) -> bool:
    numbers = numbers_in(texts)
    if names.role_of(name) is Role.P:
        return name != "P" and all(number.value >= 0 for number in numbers)  # P: phosphorus
    if names.role_of(name) is Role.OTHER and len(name) > 1:
        return True
    has_mean, has_spread = (
        any(names.is_named(other, words) for other in beside)
        for words in (names.MEAN, names.SPREAD)
    )
    if (has_mean and has_spread) or names.is_named(name, names.SURELY_SUMMARY):
        return True
    return sum(not number.is_coefficient for number in numbers) >= max(1, len(numbers) / 3)


def summary_of(table: Crosstab, *called: str) -> Summary:
    """What the table says of a variable that has these names, down its side and along its top."""

    def given(vocabulary: re.Pattern[str]) -> str:
        sources = (texts for head, texts in table.described if names.is_named(head, vocabulary))
        return next((texts[name] for texts in sources for name in called if texts.get(name)), "")

    both = re.fullmatch(r"(\S+?) ?[(±] ?([\d.,]+)\)?", given(_MEAN_AND_SD))
    texts = both.groups() if both else (given(names.MEAN), given(names.SPREAD))
    mean, sd = (None if math.isnan(value := parse_cell(text).value) else value for text in texts)
    return Summary(mean, sd, size_in(given(names.SIZE)))


def common_size(table: Crosstab) -> int | None:
    """The n of a row or column of them, if it gives just one."""
    given = [texts for head, texts in table.described if names.role_of(head) is Role.N]
    sizes = {size_in(text) for texts in given for text in filled(texts.values())} - {None}
    return sizes.pop() if len(sizes) == 1 else None
