"""Repeat the search for regions, or the band, on many samples, without the overall test."""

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

_N_KEYS = 2**53  # a key is the seed of a search's permutations


def _locator(
    x: Floats, y: Floats, *, strata: Integers | None, n_permutations: int, key: int
) -> Locator:
    return Locator(
        pool=pool_groups([x, y], strata),
        shape=x.shape[1:],
        channels=None,
        n_permutations=n_permutations,
        key=key,
        workers=Workers(n_jobs=1, progress=False),
    )


def _search(scenario: Scenario, n_permutations: int, rng: np.random.Generator) -> Localization:
    x, y = scenario(rng)
    key = int(rng.integers(_N_KEYS))
    return _locator(x, y, strata=None, n_permutations=n_permutations, key=key).localization()


def searches(
    scenario: Scenario, n_replications: int, *, seed: int, n_permutations: int = 199
) -> list[Localization]:
    """Search many simulated samples for the regions and rhythms in which two groups differ.

    This is the search of `adaptive_test` at level 0.05, without the cost of the overall test.

    Parameters
    ----------
    scenario : callable
        Given a NumPy generator, it draws two independent groups of curves. See `altered`.
    n_replications : int
        The number of samples.
    seed : int
        Fixes every draw.
    n_permutations : int
        The number of random relabellings in each search.

    Returns
    -------
    list of Localization
        One for each sample. Its `findings` are the regions and rhythms.

    See Also
    --------
    kinds_at, rhythms : Summarise what was found.
    """
    experiments = {"search": partial(_search, scenario, n_permutations)}
    return replicate(experiments, n_replications, seed=seed, progress=False)["search"]


def band(x: Floats, y: Floats, strata: Integers | None = None) -> Difference:
    """Return the difference of two groups' means with its band, without running a test.

    Parameters
    ----------
    x, y : arrays of shape (n, n_points) and (m, n_points)
        The groups.
    strata : int array of shape (n + m,), optional
        The stratum of each curve of `x` and then of `y`, numbered from 0.

    Returns
    -------
    Difference
        The mean of `y` less that of `x`, with the simultaneous 95% band that any test of these
        groups would give.
    """
    # The band uses no permutations, so their number and key do not matter.
    return _locator(x, y, strata=strata, n_permutations=1, key=0).difference()


def _draw_altered(
    background: Background,
    n: int,
    m: int,
    factor: Floats | float,
    shift: Floats | float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    x = background(rng, n)
    y = factor * background(rng, m) + shift
    return x, y


def altered(
    background: Background,
    n: int,
    m: int,
    *,
    factor: Floats | float = 1.0,
    shift: Floats | float = 0.0,
) -> Scenario:
    """Return a scenario that plants a known difference of spread or mean in the second group.

    Parameters
    ----------
    background : callable
        ``background(rng, count)`` draws curves, as `white`, `smooth` and `noisy` of `where_suite`
        do.
    n, m : int
        The numbers of curves in the first and the second group.
    factor : float, or array of shape (n_points,)
        Multiplies each curve of the second group.
    shift : float, or array of shape (n_points,)
        Is then added to each of them.

    Returns
    -------
    callable
        Given a NumPy generator, it draws the two groups.
    """
    return partial(_draw_altered, background, n, m, factor, shift)


def kinds_at(found: list[Localization], first: int, last: int) -> list[str]:
    """Return the kind of every region that meets a stretch of the curves, over many searches.

    Parameters
    ----------
    found : list of Localization
        The searches, as `searches` returns them.
    first, last : int
        The ends of the stretch, both included, as positions on the grid counted from 0.

    Returns
    -------
    list of str
        "location" or "spread" for each such region. A search may add none, or several.
    """
    kinds = []
    for localization in found:
        for finding in localization.findings:
            overlaps = finding.first <= last and finding.last >= first
            if finding.domain == "time" and overlaps:
                kinds.append(finding.kind)
    return kinds


def rhythms(found: Localization) -> list[tuple[int, int]]:
    """Return the bands of frequencies in which one search found a difference.

    Parameters
    ----------
    found : Localization
        One of the searches that `searches` returns, or a result's `localization`.

    Returns
    -------
    list of (int, int)
        The lowest and highest frequency of each band, in cycles over the length of a curve.
    """
    return [
        (finding.first, finding.last) for finding in found.findings if finding.domain == "frequency"
    ]
