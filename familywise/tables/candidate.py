"""Shapes: each proposes the ways in which it could read a block. None knows of another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from familywise.errors import InputError
from familywise.grammar.cells import NUMBER, REMARK, TEXT, Cell, decimals, parse_cell
from familywise.messages import quote
from familywise.parsed import ParsedInput
from familywise.tables.blocks import Block

if TYPE_CHECKING:
    from familywise.tables.square import Square

ELLIPSES = ("...", "…", "..", "⋮")
CUT_SHORT = "shows that the print was cut short; print the whole table, or save it as CSV"


class Candidate(NamedTuple):
    """One way to read a block, laid open for the evidence. Its texts are a sample."""

    shape: str
    block: Block
    read: Callable[[], ParsedInput]  # reads all of it, and may still refuse a cell
    columns: Sequence[Sequence[str]]  # the cells that it takes for coefficients, or for cases
    heads: Sequence[str] = ()  # of those columns
    labels: Sequence[Sequence[str]] = ()  # each column of words that names the rows
    p: Sequence[str] = ()  # the file's own p for the first of the columns
    explained: Sequence[str] = ()  # heads of the other numbers that have a role: M, SD, n, t
    unexplained: Sequence[str] = ()  # and of those that have none
    square: Square | None = None
    part: str = ""  # which of the block's tables, if it holds several
    kind: str | None = None  # of coefficient, if its own heads or labels say
    controls: int = 0  # if its own labels say
    is_n_from_df: bool = False
    fault: str = ""  # that the shape itself has seen

    @property
    def is_table(self) -> bool:
        """As against raw data and a bare list, which have readers of their own."""
        return self.shape not in ("raw", "list")


class BadCellError(InputError):
    """A cell that cannot be a correlation. Whoever knows its place adds that."""

    def at(self, place: str) -> InputError:
        return InputError(f"{place}: {self}")


def coefficient_in(text: str) -> Cell:
    """The cell, which must be a correlation or a gap."""
    found = parse_cell(text)
    if found.kind is NUMBER:
        if not found.is_coefficient:
            raise BadCellError(
                f"{quote(text)} is outside -1..1; correct it, or for raw data add --shape raw"
            )
        if found.is_bracketed:
            raise BadCellError(
                f"{quote(text)} is in brackets; write it with its sign, without them"
            )
        if abs(found.value) > 1:
            return found._replace(value=float(round(found.value)))
    elif found.kind is REMARK:
        raise BadCellError(
            f"{quote(text)} stands where a correlation should; give its value, "
            "or write NA and count it with --family-size"
        )
    elif text in ELLIPSES:
        raise BadCellError(f"{quote(text)} {CUT_SHORT}")
    elif found.kind is TEXT:
        raise BadCellError(f"{quote(text)} is not a number; give a correlation from -1 to 1, or NA")
    return found


def agree(a: str, b: str) -> bool:
    """Whether two cells are the same correlation but for rounding."""
    if a == b:
        return True
    places = min(6, max(2, min(decimals(a), decimals(b))))
    return abs(parse_cell(a).value - parse_cell(b).value) <= 1.001 * 10.0**-places
