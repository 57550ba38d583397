"""Check the public functions: what they accept, what they refuse, and their documentation."""

import dataclasses
import doctest
import re
from inspect import getdoc, signature

import numpy as np
import pandas as pd
import pytest
from support import FILES, REFERENCE, ROOT

import familywise
import familywise.results
from familywise import InputError, adjust_p, compare, multistage_test, read_family, simulate
from familywise.family import FamilyOptions
from familywise.parsed import ReadOptions

PUBLIC_FUNCTIONS = [read_family, multistage_test, adjust_p, compare, simulate]
RESULT_CLASSES = list(filter(dataclasses.is_dataclass, vars(familywise.results).values()))
# Larzelere's 15 correlations, which are the sample run in Brophy's paper.
SAMPLE = [
    -0.29, -0.32, -0.42, -0.22, -0.28,
    0.35, 0.23, 0.33, 0.29, 0.12,
    -0.13, -0.18, -0.23, -0.11, -0.22,
]  # fmt: skip
FRAME = pd.read_csv(FILES / "raw.csv").iloc[:, 1:6].dropna()
R = np.corrcoef(FRAME.T)[np.triu_indices(5, 1)]


@pytest.mark.parametrize("kind", [list, tuple, iter, np.array, pd.Series])
def test_a_sequence(kind):
    result = multistage_test(kind(SAMPLE), 85, alpha=0.1)
    assert [stage.tested for stage in result.stages] == [15, 11, 9, 8]
    assert (result.significant, result.stages[0].critical_r) == ([1, 2, 3, 5, 6, 8, 9], 0.2921)


@pytest.mark.parametrize(
    ("source", "options", "label"),
    [
        (np.corrcoef(FRAME.T), {}, "V1 - V2"),
        (np.corrcoef(FRAME.T).tolist(), {}, "V1 - V2"),
        (np.corrcoef(FRAME.T).astype("float32"), {}, "V1 - V2"),
        (pd.DataFrame(np.corrcoef(FRAME.T)), {}, "V0 - V1"),
        (FRAME.to_numpy(), {"shape": "raw"}, "V1 - V2"),
        (FRAME.corr(), {}, "sleep_quality - income"),
        (FRAME.corr().stack(), {}, "sleep_quality - income"),
        (FRAME.corr().stack().reset_index(), {}, "sleep_quality - income"),
        (FRAME, {}, "sleep_quality - income"),
        (FRAME.to_dict("list"), {}, "sleep_quality - income"),
        (FILES / "raw.csv", {"listwise": True}, "sleep_quality - income"),
    ],
)
def test_a_table(source, options, label):
    family = read_family(source, **options)
    assert (family.r, family.label(1)) == (pytest.approx(R, abs=1e-6), label)


def test_missing_values_and_values_that_look_like_a_diagonal():
    family = read_family([0.43, None, float("nan"), 0.2], 30)
    assert (family.m, [label for label, _ in family.untestable]) == (2, ["2", "3"])
    assert read_family([1, 0.3, 1, 0.1, 0.2, 1]).m == 6


def test_every_flag_of_input_or_analysis_is_a_keyword_and_documented():
    keywords = {*signature(read_family).parameters, *signature(compare).parameters}
    # `first` and `m` are the dialogue's count, and the other two follow from other flags.
    internal = {"first", "m", "is_narrowed", "keeps_marks"}
    flags = {*ReadOptions._fields, *FamilyOptions._fields, "intervals"} - internal
    assert flags <= keywords
    words = set(re.findall(r"\w+", (ROOT / "docs/python.md").read_text()))
    assert keywords <= words


def test_each_column_of_raw_data_is_described():
    family = read_family(REFERENCE / "survey.csv", columns=["stress", "sleep"])
    data = pd.read_csv(REFERENCE / "survey.csv")
    columns = {column.name: column for column in family.columns}
    assert list(columns) == list(data) and not columns["sleep"].left_out
    assert columns["mood"][2:] == ("not chosen", data.mood.count(), 1, 5)


def test_results_are_frozen():
    analysis = multistage_test(SAMPLE, 85)
    simulation = simulate(3, 20, replications=10)
    results = [read_family(SAMPLE), analysis, analysis.stages[0]]
    results += [adjust_p([0.1]), compare(SAMPLE, 85), simulation, simulation.results[0]]
    for result in results:
        assert type(result).__name__ in familywise.__all__
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.alpha = 0


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: multistage_test([0.1, 1.2], 30), "1.2"),
        (lambda: multistage_test([], 30), "no numbers"),
        (lambda: multistage_test([0.1]), "sample size"),
        (lambda: multistage_test([0.1], 2), "n: '2'"),
        (lambda: multistage_test([0.1], 30, alpha=5), "alpha"),
        (lambda: multistage_test([0.1], 30, method="1989"), "1988"),
        (lambda: read_family([[0.1, 0.2], [0.3, 0.4]]), "shape="),
        (lambda: read_family(0.5), "sequence"),
        (lambda: adjust_p([0.1, float("nan")]), "p value 2"),
        (lambda: adjust_p([0.1], "homel"), "hommel"),
        (lambda: adjust_p([0.1, 0.2], family_size=1), "family_size"),
        (lambda: simulate(4), "give n"),
    ],
)
def test_errors(call, named):
    with pytest.raises(InputError, match=named):
        call()


def test_the_example_in_the_package():
    names = {name: getattr(familywise, name) for name in familywise.__all__}
    assert doctest.testmod(familywise, extraglobs=names) == (0, 1)


@pytest.mark.parametrize("function", PUBLIC_FUNCTIONS)
def test_the_example_of_each_public_function(function):
    (example,) = doctest.DocTestFinder().find(function, globs={})
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted > 0 and outcome.failed == 0


def list_documented_names(documented):
    """Return the names that a NumPy-style docstring describes, as in `z, t : float`."""
    entries = re.findall(r"^(\w[\w, ]*) : ", getdoc(documented), re.MULTILINE)
    return [name for entry in entries for name in entry.split(", ")]


@pytest.mark.parametrize("function", PUBLIC_FUNCTIONS)
def test_every_parameter_is_documented(function):
    assert list_documented_names(function) == list(signature(function).parameters)


@pytest.mark.parametrize("result_class", RESULT_CLASSES)
def test_every_public_field_is_documented(result_class):
    names = [field.name for field in dataclasses.fields(result_class)]
    assert list_documented_names(result_class) == [name for name in names if name != "_family"]
