"""Study files through the command and `read_family`."""

import json
import re
import runpy
import shutil
from pathlib import Path

import docx
import numpy as np
import pandas as pd
import pyreadstat
import pytest
from support import REFERENCE, ROOT, call, called_json

from familywise import InputError, read_family
from familywise.study import settings
from printers.terminal.flags import FLAGS, TEST

EXAMPLE = REFERENCE / "study"
SMALL = """\
id,done,a,b,c,sex,site,age,mood
1,1,1,2,5,f,north,20,Good
2,1,2,2,4,m,south,35,Bad
3,0,7,x,3,other,east,old,Good
4,1,4,5,1,f,north,41,Fine
5,1,5,4,2,m,south,29,Bad
6,1,3,3,3,f,south,52,Good
7,1,2,1,5,m,north,33,Fine
8,1,4,4,1,m,north,47,Bad
9,1,1,3,4,f,south,38,Good
"""
DONE = 'keep = ["done == 1"]\n'
AGE = '[variables.Age]\ncolumn = "age"\n'
SCALE = '[variables.Scale]\nmean = ["a:c"]\nrange = [1, 5]\nreverse = ["c"]\n'


@pytest.fixture(autouse=True)
def files():
    shutil.copy(EXAMPLE / "export.csv", "export.csv")
    shutil.copy(EXAMPLE / "study.toml", "study.toml")
    Path("small.csv").write_text(SMALL)


def write_study(text, data="small.csv"):
    Path("s.toml").write_text(f'format = 1\ndata = "{data}"\n{text}', encoding="utf-8")
    return "s.toml"


def add_options(text):
    Path("study.toml").write_text((EXAMPLE / "study.toml").read_text() + f"[options]\n{text}\n")


def read_export():
    return pd.read_csv("export.csv", skiprows=[1, 2])


def unwrap(text):
    return " ".join(text.split())


def save_as_spss():
    frame = read_export().rename(columns={"Duration (in seconds)": "Duration"})
    # The codes differ from the study's numbers, so only the labels can give the right scores.
    frequency = dict(enumerate(["Never", "Rarely", "Sometimes", "Often", "Always"], 1))
    labels = dict.fromkeys(frame.filter(like="STR_"), frequency)
    labels["gender"] = dict(enumerate(frame["gender"].dropna().unique(), 1))
    for name, label_of in labels.items():
        frame[name] = frame[name].map({label: code for code, label in label_of.items()})
    pyreadstat.write_sav(frame, "export.sav", variable_value_labels=labels)


@pytest.mark.parametrize("extension", ["csv", "sav", "xlsx"])
def test_the_example_agrees_with_r(extension):
    text = Path("study.toml").read_text().replace(".csv", f".{extension}")
    if extension == "sav":
        save_as_spss()
        text = text.replace(" (in seconds)", "")
    elif extension == "xlsx":
        read_export().to_excel("export.xlsx", index=False)
    Path("study.toml").write_text(text)
    result = called_json("study.toml")

    def check(actual, name):
        expected = pd.read_csv(EXAMPLE / f"expected-{name}.tsv", sep="\t")
        pd.testing.assert_frame_equal(actual[expected.columns], expected, rtol=1e-9, atol=0)

    check(pd.DataFrame([result["cases"]]), "cases")
    check(pd.DataFrame(result["variables"]), "variables")
    check(pd.DataFrame(result["correlations"]).assign(holm=result["adjusted_p"]["holm"]), "pairs")
    assert "Female: 0 = Male, 1 = Female." in unwrap(call("study.toml").out)


def test_the_default_report_is_the_apa_table():
    out = call("study.toml").out
    assert re.search(r"3\. Fatigue +110 +15\.31 +5\.04 +\.20 +−\.26\* +\(\.87\)\n", out)
    assert re.search(r"4\. Age .* —\n", out)
    assert "Cronbach’s alphas are in parentheses on the diagonal." in unwrap(out)
    assert "Of the 160 cases in the data, we excluded 29 and used 131." in out


