"""What the user should know about values that are used as they stand. One note for each kind."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from familywise.arrays import Floats
from familywise.messages import format_count, join_names, quote
from familywise.rawdata.chunks import Chunk, Texts, as_text, length

_CODES = {
    sign * float(digits)
    for size in range(1, 8)
    for digits in (
        "9" * size,
        "9" * (size - 1) + "8",
        "9" * (size - 1) + "7",
        "8" * size,
        "7" * size,
    )
    for sign in (1, -1)
} - {7.0, 8.0} | {-1.0, -66.0, 99.9, -99.9, 999.9, -999.9, 99.99, -99.99}
_NO_ANSWER = re.compile(
    r"""(?ix) do(?:n.?t|\ not|es\ not|esn.?t)\ (?:know|apply) | refus | declined | missing
      | no\ (?:answer|response) | not\ (?:applicable|answered|asked|ascertained|stated) | inapplic
      | (?:prefer|rather)\ not | can.?t\ (?:say|choose) | ^(?:dk|n/?a|nap|iap|unknown|skipped)$
      | wei(?:ß|ss)\ nicht | keine\ angabe | nicht\ beantwortet | no\ sabe | ne\ sait\ pas"""
)
_ORDERED = re.compile(
    r"""(?ix) \d | agree | never | always | often | rarely | very | extremely | somewhat | not\ at
      | \b(?:low|high|less|more|poor|good|mild|severe|little|none|small|large)(?:er|est)?\b
      | satisf | likely | important | strong | moderate | daily | week | degree | school | primary
      | stimme | trifft | \bnie\b | sehr | acuerdo | nunca | accord | jamais"""
)
_MOST = 5


class Advice:
    def __init__(self) -> None:
        self.codings: list[str] = []
        self.guesses: list[str] = []
        self.offsets: list[str] = []
        self.zeros: list[str] = []
        self.serials: list[str] = []
        self.strings: list[str] = []
        self._suspects: list[str] = []
        self._codes: dict[float, None] = {}
        self._unordered: list[str] = []

    def check_codes(
        self,
        name: str,
        values: Floats,
        ends: tuple[float, float],
        labels: Mapping[float | str, str],
    ) -> None:
        """They are used, since only the user can know."""
        said = {
            code: f"{as_text(code)} ({quote(label)})"
            for code, label in labels.items()
            if not isinstance(code, str) and _NO_ANSWER.search(label) and code in values
        }
        far = _far_codes(values) if _CODES.intersection(ends) else []
        if codes := {code: as_text(code) for code in far} | said:
            self._suspects.append(f"{' and '.join(codes.values())} in {name}")
            self._codes |= dict.fromkeys(codes)

    def check_order(self, name: str, values: Floats, labels: Mapping[float | str, str]) -> None:
        words = {code: label for code, label in labels.items() if not _NO_ANSWER.search(label)}
        if len(words) > 2 and not any(map(_ORDERED.search, words.values())):
            present = np.unique(values[~np.isnan(values)]).tolist()
            if all(code in labels for code in present) and len(words.keys() & present) > 2:
                self._unordered.append(name)

    def notes(self) -> list[str]:
        codes = ",".join(map(as_text, list(self._codes)[:_MOST]))
        is_used = "is used as a value" if len(self._suspects) == 1 else "are used as values"
        return [
            *_note("counted {}", self.codings, "; "),
            *_note("read {}; if that is wrong, save it without marks for thousands", self.guesses),
            *_note("counted {} as missing; if that means 0, write 0", self.zeros),
            *_note("to keep the last digits, {}; r is not affected", self.offsets),
            *_note(
                f"{{}} {is_used}; if that means missing, add --missing={codes}, "
                "which holds for every column",
                self._suspects,
            ),
            *_note(
                "the codes of {} label categories that seem to have no order, and r with such "
                "codes means nothing; --exclude leaves them out",
                self._unordered,
            ),
            *_note(
                "every row has a whole number of its own in {}; "
                "if that is an identifier, leave it out with --exclude",
                self.serials,
            ),
            *_note(
                "the file stores {} as text, but the values are numbers and are used; "
                "if they are labels, leave them out with --exclude",
                self.strings,
            ),
        ]


def _note(form: str, items: list[str], joint: str = ", ") -> list[str]:
    shown = join_names([joint.join(items[:_MOST]), *items[_MOST:]], 1)
    return [form.format(shown)] if items else []


def _far_codes(values: Floats) -> list[float]:
    """Those beyond the rest by as much as it spans, and negative ones where nothing else is."""
    distinct = np.unique(values[~np.isnan(values)]).tolist()
    for count in (3, 2, 1):  # 97, 98 and 99 may come together.
        highs = [code for code in distinct[-count:] if code in _CODES and code > 0]
        lows = [code for code in distinct[:count] if code in _CODES and code < 0]
        rest = [value for value in distinct[:4] + distinct[-4:] if value not in highs + lows]
        if len(set(rest)) > 1:
            low, high = min(rest), max(rest)
            far = [code for code in lows if code < 2 * low - high or (code < -1 and low >= 0)]
            far += [code for code in highs if code >= 2 * high - low]
            if far:
                return far
    return []


def repeats(name: str, subjects: Floats) -> list[str]:
    known = subjects[~np.isnan(subjects)]
    count = len(np.unique(known))
    if count in (1, len(known)):
        return []
    return [
        f"the values of {name} repeat ({count:,} in {len(known):,} rows); if rows belong to the "
        "same subject they are not independent, and p is too small: keep one row for each"
    ]


def totals(row: str, others: int) -> str:
    rows = row + f" and {format_count(others, 'more row')}" * bool(others)
    return f"what seem to be totals, on {rows}, are used as cases; if they are none, delete them"


# Rows of sums or means that are left among the cases: those with no label, or not at the end.


_FEWEST_CASES, _MOST_TOTALS = 5, 8
# Not `Average` or `Max`, which may be an answer or a name.
_LABEL = re.compile(r"(?i)\0(?:(?:sub|grand)[- ]?)?(?:totals?|sum|summe|gesamt|mean):?(?=\0)")


def count_of_cases(columns: list[Floats], rows: int, apart: int | None) -> int:
    """`apart` last rows stand apart from the others. A case may well equal the mean, so only they,
    or a row with more decimals than the cases have, can be taken for means."""
    if apart is None:
        return rows
    for count in range(max(_FEWEST_CASES + 1, rows - _MOST_TOTALS), rows):
        filled = [column for column in columns if not np.isnan(column[count])]
        if len(filled) < 2:
            continue
        if all(_is_sum(column, count) for column in filled):
            return count
        is_apart = count == rows - apart and any(column[count] % 1 for column in filled)
        may_be_means = is_apart or any(_is_finer(column, count) for column in filled[:5])
        if may_be_means and all(_is_mean(column, count) for column in filled):
            return count
    return rows


def labelled(columns: list[list[Chunk]]) -> list[int]:
    """The cases that one of these columns calls a total."""
    cases: list[int] = []
    for pieces in columns:
        start = 0
        for piece in pieces:
            if isinstance(piece, Texts) and (found := _LABEL.findall(f"\0{piece.joined}\0")):
                codes = [at for at, text in enumerate(piece.distinct) if f"\0{text}" in found]
                cases += (start + np.flatnonzero(np.isin(piece.codes, codes))).tolist()
            start += length(piece)
    return cases


def sum_among(columns: list[Floats]) -> set[int]:
    """A case, such as a country above its regions, that is the sum of the others in two columns."""
    found: list[int] = []
    for column in columns[:5]:
        if len(column) > _FEWEST_CASES and (high := np.fmax.reduce(column)) > 0:
            with np.errstate(all="ignore"):
                is_sum = np.isclose(np.nansum(column), 2 * high, rtol=1e-4, atol=0)
            if is_sum and np.count_nonzero(column > 0) > _FEWEST_CASES:
                found.append(int(np.nanargmax(column)))
    return {case for case in found if found.count(case) > 1}


def _is_sum(column: Floats, at: int) -> bool:
    above = column[:at]
    with np.errstate(all="ignore"):
        is_sum = np.isclose(np.nansum(above), column[at], rtol=1e-4, atol=0)
    return bool(is_sum and np.count_nonzero(np.nan_to_num(above)) > 2)


def _is_finer(column: Floats, at: int) -> bool:
    last = column[max(0, at - 100) : at + 1]
    with np.errstate(all="ignore"):
        beyond = (np.flatnonzero(abs(last.round(places) - last) > 0) for places in range(5))
        return any(rows.tolist() == [len(last) - 1] for rows in beyond)


def _is_mean(column: Floats, at: int) -> bool:
    above, value = column[:at][~np.isnan(column[:at])], float(column[at])
    with np.errstate(all="ignore"):
        mean = float(above.mean()) if len(above) else np.nan
    return any(np.isclose(round(mean, places), value, rtol=1e-6, atol=0) for places in range(1, 16))
