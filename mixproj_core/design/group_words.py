"""The design of a comparison of groups, in words."""

import numpy as np

from mixproj_core._common.types import Integers, Mask
from mixproj_core._common.wording import listed, listed_names
from mixproj_core.study.names import MOST_NAMES_LISTED
from mixproj_core.study.study import Study

from .numbering import renumbered
from .trials import trial_counts_in_words


def subjects_in_words(study: Study, is_chosen: Mask) -> str:
    """List the subjects of the chosen curves, each one once."""
    subjects = np.array(study.subjects, object)[is_chosen]
    return listed_names(dict.fromkeys(subjects), MOST_NAMES_LISTED)


def describe_groups(study: Study, kind: str, n_groups: int, strata: Integers) -> list[str]:
    """Return sentences on what the groups hold and where labels move. `strata` is by unit."""
    n_strata = strata.max() + 1
    if kind == "within":
        n_subjects = n_strata
        is_complete = len(strata) == n_groups * n_subjects
        who = "each" if is_complete else "most"
        conditions = "both" if n_groups == 2 else f"all {n_groups}"
        return [
            f"Within subjects: {n_subjects:,} subjects, {who} in {conditions} conditions.",
            "Labels move only within a subject.",
        ]
    if study.subjects is None:
        sentences = [f"{n_groups} groups of independent curves."]
    else:
        sentences = [f"Between subjects: {n_groups} groups of different subjects."]
    if kind == "stratified":
        sentences.append(f"Labels move only within {n_strata:,} strata.")
    return sentences


def describe_unit_curves(
    unit: Integers, is_baseline: Mask, baseline_name: str | None, covariates_entered: list[str]
) -> list[str]:
    """Return sentences on how a unit's curves become the one curve that is tested."""
    sentences = []
    unit_at_visit = renumbered(2 * unit + is_baseline)
    n_trials = np.bincount(unit_at_visit)
    if n_trials.max() > 1:
        count = trial_counts_in_words(n_trials)
        sentences.append(f"The subject is the unit: its {count} trials are averaged.")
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
        n_subjects = len(set(given.subjects or ()))
        n_subjects_left_out = n_subjects - len(set(used.subjects or ()))
        sentences.append(
            f"For lack of a baseline, a later curve or a second condition, {n_curves_left_out:,} "
            f"of the {len(given.values):,} curves were left out, and with them "
            f"{n_subjects_left_out:,} of the {n_subjects:,} subjects."
        )
    if covariates_entered:
        sentences.append(f"The covariates were {', '.join(covariates_entered)}.")
    return tuple(sentences)
