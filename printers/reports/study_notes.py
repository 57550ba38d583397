"""What a table's note and paragraph say about scales, codings and excluded cases."""

from __future__ import annotations

from familywise.family import Family
from familywise.messages import format_count
from printers import number_formats
from printers.reports.arrangement import Arrangement
from printers.writers.paper_table import Entry, PaperTable, typeset_hyphens

UNBROKEN_EQUALS = "\u00a0=\u00a0"


def format_reliability(reliability: float | None, places: int) -> str:
    """Return a reliability as a correlation is written, or "" if there is none."""
    if reliability is None:
        return ""
    if reliability < -1:  # Alpha has no lower limit.
        return typeset_hyphens(f"{reliability:.{places}f}")
    return typeset_hyphens(number_formats.format_coefficient(min(reliability, 1), places))


def put_reliabilities_on_diagonal(
    table: PaperTable, family: Family, arrangement: Arrangement, places: int
) -> PaperTable:
    """Return a triangle with each known reliability in parentheses on its diagonal."""
    if not family.variables or not arrangement.is_triangle:
        return table
    panels = []
    for panel, block in zip(table.panels, arrangement.blocks):
        columns = list(panel.columns)
        for index, variable in enumerate(arrangement.row_variables):
            summary = family.summaries.get((block.group, family.variables.names[variable]))
            if summary and summary.reliability is not None:
                entries = list(columns[index])
                entries[index] = Entry(f"({format_reliability(summary.reliability, places)})")
                columns[index] = entries
        panels.append(panel._replace(columns=columns))
    return table._replace(panels=panels)


def describe_reliabilities(family: Family, arrangement: Arrangement) -> list[str]:
    """Return a sentence that explains the reliabilities, if the table shows any."""
    if not family.variables or arrangement.is_list:
        return []
    shown = {*arrangement.row_variables, *arrangement.column_variables}
    names = {family.variables.names[variable] for variable in shown}
    summaries = [summary for (_, name), summary in family.summaries.items() if name in names]
    if all(summary.reliability is None for summary in summaries):
        return []
    if arrangement.is_triangle:
        kind = "Cronbach’s alphas" if family.study else "Reliabilities"
        return [f"{kind} are in parentheses on the diagonal."]
    return ["Rel. = reliability (Cronbach’s alpha)." if family.study else "Rel. = reliability."]


def describe_codings(family: Family, display_names: list[str] | None = None) -> list[str]:
    """Return a sentence such as `Gender: 0 = Male, 1 = Female.` for each two-valued variable."""
    if not family.variables:
        return []
    codings = family.find_codings()
    return [
        f"{display_name}: {codings[name].removesuffix('.')}.".replace(" = ", UNBROKEN_EQUALS)
        for name, display_name in zip(
            family.variables.names, display_names or family.variables.names
        )
        if name in codings
    ]


def describe_cases(family: Family) -> list[str]:
    """Return sentences on how many cases a study read, excluded and used."""
    study = family.study
    if not study or not family.variables:
        return []
    read, excluded = format_count(study.read, "case"), study.read - study.used
    if excluded:
        sentences = [
            f"Of the {read} in the data, we excluded {excluded:,} and used {study.used:,}."
        ]
    else:
        sentences = [f"We used all {read} in the data, and excluded none."]
    complete = len(family.variables.cases)
    if family.by:
        complete = sum(map(len, family.variables.rows.values()))
    if complete < study.used:  # after --listwise, or for lack of a control or a group
        sentences.append(f"Missing values left {complete:,} of them for the tests.")
    return sentences
