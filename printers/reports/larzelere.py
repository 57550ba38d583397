"""The table for a paper and the summary of its stages: Larzelere's (1975) Tables 22 and 21."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

from familywise.analysis import Outcome, Plan, PValues
from familywise.family import Family
from familywise.stats.multistage import Stages
from familywise.stats.procedures import FAMILYWISE, PER_TEST
from printers import number_formats
from printers.layout import Composed, Document, Layout, Style
from printers.markup import with_symbols
from printers.reports import arrangement
from printers.reports.verdicts import Verdicts
from printers.reports.wording import UNADJUSTED_ALPHA
from printers.writers import csv_records, json_records
from printers.writers.paper_table import BORDERLINE, Entry, Footnote, Panel, PaperTable, written

_MULTISTAGE = (
    "Significance is by the multistage Bonferroni (Holm) procedure of Larzelere and Mulaik (1977)."
)
_SIGNIFICANCE = {FAMILYWISE: "familywise", PER_TEST: "unadjusted"}


class LarzelereReport(Composed):
    def compose(self) -> Document:
        family, verdicts = self.family, Verdicts(self.family, self.outcomes)
        names = family.variables.names if family.variables and family.shape != "long" else None
        table = arrangement.table_of(
            family, arrangement.arranged(family, names), self._entries(verdicts), "-"
        )
        table = (_without_last_column(table) if table.is_triangle else table)._replace(
            title=self.style.title or f"Correlations, with {_kind(verdicts)} significance",
            note=with_symbols(verdicts.note(_MULTISTAGE * (verdicts.procedure == "holm"))),
            footnotes=_footnotes(verdicts),
        )
        staged = [level.staged for level in verdicts.levels if level.staged]
        return written([table, _stages(family, staged)] if staged else [table], self.style.format)

    def _entries(self, verdicts: Verdicts) -> list[Entry]:
        marks = [
            "*" * stars or BORDERLINE * (p <= UNADJUSTED_ALPHA)
            for stars, p in zip(verdicts.stars, self.p_values.raw)
        ]
        # In a huge sample, two places would show a significant r as .00.
        marked = [abs(r) for r, mark in zip(self.family.r, marks) if mark]
        computed = (
            2 if min(marked, default=1) >= 0.02 else number_formats.places_for(min(marked), 3) - 1
        )
        places = number_formats.places_given(self.family.r, 3, computed)
        entry = cache(
            lambda r, mark, below: Entry(number_formats.coefficient(r, places), mark, below)
        )
        return list(map(entry, self.family.r, marks, verdicts.intervals(places)))


def records(family: Family, plan: Plan, p_values: PValues, style: Style) -> Layout:
    """Holm's procedure has stages to record; any other has the records of a comparison."""
    is_staged = list(p_values.adjusted) == ["holm"]
    layout: type[Layout]
    if style.format == "json":
        layout = json_records.StagesJson if is_staged else json_records.ComparisonJson
    else:
        layout = csv_records.StagesCsv if is_staged else csv_records.ComparisonCsv
    return layout(family, plan, p_values, style)


def _kind(verdicts: Verdicts) -> str:
    return _SIGNIFICANCE.get(verdicts.controls, "FDR-adjusted")


def _without_last_column(table: PaperTable) -> PaperTable:
    panels = [panel._replace(columns=panel.columns[:-1]) for panel in table.panels]
    return table._replace(column_names=table.column_names[:-1], panels=panels)


def _footnotes(verdicts: Verdicts) -> list[Footnote]:
    def about(level: Outcome) -> str:
        text = f"{_kind(verdicts)} p < {number_formats.alpha_level(level.alpha)}"
        if level.staged:
            per_test = number_formats.per_test_level(level.staged.equivalent_per_test_alpha)
            text += f" (equivalent per-test alpha {per_test})"
        return with_symbols(text)

    how = "familywise" if verdicts.controls == FAMILYWISE else "at these levels"
    unadjusted = number_formats.alpha_level(UNADJUSTED_ALPHA)
    borderline = f"borderline: unadjusted p < {unadjusted}, but not significant {how}"
    return [
        *(Footnote("*" * stars, about(level)) for stars, level in enumerate(verdicts.levels, 1)),
        Footnote(BORDERLINE, with_symbols(borderline)),
    ]


def _stages(family: Family, analyses: Sequence[Stages]) -> PaperTable:
    alphas, rows = [], []
    for analysis in analyses:
        for number, stage in enumerate(analysis.stages, 1):
            alphas.append(number_formats.alpha_level(analysis.alpha))
            row = {
                "Stage": str(number),
                "m": str(stage.tested),
                "Per test": number_formats.per_test_level(stage.per_test_alpha, 5),
            }
            if family.alternative == "two-sided":
                row["Per tail"] = number_formats.per_test_level(stage.per_test_alpha / 2, 5)
            if not math.isnan(critical := stage.critical.r):
                signed = -critical if family.alternative == "less" else critical
                row["Critical r"] = number_formats.fixed(
                    signed, number_formats.places_for(critical, 3)
                )
            goes_on = "yes" if number < len(analysis.stages) else "no"
            rows.append(row | {"Significant": str(stage.total), "Continue?": goes_on})
    columns = [[Entry(row[head]) for row in rows] for head in rows[0]]
    return PaperTable("Summary of the stages", "Alpha", list(rows[0]), [Panel("", alphas, columns)])
