"""The paper's data-adaptive law: functional principal components of the pooled curves."""

import warnings
from functools import lru_cache

import numpy as np

from mixproj_core._common.options import positive, whole_number
from mixproj_core._common.types import Floats

from .base import Law

_NEGLIGIBLE = 1e-3  # epsilon's share of the variance


def fix_signs(rows: Floats) -> Floats:
    """Give each eigenvector the sign that does not depend on the linear-algebra library."""
    # A reference without symmetry: the largest entry would tie for an antisymmetric vector.
    reference = np.sqrt(np.arange(1, rows.shape[1] + 1))
    return rows * np.where(rows @ reference < 0, -1.0, 1.0)[:, None]


@lru_cache(maxsize=8)
def _spline_penalties(n_basis: int) -> tuple[Floats, Floats]:
    """Gram and roughness matrices of the cubic B-splines on [0, 1]."""
    from skfda.misc.operators import LinearDifferentialOperator
    from skfda.misc.regularization import L2Regularization
    from skfda.representation.basis import BSplineBasis

    basis = BSplineBasis(n_basis=n_basis)
    roughness = L2Regularization(LinearDifferentialOperator(2)).penalty_matrix(basis)
    return basis.gram_matrix(), roughness


@lru_cache(maxsize=8)
def spline_values(n_points: int, n_basis: int) -> Floats:
    """The cubic B-splines on an even grid over [0, 1], one a row."""
    from skfda.representation.basis import BSplineBasis

    return BSplineBasis(n_basis=n_basis)(np.linspace(0, 1, n_points))[..., 0]


@lru_cache(maxsize=8)
def _smoother(n_points: int, n_basis: int, penalty: float) -> tuple[Floats, Floats]:
    """Maps from grid values to L2-orthonormal coordinates of the smoothed curve, and back."""
    values = spline_values(n_points, n_basis)
    gram, roughness = _spline_penalties(n_basis)
    to_coefficients = np.linalg.pinv(values @ values.T + penalty * roughness) @ values
    root = np.linalg.cholesky(gram)
    return to_coefficients.T @ root, np.linalg.solve(root, values)


class PooledFPCA(Law):
    """Gaussian directions in the span of the pooled sample's leading principal components.

    Each curve is smoothed on cubic B-splines by minimising the sum of squared residuals plus
    `penalty` times the integral of its squared second derivative, with the points spread evenly
    over [0, 1]. The law has finite rank, so the separation theorem does not cover it.

    Parameters
    ----------
    n_components : int
        How many components to keep. Fewer are used when the curves span fewer dimensions.
    n_basis : int
        The number of B-splines.
    penalty : float
        The roughness penalty. The paper does not state its value.
    epsilon : float
        Added to each eigenvalue before they are scaled to sum to 1. It is in the curves' units
        squared, so the p-value depends on those units, noticeably if the curves vary by less than
        about 0.01. The law warns when epsilon adds over a thousandth to the variance. The level
        holds in any units.
    """

    name = "fpca"

    def __init__(
        self,
        n_components: int = 15,
        *,
        n_basis: int = 25,
        penalty: float = 1e-4,
        epsilon: float = 1e-8,
    ) -> None:
        self.n_components = whole_number("n_components", n_components)
        self.n_basis = whole_number("n_basis", n_basis, 4, 1000)
        self.penalty = positive("penalty", penalty, or_zero=True)
        self.epsilon = positive("epsilon", epsilon)

    def fit(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the eigenvalues, largest first, and the eigenfunctions as rows of unit norm."""
        n_points = curves.shape[1]
        to_coordinates, to_grid = _smoother(n_points, self.n_basis, self.penalty)
        coordinates = curves @ to_coordinates
        coordinates -= coordinates.mean(axis=0)
        values, vectors = np.linalg.eigh(coordinates.T @ coordinates / (len(curves) - 1))
        # Eigenvectors of a zero eigenvalue are arbitrary, and would differ between machines.
        kept = np.flatnonzero(values > max(1e-12 * values[-1], 0))[::-1][: self.n_components]
        if len(kept) == 0:
            return np.zeros(1), np.full((1, n_points), n_points**-0.5)
        functions = vectors[:, kept].T @ to_grid
        return values[kept], fix_signs(functions / np.linalg.norm(functions, axis=1)[:, None])

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        values, functions = self.fit(curves)
        if len(values) > 1 and len(values) * self.epsilon > _NEGLIGIBLE * values.sum():
            warnings.warn(
                f"the FPCA law adds {self.epsilon:g} to each eigenvalue, which is not negligible "
                "here, so the p-value depends on the curves' units. Multiply all curves by one "
                "constant, so that they vary by about 1.",
                stacklevel=5,  # the caller of the test
            )
        weights = (values + self.epsilon) / (values + self.epsilon).sum()
        return (rng.standard_normal((count, len(weights))) * np.sqrt(weights)) @ functions
