"""How many of each unit's trials to average, so that units that swap labels are equally noisy.

A mean of fewer trials is noisier, and the tests would report that as a difference in spread. The
choice looks at the counts and the design alone, never at the curves, so the level stays exact.

Here `counts`, `group` and `strata` have an entry for each unit, and `counts` holds its number of
trials.
"""

import math

import numpy as np

from mixproj_core._common.types import Floats, Integers

from .numbering import renumbered

# The variance between trials, supposing that between subjects is 1. It affects only the power.
_TRIAL_VARIANCE = 4
# Strata are split only if that leaves this many labellings, and raises the precision this much.
_MIN_LABELLINGS = 100
_MIN_PRECISION_RATIO = 1.1


def equalize(
    counts: Integers, group: Integers, strata: Integers, may_split: bool
) -> tuple[Integers, Integers]:
    """Return how many trials of each unit to use, and the strata within which labels then move.

    Every unit uses as many trials as the unit with fewest in its stratum. So that one subject with
    few trials does not cost everyone theirs, `may_split` lets the strata be split at a count of
    trials.
    """
    if may_split:
        strata = _split_if_worthwhile(counts, group, strata)
    return _fewest_in_stratum(counts, strata), strata


def count_table(group: Integers, strata: Integers) -> Floats:
    """Count the units in a table of shape (n_strata, n_groups)."""
    table = np.zeros((strata.max() + 1, group.max() + 1))
    np.add.at(table, (strata, group), 1)
    return table


def trial_counts_in_words(counts: Integers) -> str:
    """Return the range of the counts, such as "3 to 5", or "3" if all are equal."""
    if counts.min() == counts.max():
        return str(counts.max())
    return f"{counts.min()} to {counts.max()}"


def _split_if_worthwhile(counts: Integers, group: Integers, strata: Integers) -> Integers:
    """Return the strata split at the best count of trials, or as they are if none gains enough."""
    best_strata = strata
    precision_to_beat = _MIN_PRECISION_RATIO * _worst_precision(counts, group, strata)
    for threshold in np.unique(counts)[1:]:  # the lowest count would split nothing
        has_many_trials = counts >= threshold
        split_strata = renumbered(2 * strata + has_many_trials)
        precision = _worst_precision(counts, group, split_strata)
        if precision > precision_to_beat and _has_enough_labellings(group, split_strata):
            best_strata = split_strata
            precision_to_beat = precision
    return best_strata


def _fewest_in_stratum(counts: Integers, strata: Integers) -> Integers:
    """Return, for each unit, the lowest count in its stratum."""
    fewest = np.full(strata.max() + 1, counts.max())
    np.minimum.at(fewest, strata, counts)
    return fewest[strata]


def _has_enough_labellings(group: Integers, strata: Integers) -> bool:
    # The number of labellings is the product of the strata's multinomial coefficients.
    table = count_table(group, strata)
    log_orders = sum(math.lgamma(size + 1) for size in table.sum(axis=1))
    log_orders_within_groups = sum(math.lgamma(size + 1) for size in table.flat)
    return bool(log_orders - log_orders_within_groups >= math.log(_MIN_LABELLINGS))


def _worst_precision(counts: Integers, group: Integers, strata: Integers) -> float:
    """Return the precision of a group's contrast with the rest, for the group that has least.

    Precision is one over variance. A stratum of n units of variance v, with k of them in the
    group, adds k (1 - k / n) / v.
    """
    trials_used = np.empty(strata.max() + 1)  # in each stratum
    trials_used[strata] = _fewest_in_stratum(counts, strata)
    unit_variances = 1 + _TRIAL_VARIANCE / trials_used[:, None]
    table = count_table(group, strata)
    effective_sizes = table * (1 - table / table.sum(axis=1, keepdims=True))
    return float((effective_sizes / unit_variances).sum(axis=0).min())
