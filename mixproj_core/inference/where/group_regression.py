"""The difference of two groups' means, and its standard error.

One regression on the group, the strata and any covariates covers every design. Its HC2 standard
error is Welch's for independent groups, and that of the paired t test for pairs.
"""

import math
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.inference.means.blocks import Blocks
from mixproj_core.inference.means.skew import Skew

from .difference import Fit, fit_of, t_statistic, t_to_z
from .sandwich import Sandwich, hedges_g

_FEWEST_STRATA_AS_BLOCKS = 4


class _Estimate(NamedTuple):
    difference: Floats
    residuals: Floats
    scale: Floats  # of each column, in which those two count, so that no square overflows


class GroupRegression:
    """The regression of any columns on the group, within strata and at equal covariates."""

    def __init__(
        self, in_y: Mask, strata: Integers | None, covariates: Floats | None = None
    ) -> None:
        n_curves = len(in_y)
        if strata is None:
            strata = np.zeros(n_curves, int)
        self._strata = Blocks(strata, are_centred=True)
        if covariates is None:
            nuisance = np.empty((n_curves, 0))
        else:
            nuisance = self._strata.basis(covariates - covariates[0])

        # By the Frisch-Waugh-Lovell theorem, the difference is the slope on what the strata and
        # the covariates leave of the group's indicator.
        indicator = self._strata.residuals(in_y[:, None].astype(float), nuisance)[:, 0]
        self._indicator_norm = np.sqrt(indicator @ indicator)
        self._basis = np.column_stack([nuisance, indicator / self._indicator_norm])
        weights = indicator / self._indicator_norm**2
        self._weights = weights

        sizes = np.bincount(strata)
        n_in_y = np.bincount(strata, in_y)
        n_in_smaller_group = np.minimum(n_in_y, sizes - n_in_y)
        has_both_groups = n_in_smaller_group > 0
        self._is_paired = bool((sizes[has_both_groups] == 2).all())
        if self._is_paired or _has_mostly_lone_curves(n_in_smaller_group[has_both_groups]):
            # One group's spread cannot be told from the other's, so each stratum is a block.
            one_part = np.zeros(len(sizes), int)
            self._sandwich = Sandwich(self._strata, weights, self._basis, one_part)
            self._kind_of_row, self._cell_of_row = in_y.astype(int), np.zeros(n_curves, int)
        else:
            single_curves = Blocks(np.arange(n_curves), are_centred=False)
            leverage_of_strata = 1 / sizes[strata]
            self._sandwich = Sandwich(
                single_curves, weights, self._basis, in_y.astype(int), leverage_of_strata
            )
            self._kind_of_row, self._cell_of_row = np.zeros(n_curves, int), in_y.astype(int)

    def _estimate(self, values: Floats) -> _Estimate:
        rows = (values - values[0]).reshape(len(values), -1)  # so an offset costs no precision
        scale = np.abs(rows).max(axis=0)
        rows /= np.where(scale > 0, scale, 1)
        coefficients, residuals = self._strata.regress(rows, self._basis)
        return _Estimate(coefficients[-1] / self._indicator_norm, residuals, scale)

    def fit(self, values: Floats) -> Fit:
        """Return the fit of y's mean less x's, for values in shape (curves, points, channels)."""
        difference, residuals, scale = self._estimate(values)
        residual_df = len(values) - self._strata.count - self._basis.shape[1]
        effect_size = hedges_g(difference, residuals, residual_df)
        if self._is_paired:  # a pair's difference has twice the variance of one curve's error
            effect_size /= math.sqrt(2)
        errors = self._sandwich.errors(residuals)
        block_of_row = self._sandwich.blocks.block_of_row
        skew = Skew(
            residuals.reshape(values.shape), block_of_row, self._kind_of_row, self._cell_of_row
        )
        is_skewed = skew.matters_to(self._weights[:, None])
        df = self._sandwich.df
        return fit_of(difference, errors, df, effect_size, scale, values.shape[1:], is_skewed)

    def standard_errors(self, columns: Floats) -> Floats:
        """Return the standard error of each column's difference."""
        _, residuals, scale = self._estimate(columns)
        return self._sandwich.errors(residuals).standard_error * scale

    def differences_and_z(self, columns: Floats) -> tuple[Floats, Floats]:
        """Return the `estimate` and `z` of each column's fit, without what only a band needs."""
        difference, residuals, scale = self._estimate(columns)
        errors = self._sandwich.errors(residuals)
        t = t_statistic(difference, errors.standard_error)
        return difference * scale, t_to_z(t, errors.mean_shares, self._sandwich.df)


def _has_mostly_lone_curves(n_in_smaller_group: Floats) -> bool:
    """Return whether there are several strata, in most of which a group has only one curve."""
    has_several_strata = len(n_in_smaller_group) >= _FEWEST_STRATA_AS_BLOCKS
    return has_several_strata and bool(np.median(n_in_smaller_group) < 2)


def fit_difference(
    values: Floats, in_y: Mask, strata: Integers | None, covariates: Floats | None = None
) -> Fit:
    """Return the fit of y's mean less x's, for values in shape (curves, points, channels)."""
    return GroupRegression(in_y, strata, covariates).fit(values)
