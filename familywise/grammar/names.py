"""The names in a table: their numbering, which are the same, and which are not variables."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from familywise.grammar import prose
from familywise.messages import make_printable

# A comma may lead only in R's `[,1]`: elsewhere it is a decimal comma.
_NUMBERING = re.compile(
    r"(?:\[,?|\()?(\d{1,5}),?(?:\.0$|[.:)\]]|\s[-–]|(?=\s)|$)\s*(.*)", re.S | re.A
)
_CIRCLED = "⁰¹²³⁴⁵⁶⁷⁸⁹" + "".join(map(chr, range(ord("①"), ord("⑳") + 1)))


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.VERBOSE)


# Each of these is matched against a whole key(name), which for `M or %` is `mor`.
MEAN = _words(r"m(?:ean)?(?:or)? | means | mw | mittelwert | media | moyenne | average | avg")
SPREAD = _words(
    r"sds? | st(?:an)?d(?:ard)?(?:dev(?:iations?)?)? | stdev | standardabweichung | dt | dp"
)
SURELY_SUMMARY = _words(r"m(?:ean)?sd | cronbachs?(?:alpha|α|a)? | α | ω | reliabilit(?:y|ies)")
OTHER_SUMMARY = _words(
    r"""alpha | omega | cr | ave | msv | vif | icc | min(?:imum)? | max(?:imum)? | range | median
      | mdn | skew(?:ness)? | kurt(?:osis)? | se | var(?:iance)? | items | total | sum"""
)
SIZE = _words(
    r"""n | nobs | obs | observations | samplesize | npairs
      | n(?:samples?|cases|used|valid|complete)
      | (?:valid|pairwise|total)n | num(?:ber)?(?:of)?(?:obs|observations|cases|samples)"""
)
DEGREES_OF_FREEDOM = _words(r"df | dof | dferror | parameter")
P_VALUE = _words(
    r"""p | ps | \w*pval(?:ue)?s?\w* | p(?:unc|adj\w*|corr|holm|fdr|bonf\w*|raw) | (?:adj\w*|raw)p
      | (?:pearson|spearman)s?p | q(?:val(?:ue)?)? | fdr | prob(?:abilit(?:y|ies)\w*|r)?
      | pr(?:[tzf]|chisq) | sig | sig(?:nifi\w+|\d\w+|bilat\w+|unilat\w+|\w+tailed|\w+seitig)"""
)
OTHER_STATISTIC = _words(
    r"""t | z | [tz]?stat(?:istic)?s? | [tz](?:value|score) | se | stderr(?:or)? | bf\d* | power
      | \w*\d\dci\w* | ci(?:\d\d|low|high|up|l|u)\w* | ci | conf\w+ | lower | upper | ll | ul
      | r2 | rsq\w* | adjr2 | abs\w* | covariance | kovarianz | sumofsquares\w* | bias | rank"""
)
OFTEN_A_VARIABLE = _words(r"[tz]score | power | bias | rank | total | sum | range")
COEFFICIENT = _words(
    r"""r | rs | rho | ρ | rxy | rval(?:ue)? | pcc | corr?(?:coeff?|val(?:ue)?|r)?
      | (?:pearson|spearman)s?(?:r|rho|corr?|coef\w*)? | r(?:pearson|spearman)
      | \w*[ck]orr?ela[tcçz]\w*"""
)
_IDENTIFIER = re.compile(
    r"""(?i: (?:.*[\W_])? id | id[\W_].* | unnamed.* | \.\.\.1 | \#
           | [pus]id | userid | uuid | vp(?:n|nr)?
           | (?:subj(?:ect)?|case|participant|respondent|response|patient|person|student|record)
             [\W_]? (?:id|no|nr|num(?:ber)?|code|\#)? \.? | (?:sample|row|obs)id | identifier )
        | .*[a-z]I[Dd]""",
    re.VERBOSE,
)
COUNTER = _words(
    r"index | idx | no | nr | num | number | row(?:names?)? | obs | observation | sn | sno"
)


# These are matched against the words of a head, such as `Spearman_rho` or `r (men)`.
_R_WORD = _words(
    r"""r | rs | rho | ρ | tau[ab]? | τ | [ps]?corr?(?:coeff?|el)?s? | pcc
      | \w*[ck]orr?[eé]la[tcçzs]\w* | pearsons?r? | spearmans?r? | kendalls?(?:tau)?
      | \w*(?:相关|相關|相関|상관|корреляц)\w*"""
)
_P_WORD = _words(r"p | pval(?:ue)?s? | padj | valor | q(?:val(?:ue)?)? | fdr | sig\w* | prob\w*")
_ABOUT_R = _words(
    r"""ci\d* | conf | lo | low(?:er)? | hi | high | upp?(?:er)? | lwr | upr | [lu]l | [lu]ci
      | [tzs] | se | sd | std | err(?:or)? | abs(?:olute)? | sq(?:uared?)? | diff(?:erence)? | delta
      | strength | type | method | rank(?:ing)? | direction | interpretation | magnitude
      | crit(?:ical)?"""
)


class Role(Enum):
    """What a head or a row's label says that its numbers are."""

    R = auto()
    P = auto()
    N = auto()
    DF = auto()
    OTHER = auto()


@lru_cache(maxsize=1 << 14)
def find_role(name: str) -> Role | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"['’]s\b", "", strip_markup(name[:200])))
    words = re.findall(r"[^\W_]+", spaced.casefold())

    def has(vocabulary: re.Pattern[str]) -> bool:
        return any(map(vocabulary.fullmatch, words))

    if re.fullmatch(r"(?:r|rho|corr?) ?\(.+[,;].+\)", name):
        return Role.R
    if is_named(name, SIZE) or (words[:1] == ["n"] and has(_words(r"obs\w*|pairs?|used|total"))):
        return Role.N
    if is_named(name, DEGREES_OF_FREEDOM):
        return Role.DF
    if is_named(name, P_VALUE) or (has(_P_WORD) and (has(_R_WORD) or "p" in words)):
        return Role.P
    is_rank_correlation = "rank" in words and has(_words("corr\\w*|spearman|kendall"))
    is_about_r = has(_R_WORD) and has(_ABOUT_R) and not is_rank_correlation
    if is_named(name, OTHER_STATISTIC) or is_about_r or re.fullmatch(r"t ?\(\d+\)|\|.+\|", name):
        return Role.OTHER
    return Role.R if is_named(name, COEFFICIENT) or (has(_R_WORD) and len(words) < 7) else None


