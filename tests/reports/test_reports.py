"""The reports of the other papers, against their published figures, on every shape and device."""

import csv
import io
import re
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from made import HOSTILE_CASES
from scipy import stats
from support import FILES, HOSTILE_MATRIX, answer, as_json, call, run

REPORTS = ["1986", "table", "compare", "chart"]
LONG_NAMES = [f"How often in the last month did you feel 疲れた, item {item}" for item in range(25)]
INPUTS = {
    "one value": ("-n 3", ".5"),
    "list with a missing value": ("-n 30", "1 NA -.2 0 .45"),
    "all significant": ("-n 1000000", ".9 -.8 .004"),
    "long": ("", "x,y,r,n\na,b,.5,30\na,c,.1,40\nb,c,.35,2"),
    "rectangle": ("--against effort,wave,income", (FILES / "raw.csv").read_text()),
    "spss": ("", (FILES / "spss-pasted.txt").read_text()),
    "wide, with long names": (
        "-n 60",
        pd.DataFrame(np.random.default_rng(3).normal(size=(20, 25)), columns=LONG_NAMES)
        .corr()
        .to_csv(),
    ),
}


def measure_width(line):
    """Return the columns that a line takes. The Japanese letters of LONG_NAMES take two each."""
    return len(line) + sum(line.count(letter) for letter in "疲れた")


@pytest.mark.parametrize("report", ["1988", *REPORTS])
@pytest.mark.parametrize(("flags", "text"), INPUTS.values(), ids=INPUTS)
def test_every_report_on_every_shape_fits_the_page(report, flags, text):
    done = call(f"- {flags} --report {report}", text.encode())
    assert done.status == 0, done.err
    assert max(map(measure_width, done.out.splitlines())) <= 80
    assert done.out.isascii() or not text.isascii()


@pytest.mark.parametrize("report", REPORTS)
def test_every_report_reaches_every_device_and_adds_no_question(report, cups):
    flags = f"--sample larzelere --report {report} -a .1 -a .05"
    expected = run(flags).out.replace("larzelere", "the data statements")
    assert run(f"{flags} -o r.txt -P {cups.queue}", env=cups.env).status == 0
    assert Path("r.txt").read_bytes() == cups.received() == run(flags).out.encode()
    assert (
        answer(15, 85, 1, 2, "", ".1", "Y", ".05", "N", flags=f"--report {report}").out == expected
    )
    assert answer(15, 85, 1, 1, ".1", "Y", ".05", "N", flags=f"--report {report}").out == expected


def test_crosbies_published_figures():
    out = run("--sample larzelere --report 1986 -a .1 -a .05 --title 'L & M (1977)'").out
    assert out.startswith("L & M (1977)\n\nInput data from larzelere\n\n -0.290  -0.320 ")
    assert re.findall(r"and (\d+) corr.*\nZ = (.*), t = (.*), critical r = (.*)", out) == [
        ("15", "2.713", "2.783", "0.292"),
        ("11", "2.609", "2.672", "0.281"),
        ("9", "2.540", "2.598", "0.274"),
        ("8", "2.498", "2.554", "0.270"),
        ("15", "2.936", "3.023", "0.315"),
        ("11", "2.838", "2.917", "0.305"),
    ]
    assert (out.count("(*****"), out.count("\n-----")) == (2, 4)


TABLE_22 = "-.29* .35** -.13 -.32** .23b -.18 -.42**** .33** -.23b -.22b .29* -.11 -.28* .12 -.22b"


def find_entries(text):
    """Return the coefficients and their marks, from the part of a table above its note."""
    return " ".join(re.findall(r"-?\.\d\d[*b]*", text.split("Note")[0]))


