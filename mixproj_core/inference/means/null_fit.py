"""The residuals that the wild bootstrap flips. The nearer the true errors, the better its level.

Least squares would leave part of a small, variable group's error in the other groups' residuals,
so that no resample could be as extreme as the data. The null model is therefore fitted by weighted
least squares, mostly to the blocks that vary least, and that bear least on the test.
"""

from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers

from .hypothesis import Hypothesis
from .scaling import divided_or_zero, scaled_to_one, thinned

_MOST_COLUMNS = 512  # that stand for all, in judging the cells' variances
_NEGLIGIBLE_VARIANCE = 1e-18  # of a column whose largest residual is 1
_LEAST_VARIANCE = 1e-3  # of a cell, beside that of all
# A block's weight falls as this power of its influence on the test. A higher one costs power in
# small groups, and none leaves their level too high: see benchmarks/factors.py.
_INFLUENCE_EXPONENT = 0.3
_INFLUENCE_OFFSET = 0.3  # beside a mean influence of 1, so that no weight is infinite


class NullFit(NamedTuple):
    residuals: Floats
    inflation: Floats  # 1 / sqrt(1 - leverage), which makes a row's residual as large as its noise


def fit_null(hypothesis: Hypothesis, rows: Floats, cells: Integers) -> NullFit:
    """Fit the model without the tested columns.

    `cells` says which rows are taken to share a variance, for the weights of this fit alone.
    """
    blocks = hypothesis.blocks
    residuals = hypothesis.null_residuals(rows)
    if hypothesis.is_exact:
        return NullFit(residuals, np.ones(len(rows)))
    root_weights = np.sqrt(_block_weights(hypothesis, residuals, cells))[blocks.block_of_row, None]
    basis, _ = np.linalg.qr(root_weights * hypothesis.nuisance)
    residuals -= (basis / root_weights) @ ((basis * root_weights).T @ residuals)
    one_minus_leverage = blocks.one_minus_leverage(hypothesis.tested, basis)
    return NullFit(residuals, one_minus_leverage[blocks.block_of_row] ** -0.5)


def _block_weights(hypothesis: Hypothesis, residuals: Floats, cells: Integers) -> Floats:
    """Return each block's weight in the fit. No effect of any term changes it."""
    blocks = hypothesis.blocks
    cell_of_block = np.empty(blocks.count, int)
    cell_of_block[blocks.block_of_row] = cells
    influence = blocks.sums_of_squares(hypothesis.tested)
    variances = _cell_variances(hypothesis, residuals, cell_of_block, influence)
    discount = (influence / influence.mean() + _INFLUENCE_OFFSET) ** -_INFLUENCE_EXPONENT
    return discount / variances[cell_of_block]


def _cell_variances(
    hypothesis: Hypothesis, residuals: Floats, cell_of_block: Integers, influence: Floats
) -> Floats:
    """Return each cell's variance over that of all, or 1 if it does not bear on the test.

    A block's expected part in the sandwich is its variance times its influence. So a cell's
    variance is estimated by its blocks' share of the sandwich over their influence.
    """
    columns = scaled_to_one(thinned(residuals, _MOST_COLUMNS))
    squares = np.square(hypothesis.error_terms(columns)).sum(axis=1)  # (blocks, columns)
    sandwich = squares.sum(axis=0)
    sandwich[sandwich <= _NEGLIGIBLE_VARIANCE] = 0
    shares = divided_or_zero(squares, sandwich).sum(axis=1)

    overall_variance = shares.sum() / influence.sum()
    if overall_variance == 0:
        overall_variance = 1
    cell_influence = np.bincount(cell_of_block, influence * hypothesis.is_informative)
    has_influence = cell_influence > 0
    variances = np.bincount(cell_of_block, shares) / np.where(has_influence, cell_influence, 1)
    return np.where(has_influence, np.maximum(variances / overall_variance, _LEAST_VARIANCE), 1)
