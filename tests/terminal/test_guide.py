"""The guide: on a pseudo-terminal, and with its keys fed in this process, which is quicker."""

import shutil
from pathlib import Path
from unittest import mock

import docx
import pandas as pd
import pytest
from prompt_toolkit.input import create_pipe_input
from prompt_toolkit.output import DummyOutput
from support import HOSTILE, ROOT, Terminal, call, called_json

from familywise import sources
from printers.terminal import console, guide_screen

ENTER, ESC, CTRL_A, CTRL_C = "\r", "\x1b", "\x01", "\x03"
UP, DOWN, RIGHT, SHIFT_UP = "\x1b[A", "\x1b[B", "\x1b[C", "\x1b[1;2A"
TO_SCALES, TO_ITEMS, TO_SINGLES, TO_NAMES, TO_CASES, TO_END = (
    ENTER * count for count in (1, 3, 6, 8, 9, 10)
)
FREQUENCY = ["Never", "Rarely", "Sometimes", "Often", "Always"]
TWO_TABLES = """\
Table 1. Correlations among pupils
,sleep,mood,marks
sleep,1
mood,.31,1
marks,.12,.44,1

Table 2. Correlations among teachers
,pay,hours,strain
pay,1
hours,.52,1
strain,-.21,.38,1
"""


@pytest.fixture(autouse=True)
def data(isolated):
    shutil.copy(ROOT / "data/survey.csv", "s.csv")
    return pd.read_csv("s.csv", comment="#")


def guide(*keys, flags="s.csv -o t.txt"):
    """Run the guide with these keys. If it wants more, the input ends, which is an error."""
    with create_pipe_input() as keyboard:
        keyboard.send_text("".join(keys))
        keyboard.close()
        with (
            mock.patch.object(console, "can_edit", lambda: True),
            mock.patch.multiple(
                guide_screen, create_input=lambda: keyboard, create_output=lambda _: DummyOutput()
            ),
        ):
            return call(f"{flags} --guide")


def read_variables(path="s.toml"):
    return {each.name: each for each in sources.read_study_file(path).variables}


def test_from_an_export_to_a_word_table_with_a_step_back(data):
    terminal = Terminal("manycorr s.csv --guide")
    for text, keys in [
        ("s.csv has 200 cases and 17 columns", ENTER),
        ("Step 2 of 8", ENTER),
        ("Sometimes  3", "<" + ENTER),
        ("STRESS2  -.48 check", DOWN + " " + DOWN * 2 + " "),
        ("alpha = .81   2 reversed", ENTER),
        ("items of SUPPORT", ESC),
        ("[x] STRESS4", ENTER),
        ("items of SUPPORT", "3 " + ENTER * 4),
        ("Step 6 of 8", "[red]Strain" + ENTER),
        ("Unfinished responses          7", ENTER),
        ("Step 8 of 8", ENTER),
    ]:
        terminal.wait_for(text)
        terminal.child.send(keys)
    assert terminal.finish() == 0
    assert "manycorr s.toml -o s.docx --force" in terminal.text

    kept = data[data.finished == 1]
    items = kept.filter(like="STRESS").apply(lambda item: item.map(dict(zip(FREQUENCY, range(5)))))
    items[["STRESS2", "STRESS4"]] = 4 - items[["STRESS2", "STRESS4"]]
    scores = items.mean(axis=1, skipna=False)
    row = [cell.text.strip() for cell in docx.Document("s.docx").tables[0].rows[1].cells]
    assert row[0].endswith("[red]Strain")
    assert row[1:4] == [str(scores.count()), f"{scores.mean():.2f}", f"{scores.std():.2f}"]


def test_ctrl_c_offers_to_save_and_users_text_stays_text(data):
    data.rename(columns=dict(zip(["id", "attention", "age", "gender"], HOSTILE))).to_csv(
        "s.csv", index=False
    )
    terminal = Terminal("manycorr s.csv --guide")
    terminal.wait_for("[bold]x")
    terminal.child.send(ENTER + " " + CTRL_C)
    terminal.wait_for("Save your answers so far?")
    terminal.child.send(ENTER)
    assert terminal.finish() == 130
    assert b"\x1b]0;red" not in terminal.bytes and "manycorr s.toml --guide" in terminal.text
    assert "SUPPORT" in read_variables() and "STRESS" not in read_variables()


def test_enter_alone_makes_a_table_and_reverses_nothing():
    assert guide(TO_END, ENTER).status == 0
    variables = read_variables()
    assert list(variables) == ["STRESS", "SUPPORT", "SLEEP", "Age", "Gender"]
    assert not any(variable.reverse for variable in variables.values())
    assert "excluded 7" in Path("t.txt").read_text()


@pytest.mark.parametrize("keys", [CTRL_C, DOWN + ENTER, ESC + CTRL_C * 2])
def test_quitting_need_not_save(keys):
    assert guide(TO_ITEMS, CTRL_C, keys).status == 130
    assert not Path("s.toml").exists()


