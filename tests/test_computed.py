"""Coefficients of raw data, against R (the survey, and the small cases) and SciPy."""

import csv
import math
import shlex
from itertools import combinations, groupby

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import REFERENCE, read

from familywise import InputError, compare, read_family

with (REFERENCE / "survey-expected.tsv").open() as file:
    ROWS = list(csv.DictReader(file, delimiter="\t"))
SURVEY = {flags: list(rows) for flags, rows in groupby(ROWS, lambda row: row["flags"])}


def make_csv(text):
    """Turn columns that are written as `x 1 2; y 2 NA` into CSV."""
    columns = [column.split() for column in text.split(";")]
    return "\n".join(",".join(row) for row in zip(*columns))


def analyze_columns(text, **flags):
    """Return the family of these columns of raw data, and its comparison of procedures."""
    with open("cases.csv", "w") as file:
        file.write(make_csv(text))
    family = read_family("cases.csv", shape="raw", **flags)
    return family, compare(family, procedures=["holm", "bonferroni"])


@pytest.mark.parametrize("flags", SURVEY)
def test_the_survey_gives_what_r_gives(flags):
    words = shlex.split(flags)
    keywords = {
        flag[2:]: value.split(",") if "," in value else value
        for flag, value in zip(words[::2], words[1::2])
    }
    family = read_family(REFERENCE / "survey.csv", **keywords)
    result = compare(family, procedures=["holm"], intervals=True)
    assert family.m == len(SURVEY[flags])
    labels = [family.label(number) for number in range(1, family.m + 1)]
    for row in SURVEY[flags]:
        label = f"{row['first']} - {row['second']}"
        if row["group"]:
            label = f"{row['group']}: {label}"
        index = labels.index(label)
        ours = [
            family.pair_n[index],
            family.r[index],
            result.p[index],
            result.adjusted_p["holm"][index],
        ]
        expected = [float(row[key]) for key in ("n", "r", "p", "holm", "low", "high")]
        assert [*ours, *result.intervals[index]] == pytest.approx(expected, rel=1e-9, abs=0)


TIES = "x 1 2 2 3 4 4 4 5; y 1 1 2 3 2 4 4 3"
SIX = "x 1 2 3 4 5 6; y 2 1 4 3 6 5"
EIGHT = "x 1 2 3 4 5 6 7 8; y 2 1 4 3 6 5 8 9"
Z = "z 3 1 2 6 4 9 5 7"
GROUPS = "g 1 1 1 1 1 1 2 2 2 2 2 2; x 1 2 3 4 5 6 1 2 3 4 5 6; y 2 1 4 3 6 5 6 4 5 2 3 1"
SPEARMAN, KENDALL = {"coefficient": "spearman"}, {"coefficient": "kendall"}
# From public bug reports against other tools.
MISTAKES = {
    "Spearman by the shortcut": (TIES, SPEARMAN, {"r": [0.729574], "p": [0.0399555]}),
    "ranked before dropping rows": (
        "x 1 2 3 4 5 6 7 NA; y 2 1 NA NA 7 3 9 5",
        SPEARMAN,
        {"n": 5, "r": [0.8], "p": [0.104088]},
    ),
    "Spearman's p below what can be": ("x 1 2 3 4; y 2 3 5 9", SPEARMAN, {"p": [2 / 24]}),
    "Kendall's variance without ties": (TIES, KENDALL, {"r": [0.625], "p": [0.0474052]}),
    "normal p for the exact": (SIX, KENDALL, {"r": [0.6], "p": [0.136111]}),
    "p of 0 for tau of 1": ("x 1 2 3 4 5 6; y 1 2 3 4 5 6", KENDALL, {"p": [0.00277778]}),
    "control not taken from df": (
        f"{EIGHT}; {Z}",
        {"control": "z"},
        {"r": [0.9272], "p": [0.00264019]},
    ),
    "two controls": (
        f"{EIGHT}; {Z}; w 1 0 0 1 1 0 1 0",
        {"control": ["z", "w"]},
        {"r": [0.936619], "p": [0.00589842]},
    ),
    "row with a missing control kept": (
        f"{EIGHT}; z 3 1 NA 6 4 9 5 7",
        {"control": "z"},
        {"n": 7, "r": [0.929414], "p": [0.0072977]},
    ),
    "collinear control counted": (
        f"{EIGHT}; {Z}; v 7 3 5 13 9 19 11 15",
        {"control": ["z", "v"]},
        {"r": [0.9272], "p": [0.00264019], "note": "controls: v ("},
    ),
    "constant control counted": (
        f"{EIGHT}; {Z}; v 1 1 1 1 1 1 1 1",
        {"control": ["v", "z"]},
        {"r": [0.9272], "p": [0.00264019], "note": "controls: v ("},
    ),
    "tail ignores the sign": (
        "x 1 2 3 4 5 6; y 5 6 3 4 1 2",
        {"alternative": "less"},
        {"r": [-0.828571], "p": [0.0207813]},
    ),
    "the other tail": (
        "x 1 2 3 4 5 6; y 5 6 3 4 1 2",
        {"alternative": "greater"},
        {"p": [0.979219]},
    ),
    "every p halved": (
        f"{SIX}; z 6 4 5 2 3 1",
        {"alternative": "greater"},
        {"p": [0.0207813, 0.990577, 0.835638], "holm": [0.062344, 1, 1]},
    ),
    "groups pooled, or a family for each": (
        GROUPS,
        {"by": "g"},
        {
            "r": [0.828571, -0.885714],
            "p": [0.0415627, 0.0188455],
            "holm": [0.0415627, 0.037691],
            "bonferroni": [0.0831254, 0.037691],
        },
    ),
}


