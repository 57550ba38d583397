"""Building the family of raw data: select and load its columns, and compute the coefficients."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from familywise import limits
from familywise.arrays import Booleans, Floats, Positions
from familywise.assembly import add_controls, assemble_family
from familywise.errors import InputError, NothingToTestError
from familywise.family import Column, Family, FamilyOptions, Variables, add_notes
from familywise.messages import format_count, join_examples, join_sentences, make_printable, quote
from familywise.parsed import Cases, LazyColumns, LoadedColumn, Pairs, SourceInfo
from familywise.rawdata import advice, spelling
from familywise.results import Progress
from familywise.selection import find_explicit_positions, find_positions, select_pairs
from familywise.stats import correlations
from familywise.stats.describe import Summaries, remove_rounding_noise
from familywise.survey_signs import describe_answers_in_words, find_survey_sign

Item = TypeVar("Item")

# The reasons for leaving a column out that the user has given, and so need not be told.
_NOT_CHOSEN = "not chosen"
_EXCLUDED = "excluded"

_TEXT_COLUMN_ALLOWANCE = 1000  # columns over the limit that may yet prove to be text when loaded
_MAX_CATEGORIES = 200  # of a control; each becomes a variable that every pair must hold constant
_TYPES_OF_CATEGORIES = ("text", "a factor")

# These keep the notes and the error messages short.
_MAX_COLUMNS_NAMED = 8
_MAX_EXAMPLES = 3
_MAX_BAD_CELLS_SHOWN = 5
_MAX_NAME_LENGTH = 30
_MAX_NAMES_IN_FLAG = 300

# A cell that is not suggested for --missing. One with a digit, such as `7 - Always` or `<5`, is
# an answer and must not go missing. A comma would split the flag's value, and no code is so long.
_NOT_A_MISSING_CODE = re.compile(r"[\d,]|.{30}")


class _Grouping(NamedTuple):
    """The groups that --by makes."""

    variable: str
    names: list[str]
    index_of_case: Positions  # into `names`; -1 for a case with no group


class _SelectedData(NamedTuple):
    """The loaded columns, with NaN for missing. Controls and groups are never among `variables`."""

    info: SourceInfo
    variables: Variables
    values: Floats  # a row for each case, and a column for each variable
    control_names: list[str]  # the name of a control with categories repeats for each dummy
    control_values: Floats  # a column for each control
    grouping: _Grouping | None
    columns: Sequence[Column]  # what became of every column of the source
    words_problem: str  # says that answers are in words, if they are
    survey_sign: str


def compute_family(
    cases: Cases, family_options: FamilyOptions, source: str, progress: Progress
) -> Family:
    """Return the family of the selected pairs. With --by, it has every pair in every group."""
    _check_options(family_options)
    coefficient = family_options.coefficient or "pearson"
    data = _select_columns(cases, family_options, source)
    variables = data.variables
    pair_count = len(variables.first)  # in each group

    is_kept = _find_usable_cases(data, family_options.listwise)
    values, control_values = data.values, data.control_values
    if not is_kept.all():  # Indexing copies the data.
        values, control_values = values[is_kept], control_values[is_kept]
    group_rows = _find_group_rows(data.grouping, is_kept, pair_count) if data.grouping else {}
    results = _correlate_groups(
        coefficient, values, control_values, variables, group_rows, progress
    )
    r = _concatenate([result.r for result in results])
    n = _concatenate([result.n for result in results])

    template = Family(
        r=(),
        m=0,
        n=None,
        source=source,
        coefficient=coefficient,
        summaries=Summaries(variables.names, values, group_rows),
        columns=data.columns,
        survey_sign=data.survey_sign,
        n_origin=_describe_deletion(results, is_kept, family_options.listwise),
        tied_sd=_concatenate([result.tied_sd for result in results]) or None,
        max_influence=_concatenate([result.max_influence for result in results]),
        incomplete_cases=int(np.count_nonzero(~is_kept)),
    )
    if data.control_names:
        template = _add_effective_controls(template, data.control_names, results, r, n)
    if data.grouping:
        template = _add_groups(template, data.grouping, list(group_rows), pair_count)
        variables = variables._replace(
            first=_concatenate([variables.first] * len(group_rows)),
            second=_concatenate([variables.second] * len(group_rows)),
            matrix=None,
        )
    else:
        variables = variables._replace(matrix=results[0].matrix)
    case_of_row = np.flatnonzero(is_kept)
    describe_case = cases.describe_case
    variables = variables._replace(
        cases=values,
        control_values=control_values,
        rows=group_rows,
        describe_case=lambda row: describe_case(int(case_of_row[row])),
    )

    def explain_missing(index: int) -> str:
        group, pair = divmod(index, pair_count)
        explained = results[group].explained_variables.get(pair)
        if explained is not None:
            return f"the controls explain all of {variables.names[explained]}"
        first, second = variables.pair(index)
        return correlations.explain_undefined(results[group].cases, variables.names, first, second)

    try:
        return assemble_family(Pairs(data.info, r, n, variables), template, explain_missing)
    except NothingToTestError as error:
        raise NothingToTestError(data.words_problem or str(error), error.family) from None


def _check_options(family_options: FamilyOptions) -> None:
    """Refuse the options that cannot apply to raw data."""
    if family_options.controlled is not None:
        raise InputError(
            "--controlled is for coefficients that are partial already, and this is raw data. "
            "Name the variables to hold constant with --control"
        )
    if family_options.coefficient == "kendall" and family_options.control:
        raise InputError(
            "there is no test of a partial Kendall's tau. Use --coefficient spearman with --control"
        )


def _find_usable_cases(data: _SelectedData, is_listwise: bool) -> Booleans:
    """Return for each case whether it has every control, and with --listwise every variable."""
    is_usable = np.asarray(~np.isnan(data.control_values).any(axis=1))
    if is_listwise:
        is_usable &= ~np.isnan(data.values).any(axis=1)
    return is_usable


def _find_group_rows(
    grouping: _Grouping, is_kept: Booleans, pair_count: int
) -> dict[str, Positions]:
    """Return each group's rows among the kept cases. Refuse no groups, or too many."""
    group_count, case_count = len(grouping.names), len(grouping.index_of_case)
    if group_count == 0:
        raise InputError(
            f"--by: {grouping.variable} has no values. Name the column that holds the groups"
        )
    if group_count > case_count // 2:  # On average a group would have fewer than two cases.
        raise InputError(
            f"--by: {grouping.variable} makes {format_count(group_count, 'group')} of "
            f"{format_count(case_count, 'case')}, too small to test. Name a column with few "
            "values, or hold it constant with --control"
        )
    limits.check_count(pair_count * group_count)
    group_of_row = grouping.index_of_case[is_kept]
    sorted_rows = np.argsort(group_of_row, kind="stable")
    starts = np.searchsorted(group_of_row[sorted_rows], np.arange(group_count))
    _rows_without_group, *rows_of_groups = np.split(sorted_rows, starts)
    return dict(zip(grouping.names, rows_of_groups))


