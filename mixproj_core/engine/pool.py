"""Pool two groups in an order that depends on the curves' values alone.

Laws and relabellings work on this order, so neither the order of the rows nor which group came
first can change a result.
"""

from dataclasses import dataclass

import numpy as np

from .._jit import compiled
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
    rows = np.concatenate([x, y], out=np.empty((len(x) + len(y), n_points)))
    rows += 0.0  # -0.0 becomes 0.0
    # Recode each float so that its big-endian bytes sort as its value does.
    keys = rows.view(np.int64)
    keys ^= (keys >> 63) | np.iinfo(np.int64).min
    as_bytes = keys.astype(">i8").view(f"V{8 * n_points}").ravel()
    return np.unique(as_bytes, return_inverse=True)[1]


@compiled
def _gather(x: Floats, y: Floats, order: Integers, curves: Floats) -> None:
    for row, source in enumerate(order):
        curve = x[source] if source < len(x) else y[source - len(x)]
        for point in range(len(curve)):
            curves[row, point] = curve[point]


def pool_groups(x: Floats, y: Floats, strata: Integers | None = None) -> Pool:
    first_values = np.concatenate([x[:, 0], y[:, 0]])
    order, first_copy = first_values.argsort(), np.arange(len(first_values))
    has_duplicates = False
    rising = first_values[order]
    if np.count_nonzero(rising[1:] == rising[:-1]):  # the first point does not settle the order
        ranks = _lexicographic_ranks(x, y)
        order = ranks.argsort()
        first_copy = np.searchsorted(ranks[order], ranks[order])
        has_duplicates = bool(ranks.max() < len(ranks) - 1)
    curves = np.empty((len(order), x.shape[1]))  # NumPy, unlike Numba, asks for huge pages
    _gather(x, y, order, curves)
    curves.flags.writeable = False
    strata = None if strata is None else strata[order]
    return Pool(curves, order < len(x), strata, first_copy, has_duplicates)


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
