"""Columns without a role that group the units inside what is tested, as cages and words do.

This looks at the labels alone. It does not wait for the curves to look alike, since a likeness
too slight to show can still multiply the rate of false findings.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint, as_factor, model_of
from mixproj_core.study.name_hints import Hint, hint_of
from mixproj_core.study.numbers import parse_label
from mixproj_core.study.structure import (
    FEWEST_UNITS_IN_A_CELL,
    Relation,
    Structure,
    can_be_crossed,
    crossed,
    first_rows,
    labels_in_each,
    lies_within,
    n_levels,
    relation,
)
from mixproj_core.study.study import PerCurve, codes_of

from .context import Context

_MOSTLY_REPEATED = 0.75  # the share of units that are not alone in their set
_NO_ACCIDENT = 0.01  # the chance that sets drawn at random would be nested too
_FEWEST_CROSSING_SETS = 4  # fewer that cross the groups are a factor, as sites are
_MOST_LEVELS_LISTED = 4
_THE_GROUPS = "the groups"


@dataclass(frozen=True)
class GroupingJudge:
    """Says whether a column without a role needs one.

    `subjects` has each curve's subject, which may be one that a warning has just advised.
    """

    structure: Structure
    context: Context
    subjects: Integers

    def warning_about(self, name: str) -> str | None:
        """Return a warning if the column groups units, or is shared among them as items are."""
        codes = self.structure.columns[name]
        if n_levels(codes) == 1 or self._has_a_role(codes) or self._is_measured(name):
            return None
        if relation(codes, self._units) == Relation.HOLDS:
            return self._about_sets_of_units(name, codes)
        is_shared = all(
            relation(codes, each) == Relation.CROSSED for each in (self.subjects, self._units)
        )
        if is_shared and self.structure.study.items is None:
            return self._about_shared_things(name, codes)
        return None

    # What the study tests, and among what.

    @cached_property
    def _units(self) -> Integers:
        return self.subjects if self.structure.study.clusters is None else self.structure.units

    @cached_property
    def _noun(self) -> str:
        if self.structure.study.clusters is not None:
            return "clusters"
        are_single = n_levels(self.subjects) == len(self.subjects)
        return "curves" if are_single and self.structure.study.subjects is None else "subjects"

    @cached_property
    def _factors(self) -> dict[str, Integers]:
        """The codes of each tested factor, under the words for it."""
        study = self.structure.study
        if study.groups is None or len(set(study.groups)) < 2:
            return {}
        groups = codes_of(study.groups)
        try:
            columns = {quoted(name): self.structure.codes(name) for name in study.group_columns}
        except ValueError:  # a Series gave the groups its name, and is no column
            columns = {}
        make_the_groups = columns and all(lies_within(groups, each) for each in columns.values())
        return columns if make_the_groups else {_THE_GROUPS: groups}

    @cached_property
    def _slopes(self) -> dict[str, Integers]:
        return {quoted(name): self.structure.codes(name) for name in self.context.slopes}

    def _has_a_role(self, codes: Integers) -> bool:
        study = self.structure.study
        roles = (study.strata, study.items, self.context.baselines)
        return any(
            relation(codes, codes_of(labels)) == Relation.SAME
            for labels in roles
            if labels is not None
        )

    def _is_measured(self, name: str) -> bool:
        """Return whether a column holds a quantity, whose ties mean nothing."""
        if hint_of(name) is not None:
            return hint_of(name) == Hint.MEASUREMENT
        numbers = _numbers_in(self.structure.study.table[name])
        return numbers is not None and bool((numbers % 1).any())

    # The two ways in which a column can group the curves.

    def _about_sets_of_units(self, name: str, codes: Integers) -> str | None:
        is_named_as_a_cluster = hint_of(name) == Hint.CLUSTER
        holders = _holders(codes, self._factors)
        if not holders:
            slopes = _holders(codes, self._slopes)
            divides_a_slope = any(n_levels(codes) > n_levels(each) for each in slopes.values())
            if divides_a_slope and self._is_no_accident(name, codes, crossed(*slopes.values())):
                return self._cluster_warning(name, codes, slopes)
            is_tested = bool(self._factors or self.context.has_model)
            if is_named_as_a_cluster and is_tested and n_levels(codes) >= _FEWEST_CROSSING_SETS:
                return self._cluster_warning(name, codes, slopes)
            return None

        outer = crossed(*holders.values())
        has_enough_sets = labels_in_each(outer, codes).min() >= FEWEST_UNITS_IN_A_CELL
        if not has_enough_sets and hint_of(name) in (Hint.CLUSTER, Hint.SITE):
            return self._confounded_warning(name, holders)
        if n_levels(codes) == n_levels(outer) or not self._is_no_accident(name, codes, outer):
            return None  # it is another name for the cells, or its few ties fell so by chance
        if has_enough_sets:
            return self._cluster_warning(name, codes, holders)
        return self._subgroup_warning(name, codes, holders)

    def _about_shared_things(self, name: str, codes: Integers) -> str | None:
        if hint_of(name) == Hint.TRIAL or not (self._factors or self.context.has_model):
            return None
        holders = _holders(codes, self._factors)
        outer = crossed(np.zeros_like(codes), *holders.values())
        if n_levels(codes) == n_levels(outer):
            return None
        has_enough_sets = labels_in_each(outer, codes).min() >= FEWEST_UNITS_IN_A_CELL
        are_many = n_levels(codes) >= _FEWEST_CROSSING_SETS
        if hint_of(name) == Hint.ITEM and has_enough_sets and are_many:
            return self._item_warning(name, codes, holders)
        is_met_by_several = labels_in_each(codes, self.subjects)[codes] > 1
        if is_met_by_several.mean() < _MOSTLY_REPEATED:
            return None
        slopes = _holders(codes, self._slopes)
        if not holders:
            divides_a_slope = any(n_levels(codes) > n_levels(each) for each in slopes.values())
            return self._item_warning(name, codes, slopes) if divides_a_slope else None
        if has_enough_sets:
            return self._item_warning(name, codes, holders)
        return self._subgroup_warning(name, codes, holders)

    def _is_no_accident(self, name: str, codes: Integers, outer: Integers) -> bool:
        """Return whether a column's nesting in `outer` is more than a few stray ties."""
        if hint_of(name) in (Hint.CLUSTER, Hint.SITE):
            return True
        unit_rows = first_rows(self._units)
        sizes = np.bincount(codes[unit_rows])
        if np.mean(sizes[codes[unit_rows]] > 1) >= _MOSTLY_REPEATED:
            return True
        if _numbers_in(self.structure.study.table[name]) is not None:
            return False  # a score may well have ties, and go with the groups
        shares = np.bincount(outer[unit_rows]) / len(unit_rows)
        chance = np.prod((shares ** sizes[:, None]).sum(axis=1))
        return bool(chance < _NO_ACCIDENT)

    # The words.

    def _cluster_warning(self, name: str, codes: Integers, holders: dict[str, Integers]) -> str:
        if self.structure.study.clusters is None:
            cure = self.context.role_cure("cluster", name)
        else:
            other = self.context.role_cure("cluster", name, instead_of=["cluster"])
            cure = Message(f"{other} instead", other)
        agree = self._way_to_agree(name)
        return Message(
            f"{quoted(name)} groups the {n_levels(self._units):,} {self._noun} into "
            f"{n_levels(codes):,} sets{_within(holders)}, and the p-value holds only for "
            f"independent {self._noun}; {cure} to make the sets the units, or {agree} if sharing "
            "one cannot make curves alike",
            cure,
            agree,
        )

    def _item_warning(self, name: str, codes: Integers, holders: dict[str, Integers]) -> str:
        if self.context.has_model:
            cure = self.context.role_cure("item", name)
        else:
            study = self.structure.study
            hint = anova_hint(study, model_of(study), item=name)
            cure = Message(f"use {hint}", hint)
        agree = self._way_to_agree(name)
        return Message(
            f"the subjects share the {n_levels(codes):,} labels of {quoted(name)}"
            f"{_within(holders)}, so a difference may be one between those very items, and the "
            f"p-value does not extend to others; to allow for that, {cure}, or {agree} if only "
            "these matter",
            cure,
            agree,
        )

    def _confounded_warning(self, name: str, holders: dict[str, Integers]) -> str:
        tested = " and ".join(holders)
        agree = self._way_to_agree(name)
        return Message(
            f"a level of {tested} has a single {quoted(name)} of its own, so no test can tell the "
            f"two apart: that takes at least {FEWEST_UNITS_IN_A_CELL} in each, as clusters; "
            f"{agree} if sharing one cannot make curves alike",
            agree,
        )

    def _subgroup_warning(self, name: str, codes: Integers, holders: dict[str, Integers]) -> str:
        study = self.structure.study
        levels = listed_names(dict.fromkeys(study.table[name]), _MOST_LEVELS_LISTED)
        agree = self._way_to_agree(name)
        text = (
            f"{quoted(name)} ({levels}) divides {' and '.join(holders)} further, and its levels "
            f"are pooled; {agree} to agree"
        )
        if not can_be_crossed(self._units, codes):
            return Message(text, agree)
        hint = anova_hint(study, as_factor(study, name))
        return Message(f"{text}. To compare them, use {hint}", agree, hint)

    def _way_to_agree(self, name: str) -> Message:
        return self.context.cure(suggest(ignore=[name]), "name it in read_study's ignore=")


def _holders(codes: Integers, tested: dict[str, Integers]) -> dict[str, Integers]:
    """Return those of the tested columns that are constant within each of a column's sets."""
    return {words: outer for words, outer in tested.items() if lies_within(codes, outer)}


def _within(holders: dict[str, Integers]) -> str:
    return f" within {' and '.join(holders)}" if holders else ""


def _numbers_in(entries: PerCurve) -> Floats | None:
    """Return a column's different numbers, or None if it holds anything else but blanks."""
    texts = {str(entry) for entry in entries} - {"", "nan", "None"}
    numbers = np.array([parse_label(text) for text in texts])
    return numbers if np.isfinite(numbers).all() else None
