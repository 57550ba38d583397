"""A correlation table for a journal, after the APA's Publication Manual (7th edition)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache

from familywise.family import Family, Summary, each_n
from familywise.messages import make_printable
from familywise.stats.procedures import PER_TEST
from printers import number_formats
from printers.layout import Composed, Document
from printers.markup import italic, lowered, unbroken, with_apostrophes, with_symbols
from printers.reports import arrangement, wording
from printers.reports.arrangement import Arrangement
from printers.reports.verdicts import Verdicts
from printers.writers.paper_table import DASH, Entry, Footnote, Panel, PaperTable, typeset, written

_UNKNOWN = Summary(None, None)
_STATISTICS: dict[str, Callable[[Summary], str]] = {
    "n": lambda summary: str(summary.n or ""),
    "M": lambda summary: _measured(summary.mean, summary.sd),
    "SD": lambda summary: _measured(summary.sd, summary.sd),
}


class ApaReport(Composed):
    def compose(self) -> Document:
        family, verdicts = self.family, Verdicts(self.family, self.outcomes)
        arranged = arrangement.arranged(
            family, family.variables and arrangement.shown_names(family.variables)
        )
        entry = cache(
            lambda r, stars, below: Entry(spelled_r(r, stars), "*" * stars, typeset(below))
        )
        entries = list(map(entry, family.r, verdicts.stars, verdicts.intervals(2)))
        table = arrangement.table_of(family, arranged, entries, DASH)
        described = _with_statistics(table, family, arranged)
        p = "adjusted " * (verdicts.controls != PER_TEST) + italic("p")
        table = described._replace(
            title=self.style.title or _title(family, described is not table),
            note=unbroken(_note(family, verdicts, arranged)),
            footnotes=[
                Footnote("*" * stars, unbroken(f"{p} < {number_formats.alpha_level(at.alpha)}"))
                for stars, at in enumerate(verdicts.levels, 1)
            ],
            is_apa=True,
            paragraph=unbroken(paragraph(family, verdicts)),
        )
        return written([table], self.style.format)


def _title(family: Family, has_statistics: bool) -> str:
    kind = f"{family.coefficient.capitalize()} " * (family.coefficient != "pearson")
    return (
        "Descriptive Statistics and " * has_statistics
        + kind
        + "Partial " * bool(family.controls)
        + "Correlations for Study Variables"
        + " by Group" * bool(family.groups)
    )


def _note(family: Family, verdicts: Verdicts, arranged: Arrangement) -> str:
    columns = (column for block in arranged.blocks for column in block.cells)
    has_gaps = any(arrangement.UNTESTED in column for column in columns)
    return with_symbols(with_apostrophes(verdicts.note()) + " NA = not available." * has_gaps)


def _with_statistics(table: PaperTable, family: Family, arranged: Arrangement) -> PaperTable:
    """Columns of M and SD for the rows' variables; rows of them for a rectangle's columns."""
    names = family.variables.names if family.variables else ()
    down, across = (
        [
            [family.summaries.get((block.group, names[at]), _UNKNOWN) for at in side]
            for block in arranged.blocks
        ]
        for side in (arranged.down, () if arranged.is_triangle else arranged.across)
    )
    n_differs = any(len({at.n for at in a + b} - {None}) > 1 for a, b in zip(down, across))
    beside, under = _known(down, n_differs), _known(across, n_differs)
    if not (beside or under):
        return table
    panels = []
    for panel, rows, columns in zip(table.panels, down, across):
        left = [[_entry(head, at) for at in rows] + [Entry("")] * len(under) for head in beside]
        right = [
            [*entries, *(_entry(head, columns[place]) for head in under)]
            for place, entries in enumerate(panel.columns)
        ]
        panels.append(Panel(panel.heading, [*panel.row_names, *map(italic, under)], left + right))
    return table._replace(column_names=[*map(italic, beside), *table.column_names], panels=panels)


def _known(groups: Sequence[Sequence[Summary]], with_n: bool) -> list[str]:
    return [
        head
        for head, spell in _STATISTICS.items()
        if (with_n or head != "n") and any(spell(each) for group in groups for each in group)
    ]


def _entry(head: str, summary: Summary) -> Entry:
    return Entry(_STATISTICS[head](summary))


def _measured(value: float | None, sd: float | None) -> str:
    """Two decimals, or as many as show two digits of a tiny spread."""
    if value is None or not math.isfinite(value):
        return ""
    places = 1 - math.floor(math.log10(sd)) if sd and 0 < sd < 0.01 else 2
    if places > 8 or abs(value) >= 1e12:
        return typeset(f"{value:.2e}")
    return typeset(f"{round(value, places) + 0.0:.{places}f}")


# The paragraph for a results section: the procedure, the family, and what survived.


_MOST_LISTED = 12
_COUNTS = ["None", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten"]
_COUNTS += ["Eleven", "Twelve"]


def paragraph(family: Family, verdicts: Verdicts) -> str:
    return f"{with_apostrophes(_method(family, verdicts))} {_findings(family, verdicts)}"


def spelled_r(r: float, stars: int) -> str:
    """Two decimals, unless they would show a significant r as 0, or an imperfect one as 1."""
    places = next(at for at in range(2, 13) if round(r, at) or not stars or at == 12)
    return typeset(number_formats.coefficient(r, places))


def _method(family: Family, verdicts: Verdicts) -> str:
    alpha, tests = number_formats.alpha_level(verdicts.alpha), wording.tests(family)
    size = wording.family_size(family).removeprefix("m = ")
    tested = f"We ran {tests[0].lower()}{tests[1:]}"
    if verdicts.controls == PER_TEST:
        return f"{tested} at the {alpha} level, with {verdicts.cited} ({size})."
    also = ", the multistage Bonferroni test of Larzelere and Mulaik (1977),"
    return (
        f"{tested}. We used {verdicts.cited}{also * (verdicts.procedure == 'holm')} to hold the "
        f"{verdicts.error_rate} at {alpha} in {'one' if family.by else 'a'} family of {size}."
    )


def _findings(family: Family, verdicts: Verdicts) -> str:
    found = [at for at, stars in enumerate(verdicts.stars) if stars]
    verb = "was" if len(found) < 2 else "were"
    significant = f"{verb} significant" + " after correction" * (verdicts.controls != PER_TEST)
    if len(found) > _MOST_LISTED:
        positive = sum(family.r[at] > 0 for at in found)
        signs = {0: "all negative", len(found): "all positive"}.get(
            positive, f"{positive:,} positive and {len(found) - positive:,} negative"
        )
        return f"Of these, {len(found):,} {significant}, {signs}."
    found.sort(key=lambda at: (verdicts.widest.p[at], -abs(family.r[at])))
    *others, last = [f"{_pair(family, at)}, {_test(family, verdicts, at)}" for at in found] or [""]
    results = "; ".join([*others, "and " * bool(others) + last])
    return f"{_COUNTS[len(found)]} {significant}{results and ': '}{results}."


def _pair(family: Family, at: int) -> str:
    if not family.variables:
        label = arrangement.label_of(family, at)
        return "correlation " * label.isdecimal() + label
    names = arrangement.shown_names(family.variables)
    group = make_printable(f" ({family.by}: {family.groups[at]})") if family.groups else ""
    return " with ".join(names[variable] for variable in family.variables.pair(at)) + group


def _test(family: Family, verdicts: Verdicts, at: int) -> str:
    n, r = each_n(family)[at], spelled_r(family.r[at], verdicts.stars[at])
    if family.coefficient == "kendall":
        statistic = f"τ = {r}, {italic('n')} = {n}"
    else:
        symbol = italic("r") + lowered("s") * (family.coefficient == "spearman")
        controls = family.pair_controls[at] if family.pair_controls else family.controls
        statistic = f"{'partial ' * bool(family.controls)}{symbol}({n - 2 - controls}) = {r}"
    adjusted = verdicts.widest.adjusted_p[verdicts.procedure]
    kind = "" if verdicts.controls == PER_TEST else "adjusted " if adjusted else "unadjusted "
    p = (adjusted or verdicts.widest.p)[at]
    levels = [level.alpha for level in verdicts.levels]
    return f"{statistic}, {kind}{italic('p')} {number_formats.p_in_prose(p, levels)}"
