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
_LEADING_COLUMNS = 32  # these nearly always settle the order of the rows, and sort sooner


@dataclass(frozen=True)
class Pool:
    """The curves of all groups in one array, sorted by their values."""

    curves: Floats  # one a row; with several channels, all those of one point, then of the next
    n_channels: int
    n_groups: int
    group: Integers  # each row's group, as codes 0, 1, ...
    strata: Integers | None  # each row's stratum, likewise; pairs are strata of two
    first_copy: Integers  # for each row, the first row that holds the same curve
    has_duplicates: bool

    @property
    def values(self) -> Floats:
        """The curves in shape (curves, points, channels)."""
        return self.curves.reshape(len(self.curves), -1, self.n_channels)

    def channel(self, index: int) -> Floats:
        """Return one channel, in shape (curves, points)."""
        return np.ascontiguousarray(self.curves[:, index :: self.n_channels])

    def project(self, directions: Floats) -> Floats:
        """Return the inner products of directions and curves, one direction a row."""
        return self.tie_duplicates(directions @ self.curves.T)

    def tie_duplicates(self, projections: Floats) -> Floats:
        """Give copies of a curve equal projections, since BLAS can round them differently."""
        return projections.take(self.first_copy, axis=1) if self.has_duplicates else projections

    def with_values(self, values: Floats) -> "Pool":
        """Return a pool of the same groups and strata with new curves, sorted afresh."""
        members = [np.flatnonzero(self.group == code) for code in range(self.n_groups)]
        strata = None if self.strata is None else self.strata[np.concatenate(members)]
        return pool_groups([values[rows] for rows in members], strata)


def lexicographic_ranks(parts: Sequence[Floats]) -> Integers:
    """Return dense ranks of the stacked rows, compared as numbers from left to right."""
    ranks = _rank_rows([part[:, :_LEADING_COLUMNS] for part in parts])
    are_all_distinct = ranks.max() == len(ranks) - 1
    saw_every_column = parts[0].shape[1] <= _LEADING_COLUMNS
    if are_all_distinct or saw_every_column:
        return ranks
    return _rank_rows(parts)


def _rank_rows(parts: Sequence[Floats]) -> Integers:
    n_rows = sum(len(part) for part in parts)
    n_columns = parts[0].shape[1]
    rows = np.concatenate(parts, out=np.empty((n_rows, n_columns)))
    rows += 0.0  # -0.0 becomes 0.0
    # Recode each float so that its big-endian bytes sort as its value does: flip every bit of a
    # negative one, and only the sign bit of the others.
    keys = rows.view(np.int64)
    sign_bit = np.iinfo(np.int64).min
    keys ^= (keys >> 63) | sign_bit
    rows_as_bytes = keys.astype(">i8").view(f"V{keys.itemsize * n_columns}").ravel()
    _, ranks = np.unique(rows_as_bytes, return_inverse=True)
    return ranks


def _sort_rows(samples: Sequence[Floats]) -> tuple[Integers, Integers, bool]:
    """Return the order of the stacked rows, and a `Pool`'s `first_copy` and `has_duplicates`."""
    first_values = np.concatenate([sample[:, 0] for sample in samples])
    order = first_values.argsort()
    rising = first_values[order]
    n_ties = np.count_nonzero(rising[1:] == rising[:-1])
    if n_ties == 0:  # the first point settles the order
        return order, np.arange(len(order)), False
    ranks = lexicographic_ranks(samples)
    order = ranks.argsort()
    rising_ranks = ranks[order]
    first_copy = np.searchsorted(rising_ranks, rising_ranks)
    has_duplicates = bool(ranks.max() < len(ranks) - 1)
    return order, first_copy, has_duplicates


@compiled
def _copy_into_pool(
    sample: Floats, code: int, offset: int, order: Integers, curves: Floats, group: Integers
) -> None:
    """Copy one group to its rows of the pool. Among the stacked rows, it starts at `offset`."""
    for row in range(len(order)):
        source = order[row] - offset
        if 0 <= source < len(sample):
            group[row] = code
            for point in range(sample.shape[1]):
                curves[row, point] = sample[source, point]


def pool_groups(samples: Sequence[Floats], strata: Integers | None = None) -> Pool:
    """Return the pool of these groups.

    Each sample has shape (curves, points) or (curves, points, channels). `strata` has a code for
    each curve of the first sample, then of the second, and so on.
    """
    n_channels = 1
    if samples[0].ndim == 3:
        n_channels = samples[0].shape[2]
        samples = [sample.reshape(len(sample), -1) for sample in samples]
    order, first_copy, has_duplicates = _sort_rows(samples)
    curves = np.empty((len(order), samples[0].shape[1]))
    group = np.empty_like(order)
    offset = 0
    for code, sample in enumerate(samples):
        _copy_into_pool(sample, code, offset, order, curves, group)
        offset += len(sample)
    curves.flags.writeable = False
    if strata is not None:
        strata = strata[order]
    return Pool(curves, n_channels, len(samples), group, strata, first_copy, has_duplicates)


def stratum_sums(rows: Floats, strata: Integers) -> Floats:
    """Return the sum of the rows that share each code. Every code 0, 1, ... must occur."""
    sizes = np.bincount(strata)
    starts = np.cumsum(sizes) - sizes
    return np.add.reduceat(rows[np.argsort(strata, kind="stable")], starts)


def stratum_means(rows: Floats, strata: Integers) -> Floats:
    """Return the mean of the rows that share each code, be that a stratum's or a unit's."""
    along_first_axis = (-1,) + (1,) * (rows.ndim - 1)
    return stratum_sums(rows, strata) / np.bincount(strata).reshape(along_first_axis)


def subtract_stratum_means(rows: Floats, strata: Integers) -> Floats:
    """Subtract from each row the mean of its pair or stratum, which no relabelling changes."""
    sums = stratum_sums(rows, strata)
    size = np.bincount(strata)[strata, None]
    # Dividing last keeps whole-number data, and so their ties, exact.
    return (size * rows - sums[strata]) / size


def center_strata(pool: Pool) -> Pool:
    """Return the pool with each stratum's mean curve subtracted from its members."""
    assert pool.strata is not None
    centred = subtract_stratum_means(pool.curves, pool.strata)
    return pool.with_values(centred.reshape(pool.values.shape))


def _channel_scales(values: Floats) -> Floats:
    """Return each channel's standard deviation: the root of its mean variance over the points."""
    deviations = values - values[0]
    # Scale to at most 1 first, so that the squares neither overflow nor vanish.
    largest = np.abs(deviations).max(axis=(0, 1))
    deviations /= np.where(largest > 0, largest, 1)
    return largest * np.sqrt(deviations.var(axis=0).mean(axis=0))


def _round_off_last_bits(values: Floats) -> Floats:
    fractions, exponents = np.frexp(values)
    return np.ldexp(np.round(fractions * 2.0**_KEPT_BITS), exponents - _KEPT_BITS)


def standardize_channels(pool: Pool) -> Pool:
    """Divide each channel by its pooled standard deviation, averaged over the points.

    A channel that is the same in every curve becomes zero. The last bits are rounded away: they
    depend on the unit, and would decide near-ties.
    """
    scales = _channel_scales(pool.values)
    divisors = np.where(scales > 0, scales, np.inf)
    return pool.with_values(_round_off_last_bits(pool.values / divisors))
