"""A table for a paper, independent of any format. `table_formats.py` lists its writers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from printers.markup import mark_italic

BORDERLINE = "b"  # the mark of a correlation that is significant only without adjustment
MINUS = "−"
DASH = "—"
UNNUMBERED = ""  # as the number of a table, this keeps even LaTeX from giving it one
CONTINUED = " (continued)"


class Entry(NamedTuple):
    """A cell of a table, such as .45** with [.26, .61] under it."""

    text: str  # a number or a short word
    mark: str = ""  # stars or BORDERLINE, raised after the text
    below: str = ""  # a second line

    @property
    def integer_part(self) -> str | None:
        """The text before the decimal mark, with any sign, or None if this is not a number."""
        if not self.text[-1:].isdigit():
            return None
        return self.text.replace(",", ".").partition(".")[0]


class Footnote(NamedTuple):
    """What a mark in the table means."""

    mark: str
    text: str


class Panel(NamedTuple):
    """The rows of one group under its heading, or all the rows under an empty heading."""

    heading: str
    row_names: Sequence[str]
    columns: Sequence[Sequence[Entry]]


class PaperTable(NamedTuple):
    """A table with its title and notes.

    Apart from the entries, its text may have the marks of `printers.markup` and may come from
    the user, so a writer must escape it.
    """

    title: str
    corner: str  # the header over the row names
    column_names: Sequence[str]
    panels: Sequence[Panel]
    note: str = ""
    footnotes: Sequence[Footnote] = ()
    is_triangle: bool = False
    is_apa: bool = False  # it has a number over its title, and its footnotes share a paragraph
    paragraph: str = ""  # the results in words, which follow the table
    number: str | None = None  # such as "S1", if the user chose one

    @property
    def label(self) -> str:
        """The line over the title of an APA table."""
        return f"Table {self.number or 1}"

    @property
    def caption(self) -> str:
        """The title, after the number if the user chose one and it has no line of its own."""
        if self.number and not self.is_apa:
            return f"{self.label}. {self.title}"
        return self.title

    def collect_distinct_entries(self, column: int) -> set[Entry]:
        """Return the different entries that one column has, in all the panels."""
        return set().union(*(panel.columns[column] for panel in self.panels))


def format_notes(
    table: PaperTable, format_prose: Callable[[str], str], format_mark: Callable[[str], str]
) -> list[str]:
    """Return the paragraphs under a table, using a writer's own functions for text and marks."""
    notes = []
    if table.note:
        notes.append(format_prose(f"{mark_italic('Note.')} {table.note}"))
    if table.is_apa:
        footnotes = [
            format_mark(mark) + format_prose(f" {text}.") for mark, text in table.footnotes
        ]
        notes.append(format_prose(" ").join(footnotes))
    else:
        notes += [format_mark(mark) + format_prose(f" {text}") for mark, text in table.footnotes]
    return notes


def typeset_hyphens(text: str) -> str:
    """Replace the hyphens of an entry with minus signs, or a lone hyphen with a dash."""
    return DASH if text == "-" else text.replace("-", MINUS)
