"""A study as the two-sample tests take it: two groups, with one curve for each subject."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.checks.recording import recording_warnings
from mixproj_core.study.columns.column import level_key
from mixproj_core.study.names import find_label, label_key
from mixproj_core.study.structure import Structure, unit_noun
from mixproj_core.study.study import Study, codes_of, rows_by_label

from .group_labels import refuse_items
from .pairing import PAIRING_CURE, noting_shared_ids, with_pairs_as_subjects
from .unit_codes import unit_means
from .units import MIN_UNITS_IN_GROUP

# A warning is given if the variance of the groups' means of trials differs by more than this ratio.
_MAX_NOISE_RATIO = 1.1


@dataclass(frozen=True)
class SplitStudy:
    """The two groups of a study: independent curves, or pairs in matching order.

    Attributes
    ----------
    x, y : Study
        The first and second group. Both carry the whole study's account and warnings.
    names : (str, str)
        Their labels.
    strata : list of str, or None
        The stratum of each curve of `x`, and then of each curve of `y`.
    are_means : bool
        Whether any curve is the mean of several trials.
    """

    x: Study
    y: Study
    names: tuple[str, str]
    strata: list[str] | None
    are_means: bool


def check_classes(classes: Sequence[Any] | None, declared: Sequence[str]) -> None:
    """Raise `ValueError` unless `classes` is None or two different levels, `declared` or not."""
    if classes is None:
        return
    is_pair = not isinstance(classes, str) and len(classes) == 2
    if not is_pair or len({level_key(declared, label) for label in classes}) != 2:
        raise ValueError(f"--classes needs two different labels, not {classes!r}")


def split_in_two(
    study: Study, source: str, order: Sequence[Any] | None, paired: bool
) -> SplitStudy:
    """Split a study into its two groups, after averaging each subject's trials, and any clusters.

    Parameters
    ----------
    study : Study
        The curves of both groups.
    source : str
        What an error should call the data, such as the name of their file.
    order : sequence of two labels, or None
        The first and the second group. By default the labels are sorted.
    paired : bool
        Whether to match the groups' curves, by id or else by order.
    """
    names = _two_group_names(study, source, order)
    n_curves_given = len(study.values)
    noun = unit_noun(study)
    refuse_items(study)
    Structure(study).check_roles()
    study = replace(study, warnings=(*study.warnings, *recording_warnings(study)))
    if study.subjects is not None:
        study = _with_trials_averaged(study, "subject", "trials")
    if study.clusters is not None:
        as_subjects = replace(study, subjects=study.clusters, clusters=None)
        study = _with_trials_averaged(as_subjects, "cluster", "curves")

    rows_of_group = rows_by_label(study.groups, 0)
    for name in names:
        if len(rows_of_group[name]) < MIN_UNITS_IN_GROUP:
            message = f"group {quoted(name)} has 1 {noun}; a test needs 2 or more"
            if study.channels:  # a file of one trial may have been taken for a whole group
                message += "; list one file for each trial in a manifest"
            raise ValueError(f"{message}. mixproj compare can test one case, named with --case")

    rows_x, rows_y = (rows_of_group[name] for name in names)
    if paired:
        study = with_pairs_as_subjects(study)
        rows_y = _rows_of_partners(study, rows_x, rows_y, names)
    else:
        study = noting_shared_ids(study)

    strata = None
    if study.strata:
        strata = [label_key(study.strata[row]) for row in rows_x + rows_y]
    return SplitStudy(
        x=study.take(rows_x),
        y=study.take(rows_y),
        names=names,
        strata=strata,
        are_means=len(study.values) < n_curves_given,
    )


def _two_group_names(study: Study, source: str, order: Sequence[Any] | None) -> tuple[str, str]:
    if study.groups is None:
        raise ValueError(
            f"{source}: say which column holds the groups with --group, "
            "or give one file for each group"
        )
    labels = sorted(set(study.groups), key=lambda label: (label_key(label), label))
    names = labels if order is None else [find_label(labels, name, ValueError) for name in order]
    if len(names) == 2:
        return names[0], names[1]
    if len(names) > 2:
        cure = "mixproj compare takes them all, or choose two with --classes"
    else:
        cure = "a test needs two"
    raise ValueError(f"{source}: its groups are {listed_names(names)}; {cure}")


def _with_trials_averaged(study: Study, noun: str, parts: str) -> Study:
    """Return one mean curve for each subject in each group and stratum.

    The means are single curves, so the subjects' names become their ids. The account calls a
    subject a `noun`, and its trials `parts`.
    """
    assert study.groups is not None
    assert study.subjects is not None
    if study.strata:
        unit = codes_of(study.groups, study.subjects, study.strata)
    else:
        unit = codes_of(study.groups, study.subjects)
    _, first_curves, n_trials = np.unique(unit, return_index=True, return_counts=True)
    by_unit = np.argsort(unit, kind="stable")
    means = unit_means(study.values[by_unit], unit[by_unit])
    averaged = study.take(first_curves)
    averaged = replace(averaged, values=means, ids=averaged.subjects, subjects=None)
    if n_trials.max() == 1:
        return averaged

    trials_by_group = {
        quoted(group): n_trials[rows] for group, rows in rows_by_label(averaged.groups, 0).items()
    }
    sizes = ", ".join(f"{group} has {len(counts):,}" for group, counts in trials_by_group.items())
    return replace(
        averaged,
        account=(*study.account, f"Averaged each {noun}'s {parts}: {sizes} {noun}s"),
        warnings=(*study.warnings, *_warnings_of_unequal_noise(trials_by_group, noun, parts)),
    )


def _warnings_of_unequal_noise(
    trials_by_group: Mapping[str, Integers], noun: str, parts: str
) -> list[str]:
    # The variance of a mean of n trials is proportional to 1 / n.
    variances = [np.mean(1 / counts) for counts in trials_by_group.values()]
    if max(variances) <= _MAX_NOISE_RATIO * min(variances):
        return []
    averages = " and ".join(
        f"{counts.mean():.3g} in {group}" for group, counts in trials_by_group.items()
    )
    return [
        f"the number of {parts} a {noun} averages {averages}. A mean of fewer {parts} is noisier, "
        "and the test may detect just that; mixproj compare allows for it"
    ]


def _rows_of_partners(
    study: Study, rows_x: list[int], rows_y: list[int], names: tuple[str, str]
) -> list[int]:
    """Return the second group's rows in the order of their partners in the first."""
    assert study.subjects is not None
    row_in_x = {study.subjects[row]: row for row in rows_x}
    row_in_y = {study.subjects[row]: row for row in rows_y}
    name_x, name_y = names
    _check_partners(row_in_x, name_x, row_in_y, name_y)
    _check_partners(row_in_y, name_y, row_in_x, name_x)
    return [row_in_y[subject] for subject in row_in_x]


def _check_partners(
    subjects: Mapping[Any, int], group: str, other_subjects: Mapping[Any, int], other_group: str
) -> None:
    for subject in subjects:
        if subject not in other_subjects:
            raise ValueError(
                f"id {quoted(subject)} of {quoted(group)} has no partner in "
                f"{quoted(other_group)}; {PAIRING_CURE}"
            )
