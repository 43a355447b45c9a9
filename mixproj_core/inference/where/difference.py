"""The difference of two groups' means, and its standard error.

One regression on the group, the strata and any covariates covers every design. Its HC2 standard
error is Welch's for independent groups, and that of the paired t test for pairs.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.design.covariates import covariate_basis
from mixproj_core.engine.pool import less_stratum_means, stratum_sums

_ROUNDING = 1e-12  # of residuals, as a share of the largest value
_FEWEST_STRATA_AS_TERMS = 4
_LEAST_SHARE = 1e-5
_STEP = 0.5  # to which log ratios of variances are rounded, so that few are distinct


@dataclass(frozen=True)
class Fit:
    """Arrays have the shape (points, channels)."""

    estimate: Floats
    error: Floats
    effect_size: Floats
    freedom: Floats  # of the independent parts of the variance: each group, or the pairs
    shares: Floats  # of those parts in the variance, averaged over the points
    length: float  # of the path of the standardized residuals on the unit sphere
    mixes: Floats  # the shares that occur along the curve, in shape (parts, mixes)
    mix_weights: Floats  # the fraction of the points that has each mix

    @property
    def t(self) -> Floats:
        return _t(self.estimate, self.error)

    @property
    def z(self) -> Floats:
        """Each point's t, roughly as a standard normal number."""
        return _as_normal(self.t, self.shares, self.freedom)


def _t(estimate: Floats, error: Floats) -> Floats:
    return estimate / np.maximum(error, 1e-6 * np.abs(estimate) + 1e-300)


def _as_normal(t: Floats, shares: Floats, freedoms: Floats) -> Floats:
    freedom = 1 / np.clip((shares**2 / np.maximum(freedoms, 1e-9)).sum(), 1e-6, 1)
    return np.sign(t) * np.sqrt((freedom - 0.5) * np.log1p(t * t / freedom))


def hedges_correction(freedom: float) -> float:
    if freedom <= 1:
        return math.nan
    return (
        math.exp(math.lgamma(freedom / 2) - math.lgamma((freedom - 1) / 2)) / (freedom / 2) ** 0.5
    )


def _path_length(terms: Floats, error: Floats, step: int) -> float:
    """The angles between the residuals at neighbouring points, which stand `step` apart."""
    products = np.einsum("ij,ij->j", terms[:, :-step], terms[:, step:])
    scale = error[:-step] * error[step:]
    turns = np.arccos(np.minimum(np.abs(products) / np.where(scale > 0, scale, 1), 1))
    return float(turns[(error[:-step] > 0) | (error[step:] > 0)].sum())


def _mixes(shares: Floats, freedom: Floats) -> tuple[Floats, Floats]:
    """How the two groups' shares of the variance vary along the curve, less what chance adds.

    Average shares would hide a stretch where a small group, with its few degrees of freedom,
    holds nearly all the variance.
    """
    if len(shares) == 1 or not shares.size:
        return np.full((len(shares), 1), 1 / len(shares)), np.ones(1)
    if len(shares) > 2:
        return shares.mean(axis=1, keepdims=True), np.ones(1)
    logs = np.log(np.maximum(shares, _LEAST_SHARE))
    # The mean and variance of the log of a chi-square over its degrees of freedom, as series.
    inverse = 1 / np.maximum(freedom, 1)
    bias, noise = -inverse - inverse**2 / 3, (2 * inverse + 2 * inverse**2 + inverse**3).sum()
    ratios = (logs[0] - bias[0]) - (logs[1] - bias[1])
    kept = math.sqrt(1 - noise / max(ratios.var(), noise))
    steps, counts = np.unique(np.rint(kept * (ratios - ratios.mean()) / _STEP), return_counts=True)
    second = 1 / (1 + np.exp(ratios.mean() + _STEP * steps))
    return np.array([1 - second, second]), counts / len(ratios)


class _Regression(NamedTuple):
    """Of every column on the group, the strata and the covariates."""

    estimate: Floats
    residuals: Floats
    unit: Floats  # of each column, in which those two count, so that no square overflows
    weights: Floats  # of each curve in the estimate
    basis: Floats  # orthonormal, for what is fitted beyond the strata
    strata: Integers


class ErrorTerms(NamedTuple):
    """The estimate's error, as a sum of independent terms: one for each curve, or each stratum."""

    values: Floats  # scaled up by their leverage, as HC2 does
    squared_weights: Floats
    free: Floats  # one less each term's leverage
    parts: Floats  # which terms share a spread, with a row for each such part


def _regress(
    values: Floats, in_y: Mask, strata: Integers | None, covariates: Floats | None
) -> _Regression:
    codes = np.zeros(len(values), int) if strata is None else strata
    rows = (values - values[0]).reshape(len(values), -1)
    unit = np.abs(rows).max(axis=0)
    rows /= np.where(unit > 0, unit, 1)
    rows = rows - rows.mean(axis=0) if strata is None else less_stratum_means(rows, codes)
    contrast = in_y - (np.bincount(codes, in_y) / np.bincount(codes))[codes]
    others = np.empty((len(rows), 0)) if covariates is None else covariate_basis(covariates, codes)
    if others.size:
        rows -= others @ (others.T @ rows)
        contrast = contrast - others @ (others.T @ contrast)
    weights = contrast / (contrast @ contrast)
    estimate = weights @ rows
    rows -= contrast[:, None] * estimate
    rows[:, np.abs(rows).max(axis=0) < _ROUNDING] = 0
    basis = np.column_stack([others, contrast / np.sqrt(contrast @ contrast)])
    return _Regression(estimate, rows, unit, weights, basis, codes)


