"""Work out a study's design: its units, and where their labels may move."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.limits import MAX_GROUPS
from mixproj_core.study.anova_hint import anova_hint
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import kind_of
from mixproj_core.study.study import Study, codes_of

from .covariates import as_columns

_MOST_NAMES = 12  # in one message


@dataclass(frozen=True)
class Design:
    """A unit is one curve, or all the trials of one subject in one group."""

    kind: str  # "independent", "stratified" or "within"
    labels: tuple[Any, ...]  # of the groups, sorted
    values: Floats  # these three for each curve
    unit: Integers
    is_baseline: Mask
    group: Integers  # these three for each unit
    strata: Integers  # within subjects, the subject
    covariates: Floats
    covariate_names: list[str]  # for each column
    entered: tuple[str, ...]  # how each covariate was, in words
    noun: str  # "curves" or "subjects"
    description: str
    warnings: tuple[str, ...]  # only those about the design
    preparation: tuple[str, ...]  # who was left out, and how covariates entered, for a paper

    @property
    def all_groups(self) -> range:
        return range(len(self.labels))


def dense(codes: Integers) -> Integers:
    return np.unique(codes, return_inverse=True)[1]


def _names(entries: Sequence[Any], chosen: Any) -> str:
    return listed_names(dict.fromkeys(np.array(entries, object)[chosen]), _MOST_NAMES)


def _as_slope(study: Study) -> str:
    """For groups that are too many or too small."""
    are_numbers = all(kind_of(label) == "#" for label in set(study.groups or ()))
    return f". For a slope on their numbers, use {anova_hint(study)}" * are_numbers


def _sorted_labels(study: Study) -> tuple[Any, ...]:
    if study.groups is None:
        raise ValueError(
            "say which group each curve is in: groups= in Python, --group in the shell"
        )
    try:
        labels = sorted(set(study.groups))
    except TypeError:
        labels = sorted(set(study.groups), key=repr)
    if len(labels) < 2:
        raise ValueError(
            f"all curves are in group {quoted(labels[0])}; a comparison needs two. To test their "
            f"mean against zero, use {anova_hint(study, model='1')}"
        )
    if len(labels) > MAX_GROUPS:
        raise ValueError(
            f"there are {len(labels):,} groups; the limit is {MAX_GROUPS}{_as_slope(study)}"
        )
    return tuple(labels)


def _baseline_rows(study: Study, baseline: Any) -> tuple[Mask, str]:
    """Which curves were taken before, and what to call them."""
    if study.subjects is None:
        raise ValueError(
            "a baseline needs the subjects: subjects= in Python, --subject in the shell"
        )
    if isinstance(baseline, str) and "=" in baseline:
        name, _, value = baseline.partition("=")
        column = study.column(name.strip())
        spellings = {label_key(entry): entry for entry in column}
        found = listed_names(spellings.values())
        if label_key(value) not in spellings:
            raise ValueError(
                f"the baseline {quoted(value)} is not in {quoted(name)}, which has {found}"
            )
        if len(spellings) != 2:
            raise ValueError(
                f"a baseline needs one other value in {quoted(name)}, which has {found}; "
                "keep two with --where, or with Study.take. For all of them, use "
                f"{anova_hint(study, name.strip())}"
            )
        return np.array([label_key(e) == label_key(value) for e in column]), quoted(value.strip())
    mask = np.asarray(baseline)
    if mask.dtype != bool or mask.shape != (len(study.values),):
        raise ValueError("baseline must be 'COLUMN=VALUE', or True or False for each curve")
    return mask, "baseline"


def _with_both_visits(study: Study, before: Mask, doubts: list[str]) -> Mask:
    assert study.subjects is not None
    assert study.groups is not None
    unit = codes_of(study.subjects, study.groups)
    complete = ((np.bincount(unit, before) > 0) & (np.bincount(unit, ~before) > 0))[unit]
    if not complete.any():
        raise ValueError(
            "no subject has both a baseline and a later curve in one group; the baseline's column "
            "must not be the groups' column"
        )
    if not complete.all():
        lacking = _names(study.subjects, ~complete)
        doubts.append(f"left out for lack of a baseline or a later curve: subjects {lacking}")
    return complete


def _in_several_groups(study: Study, labels: Sequence[Any], doubts: list[str]) -> Mask | None:
    """For a design within subjects, the curves that it can use. None if subjects have one group."""
    assert study.subjects is not None
    assert study.groups is not None
    seen: dict[Any, set[Any]] = {}
    for subject, group in zip(study.subjects, study.groups, strict=True):
        seen.setdefault(subject, set()).add(group)
    counts = np.array([len(groups) for groups in seen.values()])
    if counts.max() == 1:
        return None
    n_complete = np.count_nonzero(counts == len(labels))
    if 2 * n_complete <= len(counts):
        crossing = listed_names(name for name, groups in seen.items() if len(groups) > 1)
        raise ValueError(
            f"the design is neither between nor within subjects: subjects {crossing} are in "
            f"several groups, but only {n_complete} of {len(counts)} are in all. If the groups "
            "hold different people, give them different names; otherwise compare the conditions "
            "that most subjects have. For factors both between and within subjects, use "
            f"{anova_hint(study)}"
        )

    def lacking(wanted: Any) -> str:
        names = [name for name, count in zip(seen, wanted, strict=True) if count]
        absent = ([quoted(g) for g in labels if g not in seen[name]] for name in names)
        return listed(
            [f"{quoted(n)} (no {', '.join(a)})" for n, a in zip(names, absent, strict=True)],
            _MOST_NAMES,
        )

    if (counts == 1).any():
        doubts.append(f"left out, having only one condition: subjects {lacking(counts == 1)}")
    if (partial := (counts > 1) & (counts < len(labels))).any():
        doubts.append(
            f"compared only in the conditions that they have: subjects {lacking(partial)}"
        )
    return np.array([len(seen[subject]) > 1 for subject in study.subjects])


def _strata_of_subjects(study: Study, subject: Integers) -> Integers:
    if study.strata is None:
        return np.zeros(len(subject), int)
    strata, own = codes_of(study.strata), np.empty(subject.max() + 1, int)
    own[subject] = strata
    if (moves := own[subject] != strata).any():
        raise ValueError(
            f"subjects {_names(study.subjects or (), moves)} are in several strata, but a subject "
            "is one unit. Give each one stratum, or different people different names"
        )
    return strata


def _describe(design: Design, study: Study, baseline_name: str | None) -> str:
    n_groups, n_strata = len(design.labels), design.strata.max() + 1
    if design.kind == "within":
        conditions = "both" if n_groups == 2 else f"all {n_groups}"
        every = "each" if len(design.group) == n_groups * n_strata else "most"
        text = (
            f"Within subjects: {n_strata:,} subjects, {every} in {conditions} conditions. "
            "Labels move only within a subject."
        )
    elif study.subjects is None:
        text = f"{n_groups} groups of independent curves."
    else:
        text = f"Between subjects: {n_groups} groups of different subjects."
    if design.kind == "stratified":
        text += f" Labels move only within {n_strata:,} strata."
    trials = np.bincount(dense(2 * design.unit + design.is_baseline))
    if trials.max() > 1:
        count = f"{trials.min()} to {trials.max()}" if np.ptp(trials) else trials.max()
        text += f" The subject is the unit: its {count} trials are averaged."
    if baseline_name is not None:
        text += f" What is compared is each subject's change from {baseline_name}."
    if study.covariates:
        text += f" Adjusted for {listed(list(design.entered), _MOST_NAMES)}."
    return text


def check_groups(design: Design) -> None:
    for index, label in enumerate(design.labels):
        own = design.group == index
        if (size := np.count_nonzero(own)) < 2:
            raise CannotTest(
                f"group {quoted(label)} needs at least 2 {design.noun}, but has {size}"
            )
        if set(design.strata[own]).isdisjoint(design.strata[~own]):
            raise CannotTest(
                f"group {quoted(label)} shares no stratum with another group, so strata and "
                "groups cannot be told apart"
            )


def _units(
    study: Study, labels: Sequence[Any], is_within: bool
) -> tuple[Integers, Integers, Integers]:
    """Each curve's unit, and each unit's group and stratum."""
    code = {label: index for index, label in enumerate(labels)}
    group = np.array([code[label] for label in study.groups or ()])
    subject = np.arange(len(group)) if study.subjects is None else codes_of(study.subjects)
    strata = _strata_of_subjects(study, subject)
    cells = subject * len(labels) + group
    _, first, unit = np.unique(cells, return_index=True, return_inverse=True)
    return unit, group[first], (subject if is_within else strata)[first]


def _preparation(given: Study, used: Study, entered: list[str]) -> tuple[str, ...]:
    n_given, n_used = (len(set(study.subjects or ())) for study in (given, used))
    n_curves = len(given.values) - len(used.values)
    sentences = {
        f"For lack of a baseline, a later curve or a second condition, {n_curves:,} of the "
        f"{len(given.values):,} curves were left out, and with them {n_given - n_used:,} of the "
        f"{n_given:,} subjects.": n_curves,
        f"The covariates were {listed(entered, len(entered))}.": entered,
    }
    return tuple(sentence for sentence, applies in sentences.items() if applies)


def design_of(given: Study, baseline: Any = None) -> Design:
    study, labels = given, _sorted_labels(given)
    doubts: list[str] = []
    before, baseline_name = np.zeros(len(study.values), bool), None
    if baseline is not None:
        before, baseline_name = _baseline_rows(study, baseline)
        kept = _with_both_visits(study, before, doubts)
        study, before = study.take(kept), before[kept]
    kind = "independent" if study.strata is None else "stratified"
    if (
        study.subjects is not None
        and (crossing := _in_several_groups(study, labels, doubts)) is not None
    ):
        study, before, kind = study.take(crossing), before[crossing], "within"

    unit, group, strata = _units(study, labels, kind == "within")
    covariates, names, entered = as_columns(study.covariates, unit, group[unit], before)
    design = Design(
        kind=kind,
        labels=labels,
        values=study.values,
        covariates=covariates,
        unit=unit,
        is_baseline=before,
        group=group,
        strata=strata,
        covariate_names=names,
        entered=tuple(entered),
        noun="curves" if study.subjects is None else "subjects",
        description="",
        warnings=tuple(doubts),
        preparation=_preparation(given, study, entered),
    )
    if len(labels) > len(group) / 2 and np.bincount(group).min() < 2 and (cure := _as_slope(study)):
        raise CannotTest(
            f"most groups have one {design.noun[:-1]}, and each needs at least 2{cure}"
        )
    check_groups(design)
    return replace(design, description=_describe(design, study, baseline_name))
