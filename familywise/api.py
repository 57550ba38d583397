"""The public functions. Each checks its arguments and hands them on."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Real
from typing import Any, TypeVar

from familywise import extras, sources, values
from familywise.analysis import Analysis, Plan
from familywise.errors import InputError
from familywise.family import ALTERNATIVES, COEFFICIENTS, Family, FamilyOptions, with_n
from familywise.messages import one_of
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
    alternative: str = "two-sided",
    by: str | int | None = None,
) -> Correlations:
    """Read a path, a sequence of r, a table of rows, a NumPy matrix or a pandas DataFrame.

    The keywords are the command's flags. What was found is in the result's `notes`.
    """
    reading = ReadOptions(
        shape=_optional("shape", shape, one_of(SHAPES, "shape")),
        sheet=sheet,
        table=_optional("table", table, values.count),
        triangle=_optional("triangle", triangle, one_of(TRIANGLES, "triangle")),
        header=_optional("header", header, values.row),
        missing=_each("missing", missing, str),
    )
    design = FamilyOptions(
        columns=_each("columns", columns, str),
        against=_each("against", against, str),
        listwise=listwise,
        family_size=_optional("family_size", family_size, values.count),
        exclude=_each("exclude", exclude, str),
        coefficient=_optional("coefficient", coefficient, one_of(COEFFICIENTS, "coefficient")),
        control=_each("control", control, str),
        controlled=_optional("controlled", controlled, values.controls),
        alternative=_one("alternative", alternative, one_of(ALTERNATIVES, "alternative")),
        by=_optional("by", by, str),
    )
    if isinstance(source, str | os.PathLike):
        family = _sized(sources.from_file(os.fspath(source), reading, design), n)
    else:
        family = _sized(sources.from_object(source, reading, design), n)
    facts = family.source, family.shape, family.m, family.n, family.r, family.pair_n
    kind = family.coefficient, family.controls, family.alternative, family.groups
    left_out = family.columns.left_out if isinstance(family.columns, LazyColumns) else []
    return Correlations(
        *facts, family.untestable, family.notes, family, *kind, left_out, family.columns
    )


def multistage_test(
    family: Any, n: int | None = None, *, alpha: float = 0.05, method: str = "1988"
) -> MultistageResult:
    """The multistage Bonferroni test of what `read_family` returns, or of what it takes.

    `method` finds the critical values: "1988" (Brophy), "1986" (Crosbie) or "exact". Where n
    differs by pair, the smallest is used.
    """
    plan = Plan(stages=_one("method", method, one_of(METHODS, "method")))
    outcome = Analysis(_family(family, n), plan).at(_one("alpha", alpha, values.alpha))
    found = outcome.stages
    stages = [
        StageResult(
            at.tested,
            at.per_test_alpha,
            at.critical.z,
            at.critical.t,
            at.critical.r,
            at.significant,
        )
        for at in found.stages
    ]
    return MultistageResult(
        found.alpha,
        stages,
        found.significant,
        found.equivalent_per_test_alpha,
        found.per_test.r,
        outcome.cautions,
    )


def adjust_p(
    p: Iterable[float],
    procedure: str = "holm",
    *,
    alpha: float = 0.05,
    family_size: int | None = None,
) -> Adjustment:
    """Adjust any p values. Those of a larger family that are not given count as 1."""
    procedure = _one("procedure", procedure, one_of(PROCEDURES, "procedure"))
    alpha, given = _one("alpha", alpha, values.alpha), list(p)
    for index, value in enumerate(given, 1):
        if not (isinstance(value, Real) and 0 <= float(value) <= 1):
            raise InputError(f"p value {index} is {value!r}; give a number from 0 to 1")
    m = _optional("family_size", family_size, values.count) or len(given)
    if not 0 < len(given) <= m:
        raise InputError(f"there are {len(given)} p values; give from 1 to family_size")
    extras.require("adjusting p values", "numpy", "scipy")
    from familywise.stats.comparison import Adjusted

    adjusted = Adjusted(given, m, [procedure])
    return Adjustment(procedure, alpha, adjusted.p(procedure), adjusted.rejected(procedure, alpha))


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
) -> Comparison:
    """Exact p values with each pair's own n, and what each procedure makes of them.

    `intervals` adds confidence intervals that all hold together at 1 - alpha.
    """
    plan = Plan(
        None,
        _each("procedures", procedures, one_of(ALL_PROCEDURES, "procedure")),
        _optional("resamples", resamples, values.draws),
        _optional("seed", seed, values.seed),
        intervals,
    )
    outcome = Analysis(_family(family, n), plan, progress).at(_one("alpha", alpha, values.alpha))
    return replace(outcome.comparison, cautions=outcome.cautions)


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
    """Error rates and power at each n; with `power`, the smallest n that reaches it.

    The population is a correlation matrix, or a number of uncorrelated variables.
    """
    extras.require("simulation", "numpy", "scipy")
    from familywise.stats import simulation

    study = simulation.SimulationOptions(
        _each("n", n, values.sample_size),
        _each("alpha", alpha, values.alpha),
        _each("procedures", procedures, one_of(PROCEDURES, "procedure")),
        _optional("replications", replications, values.draws),
        _optional("seed", seed, values.seed),
        conditional,
        _optional("power", power, values.power),
        _one("power_of", power_of, one_of(values.POWERS, "kind of power")),
    )
    if not (study.n or study.power):
        raise InputError("give n, or the power for which to find one")
    if isinstance(population, Real):
        family = sources.uncorrelated(
            _one("population", population, values.variables), FamilyOptions()
        )
    else:
        family = _family(population, None)
    return simulation.simulate(family, study, progress)


def _family(source: Any, n: int | None) -> Family:
    return _sized((source if isinstance(source, Correlations) else read_family(source))._family, n)


def _sized(family: Family, n: int | None) -> Family:
    return family if n is None else with_n(family, _one("n", n, values.sample_size))


def _one(name: str, value: object, parse: Callable[[str], Value]) -> Value:
    """Checked by the same rules as the command's flag."""
    try:
        return parse(str(value))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _optional(name: str, value: object, parse: Callable[[str], Value]) -> Value | None:
    return None if value is None else _one(name, value, parse)


def _each(name: str, given: object, parse: Callable[[str], Value]) -> list[Value]:
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [_one(name, value, parse) for value in several]
