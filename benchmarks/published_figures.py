"""Set our results beside the papers': the approximations' accuracy, and the simulated rates."""

import csv
import math
from collections import defaultdict
from functools import cache
from pathlib import Path

import numpy as np
from scipy import stats

import familywise
from familywise.stats import critical

ROOT = Path(__file__).resolve().parent.parent
REPLICATIONS = 100_000
CRITICAL_R = {
    "unrounded": lambda level, n: critical.brophy_unrounded(level, 1, n)[2].value,
    "1988": lambda level, n: critical.brophy(level, 1, n).r,
    "1986": lambda level, n: critical.crosbie(level, 1, n).r,
}


def largest_error(method, degrees_of_freedom, levels):
    def error(df, level):
        t = stats.t.isf(level / 2, df)
        return abs(CRITICAL_R[method](level, df + 2) - t / math.hypot(t, math.sqrt(df)))

    return max(error(df, level) for df in degrees_of_freedom for level in levels)


def accuracy():
    print(
        "Largest error of the critical r\n  levels        df  ", *(f"{at:>8}" for at in CRITICAL_R)
    )
    for low, high in ((1e-4, 0.2), (1e-9, 1e-4)):
        for df in ([1, 2], range(3, 9), [*range(9, 41), 60, 120, 1000]):
            errors = (largest_error(at, df, np.geomspace(low, high, 60)) for at in CRITICAL_R)
            print(f"  {low:g}-{high:<7g}{df[0]}-{df[-1]:<6}", *(f"{at:.5f} " for at in errors))


@cache
def simulated(population, n, alpha):
    path = ROOT / f"data/populations/{population}.csv"
    found = familywise.simulate(path, int(n), alpha=float(alpha), replications=REPLICATIONS, seed=1)
    return {rates.procedure: rates for rates in found.results}


def bowarnkitiwong():
    with open(ROOT / "tests/reference/simulation.tsv") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    print("Bowarnkitiwong's rates for holm: table, population, alpha, n, rate, published, ours")
    gaps = defaultdict(list)
    for row in rows:
        ours = getattr(
            simulated(row["population"], row["n"], row["alpha"])[row["procedure"]], row["rate"]
        )
        gaps["the recomputation"].append(abs(ours - float(row["recomputed"])))
        gaps[f"the paper where it agrees: {row['agrees']}"].append(
            abs(ours - float(row["published"]))
        )
        if row["procedure"] == "holm":
            keys = ("table", "population", "alpha", "n", "rate", "published")
            print(
                " ", *(row[key] for key in keys), f"{ours:.3f}", "differs" * (row["agrees"] == "no")
            )
    for name, sizes in gaps.items():
        print(f"  largest gap from {name} ({len(sizes)} rates): {max(sizes):.4f}")


def larzelere():
    path = ROOT / "data/populations/larzelere-19.csv"
    family = familywise.read_family(path, against=[1, 2, 3])
    found = familywise.simulate(
        family, 85, alpha=0.1, procedures=["none"], replications=REPLICATIONS, seed=1
    )
    counts = found.results[0].error_counts
    print("Of 1,000 replications, those with 0, 1, ... 6 or more errors")
    print("  Larzelere 263 329 211 116 38 32 11")
    print("  ours", *(round(1000 * at / REPLICATIONS) for at in [*counts[:6], sum(counts[6:])]))


if __name__ == "__main__":
    accuracy()
    bowarnkitiwong()
    larzelere()
