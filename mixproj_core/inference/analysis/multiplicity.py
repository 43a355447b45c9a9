"""Adjust the p-values of pairs of groups, each of which was tested on its own two groups."""

import numpy as np

from mixproj_core._common.types import Floats, Integers


def multipliers(n_groups: int, *, against_control: bool, independent: bool) -> Integers:
    """For each step, how many of the remaining pairs can still be alike.

    Holm's method counts them all. With independent groups Shaffer's counts fewer: once the overall
    test has shown that some group differs, at most all pairs of the other groups are alike.
    """
    n_pairs = n_groups - 1 if against_control else n_groups * (n_groups - 1) // 2
    remaining = np.arange(n_pairs, 0, -1)
    if not independent or n_groups == 2:
        return remaining
    return np.minimum(remaining, n_pairs - (1 if against_control else n_groups - 1))


def step_down(pvalues: Floats, factors: Integers, overall: float) -> Floats:
    """No pair is rejected unless the overall test is."""
    order, adjusted = np.argsort(pvalues), np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate(pvalues[order] * factors)
    return np.clip(adjusted, overall, 1)
