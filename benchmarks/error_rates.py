"""Measure how often manycorr makes a false finding, and how often it then gives no warning.

This prints the figures of docs/methods.md, and fails if a target is missed. Every sample goes
through the program's own code, all but the reading of a file.
Name sections to run only those.
"""

import argparse
import sys
import zlib
from dataclasses import replace
from itertools import combinations, product

import numpy as np
from scipy import special

from familywise import InputError
from familywise.analysis import Analysis, Plan
from familywise.family import FamilyOptions
from familywise.parsed import Cases, LoadedColumn, LoadedColumns, SourceInfo
from familywise.sources import build_family

ALPHA = 0.05
RESAMPLES = 199
COEFFICIENTS = ["pearson", "spearman", "kendall"]
VARIABLES = (3, 10)  # k
CASES = (30, 100)  # n
MISSING_SHARE = 0.1  # of the values, where a section needs gaps
CONTROLS = 2
TOLERANCE = 3  # standard errors of the simulation, since there are hundreds of cells

# The targets.
MAX_UNWARNED_RATE = 0.09
MAX_NEEDLESS_WARNING_RATE = 0.05
MAX_ROMANO_WOLF_RATE = 0.06  # with six or more variables
MIN_COVERAGE = 0.95

FIVE_POINT_CUTS = special.ndtri([0.1, 0.3, 0.7, 0.9])


def normal(rng, n, k):
    return rng.standard_normal((n, k))


def cut_to_five_points(scores):
    return np.digitize(scores, FIVE_POINT_CUTS) + 1.0


def extreme_responders(rng, n, k):
    """Five-point items. Some people use the ends of the scale more than others."""
    extremeness = np.exp(0.5 * normal(rng, n, 1))
    return np.digitize(normal(rng, n, k) * extremeness, [-1.5, -0.5, 0.5, 1.5]) + 1.0


def two_spreads(rng, n, k):
    """Two pooled subgroups with equal means, and standard deviations of 1 and 2."""
    return normal(rng, n, k) * rng.choice([1, 2], size=(n, 1))


def fan(rng, n, k):
    """The spread of the other variables grows with the first."""
    cases = normal(rng, n, k)
    cases[:, 1:] *= np.exp(0.3 * cases[:, :1])
    return cases


def multivariate_t(rng, n, k):
    return normal(rng, n, k) / np.sqrt(rng.chisquare(5, size=(n, 1)) / 5)


def one_outlier(rng, n, k):
    """Uncorrelated, except for one case that is five standard deviations high on everything."""
    cases = normal(rng, n, k)
    cases[0] = 5
    return cases


# Every correlation is 0 in these. Each function returns n cases of k variables.
POPULATIONS = {
    "normal": normal,
    "five-point": lambda rng, n, k: cut_to_five_points(normal(rng, n, k)),
    "lognormal": lambda rng, n, k: np.exp(normal(rng, n, k)),
    "t(3)": lambda rng, n, k: rng.standard_t(3, (n, k)),
    "0/1, 10% ones": lambda rng, n, k: (rng.random((n, k)) < 0.1).astype(float),
    "extreme responders": extreme_responders,
    "two spreads": two_spreads,
    "fan": fan,
    "multivariate t": multivariate_t,
    "one outlier": one_outlier,
}
# These transform normal scores, so that related variables can be made.
SOUND_DATA = {"normal": lambda scores: scores, "five-point": cut_to_five_points}
# Whether the data has gaps, and whether it has controls.
DESIGNS = {"gaps": (True, False), "controls": (False, True), "both": (True, True)}


def report_warnings(trial):
    """Holm's rate of false findings, and in brackets the rate of those with no warning."""
    print_header("Data", "Variables", "n", *trial.coefficients)
    for population, k, n in product(POPULATIONS, trial.variables or VARIABLES, CASES):
        cells = [measure_holm(trial, population, k, n, name) for name in trial.coefficients]
        print_row(population, k, n, *cells)


def report_warnings_by_design(trial):
    """The same for Pearson's r with gaps and controls."""
    print_header("Data", "Variables", "n", *DESIGNS)
    for population, n in product(POPULATIONS, CASES):
        cells = [measure_holm(trial, population, 10, n, "pearson", design) for design in DESIGNS]
        print_row(population, 10, n, *cells)


def measure_holm(trial, population, k, n, coefficient, design=None):
    false = unwarned = 0
    for family in trial.draw_families(population, k, n, coefficient, design):
        result = compare(family, procedures=["holm"])
        if result.rejected["holm"]:
            false += 1
            unwarned += not result.cautions
    cell = ("unwarned", population, k, n, coefficient, design)
    return f"{format_rate(false / trial.runs)} ({trial.check(unwarned, MAX_UNWARNED_RATE, cell)})"


