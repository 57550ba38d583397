"""The results that the public functions return.

Indices count from 1, and lists follow the order of the correlations. The 1988 printout never
imports this module, because importing `dataclasses` would slow its start by a fifth.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from familywise.family import Column, Family

# A function that is called now and then with the share of the work that is done, from 0 to 1.
Progress = Callable[[float], object]
Value = TypeVar("Value")


class OnDemand(Generic[Value]):
    """A dataclass field that is computed when it is first read. Its default is None.

    The field can be given a value, or a function without arguments that returns the value.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Value | Callable[[], Value | None] | None) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type) -> Value | None:
        if instance is None:  # A dataclass asks for the default by reading the field on the class.
            return None
        stored = vars(instance)[self._name]
        if callable(stored):
            vars(instance)[self._name] = stored()
        value: Value | None = vars(instance)[self._name]
        return value


@dataclass(frozen=True)
class Correlations:
    """A family of correlations, as `read_family` read it.

    Attributes
    ----------
    source : str
        The name of the file, or a description of the Python object.
    shape : str
        The layout that the source was read as, such as "list", "matrix" or "raw".
    m : int
        The size of the family. It exceeds ``len(r)`` if `family_size` was given.
    n : int or None
        The smallest sample size, or None if it is not known.
    r : sequence of float
        The coefficients.
    pair_n : sequence of int or None
        The sample size of each coefficient, or None if they do not differ.
    untestable : sequence of (str, str)
        The label of each pair that was left out of the family, and the reason.
    notes : sequence of str
        What was read and what was assumed, in words.
    coefficient : str
        "pearson", "spearman" or "kendall".
    controls : int
        The number of variables that are held constant. It is 0 unless `r` is partial.
    alternative : str
        "two-sided", "greater" or "less".
    groups : sequence of str or None
        The group of each coefficient, or None if there are no groups.
    left_out : sequence of (str, str)
        The name of each column of raw data that was not used, and the reason.
    columns : sequence of named tuples
        Every column of raw data, with its `name`, `type`, `left_out`, `n`, `low` and `high`.
    """

    source: str
    shape: str
    m: int
    n: int | None
    r: Sequence[float] = field(repr=False)
    pair_n: Sequence[int] | None = field(repr=False)
    untestable: Sequence[tuple[str, str]] = field(repr=False)
    notes: Sequence[str]
    _family: Family = field(repr=False, compare=False)
    coefficient: str = "pearson"
    controls: int = 0
    alternative: str = "two-sided"
    groups: Sequence[str] | None = field(default=None, repr=False)
    left_out: Sequence[tuple[str, str]] = field(default=(), repr=False)
    columns: Sequence[Column] = field(default=(), repr=False, compare=False)

    def label(self, index: int) -> str | None:
        """Return the name of a correlation, such as "age - income", or None in a bare list.

        The index counts from 1. One that is out of range raises IndexError.
        """
        if not 1 <= index <= len(self.r):
            raise IndexError(f"correlations are numbered from 1 to {len(self.r)}")
        return self._family.label(index)


@dataclass(frozen=True)
class StageResult:
    """One stage of the multistage test.

    Attributes
    ----------
    tested : int
        The number of correlations that were not yet significant, and so share alpha.
    per_test_alpha : float
        The two-tailed level of each test, ``alpha / tested``.
    z, t, critical_r : float
        The critical values at that level.
    significant : sequence of int
        The indices that are significant after this stage, including those of earlier stages.
    """

    tested: int
    per_test_alpha: float
    z: float
    t: float
    critical_r: float
    significant: Sequence[int]


@dataclass(frozen=True)
class MultistageResult:
    """The result of `multistage_test`.

    Attributes
    ----------
    alpha : float
        The familywise significance level.
    stages : sequence of StageResult
        The stages, in order.
    significant : sequence of int
        The indices of the significant correlations.
    equivalent_per_test_alpha : float
        The per-test level of the last stage.
    unadjusted_critical_r : float
        The critical r of a single test at `alpha`, with no correction.
    cautions : sequence of str
        Warnings about verdicts that may be wrong, each with what to do.
    """

    alpha: float
    stages: Sequence[StageResult]
    significant: Sequence[int]
    equivalent_per_test_alpha: float
    unadjusted_critical_r: float
    cautions: Sequence[str]


@dataclass(frozen=True)
class Adjustment:
    """The result of `adjust_p`.

    Attributes
    ----------
    procedure : str
        The name of the procedure.
    alpha : float
        The level at which the hypotheses were tested.
    adjusted_p : sequence of float or None
        The adjusted p values, in the order given. Rom's procedure has none.
    rejected : sequence of int
        The indices of the rejected hypotheses.
    """

    procedure: str
    alpha: float
    adjusted_p: Sequence[float] | None
    rejected: Sequence[int]


