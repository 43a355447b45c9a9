"""That some columns of a linear model add nothing to the others, at every point of the curves."""

from collections.abc import Callable

import numpy as np

from .._types import Floats
from .blocks import NEGLIGIBLE, Blocks

_LEAST_VARIANCE = 1e-12  # as a share of the variance under the null


class Hypothesis:
    def __init__(self, blocks: Blocks, tested: Floats, nuisance: Floats) -> None:
        self.blocks, self.nuisance = blocks, blocks.basis(nuisance)
        self.tested = blocks.basis(tested, self.nuisance)
        self.rank = self.tested.shape[1]
        relevant = self._relevant_nuisance()
        self.basis = np.column_stack([relevant, self.tested])  # what a resample must fit again
        # Then the residuals are the data themselves, as far as the test looks at them.
        self.is_exact = not relevant.size
        self.counts = blocks.sizes(self.tested) > NEGLIGIBLE**2  # which blocks bear on the test
        self.smallest_pvalue = 0.5 ** int(self.counts.sum() - 1)

        self.unfitted = unfitted = blocks.unfitted(self.tested, self.basis)
        self.freedom = max(float(unfitted[self.counts].sum()), 1)
        self._weights = self.tested / np.sqrt(unfitted)[blocks.of_rows, None]  # as HC2 does

        self._of_weights, self._of_basis = blocks.summing(self._weights), blocks.summing(self.basis)
        self._fitted = blocks.sums(self._weights, self.basis)

    def _relevant_nuisance(self) -> Floats:
        """The part whose fit changes some block's share of the tested coefficients."""
        overlaps = self.blocks.sums(self.tested, self.nuisance)
        if not overlaps.size:
            return self.nuisance
        _, sizes, turns = np.linalg.svd(np.concatenate(overlaps), full_matrices=False)
        return self.nuisance @ turns[sizes > NEGLIGIBLE].T

    def null_residuals(self, rows: Floats) -> Floats:
        return self.blocks.residuals(rows, self.nuisance)

    def error_terms(self, residuals: Floats) -> Floats:
        """Each block's part in the error of the tested coefficients, from the whole model's fit."""
        return self.blocks.sums(self._weights, residuals - self.basis @ (self.basis.T @ residuals))

    def null_spread(self, residuals: Floats) -> Floats:
        """Of the tested coefficients in each column. No change of the blocks' signs affects it."""
        unit = np.abs(residuals).max(axis=0) + 1e-300
        spread = np.linalg.norm(self._of_weights @ (residuals / unit), axis=0)
        return unit * spread * (spread > NEGLIGIBLE)

    def robust_f(self, residuals: Floats) -> Callable[[Floats], Floats]:
        """A function from rows of signs, one a block, to the F ratio in each column.

        F is the tested sum of squares over its HC2 sandwich estimate. Both are quadratic in the
        signs, so fitting every resample again takes one matrix product.
        """
        fitted, (n_blocks, _, width) = self._fitted, self._fitted.shape
        terms = (self._of_weights @ residuals).reshape(n_blocks, self.rank, -1)
        shares = (self._of_basis @ residuals).reshape(n_blocks, width, -1)  # in the coefficients
        gram = np.einsum("bjk,bjl->kl", fitted, fitted)
        savings = 2 * fitted.swapaxes(1, 2) @ terms - gram @ shares  # of variance, by fitting
        linear = np.concatenate([shares, savings], axis=1).reshape(n_blocks, -1)
        total = np.square(terms).sum(axis=(0, 1))
        least = _LEAST_VARIANCE * total + 1e-300

        def ratios(signs: Floats) -> Floats:
            products = (signs @ linear).reshape(len(signs), 2, width, len(total))
            variance = total - np.einsum("rkd,rkd->rd", products[:, 0], products[:, 1])
            tested = products[:, 0, width - self.rank :]
            squares = np.einsum("rkd,rkd->rd", tested, tested)
            return np.divide(squares, np.maximum(variance, least, out=variance), out=squares)

        return ratios
