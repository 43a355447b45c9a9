"""Test each pair of groups on its own curves, and hold the family-wise error over all pairs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed
from mixproj_core.design.units import Design
from mixproj_core.engine.progress import in_steps, step
from mixproj_core.engine.scorer import FIXED_COST_IN_CURVES
from mixproj_core.engine.setup import low_resolution_warnings
from mixproj_core.engine.threads import Workers, one_blas_thread
from mixproj_core.inference.where.of_means import locate_means
from mixproj_core.results.comparison import Pair, Pairs
from mixproj_core.results.outcome import Outcome
from mixproj_core.results.places import Localization

from .describing import Shape, aspects_in, locator_of
from .multiplicity import multipliers, step_down
from .run import Run
from .study import GroupPair, GroupTests, pair_in_words

SHARE_OF_THE_TEST = 0.7  # in the time for two groups; the rest goes to their regions
# Small pairs keep threads busier side by side than one after another, and Ctrl-C stays prompt.
# Steps are units x values x permutations, for one pair.
_FEWEST_STEPS_SIDE_BY_SIDE = 2**25
_MOST_STEPS_SIDE_BY_SIDE = 2**32
_MOST_PAIRS_LISTED = 3


def _multipliers(design: Design, n_pairs: int) -> Integers:
    n_groups = len(design.labels)
    return multipliers(
        n_groups, against_control=n_pairs == n_groups - 1, independent=design.kind == "independent"
    )


def resolution_warnings(tests: GroupTests, pairs: Sequence[GroupPair], alpha: float) -> list[str]:
    """Return a warning if the design alone rules out a significant result, overall or in a pair."""
    design = tests.design
    n_permutations = tests.run.n_permutations
    overall = low_resolution_warnings(
        tests.overall_null.smallest_pvalue(n_permutations), n_permutations
    )
    if overall or len(design.labels) == 2:
        return overall

    smallest_pvalues = {}
    for pair in pairs:
        null = tests.pair_null(pair)  # a pair that is not tested has a warning of its own
        smallest_pvalues[pair] = 0 if null is None else null.smallest_pvalue(n_permutations)
    # Regions are adjusted by Bonferroni's rule, and the pairs' p-values by a step-down method.
    without_regions = [
        pair_in_words(design, pair) for pair in pairs if smallest_pvalues[pair] * len(pairs) > alpha
    ]
    if not without_regions:
        return []
    first_multiplier = _multipliers(design, len(pairs))[0]
    if min(smallest_pvalues.values()) * first_multiplier > alpha:
        limit = "no pair can reach significance"
    else:
        limit = f"no region can be found between {listed(without_regions, _MOST_PAIRS_LISTED)}"
    return [
        f"with {len(pairs)} pairs to adjust for, {limit} at level {alpha:g}, whatever the curves. "
        f"That needs more {design.noun} or permutations, or fewer pairs, as with a control group"
    ]


def _steps_of_largest_pair(tests: GroupTests, pairs: Sequence[GroupPair]) -> int:
    most_units = 0
    for pair in pairs:
        null = tests.pair_null(pair)
        if null is not None:
            most_units = max(most_units, sum(len(curves) for curves in null.sample.tested))
    values_per_curve = tests.design.values[0].size
    return (most_units + FIXED_COST_IN_CURVES) * values_per_curve * tests.run.n_permutations


def _for_each_pair(
    compare: Callable[[Run, GroupPair], Pair], tests: GroupTests, pairs: Sequence[GroupPair]
) -> list[Pair]:
    """Compare the pairs side by side on a thread each, or in turn on all threads."""
    run = tests.run
    steps = _steps_of_largest_pair(tests, pairs)
    if len(pairs) > 1 and _FEWEST_STEPS_SIDE_BY_SIDE < steps < _MOST_STEPS_SIDE_BY_SIDE:
        on_one_thread = run._replace(workers=Workers(1, False))
        with one_blas_thread():
            return list(run.workers.map(partial(compare, on_one_thread), pairs, 1))
    return in_steps(partial(compare, run), pairs)


def with_adjusted_pvalue(pair: Pair, pvalue: float) -> Pair:
    """Set the pair's p-value, and raise those of its places to at least that.

    Regions then count only in a pair that differs, so that the output does not contradict itself.
    """
    unadjusted = pair.localization
    if unadjusted is None:
        return replace(pair, pvalue=pvalue)
    differs = pvalue <= unadjusted.alpha
    findings = tuple(
        replace(finding, pvalue=max(finding.pvalue, pvalue)) for finding in unadjusted.findings
    )
    localization = Localization(
        alpha=unadjusted.alpha,
        findings=findings if differs else (),
        time_pvalues=np.maximum(unadjusted.time_pvalues, pvalue),
        frequency_pvalues=np.maximum(unadjusted.frequency_pvalues, pvalue),
    )
    aspects = pair.aspects if differs else None
    return replace(pair, pvalue=pvalue, localization=localization, aspects=aspects)


def compare_pairs(
    tests: GroupTests,
    overall: Outcome,
    pairs: Sequence[GroupPair],
    shape: Shape,
    channels: Sequence[str] | None,
    alpha: float,
) -> Pairs:
    """Return each pair's adjusted p-value, regions, band and aspects."""
    design = tests.design
    has_two_groups = len(design.labels) == 2  # then the overall test is that of the pair

    def compare(run: Run, pair: GroupPair) -> Pair:
        x_group, y_group = pair
        labels = design.labels[x_group], design.labels[y_group]
        null = tests.pair_null(pair)
        if null is None:
            return Pair(labels, (0, 0), 1.0, 1.0, None, None)

        if has_two_groups:
            resamples = tests.overall_resamples
            outcome = overall
        else:
            resamples = run.resample(null, tests.pair_rng())
            with step(SHARE_OF_THE_TEST):
                outcome = run.outcome(resamples)

        setup, bootstrap = resamples
        locator = locator_of(null.sample, setup, shape, channels, alpha, len(pairs))
        band = locator.difference()
        with step(1 if has_two_groups else 1 - SHARE_OF_THE_TEST):
            if bootstrap is None:
                localization = locator.localization()
            else:
                localization = locate_means(bootstrap, shape, channels, band, alpha, len(pairs))

        aspects = None
        if max(outcome.pvalue, overall.pvalue) <= alpha:
            aspects = aspects_in(locator, only_means=bootstrap is not None)
        x, y = null.sample.tested
        return Pair(
            labels=labels,
            sizes=(len(x), len(y)),
            pvalue=outcome.pvalue,
            unadjusted_pvalue=outcome.pvalue,
            localization=localization,
            difference=band,
            aspects=aspects,
            sign_flip_pvalue=outcome.sign_flip_pvalue,
        )

    unadjusted = _for_each_pair(compare, tests, pairs)
    if has_two_groups:
        return Pairs(unadjusted)
    pvalues = np.array([pair.pvalue for pair in unadjusted])
    adjusted = step_down(pvalues, _multipliers(design, len(pairs)), overall.pvalue)
    return Pairs(map(with_adjusted_pvalue, unadjusted, adjusted.tolist()))
