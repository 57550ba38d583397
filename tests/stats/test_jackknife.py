"""Check the leave-one-out warnings against deleting each case and asking SciPy."""

import re
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import call, read
from threadpoolctl import ThreadpoolController

from familywise import compare, multistage_test, read_family
from familywise.stats import jackknife, resampling, weighted
from familywise.stats.ranks import compute_tau_without_each

TESTS = {"pearson": stats.pearsonr, "spearman": stats.spearmanr, "kendall": stats.kendalltau}


def correlate(cases, coefficient="pearson"):
    """Return the coefficient of the first two columns, holding the others constant."""
    cases = cases[~np.isnan(cases).any(axis=1)]
    if np.ptp(cases[:, :2], axis=0).min() == 0:
        return np.nan
    if coefficient == "kendall":
        return stats.kendalltau(*cases.T).statistic
    if coefficient == "spearman":
        cases = stats.rankdata(cases, axis=0)
    fitted = np.column_stack([np.ones(len(cases)), cases[:, 2:]])
    residuals = cases[:, :2] - fitted @ np.linalg.lstsq(fitted, cases[:, :2], rcond=None)[0]
    return np.corrcoef(residuals.T)[0, 1]


def delete_each(cases, coefficient="pearson"):
    return np.array([correlate(np.delete(cases, i, 0), coefficient) for i in range(len(cases))])


def make_outlier_data(n=30):
    data = pd.DataFrame(np.random.default_rng(4).normal(size=(n, 3)), columns=["x", "y", "z"])
    data.loc[11, ["x", "y"]] = 9
    return data.round(3)


def make_shared_spread(seed, n=100, k=6):
    rng = np.random.default_rng(seed)
    scores = rng.normal(size=(n, k)) * np.exp(0.6 * rng.normal(size=(n, 1)))
    return np.digitize(scores, [-1.5, -0.5, 0.5, 1.5]) + 1.0


@pytest.mark.parametrize(("n", "levels"), [(3, 9), (8, 2), (17, 4), (33, 1000)])
def test_tau_without_each_case(n, levels):
    rng = np.random.default_rng(n)
    cases = rng.integers(levels, size=(n, 2)).astype(float)
    cases[5::7] = np.nan
    ranks = np.nan_to_num(stats.rankdata(cases, "min", axis=0, nan_policy="omit") - 1, nan=n)
    x, y = ranks.T.astype(np.int32)[:, None]
    expected = np.nan_to_num(delete_each(cases, "kendall"))
    assert compute_tau_without_each(x, y)[0] == pytest.approx(expected)


@pytest.mark.parametrize("has_gaps", [False, True])
@pytest.mark.parametrize(("coefficient", "q"), [("pearson", 0), ("pearson", 2), ("kendall", 0)])
def test_every_deciding_case_is_found(coefficient, q, has_gaps):
    rng = np.random.default_rng(q)
    found = 0
    for _ in range(3):
        cases = rng.standard_t(2, size=(14, 3 + q)).round(1)
        if has_gaps:
            cases[[2, 5, 9], [0, 1, 2]] = np.nan
        control = range(4, 4 + q)
        family = read_family(cases, shape="raw", coefficient=coefficient, control=control)._family
        deciding = dict(jackknife.Jackknife(family).find_deciding_cases(np.arange(3)))
        for pair, (i, j) in enumerate([(0, 1), (0, 2), (1, 2)]):
            r = family.r[pair]
            without = delete_each(cases[:, [i, j, *range(3, 3 + q)]], coefficient)
            assert (pair in deciding) == (min(without / r) < 0.5)
            if pair in deciding:
                assert without[deciding[pair]] == pytest.approx(without[np.argmin(without / r)])
                found += 1
    assert found


@pytest.mark.parametrize("flags", ["", "--report apa", "--report compare --procedure fdr-bh"])
def test_one_case_gives_one_warning_with_its_line(flags):
    data = make_outlier_data()
    r, r_without = data.x.corr(data.y), data.drop(11).x.corr(data.y)
    notes = call(f"- {flags}", data.to_csv(index=False)).err.splitlines()
    (warning,) = [note for note in notes if "romano-wolf" in note or "skewed" in note]
    assert warning.startswith("note: one case decides the verdict on x - y. Without line 13, r is")
    shown = map(float, re.search(r"r is (\S+) instead of (\S+)\.", warning).groups())
    assert list(shown) == pytest.approx([r_without, r], abs=0.005)


