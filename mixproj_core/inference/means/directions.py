"""Project rows of curves on a family of directions. Each result has a direction a column.

A family is a function of one channel's null residuals and of the hypothesis. It returns the
projections, and the prior weight of each direction.
"""

import numpy as np

from mixproj_core._common.types import Floats, Spectra
from mixproj_core.engine.windows import hat_windows, scan_windows, single_windows
from mixproj_core.inference.adaptive import families

from .hypothesis import Hypothesis

Family = tuple[Floats, Floats]

_NOISE_FLOOR = 1e-6  # of the largest spread
_NEIGHBOURS = 0.15  # of a cosine's number: so many on either side help to estimate its noise


def window_sums(curves: Floats) -> Floats:
    """Over windows of every length."""
    windows = scan_windows(curves.shape[1])
    running = np.zeros((len(curves), curves.shape[1] + 1))
    np.cumsum(curves, axis=1, out=running[:, 1:])
    return running[:, windows.stops] - running[:, windows.starts]


def standardized(residuals: Floats) -> Floats:
    """So that every column counts alike."""
    residuals = residuals / (np.abs(residuals).max(axis=0) + 1e-300)
    spread = np.sqrt(np.square(residuals).mean(axis=0))
    return residuals / np.where(spread > 0, spread, 1)


def tapered_spectra(curves: Floats, mean: Floats) -> Spectra:
    """Fourier coefficients about the pooled mean, under Hann's taper."""
    n_points = curves.shape[1]
    taper = np.sin(np.pi * (np.arange(n_points) + 0.5) / n_points) ** 2
    return np.fft.rfft((curves - mean) * taper)


def _projected(family: families.Family) -> Floats:
    return np.concatenate(list(family.projections(lambda work, curves: work(curves)))).T


def windows(residuals: Floats, hypothesis: Hypothesis) -> Family:
    spread = hypothesis.null_spread(residuals)
    sums = window_sums(residuals / np.where(spread > 0, spread, np.inf))
    return sums, scan_windows(residuals.shape[1]).weights


def hats(residuals: Floats, _: Hypothesis) -> Family:
    return _projected(families.hats(residuals)), hat_windows(residuals.shape[1]).weights


def cosines(residuals: Floats, _: Hypothesis) -> Family:
    slow_first = (1.0 + np.arange(residuals.shape[1])) ** -0.5
    return _projected(families.cosines(residuals)), slow_first


def waves(residuals: Floats, _: Hypothesis) -> Family:
    """The cosine and the sine of each frequency."""
    projections = tapered_spectra(residuals, np.zeros(1)).view(float)
    return projections, single_windows(projections.shape[1]).weights


def _noise_spectrum(coefficients: Floats, hypothesis: Hypothesis) -> Floats:
    """Each cosine's variance, as a geometric mean over its neighbours."""
    spread = hypothesis.null_spread(coefficients)
    logs = np.r_[0, np.cumsum(2 * np.log(spread / (spread.max() or 1) + _NOISE_FLOOR))]
    numbers = np.arange(len(spread))
    reach = np.minimum(np.rint(_NEIGHBOURS * numbers).astype(int), numbers[::-1])
    return np.exp((logs[numbers + reach + 1] - logs[numbers - reach]) / (2 * reach + 1))


def bumps(residuals: Floats, hypothesis: Hypothesis) -> Family:
    """Bells of every width and place, each with more weight on the cosines that have less noise."""
    from scipy import fft

    coefficients, n_points = cosines(residuals, hypothesis)[0], residuals.shape[1]
    coefficients = coefficients / _noise_spectrum(coefficients, hypothesis)
    parts = []
    for width in 2 ** np.arange(max(1, n_points.bit_length() - 2)):
        gain = np.exp(-0.5 * (np.pi * np.arange(n_points) * width / n_points) ** 2)
        parts.append(fft.idct(coefficients * gain, norm="ortho")[:, ::width])
    weights = [np.full(part.shape[1], 1 / part.shape[1]) for part in parts]
    return np.hstack(parts), np.concatenate(weights)
