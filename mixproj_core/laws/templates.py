"""Laws that the paper's discussion proposes. All are non-degenerate on the grid."""

import numpy as np

from mixproj_core._common.options import positive, proportion, whole_number
from mixproj_core._common.types import Floats

from .base import Law
from .bases import fourier_synthesis
from .fpca import PooledFPCA, spline_values


def _with_floor(draws: Floats, floor: float, rng: np.random.Generator) -> Floats:
    """Move a share of the variance of draws with expected squared norm 1 into white noise."""
    white = rng.standard_normal(draws.shape) / np.sqrt(draws.shape[1])
    return np.sqrt(1 - floor) * draws + np.sqrt(floor) * white


class Spline(Law):
    """Independent Gaussian coefficients on cubic B-splines: smooth, with local bumps.

    Parameters
    ----------
    n_basis : int
        More splines give finer bumps.
    floor : float
        The share of the variance given to white noise, which makes the law non-degenerate.
    """

    name = "spline"

    def __init__(self, n_basis: int = 12, *, floor: float = 1e-3) -> None:
        self.n_basis = whole_number("n_basis", n_basis, 4, 1000)
        self.floor = proportion("floor", floor)

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        splines = spline_values(curves.shape[1], self.n_basis)
        draws = rng.standard_normal((count, self.n_basis)) @ splines / np.linalg.norm(splines)
        return _with_floor(draws, self.floor, rng)


class WaveletPacket(Law):
    """White noise within one band of a Haar wavelet-packet tree, chosen anew for each direction.

    Parameters
    ----------
    depth : int
        The tree has `2**depth` bands.
    floor : float
        As for `Spline`.
    """

    name = "wavelet-packet"

    def __init__(self, depth: int = 4, *, floor: float = 1e-3) -> None:
        self.depth = whole_number("depth", depth, 1, 12)
        self.floor = proportion("floor", floor)

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        n_points, width = curves.shape[1], 2**self.depth
        block, within = np.divmod(np.arange(n_points), width)
        # The packets of a band are one Walsh function, placed on each block in turn.
        flips = np.bitwise_count(rng.integers(width, size=(count, 1)) & within)
        amplitudes = rng.standard_normal((count, block[-1] + 1))[:, block]
        return _with_floor(amplitudes * (-1.0) ** flips / np.sqrt(n_points), self.floor, rng)


class RandomRegularity(Law):
    """Fourier coefficients of variance `r**-decay`, with `decay` drawn for each direction.

    Parameters
    ----------
    low, high : float
        The decay is uniform between these. Above 1, the spectrum is summable on any grid.
    """

    name = "random-regularity"

    def __init__(self, low: float = 1.1, high: float = 3.0) -> None:
        self.low, self.high = positive("low", low, or_zero=True), positive("high", high)
        if self.low > self.high:
            raise ValueError(f"low ({low}) must not exceed high ({high})")

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        decays = rng.uniform(self.low, self.high, (count, 1))
        deviations = np.arange(1, curves.shape[1] + 1) ** (-decays / 2)
        return fourier_synthesis(deviations * rng.standard_normal(deviations.shape))


class RegularizedFPCA(Law):
    """Pooled FPCA made non-degenerate: covariance `(1 - floor) * C + floor * I / n_points`.

    Parameters
    ----------
    floor : float
        The share of the variance given to white noise.
    fpca : PooledFPCA, optional
        The law with covariance C.
    """

    name = "regularized-fpca"

    def __init__(self, floor: float = 0.1, *, fpca: PooledFPCA | None = None) -> None:
        self.floor = proportion("floor", floor)
        self.fpca = fpca or PooledFPCA()

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        return _with_floor(self.fpca.draw(curves, count, rng), self.floor, rng)