def test_the_line_is_right_after_gaps_controls_and_groups():
    data = make_outlier_data(60).assign(g=["a", "b"] * 30)
    data.loc[3, "z"] = data.loc[5, "x"] = np.nan
    family = read(data.to_csv(index=False), control=["z"], by="g")
    (case,) = jackknife.Jackknife(family).find_deciding_cases(np.array([1]))
    assert family.variables.describe_case(case.row) == "line 13"
    expected = correlate(data.drop(11).query("g == 'b'")[["x", "y", "z"]].to_numpy())
    assert jackknife.Jackknife(family).compute_r_without(case) == pytest.approx(expected)


@pytest.mark.parametrize("coefficient", TESTS)
def test_a_case_that_holds_all_the_variation_decides(coefficient):
    data = pd.DataFrame({"x": np.arange(40) == 7, "y": np.isin(range(40), [7, 20])}).astype(int)
    family = read_family(data, shape="raw", coefficient=coefficient)
    (warning,) = compare(family, procedures=["holm"]).cautions
    assert "one case decides" in warning and "8, " in warning and "cannot be computed" in warning


def test_one_case_among_many_is_not_missed_by_sampling():
    cases = np.random.default_rng(1).normal(size=(30_000, 2))
    cases[23_456] = 60
    assert "23457" in multistage_test(read_family(cases, shape="raw")).cautions[0].replace(",", "")


def test_the_optimistic_test_is_named_exactly_when_the_rule_says():
    pairs = list(zip(*np.triu_indices(6, 1)))
    outcomes = set()
    for seed in range(40):
        cases = make_shared_spread(seed)
        if seed % 4 == 0:  # This true correlation passes either test.
            cases[:70, 1] = cases[:70, 0]
        family = read_family(cases, shape="raw")
        result = compare(family, procedures=["holm"])
        if not result.rejected["holm"]:
            assert not result.cautions
            continue
        without = np.array([np.corrcoef(np.delete(cases, i, 0).T) for i in range(100)])
        variance = np.array([99 * np.arctanh(without[:, i, j]).var() for i, j in pairs])
        p = 2 * stats.t.sf(abs(np.arctanh(family.r)) / np.sqrt(variance), 98)
        level = 0.05 / (15 - len(result.rejected["holm"]))
        failed = [family.label(index) for index in result.rejected["holm"] if p[index - 1] > level]
        is_expected = bool(np.mean(variance * 97) > 1.2 and failed)
        assert len(result.cautions) == is_expected
        if is_expected:
            assert f"So {', '.join(failed)} may be" in result.cautions[0]
            assert result.cautions[0].endswith("--procedure romano-wolf")
        outcomes.add(is_expected)
    assert outcomes == {True, False}


def test_only_romano_wolf_escapes_the_warning_on_optimism():
    family = read_family(make_shared_spread(4), shape="raw")

    def get_warnings(*procedures, **keywords):
        result = compare(family, procedures=procedures, resamples=999, seed=1, **keywords)
        return " ".join(result.cautions)

    assert "too optimistic" in get_warnings("westfall-young")
    assert "intervals are too narrow" in get_warnings("holm", intervals=True)
    assert "Go by romano-wolf" in get_warnings("holm", "romano-wolf")
    assert not get_warnings("romano-wolf")


def test_a_warning_is_the_last_thing_on_the_screen_when_the_report_goes_to_a_file():
    make_outlier_data().to_csv("data.csv", index=False)
    # The name of the file draws a note of its own, after the report has been written.
    notes = call("data.csv -o report.htm").err.splitlines()
    assert "plain text" in notes[-3] and "--report apa" in notes[-2]
    assert "one case decides" in notes[-1]
    dialogue = call("-o other.htm", "", 30, 2, "data.csv", ".05", "N").err.splitlines()
    assert "one case decides" in dialogue[-1]


def test_kendalls_test_of_few_tied_cases_is_approximate():
    tied = pd.DataFrame({"x": [1, 1, 1, 2, 2, 2], "y": [1, 1, 1, 2, 2, 2]})
    result = compare(read_family(tied, shape="raw", coefficient="kendall"), procedures=["holm"])
    assert result.p[0] == pytest.approx(stats.kendalltau(tied.x, tied.y).pvalue)
    assert "with ties and fewer than 10 cases" in result.cautions[0]
    untied = pd.DataFrame({"x": [1, 2, 3, 4, 5, 7], "y": [2, 3, 5, 7, 8, 9]})
    assert not compare(read_family(untied, shape="raw", coefficient="kendall")).cautions


