"""The family of raw data, whose coefficients are computed here."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from familywise import limits
from familywise.arrays import Floats, Positions, Verdicts
from familywise.assembly import assembled, with_controls
from familywise.errors import InputError
from familywise.family import Column, Family, FamilyOptions, Variables, add_notes
from familywise.messages import format_count, join_names, make_printable, quote
from familywise.parsed import Cases, LazyColumns, LoadedColumn, Pairs, SourceInfo
from familywise.selection import chosen_pairs, positions, singled_out
from familywise.stats import correlations
from familywise.stats.describe import Summaries, remove_rounding_noise

Item = TypeVar("Item")


def family_of(
    found: Cases, design: FamilyOptions, source: str, progress: correlations.Progress
) -> Family:
    coefficient = _checked(design)
    data = select_columns(found, design)
    variables, each = data.variables, len(data.variables.first)
    kept = np.asarray(~np.isnan(data.controls).any(axis=1))
    if design.listwise:
        kept &= ~np.isnan(data.cases).any(axis=1)
    cases, controls = (at if kept.all() else at[kept] for at in (data.cases, data.controls))
    rows = _rows(data.groups, kept, each) if data.groups else {}
    parts: list[correlations.PairStatistics] = []

    def advance(share: float) -> None:
        progress((len(parts) + share) / max(1, len(rows)))

    for at in rows.values() or [slice(None)]:
        some, held = remove_rounding_noise(cases[at]), remove_rounding_noise(controls[at])
        parts.append(correlations.measured(coefficient, some, held, variables, advance))
    r, n = _joined([part.r for part in parts]), _joined([part.n for part in parts])
    has_gaps = any(min(part.n) < len(part.cases) for part in parts) or not kept.all()
    kind = Family(
        (),
        0,
        None,
        source,
        coefficient=coefficient,
        summaries=Summaries(variables.names, cases, rows),
        columns=data.columns,
        n_origin="listwise" if design.listwise else "pairwise" if has_gaps else "",
        tied_sd=_joined([part.tied_sd for part in parts]) or None,
    )
    if data.control_names:
        counts = np.concatenate([part.counts for part in parts])
        kind = _controlled(kind, data.control_names, counts, np.isnan(r), np.asarray(n))
    variables = variables._replace(cases=cases, rows=rows, matrix=None if rows else parts[0].matrix)
    if data.groups:
        kind = kind._replace(by=data.groups.by, groups=[at for at in rows for _ in range(each)])
        if without := int(np.count_nonzero(data.groups.of_case < 0)):
            kind = add_notes(
                kind, f"left out {format_count(without, 'case')} with no value of {kind.by}"
            )
        first, second = (_joined([side] * len(rows)) for side in (variables[1], variables[2]))
        variables = variables._replace(first=first, second=second)

    def why_missing(at: int) -> str:
        part, (i, j) = parts[at // each], variables.pair(at)
        if (explained := part.explained.get(at % each)) is not None:
            return f"the controls explain all of {variables.names[explained]}"
        return correlations.why_undefined(part.cases, variables.names, i, j)

    return assembled(Pairs(data.about, r, n, variables), kind, why_missing)


def _checked(design: FamilyOptions) -> str:
    if design.controlled is not None:
        raise InputError(
            "--controlled is for coefficients that are partial already, and this is raw data; "
            "name the variables to hold constant with --control"
        )
    if design.coefficient == "kendall" and design.control:
        raise InputError(
            "there is no test of a partial Kendall's tau; use --coefficient spearman with --control"
        )
    return design.coefficient or "pearson"


def _rows(groups: Groups, kept: Verdicts, each: int) -> dict[str, Positions]:
    """Of the kept cases, those of each group."""
    if not groups.values:
        raise InputError(f"--by: {groups.by} has no values; name the column that holds the groups")
    if len(groups.values) > len(groups.of_case) // 2:
        raise InputError(
            f"--by: {groups.by} makes {format_count(len(groups.values), 'group')} of "
            f"{format_count(len(groups.of_case), 'case')}, too small to test; name a column with few "
            "values, or hold it constant with --control"
        )
    limits.check_count(each * len(groups.values))
    of_case = groups.of_case[kept]
    order = np.argsort(of_case, kind="stable")
    starts = np.searchsorted(of_case[order], np.arange(len(groups.values)))
    return dict(zip(groups.values, np.split(order, starts)[1:]))


def _controlled(
    kind: Family, names: Sequence[str], counts: Verdicts, is_missing: Verdicts, n: Positions
) -> Family:
    """`counts` says for each pair which controls add something to those before them."""
    kind = with_controls(kind, names, [name for name, at in zip(names, counts.T) if at.any()])
    ranks = counts.sum(axis=1)
    if np.all((ranks == kind.controls) | is_missing | (n < limits.MIN_N + kind.controls)):
        return kind
    return add_notes(
        kind._replace(pair_controls=ranks.tolist()),
        "among the cases of some pairs a control is constant, or determined by the others; "
        "there it costs no degree of freedom",
    )


def _joined(parts: Sequence[Sequence[Item]]) -> Sequence[Item]:
    return parts[0] if len(parts) == 1 else list(chain.from_iterable(parts))


# The columns of raw data that the design calls for, loaded as numbers.


_MOST_NAMED, _MOST_PLACED, _MOST_TYPED = 8, 5, 300


class Groups(NamedTuple):
    by: str
    values: list[str]
    of_case: Positions  # into `values`; -1 for a case with no group


class Chosen(NamedTuple):
    """NaN is a missing value. Controls and the group are never among the variables."""

    about: SourceInfo
    variables: Variables
    cases: Floats  # a column for each variable
    control_names: list[str]
    controls: Floats  # a column for each control
    groups: Groups | None
    columns: Sequence[Column]


def select_columns(found: Cases, design: FamilyOptions) -> Chosen:
    names = found.names
    by = positions([design.by] if design.by else [], names, "--by")
    if len(by) > 1:
        raise InputError(f"--by: {quote(design.by or '')} stands for several variables; name one")
    controls = positions(design.control, names, "--control")
    against = positions(design.against, names, "--against")
    asked = positions(design.columns, names, "--columns")
    fates = dict.fromkeys(range(len(names)), "not chosen") if asked else dict(found.unused)
    fates |= dict.fromkeys(positions(design.exclude, names, "--exclude"), "excluded")
    named = {*controls, *against, *asked} - {at for at in asked if fates[at] == "excluded"}
    fates = {at: why for at, why in fates.items() if at not in named}
    wanted = [
        at for at in range(len(names)) if at not in fates and (at not in by or at in controls)
    ]
    if len(wanted) > limits.MAX_VARIABLES + 1000 and not against:  # Some may yet prove to be text.
        limits.check_count(limits.pairs(len(wanted)))
    loaded = found.load(wanted or [0], named)
    measured = dict(zip(wanted, loaded.columns))
    loaded.columns.clear()
    # A pattern or a range takes the columns that can be used; a name must be one.
    musts = singled_out([*design.columns, *design.against, *design.control], names)
    _check(measured, musts, names)
    unfit = {at: its.left_out for at, its in measured.items() if its.left_out or its.values is None}
    fates = {at: why for at, why in sorted((fates | unfit).items()) if at not in by}
    said = {at: why for at, why in fates.items() if why not in ("", "not chosen", "excluded")}
    left_out = _left_out(said, names, [at for at in unfit if measured[at].is_two_valued])

    controls = [at for at in controls if at not in unfit]
    usual = [at for at in measured if at not in unfit]
    if design.control and not controls:
        raise InputError("--control: none of those variables holds numbers; name others")
    if len(usual) < 2 and not named:
        problem = f"it has {'only one' if usual else 'no'} variable with numbers"
        raise InputError("; ".join([problem, "a correlation needs two", *left_out]))
    used, variables = chosen_pairs(names, design, usual, apart=[*controls, *by, *unfit])
    cases = np.empty((loaded.cases, len(used) + len(controls)), order="F")
    for place, at in enumerate(used + controls):
        cases[:, place] = measured[at].values
        measured[at] = measured[at]._replace(values=None)
    facts = {at: its._replace(values=None) for at, its in measured.items()}
    size = f"{format_count(loaded.cases, 'case')} and {format_count(len(used), 'variable')}"
    return Chosen(
        found.about._replace(
            description=f"raw data of {size}",
            remarks=[*left_out, *found.about.remarks, *loaded.remarks],
            notes=[*found.about.notes, *loaded.notes],
        ),
        variables._replace(titles=[found.titles[at] for at in used] if any(found.titles) else ()),
        cases[:, : len(used)],
        [names[at] for at in controls],
        cases[:, len(used) :],
        Groups(names[by[0]], *found.levels(by[0])) if by else None,
        LazyColumns(found, fates, facts),
    )


def _check(measured: dict[int, LoadedColumn], musts: set[int], names: Sequence[str]) -> None:
    for at, its in measured.items():
        if at in musts and its.values is None:
            problem = {
                "empty": "has no values",
                "dates": "holds dates that cannot be read for sure (write them as 2024-03-31)",
                "times": "holds times that cannot be read (write them as 13:05:00)",
            }.get(its.type, "holds text with more than two values, not numbers")
            raise InputError(f"{quote(names[at])} {problem}; choose another variable")
    if strays := {at: its.stray for at, its in measured.items() if its.stray}:
        raise InputError(_of_strays(strays, names))


def _of_strays(strays: dict[int, tuple[str, str]], names: Sequence[str]) -> str:
    """A text with a digit, such as `7 - Always` or `<5`, is an answer, and must not go missing."""
    places, texts = zip(*strays.values())
    said = list(places[:_MOST_PLACED])
    if more := len(places) - len(said):
        said.append(f"and so in {format_count(more, 'more column')}")
    ways = ["correct such cells"]
    if any(" " in text for text in texts):
        ways.append("have a survey tool export numeric values in place of choice text")
    if codes := [text for text in dict.fromkeys(texts) if not re.search(r"[\d,]|.{30}", text)]:
        ways.append(f"say that they are missing with --missing={_typed(codes[:3])}")
    ways.append(f"add --exclude {_typed([_name(at, names) for at in strays][:_MOST_TYPED])}")
    return "; ".join([*said, ", or ".join(ways)])


def _left_out(reasons: dict[int, str], names: Sequence[str], two_valued: list[int]) -> list[str]:
    """A few are named one by one; many are summed up by their reason."""
    items = [f"{names[at]} ({why})" for at, why in reasons.items()]
    if len(items) > _MOST_NAMED:
        groups: dict[str, list[str]] = {}
        for at, why in reasons.items():
            groups.setdefault(why, []).append(names[at])
        items = [
            f"{join_names(list(map(_clipped, its)), 3)} ({why})" for why, its in groups.items()
        ]
        items[-1] += ", as --report input shows"
    remarks = [f"left out {', '.join(items)}"] if items else []
    if two_valued:
        some = join_names([_clipped(names[at]) for at in two_valued], 3)
        remarks.append(f"if named in --columns, {some} would count as 0 and 1")
    return remarks


def _clipped(name: str) -> str:
    return name if len(name) <= 30 else name[:27] + "..."


def _name(at: int, names: Sequence[str]) -> str:
    return str(at + 1) if "," in names[at] or len(names[at]) > 30 else names[at]


def _typed(words: list[str]) -> str:
    return shlex.quote(make_printable(",".join(words)))
