"""Adjust the p-values of pairs of groups, each of which was tested on its own two groups."""

import numpy as np

from mixproj_core._common.types import Floats, Integers


def multipliers(n_groups: int, *, against_control: bool, independent: bool) -> Integers:
    """Return, for each step of a step-down method, how many of the remaining pairs can be alike.

    Holm's method counts them all. With independent groups Shaffer's counts fewer: once the overall
    test has shown that some group differs, at most all pairs of the other groups are alike.
    """
    n_pairs = n_groups - 1 if against_control else n_groups * (n_groups - 1) // 2
    n_remaining = np.arange(n_pairs, 0, -1)
    if not independent or n_groups == 2:
        return n_remaining
    fewest_pairs_that_differ = 1 if against_control else n_groups - 1
    return np.minimum(n_remaining, n_pairs - fewest_pairs_that_differ)


def step_down(pvalues: Floats, factors: Integers, overall: float) -> Floats:
    """Return the adjusted p-values: the running maximum of the sorted ones times their factors.

    None is below the `overall` p-value, so no pair is rejected unless the overall test is.
    """
    order = np.argsort(pvalues)
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * factors)
    return np.clip(adjusted, overall, 1)
