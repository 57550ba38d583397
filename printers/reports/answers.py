"""The answer of a test in a few lines: how many correlations are significant, and which."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from familywise.family import COEFFICIENT_SYMBOLS, Family, describe_n
from familywise.messages import format_count, join_names, make_printable
from familywise.stats.procedures import select_main_procedures
from familywise.values import USUAL_ALPHA
from printers import number_formats
from printers.layout import Answer
from printers.reports import wording
from printers.reports.verdicts import CITATIONS
from printers.typesetting import TextColumn

if TYPE_CHECKING:
    from familywise.analysis import Outcome
    from familywise.results import Comparison

_MAX_ROWS = 100  # more than a screen holds, so that no other row need be formatted
_MAX_GROUPS_NAMED = 4  # about one line


def summarize_verdicts(family: Family, outcomes: Sequence[Outcome]) -> Answer:
    """Return what the main procedure found at .05, or else at the first alpha."""
    comparisons = {outcome.alpha: outcome.comparison for outcome in outcomes}
    comparison = comparisons.pop(choose_main_alpha(list(comparisons)))
    procedure = select_main_procedures(comparison.rejected)[0]
    significant = comparison.rejected[procedure]

    remarks = [_describe_method(family, comparison, procedure)]
    if family.groups:
        remarks.append(_count_by_group(family.groups, significant))
    remarks += _describe_other_procedures(comparison, procedure)
    if comparisons:
        counts = [
            f"{len(other.rejected[procedure]):,} at {number_formats.format_alpha(alpha)}"
            for alpha, other in comparisons.items()
        ]
        remarks.append(f"Significant at other alphas: {', '.join(counts)}.")
    return Answer(
        _write_headline(family, comparison, procedure),
        remarks,
        tabulate_correlations(family, comparison, procedure, significant),
        len(significant),
    )


def choose_main_alpha(alphas: Sequence[float]) -> float:
    """Return .05 if it is among the alphas, and otherwise the first."""
    return USUAL_ALPHA if USUAL_ALPHA in alphas else alphas[0]


def tabulate_correlations(
    family: Family, comparison: Comparison, procedure: str, numbers: Sequence[int]
) -> list[TextColumn]:
    """Return a table of the strongest of these correlations, which count from 1."""
    if not numbers:
        return []
    indices = heapq.nsmallest(
        _MAX_ROWS,
        (number - 1 for number in numbers),
        key=lambda index: (comparison.p[index], -abs(family.r[index])),
    )
    names = [wording.name_correlation(family, index + 1) for index in indices]
    r = [number_formats.format_tested_r(family.r[i], 2, is_significant=True) for i in indices]
    adjusted = comparison.adjusted_p[procedure]  # Rom's procedure has none.
    p = adjusted or comparison.p
    p_texts = [number_formats.format_p_for_prose(p[i], [comparison.alpha]) for i in indices]
    p_header = "adjusted p" if adjusted and procedure != "none" else "raw p"
    return [
        TextColumn("Correlation", names, is_left=True),
        TextColumn(COEFFICIENT_SYMBOLS[family.coefficient], r),
        TextColumn(p_header, [text.removeprefix("= ") for text in p_texts]),
    ]


def _write_headline(family: Family, comparison: Comparison, procedure: str) -> str:
    count = len(comparison.rejected[procedure])
    noun = "given correlation" if family.m > len(family.r) else "correlation"
    verb = "is" if 1 in (count, len(family.r)) else "are"
    correction = "without correction" if procedure == "none" else "after correction"
    return (
        f"{count:,} of {format_count(len(family.r), noun)} {verb} significant {correction} "
        f"(alpha {number_formats.format_alpha(comparison.alpha)})."
    )


def _describe_method(family: Family, comparison: Comparison, procedure: str) -> str:
    """Name the procedure and the sizes, and say what the correction has cost."""
    sizes = f"m = {family.m:,}, n = {describe_n(family)}"
    if family.alternative != "two-sided":
        sizes += ", one-tailed"
    if procedure == "none":
        return f"{sizes}."
    unadjusted_count = sum(p <= comparison.alpha for p in comparison.p)
    return f"By {CITATIONS[procedure]}, with {sizes}. Without correction: {unadjusted_count:,}."


def _count_by_group(groups: Sequence[str], significant: Sequence[int]) -> str:
    found = Counter(groups[number - 1] for number in significant)
    counts = [
        f"{found[group]:,} of {size:,} in {make_printable(group)}"
        for group, size in Counter(groups).items()
    ]
    return f"By group: {join_names(counts, _MAX_GROUPS_NAMED)}."


def _describe_other_procedures(comparison: Comparison, procedure: str) -> list[str]:
    """Return a sentence on whether the report's other corrections find the same correlations."""
    others = [name for name in comparison.rejected if name not in (procedure, "none")]
    if not others:
        return []
    significant = set(comparison.rejected[procedure])
    differing = [
        f"{name} finds {len(comparison.rejected[name]):,}"
        for name in others
        if set(comparison.rejected[name]) != significant
    ]
    if not differing:
        return ["Every other correction in this report finds the same."]
    rest = " The others find the same." if len(differing) < len(others) else ""
    return [f"Corrections that differ: {', '.join(differing)}.{rest}"]
