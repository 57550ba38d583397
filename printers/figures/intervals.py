"""A figure of each coefficient's confidence interval, with each procedure's verdict beside it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from familywise.results import Comparison
from printers import number_formats
from printers.figures.sheet import (
    BLACK,
    BLUE,
    GREY,
    MARGIN,
    PALE_GREY,
    POINTS_PER_INCH,
    KeyEntry,
    Properties,
    Sheet,
    draw_figure,
    fit_pair_names,
    make_tick_formatter,
    measure_text,
)
from printers.layout import ComposedLayout, Document
from printers.markup import remove_marks
from printers.reports import wording
from printers.reports.arrangement import GroupBlock, arrange_family, format_group_heading

# Inches.
_ROW_HEIGHT = 0.19
_NAME_WIDTH = 4.2
_PLOT_WIDTH = 3.2
_VERDICT_GAP = 0.2  # between the intervals and the verdicts
_VERDICT_WIDTH = 0.2  # of one procedure's column
_UNNAMED_HEIGHT = 6  # shared by all the rows when they are too many to name
_MIN_GROUP_HEIGHT = 0.6

_FONT_SIZE = 8
_MAX_NAMED_ROWS = 110  # about two pages
_MAX_DRAWN_ROWS = 2000  # more would be thinner than a pixel
_MAX_DISTINCT_BANDS = 1000  # with more rows, the bands overlap and get no thinner
_STRIPE_COLOUR = "#f3f3f3"
_AXIS_NAMES = {"pearson": "r", "spearman": "Spearman's ρ", "kendall": "Kendall's τ"}

_DOT: Properties = {"marker": "o", "markersize": 4.5}
_EXCLUDES_ZERO: Properties = _DOT | {"color": BLUE, "linewidth": 1.4}
_INCLUDES_ZERO: Properties = _DOT | {"color": GREY, "linewidth": 0.8, "mfc": "white"}
_KEY_BAND: Properties = {"lw": 6, "solid_capstyle": "butt"}
_NO_LINE: Properties = {"linestyle": "none"}
_TINY_DOT: Properties = _NO_LINE | {"color": BLACK, "marker": ".", "markersize": 1.5}
_SIGNIFICANT: Properties = _NO_LINE | {"color": BLACK, "marker": "s", "markersize": 5.5}
_NOT_SIGNIFICANT: Properties = _NO_LINE | {"color": GREY, "marker": ".", "markersize": 2}


class IntervalsFigure(ComposedLayout):
    """A row for each correlation, in order of r. Rows too many to name merge into bands."""

    def compose(self) -> Document:
        self._has_names = len(self.family.r) <= _MAX_NAMED_ROWS
        if self._has_names:
            self._names = fit_pair_names(self.family, _NAME_WIDTH, _FONT_SIZE)
            names_width = max(measure_text(name, _FONT_SIZE) for name in self._names)
        else:
            self._names = []
            names_width = 0.2
        self._plot_left = MARGIN + 0.15 + names_width
        self._verdicts_left = self._plot_left + _PLOT_WIDTH + _VERDICT_GAP
        return draw_figure(self.style.format, self._draw)

    def _draw(self, sheet: Sheet) -> None:
        comparisons = [outcome.comparison for outcome in self.outcomes]
        verdicts_width = len(comparisons[0].rejected) * _VERDICT_WIDTH + _VERDICT_GAP
        kind = "Unadjusted" if comparisons[0].unadjusted_intervals else "Simultaneous"
        title = self.style.title or f"{kind} intervals, and the verdicts of each procedure"
        sheet.add_title(title, self._plot_left + _PLOT_WIDTH + verdicts_width + MARGIN)
        blocks = arrange_family(self.family, None).blocks
        for comparison in comparisons:
            self._draw_headers(sheet, comparison)
            for block in blocks:
                self._draw_group(sheet, comparison, block)
            self._draw_axis_name(sheet)
        sheet.add_key(self._make_key())
        sheet.add_caption(self._write_caption())

    def _draw_headers(self, sheet: Sheet, comparison: Comparison) -> None:
        """Write alpha above the intervals, and each procedure's name and total above its column."""
        headers = [f"{name} ({len(rejected):,})" for name, rejected in comparison.rejected.items()]
        sheet.y += max(measure_text(header, _FONT_SIZE) for header in headers)
        heading = f"Alpha {number_formats.format_alpha(comparison.alpha)}, m = {self.family.m:,}"
        sheet.add_text(self._plot_left + _PLOT_WIDTH / 2, sheet.y - 0.1, heading, ha="center")
        for column, header in enumerate(headers):
            x = self._verdicts_left + (column + 0.5) * _VERDICT_WIDTH
            sheet.add_text(x, sheet.y, header, _FONT_SIZE, rotation=90, ha="center", va="bottom")
        sheet.y += 0.06

    def _draw_group(self, sheet: Sheet, comparison: Comparison, block: GroupBlock) -> None:
        """Draw one group's heading, names, intervals and verdicts."""
        if block.group is not None:
            heading = remove_marks(format_group_heading(self.family, block))
            sheet.add_text(MARGIN, sheet.y + 0.1, heading, weight="bold")
            sheet.y += 0.24

        indices = sorted(block.members, key=lambda index: -self.family.r[index])
        if self._has_names:
            height = len(indices) * _ROW_HEIGHT
            for row, index in enumerate(indices):
                y = sheet.y + (row + 0.5) * _ROW_HEIGHT
                sheet.add_text(self._plot_left - 0.1, y, self._names[index], _FONT_SIZE, ha="right")
        else:
            height = max(_MIN_GROUP_HEIGHT, _UNNAMED_HEIGHT * len(indices) / len(self.family.r))

        drawn_rows = np.linspace(0, len(indices) - 1, min(len(indices), _MAX_DRAWN_ROWS))
        indices = [indices[row] for row in drawn_rows.astype(int)]
        axes = sheet.add_plot(self._plot_left, sheet.y, _PLOT_WIDTH, height)
        self._draw_intervals(axes, comparison, indices)
        verdicts_width = len(comparison.rejected) * _VERDICT_WIDTH
        axes = sheet.add_plot(self._verdicts_left, sheet.y, verdicts_width, height)
        self._draw_verdicts(axes, comparison, indices)
        sheet.y += height + 0.3

    def _draw_intervals(self, axes: Axes, comparison: Comparison, indices: Sequence[int]) -> None:
        """Draw a line for each interval and a dot for each r, in blue where 0 is excluded."""
        assert comparison.intervals, "the plan has no intervals"
        rows = np.arange(len(indices))
        r = np.array([self.family.r[index] for index in indices])
        low, high = np.array([comparison.intervals[index] for index in indices]).T
        excludes_zero = (low > 0) | (high < 0)
        for selected, properties, band_colour in (
            (~excludes_zero, _INCLUDES_ZERO, PALE_GREY),
            (excludes_zero, _EXCLUDES_ZERO, BLUE),
        ):
            if self._has_names:
                colour, line_width = properties["color"], properties["linewidth"]
                dot = properties | _NO_LINE
            else:
                colour, line_width = band_colour, self._measure_band()
                dot = _TINY_DOT
            axes.hlines(
                rows[selected], low[selected], high[selected], color=colour, linewidth=line_width
            )
            axes.plot(r[selected], rows[selected], clip_on=False, **dot)
        axes.axvline(0, color=BLACK, linewidth=0.6)
        axes.set(
            xlim=(-1, 1), ylim=(len(rows) - 0.5, -0.5), yticks=[], xticks=[-1, -0.5, 0, 0.5, 1]
        )
        axes.xaxis.set_major_formatter(make_tick_formatter())
        axes.spines["left"].set_visible(False)
        self._draw_stripes(axes, len(rows))

    def _measure_band(self) -> float:
        """Return the thickness in points of an unnamed row, with a little overlap to hide seams."""
        row_count = min(len(self.family.r), _MAX_DISTINCT_BANDS)
        return 0.4 + POINTS_PER_INCH * _UNNAMED_HEIGHT / row_count

    def _draw_verdicts(self, axes: Axes, comparison: Comparison, indices: Sequence[int]) -> None:
        """Draw a column for each procedure, marked at the rows that it finds significant."""
        numbers = np.add(indices, 1)
        is_significant = np.array(  # by procedure, then by row
            [np.isin(numbers, rejected) for rejected in comparison.rejected.values()]
        )
        column_count, row_count = is_significant.shape
        if self._has_names:
            axes.plot(*np.nonzero(is_significant), **_SIGNIFICANT)
            axes.plot(*np.nonzero(~is_significant), **_NOT_SIGNIFICANT)
        else:
            axes.imshow(
                is_significant.T,
                cmap=ListedColormap([_STRIPE_COLOUR, BLACK]),
                vmin=0,
                vmax=1,
                aspect="auto",
                interpolation="nearest",
            )
            column_edges = np.arange(column_count + 1) - 0.5
            axes.vlines(column_edges, -0.5, row_count, color="white", linewidth=4)
        axes.set(xlim=(-0.5, column_count - 0.5), ylim=(row_count - 0.5, -0.5))
        axes.set_axis_off()
        self._draw_stripes(axes, row_count)

    def _draw_stripes(self, axes: Axes, row_count: int) -> None:
        """Shade every second named row, to lead the eye from a name to its verdicts."""
        rows = range(0, row_count, 2) if self._has_names else range(0)
        thickness = _ROW_HEIGHT * POINTS_PER_INCH
        axes.hlines(rows, *axes.get_xlim(), color=_STRIPE_COLOUR, linewidth=thickness, zorder=0)

    def _draw_axis_name(self, sheet: Sheet) -> None:
        name = _AXIS_NAMES[self.family.coefficient]
        if self.family.controls:
            name = f"partial {name}"
        sheet.add_text(self._plot_left + _PLOT_WIDTH / 2, sheet.y + 0.03, name, ha="center")
        sheet.y += 0.2

    def _make_key(self) -> list[KeyEntry]:
        if self._has_names:
            return [
                KeyEntry("interval excludes 0", _EXCLUDES_ZERO),
                KeyEntry("includes 0", _INCLUDES_ZERO),
                KeyEntry("significant", _SIGNIFICANT),
                KeyEntry("not significant", _NOT_SIGNIFICANT),
            ]
        return [
            KeyEntry("interval excludes 0", _KEY_BAND | {"color": BLUE}),
            KeyEntry("includes 0", _KEY_BAND | {"color": PALE_GREY}),
            KeyEntry("significant", _SIGNIFICANT),
        ]

    def _write_caption(self) -> str:
        family = self.family
        sentences = [wording.describe_sample_size(family), wording.describe_tests(family)]
        if not self._has_names:
            sentences.append("The correlations are in order of r, and too many to name.")
        if len(family.r) > _MAX_DRAWN_ROWS:
            sentences.append("Only evenly spaced ones are drawn.")
        for outcome in self.outcomes:
            sentences.append(wording.describe_intervals(family, outcome.comparison))
        if self.p_values.resampling:
            sentences.append(f"With {wording.describe_resampling(self.p_values.resampling)}.")
        if family.untestable:
            sentences.append(wording.describe_untestable(family))
        return " ".join(sentences)
