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


def spectrum(n_points: int, k: int = N_LEADING, epsilon: float = TAIL_WEIGHT) -> Floats:
    """The paper's eigenvalues: `k` equal ones, then `epsilon` / 1, / 4, / 9, ..., scaled to sum 1.

    Examples
    --------
    >>> (spectrum(4, k=2, epsilon=0.4) * 2.5).round(12).tolist()
    [1.0, 1.0, 0.4, 0.1]
    """
    values = np.ones(whole_number("n_points", n_points, 2))
    tail = values[whole_number("k", k) :]
    tail[:] = positive("epsilon", epsilon) / np.arange(1, len(tail) + 1) ** 2
    return values / values.sum()


@lru_cache(maxsize=16)
def _deviations(n_points: int, k: int, epsilon: float) -> Floats:
    return np.sqrt(spectrum(n_points, k, epsilon))


@partial(compiled, counts_references=True)
def _draw_normals(rng: np.random.Generator, deviations: Floats, draws: Floats) -> None:
    """The numbers that NumPy would draw from this generator, in less time."""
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
        """Turn rows of coefficients into curves."""

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        deviations = _deviations(curves.shape[1], self.k, self.epsilon)
        coefficients = np.empty((count, len(deviations)))
        _draw_normals(rng, deviations, coefficients)
        return self.synthesize(coefficients)

    def covariance(self, n_points: int) -> Floats:
        """The covariance matrix of a draw before it is scaled to unit norm."""
        root = self.synthesize(np.diag(_deviations(n_points, self.k, self.epsilon)))
        return root.T @ root


class Haar(SpectralLaw):
    """The paper's Haar law, whose directions are close to step functions.

    Parameters
    ----------
    k : int
        How many leading basis vectors share almost all the variance.
    epsilon : float
        Variance of the next vector, relative to a leading one. Later ones decay as 1/r².
    """

    name = "haar"

    def synthesize(self, coefficients: Floats) -> Floats:
        return haar_synthesis(coefficients)


class Fourier(SpectralLaw):
    """The paper's Fourier law, whose directions are close to sums of slow waves.

    Parameters
    ----------
    k, epsilon
        As for `Haar`.
    """

    name = "fourier"

    def synthesize(self, coefficients: Floats) -> Floats:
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

    The law is non-degenerate, so that the separation theorem covers it, when the vectors with
    positive variance span the whole grid. The test keeps its level either way.

    Parameters
    ----------
    basis : array of shape (n_points, n_vectors)
        One vector a column. They need not be orthogonal.
    spectrum : array of shape (n_vectors,)
        The variance of each coefficient.
    name : str
        The key of this law in `Result.components`.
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
        if self._root.shape[1] != curves.shape[1]:
            raise ValueError(
                f"law {self.name!r} is defined on {self._root.shape[1]} points, "
                f"but the curves have {curves.shape[1]}"
            )
        return rng.standard_normal((count, len(self._root))) @ self._root


def symmetric_root(covariance: ArrayLike) -> Floats:
    """The one positive semi-definite square root, which no eigenvector's sign can change."""
    matrix = _finite_array("covariance", covariance, 2)
    tolerance = 1e-8 * np.abs(matrix).max()
    if matrix.shape[0] != matrix.shape[1] or np.abs(matrix - matrix.T).max() > tolerance:
        raise ValueError("covariance must be a symmetric square matrix")
    values, vectors = np.linalg.eigh(matrix)
    if values[-1] <= 0 or values[0] < -1e-8 * values[-1]:
        raise ValueError(
            "covariance must be positive semi-definite and not zero; its eigenvalues run from "
            f"{values[0]:.3g} to {values[-1]:.3g}"
        )
    # Below this, eigenvalues are rounding noise that differs between machines.
    values[values < 1e-13 * values[-1]] = 0
    return (vectors * np.sqrt(values)) @ vectors.T


class CovarianceLaw(BasisLaw):
    """The centred Gaussian law with your own covariance matrix.

    Parameters
    ----------
    covariance : array of shape (n_points, n_points)
        Symmetric and positive semi-definite.
    name : str
        The key of this law in `Result.components`.
    """

    def __init__(self, covariance: ArrayLike, *, name: str = "covariance") -> None:
        root = symmetric_root(covariance)
        super().__init__(root, np.ones(len(root)), name=name)
