"""Whole files through the installed command: notes, flags, workbooks and safety."""

import csv
import io
import json
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
import xlwt
from support import FILES, HOSTILE_MATRIX, ROOT, answer, as_json, run

RAW = pd.read_csv(FILES / "raw.csv")
MEASURES = list(RAW.columns[1:6])


def pairs(result):
    return {pair["label"]: pair["r"] for pair in result["correlations"]}


def by_pandas(frame):
    r = frame.corr()
    return {f"{a} - {b}": r[a][b] for a, b in combinations(r.columns, 2)}


def test_the_note_says_what_was_read():
    path = FILES / "apa-pasted.txt"
    assert run([path]).err.startswith(
        f"note: {path} is a lower triangle of 5 variables: 10 correlations, n = 205 (from its note)"
    )
    assert "n = 50 overrides the n = 205" in run([path, "-n", 50]).err


def test_labels_follow_the_significant_lines_and_the_smallest_n_is_said():
    out = run([FILES / "spss-pasted.txt"]).out
    assert " Correlation 4 :  .414          sleep quality - effort\n" in out
    assert "N differs by pair, from 202 to 205; the smallest is used." in out


def test_raw_data_is_pandas_pairwise_or_listwise():
    assert pairs(as_json(f"{FILES}/raw.csv")) == pytest.approx(by_pandas(RAW[MEASURES]))
    listwise = as_json(f"{FILES}/raw.csv --listwise")
    assert pairs(listwise) == pytest.approx(by_pandas(RAW[MEASURES].dropna()))
    assert {pair["reason"] for pair in listwise["untestable"]} == {"wave is constant"}


@pytest.mark.parametrize("name", ["raw.csv", "matrix-csv2.csv", "long-both-ways.csv"])
def test_columns_and_against(name):
    def labels(flags):
        return [
            sorted(label.split(" - ")) for label in pairs(as_json(f"{FILES / name} -n 50 {flags}"))
        ]

    assert labels("--columns income,STRESS,effort") == [
        ["income", "stress"],
        ["effort", "income"],
        ["effort", "stress"],
    ]
    assert labels("--columns income,stress --against effort") == [
        ["effort", "income"],
        ["effort", "stress"],
    ]
    assert len(labels("--against effort,income")) == 6
    assert "Did you mean stress" in run(f"{FILES / name} -n 50 --columns income,stres").err


def test_columns_by_number_and_range():
    assert list(pairs(as_json(f"{FILES}/matrix-csv2.csv -n 50 --columns 2-3"))) == [
        "income - stress"
    ]
    assert list(pairs(as_json(f"{FILES}/raw.csv --columns 3,4"))) == ["income - stress"]


def test_a_missing_value_in_a_list_is_left_out_and_positions_become_labels():
    result = as_json("- -n 30", ".43 NA .20")
    assert pairs(result) == {"1": 0.43, "3": 0.2}
    assert (result["m"], result["untestable"][0]["label"]) == (2, "2")


