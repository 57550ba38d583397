"""What can be simulated of Windows and macOS, and of other installers."""

import errno
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from support import SAMPLE_FLAGS, SAMPLE_REPORT, call

from familywise import extras
from familywise.errors import MissingLibraryError
from printers import cups, devices
from printers.terminal import console, questions

ANSWERS = "15\r\n85\r\n1\r\n2\r\n\r\n.1\r\nY\r\n.05\r\nN\r\n"
WITHOUT_POSIX = """
import os, signal, sys
sys.modules.update(dict.fromkeys(["termios", "tty", "fcntl", "pwd", "grp", "resource", "pty"]))
del signal.SIGHUP, signal.SIGTSTP, signal.SIGPIPE, os.tcgetpgrp, os.getpgrp, os.set_blocking
import manycorr, subprocess, shutil
sys.platform = "win32"
sys.exit(manycorr.main())
"""


def on_windows():
    return mock.patch.object(sys, "platform", "win32")


def test_the_dialogue_needs_nothing_of_posix():
    command = [sys.executable, "-c", WITHOUT_POSIX]
    answers = ANSWERS.replace("\r\n\r\n", "\r\noffice\r\nout.txt\r\n")
    done = subprocess.run(command, input=answers, capture_output=True, text=True)
    assert done.returncode == 0 and Path("out.txt").read_text() == SAMPLE_REPORT
    assert "CUPS is not installed" in done.stderr and "printout.pdf" in done.stderr


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-16-be"])
def test_answers_as_utf_16(encoding):
    assert call("", ANSWERS.encode(encoding)).out == SAMPLE_REPORT


def test_ctrl_z_ends_the_answers():
    assert call("", ANSWERS.replace("N\r\n", "\x1a").encode())[:2] == (0, SAMPLE_REPORT)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"a\ \(1\)\ \&\ b.txt", "a (1) & b.txt"),
        (r"back\\slash\'s.txt", "back\\slash's.txt"),
        (r"'it'\''s here.txt'", "it's here.txt"),
        (r"'a\ b.txt'", r"a\ b.txt"),
        ('"a b.txt"', "a b.txt"),
        ("'it's.txt'", "it's.txt"),
        ("it's Jo's.txt", "it's Jo's.txt"),
    ],
)
def test_a_dragged_path(typed, meant):
    assert questions.FILE_NAME.parse(typed) == meant


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"C:\new\(1)\ b.txt", r"C:\new\(1)\ b.txt"),
        (r'"\\server\My Data\r.csv"', r"\\server\My Data\r.csv"),
        (r"& 'C:\Jo''s\r.csv'", r"C:\Jo's\r.csv"),
    ],
)
def test_a_path_on_windows_keeps_its_backslashes(typed, meant):
    with on_windows():
        assert questions.FILE_NAME.parse(typed) == meant


def test_the_lpr_of_windows_is_not_taken_for_that_of_cups():
    with on_windows(), mock.patch.object(shutil, "which", return_value="lpr.exe"):
        assert cups.query_scheduler().problem == cups.NO_CUPS


@pytest.mark.parametrize("is_legacy", [True, False])
def test_the_older_console_gets_no_escape_codes(is_legacy, capsys):
    with (
        mock.patch("rich.console.detect_legacy_windows", return_value=is_legacy),
        mock.patch.multiple(console, can_draw=lambda: True, os=mock.Mock()),
        mock.patch.object(sys.stderr, "fileno", return_value=2),
        on_windows(),
    ):
        console.os.get_terminal_size.return_value = os.terminal_size((80, 24))
        console.clear()
    assert ("\x1b" in capsys.readouterr().err) != is_legacy


def test_nul_is_no_screen():
    with open(os.devnull, "w") as nul:
        assert not devices.is_screen(mock.Mock(isatty=lambda: True, fileno=nul.fileno))


def test_a_closed_pipe_on_windows_ends_quietly():
    closed = mock.Mock(buffer=mock.Mock(spec=io.BytesIO))
    closed.buffer.write.side_effect = OSError(errno.EINVAL, "Invalid argument")
    with (
        on_windows(),
        mock.patch.object(sys, "stdout", closed),
        mock.patch.object(devices, "silence_stream"),
        pytest.raises(BrokenPipeError),
    ):
        devices.write_stdout([b"report"])


def test_a_file_that_word_has_open_is_kept_and_the_report_saved():
    Path("out.txt").write_text("mine")
    call(SAMPLE_FLAGS)  # Its imports are then done, as on this system.
    denied = PermissionError(errno.EACCES, "Access is denied")
    with on_windows(), mock.patch.object(os, "replace", side_effect=denied):
        done = call(f"{SAMPLE_FLAGS} -o out.txt --force")
    assert done.status == 1 and "another program has it open" in done.err
    assert sorted(os.listdir()) == ["manycorr-report.txt", "out.txt"]


def test_files_are_told_apart_on_a_drive_that_does_not_number_them():
    with mock.patch.object(os, "stat", return_value=os.stat_result([0] * 10)):
        assert devices.is_same_file("a.txt", "./a.txt") and not devices.is_same_file(
            "a.txt", "b.txt"
        )


def advice(*absent, python="/my tools/bin/python"):
    with (
        mock.patch.dict(sys.modules, dict.fromkeys(absent)),
        mock.patch.multiple(sys, prefix=os.path.abspath("manycorr"), executable=python),
        pytest.raises(MissingLibraryError) as raised,
    ):
        extras.require("this", *(name for name in absent if name != "pip"), "os")
    return str(raised.value)


def test_the_extra_and_the_names_that_pip_knows():
    assert advice("python_calamine") == (
        "this needs python-calamine, from the stats extra. "
        "Run: '/my tools/bin/python' -m pip install python-calamine"
    )
    assert "numpy, python-docx and XlsxWriter, from the full" in advice(
        "numpy", "docx", "xlsxwriter"
    )
    with on_windows(), mock.patch.object(shutil, "which", return_value=None):
        assert r"Run: & 'C:\A B\python.exe' -m pip" in advice("lxml", python=r"C:\A B\python.exe")


@pytest.mark.parametrize(
    ("name", "text", "command"),
    [
        ("pipx_metadata.json", "{}", "pipx inject manycorr"),
        ("pyvenv.cfg", "home = /usr/bin\nuv = 0.5.1\n", "uv pip install --python /v/python"),
        ("pyvenv.cfg", "home = /usr/bin\n", "/v/python -m ensurepip; /v/python -m pip install"),
    ],
)
def test_the_command_suits_an_environment_without_pip(name, text, command):
    os.mkdir("manycorr")
    Path("manycorr", name).write_text(text)
    assert advice("scipy", "pip", python="/v/python").endswith(f". Run: {command} scipy")


def test_a_missing_library_is_named_before_any_question_or_at_the_name_that_needs_it():
    with mock.patch.dict(sys.modules, reportlab=None):
        early, late = call("-o a.pdf", 15), call("-m 15 -n 85 -a .05", 1, 2, "a.pdf", "a.txt")
    assert early.status == 1 and "?" not in early.err
    assert late.status == 0 and "error: a .pdf file needs reportlab, from the full" in late.err
