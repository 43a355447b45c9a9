"""A band that holds for a whole difference of means at once."""

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.results.places import Difference

from .difference import Fit

_ANGLES = (np.arange(16) + 0.5) * np.pi / 32
_QUANTILE_RANGE = 1.0, 1e9
_ROUNDS, _TRIED = 3, 24  # of the search for the quantile, and quantiles in each round
_NO_FREEDOM = 1e-6


def chance_to_miss(fit: Fit, quantiles: Floats) -> Floats:
    """About the chance that Welch's t passes each quantile somewhere, if the curves are Gaussian.

    Its squared denominator V is a mix of chi-squares. The chance at one point is Craig's integral
    of V's Laplace transform. For a whole curve, Rice's formula adds the expected crossings, and
    Bonferroni's bound takes over when the curves are rough.
    """
    freedom, shares = np.maximum(fit.freedom, 0.5)[:, None, None], fit.mixes[..., None]

    def transform(squares: Floats) -> Floats:
        return np.exp(-(freedom * np.log1p(squares * shares / freedom)).sum(axis=0) / 2)

    squares = quantiles**2
    at_a_point = fit.mix_weights @ transform(np.outer(squares, np.sin(_ANGLES) ** -2).ravel())
    at_a_point = at_a_point.reshape(len(quantiles), -1).mean(axis=1)
    tilted = shares / (1 + squares * shares / freedom)
    roughening = 1 + squares * (tilted * shares / freedom).sum(axis=0) / tilted.sum(axis=0)
    crossings = fit.length / np.pi * fit.mix_weights @ (transform(squares) * np.sqrt(roughening))
    n_varying = np.count_nonzero(fit.error)
    return np.minimum(n_varying * at_a_point, fit.error.shape[1] * at_a_point + crossings)


def with_band(fit: Fit, miss: float, shape: tuple[int, ...]) -> Difference:
    """`miss` is the chance that the band may fail anywhere."""
    low, high = _QUANTILE_RANGE
    if fit.error.any():
        for _ in range(_ROUNDS):
            tried = low * (high / low) ** (np.arange(_TRIED + 1) / _TRIED)
            place = np.clip(np.count_nonzero(chance_to_miss(fit, tried) > miss), 1, _TRIED)
            low, high = tried[place - 1], tried[place]
    reach = high * fit.error if fit.freedom.sum() > _NO_FREEDOM else np.full_like(fit.error, np.nan)
    arrays = fit.estimate, fit.estimate - reach, fit.estimate + reach, fit.effect_size
    return Difference(*(array.reshape(shape) for array in arrays))
