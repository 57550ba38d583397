"""From bytes to text with LF line ends, unless they are a workbook or a data file."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import BinaryIO, cast

from familywise import limits
from familywise.errors import InputError
from familywise.formats.signatures import PACKINGS
from familywise.messages import join_names, quote

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"
_CONTROL = re.compile("[\x01-\x06\x0e-\x19\x1c-\x1f]")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_SAMPLE = 8192


def container_of(data: bytes) -> str | None:
    """Known by the first bytes, since a file's name may be wrong and a pipe has none."""
    return "zip or OLE" if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0", b"%PDF-")) else None


def decode(data: bytes) -> str:
    text = _characters(data)
    end = text.find(_DOS_END_OF_FILE)
    text, padding = (text, "") if end < 0 else (text[:end], text[end:])
    start = text[:_SAMPLE]
    # DOS padded a file to a block of 512 bytes at most; more than that is content.
    if "\0" in text.rstrip("\0") or len(padding) > 512 or _looks_binary(start):
        raise InputError("a binary file, not text or a workbook; save the numbers as CSV")
    text = text.rstrip("\0").replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    if "\x1b" in text:
        text = _COLOUR_CODE.sub("", text)
    for line_end in "\r\f\x85\u2028\u2029":
        text = text.replace(line_end, "\n")
    if not text or text.isspace():
        raise InputError("the file is empty; give one that holds correlations or data")
    return text


def _looks_binary(start: str) -> bool:
    return start.startswith(("%PDF", "‰PNG")) or len(_CONTROL.findall(start)) > len(start) / 20


def _characters(data: bytes) -> str:
    encoding = _wide_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"binary, or damaged {encoding.upper()} text; save it again") from None
        text = data.decode(errors="replace")
        # A stray byte in UTF-8 must not spoil every other accent and minus sign.
        if (
            len(re.findall("[^\0-\x7f\ufffd]", text[:100_000]))
            >= text[:100_000].count("\ufffd")
            > 0
        ):
            return text
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of each digit.
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 20:
            return encoding
    return None


# A source's bytes, unpacked and within the limits, without more copies of them than needed.


START = 4_000_000  # bytes, from which a text is judged
_STEP = 1 << 23
_DATA_FILE = r"(?i)\.(?:[ct]sv|txt|dat|z?sav|por|dta|sas7bdat|xpt|rds|rdata|parquet|xlsx?|ods)$"
_OF_A_PROGRAM = r"\.(?:xml|bin|json)$"  # A document or a workbook may have a data file embedded.


def bytes_of(stream: BinaryIO, may_be_vast: Callable[[bytes], bool]) -> bytes:
    """`may_be_vast` says from their start whether they may exceed the usual limit."""
    size = 0
    with suppress(OSError):
        about = os.fstat(stream.fileno())
        size = about.st_size if stat.S_ISREG(about.st_mode) else 0
    try:
        data = _within_limits(stream, size, may_be_vast)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); name another file") from None
    try:
        packed = _packed_in(data)
        return _within_limits(packed, 0, may_be_vast) if packed else data
    except (InputError, MemoryError):
        raise
    except Exception:  # Each packing has errors of its own.
        raise InputError("a damaged compressed file; get it again, or unpack it") from None


def _packed_in(data: bytes) -> BinaryIO | None:
    """The one file in a compressed one. Qualtrics delivers its exports in a zip."""
    for mark, packing in PACKINGS.items():
        if data.startswith(mark):
            return cast(BinaryIO, import_module(packing).open(io.BytesIO(data)))
    if not data.startswith(b"PK\3\4"):
        return None
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # What is wrong with it is for the reader of workbooks to say.
        return None
    parts = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    files = [name for name in parts if re.search(_DATA_FILE, name)]
    if not files or any(re.search(_OF_A_PROGRAM, name) for name in parts):
        return None
    if len(files) > 1:
        raise InputError(
            f"a zip of {join_names(list(map(quote, files)), 4)}; unpack it, and name one"
        )
    return cast(BinaryIO, archive.open(files[0]))


def _within_limits(stream: BinaryIO, size: int, may_be_vast: Callable[[bytes], bool]) -> bytes:
    start, most = stream.read(START), limits.MAX_BYTES
    if len(start) < START:
        return start
    data = io.BytesIO()
    data.write(start)
    while True:
        is_over = max(size, data.tell()) > most == limits.MAX_BYTES
        if is_over and (start.startswith(tuple(PACKINGS)) or may_be_vast(start)):
            most = limits.MAX_RAW_BYTES
        limits.check_bytes(max(size, data.tell()), most)
        if size and data.tell() == START:  # A file of a known size needs no second copy.
            stream.seek(-START, io.SEEK_CUR)
            return stream.read(size)
        if not data.write(stream.read(_STEP)):
            return data.getvalue()


def start_of(data: bytes) -> str:
    if len(data) > START:
        with suppress(InputError):  # The cut may fall within a character of UTF-16.
            return decode(data[:START])
        return decode(data[: START - 2])
    return decode(data)


def as_utf8(data: bytes) -> bytes:
    """With LF line ends. A large text is converted in steps, to spare memory."""
    if data.isascii() and not any(byte in data for byte in b"\r\f\0\x1a\x1b"):
        return data
    if len(data) <= limits.MAX_BYTES // 10 or b"\0" in data[:START] or b"\n" not in data[:START]:
        limits.check_bytes(len(data), limits.MAX_RAW_BYTES // 2)
        return decode(data).encode()
    utf8, start = io.BytesIO(), 0
    while start < len(data):
        end = data.find(b"\n", start + _STEP, len(data) - _STEP // 2) + 1 or len(data)
        # The mark keeps a step that starts with `<` from being taken for markup.
        utf8.write(decode(b"0" + data[start:end].removeprefix(b"\xef\xbb\xbf"))[1:].encode())
        start = end
    return utf8.getvalue()
