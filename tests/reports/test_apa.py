"""What the APA table and its paragraph say. Expected values are R's or SciPy's."""

import json
import re
from collections import Counter
from pathlib import Path

import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made import cases, entries_by_scipy, entries_in, in_one_line, printed
from support import REFERENCE, ROOT, call

from familywise.stats.procedures import ALL_PROCEDURES
from printers.registry import FORMATS
from printers.reports.apa import format_r
from printers.reports.verdicts import CITATIONS

SURVEY = (REFERENCE / "survey.csv").read_text()
SIMULATED = (ROOT / "data/simulated.csv").read_text()


def make_csv(**variables):
    """Return raw data as CSV, given each variable's values separated by spaces."""
    rows = zip(*(values.split() for values in variables.values()))
    return "".join(",".join(row) + "\n" for row in [variables, *rows])


def print_apa(source, flags=""):
    """Return the APA report with its line breaks and runs of spaces as single spaces."""
    return in_one_line(printed(source, f"--report apa {flags}").out)


def test_the_table_is_psychs():
    """psych::describe and psych::corr.test, whose p above the diagonal are Holm's."""
    table = print_apa(SIMULATED)
    assert table.startswith("Table 1 Descriptive Statistics and Correlations")
    assert (
        "1. Sleep 6.93 0.96 — "
        "2. Stress 19.92 5.91 −.48*** — "
        "3. Well-being 49.88 9.34 .47*** −.52*** — "
        "4. Exercise 3.92 1.53 .06 −.07 .25 — "
        "5. Screen time 4.52 1.47 −.17 .21 −.24 −.15 — "
        "6. Study hours 14.78 5.21 −.04 .12 −.04 .10 −.26 — "
        "7. Exam score 65.12 10.26 .13 −.13 .14 .22 −.34** .48*** — "
        "Note. N = 120. Two-tailed tests of Pearson correlations. The family has m = 21"
    ) in table
    assert "* adjusted p < .05. ** adjusted p < .01. *** adjusted p < .001." in table
    assert "Five were significant after correction: Stress with Well-being, r(118) = −.52," in table
    assert table.endswith("and Screen time with Exam score, r(118) = −.34, adjusted p = .002.")


def test_a_wide_table_goes_on_in_blocks_with_its_points_in_line():
    frame = cases(30)
    text = printed(frame, "--report apa").out
    assert entries_in(text) == Counter(entries_by_scipy(frame).values())
    assert max(map(len, text.splitlines())) <= 80
    for block in text.split("Note.")[0].split("Variable ")[1:]:
        rows = [line for line in block.splitlines() if "item" in line]
        points = [{match.start() for match in re.finditer(r"\.\d", row)} for row in rows]
        assert all(row_points <= points[-1] for row_points in points)


def test_past_a_dozen_the_paragraph_counts():
    significant = [entry for entry in entries_by_scipy(cases(12)).values() if "*" in entry]
    negative = sum("−" in entry for entry in significant)
    assert (
        f"Of these, {len(significant)} were significant after correction, "
        f"{len(significant) - negative} positive and {negative} negative"
    ) in print_apa(cases(12))


@pytest.mark.parametrize(
    ("flags", "entries", "words"),
    [
        ("", ".60** 2 .39 3 .10", "r(28) = .60, adjusted p = .0014."),
        ("-a .1 -a .05", ".60** 2 .39* 3 .10", "* adjusted p < .10. ** adjusted p < .05."),
        ("--procedure none", ".60*** 2 .39* 3 .10", "The p values are not adjusted"),
        ("--procedure fdr-bh", ".60** 2 .39* 3 .10", "the false discovery rate at .05"),
        ("--procedure rom", ".60** 2 .39 3 .10", "r(28) = .60, unadjusted p < .001"),
        ("--family-size 200", ".60 2 .39 3 .10", "m = 200 correlations, of which 3 are given"),
    ],
)
def test_stars_follow_the_procedure_and_the_levels(flags, entries, words):
    """p = .000457, .0331 and .599; Holm's are .00137, .0663 and .599."""
    table = print_apa(".60 .39 .10", f"-n 30 {flags}")
    assert f"1 {entries} Note." in table and words in table


