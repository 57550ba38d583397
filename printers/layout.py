"""Layouts turn results into text or a document, a piece at a time. `reports.py` lists them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from familywise.analysis import Outcome, Plan, PValues
from familywise.errors import InputError
from familywise.family import Family

# Yielded after a stage. The monitor waits there; to every other device it is no text at all.
PAUSE = type("Pause", (str,), {})()

Piece = Any  # text, or bytes in a binary format


class Style(NamedTuple):
    format: str = "text"
    title: str | None = None
    on_monitor: bool = False


class Layout:
    """A report is an opening, a section for each alpha, and a closing."""

    def __init__(self, family: Family, plan: Plan, p_values: PValues, style: Style) -> None:
        self.family, self.plan, self.p_values, self.style = family, plan, p_values, style
        self.outcomes: list[Outcome] = []
        self._added: list[Outcome | float] = []

    def opening(self) -> Iterable[str]:
        return ()

    def section(self, outcome: Outcome) -> Iterable[str]:
        return ()

    def unacceptable(self, alpha: float) -> Iterable[str]:
        """The section for an alpha out of range, in a report that has words for one."""
        raise InputError(f"{alpha:g} is an unacceptable alpha; give one above 0 and at most 1")

    def closing(self) -> Iterable[Piece]:
        return ()

    def notes(self) -> list[str]:
        """What the user must know and the report has no place for."""
        return []

    def add(self, outcome: Outcome | float) -> Iterable[str]:
        """Keep an outcome, or an unacceptable alpha, and return its section."""
        section = self._section_of(outcome)
        self._added.append(outcome)
        self.outcomes += [outcome] if isinstance(outcome, Outcome) else []
        return section

    def whole(self) -> Iterator[Piece]:
        yield from self.opening()
        for added in self._added:
            yield from self._section_of(added)
        yield from self.closing()

    def _section_of(self, added: Outcome | float) -> Iterable[str]:
        return self.section(added) if isinstance(added, Outcome) else self.unacceptable(added)


class Document(NamedTuple):
    """A finished report, and what the user must be told of it."""

    pieces: Sequence[Piece]
    notes: Sequence[str] = ()


class Composed(Layout):
    """A report that is made in one go at the close, from all the outcomes."""

    _made: tuple[int, Document] | None = None

    def compose(self) -> Document:
        raise NotImplementedError

    def closing(self) -> Iterable[Piece]:
        return self._document().pieces

    def notes(self) -> list[str]:
        return list(self._document().notes)

    def _document(self) -> Document:
        if not self._made or self._made[0] != len(self._added):
            self._made = len(self._added), self.compose()
        return self._made[1]
