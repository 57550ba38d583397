"""Each coefficient with its simultaneous interval, and each procedure's verdict beside it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from familywise.results import Comparison
from printers import number_formats
from printers.figures.sheet import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    PALE,
    Look,
    Sheet,
    Symbol,
    drawn,
    inches,
    pair_names,
    without_zeros,
)
from printers.layout import Composed, Document
from printers.markup import plain
from printers.reports import arrangement, wording

_ROW, _ACROSS, _VERDICT, _ROOM_FOR_NAMES, _SIZE = 0.19, 3.2, 0.2, 4.2, 8
_MOST_NAMED, _MOST_DRAWN, _CROWD = 110, 2000, 6  # Rows too many to name share _CROWD inches.
_CLEAR: Look = {"color": BLUE, "marker": "o", "markersize": 4.5, "linewidth": 1.4}
_COVERS: Look = {"color": GREY, "marker": "o", "markersize": 4.5, "linewidth": 0.8, "mfc": "white"}
_BANDS: list[Look] = [{"color": at, "lw": 6, "solid_capstyle": "butt"} for at in (BLUE, PALE)]
_YES: Look = {"color": INK, "marker": "s", "markersize": 5.5, "linestyle": "none"}
_NO: Look = {"color": GREY, "marker": ".", "markersize": 2, "linestyle": "none"}


class Intervals(Composed):
    def compose(self) -> Document:
        return drawn(self.style.format, self._draw)

    def _draw(self, sheet: Sheet) -> None:
        family, count = self.family, len(self.family.r)
        self._names = pair_names(family, _ROOM_FOR_NAMES, _SIZE) if count <= _MOST_NAMED else []
        self._left = MARGIN + 0.15 + max((inches(name, _SIZE) for name in self._names), default=0.2)
        comparisons = [outcome.comparison for outcome in self.outcomes]
        beside = len(comparisons[0].rejected) * _VERDICT + 0.2
        title = self.style.title or "Simultaneous intervals, and the verdicts of each procedure"
        sheet.title(title, self._left + _ACROSS + beside + MARGIN)
        for comparison in comparisons:
            self._section(sheet, comparison)
        looks = (_CLEAR, _COVERS) if self._names else _BANDS
        sheet.key(
            [
                *map(Symbol, ("interval excludes 0", "includes 0"), looks),
                Symbol("significant", _YES),
                *[Symbol("not significant", _NO)] * bool(self._names),
            ]
        )
        how = self.p_values.resampling
        sentences = [
            wording.about_n(family),
            wording.about_tests(family),
            "The correlations are in order of r, and too many to name." * (not self._names),
            "Only evenly spaced ones are drawn." * (count > _MOST_DRAWN),
            *(wording.about_intervals(family, each.alpha) for each in comparisons),
            f"With {wording.about_resampling(how)}." if how else "",
            wording.untestable(family),
        ]
        sheet.caption(" ".join(filter(None, sentences)))

    def _section(self, sheet: Sheet, comparison: Comparison) -> None:
        heads = [f"{name} ({len(found):,})" for name, found in comparison.rejected.items()]
        sheet.y += max(inches(head, _SIZE) for head in heads)
        alpha = f"Alpha {number_formats.alpha_level(comparison.alpha)}, m = {self.family.m:,}"
        sheet.text(self._left + _ACROSS / 2, sheet.y - 0.1, alpha, ha="center")
        right = self._left + _ACROSS + 0.2
        for at, head in enumerate(heads):
            look = {"rotation": 90, "ha": "center", "va": "bottom"}
            sheet.text(right + (at + 0.5) * _VERDICT, sheet.y, head, _SIZE, **look)
        sheet.y += 0.06
        for block in arrangement.arranged(self.family, None).blocks:
            if block.group is not None:
                sheet.text(
                    MARGIN,
                    sheet.y + 0.1,
                    plain(arrangement.heading(self.family, block)),
                    weight="bold",
                )
                sheet.y += 0.24
            rows = sorted(block.members, key=lambda at: -self.family.r[at])
            down = (
                len(rows) * _ROW
                if self._names
                else max(0.6, _CROWD * len(rows) / len(self.family.r))
            )
            for place, at in enumerate(rows if self._names else ()):
                sheet.text(
                    self._left - 0.1,
                    sheet.y + (place + 0.5) * _ROW,
                    self._names[at],
                    _SIZE,
                    ha="right",
                )
            rows = [
                rows[at]
                for at in np.linspace(0, len(rows) - 1, min(len(rows), _MOST_DRAWN)).astype(int)
            ]
            self._intervals(sheet.plot(self._left, sheet.y, _ACROSS, down), comparison, rows)
            self._verdicts(
                sheet.plot(right, sheet.y, len(heads) * _VERDICT, down), comparison, rows
            )
            sheet.y += down + 0.3
        kind = {"spearman": "Spearman's ρ", "kendall": "Kendall's τ"}.get(
            self.family.coefficient, "r"
        )
        sheet.text(
            self._left + _ACROSS / 2,
            sheet.y + 0.03,
            "partial " * bool(self.family.controls) + kind,
            ha="center",
        )
        sheet.y += 0.2

    def _intervals(self, axes: Axes, comparison: Comparison, rows: Sequence[int]) -> None:
        assert comparison.intervals, "the plan has no intervals"
        r, y = np.array([self.family.r[at] for at in rows]), np.arange(len(rows))
        low, high = np.array([comparison.intervals[at] for at in rows]).T
        is_clear = (low > 0) | (high < 0)
        for chosen, look in ((~is_clear, _COVERS), (is_clear, _CLEAR)):
            line = {"color": look["color"], "linewidth": look["linewidth"]}
            dot: Look = look | {"linestyle": "none"}
            if not self._names:
                line = {
                    "color": BLUE if look is _CLEAR else PALE,
                    "linewidth": 0.4 + 72 * _CROWD / min(len(self.family.r), 1000),  # no seams
                }
                dot = {"color": INK, "marker": ".", "markersize": 1.5, "linestyle": "none"}
            axes.hlines(y[chosen], low[chosen], high[chosen], **line)
            axes.plot(r[chosen], y[chosen], clip_on=False, **dot)
        axes.axvline(0, color=INK, linewidth=0.6)
        axes.set(
            xlim=(-1, 1), ylim=(len(rows) - 0.5, -0.5), yticks=[], xticks=[-1, -0.5, 0, 0.5, 1]
        )
        axes.xaxis.set_major_formatter(without_zeros())
        axes.spines["left"].set_visible(False)
        self._stripes(axes, len(rows))

    def _verdicts(self, axes: Axes, comparison: Comparison, rows: Sequence[int]) -> None:
        marks = np.array(
            [np.isin(np.add(rows, 1), found) for found in comparison.rejected.values()]
        )
        if self._names:
            axes.plot(*np.nonzero(marks), **_YES)
            axes.plot(*np.nonzero(~marks), **_NO)
        else:
            axes.imshow(
                marks.T,
                cmap=ListedColormap(["#f3f3f3", INK]),
                vmin=0,
                vmax=1,
                aspect="auto",
                interpolation="nearest",
            )
            axes.vlines(
                np.arange(len(marks) + 1) - 0.5, -0.5, len(rows), color="white", linewidth=4
            )
        axes.set(xlim=(-0.5, len(marks) - 0.5), ylim=(len(rows) - 0.5, -0.5))
        axes.set_axis_off()
        self._stripes(axes, len(rows))

    def _stripes(self, axes: Axes, count: int) -> None:
        """They lead the eye from a name to its verdicts."""
        rows = range(0, count * bool(self._names), 2)
        axes.hlines(rows, *axes.get_xlim(), color="#f3f3f3", linewidth=_ROW * 72, zorder=0)
