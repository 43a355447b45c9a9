"""Our implementations of published tests made for curves, for comparison.

Each takes two groups and a generator, and returns a p-value. All are calibrated by permutation,
also where the original is not, so that they share one level. Keep samples small.
"""

from functools import lru_cache, partial

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.stats import rankdata

from mixproj_core._common.types import Floats
from mixproj_core.laws import PooledFPCA
from mixproj_core.research.simulations.rivals import Rng, contrast_rows, permutation_pvalue

from .general import unbiased_mmd


def anderson_darling(values: Floats, in_x: Floats) -> Floats:
    """The two-sample statistic, for each row of 0/1 labels and each column of `values`."""
    total, n = len(values), in_x[0].sum()
    below = np.arange(1, total)
    statistics = np.empty((len(in_x), values.shape[1]))
    for column, own in enumerate(values.T):
        order = own.argsort()
        ends = np.flatnonzero(np.diff(own[order]))  # a count is read where a run of ties ends
        weights = np.diff(ends, prepend=-1) / (below * (total - below))[ends]
        gaps = total * in_x[:, order].cumsum(axis=1)[:, ends] - n * below[ends]
        statistics[:, column] = gaps**2 @ weights / (n * (total - n))
    return statistics


def _score_statistics(pooled: Floats, n: int, axes: Floats, rng: Rng, count: int) -> Floats:
    # Not a matrix product, which can round two copies of a curve differently.
    scores = np.column_stack([(pooled * axis).sum(axis=1) for axis in axes])
    in_x = contrast_rows(n, len(pooled) - n, rng, count) > 0
    return anderson_darling(scores, in_x.astype(float))


def fpca_scores(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """After Pomann, Staicu and Ghosh: Anderson-Darling on each leading score of a pooled FPCA.

    The scores explain 99% of the variance. We smooth the curves where they smooth the covariance,
    and calibrate the largest statistic where they correct by Bonferroni.
    """
    pooled = np.vstack([x, y])
    values, functions = PooledFPCA(25).fit(pooled)
    kept = 1 + np.searchsorted(values.cumsum(), 0.99 * values.sum())
    statistics = _score_statistics(pooled, len(x), functions[:kept], rng, n_permutations)
    return permutation_pvalue(statistics.max(axis=1))


def mixed_components(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """After fda.usc's XYRP.test: Anderson-Darling on 10 random mixes of 5 pooled components.

    The ten p-values are combined by the false discovery rate, which is Simes's rule.
    """
    pooled = np.vstack([x, y])
    components = np.linalg.svd(pooled - pooled.mean(axis=0), full_matrices=False)[2][:5]
    axes = rng.standard_normal((10, len(components))) @ components
    statistics = _score_statistics(pooled, len(x), axes, rng, n_permutations)
    # Without ties every direction has the same null law, so all of them can estimate it.
    ranks = rankdata(-statistics.round(10), "max").reshape(statistics.shape)
    return permutation_pvalue(-(np.sort(ranks) / np.arange(1, 11)).min(axis=1))


def _gaussian_kernel(curves: Floats) -> Floats:
    distances = pdist(curves)
    width = np.median(distances[distances > 0]) if distances.any() else 1
    return squareform(np.exp(-0.5 * (distances / width) ** 2))


@lru_cache(maxsize=1)
def _cosine_exponential(n_points: int) -> Floats:
    lags = np.linspace(0, 1, n_points)
    by_lag = np.cos(2 * np.pi * np.outer(lags, range(20))).sum(axis=1) * np.exp(-(lags**2) / 20)
    return by_lag[np.abs(np.subtract.outer(range(n_points), range(n_points)))]


def curve_kernel(name: str, curves: Floats) -> Floats:
    """A kernel of Wynne and Duncan between the rows, with zeros on the diagonal."""
    if name == "SQR":
        return _gaussian_kernel(curves) * _gaussian_kernel(curves**2)
    if name == "CEXP":
        return _gaussian_kernel(curves @ _cosine_exponential(curves.shape[1]))
    if name == "COV":
        return (curves @ curves.T) ** 2 * (1 - np.eye(len(curves)))
    raise ValueError(f"the kernel must be SQR, CEXP or COV, not {name!r}")


def kernel_test(name: str, x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """The maximum mean discrepancy in one of Wynne and Duncan's kernels."""
    contrasts = contrast_rows(len(x), len(y), rng, n_permutations)
    return permutation_pvalue(unbiased_mmd(curve_kernel(name, np.vstack([x, y])), contrasts))


def global_envelope(x: Floats, y: Floats, rng: Rng, n_permutations: int = 199) -> float:
    """After Mrkvička and others: the difference of means, ordered by extreme rank length."""
    differences = contrast_rows(len(x), len(y), rng, n_permutations) @ np.vstack([x, y])
    # Rounding keeps equal differences tied.
    differences = (differences / (np.abs(differences).max() or 1)).round(10)
    # Small groups draw some labellings twice, and mid-ranks would make those look less extreme.
    from_below, from_above = (rankdata(sign * differences, "min", axis=0) for sign in (1, -1))
    extreme_first = np.sort(np.minimum(from_below, from_above), axis=1)
    gaps = extreme_first - extreme_first[0]
    first_gap = gaps[np.arange(len(gaps)), (gaps != 0).argmax(axis=1)]
    return float(np.mean(first_gap <= 0))


CURVE_RIVALS = {
    "PSG": fpca_scores,
    "XYRP": mixed_components,
    **{name: partial(kernel_test, name) for name in ("SQR", "CEXP", "COV")},
    "Envelope": global_envelope,
}
