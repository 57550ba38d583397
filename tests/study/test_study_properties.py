"""Rules and scoring against pandas, whose nullable types have the same logic of unknown values."""

import operator
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from familywise import InputError
from familywise.parsed import ReadOptions
from familywise.rawdata import csv_reader
from familywise.study.columns import StudyData
from familywise.study.definition import VariableDefinition
from familywise.study.exclusions import apply_rules
from familywise.study.rules import MAX_NESTING, MAX_RULE_LENGTH, format_column_name, parse_rule
from familywise.study.scores import score_variable

RANDOM = np.random.default_rng(18)
NAMES = ["a", "b", "time (s)", "in"]
FRAME = pd.DataFrame(RANDOM.integers(0, 5, (60, 4)), columns=NAMES).astype("Int64")
FRAME["word"] = pd.array(RANDOM.choice(["Yes", "yes", "No", "None"], 60), "string")
FRAME = FRAME.mask(RANDOM.random(FRAME.shape) < 0.15)
WORDS = FRAME["word"].str.lower().astype("string[python]")
DATA = StudyData(csv_reader.read_text(FRAME.to_csv().encode(), ",", ReadOptions()))
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

# Each strategy gives the text of an expression, and its value by pandas.
columns = st.sampled_from([(format_column_name(name), FRAME[name]) for name in NAMES])
numbers = st.integers(-1, 4).map(lambda number: (str(number), number))
symbols = st.sampled_from(list(COMPARISONS))


def compare(left, symbol, right):
    return f"{left[0]} {symbol} {right[0]}", COMPARISONS[symbol](left[1], right[1])


def look_up(column, choices, is_negated):
    is_in = column[1].isin(choices).astype("boolean").mask(column[1].isna())
    if is_negated:
        return f"{column[0]} not in {choices}", ~is_in
    return f"{column[0]} in {choices}", is_in


def count(first, second):
    return f"({first[0]}) + ({second[0]})", first[1].astype("Int64") + second[1].astype("Int64")


def combine(parts):
    return st.one_of(
        st.builds(lambda a: (f"not ({a[0]})", ~a[1]), parts),
        st.builds(lambda a, b: (f"({a[0]}) and ({b[0]})", a[1] & b[1]), parts, parts),
        st.builds(lambda a, b: (f"{a[0]} or {b[0]}", a[1] | b[1]), parts, parts),
        st.builds(compare, st.builds(count, parts, parts), symbols, numbers),
    )


conditions = st.recursive(
    st.one_of(
        st.builds(compare, columns, symbols, numbers | columns),
        st.builds(look_up, columns, st.lists(st.integers(0, 5), min_size=1), st.booleans()),
        columns.map(lambda column: (f"missing({column[0]})", column[1].isna().astype("boolean"))),
        st.sampled_from(["YES", " no", "none"]).map(
            lambda word: (f'word == "{word}"', word.strip().lower() == WORDS)
        ),
    ),
    combine,
    max_leaves=5,
)


@settings(max_examples=100)
@given(conditions, conditions)
def test_rules_agree_with_pandas(keep, drop):
    kept = apply_rules(DATA, [parse_rule("keep", keep[0]), parse_rule("drop", drop[0])])
    is_kept, is_dropped = keep[1].fillna(False), drop[1].fillna(False)
    assert kept.rows.tolist() == FRAME.index[is_kept & ~is_dropped].tolist()
    removed = [exclusion.removed for exclusion in kept.exclusions]
    assert removed == [(~is_kept).sum(), (is_kept & is_dropped).sum()]


@settings(max_examples=40)
@given(st.data(), st.lists(st.sampled_from(NAMES), min_size=2, unique=True), st.booleans())
def test_scores_agree_with_pandas(data, names, is_sum):
    reverse = data.draw(st.lists(st.sampled_from(names), unique=True))
    min_items = data.draw(st.none() | st.integers(1, len(names)))
    missing = data.draw(st.sampled_from([[], [4], ["0"]]))
    answers = data.draw(st.sampled_from([None, {"0": 5, "1": 3, "2.0": -1}]))
    rows = np.arange(data.draw(st.integers(0, 9)), len(FRAME))
    method = "sum" if is_sum else "mean"
    definition = VariableDefinition(
        "x", method, names, missing, answers, 2, (-1, 6), reverse, min_items
    )
    variable = score_variable(DATA, definition, rows)

    items = FRAME.loc[rows, names].astype(float)
    items = items.mask(items.isin([float(code) for code in missing]))
    if answers:
        items = items.replace({0: 5, 1: 3, 2: -1, 3: 2, 4: 2})
    items[reverse] = 5 - items[reverse]
    scores = items.mean(axis=1).where(items.count(axis=1) >= (min_items or len(names)))
    np.testing.assert_allclose(variable.scores, scores * len(names) if is_sum else scores)
    complete = items.dropna()
    total = complete.sum(axis=1)
    alpha = len(names) / (len(names) - 1) * (1 - complete.var().sum() / total.var())
    assert variable.alpha == pytest.approx(alpha)
    item_rest = [complete[name].corr(total - complete[name]) for name in names]
    assert variable.item_rest_correlations == pytest.approx(item_rest)


PIECES = "a word `in` ` ( ) [ ] , + - == < = not in and or missing 1 1e999 'x' \" . '2024-01-01'"


@settings(max_examples=200)
@given(st.lists(st.sampled_from(PIECES.split()), max_size=9).map(" ".join) | st.text(max_size=20))
def test_any_text_is_a_rule_or_an_input_error(text):
    with suppress(InputError):
        assert len(apply_rules(DATA, [parse_rule("keep", text)]).exclusions) == 1


def test_length_and_nesting_are_limited():
    deepest = "(" * MAX_NESTING + "a == 1" + ")" * MAX_NESTING
    longest = " or ".join(["a == 1"] * (MAX_RULE_LENGTH // 10))
    for text in (deepest, longest):
        assert len(apply_rules(DATA, [parse_rule("keep", text)]).rows) == (FRAME["a"] == 1).sum()
    for text in (f"({deepest})", "not " * 1000 + "a == 1"):
        with pytest.raises(InputError, match="nested more than 20 deep"):
            parse_rule("keep", text)
    with pytest.raises(InputError, match="longer than 10,000 characters"):
        parse_rule("keep", longest + " or a == 1")
