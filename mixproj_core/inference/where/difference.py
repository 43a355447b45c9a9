"""An estimated curve of differences, with all that its band needs."""

import math
from dataclasses import dataclass

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.inference.means.scaling import TINY

from .lopsided import extreme_t
from .sandwich import Errors

_LEAST_RELATIVE_ERROR = 1e-6  # as a share of the estimate, so that t stays finite
_LEAST_DF_OF_A_PART = 1e-9
_LEAST_INVERSE_DF = 1e-6
_LEAST_SHARE = 1e-5  # of a part in the variance, so that its log is finite
_LOG_RATIO_STEP = 0.5  # to which log ratios of variances are rounded, so that few are distinct


@dataclass(frozen=True)
class Fit:
    """An estimate at each point, and how its error behaves. A pickled result may hold one.

    The variance is a sum of independent parts, such as one for each group, or one for the pairs.
    """

    # In shape (points, channels):
    estimate: Floats
    error: Floats  # the standard error
    effect_size: Floats  # Hedges' g
    # For each part:
    freedom: Floats  # its degrees of freedom
    shares: Floats  # its share of the variance, averaged over the points
    # For the band:
    length: float  # of the path of the standardized residuals on the unit sphere
    mixes: Floats  # the sets of shares that occur along the curve, in shape (parts, mixes)
    mix_weights: Floats  # the fraction of the points that has each mix
    is_skewed: bool | None = None  # None if that was not checked
    extreme_t: Floats | None = None  # if so, how far a bootstrap's t rises and falls

    @property
    def t(self) -> Floats:
        """Each point's estimate over its standard error."""
        return t_statistic(self.estimate, self.error)

    @property
    def z(self) -> Floats:
        """Each point's t, roughly as a standard normal number."""
        return t_to_z(self.t, self.shares, self.freedom)


def t_statistic(estimate: Floats, standard_error: Floats) -> Floats:
    """Return the estimate over its standard error: large but finite where that error is zero."""
    return estimate / np.maximum(standard_error, _LEAST_RELATIVE_ERROR * np.abs(estimate) + TINY)


def t_to_z(t: Floats, shares: Floats, df_of_parts: Floats) -> Floats:
    """Return about the normal deviate of the same tail, z² = (df - 1/2) log(1 + t² / df).

    The degrees of freedom are Satterthwaite's, 1 / sum(share² / df), and at least 1.
    """
    inverse_df = (shares**2 / np.maximum(df_of_parts, _LEAST_DF_OF_A_PART)).sum()
    df = 1 / np.clip(inverse_df, _LEAST_INVERSE_DF, 1)
    return np.sign(t) * np.sqrt((df - 0.5) * np.log1p(t * t / df))


def _path_length(errors: Errors, n_channels: int) -> float:
    """Return the sum of the angles between the error terms at neighbouring points of a channel."""
    earlier = slice(None, -n_channels)
    later = slice(n_channels, None)
    norms = errors.standard_error
    products = np.einsum("ij,ij->j", errors.terms[:, earlier], errors.terms[:, later])
    norm_products = norms[earlier] * norms[later]
    cosines = np.abs(products) / np.where(norm_products > 0, norm_products, 1)
    angles = np.arccos(np.minimum(cosines, 1))
    either_varies = (norms[earlier] > 0) | (norms[later] > 0)
    return float(angles[either_varies].sum())


def _mixes(shares: Floats, df: Floats) -> tuple[Floats, Floats]:
    """Return the sets of shares that occur along the curve, and the weight of each set."""
    n_parts, n_varying_points = shares.shape
    if n_parts == 1 or n_varying_points == 0:
        return np.full((n_parts, 1), 1 / n_parts), np.ones(1)
    if n_parts == 2:
        return _mixes_of_two_parts(shares, df)
    return shares.mean(axis=1, keepdims=True), np.ones(1)


def _mixes_of_two_parts(shares: Floats, df: Floats) -> tuple[Floats, Floats]:
    """Return how two groups' shares vary along the curve, less the scatter that chance adds.

    Average shares would hide a stretch where a small group, with its few degrees of freedom,
    holds nearly all the variance.
    """
    # The mean and variance of the log of a chi-square over its degrees of freedom, as series.
    inverse_df = 1 / np.maximum(df, 1)
    bias = -inverse_df - inverse_df**2 / 3
    chance_variance = (2 * inverse_df + 2 * inverse_df**2 + inverse_df**3).sum()

    first_logs, second_logs = np.log(np.maximum(shares, _LEAST_SHARE)) - bias[:, None]
    log_ratios = first_logs - second_logs
    centre = log_ratios.mean()
    shrinkage = math.sqrt(1 - chance_variance / max(log_ratios.var(), chance_variance))
    rounded = np.rint(shrinkage * (log_ratios - centre) / _LOG_RATIO_STEP)
    steps, counts = np.unique(rounded, return_counts=True)
    second_share = 1 / (1 + np.exp(centre + _LOG_RATIO_STEP * steps))
    return np.array([1 - second_share, second_share]), counts / len(log_ratios)


def fit_of(
    estimate: Floats,
    errors: Errors,
    df: Floats,
    effect_size: Floats,
    scale: Floats,
    shape: tuple[int, ...],
    is_skewed: bool | None,
) -> Fit:
    """Gather a fit of this shape, (points, channels), from arrays with a column for each of those.

    `estimate` and `errors` count in units of `scale`, and `df` is that of each part.
    """
    mixes, mix_weights = _mixes(errors.shares, df)
    return Fit(
        estimate=(estimate * scale).reshape(shape),
        error=(errors.standard_error * scale).reshape(shape),
        effect_size=effect_size.reshape(shape),
        freedom=df,
        shares=errors.mean_shares,
        length=_path_length(errors, n_channels=shape[1]),
        mixes=mixes,
        mix_weights=mix_weights,
        is_skewed=is_skewed,
        extreme_t=extreme_t(errors) if is_skewed and errors.standard_error.any() else None,
    )
