"""Divide what a caption or a note says between the two triangles of a matrix.

Note. N = 90. Pearson's correlations are above the diagonal, and Spearman's below.
      shared  upper                                              lower
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from familywise.grammar import prose

# In `below .05` and `lower scores`, these words name no triangle.
_SIDE = re.compile(
    r"""\b (?: (?P<lower> below | beneath | under(?:neath)? | lower | bottom | unterhalb | debajo )
             | (?P<upper> above | upper | top | oberhalb | encima
                        | over(?=\ the\ (?:\w+\ )?diag) ) )
        \b (?!\ (?:[pr]\ ?=\ ?)?[|±]?\.?\d | \ (?:the\ )?(?:\.?\d|scores|bound|limit))""",
    re.VERBOSE | re.IGNORECASE,
)
_OUTSIDE_BRACKETS = r"(?![^()]*\))"
_END_OF_SENTENCE = re.compile(rf"(?<=[.;]) {_OUTSIDE_BRACKETS}")
_END_OF_CLAUSE = re.compile(r", | \((?=\w+\W+\w)| (?:and|with|while|whereas) ")
# Where a sentence may turn from one triangle to the other, the surest first.
_TURNS = [
    re.compile(turn + _OUTSIDE_BRACKETS)
    for turn in (r" (?:while|whereas|but) ", r", (?:and|with) ", r", ", r" (?:and|with|und|y) ")
] + [re.compile(r"(?<=\)) ?[/&] ?| [/&] |[;,] ")]
_STATED_N = re.compile(r"\b[Nn] ?= ?\d+(?:,\d{3})*")
# What is said in pairs, as in `Pearson (Spearman) correlations are above (below) the diagonal`.
_PAIRED_FACTS = [
    re.compile(r"(?i)pearson|spearman|kendall"),
    re.compile(r"(?i)zero[- ]order|bivariate|\bpartial"),
    _STATED_N,
]
_SYMBOL = re.compile(r"\b(?:r|rho|ρ|tau|τ)\b(?! ?[<>=])")
_N_AS_A_CLAUSE = re.compile(r"(?:^|, )[Nn] ?= ?[\d,]*\d(?:,|\W*$)")
_PARTIAL = re.compile(
    r"(?i)^(?!.*\bp[- ]val).*(?:\bpartial|(?:controll|adjust)(?:ing|ed) for (?!multipl))"
)
# `Spearman's rho for men above and women below` names one statistic for two groups.
_BEFORE_GROUP = re.compile(r"(?i)(?<!olling)(?<!olled)(?<!usting)(?<!usted) (?:for|among|at) ")
_STATISTIC = re.compile(r"(?i)correlat|coeffic|value|covari|zero.order|raw|unadjust|\b[pr]\b")
_PLACE = re.compile(r"(?i)\s(?:are|is|appear)\s.*")  # what follows a list of controls


class TriangleNotes(NamedTuple):
    """What some lines say of one triangle, of the other, and of the whole table."""

    own: list[str]
    other: list[str]
    shared: list[str]

    def find_kind(self) -> str | None:
        """Return the kind of coefficient that is named for this triangle, or is left for it."""
        kind = prose.find_stated_kind(self.own)
        if kind:
            return kind
        other_kinds = prose.find_named_kinds(self.other)
        remaining = prose.find_named_kinds(self.shared) - other_kinds
        return remaining.pop() if other_kinds and len(remaining) == 1 else None

    def select_lines_with_n(self) -> list[str]:
        """Return the lines that may give this triangle's n. That of two groups together is not."""
        if any(prose.find_stated_n(self.own)):
            return self.own
        are_two_kinds = len(prose.find_named_kinds(self.own + self.other)) > 1
        if not any(prose.find_stated_n(self.other)):
            return self.shared
        return self.other + self.shared if are_two_kinds else []

    @property
    def mentions_controls(self) -> bool:
        """Whether either triangle is said to hold partial correlations."""
        return any(map(_PARTIAL.search, self.own + self.other))

    @property
    def says_covariances(self) -> bool:
        """Whether this triangle is said to hold covariances, and not correlations."""
        own = " ".join(self.own).lower()
        return "covariance" in own and "correlat" not in own

    def count_controls(self) -> int | None:
        """Return this triangle's number of controls, or None if it has some and no count."""
        if not any(map(_PARTIAL.search, self.own)):
            return 0
        lines = [*(_PLACE.sub("", line) for line in self.own), *self.own, *self.shared]
        return prose.count_stated_controls([f"Note. {line}" for line in lines]) or None