def _correlate_groups(
    coefficient: str,
    values: Floats,
    control_values: Floats,
    variables: Variables,
    group_rows: dict[str, Positions],
    progress: Progress,
) -> list[correlations.PairStatistics]:
    """Compute the coefficients within each group, or once for all cases if there are no groups."""
    row_sets: list[Positions | slice] = list(group_rows.values()) or [slice(None)]
    results: list[correlations.PairStatistics] = []

    def report_progress(share_of_group: float) -> None:
        progress((len(results) + share_of_group) / len(row_sets))

    for rows in row_sets:
        group_values = remove_rounding_noise(values[rows])
        group_controls = remove_rounding_noise(control_values[rows])
        results.append(
            correlations.compute_correlations(
                coefficient, group_values, group_controls, variables, report_progress
            )
        )
    return results


def _concatenate(parts: Sequence[Sequence[Item]]) -> Sequence[Item]:
    """Join the sequences. A single one, which may be very long, is not copied."""
    return parts[0] if len(parts) == 1 else list(chain.from_iterable(parts))


def _describe_deletion(
    results: list[correlations.PairStatistics], is_kept: Booleans, is_listwise: bool
) -> str:
    """Return how cases with missing values were left out: "listwise", "pairwise" or not at all."""
    if is_listwise:
        return "listwise"
    if not is_kept.all() or any(min(result.n) < len(result.cases) for result in results):
        return "pairwise"
    return ""


