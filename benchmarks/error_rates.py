"""Measure how often each test makes a false finding on data that is not normal.

This prints the tables of docs/methods.md, and fails if a promise of that page is broken.

Usage: python benchmarks/error_rates.py [RUNS]
"""

import sys
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from familywise import InputError, compare, multistage_test, read_family

RUNS = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
ALPHA = 0.05
RESAMPLES = 199
COEFFICIENTS = ["pearson", "spearman", "kendall"]
RESAMPLING = ["westfall-young", "romano-wolf"]
SIZES = list(product((3, 10), (30, 100)))  # k variables and n cases
MISSING_SHARE = 0.05  # of the values, where a table needs missing ones

STANDARD_ERROR = (ALPHA * (1 - ALPHA) / RUNS) ** 0.5
TOLERANCE = 3 * STANDARD_ERROR
# The promises of docs/methods.md.
MIN_COVERAGE = 0.94  # Fisher's z falls a little short of .95 at alpha / 45.
HIGH_ERROR_RATE = 0.1  # Above this, most false findings must come with a warning:
MIN_WARNED_SHARE = 0.8  # at least this share of them.
MAX_NEEDLESS_WARNING_RATE = 0.05  # of the warning about shape, on data that does not need it

# Each transforms normal scores, so that related variables can be made too.
DISTRIBUTIONS = {
    "normal": lambda z: z,
    "five-point": lambda z: np.digitize(z, stats.norm.ppf([0.1, 0.3, 0.7, 0.9])) + 1.0,
    "lognormal": np.exp,
    "t(3)": lambda z: stats.t.ppf(stats.norm.cdf(z), 3),
    "0/1, 10% ones": lambda z: (z > stats.norm.ppf(0.9)).astype(float),
}
broken_promises = []


def main():
    print(
        f"{RUNS:,} runs at alpha {ALPHA}, {RESAMPLES} resamples; "
        f"standard error {STANDARD_ERROR:.3f}"
    )
    report_coverage()
    report_unrelated()
    report_partly_related()
    report_warnings_on_sound_data()
    if broken_promises:
        sys.exit(f"not as promised: {broken_promises}")


def report_coverage():
    """Print how often the simultaneous intervals all cover their true values, on normal data."""
    print_header("Intervals, normal", "Variables", "n", "Pearson", "Spearman", "Kendall")
    for rho, (k, n) in product((0.0, 0.5), SIZES):
        samples = draw_samples("normal", k, n, related=k if rho else 0)
        true_values = {  # of normal variables (Kruskal, 1958)
            "pearson": rho,
            "spearman": 6 / np.pi * np.arcsin(rho / 2),
            "kendall": 2 / np.pi * np.arcsin(rho),
        }
        shares = [measure_coverage(samples, name, value) for name, value in true_values.items()]
        check_promise(min(shares) >= MIN_COVERAGE - TOLERANCE, "coverage", rho, k, n)
        print_row(f"rho = {rho:g}", k, n, *shares)


def measure_coverage(samples, coefficient, true_value):
    """Return the share of the samples in which every interval includes the true value."""
    covered = []
    for cases in samples:
        intervals = analyse(cases, [], coefficient, intervals=True).intervals
        covered.append(all(low <= true_value <= high for low, high in intervals))
    return np.mean(covered)


def report_unrelated():
    """Print the familywise error rates when no variables are related."""
    holm_headers = [f"{coefficient.title()}, Holm" for coefficient in COEFFICIENTS]
    print_header("Unrelated", "Variables", "n", *holm_headers, *RESAMPLING)
    for distribution, (k, n) in product(DISTRIBUTIONS, SIZES):
        samples = draw_samples(distribution, k, n)
        condition = (distribution, k, n)
        holm_rates = [describe_holm_errors(samples, name, condition) for name in COEFFICIENTS]
        resampling_rates = measure_resampling_errors(samples, set(), condition)
        print_row(*condition, *holm_rates, *resampling_rates)


def report_partly_related():
    """Print the error rates of resampling when three of six variables are related."""
    print_header("Three of six related", "n", *RESAMPLING)
    related_pairs = {1, 2, 6}  # those among the first three variables
    for distribution, n in product(("normal", "lognormal"), (30, 100)):
        samples = draw_samples(distribution, 6, n, related=3)
        rates = measure_resampling_errors(samples, related_pairs, (distribution, 6, n))
        print_row(distribution, n, *rates)


