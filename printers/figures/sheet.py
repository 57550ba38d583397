"""The canvas that all figures are drawn on, and the measuring and fitting of their text.

Lengths are in inches, and y grows downwards. Font sizes are in points.
"""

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
from printers.reports.arrangement import choose_display_names
from printers.typesetting import display_width
from printers.writers import fonts
from printers.writers.conversion import sanitize_for_xml
from printers.writers.paper_table import typeset_hyphens

BLACK, GREY, PALE_GREY = "#1a1a1a", "#707070", "#d9d9d9"
# Okabe and Ito's colours, which the colour-blind can tell apart.
BLUE, ORANGE, RED = "#0072b2", "#e69f00", "#d55e00"
MARGIN = 0.2
POINTS_PER_INCH = 72
BOLD_WIDENING = 1.15  # bold text is about this much wider than normal text

_FONT_SIZE = 9
_LINE_SPACING = 1.35  # times the font size
_MIN_WIDTH = 6.5  # the text width of a letter page
_DOTS_PER_INCH = 300
# A large PNG gets a lower resolution, to stay within these numbers of pixels.
_MAX_PIXELS = 6e6
_MAX_PIXEL_HEIGHT = 30_000
_MIN_READABLE_DOTS_PER_INCH = 72  # with fewer, small letters are under six pixels high
_MAX_READABLE_SIDE = 30  # a larger figure shrinks to less than a third on a page

_FONT = FT2Font(fonts.find_bundled_font("DejaVuSans"))
_FALLBACK_EMS = 0.55  # a guess at the width, per terminal column, of a letter from another font
_MAX_LETTERS_PER_EM = 4  # even the narrowest letters take a quarter of an em
_WIDTH_TOLERANCE = 1e-6  # so that rounding does not wrap a text that fits exactly
_PAIR_SEPARATOR = " – "
_MISSING_GLYPH_WARNING = "Glyph .* missing|Matplotlib currently does not"

_MATPLOTLIB_SETTINGS: dict[Any, Any] = {
    "font.size": _FONT_SIZE,
    "text.parse_math": False,  # A name with dollar signs is not a formula.
    "svg.fonttype": "none",
    "svg.hashsalt": "manycorr",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
# It would report that it lists the fonts on first use, and which weights a fallback font lacks.
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)

Properties = dict[str, Any]  # matplotlib's keyword arguments for a line, marker or text


class KeyEntry(NamedTuple):
    """A line or marker in a figure's key, and what it means."""

    meaning: str
    properties: Properties


def draw_figure(file_format: str, draw: Callable[[Sheet], None]) -> Document:
    """Let `draw` fill a new sheet and return the file. The user's matplotlib style is ignored."""
    with matplotlib.style.context(["default", _MATPLOTLIB_SETTINGS]):
        sheet = Sheet(file_format)
        draw(sheet)
        return sheet.finish()


