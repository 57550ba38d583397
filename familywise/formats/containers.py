"""Zip archives and OLE compound files, in which both workbooks and documents come."""

from __future__ import annotations

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from familywise import limits
from familywise.errors import InputError

OLE = b"\xd0\xcf\x11\xe0"
DAMAGED = "a damaged workbook or document; open it and save it again, or save its table as CSV"
_SLIDES = "a presentation; copy its table into a workbook or a Word document"
LOCKED = "locked with a password; save a copy without one"
# By how the name of one of its parts begins.
_REFUSED = {
    "WordDocument": "a Word document in the old binary format; save it as .docx",
    "PowerPoint Document": _SLIDES,
    "EncryptedPackage": LOCKED,
    "ppt/": _SLIDES,
    "outputViewer": "SPSS's output file; use File > Export there, to Excel, Word or HTML",
    "analyses.json": "a JASP file; export its results as HTML, or its data as CSV",
    "internal.sqlite": "a JASP file; export its results as HTML, or its data as CSV",
    "Index/Document.iwa": "a Pages or Numbers file; export it to Word or Excel",
}
_LAST_SECTOR = 0xFFFFFFFA


def document_kind(data: bytes) -> str | None:
    if data.startswith(b"%PDF"):
        raise InputError(
            "a PDF, which keeps no cells; copy its table into a text file or a workbook, "
            "and check the minus signs"
        )
    if data.startswith(OLE):
        names, media = list(Compound(data).streams), b""
    else:
        with unzipped(data) as archive:
            names = archive.namelist()
            media = unpacked(archive, "mimetype") if "mimetype" in names else b""
    if b"opendocument.text" in media:
        return "odt"
    if any(name.startswith("word/document") for name in names):
        return "docx"
    if b"opendocument.presentation" in media:
        raise InputError(_SLIDES)
    for start, refusal in _REFUSED.items():
        if any(name.startswith(start) for name in names):
            raise InputError(refusal)
    return None


@contextmanager
def unzipped(data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except (InputError, RecursionError):
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError, KeyError):
        raise InputError(DAMAGED) from None


def unpacked(archive: zipfile.ZipFile, name: str) -> bytes:
    """No more than the archive declares is ever unpacked, whatever the part really holds."""
    about = archive.getinfo(name)
    limits.check_bytes(about.file_size)
    if about.flag_bits & 1:
        raise InputError(LOCKED)
    if about.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(DAMAGED)
    with archive.open(about) as part:
        return part.read(about.file_size)


class Compound:
    """The streams at the top of an OLE file, by [MS-CFB]. Those further down are embedded."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.streams: dict[str, tuple[int, int]] = {}  # the first sector and the length
        try:
            self._size = 4096 if data[30] == 12 else 512
            self._next = _numbers(b"".join(map(self._sector, self._table_sectors())))
            self._read_directory(self._chain(_numbers(data[48:52])[0]))
        except (IndexError, struct.error):
            raise InputError(DAMAGED) from None

    def read(self, name: str) -> bytes:
        start, length = self.streams[name]
        if length >= 4096:
            return self._chain(start)[:length]
        small = self._chain(self._small_start)
        following = _numbers(self._chain(_numbers(self._data[60:64])[0]))
        return b"".join(small[at * 64 : at * 64 + 64] for at in _linked(start, following))[:length]

    def _sector(self, number: int) -> bytes:
        return self._data[(number + 1) * self._size : (number + 2) * self._size]

    def _chain(self, start: int) -> bytes:
        return b"".join(map(self._sector, _linked(start, self._next)))

    def _table_sectors(self) -> list[int]:
        sectors, more = _numbers(self._data[76:512]), _numbers(self._data[68:72])[0]
        most = len(self._data) // self._size
        while more < _LAST_SECTOR and len(sectors) < most:
            *others, more = _numbers(self._sector(more)) or [_LAST_SECTOR]
            sectors += others
        return [sector for sector in sectors[:most] if sector < _LAST_SECTOR]

    def _read_directory(self, entries: bytes) -> None:
        top, self._small_start = struct.unpack_from("<I36xI", entries, 76)
        waiting, seen = [top], {0}
        while waiting:
            if (at := waiting.pop()) not in seen and at < len(entries) // 128:
                seen.add(at)
                name, left, right, start, length = struct.unpack_from(
                    "<64s4xII40xII", entries, at * 128
                )
                self.streams[name.decode("utf-16-le", "replace").partition("\0")[0]] = start, length
                waiting += left, right


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _linked(at: int, following: list[int]) -> Iterator[int]:
    seen = set()
    while at < len(following) and at not in seen:
        seen.add(at)
        yield at
        at = following[at]
