"""How a value of raw data may be spelled: its signs, its separators, and the ways to say none."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from familywise.grammar.cells import NUMBER, parse_cell
from familywise.values import MINUS_SIGNS, MISSING, number_in

# In a column of text only these are gaps, since `None` or `?` may be an answer.
PLAIN_GAPS = frozenset(
    ["", "NA", "N/A", "NaN", "nan", ".", "<NA>", "NaT", "NULL", "#N/A", "#NULL!"]
)
_GAP = re.compile(rf"[-{MINUS_SIGNS}_]*|\.[a-z_]|NaT|#[A-ZÀ-Ü¡¿/0_]{{3,12}}[!?]|#N/[ADB]|Err:5\d\d")
_SIGN = f"[-+{MINUS_SIGNS}]"
_UNIT = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽₺₪₱฿%‰])"
_SPELLED = re.compile(
    rf"""'? (?P<sign>{_SIGN}?) \s? (?P<before>{_UNIT}?) \s? (?P<inner>{_SIGN}?)
         (?P<digits> \d+[.,]?\d* | [.,]\d+
           | [1-9]\d{{0,2}} (?P<group>[,.'’\ \u00a0\u202f]) (?:\d{{2,3}}(?P=group))* \d{{3}}
             (?:(?!(?P=group))[.,]\d+)? )
         (?P<exponent>[eE][-+]?\d{{1,3}})? \s? (?P<after>{_UNIT}?) (?P<last>[-{MINUS_SIGNS}]?)""",
    re.VERBOSE,
)
_MAY_BE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_CHOICES = re.compile(r"[1-9]\d?(?:,[1-9]\d?)+")
_LONGEST = 60


class Spelled(NamedTuple):
    digits: str  # as Python writes them, with the mark, if any, as a point
    mark: str = ""  # the one point or comma that it has
    is_doubtful: bool = False  # that mark may be for thousands, as in 1,234
    thousands: str = ""  # a mark that surely is
    unit: str = ""


@lru_cache(maxsize=1 << 15)
def spelled(text: str) -> Spelled | None:
    """None unless the text is a number."""
    if len(text) > _LONGEST:
        return None
    found = _SPELLED.fullmatch(text)
    if not found or len(signs := found["sign"] + found["inner"] + found["last"]) > 1:
        return _decorated(text)
    digits, group = found["digits"], found["group"] or ""
    digits = digits.replace(group, "")
    mark = "," if "," in digits else "." if "." in digits else ""
    is_doubtful = not (group or found["exponent"]) and bool(_MAY_BE_THOUSANDS.fullmatch(digits))
    digits = "-" * (signs not in "+") + digits.replace(",", ".") + (found["exponent"] or "")
    if found["exponent"] and number_in(digits) is None:
        return None
    return Spelled(digits, mark, is_doubtful, group, found["before"] + found["after"])


def _decorated(text: str) -> Spelled | None:
    """As a table may have it: 12.5*, or in bold type."""
    if not text or text[0].isalpha() or "(" in text or "[" in text:
        return None
    found = parse_cell(text)
    return Spelled(repr(found.value)) if found.kind is NUMBER else None


def is_number(text: str) -> bool:
    return spelled(text) is not None


def is_gap(text: str) -> bool:
    return len(text) < 15 and (text.lower() in MISSING or bool(_GAP.fullmatch(text)))


def may_mean_zero(gap: str) -> bool:
    """As an answer to `How many?`, or in Excel's format for accounts."""
    return gap.lower() == "none" or (len(gap) == 1 and gap in f"-{MINUS_SIGNS}")


def is_word(text: str) -> bool:
    return not (is_number(text) or is_gap(text))


def is_rule(text: str) -> bool:
    return len(text) > 2 and not text.strip("-=:")


def lists_choices(text: str) -> bool:
    """As a survey gives the boxes that were ticked: 1,3,4."""
    numbers = list(map(int, text.split(","))) if _CHOICES.fullmatch(text) else []
    return bool(numbers) and numbers == sorted(set(numbers))


def decimal_mark(texts: Iterable[str]) -> str:
    """The one mark that these show to be decimal, if there is only one."""
    numbers = (spelled(text) for text in set(texts) if not lists_choices(text))
    marks = {number.mark for number in numbers if number and number.mark and not number.is_doubtful}
    return marks.pop() if len(marks) == 1 else ""
