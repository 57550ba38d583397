"""Check the confidence intervals against R and against the tests that they come from."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import REFERENCE, call, called_json

from familywise import InputError, compare, read_family

SURVEY = REFERENCE / "survey.csv"


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("coefficient", ["pearson", "kendall"])
def test_an_interval_excludes_0_only_when_bonferronis_test_rejects(coefficient, alternative):
    rng = np.random.default_rng(1)
    verdicts = set()
    for n in (6, 15, 30, 60):
        cases = (rng.normal(size=(n, 8)) + rng.normal(size=(n, 1))) * ([1, -1] * 4)
        cases[:, :4] = cases[:, :4].round()
        cases[1, 2] = np.nan
        family = read_family(cases, shape="raw", coefficient=coefficient, alternative=alternative)
        result = compare(family, procedures=["bonferroni"], intervals=True)
        for index, (low, high) in enumerate(result.intervals, 1):
            is_rejected = index in result.rejected["bonferroni"]
            assert is_rejected == (low >= 0 or high <= 0)
            verdicts.add(is_rejected)
    assert verdicts == {True, False}


def test_kendalls_interval_uses_the_exact_critical_tau():
    # Tables give .511 (23/45) as the two-tailed critical tau at .05 for ten cases.
    (limits,) = compare(read_family([0.6], 10, coefficient="kendall"), intervals=True).intervals
    assert limits == pytest.approx(np.tanh(np.arctanh(0.6) + np.arctanh([-23 / 45, 23 / 45])))
    # No order of four cases is significant.
    few = read_family([1, 0.33], 4, shape="list", coefficient="kendall")
    assert compare(few, intervals=True).intervals == [(-1, 1)] * 2


def test_unadjusted_intervals_are_those_of_cor_test():
    flags = f"{SURVEY} --columns stress,sleep,income --unadjusted-intervals"
    intervals = called_json(flags)["analyses"][0]["intervals"]
    in_r = [[-0.624823510282, -0.238221692989], [-0.0965687550444, 0.3583863709694]]
    assert np.array(intervals[:2]) == pytest.approx(np.array(in_r))
    assert call(f"{flags} --format csv").out.splitlines()[0].endswith("low,high")

    family = read_family(SURVEY, columns=["stress", "sleep", "income"], alternative="less")
    result = compare(family, alpha=0.1, unadjusted_intervals=True)
    assert result.intervals[0] == pytest.approx((-1, -0.316443181496))


@pytest.mark.parametrize("coefficient", ["spearman", "kendall"])
def test_an_unadjusted_interval_of_ranks_is_that_of_a_family_of_one(coefficient):
    three = read_family(SURVEY, columns=["mood", "worry", "age"], coefficient=coefficient)
    one = read_family(SURVEY, columns=["mood", "worry"], coefficient=coefficient)
    expected = compare(one, intervals=True).intervals[0]
    assert compare(three, unadjusted_intervals=True).intervals[0] == pytest.approx(expected)


def test_kendalls_interval_allows_for_ties():
    data = pd.read_csv(SURVEY)[["mood", "worry"]].dropna()
    tau, p = stats.kendalltau(data.mood, data.worry)
    critical = abs(tau) * stats.norm.isf(0.025) / stats.norm.isf(p / 2)
    (limits,) = compare(read_family(data, coefficient="kendall"), intervals=True).intervals
    assert limits == pytest.approx(np.tanh(np.arctanh(tau) + np.arctanh([-critical, critical])))


@pytest.mark.parametrize("report", ["apa", "table", "compare", "compare --format svg"])
def test_a_report_says_which_kind_of_interval_it_shows(report):
    done = call(f"- -n 30 --report {report} --unadjusted-intervals", ".60 .39 .10")
    text = " ".join(done.out.split())
    assert "not adjusted" in text and "imultaneous" not in text and "together" not in text
    assert "interval" not in done.err


def test_only_one_kind_of_interval_can_be_chosen():
    assert "not both" in call("- -n 30 --intervals --unadjusted-intervals", ".6").err
    refusal = call("- -n 30 --report chart --unadjusted-intervals", ".6").err
    assert "no place for --unadjusted-intervals" in refusal
    with pytest.raises(InputError, match="not both"):
        compare([0.6], 30, intervals=True, unadjusted_intervals=True)
