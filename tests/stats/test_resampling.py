"""Check the resampling procedures against plain loops and exact permutation tests."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import FILES, call, called_json, capped, run

from familywise import compare, read_family

BOTH = ["westfall-young", "romano-wolf"]
FLAGS = "--report compare --procedure westfall-young --procedure romano-wolf"


def draw_cases(random, n, k):
    """Draw n cases of k variables, of which only the first three are related."""
    cases = random.normal(size=(n, k))
    cases[:, :3] += 0.7 * random.normal(size=(n, 1))
    return cases


def correlate(cases, coefficient):
    if coefficient == "kendall":
        signs = np.sign(cases[:, None] - cases).reshape(-1, cases.shape[1])
        return np.corrcoef(signs.T)
    return np.corrcoef((stats.rankdata(cases, axis=0) if coefficient == "spearman" else cases).T)


def adjust_in_plain_loop(draw, observed, count):
    """Return the step-down adjusted p values, computed as a textbook gives them."""
    order = np.argsort(-observed)
    drawn = np.array([draw()[order] for _ in range(count)])
    hits = [
        np.sum(drawn[:, rank:].max(axis=1) >= observed[pair] - 1e-9)
        for rank, pair in enumerate(order)
    ]
    return np.maximum.accumulate((1 + np.array(hits)) / (1 + count))[np.argsort(order)]


def is_close(actual, expected, count):
    """Return whether the p values agree within the sampling error of `count` resamples."""
    standard_error = np.sqrt(expected * (1 - expected) / count)
    return np.all(abs(actual - expected) < 4.5 * standard_error + 0.002)


@pytest.mark.parametrize("is_raw", [True, False])
@pytest.mark.parametrize("procedure", BOTH)
@pytest.mark.parametrize(
    ("coefficient", "alternative"),
    [("pearson", "two-sided"), ("spearman", "less"), ("kendall", "greater")],
)
def test_against_a_plain_loop(procedure, is_raw, coefficient, alternative):
    random, n, pairs = np.random.default_rng(5), 25, np.triu_indices(5, 1)
    cases = draw_cases(random, n, 5) ** 3 * [1, 1, -1, 1, 1]
    matrix = correlate(cases, coefficient)
    normal = {"spearman": 2 * np.sin(np.pi / 6 * matrix), "kendall": np.sin(np.pi / 2 * matrix)}
    mixing = np.linalg.cholesky(normal.get(coefficient, matrix)).T
    sample = {
        ("westfall-young", True): lambda: random.permuted(cases, axis=0),
        ("westfall-young", False): lambda: random.normal(size=(n, 5)),
        ("romano-wolf", True): lambda: cases[random.integers(n, size=n)],
        ("romano-wolf", False): lambda: random.normal(size=(n, 5)) @ mixing,
    }[procedure, is_raw]
    directed = {"two-sided": abs, "greater": np.positive, "less": np.negative}[alternative]
    if procedure == "romano-wolf":
        scale, centre = np.arctanh, np.arctanh(matrix[pairs])
    else:
        scale, centre = np.positive, 0
    expected = adjust_in_plain_loop(
        lambda: directed(scale(correlate(sample(), coefficient)[pairs]) - centre),
        directed(scale(matrix[pairs])),
        1500,
    )
    flags = {"coefficient": coefficient, "alternative": alternative}
    family = read_family(cases, shape="raw", **flags) if is_raw else read_family(matrix, n, **flags)
    result = compare(family, procedures=[procedure], resamples=6000, seed=1)
    assert result.resampling.parametric != is_raw
    if procedure == "romano-wolf":
        expected = np.maximum(expected, result.p)
    assert is_close(result.adjusted_p[procedure], expected, 1200)


def test_against_permutes_one_set_as_a_block():
    # Each set is one variable twice over, so the four tests are one.
    x, y = np.array([1, 2, 3, 4, 5, 9.0]), np.array([2, 1, 4, 3, 9, 5.0])
    family = read_family(pd.DataFrame({"a": x, "b": 2 * x, "c": y, "d": -y}), against=["c", "d"])
    r = abs(np.corrcoef(x, list(permutations(y)))[0, 1:])
    result = compare(family, procedures=["westfall-young"], seed=1).adjusted_p["westfall-young"]
    assert is_close(result, np.mean(r >= r[0] - 1e-9), 10_000)


def test_groups_are_resampled_apart_and_weigh_by_their_size():
    random = np.random.default_rng(3)
    small, large = random.normal(size=(6, 2)) + 50, draw_cases(random, 200, 2)
    data = pd.DataFrame(np.vstack([small, large]), columns=["x", "y"])
    family = read_family(data.assign(g=["a"] * 6 + ["b"] * 200), by="g")
    result = compare(family, procedures=BOTH, resamples=4000, seed=1)
    assert (
        result.rejected["westfall-young"] == [2]
        and result.adjusted_p["romano-wolf"][0] >= result.p[0]
    )
    r = abs(np.corrcoef(small[:, 0], list(permutations(small[:, 1])))[0, 1:])
    assert is_close(result.adjusted_p["westfall-young"][0], np.mean(r >= r[0] - 1e-9), 4000)


def test_rare_values_that_never_meet_are_no_finding():
    block = np.arange(100) // 6
    data = pd.DataFrame({"x": block == 0, "y": block == 1, "z": block == 2}).astype(int)
    result = compare(read_family(data, shape="raw"), procedures=BOTH, resamples=999, seed=1)
    assert result.rejected == {name: [] for name in BOTH}
    assert all(np.array(result.adjusted_p["romano-wolf"]) >= result.p)


def test_the_familywise_error_is_held_under_a_partial_null():
    random = np.random.default_rng(6)
    errors = dict.fromkeys(BOTH, 0)
    for seed in range(300):
        result = compare(
            read_family(draw_cases(random, 60, 5), shape="raw"),
            procedures=BOTH,
            resamples=399,
            seed=seed,
        )
        for name in BOTH:
            errors[name] += bool(set(result.rejected[name]) - {1, 2, 5})
    assert all(3 <= count <= 27 for count in errors.values()), errors  # 15 expected, s.e. 3.8


def test_the_seed_is_printed_and_repeats_the_run():
    flags = f"{FILES}/raw.csv --listwise {FLAGS} --resamples 500"
    first = called_json(flags)
    assert called_json(f"{flags} --seed {first['seed']}") == first
    assert called_json(f"{flags} --seed {first['seed'] + 1}")["adjusted_p"] != first["adjusted_p"]
    assert "500 resamples, seed 0" in call(f"{flags} --seed 0").out
    assert "seed 7" in call(f"{flags} --seed 7 --format csv").err
    alone = called_json(f"{flags.replace('--procedure westfall-young', '')} --seed {first['seed']}")
    assert alone["adjusted_p"]["romano-wolf"] == first["adjusted_p"]["romano-wolf"]
    assert min(first["adjusted_p"]["romano-wolf"]) == 1 / 501


def test_a_matrix_is_labelled_parametric():
    assert "Parametric" in call(f"--sample cable {FLAGS} --resamples 99").out


def test_against_tests_only_its_own_pairs():
    result = called_json(
        f"{FILES}/raw.csv --listwise --against effort {FLAGS} --procedure holm --seed 1"
    )
    adjusted = result["adjusted_p"]
    # Nearly unrelated tests, so Holm's values are close; among all ten pairs they are twice these.
    assert adjusted["westfall-young"] == pytest.approx(adjusted["holm"], abs=0.01)
    assert len(adjusted["romano-wolf"]) == 4


def test_a_constant_resample_is_no_false_rejection():
    # In a third of the resamples the rare case is not drawn, and both variables are constant.
    text = "x,y,z\n" + "".join(f"{int(i == 0)},{int(i == 0)},{i * 7 % 5}\n" for i in range(12))
    result = called_json(f"- {FLAGS} --seed 1 --shape raw", text)
    assert result["adjusted_p"]["romano-wolf"][0] > 0.3
    assert result["adjusted_p"]["westfall-young"][0] > 1 / 13  # The two meet once in 12 shuffles.


@pytest.mark.parametrize(
    ("flags", "text", "needed"),
    [
        ("--sample larzelere", "", "raw data or a whole matrix"),
        ("--sample jessor-males", "", "raw data or a whole matrix"),
        (f"{FILES}/matrix-with-gap.csv -n 50", "", "has gaps"),
        ("- -n 50", ",a,b,c\na,1\nb,.9,1\nc,.9,-.9,1", "positive definite"),
        (f"{FILES}/raw.csv", "", "--listwise"),
        (f"{FILES}/raw.csv --listwise -n 50", "", "Leave out -n"),
        (f"{FILES}/spss-pasted.txt", "", "one n"),
        (f"{FILES}/raw.csv --listwise --control effort", "", "Use --procedure romano-wolf"),
        ("--sample cable --family-size 30", "", "--family-size"),
        ("--sample cable --control 1", "", "--procedure holm"),
    ],
)
def test_input_that_cannot_support_resampling(flags, text, needed):
    status, out, err = call(f"{flags} {FLAGS}", text)
    assert (status, out) == (2, "") and needed in err.splitlines()[-1]


def test_a_hundred_variables_within_500_mb():
    pd.DataFrame(draw_cases(np.random.default_rng(7), 247, 100)).add_prefix("v").to_csv("wide.csv")
    assert run(f"wide.csv {FLAGS} --resamples 3000 --format csv", **capped(500)).status == 0
