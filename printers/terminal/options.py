"""The flags as they were given, and what they ask of the reader and the analysis."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from familywise.analysis import Plan
from familywise.family import Family, FamilyOptions
from familywise.parsed import ReadOptions
from familywise.stats.procedures import RESAMPLING
from printers.registry import FORMATS, REPORTS, SIMULATION, Report

if TYPE_CHECKING:
    from familywise.stats.simulation import SimulationOptions

PRINTOUTS = ("1988", "1986")
FILE_FLAGS = ("shape", "sheet", "table", "triangle", "header", "missing", "listwise")
_VARIABLE_FLAGS = ("columns", "exclude", "against", "control", "by")


class Options(argparse.Namespace):
    """The flags. One that was not given is None, False or empty, unless it has a default."""

    help: bool
    version: bool
    is_simulation: bool
    file: str | None
    sample: str | None
    shape: str | None
    columns: list[str]
    against: list[str]
    listwise: bool
    sheet: str | None
    table: int | None
    triangle: str | None
    header: int | None
    missing: list[str]
    exclude: list[str]
    alphas: list[float]
    procedures: list[str]
    seed: int | None
    title: str | None
    given_format: str | None
    output: str | None
    queue: str | None
    raw: bool
    force: bool
    # Of a test only:
    m: int | None = None
    n: int | None = None
    family_size: int | None = None
    given_report: str | None = None
    exact: bool = False
    coefficient: str | None = None
    control: Sequence[str] = ()
    controlled: int | None = None
    alternative: str | None = None
    by: str | None = None
    intervals: bool = False
    resamples: int | None = None
    # Of a simulation only:
    variables: int | None = None
    sizes: list[int]
    replications: int | None
    conditional: bool
    power: float | None
    power_of: str | None
    # Learned on the way:
    disk_file: str | None = None
    family: Family | None = None

    @property
    def is_dialogue(self) -> bool:
        return self.file is None and self.sample is None and not self.is_simulation

    @property
    def is_resampling(self) -> bool:
        return any(name in RESAMPLING for name in self.procedures)

    @property
    def has_printer(self) -> bool:
        return bool(self.output or self.queue)

    @property
    def files_read(self) -> list[str | int]:
        """Standard input is one, whether it holds the coefficients or the answers."""
        names = filter(None, [self.file, self.disk_file])
        return (
            [0] if self.file == "-" else [*map(os.path.expanduser, names), *[0] * self.is_dialogue]
        )

    def given(self, *names: str) -> list[str]:
        """Those of these flags that were given. A 0 counts, as in `--header 0`."""
        found = {name: getattr(self, name) for name in names}
        return [f"--{name}" for name, value in found.items() if value or type(value) is int]

    @property
    def flag_that_needs_a_file(self) -> str | None:
        resampling = [f"--procedure {name}" for name in self.procedures if name in RESAMPLING]
        return next(iter(self.given(*FILE_FLAGS, *_VARIABLE_FLAGS) + resampling), None)

    @property
    def format(self) -> str:
        """Text under a name such as table.docx would open in no program."""
        by_name = {f".{form.extension}": name for name, form in FORMATS.items() if form.is_binary}
        return self.given_format or by_name.get(extension_of(self.output), "text")

    @property
    def format_in_words(self) -> str:
        is_by_name = not self.given_format and self.format != "text"
        return f"a {extension_of(self.output)} file" if is_by_name else f"--format {self.format}"

    @property
    def beyond_printouts(self) -> str | None:
        """What has been asked for that the 1988 and 1986 printouts have no words for."""
        known = self.family or self
        if known.coefficient == "kendall":
            return "Kendall's tau"
        return "a one-tailed test" if known.alternative not in (None, "two-sided") else None

    @property
    def why_compare(self) -> str | None:
        """What the default report cannot show, so that `compare` stands in for it."""
        usual = FORMATS[self.format].report
        if self.given_report or self.is_simulation or self.format not in REPORTS["compare"].layouts:
            return None
        if usual in PRINTOUTS and self.beyond_printouts:
            return self.beyond_printouts
        return "intervals" if self.intervals and not has_intervals(usual, self.format) else None

    @property
    def notes(self) -> list[str]:
        """What was chosen for the user."""
        if not self.why_compare:
            return []
        usual = FORMATS[self.format].report
        what = f"the {usual} printout" if usual in PRINTOUTS else f"--report {usual}"
        procedure = "" if self.procedures else " with Holm's procedure"
        return [f"{what} cannot show {self.why_compare}, so this is --report compare{procedure}"]

    @property
    def report_name(self) -> str:
        return self.given_report or ("compare" if self.why_compare else FORMATS[self.format].report)

    @property
    def report(self) -> Report:
        return SIMULATION if self.is_simulation else REPORTS[self.report_name]

    @property
    def is_testing(self) -> bool:
        """If not, neither n nor alpha is needed."""
        return self.report.plan != Plan()

    @property
    def needs(self) -> tuple[str, ...]:
        """What was asked for, then the libraries that it needs."""
        for_format = FORMATS[self.format].libraries
        flag = "--exact" if self.exact else self.why_compare or f"--report {self.report_name}"
        flag = self.format_in_words if for_format else "simulate" if self.is_simulation else flag
        return flag, *self.plan.libraries, *for_format

    @property
    def reading(self) -> ReadOptions:
        return ReadOptions(
            self.shape, self.sheet, self.table, self.triangle, self.header, self.missing
        )

    def design(self, m: int | None) -> FamilyOptions:
        return FamilyOptions(
            m,
            self.columns,
            self.against,
            self.listwise,
            self.family_size,
            self.exclude,
            self.coefficient,
            self.control,
            self.controlled,
            self.alternative or "two-sided",
            self.by,
        )

    @property
    def plan(self) -> Plan:
        usual = (
            self.report.plan._replace(procedures=["holm"]) if self.why_compare else self.report.plan
        )
        stages = "exact" if self.exact and usual.stages == "1988" else usual.stages
        procedures = self.procedures or usual.procedures
        intervals = self.intervals or self.format in self.report.draws_intervals
        unasked = () if self.alphas or self.is_dialogue else self.report.alphas
        for_stars = [alpha for alpha in unasked if alpha < 0.05]
        return Plan(stages, procedures, self.resamples, self.seed, intervals, for_stars)

    @property
    def study(self) -> SimulationOptions:
        from familywise.stats.simulation import SimulationOptions

        return SimulationOptions(
            self.sizes,
            self.alphas or self.report.alphas,
            self.plan.procedures or (),
            self.replications,
            self.seed,
            self.conditional,
            self.power,
            self.power_of or "all",
        )


def extension_of(path: str | None) -> str:
    return os.path.splitext(path or "")[1].lower()


def has_intervals(report: str, form: str) -> bool:
    """Of the figures, only that of `compare` has room for them."""
    return report == "compare" or (
        report in ("table", "apa") and form not in REPORTS["compare"].draws_intervals
    )
