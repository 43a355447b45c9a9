"""Reduce some of a design's groups to one curve for each unit, ready for a test."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core.study.structure import crossed, first_rows

from .covariates import at_mean_covariates
from .numbering import curve_ranks, order_by_curves, renumbered
from .trials import equalize
from .unit_codes import unit_means
from .units import MIN_UNITS_IN_GROUP, Design


@dataclass(frozen=True)
class Units:
    """The units of a sample with all their trials, from which means and bands are estimated.

    They stand in an order that their curves decide, and not group after group.

    Attributes
    ----------
    group : int array of shape (n_units,)
        Each unit's group, numbered from 0 in the order in which the groups were asked for.
    values : float array of shape (n_units, n_points, n_channels)
        The mean of all of each unit's trials, less that of its baselines. It is not adjusted for
        covariates.
    covariates : float array of shape (n_units, n_columns), or None
        The columns to adjust for, if there are any.
    strata : int array of shape (n_units,)
        Each unit's stratum in the design, renumbered from 0 and not split by numbers of trials.
    kind : {"independent", "stratified", "within"}
        The kind of the design.
    trials_unused : int
        How many curves the test leaves out, so that its units are equally noisy.
    split_by_trials : bool
        Whether the test keeps units with few trials and with many in separate strata.
    """

    group: Integers
    values: Floats
    covariates: Floats | None
    strata: Integers
    kind: str
    trials_unused: int
    split_by_trials: bool


class Sample(NamedTuple):
    """What a test takes: one curve for each unit, and where their labels may move.

    Attributes
    ----------
    tested : list of float arrays
        For each group, a curve for each of its units: a mean of equally many trials or, with
        covariates, the mean of all trials adjusted to the mean covariates.
    strata : int array of shape (n_units,), or None
        The stratum of each curve of `tested`, group after group. None if labels move freely.
    units : Units or None
        The same units with all their trials. None if the curves came from no `Design`, but were
        given as they are to be tested.
    """

    tested: list[Floats]
    strata: Integers | None
    units: Units | None = None

    @property
    def described(self) -> list[Floats]:
        """Each group's curves, as its mean and spread should show them."""
        if self.units is None:
            return self.tested
        return _split_by_group(self.units.values, self.units.group)


class _Curves(NamedTuple):
    """Some of a design's curves, sorted by unit."""

    rows: Integers  # of `Design.values`
    unit: Integers  # of each of those rows, numbered within the sample


def sample_of(design: Design, groups: Sequence[int], rng: np.random.Generator) -> Sample:
    """Return the sample that compares these groups of a design, which are given by number.

    `rng` is used only if some trials must be left out. With covariates none are, because that
    test is of means alone, and allows unequal noise.
    """
    design_units, curves = _sorted_by_curves(design, groups)
    group = np.argmax(design.group[design_units, None] == np.array(groups), axis=1)
    strata = renumbered(design.strata[design_units])
    values = _unit_curves(design, curves)

    if design.covariate_names:
        covariates = design.covariates[design_units]
        tested = at_mean_covariates(values, covariates, group, strata)
        test_strata = strata
        trials_unused = 0
    else:
        covariates = None
        chosen, test_strata = _equally_noisy(design, curves, group, strata, rng)
        trials_unused = len(curves.rows) - len(chosen.rows)
        tested = _unit_curves(design, chosen) if trials_unused else values

    units = Units(
        group=group,
        values=values,
        covariates=covariates,
        strata=strata,
        kind=design.kind,
        trials_unused=trials_unused,
        split_by_trials=bool(test_strata.max() > strata.max()),
    )
    labels_move_freely = design.kind == "independent" and test_strata.max() == 0
    strata_by_group = None if labels_move_freely else test_strata[np.argsort(group, kind="stable")]
    return Sample(_split_by_group(tested, group), strata_by_group, units)


def can_compare(design: Design, groups: Sequence[int]) -> bool:
    """Return whether a pair of groups both have enough usable units, and share a stratum."""
    is_usable = _usable_units(design, groups)
    strata_x, strata_y = (design.strata[is_usable & (design.group == group)] for group in groups)
    if min(len(strata_x), len(strata_y)) < MIN_UNITS_IN_GROUP:
        return False
    return not set(strata_x).isdisjoint(strata_y)


def _split_by_group(values: Floats, group: Integers) -> list[Floats]:
    return [values[group == code] for code in range(group.max() + 1)]


def _usable_units(design: Design, groups: Sequence[int]) -> Mask:
    """Return whether each unit takes part in a comparison of these groups.

    In a design within subjects, a subject takes part only with two of these conditions.
    """
    is_usable = np.isin(design.group, groups)
    if design.kind == "within":
        subject = design.strata
        n_conditions = np.bincount(subject, weights=is_usable)
        is_usable &= n_conditions[subject] > 1
    return is_usable