def test_every_procedure_has_a_citation():
    assert set(CITATIONS) == set(ALL_PROCEDURES)


@pytest.mark.parametrize("names", ["abc", "cba", "bca"])
def test_a_mark_moves_with_its_cell(names):
    r = {"ab": "-.60", "ac": ".10", "bc": ".39"}
    rows = [["", *names]]
    for a in names:
        rows.append([a, *(r.get(a + b, r.get(b + a, "1")) for b in names)])
    table = print_apa("\n".join(map(",".join, rows)), "-n 30")
    assert re.findall(r"\S+\*", table.split("Note.")[0]) == ["−.60**"]
    assert re.search("One was significant after correction: (a with b|b with a),", table)


@given(st.floats(-1, 1), st.integers(0, 3))
def test_a_coefficient_is_never_shown_as_what_it_is_not(r, stars):
    text = format_r(r, stars)
    shown = float(text.replace("−", "-"))
    assert re.fullmatch(r"−?(\.\d{2,}|1\.00)", text) and abs(shown - r) <= 0.005 + 1e-12
    assert (abs(shown) == 1) == (abs(r) == 1)
    if shown == 0:
        assert "−" not in text
        assert stars == 0 or abs(r) < 1e-12


@pytest.mark.parametrize("report", ["apa", "table"])
def test_an_r_below_one_is_not_shown_as_perfect(report):
    table = printed(make_csv(x="1 2 3 4 5 6", y="10 20 30 40 50 61"), f"--report {report}").out
    assert " .9999***" in table and "1.00*" not in table


def test_an_adjusted_p_near_alpha_is_on_its_own_side():
    assert "adjusted p = .04997." in print_apa(".36105", "-n 30")
    assert "None was significant" in print_apa(".361", "-n 30")


def test_intervals_are_simultaneous_and_the_note_explains_a_disagreement():
    table = print_apa(".60 .42 .10", "-n 30 --intervals")
    assert "1 .60** [.22, .82] 2 .42* [−.02, .72] 3 .10 [−.35, .51]" in table
    assert "simultaneous 95% confidence" in table and "include 0 where it is significant" in table
    assert "0 where" not in print_apa(".60 .39 .10", "-n 30 --intervals")
    # p = .0503, and the lower limit is -.0006.
    assert "0 where" not in print_apa(".3605", "-n 30 --intervals")
    assert "simultaneous 90% confidence" in print_apa(".6", "-n 30 --intervals -a .01 -a .1")


def test_the_end_of_an_interval_is_not_rounded_to_zero_or_one():
    """tanh(atanh(r) + c(-1, 1) * asinh(qt(.975, 28) / sqrt(28)))"""
    assert "[−.003, .64]" in print_apa(".358", "-n 30 --intervals")
    assert "[.998, .9995]" in print_apa(".999", "-n 30 --intervals")


def test_groups_have_panels_and_one_family():
    x, y = "1 2 3 4 5 6 " * 2, "2 1 4 3 6 5 6 4 5 2 3 1"
    table = print_apa(make_csv(g="1 " * 6 + "2 " * 6, x=x, y=y), "--by g")
    assert re.search(r"g: 1 \(n = 6\) .* \.83\* — g: 2 \(n = 6\) .* −\.89\* — Note", table)
    assert "Groups have n = 6." in table and "All groups form one family of m = 2" in table
    assert "x with y (g: 2), r(4) = −.89, adjusted p = .038; and" in table


