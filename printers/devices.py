"""Write a finished report to a file or to standard output."""

import contextlib
import errno
import os
import stat
import sys
from collections.abc import Callable, Iterable
from typing import TextIO


class DeviceError(Exception):
    """A device did not take the report. The message names the cause."""


# Files


def write_file(path: str, chunks: Iterable[bytes], *, replace: bool) -> None:
    """Write to a new file, a device or a named pipe, or replace a file if `replace` allows it."""
    try:
        if replace and would_replace(path):
            check_writable(path)
            _replace_file(os.path.realpath(path), chunks)
        elif os.path.exists(path) and not would_replace(path):
            with open(path, "ab") as device:
                device.writelines(chunks)
        else:
            _create_file(os.path.realpath(path) if os.path.islink(path) else path, chunks)
    except OSError as error:
        message = f"cannot write {path}: {error.strerror}"
        # Word and Excel lock the file that they show, and Windows reports "permission denied".
        if sys.platform == "win32" and isinstance(error, PermissionError):
            message += " (close it, if another program has it open)"
        raise DeviceError(message) from None


def rescue_report(make_chunks: Callable[[], Iterable[bytes]], extension: str) -> str | None:
    """Save a report under a new name in the current, home or temporary folder.

    Return its path, or None if none of those folders takes it.
    """
    import tempfile

    # These are functions because even finding a folder can fail.
    for find_folder in (os.getcwd, lambda: os.path.expanduser("~"), tempfile.gettempdir):
        with contextlib.suppress(OSError):
            path = _find_unused_path(os.path.join(find_folder(), "manycorr-report"), extension)
            _create_file(path, make_chunks())
            return path
    return None


def check_writable(path: str) -> None:
    """Raise DeviceError if writing is sure to fail, while another name can still be asked for."""
    folder = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise DeviceError(f"cannot write {path}: it is a directory")
    if not os.path.isdir(folder):
        raise DeviceError(f"cannot write {path}: there is no such directory as {folder}")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise DeviceError(f"cannot write {path}: permission denied")


def would_replace(path: str) -> bool:
    """Return whether writing would replace a file. Writing to a device or a pipe does not."""
    is_descriptor = path in ("/dev/stdout", "/dev/stderr") or path.startswith("/dev/fd/")
    return os.path.isfile(path) and not is_descriptor


def is_same_file(path: str, other: str | int) -> bool:
    """Return whether two paths, or a path and a file descriptor, lead to the same file."""
    try:
        status, other_status = os.stat(path), os.stat(other)
    except OSError:
        return False
    if not status.st_ino and isinstance(other, str):  # Some network drives have no inode numbers.
        return _normalize_path(path) == _normalize_path(other)
    return os.path.samestat(status, other_status)


def is_terminal_path(path: str) -> bool:
    """Return whether a path is a terminal, as /dev/tty is and /dev/stdout may be."""
    with contextlib.suppress(OSError):
        if stat.S_ISCHR(os.stat(path).st_mode):
            with open(path, "rb", buffering=0) as device:
                return device.isatty()
    return False


def _normalize_path(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _find_unused_path(stem: str, extension: str) -> str:
    """Return the first of stem.ext, stem-2.ext, stem-3.ext and so on that does not exist."""
    path = f"{stem}.{extension}"
    number = 1
    while os.path.lexists(path):
        number += 1
        path = f"{stem}-{number}.{extension}"
    return path


def _create_file(path: str, chunks: Iterable[bytes]) -> None:
    """Write a new file, and remove it on failure. Half a report could pass for a whole one."""
    file = open(path, "xb")  # noqa: SIM115 - only a file that we made may be removed
    try:
        with file:
            file.writelines(chunks)
    except BaseException:
        os.unlink(path)
        raise


def _replace_file(path: str, chunks: Iterable[bytes]) -> None:
    """Replace a file only once the new one is complete, so that a full disk cannot lose both."""
    draft = _find_unused_path(os.path.join(os.path.dirname(path), ".manycorr"), "tmp")
    _create_file(draft, chunks)
    try:
        os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)


# Standard output, which may be the monitor, a pipe or a redirected file


def write_stdout(chunks: Iterable[bytes]) -> None:
    """Write to standard output and flush it.

    A closed pipe raises BrokenPipeError and not DeviceError: the reader has all that it wants.
    """
    if sys.stdout is None:
        raise DeviceError("cannot write to standard output: it is closed")
    try:
        for chunk in chunks:
            sys.stdout.buffer.write(chunk)
        sys.stdout.buffer.flush()
    except OSError as error:
        silence_stream(sys.stdout.fileno())
        if error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL):
            raise BrokenPipeError from None
        raise DeviceError(f"cannot write to standard output: {error.strerror}") from None


def stdout_is_terminal() -> bool:
    """Return whether standard output is shown on a screen."""
    return is_screen(sys.stdout)


def is_screen(stream: TextIO | None) -> bool:
    """Return whether a stream is a real terminal. NUL on Windows claims to be, but has no size."""
    try:
        return bool(stream and stream.isatty() and os.get_terminal_size(stream.fileno()))
    except OSError:
        return False


def silence_stream(descriptor: int) -> None:
    """Send a failed stream to the null device, so that Python's flush at exit cannot fail too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
