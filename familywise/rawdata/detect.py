"""Decide whether a source is clearly raw data, and so can skip the slower table reader.

Anything that could be a table of coefficients is declined. The table reader then gets it, and may
still find that it is raw data.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from familywise import limits
from familywise.errors import InputError
from familywise.formats import delimited
from familywise.grammar import names
from familywise.parsed import ReadOptions
from familywise.rawdata import column_names
from familywise.rawdata.header import Preview, make_preview, take_first_rows
from familywise.rawdata.spelling import MAX_ANSWERS, is_word, parse_values

_LARGE_BYTES = 1_000_000  # A smaller text that is at all irregular can afford the table reader.
_COMMON_SEPARATORS = ",;\t"
_RARE_SEPARATORS = "| "  # In a small file, these more often lay out a table of coefficients.
_SEPARATOR_SAMPLE_CHARS = 300_000  # enough for many lines of a wide file
_FIRST_NAMES_CHARS = 500  # enough for the first two names of a header
_MIN_REGULAR_SHARE = 0.9  # A large file may have a few rows of another width.
_MAX_ROWS_ABOVE = 10  # With more rows above the cases, the file may be a program's output.
_TALL_ROWS_PER_COLUMN = 5  # No matrix has so many, even with rows for p and n.

_MIN_CASES = 4  # Fewer rows show too little.
_MAX_LABEL_COLUMNS = 4  # The names of a table's rows are in its first columns of text.
_MAX_SHARE_BEYOND_ONE = 0.1  # A column of coefficients may have a few other values, such as means.
_WIDE_COLUMNS = 100  # From this width on, the sample has too few rows to show the table's shape.
# Raw data may have a few columns that look like coefficients, such as proportions.
_COLUMNS_PER_LOOKALIKE = 3
_COLUMNS_PER_LOOKALIKE_IF_WIDE = 5

# The headers that programs give to lists of pairs and their results.
_RESULT_NAME = re.compile(
    r"estimates?|\w*tau\w?|coef\w*|values?|var(?:iable)?s?\d?|parameter\d|term|[xy]"
)
_STATISTIC_NAMES = (
    names.COEFFICIENT,
    names.P_VALUE,
    names.SIZE,
    names.DEGREES_OF_FREEDOM,
    names.OTHER_STATISTIC,
    names.MEAN,
    names.SPREAD,
    names.SURELY_SUMMARY,
    _RESULT_NAME,
)
# The start of HTML, JSON, RTF, LaTeX or Markdown.
_MARKUP_START = re.compile(r"\s*(?:[<{\[\\|]|```)")
# A name, a separator and the first letter of another name.
_HEADER_START = re.compile(r'\W*[^\W\d]+\w*"?[,;\t]"?[^\W\d]')
# Decimals followed by stars, or by a p or n in brackets: .31** or .31 (.02).
_ANNOTATED_COEFFICIENT = re.compile(r"[.,]\d+\s?(?:[*†]|[(\[][\d.<pnN])")
_FRACTION = re.compile(r"(?<![\d.,])0?[.,]\d")
_FRACTION_AFTER_TWO = re.compile(r" *(?:[-+]?0?\.\d+|20?\.\d+) *")
_CORRELATION_WORD = re.compile(r"(?i)[ck]orrela|[ck]ovarian|pearson|spearman|kendall")


def find_raw_separator(start: str, options: ReadOptions, size: int) -> str | None:
    """Return the separator of a text that is clearly raw data, and None for any other text.

    `start` is the beginning of the text, and `size` is the length of all of it in bytes.
    """
    if _MARKUP_START.match(start):
        return None
    is_declared_raw, is_large = options.shape == "raw", size > _LARGE_BYTES
    if is_large:
        _check_header_width(start, options)

    utf8 = start.encode()
    lines = delimited.take_sample_lines(start[:_SEPARATOR_SAMPLE_CHARS])
    likeliest = delimited.detect_separator(lines)
    for separator in _list_separators(likeliest, lines, is_large):
        if separator not in start:
            continue
        try:
            rows = take_first_rows(delimited.iterate_rows(utf8, separator), options.header)
            preview = make_preview(rows, options.header)
        except InputError:
            continue
        if _is_survey_export(preview):
            return separator
        if not _is_regular(preview, is_strict=separator == " " or not is_large):
            continue
        if is_declared_raw or _is_clearly_raw(preview):
            return separator
        estimated_rows = size / len(utf8) * start.count("\n")
        if is_large and estimated_rows > _TALL_ROWS_PER_COLUMN * len(preview.headers):
            _check_tall_table(preview)
        return None

    if is_declared_raw and is_large and likeliest in _COMMON_SEPARATORS:
        return likeliest
    return None


def _check_header_width(start: str, options: ReadOptions) -> None:
    """Refuse a first line with too many names, before any time is spent on splitting it."""
    if _HEADER_START.match(start[:_FIRST_NAMES_CHARS]):
        line = start.partition("\n")[0]
        limits.check_width(max(map(line.count, _COMMON_SEPARATORS)), options.is_narrowed)


def _list_separators(likeliest: str, lines: list[str], is_large: bool) -> list[str]:
    """Return the separators that are worth trying, with the likeliest first."""
    allowed = _COMMON_SEPARATORS + _RARE_SEPARATORS if is_large else _COMMON_SEPARATORS
    others = ";\t" if delimited.has_decimal_commas(lines) else _COMMON_SEPARATORS
    return [separator for separator in dict.fromkeys([likeliest, *others]) if separator in allowed]


def _is_survey_export(preview: Preview) -> bool:
    if preview.unused:
        return True
    return any(preview.headers) and bool(column_names.find_bookkeeping(preview.headers))


def _is_regular(preview: Preview, is_strict: bool) -> bool:
    """Whether the rows have as many cells as the header: all if strict, and otherwise most."""
    width = len(preview.headers)
    rows = preview.sample[:-1]  # The sample may end in the middle of a row.
    regular = sum(len(row.cells) == width for row in rows)
    needed = len(rows) if is_strict else len(rows) * _MIN_REGULAR_SHARE
    return width > 1 and regular >= max(1, needed)


def _is_clearly_raw(preview: Preview) -> bool:
    """Whether the text has a header, no title about correlations, and rows like cases."""
    if not any(preview.headers) or len(preview.above) > _MAX_ROWS_ABOVE:
        return False
    titles = " ".join(text for row in preview.above[:-1] for text in row.cells)
    if _CORRELATION_WORD.search(titles):
        return False
    rows = [row.cells for row in preview.sample if len(row.cells) == len(preview.headers)]
    return looks_like_cases(preview.headers, list(zip(*rows)))


def _check_tall_table(preview: Preview) -> None:
    """Refuse a large table of bare numbers, far taller than a matrix, that needs a flag.

    The table reader would refuse it too, but only after minutes and gigabytes.
    """
    headers, rows = preview.headers, [row.cells for row in preview.sample[:-1]]
    if any(is_word(text) for cells in rows for text in cells):
        return
    place = f"line {preview.sample[0].line}"
    if all(map(is_word, headers)) and not any(map(names.find_role, headers)):
        if not _has_statistic_header(headers):
            raise InputError(
                f"{place}: this could be a rectangle, or raw data. "
                "Add --shape rectangle or --shape raw"
            )
    elif not any(headers) and all(map(_has_many_beyond_one, zip(*rows))):
        raise InputError(f"{place}: these are not correlations. For raw data, add --header 0")


def _has_many_beyond_one(texts: Sequence[str]) -> bool:
    beyond = sum(abs(value) > 1 for value in parse_values(texts))
    return beyond / len(texts) > _MAX_SHARE_BEYOND_ONE


def looks_like_cases(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """Whether columns that start with these cells are clearly raw data, and not coefficients."""
    measures: dict[int, list[float]] = {}
    label_columns = []
    for column, texts in enumerate(columns):
        values = parse_values(texts)
        if column == 0 or len(values) <= sum(map(is_word, texts)):
            label_columns.append(texts)
        if values and headers[column] and not column_names.is_identifier(headers[column]):
            measures[column] = values

    if (
        not columns
        or len(columns[0]) < _MIN_CASES
        or _has_labels_of_a_table(headers, label_columns)
    ):
        return False
    if len(measures) < 2:
        return _has_answers_in_words(headers, columns)
    if any(_ANNOTATED_COEFFICIENT.search("\n".join(texts)) for texts in columns):
        return False
    if _may_have_twos_for_minus([columns[column] for column in measures]):
        return False
    return _has_values_of_cases(headers, measures, len(columns[0]))


def _may_have_twos_for_minus(columns: list[Sequence[str]]) -> bool:
    """Whether every value is a fraction or like `20.31`, as a PDF may spell -0.31."""
    return all(_FRACTION_AFTER_TWO.fullmatch(text) for texts in columns for text in texts if text)


def _has_answers_in_words(headers: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """Whether columns share a few words, such as "Agree", and nothing could be a coefficient."""
    if _has_statistic_header(headers) or any(
        _FRACTION.search("\n".join(texts)) for texts in columns
    ):
        return False
    seen: set[str] = set()
    for texts in columns:
        words = set(filter(is_word, texts))
        if len(words) <= min(MAX_ANSWERS, len(texts) // 2):
            if len(words & seen) > 1:
                return True
            seen |= words
    return False


def _has_values_of_cases(
    headers: Sequence[str], measures: dict[int, list[float]], row_count: int
) -> bool:
    """Whether the numbers in these columns rule out correlations and covariances."""
    width = len(measures)
    lookalikes = [column for column, values in measures.items() if _could_be_coefficients(values)]
    if not lookalikes:
        could_be_covariances = abs(row_count - width) <= 1 and width < _WIDE_COLUMNS
        if could_be_covariances:
            return False
        return any(abs(value) > 1 for values in measures.values() for value in values)

    if width > _WIDE_COLUMNS and len(lookalikes) < width / _COLUMNS_PER_LOOKALIKE_IF_WIDE:
        return True  # In the short sample of a wide file, some columns are small by chance.
    if _has_statistic_header(headers):
        return False
    if any(names.parse_bare_number(headers[column]) is not None for column in lookalikes):
        return False  # A journal numbers the columns of a matrix.
    return len(lookalikes) < width / _COLUMNS_PER_LOOKALIKE


def _could_be_coefficients(values: list[float]) -> bool:
    """Whether a column has fractions, nearly all between -1 and 1.

    Whole numbers beyond 1 prove nothing, since they may be rows of N.
    """
    fractions = [value for value in values if value % 1]
    if not fractions:
        return False
    beyond = sum(abs(value) > 1 for value in fractions)
    return beyond / len(fractions) <= _MAX_SHARE_BEYOND_ONE


def _has_statistic_header(headers: Sequence[str]) -> bool:
    return any(names.is_named(header, *_STATISTIC_NAMES) for header in headers)


def _has_labels_of_a_table(headers: Sequence[str], label_columns: list[Sequence[str]]) -> bool:
    """Whether the rows are named or numbered as the columns are, or are called r or Sig."""
    header_keys = {names.make_key_without_number(header) for header in headers if is_word(header)}
    header_numbers = {names.parse_bare_number(header) for header in headers} - {None}
    for texts in label_columns[:_MAX_LABEL_COLUMNS]:
        words = set(filter(is_word, texts))
        if len(header_keys.intersection(map(names.make_key_without_number, words))) > 1:
            return True
        if len(header_numbers.intersection(names.split_numbering(word)[0] for word in words)) > 1:
            return True
        if any(names.is_named(word, names.COEFFICIENT, names.P_VALUE) for word in words):
            return True
    return False
