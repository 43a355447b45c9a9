"""What every test does before it scores a direction."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _options as options
from .._types import Seed
from ..inputs.groups import Groups, two_groups
from ..limits import MAX_PERMUTATIONS
from .pool import Pool, center_strata, pool_groups
from .relabelling import Labellings, scheme_of
from .threads import Workers


class LowResolutionWarning(UserWarning):
    """The design, or the number of permutations, cannot give a p-value of 0.05 or less."""


@dataclass(frozen=True)
class Setup:
    groups: Groups
    pool: Pool
    labellings: Labellings
    centered: bool
    rng: np.random.Generator
    seed: int | None
    workers: Workers

    @property
    def n_marked(self) -> int:
        return int(np.count_nonzero(self.labellings.scheme.observed))

    @property
    def ks_unit(self) -> int:
        """Every KS distance is a whole number divided by this."""
        return math.lcm(len(self.groups.x), len(self.groups.y))


def set_up(
    x: Any,
    y: Any,
    *,
    n_permutations: int,
    paired: bool,
    strata: Any,
    center: bool,
    rng: Seed,
    workers: Workers,
) -> Setup:
    n_permutations = options.whole_number("n_permutations", n_permutations, 1, MAX_PERMUTATIONS)
    generator, seed = options.seeded(rng)
    groups = two_groups(x, y, paired=options.switch("paired", paired), strata=strata)
    pool = pool_groups(groups.x, groups.y, groups.strata)
    if options.switch("center", center):
        if groups.strata is None:
            raise ValueError("center needs a paired or stratified design")
        pool = center_strata(pool)
    labellings = Labellings(scheme_of(pool), n_permutations, generator)
    if labellings.smallest_pvalue > 0.05:
        cure = "permutations" if n_permutations < 19 else "curves that can change group"
        warnings.warn(
            f"this test cannot reach p <= 0.05: its smallest p-value is "
            f"{labellings.smallest_pvalue:.3g}. It needs more {cure}.",
            LowResolutionWarning,
            stacklevel=3,
        )
    return Setup(groups, pool, labellings, bool(center), generator, seed, workers)
