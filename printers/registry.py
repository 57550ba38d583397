"""The list of reports and the list of output formats. Help and the checks of flags use both.

To add a report, write a `Layout`, give it a loader below, and add it to `REPORTS`. To add a
format, add it to `FORMATS` and to the `layouts` of each report that offers it.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, cast

from familywise.analysis import OWN_N, Plan
from familywise.stats.procedures import PROCEDURES
from printers.layout import Converter, LayoutFactory, SimulationLayout

TABLE_FORMATS = ("text", "markdown", "html", "latex", "docx", "pdf")

LayoutLoader = Callable[[], LayoutFactory | SimulationLayout]


class Format(NamedTuple):
    """An output format."""

    extension: str
    libraries: Sequence[str] = ()  # the modules that must be installed
    is_binary: bool = False  # its layouts yield bytes, and a file's extension selects it
    report: str = "1988"  # the report that is written when none is named
    max_correlations: int | None = None  # a larger family is refused before it is tested


class Converted(NamedTuple):
    """A layout that is made by converting the report's text in another format."""

    format: str
    load_converter: Callable[[], Converter]


class Report(NamedTuple):
    """A kind of report: the analysis that it needs, and its layout for each format."""

    about: str  # one line for the help
    plan: Plan  # the analysis that it shows, before any flag changes it
    layouts: Mapping[str, LayoutLoader | Converted]  # by the name of the format
    alphas: Sequence[float] = (0.05,)
    # The formats that always draw intervals. The plan must ask for them, even without the flag.
    draws_intervals: Sequence[str] = ()
    takes_one_procedure: bool = False  # --procedure may name any procedure, but only one
    table_formats: Sequence[str] = ()  # those in which it is a table for a paper
    is_format_by_extension: bool = False  # the name after -o chooses any format, not only a binary


def load_layout(report: Report, format_name: str) -> LayoutFactory:
    """Import and return the layout that writes one of the REPORTS in a format."""
    entry = report.layouts[format_name]
    if not isinstance(entry, Converted):
        return cast(LayoutFactory, entry())

    from printers.writers import conversion

    source = load_layout(report, entry.format)
    return conversion.convert_report(source, entry.format, entry.load_converter())


def load_simulation_layout(format_name: str) -> SimulationLayout:
    """Import and return the function that writes a simulation's results in a format."""
    entry = SIMULATION.layouts[format_name]
    if not isinstance(entry, Converted):
        return cast(SimulationLayout, entry())

    from printers.writers import conversion

    source = load_simulation_layout(entry.format)
    return conversion.convert_simulation(source, entry.format, entry.load_converter())


# Each loader imports its module only when called, so that a run pays only for what it writes.


def _load_brophy_printout() -> LayoutFactory:
    from printers.reports.brophy import BrophyPrintout

    return BrophyPrintout


def _load_crosbie_printout() -> LayoutFactory:
    from printers.reports.crosbie import CrosbiePrintout

    return CrosbiePrintout


def _load_larzelere_report() -> LayoutFactory:
    from printers.reports.larzelere import LarzelereReport

    return LarzelereReport


def _load_larzelere_records() -> LayoutFactory:
    from printers.reports.larzelere import make_records_layout

    return make_records_layout


def _load_apa_report() -> LayoutFactory:
    from printers.reports.apa import ApaReport

    return ApaReport


def _load_compare_report() -> LayoutFactory:
    from printers.reports.compare import CompareReport

    return CompareReport


def _load_check_report() -> LayoutFactory:
    from printers.reports.check import CheckReport

    return CheckReport


def _load_chart() -> LayoutFactory:
    from printers.reports.chart import Chart

    return Chart


def _load_input_summary() -> LayoutFactory:
    from printers.reports.input_summary import InputSummary

    return InputSummary


def _load_heat_map() -> LayoutFactory:
    from printers.figures.heat_map import HeatMap

    return HeatMap


def _load_intervals_figure() -> LayoutFactory:
    from printers.figures.intervals import IntervalsFigure

    return IntervalsFigure


def _load_stages_figure() -> LayoutFactory:
    from printers.figures.stages import StagesFigure

    return StagesFigure


def _load_stages_json() -> LayoutFactory:
    from printers.writers.json_records import StagesJson

    return StagesJson


def _load_stages_csv() -> LayoutFactory:
    from printers.writers.csv_records import StagesCsv

    return StagesCsv


def _load_comparison_json() -> LayoutFactory:
    from printers.writers.json_records import ComparisonJson

    return ComparisonJson


def _load_comparison_csv() -> LayoutFactory:
    from printers.writers.csv_records import ComparisonCsv

    return ComparisonCsv


def _load_input_json() -> LayoutFactory:
    from printers.writers.json_records import InputJson

    return InputJson


def _load_input_csv() -> LayoutFactory:
    from printers.writers.csv_records import InputCsv

    return InputCsv


def _load_simulation_text() -> SimulationLayout:
    from printers.reports.error_rates import write_simulation_report

    return write_simulation_report


def _load_simulation_json() -> SimulationLayout:
    from printers.writers.json_records import write_simulation

    return write_simulation


