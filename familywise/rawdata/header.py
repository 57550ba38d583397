"""Tell the cases from the rows around them: titles, names and units above, totals and notes below.

    Study 1, spring             a title     } Preview.above
    id,height,weight            the header  }
    ,cm,kg                      units         Preview.between
    1,171,65                    a case        Preview.sample
    2,168,72                    a case
    Mean,169.5,68.5             a total       left out by `find_end_of_cases`

A `header_line` argument is the line that has the names: 0 for none, or None if it must be found.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from familywise.errors import InputError
from familywise.formats.grid import Row
from familywise.grammar import names
from familywise.grammar.prose import is_prose
from familywise.rawdata import column_names, spelling
from familywise.rawdata.spelling import is_number, is_word

# The sample that shows what the columns hold. A wide table gets fewer rows, to save time.
MAX_SAMPLE_ROWS = 200
MAX_SAMPLE_CELLS = 12_000
MIN_SAMPLE_ROWS = 10

FOOTER_ROWS = 40  # Totals and notes are looked for among this many last rows.
_LABEL_COLUMNS = 5  # A label such as "Total" stands in one of the first columns.
_MAX_CODE_LETTERS = 3  # as in the codes of states and countries
_NEARBY_TOTAL_ROWS = 3  # A block of totals has an unmistakable label within so many rows.
_MAX_NOTE_CELLS = 2  # A note that has a comma in it is split in two.

_MAX_SUBHEADER_ROWS = 4  # More rows of words under the header are taken for cases.
_NAMING_SUBHEADER_ROWS = 2  # Only the first of them can supply names.
_HEADER_LOOKAHEAD = 30  # A header follows its title within this many rows.
_LONG_SAMPLE_ROWS = 20  # A longer sample can spare its first quarter, where titles may be.
# A column is numeric if more than two in five of its filled cells are numbers.
_NUMBER_WEIGHT, _WORD_WEIGHT = 3, 2
_MIN_NAMED_SHARE = 0.8  # A row of names has a distinct text for nearly every column.
_MIN_COLUMN_NUMBERS = 4  # A shorter run such as 0, 1, 2 may well be a case.
_EARLIEST_YEAR, _LATEST_YEAR = 1800, 2200  # Rising numbers between these are taken for years.
_MIN_SERIES = 3  # Two numbers are always in order, and evenly spaced.
_MIN_ROWS_FOR_RANGE = 5  # Fewer cases do not show the range of a column.
_GAPS_TO_STAND_OUT = 2  # A number is no value of a column if it is so many widest gaps outside it.
_RANGES_TO_BE_FAR = 2  # A real case is hardly ever so far out in every column at once.
_RARE_SHARE = 0.2  # With one decimal, a tenth of the values are whole.
_IMPORT_ID_COLUMNS = 3  # Qualtrics' row of {"ImportId": ...} shows in its first cells.

# Cells of a header that name nothing. SurveyMonkey puts the last two under a question.
_PLACEHOLDERS = ("", "Response", "Open-Ended Response")
# NumPy writes its header as a comment. In "# of children", the sign is part of the name.
_COMMENT_PREFIX = re.compile(r"^# (?!of)")


class Preview(NamedTuple):
    """What the first rows of raw data show."""

    headers: list[str]  # one for each column; all empty if there is no header
    above: list[Row]  # titles, and the header
    between: list[Row]  # subheaders: the wording of questions, and units
    sample: list[Row]  # the first cases
    numeric: list[int]  # the columns that have mostly numbers there
    unused: dict[int, str]  # columns that a subheader shows to be bookkeeping, with the reason


def make_preview(rows: list[Row], header_line: int | None) -> Preview:
    """Divide the first rows into titles, header, subheaders and cases, and name the columns."""
    if header_line and not (rows and rows[0].line == header_line):
        raise InputError(f"--header: row {header_line} is empty. Give the row that has the names")
    numeric = _find_numeric_columns(rows)
    if header_line is None:
        header_index = _find_header(rows, numeric)
    elif header_line == 0:
        header_index = None
    else:
        header_index = 0

    if header_index is None:
        start = _find_first_case(rows, numeric)
        headers, between = [], []
    else:
        start = header_index + 1
        headers = _align_header(rows[header_index].cells, rows[start:])
        between = _take_subheaders(rows[start:], headers, numeric)
    above, sample = rows[:start], rows[start + len(between) :]
    if not sample:
        raise InputError("there are no cases under the header. Give a file with a row for each")

    unused: dict[int, str] = {}
    for row in between[:_NAMING_SUBHEADER_ROWS]:
        unused |= column_names.find_bookkeeping(row.cells[: len(headers)])
        _replace_placeholders(headers, row)
    if len(above) > 1 and _is_upper_header(above[-2], above[-1]):
        _replace_placeholders(headers, above[-2])

    widths = {_measure_width(row.cells) for row in sample}
    if not headers or widths == {len(headers) + 1}:
        headers += [""] * (max(widths) - len(headers))
    return Preview(headers, above, between, sample, numeric, unused)


def take_first_rows(rows: Iterable[Row], header_line: int | None) -> list[Row]:
    """Return enough non-empty rows, from `header_line` on, to tell what the columns hold."""
    first_rows: list[Row] = []
    filled = (row for row in rows if any(row.cells) and row.line >= (header_line or 0))
    for row in islice(filled, MAX_SAMPLE_ROWS):
        first_rows.append(row)
        count = len(first_rows)
        if count >= MIN_SAMPLE_ROWS and count * len(row.cells) > MAX_SAMPLE_CELLS:
            break
    return first_rows


# Finding the header


def _find_numeric_columns(rows: list[Row]) -> list[int]:
    """Return the columns that mostly hold numbers, judged from the rows that have any number."""
    rows = [row for row in rows if any(map(is_number, row.cells))]
    if len(rows) > _LONG_SAMPLE_ROWS:
        rows = rows[len(rows) // 4 :]
    scores: Counter[int] = Counter()
    for row in rows:
        for column, text in enumerate(row.cells):
            if is_number(text):
                scores[column] += _NUMBER_WEIGHT
            elif is_word(text):
                scores[column] -= _WORD_WEIGHT
    return sorted(column for column, score in scores.items() if score > 0)


def _find_header(rows: list[Row], numeric: list[int]) -> int | None:
    """Return the index of the row above the cases that names the most numeric columns, if any."""
    if not numeric:
        widths = [_measure_width(row.cells) for row in rows]
        return widths.index(max(widths)) if rows else None

    first_case = _find_first_case(rows, numeric)
    best, best_score = None, (0, 0)
    for index, row in enumerate(rows[:first_case]):
        if column_names.find_bookkeeping(row.cells):
            # Qualtrics' own names may stand only in the subheader, under V1, V2... or new names.
            if index > 0 and _is_header_of(rows[index - 1], row):
                return index - 1
            return index
        texts = list(filter(None, _select_cells(row, numeric)))
        is_title = _count_filled(row) == 1 and len(numeric) > 1
        if is_title or not texts:
            continue
        score = len(texts), len(set(texts))
        # A subheader stands right under the names, so it never wins a tie.
        is_apart = index > 0 and has_empty_line_between(rows[index - 1], row)
        if score > best_score or (score == best_score and is_apart):
            best, best_score = index, score

    names_few_columns = best_score[0] <= len(numeric) / 2
    has_more_cases = first_case < len(rows) - 1
    if names_few_columns and has_more_cases:
        row, body = rows[first_case], rows[first_case + 1 :]
        if _is_header_of_numbers(row, numeric) or _is_series_unlike_cases(row, body, numeric):
            return first_case
    return best


def _find_first_case(rows: list[Row], numeric: list[int]) -> int:
    """Return the index of the first row that has mostly numbers in the numeric columns."""
    for index, row in enumerate(rows):
        numbers, words = _count_numbers_and_words(row, numeric)
        if not numbers or numbers < words or is_comment(row):
            continue
        if not _is_title_with_number(rows, index, numeric):
            return index
    return len(rows)


def _is_title_with_number(rows: list[Row], index: int, numeric: list[int]) -> bool:
    """Whether a row such as `Wave,2` is a title: it is narrow, and the header comes after it."""
    widest_title = max(2, numeric[-1] // 2)  # a label and a number, or half of the table
    if _measure_width(rows[index].cells) > widest_title:
        return False
    for earlier in rows[:index]:
        _, words = _count_numbers_and_words(earlier, numeric)
        if words >= len(numeric):
            return False
    for later in rows[index + 1 : index + _HEADER_LOOKAHEAD]:
        numbers, words = _count_numbers_and_words(later, numeric)
        if words > numbers and words > len(numeric) / 2:
            return True
    return False


def _is_header_of(upper: Row, row: Row) -> bool:
    """Whether `upper` stands right above `row` and names nearly all of its columns."""
    distinct = set(filter(None, upper.cells))
    is_complete = len(distinct) > _MIN_NAMED_SHARE * _measure_width(row.cells)
    return is_complete and not has_empty_line_between(upper, row)


def _is_header_of_numbers(row: Row, numeric: list[int]) -> bool:
    """Whether a row that looks like a case is a header, such as `place,2001,2002` or `,1,2,3`."""
    _, words = _count_numbers_and_words(row, numeric)
    if words or names.is_identifier(row.cells[0]):
        return True
    parsed = [names.parse_bare_number(text) for text in row.cells if is_number(text)]
    numbers = [number for number in parsed if number is not None]
    if len(numbers) < 2 or None in parsed or numbers != sorted(set(numbers)):
        return False
    if is_number(row.cells[0]):  # pandas numbers its columns from 0.
        return (
            names.are_consecutive(numbers)
            and numbers[0] == 0
            and len(numbers) >= _MIN_COLUMN_NUMBERS
        )
    return (
        names.are_consecutive(numbers) or _EARLIEST_YEAR < numbers[0] < numbers[-1] < _LATEST_YEAR
    )


def _is_series_unlike_cases(row: Row, body: list[Row], numeric: list[int]) -> bool:
    """Whether a row is a series of names such as `2019,2020,2021` or `400,450,500`, and no case.

    Its whole numbers are in order. They are evenly spaced years, or unlike the values below them.
    """
    texts = _select_cells(row, numeric)
    if len(texts) < 2 or not all(map(str.isdecimal, texts)) or len(body) < _MIN_ROWS_FOR_RANGE:
        return False
    series = spelling.parse_values(texts)
    steps = {later - earlier for earlier, later in pairwise(series)}
    if min(steps) <= 0 <= max(steps):
        return False
    odd_count = far_count = 0
    for column, number in zip(numeric, series):
        cells = [text for case in body for text in _select_cells(case, [column])]
        values = spelling.parse_values(cells)
        odd_count += _is_unlike_values(number, values)
        far_count += _is_far_from_values(number, values)
    is_even = len(series) >= _MIN_SERIES and len(steps) == 1
    if min(series) > _EARLIEST_YEAR and max(series) < _LATEST_YEAR:
        return is_even or odd_count > len(series) / 2
    if is_even:
        return odd_count == len(series)
    return far_count == len(series) >= _MIN_SERIES  # such as the doses 10, 20 and 50


def _is_far_from_values(number: float, values: list[float]) -> bool:
    """Whether a number lies beyond a column's values by several times their range."""
    if not values:
        return False
    low, high = min(values), max(values)
    return max(low - number, number - high) > _RANGES_TO_BE_FAR * (high - low) > 0


