"""A linear hypothesis, and its F ratio under any change of the blocks' signs.

Let T be an orthonormal basis for the tested columns, and B one for all that must be fitted. Let W
be T with each block's rows divided by the root of one minus its leverage, as in the HC2 estimate.
For a column u of residuals under the null, whose rows in block b are u_b,

    F = |T'u|² / sum over b of |W_b' e_b|²,    where e = u - BB'u.

With one tested column this is the square of the robust t: Welch's for two groups, and the paired t
for pairs. The denominator is sum |W_b' u_b|², which no change of signs affects, less a quadratic
form in u of low rank. So a resample needs only its coordinates on the few axes of that form.
"""

from collections.abc import Callable

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers, Mask

from .blocks import NEGLIGIBLE, Blocks
from .scaling import TINY

_LEAST_VARIANCE = 1e-12  # as a share of the variance under the null
_NEGLIGIBLE_AXIS = NEGLIGIBLE**1.5  # a singular value of the quadratic form's factor


@compiled
def _write_f_ratios(
    coordinates: Floats,
    axes_to_tested: Floats,
    eigenvalues: Floats,
    null_variance: Floats,
    buffer: Floats,
    ratios: Floats,
) -> None:
    """Write F for each resample and direction into `ratios`, which must start as zeros.

    A row of `coordinates` is one resample: all directions on the first axis, then on the next.
    """
    n_directions = len(null_variance)
    variance = buffer[0]
    coefficient = buffer[1]
    for resample in range(len(coordinates)):
        # The denominator: the null variance, less the quadratic form.
        for direction in range(n_directions):
            variance[direction] = null_variance[direction]
        for axis, eigenvalue in enumerate(eigenvalues):
            on_axis = coordinates[resample, axis * n_directions :]
            for direction in range(n_directions):
                variance[direction] -= eigenvalue * on_axis[direction] ** 2

        # The numerator: the sum of the squared tested coefficients.
        squares = ratios[resample]
        for axis_weights in axes_to_tested:
            for direction in range(n_directions):
                coefficient[direction] = 0
            for axis, weight in enumerate(axis_weights):
                on_axis = coordinates[resample, axis * n_directions :]
                for direction in range(n_directions):
                    coefficient[direction] += weight * on_axis[direction]
            for direction in range(n_directions):
                squares[direction] += coefficient[direction] ** 2

        for direction in range(n_directions):
            least = _LEAST_VARIANCE * null_variance[direction] + TINY
            sandwich = variance[direction]
            divisor = sandwich if sandwich > least else least
            # Unlike `/`, np.divide has no check for zero, which would stop the loop vectorizing.
            squares[direction] = np.divide(squares[direction], divisor)


