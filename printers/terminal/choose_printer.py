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
from printers.terminal.conflicts import can_go_to_queue, change_options
from printers.terminal.keyboard import Keyboard
from printers.terminal.options import Options

if TYPE_CHECKING:
    from printers.cups import Scheduler

_MOST_QUEUES_LISTED = 20
_SIGNS_OF_A_PATH = {".", "/", os.sep}  # A name with none of these is meant for a queue.


def ask_for_printer(keyboard: Keyboard, options: Options) -> Options:
    """Ask until the user has chosen a usable printer, and return the options with that choice."""
    if options.has_printer:
        return options
    get_scheduler = functools.cache(_ask_cups)  # asked only when needed, since it may be slow
    is_piped = not devices.stdout_is_terminal()
    default_queue = None
    if can_go_to_queue(options.format) and not is_piped:
        default_queue = get_scheduler().default
    question = questions.make_printer_question(
        _describe_default(is_piped, default_queue), lambda: get_scheduler().queues
    )
    while True:
        answer = keyboard.ask(question)
        try:
            if answer:
                _refuse_unknown_queue(answer, get_scheduler(), options)
                choice = _use_queue_or_file(answer, get_scheduler(), keyboard, options)
            elif is_piped:
                choice = change_options(options, output=STANDARD_OUTPUT)
            elif default_queue:
                choice = change_options(options, queue=default_queue, force=False)
            else:
                choice = _ask_for_file(get_scheduler(), keyboard, options)
            if choice:
                return choice
        except (InputError, DeviceError, MissingLibraryError) as error:
            console.error(error)
            get_scheduler.cache_clear()  # The printer may be made ready before the next answer.


def _ask_cups() -> Scheduler:
    from printers import cups

    with progress.show_bar("Asking CUPS"):
        return cups.query_scheduler()


def _describe_default(is_piped: bool, default_queue: str | None) -> str:
    """Return what Enter alone will do."""
    if is_piped:
        return "standard output"
    if default_queue:
        return f"print on {default_queue}"
    return "name a file"


def _ask_for_file(scheduler: Scheduler, keyboard: Keyboard, options: Options) -> Options | None:
    """Say why there is no default printer, and ask for a file instead."""
    if can_go_to_queue(options.format):
        if scheduler.queues:
            hint = f"Name a file, or a queue: {join_names(scheduler.queues, _MOST_QUEUES_LISTED)}"
        else:
            hint = f"Saving to a file{_suggest_pdf(options)}"
        console.note(f"{scheduler.problem or scheduler.no_default_reason}. {hint}")
    answer = keyboard.ask(questions.make_report_file_question(FORMATS[options.format].extension))
    return _use_queue_or_file(answer, scheduler, keyboard, options)


def _refuse_unknown_queue(name: str, scheduler: Scheduler, options: Options) -> None:
    """Refuse a mistyped queue, which would otherwise become a file of that name."""
    if scheduler.find_queue(name) or _SIGNS_OF_A_PATH & set(name):
        return
    hint = f"For a file, type .{os.sep}{name}"
    if scheduler.problem:
        raise DeviceError(
            f"cannot print to {name}: {scheduler.problem}. {hint}{_suggest_pdf(options)}"
        )
    raise InputError(f"there is no queue {name}: {scheduler.queues_in_words}. {hint}")


def _use_queue_or_file(
    name: str, scheduler: Scheduler, keyboard: Keyboard, options: Options
) -> Options | None:
    """Return the options with this printer, or None if the user keeps a file of that name."""
    queue = scheduler.find_queue(name)
    if queue:
        return change_options(options, queue=queue, force=False)
    try:
        devices.check_writable(name)
    except DeviceError as error:
        raise DeviceError(f"{error}. Choose another") from None
    replacing = change_options(options, output=name, force=True)
    outputs.check_printer(replacing)
    if not options.force and devices.would_replace(name):
        console.note(f"{name} already exists")
        return replacing if keyboard.ask(questions.REPLACE) else None
    return change_options(replacing, force=options.force)


def _suggest_pdf(options: Options) -> str:
    if options.given_format or options.raw:
        return ""
    return ". A name such as printout.pdf gives pages to print"
