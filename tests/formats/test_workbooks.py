"""Workbooks to grids: no cell vanishes, and no file takes the process down."""

import datetime as dt
import io
import struct
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt
from support import capped, run
from test_documents import make_zip

from familywise import InputError
from familywise.formats.workbook import read_sheets

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
VALUES = {
    0.5: "0.5",
    3.0: "3",
    " a b ": "a b",
    "=NA()": "#N/A",
    "=1/0": "#DIV/0!",
    "#NUM!": "#NUM!",
    "=SQRT(-1)": "#VALUE!",
    '=""': "",
    "=A1/2": "0.25",
    "=A1*0": "0",
    True: "TRUE",
    "=1>2": "FALSE",
    dt.date(2020, 1, 2): "2020-01-02",
    dt.datetime(2020, 1, 2, 3, 4, 5): "2020-01-02T03:04:05",
    dt.time(1, 2, 3): "01:02:03",
    dt.timedelta(hours=26, minutes=3): "26:03:00",
    dt.timedelta(hours=-2): "-2:00:00",
}


def save_to_bytes(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def make_xlsx(**cells_by_sheet):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in cells_by_sheet.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for place, value in cells.items():
            sheet[place] = value
    return save_to_bytes(book)


def make_column(*values):
    return {f"A{line}": value for line, value in enumerate(values, 1)}


def replace_in_zip(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert any(old in part for part in parts.values())
    return make_zip({name: part.replace(old, new) for name, part in parts.items()})


def make_ods(end="</table:table>", **rows_by_sheet):
    tables = "".join(
        f'<table:table table:name="{name}">{rows}{end}' for name, rows in rows_by_sheet.items()
    )
    return make_zip(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{tables}</office:spreadsheet>",
        }
    )


def make_ods_row(cell='office:value="0.5"', rows=1, columns=1):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" {cell}/></table:table-row>'
    )


def read_cells(data, sheet=None):
    (grid,) = read_sheets(data, sheet)
    return [text for row in grid.rows for text in row.cells]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_kind_of_cell_as_libreoffice_saves_it(kind, convert_with_libreoffice):
    data = make_xlsx(first=make_column("cover"), second=make_column(*VALUES))
    (copy,) = convert_with_libreoffice({"values.xlsx": data}, kind)
    assert read_cells(copy, "2") == list(VALUES.values())


def test_a_formula_that_was_never_computed_is_not_blank():
    expected = ["0.5", "#N/A", "#N/A"]
    values = (0.5, "=A1/2", "=A1/4")
    assert read_cells(make_xlsx(r=make_column(*values))) == expected
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, values)
    assert read_cells(file.getvalue()) == expected
    assert (
        read_cells(make_ods(r=make_ods_row() + make_ods_row('table:formula="of:=1/2"', rows=2)))
        == expected
    )
    book = xlwt.Workbook()
    sheet = book.add_sheet("r")
    sheet.write(0, 0, 0.5)
    sheet.write(1, 0, xlwt.Formula("A1/2"))
    sheet.row(2).set_cell_error(0, "#N/A!")
    assert read_cells(save_to_bytes(book)) == expected


def test_errors_that_calamine_does_not_know_and_other_quotes():
    data = replace_in_zip(
        make_xlsx(r=make_column('say t="e"', "#REF!")), b't="e"><v>#REF!', b"t='e'><v>#SPILL!"
    )
    assert read_cells(data) == ['say t="e"', "#SPILL!"]


def test_error_cells_of_an_xlsb():
    def record(kind, body=b""):
        type_bytes = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*type_bytes, len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(0x9C, bytes(8) + wide("rId1") + wide("r"))
    cells = [
        record(0, bytes(17)),
        record(5, struct.pack("<IId", 0, 0, 0.5)),
        record(3, struct.pack("<IIB", 1, 0, 7)),
        record(11, struct.pack("<IIB", 2, 0, 42) + bytes(10)),
    ]
    parts = {
        "_rels/.rels": '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type="http://'
        'schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        "xl/workbook.bin": sheet + record(0x90) + record(0x9D, bytes(26)) + record(0x84),
        "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" Type="x/worksheet" '
        'Target="worksheets/sheet1.bin"/></Relationships>',
        "xl/worksheets/sheet1.bin": b"".join(
            [record(0x94, bytes(16)), record(0x91), *cells, record(0x92)]
        ),
    }
    assert read_cells(make_zip(parts)) == ["0.5", "#DIV/0!", "#N/A"]


def test_visible_sheets_with_something_on_them_keep_their_places():
    data = make_xlsx(a={"B2": 1}, empty={}, hidden=make_column(2), b=make_column(3))
    first, second = read_sheets(data, None)
    assert (first.name, second.name) == ("a", "b")
    assert first.rows == [(1, ["", ""]), (2, ["", "1"])]
    assert read_cells(data, "HIDDEN") == ["2"]


def make_far_xls(count):
    book = xlwt.Workbook()
    for number in range(count):
        sheet = book.add_sheet(f"s{number}")
        sheet.write(0, 0, 0.5)
        sheet.write(65535, 255, 0.5)
    return save_to_bytes(book)


FAR = {
    "quoted": lambda: replace_in_zip(make_xlsx(r={"A1": 1, "B2": 1}), b'r="B2"', b"r='BZ1048576'"),
    "many sheets": lambda: make_xlsx(**{name: {"A1": 1, "A60000": 1} for name in "abcdefgh"}),
    "xls": lambda: make_far_xls(20),
    "repeats": lambda: make_ods(r=make_ods_row(rows=10**6, columns=10**4)),
}


@on_linux
@pytest.mark.parametrize("make", FAR.values(), ids=FAR)
def test_a_far_cell_is_refused(make):
    with pytest.raises(InputError, match="Delete what lies outside the table"):
        read_sheets(make(), None)


@on_linux
def test_the_command_outlives_calamine_under_a_lower_cap():
    Path("far.xls").write_bytes(make_far_xls(2))
    status, _, err = run("far.xls -n 50", **capped(400))
    assert status == 2 and "Delete what lies outside" in err


def test_a_lone_far_cell_is_named():
    with pytest.raises(InputError, match="'r' reaches to cell C200000"):
        read_sheets(make_xlsx(r={"A1": 0.5, "C200000": "x"}), None)


def test_a_sheet_that_was_not_chosen_does_no_harm():
    assert read_cells(make_xlsx(far={"A1": 1, "XFD1048576": 1}, r=make_column(0.5)), "r") == ["0.5"]
    assert read_cells(
        make_ods(far=make_ods_row(rows=10**6, columns=10**4), r=make_ods_row()), "r"
    ) == ["0.5"]


def test_a_sheet_without_an_end_is_refused():
    with pytest.raises(InputError, match="damaged"):
        read_sheets(make_ods(r=make_ods_row(), end=""), None)
