"""Decide what a whole column holds, and convert it to numbers.

The same rules serve every format and every size of file. A column is "named" if the user asked
for it by name. Only then do text, True/False and dates get values.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from familywise.arrays import Floats
from familywise.rawdata import dates, marks, spelling
from familywise.rawdata.chunks import (
    Chunk,
    TextChunk,
    count_cells,
    count_present,
    drop_missing,
    format_cell,
)
from familywise.rawdata.spelling import SpelledNumber

# The types of column, besides dates.DATES and dates.TIMES.
NUMBERS, TEXT, BOOLEANS, EMPTY = "numbers", "text", "True/False", "empty"
_BOOLEAN_WORDS = {"true", "false", "wahr", "falsch", "vrai", "faux", "verdadero", "falso"}

_SAMPLE_CELLS = 2000  # So many, evenly spread, are enough to recognise names or dates.
_MIN_SAMPLE_STEP = 5  # A sample that skips fewer cells saves too little time.
_MIN_DISTINCT_IN_SAMPLE = _SAMPLE_CELLS // 4  # Fewer distinct texts are quick to parse in full.
_CHOICE_CODES = range(-99, 100)  # The options of a survey question have one or two digits.

_DIGITS_OF_A_DOUBLE = 15
# Values this large and this close together differ only in digits that a double may lose.
_LARGE_VALUE = 1e6
_NARROW_RELATIVE_RANGE = 1e-7


class MissingCodes(NamedTuple):
    """The values that the user declared missing with --missing."""

    texts: frozenset[str]  # in lower case
    numbers: Floats

    @classmethod
    def parse(cls, codes: Sequence[str]) -> MissingCodes:
        codes = [code.strip() for code in codes]
        return cls(frozenset(map(str.casefold, codes)), np.array(spelling.parse_values(codes)))

    def includes(self, text: str) -> bool:
        """Whether a cell is one of the codes, in any case or in any spelling of its number."""
        if text.casefold() in self.texts:
            return True
        return len(self.numbers) > 0 and any(
            value in self.numbers for value in spelling.parse_values([text])
        )


class ColumnContent(NamedTuple):
    """What a column holds, and what the user may need to be told about its values."""

    type: str
    n: int
    values: Floats | None = None
    bad_cell: tuple[int, str] | None = None  # the first case that cannot be used, and its text
    is_two_valued: bool = False
    coding: str = ""  # how text became numbers
    guess: str = ""  # how an ambiguous mark was read
    offset: str = ""  # what was subtracted from every value, to keep its last digits
    possible_zero: str = ""  # a text that counts as missing, though it may mean 0
    problem: str = "is not a number"  # what is wrong with the bad cell
    trailing_minus: str = ""  # an example of a cell such as `2-`
    bracketed: str = ""  # an example of a cell such as `(1.25)`, which is read as negative
    anchors: Mapping[str, tuple[int, str]] = {}  # cells such as `7-Agree`: the number and wording
    answer: str = ""  # the commonest word, if a few words repeat


def interpret_column(
    chunks: list[Chunk], missing: MissingCodes, decimal: str, is_named: bool
) -> ColumnContent:
    """Return a column's type and values. `decimal` is the mark that the file shows, if any."""
    if len(missing.numbers):
        chunks = [_blank_out(chunk, missing.numbers) for chunk in chunks]
    number_chunks = [chunk for chunk in chunks if not isinstance(chunk, TextChunk)]
    text_chunks = [chunk for chunk in chunks if isinstance(chunk, TextChunk)]
    plain_count = sum(map(count_present, number_chunks))
    if not plain_count and not is_named:
        content = _interpret_from_sample(text_chunks, missing)
        if content:
            return content

    counts = _count_texts(text_chunks, missing)
    numbers, words = _split_numbers_and_words(counts)
    has_numbers = bool(plain_count or numbers)
    bracketed = _parse_bracketed(words, numbers, number_chunks) if has_numbers else {}
    anchors = _parse_anchors(words, has_numbers) if has_numbers or is_named else {}
    numbers |= bracketed | {text: SpelledNumber(str(anchors[text][0])) for text in anchors}
    words = [text for text in words if text not in numbers]
    number_count = plain_count + sum(counts[text] for text in numbers)
    word_count = sum(counts[text] for text in words)
    is_mostly_words = word_count > number_count
    if is_mostly_words or _holds_choice_lists(counts, number_chunks, decimal):
        content = _interpret_words(chunks, counts, plain_count, is_named)
        # A named column with both numbers and words goes on, so that its first word is reported.
        is_named_mixture = is_named and number_count and words
        if content.values is not None or not is_named_mixture:
            return content

    content = _interpret_numbers(chunks, numbers, words, missing, decimal)
    if content.bad_cell and is_named and not content.n:
        # Every number was a missing-value code, so the words may be the real answers.
        as_words = _interpret_words(chunks, counts, 0, is_named)
        if as_words.is_two_valued:
            return as_words
    if is_mostly_words:
        content = content._replace(type=TEXT)
    assert content.values is not None
    if not content.bad_cell and np.isinf(content.values).any():
        content = content._replace(bad_cell=(int(np.isinf(content.values).argmax()), "Inf"))
    possible_zeros = filter(spelling.may_mean_zero, counts.keys() - numbers.keys())
    return content._replace(
        possible_zero=min(possible_zeros, default=""),
        trailing_minus=next((text for text in numbers if numbers[text].has_trailing_minus), ""),
        bracketed=next(iter(bracketed), ""),
        anchors=anchors,
    )


