"""What the flags ask for: which report and format, and what of the reader and the analysis."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from familywise.analysis import Plan
from familywise.family import Family, FamilyOptions
from familywise.messages import join_alternatives, join_names
from familywise.parsed import ReadOptions
from familywise.stats.procedures import RESAMPLING
from familywise.values import USUAL_ALPHA
from printers.delivery import STANDARD_OUTPUT
from printers.layout import Style
from printers.registry import FORMATS, REPORTS, SIMULATION, Report
from printers.terminal.flags import FILE_FLAGS, SIMULATE, TEST, Flags

if TYPE_CHECKING:
    from familywise.stats.simulation import SimulationOptions
    from familywise.study.definition import Study

PRINTOUTS = ("1988", "1986")
_VARIABLE_FLAGS = ("--columns", "--exclude", "--against", "--control", "--by")
_STDIN_DESCRIPTOR = 0


class Options(Flags):
    """The values of the flags, what the run has learned since, and what follows from both."""

    def __init__(self) -> None:
        super().__init__()
        self.command = TEST
        self.given_flags: set[str] = set()
        self.has_terminal = False  # Standard output is one. Never so for `analyze`.
        self.arguments: Sequence[str] = ()  # the command line, as it was typed
        self.disk_file: str | None = None  # the file that was named in the dialogue
        self.family: Family | None = None  # once it has been read
        self.study: Study | None = None  # if the source is a study file
        self.unused_settings: list[str] = []  # its options that the chosen report cannot take

    def copy_with(self, **changes: object) -> Options:
        changed = Options()
        vars(changed).update(vars(self), **changes)
        return changed

    def select_given(self, *flags: str) -> list[str]:
        """Return those of these flags that the user gave."""
        return [flag for flag in flags if flag in self.given_flags]

    @property
    def is_simulation(self) -> bool:
        return self.command == SIMULATE

    @property
    def is_dialogue(self) -> bool:
        return self.file is None and self.sample is None and not self.is_simulation

    @property
    def is_resampling(self) -> bool:
        return any(name in RESAMPLING for name in self.procedures)

    @property
    def is_testing(self) -> bool:
        """Whether the report tests anything. If not, it needs neither n nor alpha."""
        return self.report.plan != Plan()

    @property
    def has_printer(self) -> bool:
        return bool(self.output or self.queue)

    @property
    def is_for_screen(self) -> bool:
        """Whether the report is text for a terminal alone, and so is fitted to the window."""
        if self.queue or self.raw or self.output not in (None, STANDARD_OUTPUT):
            return False
        is_printout = not self.is_simulation and self.report_name in PRINTOUTS
        return self.format == "text" and not is_printout and self.has_terminal

    @property
    def input_files(self) -> list[str | int]:
        """The paths and descriptors that this run reads, which the report must not replace."""
        if self.file == "-":
            return [_STDIN_DESCRIPTOR]
        files: list[str | int] = [
            os.path.expanduser(name) for name in (self.file, self.disk_file) if name
        ]
        if self.study:
            files.append(self.study.data)
        if self.is_dialogue:
            files.append(_STDIN_DESCRIPTOR)  # It may be a file of answers.
        return files

    @property
    def flags_that_need_a_file(self) -> list[str]:
        resampling = [f"--procedure {name}" for name in self.procedures if name in RESAMPLING]
        return self.select_given(*FILE_FLAGS, *_VARIABLE_FLAGS) + resampling

    @property
    def format(self) -> str:
        """The format that was given, or else one that the output's name implies.

        For the older reports without a study file only a binary format is implied, since
        table.html has always got plain text. But text under a name such as table.docx would open
        in no program.
        """
        if self.given_format:
            return self.given_format
        implied = find_format_by_extension(self.output)
        is_report_newer = self.given_report and REPORTS[self.given_report].is_format_by_extension
        if implied and (self.study or self.guide or is_report_newer or FORMATS[implied].is_binary):
            return implied
        return "text"

    @property
    def format_in_words(self) -> str:
        """The format as the user chose it: `--format pdf`, or `a .pdf file`."""
        if self.given_format or self.format == "text":
            return f"--format {self.format}"
        return f"a {get_extension(self.output)} file"

    @property
    def report_name(self) -> str:
        if self.given_report:
            return self.given_report
        if self.reason_for_compare:
            return "compare"
        return self.default_report

    @property
    def default_report(self) -> str:
        return "apa" if self.study or self.guide else FORMATS[self.format].report

    @property
    def report(self) -> Report:
        return SIMULATION if self.is_simulation else REPORTS[self.report_name]

    @property
    def unfit_for_printouts(self) -> str | None:
        """What the user asked for that the 1988 and 1986 printouts cannot show, if anything."""
        test = self.family or self  # A file may state its own coefficient.
        if test.coefficient == "kendall":
            return "Kendall's tau"
        if test.alternative not in (None, "two-sided"):
            return "a one-tailed test"
        return None

    @property
    def has_intervals(self) -> bool:
        """Whether the user asked for confidence intervals of either kind."""
        return self.intervals or self.unadjusted_intervals

    @property
    def reason_for_compare(self) -> str | None:
        """What the default report cannot show, so that `compare` takes its place."""
        if self.given_report or self.is_simulation or self.format not in REPORTS["compare"].layouts:
            return None
        default_report = self.default_report
        if default_report in PRINTOUTS and self.unfit_for_printouts:
            return self.unfit_for_printouts
        if self.has_intervals and not can_show_intervals(default_report, self.format):
            return "intervals"
        return None

    @property
    def notes(self) -> list[str]:
        """Notes on what was chosen for the user."""
        notes = self._explain_compare()
        if self.family and self.family.survey_sign and self.file != "-" and not self.study:
            notes.append(
                f"{self.family.survey_sign}. To score scales and exclude cases, "
                "run manycorr on this file with --guide"
            )
        if self.unused_settings and self.is_testing:
            notes.append(
                f"the study's option {join_names(self.unused_settings)} cannot apply to "
                f"--report {self.report_name} in {self.format}, and is not used"
            )
        return notes

    def _explain_compare(self) -> list[str]:
        if not self.reason_for_compare:
            return []
        default_report = self.default_report
        if default_report in PRINTOUTS:
            replaced = f"the {default_report} printout"
        else:
            replaced = f"--report {default_report}"
        note = f"{replaced} cannot show {self.reason_for_compare}, so this is --report compare"
        return [note if self.procedures else f"{note} with Holm's procedure"]

    @property
    def libraries(self) -> list[str]:
        """The optional libraries that the analysis and the format need."""
        return [*self.plan.libraries, *FORMATS[self.format].libraries]

    @property
    def reason_for_libraries(self) -> str:
        """What the user asked for that needs those libraries."""
        if FORMATS[self.format].libraries:
            return self.format_in_words
        if self.is_simulation:
            return "simulate"
        if self.exact:
            return "--exact"
        return self.reason_for_compare or f"--report {self.report_name}"

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(
            shape=self.shape,
            sheet=self.sheet,
            table=self.table,
            triangle=self.triangle,
            header=self.header,
            missing=self.missing,
            keeps_marks=self.report.plan.checks_table,
        )

    def make_style(self, *, on_monitor: bool = False) -> Style:
        """Return how the report is to be presented."""
        return Style(
            self.format,
            self.title,
            on_monitor,
            on_screen=self.is_for_screen,
            decimals=self.decimals,
            decimal_comma=self.decimal_comma,
            table_number=self.table_number,
        )

    def make_family_options(self, m: int | None) -> FamilyOptions:
        """Return the choice of correlations, with an m that may come from the dialogue."""
        return FamilyOptions(
            m=m,
            columns=self.columns,
            against=self.against,
            listwise=self.listwise,
            family_size=self.family_size,
            exclude=self.exclude,
            coefficient=self.coefficient,
            control=self.control,
            controlled=self.controlled,
            alternative=self.alternative or "two-sided",
            by=self.by,
        )

    @property
    def plan(self) -> Plan:
        """The report's own plan of analysis, as the flags change it."""
        stages, procedures = self.report.plan.stages, self.report.plan.procedures
        if self.exact and stages == "1988":
            stages = "exact"
        if self.procedures:
            procedures = self.procedures
        elif self.reason_for_compare:
            procedures = ["holm"]
        intervals = self.has_intervals or self.format in self.report.draws_intervals
        star_alphas = []
        if not self.alphas and not self.is_dialogue:
            # A table's stricter levels only add stars to what is significant at the usual one.
            star_alphas = [alpha for alpha in self.report.alphas if alpha < USUAL_ALPHA]
        return Plan(
            stages,
            procedures,
            self.resamples,
            self.seed,
            intervals,
            star_alphas,
            self.unadjusted_intervals,
            checks_table=self.report.plan.checks_table,
        )

    @property
    def simulation_options(self) -> SimulationOptions:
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


def get_extension(path: str | None) -> str:
    return os.path.splitext(path or "")[1].lower()


def find_format_by_extension(path: str | None) -> str | None:
    """Return the format that a file's name implies, if any."""
    for name, file_format in FORMATS.items():
        if get_extension(path) == f".{file_format.extension}":
            return name
    return None


def can_show_intervals(report_name: str, format_name: str) -> bool:
    """Whether the report has room for intervals. Of the figures, only that of `compare` has."""
    if report_name == "compare":
        return True
    is_figure = format_name in REPORTS["compare"].draws_intervals
    return report_name in ("table", "apa") and not is_figure


def describe_extensions() -> str:
    """Return the endings of file names that imply a format, as `.txt, .md or .pdf`."""
    return join_alternatives(f".{file_format.extension}" for file_format in FORMATS.values())
