"""How often the adaptive test reports a place rightly, and how often wrongly."""

from functools import partial
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Mask
from mixproj_core.api.replication import replicate
from mixproj_core.api.two_sample import adaptive_test
from mixproj_core.research.scenarios import GRID, Scenario
from mixproj_core.results.rate import Rate

from .suite import BUMP_CENTRE, BUMP_WIDTH

# The points of the suite's bump, cut at three standard deviations.
BUMP_SUPPORT = np.abs(GRID - BUMP_CENTRE) <= 3 * BUMP_WIDTH


class _Outcome(NamedTuple):
    has_true_finding: bool
    has_false_finding: bool


def _judge_findings(scenario: Scenario, differs: Mask, rng: np.random.Generator) -> _Outcome:
    x, y = scenario(rng)
    localization = adaptive_test(x, y, n_permutations=199, rng=rng).localization
    assert localization is not None
    if not differs.any():
        return _Outcome(has_true_finding=False, has_false_finding=bool(localization.findings))
    # A difference confined in time reaches every frequency, so only intervals can be wrong.
    regions = [finding for finding in localization.findings if finding.domain == "time"]
    are_true = [differs[region.first : region.last + 1].any() for region in regions]
    return _Outcome(has_true_finding=any(are_true), has_false_finding=not all(are_true))


def localization_rates(
    scenario: Scenario, differs: Mask, n_replications: int, *, seed: int
) -> dict[str, Rate]:
    """Estimate how often `adaptive_test` finds where two groups differ, and how often it errs.

    Parameters
    ----------
    scenario : callable
        Given a NumPy generator, it draws two groups of curves.
    differs : bool array of shape (n_points,)
        The points at which the groups truly differ.
    n_replications : int
        The number of samples to test, each with 199 permutations.
    seed : int
        Fixes every draw.

    Returns
    -------
    dict of str to Rate
        "Found" is the rate of samples with a region that meets those points, and "False finding"
        of those with a region that misses them all. If no point differs, any finding is false.
    """
    key = int(differs.sum())  # part of each replication's seed
    experiments = {key: partial(_judge_findings, scenario, differs)}
    outcomes = replicate(experiments, n_replications, seed=seed, name="where", n_jobs=-1)[key]
    n_true = sum(outcome.has_true_finding for outcome in outcomes)
    n_false = sum(outcome.has_false_finding for outcome in outcomes)
    return {"Found": Rate(n_true, n_replications), "False finding": Rate(n_false, n_replications)}