@pytest.mark.parametrize(
    ("extension", "expected"),
    [("md", "| (.87) |"), ("html", ">(.87)<"), ("tex", "(.87)"), ("json", '"alpha": 0.8659')],
)
def test_the_extension_chooses_the_format(extension, expected):
    assert call(f"study.toml -o t.{extension}").status == 0
    text = Path(f"t.{extension}").read_text(encoding="utf-8")
    assert expected in re.sub(" +", " ", text.replace("\u2007", ""))
    assert text != call("study.toml").out


def test_word_has_alpha_on_the_diagonal():
    assert call("study.toml -o t.docx").status == 0
    assert docx.Document("t.docx").tables[0].cell(3, 6).text == "(.87)"


def test_a_rectangle_has_a_column_of_alphas():
    out = call("study.toml --against Age,Fatigue").out
    assert re.search(r"Job strain +131 +1\.97 +0\.85 +\.84 ", out)
    assert re.search(r"\nRel\. +\.87\n", out)


def test_each_group_has_its_own_alpha():
    frame = read_export().query("Finished == 1 and `Duration (in seconds)` >= 150")
    frame = frame[frame["attention"].fillna(3) == 3]
    summaries = read_family("study.toml", by="Female")._family.summaries
    for group in ("Male", "Female"):
        items = frame[frame["gender"] == group].filter(like="FAT_").dropna()
        alpha = 5 / 4 * (1 - items.var().sum() / items.sum(axis=1).var())
        assert summaries[group, "Fatigue"].reliability == pytest.approx(alpha)


def test_the_input_report_counts_cases_rule_by_rule():
    frame = read_export()
    unfinished = frame["Finished"] != 1
    hurried = ~unfinished & (frame["Duration (in seconds)"] < 150)
    out = unwrap(call("study.toml --report input").out)
    assert (
        f"160 cases read from export.csv {unfinished.sum()} removed by keep: Finished == 1 "
        f"{hurried.sum()} removed by keep: `Duration (in seconds)` >= 150 "
        f"{29 - unfinished.sum() - hurried.sum()} removed by drop: attention != 3 131 cases used"
    ) in out
    assert "Job strain 6 131 1.973 0.852 0.839" in out
    assert "sum of SUP_1, SUP_2, SUP_3 (reversed), SUP_4" in out


def test_the_dialogue_takes_a_study():
    add_options('coefficient = "spearman"')
    done = call("", "", "", 2, 1, "study.toml", ".05", "N")
    assert done.status == 0 and "Spearman Correlations" in done.out and "(.87)" in done.out


@pytest.mark.parametrize("name", ["study.toml", "export.csv", "./export.csv"])
def test_the_report_never_replaces_the_study_or_its_data(name):
    before = Path(name).read_bytes()
    assert "is the input file" in call(f"study.toml -o {name} --force").err
    assert "is the input file" in call(f"-o {name} --force", "", "", 2, "study.toml", ".05").err
    assert Path(name).read_bytes() == before


def test_the_command_line_overrides_the_options():
    add_options('coefficient = "kendall"\nalternative = "less"\nexclude = "Age, Female"\na = 0.1')
    result = called_json("study.toml")
    assert (result["coefficient"], result["alternative"], result["m"]) == ("kendall", "less", 3)
    assert [analysis["alpha"] for analysis in result["analyses"]] == [0.1]
    result = called_json("study.toml --alternative two-sided --exclude Age -a .01")
    assert (result["alternative"], result["m"]) == ("two-sided", 6)
    assert [analysis["alpha"] for analysis in result["analyses"]] == [0.01]
    family = read_family("study.toml")
    assert (family.coefficient, family.alternative, family.m) == ("kendall", "less", 3)
    family = read_family(Path("study.toml"), alternative="two-sided", exclude="Age")
    assert (family.coefficient, family.alternative, family.m) == ("kendall", "two-sided", 6)


