"""Captions and notes around the numbers, and what they state: n, and the kind of coefficient."""

import re
from collections.abc import Iterable, Sequence

from familywise.limits import MAX_N, MIN_N

# Patterns are compiled on first use, which a bare list never makes.
_PROSE = r"""(?ix)
        [\s"'*_(\[=]* (?: (?:notes?|anmerkung(?:en)?|nota|source)[*_]*(?:[.:]|\s*$)
                       | (?:table|tabelle|tabla|tableau)\s+[A-Z]?\d
                       | (?:listwise\s+|total\s+)?(?:ns?|p|alpha|sample\s+size)[*_]*\s*[=<≤:] )
      | [\s"\\=]* [*†‡+] [\\*†‡+.\s]* (?:[*_]?p[*_]?\s*[<≤=]|.*signifi)
      | \s* (?:\#(?!n/?a\b|nv\b|num!|null!|div/|value!)|//|```)"""
_SIZE = r"[1-9]\d{0,2}(?:[,.\u00a0\u202f ]\d{3})+(?!\d)|\d{1,12}"
_STATED_N = rf"""(?x)
         (?<![^\W_])
         (?: (?P<letter>[Nn]|[Ss]ample\ [Ss]ize|[Nn]umber\ of\ observations)[*_]*(?:'?s)?[*_]*
             (?: \s*[=:]\s* | \s+\[1\]\s+
               | \s+(?:range[sd]?|ranging|varie[sd])\s+(?:from|between)\s+ )
           | (?:\(obs|Number\ of\ obs(?:ervations)?|Observations) \s*[=:\s]\s* )
         (?P<low>{_SIZE}) (?: \s*(?:[-–—]|to|and)\s* (?P<high>{_SIZE}) )? (?!\.?\d)"""
_CODE = r"\s*(?:>|\+|\. |In \[)|.*(?:<-|%>%|\|>|\) \+$|[a-z]\((?!N\b)[^()]*\bn ?=)"
_CAPTION = r"(?i)\W*(?:table|tabelle|tabla|tableau|tabel|tabela)\s+[A-Z]?\d"
_CORRELATION = r"""(?ix) [ck]orr?[eé]la[tcçzs] | _corr?\b
                   | \b(?:pw|r|p)?corr?(?:\.test|_\w+|\d|r?(?:mat|tab|coef|plot)\w*)?\b
                   | pearson | spearman | kendall | 相关 | 相關 | 相関 | 상관 | корреляц"""
_AUTHORS = {
    "pearson": "pearson|пирсон|ピアソン|皮[尔爾][逊森]|피어슨",
    "spearman": "spearman(?!.brown)|спирм[еэа]н|スピアマン|斯皮[尔爾]曼|스피어[만먼]",
    "kendall": "kendall|кендал|ケンドー?ル|肯德[尔爾]|켄[달들]",
}
_KINDS = rf"""(?ix) (?P<pearson> {_AUTHORS["pearson"]} )
    | (?P<spearman> {_AUTHORS["spearman"]} | (?<![a-z])rho(?![a-z]|\ ?=\ ?0\b(?!\.)) | ρ )
    | (?P<kendall> {_AUTHORS["kendall"]} | \bktau | (?<![a-z])tau[-_ ]?[ab](?![a-z])
                  | ^tau$ | \btau\W{0, 2}= | τ )"""
_PARTIAL = r"""(?ix) \bpcorr?\b | \b(?:r|rho|corr?\w*)[_.]partial\b
    | correla\w+\ parcial | 偏相[关關関] | 편상관
    | (?<!semi)(?<!semi-) parti[ae]l\w*[\W_]* (?:(?:pearson|spearman|rank)\S*\ )?
      (?:[ck]or|r\b|rho)"""
_CONTROLS = r"(?i)(?:controll(?:ing|ed)|adjust(?:ing|ed)) for:? ((?!multipl)[^.;()]{1,200})"
_SIDES = {"lower": r"(?i)below|lower|under|bottom", "upper": r"(?i)above|upper|\btop"}


def is_prose(line: str) -> bool:
    """Whether the line starts as a caption, a note or a comment does."""
    return line.lstrip()[:1] not in "-.0123456789" and bool(re.match(_PROSE, line.lstrip()[:200]))


def is_caption(line: str) -> bool:
    return bool(re.match(_CAPTION, line[:60]))


def is_code(line: str) -> bool:
    return bool(re.match(_CODE, line[:300]))


def has_word_for_correlation(line: str) -> bool:
    return bool(re.search(_CORRELATION, line))


def find_stated_kind(lines: Iterable[str]) -> str | None:
    """The first kind of coefficient that is named."""
    found = (match for line in lines for match in re.finditer(_KINDS, line))
    return next((match.lastgroup for match in found), None)


def kinds_named(lines: Iterable[str]) -> set[str]:
    text = " ".join(lines).lower()
    return {kind for kind, author in _AUTHORS.items() if re.search(author, text)}


def count_stated_controls(lines: Sequence[str]) -> int | None:
    """How many variables are controlled; None if it says only that they are partial."""
    for line in lines:
        listed = re.search(_CONTROLS, line)
        if listed and (has_word_for_correlation(line) or re.match(r"\W*Note", line)):
            is_counted = not re.search(
                r"(?i)\b(?:all|other|covariates|variables|demographics)\b", listed[1]
            )
            return len(re.split(r",? and |,| & ", listed[1])) if is_counted else None
        if counted := re.match(r"\s*(\d{1,3}) +Partial Variables:", line):
            return int(counted[1])
    return None if any(re.search(_PARTIAL, line) for line in lines) else 0


def select_triangle_notes(lines: Sequence[str], side: str) -> list[str]:
    """The lines without their clauses on the other triangle, and those on this one first."""
    other = _SIDES["upper" if side == "lower" else "lower"]
    clauses: list[str] = []
    for line in lines:
        is_of_both = all(re.search(words, line) for words in _SIDES.values())
        clauses += re.split(r"[;,.] | and | while | whereas ", line) if is_of_both else [line]
    own = [clause for clause in clauses if not re.search(other, clause)]
    return sorted(own, key=lambda clause: not re.search(_SIDES[side], clause))


def find_stated_n(lines: Iterable[str]) -> tuple[int | None, str]:
    """The sample size in these notes, and a remark on where it came from or why there is none."""
    found = [
        match
        for line in lines
        for match in re.finditer(_STATED_N, line[:2000])
        if not is_code(line)
    ]
    # By convention N is the whole sample and n a part of it.
    found = [match for match in found if match["letter"] == "N"] or found
    ranges = {
        tuple(sorted(int(re.sub(r"\D", "", size)) for size in match.group("low", "high") if size))
        for match in found
    }
    if len(ranges) != 1:
        sizes = ", ".join(str(sizes[0]) for sizes in sorted(ranges))
        return None, f"its notes give several sample sizes ({sizes})" if ranges else ""
    n, *high = ranges.pop()
    if not MIN_N <= n <= MAX_N:
        return None, f"its note gives n = {n}, which is not from {MIN_N} to {MAX_N:,}"
    return n, "the smallest in its note" if high else "from its note"
