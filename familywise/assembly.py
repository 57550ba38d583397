"""From chosen pairs to a family: leave out the untestable, settle n, and say what was read."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar, cast

from familywise.errors import InputError
from familywise.family import (
    Family,
    Untestable,
    add_notes,
    design_in_words,
    kind_in_words,
    n_in_words,
)
from familywise.limits import MAX_N, MIN_N
from familywise.messages import format_count, join_names
from familywise.parsed import Pairs, SourceInfo

Item = TypeVar("Item")
_MOST_NAMED, _MOST_REASONS = 8, 4


def assembled(
    pairs: Pairs, kind: Family, why_missing: Callable[[int], str] | None = None
) -> Family:
    """`kind` is the family without its coefficients: whatever else is known of them."""
    family = kind
    if reasons := _untestable(pairs, kind, why_missing):
        if not (pairs.labels or pairs.variables):
            pairs = pairs._replace(labels=[str(at + 1) for at in range(len(pairs.r))])
        label = _labeller(pairs, kind) or str
        kept = [at for at in range(len(pairs.r)) if at not in reasons]
        pairs = only(pairs, kept)
        family = kind._replace(
            untestable=[Untestable(label(at), reason) for at, reason in reasons.items()],
            groups=kind.groups and _some(kind.groups, kept),
            pair_controls=kind.pair_controls and _some(kind.pair_controls, kept),
            tied_sd=kind.tied_sd and _some(kind.tied_sd, kept),
        )
    n, pair_n, n_origin = _sizes(pairs, kind.n_origin)
    family = family._replace(
        r=pairs.r,
        m=len(pairs.r),
        n=n,
        shape=pairs.about.shape,
        pair_n=pair_n,
        label_of=_labeller(pairs, family),
        variables=pairs.variables,
        n_origin=n_origin,
    )
    return family._replace(notes=_notes(family, pairs.about) + kind.notes)


def with_controls(kind: Family, named: Sequence[str], counting: Sequence[str]) -> Family:
    """A control that adds nothing to the others costs no degree of freedom."""
    kind = kind._replace(controls=len(counting), control_names=counting)
    if idle := [name for name in named if name not in counting]:
        why = "constant, or determined by the other controls"
        return add_notes(kind, f"not counted among the controls: {join_names(idle)} ({why})")
    return kind


def only(pairs: Pairs, kept: Sequence[int]) -> Pairs:
    named = pairs.variables
    return pairs._replace(
        r=_some(pairs.r, kept),
        n=pairs.n and _some(pairs.n, kept),
        labels=pairs.labels and _some(pairs.labels, kept),
        variables=named
        and named._replace(first=_some(named.first, kept), second=_some(named.second, kept)),
    )


def _some(column: Sequence[Item], kept: Sequence[int]) -> list[Item]:
    return list(map(column.__getitem__, kept))


def _untestable(
    pairs: Pairs, kind: Family, why_missing: Callable[[int], str] | None
) -> dict[int, str]:
    too_few = {n for n in set(pairs.n or ()) if n is not None and n < MIN_N + kind.controls}
    if not (too_few or math.isnan(sum(pairs.r))):
        return {}
    reasons = {}
    for at, r in enumerate(pairs.r):
        if pairs.n and pairs.n[at] in too_few:
            reasons[at] = f"n is below {MIN_N + kind.controls}"
        elif math.isnan(r):
            reasons[at] = (why_missing and why_missing(at)) or "r is missing"
    return reasons


def _labeller(pairs: Pairs, family: Family) -> Callable[[int], str] | None:
    if pairs.labels:
        return pairs.labels.__getitem__
    if not pairs.variables:
        return None
    names, first, second = pairs.variables[:3]
    if groups := family.groups:
        # A group that is a number would read as the correlation's own.
        heads = {at: at if at[:1].isalpha() else f"{family.by}={at}" for at in set(groups)}
        return lambda at: f"{heads[groups[at]]}: {names[first[at]]} - {names[second[at]]}"
    return lambda at: f"{names[first[at]]} - {names[second[at]]}"


def _sizes(pairs: Pairs, origin: str) -> tuple[int | None, Sequence[int] | None, str]:
    """The smallest n, each pair's own if they differ, and where they came from."""
    stated, own, distinct = pairs.about.n, pairs.n or (), set(pairs.n or ())
    if not any(distinct):
        return stated, None, pairs.about.n_remark
    if None in distinct and not stated:
        return None, None, "some pairs have no n"
    sizes = [n or stated or 0 for n in distinct]
    if max(sizes) > MAX_N:
        raise InputError(f"a pair has n = {max(sizes):,}; the limit is {MAX_N:,}")
    origin = origin or (pairs.about.n_remark if pairs.about.is_n_from_df else "")
    if min(sizes) == max(sizes):
        return sizes[0], None, origin
    each = [n or stated for n in own] if None in distinct else own
    return min(sizes), cast("Sequence[int]", each), origin


def _notes(family: Family, about: SourceInfo) -> tuple[str, ...]:
    """A wrong m changes every verdict, so only a list with nothing to remark on goes unsaid."""
    left_out = [_of_untestable(family.untestable)] if family.untestable else []
    if not family.r:
        raise InputError("; ".join(["no correlation can be tested", *left_out]))
    is_plain = family.coefficient == "pearson" and not family.controls
    if about.shape == "list" and is_plain and not (family.n_origin or left_out or about.remarks):
        return tuple(about.notes)
    held = format_count(len(family.r), "correlation" if is_plain else kind_in_words(family))
    line = f"{family.source} is {about.description}: {held}{design_in_words(family)}"
    if family.n:
        line += f", n = {n_in_words(family)}" + (family.n_origin and f" ({family.n_origin})")
    elif family.n_origin:
        line += f"; {family.n_origin}"
    return ("; ".join([line, *about.remarks]), *left_out, *about.notes)


def _of_untestable(pairs: Sequence[Untestable]) -> str:
    """A few are named one by one; many are counted by their reason."""
    by_reason: dict[str, list[str]] = {}
    for pair in pairs:
        by_reason.setdefault(pair.reason, []).append(pair.name)
    is_few = len(pairs) <= _MOST_NAMED
    groups = [
        f"{join_names(labels) if is_few else format_count(len(labels), 'pair')} ({reason})"
        for reason, labels in by_reason.items()
    ]
    if not is_few:
        others = sum(map(len, list(by_reason.values())[_MOST_REASONS:]))
        groups[_MOST_REASONS:] = [f"and {others:,} more"] * bool(others)
        groups.append("as --report input shows")
    return f"left out of m as untestable: {', '.join(groups)}"
