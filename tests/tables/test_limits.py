"""Oversized input is refused before the work starts, which a cap on memory shows."""

import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from support import capped, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")


def sparse_file(path):
    with open(path, "wb") as file:
        file.truncate(200_000_001)


def packed_workbook(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/worksheets/sheet1.xml", b" " * 200_000_001)


def far_cell(path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 0.5
    book.save(path)


def text_file(make_text):
    return lambda path: Path(path).write_text(make_text())


OVERSIZED = {
    "bytes": sparse_file,
    "unpacked": packed_workbook,
    "far cell": far_cell,
    "list": text_file(lambda: ".1\n" * 10_000_001),
    "list in rows": text_file(lambda: "1,.2,.3,.4,.5\n" * 2_000_001),
    "triangle": text_file(lambda: "".join(".1 " * row + "1\n" for row in range(4480))),
    "long": text_file(lambda: "x,y,r\n" + "a,b,.1\n" * 10_000_001),
    "wide raw data": text_file(
        lambda: pd.DataFrame(np.arange(4 * 4480).reshape(4, -1)).add_prefix("v").to_csv()
    ),
}


@pytest.mark.parametrize("write", OVERSIZED.values(), ids=OVERSIZED)
def test_oversized_input_is_refused_within_700_mb(write):
    write("big")
    status, _, err = run("big -n 50", **capped(700))
    assert status == 2 and "the limit of" in err


def test_a_few_variables_of_a_wide_file_are_no_trouble():
    OVERSIZED["wide raw data"]("big")
    assert "4,479 correlations" in run("big --against v7").err


def test_a_thousand_cases_by_a_thousand_variables_with_missing_values_within_1_gb():
    random = np.random.default_rng(1)
    frame = pd.DataFrame(random.normal(50, 9, (1000, 1000)).round(2)).add_prefix("v")
    frame = frame.mask(random.random(frame.shape) < 0.05)
    frame.to_csv("wide.csv", index=False)
    assert run("wide.csv --format csv -o r.csv", **capped(1000)).status == 0
    result = pd.read_csv("r.csv")
    assert len(result) == 499_500
    assert result.r[:999].to_numpy() == pytest.approx(frame.corrwith(frame.v0)[1:].to_numpy())
