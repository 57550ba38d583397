"""Load chosen columns of raw data as numbers, and decide which columns and rows are used."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence

import numpy as np

from familywise.arrays import Floats, Positions
from familywise.errors import InputError
from familywise.grammar import names
from familywise.messages import quote
from familywise.parsed import Cells, CellTable, LoadedColumn, LoadedColumns
from familywise.rawdata import (
    advice,
    cell_sorting,
    column_names,
    column_values,
    dates,
    levels,
    spelling,
)
from familywise.rawdata.chunks import (
    Chunk,
    Declarations,
    StoredColumns,
    TextChunk,
    count_cells,
    count_present,
    drop_missing,
    find_distinct,
)
from familywise.rawdata.column_values import EMPTY, NUMBERS, ColumnContent, MissingCodes
from familywise.rawdata.row_checks import RowChecker

_MAX_EXACT_INTEGER = 2**53  # As a double, a larger whole number has lost its last digits.
_HASH_RANGE = 2**51  # Below this, a double can hold a whole number plus a half.
_LABEL_COLUMNS = 3  # A label such as "Subtotal" stands in one of the first columns.
_QUICK_CHECK_CASES = 2000  # Among so many cases, nearly any measure has a fraction or a tie.
_MIN_EXPECTED_TIES = 5  # With so many to be expected, a measure has none once in 150 times.


class Loader:
    """Loads the columns of one `Frame`, whose fields are the arguments of the same names.

    `labels` are the columns' names in messages, and `missing` are the user's missing-value codes.
    """

    def __init__(
        self,
        read: Callable[[Sequence[int], bool], StoredColumns],
        headers: Sequence[str],
        labels: Sequence[str],
        decimal: str,
        declared: Declarations | None,
        missing: Sequence[str],
    ) -> None:
        self._read = read
        self._headers = headers
        self._labels = labels
        self._decimal = decimal
        self._declared = declared or Declarations()
        self._is_all_text = declared is None
        self._describe_row: Callable[[int], str] | None = None  # known after the first reading
        self._missing = MissingCodes.parse(missing)
        self._row_checker = RowChecker(headers, labels, self._declared.filters)
        self._case_count: int | None = None  # The first load sets it, and later ones agree with it.

    def load(self, columns: Sequence[int], named: Collection[int]) -> LoadedColumns:
        """Load these columns. Those in `named` are used even if they look like no measure."""
        to_read = list(dict.fromkeys([*columns, *self._row_checker.columns]))
        stored = self._read(to_read, False)
        self._describe_row = stored.describe_row

        # These need the chunks, which _interpret_columns frees.
        row_count = sum(map(count_cells, stored.columns[0]))
        labelled_totals = advice.find_labelled_totals(stored.columns[:_LABEL_COLUMNS])
        row_keys = {
            column: self._number_subjects(column, stored.columns[to_read.index(column)])
            for column in self._row_checker.columns
        }
        contents = self._interpret_columns(stored, columns, named)

        case_count, remarks = self._count_cases(_select_measures(contents), row_count, stored)

        advisor = advice.Advisor()
        loaded = [
            self._finish_column(column, contents.pop(column), stored, column in named, advisor)
            for column in columns
        ]
        notes = [*stored.notes, *advisor.write_notes()]
        notes += _note_totals(loaded, labelled_totals, case_count, stored)
        notes += self._row_checker.write_notes(
            {column: keys[:case_count] for column, keys in row_keys.items()},
            [column for column, result in zip(columns, loaded) if not result.left_out],
        )
        return LoadedColumns(loaded, case_count, remarks, notes)

    def read_cells(self, columns: Sequence[int]) -> CellTable:
        """Return the cells of these columns as they stand, whatever mixture they are."""
        stored = self._read(list(columns) or [0], False)
        self._describe_row = stored.describe_row
        row_count = sum(map(count_cells, stored.columns[0]))
        cells_of, doubtful, with_gaps = {}, set(), set()
        for column, chunks in zip(columns, stored.columns):
            cells_of[column] = cell_sorting.sort_cells(chunks, self._missing, self._decimal)
            is_stored_as_text = self._is_all_text or column in self._declared.strings
            if is_stored_as_text and self._needs_second_reading(chunks, cells_of[column].numbers):
                doubtful.add(column)
            elif is_stored_as_text and cell_sorting.has_gaps_among_floats(chunks):
                with_gaps.add(column)
            chunks.clear()

        to_spell = sorted(doubtful | with_gaps)
        spelled = self._read(to_spell, True).columns if to_spell else []
        for column, chunks in zip(to_spell, spelled):
            if column in doubtful:
                cells_of[column] = cell_sorting.sort_cells(chunks, self._missing, self._decimal)
            else:
                cells_of[column] = cell_sorting.restore_texts(
                    cells_of[column], chunks, self._missing
                )

        measures = {column: content.numbers for column, content in cells_of.items()}
        case_count, remarks = self._count_cases(measures, row_count, stored)
        finished = [self._finish_cells(column, cells_of[column]) for column in columns]
        return CellTable(finished, case_count, [*remarks, *stored.notes])

    def describe_case(self, case: int) -> str:
        """Return the place of a case in the source, such as "line 12"."""
        if self._describe_row is None:
            self._describe_row = self._read([0], False).describe_row
        return self._describe_row(case)

    def _finish_cells(self, column: int, content: Cells) -> Cells:
        """Drop any rows of totals from a column's cells, and add what the file declares."""
        return content._replace(
            numbers=content.numbers[: self._case_count],
            text_index=content.text_index[: self._case_count],
            is_missing=content.is_missing[: self._case_count],
            value_labels=self._declared.value_labels.get(column, {}),
            levels=self._declared.levels.get(column, ()),
            is_ordered=column in self._declared.ordered,
            declared_type=self._declared.types.get(column, ""),
        )

    def load_levels(self, column: int) -> tuple[list[str], Positions]:
        """Return the labels of a column's distinct values, and each case's index among them.

        A factor keeps its declared order. Otherwise numbers come in numerical order, and text in
        alphabetical order. A missing value gets -1.
        """
        chunks = self._read_column(column, as_spelled=True)
        content = self._interpret(chunks, is_named=False)
        value_labels = self._declared.value_labels.get(column, {})
        declared_levels = self._declared.levels.get(column, ())
        values = None if content.bad_cell else content.values
        if values is not None:
            values = values[: self._case_count]
            if not (declared_levels or any(isinstance(chunk, TextChunk) for chunk in chunks)):
                labels, groups = levels.group_by_number(values, value_labels)
                return names.make_labels(labels), groups

        texts, indexes = column_values.find_text_levels(chunks, self._missing)
        texts, groups = levels.group_by_text(
            texts, indexes[: self._case_count], values, declared_levels
        )
        labels = [value_labels.get(text, text) for text in texts]
        is_declared_text = bool(declared_levels) or column in self._declared.strings
        keeps_spelling = is_declared_text or content.offset or content.anchors
        if values is not None and not keeps_spelling and not _has_lost_digits(values):
            number_labels, number_groups = levels.group_by_number(values, value_labels)
            if len(number_labels) >= levels.count_spellings(texts):
                labels, groups = number_labels, number_groups
        return names.make_labels(labels), groups

    def _read_column(self, column: int, as_spelled: bool) -> list[Chunk]:
        return self._read([column], as_spelled).columns[0]

    def _interpret(self, chunks: list[Chunk], is_named: bool) -> ColumnContent:
        return column_values.interpret_column(chunks, self._missing, self._decimal, is_named)

    def _interpret_columns(
        self, stored: StoredColumns, columns: Sequence[int], named: Collection[int]
    ) -> dict[int, ColumnContent]:
        """Return the content of each column, and free its chunks to save memory.

        A column whose plain numbers may not be what they seem is read again as it is spelled.
        """
        contents, doubtful = {}, []
        for column, chunks in zip(columns, stored.columns):
            by_order = self._code_by_order(column, chunks) if column in named else None
            contents[column] = by_order or self._interpret(chunks, column in named)
            if not by_order and self._needs_second_reading(chunks, contents[column].values):
                doubtful.append(column)
            chunks.clear()
        if doubtful:
            for column, chunks in zip(doubtful, self._read(doubtful, True).columns):
                contents[column] = self._interpret(chunks, column in named)
        return contents

    def _code_by_order(self, column: int, chunks: list[Chunk]) -> ColumnContent | None:
        """Return the content of an ordered factor by its declared order, or None for any other."""
        if column not in self._declared.ordered or column not in self._declared.levels:
            return None
        return column_values.code_by_order(chunks, self._declared.levels[column], self._missing)

    def _needs_second_reading(self, chunks: list[Chunk], values: Floats | None) -> bool:
        """Whether the cells that were parsed as plain floats may have been misread."""
        has_plain_numbers = any(not isinstance(chunk, TextChunk) for chunk in chunks)
        if values is None or not count_present(values) or not has_plain_numbers:
            return False
        if _has_marks_or_units(chunks):
            return True
        low, high = _find_range(values)
        return column_values.needs_spelling(values, low, high, self._decimal)

    def _count_cases(
        self, numbers: dict[int, Floats], row_count: int, stored: StoredColumns
    ) -> tuple[int, list[str]]:
        """Return the number of rows before any unlabelled sums or means, and remarks on rows."""
        if self._case_count is None:
            self._case_count = row_count
            if stored.rows_set_apart is not None:
                measures = [
                    numbers[column] for column in numbers if column != self._row_checker.subject
                ]
                self._case_count = advice.count_rows_before_totals(
                    measures, row_count, stored.rows_set_apart
                )
        remarks = list(stored.remarks)
        if self._case_count < row_count:
            row = stored.describe_row(self._case_count)
            remarks.append(f"from {row} on, the rows hold sums or means and are left out")
        return self._case_count, remarks

    def _number_subjects(self, column: int, chunks: list[Chunk]) -> Floats:
        """Return a number for each case, which is the same for cases of the same subject."""
        if any(_has_lost_digits(chunk) for chunk in chunks if not isinstance(chunk, TextChunk)):
            chunks = self._read_column(column, as_spelled=True)
        parts = []
        for chunk in chunks:
            if isinstance(chunk, TextChunk):
                parts.append(np.array(list(map(_number_subject, chunk.distinct)))[chunk.codes])
            else:
                parts.append(chunk)
        return np.concatenate(parts) if parts else np.empty(0)

    def _finish_column(
        self,
        column: int,
        content: ColumnContent,
        stored: StoredColumns,
        is_named: bool,
        advisor: advice.Advisor,
    ) -> LoadedColumn:
        """Decide whether a column is used, and if it is, let the advisor check its values."""
        column_type = self._declared.types.get(column, content.type) if content.n else EMPTY
        if content.values is None or not content.n:
            is_blank = column_type == EMPTY and not self._headers[column]
            reason = "" if is_blank else column_type
            return LoadedColumn(
                column_type,
                reason,
                content.n,
                None,
                is_two_valued=content.is_two_valued,
                answer=content.answer,
            )

        values = content.values[: self._case_count]
        low, high = _find_range(values)
        offset = float(content.offset or 0)
        reason = (
            self._explain_non_measure(column, values) if column_type == NUMBERS else column_type
        )
        n = count_present(values)
        loaded = LoadedColumn(column_type, reason, n, values, low + offset, high + offset)
        if reason and not is_named:
            return loaded
        if content.bad_cell:
            case, text = content.bad_cell
            message = self._describe_bad_cell(stored, column, case, text, content.problem)
            return loaded._replace(bad_cell=(message, text))

        name = self._labels[column]
        value_labels = self._declared.value_labels.get(column) or dict(content.anchors.values())
        advisor.record_conversions(name, content)
        if column_type == NUMBERS:
            advisor.check_missing_codes(name, values, (low, high), value_labels)
        if column_type == NUMBERS and not content.offset:
            advisor.check_wild_values(name, values, (low, high), stored.describe_row)
        if column_type == NUMBERS and not is_named:
            if column in self._declared.strings:
                advisor.stored_as_text.append(name)
            if not column_names.is_stepwise_measure(name) and _is_serial_number(values):
                advisor.possible_identifiers.append(name)
        return loaded._replace(left_out="", is_nominal=self._is_nominal(column, values))

    def _is_nominal(self, column: int, values: Floats) -> bool:
        """Whether the values are codes of three or more categories that have no order."""
        if column in self._declared.ordered:
            return False
        if column in self._declared.levels:
            return len(find_distinct(values)) >= advice.MIN_CATEGORIES
        return advice.are_unordered_codes(values, self._declared.value_labels.get(column, {}))

    def _explain_non_measure(self, column: int, values: Floats) -> str:
        """Return why a column of numbers is no measure, or "" if it is one."""
        headers, strings = self._headers, self._declared.strings
        # If a file stores every column as text, the type says nothing.
        is_declared_text = column in strings and len(strings) < len(headers)
        if is_declared_text and not np.nansum(values % 1):
            return "digits stored as text"
        if column_names.may_be_a_date(headers[column]) and dates.could_be_dates(values):
            return dates.DATES
        if _is_identifier_by_values(headers, column, values):
            return column_names.IDENTIFIER
        return ""

    def _describe_bad_cell(
        self, stored: StoredColumns, column: int, case: int, text: str, problem: str
    ) -> str:
        """Return the complaint about a bad cell. A repeated header is refused at once."""
        place = stored.describe_cell(case, column, self._labels[column])
        if text == self._headers[column]:
            raise InputError(f"{place}: a second table starts here. Keep one table in a file")
        return f"{place}: {quote(text)} {problem}"


