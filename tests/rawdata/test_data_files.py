"""Data files as their own programs write them, and Python's tables. Values are pandas' or R's."""

import io
import json
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from support import read

import familywise
from familywise.errors import InputError

EXPORTS = Path(__file__).parent / "exports"
FRAME = pd.DataFrame(np.random.default_rng(5).normal(50, 9, (12, 3)).round(1), columns=[*"xyz"])
FRAME.loc[3, "y"] = np.nan
R = pytest.approx(FRAME.corr().to_numpy()[np.triu_indices(3, 1)])
NANOSECONDS = 1_700_000_000_000_000_000 + 100 * np.arange(12) ** 2


def join_notes(family):
    return " ".join(family.notes)


def write_to_bytes(write, frame, **options):
    write(frame, "data", **options)
    return Path("data").read_bytes()


@pytest.mark.parametrize("name", ["nota", "note", "notes", "source"])
@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_dta])
def test_the_first_variable_may_have_any_name(write, name):
    family = read(write_to_bytes(write, FRAME.rename(columns={"x": name})))
    assert (family.r, family.label(1)) == (R, f"{name} - y")


def test_a_sheets_truths_and_durations_are_named_for_what_they_are():
    data = (EXPORTS / "booleans-durations.xlsx").read_bytes()
    assert "passed (True/False), wait (times)" in join_notes(read(data))
    assert read(data, columns=["1-4"]).m == 6


@pytest.mark.parametrize(
    ("write", "display_format"),
    [
        (pyreadstat.write_sav, "MOYR8"),
        (pyreadstat.write_sav, "DATE11"),
        (pyreadstat.write_dta, "%tm"),
        (pyreadstat.write_dta, "%tdDD/NN/CCYY"),
        (pyreadstat.write_xport, "MONYY7."),
    ],
)
def test_dates_in_any_format_are_left_out_however_late(write, display_format):
    frame = FRAME.assign(seen=[1e15, *range(600, 611)])
    family = read(write_to_bytes(write, frame, variable_format={"seen": display_format}))
    assert family.r == R and "seen (dates)" in join_notes(family)


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pd.DataFrame.to_parquet])
def test_of_numbers_stored_as_text_only_whole_ones_are_labels(write):
    data = write_to_bytes(write, FRAME.astype({"z": str}).assign(ward=["701", "702", "900"] * 4))
    assert read(data).r == R and "stores z as text" in join_notes(read(data))
    assert "ward (digits stored as text)" in join_notes(read(data))
    assert read(data, columns=["x", "ward"]).m == 1


def test_labels_give_titles_groups_and_advice():
    frame = FRAME.assign(faith=[1, 2, 3] * 4, trust=[1, 2, 3, 8] * 3, sex=[1, 2] * 6)
    labels = {
        "faith": {1: "Hindu", 2: "Muslim", 3: "Sikh"},
        "trust": {1: "Low", 2: "Middle", 3: "High", 8: "Don't know"},
        "sex": {1: "Woman", 2: "Man"},
    }
    options = {"variable_value_labels": labels, "column_labels": {"x": "Hours of sleep"}}
    data = write_to_bytes(pyreadstat.write_sav, frame, **options)
    family = read(data)
    assert family.variables.titles[:2] == ["Hours of sleep", ""]
    assert "the codes of faith label" in join_notes(family) and "--missing=8" in join_notes(family)
    assert read(data, missing=["8"], columns=["trust", "x"]).n == 9
    assert read(data, by="sex", columns=["x", "z"]).groups == ["Woman", "Man"]


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    folder = tmp_path_factory.mktemp("r")
    FRAME.to_csv(folder / "d.csv", index=False)
    script = """
        d <- read.csv("d.csv"); m <- cor(d, use = "pairwise")
        rich <- cbind(id = 1:12, d, day = Sys.Date() + 1:12, arm = factor(1:2), ok = c(TRUE, NA))
        rownames(rich) <- month.name; rich$more <- as.list(1:12)
        saveRDS(rich, "rich", compress = "xz"); saveRDS(d, "ascii", ascii = TRUE, compress = FALSE)
        saveRDS(as.matrix(d), "cases"); saveRDS(m, "matrix"); saveRDS(unname(m), "bare")
        d$y[4] <- -9; attr(d$y, "na_values") <- -9; f <- function(x) x
        save(d, m, f, file = "space", compress = "bzip2"); save(d, rich, file = "two")
        saveRDS(f, "function")"""
    subprocess.run(["Rscript", "-e", script], cwd=folder, check=True)
    return lambda name: (folder / name).read_bytes()


@pytest.mark.parametrize("name", ["rich", "ascii", "cases", "space", "matrix", "bare"])
def test_rs_files(from_r, name):
    if name == "ascii" and sys.version_info < (3, 11):
        pytest.skip("the last rdata for Python 3.10 cannot read NA in R's text format")
    family = read(from_r(name))
    assert family.r == R and (family.shape == "raw") == (name not in ("matrix", "bare"))


