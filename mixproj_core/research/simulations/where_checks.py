"""Repeat the search for regions, or the band, on many samples, without the overall test."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.api.replication import replicate
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.where.locating import Locator
from mixproj_core.research.scenarios import Scenario
from mixproj_core.results.places import Difference, Localization

from .where_suite import Background


def _locator(
    x: Floats, y: Floats, strata: Integers | None, n_permutations: int, key: int
) -> Locator:
    pool = pool_groups([x, y], strata)
    return Locator(pool, x.shape[1:], None, n_permutations, key, Workers(1, False))


def _search(scenario: Scenario, n_permutations: int, rng: np.random.Generator) -> Localization:
    return _locator(*scenario(rng), None, n_permutations, int(rng.integers(2**53))).localization()


def searches(
    scenario: Scenario, n_replications: int, *, seed: int, n_permutations: int = 199
) -> list[Localization]:
    """What the adaptive test would report on each of many samples of independent groups."""
    experiment = {"search": partial(_search, scenario, n_permutations)}
    return replicate(experiment, n_replications, seed=seed, progress=False)["search"]


def band(x: Floats, y: Floats, strata: Integers | None = None) -> Difference:
    """What any test of these groups would give as its `difference`."""
    return _locator(x, y, strata, 1, 0).difference()


def _altered(
    background: Background,
    n: int,
    m: int,
    factor: Floats | float,
    shift: Floats | float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    return background(rng, n), factor * background(rng, m) + shift


def altered(
    background: Background,
    n: int,
    m: int,
    *,
    factor: Floats | float = 1.0,
    shift: Floats | float = 0.0,
) -> Callable[[np.random.Generator], tuple[Floats, Floats]]:
    """`n` curves of a background, against `m` more that are scaled and then shifted."""
    return partial(_altered, background, n, m, factor, shift)


def kinds_at(found: list[Localization], first: int, last: int) -> list[str]:
    """The kind of every region that meets the points from `first` to `last`."""
    regions = (f for each in found for f in each.findings if f.domain == "time")
    return [f.kind for f in regions if f.first <= last and f.last >= first]


def rhythms(found: Localization) -> list[tuple[int, int]]:
    return [(f.first, f.last) for f in found.findings if f.domain == "frequency"]
