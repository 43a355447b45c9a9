"""Orthonormal Haar and Fourier bases on any grid, as fast transforms.

`*_synthesis` turns rows of coefficients into curves, and `*_analysis` is its inverse.
"""

from functools import lru_cache

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.options import whole_number
from mixproj_core._common.types import Floats, Integers


@lru_cache(maxsize=16)
def haar_tree(n_points: int) -> Integers:
    """Start, middle, stop and level of each Haar wavelet, by level and then by location.

    An interval of odd length gives its extra point to the left half.
    """
    nodes: list[Integers] = []
    intervals = np.array([[0, n_points]])
    while len(intervals):
        start, stop = intervals.T
        middle = (start + stop + 1) // 2
        nodes.append(np.column_stack([start, middle, stop, np.full_like(start, len(nodes))]))
        halves = np.column_stack([start, middle, middle, stop]).reshape(-1, 2)
        intervals = halves[halves[:, 1] - halves[:, 0] > 1]
    return np.concatenate(nodes)


@lru_cache(maxsize=16)
def _haar_heights(n_points: int) -> Floats:
    """Height of each wavelet on its left half and depth on its right half."""
    start, middle, stop, _ = haar_tree(n_points).T
    left, right, length = middle - start, stop - middle, stop - start
    return np.sqrt(np.column_stack([right / (left * length), left / (right * length)]))


@compiled
def _descend(coefficients: Floats, tree: Integers, heights: Floats, curves: Floats) -> None:
    for row in range(len(curves)):
        # The first cell of each interval holds the curve's mean over that interval.
        curves[row, 0] = coefficients[row, 0] / np.sqrt(coefficients.shape[1])
        for node in range(len(tree)):
            start, middle = tree[node, 0], tree[node, 1]
            detail = coefficients[row, node + 1]
            curves[row, middle] = curves[row, start] - detail * heights[node, 1]
            curves[row, start] += detail * heights[node, 0]


def haar_synthesis(coefficients: Floats) -> Floats:
    n_points = coefficients.shape[1]
    rows, curves = np.ascontiguousarray(coefficients, dtype=float), np.empty(coefficients.shape)
    _descend(rows, haar_tree(n_points), _haar_heights(n_points), curves)
    return curves


@lru_cache(maxsize=16)
def _fourier_scales(n_points: int) -> Floats:
    """Factors from the interleaved real and imaginary parts of an FFT to basis coefficients."""
    scales = np.full(n_points, np.sqrt(2))
    scales[2::2] *= -1
    scales[0] = 1
    if n_points % 2 == 0:
        scales[-1] = 1  # the fastest cosine has no sine beside it
    return scales


@compiled
def _as_fft_parts(coefficients: Floats, factors: Floats, parts: Floats) -> None:
    """The constant has no sine, nor has the fastest cosine of an even number of points."""
    for row in range(len(parts)):
        parts[row, -1] = 0.0
        for column in range(len(factors)):
            parts[row, column + 1] = coefficients[row, column] * factors[column]
        parts[row, 0], parts[row, 1] = coefficients[row, 0], 0.0


def fourier_synthesis(coefficients: Floats) -> Floats:
    count, n_points = coefficients.shape
    parts = np.empty((count, 2 * (n_points // 2 + 1)))
    rows = np.ascontiguousarray(coefficients, dtype=float)
    _as_fft_parts(rows, 1 / _fourier_scales(n_points), parts)
    return np.fft.irfft(parts.view(complex), n_points, norm="ortho")


def haar_basis(n_points: int) -> Floats:
    """The orthonormal Haar basis, one vector a column: the paper's when `n_points` is 2^j.

    On other lengths each interval is split as evenly as it can be, and the two heights are
    adjusted so that every wavelet keeps mean zero and unit norm.

    Examples
    --------
    >>> (2 * haar_basis(4)[:, :2].T).round(12).tolist()
    [[1.0, 1.0, 1.0, 1.0], [1.0, 1.0, -1.0, -1.0]]
    """
    return haar_synthesis(np.eye(whole_number("n_points", n_points, 2))).T


def fourier_basis(n_points: int) -> Floats:
    """The orthonormal real Fourier basis, one vector a column: constant, cosine, sine, ...

    Examples
    --------
    >>> basis = fourier_basis(7)
    >>> bool(np.allclose(basis.T @ basis, np.eye(7)))
    True
    """
    return fourier_synthesis(np.eye(whole_number("n_points", n_points, 2))).T
