"""Whether another seed, which draws other directions, could change a test's verdict."""

import math

import numpy as np

from mixproj_core.design.cautions import ANOTHER_SEED
from mixproj_core.limits import MAX_VALUES

from .view import View

ENOUGH_DIRECTIONS = 4000
# benchmarks/directions.py measures what these two catch.
_REACH = 2  # in standard errors
_ADAPTIVE_ERROR = 0.25  # in standard deviations of the null distribution


def _direction_error(view: View) -> float:
    """The standard error of the statistic over draws of the directions, for fixed data."""
    result = view.result
    if result.method == "adaptive" or view.of_means:
        # These results keep no distances from which to estimate it.
        return _ADAPTIVE_ERROR * float(result.null_distribution.std())
    variance, start = 0.0, 0
    for part in result.components.values():
        count = part.n_directions
        own = result.distances[start : start + count]
        # One made-up distance of 0, so that a handful of directions cannot agree by luck.
        squares = np.square(own - own.mean()).sum() + own.mean() ** 2
        variance += (part.weight / count) ** 2 * squares
        start += count
    return math.sqrt(variance)


def _verdict_in_doubt(view: View) -> bool:
    result, level = view.result, view.alpha
    null = result.null_distribution
    if result.exact:
        observed, slack = 0, 0.0
        equal_sizes = len({len(group.projections) for group in result.groups}) == 1
        # A split ties with its mirror image. Patterns of signs are counted without theirs.
        fewest = 1 + (equal_sizes and not view.of_means)
    else:
        # Another seed draws other permutations too.
        observed, slack, fewest = 1, math.sqrt(level * (1 - level) / len(null)), 1
    count = len(null) + observed
    if fewest / count > level:
        return False  # no seed can reject
    reach = _REACH * _direction_error(view)
    low, high = (
        (np.count_nonzero(null >= result.statistic + shift) + observed) / count
        for shift in (reach, -reach)
    )
    return bool(low - slack <= level < high + slack)


def seed_caveat(view: View) -> str | None:
    """A warning with advice if another seed could plausibly change the verdict."""
    result, level = view.result, view.alpha
    if not _verdict_in_doubt(view):
        return None
    doubt = f"{ANOTHER_SEED} at {level:g}."
    if result.method == "adaptive":
        return (
            f"{doubt} This test's number of directions is fixed, so report the result as "
            "borderline, and do not pick a seed."
        )
    n_curves = sum(len(group.projections) for group in result.groups)
    wanted = min(ENOUGH_DIRECTIONS, MAX_VALUES // max(n_curves, result.groups[0].mean.size))
    if len(result.distances) < wanted:
        return (
            f"{doubt} Run once more with {wanted:,} directions (n_directions={wanted} or "
            f"--directions {wanted}), and report that run, whatever it shows."
        )
    return (
        f"{doubt} The p-value is close to {level:g} even with {len(result.distances):,} "
        "directions, so report it as borderline, and do not pick a seed."
    )
