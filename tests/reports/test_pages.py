"""The compare and chart reports: their numbers as printed, and what they say was tested."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import REFERENCE, ROOT, read

from familywise import compare, read_family
from familywise.analysis import Analysis
from familywise.family import set_sample_size
from printers import number_formats
from printers.layout import Style
from printers.registry import REPORTS, load_layout

SURVEY = (REFERENCE / "survey.csv").read_text()
# Chi-square, df and p from psych::cortest.bartlett(cor(na.omit(survey[1:5])), 62).
BARTLETT = (46.7414466385, 10, 1.05220434431e-06)


def print_report(text, n=None, report="compare", alpha=0.05, intervals=False, **flags):
    """Return a text report as one line, after checking that it fits the page and has no NaN."""
    family = read(text, **flags)
    if n:
        family = set_sample_size(family, n)
    plan = REPORTS[report].plan._replace(intervals=intervals)
    analysis = Analysis(family, plan)
    layout = load_layout(REPORTS[report], "text")(family, plan, analysis.p_values, Style())
    layout.add(analysis.run(alpha))
    whole = "".join(layout.render())
    assert max(map(len, whole.splitlines())) <= 80 and "nan" not in whole.split()
    return " ".join(whole.split())


def test_a_p_too_small_for_a_double_is_a_bound():
    assert "1 .90 2000 < 1e-300 2 .50 2000 5.5e-127" in print_report(".9 .5 .1", 2000)


def test_a_p_near_alpha_has_more_digits():
    assert "30 .050005" in print_report(".361", 30) and "30 .04997" in print_report(".36105", 30)


@given(st.floats(0.999, 1.001), st.sampled_from([0.05, 0.001, 0.025, 2e-6]))
def test_a_printed_p_is_on_its_own_side_of_alpha(factor, alpha):
    p = alpha * factor
    assert np.sign(float(number_formats.format_p_value(p, [alpha])) - alpha) == np.sign(p - alpha)
    relation, digits = number_formats.format_p_for_prose(p, [alpha]).split()
    if relation == "<":
        assert p < float(digits)
    elif relation == ">":
        assert p > float(digits)
    else:
        assert (float(digits) <= alpha) == (p <= alpha)


@pytest.mark.parametrize("report", ["compare", "chart"])
def test_an_r_below_one_is_not_shown_as_perfect(report):
    assert "-.99999 " in print_report("-.99999 .1", 30, report)
    shown = [number_formats.format_coefficient(r, 2) for r in (0.999868, -1 + 1e-12, 1, 0.994)]
    assert shown == [".9999", "-.999999", "1.00", ".99"]


@pytest.mark.parametrize("report", ["compare", "chart"])
@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({}, "Two-tailed tests of Pearson correlations."),
        ({"coefficient": "kendall", "listwise": True}, "of Kendall (tau-b) correlations."),
        ({"alternative": "less", "listwise": True}, "(for a negative correlation)"),
        ({"coefficient": "spearman", "control": ["age"]}, "Spearman correlations controlling for"),
        ({"by": "site"}, "within each group of site, with all groups in one family."),
    ],
)
def test_a_report_says_what_it_tested(report, flags, words):
    assert words in print_report(SURVEY, report=report, **flags)


@pytest.mark.parametrize("alpha", [0.05, 0.7])
def test_the_charts_critical_r_for_one_tail_and_controls(alpha):
    t = stats.t.ppf(alpha, 26)
    chart = print_report(".1", 30, "chart", alpha, alternative="less", controlled=2)
    assert f"critical r {number_formats.format_fixed(t / (t * t + 26) ** 0.5, 3)}" in chart


def test_intervals_are_shown_and_explained():
    shown = print_report(".60 .42 .10", 30, intervals=True)
    assert "2 .42 -.0167 .7221" in shown and "can include 0 where" in shown


def test_bartletts_test_is_psychs():
    flags = {"columns": ["1-5"], "listwise": True}
    overall = compare(read_family(REFERENCE / "survey.csv", **flags)).overall
    assert (overall.chi_square, overall.df, overall.p) == pytest.approx(BARTLETT, rel=1e-9)
    assert f"chi-square = {BARTLETT[0]:.2f} on 10 df" in print_report(SURVEY, **flags)


@pytest.mark.parametrize(
    "flags",
    [
        {"listwise": False},
        {"coefficient": "spearman"},
        {"control": "age"},
        {"by": "site"},
        {"against": "age"},
        {"family_size": 50},
    ],
)
def test_where_there_is_no_overall_test(flags):
    assert not compare(read_family(REFERENCE / "survey.csv", **{"listwise": True, **flags})).overall


def test_resampling_is_suggested_only_where_it_could_gain():
    advice = "may find more"
    assert advice in print_report((ROOT / "data/mayer-gavin.csv").read_text())
    by_chance = pd.DataFrame(np.random.default_rng(1).normal(size=(40, 30))).add_prefix("v")
    assert compare(by_chance).condition_index > 30
    assert advice not in print_report(by_chance.to_csv(index=False))
    all_found = print_report(",a,b,c\na,1\nb,.95,1\nc,.95,.95,1", 100)
    assert "index is 58.00" in all_found and advice not in all_found
