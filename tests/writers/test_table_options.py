"""--decimals, --decimal-comma and --table-number, and documents that cannot be made or read."""

import io
import os
import re
import subprocess
from pathlib import Path

import docx
import pandas as pd
import pytest
from support import call, run

import familywise
from printers import number_formats, registry
from printers.figures.sheet import draw_figure
from printers.typesetting import clip
from printers.writers.excel import convert_csv

# In R: cor(x, y) is 0.9048, mean(x) 4.5, sd(x) 2.4495, and the p of cor.test 0.002008.
CASES = "PM2.5,cough\n1,2\n2,1\n3,4\n4,3\n5,6\n6,5\n7,8\n8,7"
ALL_OPTIONS = "--decimals 3 --decimal-comma --table-number S1"


def write(flags, data=CASES):
    done = call(f"- {flags}", data)
    assert done.status == 0, done.err
    return done.out


def test_the_options_reach_the_table_the_notes_and_the_paragraph():
    text = " ".join(write(f"--report apa --intervals {ALL_OPTIONS}").split())
    assert text.startswith("Table S1 ") and "1. PM2.5 4,500 2,449" in text
    assert re.search(r",905\*\* .*\[,\d{3}; ,\d{3}\]", text) and "* adjusted p < ,05." in text
    assert "PM2.5 with cough, r(6) = ,905; adjusted p = ,002." in text


@pytest.mark.parametrize("report", ["apa", "table"])
@pytest.mark.parametrize("format_name", ["text", "markdown", "html", "latex", "docx"])
def test_no_decimal_point_is_left_in_any_format(report, format_name):
    text = write(f"--report {report} --format {format_name} --intervals {ALL_OPTIONS}")
    if format_name == "docx":
        body = docx.Document(io.BytesIO(text.encode("latin-1"))).element.body
        text = " ".join(body.xpath(".//w:t/text()"))
    text = re.sub(r"<\w+ [^>]*>|[\d.]+em", "", text).replace("{,}", ",")
    assert ",905" in text and "S1" in text and "PM2.5" in text
    assert not re.search(r"\.\d", text.replace("PM2.5", ""))


def test_thousands_are_not_marked_with_a_decimal_comma():
    assert "m = 1 200 " in " ".join(
        write("--report apa --decimal-comma --family-size 1200").split()
    )


@pytest.mark.parametrize("report", ["apa", "table"])
def test_few_decimals_do_not_show_a_significant_r_as_zero(report):
    assert ".03***" in write(f"--report {report} --decimals 1 -n 90000", ".03 .51")


@pytest.mark.parametrize(
    "flags, message",
    [
        ("--decimals 3", "applies only to --report table or apa"),
        ("--report compare --decimal-comma", "applies only to --report table or apa"),
        ("--report apa --format csv --decimal-comma", "does not apply to --format csv"),
        ("--table-number 2 -o map.png", "does not apply to a .png file"),
        ("--report apa --decimals 0", "from 1 to 8"),
        ("--report apa --table-number ' '", "such as 3 or S1"),
    ],
)
def test_an_option_that_cannot_apply_is_an_error(flags, message):
    done = call(f"- {flags}", CASES)
    assert done.status == 2 and message in " ".join(done.err.split())


def test_latex_opens_its_quotation_marks():
    text = write("--report apa --format latex", CASES.replace("cough", '''"the ""q"" or 'z'"'''))
    assert "the “q” or ‘z'" in text


def test_a_p_very_near_alpha_is_given_by_its_side():
    shown = map(number_formats.format_p_for_prose, [0.0099996, 0.0500004, 0.0499, 0.01])
    assert list(shown) == ["< .01", "> .05", "= .0499", "= .010"]


def test_a_note_names_the_constant_variable_and_not_its_pairs():
    rows = [f"{i},{i % 3},{i * i % 7},{i % 4},5" for i in range(2, 14)]
    text = write("--report apa --columns a:flat", "\n".join(["a,b,c,d,flat", *rows]))
    assert "4 pairs (flat is constant)" in " ".join(text.split())


def test_clipping_to_less_than_the_sign_ends():
    assert [clip("abcdef", width) for width in (-1, 0, 2, 4)] == ["", "", "..", "a..."]


@pytest.mark.parametrize("length", [40_000, 140_000])
def test_a_name_too_long_for_excel_is_refused(length):
    with pytest.raises(familywise.InputError, match="32,767"):
        convert_csv([f"label,r\n{'x' * length},.3\n"], "Title")


@pytest.mark.parametrize("room", [3000, 300_000])
def test_a_full_temporary_folder_is_reported_and_left_clean(tmp_path, room):
    resource = pytest.importorskip("resource")
    folder = tmp_path / "temporary"
    folder.mkdir()
    done = run(
        "- -n 50 --format xlsx",
        ".1\n" * 3000 if room > 3000 else ".1 .2",
        env={**os.environ, "TMPDIR": str(folder), "PYTHONDONTWRITEBYTECODE": "1"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert done.status == 1 and "TMPDIR" in done.err and not list(folder.iterdir())


def test_a_word_file_beyond_the_limit_is_refused(monkeypatch):
    word = registry.FORMATS["docx"]._replace(max_correlations=2)
    monkeypatch.setitem(registry.FORMATS, "docx", word)
    done = call("- -n 50 -o out.docx", ".1 .2 .3")
    assert done.status == 2 and "limit of 2" in done.err and not Path("out.docx").exists()


@pytest.mark.parametrize("kind, inches, advice", [("png", 200, ".svg"), ("svg", 50, "one page")])
def test_a_figure_too_large_to_read_has_a_note(kind, inches, advice):
    (note,) = draw_figure(kind, lambda sheet: setattr(sheet, "y", inches)).notes
    assert advice in note


def test_labels_are_not_taken_for_p_values():
    p = [0.2, 0.6, 0.01]
    for labelled in (pd.DataFrame(p), dict(enumerate(p))):
        assert familywise.adjust_p(labelled).adjusted_p == pytest.approx([0.4, 0.6, 0.03])
    with pytest.raises(familywise.InputError, match="2 columns"):
        familywise.adjust_p(pd.DataFrame([[0.2, 0.6], [0.3, 0.9]]))


def test_a_pdf_has_its_table_number_in_bold(needs):
    needs("pdftohtml")
    write(f"--report apa -o table.pdf {ALL_OPTIONS}")
    command = ["pdftohtml", "-xml", "-stdout", "table.pdf"]
    page = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "<b>Table S1</b>" in page and ",905" in page
