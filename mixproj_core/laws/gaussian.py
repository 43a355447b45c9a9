"""Centred Gaussian laws with a covariance that is fixed in advance."""

from abc import abstractmethod
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from mixproj_core._common.jit import compiled
from mixproj_core._common.options import positive, whole_number
from mixproj_core._common.types import Floats

from .base import Law
from .bases import fourier_synthesis, haar_synthesis

N_LEADING = 8  # the paper's K
TAIL_WEIGHT = 1e-3  # the paper's epsilon

# What counts as rounding error in a covariance matrix, relative to its largest entry or eigenvalue.
_ASYMMETRY_TOLERANCE = 1e-8
_NEGATIVITY_TOLERANCE = 1e-8
_ZERO_EIGENVALUE = 1e-13


def spectrum(n_points: int, k: int = N_LEADING, epsilon: float = TAIL_WEIGHT) -> Floats:
    """Return the paper's eigenvalues: the variances of a direction's coefficients on a basis.

    There are `k` equal ones, then `epsilon` / 1, / 4, / 9, ..., and all are scaled to sum to 1.

    Parameters
    ----------
    n_points : int
        The number of points on the grid, and so of basis vectors. At least 2.
    k : int
        How many leading basis vectors share almost all the variance, in equal parts.
    epsilon : float
        The variance of the next vector, relative to a leading one. The r-th vector after the
        leading ones has `epsilon / r**2`.

    Returns
    -------
    ndarray of shape (n_points,)
        The eigenvalues, in the order of the basis. They are all equal if `k >= n_points`.

    Raises
    ------
    ValueError
        If `n_points` or `k` is too small or not whole, or `epsilon` is not positive and finite.

    References
    ----------
    Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian projections for two-sample testing of
    functional data. Manuscript, Section 4.2.

    Examples
    --------
    >>> (spectrum(4, k=2, epsilon=0.4) * 2.5).round(12).tolist()
    [1.0, 1.0, 0.4, 0.1]
    """
    n_points = whole_number("n_points", n_points, 2)
    k = whole_number("k", k)
    epsilon = positive("epsilon", epsilon)
    eigenvalues = np.ones(n_points)
    if k < n_points:
        eigenvalues[k:] = epsilon / np.arange(1, n_points - k + 1) ** 2
    return eigenvalues / eigenvalues.sum()


@lru_cache(maxsize=16)
def _standard_deviations(n_points: int, k: int, epsilon: float) -> Floats:
    return np.sqrt(spectrum(n_points, k, epsilon))


@partial(compiled, counts_references=True)
def _draw_normals(rng: np.random.Generator, deviations: Floats, draws: Floats) -> None:
    """Fill `draws` with normals that have these standard deviations, one for each column.

    They are the numbers that NumPy would draw from this generator, in less time.
    """
    for row in range(len(draws)):
        for column in range(len(deviations)):
            draws[row, column] = rng.standard_normal() * deviations[column]


