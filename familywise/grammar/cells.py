"""What one cell of a table holds."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from familywise.values import MINUS_SIGNS, MISSING, find_number

# A computed r of 1 is often stored a rounding error away from it.
ROUNDING_ERROR = 1e-6


class CellKind(Enum):
    BLANK = auto()
    GAP = auto()  # NA, a dash
    NUMBER = auto()
    REMARK = auto()  # neither a value nor a name: <.001, [.12, .45], ns, ***
    TEXT = auto()


BLANK, MISSING_VALUE, NUMBER, REMARK, TEXT = CellKind


class Cell(NamedTuple):
    kind: CellKind
    value: float = math.nan
    n: int | None = None  # as in .23 (93)
    is_marked: bool = False  # by stars, daggers or bold type
    is_bracketed: bool = False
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
_MARKUP = re.compile(
    r"</?(?:b|i|em|strong|span|font)\b[^<>]*>|\\(?:text\w+|math\w+|sym)|[\\{}$€£%`\u200b-\u200f]"
)
_RAISED = re.compile(r"<sup>[^<>]*</sup>")
_BOLD = re.compile(r"(\*\*|__|\*|_)([^*_]+?)\1(.*)", re.S)
_GROUPED = r"[1-9]\d{0,2}(?P<group>[,.' \u00a0\u202f])\d{3}(?:(?P=group)\d{3})*(?:[.,]\d+)?"
_NUMBER = re.compile(
    rf"""(?: (?:r|rs|rho|ρ|τ|tau) \s? (?:\((?P<df>\d{{1,9}})\))? \s?=\s? )?
         (?P<bracket>[(\[])? (?P<sign>{_SIGN}?)\s?
         (?: (?P<plain> \d*(?P<point>[.,·])\d+(?:[eE][-+]?\d+)? | \d+ ) | (?P<grouped>{_GROUPED}) )
         (?P<minus>[-−]?) (?P<inner>[{_STARS}]*) (?(bracket)[)\]])
         (?P<marks> (?:[\s,]*[{_STARS}])*
                    (?(point) (?:[\s,]*(?:[a-dt+#~.]|n\.?s\.?|NS)(?![a-z]))? [{_STARS},]* ) )
         (?P<aside> \s*[(\[\n] .* | [\s,;]+ [pPnN]\s*[<=>].* )?""",
    re.VERBOSE | re.S,
)
_ASIDE_WORDS = re.compile(r"(?i)\b(?:p[-. ]?val(?:ue)?|sig|adj|nan)\b")
_SIZE_ASIDE = re.compile(
    r"(?:[(\[\n]\s*|[nN]\s*=\s*)(\d{1,3}(?:,\d{3})+|\d+)\s*(?:[)\],;\n] ?(?![\d.])|$)"
)
_P_ASIDE = re.compile(r"(?:[pP]\s*=\s*|[(\n]\s*)(0?\.\d+|\d\.?\d*e-\d+)\s*(?:[)\n]|$|[,;] ?[nN])")
_ON_ITS_OWN_LINE = re.compile(rf"\n\s*({_SIGN}?)\d*[.,]\d+([{_STARS}]*)")
# SciPy's (r, p). An interval has fewer digits, and its larger end last.
_TUPLE = re.compile(
    r"(\w*Result)?[(\[](?:\w+=)?(-?\d\.[\de-]+|nan), ?(?:\w+=)?(\d[\d.e-]+|nan)[)\]]"
)
_GAP = re.compile(
    rf"(?:[-{MINUS_SIGNS}―_]+|NA|NaN|\+nan)[ *]*(?:NA)?|\.\s?[a-d^]|\(\s*[-{MINUS_SIGNS}]*\s*\)"
)
_REMARK = re.compile(
    rf"""\(? (?:p\s*=|(?:p\s*)?[<>≤]) \s* {_SIGN}?[\d.,]+(?:e-?\d+)? \s?[{_STARS}]* \)?
         | (?!\[,?\d+,?\]) [(\[] [^a-z\d]* \d (?:[^a-z]|\ to\ |e-)* [)\]] | n\.?s\.? | [{_STARS}]+
         | \(? n\s*=\s*\d+ \)?""",
    re.VERBOSE | re.IGNORECASE,
)
_LONGEST = 120


@lru_cache(maxsize=1 << 16)
def parse_cell(text: str) -> Cell:
    """One grammar for every format: a number, its marks, and what it has in brackets."""
    if not text:
        return Cell(BLANK)
    if len(text) > _LONGEST:
        return Cell(TEXT)
    if (value := find_number(text)) is not None:
        return Cell(NUMBER, value)
    bare = re.sub(r"np\.float\d\d\(([^()]*)\)", r"\1", re.sub(r"<br ?/?>", "\n", text))
    bare = _MARKUP.sub("", _RAISED.sub("^", bare)).lstrip("'=").strip(' "\n')
    if bold := _BOLD.fullmatch(bare):
        bare = bold[2] + bold[3]
    if bare.lower() in MISSING or _GAP.fullmatch(bare):
        return Cell(MISSING_VALUE)
    if number := _tuple(bare) or _decorated(bare):
        return number._replace(is_marked=True) if bold else number
    return Cell(REMARK if _REMARK.fullmatch(bare) else TEXT)


def _tuple(text: str) -> Cell | None:
    if not (found := _TUPLE.fullmatch(text)):
        return None
    r, p = find_number(found[2]), find_number(found[3])
    if r is None:
        return Cell(MISSING_VALUE)
    is_no_interval = found[1] or len(found[2]) > 12 or (text[0] == "(" and r > (p or 0))
    return Cell(NUMBER, r, p=p) if is_no_interval and text[0] != "[" else None


def _decorated(text: str) -> Cell | None:
    found = _NUMBER.fullmatch(text)
    aside = _ASIDE_WORDS.sub("p", found["aside"] or "") if found else ""
    if not found or re.search(r"[^\W\d]{3}", aside) or (found["minus"] and found["sign"]):
        return None
    digits = found["plain"] or found["grouped"].replace(found["group"], "")
    value = find_number((found["sign"] or found["minus"]) + digits)
    if value is None:
        return None
    # One bare value on a line below is p. More, or a sign or a star, show another group's r.
    below = _ON_ITS_OWN_LINE.findall(aside)
    if len(below) > 1 or any(sign or stars for sign, stars in below):
        return Cell(REMARK)
    size, p = _SIZE_ASIDE.search(aside), _P_ASIDE.search(aside)
    n = int(found["df"]) + 2 if found["df"] else parse_size_cell(size[1]) if size else None
    is_marked = bool(found["inner"] or found["marks"] or aside.endswith(tuple(_STARS)))
    # A p of 0 or 1 in brackets is no sample size.
    n = n if n and n > 1 else None
    return Cell(
        NUMBER, value, n, is_marked, bool(found["bracket"]), find_number(p[1]) if p else None
    )


def is_fraction(text: str) -> bool:
    return 0 < abs(parse_cell(text).value) < 1


def is_diagonal_entry(text: str) -> bool:
    """A 1, or a dash."""
    return parse_cell(text).is_one or (
        parse_cell(text).kind is MISSING_VALUE and not any(map(str.isalpha, text))
    )


def drop_blanks(texts: Iterable[str]) -> list[str]:
    return list(filter(None, texts))


def parse_number_cells(texts: Iterable[str]) -> list[Cell]:
    return [found for found in map(parse_cell, texts) if found.kind is NUMBER]


def kind_of(texts: Iterable[str]) -> CellKind:
    """Of a column: TEXT or NUMBER, whichever it has more of; BLANK if it has neither."""
    kinds = [parse_cell(text).kind for text in texts]
    words, numbers = kinds.count(TEXT), kinds.count(NUMBER)
    return TEXT if words > numbers else NUMBER if numbers else BLANK


def has_number(texts: Iterable[str]) -> bool:
    return any(parse_cell(text).kind is NUMBER for text in texts)


def is_integer(text: str) -> bool:
    """Written as one: 12, but not 12.0 or -12."""
    return text.isascii() and text.isdigit() and len(text) < 16


def parse_size_cell(text: str) -> int | None:
    """A count of cases, in which 1,205 and 1.205 are thousands but 205.000 is not."""
    if re.fullmatch(r"[1-9]\d{0,2}(?:[,. ]\d{3}){1,4}", text) and not re.fullmatch(
        r"\d\d+\.000", text
    ):
        return int(re.sub(r"\D", "", text))
    value = parse_cell(text).value
    return int(value) if value.is_integer() and value >= 0 else None


def count_decimal_places(text: str) -> int:
    found = re.search(r"[.,·](\d+)", text)
    return len(found[1]) if found else 0
