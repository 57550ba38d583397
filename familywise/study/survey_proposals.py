"""Propose the scales and the single variables of a survey, and add them to a draft.

These are only proposals, for a person to accept or change. No item is ever proposed as reversed,
and no correlation between variables has a part in them.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence

from familywise import values
from familywise.messages import capitalize_first, make_printable
from familywise.study import wordings
from familywise.study.column_groups import ColumnGroup, find_groups
from familywise.study.columns import StudyData
from familywise.study.definition import VariableDefinition
from familywise.study.draft import Draft, DraftVariable
from familywise.study.profiles import ColumnProfile, list_answers
from familywise.study.rule_proposals import propose_rules

_MAX_NAME_LENGTH = 40  # fits the first column of a table
_MAX_ACRONYM_LENGTH = 3  # A stem as short as `pss` is written in capitals.
# Questions that are merely numbered Q1, Q2, ... are taken for a scale only in a short survey.
_MAX_GENERIC_RUNS = 3
_MAX_GENERIC_ITEMS = 30
# Beside scales, more single columns than this are mostly background questions.
_MAX_SINGLES_BESIDE_SCALES = 4
_MAX_SINGLES_ALONE = 25
_QUESTION_NUMBER = re.compile(r"^\d+(?:\.\d+)*[.)]\s+")
_START_OF_DETAILS = re.compile(r":\s|\s\(")  # as in `Stress: past month` or `Age (years)`


def propose_variable(name: str, profiles: Sequence[ColumnProfile]) -> VariableDefinition:
    """Return a mean of these columns, or the one column. Unknown words get no `answers`.

    It has no range, since a person must confirm that.
    """
    missing = list(dict.fromkeys(code for profile in profiles for code in profile.missing))
    answered = {number for profile in profiles for number in profile.numbers}
    definition = VariableDefinition(
        name,
        "mean" if len(profiles) > 1 else "column",
        [profile.name for profile in profiles],
        missing=[code for code in missing if code not in answered],
    )
    if not any(profile.words for profile in profiles):
        return definition
    words = list_answers(profiles)
    answers = wordings.propose_order(words) or _number_categories(words, profiles)
    return definition._replace(answers=answers)


def _number_categories(
    words: Sequence[str], profiles: Sequence[ColumnProfile]
) -> dict[str, float] | None:
    """Number the levels of an ordered factor, or the two values of a single variable."""
    real = [word for word in words if not wordings.is_no_answer(word)]
    cells = profiles[0].column.cells
    if cells.is_ordered and set(real) <= set(cells.levels):
        levels = [level for level in cells.levels if not wordings.is_no_answer(level)]
        numbers = {level: float(number) for number, level in enumerate(levels, 1)}
    elif len(profiles) == 1 and len(real) == 2:
        numbers = {word: float(number) for number, word in enumerate(sorted(real, key=str.lower))}
    else:
        return None
    return numbers | {word: math.nan for word in words if word not in real}


def propose_number(answer: str, definition: VariableDefinition, *, has_words: bool) -> float | None:
    """Return what an answer counts as so far, or None if the user must say. NaN is missing."""
    if definition.answers and answer in definition.answers:
        return definition.answers[answer]
    if definition.other is not None:
        return definition.other
    if wordings.is_no_answer(answer):
        return math.nan
    return None if has_words or definition.answers else values.find_number(answer)


def propose_range(
    definition: VariableDefinition, profiles: Sequence[ColumnProfile]
) -> tuple[float, float] | None:
    """Return the range that the answers, labels or data suggest. A person must confirm it."""
    if definition.answers:
        numbers = list(definition.answers.values())
        if definition.other is not None:
            numbers.append(definition.other)
    else:
        regular = [profile for profile in profiles if profile.has_few_points] or profiles
        numbers = [number for profile in regular for number in profile.numbers]
        numbers = [number for number in numbers if number not in definition.missing]
        numbers += _list_unchosen_ends(numbers, profiles)
    points = {number for number in numbers if not math.isnan(number)}
    return (min(points), max(points)) if len(points) > 1 else None


def _list_unchosen_ends(chosen: Sequence[float], profiles: Sequence[ColumnProfile]) -> list[float]:
    """Return the labelled codes that continue the chosen ones without a gap."""
    if not chosen:
        return []
    labelled = {
        code
        for profile in profiles
        for code, label in profile.column.cells.value_labels.items()
        if not (wordings.is_no_answer(label) or code in profile.missing)
    }
    ends = []
    for step, end in ((-1, min(chosen)), (1, max(chosen))):
        while end + step in labelled and end + step not in ends:
            end += step
            ends.append(end)
    return ends


def propose_name(text: str, taken: Collection[str]) -> str:
    """Return a name of moderate length, made from a stem or a question, that is not yet taken."""
    name = _QUESTION_NUMBER.sub("", " ".join(make_printable(text).split()))
    if len(name) > _MAX_NAME_LENGTH:
        name = _START_OF_DETAILS.split(name)[0]
    if len(name) > _MAX_NAME_LENGTH:
        name = name[: _MAX_NAME_LENGTH + 1].rpartition(" ")[0] or name[:_MAX_NAME_LENGTH]
    name = capitalize_first(name) or "Variable"
    unique, number = name, 1
    while unique in taken:
        number += 1
        unique = f"{name} {number}"
    return unique


def add_proposals(draft: Draft, data: StudyData, profiles: Sequence[ColumnProfile]) -> None:
    """Add what the draft lacks. Beside a study's own choices, the proposals start as unused."""
    is_new = not draft.variables
    ruled = draft.find_ruled_columns()
    for rule in propose_rules(profiles):
        if ruled.isdisjoint(rule.parse().columns):
            rule.is_used &= not draft.source
            draft.rules.append(rule)
    _add_scales(draft, data, profiles, may_use=is_new)
    _add_singles(draft, data, profiles)
    if is_new:
        likely = list_likely_singles(draft, data, profiles)
        most = _MAX_SINGLES_BESIDE_SCALES if len(draft.used_variables) > 1 else _MAX_SINGLES_ALONE
        for variable in likely:
            variable.is_used = len(likely) <= most


