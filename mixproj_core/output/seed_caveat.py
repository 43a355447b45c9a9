"""Whether another seed, which draws other directions, could change a test's verdict."""

import math

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.intervals import pvalue_interval
from mixproj_core.design.cautions import ANOTHER_SEED
from mixproj_core.limits import MAX_VALUES
from mixproj_core.output.view.groups import GroupsView
from mixproj_core.results.anova import Term

ENOUGH_DIRECTIONS = 4000
# benchmarks/directions.py measures what these two catch.
_REACH = 2  # how far another seed may move the statistic, in standard errors
_ADAPTIVE_ERROR = 0.25  # in standard deviations of the null distribution
# Within this factor of the level, the random directions can decide the verdict on a term.
_BORDERLINE_FACTOR = 1.3


def seed_caveat(view: GroupsView) -> str | None:
    """Return a note with advice if another seed could plausibly change the overall verdict."""
    if not _verdict_is_borderline(view):
        return None
    result = view.result
    opening = f"{ANOTHER_SEED} at {view.alpha:g}."
    if result.method == "adaptive":
        return (
            f"{opening} This test's number of directions is fixed, so report the result as "
            "borderline, and do not pick a seed."
        )
    n_directions = len(result.distances)
    values_per_direction = max(sum(view.group_sizes), result.groups[0].mean.size)
    advised = min(ENOUGH_DIRECTIONS, MAX_VALUES // values_per_direction)
    if n_directions < advised:
        more = suggest(directions=advised, instead_of=["directions"])
        return Message(
            f"{opening} Run once more with {advised:,} directions (n_directions={advised} or "
            f"{more}), and report that run, whatever it shows.",
            more,
        )
    return (
        f"{opening} The p-value is close to {view.alpha:g} even with {n_directions:,} "
        "directions, so report it as borderline, and do not pick a seed."
    )


def term_is_borderline(term: Term, alpha: float, n_resamples: int) -> bool:
    """Return whether another seed could plausibly change the verdict on a term."""
    is_enumerated = term.enumerated and not _is_by_bootstrap_t(term.pvalue, term.sign_flip_pvalue)
    return _is_near(alpha, term.pvalue, None if is_enumerated else n_resamples)


def _is_by_bootstrap_t(pvalue: float, sign_flip_pvalue: float | None) -> bool:
    return sign_flip_pvalue is not None and pvalue > sign_flip_pvalue


def _is_near(alpha: float, pvalue: float, n_random_resamples: int | None) -> bool:
    low = high = pvalue
    if n_random_resamples is not None:
        low, high = pvalue_interval(pvalue, n_random_resamples)
    return low / _BORDERLINE_FACTOR <= alpha < high * _BORDERLINE_FACTOR


def _verdict_is_borderline(view: GroupsView) -> bool:
    """Return whether the level lies among the p-values that other seeds could well give."""
    result = view.result
    alpha = view.alpha
    null = result.null_distribution
    if _is_by_bootstrap_t(result.pvalue, view.sign_flip_pvalue):  # whose null is not kept
        return _is_near(alpha, result.pvalue, len(null))
    if result.exact:
        n_added = 0
        monte_carlo_error = 0.0
        # A split ties with its mirror image. Patterns of signs are counted without theirs.
        has_mirror_image = len(set(view.group_sizes)) == 1 and not view.tests_means
        fewest_as_large = 2 if has_mirror_image else 1
    else:
        n_added = 1  # the observed labelling
        # Another seed draws other permutations too.
        monte_carlo_error = math.sqrt(alpha * (1 - alpha) / len(null))
        fewest_as_large = 1
    n_labellings = len(null) + n_added
    if fewest_as_large / n_labellings > alpha:
        return False  # no seed can reject

    def pvalue_of(statistic: float) -> float:
        return (np.count_nonzero(null >= statistic) + n_added) / n_labellings

    reach = _REACH * _direction_error(view)
    lowest = pvalue_of(result.statistic + reach) - monte_carlo_error
    highest = pvalue_of(result.statistic - reach) + monte_carlo_error
    return bool(lowest <= alpha < highest)


def _direction_error(view: GroupsView) -> float:
    """Return the standard error of the statistic over draws of the directions, for fixed data."""
    result = view.result
    if result.method == "adaptive" or view.tests_means:
        # These results keep no distances from which to estimate it.
        return _ADAPTIVE_ERROR * float(result.null_distribution.std())
    # The statistic is a weighted sum of each component's mean distance.
    variance = 0.0
    start = 0
    for component in result.components.values():
        count = component.n_directions
        distances = result.distances[start : start + count]
        # One made-up distance of 0, so that a handful of directions cannot agree by luck.
        squares = np.square(distances - distances.mean()).sum() + distances.mean() ** 2
        variance += (component.weight / count) ** 2 * squares
        start += count
    return math.sqrt(variance)
