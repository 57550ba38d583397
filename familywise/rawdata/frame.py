"""Raw data before it is loaded: the names of its columns, and a function that reads them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from familywise.grammar import names
from familywise.messages import make_printable
from familywise.parsed import Cases, ReadOptions, SourceInfo
from familywise.rawdata import column_names

if TYPE_CHECKING:  # These need NumPy.
    from familywise.rawdata.chunks import Declarations, StoredColumns
    from familywise.rawdata.loader import Loader


class Frame(NamedTuple):
    """A table of raw data, in any format, whose cells have not been read yet.

    `read(columns, as_spelled)` reads the columns at the given positions. With `as_spelled`, cells
    stay text wherever a conversion to floats could lose digits or misread a decimal mark.
    """

    headers: Sequence[str]  # as in the file, where some may be empty or alike
    read: Callable[[Sequence[int], bool], StoredColumns]
    unused: Mapping[int, str] = {}  # columns that the file itself rules out, with the reason
    remarks: Sequence[str] = ()
    decimal: str = ""  # the decimal mark, if the first rows of a text show it
    titles: Sequence[str] = ()  # a longer label for each column
    declared: Declarations | None = None  # None if every cell is stored as text
    questions: Sequence[str] = ()  # each column's wording, in the export of a survey tool
    notes: Sequence[str] = ()  # each is shown on a line of its own


def make_cases(frame: Frame, options: ReadOptions) -> Cases:
    """Return the frame as `Cases`, which load a column only when it is asked for."""
    labels = _make_labels(frame.headers)
    unused = {**column_names.find_unused_columns(frame.headers), **frame.unused}

    @cache
    def get_loader() -> Loader:
        from familywise.rawdata.loader import Loader

        return Loader(
            frame.read, frame.headers, labels, frame.decimal, frame.declared, options.missing
        )

    return Cases(
        SourceInfo("raw", "raw data", frame.remarks, notes=frame.notes),
        labels,
        unused,
        lambda columns, named: get_loader().load(columns, named),
        lambda column: get_loader().load_levels(column),
        _tidy_titles(frame.titles),
        read_cells=lambda columns: get_loader().read_cells(columns),
        questions=_tidy_titles(frame.questions or frame.titles or [""] * len(labels)),
        describe_case=lambda case: get_loader().describe_case(case),
        filters=frame.declared.filters if frame.declared else (),
    )


def _tidy_titles(titles: Sequence[str]) -> list[str]:
    return [make_printable(" ".join(title.split())) for title in titles]


def _make_labels(headers: Sequence[str]) -> Sequence[str]:
    """Return a label for each column. Among named columns, an unnamed third one is "column 3"."""
    if not any(headers):
        return names.make_labels(headers)
    return names.make_labels(
        [header or f"column {number}" for number, header in enumerate(headers, 1)]
    )
