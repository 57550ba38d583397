"""The usual English answer scales, from which an order is proposed for answers in words."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from familywise import values
from familywise.rawdata import spelling

_MIDDLE = "neutral/undecided/unsure/not sure/uncertain/neither"
_NEITHER = (
    f"neither agree nor disagree/neither disagree nor agree/neither agree or disagree/{_MIDDLE}"
)


def _spell(degrees: str, word: str) -> str:
    """Return the spellings of one level, such as `strongly agree/agree strongly`."""
    return "/".join(f"{degree} {word}/{word} {degree}" for degree in degrees.split("/"))


def _make_bipolar_scales(low: str, high: str, middle: str) -> list[list[str]]:
    """Return the scales of four to seven points between two opposites."""
    extreme = "strongly/very/extremely/completely/totally/definitely"
    mild = "somewhat/slightly/a little/mildly/rather/tend to/fairly"
    lowest, highest = _spell(extreme, low), _spell(extreme, high)
    plain_low = f"{low}/{_spell('moderately/mostly', low)}"
    plain_high = f"{high}/{_spell('moderately/mostly', high)}"
    mild_low, mild_high = _spell(mild, low), _spell(mild, high)
    halves = [
        ([plain_low], [plain_high]),
        ([lowest, plain_low], [plain_high, highest]),
        ([lowest, mild_low], [mild_high, highest]),
        ([low, mild_low], [mild_high, high]),
        ([lowest, plain_low, mild_low], [mild_high, plain_high, highest]),
    ]
    return [[*lower, *centre, *upper] for lower, upper in halves for centre in ([], [middle])]


def _make_intensity_scales(word: str) -> list[list[str]]:
    """Return the scales that run from `not at all important` to `extremely important`."""
    lowest = f"not at all {word}/not {word} at all/not {word}"
    low = f"slightly {word}/a little {word}/not very {word}/not so {word}/not too {word}"
    middle = f"moderately {word}/somewhat {word}/fairly {word}"
    return [
        [lowest, low, middle, f"very {word}"],
        [lowest, low, middle, f"very {word}", f"extremely {word}"],
        [lowest, low, middle, word, f"very {word}"],
    ]


# Each scale runs from low to high. A slash separates the spellings of one level.
_WRITTEN_SCALES = """
never, rarely/seldom/hardly ever, sometimes/occasionally, often/frequently
never, sometimes/occasionally, often/frequently/usually, always/almost always
never/almost never, rarely/seldom/hardly ever, sometimes/occasionally, \
    often/frequently/usually/most of the time, always/very often/almost always/very frequently/daily
never, almost never, sometimes, fairly often/often, very often/almost always/always
never, sometimes, about half the time, most of the time, always
never, rarely/seldom, occasionally, sometimes, often/frequently, always/very often
never, rarely/seldom, sometimes, often, very often, always
never, very rarely, rarely, occasionally/sometimes, frequently/often, very frequently/very often
never, almost never/very rarely, rarely/seldom, sometimes/occasionally, often/frequently, \
    very often/almost always, always
never, rarely, occasionally, sometimes, frequently/often, usually, always/every time
never, yearly, monthly, weekly, daily
never, less than monthly, monthly, weekly, daily/daily or almost daily
not at all, several days, more than half the days/over half the days, nearly every day
none of the time, a little of the time/rarely, some of the time, most of the time/often, \
    all of the time
not at all, a little/slightly/a little bit, moderately/somewhat, very much/a lot/very/quite a bit
not at all/very slightly or not at all, a little/slightly/a little bit, moderately/somewhat, \
    quite a bit/very/a lot, extremely/very much/a great deal/completely
not at all, a little/slightly, moderately/somewhat, very much/mostly, extremely/completely
none at all/none/not at all, a little, a moderate amount/some, a lot, a great deal
none, mild, moderate, severe
none, mild, moderate, severe, very severe/extreme
low, medium/moderate/average, high
very low, low, moderate/medium/average, high, very high
poor, fair, good, excellent
poor, fair, good, very good, excellent
very poor/very bad/terrible, poor/bad, fair/average/neutral, good, very good/excellent
definitely not true/definitely false, probably not true/probably false, \
    unsure/not sure/neither true nor false, probably true, definitely true
