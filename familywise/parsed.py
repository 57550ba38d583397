"""What a reader is told, and what it finds: a matrix, listed pairs, or cases."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from familywise import limits
from familywise.family import Column, Summary, Variables

if TYPE_CHECKING:
    from familywise.arrays import Floats, Positions
else:  # A quoted annotation in a NamedTuple would start the compiler, which slows every run.
    Floats = Positions = Any

SHAPES = ("list", "matrix", "rectangle", "long", "raw")
TRIANGLES = ("lower", "upper")
NO_NUMBERS = "no numbers found; give a file of correlations or raw data"


class ReadOptions(NamedTuple):
    """What the user has said about how to read."""

    shape: str | None = None
    sheet: str | None = None
    table: int | None = None  # counted from 1
    triangle: str | None = None
    header: int | None = None  # the row that names the columns of raw data; 0 for none
    missing: Sequence[str] = ()
    first: int | None = None  # a list is read no further than this many values, as in 1988
    is_narrowed: bool = False  # only some variables will be used, so a vast table is no bar
    progress: Callable[[float], object] | None = None  # told how far the work is, from 0 to 1


class SourceInfo(NamedTuple):
    """What a source is, in words for the user, and the n that its notes state."""

    shape: str
    description: str
    remarks: Sequence[str] = ()
    n: int | None = None
    n_remark: str = ""  # where that n came from, or why there is none
    notes: Sequence[str] = ()  # each to stand on a line of its own
    coefficient: str | None = None  # if the source says which
    controls: int | None = 0  # None: it says that they are partial, but not for how many
    is_n_from_df: bool = False  # then each n is df + 2 + controls, or df + 2 if that is None
    places: int | None = None  # the decimals to which its coefficients were rounded
    summaries: Mapping[str, Summary] = {}  # by the variable's name


class Matrix(NamedTuple):
    """Every variable with every other. A cell is read, and may be refused, when it is asked for."""

    about: SourceInfo
    names: Sequence[str]
    r_and_n: Callable[[int, int], tuple[float, int | None]]


class Pairs(NamedTuple):
    """Coefficients one by one. An r is NaN, and an n is None, where the source has none."""

    about: SourceInfo
    r: Sequence[float]
    n: Sequence[int | None] | None = None
    variables: Variables | None = None
    labels: Sequence[str] | None = None  # of pairs that are not named by two variables


class LoadedColumn(NamedTuple):
    """A column of raw data, once it is loaded."""

    type: str
    left_out: str  # why it is not used; empty if it is, or if it has neither name nor values
    n: int
    values: Floats | None  # NaN for missing
    low: float | None = None
    high: float | None = None
    stray: tuple[str, str] | None = None  # a complaint about its first bad cell, and that cell
    is_two_valued: bool = False


class LoadedColumns(NamedTuple):
    columns: list[LoadedColumn]
    cases: int
    remarks: list[str]
    notes: list[str]


class Cases(NamedTuple):
    """Raw data. `load` takes some positions, and those of them that the user has named."""

    about: SourceInfo
    names: Sequence[str]
    unused: dict[int, str]  # left out unless they are named, whatever they hold; with the reason
    load: Callable[[Sequence[int], Collection[int]], LoadedColumns]
    levels: Callable[[int], tuple[list[str], Positions]]  # a column's values, and each case's
    titles: Sequence[str] = ()  # a data file's longer label for each name


class LazyColumns(Sequence[Column]):
    """Every column of raw data. Those that no test needed are loaded only when asked for."""

    def __init__(self, cases: Cases, fates: dict[int, str], known: dict[int, LoadedColumn]) -> None:
        self._cases, self._fates, self._known = cases, fates, known
        self._shown = [at for at in range(len(cases.names)) if fates.get(at) != ""]
        self.left_out = [(cases.names[at], why) for at, why in fates.items() if why]

    def __len__(self) -> int:
        return len(self._shown)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(self)[index]
        at = self._shown[index]
        if at not in self._known:
            rest = [other for other in self._shown if other not in self._known]
            step = max(1, limits.MAX_VALUES // 2 // max(1, *(it.n for it in self._known.values())))
            for some in (rest[start : start + step] for start in range(0, len(rest), step)):
                loaded = self._cases.load(some, ()).columns
                self._known |= {to: its._replace(values=None) for to, its in zip(some, loaded)}
        its, fate = self._known[at], self._fates.get(at, "")
        return Column(self._cases.names[at], its.type, fate, its.n, its.low, its.high)


ParsedInput = Matrix | Pairs | Cases
