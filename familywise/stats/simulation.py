"""Error rates and power by Monte Carlo, as in the studies of Larzelere and Bowarnkitiwong."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from familywise.arrays import Positions, Verdicts
from familywise.errors import InputError
from familywise.family import Family, design_in_words, kind_in_words
from familywise.limits import MAX_N, MIN_N
from familywise.results import ConditionalError, Progress, Rates, SampleSize, Simulation
from familywise.stats import matrices
from familywise.stats.adjustments import Decision
from familywise.stats.matrices import Whole
from familywise.stats.procedures import DEFAULT_DRAWS
from familywise.stats.significance import t_tail

_MOST_CONDITIONAL_NULLS = 300
_Test = tuple[float, str]  # an alpha and a procedure


class SimulationOptions(NamedTuple):
    n: Sequence[int]
    alphas: Sequence[float]
    procedures: Sequence[str]
    replications: int | None = None
    seed: int | None = None
    conditional: bool = False
    power: float | None = None
    power_of: str = "all"


def simulate(
    population: Family, study: SimulationOptions, progress: Progress | None = None
) -> Simulation:
    runner = _Runner(population, study, progress or (lambda _: None))
    tests = list(product(dict.fromkeys(study.alphas), dict.fromkeys(study.procedures)))
    results, sample_sizes = [], None
    if study.power:
        results = runner.smallest_reaching(study.power, tests)
        sample_sizes = [SampleSize(rates.alpha, rates.procedure, rates.n) for rates in results]
    given = list(dict.fromkeys(study.n))
    results = [rates for rates in results if rates.n not in given]
    for done, n in enumerate(given):
        results += runner.rates(n, tests, runs_left=len(given) - done)
    return Simulation(runner.replications, runner.seed, results, sample_sizes)


class _Runner:
    def __init__(self, population: Family, study: SimulationOptions, progress: Progress) -> None:
        self.replications = study.replications or DEFAULT_DRAWS
        self.seed = matrices.new_seed() if study.seed is None else study.seed
        self._study, self._progress, self._done = study, progress, 0.0
        self._population = _checked(population)
        self._is_null = np.asarray(population.r) == 0
        self._source = population.source
        self._null_labels = None
        if study.conditional:
            nulls = np.flatnonzero(self._is_null).tolist()
            if not 2 <= len(nulls) <= _MOST_CONDITIONAL_NULLS:
                raise InputError(
                    f"--conditional needs from 2 to {_MOST_CONDITIONAL_NULLS} correlations that "
                    f"are 0, and {self._source} has {len(nulls):,}; choose them with --columns"
                )
            self._null_labels = [population.label(at + 1) or "" for at in nulls]

    def rates(self, n: int, tests: Sequence[_Test], runs_left: float) -> list[Rates]:
        """Every test sees the same samples, which depend on the seed and n alone."""
        tallies = {test: _Tally(self._is_null, self._null_labels) for test in tests}
        share = (1 - self._done) / runs_left / self.replications
        seed = np.random.SeedSequence(self.seed)
        for r in matrices.sample_correlations(self._population, n, self.replications, seed):
            order = np.argsort(-np.abs(r), axis=1)
            p = 2 * t_tail(np.take_along_axis(np.abs(r), order, axis=1), n)
            decisions = {name: Decision(name, p) for name in {name for _, name in tests}}
            is_null = self._is_null[order]
            for (alpha, name), tally in tallies.items():
                tally.add(decisions[name].rejected(alpha), is_null, order)
            self._done += share * len(r)
            self._progress(min(self._done, 1))
        return [tally.rates(n, *test) for test, tally in tallies.items()]

    def smallest_reaching(self, power: float, tests: Sequence[_Test]) -> list[Rates]:
        """Bisects for each test's n. Those that are to try the same n share its samples."""
        if self._is_null.all():
            raise InputError(
                f"--power cannot be reached: every correlation in {self._source} is 0, so there "
                "is nothing to detect; give a matrix with the correlations you expect"
            )
        too_few = dict.fromkeys(tests, MIN_N - 1)
        enough: dict[_Test, Rates] = {}

        def trial(test: _Test) -> int:
            if test in enough:
                return (too_few[test] + enough[test].n) // 2
            return min(4 * too_few[test], MAX_N)

        while open_tests := [test for test in tests if trial(test) > too_few[test]]:
            n = trial(open_tests[0])
            sharing = [test for test in open_tests if trial(test) == n]
            runs_left = (
                4 + 2 * len(open_tests) + len(self._study.n)
            )  # a guess, for the progress bar
            for test, rates in zip(sharing, self.rates(n, sharing, runs_left)):
                if getattr(rates, f"{self._study.power_of}_power") >= power:
                    enough[test] = rates
                else:
                    too_few[test] = n
        if len(enough) < len(tests):
            raise InputError(
                f"--power {power:g} cannot be reached with n up to {MAX_N:,}, as a correlation is "
                "too near 0; set it to 0, or use --power-of any or average"
            )
        return [enough[test] for test in tests]