def infer_coefficient_kind(head: str) -> tuple[str, bool]:
    """The kind of coefficient under a head, and whether it is partial."""
    return prose.find_stated_kind([head]) or "pearson", "part" in head.lower()


def strip_markup(name: str) -> str:
    """Without the markup of Markdown, HTML or a spreadsheet's formula, and on one line."""
    name = re.sub(r"<sup>[^<>]{0,9}</sup>|</?(?:b|i|em|strong|br) ?/?>|\\(?=[_*\[\]])", "", name)
    wrapped = re.fullmatch(r'(\*\*?|`)(.+)\1|="(.*)"', name := " ".join(name.split()))
    return (wrapped[2] or wrapped[3]) if wrapped else name


@lru_cache(maxsize=1 << 14)
def make_name_key(name: str) -> str:
    """The name without case, spaces or punctuation, or the X that R puts before a digit."""
    letters = re.sub(
        r"[\W_]", "", unicodedata.normalize("NFKC", strip_markup(name[:200]))
    ).casefold()
    return re.sub(r"^x(?=\d+\D)", "", letters) or name


def is_short_for(head: str, name: str) -> bool:
    """As `SLD` is for `Sleep debt`, and Stata's `satisf~n` for `satisfaction`."""
    short, long = sorted((make_key_without_number(head), make_key_without_number(name)), key=len)
    letters = iter(long)
    return bool(short) and (
        f"({head})" in name or (short[0] == long[0] and all(c in letters for c in short))
    )


def is_named(name: str, *vocabularies: re.Pattern[str]) -> bool:
    return any(words.fullmatch(make_name_key(name)) for words in vocabularies)


def is_summary(name: str) -> bool:
    return is_named(name, MEAN, SPREAD, SURELY_SUMMARY, OTHER_SUMMARY, SIZE, P_VALUE)


def is_identifier(name: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(name))


def split_numbering(name: str) -> tuple[int | None, str]:
    """The number and the rest of `3. stress`, `(3)` or R's `[,3]`."""
    if name and name[0] in _CIRCLED:
        name = f"{unicodedata.numeric(name[0]):.0f} {name[1:]}"
    found = _NUMBERING.fullmatch(name)
    return (int(found[1]), found[2]) if found else (None, name)


def make_key_without_number(name: str) -> str:
    return make_name_key(split_numbering(name)[1] or name)


def parse_bare_number(name: str) -> int | None:
    number, rest = split_numbering(name)
    return None if rest else number


def are_consecutive(numbers: Sequence[int | None]) -> bool:
    start = numbers[0] if numbers else None
    return start is not None and all(number == start + at for at, number in enumerate(numbers))


def remove_numbering(names: Sequence[str]) -> list[str]:
    """Numbers go only if they count the names: `5 km run` keeps its own."""
    parts = list(map(split_numbering, names))
    if (
        len(names) > 1
        and are_consecutive([number for number, _ in parts])
        and (parts[0][0] or 0) <= 2
    ):
        return [rest or name for name, (_, rest) in zip(names, parts)]
    return list(names)


def make_labels(names: Sequence[str]) -> list[str]:
    """Safe to show, and distinct: a repeated name is another variable."""
    seen: Counter[str] = Counter()
    labels = []
    for position, name in enumerate(names, 1):
        label = make_printable(strip_markup(name)) or f"V{position}"
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return labels
