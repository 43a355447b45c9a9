"""Compare two groups in any feature of their curves, on one scale of evidence."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.inference.where.difference import deviations, gaps_and_z
from mixproj_core.results.places import Aspect


class Clue(NamedTuple):
    strength: float  # about -2 log p, with p adjusted for the features tried
    aspect: Aspect


@dataclass(frozen=True)
class Sides:
    in_y: Mask
    strata: Integers | None

    def fit(self, features: Floats) -> tuple[Floats, Floats]:
        """Each column's gap, and Welch's or the paired t roughly as a standard normal number."""
        return gaps_and_z(features, self.in_y, self.strata)

    def z(self, features: Floats) -> Floats:
        return self.fit(features)[1]

    def gap(self, features: Floats) -> Floats:
        return self.fit(features)[0]

    def strongest(self, features: Floats, weights: Floats | None = None) -> tuple[float, int]:
        return strongest_of(self.z(features), weights)

    def deviations(self, curves: Floats) -> Floats:
        return deviations(curves, self.in_y)


def strength_of(squares: Any) -> Any:
    """About -2 log p for the square of a standard normal number."""
    return squares + np.log1p(squares * np.pi / 2)


def strongest_of(z: Floats, weights: Floats | None = None) -> tuple[float, int]:
    """The strength of the best feature, and its index. `weights` share out Bonferroni's."""
    shares = np.ones(len(z)) if weights is None else weights
    strengths = strength_of(z**2) + 2 * np.log(shares / shares.sum())
    return float(strengths.max()), index_of_largest(strengths)
