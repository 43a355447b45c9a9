"""Rescale columns without overflow, and without dividing by zero."""

import numpy as np

from mixproj_core._common.types import Floats

TINY = 1e-300  # added to a divisor that may be zero


def scaled_to_one(columns: Floats) -> Floats:
    """Divide each column by its largest absolute value, so that no square overflows or vanishes."""
    return columns / (np.abs(columns).max(axis=0) + TINY)


def standardized(residuals: Floats) -> Floats:
    """Divide each column by its root mean square. The columns are not centred."""
    residuals = scaled_to_one(residuals)
    root_mean_square = np.sqrt(np.square(residuals).mean(axis=0))
    return residuals / np.where(root_mean_square > 0, root_mean_square, 1)


def divided_or_zero(columns: Floats, scales: Floats) -> Floats:
    """Divide each column by its scale. A column whose scale is zero becomes zero."""
    return columns / np.where(scales > 0, scales, np.inf)


def thinned(columns: Floats, most: int) -> Floats:
    """Return at most `most` evenly spaced columns, to stand for all."""
    return columns[:, :: 1 + columns.shape[1] // most]
