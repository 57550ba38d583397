"""Turn a layout of text or CSV into a layout of a PDF, Word or Excel file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from printers.layout import ComposedLayout, Document, Style

if TYPE_CHECKING:
    from familywise.analysis import Outcome, Plan, PValues
    from familywise.family import Family
    from familywise.results import Simulation
    from familywise.stats.simulation import SimulationOptions
    from printers.layout import Converter, LayoutFactory, SimulationLayout

# Control characters other than tab and newline, surrogates, and two non-characters.
_UNSAFE_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def convert_report(source: LayoutFactory, source_format: str, convert: Converter) -> LayoutFactory:
    """Return a layout that writes a report with `source` and then converts the text."""
    return partial(_ConvertedLayout, source, source_format, convert)


def convert_simulation(
    source: SimulationLayout, source_format: str, convert: Converter
) -> SimulationLayout:
    """Return a layout that writes a simulation with `source` and then converts the text."""

    def write_and_convert(
        population: Family, options: SimulationOptions, simulation: Simulation, style: Style
    ) -> Document:
        document = source(population, options, simulation, Style(source_format, style.title))
        return convert(document.chunks, style.title or population.source)

    return write_and_convert


class _ConvertedLayout(ComposedLayout):
    """A layout that passes every outcome to another layout, and converts that layout's text."""

    def __init__(
        self,
        source: LayoutFactory,
        source_format: str,
        convert: Converter,
        family: Family,
        plan: Plan,
        p_values: PValues,
        style: Style,
    ) -> None:
        super().__init__(family, plan, p_values, style)
        self._source = source(family, plan, p_values, Style(source_format, style.title))
        self._convert = convert

    def add(self, outcome: Outcome | float) -> Iterable[str]:
        self._source.add(outcome)
        return super().add(outcome)

    def unacceptable(self, alpha: float) -> Iterable[str]:
        return ()  # The source layout has already reported or refused it.

    def compose(self) -> Document:
        document = self._convert(self._source.render(), self.style.title or self.family.source)
        return document._replace(notes=[*self._source.notes(), *document.notes])


def split_lines(chunks: Iterable[str]) -> Iterator[str]:
    """Yield whole lines without their newlines, even where a chunk ends inside a line."""
    unfinished_line = ""
    for chunk in chunks:
        *lines, unfinished_line = (unfinished_line + chunk).split("\n")
        yield from lines
    if unfinished_line:
        yield unfinished_line


def sanitize_for_xml(text: str) -> str:
    """Replace each character that XML cannot hold with a question mark."""
    return _UNSAFE_IN_XML.sub("?", text)
