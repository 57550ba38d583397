"""A family of correlations, held as columns so that a million of them stay cheap."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from familywise.errors import InputError
from familywise.limits import MIN_N
from familywise.messages import format_count, join_names

COEFFICIENTS = ("pearson", "spearman", "kendall")
COEFFICIENT_SYMBOLS = {"pearson": "r", "spearman": "rho", "kendall": "tau"}
SIGNS = {"greater": "positive", "less": "negative"}  # that one tail looks for
ALTERNATIVES = ("two-sided", *SIGNS)
PAIR_SEPARATOR = " - "  # between the two names in a label
FEW_RANKS = 10  # Below this many cases, the t test of Spearman's rho is rough.
_FEWEST_DECIMALS = 2  # A table that shows .3 has dropped a zero.
_MOST_DECIMALS = 6  # Beyond this, rounding changes no verdict.


class FamilyOptions(NamedTuple):
    """What the user has said about which correlations make up the family."""

    m: int | None = None
    columns: Sequence[str] = ()
    against: Sequence[str] = ()
    listwise: bool = False
    family_size: int | None = None
    exclude: Sequence[str] = ()
    coefficient: str | None = None  # what to compute from cases, or what a table holds
    control: Sequence[str] = ()
    controlled: int | None = None  # how many variables the given coefficients control for
    alternative: str = "two-sided"
    by: str | None = None


class Column(NamedTuple):
    """A column of raw data, and what became of it."""

    name: str
    type: str
    left_out: str = ""  # the reason; empty if it is used
    n: int | None = None
    low: float | None = None
    high: float | None = None


class Summary(NamedTuple):
    """A variable's mean and standard deviation, computed or as its table gave them."""

    mean: float | None
    sd: float | None
    n: int | None = None
    reliability: float | None = None  # Cronbach's alpha of a study's scale, or as a table gave it


class Exclusion(NamedTuple):
    """A rule of a study, and how many cases it removed of those that earlier rules had left."""

    kind: str  # "keep" or "drop"
    rule: str
    removed: int


class StudyVariable(NamedTuple):
    """A variable of a study, described on the cases that the rules keep."""

    name: str
    n: int
    mean: float | None
    sd: float | None
    method: str = ""  # "column", "mean" or "sum"; empty if the study defines no variables
    items: Sequence[str] = ()
    reversed_items: Sequence[str] = ()
    alpha: float | None = None


class StudySummary(NamedTuple):
    """What a study file made of its data."""

    data: str  # the name of the data file
    read: int  # the number of cases in it
    used: int  # of those, how many the rules keep
    exclusions: Sequence[Exclusion]
    variables: Sequence[StudyVariable] = ()


class Untestable(NamedTuple):
    """A pair that was left out of the family."""

    label: str
    reason: str

    @property
    def name(self) -> str:
        """The label for a message. A position in a list would read as a count without `value`."""
        return f"value {self.label}" if self.label.isdigit() else self.label


class PrintedCell(NamedTuple):
    """A correlation as its table prints it, with what stands beside it."""

    r: str  # the text of its cell, which may have marks and a p too
    marks: str = ""  # another cell that has its marks
    p: str = ""  # the cell that has its p
    has_own_n: bool = False
    is_n_upper_limit: bool = False  # its n is that of a variable, and the pair may have fewer cases


class Variables(NamedTuple):
    """Where the correlations of a table stand. A variable is a position in `names`."""

    names: Sequence[str]
    first: Sequence[int]  # for each correlation, its two variables
    second: Sequence[int]
    against: Sequence[int]  # the columns of a rectangle; empty when all pairs are tested
    matrix: Any = None  # r of every variable with every other, if known; NaN where missing
    cases: Any = None  # raw data as a NumPy array, a column for each variable
    titles: Sequence[str] = ()  # a data file's longer label for each name, or an empty one
    rows: Mapping[str, Any] = {}  # of the cases, those of each group
    # Takes a row of `cases`. Returns its place in the source: "line 12", "row 12" or "case 12".
    describe_case: Callable[[int], str] | None = None
    control_values: Any = None  # with `cases`, an array with a column for each control

    def pair(self, index: int) -> tuple[int, int]:
        """Return the two variables of a correlation, counting from 0."""
        return self.first[index], self.second[index]


class PairLabels:
    """Names a correlation by its two variables. A writer can take the parts as whole columns."""

    def __init__(self, variables: Variables) -> None:
        self.names, self.first, self.second = variables.names, variables.first, variables.second

    def __call__(self, index: int) -> str:
        return f"{self.names[self.first[index]]}{PAIR_SEPARATOR}{self.names[self.second[index]]}"


