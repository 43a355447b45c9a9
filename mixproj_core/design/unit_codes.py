"""Number the units of a comparison, and find the group and stratum of each."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core.study.study import Study, codes_of

from .group_words import subjects_in_words


class UnitCodes(NamedTuple):
    """The fields of a `Design` that say how its curves are gathered."""

    unit: Integers  # of each curve
    group: Integers  # of each unit
    strata: Integers  # of each unit


def unit_codes_of(study: Study, labels: Sequence[Any], *, within_subjects: bool) -> UnitCodes:
    """Make a unit of each subject in each group, or of each curve if there are no subjects.

    Units are numbered by subject, in order of appearance, and then by group.
    """
    assert study.groups is not None
    group_of_label = {label: group for group, label in enumerate(labels)}

    # These have an entry for each curve.
    group = np.array([group_of_label[label] for label in study.groups])
    subject = np.arange(len(group)) if study.subjects is None else codes_of(study.subjects)
    strata = _strata_of_curves(study, subject)  # checked even if the subjects replace them
    if within_subjects:
        strata = subject

    subject_in_group = subject * len(labels) + group
    _, first_curves, unit = np.unique(subject_in_group, return_index=True, return_inverse=True)
    return UnitCodes(unit=unit, group=group[first_curves], strata=strata[first_curves])


def _strata_of_curves(study: Study, subject: Integers) -> Integers:
    """Return each curve's stratum, and refuse a subject who is in several."""
    if study.strata is None:
        return np.zeros(len(subject), int)
    strata = codes_of(study.strata)
    stratum_of_subject = np.empty(subject.max() + 1, int)
    stratum_of_subject[subject] = strata  # of a subject's several strata, one is kept
    disagrees = stratum_of_subject[subject] != strata
    if disagrees.any():
        raise ValueError(
            f"subjects {subjects_in_words(study, disagrees)} are in several strata, but a subject "
            "is one unit. Give each one stratum, or different people different names"
        )
    return strata
