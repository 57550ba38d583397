"""The dialogue on a pseudo-terminal."""

from pathlib import Path

import pytest
from support import SAMPLE_REPORT, Terminal, call

OPENING = [("correlations ?", "15"), ("size ?", "85"), ("Keyboard ?", "1")]
ALPHAS = [(".05) ?", ".1"), ("(Y/N) ?", "Y"), (".05) ?", ".05"), ("(Y/N) ?", "N")]


@pytest.mark.parametrize("term", ["xterm", "dumb"])
def test_the_questions_show_while_the_report_goes_down_a_pipe(term):
    terminal = Terminal("manycorr | cat > out.txt", term=term)
    terminal.reply(*OPENING, ("Printer ?", "2"), ("<ENTER>?", ""), *ALPHAS)
    assert terminal.finish() == 0
    assert Path("out.txt").read_text() == SAMPLE_REPORT
    assert "Number of correlations ? 15\nSample size ? 85\n" in terminal.text
    assert (b"\x1b" in terminal.bytes) == (term == "xterm")


def test_the_monitor_clears_keeps_the_scrollback_and_pauses():
    terminal = Terminal("echo earlier work; manycorr")
    terminal.reply(*OPENING, ("Printer ?", "1"), (".05) ?", ".05"))
    terminal.wait_for("to continue")
    assert terminal.text.startswith("Multistage Bonferroni Test of Correlation Coefficients\n-.29")
    assert "STAGE 2" not in terminal.text
    terminal.reply(("to continue", ""))
    terminal.wait_for("critical r = .3049")
    terminal.reply(("to continue", ""), ("(Y/N) ?", "n"))
    assert terminal.finish() == 0
    assert "earlier work" in terminal.scrollback and "Sample size ? 85" in terminal.scrollback


def test_no_pause_when_a_person_types_and_the_monitor_is_piped():
    terminal = Terminal("manycorr > out.txt")
    terminal.reply(*OPENING, ("Printer ?", "1"), *ALPHAS)
    assert terminal.finish() == 0
    assert Path("out.txt").read_text().count("STAGE") == 6


def test_a_bad_answer_is_asked_again_on_an_empty_line_and_up_recalls_it():
    terminal = Terminal()
    terminal.wait_for("count them for me")
    terminal.reply(("correlations ?", "1t"))
    terminal.wait_for("?Redo from start")
    terminal.reply(("correlations ?", "15"), ("size ?", "85x"))
    terminal.wait_for("'85x' is not a number")
    terminal.type_at("size ?", "\x1b[A")
    terminal.type_at("85x", "\x7f\r")
    terminal.type_at("Keyboard ?", "\x03")
    assert terminal.finish() == 130
    assert "Number of correlations ? 15\n" in terminal.text
    assert "Sample size ? 85\n" in terminal.text


@pytest.mark.parametrize("term", ["xterm", "dumb"])
def test_back_asks_for_the_last_coefficient_again(term):
    terminal = Terminal("manycorr -m 3 -n 40 -o out.txt", term=term)
    terminal.reply(("Keyboard ?", "3"), ("No. 1 ?", ".31"), ("No. 2 ?", ".24"))
    if term == "xterm":
        terminal.wait_for("Type back")
    terminal.reply(("No. 3 ?", "back"), ("No. 2 ?", ".42"), ("No. 3 ?", ".35"))
    terminal.reply((".05) ?", "BACK"), ("No. 3 ?", ".53"), (".05) ?", ".05"), ("(Y/N) ?", "N"))
    assert terminal.finish() == 0
    assert "\n .31  .42  .53 \n" in Path("out.txt").read_text()


def test_back_is_no_answer_in_a_pipe():
    done = call("-m 2 -n 40 -a .05 -o -", 3, ".31", "back", ".42")
    assert "'back' is not a number" in done.err
    assert "\n .31  .42 \n" in done.out


def test_an_error_wider_than_the_screen_is_shown_whole():
    terminal = Terminal()
    terminal.reply(("correlations ?", "fifteen"))
    terminal.wait_for("10,000,000")
    terminal.child.send("\x03")
    assert terminal.finish() == 130


def test_a_table_pasted_at_the_keyboard_is_shown_the_way():
    terminal = Terminal("manycorr -m 3 -n 30 -o out.txt")
    table = "\x1b[200~\tsleep\tgrade\rsleep\t1\t.3\rgrade\t.3\t1\x1b[201~"
    terminal.reply(("Keyboard ?", "3"), ("No. 1 ?", table))
    terminal.wait_for("manycorr -")
    terminal.child.send("\x03")
    assert terminal.finish() == 130


@pytest.mark.parametrize("paste", ["\x1b[200~.31\r\n.42\r\n.53\r\n\x1b[201~\r", ".31\r.42\r.53\r"])
def test_a_pasted_column(paste):
    terminal = Terminal("manycorr -m 3 -n 40 -a .05 -o out.txt")
    terminal.reply(("Keyboard ?", "3"))
    terminal.type_at("No. 1 ?", paste)
    assert terminal.finish() == 0
    assert "\n .31  .42  .53 \n" in Path("out.txt").read_text()


def test_tab_completes_a_file_name():
    Path("my study.txt").write_text(".31 .42")
    terminal = Terminal("manycorr -m 2 -n 40 -a .05 -o out.txt")
    terminal.reply(("Keyboard ?", "2"))
    terminal.type_at("Name ?", "my\t")
    terminal.reply(("my study.txt", ""))
    assert terminal.finish() == 0
    assert "\n .31  .42 \n" in Path("out.txt").read_text()


@pytest.mark.parametrize("term", ["xterm", "dumb"])
@pytest.mark.parametrize(("key", "status", "printed"), [("\x03", 130, False), ("\x04", 0, True)])
def test_ctrl_c_prints_nothing_and_ctrl_d_finishes(term, key, status, printed):
    terminal = Terminal("manycorr -o out.txt", term=term)
    terminal.reply(*OPENING, *ALPHAS[:2])
    terminal.type_at(".05) ?", key)
    assert terminal.finish() == status
    assert Path("out.txt").exists() == printed
    assert ("nothing was printed" in terminal.text) == (not printed)


def test_a_missing_n_is_asked_for():
    Path("r.txt").write_text(".31 .42")
    terminal = Terminal("manycorr r.txt > out.txt")
    terminal.reply(("size ?", "40"))
    assert terminal.finish() == 0
    assert "with N = 40 and 2" in Path("out.txt").read_text()


def test_users_text_is_not_markup_in_a_message():
    terminal = Terminal("manycorr '[red]x[/y]:smile:' -n 9")
    assert terminal.finish() == 2
    assert "error: cannot read [red]x[/y]:smile:" in terminal.text