class Hypothesis:
    """The hypothesis that the tested columns add nothing to the nuisance columns, at any point.

    `source_of_block` numbers the kinds of block from 0, if there are several: see `items`.

    Attributes
    ----------
    blocks : Blocks
    nuisance, tested : array
        Orthonormal bases for the null model, and for what the tested columns add to it.
    rank, residual_df : int, float
        The degrees of freedom of F's numerator and denominator.
    is_exact : bool
        Whether fitting the nuisance leaves the data as they are, as far as the test looks at them.
        Changes of sign then give an exact test, if the errors are symmetric.
    is_informative : array of bool
        Which blocks bear on the test.
    informative_by_source : list of arrays of bool
        The same, for each source alone.
    one_minus_leverage : array
        For each block.
    smallest_pvalue : float
        What all the patterns of the informative blocks' signs could give.
    n_axes : int
        How many coordinates a resample needs for each direction.
    """

    def __init__(
        self, blocks: Blocks, tested: Floats, nuisance: Floats, source_of_block: Integers | int = 0
    ) -> None:
        self.blocks = blocks
        self.nuisance = blocks.basis(nuisance)
        self.tested = blocks.basis(tested, beyond=self.nuisance)
        self.rank = self.tested.shape[1]

        relevant_nuisance = self._relevant_nuisance()
        self._refitted = np.column_stack([relevant_nuisance, self.tested])  # B
        self.is_exact = relevant_nuisance.size == 0
        self.is_informative: Mask = blocks.sums_of_squares(self.tested) > NEGLIGIBLE**2
        self.informative_by_source: list[Mask] = [
            self.is_informative & (source_of_block == source)
            for source in range(np.max(source_of_block) + 1)
        ]
        fewest = min(int(mask.sum()) for mask in self.informative_by_source)
        self.smallest_pvalue = 0.5 ** (fewest - 1)

        self.one_minus_leverage = blocks.one_minus_leverage(self.tested, self._refitted)
        self.residual_df = max(float(self.one_minus_leverage[self.is_informative].sum()), 1)
        self._hc2_weights = blocks.hc2_scaled(self.tested, self.one_minus_leverage)  # W
        self._hc2_products = blocks.inner_product_matrix(self._hc2_weights)

        axes, self._eigenvalues = self._quadratic_form()
        self._axis_products = blocks.inner_product_matrix(axes)
        self._axes_to_tested = self.tested.T @ axes
        self.n_axes = axes.shape[1]

    def _relevant_nuisance(self) -> Floats:
        """Return the part of the nuisance whose fit changes some block's T_b' u_b."""
        overlaps = self.blocks.inner_products(self.tested, self.nuisance)
        if overlaps.size == 0:
            return self.nuisance
        _, singular_values, rotation = np.linalg.svd(np.concatenate(overlaps), full_matrices=False)
        return self.nuisance @ rotation[singular_values > NEGLIGIBLE].T

    def _quadratic_form(self) -> tuple[Floats, Floats]:
        """Return the axes and eigenvalues of what fitting the model takes off the sandwich.

        With G_b = W_b' B_b, that is u'BS'u, where S has the rows 2 W_b G_b - B_b sum(G'G). The axes
        span both B and S, and so the tested columns too.
        """
        basis = self._refitted
        overlaps = self.blocks.inner_products(self._hc2_weights, basis)  # G
        cross_term = np.einsum("ij,ijk->ik", self._hc2_weights, overlaps[self.blocks.block_of_row])
        factor = 2 * cross_term - basis @ np.einsum("bjk,bjl->kl", overlaps, overlaps)  # S

        beyond_basis = factor - basis @ (basis.T @ factor)
        vectors, singular_values, _ = np.linalg.svd(beyond_basis, full_matrices=False)
        span, _ = np.linalg.qr(np.hstack([basis, vectors[:, singular_values > _NEGLIGIBLE_AXIS]]))
        form = (span.T @ basis) @ (factor.T @ span)
        eigenvalues, rotation = np.linalg.eigh((form + form.T) / 2)
        return span @ rotation, eigenvalues

    def null_residuals(self, rows: Floats) -> Floats:
        """Return the residuals of the least squares fit without the tested columns."""
        return self.blocks.residuals(rows, self.nuisance)

    def error_terms(self, residuals: Floats) -> Floats:
        """Return W_b' e_b, each block's part in the error of the tested coefficients.

        `residuals` are those under the null. The result has the shape (blocks, rank, columns).
        """
        full_residuals = residuals - self._refitted @ (self._refitted.T @ residuals)
        return self.blocks.inner_products(self._hc2_weights, full_residuals)

    def null_standard_error(self, residuals: Floats) -> Floats:
        """Return sqrt(sum |W_b' u_b|²) for each column, or zero where that is only rounding.

        It is the standard error of the tested coefficients under the null. No change of the
        blocks' signs affects it, so it may scale the data without harming an exact test.
        """
        scale = np.abs(residuals).max(axis=0) + TINY
        error = np.linalg.norm(self._hc2_products @ (residuals / scale), axis=0)
        return np.where(error > NEGLIGIBLE, scale * error, 0)

    def robust_f(self, residuals: Floats) -> Callable[..., Floats]:
        """Return a function from rows of signs, one sign a block, to F in each column.

        The coordinates are linear in the signs, so fitting every resample again takes one matrix
        product. The function may be given a buffer for that product, since fresh memory for each
        batch costs more than the arithmetic.
        """
        block_coordinates = (self._axis_products @ residuals).reshape(self.blocks.count, -1)
        null_variance = np.square(self._hc2_products @ residuals).sum(axis=0)
        n_directions = len(null_variance)

        def f_ratios(signs: Floats, buffer: Floats | None = None) -> Floats:
            out = None if buffer is None else buffer[: len(signs)]
            coordinates = np.matmul(signs, block_coordinates, out=out)
            ratios = np.zeros((len(signs), n_directions))
            _write_f_ratios(
                coordinates,
                self._axes_to_tested,
                self._eigenvalues,
                null_variance,
                np.empty((2, n_directions)),
                ratios,
            )
            return ratios

        return f_ratios