def _select_measures(contents: dict[int, ColumnContent]) -> dict[int, Floats]:
    """Return the values of the columns that hold numbers."""
    return {
        column: content.values
        for column, content in contents.items()
        if content.type == NUMBERS and content.values is not None
    }


def _note_totals(
    loaded: list[LoadedColumn], labelled_totals: list[int], case_count: int, stored: StoredColumns
) -> list[str]:
    """Return a note if some of the rows that are used as cases seem to be totals."""
    used = [column.values for column in loaded if column.values is not None and not column.left_out]
    totals = {case for case in labelled_totals if case < case_count} | advice.find_sum_rows(used)
    if not totals:
        return []
    return [advice.describe_totals(stored.describe_row(min(totals)), len(totals) - 1)]


def _find_range(values: Floats) -> tuple[float, float]:
    """Return the smallest and the largest value, ignoring NaN."""
    return float(np.fmin.reduce(values)), float(np.fmax.reduce(values))


def _has_lost_digits(values: Floats) -> bool:
    return bool((abs(values) >= _MAX_EXACT_INTEGER).any())


def _has_marks_or_units(chunks: list[Chunk]) -> bool:
    """Whether a number in the text chunks may change what the plain numbers beside it mean."""
    texts = (text for chunk in chunks if isinstance(chunk, TextChunk) for text in chunk.distinct)
    return any(
        number.is_ambiguous or number.thousands or number.unit or number.mark == ","
        for number in map(spelling.parse_number, texts)
        if number
    )


