"""Which flags go together, and what is chosen when the report or format is not named."""

import json
import re
import shlex
import zipfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SAMPLE_FLAGS, Terminal, call

from familywise.errors import InputError
from printers.registry import FORMATS, REPORTS
from printers.terminal import arguments
from printers.terminal.flags import list_flags

BINARY = [name for name, form in FORMATS.items() if form.is_binary]
STARTS = {"pdf": b"%PDF", "docx": b"PK", "xlsx": b"PK", "png": b"\x89PNG", "svg": b"<"}
KENDALL_TABLE = "Kendall's tau\n,a,b,c\na,1,.5,.1\nb,.5,1,.2\nc,.1,.2,1\n"


def parsed(text):
    return arguments.parse_arguments(shlex.split(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("f --report chart --procedure holm", "--procedure applies only to --report compare"),
        ("f --report 1986 --procedure holm", "--procedure applies only"),
        ("f --report table --procedure holm sidak", "takes one --procedure"),
        ("f --report apa --procedure holm,sidak", "takes one --procedure"),
        ("f --report table --seed 0", "--seed applies only to --procedure westfall-young"),
        ("f --report apa --procedure holm --resamples 9", "--resamples applies only"),
        ("f --report 1988 --intervals", "no place for --intervals in text. Use --report"),
        ("f --report chart --intervals", "no place for --intervals"),
        ("f --report apa --intervals -o f.png", "Use --report compare"),
        ("--report 1988 --coefficient kendall", "cannot show Kendall's tau"),
        ("--report 1986 --alternative less", "cannot show a one-tailed test"),
        *[
            (f"f --report input {flag}", f"{flag.split()[0]} does not apply to --report input")
            for flag in ("-a .1", "--exact", "--procedure holm", "--intervals", "--seed 1")
        ],
        ("f --report 1988 -o f.png", "a .png file applies only to --report"),
        ("f -o f.pdf --raw", "--raw applies only to --format text"),
        ("f --report compare -o f.xlsx --title T", "--title has no place in a .xlsx file"),
        ("f -o f.docx -P office", "a queue takes text or PDF"),
        ("f --format svg -P office", "a queue takes text or PDF"),
        ("--control a --controlled 2", "give --control to compute"),
        ("--control a --coefficient kendall", "no test of a partial Kendall"),
        ("f --intervls", "Did you mean --intervals?"),
        ("simulate f -n 9 --by=sex", "--by does not apply to simulate"),
        ("simulate f -n 9 --coefficient spearman", "--coefficient does not apply to simulate"),
        ("simulate --variables 3 -n 9 --header 0", "--header applies only to a file"),
        ("simulate --variables 3 -n 9 --missing -9", "--missing applies only to a file"),
        ("simulate f -n 9 --conditional -o f.png", "--conditional has no place"),
        ("f --missing --listwise", "--missing: expected one argument"),
    ],
)
def test_a_flag_that_cannot_apply(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        parsed(text)


@pytest.mark.parametrize(
    ("text", "report", "form", "procedures"),
    [
        ("f", "1988", "text", None),
        ("f --alternative two-sided --coefficient spearman", "1988", "text", None),
        ("f --alternative greater", "compare", "text", ["holm"]),
        ("f --intervals --format csv", "compare", "csv", ["holm"]),
        ("f --coefficient kendall --procedure rom sidak", "compare", "text", ["rom", "sidak"]),
        ("f --report table --procedure romano-wolf --seed 1", "table", "text", ["romano-wolf"]),
        ("f -o T.DOCX --coefficient kendall --intervals", "apa", "docx", ["holm"]),
        ("f -o f.png --intervals", "compare", "png", ["holm"]),
        ("f -o f.pdf -P office", "1988", "pdf", None),
        ("f -o f.pdf --format text", "1988", "text", None),
        ("f -o f.html", "1988", "text", None),
    ],
)
def test_what_is_chosen(text, report, form, procedures):
    options = parsed(text)
    assert (options.report_name, options.format) == (report, form)
    assert options.plan.procedures == procedures
    assert bool(options.notes) == (report == "compare")


@pytest.mark.parametrize(
    "text",
    [
        "--missing -99,999 f",
        "f --missing=-99,999",
        "--missing -99 999 f",
        "--missing 999 -99 f",
        "--missing -99 --missing 999 f",
    ],
)
def test_negative_missing_codes(text):
    options = parsed(text)
    assert (sorted(options.missing), options.file) == (["-99", "999"], "f")


@settings(max_examples=150)
@given(
    st.lists(
        st.sampled_from(
            [f"--report {name}" for name in REPORTS]
            + [f"-o f.{form.extension}" for form in FORMATS.values()]
            + [f"--format {name}" for name in FORMATS]
            + ["--intervals", "--coefficient kendall", "--procedure rom", "--raw", "-P q"]
        ),
        max_size=4,
    )
)
def test_flags_that_are_taken_have_a_layout_and_take_effect(words):
    try:
        options = parsed(" ".join(["f", *words]))
    except InputError:
        return
    assert options.format in options.report.layouts
    assert options.plan.intervals or "--intervals" not in words
    assert options.plan.procedures == ["rom"] or "--procedure rom" not in words
    assert options.plan.stages not in ("1988", "1986") or "--coefficient kendall" not in words


@pytest.mark.parametrize("command", ["", "simulate"])
def test_help_names_every_flag_within_two_screens(command):
    lines = call(f"{command} --help").out.splitlines()
    assert len(lines) <= 48 and max(map(len, lines)) <= 80 and lines[2].startswith("  manycorr")
    named = set(re.findall(r"(?<![\w-])--?[A-Za-z][\w-]*", "\n".join(lines)))
    assert set(list_flags(f"manycorr {command}".strip())) - named == {"-h"}


@pytest.mark.parametrize(
    "flag",
    ["--table 1", "--triangle lower", "--header 0", "--missing 9", "--exclude a", "--control a"],
)
def test_the_dialogue_wants_a_file_for_a_flag_that_needs_one(flag):
    done = call(f"{flag} -m 2 -n 30", 1, 3)
    assert done.err.count(f"error: {flag.split()[0]} applies only to a disk file") == 2


def test_typed_coefficients_are_tested_as_the_flags_say():
    done = call("--alternative greater --controlled 2 -n 30 --format json", 1, 3, 1, 0.5, "", "N")
    found = json.loads(done.out)
    assert (found["alternative"], found["controls"]) == ("greater", 2)
    # R: pt(.5 * sqrt(26 / .75), 26, lower.tail = FALSE)
    assert found["correlations"][0]["p"] == pytest.approx(0.003370448069, rel=1e-6)
    assert "cannot show a one-tailed test, so this is --report compare with Holm" in done.err


def test_a_table_that_says_kendall_gets_the_comparison():
    Path("tau.csv").write_text(KENDALL_TABLE)
    for done in (call("tau.csv -n 30"), call("", "", 30, 2, 1, "tau.csv", "", "N")):
        assert done.status == 0 and "Holm" in done.out and "STAGE" not in done.out
        assert "cannot show Kendall's tau, so this is --report compare" in done.err
    refused = call("tau.csv -n 30 --report 1988")
    assert (refused.status, refused.out) == (2, "") and "--report compare" in refused.err


def test_the_report_of_the_input_asks_for_neither_n_nor_alpha():
    Path("r.txt").write_text(".31 .42")
    done = call("--report input", "", 2, 1, "r.txt")
    assert done.status == 0 and done.out and not re.search("size [?]|alpha", done.err)
    assert Terminal("manycorr r.txt --report input").finish() == 0


@pytest.mark.parametrize("form", BINARY)
def test_a_name_chooses_its_format(form):
    done = call(f"--sample cable -o report.{form}")
    assert done.status == 0 and "plain text" not in done.err
    assert Path(f"report.{form}").read_bytes().startswith(STARTS[form])


def test_a_name_typed_as_the_printer_chooses_its_format_and_report():
    Path("m.csv").write_text(",a,b\na,1,.5\nb,.5,1\n")
    assert call("", "", 30, 2, 2, "m.csv", "table.docx", "", "N").status == 0
    assert b"<w:tbl>" in zipfile.ZipFile("table.docx").read("word/document.xml")


def test_a_typed_name_that_the_flags_rule_out_is_asked_for_again():
    done = call("--raw -m 15 -n 85 -a .05", 1, 2, "a.pdf", "a.txt")
    assert done.status == 0 and "--raw applies only to --format text" in done.err
    assert [path.name for path in Path().iterdir()] == ["a.txt"]


def test_binary_goes_down_a_pipe_unchanged():
    data = call(f"{SAMPLE_FLAGS} --format xlsx").out.encode("latin-1")
    Path("piped").write_bytes(data)
    assert zipfile.ZipFile("piped").testzip() is None


def test_binary_never_goes_to_a_terminal():
    each = "; ".join(f"manycorr {SAMPLE_FLAGS} --format pdf {to}" for to in ("", "-o /dev/tty"))
    terminal = Terminal(f"{each}; manycorr -m 15 -n 85 -a .05 --format xlsx")
    terminal.reply(("Keyboard ?", "1"), ("Printer ?", "1"), ("Printer ?", "2"), ("<ENTER>?", ""))
    terminal.reply(("report ?", "r.xlsx"))
    assert terminal.finish() == 0 and zipfile.is_zipfile("r.xlsx")
    assert terminal.bytes.count(b"cannot be shown on") == 3 and b"%PDF" not in terminal.bytes
