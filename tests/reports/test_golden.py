"""Whole runs, replayed against what GW-BASIC showed and printed."""

import subprocess

import pytest
from support import GOLDEN, SAMPLE_FLAGS, SAMPLE_REPORT, run

CASES = sorted(folder for folder in GOLDEN.iterdir() if folder.is_dir())
each_case = pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)


def list_visible_lines(screen):
    """Return the lines that have text, without our own notes, which GW-BASIC did not print."""
    lines = (line.rstrip() for line in screen.replace("\f", "").split("\n"))
    return [line for line in lines if line and not line.startswith("note: ")]


@each_case
def test_printer(case):
    done = run("--raw", (case / "printer.answers").read_bytes(), cwd=case)
    assert done.status == 0
    assert done.out.encode() == (case / "printer.bytes").read_bytes()
    assert list_visible_lines(done.err) == list_visible_lines((case / "printer.screen").read_text())


@each_case
def test_monitor(case):
    done = run("", (case / "monitor.answers").read_bytes(), cwd=case, stderr=subprocess.STDOUT)
    assert done.status == 0
    assert list_visible_lines(done.out) == list_visible_lines((case / "monitor.screen").read_text())


def test_the_sample_without_the_dialogue():
    assert run(SAMPLE_FLAGS) == (0, SAMPLE_REPORT, "")
