"""The process in which calamine reads a workbook: bytes come in, and texts or a refusal go out."""

from __future__ import annotations

import faulthandler
import html
import io
import marshal
import re
import struct
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from familywise import limits
from familywise.errors import InputError
from familywise.formats.containers import LOCKED, OLE, Compound, unpacked, unzipped
from familywise.formats.grid import Grid
from familywise.messages import make_printable, quote, suggest_names

_WAY_OUT = "delete what lies outside the table, or choose another sheet with --sheet"
_ROW_COST = 10  # in cells, to those who read the grid
_FREE_CELLS = 1_000_000  # beyond these, one cell in _SPARSEST must hold something
_SPARSEST = 200


def serve() -> None:
    data, wanted = marshal.loads(sys.stdin.buffer.read())
    answer: tuple[str, list[tuple[str, list[list[str]]]]]
    try:
        _confine(_unpacked_size(data))
        answer = "", list(_sheets(data, wanted))
    except PasswordError:
        answer = LOCKED, []
    except InputError as error:
        answer = str(error), []
    sys.stdout.buffer.write(marshal.dumps(answer))
    sys.stdout.buffer.flush()


def _unpacked_size(data: bytes) -> int:
    if data.startswith(OLE):
        return len(data)
    with unzipped(data) as archive:
        return min(limits.MAX_BYTES, sum(part.file_size for part in archive.infolist()))


def _confine(size: int) -> None:
    """To many times what a sound workbook of this size needs. Windows knows only the clock."""
    seconds = 3 + size // 1_000_000
    faulthandler.dump_traceback_later(5 * seconds, exit=True)
    if sys.platform != "win32":
        import resource

        for kind, most in (
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_CPU, seconds),
            (resource.RLIMIT_AS, 600_000_000 + 25 * size),
        ):
            with suppress(ValueError, OSError):  # The user's own limit is lower.
                resource.setrlimit(kind, (most, most))


def _sheets(data: bytes, wanted: str | None) -> Iterator[tuple[str, list[list[str]]]]:
    is_xls = data.startswith(OLE)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data if is_xls else repacked(data, wanted)))
    errors = dict(zip(book.sheet_names, xls_errors(data))) if is_xls else {}
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if wanted:
        chosen = [sheet_called(wanted, [sheet.name for sheet in sheets])]
    text_of = CellFormatter().__getitem__
    laid_out, free = 0, _FREE_CELLS
    for name in chosen:
        sheet = book.get_sheet_by_name(name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        laid_out += height * width
        if laid_out > limits.MAX_SHEET_CELLS:
            raise InputError(
                f"{_reach(name, height, width)}, which takes the workbook past the limit of "
                f"{limits.MAX_SHEET_CELLS:,} cells; {_WAY_OUT}"
            )
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if height else []
        del sheet
        for (row, column), code in errors.get(name, {}).items():
            rows[row][column] = code
        while rows and rows[-1].count("") == width:
            rows.pop()
        filled = sum(width - row.count("") for row in rows)
        free -= max(0, len(rows) * (width + _ROW_COST) - filled * _SPARSEST)
        if free < 0:
            raise InputError(f"{_reach(name, len(rows), width)} but is nearly empty; {_WAY_OUT}")
        for at, values in enumerate(rows):
            rows[at] = list(map(text_of, values))
        if any(map(any, rows)):
            yield name, rows


def _reach(name: str, height: int, width: int) -> str:
    return f"the sheet {quote(name)} reaches to {Grid([], is_sheet=True).place(height, width - 1)}"


# A workbook's values as text, and its sheets' names as users give them.


NOT_COMPUTED = "#N/A"  # for a formula that was saved without its value
_REMEMBERED = 20_000


def duration(span: timedelta) -> str:
    minutes, seconds = divmod(round(abs(span.total_seconds())), 60)
    return f"{'-' if span.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


_AS_TEXT: dict[type, Callable[[Any], str]] = {
    str: str.strip,
    int: str,
    bool: lambda value: "TRUE" if value else "FALSE",
    date: date.isoformat,
    datetime: datetime.isoformat,
    time: time.isoformat,
    timedelta: duration,
}


class CellFormatter(dict[Any, str]):
    """Each value's text. Data repeat a few values, which are quicker found than written."""

    def __missing__(self, value: Any) -> str:
        kind = type(value)
        text = repr(value).removesuffix(".0") if kind is float else _AS_TEXT[kind](value)
        if len(self) < _REMEMBERED and value not in (0, 1):  # which as keys are False and True
            self[value] = text
        return text


def sheet_called(wanted: str, sheets: list[str]) -> str:
    by_number = {str(number): name for number, name in enumerate(sheets, 1)}
    known = by_number | {name.casefold(): name for name in sheets}
    if wanted.casefold() not in known:
        raise InputError(
            f"there is no sheet {quote(wanted)}; {make_printable(suggest_names(wanted, sheets))}"
        )
    return known[wanted.casefold()]


# A zipped workbook, packed again as calamine needs it.
#
# It gives error cells and formulas without a value as blanks, so they are rewritten as text. Sheets
# that are not wanted are left out, so that their size does no harm.


_NEVER_READ = re.compile(r"(?:^|/)(?:media|embeddings|pivotCache|drawings|Pictures)/")
_ERROR_TYPE = re.compile(rb"""t=(?<=\st=)(["'])e\1(?=[^<>]*>)""")
_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<about>\s[^<>]*|)>\s*<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</[^<>]*>)"
    rb"\s*(?P<value><(?P=prefix)v\s*(?:/>|>(?P<zero>0?)</[^<>]*>))?\s*</(?P=prefix)c>"
)
_COMPUTED = re.compile(rb"f>\s*<(?:\w+:)?v>(?!0?<)")
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
_ODS_SHEET = re.compile(rb"(<table:table\s[^<>]*(?<!/)>)(.*?)(?=</table:table>)", re.S)
_ODS_FORMULA = re.compile(
    rb"<table:table-cell(?P<about>\s[^<>]*?table:formula=[^<>]*?)"
    rb"(?:/>|>(?P<inside>.*?)</table:table-cell>)",
    re.S,
)
_ODS_SHOWN = re.compile(rb"<text:p>(#[A-Z/0]+[!?]?|Err:\d+|TRUE|FALSE)</text:p>\s*$")
_ODS_TIME = re.compile(rb'office:time-value="(-?)P(?:(\d+)D)?T(\d+)H(\d+)M([\d.]+)S"')


