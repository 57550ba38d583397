"""Measure how far the tests of rank coefficients in R and SciPy are from those of --report check.

For each sample, this finds the coefficient at which our test gives the other program's p, and
prints the largest distance from the true coefficient, times n ** 1.5. The margins in
`familywise/stats/p_ranges.py` must be larger. It needs Rscript.
"""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import special, stats

from familywise.arrays import Floats
from familywise.stats import p_ranges
from familywise.stats.significance import compute_kendall_sd

SIZES = (4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 30, 49, 80, 150, 400)
CATEGORIES = ((0, 0), (0, 2), (2, 2), (3, 3), (5, 5), (7, 0))  # of x and y; 0 means no ties
SAMPLES = 40  # for each size and kind of ties
STRICTEST_LEVEL, LOOSEST_LEVEL = 0.0001, 0.2  # a p beyond these decides no mark
R_PROGRAM = """
for (line in readLines(commandArgs(TRUE))) {
  values <- matrix(as.numeric(strsplit(line, " ")[[1]]), ncol = 2)
  for (method in c("spearman", "kendall")) for (exact in list(NULL, FALSE)) {
    test <- suppressWarnings(cor.test(values[, 1], values[, 2], method = method, exact = exact))
    cat(test$p.value, "")
  }
  cat("\\n")
}"""


def draw_samples() -> Iterator[tuple[Floats, bool]]:
    """Yield pairs of variables whose p is near the usual levels, and whether they have ties."""
    generator = np.random.default_rng(1)
    for n in SIZES:
        for categories in CATEGORIES:
            for _ in range(SAMPLES):
                rho = np.tanh(generator.uniform(1, 4.5) / np.sqrt(n - 2))
                sample = generator.multivariate_normal([0, 0], [[1, rho], [rho, 1]], n).T
                for row, count in enumerate(categories):
                    if count:
                        cuts = np.sort(generator.normal(size=count - 1))
                        sample[row] = np.digitize(sample[row], cuts)
                if np.ptp(sample, axis=1).all():
                    yield sample, any(categories)


def measure_distance(kind: str, r: float, n: int, p: float) -> float:
    """Return how far r must move for our range of p, without a margin, to hold this p."""
    tail = np.clip(p, STRICTEST_LEVEL, LOOSEST_LEVEL) / 2
    if kind == "spearman":
        t = stats.t.isf(tail, n - 2)
        needed = allowed = t / np.sqrt(n - 2 + t**2)
    else:
        needed = -special.ndtri(tail) * compute_kendall_sd(np.array(n), None)
        allowed = -special.ndtri(tail) / np.sqrt(n - 1)
    too_weak = needed - abs(r) if p < LOOSEST_LEVEL else 0
    too_strong = abs(r) - allowed if p > STRICTEST_LEVEL else 0
    return float(max(too_weak, too_strong, 0) * n**1.5)


def main() -> None:
    samples = list(draw_samples())
    with tempfile.TemporaryDirectory() as folder:
        data, program = Path(folder, "samples.txt"), Path(folder, "tests.R")
        data.write_text("".join(" ".join(map(str, sample.ravel())) + "\n" for sample, _ in samples))
        program.write_text(R_PROGRAM)
        output = subprocess.check_output(["Rscript", program, data], text=True)

    largest: dict[tuple[str, str, bool], tuple[float, int]] = {}
    for (sample, has_ties), line in zip(samples, output.splitlines(), strict=True):
        of_r = list(map(float, line.split()))
        n = sample.shape[1]
        for kind, result, (by_default, approximate) in (
            ("spearman", stats.spearmanr(*sample), of_r[:2]),
            ("kendall", stats.kendalltau(*sample), of_r[2:]),
        ):
            programs = {"SciPy": result.pvalue, "R": by_default, "R, not exact": approximate}
            for name, p in programs.items():
                distance = measure_distance(kind, result.statistic, n, p)
                key = (kind, name, has_ties)
                largest[key] = max(largest.get(key, (0, 0)), (distance, n))

    print(f"{len(samples)} samples. Margins: {p_ranges.SPEARMAN_MARGIN}, {p_ranges.KENDALL_MARGIN}")
    for (kind, name, has_ties), (distance, n) in sorted(largest.items()):
        ties = "ties" if has_ties else "no ties"
        print(f"{kind:9} {name:13} {ties:8} {distance:5.2f} at n = {n}")


if __name__ == "__main__":
    main()
