"""Project one channel's null residuals on a family of directions.

Each family is a function of those residuals and of the hypothesis. Whatever it learns from them is
a sum of squares that no change of the blocks' signs affects, so an exact test stays exact.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Spectra
from mixproj_core.engine.windows import hat_windows, scan_windows, single_windows
from mixproj_core.inference.adaptive import families

from .hypothesis import Hypothesis
from .scaling import divided_or_zero

_NOISE_FLOOR = 1e-6  # as a share of the largest standard error
_NEIGHBOUR_SHARE = 0.15  # of k: so many cosines on either side help to estimate the k-th's noise


class Projections(NamedTuple):
    values: Floats  # with a direction in each column
    weights: Floats  # the prior weight of each direction


Family = Callable[[Floats, Hypothesis], Projections]


def window_sums(curves: Floats) -> Floats:
    """Return each curve's sum over each of the `scan_windows`, which are of every length."""
    n_curves, n_points = curves.shape
    windows = scan_windows(n_points)
    running_sums = np.zeros((n_curves, n_points + 1))
    np.cumsum(curves, axis=1, out=running_sums[:, 1:])
    return running_sums[:, windows.stops] - running_sums[:, windows.starts]


def tapered_spectra(curves: Floats, mean: Floats | float = 0.0) -> Spectra:
    """Return the Fourier coefficients of the curves less `mean`, under Hann's taper."""
    n_points = curves.shape[1]
    taper = np.sin(np.pi * (np.arange(n_points) + 0.5) / n_points) ** 2
    return np.fft.rfft((curves - mean) * taper)


def gaussian_gain(n_points: int, width: float) -> Floats:
    """Return the factor on each cosine of a Gaussian smoother with this standard deviation."""
    return np.exp(-0.5 * (np.pi * np.arange(n_points) * width / n_points) ** 2)


def equal_total_weights(scales: list[Floats]) -> Floats:
    """Return a weight for each column of these arrays, such that each array's add up to 1."""
    return np.concatenate([np.full(scale.shape[1], 1 / scale.shape[1]) for scale in scales])


def _project(family: families.Family) -> Floats:
    def all_at_once(function: Callable[[Floats], Floats], curves: Floats) -> Floats:
        return function(curves)

    return np.concatenate(list(family.projections(all_at_once))).T


def windows(residuals: Floats, hypothesis: Hypothesis) -> Projections:
    """Add up the points of each window, each over its standard error. Single points come first."""
    points = divided_or_zero(residuals, hypothesis.null_standard_error(residuals))
    return Projections(window_sums(points), scan_windows(residuals.shape[1]).weights)


def hats(residuals: Floats, _: Hypothesis) -> Projections:
    """Project on the adaptive test's hats."""
    return Projections(_project(families.hats(residuals)), hat_windows(residuals.shape[1]).weights)


def cosines(residuals: Floats, _: Hypothesis) -> Projections:
    """Project on the cosine basis."""
    weights = families.cosine_weights(residuals.shape[1])
    return Projections(_project(families.cosines(residuals)), weights)


def waves(residuals: Floats, _: Hypothesis) -> Projections:
    """Project on the tapered cosine and then the sine of each frequency."""
    coefficients = tapered_spectra(residuals).view(float)
    return Projections(coefficients, single_windows(coefficients.shape[1]).weights)


def _noise_spectrum(coefficients: Floats, hypothesis: Hypothesis) -> Floats:
    """Return each cosine's relative variance, as a geometric mean over its neighbours."""
    errors = hypothesis.null_standard_error(coefficients)
    if errors.any():
        errors = errors / errors.max()
    running_logs = np.r_[0, np.cumsum(2 * np.log(errors + _NOISE_FLOOR))]
    index = np.arange(len(errors))
    n_faster = index[::-1]
    half_width = np.minimum(np.rint(_NEIGHBOUR_SHARE * index).astype(int), n_faster)
    log_sums = running_logs[index + half_width + 1] - running_logs[index - half_width]
    return np.exp(log_sums / (2 * half_width + 1))


def bumps(residuals: Floats, hypothesis: Hypothesis) -> Projections:
    """Project on Gaussian bumps of every width and place, as matched filters.

    Each cosine is divided by its variance, so that the quiet frequencies count most.
    """
    from scipy import fft

    n_points = residuals.shape[1]
    coefficients = cosines(residuals, hypothesis).values
    coefficients = coefficients / _noise_spectrum(coefficients, hypothesis)
    n_widths = max(1, n_points.bit_length() - 2)  # 1, 2, 4, ... up to a quarter of the curve
    by_width = []
    for width in 2 ** np.arange(n_widths):
        filtered = fft.idct(coefficients * gaussian_gain(n_points, width), norm="ortho")
        by_width.append(filtered[:, ::width])
    return Projections(np.hstack(by_width), equal_total_weights(by_width))
