"""Documents and workbooks that could lose a row, a sign or a digit without a word."""

import io
import json
import zipfile

import numpy as np
import pytest
import xlsxwriter
import xlwt
from support import read

from familywise import InputError

ROWS = [["", "age", "pay", "mood"], ["age", "1", "", ""], ["pay", "SIGN.31", "1", ""]]
ROWS += [["mood", ".20", ".45", "1"]]


def join_table(start, row, cell_break, end):
    return start + "".join(row % cell_break.join(cells) for cells in ROWS) + end


RTF_ROW = "\\pard\\trowd\\cellx1\\cellx900\\cellx1800\\cellx2700\\intbl %s\\cell\\row\n"
DOCUMENTS = {
    "rtf": join_table(r"{\rtf1\ansi ", RTF_ROW, r"\cell ", "}"),
    "html": join_table("<html><table>", "<tr><td>%s</td></tr>", "</td><td>", "</table></html>"),
    "markdown": join_table("Text\n\n<table>", "<tr><td>%s\n", "<td>", "</table>"),
    "latex": join_table(r"\begin{tabular}{llll}", "%s \\\\\n", " & ", r"\end{tabular}"),
    "article": join_table(
        "\\documentclass{article}\n\\begin{document}\n\\mbox{\\begin{tabular}{llll}",
        "%s \\\\\n",
        " & ",
        r"\end{tabular}}\end{document}",
    ),
    "word": join_table(
        '<w:document xmlns:w="w"><w:body><w:tbl>',
        "<w:tr><w:tc><w:p><w:t>%s</w:t></w:p></w:tc></w:tr>",
        "</w:t></w:p></w:tc><w:tc><w:p><w:t>",
        "</w:tbl></w:body></w:document>",
    ),
    "odt": join_table(
        '<office:document xmlns:office="o"><office:body><table>',
        "<table-row><table-cell><p>%s</p></table-cell></table-row>",
        "</p></table-cell><table-cell><p>",
        "</table></office:body></office:document>",
    ),
    "csv": join_table("", "%s\n", ",", ""),
}
NOTEBOOK = {"cells": [{"cell_type": "markdown", "source": DOCUMENTS["markdown"]}], "nbformat": 4}
DOCUMENTS["notebook"] = json.dumps(NOTEBOOK, indent=1)


def write(kind, sign="-"):
    return DOCUMENTS[kind].replace("SIGN", sign)


@pytest.mark.parametrize("kind", [kind for kind in DOCUMENTS if kind != "csv"])
def test_a_document_cut_off_inside_its_table_is_refused(kind):
    text = write(kind)
    assert list(read(text).r) == [-0.31, 0.2, 0.45]
    for end in range(text.index(".31"), text.index(".45") + 4):
        with pytest.raises(InputError, match=r"ends inside a table|damaged"):
            read(text[:end])


def test_a_whole_table_is_read_although_an_end_mark_is_missing():
    for text in (
        write("html").replace("</table>", ""),
        write("html").replace("</html>", "<p>The res"),
        write("rtf")[:-1] + r"\pard The res",
        write("article").replace(r"\end{document}", "The res"),
    ):
        assert list(read(text).r) == [-0.31, 0.2, 0.45]


@pytest.mark.parametrize(
    "kind, hyphen",
    [
        *((kind, "\xad") for kind in DOCUMENTS),
        ("rtf", r"\-"),
        ("rtf", r"\'1f"),
        ("html", "&shy;"),
        ("latex", r"\-"),
        ("word", "</w:t><w:softHyphen/><w:t>"),
        ("csv", "\x1f"),
    ],
)
def test_a_soft_hyphen_in_place_of_a_sign_is_refused(kind, hyphen):
    with pytest.raises(InputError, match=r"<soft hyphen>\.31"):
        read(write(kind, hyphen))