@pytest.mark.parametrize(
    ("shape", "text", "r"),
    [
        (
            "raw",
            "x,y\n.1,.2\n.2,.1\n.3,.6",
            [pytest.approx(np.corrcoef([1, 2, 3], [2, 1, 6])[0, 1])],
        ),
        ("raw", "1 2\n2 1\n3 6", [pytest.approx(np.corrcoef([1, 2, 3], [2, 1, 6])[0, 1])]),
        ("rectangle", "x,y\n.1,.2\n.3,.4", [0.1, 0.3, 0.2, 0.4]),
        ("rectangle", ",a,b\na,1,.2\nb,.3,1", [1, 0.3, 0.2, 1]),
        ("list", "1 .5\n.5 1", [1, 0.5, 0.5, 1]),
        ("matrix", ".1\n.2 .3\n.4 .5 .6", [0.1, 0.2, 0.4, 0.3, 0.5, 0.6]),
        ("matrix", "1 .3 1 .1 .2 1", [0.3, 0.1, 0.2]),
        ("matrix", ",a,b\na,.8,.3\nb,.3,.9", [0.3]),
        ("long", "a,b,.3,.01,50\na,c,.2,.04,50", [0.3, 0.2]),
    ],
)
def test_shape_overrides_detection(shape, text, r):
    assert [pair["r"] for pair in as_json(f"- -n 30 --shape {shape}", text)["correlations"]] == r


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("list-free-field.dat --columns a,b", "--columns"),
        ("matrix-csv2.csv --listwise", "--listwise"),
        ("matrix-csv2.csv --sheet one", "--sheet"),
        ("matrix-csv2.csv -m 4", "10 correlations"),
        ("matrix-csv2.csv --family-size 9", "--family-size"),
        ("matrix-csv2.csv --columns income", "two"),
        ("raw.csv --table 2", "--table"),
        ("raw.csv --triangle lower", "--triangle"),
        ("raw.sav --header 2", "--header"),
        ("matrix-csv2.csv --shape matrix --missing 9", "--missing"),
        ("square-two-sets.csv --shape long --against stress", "--against"),
    ],
)
def test_a_flag_that_cannot_apply_is_an_error(flags, named):
    status, _, err = run(f"{FILES}/{flags} -n 50")
    assert status == 2 and named in err


def test_the_dialogue_reads_a_table_and_offers_its_own_count():
    path = FILES / "apa-pasted.txt"
    done = answer(15, "", 2, 2, path, "", "", "", "N")
    assert "10 correlations, not 15" in done.err
    assert done.out == run([path]).out


def test_a_flag_for_files_rules_out_the_keyboard_before_anything_is_typed():
    done = answer("", 50, 3, 2, 2, FILES / "raw.csv", "", "", "N", flags="--listwise")
    assert done.status == 0 and "--listwise applies only to a disk file" in done.err


def write_xls(frame, path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate([list(frame), *frame.values.tolist()]):
        for j, value in enumerate(row):
            sheet.write(i, j, None if pd.isna(value) else value)
    book.save(path)


def write_sav_with_declared_missing_values(frame, path):
    coded = frame.fillna(dict.fromkeys(MEASURES, -99))
    pyreadstat.write_sav(coded, path, missing_ranges={name: [-99] for name in MEASURES})


WRITERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, startrow=2, startcol=1),
    "ods": lambda frame, path: frame.to_excel(path, index=False),
    "xls": write_xls,
    "sav": write_sav_with_declared_missing_values,
    "dta": lambda frame, path: frame.to_stata(path),
    "csv": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", encoding="utf-16"),
    "txt": lambda frame, path: Path(path).write_text(frame.to_string(na_rep="")),
}


@pytest.mark.parametrize("extension", WRITERS)
def test_raw_data_in_every_format_from_a_file_or_a_pipe(extension):
    path = f"data.{extension}"
    WRITERS[extension](RAW, path)
    expected = pytest.approx(by_pandas(RAW[MEASURES]))
    assert pairs(as_json(path)) == expected
    assert pairs(as_json("-", Path(path).read_bytes())) == expected


def test_sheets():
    matrix = RAW[MEASURES].corr()
    with pd.ExcelWriter("one.xlsx") as book:
        pd.DataFrame({"about": ["Study 1", "by post"]}).to_excel(
            book, sheet_name="Read me", index=False
        )
        matrix.to_excel(book, sheet_name="r")
    assert pairs(as_json("one.xlsx -n 50")) == pytest.approx(by_pandas(RAW[MEASURES]))
    with pd.ExcelWriter("two.xlsx") as book:
        RAW.to_excel(book, sheet_name="Data")
        pd.DataFrame([0.1, -0.2, 0.3]).to_excel(book, sheet_name="List", index=False, header=False)
    refusal = run("two.xlsx").err
    assert (
        "with --sheet or --table. (1) 'Data', 205 rows of raw data. (2) 'List', 3 rows" in refusal
    )
    assert as_json("two.xlsx --sheet list -n 50")["shape"] == "list"
    assert "Did you mean Data" in run("two.xlsx --sheet Date").err


