"""With any mixture of flags, either the report says what it tested or the error says why not."""

import json
import random
import re

import pandas as pd
import pytest
from support import REFERENCE, call

from familywise.stats.procedures import ALL_PROCEDURES, RESAMPLING
from printers.registry import FORMATS, REPORTS

SURVEY = pd.read_csv(REFERENCE / "survey.csv").drop(columns=["worry", "hours"])
MATRIX = SURVEY.drop(columns="site").corr().round(2)
# A run takes at most one flag from each line. The report must match the pattern beside the flag.
CHOICES = [
    {"--coefficient spearman": "Spearman", "--coefficient kendall": "Kendall"},
    {"--control age": "partial .*controlling for age", "--controlled 2": "partial .*2 variables"},
    {"--alternative greater": "One-tailed.*positive", "--alternative less": "One-tailed.*negative"},
    {"--by site": "each group of site.*one family"},
    {"--intervals": r"intervals.*\d% confidence|\d% confidence intervals"},
    {"--family-size 50": r"\b50 correlations|N = \d+ and 50|\b50 tests"},
    {"--against mood": ""},
    {"--listwise": ""},
]


def draw_mixtures(report, count):
    """Yield random runs of a report: a command, its flags with their patterns, and a format."""
    rng = random.Random(report)
    formats = [name for name in REPORTS[report].layouts if not FORMATS[name].is_binary]
    for _ in range(count):
        flags = {}
        for alternatives in CHOICES:
            if rng.random() < 0.3:
                flag, pattern = rng.choice(list(alternatives.items()))
                flags[flag] = pattern
        words = [rng.choice(["raw.csv", "raw.csv", "matrix.csv -n 70"]), "--report", report]
        if REPORTS[report].takes_one_procedure or report == "compare":
            procedure = rng.choice(list(ALL_PROCEDURES))
            words += ["--procedure", procedure]
            if procedure in RESAMPLING:
                words.append("--resamples 30 --seed 1")
        yield " ".join(words), flags, rng.choice(formats)


@pytest.mark.parametrize("report", [name for name in REPORTS if name != "input"])
def test_no_flag_is_ignored_and_every_refusal_has_a_hint(report):
    SURVEY.to_csv("raw.csv", index=False)
    MATRIX.to_csv("matrix.csv")
    reported = 0
    for command, flags, format_name in draw_mixtures(report, 40):
        full_command = " ".join([command, *flags])
        status, out, err = call(f"{full_command} --format {format_name}")
        if status:
            assert (status, out) == (2, "") and re.search(r"error: .*--\w+", err), full_command
            continue
        reported += 1
        if format_name not in ("json", "csv"):
            text = " ".join(out.replace("\\%", "%").split())
            assert all(re.search(pattern, text) for pattern in flags.values()), full_command
        records = json.loads(call(f"{full_command} --format json").out)
        for flag in flags:
            without = call(f"{full_command.replace(flag, '')} --format json")
            assert without.status or json.loads(without.out) != records, (full_command, flag)
    assert reported >= 10


@pytest.mark.parametrize("report", ["1988", "1986"])
def test_a_printout_changes_for_a_flag_alone(report):
    flags, table = f"- -n 30 --report {report}", "x,y,{}\na,b,.6\na,c,.1"
    plain = call(flags, table.format("r")).out
    labelled = call(flags, table.format("spearman"))
    assert "Spearman" in labelled.err and labelled.out == plain
    assert "Spearman" in call(f"{flags} --coefficient spearman", table.format("r")).out


def test_records_of_one_tail_come_with_a_note():
    done = call("- -n 30 --alternative less --format csv", "-.6 .1")
    assert "one-tailed: only a negative correlation" in done.err


def test_the_stages_of_one_tail_are_not_halved_and_keep_the_sign():
    # R: t <- qt(.05, 28); t / sqrt(t^2 + 28) is -0.3060566.
    out = call("- -n 30 --alternative less --report table -a .05", "-.6").out
    assert "Per tail" not in out and re.search(r"\.05000 +-\.306 ", out)


@pytest.mark.parametrize("report", ["table", "apa", "compare", "chart"])
def test_no_report_shows_a_p_as_0_or_an_r_below_1_as_perfect(report):
    nearly = "x,y\n" + "".join(f"{x},{10 * x + (x == 6)}\n" for x in range(1, 7))
    shown = call(f"- --report {report}", nearly).out
    assert ".9999" in shown and not re.search(r"1\.00+\*", shown)
    tiny = call(f"- -n 2000 --report {report}", ".9 .5 .1").out
    assert ".90" in tiny and not re.search(r"p = 0?\.?0+\b|0\.0e|2000 +0?\.?0+\s", tiny)
