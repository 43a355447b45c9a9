"""The design of a comparison of groups, in words."""

import numpy as np

from mixproj_core._common.types import Integers, Mask
from mixproj_core._common.wording import listed, listed_names
from mixproj_core.study.names import MOST_NAMES_LISTED
from mixproj_core.study.structure import labels_in_each, unit_noun
from mixproj_core.study.study import Study

from .numbering import renumbered
from .trials import trial_counts_in_words
from .unit_codes import UnitCodes


def subjects_in_words(study: Study, is_chosen: Mask) -> str:
    """List the subjects of the chosen curves, each one once."""
    subjects = np.array(study.subjects, object)[is_chosen]
    return listed_names(dict.fromkeys(subjects), MOST_NAMES_LISTED)


def describe_groups(study: Study, kind: str, n_groups: int, strata: Integers) -> list[str]:
    """Return sentences on what the groups hold and where labels move. `strata` is by unit."""
    n_strata = strata.max() + 1
    noun = unit_noun(study)
    if kind == "within":
        is_complete = len(strata) == n_groups * n_strata
        who = "each" if is_complete else "most"
        conditions = "both" if n_groups == 2 else f"all {n_groups}"
        return [
            f"Within {noun}s: {n_strata:,} {noun}s, {who} in {conditions} conditions.",
            f"Labels move only within a {noun}.",
        ]
    if noun == "curve":
        sentences = [f"{n_groups} groups of independent curves."]
    else:
        sentences = [f"Between {noun}s: {n_groups} groups of different {noun}s."]
    if kind == "stratified":
        sentences.append(f"Labels move only within {n_strata:,} strata.")
    return sentences


def describe_cases(n_cases: int, n_controls: int, kind: str) -> list[str]:
    """Return sentences on who is compared with whom."""
    cases = "One case" if n_cases == 1 else f"{n_cases} cases, each"
    sentences = [f"{cases} against {n_controls:,} controls."]
    if kind == "stratified":
        sentences.append("Only the controls of a case's own stratum count.")
    return sentences


def describe_unit_curves(
    study: Study,
    codes: UnitCodes,
    is_baseline: Mask,
    baseline_name: str | None,
    covariates_entered: list[str],
) -> list[str]:
    """Return sentences on how a unit's curves become the one curve that is tested."""
    sentences = []
    owner = codes.unit if codes.member is None else codes.member
    n_trials = np.bincount(renumbered(2 * owner + is_baseline))
    trials = trial_counts_in_words(n_trials)
    if codes.member is not None:
        subjects = trial_counts_in_words(labels_in_each(codes.unit, codes.member))
        sentences.append(
            f"The cluster is the unit: its {subjects} subjects in a group are averaged."
        )
        if n_trials.max() > 1:
            sentences.append(f"Each subject's {trials} trials are averaged first.")
    elif study.clusters is not None:
        sentences.append(f"The cluster is the unit: its {trials} curves in a group are averaged.")
    elif n_trials.max() > 1:
        sentences.append(f"The subject is the unit: its {trials} trials are averaged.")
    if baseline_name is not None:
        sentences.append(f"What is compared is each subject's change from {baseline_name}.")
    if covariates_entered:
        sentences.append(f"Adjusted for {listed(covariates_entered, MOST_NAMES_LISTED)}.")
    return sentences


def describe_preparation(
    given: Study, used: Study, covariates_entered: list[str]
) -> tuple[str, ...]:
    """Return sentences for a paper's methods, on what was left out and on the covariates."""
    sentences = []
    n_curves_left_out = len(given.values) - len(used.values)
    if n_curves_left_out:
        role = "clusters" if given.subjects is None else "subjects"
        n_given, n_used = (len(set(getattr(each, role))) for each in (given, used))
        sentences.append(
            f"For lack of a baseline, a later curve or a second condition, {n_curves_left_out:,} "
            f"of the {len(given.values):,} curves were left out, and with them "
            f"{n_given - n_used:,} of the {n_given:,} {role}."
        )
    if covariates_entered:
        sentences.append(f"The covariates were {', '.join(covariates_entered)}.")
    return tuple(sentences)