not at all true, hardly true/barely true, moderately true, exactly true
definitely not, probably not, might or might not/maybe/unsure, probably yes, definitely yes
"""
_OPPOSITES = (
    ("dissatisfied", "satisfied"),
    ("unlikely", "likely"),
    ("unimportant", "important"),
    ("inaccurate", "accurate"),
    ("uncomfortable", "comfortable"),
    ("untrue", "true"),
)
_QUALITIES = ("important", "likely", "confident", "satisfied", "concerned", "useful", "true")
_PAIRS = (["no", "yes"], ["false", "true"], ["unchecked", "checked"], ["incorrect", "correct"])

_NO_ANSWER = re.compile(
    r"""(?x) (?:i\ )? (?: (?:don't|do\ not)\ know | (?:would\ )?(?:prefer|rather)\ not\ .*
      | refused? | declined?(?:\ to\ .*)? | no\ (?:answer|response|opinion) | missing | n/?a
      | not\ applicable | does(?:n't|\ not)\ apply | can(?:'t|not)\ (?:say|choose) | skipped )"""
)


def _list_scales() -> list[list[list[str]]]:
    """Return the spellings of each level of each scale, with the shortest scales first."""
    scales = [line.split(",") for line in _WRITTEN_SCALES.strip().splitlines()]
    scales += _make_bipolar_scales("disagree", "agree", _NEITHER)
    for low, high in _OPPOSITES:
        middle = f"neither {high} nor {low}/neither {low} nor {high}/{_MIDDLE}"
        scales += _make_bipolar_scales(low, high, middle)
    for quality in _QUALITIES:
        scales += _make_intensity_scales(quality)
    return [[level.strip().split("/") for level in scale] for scale in sorted(scales, key=len)]


_SCALES = _list_scales()


def _simplify(text: str) -> str:
    return " ".join(text.casefold().replace("’", "'").replace(",", " ").split()).rstrip(".")


def is_no_answer(text: str) -> bool:
    """Whether an answer such as `Prefer not to say` has no place on any scale."""
    return bool(_NO_ANSWER.fullmatch(_simplify(text)))


def propose_order(answers: Sequence[str]) -> dict[str, float] | None:
    """Return a number for each answer, from low to high, or None if the wording is unknown.

    A level that nobody chose is included, since it counts for the others' numbers and for the
    range. An answer that is none, such as `Don't know`, comes last and gets NaN.
    """
    real = [answer for answer in answers if not is_no_answer(answer)]
    order = _read_stated_numbers(real) or _look_up_wording(real)
    if not order:
        return None
    return order | {answer: math.nan for answer in answers if answer not in real}


def _read_stated_numbers(answers: Sequence[str]) -> dict[str, float] | None:
    """Return the numbers of answers that state their own, such as `4 - Agree` or `3`."""
    numbers = {}
    for answer in answers:
        anchor = spelling.parse_anchor(answer)
        number = float(anchor[0]) if anchor else values.find_number(answer)
        if anchor and is_no_answer(anchor[1]):
            number = math.nan
        if number is None:
            return None
        numbers[answer] = number
    return dict(sorted(numbers.items(), key=lambda pair: (math.isnan(pair[1]), pair[1])))


def _look_up_wording(answers: Sequence[str]) -> dict[str, float] | None:
    """Return the numbers of the shortest known scale that has a level for each answer."""
    wordings = {_simplify(answer) for answer in answers}
    if not wordings:
        return None
    for pair in _PAIRS:
        if wordings <= set(pair):
            return _number_levels([[word] for word in pair], answers, 0)
    for scale in _SCALES:
        # Two different answers never share a level, so each must be found on one of its own.
        if sum(not wordings.isdisjoint(level) for level in scale) == len(wordings):
            return _number_levels(scale, answers, 1)
    return None


def _number_levels(scale: list[list[str]], answers: Sequence[str], start: int) -> dict[str, float]:
    numbers = {}
    for number, level in enumerate(scale, start):
        given = [answer for answer in answers if _simplify(answer) in level]
        for answer in given or [level[0].capitalize()]:
            numbers[answer] = float(number)
    return numbers
