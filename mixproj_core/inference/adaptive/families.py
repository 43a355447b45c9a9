"""The families of directions. Each is a function of the pooled curves, blind to the labels.

A family of one direction for each point is never held as a matrix: its projections come from a
fast transform, and a single direction is built only when a result needs it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.scorer import Transform
from mixproj_core.engine.threads import spans
from mixproj_core.engine.windows import hat_windows
from mixproj_core.laws.channels import draw_on_channels
from mixproj_core.laws.fpca import fix_signs
from mixproj_core.laws.named import NAMED_LAWS

N_GAUSSIAN = 100
N_WHITENED = 128
MOST_COMPONENTS = 24
_LARGEST_GRAM = 256
_VALUES_PER_BLOCK = 2**22


@dataclass(frozen=True)
class Family:
    size: int
    projections: Callable[[Transform], Iterator[Floats]]  # in blocks, a direction a row
    direction: Callable[[int], Floats]


def _spike(n_points: int, index: int) -> Floats:
    return np.eye(1, n_points, index)


def gaussian(curves: Floats, rng: np.random.Generator, n_channels: int = 1) -> Family:
    """The paper's Haar-Fourier mixture: the non-degenerate part that makes the test consistent."""
    directions = draw_on_channels(NAMED_LAWS["haar-fourier"], curves, n_channels, N_GAUSSIAN, rng)
    return Family(N_GAUSSIAN, lambda _: iter([directions @ curves.T]), directions.__getitem__)


def points(curves: Floats) -> Family:
    n_points = curves.shape[1]
    return Family(
        n_points,
        lambda transform: iter([transform(np.transpose, curves)]),
        lambda index: _spike(n_points, index)[0],
    )


@compiled
def _write_hats(sums: Floats, starts: Integers, lengths: Integers, projections: Floats) -> None:
    # Doubling, unlike a running total, lets no value outside a hat touch even its rounding.
    (n_points, n_curves), width = sums.shape, 1
    for row in range(len(starts)):
        while 3 * width < lengths[row]:
            for point in range(n_points - 2 * width + 1):
                for curve in range(n_curves):
                    sums[point, curve] += sums[point + width, curve]
            width *= 2
        left, middle, right = starts[row], starts[row] + width, starts[row] + 2 * width
        for curve in range(n_curves):
            beside = sums[left, curve] + sums[right, curve]
            projections[row, curve] = 2 * sums[middle, curve] - beside


def _hat_projections(starts: Integers, lengths: Integers, curves: Floats) -> Floats:
    projections = np.empty((len(starts), len(curves)))
    _write_hats(curves.T.copy(), starts, lengths, projections)
    return projections


def hats(curves: Floats) -> Family:
    """A block minus the mean of its two neighbours: the difference of two shifted Haar wavelets."""
    windows = hat_windows(curves.shape[1])

    def projections(transform: Transform) -> Iterator[Floats]:
        most = max(curves.shape[1], _VALUES_PER_BLOCK // len(curves))
        for rows in (slice(*span) for span in spans(len(windows.starts), most)):
            project = partial(_hat_projections, windows.starts[rows], windows.lengths[rows])
            yield transform(project, curves)

    def direction(index: int) -> Floats:
        start, length = windows.starts[index], windows.lengths[index]
        hat = np.zeros(curves.shape[1])
        hat[start : start + length] = np.repeat([-1, 2, -1], length // 3)
        return hat

    return Family(len(windows.starts), projections, direction)


def _without_rounding_noise(coefficients: Floats, curves: Floats) -> Floats:
    """Zero what a transform leaves at frequencies that a curve lacks. Ranks would magnify it."""
    noise = 1e-14 * curves.shape[1] * np.maximum(curves.max(axis=1), -curves.min(axis=1))[:, None]
    coefficients[(coefficients < noise) & (coefficients > -noise)] = 0
    return coefficients.T


def cosines(curves: Floats) -> Family:
    """The cosine basis. Unlike Fourier's, it leaks little when a curve's two ends differ."""
    from scipy import fft

    def coefficients(some: Floats) -> Floats:
        return _without_rounding_noise(fft.dct(some, norm="ortho"), some)

    n_points = curves.shape[1]
    return Family(
        n_points,
        lambda transform: iter([transform(coefficients, curves)]),
        lambda index: fft.idct(_spike(n_points, index)[0], norm="ortho"),
    )


def _principal_axes(centered: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Leading right singular vectors, each divided by its singular value."""
    if min(centered.shape) > _LARGEST_GRAM:
        # Randomized subspace iteration, so that no large square matrix is formed.
        sketch = rng.standard_normal((len(centered), 2 * count))
        for _ in range(3):
            sketch = np.linalg.qr(centered @ (centered.T @ sketch))[0]
        centered = sketch.T @ centered
    wide = len(centered) < centered.shape[1]
    values, vectors = np.linalg.eigh(centered @ centered.T if wide else centered.T @ centered)
    kept = np.flatnonzero(values > max(1e-10 * values[-1], 0))[::-1][:count]
    values, vectors = values[kept, None], vectors[:, kept].T
    return fix_signs(vectors @ centered / values if wide else vectors / np.sqrt(values))


def whitened(curves: Floats, rng: np.random.Generator) -> Family:
    """Random mixes of the leading principal components, each scaled to unit variance."""
    centered = curves - curves[0]
    centered -= centered.mean(axis=0)
    centered /= max(centered.max(), -centered.min()) or 1
    axes = _principal_axes(centered, min(max(3, len(curves) // 3), MOST_COMPONENTS), rng)
    mixes = rng.standard_normal((N_WHITENED if len(axes) else 0, len(axes)))
    scores = axes @ centered.T
    return Family(len(mixes), lambda _: iter([mixes @ scores]), lambda index: mixes[index] @ axes)
