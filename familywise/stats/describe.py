"""One variable at a time: its mean and spread, its shape, and whether it varies at all."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from familywise.arrays import Floats, Positions, Verdicts
from familywise.family import Family, Summary
from familywise.stats import matrices
from familywise.stats.ranks import Ranks

_ROUNDING = 16 * np.finfo(float).eps  # what a few sums, or writing 15 digits, do to a value
_GLANCE = 200  # cases, which show nearly any column to vary

Key = tuple[str | None, str]


class Summaries(Mapping[Key, Summary]):
    """By group, or None, and variable. Few reports show them, so they wait until asked for."""

    def __init__(self, names: Sequence[str], cases: Floats, rows: Mapping[str, Positions]) -> None:
        self._names, self._cases, self._rows = names, cases, rows

    @cached_property
    def _all(self) -> dict[Key, Summary]:
        groups: list[tuple[str | None, Positions | slice]] = list(self._rows.items())
        return {
            (group, name): _summary(column)
            for group, rows in groups or [(None, slice(None))]
            for name, column in zip(self._names, self._cases[rows].T)
        }

    def __getitem__(self, key: Key) -> Summary:
        return self._all[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)


class Shape(NamedTuple):
    skewness: float
    excess_kurtosis: float
    has_two_values: bool


def shape(column: Floats, *, of_ranks: bool) -> Shape:
    """Of a column that varies."""
    values = column[~np.isnan(column)]
    low, high = values.min(), values.max()
    has_two_values = not np.any((values > low) & (values < high))
    if of_ranks:
        values = Ranks(values[None]).centred()[0]
    else:
        values /= max(-low, high)  # so that no power overflows or vanishes
    values -= values.mean()
    squares = values * values
    variance = squares.mean()
    third, fourth = (np.einsum("i,i", squares, other) / len(values) for other in (values, squares))
    return Shape(float(third / variance**1.5), float(fourth / variance**2) - 3, has_two_values)


def remove_rounding_noise(cases: Floats) -> Floats:
    """A column that varies only in its last bits, as 0.1 + 0.2 from 0.3, is made constant."""
    low = np.fmin.reduce(cases[:_GLANCE], axis=0, initial=np.inf)
    high = np.fmax.reduce(cases[:_GLANCE], axis=0, initial=-np.inf)
    noisy = [at for at in np.flatnonzero(~_differ(low, high)) if _is_noise(cases[:, at])]
    if noisy:
        cases = cases.copy()
        cases[:, noisy] = np.where(np.isnan(cases[:, noisy]), np.nan, 1)
    return cases


def _differ(low: Floats, high: Floats) -> Verdicts:
    return np.asarray(high / 2 - low / 2 > _ROUNDING / 2 * np.maximum(abs(low), abs(high)))


def _is_noise(column: Floats) -> bool:
    values = column[~np.isnan(column)]
    if not len(values) or values.min() == values.max() or _differ(values.min(), values.max()):
        return False
    return bool(
        np.any(values % 1) or abs(values[0]) > 2**53
    )  # Whole numbers are exact up to there.


def _summary(column: Floats) -> Summary:
    values = column[~np.isnan(column)]
    if not len(values):
        return Summary(None, None, 0)
    power = np.frexp(np.abs(values).max())[1]  # so that no square overflows or vanishes
    values = np.ldexp(values, -power)
    sd = float(np.ldexp(values.std(ddof=1), power)) if len(values) > 1 else None
    return Summary(float(np.ldexp(values.mean(), power)), sd, len(values))


# Which variables of raw data are too far from normal for their t test to hold its alpha.


# These catch nearly all the false findings on skewed data, and hardly any normal sample.
_MOST_SKEWNESS, _MOST_EXCESS_KURTOSIS = 1.5, 4
_SMALL_SAMPLE = 100


class Odd(NamedTuple):
    names: list[str]
    pairs: list[int]  # from 1
    do_ranks_help: bool  # They change nothing in a variable with two values.


class Shapes:
    """A variable is looked at once it is in a significant pair. A rank test sees its ranks."""

    def __init__(self, family: Family) -> None:
        assert family.variables
        self._names, self._of_ranks = family.variables.names, family.coefficient != "pearson"
        self._pairs = np.array([family.variables.first, family.variables.second])
        self._groups = list(matrices.cases_by_group(family))
        self._shapes: dict[tuple[int, int], Shape] = {}

    def odd_among(self, significant: Sequence[int]) -> Odd:
        is_found = np.zeros(self._pairs.shape[1], dtype=bool)
        is_found[np.asarray(significant) - 1] = True
        is_ever_odd, do_ranks_help = np.zeros(len(self._names), dtype=bool), False
        involved = [
            np.flatnonzero(np.bincount(self._pairs[:, pairs][:, is_found[pairs]].ravel())).tolist()
            for pairs, _ in self._groups
        ]
        for group, (pairs, cases) in enumerate(self._groups):
            is_odd = np.zeros_like(is_ever_odd)
            most_kurtosis = _most_kurtosis(len(cases), sum(map(len, involved)))
            for at in involved[group]:
                if (group, at) not in self._shapes:
                    self._shapes[group, at] = shape(cases[:, at], of_ranks=self._of_ranks)
                skewness, kurtosis, has_two_values = self._shapes[group, at]
                if abs(skewness) > _MOST_SKEWNESS or kurtosis > most_kurtosis:
                    is_odd[at] = True
                    do_ranks_help |= not has_two_values
            is_found[pairs] &= is_odd[self._pairs[:, pairs]].any(axis=0)
            is_ever_odd |= is_odd
        names = [self._names[at] for at in np.flatnonzero(is_ever_odd).tolist()]
        return Odd(names, (np.flatnonzero(is_found) + 1).tolist(), do_ranks_help)


def _most_kurtosis(cases: int, looked_at: int) -> float:
    """A small sample shows too little of a long tail, so its bar is lower.

    It rises with the variables looked at, which keeps the chance that a normal one passes it small.
    """
    if cases >= _SMALL_SAMPLE:
        return _MOST_EXCESS_KURTOSIS
    return min(1 + looked_at / 2, _MOST_EXCESS_KURTOSIS)
