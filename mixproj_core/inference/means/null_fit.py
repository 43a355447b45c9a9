"""The residuals that the wild bootstrap flips. The nearer the true errors, the better its level.

Least squares would leave part of a small, variable group's error in the other groups' residuals,
so that no resample could be as extreme as the data. The null model is therefore fitted mostly to
the blocks that vary least, and that bear least on the test.
"""

from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers

from .hypothesis import Hypothesis

_MOST_COLUMNS = 512  # that stand for all, in judging the cells' variances
_LEAST_VARIANCE = 1e-3  # of a cell, beside that of all
# A block's weight falls as this power of its share in the test. A higher one costs power in small
# groups, and none leaves their level too high: see benchmarks/factors.py.
_INFLUENCE, _LEAST_INFLUENCE = 0.3, 0.3


class NullFit(NamedTuple):
    residuals: Floats
    inflation: Floats  # what makes each row's residual as large as its noise


def _precisions(hypothesis: Hypothesis, residuals: Floats, cells: Integers) -> Floats:
    """For each block. No effect of any term changes them."""
    blocks, some = hypothesis.blocks, residuals[:, :: 1 + residuals.shape[1] // _MOST_COLUMNS]
    some = some / (np.abs(some).max(axis=0) + 1e-300)
    squares = np.square(hypothesis.error_terms(some)).sum(axis=1)
    totals = squares.sum(axis=0)
    energy = (squares / np.where(totals > 1e-18, totals, np.inf)).sum(axis=1)
    cell, influence = np.empty(blocks.count, int), blocks.sizes(hypothesis.tested)
    cell[blocks.of_rows] = cells
    overall = energy.sum() / influence.sum() or 1
    weight = np.bincount(cell, influence * hypothesis.counts)
    variance = np.bincount(cell, energy) / np.where(weight > 0, weight, 1) / overall
    variance = np.where(weight > 0, np.maximum(variance, _LEAST_VARIANCE), 1)[cell]
    return (influence / influence.mean() + _LEAST_INFLUENCE) ** -_INFLUENCE / variance


def fit_null(hypothesis: Hypothesis, rows: Floats, cells: Integers) -> NullFit:
    """`cells` says which rows are taken to share a spread, for this purpose alone."""
    blocks, residuals = hypothesis.blocks, hypothesis.null_residuals(rows)
    if hypothesis.is_exact:
        return NullFit(residuals, np.ones(len(rows)))
    roots = np.sqrt(_precisions(hypothesis, residuals, cells))[blocks.of_rows, None]
    basis = np.linalg.qr(roots * hypothesis.nuisance)[0]
    residuals -= (basis / roots) @ ((basis * roots).T @ residuals)
    return NullFit(residuals, blocks.unfitted(hypothesis.tested, basis)[blocks.of_rows] ** -0.5)