def _sorted_by_curves(design: Design, groups: Sequence[int]) -> tuple[Integers, _Curves]:
    """Return the design's numbers of the usable units, and their curves.

    The curves' values alone decide the order of the units, and of the curves within each unit.
    """
    rows = np.flatnonzero(_usable_units(design, groups)[design.unit])
    ranks = curve_ranks(design.values[rows])
    design_units, unit = np.unique(design.unit[rows], return_inverse=True)
    unit_order = order_by_curves(ranks, unit)
    unit = np.argsort(unit_order)[unit]  # numbered in that order
    row_order = np.lexsort((ranks, unit))
    return design_units[unit_order], _Curves(rows[row_order], unit[row_order])


def _unit_curves(design: Design, curves: _Curves) -> Floats:
    """Return each unit's mean curve, or its change from the baseline if there is one."""
    is_baseline = design.is_baseline[curves.rows]

    def means_at(at_visit: Mask) -> Floats:
        rows = curves.rows[at_visit]
        member = None if design.member is None else crossed(design.member[rows])
        return unit_means(design.values[rows], curves.unit[at_visit], member)

    later = means_at(~is_baseline)
    return later - means_at(is_baseline) if is_baseline.any() else later


def _equally_noisy(
    design: Design, curves: _Curves, group: Integers, strata: Integers, rng: np.random.Generator
) -> tuple[_Curves, Integers]:
    """Return the curves that the test uses, and the strata within which it moves labels.

    Clusters first get equally many subjects, and then those get equally many trials.
    """
    may_split = design.kind != "within"
    if design.member is None:
        return _equally_many_trials(design, curves, group, strata, may_split, rng)

    member = crossed(design.member[curves.rows])
    unit_of_member = curves.unit[first_rows(member)]
    quota, strata = equalize(np.bincount(unit_of_member), group, strata, may_split)
    everyone = np.ones(len(unit_of_member), bool)
    chosen = _lowest_ranked(unit_of_member, everyone, quota, _random_ranks(quota, everyone, rng))
    is_chosen = np.isin(member, chosen)

    by_member = _Curves(curves.rows[is_chosen], renumbered(member[is_chosen]))
    unit_of_member = unit_of_member[np.sort(chosen)]
    by_member, _ = _equally_many_trials(
        design, by_member, group[unit_of_member], strata[unit_of_member], False, rng
    )
    return _Curves(by_member.rows, unit_of_member[by_member.unit]), strata


def _random_ranks(quota: Integers, candidates: Mask, rng: np.random.Generator) -> Integers:
    """Rank the candidates at random, but leave the generator alone if all of them are needed."""
    n_candidates = len(candidates)
    return np.arange(n_candidates) if quota.sum() == n_candidates else rng.permutation(n_candidates)


def _equally_many_trials(
    design: Design,
    curves: _Curves,
    group: Integers,
    strata: Integers,
    may_split: bool,
    rng: np.random.Generator,
) -> tuple[_Curves, Integers]:
    """Return equally many curves of each unit, and the strata within which that holds.

    Later curves and baselines are made equal in number separately, and each may split the strata.
    """
    is_baseline = design.is_baseline[curves.rows]
    visits = [at_visit for at_visit in (~is_baseline, is_baseline) if at_visit.any()]
    quotas = []  # for each visit, how many trials each unit uses
    for at_visit in visits:
        counts = np.bincount(curves.unit[at_visit])
        quota, strata = equalize(counts, group, strata, may_split)
        quotas.append(quota)
    if np.sum(quotas) == len(curves.rows):
        return curves, strata

    random_ranks = rng.permutation(len(curves.rows))
    chosen_by_visit = [
        _lowest_ranked(curves.unit, at_visit, quota, random_ranks)
        for at_visit, quota in zip(visits, quotas, strict=True)
    ]
    chosen = np.sort(np.concatenate(chosen_by_visit))
    return _Curves(curves.rows[chosen], curves.unit[chosen]), strata


def _lowest_ranked(unit: Integers, at_visit: Mask, quota: Integers, ranks: Integers) -> Integers:
    """Return the positions of the `quota[u]` lowest-ranked trials of each unit u at one visit."""
    trials = np.flatnonzero(at_visit)
    trials = trials[np.lexsort((ranks[trials], unit[trials]))]  # by unit, and then by rank
    sorted_units = unit[trials]
    place_in_unit = np.arange(len(trials)) - np.searchsorted(sorted_units, sorted_units)
    return trials[place_in_unit < quota[sorted_units]]
