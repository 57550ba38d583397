"""What comparisons and simulations return. Indices count from 1; lists follow the family."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

# Told, now and then, how much of the work is done, from 0 to 1.
Progress = Callable[[float], object]


@dataclass(frozen=True)
class Adjustment:
    """One procedure's adjusted p values (None for Rom's), and the indices that it rejects."""

    procedure: str
    alpha: float
    adjusted_p: Sequence[float] | None
    rejected: Sequence[int]


@dataclass(frozen=True)
class Resampling:
    resamples: int
    seed: int
    parametric: bool  # drawn from a normal population, for want of the raw data


@dataclass(frozen=True)
class Comparison:
    """Several procedures on one family at one alpha, each under its name."""

    alpha: float
    p: Sequence[float] = field(repr=False)
    adjusted_p: Mapping[str, Sequence[float] | None] = field(repr=False)
    rejected: Mapping[str, Sequence[int]]
    condition_index: float | None
    resampling: Resampling | None


@dataclass(frozen=True)
class ConditionalError:
    """How often the true null `then` is rejected when `given` is; None if `given` never was."""

    given: str
    then: str
    rate: float | None


@dataclass(frozen=True)
class Rates:
    """One procedure at one n and alpha. A rate that has no meaning in the population is None."""

    n: int
    alpha: float
    procedure: str
    familywise_error: float | None
    per_family_error: float | None
    error_counts: Sequence[int]  # replications with 0, 1, 2... Type I errors
    any_power: float | None
    all_power: float | None
    average_power: float | None
    standard_error: Mapping[str, float | None]
    conditional_errors: Sequence[ConditionalError] | None = field(default=None, repr=False)


@dataclass(frozen=True)
class SampleSize:
    alpha: float
    procedure: str
    n: int


@dataclass(frozen=True)
class Simulation:
    replications: int
    seed: int
    results: Sequence[Rates]
    sample_sizes: Sequence[SampleSize] | None = None
