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

from familywise import InputError
from familywise.formats.workbook import sheets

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


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def xlsx(**cells_by_sheet):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in cells_by_sheet.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "hidden" else "visible"
        for place, value in cells.items():
            sheet[place] = value
    return saved(book)


def column(*values):
    return {f"A{line}": value for line, value in enumerate(values, 1)}


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, part in parts.items():
            book.writestr(name, part)
    return file.getvalue()


def edited(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    assert any(old in part for part in parts.values())
    return zipped({name: part.replace(old, new) for name, part in parts.items()})


def ods(end="</table:table>", **rows_by_sheet):
    tables = "".join(
        f'<table:table table:name="{name}">{rows}{end}' for name, rows in rows_by_sheet.items()
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:spreadsheet>{tables}</office:spreadsheet>",
        }
    )


def ods_row(cell='office:value="0.5"', rows=1, columns=1):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" {cell}/></table:table-row>'
    )


def texts(data, sheet=None):
    (grid,) = sheets(data, sheet)
    return [text for row in grid.rows for text in row.cells]


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_kind_of_cell_as_libreoffice_saves_it(kind, converted):
    data = xlsx(first=column("cover"), second=column(*VALUES))
    (copy,) = converted({"values.xlsx": data}, kind)
    assert texts(copy, "2") == list(VALUES.values())


def test_a_formula_that_was_never_computed_is_not_blank():
    expected = ["0.5", "#N/A", "#N/A"]
    values = (0.5, "=A1/2", "=A1/4")
    assert texts(xlsx(r=column(*values))) == expected
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, values)
    assert texts(file.getvalue()) == expected
    assert texts(ods(r=ods_row() + ods_row('table:formula="of:=1/2"', rows=2))) == expected
    sheet = (book := xlwt.Workbook()).add_sheet("r")
    sheet.write(0, 0, 0.5)
    sheet.write(1, 0, xlwt.Formula("A1/2"))
    sheet.row(2).set_cell_error(0, "#N/A!")
    assert texts(saved(book)) == expected


def test_errors_that_calamine_does_not_know_and_other_quotes():
    data = edited(xlsx(r=column('say t="e"', "#REF!")), b't="e"><v>#REF!', b"t='e'><v>#SPILL!")
    assert texts(data) == ['say t="e"', "#SPILL!"]


def test_error_cells_of_an_xlsb():
    def record(kind, body=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(body)]) + body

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
    assert texts(zipped(parts)) == ["0.5", "#DIV/0!", "#N/A"]


def test_visible_sheets_with_something_on_them_keep_their_places():
    data = xlsx(a={"B2": 1}, empty={}, hidden=column(2), b=column(3))
    first, second = sheets(data, None)
    assert (first.name, second.name) == ("a", "b")
    assert first.rows == [(1, ["", ""]), (2, ["", "1"])]
    assert texts(data, "HIDDEN") == ["2"]


def far_xls(count):
    book = xlwt.Workbook()
    for number in range(count):
        sheet = book.add_sheet(f"s{number}")
        sheet.write(0, 0, 0.5)
        sheet.write(65535, 255, 0.5)
    return saved(book)


FAR = {
    "quoted": lambda: edited(xlsx(r={"A1": 1, "B2": 1}), b'r="B2"', b"r='BZ1048576'"),
    "many sheets": lambda: xlsx(**{name: {"A1": 1, "A60000": 1} for name in "abcdefgh"}),
    "xls": lambda: far_xls(20),
    "repeats": lambda: ods(r=ods_row(rows=10**6, columns=10**4)),
}


@on_linux
@pytest.mark.parametrize("make", FAR.values(), ids=FAR)
def test_a_far_cell_is_refused(make):
    with pytest.raises(InputError, match="delete what lies outside the table"):
        sheets(make(), None)


@on_linux
def test_the_command_outlives_calamine_under_a_lower_cap():
    Path("far.xls").write_bytes(far_xls(2))
    status, _, err = run("far.xls -n 50", **capped(400))
    assert status == 2 and "delete what lies outside" in err


def test_a_stray_cell_is_named():
    with pytest.raises(InputError, match="'r' reaches to cell C200000"):
        sheets(xlsx(r={"A1": 0.5, "C200000": "x"}), None)


def test_a_sheet_that_was_not_chosen_does_no_harm():
    assert texts(xlsx(far={"A1": 1, "XFD1048576": 1}, r=column(0.5)), "r") == ["0.5"]
    assert texts(ods(far=ods_row(rows=10**6, columns=10**4), r=ods_row()), "r") == ["0.5"]


def test_a_sheet_without_an_end_is_refused():
    with pytest.raises(InputError, match="damaged"):
        sheets(ods(r=ods_row(), end=""), None)
