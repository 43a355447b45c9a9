"""Decide whether a numeric variable is tested between subjects or within them.

A number such as walking speed has two parts: each subject's mean, and the changes about that mean.
The two may act differently, so the term tests one slope, and the model adjusts for the other part.
"""

from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import stratum_means

# A slope is within subjects if changes that no factor explains make this share of its variance.
_MIN_SHARE_WITHIN = 0.02
# The untested part is fitted only if this many subjects differ from its median.
_MIN_UNUSUAL_SUBJECTS = 3
_ROUNDING_TOLERANCE = 1e-9  # relative to the largest centred number


class Slope(NamedTuple):
    """How a numeric variable enters the model. The arrays have an entry for each row."""

    is_within: bool
    tested: Floats  # the column of its term
    adjustment: Floats | None  # a further column that is only fitted, if one is needed


def split_slope(
    numbers: Floats, subject: Integers, weights: Floats, within_cells: Integers
) -> Slope:
    """Split a number into the subjects' means and the changes, and settle which its term tests.

    All four arrays have an entry for each row. `within_cells` numbers the cells of the factors
    within subjects.

    A birthday between two visits makes no slope within subjects, and nor does an age that rises by
    a year with each visit: the first change is too small, and the visits explain the second.
    """
    centred = numbers - np.average(numbers, weights=weights)
    means = (np.bincount(subject, centred * weights) / np.bincount(subject, weights))[subject]
    changes = centred - means
    unexplained = changes - stratum_means(changes, within_cells)[within_cells]

    changes_of_its_own = unexplained @ unexplained > _MIN_SHARE_WITHIN * (centred @ centred)
    varies_mostly_within = means @ means < changes @ changes
    tolerance = _ROUNDING_TOLERANCE * np.abs(centred).max()
    if changes_of_its_own or varies_mostly_within:
        # With the means fitted, or all alike, this column's slope is that of the changes.
        adjustment = means if _enough_subjects_differ(means, subject, tolerance) else None
        return Slope(is_within=True, tested=centred, adjustment=adjustment)
    adjustment = changes if _enough_subjects_differ(unexplained, subject, tolerance) else None
    return Slope(is_within=False, tested=means, adjustment=adjustment)


def _enough_subjects_differ(column: Floats, subject: Integers, tolerance: float) -> bool:
    is_unusual = np.abs(column - np.median(column)) > tolerance
    return len(np.unique(subject[is_unusual])) >= _MIN_UNUSUAL_SUBJECTS
