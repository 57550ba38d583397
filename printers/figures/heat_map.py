"""The correlations as a heat map, in which what survives the correction stands out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection, PolyCollection

from familywise.arrays import Floats, Positions
from familywise.stats.procedures import PER_TEST
from printers import number_formats
from printers.figures.sheet import (
    GREY,
    INK,
    MARGIN,
    PALE,
    Look,
    Sheet,
    Symbol,
    drawn,
    fitted,
    inches,
    without_zeros,
)
from printers.layout import Composed, Document
from printers.markup import plain
from printers.reports import arrangement
from printers.reports.apa import spelled_r
from printers.reports.arrangement import UNTESTED, Arrangement, GroupBlock
from printers.reports.verdicts import Verdicts

_MOST_NUMBERED, _MOST_NAMED, _LONGEST_COLUMN = 20, 100, 25  # cells along a side
_ROOM_FOR_NAMES, _ROOM_FOR_SCALE = 2.6, 0.9  # inches
_SQUARE: Look = {"linestyle": "none", "marker": "s", "markersize": 11}


class HeatMap(Composed):
    def compose(self) -> Document:
        family, self._verdicts = self.family, Verdicts(self.family, self.outcomes)
        passes = np.array(self.p_values.raw) <= self._verdicts.alpha
        self._findings = Findings(np.array(family.r), np.array(self._verdicts.stars), passes * 1)
        self._grid = _arranged(self)
        across = len(self._grid.column_names)
        side = max(across, *(len(block.row_names) for block in self._grid.blocks))
        self._step = math.ceil(side / _MOST_NAMED)  # Of so many rows, one is named.
        self._has_numbers = side <= (_MOST_NUMBERED if across > 8 else _MOST_NAMED)
        if self._has_numbers:
            self._cell = min(0.6, max(0.38, 4.4 / side))
        else:
            self._cell = max(0.13 / self._step, min(0.22, 7 / side))
        self._size = min(9, self._cell * self._step * 52)
        return drawn(self.style.format, self._draw)

    def _draw(self, sheet: Sheet) -> None:
        blocks, heads = self._grid.blocks, self._labels(self._grid.column_names)
        stub = 0.1 + max(self._widest(self._labels(block.row_names)) for block in blocks)
        across = len(self._grid.column_names) * self._cell
        if self._grid.is_triangle:
            across = max(across, *(at * self._cell + self._widest({at: heads[at]}) for at in heads))
        headings = [plain(arrangement.heading(self.family, block)) for block in blocks]
        pitch = max(stub + across, *(1.15 * inches(heading) for heading in headings)) + 0.3
        abreast = min(len(blocks), max(1, int(9 / pitch), int(math.sqrt(len(blocks) / 2))))
        sheet.title(self.style.title or self._title(), MARGIN + abreast * pitch + _ROOM_FOR_SCALE)
        top = foot = start = sheet.y
        edge = MARGIN + (sheet.width - MARGIN - abreast * pitch - _ROOM_FOR_SCALE) / 2
        for at, (block, heading) in enumerate(zip(blocks, headings)):
            top, left = top if at % abreast else foot, edge + at % abreast * pitch
            sheet.text(left, top + 0.1, heading, weight="bold")
            foot = max(
                foot, self._panel(sheet, block, heads, left + stub, top + 0.28 * bool(heading))
            )
        down = min(2.2, max(1.2, foot - start - 0.6))
        self._scale(sheet, edge + abreast * pitch, start + 0.3, down)
        sheet.y = max(foot, start + 1.7)
        sheet.key(self._key())
        sheet.caption(self._caption())

    def _labels(self, names: Sequence[str]) -> dict[int, str]:
        return {
            at: fitted(names[at], _ROOM_FOR_NAMES, self._size, 1 + self._has_numbers)
            for at in range(0, len(names), self._step)
        }

    def _widest(self, labels: dict[int, str]) -> float:
        return max(inches(line, self._size) for at in labels.values() for line in at.split("\n"))

    def _panel(
        self, sheet: Sheet, block: GroupBlock, heads: dict[int, str], left: float, top: float
    ) -> float:
        """Returns how far down it reaches."""
        cell, size = self._cell, self._size
        top = self._heads(sheet, heads, left, top)
        for row, name in self._labels(block.row_names).items():
            sheet.text(left - 0.06, top + (row + 0.5) * cell, name, size, ha="right", va="center")
        down, across = len(block.row_names), len(block.cells)
        axes = sheet.plot(left, top, across * cell, down * cell)
        cells, line = Cells(axes, np.array(block.cells).T, self._findings), min(1.2, cell * 5)
        if self._step > 1:
            cells.as_pixels()
        else:
            cells.as_shapes(line, circle=0.88 if self._has_numbers else 0.6)
            if self._has_numbers:
                cells.add_numbers(min(10, cell * 20), with_stars=len(self._verdicts.levels) > 1)
            else:
                cells.add_signs(line)
        axes.set(xlim=(-0.5, across - 0.5), ylim=(down - 0.5, -0.5))
        axes.set_axis_off()
        return top + down * cell + 0.2

    def _heads(self, sheet: Sheet, heads: dict[int, str], left: float, top: float) -> float:
        """Each stands on its column: in steps down a triangle, or else turned if need be."""
        cell, size, widest = self._cell, self._size, self._widest(heads)
        is_turned = not self._grid.is_triangle and widest > cell * self._step - 0.05
        top += 0.05 + (widest if is_turned else (heads[0].count("\n") + 1) * size / 60)
        for at, head in heads.items():
            if self._grid.is_triangle:
                place = left + at * cell + 0.03, top + at * cell - min(0.04, cell / 20)
                sheet.text(*place, head, size, va="bottom")
            else:
                look: Look = {"ha": "center", "va": "bottom", "rotation": 90 * is_turned}
                sheet.text(left + (at + 0.5) * cell, top - 0.05, head, size, ma="left", **look)
        return top

    def _scale(self, sheet: Sheet, left: float, top: float, down: float) -> None:
        """Always from -1 to 1, so that 0 is neutral and two figures can be compared."""
        axes = sheet.plot(left, top, 0.14, down)
        axes.imshow(np.linspace(1, -1, 256)[:, None], SCALE, extent=(0, 1, -1, 1), aspect="auto")
        axes.set(xticks=[], yticks=[-1, -0.5, 0, 0.5, 1])
        axes.yaxis.tick_right()
        axes.yaxis.set_major_formatter(without_zeros())
        axes.spines[:].set_visible(False)
        symbol = {"spearman": "ρ", "kendall": "τ"}.get(self.family.coefficient, "r")
        sheet.text(left + 0.07, top - 0.16, symbol, ha="center", style="italic")

    def _title(self) -> str:
        if self._verdicts.controls == PER_TEST:
            return "Correlations, without correction for multiple tests"
        return "Correlations, and which survive the correction"

    def _key(self) -> list[Symbol]:
        alpha = number_formats.alpha_level(self._verdicts.alpha)
        found = f"significant at {alpha} ({self._verdicts.procedure}, m = {self.family.m:,})"
        faint = Symbol("not significant", _SQUARE | {"color": "#f0f0f0", "mec": PALE, "mew": 0.4})
        if self._step > 1:
            return [Symbol(f"full colour: {found}", _SQUARE | {"color": GREY}), faint]
        unadjusted = Symbol(
            "only unadjusted", _SQUARE | {"marker": "o", "color": PALE, "mec": GREY}
        )
        return [
            Symbol(found, _SQUARE | {"color": "#b0b0b0", "mec": INK, "mew": 1.2}),
            *[unadjusted] * (self._verdicts.controls != PER_TEST),
            faint,
        ]

    def _caption(self) -> str:
        note, levels = self._verdicts.note(with_intervals=False), self._verdicts.levels
        if not self._has_numbers:
            return note + " A dash in a marked cell means that it is negative." * (self._step == 1)
        stars = (
            f"{'*' * at}\xa0{number_formats.alpha_level(each.alpha)}"
            for at, each in enumerate(levels, 1)
        )
        return note + f" Significant at: {', '.join(stars)}." * (len(levels) > 1)


def _arranged(report: Composed) -> Arrangement:
    """A triangle needs no diagonal, and a long list is folded into rows."""
    variables = report.family.variables
    names = arrangement.shown_names(variables) if variables else []
    whole = arrangement.arranged(report.family, names)
    if whole.is_triangle:
        names = [names[at] for at in whole.down]
        blocks = [
            block._replace(row_names=names[1:], cells=[at[1:] for at in block.cells[:-1]])
            for block in whole.blocks
        ]
        return whole._replace(column_names=names[:-1], blocks=blocks)
    longest = max(len(block.members) for block in whole.blocks)
    if whole.down or longest <= (_MOST_NAMED if report.family.is_labelled else _LONGEST_COLUMN):
        return whole if whole.down else whole._replace(column_names=[""])
    across = 10 * math.ceil(math.sqrt(longest) / 10)
    return Arrangement(
        [f"+{at}" for at in range(across)], [_folded(at, across) for at in whole.blocks]
    )


def _folded(block: GroupBlock, across: int) -> GroupBlock:
    members = [*block.members, *[arrangement.BLANK] * (-len(block.members) % across)]
    names = [f"No. {at + 1:,}" for at in members[::across]]
    return block._replace(row_names=names, cells=[members[at::across] for at in range(across)])


# The cells of a heat map. Colour is the coefficient; shape is the verdict, even in grey.


SCALE = colormaps["RdBu"]
_FAINT = 0.3  # the opacity of what is not significant
_CORNERS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
_CENTRED: Look = {"ha": "center", "va": "center_baseline"}


class Findings(NamedTuple):
    """For each correlation."""

    r: Floats
    stars: Positions
    passes: Positions  # without adjustment


class Cells:
    """`members` has a correlation's position, or a mark of `grid`, for each row and column."""

    def __init__(self, axes: Axes, members: Positions, findings: Findings) -> None:
        self._axes, self._members = axes, members
        self._places = np.argwhere(members >= 0)[:, ::-1]
        self._r, self._stars, passes = (each[members[members >= 0]] for each in findings)
        self._found = self._stars > 0
        self._marked = self._found | (passes > 0)
        self._colours = SCALE((self._r + 1) / 2)
        self._inks = np.where(self._marked, np.where(abs(self._r) > 0.6, "white", INK), GREY)

    def as_pixels(self) -> None:
        self._colours[~self._found, 3] = _FAINT
        image = np.zeros((*self._members.shape, 4))
        image[self._members >= 0] = self._colours
        self._axes.imshow(image, aspect="auto", interpolation="none")

    def as_shapes(self, line: float, circle: float) -> None:
        places, colours, add = self._places, self._colours, self._axes.add_collection
        rest, found, unadjusted = ~self._marked, self._found, self._marked & ~self._found
        colours[rest, 3] = _FAINT
        add(_squares(places[rest], 0.5, facecolors=colours[rest], edgecolors="none"))
        framed = np.concatenate([places, self._untested()])
        add(_squares(framed, 0.5, facecolors="none", edgecolors=PALE, linewidths=0.4))
        add(
            _squares(
                places[found], 0.44, facecolors=colours[found], edgecolors=INK, linewidths=line
            )
        )
        look: Look = {
            "facecolors": colours[unadjusted],
            "edgecolors": GREY,
            "linewidths": line * 0.6,
        }
        look |= {"offsets": places[unadjusted], "offset_transform": self._axes.transData}
        add(EllipseCollection(circle, circle, 0, units="x", **look))

    def add_signs(self, line: float) -> None:
        """In grey, nothing else would tell a negative from a positive."""
        signed = self._marked & (self._r < 0)
        strokes = list(self._places[signed][:, None] + np.array([(-0.17, 0), (0.17, 0)]))
        inks = list(self._inks[signed])
        self._axes.add_collection(LineCollection(strokes, colors=inks, linewidths=line))
        self._axes.plot(*self._untested().T, "x", color=GREY, markersize=3 * line, mew=0.5)

    def add_numbers(self, size: float, *, with_stars: bool) -> None:
        write = self._axes.text
        for x, y in self._untested():
            write(x, y, "NA", size=size * 0.8, color=GREY, **_CENTRED)
        for (x, y), r, stars, ink in zip(self._places, self._r, self._stars, self._inks):
            text, weight = spelled_r(float(r), stars), "bold" if stars else "normal"
            write(
                x,
                y,
                text,
                size=size * min(1, 4.5 / len(text)),
                weight=weight,
                color=ink,
                **_CENTRED,
            )
            if stars and with_stars:
                write(x, y + 0.32, "*" * stars, size=size * 0.85, color=ink, **_CENTRED)

    def _untested(self) -> Positions:
        return np.argwhere(self._members == UNTESTED)[:, ::-1]


def _squares(places: Positions, half: float, **look: object) -> PolyCollection:
    return PolyCollection(places[:, None] + half * _CORNERS, clip_on=False, **Look(look))
