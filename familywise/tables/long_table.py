"""A long table: a row for each pair, with its labels, r, and perhaps n and p."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterator
from functools import partial
from itertools import combinations
from typing import NamedTuple

from familywise import limits
from familywise.errors import InputError
from familywise.family import Variables
from familywise.formats.grid import Row
from familywise.grammar import names, prose
from familywise.grammar.cells import (
    NUMBER,
    TEXT,
    Cell,
    filled,
    is_fraction,
    is_integer,
    numbers_in,
    parse_cell,
    size_in,
)
from familywise.grammar.names import Role
from familywise.messages import make_printable, quote
from familywise.parsed import Pairs, ReadOptions, SourceInfo
from familywise.tables.blocks import Block
from familywise.tables.candidate import BadCellError, Candidate, agree, coefficient_in
from familywise.tables.crosstab import is_bare
from familywise.tables.infer_n import size_from

_ABOUT_THE_TEST = re.compile(
    r"method\w*|alternative|test\w*|\w*type|sig\w*|\w*stars?|strength|direction|interpret\w*|padjust"
)
_CODED_LABEL = re.compile(
    r"[ijab]|(?:var(?:iable)?|item|node|level|feature|row|col(?:umn)?)[\dab]?|from|to|pair|lag|id"
    r"|year|wave|group|session|time|day|week|month"
)


def candidates(block: Block, reading: ReadOptions) -> Iterator[Candidate]:
    """One for each column that is headed as r, or else for each that could hold it."""
    if is_bare(block) and not reading.shape:
        return
    heads = block.header
    roles = list(map(names.role_of, heads))
    numeric = [at for at in block.columns(NUMBER) if at or not _is_index(block)]
    codes = [
        at for at in numeric if names.is_named(heads[at], _CODED_LABEL) and _are_integers(block, at)
    ]
    codes = codes or [0, 1] * (not any(heads) and block.numbers_pairs)
    values = [at for at in numeric if roles[at] in (None, Role.R) and at not in codes]
    named = [at for at in values if roles[at] is Role.R]
    words = [at for at in block.columns(TEXT) if roles[at] in (None, Role.R)]
    method = next((at for at in block.columns(TEXT) if _names_kinds(block, at)), None)
    words = [at for at in words if at != method and not names.is_named(heads[at], _ABOUT_THE_TEST)]
    statistics = [head for head, role in zip(heads, roles) if role not in (None, Role.R)]
    for r in (
        named or [at for at in values if not _are_integers(block, at)][: 1 if reading.shape else 12]
    ):
        labels = (
            sorted(at for at in words + codes if at < r)
            or [at for at in words if heads[at] or not any(heads)][:2]
        )
        if labels and _have_repeats(block, labels):  # Then other words or codes name a group.
            coded = [at for at in values if at < r and not any(map(is_fraction, block.texts(at)))]
            labels = sorted({*labels, *coded, *(at for at in words if heads[at])})
        n, df, p = (_column_of(role, r, roles, heads) for role in (Role.N, Role.DF, Role.P))
        columns = PairColumns(labels, r, p, n, df)
        for kind, rows in _by_kind(block, method):
            sample = [
                row for row in block.sample if method is None or _kind_in(row.cells[method]) == kind
            ]
            kind = kind or prose.stated_kind([heads[r], *block.spanners[r : r + 1]])
            yield Candidate(
                "long",
                block,
                partial(read_pairs, block, rows, columns),
                [[row.cells[r] for row in sample]],
                [heads[r]],
                [[row.cells[at] for row in sample] for at in labels],
                [row.cells[p] for row in sample] if p is not None else (),
                statistics,
                [
                    heads[at]
                    for at in values
                    if at not in (r, *labels)
                    and (at not in named or names.variety(heads[at]) == names.variety(heads[r]))
                ],
                part=heads[r] if len(named) > 1 else (kind or "") * (len(rows) < len(block.rows)),
                kind=kind,
                is_n_from_df=n is None and df is not None,
            )


def _column_of(role: Role, r: int, roles: list[Role | None], heads: list[str]) -> int | None:
    """The first after r, where several columns of r have one each."""
    places = [at for at, its in enumerate(roles) if its is role]
    return next((at for at in places if at > r), next(iter(places), None))


def _have_repeats(block: Block, labels: list[int]) -> bool:
    rows = block.rows[:5000]
    return len({tuple(row.cells[at] for at in labels) for row in rows}) < len(rows)


def _kind_in(text: str) -> str | None:
    return prose.stated_kind([text[:80]])


def _names_kinds(block: Block, column: int) -> bool:
    return all(map(_kind_in, filled(block.texts(column))))


def _by_kind(block: Block, method: int | None) -> Iterator[tuple[str | None, list[Row]]]:
    if method is None:
        yield None, block.rows
        return
    kinds = {
        text: _kind_in(text)
        for text in dict.fromkeys(row.cells[method] for row in block.rows)
        if text
    }
    for kind in dict.fromkeys(kinds.values()):
        yield kind, [row for row in block.rows if kinds.get(row.cells[method], kind) == kind]


def _is_index(block: Block) -> bool:
    is_unnamed = block.header[0] in ("", "#") or names.is_named(block.header[0], names.COUNTER)
    is_unnamed |= block.header[0].startswith("Unnamed")
    return (
        block.width > 1
        and is_unnamed
        and all(names.bare_number(text) is not None for text in block.texts(0))
    )


def _are_integers(block: Block, column: int) -> bool:
    return len(block.sample) > 1 and all(map(is_integer, filled(block.texts(column))))


# Reading the rows of a long table, once its columns are known: each pair once.


class PairColumns(NamedTuple):
    labels: list[int]
    r: int
    p: int | None
    n: int | None
    df: int | None


def read_pairs(block: Block, rows: list[Row], columns: PairColumns) -> Pairs:
    last = block.rows[block.end - 1].line
    rows = [row for row in rows if _is_a_pair(row, columns, is_past_numbers=row.line > last)]
    remarks = []
    if any(block.header) and len(block.columns(NUMBER)) > 1:
        remarks.append(f"r is its column {quote(block.header[columns.r])}")
    variables = labels = None
    given = len(rows)
    places = [at for at in columns.labels if not _repeats_another(block, at, columns.labels)]
    if len(places) > 1:
        rows, variables, labels = _each_pair_once(block, rows, places, columns.r)
    elif places:
        rows = _without_itself(rows, columns.r)
        called = [row.cells[places[0]].rstrip(":") or f"line {row.line}" for row in rows]
        labels = names.as_labels(
            names.without_numbering(called) if block.grid.is_spaced else called
        )
    remarks += ["mirrored pairs count once, and self-pairs not at all"] * (len(rows) < given)
    limits.check_count(len(rows))
    cells = [_coefficient(block, row, columns.r) for row in rows]
    r = [found.value for found in cells]
    n = [found.n or _size(row, columns) for found, row in zip(cells, rows)]
    about = SourceInfo("long", "a long table", remarks)
    if sizes := [
        int(t[1]) + 2 for head in block.header if (t := re.fullmatch(r"t ?\((\d{1,9})\)", head))
    ]:
        about = about._replace(n=sizes[0], n_remark="from its degrees of freedom")
    elif columns.p is not None and not any(n):
        size = size_from([(row.cells[columns.r], row.cells[columns.p]) for row in rows[:40]])
        about = about._replace(n=size, n_remark="the one that fits its p values" if size else "")
    return Pairs(about, r, n, variables, labels)


def _is_a_pair(row: Row, columns: PairColumns, *, is_past_numbers: bool) -> bool:
    """As against a section's title, or a footnote."""
    r, is_labelled = row.cells[columns.r], all(row.cells[at] for at in columns.labels[-2:])
    if is_past_numbers:
        return (
            is_labelled and parse_cell(r).kind is not TEXT and (len(columns.labels) > 1 or bool(r))
        )
    is_title = len(columns.labels) < 2 < len(row.cells) and filled(row.cells) == row.cells[:1]
    return bool(r) or (is_labelled and not is_title)


