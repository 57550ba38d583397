"""The process in which calamine reads a workbook for `workbook.py`: bytes go in, texts come out.

calamine gives a blank for an error cell (#DIV/0!) and for a formula that was saved without its
value. A blank would pass for a missing value, so most of this module recovers those cells. A zipped
workbook is rewritten before calamine sees it, and an .xls file is searched for them afterwards.
"""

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
from familywise.formats import signatures
from familywise.formats.containers import LOCKED_MESSAGE, OleFile, open_zip, read_zip_member
from familywise.formats.grid import Grid
from familywise.messages import make_printable, quote, suggest_names

# The name, the text of each cell of each row, and the numbers of the hidden rows.
_NamedSheet = tuple[str, list[list[str]], list[int]]
_HiddenRows = dict[str, list[range]]  # row numbers from 1, by the name of the sheet
_ErrorCells = dict[tuple[int, int], str]  # codes such as "#REF!", by row and column

_NOT_COMPUTED = "#N/A"  # the text for a formula that was saved without its value
_SIZE_HINT = "Delete what lies outside the table, or choose another sheet with --sheet"

# The limits on the process are many times what a sound workbook needs.
_BASE_CPU_SECONDS = 3
_BYTES_PER_CPU_SECOND = 1_000_000
_CLOCK_SECONDS_PER_CPU_SECOND = 5  # the machine may be busy with other work
_BASE_MEMORY_BYTES = 600_000_000
_MEMORY_PER_BYTE = 25

# A workbook that is nearly empty but reaches far would make the later steps slow for nothing.
_MAX_CELLS_PER_FILLED_CELL = 200
_MAX_EXCESS_CELLS = 1_000_000  # beyond that share, in all sheets together
_ROW_COST = 10  # in cells; even an empty row takes time in the later steps


def answer_request() -> None:
    """Read the workbook and the wanted sheet from stdin. Write an error or the sheets to stdout."""
    data, wanted_sheet = marshal.loads(sys.stdin.buffer.read())
    error_message = ""
    sheets: list[_NamedSheet] = []
    try:
        _limit_resources(_measure_unpacked_size(data))
        sheets = list(_read_sheets(data, wanted_sheet))
    except PasswordError:
        error_message = LOCKED_MESSAGE
    except InputError as error:
        error_message = str(error)
    sys.stdout.buffer.write(marshal.dumps((error_message, sheets)))
    sys.stdout.buffer.flush()


def _measure_unpacked_size(data: bytes) -> int:
    if signatures.is_ole(data):
        return len(data)
    with open_zip(data) as archive:
        return min(limits.MAX_BYTES, sum(member.file_size for member in archive.infolist()))


def _limit_resources(workbook_size: int) -> None:
    """Make this process end if it takes too much time or memory. Windows has only the clock."""
    cpu_seconds = _BASE_CPU_SECONDS + workbook_size // _BYTES_PER_CPU_SECOND
    faulthandler.dump_traceback_later(_CLOCK_SECONDS_PER_CPU_SECOND * cpu_seconds, exit=True)
    if sys.platform != "win32":
        import resource

        resource_limits = {
            resource.RLIMIT_CORE: 0,
            resource.RLIMIT_CPU: cpu_seconds,
            resource.RLIMIT_AS: _BASE_MEMORY_BYTES + _MEMORY_PER_BYTE * workbook_size,
        }
        for kind, limit in resource_limits.items():
            with suppress(ValueError, OSError):  # The user's own limit is lower.
                resource.setrlimit(kind, (limit, limit))


