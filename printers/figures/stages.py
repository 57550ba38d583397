"""The multistage test in one figure: the coefficients by size, against the falling critical r."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from familywise.messages import make_printable
from familywise.stats.multistage import Stage, Stages
from printers import number_formats
from printers.figures.sheet import (
    BLACK,
    BLUE,
    GREY,
    MARGIN,
    ORANGE,
    PALE_GREY,
    RED,
    KeyEntry,
    Properties,
    Sheet,
    draw_figure,
    fit_name,
    fit_pair_names,
    make_tick_formatter,
    measure_text,
)
from printers.layout import ComposedLayout, Document
from printers.reports.chart import SMALLEST_P, TITLE
from printers.reports.verdicts import ProcedureVerdicts

# Inches.
_PLOT_LEFT = 0.8
_PLOT_WIDTH = 4.5
_PLOT_HEIGHT = 3.4
_LABELS_WIDTH = 2.4  # the stages are labelled to the right of the plot
_LABEL_SPACING = 0.33  # two lines of text
_NAME_SPACING = 0.15  # one line in the list of names

# How much fits in a plot of that size.
_MAX_NUMBERED_POINTS = 28
_MAX_POINTS_WITH_STEMS = 70
_MAX_POINTS_PER_VERDICT = 3000
_MAX_LABELLED_STAGES = 7
_MAX_NAME_COLUMNS = 3

_NAME_FONT_SIZE = 7.5
_HEADROOM = 1.08  # the axis runs a little past the highest and the lowest value
_MIN_AXIS_TOP = 1e-6  # keeps the axis from having no length
# The axis of -log10 p ends near this multiple of the first threshold. A vanishing p stays at the
# top edge, because on a longer axis the thresholds would run together.
_MAX_TIMES_THRESHOLD = 3
_AXIS_NAMES = {"two-sided": "Size of r", "greater": "r", "less": "−r"}

_DOT: Properties = {"linestyle": "none", "marker": "o", "markersize": 6}
_DIAMOND: Properties = {"linestyle": "none", "marker": "D", "markersize": 5}
_SIGNIFICANT: Properties = _DOT | {"color": BLUE}
_ONLY_UNADJUSTED: Properties = _DIAMOND | {"color": ORANGE, "mec": BLACK, "mew": 0.5}
_NOT_SIGNIFICANT: Properties = _DOT | {"color": "white", "mec": GREY}
_CROWDED: Properties = {"markersize": 3, "mew": 0}
_OFF_SCALE: Properties = {"marker": "^"}
_THRESHOLD_LINE: Properties = {"color": RED, "linewidth": 1.6}
_UNADJUSTED_LINE: Properties = {"color": GREY, "linestyle": ":", "linewidth": 1.1}


class _ThresholdLabel(NamedTuple):
    height: float  # of its threshold, in the units of the plot
    text: str
    colour: str


class StagesFigure(ComposedLayout):
    """A plot for each alpha. Heights are sizes of r, or -log10 p if no one r is critical."""

    def compose(self) -> Document:
        r = np.array(self.family.r)
        if self.family.alternative == "two-sided":
            r = abs(r)
        elif self.family.alternative == "less":
            r = -r
        self._p = np.array(self.p_values.raw)
        self._index_of_rank = np.lexsort((-r, self._p))  # strongest first
        heights = r if self.family.has_critical_r else -np.log10(np.maximum(self._p, SMALLEST_P))
        self._heights = heights[self._index_of_rank]
        self._markers = _choose_markers(len(r))
        self._is_any_off_scale = False
        return draw_figure(self.style.format, self._draw)

    def _draw(self, sheet: Sheet) -> None:
        family = self.family
        verdicts = ProcedureVerdicts(family, self.outcomes)
        sheet.add_title(self.style.title or TITLE, _PLOT_LEFT + _PLOT_WIDTH + _LABELS_WIDTH)
        for outcome in verdicts.outcomes:
            alpha = number_formats.format_alpha(outcome.alpha)
            sheet.add_paragraph(
                f"Familywise alpha {alpha}, multistage Bonferroni (Holm), m = {family.m:,}"
            )
            sheet.y += 0.08
            self._draw_plot(sheet, outcome.stages)
            sheet.y += _PLOT_HEIGHT + 0.6
        sheet.add_key(self._make_key())
        if family.is_labelled and len(family.r) <= _MAX_NUMBERED_POINTS:
            self._list_names(sheet)
        sheet.add_caption(verdicts.write_note(with_intervals=False))

    def _draw_plot(self, sheet: Sheet, result: Stages) -> None:
        """Draw the points, the thresholds and their labels for one alpha."""
        thresholds = [
            self._measure_threshold(stage.critical.r, stage.per_test_alpha)
            for stage in result.stages
        ]
        unadjusted = self._measure_threshold(result.per_test.r, result.alpha)
        bottom, top = self._choose_axis_limits(thresholds[0], unadjusted)
        labelled = _choose_labelled_stages(len(result.stages))

        axes = sheet.add_plot(_PLOT_LEFT, sheet.y, _PLOT_WIDTH, _PLOT_HEIGHT)
        count = len(self._heights)
        axes.set(xlim=(0.5, count + 0.5), ylim=(bottom, top))
        self._draw_points(axes, result, top)

        # Each step of the stairs spans the correlations that its stage lets in.
        edges = np.array([0, *(stage.total for stage in result.stages[:-1]), count]) + 0.5
        axes.stairs(thresholds, edges, baseline=None, zorder=2, **_THRESHOLD_LINE)
        axes.axhline(unadjusted, **_UNADJUSTED_LINE)
        # A thin line continues each labelled step to the right edge.
        heights = [thresholds[index] for index in labelled]
        axes.hlines(heights, edges[1:][labelled], count + 0.5, color=RED, linewidth=0.4, alpha=0.6)

        *stage_texts, unadjusted_text = self._format_thresholds(result, labelled)
        labels = [
            _ThresholdLabel(thresholds[index], _describe_stage(result.stages, index, text), RED)
            for index, text in zip(labelled, stage_texts)
        ]
        labels.append(_ThresholdLabel(unadjusted, f"Unadjusted\n{unadjusted_text}", GREY))
        _draw_labels(sheet, labels, bottom, top)
        self._label_axes(axes)

    def _measure_threshold(self, critical_r: float, per_test_alpha: float) -> float:
        return critical_r if self.family.has_critical_r else -math.log10(per_test_alpha)

    def _choose_axis_limits(self, first_threshold: float, unadjusted: float) -> tuple[float, float]:
        """Return the bottom and top of the vertical axis. With one tail it can go below 0."""
        ceiling = 1.0
        if not self.family.has_critical_r:
            ceiling = _MAX_TIMES_THRESHOLD * max(1, first_threshold)
        top = _HEADROOM * max(min(self._heights[0], ceiling), first_threshold, _MIN_AXIS_TOP)
        bottom = min(0, self._heights[-1] * _HEADROOM, unadjusted * _HEADROOM)
        return bottom, top

    def _draw_points(self, axes: Axes, result: Stages, top: float) -> None:
        """Draw each correlation with its verdict's marker, or as a triangle if it is too high."""
        count = len(self._heights)
        heights = np.minimum(self._heights, top)
        significant_total = result.stages[-1].total
        unadjusted_total = max(significant_total, int(np.sum(self._p <= result.alpha)))
        # The ranks at which the three verdicts start and stop.
        bounds = [0, significant_total, unadjusted_total, count]
        for start, stop, marker in zip(bounds, bounds[1:], self._markers):
            point_count = min(stop - start, _MAX_POINTS_PER_VERDICT)
            ranks = np.linspace(start, stop - 1, point_count).astype(int)
            is_off_scale = self._heights[ranks] > top
            on_scale, off_scale = ranks[~is_off_scale], ranks[is_off_scale]
            properties: Properties = marker | {"clip_on": False, "zorder": 3}
            axes.plot(on_scale + 1, heights[on_scale], **properties)
            axes.plot(off_scale + 1, heights[off_scale], **(properties | _OFF_SCALE))
            if is_off_scale.any():
                self._is_any_off_scale = True
        if count <= _MAX_POINTS_WITH_STEMS:
            axes.vlines(range(1, count + 1), 0, heights, color=PALE_GREY, linewidth=0.8, zorder=1)

    def _format_thresholds(self, result: Stages, stage_indices: Sequence[int]) -> list[str]:
        """Return the thresholds of these stages as text, followed by the unadjusted one."""
        stages = [result.stages[index] for index in stage_indices]
        if not self.family.has_critical_r:
            levels = [
                number_formats.format_per_test_alpha(stage.per_test_alpha) for stage in stages
            ]
            levels.append(number_formats.format_alpha(result.alpha))
            return [f"p < {level}" for level in levels]
        critical_values = [*(stage.critical.r for stage in stages), result.per_test.r]
        places = _choose_distinct_places(critical_values)
        labels = []
        for r in critical_values:
            places_needed = number_formats.count_places_needed(abs(r), places)
            labels.append(f"critical r {number_formats.format_fixed(r, places_needed)}")
        return labels

    def _label_axes(self, axes: Axes) -> None:
        """Name both axes. A few correlations are shown by their numbers, and many by rank."""
        if self.family.has_critical_r:
            axes.set_ylabel(_AXIS_NAMES[self.family.alternative])
        else:
            axes.set_ylabel("−log₁₀ p")
        axes.yaxis.set_major_formatter(make_tick_formatter())
        count = len(self._index_of_rank)
        if count <= _MAX_NUMBERED_POINTS:
            numbers = [str(index + 1) for index in self._index_of_rank]
            axes.set_xticks(range(1, count + 1), numbers, size=8)
            axes.set_xlabel("Number of the correlation, strongest first")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.set_xlabel("Rank of the correlation, strongest first")

    def _make_key(self) -> list[KeyEntry]:
        significant, only_unadjusted, not_significant = self._markers
        threshold = "critical r" if self.family.has_critical_r else "per-test alpha"
        entries = [
            KeyEntry("significant", significant),
            KeyEntry("only unadjusted", only_unadjusted),
            KeyEntry("not significant", not_significant),
            KeyEntry(f"{threshold} of the stage", _THRESHOLD_LINE),
        ]
        if self._is_any_off_scale:
            entries.append(KeyEntry("off the scale", _SIGNIFICANT | _OFF_SCALE))
        return entries

    def _list_names(self, sheet: Sheet) -> None:
        """List each correlation's number and name, in as many columns as fit."""
        groups, size = self.family.groups, _NAME_FONT_SIZE
        width = sheet.width - 2 * MARGIN
        number_width = 0.3
        reserved_width = 1.5 if groups else number_width  # A group's name follows the pair's.
        names = fit_pair_names(self.family, width - reserved_width, size)
        if groups and self.family.variables:
            names = [f"{name} ({make_printable(group)})" for name, group in zip(names, groups)]

        widest = max(measure_text(name, size) for name in names) + number_width
        column_count = max(1, min(_MAX_NAME_COLUMNS, int(width / widest)))
        row_count = math.ceil(len(names) / column_count)
        for index, name in enumerate(names):
            column, row = divmod(index, row_count)
            x = MARGIN + column * width / column_count
            y = sheet.y + row * _NAME_SPACING + 0.07
            sheet.add_text(x + 0.15, y, str(index + 1), size, ha="right")
            sheet.add_text(x + 0.22, y, fit_name(name, width / column_count - 0.25, size), size)
        sheet.y += row_count * _NAME_SPACING + 0.1