@pytest.mark.parametrize(("text", "flags", "expected"), MISTAKES.values(), ids=MISTAKES)
def test_mistakes_of_other_tools(text, flags, expected):
    family, result = analyze_columns(text, **flags)
    ours = {"n": family.n, "r": list(family.r), "p": result.p, **result.adjusted_p}
    for key, values in expected.items():
        if key == "note":
            assert values in " ".join(family.notes)
        else:
            assert ours[key] == pytest.approx(values, rel=1e-5, abs=0)


@pytest.mark.parametrize("last", ["9", "NA"])
def test_residuals_of_rounding_noise_are_not_correlated(last):
    family, _ = analyze_columns(f"{SIX}; z 2 1 4 3 6 5; w 3 1 2 6 4 {last}", control="z")
    assert family.m == 1 and family.label(1) == "x - w"
    assert family.untestable[0] == ("x - y", "the controls explain all of y")


@pytest.mark.parametrize("flags", [{}, SPEARMAN, KENDALL])
def test_a_column_that_is_constant_but_for_rounding_is_untestable(flags):
    family, _ = analyze_columns(f"{SIX}; total .3 .3 .3 {' '.join([repr(0.1 + 0.2)] * 3)}", **flags)
    assert family.m == 1 and family.untestable[0] == ("x - total", "total is constant")


def test_whole_numbers_far_from_zero_do_vary():
    far = " ".join(str(4 * 10**15 + step) for step in range(6))
    assert analyze_columns(f"x {far}; y 2 1 4 3 6 5", **SPEARMAN)[0].r == pytest.approx(
        [0.8285714286]
    )


def test_a_control_that_is_constant_in_one_group_costs_nothing_there():
    family, result = analyze_columns(f"{GROUPS}; z 5 5 5 5 5 5 3 1 2 6 4 9", by="g", control="z")
    assert result.p[0] == pytest.approx(0.0415627, rel=1e-5) and family.label(1) == "g=1: x - y"
    alone = analyze_columns("x 1 2 3 4 5 6; y 6 4 5 2 3 1; z 3 1 2 6 4 9", control="z")[1]
    assert result.p[1] == pytest.approx(alone.p[0])