def report_needless_warnings(trial):
    """How often a warning comes on sound data, in which all the variables are related."""
    columns = [(name, None) for name in trial.coefficients]
    headers = list(trial.coefficients)
    if "pearson" in trial.coefficients:
        columns.append(("pearson", "both"))
        headers.append("pearson, gaps and controls")
    print_header("Data", "rho", "Variables", "n", *headers)
    for data, rho, k, n in product(SOUND_DATA, (0.3, 0.5), trial.variables or VARIABLES, CASES):
        cells = []
        for coefficient, design in columns:
            rng = make_rng(data, rho, k, n)
            warned = 0
            for _ in range(trial.runs):
                cases = SOUND_DATA[data](draw_related(rng, n, k, rho))
                family = read_sample(rng, cases, coefficient, design)
                warned += bool(compare(family, procedures=["holm"]).cautions)
            cell = ("needless", data, rho, k, n, coefficient, design)
            cells.append(trial.check(warned, MAX_NEEDLESS_WARNING_RATE, cell))
        print_row(data, rho, k, n, *cells)


def report_resampling(trial):
    """The rates of false findings by resampling complete data, with Pearson's r."""
    procedures = ["westfall-young", "romano-wolf"]
    print_header("Data", "Variables", "n", *procedures)
    for population, k, n in product(POPULATIONS, trial.variables or VARIABLES, CASES):
        permuted, bootstrapped = count_errors(trial.draw_families(population, k, n), procedures)
        limit = MAX_ROMANO_WOLF_RATE if k >= 6 else 1
        rate = trial.check(bootstrapped, limit, ("romano-wolf", population, k, n))
        print_row(population, k, n, format_rate(permuted / trial.runs), rate)


def report_resampling_by_design(trial):
    """Romano-Wolf's rate of false findings with gaps and controls, with Pearson's r."""
    print_header("Data", "Variables", "n", *DESIGNS)
    for population, k, n in product(POPULATIONS, trial.variables or (6, 10), CASES):
        cells = [measure_romano_wolf(trial, population, k, n, "pearson", name) for name in DESIGNS]
        print_row(population, k, n, *cells)


def report_resampling_of_ranks(trial):
    """The same with ranks. There is no partial Kendall's tau."""
    columns = [("spearman", design) for design in DESIGNS] + [("kendall", "gaps")]
    print_header("Data", "Variables", "n", *map(", ".join, columns))
    for population, n in product(("normal", "extreme responders"), CASES):
        cells = [measure_romano_wolf(trial, population, 6, n, *column) for column in columns]
        print_row(population, 6, n, *cells)


def measure_romano_wolf(trial, *condition):
    (errors,) = count_errors(trial.draw_families(*condition), ["romano-wolf"])
    return trial.check(errors, MAX_ROMANO_WOLF_RATE, ("romano-wolf", *condition))


def count_errors(families, procedures):
    """Return for each resampling procedure in how many of the families it finds something."""
    errors = np.zeros(len(procedures), dtype=int)
    for seed, family in enumerate(families):
        result = compare(family, procedures=procedures, resamples=RESAMPLES, seed=seed)
        errors += [bool(result.rejected[name]) for name in procedures]
    return errors


def report_partly_related(trial):
    """Romano-Wolf's rate of false findings when three of six normal variables are related."""
    print_header("n", "complete", *DESIGNS)
    related = {number for number, (_, j) in enumerate(combinations(range(6), 2), 1) if j < 3}
    for n in CASES:
        cells = []
        for design in (None, *DESIGNS):
            rng = make_rng("partly related", n)
            errors = 0
            for seed in range(trial.runs):
                cases = np.hstack([draw_related(rng, n, 3, 0.5), normal(rng, n, 3)])
                family = read_sample(rng, cases, "pearson", design)
                result = compare(family, procedures=["romano-wolf"], resamples=RESAMPLES, seed=seed)
                errors += bool(set(result.rejected["romano-wolf"]) - related)
            cells.append(trial.check(errors, MAX_ROMANO_WOLF_RATE, ("partly related", n, design)))
        print_row(n, *cells)


def report_coverage(trial):
    """How often the simultaneous intervals all include their true values."""
    print_header("Data", "rho", "Variables", "n", *trial.coefficients)
    for data, rho, k, n in product(
        SOUND_DATA, (0.0, 0.5), trial.variables or VARIABLES, (15, *CASES)
    ):
        cells = []
        for coefficient in trial.coefficients:
            true_value = find_true_value(data, rho, coefficient)
            rng = make_rng(data, rho, k, n)
            misses = 0
            for _ in range(trial.runs):
                family = read_sample(
                    rng, SOUND_DATA[data](draw_related(rng, n, k, rho)), coefficient
                )
                intervals = compare(family, procedures=[], intervals=True).intervals
                misses += not all(low <= true_value <= high for low, high in intervals)
            cell = ("not covered", data, rho, k, n, coefficient)
            cells.append(trial.check(misses, 1 - MIN_COVERAGE, cell, shows_complement=True))
        print_row(data, rho, k, n, *cells)


