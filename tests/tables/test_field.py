"""Folders of files, each with tables of what its files must give."""

import csv
import json

import pytest
from support import FILES, ROOT, TESTS, call

OWN = [FILES, TESTS / "tables/outputs/tables"]
OTHER_PEOPLES = [ROOT.parent / "shared/field" / name for name in ("public", "tables")]


def expectations():
    for folder in OWN + OTHER_PEOPLES:
        if not folder.is_dir():
            yield pytest.param(None, None, marks=pytest.mark.skip("others' files are not bundled"))
        for table in sorted(folder.glob("expected*.tsv")):
            lines = table.read_text("utf-8").splitlines()
            for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE, restval=""):
                yield pytest.param(folder / row["file"], row, id=f"{row['file']} {row['flags']}")


@pytest.mark.parametrize(("path", "expected"), list(expectations()))
def test_a_file(path, expected):
    status, out, err = call(f"'{path}' {expected['flags']} --format json")
    if expected["outcome"] == "refuse" or (status and "refuse" in expected["outcome"]):
        assert (status, out) == (2, "") and f"error: {path}: " in err
        return
    assert status == 0, err
    result = json.loads(out)
    assert result["m"] == int(expected["m"])
    total = sum(pair["r"] for pair in result["correlations"])
    assert total == pytest.approx(float(expected["sum_r"]), abs=1e-4)
    assert not expected["n"] or result["n"] == int(expected["n"])
    kind = "partial" if result["controls"] else result["coefficient"]
    assert kind == (expected.get("coefficient") or kind)
    assert expected.get("note", "").lower() in err.lower()
    assert result["shape"] == "list" or f"note: {path} is " in err