def _read_sheets(data: bytes, wanted_sheet: str | None) -> Iterator[_NamedSheet]:
    """Yield the chosen sheets that are not empty. Refuse a workbook that reaches too far."""
    book, errors_by_sheet, hidden_rows = _open_workbook(data, wanted_sheet)
    format_value = _CellTextCache().__getitem__
    total_cells = 0
    excess_cells = 0
    for name in _choose_sheets(book, wanted_sheet):
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (-1, -1)
        height = last_row + 1
        width = last_column + 1
        total_cells += height * width
        if total_cells > limits.MAX_SHEET_CELLS:
            raise InputError(
                f"{_describe_extent(name, height, width)}, which takes the workbook past the "
                f"limit of {limits.MAX_SHEET_CELLS:,} cells. {_SIZE_HINT}"
            )

        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if height else []
        del sheet  # This frees calamine's copy of the cells.
        for (row, column), code in errors_by_sheet.get(name, {}).items():
            rows[row][column] = code
        while rows and rows[-1].count("") == width:
            rows.pop()
        excess_cells += _count_excess_cells(rows, width)
        if excess_cells > _MAX_EXCESS_CELLS:
            extent = _describe_extent(name, len(rows), width)
            raise InputError(f"{extent} but is nearly empty. {_SIZE_HINT}")

        for index, values in enumerate(rows):  # in place, to save memory
            rows[index] = list(map(format_value, values))
        if any(any(texts) for texts in rows):
            hidden = [run[: max(0, len(rows) + 1 - run.start)] for run in hidden_rows.get(name, [])]
            yield name, rows, [line for run in hidden for line in run]


def _open_workbook(
    data: bytes, wanted_sheet: str | None
) -> tuple[CalamineWorkbook, dict[str, _ErrorCells], _HiddenRows]:
    """Return the workbook, and what calamine does not tell: its error cells and hidden rows."""
    if signatures.is_ole(data):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        errors = dict(zip(book.sheet_names, _find_xls_errors(data)))
        return book, errors, dict(zip(book.sheet_names, _find_hidden_xls_rows(data)))
    rewritten = _rewrite_workbook(data, wanted_sheet)
    hidden_rows = _find_hidden_rows(rewritten)
    return CalamineWorkbook.from_filelike(io.BytesIO(rewritten)), {}, hidden_rows


def _choose_sheets(book: CalamineWorkbook, wanted_sheet: str | None) -> list[str]:
    """Return the name of the wanted worksheet, even if hidden, or else of all visible ones."""
    worksheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted_sheet:
        return [_find_sheet_name(wanted_sheet, [sheet.name for sheet in worksheets])]
    return [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]


def _find_sheet_name(wanted_sheet: str, names: list[str]) -> str:
    """Return the sheet that the user means by a name, in any case, or else by a number from 1."""
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = {name.casefold(): name for name in names}
    name = (by_number | by_name).get(wanted_sheet.casefold())
    if name is None:
        suggestion = make_printable(suggest_names(wanted_sheet, names))
        raise InputError(f"there is no sheet {quote(wanted_sheet)}. {suggestion}")
    return name


def _count_excess_cells(rows: list[list[Any]], width: int) -> int:
    """Return by how many cells a sheet is larger than its filled cells justify."""
    filled_cells = sum(width - row.count("") for row in rows)
    size = len(rows) * (width + _ROW_COST)
    return max(0, size - filled_cells * _MAX_CELLS_PER_FILLED_CELL)


def _describe_extent(name: str, height: int, width: int) -> str:
    last_cell = Grid([], is_sheet=True).describe_location(height, width - 1)
    return f"the sheet {quote(name)} reaches to {last_cell}"


# Values as text

_MAX_CACHED_VALUES = 20_000  # enough for answers on scales; measurements seldom repeat


def _format_duration(duration: timedelta) -> str:
    """Return a duration in hours, minutes and seconds, such as "26:03:00" or "-0:00:01.25"."""
    whole_seconds, rest = divmod(abs(duration), timedelta(seconds=1))
    fraction = f".{rest.microseconds:06}".rstrip(".0")
    total_minutes, seconds = divmod(whole_seconds, 60)
    hours, minutes = divmod(total_minutes, 60)
    sign = "-" if duration.days < 0 else ""
    return f"{sign}{hours}:{minutes:02}:{seconds:02}{fraction}"


