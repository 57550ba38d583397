"""A long report uses faster code than a short one, and must give the same bytes."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import call

from familywise.tables import lists
from printers.reports import brophy
from printers.writers import csv_arrow, csv_cells, csv_records

R = np.random.default_rng(2).uniform(-1, 1, 400) ** 5


def test_the_printout_of_values_at_full_precision(monkeypatch):
    Path("r.txt").write_text("\n".join(map(str, [*R, 0, "NA", 1])))
    one_by_one = call("r.txt -n 20")
    monkeypatch.setattr(brophy, "_DISTINCT_VALUES_WORTH_NUMPY", 10)
    monkeypatch.setattr(lists, "_USUAL_DISTINCT", 10)
    monkeypatch.setattr(lists, "_CHUNK", 500)
    assert call("r.txt -n 20") == one_by_one and one_by_one.status == 0
    for bad in ("1.5", "0_1", "inf"):
        Path("r.txt").write_text("\n".join(map(str, [*R, bad])))
        assert f"line 401: '{bad}'" in call("r.txt -n 20").err


@pytest.mark.parametrize("ones", [1, 9000])
def test_pyarrow_spells_floats_as_python_does(ones):
    values = [*R.tolist(), 0.0, -0.0, -1.0, 1e-4, 9.9e-5, 0.5, 5e-324, *[1.0] * ones]
    columns = [csv_cells.ConstantColumn("r"), csv_cells.FloatColumn(values)]
    assert "".join(csv_arrow.join_columns(columns)).split() == [f"r,{r!r}" for r in values]


@pytest.mark.parametrize(
    "flags",
    [
        "r.txt -n 20",
        "r.txt -n 20 --report input",
        "--sample larzelere -a .1 .05",
        "raw.csv --exclude 4,5",
        "raw.csv --columns 1-4 --report compare --procedure holm rom --intervals",
        "raw.csv --columns 1-3,5 --report compare",
        "--sample simulated --by Year --columns 2-5 --report compare",
    ],
)
def test_pyarrow_writes_the_same_csv(monkeypatch, flags):
    Path("r.txt").write_text("\n".join(map(str, R[:30])))
    cases = [",".join(map(str, case)) for case in 90 * R.reshape(-1, 5)]
    lines = ['age,größe,pay,"a, b",=c', *cases, ",.1,.2,.3,.4"]
    Path("raw.csv").write_text("\n".join(lines), encoding="utf-8")
    by_python = call(f"{flags} --format csv")
    monkeypatch.setattr(csv_records, "WORTH_ARROW", 0)
    for module in (csv_arrow, csv_cells):
        monkeypatch.setattr(module, "BATCH_SIZE", 4)
    assert call(f"{flags} --format csv") == by_python and by_python.status == 0


@given(st.lists(st.text('ab ,"\n\r=-é', min_size=1), min_size=1))
def test_texts_read_back_and_are_no_formulas(texts):
    line = ",".join(csv_cells.format_texts(texts))
    expected = [f"'{text}" if text[0] in "=-" else text for text in texts]
    assert list(csv.reader(io.StringIO(line, newline=""))) == [expected]
