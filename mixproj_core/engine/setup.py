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
from .pool import Pool, center_strata, pool_groups, standardize_channels
from .relabelling import Labellings, scheme_of
from .sorting import Order
from .threads import Workers

_N_KEYS = 2**53  # a key for the labellings takes all the bits of one random float


class LowResolutionWarning(UserWarning):
    """The design, or the number of permutations, cannot give a p-value of 0.05 or less.

    The p-value is still valid, but no curves, however different, could make it significant. The
    message says what is lacking. It is also issued when some pairs of groups, or some terms of a
    model, cannot reach the chosen level.
    """


class KSWeights(NamedTuple):
    """Whole numbers that combine the marks' scaled KS distances into one distance.

    That is the mean KS distance of a group of n curves from the other m, weighted by nm.
    """

    factors: tuple[int, ...]  # one for each mark
    divisor: int  # of the weighted total


@lru_cache(maxsize=64)
def _ks_weights(n_marked: tuple[int, ...], n_curves: int) -> KSWeights:
    # A scaled distance is lcm(n, m) times the distance, and nm = lcm(n, m) gcd(n, m).
    gcds = [math.gcd(n, n_curves) for n in n_marked]
    total_weight = sum(n * (n_curves - n) for n in n_marked)
    common = math.gcd(*gcds)
    return KSWeights(tuple(gcd // common for gcd in gcds), total_weight // common)


class Setup(NamedTuple):
    """The pooled curves, the labellings and the options of one test."""

    given: Pool  # the curves as they came
    pool: Pool  # as the test sees them
    labellings: Labellings
    centered: bool
    n_permutations: int
    rng: np.random.Generator
    workers: Workers

    @property
    def ks_weights(self) -> KSWeights:
        return _ks_weights(self.labellings.scheme.n_marked, len(self.pool.group))

    def observed_distances(self, order: Order) -> Floats:
        """Return the observed distance between the groups along each direction."""
        factors, divisor = self.ks_weights
        marks = self.labellings.scheme.observed
        if len(marks) == 1:
            return observed_distances(order, marks[0]) / divisor
        return np.dot(factors, [observed_distances(order, mark) for mark in marks]) / divisor


def low_resolution_warnings(smallest: float, n_permutations: int) -> list[str]:
    """Return one warning if the smallest possible p-value is above 0.05, and otherwise none."""
    if smallest <= USUAL_ALPHA:
        return []
    too_few_permutations = 1 / (n_permutations + 1) > USUAL_ALPHA
    lacking = "permutations" if too_few_permutations else "curves that can change group"
    return [
        f"this test cannot reach p <= {USUAL_ALPHA}: its smallest p-value is "
        f"{smallest:.3g}. It needs more {lacking}."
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
    """Pool the groups' curves, scale and centre them as needed, and fix the labellings.

    This takes one number from `rng`.
    """
    n_permutations = options.whole_number("n_permutations", n_permutations, 1, MAX_PERMUTATIONS)
    given = pool_groups(samples, strata)
    # Two groups of one channel are tested as they are, which is the paper's procedure.
    needs_scaling = given.n_channels > 1 or given.n_groups > 2
    pool = standardize_channels(given) if needs_scaling else given
    centered = options.switch("center", center)
    if centered:
        if strata is None:
            raise ValueError("center needs a paired or stratified design")
        pool = center_strata(pool)
        if pool.n_channels > 1:  # channels count alike in what centring leaves
            pool = standardize_channels(pool)
    labellings = Labellings(scheme_of(pool), n_permutations, key=int(rng.random() * _N_KEYS))
    return Setup(given, pool, labellings, centered, n_permutations, rng, workers)
