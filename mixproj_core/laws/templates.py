"""Laws that the paper's discussion proposes. All are non-degenerate on the grid."""

import numpy as np

from mixproj_core._common.options import positive, proportion, whole_number
from mixproj_core._common.types import Floats

from .base import Law
from .bases import fourier_synthesis
from .fpca import MAX_SPLINES, MIN_SPLINES, PooledFPCA, spline_values

_MAX_PACKET_DEPTH = 12


def _with_floor(draws: Floats, floor: float, rng: np.random.Generator) -> Floats:
    """Move the share `floor` of the variance into white noise.

    The draws must have an expected squared norm of 1, which they keep.
    """
    white = rng.standard_normal(draws.shape) / np.sqrt(draws.shape[1])
    return np.sqrt(1 - floor) * draws + np.sqrt(floor) * white


class Spline(Law):
    """Independent Gaussian coefficients on cubic B-splines: smooth, with local bumps.

    Parameters
    ----------
    n_basis : int
        The number of B-splines, from 4 to 1000. More give finer bumps.
    floor : float
        The share of the variance given to white noise, which makes the law non-degenerate. It lies
        strictly between 0 and 1.

    Raises
    ------
    ValueError
        If `n_basis` or `floor` is out of its range.
    """

    name = "spline"

    def __init__(self, n_basis: int = 12, *, floor: float = 1e-3) -> None:
        self.n_basis = whole_number("n_basis", n_basis, MIN_SPLINES, MAX_SPLINES)
        self.floor = proportion("floor", floor)

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw random cubic splines, with white noise added.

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
        splines = spline_values(curves.shape[1], self.n_basis)
        draws = rng.standard_normal((count, self.n_basis)) @ splines / np.linalg.norm(splines)
        return _with_floor(draws, self.floor, rng)


class WaveletPacket(Law):
    """White noise within one band of a Haar wavelet-packet tree, chosen anew for each direction.

    Parameters
    ----------
    depth : int
        The depth of the tree, from 1 to 12. It has `2**depth` bands.
    floor : float
        The share of the variance given to white noise, which makes the law non-degenerate. It lies
        strictly between 0 and 1.

    Raises
    ------
    ValueError
        If `depth` or `floor` is out of its range.
    """

    name = "wavelet-packet"

    def __init__(self, depth: int = 4, *, floor: float = 1e-3) -> None:
        self.depth = whole_number("depth", depth, 1, _MAX_PACKET_DEPTH)
        self.floor = proportion("floor", floor)

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw directions that each lie in one random band, with white noise added.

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
        n_points = curves.shape[1]
        n_bands = 2**self.depth
        # The packets of a band are one Walsh function, placed on each block of `n_bands` points.
        block, place_in_block = np.divmod(np.arange(n_points), n_bands)
        n_blocks = block[-1] + 1
        bands = rng.integers(n_bands, size=(count, 1))
        # Walsh function b is -1 at place t if b and t have an odd number of bits in common.
        signs = (-1.0) ** np.bitwise_count(bands & place_in_block)
        amplitudes = rng.standard_normal((count, n_blocks))[:, block]
        return _with_floor(amplitudes * signs / np.sqrt(n_points), self.floor, rng)


class RandomRegularity(Law):
    """Fourier coefficients of variance `r**-decay`, with `decay` drawn for each direction.

    Here r = 1, 2, ... counts the columns of `fourier_basis`. A faster decay gives a smoother
    direction.

    Parameters
    ----------
    low : float
        The smallest decay, zero or more. Above 1, the spectrum is summable on any grid.
    high : float
        The largest decay, above zero. The decay is uniform between `low` and `high`.

    Raises
    ------
    ValueError
        If `low` or `high` is out of its range, or `low` exceeds `high`.
    """

    name = "random-regularity"

    def __init__(self, low: float = 1.1, high: float = 3.0) -> None:
        self.low = positive("low", low, or_zero=True)
        self.high = positive("high", high)
        if self.low > self.high:
            raise ValueError(f"low ({low}) must not exceed high ({high})")

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw a decay for each direction, and then its Fourier coefficients.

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
        decays = rng.uniform(self.low, self.high, (count, 1))
        deviations = np.arange(1, curves.shape[1] + 1) ** (-decays / 2)
        return fourier_synthesis(deviations * rng.standard_normal(deviations.shape))


class RegularizedFPCA(Law):
    """Pooled FPCA made non-degenerate: covariance `(1 - floor) * C + floor * I / n_points`.

    Parameters
    ----------
    floor : float
        The share of the variance given to white noise, strictly between 0 and 1.
    fpca : PooledFPCA, optional
        The law with covariance C. By default, `PooledFPCA()`.

    Raises
    ------
    ValueError
        If `floor` is out of its range.

    See Also
    --------
    PooledFPCA : The paper's law, without the white noise.
    """

    name = "regularized-fpca"

    def __init__(self, floor: float = 0.1, *, fpca: PooledFPCA | None = None) -> None:
        self.floor = proportion("floor", floor)
        self.fpca = fpca or PooledFPCA()

    def draw(self, curves: Floats, count: int, rng: np.random.Generator) -> Floats:
        """Draw directions from the pooled FPCA law, with white noise added.

        Parameters
        ----------
        curves : ndarray of shape (n_curves, n_points)
            The pooled curves. The principal components are fitted to them.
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
            If the FPCA law's `epsilon` is not negligible beside the curves' variance.
        """
        return _with_floor(self.fpca.draw(curves, count, rng), self.floor, rng)