def test_options_give_way_to_a_report_that_cannot_take_them():
    add_options('procedure = "fdr-bh"\ntitle = "Mine"\nformat = "html"\nintervals = true')
    assert "<table" in call("study.toml").out
    assert call("study.toml --report input --format text").out.startswith("Mine")
    done = call("study.toml --report 1988 --format text")
    assert done.status == 0 and "procedure, intervals, title cannot apply" in done.err
    assert call("study.toml -o t.json").status == 0
    assert list(json.loads(Path("t.json").read_text())["adjusted_p"]) == ["fdr-bh"]


def test_every_flag_is_an_option_or_is_kept_out_on_purpose():
    flags = {flag.names[-1].lstrip("-") for flag in FLAGS.values() if TEST in flag.commands}
    options = {*settings.FAMILY_SETTINGS, *settings.REPORT_SETTINGS}
    kept_out = {"file", "sample", "m", "n", "o", "force", "P", "raw"}
    kept_out |= {"help", "version", "completion", "guide"}
    assert flags - kept_out == options


@pytest.mark.parametrize(
    "flags", [{"control": "hours"}, {"control": "gender"}, {"by": "gender"}, {"by": "attention"}]
)
def test_a_column_of_the_data_acts_as_it_does_without_a_study(flags):
    frame = read_export().query("Finished == 1")
    frame.to_csv("finished.csv", index=False)
    variables = "".join(f'[variables.{name}]\ncolumn = "{name}"\n' for name in ("SUP_1", "FAT_1"))
    expected = read_family("finished.csv", columns=["SUP_1", "FAT_1"], **flags)
    for text, columns in ((variables, ()), ("", ["SUP_1", "FAT_1"])):
        path = write_study(f'keep = ["Finished == 1"]\n{text}', "export.csv")
        actual = read_family(path, columns=columns, **flags)
        assert list(actual.r) == pytest.approx(list(expected.r))
        assert (actual.controls, actual.groups) == (expected.controls, expected.groups)


def test_without_variables_the_columns_are_chosen_as_usual():
    family = read_family(write_study(DONE))
    assert [name for name, _ in family.left_out] == ["id", "sex", "site", "mood"]
    assert family.n == 8
    out = call("s.toml --columns a,sex").out
    assert "sex: 0 = f, 1 = m." in unwrap(out)


def test_a_data_file_has_its_codings_in_the_note():
    frame = pd.DataFrame({"sex": [1, 2, 2, 1, 2], "pay": [3, 5, 4, 1, 9], "job": list("ynnyy")})
    labels = {"sex": {1: "Man", 2: "Woman", 3: "Other"}}
    pyreadstat.write_sav(frame, "pay.sav", variable_value_labels=labels)
    for report in ("apa", "table"):
        out = unwrap(call(f"pay.sav --columns sex,pay,job --report {report}").out)
        assert "sex: 1 = Man, 2 = Woman. job: 0 = n, 1 = y." in out


def test_a_label_or_its_code_matches():
    frame = pd.DataFrame({"q": [1, 2, 3, 9, 2, 1], "y": [3, 5, 4, 1, 9, 2]})
    labels = {"q": {1: "0", 2: "1", 3: "2", 9: "Refused"}}
    pyreadstat.write_sav(frame, "q.sav", variable_value_labels=labels)
    for answers in ("0 = 10, 1 = 20, 2 = 40", "1 = 10, 2 = 20, 3 = 40"):
        text = f'[variables.Q]\ncolumn = "q"\nmissing = ["refused"]\nanswers = {{ {answers} }}\n'
        path = write_study(text + '[variables.Y]\ncolumn = "y"', "q.sav")
        scores = read_family(path)._family.variables.cases[:, 0]
        np.testing.assert_equal(scores, [10, 20, 40, np.nan, 20, 10])


@pytest.mark.parametrize(
    ("rules", "used"),
    [
        ('keep = ["age > 30", "done == 1"]', 6),  # The case with the age "old" goes anyway.
        ("keep = [\"done == 1 AND mood in ['good', ' BAD ']\"]", 6),
        ('keep = ["done == 1 and a == b or a > 3 and done != 0"]', 5),
    ],
)
def test_rules(rules, used):
    assert read_family(write_study(f"{rules}\n{SCALE}{AGE}")).n == used


