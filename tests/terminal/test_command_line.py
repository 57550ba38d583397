import os
import select
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import COMMAND, GOLDEN, SAMPLE_FLAGS, SAMPLE_REPORT, run


def test_a_file_and_standard_input_give_the_1988_printout():
    case = GOLDEN / "file-wraps"
    expected = (case / "printer.bytes").read_bytes().decode()
    flags = ["-n", "120", "-a", ".05", "-a", "1%", "--raw"]
    assert run([case / "R.DAT", *flags]).out == expected
    assert run(["-", *flags], (case / "R.DAT").read_bytes()).out == expected


@pytest.mark.parametrize(
    ("flags", "text", "named"),
    [
        ("- -n 30", ".1\n.2 abc\n.3", ["line 2", "'abc'"]),
        ("- -n 30", "r\n.1\n\n1.2\n", ["line 4", "'1.2'", "outside the range -1 to 1"]),
        ("- -n 30", ".3x\n.1\n.2", ["line 1", "'.3x'"]),
        ("- -n 30", "O.3\n.1\n.2", ["line 1", "'O.3'"]),
        ("- -n 30", ".1\n.2\noops\n", ["line 3", "'oops'"]),
        ("- -n 30", ".1 inf", ["line 1", "'inf'"]),
        ("- -n 30 -m 3", ".1 .2", ["only 2", "3"]),
        ("- -n 30", "", ["empty"]),
        ("- -n 30", "\0\1\2\3", ["binary"]),
        ("-", ".1 .2", ["-n"]),
        ("nowhere.txt -n 30", "", ["nowhere.txt", "No such file"]),
        (". -n 30", "", ["directory"]),
        ("- -n 2", "", ["-n", "'2'"]),
        ("- -n 30 -n 40", "", ["-n", "twice"]),
        ("- -m 1.5", "", ["-m", "'1.5'"]),
        ("- -a 0", "", ["-a", "'0'"]),
        ("- -a 5", "", ["-a", "5%"]),
        ("- -n 1000000000", ".1", ["--exact"]),
        ("--sample larzeler", "", ["Did you mean larzelere"]),
        ("--sample larzelere r.txt", "", ["not both"]),
        ("--sample larzelere --force", "", ["--force", "-o"]),
        ("--frobnicate", "", ["--frobnicate"]),
    ],
)
def test_bad_input_is_one_line_and_status_2(flags, text, named):
    status, out, err = run(flags, text)
    assert (status, out) == (2, "")
    assert err.startswith("error: ") and err.count("\n") == 1
    assert all(word in err for word in named), err


def test_version():
    assert run("--version").out.startswith("manycorr 1.")


@pytest.mark.parametrize("count", [3, 200_000])
def test_a_closed_pipe_ends_quietly(count):
    Path("r.txt").write_text(".5 " * count)
    reader, writer = os.pipe()
    os.close(reader)
    assert run("r.txt -n 30", stdout=writer) == (141, "", "")
    os.close(writer)


def test_a_file_named_for_another_format_gets_a_note():
    assert "Try --report apa --format html" in run("--sample cable -o a.html").err
    assert "Try --format csv" in run("--sample cable --report compare -o a.csv").err
    assert "plain text" not in run("--sample cable --format csv -o b.csv").err
    assert "plain text" not in run("--sample cable -o a.txt").err


@pytest.mark.parametrize(
    ("flags", "way_out"),
    [
        ("study", "Did you mean Study.csv?"),
        ("my Study.csv", "in quotes"),
        ("Study.csv --power .8", "manycorr simulate"),
        ("Study.csv -n 30", "the PDF is damaged or incomplete. Download it again"),
    ],
)
def test_a_newcomers_mistake_gets_its_way_out(flags, way_out):
    Path("Study.csv").write_text("%PDF-1.4 Correlations .412")
    status, _, err = run(flags)
    assert status == 2 and way_out in err


@pytest.mark.parametrize(
    ("closed", "status"),
    [
        ("<&-", 2),
        (f"{SAMPLE_FLAGS} >&-", 1),
        ("- -n 9 <&-", 2),
        ("0>/dev/null", 1),
        ("- -n 9 0>/dev/null", 1),
        ("simulate - -n 9 0>/dev/null", 1),
    ],
)
def test_closed_and_unreadable_streams(closed, status):
    done = subprocess.run(f"{COMMAND} {closed}", shell=True, capture_output=True, text=True)
    assert done.returncode == status and "error: " in done.stderr
    assert "Traceback" not in done.stderr


def test_a_pause_in_a_pipe_that_does_not_block_is_not_its_end():
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    os.write(writer, b".31 ")
    command = [COMMAND, "-", "-n", "30"]
    with subprocess.Popen(command, stdin=reader, stdout=subprocess.PIPE) as child:
        while select.select([reader], [], [], 0)[0] and child.poll() is None:
            time.sleep(0.01)
        time.sleep(0.1)
        os.write(writer, b".42")
        os.close(writer)
        assert b"\n .31  .42 \n" in child.stdout.read()
    os.close(reader)


def test_the_plain_path_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", COMMAND, *SAMPLE_FLAGS.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout == SAMPLE_REPORT
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "familywise" in imported
    assert not imported & {"rich", "prompt_toolkit", "numpy", "scipy"}
