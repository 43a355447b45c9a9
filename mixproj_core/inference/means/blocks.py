"""The rows of a linear model, in blocks that vary independently of each other."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import stratum_sums

NEGLIGIBLE = 1e-9  # beside a column of unit length
_ROUNDING = 1e-12  # of residuals, as a share of the largest value


@dataclass(frozen=True)
class Blocks:
    """A block is one curve, or all the rows of one subject or stratum."""

    of_rows: Integers  # numbered from 0
    are_centred: bool  # whether each has a mean of its own
    weights: Floats  # of the rows, in least squares

    @staticmethod
    def of(labels: Integers, are_centred: bool, weights: Floats | None = None) -> "Blocks":
        """Numbered in the order of the rows, so that their names leave no trace."""
        _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
        weights = np.ones(len(labels)) if weights is None else weights
        return Blocks(np.argsort(np.argsort(first))[codes], are_centred, weights)

    @cached_property
    def count(self) -> int:
        return int(self.of_rows.max()) + 1

    def prepared(self, rows: Floats) -> Floats:
        """So that plain least squares, without the blocks' means, fits the model."""
        weights = self.weights[:, None]
        if self.are_centred:
            means = stratum_sums(weights * rows, self.of_rows) / stratum_sums(weights, self.of_rows)
            rows = rows - means[self.of_rows]
        return rows * np.sqrt(weights)

    def basis(self, columns: Floats, beyond: Floats | None = None) -> Floats:
        """Orthonormal columns for what these add to the blocks' means and to another basis."""
        sizes = np.linalg.norm(columns, axis=0)
        own = self.prepared(columns) / np.where(sizes > 0, sizes, 1)
        own = own if beyond is None else own - beyond @ (beyond.T @ own)
        vectors, values, _ = np.linalg.svd(own, full_matrices=False)
        return vectors[:, values > NEGLIGIBLE]

    def residuals(self, rows: Floats, basis: Floats) -> Floats:
        """Exactly zero at a point where the model explains everything."""
        residuals = self.prepared(rows)
        residuals -= basis @ (basis.T @ residuals)
        residuals *= np.abs(residuals).max(axis=0) > _ROUNDING * np.abs(rows).max(axis=0)
        return residuals

    def summing(self, columns: Floats) -> Any:
        """A sparse matrix that takes inner products with the columns, block by block."""
        from scipy import sparse

        n_rows, width = columns.shape
        places = (self.of_rows[:, None] * width + np.arange(width)).ravel()
        entries = columns.ravel(), (places, np.arange(n_rows).repeat(width))
        return sparse.csr_array(entries, shape=(self.count * width, n_rows))

    def sums(self, columns: Floats, rows: Floats) -> Floats:
        """Those inner products, in shape (blocks, columns of `columns`, columns of `rows`)."""
        if columns.shape[1] == 1:  # making the sparse matrix would take longer
            return stratum_sums(columns * rows, self.of_rows)[:, None]
        return (self.summing(columns) @ rows).reshape(self.count, columns.shape[1], rows.shape[1])

    def sizes(self, columns: Floats) -> Floats:
        """Each block's sum of squares in these columns."""
        return np.bincount(self.of_rows, np.square(columns).sum(axis=1)).astype(float)

    def unfitted(self, columns: Floats, basis: Floats) -> Floats:
        """The share of each block's noise along the columns that a fit of the basis leaves.

        For a block of one row, this is one less its leverage.
        """
        fitted = np.square(self.sums(columns, basis)).sum(axis=(1, 2))
        sizes = self.sizes(columns)
        return np.maximum(
            1 - fitted / np.maximum(sizes, NEGLIGIBLE**2 * (sizes.max() or 1)), NEGLIGIBLE
        )
