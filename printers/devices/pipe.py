"""Standard output, whether it is the monitor, a pipe or a redirected file."""

import os
import sys
from collections.abc import Iterable

from printers.devices import DeviceError


def is_terminal() -> bool:
    return sys.stdout is not None and sys.stdout.isatty()


def write(pieces: Iterable[bytes]) -> None:
    """Write and flush. BrokenPipeError passes through: the reader has all that it wants."""
    if sys.stdout is None:
        raise DeviceError("cannot write to standard output: it is closed")
    try:
        for piece in pieces:
            sys.stdout.buffer.write(piece)
        sys.stdout.buffer.flush()
    except OSError as error:
        silence(sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise DeviceError(f"cannot write to standard output: {error.strerror}") from None


def silence(descriptor: int) -> None:
    """Keep Python's last flush, at exit, from failing a second time."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