@pytest.mark.parametrize("flags", [{}, SPEARMAN, KENDALL, {"control": "z"}])
def test_small_groups_and_cases_without_one(flags):
    text = "g a a a a a a b b c NA; x 1 2 3 4 5 6 1 2 3 4; y 2 1 4 3 6 5 1 2 NA 4"
    family, _ = analyze_columns(f"{text}; z 3 1 2 6 4 9 1 5 NA 1", by="g", listwise=True, **flags)
    assert set(family.groups) == {"a"} and family.n == 6
    assert "left out 1 case with no value of g" in family.notes


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"controlled": 1}, "with --control"),
        ({"control": "z", **KENDALL}, "--coefficient spearman"),
        ({"by": "z"}, "8 groups of 8 cases"),
    ],
)
def test_what_cannot_be_done_with_raw_data(flags, words):
    with pytest.raises(InputError, match=words):
        analyze_columns(f"{EIGHT}; z 3 1 2 6 4 9 5 7", **flags)


def test_means_and_standard_deviations():
    data = pd.read_csv(REFERENCE / "survey.csv")
    summaries = read((REFERENCE / "survey.csv").read_text(), by="site").summaries
    assert len(summaries) == 14
    for (site, name), summary in summaries.items():
        column = data[data.site == site][name]
        assert summary == pytest.approx((column.mean(), column.std(), column.count(), None))


def compute_with_scipy(coefficient, x, y, controls):
    """Return the expected r and p. A partial r is the r of the residuals."""
    if coefficient == "kendall":
        is_exact = len(x) < 50 and len(set(x)) == len(set(y)) == len(x)
        return stats.kendalltau(x, y, method="exact" if is_exact else "asymptotic")
    values = np.column_stack([x, y, controls])
    values = stats.rankdata(values, axis=0) if coefficient == "spearman" else values
    design = np.column_stack([np.ones(len(x)), values[:, 2:]])
    residuals = values[:, :2] - design @ np.linalg.lstsq(design, values[:, :2], rcond=None)[0]
    r, df = np.corrcoef(residuals.T)[0, 1], len(x) - 1 - np.linalg.matrix_rank(design)
    p = 2 * stats.t.sf(abs(r) * math.sqrt(df / (1 - r * r)), df)
    if coefficient == "spearman":  # No order of the ranks is rarer than 1 in n!.
        p = max(p, 2 / math.factorial(min(len(x), 170)))
    return r, p


@settings(max_examples=60)
@given(
    st.sampled_from([("kendall", 0), ("spearman", 0), ("spearman", 2), ("pearson", 2)]),
    st.integers(25, 70) | st.sampled_from([129, 700]),
    st.sampled_from([0, 1, 12]),
    st.sampled_from([0, 0.1]),
    st.booleans(),
)
def test_random_data_gives_what_scipy_gives(kind, n, places, missing_share, is_against):
    coefficient, controls = kind
    random = np.random.default_rng(n)
    cases = (random.normal(size=(n, 4 + controls)) + random.normal(size=(n, 1))).round(places)
    cases[random.random(cases.shape) < missing_share] = np.nan
    data = pd.DataFrame(cases).add_prefix("v")
    against = ["v2", "v3"] if is_against else []
    family = read_family(
        data, shape="raw", coefficient=coefficient, control=data.columns[4:], against=against
    )
    result = compare(family, procedures=[])
    pairs = [(0, 2), (1, 2), (0, 3), (1, 3)] if is_against else combinations(range(4), 2)
    for pair, r, p in zip(pairs, family.r, result.p, strict=True):
        rows = data.iloc[:, [*pair, *range(4, 4 + controls)]].dropna().to_numpy()
        expected = compute_with_scipy(coefficient, rows[:, 0], rows[:, 1], rows[:, 2:])
        assert (r, p) == pytest.approx(tuple(expected), rel=1e-8, abs=1e-15)
