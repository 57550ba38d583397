"""Raw data as text: what is used, what is left out, and what is said. Values are NumPy's."""

import csv
import gzip
import shlex
from pathlib import Path

import numpy as np
import pytest
from support import call, read

from familywise import limits
from familywise.errors import InputError
from familywise.formats import decoding
from familywise.parsed import ReadOptions
from familywise.rawdata import csv_reader, detect

EXPORTS = Path(__file__).parent / "exports"
X, Y, Z = [3, 5, 4, 9, 7, 2, 8, 6], [12, 15, 11, 19, 14, 13, 16, 18], [7, 2, 6, 3, 9, 8, 4, 5]
R = pytest.approx(np.corrcoef([X, Y, Z])[np.triu_indices(3, 1)])
BODY = "".join(f"{x},{y},{z}\n" for x, y, z in zip(X, Y, Z))


def make_csv(**columns):
    rows = [list(columns), *zip(*columns.values())]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def join_notes(family):
    return " ".join(family.notes)


def parse_flags(flags):
    words = shlex.split(flags.replace("=", " "))
    return {
        flag[2:]: int(value) if flag == "--header" else value.split(",")
        for flag, value in zip(words[::2], words[1::2])
    }


with open(EXPORTS / "expected.tsv") as file:
    EXPECTED = list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_exports(row):
    data = (EXPORTS / row["file"]).read_bytes()
    if row["outcome"] == "refuse":
        with pytest.raises(InputError, match=f"twenty.*4o.*{row['note']}.*--missing.*--exclude"):
            read(data)
        return
    family = read(data, **parse_flags(row["flags"]))
    assert (family.m, family.n) == (int(row["m"]), int(row["n"]))
    assert sum(family.r) == pytest.approx(float(row["sum_r"]), abs=1e-5)
    assert row["note"] in join_notes(family)


AROUND = {
    "a title with a number": ("Wave,2\nx,y,z\n", ""),
    "a title with commas": ("Study 1, spring, pupils\n\nx,y,z\n", ""),
    "comments": ("# made by hand\n# on Monday\nx,y,z\n", "# the end\n"),
    "spanning headers": ("before,before,after\nx,y,z\n", ""),
    "units": ("x,y,z\ncm,cm,kg\n", ""),
    "a note": ("x,y,z\n", "\nSource: our survey\n"),
    "sums with no label": ("x,y,z\n", f"{sum(X)},{sum(Y)},{sum(Z)}\n"),
    "means with no label": ("x,y,z\n", "\n5.5,14.75,5.5\n2.45,2.82,2.45\n"),
    "means right under the cases": ("x,y,z\n", "5.5,14.75,5.5\n2.45,2.82,2.45\n44,118,44\n"),
    "a block of statistics": ("x,y,z\n", "\nMean,14.75,5.5\nQ1,12.75,3.75\n"),
}


@pytest.mark.parametrize(("above", "below"), AROUND.values(), ids=AROUND)
def test_rows_around_the_cases(above, below):
    family = read(above + BODY + below, shape="raw")
    assert (family.r, family.n, family.label(1)) == (R, 8, "x - y")


def test_a_last_case_is_not_taken_for_a_summary():
    for last in ("M", "Max"):
        assert read(make_csv(who=[*"FFFFFFF", last], x=X, y=Y, z=Z)).n == 8
    assert read("x,y\n1,2\n5,4\n2,1\n4,5\n1,3\n5,3\n3,3\n").n == 7


@pytest.mark.parametrize("headers", ["place,2001,2002,2003", ",0,1,2", "id,1,2,3"])
def test_names_that_are_numbers(headers):
    text = headers + "\n" + "".join(f"p{index},{line}\n" for index, line in enumerate(BODY.split()))
    assert read(text, shape="raw").r == R


def test_rs_header_has_no_cell_for_the_row_names():
    text = '"x","y","z"\n' + "".join(
        f'"{index}",{line}\n' for index, line in enumerate(BODY.split(), 1)
    )
    assert (read(text).r, read(text).label(1)) == (R, "x - y")