def code_by_order(
    chunks: list[Chunk], levels: Sequence[str], missing: MissingCodes
) -> ColumnContent | None:
    """Return an ordered factor as 0 and 1, or as 1, 2, 3 and so on, in its declared order.

    Return None if the levels are rising numbers, which are better values than their ranks, or if
    some cell is not among them.
    """
    levels = [
        level
        for level in levels
        if level not in spelling.PLAIN_MISSING and not missing.includes(level)
    ]
    numbers = spelling.parse_values(levels)
    if len(numbers) == len(levels) and numbers == sorted(set(numbers)):
        return None
    text_chunks = _format_chunks(chunks)
    if any(
        not missing.includes(text) for text in _count_texts(text_chunks, missing).keys() - levels
    ):
        return None
    code_of = {level: code for code, level in enumerate(levels, 0 if len(levels) == 2 else 1)}
    values = join_values(text_chunks, code_of)
    return ColumnContent(TEXT, count_present(values), values, coding=_describe_coding(code_of))


def _describe_coding(code_of: Mapping[str, int]) -> str:
    """Return a phrase such as "as no = 0, yes = 1". A long list loses its middle."""
    codes = [f"{level} = {code}" for level, code in code_of.items()]
    if len(codes) > spelling.MAX_ANSWERS:
        codes[2:-1] = ["..."]
    return "as " + ", ".join(codes)


class ClearNumbers(NamedTuple):
    """The texts of a column that are clearly numbers. The other fields are as in `Cells`."""

    value_of: dict[str, float]
    guess: str
    bracketed: str


def parse_numbers(chunks: list[Chunk], missing: MissingCodes, decimal: str) -> ClearNumbers:
    """Return the value of each text of a column that is a number, whatever the others are.

    A doubtful one is left as text: a number in another unit, or `2-`, which may be a school mark.
    """
    counts = _count_texts([chunk for chunk in chunks if isinstance(chunk, TextChunk)], missing)
    numbers, words = _split_numbers_and_words(counts)
    number_chunks = [chunk for chunk in chunks if not isinstance(chunk, TextChunk)]
    has_numbers = numbers or any(map(count_present, number_chunks))
    bracketed = _parse_bracketed(words, numbers, number_chunks) if has_numbers else {}
    numbers |= bracketed
    if _holds_choice_lists(counts, number_chunks, decimal):
        numbers = {text: number for text, number in numbers.items() if "," not in text}
    digits_of, guess, doubtful = marks.resolve_marks(numbers, decimal)
    unreadable = {*doubtful, *_find_odd_letters(numbers)}
    measured = {text: number for text, number in numbers.items() if not missing.includes(text)}
    if _find_odd_unit(measured):
        unreadable.update(text for text, number in measured.items() if number.unit)
    unreadable.update(text for text, number in numbers.items() if number.has_trailing_minus)
    value_of = {text: float(digits) for text, digits in digits_of.items() if text not in unreadable}
    return ClearNumbers(value_of, guess, next(iter(bracketed), ""))