@pytest.mark.parametrize("has_gaps", [False, True])
@pytest.mark.parametrize(
    ("coefficient", "q"),
    [("pearson", 0), ("pearson", 3), ("spearman", 0), ("spearman", 3), ("kendall", 0)],
)
def test_a_weighted_resample_equals_the_drawn_rows(coefficient, q, has_gaps):
    rng = np.random.default_rng(2)
    cases = rng.normal(size=(25, 4 + q)).round(1) + 1000
    if q:
        cases[:, -1] = np.arange(25) == 3  # constant in many resamples
    if has_gaps:
        cases[:, :2][rng.random((25, 2)) < 0.2] = np.nan
    first, second = np.triu_indices(4, 1)
    drawn = rng.integers(25, size=(6, 25))
    correlator = weighted.WeightedCorrelator(coefficient, cases.T.copy(), first, second, q)
    expected = [
        [
            correlate(cases[rows][:, [i, j, *range(4, 4 + q)]], coefficient)
            for i, j in zip(first, second)
        ]
        for rows in drawn
    ]
    assert correlator.correlate(drawn) == pytest.approx(np.array(expected))


def test_romano_wolf_with_gaps_and_controls_against_a_plain_loop():
    rng = np.random.default_rng(3)
    cases = rng.normal(size=(40, 4)) + 0.7 * rng.normal(size=(40, 1))
    cases[:18, 0] = cases[35:, 1] = np.nan
    columns = [[0, 1, 3], [0, 2, 3], [1, 2, 3]]
    weights = np.sqrt([np.isfinite(cases[:, pair]).all(axis=1).sum() - 2 for pair in columns])
    z = np.arctanh([correlate(cases[:, pair]) for pair in columns])
    samples = cases[
        np.random.default_rng(np.random.SeedSequence([1, 1])).integers(40, size=(300, 40))
    ]
    drawn = np.arctanh([[correlate(sample[:, pair]) for pair in columns] for sample in samples])
    order = np.argsort(-abs(z) * weights)
    observed, drawn = (abs(z) * weights)[order], (abs(drawn - z) * weights)[:, order]
    hits = np.array([np.sum(drawn[:, rank:].max(axis=1) >= observed[rank]) for rank in range(3)])
    expected = np.maximum.accumulate((1 + hits) / 301)[np.argsort(order)]

    family = read_family(cases, shape="raw", control=[4])
    result = compare(family, procedures=["romano-wolf"], resamples=300, seed=1)
    assert result.adjusted_p["romano-wolf"] == pytest.approx(np.maximum(expected, result.p))


def test_a_pair_with_few_cases_is_named_when_it_costs_romano_wolf_a_finding():
    rng = np.random.default_rng(1)
    data = pd.DataFrame(rng.normal(size=(200, 3)) + rng.normal(size=(200, 1)), columns=list("xyz"))
    data.loc[5:, "z"] = np.nan
    keywords = {"procedures": ["romano-wolf"], "resamples": 199, "seed": 1}
    (warning,) = compare(data, **keywords).cautions
    assert "too few cases to resample x - z, y - z" in warning and "--exclude" in warning
    result = compare(read_family(data, exclude="z"), **keywords)
    assert result.rejected["romano-wolf"] == [1] and not result.cautions


def test_resampling_does_not_make_an_interval_sound():
    keywords = {"procedures": ["romano-wolf"], "resamples": 199, "seed": 1}
    result = compare(make_outlier_data(), unadjusted_intervals=True, **keywords)
    assert not result.rejected["romano-wolf"] and result.intervals[0][0] > 0
    assert "intervals are too narrow" in result.cautions[0]


def test_resampling_uses_one_thread_and_needs_no_library_for_that(monkeypatch):
    def count_threads():
        return {
            pool["num_threads"] for pool in ThreadpoolController().select(user_api="blas").info()
        }

    def resample():
        seen = []
        result = compare(
            make_outlier_data(),
            procedures=["westfall-young"],
            resamples=99,
            seed=1,
            progress=lambda _: seen.append(count_threads()),
        )
        return result.adjusted_p, seen[-1]

    resampling._find_thread_pools.cache_clear()
    with ThreadpoolController().limit(limits=2, user_api="blas"):
        before = count_threads()
        adjusted_p, during = resample()
        assert during == {1} and count_threads() == before
        monkeypatch.setitem(sys.modules, "threadpoolctl", None)
        resampling._find_thread_pools.cache_clear()
        assert resample() == (adjusted_p, before)
    resampling._find_thread_pools.cache_clear()
