"""Read what a table's caption and notes say about its marks of significance.

Legends come in too many wordings and languages to list. So the text is reduced to its marks and its
levels, in order, and each mark is bound to the level beside it:

    * p < .05. ** p < .01.                                   mark, level, mark, level
    **. Correlation is significant at the 0.01 level         mark, level
    p < .05*, p < .01**                                      level, mark, level, mark
    ***, ** and * denote significance at 1%, 5% and 10%      three marks, three levels
"""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from familywise.grammar import prose

NOT_SIGNIFICANT = 1.0  # the level of a mark that claims nothing
DOT = "·"  # stands for the full stop that R uses as a mark

_LOOSEST_LEVEL = 0.25  # a larger number in a note is something else, such as a reliability
_USUAL_LEVELS = (0.1, 0.05, 0.025, 0.01, 0.005, 0.001, 0.0001)  # these need no `p <` before them
_LEVEL_PLACES = 9  # enough to remove the rounding error of a division or a subtraction
_MIN_FULL_LINE = 65  # a shorter line ends its paragraph
_MAX_WRAPPED_LINE = 250  # a longer line is a whole paragraph
_MAX_GAP = 90  # characters from a mark to its level, which is enough for SPSS in any language

_PLAIN_SYMBOLS = str.maketrans(
    dict.fromkeys("∗⁎＊✱⋆★☆", "*")
    | dict.fromkeys("⩽≦", "≤")
    | dict.fromkeys("\xa0\u2009\u202f\n", " ")
    | {"＜": "<", "⁺": "+", "✝": "†", "𝑝": "p", "\u200b": ""}
    | {raised: f"<sup>{letter}</sup>" for raised, letter in zip("ᵃᵇᶜᵈᵗ", "abcdt")}
)
_LATEX_SYMBOLS = {"ast": "*", "star": "*", "dagger": "†", "dag": "†", "ddagger": "‡", "ddag": "‡"}
_LATEX_SYMBOLS |= {"le": "≤", "leq": "≤", "lt": "<", "textless": "<", "alpha": "α"}
_LATEX_COMMAND = re.compile(r"\\([a-zA-Z]+)")
_ESCAPED_STAR = "\ue000"  # holds the place of `\*` while Markdown's emphasis is removed
_EMPHASIS = re.compile(r"(\*\*|\*|_)([^\W\d_](?:[^*_<≤=\d]{0,60}[^*_<≤=\d\s,;])?)\1")
_EMPHASIZED_LINE = re.compile(r"^[*_]((?:\(|Note).*[.)\d])[*_]$")
_RAISED_BY_CARET = re.compile(r"\^([a-z])\b\^?|\^([*†‡+]+)\^?")
_RAISED_SYMBOLS = re.compile(r"<sup>([^\w<]+)</sup>")
_TAG = re.compile(r"</?(?:b|i|em|strong|span|font|sub|small|br|p)\b[^<>]*>|[\\{}$`]")
_SPACED_STARS = re.compile(r"(?<!\*)\*(?: \*(?!\*))+")

