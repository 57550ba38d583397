"""A figure of a simulation's familywise error rate and power, for each procedure."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from familywise.family import Family
from familywise.messages import format_count
from familywise.results import Rates, Simulation
from printers import number_formats
from printers.figures.sheet import (
    BLACK,
    BLUE,
    GREY,
    MARGIN,
    ORANGE,
    RED,
    KeyEntry,
    Properties,
    Sheet,
    draw_figure,
    make_tick_formatter,
    measure_text,
)
from printers.layout import Document, Style
from printers.reports import error_rates
from printers.reports.error_rates import FAMILYWISE_ERROR, POWER_KINDS, RateKind

if TYPE_CHECKING:
    from familywise.stats.simulation import SimulationOptions

# Inches.
_PLOT_WIDTH = 2.9
_PLOT_HEIGHT = 2.6
_PLOT_GAP = 0.6
_BAR_SPACING = 0.24

_NARROW_RANGE_OF_N = 10  # within a narrower range, matplotlib would put ticks at fractions of n
_ERROR_HEADROOM = 1.2  # the axis of an error rate runs to this multiple of its highest value
_COLOURS = (BLACK, BLUE, ORANGE, "#009e73", RED, "#cc79a7", "#56b4e9")
_MARKERS = "os^Dv<>PX*h"
_DASHES = ("-", "--", "-.", ":")
_PROCEDURE_LINE: Properties = {"linewidth": 1.1, "markersize": 4.5, "mfc": "none"}
_TARGET_LINE: Properties = {"color": GREY, "linewidth": 0.7, "linestyle": (0, (8, 3))}
_POWER_TITLES = {
    "all": "Power to detect all true correlations",
    "any": "Power to detect any true correlation",
    "average": "Power to detect the average true one",
}


def draw_simulation_figure(
    population: Family, options: SimulationOptions, simulation: Simulation, style: Style
) -> Document:
    """Return the figure as an SVG or PNG file."""
    figure = _RatesFigure(population, options, simulation, style.title or error_rates.TITLE)
    return draw_figure(style.format, figure.draw)


class _RatesFigure:
    """For each alpha, a plot of the error rate beside a plot of the power.

    With several n, each procedure has a line. With one n it has a bar, because single points
    would hide each other.
    """

    def __init__(
        self, population: Family, options: SimulationOptions, simulation: Simulation, title: str
    ) -> None:
        self._population = population
        self._options = options
        self._simulation = simulation
        self._title = title
        self._has_lines = len(set(options.n)) > 1
        results = simulation.results
        self._line_of_procedure = _choose_lines(results)

        self._plots: list[tuple[RateKind, str]] = []  # each plot's rate and title
        if FAMILYWISE_ERROR.get_values(results):
            self._plots.append((FAMILYWISE_ERROR, "Familywise error rate"))
        power = POWER_KINDS[options.power_of]
        if power.get_values(results):
            self._plots.append((power, _POWER_TITLES[options.power_of]))

        if self._has_lines:
            labels_width = 0.4
        else:
            labels_width = max(measure_text(_label_bar(rates)) for rates in results) + 0.15
        self._left = MARGIN + labels_width
        self._plot_width = _PLOT_WIDTH
        if self._has_lines and len(self._plots) == 1:
            self._plot_width *= 2

    def draw(self, sheet: Sheet) -> None:
        width = self._left + len(self._plots) * (self._plot_width + _PLOT_GAP) - 0.3
        sheet.add_title(self._title, width)
        for alpha in dict.fromkeys(self._options.alphas):
            self._draw_row(sheet, alpha)
        sheet.add_key(self._make_key())
        sheet.add_caption(_write_caption(self._population, self._simulation))

    def _draw_row(self, sheet: Sheet, alpha: float) -> None:
        """Draw the plots for one alpha, each with a dashed line at the rate aimed for."""
        results = [rates for rates in self._simulation.results if rates.alpha == alpha]
        height = _PLOT_HEIGHT if self._has_lines else _BAR_SPACING * len(results) + 0.2
        m = self._population.m
        sheet.add_paragraph(f"Alpha {number_formats.format_alpha(alpha)}, m = {m:,}")
        for column, (kind, title) in enumerate(self._plots):
            left = self._left + column * (self._plot_width + _PLOT_GAP)
            target = alpha if kind is FAMILYWISE_ERROR else self._options.power
            sheet.add_text(left, sheet.y + 0.05, title, weight="bold")
            axes = sheet.add_plot(left, sheet.y + 0.25, self._plot_width, height)
            if self._has_lines:
                self._draw_lines(axes, results, kind, target)
            else:
                _draw_bars(axes, results, kind, target)
                axes.tick_params(labelleft=column == 0)
        sheet.y += height + (0.8 if self._has_lines else 0.6)

    def _draw_lines(
        self, axes: Axes, results: Sequence[Rates], kind: RateKind, target: float | None
    ) -> None:
        """Plot a rate against n, with a line for each procedure."""
        for procedure, properties in self._line_of_procedure.items():
            own_results = [rates for rates in results if rates.procedure == procedure]
            own_results.sort(key=lambda rates: rates.n)
            own_sizes = [rates.n for rates in own_results]
            axes.plot(own_sizes, kind.get_values(own_results), clip_on=False, **properties)
        sizes = sorted({rates.n for rates in results})
        if error_rates.needs_log_scale(sizes):
            axes.set_xscale("log")
            axes.xaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter("{x:,.0f}")
        if sizes[-1] - sizes[0] < _NARROW_RANGE_OF_N:
            axes.set_xticks(sizes)
        axes.set(xlabel="n", ylim=(0, _choose_axis_end(results, kind, target)))
        axes.yaxis.set_major_formatter(make_tick_formatter())
        if target:
            axes.axhline(target, **_TARGET_LINE)

    def _make_key(self) -> list[KeyEntry]:
        entries = []
        if self._has_lines:
            for procedure, properties in self._line_of_procedure.items():
                entries.append(KeyEntry(procedure, properties))
        targets = []
        if FAMILYWISE_ERROR.get_values(self._simulation.results):
            targets.append("alpha")
        if self._options.power:
            targets.append("the power sought")
        if targets:
            entries.append(KeyEntry(", or ".join(targets), _TARGET_LINE))
        return entries


def _choose_lines(results: Sequence[Rates]) -> dict[str, Properties]:
    """Give each procedure a colour, a marker and a dash, so that lines differ even in grey."""
    procedures = dict.fromkeys(rates.procedure for rates in results)
    styles = zip(cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
    return {
        procedure: _PROCEDURE_LINE | {"color": colour, "marker": marker, "linestyle": dash}
        for procedure, (colour, marker, dash) in zip(procedures, styles)
    }


def _draw_bars(axes: Axes, results: Sequence[Rates], kind: RateKind, target: float | None) -> None:
    """Plot a rate as a horizontal bar for each result, with its value at the end."""
    labels = [_label_bar(rates) for rates in results]
    values = kind.get_values(results)
    bars = axes.barh(labels, values, height=0.55, color=BLUE)
    texts = [number_formats.format_fixed(value, 3) for value in values]
    axes.bar_label(bars, texts, padding=3, size=8, bbox={"color": "white", "pad": 0})
    axes.set(xlim=(0, _choose_axis_end(results, kind, target)), ylim=(len(values) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(make_tick_formatter())
    if target:
        axes.axvline(target, **_TARGET_LINE)


def _label_bar(rates: Rates) -> str:
    return f"{rates.procedure}, n = {rates.n:,}"


def _choose_axis_end(results: Sequence[Rates], kind: RateKind, target: float | None) -> float:
    """Return 1 for power. For an error rate, return a little more than the highest to be shown."""
    if kind is not FAMILYWISE_ERROR:
        return 1
    highest = max(target or 0, *kind.get_values(results))
    return min(1, _ERROR_HEADROOM * highest)


def _write_caption(population: Family, simulation: Simulation) -> str:
    """Describe the population and the simulation, and give any smallest n that was sought."""
    nulls = error_rates.count_nulls(population)
    correlations = format_count(population.m, "Pearson correlation")
    replications = format_count(simulation.replications, "replication")
    caption = (
        f"{population.source}: two-tailed tests of {correlations}, "
        f"{population.m - nulls:,} true and {nulls:,} null. "
        f"{replications} of normal samples, seed {simulation.seed}."
    )
    if not simulation.sample_sizes:
        return caption
    has_several_alphas = len({size.alpha for size in simulation.sample_sizes}) > 1
    sizes = []
    for size in simulation.sample_sizes:
        name = size.procedure
        if has_several_alphas:
            name += f" at {number_formats.format_alpha(size.alpha)}"
        sizes.append(f"{name} ({size.n:,})")
    return f"{caption} Smallest n for the power sought: {', '.join(sizes)}."
