"""The correlations as a heat map, in which those that survive the correction stand out.

A cell's colour shows the coefficient. Its shape shows the verdict, even when printed in grey.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection

from familywise.arrays import Floats, Positions
from familywise.family import Family
from printers import number_formats
from printers.figures.sheet import (
    BLACK,
    BOLD_WIDENING,
    GREY,
    MARGIN,
    PALE_GREY,
    KeyEntry,
    Properties,
    Sheet,
    draw_figure,
    fit_name,
    make_tick_formatter,
    measure_text,
)
from printers.layout import ComposedLayout, Document
from printers.markup import remove_marks
from printers.reports.apa import format_r
from printers.reports.arrangement import (
    BLANK,
    UNTESTED,
    Arrangement,
    GroupBlock,
    arrange_family,
    choose_display_names,
    format_group_heading,
)
from printers.reports.verdicts import ProcedureVerdicts

# How many cells along a side can still be read.
_MAX_SIDE_WITH_NUMBERS = 20
_MAX_SIDE_WITH_NAMES = 100
_MAX_NARROW_COLUMNS = 8  # so narrow a map may grow long and keep its numbers
_MAX_UNLABELLED_ROWS = 25  # a longer bare list is folded, as it has no names to lose

# Inches.
_NAME_WIDTH = 2.6
_COLOUR_BAR_WIDTH = 0.9  # with its numbers
_MAX_ROW_OF_PANELS = 9  # the text width of a landscape page

_COLOUR_MAP = colormaps["RdBu"]
_FAINT_OPACITY = 0.3  # of a correlation that is not significant
_DARK_CELL_R = 0.6  # a stronger r has so dark a colour that its text must be white
_LETTERS_PER_CELL = 4.5  # a longer number is set smaller
_SYMBOLS = {"pearson": "r", "spearman": "ρ", "kendall": "τ"}
_SQUARE_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_KEY_SQUARE: Properties = {"linestyle": "none", "marker": "s", "markersize": 11}
_CENTRED: Properties = {"ha": "center", "va": "center_baseline"}


class _MapScale(NamedTuple):
    """How large a heat map's cells are, and so how much detail it can show."""

    cell_size: float  # inches
    font_size: float  # of the names
    name_step: int  # one row or column in so many is named
    has_numbers: bool

    @property
    def is_pixels(self) -> bool:
        """Whether the cells are too small for shapes."""
        return self.name_step > 1


class _CellValues(NamedTuple):
    """Arrays with an item for each correlation of the family."""

    r: Floats
    star_counts: Positions
    raw_p: Floats