def _add_scales(
    draft: Draft, data: StudyData, profiles: Sequence[ColumnProfile], *, may_use: bool
) -> None:
    """Add a scale for each group of columns that no variable of the draft uses yet."""
    in_use = {position for variable in draft.variables for position in variable.find_items(data)}
    groups = [
        group
        for group in find_groups(profiles)
        if in_use.isdisjoint(profile.position for profile in group.profiles)
    ]
    generic_count = sum(group.is_generic for group in groups)
    for group in groups:
        text = group.stem.upper() if len(group.stem) <= _MAX_ACRONYM_LENGTH else group.stem
        if group.is_generic:
            text = f"{group.profiles[0].name} to {group.profiles[-1].name}"
        definition = propose_variable(propose_name(text, draft.names), group.profiles)
        is_used = may_use and _is_likely_scale(group, definition, generic_count)
        draft.variables.append(DraftVariable(definition, is_used))


def _add_singles(draft: Draft, data: StudyData, profiles: Sequence[ColumnProfile]) -> None:
    """Add an unused variable for each column that has none."""
    singles = [variable for variable in draft.variables if not variable.is_scale]
    present = {variable.find_items(data)[0] for variable in singles}
    names = draft.names
    for profile in profiles:
        if profile.position not in present and (profile.numbers or profile.words):
            is_label_short = 0 < len(profile.label) <= _MAX_NAME_LENGTH
            name = propose_name(profile.label if is_label_short else profile.name, names)
            names.add(name)
            draft.variables.append(DraftVariable(propose_variable(name, [profile]), is_used=False))


def list_likely_singles(
    draft: Draft, data: StudyData, profiles: Sequence[ColumnProfile]
) -> list[DraftVariable]:
    """Return the single variables that could be correlated, and serve no used scale and no rule."""
    ruled = draft.find_ruled_columns()
    in_scales = draft.find_items_of_scales(data)
    likely = []
    for variable in draft.variables:
        profile = profiles[variable.find_items(data)[0]]
        is_free = not (variable.is_scale or profile.name in ruled or profile.position in in_scales)
        if is_free and _is_likely_variable(profile, variable.definition):
            likely.append(variable)
    return likely


def _is_likely_scale(
    group: ColumnGroup, definition: VariableDefinition, generic_count: int
) -> bool:
    """Whether a group is clearly enough a scale to start as used."""
    first = group.profiles[0]
    if group.is_copy or not any(item.words or item.has_few_points for item in group.profiles):
        return False
    if not group.is_generic:
        return True
    is_short = generic_count <= _MAX_GENERIC_RUNS and len(group.profiles) <= _MAX_GENERIC_ITEMS
    return is_short and bool(definition.answers or not first.words)


def _is_likely_variable(profile: ColumnProfile, definition: VariableDefinition) -> bool:
    """Whether a single column varies, and has values that can be correlated."""
    is_timing = "duration" in profile.name.casefold() and "seconds" in profile.name.casefold()
    if profile.left_out or profile.passing_answer is not None or is_timing:
        return False
    if profile.words:
        return len(profile.words) > 1 and definition.answers is not None
    labels = profile.column.cells.value_labels
    # Labelled codes may be categories without an order, such as regions.
    is_labelled = len(profile.numbers) > 2 and all(number in labels for number in profile.numbers)
    if is_labelled:
        return bool(wordings.propose_order([labels[number] for number in profile.numbers]))
    return len(profile.numbers) > 1
