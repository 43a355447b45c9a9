"""One test with its options, which can be applied to any sample of units."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.method_names import METHODS
from mixproj_core._common.rounding import index_of_largest
from mixproj_core.design.samples import Sample
from mixproj_core.design.units import Design
from mixproj_core.engine.setup import Setup, set_up
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.adaptive.procedure import adaptive
from mixproj_core.inference.means.procedure import RandomDirections, means_test
from mixproj_core.inference.projection import projection
from mixproj_core.laws import Law
from mixproj_core.laws.named import as_mixture
from mixproj_core.results.outcome import Outcome

from .null_hypothesis import NullHypothesis, Resamples

# By default a law gets as many directions as time and memory allow, within these limits.
_FEWEST_DIRECTIONS = 100
_MOST_DIRECTIONS = 4000
_STEPS_FOR_DIRECTIONS = 2 * 10**11  # some seconds
_VALUES_FOR_DIRECTIONS = 2**25


class Run(NamedTuple):
    """A test and its options. A sample with covariates gets the test of means in its place."""

    test: Callable[[Setup], Outcome]  # of the distributions
    n_permutations: int
    center: bool
    workers: Workers
    law: RandomDirections | None = None  # for the test of means; None for the adaptive one

    def set_up(self, sample: Sample, rng: np.random.Generator) -> Setup:
        """Pool the sample's curves, and draw the seed of their relabellings."""
        return set_up(
            sample.tested,
            sample.strata,
            center=self.center,
            n_permutations=self.n_permutations,
            rng=rng,
            workers=self.workers,
        )

    def resample(self, null: NullHypothesis, rng: np.random.Generator) -> Resamples:
        return Resamples.of(null, self.set_up(null.sample, rng))

    def outcome(self, resamples: Resamples) -> Outcome:
        """Run the test that these resamples were made for."""
        setup, bootstrap = resamples
        if bootstrap is None:
            return self.test(setup)
        outcome = means_test(bootstrap, setup.rng, self.law)
        # That test projects residuals, but a result shows the curves themselves.
        best_direction = outcome.directions[[index_of_largest(outcome.distances)]]
        return outcome._replace(best_projections=setup.pool.project(best_direction)[0])


def is_adaptive(method: str | Law, n_directions: int | None) -> bool:
    """Return whether the method is the adaptive test. Raises ValueError for a bad combination."""
    if isinstance(method, str) and method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)} or a Law, not {method!r}")
    if method == "adaptive" and n_directions is not None:
        raise ValueError("the adaptive test chooses its own number of directions")
    return method == "adaptive"


def _affordable_directions(design: Design, n_permutations: int) -> int:
    n_units = len(design.group)
    by_time = _STEPS_FOR_DIRECTIONS // (n_units * len(design.labels) * n_permutations)
    by_memory = _VALUES_FOR_DIRECTIONS // max(n_units, design.values[0].size)
    return max(_FEWEST_DIRECTIONS, min(_MOST_DIRECTIONS, by_time, by_memory))


def plan_run(
    design: Design,
    method: str | Law,
    n_directions: int | None,
    n_permutations: int,
    center: bool | None,
    workers: Workers,
) -> Run:
    """Return the test for this design, with the defaults of `center` and `n_directions` chosen."""
    center = design.kind == "within" if center is None else options.switch("center", center)
    if center and design.kind == "independent":
        raise ValueError("center needs strata, or subjects in every condition")
    if design.case is not None and (center or method != "adaptive"):
        raise ValueError("a case is tested by the adaptive test only, and is not centred")
    if is_adaptive(method, n_directions):
        return Run(adaptive, n_permutations, center, workers)
    if n_directions is None:
        n_directions = _affordable_directions(design, n_permutations)
    test = projection(method, n_directions)
    law = RandomDirections(as_mixture(method), n_directions)
    return Run(test, n_permutations, center, workers, law)