def describe_holm_errors(samples, coefficient, condition):
    """Return Holm's error rate as text. A high one also gives the share that had a warning."""
    was_warned = []  # an item for each sample with a false finding
    for cases in samples:
        result = analyse(cases, ["holm"], coefficient)
        if result and result.rejected["holm"]:
            was_warned.append(bool(result.cautions))
    rate = format_cell(len(was_warned) / RUNS)
    if len(was_warned) <= HIGH_ERROR_RATE * RUNS:
        return rate
    warned_share = np.mean(was_warned)
    check_promise(warned_share >= MIN_WARNED_SHARE, "note", coefficient, *condition)
    return f"{rate} ({warned_share:.0%})"


def measure_resampling_errors(samples, related_pairs, condition):
    """Return for each resampling procedure how often it rejects a pair that is not related."""
    errors = np.zeros(len(RESAMPLING))
    for seed, cases in enumerate(samples):
        result = analyse(cases, RESAMPLING, resamples=RESAMPLES, seed=seed)
        if result:
            errors += [bool(set(result.rejected[name]) - related_pairs) for name in RESAMPLING]
    check_promise(max(errors) / RUNS <= ALPHA + TOLERANCE, "resampling", *condition)
    return errors / RUNS


def report_warnings_on_sound_data():
    """Print how often each warning comes when all variables are related and nothing is wrong."""
    headers = "Shape, normal", "Shape, five-point", "Interval", "Rounding", "Smallest n", "Matrix"
    print_header("Variables", "n", *headers)
    for k, n in SIZES:
        normal = draw_samples("normal", k, n, related=k)
        five_point = draw_samples("five-point", k, n, related=k)
        is_missing = np.random.default_rng(n).random(normal.shape) < MISSING_SHARE
        incomplete = np.where(is_missing, np.nan, normal)
        rounded = [np.corrcoef(cases.T).round(2) for cases in normal]
        pairwise = [pd.DataFrame(cases).corr().round(2).values for cases in incomplete]

        on_normal = [analyse(cases, ["holm"], intervals=True).cautions for cases in normal]
        on_five_point = [analyse(cases, ["holm"]).cautions for cases in five_point]
        on_rounded = [compare(matrix, n, procedures=["holm"]).cautions for matrix in rounded]
        on_incomplete = [
            multistage_test(read_family(cases, shape="raw")).cautions for cases in incomplete
        ]
        on_pairwise = [read_family(matrix).notes for matrix in pairwise]

        shape_rates = [measure_mentions("skewed", runs) for runs in (on_normal, on_five_point)]
        check_promise(max(shape_rates) < MAX_NEEDLESS_WARNING_RATE, "needless note", k, n)
        print_row(
            k,
            n,
            *shape_rates,
            measure_mentions("interval", on_normal),
            measure_mentions("rounding", on_rounded),
            measure_mentions("own n", on_incomplete),
            measure_mentions("semidefinite", on_pairwise),
        )


def measure_mentions(words, warnings_by_run):
    """Return the share of the runs in which some warning has these words."""
    return np.mean([words in str(warnings) for warnings in warnings_by_run])


def draw_samples(distribution, k, n, related=0):
    """Draw a sample of n cases and k variables for each run.

    The first `related` variables correlate .5 with each other, before they are transformed.
    """
    rng = np.random.default_rng([list(DISTRIBUTIONS).index(distribution), k, n, related])
    z = rng.normal(size=(RUNS, n, k))
    z[..., :related] = (z[..., :related] + rng.normal(size=(RUNS, n, 1))) / 2**0.5
    return DISTRIBUTIONS[distribution](z)


def analyse(cases, procedures, coefficient="pearson", **options):
    """Return the `Comparison` of one sample, or None if it has no pair that can be tested."""
    try:
        family = read_family(cases, shape="raw", coefficient=coefficient)
    except InputError:  # Rare values can leave no two variables that vary.
        return None
    return compare(family, procedures=procedures, **options)


def check_promise(holds, *description):
    if not holds:
        broken_promises.append(description)


def print_header(*cells):
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_row(*cells):
    print(f"| {' | '.join(map(format_cell, cells))} |", flush=True)


def format_cell(value):
    if isinstance(value, float):
        return f"{value:.3f}".removeprefix("0")
    return str(value)


if __name__ == "__main__":
    main()