_NUMBER = r"0?[.,]\d+"
_LOWER_LIMIT = re.compile(rf"{_NUMBER} ?[<≤]=? ?(?=[pP]\b)")  # of `.01 < p < .05`
_BEFORE_P = r"[ =:.]*(?:[pP] ?[<≤]|[Ss]ignif|indicates|denotes|Correlation is)"
_TOKEN = re.compile(
    rf"""(?P<mark> \*+ | †+ | ‡+ | [§¶]
                 | (?<=['‘"]) \. (?=['’"])
                 | (?<![\w.]) (?: \++ | \#+ | [\^~°] | [a-dt] ) (?=(?-x:{_BEFORE_P}))
                 | (?<=[.;,]) (?: \++ | \#+ | [a-dt] ) (?=(?-x:{_BEFORE_P})) )
       | <sup>\(?(?P<raised>\w)\)?</sup>
       | (?P<relation> [<≤>≥]=?\ ? )?
         (?<![\d]) (?: (?P<percent>\d\d?(?:[.,]\d+)?)\ ?(?:%|percent|per\ cent)
                     | (?P<fraction>{_NUMBER}) )""",
    re.VERBOSE,
)
_LIST_GAP = re.compile(r"(?i)[ ,;/&()\[\]]*(?:and|or|und|y|et)?[ (]*(?:p ?)?")
_MARK_LIST_GAP = re.compile(r"(?i) ?(?:[,/&(\[]|\) ?[\[(]|,? ?(?:and|or|und|y|et) ) ?")
_GAP_BEFORE_MARK = re.compile(r"""[ =:('"‘“\[]*(?:is )?(?:marked )?(?:with |by )?""")
_END_OF_SENTENCE = re.compile(r"(?<=[^\W\d]{2}|.[\d)])(?<![Ss]ig)(?<!ignif)[.;] ")
_CONFIDENCE_INTERVAL = re.compile(r"(?i) ?(?:CI|conf\w+ int)")  # after `95%`
_DENIAL = re.compile(
    r"(?i)[ =:.]*(?:indicates |denotes )?"
    r"(?:not? (?:statistically )?sig|non-? ?sig|insig|n\.?s\b|p ?[>≥])"
)

_ONE_TAIL = re.compile(
    r"(?i)\b(?:one|1|single)[-‐‑– ]?(?:tail|side)|1-seitig"
    r"|einseitig|unilat[eé]ral|[单單][尾侧側]|片側"
)
_TWO_TAILS = re.compile(
    r"(?i)\b(?:two|2)[-‐‑– ]?(?:tail|side)|2-seitig|zweiseitig|bilat[eé]ral|[双雙][尾侧側]|両側"
)
_NO_ADJUSTMENT = re.compile(
    r"""(?ix) \b(?:not|no|without|before)\ (?:\S+\ ){0,2}?(?:adjust|correct)\w*
              (?:\ for\ multipl\w+(?:\ \w+)?)?
        | \bun(?:adjust|correct)ed(?:\ for\ multipl\w+(?:\ \w+)?)?
        | (?:p.value\ )?adjustment\ method:\ none"""
)
_ADJUSTMENT = re.compile(
    r"""(?ix) bonferr?oni | \bholm | hochberg | hommel | [sš]id[aá]k | benjamini | \bfdr | \bfwer?\b
        | false.discovery | family.?wise | multiple[- ](?:compar|test|hypoth) | multiplicity
        | (?:adjusted|corrected|adj\.?)[ _]?(?:p\b|alpha|α|signif) | \bq[- ]?(?:<|val)
        | \bp[-_. (]*(?:val\w*[_. ]*)?(?:are\ |were\ |is\ )?(?:adj|corrected|corr\b|holm|bonf|fdr)
        | significance\ (?:is|was)\ (?:adjusted|corrected)"""
)
# Coefficients and tests whose p does not follow from r and n.
_OTHER_TEST = re.compile(
    r"""(?ix) (?:poly|tetra)choric | polyserial | (?<!point.)biserial | \blatent | attenuat\w+
        | bootstrap\w* | permutation | \bcluster(?:ed|ing|-robust) | imput\w+
        | (?<!-)\bweighted | (?:sampl\w+|survey|population)\ weights
        | multi-?level | (?:within|between)[- ](?:person|subject|individual|group|team)
        | repeated.measures | rmcorr | bayes\w* | credible | \bFIML\b | \bmeta-?analy\w+
        | effective\ (?:sample|degrees) | autocorrelation | cram[eé]r"""
)
# A sentence such as `All |r| > .20 are significant`, which claims something for unmarked cells.
_GENERAL_CLAIM = re.compile(
    r"""(?ix) \b(?:all|other|remaining)\ (?:\S+\ ){0,2}
              (?:correlations?|coefficients?|values?|[rp]'?s?)\b
        | \br'?s?\|?\ ?[>≥] | [>≥]=?\ ?[|±]+\ ?0?[.,]\d | unless | except | unmarked
        | (?:greater|larger|higher|more)\ than | (?:above|exceed\w*|over)\ [|±]*0?[.,]\d
        | \d\|?\ (?:and|or)\ (?:above|greater|higher|larger|more) | critical\ (?:value|r\b)
        | (?:correlations|coefficients|values)\ [>≥]
        | bold | italic | underlin | shad(?:ed|ing) | highlight | colou?red | \bfett"""
)
_FULL_STOP = re.compile(r"(?<!\bp)\. ")  # but not that of `p. < .05`
_SIGNIFICANCE = re.compile(r"(?i)signifi[ck]|\bp'?s? ?[<≤]|critical")
_MISSING_DATA = re.compile(
    r"(?i)pair-?wise(?! corr)|missing|\b(?:n'?s?|sizes?) (?:var[yi]|differ|rang)"
    r"|varying|\bn ?[≤<]|up to \d"
)
_TWO_TRIANGLES = re.compile(
    r"(?i)\b(?:below|lower)\b.{0,150}\b(?:above|upper)\b"
    r"|\b(?:above|upper)\b.{0,150}\b(?:below|lower)\b"
)
_LEAST_N = re.compile(r"(?i)\bn'?s? ?[≥>]|(?:minimum|smallest|min\.?) (?:n\b|sample)|at least \d")
_COUNT = r"(\d{1,3}(?:,\d{3})+|\d{1,9})(?![.,]?\d)"
_SIZE_RANGES = (
    re.compile(
        rf"""(?ix) \b(?:n'?s?|sizes?|observations|cases)\b [^.;\d]{{0,45}}
             {_COUNT} \ ?(?:\([^()]*\)\ )?(?:[-–—−~]+|to|and)\ ?(?:n\ ?=\ ?)? {_COUNT}"""
    ),
    re.compile(rf"(?i){_COUNT} ?[<≤]=? ?n ?[<≤]=? ?{_COUNT}"),
)
_SIZE = re.compile(rf"(?i)\bn(?:'?s|[ _]?m(?:in|ax))? ?= ?{_COUNT}")
_ABOUT_TESTS = re.compile(
    r"(?i)tail|sided|seitig|lateral|adjust|correct|bonferr|holm|\bfdr|pair-?wise|missing|signifi"
    r"|\bn'?s? ?[=≥≤<>]|\bns? (?:rang|var)|sample size|spearman|kendall|choric|bootstrap|parenthes"
)
_OTHER_IN_BRACKETS = re.compile(r"(?i)standard errors?|\bS\.?Es?\b|\bt[- ](?:stat|val)")
_TABLE_LABEL = re.compile(r"(?i)\W*((?:tab\w{2,4}) [A-Z]?\d+(?:\.\d+)?[a-z]?)\b")


