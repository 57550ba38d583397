"""Reports on a pseudo-terminal: the answer is on the last screen, and pipes get everything."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from support import SAMPLE_FLAGS, SAMPLE_REPORT, Terminal, call

# Larzelere and Mulaik (1977) find these four of the 15 significant at .05.
LARZELERE = "--sample larzelere -n 85"
HEADLINE = "4 of 15 correlations are significant after correction (alpha .05)."
SIGNIFICANT = ["3", "6", "8", "2"]
COLOUR = re.compile(rb"\x1b\[(?:\d+;)*(?:3|9)\d")
SUGGESTION = "use --report apa"


def show(flags, **options):
    terminal = Terminal(f"manycorr {flags}", **options)
    assert terminal.finish() == 0, terminal.text
    return terminal


def everything(terminal):
    return f"{terminal.scrollback}\n{terminal.text}".strip()


def write_survey():
    """100 columns: an ID, a comment, and 98 items, of which the first two are nearly the same."""
    generator = np.random.default_rng(1)
    items = generator.integers(1, 6, size=(60, 98))
    items[5:, 1] = items[5:, 0]
    rows = [",".join(["id", "comment", *(f"q{number}" for number in range(1, 99))])]
    for case, answers in enumerate(items):
        rows.append(",".join([str(case + 1), "abc"[case % 3] * 9, *map(str, answers)]))
    Path("survey.csv").write_text("\n".join(rows))


@pytest.mark.parametrize(
    ("report", "columns"), [("apa", 80), ("table", 80), ("compare", 60), ("chart", 60)]
)
def test_the_last_screen_says_how_many_survive_and_which(report, columns):
    terminal = show(f"{LARZELERE} --report {report}", columns=columns)
    assert HEADLINE in " ".join(terminal.text.split())
    assert re.findall(r"(?m)^No\. (\d+) ", terminal.text) == SIGNIFICANT
    lines = re.sub(rb"\x1b\[[\d;]*m", b"", terminal.bytes).decode().splitlines()
    assert max(map(len, lines)) <= columns
    assert "not shown" not in everything(terminal)


def test_a_survey_is_abridged_and_ends_on_what_is_used_and_left_out():
    write_survey()
    terminal = show("survey.csv --report input")
    assert "4,753 correlations can be tested, among 98 variables, with n = 60." in terminal.text
    assert "Used: q1, q2, q3" in terminal.text
    assert "Left out (an identifier): id\nLeft out (text): comment\n" in terminal.text
    assert "add -o FILE" in terminal.text
    assert everything(terminal).count("\n") < 72

    piped = call("survey.csv --report input").out
    assert piped.count("\n") > 4753 + 100
    assert "not shown" not in piped and "can be tested" not in piped


def test_a_table_of_many_blocks_keeps_its_notes():
    write_survey()
    terminal = show("survey.csv --report apa")
    assert "1 of 4,753 correlations is significant" in terminal.text
    assert re.search(r"(?m)^q1 - q2 ", terminal.text)
    assert "left out id" in terminal.text
    assert "Note. N = 60." in everything(terminal)
    assert everything(terminal).count("\n") < 150


def test_a_wide_terminal_shortens_no_name_and_counts_each_group():
    terminal = show("--sample simulated --by Year --report compare", columns=120)
    assert "~" in call("--sample simulated --by Year --report compare").out
    assert "~" not in everything(terminal)
    assert re.search(r"By group: \d of 21 in final, \d of 21 in first\.", terminal.text)


def test_a_simulation_ends_on_the_rates_of_holms_procedure():
    flags = "simulate --sample 4-1 -n 20 40 --replications 200 --seed 1"
    terminal = show(flags)
    error = re.findall(r"(?m)^holm +(\.\d{3})0 \(", call(flags).out)[2]
    assert f"At n = 40, holm has error {error} and power " in terminal.text


@pytest.mark.parametrize("report", ["compare", "1988"])
def test_a_warning_about_a_verdict_comes_last(report):
    values = [*((case % 5, case % 3) for case in range(29)), (60, 60)]
    Path("wild.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in values))
    last_screen = " ".join(show(f"wild.csv --report {report}").text.split())
    assert re.search(
        r"significant.* note: .*ithout line 31, r is -\.06 instead of \.99", last_screen
    )


def test_no_color_leaves_no_colour():
    flags = "--sample simulated --report input"
    assert COLOUR.search(show(flags).bytes)
    assert not COLOUR.search(show(flags, env={**os.environ, "NO_COLOR": "1"}).bytes)
    assert b"\x1b" not in show(flags, term="dumb").bytes


def test_a_pipe_gets_plain_text_whatever_the_terminal():
    flags = "--sample simulated --report input"
    show(f"{flags} | cat > out.txt", env={**os.environ, "FORCE_COLOR": "1"}, columns=60)
    assert Path("out.txt").read_text() == call(flags).out


def test_the_1988_printout_is_the_same_on_a_terminal():
    terminal = show(SAMPLE_FLAGS, columns=60)
    assert terminal.bytes.decode().replace("\r\n", "\n") == SAMPLE_REPORT


def test_the_monitor_shows_the_answer_at_each_alpha_and_at_the_end():
    terminal = Terminal("manycorr -m 15 -n 85 --report compare")
    terminal.reply(("Keyboard ?", "1"), ("Printer ?", "1"), (".05) ?", ".05"))
    terminal.wait_for("to continue")
    assert HEADLINE in terminal.text
    terminal.reply(("to continue", ""), ("(Y/N) ?", "n"))
    assert terminal.finish() == 0
    assert re.findall(r"(?m)^No\. (\d+) ", terminal.text.split(HEADLINE)[-1]) == SIGNIFICANT
    assert terminal.text.rstrip().splitlines()[-1].startswith("No. 2 ")


def test_apa_is_suggested_once_and_only_after_the_1988_printout_of_raw_data():
    assert call("--sample simulated -a .1 -a .05").err.count(SUGGESTION) == 1
    assert SUGGESTION not in call("--sample simulated").out
    assert SUGGESTION not in call("--sample simulated --format json").err
    assert SUGGESTION not in call("--sample simulated --report chart").err
    assert SUGGESTION not in call("--sample cable").err


def test_an_error_gives_each_table_a_line_of_its_own():
    table = "Table {}. Correlations (N = 40)\n     a    b\na    1\nb    {}  1\n\n"
    Path("two.txt").write_text(table.format(1, ".31") + table.format(2, ".52"))
    terminal = Terminal("manycorr two.txt")
    assert terminal.finish() == 2
    assert terminal.text.rstrip().splitlines() == [
        "error: two.txt: it has 2 tables.",
        "  Choose one with --table.",
        "  (1) 'Table 1. Correlations (N = 40)', 2 variables, at line 3.",
        "  (2) 'Table 2. Correlations (N = 40)', 2 variables, at line 8",
    ]
    assert call("two.txt").err.count("\n") == 1
