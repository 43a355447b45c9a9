"""The units of some of a study's groups, with one curve each, ready for a test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.engine.pool import lexicographic_ranks, stratum_means

from .covariates import at_mean_covariates
from .trials import equalize
from .units import Design, dense


@dataclass(frozen=True)
class Units:
    """Means of all trials, which describe the groups, in an order that their curves decide."""

    group: Integers  # 0, 1, ... in the order asked for
    values: Floats
    covariates: Floats | None
    strata: Integers
    kind: str  # of the design
    trials_unused: int  # by the test
    split_by_trials: bool


class Sample(NamedTuple):
    """What a test takes: one curve for each unit, and where their labels may move."""

    tested: list[Floats]  # for each group: means of equally many trials, at mean covariates
    strata: Integers | None  # group after group
    units: Units | None = None  # None if curves were given as they are to be tested

    @property
    def described(self) -> list[Floats]:
        """Each group's curves, as its mean and spread should show them."""
        return self.tested if self.units is None else _by_group(self.units.values, self.units.group)


def _by_group(values: Floats, group: Integers) -> list[Floats]:
    return [values[group == code] for code in range(group.max() + 1)]


def usable_units(design: Design, groups: Sequence[int]) -> Mask:
    """A subject takes part in a design within subjects only with two of these conditions."""
    chosen = np.isin(design.group, groups)
    if design.kind == "within":
        chosen &= np.bincount(design.strata, chosen)[design.strata] > 1
    return chosen


def can_compare(design: Design, groups: Sequence[int]) -> bool:
    chosen = usable_units(design, groups)
    x, y = (design.strata[chosen & (design.group == group)] for group in groups)
    return min(len(x), len(y)) >= 2 and not set(x).isdisjoint(y)


def unit_means(values: Floats, unit: Integers) -> Floats:
    """The mean of each unit's rows, which must stand in the order of their units."""
    return values if len(values) == unit[-1] + 1 else stratum_means(values, unit)


def _unit_curves(design: Design, rows: Integers, unit: Integers) -> Floats:
    """Each unit's mean curve, or its change from the baseline."""
    later = ~design.is_baseline[rows]
    values = unit_means(design.values[rows[later]], unit[later])
    return values if later.all() else values - unit_means(design.values[rows[~later]], unit[~later])


def _chosen_trials(unit: Integers, visit: Mask, used: Integers, priority: Integers) -> Integers:
    """The positions of each unit's `used` trials of one visit that have the lowest priority."""
    order = np.flatnonzero(visit)[np.lexsort((priority[visit], unit[visit]))]
    place = np.arange(len(order)) - np.searchsorted(unit[order], unit[order])
    return order[place < used[unit[order]]]


def order_of_content(ranks: Integers, unit: Integers) -> Integers:
    """The units in an order that only the ranks of their curves decide."""
    return np.lexsort((np.bincount(unit, ranks**2.0), np.bincount(unit, ranks)))


def _in_order_of_content(
    design: Design, groups: Sequence[int]
) -> tuple[Integers, Integers, Integers]:
    """The units, their rows, and each row's place among those units. Only the curves decide."""
    rows = np.flatnonzero(usable_units(design, groups)[design.unit])
    ranks = lexicographic_ranks([design.values[rows].reshape(len(rows), -1)])
    units, unit = np.unique(design.unit[rows], return_inverse=True)
    by_content = order_of_content(ranks, unit)
    unit = np.argsort(by_content)[unit]
    order = np.lexsort((ranks, unit))
    return units[by_content], rows[order], unit[order]


def _equally_many_trials(
    design: Design,
    is_baseline: Mask,
    unit: Integers,
    group: Integers,
    strata: Integers,
    rng: np.random.Generator,
) -> tuple[Integers, Integers]:
    """The positions of the trials that the test uses, and the strata within which it relabels."""
    visits, used = [visit for visit in (~is_baseline, is_baseline) if visit.any()], []
    for visit in visits:
        counts, strata = equalize(np.bincount(unit[visit]), group, strata, design.kind != "within")
        used.append(counts)
    if np.sum(used) == len(unit):
        return np.arange(len(unit)), strata
    priority = rng.permutation(len(unit))
    parts = [_chosen_trials(unit, *each, priority) for each in zip(visits, used, strict=True)]
    return np.sort(np.concatenate(parts)), strata


def sample_of(design: Design, groups: Sequence[int], rng: np.random.Generator) -> Sample:
    """`rng` is used only if some trials must be left out. A test of means leaves none out."""
    members, rows, unit = _in_order_of_content(design, groups)
    group = np.argmax(design.group[members, None] == np.array(groups), axis=1)
    test_strata = strata = dense(design.strata[members])
    tested = values = _unit_curves(design, rows, unit)
    chosen: Integers = np.arange(len(rows))
    covariates = None
    if design.covariate_names:
        covariates = design.covariates[members]
        tested = at_mean_covariates(values, covariates, group, strata)
    else:
        chosen, test_strata = _equally_many_trials(
            design, design.is_baseline[rows], unit, group, strata, rng
        )
    if len(chosen) < len(rows):
        tested = _unit_curves(design, rows[chosen], unit[chosen])
    units = Units(
        group=group,
        values=values,
        covariates=covariates,
        strata=strata,
        kind=design.kind,
        trials_unused=len(rows) - len(chosen),
        split_by_trials=bool(test_strata.max() > strata.max()),
    )
    moves_freely = design.kind == "independent" and test_strata.max() == 0
    in_turn = None if moves_freely else test_strata[np.argsort(group, kind="stable")]
    return Sample(_by_group(tested, group), in_turn, units)
