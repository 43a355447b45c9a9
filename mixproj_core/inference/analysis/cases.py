"""Test each case against the same controls, and hold the family-wise error over the cases."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.design.cautions import other_trials_note
from mixproj_core.design.samples import sample_of
from mixproj_core.design.trials import trial_counts_in_words
from mixproj_core.design.units import CONTROLS, Design
from mixproj_core.engine.progress import in_steps
from mixproj_core.inference.means.one_case import OneCase, case_test
from mixproj_core.inference.where.corridor import corridor_of, departure_from
from mixproj_core.inference.where.of_means import locate_means
from mixproj_core.results.base import GroupSummary
from mixproj_core.results.comparison import Pair, Pairs
from mixproj_core.results.outcome import Outcome

from .describing import Shape, summary_of
from .multiplicity import step_down
from .pairs import with_adjusted_pvalue

_N_KEYS = 2**53
_N_REPEATS = 6  # of the test, with other choices of trials


class _Pool(NamedTuple):
    """The curves that can change places with a case."""

    values: Floats  # the case, and then its controls
    trials_unused: int


def _pool_of(design: Design, case: int, rng: np.random.Generator) -> _Pool:
    """Return the case and the controls of its stratum, as means of equally many trials."""
    in_stratum = design.strata == design.strata[design.group == case]
    matched = replace(design, group=np.where(in_stratum, design.group, -1))
    sample = sample_of(matched, (case, CONTROLS), rng)
    assert sample.units is not None
    values = np.concatenate(sample.tested)
    if sample.strata is not None:  # it may have been split by the numbers of trials
        values = values[sample.strata == sample.strata[0]]
    return _Pool(values, sample.units.trials_unused)


def controls_needed(alpha: float, n_cases: int) -> int:
    """Return the fewest controls with which one of so many cases can reach this level."""
    return math.ceil(round(n_cases / alpha, 9)) - 1


class CaseTests:
    """The tests of a design's cases. All start from one seed, so their order cannot matter."""

    def __init__(self, design: Design, rng: np.random.Generator) -> None:
        self.design = design
        self._key = int(rng.integers(_N_KEYS))
        self._cases = [group for group in design.all_groups if group != CONTROLS]
        self._pools = self._draw_pools(0)

    def _draw_pools(self, draw: int) -> list[_Pool]:
        return [
            _pool_of(self.design, case, np.random.default_rng([self._key, draw]))
            for case in self._cases
        ]

    @property
    def leaves_out_trials(self) -> bool:
        return any(pool.trials_unused for pool in self._pools)

    def resolution_warnings(self, alpha: float) -> Iterator[str]:
        """Yield a warning if a case has too few controls to be found unusual."""
        n_cases = len(self._cases)
        counts = [len(pool.values) - 1 for pool in self._pools]
        needed = controls_needed(alpha, n_cases)
        too_few = [count for count in counts if count < needed]
        if not too_few:
            return
        if n_cases == 1:
            who = "no case can"
        elif len(too_few) == n_cases:
            who = f"none of {n_cases} cases can"
        else:  # in strata of their own, they may still follow a clearer case by Holm's steps
            who = f"{len(too_few)} of the {n_cases} cases can hardly"
        yield (
            f"with {trial_counts_in_words(np.array(too_few))} controls, {who} be found unusual at "
            f"level {alpha:g}, whatever the curves. That takes {needed} controls"
        )

    def compare(
        self, shape: Shape, channels: Sequence[str] | None, alpha: float
    ) -> tuple[Outcome, Pairs]:
        """Return the outcome of the clearest case with its adjusted p-value, and all the pairs."""
        n_cases = len(self._cases)

        def compare_one(index: int) -> tuple[Outcome, Pair]:
            values = self._pools[index].values
            relabellings = OneCase(values)
            outcome = case_test(relabellings)
            corridor = corridor_of(values[0], values[1:], shape)
            departure = departure_from(corridor)
            return outcome, Pair(
                labels=(self.design.labels[CONTROLS], self.design.labels[self._cases[index]]),
                sizes=(len(values) - 1, 1),
                pvalue=outcome.pvalue,
                unadjusted_pvalue=outcome.pvalue,
                localization=locate_means(relabellings, shape, channels, departure, alpha, n_cases),
                difference=departure,
                corridor=corridor,
            )

        outcomes, pairs = zip(*in_steps(compare_one, range(n_cases)), strict=True)
        adjusted = _by_holm([outcome.pvalue for outcome in outcomes])
        clearest = min(outcomes, key=lambda outcome: (outcome.pvalue, -outcome.statistics[0]))
        overall = clearest._replace(pvalue=min(adjusted))
        return overall, Pairs(map(with_adjusted_pvalue, pairs, adjusted))

    def summaries(self, shape: Shape) -> tuple[GroupSummary, ...]:
        """Return the summary of the controls and of each case, from all their trials."""
        groups = sample_of(self.design, self.design.all_groups, np.random.default_rng(0)).described
        return tuple(
            summary_of(str(label), curves, np.zeros(len(curves)), shape)
            for label, curves in zip(self.design.labels, groups, strict=True)
        )

    def notes(self, pvalue: float, alpha: float) -> Iterator[str]:
        """Yield what the reader must know of the trials that were left out."""
        if not self.leaves_out_trials:
            return
        others = []
        for draw in range(1, 1 + _N_REPEATS):
            pools = self._draw_pools(draw)
            others.append(min(_by_holm([case_test(OneCase(pool.values)).pvalue for pool in pools])))
        yield from other_trials_note(pvalue, others, alpha)
        n_unused = max(pool.trials_unused for pool in self._pools)
        count = f"{n_unused:,}" if len(self._pools) == 1 else f"up to {n_unused:,}"
        yield (
            "A mean of more trials is less noisy. So a case and its controls all use as many as "
            f"the one who has fewest, chosen at random. That leaves {count} curves out of the test "
            "and the figure."
        )


def _by_holm(pvalues: list[float]) -> list[float]:
    return step_down(np.array(pvalues), np.arange(len(pvalues), 0, -1), 0.0).tolist()
