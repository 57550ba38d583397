"""What the guide proposes for a survey, and the study file that it prints with no terminal."""

import math
import random
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest
from support import call, called_json

from familywise import sources
from familywise.item_names import split_item_name
from familywise.parsed import ReadOptions
from familywise.study.definition import parse_study
from familywise.study.draft import Draft, read_draft
from familywise.study.survey import Survey
from familywise.study.survey_proposals import propose_range
from familywise.study.wordings import propose_order

AGREEMENT = ["Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree"]
POINTS = [1, 2, 3, 4, 5]


def make_data(choices_of):
    """Forty cases. Each column has every one of its choices, in a seeded order."""
    generator = random.Random(5)
    columns = {}
    for name, choices in choices_of.items():
        columns[name] = [choices[case % len(choices)] for case in range(40)]
        generator.shuffle(columns[name])
    return pd.DataFrame(columns)


def open_survey(choices_of, study=""):
    make_data(choices_of).to_csv("d.csv", index=False)
    return Survey(
        sources.open_cases("d.csv", ReadOptions()), read_draft(study) if study else Draft()
    )


def list_scales(survey):
    return {
        each.name: each.definition.items for each in survey.draft.used_variables if each.is_scale
    }


@pytest.mark.parametrize(
    ("name", "stem"),
    [
        ("PSS10", "PSS"),
        ("pss_04r", "pss"),
        ("Q12_3", "Q12"),
        ("Q7b", "Q7"),
        ("Calm 4 (R)", "Calm"),
        ("How often? [I cook]", "How often?"),
        ("How often? - I cook", "How often?"),
        ("age", None),
        ("2020", None),
        ("well-being", None),
    ],
)
def test_the_stem_of_a_name(name, stem):
    parts = split_item_name(name)
    assert (parts and parts.stem) == stem


@pytest.mark.parametrize(
    "numbers",
    [
        {"Agree": 4, "Strongly Disagree": 1, "Neither agree nor disagree": 3},
        {"Agree": 3, "Strongly disagree": 1, "disagree": 2, "Strongly agree": 4},
        {"Somewhat agree": 5, "Agree": 6, "Neutral": 4, "Strongly agree": 7},
        {"Very often": 5, "Never": 1, "Almost never": 2, "Sometimes": 3, "Fairly often": 4},
        {"Nearly every day": 4, "Not at all": 1, "Several days": 2},
        {"A great deal": 5, "None at all": 1, "A moderate amount": 3},
        {"0 - Never": 0, "1": 1, "4 (Always)": 4},
        {"Yes": 1, "No": 0},
    ],
)
def test_a_known_wording_is_numbered_as_on_its_whole_scale(numbers):
    order = propose_order([*numbers, "Don’t know"])
    assert {answer: order[answer] for answer in numbers} == numbers
    assert math.isnan(order["Don’t know"])


@pytest.mark.parametrize(
    "answers",
    [["nie", "oft"], ["Agree", "Often"], ["Rarely", "Seldom", "Never"], ["Agree", "Cats"]],
)
def test_no_order_is_guessed_for_an_unknown_wording(answers):
    assert propose_order(answers) is None


def test_scales_share_a_stem_and_a_set_of_answers():
    survey = open_survey(
        {
            **{f"{stem}{item}": POINTS for item in (1, 2) for stem in ("calm", "Warm")},
            "calm3": [*POINTS * 7, 55],
            "calm4": ["yes", "no"],
            "calm1_rev": POINTS,
            "attention": [3] * 9 + [1],
            "Warm3": [*POINTS, -99],
            "time1": [1.5, 2.25, 3.75],
            "time2": [1.5, 2.25, 3.75],
        }
    )
    assert list_scales(survey) == {
        "Calm": ["calm1", "calm2", "calm3"],
        "Warm": ["Warm1", "Warm2", "Warm3"],
    }
    assert survey.draft.variables[1].definition.missing == [-99]
    assert [(rule.text, rule.is_used) for rule in survey.draft.rules] == [("attention == 3", False)]


def test_numbered_questions_form_a_scale_only_with_their_neighbours():
    survey = open_survey(
        {"Q1": [1, 2], "Q2": POINTS, "Q3": POINTS, "Q4": AGREEMENT, "Q5": AGREEMENT, "Q6": POINTS}
    )
    assert list(list_scales(survey).values()) == [["Q2", "Q3"], ["Q4", "Q5"]]


def test_an_item_on_which_nobody_chose_a_worded_end_stays_in_its_scale():
    anchored = ["1 - Never", 2, 3, "4 - Always"]
    survey = open_survey({"a1": [2, 3], "a2": anchored, "a3": anchored, "a4": [3, 2]})
    assert list_scales(survey) == {"A": ["a1", "a2", "a3", "a4"]}
    assert list(survey.draft.variables[0].definition.answers.values()) == [1, 2, 3, 4]


def test_the_proposed_range_includes_labelled_ends_that_nobody_chose():
    labels = {**dict(zip(POINTS, "abcde")), 9: "not asked"}
    data = make_data({"a1": [2, 3, 4], "a2": [2, 3, 4]})
    pyreadstat.write_sav(data, "d.sav", variable_value_labels={"a1": labels, "a2": labels})
    survey = Survey(sources.open_cases("d.sav", ReadOptions()), Draft())
    assert propose_range(survey.draft.variables[0].definition, survey.profiles) == (1, 5)


