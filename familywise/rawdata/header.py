"""The rows around the cases: titles, names and units above; totals and notes below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from familywise.errors import InputError
from familywise.formats.grid import Row
from familywise.grammar import names
from familywise.grammar.prose import is_prose
from familywise.rawdata import column_names, spelling
from familywise.rawdata.spelling import is_number, is_word

LAST_ROWS = 40  # among which totals and notes are looked for
_MOST_ROWS, _MOST_CELLS, _FEWEST_ROWS = 200, 12_000, 10
_STAND_INS = ("", "Response", "Open-Ended Response")  # SurveyMonkey's, under a question


class Heading(NamedTuple):
    heads: list[str]  # one for each column; all empty if there is no header
    above: list[Row]  # titles, and the header
    between: list[Row]  # wordings and units
    sample: list[Row]  # the first cases
    numeric: list[int]  # the columns that have mostly numbers there
    unused: dict[int, str]


def first_rows(rows: Iterable[Row], header: int | None) -> list[Row]:
    """Enough of those that have anything to tell what the columns hold."""
    kept: list[Row] = []
    rest = (row for row in rows if any(row.cells) and row.line >= (header or 0))
    for row in islice(rest, _MOST_ROWS):
        kept.append(row)
        if len(kept) >= _FEWEST_ROWS and len(kept) * len(row.cells) > _MOST_CELLS:
            break
    return kept


def heading_of(rows: list[Row], header: int | None) -> Heading:
    """`rows` are the first rows, and `header` the line that the user says has the names."""
    if header and not (rows and rows[0].line == header):
        raise InputError(f"--header: row {header} is empty; give the row that has the names")
    numeric = _numeric_columns(rows)
    at = 0 if header else None if header == 0 else _header_among(rows, numeric)
    start = _first_case(rows, numeric) if at is None else at + 1
    above, body = rows[:start], rows[start:]
    heads = [] if at is None else _aligned(rows[at].cells, body)
    is_export = bool(column_names.bookkeeping(heads)) if heads else False
    between: list[Row] = []
    while body and heads and len(between) < 4 and _is_wording(body[0], numeric, is_export):
        between.append(body.pop(0))
    if not body:
        raise InputError("there are no cases under the header; give a file with a row for each")
    unused: dict[int, str] = {}
    for other in (*between[:2], *above[-2:-1]):
        is_below = other in between
        if is_below:
            unused |= column_names.bookkeeping(other.cells[: len(heads)])
        if is_below or (other.line == above[-1].line - 1 and sum(map(bool, other.cells)) > 1):
            for column, (head, text) in enumerate(zip(heads, other.cells)):
                heads[column] = text if head in _STAND_INS and is_word(text) else head
    width = max(_extent(row.cells) for row in body)
    is_one_more = all(_extent(row.cells) == len(heads) + 1 for row in body)
    heads += [""] * (width - len(heads) if is_one_more or not heads else 0)
    return Heading(heads, above, between, body, numeric, unused)


def is_comment(row: Row) -> bool:
    return row.cells[0][:1] == "#" and is_word(row.cells[0]) and not any(map(is_number, row.cells))


def are_apart(above: Row, row: Row) -> bool:
    """Whether an empty line is between them."""
    return row.line > above.line + 1 + sum(text.count("\n") for text in above.cells)


def not_cases(rows: list[Row]) -> list[str]:
    """The remark on rows that are left out."""
    if len(rows) < 2:
        return [f"line {row.line} is not a case and is left out" for row in rows]
    span = f"{rows[0].line} {'and' if len(rows) == 2 else 'to'} {rows[-1].line}"
    return [f"lines {span} are not cases and are left out"]


def end_of_cases(rows: list[Row], heading: Heading) -> int:
    """How many of the last rows come before the totals and notes."""
    earlier = {text for row in heading.sample[: len(heading.sample) // 2] for text in row.cells[:5]}
    end, is_under_total = len(rows), False
    for at in range(len(rows) - 1, max(0, len(rows) - LAST_ROWS), -1):
        row, is_apart = rows[at], are_apart(rows[at - 1], rows[at])
        column, label = next(
            ((at, text) for at, text in enumerate(row.cells[:5]) if is_word(text)), (0, "")
        )
        is_total = label not in earlier and _is_total(label)
        # M may be a sex, and Max a name.
        if is_total and (len(label) == 1 or label == "Max") and column not in heading.numeric:
            is_total = is_under_total or is_apart or any(map(_is_total, rows[at - 1].cells[:2]))
            is_total &= label not in rows[at - 1].cells
        if (is_total and is_apart) or (end == at + 1 and (is_total or _is_note(row, heading))):
            end, is_under_total = at, is_total
    return end


def _is_total(label: str) -> bool:
    return names.is_named(label, names.MEAN, names.SPREAD, column_names.TOTAL)


def _is_note(row: Row, heading: Heading) -> bool:
    texts = list(filter(None, row.cells))
    if any(map(is_number, texts)):
        return len(texts) < 3 and is_prose(texts[0]) and texts[0][0] != "#"
    return (len(texts) == 1 and is_word(texts[0])) or _counts(row, heading.numeric)[1] > 0


def _numeric_columns(rows: list[Row]) -> list[int]:
    valued = [row for row in rows if any(map(is_number, row.cells))]
    balance: Counter[int] = Counter()
    for row in valued[len(valued) // 4 if len(valued) > 20 else 0 :]:
        for at, text in enumerate(row.cells):
            balance[at] += 3 if is_number(text) else -2 * is_word(text)
    return sorted(at for at, more in balance.items() if more > 0)


def _counts(row: Row, columns: Sequence[int]) -> tuple[int, int]:
    """Of numbers and of words."""
    texts = [row.cells[at] for at in columns if at < len(row.cells)]
    return sum(map(is_number, texts)), sum(map(is_word, texts))


def _first_case(rows: list[Row], numeric: list[int]) -> int:
    """A title may have a number too, as in `Wave,2`, but is narrow, and the header follows it."""
    for at, row in enumerate(rows):
        numbers, words = _counts(row, numeric)
        if numbers and numbers >= words and not is_comment(row):
            is_narrow = _extent(row.cells) <= max(2, numeric[-1] // 2)
            later = (_counts(other, numeric) for other in rows[at + 1 : at + 30])
            has_names = any(_counts(other, numeric)[1] >= len(numeric) for other in rows[:at])
            if has_names or not (is_narrow and any(n < w > len(numeric) / 2 for n, w in later)):
                return at
    return len(rows)


def _header_among(rows: list[Row], numeric: list[int]) -> int | None:
    """Of the rows above the cases, the one that names the most columns of numbers."""
    if not numeric:
        return max(range(len(rows)), key=lambda at: _extent(rows[at].cells), default=None)
    start = _first_case(rows, numeric)
    best, most = None, (0, 0)
    for at, row in enumerate(rows[:start]):
        if column_names.bookkeeping(row.cells):
            return at - (at > 0 and _is_worded_by(rows[at - 1], row))
        named = [row.cells[at] for at in numeric if at < len(row.cells) and row.cells[at]]
        score = len(named), len(set(named))
        is_title = sum(map(bool, row.cells)) == 1 and len(numeric) > 1
        # Wordings and units stand right under the names.
        is_apart = at and are_apart(rows[at - 1], row)
        if not is_title and (score > most or (score == most > (0, 0) and is_apart)):
            best, most = at, score
    is_poor = best is None or most[0] <= len(numeric) / 2
    if is_poor and start < len(rows) - 1 and _names_by_numbers(rows[start:], numeric):
        return start
    return best


def _is_worded_by(above: Row, row: Row) -> bool:
    """Qualtrics' own names may stand only in the wordings: under V1, V2..., or renamed columns."""
    heads = set(filter(None, above.cells))
    return len(heads) > 0.8 * _extent(row.cells) and not are_apart(above, row)


