"""Make data/survey.csv, the export that data/survey.toml scores. No real person is in it."""

from pathlib import Path

import numpy as np

SEED, CASES = 1977, 200
FREQUENCY = ["Never", "Rarely", "Sometimes", "Often", "Always"]
# Each scale's loading on a common strain, its number of items, and those that are reversed.
SCALES = {"STRESS": (0.8, 5, {2, 4}), "SUPPORT": (-0.5, 4, {3}), "SLEEP": (-0.55, 3, set())}
ITEM_LOADING = 0.75
HEADING = f"# Simulated data: these {CASES} people do not exist. Made by docs/survey_sample.py.\n"


def mix(random, factor, loading):
    """Return a standard normal variable with this correlation with the factor."""
    return loading * factor + np.sqrt(1 - loading**2) * random.standard_normal(CASES)


def text():
    random = np.random.RandomState(SEED)  # whose numbers are the same in every NumPy
    strain = random.standard_normal(CASES)
    ages = np.maximum(18, np.rint(38 + 10 * mix(random, strain, -0.15))).astype(int)
    columns = {
        "id": range(1, CASES + 1),
        "finished": random.choice([1, 0], CASES, p=[0.94, 0.06]),
        "attention": random.choice([3, 1, 5], CASES, p=[0.94, 0.03, 0.03]),
        "age": np.where(random.random_sample(CASES) < 0.02, -99, ages),
        "gender": random.choice(
            ["Female", "Male", "Prefer not to say"], CASES, p=[0.5, 0.47, 0.03]
        ),
    }
    for stem, (loading, item_count, reversed_items) in SCALES.items():
        trait = mix(random, strain, loading)
        answers = FREQUENCY if stem == "STRESS" else range(1, 6)
        for item in range(1, item_count + 1):
            sign = -1 if item in reversed_items else 1
            points = np.clip(np.rint(2 + 1.1 * mix(random, trait, sign * ITEM_LOADING)), 0, 4)
            is_skipped = random.random_sample(CASES) < 0.01
            columns[f"{stem}{item}"] = [
                "" if skipped else answers[int(point)] for point, skipped in zip(points, is_skipped)
            ]
    rows = [columns, *zip(*columns.values())]
    return HEADING + "".join(",".join(map(str, row)) + "\n" for row in rows)


if __name__ == "__main__":
    (Path(__file__).resolve().parent.parent / "data" / "survey.csv").write_text(text())
