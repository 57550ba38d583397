"""Estimate error rates and power by simulation, as Larzelere (1975) and Bowarnkitiwong (1998) did.

A null is a correlation that is 0 in the population. Rejecting one is a Type I error, and rejecting
any other correlation is a detection.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from familywise.arrays import Booleans, Positions
from familywise.errors import InputError
from familywise.family import Family, describe_coefficient, describe_controls_and_groups
from familywise.limits import MAX_N, MIN_N
from familywise.results import ConditionalError, Progress, Rates, SampleSize, Simulation
from familywise.stats import matrices
from familywise.stats.adjustments import Decision
from familywise.stats.matrices import WholeMatrix
from familywise.stats.procedures import DEFAULT_DRAWS
from familywise.stats.significance import compute_t_tail

_MAX_CONDITIONAL_NULLS = 300  # There is a conditional rate for every ordered pair of nulls.
# Rounding error can take an eigenvalue of a singular matrix this far below 0.
_EIGENVALUE_TOLERANCE = 1e-9
_GROWTH_FACTOR = 4  # The search for n multiplies it by this until the power is reached.


class SimulationOptions(NamedTuple):
    """What to simulate. `api.simulate` describes the fields."""

    n: Sequence[int]
    alphas: Sequence[float]
    procedures: Sequence[str]
    replications: int | None = None
    seed: int | None = None
    conditional: bool = False
    power: float | None = None
    power_of: str = "all"


class _TestSetting(NamedTuple):
    """One way to test each sample."""

    alpha: float
    procedure: str


def simulate(
    population: Family, options: SimulationOptions, progress: Progress | None = None
) -> Simulation:
    """Estimate the rates at each given n, and at the smallest n that reaches any given power."""
    simulator = _Simulator(population, options, progress)
    # `dict.fromkeys` drops repeated items and keeps the order.
    sample_sizes = list(dict.fromkeys(options.n))
    settings = [
        _TestSetting(alpha, procedure)
        for alpha, procedure in product(
            dict.fromkeys(options.alphas), dict.fromkeys(options.procedures)
        )
    ]

    results = []
    required_sizes = None
    if options.power:
        at_power = simulator.find_sample_sizes(options.power, settings)
        required_sizes = [SampleSize(rates.alpha, rates.procedure, rates.n) for rates in at_power]
        results = [rates for rates in at_power if rates.n not in sample_sizes]
    for runs_done, n in enumerate(sample_sizes):
        results += simulator.estimate_rates(n, settings, runs_left=len(sample_sizes) - runs_done)
    return Simulation(simulator.replications, simulator.seed, results, required_sizes)


class _Simulator:
    """Draws samples from one population and tests them. A run is all the replications at one n."""

    def __init__(
        self, population: Family, options: SimulationOptions, progress: Progress | None
    ) -> None:
        self.replications = DEFAULT_DRAWS if options.replications is None else options.replications
        self.seed = matrices.choose_seed() if options.seed is None else options.seed
        self._options = options
        self._progress = progress
        self._share_done = 0.0
        self._source = population.source
        self._population = _extract_population_matrix(population)
        self._is_null = np.asarray(population.r) == 0
        self._null_labels = _label_nulls(population, self._is_null) if options.conditional else []

    def estimate_rates(
        self, n: int, settings: Sequence[_TestSetting], runs_left: int
    ) -> list[Rates]:
        """Do one run, and return the rates of each setting.

        All the settings test the same samples, which depend only on the seed and n. `runs_left`
        includes this run, and sets how far it moves the progress bar.
        """
        tallies = {
            setting: _RejectionTally(self._is_null, self._null_labels) for setting in settings
        }
        procedures = {setting.procedure for setting in settings}
        share_per_sample = (1 - self._share_done) / runs_left / self.replications
        seed = np.random.SeedSequence(self.seed)

        for r in matrices.sample_correlations(self._population, n, self.replications, seed):
            order = np.argsort(-np.abs(r), axis=1)  # strongest first, so that the p values rise
            p = 2 * compute_t_tail(np.take_along_axis(np.abs(r), order, axis=1), n)
            is_null = self._is_null[order]
            decisions = {procedure: Decision(procedure, p) for procedure in procedures}
            for setting, tally in tallies.items():
                tally.add(decisions[setting.procedure].reject(setting.alpha), is_null, order)
            self._share_done += share_per_sample * len(r)
            if self._progress is not None:
                self._progress(min(self._share_done, 1))
        return [tally.compute_rates(n, setting) for setting, tally in tallies.items()]

    def find_sample_sizes(self, power: float, settings: Sequence[_TestSetting]) -> list[Rates]:
        """Return each setting's rates at the smallest n at which it reaches the power.

        Each setting has its own search. Those that want to try the same n share one run.
        """
        if self._is_null.all():
            raise InputError(
                f"--power cannot be reached: every correlation in {self._source} is 0, so there "
                "is nothing to detect. Give a matrix with the correlations you expect"
            )
        searches = {
            setting: _SampleSizeSearch(power, self._options.power_of) for setting in settings
        }
        unfinished = list(settings)
        while unfinished:
            n = searches[unfinished[0]].next_n
            sharing = [setting for setting in unfinished if searches[setting].next_n == n]
            # The number of runs is not known in advance. This guess is for the progress bar.
            runs_left = 4 + 2 * len(unfinished) + len(self._options.n)
            for setting, rates in zip(sharing, self.estimate_rates(n, sharing, runs_left)):
                searches[setting].record(rates)
            unfinished = [setting for setting in unfinished if not searches[setting].is_finished]

        results = [search.best for search in searches.values() if search.best is not None]
        if len(results) < len(settings):
            raise InputError(
                f"--power {power:g} cannot be reached with n up to {MAX_N:,}, as a correlation is "
                "too near 0. Set it to 0, or use --power-of any or average"
            )
        return results


class _SampleSizeSearch:
    """The search for the smallest n with a given power: raise n until it is enough, then bisect."""

    def __init__(self, power: float, power_of: str) -> None:
        self._power = power
        self._power_of = power_of
        self._too_small = MIN_N - 1  # the largest n that is known to fall short
        self.best: Rates | None = None  # at the smallest n that is known to be enough

    @property
    def next_n(self) -> int:
        """The sample size to try next."""
        if self.best is None:
            return min(_GROWTH_FACTOR * self._too_small, MAX_N)
        return (self._too_small + self.best.n) // 2

    @property
    def is_finished(self) -> bool:
        """Whether no n is left to try. If `best` is then None, even MAX_N fell short."""
        return self.next_n <= self._too_small

    def record(self, rates: Rates) -> None:
        """Narrow the search with the result of one run."""
        powers = {"all": rates.all_power, "any": rates.any_power, "average": rates.average_power}
        power = powers[self._power_of]
        assert power is not None, "the population has no correlation to detect"
        if power >= self._power:
            self.best = rates
        else:
            self._too_small = rates.n


class _RejectionTally:
    """Counts the errors and detections of one setting, so that no sample has to be kept.

    Conditional errors are counted only if `null_labels` is not empty.
    """

    def __init__(self, is_null: Booleans, null_labels: list[str]) -> None:
        self._is_null = is_null
        self._null_labels = null_labels
        # Item k is the number of samples with exactly k errors, or with exactly k detections.
        self._error_counts = np.zeros(is_null.sum() + 1, dtype=np.int64)
        self._detection_counts = np.zeros((~is_null).sum() + 1, dtype=np.int64)
        # Item (i, j) is the number of samples in which the nulls i and j were both rejected.
        self._joint_errors = np.zeros((len(null_labels), len(null_labels)))

    def add(self, is_rejected: Booleans, is_null: Booleans, order: Positions) -> None:
        """Count a batch of samples, with a row for each.

        The columns are sorted by p, and `order` gives the position of each in the family.
        """
        errors = np.count_nonzero(is_rejected & is_null, axis=1)
        detections = np.count_nonzero(is_rejected, axis=1) - errors
        self._error_counts += np.bincount(errors, minlength=len(self._error_counts))
        self._detection_counts += np.bincount(detections, minlength=len(self._detection_counts))
        if self._null_labels:
            in_family_order = np.empty(is_rejected.shape)
            np.put_along_axis(in_family_order, order, is_rejected, axis=1)
            rejected_nulls = in_family_order[:, self._is_null]
            self._joint_errors += rejected_nulls.T @ rejected_nulls

    def compute_rates(self, n: int, setting: _TestSetting) -> Rates:
        """Turn the counts into rates, with their standard errors."""
        errors, detections = self._error_counts, self._detection_counts
        detectable = len(detections) - 1
        familywise_error = _estimate_mean(errors, lambda count: count > 0)
        per_family_error = _estimate_mean(errors, lambda count: count)
        any_power = _estimate_mean(detections, lambda count: count > 0)
        all_power = _estimate_mean(detections, lambda count: count == detectable)
        average_power = _estimate_mean(detections, lambda count: count / detectable)
        return Rates(
            n=n,
            alpha=setting.alpha,
            procedure=setting.procedure,
            familywise_error=familywise_error.mean,
            per_family_error=per_family_error.mean,
            error_counts=errors.tolist(),
            any_power=any_power.mean,
            all_power=all_power.mean,
            average_power=average_power.mean,
            standard_error={
                "familywise_error": familywise_error.standard_error,
                "per_family_error": per_family_error.standard_error,
                "any_power": any_power.standard_error,
                "all_power": all_power.standard_error,
                "average_power": average_power.standard_error,
            },
            conditional_errors=self._list_conditional_errors() if self._null_labels else None,
        )

    def _list_conditional_errors(self) -> list[ConditionalError]:
        """Return how often each null is rejected, given that each other null is."""
        labels = self._null_labels
        joint_errors = self._joint_errors.tolist()
        conditional_errors = []
        for given, then in permutations(range(len(labels)), 2):
            given_count = joint_errors[given][given]
            rate = joint_errors[given][then] / given_count if given_count else None
            conditional_errors.append(ConditionalError(labels[given], labels[then], rate))
        return conditional_errors


class _Estimate(NamedTuple):
    mean: float | None
    standard_error: float | None


def _estimate_mean(frequencies: NDArray[np.int64], score: Callable[[int], float]) -> _Estimate:
    """Return the mean of `score(count)` over the samples, and its standard error.

    `frequencies[count]` is the number of samples with that count. If the count can only be 0, the
    population has nothing of this kind to count, and both results are None.
    """
    if len(frequencies) == 1:
        return _Estimate(None, None)
    scores = [(score(count), times) for count, times in enumerate(frequencies.tolist()) if times]
    total = sum(times for _, times in scores)
    mean = sum(value * times for value, times in scores) / total
    sum_of_squares = sum((value - mean) ** 2 * times for value, times in scores)
    return _Estimate(mean, math.sqrt(sum_of_squares) / total)


def _extract_population_matrix(population: Family) -> WholeMatrix:
    """Return the population's matrix, after checking that normal samples can be drawn from it."""
    if population.coefficient != "pearson" or population.controls or population.groups:
        raise InputError(
            f"{population.source} has {describe_coefficient(population)}s"
            f"{describe_controls_and_groups(population)}. "
            "A population is one matrix of plain Pearson correlations"
        )
    if population.alternative != "two-sided":
        raise InputError("a simulation makes two-tailed tests. Leave out the alternative")
    whole = matrices.extract_whole_matrix(population)
    if whole is None:
        raise InputError(
            f"{population.source} is not a whole correlation matrix. A population needs the "
            "correlation of every variable with every other, with 0 where there is none"
        )
    smallest_eigenvalue = np.linalg.eigvalsh(whole.matrix)[0]
    if smallest_eigenvalue < -_EIGENVALUE_TOLERANCE:
        raise InputError(
            f"{population.source} is not a correlation matrix: it is not positive definite "
            f"(an eigenvalue is {smallest_eigenvalue:.3g}), so no variables can be related so. "
            "Look for a wrong sign, or make the largest correlations smaller"
        )
    return whole


def _label_nulls(population: Family, is_null: Booleans) -> list[str]:
    """Return the labels of the nulls, after checking that their number suits --conditional."""
    nulls = np.flatnonzero(is_null).tolist()
    if not 2 <= len(nulls) <= _MAX_CONDITIONAL_NULLS:
        raise InputError(
            f"--conditional needs from 2 to {_MAX_CONDITIONAL_NULLS} correlations that are 0, "
            f"and {population.source} has {len(nulls):,}. Choose them with --columns"
        )
    return [population.label(position + 1) or "" for position in nulls]
