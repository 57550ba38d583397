"""manycorr.analyze, the one call for pandas users."""

import doctest
import re
import subprocess
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import stats
from support import ROOT, call

import manycorr
from printers.terminal.keywords import KEYWORDS, respell_flags

SIMULATED = ROOT / "data/simulated.csv"
DATA = pd.read_csv(SIMULATED, comment="#")


def test_the_frame_agrees_with_scipy_and_holms_rule():
    result = manycorr.analyze(DATA, coefficient="spearman")
    frame = result.to_frame()
    assert list(frame) == ["first", "second", "r", "n", "p", "p_adjusted", "significant"]
    tests = [stats.spearmanr(DATA[a], DATA[b]) for a, b in zip(frame["first"], frame["second"])]
    assert list(frame.r) == pytest.approx([test.statistic for test in tests])
    assert list(frame.p) == pytest.approx([test.pvalue for test in tests])
    by_p = frame.sort_values("p")
    holm = np.minimum(np.maximum.accumulate(by_p.p * np.arange(21, 0, -1)), 1)
    assert list(by_p.p_adjusted) == pytest.approx(list(holm))
    survivors = frame[frame.p_adjusted <= 0.05]
    assert frame.significant.sum() == len(survivors) > 0
    assert result.significant == list(zip(survivors["first"], survivors["second"]))


def test_groups_and_intervals_add_their_columns():
    result = manycorr.analyze(DATA, by="Year", columns=["Sleep", "Stress"], intervals=True)
    frame = result.to_frame()
    assert list(frame)[-3:] == ["group", "low", "high"]
    assert ((frame.low < frame.r) & (frame.r < frame.high)).all()
    assert result.significant == [("Sleep", "Stress", year) for year in ("final", "first")]


def test_a_bare_list_has_positions_and_the_largest_alpha_decides():
    assert manycorr.analyze([0.1, 0.55, 0.42], 30).significant == [2, 3]
    assert manycorr.analyze([0.1, 0.55, 0.42], n=30, alpha=0.01).significant == [2]
    assert manycorr.analyze([0.1, 0.55, 0.42], n=30, alpha=[0.01, 0.05]).significant == [2, 3]
    with pytest.raises(manycorr.InputError, match="Give it with n="):
        manycorr.analyze([0.1, 0.55])


@pytest.mark.parametrize("source", [SIMULATED, str(SIMULATED), pa.Table.from_pandas(DATA)])
def test_every_kind_of_source_prints_as_the_commands_table(source):
    printed = call(f"{SIMULATED} --report apa --control Exercise --decimals 3").out
    assert repr(manycorr.analyze(source, control="Exercise", decimals=3)) == printed


def test_a_study_file_is_a_source():
    study = ROOT / "data/survey.toml"
    assert repr(manycorr.analyze(study)) == call(str(study)).out


@pytest.mark.parametrize(
    ("name", "form"), [("t.tex", "latex"), ("t.md", "markdown"), ("t.json", "json")]
)
def test_a_saved_file_is_the_commands(name, form):
    manycorr.analyze(SIMULATED, title="Students").save(name)
    printed = call(f"{SIMULATED} --report apa --title Students --format {form}").out
    assert Path(name).read_text() == printed


def test_one_result_saves_a_table_a_figure_and_another_report():
    result = manycorr.analyze(DATA, table_number="S1", intervals=True)
    result.save("table.docx")
    result.save(Path("heat-map.svg"))
    result.save("all.csv", report="compare")
    assert b"S1" in zipfile.ZipFile("table.docx").read("word/document.xml")
    assert "Exam score" in Path("heat-map.svg").read_text()
    assert {"hommel_p", "low"} <= set(pd.read_csv("all.csv"))


def test_save_replaces_no_file_without_force_and_never_the_source():
    DATA.to_csv("data.csv", index=False)
    Path("t.txt").write_text("mine")
    result = manycorr.analyze("data.csv")
    with pytest.raises(manycorr.InputError, match="add force=True"):
        result.save("t.txt")
    with pytest.raises(manycorr.InputError, match="is the input file"):
        result.save("data.csv", force=True)
    with pytest.raises(manycorr.InputError, match="names no format"):
        result.save("table.doc")
    assert Path("t.txt").read_text() == "mine"
    result.save("t.txt", force=True)
    assert Path("t.txt").read_text() == repr(result)


@pytest.mark.filterwarnings("ignore:resampling of the raw data")
def test_resampling_without_a_seed_gives_the_same_p_everywhere():
    result = manycorr.analyze(DATA, procedure="romano-wolf", resamples=199, alpha=0.05)
    result.save("t.csv", report="compare")
    saved = pd.read_csv("t.csv")["romano-wolf_p"]
    assert list(saved) == pytest.approx(list(result.to_frame().p_adjusted))


def test_a_warning_about_a_verdict_is_raised_at_the_caller_and_kept():
    cases = np.random.default_rng(1).normal(size=(40, 2))
    cases[0] = 9
    with pytest.warns(manycorr.VerdictWarning) as caught:
        result = manycorr.analyze(pd.DataFrame(cases, columns=["a", "b"]))
    assert caught[0].filename == __file__
    assert str(caught[0].message) in result.notes
    assert "--" not in " ".join(result.notes)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (DATA.replace({"Stress": {17: -99}}), "missing=\\["),
        (DATA.assign(subject=np.arange(120) // 3), "not independent"),
    ],
)
def test_a_doubt_about_the_data_is_a_warning_too(data, words):
    with pytest.warns(manycorr.VerdictWarning) as caught:
        manycorr.analyze(data)
    assert any(re.search(words, str(warning.message)) for warning in caught)


def test_a_notebook_gets_a_fragment_in_which_names_stay_text():
    data = DATA.rename(columns={"Sleep": "<script>x</script>"})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        page = manycorr.analyze(data)._repr_html_()
    assert "<table" in page and "left out Year" in page
    assert "<script" not in page and "<body" not in page


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("if these are cases, add --shape raw", 'if these are cases, add shape="raw"'),
        ("use --procedure romano-wolf.", 'use procedure="romano-wolf".'),
        ("add --missing=-99,9, which holds", 'add missing=["-99", "9"], which holds'),
        ("or add --exclude age,hours", 'or add exclude=["age", "hours"]'),
        ("--columns needs named variables", "columns= needs named variables"),
        ("add --listwise or --header 2", "add listwise=True or header=2"),
        ("Give it with -n", "Give it with n="),
    ],
)
def test_messages_name_keywords(message, expected):
    assert respell_flags(message) == expected


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"coeficient": "kendall"}, TypeError, "Did you mean coefficient"),
        ({"coefficient": "tau"}, ValueError, "coefficient: there is no"),
        ({"listwise": "no"}, ValueError, "listwise: give True or False"),
        ({"seed": 1}, ValueError, 'seed= applies only to procedure="westfall-young"'),
        ({"sample": "cable"}, ValueError, "either a source"),
    ],
)
def test_bad_keywords(keywords, error, words):
    with pytest.raises(error, match=words):
        manycorr.analyze(DATA, **keywords)


def test_every_keyword_is_documented():
    assert not [name for name in KEYWORDS if name not in manycorr.analyze.__doc__]


def test_the_docstrings_example():
    (example,) = doctest.DocTestFinder().find(manycorr.analyze, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_importing_and_analysing_change_no_global_state():
    script = (
        "import gc, signal, sys; before = gc.get_threshold(), signal.getsignal(2)\n"
        "import manycorr; assert 'numpy' not in sys.modules\n"
        "manycorr.analyze(sample='cable')\n"
        "assert before == (gc.get_threshold(), signal.getsignal(2))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
