"""Time the resampling procedures beside plain NumPy loops, and measure their memory."""

import resource
import statistics
import sys
import time

import numpy as np

import familywise

PROCEDURES = ["westfall-young", "romano-wolf"]
RANDOM = np.random.default_rng(1)


def adjust_in_plain_loop(cases, procedure, resamples):
    """Compute the adjusted p values one resample at a time, as a user of NumPy would."""
    n, k = cases.shape
    pairs = np.triu_indices(k, 1)
    r = np.corrcoef(cases.T)[pairs]
    z = np.arctanh(r)
    order = np.argsort(abs(r))
    observed = abs(r if procedure == "westfall-young" else z)[order]
    hits = np.zeros(len(r))
    for _ in range(resamples):
        if procedure == "westfall-young":
            sample = RANDOM.permuted(cases, axis=0)
            statistic = np.corrcoef(sample.T)[pairs]
        else:
            statistic = np.arctanh(np.corrcoef(cases[RANDOM.integers(n, size=n)].T)[pairs]) - z
        hits += np.maximum.accumulate(abs(statistic)[order]) >= observed
    return np.maximum.accumulate((1 + hits[::-1]) / (1 + resamples))


def time_call(function, *arguments, **options):
    """Return how many seconds a call takes."""
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def report_speed():
    cases = RANDOM.normal(size=(247, 12)) + RANDOM.normal(size=(247, 1)) / 2
    family = familywise.read_family(cases, shape="raw")
    print("12 variables, 247 cases, 10,000 resamples: times as fast as a plain loop (median of 5)")
    for name in PROCEDURES:
        ratios = [
            time_call(adjust_in_plain_loop, cases, name, 10_000)
            / time_call(familywise.compare, family, procedures=[name])
            for _ in range(5)
        ]
        print(f"  {name:<16}{statistics.median(ratios):5.1f}", flush=True)


def report_memory():
    family = familywise.read_family(RANDOM.normal(size=(247, 100)), shape="raw")
    familywise.compare(family, procedures=PROCEDURES)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # macOS gives the peak in bytes, and Linux in kilobytes.
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"100 variables, both procedures: {megabytes:.0f} MB at the peak")


if __name__ == "__main__":
    report_speed()
    report_memory()