def find_text_levels(chunks: list[Chunk], missing: MissingCodes) -> tuple[list[str], Floats]:
    """Return a column's distinct texts in alphabetical order, and each case's index among them."""
    text_chunks = _format_chunks(chunks)
    levels = sorted(_count_texts(text_chunks, missing), key=lambda text: (text.casefold(), text))
    return levels, join_values(text_chunks, {text: index for index, text in enumerate(levels)})


def needs_spelling(values: Floats, low: float, high: float, decimal: str) -> bool:
    """Whether numbers that were parsed as plain floats must be read again as text.

    They may have lost digits, or some may be thousands, such as 1.234 beside 950.
    """
    if _is_narrow_range(low, high):
        return True
    if decimal or high < marks.NEAR_THOUSAND or max(-low, high) >= 1000:
        return False
    whole = values[values == np.rint(values)]
    return bool(0 < len(whole) < count_present(values) and np.median(whole) >= marks.NEAR_THOUSAND)


# Working with chunks


def _blank_out(chunk: Chunk, codes: Floats) -> Chunk:
    """Return a chunk of numbers with NaN in place of these codes. Text is returned as it is."""
    return chunk if isinstance(chunk, TextChunk) else np.where(np.isin(chunk, codes), np.nan, chunk)


def _format_chunks(chunks: list[Chunk]) -> list[TextChunk]:
    return [chunk if isinstance(chunk, TextChunk) else _format_chunk(chunk) for chunk in chunks]


def _format_chunk(values: Floats) -> TextChunk:
    distinct, codes = np.unique(values, return_inverse=True)
    return TextChunk("\0".join(map(format_cell, distinct.tolist())), codes.astype(np.int32))


def _count_texts(chunks: list[TextChunk], missing: MissingCodes) -> Counter[str]:
    """Count how often each text occurs, leaving out those that are certainly missing values."""
    counts: Counter[str] = Counter()
    for chunk in chunks:
        for text, count in zip(chunk.distinct, np.bincount(chunk.codes).tolist()):
            if not count or text in spelling.PLAIN_MISSING:
                continue
            is_spreadsheet_error = text[0] == "#" and spelling.is_missing(text)
            if not is_spreadsheet_error and text.casefold() not in missing.texts:
                counts[text] += count
    return counts


def _split_numbers_and_words(counts: Counter[str]) -> tuple[dict[str, SpelledNumber], list[str]]:
    """Return the texts that are numbers, and those that are neither numbers nor missing."""
    numbers, words = {}, []
    for text in counts:
        number = spelling.parse_number(text)
        if number:
            numbers[text] = number
        elif not spelling.is_missing(text):
            words.append(text)
    return numbers, words


def _parse_bracketed(
    words: list[str], numbers: Mapping[str, SpelledNumber], number_chunks: list[Floats]
) -> dict[str, SpelledNumber]:
    """Return the words that are negative amounts, such as (1.25). Beside a minus sign, none is."""
    parsed = {text: spelling.parse_bracketed(text) for text in words if text.endswith(")")}
    bracketed = {text: number for text, number in parsed.items() if number}
    if not bracketed or any(number.digits.startswith("-") for number in numbers.values()):
        return {}
    return {} if any((chunk < 0).any() for chunk in number_chunks) else bracketed


def _parse_anchors(words: list[str], has_numbers: bool) -> dict[str, tuple[int, str]]:
    """Return the words that are points of one rating scale, with their number and wording.

    Each point has a wording of its own, which sets `5 (Very calm)` apart from `5 (months)`.
    """
    if len(words) > 2 * spelling.MAX_ANSWERS:  # This allows for two spellings of each.
        return {}
    parsed = {text: spelling.parse_anchor(text) for text in words}
    anchors = {text: anchor for text, anchor in parsed.items() if anchor}
    pairs = {(point, wording.casefold()) for point, wording in anchors.values()}
    is_one_to_one = len(pairs) == len(dict(pairs)) == len({wording for _, wording in pairs})
    return anchors if is_one_to_one and (has_numbers or len(anchors) == len(words)) else {}


