"""One test with its options, applied to any sample of units."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mixproj_core._common import options
from mixproj_core._common.method_names import METHODS
from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats, Integers
from mixproj_core.design.samples import Sample, Units
from mixproj_core.design.units import Design
from mixproj_core.engine.pool import pool_groups
from mixproj_core.engine.relabelling import Labellings, scheme_of
from mixproj_core.engine.setup import Setup, set_up
from mixproj_core.engine.threads import Workers
from mixproj_core.inference.adaptive.procedure import adaptive
from mixproj_core.inference.means.blocks import Blocks
from mixproj_core.inference.means.flips import Resampling
from mixproj_core.inference.means.hypothesis import Hypothesis
from mixproj_core.inference.means.procedure import Survey, means_test
from mixproj_core.inference.projection import projection
from mixproj_core.laws import Law, Mixture
from mixproj_core.laws.named import as_mixture
from mixproj_core.results.outcome import Outcome

_FEWEST_DIRECTIONS, _MOST_DIRECTIONS = 100, 4000
_STEPS_FOR_DIRECTIONS = 2 * 10**11  # some seconds
_VALUES_FOR_DIRECTIONS = 2**25
_STRATA_AS_BLOCKS = 15  # so many are resampled whole, as subjects are


def _indicators(codes: Integers) -> Floats:
    return np.eye(codes.max() + 1)[codes]


def _equal_means(units: Units, covariates: Floats) -> Hypothesis:
    """That the groups have one mean at equal covariates."""
    nuisance = covariates - covariates[0]
    if units.kind == "within" or units.strata.max() + 1 >= _STRATA_AS_BLOCKS:
        return Hypothesis(Blocks.of(units.strata, True), _indicators(units.group), nuisance)
    singles = Blocks.of(np.arange(len(units.group)), False)
    return Hypothesis(singles, _indicators(units.group), np.c_[_indicators(units.strata), nuisance])


class Question:
    """Whether the groups of a sample differ. With covariates it is about their means."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    @cached_property
    def equal_means(self) -> Hypothesis | None:
        units = self.sample.units
        if units is None or units.covariates is None:
            return None
        return _equal_means(units, units.covariates)

    def smallest_pvalue(self, n_permutations: int) -> float:
        """That any curves could give in this design."""
        if self.equal_means is not None:
            return max(self.equal_means.smallest_pvalue, 1 / (n_permutations + 1))
        blanks = [np.zeros((len(curves), 1)) for curves in self.sample.tested]
        scheme = scheme_of(pool_groups(blanks, self.sample.strata))
        return Labellings(scheme, n_permutations, 0).smallest_pvalue


class Prepared(NamedTuple):
    """A question with its resamples."""

    setup: Setup
    survey: Survey | None  # for a test of means

    @staticmethod
    def of(question: Question, setup: Setup) -> "Prepared":
        hypothesis, units = question.equal_means, question.sample.units
        if hypothesis is None or units is None:
            return Prepared(setup, None)
        cells = np.zeros_like(units.group) if hypothesis.blocks.are_centred else units.group
        resampling = Resampling(setup.n_permutations, setup.labellings.key, setup.workers)
        return Prepared(setup, Survey(hypothesis, units.values, cells, resampling))

    @property
    def takes_all(self) -> bool:
        """Whether the resamples are all that there can be."""
        return self.survey.flips.are_all if self.survey else self.setup.labellings.exact


class Run(NamedTuple):
    test: Callable[[Setup], Outcome]  # of the distributions
    n_permutations: int
    center: bool
    workers: Workers
    law: tuple[Mixture, int] | None = None  # and its number of directions, for a test of means

    def set_up(self, sample: Sample, rng: np.random.Generator) -> Setup:
        return set_up(
            sample.tested,
            sample.strata,
            center=self.center,
            n_permutations=self.n_permutations,
            rng=rng,
            workers=self.workers,
        )

    def prepare(self, question: Question, rng: np.random.Generator) -> Prepared:
        return Prepared.of(question, self.set_up(question.sample, rng))

    def outcome(self, prepared: Prepared) -> Outcome:
        if prepared.survey is None:
            return self.test(prepared.setup)
        outcome = means_test(prepared.survey, prepared.setup.rng, self.law)
        pool = prepared.setup.pool
        best = outcome.directions[[index_of_largest(outcome.distances)]]
        return outcome._replace(best_projections=pool.project(best)[0])  # of the curves themselves


def is_adaptive(method: str | Law, n_directions: int | None) -> bool:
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
    """Fill in the options whose defaults depend on the design."""
    center = design.kind == "within" if center is None else options.switch("center", center)
    if center and design.kind == "independent":
        raise ValueError("center needs strata, or subjects in every condition")
    if is_adaptive(method, n_directions):
        return Run(adaptive, n_permutations, center, workers)
    if n_directions is None:
        n_directions = _affordable_directions(design, n_permutations)
    test = projection(method, n_directions)
    return Run(test, n_permutations, center, workers, (as_mixture(method), n_directions))
