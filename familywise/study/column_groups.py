"""Find the columns of a survey that belong together, by their names and their answers."""

from __future__ import annotations

import bisect
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from familywise.item_names import ItemName, split_item_name
from familywise.study import wordings
from familywise.study.columns import Code
from familywise.study.definition import normalize_answer
from familywise.study.profiles import ColumnProfile, Content, list_answers, list_words

_MAX_SLIDER = 100  # Larger numbers are measurements, and not ratings.
_MIN_SHARE_ON_THE_SCALE = 0.8  # The rest of an item may be typing errors or imputed means.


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
    """Whether most of a column's answers are points of the group's answer scale."""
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
    """Return the parts of a column's name, or None if the column cannot be an item."""
    are_ratings = bool(profile.numbers) and all(
        number.is_integer() and abs(number) <= _MAX_SLIDER for number in profile.numbers
    )
    if profile.left_out or not (are_ratings or profile.words):
        return None
    return split_item_name(profile.name)


def _shares_answers(profile: ColumnProfile, group: ColumnGroup) -> bool:
    """Whether a column has the group's set of answers, though nobody may have chosen some."""
    first, together = group.profiles[0], [profile, *group.profiles]
    if (profile.words or first.words) and wordings.propose_order(list_answers(together)):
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
    return {*numbers, *map(normalize_answer, list_words(profiles))}