class Legend(NamedTuple):
    """What the text around a table says about how its correlations were tested."""

    levels: Mapping[str, float]  # by mark; empty if there is no legend
    is_contradictory: bool  # a mark has two levels, or more stars have a looser one
    has_general_claim: bool  # it claims significance in words or by a typeface, and not by a mark
    tails: frozenset[int]  # the numbers of tails that it names
    is_adjusted: bool
    other_test: str  # a word, such as "polychoric", which shows that r and n do not give p
    kinds: frozenset[str]  # the coefficients that it names
    sizes: frozenset[int]  # every sample size that it states
    has_range_of_n: bool
    may_have_fewer_cases: bool  # a pair's n may be below all of those sizes
    may_have_more_cases: bool
    has_other_in_brackets: bool  # so a number in brackets after an r is not its p


class _Group(NamedTuple):
    """A mark or a level, or a list of either."""

    marks: list[str]
    levels: list[float]
    start: int
    end: int


def read_legend(caption: Sequence[str], notes: Sequence[str]) -> Legend:
    """Return what a table's caption and notes say. A legend in the notes comes first."""
    caption_text, note_text = _join_lines(caption), _join_lines(notes)
    definitions = _find_definitions(note_text) or _find_definitions(caption_text)
    levels = dict(definitions)
    text = f"{caption_text}. {note_text}"
    tails = {count for count, words in ((1, _ONE_TAIL), (2, _TWO_TAILS)) if words.search(text)}
    other_test = _OTHER_TEST.search(text)
    ranges = [match for pattern in _SIZE_RANGES for match in pattern.finditer(text)]
    counts = [count for match in (*ranges, *_SIZE.finditer(text)) for count in match.groups()]
    sizes = frozenset(int(count.replace(",", "")) for count in counts)
    # If the triangles hold two groups, a single N may be that of both together.
    may_be_total = len(sizes) == 1 and bool(_TWO_TRIANGLES.search(text))
    return Legend(
        levels=levels,
        is_contradictory=len(set(definitions)) > len(levels) or not _are_in_order(levels),
        has_general_claim=_has_general_claim(text) or _denies_by_mark(levels),
        tails=frozenset(tails),
        is_adjusted=bool(_ADJUSTMENT.search(_NO_ADJUSTMENT.sub("", text))),
        other_test=other_test[0] if other_test else "",
        kinds=frozenset(prose.find_named_kinds([text])),
        sizes=sizes,
        has_range_of_n=bool(ranges),
        may_have_fewer_cases=may_be_total or (not ranges and bool(_MISSING_DATA.search(text))),
        may_have_more_cases=not ranges and bool(_LEAST_N.search(text)),
        has_other_in_brackets=bool(_OTHER_IN_BRACKETS.search(text)),
    )