def _add_effective_controls(
    family: Family,
    control_names: Sequence[str],
    results: list[correlations.PairStatistics],
    r: Sequence[float],
    n: Sequence[int],
) -> Family:
    """Record the controls that cost a degree of freedom, for each pair if the pairs differ."""
    # A row for each pair says which controls add something to those before them.
    is_effective = np.concatenate([result.is_control_effective for result in results])
    effective = [name for name, column in zip(control_names, is_effective.T) if column.any()]
    family = add_controls(family, list(dict.fromkeys(control_names)), effective)
    family = family._replace(control_names=list(dict.fromkeys(effective)))

    pair_controls = is_effective.sum(axis=1)
    is_untestable = np.isnan(r) | (np.asarray(n) < limits.MIN_N + family.controls)
    if np.all((pair_controls == family.controls) | is_untestable):
        return family
    return add_notes(
        family._replace(pair_controls=pair_controls.tolist()),
        "among the cases of some pairs a control is constant, or determined by the others. "
        "There it costs no degree of freedom",
    )


def _add_groups(
    family: Family, grouping: _Grouping, group_names: list[str], pair_count: int
) -> Family:
    """Record the group of each correlation, and note any cases that belong to no group."""
    groups = [name for name in group_names for _ in range(pair_count)]
    family = family._replace(by=grouping.variable, groups=groups)
    ungrouped = int(np.count_nonzero(grouping.index_of_case < 0))
    if not ungrouped:
        return family
    return add_notes(
        family, f"left out {format_count(ungrouped, 'case')} with no value of {grouping.variable}"
    )


# Selecting and loading the columns


def _select_columns(cases: Cases, family_options: FamilyOptions, source: str) -> _SelectedData:
    """Load the columns that the options call for, and record why each other one is left out."""
    names = cases.names
    by = _find_by_column(names, family_options)
    controls = find_positions(family_options.control, names, "--control")
    named, reasons = _apply_column_flags(cases, family_options, controls)
    wanted = [
        position
        for position in range(len(names))
        if position not in reasons and (position != by or position in controls)
    ]
    if len(wanted) > limits.MAX_VARIABLES + _TEXT_COLUMN_ALLOWANCE and not family_options.against:
        limits.check_count(limits.count_pairs(len(wanted)))

    loaded = cases.load(wanted or [0], named)
    columns = dict(zip(wanted, loaded.columns))
    loaded.columns.clear()  # `columns` must hold the only reference, so that values can be freed.
    categorical = _find_categorical_controls(columns, controls, names, family_options)
    for position in categorical:
        columns[position] = columns[position]._replace(left_out="", values=None, bad_cell=None)
    unusable = _find_unusable_columns(columns, categorical, names, family_options)
    reasons = dict(sorted((reasons | unusable).items()))
    reserved = [*controls, *unusable]
    if by is not None:
        reasons.pop(by, None)
        reserved.append(by)
    two_valued = [position for position in unusable if columns[position].is_two_valued]
    left_out_remarks = _describe_left_out(reasons, names, two_valued)

    controls = [position for position in controls if position not in unusable]
    if family_options.control and not controls:
        raise InputError("--control: none of those variables holds numbers. Name others")
    usable = [position for position in columns if position not in unusable]
    notes = [*cases.info.notes, *loaded.notes]
    words_problem = describe_answers_in_words(columns, names)
    all_columns = LazyColumns(cases, reasons, columns)
    try:
        if len(usable) < 2 and not named:
            problem = f"it has {'only one' if usable else 'no'} variable with numbers"
            raise NothingToTestError(
                join_sentences([f"{problem}, and a correlation needs two", *left_out_remarks])
            )
        used, variables = select_pairs(names, family_options, usable, reserved)
    except NothingToTestError as error:
        empty = Family((), 0, None, source, "raw", notes=tuple(notes), columns=all_columns)
        raise NothingToTestError(words_problem or str(error), empty) from None
    if any(cases.titles):
        variables = variables._replace(titles=[cases.titles[position] for position in used])

    nominal = [names[position] for position in used if columns[position].is_nominal]
    if nominal:
        notes.append(advice.describe_unordered_codes(nominal))

    controls = [position for position in controls if position not in categorical]
    values = _move_values_to_array(columns, used + controls, loaded.cases)
    control_names = [names[position] for position in controls]
    control_values = values[:, len(used) :]
    for position in categorical:
        dummies = _make_dummies(names[position], *cases.levels(position))
        control_names += [names[position]] * dummies.shape[1]
        control_values = np.hstack([control_values, dummies])
        notes.append(_describe_dummies(names[position], dummies.shape[1]))
    size = f"{format_count(loaded.cases, 'case')} and {format_count(len(used), 'variable')}"
    return _SelectedData(
        info=cases.info._replace(
            description=f"raw data of {size}",
            remarks=[*left_out_remarks, *cases.info.remarks, *loaded.remarks],
            notes=notes,
        ),
        variables=variables,
        values=values[:, : len(used)],
        control_names=control_names,
        control_values=control_values,
        grouping=None if by is None else _Grouping(names[by], *cases.levels(by)),
        columns=all_columns,
        words_problem=words_problem,
        survey_sign="" if family_options.columns else find_survey_sign(columns, names, used),
    )