def _names_by_numbers(rows: list[Row], numeric: list[int]) -> bool:
    """Such as years, or items 1, 2, 3, beside a name or an empty corner."""
    cells = rows[0].cells
    if _counts(rows[0], numeric)[1] or names.is_identifier(cells[0]):
        return True
    numbers = [names.bare_number(text) for text in cells if is_number(text)]
    rising = [number for number in numbers if number is not None]
    if len(rising) < max(2, len(numbers)) or rising != sorted(set(rising)):
        return False
    if is_number(cells[0]):  # as pandas numbers its columns
        return names.is_run(rising) and rising[0] == 0 and len(rising) > 3
    return names.is_run(rising) or 1800 < rising[0] < rising[-1] < 2200


def _is_wording(row: Row, numeric: list[int], is_export: bool) -> bool:
    numbers, words = _counts(row, numeric)
    if column_names.bookkeeping(row.cells):
        return True
    if is_export:
        return any("ImportId" in text for text in row.cells[:3]) or words > max(1, 2 * numbers)
    return (words > 0 and not numbers) or all(map(spelling.is_rule, row.cells))


def _aligned(cells: list[str], body: list[Row]) -> list[str]:
    """The header with a cell for each column. R leaves out the one above the row names."""
    cells = [re.sub(r"^# (?!of)", "", cells[0]), *cells[1:]]
    length = _extent(cells)
    longer = [row.cells for row in body if _extent(row.cells) == length + 1]
    is_padded = length < len(cells)
    if not cells[0] or len(longer) <= len(body) / 2:
        return cells
    if len({row.cells[0] for row in body}) < len(body):
        return cells
    # A spreadsheet pads a short header; but so it does one whose last column has no name.
    if is_padded and not all(is_word(row[0]) and not is_word(row[length]) for row in longer):
        return cells
    return ["", *cells[:length]]


def _extent(cells: list[str]) -> int:
    return next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)
