"""Pool two groups in an order that depends on the curves' values alone.

Laws and relabellings work on this order, so neither the order of the rows nor which group came
first can change a result.
"""

from dataclasses import dataclass

import numpy as np

from .._types import Floats, Integers, Mask


@dataclass(frozen=True)
class Pool:
    curves: Floats
    in_x: Mask
    strata: Integers | None  # codes 0, 1, ...; pairs are strata of two
    first_copy: Integers  # for each row, the first row that holds the same curve
    has_duplicates: bool

    def project(self, directions: Floats) -> Floats:
        """Inner products with the curves, one direction a row."""
        return self.tie_duplicates(directions @ self.curves.T)

    def tie_duplicates(self, projections: Floats) -> Floats:
        """Undo rounding: BLAS can give two copies of a curve different last bits."""
        return projections.take(self.first_copy, axis=1) if self.has_duplicates else projections


def _lexicographic_ranks(x: Floats, y: Floats) -> Integers:
    """Dense ranks of the stacked rows, compared as numbers from left to right."""
    n_points = x.shape[1]
    distinct, ranks = np.unique(np.concatenate([x[:, 0], y[:, 0]]), return_inverse=True)
    if len(distinct) == len(ranks):
        return ranks
    rows = np.concatenate([x, y], out=np.empty((len(ranks), n_points)))
    rows += 0.0  # -0.0 becomes 0.0
    # Recode each float so that its big-endian bytes sort as its value does.
    keys = rows.view(np.int64)
    keys ^= (keys >> 63) | np.iinfo(np.int64).min
    as_bytes = keys.astype(">i8").view(f"V{8 * n_points}").ravel()
    return np.unique(as_bytes, return_inverse=True)[1]


def pool_groups(x: Floats, y: Floats, strata: Integers | None = None) -> Pool:
    ranks = _lexicographic_ranks(x, y)
    order = np.argsort(ranks)
    position = np.empty_like(order)
    position[order] = np.arange(len(order))
    curves = np.empty((len(order), x.shape[1]))
    curves[position[: len(x)]] = x
    curves[position[len(x) :]] = y
    curves.flags.writeable = False
    ranks = ranks[order]
    has_duplicates = bool(ranks[-1] < len(ranks) - 1)
    return Pool(
        curves=curves,
        in_x=order < len(x),
        strata=None if strata is None else strata[order],
        first_copy=np.searchsorted(ranks, ranks) if has_duplicates else ranks,
        has_duplicates=has_duplicates,
    )


def center_strata(pool: Pool) -> Pool:
    """Subtract from each curve the mean of its pair or stratum, which no relabelling changes."""
    assert pool.strata is not None
    sizes = np.bincount(pool.strata)
    by_stratum = np.argsort(pool.strata, kind="stable")
    sums = np.add.reduceat(pool.curves[by_stratum], np.cumsum(sizes) - sizes)
    # Dividing last keeps whole-number data, and so their ties, exact.
    size = sizes[pool.strata, None]
    centered = (size * pool.curves - sums[pool.strata]) / size
    strata = np.concatenate([pool.strata[pool.in_x], pool.strata[~pool.in_x]])
    return pool_groups(centered[pool.in_x], centered[~pool.in_x], strata)