def test_rs_files_without_one_data_frame(from_r):
    for name, words in (("two", "'d', 'rich'.*saveRDS"), ("function", "no data frame")):
        with pytest.raises(InputError, match=words):
            read(from_r(name))


def test_a_matrix_in_a_data_file_is_no_raw_data():
    matrix = FRAME.corr()
    matrix.to_parquet("matrix")
    assert read(Path("matrix").read_bytes()).r == R
    rows = pd.concat([FRAME.agg(["mean", "std"]), FRAME.notna().sum().to_frame().T, matrix])
    for write, headers, spread in (
        (pyreadstat.write_xport, ("_TYPE_", "_NAME_"), "STD"),
        (pyreadstat.write_sav, ("ROWTYPE_", "VARNAME_"), "STDDEV"),
    ):
        frame = rows.reset_index(drop=True)
        frame.insert(0, headers[0], ["MEAN", spread, "N", *["CORR"] * 3])
        frame.insert(1, headers[1], ["", "", "", *"xyz"])
        family = read(write_to_bytes(write, frame))
        assert (family.r, family.n, family.shape) == (R, 11, "matrix")


RICH = FRAME.assign(
    day=pd.date_range("2024-03-01", periods=12),
    wait=pd.to_timedelta(range(12), "s"),
    arm=pd.Categorical([*"ab"] * 6),
    ok=pd.array([True, None, False] * 4),
    who=[*"abcdefghijk", None],
    ns=pd.array([*NANOSECONDS[:11], None], "Int64"),
)


@pytest.mark.parametrize("is_saved", [False, True])
def test_a_dataframe_and_its_parquet_file(is_saved):
    RICH.to_parquet("data")
    source = "data" if is_saved else RICH
    assert familywise.read_family(source, exclude=["ns"]).r == R
    family = familywise.read_family(
        source, columns=["day", "wait", "arm", "ok", "ns"], against=["x"]
    )
    steps = np.arange(12.0)
    others = [steps, steps, steps % 2, [1, np.nan, 0] * 4, [*steps[:11] ** 2, np.nan]]
    assert family.r == pytest.approx([FRAME.x.corr(pd.Series(other)) for other in others])


def test_arrays_and_mappings_of_them():
    assert familywise.read_family(FRAME.to_numpy(), shape="raw").r == R
    masked = np.ma.masked_equal(FRAME.fillna(0).to_numpy(), 0)
    assert familywise.read_family(masked, shape="raw").r == R
    assert familywise.read_family({name: FRAME[name].to_numpy() for name in FRAME}).r == R


def make_zip(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name, part in parts.items():
            packed.writestr(name, part)
    return file.getvalue()


def test_jamovi():
    tenths = (FRAME.y * 10).round().fillna(-99).to_numpy("<i4")
    columns = [
        ({"name": "Filter 1", "type": "integer", "columnType": "Filter"}, np.ones(12, "<i4")),
        ({"name": "x", "type": "number"}, FRAME.x.to_numpy()),
        ({"name": "y", "type": "integer", "missingValues": ["== -99"]}, tenths),
        ({"name": "arm", "type": "integer", "dataType": "Text"}, np.arange(12, dtype="<i4") % 2),
        ({"name": "z", "type": "number"}, FRAME.z.to_numpy()),
    ]
    about = {"dataSet": {"rowCount": 12, "fields": [field for field, _ in columns]}}
    data = make_zip(
        {
            "meta": "jamovi-Archive-Version: 11.0",
            "metadata.json": json.dumps(about),
            "xdata.json": json.dumps({"arm": {"labels": [[0, "drug"], [1, "placebo"]]}}),
            "data.bin": b"".join(values.tobytes() for _, values in columns),
        }
    )
    assert read(data).r == R and "filter is not applied" in join_notes(read(data))
    assert "drug = 0, placebo = 1" in join_notes(read(data, columns=["arm", "x"]))


def test_other_data_files_are_refused_with_a_hint():
    FRAME.to_feather("feather")
    FRAME.to_pickle("pickle")
    jasp = make_zip({"manifest.json": '{"jaspArchiveVersion": "5"}'})
    texts = [FRAME.to_json(orient="records", lines=lines) for lines in (False, True)]
    texts.append("% by Weka\n@RELATION r\n@attribute x real\n@data\n3\n")
    for data in (Path("feather").read_bytes(), Path("pickle").read_bytes(), jasp, *texts):
        with pytest.raises(InputError, match=r"(?i)csv"):
            read(data)


def test_a_zip_of_one_data_file():
    parts = {"Survey.csv": FRAME.to_csv(index=False), "__MACOSX/._Survey.csv": "\0"}
    assert read(make_zip(parts)).r == R
    with pytest.raises(InputError, match=r"'Survey.csv', 'b.sav'. Unpack"):
        read(make_zip(parts | {"b.sav": ""}))


@pytest.mark.parametrize("name", ["portable.por", "transport.xpt", "table.parquet", "nota.sav"])
def test_a_file_that_is_cut_short_is_refused(name):
    with pytest.raises(InputError, match="damaged"):
        read((EXPORTS / name).read_bytes()[:500])