def test_scales_are_split_renamed_removed_and_made():
    split = RIGHT + DOWN * 2 + ENTER + "stress4:stress5" + CTRL_A + ENTER + "Worry" + ENTER
    rename = RIGHT + ENTER + "Tension" + ENTER
    make = "+sleep1 support2 " + ENTER + "Mixed" + ENTER
    assert guide(TO_SCALES, split, rename, make, "sleep ", CTRL_C, ENTER).status == 130
    assert {
        name: each.items for name, each in read_variables().items() if each.method == "mean"
    } == {
        "Tension": ["STRESS1", "STRESS2", "STRESS3"],
        "Worry": ["STRESS4", "STRESS5"],
        "SUPPORT": ["SUPPORT1:SUPPORT4"],
        "Mixed": ["SUPPORT2", "SLEEP1"],
    }


def test_an_unknown_wording_is_asked_for_and_enter_cannot_skip_it(data):
    data.replace(dict(zip(FREQUENCY, ["nie", "nie", "teils", "oft", "?!"]))).to_csv(
        "s.csv", index=False
    )
    answers = ENTER * 3 + "1" + ENTER + "2" + ENTER + "3" + ENTER + "m" + ENTER
    guide(TO_SCALES, answers, CTRL_C, ENTER)
    assert repr(list(read_variables()["STRESS"].answers.values())) == "[1.0, 2.0, 3.0, nan]"


def test_a_value_outside_the_range_must_be_settled(data):
    data.loc[0, "SUPPORT2"] = 55
    data.to_csv("s.csv", index=False)
    scoring = RIGHT + DOWN * 3 + ENTER + DOWN * 2 + " " + DOWN + "3" + DOWN + "55" + ENTER
    guide(TO_ITEMS, ENTER * 4, scoring, CTRL_C, ENTER)
    support = read_variables()["SUPPORT"]
    assert (support.method, support.min_items, support.missing) == ("sum", 3, [55])
    assert support.range == (1, 5)


def test_conditions_on_any_column(data):
    limits = "+age" + ENTER + DOWN + "50" + ENTER
    values = "+gender" + ENTER + "female " + ENTER
    assert guide(TO_CASES, limits, values, "attention ", CTRL_C, ENTER).status == 130
    is_kept = (data.finished == 1) & (data.attention == 3) & data.age.between(0, 50)
    expected = (is_kept & (data.gender == "Female")).sum()
    assert called_json("s.toml --exclude Gender")["cases"]["used"] == expected


def test_no_file_is_replaced_without_asking():
    for name in ("s.toml", "t.txt"):
        Path(name).write_text("mine")
    other_table, other_study = ENTER + "u.txt" + ENTER, ENTER + "u.toml" + ENTER
    assert guide(TO_END, ENTER, other_table, other_study).status == 0
    assert guide(CTRL_C, ENTER, ENTER, CTRL_C).status == 130
    assert Path("s.toml").read_text() == Path("t.txt").read_text() == "mine"
    assert Path("u.txt").exists() and read_variables("u.toml")


def test_the_data_file_is_never_replaced():
    before = Path("s.csv").read_bytes()
    assert guide(TO_END, ENTER, CTRL_C * 2, flags="s.csv -o s.csv --force").status == 130
    assert Path("s.csv").read_bytes() == before


def test_a_study_file_is_the_starting_point_and_keeps_its_comments():
    text = (ROOT / "data/survey.toml").read_text().replace("survey.csv", "s.csv")
    Path("s.toml").write_text(text.replace("[variables.Age]", "# In years.\n[variables.Age]"))
    before = read_variables()
    names = DOWN * 3 + "Years" + SHIFT_UP * 3 + ENTER
    assert guide(TO_NAMES, names, ENTER, "s", ENTER * 2, flags="s.toml -o t.txt").status == 0
    after = read_variables()
    assert list(after)[:2] == ["Years", "Perceived stress"]
    for name in ("Perceived stress", "Social support", "Gender"):
        assert repr(after[name]) == repr(before[name])
    assert "# In years.\n[variables.Years]" in Path("s.toml").read_text()
    assert "Spearman" in Path("t.txt").read_text()


def test_a_table_is_picked_and_given_its_n():
    Path("tables.csv").write_text(TWO_TABLES)
    done = guide(ENTER, ESC, "teach", ENTER, "many", ENTER, "85", ENTER, flags="tables.csv")
    assert done.out == "manycorr tables.csv --report apa --table 2 -n 85\n"
    assert "strain" in call(done.out.removeprefix("manycorr")).out
    assert call("tables.csv --guide").out.count("-n N") == 2


@pytest.mark.parametrize(
    ("flags", "problem"),
    [
        ("", "needs the name of a file"),
        ("-", "needs the name of a file"),
        ("s.csv -P office", "-P does not apply"),
        ("s.csv -n 50", "-n does not apply"),
        ("s.csv -o t.docx", "only prints a study file"),
        ("absent.csv", "cannot read absent.csv"),
    ],
)
def test_what_cannot_go_with_the_guide(flags, problem):
    done = call(f"{flags} --guide")
    assert (done.status, done.out) == (2, "") and problem in done.err
