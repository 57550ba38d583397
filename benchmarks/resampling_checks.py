"""Time the resampling procedures beside plain NumPy loops, and measure their error rates."""

import resource
import statistics
import sys
import time

import numpy as np

import familywise

PROCEDURES = ["westfall-young", "romano-wolf"]
RANDOM = np.random.default_rng(1)


def plain_loop(cases, procedure, resamples):
    n, k = cases.shape
    pairs = np.triu_indices(k, 1)
    r = np.corrcoef(cases.T)[pairs]
    z = np.arctanh(r)
    order = np.argsort(abs(r))
    observed = abs(r if procedure == "westfall-young" else z)[order]
    hits = np.zeros(len(r))
    for _ in range(resamples):
        if procedure == "westfall-young":
            sample = np.take_along_axis(cases, RANDOM.integers(n, size=(n, k)), axis=0)
            statistic = np.corrcoef(sample.T)[pairs]
        else:
            statistic = np.arctanh(np.corrcoef(cases[RANDOM.integers(n, size=n)].T)[pairs]) - z
        hits += np.maximum.accumulate(abs(statistic)[order]) >= observed
    return np.maximum.accumulate((1 + hits[::-1]) / (1 + resamples))


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def speed():
    cases = RANDOM.normal(size=(247, 12)) + RANDOM.normal(size=(247, 1)) / 2
    family = familywise.read_family(cases, shape="raw")
    print("12 variables, 247 cases, 10,000 resamples: times as fast as a plain loop (median of 5)")
    for name in PROCEDURES:
        ratios = [
            seconds(plain_loop, cases, name, 10_000)
            / seconds(familywise.compare, family, procedures=[name])
            for _ in range(5)
        ]
        print(f"  {name:<16}{statistics.median(ratios):5.1f}", flush=True)


def memory():
    family = familywise.read_family(RANDOM.normal(size=(247, 100)), shape="raw")
    familywise.compare(family, procedures=PROCEDURES)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"100 variables, both procedures: {megabytes:.0f} MB at the peak")


def error_rate(n, related, runs=2000):
    """Of six normal variables, the first few correlate .5 with each other."""
    true = {at for at, j in enumerate(np.triu_indices(6, 1)[1], 1) if j < related}
    errors = dict.fromkeys(PROCEDURES, 0)
    for seed in range(runs):
        cases = RANDOM.normal(size=(n, 6))
        cases[:, :related] += RANDOM.normal(size=(n, 1))
        family = familywise.read_family(cases, shape="raw")
        found = familywise.compare(family, procedures=PROCEDURES, resamples=999, seed=seed)
        for name in PROCEDURES:
            errors[name] += bool(set(found.rejected[name]) - true)
    return [count / runs for count in errors.values()]


if __name__ == "__main__":
    speed()
    memory()
    print("Familywise error at .05: 2,000 runs of 999 resamples (standard error .005)")
    print(f"  null          n  {'  '.join(PROCEDURES)}")
    for null, related in (("complete", 0), ("partial", 3)):
        for n in (20, 40, 100):
            print(
                "  {:<10}{:5}{:16.3f}{:13.3f}".format(null, n, *error_rate(n, related)), flush=True
            )