@dataclass(frozen=True)
class Resampling:
    """How the resamples of a `Comparison` were drawn.

    Attributes
    ----------
    resamples : int
        The number of resamples for each procedure.
    seed : int
        The seed that repeats them.
    parametric : bool
        True if they were drawn from a normal population, because there was no raw data.
    """

    resamples: int
    seed: int
    parametric: bool


@dataclass(frozen=True)
class OverallTest:
    """Bartlett's test that every correlation in a matrix is 0.

    Attributes
    ----------
    chi_square : float
        The test statistic.
    df : int
        Its degrees of freedom, which is the number of correlations.
    p : float
        Its p value.
    """

    chi_square: float
    df: int
    p: float


@dataclass(frozen=True)
class Comparison:
    """The result of `compare`: several procedures applied to one family at one alpha.

    Attributes
    ----------
    alpha : float
        The level at which the family was tested.
    p : sequence of float
        The unadjusted p value of each correlation.
    adjusted_p : mapping of str to sequence of float or None
        The adjusted p values, by procedure. Rom's procedure has None.
    rejected : mapping of str to sequence of int
        The indices of the significant correlations, by procedure.
    condition_index : float or None
        The largest eigenvalue of the matrix divided by the smallest. It is None unless the whole
        matrix is known and positive definite.
    resampling : Resampling or None
        How the resamples were drawn, if a procedure used any.
    intervals : sequence of (float, float) or None
        The confidence interval of each correlation, if they were asked for.
    overall : OverallTest or None
        Bartlett's test. It is None unless the family is one whole, positive definite matrix of
        plain Pearson correlations on the same cases.
    cautions : sequence of str
        Warnings about verdicts that may be wrong, each with what to do.
    unadjusted_intervals : bool
        True if each interval holds by itself, and False if they are simultaneous.
    """

    alpha: float
    p: Sequence[float] = field(repr=False)
    adjusted_p: Mapping[str, Sequence[float] | None] = field(repr=False)
    rejected: Mapping[str, Sequence[int]]
    condition_index: OnDemand[float] = OnDemand()
    resampling: Resampling | None = None
    intervals: Sequence[tuple[float, float]] | None = field(default=None, repr=False)
    overall: OnDemand[OverallTest] = OnDemand()
    cautions: Sequence[str] = ()
    unadjusted_intervals: bool = False


@dataclass(frozen=True)
class ConditionalError:
    """How often one Type I error comes together with another.

    Attributes
    ----------
    given, then : str
        The labels of two correlations that are 0 in the population.
    rate : float or None
        Of the replications that reject `given`, the share that also reject `then`. It is None if
        `given` was never rejected.
    """

    given: str
    then: str
    rate: float | None


@dataclass(frozen=True)
class Rates:
    """The simulated error rates and power of one procedure, at one n and one alpha.

    The error rates are None if no correlation in the population is 0. The powers are None if all
    of them are 0.

    Attributes
    ----------
    n : int
        The sample size.
    alpha : float
        The significance level.
    procedure : str
        The name of the procedure.
    familywise_error : float or None
        The share of replications with at least one Type I error.
    per_family_error : float or None
        The mean number of Type I errors in a replication.
    error_counts : sequence of int
        The number of replications with 0, 1, 2... Type I errors.
    any_power : float or None
        The share of replications that detect at least one true correlation.
    all_power : float or None
        The share of replications that detect every true correlation.
    average_power : float or None
        The mean share of the true correlations that are detected.
    standard_error : mapping of str to float or None
        The Monte Carlo standard error of each error rate and power, by the name of its field.
    conditional_errors : sequence of ConditionalError or None
        One for each ordered pair of null correlations, if they were asked for.
    """

    n: int
    alpha: float
    procedure: str
    familywise_error: float | None
    per_family_error: float | None
    error_counts: Sequence[int]
    any_power: float | None
    all_power: float | None
    average_power: float | None
    standard_error: Mapping[str, float | None]
    conditional_errors: Sequence[ConditionalError] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class SampleSize:
    """The sample size at which a procedure reaches the power that was asked for.

    Attributes
    ----------
    alpha : float
        The significance level.
    procedure : str
        The name of the procedure.
    n : int
        The smallest sample size that reaches the power.
    """

    alpha: float
    procedure: str
    n: int


@dataclass(frozen=True)
class Simulation:
    """The result of `simulate`.

    Attributes
    ----------
    replications : int
        The number of samples that were drawn at each n.
    seed : int
        The seed that repeats the simulation.
    results : sequence of Rates
        One for each n, alpha and procedure. Those for `sample_sizes` come first, unless that n was
        also given.
    sample_sizes : sequence of SampleSize or None
        One for each alpha and procedure, if a power was asked for.
    """

    replications: int
    seed: int
    results: Sequence[Rates]
    sample_sizes: Sequence[SampleSize] | None = None
