"""Read what a table prints beside a coefficient: its marks of significance, and its p value."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from familywise.grammar.legend import DOT, simplify_markup

BOLD = "bold"  # the mark of a number in Markdown's bold or italic type

_NUMBER = r"(?:\d*[.,·]\d+|\d+)(?:[eE][-+−]?\d+)?"
_PLAIN_NUMBER = str.maketrans({",": ".", "·": ".", "−": "-"})
_EMPHASIZED = re.compile(r"(\*\*|__|\*|_)(?P<inside>[^*_]*\d[^*_]*?)\1(?P<after>.*)")
_SYMBOL_OF_R = re.compile(r"^\w{1,3} ?(?:\(\d+\))? ?= ?")
_AFTER_NUMBER = re.compile(rf"{_NUMBER}(?P<rest>.*)")
# What may follow the marks: an n, a p or an interval. Only stars and daggers count within it.
_START_OF_ASIDE = re.compile(r"[(\[<≤>](?!/?sup>)(?<!sup>)|\b[pPnN] ?[<=>≤]|[-−]?\d*[.,]\d| \d")
_NOT_SIGNIFICANT = re.compile(r"(?i)(?:<sup>)?\(?\bn\.? ?s\b\.?\)?(?:</sup>)?")
_STARS_OR_DAGGERS = re.compile(r"\*+|†+|‡+")
_MARK = re.compile(r"<sup>(?P<raised>[^<>]*)</sup>|\*+|†+|‡+|\++|#+|[^\s,;)\]\"'%−-]")
_ONLY_MARKS = re.compile(r"(?:[*†‡+§¶#,. ]|<sup>\w</sup>)+|[a-d]")

_P_VALUE = rf"(?P<relation>[<≤>≥]?)=? ?(?P<number>{_NUMBER})"
_P_CELL = re.compile(rf"(?i)[(\[]? ?(?:p ?)?{_P_VALUE} ?[*†‡+ ]*[)\]]?[*†‡+ .]*(?:<sup>\w</sup>)?")
_NAMED_P = re.compile(rf"(?i)\b(?:p(?:[-_. ]?val(?:ue)?)?|sig\.?) ?(?=[<≤>≥=]){_P_VALUE}")
_BARE_P = re.compile(
    r"(?:\(|\n) ?(?P<relation>[<≤>≥]?) ?(?P<number>0?[.,]\d+|1[.,]0+|\d\.?\d*[eE]-\d+)"
    r"\** ?(?:[)\n]|$|[,;] ?[nN])"
)
_LINE_BREAK = re.compile(r"<br ?/?>|\n")


class PrintedP(NamedTuple):
    """A p value as printed: `.031`, `< .001`, or `ns`, which is `> 1`."""

    value: float
    relation: str = ""  # "<", ">" or ""

    def is_below(self, alpha: float) -> bool | None:
        """Return whether it says that p is below alpha, or None if it does not tell."""
        if self.relation == "<":
            return True if self.value <= alpha else None
        if self.relation == ">":
            return False if self.value >= alpha else None
        return self.value < alpha


@lru_cache(maxsize=1 << 14)
def find_marks(text: str) -> tuple[str, ...]:
    """Return the marks that follow the number of a cell: `*` and `a` for `-.23*<sup>a</sup>`."""
    text = text.strip(' "')
    if text.replace("\\*", "").startswith(("*", "_")):
        emphasis = _EMPHASIZED.fullmatch(text.replace("\\*", "∗"))
        if emphasis:
            return find_marks(emphasis["inside"] + emphasis["after"]) or (BOLD,)
    text = simplify_markup(_LINE_BREAK.sub(" ", text))
    number = _AFTER_NUMBER.search(_SYMBOL_OF_R.sub("", text))
    rest = _NOT_SIGNIFICANT.sub("", number["rest"] if number else text)
    aside = _START_OF_ASIDE.search(rest)
    end = aside.start() if aside else len(rest)
    marks: list[str] = []
    for match in _MARK.finditer(rest, 0, end):
        marks += (match["raised"] or match[0]).replace(",", " ").split()
    marks = marks or _STARS_OR_DAGGERS.findall(rest, end)[:1]
    return tuple(DOT if mark == "." else mark for mark in marks)


def has_only_marks(text: str) -> bool:
    """Return whether a cell has marks and nothing else, as in a column of stars."""
    return bool(_ONLY_MARKS.fullmatch(simplify_markup(text)))


@lru_cache(maxsize=1 << 14)
def parse_p_cell(text: str) -> PrintedP | None:
    """Parse a cell that stands where a p value belongs, or return None if it holds none."""
    text = simplify_markup(text).lstrip("*_'").rstrip("_")
    if _NOT_SIGNIFICANT.fullmatch(text):
        return PrintedP(1, ">")
    return _make_p(_P_CELL.fullmatch(text))


def find_p_in_cell(text: str, *, may_be_bare: bool) -> PrintedP | None:
    """Return the p that follows a coefficient in its cell, as in `.31 (p = .02)`.

    If `may_be_bare`, a fraction in brackets or on the next line counts too.
    """
    text = "\n".join(map(simplify_markup, _LINE_BREAK.split(text)))
    match = _NAMED_P.search(text)
    if not match and may_be_bare:
        match = _BARE_P.search(text, 1)
    return _make_p(match)


def _make_p(match: re.Match[str] | None) -> PrintedP | None:
    if not match:
        return None
    value = float(match["number"].translate(_PLAIN_NUMBER))
    relation = match["relation"].replace("≤", "<").replace("≥", ">")
    return PrintedP(value, relation) if value <= 1 else None
