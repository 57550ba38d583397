"""Single values as people type them: numbers, counts, sample sizes, levels and coefficients."""

import math
import re

from familywise.errors import InputError, NotANumberError
from familywise.limits import MAX_CORRELATIONS, MAX_N, MAX_VARIABLES, MIN_N
from familywise.messages import quote

USUAL_ALPHA = 0.05
POWERS = ("all", "any", "average")  # of the true correlations, how many must be detected
MINUS_SIGNS = "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
# As R, pandas, SPSS, Stata and spreadsheets write "no value", in lower case.
MISSING = frozenset(
    {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "null", "none", "missing", ".", ",", "?"}
    | {"#n/a", "#na", "#nv", "#null!", "#div/0!", "#value!", "#num!"}
)

_MAX_DRAWS = 10**9
_MAX_SEED = 10**15  # still exact as a float, here and in JSON
_LARGEST_SINGLE = 1e38  # GW-BASIC's numbers end here

_TO_ASCII = str.maketrans(
    dict.fromkeys(MINUS_SIGNS, "-")
    | dict.fromkeys(",\u00b7\uff0e", ".")
    | {chr(0xFF10 + digit): str(digit) for digit in range(10)}
)
# BASIC writes an exponent with D as well as E, and may mark the precision with ! or #.
_NUMBER = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[de]([-+]?\d+))?[!#]?", re.ASCII | re.I)
_QUOTED_OR_BARE_NAME = r'\s*(?:"([^"]*)"|([^,]+))'
_LOOSE_SIGN = rf"(?m)^( *)([-+{MINUS_SIGNS}]) (?=0?[.,]\d)"  # at the start of a line
_R_PROMPT = r"(?m)^\W*> "
_GROUPED_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[,_ ]\d{3})+")


def find_number(text: str) -> float | None:
    """Return the finite number that the text spells, with a point or a decimal comma, or None."""
    try:
        value = float(text)
    except ValueError:
        match = _NUMBER.fullmatch(text.strip().translate(_TO_ASCII))
        if not match:
            return None
        value = float(f"{match[1]}e{match[2] or 0}")
    return value if math.isfinite(value) and "_" not in text else None


def parse_number(text: str, wanted: str) -> float:
    """Return the number in the text. `wanted` tells the user what to give if there is none."""
    value = find_number(text)
    if value is None:
        raise NotANumberError(f"{quote(text)} is not a number. Give {wanted}")
    return value


def parse_whole_number(text: str, least: int, most: int) -> int:
    """Return a whole number within the bounds. It may be written as 1,000 or 1 000."""
    wanted = f"a whole number from {least} to {most:,}"
    digits = text
    if _GROUPED_THOUSANDS.fullmatch(text):
        digits = "".join(filter(str.isdigit, text))
    value = parse_number(digits, wanted)
    if not (value.is_integer() and least <= value <= most):
        raise InputError(f"{quote(text)} is not allowed. Give {wanted}")
    return int(value)


def parse_count(text: str) -> int:
    return parse_whole_number(text, 1, MAX_CORRELATIONS)


def parse_sample_size(text: str) -> int:
    return parse_whole_number(text, MIN_N, MAX_N)


def parse_variable_count(text: str) -> int:
    return parse_whole_number(text, 2, MAX_VARIABLES)


def parse_row_number(text: str) -> int:
    return parse_whole_number(text, 0, MAX_N)


def parse_control_count(text: str) -> int:
    return parse_whole_number(text, 0, MAX_VARIABLES)


def parse_draw_count(text: str) -> int:
    """Return a number of resamples or replications."""
    return parse_whole_number(text, 1, _MAX_DRAWS)


def parse_seed(text: str) -> int:
    return parse_whole_number(text, 0, _MAX_SEED)


def parse_names(text: str) -> list[str]:
    """Split names at their commas. A name that holds a comma goes in double quotes."""
    text = text.strip(", ")
    if not text.strip():
        raise InputError("the name is empty")
    names = [(quoted or bare).strip() for quoted, bare in re.findall(_QUOTED_OR_BARE_NAME, text)]
    return [name for name in names if name]


def parse_level(text: str) -> float:
    """Return a level such as .05 or 5%, even one out of range: the printout has words for that."""
    value = parse_number(text.removesuffix("%"), "a level such as .05 or 5%")
    if abs(value) > _LARGEST_SINGLE:
        raise InputError(f"{quote(text)} is too large. Give a level such as .05 or 5%")
    if text.endswith("%"):
        return float(f"{value / 100:.15g}")  # 15 digits drop the error of the division.
    return value


def is_alpha(value: float) -> bool:
    return 0 < value <= 1


def parse_alpha(text: str) -> float:
    value = parse_level(text)
    if not is_alpha(value):
        raise InputError(
            f"{quote(text)} is an unacceptable alpha. Give one above 0 and at most 1, as .05 or 5%"
        )
    return value


def parse_power(text: str) -> float:
    value = parse_level(text)
    if not 0 < value < 1:
        raise InputError(
            f"{quote(text)} cannot be reached. Give a power above 0 and below 1, as .8 or 80%"
        )
    return value


def parse_coefficient(text: str) -> float:
    value = parse_number(text, "a correlation from -1 to 1")
    if abs(value) > 1:
        raise InputError(f"{quote(text)} is outside the range -1 to 1. Give a correlation")
    return value


def attach_leading_signs(text: str) -> str:
    """Join `+ 0.41` at the start of a line into one number, and then `- 0.22` too.

    Dashes alone may be bullets, and after R's prompt a plus continues a command.
    """
    if "+ " not in text:
        return text
    has_plus = any(sign == "+" for _, sign in re.findall(_LOOSE_SIGN, text))
    if not has_plus or re.search(_R_PROMPT, text):
        return text
    return re.sub(_LOOSE_SIGN, r"\1 \2", text)
