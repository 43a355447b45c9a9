"""Orthonormal Haar and Fourier bases on any grid, as fast transforms.

*Synthesis* turns rows of coefficients on a basis into curves, without forming the basis.
"""

from functools import lru_cache

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.options import whole_number
from mixproj_core._common.types import Floats, Integers


@lru_cache(maxsize=16)
def haar_tree(n_points: int) -> Integers:
    """Return a row for each Haar wavelet, by level and then by location.

    The columns are the start, middle and stop of its interval, and its level.
    An interval of odd length gives its extra point to the left half.
    """
    levels: list[Integers] = []
    intervals = np.array([[0, n_points]])
    while len(intervals):
        start, stop = intervals.T
        middle = (start + stop + 1) // 2
        level = np.full_like(start, len(levels))
        levels.append(np.column_stack([start, middle, stop, level]))
        halves = np.column_stack([start, middle, middle, stop]).reshape(-1, 2)
        half_starts, half_stops = halves.T
        intervals = halves[half_stops - half_starts > 1]  # a single point cannot be split
    return np.concatenate(levels)


@lru_cache(maxsize=16)
def _haar_heights(n_points: int) -> Floats:
    """Return each wavelet's height on its left half, and its depth on its right half.

    They give it mean zero and unit norm, even where the halves differ in length.
    """
    start, middle, stop, _ = haar_tree(n_points).T
    left = middle - start
    right = stop - middle
    length = stop - start
    return np.sqrt(np.column_stack([right / (left * length), left / (right * length)]))


@compiled
def _descend(coefficients: Floats, tree: Integers, heights: Floats, curves: Floats) -> None:
    """Fill `curves` by splitting each interval's mean into those of its halves, coarse to fine."""
    for row in range(len(curves)):
        # The first cell of each interval holds the curve's mean over that interval.
        curves[row, 0] = coefficients[row, 0] / np.sqrt(coefficients.shape[1])
        for node in range(len(tree)):
            start, middle = tree[node, 0], tree[node, 1]
            detail = coefficients[row, node + 1]
            curves[row, middle] = curves[row, start] - detail * heights[node, 1]
            curves[row, start] += detail * heights[node, 0]


def haar_synthesis(coefficients: Floats) -> Floats:
    """Return the curves with these rows of coefficients on `haar_basis`."""
    n_points = coefficients.shape[1]
    rows = np.ascontiguousarray(coefficients, dtype=float)
    curves = np.empty(coefficients.shape)
    _descend(rows, haar_tree(n_points), _haar_heights(n_points), curves)
    return curves


@lru_cache(maxsize=16)
def _fourier_scales(n_points: int) -> Floats:
    """Return factors from an FFT's interleaved real and imaginary parts to basis coefficients."""
    scales = np.full(n_points, np.sqrt(2))
    scales[2::2] *= -1  # a sine's coefficient is minus the imaginary part
    scales[0] = 1
    if n_points % 2 == 0:
        scales[-1] = 1  # the fastest cosine has no sine beside it
    return scales


@compiled
def _as_fft_parts(coefficients: Floats, factors: Floats, parts: Floats) -> None:
    """Fill `parts` with the interleaved real and imaginary parts of each curve's FFT.

    The constant has no sine, nor has the fastest cosine of an even number of points, so their
    imaginary parts are zero.
    """
    for row in range(len(parts)):
        parts[row, -1] = 0.0  # overwritten below if the number of points is odd
        for column in range(len(factors)):
            parts[row, column + 1] = coefficients[row, column] * factors[column]
        parts[row, 0] = coefficients[row, 0]
        parts[row, 1] = 0.0


def fourier_synthesis(coefficients: Floats) -> Floats:
    """Return the curves with these rows of coefficients on `fourier_basis`."""
    count, n_points = coefficients.shape
    n_frequencies = n_points // 2 + 1
    parts = np.empty((count, 2 * n_frequencies))
    rows = np.ascontiguousarray(coefficients, dtype=float)
    _as_fft_parts(rows, 1 / _fourier_scales(n_points), parts)
    return np.fft.irfft(parts.view(complex), n_points, norm="ortho")


def haar_basis(n_points: int) -> Floats:
    """Return the orthonormal Haar basis on a grid.

    It is the paper's when `n_points` is a power of 2. On other lengths each interval is split as
    evenly as it can be, and the two heights are adjusted so that every wavelet keeps mean zero and
    unit norm.

    Parameters
    ----------
    n_points : int
        The number of points on the grid, at least 2.

    Returns
    -------
    ndarray of shape (n_points, n_points)
        One vector a column: the constant, then the wavelets from coarse to fine, and from left to
        right within a level.

    Raises
    ------
    ValueError
        If `n_points` is not a whole number of at least 2.

    See Also
    --------
    Haar : The law that draws directions on this basis.

    Examples
    --------
    >>> (2 * haar_basis(4)[:, :2].T).round(12).tolist()
    [[1.0, 1.0, 1.0, 1.0], [1.0, 1.0, -1.0, -1.0]]
    """
    return haar_synthesis(np.eye(whole_number("n_points", n_points, 2))).T


def fourier_basis(n_points: int) -> Floats:
    """Return the orthonormal real Fourier basis on a grid.

    Parameters
    ----------
    n_points : int
        The number of points on the grid, at least 2.

    Returns
    -------
    ndarray of shape (n_points, n_points)
        One vector a column: the constant, then a cosine and a sine of 1, 2, ... cycles. If
        `n_points` is even, the last cosine has no sine.

    Raises
    ------
    ValueError
        If `n_points` is not a whole number of at least 2.

    See Also
    --------
    Fourier : The law that draws directions on this basis.

    Examples
    --------
    >>> basis = fourier_basis(7)
    >>> bool(np.allclose(basis.T @ basis, np.eye(7)))
    True
    """
    return fourier_synthesis(np.eye(whole_number("n_points", n_points, 2))).T
