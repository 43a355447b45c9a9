"""Least squares for rows that come in independent blocks: the clusters of a sandwich estimate."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import stratum_means, stratum_sums
from mixproj_core.study.structure import crossed

NEGLIGIBLE = 1e-9  # beside a column of unit length
_ROUNDING = 1e-12  # of residuals, as a share of the largest value


class Regression(NamedTuple):
    coefficients: Floats  # with a row for each column of the basis
    residuals: Floats


def _largest_sizes(columns: Floats) -> Floats:
    return np.maximum(columns.max(axis=0), -columns.min(axis=0))  # np.abs would copy them


@dataclass(frozen=True)
class Blocks:
    """The block of each row of a linear model: one curve, or all those of a unit or stratum."""

    block_of_row: Integers  # numbered from 0
    are_centred: bool  # whether each block has a mean of its own, as a fixed effect
    weights: Floats | None = None  # of the rows, for weighted least squares
    part_of_row: Integers | None = None  # if those means belong to parts of blocks, from 0

    @staticmethod
    def of(labels: Integers, are_centred: bool, weights: Floats | None = None) -> "Blocks":
        """Make a block of each label, numbered in the rows' order so that names leave no trace."""
        return Blocks(crossed(labels), are_centred, weights)

    @cached_property
    def count(self) -> int:
        return int(self.block_of_row.max()) + 1

    @cached_property
    def _are_single_rows(self) -> bool:
        return np.array_equal(self.block_of_row, np.arange(len(self.block_of_row)))

    def _row_means(self, rows: Floats) -> Floats:
        """Return the mean of each row's block or part, or something that broadcasts to that."""
        sets = self.block_of_row if self.part_of_row is None else self.part_of_row
        if self.weights is not None:
            weights = self.weights[:, None]
            return (stratum_sums(weights * rows, sets) / stratum_sums(weights, sets))[sets]
        if not sets.any():
            return rows.mean(axis=0)
        return stratum_means(rows, sets)[sets]

    def transformed(self, rows: Floats) -> Floats:
        """Return new rows to which ordinary least squares, without the blocks' means, applies.

        Centred blocks lose their weighted means (the within transformation), and each row is
        multiplied by the root of its weight.
        """
        rows = rows - self._row_means(rows) if self.are_centred else rows.astype(float)
        if self.weights is not None:
            rows *= np.sqrt(self.weights)[:, None]
        return rows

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

    def regress(self, rows: Floats, basis: Floats) -> Regression:
        """Fit the orthonormal basis to each column of the transformed rows, by least squares.

        Where the model explains a column, rounding leaves no residuals and no false coefficients.
        """
        residuals = self.transformed(rows)
        coefficients = basis.T @ residuals
        residuals -= basis @ coefficients
        rounding = _ROUNDING * _largest_sizes(rows)
        is_explained = _largest_sizes(residuals) <= rounding
        if is_explained.any():
            residuals[:, is_explained] = 0
            coefficients[is_explained & (np.abs(coefficients) <= rounding)] = 0
        return Regression(coefficients, residuals)

    def residuals(self, rows: Floats, basis: Floats) -> Floats:
        """Return the transformed rows less their fit by the orthonormal basis."""
        return self.regress(rows, basis).residuals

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
        if self._are_single_rows:
            return left[:, :, None] * right[:, None, :]
        if left.shape[1] == 1:  # making the sparse matrix would take longer
            return stratum_sums(left * right, self.block_of_row)[:, None]
        products = self.inner_product_matrix(left) @ right
        return products.reshape(self.count, left.shape[1], right.shape[1])

    def sums_of_squares(self, columns: Floats) -> Floats:
        """Return each block's sum of squares over all these columns."""
        return np.bincount(self.block_of_row, np.square(columns).sum(axis=1)).astype(float)

    def one_minus_leverage(
        self, columns: Floats, basis: Floats, other_leverage: Floats | float = 0.0
    ) -> Floats:
        """Return the share of each block's noise along the columns that a fit of the basis leaves.

        For a block's rows C of the columns and B of the basis, that is 1 - |C'B|² / |C|². For a
        block of one row it is the usual 1 - h. It is kept above zero, so that it can divide.
        `other_leverage` is that of anything fitted that is orthogonal to the basis.
        """
        fitted = np.square(self.inner_products(columns, basis)).sum(axis=(1, 2))
        totals = self.sums_of_squares(columns)
        largest_total = totals.max() if totals.any() else 1
        leverage = fitted / np.maximum(totals, NEGLIGIBLE**2 * largest_total)
        return np.maximum(1 - other_leverage - leverage, NEGLIGIBLE)

    def hc2_scaled(self, columns: Floats, one_minus_leverage: Floats) -> Floats:
        """Divide each block's rows by the root of one minus its leverage, as HC2 errors do."""
        return columns / np.sqrt(one_minus_leverage)[self.block_of_row, None]
