"""Describe single variables of raw data: mean and SD, normality, and whether they vary at all."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from familywise.arrays import Booleans, Floats, Positions
from familywise.family import Family, Summary
from familywise.stats import matrices
from familywise.stats.ranks import Ranks

# These limits catch nearly all the false findings on skewed data, and hardly any normal sample.
# docs/methods.md has the rates.
_MAX_SKEWNESS = 1.5
_MAX_EXCESS_KURTOSIS = 4
_SMALL_SAMPLE = 100  # Fewer cases show too little of a long tail to reach that kurtosis.

# The relative error that a few additions, or writing a value with 15 digits, can cause.
_ROUNDING_ERROR = 16 * np.finfo(float).eps
_LARGEST_EXACT_INTEGER = 2**53  # Whole numbers up to this have no rounding error in a double.
_QUICK_CHECK_CASES = 200  # Nearly every column that varies does so within this many cases.

_SummaryKey = tuple[str | None, str]


class Summaries(Mapping[_SummaryKey, Summary]):
    """The mean, SD and n of each variable, by (group, name). Without groups, the group is None.

    Few reports show them, so they are computed when one is first asked for.
    """

    def __init__(self, names: Sequence[str], cases: Floats, rows: Mapping[str, Positions]) -> None:
        self._names = names
        self._cases = cases
        self._rows_by_group = rows

    @cached_property
    def _summaries(self) -> dict[_SummaryKey, Summary]:
        groups: list[tuple[str | None, Positions | slice]] = list(self._rows_by_group.items())
        if not groups:
            groups = [(None, slice(None))]
        summaries = {}
        for group, rows in groups:
            for name, column in zip(self._names, self._cases[rows].T):
                summaries[group, name] = _summarise_column(column)
        return summaries

    def __getitem__(self, key: _SummaryKey) -> Summary:
        return self._summaries[key]

    def __iter__(self) -> Iterator[_SummaryKey]:
        return iter(self._summaries)

    def __len__(self) -> int:
        return len(self._summaries)


def _summarise_column(column: Floats) -> Summary:
    """Return the mean, the sample SD and the number of a column's values that are not missing."""
    values = column[~np.isnan(column)]
    if len(values) == 0:
        return Summary(None, None, 0)
    # Scale by a power of two, which is exact, so that no square overflows or vanishes.
    exponent = np.frexp(np.abs(values).max())[1]
    scaled = np.ldexp(values, -exponent)
    mean = float(np.ldexp(scaled.mean(), exponent))
    sd = float(np.ldexp(scaled.std(ddof=1), exponent)) if len(values) > 1 else None
    return Summary(mean, sd, len(values))


# Variables that are too far from normal for the test of a correlation to hold its alpha


class NonNormalVariables(NamedTuple):
    """The variables that are far from normal, and the significant pairs that they are in."""

    names: list[str]
    pairs: list[int]  # indices, counting from 1
    do_ranks_help: bool  # False if each has only two values, since ranks then change nothing


class _DistributionShape(NamedTuple):
    skewness: float
    excess_kurtosis: float
    has_two_values: bool


class NormalityScreen:
    """Finds the variables of raw data whose skewness or kurtosis puts a verdict in doubt.

    Each group of cases is judged by itself. For a rank coefficient, the ranks are judged.
    """

    def __init__(self, family: Family) -> None:
        assert family.variables
        self._names = family.variables.names
        self._uses_ranks = family.coefficient != "pearson"
        self._pairs = np.array([family.variables.first, family.variables.second])
        self._groups = list(matrices.split_by_group(family))
        self._shapes: dict[tuple[int, int], _DistributionShape] = {}  # by group and variable

    def find_non_normal(self, significant: Positions) -> NonNormalVariables:
        """Check the variables of the significant pairs, whose indices count from 1."""
        is_significant = np.zeros(self._pairs.shape[1], dtype=bool)
        is_significant[significant - 1] = True
        variables_by_group = [
            self._list_variables(pairs, is_significant) for pairs, _ in self._groups
        ]
        checked_count = sum(len(variables) for variables in variables_by_group)

        is_doubtful_pair = np.zeros_like(is_significant)
        is_non_normal_anywhere = np.zeros(len(self._names), dtype=bool)
        do_ranks_help = False
        for group, (pairs, cases) in enumerate(self._groups):
            max_kurtosis = _choose_kurtosis_limit(len(cases), checked_count)
            is_non_normal = np.zeros(len(self._names), dtype=bool)
            for variable in variables_by_group[group]:
                shape = self._get_shape(group, variable, cases)
                if abs(shape.skewness) > _MAX_SKEWNESS or shape.excess_kurtosis > max_kurtosis:
                    is_non_normal[variable] = True
                    if not shape.has_two_values:
                        do_ranks_help = True
            has_non_normal = is_non_normal[self._pairs[:, pairs]].any(axis=0)
            is_doubtful_pair[pairs] = is_significant[pairs] & has_non_normal
            is_non_normal_anywhere |= is_non_normal

        return NonNormalVariables(
            names=[self._names[index] for index in np.flatnonzero(is_non_normal_anywhere).tolist()],
            pairs=(np.flatnonzero(is_doubtful_pair) + 1).tolist(),
            do_ranks_help=do_ranks_help,
        )

    def _list_variables(self, pairs: slice, is_significant: Booleans) -> list[int]:
        """Return the variables that are in a significant pair of one group."""
        significant_pairs = self._pairs[:, pairs][:, is_significant[pairs]]
        return list(np.flatnonzero(np.bincount(significant_pairs.ravel())).tolist())

    def _get_shape(self, group: int, variable: int, cases: Floats) -> _DistributionShape:
        """Return the shape of a variable in a group, measuring it only the first time."""
        if (group, variable) not in self._shapes:
            shape = _measure_shape(cases[:, variable], of_ranks=self._uses_ranks)
            self._shapes[group, variable] = shape
        return self._shapes[group, variable]


