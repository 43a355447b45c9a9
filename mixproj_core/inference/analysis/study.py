"""A study made ready for its overall test, and for the test of any pair of its groups."""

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

from .run import Prepared, Question, Run

GroupPair = tuple[int, int]
_OTHER_DRAWS = 6
_TAIL_OF_A_DRAW = 10  # permutations beyond the critical value


def pairs_of(design: Design, control: Any = None) -> list[GroupPair]:
    pairs = combinations(design.all_groups, 2)
    return [pair for pair in pairs if control is None or design.labels.index(control) in pair]


class ReadyStudy:
    def __init__(self, design: Design, run: Run, rng: np.random.Generator) -> None:
        self.design, self.run = design, run
        self.sample = sample_of(design, design.all_groups, rng)
        self.question, self.setup = Question(self.sample), run.set_up(self.sample, rng)
        self._of_pairs = {(0, 1): self.question} if len(design.labels) == 2 else {}

    @cached_property
    def whole(self) -> Prepared:
        """Made on first use, since covariates that `check_pairs` refuses leave nothing to fit."""
        return Prepared.of(self.question, self.setup)

    def pair_rng(self) -> np.random.Generator:
        """Every pair starts from this one seed, which their names and order cannot affect."""
        return np.random.default_rng(self.setup.labellings.key)

    def pair_question(self, pair: GroupPair) -> Question | None:
        """None if too few of the two groups' units share a stratum."""
        if not can_compare(self.design, pair):
            return None
        if pair not in self._of_pairs:
            self._of_pairs[pair] = Question(sample_of(self.design, pair, self.pair_rng()))
        return self._of_pairs[pair]

    def other_draws(self, alpha: float) -> list[int]:
        """The permutations for each further choice of trials, if there was a choice."""
        if self.sample.units is None or not self.sample.units.trials_unused:
            return []
        return [min(self.run.n_permutations, round(_TAIL_OF_A_DRAW / alpha) - 1)] * _OTHER_DRAWS

    def with_other_trials(self, alpha: float) -> list[float]:
        """The p-values that other seeds' choices of trials would give."""
        rng = np.random.default_rng([self.setup.labellings.key, 1])

        def pvalue(count: int) -> float:
            run = self.run._replace(n_permutations=count)
            sample = sample_of(self.design, self.design.all_groups, rng)
            return run.outcome(run.prepare(Question(sample), rng)).pvalue

        return in_steps(pvalue, self.other_draws(alpha))

    def check_pairs(self, pairs: Sequence[GroupPair]) -> list[str]:
        """Warn of pairs that can hardly be compared, and refuse covariates that prevent it."""
        doubts, untested = [], []
        for pair in pairs:
            names = [self.design.labels[group] for group in pair]
            if (question := self.pair_question(pair)) is None:
                untested.append(" and ".join(map(quoted, names)))
            elif (units := question.sample.units) is not None:
                doubts += check_covariates(self.design, units, names)
        if untested:
            doubts.append(
                f"too few {self.design.noun} share a stratum to compare {listed(untested)}"
            )
        return doubts


def overall_pvalue(design: Design, run: Run, rng: np.random.Generator) -> float:
    """What `compare` gives for this design and generator, or 1 if it would refuse to test."""
    try:
        check_groups(design)
        ready = ReadyStudy(design, run, rng)
        if design.covariate_names:  # nothing else about a pair can stop the overall test
            ready.check_pairs(pairs_of(design))
    except CannotTest:
        return 1.0
    return run.outcome(ready.whole).pvalue
