"""Whether a text is plainly raw data. All that could be a table of coefficients is declined."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from familywise import limits
from familywise.errors import InputError
from familywise.formats import delimited
from familywise.formats.delimited import all_records
from familywise.grammar import names
from familywise.parsed import ReadOptions
from familywise.rawdata import column_names
from familywise.rawdata.header import Heading, first_rows, heading_of
from familywise.rawdata.spelling import is_word, spelled

_LARGE = 1_000_000  # bytes; a smaller text that is at all irregular can afford the table reader
_STATISTICS = (
    *(names.COEFFICIENT, names.P_VALUE, names.SIZE, names.DEGREES_OF_FREEDOM),
    *(names.OTHER_STATISTIC, names.MEAN, names.SPREAD, names.SURELY_SUMMARY),
    re.compile(r"estimates?|\w*tau\w?|coef\w*|values?|var(?:iable)?s?\d?|parameter\d|term|[xy]"),
)
_MARKUP = re.compile(r"\s*(?:[<{\[\\|]|```)")
_MARKED = re.compile(r"[.,]\d+\s?(?:[*†]|[(\[][\d.<pnN])")  # by stars, or by its p or n
_OF_CORRELATIONS = re.compile(r"(?i)[ck]orrela|[ck]ovarian|pearson|spearman|kendall")


def separator_if_raw(start: str, reading: ReadOptions, size: int) -> str | None:
    """`size` is that of the whole text, in bytes."""
    is_said, is_large, utf8 = reading.shape == "raw", size > _LARGE, start.encode()
    if _MARKUP.match(start):
        return None
    if is_large and re.match(r'\W*[^\W\d]+\w*"?[,;\t]"?[^\W\d]', start[:500]):
        line = start.partition("\n")[0]  # of names, and perhaps too many even to split
        limits.check_width(max(map(line.count, ",;\t")), reading.is_narrowed)
    sample = delimited.sample_of(start[:300_000])
    likeliest = delimited.separator_of(sample)
    others = ";\t" if delimited.commas_are_decimal(sample) else ",;\t"
    for separator in dict.fromkeys([likeliest, *others]):
        if separator not in (",;\t| " if is_large else ",;\t") or separator not in start:
            continue
        try:
            rows = first_rows(all_records(utf8, separator), reading.header)
            heading = heading_of(rows, reading.header)
        except InputError:
            continue
        if heading.unused or (any(heading.heads) and column_names.bookkeeping(heading.heads)):
            return separator
        if _is_regular(heading, is_strict=separator == " " or not is_large):
            if is_said or _is_plain(heading):
                return separator
            if is_large and size / len(utf8) * start.count("\n") > 5 * len(heading.heads):
                _check_tall(heading)
            return None
    return likeliest if is_said and is_large and likeliest in ",;\t" else None


def _is_regular(heading: Heading, is_strict: bool) -> bool:
    """The sample may end in the middle of a row."""
    widths = [len(row.cells) for row in heading.sample[:-1]]
    even = widths.count(len(heading.heads))
    return len(heading.heads) > 1 and even >= max(1, len(widths) * (1 if is_strict else 0.9))


def _is_plain(heading: Heading) -> bool:
    titles = " ".join(text for row in heading.above[:-1] for text in row.cells)
    if not any(heading.heads) or len(heading.above) > 10 or _OF_CORRELATIONS.search(titles):
        return False
    rows = [row.cells for row in heading.sample if len(row.cells) == len(heading.heads)]
    return are_cases(heading.heads, list(zip(*rows)))


def _check_tall(heading: Heading) -> None:
    """Numbers alone, in far more rows than a matrix has. The table reader would refuse them too,
    but only after minutes and gigabytes."""
    heads, rows = heading.heads, [row.cells for row in heading.sample[:-1]]
    if any(is_word(text) for cells in rows for text in cells):
        return
    where = f"line {heading.sample[0].line}"
    if all(map(is_word, heads)) and not any(map(names.role_of, heads)):
        if not any(names.is_named(head, *_STATISTICS) for head in heads):
            raise InputError(
                f"{where}: this could be a rectangle, or raw data; "
                "add --shape rectangle or --shape raw"
            )
    elif not any(heads) and all(_share_beyond_one(texts) > 0.1 for texts in zip(*rows)):
        raise InputError(f"{where}: these are no correlations; for raw data add --header 0")


def _share_beyond_one(texts: Sequence[str]) -> float:
    return sum(abs(float(its.digits)) > 1 for text in texts if (its := spelled(text))) / len(texts)


def are_cases(heads: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """Judged from the first cells of each column."""
    numeric, labels = {}, []
    for at, texts in enumerate(columns):
        numbers = [float(number.digits) for text in texts if (number := spelled(text))]
        if len(numbers) <= sum(map(is_word, texts)) or at == 0:
            labels.append(texts)
        if numbers and heads[at] and not column_names.is_identifier(heads[at]):
            numeric[at] = numbers
    if len(numeric) < 2 or len(columns[0]) < 4 or _name_statistics(heads, labels):
        return False
    if any(_MARKED.search("\n".join(texts)) for texts in columns):
        return False
    # Whole numbers beyond 1 prove nothing, as they may be rows of N.
    fractions = {at: [abs(x) for x in numbers if x % 1] for at, numbers in numeric.items()}
    small = [at for at, xs in fractions.items() if xs and sum(x > 1 for x in xs) <= len(xs) / 10]
    if not small:
        is_square = abs(len(columns[0]) - len(numeric)) < 2 and len(numeric) < 100
        return not is_square and any(abs(x) > 1 for numbers in numeric.values() for x in numbers)
    is_told = any(names.is_named(head, *_STATISTICS) for head in heads)
    is_wide = len(numeric) > 100 and len(small) < len(numeric) / 5  # where a short sample misleads
    is_numbered = any(names.bare_number(heads[at]) is not None for at in small)
    return is_wide or not (is_told or is_numbered or len(small) >= len(numeric) / 3)


def _name_statistics(heads: Sequence[str], labels: list[Sequence[str]]) -> bool:
    """Rows that are named as the columns are, or r, Sig. and N."""
    keys = {names.key_without_number(head) for head in heads if is_word(head)}
    numbers = {names.bare_number(head) for head in heads} - {None}
    for texts in labels[:4]:
        words = Counter(text for text in texts if is_word(text))
        if len(keys.intersection(map(names.key_without_number, words))) > 1:
            return True
        if len(numbers.intersection(names.numbered(word)[0] for word in words)) > 1:
            return True
        if any(names.is_named(word, names.COEFFICIENT, names.P_VALUE) for word in words):
            return True
    return False
