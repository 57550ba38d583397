"""Recognize captions and notes, and read what they state: n, the coefficient and its controls."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from familywise.limits import MAX_N, MIN_N

# Only the start of a line is examined, so that a very long line takes no time.
_CAPTION_CHARACTERS = 60
_PROSE_CHARACTERS = 200
_CODE_CHARACTERS = 300
MAX_NOTE_LENGTH = 2000

_CACHED_LINES = 64  # the lines around a table are asked about again and again

# The patterns are strings, so that each is compiled on first use. A bare list needs none of them.
_PROSE_START = r"""(?ix)
        [\s"'*_(\[=]* (?: (?:notes?|anmerkung(?:en)?|nota|source)[*_]*(?:[.:]|\s*$)
                       | (?:table|tabelle|tabla|tableau)\s+(?:(?:[A-Z]\.?)?\d|(?-i:[IVX]+)\b)
                       | (?:listwise\s+|total\s+)?(?:ns?|p|alpha|sample\s+size)[*_]*\s*[=<≤:] )
      | [\s"\\=]* (?!\+\d*[.,]\d) [*†‡+] [\\*†‡+.\s]* (?:[*_]?p[*_]?\s*[<≤=]|.*signifi)
      | \s* (?:\#(?!n/?a\b|nv\b|num!|null!|div/|value!)|//|```)"""
_CAPTION_START = r"""(?ix) \W* (?:table|tabelle|tabla|tableau|tabel|tabela) \s+
    (?: (?:[A-Z]\.?)?\d | (?-i:[IVX]+)\b )"""
# Some of the small words of a sentence, which the name of a variable seldom has.
_RUNNING_TEXT = r"(?i)(?:^| )(?:is|are|was|were|we|that|than|has|have|the|be|ist|sind|es|est) \S"
_NOTE_START = r"\W*Note"
_CODE = r"\s*(?:>|\+(?!\d*[.,]?\d)|\. |In \[)|.*(?:<-|%>%|\|>|\) \+$|[a-z]\((?!N\b)[^()]*\bn ?=)"
_WORD_FOR_CORRELATION = r"""(?ix) [ck]orr?[eé]la[tcçzs] | _corr?\b
    | \b(?:pw|r|p)?corr?(?:\.test|_\w+|\d|r?(?:mat|tab|coef|plot)\w*)?\b
    | pearson | spearman | kendall | 相关 | 相關 | 相関 | 상관 | корреляц"""
_PART_OF_ASCII_WORD_FOR_CORRELATION = "[ck]or|pear|kendall"  # This is much quicker to search for.

_AUTHORS = {
    "pearson": "pearson|пирсон|ピアソン|皮[尔爾][逊森]|피어슨",
    "spearman": "spearman(?!.brown)|спирм[еэа]н|スピアマン|斯皮[尔爾]曼|스피어[만먼]",
    "kendall": "kendall|кендал|ケンドー?ル|肯德[尔爾]|켄[달들]",
}
# MATLAB calls any correlation rho, as in `[rho,pval] = corr(X)`. So is a reliability called.
_OTHER_RHO = r"""\ =$ | (?:,\ ?\w+\])?\ ?=\ ?\w+\( | [_\ ]?[ac]\b\ ?=
    | \ ?(?:=|:|is)\ ?(?:\S+\ ){0,2}reliab"""
# A coefficient that is named only to say that it was not used.
_REJECTED_KIND = (
    r"(?i)\b(?:instead of|rather than|in place of|not) (?:the |a )?(?:pearson|spearman|kendall)"
    r"\S*(?: (?:rho|ρ|tau\S*))?"
)
# The name of the group that matches is the kind of coefficient.
_COEFFICIENT_KIND = rf"""(?ix) (?P<pearson> {_AUTHORS["pearson"]} )
    | (?P<spearman> {_AUTHORS["spearman"]}
                   | (?: (?<![a-z])rho(?![a-z]|\ ?=\ ?0\b(?!\.)) | ρ ) (?!{_OTHER_RHO}) )
    | (?P<kendall> {_AUTHORS["kendall"]} | \bktau | (?<![a-z])tau[-_ ]?[ab](?![a-z])
                  | ^tau$ | \btau\W{{0,2}}= | τ )"""

_PARTIAL_CORRELATION = r"""(?ix) \bpcorr?\b | \b(?:r|rho|corr?\w*)[_.]partial\b
    | correla\w+\ parcial | partiall?ed\ out | 偏相[关關関] | 편상관
    | (?<!semi)(?<!semi-) parti[ae]l\w*[\W_]* (?:(?:pearson|spearman|rank)\S*\ )?
      (?:[ck]or|r\b|rho)"""
_CONTROL_LIST = r"""(?ix) (?: (?:controll|adjust)(?:ing|ed)\ for:? | conditioned\ on\ variables?:
                          | correlations\ control\ for )
    \ ((?!multipl)[^.;()]{1,200})"""
_UNCOUNTED_CONTROLS = r"(?i)\b(?:all|other|covariates|variables|demographics)\b"
_LIST_SEPARATOR = r",? and |,| & "
_SAS_CONTROL_COUNT = r"\s*(\d{1,3}) +Partial Variables:"

_HALF_OF_MATRIX = r"(?i)(?:above|below)\W+(?:the )?(?:\w+ )?diagonal|(?:upp|low)er\W+triang"

_COUNT = r"[1-9]\d{0,2}(?:[,.\u00a0\u202f ]\d{3})+(?!\d)|\d{1,12}"
_STATED_N = rf"""(?x)
         (?<![^\W_])
         (?: (?P<symbol>[Nn]|[Ss]ample\ [Ss]ize|[Nn]umber\ of\ observations)[*_]*(?:'?s)?[*_]*
             (?: \s*[=:]\s* | \s+\[1\]\s+
               | \s+(?:range[sd]?|ranging|varie[sd])\s+(?:from|between)\s+ )
           | (?:\(obs|Number\ of\ obs(?:ervations)?|Observations) \s*[=:\s]\s* )
         (?P<low>{_COUNT}) (?: \s*(?:[-–—]|to|and)\s* (?P<high>{_COUNT}) )? (?!\.?\d)"""
_NON_DIGIT = r"\D"


@lru_cache(maxsize=_CACHED_LINES)
def is_prose(line: str) -> bool:
    """Return whether the line starts as a caption, a note or a comment does."""
    line = line.lstrip()
    if not line or line[0] in "-.0123456789":  # A line of numbers is ruled out with no pattern.
        return False
    return bool(re.match(_PROSE_START, line[:_PROSE_CHARACTERS]))


@lru_cache(maxsize=_CACHED_LINES)
def is_caption(line: str) -> bool:
    """Return whether the line starts with the number of a table, such as `Table 2`."""
    return bool(re.match(_CAPTION_START, line[:_CAPTION_CHARACTERS]))


@lru_cache(maxsize=_CACHED_LINES)
def is_code(line: str) -> bool:
    """Return whether the line is a command of R, Stata or IPython, and not its output."""
    return bool(re.match(_CODE, line[:_CODE_CHARACTERS]))


def is_sentence(line: str) -> bool:
    """Return whether the line is running text, by the small words in it."""
    return bool(re.search(_RUNNING_TEXT, line[:MAX_NOTE_LENGTH]))


@lru_cache(maxsize=_CACHED_LINES)
@lru_cache(maxsize=_CACHED_LINES)
def names_a_half(line: str) -> bool:
    """Return whether the line speaks of one triangle of a matrix."""
    return bool(re.search(_HALF_OF_MATRIX, line))


def has_word_for_correlation(line: str) -> bool:
    if line.isascii() and not re.search(_PART_OF_ASCII_WORD_FOR_CORRELATION, line.lower()):
        return False
    return bool(re.search(_WORD_FOR_CORRELATION, line))


def find_stated_kind(lines: Iterable[str]) -> str | None:
    """Return the first kind of coefficient that the lines name, by its author or its symbol."""
    for line in lines:
        match = re.search(_COEFFICIENT_KIND, re.sub(_REJECTED_KIND, "", line))
        if match:
            return match.lastgroup
    return None


def find_named_kinds(lines: Iterable[str]) -> set[str]:
    """Return every kind of coefficient whose author the lines name."""
    text = " ".join(lines).lower()
    kinds = [kind for kind, author in _AUTHORS.items() if re.search(author, text)]
    return {kind for kind in kinds if re.search(_AUTHORS[kind], re.sub(_REJECTED_KIND, "", text))}


def count_stated_controls(lines: Sequence[str]) -> int | None:
    """Return how many variables the lines say are controlled for, which is usually 0.

    None means that the correlations are partial, but the number of controls is not given.
    """
    for line in lines:
        controls = re.search(_CONTROL_LIST, line)
        if controls and (has_word_for_correlation(line) or re.match(_NOTE_START, line)):
            if re.search(_UNCOUNTED_CONTROLS, controls[1]):
                return None
            return len(re.split(_LIST_SEPARATOR, controls[1]))
        count = re.match(_SAS_CONTROL_COUNT, line)
        if count:
            return int(count[1])
    if any(re.search(_PARTIAL_CORRELATION, line) for line in lines):
        return None
    return 0


def find_stated_n(lines: Iterable[str]) -> tuple[int | None, str]:
    """Return the sample size that the notes state, with a remark on its source or its absence.

    For a range, such as `ns = 80 to 85`, it is the lower end.
    """
    ranges = _find_size_ranges(lines)
    if not ranges:
        return None, ""
    if len(ranges) > 1:
        sizes = ", ".join(str(ends[0]) for ends in sorted(ranges))
        return None, f"its notes give several sample sizes ({sizes})"
    n, *upper_end = ranges.pop()
    if not MIN_N <= n <= MAX_N:
        return None, f"its note gives n = {n}, which is not from {MIN_N} to {MAX_N:,}"
    if upper_end:
        return n, "the smallest in its note"
    return n, "from its note"


def find_n_in_label(label: str) -> int | None:
    """Return the n in the name of a group or a variable, such as `Men (n = 40)`."""
    if "=" not in label:
        return None
    return find_stated_n([label.replace("(", " (")])[0]  # Without the space it looks like code.


def _find_size_ranges(lines: Iterable[str]) -> set[tuple[int, ...]]:
    """Return the distinct sample sizes in the lines, each as `(n,)` or `(low, high)`."""
    matches: list[re.Match[str]] = []
    for line in lines:
        in_line = list(re.finditer(_STATED_N, line[:MAX_NOTE_LENGTH]))
        if in_line and not is_code(line):
            matches += in_line
    # By convention N is the whole sample, and n is a part of it.
    whole_sample = [match for match in matches if match["symbol"] == "N"]
    ranges = set()
    for match in whole_sample or matches:
        ends = [int(re.sub(_NON_DIGIT, "", end)) for end in match.group("low", "high") if end]
        ranges.add(tuple(sorted(ends)))
    return ranges
