"""A study as the two-sample tests take it: two groups, with one curve for each subject."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.study.checks.recording import recording_doubts
from mixproj_core.study.names import label_key
from mixproj_core.study.study import Study, codes_of, rows_by_label

from .pairing import PAIRING_CURE, matched, noting_shared_ids
from .samples import unit_means

_UNEQUAL_NOISE = 1.1  # between the groups' means of trials, as a ratio of variances


@dataclass(frozen=True)
class Halves:
    """Independent curves, or pairs in matching order. Both carry the account and warnings."""

    x: Study
    y: Study
    names: tuple[str, str]
    strata: list[str] | None
    are_means: bool  # of several trials


def check_classes(classes: Sequence[Any] | None) -> None:
    if classes is not None and (
        isinstance(classes, str) or len(classes) != 2 or len(set(map(label_key, classes))) != 2
    ):
        raise ValueError(f"--classes needs two different labels, not {classes!r}")


def _two_names(study: Study, source: str, order: Sequence[Any] | None) -> tuple[str, str]:
    if study.groups is None:
        raise ValueError(
            f"{source}: say which column holds the groups with --group, "
            "or give one file for each group"
        )
    names = {label_key(name): name for name in dict.fromkeys(study.groups)}
    chosen = [names[key] for key in (sorted(names) if order is None else map(label_key, order))]
    if len(chosen) != 2:
        cure = (
            "choose two with --classes, or use mixproj compare"
            if chosen[1:]
            else "a test needs two"
        )
        raise ValueError(f"{source}: its groups are {listed_names(chosen)}; {cure}")
    return chosen[0], chosen[1]


def _averaged(study: Study) -> Study:
    """One mean curve for each subject in each group."""
    assert study.groups is not None
    assert study.subjects is not None
    unit = codes_of(study.groups, study.subjects, study.strata or study.groups)
    _, first, counts = np.unique(unit, return_index=True, return_counts=True)
    means, order = study.take(first), np.argsort(unit, kind="stable")
    means = replace(means, values=unit_means(study.values[order], unit[order]), ids=means.subjects)
    if counts.max() == 1:
        return means
    trials = {quoted(group): counts[rows] for group, rows in rows_by_label(means.groups, 0).items()}
    sizes = ", ".join(f"{group} has {len(each):,}" for group, each in trials.items())
    means = replace(
        means, account=(*study.account, f"Averaged each subject's trials: {sizes} subjects")
    )
    noise = [np.mean(1 / each) for each in trials.values()]
    if max(noise) <= _UNEQUAL_NOISE * min(noise):
        return means
    usual = " and ".join(f"{each.mean():.3g} in {group}" for group, each in trials.items())
    warning = (
        f"the number of trials a subject averages {usual}. A mean of fewer trials is noisier, "
        "and the test may detect just that; mixproj compare allows for it"
    )
    return replace(means, warnings=(*study.warnings, warning))


def _beside_partners(
    study: Study, members: list[list[int]], names: Sequence[str]
) -> list[list[int]]:
    """Reorder the second group's rows so that each stands beside its partner."""
    assert study.subjects is not None
    rows = [{study.subjects[row]: row for row in group} for group in members]
    for side in (0, 1):
        if alone := [name for name in rows[side] if name not in rows[1 - side]]:
            raise ValueError(
                f"id {quoted(alone[0])} of {quoted(names[side])} has no partner in "
                f"{quoted(names[1 - side])}; {PAIRING_CURE}"
            )
    return [members[0], [rows[1][name] for name in rows[0]]]


def halves_of(study: Study, source: str, order: Sequence[Any] | None, paired: bool) -> Halves:
    """`order` names the first and second group. By default they are sorted."""
    names, noun = _two_names(study, source, order), "curve"
    n_curves = len(study.values)
    study = replace(study, warnings=(*study.warnings, *recording_doubts(study)))
    if study.subjects is not None:
        study, noun = replace(_averaged(study), subjects=None), "subject"
    rows = rows_by_label(study.groups, 0)
    members = [rows[name] for name in names]
    for name, group in zip(names, members, strict=True):
        if len(group) < 2:
            several = "; list one file for each trial in a manifest" if study.channels else ""
            raise ValueError(f"group {quoted(name)} has 1 {noun}; a test needs 2 or more{several}")
    if paired:
        study = matched(study)
        members = _beside_partners(study, members, names)
    else:
        study = noting_shared_ids(study)
    strata = study.strata and [label_key(study.strata[row]) for group in members for row in group]
    x, y = map(study.take, members)
    return Halves(x, y, names, list(strata or ()) or None, len(study.values) < n_curves)
