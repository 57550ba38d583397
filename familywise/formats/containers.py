"""Open zip archives and OLE compound files, the containers of workbooks and documents."""

from __future__ import annotations

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from familywise import limits
from familywise.errors import InputError
from familywise.formats import signatures

DAMAGED_MESSAGE = (
    "a damaged workbook or document. Open it and save it again, or save its table as CSV"
)
LOCKED_MESSAGE = "locked with a password. Save a copy without one"
_PRESENTATION_MESSAGE = "a presentation. Copy its table into a workbook or a Word document"
_JASP_MESSAGE = "a JASP file. Export its results as HTML, or its data as CSV"
# A container is refused if the name of one of its members begins with one of these.
_REFUSALS_BY_MEMBER_PREFIX = {
    "WordDocument": "a Word document in the old binary format. Save it as .docx",
    "PowerPoint Document": _PRESENTATION_MESSAGE,
    "EncryptedPackage": LOCKED_MESSAGE,
    "ppt/": _PRESENTATION_MESSAGE,
    "outputViewer": "SPSS's output file. Use File > Export there, to Excel, Word or HTML",
    "analyses.json": _JASP_MESSAGE,
    "internal.sqlite": _JASP_MESSAGE,
    "Index/Document.iwa": "a Pages or Numbers file. Export it to Word or Excel",
}
_ZIP_ENCRYPTED_FLAG = 1


def identify_document(data: bytes) -> str | None:
    """Return "docx" or "odt" for such a container, and None for one that may be a workbook.

    A container that is known to be something else raises an InputError that says what to do.
    """
    media_type = b""
    if signatures.is_ole(data):
        names = list(OleFile(data).streams)
    else:
        with open_zip(data) as archive:
            names = archive.namelist()
            if "mimetype" in names:
                media_type = read_zip_member(archive, "mimetype")

    if b"opendocument.text" in media_type:
        return "odt"
    if any(name.startswith("word/document") for name in names):
        return "docx"
    if b"opendocument.presentation" in media_type:
        raise InputError(_PRESENTATION_MESSAGE)
    for prefix, message in _REFUSALS_BY_MEMBER_PREFIX.items():
        if any(name.startswith(prefix) for name in names):
            raise InputError(message)
    return None


@contextmanager
def open_zip(data: bytes) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive. Any failure inside the `with` block is reported as a damaged file."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except (InputError, RecursionError):  # These are subclasses of errors that are caught below.
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError, KeyError):
        raise InputError(DAMAGED_MESSAGE) from None


def read_zip_member(archive: zipfile.ZipFile, name: str) -> bytes:
    """Unpack one member, but never more bytes than the archive declares for it."""
    member = archive.getinfo(name)
    limits.check_bytes(member.file_size)
    if member.flag_bits & _ZIP_ENCRYPTED_FLAG:
        raise InputError(LOCKED_MESSAGE)
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(DAMAGED_MESSAGE)
    with archive.open(member) as file:
        return file.read(member.file_size)


# OLE compound files. The numbers and the terms are those of Microsoft's specification [MS-CFB].

# Offsets in the header.
_SECTOR_SHIFT_OFFSET = 30  # the sector size, as a power of two: 9 or 12
_DIRECTORY_START_OFFSET = 48
_MINI_FAT_START_OFFSET = 60
_DIFAT_START_OFFSET = 68
_HEADER_DIFAT = slice(76, 512)

_FIRST_SPECIAL_SECTOR = 0xFFFFFFFA  # numbers from here on are markers, such as "end of chain"
_MINI_STREAM_CUTOFF = 4096  # bytes; a shorter stream is stored in mini sectors
_MINI_SECTOR_BYTES = 64
_ROOT_ENTRY = struct.Struct("<76xI36xI")  # its child, and the first sector of the mini stream
_DIRECTORY_ENTRY = struct.Struct("<64s4xII40xII")  # name, two siblings, first sector, length
_DIRECTORY_ENTRY_BYTES = 128


