"""Getting the report to the user: on the monitor, or on the printer that they choose."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import nullcontext

from familywise.errors import InputError
from familywise.family import Family
from printers import delivery, devices
from printers.delivery import STANDARD_OUTPUT
from printers.layout import PAUSE, Layout
from printers.registry import FORMATS, REPORTS
from printers.terminal import console, progress, questions
from printers.terminal.conflicts import change_options
from printers.terminal.keyboard import Keyboard
from printers.terminal.options import Options, get_extension

# For a file name whose format we do not write, the format to suggest.
_NEAREST_FORMATS = {
    **dict.fromkeys([".doc", ".odt", ".rtf"], "docx"),
    **dict.fromkeys([".xls", ".ods"], "xlsx"),
    **dict.fromkeys([".jpg", ".jpeg", ".tif", ".tiff"], "png"),
    ".htm": "html",
}


class Monitor:
    """Shows a report as it grows, unless the user chose the printer."""

    def __init__(self, keyboard: Keyboard, options: Options, *, is_on: bool) -> None:
        self._keyboard = keyboard
        self._is_raw = options.raw
        self._is_on = is_on

    def warn(self, cautions: Iterable[str]) -> None:
        """Show the warnings on the verdicts just shown. A printer's come when it has the report."""
        if self._is_on:
            console.note_once(*cautions)

    def clear(self) -> None:
        if self._is_on and devices.stdout_is_terminal():
            console.clear()

    def show(self, text: Iterable[str | bytes]) -> None:
        """Show the pieces of a report, and wait for Enter at each of its pauses."""
        if not self._is_on:
            return
        # With a person typing and stdout piped, there is nothing on the screen to wait over.
        should_pause = devices.stdout_is_terminal() or not console.person_is_typing()
        for piece in text:
            if piece is not PAUSE:
                devices.write_stdout(delivery.encode_chunks([piece], raw=self._is_raw))
            elif should_pause:
                self._keyboard.pause()


def check_printer(options: Options) -> None:
    """Refuse, before any work, a printer that would cost the user a file or garble the screen."""
    if not options.output and (options.queue or options.is_dialogue):
        return
    path = options.output or STANDARD_OUTPUT
    if path != STANDARD_OUTPUT and devices.would_replace(path):
        if any(devices.is_same_file(path, source) for source in options.input_files):
            raise InputError(f"{path} is the input file; choose another name for the report")
        if not options.force:
            raise InputError(f"-o: {path} already exists; choose another name, or add --force")
    file_format = FORMATS[options.format]
    if file_format.is_binary and _is_terminal(path):
        raise InputError(
            f"{options.format_in_words} cannot be shown on a terminal; "
            f"save it in a file, such as -o report.{file_format.extension}"
        )


def _is_terminal(path: str) -> bool:
    if path == STANDARD_OUTPUT:
        return devices.stdout_is_terminal()
    return devices.is_terminal_path(path)


def adapt_options(family: Family, options: Options) -> Options:
    """Return the options for this family, which may call for another report than the default."""
    check_printer(options)  # The dialogue may have read the very file that -o would replace.
    return change_options(options, family=family)


def ask_for_monitor(keyboard: Keyboard, options: Options) -> bool:
    """Line 45: return whether the user wants the report on the monitor."""
    while keyboard.ask(questions.DEVICE) == questions.MONITOR:
        if not (FORMATS[options.format].is_binary and devices.stdout_is_terminal()):
            return True
        console.error(f"{options.format_in_words} cannot be shown on the monitor; type 2")
    return False


def deliver_report(report: Layout, options: Options) -> None:
    """Show the report's notes and the warnings on its verdicts, and send it to the printer."""
    with progress.show_bar("Composing"):  # A document is made when its notes are first asked for.
        notes = report.notes()
    console.note(*notes)
    cautions = [caution for outcome in report.outcomes for caution in outcome.cautions]
    if not options.has_printer or options.output == STANDARD_OUTPUT:
        console.note_once(*cautions)  # A closed pipe ends the program, and must not lose them.
    deliver(report.render, options)
    console.note_once(*cautions)  # They come last, so that they stay on the screen.


def deliver(make_pieces: Callable[[], Iterable[str | bytes]], options: Options) -> None:
    """Send a finished report to the file, queue or standard output that the options name."""
    file_format = FORMATS[options.format]
    path = options.output if options.has_printer else STANDARD_OUTPUT
    job = delivery.Job(make_pieces, file_format.extension, file_format.is_binary, options.raw)
    printer = delivery.Printer(path, options.queue, options.force)
    notes: list[str] = []
    try:
        # A bar would be drawn over the report, or over a pager that shows it.
        with nullcontext() if path == STANDARD_OUTPUT else progress.show_bar("Writing"):
            delivery.deliver(job, printer, notes.append)
    finally:
        console.note(*notes)
    _note_misleading_name(options)


def _note_misleading_name(options: Options) -> None:
    """Say so if plain text went under a name such as table.html."""
    by_extension = {f".{FORMATS[name].extension}": name for name in FORMATS} | _NEAREST_FORMATS
    intended = by_extension.get(get_extension(options.output), "text")
    if options.format != "text" or intended == "text":
        return
    if intended in options.report.layouts:
        flags = f"--format {intended}"
    elif options.is_simulation:
        return
    else:
        report = next(name for name in ("apa", *REPORTS) if intended in REPORTS[name].layouts)
        flags = f"--report {report} --format {intended}"
    console.note(f"{options.output} holds plain text, whatever its name; try {flags}")