def repacked(data: bytes, wanted: str | None) -> bytes:
    packed = io.BytesIO()
    with unzipped(data) as archive, zipfile.ZipFile(packed, "w") as copy:
        index = "xl/workbook.xml"
        book = unpacked(archive, index) if index in archive.namelist() else b""
        unwanted = _other_sheets(archive, book, wanted) if book and wanted else set()
        names = [at for at in archive.namelist() if not (at in unwanted or _NEVER_READ.search(at))]
        limits.check_bytes(sum(archive.getinfo(name).file_size for name in names))
        for name in names:
            part = unpacked(archive, name)
            if name == "content.xml":
                part = _ods_content(part, wanted)
            elif name.endswith(".bin") and "/worksheets/sheet" in name:
                part = xlsb_with_errors_as_text(part)
            elif b"sheetData" in part:
                part = _xlsx_sheet(part, is_to_be_computed=b'fullCalcOnLoad="1"' in book)
            copy.writestr(name, part)
    return packed.getvalue()


def _other_sheets(archive: zipfile.ZipFile, book: bytes, wanted: str) -> set[str]:
    links = ElementTree.fromstring(unpacked(archive, "xl/_rels/workbook.xml.rels"))
    targets = {
        link.get("Id"): "xl/" + link.get("Target", "").lstrip("/").removeprefix("xl/")
        for link in links
        if link.get("Type", "").endswith("/worksheet")
    }
    parts = {
        sheet.get("name", ""): targets[link]
        for sheet in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id") and link in targets
    }
    return set(parts.values()) - {parts[sheet_called(wanted, list(parts))]}


def _xlsx_sheet(xml: bytes, is_to_be_computed: bool) -> bytes:
    if re.search(rb"f(?<=[<:]f)[\s/>]", xml):
        # XlsxWriter, and so pandas, gives every formula the value 0 and leaves the rest to Excel.
        is_zero_real = not is_to_be_computed or bool(_COMPUTED.search(xml))
        xml = _FORMULA_CELL.sub(lambda cell: _with_a_value(cell, is_zero_real), xml)
    return _ERROR_TYPE.sub(b't="str"', xml) if b'"e"' in xml or b"'e'" in xml else xml


def _with_a_value(cell: re.Match[bytes], is_zero_real: bool) -> bytes:
    is_empty_text = cell["value"] and _TYPE.findall(cell["about"]) == [b"str"]
    if is_zero_real if cell["zero"] else is_empty_text:
        return cell[0]
    prefix, about, code = cell["prefix"], _TYPE.sub(b"", cell["about"]), NOT_COMPUTED.encode()
    return b'<%sc%s t="str"><%sv>%s</%sv></%sc>' % (prefix, about, prefix, code, prefix, prefix)