class ParsedHtml(HTMLParser):
    """The tags that a web page uses, and its text."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


def test_larzeleres_tables_22_and_21():
    out = run("--sample jessor-females --report table").out
    assert find_entries(out) == TABLE_22
    assert all(fact in out for fact in ("N = 85", "m = 15", "alpha .0125)", "alpha .0045)"))
    stages = re.findall(r"^\.10 +\d +(\d+) +\S+ +(\S+) +(\S+) +\d+ +(\w+)", out, re.M)
    assert stages == [
        ("15", ".00333", ".292", "yes"),
        ("11", ".00455", ".281", "yes"),
        ("9", ".00556", ".274", "yes"),
        ("8", ".00625", ".270", "no"),
    ]


def test_the_table_is_the_same_in_every_format():
    def table(file_format):
        return run(f"--sample jessor-females --report table --format {file_format}").out

    assert find_entries(ParsedHtml(table("html")).text) == TABLE_22
    assert find_entries(re.sub(r"\\|</?sup>", "", table("markdown"))) == TABLE_22
    assert find_entries(re.sub(r"\\mathrm|[\^{}]", "", table("latex"))) == TABLE_22


def test_a_matrix_is_a_lower_triangle_and_a_missing_value_is_shown():
    rows = run(f"{FILES}/matrix-with-gap.csv -n 50 --report table -a .05").out.splitlines()[4:9]
    assert [row.split()[-4:] for row in rows[3:]] == [
        [".20", ".16", ".13", "-"],
        [".41*", "-.17", ".22", ".14"],
    ]
    assert rows[1].split() == ["2.", "income", "NA", "-"]


def test_names_stay_text_in_html_and_markdown():
    flags = "- --report table --title '<script>*t*' --format"
    page = ParsedHtml(run(f"{flags} html", HOSTILE_CASES).out)
    assert "[bold]<u>x</u>" in page.text and not page.tags & {"u", "script", "link", "img"}
    markdown = run(f"{flags} markdown", HOSTILE_CASES).out
    assert (
        r"\[bold\]&lt;u&gt;" in markdown
        and r"\@a\_b\|c\\d&amp;e%" in markdown
        and "<script>" not in markdown
    )


@pytest.mark.parametrize(
    "source", ["-", "--sample mayer-gavin", "--sample brooks", "--sample jessor-males"]
)
def test_latex_compiles_and_fits_the_page(source, needs):
    needs("pdflatex")
    run(
        f"{source} -n 50 --report table --title '#1 ~^{{' --format latex -o table.tex",
        HOSTILE_MATRIX,
    )
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper"], capture_output=True, text=True
    )
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


def test_the_males_and_brooks():
    stages = as_json("--sample jessor-males --report table -a .1")["analyses"][0]["stages"]
    assert (stages[1]["tested"], len(stages[-1]["significant"])) == (13, 2)
    brooks = as_json("--sample brooks -a .1")
    (index,) = brooks["analyses"][0]["stages"][-1]["significant"]
    assert (brooks["m"], len(brooks["correlations"])) == (300, 57)
    assert brooks["correlations"][index - 1]["r"] == 0.64


@pytest.mark.parametrize(
    ("sample", "n", "m", "unadjusted", "holm", "index"),
    [("cable", 240, 21, 13, 10, 4.37), ("mayer-gavin", 247, 66, 49, 33, 31.72)],
)
def test_hollands_matrices(sample, n, m, unadjusted, holm, index):
    result = as_json(f"--sample {sample} --report compare")
    rejected = result["analyses"][0]["rejected"]
    assert (result["n"], result["m"]) == (n, m)
    assert (len(rejected["none"]), len(rejected["holm"])) == (unadjusted, holm)
    assert (round(result["condition_index"], 2), result["adjusted_p"]["rom"]) == (index, None)
    text = run(f"--sample {sample} --report compare").out
    assert f"condition index is {index}" in text and ("romano-wolf" in text) == (index > 30)
    assert re.search(rf"Total +{unadjusted} +\d+ +\d+ +{holm} ", text)


def test_no_condition_index_without_a_whole_positive_definite_matrix():
    for text in (".5 .2", ",a,b,c\na,1\nb,.9,1\nc,.9,-.9,1", ",a,b,c\na,1\nb,NA,1\nc,.1,.2,1"):
        assert as_json("- -n 30 --report compare", text)["condition_index"] is None


def test_disagreements_are_flagged():
    out = run("- -n 30 --report compare --procedure none,holm,hommel", ".44 -.44 .43 .1").out
    assert re.search(r"\n +1 +\.44 +\* +\. +\* <<\n", out)
    assert re.search(r"\n +4 +\.10 +\. +\. +\.\n", out)


def test_the_table_uses_each_pairs_own_n_and_the_printout_the_smallest():
    text = "pair,r,n\na,.3,500\nb,.3,10"
    stages = as_json("- --report table -a .05", text)["analyses"][0]["stages"]
    assert (stages[-1]["significant"], stages[0]["critical_r"]) == ([1], None)
    assert as_json("-", text)["analyses"][0]["stages"][-1]["significant"] == []


def test_the_chart_shows_the_threshold_fall_and_what_each_stage_lets_in():
    out = run("--sample larzelere --report chart -a .1").out
    bars = re.findall(r"^ +(\d+) +-?\.\d+ ([#=-].*)", out, re.M)
    assert [int(index) for index, bar in bars if re.search(r"\|#", bar)] == [3, 6, 8, 2, 1, 9, 5]
    lines = [bar.index("|") for _, bar in bars]
    assert len(bars) == 15 and lines == sorted(lines, reverse=True) and len(set(lines)) > 2


def test_the_chart_tells_long_names_apart():
    out = run("--sample jessor-females --report chart").out
    assert "  3  attitude toward deviance - problem behavior index\n" in out
    out = run("--sample mayer-gavin --report chart").out
    assert re.search(r"abil\S*[~ ]PM - int\S*~PM", out) and len(out.splitlines()) <= 60


@pytest.mark.parametrize("alpha", [0.05, 1])
def test_the_chart_is_one_page_for_any_m(alpha):
    # Each of the larger correlations is just enough for one more stage.
    t = stats.t.isf(0.049 / 2 / (400 - 4 * np.arange(100)), 198)
    for r in (
        np.repeat(t / np.sqrt(t * t + 198), 4),
        np.random.default_rng(4).normal(0, 0.15, 50_000),
    ):
        out = run(f"- -n 200 --report chart -a {alpha}", " ".join(map(str, r))).out
        assert 10 < len(out.splitlines()) <= 60 and max(map(len, out.splitlines())) <= 80


def test_json_has_the_printouts_numbers():
    result = as_json("--sample larzelere -a .1 -a .09")
    first, second = result["analyses"]
    assert (
        result["correlations"][0].items()
        >= {"index": 1, "label": None, "r": -0.29, "n": 85}.items()
    )
    assert (
        first["stages"][0].items()
        >= {
            "tested": 15,
            "z": 2.71305,
            "t": 2.783,
            "critical_r": 0.2921,
            "significant": [2, 3, 6, 8],
        }.items()
    )
    assert first["per_test"] == {"z": 1.64485, "t": 1.663, "critical_r": 0.1796}
    assert (first["equivalent_per_test_alpha"], second["alpha"]) == (0.0125, 0.09)


def test_csv_has_a_row_for_each_correlation_and_alpha():
    header, *rows = csv.reader(io.StringIO(run("--sample larzelere -a .1 -a .05 --format csv").out))
    assert header == ["index", "label", "r", "n", "alpha", "significant", "stage"]
    assert (len(rows), rows[4], rows[19]) == (
        30,
        ["5", "", "-0.28", "85", "0.1", "true", "3"],
        ["5", "", "-0.28", "85", "0.05", "false", ""],
    )
    header, row = csv.reader(
        io.StringIO(run("- -n 30 --report compare --procedure holm rom --format csv", ".6").out)
    )
    assert header[5:] == ["p", "holm_p", "holm_rejected", "rom_p", "rom_rejected"]
    assert (float(row[6]), row[7:]) == (pytest.approx(0.000457055), ["true", "", "true"])


@pytest.mark.parametrize(
    "flags",
    [
        "--format html",
        "--format json --raw",
        "--title T",
        "--report 1986 --exact",
        "--procedure holm",
        "--report compare --seed 1",
        "--report compare --procedure holmes",
        "--report compare --format csv --title T",
        "--replications 5",
    ],
)
def test_a_flag_that_cannot_apply_is_an_error(flags):
    status, out, err = run(f"--sample cable {flags}")
    assert (status, out) == (2, "") and re.findall(r"--\w+", flags)[-1] in err
