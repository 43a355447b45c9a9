"""Least squares for rows that come in independent blocks: the clusters of a sandwich estimate."""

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
    """The block of each row of a linear model: one curve, or all those of a subject or stratum."""

    block_of_row: Integers  # numbered from 0
    are_centred: bool  # whether each block has a mean of its own, as a fixed effect
    weights: Floats  # of the rows, in least squares

    @staticmethod
    def of(labels: Integers, are_centred: bool, weights: Floats | None = None) -> "Blocks":
        """Make a block of each label, numbered in the rows' order so that names leave no trace."""
        _, first_rows, codes = np.unique(labels, return_index=True, return_inverse=True)
        block_of_code = np.argsort(np.argsort(first_rows))
        weights = np.ones(len(labels)) if weights is None else weights
        return Blocks(block_of_code[codes], are_centred, weights)

    @cached_property
    def count(self) -> int:
        return int(self.block_of_row.max()) + 1

    def transformed(self, rows: Floats) -> Floats:
        """Return new rows to which ordinary least squares, without the blocks' means, applies.

        Centred blocks lose their weighted means (the within transformation), and each row is
        multiplied by the root of its weight.
        """
        weights = self.weights[:, None]
        if self.are_centred:
            totals = stratum_sums(weights * rows, self.block_of_row)
            means = totals / stratum_sums(weights, self.block_of_row)
            rows = rows - means[self.block_of_row]
        return rows * np.sqrt(weights)

    def basis(self, columns: Floats, beyond: Floats | None = None) -> Floats:
        """Return an orthonormal basis for what the columns add to the blocks' means and `beyond`.

        Both bases are for transformed rows.
        """
        norms = np.linalg.norm(columns, axis=0)
        added = self.transformed(columns) / np.where(norms > 0, norms, 1)
        if beyond is not None:
            added = added - beyond @ (beyond.T @ added)
        vectors, singular_values, _ = np.linalg.svd(added, full_matrices=False)
        return vectors[:, singular_values > NEGLIGIBLE]

    def residuals(self, rows: Floats, basis: Floats) -> Floats:
        """Return the transformed rows less their fit: exactly zero where that explains a column."""
        residuals = self.transformed(rows)
        residuals -= basis @ (basis.T @ residuals)
        exceeds_rounding = np.abs(residuals).max(axis=0) > _ROUNDING * np.abs(rows).max(axis=0)
        residuals *= exceeds_rounding
        return residuals

    def inner_product_matrix(self, columns: Floats) -> Any:
        """Return a sparse matrix that takes inner products with the columns, block by block.

        It has a row for each block and column, block after block.
        """
        from scipy import sparse

        n_rows, n_columns = columns.shape
        matrix_rows = (self.block_of_row[:, None] * n_columns + np.arange(n_columns)).ravel()
        matrix_columns = np.arange(n_rows).repeat(n_columns)
        return sparse.csr_array(
            (columns.ravel(), (matrix_rows, matrix_columns)), shape=(self.count * n_columns, n_rows)
        )

    def inner_products(self, left: Floats, right: Floats) -> Floats:
        """Return `left[block].T @ right[block]` for each block, stacked along the first axis."""
        if left.shape[1] == 1:  # making the sparse matrix would take longer
            return stratum_sums(left * right, self.block_of_row)[:, None]
        products = self.inner_product_matrix(left) @ right
        return products.reshape(self.count, left.shape[1], right.shape[1])

    def sums_of_squares(self, columns: Floats) -> Floats:
        """Return each block's sum of squares over all these columns."""
        return np.bincount(self.block_of_row, np.square(columns).sum(axis=1)).astype(float)

    def one_minus_leverage(self, columns: Floats, basis: Floats) -> Floats:
        """Return the share of each block's noise along the columns that a fit of the basis leaves.

        For a block's rows C of the columns and B of the basis, that is 1 - |C'B|² / |C|². For a
        block of one row it is the usual 1 - h. It is kept above zero, so that it can divide.
        """
        fitted = np.square(self.inner_products(columns, basis)).sum(axis=(1, 2))
        totals = self.sums_of_squares(columns)
        largest_total = totals.max() if totals.any() else 1
        leverage = fitted / np.maximum(totals, NEGLIGIBLE**2 * largest_total)
        return np.maximum(1 - leverage, NEGLIGIBLE)
