"""Joining the parts of one table: wrapped columns, a new page's rows, and its table of n."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from familywise.formats.grid import Row
from familywise.grammar import names
from familywise.grammar.cells import (
    BLANK,
    NUMBER,
    TEXT,
    drop_blanks,
    has_number,
    is_integer,
    parse_cell,
    parse_size_cell,
)
from familywise.tables.blocks import Block

_Key = tuple[str, str]  # a row's variable, and which of that variable's rows it is
_OF_SIZES = re.compile(r"(?i)^\W*n\W*$|\$n\b|sample|observations|number of|pairwise|\bn\b")
_CONTINUED = re.compile(r"(?i)continued|cont\.|cont'd")


def join_blocks(blocks: list[Block]) -> list[Block]:
    runs: list[_Run] = []
    for block in blocks:
        if not (runs and runs[-1].takes(block)):
            runs.append(_Run(block))
    wholes = [run.whole() for run in runs]
    for at, block in enumerate(wholes):
        if _holds_sizes(block):
            near = [*reversed(wholes[max(0, at - 3) : at]), *wholes[at + 1 : at + 2]]
            for other in near:
                if (
                    drop_blanks(other.header[1:]) == drop_blanks(block.header[1:])
                    and not other.sizes
                ):
                    other.sizes = block
    for above, block in pairwise(wholes):
        block.n_above = _common_size(above, block)
    return wholes


class _Run:
    """A table as its parts are added."""

    def __init__(self, first: Block) -> None:
        self._first, self._latest = first, first
        self._header, self._rows, self._notes = list(first.header), list(first.rows), first.notes
        self._stub = _stub_width(first)
        self._wraps: dict[int, dict[int, int]] = {}
        self._parts = 1

    def whole(self) -> Block:
        if self._parts == 1:
            return self._first
        first = self._first
        rows = [
            Row(line, cells + [""] * (len(self._header) - len(cells))) for line, cells in self._rows
        ]
        return replace(
            first, header=self._header, rows=rows, spanners=[], notes=self._notes, wraps=self._wraps
        )

    def takes(self, block: Block) -> bool:
        heads, own = (
            drop_blanks(self._header[self._stub :]),
            drop_blanks(block.header[_stub_width(block) :]),
        )
        if not (heads and own) or len(self._rows) > 20_000:
            return False
        named = {names.make_name_key(name) for name, _ in _keys(self._rows, self._stub)}
        numbers = {names.split_numbering(name)[0] for name, _ in _keys(self._rows, self._stub)} - {
            None
        }

        def are_rows(heads: list[str]) -> list[bool]:
            return [
                names.make_name_key(head) in named or names.parse_bare_number(head) in numbers
                for head in heads
            ]

        said = [line for line in block.caption if line not in self._latest.caption]
        is_continued = any(map(_CONTINUED.search, block.caption[:2]))
        is_unbroken = not said or is_continued or any(map(_CONTINUED.search, said))
        if self._head_line().rstrip().endswith("\\") and is_unbroken:
            is_added = self._add_columns(block)
        elif block.header == self._latest.header:
            may_go_on = is_continued or (is_unbroken and not all(are_rows(heads)))
            is_added = may_go_on and self._add_rows(block, named)
        elif set(heads).isdisjoint(own):
            is_matrix = any(are_rows(heads)) and all(are_rows(own))
            is_square = sum(are_rows(heads)) >= len(named) > 1
            is_same_kind = any(are_rows(heads)) == any(are_rows(own))
            is_added = (
                is_matrix or (is_unbroken and is_same_kind and not is_square)
            ) and self._add_columns(block)
        else:
            is_added = False
        if is_added:
            self._parts, self._latest, self._notes = (
                self._parts + 1,
                block,
                self._notes + block.notes,
            )
        return is_added

    def _head_line(self) -> str:
        """pandas ends it with a backslash if more columns follow."""
        lines, first = self._latest.grid.lines, self._latest.rows[0].line
        return next((line for line in lines[max(0, first - 3) : first] if "\\" in line), "")

    def _add_rows(self, block: Block, named: set[str]) -> bool:
        """A header that is repeated on a new page; but not one over the same rows again."""
        if self._header != block.header:  # of a later part of a wrapped table
            return self._add_columns(
                block, start=len(self._header) - block.width + _stub_width(block)
            )
        valued = [row for row in block.rows if has_number(row.cells)]
        known = {names.split_numbering(name)[0] for name, _ in _keys(self._rows, self._stub)} - {
            None
        }
        for name, _ in _keys(valued, self._stub):
            if names.make_name_key(name) in named or names.split_numbering(name)[0] in known:
                return False
        self._rows += block.rows
        return True

    def _add_columns(self, block: Block, start: int | None = None) -> bool:
        """Further columns for the same rows."""
        stub = _stub_width(block)
        keys, own = list(_keys(self._rows, self._stub)), list(_keys(block.rows, stub))
        place = {key: at for at, key in enumerate(keys)}
        variables = {name for (name, _), row in zip(own, block.rows) if has_number(row.cells)}
        shared = variables & {name for name, _ in keys}
        if not stub or len(place) < len(keys):  # Rows without names must be as many.
            if len(own) != len(keys) or (stub and own != keys):
                return False
            place, own = (
                {("", str(at)): at for at in range(len(keys))},
                [("", str(at)) for at in range(len(keys))],
            )
        elif len(shared) < min(len(variables), len({name for name, _ in keys}) - 2) or not shared:
            return False
        if start is None:
            start = len(self._header)
            self._header += block.header[stub:]
        elif any(key in place and any(self._rows[place[key]].cells[start:]) for key in own):
            return False
        later: dict[int, list[Row]] = {}  # rows that only this part has, after the row they follow
        at = len(keys) - 1
        for key, row in zip(own, block.rows):
            at = place.get(key, at)
            line, cells = self._rows[at] if key in place else (row.line, row.cells[:stub])
            whole = Row(line, (cells + [""] * start)[:start] + row.cells[stub:])
            self._wraps.setdefault(line, {})[start] = row.line
            if key in place:
                self._rows[at] = whole
            else:
                later.setdefault(at, []).append(whole)
        self._rows = [new for at, row in enumerate(self._rows) for new in (row, *later.get(at, ()))]
        return True


def _stub_width(block: Block) -> int:
    """The columns on the left that name the rows."""
    if not block.header[0] and all(map(is_integer, block.get_column_texts(0))):
        is_named = block.kinds[1:2] == [TEXT] and not block.header[1]
        return 1 + is_named
    return next(
        (
            at
            for at, kind in enumerate(block.kinds)
            if kind is NUMBER or (kind is BLANK and block.header[at])
        ),
        block.width,
    )


def _keys(rows: list[Row], stub: int) -> Iterator[_Key]:
    name = ""
    for row in rows:
        labels = drop_blanks(row.cells[:stub])
        is_statistic = bool(labels) and stub > 1 and names.find_role(labels[-1]) is not None
        own = labels[:-1] if is_statistic else labels
        name = " ".join(own) or name
        if is_statistic or own:
            yield name, labels[-1] if is_statistic else ""
        else:
            yield name, "n" if all(map(is_integer, drop_blanks(row.cells[stub:]))) else "p"


def _holds_sizes(block: Block) -> bool:
    texts = [
        text for row in block.sample for text in row.cells[1:] if parse_cell(text).kind is NUMBER
    ]
    is_titled = any(map(_OF_SIZES.search, [*block.caption[:1], block.header[0]]))
    return (
        is_titled
        and all(parse_size_cell(text) is not None for text in texts)
        and any((parse_size_cell(text) or 0) > 2 for text in texts)
    )


def _common_size(descriptives: Block, block: Block) -> int | None:
    """SPSS and SAS give each variable's N in a table of its own, before the matrix."""
    heads = list(map(names.make_name_key, descriptives.header))
    column = next((at for at, head in enumerate(heads) if head in ("n", "analysisn")), None)
    variables = set(descriptives.get_column_texts(0)) if column else set()
    if not column or len(variables) < 2 or not variables <= set(block.header):
        return None
    sizes = set(map(parse_size_cell, descriptives.get_column_texts(column)))
    return sizes.pop() if len(sizes) == 1 and variables >= set(block.header[2:]) - {""} else None
