"""Propose a study for a survey: its scales, its single variables and its exclusions.

These are only proposals, for a person to accept or change. No item is ever proposed as reversed,
and no correlation between variables has a part in them.
"""

from __future__ import annotations

import bisect
import math
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from familywise import values
from familywise.errors import InputError
from familywise.item_names import ItemName, split_item_name
from familywise.messages import make_printable, quote
from familywise.rawdata import column_names
from familywise.rawdata.chunks import format_cell
from familywise.study import wordings
from familywise.study.columns import Code, StudyData
from familywise.study.definition import VariableDefinition, normalize_answer
from familywise.study.draft import Draft, DraftRule, DraftVariable
from familywise.study.profiles import MAX_WORDINGS, ColumnProfile, Content, list_spellings
from familywise.study.rules import format_column_name

_MAX_NAME_LENGTH = 40  # fits the first column of a table
_MAX_SLIDER = 100
_MAX_ACRONYM_LENGTH = 3  # A stem as short as `pss` is written in capitals.
_MIN_SHARE_ON_THE_SCALE = 0.8  # The rest of an item may be typing errors or imputed means.
# Questions that are merely numbered Q1, Q2, ... are taken for a scale only in a short survey.
_MAX_GENERIC_RUNS = 3
_MAX_GENERIC_ITEMS = 30
# Beside scales, more single columns than this are mostly background questions.
_MAX_SINGLES_BESIDE_SCALES = 4
_MAX_SINGLES_ALONE = 25
_QUESTION_NUMBER = re.compile(r"^\d+(?:\.\d+)*[.)]\s+")

# The columns in which survey tools mark a finished response, and the marks that they use.
_FINISHED_MARKS: dict[str, tuple[Code, ...]] = {
    "finished": (1.0, "true", "yes"),
    "complete": (1.0, "true", "yes"),
    "completed": (1.0, "true", "yes"),
    "complete?": ("complete",),
    "status": ("complete", "completed"),
    "progress": (100.0,),
}
_REDCAP_COMPLETE = (2.0, "complete")


class ColumnGroup(NamedTuple):
    """Columns that share a stem and a set of answers."""

    stem: str
    profiles: list[ColumnProfile]
    is_generic: bool  # the stem only numbers the questions
    is_copy: bool  # these are reversed copies of other columns, as PSS4_rev is beside PSS4


def find_groups(profiles: Sequence[ColumnProfile]) -> list[ColumnGroup]:
    """Return the groups of two or more columns, in the file's order.

    Items with a stem of their own may be mixed with those of other scales. Questions that are
    merely numbered must be neighbours, though an attention check may stand among them.
    """
    groups: list[ColumnGroup] = []
    groups_of: dict[str, list[ColumnGroup]] = {}
    names = {profile.name.casefold() for profile in profiles}
    previous = None
    for profile in profiles:
        if profile.passing_answer is not None:
            continue
        parts = _split_if_item(profile)
        if not parts:
            previous = None
            continue
        is_copy = bool(parts.mark) and profile.name.removesuffix(parts.mark).casefold() in names
        stem = f"{parts.stem} (reversed copies)" if is_copy else parts.stem
        namesakes = groups_of.setdefault(stem.casefold(), [])
        candidates = [group for group in namesakes if group is previous or not parts.is_generic]
        group = next((group for group in candidates if _shares_answers(profile, group)), None)
        if group is None:
            group = ColumnGroup(stem, [], parts.is_generic, is_copy)
            groups.append(group)
            namesakes.append(group)
        group.profiles.append(profile)
        previous = group
    groups = [group for group in groups if len(group.profiles) > 1]
    _add_stray_items(groups, profiles)
    return groups


def _add_stray_items(groups: Sequence[ColumnGroup], profiles: Sequence[ColumnProfile]) -> None:
    """Put an item with a few odd values, such as a mistyped 55, back into its scale.

    Otherwise the scale would lack it, and nobody would notice either that or the odd value.
    """
    grouped = {profile.position for group in groups for profile in group.profiles}
    for profile in profiles:
        if profile.position in grouped or profile.left_out or profile.passing_answer is not None:
            continue
        parts = split_item_name(profile.name)
        if not parts or parts.is_generic or parts.mark:
            continue
        namesakes = [group for group in groups if group.stem.casefold() == parts.stem.casefold()]
        for group in namesakes:
            if _is_mostly_within(profile, group):
                bisect.insort(group.profiles, profile, key=lambda item: item.position)
                break


def _is_mostly_within(profile: ColumnProfile, group: ColumnGroup) -> bool:
    points = [number for item in group.profiles if item.has_few_points for number in item.numbers]
    if not (points and profile.numbers):
        return False
    numbers = profile.column.cells.numbers
    answers = numbers[np.isin(numbers, profile.numbers)]
    is_within = np.isin(answers, range(int(min(points)), int(max(points)) + 1))
    return bool(is_within.mean() >= _MIN_SHARE_ON_THE_SCALE)