def _is_unlike_values(number: float, values: list[float]) -> bool:
    """Whether a whole number stands out from a column, by its size or because it is whole."""
    distinct = sorted(set(values))
    if len(distinct) < 2:
        return False
    widest_gap = max(later - earlier for earlier, later in pairwise(distinct))
    distance = max(distinct[0] - number, number - distinct[-1])
    whole_share = sum(value.is_integer() for value in values) / len(values)
    return distance > _GAPS_TO_STAND_OUT * widest_gap or whole_share < _RARE_SHARE


# Naming the columns


def _align_header(cells: list[str], body: list[Row]) -> list[str]:
    """Return the header with a cell for each column. R leaves out the one above the row names."""
    cells = [_COMMENT_PREFIX.sub("", cells[0]), *cells[1:]]
    width = _measure_width(cells)
    longer_rows = [row.cells for row in body if _measure_width(row.cells) == width + 1]
    if not cells[0] or len(longer_rows) <= len(body) / 2:
        return cells
    if len({row.cells[0] for row in body}) < len(body):  # Row names never repeat.
        return cells
    # A spreadsheet pads R's short header, but also a header whose last column has no name.
    is_padded = width < len(cells)
    if is_padded and not all(is_word(row[0]) and not is_word(row[width]) for row in longer_rows):
        return cells
    return ["", *cells[:width]]


