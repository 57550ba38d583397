"""Check a published table: which of its claims survive correction, and which marks do not fit.

Calling a correct table wrong is the worst result, so each doubt counts in the table's favour.
Indices count from 1, as in the other results.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from itertools import product
from typing import NamedTuple

import numpy as np

from familywise.arrays import Floats
from familywise.claims import Basis, Claim, TableClaims, read_claims
from familywise.family import Family
from familywise.grammar.legend import NOT_SIGNIFICANT
from familywise.limits import MAX_N
from familywise.results import Comparison
from familywise.stats import p_ranges, significance
from familywise.stats.comparison import Adjuster
from familywise.stats.procedures import RESAMPLING

_MIN_MISFITS_OF_MISREADING = 2  # one mark that does not fit says nothing about the whole table
_TOLERANCE = 1e-6  # relative; two programs do not agree on the last digits of p


class Obstacle(Enum):
    """A reason why no mark of a table is called inconsistent."""

    NO_MARKS = auto()
    NO_LEGEND = auto()
    UNCLEAR_LEGEND = auto()
    OTHER_TEST = auto()
    MOST_DISAGREE = auto()


class Misfit(NamedTuple):
    """A mark that does not fit, with the range in which the authors' p must lie."""

    smallest_p: float
    largest_p: float
    is_too_strong: bool


class TableCheck(NamedTuple):
    """The check of a table at one alpha."""

    table: TableClaims
    claimed: Sequence[int]
    survive: Sequence[int]
    lost: Sequence[int]  # claimed, and does not survive
    doubtful: Sequence[int]  # claimed, and rounding or the range of n could change the verdict
    inconsistent: Mapping[int, Misfit]
    obstacle: Obstacle | None

    def list_indices(self) -> dict[str, Sequence[int]]:
        """Return the four lists of the check, under their names in JSON and CSV."""
        return {
            "claimed": self.claimed,
            "survive": self.survive,
            "lost": self.lost,
            "inconsistent": list(self.inconsistent),
        }


def check_table(family: Family, comparison: Comparison) -> TableCheck:
    """Compare what a table claims with the verdicts of the comparison's one procedure."""
    table = read_claims(family)
    claimed = [
        index
        for index, (claim, p) in enumerate(zip(table.claims, comparison.p), 1)
        if _is_claimed(claim, table, p, comparison.alpha)
    ]
    (rejected,) = map(set, comparison.rejected.values())
    doubtful = _find_doubtful_verdicts(family, table.claims, comparison)

    obstacle = _find_obstacle(table)
    inconsistent = {} if obstacle else _find_misfits(family, table)
    if _do_most_disagree(table.claims, inconsistent):
        obstacle, inconsistent = Obstacle.MOST_DISAGREE, {}
    return TableCheck(
        table,
        claimed,
        survive=[index for index in claimed if index in rejected],
        lost=[index for index in claimed if index not in rejected],
        doubtful=[index for index in claimed if index in doubtful],
        inconsistent=inconsistent,
        obstacle=obstacle,
    )


def _is_claimed(claim: Claim, table: TableClaims, our_p: float, alpha: float) -> bool:
    """Return whether the table says that p is below alpha. Where it is silent, our p decides."""
    by_printed_p = claim.p.is_below(alpha) if claim.p else None
    is_silent = table.legend.has_general_claim and not claim.mark
    if table.basis is Basis.MARKS and not is_silent:
        if claim.ceiling <= alpha and claim.ceiling != NOT_SIGNIFICANT:
            return True
        # A star for .05 does not tell whether p is below .02, but a p beside it does.
        return bool(table.legend.levels and claim.floor < alpha and by_printed_p)
    if claim.p:
        return bool(by_printed_p)
    return our_p < alpha


def _compute_half_units(claims: Sequence[Claim]) -> Floats:
    """Return how far each r may be from its printed value."""
    return np.array([0.5 * 10.0**-claim.places if claim.places else 0 for claim in claims])


