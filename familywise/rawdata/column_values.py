"""What a whole column holds, and its values. The same rules serve every format and size."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from familywise.arrays import Floats
from familywise.messages import quote
from familywise.rawdata import dates, spelling
from familywise.rawdata.chunks import Chunk, Texts, as_text, length
from familywise.rawdata.spelling import Spelled

NUMBERS, TEXT, TRUTHS, EMPTY = "numbers", "text", "True/False", "empty"
_TRUTHS = {"true", "false", "wahr", "falsch", "vrai", "faux", "verdadero", "falso"}
_GLANCE = 2000  # cells, spread evenly, that show a column of names or dates for what it is


class Missing(NamedTuple):
    """The user's codes."""

    texts: frozenset[str]  # in lower case
    numbers: Floats

    @classmethod
    def of(cls, codes: Sequence[str]) -> Missing:
        found = [float(its.digits) for code in codes if (its := spelling.spelled(code.strip()))]
        return cls(frozenset(code.strip().casefold() for code in codes), np.array(found))


class Content(NamedTuple):
    type: str
    n: int
    values: Floats | None = None
    stray: tuple[int, str] | None = None  # the first case whose text is no number, and that text
    is_two_valued: bool = False
    coding: str = ""  # how text became numbers
    guess: str = ""
    offset: str = ""
    gap: str = ""  # a text that counts as missing, though it may mean 0


def content_of(pieces: list[Chunk], missing: Missing, decimal: str, is_named: bool) -> Content:
    """Text, True/False and dates get values only in a column that the user has named."""
    if len(missing.numbers):
        pieces = [_without(piece, missing.numbers) for piece in pieces]
    plain = [piece for piece in pieces if not isinstance(piece, Texts)]
    worded = [piece for piece in pieces if isinstance(piece, Texts)]
    n = sum(len(piece) - int(np.count_nonzero(np.isnan(piece))) for piece in plain)
    if not (n or is_named) and (content := _at_a_glance(worded, missing)):
        return content
    counts: Counter[str] = Counter()
    for piece in worded:
        counts.update(_counts(piece, missing))
    spelled = {text: its for text in counts if (its := spelling.spelled(text))}
    words = Counter(
        {t: c for t, c in counts.items() if t not in spelled and not spelling.is_gap(t)}
    )
    n_numbers = n + sum(map(counts.__getitem__, spelled))
    if words.total() > n_numbers or (counts and _are_choices(counts, plain, decimal)):
        content = _of_words(pieces, counts, n, is_named)
        if content.values is not None or not (is_named and n_numbers and words):
            return content
    found = values_of(spelled, decimal, missing.numbers) if spelled else Values({})
    values = _filled(pieces, found.of_text)
    n = len(values) - int(np.count_nonzero(np.isnan(values)))
    stray = _first(pieces, words or {found.misfit: 1}) if words or found.misfit else None
    if stray and is_named and (content := _of_words(pieces, counts, n, True)).is_two_valued:
        return content
    if not stray and np.isinf(values).any():
        stray = int(np.isinf(values).argmax()), "Inf"
    gap = min(filter(spelling.may_mean_zero, counts.keys() - spelled.keys()), default="")
    kind = NUMBERS if n else EMPTY
    return Content(kind, n, values, stray, guess=found.guess, offset=found.offset, gap=gap)


def texts_of(pieces: list[Chunk], missing: Missing) -> tuple[list[str], Floats]:
    """A column's distinct values in alphabetical order, and each case's place among them."""
    coded = [piece if isinstance(piece, Texts) else _as_texts(piece) for piece in pieces]
    texts = {text for piece in coded for text in _counts(piece, missing)}
    levels = sorted(texts, key=lambda text: (text.casefold(), text))
    return levels, _filled(list(coded), {text: at for at, text in enumerate(levels)})


def _as_texts(values: Floats) -> Texts:
    distinct, codes = np.unique(values, return_inverse=True)
    return Texts("\0".join(map(as_text, distinct.tolist())), codes.astype(np.int32))


def _without(piece: Chunk, codes: Floats) -> Chunk:
    return piece if isinstance(piece, Texts) else np.where(np.isin(piece, codes), np.nan, piece)


def _counts(piece: Texts, missing: Missing) -> Counter[str]:
    counts: Counter[str] = Counter()
    for text, count in zip(piece.distinct, np.bincount(piece.codes).tolist()):
        is_gap = text in spelling.PLAIN_GAPS or (text[0] == "#" and spelling.is_gap(text))
        if count and not is_gap and text.casefold() not in missing.texts:
            counts[text] += count
    return counts


def _at_a_glance(worded: list[Texts], missing: Missing) -> Content | None:
    """Spares the parsing of a long column of names or dates, whose texts hardly repeat."""
    step = sum(map(length, worded)) // _GLANCE
    if step < 5:
        return None
    some: Counter[str] = Counter()
    for piece in worded:
        some.update(_counts(piece._replace(codes=piece.codes[::step]), missing))
    if len(some) < _GLANCE / 4 or any(map(spelling.is_number, some)):
        return None
    return Content(_type_of(some), sum(_counts(piece, missing).total() for piece in worded))


def _are_choices(counts: Counter[str], plain: list[Floats], decimal: str) -> bool:
    """1,3 is no decimal beside 2 and 1,3,4; it is one beside 2.5 or 250."""
    listed = [text for text in counts if "," in text]
    if decimal == "," or not listed or not all(map(spelling.lists_choices, listed)):
        return False
    others = (spelling.spelled(text) for text in counts if "," not in text)
    singles = np.concatenate([*plain, [float(its.digits) for its in others if its]])
    singles = singles[~np.isnan(singles)]
    return bool(len(singles) and np.isin(singles, range(-99, 100)).all())