class Sheet:
    """A figure that grows downwards as a title, plots, a key and a caption are added.

    `y` is how far down it has been filled. Its height is not known until `finish`.
    """

    def __init__(self, file_format: str) -> None:
        self.figure = Figure()
        self.width = _MIN_WIDTH
        self.y = MARGIN
        self._file_format = file_format
        # Matplotlib's y grows upwards. `finish` sets this transform when the height is known.
        self._flip_y = Affine2D()
        self._transform = self._flip_y + self.figure.dpi_scale_trans
        self._plots: list[tuple[Axes, tuple[float, float, float, float]]] = []
        self._texts: list[Any] = []

    def add_title(self, text: str, min_width: float = 0) -> None:
        """Widen the sheet to `min_width` if necessary, and add the title."""
        self.width = max(self.width, min_width)
        self.add_paragraph(text, 11, weight="bold")

    def add_caption(self, text: str) -> None:
        self.add_paragraph(text, 8, color="#4d4d4d")

    def add_paragraph(self, text: str, size: float = _FONT_SIZE, **properties: Any) -> None:
        """Add text that is wrapped to the sheet's width, and move `y` below it."""
        width = self.width - 2 * MARGIN
        if "weight" in properties:
            width /= BOLD_WIDENING
        for line in _wrap_text(text, width, size):
            self.add_text(MARGIN, self.y + size / 100, line, size, **properties)
            self.y += size * _LINE_SPACING / POINTS_PER_INCH
        self.y += 0.08

    def add_text(
        self, x: float, y: float, text: str, size: float = _FONT_SIZE, **properties: Any
    ) -> None:
        """Add text at a given point, without moving `y`."""
        properties.setdefault("va", "center_baseline")
        properties.setdefault("color", BLACK)
        text = sanitize_for_xml(text)
        self._texts.append(
            self.figure.text(x, y, text, size=size, transform=self._transform, **properties)
        )

    def add_line(self, xs: Sequence[float], ys: Sequence[float], **properties: Any) -> None:
        self.figure.add_artist(Line2D(xs, ys, transform=self._transform, **properties))

    def add_plot(self, left: float, top: float, width: float, height: float) -> Axes:
        """Return new axes, which `finish` will move to this rectangle."""
        axes = self.figure.add_axes((0, 0, 1, 1), label=str(len(self._plots)))
        self._plots.append((axes, (left, top, width, height)))
        return axes

    def add_key(self, entries: Iterable[KeyEntry]) -> None:
        """Add the entries side by side, in as many rows as they need, and move `y` below them."""
        x = MARGIN
        for meaning, properties in entries:
            text_width = measure_text(meaning)
            if x > MARGIN and x + 0.4 + text_width > self.width - MARGIN:
                x = MARGIN
                self.y += 0.2
            middle = self.y + 0.1
            # A short line with the marker on its middle point.
            self.add_line([x, x + 0.15, x + 0.3], [middle] * 3, markevery=[1], **properties)
            self.add_text(x + 0.38, middle, meaning)
            x += 0.6 + text_width
        self.y += 0.28

    def finish(self) -> Document:
        """Fix the sheet's height and return the SVG or PNG, with notes on any missing letters."""
        height = self.y + MARGIN / 2
        self._set_height(height)
        notes = self._apply_fallback_fonts()
        dots_per_inch = min(
            _DOTS_PER_INCH, math.sqrt(_MAX_PIXELS / self.width / height), _MAX_PIXEL_HEIGHT / height
        )
        notes += self._describe_excess_size(height, dots_per_inch)
        # Without a date, the same input gives the same file.
        metadata: dict[str, Any] = {"Date": None} if self._file_format == "svg" else {}
        file = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _MISSING_GLYPH_WARNING)  # The notes say it better.
            self.figure.savefig(
                file, format=self._file_format, dpi=int(dots_per_inch), metadata=metadata
            )
        return Document([file.getvalue()], notes)

    def _describe_excess_size(self, height: float, dots_per_inch: float) -> list[str]:
        """Return a note if the figure is too large to be read."""
        hint = "draw fewer groups or variables, or write a table"
        if self._file_format == "png" and dots_per_inch < _MIN_READABLE_DOTS_PER_INCH:
            return [f"the figure is too large for its text to be read in a PNG; use .svg, {hint}"]
        if max(self.width, height) > _MAX_READABLE_SIDE:
            size = f"{self.width:.0f} by {height:.0f} inches"
            return [f"the figure is {size}, too large to be read on one page; {hint}"]
        return []

    def _set_height(self, height: float) -> None:
        """Size the figure, and convert every position to matplotlib's coordinates."""
        self.figure.set_size_inches(self.width, height)
        self._flip_y.scale(1, -1).translate(0, height)
        for axes, (left, top, plot_width, plot_height) in self._plots:
            bottom = 1 - (top + plot_height) / height
            axes.set_position(
                (left / self.width, bottom, plot_width / self.width, plot_height / height)
            )

    def _apply_fallback_fonts(self) -> list[str]:
        """Use other fonts for the letters that ours lacks, and return notes on what still fails."""
        letters = set("".join(text.get_text() for text in self._texts))
        lacking = {letter for letter in letters if letter.isprintable() and not _has_glyph(letter)}
        fallbacks = fonts.choose_fallback_fonts(lacking)
        missing: set[str] = set()
        if self._file_format == "png":  # In SVG the viewer finds the fonts.
            missing = lacking.difference(*(fallback.letters for fallback in fallbacks))

        font_families = ["DejaVu Sans", *(fallback.family for fallback in fallbacks), "sans-serif"]
        for text in self._texts:
            words = text.get_text()
            if lacking.intersection(words):
                text.set_fontfamily(font_families)
                text.set_text("".join("?" if letter in missing else letter for letter in words))
        can_join_letters = self._file_format == "svg" or matplotlib.__version_info__ >= (3, 11)
        unjoined = () if can_join_letters else letters
        return fonts.describe_missing_letters(missing) + fonts.describe_complex_scripts(unjoined)


