"""What the authors of a table claim for each correlation, by its marks, p values and legend."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from familywise.family import Family, PrintedCell, count_decimals, list_sample_sizes
from familywise.grammar import cell_marks
from familywise.grammar.cell_marks import PrintedP
from familywise.grammar.cells import count_decimal_places, parse_cell
from familywise.grammar.legend import DOT, NOT_SIGNIFICANT, Legend, find_table_label, read_legend
from familywise.limits import MAX_N, MIN_N

USUAL_LEVELS = {"†": 0.1, "+": 0.1, DOT: 0.1, "*": 0.05, "**": 0.01, "***": 0.001, "****": 0.0001}


class Basis(Enum):
    """Where the claims of a table come from."""

    MARKS = auto()
    P_VALUES = auto()
    UNADJUSTED_TESTS = auto()


class Claim(NamedTuple):
    """What a table says about one correlation."""

    mark: str  # all its marks, as printed
    # The mark says that p is at least `floor` and below `ceiling`.
    floor: float
    ceiling: float
    is_defined: bool  # the legend defines all its marks, so they can be tested
    p: PrintedP | None
    places: int | None  # the decimals of r; None if it is not rounded
    # The table leaves its n between these two.
    least_n: int
    most_n: int
    is_n_open: bool  # it states only one end of that range


class TableClaims(NamedTuple):
    """The claims of a table, with one for each correlation of its family."""

    label: str  # such as "Table 2"; empty if it has no number
    legend: Legend
    basis: Basis
    claims: Sequence[Claim]
    assumed_levels: Mapping[str, float]  # of the marks that are used but not defined


def read_claims(family: Family) -> TableClaims:
    """Return what the family's source claims. Raw data and a bare list claim nothing."""
    legend = read_legend(family.caption, family.table_notes)
    get_cell = family.printed_cell or (lambda _: PrintedCell(""))
    cells = [get_cell(index) for index in range(len(family.r))]
    all_marks = [_find_marks(cell) for cell in cells]
    used = {mark for marks in all_marks for mark in marks}
    levels = _complete_levels(legend, used)
    table_places = family.places or count_decimals(family.r)

    claims = []
    for cell, marks, n in zip(cells, all_marks, list_sample_sizes(family)):
        ceiling = min((levels[mark] for mark in marks if mark in levels), default=NOT_SIGNIFICANT)
        stricter = [level for level in legend.levels.values() if level < ceiling]
        least_n, most_n = _find_n_range(cell, n, family, legend)
        claim = Claim(
            mark="".join(mark for mark in marks if mark != cell_marks.BOLD),
            floor=max(stricter, default=0),
            ceiling=ceiling,
            is_defined=all(mark in legend.levels for mark in marks),
            p=_find_p(cell, legend),
            places=count_decimal_places(cell.r) or table_places,
            least_n=least_n,
            most_n=most_n,
            is_n_open=least_n == MIN_N + family.controls < n or most_n == MAX_N,
        )
        claims.append(claim)

    if not used.isdisjoint(levels):
        basis = Basis.MARKS
    elif any(claim.p for claim in claims):
        basis = Basis.P_VALUES
    else:
        basis = Basis.UNADJUSTED_TESTS
    assumed = {mark: level for mark, level in levels.items() if mark not in legend.levels}
    return TableClaims(find_table_label(family.caption), legend, basis, claims, assumed)


def _find_marks(cell: PrintedCell) -> tuple[str, ...]:
    """Return the marks on the coefficient, or else those beside it or on its p."""
    texts = [cell.r, cell.marks, cell.p if cell_marks.parse_p_cell(cell.p) else ""]
    return next(filter(None, map(cell_marks.find_marks, texts)), ())


def _complete_levels(legend: Legend, used: set[str]) -> dict[str, float]:
    """Return the legend's levels, and the usual level of each star or dagger that it leaves out."""
    levels = dict(legend.levels)
    for mark in sorted(used - set(levels)):
        if mark.startswith("*"):
            with_fewer_stars = [level for other, level in levels.items() if other in mark]
            levels[mark] = min([USUAL_LEVELS.get(mark, USUAL_LEVELS["****"]), *with_fewer_stars])
        elif mark in USUAL_LEVELS:
            levels[mark] = USUAL_LEVELS[mark]
    return levels


def _find_p(cell: PrintedCell, legend: Legend) -> PrintedP | None:
    """Return the p that is printed beside a coefficient or in its cell, or None."""
    may_be_bare = not legend.has_other_in_brackets
    if cell.p and (may_be_bare or not cell.p.startswith("(")):
        return cell_marks.parse_p_cell(cell.p)
    if not cell.r:
        return None
    p = cell_marks.find_p_in_cell(cell.r, may_be_bare=may_be_bare)
    p_of_scipy = parse_cell(cell.r).p
    if p is None and p_of_scipy is not None and may_be_bare:
        return PrintedP(p_of_scipy)
    return p


def _find_n_range(cell: PrintedCell, n: int, family: Family, legend: Legend) -> tuple[int, int]:
    """Return the least and the most cases that a pair may have, given that it is tested with n."""
    if cell.has_own_n:
        return n, n
    fewest_possible = MIN_N + family.controls
    sizes = [n]
    # A single size in the notes is n itself, unless the user has corrected it.
    if len(legend.sizes) > 1:
        sizes += [size for size in legend.sizes if fewest_possible <= size <= MAX_N]
    if legend.may_have_fewer_cases or cell.is_n_upper_limit:
        sizes.append(fewest_possible)
    if legend.may_have_more_cases:
        sizes.append(MAX_N)
    return min(sizes), max(sizes)
