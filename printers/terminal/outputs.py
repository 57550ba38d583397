"""Getting the report to the user: on the monitor, or on the printer that they choose."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from familywise.analysis import Outcome
from familywise.errors import InputError
from familywise.family import Family
from printers import delivery, devices, typesetting
from printers.delivery import STANDARD_OUTPUT
from printers.layout import PAUSE, Document, Layout, OutputChunk, list_cautions
from printers.registry import FORMATS, REPORTS
from printers.terminal import console, progress, questions
from printers.terminal.conflicts import change_options
from printers.terminal.keyboard import Keyboard
from printers.terminal.options import Options, get_extension

if TYPE_CHECKING:
    from printers.terminal.screen import Screen

# How to get all of a report that the screen abridges.
_ADVICE_FOR_COMMAND = "To see all, add -o FILE or | more."
_ADVICE_FOR_DIALOGUE = "To see all, choose the printer."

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
        self._screen = _open_screen(options) if is_on else None
        self._notes: list[str] = []  # those that wait for the screen's next answer

    def note(self, *notes: str) -> None:
        """Show notes. On a screen they wait for the next answer, or they would scroll away."""
        if self._screen:
            self._notes += notes
        else:
            console.note(*notes)

    def show_outcome(self, report: Layout, outcome: Outcome) -> None:
        """Add an outcome to the report, and show its section and the warnings on its verdicts."""
        if not self._screen:
            self.show(report.add(outcome))
            if self._is_on:  # A printer's warnings come when it has the report.
                console.warn_once(*outcome.cautions)
            return
        with _fit_to(self._screen):
            section = list(report.add(outcome))
            self._screen.show_text(section)
            self._show_answer(self._screen, report, [outcome])
        if any(piece is PAUSE for piece in section):
            self._keyboard.pause()

    def show_closing(self, report: Layout) -> None:
        """Show the end of the report and its notes. On a screen the answer comes last again."""
        with _fit_to(self._screen):
            closing = list(report.closing()) if self._screen else report.closing()
            self.show(closing)
            if self._is_on:
                self.note(*report.notes())
            if self._screen and (closing or len(report.outcomes) != 1):
                self._show_answer(self._screen, report, report.outcomes)

    def _show_answer(self, screen: Screen, report: Layout, outcomes: Sequence[Outcome]) -> None:
        screen.show_answer(report.summarize(outcomes), self._notes, list_cautions(outcomes))
        self._notes = []

    def clear(self) -> None:
        if self._is_on and devices.stdout_is_terminal():
            console.clear()

    def show(self, text: Iterable[OutputChunk]) -> None:
        """Show the pieces of a report, and wait for Enter at each of its pauses."""
        if not self._is_on:
            return
        if self._screen:
            with _fit_to(self._screen):
                self._screen.show_text(text)
            return
        # With a person typing and stdout piped, there is nothing on the screen to wait over.
        should_pause = devices.stdout_is_terminal() or not console.person_is_typing()
        for piece in text:
            if piece is not PAUSE:
                devices.write_stdout(delivery.encode_chunks([piece], raw=self._is_raw))
            elif should_pause:
                self._keyboard.pause()


def _open_screen(options: Options) -> Screen | None:
    """Return the screen, if the report is to be fitted to one."""
    if not options.is_for_screen:
        return None
    from printers.terminal.screen import Screen  # imports rich

    return Screen(_ADVICE_FOR_DIALOGUE if options.is_dialogue else _ADVICE_FOR_COMMAND)


def _fit_to(screen: Screen | None) -> AbstractContextManager[None]:
    """Return a context in which text is set to the width of the screen, if there is one."""
    return typesetting.use_page_width(screen.width) if screen else nullcontext()


def check_printer(options: Options) -> None:
    """Refuse, before any work, a printer that would cost the user a file or garble the screen."""
    if not options.output and (options.queue or options.is_dialogue):
        return
    path = options.output or STANDARD_OUTPUT
    if path != STANDARD_OUTPUT and devices.would_replace(path):
        if any(devices.is_same_file(path, source) for source in options.input_files):
            raise InputError(f"{path} is the input file. Choose another name for the report")
        if not options.force:
            raise InputError(f"-o: {path} already exists. Choose another name, or add --force")
    file_format = FORMATS[options.format]
    if file_format.is_binary and _is_terminal(path):
        raise InputError(
            f"{options.format_in_words} cannot be shown on a terminal. "
            f"Save it in a file, such as -o report.{file_format.extension}"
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
        console.error(f"{options.format_in_words} cannot be shown on the monitor. Type 2")
    return False


def deliver_report(report: Layout, options: Options, input_notes: Sequence[str] = ()) -> None:
    """Show the report's notes and the warnings on its verdicts, and send it to the printer.

    `input_notes` are those on what was read, if they were held back for the screen.
    """
    cautions = list_cautions(report.outcomes)
    if screen := _open_screen(options):
        with _fit_to(screen):
            screen.show_text(report.render())
            answer = report.summarize(report.outcomes)
            screen.show_answer(answer, [*input_notes, *report.notes()], cautions)
        return

    with progress.show_bar("Composing"):  # A document is made when its notes are first asked for.
        notes = report.notes()
    console.note(*notes)
    goes_to_stdout = not options.has_printer or options.output == STANDARD_OUTPUT
    if goes_to_stdout and not devices.stdout_is_terminal():
        console.warn_once(*cautions)  # A closed pipe ends the program, and must not lose them.
    deliver(report.render, options)
    suggest_apa(report.family, options)
    console.warn_once(*cautions)  # They come last, so that they stay on the screen.


def suggest_apa(family: Family, options: Options) -> None:
    """After the 1988 printout of raw data, name the report that most such users want."""
    is_printout = options.report_name == "1988" and options.format in ("text", "pdf", "docx")
    if is_printout and family.shape == "raw":
        console.note("for a table with names, means and corrected stars, use --report apa")


def deliver_simulation(make_document: Callable[[], Document], options: Options) -> None:
    """Make the report of a simulation, and show it on the screen or send it to the printer."""
    screen = _open_screen(options)
    with _fit_to(screen):
        document = make_document()
        if screen:
            screen.show_text(document.chunks)
            screen.show_answer(document.answer, document.notes, ())
            return
    console.note(*document.notes)
    deliver(lambda: document.chunks, options)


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
    console.note(f"{options.output} holds plain text, whatever its name. Try {flags}")