_FORMATTERS: dict[type, Callable[[Any], str]] = {
    str: str.strip,
    int: str,
    bool: lambda value: "TRUE" if value else "FALSE",
    date: date.isoformat,
    datetime: datetime.isoformat,
    time: time.isoformat,
    timedelta: _format_duration,
}


class _CellTextCache(dict[Any, str]):
    """The text of each value. Data repeat a few values, and looking them up saves time."""

    def __missing__(self, value: Any) -> str:
        if type(value) is float:
            text = repr(value).removesuffix(".0")
        else:
            text = _FORMATTERS[type(value)](value)
        # As keys of a dict, 0 and 1 are the same as False and True, whose texts differ.
        if len(self) < _MAX_CACHED_VALUES and value not in (0, 1):
            self[value] = text
        return text


# Rewriting a zipped workbook

_UNUSED_MEMBER = re.compile(r"(?:^|/)(?:media|embeddings|pivotCache|drawings|Pictures)/")
_XLSX_INDEX = "xl/workbook.xml"


def _rewrite_workbook(data: bytes, wanted_sheet: str | None) -> bytes:
    """Return a copy in which error cells, and formulas without a value, have become text.

    Pictures and unwanted sheets are left out, so that their size does no harm.
    """
    rewritten = io.BytesIO()
    with open_zip(data) as archive, zipfile.ZipFile(rewritten, "w") as copy:
        index_xml = b""
        if _XLSX_INDEX in archive.namelist():
            index_xml = read_zip_member(archive, _XLSX_INDEX)
        unwanted: set[str] = set()
        if index_xml and wanted_sheet:
            unwanted = _find_other_xlsx_sheets(archive, index_xml, wanted_sheet)
        names = [
            name
            for name in archive.namelist()
            if name not in unwanted and not _UNUSED_MEMBER.search(name)
        ]
        limits.check_bytes(sum(archive.getinfo(name).file_size for name in names))

        is_computed_on_load = b'fullCalcOnLoad="1"' in index_xml
        for name in names:
            content = read_zip_member(archive, name)
            if name == "content.xml":
                content = _rewrite_ods_content(content, wanted_sheet)
            elif name.endswith(".bin") and "/worksheets/sheet" in name:
                content = _rewrite_xlsb_sheet(content)
            elif b"sheetData" in content:
                content = _rewrite_xlsx_sheet(content, is_computed_on_load)
            copy.writestr(name, content)
    return rewritten.getvalue()


# .xlsx. A cell is <c t="type"><f>formula</f><v>value</v></c>, and any tag may have a prefix.
# Some patterns start with a letter and then look behind it, because that makes the search faster.

_XLSX_ERROR_TYPE = re.compile(rb"""t=(?<=\st=)(["'])e\1(?=[^<>]*>)""")
_XLSX_FORMULA_TAG = re.compile(rb"f(?<=[<:]f)[\s/>]")
# A cell with a formula whose value is absent, empty or 0.
_XLSX_DOUBTFUL_FORMULA_CELL = re.compile(
    rb"<(?P<prefix>(?:\w+:)?)c(?P<attributes>\s[^<>]*|)>"
    rb"\s*<(?P=prefix)f\b[^<>]*(?:/>|>[^<]*</[^<>]*>)"
    rb"\s*(?P<value><(?P=prefix)v\s*(?:/>|>(?P<zero>0?)</[^<>]*>))?"
    rb"\s*</(?P=prefix)c>"
)
_XLSX_COMPUTED_VALUE = re.compile(rb"f>\s*<(?:\w+:)?v>(?!0?<)")  # neither empty nor 0
_XLSX_TYPE_ATTRIBUTE = re.compile(rb"""\st=["'](\w*)["']""")


