"""What was read, as it was understood. Nothing is tested."""

from __future__ import annotations

from collections.abc import Iterator

from familywise.family import Family, n_in_words
from familywise.messages import format_count
from printers import number_formats, typesetting
from printers.layout import Layout
from printers.typesetting import WIDTH, TextColumn, clip, wrap

_LABEL, _LEAST_NAME = 50, 16  # columns


class InputSummary(Layout):
    def opening(self) -> Iterator[str]:
        family = self.family
        yield wrap(self.style.title or f"What was read from {family.source}") + "\n"
        for head, fact in _facts(family):
            yield wrap(fact, f"{head:<13}", " " * 13)
        if family.columns:
            yield "\n"
            yield from _columns(family)
        yield "\n"
        yield from _coefficients(family)
        if family.untestable:
            yield "\nNot testable, and not counted in m\n\n"
            yield from (
                wrap(f"{pair.name}: {pair.reason}", "  ", "    ") for pair in family.untestable
            )


def _facts(family: Family) -> Iterator[tuple[str, str]]:
    yield "Shape", "raw data" if family.shape == "raw" else family.shape
    controlled = ", ".join(family.control_names) or format_count(family.controls, "variable")
    yield (
        "Coefficient",
        f"{family.coefficient.capitalize()}'s"
        + f", controlling for {controlled}" * bool(family.controls),
    )
    yield (
        "m",
        f"{family.m:,}" + f", of which {len(family.r):,} are given" * (family.m > len(family.r)),
    )
    origin = f" ({family.n_origin})" if family.n_origin else ""
    yield "n", n_in_words(family) + origin if family.n else "not given; a test needs -n"
    if family.variables and not family.columns:
        yield "Variables", ", ".join(family.variables.names)
    for number, note in enumerate(family.notes):
        yield "Notes" * (not number), note


def _columns(family: Family) -> Iterator[str]:
    found = family.columns
    ranges = [
        " to ".join(_short(at) for at in (each.low, each.high) if at is not None) for each in found
    ]
    places = TextColumn("No.", [str(at) for at in range(1, len(found) + 1)])
    body = [
        TextColumn("Type", [each.type for each in found], is_left=True),
        TextColumn("n", ["" if each.n is None else str(each.n) for each in found]),
        TextColumn("Range", ranges),
        TextColumn("Fate", [each.left_out or "used" for each in found], is_left=True),
    ]
    room = max(_LEAST_NAME, WIDTH - sum(each.columns + 2 for each in (places, *body)))
    names = [clip(each.name, room) for each in found]
    return typesetting.format_table([places, TextColumn("Column", names, is_left=True)], body)


def _short(value: float) -> str:
    """A code such as 99999 keeps all its digits."""
    return f"{value:.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"


def _coefficients(family: Family) -> Iterator[str]:
    indices = range(1, len(family.r) + 1)
    labels, key = typesetting.shortened([family.label(at) or "" for at in indices], indices, _LABEL)
    places = number_formats.places_given(family.r, 6, 4)
    stub = [TextColumn("No.", list(map(str, indices)))]
    stub += [TextColumn("Correlation", labels, is_left=True)] * family.is_labelled
    body = [TextColumn("r", [number_formats.fixed(r, places) for r in family.r])]
    body += [TextColumn("n", list(map(str, family.pair_n)))] if family.pair_n else []
    yield from typesetting.format_table(stub, body)
    yield "".join(["\n", *key] if key else [])
