"""The procedures against R, statsmodels, the papers, and their own definitions."""

import json
import math
from itertools import combinations, pairwise

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import REFERENCE, called_json, capped, run

from familywise import adjust_p, compare, multistage_test
from familywise.stats import adjustments, resampling
from familywise.stats.procedures import PROCEDURES, RESAMPLING

p_values = st.lists(
    st.floats(0, 1) | st.floats(0, 0.06) | st.sampled_from([0, 0.01, 0.025, 0.05, 1]),
    min_size=1,
    max_size=40,
)
alphas = st.sampled_from([0.01, 0.05, 0.2])


def test_every_listed_procedure_has_its_function():
    assert {*adjustments.ADJUSTMENTS, "rom"} == set(PROCEDURES)
    assert set(resampling.RESAMPLERS) == set(RESAMPLING)


@pytest.mark.parametrize("case", json.loads((REFERENCE / "adjusted-p.json").read_text()))
def test_adjusted_p_is_rs_and_statsmodels(case):
    flags = f"- -n {case['n']} --family-size {case['family_size']} --report compare"
    result = called_json(f"{flags} --shape list", "\n".join(map(repr, case["r"])))
    assert [pair["p"] for pair in result["correlations"]] == pytest.approx(
        case["p"], rel=1e-8, abs=0
    )
    for name, expected in case["adjusted_p"].items():
        assert result["adjusted_p"][name] == pytest.approx(expected, rel=1e-8, abs=0), name


XY = "x,y{}\n1,2{}\n2,1{}\n3,4{}\n4,3{}\n5,6{}\n6,5{}\n"
# From public bug reports against other tools; the values are SciPy's and statsmodels'.
MISTAKES = {
    "diagonal or both triangles counted": (
        "1 .5 .4 .3\n.5 1 .2 .1\n.4 .2 1 .05\n.3 .1 .05 1",
        "-n 30",
        {"m": 6, "holm": [0.0293996], "rejected": [1]},
    ),
    "one gap spoils all": (".43 NA .20", "-n 30", {"m": 2, "holm": [0.0354143, 0.289304]}),
    "constant column tested": (
        XY.format(",k", *[",7"] * 6),
        "",
        {"m": 1, "r": [0.828571], "p": [0.0415627]},
    ),
    "a sparse pair stops the run": (
        XY.format(",z,w", ",3,NA", ",8,NA", ",NA,NA", ",NA,1", ",NA,4", ",NA,2"),
        "",
        {"m": 3, "n": [6, 3, 3], "holm": [0.124688, 0.787704, 0.484151]},
    ),
    "one n for all pairs": (
        XY.format(",z", ",1", ",3", ",2", ",5", ",4", ",NA") + "7,8,NA\n8,7,NA",
        "",
        {"n": [8, 5, 5], "p": [0.00200828, 0.104088, 0.589032]},
    ),
    "r of 1 or -1 crashes": ("1 -1 .5", "-n 10", {"p": [0, 0, 0.141113]}),
    "tiny p becomes 0": (".9 .3 .1", "-n 50", {"p": [6.20707e-19], "sidak": [1.86212e-18]}),
    "crash when all are significant": (
        ".8 .7 .6",
        "-n 30",
        {"holm": [3.38014e-07, 3.32958e-05, 0.000457055], "rejected": [1, 2, 3]},
    ),
    "no running maximum at ties": (
        ".44 -.44 .43 .1",
        "-n 30",
        {"holm": [0.0598721] * 3, "hommel": [0.0299361, 0.0299361, 0.0354143]},
    ),
    "two sets taken for one": (
        ",c,d\na,.1,.5\nb,.45,.2",
        "-n 30",
        {"m": 4, "holm": [0.599048, 0.0377732, 0.0195997, 0.578607]},
    ),
    "identifier correlated": (
        "id,a,b,c\n1,3,2,5\n2,1,2,3\n3,4,5,6\n4,2,1,7\n5,6,4,2\n6,5,6,8\n7,9,7,4\n8,7,8,1",
        "",
        {"m": 3, "holm": [0.0185719, 0.823783, 0.823783]},
    ),
    "matrix taken for raw data": (
        "a,b,c\n1,.6,.5\n.6,1,.4\n.5,.4,1",
        "-n 50",
        {"holm": [1.23606e-05, 0.000436025, 0.00400067]},
    ),
    "family larger than the list": (
        ".55 .45",
        "-n 30 --family-size 10",
        {"m": 10, "holm": [0.0164028, 0.11332]},
    ),
}


@pytest.mark.parametrize(("text", "flags", "expected"), MISTAKES.values(), ids=MISTAKES)
def test_mistakes_of_other_tools(text, flags, expected):
    result = called_json(f"- --report compare {flags}", text)
    columns = {key: [pair[key] for pair in result["correlations"]] for key in "rnp"}
    exactly = {"m": result["m"], "rejected": result["analyses"][0]["rejected"]["holm"]}
    for key, values in expected.items():
        if key in exactly:
            assert exactly[key] == values
        else:
            assert (columns | result["adjusted_p"])[key][: len(values)] == pytest.approx(
                values, rel=1e-5, abs=0
            )


