"""Pool the groups in an order that depends on the curves' values alone.

Laws and relabellings work on this order, so neither the order of the rows nor which group came
first can change a result.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers

_KEPT_BITS = 36  # of a float's 53, once its unit is gone
_VALUES_OF_A_FIRST_LOOK = 32


@dataclass(frozen=True)
class Pool:
    curves: Floats  # one a row; with several channels, point after point
    n_channels: int
    n_groups: int
    group: Integers  # codes 0, 1, ...
    strata: Integers | None  # likewise; pairs are strata of two
    first_copy: Integers  # for each row, the first row that holds the same curve
    has_duplicates: bool

    @property
    def values(self) -> Floats:
        """The curves in shape (curves, points, channels)."""
        return self.curves.reshape(len(self.curves), -1, self.n_channels)

    def channel(self, index: int) -> Floats:
        return np.ascontiguousarray(self.curves[:, index :: self.n_channels])

    def project(self, directions: Floats) -> Floats:
        """Inner products with the curves, one direction a row."""
        return self.tie_duplicates(directions @ self.curves.T)

    def tie_duplicates(self, projections: Floats) -> Floats:
        """Undo rounding: BLAS can give two copies of a curve different last bits."""
        return projections.take(self.first_copy, axis=1) if self.has_duplicates else projections

    def with_values(self, values: Floats) -> "Pool":
        """The same groups and strata with new curves, put in their own order."""
        members = [np.flatnonzero(self.group == code) for code in range(self.n_groups)]
        strata = None if self.strata is None else self.strata[np.concatenate(members)]
        return pool_groups([values[rows] for rows in members], strata)


def lexicographic_ranks(parts: Sequence[Floats]) -> Integers:
    """Dense ranks of the stacked rows, compared as numbers from left to right."""
    ranks = _ranks_by([part[:, :_VALUES_OF_A_FIRST_LOOK] for part in parts])
    is_settled = ranks.max() == len(ranks) - 1 or parts[0].shape[1] <= _VALUES_OF_A_FIRST_LOOK
    return ranks if is_settled else _ranks_by(parts)


def _ranks_by(parts: Sequence[Floats]) -> Integers:
    n_points = parts[0].shape[1]
    rows = np.concatenate(parts, out=np.empty((sum(map(len, parts)), n_points)))
    rows += 0.0  # -0.0 becomes 0.0
    # Recode each float so that its big-endian bytes sort as its value does.
    keys = rows.view(np.int64)
    keys ^= (keys >> 63) | np.iinfo(np.int64).min
    as_bytes = keys.astype(">i8").view(f"V{8 * n_points}").ravel()
    return np.unique(as_bytes, return_inverse=True)[1]


@compiled
def _gather(
    sample: Floats, code: int, offset: int, order: Integers, curves: Floats, group: Integers
) -> None:
    for row in range(len(order)):
        source = order[row] - offset
        if 0 <= source < len(sample):
            group[row] = code
            for point in range(sample.shape[1]):
                curves[row, point] = sample[source, point]


def pool_groups(samples: Sequence[Floats], strata: Integers | None = None) -> Pool:
    """`samples` has each group's curves, 2-D or 3-D. `strata` follows their rows in turn."""
    n_channels = 1 if samples[0].ndim == 2 else samples[0].shape[2]
    if samples[0].ndim == 3:
        samples = [sample.reshape(len(sample), -1) for sample in samples]
    first_values = np.concatenate([sample[:, 0] for sample in samples])
    order, first_copy = first_values.argsort(), np.arange(len(first_values))
    has_duplicates = False
    rising = first_values[order]
    if np.count_nonzero(rising[1:] == rising[:-1]):  # the first point does not settle the order
        ranks = lexicographic_ranks(samples)
        order = ranks.argsort()
        first_copy = np.searchsorted(ranks[order], ranks[order])
        has_duplicates = bool(ranks.max() < len(ranks) - 1)
    curves = np.empty((len(order), samples[0].shape[1]))
    group, offset = np.empty_like(order), 0
    for code, sample in enumerate(samples):
        _gather(sample, code, offset, order, curves, group)
        offset += len(sample)
    curves.flags.writeable = False
    strata = None if strata is None else strata[order]
    return Pool(curves, n_channels, len(samples), group, strata, first_copy, has_duplicates)


def stratum_sums(rows: Floats, strata: Integers) -> Floats:
    sizes = np.bincount(strata)
    return np.add.reduceat(rows[np.argsort(strata, kind="stable")], np.cumsum(sizes) - sizes)


def stratum_means(rows: Floats, strata: Integers) -> Floats:
    """The mean of the rows that share each code, be that a stratum's or a unit's."""
    return stratum_sums(rows, strata) / np.bincount(strata).reshape(-1, *[1] * (rows.ndim - 1))


def less_stratum_means(rows: Floats, strata: Integers) -> Floats:
    """Subtract from each row the mean of its pair or stratum, which no relabelling changes."""
    sizes, sums = np.bincount(strata), stratum_sums(rows, strata)
    # Dividing last keeps whole-number data, and so their ties, exact.
    size = sizes[strata, None]
    return (size * rows - sums[strata]) / size


def center_strata(pool: Pool) -> Pool:
    assert pool.strata is not None
    return pool.with_values(less_stratum_means(pool.curves, pool.strata).reshape(pool.values.shape))


def without_units(pool: Pool) -> Pool:
    """Divide each channel by its pooled standard deviation, averaged over the points.

    The last bits are rounded away. They depend on the unit, and would decide near-ties.
    """
    deviations = pool.values - pool.values[0]
    largest = np.abs(deviations).max(axis=(0, 1))
    deviations /= np.where(largest > 0, largest, 1)
    scales = largest * np.sqrt(deviations.var(axis=0).mean(axis=0))
    fractions, exponents = np.frexp(pool.values / np.where(scales > 0, scales, np.inf))
    return pool.with_values(np.ldexp(np.round(fractions * 2.0**_KEPT_BITS), exponents - _KEPT_BITS))