def _take_subheaders(body: list[Row], headers: list[str], numeric: list[int]) -> list[Row]:
    """Return the rows between the header and the first case."""
    is_survey_export = bool(column_names.find_bookkeeping(headers))
    subheaders = []
    for index, row in enumerate(body[:_MAX_SUBHEADER_ROWS]):
        if not _is_subheader(row, numeric, is_survey_export):
            break
        if _has_answers_with_wording(row, body[index + 1 :], numeric):
            break
        subheaders.append(row)
    return subheaders


def _has_answers_with_wording(row: Row, later: list[Row], numeric: list[int]) -> bool:
    """Whether a row's words are numbers such as `7-Agree` or `(1.25)`, as in some later rows."""
    words = list(filter(is_word, _select_cells(row, numeric)))
    if not words or not all(map(spelling.may_be_number, words)):
        return False
    return any(
        spelling.may_be_number(text) for case in later for text in _select_cells(case, numeric)
    )


def _is_subheader(row: Row, numeric: list[int], is_survey_export: bool) -> bool:
    """Whether a row under the header holds the wording of questions, units or a rule."""
    if column_names.find_bookkeeping(row.cells):
        return True
    numbers, words = _count_numbers_and_words(row, numeric)
    if is_survey_export:
        if _has_import_ids(row):
            return True
        # Some questions may be worded as a bare number, so words need only be the clear majority.
        return words > max(1, 2 * numbers)
    return (words > 0 and not numbers) or all(map(spelling.is_rule, row.cells))