@pytest.mark.parametrize("procedure", ["holm", "hochberg", "hommel", "fdr-bh"])
def test_a_p_equal_to_its_level_is_rejected(procedure):
    result = adjust_p([0.025, 0.05], procedure)
    assert (result.adjusted_p, result.rejected) == ([0.05, 0.05], [1, 2])


def test_the_papers_hommel_example():
    assert adjust_p([0.0011, 0.0145, 0.0291, 0.0562], "hommel").rejected == [1, 2]


@given(p_values.map(lambda p: p[:7]))
def test_hommel_is_closed_testing_with_simes(p):
    def simes(subset):
        return min(
            len(subset) * value / rank
            for rank, value in enumerate(sorted(p[index] for index in subset), 1)
        )

    expected = [0] * len(p)
    for size in range(1, len(p) + 1):
        for subset in combinations(range(len(p)), size):
            for index in subset:
                expected[index] = max(expected[index], simes(subset))
    assert adjust_p(p, "hommel").adjusted_p == pytest.approx(expected, rel=1e-12, abs=1e-300)


def test_roms_levels():
    assert adjustments.compute_rom_levels(6, 0.05) == pytest.approx(
        [0.05, 0.025, 0.016875, 0.012713, 0.010193, 0.008505], abs=5e-7
    )
    assert adjustments.compute_rom_levels(6, 0.2) == pytest.approx(
        [0.2, 0.1, 0.07, 0.05365, 0.043377, 0.036365], abs=5e-7
    )
    levels = adjustments.compute_rom_levels(10**6, 0.05)
    assert np.all(np.diff(levels) < 0) and levels[-1] * 10**6 == pytest.approx(
        -math.log(0.95), rel=1e-6
    )


@pytest.mark.parametrize("alpha", [0.05, 0.5])
def test_roms_levels_follow_the_recursion_where_they_are_extrapolated(alpha):
    i, a = 2500, [None, *map(mpmath.mpf, adjustments.compute_rom_levels(2500, alpha))]
    right = sum(alpha**j for j in range(1, i)) - sum(
        mpmath.binomial(i, j) * a[j + 1] ** (i - j) for j in range(1, i - 1)
    )
    assert float(i * a[i]) == pytest.approx(float(right), rel=1e-7)


@given(p_values, alphas)
def test_the_known_order_of_power(p, alpha):
    rejected = {name: set(adjust_p(p, name, alpha=alpha).rejected) for name in PROCEDURES}
    for chain in (
        "bonferroni sidak holland-copenhaver holland-copenhaver-up none",
        "bonferroni holm hochberg hommel fdr-bh none",
        "holm holland-copenhaver",
        "hochberg holland-copenhaver-up",
        "hochberg rom none",
        "fdr-by fdr-bh",
    ):
        for weaker, stronger in pairwise(chain.split()):
            assert rejected[weaker] <= rejected[stronger], (weaker, stronger)


@given(p_values, alphas, st.sampled_from(list(PROCEDURES)), st.randoms())
def test_verdicts_agree_with_adjusted_p_and_order_does_not_matter(p, alpha, name, random):
    order = random.sample(range(len(p)), len(p))
    result = adjust_p(p, name, alpha=alpha)
    shuffled = adjust_p([p[index] for index in order], name, alpha=alpha)
    assert sorted(order[index - 1] + 1 for index in shuffled.rejected) == result.rejected
    if name != "rom":
        assert result.rejected == [
            index for index, value in enumerate(result.adjusted_p, 1) if value <= alpha
        ]
        assert shuffled.adjusted_p == pytest.approx(
            [result.adjusted_p[index] for index in order], rel=1e-12, abs=1e-300
        )


@given(p_values, alphas, st.sampled_from(list(PROCEDURES)), st.sampled_from([1, 2, 9, 1990, 2100]))
def test_tests_that_are_not_given_count_as_ones(p, alpha, name, absent):
    result = adjust_p(p, name, alpha=alpha, family_size=len(p) + absent)
    whole = adjust_p(p + [1] * absent, name, alpha=alpha)
    assert result.rejected == whole.rejected
    if name != "rom":
        assert result.adjusted_p == pytest.approx(whole.adjusted_p[: len(p)], rel=1e-12, abs=1e-300)


def test_tests_that_are_not_given_take_no_memory():
    done = run("--sample larzelere --family-size 10000000 --report compare", **capped(400))
    assert done.status == 0 and "m = 10,000,000" in done.out


@pytest.mark.parametrize("name", PROCEDURES)
def test_a_batch_of_families_is_decided_as_each_alone(name):
    batch = np.sort(np.random.default_rng(2).random((300, 11)) ** 5)
    together = adjustments.Decision(name, batch).reject(0.05)
    assert together.tolist() == [adjustments.Decision(name, p).reject(0.05).tolist() for p in batch]


@given(
    st.lists(st.floats(-1, 1) | st.sampled_from([1.0, 0.4, -0.4]), min_size=1, max_size=40),
    st.integers(3, 400),
    alphas,
)
def test_the_exact_multistage_test_is_holms(r, n, alpha):
    family = {f"pair {index}": value for index, value in enumerate(r)}
    staged = multistage_test(family, n, alpha=alpha, method="exact")
    assert (
        staged.significant == compare(family, n, alpha=alpha, procedures=["holm"]).rejected["holm"]
    )
