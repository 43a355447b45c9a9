"""Backgrounds of unit variance, on which differences are planted at a known place."""

from collections.abc import Callable
from functools import cache

import numpy as np

from mixproj_core._common.types import Floats

Background = Callable[[np.random.Generator, int], Floats]  # draws that many curves
N_POINTS = 128
_LENGTH_SCALE = 0.08
_NEGLIGIBLE_EIGENVALUE = 1e-10


@cache
def _covariance_root() -> Floats:
    """Return the symmetric root of the covariance, which no choice of eigenvectors changes."""
    grid = np.linspace(0, 1, N_POINTS)
    covariance = np.exp(-0.5 * ((grid - grid[:, None]) / _LENGTH_SCALE) ** 2)
    eigenvalues, eigenvectors = np.linalg.eigh(covariance)
    roots = np.sqrt(np.where(eigenvalues > _NEGLIGIBLE_EIGENVALUE, eigenvalues, 0))
    return (eigenvectors * roots) @ eigenvectors.T


def white(rng: np.random.Generator, count: int) -> Floats:
    """Draw curves of white noise, whose points are independent.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of randomness.
    count : int
        The number of curves.

    Returns
    -------
    array of shape (count, 128)
        Gaussian curves with mean 0 and variance 1 at each point.
    """
    return rng.standard_normal((count, N_POINTS))


def smooth(rng: np.random.Generator, count: int) -> Floats:
    """Draw smooth curves on [0, 1], with a squared-exponential kernel of length scale 0.08.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of randomness.
    count : int
        The number of curves.

    Returns
    -------
    array of shape (count, 128)
        Gaussian curves with mean 0 and variance 1 at each point.
    """
    return white(rng, count) @ _covariance_root()


def noisy(rng: np.random.Generator, count: int) -> Floats:
    """Draw smooth curves with white noise, which makes up 36% of their variance.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of randomness.
    count : int
        The number of curves.

    Returns
    -------
    array of shape (count, 128)
        Gaussian curves with mean 0 and variance 1 at each point.
    """
    return 0.8 * smooth(rng, count) + 0.6 * white(rng, count)  # 0.8² + 0.6² = 1
