"""How fast tables are read: beside an earlier release, and as the log around one grows.

Usage: python benchmarks/reading.py RELEASE, the path of that release's manycorr command.
"""

import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy as np

OURS = str(Path(sysconfig.get_path("scripts")) / "manycorr")
RANDOM = np.random.default_rng(1)
TURNS = 5


def plain_list():
    return "\n".join(f"{r:.4f}" for r in RANDOM.uniform(-0.3, 0.3, 1_000_000))


def matrix(size, separator):
    r = np.corrcoef(RANDOM.normal(size=(size, 200)))
    names = [f"v{at}" for at in range(size)]
    rows = ([name, *(f"{value:.4f}" for value in row)] for name, row in zip(names, r))
    return "\n".join(separator.join(row) for row in [["", *names], *rows])


def log(steps):
    """Commands, sentences and regression tables, with one matrix in the middle."""
    step = (
        "> summary(lm(y{0} ~ x))\nThe model was fitted in 3 steps, and it converged.\n\n"
        "            Estimate  Std. Error  t value\n"
        "(Intercept)    0.{0}       0.112     4.73\nx             -0.31       0.094    -3.44\n\n"
    )
    half = "".join(step.format(at) for at in range(steps // 2))
    return f"{half}> cor(d)\n{matrix(6, '   ')}\n\n{half}"


def seconds(command, path):
    start = time.perf_counter()
    subprocess.run([command, path, "-n", "200"], capture_output=True, check=True)
    return time.perf_counter() - start


def row(job, ours, other, turn_count=TURNS):
    """Each is a command and a text."""
    with tempfile.TemporaryDirectory() as folder:
        runs = [(command, Path(folder, str(at))) for at, (command, _) in enumerate((ours, other))]
        for (_, path), (_, text) in zip(runs, (ours, other)):
            path.write_text(text)
        turns = [[seconds(*run) for run in runs] for _ in range(turn_count)]
    own, its = map(statistics.median, zip(*turns))
    ratio = statistics.median(a / b for a, b in turns)
    print(f"| {job} | {own:.2f} | {its:.2f} | {ratio:.3f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print("| Job | Ours, s | The other, s | Ratio |\n| --- | --- | --- | --- |")
    jobs = {"a list of 1,000,000": plain_list(), "a matrix of 1,000 variables": matrix(1000, ",")}
    for job, text in jobs.items():
        row(f"{job}, beside the release", (OURS, text), (sys.argv[1], text))
    job, text = "a table in a log of 70,000 lines", log(10_000)
    row(f"{job}, beside 7,000", (OURS, text), (OURS, log(1000)))
    # Release 1.1.0 takes a minute for this, so one turn must do. The target is a ratio of 0.1.
    row(f"{job}, beside the release", (OURS, text), (sys.argv[1], text), turn_count=1)
