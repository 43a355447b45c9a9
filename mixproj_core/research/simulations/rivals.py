"""The energy test, which chapters run beside ours, and parts that the benchmarks' rivals share."""

import numpy as np

from mixproj_core._common.types import Floats

Rng = np.random.Generator

_TIE_TOLERANCE = 1e-10  # relative to the largest statistic


def contrast_rows(n: int, m: int, rng: Rng, n_permutations: int) -> Floats:
    """Return a row of weights for each labelling: 1/n on one group and -1/m on the other.

    The first row is the observed labelling, and the other `n_permutations` are random.
    """
    observed = np.concatenate([np.full(n, 1 / n), np.full(m, -1 / m)])
    permuted = rng.permuted(np.tile(observed, (n_permutations, 1)), axis=1)
    return np.vstack([observed, permuted])


def quadratic(matrix: Floats, rows: Floats) -> Floats:
    """Return the quadratic form ``row @ matrix @ row`` for each row."""
    return np.einsum("ij,ij->i", rows @ matrix, rows)


def permutation_pvalue(statistics: Floats) -> float:
    """Return the share of the statistics that reach the first, with rounding counted as a tie."""
    observed = statistics[0]
    return float(np.mean(statistics >= observed - _TIE_TOLERANCE * np.abs(statistics).max()))


def _pairwise_distances(curves: Floats) -> Floats:
    """Return all Euclidean distances, from |a - b|² = |a|² + |b|² - 2 a·b, in one buffer."""
    distances = curves @ curves.T
    squared_norms = distances.diagonal().copy()
    distances *= -2
    distances += squared_norms
    distances += squared_norms[:, None]
    np.maximum(distances, 0, out=distances)  # rounding can leave a square below zero
    return np.sqrt(distances, out=distances)


def energy(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """Return the p-value of the energy test that two groups of curves have one distribution.

    The statistic is twice the mean distance between the groups, less the mean distance within
    each. All permutations are scored in one matrix product, so the memory grows with the square
    of the number of curves.

    Parameters
    ----------
    x, y : arrays of shape (n, n_points) and (m, n_points)
        The groups, one curve a row.
    rng : numpy.random.Generator
        Draws the permutations.
    n_permutations : int
        The number of random relabellings.

    Returns
    -------
    float
        The permutation p-value, which is at least 1 / (n_permutations + 1).

    References
    ----------
    Székely and Rizzo (2004). Testing for equal distributions in high dimension.
    """
    pooled = np.vstack([x, y], dtype=float)
    pooled -= pooled.mean(axis=0)  # keeps the distances, and spares them cancellation
    distances = _pairwise_distances(pooled)
    labellings = contrast_rows(len(x), len(y), rng, n_permutations)
    return permutation_pvalue(-quadratic(distances, labellings))
