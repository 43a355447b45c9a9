"""A simultaneous confidence band for a difference of means. book/where.md derives it.

Welch's t is Z / sqrt(V), where V is a sum of independent scaled chi-squares: one for each group, or
one for the pairs. Part g has df_g degrees of freedom and the share a_g of the variance, so

    phi(s) = E exp(-sV / 2) = product of (1 + s a_g / df_g) ** (-df_g / 2).
"""

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.results.places import Difference

from .difference import Fit
from .lopsided import SMALLEST_ALPHA

_N_ANGLES = 16
_ANGLES = (np.arange(_N_ANGLES) + 0.5) * np.pi / (2 * _N_ANGLES)  # midpoints from 0 to pi / 2
_LEAST_DF = 0.5
_LEAST_STRETCH = 0.8  # a bootstrap of few curves underrates their short tail
_NO_DF = 1e-6  # with fewer degrees of freedom than this, the noise is unknown

# The search for the critical value narrows a range, in rounds of equal steps on a log scale.
_LOWEST_CRITICAL_VALUE = 1.0
_HIGHEST_CRITICAL_VALUE = 1e9
_N_ROUNDS = 3
_STEPS_PER_ROUND = 24


def exceedance_probability(fit: Fit, thresholds: Floats) -> Floats:
    """Return about the chance that |t| passes each threshold q anywhere, for Gaussian curves.

    The chance at one point is Craig's integral: the mean of phi(q² / sin²) over a right angle. For
    a whole curve, Rice's formula adds the expected number of crossings of q. Bonferroni's bound
    takes over when it is lower, as for rough curves.
    """
    # These two have the axes (parts, mixes of shares along the curve, thresholds).
    df = np.maximum(fit.freedom, _LEAST_DF)[:, None, None]
    shares = fit.mixes[..., None]

    def phi(s: Floats) -> Floats:
        return np.exp(-(df * np.log1p(s * shares / df)).sum(axis=0) / 2)

    squares = thresholds**2
    integrand = fit.mix_weights @ phi(np.outer(squares, np.sin(_ANGLES) ** -2).ravel())
    at_one_point = integrand.reshape(len(thresholds), _N_ANGLES).mean(axis=1)

    # The slope of Z - q sqrt(V) varies more than that of Z. In that factor, each part of V is
    # replaced by its mean under the weight exp(-q² V / 2).
    tilted_means = shares / (1 + squares * shares / df)
    tilted_total = tilted_means.sum(axis=0)
    slope_variance = 1 + squares * (tilted_means * shares / df).sum(axis=0) / tilted_total
    weights = fit.length / np.pi * fit.mix_weights
    expected_crossings = weights @ (phi(squares) * np.sqrt(slope_variance))

    n_channels = fit.error.shape[1]
    n_varying_points = np.count_nonzero(fit.error)
    by_rice = n_channels * at_one_point + expected_crossings
    by_bonferroni = n_varying_points * at_one_point
    return np.minimum(by_bonferroni, by_rice)


def _critical_value(fit: Fit, alpha: float) -> float:
    """Return the threshold that |t| passes somewhere with chance `alpha`, rounded up."""
    low = _LOWEST_CRITICAL_VALUE
    high = _HIGHEST_CRITICAL_VALUE
    if not fit.error.any():  # the band has no width, whatever this is
        return high
    for _ in range(_N_ROUNDS):
        thresholds = low * (high / low) ** (np.arange(_STEPS_PER_ROUND + 1) / _STEPS_PER_ROUND)
        n_too_low = np.count_nonzero(exceedance_probability(fit, thresholds) > alpha)
        step = np.clip(n_too_low, 1, _STEPS_PER_ROUND)
        low = thresholds[step - 1]
        high = thresholds[step]
    return high


def stretches(fit: Fit, alpha: float) -> tuple[float, float]:
    """Return the factors on the band's reach below the estimate and above it: 1 without skew."""
    if fit.extreme_t is None:
        return 1.0, 1.0
    alpha = max(alpha, SMALLEST_ALPHA)  # a band for a smaller one is stretched alike
    # A t that runs high leaves the truth far below the estimate.
    rise, fall = np.quantile(fit.extreme_t, 1 - alpha / 2, axis=1)
    if_gaussian = _critical_value(fit, alpha)
    return max(rise / if_gaussian, _LEAST_STRETCH), max(fall / if_gaussian, _LEAST_STRETCH)


def with_band(fit: Fit, alpha: float, shape: tuple[int, ...]) -> Difference:
    """Return the estimate with a band that misses the truth anywhere with about chance `alpha`."""
    if fit.freedom.sum() > _NO_DF:
        half_width = _critical_value(fit, alpha) * fit.error
    else:
        half_width = np.full_like(fit.error, np.nan)
    below, above = stretches(fit, alpha)
    return Difference(
        estimate=fit.estimate.reshape(shape),
        low=(fit.estimate - below * half_width).reshape(shape),
        high=(fit.estimate + above * half_width).reshape(shape),
        effect_size=fit.effect_size.reshape(shape),
        allows_for_skew=fit.is_skewed,
    )
