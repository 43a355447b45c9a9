"""Which of a study's columns are nested in, crossed with or confounded with which.

That is a fact of the table, and needs no look at the curves. A column is held as *codes*, which
number its different labels from 0. The units of each term, the warnings about columns without a
role, and the refusals of a model all follow from how these codes relate.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names

from .columns.column import Column
from .name_hints import Hint, hint_of
from .names import is_blank, label_key
from .study import PerCurve, Study, codes_of

FEWEST_UNITS_IN_A_CELL = 2


class Relation(Enum):
    """How one column stands to another."""

    SAME = auto()  # they divide the curves alike, and so are confounded
    NESTED = auto()  # each of its labels occurs with one of the other's, as cages do in arms
    HOLDS = auto()  # the other is nested in it
    CROSSED = auto()  # neither, though some combinations may not occur


def n_levels(codes: Integers) -> int:
    """Return how many different codes there are."""
    return int(codes.max()) + 1


def crossed(*codes: Integers) -> Integers:
    """Number the combinations of codes, in order of appearance. A single array is renumbered."""
    combined = codes[0]
    for column in codes[1:]:
        combined = np.unique(combined, return_inverse=True)[1] * n_levels(column) + column
    _, firsts, in_sorted_order = np.unique(combined, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[in_sorted_order]


def first_rows(codes: Integers) -> Integers:
    """Return where each code first occurs, from the lowest code to the highest.

    >>> first_rows(np.array([7, 2, 7, 4])).tolist()
    [1, 3, 0]
    """
    return np.unique(codes, return_index=True)[1]


def lies_within(inner: Integers, outer: Integers) -> bool:
    """Return whether `outer` is constant wherever `inner` is."""
    outer_of_inner = np.empty(n_levels(inner), outer.dtype)
    outer_of_inner[inner] = outer
    return bool((outer_of_inner[inner] == outer).all())


def relation(first: Integers, second: Integers) -> Relation:
    """Return how the first column stands to the second.

    >>> relation(np.array([0, 1, 2, 3]), np.array([0, 0, 1, 1]))
    <Relation.NESTED: 2>
    """
    if lies_within(first, second):
        return Relation.SAME if lies_within(second, first) else Relation.NESTED
    return Relation.HOLDS if lies_within(second, first) else Relation.CROSSED


def labels_in_each(outer: Integers, inner: Integers) -> Integers:
    """Count, for each code of `outer`, the different codes of `inner` that occur with it."""
    return np.bincount(outer[first_rows(crossed(outer, inner))])


def can_be_crossed(units: Integers, *factors: Integers) -> bool:
    """Return whether every combination of the factors' levels has enough units for a test."""
    cells = crossed(*factors)
    all_occur = n_levels(cells) == np.prod([n_levels(factor) for factor in factors])
    return bool(all_occur and labels_in_each(cells, units).min() >= FEWEST_UNITS_IN_A_CELL)


