"""Phrases that several reports share."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from familywise.family import Family, design_in_words, kind_in_words, n_in_words
from familywise.messages import format_count, join_names
from printers import number_formats
from printers.typesetting import wrap

if TYPE_CHECKING:
    from familywise.results import OverallTest, Resampling

UNADJUSTED_ALPHA = 0.05
SYMBOLS = {"pearson": "r", "spearman": "rho", "kendall": "tau"}
_TAILS = {
    "two-sided": "Two-tailed tests",
    "greater": "One-tailed tests (for a positive correlation)",
    "less": "One-tailed tests (for a negative correlation)",
}


def tests(family: Family) -> str:
    """The tails, the coefficient, the controls and the groups, as the start of a sentence."""
    kind = kind_in_words(family).replace("Kendall", "Kendall (tau-b)")
    return f"{_TAILS[family.alternative]} of {kind}s{design_in_words(family)}"


def about_tests(family: Family) -> str:
    """What was tested, and in which family."""
    one = "All groups form one family of" if family.by else "The family has"
    return f"{tests(family)}. {one} {family_size(family)}."


def about_n(family: Family) -> str:
    """In APA style N is the whole sample, and n a part of it."""
    size = f"Groups have n = {n_in_words(family)}" if family.by else f"N = {n_in_words(family)}"
    return size + "; each pair is tested with its own sample size" * bool(family.pair_n) + "."


def about_intervals(family: Family, alpha: float) -> str:
    sided = "" if family.alternative == "two-sided" else "one-sided "
    return (
        f"The {sided}intervals hold all together with {100 * (1 - alpha):.10g}% confidence "
        "(Fisher's z, with Bonferroni's alpha / m). They are stricter than a stepwise test such "
        "as Holm's, so one can include 0 where that test rejects; and approximate, so one can "
        "just exclude 0 where it does not."
    )


def family_size(family: Family) -> str:
    given = f", of which {len(family.r):,} are given" if family.m > len(family.r) else ""
    return f"m = {format_count(family.m, 'correlation')}{given}"


def about_overall(overall: OverallTest) -> str:
    p = number_formats.p_value(overall.p)
    return (
        "Bartlett's overall test that every correlation is 0: chi-square = "
        f"{overall.chi_square:.2f} on {overall.df:,} df, p {p if p[0] == '<' else f'= {p}'}."
    )


def untestable(family: Family) -> str:
    labels = [pair.name for pair in family.untestable]
    return f"Not testable, and not counted in m: {join_names(labels)}." if labels else ""


def heading(title: str, family: Family) -> Iterator[str]:
    own = " (each pair's own)" if family.pair_n else ""
    yield wrap(title)
    yield wrap(f"{family.source}: {family_size(family)}, n = {n_in_words(family)}{own}")
    yield wrap(tests(family) + ", with all groups in one family" * bool(family.by) + ".")


def about_resampling(resampling: Resampling) -> str:
    kind = (
        "parametric resampling (normal samples)"
        if resampling.parametric
        else "resampling of the raw data"
    )
    return f"{kind}: {resampling.resamples:,} resamples, seed {resampling.seed}"