# Subjects and identifiers


def _number_subject(text: str) -> float:
    """Return a number that stands for a subject's identifier, or NaN if that is missing.

    A number stands for itself, so that "7.0" here equals 7 in a chunk of plain numbers.
    """
    if spelling.is_missing(text):
        return np.nan
    number = None if text[0].isalpha() else spelling.parse_number(text)
    if number and abs(float(number.digits)) < _MAX_EXACT_INTEGER:
        return float(number.digits)
    return -0.5 - hash(text) % _HASH_RANGE  # The half keeps it apart from every whole number.


def _is_identifier_by_values(headers: Sequence[str], column: int, values: Floats) -> bool:
    """Whether a column's name hints at an identifier, and its values confirm that.

    The values alone are not enough, since a column that merely counts up may be data.
    """
    header = headers[column]
    is_unnamed_index = not header and any(headers) and not any(headers[:column])
    may_be_subject = column_names.may_be_subject(header)
    if not (is_unnamed_index or may_be_subject or column_names.may_count_rows(headers, column)):
        return column_names.may_be_numbered(header) and _is_serial_number(values)

    present = drop_missing(values)
    if (present % 1).any():
        return False
    distinct_count = len(np.unique(present))
    # With only two values, a column such as "case" or "patient" says yes or no.
    if is_unnamed_index or (may_be_subject and distinct_count > 2):
        return True
    if header.startswith("X"):  # R's row numbers always rise.
        return distinct_count == len(present) and bool((np.diff(present) > 0).all())
    return distinct_count == len(present)


def _is_serial_number(values: Floats) -> bool:
    """Whether these are whole numbers with no tie, but so close that a measure would have ties."""
    # The first cases nearly always settle it, which saves sorting the whole column.
    for part in (values[:_QUICK_CHECK_CASES], values):
        present = np.sort(drop_missing(part))
        if len(present) < 2 or (present % 1).any() or (present[1:] == present[:-1]).any():
            return False
    # Each pair of cases is tied with a chance of about 1 in the range of the values.
    pairs = len(present) ** 2 / 2
    return bool(pairs / _MIN_EXPECTED_TIES > present[-1] - present[0])