@dataclass(frozen=True)
class Structure:
    """A study's columns and roles as codes, with an entry for each curve."""

    study: Study

    @cached_property
    def columns(self) -> dict[str, Integers]:
        """Every column of the table. A blank is a label that no other curve shares."""
        return {name: self.codes(name) for name in self.study.table}

    def codes(self, name: str) -> Integers:
        """Return one column's codes, however its name is spelled."""
        column = Column.of(self.study, name)
        keys = {entry: key for entry, key in column.keys.items() if not is_blank(entry)}
        return codes_of([keys.get(entry, (row,)) for row, entry in enumerate(column.entries)])

    @cached_property
    def subjects(self) -> Integers:
        """The subjects. If the study names none, each curve is one."""
        labels = self.study.subjects
        return np.arange(len(self.study.values)) if labels is None else codes_of(labels)

    @cached_property
    def units(self) -> Integers:
        """What is taken to be independent: the clusters, or else the subjects."""
        return self.subjects if self.study.clusters is None else codes_of(self.study.clusters)

    def columns_of(self, role: str) -> list[str]:
        """Return the columns that give a role, such as "subjects" or "groups", if any do.

        Labels that were passed as an array count as the first column that holds the very same.
        """
        study = self.study
        labels = getattr(study, role)
        if labels is None:
            return []
        named = study.group_columns if role == "groups" else study.role_columns.get(role, ())
        keys = set(map(label_key, named))
        columns = [name for name in study.table if label_key(name) in keys]
        return columns or [name for name in study.table if _equal(study.table[name], labels)][:1]

    @cached_property
    def role_columns(self) -> set[str]:
        """The columns that give any role."""
        roles = ("groups", "subjects", "clusters", "items", "strata")
        return {name for role in roles for name in self.columns_of(role)}

    def role_for(self, name: str) -> str | None:
        """Return the role that suits a column which groups the curves, or None if it needs none."""
        if self.study.subjects is None:
            return role_by_name(name)
        match relation(self.codes(name), self.subjects):
            case Relation.HOLDS:
                return "cluster"
            case Relation.CROSSED:
                return "item"
        return None  # it names the subjects, or parts of one

    def check_roles(self) -> None:
        """Raise `ValueError` unless subjects lie within clusters, and are crossed with items."""
        if not lies_within(self.subjects, self.units):
            raise ValueError(self._subjects_in_several_clusters())
        if self.study.items is None:
            return
        columns = self.columns_of("items") or ["COLUMN"]
        clusters = role_advice(self.study, "cluster", *columns, instead_of=["item"])
        as_clusters = f"give the items as clusters instead: {clusters}"
        if self.study.subjects is None:
            problem = (
                "items need the subjects: subjects= in Python, --subject in the shell. If every "
                f"curve is of another subject, {as_clusters}"
            )
            raise ValueError(Message(problem, clusters))
        items = codes_of(self.study.items)
        if lies_within(items, self.units):
            raise ValueError(
                f"no item is shared by two {unit_noun(self.study)}s, so they are trials, and need "
                "no role"
            )
        if lies_within(self.subjects, items):
            raise ValueError(Message(f"each subject has only one item; {as_clusters}", clusters))

    def _subjects_in_several_clusters(self) -> str:
        assert self.study.subjects is not None
        is_in_several = labels_in_each(self.subjects, self.units)[self.subjects] > 1
        names = dict.fromkeys(np.array(self.study.subjects, object)[is_in_several])
        clusters = self.columns_of("clusters") or ["CLUSTER"]
        subjects = self.columns_of("subjects") or ["SUBJECT"]
        both = role_advice(self.study, "subject", *clusters, *subjects)
        return Message(
            f"subjects {listed_names(names)} are in several clusters, but a subject must lie in "
            f"one. If each cluster numbers its own, cross the two: {both}. If all met the same "
            "things, those are items, which anova takes",
            both,
        )


def role_by_name(name: str) -> str:
    """Return "subject", "item" or "cluster" for a column that groups curves, by its name alone."""
    hint = hint_of(name)
    return hint.value if hint in (Hint.SUBJECT, Hint.ITEM) else "cluster"


def unit_noun(study: Study) -> str:
    """Return what a message calls one of the study's independent units."""
    if study.clusters is not None:
        return "cluster"
    return "curve" if study.subjects is None else "subject"


def unit_labels(study: Study) -> PerCurve | None:
    """Return each curve's cluster, or else its subject, or None if the study names neither."""
    return study.subjects if study.clusters is None else study.clusters


def role_flags(role: str, *columns: str, instead_of: Sequence[str] = ()) -> Message:
    """Suggest the flags that give these columns, crossed, a role such as "cluster"."""
    return suggest(**{role: list(columns)}, instead_of=instead_of)


def role_keyword(role: str, *columns: str) -> str:
    """Return the Python argument that gives these columns, crossed, a role such as "cluster"."""
    return f"{role}s={columns[0] if len(columns) == 1 else list(columns)!r}"


def role_advice(study: Study, role: str, *columns: str, instead_of: Sequence[str] = ()) -> Message:
    """Suggest a role: as flags if the study came from files, and else as the Python argument."""
    as_flags = role_flags(role, *columns, instead_of=instead_of)
    return Message(role_keyword(role, *columns), as_flags) if study.source is None else as_flags


def _equal(first: PerCurve, second: PerCurve) -> bool:
    return all(str(one) == str(other) for one, other in zip(first, second, strict=True))
