"""Phrases that several reports and figures share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from familywise.family import Family, describe_coefficient, describe_controls_and_groups, describe_n
from familywise.messages import format_count, join_names
from printers import number_formats
from printers.typesetting import wrap

if TYPE_CHECKING:
    from familywise.results import Comparison, OverallTest, Resampling

_MAX_PAIRS_NAMED = 3  # more pairs with one cause, such as a constant variable, are only counted
_TAILS = {
    "two-sided": "Two-tailed tests",
    "greater": "One-tailed tests (for a positive correlation)",
    "less": "One-tailed tests (for a negative correlation)",
}


def format_heading(title: str, family: Family) -> Iterator[str]:
    """Yield the first lines of a text report: its title, the source and what was tested."""
    sizes = f"{describe_family_size(family)}, n = {describe_n(family)}"
    if family.pair_n:
        sizes += " (each pair's own)"
    tests = name_tests(family)
    if family.by:
        tests += ", with all groups in one family"
    yield wrap(title)
    yield wrap(f"{family.source}: {sizes}")
    yield wrap(f"{tests}.")


def name_tests(family: Family) -> str:
    """Return a phrase such as `Two-tailed tests of Pearson correlations`.

    It also names any controlled variables and groups.
    """
    kind = describe_coefficient(family).replace("Kendall", "Kendall (tau-b)")
    return f"{_TAILS[family.alternative]} of {kind}s{describe_controls_and_groups(family)}"


def describe_tests(family: Family) -> str:
    """Return two sentences that say what was tested and how large the family is."""
    opening = "All groups form one family of" if family.by else "The family has"
    return f"{name_tests(family)}. {opening} {describe_family_size(family)}."


def describe_family_size(family: Family) -> str:
    """Return a phrase such as `m = 300 correlations, of which 57 are given`."""
    size = f"m = {format_count(family.m, 'correlation')}"
    if family.m > len(family.r):
        size += f", of which {len(family.r):,} are given"
    return size


def describe_sample_size(family: Family) -> str:
    """Describe the sample size and deletion. In APA style N is the whole sample and n a group."""
    size = f"Groups have n = {describe_n(family)}" if family.by else f"N = {describe_n(family)}"
    if family.pair_n:
        size += "; each pair is tested with its own sample size"
    return f"{size}. {_describe_deletion(family)}".rstrip()


def _describe_deletion(family: Family) -> str:
    """Return a sentence on the cases that were left out of every pair, or an empty string."""
    if not family.incomplete_cases:
        return ""
    cases = format_count(family.incomplete_cases, "case")
    if family.n_origin == "listwise":
        return f"Cases with any missing value were left out ({cases}, listwise deletion)."
    return f"Cases that lack a control were left out ({cases}), also from any mean and SD."


def describe_intervals(family: Family, comparison: Comparison) -> str:
    """Say which kind of intervals these are, and why one may disagree with its test."""
    sided = "" if family.alternative == "two-sided" else "one-sided "
    confidence = f"{100 * (1 - comparison.alpha):.10g}% confidence"
    if comparison.unadjusted_intervals:
        return (
            f"These {sided}{confidence} intervals are not adjusted for multiple tests. So one can "
            "exclude 0 where a corrected test is not significant."
        )
    return (
        f"The {sided}intervals hold all together with {confidence} (Bonferroni's alpha / m, on "
        "Fisher's z). They are stricter than a stepwise test such as Holm's, so one can include 0 "
        "where that test rejects."
    )


def describe_overall_test(overall: OverallTest) -> str:
    """Return a sentence with the result of Bartlett's test."""
    p = number_formats.format_p_value(overall.p)
    if not p.startswith("<"):
        p = f"= {p}"
    return (
        "Bartlett's overall test that every correlation is 0: chi-square = "
        f"{overall.chi_square:.2f} on {overall.df:,} df, p {p}."
    )


def describe_untestable(family: Family) -> str:
    """Return a sentence on the untestable pairs, or an empty string if there are none."""
    if not family.untestable:
        return ""
    pair_counts = Counter(pair.reason for pair in family.untestable)
    common = {reason: count for reason, count in pair_counts.items() if count > _MAX_PAIRS_NAMED}
    scope = ", within a group" if family.by else ""
    items = [f"{count:,} pairs ({reason}{scope})" for reason, count in common.items()]
    items += [pair.name for pair in family.untestable if pair.reason not in common]
    return f"Not testable, and not counted in m: {join_names(items)}."


def describe_resampling(resampling: Resampling) -> str:
    """Return a phrase that says what was resampled, how often and with which seed."""
    if resampling.parametric:
        kind = "parametric resampling (normal samples)"
    else:
        kind = "resampling of the raw data"
    return f"{kind}: {resampling.resamples:,} resamples, seed {resampling.seed}"


def name_correlation(family: Family, number: int) -> str:
    """Return the label of a correlation, which counts from 1, or else `No. 3`."""
    return family.label(number) or f"No. {number}"
