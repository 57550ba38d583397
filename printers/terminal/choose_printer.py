"""Line 106, "Prepare printer": the answer names a queue or a file, as -P or -o would."""

from __future__ import annotations

import functools
import os
from typing import TYPE_CHECKING

from familywise.errors import InputError, MissingLibraryError
from familywise.messages import join_names
from printers import devices
from printers.delivery import STANDARD_OUTPUT
from printers.devices import DeviceError
from printers.registry import FORMATS
from printers.terminal import console, outputs, progress, questions
from printers.terminal.conflicts import amended, is_printable
from printers.terminal.keyboard import Keyboard
from printers.terminal.options import Options

if TYPE_CHECKING:
    from printers.cups import Scheduler


def with_printer(keyboard: Keyboard, options: Options) -> Options:
    if options.has_printer:
        return options
    scheduler = functools.cache(_survey)  # Asked only when needed, since it may be slow.
    is_piped = not devices.stdout_is_terminal()
    default = scheduler().default if is_printable(options.format) and not is_piped else None
    offer = "standard output" if is_piped else f"print on {default}" if default else "name a file"
    while True:
        answer = keyboard.ask(questions.printer(offer, lambda: scheduler().queues))
        try:
            if answer:
                chosen = _named(answer, scheduler(), keyboard, options, could_be_queue=True)
            elif is_piped:
                chosen = amended(options, output=STANDARD_OUTPUT)
            elif default:
                chosen = amended(options, queue=default, force=False)
            else:
                chosen = _without_default(scheduler(), keyboard, options)
            if chosen:
                return chosen
        except (InputError, DeviceError, MissingLibraryError) as error:
            console.error(error)
            scheduler.cache_clear()  # The printer may be made ready before the next answer.


def _survey() -> Scheduler:
    from printers import cups

    with progress.shown("Asking CUPS"):
        return cups.survey()


def _without_default(found: Scheduler, keyboard: Keyboard, options: Options) -> Options | None:
    if is_printable(options.format):
        queues = f"name a file, or a queue: {join_names(found.queues, 20)}"
        way_out = queues if found.queues else f"saving to a file{_pdf_offer(options)}"
        console.note(f"{found.trouble or found.no_default}; {way_out}")
    answer = keyboard.ask(questions.report_file(FORMATS[options.format].extension))
    return _named(answer, found, keyboard, options, could_be_queue=False)


def _named(
    name: str,
    scheduler: Scheduler,
    keyboard: Keyboard,
    options: Options,
    *,
    could_be_queue: bool,
) -> Options | None:
    """None if the user would rather keep the file of that name."""
    if queue := scheduler.find(name):
        return amended(options, queue=queue, force=False)
    if could_be_queue and not {".", "/", os.sep} & set(name):
        as_file = f"for a file, type .{os.sep}{name}"
        if scheduler.trouble:
            way_out = as_file + _pdf_offer(options)
            raise DeviceError(f"cannot print to {name}: {scheduler.trouble}; {way_out}")
        raise InputError(f"there is no queue {name}: {scheduler.choice}; {as_file}")
    try:
        devices.check_writable(name)
    except DeviceError as error:
        raise DeviceError(f"{error}; choose another") from None
    chosen = amended(options, output=name, force=True)
    outputs.check_printer(chosen)
    if not options.force and devices.would_replace(name):
        console.note(f"{name} already exists")
        return chosen if keyboard.ask(questions.REPLACE) else None
    return amended(chosen, force=options.force)


def _pdf_offer(options: Options) -> str:
    is_free = not (options.given_format or options.raw)
    return "; a name such as printout.pdf gives pages to print" if is_free else ""
