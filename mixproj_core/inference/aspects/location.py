"""A difference of means: how clear it is, how large, and whether it is one of timing."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from mixproj_core._common.types import Floats
from mixproj_core.engine.windows import scan_windows
from mixproj_core.inference.means.directions import equal_total_weights, gaussian_gain, window_sums
from mixproj_core.inference.means.scaling import standardized
from mixproj_core.results.places import Aspect

from .spectrum import Spectrum, spectrum_of
from .strength import Candidate, Grouping, best_feature, strength_of
from .timing import large_lag, small_lag

_FEWEST_POINTS_FOR_A_LAG = 8
_LAG_PENALTY = 2.0  # taken off the strength of a lag, which is one explanation of several
_CLEAR_Z = 3.0  # from which one point's difference may stand for the size


def _bump_heights(spectrum: Spectrum) -> Iterator[Floats]:
    """Yield, for each width from half a point, each curve's fitted height of a bump at each place.

    The bumps are Gaussian, and fitted by generalized least squares.
    """
    n_points = len(spectrum.variance)
    for width in 2.0 ** np.arange(-1, np.log2(n_points) - 1):
        gain = gaussian_gain(n_points, width)
        stride = max(1, int(width / 2))
        filtered = fft.idct(spectrum.weighted * gain, norm="ortho")[:, ::stride]
        yield filtered * gain.mean() / np.mean(gain**2 / spectrum.variance)


def location_candidate(curves: Floats, grouping: Grouping, channel: int) -> Candidate:
    """Return the aspect "means" or "timing", as strong as the best cosine, bump, window or lag.

    `curves` have a standard deviation of 1, averaged over the points.
    """
    n_points = curves.shape[1]
    spectrum = spectrum_of(curves, grouping)
    cosine_heights = spectrum.weighted * spectrum.variance * np.sqrt(2 / n_points)
    heights = [cosine_heights, *_bump_heights(spectrum)]
    height_differences, height_z = grouping.differences_and_z(np.column_stack(heights))
    best_shape = best_feature(height_z, equal_total_weights(heights))

    sums = window_sums(standardized(curves - curves.mean(axis=0)))
    best_window = grouping.best_feature(sums, scan_windows(n_points).weights)
    strength = max(best_shape.strength, best_window.strength)

    differences, z = grouping.differences_and_z(curves)
    clear_differences = np.abs(differences[np.abs(z) > _CLEAR_Z])
    size = float(clear_differences.max(initial=abs(height_differences[best_shape.column])))

    lag = None
    if n_points >= _FEWEST_POINTS_FOR_A_LAG:
        small = small_lag(spectrum, grouping, bump_z_squared=float((height_z**2).max()))
        lag = large_lag(curves, grouping) or small.lag
        strength = max(strength, float(strength_of(small.z_squared)) - _LAG_PENALTY)
    return Candidate(strength, Aspect("timing" if lag else "means", (channel,), lag, share=size))
