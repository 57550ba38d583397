"""Interpret the names of rows and columns: which are statistics, which match, how they count."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from familywise.grammar import prose
from familywise.messages import make_printable

_MAX_NAME_LENGTH = 200  # no more of a name is examined, so that a huge cell takes no time
_MAX_WORDS_NAMING_R = 6  # a longer text that mentions a correlation is a title
_CACHED_NAMES = 1 << 14  # each name is asked about by many checks, and in a log by many tables
MAX_FIRST_NUMBER = 2  # numbering starts at 0 or 1, or at 2 in a triangle without its first row


def _compile_words(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.VERBOSE)


# Vocabularies for is_named. Each must match the whole key of a name. The key of `M or %` is `mor`.
MEAN = _compile_words(
    r"m(?:ean)?(?:or)? | means | mw | mittelwert | media | moyenne | average | avg"
)
SPREAD = _compile_words(
    r"sds? | st(?:an)?d(?:ard)?(?:dev(?:iations?)?)? | stdev | standardabweichung | dt | dp"
)
SURELY_SUMMARY = _compile_words(
    r"m(?:ean)?sd | cronbachs?(?:alpha|α|a)? | α | ω | reliabilit(?:y|ies)"
)
OTHER_SUMMARY = _compile_words(
    r"""alpha | omega | cr | ave | msv | vif | icc | min(?:imum)? | max(?:imum)? | range | median
      | mdn | skew(?:ness)? | kurt(?:osis)? | se | var(?:iance)? | items | total | sum"""
)
SIZE = _compile_words(
    r"""n | nobs | obs | observations | samplesize | npairs
      | n(?:samples?|cases|used|valid|complete)
      | (?:valid|pairwise|total)n | num(?:ber)?(?:of)?(?:obs|observations|cases|samples)"""
)
DEGREES_OF_FREEDOM = _compile_words(r"df | dof | dferror | parameter | freiheitsgrade | gl | ddl")
P_VALUE = _compile_words(
    r"""p | ps | \w*pval(?:ue)?s?\w* | p(?:unc|adj\w*|corr|holm|fdr|bonf\w*|raw) | (?:adj\w*|raw)p
      | (?:pearson|spearman)s?p | q(?:val(?:ue)?)? | fdr | prob(?:abilit(?:y|ies)\w*|r)?
      | pr(?:[tzf]|chisq) | sig | sig(?:nifi\w+|\d\w+|bilat\w+|unilat\w+|\w+tailed|\w+seitig)"""
)
OTHER_STATISTIC = _compile_words(
    r"""t | z | [tz]?stat(?:istic)?s? | [tz](?:value|score) | se | stderr(?:or)? | bf\d* | power
      | \w*\d\dci\w* | ci(?:\d\d|low|high|up|l|u)\w* | ci | conf\w+ | lower | upper | ll | ul
      | r2 | rsq\w* | adjr2 | abs\w* | covariance | kovarianz | sumofsquares\w* | bias | rank
      | effectsizefishers?z | seeffectsize | vsmpr | bootstrap[a-z]? | \w*confidenceinterval"""
)
OFTEN_A_VARIABLE = _compile_words(r"[tz]score | power | bias | rank | total | sum | range")
COEFFICIENT = _compile_words(
    r"""r | rs | rho | ρ | rxy | rval(?:ue)? | pcc | corr?(?:coeff?|val(?:ue)?|r)?
      | (?:pearson|spearman)s?(?:r|rho|corr?|coef\w*)? | r(?:pearson|spearman)
      | \w*[ck]orr?ela[tcçz]\w*"""
)
CORNER = _compile_words(r"(?:study)?(?:variable[sn]?|measures?|scales?|constructs?|factors?)")
CONTROLS_CORNER = _compile_words(  # of SPSS's table of partial correlations
    r"controlvar\w* | kontrollvariablen? | vari[aá]\w+d[ei]contr[oô]l\w*"
)
COUNTER = _compile_words(
    r"index | idx | no | nr | num | number | row(?:names?)? | obs | observation | sn | sno"
)

# Vocabularies for the single words of a name, such as `Spearman_rho` or `r (men)`.
_R_WORD = _compile_words(
    r"""r | rs | rho | ρ | tau[ab]? | τ | [ps]?corr?(?:coeff?|el)?s? | pcc
      | \w*[ck]orr?[eé]la[tcçzs]\w* | pearsons?r? | spearmans?r? | kendalls?(?:tau)?
      | \w*(?:相关|相關|相関|상관|корреляц)\w*"""
)
_P_WORD = _compile_words(
    r"p | pval(?:ue)?s? | padj | valor | q(?:val(?:ue)?)? | fdr | sig\w* | prob\w*"
)
_COUNTED_WORD = _compile_words(r"obs\w* | pairs? | used | total")
_RANK_CORRELATION_WORD = _compile_words(r"corr\w* | spearman | kendall")
# Beside a word for r, these name something that is derived from r, as in `r_lower`.
_DERIVED_FROM_R_WORD = _compile_words(
    r"""ci\d* | conf | lo | low(?:er)? | hi | high | upp?(?:er)? | lwr | upr | [lu]l | [lu]ci
      | [tzs] | se | sd | std | err(?:or)? | abs(?:olute)? | sq(?:uared?)? | diff(?:erence)? | delta
      | strength | type | method | rank(?:ing)? | direction | interpretation | magnitude
      | crit(?:ical)?"""
)

# Patterns for a name as it is written.
_R_OF_TWO_VARIABLES = re.compile(r"(?:r|rho|corr?) ?\(.+[,;].+\)")
_T_WITH_DF_OR_ABSOLUTE = re.compile(r"t ?\(\d+\)|\|.+\|")
_IDENTIFIER = re.compile(
    r"""(?i: (?:.*[\W_])? id | id[\W_].* | unnamed.* | \.\.\.1 | \#
           | [pus]id | userid | uuid | vp(?:n|nr)?
           | (?:subj(?:ect)?|case|participant|respondent|response|patient|person|student|record)
             [\W_]? (?:id|no|nr|num(?:ber)?|code|\#)? \.? | (?:sample|row|obs)id | identifier )
        | .*[a-z]I[Dd]""",
    re.VERBOSE,
)
# A comma may lead only in R's `[,1]`. Elsewhere it is a decimal comma.
_NUMBERED_NAME = re.compile(
    r"(?:\[,?|\()?(?P<number>\d{1,5}),?(?:\.0$|[.:)\]]|\s[-–]|(?=\s)|$)\s*(?P<rest>.*)", re.S | re.A
)
_RAISED_OR_CIRCLED_NUMBERS = "⁰¹²³⁴⁵⁶⁷⁸⁹" + "".join(map(chr, range(ord("①"), ord("⑳") + 1)))
_TAG_OR_ESCAPE = re.compile(r"<sup>[^<>]{0,9}</sup>|</?(?:b|i|em|strong|br) ?/?>|\\(?=[_*\[\]])")
_EMPHASIS_OR_FORMULA = re.compile(r'(\*\*?|`)(?P<emphasized>.+)\1|="(?P<quoted>.*)"')
_POSSESSIVE = re.compile(r"['’]s\b")
_CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])")
_WORD = re.compile(r"[^\W_]+")
_NOT_LETTER_OR_DIGIT = re.compile(r"[\W_]")
_X_BEFORE_DIGITS = re.compile(r"^x(?=\d+\D)")


class Role(Enum):
    """The statistic that a row or a column holds, according to its name."""

    R = auto()
    P = auto()
    N = auto()
    DF = auto()
    OTHER = auto()


@lru_cache(maxsize=_CACHED_NAMES)
def find_role(name: str) -> Role | None:
    """Return the statistic that a name stands for, or None for the name of a variable.

    For example, `Spearman_rho` is R, `Sig. (2-tailed)` is P, and `r_lower` is OTHER.
    """
    words = _split_words(name)
    has_r_word = _has_word(words, _R_WORD)
    if _R_OF_TWO_VARIABLES.fullmatch(name):
        return Role.R
    if is_named(name, SIZE) or (words[:1] == ["n"] and _has_word(words, _COUNTED_WORD)):
        return Role.N
    if is_named(name, DEGREES_OF_FREEDOM):
        return Role.DF
    if is_named(name, P_VALUE) or "p" in words or (has_r_word and _has_word(words, _P_WORD)):
        return Role.P
    if is_named(name, OTHER_STATISTIC) or _T_WITH_DF_OR_ABSOLUTE.fullmatch(name):
        return Role.OTHER
    is_rank_correlation = "rank" in words and _has_word(words, _RANK_CORRELATION_WORD)
    if has_r_word and _has_word(words, _DERIVED_FROM_R_WORD) and not is_rank_correlation:
        return Role.OTHER
    if is_named(name, COEFFICIENT) or (has_r_word and len(words) <= _MAX_WORDS_NAMING_R):
        return Role.R
    return None


def _split_words(name: str) -> list[str]:
    """Split a name into lower-case words: `Pearson's rValue` gives pearson, r and value."""
    text = _POSSESSIVE.sub("", strip_markup(name[:_MAX_NAME_LENGTH]))
    return _WORD.findall(_CAMEL_CASE_BOUNDARY.sub(" ", text).casefold())


def _has_word(words: list[str], vocabulary: re.Pattern[str]) -> bool:
    return any(map(vocabulary.fullmatch, words))


def infer_coefficient_kind(name: str) -> tuple[str, bool]:
    """Return the kind of coefficient in a column of this name, and whether it is partial."""
    return prose.find_stated_kind([name]) or "pearson", "part" in name.lower()


def is_named(name: str, *vocabularies: re.Pattern[str]) -> bool:
    """Return whether the name is in one of the vocabularies, such as MEAN or P_VALUE."""
    key = make_name_key(name)
    return any(vocabulary.fullmatch(key) for vocabulary in vocabularies)


@lru_cache(maxsize=_CACHED_NAMES)
def is_summary(name: str) -> bool:
    """Return whether the name is that of a statistic printed beside a matrix, such as `SD`."""
    return is_named(name, MEAN, SPREAD, SURELY_SUMMARY, OTHER_SUMMARY, SIZE, P_VALUE)


@lru_cache(maxsize=_CACHED_NAMES)
def is_identifier(name: str) -> bool:
    """Return whether a column of this name identifies the cases, as `subject_id` does."""
    return bool(_IDENTIFIER.fullmatch(name))


# Cleaning and comparing names


@lru_cache(maxsize=_CACHED_NAMES)
def strip_markup(name: str) -> str:
    """Return the name on one line, without the markup of Markdown, HTML or a formula."""
    name = " ".join(_TAG_OR_ESCAPE.sub("", name).split())
    match = _EMPHASIS_OR_FORMULA.fullmatch(name)
    if match:
        return match["emphasized"] or match["quoted"]
    return name


@lru_cache(maxsize=_CACHED_NAMES)
def make_name_key(name: str) -> str:
    """Return the key by which names are compared: `Sleep debt` and `sleep.debt` have the same.

    It has no case, spaces or punctuation, nor the X that R puts before a leading digit.
    """
    text = unicodedata.normalize("NFKC", strip_markup(name[:_MAX_NAME_LENGTH]))
    key = _NOT_LETTER_OR_DIGIT.sub("", text).casefold()
    return _X_BEFORE_DIGITS.sub("", key) or name


@lru_cache(maxsize=_CACHED_NAMES)
def make_key_without_number(name: str) -> str:
    """Return the key of a name without its numbering. A bare number is its own key."""
    _, rest = split_numbering(name)
    return make_name_key(rest or name)


def is_short_for(column_name: str, row_name: str) -> bool:
    """Return whether one name abbreviates the other.

    `SLD` is short for `Sleep debt`, and Stata's `satisf~n` for `satisfaction`.
    """
    short, long = sorted(
        (make_key_without_number(column_name), make_key_without_number(row_name)), key=len
    )
    if not short:
        return False
    if f"({column_name})" in row_name:
        return True
    # Each `in` uses up the iterator as far as its letter, so the letters must come in order.
    remaining = iter(long)
    return short[0] == long[0] and all(letter in remaining for letter in short)


def make_labels(names: Sequence[str]) -> list[str]:
    """Return distinct labels that are safe to show. A repeated name is another variable."""
    uses: Counter[str] = Counter()
    labels = []
    for position, name in enumerate(names, 1):
        label = make_printable(strip_markup(name)) or f"V{position}"
        uses[label] += 1
        labels.append(label if uses[label] == 1 else f"{label} ({uses[label]})")
    return labels


# Numbered names


@lru_cache(maxsize=_CACHED_NAMES)
def split_numbering(name: str) -> tuple[int | None, str]:
    """Split `3. stress`, `(3)` or R's `[,3]` into its number, if it has one, and the rest."""
    if name and name[0] in _RAISED_OR_CIRCLED_NUMBERS:
        name = f"{unicodedata.numeric(name[0]):.0f} {name[1:]}"
    match = _NUMBERED_NAME.fullmatch(name)
    if match:
        return int(match["number"]), match["rest"]
    return None, name


@lru_cache(maxsize=_CACHED_NAMES)
def parse_bare_number(name: str) -> int | None:
    """Return the number of a name that is nothing else, such as `3.` or `(3)`, or None."""
    number, rest = split_numbering(name)
    return None if rest else number


def are_consecutive(numbers: Sequence[int | None]) -> bool:
    """Return whether there are numbers, and each is one more than the one before."""
    if not numbers or numbers[0] is None:
        return False
    return all(number == expected for expected, number in enumerate(numbers, numbers[0]))


def is_numbering(numbers: Sequence[int | None]) -> bool:
    """Return whether the numbers count several rows or columns from the start: 1, 2, 3."""
    return len(numbers) > 1 and are_consecutive(numbers) and (numbers[0] or 0) <= MAX_FIRST_NUMBER


def remove_numbering(names: Sequence[str]) -> list[str]:
    """Remove leading numbers, but only if they count the names: `5 km run` keeps its 5."""
    parts = [split_numbering(name) for name in names]
    if is_numbering([number for number, _ in parts]):
        return [rest or name for name, (_, rest) in zip(names, parts)]
    return list(names)