def select_legend_lines(lines: Sequence[str]) -> list[str]:
    """Return those of the lines under a table that are its notes, and not the text that goes on.

    Running text may speak of other tests, such as a one-tailed t test or a Bonferroni correction.
    """
    end = 0
    has_legend = False
    for index, line in enumerate(lines):
        if not line:
            continue
        is_definition = bool(_find_definitions(simplify_markup(line)))
        is_paragraph = len(line) > _MAX_WRAPPED_LINE and index > 0
        is_on_tests = index - end <= 1 and _ABOUT_TESTS.search(line)
        # In a double-spaced manuscript, an empty line comes within a sentence.
        is_next = index == end or (index == end + 1 and len(lines[end - 1]) > _MIN_FULL_LINE)
        is_running_on = end > 0 and is_next and not lines[end - 1].endswith(".")
        is_note = is_definition or prose.is_prose(line)
        if is_note or ((is_on_tests or is_running_on) and not is_paragraph):
            end = index + 1
        elif is_paragraph or (has_legend and not lines[index - 1]):
            break
        has_legend = has_legend or is_definition
    return [line for line in lines[:end] if line]


def find_table_label(caption: Iterable[str]) -> str:
    """Return the number that a caption gives its table, such as `Table 2`, or ""."""
    for line in caption:
        label = _TABLE_LABEL.match(line)
        if label and prose.is_caption(line):
            return label[1][0].upper() + label[1][1:].replace("ABLE", "able")
    return ""


def simplify_markup(text: str) -> str:
    """Return text with plain stars and daggers, and with no markup but `<sup>` around a letter."""
    text = html.unescape(text).translate(_PLAIN_SYMBOLS).replace("\\*", _ESCAPED_STAR)
    text = _LATEX_COMMAND.sub(lambda match: _LATEX_SYMBOLS.get(match[1], ""), text)
    text = _EMPHASIS.sub(r"\2", text).replace(_ESCAPED_STAR, "*")
    text = _TAG.sub("", text)
    text = _RAISED_BY_CARET.sub(lambda match: match[2] or f"<sup>{match[1]}</sup>", text)
    text = " ".join(_RAISED_SYMBOLS.sub(r"\1", text).split())
    return _SPACED_STARS.sub(lambda match: match[0].replace(" ", ""), text)


def _join_lines(lines: Sequence[str]) -> str:
    """Return the lines as one text, without any Markdown emphasis around a whole line."""
    return " ".join(simplify_markup(_EMPHASIZED_LINE.sub(r"\1", line)) for line in lines)