class HeatMap(ComposedLayout):
    """A panel of cells for each group, with one colour bar, key and caption for all."""

    def compose(self) -> Document:
        self._verdicts = ProcedureVerdicts(self.family, self.outcomes)
        self._values = _CellValues(
            np.array(self.family.r),
            np.array(self._verdicts.star_counts),
            np.array(self.p_values.raw),
        )
        self._arrangement = _arrange_cells(self.family)
        self._scale = _choose_scale(self._arrangement)
        self._headers = self._fit_names(self._arrangement.column_names)
        return draw_figure(self.style.format, self._draw)

    def _draw(self, sheet: Sheet) -> None:
        """Draw the panels in centred rows, with the colour bar to their right."""
        blocks = self._arrangement.blocks
        headings = [remove_marks(format_group_heading(self.family, block)) for block in blocks]
        row_names = [self._fit_names(block.row_names) for block in blocks]
        names_width = 0.1 + max(map(self._measure_widest, row_names))
        heading_width = BOLD_WIDENING * max(map(measure_text, headings))
        panel_width = max(names_width + self._measure_cells_width(), heading_width) + 0.3
        panels_per_row = _count_panels_per_row(len(blocks), panel_width)
        row_width = panels_per_row * panel_width

        title = self.style.title or self._write_title()
        sheet.add_title(title, MARGIN + row_width + _COLOUR_BAR_WIDTH)
        row_left = MARGIN + (sheet.width - MARGIN - row_width - _COLOUR_BAR_WIDTH) / 2
        start = row_top = bottom = sheet.y
        for index, (block, heading) in enumerate(zip(blocks, headings)):
            place_in_row = index % panels_per_row
            if place_in_row == 0:
                row_top = bottom
            left = row_left + place_in_row * panel_width
            sheet.add_text(left, row_top + 0.1, heading, weight="bold")
            top = row_top + 0.28 if heading else row_top
            panel_bottom = self._draw_panel(sheet, block, row_names[index], left + names_width, top)
            bottom = max(bottom, panel_bottom)

        bar_height = min(2.2, max(1.2, bottom - start - 0.6))
        self._draw_colour_bar(sheet, row_left + row_width, start + 0.3, bar_height)
        sheet.y = max(bottom, start + 1.7)  # below even the shortest colour bar
        sheet.add_key(self._make_key())
        sheet.add_caption(self._write_caption())

    def _fit_names(self, names: Sequence[str]) -> dict[int, str]:
        """Return the names that will be shown, by their row or column, wrapped or cut to fit."""
        max_lines = 2 if self._scale.has_numbers else 1
        return {
            index: fit_name(names[index], _NAME_WIDTH, self._scale.font_size, max_lines)
            for index in range(0, len(names), self._scale.name_step)
        }

    def _measure_name(self, name: str) -> float:
        return max(measure_text(line, self._scale.font_size) for line in name.split("\n"))

    def _measure_widest(self, names: dict[int, str]) -> float:
        return max(map(self._measure_name, names.values()))

    def _measure_cells_width(self) -> float:
        """Return the width of a panel's cells, and of any headers that reach beyond them."""
        cell_size = self._scale.cell_size
        width = len(self._arrangement.column_names) * cell_size
        if self._arrangement.is_triangle:
            for column, header in self._headers.items():
                width = max(width, column * cell_size + self._measure_name(header))
        return width

    def _draw_panel(
        self, sheet: Sheet, block: GroupBlock, row_names: dict[int, str], left: float, top: float
    ) -> float:
        """Draw a group's headers, row names and cells, and return the y of its bottom."""
        cell_size, font_size = self._scale.cell_size, self._scale.font_size
        top = self._draw_headers(sheet, left, top)
        for row, name in row_names.items():
            y = top + (row + 0.5) * cell_size
            sheet.add_text(left - 0.06, y, name, font_size, ha="right", va="center")
        row_count, column_count = len(block.row_names), len(block.cells)
        axes = sheet.add_plot(left, top, column_count * cell_size, row_count * cell_size)
        self._draw_cells(axes, block)
        axes.set(xlim=(-0.5, column_count - 0.5), ylim=(row_count - 0.5, -0.5))
        axes.set_axis_off()
        return top + row_count * cell_size + 0.2

    def _draw_headers(self, sheet: Sheet, left: float, top: float) -> float:
        """Draw each header on top of its column, and return the y at which the cells start.

        A triangle's headers step down its diagonal. Others are turned upright if too wide.
        """
        cell_size, font_size = self._scale.cell_size, self._scale.font_size
        is_triangle = self._arrangement.is_triangle
        widest = self._measure_widest(self._headers)
        is_upright = not is_triangle and widest > cell_size * self._scale.name_step - 0.05
        if is_upright:
            height = widest
        else:
            line_count = self._headers[0].count("\n") + 1
            height = line_count * font_size / 60  # 1.2 times the font size, in inches
        top += 0.05 + height

        centred: Properties = {"ha": "center", "ma": "left", "rotation": 90 if is_upright else 0}
        for column, header in self._headers.items():
            if is_triangle:
                x = left + column * cell_size + 0.03
                y = top + column * cell_size - min(0.04, cell_size / 20)
                sheet.add_text(x, y, header, font_size, va="bottom")
            else:
                x = left + (column + 0.5) * cell_size
                sheet.add_text(x, top - 0.05, header, font_size, va="bottom", **centred)
        return top

    def _draw_cells(self, axes: Axes, block: GroupBlock) -> None:
        """Draw a group's cells with as much detail as their size allows."""
        painter = _CellPainter(axes, np.array(block.cells).T, self._values, self._verdicts.alpha)
        line_width = min(1.2, self._scale.cell_size * 5)
        if self._scale.is_pixels:
            painter.draw_pixels()
        elif self._scale.has_numbers:
            painter.draw_shapes(line_width, circle_diameter=0.88)
            font_size = min(10, self._scale.cell_size * 20)
            painter.draw_numbers(font_size, with_stars=len(self._verdicts.outcomes) > 1)
        else:
            painter.draw_shapes(line_width, circle_diameter=0.6)
            painter.draw_signs(line_width)

    def _draw_colour_bar(self, sheet: Sheet, left: float, top: float, height: float) -> None:
        """Draw the scale, always from -1 to 1 so that 0 is neutral and figures can be compared."""
        axes = sheet.add_plot(left, top, 0.14, height)
        gradient = np.linspace(1, -1, 256)[:, None]
        axes.imshow(gradient, _COLOUR_MAP, extent=(0, 1, -1, 1), aspect="auto")
        axes.set(xticks=[], yticks=[-1, -0.5, 0, 0.5, 1])
        axes.yaxis.tick_right()
        axes.yaxis.set_major_formatter(make_tick_formatter())
        axes.spines[:].set_visible(False)
        symbol = _SYMBOLS[self.family.coefficient]
        sheet.add_text(left + 0.07, top - 0.16, symbol, ha="center", style="italic")

    def _write_title(self) -> str:
        if self._verdicts.is_adjusted:
            return "Correlations, and which survive the correction"
        return "Correlations, without correction for multiple tests"

    def _make_key(self) -> list[KeyEntry]:
        alpha = number_formats.format_alpha(self._verdicts.alpha)
        significant = f"significant at {alpha} ({self._verdicts.procedure}, m = {self.family.m:,})"
        if self._scale.is_pixels:
            entries = [KeyEntry(f"full colour: {significant}", _KEY_SQUARE | {"color": GREY})]
        else:
            framed = _KEY_SQUARE | {"color": "#b0b0b0", "mec": BLACK, "mew": 1.2}
            entries = [KeyEntry(significant, framed)]
            if self._verdicts.is_adjusted:
                circle = _KEY_SQUARE | {"marker": "o", "color": PALE_GREY, "mec": GREY}
                entries.append(KeyEntry("only unadjusted", circle))
        faint = _KEY_SQUARE | {"color": "#f0f0f0", "mec": PALE_GREY, "mew": 0.4}
        return [*entries, KeyEntry("not significant", faint)]

    def _write_caption(self) -> str:
        """Return the usual note, and explain the stars or dashes if the cells have them."""
        caption = self._verdicts.write_note(with_intervals=False)
        outcomes = self._verdicts.outcomes
        if self._scale.has_numbers:
            if len(outcomes) > 1:
                levels = [
                    f"{'*' * star_count}\xa0{number_formats.format_alpha(outcome.alpha)}"
                    for star_count, outcome in enumerate(outcomes, 1)
                ]
                caption += f" Significant at: {', '.join(levels)}."
        elif not self._scale.is_pixels:
            caption += " A dash in a marked cell means that it is negative."
        return caption


