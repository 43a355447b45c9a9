"""The HC2 standard error of one linear estimate, and its effect size.

The error of an estimate w'y is a sum of independent terms, one for each block b of rows. With e for
the residuals and h for the leverage, each term is estimated by w_b' e_b / sqrt(1 - h_b), and the
variance by the sum of their squares. For the degrees of freedom, blocks that are taken to share a
spread form a *part* of that variance: a group, a cell, or all the pairs.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.inference.means.blocks import NEGLIGIBLE, Blocks


class Errors(NamedTuple):
    """The errors of one estimate in each column of the data."""

    terms: Floats  # with a row for each block
    standard_error: Floats
    shares: Floats  # of each part in the variance, a part a row, in the columns that have any
    part_of_block: Integers  # or -1 for a block without weight

    @property
    def mean_shares(self) -> Floats:
        """Each part's share of the variance, averaged over the columns."""
        return self.shares.sum(axis=1) / max(self.shares.shape[1], 1)


class Sandwich:
    """What the design alone says of an estimate's error.

    Parameters
    ----------
    blocks : Blocks
        The independent blocks of rows.
    weights : array
        The weight of each row in the estimate.
    basis : array
        An orthonormal basis for what was fitted.
    part_of_block : array of int
        Blocks with the same code are taken to share a spread.
    other_leverage : array or float
        Each block's leverage from means that were fitted, but are not in `basis`.

    Attributes
    ----------
    df : array
        The degrees of freedom of each part that bears on the estimate.
    """

    def __init__(
        self,
        blocks: Blocks,
        weights: Floats,
        basis: Floats,
        part_of_block: Integers,
        other_leverage: Floats | float = 0.0,
    ) -> None:
        column = weights[:, None]
        one_minus_leverage = blocks.one_minus_leverage(column, basis, other_leverage)
        self.blocks = blocks
        self.hc2_weights = blocks.hc2_scaled(column, one_minus_leverage)

        squared_weights = blocks.sums_of_squares(column)
        # Some blocks have no weight, such as a stratum of one group.
        has_weight = squared_weights > NEGLIGIBLE**2 * squared_weights.max()
        parts = np.flatnonzero(np.bincount(part_of_block[has_weight]))
        self.is_in_part = ((part_of_block == parts[:, None]) & has_weight).astype(float)

        # Blocks that weigh unequally count for fewer than their number (Kish's effective size),
        # and each counts for one less its leverage.
        is_in_part = self.is_in_part
        effective_size = (is_in_part @ squared_weights) ** 2 / (is_in_part @ squared_weights**2)
        self.df = effective_size * (is_in_part @ one_minus_leverage) / is_in_part.sum(axis=1)

    def errors(self, residuals: Floats) -> Errors:
        """Return the estimate's errors, from the residuals of the whole model in each column."""
        return joint_errors([self], [residuals])


def joint_errors(sandwiches: Sequence[Sandwich], residual_sets: Sequence[Floats]) -> Errors:
    """Return the errors whose variance is the sum of these sandwiches', each with its residuals."""
    terms = []
    variances = []
    for sandwich, residuals in zip(sandwiches, residual_sets, strict=True):
        terms.append(sandwich.blocks.inner_products(sandwich.hc2_weights, residuals)[:, 0])
        variances.append(sandwich.is_in_part @ terms[-1] ** 2)
    variance_by_part = np.vstack(variances)
    variance = variance_by_part.sum(axis=0)
    varies = variance > 0
    all_terms = terms[0] if len(terms) == 1 else np.vstack(terms)  # stacking would copy one
    shares = variance_by_part[:, varies] / variance[varies]
    return Errors(all_terms, np.sqrt(variance), shares, _parts_of_blocks(sandwiches))


def _parts_of_blocks(sandwiches: Sequence[Sandwich]) -> Integers:
    parts = []
    n_earlier_parts = 0
    for sandwich in sandwiches:
        is_in_part = sandwich.is_in_part
        parts.append(
            np.where(is_in_part.any(axis=0), n_earlier_parts + is_in_part.argmax(axis=0), -1)
        )
        n_earlier_parts += len(is_in_part)
    return np.concatenate(parts)


def hedges_g(estimate: Floats, residuals: Floats, df: float) -> Floats:
    """Return the estimate over the residuals' standard deviation, corrected for its bias.

    The correction is Gamma(df / 2) / (Gamma((df - 1) / 2) sqrt(df / 2)). The result is NaN where
    the residuals vanish, and everywhere if `df` is 1 or less.
    """
    if df <= 1:
        return np.full_like(estimate, np.nan)
    deviation = np.sqrt(np.einsum("ij,ij->j", residuals, residuals) / df)
    correction = math.exp(math.lgamma(df / 2) - math.lgamma((df - 1) / 2)) / (df / 2) ** 0.5
    return estimate / np.where(deviation > 0, deviation, np.nan) * correction