class SpectralLaw(Law):
    """Independent Gaussian coefficients, with the paper's spectrum, on an ordered basis."""

    def __init__(self, k: int = N_LEADING, epsilon: float = TAIL_WEIGHT) -> None:
        self.k = whole_number("k", k)
        self.epsilon = positive("epsilon", epsilon)

    @abstractmethod
    def synthesize(self, coefficients: Floats) -> Floats:
        """Turn rows of coefficients on the basis into curves."""

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw directions with independent Gaussian coefficients on the law's basis.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. Only their number of points is used.
        count : int
            How many directions to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (count, n_points)
            One direction a row, not yet scaled to unit norm.
        """
        deviations = _standard_deviations(curves.shape[1], self.k, self.epsilon)
        coefficients = np.empty((count, len(deviations)))
        _draw_normals(rng, deviations, coefficients)
        return self.synthesize(coefficients)

    def covariance(self, n_points: int) -> Floats:
        """Return the covariance matrix of a draw, before it is scaled to unit norm.

        Parameters
        ----------
        n_points : int
            The number of points on the grid, at least 2.

        Returns
        -------
        ndarray of shape (n_points, n_points)
            The covariance between the points. Its trace is 1.
        """
        root = self.synthesize(np.diag(_standard_deviations(n_points, self.k, self.epsilon)))
        return root.T @ root


class Haar(SpectralLaw):
    """The paper's Haar law, whose directions are close to step functions.

    A direction has independent Gaussian coefficients on `haar_basis`, with the variances of
    `spectrum`. The law is non-degenerate.

    Parameters
    ----------
    k : int
        How many leading basis vectors share almost all the variance, in equal parts.
    epsilon : float
        The variance of the next vector, relative to a leading one. The r-th vector after the
        leading ones has `epsilon / r**2`.

    Raises
    ------
    ValueError
        If `k` is not a whole number of at least 1, or `epsilon` is not positive and finite.

    See Also
    --------
    Fourier : The same spectrum on waves.
    haar_fourier : The mixture of the two.

    References
    ----------
    Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian projections for two-sample testing of
    functional data. Manuscript, Section 4.
    """

    name = "haar"

    def synthesize(self, coefficients: Floats) -> Floats:
        """Turn coefficients on the Haar basis into curves.

        Parameters
        ----------
        coefficients : ndarray of shape (count, n_points)
            A row for each curve, with a coefficient for each column of `haar_basis`.

        Returns
        -------
        ndarray of shape (count, n_points)
            The curves, one a row.
        """
        return haar_synthesis(coefficients)


class Fourier(SpectralLaw):
    """The paper's Fourier law, whose directions are close to sums of slow waves.

    A direction has independent Gaussian coefficients on `fourier_basis`, with the variances of
    `spectrum`. The law is non-degenerate.

    Parameters
    ----------
    k : int
        How many leading basis vectors share almost all the variance, in equal parts.
    epsilon : float
        The variance of the next vector, relative to a leading one. The r-th vector after the
        leading ones has `epsilon / r**2`.

    Raises
    ------
    ValueError
        If `k` is not a whole number of at least 1, or `epsilon` is not positive and finite.

    See Also
    --------
    Haar : The same spectrum on step functions.
    haar_fourier : The mixture of the two.

    References
    ----------
    Najman, F. A. and Svarc, M. (n.d.). Mixed Gaussian projections for two-sample testing of
    functional data. Manuscript, Section 4.
    """

    name = "fourier"

    def synthesize(self, coefficients: Floats) -> Floats:
        """Turn coefficients on the Fourier basis into curves.

        Parameters
        ----------
        coefficients : ndarray of shape (count, n_points)
            A row for each curve, with a coefficient for each column of `fourier_basis`.

        Returns
        -------
        ndarray of shape (count, n_points)
            The curves, one a row.
        """
        return fourier_synthesis(coefficients)


def _finite_array(name: str, values: ArrayLike, ndim: int) -> Floats:
    array = np.array(values, dtype=float)
    if array.ndim != ndim or array.size == 0:
        raise ValueError(f"{name} must be a non-empty {ndim}-D array, not of shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return array


class BasisLaw(Law):
    """A Gaussian law on your own basis: the sum of `sqrt(spectrum[r]) * a_r * basis[:, r]`.

    The `a_r` are independent standard normal numbers. The law is non-degenerate, so that the
    paper's separation theorem covers it, when the vectors with positive variance span the whole
    grid. The test keeps its level either way.

    Parameters
    ----------
    basis : array of shape (n_points, n_vectors)
        One vector a column. They need not be orthogonal.
    spectrum : array of shape (n_vectors,)
        The variance of each coefficient.
    name : str
        The key of this law in `Result.components`.

    Raises
    ------
    ValueError
        If the arrays are empty, not finite or of the wrong shapes, or if `spectrum` has a negative
        value or is all zero.

    See Also
    --------
    CovarianceLaw : A Gaussian law given by its covariance matrix.
    """

    def __init__(self, basis: ArrayLike, spectrum: ArrayLike, *, name: str = "basis") -> None:
        vectors = _finite_array("basis", basis, 2)
        variances = _finite_array("spectrum", spectrum, 1)
        if len(variances) != vectors.shape[1]:
            raise ValueError(
                f"spectrum has {len(variances)} values, but basis has {vectors.shape[1]} columns"
            )
        if variances.min() < 0 or variances.max() == 0:
            raise ValueError("spectrum must be non-negative and not all zero")
        self.name = name
        self._root = (vectors * np.sqrt(variances)).T

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw Gaussian combinations of the law's vectors.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. Only their number of points is used.
        count : int
            How many directions to draw.
        rng : numpy.random.Generator
            The source of random numbers.

        Returns
        -------
        ndarray of shape (count, n_points)
            One direction a row, not yet scaled to unit norm.

        Raises
        ------
        ValueError
            If the curves do not have the number of points that the law is defined on.
        """
        if self._root.shape[1] != curves.shape[1]:
            raise ValueError(
                f"law {self.name!r} is defined on {self._root.shape[1]} points, "
                f"but the curves have {curves.shape[1]}"
            )
        return rng.standard_normal((count, len(self._root))) @ self._root


def symmetric_root(covariance: ArrayLike) -> Floats:
    """Return a covariance matrix's positive semi-definite square root.

    It is unique, so the signs that a library gives the eigenvectors cannot change it.
    """
    matrix = _finite_array("covariance", covariance, 2)
    n_rows, n_columns = matrix.shape
    tolerance = _ASYMMETRY_TOLERANCE * np.abs(matrix).max()
    if n_rows != n_columns or np.abs(matrix - matrix.T).max() > tolerance:
        raise ValueError("covariance must be a symmetric square matrix")
    eigenvalues, eigenvectors = np.linalg.eigh(matrix)
    smallest, largest = eigenvalues[0], eigenvalues[-1]
    if largest <= 0 or smallest < -_NEGATIVITY_TOLERANCE * largest:
        raise ValueError(
            "covariance must be positive semi-definite and not zero; its eigenvalues run from "
            f"{smallest:.3g} to {largest:.3g}"
        )
    # Below this, eigenvalues are rounding noise that differs between machines.
    eigenvalues[eigenvalues < _ZERO_EIGENVALUE * largest] = 0
    return (eigenvectors * np.sqrt(eigenvalues)) @ eigenvectors.T


class CovarianceLaw(BasisLaw):
    """The centred Gaussian law with your own covariance matrix.

    Parameters
    ----------
    covariance : array of shape (n_points, n_points)
        The covariance of a direction between the points. It must be symmetric and positive
        semi-definite. The law is non-degenerate if it is positive definite.
    name : str
        The key of this law in `Result.components`.

    Raises
    ------
    ValueError
        If `covariance` is not a finite, symmetric, positive semi-definite matrix, or is all zero.

    See Also
    --------
    BasisLaw : A Gaussian law given by a basis and a variance for each vector.
    """

    def __init__(self, covariance: ArrayLike, *, name: str = "covariance") -> None:
        root = symmetric_root(covariance)
        super().__init__(root, np.ones(len(root)), name=name)