@pytest.mark.parametrize(
    ("name", "values", "is_used"),
    [
        ("X", range(1, 9), False),
        ("x0", range(1, 9), True),
        ("subject_nr", [4, 9, 1, 7, 2, 8, 3, 5], False),
        ("case", [11, 12, 13, 14, 15, 16, 17, 18], False),
        ("case", [0, 1, 1, 0, 1, 0, 0, 1], True),
        ("response", [2.5, 3.5, 1.5, 4, 2, 7, 3, 5], True),
        ("ids", [301, 977, 412, 650, 118, 805, 233, 560], False),
        ("IDS", [12, 30, 12, 41, 8, 22, 19, 27], True),
        ("Specimen No.", [1, 2, 3, 4, 1, 2, 3, 4], False),
        ("rat_number", [71, 75, 72, 90, 83, 88, 79, 64], False),
        ("seed_number", [71, 75, 72, 90, 83, 88, 79, 64], True),
        ("Probennummer", [5, 5, 6, 6, 7, 7, 8, 8], False),
        ("quadrat", [3101, 3104, 3110, 3177, 3178, 3240, 3302, 3305], False),
        ("site", [1, 2, 1, 2, 1, 2, 2, 1], True),
        ("team_id_str", ["011", "012"] * 4, False),
        ("Branch Code", [90417, 1203, 55810, 7, 31552, 80021, 640, 2210], False),
        ("Postcode", [2100, 2100, 8000, 5000, 8000, 9000, 2100, 5000], False),
        ("visit_date", range(20240301, 20240309), False),
        ("Progress", [100, 90, 80, 100, 20, 30, 100, 60], True),
        ("task_complete", [0, 1, 2, 2, 2, 1, 0, 2], True),
    ],
)
def test_a_name_and_its_values_decide(name, values, is_used):
    family = read(make_csv(**{name: values}, x=X, y=Y))
    assert (name in family.variables.names) == is_used
    assert is_used or f"left out {name} (" in join_notes(family)
    assert read(make_csv(**{name: values}, x=X, y=Y), columns=[name, "x"]).m == 1


def test_close_whole_numbers_with_no_tie_number_the_rows():
    columns = {"x": X * 5, "y": Y * 5}
    serial = np.random.default_rng(1).permutation(60)[:40] + 500
    assert "left out cage_code (an identifier)" in join_notes(
        read(make_csv(cage_code=serial, **columns))
    )
    for name, is_noted in (("tag", True), ("year", False)):
        family = read(make_csv(**{name: serial}, **columns))
        assert (
            family.m == 3
            and (f"different whole number in {name}" in join_notes(family)) == is_noted
        )


@pytest.mark.parametrize(
    ("row", "is_noted"),
    [
        (("Norway", sum(X), sum(Y)), True),
        (("Subtotal", 20, 50), True),
        (("Average", 5, 14), False),
        (("Oslo", sum(X), 14), False),
    ],
)
def test_totals_among_the_cases_are_noted(row, is_noted):
    rows = list(zip("abcdefgh", X, Y))
    rows.insert(2, row)
    family = read(make_csv(**dict(zip(("place", "x", "y"), zip(*rows)))))
    assert family.n == 9 and ("totals, on line 4," in join_notes(family)) == is_noted


def test_answers_with_digits_are_not_offered_as_missing():
    with pytest.raises(InputError) as refusal:
        read(make_csv(x=X, **{f"q{index}": ["9 or more", *Z[1:]] for index in range(30)}))
    words = str(refusal.value)
    assert "--missing" not in words and "numeric values" in words and len(words) < 600
    assert words.endswith("--exclude " + ",".join(f"q{index}" for index in range(30)))


def test_an_export_with_renamed_columns_is_known_by_its_wordings():
    wordings = "Progress,Duration (in seconds),Recorded Date,How old?,How tall?,2\n"
    rows = "".join(f"{90 + z},{z}0,,{x},{y},{z}\n" for x, y, z in zip(X, Y, Z))
    family = read("done,secs,when,x,y,z\n" + wordings + rows)
    assert (family.r, family.label(1)) == (R, "x - y")


@pytest.mark.parametrize(("missing", "is_noted"), [("None", True), ("-", True), ("n/a", False)])
def test_a_missing_value_that_may_mean_zero_is_noted(missing, is_noted):
    text = make_csv(x=X, y=Y, pets=[missing, *Z[1:]])
    assert read(text).n == 7 and ("in pets as missing" in join_notes(read(text))) == is_noted
    assert "if that means 0" not in join_notes(read(text, missing=[missing]))