def test_dates_and_truth_values_in_rules():
    rows = [f"2024-03-{day:02} 10:00:00,{day != 2},{day % 4},{day * day}" for day in range(1, 10)]
    Path("d.csv").write_text("\n".join(["start,done,x,y", *rows]))
    rules = "keep = [\"start <= '2024-03-06'\", 'done == 1']"
    assert read_family(write_study(rules, "d.csv")).n == 5


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (SCALE.replace('reverse = ["c"]', ""), r"c \(r = -\.9\d\).* negatively with the rest"),
        (SCALE + '[variables.A]\ncolumn = "a"\n', "Scale and A share a, which inflates their r"),
        ("drop = [\"sex == 'female'\"]\n" + SCALE, "no case has 'female' in sex, which holds 'f'"),
    ],
)
def test_warnings(text, warning):
    assert re.search(warning, "\n".join(read_family(write_study(DONE + text + AGE)).notes))


def test_a_sound_study_has_no_warning():
    assert len(read_family(write_study(DONE + SCALE + AGE)).notes) == 2


def test_items_get_the_checks_of_any_data_file():
    Path("small.csv").write_text(SMALL.replace(",52,", ",999,").replace("\n2,", "\n1,"))
    notes = "\n".join(read_family(write_study(DONE + SCALE + AGE)).notes)
    assert "999 in age" in notes and "the values of id repeat" in notes


def test_a_filter_that_the_study_ignores_gets_a_note():
    Path("small.csv").write_text(SMALL.replace("done", "filter_$").replace("old", "30"))
    variables = AGE + '[variables.A]\ncolumn = "a"\n'
    assert "filter_$ is not applied" in read_family(write_study(variables)).notes[2]
    assert len(read_family(write_study('keep = ["`filter_$` == 1"]\n' + variables)).notes) == 2


def test_numbers_with_wording_need_no_answers():
    answers = ["1 (Not at all)", "2", "3", "5 (Very much)", "9 (No idea)", "4"]
    Path("w.csv").write_text("q,y\n" + "".join(f"{q},{len(q)}\n" for q in answers))
    text = '[variables.Q]\ncolumn = "q"\nmissing = [9]\n[variables.Y]\ncolumn = "y"'
    scores = read_family(write_study(text, "w.csv"))._family.variables.cases[:, 0]
    np.testing.assert_equal(scores, [1, 2, 3, 5, np.nan, 4])


