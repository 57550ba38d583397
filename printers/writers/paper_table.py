"""Tables for a paper, apart from any format. Each module of `writers/` sets them in one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NamedTuple

from printers.layout import Document
from printers.markup import italic

BORDERLINE = "b"
MINUS, DASH = "−", "—"


class Entry(NamedTuple):
    """A cell: a number or a short word, the mark raised after it, and a line under both."""

    text: str
    mark: str = ""
    below: str = ""

    @property
    def whole(self) -> str | None:
        """What stands before the point; None if it is no number."""
        return self.text.partition(".")[0] if self.text[-1:].isdigit() else None


class Footnote(NamedTuple):
    mark: str
    text: str


class Panel(NamedTuple):
    """The rows of one group, or all of them under no heading."""

    heading: str
    row_names: Sequence[str]
    columns: Sequence[Sequence[Entry]]


class PaperTable(NamedTuple):
    """All but the entries is `prose`, and may hold users' text."""

    title: str
    corner: str
    column_names: Sequence[str]
    panels: Sequence[Panel]
    note: str = ""
    footnotes: Sequence[Footnote] = ()
    is_triangle: bool = False
    is_apa: bool = False  # it has a number over its title, and its footnotes run on
    paragraph: str = ""  # to follow the table

    def entries(self, column: int) -> set[Entry]:
        return set().union(*(panel.columns[column] for panel in self.panels))


def written(tables: Sequence[PaperTable], form: str) -> Document:
    module = {"text": "plain_text", "html": "web_page", "docx": "word"}.get(form, form)
    made: Document = import_module(f"printers.writers.{module}").write(tables)
    return made


def typeset(text: str) -> str:
    """An entry with a true minus or dash for a typewriter's hyphen."""
    return DASH if text == "-" else text.replace("-", MINUS)


# A module for each format, whose `write` makes a document of some tables.


NUMBER, CONTINUED = "Table 1", " (continued)"


def notes_under(
    table: PaperTable, prose: Callable[[str], str], mark: Callable[[str], str]
) -> list[str]:
    """The lines under a table, in a format that sets prose and marks by these functions."""
    notes = [prose(f"{italic('Note.')} {table.note}")] if table.note else []
    if table.is_apa:
        return [
            *notes,
            prose(" ").join(mark(sign) + prose(f" {text}.") for sign, text in table.footnotes),
        ]
    return notes + [mark(sign) + prose(f" {text}") for sign, text in table.footnotes]
