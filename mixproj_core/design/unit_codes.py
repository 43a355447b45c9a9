"""Number the units of a comparison, and find the group and stratum of each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed_names
from mixproj_core.engine.pool import stratum_means
from mixproj_core.study.names import MOST_NAMES_LISTED
from mixproj_core.study.structure import Structure, first_rows, unit_labels, unit_noun
from mixproj_core.study.study import Study, codes_of

from .numbering import renumbered


class UnitCodes(NamedTuple):
    """The fields of a `Design` that say how its curves are gathered."""

    unit: Integers  # of each curve
    group: Integers  # of each unit
    strata: Integers  # of each unit
    member: Integers | None  # of each curve, if units are clusters of subjects


def unit_codes_of(study: Study, labels: Sequence[Any], *, within_units: bool) -> UnitCodes:
    """Make a unit of each subject in each group, or of each curve if there are no subjects.

    Any clusters take the subjects' place.
    Units are numbered by subject, in order of appearance, and then by group.
    """
    assert study.groups is not None
    group_of_label = {label: group for group, label in enumerate(labels)}

    # These have an entry for each curve.
    group = np.array([group_of_label[label] for label in study.groups])
    subject = Structure(study).units
    strata = _strata_of_curves(study, subject)  # checked even if the subjects replace them
    if within_units:
        strata = subject

    subject_in_group = subject * len(labels) + group
    _, first_curves, unit = np.unique(subject_in_group, return_index=True, return_inverse=True)
    member = None
    if study.clusters is not None and study.subjects is not None:
        member = codes_of(unit.tolist(), study.subjects)
    return UnitCodes(unit, group[first_curves], strata[first_curves], member)


def unit_means(values: Floats, unit: Integers, member: Integers | None = None) -> Floats:
    """Return the mean of each unit's rows or, given their `member`, of its members' means."""
    if member is not None:
        member = renumbered(member)
        return stratum_means(stratum_means(values, member), unit[first_rows(member)])
    is_one_row_each = np.array_equal(unit, np.arange(len(unit)))
    return values if is_one_row_each else stratum_means(values, unit)


def _strata_of_curves(study: Study, subject: Integers) -> Integers:
    """Return each curve's stratum, and refuse a subject who is in several."""
    if study.strata is None:
        return np.zeros(len(subject), int)
    strata = codes_of(study.strata)
    stratum_of_subject = np.empty(subject.max() + 1, int)
    stratum_of_subject[subject] = strata  # of a subject's several strata, one is kept
    disagrees = stratum_of_subject[subject] != strata
    if disagrees.any():
        noun = unit_noun(study)
        names = dict.fromkeys(np.array(unit_labels(study), object)[disagrees])
        raise ValueError(
            f"{noun}s {listed_names(names, MOST_NAMES_LISTED)} are in several strata, but a {noun} "
            "is one unit. Give each one stratum, or different people different names"
        )
    return strata