def _ods_content(xml: bytes, wanted: str | None) -> bytes:
    if wanted:
        chosen = sheet_called(wanted, [_ods_name(sheet) for sheet in _ODS_SHEET.finditer(xml)])
        xml = _ODS_SHEET.sub(lambda sheet: sheet[0 if _ods_name(sheet) == chosen else 1], xml)
    if b"table:formula" in xml:
        xml = _ODS_FORMULA.sub(_ods_formula, xml)
    return _ODS_TIME.sub(_ods_time, xml)


def _ods_name(sheet: re.Match[bytes]) -> str:
    name = re.search(rb"""table:name=(["'])(.*?)\1""", sheet[1])
    return html.unescape(name[2].decode()) if name else ""


def _ods_formula(cell: re.Match[bytes]) -> bytes:
    about, inside = cell["about"], cell["inside"] or b""
    if shown := _ODS_SHOWN.search(inside):
        text = b"#VALUE!" if shown[1].startswith(b"Err:") else shown[1]  # as LibreOffice exports it
    elif b"<text:p" not in inside and not re.search(rb"office:[a-z-]*value=", about):
        text = NOT_COMPUTED.encode()
    else:
        return cell[0]
    repeats = b"".join(re.findall(rb"\stable:number-columns-repeated=.\d+.", about))
    return b'<table:table-cell%s office:string-value="%s"/>' % (repeats, text)


def _ods_time(found: re.Match[bytes]) -> bytes:
    """calamine understands only the times of a day."""
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    span = timedelta(days, seconds, minutes=minutes, hours=hours) * (-1 if found[1] else 1)
    return b'office:string-value="%s"' % duration(span).encode() if span.days else found[0]


# The error cells of Excel's binary formats, by [MS-XLS] and [MS-XLSB]. calamine gives blanks.


_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_FORMULA, _END, _SHEET, _BOOLEAN_OR_ERROR, _BEGIN = 0x6, 0xA, 0x85, 0x205, 0x809
_MAY_HAVE_ERRORS = (rb"\x05\x02\x08\0.{7}\x01", rb"\xff\xff(?<=\x06\0.{8}[\x02\x03].{7})")
_BY_XLWT = b"\x5c\0\x70\0None "  # which gives every formula the empty text as its value
_XLSB_ERRORS, _XLSB_TEXT = (3, 11), 6


def xls_errors(data: bytes) -> Iterator[dict[tuple[int, int], str]]:
    """For each sheet, the codes by row and column."""
    file = Compound(data)
    stream = b"".join(
        [file.read(at) for at in file.streams if at.lower() in ("workbook", "book")][:1]
    )
    if any(re.search(sign, stream, re.S) for sign in _MAY_HAVE_ERRORS):
        for kind, body in _records(stream, 0):
            if kind == _SHEET:
                yield dict(_errors(stream, int.from_bytes(body[:4], "little")))


def _errors(stream: bytes, start: int) -> Iterator[tuple[tuple[int, int], str]]:
    is_computed = _BY_XLWT not in stream[:200]
    for kind, body in _records(stream, start):
        if kind == _BOOLEAN_OR_ERROR and body[7]:
            yield struct.unpack_from("<HH", body), _code(body[6])
        elif kind == _FORMULA and body[12:14] == b"\xff\xff":
            if body[6] == 2:
                yield struct.unpack_from("<HH", body), _code(body[8])
            elif body[6] == 3 and not is_computed:
                yield struct.unpack_from("<HH", body), NOT_COMPUTED


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one part, without those of the charts within it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        at += 4 + length
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at - length : at]


def _code(number: int) -> str:
    return _CODES.get(number, "#N/A")


def xlsb_with_errors_as_text(sheet: bytes) -> bytes:
    pieces: list[bytes] = []
    copied = at = 0
    while at < len(sheet):
        start, kind = at, sheet[at]
        at += 2 + (kind >> 7)
        length, shift = sheet[at - 1] & 0x7F, 7
        while sheet[at - 1] > 0x7F:
            length, shift, at = length | (sheet[at] & 0x7F) << shift, shift + 7, at + 1
        if kind in _XLSB_ERRORS:
            code = _code(sheet[at + 8])
            body = sheet[at : at + 8] + struct.pack("<I", len(code)) + code.encode("utf-16-le")
            pieces += sheet[copied:start], bytes([_XLSB_TEXT, len(body)]), body
            copied = at + length
        at += length
    return b"".join([*pieces, sheet[copied:]])
