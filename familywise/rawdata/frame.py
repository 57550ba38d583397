"""Raw data before it is loaded: the names of its columns, and a way to their cells."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from familywise.grammar import names
from familywise.messages import make_printable
from familywise.parsed import Cases, ReadOptions, SourceInfo
from familywise.rawdata import column_names

if TYPE_CHECKING:
    from familywise.rawdata.chunks import Stored
    from familywise.rawdata.loader import Loader


class Frame(NamedTuple):
    heads: Sequence[str]  # as in the file, where some may be empty or alike
    read: Callable[[Sequence[int], bool], Stored]  # some columns; if True, as they are spelled
    unused: Mapping[int, str] = {}  # what the file itself rules out, with the reason
    remarks: Sequence[str] = ()
    decimal: str = ""  # the decimal mark, if a sample of a text shows it
    titles: Sequence[str] = ()
    types: Mapping[int, str] = {}  # where the file declares what the cells do not show
    value_labels: Mapping[int, Mapping[float | str, str]] = {}
    ordered: Collection[int] = ()  # columns that are declared ordinal or continuous
    strings: Collection[int] = ()  # columns that are declared text, whatever they hold


def cases_of(frame: Frame, reading: ReadOptions) -> Cases:
    has_names = any(frame.heads)
    labels = names.as_labels(
        [head or f"column {at}" * has_names for at, head in enumerate(frame.heads, 1)]
    )
    unused = {**column_names.left_out_by_name(frame.heads), **frame.unused}

    @cache
    def loader() -> Loader:
        from familywise.rawdata.loader import Loader

        return Loader(frame, labels, reading.missing)

    return Cases(
        SourceInfo("raw", "raw data", frame.remarks),
        labels,
        unused,
        lambda columns, named: loader().load(columns, named),
        lambda column: loader().levels(column),
        [make_printable(" ".join(title.split())) for title in frame.titles],
    )
