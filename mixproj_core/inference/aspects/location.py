"""A difference of means: how clear it is, how large, and whether a shift in time explains it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

from mixproj_core._common.types import Floats
from mixproj_core.engine.pool import less_stratum_means
from mixproj_core.engine.windows import scan_windows
from mixproj_core.inference.means.directions import standardized, window_sums
from mixproj_core.results.places import Aspect

from .clues import Clue, Sides, strength_of, strongest_of

_NOISE_FLOOR = 1e-12  # of the largest variance
_SLOW_SHARE = 0.99  # of the variance
_TAPERED = 0.15  # of the curve, at each end
_ONE_OF_SEVERAL = 2.0  # taken off the strength of the lag
# A small shift must beat these, in squared z:
_LEAD_OVER_HEIGHT = 3.0
_SHARE_OF_BEST_BUMP = 0.55
_SHARE_OF_ALL = 0.5
# A large one must leave less than this share of the squared difference, and of what height leaves:
_LEFT_BY_A_LARGE_SHIFT = 0.2
_CLEARLY_APART = 10  # the squared difference, over what chance gives
_MOST_LAGS = 129
_FEWEST_POINTS_FOR_A_LAG = 8
_CLEAR_Z = 3.0


class _Spectrum(NamedTuple):
    """Of one channel in the cosine basis, where a smooth curve's noise is nearly uncorrelated."""

    whitened: Floats  # each curve's coefficients over their variance within the groups
    variance: Floats
    mean: Floats  # of all curves, less the coefficients that chance explains


def _spectrum(curves: Floats, sides: Sides) -> _Spectrum:
    coefficients = fft.dct(curves, norm="ortho")
    mean, spread = coefficients.mean(axis=0), sides.deviations(coefficients).var(axis=0)
    kept = np.clip(1 - 3 * spread / len(curves) / (mean**2 + 1e-300), 0, 1)
    centred = (
        coefficients if sides.strata is None else less_stratum_means(coefficients, sides.strata)
    )
    variance = sides.deviations(centred).var(axis=0)
    variance += _NOISE_FLOOR * max(variance.max(), centred.var(axis=0).max()) + 1e-300
    return _Spectrum((coefficients - mean) / variance, variance, mean * kept)


def _bumps(spectrum: _Spectrum) -> Iterator[Floats]:
    """For each width, each curve's fitted height of a Gaussian bump at every place."""
    n_points = len(spectrum.variance)
    for width in 2.0 ** np.arange(-1, np.log2(n_points) - 1):
        gain = np.exp(-0.5 * (np.pi * np.arange(n_points) * width / n_points) ** 2)
        fitted = fft.idct(spectrum.whitened * gain, norm="ortho")[:, :: max(1, int(width / 2))]
        yield fitted * gain.mean() / np.mean(gain**2 / spectrum.variance)


def _templates(spectrum: _Spectrum) -> Floats:
    """What a unit of lag adds to the mean, and then three changes of height, as cosines."""
    mean = fft.idct(spectrum.mean, norm="ortho")
    shapes = [-np.gradient(mean), mean, mean - mean.mean(), np.ones(len(mean))]
    templates = fft.dct(np.array(shapes), norm="ortho")
    # A curve's slope at either end leaks into every fast cosine, so those are tapered.
    is_fast = np.cumsum(spectrum.variance) > _SLOW_SHARE * spectrum.variance.sum()
    from_edge = np.minimum(np.arange(len(mean)), np.arange(len(mean))[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(from_edge / (_TAPERED * len(mean)), 1)) ** 2
    fast = fft.idct(templates[0] * is_fast, norm="ortho")
    templates[0] += fft.dct(fast * (taper - 1), norm="ortho")
    return templates


def _small_lag(spectrum: _Spectrum, sides: Sides, of_bump: float) -> tuple[float | None, float]:
    """The lag if it leads, and its squared z. A small shift adds a multiple of the mean's slope."""
    templates = _templates(spectrum)
    gaps, z = sides.fit(spectrum.whitened @ templates.T)
    of_lag, *of_height = z**2
    size = (templates[0] ** 2 / spectrum.variance).sum() + 1e-300
    lag = float(gaps[0] / size)
    squares = sides.gap(spectrum.whitened) ** 2 * spectrum.variance
    chance = len(squares) * (1 / sides.in_y.sum() + 1 / (~sides.in_y).sum())
    beyond_chance = squares.sum() - chance * (1 + 4 / len(squares) ** 0.5)
    leads = of_lag > max(max(of_height) + _LEAD_OVER_HEIGHT, _SHARE_OF_BEST_BUMP * of_bump)
    return (lag if leads and lag**2 * size > _SHARE_OF_ALL * beyond_chance else None), of_lag


def _large_lag(curves: Floats, sides: Sides) -> float | None:
    """Slide one mean along the other, by up to a quarter of their length."""
    x, y = (curves[side].mean(axis=0) for side in (~sides.in_y, sides.in_y))
    at = np.arange(len(x))
    chance = sum(curves[side].var(axis=0).mean() / side.sum() for side in (~sides.in_y, sides.in_y))
    if np.mean((y - x) ** 2) <= _CLEARLY_APART * chance:
        return None

    def left_by(lag: float) -> float:
        later, earlier = (
            np.interp(at + s * lag / 2, at, m, np.nan, np.nan) for s, m in ((1, y), (-1, x))
        )
        return float(np.nanmean((later - earlier) ** 2))

    lag = min(np.linspace(-1, 1, _MOST_LAGS) * len(x) / 4, key=left_by)
    lag = min(lag + np.linspace(-1, 1, 21) * len(x) / 2 / _MOST_LAGS, key=left_by)
    height = np.column_stack([np.ones(len(x)), x + y])
    left_by_height = np.mean((y - x - height @ np.linalg.lstsq(height, y - x)[0]) ** 2)
    is_better = left_by(lag) - chance < _LEFT_BY_A_LARGE_SHIFT * (left_by_height - chance)
    return float(lag) if is_better and left_by_height > _CLEARLY_APART / 2 * chance else None


def location_clue(curves: Floats, sides: Sides, channel: int) -> Clue:
    """`curves` have a standard deviation of 1, averaged over the points."""
    spectrum, n_points = _spectrum(curves, sides), curves.shape[1]
    waves = spectrum.whitened * spectrum.variance * np.sqrt(2 / n_points)
    heights = [waves, *_bumps(spectrum)]
    weights = np.concatenate([np.full(each.shape[1], 1 / each.shape[1]) for each in heights])
    of_heights, z_of_heights = sides.fit(np.column_stack(heights))
    strength, best = strongest_of(z_of_heights, weights)
    sums = window_sums(standardized(curves - curves.mean(axis=0)))
    strength = max(strength, sides.strongest(sums, scan_windows(n_points).weights)[0])
    gaps, z = np.abs(sides.fit(curves))
    share = float(gaps[z > _CLEAR_Z].max(initial=abs(of_heights[best])))
    lag = None
    if n_points >= _FEWEST_POINTS_FOR_A_LAG:
        of_bump = float((z_of_heights**2).max())
        small, of_lag = _small_lag(spectrum, sides, of_bump)
        lag = _large_lag(curves, sides) or small
        strength = max(strength, float(strength_of(of_lag)) - _ONE_OF_SEVERAL)
    return Clue(strength, Aspect("timing" if lag else "means", (channel,), lag, share=share))