def test_ticked_boxes_are_no_decimals():
    boxes = ['"1,2"', 3, '"2,4"', 1, 2, '"1,3"', 4, 2]
    assert "left out boxes (text)" in join_notes(read(make_csv(boxes=boxes, x=X, y=Y)))
    assert read(make_csv(v=['"1,5"', *(100 * z for z in Z[1:])], x=X, y=Y)).m == 3


def test_long_identifiers_keep_their_ends():
    subjects = [10**17 + index for index in range(8)]
    assert "repeat" not in join_notes(read(make_csv(id=subjects, x=X, y=Y)))
    assert "repeat (4 in 8 rows)" in join_notes(read(make_csv(id=subjects[:4] * 2, x=X, y=Y)))


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        (["yes", "No", "no", "YES", "no", "yes", "yes", "no"], [1, 0, 0, 1, 0, 1, 1, 0], "no = 0"),
        (["None", "some"] * 4, [0, 1] * 4, "None = 0, some = 1"),
        ([f"2024-03-{day:02}" for day in Y], Y, "as days"),
        ([f"{day}/3/2024" for day in Y], Y, "as days"),
        ([f"0:{minutes:02}:30" for minutes in Z], Z, "as seconds"),
        ([1_700_000_000_000_000_000 + 100 * z for z in Z], Z, "counted from"),
        ([f"1700000000.00000000{z}" for z in Z], Z, "counted from"),
    ],
)
def test_a_named_column_is_always_used(column, values, words):
    family = read(make_csv(x=X, y=Y, v=column), columns=["x", "v"])
    assert family.r == pytest.approx([np.corrcoef(X, values)[0, 1]], rel=1e-12)
    assert words in join_notes(family)


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (list("abcabcab"), "more than two values"),
        ([f"{day}/3/2024" for day in Z], "cannot be read for sure"),
        (
            ["50%", 0.4, 0.3, 0.2, 0.7, 0.9, 0.1, 0.6],
            "line 2, column 'v': '50%' is in another unit",
        ),
        (["$5", "€4", "$3", "$2", "$7", "$9", "$1", "$6"], "another unit"),
        ([1, 2, 3, "Inf", 5, 6, 7, 8], "line 5, column 'v': 'Inf' is not a number"),
        ([""] * 8, "has no values"),
    ],
)
def test_a_named_column_that_cannot_be_used(column, words):
    with pytest.raises(InputError, match=words):
        read(make_csv(x=X, y=Y, v=column), columns=["x", "v"])


def test_patterns_and_ranges_take_what_can_be_used():
    text = make_csv(age=X, q1=Y, q1_text=list("abcabcab"), q2=Z, **{"q*": X, "q10": Y})

    def names(**flags):
        return read(text, **flags).variables.names

    assert names(columns=["Q?"]) == ["q1", "q2", "q*"]
    assert names(columns=["q1:q2", "age"]) == ["q1", "q2", "age"]
    assert names(columns=["q*", "age"]) == ["q*", "age"]
    assert names(exclude=["q1*"]) == ["age", "q2", "q*"]
    assert "left out q1_text (text)" in join_notes(read(text, columns=["q1:q2"]))
    for wanted, words in (("q2:q1", "backwards"), ("z*", "matches"), ("q1:q7", "variable 'q7'")):
        with pytest.raises(InputError, match=words):
            names(columns=[wanted])


def test_missing_codes_in_any_spelling():
    text = make_csv(x=[*X, "-99.0", 1], y=[*Y, 4, "Refused"])
    assert read(text, missing=["-99", "refused"]).r == pytest.approx([np.corrcoef(X, Y)[0, 1]])


def test_many_columns_give_few_notes_and_a_full_account():
    columns = {f"v{index}": [*X[:7], 999] for index in range(100)}
    family = read(make_csv(**columns, **{f"t{index}": list("abcabcab") for index in range(100)}))
    assert len(family.notes) == 3 and len(join_notes(family)) < 500
    assert "--report input" in join_notes(family) and "--missing=999" in join_notes(family)
    assert tuple(family.columns[0]) == ("v0", "numbers", "", 8, 2, 999)
    assert tuple(family.columns[199])[:4] == ("t99", "text", "text", 8)


