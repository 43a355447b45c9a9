"""Permutation tests for any vectors. They hold a curves-by-curves matrix: keep samples small.

Each takes two groups and a generator, and returns a p-value.
"""

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.special import logsumexp

from mixproj_core._common.types import Floats
from mixproj_core.research.simulations.rivals import (
    Rng,
    contrast_rows,
    energy,
    permutation_pvalue,
    quadratic,
)


def unbiased_mmd(kernel: Floats, contrasts: Floats) -> Floats:
    """The squared discrepancy under each labelling, for a kernel with zeros on its diagonal."""
    in_x, in_y = np.maximum(contrasts, 0), np.minimum(contrasts, 0)
    n, m = np.count_nonzero(in_x[0]), np.count_nonzero(in_y[0])
    within = quadratic(kernel, in_x) / (n - 1) + quadratic(kernel, in_y) / (m - 1)
    return quadratic(kernel, contrasts) + within


def mmd(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """Maximum mean discrepancy with a Gaussian kernel at the median distance."""
    distances = pdist(np.vstack([x, y]))
    kernel = np.exp(-0.5 * (squareform(distances) / np.median(distances)) ** 2)
    return permutation_pvalue(quadratic(kernel, contrast_rows(len(x), len(y), rng, n_permutations)))


def fused_mmd(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """MMD-FUSE of Biggs, Schrab and Gretton, with their default kernels and bandwidths."""
    n, m = len(x), len(y)
    contrasts = contrast_rows(n, m, rng, n_permutations)
    scale = (min(n, m) * (min(n, m) - 1)) ** 1.5
    scores = []
    for metric, power, rate in (("cityblock", 1, np.sqrt(2)), ("euclidean", 2, 0.5)):
        distances = pdist(np.vstack([x, y]), metric)
        low, high = np.quantile(distances[distances > 0], [0.05, 0.95])
        for bandwidth in np.linspace(low / 2, 2 * high, 10):
            kernel = squareform(np.exp(-rate * (distances / bandwidth) ** power))
            scores.append(scale * unbiased_mmd(kernel, contrasts) / np.linalg.norm(kernel))
    return permutation_pvalue(logsumexp(scores, axis=0))


def l2_mean(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """The squared distance between the mean curves."""
    differences = contrast_rows(len(x), len(y), rng, n_permutations) @ np.vstack([x, y])
    return permutation_pvalue((differences**2).sum(axis=1))


def max_t(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """The largest pointwise difference of means, in pooled standard deviations."""
    pooled = np.vstack([x, y])
    pooled = pooled[:, np.ptp(pooled, axis=0) > 0]
    differences = contrast_rows(len(x), len(y), rng, n_permutations) @ (pooled / pooled.std(axis=0))
    return permutation_pvalue(np.abs(differences).max(axis=1))


RIVALS = {"Energy": energy, "MMD": mmd, "Fused MMD": fused_mmd, "L2": l2_mean, "Max-t": max_t}