def join_values(chunks: Sequence[Chunk], value_of: Mapping[str, float]) -> Floats:
    """Return a column as one array. A text that is not in `value_of` becomes NaN."""
    parts = []
    for chunk in chunks:
        if isinstance(chunk, TextChunk):
            distinct = np.array([value_of.get(text, math.nan) for text in chunk.distinct], float)
            parts.append(distinct[chunk.codes])
        else:
            parts.append(chunk)
    return np.concatenate(parts) if parts else np.empty(0)


def _find_first_cell(chunks: list[Chunk], texts: list[str]) -> tuple[int, str]:
    """Return the first case that has one of these texts, and that text."""
    without_numbers = [
        chunk if isinstance(chunk, TextChunk) else np.full(len(chunk), np.nan) for chunk in chunks
    ]
    indexes = join_values(without_numbers, {text: index for index, text in enumerate(texts)})
    case = int(np.isfinite(indexes).argmax())
    return case, texts[int(indexes[case])]


# Columns of words


def _interpret_from_sample(chunks: list[TextChunk], missing: MissingCodes) -> ColumnContent | None:
    """Recognise a long column of names or dates from a sample, or return None.

    Such texts hardly repeat, so parsing every one of them would be slow.
    """
    step = sum(map(count_cells, chunks)) // _SAMPLE_CELLS
    if step < _MIN_SAMPLE_STEP:
        return None
    sample = _count_texts([chunk._replace(codes=chunk.codes[::step]) for chunk in chunks], missing)
    if len(sample) < _MIN_DISTINCT_IN_SAMPLE or any(map(spelling.is_number, sample)):
        return None
    # One chunk is counted at a time, so that few strings are in memory at once.
    n = sum(_count_texts([chunk], missing).total() for chunk in chunks)
    return ColumnContent(_classify_words(sample), n)


def _holds_choice_lists(counts: Counter[str], number_chunks: list[Floats], decimal: str) -> bool:
    """Whether the cells with commas list the boxes that were ticked, and are not decimals.

    `1,3` is a list beside 2 and `1,3,4`, but a decimal beside 2.5 or 250.
    """
    with_commas = [text for text in counts if "," in text]
    if decimal == "," or not with_commas or not all(map(spelling.is_choice_list, with_commas)):
        return False
    others = spelling.parse_values(text for text in counts if "," not in text)
    single_choices = drop_missing(np.concatenate([*number_chunks, others]))
    return bool(len(single_choices) and np.isin(single_choices, _CHOICE_CODES).all())


def _classify_words(counts: Counter[str]) -> str:
    """Return the type of a column of words: True/False, dates, times or text."""
    if all(text.lower() in _BOOLEAN_WORDS or spelling.is_missing(text) for text in counts):
        return BOOLEANS
    types: Counter[str] = Counter()
    for text, count in counts.items():
        types[dates.classify_text(text)] += count
    commonest, _ = types.most_common(1)[0]
    return commonest or TEXT


