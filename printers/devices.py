"""Devices deliver a finished report: the console, a pipe, a file, a CUPS queue."""

import contextlib
import errno
import os
import stat
import sys
from collections.abc import Callable, Iterable
from itertools import count
from typing import TextIO


class DeviceError(Exception):
    """A device did not take the report. The message names the cause."""


# A file as the printer.


def would_replace(path: str) -> bool:
    """Writing to a device or a named pipe replaces nothing."""
    return os.path.isfile(path) and not _names_a_descriptor(path)


def is_same_file(path: str, other: str | int) -> bool:
    """Whatever the spelling or the link. `other` may be a descriptor."""
    try:
        ours, theirs = os.stat(path), os.stat(other)
    except OSError:
        return False
    if not ours.st_ino and isinstance(other, str):  # Some network drives number no files.
        return len({os.path.normcase(os.path.realpath(name)) for name in (path, other)}) == 1
    return os.path.samestat(ours, theirs)


def path_is_terminal(path: str) -> bool:
    """As /dev/tty is, and /dev/stdin or /dev/stdout may be."""
    with contextlib.suppress(OSError):
        if stat.S_ISCHR(os.stat(path).st_mode):
            with open(path, "rb", buffering=0) as device:
                return device.isatty()
    return False


def check_writable(path: str) -> None:
    """Catch what can be known before there is a report, while another name can be asked for."""
    folder = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise DeviceError(f"cannot write {path}: it is a directory")
    if not os.path.isdir(folder):
        raise DeviceError(f"cannot write {path}: there is no such directory as {folder}")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise DeviceError(f"cannot write {path}: permission denied")


def write_file(path: str, pieces: Iterable[bytes], *, replace: bool) -> None:
    try:
        if replace and would_replace(path):
            check_writable(path)
            _swap_in(os.path.realpath(path), pieces)
        elif os.path.exists(path) and not would_replace(path):
            with open(path, "ab") as device:
                device.writelines(pieces)
        else:
            _create(os.path.realpath(path) if os.path.islink(path) else path, pieces)
    except OSError as error:
        # Word and Excel lock the file that they show, and Windows calls that a denial.
        may_be_open = sys.platform == "win32" and isinstance(error, PermissionError)
        way_out = " (close it, if another program has it open)" if may_be_open else ""
        raise DeviceError(f"cannot write {path}: {error.strerror}{way_out}") from None


def rescue_report(pieces: Callable[[], Iterable[bytes]], extension: str) -> str | None:
    """Save the report under a new name in the first folder that takes it, and return its path."""
    import tempfile

    for folder in (os.getcwd, lambda: os.path.expanduser("~"), tempfile.gettempdir):
        with contextlib.suppress(OSError):
            path = _unused(os.path.join(folder(), "manycorr-report"), extension)
            _create(path, pieces())
            return path
    return None


def _names_a_descriptor(path: str) -> bool:
    return path in ("/dev/stdout", "/dev/stderr") or path.startswith("/dev/fd/")


def _unused(stem: str, extension: str) -> str:
    names = (f"{stem}{f'-{number}' if number > 1 else ''}.{extension}" for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _create(path: str, pieces: Iterable[bytes]) -> None:
    """Make a new file, or leave none: half a report would pass for a whole one."""
    file = open(path, "xb")  # noqa: SIM115 - only a file that we made may be removed
    try:
        with file:
            file.writelines(pieces)
    except BaseException:
        os.unlink(path)
        raise


def _swap_in(path: str, pieces: Iterable[bytes]) -> None:
    """The old file stays until the new one is whole, so a full disk cannot cost both."""
    draft = _unused(os.path.join(os.path.dirname(path), ".manycorr"), "tmp")
    _create(draft, pieces)
    try:
        os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)


# Standard output, whether it is the monitor, a pipe or a redirected file.


def stdout_is_terminal() -> bool:
    return stdout_is_screen(sys.stdout)


def stdout_is_screen(stream: TextIO | None) -> bool:
    """On Windows NUL passes for a terminal too, but it has no size."""
    try:
        return bool(stream and stream.isatty() and os.get_terminal_size(stream.fileno()))
    except OSError:
        return False


def write_stdout(pieces: Iterable[bytes]) -> None:
    """Write and flush. BrokenPipeError passes through: the reader has all that it wants."""
    if sys.stdout is None:
        raise DeviceError("cannot write to standard output: it is closed")
    try:
        for piece in pieces:
            sys.stdout.buffer.write(piece)
        sys.stdout.buffer.flush()
    except OSError as error:
        silence_stream(sys.stdout.fileno())
        if error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL):
            raise BrokenPipeError from None
        raise DeviceError(f"cannot write to standard output: {error.strerror}") from None


def silence_stream(descriptor: int) -> None:
    """Keep Python's last flush, at exit, from failing a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
