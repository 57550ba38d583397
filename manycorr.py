"""MANYCORR (Brophy, 1988). The numbers in comments are the listing's line numbers."""

from __future__ import annotations

import contextlib
import sys
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from familywise import __version__, extras, sources, startup, values
from familywise.analysis import Analysis
from familywise.errors import InputError, MissingLibraryError, VerdictWarning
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

if TYPE_CHECKING:
    from printers.terminal.result import Result

__all__ = ["InputError", "MissingLibraryError", "VerdictWarning", "analyze", "main"]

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

    analysis = start_analysis(family, options)
    report = start_report(family, options, analysis, on_monitor=on_monitor)
    monitor = outputs.Monitor(keyboard, options, is_on=on_monitor)
    monitor.clear()  # 110
    monitor.show(report.opening())
    if on_monitor and not devices.stdout_is_terminal():
        keyboard.can_go_back = False  # The coefficients have gone down a pipe.
    if on_monitor:
        monitor.note(*family.notes)
    monitor.note(*options.notes)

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

    monitor.show_closing(report)
    if on_monitor:
        outputs.suggest_apa(family, options)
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
    monitor.show_outcome(report, analysis.run(alpha))


def run_batch(options: Options) -> None:
    """Run without the dialogue. Only a missing n is asked for, and only at a terminal."""
    family = inputs.read_from_flags(options)
    options = outputs.adapt_options(family, options)
    keyboard = None
    if options.is_testing and not options.n and not family.n and console.can_ask():
        keyboard = inputs.open_keyboard()
    family = inputs.settle_sample_size(family, options.n, keyboard)
    notes = [*family.notes, *options.notes]
    if not options.is_for_screen:  # There they come with the answer, or they would scroll away.
        console.note(*notes)
        notes = []
    try:
        report = complete_report(family, options, start_analysis(family, options))
    except InputError:
        console.note(*notes)  # How the input was read may explain the error.
        raise
    outputs.deliver_report(report, options, notes)


def start_analysis(family: Family, options: Options) -> Analysis:
    """Do the work that does not depend on alpha."""
    with progress.show_bar("Testing") as advance:
        return Analysis(family, options.plan, advance)


def start_report(
    family: Family, options: Options, analysis: Analysis, *, on_monitor: bool = False
) -> Layout:
    """Return the report with no alpha in it yet."""
    make_layout = load_layout(options.report, options.format)
    style = options.make_style(on_monitor=on_monitor)
    return make_layout(family, options.plan, analysis.p_values, style)


def complete_report(family: Family, options: Options, analysis: Analysis) -> Layout:
    """Return the report on every alpha that the flags give, or else on the report's usual ones."""
    report = start_report(family, options, analysis)
    if options.is_testing:
        for alpha in options.alphas or options.report.alphas:
            report.add(analysis.run(alpha))
    return report


def analyze(source: Any = None, n: int | None = None, **keywords: Any) -> Result:
    """Test all the correlations of a data set or a table, and correct for their number.

    This runs the same code as the command. The default is Holm's procedure at .05.

    Parameters
    ----------
    source : DataFrame, array, list or path
        Raw data with a row for each case, a table or list of coefficients, or a file that the
        command reads, such as a study file. A table may be of pandas, polars or pyarrow.
    n : int, optional
        The sample size, if the source does not give it.
    **keywords
        The command's flags, with underscores. A flag that takes several values takes a list.

        - How to read: sample, shape, sheet, table, triangle, header, missing, m
        - Which pairs: columns, exclude, against, by, listwise, family_size
        - Which test: coefficient, control, controlled, alternative, alpha, procedure, resamples,
          seed, exact, intervals, unadjusted_intervals
        - How to show it: report, title, decimals, decimal_comma, table_number

    Returns
    -------
    Result
        It prints as an APA table, and has `significant`, `notes`, `to_frame()` and `save()`.

    Raises
    ------
    InputError
        If a keyword is not valid, or if the source cannot be read without doubt.
    MissingLibraryError
        If the extra `stats` is not installed.

    Warns
    -----
    VerdictWarning
        If a verdict may be wrong, as when one case decides it.

    Examples
    --------
    >>> import manycorr
    >>> result = manycorr.analyze(sample="simulated", columns=["Sleep", "Stress", "Exercise"])
    >>> result.significant
    [('Sleep', 'Stress')]
    """
    from printers.terminal.keywords import name_keywords_in_errors, parse_keywords
    from printers.terminal.result import Result

    analyses: dict[str, Analysis] = {}  # by plan, so that showing or saving repeats no resampling

    def make_report(options: Options) -> Layout:
        assert options.family
        plan = repr(options.plan._replace(seed=None))  # The first seed holds for all reports.
        if plan not in analyses:
            analyses[plan] = start_analysis(options.family, options)
        return complete_report(options.family, options, analyses[plan])

    with name_keywords_in_errors():
        options = parse_keywords(source, {"n": n, **keywords})
        extras.require("analyze()", "numpy", "scipy")
        if options.file or options.sample:
            family = inputs.read_from_flags(options)
        else:
            family_options = options.make_family_options(options.m)
            family = sources.load_object(source, options.read_options, family_options)
        family = inputs.settle_sample_size(family, options.n, keyboard=None)
        result = Result(options.copy_with(family=family), make_report)
    for warning in result.warnings:
        warnings.warn(warning, VerdictWarning, stacklevel=2)
    return result


def run_simulation(options: Options) -> None:
    from familywise.stats import simulation

    population = inputs.read_from_flags(options)
    console.note(*population.notes)
    with progress.show_bar("Simulating") as advance:
        rates = simulation.simulate(population, options.simulation_options, advance)
    layout = load_simulation_layout(options.format)
    outputs.deliver_simulation(
        lambda: layout(population, options.simulation_options, rates, options.make_style()), options
    )


def run_guide(options: Options) -> None:
    """Make a study file by asking questions, and then its table, as any later run would."""
    from printers.terminal import guide

    arguments = guide.ask_for_study(options)
    if arguments:
        run(parse_arguments(arguments))
        guide.show_ending(arguments)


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
    options.has_terminal = devices.stdout_is_terminal()
    if options.guide:
        run_guide(options)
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
            BAD_INPUT, "too large for this machine's memory. Test fewer variables"
        )
    return 0


def report_failure(status: int, message: object) -> int:
    """Show an error, if there is still a screen to show it on, and return the exit status."""
    with contextlib.suppress(OSError):
        console.error(message)
    return status


if __name__ == "__main__":
    sys.exit(main())