def _type_of(counts: Counter[str]) -> str:
    if all(text.lower() in _TRUTHS or spelling.is_gap(text) for text in counts):
        return TRUTHS
    types: Counter[str] = Counter()
    for text, count in counts.items():
        types[dates.type_of(text)] += count
    return types.most_common(1)[0][0] or TEXT


def _of_words(pieces: list[Chunk], counts: Counter[str], n: int, is_named: bool) -> Content:
    kind, has_plain = _type_of(counts), n > 0
    content = Content(kind, n + counts.total())
    words = [text for text in counts if not spelling.is_gap(text)]
    if kind in (dates.DATES, dates.TIMES):
        if is_named and not has_plain and (found := dates.values_of(words, kind)):
            unit = "days" if kind == dates.DATES else "seconds"
            return content._replace(values=_filled(pieces, found), coding=f"as {unit}")
        return content
    levels = {text.casefold(): text for text in (words if len(words) > 1 else counts)}
    if has_plain or len(levels) > 2:
        return content
    order = sorted(levels)
    start = int(kind == TRUTHS and len(order) == 1 and order[0][0] != "f")
    codes = {
        text: start + order.index(key) for text in counts if (key := text.casefold()) in levels
    }
    coding = "as " + ", ".join(f"{levels[key]} = {at}" for at, key in enumerate(order, start))
    values = _filled(pieces, codes) if is_named else None
    return content._replace(values=values, is_two_valued=len(order) == 2, coding=coding)


def _filled(pieces: list[Chunk], value_of: Mapping[str, float]) -> Floats:
    parts = [
        np.array([value_of.get(text, math.nan) for text in piece.distinct], float)[piece.codes]
        if isinstance(piece, Texts)
        else piece
        for piece in pieces
    ]
    return np.concatenate(parts) if parts else np.empty(0)


def _first(pieces: list[Chunk], texts: Mapping[str, int]) -> tuple[int, str]:
    order = list(texts)
    only_texts = [its if isinstance(its, Texts) else np.full(len(its), np.nan) for its in pieces]
    places = _filled(only_texts, {text: at for at, text in enumerate(order)})
    case = int(np.isfinite(places).argmax())
    return case, order[int(places[case])]


# The values of a column's numbers, however its decimals, thousands and units are marked.


_DIGITS_OF_A_DOUBLE = 15


class Values(NamedTuple):
    of_text: dict[str, float]
    guess: str = ""  # how a doubtful mark was read
    offset: str = ""  # what was taken from every value, to keep its last digits
    misfit: str = ""  # a text whose unit is not that of the others


def needs_spelling(values: Floats, low: float, high: float, decimal: str) -> bool:
    """Whether plain numbers may have lost digits, or be thousands such as 1.234 beside 950."""
    if _is_narrow(low, high):
        return True
    if decimal or high < 100 or max(-low, high) >= 1000:
        return False
    whole = values[values == np.rint(values)]
    return bool(0 < len(whole) < np.count_nonzero(~np.isnan(values)) and np.median(whole) >= 100)


def _is_narrow(low: float, high: float) -> bool:
    return abs(high) > 1e6 and high - low < 1e-7 * abs(high)


def values_of(numbers: Mapping[str, Spelled], decimal: str, codes: Floats) -> Values:
    """`decimal` is the mark that the rest of the file shows; `codes` are missing values."""
    digits, guess = {text: number.digits for text, number in numbers.items()}, ""
    for mark in ".,":
        doubtful = [text for text, its in numbers.items() if its.is_doubtful and its.mark == mark]
        if doubtful:
            is_thousands, is_sure = _marks_thousands(mark, numbers, decimal)
            digits |= {text: digits[text].replace(".", "") for text in doubtful if is_thousands}
            guess = "" if is_sure else f"{quote(doubtful[0])} as {digits[doubtful[0]]}"
    values = {text: float(its) for text, its in digits.items()}
    missing = set(codes.tolist())
    kept = [text for text, value in values.items() if value not in missing]
    misfit, offset = _misfit({text: numbers[text] for text in kept}), ""
    if any(len(digits[text]) > _DIGITS_OF_A_DOUBLE for text in kept) and _is_narrow(
        min(map(values.__getitem__, kept)), max(map(values.__getitem__, kept))
    ):
        least = min(Decimal(digits[text]) for text in kept)
        values, offset = {text: float(Decimal(digits[text]) - least) for text in kept}, str(least)
    return Values({text: values[text] for text in kept}, guess, offset, misfit)


def _marks_thousands(mark: str, numbers: Mapping[str, Spelled], decimal: str) -> tuple[bool, bool]:
    """And whether that is sure. The column decides, then the file, then the other values' size."""
    sure = {its.mark for its in numbers.values() if its.mark and not its.is_doubtful}
    if mark in sure:
        return False, True
    if any(its.thousands == mark for its in numbers.values()) or sure:
        return True, True
    if decimal:
        return mark != decimal, True
    others = [abs(float(its.digits)) for its in numbers.values() if its.mark != mark]
    # With no other value beside them, the scale makes no difference to r.
    is_thousands = bool(others) and bool(np.median(others) >= 100)
    return is_thousands, not others or (mark == "." and not is_thousands)


def _misfit(numbers: Mapping[str, Spelled]) -> str:
    """Dollars among euros, or 50% among fractions."""
    units = {its.unit: text for text, its in reversed(list(numbers.items())) if its.unit}
    if len(units) > 1:
        return next(iter(units.values()))
    bare = [abs(float(its.digits)) for its in numbers.values() if not its.unit]
    return units["%"] if "%" in units and any(bare) and max(bare) <= 1 else ""
