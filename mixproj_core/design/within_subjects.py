"""Recognise a design within subjects, in which the groups are conditions of the same subjects."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Mask
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint
from mixproj_core.study.names import MOST_NAMES_LISTED
from mixproj_core.study.study import Study

_Conditions = Mapping[Any, set[Any]]  # for each subject, the labels of the groups that it is in


def subjects_cross_groups(study: Study) -> bool:
    """Return whether any subject has curves in more than one group."""
    if study.subjects is None or study.groups is None:
        return False
    n_units = len(set(zip(study.subjects, study.groups, strict=True)))
    return n_units > len(set(study.subjects))


def curves_compared_within_subjects(study: Study, labels: Sequence[Any]) -> tuple[Mask, list[str]]:
    """Return which curves a design within subjects can use, and warnings of missing conditions.

    A subject needs two conditions to take part, and most subjects must have all of `labels`.
    """
    assert study.subjects is not None
    assert study.groups is not None
    conditions: dict[Any, set[Any]] = {}
    for subject, group in zip(study.subjects, study.groups, strict=True):
        conditions.setdefault(subject, set()).add(group)
    _check_most_are_complete(conditions, labels, study)

    with_one = [subject for subject in conditions if len(conditions[subject]) == 1]
    with_some = [subject for subject in conditions if 1 < len(conditions[subject]) < len(labels)]
    warnings = []
    if with_one:
        subjects = _with_missing_conditions(with_one, conditions, labels)
        warnings.append(f"left out, having only one condition: subjects {subjects}")
    if with_some:
        subjects = _with_missing_conditions(with_some, conditions, labels)
        warnings.append(f"compared only in the conditions that they have: subjects {subjects}")
    is_kept = np.array([len(conditions[subject]) > 1 for subject in study.subjects])
    return is_kept, warnings


def _check_most_are_complete(conditions: _Conditions, labels: Sequence[Any], study: Study) -> None:
    complete = [subject for subject in conditions if len(conditions[subject]) == len(labels)]
    if len(complete) > len(conditions) / 2:
        return
    crossing = [subject for subject in conditions if len(conditions[subject]) > 1]
    raise ValueError(
        f"the design is neither between nor within subjects: subjects {listed_names(crossing)} are "
        f"in several groups, but only {len(complete)} of {len(conditions)} are in all. If the "
        "groups hold different people, give them different names; otherwise compare the conditions "
        "that most subjects have. For factors both between and within subjects, use "
        f"{anova_hint(study)}"
    )


def _with_missing_conditions(
    subjects: Sequence[Any], conditions: _Conditions, labels: Sequence[Any]
) -> str:
    """List these subjects with what each one lacks, as in "'s3' (no 'fast', 'slow')"."""
    entries = []
    for subject in subjects:
        missing = [quoted(label) for label in labels if label not in conditions[subject]]
        entries.append(f"{quoted(subject)} (no {', '.join(missing)})")
    return listed(entries, MOST_NAMES_LISTED)
