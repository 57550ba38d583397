"""Which analysis feeds which layout, and the report as it grows alpha by alpha."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, Generic

from familywise import values
from familywise.errors import InputError
from familywise.family import Family
from familywise.staged import StagedTest
from printers.layouts import Layout, Result, brophy

if TYPE_CHECKING:
    from printers.flags import Options


class Report(Generic[Result]):
    def __init__(
        self,
        analyse: Callable[[float], Result],
        layout: Layout[Result],
        cautions: Callable[[Result], Iterable[str]] = lambda _: (),
    ) -> None:
        self._analyse = analyse
        self._layout = layout
        self._cautions = cautions
        self._sections: list[Callable[[], Iterable[str]]] = []
        self.results: list[Result] = []
        self._noted: set[str] = set()

    def add(self, alpha: float) -> bool:
        """Add the section for this alpha. False if all it says is that alpha is unacceptable."""
        if values.is_alpha(alpha):
            self.results.append(self._analyse(alpha))
            self._sections.append(partial(self._layout.section, self.results[-1]))
        elif self._layout.unacceptable(alpha):
            self._sections.append(partial(self._layout.unacceptable, alpha))
        else:
            raise InputError(f"{alpha:g} is an unacceptable alpha; give one above 0 and at most 1")
        return values.is_alpha(alpha)

    def new_cautions(self) -> list[str]:
        """Notes on the latest result, less those that an earlier alpha already brought."""
        latest = self._cautions(self.results[-1]) if self.results else ()
        notes = [note for note in latest if note not in self._noted]
        self._noted.update(notes)
        return notes

    def opening(self) -> Iterable[str]:
        return self._layout.opening()

    def latest_section(self) -> Iterable[str]:
        return self._sections[-1]()

    def closing(self) -> Iterable[str]:
        return self._layout.closing(self.results)

    def whole(self) -> Iterator[str]:
        yield from self.opening()
        for section in self._sections:
            yield from section()
        yield from self.closing()


def start(family: Family, options: Options, *, on_monitor: bool = False) -> Report[Any]:
    test = StagedTest(family, "1988")
    return Report(test.at, brophy.Printout(family, on_monitor=on_monitor), test.cautions)
