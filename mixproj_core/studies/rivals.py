"""Other permutation tests, for comparison. They hold a curves-by-curves matrix: keep samples small.

Each takes two groups and a generator, and returns a p-value.
"""

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.special import logsumexp

from .._types import Floats

Rng = np.random.Generator


def _contrasts(n: int, m: int, rng: Rng, n_permutations: int) -> Floats:
    """Rows of 1/n on one group and -1/m on the other. The first is the observed labelling."""
    observed = np.r_[np.full(n, 1 / n), np.full(m, -1 / m)]
    return np.vstack([observed, rng.permuted(np.tile(observed, (n_permutations, 1)), axis=1)])


def _quadratic(matrix: Floats, rows: Floats) -> Floats:
    return np.einsum("ij,ij->i", rows @ matrix, rows)


def _pvalue(statistics: Floats) -> float:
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
    return _pvalue(-_quadratic(distances, _contrasts(len(x), len(y), rng, n_permutations)))


def mmd(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """Maximum mean discrepancy with a Gaussian kernel at the median distance."""
    distances = pdist(np.vstack([x, y]))
    kernel = np.exp(-0.5 * (squareform(distances) / np.median(distances)) ** 2)
    return _pvalue(_quadratic(kernel, _contrasts(len(x), len(y), rng, n_permutations)))


def fused_mmd(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """MMD-FUSE of Biggs, Schrab and Gretton, with their default kernels and bandwidths."""
    n, m = len(x), len(y)
    contrasts = _contrasts(n, m, rng, n_permutations)
    in_x, in_y = np.maximum(contrasts, 0), np.minimum(contrasts, 0)
    scale = (min(n, m) * (min(n, m) - 1)) ** 1.5
    scores = []
    for metric, power, rate in (("cityblock", 1, np.sqrt(2)), ("euclidean", 2, 0.5)):
        distances = pdist(np.vstack([x, y]), metric)
        low, high = np.quantile(distances[distances > 0], [0.05, 0.95])
        for bandwidth in np.linspace(low / 2, 2 * high, 10):
            kernel = squareform(np.exp(-rate * (distances / bandwidth) ** power))
            unbiased = _quadratic(kernel, contrasts)
            unbiased += _quadratic(kernel, in_x) / (n - 1) + _quadratic(kernel, in_y) / (m - 1)
            scores.append(scale * unbiased / np.linalg.norm(kernel))
    return _pvalue(logsumexp(scores, axis=0))


def l2_mean(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """The squared distance between the mean curves."""
    differences = _contrasts(len(x), len(y), rng, n_permutations) @ np.vstack([x, y])
    return _pvalue((differences**2).sum(axis=1))


def max_t(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """The largest pointwise difference of means, in pooled standard deviations."""
    pooled = np.vstack([x, y])
    pooled = pooled[:, np.ptp(pooled, axis=0) > 0]
    differences = _contrasts(len(x), len(y), rng, n_permutations) @ (pooled / pooled.std(axis=0))
    return _pvalue(np.abs(differences).max(axis=1))


RIVALS = {"Energy": energy, "MMD": mmd, "Fused MMD": fused_mmd, "L2": l2_mean, "Max-t": max_t}
