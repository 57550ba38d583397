"""Decide whether the mark in a number such as 1,234 is for decimals or for thousands.

A column's own cells decide first. The rest of the file matters only where they show nothing.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from statistics import median
from typing import NamedTuple

from familywise.messages import quote
from familywise.rawdata.spelling import SpelledNumber

# Beside values that are typically this large, 1.234 more likely means 1234.
NEAR_THOUSAND = 100
_HALFWAY_TO_THOUSAND = 1000**0.5  # on a scale of ratios
_GROUP_DIGITS = 3


class ResolvedMarks(NamedTuple):
    """The digits of a column's numbers, and how sure that reading is."""

    digits_of: dict[str, str]  # by the cell's text
    guess: str  # an example for the user if the reading is a guess, and otherwise ""
    doubtful: list[str]  # the texts that cannot be read, since the other cells point both ways


def resolve_marks(numbers: Mapping[str, SpelledNumber], decimal: str) -> ResolvedMarks:
    """Decide the marks of one column. `decimal` is the mark that the file shows, if any."""
    digits_of = {text: number.digits for text, number in numbers.items()}
    guesses, doubtful = [], []
    for mark in ".,":
        ambiguous = [
            text for text, number in numbers.items() if number.is_ambiguous and number.mark == mark
        ]
        if not ambiguous:
            continue
        if _is_used_both_ways(mark, numbers.values()):
            doubtful += ambiguous
            continue
        is_thousands, is_certain = _judge_mark(mark, numbers.values(), decimal)
        if is_thousands:
            for text in ambiguous:
                digits_of[text] = digits_of[text].replace(".", "")
        if not is_certain:
            guesses.append(f"{quote(ambiguous[0])} as {digits_of[ambiguous[0]]}")
    return ResolvedMarks(digits_of, " and ".join(guesses), doubtful)


def _is_used_both_ways(mark: str, numbers: Collection[SpelledNumber]) -> bool:
    """Whether a cell has the mark for decimals, as 12,5 does, and others seem to be thousands."""
    decimals, ambiguous = _split_by_ambiguity(mark, numbers)
    if not decimals:
        return False
    if any(number.thousands == mark for number in numbers):
        return True
    if any(len(number.digits.partition(".")[2]) >= _GROUP_DIGITS for number in decimals):
        return False  # Beside 0,125, three decimals are nothing unusual.

    # Nobody who writes 12,5 writes a hundred as 100,000.
    round_count = sum(number.digits.endswith("00") for number in ambiguous)
    if mark == "," and round_count > max(len(decimals), len(ambiguous) / 2):
        return True
    whole = [number for number in numbers if not number.mark]
    if len(whole) <= len(decimals):
        return False
    too_large = max(NEAR_THOUSAND, _HALFWAY_TO_THOUSAND * _find_typical_size(ambiguous))
    return _find_typical_size(whole) >= too_large


def _judge_mark(mark: str, numbers: Collection[SpelledNumber], decimal: str) -> tuple[bool, bool]:
    """Return whether an ambiguous mark is for thousands, and whether that is certain.

    The column's other marks decide first, then the file's, and then the size of the other values.
    """
    decimals, ambiguous = _split_by_ambiguity(mark, numbers)
    if decimals:
        # One 12,5 among many such as 41,250 may be a slip, since only they keep their last zeros.
        has_last_zeros = any(number.digits.endswith("0") for number in ambiguous)
        may_be_a_slip = mark == "," and not decimal and len(decimals) == 1 and has_last_zeros
        return False, not may_be_a_slip
    has_other_decimals = any(number.mark and not number.is_ambiguous for number in numbers)
    if has_other_decimals or any(number.thousands == mark for number in numbers):
        return True, True
    if decimal:
        return mark != decimal, True
    others = [number for number in numbers if number.mark != mark]
    if not others:
        return False, True  # If every value has the mark, the scale makes no difference to r.
    if _find_typical_size(others) >= NEAR_THOUSAND:
        return True, False
    return False, mark == "."


def _split_by_ambiguity(
    mark: str, numbers: Collection[SpelledNumber]
) -> tuple[list[SpelledNumber], list[SpelledNumber]]:
    """Return the numbers in which the mark is clearly for decimals, and those where it may be."""
    marked = [number for number in numbers if number.mark == mark]
    return (
        [number for number in marked if not number.is_ambiguous],
        [number for number in marked if number.is_ambiguous],
    )


def _find_typical_size(numbers: list[SpelledNumber]) -> float:
    return median(abs(float(number.digits)) for number in numbers)
