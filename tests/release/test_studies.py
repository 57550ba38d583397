"""Study files that users have stored, which every later release must read with the same result.

Never change these examples: a new format gets a folder of its own. R made the expected values.
"""

import csv
import shlex
from pathlib import Path

import pytest
from support import called_json

STUDIES = sorted((Path(__file__).parent / "studies").glob("format-*/*.toml"))


@pytest.mark.parametrize("path", STUDIES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_study_gives_the_same_numbers(path):
    lines = (path.parent / "expected.tsv").read_text().splitlines()
    rows = [row for row in csv.DictReader(lines, delimiter="\t") if row["study"] == path.name]
    result = called_json(shlex.quote(str(path)))
    actual = [(row["name"], "", row["n"], row["mean"]) for row in result["variables"]]
    actual += [(row["first"], row["second"], row["n"], row["r"]) for row in result["correlations"]]
    assert actual == [
        (row["first"], row["second"], int(row["n"]), pytest.approx(float(row["mean_or_r"])))
        for row in rows
    ]
