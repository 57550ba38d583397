"""A candidate: one possible way to read a block of cells.

Each shape (matrix, rectangle, long table, list, raw data) proposes its candidates without knowing
of the other shapes. The checks then score them, and only the chosen one is read in full.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from familywise.parsed import ParsedInput
from familywise.tables.blocks import Block
from familywise.tables.square import Square


class Candidate(NamedTuple):
    """One way to read a block, with a sample of its cells for the checks to examine."""

    shape: str
    block: Block
    read: Callable[[], ParsedInput]  # reads the whole block, and may still refuse a cell
    columns: Sequence[Sequence[str]]  # the cells that it takes for coefficients, or for cases
    headers: Sequence[str] = ()  # the headers of those columns
    labels: Sequence[Sequence[str]] = ()  # each column of text that names the rows
    p: Sequence[str] = ()  # the file's own p values for the first of `columns`
    explained: Sequence[str] = ()  # the headers of other numbers with a known role: M, SD, n, t
    unexplained: Sequence[str] = ()  # the headers of numbers with no known role
    square: Square | None = None  # only a matrix has one
    part: str = ""  # which of the block's tables this is, if the block holds several
    kind: str | None = None  # the kind of coefficient, if the headers or labels name it
    controls: int = 0  # the number of controlled variables, if the labels give it
    is_n_from_df: bool = False  # the table gives degrees of freedom, not n
    fault: str = ""  # a reason to refuse it that was noticed when it was proposed

    @property
    def is_table(self) -> bool:
        """Whether it is a table of coefficients. Raw data and lists have their own readers."""
        return self.shape not in ("raw", "list")