def _find_unusable_columns(
    columns: dict[int, LoadedColumn],
    categorical: list[int],
    names: Sequence[str],
    family_options: FamilyOptions,
) -> dict[int, str]:
    """Return why each column without numbers is left out. Refuse a named one, and any bad cell."""
    numeric = {position: columns[position] for position in columns if position not in categorical}
    _check_named_columns(numeric, names, family_options)
    _check_for_bad_cells(columns, names)
    return {
        position: column.left_out
        for position, column in numeric.items()
        if column.left_out or column.values is None
    }


def _find_categorical_controls(
    columns: dict[int, LoadedColumn],
    controls: list[int],
    names: Sequence[str],
    family_options: FamilyOptions,
) -> list[int]:
    """Return the controls that have unordered categories, so that no line can be fitted to them.

    As elsewhere, a pattern or a range skips text, which may well be comments.
    """
    explicit = find_explicit_positions(family_options.control, names)
    categorical = []
    for position in controls:
        column = columns[position]
        has_no_values = column.values is None or column.bad_cell
        is_text = has_no_values and column.type in _TYPES_OF_CATEGORIES
        if column.is_nominal or (is_text and position in explicit):
            categorical.append(position)
    return categorical


def _make_dummies(name: str, categories: list[str], index_of_case: Positions) -> Floats:
    """Return a column of 0 and 1 for each category but the first, with NaN for missing values."""
    count, case_count = len(categories), len(index_of_case)
    most = min(_MAX_CATEGORIES, case_count // 2)
    if count > most:
        raise InputError(
            f"--control: {name} has {count:,} categories, and {format_count(case_count, 'case')} "
            f"allow at most {most}. Merge some of them, or choose another variable"
        )
    limits.check_values(case_count, count)
    dummies: Floats = (index_of_case[:, None] == np.arange(1, count)).astype(float)
    dummies[index_of_case < 0] = np.nan
    return dummies


def _describe_dummies(name: str, count: int) -> str:
    return (
        f"{name} has {count + 1} categories, so it is held constant with "
        f"{format_count(count, 'dummy variable')}, which take no account of any order"
    )


def _find_by_column(names: Sequence[str], family_options: FamilyOptions) -> int | None:
    """Return the position of the one column that --by names, or None without that flag."""
    if not family_options.by:
        return None
    positions = find_positions([family_options.by], names, "--by")
    if len(positions) > 1:
        raise InputError(f"--by: {quote(family_options.by)} stands for several variables. Name one")
    return positions[0]


def _apply_column_flags(
    cases: Cases, family_options: FamilyOptions, controls: list[int]
) -> tuple[set[int], dict[int, str]]:
    """Return the columns that the user has named, and the reason for each that need not be loaded.

    --exclude overrides --columns. A column that only --control or --against names is still loaded.
    """
    against = find_positions(family_options.against, cases.names, "--against")
    chosen = find_positions(family_options.columns, cases.names, "--columns")
    excluded = find_positions(family_options.exclude, cases.names, "--exclude")
    named = {*controls, *against, *chosen} - set(chosen).intersection(excluded)

    reasons = dict.fromkeys(range(len(cases.names)), _NOT_CHOSEN) if chosen else dict(cases.unused)
    reasons |= dict.fromkeys(excluded, _EXCLUDED)
    for position in named:
        reasons.pop(position, None)
    return named, reasons


def _check_named_columns(
    columns: dict[int, LoadedColumn], names: Sequence[str], family_options: FamilyOptions
) -> None:
    """Refuse a column without numbers that the user has given by its own name or number.

    A pattern or a range simply takes the columns that can be used.
    """
    terms = [*family_options.columns, *family_options.against, *family_options.control]
    required = find_explicit_positions(terms, names)
    for position, column in columns.items():
        if position in required and column.values is None:
            if column.answer and (words_problem := describe_answers_in_words(columns, names)):
                raise InputError(words_problem)
            problem = {
                "empty": "has no values",
                "dates": "holds dates that cannot be read for sure (write them as 2024-03-31)",
                "times": "holds times that cannot be read (write them as 13:05:00)",
            }.get(column.type, "holds text with more than two values, not numbers")
            raise InputError(f"{quote(names[position])} {problem}. Choose another variable")


def _check_for_bad_cells(columns: dict[int, LoadedColumn], names: Sequence[str]) -> None:
    """Refuse columns of numbers in which some cell is not a number, and say what can be done."""
    bad_cells = {
        position: column.bad_cell for position, column in columns.items() if column.bad_cell
    }
    if not bad_cells:
        return
    problems = [message for message, _ in bad_cells.values()][:_MAX_BAD_CELLS_SHOWN]
    if len(bad_cells) > len(problems):
        problems.append(
            f"so it is in {format_count(len(bad_cells) - len(problems), 'more column')}"
        )

    texts = dict.fromkeys(text for _, text in bad_cells.values())
    hints = ["correct such cells"]
    if any(" " in text and spelling.is_word(text) for text in texts):
        hints.append("have a survey tool export numeric values in place of choice text")
    codes = [text for text in texts if not _NOT_A_MISSING_CODE.search(text)]
    if codes:
        flag_value = _format_flag_value(codes[:_MAX_EXAMPLES])
        hints.append(f"say that they are missing with --missing={flag_value}")
    terms = [_choose_term(position, names) for position in bad_cells]
    hints.append(f"add --exclude {_format_flag_value(terms[:_MAX_NAMES_IN_FLAG])}")
    raise InputError(join_sentences([*problems, ", or ".join(hints)]))


def _choose_term(position: int, names: Sequence[str]) -> str:
    """Return what to type for a column: its name, or its number if that is long or has a comma."""
    name = names[position]
    if "," in name or len(name) > _MAX_NAME_LENGTH:
        return str(position + 1)
    return name


def _format_flag_value(items: list[str]) -> str:
    """Return the items as one value of a flag, ready to be pasted into a shell."""
    return shlex.quote(make_printable(",".join(items)))


def _move_values_to_array(
    columns: dict[int, LoadedColumn], positions: list[int], case_count: int
) -> Floats:
    """Return the values at these positions as one array, and drop the values of all `columns`.

    Each column is freed as soon as it is copied, so that the data is never in memory twice.
    """
    values = np.empty((case_count, len(positions)), order="F")
    for index, position in enumerate(positions):
        values[:, index] = columns[position].values
        columns[position] = columns[position]._replace(values=None)
    for position in columns:
        columns[position] = columns[position]._replace(values=None)
    return values


def _describe_left_out(
    reasons: dict[int, str], names: Sequence[str], two_valued: list[int]
) -> list[str]:
    """Return remarks on the columns that are left out though the user did not ask for that.

    A few are named one by one. Many are grouped by their reason.
    """
    left_out = [
        (names[position], reason)
        for position, reason in reasons.items()
        if reason not in ("", _NOT_CHOSEN, _EXCLUDED)
    ]
    hint = ""
    if len(left_out) <= _MAX_COLUMNS_NAMED:
        items = [f"{name} ({reason})" for name, reason in left_out]
    else:
        names_by_reason: dict[str, list[str]] = {}
        for name, reason in left_out:
            names_by_reason.setdefault(reason, []).append(name)
        items = [f"{join_examples(group)} ({reason})" for reason, group in names_by_reason.items()]
        hint = ". See them all with --report input"

    remarks = [f"left out {', '.join(items)}{hint}"] if items else []
    if two_valued:
        examples = join_examples([names[position] for position in two_valued])
        remarks.append(f"to test {examples} as 0 and 1, use --columns")
    return remarks
