"""MANYCORR (Brophy, 1988). The numbers in comments are the listing's line numbers."""

from __future__ import annotations

import atexit
import contextlib
import gc
import sys
from collections.abc import Sequence

from familywise import extras, values
from familywise.analysis import Analysis
from familywise.errors import InputError, MissingLibraryError
from familywise.family import Family
from printers import devices
from printers.devices import DeviceError
from printers.layout import Layout, Style
from printers.registry import layout_for
from printers.reports.brophy import TITLE
from printers.terminal import (
    choose_printer,
    console,
    flags,
    inputs,
    outputs,
    progress,
    questions,
    signals,
)
from printers.terminal.keyboard import the_keyboard
from printers.terminal.options import Options

DEVICE_FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def dialogue(options: Options) -> None:
    """The 1988 program. A flag answers its question, which is then not asked."""
    console.clear()  # 10
    console.say(TITLE + "\n")
    keyboard = the_keyboard()  # after the title, as its library is slow to import
    m = options.m or keyboard.ask(questions.count(options.family_size))  # 20
    n = options.n or (keyboard.ask(questions.SAMPLE_SIZE) if options.is_testing else None)  # 30
    source = inputs.ask_for_source(keyboard, options)  # 40
    on_monitor = not options.has_printer and outputs.ask_for_monitor(keyboard, options)  # 45
    console.say()  # 50
    family = source(keyboard, options, m)  # 60-90
    options = outputs.adapt_options(family, options)
    family = inputs.completed(family, n, keyboard if options.is_testing else None)
    console.say()  # 100
    if not on_monitor:
        console.note(*family.notes)
        options = choose_printer.with_printer(keyboard, options)  # 106
        console.say()  # 120

    analysis, report = start(family, options, on_monitor=on_monitor)
    monitor = outputs.Monitor(keyboard, options, is_on=on_monitor)
    monitor.clear()  # 110
    monitor.show(report.opening())
    console.note(*family.notes if on_monitor else (), *options.notes)

    def test(alpha: float) -> bool:
        """Lines 140-300. False if all that they say is that alpha is unacceptable."""
        if not values.is_alpha(alpha):
            monitor.show(report.add(alpha))  # 365
            console.note("alpha must be above 0 and at most 1, as .05 or 5%")
            return False
        outcome = analysis.at(alpha)
        monitor.show(report.add(outcome))
        console.note_once(*outcome.cautions)
        return True

    for alpha in options.alphas:
        test(alpha)
    while options.is_testing and not options.alphas:
        try:
            if test(keyboard.ask(questions.ALPHA)) and not keyboard.ask(questions.REPEAT):  # 320
                break
        except InputError as error:
            console.error(error)
        except EOFError:
            if not (report.outcomes and console.person_is_typing()):
                raise
            break  # Ctrl-D after a Y must not cost a person the finished analyses.

    monitor.show(report.closing())
    if on_monitor:
        console.note(*report.notes())
    else:
        outputs.deliver_report(report, options)


def without_dialogue(options: Options) -> None:
    family = inputs.from_flags(options)
    options = outputs.adapt_options(family, options)
    may_ask = options.is_testing and not (options.n or family.n) and console.can_ask()
    family = inputs.completed(family, options.n, the_keyboard() if may_ask else None)
    console.note(*family.notes, *options.notes)
    analysis, report = start(family, options)
    for alpha in options.alphas or (options.report.alphas if options.is_testing else ()):
        outcome = analysis.at(alpha)
        report.add(outcome)
        console.note_once(*outcome.cautions)
    outputs.deliver_report(report, options)


def start(family: Family, options: Options, *, on_monitor: bool = False) -> tuple[Analysis, Layout]:
    with progress.shown("Testing") as advance:
        analysis = Analysis(family, options.plan, advance)
    style = Style(options.format, options.title, on_monitor)
    layout = layout_for(options.report, options.format)
    return analysis, layout(family, options.plan, analysis.p_values, style)


def simulate(options: Options) -> None:
    from familywise.stats import simulation

    population, study = inputs.from_flags(options), options.study
    console.note(*population.notes)
    with progress.shown("Simulating") as advance:
        found = simulation.simulate(population, study, advance)
    layout, style = layout_for(options.report, options.format), Style(options.format, options.title)
    made = layout(population, study, found, style)
    console.note(*made.notes)
    outputs.deliver(lambda: made.pieces, options)


def run(options: Options) -> None:
    if options.help or options.version:
        devices.write_stdout([flags.text_for(options).encode()])
        return
    extras.require(*options.needs)  # before any question, so that nothing is typed in vain
    if "scipy" in options.needs:
        extras.defer_numpys_tools()
    outputs.check_printer(options)
    if options.is_simulation:
        simulate(options)
    elif options.is_dialogue:
        dialogue(options)
    else:
        without_dialogue(options)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the program and return its exit status."""
    gc.set_threshold(1_000_000)  # Tables make millions of cells and no cycles worth hunting.
    atexit.register(gc.freeze)  # Nor is a last hunt among the libraries' objects worth its time.
    try:
        with signals.as_interrupts():
            run(flags.parse(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        devices.silence_stream(2)
        return PIPE_CLOSED
    except EOFError as question:
        return failed(BAD_INPUT, f"input ended with no answer to '{question}'")
    except InputError as error:
        return failed(BAD_INPUT, error)
    except (DeviceError, MissingLibraryError) as error:
        return failed(DEVICE_FAILED, error)
    except MemoryError:
        return failed(BAD_INPUT, "too large for this machine's memory; test fewer variables")
    return 0


def failed(status: int, message: object) -> int:
    with contextlib.suppress(OSError):
        console.error(message)
    return status


if __name__ == "__main__":
    sys.exit(main())
