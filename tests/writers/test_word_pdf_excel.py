"""Word, HTML, Markdown, PDF, LaTeX and Excel files, as other programs open them."""

import csv
import io
import os
import re
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import docx
import lxml.html
import openpyxl
import pytest
from made import (
    ALPHABETS,
    HOSTILE,
    HOSTILE_CASES,
    LONG,
    UNBROKEN,
    cases,
    entries_by_scipy,
    entries_in,
    in_one_line,
    make_constant_matrix,
    output_of,
    printed,
    read_page_size,
    read_pdf_text,
)
from markdown_it import MarkdownIt
from support import COMMAND, SAMPLE_FLAGS, SAMPLE_REPORT, call, run

from printers.registry import FORMATS, REPORTS
from printers.writers import excel

A4, LETTER = (595, 842), (612, 792)
BINARY = [name for name in FORMATS if FORMATS[name].is_binary]
AS_SHOWN = [name.replace("\x1b", "?").replace("\a", "?") for name in HOSTILE]
NO_FONT_HAS = "\U00018b01"  # a letter of the Khitan small script


@pytest.fixture(autouse=True)
def on_a4(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")


def split_into_words(text):
    """Return the words of each line that is not blank."""
    return [line.split() for line in text.splitlines() if line.strip()]


def read_word_boxes(pdf):
    """Return each word of a PDF, with its left and right edges."""
    boxes = output_of("pdftotext", "-bbox", pdf, "-")
    matches = re.findall(r'xMin="(.*?)".*xMax="(.*?)".*>(.*)</word>', boxes)
    return [(word, float(left), float(right)) for left, right, word in matches]


def assert_whole(pdf, frame, margin):
    assert entries_in(read_pdf_text(pdf)) == Counter(entries_by_scipy(frame).values()), pdf
    assert (
        max(right for _, _, right in read_word_boxes(pdf)) < read_page_size(pdf)[0] - margin + 2
    ), pdf


def assert_points_in_line(pdf):
    """In Times, a minus is .564 of the type's size, and two digits and a point are 1.25."""
    entries = [box for box in read_word_boxes(pdf) if re.fullmatch(r"−?\.\d\d\**", box[0])][:6]
    em = next((right - left) / 1.25 for word, left, right in entries if len(word) == 3)
    points = [left + 0.564 * em if "−" in word else left for word, left, _ in entries]
    assert {"−" in word for word, _, _ in entries} == {True, False}
    for column in ([0, 1, 3], [2, 4]):
        positions = [points[index] for index in column]
        assert max(positions) - min(positions) < 1.5, pdf


def test_libreoffice_puts_every_cell_on_the_page(needs, tmp_path):
    """One test, as LibreOffice is slow to start."""
    needs("soffice", "pdftotext")
    small, wide = cases(4), cases(30)
    printed(small, "-o small.docx")
    printed(wide, "-o wide.docx")
    printed(wide, "--report apa --format html -o web.html")
    printed(cases(20), "--report table -a .05 -a .01 -a .001 --format html -o marked.html")
    printed(cases([LONG, UNBROKEN, *ALPHABETS[:4], *HOSTILE]), "-o names.docx")
    call(f"{SAMPLE_FLAGS} --report 1988 -o printout.docx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    files = [*tmp_path.glob("*.docx"), *tmp_path.glob("*.html")]
    output_of("soffice", profile, "--headless", "--convert-to", "pdf", *files)

    assert (read_page_size("small.pdf"), read_page_size("wide.pdf")) == (A4, A4[::-1])
    assert_whole("small.pdf", small, 72)
    assert_points_in_line("small.pdf")
    assert_whole("wide.pdf", wide, 72)
    assert re.findall(r"Table \d.*", read_pdf_text("wide.pdf")) == [
        "Table 1",
        "Table 1 (continued)",
    ]
    assert_whole("web.pdf", wide, 20)
    assert entries_in(read_pdf_text("marked.pdf").replace("-", "−")) == Counter(
        entries_by_scipy(cases(20)).values()
    )
    names = read_pdf_text("names.pdf")
    assert all(word in names for word in " ".join([LONG, *ALPHABETS[:4], *AS_SHOWN]).split())
    assert UNBROKEN in names and not re.search(r"(?m)[=<]$|^ *[=<] ", read_pdf_text("small.pdf"))
    assert split_into_words(read_pdf_text("printout.pdf")) == split_into_words(SAMPLE_REPORT)


def test_a_word_file_holds_a_real_table_and_no_stages():
    printed("x,y,z\n1,2,3\n2,1,1\n3,4,2\n4,3,6\n5,6,4\n6,5,9", "-o t.docx")
    document = docx.Document("t.docx")
    (table,) = document.tables
    assert [[cell.text for cell in row.cells] for row in table.rows] == [
        ["Variable", "M", "SD", "1", "2", "3"],
        ["1. x", "3.50", "1.87", "—", "", ""],
        ["2. y", "3.50", "1.87", ".83", "—", ""],
        ["3. z", "4.17", "2.93", ".79", ".53", "—"],
    ]
    number, title, note, *_, results = document.paragraphs
    assert number.runs[0].bold and title.runs[0].italic and note.runs[0].italic
    assert results.text.endswith("None was significant after correction.")
    assert not table.style.builtin and table.rows[0]._tr.xpath("w:trPr/w:tblHeader")
    rules = table.style.element.xpath(".//w:tblBorders/* | .//w:tcBorders/*")
    assert {rule.tag.partition("}")[2] for rule in rules} == {"top", "bottom"}


def test_names_stay_text_in_word():
    printed(cases([*HOSTILE, *ALPHABETS]), "--title '</w:t>&' -o t.docx")
    document = docx.Document("t.docx")
    names = [row.cells[0].text.partition(" ")[2] for row in document.tables[0].rows[1:]]
    assert names == AS_SHOWN + ALPHABETS and document.paragraphs[1].text == "</w:t>&"


def test_a_markdown_parser_finds_the_names_and_stars():
    frame = cases(HOSTILE)
    text = printed(frame, "--report apa --format markdown").out
    page = lxml.html.fromstring(MarkdownIt().enable("table").render(text))
    rows = [[cell.text_content().strip() for cell in row] for row in page.xpath("//tbody/tr")]
    assert [row[0].partition(" ")[2] for row in rows] == AS_SHOWN
    for (a, b), entry in entries_by_scipy(frame).items():
        assert rows[HOSTILE.index(b)][3 + HOSTILE.index(a)] == entry


def test_the_printout_as_pdf_has_the_lines_and_columns_of_the_text(needs):
    needs("pdftotext")
    call(f"{SAMPLE_FLAGS} -o p.pdf")
    pages = read_pdf_text("p.pdf").split("\f")[:-1]
    lines = SAMPLE_REPORT.splitlines()
    assert list(map(split_into_words, pages)) == [
        split_into_words("\n".join(page)) for page in (lines[:60], lines[60:])
    ]
    words = read_word_boxes("p.pdf")
    _, margin, right = words[0]
    pitch = (right - margin) / len("Multistage")
    columns = Counter((word, round((left - margin) / pitch)) for word, left, _ in words)
    matches = [match for line in lines for match in re.finditer(r"\S+", line)]
    assert columns == Counter((match[0], match.start()) for match in matches)


@pytest.mark.parametrize(
    "flags",
    [
        *(f"--sample cable --report {name}" for name in ("1986", "compare", "chart", "input")),
        "simulate --variables 3 -n 20 --replications 100 --seed 1",
    ],
)
def test_any_report_goes_into_pdf_and_word_as_its_text(flags, needs):
    needs("pdftotext")
    text = call(flags).out
    assert call(f"{flags} -o r.pdf").status == call(f"{flags} -o r.docx").status == 0
    assert Counter(read_pdf_text("r.pdf").split()) == Counter(text.split())
    assert [line.text for line in docx.Document("r.docx").paragraphs] == text.splitlines()


@pytest.mark.parametrize(
    ("locale", "sheet"), [("en_US.UTF-8", LETTER), ("fr_CA", LETTER), ("en_GB.UTF-8", A4)]
)
def test_the_paper_is_the_locales(locale, sheet, needs, monkeypatch):
    needs("pdfinfo")
    monkeypatch.setenv("LC_ALL", locale)
    call(f"{SAMPLE_FLAGS} -o p.pdf")
    assert read_page_size("p.pdf") == sheet


@pytest.mark.parametrize(("count", "sheet"), [(4, A4), (12, A4[::-1]), (60, A4[::-1])])
def test_a_pdf_table_is_whole(count, sheet, needs):
    needs("pdftotext")
    frame = cases(count)
    printed(frame, "--report apa -o t.pdf")
    assert read_page_size("t.pdf") == sheet
    assert_whole("t.pdf", frame, 72)
    if count == 4:
        assert_points_in_line("t.pdf")


@pytest.mark.parametrize("report", ["apa", "input"])
def test_a_pdf_embeds_fonts_for_its_names_and_says_which_it_lacks(report, needs):
    needs("pdftotext", "pdffonts")
    names = [*ALPHABETS, *HOSTILE, f"a{NO_FONT_HAS}"]
    notes = printed(cases(names), f"--report {report} -o t.pdf").err
    (lacking,) = re.findall("no font on this machine has (.*), so a", notes)
    page = read_pdf_text("t.pdf")
    assert NO_FONT_HAS in lacking and "a?" in page
    assert all(name in page or name[0] in lacking for name in ALPHABETS + AS_SHOWN)
    fonts = output_of("pdffonts", "t.pdf").splitlines()[2:]
    assert fonts and all(" yes yes yes " in font for font in fonts)


def test_letters_that_a_pdf_cannot_join_get_a_note():
    assert "from right to left" in printed(cases(["גיל", "b"]), "--report apa -o t.pdf").err


@pytest.mark.parametrize("extension", ["pdf", "png"])
def test_a_simulation_says_which_letters_it_lacks(extension):
    done = call(
        f"simulate --variables 3 -n 20 --replications 100 --title {NO_FONT_HAS} -o s.{extension}"
    )
    assert f"no font on this machine has {NO_FONT_HAS}" in done.err


def compile_latex(after=""):
    """Compile t.tex in a plain article with only the packages that it names. Return the text."""
    comments = re.findall(r"(?m)^%.*", Path("t.tex").read_text("utf-8"))
    packages = "".join(re.findall(r"\\usepackage\{\w+\}", "".join(comments)))
    Path("paper.tex").write_text(
        rf"\documentclass{{article}}{packages}\begin{{document}}\input{{t}}{after}\end{{document}}"
    )
    log = output_of("pdflatex", "-interaction=nonstopmode", "paper")
    assert not re.search("Overfull|too large", log), log
    return read_pdf_text("paper.pdf")


@pytest.mark.parametrize("report", ["apa", "table"])
def test_latex_sets_long_and_foreign_names_and_says_which_it_cannot(report, needs):
    needs("pdflatex", "pdftotext")
    names = ["α", *ALPHABETS, LONG, UNBROKEN, "x" * 90, *HOSTILE, r"\input{none}"]
    notes = printed(cases(names), f"--report {report} --format latex -o t.tex").err
    assert "pdflatex cannot set о, р, с, т, 身, 長," in notes
    pages = compile_latex()
    assert "α" in pages and "input{none}" in pages and pages.count("x") >= 90


def test_latex_keeps_a_dozen_variables_on_one_page(needs):
    needs("pdflatex", "pdftotext")
    frame = cases(12)
    printed(frame, "--report apa --format latex -o t.tex")
    pages = compile_latex()
    assert "continued" not in pages
    assert entries_in(pages) == Counter(entries_by_scipy(frame).values())


def test_latex_wraps_the_long_headers_of_a_rectangle(needs):
    needs("pdflatex", "pdftotext")
    flags = f"--against '{UNBROKEN},{LONG}' --report apa --intervals --format latex -o t.tex"
    printed(cases(["a", "b", UNBROKEN, LONG]), flags)
    assert "beyond" in compile_latex()


@pytest.mark.parametrize(("report", "numbers"), [("apa", "12"), ("table", "123")])
def test_the_parts_of_a_latex_table_share_one_number(report, numbers, needs):
    needs("pdflatex", "pdftotext")
    names = [f"v{number}" for number in range(20)]
    printed(make_constant_matrix(names), f"-n 200 --report {report} --format latex -o t.tex")
    pages = compile_latex(r"\clearpage\begin{table}\caption{Next}\end{table}")
    printed_numbers = re.findall(r"Table (\d)", pages)
    assert printed_numbers.count("1") > 1
    assert printed_numbers == sorted(printed_numbers)
    assert set(printed_numbers) == set(numbers)
    assert f"Table {numbers[-1]}: Next" in in_one_line(pages) and pages.count(".50") == 190


@pytest.mark.parametrize("report", REPORTS)
def test_a_workbook_has_the_rows_of_the_csv(report):
    rows = list(csv.reader(io.StringIO(call(f"--sample cable --report {report} --format csv").out)))
    call(f"--sample cable --report {report} -o r.xlsx")
    sheet = openpyxl.load_workbook("r.xlsx").active

    def value(text):
        try:
            return pytest.approx(float(text), rel=1e-14)
        except ValueError:
            return {"true": True, "false": False, "": None}.get(text, text)

    assert list(map(list, sheet.values)) == [list(map(value, row)) for row in rows]
    assert sheet.freeze_panes == "A2"


def test_labels_stay_text_in_a_workbook():
    labels = ["=1+1", "@SUM(A1)", "-x", "007", "<r>x</r>", "http://example.org", "Âge 身長"]
    printed(
        "label,r\n" + "".join(f"{label},.3\n" for label in labels), "-n 50 --shape long -o r.xlsx"
    )
    cells = openpyxl.load_workbook("r.xlsx").active["B"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (label, "s", None) for label in labels
    ]
    printed(HOSTILE_CASES, "-o h.xlsx")
    assert b"<f>" not in zipfile.ZipFile("h.xlsx").read("xl/worksheets/sheet1.xml")


def test_rows_beyond_one_sheet_go_to_the_next(monkeypatch):
    monkeypatch.setattr(excel, "ROWS_PER_SHEET", 6)
    assert "fill 3" in call("--sample larzelere -o r.xlsx").err
    sheets = openpyxl.load_workbook("r.xlsx").worksheets
    assert [cell.value for sheet in sheets for cell in sheet["A"][1:]] == list(range(1, 16))


@pytest.mark.parametrize("extension", BINARY)
def test_a_document_replaces_a_file_only_with_force(extension):
    path = Path(f"r.{extension}")
    path.write_text("mine")
    refused = call(f"--sample jessor-males -o {path}")
    assert (refused.status, path.read_text()) == (2, "mine") and "--force" in refused.err
    assert call(f"--sample jessor-males -o {path} --force").status == 0
    assert os.listdir() == [path.name] and path.stat().st_size > 1000


def test_a_document_that_cannot_be_written_leaves_no_part(tmp_path):
    resource = pytest.importorskip("resource")
    Path("r.pdf").write_text("mine")
    no_caches = {"PYTHONDONTWRITEBYTECODE": "1"}  # which the limit would cut short
    done = run(
        f"{SAMPLE_FLAGS} -o r.pdf --force",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        env={**os.environ, **dict.fromkeys(["HOME", "TMPDIR"], str(tmp_path)), **no_caches},
        stdout=subprocess.DEVNULL,
    )
    assert (done.status, os.listdir(), Path("r.pdf").read_text()) == (1, ["r.pdf"], "mine")


def test_the_printout_imports_no_library_of_documents():
    command = [sys.executable, "-X", "importtime", COMMAND, *SAMPLE_FLAGS.split(), "-o", "r.txt"]
    imported = re.findall(
        r"(?m)\| +([\w.]+)$", subprocess.run(command, capture_output=True).stderr.decode()
    )
    lazy_modules = r"docx|lxml|reportlab|matplotlib|xlsxwriter|PIL|printers\.(writers|figures)"
    assert "printers.registry" in imported
    assert not [name for name in imported if re.match(lazy_modules, name)]
