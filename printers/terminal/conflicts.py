"""Which flags go together. A flag that cannot apply is an error, and is never ignored.

What depends on the file, such as --by on a matrix, is checked by `familywise`.
"""

from __future__ import annotations

from familywise import extras
from familywise.errors import InputError
from familywise.messages import join_alternatives
from familywise.stats.procedures import RESAMPLING
from printers.registry import FORMATS, REPORTS, Converted
from printers.terminal.flags import FILE_FLAGS, REPORTS_OF_ONE_PROCEDURE
from printers.terminal.options import PRINTOUTS, Options, can_show_intervals

_REPORTS_WITH_PROCEDURES = ["compare", *REPORTS_OF_ONE_PROCEDURE]
_TEST_FLAGS = (
    "-a",
    "--procedure",
    "--exact",
    "--alternative",
    "--intervals",
    "--unadjusted-intervals",
    "--resamples",
    "--seed",
)


def check_conflicts(options: Options) -> None:
    """Raise InputError for the first flag that cannot go with the others."""
    if options.completion and (options.file or len(options.given_flags) > 1):
        raise InputError("--completion only prints a script. Give it alone")
    if options.guide:
        _check_guide(options)
    _check_devices(options)
    if options.is_simulation:
        _check_simulation(options)
    else:
        _check_report(options)
        _check_intervals(options)
        _check_procedures(options)
        _check_family(options)
        _check_table_check(options)
        _check_table_style(options)
        _check_document_size(options)
    if options.title and _get_underlying_format(options) == "csv":
        raise InputError(f"--title has no place in {options.format_in_words}")


def change_options(options: Options, **changes: object) -> Options:
    """Return the options with what an answer or the input has added, checked as flags are."""
    options = options.copy_with(**changes)
    check_conflicts(options)
    extras.require(options.reason_for_libraries, *options.libraries)
    return options


def can_go_to_queue(format_name: str) -> bool:
    return format_name == "pdf" or not FORMATS[format_name].is_binary


def _check_guide(options: Options) -> None:
    if options.is_dialogue or options.file == "-":
        raise InputError("--guide needs the name of a file, as in: manycorr export.csv --guide")
    printer_flags = options.select_given("-P", "--raw")
    if printer_flags:
        raise InputError(f"{printer_flags[0]} does not apply to --guide, which writes a file")


def _check_devices(options: Options) -> None:
    if options.file is not None and options.sample:
        raise InputError("give either a file or --sample, not both")
    may_name_a_file_later = options.guide or (options.is_dialogue and not options.queue)
    if options.force and not options.output and not may_name_a_file_later:
        raise InputError("--force applies only to -o FILE")
    if options.raw and options.format != "text":
        raise InputError(f"--raw applies only to --format text, not to {options.format_in_words}")
    if options.queue and not can_go_to_queue(options.format):
        raise InputError(
            f"a queue takes text or PDF, not {options.format_in_words}. Save it, and print it from "
            "the program that opens it"
        )


def _check_report(options: Options) -> None:
    report = options.report_name
    offering = _list_reports_in(options.format)
    if report not in offering:
        raise InputError(
            f"{options.format_in_words} applies only to --report {join_alternatives(offering)}"
        )
    test_flags = options.select_given(*_TEST_FLAGS)
    if test_flags and not options.is_testing:
        raise InputError(
            f"{test_flags[0]} does not apply to --report {report}, which tests nothing"
        )
    if options.title and report == "1988":
        raise InputError("--title does not apply to --report 1988, which has its own")
    if options.exact and report == "1986":
        raise InputError(
            "--exact does not apply to --report 1986, which has its own approximations"
        )
    if report in PRINTOUTS and options.unfit_for_printouts:
        raise InputError(
            f"the {report} printout cannot show {options.unfit_for_printouts}. Use --report compare"
        )


def _check_intervals(options: Options) -> None:
    flags = options.select_given("--intervals", "--unadjusted-intervals")
    if len(flags) > 1:
        raise InputError("give either --intervals or --unadjusted-intervals, not both")
    if not flags or can_show_intervals(options.report_name, options.format):
        return
    offering = [
        name
        for name in _list_reports_in(options.format)
        if can_show_intervals(name, options.format)
    ]
    raise InputError(
        f"--report {options.report_name} has no place for {flags[0]} in {options.format}. "
        f"Use --report {join_alternatives(offering or ['compare'])}"
    )


