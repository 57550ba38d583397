"""Cells that are taken for correlations: which are acceptable, and when two are the same."""

from __future__ import annotations

from familywise.errors import InputError
from familywise.grammar.cells import NUMBER, REMARK, TEXT, Cell, count_decimal_places, parse_cell
from familywise.messages import quote

# What pandas and other programs print in place of the rows or columns that they skip.
ELLIPSES = ("...", "…", "..", "⋮")
CUT_SHORT = "shows that the print was cut short. Print the whole table, or save it as CSV"

_MIN_DECIMALS = 2  # `.3` is .30 with its zero dropped, not a value rounded to one decimal
_MAX_DECIMALS = 6  # later digits may be floating-point noise
_LAST_DIGIT_TOLERANCE = 1.001  # one unit of the last digit, and room for floating-point error


class BadCellError(InputError):
    """A cell that cannot be a correlation. The caller, which knows its place, adds that."""

    def with_place(self, place: str) -> InputError:
        """Return the same error, with the place of the cell before the message."""
        return InputError(f"{place}: {self}")


def parse_coefficient(text: str) -> Cell:
    """Parse a cell that must be a correlation or a missing value, or raise BadCellError."""
    cell = parse_cell(text)
    if cell.kind is NUMBER:
        if not cell.is_coefficient:
            raise BadCellError(
                f"{quote(text)} is outside the range -1 to 1. {_advise_on_range(text, cell)}"
            )
        if cell.is_bracketed:
            raise BadCellError(
                f"{quote(text)} is in brackets. Write it with its sign, without them"
            )
        if abs(cell.value) > 1:  # Only by a rounding error, as in 1.0000001.
            return cell._replace(value=float(round(cell.value)))
    elif cell.kind is REMARK:
        raise BadCellError(
            f"{quote(text)} stands where a correlation should. Give its value, "
            "or write NA and count it with --family-size"
        )
    elif text in ELLIPSES:
        raise BadCellError(f"{quote(text)} {CUT_SHORT}")
    elif cell.kind is TEXT:
        raise BadCellError(f"{quote(text)} is not a number. Give a correlation from -1 to 1, or NA")
    return cell


def _advise_on_range(text: str, cell: Cell) -> str:
    """Say what to do about a number that is too large for a correlation."""
    hint = "Correct it" if cell.is_marked else "Correct it, or for raw data add --shape raw"
    if text.startswith(("2.", "20.")):
        hint += ". In text from a PDF, a minus sign often turns into a 2: if so, write - for it"
    return hint


def is_same_coefficient(first: str, second: str) -> bool:
    """Return whether two cells differ only by rounding, as `.31` and `.314` do."""
    if first == second:
        return True
    shared_decimals = min(count_decimal_places(first), count_decimal_places(second))
    places = min(_MAX_DECIMALS, max(_MIN_DECIMALS, shared_decimals))
    difference = abs(parse_cell(first).value - parse_cell(second).value)
    return difference <= _LAST_DIGIT_TOLERANCE * 10.0**-places
