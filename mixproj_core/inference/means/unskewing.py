"""Yeo and Johnson's powers, which draw in the long tail of skewed numbers and stretch the short."""

import numpy as np

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats

from .scaling import TINY, thinned

_POWERS = (1.0, 0.5, 1.5, 0.0, 2.0)  # 1 changes nothing, and wins a tie
_MOST_COLUMNS = 128  # that stand for all


def unskewed(z_scores: Floats, power: float) -> Floats:
    """Return the transformed numbers. A power below 1 draws in the upper tail."""
    from scipy.special import boxcox1p

    if power == 1:
        return z_scores
    powers = np.where(z_scores >= 0, power, 2 - power)
    return np.sign(z_scores) * boxcox1p(np.abs(z_scores), powers)


def best_power(z_scores: Floats) -> float:
    """Return the one power that makes all these columns most nearly Gaussian, by likelihood."""
    z_scores = thinned(z_scores[:, z_scores.any(axis=0)], _MOST_COLUMNS)
    if z_scores.size == 0:
        return 1.0
    log_slope = np.mean(np.sign(z_scores) * np.log1p(np.abs(z_scores)))  # for each unit of power
    log_likelihoods = [
        (power - 1) * log_slope - np.log(unskewed(z_scores, power).std(axis=0) + TINY).mean()
        for power in _POWERS
    ]
    return _POWERS[index_of_largest(log_likelihoods)]