def _check_procedures(options: Options) -> None:
    report = options.report_name
    offering = join_alternatives(_REPORTS_WITH_PROCEDURES)
    if options.procedures and report not in _REPORTS_WITH_PROCEDURES:
        raise InputError(f"--procedure applies only to --report {offering}")
    if len(options.procedures) > 1 and options.report.takes_one_procedure:
        raise InputError(
            f"--report {report} takes one --procedure. For several, use --report compare"
        )
    resampling_flags = options.select_given("--resamples", "--seed")
    if resampling_flags and not options.is_resampling:
        raise InputError(
            f"{resampling_flags[0]} applies only to --procedure {join_alternatives(RESAMPLING)}, "
            f"in --report {offering}"
        )


def _check_family(options: Options) -> None:
    if options.m and options.family_size and options.family_size < options.m:
        raise InputError("--family-size is below -m. Give the number that were tested in all")
    if options.control and options.controlled:
        raise InputError(
            "give --control to compute partial correlations, or --controlled if they are given so"
        )
    if options.coefficient == "kendall" and (options.control or options.controlled):
        raise InputError("there is no test of a partial Kendall's tau. Use --coefficient spearman")


def _check_table_check(options: Options) -> None:
    if not options.report.plan.checks_table:
        return
    if len(set(options.alphas)) > 1:
        raise InputError("--report check takes one -a. Run it once for each alpha")
    if options.control and options.family and options.family.shape != "raw":
        raise InputError(
            "--control does not apply to --report check, as the table's marks belong to its own "
            "correlations. If those are partial already, give --controlled"
        )


def _check_table_style(options: Options) -> None:
    style_flags = options.select_given("--decimals", "--decimal-comma", "--table-number")
    formats = options.report.table_formats
    if not style_flags or options.format in formats:
        return
    if formats:
        raise InputError(
            f"{style_flags[0]} does not apply to {options.format_in_words}. "
            f"Use --format {join_alternatives(formats)}"
        )
    offering = [name for name, report in REPORTS.items() if report.table_formats]
    raise InputError(f"{style_flags[0]} applies only to --report {join_alternatives(offering)}")


def _check_document_size(options: Options) -> None:
    limit = FORMATS[options.format].max_correlations
    if not (limit and options.family and options.is_testing):
        return
    count = len(options.family.r)
    if count > limit:
        raise InputError(
            f"{count:,} correlations are more than the limit of {limit:,} for "
            f"{options.format_in_words}. Test fewer variables, or write an .xlsx or CSV file"
        )


def _check_simulation(options: Options) -> None:
    populations = (options.file, options.sample, options.variables)
    if sum(population is not None for population in populations) != 1:
        raise InputError("give one population: a matrix file, --sample NAME or --variables K")
    if not (options.sizes or options.power):
        raise InputError("give a sample size with -n, or --power to find one")
    if options.power_of and not options.power:
        raise InputError("--power-of applies only with --power")
    file_flags = options.select_given(*FILE_FLAGS)
    if file_flags and options.variables:
        raise InputError(f"{file_flags[0]} applies only to a file, not to --variables")
    if options.is_resampling:
        raise InputError("--procedure: simulate offers all but the resampling procedures")
    if options.format not in options.report.layouts:
        raise InputError(f"simulate writes --format {join_alternatives(options.report.layouts)}")
    if options.conditional and _get_underlying_format(options) not in ("text", "json"):
        raise InputError(
            f"--conditional has no place in {options.format_in_words}. Use --format text or json"
        )


def _list_reports_in(format_name: str) -> list[str]:
    return [name for name, report in REPORTS.items() if format_name in report.layouts]


def _get_underlying_format(options: Options) -> str:
    """Return the format whose content this one holds: CSV for a workbook, text for a printout."""
    layout = options.report.layouts[options.format]
    return layout.format if isinstance(layout, Converted) else options.format
