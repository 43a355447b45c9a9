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
_VALUES_PER_BLOCK = 2**22
_ROUNDING_PER_POINT = 1e-14  # in a cosine coefficient, as a share of the curve's largest value

# The principal components that are whitened:
_CURVES_PER_COMPONENT = 3
_FEWEST_COMPONENTS = 3
_MOST_COMPONENTS = 24
_NEGLIGIBLE_EIGENVALUE = 1e-10  # as a share of the largest
_LARGEST_GRAM_MATRIX = 256  # rows; beyond this the components are found from a random sketch
_SKETCH_ITERATIONS = 3


@dataclass(frozen=True)
class Family:
    """A set of directions, with the projections of the pooled curves on them."""

    size: int
    # Yields blocks of shape (directions, curves). The `Transform` may share the work among threads.
    projections: Callable[[Transform], Iterator[Floats]]
    direction: Callable[[int], Floats]  # builds the direction with this index


def _unit_vector(n_points: int, index: int) -> Floats:
    vector = np.zeros(n_points)
    vector[index] = 1
    return vector


def gaussian(curves: Floats, rng: np.random.Generator, n_channels: int = 1) -> Family:
    """Draw from the paper's Haar-Fourier mixture, whose non-degenerate law gives consistency."""
    directions = draw_on_channels(NAMED_LAWS["haar-fourier"], curves, n_channels, N_GAUSSIAN, rng)
    return Family(
        size=N_GAUSSIAN,
        projections=lambda _: iter([directions @ curves.T]),
        direction=lambda index: directions[index],
    )


def points(curves: Floats) -> Family:
    """Return the family whose projections are the curves' values at each point."""
    n_points = curves.shape[1]
    return Family(
        size=n_points,
        projections=lambda transform: iter([transform(np.transpose, curves)]),
        direction=partial(_unit_vector, n_points),
    )


def hat_shape(length: int) -> Floats:
    """Return a hat's weights on its own points: -1, 2 and -1 on three blocks of equal width."""
    return np.repeat([-1.0, 2.0, -1.0], length // 3)


@compiled
def _write_hats(sums: Floats, starts: Integers, lengths: Integers, projections: Floats) -> None:
    """Project on hats of rising length. `sums` starts as the curves, a point a row, and is spoilt.

    Throughout, `sums[point]` is the sum over the `width` points from `point` on. Doubling that
    width, unlike a running total, lets no value outside a hat touch even its rounding.
    """
    n_points, n_curves = sums.shape
    width = 1
    for hat in range(len(starts)):
        while 3 * width < lengths[hat]:
            for point in range(n_points - 2 * width + 1):
                for curve in range(n_curves):
                    sums[point, curve] += sums[point + width, curve]
            width *= 2
        left = starts[hat]
        middle = left + width
        right = middle + width
        for curve in range(n_curves):
            beside = sums[left, curve] + sums[right, curve]
            projections[hat, curve] = 2 * sums[middle, curve] - beside


def _hat_projections(starts: Integers, lengths: Integers, curves: Floats) -> Floats:
    projections = np.empty((len(starts), len(curves)))
    _write_hats(curves.T.copy(), starts, lengths, projections)
    return projections


def hats(curves: Floats) -> Family:
    """Return the hats of every width and place.

    A hat is a block minus the mean of its two neighbours: the difference of two shifted Haar
    wavelets.
    """
    n_curves, n_points = curves.shape
    windows = hat_windows(n_points)
    n_hats = len(windows.starts)

    def projections(transform: Transform) -> Iterator[Floats]:
        hats_per_block = max(n_points, _VALUES_PER_BLOCK // n_curves)
        for first, stop in spans(n_hats, hats_per_block):
            starts = windows.starts[first:stop]
            lengths = windows.lengths[first:stop]
            yield transform(partial(_hat_projections, starts, lengths), curves)

    def direction(index: int) -> Floats:
        hat = np.zeros(n_points)
        hat[windows.starts[index] : windows.stops[index]] = hat_shape(windows.lengths[index])
        return hat

    return Family(n_hats, projections, direction)


def _cosine_coefficients(curves: Floats) -> Floats:
    """Return the discrete cosine transform of the curves, with a curve in each column."""
    from scipy import fft

    coefficients = fft.dct(curves, norm="ortho")
    # Ranks would magnify the rounding error that is left at frequencies which a curve lacks.
    largest_values = np.maximum(curves.max(axis=1), -curves.min(axis=1))
    rounding = _ROUNDING_PER_POINT * curves.shape[1] * largest_values[:, None]
    coefficients[(coefficients < rounding) & (coefficients > -rounding)] = 0
    return coefficients.T


def cosines(curves: Floats) -> Family:
    """Return the cosine basis. Unlike Fourier's, it leaks little when a curve's two ends differ."""
    from scipy import fft

    n_points = curves.shape[1]
    return Family(
        size=n_points,
        projections=lambda transform: iter([transform(_cosine_coefficients, curves)]),
        direction=lambda index: fft.idct(_unit_vector(n_points, index), norm="ortho"),
    )


def cosine_weights(n_points: int) -> Floats:
    """Return the prior weight of each cosine, which is 1 / sqrt(k) for the k-th slowest."""
    return np.arange(1.0, n_points + 1) ** -0.5


def _sketch(centred: Floats, n_rows: int, rng: np.random.Generator) -> Floats:
    """Return a few rows with nearly the same leading right singular vectors and values.

    This is randomized subspace iteration, which forms no large square matrix.
    """
    subspace = rng.standard_normal((len(centred), n_rows))
    for _ in range(_SKETCH_ITERATIONS):
        subspace, _triangle = np.linalg.qr(centred @ (centred.T @ subspace))
    return subspace.T @ centred


def _whitening_axes(centred: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Return up to `count` leading right singular vectors, each divided by its singular value."""
    if min(centred.shape) > _LARGEST_GRAM_MATRIX:
        centred = _sketch(centred, 2 * count, rng)
    is_wide = len(centred) < centred.shape[1]
    gram = centred @ centred.T if is_wide else centred.T @ centred
    eigenvalues, eigenvectors = np.linalg.eigh(gram)  # in rising order
    is_positive = eigenvalues > max(_NEGLIGIBLE_EIGENVALUE * eigenvalues[-1], 0)
    leading = np.flatnonzero(is_positive)[::-1][:count]
    squared_singular_values = eigenvalues[leading, None]
    vectors = eigenvectors[:, leading].T
    if is_wide:  # these are the left singular vectors
        return fix_signs(vectors @ centred / squared_singular_values)
    return fix_signs(vectors / np.sqrt(squared_singular_values))


def whitened(curves: Floats, rng: np.random.Generator) -> Family:
    """Draw random mixes of the leading principal components, each scaled to unit variance."""
    centred = curves - curves[0]  # first, so that a large offset costs no precision
    centred -= centred.mean(axis=0)
    largest = max(centred.max(), -centred.min())
    if largest != 0:
        centred /= largest
    n_components = max(_FEWEST_COMPONENTS, len(curves) // _CURVES_PER_COMPONENT)
    axes = _whitening_axes(centred, min(n_components, _MOST_COMPONENTS), rng)
    n_directions = N_WHITENED if len(axes) > 0 else 0
    mixes = rng.standard_normal((n_directions, len(axes)))
    scores = axes @ centred.T
    return Family(
        size=n_directions,
        projections=lambda _: iter([mixes @ scores]),
        direction=lambda index: mixes[index] @ axes,
    )
