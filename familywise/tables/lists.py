"""Read a list of coefficients, separated by any mix of commas, semicolons, spaces and lines."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache as cache_result
from itertools import chain, islice

from familywise import limits, values
from familywise.errors import InputError
from familywise.family import PrintedCell
from familywise.grammar.prose import find_stated_n, is_prose
from familywise.messages import quote
from familywise.parsed import NO_NUMBERS, Pairs, SourceInfo

_CHUNK = 1 << 18  # characters that are examined or split at a time
_USUAL_DISTINCT = 20_001  # the number of coefficients that can be written with four decimals
_MAX_CACHED_WORDS = 250_000  # bounds the memory of the cache
_MAX_SKIPPED_LINES_SHOWN = 3

# This much of the start of a text shows whether it is a list.
_COUNTED_LINES = 5000
_SAMPLE_LINES = 40
_SAMPLE_WORDS_PER_LINE = 200
_SAMPLE_CHARACTERS = 2000
_ROWS_CHECKED_FOR_DIAGONAL = 3
_MIN_ONES_OF_DIAGONAL = 3  # this many ones may be a matrix that is written as a single line
_MIN_LARGE_VALUES_OF_RAW_DATA = 3  # fewer values beyond 1 may be typing errors

_SEPARATORS = ",;|\"'[]"
_SEPARATORS_TO_SPACES = str.maketrans(_SEPARATORS, " " * len(_SEPARATORS))
_NUMBER_CHARACTERS = "-+.,eE0123456789"

# The patterns are strings, so that each is compiled only if it is needed.
# A word of its own with one comma, such as -0,35, but not the commas of .1,.2 or 0,0.5,1.
_NUMBER_WITH_COMMA = rf"""(?x)
    (?<![^\s;|"']) ([-+{values.MINUS_SIGNS}]?\d*) , (\d+(?:[eE][-+]?\d+)?)
    (?=[*†]*(?:[;|"']|,?(?:\s|$)))"""
_POSSIBLE_DECIMAL_COMMA = r",\d(?!\.)"
_BASIC_DATA_KEYWORD = r"(?im)^[ \t]*(?:\d+[ \t]*)?DATA[ \t]*(?=[-+.]*\d)"
_OTHER_BASIC_STATEMENT = r"(?im)^[ \t]*(?:\d+[ \t]*(?!DATA)[A-Z']|REM\b).*|:.*"
_R_VECTOR_INDEX = r"(?m)^ *\[\d+\](?= )"
_COMMENT = r"(?m)^[ \t]*#(?!N/?A\b|NV\b|NUM!|NULL!|DIV/|VALUE!).*"
_CELL_SEPARATOR = r"[;\t|]|,(?!\d\d)"
_MISTYPED_VALUE = r"(?i)(?<![1-9])[.,]\d|^\W*(?:\d|inf|infinity)\W*$"
_WHITE_SPACE = r"\s"


def read_list(text: str, m: int | None) -> Pairs:
    """Read the first m coefficients of a list, or all of them if m is None.

    As in 1988, a value beyond the m-th is not checked.
    """
    body, first_line, prose = _split_off_prose(text)
    body = _normalize_separators(body)
    if len(body) > 2 * limits.MAX_CORRELATIONS:  # A value and its space take two characters.
        limits.check_count(m or sum(map(len, _split_in_chunks(body))))

    cache = _CoefficientCache()
    try:
        if m:
            r, unread = _parse_first_values(body, m, cache)
        else:
            r, unread = _parse_all_values(body, cache), 0
    except InputError as error:
        line = first_line + _count_lines_before(cache.last_word, body)
        hint = ", or for raw data add --shape raw" if _is_like_raw_data(body) else ""
        raise InputError(f"line {line}: {error}{hint}") from None
    if not r:
        raise InputError(NO_NUMBERS)

    skipped = [f"skipped {quote(line)}" for line in prose if len(line) > 1 and not is_prose(line)]
    notes = []
    if unread:
        notes.append(f"the list has {len(r) + unread:,} values. Using the first {m:,}")
    n, n_remark = find_stated_n(prose)
    source = SourceInfo("list", "a list", skipped[:_MAX_SKIPPED_LINES_SHOWN], n, n_remark, notes)
    if "*" not in body and "†" not in body:
        return Pairs(source, r)
    split_words = cache_result(body.split)
    source = source._replace(caption=prose[:1], table_notes=prose[::-1])
    return Pairs(source, r, printed_cell=lambda index: PrintedCell(split_words()[index]))


def parse_typed_coefficients(text: str) -> list[float]:
    """Parse one answer from the keyboard: a coefficient, several, or a pasted column."""
    return [_parse_coefficient(word) for word in _normalize_separators(text).split()]


# Telling a list from a table


def is_clearly_a_list(text: str) -> bool:
    """Return whether the start of the text rules out a table. If not, the table readers decide."""
    if _is_basic_program(text):
        return True
    is_long = len(text) > _CHUNK
    if is_long:
        text = text[:_CHUNK].rstrip(_NUMBER_CHARACTERS)  # The cut may fall inside a number.
    body, _, prose = _split_off_prose(text)
    lines = _remove_r_indexes(body).split("\n", _COUNTED_LINES)
    lines = [line for line in lines if line.strip(_SEPARATORS + " \t")]
    if not lines:
        return False
    sample = lines[:_SAMPLE_LINES]
    cache = _CoefficientCache()
    try:
        rows = [_normalize_separators(line).split() for line in sample]
        magnitudes = [abs(cache[word]) for row in rows for word in row[:_SAMPLE_WORDS_PER_LINE]]
    except InputError:
        return False
    has_heading = any(not is_prose(line) for line in prose)

    if len(rows) == 1 or all(len(row) == 1 for row in rows):  # a single row, or a single column
        # Above several cells, the heading may hold their names.
        if has_heading and (len(rows) == 1 or re.search(_CELL_SEPARATOR, "\n".join(sample))):
            return False
        return is_long or magnitudes.count(1) < _MIN_ONES_OF_DIAGONAL

    first_values = (cache[row[0]] for row in rows[:_ROWS_CHECKED_FOR_DIAGONAL])
    starts_with_fractions = all(0 < abs(value) < 1 for value in first_values)
    starts_with_blank_cell = lines[0][0] in ",;\t|"
    has_diagonal = starts_with_blank_cell or not starts_with_fractions
    is_square = len(lines) - len(rows[0]) in (0, 1)  # With a blank diagonal, a row is one short.
    return not (has_heading or has_diagonal or is_square)


def _is_like_raw_data(body: str) -> bool:
    """Return whether the text starts with several numbers that are too large for correlations."""
    numbers = map(values.find_number, body[:_SAMPLE_CHARACTERS].split())
    too_large = [number for number in numbers if number is not None and abs(number) > 1]
    return len(too_large) >= _MIN_LARGE_VALUES_OF_RAW_DATA


# Separating the numbers from the text around them


def _split_off_prose(text: str) -> tuple[str, int, list[str]]:
    """Return the text of the numbers, the number of its first line, and the prose around it."""
    comments = []
    if "#" in text:
        comments = re.findall(_COMMENT, text)
        text = re.sub(_COMMENT, "", text)
    if _is_basic_program(text):
        text = re.sub(_OTHER_BASIC_STATEMENT, "", text)
        text = re.sub(_BASIC_DATA_KEYWORD, "", text)
    headings, start = _read_headings(text)
    notes, end = _read_closing_notes(text, start)
    prose = [line.strip().strip(_SEPARATORS).strip() for line in comments + headings + notes]
    first_line = text.count("\n", 0, start) + 1
    return text[start:end], first_line, [line for line in prose if line]


def _read_headings(text: str) -> tuple[list[str], int]:
    """Return the lines above the numbers, and the offset at which the numbers start."""
    headings = []
    start = 0
    while start < len(text):
        line_break = text.find("\n", start)
        line_end = len(text) if line_break < 0 else line_break + 1
        line = text[start : min(line_end, start + _CHUNK)]
        if not _is_heading(line):
            break
        headings.append(line)
        start = line_end
    return headings, start


def _read_closing_notes(text: str, start: int) -> tuple[list[str], int]:
    """Return the lines below the numbers, the last first, and the offset where the numbers end."""
    notes = []
    end = len(text)
    while start < end:
        line_start = max(start, text.rfind("\n", start, end) + 1)
        line = text[line_start : min(end, line_start + _CHUNK)]
        if line.translate(_SEPARATORS_TO_SPACES).strip() and not is_prose(line):
            break
        notes.append(line)
        end = max(start, line_start - 1)
    return notes, end


def _is_heading(line: str) -> bool:
    """Return whether a line above the list is words. A mistyped `O.35` or `.3x` is not."""
    if is_prose(line):
        return True
    words = line.translate(_SEPARATORS_TO_SPACES).split()
    if words and (words[0].lower() in values.MISSING or values.find_number(words[0]) is not None):
        return False
    return not re.search(_MISTYPED_VALUE, line)


def _is_basic_program(text: str) -> bool:
    """Return whether the values are in the DATA statements of a BASIC program."""
    start = text[:_CHUNK]
    return "data" in start.lower() and bool(re.search(_BASIC_DATA_KEYWORD, start))


def _remove_r_indexes(text: str) -> str:
    """Remove the `[1]` that R prints before each line of a vector."""
    return re.sub(_R_VECTOR_INDEX, "", text) if "[" in text else text


def _normalize_separators(text: str) -> str:
    """Return the text with only white space between values, and points for decimal commas."""
    text = values.attach_leading_signs(_remove_r_indexes(text))
    if "," in text and _has_decimal_commas(text):
        text = re.sub(_NUMBER_WITH_COMMA, r"\1.\2", text)
    for separator in _SEPARATORS:
        text = text.replace(separator, " ")
    return text


def _has_decimal_commas(text: str) -> bool:
    """Return whether the text has decimal commas, or raise InputError if that cannot be told.

    `0,35` can only be .35, but `0,1` could be two values. Then the other commas decide.
    """
    if not re.search(_POSSIBLE_DECIMAL_COMMA, text):
        return False
    ambiguous = []
    for match in re.finditer(_NUMBER_WITH_COMMA, text):
        whole, fraction = match.groups()
        if fraction not in ("0", "1"):
            return True
        ambiguous.append((whole, fraction))
    if ambiguous and len(ambiguous) == text.count(","):
        whole, fraction = ambiguous[0]
        raise InputError(
            f"'{whole},{fraction}' could be one value or two. "
            f"Write {whole}.{fraction}, or put a space between them"
        )
    return False


# Parsing the numbers


def _parse_all_values(body: str, cache: _CoefficientCache) -> list[float]:
    return list(chain.from_iterable(map(cache.parse_words, _split_in_chunks(body))))


def _parse_first_values(body: str, m: int, cache: _CoefficientCache) -> tuple[list[float], int]:
    """Return the values up to the m-th that is not missing, and the number of words after it."""
    words = chain.from_iterable(_split_in_chunks(body))
    r: list[float] = []
    needed = m
    while needed:
        batch = list(map(cache.__getitem__, islice(words, needed)))
        r += batch
        # count() finds NaN by identity, and the cache always returns math.nan itself.
        needed = batch.count(math.nan) if cache.has_missing_values else 0
    return r, sum(1 for _ in words)


def _split_in_chunks(text: str) -> Iterator[list[str]]:
    """Yield the words a chunk at a time, so that a million of them never exist at once."""
    start = 0
    while start < len(text):
        space = re.compile(_WHITE_SPACE).search(text, start + _CHUNK)
        end = space.end() if space else len(text)
        yield text[start:end].split()
        start = end


def _parse_coefficient(word: str) -> float:
    """Parse a coefficient, which may be followed by stars or daggers."""
    return values.parse_coefficient(word.rstrip("*†") or word)


class _CoefficientCache(dict[str, float]):
    """Maps a word to its coefficient, or to NaN if it is missing. Each word is parsed once."""

    last_word = ""  # the last word that was parsed, which after an error is the bad one
    has_missing_values = False

    def __missing__(self, word: str) -> float:
        self.last_word = word
        if len(self) > _MAX_CACHED_WORDS:
            self.clear()
        if word.lower() in values.MISSING:
            self.has_missing_values = True
            self[word] = math.nan
        else:
            self[word] = _parse_coefficient(word)
        return self[word]

    def parse_words(self, words: list[str]) -> Iterable[float]:
        """Return the coefficient of each word.

        Values at full precision never come again. So once the cache is larger than rounded values
        could make it, a chunk of plain coefficients is parsed without it.
        """
        if len(self) > _USUAL_DISTINCT and "_" not in "".join(words):  # float() accepts `0.1_2`.
            with suppress(ValueError):
                numbers = list(map(float, words))
                if math.isfinite(sum(numbers)) and max(map(abs, numbers), default=0) <= 1:
                    return numbers
        return map(self.__getitem__, words)


def _count_lines_before(word: str, body: str) -> int:
    """Count the lines that come before the first one with this word."""
    return next(index for index, line in enumerate(body.split("\n")) if word in line.split())