def test_labelled_codes_out_of_step_are_renumbered_and_a_filter_is_offered():
    data = make_data({"a1": [1, 2, 6, 3, 4, 8], "a2": [1, 2, 3, 4], "filter_$": [1, 1, 1, 0]})
    labels = {**dict(zip([1, 2, 6, 3, 4], AGREEMENT)), 8: "Refused"}
    pyreadstat.write_sav(data, "d.sav", variable_value_labels={"a1": labels, "a2": labels})
    survey = Survey(sources.open_cases("d.sav", ReadOptions()), Draft())
    expected = (
        data[["a1", "a2"]].replace({6: 3, 3: 4, 4: 5, 8: math.nan}).mean(axis=1, skipna=False)
    )
    scores = survey.score(survey.draft.variables[0].definition).scores
    assert scores == pytest.approx(expected.to_numpy(), nan_ok=True)
    survey.draft.rules[0].is_used = True
    assert len(survey.select_cases().rows) == 30


def test_with_no_terminal_the_proposals_run_as_they_stand():
    data = make_data(
        {
            "Finished": [1, 1, 1, 0],
            **{f"calm{item}": AGREEMENT for item in (1, 2, 3)},
            **{f"mood{item}": ["nie", "oft", 'sehr "oft"'] for item in (1, 2)},
            "age": [*range(20, 39), -99],
        }
    )
    data["calm3"] = data.calm1.map(dict(zip(AGREEMENT, reversed(AGREEMENT))))
    data.to_csv("d.csv", index=False)
    done = call("d.csv --guide --coefficient spearman")
    assert done.status == 0 and "# [variables.Mood]" in done.out and "# range = [1, 5]" in done.out
    assert not any(each.reverse or each.range for each in parse_study(done.out).variables)

    Path("d.toml").write_text(done.out)
    kept = data[data.Finished == 1]
    calm = sum(kept[f"calm{item}"].map(AGREEMENT.index) for item in (1, 2, 3))
    expected = calm.corr(kept.age.where(kept.age > 0), method="spearman")
    assert [pair["r"] for pair in called_json("d.toml")["correlations"]] == [
        pytest.approx(expected)
    ]


def test_a_lone_scale_gives_way_to_its_items_so_that_the_file_runs():
    make_data({f"calm{item}": AGREEMENT for item in (1, 2, 3)}).to_csv("d.csv", index=False)
    Path("d.toml").write_text(call("d.csv --guide").out)
    assert called_json("d.toml")["m"] == 3


COLUMNS = {"a1": POINTS, "a2": POINTS, "a3": POINTS, "age": range(20, 40), "sex": ["f", "m"]}
STUDY = """\
# My thesis
format = 1
data = "d.csv"   # from the survey tool
keep = [
  "age >= 21",  # adults
  "a1 > 0",  # always true
]

[options]
control = ["Age"]  # as registered

# About the scale
[variables.Calm]  # three items
mean = ["a?"]

# About age
[variables.Age]
column = "age"  # in years

# About sex
[variables.Sex]
column = "sex"

[variables.Sex.answers]
f = 1  # as in the paper
m = 0
"""


def test_a_study_that_is_not_changed_is_written_back_as_it_was():
    assert open_survey(COLUMNS, STUDY).write(None) == STUDY


def test_comments_follow_what_is_renamed_moved_or_removed():
    survey = open_survey(COLUMNS, STUDY)
    calm, age, sex = survey.draft.used_variables
    survey.rename({age: 'Age "now"', sex: "Is female"})
    survey.put_in_order([sex, calm, age])
    calm.is_used = survey.draft.rules[1].is_used = False
    text = survey.write(None)
    study = parse_study(text)
    assert [each.name for each in study.variables] == ["Is female", 'Age "now"']
    assert study.variables[0].answers == {"f": 1, "m": 0}
    assert [rule.text for rule in study.rules] == ["age >= 21"]
    assert '# About sex\n[variables."Is female"]' in text and "# About the scale\n# [" in text
    assert 'control = ["Age \\"now\\""]  # as registered' in text and "# adults" in text


def test_variables_that_were_written_inline_are_kept():
    inline = (
        'format = 1\ndata = "d.csv"\n[variables]\nA = {mean = ["a1:a3"]} # mine\nB.column = "age"\n'
    )
    text = open_survey(COLUMNS, inline).write(None)
    assert parse_study(text).variables == parse_study(inline).variables and "# mine" in text


@pytest.mark.parametrize(
    ("choices_of", "flags", "count"),
    [
        ({f"calm{item}": POINTS for item in range(6)}, "", 1),
        ({"a": AGREEMENT[:3], "b": AGREEMENT[:3], "x": POINTS, "y": POINTS}, "", 1),
        ({f"calm{item}": POINTS for item in range(6)}, "--columns calm1,calm2", 0),
        ({f"x{item}": [0.5, 1.25, 7.5] for item in range(6)}, "", 0),
        ({"kind": list("abc"), "site": list("def"), "x": POINTS, "y": POINTS}, "", 0),
    ],
)
def test_one_note_suggests_the_guide_for_a_survey(choices_of, flags, count):
    make_data(choices_of).to_csv("d.csv", index=False)
    done = call(f"d.csv {flags}")
    assert (done.status, done.err.count("--guide")) == (0, count)