class _Tally:
    """Counts, so that memory does not grow with the replications."""

    def __init__(self, is_null: Verdicts, null_labels: list[str] | None) -> None:
        self._is_null, self._labels = is_null, null_labels
        self._errors = np.zeros(is_null.sum() + 1, dtype=np.int64)
        self._detections = np.zeros((~is_null).sum() + 1, dtype=np.int64)
        self._together = np.zeros((len(null_labels or ()),) * 2)

    def add(self, rejected: Verdicts, is_null: Verdicts, order: Positions) -> None:
        """The first two are in the order of p, which `order` takes back to the family's."""
        errors = np.count_nonzero(rejected & is_null, axis=1)
        detections = np.count_nonzero(rejected, axis=1) - errors
        self._errors += np.bincount(errors, minlength=len(self._errors))
        self._detections += np.bincount(detections, minlength=len(self._detections))
        if self._labels:
            in_place = np.empty(rejected.shape)
            np.put_along_axis(in_place, order, rejected, axis=1)
            self._together += in_place[:, self._is_null].T @ in_place[:, self._is_null]

    def rates(self, n: int, alpha: float, procedure: str) -> Rates:
        true = len(self._detections) - 1
        estimates = {
            "familywise_error": _mean(self._errors, lambda count: count > 0),
            "per_family_error": _mean(self._errors, lambda count: count),
            "any_power": _mean(self._detections, lambda count: count > 0),
            "all_power": _mean(self._detections, lambda count: count == true),
            "average_power": _mean(self._detections, lambda count: count / true),
        }
        return Rates(
            n,
            alpha,
            procedure,
            **{name: rate for name, (rate, _) in estimates.items()},
            error_counts=self._errors.tolist(),
            standard_error={name: error for name, (_, error) in estimates.items()},
            conditional_errors=self._conditional(self._labels) if self._labels else None,
        )

    def _conditional(self, labels: list[str]) -> list[ConditionalError]:
        both = self._together.tolist()
        return [
            ConditionalError(labels[i], labels[j], both[i][j] / both[i][i] if both[i][i] else None)
            for i, j in permutations(range(len(labels)), 2)
        ]


def _mean(
    frequencies: NDArray[np.int64], score: Callable[[int], float]
) -> tuple[float, float] | tuple[None, None]:
    """The mean score of a count, and its standard error; None if there is nothing to count."""
    if len(frequencies) == 1:
        return None, None
    scored = [(score(count), times) for count, times in enumerate(frequencies.tolist()) if times]
    total = sum(times for _, times in scored)
    mean = sum(value * times for value, times in scored) / total
    return mean, math.sqrt(sum((value - mean) ** 2 * times for value, times in scored)) / total


def _checked(population: Family) -> Whole:
    if population.coefficient != "pearson" or population.controls or population.groups:
        raise InputError(
            f"{population.source} has {kind_in_words(population)}s{design_in_words(population)}; "
            "a population is one matrix of plain Pearson correlations"
        )
    if population.alternative != "two-sided":
        raise InputError("a simulation makes two-tailed tests; leave out the alternative")
    whole = matrices.whole(population)
    if not whole:
        raise InputError(
            f"{population.source} is not a whole correlation matrix; a population needs the "
            "correlation of every variable with every other, with 0 where there is none"
        )
    if (smallest := np.linalg.eigvalsh(whole.matrix)[0]) < -1e-9:
        raise InputError(
            f"{population.source} is not a correlation matrix: it is not positive definite "
            f"(an eigenvalue is {smallest:.3g}), so no variables can be related so; "
            "look for a wrong sign, or make the largest correlations smaller"
        )
    return whole
