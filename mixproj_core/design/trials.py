"""How many of each unit's trials to average, so that units that swap labels are equally noisy.

A mean of fewer trials is noisier, and the tests would report that as a difference in spread. The
choice looks at the counts and the design alone, never at the curves, so the level stays exact.
"""

import math

import numpy as np

from mixproj_core._common.types import Floats, Integers

_TRIAL_VARIANCE = 4  # supposed, against 1 between subjects; it affects only the power
_FEWEST_SPLITS = 100
_WORTH_SPLITTING = 1.1


def _fewest_in_stratum(counts: Integers, strata: Integers) -> Integers:
    fewest = np.full(strata.max() + 1, counts.max())
    np.minimum.at(fewest, strata, counts)
    return fewest[strata]


def count_table(group: Integers, strata: Integers) -> Floats:
    """The units of each group in each stratum, with a row for each stratum."""
    table = np.zeros((strata.max() + 1, group.max() + 1))
    np.add.at(table, (strata, group), 1)
    return table


def _has_enough_splits(table: Floats) -> bool:
    ways = sum(math.lgamma(size + 1) for size in table.sum(axis=1))
    return bool(ways - sum(math.lgamma(n + 1) for n in table.flat) >= math.log(_FEWEST_SPLITS))


def _information(counts: Integers, group: Integers, strata: Integers) -> float:
    """The precision of a group's contrast with the rest, for the group that has least."""
    table, used = count_table(group, strata), np.empty(strata.max() + 1)
    used[strata] = _fewest_in_stratum(counts, strata)
    contrasts = table * (1 - table / table.sum(axis=1, keepdims=True))
    return float((contrasts / (1 + _TRIAL_VARIANCE / used[:, None])).sum(axis=0).min())


def equalize(
    counts: Integers, group: Integers, strata: Integers, may_split: bool
) -> tuple[Integers, Integers]:
    """The trials to use of each unit, which are as many all through a stratum, and the strata.

    So that one subject with few trials does not cost everyone theirs, the strata may be split at
    a count of trials.
    """
    best, most = strata, _WORTH_SPLITTING * _information(counts, group, strata)
    for threshold in np.unique(counts)[1:] if may_split else ():
        finer = np.unique(2 * strata + (counts >= threshold), return_inverse=True)[1]
        gain = _information(counts, group, finer)
        if gain > most and _has_enough_splits(count_table(group, finer)):
            best, most = finer, gain
    return _fewest_in_stratum(counts, best), best
