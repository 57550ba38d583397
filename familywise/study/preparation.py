"""Carry out a study on its data: exclude cases, score the variables, and describe the result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from familywise import limits
from familywise.arrays import Floats, Positions
from familywise.errors import InputError
from familywise.family import Family, FamilyOptions, StudySummary, StudyVariable, add_notes
from familywise.messages import format_count, join_sentences, quote
from familywise.parsed import Cases
from familywise.selection import find_positions
from familywise.stats.describe import Summaries
from familywise.study import kept_data, score_checks
from familywise.study.columns import StudyData
from familywise.study.definition import Study
from familywise.study.exclusions import KeptCases, apply_rules, find_rule_columns
from familywise.study.reliability import compute_alpha
from familywise.study.scores import ScoredVariable, find_items, score_variable


class PreparedStudy(NamedTuple):
    """A study's data, ready to be correlated."""

    cases: Cases  # the study's variables, on the kept cases
    family_options: FamilyOptions  # with `control` and `by` as names among those
    variables: Sequence[ScoredVariable]  # empty if the study defines none
    summary: StudySummary  # still without its variables


def prepare_study(
    study: Study, source: Cases, data_name: str, family_options: FamilyOptions
) -> PreparedStudy:
    """Return the study's variables on its kept cases. Messages call the data file `data_name`."""
    data = StudyData(
        source._replace(describe_case=lambda case: f"{source.describe_case(case)} of {data_name}")
    )
    extra_columns: list[int] = []
    if study.variables:
        family_options, extra_columns = _find_extra_columns(study, data, family_options)
    row_columns = score_checks.find_row_columns(data) if study.variables else []
    _load_columns(study, data, [*extra_columns, *row_columns])

    kept = apply_rules(data, study.rules)
    _check_cases_are_left(kept, data.case_count)
    variables = [score_variable(data, definition, kept.rows) for definition in study.variables]
    notes = list(kept.notes)
    if variables:
        cell_notes, nominal = score_checks.check_cells(
            variables, data.select(row_columns, kept.rows), source
        )
        items = [column for variable in variables for column in variable.columns]
        notes += score_checks.note_conversions([*items, *data.select(extra_columns, kept.rows)])
        notes += cell_notes
        extra = kept_data.select_cases(data, extra_columns, kept.rows)
        cases = kept_data.ScoreTable(variables, nominal, extra).make_cases()
    else:
        cases = _keep_all_columns(data, kept.rows)
        if cases is not data.cases:
            notes += score_checks.note_conversions(data.select(range(len(cases.names)), kept.rows))

    summary = StudySummary(data_name, data.case_count, len(kept.rows), kept.exclusions)
    remarks = [_describe_exclusions(summary), *source.info.remarks]
    if cases is not data.cases:  # Otherwise they come when its columns are loaded.
        remarks += data.remarks
    cases = cases._replace(
        info=source.info._replace(remarks=remarks, notes=[*source.info.notes, *notes]),
        describe_case=lambda case: data.cases.describe_case(int(kept.rows[case])),
    )
    return PreparedStudy(cases, family_options, variables, summary)


def _find_extra_columns(
    study: Study, data: StudyData, family_options: FamilyOptions
) -> tuple[FamilyOptions, list[int]]:
    """Find the data's columns that `control` and `by` name. A variable of that name comes first."""
    variable_names = [definition.name for definition in study.variables]
    positions: list[int] = []

    def resolve(term: str, flag: str) -> list[str]:
        try:
            return [variable_names[index] for index in find_positions([term], variable_names, flag)]
        except InputError:
            pass
        try:
            matches = find_positions([term], data.cases.names, flag)
        except InputError:  # This raises it again, with suggestions from both lists.
            find_positions([term], [*variable_names, *data.cases.names], flag)
            raise
        positions.extend(matches)
        names = [data.cases.names[position] for position in matches]
        return [kept_data.name_extra_column(name, variable_names) for name in names]

    control = [name for term in family_options.control for name in resolve(term, "--control")]
    by = resolve(family_options.by, "--by") if family_options.by else []
    if len(by) > 1:
        raise InputError(
            f"--by: {quote(family_options.by or '')} stands for several variables. Name one"
        )
    family_options = family_options._replace(control=control, by=by[0] if by else None)
    return family_options, list(dict.fromkeys(positions))