def _load_simulation_csv() -> SimulationLayout:
    from printers.writers.csv_records import write_simulation

    return write_simulation


def _load_simulation_figure() -> SimulationLayout:
    from printers.figures.rates import draw_simulation_figure

    return draw_simulation_figure


def _load_pdf_converter() -> Converter:
    from printers.writers.pdf import convert_text

    return convert_text


def _load_word_converter() -> Converter:
    from printers.writers.word import convert_text

    return convert_text


def _load_excel_converter() -> Converter:
    from printers.writers.excel import convert_csv

    return convert_csv


def _as_printout(text: LayoutLoader) -> dict[str, LayoutLoader | Converted]:
    """Offer fixed-width text, and the same text in a PDF or Word file."""
    return {
        "text": text,
        "pdf": Converted("text", _load_pdf_converter),
        "docx": Converted("text", _load_word_converter),
    }


def _as_paper_table(table: LayoutLoader) -> dict[str, LayoutLoader | Converted]:
    """Offer every format that `writers/table_formats.py` can write a table in."""
    return dict.fromkeys(TABLE_FORMATS, table)


def _as_records(json: LayoutLoader, csv: LayoutLoader) -> dict[str, LayoutLoader | Converted]:
    """Offer JSON, CSV, and the rows of the CSV in a workbook."""
    return {"json": json, "csv": csv, "xlsx": Converted("csv", _load_excel_converter)}


def _as_figure(figure: LayoutLoader) -> dict[str, LayoutLoader | Converted]:
    """Offer the image formats."""
    return {"svg": figure, "png": figure}


FORMATS = {
    "text": Format("txt"),
    "json": Format("json"),
    "csv": Format("csv"),
    "markdown": Format("md"),
    "html": Format("html"),
    "latex": Format("tex"),
    # A Word file of 1,000 variables has thousands of pages, and takes nearly 2 GB to make.
    "docx": Format("docx", ("docx",), is_binary=True, report="apa", max_correlations=500_000),
    "xlsx": Format("xlsx", ("xlsxwriter",), is_binary=True),
    "pdf": Format("pdf", ("reportlab", "matplotlib"), is_binary=True),  # matplotlib for its fonts
    "svg": Format("svg", ("matplotlib",), is_binary=True, report="apa"),
    "png": Format("png", ("matplotlib",), is_binary=True, report="apa"),
}

REPORTS = {
    "1988": Report(
        "Brophy's printout (default); --exact for exact quantiles",
        Plan("1988"),
        _as_printout(_load_brophy_printout) | _as_records(_load_stages_json, _load_stages_csv),
    ),
    "1986": Report(
        "Crosbie's printout",
        Plan("1986"),
        _as_printout(_load_crosbie_printout) | _as_records(_load_stages_json, _load_stages_csv),
    ),
    "table": Report(
        "a table for a paper, with marks and its note",
        Plan(OWN_N, ["holm"]),
        _as_paper_table(_load_larzelere_report)
        | _as_records(_load_larzelere_records, _load_larzelere_records)
        | _as_figure(_load_heat_map),
        alphas=(0.1, 0.05, 0.01, 0.001),
        table_formats=TABLE_FORMATS,
        takes_one_procedure=True,
    ),
    "apa": Report(
        "a table in APA style, and a paragraph of results",
        Plan(None, ["holm"]),
        _as_paper_table(_load_apa_report)
        | _as_records(_load_comparison_json, _load_comparison_csv)
        | _as_figure(_load_heat_map),
        alphas=(0.05, 0.01, 0.001),
        table_formats=TABLE_FORMATS,
        takes_one_procedure=True,
    ),
    "compare": Report(
        "raw and adjusted p, and each procedure's verdict",
        Plan(None, list(PROCEDURES)),
        _as_printout(_load_compare_report)
        | _as_records(_load_comparison_json, _load_comparison_csv)
        | _as_figure(_load_intervals_figure),
        draws_intervals=("svg", "png"),
    ),
    "check": Report(
        "which of a table's own stars survive correction",
        Plan(None, ["holm"], checks_table=True),
        dict.fromkeys(("text", "markdown", "html", "docx", "pdf"), _load_check_report)
        | _as_records(_load_comparison_json, _load_comparison_csv),
        takes_one_procedure=True,
        is_format_by_extension=True,
    ),
    "chart": Report(
        "a picture of the stages",
        Plan(OWN_N, ["holm"]),
        _as_printout(_load_chart)
        | _as_records(_load_stages_json, _load_stages_csv)
        | _as_figure(_load_stages_figure),
    ),
    "input": Report(
        "what was read and left out; tests nothing",
        Plan(),
        _as_printout(_load_input_summary) | _as_records(_load_input_json, _load_input_csv),
    ),
}

# The report of `manycorr simulate`. It is not in REPORTS, because --report cannot name it.
SIMULATION = Report(
    "error rates and power",
    Plan(None, list(PROCEDURES)),
    _as_printout(_load_simulation_text)
    | _as_records(_load_simulation_json, _load_simulation_csv)
    | _as_figure(_load_simulation_figure),
)