def test_controls_are_named_and_cost_degrees_of_freedom():
    data = make_csv(x="1 2 3 4 5 6 7 8", y="2 1 4 3 6 5 8 9", z="3 1 2 6 4 9 5 7")
    table = print_apa(data, "--control z")
    assert "partial Pearson correlations controlling for z." in table
    assert "partial r(5) = .93, adjusted p = .003." in table


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--coefficient spearman", "rs(6) = .73, adjusted p = .040"),
        ("--coefficient kendall", "τ = .62, n = 8, adjusted p = .047"),
        (
            "--coefficient spearman --alternative greater",
            "One-tailed tests (for a positive correlation) of Spearman",
        ),
    ],
)
def test_the_coefficient_and_the_tails_are_named(flags, words):
    assert words in print_apa(make_csv(x="1 2 2 3 4 4 4 5", y="1 1 2 3 2 4 4 3"), flags)


def test_n_has_a_column_where_it_differs():
    table = print_apa(SURVEY, "--columns stress,sleep,income")
    assert "Variable n M SD 1 2 3" in table and "N = 67 to 72;" in table
    assert "stress with sleep, r(65) = −.45" in table
    assert "Variable M SD 1 2 3" in print_apa(SURVEY, "--columns stress,sleep,income --listwise")


def test_a_rectangle_keeps_its_shape_and_describes_both_sides():
    table = print_apa(SIMULATED, "--columns Sleep,Stress --against 'Exam score,Exercise'")
    assert "Variable M SD Exam score Exercise" in table
    assert "Stress 19.92 5.91 −.13 −.07 M 65.12 3.92 SD 10.26 1.53 Note." in table


def test_means_come_from_a_source_table_and_a_missing_value_is_explained():
    source = "Variable,M,SD,1,2,3\n1. a,0.5,0.25,-\n2. b,-12,3,.5,-\n3. c,-0.001,1,NA,-.001,-"
    table = print_apa(source, "-n 50")
    assert "1. a 0.50 0.25 — 2. b −12.00 3.00 .50*** — 3. c 0.00 1.00 NA .00 —" in table
    assert "not counted in m: a - c. NA = not available." in table


def test_a_list_with_a_missing_value_keeps_its_numbers():
    table = print_apa(".1 NA .7", "-n 30")
    assert "- 1 .10 3 .70*** Note." in table and "correlation 3, r(28) = .70" in table


@pytest.mark.parametrize(
    ("name", "write"), [("a.sav", pyreadstat.write_sav), ("a.dta", pyreadstat.write_dta)]
)
def test_labels_stand_for_names_if_short_and_distinct(name, write):
    labels = ["Trait anxiety", "Very long " * 7, "Twice", "Twice", None]
    write(cases(list("abcde")), name, column_labels=labels)
    table = call(f"{name} --report apa").out
    assert re.findall(r"(?m)^\d\. (\D+?) +\d", table) == ["Trait anxiety", *"bcde"]
    assert "Trait anxiety with b," in in_one_line(table)


@pytest.mark.parametrize("file_format", ["json", "csv"])
def test_its_records_are_those_of_compare(file_format):
    compare_flags = "--report compare --procedure holm -a .05 -a .01 -a .001"
    apa_records = printed(SURVEY, f"--report apa --format {file_format}").out
    assert apa_records == printed(SURVEY, f"{compare_flags} --format {file_format}").out


def read_back(name):
    done = call(f"{name} --report apa --format json")
    assert done.status == 0, done.err
    return json.loads(done.out)["correlations"]


@pytest.mark.parametrize(
    ("count", "flags", "file_format"),
    [
        (4, "--report table", "text"),
        *(
            (count, flags, file_format)
            for count, flags in [
                (4, "--report apa"),
                (7, "--report apa --intervals"),
                (30, "--report apa"),
                (20, "--report table"),
            ]
            for file_format in ("docx", "html", "latex", "markdown")
        ),
    ],
)
def test_our_reader_reads_our_table_back(count, flags, file_format):
    frame, name = cases(count), f"t.{FORMATS[file_format].extension}"
    printed(frame, f"{flags} --format {file_format} -o {name}")
    Path("in.csv").unlink()
    pairs = {(pair["first"], pair["second"], pair["r"], pair["n"]) for pair in read_back(name)}
    r = frame.corr().round(2)
    assert pairs == {(a, b, r[a][b], len(frame)) for a, b in entries_by_scipy(frame)}
