"""A table reads back the same from every format, whoever wrote the file."""

import html
import io
import re
import subprocess
import sys
from contextlib import suppress
from itertools import pairwise

import docx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_documents import make_tabular, read_parts

from familywise import InputError
from familywise.errors import MissingLibraryError
from familywise.formats.documents import read_document_parts
from familywise.parsed import ReadOptions
from familywise.tables.reader import read_grid

WORDS = st.text("abXY019.,()*&%_#{}<>−αé한", min_size=1, max_size=5)
TEXTS = st.lists(WORDS, max_size=2).flatmap(
    lambda words: st.sampled_from([" ".join(words), "\n".join(words)])
)


@st.composite
def tables(draw):
    """Rows of (text, columns spanned), under a header that has every column."""
    width = draw(st.integers(3, 5))
    rows = [[(draw(WORDS), 1) for _ in range(width)]]
    for _ in range(draw(st.integers(1, 3))):
        edges = sorted({0, width, *draw(st.sets(st.integers(1, width - 1), min_size=1))})
        rows.append([(draw(TEXTS), right - left) for left, right in pairwise(edges)])
    return rows


def as_html(rows):
    source = "<table>"
    for row in rows:
        source += "<tr>"
        for text, span in row:
            source += f"<td colspan={span}>" + html.escape(text).replace("\n", "<br>")
    return source + "</table>"


def as_latex(rows):
    def cell(text, span):
        text = re.sub("[&%_#{}]", r"\\\g<0>", text).replace("\n", r"\\{}")
        return rf"\multicolumn{{{span}}}{{c}}{{\shortstack{{{text}}}}}"

    lines = [" & ".join(cell(text, span) for text, span in row) for row in rows]
    return make_tabular("\\\\\n".join(lines))


def as_rtf(rows):
    source = r"{\rtf1"
    for row in rows:
        source, right = source + r"\trowd", 0
        for _, span in row:
            right += 900 * span
            source += rf"\cellx{right}"
        for text, _ in row:
            signs = (r"\line " if sign == "\n" else rf"\u{ord(sign)}?" for sign in text)
            source += rf"\pard\intbl {''.join(signs)}\cell"
        source += r"\row"
    return source + "}"


def as_docx(rows):
    document = docx.Document()
    table = document.add_table(len(rows), len(rows[0]))
    for line, row in enumerate(rows):
        left = 0
        for text, span in row:
            table.cell(line, left).merge(table.cell(line, left + span - 1)).text = text
            left += span
    document.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("write", [as_html, as_latex, as_rtf, as_docx])
@settings(max_examples=20)
@given(tables())
def test_a_random_table_reads_back(write, rows):
    grid = []
    for row in rows:
        cells = []
        for text, span in row:
            cells += [text] + [""] * (span - 1)
        grid.append(cells)
    assert read_parts(write(rows)) == [grid]


PAGE = """<html><meta charset="utf-8"><body><p>Table 1</p><table>
<tr><td rowspan=2>Größe</td><td colspan=2>ρ</td></tr><tr><td>1</td><td>2</td></tr>
<tr><td>a &amp; b</td><td>−.31<sup>**</sup></td><td><b>.20</b><sup>a</sup></td></tr>
<tr><td>c</td><td></td><td>.45<br>(.01)</td></tr></table><p>Note. N = 50.</p></body></html>"""
PARTS = [
    "Table 1",
    [
        ["Größe", "ρ", ""],
        ["", "1", "2"],
        ["a & b", "−.31**", ".20<sup>a</sup>"],
        ["c", "", ".45\n(.01)"],
    ],
    "Note. N = 50.",
]


def read_file_parts(data):
    return read_parts(data if data.startswith(b"PK") else data.decode())


@pytest.mark.parametrize("kind", ["docx", "odt", "rtf", "fodt"])
def test_libreoffice_agrees(kind, convert_with_libreoffice):
    (file,) = convert_with_libreoffice(
        {"page.html": PAGE.encode()}, kind, "--infilter=HTML (StarWriter)"
    )
    assert read_file_parts(file) == PARTS


@pytest.mark.parametrize("kind", ["docx", "odt", "rtf", "latex", "html"])
def test_pandoc_agrees(kind, needs):
    needs("pandoc")
    command = ["pandoc", "--quiet", "-s", "-f", "html", "-t", kind, "-o", "-"]
    pandoc = subprocess.run(command, input=PAGE.encode(), capture_output=True, check=True)
    assert read_file_parts(pandoc.stdout) == PARTS


def test_latex_and_rtf_need_no_library():
    rows = [[("a", 1), ("1", 1)]]
    script = (
        "import sys; sys.modules['lxml'] = None\n"
        "from familywise.formats.documents import detect_markup, read_document_parts\n"
        "for text in sys.argv[1:]:\n"
        "    print(*read_document_parts(text, detect_markup(text))[0].rows[0].cells)"
    )
    command = [sys.executable, "-c", script, as_latex(rows), as_rtf(rows)]
    assert subprocess.check_output(command, text=True) == "a 1\na 1\n"


def test_html_needs_lxml_only_if_it_leaves_tags_open(monkeypatch):
    monkeypatch.setitem(sys.modules, "lxml", None)
    assert read_parts(PAGE) == PARTS
    for page in (PAGE.replace("</td>", "", 1), PAGE.replace("</table>", ""), PAGE + "<a href='"):
        with pytest.raises(MissingLibraryError, match="lxml, from the full extra"):
            read_parts(page)


PIECES = {
    "latex": r"\begin{tabular} \end{tabular} \begin{table} \end { } & \\ $ ^ [ ] % \def \a #1 @ * "
    r"\multicolumn{2} \multirow{-2} \caption \endhead \newcommand \' \item {r@{.}l} 1",
    "rtf": r"{ } \trowd \cellx9 \cellx-5 \cell \row \nestcell \nestrow \itap2 \intbl \pard \clmrg "
    r"\u-9999 \'e9 \* \bin2 \fonttbl \ansicpg0 \par 1",
    "html": "<table> </table> <tr> <td> </td> <td/rowspan=0> <th/colspan=3> <tfoot> </tfoot> "
    "<caption> <pre> <!-- <html> &#0; 1",
}


@pytest.mark.parametrize("kind", PIECES)
@settings(max_examples=60)
@given(st.data())
def test_any_jumble_gives_grids_or_a_refusal(kind, data):
    text = " ".join(data.draw(st.lists(st.sampled_from(PIECES[kind].split()), min_size=10)))
    with suppress(InputError):
        for part in read_document_parts(text, kind):
            if isinstance(part, str) or len({len(row.cells) for row in part.rows}) == 1:
                continue
            # A named row that stops short is left so, because the reader must then refuse it.
            width = len(part.rows[0].cells)
            for _, cells in part.rows:
                assert len(cells) == width or (len(cells) < width and cells[0])
            with pytest.raises(InputError):
                read_grid(part, ReadOptions())