def divide_notes(lines: Sequence[str], side: str) -> TriangleNotes:
    """Sort the sentences of the lines, or their halves, for the "lower" or "upper" triangle."""
    notes = TriangleNotes([], [], [])
    for line in lines:
        if any(line != longer and line in longer for longer in lines) and _SIDE.search(line):
            continue  # A wrapped note is also there as one line, with its sentences whole.
        for sentence in _END_OF_SENTENCE.split(line) if _SIDE.search(line) else [line]:
            for named_side, text in _divide_sentence(sentence):
                if prose.is_prose(line) and not prose.is_prose(text):
                    text = f"Note. {text}"  # Each part of a note is still a note.
                if named_side is None:
                    notes.shared.append(text)
                elif named_side == side:
                    notes.own.append(text)
                else:
                    notes.other.append(text)
    return notes


def _divide_sentence(sentence: str) -> Iterator[tuple[str | None, str]]:
    """Yield each part of a sentence with the triangle that it is about, or with None for both."""
    mentions = list(_SIDE.finditer(sentence))
    if not mentions:
        yield None, sentence
        return
    first = mentions[0]
    second = next((other for other in mentions if other.lastgroup != first.lastgroup), None)
    if second is None:
        yield from _divide_around_one_side(sentence, first.lastgroup)
    else:
        yield from _divide_between_two_sides(sentence, first, second)


def _divide_around_one_side(sentence: str, side: str | None) -> Iterator[tuple[str | None, str]]:
    """Divide a sentence that names one triangle.

    A second coefficient in another clause is for the rest of the table.
    """
    has_two_kinds = len(prose.find_named_kinds([sentence])) > 1
    for clause in _END_OF_CLAUSE.split(sentence) if has_two_kinds else [sentence]:
        yield side if _SIDE.search(clause) else None, clause


def _divide_between_two_sides(
    sentence: str, first: re.Match[str], second: re.Match[str]
) -> Iterator[tuple[str | None, str]]:
    """Divide a sentence that names both triangles, at the words `first` and `second`."""
    turns = (turn.search(sentence, first.end()) for turn in _TURNS)
    cut = next((turn.start() for turn in turns if turn and turn.end() <= second.start()), None)
    halves = [] if cut is None else [sentence[:cut], sentence[cut:]]
    symbols = [] if prose.find_named_kinds([sentence]) else [_SYMBOL]
    for pattern in symbols + _PAIRED_FACTS:
        facts = list(pattern.finditer(sentence))
        is_one_in_each_half = bool(halves) and all(map(pattern.search, halves))
        if len(facts) == 2 and not is_one_in_each_half:
            yield first.lastgroup, facts[0][0]
            yield second.lastgroup, facts[1][0]
            halves = [pattern.sub("", half) for half in halves]
        elif len(facts) > 2 and halves:  # The sentence opens by naming both.
            halves[0] = pattern.sub("", halves[0], max(0, len(pattern.findall(halves[0])) - 1))
    yield from zip((first.lastgroup, second.lastgroup), halves)
    if halves and not _STATISTIC.search(halves[1]) and (group := _BEFORE_GROUP.search(halves[0])):
        yield second.lastgroup, halves[0][: group.start()]
    if len(_STATED_N.findall(sentence)) == 1 and (n := _N_AS_A_CLAUSE.search(sentence)):
        yield from ((side, n[0]) for side in ("lower", "upper"))
