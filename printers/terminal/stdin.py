"""Standard input without an editor: a pipe, a file, or a terminal's own lines."""

from __future__ import annotations

import codecs
import functools
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO

from familywise.errors import InputError
from printers.devices import DeviceError

DOS_END = "\x1a"  # Ctrl-Z, alone on a line
_BYTE_ORDER_MARK = "\ufeff"
END_KEYS = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
# A terminal keeps this much of a line, and drops the rest without a word.
_LONGEST_LINE = {"linux": 4095, "win32": 510}.get(sys.platform, 1023)


def open_stream() -> io.BufferedReader:
    """Return standard input once it has begun. Until then, a pipe's writer may use the screen."""
    if sys.stdin is None:
        raise InputError("standard input is closed. Name a file")
    buffer: Any = sys.stdin.buffer
    source = buffer if isinstance(buffer, io.BufferedReader) else io.BufferedReader(buffer)
    if sys.platform != "win32":
        with suppress(OSError):  # Else a pause in a pipe would pass for its end.
            os.set_blocking(source.fileno(), True)
    if not source.isatty():
        with _explain_read_errors():
            source.peek(1)
    return source


def make_line_reader() -> Callable[[], str]:
    """Return a function that reads a line with its end, or "" at the end of input."""

    @functools.cache  # The encoding is found at the first question, not before.
    def choose_readline() -> Callable[[], str]:
        source = open_stream()
        encoding = None if source.isatty() else _detect_utf_16(source.peek(2)[:2])
        if encoding:
            return codecs.getreader(encoding)(source, "replace").readline
        return lambda: source.readline().decode(sys.getfilesystemencoding(), "surrogateescape")

    def read_line() -> str:
        if sys.stdin is None:
            return ""
        with _explain_read_errors():
            readline = choose_readline()
            return readline().lstrip(_BYTE_ORDER_MARK).replace("\0", "?")

    return read_line


def read_typed(terminal: BinaryIO) -> bytes:
    """Return all that is typed. Any refusal comes last, or the shell would get half a paste."""
    with _explain_read_errors():
        data = terminal.read()
    for line in data.splitlines():
        check_not_cut(line.decode(sys.getfilesystemencoding(), "surrogateescape"))
    return data


def check_not_cut(line: str) -> None:
    """Refuse a line from a terminal that is just as long as a cut one would be."""
    line = line.rstrip("\r\n")
    if len(line if sys.platform == "win32" else os.fsencode(line)) == _LONGEST_LINE:
        raise InputError(
            f"the terminal keeps only {_LONGEST_LINE:,} characters of a line, and one reached "
            "that. Paste shorter lines, or save the text in a file and name that"
        )


def has_input_waiting() -> bool:
    """Whether a whole line, or the end of input, has been typed ahead."""
    import select

    return sys.platform != "win32" and bool(select.select([sys.stdin], [], [], 0)[0])


@contextmanager
def _explain_read_errors() -> Iterator[None]:
    """Turn a failed read into a DeviceError. After an InputError, we would only ask again."""
    try:
        yield
    except OSError as error:
        raise DeviceError(
            f"cannot read standard input: {error.strerror}. Type or pipe the input, or name a file"
        ) from None


def _detect_utf_16(start: bytes) -> str | None:
    """Return the kind of UTF-16 that two bytes begin, if any. Windows PowerShell saves text so."""
    if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    if start.count(0) != 1:  # Without a mark, it shows by the zero half of a digit.
        return None
    return "utf-16-le" if start[0] else "utf-16-be"
