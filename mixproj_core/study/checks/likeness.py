"""Whether the curves that share a label are more alike than others."""

from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import stratum_means, subtract_stratum_means
from mixproj_core.study.patterns import some_rows, thinning_step

# At most this many stand for a curve:
_POINTS_A_CHANNEL = 32
_VALUES_A_CURVE = 128

_VARIANCE_FLOOR = 1e-12  # of the total sum of squares, so that F stays finite


class Likeness(NamedTuple):
    """How much more alike the curves are within sets than between them."""

    z_score: float  # standard normal if the sets mean nothing
    share_explained: float  # of the variance


def comparable(values: Floats) -> Floats:
    """Return a short row for each curve, in which the channels count alike whatever their units."""
    channel_sds = some_rows(values).std(axis=(0, 1))
    thinned = values[:, :: thinning_step(values.shape[1], _POINTS_A_CHANNEL)]
    scaled = thinned / np.where(channel_sds > 0, channel_sds, 1)
    rows = scaled.transpose(0, 2, 1).reshape(len(values), -1)
    return rows[:, :: thinning_step(rows.shape[1], _VALUES_A_CURVE)]


def likeness(rows: Floats, known: Integers, sets: Integers, n_new: int) -> Likeness:
    """Return the evidence that rows are alike within `sets`, and how much the sets explain.

    The means of the `known` classes are removed first, and `sets` add `n_new` degrees of freedom.
    This is an F test, with Box's number of dimensions and Paulson's normal approximation.
    """
    n_known = known.max() + 1
    residual_df = len(rows) - n_known - n_new
    centred = subtract_stratum_means(rows, known)
    residuals = centred - stratum_means(centred, sets)[sets]
    total_squares = np.square(centred).sum()
    residual_squares = np.square(residuals).sum()
    if min(n_new, residual_df) < 1 or total_squares == 0:
        return Likeness(0.0, 0.0)

    between = max(total_squares - residual_squares, 0) / n_new
    within = residual_squares / residual_df + _VARIANCE_FLOOR * total_squares
    n_dimensions = _effective_dimensions(some_rows(centred))
    z_score = _z_score_of_f(between / within, n_new, residual_df, n_dimensions)
    return Likeness(z_score, float(1 - residual_squares / total_squares))


def _effective_dimensions(centred: Floats) -> float:
    """Return Box's tr(S)^2 / tr(S^2) for the covariance matrix S, and at least 1."""
    trace = np.square(centred).sum()
    trace_of_square = np.square(centred.T @ centred).sum()
    return max(trace**2 / (trace_of_square or 1), 1)


def _z_score_of_f(f_ratio: float, df: int, residual_df: int, n_dimensions: float) -> float:
    """Return Paulson's normal score of F, with both degrees of freedom times `n_dimensions`."""
    # The cube root of a mean square is nearly normal, with variance 2 / (9 df) and mean 1 less it.
    variance = 2 / (9 * df * n_dimensions)
    residual_variance = 2 / (9 * residual_df * n_dimensions)
    root = np.cbrt(f_ratio)
    difference = (1 - residual_variance) * root - (1 - variance)
    return float(difference / np.sqrt(variance + residual_variance * root**2))
