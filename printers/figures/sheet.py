"""A figure that grows downwards: a title, some plots, a key and a caption."""

from __future__ import annotations

import io
import logging
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter
from matplotlib.transforms import Affine2D

from familywise.family import Family
from printers import number_formats
from printers.layout import Document
from printers.reports.arrangement import shown_names
from printers.typesetting import display_width
from printers.writers import fonts
from printers.writers.conversion import fit_for_xml
from printers.writers.paper_table import typeset

TYPE = 9  # points
INK, GREY, PALE = "#1a1a1a", "#707070", "#d9d9d9"
# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, ORANGE, RED = "#0072b2", "#e69f00", "#d55e00"
MARGIN = 0.2
_DOTS_PER_INCH, _MOST_DOTS = 300, 6e6
_SETTINGS: dict[Any, Any] = {
    "font.size": TYPE,
    "text.parse_math": False,  # A name with dollar signs is no formula.
    "svg.fonttype": "none",
    "svg.hashsalt": "manycorr",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# It would say that it lists the fonts on first use, and which weights a borrowed font lacks.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)


Look = dict[str, Any]  # the properties of a line, marker or text


class Symbol(NamedTuple):
    """An entry of the key, and the properties of the line or marker that it explains."""

    meaning: str
    look: Look


class Sheet:
    """`y` is how far down it has been filled."""

    def __init__(self, form: str) -> None:
        self.figure = Figure()
        self.width, self.y = 6.5, MARGIN
        self._form = form
        self._to_foot = Affine2D()
        self.inches = self._to_foot + self.figure.dpi_scale_trans
        self._plots: list[tuple[Axes, tuple[float, ...]]] = []
        self._texts: list[Any] = []

    def text(self, x: float, y: float, text: str, size: float = TYPE, **look: Any) -> None:
        look = {"va": "center_baseline", "color": INK, "transform": self.inches, **look}
        self._texts.append(self.figure.text(x, y, fit_for_xml(text), size=size, **look))

    def prose(self, text: str, size: float = TYPE, **look: Any) -> None:
        room = (self.width - 2 * MARGIN) / (1.15 if "weight" in look else 1)
        for line in wrapped(text, room, size):
            self.text(MARGIN, self.y + size / 100, line, size, **look)
            self.y += size * 1.35 / 72
        self.y += 0.08

    def title(self, text: str, least_width: float = 0) -> None:
        self.width = max(self.width, least_width)
        self.prose(text, 11, weight="bold")

    def caption(self, text: str) -> None:
        self.prose(text, 8, color="#4d4d4d")

    def line(self, xs: Sequence[float], ys: Sequence[float], **look: Any) -> None:
        self.figure.add_artist(Line2D(xs, ys, transform=self.inches, **look))

    def plot(self, left: float, top: float, across: float, down: float) -> Axes:
        axes = self.figure.add_axes((0, 0, 1, 1), label=str(len(self._plots)))
        self._plots.append((axes, (left, top, across, down)))
        return axes

    def key(self, symbols: Iterable[Symbol]) -> None:
        x = MARGIN
        for meaning, look in symbols:
            if x > MARGIN and x + 0.4 + inches(meaning) > self.width - MARGIN:
                x, self.y = MARGIN, self.y + 0.2
            self.line([x, x + 0.15, x + 0.3], [self.y + 0.1] * 3, markevery=[1], **look)
            self.text(x + 0.38, self.y + 0.1, meaning)
            x += 0.6 + inches(meaning)
        self.y += 0.28

    def finished(self) -> Document:
        height = self.y + MARGIN / 2
        self.figure.set_size_inches(self.width, height)
        self._to_foot.scale(1, -1).translate(0, height)
        for axes, (left, top, across, down) in self._plots:
            foot = 1 - (top + down) / height
            axes.set_position((left / self.width, foot, across / self.width, down / height))
        notes, file = self._borrow_letters(), io.BytesIO()
        dots = min(_DOTS_PER_INCH, math.sqrt(_MOST_DOTS / self.width / height), 30_000 / height)
        about: dict[str, Any] = {"Date": None} if self._form == "svg" else {}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            self.figure.savefig(file, format=self._form, dpi=int(dots), metadata=about)
        return Document([file.getvalue()], notes)

    def _borrow_letters(self) -> list[str]:
        """In SVG the viewer finds the fonts, so nothing is missing there."""
        letters = {letter for text in self._texts for letter in text.get_text()}
        lacking = {at for at in letters if at.isprintable() and not is_bundled(at)}
        loans = fonts.borrowed(lacking)
        missing = (
            lacking.difference(*(loan.letters for loan in loans)) if self._form == "png" else set()
        )
        for text in self._texts:
            if lacking.intersection(words := text.get_text()):
                text.set_fontfamily(["DejaVu Sans", *(loan.family for loan in loans), "sans-serif"])
                text.set_text("".join("?" if at in missing else at for at in words))
        shapes_text = self._form == "svg" or matplotlib.__version_info__ >= (3, 11)
        return fonts.about_missing(missing) + fonts.about_unjoined(() if shapes_text else letters)


def drawn(form: str, draw: Callable[[Sheet], None]) -> Document:
    """Whatever the user's own settings for matplotlib are."""
    with matplotlib.style.context(["default", _SETTINGS]):
        draw(sheet := Sheet(form))
        return sheet.finished()


# Measuring and fitting the text of a figure, before anything is drawn.


_WITH = " – "
_FONT = FT2Font(fonts.bundled("DejaVuSans"))


def is_bundled(letter: str) -> bool:
    return bool(_FONT.get_char_index(ord(letter)))


@cache
def _ems(letter: str) -> float:
    if not is_bundled(letter):
        return 0.55 * display_width(letter)
    _FONT.set_size(100, 72)
    return _FONT.load_char(ord(letter)).linearHoriAdvance / 65536 / 100


def inches(text: str, size: float = TYPE) -> float:
    return sum(map(_ems, text)) * size / 72


def wrapped(text: str, room: float, size: float = TYPE) -> list[str]:
    """Between words where it can be, and never cut short."""
    lines, start, used = [], 0, 0.0
    for at, letter in enumerate(text):
        used += inches(letter, size)
        if used > room + 1e-6 and at > start and letter != " ":
            end = max(text.rfind(mark, start + 1, at) for mark in " _") + 1 or at
            lines.append(text[start:end].rstrip())
            start, used = end, inches(text[end : at + 1], size)
    return [*lines, text[start:]]


def fitted(name: str, room: float, size: float = TYPE, most_lines: int = 1) -> str:
    """A name that is too long even so loses its middle, as like names differ at an end."""
    keep = min(len(name), int(room * most_lines * 72 / size * 4))
    while True:
        shown = name if keep == len(name) else _elided(name, keep)
        if len(lines := wrapped(shown, room, size)) <= most_lines:
            return "\n".join(lines)
        keep -= 1


def _elided(name: str, keep: int) -> str:
    """Between words, unless that would cost half of an end."""
    start, end = name[: keep * 3 // 5], name[len(name) - keep * 2 // 5 :]
    whole_start, whole_end = start.rpartition(" ")[0], end.partition(" ")[2]
    return (
        (whole_start + " " if 2 * len(whole_start) > len(start) else start)
        + "…"
        + (" " + whole_end if 2 * len(whole_end) > len(end) else end)
    )


def pair_names(family: Family, room: float, size: float) -> list[str]:
    """Of all the correlations, without their groups. Both variables stay recognisable."""
    if not (variables := family.variables):
        labels = (family.label(at) or f"Correlation {at}" for at in range(1, len(family.r) + 1))
        return [fitted(label, room, size) for label in labels]
    names, room, pairs = shown_names(variables), room - inches(_WITH, size), []
    for a, b in zip(variables.first, variables.second):
        first = fitted(names[a], max(room / 2, room - inches(names[b], size)), size)
        pairs.append(first + _WITH + fitted(names[b], room - inches(first, size), size))
    return pairs


def without_zeros() -> FuncFormatter:
    """Ticks of r or a rate, as journals print them."""
    return FuncFormatter(
        lambda value, _: (
            typeset(number_formats.bare(f"{round(value, 10):g}")) if round(value, 10) else "0"
        )
    )