def _arrange_cells(family: Family) -> Arrangement:
    """Arrange the family as a table would, but with no diagonal and with a long list folded."""
    names = choose_display_names(family.variables) if family.variables else []
    arrangement = arrange_family(family, names)
    if arrangement.is_triangle:
        return _drop_diagonal(arrangement, names)
    if not arrangement.is_list:
        return arrangement

    longest = max(len(block.members) for block in arrangement.blocks)
    max_rows = _MAX_SIDE_WITH_NAMES if family.is_labelled else _MAX_UNLABELLED_ROWS
    if longest <= max_rows:
        return arrangement._replace(column_names=[""])
    # Roughly a square, with rows of whole tens so that a cell's number is easy to work out.
    column_count = 10 * math.ceil(math.sqrt(longest) / 10)
    return Arrangement(
        [f"+{column}" for column in range(column_count)],
        [_fold_list(block, column_count) for block in arrangement.blocks],
    )


def _drop_diagonal(triangle: Arrangement, all_names: Sequence[str]) -> Arrangement:
    """Remove the first row and the last column, which hold no correlation, and name both sides."""
    names = [all_names[variable] for variable in triangle.row_variables]
    blocks = []
    for block in triangle.blocks:
        cells = [column[1:] for column in block.cells[:-1]]
        blocks.append(block._replace(row_names=names[1:], cells=cells))
    return triangle._replace(column_names=names[:-1], blocks=blocks)


def _fold_list(block: GroupBlock, column_count: int) -> GroupBlock:
    """Turn one long column into rows, each named for the number of its first correlation."""
    padding = [BLANK] * (-len(block.members) % column_count)
    members = [*block.members, *padding]
    row_names = [f"No. {index + 1:,}" for index in members[::column_count]]
    cells = [members[column::column_count] for column in range(column_count)]
    return block._replace(row_names=row_names, cells=cells)


def _choose_scale(arrangement: Arrangement) -> _MapScale:
    """Size the cells by the longest side of any panel."""
    column_count = len(arrangement.column_names)
    side = max(column_count, *(len(block.row_names) for block in arrangement.blocks))
    name_step = math.ceil(side / _MAX_SIDE_WITH_NAMES)
    is_narrow = column_count <= _MAX_NARROW_COLUMNS
    has_numbers = side <= (_MAX_SIDE_WITH_NAMES if is_narrow else _MAX_SIDE_WITH_NUMBERS)
    if has_numbers:
        # Aim at a side of 4.4 inches, but leave room for a number in each cell.
        cell_size = min(0.6, max(0.38, 4.4 / side))
    else:
        # Aim at a side of 7 inches, but leave room for a line of text at each named row.
        cell_size = max(0.13 / name_step, min(0.22, 7 / side))
    font_size = min(9, cell_size * name_step * 52)  # about 70% of the distance between names
    return _MapScale(cell_size, font_size, name_step, has_numbers)


