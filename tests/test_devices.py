"""Delivering a report to files, and to a private CUPS scheduler."""

import os
import resource
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from private_cups import private_cups
from support import GOLDEN, SAMPLE_FLAGS, SAMPLE_REPORT, SCRIPTS, Terminal, answer, call, run

# Answers to the dialogue: m, n, the sample data and the printer; then two alphas.
TO_PRINTER = (15, 85, 1, 2)
ALPHAS = (".1", "Y", ".05", "N")


def assert_rescued(done, cause):
    """Check that a run failed with this cause, and saved the whole report in another file."""
    assert done.status == 1
    assert cause in done.err
    assert Path(done.err.split("saved in ")[1].strip()).read_text() == SAMPLE_REPORT


def test_a_file_is_replaced_only_with_force():
    Path("out.txt").write_text("mine")
    Path("out.txt").chmod(0o640)
    done = run(f"{SAMPLE_FLAGS} -o out.txt")
    assert done.status == 2 and "--force" in done.err
    assert Path("out.txt").read_text() == "mine"
    assert run(f"{SAMPLE_FLAGS} -o out.txt --force") == (0, "", "note: the report is in out.txt\n")
    assert Path("out.txt").read_text() == SAMPLE_REPORT
    assert Path("out.txt").stat().st_mode & 0o777 == 0o640
    assert os.listdir() == ["out.txt"]


@pytest.mark.parametrize(
    "command",
    [
        "manycorr r.txt -n 30 -o ./r.txt",
        "manycorr r.txt -n 30 -o link.txt",
        "manycorr '~/r.txt' -n 30 -o r.txt",
        "manycorr - -n 30 -o r.txt < r.txt",
        "echo 1 30 2 link.txt .05 N | xargs -n1 | manycorr -o r.txt",
        "echo 1 30 2 2 r.txt r.txt | xargs -n1 | manycorr",
        "manycorr -n 30 -a .05 -o r.txt < r.txt",
    ],
)
def test_the_input_is_never_replaced(command):
    Path("r.txt").write_text("1\n3\n.5\n" if "-a" in command else ".5")
    os.symlink("r.txt", "link.txt")
    before = Path("r.txt").read_text()
    env = {**os.environ, "HOME": os.getcwd(), "PATH": SCRIPTS + os.pathsep + os.environ["PATH"]}
    done = subprocess.run(f"{command} --force", shell=True, env=env, capture_output=True, text=True)
    assert done.returncode == 2 and ".txt is the input file" in done.stderr
    assert Path("r.txt").read_text() == before


def test_the_dialogue_replaces_a_file_only_on_a_yes():
    for name in ("a.txt", "b.txt"):
        Path(name).write_text("mine")
    done = answer(*TO_PRINTER, "no/such.txt", "a.txt", "", "b.txt", "y", *ALPHAS)
    assert "no such directory" in done.err
    assert Path("a.txt").read_text() == "mine"
    assert Path("b.txt").read_text() == SAMPLE_REPORT


def test_an_unwritable_path_or_a_full_disk_loses_nothing():
    assert_rescued(run(f"{SAMPLE_FLAGS} -o no/such.txt"), "No such file or directory")
    if os.path.exists("/dev/full"):
        assert_rescued(run(f"{SAMPLE_FLAGS} -o /dev/full"), "No space left")
        with open("/dev/full", "w") as full:
            assert_rescued(run(SAMPLE_FLAGS, stdout=full), "No space left")
            assert "No space left" in answer(15, 85, 1, 1, *ALPHAS, stdout=full).err


def test_when_no_file_can_be_written_the_old_one_stays_and_stdout_gets_the_report(tmp_path):
    Path("out.txt").write_text("mine")
    done = run(
        f"{SAMPLE_FLAGS} -o out.txt --force",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
        # Under the limit, Python would leave its compiled modules cut short for every later run.
        env={
            **os.environ,
            "HOME": str(tmp_path),
            "TMPDIR": str(tmp_path),
            "PYTHONDONTWRITEBYTECODE": "1",
        },
    )
    assert (done.status, done.out) == (1, SAMPLE_REPORT)
    assert os.listdir() == ["out.txt"] and Path("out.txt").read_text() == "mine"


def test_no_cups_at_all(tmp_path):
    done = run(f"{SAMPLE_FLAGS} -P office", env={**os.environ, "PATH": str(tmp_path)})
    assert_rescued(done, "CUPS is not installed")
    assert "-o printout.pdf" in done.err


def test_a_silent_scheduler_is_blamed_and_nothing_else(needs, monkeypatch):
    needs("lpr", "lpstat")
    monkeypatch.setattr("printers.cups._SECONDS_TO_ANSWER", 0.5)
    with socket.socket(socket.AF_UNIX) as silent:
        silent.bind("silent.sock")
        silent.listen()
        monkeypatch.setenv("CUPS_SERVER", os.path.abspath("silent.sock"))
        assert_rescued(call(f"{SAMPLE_FLAGS} -P office"), "scheduler does not answer")
        typed = call("", *TO_PRINTER, "office", "", *ALPHAS)
        monkeypatch.setattr("printers.devices.stdout_is_terminal", lambda: True)
        entered = call("", *TO_PRINTER, "", "out.txt", *ALPHAS)
    for done in (typed, entered):
        assert done.status == 0 and "scheduler does not answer" in done.err
        assert "there is no" not in done.err