def _choose_markers(point_count: int) -> list[Properties]:
    """Return the markers for significant, only unadjusted and not significant, in that order."""
    if point_count <= _MAX_POINTS_WITH_STEMS:
        return [_SIGNIFICANT, _ONLY_UNADJUSTED, _NOT_SIGNIFICANT]
    pale_dot = _DOT | {"color": PALE_GREY}  # Crowded markers have no edge, so white would vanish.
    return [marker | _CROWDED for marker in (_SIGNIFICANT, _ONLY_UNADJUSTED, pale_dot)]


def _choose_labelled_stages(stage_count: int) -> list[int]:
    """Return the indices of the stages that get a label: the first few, and the last."""
    return [*range(min(stage_count, _MAX_LABELLED_STAGES) - 1), stage_count - 1]


def _choose_distinct_places(values: Sequence[float]) -> int:
    """Return the fewest decimals, from three to five, that tell different values apart."""
    for places in (3, 4):
        if len({round(value, places) for value in values}) == len(set(values)):
            return places
    return 5


def _describe_stage(stages: Sequence[Stage], index: int, threshold: str) -> str:
    earlier_total = stages[index - 1].total if index > 0 else 0
    added = stages[index].total - earlier_total
    admitted = f"{added:,}" if added else "none"
    return f"Stage {index + 1}: {stages[index].tested:,} tested\n{threshold}, lets in {admitted}"


