"""PDF, Word and Excel files made from a report's text, and what they share with the tables."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from printers.layout import Composed, Document, Layout, Style

if TYPE_CHECKING:
    from familywise.analysis import Outcome, Plan, PValues
    from familywise.family import Family
    from familywise.results import Simulation
    from familywise.stats.simulation import SimulationOptions

    Simulated = Callable[[Family, SimulationOptions, Simulation, Style], Document]

Convert = Callable[[Iterable[str], str], Document]  # of a report's text and its title


def converted_report(layout: Callable[..., Layout], form: str, convert: Convert) -> type[Layout]:
    class Conversion(Composed):
        def __init__(self, family: Family, plan: Plan, p_values: PValues, style: Style) -> None:
            super().__init__(family, plan, p_values, style)
            self._source = layout(family, plan, p_values, Style(form, style.title))

        def add(self, outcome: Outcome | float) -> Iterable[str]:
            self._source.add(outcome)
            return super().add(outcome)

        def unacceptable(self, alpha: float) -> Iterable[str]:
            return ()  # The source has words for it, or has refused it.

        def compose(self) -> Document:
            made = convert(self._source.whole(), self.style.title or self.family.source)
            return made._replace(notes=[*self._source.notes(), *made.notes])

    return Conversion


def converted_simulation(layout: Simulated, form: str, convert: Convert) -> Simulated:
    def report(
        population: Family, study: SimulationOptions, found: Simulation, style: Style
    ) -> Document:
        text = layout(population, study, found, Style(form, style.title)).pieces
        return convert(text, style.title or population.source)

    return report


def lines_of(text: Iterable[str]) -> Iterator[str]:
    """Whole lines, without their ends, wherever the pieces were cut."""
    rest = ""
    for piece in text:
        *lines, rest = (rest + piece).split("\n")
        yield from lines
    if rest:
        yield rest


def fit_for_xml(text: str) -> str:
    return re.sub("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)