def group_all_columns(profiles: Sequence[ColumnProfile]) -> list[list[ColumnProfile]]:
    """Return every column once: in its group, among a survey tool's own columns, or alone."""
    groups = [group.profiles for group in find_groups(profiles)]
    grouped = {profile.position for group in groups for profile in group}
    others: dict[str | int, list[ColumnProfile]] = {}
    for profile in profiles:
        if profile.position not in grouped:
            others.setdefault(profile.left_out or profile.position, []).append(profile)
    return sorted([*groups, *others.values()], key=lambda group: group[0].position)


def _split_if_item(profile: ColumnProfile) -> ItemName | None:
    are_ratings = bool(profile.numbers) and all(
        number.is_integer() and abs(number) <= _MAX_SLIDER for number in profile.numbers
    )
    if profile.left_out or not (are_ratings or profile.words):
        return None
    return split_item_name(profile.name)


def _shares_answers(profile: ColumnProfile, group: ColumnGroup) -> bool:
    """Whether a column has the group's set of answers, though nobody may have chosen some."""
    first, together = group.profiles[0], [profile, *group.profiles]
    if (profile.words or first.words) and wordings.propose_order(_list_answers(together)):
        return True  # Among `1 - Never`, 2, 3 and `4 - Always`, an item may have only numbers.
    if (profile.content, profile.has_few_points) != (first.content, first.has_few_points):
        return False
    if profile.content is Content.NUMBERS and not profile.has_few_points:
        return True
    labels, first_labels = profile.column.cells.value_labels, first.column.cells.value_labels
    if labels and first_labels and set(labels.items()).isdisjoint(first_labels.items()):
        return False
    own = _collect_answers([profile])
    others = _collect_answers(group.profiles)
    if group.is_generic and (len(own) <= 2) != (len(others) <= 2):
        return False
    return 2 * len(own & others) > min(len(own), len(others))


def _collect_answers(profiles: Sequence[ColumnProfile]) -> set[Code]:
    numbers = {number for profile in profiles for number in profile.numbers}
    return {*numbers, *map(normalize_answer, _list_words(profiles))}


def _list_words(profiles: Sequence[ColumnProfile]) -> list[str]:
    return list_spellings([word for profile in profiles for word in profile.words])


def _list_answers(profiles: Sequence[ColumnProfile]) -> list[str]:
    """Return the words of some columns, and then their numbers as texts."""
    numbers = sorted({number for profile in profiles for number in profile.numbers})
    return list_spellings([*_list_words(profiles), *map(format_cell, numbers)])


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
    words = _list_answers(profiles)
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
    labelled = {
        code
        for profile in profiles
        for code, label in profile.column.cells.value_labels.items()
        if not (wordings.is_no_answer(label) or code in profile.missing)
    }
    ends = []
    for step, end in ((-1, min(chosen)), (1, max(chosen))) if chosen else ():
        while end + step in labelled and end + step not in ends:
            end += step
            ends.append(end)
    return ends


def propose_name(text: str, taken: Collection[str]) -> str:
    """Return a name of moderate length, made from a stem or a question, that is not yet taken."""
    name = _QUESTION_NUMBER.sub("", " ".join(make_printable(text).split()))
    if len(name) > _MAX_NAME_LENGTH:
        name = re.split(r":\s|\s\(", name)[0]
    if len(name) > _MAX_NAME_LENGTH:
        name = name[: _MAX_NAME_LENGTH + 1].rpartition(" ")[0] or name[:_MAX_NAME_LENGTH]
    name = name[:1].upper() + name[1:] or "Variable"
    unique, number = name, 1
    while unique in taken:
        number += 1
        unique = f"{name} {number}"
    return unique


def add_proposals(draft: Draft, data: StudyData, profiles: Sequence[ColumnProfile]) -> None:
    """Add what the draft lacks. Beside a study's own choices, the proposals start as unused."""
    is_new = not draft.variables
    ruled = {name for rule in draft.rules for name in rule.parse().columns}
    for rule in _propose_rules(profiles):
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
    present = {each.find_items(data)[0] for each in draft.variables if not each.is_scale}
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
    ruled = {name for rule in draft.rules for name in rule.parse().columns}
    scales = [variable for variable in draft.used_variables if variable.is_scale]
    in_scales = {position for scale in scales for position in scale.find_items(data)}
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
    first = group.profiles[0]
    if group.is_copy or not any(item.words or item.has_few_points for item in group.profiles):
        return False
    if not group.is_generic:
        return True
    is_short = generic_count <= _MAX_GENERIC_RUNS and len(group.profiles) <= _MAX_GENERIC_ITEMS
    return is_short and bool(definition.answers or not first.words)


