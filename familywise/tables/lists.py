"""A list of coefficients, separated by any mix of commas, semicolons, spaces and lines."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from familywise import limits, values
from familywise.errors import InputError
from familywise.grammar.prose import find_stated_n, is_prose
from familywise.messages import quote
from familywise.parsed import NO_NUMBERS, Pairs, SourceInfo

_SEPARATORS = ",;|\"'[]"
_TO_SPACES = str.maketrans(_SEPARATORS, " " * len(_SEPARATORS))
# A word of its own with one comma, such as -0,35: not the commas of .1,.2 or 0,0.5,1.
_COMMA_NUMBER = rf"""(?x) (?<![^\s;|"']) ([-+{values.MINUS_SIGNS}]?\d*) , (\d+(?:[eE][-+]?\d+)?)
                          (?=[*†]*(?:[;|"']|,?(?:\s|$)))"""
# These too are compiled only if they are needed.
_DATA_STATEMENT = r"(?im)^[ \t]*(?:\d+[ \t]*)?DATA[ \t]*(?=[-+.]*\d)"
_OTHER_STATEMENT = r"(?im)^[ \t]*(?:\d+[ \t]*(?!DATA)[A-Z']|REM\b).*|:.*"
_R_INDEX = r"(?m)^ *\[\d+\](?= )"
_COMMENT = r"(?m)^[ \t]*#(?!N/?A\b|NV\b|NUM!|NULL!|DIV/|VALUE!).*"
_TWO_CELLS = r"[;\t|]|,(?!\d\d)"
_USUAL_DISTINCT = 20_001  # with four decimals
_MOST_REMEMBERED = 250_000
_CHUNK = 1 << 18


def is_clearly_a_list(text: str) -> bool:
    """Whether a look at the start rules out a table. If not, the table readers decide."""
    if _is_basic(text):
        return True
    is_long = len(text) > _CHUNK
    body, _, prose = split_off_prose(text[:_CHUNK].rstrip("-+.,eE0123456789") if is_long else text)
    lines = [line for line in _unindexed(body).split("\n", 5000) if line.strip(_SEPARATORS + " \t")]
    try:
        rows = [_spaced(line).split() for line in lines[:40]]
        known = _Coefficients()
        sizes = [abs(known[word]) for row in rows for word in row[:200]]
    except InputError:
        return False
    headings = [line for line in prose if not is_prose(line)]
    if len(rows) == 1 or all(len(row) == 1 for row in rows):
        has_names = bool(headings) and (
            len(rows) == 1 or bool(re.search(_TWO_CELLS, "\n".join(lines[:40])))
        )
        return bool(rows) and not has_names and (is_long or sizes.count(1) < 3)
    has_diagonal = not all(0 < abs(known[row[0]]) < 1 for row in rows[:3]) or lines[0][0] in ",;\t|"
    is_square = len(lines) - len(rows[0]) in (0, 1)  # 1: with a blank diagonal
    return not (headings or has_diagonal or is_square)


def read_list(text: str, m: int | None) -> Pairs:
    """The first m coefficients, or all. As in 1988, nothing beyond the m-th is looked at."""
    body, first_line, prose = split_off_prose(text)
    body = _spaced(body)
    if len(body) > 2 * limits.MAX_CORRELATIONS:
        limits.check_count(m or sum(map(len, _words_in_chunks(body))))
    chunks = _words_in_chunks(body)
    words, known = chain.from_iterable(chunks), _Coefficients()
    try:
        found = (
            map(known.__getitem__, islice(words, m))
            if m
            else chain.from_iterable(map(known.of_all, chunks))
        )
        r = latest = list(found)
        while m and known.has_gaps and (gaps := latest.count(math.nan)):
            latest = list(map(known.__getitem__, islice(words, gaps)))  # Gaps are not in m.
            r += latest
    except InputError as error:
        line = first_line + _line_of(known.last, body)
        is_beyond = sum(abs(values.find_number(word) or 0) > 1 for word in body[:2000].split()) > 2
        way_out = ", or for raw data add --shape raw" if is_beyond else ""
        raise InputError(f"line {line}: {error}{way_out}") from None
    if not r:
        raise InputError(NO_NUMBERS)

    skipped = [f"skipped {quote(line)}" for line in prose if len(line) > 1 and not is_prose(line)]
    unread = sum(1 for _ in words)
    notes = [f"the list has {len(r) + unread:,} values; using the first {m:,}"] if unread else []
    return Pairs(SourceInfo("list", "a list", skipped[:3], *find_stated_n(prose), notes), r)


def parse_typed_coefficients(text: str) -> list[float]:
    """One answer from the keyboard: a coefficient, several, or a pasted column."""
    return list(map(_coefficient, _spaced(text).split()))


def split_off_prose(text: str) -> tuple[str, int, list[str]]:
    """The numbers, the line that they start on, and the headings and notes around them."""
    prose = []
    if "#" in text:
        prose += re.findall(_COMMENT, text)
        text = re.sub(_COMMENT, "", text)
    if _is_basic(text):
        text = re.sub(_DATA_STATEMENT, "", re.sub(_OTHER_STATEMENT, "", text))
    start, end = 0, len(text)
    while start < end:
        line_end = text.find("\n", start) + 1 or end
        line = text[start : min(line_end, start + _CHUNK)]
        if not _is_heading(line):
            break
        prose.append(line)
        start = line_end
    while start < end:
        line_start = max(start, text.rfind("\n", start, end) + 1)
        line = text[line_start : min(end, line_start + _CHUNK)]
        if line.translate(_TO_SPACES).strip() and not is_prose(line):
            break
        prose.append(line)
        end = max(start, line_start - 1)
    prose = [kept for line in prose if (kept := line.strip().strip(_SEPARATORS).strip())]
    return text[start:end], text.count("\n", 0, start) + 1, prose


def _is_basic(text: str) -> bool:
    return "data" in text[:_CHUNK].lower() and bool(re.search(_DATA_STATEMENT, text[:_CHUNK]))


def _unindexed(text: str) -> str:
    """Without the [1] that R prints before each line of a vector."""
    return re.sub(_R_INDEX, "", text) if "[" in text else text


def _is_heading(line: str) -> bool:
    """Words above the list. A mistyped first value, such as O.35 or .3x, is not a heading."""
    if is_prose(line):
        return True
    words = line.translate(_TO_SPACES).split()
    if words and (words[0].lower() in values.MISSING or values.find_number(words[0]) is not None):
        return False
    return not re.search(r"(?<![1-9])[.,]\d|^\W*(?:\d|inf|infinity)\W*$", line, re.I)


def _spaced(text: str) -> str:
    """The text with only white space between values, and points for decimal commas."""
    text = _unindexed(text)
    if "," in text and _has_decimal_commas(text):
        text = re.sub(_COMMA_NUMBER, r"\1.\2", text)
    for separator in _SEPARATORS:
        text = text.replace(separator, " ")
    return text


def _has_decimal_commas(text: str) -> bool:
    """0,35 can only be .35, but 0,1 could be two values: then the rest of the text decides."""
    if not re.search(r",\d(?!\.)", text):
        return False
    doubtful = []
    for found in re.finditer(_COMMA_NUMBER, text):
        if found[2] not in ("0", "1"):
            return True
        doubtful.append(found)
    if doubtful and len(doubtful) == text.count(","):
        whole, fraction = doubtful[0].groups()
        raise InputError(
            f"'{whole},{fraction}' could be one value or two; "
            f"write {whole}.{fraction}, or put a space between them"
        )
    return False


def _words_in_chunks(text: str) -> Iterator[list[str]]:
    """Split a piece at a time, so that a million words never exist at once."""
    start = 0
    while start < len(text):
        space = re.compile(r"\s").search(text, start + _CHUNK)
        end = space.end() if space else len(text)
        yield text[start:end].split()
        start = end


def _coefficient(word: str) -> float:
    return values.parse_coefficient(word.rstrip("*†") or word)


class _Coefficients(dict[str, float]):
    """Parses each distinct word once. A gap is NaN."""

    last = ""
    has_gaps = False

    def of_all(self, words: list[str]) -> Iterable[float]:
        """Values at full precision never come again, so plain ones are not remembered."""
        if len(self) > _USUAL_DISTINCT and "_" not in "".join(words):
            with suppress(ValueError):
                plain = list(map(float, words))
                if math.isfinite(sum(plain)) and max(map(abs, plain), default=0) <= 1:
                    return plain
        return map(self.__getitem__, words)

    def __missing__(self, word: str) -> float:
        self.last = word
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        if word.lower() in values.MISSING:
            self.has_gaps = True
            self[word] = math.nan
        else:
            self[word] = _coefficient(word)
        return self[word]


def _line_of(word: str, body: str) -> int:
    """How many lines come before the first with this word."""
    return next(at for at, line in enumerate(body.split("\n")) if word in line.split())
