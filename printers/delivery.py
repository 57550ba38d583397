"""Hand one finished report to each chosen device, and keep it if one of them fails."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from printers import devices
from printers.devices import DeviceError

STANDARD_OUTPUT = "-"


class Printer(NamedTuple):
    """A file or standard output, a queue, or both."""

    path: str | None = STANDARD_OUTPUT
    queue: str | None = None
    replace: bool = False


class Job(NamedTuple):
    """`pieces` makes the report anew for each device, so that a long one is never held whole."""

    pieces: Callable[[], Iterable[str | bytes]]
    extension: str
    is_binary: bool
    raw: bool

    def data(self) -> Iterator[bytes]:
        return encoded(self.pieces(), raw=self.raw)


def encoded(pieces: Iterable[str | bytes], *, raw: bool) -> Iterator[bytes]:
    for piece in pieces:
        if isinstance(piece, str):
            piece = (piece.replace("\n", "\r\n") if raw else piece).encode()
        yield piece


def deliver(job: Job, printer: Printer, say: Callable[[str], None]) -> None:
    saved: str | None = None

    def to_file(path: str) -> None:
        nonlocal saved
        if path == STANDARD_OUTPUT:
            devices.write_stdout(job.data())
            return
        devices.write_file(path, job.data(), replace=printer.replace)
        say(f"the report is in {path}")
        saved = path if devices.would_replace(path) else None

    def to_queue(queue: str) -> None:
        from printers import cups

        kind = "raw" if job.raw else job.extension if job.is_binary else "text"
        cups.submit(queue, b"".join(job.data()), kind)
        say(f"the report was sent to the queue {queue}")

    failures = []
    for send, name in ((to_file, printer.path), (to_queue, printer.queue)):
        try:
            if name:
                send(name)
        except DeviceError as error:
            failures.append(str(error))
    if failures:
        raise DeviceError("; ".join([*failures, _kept(saved, job, printer)]))


def _kept(saved: str | None, job: Job, printer: Printer) -> str:
    if path := saved or devices.rescue_report(job.data, job.extension):
        return f"the report is saved in {path}"
    if printer.path == STANDARD_OUTPUT or (job.is_binary and devices.stdout_is_terminal()):
        return "no file could be saved either; free some space and run it again"
    devices.write_stdout(job.data())
    return "no file could be saved, so the report went to standard output"
