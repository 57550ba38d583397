"""Tables that stack p and N under each r, as SPSS, jamovi, JASP, Stata and SAS print them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from familywise.formats.grid import Row
from familywise.grammar import names, prose
from familywise.grammar.cells import BLANK, NUMBER, TEXT, filled, numbers_in, parse_cell, size_in
from familywise.grammar.names import Role

_NAME_THEN_STATISTIC = re.compile(
    r"""(.+?) \s+ ( Pearson(?:['’]s\ r|[-\ ][CK]orrelation) | Correlation\ Coefficient
                  | Korrelation\ nach\ Pearson | Correlaci.n\ de\ Pearson | Spearman['’]s\ rho
                  | Sig\.\ \(.* )""",
    re.VERBOSE,
)


@dataclass(eq=False)
class NamedRow:
    """One variable's correlations."""

    name: str
    cells: list[str]
    line: int
    sizes: dict[int, int] = field(default_factory=dict)  # from a cell to its n
    group: str = ""  # a label further left, or a section's title
    kind: str | None = None  # of coefficient


def sizes_in(cells: list[str], role: Role = Role.N) -> dict[int, int]:
    more = 2 if role is Role.DF else 0
    return {at: n + more for at, text in enumerate(cells) if (n := size_in(text)) is not None}


def labelled_roles(rows: list[Row], header: list[str]) -> dict[str, Role]:
    """The labels that name a statistic; none unless the table is stacked."""
    labelled = [labels for labels, end in map(_labels, rows) if labels and end]
    uses = Counter(label for labels in labelled for label in labels)
    found = {at: role for at in uses if at not in header[1:] and (role := names.role_of(at))}
    beside_a_name = {label for labels in labelled if len(labels) > 1 for label in labels}
    alone = Counter(labels[0] for labels in labelled if len(labels) == 1)
    if len(set(found.values())) > 1 and Role.R in found.values() and beside_a_name & set(found):
        return found
    repeated = {label: role for label, role in found.items() if alone[label] > 1}
    is_stacked = sum(alone[label] for label in repeated) >= len(labelled) * 0.45
    is_stacked &= set(repeated.values()) != {Role.R}
    has_r = any(found.get(label) is Role.R and uses[label] > 1 for label in beside_a_name)
    return found if has_r else repeated if is_stacked else {}


def unstacked(rows: list[Row], roles: dict[str, Role], start: int) -> list[NamedRow]:
    """A row leaves out what it shares with the one above: its variable, or its statistic."""
    entries = []
    is_shifted = any(any(row.cells[_labels(row)[1] or start : start]) for row in rows)
    for row in rows:
        labels, end = _labels(row)
        # Pasted text loses the empty cells before `Sig.` and `N`.
        cells = [""] * start + row.cells[end or start :] + [""] * max(start, end)
        cells = cells[: len(row.cells)] if is_shifted else [""] * start + row.cells[start:]
        entries.append((labels, NamedRow("", cells, row.line)))
    first = next((labels for labels, _ in entries if len(labels) > 1 and roles.keys() & labels), [])
    runs_by_statistic = bool(first) and first[-1] not in roles
    named = (_by_statistic if runs_by_statistic else _by_variable)(entries, roles)
    return list(map(_with_checked_sizes, named))


_Entries = list[tuple[list[str], NamedRow]]


def _by_statistic(entries: _Entries, roles: dict[str, Role]) -> list[NamedRow]:
    """All rows of r, then all of p, then all of N."""
    named: list[NamedRow] = []
    label = ""
    for labels, row in entries:
        label = next((label for label in labels if label in roles), label)
        role, row.name = roles.get(label, Role.R), labels[-1] if labels else ""
        if role is Role.R or row.name == label:
            row.kind = prose.stated_kind([label])
            named.append(row)
        elif role in (Role.N, Role.DF):
            for same in named:
                same.sizes = same.sizes or (
                    sizes_in(row.cells, role) if same.name == row.name else {}
                )
    return named


def _by_variable(entries: _Entries, roles: dict[str, Role]) -> list[NamedRow]:
    """Each variable's r, p and N together. A long name may run on beside them."""
    runs: list[tuple[list[str], str, _Entries]] = []  # words of the name, group, statistics
    opening, group, title, kind = None, "", "", None
    for labels, row in entries:
        own = [label for label in labels if label in roles]
        others = [label for label in labels if label not in roles]
        if not (own or any(row.cells)):
            title = " ".join(others) or title
            continue
        statistic = own[-1] if own else ""
        opening = statistic if opening is None else opening
        if ((others or (title and own)) and statistic in (opening, "")) or not runs:
            group = " ".join(others[:-1]) or (title if others else "") or group
            runs.append(([others[-1] if others else title], group, []))
        elif runs and others and others[-1] not in runs[-1][0]:
            runs[-1][0].append(others[-1])
        title = ""
        kind = prose.stated_kind(reversed(own or labels[:-1])) or kind
        row.kind = kind
        if runs and (own or others):
            runs[-1][2].append(([statistic], row))
    named = []
    for words, group, statistics in runs:
        given = [(roles.get(label, Role.R), row) for (label,), row in statistics]
        sizes = [
            sizes_in(row.cells, role)
            for wanted in (Role.N, Role.DF)
            for role, row in given
            if role is wanted
        ]
        for role, row in given:
            if role is Role.R:
                row.name, row.group, row.sizes = " ".join(words), group, next(iter(sizes), {})
                named.append(row)
    return named


def without_unlabelled(
    rows: list[NamedRow], columns: list[int], heads: Collection[str]
) -> list[NamedRow]:
    """Stata and SAS leave the rows of p and N under a variable unnamed, or give its label."""
    valued = [row for row in rows if any(row.cells[at] for at in columns)]
    keys = set(map(names.name_key, heads))
    is_matched = sum(names.name_key(row.name) in keys for row in valued if row.name) >= max(
        2, len(keys) - 1
    )

    def is_own(row: NamedRow) -> bool:
        return bool(row.name) and (names.name_key(row.name) in keys or names.is_summary(row.name))

    below = [b for a, b in pairwise(valued) if a.name and not b.name]
    after_own = [b for a, b in pairwise(valued) if is_own(a) and not is_own(b)]
    has_labels = sum(bool(row.name) for row in after_own) > 1
    if is_matched and has_labels and len(after_own) >= len(keys) - 1:
        under = {row for row in valued if not is_own(row)}
    elif len(below) >= max(
        min(2, len(columns) - 1),
        sum(bool(row.name and not names.is_summary(row.name)) for row in valued) - 2,
        1,
    ):
        under = {row for row in valued if not row.name}
    else:
        return rows
    numbers = numbers_in([row.cells[at] for row in under for at in columns])
    if any(number.value < 0 and not number.is_bracketed for number in numbers):
        return rows
    kept: list[NamedRow] = []
    for row in rows:
        texts = [re.sub(r"(?i)n ?= ?", "", text) for text in row.cells]
        if row.name and row not in under:
            kept.append(row)
        elif (
            kept
            and (own := filled(texts[at] for at in columns))
            and all((size_in(text) or 0) > 1 for text in own)
        ):
            kept[-1].sizes = sizes_in(texts)
    return list(map(_with_checked_sizes, kept))


def _labels(row: Row) -> tuple[list[str], int]:
    """The words that a row starts with, and the column after the last of them."""
    end = 0
    for at, text in enumerate(row.cells[:5]):
        kind = parse_cell(text).kind
        if kind is TEXT:
            end = at + 1
        elif kind is not BLANK and at:
            break
    labels = list(map(names.plain, filled(row.cells[:end])))
    if labels and (both := _NAME_THEN_STATISTIC.fullmatch(labels[-1][:300])):
        labels[-1:] = both.groups()
    return labels, end


def _with_checked_sizes(row: NamedRow) -> NamedRow:
    """A row of sizes that has lost a blank is shifted, and would give pairs each other's n."""
    start = min(row.sizes, default=len(row.cells))
    for at, found in enumerate(map(parse_cell, row.cells[start:]), start):
        if found.kind is NUMBER and not found.is_one and at not in row.sizes:
            row.sizes = {}
    return row