def _find_other_xlsx_sheets(
    archive: zipfile.ZipFile, index_xml: bytes, wanted_sheet: str
) -> set[str]:
    """Return the paths, in the archive, of all worksheets except the wanted one."""
    path_by_name = _find_xlsx_sheets(archive, index_xml)
    wanted_name = _find_sheet_name(wanted_sheet, list(path_by_name))
    return set(path_by_name.values()) - {path_by_name[wanted_name]}


def _find_xlsx_sheets(archive: zipfile.ZipFile, index_xml: bytes) -> dict[str, str]:
    """Return the path of each worksheet in the archive, by its name."""
    relationships = ElementTree.fromstring(read_zip_member(archive, "xl/_rels/workbook.xml.rels"))
    path_by_id = {}
    for relationship in relationships:
        if relationship.get("Type", "").endswith("/worksheet"):
            target = relationship.get("Target", "").lstrip("/").removeprefix("xl/")
            path_by_id[relationship.get("Id")] = f"xl/{target}"

    path_by_name = {}
    for sheet in ElementTree.fromstring(index_xml).iterfind("{*}sheets/{*}sheet"):
        for attribute, value in sheet.items():
            if attribute.endswith("}id") and value in path_by_id:
                path_by_name[sheet.get("name", "")] = path_by_id[value]
    return path_by_name


def _rewrite_xlsx_sheet(xml: bytes, is_computed_on_load: bool) -> bytes:
    """Turn a sheet's error cells, and its formulas without a value, into text cells."""
    if _XLSX_FORMULA_TAG.search(xml):
        # XlsxWriter, and so pandas, gives every formula the value 0 and leaves the rest to Excel.
        is_zero_real = not is_computed_on_load or bool(_XLSX_COMPUTED_VALUE.search(xml))
        xml = _XLSX_DOUBTFUL_FORMULA_CELL.sub(
            lambda cell: _rewrite_xlsx_formula(cell, is_zero_real), xml
        )
    if b'"e"' in xml or b"'e'" in xml:
        xml = _XLSX_ERROR_TYPE.sub(b't="str"', xml)
    return xml


def _rewrite_xlsx_formula(cell: re.Match[bytes], is_zero_real: bool) -> bytes:
    """Keep a formula's cell if its 0 or empty text is a real result. Otherwise make it #N/A."""
    if cell["zero"]:
        is_computed = is_zero_real
    else:
        is_text = _XLSX_TYPE_ATTRIBUTE.findall(cell["attributes"]) == [b"str"]
        is_computed = is_text and bool(cell["value"])
    if is_computed:
        return cell[0]
    prefix = cell["prefix"]
    attributes = _XLSX_TYPE_ATTRIBUTE.sub(b"", cell["attributes"])
    value = b"<%sv>%s</%sv>" % (prefix, _NOT_COMPUTED.encode(), prefix)
    return b'<%sc%s t="str">%s</%sc>' % (prefix, attributes, value, prefix)


# .ods. All the sheets are in one XML file.

_ODS_SHEET = re.compile(rb"(?P<start_tag><table:table\s[^<>]*(?<!/)>).*?(?=</table:table>)", re.S)
_ODS_SHEET_NAME = re.compile(rb"""table:name=(["'])(?P<name>.*?)\1""")
_ODS_FORMULA_CELL = re.compile(
    rb"<table:table-cell(?P<attributes>\s[^<>]*?table:formula=[^<>]*?)"
    rb"(?:/>|>(?P<content>.*?)</table:table-cell>)",
    re.S,
)
_ODS_ERROR_OR_BOOLEAN = re.compile(rb"<text:p>(#[A-Z/0]+[!?]?|Err:\d+|TRUE|FALSE)</text:p>\s*$")
_ODS_VALUE_ATTRIBUTE = re.compile(rb"office:[a-z-]*value=")
_ODS_REPEAT_ATTRIBUTE = re.compile(rb"\stable:number-columns-repeated=.\d+.")
_ODS_TIME_ATTRIBUTE = re.compile(
    rb'office:time-value="(?P<minus>-?)P(?:(?P<days>\d+)D)?'
    rb'(?:T(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:(?P<seconds>[\d.]+)S)?)?"'
)


