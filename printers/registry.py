"""The one list of reports, and of formats. Help and the checks of flags come from these."""

from collections.abc import Mapping, Sequence
from importlib import import_module
from typing import Any, NamedTuple

from familywise.analysis import OWN_N, Plan
from familywise.stats.procedures import PROCEDURES


class Format(NamedTuple):
    extension: str
    libraries: Sequence[str] = ()  # the modules that it needs
    is_binary: bool = False  # its layouts yield bytes, and the extension of a file chooses it
    report: str = "1988"  # the default


FORMATS = {
    "text": Format("txt"),
    "json": Format("json"),
    "csv": Format("csv"),
    "markdown": Format("md"),
    "html": Format("html"),
    "latex": Format("tex"),
    "docx": Format("docx", ("docx",), is_binary=True, report="apa"),
    "xlsx": Format("xlsx", ("xlsxwriter",), is_binary=True),
    "pdf": Format("pdf", ("reportlab", "matplotlib"), is_binary=True),  # matplotlib for its fonts
    "svg": Format("svg", ("matplotlib",), is_binary=True, report="apa"),
    "png": Format("png", ("matplotlib",), is_binary=True, report="apa"),
}


class Converted(NamedTuple):
    """The layout of another format, whose text a module of `documents/` converts."""

    format: str
    module: str


class Report(NamedTuple):
    about: str
    plan: Plan  # of the analysis that it shows, before any flag
    layouts: Mapping[str, str | Converted]  # for each format; imported only when it is used
    alphas: Sequence[float] = (0.05,)
    # The formats that always draw intervals: in these, the plan must ask for them, flag or no flag.
    draws_intervals: Sequence[str] = ()
    takes_one_procedure: bool = False  # --procedure may name any, but only one


def _printed(layout: str) -> dict[str, str | Converted]:
    return {
        "text": layout,
        "pdf": Converted("text", "pdf"),
        "docx": Converted("text", "word"),
    }


def _records(name: str) -> dict[str, str | Converted]:
    return {
        "json": f"writers.json_records.{name}{name[0].isupper() * 'Json'}",
        "csv": f"writers.csv_records.{name}{name[0].isupper() * 'Csv'}",
        "xlsx": Converted("csv", "excel"),
    }


def _figure(layout: str) -> dict[str, str | Converted]:
    return dict.fromkeys(("svg", "png"), f"figures.{layout}")


def _documents(layout: str) -> dict[str, str | Converted]:
    return dict.fromkeys(("text", "markdown", "html", "latex", "docx", "pdf"), layout)


REPORTS = {
    "1988": Report(
        "Brophy's printout (default)",
        Plan("1988"),
        _printed("reports.brophy.BrophyPrintout") | _records("Stages"),
    ),
    "1986": Report(
        "Crosbie's printout",
        Plan("1986"),
        _printed("reports.crosbie.CrosbiePrintout") | _records("Stages"),
    ),
    "table": Report(
        "a table for a paper, with marks and its note",
        Plan(OWN_N, ["holm"]),
        _documents("reports.larzelere.LarzelereReport")
        | _records("Stages")
        | {"json": "reports.larzelere.records", "csv": "reports.larzelere.records"}
        | _figure("heat_map.HeatMap"),
        alphas=(0.1, 0.05, 0.01, 0.001),
        takes_one_procedure=True,
    ),
    "apa": Report(
        "a table in APA style, and a paragraph of results",
        Plan(None, ["holm"]),
        _documents("reports.apa.ApaReport") | _records("Comparison") | _figure("heat_map.HeatMap"),
        alphas=(0.05, 0.01, 0.001),
        takes_one_procedure=True,
    ),
    "compare": Report(
        "raw and adjusted p, and each procedure's verdict",
        Plan(None, list(PROCEDURES)),
        _printed("reports.compare.CompareReport")
        | _records("Comparison")
        | _figure("intervals.Intervals"),
        draws_intervals=("svg", "png"),
    ),
    "chart": Report(
        "a picture of the stages",
        Plan(OWN_N, ["holm"]),
        _printed("reports.chart.Chart") | _records("Stages") | _figure("stages.FallingThreshold"),
    ),
    "input": Report(
        "what was read and left out; tests nothing",
        Plan(),
        _printed("reports.input_summary.InputSummary") | _records("Input"),
    ),
}
# Its layouts are functions of a population, a study, what was found and a style, to a Document.
SIMULATION = Report(
    "error rates and power",
    Plan(None, list(PROCEDURES)),
    _printed("reports.error_rates.report") | _records("simulation") | _figure("rates.report"),
)


def layout_for(report: Report, form: str) -> Any:
    layout = report.layouts[form]
    if isinstance(layout, str):
        return _imported(layout)
    adapt = _imported(
        f"writers.conversion.converted_{'simulation' if report is SIMULATION else 'report'}"
    )
    convert = _imported(f"writers.{layout.module}.convert")
    return adapt(layout_for(report, layout.format), layout.format, convert)


def _imported(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"printers.{module}"), name)
