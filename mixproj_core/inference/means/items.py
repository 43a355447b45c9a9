"""Test a term against the noise of both the subjects and the items, as Clark's min F' does.

The analysis by subjects estimates the term, b, with variance V1. That by items gives a second
variance, V2, and the test is of b / sqrt(V1 + V2). The trials' own noise is in both variances, so
the test errs on the safe side.

That ratio is the robust t of one linear hypothesis, on rows from two sources: the subjects' curves,
and the items' residuals about their own fit. Each source has its own coefficients, which are b and
0, and the hypothesis is that they add up to zero. So the one wild bootstrap serves, with a sign for
each subject and for each item, and gives the regions too.
"""

import numpy as np

from mixproj_core._common.types import Floats

from .blocks import Blocks
from .hypothesis import Hypothesis
from .model import Model


def joint_hypothesis(by_subject: Model, by_item: Model, term: tuple[str, ...]) -> Hypothesis:
    """Return the hypothesis that a term is zero, for the rows that `joint_values` gives."""
    from scipy.linalg import block_diag

    models = (by_subject, by_item)
    first, second = (model.blocks.transformed(model.columns_of(term)) for model in models)
    others = (model.basis_without(term) for model in models)
    n_subject_blocks = by_subject.blocks.count
    block_of_row = np.r_[
        by_subject.blocks.block_of_row, n_subject_blocks + by_item.blocks.block_of_row
    ]
    blocks = Blocks(block_of_row, are_centred=False)
    return Hypothesis(
        blocks,
        tested=np.vstack([first, second]),
        nuisance=np.hstack([block_diag(*others), np.vstack([first, -second])]),
        source_of_block=(np.arange(blocks.count) >= n_subject_blocks).astype(int),
    )


def joint_values(by_subject: Model, by_item: Model) -> Floats:
    """Return the subjects' transformed curves, and below them the items' residuals."""
    curves = by_subject.blocks.transformed(by_subject.values.reshape(len(by_subject.rows), -1))
    rows = np.vstack([curves, by_item.residuals * by_item.scale])
    return rows.reshape(-1, *by_subject.values.shape[1:])
