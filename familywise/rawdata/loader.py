"""Loading the columns of a frame as numbers. Everything here needs NumPy."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from familywise.arrays import Floats, Positions
from familywise.errors import InputError
from familywise.grammar import names
from familywise.messages import make_printable, quote
from familywise.parsed import LoadedColumn, LoadedColumns
from familywise.rawdata import advice, column_names, column_values, dates, spelling
from familywise.rawdata.chunks import Chunk, Stored, Texts, as_text, length
from familywise.rawdata.column_values import EMPTY, NUMBERS, Content, Missing
from familywise.rawdata.frame import Frame

_EXACT = 2**53  # A longer whole number has lost its end.


class Loader:
    def __init__(self, frame: Frame, labels: Sequence[str], missing: Sequence[str]) -> None:
        self._frame, self._labels, self._missing = frame, labels, Missing.of(missing)
        self._count: int | None = None  # of cases, once rows of totals are known
        subjects = (at for at, head in enumerate(frame.heads) if column_names.names_subjects(head))
        self._subject = next(subjects, None)

    def load(self, columns: Sequence[int], named: Collection[int]) -> LoadedColumns:
        subject = self._subject
        wanted = [*columns, *([subject] if subject is not None and subject not in columns else [])]
        stored = self._frame.read(wanted, False)
        count = sum(map(length, stored.columns[0]))
        identities = (
            self._identities(stored.columns[wanted.index(subject)]) if subject is not None else None
        )
        labelled = advice.labelled(stored.columns[:3])
        contents = self._contents(stored, columns, named)
        remarks = list(stored.remarks)
        if self._count is None:
            measures = [
                its.values
                for at, its in contents.items()
                if its.values is not None and its.type == NUMBERS and at != subject
            ]
            self._count = advice.count_of_cases(measures, count, stored.apart)
        if self._count < count:
            where = stored.row(self._count)
            remarks.append(f"from {where} on, the rows hold sums or means and are left out")
        advised = advice.Advice()
        measured = [
            self._measured(at, contents.pop(at), stored, at in named, advised) for at in columns
        ]
        notes = advised.notes()
        used = [its.values for its in measured if its.values is not None and not its.left_out]
        if among := sorted({at for at in labelled if at < self._count} | advice.sum_among(used)):
            notes.append(advice.totals(stored.row(among[0]), len(among) - 1))
        is_measure = subject in columns and not measured[columns.index(subject)].left_out
        if subject is not None and identities is not None and not is_measure:
            notes += advice.repeats(self._labels[subject], identities[: self._count])
        return LoadedColumns(measured, self._count, remarks, notes)

    def levels(self, column: int) -> tuple[list[str], Positions]:
        """Numbers come in their order, and text in that of the alphabet."""
        pieces = self._frame.read([column], False).columns[0]
        found = column_values.content_of(pieces, self._missing, self._frame.decimal, False)
        labels = self._frame.value_labels.get(column, {})
        if found.values is None or found.stray or np.nanmax(abs(found.values), initial=0) >= _EXACT:
            pieces = self._frame.read([column], True).columns[0]
            texts, places = column_values.texts_of(pieces, self._missing)
            found = found._replace(values=places)
            labels = {at: labels.get(text, text) for at, text in enumerate(texts)}
        assert found.values is not None
        values = found.values[: self._count]
        distinct = np.unique(values[~np.isnan(values)])
        texts = [labels.get(value) or as_text(value) for value in distinct.tolist()]
        return names.as_labels(texts), np.where(np.isnan(values), -1, distinct.searchsorted(values))

    def _identities(self, pieces: list[Chunk]) -> Floats:
        """A number for each case, the same where its subject is."""
        if any((abs(its) >= _EXACT).any() for its in pieces if not isinstance(its, Texts)):
            assert self._subject is not None
            pieces = self._frame.read([self._subject], True).columns[0]
        parts = [
            np.array(list(map(_identity, its.distinct)))[its.codes]
            if isinstance(its, Texts)
            else its
            for its in pieces
        ]
        return np.concatenate(parts) if parts else np.empty(0)

    def _contents(
        self, stored: Stored, columns: Sequence[int], named: Collection[int]
    ) -> dict[int, Content]:
        """Where plain numbers may not be what they seem, they are read again as spelled."""
        contents, again, decimal = {}, [], self._frame.decimal
        for at, pieces in zip(columns, stored.columns):
            contents[at] = found = column_values.content_of(
                pieces, self._missing, decimal, at in named
            )
            is_plain = [not isinstance(piece, Texts) for piece in pieces]
            if found.values is not None and found.n and any(is_plain):
                low, high = _ends(found.values)
                if _has_marks(pieces) or column_values.needs_spelling(
                    found.values, low, high, decimal
                ):
                    again.append(at)
            pieces.clear()
        for at, pieces in zip(again, self._frame.read(again, True).columns if again else ()):
            contents[at] = column_values.content_of(pieces, self._missing, decimal, at in named)
        return contents

    def _measured(
        self, at: int, found: Content, stored: Stored, is_named: bool, advised: advice.Advice
    ) -> LoadedColumn:
        frame, name = self._frame, self._labels[at]
        kind = frame.types.get(at, found.type) if found.n else EMPTY
        if found.values is None or not found.n:
            reason = "" if kind == EMPTY and not frame.heads[at] else kind
            return LoadedColumn(kind, reason, found.n, None, is_two_valued=found.is_two_valued)
        values = found.values[: self._count]
        n, ends = int(np.count_nonzero(~np.isnan(values))), _ends(values)
        reason = self._why_no_measure(at, values) if kind == NUMBERS else kind
        shift = float(found.offset or 0)
        measured = LoadedColumn(kind, reason, n, values, ends[0] + shift, ends[1] + shift)
        if reason and not is_named:
            return measured
        if found.stray:
            case, text = found.stray
            where = stored.place(case, at, name)
            if text == frame.heads[at]:
                raise InputError(f"{where}: a second table starts here; keep one table in a file")
            problem = "is in another unit" if spelling.is_number(text) else "is not a number"
            return measured._replace(stray=(f"{where}: {quote(text)} {problem}", text))
        advised.codings += [f"{name} {make_printable(found.coding)}"] * bool(found.coding)
        advised.guesses += [f"{found.guess} in {name}"] * bool(found.guess)
        advised.zeros += [f"{quote(found.gap)} in {name}"] * bool(found.gap)
        advised.offsets += [f"{name} is counted from {found.offset}"] * bool(found.offset)
        if kind == NUMBERS:
            advised.check_codes(name, values, ends, frame.value_labels.get(at, {}))
            advised.strings += [name] * (at in frame.strings and not is_named)
            if not (is_named or column_names.names_steps(name)):
                advised.serials += [name] * numbers_the_rows(values)
        if at in frame.value_labels and at not in frame.ordered:
            advised.check_order(name, values, frame.value_labels[at])
        return measured._replace(left_out="")

    def _why_no_measure(self, at: int, values: Floats) -> str:
        """Where the name or the declared type leaves a doubt."""
        heads, strings = self._frame.heads, self._frame.strings
        if at in strings and len(strings) < len(heads) and not np.nansum(values % 1):
            return "digits stored as text"
        if column_names.may_be_a_date(heads[at]) and dates.could_be_dates(values):
            return dates.DATES
        return column_names.IDENTIFIER if is_identifier(heads, at, values) else ""


def _ends(values: Floats) -> tuple[float, float]:
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


def _has_marks(pieces: list[Chunk]) -> bool:
    """Whether a number among the texts bears on what a point or comma means in the plain ones."""
    texts = (text for piece in pieces if isinstance(piece, Texts) for text in piece.distinct)
    return any(
        its.is_doubtful or its.thousands or its.unit or its.mark == ","
        for text in texts
        if (its := spelling.spelled(text))
    )


def _identity(text: str) -> float:
    """As in a piece of plain numbers, 7.0 is 7."""
    if spelling.is_gap(text):
        return np.nan
    number = None if text[0].isalpha() else spelling.spelled(text)
    if number and abs(value := float(number.digits)) < _EXACT:
        return value
    return -0.5 - hash(text) % 2**51


# Identifiers whose name leaves a doubt, so that their values decide.


_GLANCE = 2000  # cases, in which nearly any measure has a fraction or a tie
_TIES_DUE = 5  # With so many to be expected, a measure has none once in 150 times.


def is_identifier(heads: Sequence[str], at: int, values: Floats) -> bool:
    """A column that merely counts up may be data."""
    head = heads[at]
    is_index = not head and any(heads) and not any(heads[:at])
    is_subject = column_names.may_name_subjects(head)
    if not (is_index or is_subject or column_names.may_count_rows(heads, at)):
        return column_names.may_be_numbered(head) and numbers_the_rows(values)
    known = values[~np.isnan(values)]
    count = len(np.unique(known))
    is_one_each = count == len(known) and (head[:1] != "X" or bool((np.diff(known) > 0).all()))
    return (is_index or is_one_each or (is_subject and count > 2)) and not (known % 1).any()


def numbers_the_rows(values: Floats) -> bool:
    """Whole numbers with no tie, though they lie so close that a measure would have several."""
    for some in (values[:_GLANCE], values):
        known = np.sort(some[~np.isnan(some)])
        if len(known) < 2 or (known % 1).any() or (known[1:] == known[:-1]).any():
            return False
    return bool(len(known) ** 2 / 2 / _TIES_DUE > known[-1] - known[0])
