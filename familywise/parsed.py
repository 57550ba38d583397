"""What a reader is given (`ReadOptions`) and what it returns (`Matrix`, `Pairs` or `Cases`)."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from familywise import limits
from familywise.family import Column, PrintedCell, Summary, Variables

if TYPE_CHECKING:
    from familywise.arrays import Booleans, Floats, Positions
else:  # A quoted annotation in a NamedTuple would start the compiler, which slows every run.
    Booleans = Floats = Positions = Any

SHAPES = ("list", "matrix", "rectangle", "long", "raw")
TRIANGLES = ("lower", "upper")
NO_NUMBERS = "no numbers found. Give a file of correlations or raw data"


class ReadOptions(NamedTuple):
    """What the user has said about how to read the source."""

    shape: str | None = None  # one of SHAPES
    sheet: str | None = None
    table: int | None = None  # counted from 1
    triangle: str | None = None  # one of TRIANGLES
    header: int | None = None  # the row that names the columns of raw data; 0 for none
    missing: Sequence[str] = ()  # further texts that stand for a missing value
    first: int | None = None  # a list is read no further than this many values, as in 1988
    is_narrowed: bool = False  # only some variables will be used, so a very large table is allowed
    progress: Callable[[float], object] | None = None  # called with the share done, from 0 to 1

    keeps_marks: bool = False  # keep the text of a table's cells, however large it is


class SourceInfo(NamedTuple):
    """What a source is, in words for the user, and what it says about its own coefficients."""

    shape: str
    description: str  # such as "a matrix of 5 variables"
    remarks: Sequence[str] = ()  # notes that directly follow the one with the description
    n: int | None = None  # the sample size that the source states for all pairs
    n_remark: str = ""  # where that n came from, or why there is none
    notes: Sequence[str] = ()  # each is shown on a line of its own
    coefficient: str | None = None  # the kind of coefficient, if the source names it
    controls: int | None = 0  # None if it says "partial" but not how many variables are controlled
    is_n_from_df: bool = False  # then each n is df + 2 + controls, or df + 2 if controls is None
    places: int | None = None  # the decimals to which its coefficients were rounded
    summaries: Mapping[str, Summary] = {}  # by the variable's name
    caption: Sequence[str] = ()
    table_notes: Sequence[str] = ()  # and the table's own names for its p values


class Matrix(NamedTuple):
    """Every variable with every other. A cell is read, and may be refused, when it is asked for."""

    info: SourceInfo
    names: Sequence[str]
    r_and_n: Callable[[int, int], tuple[float, int | None]]  # of variables i and j, for i > j
    printed_cell: Callable[[int, int], PrintedCell] | None = None  # likewise


class Pairs(NamedTuple):
    """Coefficients listed one by one. An r is NaN, and an n is None, where the source has none."""

    info: SourceInfo
    r: Sequence[float]
    n: Sequence[int | None] | None = None
    variables: Variables | None = None
    labels: Sequence[str] | None = None  # for pairs that two variables alone do not name
    printed_cell: Callable[[int], PrintedCell] | None = None  # takes the index of a pair


class LoadedColumn(NamedTuple):
    """A column of raw data that has been loaded."""

    type: str
    left_out: str  # why it is not used; empty if it is used, or if it has neither name nor values
    n: int
    values: Floats | None  # NaN is a missing value
    low: float | None = None
    high: float | None = None
    bad_cell: tuple[str, str] | None = (
        None  # a message about its first bad cell, and that cell's text
    )
    is_two_valued: bool = False  # text with two values, which counts as 0 and 1 if it is named
    is_nominal: bool = False  # its values are codes of three or more categories without an order
    answer: str = ""  # the commonest word, if it holds a few words that repeat, such as "Agree"


class LoadedColumns(NamedTuple):
    """The columns that were asked for, the number of cases, and what to tell the user."""

    columns: list[LoadedColumn]
    cases: int
    remarks: list[str]
    notes: list[str]


class Cells(NamedTuple):
    """The cells of a column as they stand. Each case has a number, has a text, or is missing."""

    numbers: Floats  # NaN for a case without one
    texts: list[str]  # the distinct texts that are no numbers, as spelled; `NA` is one too
    text_index: Positions  # each case's index into `texts`, or -1
    is_missing: Booleans  # the cell is empty, or the file or the user declares its value missing
    value_labels: Mapping[float | str, str] = {}  # by code
    levels: Sequence[str] = ()  # of a factor, in the order that the file declares
    is_ordered: bool = False  # the file declares that the levels or codes have an order
    declared_type: str = ""  # such as "dates", whose numbers count from the format's own origin
    guess: str = ""  # how a mark that may be for thousands was read
    bracketed: str = ""  # an example of a cell such as `(1.25)`, which is read as negative


class CellTable(NamedTuple):
    """The cells of the columns that were asked for, and what to tell the user about the rows."""

    columns: list[Cells]
    cases: int
    remarks: list[str]


def describe_case_by_number(case: int) -> str:
    """Name a case, counted from 0, in a source that has no lines."""
    return f"case {case + 1}"


def _refuse_cells(columns: Sequence[int]) -> CellTable:
    raise TypeError("these cases were computed, so they have no cells")


class Cases(NamedTuple):
    """Raw data, whose columns are loaded only when they are asked for."""

    info: SourceInfo
    names: Sequence[str]
    unused: dict[int, str]  # the reason for each column that is left out unless the user names it
    # Takes the positions of the columns to load, and those of them that the user has named.
    load: Callable[[Sequence[int], Collection[int]], LoadedColumns]
    # Takes a column's position. Returns its distinct values, and each case's index into them.
    levels: Callable[[int], tuple[list[str], Positions]]
    titles: Sequence[str] = ()  # a data file's longer label for each name
    # Takes the positions of some columns. Unlike `load`, it accepts any mixture of cells.
    read_cells: Callable[[Sequence[int]], CellTable] = _refuse_cells
    questions: Sequence[str] = ()  # each column's title, or its wording in a survey's export
    # Takes a case, counted from 0. Returns its place in the source: "line 12", "row 12", "case 12".
    describe_case: Callable[[int], str] = describe_case_by_number
    filters: Collection[int] = ()  # the columns that the file declares to be active filters


ParsedInput = Matrix | Pairs | Cases


class LazyColumns(Sequence[Column]):
    """A description of every column of raw data. Those that no test needed are loaded on demand.

    `reasons` says why columns are left out, by position. An empty reason hides a column that has
    neither a name nor values. `loaded` has the columns that are loaded already.
    """

    def __init__(
        self, cases: Cases, reasons: dict[int, str], loaded: dict[int, LoadedColumn]
    ) -> None:
        self._cases = cases
        self._reasons = reasons
        self._loaded = loaded
        self._positions = [
            position for position in range(len(cases.names)) if reasons.get(position) != ""
        ]
        self.left_out = [
            (cases.names[position], reason) for position, reason in reasons.items() if reason
        ]

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(self)[index]
        position = self._positions[index]
        if position not in self._loaded:
            self._load_remaining()
        column = self._loaded[position]
        name, reason = self._cases.names[position], self._reasons.get(position, "")
        return Column(name, column.type, reason, column.n, column.low, column.high)

    def _load_remaining(self) -> None:
        """Load all the other columns, in batches that fit in memory, and drop their values."""
        remaining = [position for position in self._positions if position not in self._loaded]
        case_count = max(1, *(column.n for column in self._loaded.values()))
        max_values = limits.MAX_VALUES // 2  # The tested columns are still in memory.
        batch_size = max(1, max_values // case_count)
        for start in range(0, len(remaining), batch_size):
            batch = remaining[start : start + batch_size]
            for position, column in zip(batch, self._cases.load(batch, ()).columns):
                self._loaded[position] = column._replace(values=None)
