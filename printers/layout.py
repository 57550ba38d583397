"""The base classes of layouts, which turn results into text or a document, a chunk at a time.

`registry.py` lists the layouts.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from familywise.analysis import Outcome, Plan, PValues
from familywise.errors import InputError
from familywise.family import Family
from printers.typesetting import TextColumn

OutputChunk = Any  # str in a text format, and bytes in a binary format


class _Pause(str):
    """An empty string that can be recognised by its identity."""


# A layout yields this after a stage. The monitor waits there, and other devices write nothing.
PAUSE = _Pause()


class NoRoomError(Exception):
    """The temporary files of a document cannot be written. The message says what to do."""


class Style(NamedTuple):
    """How the user asked for a report to be presented."""

    format: str = "text"
    title: str | None = None
    on_monitor: bool = False
    on_screen: bool = False  # A terminal shows it, and will add its answer.
    # These apply only to a table for a paper.
    decimals: int | None = None
    decimal_comma: bool = False
    table_number: str | None = None


class Answer(NamedTuple):
    """What a report found, in few enough lines for the last screen of a terminal."""

    headline: str
    remarks: Sequence[str] = ()
    # The first column holds names. The most important rows come first, as the last may be cut.
    table: Sequence[TextColumn] = ()
    row_count: int = 0  # how many rows there are in all, which can be more than `table` has


class Document(NamedTuple):
    """A finished report, and the notes about it that the user must see."""

    chunks: Sequence[OutputChunk]
    notes: Sequence[str] = ()
    answer: Answer | None = None  # of a simulation, which has no `Layout` to ask


class Layout:
    """A report that consists of an opening, a section for each alpha, and a closing.

    A subclass overrides the parts that it has. The caller passes each outcome to `add`, and
    either shows the sections as they come or asks for the whole report at the end.
    """

    def __init__(self, family: Family, plan: Plan, p_values: PValues, style: Style) -> None:
        self.family = family
        self.plan = plan
        self.p_values = p_values
        self.style = style
        self.outcomes: list[Outcome] = []
        self._added: list[Outcome | float] = []  # the outcomes and unacceptable alphas, in order

    def opening(self) -> Iterable[str]:
        """Return the text that comes before the first section."""
        return ()

    def section(self, outcome: Outcome) -> Iterable[str]:
        """Return the text for the outcome at one alpha."""
        return ()

    def unacceptable(self, alpha: float) -> Iterable[str]:
        """Return the text for an alpha that is out of range. Most reports refuse it instead."""
        raise InputError(f"{alpha:g} is an unacceptable alpha. Give one above 0 and at most 1")

    def closing(self) -> Iterable[OutputChunk]:
        """Return what comes after the last section."""
        return ()

    def notes(self) -> list[str]:
        """Return what the user must know and the report itself has no place for."""
        return []

    def summarize(self, outcomes: Sequence[Outcome]) -> Answer | None:
        """Return the answer that a terminal ends on, or None if the report has none."""
        return None

    def add(self, outcome: Outcome | float) -> Iterable[str]:
        """Record an outcome, or an unacceptable alpha, and return its section."""
        section = self._render_section(outcome)
        self._added.append(outcome)
        if isinstance(outcome, Outcome):
            self.outcomes.append(outcome)
        return section

    def render(self) -> Iterator[OutputChunk]:
        """Yield the whole report, with a section for everything that has been added."""
        yield from self.opening()
        for outcome in self._added:
            yield from self._render_section(outcome)
        yield from self.closing()

    def _render_section(self, outcome: Outcome | float) -> Iterable[str]:
        if isinstance(outcome, Outcome):
            return self.section(outcome)
        return self.unacceptable(outcome)


class ComposedLayout(Layout):
    """A report that is made all at once from all the outcomes, such as a table or a figure."""

    _cached_document: Document | None = None

    def compose(self) -> Document:
        """Make the report from `self.outcomes`."""
        raise NotImplementedError

    def add(self, outcome: Outcome | float) -> Iterable[str]:
        section = super().add(outcome)
        self._cached_document = None
        return section

    def closing(self) -> Iterable[OutputChunk]:
        return self._compose_once().chunks

    def notes(self) -> list[str]:
        return list(self._compose_once().notes)

    def _compose_once(self) -> Document:
        if self._cached_document is None:
            self._cached_document = self.compose()
        return self._cached_document


LayoutFactory = Callable[[Family, Plan, PValues, Style], Layout]  # usually a subclass of Layout
# Makes a binary document from the text of a report and its title.
Converter = Callable[[Iterable[str], str], Document]

if TYPE_CHECKING:
    from familywise.results import Simulation
    from familywise.stats.simulation import SimulationOptions

    # A simulation has no sections, so its layout is a function. The family is the population.
    SimulationLayout = Callable[[Family, SimulationOptions, Simulation, Style], Document]
else:  # Those modules are slow to import.
    SimulationLayout = Callable


def list_cautions(outcomes: Sequence[Outcome]) -> list[str]:
    """Return the warnings on the verdicts at all these alphas, each once."""
    return list(dict.fromkeys(caution for outcome in outcomes for caution in outcome.cautions))