def _is_likely_variable(profile: ColumnProfile, definition: VariableDefinition) -> bool:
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


def _propose_rules(profiles: Sequence[ColumnProfile]) -> list[DraftRule]:
    """Return the exclusions to offer. Only those that the survey tool states start as used."""
    rules = _propose_finished_rule(profiles)
    filters = column_names.find_filter_columns([profile.name for profile in profiles])
    for profile in profiles:
        name, column = format_column_name(profile.name), profile.column
        if profile.position in filters or "filter" in profile.left_out:
            # The column stays in the file when the filter has been switched off.
            reason = "SPSS's filter" if profile.position in filters else "The file's filter"
            rules.append(DraftRule("keep", f"{name} != 0", False, reason))
        elif profile.passing_answer is not None and _can_write(profile.passing_answer):
            text = _format_membership(profile.name, [profile.passing_answer])
            if not column.match_cells([profile.passing_answer]).all():
                rules.append(DraftRule("keep", text, False, "Failed attention check"))
        elif profile.name == "DistributionChannel" and column.match(["preview"]).any():
            rules.append(DraftRule("drop", f'{name} == "preview"', True, "Survey previews"))
    return rules


def _propose_finished_rule(profiles: Sequence[ColumnProfile]) -> list[DraftRule]:
    """Return a list with the rule against unfinished responses, or none if there are none."""
    reason = "Unfinished responses"
    by_name = {profile.name.casefold(): profile for profile in profiles}
    marks_of = dict(_FINISHED_MARKS)
    for name, profile in by_name.items():
        if profile.left_out and name.endswith("_complete"):
            marks_of[name] = _REDCAP_COMPLETE
    for name, marks in marks_of.items():
        if name not in by_name:
            continue
        profile = by_name[name]
        is_finished = profile.column.match_cells(marks)
        if is_finished.any():
            text = _format_membership(profile.name, profile.column.list_values(is_finished))
            # Elsewhere such a column may be an outcome, as in "completed the course".
            is_used = name == "finished" or bool(profile.left_out)
            return [] if is_finished.all() else [DraftRule("keep", text, is_used, reason)]
    if "submitdate" in by_name and by_name["submitdate"].column.is_blank.any():  # LimeSurvey
        return [DraftRule("drop", f"missing({by_name['submitdate'].name})", True, reason)]
    return []


def make_choice_rule(
    name: str, kept: Sequence[Code], removed: Sequence[Code], keeps_blanks: bool | None
) -> DraftRule:
    """Return the shortest rule that keeps some values. `keeps_blanks` is None if there are none."""
    blank = f"missing({format_column_name(name)})"
    if not removed:
        return DraftRule("drop", blank)
    if not kept:
        return DraftRule("keep", blank)
    if keeps_blanks or (keeps_blanks is None and len(removed) < len(kept)):
        return DraftRule("drop", _format_membership(name, removed))
    if len(kept) > MAX_WORDINGS and len(removed) < len(kept):
        return DraftRule("drop", f"{blank} or {_format_membership(name, removed)}")
    return DraftRule("keep", _format_membership(name, kept))


def make_limit_rule(profile: ColumnProfile, low: float | None, high: float | None) -> DraftRule:
    """Return the rule that keeps the cases between two limits, of which one may be None.

    A rule sees a code for no answer as any other value, so it must name those that would pass.
    """
    name = format_column_name(profile.name)
    limits = [(">=", low), ("<=", high)]
    parts = [f"{name} {sign} {format_cell(limit)}" for sign, limit in limits if limit is not None]
    passing = [
        code
        for code in profile.missing
        if isinstance(code, str)
        or ((low is None or code >= low) and (high is None or code <= high))
    ]
    if passing:
        parts.append(f"{name} not in [{', '.join(map(_format_literal, passing))}]")
    return DraftRule("keep", " and ".join(parts))


def _format_membership(name: str, codes: Sequence[Code]) -> str:
    literals = list(map(_format_literal, codes))
    if len(literals) == 1:
        return f"{format_column_name(name)} == {literals[0]}"
    return f"{format_column_name(name)} in [{', '.join(literals)}]"


def _can_write(code: Code) -> bool:
    return not (isinstance(code, str) and '"' in code and "'" in code)


def _format_literal(code: Code) -> str:
    if not isinstance(code, str):
        return format_cell(code)
    if not _can_write(code):
        raise InputError(f"a rule cannot name {quote(code)}, which has both kinds of quotes")
    return f"'{code}'" if '"' in code else f'"{code}"'
