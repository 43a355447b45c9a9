"""Describe how two groups differ in spread."""

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.engine.pool import subtract_stratum_means
from mixproj_core.inference.means.scaling import scaled_to_one

from .group_regression import GroupRegression

_FEWEST_FOR_A_RATIO = 3  # two curves lie equally far from their mean
_UPPER_QUANTILE = 0.975  # of a 95% interval
_NEGLIGIBLE_SQUARES = 1e-24  # in a column whose largest value is 1


def spread_is_centred(strata: Integers | None) -> bool:
    """Return whether spread is sought within strata. The two of a centred pair have one spread."""
    return strata is not None and bool(np.bincount(strata).max() > 2)


def deviations(curves: Floats, in_y: Mask) -> Floats:
    """Return the curves less their group's mean, times sqrt(n / (n - 1)) for a group of n.

    Without that factor, a small group would seem to vary less.
    """
    group = in_y.astype(int)
    sizes = np.bincount(group)[group, None]
    centred = subtract_stratum_means(curves - curves[0], group)
    return centred * np.sqrt(sizes / np.maximum(sizes - 1, 1))


def levene_z(values: Floats, in_y: Mask) -> Floats:
    """Return Levene's t for each column, roughly as a standard normal number.

    That is Student's t for the absolute deviations from each group's mean, and
    z² = df * log(1 + t² / df).
    """
    values = scaled_to_one(values)
    x, y = (np.abs(group - group.mean(axis=0)) for group in (values[~in_y], values[in_y]))
    difference = y.mean(axis=0) - x.mean(axis=0)
    df = max(len(values) - 2, 1)
    squares_within = len(x) * x.var(axis=0) + len(y) * y.var(axis=0)
    df_times_variance = squares_within * (1 / len(x) + 1 / len(y))
    t_squared_over_df = difference**2 / (df_times_variance + _NEGLIGIBLE_SQUARES)
    return np.sign(difference) * np.sqrt(df * np.log1p(t_squared_over_df))


def spread_ratio(squares: Floats, in_y: Mask, strata: Integers | None) -> tuple[float, ...] | None:
    """Return y's standard deviation over x's, and the ends of a 95% interval.

    `squares` has each curve's squared deviation. By the delta method, the error of the log ratio of
    variances is that of the difference of the squares, each over its group's mean. Returns None if
    a group is too small or does not vary.
    """
    from scipy.special import stdtrit

    sizes = np.bincount(in_y)
    variances = np.bincount(in_y, squares) / sizes
    n_smaller = sizes.min()
    if not variances.all() or n_smaller < _FEWEST_FOR_A_RATIO:
        return None
    relative_squares = squares / variances[in_y.astype(int)]
    error = GroupRegression(in_y, strata).standard_errors(relative_squares[:, None]).item()
    small_sample_factor = np.sqrt(n_smaller / (n_smaller - 2))
    half_width = stdtrit(n_smaller - 1, _UPPER_QUANTILE) * error * small_sample_factor
    x_variance, y_variance = variances
    ratios = np.sqrt(y_variance / x_variance * np.exp([0, -half_width, half_width]))
    return tuple(ratios.tolist())
