"""Whether a shift in time explains a difference of means. A lag is how many points y is later."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from mixproj_core._common.types import Floats
from mixproj_core.inference.means.scaling import TINY

from .spectrum import Spectrum
from .strength import Grouping

_SLOW_SHARE = 0.99  # of the variance, which the slow cosines hold
_TAPERED_SHARE = 0.15  # of the curve, at each end

# A small lag must beat all of these, in squared z:
_LEAD_OVER_HEIGHT = 3.0  # the best change of height, plus this
_SHARE_OF_BEST_BUMP = 0.55
_SHARE_OF_WHOLE_DIFFERENCE = 0.5
_CHANCE_MARGIN = 4  # chance explains 1 + this / sqrt(points) times its expected sum of squares

# A large lag is judged by mean squared differences:
_CLEARLY_APART = 10  # that of the means, over what chance gives
_CLEARLY_NOT_HEIGHT = 5  # what a change of height leaves, over what chance gives
_LEFT_BY_A_LARGE_LAG = 0.2  # the most that it may leave, of what a change of height leaves
_N_COARSE_LAGS = 129
_N_FINE_LAGS = 21


class SmallLag(NamedTuple):
    lag: float | None  # None unless it is the best explanation
    z_squared: float


def _templates(spectrum: Spectrum) -> Floats:
    """Return the cosine coefficients of what a lag of 1 adds, and of three changes of height."""
    mean = fft.idct(spectrum.mean, norm="ortho")
    n_points = len(mean)
    shapes = [-np.gradient(mean), mean, mean - mean.mean(), np.ones(n_points)]
    templates = fft.dct(np.array(shapes), norm="ortho")

    # A curve's slope at either end leaks into every fast cosine, so the lag's are tapered.
    is_fast = np.cumsum(spectrum.variance) > _SLOW_SHARE * spectrum.variance.sum()
    points = np.arange(n_points)
    distance_to_end = np.minimum(points, points[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(distance_to_end / (_TAPERED_SHARE * n_points), 1)) ** 2
    fast_part = fft.idct(templates[0] * is_fast, norm="ortho")
    templates[0] += fft.dct(fast_part * (taper - 1), norm="ortho")
    return templates


def _squared_distance_beyond_chance(spectrum: Spectrum, grouping: Grouping) -> float:
    """Return the squared Mahalanobis distance between the means, less what chance could give."""
    differences, _ = grouping.differences_and_z(spectrum.weighted)
    squares = differences**2 * spectrum.variance
    n_points = len(squares)
    expected = n_points * (1 / grouping.in_y.sum() + 1 / (~grouping.in_y).sum())
    return squares.sum() - expected * (1 + _CHANCE_MARGIN / n_points**0.5)


def small_lag(spectrum: Spectrum, grouping: Grouping, bump_z_squared: float) -> SmallLag:
    """Fit a lag by generalized least squares: a small one adds a multiple of the mean's slope.

    `bump_z_squared` is that of the best rival explanation by one bump or cosine.
    """
    templates = _templates(spectrum)
    differences, z = grouping.differences_and_z(spectrum.weighted @ templates.T)
    lag_z_squared, *height_z_squared = z**2
    information = (templates[0] ** 2 / spectrum.variance).sum() + TINY
    lag = float(differences[0] / information)

    to_beat = max(max(height_z_squared) + _LEAD_OVER_HEIGHT, _SHARE_OF_BEST_BUMP * bump_z_squared)
    whole_difference = _squared_distance_beyond_chance(spectrum, grouping)
    explains_enough = lag**2 * information > _SHARE_OF_WHOLE_DIFFERENCE * whole_difference
    is_best = lag_z_squared > to_beat and explains_enough
    return SmallLag(lag if is_best else None, lag_z_squared)


def large_lag(curves: Floats, grouping: Grouping) -> float | None:
    """Slide one mean along the other, by up to a quarter of their length, and return the best lag.

    Returns None unless it explains far more of the difference than a change of height does.
    """
    x, y = grouping.split(curves)
    x_mean = x.mean(axis=0)
    y_mean = y.mean(axis=0)
    by_chance = x.var(axis=0).mean() / len(x) + y.var(axis=0).mean() / len(y)
    difference = y_mean - x_mean
    if np.mean(difference**2) <= _CLEARLY_APART * by_chance:
        return None

    n_points = len(difference)
    points = np.arange(n_points)

    def left_by_lag(lag: float) -> float:
        y_moved = np.interp(points + lag / 2, points, y_mean, left=np.nan, right=np.nan)
        x_moved = np.interp(points - lag / 2, points, x_mean, left=np.nan, right=np.nan)
        return float(np.nanmean((y_moved - x_moved) ** 2))

    coarse_lags = np.linspace(-1, 1, _N_COARSE_LAGS) * n_points / 4
    lag = min(coarse_lags, key=left_by_lag)
    within_one_step = np.linspace(-1, 1, _N_FINE_LAGS) * n_points / 2 / _N_COARSE_LAGS
    lag = min(lag + within_one_step, key=left_by_lag)

    offset_and_gain = np.column_stack([np.ones(n_points), x_mean + y_mean])
    coefficients, *_ = np.linalg.lstsq(offset_and_gain, difference)
    left_by_height = np.mean((difference - offset_and_gain @ coefficients) ** 2)
    height_fails = left_by_height > _CLEARLY_NOT_HEIGHT * by_chance
    lag_fits = left_by_lag(lag) - by_chance < _LEFT_BY_A_LARGE_LAG * (left_by_height - by_chance)
    return float(lag) if height_fails and lag_fits else None
