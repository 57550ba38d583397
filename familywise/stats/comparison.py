"""Apply several procedures to the p values of one family, so that they can be compared."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from familywise.arrays import Floats, pack_floats
from familywise.family import Family
from familywise.results import Comparison, Progress, Resampling
from familywise.stats import matrices, significance
from familywise.stats.adjustments import Decision
from familywise.stats.confidence import compute_intervals
from familywise.stats.procedures import RESAMPLING


class Comparer:
    """Computes a family's p values and adjusts them once, and then gives verdicts at any alpha."""

    def __init__(
        self,
        family: Family,
        procedures: Sequence[str],
        resamples: int | None = None,
        seed: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._family = family
        p = significance.compute_p_values(family)
        by_p_value = [name for name in procedures if name not in RESAMPLING]
        by_resampling = [name for name in procedures if name in RESAMPLING]
        self._adjuster = Adjuster(p, family.m, by_p_value)
        self._adjusters_by_shift: dict[float, Adjuster] = {}

        self._resampled_p: dict[str, Floats] = {}
        self.resampling: Resampling | None = None
        if by_resampling:
            from familywise.stats.resampling import adjust_by_resampling  # Few runs need it.

            self._resampled_p, self.resampling = adjust_by_resampling(
                family, p, by_resampling, resamples, seed, progress
            )

        self.p = pack_floats(p)
        self.adjusted_p = {name: self._list_adjusted_p(name) for name in procedures}
        # These two need eigenvalues and most reports do not show them, so they wait to be called.
        self._condition_index = cache(lambda: _compute_condition_index(family))
        self._overall_test = cache(lambda: significance.run_bartlett_test(family))

    def compare(
        self, alpha: float, *, intervals: bool = False, unadjusted_intervals: bool = False
    ) -> Comparison:
        """Return every procedure's verdicts at one alpha, with confidence intervals if wanted.

        The intervals are simultaneous, unless `unadjusted_intervals` is also true.
        """
        limits = None
        if intervals:
            limits = compute_intervals(
                self._family, alpha, is_simultaneous=not unadjusted_intervals
            )
        return Comparison(
            alpha=alpha,
            p=self.p,
            adjusted_p=self.adjusted_p,
            rejected={name: self._list_rejected(name, alpha) for name in self.adjusted_p},
            condition_index=self._condition_index,
            resampling=self.resampling,
            intervals=limits,
            overall=self._overall_test,
            unadjusted_intervals=unadjusted_intervals,
        )

    def reject_with_shift(
        self, shift: float, procedures: Sequence[str], alpha: float
    ) -> list[list[int]]:
        """Return the indices that each procedure would reject if every r were stronger by `shift`.

        The adjusted p values are kept, so each call must name the same procedures.
        """
        if shift not in self._adjusters_by_shift:
            family = self._family
            p = significance.compute_p_values(family, _strengthen_coefficients(family, shift))
            self._adjusters_by_shift[shift] = Adjuster(p, family.m, procedures)
        adjuster = self._adjusters_by_shift[shift]
        return [adjuster.list_rejected(name, alpha) for name in procedures]

    def _list_adjusted_p(self, procedure: str) -> Sequence[float] | None:
        if procedure in RESAMPLING:
            return pack_floats(self._resampled_p[procedure])
        return self._adjuster.list_adjusted_p(procedure)

    def _list_rejected(self, procedure: str, alpha: float) -> list[int]:
        if procedure in RESAMPLING:
            return _list_true_indices(self._resampled_p[procedure] <= alpha)
        return self._adjuster.list_rejected(procedure, alpha)


class Adjuster:
    """Applies procedures to unsorted p values, and gives the results in the original order.

    If there are fewer than m p values, the others count as 1.
    """

    def __init__(self, p: ArrayLike, m: int, procedures: Sequence[str]) -> None:
        p = np.asarray(p, dtype=float)
        order = np.argsort(p)
        self._ranks = np.empty_like(order)  # where each p value stands among the sorted ones
        self._ranks[order] = np.arange(len(p))
        self._decisions = {name: Decision(name, p[order], m) for name in procedures}

    def list_adjusted_p(self, procedure: str) -> Sequence[float] | None:
        """Return the adjusted p values, or None for Rom's procedure, which has none."""
        adjusted = self._decisions[procedure].adjusted
        return None if adjusted is None else pack_floats(adjusted[self._ranks])

    def list_rejected(self, procedure: str, alpha: float) -> list[int]:
        """Return the indices of the rejected hypotheses, counting from 1."""
        return _list_true_indices(self._decisions[procedure].reject(alpha)[self._ranks])


def _strengthen_coefficients(family: Family, shift: float) -> Floats:
    """Move every r by `shift` in the direction of the alternative, as far as r can go.

    For a two-sided test the sign does not matter, and is dropped.
    """
    strength = significance.orient_to_alternative(np.asarray(family.r), family.alternative)
    weakest = 0 if family.alternative == "two-sided" else -1
    shifted: Floats = np.clip(strength + shift, weakest, 1)
    return -shifted if family.alternative == "less" else shifted


def _compute_condition_index(family: Family) -> float | None:
    whole = matrices.extract_whole_matrix(family)
    if whole is None:
        return None
    return matrices.compute_condition_index(whole.matrix)


def _list_true_indices(verdicts: ArrayLike) -> list[int]:
    """Return the indices of the true values, counting from 1."""
    return list((np.flatnonzero(verdicts) + 1).tolist())