def test_a_pdf_reaches_the_queue_unchanged(cups):
    assert run(f"{SAMPLE_FLAGS} -P {cups.queue} -o out.pdf", env=cups.env).status == 0
    assert cups.received() == Path("out.pdf").read_bytes()


def test_a_queue_and_a_file_get_the_same_text(cups):
    done = run(f"{SAMPLE_FLAGS} -P {cups.queue} -o out.txt", env=cups.env)
    assert (done.status, done.out) == (0, "")
    assert cups.received().decode() == Path("out.txt").read_text() == SAMPLE_REPORT


@pytest.mark.parametrize("program", ["lpr", "lp"])
def test_raw_bytes_reach_the_printer(cups, tmp_path, program):
    (tmp_path / program).symlink_to(shutil.which(program))
    done = run(f"{SAMPLE_FLAGS} -P {cups.queue} --raw", env={**cups.env, "PATH": str(tmp_path)})
    assert (done.status, done.out) == (0, "")
    assert cups.received() == (GOLDEN / "sample/printer.bytes").read_bytes()


def test_each_cups_failure_names_its_cause(cups):
    flags = f"{SAMPLE_FLAGS} -P {cups.queue}"
    assert_rescued(run(flags + "x", env=cups.env), f"not exist (the queues are {cups.queue})")
    cups.run("cupsreject", cups.queue)
    assert_rescued(run(flags, env=cups.env), "not accepting jobs")
    cups.stop()
    assert_rescued(run(flags, env=in_german(cups.env)), "scheduler is not running")
    assert len(os.listdir()) == 3


def test_a_mistyped_queue_is_not_taken_for_a_file(cups):
    done = answer(*TO_PRINTER, "testqeue", cups.queue, *ALPHAS, env=cups.env)
    assert f"the queues are {cups.queue}. For a file, type ./testqeue" in done.err
    assert cups.received().decode() == SAMPLE_REPORT
    assert os.listdir() == []


def run_until_printer_question(env):
    terminal = Terminal("manycorr -m 15 -n 85 -a .1 -a .05", env)
    terminal.reply(("Keyboard ?", "1"), ("Printer ?", "2"))
    return terminal


def in_german(env):
    return {**env, "LC_ALL": "", "LC_MESSAGES": "de_DE.UTF-8", "LANG": "de_DE.UTF-8"}


def test_enter_prints_on_the_default_queue_in_any_language(cups):
    cups.run("lpadmin", "-d", cups.queue)
    terminal = run_until_printer_question(in_german(cups.env))
    terminal.wait_for(f"Enter: print on {cups.queue}")
    terminal.reply(("<ENTER>?", ""))
    assert terminal.finish() == 0
    assert cups.received().decode() == SAMPLE_REPORT


def test_tab_completes_a_queue(cups):
    terminal = run_until_printer_question(cups.env)
    terminal.type_at("<ENTER>?", "testq\t")
    terminal.reply((cups.queue, ""))
    assert terminal.finish() == 0
    assert cups.received().decode() == SAMPLE_REPORT


def test_with_no_default_a_file_is_asked_for(cups):
    terminal = run_until_printer_question(cups.env)
    terminal.reply(("<ENTER>?", ""), ("report ?", "out"))
    assert terminal.finish() == 0
    assert "no default printer" in terminal.text
    assert Path("out").read_text() == SAMPLE_REPORT


def test_with_no_default_a_queue_can_still_be_named(cups):
    terminal = run_until_printer_question({**cups.env, "PRINTER": "gone"})
    terminal.reply(("<ENTER>?", ""), ("report ?", cups.queue))
    assert terminal.finish() == 0
    assert f"or a queue: {cups.queue}" in terminal.text and "PRINTER env" in terminal.text
    assert cups.received().decode() == SAMPLE_REPORT


def test_80_columns_fit_the_page_of_a_real_driver(needs):
    needs("cupsd", "lpr", "pdftotext")
    drivers = list(Path("/usr/share/ppd").rglob("Generic-PDF_Printer-PDF.ppd"))
    if not drivers:
        needs("cups-filters")
    with private_cups(ppd=drivers[0]) as cups:
        cups.run("lpadmin", "-p", cups.queue, "-o", "PageSize=A4").check_returncode()
        assert run(f"- -n 40 -P {cups.queue}", "-.11 " * 32, env=cups.env).status == 0
        pdf = cups.received(60)
    page = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True).stdout
    # The driver's font scrambles the letters of extracted text, but lines keep their lengths.
    lengths = [len(line.decode(errors="replace")) for line in page.split(b"\n")]
    assert lengths[:3] == [54, 80, 80]
