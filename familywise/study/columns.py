"""Find the columns that a study names, load their cells, and match those with codes and texts."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from familywise import values
from familywise.arrays import Booleans, Positions
from familywise.errors import InputError
from familywise.messages import join_names, quote, suggest_names
from familywise.parsed import Cases, Cells
from familywise.rawdata import spelling
from familywise.rawdata.chunks import Chunk, format_cell, make_text_chunk
from familywise.selection import find_explicit_positions, find_positions
from familywise.study.definition import normalize_answer

Code = float | str  # what a study file writes for the content of a cell

_MAX_VALUES_LISTED = 12  # enough for any answer scale


class DataColumn:
    """The cells of one column, for all the cases or for some of them."""

    def __init__(self, name: str, cells: Cells, describe_case: Callable[[int], str]) -> None:
        self.name = name
        self.cells = cells
        self.describe_case = describe_case

    def __len__(self) -> int:
        return len(self.cells.numbers)

    def select(self, rows: Positions) -> DataColumn:
        """Return the column with only these rows."""
        if len(rows) == len(self):
            return self
        cells = self.cells._replace(
            numbers=self.cells.numbers[rows],
            text_index=self.cells.text_index[rows],
            is_missing=self.cells.is_missing[rows],
        )
        return DataColumn(self.name, cells, lambda row: self.describe_case(int(rows[row])))

    def blank_out(self, is_chosen: Booleans) -> DataColumn:
        """Return the column with the chosen cells missing."""
        cells = self.cells._replace(
            numbers=np.where(is_chosen, np.nan, self.cells.numbers),
            text_index=np.where(is_chosen, -1, self.cells.text_index),
            is_missing=self.cells.is_missing | is_chosen,
        )
        return DataColumn(self.name, cells, self.describe_case)

    def make_chunk(self) -> Chunk:
        """Return the cells in the form in which a file's reader hands them over."""
        cells = self.cells
        if not self.has_text.any():
            return cells.numbers.copy()
        numbers, codes = np.unique(cells.numbers, return_inverse=True)
        texts = [*cells.texts, *map(format_cell, numbers.tolist())]
        return make_text_chunk(
            texts, np.where(self.has_text, cells.text_index, len(cells.texts) + codes)
        )

    @cached_property
    def has_text(self) -> Booleans:
        return np.asarray(self.cells.text_index >= 0)

    @cached_property
    def is_blank(self) -> Booleans:
        """For each case, whether its cell is missing unless the study lists it as an answer.

        Among numbers, `None` and `?` are missing too. Among words they may be answers.
        """
        if not self.cells.texts:
            return self.cells.is_missing
        looks_missing = self.test_texts(spelling.is_missing)
        word_count = np.count_nonzero(self.has_text & ~looks_missing)
        if word_count < np.count_nonzero(~np.isnan(self.cells.numbers)):
            return self.cells.is_missing | looks_missing
        return self.cells.is_missing | self.test_texts(_is_missing_among_words)

    def test_texts(self, test: Callable[[str], bool]) -> Booleans:
        """Return for each case whether it has a text that passes the test."""
        passes = np.array([*map(test, self.cells.texts), False])  # The last is for the index -1.
        return np.asarray(passes[self.cells.text_index])

    def match(self, codes: Iterable[Code]) -> Booleans:
        """Return for each case whether its cell, or that cell's label, is one of the codes."""
        return self.match_cells(cell for code in codes for cell in self.resolve_code(code))

    def resolve_code(self, code: Code) -> list[Code]:
        """Return the cells that a code or a label stands for.

        The label of one code may be another code, as when the answers 0 to 10 are stored as 1 to
        11. Then quoted text means the label, and a number means the code.
        """
        labelled = self.find_labelled_codes([code])
        if labelled and not self.cells.value_labels.keys().isdisjoint(_list_keys(code)):
            return labelled if isinstance(code, str) else [code]
        return [code, *labelled]

    def match_cells(self, codes: Iterable[Code]) -> Booleans:
        """Return for each case whether its cell is one of the codes, whatever its label."""
        keys = {key for code in codes for key in _list_keys(code)}
        numbers = [key for key in keys if not isinstance(key, str)]
        matches = np.isin(self.cells.numbers, numbers) if numbers else np.zeros(len(self), bool)
        if self.cells.texts and len(numbers) < len(keys):
            is_listed = np.array([*(text in keys for text in self._normalized_texts), False])
            matches |= is_listed[self.cells.text_index]
        return matches

    def find_labelled_codes(self, labels: Iterable[Code]) -> list[Code]:
        """Return the codes to which the data file gives one of these labels."""
        keys = {key for label in labels for key in _list_keys(label)}
        return [
            code
            for code, label in self.cells.value_labels.items()
            if not keys.isdisjoint(_list_keys(label))
        ]

    @cached_property
    def _normalized_texts(self) -> list[str]:
        return list(map(normalize_answer, self.cells.texts))

    def list_values(self, is_chosen: Booleans) -> list[Code]:
        """Return the distinct numbers and then the distinct texts of the chosen cases."""
        numbers = self.cells.numbers[is_chosen]
        indexes = np.unique(self.cells.text_index[is_chosen & self.has_text]).tolist()
        texts = [self.cells.texts[index] for index in indexes]
        return [*np.unique(numbers[~np.isnan(numbers)]).tolist(), *texts]

    def describe_value(self, code: Code) -> str:
        """Return a cell's content for a message, such as `'Often'` or `9 ('Refused')`."""
        text = quote_code(code)
        label = self.cells.value_labels.get(code)
        return f"{text} ({quote(label)})" if label else text

    def describe_values(self, is_chosen: Booleans) -> str:
        """Return the distinct contents of the chosen cases for a message."""
        return join_values([self.describe_value(code) for code in self.list_values(is_chosen)])

    def describe_first(self, is_chosen: Booleans) -> tuple[str, str]:
        """Return the place of the first chosen cell, and its content, for a message."""
        row = int(is_chosen.argmax())
        place = f"{self.describe_case(row)}, column {quote(self.name)}"
        return place, self.describe_values(np.arange(len(self)) == row) or "an empty cell"


