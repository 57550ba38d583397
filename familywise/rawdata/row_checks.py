"""Write the notes on rows that should perhaps not all be cases.

Some columns describe the rows and are no variables: identifiers, filters and the number of an
imputation. They are read along with the variables, for these notes alone.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from familywise.arrays import Floats
from familywise.messages import Doubt, format_count, join_names
from familywise.rawdata import column_names
from familywise.rawdata.chunks import drop_missing, find_distinct

_MIN_UNITS = 3  # A column such as "group_id" with two values names conditions, and not subjects.


class RowChecker:
    """Finds the columns that describe the rows. `filters` are those that the file declares."""

    def __init__(
        self, headers: Sequence[str], labels: Sequence[str], filters: Collection[int]
    ) -> None:
        self._labels = labels
        self.subject = column_names.find_subject_column(headers)
        self._identifiers = (
            column_names.find_id_columns(headers) if self.subject is None else [self.subject]
        )
        self._filters = sorted({*filters, *column_names.find_filter_columns(headers)})
        self._imputations = column_names.find_imputation_columns(headers)
        self.columns = list(dict.fromkeys(self._identifiers + self._filters + self._imputations))

    def write_notes(self, values: Mapping[int, Floats], measures: Collection[int]) -> list[str]:
        """Return the notes, given the `values` of `self.columns` and the tested columns."""
        notes = self._note_imputations(values)
        if not notes:  # In stacked imputations the subjects repeat, which needs no second note.
            identifiers = [column for column in self._identifiers if column not in measures]
            notes += self._note_repeats(identifiers, values)
        return notes + self._note_filters(values)

    def _note_imputations(self, values: Mapping[int, Floats]) -> list[str]:
        """Return a note if the rows are several imputed copies of the same cases."""
        for column in self._imputations:
            count = len(find_distinct(values[column]))
            if count > 1:
                return [
                    Doubt(
                        f"{self._labels[column]} shows that the rows are {count:,} copies of the "
                        "same cases, from multiple imputation. If they are tested together, "
                        "n is too large and p is too small. "
                        "Keep one copy, or pool the results in another program"
                    )
                ]
        return []

    def _note_repeats(self, identifiers: list[int], values: Mapping[int, Floats]) -> list[str]:
        """Return a note if subjects have several rows, and no identifier is each row's own."""
        notes: list[str] = []
        for column in identifiers:
            present = drop_missing(values[column])
            count = len(find_distinct(present))
            if 0 < count == len(present):
                return []
            if count >= _MIN_UNITS or (count > 1 and column == self.subject):
                notes.append(
                    Doubt(
                        f"the values of {self._labels[column]} repeat "
                        f"({count:,} in {len(present):,} rows). If rows belong to the same subject "
                        "they are not independent, and p is too small. Keep one row for each"
                    )
                )
        return notes[:1]

    def _note_filters(self, values: Mapping[int, Floats]) -> list[str]:
        """Return a note if a filter, which is not applied, would remove some cases."""
        if not self._filters:
            return []
        # Both SPSS and jamovi remove a case whose filter is 0 or missing.
        is_removed = np.any([np.nan_to_num(values[column]) == 0 for column in self._filters], 0)
        if not is_removed.any():
            return []
        names = join_names([self._labels[column] for column in self._filters])
        return [
            f"the filter in {names} is not applied. It would remove {is_removed.sum():,} of "
            f"{format_count(len(is_removed), 'case')}. To leave those out, delete them"
        ]
