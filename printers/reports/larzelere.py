"""The table report: Larzelere's (1975) table of correlations (22) and summary of stages (21)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from familywise.analysis import Outcome, Plan, PValues
from familywise.family import Family
from familywise.stats.multistage import Stage, Stages
from familywise.stats.procedures import FAMILYWISE
from printers import number_formats
from printers.layout import Answer, ComposedLayout, Document, Layout, Style
from printers.markup import italicize_symbols
from printers.reports import answers, study_notes
from printers.reports.arrangement import arrange_family, build_table
from printers.reports.decimal_comma import use_decimal_comma
from printers.reports.verdicts import ProcedureVerdicts
from printers.writers import csv_records, json_records
from printers.writers.paper_table import BORDERLINE, UNNUMBERED, Entry, Footnote, Panel, PaperTable
from printers.writers.table_formats import write_tables

_BORDERLINE_ALPHA = 0.05  # the level at which readers would test one correlation alone
_SMALL_R = 0.02  # two decimals say too little about a marked r below this
_MULTISTAGE_NOTE = (
    "Significance is by the multistage Bonferroni (Holm) procedure of Larzelere and Mulaik (1977)."
)


class LarzelereReport(ComposedLayout):
    """The correlations with their marks and, if the procedure has stages, a table of those."""

    def summarize(self, outcomes: Sequence[Outcome]) -> Answer:
        return answers.summarize_verdicts(self.family, outcomes)

    def compose(self) -> Document:
        verdicts = ProcedureVerdicts(self.family, self.outcomes)
        tables = [self._build_correlation_table(verdicts)]
        results = [outcome.staged for outcome in verdicts.outcomes if outcome.staged]
        if results:
            tables.append(_build_stage_table(self.family, results, self.style))
        if self.style.decimal_comma:
            tables = [use_decimal_comma(table, self.family) for table in tables]
        return write_tables(tables, self.style.format)

    def _build_correlation_table(self, verdicts: ProcedureVerdicts) -> PaperTable:
        family = self.family
        names = None
        if family.variables and family.shape != "long":  # A list of pairs stays a list.
            names = family.variables.names
        table = build_table(
            family, arrange_family(family, names), self._make_entries(verdicts), "-"
        )
        if table.is_triangle:
            table = _drop_last_column(table)  # It holds only a cell of the diagonal.
        correction = _MULTISTAGE_NOTE if verdicts.procedure == "holm" else ""
        note = italicize_symbols(verdicts.write_note(correction))
        title = f"Correlations, with {_name_adjustment(verdicts)} significance"
        return table._replace(
            title=self.style.title or title,
            note=" ".join([note, *study_notes.describe_codings(family)]),
            footnotes=_write_footnotes(verdicts),
            number=self.style.table_number,
        )

    def _make_entries(self, verdicts: ProcedureVerdicts) -> list[Entry]:
        marks = list(map(_choose_mark, verdicts.star_counts, self.p_values.raw))
        places = self.style.decimals or _choose_places(self.family.r, marks)

        @cache  # A large family repeats the same few entries.
        def make_entry(r: float, mark: str, interval: str) -> Entry:
            text = number_formats.format_tested_r(r, places, is_significant=bool(mark))
            return Entry(text, mark, interval)

        return list(map(make_entry, self.family.r, marks, verdicts.format_intervals(places)))


def make_records_layout(family: Family, plan: Plan, p_values: PValues, style: Style) -> Layout:
    """Return this report's JSON or CSV layout: stages for Holm's procedure, else a comparison."""
    has_stages = list(p_values.adjusted) == ["holm"]
    layout: type[Layout]
    if style.format == "json":
        layout = json_records.StagesJson if has_stages else json_records.ComparisonJson
    else:
        layout = csv_records.StagesCsv if has_stages else csv_records.ComparisonCsv
    return layout(family, plan, p_values, style)


def _choose_mark(star_count: int, raw_p: float) -> str:
    """Return stars, or the borderline mark for an r that is significant only when tested alone."""
    if star_count:
        return "*" * star_count
    return BORDERLINE if raw_p <= _BORDERLINE_ALPHA else ""


def _choose_places(coefficients: Sequence[float], marks: Sequence[str]) -> int:
    """Return the decimals for r: as given, up to three, or else enough for the weakest marked r."""
    weakest = min((abs(r) for r, mark in zip(coefficients, marks) if mark), default=1)
    places_if_computed = 2
    if weakest < _SMALL_R:  # In a huge sample, a significant r would show as .00.
        places_if_computed = number_formats.count_places_needed(weakest, 3) - 1
    return number_formats.count_places_given(coefficients, 3, places_if_computed)


def _name_adjustment(verdicts: ProcedureVerdicts) -> str:
    if verdicts.controlled_error == FAMILYWISE:
        return "familywise"
    return "FDR-adjusted" if verdicts.is_adjusted else "unadjusted"


def _drop_last_column(table: PaperTable) -> PaperTable:
    panels = [panel._replace(columns=panel.columns[:-1]) for panel in table.panels]
    return table._replace(column_names=table.column_names[:-1], panels=panels)


def _write_footnotes(verdicts: ProcedureVerdicts) -> list[Footnote]:
    """Return a footnote for each number of stars, and one for the borderline mark."""
    footnotes = []
    for star_count, outcome in enumerate(verdicts.outcomes, 1):
        text = verdicts.describe_level(outcome.alpha, f"{_name_adjustment(verdicts)} p")
        if outcome.staged:
            per_test = number_formats.format_per_test_alpha(
                outcome.staged.equivalent_per_test_alpha
            )
            text += f" (equivalent per-test alpha {per_test})"
        footnotes.append(Footnote("*" * star_count, italicize_symbols(text)))

    alpha = number_formats.format_alpha(_BORDERLINE_ALPHA)
    scope = "familywise" if verdicts.controlled_error == FAMILYWISE else "at these levels"
    text = f"borderline: unadjusted p < {alpha}, but not significant {scope}"
    footnotes.append(Footnote(BORDERLINE, italicize_symbols(text)))
    return footnotes


def _build_stage_table(family: Family, results: Sequence[Stages], style: Style) -> PaperTable:
    """Return the summary of the stages, with a row for each stage at each alpha."""
    row_names, rows = [], []
    for result in results:
        for number, stage in enumerate(result.stages, 1):
            alpha = number_formats.format_alpha(result.alpha)
            row_names.append(alpha.replace(".", ",") if style.decimal_comma else alpha)
            rows.append(_make_stage_row(family, stage, number, len(result.stages)))
    headers = list(rows[0])
    columns = []
    for header in headers:
        columns.append([Entry(row[header]) for row in rows])
    table = PaperTable("Summary of the stages", "Alpha", headers, [Panel("", row_names, columns)])
    # The user's number belongs to the table of correlations.
    return table._replace(number=UNNUMBERED) if style.table_number else table


def _make_stage_row(family: Family, stage: Stage, number: int, stage_count: int) -> dict[str, str]:
    """Return one stage's cells under their headers, without those that do not apply."""
    row = {
        "Stage": str(number),
        "m": str(stage.tested),
        "Per test": number_formats.format_per_test_alpha(stage.per_test_alpha, 5),
    }
    if family.alternative == "two-sided":
        row["Per tail"] = number_formats.format_per_test_alpha(stage.per_test_alpha / 2, 5)
    critical_r = stage.critical.r
    if not math.isnan(critical_r):
        signed_r = -critical_r if family.alternative == "less" else critical_r
        row["Critical r"] = number_formats.format_fixed(
            signed_r, number_formats.count_places_needed(critical_r, 3)
        )
    row["Significant"] = str(stage.total)
    row["Continue?"] = "yes" if number < stage_count else "no"
    return row
