"""The line-printer report of a simulation."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from string import ascii_uppercase
from typing import TYPE_CHECKING

from familywise.family import Family
from familywise.messages import format_count
from familywise.results import Rates, Simulation
from printers import number_formats, typesetting
from printers.layout import Document, Style
from printers.typesetting import TextColumn, wrap

if TYPE_CHECKING:
    from familywise.stats.simulation import SimulationOptions

_ERROR_RATES = {"familywise_error": "Familywise error", "per_family_error": "Per-family error"}
_POWERS = {"any_power": "Any power", "all_power": "All power", "average_power": "Average power"}
_MEANINGS = {
    "familywise_error": "Familywise error: the chance of any Type I error. Per-family: how many.",
    "any_power": "Power: the chance of detecting any, all or the average true correlation.",
}
_GOALS = {
    "all": "all true correlations",
    "any": "any true correlation",
    "average": "the average true correlation",
}
_MOST_ERRORS_APART = 6
_SMALL_R = 0.1


def report(
    population: Family, study: SimulationOptions, found: Simulation, style: Style
) -> Document:
    return Document(list(_text(population, study, found, style)))


def _text(
    population: Family, study: SimulationOptions, found: Simulation, style: Style
) -> Iterator[str]:
    nulls = list(population.r).count(0)
    yield wrap(style.title or "Simulated error rates and power")
    yield wrap(
        f"{population.source}: {format_count(population.m, 'correlation')} tested, "
        f"{population.m - nulls:,} true and {nulls:,} null"
    )
    yield f"{format_count(found.replications, 'replication')} of normal samples, seed {found.seed}\n"
    for alpha in dict.fromkeys(study.alphas):
        results = [rates for rates in found.results if rates.alpha == alpha]
        level = f"alpha {number_formats.alpha_level(alpha)}"
        if found.sample_sizes:
            sizes = {size.procedure: size.n for size in found.sample_sizes if size.alpha == alpha}
            goal = f"power {number_formats.alpha_level(study.power or 0)} to detect {_GOALS[study.power_of]}"
            reaching = {
                rates.procedure: rates for rates in results if sizes[rates.procedure] == rates.n
            }
            yield from _section(
                f"Smallest n for {goal}, {level}", [reaching[name] for name in sizes], shows_n=True
            )
        results = [rates for rates in results if rates.n in study.n]
        for n, same_n in groupby(results, lambda rates: rates.n):
            yield from _section(f"n = {n}, {level}", list(same_n), shows_n=False)
        if len(set(study.n)) > 1:
            rate = "familywise_error" if nulls == population.m else f"{study.power_of}_power"
            name = (
                "Familywise error"
                if nulls == population.m
                else f"Power to detect {_GOALS[study.power_of]}"
            )
            yield f"\n{name} against n, {level}\n\n"
            yield from against_n(results, rate)
    if found.sample_sizes and study.power_of == "all":
        yield from _about_the_weakest(population)
    yield "\nStandard errors are in brackets.\n"
    yield from (
        wrap(text)
        for rate, text in _MEANINGS.items()
        if getattr(found.results[0], rate) is not None
    )


def _about_the_weakest(population: Family) -> Iterator[str]:
    """An observed matrix has no zeros, and its noise would set n in the hundred thousands."""
    size, index = min((abs(r), index) for index, r in enumerate(population.r, 1) if r)
    if size < _SMALL_R:
        yield "\n" + wrap(
            f"To detect all is to detect even {population.label(index)}, where r is "
            f"{number_formats.fixed(population.r[index - 1], 4)}. If so small a correlation does not "
            "matter, set it to 0, choose others with --columns, or use --power-of average."
        )


def _section(heading: str, results: Sequence[Rates], *, shows_n: bool) -> Iterator[str]:
    stub = [TextColumn("Procedure", [rates.procedure for rates in results], is_left=True)]
    stub += [TextColumn("n", [str(rates.n) for rates in results])] if shows_n else []
    yield "\n" + wrap(heading)
    powers, errors = _estimates(results, _POWERS), _estimates(results, _ERROR_RATES)
    for body in filter(None, (powers, errors) if shows_n else (errors, powers)):
        yield "\n"
        yield from typesetting.format_table(stub, body)
    if errors:
        yield "\nReplications with 0, 1, 2... Type I errors\n\n"
        yield from typesetting.format_table(stub[:1], _error_counts(results))
    for rates in results:
        yield from _conditional(rates)


def _estimates(results: Sequence[Rates], heads: dict[str, str]) -> list[TextColumn]:
    def estimate(rates: Rates, rate: str) -> str:
        value, error = getattr(rates, rate), rates.standard_error[rate] or 0
        return f"{number_formats.fixed(value, 4)} ({number_formats.fixed(error, 4)})"

    return [
        TextColumn(head, [estimate(rates, rate) for rates in results])
        for rate, head in heads.items()
        if getattr(results[0], rate) is not None
    ]


def _error_counts(results: Sequence[Rates]) -> list[TextColumn]:
    most = len(results[0].error_counts) - 1
    last = min(most, _MOST_ERRORS_APART)
    apart = [
        TextColumn(str(at), [str(rates.error_counts[at]) for rates in results])
        for at in range(last)
    ]
    rest = [str(sum(rates.error_counts[last:])) for rates in results]
    return [*apart, TextColumn(f"{last}{'+' * (most > last)}", rest)]


def _conditional(rates: Rates) -> Iterator[str]:
    if not rates.conditional_errors:
        return
    rate_of = {(each.given, each.then): each.rate for each in rates.conditional_errors}
    labels = list(dict.fromkeys(given for given, _ in rate_of))
    places = range(1, len(labels) + 1)

    def cell(given: str, then: str) -> str:
        rate = rate_of.get((given, then))
        return "-" if given == then else "NA" if rate is None else number_formats.fixed(rate, 3)

    yield f"\n{rates.procedure}: rate of an error on the column, given one on the row\n\n"
    shown, key = typesetting.shortened(labels, places, 26)
    stub = [TextColumn("No.", list(map(str, places))), TextColumn("Given", shown, is_left=True)]
    body = [
        TextColumn(str(at), [cell(given, then) for given in labels])
        for at, then in zip(places, labels)
    ]
    yield from typesetting.format_table(stub, body)
    yield "".join(["\n", *key] if key else [])


# A text plot of a simulated rate against n, with a letter for each procedure.


_ROWS, _COLUMNS = 20, 60


def against_n(results: Sequence[Rates], rate: str) -> Iterator[str]:
    letters = dict(zip(dict.fromkeys(each.procedure for each in results), ascii_uppercase))
    sizes = sorted({each.n for each in results})
    is_logarithmic = sizes[-1] > 20 * sizes[0]
    spaced = [math.log(n) if is_logarithmic else n for n in sizes]
    column_of = {
        n: round((x - spaced[0]) / (spaced[-1] - spaced[0]) * _COLUMNS)
        for n, x in zip(sizes, spaced)
    }
    highest = max(getattr(each, rate) for each in results)
    top = next(top for top in (0.1, 0.2, 0.5, 1) if highest <= top)

    points: dict[tuple[int, int], str] = {}
    for each in results:
        point, letter = (
            (round(getattr(each, rate) / top * _ROWS), column_of[each.n]),
            letters[each.procedure],
        )
        points[point] = letter if points.get(point, letter) == letter else "*"
    for row in range(_ROWS, -1, -1):
        tick = f"{number_formats.fixed(top * row / _ROWS, 2):>5} +" if row % 4 == 0 else f"{'|':>7}"
        line = "".join(points.get((row, column), " ") for column in range(_COLUMNS + 1))
        yield f"{tick} {line}".rstrip() + "\n"
    ticks = set(column_of.values())
    yield f"{'':6}+-" + "".join("+" if at in ticks else "-" for at in range(_COLUMNS + 1)) + "\n"
    names = ""
    for n, column in column_of.items():
        names = names.ljust(column) + str(n) if not names or len(names) < column else names
    yield f"{'log n' if is_logarithmic else 'n':>6}  {names}\n\n"
    key = [f"{letter}={name}" for name, letter in letters.items()]
    yield wrap(" ".join(key + ["*=several"] * ("*" in points.values())), "  ", "  ")