class OleFile:
    """The top-level streams of an OLE compound file. Deeper streams belong to embedded objects.

    The file is a small file system. Each stream is a chain of sectors, and the file allocation
    table (FAT) gives the sector that follows each sector. The DIFAT lists the FAT's own sectors.
    """

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.streams: dict[str, tuple[int, int]] = {}  # by name: the first sector and the length
        try:
            self._sector_bytes = 4096 if data[_SECTOR_SHIFT_OFFSET] == 12 else 512
            self._fat = _unpack_numbers(b"".join(map(self._read_sector, self._list_fat_sectors())))
            directory = self._read_chain(self._read_header_field(_DIRECTORY_START_OFFSET))
            first_entry, self._mini_stream_start = _ROOT_ENTRY.unpack_from(directory)
            self._find_streams(directory, first_entry)
        except (IndexError, struct.error):
            raise InputError(DAMAGED_MESSAGE) from None

    def read_stream(self, name: str) -> bytes:
        """Return the content of one of `streams`."""
        first_sector, length = self.streams[name]
        if length >= _MINI_STREAM_CUTOFF:
            return self._read_chain(first_sector)[:length]
        mini_stream = self._read_chain(self._mini_stream_start)
        mini_fat_start = self._read_header_field(_MINI_FAT_START_OFFSET)
        mini_fat = _unpack_numbers(self._read_chain(mini_fat_start))
        sectors = [
            mini_stream[sector * _MINI_SECTOR_BYTES : (sector + 1) * _MINI_SECTOR_BYTES]
            for sector in _follow_chain(first_sector, mini_fat)
        ]
        return b"".join(sectors)[:length]

    def _read_header_field(self, offset: int) -> int:
        return _unpack_numbers(self._data[offset : offset + 4])[0]

    def _read_sector(self, sector: int) -> bytes:
        start = (sector + 1) * self._sector_bytes  # The header comes before sector 0.
        return self._data[start : start + self._sector_bytes]

    def _read_chain(self, first_sector: int) -> bytes:
        return b"".join(map(self._read_sector, _follow_chain(first_sector, self._fat)))

    def _list_fat_sectors(self) -> list[int]:
        """Read the DIFAT, which starts in the header and may go on in sectors of its own."""
        fat_sectors = _unpack_numbers(self._data[_HEADER_DIFAT])
        difat_sector = self._read_header_field(_DIFAT_START_OFFSET)
        sector_count = len(self._data) // self._sector_bytes  # stops a chain that is a loop
        while difat_sector < _FIRST_SPECIAL_SECTOR and len(fat_sectors) < sector_count:
            numbers = _unpack_numbers(self._read_sector(difat_sector))
            if not numbers:
                break
            fat_sectors += numbers[:-1]
            difat_sector = numbers[-1]
        return [sector for sector in fat_sectors[:sector_count] if sector < _FIRST_SPECIAL_SECTOR]

    def _find_streams(self, directory: bytes, first_entry: int) -> None:
        """Fill `streams` from the root's children, which are linked as a tree of siblings."""
        entry_count = len(directory) // _DIRECTORY_ENTRY_BYTES
        pending = [first_entry]
        visited = {0}  # Entry 0 is the root.
        while pending:
            entry = pending.pop()
            if entry in visited or entry >= entry_count:
                continue
            visited.add(entry)
            padded_name, left, right, first_sector, length = _DIRECTORY_ENTRY.unpack_from(
                directory, entry * _DIRECTORY_ENTRY_BYTES
            )
            name = padded_name.decode("utf-16-le", "replace").partition("\0")[0]
            self.streams[name] = (first_sector, length)
            pending += [left, right]


def _unpack_numbers(data: bytes) -> list[int]:
    """Return the bytes as little-endian, unsigned 32-bit integers."""
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _follow_chain(sector: int, fat: list[int]) -> Iterator[int]:
    """Yield a sector and those that follow it, until the chain ends or runs into itself."""
    visited = set()
    while sector < len(fat) and sector not in visited:
        visited.add(sector)
        yield sector
        sector = fat[sector]
