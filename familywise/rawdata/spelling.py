"""Recognise a cell of raw data: a number with its signs, marks and unit, or a missing value."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from familywise.grammar.cells import NUMBER, parse_cell
from familywise.values import MINUS_SIGNS, MISSING, find_number

# In a column of text only these are missing values, since `None` or `?` may be an answer.
PLAIN_MISSING = frozenset(
    ["", "NA", "N/A", "NaN", "nan", ".", "<NA>", "NaT", "NULL", "#N/A", "#NULL!"]
)
MAX_ANSWERS = 12  # A rating scale has up to 11 points, and perhaps a "Don't know".
_MISSING_MARK = re.compile(
    rf"[-{MINUS_SIGNS}_]*"  # nothing, or dashes
    r"|\.[a-z_]"  # Stata's and SAS's special missing values
    r"|NaT"  # pandas' missing time
    r"|#[A-ZÀ-Ü¡¿/0_]{3,12}[!?]|#N/[ADB]|Err:5\d\d"  # spreadsheets' errors, in several languages
)

_SIGN = f"[-+{MINUS_SIGNS}]"
_UNIT = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₱฿%‰])"
# The sign may stand in one of three places: -$5, $-5 or 5-. Digits may be in groups: 1,234.5.
_NUMBER_WITH_UNIT = re.compile(
    rf"""'? (?P<sign>{_SIGN}?) \s? (?P<prefix>{_UNIT}?) \s? (?P<inner_sign>{_SIGN}?)
         (?P<digits> \d+[.,]?\d* | [.,]\d+
           | [1-9]\d{{0,2}} (?P<thousands>[,.'’\ \u00a0\u202f]) (?:\d{{2,3}}(?P=thousands))* \d{{3}}
             (?:(?!(?P=thousands))[.,]\d+)? )
         (?P<exponent>[eE][-+]?\d{{1,3}})? \s? (?P<suffix>{_UNIT}?)
         (?P<last_sign>[-{MINUS_SIGNS}]?)""",
    re.VERBOSE,
)
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CHOICE_LIST = re.compile(r"[1-9]\d?(?:,[1-9]\d?)+")
# A letter after a number, as in `1.5 d`. Only a, b and c with no space are taken for footnotes.
_UNIT_LETTER = re.compile(r"(?:(?<=\s)[a-z]+|(?<=\d)[d-z][a-z]*)(?=\W*$)", re.IGNORECASE)
# A point of a rating scale with its wording: `5 (Very calm)`, `7-Agree` or `Not at all (1)`.
_POINT = rf"(?P<point>{_SIGN}?\d{{1,3}})"
_WORDING = r"(?P<wording>[^\W\d_][^\d()]+?)"
_ANCHORS = (
    re.compile(rf"{_POINT}\s*\(\s*{_WORDING}\s*\)"),
    re.compile(rf"{_POINT}(?:\s*[-=:{MINUS_SIGNS}]|[.)]\s|\s*\n)\s*{_WORDING}"),
    re.compile(rf"{_WORDING}\s*\({_POINT}\)"),
)
# A negative amount as accountants write it: `(1.25)`, `($300)` or `$(300)`.
_IN_BRACKETS = re.compile(rf"(?P<unit>{_UNIT}?)\s*\((?P<amount>[^()]+)\)")

# Longer cells are words, so the patterns need not be tried on them.
_MAX_NUMBER_LENGTH = 60
_MAX_MISSING_LENGTH = 14
_MAX_ANCHOR_LENGTH = 100
_MAX_SLIPS = 2  # So few cells with a decimal comma may be slips of the hand.
_MIN_RULE_LENGTH = 3  # One or two dashes are a missing value.


class SpelledNumber(NamedTuple):
    """A number, and how it was written."""

    digits: str  # as Python writes them, with the mark, if any, as a point
    mark: str = ""  # the one point or comma that it has
    is_ambiguous: bool = False  # that mark may be for thousands, as in 1,234
    thousands: str = ""  # a mark that is certainly for thousands
    unit: str = ""
    has_trailing_minus: bool = False  # as in `2-`, which may also be a school mark


@lru_cache(maxsize=1 << 15)
def parse_number(text: str) -> SpelledNumber | None:
    """Return the number in a cell such as `-1.5`, `$1,200.50` or `40%`, or None for other text."""
    if len(text) > _MAX_NUMBER_LENGTH:
        return None
    match = _NUMBER_WITH_UNIT.fullmatch(text)
    if not match:
        return _parse_decorated_number(text)
    signs = match["sign"] + match["inner_sign"] + match["last_sign"]
    if len(signs) > 1:
        return _parse_decorated_number(text)

    thousands, exponent = match["thousands"] or "", match["exponent"] or ""
    digits = match["digits"].replace(thousands, "")
    mark = ""
    if "," in digits:
        mark = ","
    elif "." in digits:
        mark = "."
    is_ambiguous = not (thousands or exponent) and bool(_MAY_BE_THOUSANDS.fullmatch(digits))

    digits = digits.replace(",", ".") + exponent
    if signs not in ("", "+"):
        digits = "-" + digits
    if exponent and find_number(digits) is None:
        return None
    unit = match["prefix"] + match["suffix"]
    return SpelledNumber(digits, mark, is_ambiguous, thousands, unit, bool(match["last_sign"]))


def _parse_decorated_number(text: str) -> SpelledNumber | None:
    """Return a number that is written as in a published table: `12.5*`, or in bold type."""
    if not text or text[0].isalpha() or "(" in text or "[" in text:
        return None
    cell = parse_cell(text)
    if cell.kind is not NUMBER:
        return None
    letter = _UNIT_LETTER.search(text)
    return SpelledNumber(repr(cell.value), unit=letter[0] if letter else "")


def parse_anchor(text: str) -> tuple[int, str] | None:
    """Return the number and the wording in a cell such as `5 (Very calm)`, or None."""
    if len(text) > _MAX_ANCHOR_LENGTH:
        return None
    for pattern in _ANCHORS:
        if match := pattern.fullmatch(text):
            return int(parse_values([match["point"]])[0]), match["wording"]
    return None


def parse_bracketed(text: str) -> SpelledNumber | None:
    """Return the negative number that a cell such as `(1.25)` stands for in accounts, or None."""
    match = _IN_BRACKETS.fullmatch(text)
    number = parse_number(match["unit"] + match["amount"].strip()) if match else None
    if number is None or number.digits.startswith("-"):
        return None
    return number._replace(digits="-" + number.digits)


def may_be_number(text: str) -> bool:
    """Whether a word counts as a number if it stands in a column of numbers."""
    return bool(parse_anchor(text) or parse_bracketed(text))


def parse_values(texts: Iterable[str]) -> list[float]:
    """Return the values of those cells that are numbers, taking any ambiguous mark as decimal."""
    return [float(number.digits) for number in map(parse_number, texts) if number]


def is_number(text: str) -> bool:
    return parse_number(text) is not None


def is_missing(text: str) -> bool:
    """Whether a cell is a missing value if it stands among numbers."""
    if len(text) > _MAX_MISSING_LENGTH:
        return False
    return text.lower() in MISSING or bool(_MISSING_MARK.fullmatch(text))


def is_word(text: str) -> bool:
    """Whether a cell is neither a number nor a missing value."""
    return not (is_number(text) or is_missing(text))


def may_mean_zero(text: str) -> bool:
    """Whether a missing value may mean 0: the answer "none", or the dash of Excel's accounts."""
    return text.lower() == "none" or (len(text) == 1 and text in f"-{MINUS_SIGNS}")


def is_rule(text: str) -> bool:
    """Whether a cell is part of a line drawn under a header, such as `-----`."""
    return len(text) >= _MIN_RULE_LENGTH and not text.strip("-=:")


def is_choice_list(text: str) -> bool:
    """Whether a cell could list the boxes that were ticked in a survey, such as `1,3,4`."""
    if not _CHOICE_LIST.fullmatch(text):
        return False
    choices = list(map(int, text.split(",")))
    return choices == sorted(set(choices))


def find_decimal_mark(texts: Iterable[str]) -> str:
    """Return the decimal mark that these cells clearly use, or "" if they use none or both."""
    parsed = (parse_number(text) for text in set(texts) if not is_choice_list(text))
    marked = [number for number in parsed if number and number.mark]
    marks = [number.mark for number in marked if not number.is_ambiguous]
    if len(set(marks)) != 1:
        return ""
    # A stray 12,5 must not decide what 100,000 means in other columns.
    ambiguous_count = len(marked) - len(marks)
    if marks[0] == "," and len(marks) <= _MAX_SLIPS and ambiguous_count > len(marks):
        return ""
    return marks[0]
