"""A correlation table and a paragraph of results, after the APA's Publication Manual (7th ed.)."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import chain

from familywise.analysis import Outcome
from familywise.family import Family, Summary, list_sample_sizes
from familywise.messages import make_printable
from printers import number_formats
from printers.layout import Answer, ComposedLayout, Document
from printers.markup import (
    add_no_break_spaces,
    curl_apostrophes,
    italicize_symbols,
    mark_italic,
    mark_subscript,
)
from printers.reports import answers, study_notes, wording
from printers.reports.arrangement import (
    UNTESTED,
    Arrangement,
    GroupBlock,
    arrange_family,
    build_table,
    choose_display_names,
    label_correlation,
)
from printers.reports.decimal_comma import use_decimal_comma
from printers.reports.verdicts import ProcedureVerdicts
from printers.writers.paper_table import DASH, Entry, Footnote, Panel, PaperTable, typeset_hyphens
from printers.writers.table_formats import write_tables

_PLACES = 2  # the decimals that APA style gives to r, M and SD
# A mean or SD that needs more digits than these allow is written with an exponent.
_MAX_STATISTIC_PLACES = 8
_HUGE_STATISTIC = 1e12

_NO_SUMMARY = Summary(None, None)
_RELIABILITY = "Rel."  # the header in a rectangle, which has no diagonal to hold it
# The header of each descriptive statistic, and how to write its cell.
_STATISTICS: dict[str, Callable[[Summary, int], str]] = {
    "n": lambda summary, places: str(summary.n or ""),
    "M": lambda summary, places: _format_statistic(summary.mean, summary.sd, places),
    "SD": lambda summary, places: _format_statistic(summary.sd, summary.sd, places),
    _RELIABILITY: lambda summary, places: study_notes.format_reliability(
        summary.reliability, places
    ),
}

_MAX_LISTED_RESULTS = 12  # more would make the paragraph unreadable, so they are only counted
_COUNT_WORDS = (
    "None", "One", "Two", "Three", "Four", "Five", "Six",
    "Seven", "Eight", "Nine", "Ten", "Eleven", "Twelve",
)  # fmt: skip


class ApaReport(ComposedLayout):
    """The table with its means, SDs, stars and notes, followed by the paragraph."""

    def summarize(self, outcomes: Sequence[Outcome]) -> Answer:
        return answers.summarize_verdicts(self.family, outcomes)

    def compose(self) -> Document:
        family = self.family
        verdicts = ProcedureVerdicts(family, self.outcomes)
        names = choose_display_names(family.variables) if family.variables else None
        arrangement = arrange_family(family, names)
        places = self.style.decimals or _PLACES
        entries = _make_entries(family, verdicts, places)
        correlations = build_table(family, arrangement, entries, DASH)
        correlations = study_notes.put_reliabilities_on_diagonal(
            correlations, family, arrangement, places
        )
        with_statistics = _add_statistics(correlations, family, arrangement, places)
        has_statistics = with_statistics is not None
        table = (with_statistics or correlations)._replace(
            title=self.style.title or _write_title(family, has_statistics),
            note=add_no_break_spaces(_write_note(family, verdicts, arrangement, names)),
            footnotes=_write_footnotes(verdicts),
            is_apa=True,
            paragraph=add_no_break_spaces(_write_paragraph(family, verdicts, places)),
            number=self.style.table_number,
        )
        if self.style.decimal_comma:
            table = use_decimal_comma(table, family)
        return write_tables([table], self.style.format)


def format_r(r: float, star_count: int, places: int = _PLACES) -> str:
    """Return r with these decimals, or more if a significant r would show as 0 or an r < 1 as 1."""
    return typeset_hyphens(number_formats.format_tested_r(r, places, is_significant=star_count > 0))


def _make_entries(family: Family, verdicts: ProcedureVerdicts, places: int) -> list[Entry]:
    @cache  # A large family repeats the same few entries.
    def make_entry(r: float, star_count: int, interval: str) -> Entry:
        return Entry(format_r(r, star_count, places), "*" * star_count, typeset_hyphens(interval))

    intervals = verdicts.format_intervals(places)
    return list(map(make_entry, family.r, verdicts.star_counts, intervals))


def _write_title(family: Family, has_statistics: bool) -> str:
    words = []
    if has_statistics:
        words.append("Descriptive Statistics and")
    if family.coefficient != "pearson":
        words.append(family.coefficient.capitalize())
    if family.controls:
        words.append("Partial")
    words.append("Correlations for Study Variables")
    if family.groups:
        words.append("by Group")
    return " ".join(words)


def _write_note(
    family: Family, verdicts: ProcedureVerdicts, arrangement: Arrangement, names: list[str] | None
) -> str:
    note = curl_apostrophes(verdicts.write_note())
    columns = chain.from_iterable(block.cells for block in arrangement.blocks)
    if any(UNTESTED in column for column in columns):
        note += " NA = not available."
    sentences = [
        italicize_symbols(note),
        *study_notes.describe_reliabilities(family, arrangement),
        *study_notes.describe_codings(family, names),
    ]
    return " ".join(sentences)


def _write_footnotes(verdicts: ProcedureVerdicts) -> list[Footnote]:
    """Return a footnote for each number of stars, such as `** adjusted p < .01`."""
    p = f"adjusted {mark_italic('p')}" if verdicts.is_adjusted else mark_italic("p")
    return [
        Footnote("*" * star_count, add_no_break_spaces(verdicts.describe_level(outcome.alpha, p)))
        for star_count, outcome in enumerate(verdicts.outcomes, 1)
    ]


# Descriptive statistics


def _add_statistics(
    table: PaperTable, family: Family, arrangement: Arrangement, places: int
) -> PaperTable | None:
    """Return the table with n, M and SD added, or None if none of them is to be shown.

    The variables of the rows get new columns on the left. In a rectangle, the variables of the
    columns get new rows at the bottom. n is shown only if it differs within a group.
    """
    blocks = arrangement.blocks
    column_variables = () if arrangement.is_triangle else arrangement.column_variables
    row_summaries = [_get_summaries(family, block, arrangement.row_variables) for block in blocks]
    column_summaries = [_get_summaries(family, block, column_variables) for block in blocks]
    with_n = any(
        _has_different_n(of_rows + of_columns)
        for of_rows, of_columns in zip(row_summaries, column_summaries)
    )
    headers = ["n", "M", "SD"] if with_n else ["M", "SD"]
    if not arrangement.is_triangle:
        headers.append(_RELIABILITY)
    left_headers = _choose_statistics(row_summaries, headers)
    bottom_headers = _choose_statistics(column_summaries, headers)
    if not left_headers and not bottom_headers:
        return None

    empty_corner = [Entry("")] * len(bottom_headers)
    panels = []
    for panel, of_rows, of_columns in zip(table.panels, row_summaries, column_summaries):
        columns = []
        for header in left_headers:
            statistics = [_make_statistic_entry(header, summary, places) for summary in of_rows]
            columns.append(statistics + empty_corner)
        for index, entries in enumerate(panel.columns):
            bottom = [
                _make_statistic_entry(header, of_columns[index], places)
                for header in bottom_headers
            ]
            columns.append([*entries, *bottom])
        row_names = [*panel.row_names, *map(mark_italic, bottom_headers)]
        panels.append(Panel(panel.heading, row_names, columns))
    column_names = [*map(mark_italic, left_headers), *table.column_names]
    return table._replace(column_names=column_names, panels=panels)


def _get_summaries(family: Family, block: GroupBlock, variables: Sequence[int]) -> list[Summary]:
    """Return the n, mean and SD of each of these variables in the block's group."""
    names = family.variables.names if family.variables else ()
    return [
        family.summaries.get((block.group, names[variable]), _NO_SUMMARY) for variable in variables
    ]


