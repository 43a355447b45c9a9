"""Test each pair of groups on its own curves, and hold the error over all pairs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..engine.scorer import FIXED_COST_IN_CURVES
from ..engine.threads import Workers, one_blas_thread
from ..inputs.names import listed, quoted
from ..results.comparison import Pair, Pairs
from ..results.places import Localization
from ..where.of_means import locate_means
from .describing import Shape, aspects_in, locator_of
from .multiplicity import multipliers, step_down
from .run import Run
from .study import GroupPair, ReadyStudy

# Small pairs keep threads busier side by side than one after another, and Ctrl-C stays prompt.
_STEPS_SIDE_BY_SIDE = 2**25, 2**32  # units x values x permutations, for one pair


class _Tested(NamedTuple):
    pair: Pair  # not yet adjusted
    smallest_pvalue: float  # that any curves could have given


def _side_by_side_or_in_turn(
    test: Callable[[Run, GroupPair], _Tested], ready: ReadyStudy, pairs: Sequence[GroupPair]
) -> list[_Tested]:
    run, samples = ready.run, filter(None, map(ready.pair_sample, pairs))
    largest = max((sum(map(len, sample.tested)) for sample in samples), default=0)
    steps = (largest + FIXED_COST_IN_CURVES) * ready.design.values[0].size * run.n_permutations
    if len(pairs) == 1 or not _STEPS_SIDE_BY_SIDE[0] < steps < _STEPS_SIDE_BY_SIDE[1]:
        return [test(run, pair) for pair in pairs]
    on_one_thread = partial(test, run._replace(workers=Workers(1, False)))
    with one_blas_thread():
        return list(run.workers.map(on_one_thread, pairs, "pairs"))


def _with_pvalue(pair: Pair, pvalue: float) -> Pair:
    """Regions count only in a pair that differs, so that the output does not contradict itself."""
    if (where := pair.localization) is None:
        return replace(pair, pvalue=pvalue)
    findings = tuple(replace(f, pvalue=max(f.pvalue, pvalue)) for f in where.findings)
    arrays = np.maximum(where.time_pvalues, pvalue), np.maximum(where.frequency_pvalues, pvalue)
    where = Localization(where.alpha, findings if pvalue <= where.alpha else (), *arrays)
    aspects = pair.aspects if pvalue <= where.alpha else None
    return replace(pair, pvalue=pvalue, localization=where, aspects=aspects)


def _low_resolution(tested: list[_Tested], factor: int, alpha: float, noun: str) -> list[str]:
    blind = [
        " and ".join(map(quoted, pair.labels))
        for pair, smallest in tested
        if smallest * len(tested) > alpha
    ]
    if not blind:
        return []
    what = f"no region can be found between {listed(blind, 3)}"
    if min(each.smallest_pvalue for each in tested) * factor > alpha:
        what = "no pair can reach significance"
    return [
        f"with {len(tested)} pairs to adjust for, {what} at level {alpha:g}, whatever the curves. "
        f"That needs more {noun} or permutations, or fewer pairs, as with a control group"
    ]


def compare_pairs(
    ready: ReadyStudy,
    overall_pvalue: float,
    pairs: Sequence[GroupPair],
    shape: Shape,
    channels: Sequence[str] | None,
    alpha: float,
) -> tuple[Pairs, list[str]]:
    """The pairs, and warnings if their sizes rule a verdict out."""
    design, n_groups = ready.design, len(ready.design.labels)

    def test(run: Run, pair: GroupPair) -> _Tested:
        labels = design.labels[pair[0]], design.labels[pair[1]]
        if (sample := ready.pair_sample(pair)) is None:
            return _Tested(Pair(labels, (0, 0), 1.0, 1.0, None, None), 0.0)
        prepared = ready.whole if n_groups == 2 else run.prepare(sample, ready.pair_rng())
        pvalue = overall_pvalue if n_groups == 2 else run.outcome(prepared).pvalue
        locator = locator_of(sample, prepared.setup, shape, channels, alpha, len(pairs))
        band, survey, (n_x, n_y) = locator.difference(), prepared.survey, map(len, sample.tested)
        if survey is None:
            where = locator.localization()
        else:
            where = locate_means(survey, shape, channels, band, alpha, len(pairs))
        differ = max(pvalue, overall_pvalue) <= alpha
        aspects = aspects_in(locator, only_means=survey is not None) if differ else None
        found = Pair(labels, (n_x, n_y), pvalue, pvalue, where, band, aspects)
        return _Tested(found, prepared.smallest_pvalue)

    tested, limits = _side_by_side_or_in_turn(test, ready, pairs), ready.low_resolution()
    found = [each.pair for each in tested]
    if n_groups == 2:
        return Pairs(found), limits
    factors = multipliers(
        n_groups,
        against_control=len(pairs) == n_groups - 1,
        independent=design.kind == "independent",
    )
    adjusted = step_down(np.array([pair.pvalue for pair in found]), factors, overall_pvalue)
    limits = limits or _low_resolution(tested, int(factors[0]), alpha, design.noun)
    return Pairs(map(_with_pvalue, found, adjusted.tolist())), limits
