"""Whole correlation matrices: a family's own, its condition, and samples drawn from it."""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from familywise.arrays import Floats, Positions
from familywise.family import Family

_BATCH_VALUES = 250_000  # in one array: few enough to stay in the processor's cache
_ALL = slice(None)


class Whole(NamedTuple):
    """A matrix without gaps, and the places in it of the correlations that are tested."""

    matrix: Floats
    first: Positions
    second: Positions


def tested_variables(family: Family, among: slice = _ALL) -> tuple[Positions, Positions, Positions]:
    """The variables that are in some tested pair, and each pair's places among them."""
    assert family.variables
    pairs = np.array([family.variables.first, family.variables.second], dtype=np.intp)[:, among]
    used = np.flatnonzero(np.bincount(pairs.ravel()))
    return used, np.searchsorted(used, pairs[0]), np.searchsorted(used, pairs[1])


def cases_by_group(family: Family) -> Iterator[tuple[slice, Floats]]:
    """Of raw data: the pairs of each group, and its cases. Without groups, all make one."""
    assert family.variables
    cases, start = family.variables.cases, 0
    if not family.groups:
        yield slice(0, len(family.r)), cases
    for group, pairs in groupby(family.groups or ()):
        end = start + len(list(pairs))
        yield slice(start, end), cases[family.variables.rows[group]]
        start = end


def whole(family: Family) -> Whole | None:
    if not family.variables or family.variables.matrix is None:
        return None
    used, first, second = tested_variables(family)
    matrix = np.asarray(family.variables.matrix)[np.ix_(used, used)]
    return None if np.isnan(matrix).any() else Whole(matrix, first, second)


def shares_its_cases(family: Family) -> bool:
    """False for raw data in which one pair has a case that another lacks."""
    if not family.variables or family.variables.cases is None:
        return True
    used = tested_variables(family)[0]
    present = np.count_nonzero(~np.isnan(family.variables.cases)[:, used], axis=1)
    return not np.any((present > 1) & (present < len(used)))


def is_definite(matrix: ArrayLike, slack: float) -> bool:
    """Whether every eigenvalue is above -slack."""
    matrix = np.asarray(matrix)
    try:
        np.linalg.cholesky(matrix + slack * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def eigenvalues_if_definite(matrix: Floats) -> Floats | None:
    eigenvalues = np.asarray(np.linalg.eigvalsh(matrix), dtype=float)
    return eigenvalues if eigenvalues[0] > 1e-12 * eigenvalues[-1] else None


def condition_index(matrix: Floats) -> float | None:
    """Holland's: the largest eigenvalue over the smallest. None unless positive definite."""
    eigenvalues = eigenvalues_if_definite(matrix)
    return None if eigenvalues is None else float(eigenvalues[-1] / eigenvalues[0])


def root(matrix: Floats) -> Floats:
    """The symmetric root is the same on every machine, and exists for a singular matrix too."""
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * np.sqrt(np.maximum(eigenvalues, 0)) @ vectors.T)


def new_seed() -> int:
    return secrets.randbelow(1_000_000)


def batch_sizes(total: int, values_each: int, least: int = 1) -> Iterator[int]:
    size = max(least, _BATCH_VALUES // values_each)
    return (min(size, total - done) for done in range(0, total, size))


def sample_correlations(
    population: Whole, n: int, count: int, seed: np.random.SeedSequence
) -> Iterator[Floats]:
    """The tested r in `count` normal samples of n cases: batches, with a row for each sample.

    Bartlett's decomposition gives a sample's cross-products without its cases, so the cost does
    not grow with n. With no more cases than variables, its triangle loses its last columns.
    """
    mixing = root(population.matrix)
    k, rank = len(mixing), min(len(mixing), n - 1)
    below, diagonal = np.tril_indices(k, -1, rank), np.arange(rank)
    # Apart, so that the same normal draws serve every n and power rises smoothly with it.
    normals, squares = map(np.random.default_rng, seed.spawn(2))
    for size in batch_sizes(count, k * k):
        factor = np.zeros((size, k, rank))
        factor[:, below[0], below[1]] = normals.standard_normal((size, len(below[0])))
        factor[:, diagonal, diagonal] = np.sqrt(squares.chisquare(n - 1 - diagonal, (size, rank)))
        scores = mixing @ factor
        products = scores @ scores.swapaxes(1, 2)
        spread = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
        first, second = population.first, population.second
        yield np.clip(products[:, first, second] / (spread[:, first] * spread[:, second]), -1, 1)