def _find_definitions(text: str) -> list[tuple[str, float]]:
    """Return each mark with its level, whether the marks stand before their levels or after."""
    text = _LOWER_LIMIT.sub("", text)
    groups = _find_groups(text)
    marks_first: list[tuple[str, float]] = []
    levels_first: list[tuple[str, float]] = []
    denials = []
    for group in groups:
        if group.marks and _DENIAL.match(text, group.end):
            denials.append((group.marks[-1], NOT_SIGNIFICANT))
    for left, right in pairwise(groups):
        gap = text[left.end : right.start]
        if left.marks and len(gap) <= _MAX_GAP and not _END_OF_SENTENCE.search(gap):
            if not _DENIAL.match(text, left.end):
                marks_first += _pair_up(left.marks, right.levels)
        elif left.levels and _GAP_BEFORE_MARK.fullmatch(gap):
            levels_first += _pair_up(right.marks, left.levels)
    return max(marks_first, levels_first, key=len) + denials


def _pair_up(marks: list[str], levels: list[float]) -> list[tuple[str, float]]:
    """Bind a list of marks to a list of levels. Authors do not always give both in one order."""
    if len(marks) != len(levels):
        return []
    if all(mark.startswith("*") for mark in marks):
        return list(zip(sorted(marks), sorted(levels, reverse=True)))
    return list(zip(marks, levels))


def _find_groups(text: str) -> list[_Group]:
    """Return the marks and the levels of a text in order, with those of one list together."""
    groups: list[_Group] = []
    for match in _TOKEN.finditer(text):
        mark = match["mark"] or match["raised"]
        level = None if mark else _read_level(match)
        previous = groups[-1] if groups else _Group([], [], 0, 0)
        gap = text[previous.end : match.start()]
        if mark:
            mark = DOT if mark == "." else mark
            if previous.marks and _MARK_LIST_GAP.fullmatch(gap):
                groups[-1] = previous._replace(marks=[*previous.marks, mark], end=match.end())
            else:
                groups.append(_Group([mark], [], *match.span()))
        elif level:
            is_in_list = len(groups) > 1 and len(groups[-2].marks) > len(previous.levels) > 0
            if is_in_list and _LIST_GAP.fullmatch(gap):
                groups[-1] = previous._replace(levels=[*previous.levels, level], end=match.end())
            else:
                groups.append(_Group([], [level], *match.span()))
    return groups


def _read_level(match: re.Match[str]) -> float | None:
    """Return the level of significance that a number stands for, or None if it is not one."""
    relation = match["relation"] or ""
    if match["percent"]:
        level = round(float(match["percent"].replace(",", ".")) / 100, _LEVEL_PLACES)
        is_of_interval = _CONFIDENCE_INTERVAL.match(match.string, match.end())
        if level > 1 - _LOOSEST_LEVEL and not is_of_interval:
            level = round(1 - level, _LEVEL_PLACES)  # `significant at the 95% level`
    else:
        level = float(match["fraction"].replace(",", "."))
    if relation.startswith((">", "≥")) or not 0 < level <= _LOOSEST_LEVEL:
        return None
    return level if relation or level in _USUAL_LEVELS else None


def _are_in_order(levels: Mapping[str, float]) -> bool:
    """Return whether each further star has a stricter level."""
    by_stars = [levels[mark] for mark in sorted(levels) if mark.startswith("*")]
    return all(looser > stricter for looser, stricter in pairwise(by_stars))


def _denies_by_mark(levels: Mapping[str, float]) -> bool:
    """Return whether only what is not significant is marked, so that no mark is itself a claim."""
    return set(levels.values()) == {NOT_SIGNIFICANT}


def _has_general_claim(text: str) -> bool:
    """Return whether a sentence calls correlations significant without using a mark."""
    return any(
        _GENERAL_CLAIM.search(sentence) and _SIGNIFICANCE.search(sentence)
        for sentence in _FULL_STOP.split(text)
    )
