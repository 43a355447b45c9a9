"""The energy test, which chapters run beside ours. It holds a curves-by-curves matrix."""

import numpy as np

from mixproj_core._common.types import Floats

Rng = np.random.Generator


def contrast_rows(n: int, m: int, rng: Rng, n_permutations: int) -> Floats:
    """Rows of 1/n on one group and -1/m on the other. The first is the observed labelling."""
    observed = np.r_[np.full(n, 1 / n), np.full(m, -1 / m)]
    return np.vstack([observed, rng.permuted(np.tile(observed, (n_permutations, 1)), axis=1)])


def quadratic(matrix: Floats, rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows @ matrix, rows)


def permutation_pvalue(statistics: Floats) -> float:
    """The share of the statistics that reach the first, with rounding counted as a tie."""
    return float(np.mean(statistics >= statistics[0] - 1e-10 * np.abs(statistics).max()))


def energy(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """The energy distance, for all permutations in one matrix product."""
    pooled = np.vstack([x, y], dtype=float)
    pooled -= pooled.mean(axis=0)
    distances = pooled @ pooled.T
    squares = distances.diagonal().copy()
    distances *= -2
    distances += squares
    distances += squares[:, None]
    np.sqrt(np.maximum(distances, 0, out=distances), out=distances)
    return permutation_pvalue(
        -quadratic(distances, contrast_rows(len(x), len(y), rng, n_permutations))
    )
