"""Send a finished report to each chosen device, and save it elsewhere if one of them fails."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from familywise.messages import join_sentences
from printers import devices
from printers.devices import DeviceError

STANDARD_OUTPUT = "-"


class Printer(NamedTuple):
    """Where a report goes: to a file or standard output, to a CUPS queue, or to both."""

    path: str | None = STANDARD_OUTPUT
    queue: str | None = None
    replace: bool = False  # an existing file may be replaced


class Job(NamedTuple):
    """A report to deliver. It is made anew for each device, so a long one is never held whole."""

    make_chunks: Callable[[], Iterable[str | bytes]]
    extension: str
    is_binary: bool
    raw: bool  # lines end in CR LF, and CUPS passes the bytes to the printer unchanged

    def make_bytes(self) -> Iterator[bytes]:
        """Make the report, and yield it as chunks of bytes."""
        return encode_chunks(self.make_chunks(), raw=self.raw)


def deliver(job: Job, printer: Printer, notify: Callable[[str], None]) -> None:
    """Send a report to the printer's file and queue, and call `notify` to say where it went.

    One failure does not stop the other delivery. The error names every failure, and says where
    the report was saved instead.
    """
    failures = []
    saved_path = None
    if printer.path:
        try:
            saved_path = _send_to_path(job, printer.path, printer.replace, notify)
        except DeviceError as error:
            failures.append(str(error))
    if printer.queue:
        try:
            _send_to_queue(job, printer.queue, notify)
        except DeviceError as error:
            failures.append(str(error))
    if failures:
        raise DeviceError(join_sentences([*failures, _rescue(job, printer, saved_path)]))


def encode_chunks(chunks: Iterable[str | bytes], *, raw: bool) -> Iterator[bytes]:
    """Encode chunks of text as UTF-8, with CR LF line ends if `raw`. Bytes pass unchanged."""
    for chunk in chunks:
        if not isinstance(chunk, str):
            yield chunk
        elif raw:
            yield chunk.replace("\n", "\r\n").encode()
        else:
            yield chunk.encode()


def _send_to_path(job: Job, path: str, replace: bool, notify: Callable[[str], None]) -> str | None:
    """Write the report. Return the path if it is now in a file, and None for a pipe or device."""
    if path == STANDARD_OUTPUT:
        devices.write_stdout(job.make_bytes())
        return None
    devices.write_file(path, job.make_bytes(), replace=replace)
    notify(f"the report is in {path}")
    return path if devices.would_replace(path) else None


def _send_to_queue(job: Job, queue: str, notify: Callable[[str], None]) -> None:
    from printers import cups

    if job.raw:
        kind = "raw"
    elif job.is_binary:
        kind = job.extension
    else:
        kind = "text"
    cups.submit_job(queue, b"".join(job.make_bytes()), kind)
    notify(f"the report was sent to the queue {queue}")


def _rescue(job: Job, printer: Printer, saved_path: str | None) -> str:
    """Try to keep the report after a failure, and return a phrase that says where it is."""
    if saved_path is None:
        saved_path = devices.rescue_report(job.make_bytes, job.extension)
    if saved_path:
        return f"the report is saved in {saved_path}"
    if printer.path == STANDARD_OUTPUT or (job.is_binary and devices.stdout_is_terminal()):
        return "no file could be saved either. Free some space and run it again"
    devices.write_stdout(job.make_bytes())
    return "no file could be saved, so the report went to standard output"