def make_tick_formatter() -> FuncFormatter:
    """Return a formatter that prints r or a rate as journals do, with no zero before the point."""

    def format_tick(value: float, _position: int) -> str:
        value = round(value, 10)  # Computed ticks carry rounding noise.
        if value == 0:
            return "0"
        return typeset_hyphens(number_formats.strip_leading_zero(f"{value:g}"))

    return FuncFormatter(format_tick)


# Measuring and fitting text, before anything is drawn


def measure_text(text: str, size: float = _FONT_SIZE) -> float:
    """Return the width of one line of text, in inches."""
    return sum(map(_measure_letter, text)) * size / POINTS_PER_INCH


@cache
def _measure_letter(letter: str) -> float:
    """Return a letter's width in ems, that is, as a multiple of the font size."""
    if not _has_glyph(letter):
        return _FALLBACK_EMS * display_width(letter)
    size = 100
    _FONT.set_size(size, POINTS_PER_INCH)
    # FreeType gives the width in 65536ths of a pixel, and here a pixel is a point.
    return _FONT.load_char(ord(letter)).linearHoriAdvance / 65536 / size


def _has_glyph(letter: str) -> bool:
    return bool(_FONT.get_char_index(ord(letter)))


def _wrap_text(text: str, width: float, size: float) -> list[str]:
    """Break text into lines: after a space or underscore if possible, or else inside a word."""
    lines = []
    start, line_width = 0, 0.0
    for index, letter in enumerate(text):
        line_width += measure_text(letter, size)
        if line_width > width + _WIDTH_TOLERANCE and index > start and letter != " ":
            last_break = max(text.rfind(" ", start + 1, index), text.rfind("_", start + 1, index))
            end = last_break + 1 if last_break >= 0 else index
            lines.append(text[start:end].rstrip())
            start = end
            line_width = measure_text(text[start : index + 1], size)
    return [*lines, text[start:]]


def fit_name(name: str, width: float, size: float = _FONT_SIZE, max_lines: int = 1) -> str:
    """Wrap a name. If it is too long, cut out its middle, as similar names differ at an end."""
    most_that_could_fit = int(width * max_lines * POINTS_PER_INCH / size * _MAX_LETTERS_PER_EM)
    length = min(len(name), most_that_could_fit)
    while True:
        shown = name if length == len(name) else _cut_middle(name, length)
        lines = _wrap_text(shown, width, size)
        if len(lines) <= max_lines:
            return "\n".join(lines)
        length -= 1


def _cut_middle(name: str, length: int) -> str:
    """Keep about `length` letters: three fifths from the start and two fifths from the end.

    Each part is cut between words, unless that would lose half of it.
    """
    start = name[: length * 3 // 5]
    end = name[len(name) - length * 2 // 5 :]
    whole_words, _, _ = start.rpartition(" ")
    if 2 * len(whole_words) > len(start):
        start = whole_words + " "
    _, _, whole_words = end.partition(" ")
    if 2 * len(whole_words) > len(end):
        end = " " + whole_words
    return f"{start}…{end}"


def fit_pair_names(family: Family, width: float, size: float) -> list[str]:
    """Return a one-line name for each correlation, without its group.

    If both variables have long names they share the width, so that both stay recognisable.
    """
    variables = family.variables
    if not variables:
        numbers = range(1, len(family.r) + 1)
        labels = [family.label(number) or f"Correlation {number}" for number in numbers]
        return [fit_name(label, width, size) for label in labels]
    names = choose_display_names(variables)
    width -= measure_text(_PAIR_SEPARATOR, size)
    pair_names = []
    for first, second in zip(variables.first, variables.second):
        first_width = max(width / 2, width - measure_text(names[second], size))
        first_name = fit_name(names[first], first_width, size)
        second_name = fit_name(names[second], width - measure_text(first_name, size), size)
        pair_names.append(first_name + _PAIR_SEPARATOR + second_name)
    return pair_names