def _repeats_another(block: Block, column: int, labels: list[int]) -> bool:
    """As R's row names do."""
    return any(block.texts(column) == block.texts(other) for other in labels if other > column)


def _without_itself(rows: list[Row], column: int) -> list[Row]:
    """One variable against all has a single exact 1, for itself."""
    ones = [row for row in rows if parse_cell(row.cells[column]).is_one]
    return [row for row in rows if row is not ones[0]] if len(ones) == 1 < len(rows) else rows


def _coefficient(block: Block, row: Row, column: int) -> Cell:
    try:
        return coefficient_in(row.cells[column])
    except BadCellError as error:
        raise error.at(block.place(row.line, column)) from None


def _size(row: Row, columns: PairColumns) -> int | None:
    if columns.n is not None:
        return size_in(row.cells[columns.n])
    df = None if columns.df is None else size_in(row.cells[columns.df])
    return None if df is None else df + 2


def _each_pair_once(
    block: Block, rows: list[Row], labels: list[int], r: int
) -> tuple[list[Row], Variables, list[str] | None]:
    """Mirrored pairs count once and self-pairs not at all. Further labels name a group."""
    left, right, groups = _roles(rows, labels)
    # Where a name meets itself with an r below 1, as before and after, the sides are two sets.
    crossings = [row.cells[r] for row in rows if row.cells[left] == row.cells[right]]
    is_two_sets = any(found.value and not found.is_one for found in numbers_in(crossings))
    position: dict[str, int] = {}
    kept: dict[tuple[object, ...], Row] = {}
    first, second, group_names = array("i"), array("i"), []
    above = dict.fromkeys([left, *groups], "")  # A label may be left out while it stays the same.
    for row in rows:
        above = {at: row.cells[at] or was for at, was in above.items()}
        a, b, group = above[left], row.cells[right], " ".join(above[at] for at in groups)
        if not (a and b):
            place = block.place(row.line, right if a else left)
            raise InputError(f"{place}: the variable is not named; name it, or delete the line")
        if a == b and not is_two_sets:
            continue
        i, j = position.setdefault(a, len(position)), position.setdefault(b, len(position))
        key = (*((i, j) if is_two_sets or i < j else (j, i)), group)
        if key in kept:
            kept[key] = _one_of(block, kept[key], row, r)
        else:
            kept[key] = row
            first.append(i)
            second.append(j)
            group_names += [group] * bool(groups)
    called = names.as_labels(list(position))
    named = [
        make_printable(f"{group}: {called[i]} - {called[j]}")
        for group, i, j in zip(group_names, first, second)
    ]
    return list(kept.values()), Variables(called, first, second, ()), named or None


def _roles(rows: list[Row], labels: list[int]) -> tuple[int, int, list[int]]:
    """The variables are the two columns that share most names, else the richest neighbours."""
    named = {at: {row.cells[at] for row in rows} - {""} for at in labels}

    def likeness(two: tuple[int, int]) -> tuple[int, bool, int]:
        a, b = named[two[0]], named[two[1]]
        return len(a & b), labels.index(two[1]) - labels.index(two[0]) == 1, len(a) * len(b)

    left, right = max(combinations(labels, 2), key=likeness)
    return left, right, [at for at in labels if at not in (left, right) and len(named[at]) > 1]


def _one_of(block: Block, earlier: Row, later: Row, column: int) -> Row:
    was, now = earlier.cells[column], later.cells[column]
    if parse_cell(was).kind is parse_cell(now).kind is NUMBER and not agree(was, now):
        raise InputError(
            f"{block.place(later.line, column)}: {quote(now)}, but line {earlier.line} gives the "
            f"same pair {quote(was)}; give each pair one value, "
            "or add a column that names the group"
        )
    return earlier if parse_cell(was).kind is NUMBER else later
