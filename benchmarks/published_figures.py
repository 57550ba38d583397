"""Print our results beside the papers': the accuracy of the critical r, and the simulated rates."""

import csv
import math
from collections import defaultdict
from dataclasses import asdict
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from scipy import stats

import familywise
from familywise.stats import critical

ROOT = Path(__file__).resolve().parent.parent
REPLICATIONS = 100_000
CRITICAL_R = {
    "unrounded": lambda level, n: critical.compute_brophy_unrounded(level, 1, n)[2].value,
    "1988": lambda level, n: critical.compute_brophy_critical(level, 1, n).r,
    "1986": lambda level, n: critical.compute_crosbie_critical(level, 1, n).r,
}
# The rows of the table under "Accuracy" in docs/methods.md.
LEVEL_RANGES = [(1e-4, 0.2), (1e-9, 1e-4)]
DF_RANGES = [[1, 2], range(3, 9), [*range(9, 41), 60, 120, 1000]]


def report_accuracy():
    """Print the largest error of each approximate critical r, by level and degrees of freedom."""
    print("Largest error of the critical r")
    print("  levels        df  ", *(f"{method:>8}" for method in CRITICAL_R))
    for (low, high), dfs in product(LEVEL_RANGES, DF_RANGES):
        levels = np.geomspace(low, high, 60)
        errors = [find_largest_error(method, dfs, levels) for method in CRITICAL_R]
        print(f"  {low:g}-{high:<7g}{dfs[0]}-{dfs[-1]:<6}", *(f"{error:.5f} " for error in errors))


def find_largest_error(method, dfs, levels):
    """Return the largest difference between a method's critical r and SciPy's."""
    errors = []
    for df, level in product(dfs, levels):
        t = stats.t.isf(level / 2, df)
        exact_r = t / math.hypot(t, math.sqrt(df))
        errors.append(abs(CRITICAL_R[method](level, df + 2) - exact_r))
    return max(errors)


def report_bowarnkitiwong():
    """Print Holm's rates beside Bowarnkitiwong's (1998), and the largest differences of all."""
    with open(ROOT / "tests/reference/simulation.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    print("Bowarnkitiwong's rates for holm: table, population, alpha, n, rate, published, ours")
    differences = defaultdict(list)
    for row in rows:
        results = simulate_population(row["population"], int(row["n"]), float(row["alpha"]))
        ours = results[row["procedure"]][row["rate"]]
        differences["the recomputation"].append(abs(ours - float(row["recomputed"])))
        paper = f"the paper where it agrees: {row['agrees']}"
        differences[paper].append(abs(ours - float(row["published"])))
        if row["procedure"] == "holm":
            keys = ("table", "population", "alpha", "n", "rate", "published")
            remark = "differs" if row["agrees"] == "no" else ""
            print(" ", *(row[key] for key in keys), f"{ours:.3f}", remark)
    for name, sizes in differences.items():
        print(f"  largest gap from {name} ({len(sizes)} rates): {max(sizes):.4f}")


@cache
def simulate_population(population, n, alpha):
    """Return the rates in one of the sample populations, by procedure and then by name."""
    path = ROOT / f"data/populations/{population}.csv"
    simulation = familywise.simulate(path, n, alpha=alpha, replications=REPLICATIONS, seed=1)
    return {rates.procedure: asdict(rates) for rates in simulation.results}


def report_larzelere():
    """Print the distribution of the number of Type I errors beside Larzelere's (1975)."""
    path = ROOT / "data/populations/larzelere-19.csv"
    family = familywise.read_family(path, against=[1, 2, 3])
    simulation = familywise.simulate(
        family, 85, alpha=0.1, procedures=["none"], replications=REPLICATIONS, seed=1
    )
    error_counts = simulation.results[0].error_counts
    counts = [*error_counts[:6], sum(error_counts[6:])]
    print("Of 1,000 replications, those with 0, 1, ... 6 or more errors")
    print("  Larzelere 263 329 211 116 38 32 11")
    print("  ours", *(round(1000 * count / REPLICATIONS) for count in counts))


if __name__ == "__main__":
    report_accuracy()
    report_bowarnkitiwong()
    report_larzelere()