def _find_doubtful_verdicts(
    family: Family, claims: Sequence[Claim], comparison: Comparison
) -> set[int]:
    """Return the pairs whose verdict depends on digits that were rounded off, or on their n."""
    half_units = _compute_half_units(claims)
    strength = significance.orient_to_alternative(np.asarray(family.r), family.alternative)
    weakest = 0
    if family.alternative != "two-sided":
        family, weakest = family._replace(alternative="greater"), -1
    sizes = family.pair_n or [family.n or 0] * len(claims)
    most_n = [n if claim.most_n == MAX_N else claim.most_n for claim, n in zip(claims, sizes)]
    best_p = significance.compute_p_values(
        family._replace(pair_n=most_n), np.minimum(strength + half_units, 1)
    )
    worst_p = significance.compute_p_values(family, np.maximum(strength - half_units, weakest))
    return _reject(best_p, family.m, comparison) - _reject(worst_p, family.m, comparison)


def _reject(p: Floats, m: int, comparison: Comparison) -> set[int]:
    """Return what the comparison's procedure would reject if these were the p values."""
    ((procedure, adjusted),) = comparison.adjusted_p.items()
    if procedure not in RESAMPLING:
        return set(Adjuster(p, m, [procedure]).list_rejected(procedure, comparison.alpha))
    # Resampling again would be slow. Near alpha, its adjusted p is about proportional to p.
    assert adjusted is not None
    is_rejected = np.asarray(adjusted) * p <= comparison.alpha * np.asarray(comparison.p)
    return set((np.flatnonzero(is_rejected) + 1).tolist())


def _find_obstacle(table: TableClaims) -> Obstacle | None:
    legend = table.legend
    if table.basis is not Basis.MARKS:
        return Obstacle.NO_MARKS
    if legend.is_contradictory or legend.has_general_claim:
        return Obstacle.UNCLEAR_LEGEND
    if not legend.levels:
        return Obstacle.NO_LEGEND
    if legend.other_test:
        return Obstacle.OTHER_TEST
    return None


def _find_misfits(family: Family, table: TableClaims) -> dict[int, Misfit]:
    """Return the marks that no r within its rounding, and no n within its range, can fit."""
    smallest_p, largest_p = _compute_authors_p_range(family, table)
    marked_signs = {r > 0 for r, claim in zip(family.r, table.claims) if claim.mark}
    may_be_one_tailed = 1 in table.legend.tails or family.alternative != "two-sided"

    misfits = {}
    for index, (r, claim) in enumerate(zip(family.r, table.claims)):
        if not claim.is_defined:
            continue
        is_too_strong = smallest_p[index] > claim.ceiling * (1 + _TOLERANCE)
        is_too_weak = largest_p[index] < claim.floor * (1 - _TOLERANCE)
        # If only one sign is ever marked, the authors may have tested for that sign alone.
        is_in_other_tail = may_be_one_tailed and (r > 0) not in marked_signs
        if is_too_strong or (is_too_weak and not table.legend.is_adjusted and not is_in_other_tail):
            misfits[index + 1] = Misfit(smallest_p[index], largest_p[index], is_too_strong)
    return misfits


def _compute_authors_p_range(family: Family, table: TableClaims) -> tuple[list[float], list[float]]:
    """Return the smallest and the largest p that each correlation may have had for its authors."""
    size, half_units = np.abs(family.r), _compute_half_units(table.claims)
    least_n = np.array([claim.least_n - family.controls for claim in table.claims], dtype=float)
    most_n = np.array([claim.most_n - family.controls for claim in table.claims], dtype=float)
    # A table that names several coefficients may use any of them in any cell.
    kinds = {family.coefficient, *table.legend.kinds}
    # With its margin, the p of a rank coefficient need not fall as n grows.
    smallest, largest = np.ones_like(size), np.zeros_like(size)
    for kind, n in product(kinds, (least_n, most_n)):
        smallest = np.minimum(smallest, p_ranges.compute_smallest_p(kind, size + half_units, n))
        largest = np.maximum(largest, p_ranges.compute_largest_p(kind, size - half_units, n))

    tails = table.legend.tails or ({2} if family.alternative == "two-sided" else {1, 2})
    return (smallest * min(tails) / 2).tolist(), (largest * max(tails) / 2).tolist()


def _do_most_disagree(claims: Sequence[Claim], misfits: Mapping[int, Misfit]) -> bool:
    """Return whether most marks do not fit. A mark that is missing counts as one too."""
    marked = {index for index, claim in enumerate(claims, 1) if claim.mark and claim.is_defined}
    return (
        len(misfits) >= _MIN_MISFITS_OF_MISREADING and len(misfits) > len({*marked, *misfits}) / 2
    )
