"""A table's note and paragraph claim no more than the analysis did."""

import pytest
from support import REFERENCE, call

SURVEY = f"{REFERENCE / 'survey.csv'} --columns stress,sleep,mood"


def print_text(flags, text=""):
    done = call(flags, text)
    assert done.status == 0, done.err
    return " ".join(done.out.split())


@pytest.mark.parametrize("report", ["apa", "table"])
def test_a_footnote_includes_a_p_that_equals_its_level(report):
    flags = f"- -n 200 --report {report} --procedure westfall-young --resamples 999 --seed 1"
    text = print_text(flags, ",a,b\na,1\nb,.8,1")
    assert "p ≤ .001" in text and "p < .001" not in text and "p < .01" in text


@pytest.mark.parametrize("report", ["apa", "table"])
def test_roms_footnotes_name_no_adjusted_p(report):
    text = print_text(f"- -n 30 --report {report} --procedure rom", ".6 .1")
    assert "significant at the familywise level .05" in text and " adjusted p" not in text


def test_the_step_up_form_is_not_said_to_control_the_error_exactly():
    text = print_text("- -n 30 --report apa --procedure holland-copenhaver-up", ".6 .1")
    assert "approximately controls the familywise" in text and "error rate near .05" in text


def test_nothing_is_said_of_the_correlations_that_were_not_given():
    flags = "- -n 30 --report apa --family-size 50"
    assert "Of those that are given, none was significant" in print_text(flags, ".3 .1")
    assert "Of those that are given, one was significant" in print_text(flags, ".9 .1")


def test_the_note_says_which_cases_were_left_out():
    assert "listwise deletion" in print_text(f"{SURVEY} --report apa --listwise")
    assert "left out" not in print_text(f"{SURVEY} --report apa")
    rows = "x,y,c\n1,2,\n2,1,4\n3,5,1\n4,3,9\n5,7,2\n6,9,3\n"
    text = print_text("- --report apa --control c", rows)
    assert "lack a control were left out (1 case), also from any mean and SD." in text