def _choose_kurtosis_limit(case_count: int, checked_count: int) -> float:
    """Return the excess kurtosis above which a variable counts as long-tailed.

    The limit is lower for a small sample. It rises with the number of variables that are checked,
    so that the chance that any normal one exceeds it stays small.
    """
    if case_count >= _SMALL_SAMPLE:
        return _MAX_EXCESS_KURTOSIS
    return min(1 + checked_count / 2, _MAX_EXCESS_KURTOSIS)


def _measure_shape(column: Floats, *, of_ranks: bool) -> _DistributionShape:
    """Return the skewness and excess kurtosis of a non-constant column, or of its ranks.

    They are the moment coefficients g1 and g2, with no correction for the sample size.
    """
    values = column[~np.isnan(column)]
    low, high = values.min(), values.max()
    has_two_values = not np.any((values > low) & (values < high))
    if of_ranks:
        values = Ranks(values[None]).centre()[0]
    else:
        values /= max(-low, high)  # so that no power overflows or vanishes
    values -= values.mean()
    squares = values * values
    variance = squares.mean()
    third_moment = np.einsum("i,i", squares, values) / len(values)
    fourth_moment = np.einsum("i,i", squares, squares) / len(values)
    return _DistributionShape(
        skewness=float(third_moment / variance**1.5),
        excess_kurtosis=float(fourth_moment / variance**2) - 3,
        has_two_values=has_two_values,
    )


# Variables that vary only by rounding error


def load_values(family: Family, variables: Positions, rows: Positions) -> Floats:
    """Return these rows of raw data, as a row for each of the variables and then each control."""
    assert family.variables
    values = family.variables.cases.T[np.ix_(variables, rows)]
    if family.controls:
        controls = remove_rounding_noise(family.variables.control_values[rows])
        values = np.vstack([values, controls.T])
    return np.ascontiguousarray(values)


def remove_rounding_noise(cases: Floats) -> Floats:
    """Return the cases, with each column that varies only by rounding error made constant.

    An example is a column that holds both 0.3 and the result of 0.1 + 0.2.
    """
    first_cases = cases[:_QUICK_CHECK_CASES]
    low = np.fmin.reduce(first_cases, axis=0, initial=np.inf)
    high = np.fmax.reduce(first_cases, axis=0, initial=-np.inf)
    suspects = np.flatnonzero(~_is_real_difference(low, high))
    noisy = [index for index in suspects if _is_only_noise(cases[:, index])]
    if noisy:
        cases = cases.copy()
        cases[:, noisy] = np.where(np.isnan(cases[:, noisy]), np.nan, 1)
    return cases


def _is_real_difference(low: Floats, high: Floats) -> Booleans:
    """Return whether `high` exceeds `low` by more than rounding error."""
    largest = np.maximum(abs(low), abs(high))
    # Both sides are halved, so that the subtraction cannot overflow.
    return np.asarray(high / 2 - low / 2 > _ROUNDING_ERROR / 2 * largest)


def _is_only_noise(column: Floats) -> bool:
    """Return whether a column varies, but only by as much as rounding error explains."""
    values = column[~np.isnan(column)]
    if len(values) == 0:
        return False
    low, high = values.min(), values.max()
    if low == high or _is_real_difference(low, high):
        return False
    has_fractions = np.any(values % 1)
    return bool(has_fractions or abs(values[0]) > _LARGEST_EXACT_INTEGER)