def quote_code(code: Code) -> str:
    """Return a code for a message: a text in quotes, and a number without."""
    return quote(code) if isinstance(code, str) else format_cell(code)


def join_values(descriptions: Sequence[str]) -> str:
    """Return the distinct descriptions as a list of moderate length."""
    return join_names(list(dict.fromkeys(descriptions)), _MAX_VALUES_LISTED)


def _is_missing_among_words(text: str) -> bool:
    is_spreadsheet_error = text.startswith("#") and spelling.is_missing(text)
    return text in spelling.PLAIN_MISSING or is_spreadsheet_error


def _list_keys(code: Code) -> list[Code]:
    """Return what a code is compared as. The text "1" is also the number 1."""
    if not isinstance(code, str):
        return [code]
    number = values.find_number(code)
    if number is None:
        return [normalize_answer(code)]
    spelled = spelling.parse_number(code.strip())
    if spelled and spelled.is_ambiguous and spelled.mark == ",":  # 1,000 is not the number 1.
        number = float(code.replace(",", ""))
    return [normalize_answer(code), number]


class StudyData:
    """The columns of a data file. Each is loaded once, when it is first needed."""

    def __init__(self, cases: Cases) -> None:
        self.cases = cases
        self.remarks: Sequence[str] = ()  # on the file's rows; known after the first load
        self._columns: dict[int, DataColumn] = {}

    @property
    def case_count(self) -> int:
        return len(self.get_column(next(iter(self._columns), 0)))

    def load(self, positions: Iterable[int]) -> None:
        """Load these columns in one pass over the file, which is faster than one by one."""
        new_positions = sorted(set(positions) - self._columns.keys())
        if not new_positions:
            return
        table = self.cases.read_cells(new_positions)
        self.remarks = table.remarks
        for position, cells in zip(new_positions, table.columns):
            name = self.cases.names[position]
            self._columns[position] = DataColumn(name, cells, self.cases.describe_case)

    def get_column(self, position: int) -> DataColumn:
        if position not in self._columns:
            self.load([position])
        return self._columns[position]

    def select(self, positions: Sequence[int], rows: Positions) -> list[DataColumn]:
        """Return these columns with only these rows, which are in rising order."""
        self.load(positions)
        return [self._columns[position].select(rows) for position in positions]

    def find_column(self, name: str, place: str) -> int:
        """Return the position of the one column of this name. An error starts with `place`."""
        positions = find_explicit_positions([name], self.cases.names)
        if not positions:
            hint = suggest_names(name, self.cases.names)
            raise InputError(f"{place}: there is no column {quote(name)}. {hint}")
        return positions.pop()

    def find_columns(self, terms: Sequence[str], place: str) -> list[int]:
        """Return the positions that names, patterns and ranges stand for. None may come twice."""
        positions: dict[int, None] = {}
        for term in terms:
            for position in find_positions([term], self.cases.names, place):
                if position in positions:
                    name = quote(self.cases.names[position])
                    raise InputError(f"{place}: {name} is listed twice. List each item once")
                positions[position] = None
        return list(positions)
