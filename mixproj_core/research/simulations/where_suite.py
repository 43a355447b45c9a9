"""Backgrounds of unit variance, on which differences are planted at a known place."""

from collections.abc import Callable
from functools import cache

import numpy as np

from mixproj_core._common.types import Floats

Background = Callable[[np.random.Generator, int], Floats]
N_POINTS = 128
_LENGTH_SCALE = 0.08


@cache
def _smoothing() -> Floats:
    """The symmetric root of the covariance, which no choice of eigenvectors changes."""
    grid = np.linspace(0, 1, N_POINTS)
    values, vectors = np.linalg.eigh(np.exp(-0.5 * ((grid - grid[:, None]) / _LENGTH_SCALE) ** 2))
    return vectors * np.sqrt(np.where(values > 1e-10, values, 0)) @ vectors.T


def white(rng: np.random.Generator, count: int) -> Floats:
    return rng.standard_normal((count, N_POINTS))


def smooth(rng: np.random.Generator, count: int) -> Floats:
    return white(rng, count) @ _smoothing()


def noisy(rng: np.random.Generator, count: int) -> Floats:
    return 0.8 * smooth(rng, count) + 0.6 * white(rng, count)
