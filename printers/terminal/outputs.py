"""Getting the report to the user: on the monitor, or on the printer that they choose."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext

from familywise.errors import InputError
from familywise.family import Family
from printers import delivery, devices
from printers.delivery import STANDARD_OUTPUT
from printers.layout import PAUSE, Layout
from printers.registry import FORMATS, REPORTS
from printers.terminal import conflicts, console, progress, questions
from printers.terminal.keyboard import Keyboard
from printers.terminal.options import Options, extension_of

_NEAREST_FORMATS = {
    **dict.fromkeys([".doc", ".odt", ".rtf"], "docx"),
    **dict.fromkeys([".xls", ".ods"], "xlsx"),
    **dict.fromkeys([".jpg", ".jpeg", ".tif", ".tiff"], "png"),
    ".htm": "html",
}


class Monitor:
    """Shows a report as it grows, unless the user chose the printer."""

    def __init__(self, keyboard: Keyboard, options: Options, *, is_on: bool) -> None:
        self._keyboard, self._is_raw, self._is_on = keyboard, options.raw, is_on

    def clear(self) -> None:
        if self._is_on and devices.stdout_is_terminal():
            console.clear()

    def show(self, text: Iterable[str | bytes]) -> None:
        """With a person typing and stdout piped, there is nothing on the screen to wait over."""
        for piece in text if self._is_on else ():
            if piece is not PAUSE:
                devices.write_stdout(delivery.encoded([piece], raw=self._is_raw))
            elif devices.stdout_is_terminal() or not console.person_is_typing():
                self._keyboard.pause()


def check_printer(options: Options) -> None:
    """Refuse, before any work, a printer that would cost the user a file or garble the screen."""
    path = options.output or (None if options.queue or options.is_dialogue else STANDARD_OUTPUT)
    if not path:
        return
    if path != STANDARD_OUTPUT and devices.would_replace(path):
        if any(devices.is_same_file(path, source) for source in options.files_read):
            raise InputError(f"{path} is the input file; choose another name for the report")
        if not options.force:
            raise InputError(f"-o: {path} already exists; choose another name, or add --force")
    form = FORMATS[options.format]
    if form.is_binary and (
        devices.stdout_is_terminal() if path == STANDARD_OUTPUT else devices.path_is_terminal(path)
    ):
        raise InputError(
            f"{options.format_in_words} cannot be shown on a terminal; "
            f"save it in a file, such as -o report.{form.extension}"
        )


def adapt_options(family: Family, options: Options) -> Options:
    """What was read may call for another report, or be the very file that -o would replace."""
    check_printer(options)
    return conflicts.amended(options, family=family)


def ask_for_monitor(keyboard: Keyboard, options: Options) -> bool:
    """Line 45."""
    while keyboard.ask(questions.DEVICE) == questions.MONITOR:
        if not (FORMATS[options.format].is_binary and devices.stdout_is_terminal()):
            return True
        console.error(f"{options.format_in_words} cannot be shown on the monitor; type 2")
    return False


def deliver_report(report: Layout, options: Options) -> None:
    with progress.shown("Composing"):  # A document is made when its notes are first asked for.
        notes = report.notes()
    console.note(*notes)
    deliver(report.whole, options)


def deliver(pieces: Callable[[], Iterable[str | bytes]], options: Options) -> None:
    form = FORMATS[options.format]
    path = options.output or (None if options.queue else STANDARD_OUTPUT)
    job = delivery.Job(pieces, form.extension, form.is_binary, options.raw)
    notes: list[str] = []
    try:  # A bar would be drawn over the report, or over a pager that shows it.
        with nullcontext() if path == STANDARD_OUTPUT else progress.shown("Writing"):
            delivery.deliver(
                job, delivery.Printer(path, options.queue, options.force), notes.append
            )
    finally:
        console.note(*notes)
    console.note(*_format_notes(options))


def _format_notes(options: Options) -> Iterator[str]:
    """Only a binary format is chosen by a file's name, so `-o table.html` deserves a word."""
    named = {f".{form.extension}": name for name, form in FORMATS.items()} | _NEAREST_FORMATS
    meant = named.get(extension_of(options.output), "text")
    is_offered = meant in options.report.layouts
    if options.format == "text" != meant and (is_offered or not options.is_simulation):
        able = next(name for name in ("apa", *REPORTS) if meant in REPORTS[name].layouts)
        report = "" if is_offered else f"--report {able} "
        yield f"{options.output} holds plain text, whatever its name; try {report}--format {meant}"
