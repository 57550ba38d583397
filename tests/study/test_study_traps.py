"""A study file must avoid the traps of raw data, as the data file alone does."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from support import call, called_json

import manycorr

CASES = 36
VARIABLES = '[variables.X]\ncolumn = "x"\n[variables.Y]\ncolumn = "y"\n'
DROP_FIRST = 'drop = ["order == 0"]\n'


def make_frame(**repeated):
    random = np.random.default_rng(1)
    frame = pd.DataFrame(random.normal(size=(CASES, 2)).round(2), columns=["x", "y"])
    frame["order"] = range(CASES)
    return frame.assign(**{name: np.resize(cells, CASES) for name, cells in repeated.items()})


def write_study(frame, text):
    frame.to_csv("data.csv", index=False)
    Path("s.toml").write_text(f'format = 1\ndata = "data.csv"\n{text}')
    return "s.toml"


@pytest.mark.parametrize("variables", [VARIABLES, '[options]\ncolumns = ["x", "y"]\n'])
def test_groups_that_are_spelled_differently_stay_apart(variables):
    frame = make_frame(room=["1.1", "1.10", "2.1"])
    frame.loc[0, "room"] = "0.5"  # This group has only an excluded case.
    report = called_json(write_study(frame, DROP_FIRST + variables) + " --by room")
    expected = {room: rows.x.corr(rows.y) for room, rows in frame[1:].groupby("room")}
    assert {pair["group"]: pair["r"] for pair in report["correlations"]} == pytest.approx(expected)
    assert report["untestable"] == []


@pytest.mark.parametrize("cells", [["10%", "0.35", "20%"], ["$5", "€7", "$9"], ["2-", "1", "3"]])
def test_doubtful_numbers_are_refused(cells):
    done = call(write_study(make_frame(y=cells), VARIABLES))
    assert done.status == 2
    assert repr(cells[0]) in done.err


def test_school_marks_can_be_given_values_and_named_in_rules():
    frame = make_frame(y=["2-", "2", "2+", "3-"])
    answers = 'answers = { "2-" = 2.3, 2 = 2, "2+" = 1.7 }\n'
    report = called_json(write_study(frame, "drop = [\"y == '3-'\"]\n" + VARIABLES + answers))
    expected = frame.x.corr(frame.y.map({"2-": 2.3, "2": 2, "2+": 1.7}))
    assert report["correlations"][0]["r"] == pytest.approx(expected)


@pytest.mark.parametrize("text", [VARIABLES, DROP_FIRST])
def test_brackets_read_as_a_minus_get_a_note(text):
    done = call(write_study(make_frame(y=["2.5", "(1.5)", "4"]), text))
    assert done.status == 0
    assert "'(1.5)' in y" in done.err


@pytest.mark.parametrize("variables", [VARIABLES, ""])
def test_a_wild_value_is_placed_in_the_data_file(variables):
    frame = make_frame()
    frame.loc[9, "x"] = 330
    assert "330 in x (line 11 of data.csv" in call(write_study(frame, DROP_FIRST + variables)).err


@pytest.mark.parametrize(
    ("columns", "note"),
    [
        ({"subject": range(12)}, "subject repeat (12 in 35 rows)"),
        ({"Imputation_": [0, 1, 2]}, "3 copies"),
        ({"filter_$": [1, 0]}, "18 of 35 cases"),
    ],
)
def test_the_kept_rows_are_checked(columns, note):
    assert note in call(write_study(make_frame(**columns), DROP_FIRST + VARIABLES)).err


@pytest.mark.parametrize("variables", [VARIABLES, ""])
def test_the_kept_cases_that_a_jamovi_filter_would_remove_are_counted(variables):
    frame = make_frame(adults=[1, 0])
    fields = [{"name": name, "type": "number"} for name in frame]
    fields[-1]["columnType"] = "Filter"
    with zipfile.ZipFile("data.omv", "w") as archive:
        archive.writestr("META-INF/MANIFEST.MF", "jamovi-Archive-Version: 11.0\n")
        data_set = {"fields": fields, "rowCount": CASES}
        archive.writestr("metadata.json", json.dumps({"dataSet": data_set}))
        archive.writestr("xdata.json", "{}")
        archive.writestr("data.bin", frame.to_numpy("<f8").tobytes("F"))
    Path("s.toml").write_text(f'format = 1\ndata = "data.omv"\n{DROP_FIRST}{variables}')
    assert "18 of 35 cases" in call("s.toml").err


def test_the_paragraph_does_not_count_cases_without_a_group_as_tested():
    done = call(write_study(make_frame(arm=["a", "b", "a", "b", "a", ""]), VARIABLES) + " --by arm")
    assert "left 30 of them for the tests" in " ".join(done.out.split())


def test_false_switches_off_an_option_of_the_study():
    frame = make_frame(z=[1, 5, np.nan, 2])
    study = write_study(frame, "[options]\nlistwise = true\nintervals = true\n")
    assert max(manycorr.analyze(study).to_frame().n) == 27
    pairs = manycorr.analyze(study, listwise=False, intervals=False).to_frame()
    assert max(pairs.n) == CASES
    assert "low" not in pairs


@pytest.mark.parametrize(
    ("rule", "missing", "n"),
    [("y == '1'", "", 24), ("y == 1", "", 30), ("y == 9", "'1'", 24), ("y == 9", "1", 30)],
)
def test_a_label_that_is_also_a_code_matches_one_answer(rule, missing, n):
    frame = make_frame(y=[1.0, 2, 2, 3, 3, 3])
    labels = {"y": {1: "0", 2: "1", 3: "2"}}
    pyreadstat.write_sav(frame, "data.sav", variable_value_labels=labels)
    text = f'format = 1\ndata = "data.sav"\ndrop = ["{rule}"]\n{VARIABLES}missing = [{missing}]\n'
    Path("s.toml").write_text(text)
    assert called_json("s.toml")["n"] == n


@pytest.mark.parametrize(
    ("flag", "kind"), [("--intervals", "simultaneous"), ("--unadjusted-intervals", "unadjusted")]
)
@pytest.mark.parametrize("report", ["apa", "table"])
def test_json_names_the_kind_of_interval(flag, kind, report):
    document = called_json(f"{write_study(make_frame(), VARIABLES)} --report {report} {flag}")
    assert {analysis["interval_kind"] for analysis in document["analyses"]} == {kind}