def _rewrite_ods_content(xml: bytes, wanted_sheet: str | None) -> bytes:
    """Empty the unwanted sheets, and turn the cells that calamine would lose into text cells."""
    if wanted_sheet:
        xml = _empty_other_ods_sheets(xml, wanted_sheet)
    if b"table:formula" in xml:
        xml = _ODS_FORMULA_CELL.sub(_rewrite_ods_formula, xml)
    return _ODS_TIME_ATTRIBUTE.sub(_rewrite_ods_time, xml)


def _empty_other_ods_sheets(xml: bytes, wanted_sheet: str) -> bytes:
    names = [_get_ods_sheet_name(sheet) for sheet in _ODS_SHEET.finditer(xml)]
    wanted_name = _find_sheet_name(wanted_sheet, names)

    def keep_if_wanted(sheet: re.Match[bytes]) -> bytes:
        return sheet[0] if _get_ods_sheet_name(sheet) == wanted_name else sheet["start_tag"]

    return _ODS_SHEET.sub(keep_if_wanted, xml)


def _get_ods_sheet_name(sheet: re.Match[bytes]) -> str:
    match = _ODS_SHEET_NAME.search(sheet["start_tag"])
    return html.unescape(match["name"].decode()) if match else ""


def _rewrite_ods_formula(cell: re.Match[bytes]) -> bytes:
    """Turn a formula's cell into a text cell if it shows an error, TRUE, FALSE or no value."""
    attributes = cell["attributes"]
    content = cell["content"] or b""
    shown = _ODS_ERROR_OR_BOOLEAN.search(content)
    if shown and shown[1].startswith(b"Err:"):
        text = b"#VALUE!"  # as LibreOffice exports its own errors to Excel
    elif shown:
        text = shown[1]
    elif b"<text:p" not in content and not _ODS_VALUE_ATTRIBUTE.search(attributes):
        text = _NOT_COMPUTED.encode()
    else:
        return cell[0]
    repeats = b"".join(_ODS_REPEAT_ATTRIBUTE.findall(attributes))
    return b'<table:table-cell%s office:string-value="%s"/>' % (repeats, text)


def _rewrite_ods_time(attribute: re.Match[bytes]) -> bytes:
    """Turn a duration into text, since calamine understands only a full time of day."""
    duration = timedelta(
        days=float(attribute["days"] or 0),
        hours=float(attribute["hours"] or 0),
        minutes=float(attribute["minutes"] or 0),
        seconds=float(attribute["seconds"] or 0),
    )
    if attribute["minus"]:
        duration = -duration
    if duration.days == 0:  # It gets the same text as a time of day in an Excel file.
        text = (datetime.min + duration).time().isoformat()
    else:
        text = _format_duration(duration)
    return b'office:string-value="%s"' % text.encode()


# .xls and .xlsb. These are sequences of records, each with a type, a length and a body. The numbers
# are those of Microsoft's specifications [MS-XLS] and [MS-XLSB].

_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}

_XLS_FORMULA_RECORD = 0x6
_XLS_END_RECORD = 0xA
_XLS_SHEET_RECORD = 0x85
_XLS_BOOLEAN_OR_ERROR_RECORD = 0x205
_XLS_BEGIN_RECORD = 0x809
_XLS_RECORD_HEADER_BYTES = 4
_XLS_NOT_A_NUMBER = b"\xff\xff"  # ends the result of a formula that is not a number
_XLS_RESULT_IS_ERROR = 2
_XLS_RESULT_IS_EMPTY_TEXT = 3
# Reading every record is slow, so we first search for the bytes of the two kinds that matter.
_XLS_ERROR_CELL = rb"(?s)\x05\x02\x08\0.{7}\x01"
_XLS_ERROR_OR_EMPTY_FORMULA = rb"(?s)\xff\xff(?<=\x06\0.{8}[\x02\x03].{7})"
_XLWT_AUTHOR_RECORD = b"\x5c\0\x70\0None "  # xlwt gives every formula an empty text as its value
_XLS_AUTHOR_SAMPLE_BYTES = 200  # the author's record is among the first

