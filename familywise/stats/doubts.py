"""Find the verdicts that the raw data puts in doubt, and write one warning about them.

There are three signs: one case decides, a variable is far from normal, or r varies more than the
test assumes. One cause, such as an outlier, often shows all three. So a pair is named only under
the first sign that it shows, and the advice comes once.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from familywise.arrays import Floats, Positions
from familywise.family import COEFFICIENT_SYMBOLS, Family
from familywise.messages import capitalize_first, format_count, join_names
from familywise.stats.describe import NonNormalVariables, NormalityScreen
from familywise.stats.jackknife import DecidingCase, FailedPairs, Jackknife
from familywise.stats.pair_names import name_pairs
from familywise.stats.procedures import (
    ALL_PROCEDURES,
    FALSE_DISCOVERY,
    PER_TEST,
    RESAMPLING,
    suggest_resampling_flags,
)
from familywise.stats.significance import compute_p_values

_MAX_DESCRIBED_CASES = 2  # A warning counts the rest, so that it stays short.
_ROBUST_PROCEDURE = "romano-wolf"


class Doubts:
    """The warnings about one family's raw data. A pair is named only at the first alpha."""

    def __init__(self, family: Family, report_flag: str) -> None:
        self._family = family
        self._report_flag = report_flag  # what the user must add to be able to choose a procedure
        self._jackknife = Jackknife(family)
        self._is_reported = np.zeros(len(family.r), dtype=bool)

    def check(
        self,
        alpha: float,
        rejected: Mapping[str, Sequence[int]],
        intervals: Sequence[tuple[float, float]] = (),
    ) -> Iterator[str]:
        """Yield a warning if a verdict of these procedures is in doubt. Indices count from 1."""
        deciding = self._jackknife.find_deciding_cases(self._select_new(rejected, rejected))
        self._is_reported[[case.pair for case in deciding]] = True
        # Permutation allows for the shape of each variable, but not for a spread that they share.
        non_normal = self._find_non_normal(
            self._select_new(rejected, set(rejected) - {*RESAMPLING})
        )
        if non_normal:
            self._is_reported[np.asarray(non_normal.pairs) - 1] = True
        failed = self._find_failed(alpha, rejected)
        self._is_reported[failed.pairs] = True

        sentences = self._describe_deciding(deciding) + self._describe_test(failed, non_normal)
        if sentences:
            if intervals:
                sentences.append("The intervals are too narrow for such data")
            sentences.append(self._advise(rejected, deciding, non_normal))
            yield _make_note(sentences)
        elif intervals:
            yield from self._check_intervals(intervals)

    def _select_new(
        self, rejected: Mapping[str, Sequence[int]], procedures: Collection[str]
    ) -> Positions:
        """Return the pairs, from 0, that these procedures reject and no warning has named."""
        is_significant = np.zeros_like(self._is_reported)
        for name in procedures:
            is_significant[np.asarray(rejected[name], dtype=np.intp) - 1] = True
        return np.flatnonzero(is_significant & ~self._is_reported)

    @cached_property
    def _normality_screen(self) -> NormalityScreen:
        return NormalityScreen(self._family)

    def _find_non_normal(self, pairs: Positions) -> NonNormalVariables | None:
        if len(pairs) == 0:
            return None
        non_normal = self._normality_screen.find_non_normal(pairs + 1)
        return non_normal if non_normal.names else None

    def _find_failed(self, alpha: float, rejected: Mapping[str, Sequence[int]]) -> FailedPairs:
        """Return the pairs that are significant only because the usual test is too optimistic."""
        procedures = [name for name in rejected if name != _ROBUST_PROCEDURE and rejected[name]]
        pairs = self._select_new(rejected, procedures)
        if len(pairs) == 0 or not self._jackknife.is_test_optimistic:
            return FailedPairs([], is_complete=True)

        p_values = compute_p_values(self._family)
        levels = np.ones(len(p_values))
        for name in procedures:
            significant = np.asarray(rejected[name]) - 1
            level = _find_last_level(name, alpha, self._family.m, p_values[significant])
            levels[significant] = np.minimum(levels[significant], level)
        sizes = np.abs(np.asarray(self._family.r)[pairs])  # They order the p values that are 0.
        return self._jackknife.retest(pairs[np.lexsort((sizes, -p_values[pairs]))], levels)

    def _check_intervals(self, intervals: Sequence[tuple[float, float]]) -> Iterator[str]:
        """Warn of intervals that exclude 0 on data that is far from normal.

        The verdicts can be sound all the same, since resampling does not correct the intervals.
        """
        low, high = np.transpose(intervals)
        pairs = np.flatnonzero(((low > 0) | (high < 0)) & ~self._is_reported)
        if self._find_non_normal(pairs):
            self._is_reported[pairs] = True
            yield "the intervals are too narrow, as these data are far from normal. Go by the test"

    def _describe_deciding(self, deciding: Sequence[DecidingCase]) -> list[str]:
        """Return sentences on the deciding cases, with one pair as the example for each case."""
        if not deciding:
            return []
        by_row: dict[int, list[DecidingCase]] = {}
        for case in deciding:
            by_row.setdefault(case.row, []).append(case)
        most_pairs_first = sorted(by_row.values(), key=len, reverse=True)

        pairs = name_pairs(self._family, [case.pair + 1 for case in deciding])
        verdict = "the verdict" if len(deciding) == 1 else "each verdict"
        sentences = [f"One case decides {verdict} on {pairs}"]
        for first_case, *_ in most_pairs_first[:_MAX_DESCRIBED_CASES]:
            sentences.append(self._describe_effect(first_case, names_pair=len(deciding) > 1))
        undescribed = len(by_row) - _MAX_DESCRIBED_CASES
        if undescribed > 0:
            sentences.append(f"The same goes for {format_count(undescribed, 'more case')}")
        return sentences

    def _describe_effect(self, case: DecidingCase, *, names_pair: bool) -> str:
        """Return a sentence such as `Without line 17, r is .08 instead of .62`."""
        family = self._family
        assert family.variables and family.variables.describe_case
        opening = f"Without {family.variables.describe_case(case.row)}"
        symbol = COEFFICIENT_SYMBOLS[family.coefficient]
        if names_pair:
            symbol += f" for {family.label(case.pair + 1)}"
        r_without = self._jackknife.compute_r_without(case)
        if math.isnan(r_without):
            return f"{opening}, {symbol} cannot be computed, as too little variation is left"
        r = family.r[case.pair]
        return f"{opening}, {symbol} is {_format_r(r_without, r)} instead of {_format_r(r, r)}"

    def _describe_test(
        self, failed: FailedPairs, non_normal: NonNormalVariables | None
    ) -> list[str]:
        """Return sentences on why the usual test does not suit the data, and for which pairs."""
        doubtful = {pair + 1 for pair in failed.pairs}
        sentences = []
        if failed.pairs:
            sentences.append("The usual test is too optimistic for these data")
        if non_normal:
            doubtful.update(non_normal.pairs)
            verb = "is" if len(non_normal.names) == 1 else "are"
            noun = "variable" if len(non_normal.names) == 1 else "variables"
            sentences.append(
                f"The {noun} {join_names(non_normal.names)} {verb} skewed, long-tailed or mostly "
                "one value"
            )
        elif failed.pairs:
            sentences.append("Some cases are extreme on several variables at once")
        if doubtful:
            pairs = name_pairs(self._family, sorted(doubtful))
            if failed.pairs and not failed.is_complete:
                pairs += ", and perhaps others,"
            sentences.append(f"So {pairs} may be significant only by chance")
        return sentences

    def _advise(
        self,
        procedures: Collection[str],
        deciding: Sequence[DecidingCase],
        non_normal: NonNormalVariables | None,
    ) -> str:
        """Say what to do, naming only flags that work for this family."""
        checks = []
        resampling_flags = suggest_resampling_flags(self._family)
        if resampling_flags and _ROBUST_PROCEDURE not in procedures:
            checks.append(f"{self._report_flag} {resampling_flags}".lstrip())
        if self._family.coefficient == "pearson" and non_normal and non_normal.do_ranks_help:
            checks.append("--coefficient spearman")

        if _ROBUST_PROCEDURE in procedures and len(procedures) > 1:
            action = f"go by {_ROBUST_PROCEDURE}, which allows for such data"
        elif checks:
            action = f"test again with {', or with '.join(checks)}"
        else:
            action = "see in a scatter plot whether a few cases make the correlation"
        if not deciding:
            return capitalize_first(action)
        cases = "that case" if len({case.row for case in deciding}) == 1 else "those cases"
        return f"Look for a mistake in {cases}, and {action}"


def _find_last_level(procedure: str, alpha: float, m: int, significant_p: Floats) -> float:
    """Return the level at which a procedure tested the weakest of the pairs that it rejected.

    For a familywise procedure, this is taken to be the level of the last step of Holm's procedure.
    """
    controlled = ALL_PROCEDURES[procedure].controls
    if controlled == PER_TEST:
        return alpha
    if controlled == FALSE_DISCOVERY:
        return alpha * len(significant_p) / m
    level = alpha / max(m - len(significant_p), 1)
    return max(level, float(significant_p.max()))  # Some procedures reject a little more than Holm.


def _format_r(value: float, r: float) -> str:
    """Format a coefficient with two decimals, or with enough to show two digits of a small r."""
    places = max(2, 1 - math.floor(math.log10(abs(r)))) if r else 2
    rounded = round(value, places) + 0.0  # Adding zero turns -0.0 into 0.0.
    return f"{rounded:.{places}f}".replace("0.", ".", 1)


def _make_note(sentences: Sequence[str]) -> str:
    """Join the sentences as a note: with no capital at its start, and no period after a flag."""
    text = ". ".join(sentences)
    return text[0].lower() + text[1:]