def test_a_bad_cell_of_a_sheet_is_named():
    pd.DataFrame({"x": [1, 2, 3, 4], "y": [5, 3, "n o", 9]}).to_excel("bad.xlsx", index=False)
    assert "cell B4 ('y'): 'n o' is not a number" in run("bad.xlsx").err


@pytest.mark.parametrize(
    ("separator", "column"),
    [
        (",", ['"1,200"', "950", '"12,400"', "800"]),
        (",", ['"$1,200.00"', "$950.00", '"$12,400.00"', "$800.00"]),
        (";", ["1.200,0", "950,0", "12.400,0", "800,0"]),
        (";", ["1,2", "0.95", "12,4", ",8"]),
        (";", ["1 200", "950", "12 400", "800"]),
        (",", ["12%", "9.5%", "124%", "8%"]),
        (",", ["1200000000001200", "1200000000000950", "1200000000012400", "1200000000000800"]),
        (",", ["1.2e303", "9.5e302", "1.24e304", "8e302"]),
    ],
)
def test_numbers_as_spreadsheets_show_them(separator, column):
    text = f"x{separator}y\n" + "".join(
        f"{x}{separator}{y}\n" for x, y in zip([3, 5, 4, 9], column)
    )
    expected = np.corrcoef([3, 5, 4, 9], [1200, 950, 12400, 800])[0, 1]
    assert pairs(as_json("-", text)) == {"x - y": pytest.approx(expected)}


def test_units_totals_and_missing_codes_are_remarked_on():
    done = run("- --format json", "x,y,z\ncm,kg,s\n1,5,2\n2,3,1\n3,8,4\n4,9,4\n5,-999,6\nMean,5,3")
    assert json.loads(done.out)["n"] == 5
    assert "line 2 is not a case" in done.err and "line 8 is not a case" in done.err
    assert "-999 in y is used as a value" in done.err


def test_a_pair_far_from_its_columns_mean_keeps_its_precision():
    text = "x,y\n1.000001,2\n1.000002,1\n1.000004,7\n90000000,NA\n"
    expected = np.corrcoef([1, 2, 4], [2, 1, 7])[0, 1]
    assert pairs(as_json("-", text)) == {"x - y": pytest.approx(expected)}
    assert "x is constant where both have values" in run("-", "x,y\n.1,2\n.1,1\n.1,7\n9,NA").err


@pytest.mark.parametrize("report", ["1988", "1986", "table", "compare", "chart"])
def test_labels_stay_text(report):
    done = run(f"- -n 50 --report {report}", HOSTILE_MATRIX)
    assert "\x1b" not in done.out + done.err and "[bold]" in done.out
    rows = list(
        csv.DictReader(
            io.StringIO(run(f"- -n 50 --report {report} --format csv", HOSTILE_MATRIX).out)
        )
    )
    assert rows[0]["label"] == "'=1+1 - ?]0;red?"


@pytest.mark.parametrize(
    ("flags", "libraries"),
    [
        (f"{FILES}/raw.csv", "numpy"),
        (f"{FILES}/raw.xlsx", "python-calamine numpy"),
        (f"{FILES}/raw.sav", "numpy pyreadstat"),
        ("--exact", "numpy scipy"),
        ("--sample cable --report table", "numpy scipy"),
        ("simulate --variables 3 -n 9", "numpy scipy"),
        ("--sample cable --report 1986 --format json", None),
        (f"{FILES}/spss-pasted.txt --format csv", None),
    ],
)
def test_without_the_extra(flags, libraries):
    # -S leaves out site-packages, and so every library.
    command = [sys.executable, "-S", ROOT / "manycorr.py", *flags.split()]
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert done.returncode == (1 if libraries else 0)
    assert not libraries or done.stderr.endswith(f" -m pip install {libraries}\n")
