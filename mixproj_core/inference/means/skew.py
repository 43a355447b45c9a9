"""Ask whether the curves are skewed in a way that matters to an estimate. See book/skew.md.

Two things must hold. The residuals must be skewed beyond chance, which sign flips of them decide.
And the estimate must inherit enough of that skew, which it does not if two like groups cancel it.
"""

from functools import cached_property, lru_cache

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import stratum_sums
from mixproj_core.study.structure import crossed, first_rows

from .flips import share_as_large
from .scaling import TINY, divided_or_zero, scaled_to_one, thinned

_LEVEL = 0.045  # shared among the checks of one study, as between its units and within them
_N_FLIPS = 399
_SKEWNESS_THAT_MATTERS = 0.12  # of an estimate
_FEWEST_BLOCKS = 7  # whose signs have enough patterns to reach that level
# Evenly spaced points stand for all: so many over all channels, but at least so many in each.
_MOST_POINTS = 128
_FEWEST_POINTS_PER_CHANNEL = 12
_ROUNDING = 1e-9  # in a standardized residual


class Skew:
    """The skew of the residuals of one fit.

    A block's rows of one kind, such as a subject's first visit or all the mice of a cage, are
    added up to a *piece*. The pieces of one kind and cell are a *set*, and are taken to share a
    distribution.

    Parameters
    ----------
    residuals : array of shape (rows, points, channels)
    block_of_row : array of int
        The independent blocks, numbered from 0.
    kind_of_row, cell_of_row : array of int
        What a row is within its block, and the cell of that block.
    """

    def __init__(
        self,
        residuals: Floats,
        block_of_row: Integers,
        kind_of_row: Integers,
        cell_of_row: Integers,
    ) -> None:
        self._piece_of_row = crossed(block_of_row, kind_of_row)
        rows = first_rows(self._piece_of_row)
        self._block = block_of_row[rows]
        self._kind = crossed(kind_of_row[rows])
        self._set = crossed(self._kind, cell_of_row[rows])

        n_points = max(_MOST_POINTS // residuals.shape[2], _FEWEST_POINTS_PER_CHANNEL)
        channels = np.moveaxis(scaled_to_one(thinned(residuals, n_points)), 2, 0)
        self._channels = [stratum_sums(channel, self._piece_of_row) for channel in channels]

    def matters_to(self, weights: Floats, n_checks: int = 1) -> bool | None:
        """Return whether the estimates with these weights, a column each, are skewed enough.

        Return None if there are too few blocks to tell.
        """
        if self._block.max() + 1 < _FEWEST_BLOCKS:
            return None
        is_shown = self.pvalue <= _LEVEL / n_checks
        return is_shown and self.skewness_of(weights) > _SKEWNESS_THAT_MATTERS

    @cached_property
    def pvalue(self) -> float:
        """That of the hypothesis that each block's residuals are symmetric about zero."""
        n_blocks = self._block.max() + 1
        channels = [self._standardized(pieces) for pieces in self._channels]
        # Ordering the blocks by size makes the answer the same for any seed and order of the rows.
        size_of_block = stratum_sums(np.square(np.hstack(channels)), self._block).sum(axis=1)
        signs = _fixed_signs(n_blocks).take(ranks_of(size_of_block)[self._block], axis=1)

        statistics = []
        for z_scores in channels:
            at_points = self._scores(z_scores)
            on_average = at_points.mean(axis=1, keepdims=True)
            # Peaks that vary in their timing skew the slopes more than the values.
            at_slopes = self._scores(self._standardized(np.diff(z_scores, axis=1)))
            statistics += [
                _sum_of_squared_totals(signs, at_points, self._kind),
                _sum_of_squared_totals(signs, at_slopes, self._kind),
                _sum_of_squared_totals(signs, on_average, self._kind),
                _sum_of_squared_totals(signs, on_average, self._set),
            ]
        roots = np.cbrt(statistics).T  # which are nearly normal
        spreads = roots.std(axis=0)
        standardized = divided_or_zero(roots - roots.mean(axis=0), spreads * (spreads > _ROUNDING))
        return share_as_large(standardized.max(axis=1))

    def skewness_of(self, weights: Floats) -> float:
        """Return the typical skewness of those estimates at a point of the most skewed channel."""
        return max(self._skewness_in(pieces, weights) for pieces in self._channels)

    def _skewness_in(self, pieces: Floats, weights: Floats) -> float:
        """Use that third moments, like variances, add up over the independent terms of a sum."""
        overall_spreads = np.sqrt(np.mean(pieces**2, axis=0))
        relative_spreads = divided_or_zero(self._spreads(pieces), overall_spreads)
        spread_of_piece = np.sqrt(np.mean(relative_spreads**2, axis=1))
        n_rows = np.bincount(self._piece_of_row)
        terms = stratum_sums(weights, self._piece_of_row) * (spread_of_piece / n_rows)[:, None]
        sizes = np.linalg.norm(terms, axis=1)
        variance_of_block = np.bincount(self._block, sizes**2)
        # A block's pieces are correlated, so it counts as one term with their mean skewness.
        shares = (variance_of_block / (variance_of_block.sum() + TINY)) ** 1.5
        cubed = terms * (shares / (np.bincount(self._block, sizes) + TINY))[self._block, None]

        # Few units estimate a skewness badly. So take all cells to be alike, or else all points.
        cubes = self._standardized(pieces) ** 3
        by_kind = _means_by(self._kind, cubes).T @ stratum_sums(cubed, self._kind)
        by_set = _means_by(self._set, cubes).mean(axis=1) @ stratum_sums(cubed, self._set)
        return float(max(np.sqrt(np.square(by_kind).sum(axis=1).mean()), np.linalg.norm(by_set)))

    def _spreads(self, pieces: Floats) -> Floats:
        """Return, for each piece, the root mean square of its set. Rounding counts as none."""
        spreads = np.sqrt(_means_by(self._set, pieces**2))
        return np.where(spreads > _ROUNDING, spreads, 0)[self._set]

    def _standardized(self, pieces: Floats) -> Floats:
        return divided_or_zero(pieces, self._spreads(pieces))

    def _scores(self, z_scores: Floats) -> Floats:
        """Return signed squares, which keep more power than cubes, that a few large values rule.

        Taking off their mean slope in each set allows for the error of its fitted mean.
        """
        sizes = np.abs(z_scores)
        return z_scores * (sizes - 2 * _means_by(self._set, sizes)[self._set])


@lru_cache(maxsize=2)
def _fixed_signs(n_blocks: int) -> Floats:
    """Return the observed signs, and then random ones."""
    signs = 1.0 - 2.0 * np.random.default_rng(0).integers(2, size=(_N_FLIPS + 1, n_blocks))
    signs[0] = 1
    return signs


def ranks_of(sizes: Floats) -> Integers:
    """Rank sizes from 0. Those that differ only by rounding keep their order."""
    relative = (sizes / (sizes.max() + TINY)).round(9)
    return np.argsort(np.argsort(relative, kind="stable"))


def _means_by(codes: Integers, rows: Floats) -> Floats:
    return stratum_sums(rows, codes) / np.bincount(codes)[:, None]


def _sum_of_squared_totals(signs: Floats, scores: Floats, codes: Integers) -> Floats:
    """Total the signed scores of each code, and add the squares. Each code counts by its size."""
    totals = (signs[:, codes == code] @ scores[codes == code] for code in range(codes.max() + 1))
    return sum((np.square(total).sum(axis=1) for total in totals), np.zeros(len(signs)))