def _has_different_n(summaries: Sequence[Summary]) -> bool:
    return len({summary.n for summary in summaries if summary.n is not None}) > 1


def _choose_statistics(
    summaries_by_group: Sequence[Sequence[Summary]], headers: list[str]
) -> list[str]:
    """Return the headers of the statistics that are known for at least one variable."""
    summaries = list(chain.from_iterable(summaries_by_group))
    return [
        header
        for header in headers
        if any(_STATISTICS[header](summary, _PLACES) for summary in summaries)
    ]


def _make_statistic_entry(header: str, summary: Summary, places: int) -> Entry:
    return Entry(_STATISTICS[header](summary, places))


def _format_statistic(value: float | None, sd: float | None, places: int) -> str:
    """Return a mean or SD with these decimals, or with enough to show two digits of a tiny SD."""
    if value is None or not math.isfinite(value):
        return ""
    if sd is not None and 0 < sd < 10.0**-places:
        places = 1 - math.floor(math.log10(sd))
    if places > _MAX_STATISTIC_PLACES or abs(value) >= _HUGE_STATISTIC:
        return typeset_hyphens(f"{value:.2e}")
    rounded = round(value, places) + 0.0  # Adding zero turns -0.0 into 0.0.
    return typeset_hyphens(f"{rounded:.{places}f}")


# The paragraph for a results section