@pytest.mark.parametrize(
    "kind, sign",
    [
        ("csv", "\x1e"),
        ("rtf", r"\'1e"),
        ("html", "-&shy;"),
        ("html", "&shy;-"),
        ("rtf", r"\u8722\endash "),
        ("rtf", r"\uc2\u8722\_\'2d"),
        ("rtf", r"\u8722\b0 "),
    ],
)
def test_other_spellings_of_a_minus_are_read(kind, sign):
    assert read(write(kind, sign)).r[0] == -0.31


@pytest.mark.parametrize(
    "header, spelling, name",
    [
        (r"\ansi", r"hap\-py", "happy"),
        (r"\mac", r"\'89ge", "âge"),
        (r"\pc", r"\'83ge", "âge"),
        (r"\ansicpg932", r"\'83X\'83g\'83\'8c\'95\\", "ストレ表"),
        (r"\deff1{\fonttbl{\f0\fcharset0 A;}{\f1\fcharset177 B;}}", r"\'e2\'e9\'ec", "גיל"),
        (r"{\fonttbl{\f0\fcharset186 A;}}", r"am\'feius", "amžius"),
        (r"{\fonttbl{\f0\cpg1253 A;}}", r"\'e1\'e2", "αβ"),
        (r"\ansicpg1251{\fonttbl{\f0\fcharset0 A;}}", r"\'e2ge", "âge"),
    ],
)
def test_rtf_names_follow_the_code_page(header, spelling, name):
    text = write("rtf").replace(r"\ansi", header).replace("age", spelling)
    assert read(text).variables.names[0] == name


@pytest.mark.parametrize(
    "kind, change",
    [
        ("rtf", r"{\deleted -}"),
        ("html", "<del>-</del>"),
        ("latex", r"\deleted{-}"),
        ("word", "</w:t><w:del><w:t>-</w:t></w:del><w:t>"),
        ("odt", "<change/>"),
    ],
)
def test_tracked_changes_in_the_table_are_noted(kind, change):
    family = read(write(kind, change))
    assert family.r[0] == 0.31 and "tracked changes" in " ".join(family.notes)
    assert "tracked" not in " ".join(read(write(kind)).notes)


SCORES = [3, 1, 4, 1, 5, 9, 2, 6]
SECONDS = [0.412, 0.25, 1.499, 0.301, 59.999, 61.5, 0.75, 2.0]


def write_xlsx(seconds, number_format):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["score", *SCORES])
        style = book.add_format({"num_format": number_format})
        sheet.write_column(0, 1, ["time", *(value / 86400 for value in seconds)], style)
    return file.getvalue()


def write_xls(seconds, number_format):
    file, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("data")
    days = [value / 86400 for value in seconds]
    for row, (score, time) in enumerate(zip(["score", *SCORES], ["time", *days])):
        sheet.write(row, 0, score)
        sheet.write(row, 1, time, xlwt.easyxf(num_format_str=number_format))
    book.save(file)
    return file.getvalue()


def write_ods(seconds, template):
    cell = "<table:table-cell office:%s/>"
    rows = [cell % 'string-value="score"' + cell % 'string-value="time"']
    for score, value in zip(SCORES, seconds):
        time = f'time-value="{template % value}"'
        rows.append(cell % f'value="{score}"' + cell % time)
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="a">{body}</table:table>')
    return file.getvalue()


@pytest.mark.parametrize(
    "write_workbook, number_format",
    [
        (write_xlsx, "[h]:mm:ss.000"),
        (write_xlsx, "mm:ss.0"),
        (write_xlsx, "[ss].00"),
        (write_xls, "[h]:mm:ss"),
        (write_xls, "h:mm:ss"),
        (write_ods, "PT30H00M%06.3fS"),
        (write_ods, "PT%.3fS"),
    ],
)
def test_durations_keep_their_fractions_of_a_second(write_workbook, number_format):
    family = read(write_workbook(SECONDS, number_format), columns=["score", "time"])
    assert family.r[0] == pytest.approx(np.corrcoef(SCORES, SECONDS)[0, 1], abs=1e-9)
