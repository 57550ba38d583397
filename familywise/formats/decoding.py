"""Read the bytes of a file, decompressed and within the size limits, and decode them as text."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO, cast

from familywise import limits
from familywise.errors import InputError
from familywise.formats import signatures
from familywise.messages import join_names, quote

START_BYTES = 4_000_000  # bytes at the start of a file, from which we judge what it holds
_CHUNK_BYTES = 8 * 1024 * 1024  # read or converted at a time, so that no whole copy is needed
_DATA_FILE_NAME = (
    r"(?i)\.(?:[ct]sv|txt|dat|z?sav|por|dta|sas7bdat|xpt|rds|rdata|parquet|xlsx?|ods)$"
)
_PROGRAM_PART_NAME = r"\.(?:xml|bin|json)$"  # what documents and workbooks are made of
_MAX_FILES_NAMED = 4  # in the message about a zip of several files


def read_all_bytes(stream: BinaryIO, may_be_large: Callable[[bytes], bool]) -> bytes:
    """Return all the bytes of a stream, decompressed if they are one compressed file.

    `may_be_large` is given the start of a file that exceeds the usual size limit. It says whether
    the higher limit for raw data applies.
    """
    size = _find_file_size(stream)
    try:
        data = _read_within_limits(stream, size, may_be_large)
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Name another file") from None
    try:
        inner_file = _open_compressed_file(data)
        if inner_file is None:
            return data
        return _read_within_limits(inner_file, 0, may_be_large)
    except (InputError, MemoryError):
        raise
    except Exception:  # Each compression library raises errors of its own.
        raise InputError("a damaged compressed file. Get it again, or unpack it") from None


def _find_file_size(stream: BinaryIO) -> int:
    """Return the size of a regular file, or 0 if the size is unknown, as it is for a pipe."""
    with suppress(OSError):
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode):
            return status.st_size
    return 0


def _read_within_limits(
    stream: BinaryIO, size: int, may_be_large: Callable[[bytes], bool]
) -> bytes:
    """Read a stream of `size` bytes (0 if unknown), and refuse it as soon as it is too large."""
    start = stream.read(START_BYTES)
    if len(start) < START_BYTES:
        return start
    limit = limits.MAX_BYTES
    buffer = io.BytesIO()
    buffer.write(start)
    while True:
        known_size = max(size, buffer.tell())
        exceeds_usual_limit = limit == limits.MAX_BYTES and known_size > limit
        if exceeds_usual_limit and (signatures.detect_compression(start) or may_be_large(start)):
            limit = limits.MAX_RAW_BYTES
        limits.check_bytes(known_size, limit)
        if size:  # A file of known size is read in one piece, which saves a copy.
            stream.seek(-START_BYTES, io.SEEK_CUR)
            return stream.read(size)
        chunk = stream.read(_CHUNK_BYTES)
        if not chunk:
            return buffer.getvalue()
        buffer.write(chunk)


def _open_compressed_file(data: bytes) -> BinaryIO | None:
    """Open the one file inside compressed data. Return None if the data are anything else."""
    compression = signatures.detect_compression(data)
    if compression == "gzip":
        import gzip

        return cast(BinaryIO, gzip.open(io.BytesIO(data)))
    if compression == "xz":
        import lzma

        return cast(BinaryIO, lzma.open(io.BytesIO(data)))
    if compression == "bzip2":
        import bz2

        return cast(BinaryIO, bz2.open(io.BytesIO(data)))
    if signatures.is_zip(data):
        return _open_zipped_data_file(data)
    return None


def _open_zipped_data_file(data: bytes) -> BinaryIO | None:
    """Open the one data file in a zip archive, such as an export from Qualtrics.

    Return None if the archive is itself a document or a workbook, even one that has a data file
    embedded in it.
    """
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception:  # The workbook reader will report what is wrong with the archive.
        return None
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    data_files = [name for name in names if re.search(_DATA_FILE_NAME, name)]
    if not data_files or any(re.search(_PROGRAM_PART_NAME, name) for name in names):
        return None
    if len(data_files) > 1:
        listed = join_names([quote(name) for name in data_files], _MAX_FILES_NAMED)
        raise InputError(f"a zip of {listed}. Unpack it, and name one")
    return cast(BinaryIO, archive.open(data_files[0]))


# From bytes to text

_DOS_END_OF_FILE = "\x1a"
_MAX_DOS_PADDING = 512  # DOS padded a file to a whole block; anything longer is content
_CONTROL_CHARACTER = re.compile("[\x01-\x06\x0e-\x19\x1c-\x1f]")
_TERMINAL_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_VALID_NON_ASCII_CHARACTER = "[^\0-\x7f\ufffd]"
# Word's codes for a non-breaking and a soft hyphen, before a number. Python takes both for spaces.
_WORD_HYPHEN = re.compile(r"[\x1e\x1f](?<![\w.].)(?=[.,]?\d)")
_UNICODE_HYPHENS = {"\x1e": "-", "\x1f": "\xad"}
_OTHER_LINE_ENDS = "\r\f\x85\u2028\u2029"
_STRAY_CHARACTERS = _OTHER_LINE_ENDS + _DOS_END_OF_FILE  # A pasted comment may hold any of these.
_STRAY_CHARACTER = re.compile(f"[{_STRAY_CHARACTERS}]")
_QUOTED_TEXT = re.compile('"[^"]*"')
_DELIMITERS = "\t;,|"
_SAMPLE_LINES = 200  # enough to show how many delimiters a row has
_ASCII_BYTES_TO_CLEAN = (
    b"\r\f\0\x1a\x1b\x1e\x1f"  # `decode` changes or refuses ASCII that has these
)
_SEARCHED_BYTES = 100_000  # at a time
_SAMPLE_LENGTH = 8192  # bytes or characters; enough to tell text from binary, or to see UTF-16
_UTF8_SAMPLE_LENGTH = 100_000  # characters; longer, because accents may be rare
_MAX_NOISE_SHARE = 0.05  # of control characters or zero bytes where text should have none


def decode(data: bytes) -> str:
    """Return the text of a file, with LF line ends. Refuse a file that is binary or empty."""
    text = _decode_characters(data)
    if "\r" in text:  # This search is far quicker than those for two or three characters.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n")
    if any(character in text for character in _STRAY_CHARACTERS):
        text = _blank_stray_characters(text)
    padding_length = 0
    end_of_file = text.find(_DOS_END_OF_FILE)
    if end_of_file >= 0:
        padding_length = len(text) - end_of_file
        text = text[:end_of_file]
    if padding_length > _MAX_DOS_PADDING or _is_binary(text):
        raise InputError("a binary file, not text or a workbook. Save the numbers as CSV")

    text = text.rstrip("\0").replace("\ufeff", "")
    text = remove_colour_codes(text)
    if any(code in text for code in _UNICODE_HYPHENS):
        text = _WORD_HYPHEN.sub(lambda code: _UNICODE_HYPHENS[code[0]], text)
    for line_end in _OTHER_LINE_ENDS:
        text = text.replace(line_end, "\n")
    if not text or text.isspace():
        raise InputError("the file is empty. Give one that holds correlations or data")
    return text


def _blank_stray_characters(text: str) -> str:
    """Put spaces for the rare marks of the end of a line or file, where they are inside a cell.

    They are if the line that they stand in has as many delimiters as most other lines.
    """
    lines = text.split("\n")
    sample = [line for line in lines[:_SAMPLE_LINES] if line and not _STRAY_CHARACTER.search(line)]
    usual_counts = {}
    for delimiter in _DELIMITERS if sample else "":
        counts = Counter(_count_delimiters(line, delimiter) for line in sample)
        ((count, frequency),) = counts.most_common(1)
        if count and frequency > len(sample) / 2:
            usual_counts[delimiter] = count

    for index, line in enumerate(lines if usual_counts else []):
        if line.startswith("\f") or not _STRAY_CHARACTER.search(line):  # A page may start here.
            continue
        after_end = line.partition(_DOS_END_OF_FILE)[2]
        is_last = index == len(lines) - 1
        if is_last and after_end and not any(delimiter in after_end for delimiter in usual_counts):
            continue  # This is DOS's padding.
        is_in_quotes = not _STRAY_CHARACTER.search(_QUOTED_TEXT.sub("", line))
        # A line with an odd quote is a part of a cell of several lines.
        is_in_quotes = is_in_quotes or (not is_last and line.count('"') % 2 == 1)
        if is_in_quotes or any(
            _count_delimiters(line, delimiter) == count for delimiter, count in usual_counts.items()
        ):
            lines[index] = _STRAY_CHARACTER.sub(" ", line)
    return "\n".join(lines)


def _count_delimiters(line: str, delimiter: str) -> int:
    return _QUOTED_TEXT.sub("", line).count(delimiter)


def decode_start(data: bytes) -> str:
    """Decode only the start of a large file, or the whole of a small one."""
    if len(data) <= START_BYTES:
        return decode(data)
    try:
        return decode(data[:START_BYTES])
    except InputError:  # The cut may fall inside a four-byte character of UTF-16.
        return decode(data[: START_BYTES - 2])


def convert_to_utf8(data: bytes) -> bytes:
    """Return the text that `decode` gives, in UTF-8, using as little memory as possible."""
    if _is_clean_ascii(data):
        return data
    is_small = len(data) <= limits.MAX_BYTES // 10  # a few copies of it do no harm
    # Chunks end at a newline byte, which does not work in UTF-16 or UTF-32 (they have zero bytes).
    if is_small or b"\0" in data[:START_BYTES] or b"\n" not in data[:START_BYTES]:
        limits.check_bytes(len(data), limits.MAX_RAW_BYTES // 2)  # there will be two copies
        return decode(data).encode()
    return _convert_to_utf8_in_chunks(data)


def _is_clean_ascii(data: bytes) -> bool:
    """Whether `decode` would change nothing. Each piece is searched while it is in the cache."""
    for start in range(0, len(data), _SEARCHED_BYTES):
        piece = data[start : start + _SEARCHED_BYTES]
        if not piece.isascii() or any(byte in piece for byte in _ASCII_BYTES_TO_CLEAN):
            return False
    return True


def remove_colour_codes(text: str) -> str:
    """Remove the escape sequences with which programs colour their output in a terminal."""
    if "\x1b" not in text:
        return text
    return _TERMINAL_COLOUR_CODE.sub("", text)


def _convert_to_utf8_in_chunks(data: bytes) -> bytes:
    """Convert a large text some whole lines at a time. The last chunk is never a tiny one."""
    utf8 = io.BytesIO()
    start = 0
    while start < len(data):
        newline = data.find(b"\n", start + _CHUNK_BYTES, len(data) - _CHUNK_BYTES // 2)
        end = len(data) if newline < 0 else newline + 1
        chunk = data[start:end].removeprefix(codecs.BOM_UTF8)
        # A digit is put first and removed again, so that the start of a chunk is not taken for
        # the signature of another format.
        utf8.write(decode(b"0" + chunk)[1:].encode())
        start = end
    return utf8.getvalue()


def _is_binary(text: str) -> bool:
    """Whether the characters came from a binary file. NULs at the very end are only padding."""
    if "\0" in text.rstrip("\0") or signatures.is_decoded_pdf_or_png(text):
        return True
    sample = text[:_SAMPLE_LENGTH]
    return len(_CONTROL_CHARACTER.findall(sample)) > _MAX_NOISE_SHARE * len(sample)


def _decode_characters(data: bytes) -> str:
    """Decode as UTF-32, UTF-16 or UTF-8, and as Windows-1252 if none of those fits."""
    wide_encoding = _detect_wide_encoding(data)
    if wide_encoding:
        try:
            return data.decode(wide_encoding)
        except UnicodeDecodeError:
            raise InputError(
                f"binary, or damaged {wide_encoding.upper()} text. Save it again"
            ) from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="replace")
    # One bad byte in UTF-8 must not spoil every other accent and minus sign.
    if _is_mostly_utf8(text):
        return text
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _is_mostly_utf8(text: str) -> bool:
    """Whether the sample has undecodable characters, but at least as many good non-ASCII ones."""
    sample = text[:_UTF8_SAMPLE_LENGTH]
    good_count = len(re.findall(_VALID_NON_ASCII_CHARACTER, sample))
    return 0 < sample.count("\ufffd") <= good_count


def _detect_wide_encoding(data: bytes) -> str | None:
    """Return the name of the encoding if it is a form of UTF-16 or UTF-32."""
    marked_encoding = signatures.detect_wide_byte_order_mark(data)
    if marked_encoding:
        return marked_encoding
    even_bytes = data[0:_SAMPLE_LENGTH:2]
    odd_bytes = data[1:_SAMPLE_LENGTH:2]
    if _is_utf16(high_bytes=odd_bytes, low_bytes=even_bytes):
        return "utf-16-le"
    if _is_utf16(high_bytes=even_bytes, low_bytes=odd_bytes):
        return "utf-16-be"
    return None


def _is_utf16(high_bytes: bytes, low_bytes: bytes) -> bool:
    """Whether most high bytes are zero, as those of digits are, and hardly any low bytes."""
    if high_bytes.count(0) <= len(high_bytes) / 2:
        return False
    return low_bytes.count(0) < _MAX_NOISE_SHARE * len(low_bytes)
