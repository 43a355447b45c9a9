"""The tests of a study's groups: the overall one, and that of any pair."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.wording import listed, quoted
from mixproj_core.design.cautions import check_covariates
from mixproj_core.design.samples import can_compare, sample_of
from mixproj_core.design.units import Design, check_groups
from mixproj_core.engine.progress import in_steps

from .null_hypothesis import NullHypothesis, Resamples
from .run import Run

GroupPair = tuple[int, int]
# If the test left trials out, it is repeated with other choices of them, on fewer permutations.
_N_REPEATS = 6
_TAIL_OF_A_REPEAT = 10  # permutations beyond the critical value


def pairs_of(design: Design, control: Any = None) -> list[GroupPair]:
    """Return all pairs of groups, or those that include the group whose label is `control`."""
    pairs = list(combinations(design.all_groups, 2))
    if control is None:
        return pairs
    control_group = design.labels.index(control)
    return [pair for pair in pairs if control_group in pair]


def pair_in_words(design: Design, pair: GroupPair) -> str:
    return " and ".join(quoted(design.labels[group]) for group in pair)


class GroupTests:
    """The samples, hypotheses and seeds for testing all of a design's groups, and its pairs."""

    def __init__(self, design: Design, run: Run, rng: np.random.Generator) -> None:
        self.design = design
        self.run = run
        self.sample = sample_of(design, design.all_groups, rng)
        self.overall_null = NullHypothesis(self.sample)
        self.setup = run.set_up(self.sample, rng)
        self._pair_nulls: dict[GroupPair, NullHypothesis] = {}
        if len(design.labels) == 2:
            self._pair_nulls[0, 1] = self.overall_null

    @cached_property
    def overall_resamples(self) -> Resamples:
        """Made on first use, since covariates that `check_pairs` refuses leave nothing to fit."""
        return Resamples.of(self.overall_null, self.setup)

    def pair_rng(self) -> np.random.Generator:
        """Return a new generator. All pairs get one seed, which names and order cannot affect."""
        return np.random.default_rng(self.setup.labellings.key)

    def pair_null(self, pair: GroupPair) -> NullHypothesis | None:
        """Return the pair's hypothesis, or None if too few of its units share a stratum."""
        if not can_compare(self.design, pair):
            return None
        if pair not in self._pair_nulls:
            self._pair_nulls[pair] = NullHypothesis(sample_of(self.design, pair, self.pair_rng()))
        return self._pair_nulls[pair]

    def permutations_of_repeats(self, alpha: float) -> list[int]:
        """Return the number of permutations of each repeat. There are none if all trials count."""
        if self.sample.units is None or self.sample.units.trials_unused == 0:
            return []
        n_permutations = min(self.run.n_permutations, round(_TAIL_OF_A_REPEAT / alpha) - 1)
        return [n_permutations] * _N_REPEATS

    def pvalues_with_other_trials(self, alpha: float) -> list[float]:
        """Return the overall p-values that other seeds' choices of trials would give."""
        rng = np.random.default_rng([self.setup.labellings.key, 1])

        def repeat(n_permutations: int) -> float:
            run = self.run._replace(n_permutations=n_permutations)
            sample = sample_of(self.design, self.design.all_groups, rng)
            return run.outcome(run.resample(NullHypothesis(sample), rng)).pvalue

        return in_steps(repeat, self.permutations_of_repeats(alpha))

    def check_pairs(self, pairs: Sequence[GroupPair]) -> list[str]:
        """Return warnings of pairs that can hardly be compared; refuse covariates that bar it."""
        warnings: list[str] = []
        untested = []
        for pair in pairs:
            null = self.pair_null(pair)
            if null is None:
                untested.append(pair_in_words(self.design, pair))
            elif null.sample.units is not None:
                labels = [self.design.labels[group] for group in pair]
                warnings += check_covariates(self.design, null.sample.units, labels)
        if untested:
            warnings.append(
                f"too few {self.design.noun} share a stratum to compare {listed(untested)}"
            )
        return warnings


def overall_pvalue(design: Design, run: Run, rng: np.random.Generator) -> float:
    """Return the p-value of `compare` for this design and generator, or 1 if it would refuse."""
    try:
        check_groups(design)
        tests = GroupTests(design, run, rng)
        if design.covariate_names:  # nothing else about a pair can stop the overall test
            tests.check_pairs(pairs_of(design))
    except CannotTest:
        return 1.0
    return run.outcome(tests.overall_resamples).pvalue