def _interpret_words(
    chunks: list[Chunk], counts: Counter[str], plain_count: int, is_named: bool
) -> ColumnContent:
    """Return the content of a column of words, which also has `plain_count` plain numbers.

    If the column is named, dates and times get their values, and two words become 0 and 1.
    """
    content = ColumnContent(_classify_words(counts), plain_count + counts.total())
    if plain_count:
        return content
    words = [text for text in counts if not spelling.is_missing(text)]
    if content.type in (dates.DATES, dates.TIMES):
        return _add_date_values(content, chunks, words) if is_named else content

    if content.type == TEXT and len(counts) <= min(spelling.MAX_ANSWERS, counts.total() // 2):
        content = content._replace(answer=max(words, key=counts.__getitem__, default=""))

    # Beside a single word such as "some", a text such as "None" is the other answer.
    answers = words if len(words) > 1 else list(counts)
    spelling_of = {text.casefold(): text for text in answers}
    if len(spelling_of) > 2:
        return content
    levels = sorted(spelling_of)
    # In each language that we know, "false" starts with f and sorts before "true".
    is_always_true = content.type == BOOLEANS and len(levels) == 1 and levels[0][0] != "f"
    code_of = {level: code for code, level in enumerate(levels, 1 if is_always_true else 0)}

    coding = _describe_coding({spelling_of[level]: code for level, code in code_of.items()})
    content = content._replace(is_two_valued=len(levels) == 2, coding=coding)
    if not is_named:
        return content
    value_of = {text: code_of.get(text.casefold(), math.nan) for text in counts}
    return content._replace(values=join_values(chunks, value_of))


def _add_date_values(
    content: ColumnContent, chunks: list[Chunk], words: list[str]
) -> ColumnContent:
    """Return the content with its dates as days, or its times as seconds, if all can be read."""
    if content.type == dates.DATES:
        value_of, coding = dates.parse_dates(words), "as days"
    else:
        value_of, coding = dates.parse_times(words), "as seconds"
    if not value_of:
        return content
    return content._replace(values=join_values(chunks, value_of), coding=coding)


# Columns of numbers, however their decimals, thousands and units are marked


def _interpret_numbers(
    chunks: list[Chunk],
    numbers: Mapping[str, SpelledNumber],
    words: list[str],
    missing: MissingCodes,
    decimal: str,
) -> ColumnContent:
    """Return the content of a numeric column whose text cells are `numbers` and `words`.

    The first word is its bad cell. With no words, an unclear number or one in another unit is.
    """
    digits_of, guess, doubtful = marks.resolve_marks(numbers, decimal)
    value_of = {text: float(digits) for text, digits in digits_of.items()}
    codes = set(missing.numbers.tolist())
    value_of = {text: value for text, value in value_of.items() if value not in codes}

    offset = ""
    has_long_numbers = any(len(digits_of[text]) > _DIGITS_OF_A_DOUBLE for text in value_of)
    if has_long_numbers and _is_narrow_range(min(value_of.values()), max(value_of.values())):
        smallest = min(Decimal(digits_of[text]) for text in value_of)
        value_of = {text: float(Decimal(digits_of[text]) - smallest) for text in value_of}
        offset = str(smallest)

    if words:
        bad_texts, problem = words, "is not a number"
    elif doubtful:
        bad_texts = doubtful
        problem = "may have thousands or decimals, as other cells of the column suggest both"
    else:
        bad_texts = _find_odd_unit({text: numbers[text] for text in value_of})
        problem = "is in another unit"
    bad_cell = _find_first_cell(chunks, bad_texts) if bad_texts else None
    values = join_values(chunks, value_of)
    n = count_present(values)
    content = ColumnContent(NUMBERS if n else EMPTY, n, values, guess=guess, offset=offset)
    return content._replace(bad_cell=bad_cell, problem=problem) if bad_cell else content


def _is_narrow_range(low: float, high: float) -> bool:
    return abs(high) > _LARGE_VALUE and high - low < _NARROW_RELATIVE_RANGE * abs(high)


def _find_odd_unit(numbers: Mapping[str, SpelledNumber]) -> list[str]:
    """Return one text whose unit does not fit, such as dollars among euros, or else no text."""
    with_units = [text for text, number in numbers.items() if number.unit]
    units = {numbers[text].unit for text in with_units}
    if len(units) > 1:
        last_unit = numbers[with_units[-1]].unit
        return [next(text for text in with_units if numbers[text].unit == last_unit)]
    if units == {"%"}:  # 50% does not fit among fractions such as 0.4.
        bare = [abs(float(number.digits)) for number in numbers.values() if not number.unit]
        if any(bare) and max(bare) <= 1:
            return with_units[:1]
    return _find_odd_letters(numbers)[:1]


def _find_odd_letters(numbers: Mapping[str, SpelledNumber]) -> list[str]:
    """Return the texts with a letter for a unit, such as `1.5 d`, unless all have the same one."""
    if len({number.unit for number in numbers.values()}) < 2:
        return []
    return [text for text, number in numbers.items() if number.unit.isalpha()]
