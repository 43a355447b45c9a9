"""The paper's data-adaptive law: functional principal components of the pooled curves."""

from functools import lru_cache

import numpy as np

from mixproj_core._common.options import positive, whole_number
from mixproj_core._common.problems import warn_caller
from mixproj_core._common.types import Floats

from .base import Law

MIN_SPLINES = 4  # the fewest that span the cubics
MAX_SPLINES = 1000
_NEGLIGIBLE_SHARE = 1e-3  # of the variance, which epsilon may add without a warning
_ZERO_EIGENVALUE = 1e-12  # relative to the largest


def fix_signs(rows: Floats) -> Floats:
    """Give each eigenvector the sign that does not depend on the linear-algebra library."""
    # A reference without symmetry: the largest entry would tie for an antisymmetric vector.
    reference = np.sqrt(np.arange(1, rows.shape[1] + 1))
    return rows * np.where(rows @ reference < 0, -1.0, 1.0)[:, None]


@lru_cache(maxsize=8)
def _spline_penalties(n_basis: int) -> tuple[Floats, Floats]:
    """Return the Gram and roughness matrices of the cubic B-splines on [0, 1]."""
    from skfda.misc.operators import LinearDifferentialOperator
    from skfda.misc.regularization import L2Regularization
    from skfda.representation.basis import BSplineBasis

    basis = BSplineBasis(n_basis=n_basis)
    roughness = L2Regularization(LinearDifferentialOperator(2)).penalty_matrix(basis)
    return basis.gram_matrix(), roughness


@lru_cache(maxsize=8)
def spline_values(n_points: int, n_basis: int) -> Floats:
    """Return the cubic B-splines on an even grid over [0, 1], one a row."""
    from skfda.representation.basis import BSplineBasis

    return BSplineBasis(n_basis=n_basis)(np.linspace(0, 1, n_points))[..., 0]


@lru_cache(maxsize=8)
def _smoother(n_points: int, n_basis: int, penalty: float) -> tuple[Floats, Floats]:
    """Return maps from grid values to the smoothed curve's L2-orthonormal coordinates, and back."""
    splines = spline_values(n_points, n_basis)
    gram, roughness = _spline_penalties(n_basis)
    to_coefficients = np.linalg.pinv(splines @ splines.T + penalty * roughness) @ splines
    gram_root = np.linalg.cholesky(gram)
    to_coordinates = to_coefficients.T @ gram_root
    to_grid = np.linalg.solve(gram_root, splines)
    return to_coordinates, to_grid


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
        The number of B-splines, from 4 to 1000.
    penalty : float
        The roughness penalty, zero or more. The paper does not state its value.
    epsilon : float
        Added to each eigenvalue before they are scaled to sum to 1. It is in the curves' units
        squared, so the p-value depends on those units, noticeably if the curves vary by less than
        about 0.01. The law warns when epsilon adds over a thousandth to the variance. The level
        holds in any units.

    Raises
    ------
    ValueError
        If `n_components` or `epsilon` is not positive, or another parameter is out of its range.

    See Also
    --------
    RegularizedFPCA : The same law with white noise added, which makes it non-degenerate.

    References
    ----------
    Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian projections for two-sample testing of
    functional data. Manuscript, Section 8.1.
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
        self.n_basis = whole_number("n_basis", n_basis, MIN_SPLINES, MAX_SPLINES)
        self.penalty = positive("penalty", penalty, or_zero=True)
        self.epsilon = positive("epsilon", epsilon)

    def fit(self, curves: Floats) -> tuple[Floats, Floats]:
        """Return the principal components of the smoothed curves. The law keeps nothing of them.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves, at least two.

        Returns
        -------
        eigenvalues : ndarray of shape (n_kept,)
            The variance along each component, largest first. At most `n_components` are kept.
        eigenfunctions : ndarray of shape (n_kept, n_points)
            The components on the grid, as rows of unit norm. If the smoothed curves do not vary,
            there is one constant component, with eigenvalue 0.
        """
        n_points = curves.shape[1]
        to_coordinates, to_grid = _smoother(n_points, self.n_basis, self.penalty)
        coordinates = curves @ to_coordinates
        coordinates -= coordinates.mean(axis=0)
        covariance = coordinates.T @ coordinates / (len(curves) - 1)
        eigenvalues, eigenvectors = np.linalg.eigh(covariance)  # smallest first
        # Eigenvectors of a zero eigenvalue are arbitrary, and would differ between machines.
        nonzero = np.flatnonzero(eigenvalues > max(_ZERO_EIGENVALUE * eigenvalues[-1], 0))
        kept = nonzero[::-1][: self.n_components]
        if len(kept) == 0:
            return np.zeros(1), np.full((1, n_points), n_points**-0.5)
        eigenfunctions = eigenvectors[:, kept].T @ to_grid
        norms = np.linalg.norm(eigenfunctions, axis=1)
        return eigenvalues[kept], fix_signs(eigenfunctions / norms[:, None])

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw Gaussian combinations of the curves' principal components.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. The components are fitted to them.
        count : int
            How many directions to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (count, n_points)
            One direction a row, not yet scaled to unit norm.

        Warns
        -----
        UserWarning
            If there are several components, and `epsilon` adds over a thousandth to their variance.
        """
        eigenvalues, eigenfunctions = self.fit(curves)
        n_kept = len(eigenvalues)
        # A single component gets all the weight, whatever epsilon is.
        if n_kept > 1 and n_kept * self.epsilon > _NEGLIGIBLE_SHARE * eigenvalues.sum():
            warning = (
                f"the FPCA law adds {self.epsilon:g} to each eigenvalue, which is not negligible "
                "here, so the p-value depends on the curves' units. Multiply all curves by one "
                "constant, so that they vary by about 1."
            )
            warn_caller([warning])
        variances = eigenvalues + self.epsilon
        weights = variances / variances.sum()
        return (rng.standard_normal((count, n_kept)) * np.sqrt(weights)) @ eigenfunctions