def _write_paragraph(family: Family, verdicts: ProcedureVerdicts, places: int) -> str:
    method = curl_apostrophes(_describe_method(family, verdicts))
    results = _describe_results(family, verdicts, places)
    return " ".join([*study_notes.describe_cases(family), method, results])


def _describe_method(family: Family, verdicts: ProcedureVerdicts) -> str:
    """Say which tests were run, with which procedure, and in how large a family."""
    alpha = number_formats.format_alpha(verdicts.alpha)
    size = wording.describe_family_size(family).removeprefix("m = ")
    tests = wording.name_tests(family)
    opening = f"We ran {tests[0].lower()}{tests[1:]}"
    procedure = verdicts.citation
    if not verdicts.is_adjusted:
        return f"{opening} at the {alpha} level, with {procedure} ({size})."
    if verdicts.procedure == "holm":
        procedure += ", the multistage Bonferroni test of Larzelere and Mulaik (1977),"
    article = "one" if family.by else "a"
    level = f"near {alpha}" if verdicts.is_approximate else f"at {alpha}"
    return (
        f"{opening}. We used {procedure} to hold the {verdicts.error_rate_name} {level} "
        f"in {article} family of {size}."
    )


def _describe_results(family: Family, verdicts: ProcedureVerdicts, places: int) -> str:
    """List the significant correlations, strongest first, or count them if there are many."""
    significant = [index for index, star_count in enumerate(verdicts.star_counts) if star_count]
    count = len(significant)
    verdict = "were significant" if count > 1 else "was significant"
    if verdicts.is_adjusted:
        verdict += " after correction"
    is_partly_given = family.m > len(family.r)  # We cannot speak for the other tests.
    scope = "Of those that are given" if is_partly_given else "Of these"
    if count > _MAX_LISTED_RESULTS:
        return f"{scope}, {count:,} {verdict}, {_describe_signs(family, significant)}."
    subject = f"{scope}, {_COUNT_WORDS[count].lower()}" if is_partly_given else _COUNT_WORDS[count]
    if count == 0:
        return f"{subject} {verdict}."

    significant.sort(key=lambda index: (verdicts.comparison.p[index], -abs(family.r[index])))
    results = [
        f"{_name_pair(family, index)}, {_format_test(family, verdicts, index, places)}"
        for index in significant
    ]
    if count > 1:
        results[-1] = f"and {results[-1]}"
    return f"{subject} {verdict}: {'; '.join(results)}."


def _describe_signs(family: Family, indices: Sequence[int]) -> str:
    positive = sum(family.r[index] > 0 for index in indices)
    negative = len(indices) - positive
    if not positive:
        return "all negative"
    if not negative:
        return "all positive"
    return f"{positive:,} positive and {negative:,} negative"


def _name_pair(family: Family, index: int) -> str:
    """Return a name such as `Sleep with Stress (Year: 2)`, or `correlation 3` in a bare list."""
    if not family.variables:
        label = label_correlation(family, index)
        return f"correlation {label}" if label.isdecimal() else label
    names = choose_display_names(family.variables)
    first, second = family.variables.pair(index)
    name = f"{names[first]} with {names[second]}"
    if family.groups:
        name += make_printable(f" ({family.by}: {family.groups[index]})")
    return name


def _format_test(family: Family, verdicts: ProcedureVerdicts, index: int, places: int) -> str:
    """Return one test in APA style, such as `r(28) = .60, adjusted p = .0014`."""
    n = list_sample_sizes(family)[index]
    r = format_r(family.r[index], verdicts.star_counts[index], places)
    p = _format_p(verdicts, index)
    if family.coefficient == "kendall":
        return f"τ = {r}, {mark_italic('n')} = {n}, {p}"
    symbol = mark_italic("r")
    if family.coefficient == "spearman":
        symbol += mark_subscript("s")
    if family.controls:
        symbol = f"partial {symbol}"
    controls = family.pair_controls[index] if family.pair_controls else family.controls
    return f"{symbol}({n - 2 - controls}) = {r}, {p}"


def _format_p(verdicts: ProcedureVerdicts, index: int) -> str:
    """Return the adjusted p, or the raw one for a procedure such as Rom's that adjusts none."""
    adjusted = verdicts.comparison.adjusted_p[verdicts.procedure]
    p = adjusted[index] if adjusted else verdicts.comparison.p[index]
    alphas = [outcome.alpha for outcome in verdicts.outcomes]
    text = f"{mark_italic('p')} {number_formats.format_p_for_prose(p, alphas)}"
    if not verdicts.is_adjusted:
        return text
    return f"adjusted {text}" if adjusted else f"unadjusted {text}"
