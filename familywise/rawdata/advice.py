"""Find values in raw data that may not be what they seem, and write the notes about them.

These are missing-value codes, wild values, unordered categories, and totals among the cases.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from familywise.arrays import Floats
from familywise.messages import Doubt, format_count, join_names, make_printable, quote
from familywise.rawdata.chunks import (
    Chunk,
    TextChunk,
    ValueLabels,
    count_cells,
    count_present,
    drop_missing,
    find_distinct,
    format_cell,
)
from familywise.rawdata.column_values import ColumnContent

_MAX_LISTED = 5  # A note names this many columns or codes, and counts the rest.
_MAX_CODE_DIGITS = 7  # as in 9999999
_MAX_CODES_TOGETHER = 3  # 97, 98 and 99 may all occur in one column.
MIN_CATEGORIES = 3  # Two categories need no order.

_WILD_GAP = 3  # A wild value lies beyond the others by more than this many times their range.
_MAX_WILD_VALUES = 3  # More at one end are a part of the distribution.
_CASES_PER_WILD_VALUE = 15  # Among fewer cases, such a gap may be chance.
_WILD_SAMPLE_CASES = 2000  # enough to see that the extremes are not far from the rest

# A value label that means that there is no answer.
_NO_ANSWER = re.compile(
    r"""(?ix) do(?:n.?t|\ not|es\ not|esn.?t)\ (?:know|apply) | refus | declined | missing
      | no\ (?:answer|response) | not\ (?:applicable|answered|asked|ascertained|stated) | inapplic
      | (?:prefer|rather)\ not | can.?t\ (?:say|choose) | ^(?:dk|n/?a|nap|iap|unknown|skipped)$
      | wei(?:ß|ss)\ nicht | keine\ angabe | nicht\ beantwortet | no\ sabe | ne\ sait\ pas"""
)
# A value label that suggests an ordered scale.
_ORDERED = re.compile(
    r"""(?ix) \d | agree | never | always | often | rarely | very | extremely | somewhat | not\ at
      | \b(?:low|high|less|more|poor|good|mild|severe|little|none|small|large)(?:er|est)?\b
      | satisf | likely | important | strong | moderate | daily | week | degree | school | primary
      | stimme | trifft | \bnie\b | sehr | acuerdo | nunca | accord | jamais"""
)

_MIN_CASES_IN_A_TOTAL = 6  # Among fewer rows, one too often equals the sum or mean by chance.
_MIN_TERMS = 3  # A sum of fewer non-zero values may be chance too.
_MAX_TOTAL_ROWS = 8  # Only so many last rows may be a block of totals.
_COLUMNS_CHECKED = 5  # The slower checks look only at the first columns.
_SUM_TOLERANCE = 1e-4  # relative; a sum may have been rounded
_MEAN_TOLERANCE = 1e-6  # relative, after rounding the true mean
_MAX_MEAN_DECIMALS = 15  # all that a double has
_MAX_CASE_DECIMALS = 4  # Cases with more decimals are not rounded, so a mean does not stand out.
_CASES_FOR_DECIMALS = 100  # enough to show how many decimals the cases have
# This searches `TextChunk.joined`, where NUL separates the cells. It leaves out `Average` and
# `Max`, which may be an answer or a name.
_TOTAL_LABEL = re.compile(r"(?i)\0(?:(?:sub|grand)[- ]?)?(?:totals?|sum|summe|gesamt|mean):?(?=\0)")


class Advisor:
    """Collects what the user should know about the columns, and writes one note for each kind.

    The values are used as they stand, since only the user can know what they mean.
    """

    def __init__(self) -> None:
        self.possible_identifiers: list[str] = []
        self.stored_as_text: list[str] = []
        self._codings: list[str] = []
        self._guesses: list[str] = []
        self._possible_zeros: list[str] = []
        self._offsets: list[str] = []
        self._suspects: list[str] = []  # such as "99 in age"
        self._suspect_codes: list[float] = []
        self._wild_values: list[str] = []
        self._trailing_minuses: list[str] = []
        self._bracketed: list[str] = []
        self._anchors: list[str] = []

    def record_conversions(self, name: str, content: ColumnContent) -> None:
        """Record each choice that was made in converting a column's cells to numbers."""
        if content.coding:
            self._codings.append(f"{name} {make_printable(content.coding)}")
        if content.guess:
            self._guesses.append(f"{content.guess} in {name}")
        if content.possible_zero:
            self._possible_zeros.append(f"{quote(content.possible_zero)} in {name}")
        if content.offset:
            self._offsets.append(f"{name} is counted from {content.offset}")
        if content.trailing_minus:
            self._trailing_minuses.append(f"{quote(content.trailing_minus)} in {name}")
        if content.bracketed:
            self._bracketed.append(f"{quote(content.bracketed)} in {name}")
        if content.anchors:
            text, (point, _) = next(iter(content.anchors.items()))
            self._anchors.append(f"{quote(text)} as {point} in {name}")

    def check_missing_codes(
        self, name: str, values: Floats, extremes: tuple[float, float], labels: ValueLabels
    ) -> None:
        """Record values that may mean "missing": a 99 far from the rest, or a "Don't know"."""
        descriptions = {}
        if _COMMON_CODES.intersection(extremes):
            descriptions = {code: format_cell(code) for code in _find_outlying_codes(values)}
        for code, label in labels.items():
            if not isinstance(code, str) and _NO_ANSWER.search(label) and code in values:
                descriptions[code] = f"{format_cell(code)} ({quote(label)})"
        if descriptions:
            self._suspects.append(f"{' and '.join(descriptions.values())} in {name}")
            self._suspect_codes += descriptions.keys()

    def check_wild_values(
        self,
        name: str,
        values: Floats,
        extremes: tuple[float, float],
        describe_row: Callable[[int], str],
    ) -> None:
        """Record a value that may be a typing error, unless it was recorded as a missing code."""
        wild = _find_wild_value(values, extremes)
        if wild is None or wild[0] in self._suspect_codes:
            return
        value, low, high = wild
        place = describe_row(int(np.argmax(values == value)))
        self._wild_values.append(
            f"{value:.10g} in {name} ({place}, beside values from {low:.6g} to {high:.6g})"
        )

    def write_notes(self) -> list[str]:
        """Return one note for each kind of thing that was recorded."""
        notes = []
        if self._codings:
            notes.append(f"counted {_list_items(self._codings, '; ')}")
        if self._guesses:
            notes.append(
                f"read {_list_items(self._guesses)}. "
                "If that is wrong, save it without marks for thousands"
            )
        if self._anchors:
            notes.append(
                f"used the number in answers that have wording: {_list_items(self._anchors)}"
            )
        if self._bracketed:
            notes.append(
                f"read numbers in brackets as negative, such as {_list_items(self._bracketed)}"
            )
        if self._trailing_minuses:
            notes.append(
                "read a minus after a number as its sign, so these are negative: "
                f"{_list_items(self._trailing_minuses)}. If they are school marks, write them as "
                "plain numbers"
            )
        if self._possible_zeros:
            notes.append(
                f"counted {_list_items(self._possible_zeros)} as missing. If that means 0, write 0"
            )
        if self._offsets:
            notes.append(
                f"to keep the last digits, {_list_items(self._offsets)}. This does not affect r"
            )
        if self._suspects:
            notes.append(self._describe_suspects())
        if self._wild_values:
            notes.append(
                Doubt(
                    f"check for a typing error: {_list_items(self._wild_values)}. "
                    "Such a value is used as it stands"
                )
            )
        if self.possible_identifiers:
            notes.append(
                "every row has a different whole number in "
                f"{_list_items(self.possible_identifiers)}. "
                "If that is an identifier, leave it out with --exclude"
            )
        if self.stored_as_text:
            notes.append(
                f"the file stores {_list_items(self.stored_as_text)} as text, but the values are "
                "numbers and are used. If they are labels, leave them out with --exclude"
            )
        return notes

    def _describe_suspects(self) -> str:
        distinct_codes = list(dict.fromkeys(self._suspect_codes))
        codes = ",".join(map(format_cell, distinct_codes[:_MAX_LISTED]))
        is_used = "is used as a value" if len(self._suspects) == 1 else "are used as values"
        return Doubt(
            f"{_list_items(self._suspects)} {is_used}. "
            f"If that means missing, add --missing={codes} (for all columns)"
        )