def find_true_value(data, rho, coefficient):
    """Return the population's coefficient, when the normal scores behind it correlate rho."""
    if rho == 0:
        return 0
    if data == "normal":  # Kruskal (1958)
        of_ranks = {
            "spearman": 6 / np.pi * np.arcsin(rho / 2),
            "kendall": 2 / np.pi * np.arcsin(rho),
        }
        return of_ranks.get(coefficient, rho)

    # The chance of each pair of answers, by integrating over the factor that the scores share.
    factor, weights = np.polynomial.hermite_e.hermegauss(60)
    edges = np.array([-np.inf, *FIVE_POINT_CUTS, np.inf])
    given_factor = np.diff(special.ndtr((edges - rho**0.5 * factor[:, None]) / (1 - rho) ** 0.5))
    joint = given_factor.T * weights / weights.sum() @ given_factor
    shares, points = joint.sum(axis=0), np.arange(5)
    if coefficient == "kendall":
        signs = np.sign(points[:, None] - points)
        return np.einsum("ab,cd,ac,bd", joint, joint, signs, signs) / (1 - shares @ shares)
    scores = points if coefficient == "pearson" else np.cumsum(shares) - shares / 2
    scores = scores - shares @ scores
    return scores @ joint @ scores / (shares @ scores**2)


class Trial:
    """The settings of this run of the benchmark, and the cells that have missed their target."""

    def __init__(self, runs, coefficients, variables):
        self.runs = runs
        self.coefficients = coefficients
        self.variables = variables
        self.misses = []

    def draw_families(self, population, k, n, coefficient="pearson", design=None):
        """Yield the family of a new sample for each run."""
        rng = make_rng(population, k, n)
        for _ in range(self.runs):
            try:
                yield read_sample(rng, POPULATIONS[population](rng, n, k), coefficient, design)
            except InputError:  # Rare values can leave no two variables that vary.
                continue

    def check(self, count, limit, cell, shows_complement=False):
        """Return a rate as text. It ends in ! if it is above the limit, and !! if clearly so."""
        rate = count / self.runs
        text = format_rate(1 - rate if shows_complement else rate)
        if rate > limit + TOLERANCE * (limit * (1 - limit) / self.runs) ** 0.5:
            self.misses.append((*cell, rate))
            return f"{text}!!"
        return f"{text}!" if round(rate - limit, 9) > 0 else text


def make_rng(*condition):
    """Return a generator whose seed depends on the cell alone, and not on what else is run."""
    return np.random.default_rng(zlib.crc32(repr(condition).encode()))


def draw_related(rng, n, k, rho):
    return (1 - rho) ** 0.5 * normal(rng, n, k) + rho**0.5 * normal(rng, n, 1)


def read_sample(rng, cases, coefficient, design=None):
    """Return the family of a sample, after adding the gaps and the controls of a design."""
    has_gaps, has_controls = DESIGNS[design] if design else (False, False)
    n, k = cases.shape
    if has_gaps:
        cases = np.where(rng.random((n, k)) < MISSING_SHARE, np.nan, cases)
    control = []
    if has_controls:  # They affect every variable, so only the partial correlations are as drawn.
        controls = normal(rng, n, CONTROLS)
        cases = np.hstack([cases + 0.5 * controls.sum(axis=1, keepdims=True), controls])
        control = [f"v{column}" for column in range(k, k + CONTROLS)]

    def load(columns, named):  # Reading would take three times as long as the analysis.
        loaded = [LoadedColumn("numbers", "", n, cases[:, column]) for column in columns]
        return LoadedColumns(loaded, n, remarks=[], notes=[])

    names = [f"v{column}" for column in range(cases.shape[1])]
    source = Cases(SourceInfo("raw", "raw data"), names, unused={}, load=load, levels=None)
    return build_family(source, FamilyOptions(coefficient=coefficient, control=control), "a sample")


def compare(family, **plan):
    """Return the verdicts and the warnings, as `familywise.compare` does."""
    outcome = Analysis(family, Plan(**plan)).run(ALPHA)
    return replace(outcome.comparison, cautions=outcome.cautions)


def format_rate(rate):
    return f"{rate:.3f}".removeprefix("0")


def print_header(*cells):
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


SECTIONS = {
    "warnings": report_warnings,
    "warnings-by-design": report_warnings_by_design,
    "needless": report_needless_warnings,
    "resampling": report_resampling,
    "resampling-by-design": report_resampling_by_design,
    "resampling-ranks": report_resampling_of_ranks,
    "partly-related": report_partly_related,
    "coverage": report_coverage,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--runs", type=int, default=2000, help="samples in each cell (2000)")
    parser.add_argument("--coefficient", action="append", choices=COEFFICIENTS)
    parser.add_argument(
        "--variables", action="append", type=int, help="in place of 3 and 10, or 6 and 10"
    )
    arguments = parser.parse_args()
    if not set(arguments.sections) <= set(SECTIONS):
        parser.error(f"the sections are {', '.join(SECTIONS)}")

    trial = Trial(arguments.runs, arguments.coefficient or COEFFICIENTS, arguments.variables)
    print(f"{trial.runs:,} runs at alpha {ALPHA}, with {RESAMPLES} resamples.")
    print(f"! is past the target, and !! is past it by {TOLERANCE} standard errors.")
    for name in arguments.sections or SECTIONS:
        print(f"\n{name}: {SECTIONS[name].__doc__}\n")
        SECTIONS[name](trial)
    if trial.misses:
        sys.exit("Missed:\n" + "\n".join(map(str, trial.misses)))


if __name__ == "__main__":
    main()
