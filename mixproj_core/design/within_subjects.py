"""Recognise a design within subjects, in which the groups are conditions of the same subjects.

If the study has clusters, those take the subjects' place.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message
from mixproj_core._common.types import Mask
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.study.anova_hint import anova_hint, model_of
from mixproj_core.study.names import MOST_NAMES_LISTED
from mixproj_core.study.structure import unit_labels, unit_noun
from mixproj_core.study.study import PerCurve, Study

_Conditions = Mapping[Any, set[Any]]  # for each subject, the labels of the groups that it is in


def units_cross_groups(study: Study) -> bool:
    """Return whether any cluster, or without clusters any subject, is in more than one group."""
    units = unit_labels(study)
    if units is None or study.groups is None:
        return False
    return len(set(zip(units, study.groups, strict=True))) > len(set(units))


def _conditions_of(units: PerCurve, study: Study, labels: Sequence[Any], noun: str) -> _Conditions:
    assert study.groups is not None
    conditions: dict[Any, set[Any]] = {}
    for unit, group in zip(units, study.groups, strict=True):
        conditions.setdefault(unit, set()).add(group)
    _check_most_are_complete(conditions, labels, study, noun)
    return conditions


def curves_of_complete_subjects(study: Study, labels: Sequence[Any]) -> tuple[Mask, list[str]]:
    """Return which curves are of subjects with all conditions, and a warning about the others.

    A cluster's means in its conditions are interchangeable only if they are of the same subjects.
    """
    assert study.subjects is not None
    conditions = _conditions_of(study.subjects, study, labels, "subjects")
    lacking = [subject for subject in conditions if len(conditions[subject]) < len(labels)]
    is_kept = np.array([len(conditions[subject]) == len(labels) for subject in study.subjects])
    if not lacking:
        return is_kept, []
    subjects = _with_missing_conditions(lacking, conditions, labels)
    return is_kept, [f"left out for lack of a condition: subjects {subjects}"]


def curves_compared_within_units(study: Study, labels: Sequence[Any]) -> tuple[Mask, list[str]]:
    """Return which curves a design within subjects can use, and warnings of missing conditions.

    A subject needs two conditions to take part, and most subjects must have all of `labels`.
    """
    units = unit_labels(study)
    assert units is not None
    noun = f"{unit_noun(study)}s"
    conditions = _conditions_of(units, study, labels, noun)

    with_one = [subject for subject in conditions if len(conditions[subject]) == 1]
    with_some = [subject for subject in conditions if 1 < len(conditions[subject]) < len(labels)]
    warnings = []
    if with_one:
        subjects = _with_missing_conditions(with_one, conditions, labels)
        warnings.append(f"left out, having only one condition: {noun} {subjects}")
    if with_some:
        subjects = _with_missing_conditions(with_some, conditions, labels)
        warnings.append(f"compared only in the conditions that they have: {noun} {subjects}")
    is_kept = np.array([len(conditions[subject]) > 1 for subject in units])
    return is_kept, warnings


def _check_most_are_complete(
    conditions: _Conditions, labels: Sequence[Any], study: Study, noun: str
) -> None:
    complete = [subject for subject in conditions if len(conditions[subject]) == len(labels)]
    if len(complete) > len(conditions) / 2:
        return
    crossing = [subject for subject in conditions if len(conditions[subject]) > 1]
    hint = anova_hint(study, model_of(study))
    problem = (
        f"the design is neither between nor within {noun}: {noun} {listed_names(crossing)} are "
        f"in several groups, but only {len(complete)} of {len(conditions)} are in all. If the "
        "groups hold different people, give them different names; otherwise compare the conditions "
        f"that most {noun} have. For factors both between and within {noun}, use {hint}"
    )
    raise ValueError(Message(problem, hint))


def _with_missing_conditions(
    subjects: Sequence[Any], conditions: _Conditions, labels: Sequence[Any]
) -> str:
    """List these subjects with what each one lacks, as in "'s3' (no 'fast', 'slow')"."""
    entries = []
    for subject in subjects:
        missing = [quoted(label) for label in labels if label not in conditions[subject]]
        entries.append(f"{quoted(subject)} (no {', '.join(missing)})")
    return listed(entries, MOST_NAMES_LISTED)
