"""A simulation's error rate and power against n, with a line for each procedure."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from familywise.family import Family
from familywise.messages import format_count
from familywise.results import Rates, Simulation
from printers import number_formats
from printers.figures.sheet import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    ORANGE,
    RED,
    Look,
    Sheet,
    Symbol,
    drawn,
    inches,
    without_zeros,
)
from printers.layout import Document, Style

if TYPE_CHECKING:
    from familywise.stats.simulation import SimulationOptions

_ACROSS, _DOWN, _GUTTER = 2.9, 2.6, 0.6
_COLOURS = (INK, BLUE, ORANGE, "#009e73", RED, "#cc79a7", "#56b4e9")
_MARKERS, _DASHES = "os^Dv<>PX*h", ("-", "--", "-.", ":")
_ERROR = "familywise_error"
_LINE: Look = {"linewidth": 1.1, "markersize": 4.5, "mfc": "none"}
_AIM: Look = {"color": GREY, "linewidth": 0.7, "linestyle": (0, (8, 3))}
_POWERS = {
    "all": "all true correlations",
    "any": "any true correlation",
    "average": "the average true one",
}


def report(
    population: Family, study: SimulationOptions, found: Simulation, style: Style
) -> Document:
    procedures = list(dict.fromkeys(rates.procedure for rates in found.results))
    looks = {
        name: _LINE | {"color": colour, "marker": marker, "linestyle": dash}
        for name, colour, marker, dash in zip(
            procedures, cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES)
        )
    }
    names = {_ERROR: "Familywise error rate"}
    names[f"{study.power_of}_power"] = f"Power to detect {_POWERS[study.power_of]}"
    shown = {rate: names[rate] for rate in names if getattr(found.results[0], rate) is not None}
    # With one n for each procedure there is no line to draw, and the points would hide each other.
    has_lines = len(set(study.n)) > 1
    left = MARGIN + (0.4 if has_lines else max(inches(_bar(at)) for at in found.results) + 0.15)
    across = _ACROSS * (2 if has_lines and len(shown) == 1 else 1)

    def draw(sheet: Sheet) -> None:
        width = left + len(shown) * (across + _GUTTER) - 0.3
        sheet.title(style.title or "Simulated error rates and power", width)
        for alpha in dict.fromkeys(study.alphas):
            results = [rates for rates in found.results if rates.alpha == alpha]
            down = _DOWN if has_lines else 0.24 * len(results) + 0.2
            sheet.prose(f"Alpha {number_formats.alpha_level(alpha)}, m = {population.m:,}")
            for at, (rate, name) in enumerate(shown.items()):
                x, aim = left + at * (across + _GUTTER), alpha if rate == _ERROR else study.power
                sheet.text(x, sheet.y + 0.05, name, weight="bold")
                axes = sheet.plot(x, sheet.y + 0.25, across, down)
                if has_lines:
                    _against_n(axes, results, rate, aim, looks)
                else:
                    _as_bars(axes, results, rate, aim)
                    axes.tick_params(labelleft=not at)
            sheet.y += down + (0.8 if has_lines else 0.6)
        aims = ["alpha"] * (_ERROR in shown) + ["the power sought"] * bool(study.power)
        lines = [Symbol(*each) for each in looks.items() if has_lines]
        sheet.key(lines + [Symbol(", or ".join(aims), _AIM)] * bool(aims))
        sheet.caption(_caption(population, found))

    return drawn(style.format, draw)


def _against_n(
    axes: Axes, results: Sequence[Rates], rate: str, aim: float | None, looks: dict[str, Any]
) -> None:
    for name, look in looks.items():
        points = sorted((each.n, getattr(each, rate)) for each in results if each.procedure == name)
        axes.plot(*zip(*points), clip_on=False, **look)
    sizes = sorted({each.n for each in results})
    if sizes[-1] > 20 * sizes[0]:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter("{x:,.0f}")
    if sizes[-1] - sizes[0] < 10:
        axes.set_xticks(sizes)
    axes.set(xlabel="n", ylim=(0, _top(results, rate, aim)))
    axes.yaxis.set_major_formatter(without_zeros())
    if aim:
        axes.axhline(aim, **_AIM)


def _bar(rates: Rates) -> str:
    return f"{rates.procedure}, n = {rates.n:,}"


def _as_bars(axes: Axes, results: Sequence[Rates], rate: str, aim: float | None) -> None:
    values = {_bar(each): getattr(each, rate) for each in results}
    bars = axes.barh(list(values), list(values.values()), height=0.55, color=BLUE)
    box = {"color": "white", "pad": 0}
    axes.bar_label(
        bars, [number_formats.fixed(at, 3) for at in values.values()], padding=3, size=8, bbox=box
    )
    axes.set(xlim=(0, _top(results, rate, aim)), ylim=(len(values) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(without_zeros())
    if aim:
        axes.axvline(aim, **_AIM)


def _top(results: Sequence[Rates], rate: str, aim: float | None) -> float:
    highest: float = max(aim or 0, *(getattr(each, rate) for each in results))
    return min(1, 1.2 * highest) if rate == _ERROR else 1


def _caption(population: Family, found: Simulation) -> str:
    nulls = list(population.r).count(0)
    sizes = found.sample_sizes or ()
    has_levels = len({at.alpha for at in sizes}) > 1
    needed = [
        at.procedure + f" at {number_formats.alpha_level(at.alpha)}" * has_levels + f" ({at.n:,})"
        for at in sizes
    ]
    return (
        f"{population.source}: two-tailed tests of {format_count(population.m, 'Pearson correlation')}, "
        f"{population.m - nulls:,} true and {nulls:,} null. "
        f"{format_count(found.replications, 'replication')} of normal samples, seed {found.seed}."
        + f" Smallest n for the power sought: {', '.join(needed)}."
        * bool(needed)
    )