def _load_columns(study: Study, data: StudyData, others: Sequence[int]) -> None:
    """Load every column that the study names in one pass, after checking all the names."""
    positions = [position for rule in study.rules for position in find_rule_columns(data, rule)]
    items = [
        position for definition in study.variables for position in find_items(data, definition)
    ]
    data.load([*positions, *items, *others])
    limits.check_values(data.case_count, len(items))  # Variables may use a column many times.


def _check_cases_are_left(kept: KeptCases, case_count: int) -> None:
    if len(kept.rows) >= limits.MIN_N or len(kept.rows) == case_count:
        return
    worst = max(kept.exclusions, key=lambda exclusion: exclusion.removed)
    problem = (
        f"the rules leave {len(kept.rows)} of {format_count(case_count, 'case')}, too few to test. "
        f"Check {worst.kind} {quote(worst.rule)}, which removes {worst.removed:,}"
    )
    raise InputError(join_sentences([problem, *kept.notes]))


def _keep_all_columns(data: StudyData, rows: Positions) -> Cases:
    """Return the kept cases of a study with no variables, whose columns are chosen as usual."""
    source = data.cases
    if len(rows) == data.case_count:
        return source
    positions = range(len(source.names))
    # The whole file shows best which columns of numbers are identifiers or dates.
    not_measures = {
        position: column.left_out
        for position, column in zip(positions, source.load(positions, ()).columns)
        if column.left_out and column.values is not None
    }
    cases = kept_data.select_cases(data, positions, rows)
    return cases._replace(
        names=source.names, unused=not_measures | source.unused, titles=source.titles
    )


def _describe_exclusions(summary: StudySummary) -> str:
    excluded = summary.read - summary.used
    if not excluded:
        return f"no case in {summary.data} is excluded"
    return f"excluded {excluded:,} of the {summary.read:,} cases in {summary.data}"


def describe_study(family: Family, prepared: PreparedStudy) -> Family:
    """Return the family of a prepared study with its counts, its alphas and its warnings."""
    assert family.variables
    if not prepared.variables:
        names = family.variables.names
        positions = [prepared.cases.names.index(name) for name in names]
        columns = prepared.cases.load(positions, positions)
        described = [
            _describe_variable(name, column.values)._replace(items=[name])
            for name, column in zip(names, columns.columns)
            if column.values is not None
        ]
        return family._replace(study=prepared.summary._replace(variables=described))

    in_use = {*family.variables.names, *prepared.family_options.control}
    described = list(map(_describe_scored_variable, prepared.variables))
    family = family._replace(study=prepared.summary._replace(variables=described))
    used = [variable for variable in prepared.variables if variable.definition.name in in_use]
    for variable in used:
        family = add_notes(family, *score_checks.warn_about_negative_items(variable))
    family = add_notes(family, *score_checks.warn_about_shared_items(used))
    return _add_alphas(family, prepared)


def _describe_variable(name: str, scores: Floats) -> StudyVariable:
    summary = Summaries([name], scores[:, None], {})[None, name]
    return StudyVariable(name, summary.n or 0, summary.mean, summary.sd)


def _describe_scored_variable(variable: ScoredVariable) -> StudyVariable:
    names = variable.item_names
    return _describe_variable(variable.definition.name, variable.scores)._replace(
        method=variable.definition.method,
        items=names,
        reversed_items=[name for name, flag in zip(names, variable.is_reversed) if flag],
        alpha=variable.alpha,
    )


def _add_alphas(family: Family, prepared: PreparedStudy) -> Family:
    """Add each scale's alpha to its summary. With --by, each group has its own."""
    rows_of: dict[str, Positions] = {}
    if family.by:
        groups, group_of_case = prepared.cases.levels(prepared.cases.names.index(family.by))
        rows_of = {
            name: np.flatnonzero(group_of_case == index) for index, name in enumerate(groups)
        }
    variable_of = {variable.definition.name: variable for variable in prepared.variables}
    summaries = {}
    for (group, name), summary in family.summaries.items():
        variable = variable_of[name]
        alpha = variable.alpha if group is None else compute_alpha(variable.items[rows_of[group]])
        summaries[group, name] = summary._replace(reliability=alpha)
    return family._replace(summaries=summaries)