_XLSB_ERROR_RECORDS = (3, 11)  # an error, and a formula whose result is one
_XLSB_TEXT_RECORD = 6
_XLSB_CELL_PREFIX_BYTES = 8  # the column and the style, which come before the value


def _get_error_code(number: int) -> str:
    return _ERROR_CODES.get(number, "#N/A")


def _find_xls_errors(data: bytes) -> Iterator[_ErrorCells]:
    """Yield the error cells of each sheet in order, or nothing if the workbook has none."""
    stream = _read_xls_stream(data)
    if not (re.search(_XLS_ERROR_CELL, stream) or re.search(_XLS_ERROR_OR_EMPTY_FORMULA, stream)):
        return
    for sheet_offset in _find_xls_sheets(stream):
        yield _find_xls_sheet_errors(stream, sheet_offset)


def _read_xls_stream(data: bytes) -> bytes:
    """Return the records of a workbook, or no bytes if the file has none."""
    ole_file = OleFile(data)
    names = [name for name in ole_file.streams if name.lower() in ("workbook", "book")]
    return ole_file.read_stream(names[0]) if names else b""


def _find_xls_sheets(stream: bytes) -> Iterator[int]:
    """Yield the offset at which each sheet starts."""
    for record_type, body in _read_xls_records(stream, 0):
        if record_type == _XLS_SHEET_RECORD:
            yield int.from_bytes(body[:4], "little")


def _find_xls_sheet_errors(stream: bytes, sheet_offset: int) -> _ErrorCells:
    """Return the error cells of one sheet, and its formulas that were never computed."""
    is_from_xlwt = _XLWT_AUTHOR_RECORD in stream[:_XLS_AUTHOR_SAMPLE_BYTES]
    errors: _ErrorCells = {}
    # The body of a cell's record has two bytes each for row, column and style, and then the value.
    for record_type, body in _read_xls_records(stream, sheet_offset):
        code = ""
        if record_type == _XLS_BOOLEAN_OR_ERROR_RECORD:
            value, is_error = body[6], body[7]
            if is_error:
                code = _get_error_code(value)
        elif record_type == _XLS_FORMULA_RECORD and body[12:14] == _XLS_NOT_A_NUMBER:
            result_type, value = body[6], body[8]
            if result_type == _XLS_RESULT_IS_ERROR:
                code = _get_error_code(value)
            elif result_type == _XLS_RESULT_IS_EMPTY_TEXT and is_from_xlwt:
                code = _NOT_COMPUTED
        if code:
            row, column = struct.unpack_from("<HH", body)
            errors[row, column] = code
    return errors


