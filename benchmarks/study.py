"""What a study file costs: beside --report apa on the same 100 columns, and as the cases grow.

Usage: python benchmarks/study.py. It exits with status 1 if a ratio is over its target.
"""

import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

import numpy as np

COMMAND = str(Path(sysconfig.get_path("scripts")) / "manycorr")
TURNS = 5
SCALES, ITEMS = 10, 10
MISSING_SHARE = 0.02


def write_study(folder: Path, case_count: int) -> tuple[list[str], list[str]]:
    """Write a survey and its study file. Return the arguments for the study and for the data."""
    random = np.random.default_rng(1)
    traits = np.repeat(random.normal(size=(case_count, SCALES)), ITEMS, axis=1)
    points = np.clip(np.rint(3 + traits + random.normal(size=traits.shape)), 1, 5).astype(int)
    points[:, 1::ITEMS] = 6 - points[:, 1::ITEMS]
    cells = np.where(random.random(points.shape) < MISSING_SHARE, "", points.astype("U1"))
    names = [f"s{scale}_{item}" for scale in range(SCALES) for item in range(ITEMS)]
    data = folder / f"{case_count}.csv"
    data.write_text("".join(",".join(row) + "\n" for row in [names, *cells.tolist()]))

    lines = ["format = 1", f'data = "{data.name}"', 'drop = ["s0_0 == 1 and s1_0 == 1"]']
    for scale in range(SCALES):
        lines += [f"[variables.Scale{scale}]", f'mean = ["s{scale}_*"]', "min_items = 8"]
        lines += [f'reverse = ["s{scale}_1"]', "range = [1, 5]"]
    study = data.with_suffix(".toml")
    study.write_text("\n".join(lines))
    return [str(study)], [str(data), "--report", "apa"]


def measure_seconds(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run([COMMAND, *arguments], capture_output=True, check=True)
    return time.perf_counter() - start


def compare(job: str, ours: list[str], other: list[str], target: float) -> bool:
    """Print the median times and their ratio, and return whether it meets the target."""
    turns = [(measure_seconds(ours), measure_seconds(other)) for _ in range(TURNS)]
    our_time, other_time = map(statistics.median, zip(*turns))
    ratio = statistics.median(first / second for first, second in turns)
    print(f"| {job} | {our_time:.2f} | {other_time:.2f} | {ratio:.2f} | {target} |", flush=True)
    return ratio <= target


def main() -> int:
    print("| Job | Study, s | The other, s | Ratio | At most |\n" + "| --- " * 5 + "|")
    with tempfile.TemporaryDirectory() as folder:
        runs = {count: write_study(Path(folder), count) for count in (500, 10_000, 100_000)}
        results = [
            compare(f"{count:,} cases, beside --report apa", study, data, 1.5)
            for count, (study, data) in runs.items()
        ]
        results.append(
            compare("100,000 cases, beside 10,000", runs[100_000][0], runs[10_000][0], 10)
        )
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