MISTAKES = [
    ("kep = []", "there is no key 'kep'. Did you mean keep"),
    (AGE + "keep = []", "variables.Age: there is no key 'keep'. Move it above"),
    (AGE + "revers = []", "Did you mean reverse?"),
    (AGE + 'mean = ["a"]', "exactly one of column, mean and sum"),
    (AGE + 'reverse = ["age"]', "variables.Age.reverse: it needs the lowest and highest"),
    (AGE + "range = [5, 1]", "variables.Age.range: give the lowest and then the highest"),
    (AGE + "range = [1, nan]", "variables.Age.range"),
    (AGE + 'answers = "x"', "there is no table [answers.x]"),
    (AGE + "answers = { a = 1, A = 2 }", "'a' and 'A' match the same cells"),
    (AGE + "answers = { 1.5 = 2 }", "in quotes"),
    (AGE + "other = 0", "only with answers"),
    (AGE, "text in place of numbers: 'old' (first on line 4 of small.csv, column 'age')"),
    (AGE.replace('"age"', '"agee"'), "variables.Age.column: there is no variable 'agee'. Did you"),
    (AGE.replace('"age"', '"a:c"'), "several columns"),
    (SCALE.replace('"a:c"', '"a:c", "b"'), "variables.Scale.mean: 'b' is listed twice"),
    (SCALE.replace('["c"]', '["age"]'), "'age' is not an item of this variable. Choose from a, b"),
    (SCALE + "min_items = 4", "only 3 items"),
    (SCALE + 'missing = ["x"]', "line 4 of small.csv, column 'a': 7 is outside 1 to 5"),
    (DONE + SCALE.replace('"a:c"', '"a:sex"'), "text in place of numbers: 'f', 'm'"),
    ('[variables."My mood"]\ncolumn = "mood"\nanswers = { good = 1 }', "list 'Bad', 'Fine'"),
    ('keep = ["dne == 1"]', "keep 'dne == 1': there is no column 'dne'. Did you mean done?"),
    ('keep = ["done = 1"]', "Write == to compare"),
    ('keep = ["done"]', "a condition is needed"),
    ('keep = ["a == 1 or 2"]', "a condition is needed"),
    ('keep = ["1 < a < 3"]', "Join them with 'and'"),
    ("keep = [\"'done' == 1\"]", "it names no column"),
    ('keep = ["mood == Fine"]', "put it in quotes"),
    ('keep = ["age >= 18"]', "line 4 of small.csv, column 'age': 'old' is not a number"),
    ('keep = ["done == 5"]', "the rules leave 0 of 9 cases"),
    ("keep = [\"open('made', 'w') == 1\"]", "expected 'and', 'or' or the end"),
    ('[options]\no = "made"', "cannot choose an output file or a printer"),
    ('[options]\nP = "office"', "cannot choose an output file or a printer"),
    ('[options]\ncoeficient = "kendall"', "Did you mean coefficient?"),
    ('[options]\ncoefficient = "kendal"', "options.coefficient: there is no coefficient"),
    ('[options]\nprocedure = "hlm"', "options.procedure: there is no procedure"),
    ('[options]\nlistwise = "no"', "give true or false"),
    ("[options]\nseed = 1", "options: --seed applies only to"),
    ("[variables.My mood]", "line 3"),
    ("keep = " + "[" * 5000, "too deeply nested"),
    ("a." * 5000 + "a = 1", "too deeply nested"),
]


@pytest.mark.parametrize(("text", "message"), MISTAKES, ids=[text[-30:] for text, _ in MISTAKES])
def test_a_mistake_is_named(text, message):
    done = call(write_study(text))
    assert done.status == 2 and message in done.err and "s.toml: " in done.err
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\nnew = 1", "newer format"),
        ('data = "small.csv"', "must start with the line format = 1"),
        ('format = 1\ndata = "small"', "Did you mean small.csv?"),
        ('format = 1\ndata = "s.toml"', "it names a study file"),
        ('format = 1\ndata = "."', "not an ordinary file"),
        ('format = 1\ndata = "a\\u0000"', "name the data file"),
        ('format = 1\ndata = "r.csv"', "a study needs raw data"),
        ('format = 1\ndata = "damaged.csv"', "diagonal"),
    ],
)
def test_the_format_and_the_data_are_checked(text, message):
    Path("r.csv").write_text(",a,b,c\na,1,.2,.3\nb,.2,1,.4\nc,.3,.4,1\n")
    Path("damaged.csv").write_text(",age,pay\nage,.82\npay,.31,.90\n")
    Path("s.toml").write_text(text)
    with pytest.raises(InputError, match=re.escape(message)):
        read_family("s.toml")


def test_a_name_cannot_drive_the_terminal():
    text = DONE + SCALE.replace("Scale", '"\\u001b]0;<b>\\u0001"') + AGE
    for flags in ("", "--report input", "--format html"):
        done = call(f"{write_study(text)} {flags}")
        assert done.status == 0 and "\x1b" not in done.out + done.err
    assert "?]0;&lt;b&gt;?" in done.out


def test_the_sample_is_what_its_script_makes():
    script = runpy.run_path(str(ROOT / "docs/survey_sample.py"))
    assert script["text"]() == (ROOT / "data/survey.csv").read_text()
    frame = pd.read_csv(ROOT / "data/survey.csv", comment="#")
    used = len(frame.query("finished == 1 and attention == 3"))
    assert called_json("--sample survey")["cases"] == {"read": 200, "used": used}
