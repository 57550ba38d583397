"""Parse the text of one table cell: a number with its marks, a missing value, or a name."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from operator import attrgetter
from typing import NamedTuple

from familywise.values import MINUS_SIGNS, MISSING, find_number

ROUNDING_ERROR = 1e-6  # a computed r of 1 is often stored about this far from 1
_MAX_VALUE_LENGTH = 120  # a longer cell is text, and is not worth the time of the patterns
_MAX_INTERVAL_END_LENGTH = 12  # the ends of an interval are rounded, so they are short
_CACHED_ANSWERS = 1024  # the cells of a small table are asked about again and again
_MAX_INTEGER_DIGITS = 15  # as many as a float holds exactly


class CellKind(Enum):
    """The kinds of content that a cell can have."""

    BLANK = auto()
    MISSING_VALUE = auto()  # NA, a dash
    NUMBER = auto()
    REMARK = auto()  # neither a value nor a name: <.001, [.12, .45], ns, ***
    TEXT = auto()


BLANK, MISSING_VALUE, NUMBER, REMARK, TEXT = CellKind


class Cell(NamedTuple):
    """The content of a cell. The value is NaN unless the kind is NUMBER."""

    kind: CellKind
    value: float = math.nan
    n: int | None = None  # as in .23 (93)
    is_marked: bool = False  # by stars, daggers or bold type
    is_bracketed: bool = False  # as in (.85)
    p: float | None = None  # as in .23 (.027)

    @property
    def is_coefficient(self) -> bool:
        return abs(self.value) <= 1 + ROUNDING_ERROR

    @property
    def is_one(self) -> bool:
        return abs(self.value - 1) <= ROUNDING_ERROR


_SIGN = f"[-+{MINUS_SIGNS}]"
_SHAPES_AND_ARROWS = "".join(map(chr, [*range(0x25A0, 0x2600), *range(0x2190, 0x2196)]))
_STARS = "*∗⁎＊✱⋆★☆♦✓†‡§¶^°ᵃᵇᶜᵈ" + _SHAPES_AND_ARROWS

# Markup around a value.
_LINE_BREAK_TAG = re.compile(r"<br ?/?>")
_NUMPY_SCALAR = re.compile(r"np\.float\d\d\(([^()]*)\)")
_SUPERSCRIPT = re.compile(r"<sup>[^<>]*</sup>")
_MARKUP = re.compile(
    r"</?(?:b|i|em|strong|span|font)\b[^<>]*>|\\(?:text\w+|math\w+|sym)|[\\{}$€£%`\u200b-\u200f]"
)
_MARKDOWN_EMPHASIS = re.compile(r"(\*\*|__|\*|_)(?P<inside>[^*_]+?)\1(?P<after>.*)", re.S)

# A number with all that may surround it, as in `r(83) = -.23** (p = .03)`. The "aside" is what
# follows the number and its marks: in brackets, on a new line, or after `p =` or `n =`.
_THOUSANDS = (
    r"[1-9]\d{0,2}(?P<separator>[,.' \u00a0\u202f])\d{3}(?:(?P=separator)\d{3})*(?:[.,]\d+)?"
)
_ANNOTATED_NUMBER = re.compile(
    rf"""(?: (?:r|rs|rho|ρ|τ|tau) \s? (?:\((?P<df>\d{{1,9}})\))? \s?=\s? )?
         (?P<bracket>[(\[])? (?P<sign>{_SIGN}?)\s?
         (?: (?P<plain> \d*(?P<point>[.,·])\d+(?:[eE][-+]?\d+)? | \d+ )
           | (?P<thousands>{_THOUSANDS}) )
         (?P<trailing_minus>[-−]?) (?P<inner_marks>[{_STARS}]*) (?(bracket)[)\]])
         (?P<marks> (?:[\s,]*[{_STARS}])*
                    (?(point) (?:[\s,]*(?:[a-dt+#~.]|n\.?s\.?|NS)(?![a-z]))? [{_STARS},]* ) )
         (?P<aside> \s*[(\[\n] .* | [\s,;]+ [pPnN]\s*[<=>].* )?""",
    re.VERBOSE | re.S,
)
_WORD_FOR_P = re.compile(r"(?i)\b(?:p[-. ]?val(?:ue)?|sig|adj|nan)\b")
_THREE_LETTERS = re.compile(r"[^\W\d]{3}")
_N_IN_ASIDE = re.compile(
    r"(?:[(\[\n]\s*|[nN]\s*=\s*)(\d{1,3}(?:,\d{3})+|\d+)\s*(?:[)\],;\n] ?(?![\d.])|$)"
)
_P_IN_ASIDE = re.compile(
    r"(?:[pP]\s*=\s*|[(\n]\s*)(0?\.\d+|\d\.?\d*e-\d+)\s*(?:[)\n]|$|[,;] ?[nN])"
)
_VALUE_ON_NEW_LINE = re.compile(rf"\n\s*({_SIGN}?)\d*[.,]\d+([{_STARS}]*)")

# Other whole cells.
_SCIPY_RESULT = re.compile(
    r"""(?P<name>\w*Result)? [(\[] (?:\w+=)? (?P<r>-?\d\.[\de-]+|nan)
        ,\ ? (?:\w+=)? (?P<p>\d[\d.e-]+|nan) [)\]]""",
    re.VERBOSE,
)
_MISSING_MARK = re.compile(
    rf"(?:[-{MINUS_SIGNS}―_]+|NA|NaN|\+nan)[ *]*(?:NA)?|\.\s?[a-d^]|\(\s*[-{MINUS_SIGNS}]*\s*\)"
)
_REMARK = re.compile(
    rf"""\(? (?:p\s*=|(?:p\s*)?[<>≤]) \s* {_SIGN}?[\d.,]+(?:e-?\d+)? \s?[{_STARS}]* \)?
         | (?!\[,?\d+,?\]) [(\[] [^a-z\d]* \d (?:[^a-z]|\ to\ |e-)* [)\]] | n\.?s\.? | [{_STARS}]+
         | \(? n\s*=\s*\d+ \)?""",
    re.VERBOSE | re.IGNORECASE,
)
_COUNT_WITH_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[,. ]\d{3}){1,4}")
_GARBLED_SIGN = re.compile(r"(?:[\x00-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]|\(cid:\d+\)) ?0?[.,]\d")
_NON_DIGIT = re.compile(r"\D")
_DECIMAL_PLACES = re.compile(r"[.,·](\d+)")


@lru_cache(maxsize=1 << 16)
def parse_cell(text: str) -> Cell:
    """Return what a cell holds. The same grammar serves every file format.

    For example, `-.23** (93)` is the marked number -0.23 with n = 93.
    """
    if not text:
        return Cell(BLANK)
    if len(text) > _MAX_VALUE_LENGTH:
        return Cell(TEXT)
    value = find_number(text)
    if value is not None:
        return Cell(NUMBER, value)

    text = _remove_markup(text)
    emphasis = _MARKDOWN_EMPHASIS.fullmatch(text)
    if emphasis:
        text = emphasis["inside"] + emphasis["after"]
    if text.lower() in MISSING or _MISSING_MARK.fullmatch(text):
        return Cell(MISSING_VALUE)
    cell = _parse_scipy_result(text) or _parse_annotated_number(text)
    if cell is None:
        return Cell(REMARK if _REMARK.fullmatch(text) else TEXT)
    return cell._replace(is_marked=True) if emphasis else cell


def _remove_markup(text: str) -> str:
    """Remove what HTML, LaTeX, NumPy and spreadsheets add. A superscript becomes the mark `^`."""
    text = _LINE_BREAK_TAG.sub("\n", text)
    text = _NUMPY_SCALAR.sub(r"\1", text)
    text = _SUPERSCRIPT.sub("^", text)
    return _MARKUP.sub("", text).lstrip("'=").strip(' "\n')


def _parse_scipy_result(text: str) -> Cell | None:
    """Parse SciPy's `(r, p)`. Return None for other text, and for what may be an interval."""
    match = _SCIPY_RESULT.fullmatch(text)
    if not match:
        return None
    r, p = find_number(match["r"]), find_number(match["p"])
    if r is None:
        return Cell(MISSING_VALUE)
    if text.startswith("["):
        return None
    # An interval has no name, has fewer digits, and has its larger end last.
    if match["name"] or len(match["r"]) > _MAX_INTERVAL_END_LENGTH or r > (p or 0):
        return Cell(NUMBER, r, p=p)
    return None


def _parse_annotated_number(text: str) -> Cell | None:
    """Parse a number that has marks, brackets, an n or a p. Return None for other text."""
    match = _ANNOTATED_NUMBER.fullmatch(text)
    if not match:
        return None
    aside = _WORD_FOR_P.sub("p", match["aside"] or "")
    if _THREE_LETTERS.search(aside):  # Any other word makes the cell a name: `1 (never)`.
        return None
    value = _read_value(match)
    if value is None:
        return None
    if _has_second_coefficient(aside):
        return Cell(REMARK)
    p_match = _P_IN_ASIDE.search(aside)
    return Cell(
        NUMBER,
        value,
        n=_read_sample_size(match["df"], aside),
        is_marked=bool(match["inner_marks"] or match["marks"] or aside.endswith(tuple(_STARS))),
        is_bracketed=bool(match["bracket"]),
        p=find_number(p_match[1]) if p_match else None,
    )


def _read_value(match: re.Match[str]) -> float | None:
    """Return the value of an annotated number, or None if it has a sign at both ends."""
    if match["sign"] and match["trailing_minus"]:
        return None
    digits = match["plain"] or match["thousands"].replace(match["separator"], "")
    return find_number(match["sign"] + match["trailing_minus"] + digits)


def _has_second_coefficient(aside: str) -> bool:
    """Return whether the lines under a number hold another group's r.

    One bare value there is p. More values, a sign or a star show that it is not.
    """
    values = _VALUE_ON_NEW_LINE.findall(aside)
    return len(values) > 1 or any(sign or stars for sign, stars in values)


def _read_sample_size(df: str | None, aside: str) -> int | None:
    """Return the n that the degrees of freedom imply, or else the n that follows the number."""
    if df:
        return int(df) + 2
    match = _N_IN_ASIDE.search(aside)
    n = parse_size_cell(match[1]) if match else None
    if n is None or n <= 1:  # A 0 or a 1 in brackets is a p value.
        return None
    return n


def parse_size_cell(text: str, decimal_mark: str = "") -> int | None:
    """Parse a count of cases, or return None. `1,205` and `1.205` are 1205.

    `6.000` is 6 if the point is the `decimal_mark` of its table, and 6000 if the comma is.
    """
    if _COUNT_WITH_THOUSANDS.fullmatch(text):
        whole, mark, zeros = text[:-4], text[-4], text[-3:]
        # With no other sign, 205.000 is likelier to be 205 than 205 thousand.
        is_decimal = mark == decimal_mark if decimal_mark else mark == "." and len(whole) > 1
        if is_decimal and zeros == "000" and whole.isdigit():
            return int(whole)
        return int(_NON_DIGIT.sub("", text))
    value = parse_cell(text).value
    return int(value) if value.is_integer() and value >= 0 else None


def find_decimal_mark(texts: Iterable[str]) -> str:
    """Return the point or the comma that all the fractions have, or "" if there is no such one."""
    matches = (_DECIMAL_PLACES.search(text) for text in texts if is_fraction(text))
    marks = {match[0][0] for match in matches if match}
    return marks.pop() if len(marks) == 1 else ""


def count_decimal_places(text: str) -> int:
    """Count the decimal places of the first decimal number in the text."""
    match = _DECIMAL_PLACES.search(text)
    return len(match[1]) if match else 0


@lru_cache(maxsize=_CACHED_ANSWERS)
def is_number_cell(text: str) -> bool:
    return parse_cell(text).kind is NUMBER


@lru_cache(maxsize=_CACHED_ANSWERS)
def is_text_cell(text: str) -> bool:
    return parse_cell(text).kind is TEXT


@lru_cache(maxsize=_CACHED_ANSWERS)
def is_fraction(text: str) -> bool:
    """Return whether the cell is a number between -1 and 1, other than -1, 0 and 1."""
    return 0 < abs(parse_cell(text).value) < 1


def has_garbled_sign(text: str) -> bool:
    """Return whether the cell is a fraction after an unreadable character, as PDFs give for -."""
    return bool(_GARBLED_SIGN.match(text))


def find_twos_for_minus(texts: Iterable[str]) -> list[str]:
    """Return the cells like `20.31`, if they are the only numbers that are no coefficients.

    The text of some PDFs has a 2 for each minus sign. The rest is written like the other cells.
    """
    numbers = [text for text in texts if is_number_cell(text)]
    fractions = [text for text in numbers if is_fraction(text)]
    too_large = [text for text in numbers if not parse_cell(text).is_coefficient]
    start = "2." if any(text.startswith(".") for text in fractions) else "20."
    if len(fractions) < len(too_large) / 2 or not all(text.startswith(start) for text in too_large):
        return []
    return too_large


def is_integer(text: str) -> bool:
    """Return whether the cell is only digits: `12`, but not `12.0` or `-12`."""
    return text.isascii() and text.isdigit() and len(text) <= _MAX_INTEGER_DIGITS


def is_diagonal_entry(text: str) -> bool:
    """Return whether the cell is a 1 or a dash, as on the diagonal of a matrix."""
    cell = parse_cell(text)
    return cell.is_one or (cell.kind is MISSING_VALUE and not any(map(str.isalpha, text)))


# Rows and columns of cells

_get_kind = attrgetter("kind")


def drop_blanks(texts: Iterable[str]) -> list[str]:
    """Return the cells that are not empty."""
    return list(filter(None, texts))


def parse_number_cells(texts: Iterable[str]) -> list[Cell]:
    """Parse the cells, and return those that are numbers."""
    return [cell for cell in map(parse_cell, texts) if cell.kind is NUMBER]


def has_number(texts: Iterable[str]) -> bool:
    return NUMBER in map(_get_kind, map(parse_cell, texts))


def classify_column(texts: Iterable[str]) -> CellKind:
    """Return TEXT or NUMBER, whichever the column has more of, or BLANK if it has neither."""
    kinds = list(map(_get_kind, map(parse_cell, texts)))
    if kinds.count(TEXT) > kinds.count(NUMBER):
        return TEXT
    return NUMBER if NUMBER in kinds else BLANK
