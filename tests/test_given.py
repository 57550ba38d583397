"""Given coefficients are tested as what they are. Expected values are R's or SciPy's."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import REFERENCE, read

from familywise import InputError, compare, multistage_test, read_family
from familywise.analysis import OWN_N, Analysis, Plan
from familywise.family import FamilyOptions, Summary
from familywise.parsed import Pairs, SourceInfo
from familywise.sources import build_family

MATRIX = ",a,b,c\na,1\nb,.6,1\nc,.5,.4,1"
LONG = "x,y,r\na,b,.6\na,c,.5\nb,c,.4"


def make_family(family_options=None, sizes=None, **stated):
    """Return the family of r = .5 and r = .3, from a table that states these things about them."""
    pairs = Pairs(SourceInfo("long", "a table", **stated), [0.5, 0.3], sizes, labels=["a", "b"])
    return build_family(pairs, family_options or FamilyOptions(), "f")


def compute_p(family):
    return Analysis(family, Plan(None, ["holm"])).p_values.raw


def test_what_a_table_says_is_carried_and_noted():
    family = make_family(n=30, coefficient="spearman", controls=2, summaries={"a": Summary(1, 2)})
    assert family.summaries == {(None, "a"): (1, 2, None, None)}
    assert "2 partial Spearman correlations controlling for 2 variables" in family.notes[0]
    assert compute_p(family)[0] == pytest.approx(2 * stats.t.sf(0.5 * (26 / 0.75) ** 0.5, 26))


def test_a_flag_wins_with_a_note():
    family = make_family(
        FamilyOptions(coefficient="pearson", controlled=1), coefficient="kendall", controls=3
    )
    assert (family.coefficient, family.controls) == ("pearson", 1)
    assert "Kendall's" in family.notes[1] and "overrides the 3" in family.notes[2]


def test_an_unknown_number_of_controls_is_asked_for():
    with pytest.raises(InputError, match="--controlled"):
        make_family(n=30, controls=None)


@pytest.mark.parametrize(
    ("stated", "n", "flag", "cases"),
    [(None, 30, None, 31), (None, 30, 4, 34), (2, 32, 4, 34), (0, 30, 2, 32), (2, 32, 0, 30)],
)
def test_degrees_of_freedom_give_the_same_test_for_any_number_of_controls(stated, n, flag, cases):
    for sizes in ({"n": n}, {"sizes": [n, n]}):
        family = make_family(
            FamilyOptions(controlled=flag), controls=stated, is_n_from_df=True, **sizes
        )
        assert family.n == cases
        assert compute_p(family)[0] == pytest.approx(2 * stats.t.sf(0.5 * (28 / 0.75) ** 0.5, 28))


@pytest.mark.parametrize(("n", "decimals"), [(6, 2), (7, 2), (20, 3), (49, 3), (50, 5), (200, 5)])
@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_a_rounded_tau_is_tested_as_the_nearest_that_can_be(n, decimals, alternative):
    y = np.arange(n) + n * np.random.default_rng(n).normal(size=n)
    method = "exact" if n < 50 else "asymptotic"
    tau, p = stats.kendalltau(np.arange(n), y, method=method, alternative=alternative)
    given = round(tau, decimals)
    family = read_family([given], n, coefficient="kendall", alternative=alternative)
    assert compare(family).p == pytest.approx([p], rel=1e-9)
    assert "Ties would make p larger" in family.notes[1]


def test_the_printout_of_partials_has_fewer_cases():
    partial = multistage_test(read_family([0.55, 0.37, 0.1], 33, controlled=3))
    assert partial.stages == multistage_test([0.55, 0.37, 0.1], 30).stages
    assert "33 cases less 3 controlled" in partial.cautions[0]
    for test in (multistage_test, compare):
        with pytest.raises(InputError, match="at least 6 cases"):
            test(read_family([0.5], 5, controlled=3))


@pytest.mark.parametrize("method", ["1988", "1986", "exact"])
@pytest.mark.parametrize("flags", [{"coefficient": "kendall"}, {"alternative": "less"}])
def test_what_the_printouts_cannot_say(flags, method):
    with pytest.raises(InputError, match="--report compare"):
        multistage_test(read_family([0.5, 0.2], 30, **flags), method=method)


@pytest.mark.parametrize(
    ("text", "flags", "words"),
    [
        (".5 .3 .1", {"by": "g"}, "--by applies only to raw data"),
        (MATRIX, {"by": "a"}, "--by applies only to raw data"),
        (".5 .3 .1", {"control": ["z"]}, "--control needs raw data or a whole matrix"),
        (".5 .3 .1", {"exclude": ["1"]}, "--exclude needs named variables"),
        (LONG, {"exclude": ["a", "b"]}, "no correlation"),
        (MATRIX, {"control": ["c"], "controlled": 1}, "partial already"),
        (MATRIX, {"control": ["c"], "coefficient": "kendall"}, "partial Kendall"),
        (".5 .3 .1", {"controlled": 1, "coefficient": "kendall"}, "partial Kendall"),
        (",a,b,c\na,1\nb,.9,1\nc,.9,-.9,1", {"control": ["c"]}, "wrong sign"),
    ],
)
def test_a_flag_that_cannot_apply_is_an_error(text, flags, words):
    with pytest.raises(InputError, match=words):
        read(text, **flags)


@pytest.mark.parametrize("text", [MATRIX, LONG])
def test_exclude_and_control_in_a_table(text):
    assert list(read(text, exclude=["b"]).r) == [0.5]
    assert read(text, control=["c"]).r == pytest.approx([0.4 / (0.75 * 0.84) ** 0.5])


def test_partials_of_a_whole_matrix_are_those_of_residuals():
    data = pd.read_csv(REFERENCE / "survey.csv").drop(columns="site").dropna()
    data["twice"] = 2 * data.age + 1
    controls = np.column_stack([np.ones(len(data)), data.age, data.hours])
    values = data.to_numpy()[:, :5]
    residuals = values - controls @ np.linalg.lstsq(controls, values, rcond=None)[0]
    family = read_family(data.corr(), len(data), control=["age", "hours", "twice"])
    assert family.r == pytest.approx(np.corrcoef(residuals.T)[np.triu_indices(5, 1)])
    assert family.controls == 2 and "not counted among the controls: twice" in family.notes[1]


@pytest.mark.parametrize("size", [3, 50, 60])
def test_an_impossible_matrix_gets_a_note(size):
    matrix = np.full((size, size), 0.8) + 0.2 * np.eye(size)
    assert len(read_family(matrix, 100).notes) == 1
    matrix[0, 1] = matrix[1, 0] = -0.8
    assert "positive semidefinite" in read_family(matrix, 100).notes[1]


def test_a_singular_matrix_that_was_rounded_gets_none():
    matrix = np.corrcoef(np.random.default_rng(1).normal(size=(40, 10))).round(2)
    assert len(read_family(matrix, 10).notes) == 1


def test_an_empty_plan_needs_no_n():
    assert Analysis(read(MATRIX), Plan()).run(0.05) == (0.05, None, None, [], None)


def test_only_holms_procedure_has_stages():
    family = make_family(n=30)
    assert Analysis(family, Plan(OWN_N, ["holm"])).run(0.05).stages.significant == [1]
    assert Analysis(family, Plan(OWN_N, ["hommel"])).run(0.05).staged is None
