"""Assembling a family from the chosen pairs: drop the untestable, settle n, and write the notes.

This is the last step both for given coefficients and for those computed from raw data.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

from familywise.errors import InputError, NothingToTestError
from familywise.family import (
    Family,
    PairLabels,
    Untestable,
    add_notes,
    describe_coefficient,
    describe_controls_and_groups,
    describe_n,
)
from familywise.limits import MAX_N, MIN_N
from familywise.messages import format_count, join_names, join_sentences
from familywise.parsed import Pairs, SourceInfo

Item = TypeVar("Item")

# These keep the note on untestable pairs short.
_MAX_PAIRS_NAMED = 8
_MAX_REASONS_LISTED = 4


def assemble_family(
    pairs: Pairs, template: Family, explain_missing: Callable[[int], str] | None = None
) -> Family:
    """Return the family of the pairs that can be tested, with notes on what was read.

    `template` is the family without its coefficients: whatever else is known about them.
    `explain_missing` takes the index of a pair whose r is NaN, and returns the reason if it can.
    """
    family = template
    reasons = _find_untestable(pairs, family.controls, explain_missing)
    if reasons:
        pairs, family = _drop_untestable(pairs, family, reasons)
    n, pair_n, n_origin = _resolve_sample_sizes(pairs, family.n_origin)
    family = family._replace(
        r=pairs.r,
        m=len(pairs.r),
        n=n,
        shape=pairs.info.shape,
        pair_n=pair_n,
        label_of=_make_labeller(pairs, family),
        variables=pairs.variables,
        printed_cell=pairs.printed_cell,
        caption=pairs.info.caption,
        table_notes=pairs.info.table_notes,
        n_origin=n_origin,
    )
    untestable_notes = [_describe_untestable(family.untestable)] if family.untestable else []
    if not family.r:
        message = join_sentences(["no correlation can be tested", *untestable_notes])
        raise NothingToTestError(message, family._replace(notes=tuple(pairs.info.notes)))
    opening = [] if _is_plain_list(family, pairs.info) else _describe_source(family, pairs.info)
    return family._replace(notes=(*opening, *untestable_notes, *pairs.info.notes, *template.notes))


def add_controls(family: Family, requested: Sequence[str], effective: Sequence[str]) -> Family:
    """Return the family with its effective controls, and a note on any other that was requested.

    A control that adds nothing to the others costs no degree of freedom.
    """
    family = family._replace(controls=len(effective), control_names=effective)
    redundant = [name for name in requested if name not in effective]
    if not redundant:
        return family
    return add_notes(
        family,
        f"not counted among the controls: {join_names(redundant)} "
        "(constant, or determined by the other controls)",
    )


def keep_pairs(pairs: Pairs, indexes: Sequence[int]) -> Pairs:
    """Return only the pairs at these indexes."""
    variables = pairs.variables
    if variables:
        variables = variables._replace(
            first=_take(variables.first, indexes), second=_take(variables.second, indexes)
        )
    printed_cell = pairs.printed_cell
    return pairs._replace(
        r=_take(pairs.r, indexes),
        n=_take_if_given(pairs.n, indexes),
        labels=_take_if_given(pairs.labels, indexes),
        variables=variables,
        printed_cell=(lambda index: printed_cell(indexes[index])) if printed_cell else None,
    )


def _take(values: Sequence[Item], indexes: Sequence[int]) -> list[Item]:
    return [values[index] for index in indexes]


def _take_if_given(values: Sequence[Item] | None, indexes: Sequence[int]) -> Sequence[Item] | None:
    return _take(values, indexes) if values else values


def _find_untestable(
    pairs: Pairs, controls: int, explain_missing: Callable[[int], str] | None
) -> dict[int, str]:
    """Return the reason why each untestable pair is so, by its index."""
    min_n = MIN_N + controls
    small_sizes = {n for n in set(pairs.n or ()) if n is not None and n < min_n}
    if not small_sizes and not math.isnan(sum(pairs.r)):
        return {}  # The usual case needs no loop over what may be millions of pairs.
    reasons = {}
    for index, r in enumerate(pairs.r):
        if pairs.n and pairs.n[index] in small_sizes:
            reasons[index] = f"n is below {min_n}"
        elif math.isnan(r):
            explanation = explain_missing(index) if explain_missing else ""
            reasons[index] = explanation or "r is missing"
    return reasons


def _drop_untestable(pairs: Pairs, family: Family, reasons: dict[int, str]) -> tuple[Pairs, Family]:
    """Remove the untestable pairs, and list them with their reasons in the family."""
    count = len(pairs.r)
    if not pairs.labels and not pairs.variables:
        # The values of a bare list keep their original positions, as labels.
        pairs = pairs._replace(labels=[str(index + 1) for index in range(count)])
    label_of = _make_labeller(pairs, family)
    assert label_of is not None
    kept = [index for index in range(count) if index not in reasons]
    family = family._replace(
        untestable=[Untestable(label_of(index), reason) for index, reason in reasons.items()],
        groups=_take_if_given(family.groups, kept),
        pair_controls=_take_if_given(family.pair_controls, kept),
        tied_sd=_take_if_given(family.tied_sd, kept),
        max_influence=_take_if_given(family.max_influence, kept),
    )
    return keep_pairs(pairs, kept), family


def _make_labeller(pairs: Pairs, family: Family) -> Callable[[int], str] | None:
    """Return a function from a pair's index to its label, such as `men: age - pay`.

    A bare list has no labels, and gives None.
    """
    if pairs.labels:
        return pairs.labels.__getitem__
    if not pairs.variables:
        return None
    name_pair = PairLabels(pairs.variables)
    groups = family.groups
    if not groups:
        return name_pair
    # A group that is a number would read as the number of the correlation, so it becomes `g=1`.
    prefix = {
        group: group if group[:1].isalpha() else f"{family.by}={group}" for group in set(groups)
    }
    return lambda index: f"{prefix[groups[index]]}: {name_pair(index)}"


def _resolve_sample_sizes(
    pairs: Pairs, origin: str
) -> tuple[int | None, Sequence[int] | None, str]:
    """Return the smallest n, each pair's own n if they differ, and where they came from.

    A pair without an n of its own takes the one that the source states for all.
    """
    stated_n = pairs.info.n
    pair_n = pairs.n or ()
    distinct = set(pair_n)
    if not any(distinct):
        return stated_n, None, pairs.info.n_remark
    if None in distinct and not stated_n:
        return None, None, "some pairs have no n"

    sizes = [n or stated_n or 0 for n in distinct]
    smallest, largest = min(sizes), max(sizes)
    if largest > MAX_N:
        raise InputError(f"a pair has n = {largest:,}. The limit is {MAX_N:,}")
    if not origin and pairs.info.is_n_from_df:
        origin = pairs.info.n_remark
    if smallest == largest:
        return smallest, None, origin
    if None in distinct:
        pair_n = [n or stated_n for n in pair_n]
    return smallest, cast("Sequence[int]", pair_n), origin


def _is_plain_pearson(family: Family) -> bool:
    return family.coefficient == "pearson" and not family.controls


def _is_plain_list(family: Family, info: SourceInfo) -> bool:
    """Return whether the source is a list of Pearson's r with nothing to remark on.

    A wrong m changes every verdict, so any other source gets a note on how it was read.
    """
    has_remarks = family.n_origin or family.untestable or info.remarks
    return info.shape == "list" and _is_plain_pearson(family) and not has_remarks


def _describe_source(family: Family, info: SourceInfo) -> list[str]:
    """Return a note such as `a.csv is a matrix of 3 variables: 3 correlations, n = 70`.

    Each remark on the source follows as a note of its own.
    """
    noun = "correlation" if _is_plain_pearson(family) else describe_coefficient(family)
    count = format_count(len(family.r), noun)
    note = f"{family.source} is {info.description}: {count}"
    note += describe_controls_and_groups(family._replace(by=None))
    if family.groups:
        note += f", counted over {format_count(len(set(family.groups)), 'group')} of {family.by}"
    if family.n:
        note += f", n = {describe_n(family)}"
        if family.n_origin:
            note += f" ({family.n_origin})"
    elif family.n_origin:
        return [note, family.n_origin, *info.remarks]
    return [note, *info.remarks]


def _describe_untestable(pairs: Sequence[Untestable]) -> str:
    """Return a note that names the untestable pairs if they are few, and else counts them."""
    labels_by_reason: dict[str, list[str]] = {}
    for pair in pairs:
        labels_by_reason.setdefault(pair.reason, []).append(pair.name)
    groups = list(labels_by_reason.items())
    hint = ""
    if len(pairs) <= _MAX_PAIRS_NAMED:
        items = [f"{join_names(labels)} ({reason})" for reason, labels in groups]
    else:
        listed, unlisted = groups[:_MAX_REASONS_LISTED], groups[_MAX_REASONS_LISTED:]
        items = [f"{format_count(len(labels), 'pair')} ({reason})" for reason, labels in listed]
        if unlisted:
            items.append(f"and {sum(len(labels) for _, labels in unlisted):,} more")
        hint = ". See them all with --report input"
    return f"left out of m as untestable: {', '.join(items)}{hint}"
