"""Each departure from the 1988 dialogue, with piped answers."""

from pathlib import Path

import pytest
from support import SAMPLE_REPORT, answer, run

ALPHAS = (".1", "Y", ".05", "N")
SAMPLE = "-.29,-.32,-.42,-.22,-.28,.35,.23,.33,.29,.12,-.13,-.18,-.23,-.11,-.22"


def test_a_non_number_gets_redo_from_start_and_what_is_wanted():
    done = answer("many", 15, 85, "x", 1, 2, "", "five", *ALPHAS)
    assert done.out == SAMPLE_REPORT
    assert done.err.count("?Redo from start\nerror: ") == 3
    assert "'many' is not a number. Give a whole number" in done.err


def test_values_out_of_range_are_asked_for_again():
    done = answer(0, 2.5, -1, 15, 2, 85.5, "1e10", 85, 4, 1, 3, "", 2, "", *ALPHAS)
    assert done.out == SAMPLE_REPORT
    assert done.err.count("error: ") == 9
    assert done.err.count("Do you want to enter the coefficients from:") == 2
    assert "Redo" not in done.err


def test_empty_answers_take_the_count_the_datas_n_and_alpha_05():
    assert answer("", "", 1, 2, "", ".1", "", "", "no").out == SAMPLE_REPORT


def test_the_keyboard_takes_several_values_until_an_empty_line_then_asks_for_n():
    first, rest = SAMPLE[:9], SAMPLE[10:].replace(",", " ")
    done = answer("", "", 3, 2, "", first, "1.5", ".2 x", rest, "", "", 85, "", *ALPHAS)
    assert done.out == SAMPLE_REPORT
    assert done.err.count("Correlation No. 3 ? ") == 3


def test_decimal_commas_true_minus_signs_and_percentages():
    done = answer(3, 85, 3, 2, "0,1", "0,35", "−0,2 –.4", "", "5%", "N")
    assert "'0,1' could be one value or two" in done.err
    assert "\n .35 -.2 -.4 \n" in done.out
    assert "familywise alpha level of .05 \n" in done.out


def test_more_values_than_are_still_to_come_are_refused_whole():
    done = answer(2, 85, 3, 2, ".1 .2 .3", ".4 .5", "", "", "N")
    assert "3 values" in done.err
    assert "\n .4  .5 \n" in done.out


def test_more_than_the_data_statements_hold():
    done = answer(16, 85, 1, 2, 15, "", *ALPHAS)
    assert "only 15" in done.err
    assert done.out == SAMPLE_REPORT


def test_a_bad_file_is_named_with_its_cause_and_asked_for_again():
    Path("short").write_text(".1 .2")
    Path("empty").write_text("")
    Path("binary").write_bytes(bytes(range(256)))
    Path("long").write_text(SAMPLE + " .5 END")
    done = answer(15, 85, 2, 2, "", "missing", "short", "empty", "binary", "long", "", *ALPHAS)
    for cause in ("No such file", "only 2", "is empty", "a binary file", "Using the first 15"):
        assert cause in done.err
    assert done.out == SAMPLE_REPORT


def test_enter_accepts_a_short_file_as_it_is():
    Path("r.txt").write_text(SAMPLE)
    assert answer(16, 85, 2, 2, "r.txt", "", "", *ALPHAS).out == SAMPLE_REPORT


def test_end_of_input_stops_the_repeat_but_is_an_error_earlier():
    assert answer(15, 85, 1, 2, "", ".1", "Y", ".05")[:2] == (0, SAMPLE_REPORT)
    done = answer(15)
    assert (done.status, done.out) == (2, "")
    assert "error: input ended with no answer to 'Sample size ?'" in done.err


def test_piped_answers_need_no_lines_for_the_pauses():
    with_pauses = answer(15, 85, 1, 1, ".1", "", "", "", "", "Y", ".05", "", "", "N")
    assert answer(15, 85, 1, 1, *ALPHAS) == with_pauses
    assert "\x1b" not in with_pauses.out + with_pauses.err


def test_flags_answer_their_questions():
    done = answer(1, flags="-m 15 -n 85 -a .1 -a .05 -o out.txt")
    assert done.err.count("?") == 1
    assert Path("out.txt").read_text() == SAMPLE_REPORT


def test_an_overflow_is_reported_and_alpha_asked_for_again():
    done = answer(1, 3, 3, 2, ".5", "", "1e-30", ".05", "N")
    assert done.status == 0
    assert "--exact" in done.err
    assert done.out.count("STAGE") == 1


@pytest.mark.parametrize(
    ("r", "n", "noted"),
    [(".315", 85, True), (".3151", 85, False), (".8", 100_001, True), (".8", 100_000, False)],
)
def test_a_close_call_or_a_huge_n_gets_a_note(r, n, noted):
    done = run(f"- -n {n}", r + " .5" * 14)
    assert ("--exact" in done.err) == noted


def test_the_close_call_is_wider_at_a_tiny_level():
    # SciPy's critical r for n = 85 at .05 / 1,000,000 is .549923.
    assert "within 0.0002" in run("- -n 85 --family-size 1000000", ".5501").err


def test_answers_from_windows():
    assert (
        run("", b"\xef\xbb\xbf15\r\n85\r\n1\r\n2\r\n\r\n.1\r\nY\r\n.05\r\nN").out == SAMPLE_REPORT
    )
