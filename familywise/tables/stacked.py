"""Tables that stack p and N under each r, reduced to one row of r for each variable.

    labelled, as by SPSS, jamovi and JASP            unlabelled, as by Stata and SAS

                                 age    pay                  age      pay
    age   Pearson Correlation    1      .31          age     1.0000
          Sig. (2-tailed)               .009                 70
          N                      70     68
    pay   Pearson Correlation    .31    1            pay     0.3100   1.0000
          Sig. (2-tailed)        .009                        0.0090
          N                      68     68                   68       68

Each p and each N is kept with its r.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from familywise.formats.grid import Row
from familywise.grammar import names, prose
from familywise.grammar.cell_marks import parse_p_cell
from familywise.grammar.cells import (
    BLANK,
    NUMBER,
    TEXT,
    drop_blanks,
    parse_cell,
    parse_number_cells,
    parse_size_cell,
)
from familywise.grammar.names import Role

_MAX_LABEL_COLUMNS = 5  # room for groups, controls, the variable and the statistic
_MAX_LABEL_LENGTH = 300  # keeps the search of a label fast
_MIN_STATISTIC_SHARE = 0.45  # with one statistic under each r, about half the rows are statistics
_MAX_ROWS_WITHOUT_STATISTICS = 2  # such as a first row that has only its diagonal
_ROUNDING_ERROR = 0.01  # of an r that is worked out from three rounded numbers

# A name and a statistic that have run together into one cell: `age Pearson Correlation`.
_NAME_THEN_STATISTIC = re.compile(
    r"""(.+?) \s+ ( Pearson(?:['’]s\ r|[-\ ][CK]orrelation) | Correlation\ Coefficient
                  | Korrelation\ nach\ Pearson | Correlaci.n\ de\ Pearson | Spearman['’]s\ rho
                  | Sig\.\ \(.* )""",
    re.VERBOSE,
)
_N_EQUALS = re.compile(r"(?i)n ?= ?")


@dataclass(eq=False)
class NamedRow:
    """The row of one variable's correlations."""

    name: str
    cells: list[str]
    line: int
    sizes: dict[int, int] = field(default_factory=dict)  # the n of each cell, by its column
    group: str = ""  # a label further left, or the title of its section
    kind: str | None = None  # the kind of coefficient, if a label names it
    p_cells: Sequence[str] = ()  # the row of p under it


# The labels that a row starts with, and the row without them.
_LabelledRow = tuple[list[str], NamedRow]


@dataclass
class _VariableRows:
    """The rows that belong to one variable, each with the label of its statistic."""

    name_parts: list[str]  # a long name runs on over several rows
    group: str
    statistics: list[tuple[str, NamedRow]] = field(default_factory=list)


def unstack_labelled_rows(
    rows: list[Row], roles: dict[str, Role], start: int, decimal_mark: str
) -> list[NamedRow]:
    """Return the rows of r, named and with their n. The values belong from column `start` on.

    A row leaves out the label that it shares with the row above: its variable, or its statistic.
    """
    labelled_rows = _separate_labels(rows, start)
    if _is_ordered_by_statistic(labelled_rows, roles):
        r_rows = _unstack_by_statistic(labelled_rows, roles, decimal_mark)
    else:
        r_rows = _unstack_by_variable(labelled_rows, roles, decimal_mark)
    _discard_shifted_sizes(r_rows)
    return r_rows


def find_label_roles(rows: list[Row], header: list[str]) -> dict[str, Role]:
    """Return the role of each row label that names a statistic; none if the table is not stacked.

    A variable may be called N or p too, so such a label must also stand where a statistic does.
    """
    row_labels = [labels for labels, _ in map(_read_labels, rows) if labels]
    uses = Counter(label for labels in row_labels for label in labels)
    roles = {}
    for label in uses:
        if label not in header[1:] and (role := names.find_role(label)):
            roles[label] = role

    beside_a_name = {label for labels in row_labels if len(labels) > 1 for label in labels}
    has_r_and_more = Role.R in roles.values() and len(set(roles.values())) > 1
    if has_r_and_more and not beside_a_name.isdisjoint(roles):
        return roles
    if any(roles.get(label) is Role.R and uses[label] > 1 for label in beside_a_name):
        return roles

    # The row of r may have only the variable's name, with rows labelled `p` or `N` below it.
    uses_alone = Counter(labels[0] for labels in row_labels if len(labels) == 1)
    repeated = {label: role for label, role in roles.items() if uses_alone[label] > 1}
    statistic_rows = sum(uses_alone[label] for label in repeated)
    are_frequent = statistic_rows >= len(row_labels) * _MIN_STATISTIC_SHARE
    if are_frequent and set(repeated.values()) != {Role.R}:
        return repeated
    return {}


def read_sizes(cells: list[str], decimal_mark: str, role: Role = Role.N) -> dict[int, int]:
    """Return the n in each column of a row of sample sizes, or of degrees of freedom."""
    offset = 2 if role is Role.DF else 0  # n = df + 2
    sizes = {}
    for column, text in enumerate(cells):
        count = parse_size_cell(text, decimal_mark)
        if count is not None:
            sizes[column] = count + offset
    return sizes


def _read_labels(row: Row) -> tuple[list[str], int]:
    """Return the labels that a row starts with, and the column after the last of them."""
    end = 0
    for column, text in enumerate(row.cells[:_MAX_LABEL_COLUMNS]):
        kind = parse_cell(text).kind
        if kind is TEXT:
            end = column + 1
        elif kind is not BLANK and column > 0:  # The first cell may be the row's number.
            break
    labels = [names.strip_markup(text) for text in drop_blanks(row.cells[:end])]
    if labels:
        run_together = _NAME_THEN_STATISTIC.fullmatch(labels[-1][:_MAX_LABEL_LENGTH])
        if run_together:
            labels[-1:] = run_together.groups()
    return labels, end


def _separate_labels(rows: list[Row], start: int) -> list[_LabelledRow]:
    """Return each row's labels, and an unnamed row whose values begin in column `start`."""
    all_labels = [_read_labels(row) for row in rows]
    # Pasted text loses the empty cells before `Sig.` and `N`, so their values begin too early.
    is_shifted = any(end and any(row.cells[end:start]) for row, (_, end) in zip(rows, all_labels))
    blanks = [""] * start
    labelled_rows = []
    for row, (labels, end) in zip(rows, all_labels):
        if is_shifted:
            values = row.cells[end or start :]
            padding = [""] * max(start, end)
            cells = (blanks + values + padding)[: len(row.cells)]
        else:
            cells = blanks + row.cells[start:]
        labelled_rows.append((labels, NamedRow("", cells, row.line)))
    return labelled_rows


def _is_ordered_by_statistic(labelled_rows: list[_LabelledRow], roles: dict[str, Role]) -> bool:
    """Return whether the statistic is the outer label and the variable the inner one."""
    for labels, _ in labelled_rows:
        if len(labels) > 1 and any(label in roles for label in labels):
            return labels[-1] not in roles
    return False


def _unstack_by_statistic(
    labelled_rows: list[_LabelledRow], roles: dict[str, Role], decimal_mark: str
) -> list[NamedRow]:
    """Return the rows of r of a table that has all rows of r, then all of p, then all of N."""
    r_rows: list[NamedRow] = []
    statistic = ""
    for labels, row in labelled_rows:
        statistic = next((label for label in labels if label in roles), statistic)
        role = roles.get(statistic, Role.R)
        row.name = labels[-1] if labels else ""
        if role is Role.R or row.name == statistic:
            row.kind = prose.find_stated_kind([statistic])
            r_rows.append(row)
        elif role is Role.P:
            for r_row in r_rows:
                if r_row.name == row.name and not r_row.p_cells:
                    r_row.p_cells = row.cells
        elif role in (Role.N, Role.DF):
            for r_row in r_rows:
                if r_row.name == row.name and not r_row.sizes:
                    r_row.sizes = read_sizes(row.cells, decimal_mark, role)
    return r_rows


def _unstack_by_variable(
    labelled_rows: list[_LabelledRow], roles: dict[str, Role], decimal_mark: str
) -> list[NamedRow]:
    """Return the rows of r of a table that keeps each variable's r, p and N together."""
    r_rows = []
    for variable in _group_by_variable(labelled_rows, roles):
        rows_by_role: dict[Role, list[NamedRow]] = {role: [] for role in Role}
        for statistic, row in variable.statistics:
            rows_by_role[roles.get(statistic, Role.R)].append(row)
        sizes = [read_sizes(row.cells, decimal_mark) for row in rows_by_role[Role.N]]
        sizes += [read_sizes(row.cells, decimal_mark, Role.DF) for row in rows_by_role[Role.DF]]
        # Each kind of coefficient has its own row of p.
        for row, p_row in zip(rows_by_role[Role.R], rows_by_role[Role.P]):
            row.p_cells = p_row.cells
        for row in rows_by_role[Role.R]:
            row.name = " ".join(variable.name_parts)
            row.group = variable.group
            row.sizes = sizes[0] if sizes else {}
            r_rows.append(row)
    return r_rows


def _group_by_variable(
    labelled_rows: list[_LabelledRow], roles: dict[str, Role]
) -> list[_VariableRows]:
    """Divide the rows among the variables, and set each row's kind of coefficient.

    A variable starts where a name comes with the table's first statistic, or with none. A name
    beside any other statistic is the rest of a long name.
    """
    variables: list[_VariableRows] = []
    first_statistic = None
    title = ""  # a label alone on the line above: the name of a variable or of a group
    group = ""
    kind = None
    for labels, row in labelled_rows:
        statistic_labels = [label for label in labels if label in roles]
        name_labels = [label for label in labels if label not in roles]
        if not statistic_labels and not any(row.cells):
            title = " ".join(name_labels) or title
            continue
        statistic = statistic_labels[-1] if statistic_labels else ""
        if first_statistic is None:
            first_statistic = statistic

        has_name = name_labels or (title and statistic_labels)
        if not variables or (has_name and statistic in (first_statistic, "")):
            if name_labels:
                *group_labels, name = name_labels
                group = " ".join(group_labels) or title or group
            else:
                name = title
            variables.append(_VariableRows([name], group))
        elif name_labels and name_labels[-1] not in variables[-1].name_parts:
            variables[-1].name_parts.append(name_labels[-1])
        title = ""

        kind = prose.find_stated_kind(reversed(statistic_labels or labels[:-1])) or kind
        row.kind = kind
        if labels:
            variables[-1].statistics.append((statistic, row))
    return variables


def unstack_unlabelled_rows(
    rows: list[NamedRow], columns: list[int], headers: Collection[str], decimal_mark: str
) -> list[NamedRow]:
    """Return the rows of r with their n, if rows of p and N with no such label stand below them.

    The rows of any other table are returned as they are.
    """
    statistic_rows = _find_unlabelled_statistics(rows, columns, headers)
    if not statistic_rows:
        return rows
    standardized = _find_standardized_rows(rows, statistic_rows, columns)
    if standardized:
        return standardized
    numbers = parse_number_cells(
        [row.cells[column] for row in statistic_rows for column in columns]
    )
    has_negatives = any(number.value < 0 and not number.is_bracketed for number in numbers)
    if has_negatives and not _has_rows_of_t(rows, statistic_rows, columns):
        return rows  # Neither p nor N is ever negative.

    r_rows: list[NamedRow] = []
    for row in rows:
        if row.name and row not in statistic_rows:
            r_rows.append(row)
        elif r_rows:
            cells = [_N_EQUALS.sub("", text) for text in row.cells]
            values = drop_blanks(cells[column] for column in columns)
            # A 0 or a 1 may be a p value.
            if values and all((parse_size_cell(text, decimal_mark) or 0) > 1 for text in values):
                r_rows[-1].sizes = read_sizes(cells, decimal_mark)
            elif values and not r_rows[-1].p_cells and all(map(parse_p_cell, values)):
                r_rows[-1].p_cells = row.cells
    _discard_shifted_sizes(r_rows)
    return r_rows


def _find_standardized_rows(
    rows: list[NamedRow], statistic_rows: set[NamedRow], columns: list[int]
) -> list[NamedRow]:
    """Return the second row of each variable, if those are the first ones scaled to correlations.

    EViews prints r under each covariance, and Stata tau-b under each tau-a.
    """
    pairs = [
        (above, row)
        for above, row in pairwise(rows)
        if above.name and above not in statistic_rows and row in statistic_rows
    ]
    if len(pairs) != len(columns):
        return []
    variances = [
        parse_cell(above.cells[column]).value for (above, _), column in zip(pairs, columns)
    ]
    if not all(variance > 0 for variance in variances) or set(variances) == {1}:
        return []
    for i, (above, row) in enumerate(pairs):
        for j, column in enumerate(columns[: i + 1]):
            r = parse_cell(above.cells[column]).value / math.sqrt(variances[i] * variances[j])
            if not math.isclose(r, parse_cell(row.cells[column]).value, abs_tol=_ROUNDING_ERROR):
                return []
    return [replace(row, name=above.name, group=above.group) for above, row in pairs]


def _has_rows_of_t(rows: list[NamedRow], statistic_rows: set[NamedRow], columns: list[int]) -> bool:
    """Return whether each r has a number of its sign below it, as EViews prints t."""
    pairs = [
        (parse_cell(above.cells[column]), parse_cell(row.cells[column]))
        for above, row in pairwise(rows)
        if row in statistic_rows and above not in statistic_rows
        for column in columns
    ]
    pairs = [(r, t) for r, t in pairs if r.kind is NUMBER and t.kind is NUMBER]
    fit = all(r.is_coefficient and r.value * t.value >= r.value**2 for r, t in pairs)
    return fit and not all(t.is_coefficient for _, t in pairs)


def _find_unlabelled_statistics(
    rows: list[NamedRow], columns: list[int], headers: Collection[str]
) -> set[NamedRow]:
    """Return the rows of p and N, if nearly every variable has such a row below it.

    Stata leaves them unnamed. SAS may write the variable's longer label beside them.
    """
    rows = [row for row in rows if any(row.cells[column] for column in columns)]
    header_keys = set(map(names.make_name_key, headers))
    nearly_all = len(header_keys) - 1

    like_headers = {
        row for row in rows if row.name and names.make_name_key(row.name) in header_keys
    }
    summaries = {row for row in rows if row.name and names.is_summary(row.name)}
    known = like_headers | summaries
    after_known = [row for above, row in pairwise(rows) if above in known and row not in known]
    has_long_labels = sum(1 for row in after_known if row.name) > 1
    names_match = len(like_headers) >= max(2, nearly_all)
    if names_match and has_long_labels and len(after_known) >= nearly_all:
        return set(rows) - known

    after_named = [row for above, row in pairwise(rows) if above.name and not row.name]
    variable_count = sum(1 for row in rows if row.name and row not in summaries)
    # One unnamed row shows no pattern, except in a table too narrow to have two.
    pattern_length = 2 if len(columns) > 2 else 1
    if len(after_named) >= max(pattern_length, variable_count - _MAX_ROWS_WITHOUT_STATISTICS):
        return {row for row in rows if not row.name}
    return set()


def _discard_shifted_sizes(rows: list[NamedRow]) -> None:
    """Discard the sizes of any row in which a correlation after the first n has no n.

    Such a row of sizes has lost a blank cell, and would give pairs each other's n.
    """
    for row in rows:
        for column in range(min(row.sizes, default=len(row.cells)), len(row.cells)):
            cell = parse_cell(row.cells[column])
            if cell.kind is NUMBER and not cell.is_one and column not in row.sizes:
                row.sizes = {}
                break