def _draw_labels(
    sheet: Sheet, labels: Sequence[_ThresholdLabel], axis_bottom: float, axis_top: float
) -> None:
    """Write the labels to the right of the plot, each with a line to its threshold."""
    threshold_ys = [
        sheet.y + _PLOT_HEIGHT * (axis_top - label.height) / (axis_top - axis_bottom)
        for label in labels
    ]
    label_ys = _spread_labels(threshold_ys, plot_top=sheet.y)
    edge = _PLOT_LEFT + _PLOT_WIDTH
    for label, threshold_y, y in zip(labels, threshold_ys, label_ys):
        sheet.add_line(
            [edge, edge + 0.25, edge + 0.3], [threshold_y, y, y], color=label.colour, linewidth=0.5
        )
        sheet.add_text(edge + 0.35, y, label.text, 8, va="center")


def _spread_labels(threshold_ys: Sequence[float], plot_top: float) -> list[float]:
    """Return a y for each label, so that none overlap.

    The stages' labels form a stack that is centred on the first threshold. The last label, for the
    unadjusted threshold, goes below them. All move up if it would be lower than the plot.
    """
    *stage_ys, unadjusted_y = threshold_ys
    centred_y = stage_ys[0] - _LABEL_SPACING * (len(stage_ys) - 1) / 2
    label_ys = [max(centred_y, plot_top + 0.15)]
    for _ in stage_ys[1:]:
        label_ys.append(label_ys[-1] + _LABEL_SPACING)
    label_ys.append(max(unadjusted_y, label_ys[-1] + _LABEL_SPACING))
    overflow = max(0, label_ys[-1] - plot_top - _PLOT_HEIGHT)
    return [y - overflow for y in label_ys]
