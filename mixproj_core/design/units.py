"""The design of a comparison of groups: its units, and where their labels may move."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import quoted
from mixproj_core.results.base import Among
from mixproj_core.study.columns.column import Column
from mixproj_core.study.structure import Structure, n_levels, unit_noun
from mixproj_core.study.study import Study

from .baselines import curves_with_both_visits, find_baseline
from .cases import Cases
from .covariates import covariate_columns
from .group_labels import refuse_items, slope_advice, sorted_labels
from .group_words import describe_cases, describe_groups, describe_preparation, describe_unit_curves
from .unit_codes import unit_codes_of
from .within_subjects import (
    curves_compared_within_units,
    curves_of_complete_subjects,
    units_cross_groups,
)

MIN_UNITS_IN_GROUP = 2
CONTROLS = 0  # the number of their group, in a design with cases


@dataclass(frozen=True)
class Design:
    """A study as `compare` sees it: curves gathered into units, and units into groups and strata.

    A *unit* is what carries a group label in the test. It is a single curve if the study names no
    subjects, and otherwise all the curves of one subject in one group: the trials, and any
    baseline curves. With clusters it is all those of one cluster in one group, and the cluster
    takes the subject's place in all that follows. The test permutes the labels of the units within
    each stratum.

    Some arrays have an entry for each curve and others for each unit, and `unit` links the two:
    ``design.group[design.unit]`` is each curve's group. Units and strata are numbered from 0
    without gaps. Curves that the design cannot use have already been left out.

    Attributes
    ----------
    kind : {"independent", "stratified", "within"}
        Whether labels move among all units, only within the study's strata, or only within a
        subject. In the last case the groups are conditions that the same subjects went through.
    labels : tuple of length n_groups
        The groups' labels, sorted. A group's number is its position here.
    values : float array of shape (n_curves, n_points, n_channels)
        The curves, in the study's order. Trials are not yet averaged, nor baselines subtracted:
        `samples.sample_of` does both.
    unit : int array of shape (n_curves,)
        The unit that each curve belongs to.
    is_baseline : bool array of shape (n_curves,)
        Whether each curve is a baseline. If any is, every unit has both baseline and later
        curves, and the change between them is compared.
    group : int array of shape (n_units,)
        Each unit's group.
    strata : int array of shape (n_units,)
        Each unit's stratum. All are 0 in an independent design. In a design within subjects,
        each subject is a stratum.
    covariates : float array of shape (n_units, n_columns)
        The columns to adjust for. One covariate may take several, and there may be none.
    covariate_names : list of str, of length n_columns
        The covariate that each column came from.
    entered : tuple of str, of length n_covariates
        How each covariate entered the model, such as "'age' as a slope".
    noun : {"curves", "subjects", "clusters"}
        What a message should call the units.
    description : str
        The design in a few sentences, for a summary.
    warnings : tuple of str
        Warnings about subjects with incomplete data. The study's own warnings are not repeated.
    preparation : tuple of str
        Sentences for a paper's methods, on who was left out and how the covariates entered.
    among : tuple of Among
        How many clusters and subjects take part.
    member : int array of shape (n_curves,), or None
        If units are clusters of subjects, a number for each subject of each unit. Its trials are
        averaged first, so that a unit's subjects weigh alike.
    case : label or None
        The group that was named as the case. The first of `labels` is then that of the controls,
        and every other group is one unit.

    Examples
    --------
    Four subjects in two arms, of whom the first has two trials:

    >>> from mixproj_core.study.axis import Axis
    >>> study = Study(
    ...     np.zeros((5, 3, 1)),
    ...     Axis(np.arange(3.0)),
    ...     subjects=["ann", "ann", "bob", "cy", "di"],
    ...     groups=["drug", "drug", "placebo", "drug", "placebo"],
    ... )
    >>> design = design_of(study)
    >>> design.kind, design.unit.tolist(), design.group.tolist(), design.strata.tolist()
    ('independent', [0, 0, 1, 2, 3], [0, 1, 0, 1], [0, 0, 0, 0])
    """

    kind: str
    labels: tuple[Any, ...]
    values: Floats
    unit: Integers
    is_baseline: Mask
    group: Integers
    strata: Integers
    covariates: Floats
    covariate_names: list[str]
    entered: tuple[str, ...]
    noun: str
    description: str
    warnings: tuple[str, ...]
    preparation: tuple[str, ...]
    among: tuple[Among, ...] = ()
    member: Integers | None = None
    case: Any = None

    @property
    def all_groups(self) -> range:
        """The numbers of all the groups."""
        return range(len(self.labels))


def design_of(given: Study, baseline: Any = None, cases: Cases | None = None) -> Design:
    """Work out the design of a comparison from a study's labels.

    Parameters
    ----------
    given : Study
        It must have groups. Its subjects, clusters, strata and covariates are used if it has them.
    baseline : str or bool array of shape (n_curves,), optional
        Which curves are baselines: "COLUMN=VALUE", or True or False for each curve.
    cases : Cases, optional
        If `with_cases` has regrouped the study.

    Raises
    ------
    CannotTest
        If a group is too small, or shares no stratum with another.
    ValueError
        If the labels describe no design that `compare` can test.
    """
    labels = sorted_labels(given) if cases is None else cases.labels
    refuse_items(given)
    Structure(given).check_roles()
    study = given  # loses the curves that the design cannot use
    warnings = _warnings_about_covariates(study)

    is_baseline = np.zeros(len(study.values), bool)
    baseline_name = None
    if baseline is not None:
        is_baseline, baseline_name = find_baseline(study, baseline)
        is_kept, baseline_warnings = curves_with_both_visits(study, is_baseline)
        study = study.take(is_kept)
        is_baseline = is_baseline[is_kept]
        warnings += baseline_warnings

    if study.clusters is not None and units_cross_groups(replace(study, clusters=None)):
        is_kept, subject_warnings = curves_of_complete_subjects(study, labels)
        study = study.take(is_kept)
        is_baseline = is_baseline[is_kept]
        warnings += subject_warnings

    kind = _kind_of_design(study)
    if kind == "within":
        is_kept, condition_warnings = curves_compared_within_units(study, labels)
        study = study.take(is_kept)
        is_baseline = is_baseline[is_kept]
        warnings += condition_warnings

    codes = unit_codes_of(study, labels, within_units=kind == "within")
    covariates = covariate_columns(study.covariates, codes, is_baseline)
    sentences = describe_groups(study, kind, len(labels), codes.strata)
    sentences_on_units = describe_unit_curves(
        study, codes, is_baseline, baseline_name, covariates.entered
    )
    design = Design(
        kind=kind,
        labels=labels,
        values=study.values,
        unit=codes.unit,
        is_baseline=is_baseline,
        group=codes.group,
        strata=codes.strata,
        covariates=covariates.columns,
        covariate_names=covariates.names,
        entered=tuple(covariates.entered),
        noun=f"{unit_noun(study)}s",
        description=" ".join(sentences + sentences_on_units),
        warnings=tuple(warnings),
        preparation=describe_preparation(given, study, covariates.entered),
        among=_among(given, study),
        member=codes.member,
    )
    if cases is not None:
        return _with_cases(design, cases, sentences_on_units)
    _refuse_measurement_as_groups(design, study)
    check_groups(design)
    return design


def _with_cases(design: Design, cases: Cases, sentences_on_units: list[str]) -> Design:
    """Return the design as one of cases, or raise `CannotTest` if a case cannot be compared."""
    strata_of_controls = design.strata[design.group == CONTROLS]
    for group in design.all_groups[CONTROLS + 1 :]:
        name = quoted(design.labels[group])
        if group not in design.group:
            raise CannotTest(f"the case {name} needs both a baseline and a later curve")
        n_controls = np.count_nonzero(strata_of_controls == design.strata[design.group == group])
        if n_controls < MIN_UNITS_IN_GROUP:
            where = " in its stratum" if design.kind == "stratified" else ""
            raise CannotTest(
                f"the case {name} needs at least {MIN_UNITS_IN_GROUP} controls{where}, but has "
                f"{n_controls}"
            )
    sentences = describe_cases(len(design.labels) - 1, len(strata_of_controls), design.kind)
    return replace(
        design,
        case=cases.label,
        description=" ".join([*sentences, *sentences_on_units, *cases.preparation]),
        warnings=(*design.warnings, *cases.warnings),
        preparation=(*design.preparation, *cases.preparation),
    )


def _warnings_about_covariates(study: Study) -> list[str]:
    warnings = []
    for name, entries in study.covariates.items():
        if isinstance(entries, np.ndarray):
            warnings += Column(study, name, entries.tolist()).warnings_of_codes()
    return warnings


def _among(given: Study, used: Study) -> tuple[Among, ...]:
    studies = [(given, used)]
    if given.clusters is not None:
        studies.append((replace(given, clusters=None), replace(used, clusters=None)))
    return tuple(
        Among(f"{unit_noun(whole)}s", _n_units(part), _n_units(whole), units_cross_groups(part))
        for whole, part in studies
    )


def _n_units(study: Study) -> int:
    return n_levels(Structure(study).units)


def _kind_of_design(study: Study) -> str:
    if units_cross_groups(study):
        return "within"
    return "independent" if study.strata is None else "stratified"


def _refuse_measurement_as_groups(design: Design, study: Study) -> None:
    """Refuse groups that look like the values of a number such as age, and suggest a slope."""
    has_many_groups = len(design.labels) > len(design.group) / MIN_UNITS_IN_GROUP
    if not has_many_groups or np.bincount(design.group).min() >= MIN_UNITS_IN_GROUP:
        return
    if advice := slope_advice(study):
        problem = (
            f"most groups have one {design.noun.removesuffix('s')}, and each needs at least "
            f"{MIN_UNITS_IN_GROUP}"
        )
        raise CannotTest(Message(f"{problem}{advice}", advice))


def _too_small(label: Any, size: int, noun: str) -> str:
    problem = f"group {quoted(label)} needs at least {MIN_UNITS_IN_GROUP} {noun}, but has {size}"
    if size == 0:
        return problem
    as_case = suggest(case=label, instead_of=["control"])
    return Message(
        f"{problem}. To test it as one case against the rest, pass {as_case}, or case= in Python",
        as_case,
    )


def check_groups(design: Design) -> None:
    """Raise `CannotTest` if a group is too small, or has no other to exchange labels with."""
    for group, label in enumerate(design.labels):
        in_group = design.group == group
        size = np.count_nonzero(in_group)
        if size < MIN_UNITS_IN_GROUP:
            raise CannotTest(_too_small(label, int(size), design.noun))
        if set(design.strata[in_group]).isdisjoint(design.strata[~in_group]):
            raise CannotTest(
                f"group {quoted(label)} shares no stratum with another group, so strata and "
                "groups cannot be told apart"
            )
