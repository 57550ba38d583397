"""Work with whole correlation matrices: take one from a family, examine it, and sample from it."""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from familywise.arrays import Floats, Positions
from familywise.family import Family

_VALUES_PER_BATCH = 250_000  # in one array: few enough to stay in the processor's cache
# An eigenvalue below this share of the largest may be 0, and positive only by rounding error.
_SINGULAR_RATIO = 1e-12
_SEED_LIMIT = 1_000_000  # A seed that we choose is short, so that the user can type it again.
_ALL_PAIRS = slice(None)


class WholeMatrix(NamedTuple):
    """A correlation matrix with no missing values, and the row and column of each tested pair."""

    matrix: Floats
    first: Positions
    second: Positions


def extract_whole_matrix(family: Family) -> WholeMatrix | None:
    """Return the matrix of the family's tested variables, or None if any of it is unknown."""
    if not family.variables or family.variables.matrix is None:
        return None
    tested, first, second = find_tested_variables(family)
    matrix = np.asarray(family.variables.matrix)[np.ix_(tested, tested)]
    if np.isnan(matrix).any():
        return None
    return WholeMatrix(matrix, first, second)


def find_tested_variables(
    family: Family, among: slice = _ALL_PAIRS
) -> tuple[Positions, Positions, Positions]:
    """Return the variables that are in a tested pair, and the pairs renumbered to match.

    For the pairs (0, 2) and (2, 5), the variables are [0, 2, 5]. The first members of the pairs are
    then [0, 1], and the second members are [1, 2].
    """
    assert family.variables
    pairs = np.array([family.variables.first, family.variables.second], dtype=np.intp)[:, among]
    tested = np.flatnonzero(np.bincount(pairs.ravel()))
    return tested, np.searchsorted(tested, pairs[0]), np.searchsorted(tested, pairs[1])


def split_by_group(family: Family) -> Iterator[tuple[slice, Floats]]:
    """Yield each group of raw data as its slice of the family's pairs, and its cases.

    A family without groups is one group.
    """
    assert family.variables
    cases = family.variables.cases
    for pairs, rows in list_group_rows(family):
        yield pairs, cases[rows] if family.groups else cases  # Indexing copies the data.


def list_group_rows(family: Family) -> Iterator[tuple[slice, Positions]]:
    """Like `split_by_group`, but yield the rows of each group's cases."""
    assert family.variables
    if not family.groups:
        yield slice(0, len(family.r)), np.arange(len(family.variables.cases))
        return
    start = 0
    for group, pairs in groupby(family.groups):
        end = start + len(list(pairs))
        yield slice(start, end), family.variables.rows[group]
        start = end


def has_same_cases_for_all_pairs(family: Family) -> bool:
    """Return False for raw data in which one pair uses a case that another pair lacks."""
    if not family.variables or family.variables.cases is None:
        return True
    tested, _, _ = find_tested_variables(family)
    values_per_case = np.count_nonzero(~np.isnan(family.variables.cases)[:, tested], axis=1)
    is_partly_used = (values_per_case > 1) & (values_per_case < len(tested))
    return not np.any(is_partly_used)


def is_positive_definite(matrix: ArrayLike, tolerance: float) -> bool:
    """Return whether every eigenvalue is above -tolerance, by trying a Cholesky factorisation."""
    matrix = np.asarray(matrix)
    try:
        np.linalg.cholesky(matrix + tolerance * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        return False
    return True


def compute_positive_eigenvalues(matrix: Floats) -> Floats | None:
    """Return the eigenvalues in rising order, or None unless the matrix is positive definite."""
    eigenvalues = np.asarray(np.linalg.eigvalsh(matrix), dtype=float)
    if eigenvalues[0] > _SINGULAR_RATIO * eigenvalues[-1]:
        return eigenvalues
    return None


def compute_condition_index(matrix: Floats) -> float | None:
    """Return Holland's condition index, the largest eigenvalue over the smallest.

    It is None unless the matrix is positive definite.
    """
    eigenvalues = compute_positive_eigenvalues(matrix)
    if eigenvalues is None:
        return None
    return float(eigenvalues[-1] / eigenvalues[0])


def compute_square_root(matrix: Floats) -> Floats:
    """Return the symmetric square root, which gives independent variables these correlations.

    This root is the same on every machine, and it exists for a singular matrix too.
    """
    eigenvalues, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * np.sqrt(np.maximum(eigenvalues, 0)) @ vectors.T)


def choose_seed() -> int:
    """Return a random seed, for a user who gave none."""
    return secrets.randbelow(_SEED_LIMIT)


def split_into_batches(total: int, values_per_item: int, min_size: int = 1) -> Iterator[int]:
    """Yield batch sizes that add up to `total`, each small enough for the processor's cache."""
    size = max(min_size, _VALUES_PER_BATCH // values_per_item)
    for done in range(0, total, size):
        yield min(size, total - done)


def sample_correlations(
    population: WholeMatrix, n: int, count: int, seed: np.random.SeedSequence
) -> Iterator[Floats]:
    """Draw `count` normal samples of n cases, and yield batches of their tested correlations.

    A batch has a row for each sample. Bartlett's (1933) decomposition of the Wishart distribution
    gives a sample's cross-products without its cases, so the cost does not grow with n. It uses a
    triangular factor with standard normal values below the diagonal and chi values on it.
    """
    root = compute_square_root(population.matrix)
    first, second = population.first, population.second
    variable_count = len(root)
    # With no more cases than variables, the triangle loses its last columns.
    rank = min(variable_count, n - 1)
    rows, columns = np.tril_indices(variable_count, -1, rank)
    diagonal = np.arange(rank)
    # With two generators, every n gets the same normal draws, and power rises smoothly with n.
    normal_rng, chi_square_rng = (np.random.default_rng(child) for child in seed.spawn(2))

    for size in split_into_batches(count, variable_count**2):
        triangle = np.zeros((size, variable_count, rank))
        triangle[:, rows, columns] = normal_rng.standard_normal((size, len(rows)))
        chi_squares = chi_square_rng.chisquare(n - 1 - diagonal, (size, rank))
        triangle[:, diagonal, diagonal] = np.sqrt(chi_squares)
        scores = root @ triangle
        products = scores @ scores.swapaxes(1, 2)
        norms = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
        yield np.clip(products[:, first, second] / (norms[:, first] * norms[:, second]), -1, 1)