def _smaller_group_sizes(in_y: Mask, strata: Integers) -> Floats:
    in_y_by_stratum = np.bincount(strata, in_y)
    return np.minimum(in_y_by_stratum, np.bincount(strata) - in_y_by_stratum)


def _are_pairs(in_y: Mask, strata: Integers) -> bool:
    return bool((np.bincount(strata)[_smaller_group_sizes(in_y, strata) > 0] == 2).all())


def _spreads_are_mingled(in_y: Mask, strata: Integers) -> bool:
    """If a group has one curve in most strata, its spread cannot be told from the other's."""
    smaller = _smaller_group_sizes(in_y, strata)
    has_many = np.count_nonzero(smaller) >= _FEWEST_STRATA_AS_TERMS
    return _are_pairs(in_y, strata) or bool(has_many and np.median(smaller[smaller > 0]) < 2)


def _effect_size(fit: _Regression, in_y: Mask) -> Floats:
    strata = fit.strata
    n_free = len(strata) - (strata.max() + 1) - fit.basis.shape[1]
    squares = np.einsum("ij,ij->j", fit.residuals, fit.residuals)
    deviation = np.sqrt(squares * (1 + _are_pairs(in_y, strata)) / max(n_free, 1))
    return fit.estimate / np.where(deviation > 0, deviation, np.nan) * hedges_correction(n_free)


def _error_terms(fit: _Regression, in_y: Mask) -> ErrorTerms:
    terms, squares, strata = fit.residuals * fit.weights[:, None], fit.weights**2, fit.strata
    if _spreads_are_mingled(in_y, strata):
        terms, squares = stratum_sums(terms, strata), stratum_sums(squares, strata)
        leverage = (stratum_sums(fit.basis * fit.weights[:, None], strata) ** 2).sum(axis=1)
        free, parts = 1 - leverage / np.maximum(squares, 1e-300), np.ones((1, len(squares)))
    else:
        free = 1 - 1 / np.bincount(strata)[strata] - (fit.basis**2).sum(axis=1)
        parts = np.array([~in_y, in_y], float)
    parts *= squares > 1e-18 * squares.max()  # a stratum of one group has no weight
    terms /= np.sqrt(np.maximum(free, 1e-9))[:, None]
    return ErrorTerms(terms, squares, free, parts)


def _freedom(terms: ErrorTerms) -> Floats:
    """Terms that weigh unequally carry fewer degrees of freedom than their number."""
    parts, squares = terms.parts, terms.squared_weights
    effective = (parts @ squares) ** 2 / (parts @ squares**2)
    return effective * (parts @ terms.free) / parts.sum(axis=1)


def _error_and_shares(terms: ErrorTerms) -> tuple[Floats, Floats]:
    """The standard error, and each part's share of the variance wherever there is any."""
    variances = terms.parts @ terms.values**2
    total = variances.sum(axis=0)
    return np.sqrt(total), variances[:, total > 0] / total[total > 0]


def _mean_shares(shares: Floats) -> Floats:
    return shares.sum(axis=1) / max(shares.shape[1], 1)


def fit_of(
    estimate: Floats, terms: ErrorTerms, effect_size: Floats, unit: Floats, shape: tuple[int, ...]
) -> Fit:
    """The estimate and the terms count in `unit`, with a column for each point and channel."""
    (error, shares), freedom = _error_and_shares(terms), _freedom(terms)
    return Fit(
        (estimate * unit).reshape(shape),
        (error * unit).reshape(shape),
        effect_size.reshape(shape),
        freedom,
        _mean_shares(shares),
        _path_length(terms.values, error, shape[1]),
        *_mixes(shares, freedom),
    )


def fit_difference(
    values: Floats, in_y: Mask, strata: Integers | None, covariates: Floats | None = None
) -> Fit:
    """`values` has the shape (curves, points, channels)."""
    fit = _regress(values, in_y, strata, covariates)
    terms, effect_size = _error_terms(fit, in_y), _effect_size(fit, in_y)
    return fit_of(fit.estimate, terms, effect_size, fit.unit, values.shape[1:])


def gaps_and_z(columns: Floats, in_y: Mask, strata: Integers | None) -> tuple[Floats, Floats]:
    """The `estimate` and `z` of a fit, without what only a band needs."""
    fit = _regress(columns, in_y, strata, None)
    terms = _error_terms(fit, in_y)
    error, shares = _error_and_shares(terms)
    z = _as_normal(_t(fit.estimate, error), _mean_shares(shares), _freedom(terms))
    return fit.estimate * fit.unit, z
