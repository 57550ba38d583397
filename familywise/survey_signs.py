"""Recognise raw data that is a survey whose answers must be scored before they are tested."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from statistics import mode

from familywise.item_names import MAX_POINTS, find_scale_items
from familywise.messages import join_examples, quote
from familywise.parsed import LoadedColumn

_MIN_SURVEY_ITEMS = 6  # Fewer make a table that is small enough as it is.


def find_survey_sign(
    columns: dict[int, LoadedColumn], names: Sequence[str], used: Sequence[int]
) -> str:
    """Return what shows the data to be a survey of items or of answers in words, or else ""."""
    answers = Counter(column.answer for column in columns.values() if _is_worded(column))
    for answer, count in answers.most_common(1):
        if count > 1:  # Columns such as species and region have words too, but do not share them.
            return f"some columns hold answers in words, such as {quote(answer)}"
    ratings = [names[position] for position in used if _has_few_points(columns[position])]
    items = find_scale_items(ratings) if len(ratings) >= _MIN_SURVEY_ITEMS else []
    if len(items) < _MIN_SURVEY_ITEMS:
        return ""
    return f"{join_examples(items)} look like the items of a questionnaire"


def describe_answers_in_words(columns: dict[int, LoadedColumn], names: Sequence[str]) -> str:
    """Return the complaint that several columns hold answers such as "Agree", or "" if none do."""
    worded = [position for position, column in columns.items() if _is_worded(column)]
    if len(worded) < 2:
        return ""
    # The items of a scale share their answers, so the commonest one is a good example.
    example = mode(columns[position].answer for position in worded)
    return (
        f"{join_examples([names[position] for position in worded])} hold words such as "
        f"{quote(example)}, and a correlation needs numbers. Export numeric values from the "
        "survey tool, or give the words numbers with --guide"
    )


def _has_few_points(column: LoadedColumn) -> bool:
    """Whether a column's lowest and highest values could be those of an answer scale."""
    if column.low is None or column.high is None:
        return False
    are_whole = column.low % 1 == 0 and column.high % 1 == 0
    return are_whole and column.high - column.low < MAX_POINTS


def _is_worded(column: LoadedColumn) -> bool:
    """Whether a column was left out for holding more than two answers in words."""
    return bool(column.answer and column.left_out and not column.is_two_valued)
