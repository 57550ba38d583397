"""A warning is given only when it affects a verdict, and it says what to do."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import call, read

from familywise import compare, multistage_test, read_family
from familywise.analysis import OWN_N, Analysis, Plan

NORMAL = np.random.default_rng(1).normal(size=(80, 4))
RELATED = NORMAL[:, :2] + NORMAL[:, 2:3]
SKEWED = pd.DataFrame({"pay": np.exp(RELATED[:, 0]), "age": RELATED[:, 1], "z": NORMAL[:, 3]})
RARE = pd.DataFrame({"x": RELATED[:, 0] > 1.5, "y": RELATED[:, 0] > 1.3}).astype(int)


def get_cautions(source, n=None, procedures=("holm",), **flags):
    family = read_family(source, n, **flags)
    return " | ".join(compare(family, procedures=procedures, resamples=99, seed=1).cautions)


def test_a_skewed_variable_of_a_significant_pair_is_named():
    notes = get_cautions(SKEWED)
    assert notes.startswith("the variable pay is skewed") and "So pay - age may be" in notes
    assert "--procedure romano-wolf, or with --coefficient spearman" in notes
    assert "--report compare --procedure" in multistage_test(SKEWED).cautions[0]


def test_the_hint_names_only_flags_that_work():
    assert "with --procedure romano-wolf," in get_cautions(SKEWED.mask(np.eye(80, 3) > 0))
    assert "with --procedure romano-wolf," in get_cautions(SKEWED, control="z")
    assert get_cautions(SKEWED, family_size=4).endswith("again with --coefficient spearman")
    assert get_cautions(SKEWED, 90).endswith("again with --coefficient spearman")
    assert "Go by romano-wolf" in get_cautions(SKEWED, procedures=["holm", "romano-wolf"])
    for flags in ({}, {"coefficient": "spearman"}, {"coefficient": "kendall"}):
        assert get_cautions(RARE, shape="raw", **flags).endswith(
            "Test again with --procedure romano-wolf"
        )


def test_no_note_where_skewness_bears_on_no_verdict():
    assert not get_cautions(SKEWED, columns=["pay", "z"])
    assert not get_cautions(SKEWED, coefficient="spearman")
    assert not get_cautions(SKEWED, procedures=["westfall-young"])
    assert not get_cautions(RELATED, shape="raw")


def test_a_milder_long_tail_is_named_in_a_small_sample_with_few_findings():
    x = np.r_[-4, np.linspace(-1.5, 1.5, 28), 4]
    assert 2 < stats.kurtosis(x) < 4
    others = np.linspace(-1, 1, 30)[:, None] + NORMAL[:30, [0, 1, 2, 3]] / 4
    data = pd.DataFrame(np.column_stack([x, others, np.arange(30) ** 1.5])).add_prefix("v")
    assert get_cautions(data, columns=["v0", "v1"]).startswith("the variable v0 is skewed")
    assert not get_cautions(data)
    assert not get_cautions(pd.concat([data] * 4), columns=["v0", "v1"])


def test_shape_is_judged_within_each_group():
    data = pd.DataFrame(np.vstack([RELATED, RELATED[:12] + 40]), columns=["x", "y"])
    assert "skewed" in get_cautions(data)
    assert "skewed" not in get_cautions(data.assign(g=["a"] * 80 + ["b"] * 12), by="g")


def test_a_variable_is_named_once_for_all_alphas():
    analysis = Analysis(read(SKEWED.to_csv(index=False)), Plan(OWN_N, ["holm"]))
    assert [len(analysis.run(alpha).cautions) for alpha in (0.1, 0.05, 0.01)] == [1, 0, 0]


@settings(max_examples=40)
@given(st.lists(st.tuples(st.floats(-0.6, 0.6), st.integers(20, 300)), min_size=2, max_size=12))
def test_what_the_smallest_n_loses_is_counted(rows):
    text = "x,y,r,n\n" + "".join(f"a{i},b{i},{r:.9f},{n}\n" for i, (r, n) in enumerate(rows))
    family = read(text)
    printed = Analysis(family, Plan("exact")).run(0.05)
    own = Analysis(family, Plan(None, ["holm"])).run(0.05).comparison.rejected["holm"]
    lost = len(own) - len(printed.stages.significant)
    notes = [note for note in printed.cautions if "own n" in note and "--report compare" in note]
    if lost:
        assert len(notes) == 1 and f", {lost} more" in notes[0]
    else:
        assert not notes


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_rounding_that_decides_names_its_pairs(alternative):
    # With n = 30 the critical r is .3610 for two tails, and .3061 for one.
    close, clear = (-0.36, -0.37) if alternative == "two-sided" else (-0.31, -0.32)
    notes = get_cautions({"a - b": -0.9, "c - d": close}, 30, alternative=alternative)
    assert "rounding decides the verdict on c - d:" in notes
    assert not get_cautions({"a - b": -0.9, "c - d": clear}, 30, alternative=alternative)
    assert not get_cautions({"a - b": -0.9, "c - d": close - 0.0001}, 30, alternative=alternative)


def test_rounding_that_decides_only_a_further_star_is_noted_if_that_level_was_asked_for():
    # -.42 lies within .005 of the critical r for .001, and far beyond that for .05.
    flags = "--sample jessor-females --report table"
    assert "rounding" not in call(flags).err
    assert "0.001, rounding decides the verdict on attitude" in call(f"{flags} -a .05 .001").err
    assert "0.05, rounding decides" in call("- -n 30 --report table", ".9 .36").err


def test_no_note_on_an_interval_that_the_table_does_not_show():
    # At .01, .47 passes Holm's test and its interval includes 0. The table has those for .05.
    flags = "- -n 30 --report apa --intervals"
    assert "interval" not in call(flags, ".9 .8 .4701234").err
    assert "interval includes 0" in call(f"{flags} -a .01", ".9 .8 .4701234").err


def test_a_bare_list_in_the_dialogue_gets_no_note():
    done = call("-o -", 2, 30, 3, ".9", ".36", ".05", "N")
    assert done.status == 0 and "Correlation 1 :" in done.out and "note" not in done.err


def test_a_printout_speaks_of_rounding_only_for_a_table():
    assert "c - d" in multistage_test({"a - b": 0.9, "c - d": 0.36}, 30).cautions[0]
    assert not multistage_test([0.9, 0.36], 30).cautions
    assert "correlation 2" in get_cautions([0.9, 0.36], 30)


@pytest.mark.parametrize(("resamples", "count"), [(18, 1), (19, 0)])
def test_too_few_resamples(resamples, count):
    family = read_family(RELATED, shape="raw")
    result = compare(family, procedures=["westfall-young"], resamples=resamples, seed=1)
    assert sum("--resamples" in note for note in result.cautions) == count
    assert len(result.rejected["westfall-young"]) == 1 - count


def test_spearmans_test_of_few_cases_is_approximate():
    family = read_family([0.9123456], 9, coefficient="spearman")
    assert "approximate. With --report compare" in multistage_test(family).cautions[0]
    assert "approximate" in compare(family).cautions[0]
    assert not compare(family, 10).cautions


def test_an_interval_that_disagrees_with_its_test_is_explained():
    result = compare([0.60, 0.42, 0.10], 30, procedures=["holm"], intervals=True)
    assert result.adjusted_p["holm"][1] == pytest.approx(0.0416977, rel=1e-5)
    assert result.intervals[1] == pytest.approx((-0.01667319, 0.72211894), rel=1e-5)
    assert "correlation 2 the interval includes 0" in result.cautions[0]


def test_intervals_hold_together():
    result = compare([0.60, 0.39, 0.10], 30, procedures=["holm"], intervals=True)
    expected = [[0.2248708, 0.820228], [-0.0525184, 0.7044938], [-0.3487601, 0.5114579]]
    assert np.array(result.intervals) == pytest.approx(np.array(expected), rel=1e-5)
    assert not result.cautions
    assert compare([0.5, 1], 3, unadjusted_intervals=True).intervals == [(-1, 1)] * 2
