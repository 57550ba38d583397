"""The public functions. Each checks its arguments and calls the code that the command uses."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, TypeVar

from familywise import extras, sources, values
from familywise.analysis import Analysis, Plan
from familywise.errors import InputError
from familywise.family import ALTERNATIVES, COEFFICIENTS, Family, FamilyOptions, set_sample_size
from familywise.messages import make_choice_parser, make_printable
from familywise.parsed import SHAPES, TRIANGLES, LazyColumns, ReadOptions
from familywise.results import (
    Adjustment,
    Comparison,
    Correlations,
    MultistageResult,
    Progress,
    Simulation,
    StageResult,
)
from familywise.stats.procedures import ALL_PROCEDURES, PROCEDURES
from familywise.stats.staged_test import METHODS

Value = TypeVar("Value")


class _Default(str):
    """A default that can be told from the same text given on purpose, which overrides a study."""


_TWO_SIDED = _Default("two-sided")


def read_family(
    source: Any,
    n: int | None = None,
    *,
    shape: str | None = None,
    columns: Iterable[str | int] = (),
    against: Iterable[str | int] = (),
    listwise: bool = False,
    family_size: int | None = None,
    sheet: str | None = None,
    table: int | None = None,
    triangle: str | None = None,
    header: int | None = None,
    missing: Iterable[str | float] = (),
    exclude: Iterable[str | int] = (),
    coefficient: str | None = None,
    control: Iterable[str | int] = (),
    controlled: int | None = None,
    alternative: str = _TWO_SIDED,
    by: str | int | None = None,
) -> Correlations:
    """Read a family of correlations, or compute one from raw data.

    The keywords are the command's flags. A variable is given by its name, or by its position
    counting from 1.

    Parameters
    ----------
    source : path, sequence, mapping, NumPy array or pandas DataFrame
        A file, a list of coefficients, a table of coefficients, or raw data with a row for each
        case. A path that ends in ``.toml`` is a study file (docs/study.md). The keywords that are
        given override its options.
    n : int, optional
        The sample size. It replaces any that the source gives.
    shape : {"list", "matrix", "rectangle", "long", "raw"}, optional
        The layout of the source. By default it is detected.
    columns : iterable of str or int, optional
        The variables to use. By default all that hold numbers are used.
    against : iterable of str or int, optional
        Test only the pairs of one of these variables with one of the others.
    listwise : bool, default False
        Use only the cases that have every variable. By default each pair uses the cases that have
        both of its values.
    family_size : int, optional
        The number of correlations that were tested in all, if the source has only some of them.
        The others count as not significant.
    sheet : str, optional
        The sheet to read from a workbook, by name or number.
    table : int, optional
        The table to read from a source that has several, counting from 1.
    triangle : {"lower", "upper"}, optional
        The half to read from a square table whose halves differ.
    header : int, optional
        The row of raw data that holds the names, counting from 1, or 0 if there is none.
    missing : iterable of str or float, optional
        Codes that stand for a missing value in raw data, such as -99.
    exclude : iterable of str or int, optional
        Variables to leave out.
    coefficient : {"pearson", "spearman", "kendall"}, optional
        The coefficient to compute from raw data, or the one that a table holds. The default is
        Pearson's r, unless the source names another.
    control : iterable of str or int, optional
        Variables to hold constant, which gives partial correlations.
    controlled : int, optional
        The number of variables that were held constant, if the coefficients are partial already.
    alternative : {"two-sided", "greater", "less"}, default "two-sided"
        The alternative hypothesis of every test.
    by : str or int, optional
        A variable that divides the cases into groups. The correlations of all the groups form one
        family.

    Returns
    -------
    Correlations
        The family. Its `notes` say what was read and what was assumed.

    Raises
    ------
    InputError
        If an argument is not valid, or if the source cannot be read without doubt.
    MissingLibraryError
        If the source needs an optional library that is not installed.

    Examples
    --------
    >>> import familywise
    >>> matrix = [
    ...     ["", "sleep", "mood", "stress"],
    ...     ["sleep", 1, 0.52, -0.31],
    ...     ["mood", 0.52, 1, -0.44],
    ...     ["stress", -0.31, -0.44, 1],
    ... ]
    >>> family = familywise.read_family(matrix, n=40)
    >>> family.shape, family.m, list(family.r)
    ('matrix', 3, [0.52, -0.31, -0.44])
    >>> family.label(1)
    'sleep - mood'
    """
    read_options = ReadOptions(
        shape=_parse_optional("shape", shape, make_choice_parser(SHAPES, "shape")),
        sheet=sheet,
        table=_parse_optional("table", table, values.parse_count),
        triangle=_parse_optional("triangle", triangle, make_choice_parser(TRIANGLES, "triangle")),
        header=_parse_optional("header", header, values.parse_row_number),
        missing=_parse_list("missing", missing, str),
    )
    family_options = FamilyOptions(
        columns=_parse_list("columns", columns, str),
        against=_parse_list("against", against, str),
        listwise=listwise,
        family_size=_parse_optional("family_size", family_size, values.parse_count),
        exclude=_parse_list("exclude", exclude, str),
        coefficient=_parse_optional(
            "coefficient", coefficient, make_choice_parser(COEFFICIENTS, "coefficient")
        ),
        control=_parse_list("control", control, str),
        controlled=_parse_optional("controlled", controlled, values.parse_control_count),
        alternative=_parse(
            "alternative", alternative, make_choice_parser(ALTERNATIVES, "alternative")
        ),
        by=_parse_optional("by", by, str),
    )
    if not isinstance(source, str | os.PathLike):
        family = sources.load_object(source, read_options, family_options)
    elif sources.is_study_file(os.fspath(source)):
        stated = [] if alternative is _TWO_SIDED else ["alternative"]
        family = _load_study(os.fspath(source), read_options, family_options, stated)
    else:
        family = sources.load_file(os.fspath(source), read_options, family_options)
    return _wrap_family(_apply_n(family, n))


def multistage_test(
    family: Any, n: int | None = None, *, alpha: float = 0.05, method: str = "1988"
) -> MultistageResult:
    """Test a family of correlations by the multistage Bonferroni procedure.

    The first stage tests all m correlations at alpha / m. If k of them are significant, the next
    stage tests the others at alpha / (m - k). This goes on until a stage adds none. The tests are
    two-tailed.

    Parameters
    ----------
    family : Correlations, or any source that `read_family` takes
        The correlations to test.
    n : int, optional
        The sample size. It is required if the family has none. If the pairs have different sample
        sizes, the smallest is used for all.
    alpha : float, default 0.05
        The familywise significance level.
    method : {"1988", "1986", "exact"}, default "1988"
        How to find the critical values: as Brophy's program did [2]_, as Crosbie's did [3]_, or
        from Student's t distribution without approximation.

    Returns
    -------
    MultistageResult
        The stages, and the indices of the significant correlations, counting from 1.

    Raises
    ------
    InputError
        If an argument is not valid or n is not known. Also for Kendall's tau and for one-tailed
        tests, which need `compare`.
    MissingLibraryError
        If `method` is "exact" and NumPy or SciPy is not installed.

    References
    ----------
    .. [1] Larzelere, R. E., and Mulaik, S. A. (1977). Single-sample tests for many correlations.
       Psychological Bulletin, 84, 557-569.
    .. [2] Brophy, A. L. (1988). A BASIC program for the multistage Bonferroni procedure for many
       correlations. Behavior Research Methods, Instruments, & Computers.
    .. [3] Crosbie, J. (1986). A Pascal program to perform the Bonferroni multistage
       multiple-correlation procedure. Behavior Research Methods, Instruments, & Computers, 18,
       327-329.

    Examples
    --------
    The second correlation becomes significant only when the first no longer shares alpha.

    >>> import familywise
    >>> result = familywise.multistage_test([0.55, 0.42, 0.10], n=30)
    >>> [(stage.tested, stage.significant) for stage in result.stages]
    [(3, [1]), (2, [1, 2]), (1, [1, 2])]
    >>> result.significant
    [1, 2]
    """
    plan = Plan(stages=_parse("method", method, make_choice_parser(METHODS, "method")))
    analysis = Analysis(_load_family(family, n), plan)
    outcome = analysis.run(_parse("alpha", alpha, values.parse_alpha))
    result = outcome.stages
    stages = [
        StageResult(
            tested=stage.tested,
            per_test_alpha=stage.per_test_alpha,
            z=stage.critical.z,
            t=stage.critical.t,
            critical_r=stage.critical.r,
            significant=stage.significant,
        )
        for stage in result.stages
    ]
    return MultistageResult(
        alpha=result.alpha,
        stages=stages,
        significant=result.significant,
        equivalent_per_test_alpha=result.equivalent_per_test_alpha,
        unadjusted_critical_r=result.per_test.r,
        cautions=outcome.cautions,
    )


def adjust_p(
    p: Iterable[float],
    procedure: str = "holm",
    *,
    alpha: float = 0.05,
    family_size: int | None = None,
) -> Adjustment:
    """Adjust p values of any kind for multiple testing.

    An adjusted p value is the smallest alpha at which its hypothesis is rejected.

    Parameters
    ----------
    p : iterable of float
        The p values, in any order. Of a dict or a DataFrame of one column, the values are used.
    procedure : str, default "holm"
        To control the familywise error rate: "bonferroni", "sidak", "holm", "holland-copenhaver",
        "holland-copenhaver-up", "hochberg", "hommel" or "rom". To control the false discovery
        rate: "fdr-bh" or "fdr-by". For no adjustment: "none".
    alpha : float, default 0.05
        The level at which to reject. An adjusted p that equals alpha is rejected.
    family_size : int, optional
        The number of tests in all, if `p` has only some of them. The others count as p = 1.

    Returns
    -------
    Adjustment
        The adjusted p values, and the indices of the rejected hypotheses, counting from 1.

    Raises
    ------
    InputError
        If an argument is not valid, if `p` is empty, or if `p` is longer than `family_size`.
    MissingLibraryError
        If NumPy or SciPy is not installed.

    Notes
    -----
    docs/methods.md gives the formula and the assumptions of each procedure. The default is that of
    Holm (1979), which holds under any dependence. The results agree with R's ``p.adjust`` for the
    procedures that it has.

    Examples
    --------
    >>> import familywise
    >>> result = familywise.adjust_p([0.04, 0.01, 0.30], "holm")
    >>> [round(p, 2) for p in result.adjusted_p]
    [0.08, 0.03, 0.3]
    >>> result.rejected
    [2]
    """
    procedure = _parse("procedure", procedure, make_choice_parser(PROCEDURES, "procedure"))
    alpha = _parse("alpha", alpha, values.parse_alpha)
    p_values = _list_p_values(p)
    for index, value in enumerate(p_values, 1):
        if not (isinstance(value, Real) and 0 <= float(value) <= 1):
            raise InputError(f"p value {index} is {value!r}. Give a number from 0 to 1")
    m = _parse_optional("family_size", family_size, values.parse_count)
    if m is None:
        m = len(p_values)
    if not 0 < len(p_values) <= m:
        raise InputError(f"there are {len(p_values)} p values. Give from 1 to family_size")

    extras.require("adjusting p values", "numpy", "scipy")
    from familywise.stats.comparison import Adjuster

    adjuster = Adjuster(p_values, m, [procedure])
    return Adjustment(
        procedure=procedure,
        alpha=alpha,
        adjusted_p=_list_if_given(adjuster.list_adjusted_p(procedure)),
        rejected=adjuster.list_rejected(procedure, alpha),
    )


def compare(
    family: Any,
    n: int | None = None,
    *,
    alpha: float = 0.05,
    procedures: Iterable[str] = tuple(PROCEDURES),
    resamples: int | None = None,
    seed: int | None = None,
    progress: Progress | None = None,
    intervals: bool = False,
    unadjusted_intervals: bool = False,
) -> Comparison:
    """Compute the p value of each correlation, and apply one or more procedures to them.

    Unlike `multistage_test`, this tests each pair with its own sample size. It takes any
    coefficient and any alternative.

    Parameters
    ----------
    family : Correlations, or any source that `read_family` takes
        The correlations to test.
    n : int, optional
        The sample size. It is required if the family has none.
    alpha : float, default 0.05
        The level at which to reject.
    procedures : iterable of str, optional
        Any that `adjust_p` takes, and the resampling procedures "westfall-young" and
        "romano-wolf". The default is all those of `adjust_p`.
    resamples : int, optional
        The number of resamples for each resampling procedure. The default is 10,000.
    seed : int, optional
        The seed of the resamples. By default one is chosen, and reported in the result.
    progress : callable, optional
        Called now and then during resampling with the share of the work that is done, from 0 to 1.
    intervals : bool, default False
        Add confidence intervals that all hold together with confidence 1 - alpha.
    unadjusted_intervals : bool, default False
        Add the ordinary 1 - alpha interval of each correlation, in place of `intervals`.

    Returns
    -------
    Comparison
        The p values, and each procedure's adjusted p values and rejected indices, counting from 1.

    Raises
    ------
    InputError
        If an argument is not valid or n is not known. Also if a resampling procedure is given
        anything but raw data or a whole matrix of plain correlations. "westfall-young" takes no
        missing values and no controls.
    MissingLibraryError
        If NumPy or SciPy is not installed.

    Notes
    -----
    The resampling procedures are those of Westfall and Young (1993) and Romano and Wolf (2005).
    Simultaneous intervals are at the level alpha / m. docs/methods.md gives the formulas.

    Examples
    --------
    >>> import familywise
    >>> r = [0.55, 0.42, 0.10]
    >>> result = familywise.compare(r, n=30, procedures=["bonferroni", "holm"])
    >>> [round(p, 3) for p in result.p]
    [0.002, 0.021, 0.599]
    >>> result.rejected
    {'bonferroni': [1], 'holm': [1, 2]}
    """
    if intervals and unadjusted_intervals:
        raise InputError("give either intervals or unadjusted_intervals, not both")
    plan = Plan(
        procedures=_parse_list(
            "procedures", procedures, make_choice_parser(ALL_PROCEDURES, "procedure")
        ),
        resamples=_parse_optional("resamples", resamples, values.parse_draw_count),
        seed=_parse_optional("seed", seed, values.parse_seed),
        intervals=intervals or unadjusted_intervals,
        unadjusted_intervals=unadjusted_intervals,
    )
    analysis = Analysis(_load_family(family, n), plan, progress)
    outcome = analysis.run(_parse("alpha", alpha, values.parse_alpha))
    comparison = outcome.comparison
    adjusted_p = {name: _list_if_given(p) for name, p in comparison.adjusted_p.items()}
    return replace(
        comparison, p=list(comparison.p), adjusted_p=adjusted_p, cautions=outcome.cautions
    )


def simulate(
    population: Any,
    n: int | Iterable[int] = (),
    *,
    alpha: float | Iterable[float] = 0.05,
    procedures: Iterable[str] = tuple(PROCEDURES),
    replications: int | None = None,
    seed: int | None = None,
    conditional: bool = False,
    power: float | None = None,
    power_of: str = "all",
    progress: Progress | None = None,
) -> Simulation:
    """Estimate the error rates and the power of the procedures, or find a sample size.

    Samples are drawn from a multivariate normal population. The Pearson correlations of each
    sample are tested, two-tailed, by each procedure.

    Parameters
    ----------
    population : int, Correlations, or any source that `read_family` takes
        A whole correlation matrix, or a number of uncorrelated variables.
    n : int or iterable of int, optional
        The sample sizes to simulate. It is required unless `power` is given.
    alpha : float or iterable of float, default 0.05
        The significance levels.
    procedures : iterable of str, optional
        Any that `adjust_p` takes. The default is all of them.
    replications : int, optional
        The number of samples at each n. The default is 10,000.
    seed : int, optional
        The seed of the samples. By default one is chosen, and reported in the result.
    conditional : bool, default False
        Also count how often each Type I error comes together with each other one.
    power : float, optional
        Find the smallest n at which each procedure reaches this power.
    power_of : {"all", "any", "average"}, default "all"
        What `power` means: the chance of detecting all the true correlations, the chance of
        detecting at least one, or the mean share that is detected.
    progress : callable, optional
        Called now and then with the share of the work that is done, from 0 to 1.

    Returns
    -------
    Simulation
        The `Rates` for each n, alpha and procedure, and the sample sizes if `power` was given.

    Raises
    ------
    InputError
        If an argument is not valid, if the population is not a possible matrix of plain Pearson
        correlations, or if the power cannot be reached.
    MissingLibraryError
        If NumPy or SciPy is not installed.

    References
    ----------
    .. [1] Larzelere, R. E. (1975). An empirical investigation of three procedures for multiple
       significance tests of intercorrelations. Master's thesis, Georgia Institute of Technology.
    .. [2] Bowarnkitiwong, S. (1998). Power in multiple testing. Chulalongkorn University.

    Examples
    --------
    Without a correction, about half of the studies of six unrelated variables find something.

    >>> import familywise
    >>> result = familywise.simulate(6, n=50, procedures=["none", "holm"], seed=1)
    >>> uncorrected, holm = result.results
    >>> round(uncorrected.familywise_error, 1), holm.familywise_error < 0.06
    (0.5, True)
    """
    extras.require("simulation", "numpy", "scipy")
    from familywise.stats import simulation

    options = simulation.SimulationOptions(
        n=_parse_list("n", n, values.parse_sample_size),
        alphas=_parse_list("alpha", alpha, values.parse_alpha),
        procedures=_parse_list(
            "procedures", procedures, make_choice_parser(PROCEDURES, "procedure")
        ),
        replications=_parse_optional("replications", replications, values.parse_draw_count),
        seed=_parse_optional("seed", seed, values.parse_seed),
        conditional=conditional,
        power=_parse_optional("power", power, values.parse_power),
        power_of=_parse("power_of", power_of, make_choice_parser(values.POWERS, "kind of power")),
    )
    if not options.n and not options.power:
        raise InputError("give n, or the power for which to find one")
    if isinstance(population, Real):
        variable_count = _parse("population", population, values.parse_variable_count)
        family = sources.make_uncorrelated_family(variable_count, FamilyOptions())
    else:
        family = _load_family(population, n=None)
    return simulation.simulate(family, options, progress)


def _list_p_values(p: Any) -> list[Any]:
    """Return the values in a collection. Iterating over a dict or a DataFrame would give labels."""
    if isinstance(p, Mapping):
        return list(p.values())
    if not hasattr(p, "columns"):
        return list(p)
    if len(p.columns) != 1:
        raise InputError(f"p is a table of {len(p.columns)} columns. Give the column of p values")
    (label,) = p.columns
    return list(p[label])


def _list_if_given(p: Sequence[float] | None) -> list[float] | None:
    return None if p is None else list(p)


def _load_study(
    path: str, read_options: ReadOptions, family_options: FamilyOptions, stated: list[str]
) -> Family:
    """Return the family of a study file, with its own options where the caller gave none."""
    from familywise.study.settings import fill_options

    study = sources.read_study_file(path)
    options = fill_options(study.keywords, read_options, family_options, stated)
    return sources.load_study(study, *options, make_printable(path))


def _wrap_family(family: Family) -> Correlations:
    """Return the public view of a family."""
    left_out = family.columns.left_out if isinstance(family.columns, LazyColumns) else []
    return Correlations(
        source=family.source,
        shape=family.shape,
        m=family.m,
        n=family.n,
        r=list(family.r),
        pair_n=family.pair_n,
        untestable=family.untestable,
        notes=family.notes,
        _family=family,
        coefficient=family.coefficient,
        controls=family.controls,
        alternative=family.alternative,
        groups=family.groups,
        left_out=left_out,
        columns=family.columns,
    )


def _load_family(source: Any, n: int | None) -> Family:
    """Return the family inside a result of `read_family`, or read it from any other source."""
    correlations = source if isinstance(source, Correlations) else read_family(source)
    return _apply_n(correlations._family, n)


def _apply_n(family: Family, n: int | None) -> Family:
    """Give the family the caller's sample size, if there is one."""
    if n is None:
        return family
    return set_sample_size(family, _parse("n", n, values.parse_sample_size))


def _parse(name: str, value: object, parser: Callable[[str], Value]) -> Value:
    """Check an argument with the parser of the command's flag, and name it in any error."""
    try:
        return parser(str(value))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _parse_optional(name: str, value: object, parser: Callable[[str], Value]) -> Value | None:
    """Check an argument that may be None."""
    return None if value is None else _parse(name, value, parser)


def _parse_list(name: str, argument: object, parser: Callable[[str], Value]) -> list[Value]:
    """Check an argument that is one value or an iterable of values, and return it as a list."""
    if isinstance(argument, Iterable) and not isinstance(argument, str):
        return [_parse(name, value, parser) for value in argument]
    return [_parse(name, argument, parser)]
