"""The method in one picture: the coefficients by size, against the falling critical r."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from familywise.arrays import Floats
from familywise.messages import make_printable
from familywise.stats.multistage import Stage, Stages
from printers import number_formats
from printers.figures.sheet import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    ORANGE,
    PALE,
    RED,
    Look,
    Sheet,
    Symbol,
    drawn,
    fitted,
    inches,
    pair_names,
    without_zeros,
)
from printers.layout import Composed, Document
from printers.reports.verdicts import Verdicts

_LEFT, _ACROSS, _DOWN, _BESIDE = 0.8, 4.5, 3.4, 2.4  # inches; the stages are named beside the plot
_MOST_NUMBERED, _MOST_STALKS, _MOST_STAGES, _MOST_POINTS = 28, 70, 7, 3000
_DOT: Look = {"linestyle": "none", "marker": "o", "markersize": 6}
_FOUND: Look = _DOT | {"color": BLUE}
_UNADJUSTED: Look = _DOT | {"marker": "D", "markersize": 5, "color": ORANGE, "mec": INK, "mew": 0.5}
_NOT_FOUND: Look = _DOT | {"color": "white", "mec": GREY}
_CROWDED: Look = {"markersize": 3, "mew": 0}
_THRESHOLD: Look = {"color": RED, "linewidth": 1.6}
_PLAIN: Look = {"color": GREY, "linestyle": ":", "linewidth": 1.1}


class FallingThreshold(Composed):
    """Heights are sizes of r. Where no r is critical for all, they are -log10 p."""

    _runs_off = False

    def compose(self) -> Document:
        return drawn(self.style.format, self._draw)

    def _draw(self, sheet: Sheet) -> None:
        family, r, p = self.family, np.array(self.family.r), np.array(self.p_values.raw)
        sizes = {"greater": r, "less": -r}.get(family.alternative, abs(r))
        order = np.lexsort((-sizes, p))
        heights = (sizes if family.has_critical_r else -np.log10(np.maximum(p, 1e-300)))[order]
        self._looks = [_FOUND, _UNADJUSTED, _NOT_FOUND]
        if len(r) > _MOST_STALKS:
            self._looks = [
                look | _CROWDED for look in (_FOUND, _UNADJUSTED, _DOT | {"color": PALE})
            ]
        sheet.title(
            self.style.title or "How the threshold falls, stage by stage", _LEFT + _ACROSS + _BESIDE
        )
        verdicts = Verdicts(family, self.outcomes)
        for level in verdicts.levels:
            alpha = number_formats.alpha_level(level.alpha)
            sheet.prose(f"Familywise alpha {alpha}, multistage Bonferroni (Holm), m = {family.m:,}")
            sheet.y += 0.08
            axes = sheet.plot(_LEFT, sheet.y, _ACROSS, _DOWN)
            self._plot(sheet, axes, level.stages, heights, int(np.sum(p <= level.alpha)))
            self._axes(axes, order.tolist())
            sheet.y += _DOWN + 0.6
        threshold = "critical r" if family.has_critical_r else "per-test alpha"
        sheet.key(
            [
                *map(Symbol, ("significant", "only unadjusted", "not significant"), self._looks),
                Symbol(f"{threshold} of the stage", _THRESHOLD),
                *[Symbol("off the scale", _FOUND | {"marker": "^"})] * self._runs_off,
            ]
        )
        if family.is_labelled and len(r) <= _MOST_NUMBERED:
            self._names(sheet)
        sheet.caption(verdicts.note(with_intervals=False))

    def _plot(self, sheet: Sheet, axes: Axes, found: Stages, heights: Floats, passing: int) -> None:
        count, stages = len(heights), found.stages
        levels = [self._height(stage.critical.r, stage.per_test_alpha) for stage in stages]
        unadjusted = self._height(found.per_test.r, found.alpha)
        # A vanishing p stays at the top edge, or the thresholds would run together.
        highest = 1 if self.family.has_critical_r else 3 * max(1, levels[0])
        top = 1.08 * max(min(heights[0], highest), levels[0], 1e-6)
        low = min(0, heights[-1] * 1.08, unadjusted * 1.08)
        axes.set(xlim=(0.5, count + 0.5), ylim=(low, top))
        ends = [0, stages[-1].total, max(stages[-1].total, passing), count]
        for start, stop, look in zip(ends, ends[1:], self._looks):
            ranks = np.linspace(start, stop - 1, min(stop - start, _MOST_POINTS)).astype(int)
            look = {**look, "clip_on": False, "zorder": 3}
            shown, is_off = np.minimum(heights[ranks], top), heights[ranks] > top
            axes.plot(ranks[~is_off] + 1, shown[~is_off], **look)
            look["marker"] = "^"
            self._runs_off |= bool(is_off.any())
            axes.plot(ranks[is_off] + 1, shown[is_off], **look)
        if count <= _MOST_STALKS:
            axes.vlines(
                range(1, count + 1),
                0,
                np.minimum(heights, top),
                color=PALE,
                linewidth=0.8,
                zorder=1,
            )
        edges = np.array([0, *(stage.total for stage in stages[:-1]), count]) + 0.5
        axes.stairs(levels, edges, baseline=None, zorder=2, **_THRESHOLD)
        axes.axhline(unadjusted, **_PLAIN)
        named = [at for at in range(len(stages)) if at < _MOST_STAGES - 1 or at == len(stages) - 1]
        axes.hlines(
            [levels[at] for at in named],
            edges[1:][named],
            count + 0.5,
            color=RED,
            linewidth=0.4,
            alpha=0.6,
        )
        *spelled, alone = self._spelled([stages[at] for at in named], found)
        labels = [(levels[at], _about(stages, at, text), RED) for at, text in zip(named, spelled)]
        labels.append((unadjusted, f"Unadjusted\n{alone}", GREY))
        _beside(
            sheet,
            [(sheet.y + _DOWN * (top - y) / (top - low), text, ink) for y, text, ink in labels],
        )

    def _height(self, r: float, level: float) -> float:
        return r if self.family.has_critical_r else -math.log10(level)

    def _spelled(self, stages: Sequence[Stage], found: Stages) -> list[str]:
        """Their thresholds, with the digits that show each fall, and then the unadjusted one."""
        if not self.family.has_critical_r:
            levels = [number_formats.per_test_level(stage.per_test_alpha) for stage in stages]
            return [f"p < {level}" for level in (*levels, number_formats.alpha_level(found.alpha))]
        critical = [*(stage.critical.r for stage in stages), found.per_test.r]
        places = next(
            at
            for at in (3, 4, 5)
            if at == 5 or len({round(r, at) for r in critical}) == len({*critical})
        )
        return [
            f"critical r {number_formats.fixed(r, number_formats.places_for(abs(r), places))}"
            for r in critical
        ]

    def _axes(self, axes: Axes, order: list[int]) -> None:
        size = {"greater": "r", "less": "−r"}.get(self.family.alternative, "Size of r")
        axes.set_ylabel(size if self.family.has_critical_r else "−log₁₀ p")
        axes.yaxis.set_major_formatter(without_zeros())
        if len(order) <= _MOST_NUMBERED:
            axes.set_xticks(range(1, len(order) + 1), [str(at + 1) for at in order], size=8)
            axes.set_xlabel("Number of the correlation, strongest first")
        else:
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.set_xlabel("Rank of the correlation, strongest first")

    def _names(self, sheet: Sheet) -> None:
        line, groups = sheet.width - 2 * MARGIN, self.family.groups
        labels = pair_names(self.family, line - (1.5 if groups else 0.3), 7.5)
        if groups and self.family.variables:
            labels = [f"{label} ({make_printable(group)})" for label, group in zip(labels, groups)]
        abreast = max(1, min(3, int(line / (max(inches(at, 7.5) for at in labels) + 0.3))))
        down = math.ceil(len(labels) / abreast)
        for at, label in enumerate(labels):
            x, y = MARGIN + at // down * line / abreast, sheet.y + at % down * 0.15 + 0.07
            sheet.text(x + 0.15, y, str(at + 1), 7.5, ha="right")
            sheet.text(x + 0.22, y, fitted(label, line / abreast - 0.25, 7.5), 7.5)
        sheet.y += down * 0.15 + 0.1


def _about(stages: Sequence[Stage], at: int, threshold: str) -> str:
    added = stages[at].total - (stages[at - 1].total if at else 0)
    admitted = f"{added:,}" if added else "none"
    return f"Stage {at + 1}: {stages[at].tested:,} tested\n{threshold}, lets in {admitted}"


def _beside(sheet: Sheet, labels: list[tuple[float, str, str]]) -> None:
    """Labels at the right of the plot, moved apart, each with a line to its threshold."""
    edge, pitch, places = _LEFT + _ACROSS, 0.33, [labels[0][0] - 0.33 * (len(labels) - 2) / 2]
    places[0] = max(places[0], sheet.y + 0.15)
    for _ in labels[1:-1]:
        places.append(places[-1] + pitch)
    places.append(max(labels[-1][0], places[-1] + pitch))
    over = max(0, places[-1] - sheet.y - _DOWN)
    for (y, text, colour), place in zip(labels, places):
        sheet.line(
            [edge, edge + 0.25, edge + 0.3],
            [y, place - over, place - over],
            color=colour,
            linewidth=0.5,
        )
        sheet.text(edge + 0.35, place - over, text, 8, va="center")
