"""That some columns of a linear model add nothing to the others, at every point of the curves."""

from collections.abc import Callable

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats

from .blocks import NEGLIGIBLE, Blocks

_LEAST_VARIANCE = 1e-12  # as a share of the variance under the null


@compiled
def _add_ratios(
    along: Floats, to_tested: Floats, savings: Floats, total: Floats, room: Floats, ratios: Floats
) -> None:
    """A row of `along` has one resample's coordinates on each axis, for every direction."""
    count, variance, coefficient = len(total), room[0], room[1]
    for row in range(len(along)):
        squares = ratios[row]
        for direction in range(count):
            variance[direction] = total[direction]
        for axis, saving in enumerate(savings):
            own = along[row, axis * count :]
            for direction in range(count):
                variance[direction] -= saving * own[direction] ** 2
        for weights in to_tested:
            for direction in range(count):
                coefficient[direction] = 0
            for axis, weight in enumerate(weights):
                own = along[row, axis * count :]
                for direction in range(count):
                    coefficient[direction] += weight * own[direction]
            for direction in range(count):
                squares[direction] += coefficient[direction] ** 2
        for direction in range(count):
            least, left = _LEAST_VARIANCE * total[direction] + 1e-300, variance[direction]
            squares[direction] = np.divide(squares[direction], left if left > least else least)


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

        self._of_weights = blocks.summing(self._weights)
        axes, self._savings = self._savings_by_fitting()
        self._of_axes, self._to_tested = blocks.summing(axes), self.tested.T @ axes
        self.width = axes.shape[1]

    def _relevant_nuisance(self) -> Floats:
        """The part whose fit changes some block's share of the tested coefficients."""
        overlaps = self.blocks.sums(self.tested, self.nuisance)
        if not overlaps.size:
            return self.nuisance
        _, sizes, turns = np.linalg.svd(np.concatenate(overlaps), full_matrices=False)
        return self.nuisance @ turns[sizes > NEGLIGIBLE].T

    def _savings_by_fitting(self) -> tuple[Floats, Floats]:
        """What fitting the model takes off the sandwich is a quadratic form in the residuals.

        These are its axes, which span the tested columns too, and its value on each.
        """
        basis, fitted = self.basis, self.blocks.sums(self._weights, self.basis)
        crossed = np.einsum("ij,ijk->ik", self._weights, fitted[self.blocks.of_rows])
        saved = 2 * crossed - basis @ np.einsum("bjk,bjl->kl", fitted, fitted)
        beyond, sizes, _ = np.linalg.svd(saved - basis @ (basis.T @ saved), full_matrices=False)
        span = np.linalg.qr(np.hstack([basis, beyond[:, sizes > NEGLIGIBLE**1.5]]))[0]
        form = (span.T @ basis) @ (saved.T @ span)
        savings, turn = np.linalg.eigh((form + form.T) / 2)
        return span @ turn, savings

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

    def robust_f(self, residuals: Floats) -> Callable[..., Floats]:
        """A function from rows of signs, one a block, to the F ratio in each column.

        F is the tested sum of squares over its HC2 sandwich estimate. Both are quadratic in the
        signs, so fitting every resample again takes one matrix product. The function may be given
        room for that product, since fresh memory for each batch costs more than the arithmetic.
        """
        linear = (self._of_axes @ residuals).reshape(self.blocks.count, -1)
        total = np.square(self._of_weights @ residuals).sum(axis=0)

        def ratios(signs: Floats, scratch: Floats | None = None) -> Floats:
            along = np.matmul(signs, linear, out=None if scratch is None else scratch[: len(signs)])
            out, room = np.zeros((len(along), len(total))), np.empty((2, len(total)))
            _add_ratios(along, self._to_tested, self._savings, total, room, out)
            return out

        return ratios
