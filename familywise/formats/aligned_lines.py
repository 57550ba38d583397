"""Which words of a space-separated line belong together in one cell."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from familywise.formats.delimited import is_rule
from familywise.grammar import names
from familywise.grammar.cells import (
    MISSING_VALUE,
    NUMBER,
    REMARK,
    TEXT,
    is_diagonal_entry,
    is_fraction,
    is_integer,
    parse_cell,
)
from familywise.grammar.prose import is_code, is_prose

# A quoted name; an interval or a bound; or a word with the stars or the (n) that follow it.
_WORD = re.compile(
    r""" "(?P<quoted>[^"]*)"(?!\S) | <\ [\d.,]+(?:e-\d+)?\**
       | [\[(]\ *[-−]?[\d.]{1,20}(?:[,;]\ +|\ +|\ to\ )[-−]?[\d.]{1,20}\ *[\])]
       | \S{0,40}[.,]\d{1,40}\** (?:\ {1,2}[*†]+)?
         (?:\ \((?:[npN]\ ?[=<]\ ?|<\ ?)?[\d.]{1,20}\)\S*)? (?!\S) | \S+ """,
    re.VERBOSE,
)


class Phrase(NamedTuple):
    start: int
    end: int
    text: str


class Line:
    def __init__(self, number: int, words: list[Phrase]) -> None:
        self.number = number
        self.words = words

    @property
    def text(self) -> str:
        return _joined(self.words).text

    @cached_property
    def has_decimal(self) -> bool:
        return any(is_decimal(word.text) for word in self.words)

    @cached_property
    def values(self) -> list[Phrase]:
        """Those after its name, which may have whole numbers in it."""
        start = next((at for at, word in enumerate(self.words) if is_decimal(word.text)), None)
        while start and parse_cell(self.words[start - 1].text).kind is MISSING_VALUE:
            start -= 1
        return self.words[-1:] if start is None else self.words[start:]

    @cached_property
    def holds_values(self) -> bool:
        """As against a title, a name alone, or a header such as `item 1  item 2`."""
        if self.has_decimal:
            return True
        kinds = [parse_cell(word.text).kind for word in self.words]
        if set(kinds) == {REMARK}:  # intervals, or bounds of p
            return any(map(str.isdigit, self.words[0].text))
        last = _runs(self.words)[-1]
        if self.has_wide_gap and len(last) < len(self.words):
            if kinds[-1] is MISSING_VALUE:
                return True
            if len(last) > 1 and _may_be_numbered(_joined(last[:-1]).text) and kinds[-2] is TEXT:
                return False
        has_names_between = (NUMBER, TEXT) in pairwise(kinds[1:])
        return kinds[-1] in (NUMBER, MISSING_VALUE) and not has_names_between

    @property
    def whole_numbers(self) -> list[int]:
        numbers = [] if self.has_decimal else [names.parse_bare_number(w.text) for w in self.words]
        return [number for number in numbers if number is not None]

    @cached_property
    def has_wide_gap(self) -> bool:
        words = self.words[1:] if names.parse_bare_number(self.words[0].text) else self.words
        return any(b.start - a.end > 1 for a, b in pairwise(words))

    @property
    def is_spread_out(self) -> bool:
        """Indented, or with wide spaces in it, as a header is and a name is not."""
        return self.words[0].start > 1 or self.has_wide_gap


def words_of(line: str) -> list[Phrase]:
    return [Phrase(*found.span(), found[found.lastindex or 0]) for found in _WORD.finditer(line)]


def is_decimal(text: str) -> bool:
    return parse_cell(text).kind is NUMBER and bool(re.search(r"[.,·]\d", text))


def _joined(words: list[Phrase]) -> Phrase:
    return Phrase(words[0].start, words[-1].end, " ".join(word.text for word in words))


def _runs(
    words: list[Phrase], ends_run: Callable[[Phrase], bool] = lambda _: False
) -> list[list[Phrase]]:
    """Words with single spaces between them."""
    runs: list[list[Phrase]] = []
    for word in words:
        if (
            runs
            and word.start - runs[-1][-1].end == 1
            and not (ends_run(word) or ends_run(runs[-1][-1]))
        ):
            runs[-1].append(word)
        else:
            runs.append([word])
    return runs


def runs_of(words: list[Phrase]) -> list[Phrase]:
    return list(map(_joined, _runs(words)))


def data_phrases(lines: list[Line], above: list[Line]) -> list[list[Phrase]]:
    """A value is a phrase by itself; a name runs to its last word that is not a value."""
    phrased = [list(_names_and_values(line.words)) for line in lines]
    uses = Counter(names.split_numbering(phrases[0].text)[1] for phrases in phrased)
    heading = f" {' '.join(line.text for line in above)} "
    # Where the other rows' values start, but for a diagonal, which may stand anywhere.
    firsts = [
        row[1]
        for row in phrased[:60]
        if row[1:] and row[1].start - row[0].end > 1 and not is_diagonal_entry(row[1].text)
    ]
    for phrases in phrased:
        if len(phrases) > 1 and _ends_name(phrases, uses, heading, firsts):
            phrases[:2] = [_joined(phrases[:2])]
    return phrased


def _names_and_values(words: list[Phrase]) -> Iterator[Phrase]:
    for run in _runs(words, lambda word: is_decimal(word.text)):
        end = max(
            (at + 1 for at, word in enumerate(run) if parse_cell(word.text).kind is TEXT), default=0
        )
        if end:
            yield _joined(run[:end])
        yield from run[end:]


def _ends_name(
    phrases: list[Phrase], uses: Counter[str], heading: str, firsts: list[Phrase]
) -> bool:
    """Whether the integer after a name is its end, as in `item 1`, and not the first value."""
    name, number = phrases[:2]
    if (
        parse_cell(name.text).kind is not TEXT
        or not is_integer(number.text)
        or number.start - name.end > 1
    ):
        return False
    if not _may_be_numbered(name.text):
        return False
    stands_apart = any(
        value.start - number.end > 1
        and (int(number.text) > 1 or any(_overlap(value, at) for at in firsts))
        for value in phrases[2:3]
    )
    is_one_of_several = uses[names.split_numbering(name.text)[1]] > 1
    return is_one_of_several or stands_apart or f" {name.text} {number.text} " in heading


def _may_be_numbered(name: str) -> bool:
    """After `N` or `Pearson Correlation`, a whole number is a value."""
    return not (names.find_role(name) or names.is_summary(name))


def _overlap(a: Phrase, b: Phrase) -> bool:
    return a.start < b.end and b.start < a.end


def header_phrasings(
    words: list[Phrase], row_names: list[str], columns: list[list[Phrase]]
) -> Iterator[list[Phrase]]:
    """The ways to cut a header into names, likeliest first."""
    if by_rows := _as_row_names(words, row_names):
        yield by_rows
    yield runs_of(words)
    if names.parse_bare_number(words[-1].text) is not None:
        is_head = [
            names.parse_bare_number(w.text) is not None or names.is_summary(w.text) for w in words
        ]
        if (corner := is_head.index(True)) > 1:
            yield [_joined(words[:corner]), *words[corner:]]
    yield words
    # R leaves a single space between names, but ends each where its column ends.
    ends = sorted({phrase.end for row in columns for phrase in row[1:]})
    if ends and set(ends) <= {word.end for word in words}:
        yield [
            _joined(list(name)) for _, name in groupby(words, lambda w: bisect_left(ends, w.end))
        ]


def _as_row_names(words: list[Phrase], row_names: list[str]) -> list[Phrase] | None:
    known = {
        name
        for name in (*row_names, *(names.split_numbering(name)[1] for name in row_names))
        if " " in name
    }
    longest = min(20, max((name.count(" ") + 1 for name in known), default=0))
    phrases, at = [], 0
    while at < len(words):
        lengths = range(min(longest, len(words) - at), 1, -1)
        length = next((n for n in lengths if _joined(words[at : at + n]).text in known), 1)
        phrases.append(_joined(words[at : at + length]))
        at += length
    return phrases if len(phrases) < len(words) else None


# Which lines of a log or a page belong to one table, and which are prose.


_MOST_HEAD_LINES = 4
_COLUMN_TYPES = re.compile(r"(?:\s*<\w+>)+|(?:\s*_{3,})+")  # a tibble's, and Mplus's underlines
_NO_ROW = re.compile(
    r"""^(?!.*\(\w\ ?=) [^(]* =               # an equation
      | ^\s*\[\d+\] | ^Signif                 # R's vector, and its key to the stars
      | :\ *\d+$ | ^\s*\(obs=                 # a count
      | ^\[\d+\ rows | dtype:\                # the last line of a print by pandas
      | :\d\d.{0,40}\ INFO\b                  # a program's log""",
    re.VERBOSE,
)
_VALUE_LABEL = re.compile(r"(?<![\w.])\d+ ?= ?(?=[^\W\d])")  # `1=never` within a variable's label


class Segment(NamedTuple):
    above: list[Line]  # titles, the header, and rows that are only a name
    body: list[Line]


def segments(lines: list[str], span: range) -> Iterator[Segment | str]:
    """Each table, and between them each other line."""
    table, waiting = Segment([], []), list[Line]()
    gap_at = None  # how many lines were waiting when a blank one came
    # Among whole numbers, 1 2 3 is a case and not a header.
    has_fractions = any(re.search(r"(?<![1-9])[.,]\d", lines[at]) for at in span)
    last_number = 0

    def ended(heads: int) -> Iterator[Segment | str]:
        """Close the table, and leave that many lines waiting to head the next."""
        nonlocal table, waiting
        rest = waiting[: len(waiting) - heads]
        # Names alone may end an upper triangle.
        named = rest[: min(1, len(rest) if gap_at is None else gap_at)] if table.body else []
        if table.body:
            yield Segment(table.above, table.body + named)
            yield from [""] * (gap_at is not None)
        yield from (lines[line.number - 1] for line in rest[len(named) :])
        table, waiting = Segment(waiting[len(rest) :], []), []

    for at in span:
        text = _undecorated(lines[at])
        if is_rule(lines[at]) or _COLUMN_TYPES.fullmatch(text):
            continue
        if not text:
            gap_at = len(waiting) if gap_at is None else gap_at
            continue
        line = Line(at + 1, words_of(text))
        if _is_no_row(text) or _is_sentence(line):
            yield from ended(0)
            yield lines[at]
            gap_at = None
        elif has_fractions and _numbers_columns(line, last_number, is_first=not table.body):
            last_number = line.whole_numbers[-1]
            waiting.append(line)
        elif not line.holds_values or _is_one_numbered_name(line):
            waiting.append(line)
        else:
            if table.body and _goes_on(table, waiting, line, is_after_gap=gap_at is not None):
                table.body.extend(waiting)
            else:
                yield from ended(min(len(waiting) - _own(table, waiting, gap_at), _MOST_HEAD_LINES))
            table.body.append(line)
            waiting, gap_at = [], None
    yield from ended(0)


def _own(table: Segment, waiting: list[Line], gap_at: int | None) -> int:
    """Of the waiting lines, those that stand right under the table and apart from the next."""
    return gap_at if table.body and gap_at and gap_at < len(waiting) else 0


def _undecorated(line: str) -> str:
    """Without Stata's bar after the names, pandas' final backslash, or a tibble's `e- 5`."""
    line = line.expandtabs().replace("|", " ").rstrip().removesuffix("\\").rstrip()
    return re.sub(r"(?<=\de[-+]) +(?=\d)", lambda spaces: "0" * len(spaces[0]), line)


def _is_no_row(text: str) -> bool:
    statistic = re.fullmatch(r" *([^:]{1,20}): *\S+", text[:300])  # such as `p-value: .028`
    is_statement = bool(statistic and names.find_role(statistic[1]))
    is_output = bool(_NO_ROW.search(_VALUE_LABEL.sub("", text[:300])))
    return is_statement or is_output or is_prose(text) or is_code(text)


def _is_sentence(line: Line) -> bool:
    if len(line.words) > 200 or line.has_wide_gap:
        return False
    if len(line.values) == 1 and len(line.words) > 9 and line.has_decimal:
        return True
    kinds = [parse_cell(word.text).kind for word in line.values]
    if not line.has_decimal:
        return len(line.words) > {".": 5, ":": 3}.get(line.words[-1].text[-1:], 200)
    return kinds.count(TEXT) > kinds.count(NUMBER) or line.words[-1].text[-1] in ":;"


def _goes_on(table: Segment, waiting: list[Line], line: Line, *, is_after_gap: bool) -> bool:
    if any(_is_head(other, table, line, is_after_gap) for other in waiting) or len(waiting) > 3:
        return False
    is_named = any(parse_cell(word.text).kind is TEXT for word in line.words[:4])
    is_bare = not any(parse_cell(word.text).kind is TEXT for word in table.body[0].words[:4])
    if is_named and is_bare and len(table.body) > 2 and len(line.words) > 2 * len(line.values):
        return False
    if not (is_after_gap or waiting) or names.is_summary(line.words[0].text):
        return True
    recent = [other for other in table.body[-60:] if other.holds_values]
    heads = {word.text for other in table.above[-1:] for word in other.words}
    if heads and line.has_decimal and parse_cell(line.words[0].text).kind is TEXT:
        is_complete = heads <= {word.text for other in table.body for word in other.words[:6]}
        if is_complete and is_after_gap and len(line.values) < len(heads):
            return False
    first = line.values[0]
    return not any(other.has_wide_gap for other in recent) or any(
        value.start < first.end and first.start < value.end
        for other in (*recent, *table.above[-1:])
        for value in other.words[other.holds_values :] or other.words
    )


def _is_head(other: Line, table: Segment, below: Line, is_after_gap: bool) -> bool:
    """As against a section's title, or the rest of a long name."""
    if other.whole_numbers[1:] or any(other.text == above.text for above in table.above):
        return True
    is_over_values = other.words[-1].end > below.values[0].start
    is_set_off = other.has_wide_gap or other.words[0].start > below.words[0].start + 1
    has_as_many = len(other.words) > 1 and len(below.words) - len(other.words) in (0, 1)
    is_over_bare_values = len(below.values) == len(below.words) == len(other.words)
    return (is_over_values and is_set_off) or (is_after_gap and has_as_many) or is_over_bare_values


def _numbers_columns(line: Line, last_number: int, *, is_first: bool) -> bool:
    """Whether the line is a header of 1 2 3, or goes on from the last such header."""
    numbers = line.whole_numbers
    if not names.are_consecutive(numbers) or any(is_fraction(word.text) for word in line.words):
        return False
    if len(numbers) == 1 and (is_first or names.parse_bare_number(line.words[-1].text) is None):
        return False
    starts = len(numbers) > 1 and numbers[0] <= (2 if is_first else 1)
    return starts or (
        last_number > 0
        and numbers[0] == last_number + 1
        and not is_first
        and line.words[0].start > 1
    )


def _is_one_numbered_name(line: Line) -> bool:
    """The last part of a wrapped table may have `item 12` alone over its one column."""
    *name, number = line.words
    if not name or not is_integer(number.text) or number.text == "1" or is_decimal(number.text):
        return False
    is_close = number.start - name[-1].end == 1
    return (
        name[0].start > 1 and is_close and all(parse_cell(word.text).kind is TEXT for word in name)
    )
