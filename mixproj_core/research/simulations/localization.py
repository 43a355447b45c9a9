"""How often the adaptive test reports a place rightly, and how often wrongly."""

from functools import partial

import numpy as np

from mixproj_core._common.types import Mask
from mixproj_core.api.replication import replicate
from mixproj_core.api.two_sample import adaptive_test
from mixproj_core.research.scenarios import GRID, Scenario
from mixproj_core.results.rate import Rate

BUMP_SUPPORT = np.abs(GRID - 0.4) <= 3 * 0.015  # the suite's bump, cut at three deviations


def _judge(scenario: Scenario, differs: Mask, rng: np.random.Generator) -> tuple[bool, bool]:
    localization = adaptive_test(*scenario(rng), n_permutations=199, rng=rng).localization
    assert localization is not None
    if not differs.any():
        return False, bool(localization.findings)
    # A difference confined in time reaches every frequency, so only intervals can be wrong.
    hits = [
        differs[f.first : f.last + 1].any() for f in localization.findings if f.domain == "time"
    ]
    return any(hits), not all(hits)


def localization_rates(
    scenario: Scenario, differs: Mask, n_replications: int, *, seed: int
) -> dict[str, Rate]:
    """The rates of a finding that meets the points in `differs`, and of one that does not."""
    experiment = {int(differs.sum()): partial(_judge, scenario, differs)}
    (outcomes,) = replicate(experiment, n_replications, seed=seed, name="where", n_jobs=-1).values()
    found, false = np.sum(outcomes, axis=0).tolist()
    return {"Found": Rate(found, n_replications), "False finding": Rate(false, n_replications)}