def _read_xls_records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Yield the type and body of each record of the part at `offset`, without its charts."""
    depth = 0
    while offset + _XLS_RECORD_HEADER_BYTES <= len(stream):
        record_type, length = struct.unpack_from("<HH", stream, offset)
        body_start = offset + _XLS_RECORD_HEADER_BYTES
        offset = body_start + length
        if record_type == _XLS_BEGIN_RECORD:
            depth += 1
        elif record_type == _XLS_END_RECORD:
            depth -= 1
        if depth < 1:
            return
        if depth == 1:
            yield record_type, stream[body_start:offset]


def _rewrite_xlsb_sheet(sheet: bytes) -> bytes:
    """Replace the record of each error cell with that of a text cell."""
    pieces = []
    copied_up_to = 0
    offset = 0
    while offset < len(sheet):
        record_start = offset
        # The type and the length have 7 bits in each byte. The top bit says that another follows.
        record_type = sheet[offset]
        offset += 2 if record_type & 0x80 else 1
        length = sheet[offset] & 0x7F
        shift = 7
        while sheet[offset] & 0x80:
            offset += 1
            length |= (sheet[offset] & 0x7F) << shift
            shift += 7
        body_start = offset + 1
        offset = body_start + length
        if record_type in _XLSB_ERROR_RECORDS:
            pieces.append(sheet[copied_up_to:record_start])
            pieces.append(_make_xlsb_text_record(sheet, body_start))
            copied_up_to = offset
    pieces.append(sheet[copied_up_to:])
    return b"".join(pieces)


def _make_xlsb_text_record(sheet: bytes, body_start: int) -> bytes:
    """Return the record of a text cell that shows the code of the error cell at `body_start`."""
    value_start = body_start + _XLSB_CELL_PREFIX_BYTES
    code = _get_error_code(sheet[value_start])
    body = sheet[body_start:value_start] + struct.pack("<I", len(code)) + code.encode("utf-16-le")
    return bytes([_XLSB_TEXT_RECORD, len(body)]) + body


# Hidden rows

_XLSX_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\b[^<>]*\shidden=["'](?:1|true)["'][^<>]*>""")
_XLSX_ROW_NUMBER = re.compile(rb"""\sr=["'](\d{1,9})["']""")
_ODS_ROW = re.compile(rb"<table:table-row[\s>][^<>]*")
_ODS_HIDDEN = re.compile(rb"""table:visibility=["'](?:collapse|filter)""")
_ODS_ROW_COUNT = re.compile(rb"""table:number-rows-repeated=["'](\d{1,9})""")
_XLS_ROW_RECORD = 0x208  # Its body starts with the row, and has the flags in byte 12.
_XLS_HIDDEN_FLAG = 0x20
_XLS_HIDDEN_ROW = re.compile(rb"\x08\x02\x10\x00.{12}[\x20-\x3f\x60-\x7f\xa0-\xbf\xe0-\xff]", re.S)


def _find_hidden_rows(data: bytes) -> _HiddenRows:
    """Return the hidden rows of an .xlsx or .ods workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if _XLSX_INDEX in names:
            paths = _find_xlsx_sheets(archive, archive.read(_XLSX_INDEX))
            return {
                sheet: _find_hidden_xlsx_rows(archive.read(path))
                for sheet, path in paths.items()
                if path in names
            }
        xml = archive.read("content.xml") if "content.xml" in names else b""
    if not _ODS_HIDDEN.search(xml):
        return {}
    sheets = _ODS_SHEET.finditer(xml)
    return {_get_ods_sheet_name(sheet): _find_hidden_ods_rows(sheet[0]) for sheet in sheets}


def _find_hidden_xlsx_rows(xml: bytes) -> list[range]:
    if b"hidden=" not in xml:
        return []
    numbers = _XLSX_ROW_NUMBER.findall(b"".join(_XLSX_HIDDEN_ROW.findall(xml)))
    return [range(line, line + 1) for line in map(int, numbers)]


def _find_hidden_ods_rows(xml: bytes) -> list[range]:
    runs, line = [], 1
    for tag in _ODS_ROW.findall(xml):
        repeated = _ODS_ROW_COUNT.search(tag)
        count = int(repeated[1]) if repeated else 1
        if _ODS_HIDDEN.search(tag):
            runs.append(range(line, line + count))
        line += count
    return runs


def _find_hidden_xls_rows(data: bytes) -> Iterator[list[range]]:
    """Yield the hidden rows of each sheet in order, or nothing if the workbook has none."""
    stream = _read_xls_stream(data)
    if not _XLS_HIDDEN_ROW.search(stream):
        return
    for sheet_offset in _find_xls_sheets(stream):
        rows = [
            int.from_bytes(body[:2], "little")
            for record_type, body in _read_xls_records(stream, sheet_offset)
            if record_type == _XLS_ROW_RECORD and body[12] & _XLS_HIDDEN_FLAG
        ]
        yield [range(row + 1, row + 2) for row in rows]