class Family(NamedTuple):
    """Correlations that are tested together."""

    r: Sequence[float]
    m: int  # exceeds len(r) when only some of the family is given
    n: int | None  # the smallest sample size, if the source gave any
    source: str
    shape: str = "list"
    pair_n: Sequence[int] | None = None  # each correlation's own n, where they differ
    untestable: Sequence[Untestable] = ()
    notes: tuple[str, ...] = ()  # what was read, in words for the user
    label_of: Callable[[int], str] | None = None  # names a correlation, counting from 0
    variables: Variables | None = None
    coefficient: str = "pearson"
    controls: int = 0  # how many variables are controlled
    control_names: Sequence[str] = ()  # empty if the source did not name them
    alternative: str = "two-sided"
    by: str | None = None  # the variable that makes the groups
    groups: Sequence[str] | None = None  # each correlation's group
    summaries: Mapping[tuple[str | None, str], Summary] = {}  # by group, or None, and variable
    columns: Sequence[Column] = ()  # of raw data, all of them
    n_origin: str = ""  # such as "from its note" or "pairwise"
    places: int | None = None  # the decimals to which given coefficients were rounded, if known
    pair_controls: Sequence[int] | None = None  # the controls that count for each, if they differ
    tied_sd: Sequence[float] | None = None  # of each Kendall's tau under the null; NaN if no ties
    is_coefficient_chosen: bool = False  # by a flag, and not by what the source says
    # For raw data, a bound for each r on how much leaving out one case can weaken it.
    max_influence: Sequence[float] | None = None
    incomplete_cases: int = 0  # left out for lacking a control, or with --listwise any value
    study: StudySummary | None = None  # if the source is a study file
    survey_sign: str = ""  # what suggests that raw data is a survey whose scales need scoring
    # Returns a text such as "0 = Male, 1 = Female" for each two-valued variable, by its name.
    find_codings: Callable[[], Mapping[str, str]] = dict
    # A table as it was printed. The function takes a correlation, counting from 0.
    printed_cell: Callable[[int], PrintedCell] | None = None
    caption: Sequence[str] = ()
    table_notes: Sequence[str] = ()

    @property
    def is_testable_by_r(self) -> bool:
        """Whether the printouts of 1988 and 1986, with their two-tailed t, can test it."""
        return self.coefficient != "kendall" and self.alternative == "two-sided"

    @property
    def has_critical_r(self) -> bool:
        """Whether one r is critical for all, when each is tested by its own p."""
        if self.pair_n or self.pair_controls or self.coefficient == "kendall":
            return False
        # Among so few cases, Spearman's p stops short of the usual levels however high rho is.
        return self.coefficient == "pearson" or (self.n or 0) >= FEW_RANKS

    @property
    def is_labelled(self) -> bool:
        return self.label_of is not None

    def label(self, index: int) -> str | None:
        """Return the name of a correlation, counting from 1, or None in a bare list."""
        return self.label_of(index - 1) if self.label_of else None


def require_n(family: Family) -> int:
    """Return the smallest sample size, or raise InputError if nothing has given one."""
    if family.n is None:
        raise InputError(f"{family.source} does not give the sample size. Give it with -n")
    return family.n


def compute_effective_n(family: Family) -> int:
    """Return the n of a plain correlation that has the same test: each control costs a case."""
    if require_n(family) - family.controls < MIN_N:
        controls = format_count(family.controls, "controlled variable")
        raise InputError(
            f"n = {family.n} is too few with {controls}. "
            f"A test needs at least {MIN_N + family.controls} cases"
        )
    return require_n(family) - family.controls


def count_decimals(coefficients: Iterable[float]) -> int | None:
    """Return the decimals to which the coefficients seem rounded, or None if they are not."""
    places = _FEWEST_DECIMALS
    for r in coefficients:
        while r != round(r, places) and not math.isnan(r):
            places += 1
            if places > _MOST_DECIMALS:
                return None
    return places


def list_sample_sizes(family: Family) -> Sequence[int]:
    """Return the sample size of each correlation."""
    return family.pair_n or [require_n(family)] * len(family.r)


def describe_n(family: Family) -> str:
    """Return `85`, or `77 to 80` where it differs by pair."""
    return f"{family.n} to {max(family.pair_n)}" if family.pair_n else str(family.n)


def describe_coefficient(family: Family) -> str:
    """Return a phrase such as `Pearson correlation` or `partial Spearman correlation`."""
    kind = f"{family.coefficient.title()} correlation"
    return f"partial {kind}" if family.controls else kind


def describe_controls_and_groups(family: Family) -> str:
    """Return what follows the kind: ` controlling for age, within each group of site`, or ""."""
    phrases = []
    if family.controls:
        controls = join_names(family.control_names) or format_count(family.controls, "variable")
        phrases.append(f" controlling for {controls}")
    if family.by:
        phrases.append(f" within each group of {family.by}")
    return ",".join(phrases)


def add_notes(family: Family, *notes: str) -> Family:
    return family._replace(notes=family.notes + notes)


def set_sample_size(family: Family, n: int) -> Family:
    """Return the family with one sample size for all, noting any that this overrides."""
    if family.n == n and not family.pair_n:
        return family
    if family.n:
        own_n = describe_n(family)
        family = add_notes(family, f"n = {n} overrides the n = {own_n} of {family.source}")
    if family.tied_sd:  # As if the ties were as common among n cases.
        scaled = [
            sd * math.sqrt(old_n / n)
            for sd, old_n in zip(family.tied_sd, list_sample_sizes(family))
        ]
        family = family._replace(tied_sd=scaled)
    return family._replace(n=n, pair_n=None, n_origin="as given")


def set_family_size(family: Family, m: int | None) -> Family:
    """Return the family as the given part of m correlations that were tested in all."""
    given = len(family.r)
    if m is None or m == given:
        return family
    if m < given:
        raise InputError(
            f"--family-size is {m:,}, but {given:,} correlations are given. "
            "Give the number that were tested in all"
        )
    return add_notes(
        family._replace(m=m), f"m = {m:,}: the {m - given:,} not given count as not significant"
    )
