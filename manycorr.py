"""MANYCORR (Brophy, 1988). The numbers in comments are the listing's line numbers."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Sequence

from familywise import __version__, startup, values
from familywise.analysis import Analysis
from familywise.errors import InputError, MissingLibraryError
from familywise.family import Family
from printers import devices
from printers.devices import DeviceError
from printers.layout import Layout, NoRoomError
from printers.registry import load_layout, load_simulation_layout
from printers.reports.brophy import TITLE
from printers.terminal import console, inputs, outputs, progress, questions, signals
from printers.terminal.arguments import parse_arguments
from printers.terminal.choose_printer import ask_for_printer
from printers.terminal.keyboard import GoBack, Keyboard
from printers.terminal.options import Options

# Exit statuses. The last two are what a shell gives for SIGINT and SIGPIPE.
DEVICE_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def run_dialogue(options: Options) -> None:
    """Run the 1988 program. A flag answers its question, which is then not asked."""
    console.clear()  # 10
    console.say(TITLE + "\n")
    keyboard = inputs.open_keyboard()  # after the title, as its library is slow to import
    m = options.m or keyboard.ask(questions.make_count_question(options.family_size))  # 20
    n = options.n
    if options.is_testing and not n:
        n = keyboard.ask(questions.SAMPLE_SIZE)  # 30
    read_source = inputs.ask_for_source(keyboard, options)  # 40
    on_monitor = not options.has_printer and outputs.ask_for_monitor(keyboard, options)  # 45
    console.say()  # 50
    while True:
        family = read_source(keyboard, options, m)  # 60-90
        with contextlib.suppress(GoBack):  # to the last coefficient, until an alpha is tested
            report_on_family(family, n, keyboard, options, on_monitor=on_monitor)
            return


def report_on_family(
    family: Family, n: int | None, keyboard: Keyboard, options: Options, *, on_monitor: bool
) -> None:
    """Lines 100-365: prepare the device, and test at each alpha."""
    options = outputs.adapt_options(family, options)
    family = inputs.settle_sample_size(family, n, keyboard if options.is_testing else None)
    console.say()  # 100
    if not on_monitor:
        console.note(*family.notes)
        options = ask_for_printer(keyboard, options)  # 106
        console.say()  # 120

    analysis, report = start_report(family, options, on_monitor=on_monitor)
    monitor = outputs.Monitor(keyboard, options, is_on=on_monitor)
    monitor.clear()  # 110
    monitor.show(report.opening())
    if on_monitor and not devices.stdout_is_terminal():
        keyboard.can_go_back = False  # The coefficients have gone down a pipe.
    if on_monitor:
        console.note(*family.notes)
    console.note(*options.notes)

    if options.alphas:
        for alpha in options.alphas:
            test_at_alpha(alpha, analysis, report, monitor)
    elif options.is_testing:
        try:
            ask_for_alphas(keyboard, analysis, report, monitor)
        except KeyboardInterrupt:
            if not on_monitor:
                with contextlib.suppress(OSError):  # The terminal may have been closed.
                    console.note("interrupted, so nothing was printed or saved")
            raise

    monitor.show(report.closing())
    if on_monitor:
        console.note(*report.notes())
    else:
        outputs.deliver_report(report, options)


def ask_for_alphas(
    keyboard: Keyboard, analysis: Analysis, report: Layout, monitor: outputs.Monitor
) -> None:
    """Lines 130-320: test at one alpha after another, until the user wants no more."""
    while True:
        try:
            alpha = keyboard.ask(questions.ALPHA)  # 130
            keyboard.can_go_back = False
            if not values.is_alpha(alpha):
                monitor.show(report.add(alpha))  # 365
                console.note("alpha must be above 0 and at most 1, as .05 or 5%")
                continue
            test_at_alpha(alpha, analysis, report, monitor)
            if not keyboard.ask(questions.REPEAT):  # 320
                return
        except InputError as error:
            console.error(error)
        except EOFError:
            if report.outcomes and console.person_is_typing():
                return  # Ctrl-D after a Y must not cost a person the finished analyses.
            raise


def test_at_alpha(
    alpha: float, analysis: Analysis, report: Layout, monitor: outputs.Monitor
) -> None:
    """Lines 140-300: run the stages, and add them to the report."""
    outcome = analysis.run(alpha)
    monitor.show(report.add(outcome))
    monitor.warn(outcome.cautions)


def run_batch(options: Options) -> None:
    """Run without the dialogue. Only a missing n is asked for, and only at a terminal."""
    family = inputs.read_from_flags(options)
    options = outputs.adapt_options(family, options)
    keyboard = None
    if options.is_testing and not options.n and not family.n and console.can_ask():
        keyboard = inputs.open_keyboard()
    family = inputs.settle_sample_size(family, options.n, keyboard)
    console.note(*family.notes, *options.notes)
    analysis, report = start_report(family, options)
    if options.is_testing:
        for alpha in options.alphas or options.report.alphas:
            report.add(analysis.run(alpha))
    outputs.deliver_report(report, options)


def start_report(
    family: Family, options: Options, *, on_monitor: bool = False
) -> tuple[Analysis, Layout]:
    """Do the work that does not depend on alpha. Return it, and the empty report."""
    with progress.show_bar("Testing") as advance:
        analysis = Analysis(family, options.plan, advance)
    style = options.make_style(on_monitor=on_monitor)
    make_layout = load_layout(options.report, options.format)
    return analysis, make_layout(family, options.plan, analysis.p_values, style)


def run_simulation(options: Options) -> None:
    from familywise.stats import simulation

    population = inputs.read_from_flags(options)
    console.note(*population.notes)
    with progress.show_bar("Simulating") as advance:
        rates = simulation.simulate(population, options.simulation_options, advance)
    make_document = load_simulation_layout(options.format)
    style = options.make_style()
    document = make_document(population, options.simulation_options, rates, style)
    console.note(*document.notes)
    outputs.deliver(lambda: document.chunks, options)


def run(options: Options) -> None:
    """Do what the flags ask for."""
    if options.help:
        from printers.terminal.help_text import format_help

        devices.write_stdout([format_help(options.command).encode()])
        return
    if options.completion:
        from printers.terminal.completion import format_completion_script

        devices.write_stdout([format_completion_script(options.completion).encode()])
        return
    if options.version:
        devices.write_stdout([f"manycorr {__version__}\n".encode()])
        return
    # These two come before any question, so that nothing is typed in vain.
    inputs.require_libraries(options)
    outputs.check_printer(options)
    if options.is_simulation:
        run_simulation(options)
    elif options.is_dialogue:
        run_dialogue(options)
    else:
        run_batch(options)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the program and return its exit status."""
    startup.tune_garbage_collector()
    try:
        with (
            signals.treat_as_interrupts(),
            signals.protect_imports(),
            console.show_reader_trace(),
        ):
            run(parse_arguments(sys.argv[1:] if arguments is None else arguments))
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        devices.silence_stream(2)  # Standard error may be the pipe that was closed.
        return PIPE_CLOSED
    except EOFError as question:
        return report_failure(BAD_INPUT, f"input ended with no answer to '{question}'")
    except InputError as error:
        return report_failure(BAD_INPUT, error)
    except (DeviceError, MissingLibraryError, NoRoomError) as error:
        return report_failure(DEVICE_FAILED, error)
    except MemoryError:
        return report_failure(
            BAD_INPUT, "too large for this machine's memory; test fewer variables"
        )
    return 0


def report_failure(status: int, message: object) -> int:
    """Show an error, if there is still a screen to show it on, and return the exit status."""
    with contextlib.suppress(OSError):
        console.error(message)
    return status


if __name__ == "__main__":
    sys.exit(main())