def test_the_input_report_has_each_column_on_one_line():
    Path("d.csv").write_text(make_csv(**{"Q" * 70: [*X[:7], 99999]}, y=Y, ok=["TRUE", "FALSE"] * 4))
    lines = [line.split() for line in call("d.csv --report input").out.splitlines()]
    assert ["numbers", "8", "2", "to", "99999", "used"] in [line[2:] for line in lines]
    assert ["3", "ok", "True/False", "8", "True/False"] in lines


def test_many_untestable_pairs_are_counted():
    family = read(make_csv(x=X, y=Y, **{f"c{index}": [4] * 8 for index in range(20)}))
    assert "21 pairs (c0 is constant)" in join_notes(family) and len(join_notes(family)) < 300
    assert "and 152 more" in join_notes(family) and len(family.untestable) == 230


@pytest.mark.parametrize("coefficient", ["spearman", "kendall"])
def test_ranks_tell_their_progress(coefficient):
    done = []
    text = make_csv(g=[*"ab"] * 8, x=X * 2, y=["", "", *Y[2:], *Y])
    read(text, coefficient=coefficient, by="g", progress=done.append)
    assert done == [0, 0.5]


def test_columns_that_were_not_chosen_are_described_when_asked():
    family = read(make_csv(x=X, y=Y, z=[*Z[:7], "oops"]), columns=["x", "y"])
    assert tuple(family.columns[2]) == ("z", "numbers", "not chosen", 7, 2, 9)


def test_groups_are_text_in_their_own_order():
    text = make_csv(g=[10, 2, 2, "", 10], s=[*"baB", "", "a"], x=X[:5])
    cases = csv_reader.read_text(text.encode(), ",", ReadOptions())
    assert [(values, list(of_case)) for values, of_case in map(cases.levels, (0, 1))] == [
        (["2", "10"], [1, 0, 0, -1, 1]),
        (["a", "B", "b"], [2, 0, 1, -1, 0]),
    ]


TABLES = {
    "long": "a,b,r,n\n" + "x,y,.31,50\n" * 9,
    "long with estimates": "a,b,estimate,t,n,year\n" + "x,y,.31,2.5,50,2001\n" * 9,
    "journal": "v,M,SD,1,2\n" + "x,3.5,1.2,.31,.2\n" * 9,
    "stars": "v,a,b,c,d\n" + "x,3.5,1.2,4.4,.2**\n" * 9,
    "stacked": "v,,a,b\n" + "x,Pearson Correlation,.3,.2\n,Sig.,.01,.2\n,N,50,50\n" * 3,
    "covariances": ",a,b,c,d\na,9,2,3,4\nb,2,8,5,2\nc,3,5,7,1\nd,4,2,1,6\n",
    "small values": "a,b\n" + ".3,.4\n" * 30,
    "markdown": "|x|y|\n|-|-|\n" + "|3|4|\n" * 9,
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_the_fast_path_declines_what_could_be_coefficients(text):
    assert detect.find_raw_separator(text, ReadOptions(), len(text)) is None


def test_the_fast_path_takes_standard_scores():
    scores = np.random.default_rng(1).normal(size=(6, 50)).round(3)
    text = make_csv(**dict(zip("abcdef", scores)))
    assert detect.find_raw_separator(text, ReadOptions(), len(text)) == ","


def test_limits_hold_for_what_a_file_unpacks_to(monkeypatch):
    monkeypatch.setattr(decoding, "START_BYTES", 1000)
    monkeypatch.setattr(limits, "MAX_BYTES", 2000)
    monkeypatch.setattr(limits, "MAX_RAW_BYTES", 5000)
    assert read(gzip.compress(("x,y,z\n" + BODY * 60).encode())).n == 480
    for text in ("x,y,z\n" + BODY * 100, ".5\n" * 1000):
        with pytest.raises(InputError, match="the limit of"):
            read(gzip.compress(text.encode()))
    with pytest.raises(InputError, match="damaged compressed"):
        read(gzip.compress(BODY.encode())[:-12])
