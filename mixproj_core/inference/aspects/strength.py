"""Compare two groups in any features of their curves, on one scale of evidence.

The *strength* of a difference is about -2 log p, with p adjusted for the features that were tried.
"""

from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.inference.where.group_regression import GroupRegression
from mixproj_core.inference.where.spread import deviations
from mixproj_core.results.places import Aspect


class Candidate(NamedTuple):
    """An aspect that may be named, if it is strong enough."""

    strength: float
    aspect: Aspect


class BestFeature(NamedTuple):
    strength: float
    column: int


class Grouping:
    """Which curves are in the second group, and their strata. Features have a curve in each row."""

    def __init__(self, in_y: Mask, strata: Integers | None) -> None:
        self.in_y = in_y
        self.strata = strata
        self._regression = GroupRegression(in_y, strata)

    def differences_and_z(self, features: Floats) -> tuple[Floats, Floats]:
        """Return each column's difference of means, and its t as roughly a standard normal."""
        return self._regression.differences_and_z(features)

    def z(self, features: Floats) -> Floats:
        _, z = self.differences_and_z(features)
        return z

    def best_feature(self, features: Floats, weights: Floats | None = None) -> BestFeature:
        return best_feature(self.z(features), weights)

    def deviations(self, curves: Floats) -> Floats:
        """Return the curves less their own group's mean."""
        return deviations(curves, self.in_y)

    def split(self, rows: Floats) -> tuple[Floats, Floats]:
        """Return the rows of x, and those of y."""
        return rows[~self.in_y], rows[self.in_y]


def strength_of(z_squared: Any) -> Any:
    """Return -2 log p for a standard normal z, with p near exp(-z² / 2) / sqrt(1 + pi z² / 2)."""
    return z_squared + np.log1p(z_squared * np.pi / 2)


def best_feature(z: Floats, weights: Floats | None = None) -> BestFeature:
    """Return the strongest feature, after Bonferroni's correction with these weights."""
    if weights is None:
        weights = np.ones(len(z))
    strengths = strength_of(z**2) + 2 * np.log(weights / weights.sum())
    return BestFeature(float(strengths.max()), index_of_largest(strengths))