def find_questions(preview: Preview) -> list[str]:
    """Return each column's wording, which a survey tool puts under the names, or else no texts."""
    width = len(preview.headers)
    if not (preview.unused or column_names.find_bookkeeping(preview.headers)):
        return []
    for row in preview.between:
        if not _has_import_ids(row):
            return (row.cells + [""] * width)[:width]
    return []


def _has_import_ids(row: Row) -> bool:
    return any("ImportId" in text for text in row.cells[:_IMPORT_ID_COLUMNS])


def _is_upper_header(row: Row, header_row: Row) -> bool:
    """Whether a row is the upper half of the header: right above it, and more than a title."""
    return row.line == header_row.line - 1 and _count_filled(row) > 1


def _replace_placeholders(headers: list[str], row: Row) -> None:
    """Give each column that has no real name the word that this row has for it."""
    for column, (header, text) in enumerate(zip(headers, row.cells)):
        if header in _PLACEHOLDERS and is_word(text):
            headers[column] = text


# Finding the end of the cases


def find_end_of_cases(rows: list[Row], preview: Preview) -> int:
    """Return how many of these last rows of a file come before its totals and notes."""
    # A label that the first cases have too is a value, even if it reads like "Total".
    first_cases = preview.sample[: len(preview.sample) // 2]
    values = {text for row in first_cases for text in row.cells[:_LABEL_COLUMNS]}

    end, is_total_below = len(rows), False
    for index in range(len(rows) - 1, max(0, len(rows) - FOOTER_ROWS), -1):
        row, previous = rows[index], rows[index - 1]
        is_apart = has_empty_line_between(previous, row)
        column, label = _find_label(row)
        is_total = label not in values and _is_total_label(label)
        if is_total and _is_like_case_codes(label, column, first_cases):
            is_total = is_apart or _is_among_totals(rows, index, end, first_cases)
        # M may be a sex, and Max a name, so these need a second sign.
        elif is_total and (len(label) == 1 or label == "Max") and column not in preview.numeric:
            is_beside_total = is_total_below or any(map(_is_total_label, previous.cells[:2]))
            is_total = (is_apart or is_beside_total) and label not in previous.cells

        starts_block_of_totals = is_total and is_apart
        is_last = index == end - 1
        if starts_block_of_totals or (is_last and (is_total or _is_note(row, preview.numeric))):
            end, is_total_below = index, is_total
    return end


def _is_like_case_codes(label: str, column: int, cases: list[Row]) -> bool:
    """Whether a label is a code like those of most cases, as SE is after AT, BE and DK."""
    if len(label) > _MAX_CODE_LETTERS or (len(label) > 1 and label.istitle()):
        return False
    texts = [text for case in cases for text in _select_cells(case, [column])]
    similar = [
        text
        for text in texts
        if text.isalpha() and len(text) == len(label) and text.isupper() == label.isupper()
    ]
    return len(similar) > len(texts) / 2


def _is_among_totals(rows: list[Row], index: int, end: int, cases: list[Row]) -> bool:
    """Whether a row with a code for a label follows a clear total, or is the M above an SD."""
    for row in rows[max(0, index - _NEARBY_TOTAL_ROWS) : index]:
        column, label = _find_label(row)
        if _is_total_label(label) and not _is_like_case_codes(label, column, cases):
            return True
    if end != index + 1 or end == len(rows):
        return False
    is_mean = names.is_named(_find_label(rows[index])[1], names.MEAN)
    return is_mean and names.is_named(_find_label(rows[end])[1], names.SPREAD)


def _find_label(row: Row) -> tuple[int, str]:
    """Return the column and text of the first word near the start of a row, or else (0, "")."""
    for column, text in enumerate(row.cells[:_LABEL_COLUMNS]):
        if is_word(text):
            return column, text
    return 0, ""


def _is_total_label(label: str) -> bool:
    return names.is_named(label, names.MEAN, names.SPREAD, column_names.TOTAL)


def _is_note(row: Row, numeric: list[int]) -> bool:
    """Whether a row at the end of the file is a note, such as `Source: our survey`."""
    texts = list(filter(None, row.cells))
    if any(map(is_number, texts)):
        return len(texts) <= _MAX_NOTE_CELLS and is_prose(texts[0]) and texts[0][0] != "#"
    if len(texts) == 1 and is_word(texts[0]):
        return True
    words = filter(is_word, _select_cells(row, numeric))
    return not all(map(spelling.may_be_number, words))


def describe_skipped_rows(rows: list[Row]) -> list[str]:
    """Return the remark that these rows are left out, or no remark if there are none."""
    if not rows:
        return []
    if len(rows) == 1:
        return [f"line {rows[0].line} is not a case and is left out"]
    link = "and" if len(rows) == 2 else "to"
    return [f"lines {rows[0].line} {link} {rows[-1].line} are not cases and are left out"]


# Facts about one row


def count_swallowed_cases(text: str, separator: str, preview: Preview) -> int:
    """Count the further cases that the text of one row seems to hold, between two stray quotes."""
    width = len(preview.headers)
    if text.count(separator) < 2 * (width - 1):
        return 0
    cases = 0
    for line in text.split("\n"):
        row = Row(0, [cell.strip().strip('"') for cell in line.split(separator)])
        numbers, words = _count_numbers_and_words(row, preview.numeric)
        cases += len(row.cells) >= width and numbers > words
    return max(0, cases - 1)


def is_comment(row: Row) -> bool:
    """Whether a row starts with # and has no number. An error such as #N/A starts no comment."""
    first = row.cells[0]
    return first[:1] == "#" and is_word(first) and not any(map(is_number, row.cells))


def has_empty_line_between(upper: Row, lower: Row) -> bool:
    """Whether there is an empty line between two rows. A quoted cell may span several lines."""
    extra_lines = sum(text.count("\n") for text in upper.cells)
    return lower.line > upper.line + extra_lines + 1


def _select_cells(row: Row, columns: Sequence[int]) -> list[str]:
    return [row.cells[column] for column in columns if column < len(row.cells)]


def _count_numbers_and_words(row: Row, columns: Sequence[int]) -> tuple[int, int]:
    texts = _select_cells(row, columns)
    return sum(map(is_number, texts)), sum(map(is_word, texts))


def _count_filled(row: Row) -> int:
    return len(row.cells) - row.cells.count("")


def _measure_width(cells: list[str]) -> int:
    """Return the number of cells, not counting the empty ones at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width