def _list_items(items: list[str], separator: str = ", ") -> str:
    """Join the first few items, and count the others, as in "a, b, c, d, e and 3 more"."""
    return join_names([separator.join(items[:_MAX_LISTED]), *items[_MAX_LISTED:]], 1)


def are_unordered_codes(values: Floats, labels: ValueLabels) -> bool:
    """Whether a column's values all label categories with no order, such as religions."""
    answers = {code: label for code, label in labels.items() if not _NO_ANSWER.search(label)}
    if len(answers) < MIN_CATEGORIES or any(map(_ORDERED.search, answers.values())):
        return False
    present = find_distinct(values).tolist()
    are_all_labelled = all(code in labels for code in present)
    return are_all_labelled and len(answers.keys() & present) >= MIN_CATEGORIES


def describe_unordered_codes(names: list[str]) -> str:
    """Return the note that the codes of unordered categories are tested as numbers."""
    return Doubt(
        f"the codes of {_list_items(names)} label categories that seem to have "
        "no order. With such codes r means nothing. Leave them out with --exclude"
    )


def _find_wild_value(
    values: Floats, extremes: tuple[float, float]
) -> tuple[float, float, float] | None:
    """Return the farthest of a few values that are far from all others, and the others' range."""
    # A sample nearly always shows that there is none, which saves sorting the whole column.
    sample = np.sort(drop_missing(values[:: 1 + len(values) // _WILD_SAMPLE_CASES])).tolist()
    inner = sample[_MAX_WILD_VALUES:-_MAX_WILD_VALUES]
    if inner and extremes[1] - extremes[0] <= (1 + _WILD_GAP) * (inner[-1] - inner[0]):
        return None
    most = min(_MAX_WILD_VALUES, count_present(values) // _CASES_PER_WILD_VALUE)
    if inner:  # Only the two tails matter.
        values = values[(values <= inner[0]) | (values >= inner[-1])]
    ordered = np.sort(drop_missing(values))
    for count in range(most, 0, -1):
        for low_count in range(count + 1):
            first, last = low_count, len(ordered) - 1 - (count - low_count)
            low, high = float(ordered[first]), float(ordered[last])
            gaps = []
            if first > 0:
                gaps.append(low - float(ordered[first - 1]))
            if last < len(ordered) - 1:
                gaps.append(float(ordered[last + 1]) - high)
            if min(gaps) > _WILD_GAP * (high - low) > 0:
                is_above = extremes[1] - high > low - extremes[0]
                return extremes[1] if is_above else extremes[0], low, high
    return None


# Codes for missing values


def _list_common_codes() -> set[float]:
    """Return the numbers that often mean "missing", such as 99, 998, -9 and 777."""
    codes = {-1.0, -66.0, 99.9, -99.9, 999.9, -999.9, 99.99, -99.99}
    for size in range(1, _MAX_CODE_DIGITS + 1):
        nines = "9" * (size - 1)
        for digits in (nines + "9", nines + "8", nines + "7", "8" * size, "7" * size):
            codes |= {float(digits), -float(digits)}
    return codes - {7.0, 8.0}  # These are too often real answers.


_COMMON_CODES = _list_common_codes()


def _find_outlying_codes(values: Floats) -> list[float]:
    """Return the common codes that lie beyond the other values by as much as those values span.

    A negative code other than -1 also counts if no other value is negative.
    """
    distinct = find_distinct(values).tolist()
    extremes = distinct[: _MAX_CODES_TOGETHER + 1] + distinct[-_MAX_CODES_TOGETHER - 1 :]
    for count in range(_MAX_CODES_TOGETHER, 0, -1):
        high_codes = [code for code in distinct[-count:] if code in _COMMON_CODES and code > 0]
        low_codes = [code for code in distinct[:count] if code in _COMMON_CODES and code < 0]
        others = set(extremes).difference(high_codes, low_codes)
        if len(others) < 2:
            continue
        low, high = min(others), max(others)
        outlying = [code for code in low_codes if code < 2 * low - high or (code < -1 and low >= 0)]
        outlying += [code for code in high_codes if code >= 2 * high - low]
        if outlying:
            return outlying
    return []


# Totals that header.py could not remove, because they have no label or are not at the end


def count_rows_before_totals(columns: list[Floats], row_count: int, rows_set_apart: int) -> int:
    """Return the number of rows above the first of the last rows that holds sums or means.

    A case may well equal the mean. So a row counts as means only if it starts the last
    `rows_set_apart` rows, or has more decimals than the cases have.
    """
    for row in range(max(_MIN_CASES_IN_A_TOTAL, row_count - _MAX_TOTAL_ROWS), row_count):
        filled = [column for column in columns if not math.isnan(column[row])]
        if len(filled) < 2:
            continue
        if all(_is_sum(column, row) for column in filled):
            return row
        is_apart = row == row_count - rows_set_apart and any(column[row] % 1 for column in filled)
        may_be_means = is_apart or any(
            _has_more_decimals(column, row) for column in filled[:_COLUMNS_CHECKED]
        )
        if may_be_means and all(_is_mean(column, row) for column in filled):
            return row
    return row_count


def find_labelled_totals(columns: list[list[Chunk]]) -> list[int]:
    """Return the cases that have a label such as "Subtotal" in one of these columns."""
    cases: list[int] = []
    for chunks in columns:
        start = 0
        for chunk in chunks:
            if isinstance(chunk, TextChunk):
                cases += [start + case for case in _find_total_labels(chunk)]
            start += count_cells(chunk)
    return cases


def _find_total_labels(chunk: TextChunk) -> list[int]:
    labels = {match.lstrip("\0") for match in _TOTAL_LABEL.findall(f"\0{chunk.joined}\0")}
    if not labels:
        return []
    codes = [code for code, text in enumerate(chunk.distinct) if text in labels]
    cases: list[int] = np.flatnonzero(np.isin(chunk.codes, codes)).tolist()
    return cases


def find_sum_rows(columns: list[Floats]) -> set[int]:
    """Return the cases that are the sum of all others in two columns or more.

    An example is a country that is listed among its regions.
    """
    votes: Counter[int] = Counter()
    for column in columns[:_COLUMNS_CHECKED]:
        if np.count_nonzero(column > 0) < _MIN_CASES_IN_A_TOTAL:
            continue
        largest = np.fmax.reduce(column)
        with np.errstate(all="ignore"):
            if np.isclose(np.nansum(column), 2 * largest, rtol=_SUM_TOLERANCE, atol=0):
                votes[int(np.nanargmax(column))] += 1
    return {case for case, count in votes.items() if count > 1}


def describe_totals(first_row: str, other_count: int) -> str:
    """Return the note that rows which seem to be totals are used as cases."""
    rows = first_row
    if other_count:
        rows += f" and {format_count(other_count, 'more row')}"
    return (
        f"what seem to be totals, on {rows}, are used as cases. If they are not cases, delete them"
    )


def _is_sum(column: Floats, row: int) -> bool:
    """Whether the value in this row is the sum of those above it."""
    above = column[:row]
    with np.errstate(all="ignore"):
        is_close = np.isclose(np.nansum(above), column[row], rtol=_SUM_TOLERANCE, atol=0)
    return bool(is_close and np.count_nonzero(np.nan_to_num(above)) >= _MIN_TERMS)


def _is_mean(column: Floats, row: int) -> bool:
    """Whether the value in this row is the mean of those above it, rounded to some decimals."""
    above = drop_missing(column[:row])
    if not len(above):
        return False
    with np.errstate(all="ignore"):
        mean = float(above.mean())
    return any(
        np.isclose(round(mean, decimals), float(column[row]), rtol=_MEAN_TOLERANCE, atol=0)
        for decimals in range(1, _MAX_MEAN_DECIMALS + 1)
    )


def _has_more_decimals(column: Floats, row: int) -> bool:
    """Whether the value in this row has more decimals than any of the values just above it."""
    values = column[max(0, row - _CASES_FOR_DECIMALS) : row + 1]
    with np.errstate(all="ignore"):
        for decimals in range(_MAX_CASE_DECIMALS + 1):
            is_changed_by_rounding = abs(values.round(decimals) - values) > 0
            if is_changed_by_rounding[-1] and not is_changed_by_rounding[:-1].any():
                return True
    return False
