"""Choosing among the tables of a file, the flags that decide, and what a refusal says."""

from pathlib import Path

import pytest
from support import call, called_json, read, run

from familywise import InputError, read_family

FAULTS = Path(__file__).with_name("faults")
FIRST = "Table 1. Correlations in spring\n,a,b,c\na,1\nb,.31,1\nc,-.42,.54,1\nNote. N = 40.\n"
SECOND = "Table 2. Spearman correlations\n,a,b,c\na,1\nb,.11,1\nc,.22,.33,1\nNote. N = 90.\n"
TWO_GROUPS = ",a,b,c\na,1,.21,-.12\nb,.31,1,.64\nc,-.42,.54,1\n"


def test_several_tables_are_listed_and_one_is_chosen_with_its_own_n():
    Path("f").write_text(f"{FIRST}\n{SECOND}")
    done = call("f")
    assert done.status == 2 and "--table" in done.err
    assert "(1) 'Table 1. Correlations in spring', 3 variables" in done.err
    result = called_json("f --table 2")
    assert (result["n"], result["coefficient"], result["controls"]) == (90, "spearman", 0)
    assert [(pair["first"], pair["second"], pair["r"]) for pair in result["correlations"]] == [
        ("a", "b", 0.11),
        ("a", "c", 0.22),
        ("b", "c", 0.33),
    ]
    assert read_family("f", table=1).n == 40
    assert "--table is 3, but it has 2 tables" in call("f --table 3").err


def test_an_exact_repeat_counts_once():
    assert read(f"{FIRST}\n{FIRST}").m == 3


def test_two_groups_in_two_triangles():
    Path("f").write_text(TWO_GROUPS)
    assert "--triangle lower or --triangle upper" in call("f -n 50").err
    assert list(read_family("f", triangle="lower").r) == [0.31, -0.42, 0.54]
    upper = called_json("f -n 50 --triangle upper")["correlations"]
    assert [pair["r"] for pair in upper] == [0.21, -0.12, 0.64]


def test_a_partial_table_needs_its_count_of_controls():
    Path("f").write_text(FIRST.replace("Correlations in spring", "Partial correlations"))
    assert "--controlled" in call("f").err
    result = called_json("f --controlled 2")
    assert (result["controls"], result["n"]) == (2, 40)


def test_the_flag_states_what_a_table_holds():
    Path("f").write_text(FIRST)
    assert called_json("f --coefficient kendall")["coefficient"] == "kendall"
    assert read_family("f", coefficient="spearman").coefficient == "spearman"


def test_the_report_of_input_tests_nothing_and_needs_no_n():
    Path("f").write_text(TWO_GROUPS)
    flags = "f --triangle lower --report input"
    assert "a - c" in call(flags).out and "analyses" not in called_json(flags)
    assert call(f"{flags} --format csv").out.splitlines()[:2] == [
        "index,label,r,n",
        "1,a - b,0.31,",
    ]


def test_prose_is_not_read_in_place_of_a_table_that_cannot_be():
    table = "Table 1. Correlations\n,a,b,c,d\na,1.9\nb,.31*,2.4\nc,.2,.5*,3.1\nd,.1,.2,.3,1.5\n"
    with pytest.raises(InputError, match="covariances"):
        read(f"{table}\nAge and mood went together, r(48) = .31, p = .03.\n")


def test_what_a_note_says_of_its_own_tests_is_passed_on():
    own_tests = "Note. One-tailed tests. The family has m = 30 correlations, of which 3 are given."
    notes = read(FIRST.replace("Note.", own_tests)).notes
    assert "--alternative" in notes[1]
    assert "a family of 30. To use that, add --family-size" in notes[2]


@pytest.mark.parametrize(
    "text",
    [
        ",①,②,③\n①,1,.3,.2\n②,.3,1,.1\n③,.2,.1,1",
        ",¹,²,³\na,1,.3,.2\nb,.3,1,.1\nc,.2,.1,1",
        ",a,b,c\n①,1,.3,.2\n②,.3,1,.1\n③,.2,.1,1",
    ],
)
def test_digits_that_int_refuses_may_number_the_variables(text):
    assert list(read(text).r) == [0.3, 0.2, 0.1]


def test_a_header_with_nothing_under_it():
    done = call(f"{FAULTS / 'header-last.md'} -n 50")
    assert done.status == 2 and "error: " in done.err


# Each once took a regular expression quadratic time or worse; at this size that is for ever.
RUNS = {
    "stars": ".5\n.3\n" + "*" * 200_000,
    "stars in a row": ".5,.1\n.3,.2\n" + "*" * 200_000 + ",.1",
    "digits": ".5\n" + "1" * 200_000 + "x\n.3",
    "spaces": "10 DATA .3,.4\n" + " " * 1_000_000,
    "empty lines": "& a & b\na & 1 & .5\nb & .5 & 1" + "\n" * 300_000 + "x",
}


@pytest.mark.parametrize("text", RUNS.values(), ids=RUNS)
def test_a_long_run_of_one_character_comes_to_an_end(text):
    assert run("- -n 50", text).status in (0, 2)


def test_a_duration_is_named_and_not_taken_for_a_header():
    assert "24:00:00" in call(f"{FAULTS / 'duration-first.xlsx'} -n 50").err


def test_a_short_row_is_refused_unless_its_missing_value_is_confirmed():
    with pytest.raises(InputError, match="fewer cells than the others"):
        read(",a,b,c,d\na,1,.3,.2,.1\nb,,1,.4\nc,,,1,.6\nd,,,,1")
    assert read(",a,b,c,d\na,1,.3,.2,.1\nb,.3,1,.4\nc,.2,.4,1,.6\nd,.1,,.6,1").m == 5


@pytest.mark.parametrize("header", ["x,y,model,r_partial", "x,y,covariates,r"])
def test_a_long_table_shows_by_its_header_that_it_is_partial(header):
    with pytest.raises(InputError, match="--controlled"):
        read(f"{header}\na,b,age,.3\na,c,age,.2\nb,c,age,.1")


@pytest.mark.parametrize("name", ["T-score", "Power", "Total"])
def test_a_lone_row_may_be_a_variable_named_like_a_statistic(name):
    assert read(f",age,pay\n{name},.02,.62").r == [0.02, 0.62]
    with pytest.raises(InputError, match="something other than correlations"):
        read(f",age,pay\nmean,.31,.45\n{name},.02,.62")


def test_values_with_a_bare_decimal_comma_are_no_column_numbers():
    assert read(";age;pay\nsleep;,01;,02\nmood;,75;-,77").r == [0.01, 0.75, 0.02, -0.77]


def test_a_numbered_table_that_lost_a_header_is_no_raw_data():
    rows = ["1. a,4.9,1.9,,.5,-.2,.1", "2. b,8.8,1.2,.5,,.3,.4", "3. c,7.2,1.8,-.2,.3,,.6"]
    with pytest.raises(InputError):
        read("\n".join(["Variable,M,SD,1,3,4", *rows, "4. d,5.3,1.7,.1,.4,.6,"]))


def test_aligned_values_are_not_split_at_their_decimal_commas():
    rows = ["sleep   ,02   ,62", "mood   -,46   ,30", "worry  -,38   ,82", "rest   -,91   ,01"]
    family = read("\n".join(["   age, yrs   pay", *rows, ""]))
    assert family.r == [0.02, -0.46, -0.38, -0.91, 0.62, 0.3, 0.82, 0.01]
