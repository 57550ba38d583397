"""Which flags go together. One that cannot apply is an error, never ignored.

What depends on the file, such as --by on a matrix, is checked by `familywise`.
"""

from __future__ import annotations

from collections.abc import Iterator

from familywise import extras
from familywise.errors import InputError
from familywise.messages import join_alternatives
from familywise.stats.procedures import RESAMPLING
from printers.registry import FORMATS, REPORTS, Converted
from printers.terminal.options import FILE_FLAGS, PRINTOUTS, Options, has_intervals

Conflicts = Iterator[tuple[object, str]]  # whether there is one, and what to say then

_WITH_PROCEDURES = ["compare", *(name for name in REPORTS if REPORTS[name].takes_one_procedure)]


def check(given: Options) -> None:
    kinds = [_of_simulation] if given.is_simulation else [_of_report, _of_procedures, _of_family]
    for conflicts in (_of_devices, *kinds, _of_title):
        for is_conflict, message in conflicts(given):
            if is_conflict:
                raise InputError(message)


def amended(options: Options, **learned: object) -> Options:
    """The options with what an answer or the input has added, checked as flags are."""
    options = Options(**vars(options) | learned)
    check(options)
    extras.require(*options.needs)
    return options


def _of_devices(given: Options) -> Conflicts:
    yield given.file is not None and given.sample, "give either a file or --sample, not both"
    yield (
        given.force and not given.output and (given.queue or not given.is_dialogue),
        "--force applies only to -o FILE",
    )
    yield (
        given.raw and given.format != "text",
        f"--raw applies only to --format text, not to {given.format_in_words}",
    )
    yield (
        given.queue and not is_printable(given.format),
        f"a queue takes text or PDF, not {given.format_in_words}; save it, and print it from "
        "the program that opens it",
    )


def is_printable(form: str) -> bool:
    return form == "pdf" or not FORMATS[form].is_binary


def _of_title(given: Options) -> Conflicts:
    yield (
        given.title and _underlying_format(given) == "csv",
        f"--title has no place in {given.format_in_words}",
    )


def _of_report(given: Options) -> Conflicts:
    report = given.report_name
    able = [name for name, each in REPORTS.items() if given.format in each.layouts]
    yield (
        report not in able,
        f"{given.format_in_words} applies only to --report {join_alternatives(able)}",
    )
    for_a_test = ["-a"] * bool(given.alphas) + ["--procedure"] * bool(given.procedures)
    for flag in for_a_test + given.given("exact", "alternative", "intervals", "resamples", "seed"):
        yield (
            not given.is_testing,
            f"{flag} does not apply to --report {report}, which tests nothing",
        )
    yield (
        given.title and report == "1988",
        "--title does not apply to --report 1988, which has its own",
    )
    yield (
        given.exact and report == "1986",
        "--exact does not apply to --report 1986, which has its own approximations",
    )
    yield (
        report in PRINTOUTS and given.beyond_printouts,
        f"the {report} printout cannot show {given.beyond_printouts}; use --report compare",
    )
    able = [name for name in able if has_intervals(name, given.format)]
    yield (
        given.intervals and report not in able,
        f"--report {report} has no place for --intervals in {given.format}; "
        f"use --report {join_alternatives(able or ['compare'])}",
    )


def _of_procedures(given: Options) -> Conflicts:
    report, able = given.report_name, join_alternatives(_WITH_PROCEDURES)
    yield (
        given.procedures and report not in _WITH_PROCEDURES,
        f"--procedure applies only to --report {able}",
    )
    yield (
        len(given.procedures) > 1 and given.report.takes_one_procedure,
        f"--report {report} takes one --procedure; for several, use --report compare",
    )
    for flag in given.given("resamples", "seed"):
        yield (
            not given.is_resampling,
            f"{flag} applies only to --procedure {join_alternatives(RESAMPLING)}, in --report {able}",
        )


def _of_family(given: Options) -> Conflicts:
    yield (
        given.m and given.family_size and given.family_size < given.m,
        "--family-size is below -m; give the number that were tested in all",
    )
    yield (
        given.control and given.controlled,
        "give --control to compute partial correlations, or --controlled if they are given so",
    )
    yield (
        given.coefficient == "kendall" and (given.control or given.controlled),
        "there is no test of a partial Kendall's tau; use --coefficient spearman",
    )


def _of_simulation(given: Options) -> Conflicts:
    populations = sum(source is not None for source in (given.file, given.sample, given.variables))
    yield populations != 1, "give one population: a matrix file, --sample NAME or --variables K"
    yield not (given.sizes or given.power), "give a sample size with -n, or --power to find one"
    yield given.power_of and not given.power, "--power-of applies only with --power"
    for flag in given.given(*FILE_FLAGS):
        yield given.variables, f"{flag} applies only to a file, not to --variables"
    yield given.is_resampling, "--procedure: simulate offers all but the resampling procedures"
    yield (
        given.format not in given.report.layouts,
        f"simulate writes --format {join_alternatives(given.report.layouts)}",
    )
    yield (
        given.conditional and _underlying_format(given) not in ("text", "json"),
        f"--conditional has no place in {given.format_in_words}; use --format text or json",
    )


def _underlying_format(given: Options) -> str:
    """A workbook holds what CSV holds, and a printed PDF what text does."""
    layout = given.report.layouts[given.format]
    return layout.format if isinstance(layout, Converted) else given.format
