"""Describe what each column of a survey holds, as the basis of the guide's proposals."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from familywise.item_names import MAX_POINTS
from familywise.rawdata import spelling
from familywise.rawdata.chunks import format_cell
from familywise.study import wordings
from familywise.study.columns import Code, DataColumn, StudyData
from familywise.study.definition import normalize_answer

MAX_WORDINGS = 20  # A column with more different texts holds free text.
_MIN_USES_OF_A_WORDING = 1.5  # on average; comments hardly ever repeat
_MISSING_CODE = re.compile(r"-?(?:9+[6-9]?|88+|77+|66+)|-[78]")
_MAX_MISSING_CODES = 3  # such as 97, 98 and 99
_ATTENTION_CHECK = re.compile(
    r"(?i)att(?:ention|n)?[\W_]*(?:check|chk)|^att(?:ention|n)[\W_]*\d*$|paying attention"
    r"|(?:select|choose) .{1,30} (?:for|to) this (?:item|question|statement)"
)
_MIN_SHARE_THAT_PASSES = 0.6  # Most people pass a check, but they differ on a real item.


class Content(Enum):
    """What a column holds."""

    NUMBERS = "numbers"
    WORDS = "words"  # a few answers that repeat
    FREE_TEXT = "text"
    NOTHING = "empty"


class ColumnProfile(NamedTuple):
    """A column, and the answers in it."""

    position: int
    column: DataColumn
    label: str  # the question, if the file has it apart from the name
    content: Content
    numbers: Sequence[float] = ()  # the distinct ones, rising, without those in `missing`
    words: Sequence[str] = ()  # one spelling of each answer
    missing: Sequence[Code] = ()  # codes and stray texts that seem to stand for no answer
    left_out: str = ""  # why it is no variable, such as "an identifier"
    passing_answer: Code | None = None  # the commonest one, if this is an attention check

    @property
    def name(self) -> str:
        return self.column.name

    @property
    def has_few_points(self) -> bool:
        """Whether its numbers could be the points of an answer scale."""
        are_whole = all(number.is_integer() for number in self.numbers)
        return bool(self.numbers) and are_whole and self.numbers[-1] - self.numbers[0] < MAX_POINTS


def profile_columns(data: StudyData) -> list[ColumnProfile]:
    """Load all the columns, and return the profile of each."""
    positions = range(len(data.cases.names))
    data.load(positions)
    return [_profile_column(data, position) for position in positions]


def _profile_column(data: StudyData, position: int) -> ColumnProfile:
    """Return the profile of one column, which must be loaded already."""
    column = data.get_column(position)
    label = data.cases.questions[position] if data.cases.questions else ""
    profile = ColumnProfile(
        position,
        column,
        label if label != column.name else "",
        Content.NOTHING,
        left_out=data.cases.unused.get(position, ""),
    )
    if column.cells.declared_type in ("dates", "times"):
        profile = profile._replace(left_out=profile.left_out or column.cells.declared_type)
    codes = column.list_values(~column.is_blank)
    if not codes:
        return profile
    profile = _classify(profile, codes)
    if _ATTENTION_CHECK.search(column.name) or _ATTENTION_CHECK.search(label):
        return profile._replace(passing_answer=_find_passing_answer(column, codes))
    return profile


def _classify(profile: ColumnProfile, codes: Sequence[Code]) -> ColumnProfile:
    """Return the profile with its content and its answers."""
    column = profile.column
    numbers = [code for code in codes if not isinstance(code, str)]
    texts = [code for code in codes if isinstance(code, str)]
    answer_count = np.count_nonzero(~column.is_blank)
    text_count = np.count_nonzero(column.has_text & ~column.is_blank)
    has_anchors = len(codes) <= MAX_WORDINGS and any(map(spelling.parse_anchor, texts))
    if text_count * 2 < answer_count and not has_anchors:
        missing = _find_missing_codes(column, numbers)
        numbers = [number for number in numbers if number not in missing]
        labels = _list_labels_if_misnumbered(column, numbers)
        if labels:
            return profile._replace(content=Content.WORDS, words=labels, missing=[*missing, *texts])
        return profile._replace(
            content=Content.NUMBERS, numbers=numbers, missing=[*missing, *texts]
        )

    levels = {level: index for index, level in enumerate(column.cells.levels)}
    texts.sort(key=lambda text: levels.get(text, len(levels)))
    words = list_spellings([*map(format_cell, numbers), *texts])
    is_repeated = answer_count >= _MIN_USES_OF_A_WORDING * len(words)
    if len(words) <= MAX_WORDINGS and (is_repeated or wordings.propose_order(words)):
        ordered = [word for word in wordings.propose_order(words) or words if word in words]
        return profile._replace(content=Content.WORDS, words=ordered)
    return profile._replace(content=Content.FREE_TEXT)


def list_spellings(answers: Sequence[str]) -> list[str]:
    """Return the first spelling of each answer."""
    spelling_of: dict[str, str] = {}
    for answer in answers:
        spelling_of.setdefault(normalize_answer(answer), answer.strip())
    return list(spelling_of.values())


def list_words(profiles: Sequence[ColumnProfile]) -> list[str]:
    """Return one spelling of each answer in words that these columns hold."""
    return list_spellings([word for profile in profiles for word in profile.words])


def list_answers(profiles: Sequence[ColumnProfile]) -> list[str]:
    """Return the words of some columns, and then their numbers as texts."""
    numbers = sorted({number for profile in profiles for number in profile.numbers})
    return list_spellings([*list_words(profiles), *map(format_cell, numbers)])


def _find_missing_codes(column: DataColumn, numbers: Sequence[float]) -> list[float]:
    """Return the numbers that are labelled as no answer, or are codes like 99 far from the rest."""
    labels = column.cells.value_labels
    labelled = [code for code in labels if code in numbers and wordings.is_no_answer(labels[code])]
    answers = [number for number in numbers if number not in labelled]
    for _ in range(_MAX_MISSING_CODES):
        answers = _drop_outer_codes(answers)
    kept = set(answers)
    return [number for number in numbers if number not in kept]


def _drop_outer_codes(numbers: list[float]) -> list[float]:
    """Return rising numbers without the codes at either end, if those stand apart."""
    for count in range(1, _MAX_MISSING_CODES + 1):
        if len(numbers) < count + 2:
            break
        lowest, rest = numbers[:count], numbers[count:]
        is_minus_one = lowest == [-1] and rest[0] > 0  # Beside a 0, it would be an answer.
        if is_minus_one or (_are_codes(lowest) and lowest[-1] < 0 <= rest[0]):
            return rest
        rest, highest = numbers[:-count], numbers[-count:]
        if _are_codes(highest) and highest[0] - rest[-1] >= max(rest[-1] - rest[0], 2):
            return rest
    return numbers


def _are_codes(numbers: Sequence[float]) -> bool:
    return all(_MISSING_CODE.fullmatch(format_cell(number)) for number in numbers)


def _list_labels_if_misnumbered(column: DataColumn, numbers: Sequence[float]) -> list[str]:
    """Return the labels if they are a known scale whose codes are out of step, as in 1, 2, 6, 3.

    Qualtrics numbers answers in the order in which they were added to the question.
    """
    labels = column.cells.value_labels
    if not labels or not all(number in labels for number in numbers):
        return []
    # All the labels count, so that items with the same labels are treated alike.
    numbers = sorted(
        code
        for code, label in labels.items()
        if not (isinstance(code, str) or wordings.is_no_answer(label))
    )
    words = [labels[number] for number in numbers]
    order = wordings.propose_order(words)
    if not order:
        return []
    ranks = [order[word] for word in words]
    slopes = {(r2 - r1) / (n2 - n1) for (n1, r1), (n2, r2) in pairwise(zip(numbers, ranks))}
    return words if len(slopes) > 1 else []


def _find_passing_answer(column: DataColumn, codes: Sequence[Code]) -> Code | None:
    """Return the answer to an attention check that most cases gave, or None if there is none."""
    if len(codes) > MAX_WORDINGS:
        return None
    counts = {code: np.count_nonzero(column.match_cells([code])) for code in codes}
    commonest = max(counts, key=lambda code: counts[code])
    is_usual = counts[commonest] >= _MIN_SHARE_THAT_PASSES * np.count_nonzero(~column.is_blank)
    return commonest if is_usual else None


def describe_answers(profiles: Sequence[ColumnProfile]) -> str:
    """Return what some columns hold, in a few words: `1 to 5`, or `Never to Always`."""
    words = list_words(profiles)
    if words:
        order = wordings.propose_order(words)
        if not order:
            return ", ".join(words[:2]) + (", …" if len(words) > 2 else "")
        ranked = [word for word, number in order.items() if not np.isnan(number)] or words
        return f"{ranked[0]} to {ranked[-1]}" if len(ranked) > 2 else ", ".join(ranked)
    ends = [profile.numbers[end] for profile in profiles if profile.numbers for end in (0, -1)]
    if not ends:
        return profiles[0].content.value
    low, high = min(ends), max(ends)
    return f"{low:g} to {high:g}" if low < high else f"always {low:g}"
