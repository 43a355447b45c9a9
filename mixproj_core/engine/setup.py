"""What every test does before it scores a direction."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.options import USUAL_ALPHA
from mixproj_core._common.types import Floats, Integers
from mixproj_core.limits import MAX_PERMUTATIONS

from .ks_kernel import observed_distances
from .pool import Pool, center_strata, pool_groups, without_units
from .relabelling import Labellings, scheme_of
from .sorting import Order
from .threads import Workers


class LowResolutionWarning(UserWarning):
    """The design, or the number of permutations, cannot give a p-value of 0.05 or less."""


@lru_cache(maxsize=64)
def _ks_weights(n_marked: tuple[int, ...], total: int) -> tuple[tuple[int, ...], int]:
    """A whole factor for each mark's walk, and what to divide their total by.

    The outcome is the mean KS distance of a group of n from the other m, weighted by nm.
    """
    divisors = [math.gcd(n, total) for n in n_marked]
    common = math.gcd(*divisors)
    return tuple(d // common for d in divisors), sum(n * (total - n) for n in n_marked) // common


class Setup(NamedTuple):
    given: Pool  # the curves as they came
    pool: Pool  # as the test sees them
    labellings: Labellings
    centered: bool
    n_permutations: int
    rng: np.random.Generator
    workers: Workers

    @property
    def ks_weights(self) -> tuple[tuple[int, ...], int]:
        return _ks_weights(self.labellings.scheme.n_marked, len(self.pool.group))

    def observed_distances(self, order: Order) -> Floats:
        """The observed distance between the groups along each direction."""
        (factors, unit), marks = self.ks_weights, self.labellings.scheme.observed
        if len(factors) == 1:
            return observed_distances(order, marks[0]) / unit
        return np.dot(factors, [observed_distances(order, mark) for mark in marks]) / unit


def low_resolution(smallest: float, n_permutations: int) -> list[str]:
    """A warning, if the smallest p-value that any data could give is above 0.05."""
    if smallest <= USUAL_ALPHA:
        return []
    too_few = 1 / (n_permutations + 1) > USUAL_ALPHA
    cure = "permutations" if too_few else "curves that can change group"
    return [
        f"this test cannot reach p <= {USUAL_ALPHA}: its smallest p-value is "
        f"{smallest:.3g}. It needs more {cure}."
    ]


def set_up(
    samples: Sequence[Floats],
    strata: Integers | None,
    *,
    center: bool,
    n_permutations: int,
    rng: np.random.Generator,
    workers: Workers,
) -> Setup:
    n_permutations = options.whole_number("n_permutations", n_permutations, 1, MAX_PERMUTATIONS)
    given = pool = pool_groups(samples, strata)
    # Two groups of one channel are tested as they are, which is the paper's procedure.
    if pool.n_channels > 1 or pool.n_groups > 2:
        pool = without_units(pool)
    if options.switch("center", center):
        if strata is None:
            raise ValueError("center needs a paired or stratified design")
        pool = center_strata(pool)
        if pool.n_channels > 1:  # channels count alike in what centring leaves
            pool = without_units(pool)
    labellings = Labellings(scheme_of(pool), n_permutations, int(rng.random() * 2**53))
    return Setup(given, pool, labellings, bool(center), n_permutations, rng, workers)