def _count_panels_per_row(panel_count: int, panel_width: float) -> int:
    """Return how many panels fit across a page, or more if the figure would get very tall."""
    fitting = int(_MAX_ROW_OF_PANELS / panel_width)
    for_proportion = int(math.sqrt(panel_count / 2))  # about twice as many rows as columns
    return min(panel_count, max(1, fitting, for_proportion))


class _CellPainter:
    """Draws the cells of one panel, on axes where a cell is one unit wide.

    `cells[row, column]` is the index of a correlation, or a negative code such as UNTESTED.
    """

    def __init__(self, axes: Axes, cells: Positions, values: _CellValues, alpha: float) -> None:
        self._axes = axes
        self._is_filled = cells >= 0
        self._untested_centres = np.argwhere(cells == UNTESTED)[:, ::-1]
        # The remaining arrays have an item for each filled cell. A centre is an (x, y) pair.
        self._centres = np.argwhere(self._is_filled)[:, ::-1]
        indices = cells[self._is_filled]
        self._r = values.r[indices]
        self._star_counts = values.star_counts[indices]
        self._is_significant = self._star_counts > 0
        self._is_marked = self._is_significant | (values.raw_p[indices] <= alpha)
        self._colours = _COLOUR_MAP((self._r + 1) / 2)  # red, green, blue and opacity
        marked_text_colours = np.where(abs(self._r) > _DARK_CELL_R, "white", BLACK)
        self._text_colours = np.where(self._is_marked, marked_text_colours, GREY)

    def draw_pixels(self) -> None:
        """Draw each cell as one pixel, which is faint unless it is significant."""
        self._colours[~self._is_significant, 3] = _FAINT_OPACITY
        image = np.zeros((*self._is_filled.shape, 4))
        image[self._is_filled] = self._colours
        self._axes.imshow(image, aspect="auto", interpolation="none")

    def draw_shapes(self, line_width: float, circle_diameter: float) -> None:
        """Draw a framed square if significant, a circle if so only unadjusted, or a faint fill."""
        centres, colours = self._centres, self._colours
        unmarked = ~self._is_marked
        colours[unmarked, 3] = _FAINT_OPACITY
        self._draw_squares(centres[unmarked], 0.5, facecolors=colours[unmarked], edgecolors="none")

        grid = np.concatenate([centres, self._untested_centres])
        self._draw_squares(grid, 0.5, facecolors="none", edgecolors=PALE_GREY, linewidths=0.4)

        self._draw_squares(
            centres[self._is_significant],
            0.44,
            facecolors=colours[self._is_significant],
            edgecolors=BLACK,
            linewidths=line_width,
        )

        only_unadjusted = self._is_marked & ~self._is_significant
        circles = EllipseCollection(
            circle_diameter,
            circle_diameter,
            0,
            units="x",
            facecolors=colours[only_unadjusted],
            edgecolors=GREY,
            linewidths=line_width * 0.6,
            offsets=centres[only_unadjusted],
            offset_transform=self._axes.transData,
        )
        self._axes.add_collection(circles)

    def draw_signs(self, line_width: float) -> None:
        """Put a dash in each marked negative cell, and a cross in each untested one.

        In grey and without numbers, nothing else would tell a negative r from a positive one.
        """
        has_dash = self._is_marked & (self._r < 0)
        dashes = list(self._centres[has_dash][:, None] + np.array([(-0.17, 0), (0.17, 0)]))
        colours = list(self._text_colours[has_dash])
        self._axes.add_collection(LineCollection(dashes, colors=colours, linewidths=line_width))
        x, y = self._untested_centres.T
        self._axes.plot(x, y, "x", color=GREY, markersize=3 * line_width, mew=0.5)

    def draw_numbers(self, font_size: float, *, with_stars: bool) -> None:
        """Write r in each cell, in bold if it is significant, and NA in each untested one."""
        write = self._axes.text
        for x, y in self._untested_centres:
            write(x, y, "NA", size=font_size * 0.8, color=GREY, **_CENTRED)
        cells = zip(self._centres, self._r, self._star_counts, self._text_colours)
        for (x, y), r, star_count, colour in cells:
            text = format_r(float(r), star_count)
            size = font_size * min(1, _LETTERS_PER_CELL / len(text))
            weight = "bold" if star_count else "normal"
            write(x, y, text, size=size, weight=weight, color=colour, **_CENTRED)
            if star_count and with_stars:
                stars = "*" * star_count
                write(x, y + 0.32, stars, size=font_size * 0.85, color=colour, **_CENTRED)

    def _draw_squares(self, centres: Positions, half_side: float, **properties: Any) -> None:
        corners = centres[:, None] + half_side * _SQUARE_CORNERS
        self._axes.add_collection(PolyCollection(corners, clip_on=False, **properties))
