"""Test each pair of groups on its own curves, and hold the error over all pairs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed, quoted
from mixproj_core.design.units import Design
from mixproj_core.engine.progress import in_steps, step
from mixproj_core.engine.scorer import FIXED_COST_IN_CURVES
from mixproj_core.engine.setup import low_resolution
from mixproj_core.engine.threads import Workers, one_blas_thread
from mixproj_core.inference.where.of_means import locate_means
from mixproj_core.results.comparison import Pair, Pairs
from mixproj_core.results.places import Localization

from .describing import Shape, aspects_in, locator_of
from .multiplicity import multipliers, step_down
from .run import Run
from .study import GroupPair, ReadyStudy

SHARE_OF_THE_TEST = 0.7  # in the time for two groups; the rest goes to their regions
# Small pairs keep threads busier side by side than one after another, and Ctrl-C stays prompt.
_STEPS_SIDE_BY_SIDE = 2**25, 2**32  # units x values x permutations, for one pair


def _side_by_side_or_in_turn(
    test: Callable[[Run, GroupPair], Pair], ready: ReadyStudy, pairs: Sequence[GroupPair]
) -> list[Pair]:
    run, questions = ready.run, filter(None, map(ready.pair_question, pairs))
    largest = max((sum(map(len, each.sample.tested)) for each in questions), default=0)
    steps = (largest + FIXED_COST_IN_CURVES) * ready.design.values[0].size * run.n_permutations
    if len(pairs) == 1 or not _STEPS_SIDE_BY_SIDE[0] < steps < _STEPS_SIDE_BY_SIDE[1]:
        return in_steps(partial(test, run), pairs)
    on_one_thread = partial(test, run._replace(workers=Workers(1, False)))
    with one_blas_thread():
        return list(run.workers.map(on_one_thread, pairs, 1))


def _with_pvalue(pair: Pair, pvalue: float) -> Pair:
    """Regions count only in a pair that differs, so that the output does not contradict itself."""
    if (where := pair.localization) is None:
        return replace(pair, pvalue=pvalue)
    findings = tuple(replace(f, pvalue=max(f.pvalue, pvalue)) for f in where.findings)
    arrays = np.maximum(where.time_pvalues, pvalue), np.maximum(where.frequency_pvalues, pvalue)
    where = Localization(where.alpha, findings if pvalue <= where.alpha else (), *arrays)
    aspects = pair.aspects if pvalue <= where.alpha else None
    return replace(pair, pvalue=pvalue, localization=where, aspects=aspects)


def _multipliers(design: Design, n_pairs: int) -> Integers:
    n_groups, is_independent = len(design.labels), design.kind == "independent"
    return multipliers(
        n_groups, against_control=n_pairs == n_groups - 1, independent=is_independent
    )


def out_of_reach(ready: ReadyStudy, pairs: Sequence[GroupPair], alpha: float) -> list[str]:
    """A warning, if the design alone rules a verdict out."""
    design, count = ready.design, ready.run.n_permutations
    overall = low_resolution(ready.question.smallest_pvalue(count), count)
    if overall or len(design.labels) == 2:
        return overall
    questions = {pair: ready.pair_question(pair) for pair in pairs}
    smallest = {pair: own.smallest_pvalue(count) if own else 0 for pair, own in questions.items()}
    blind = [
        " and ".join(quoted(design.labels[group]) for group in pair)
        for pair in pairs
        if smallest[pair] * len(pairs) > alpha
    ]
    if not blind:
        return []
    what = f"no region can be found between {listed(blind, 3)}"
    if min(smallest.values()) * _multipliers(design, len(pairs))[0] > alpha:
        what = "no pair can reach significance"
    return [
        f"with {len(pairs)} pairs to adjust for, {what} at level {alpha:g}, whatever the curves. "
        f"That needs more {design.noun} or permutations, or fewer pairs, as with a control group"
    ]


def compare_pairs(
    ready: ReadyStudy,
    overall_pvalue: float,
    pairs: Sequence[GroupPair],
    shape: Shape,
    channels: Sequence[str] | None,
    alpha: float,
) -> Pairs:
    design, n_groups = ready.design, len(ready.design.labels)

    def test(run: Run, pair: GroupPair) -> Pair:
        labels = design.labels[pair[0]], design.labels[pair[1]]
        if (question := ready.pair_question(pair)) is None:
            return Pair(labels, (0, 0), 1.0, 1.0, None, None)
        sample = question.sample
        prepared = ready.whole if n_groups == 2 else run.prepare(question, ready.pair_rng())
        with step(SHARE_OF_THE_TEST * (n_groups > 2)):
            pvalue = overall_pvalue if n_groups == 2 else run.outcome(prepared).pvalue
        locator = locator_of(sample, prepared.setup, shape, channels, alpha, len(pairs))
        band, survey, (n_x, n_y) = locator.difference(), prepared.survey, map(len, sample.tested)
        with step(1 - SHARE_OF_THE_TEST * (n_groups > 2)):
            if survey is None:
                where = locator.localization()
            else:
                where = locate_means(survey, shape, channels, band, alpha, len(pairs))
        differ = max(pvalue, overall_pvalue) <= alpha
        aspects = aspects_in(locator, only_means=survey is not None) if differ else None
        return Pair(labels, (n_x, n_y), pvalue, pvalue, where, band, aspects)

    found = _side_by_side_or_in_turn(test, ready, pairs)
    if n_groups == 2:
        return Pairs(found)
    pvalues = np.array([pair.pvalue for pair in found])
    adjusted = step_down(pvalues, _multipliers(design, len(pairs)), overall_pvalue)
    return Pairs(map(_with_pvalue, found, adjusted.tolist()))
