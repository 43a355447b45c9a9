"""Whole studies in which the groups do not differ, of the kinds that break careless tests."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from mixproj_core import compare
from mixproj_core.research.simulations.study_nulls import (
    STEP,
    Rng,
    between_subjects,
    coarse_curves,
    curves,
    with_trials,
)
from mixproj_core.research.simulations.whole_studies import N_PERMUTATIONS, study_of
from mixproj_core.study.study import Study

from .study_suite import BUMP

Null = Callable[[Rng], Study]
_DRIVEN = 1 + 3 * BUMP[::STEP]  # what one unit of a covariate adds to a curve


def _independent(sizes: Sequence[int], n_channels: int, rng: Rng) -> Study:
    return study_of(
        [coarse_curves(rng, n, n_channels, 0.5) * 10.0 ** np.arange(n_channels) for n in sizes]
    )


def _within_subjects(counts: Sequence[int], rng: Rng) -> Study:
    return with_trials(np.arange(36) // 3, np.arange(36) % 3, np.tile(counts, 12), rng)


def _baseline(rng: Rng) -> Study:
    """The groups differ from the start and change alike. One has fewer baseline trials."""
    subject, later = np.arange(48) // 2, np.arange(48) % 2
    counts = np.where(later | (subject < 12), 3, 1)
    study, later = with_trials(subject, subject // 12, counts, rng), np.repeat(later, counts)
    shift = (np.array(study.groups) + later)[:, None, None] * _DRIVEN
    visits = np.where(later, "after", "before").tolist()
    return replace(study, values=study.values + shift, table={"visit": visits})


def _covariate(sizes: Sequence[int], spread: float, bend: float, rng: Rng) -> Study:
    """The second group's covariate has its mean one SD higher, and `spread` times the SD."""
    speed = np.r_[rng.normal(0, 1, sizes[0]), rng.normal(1, spread, sizes[1])]
    study = _independent(sizes, 1, rng)
    effect = (speed + bend * speed**2)[:, None, None] * _DRIVEN
    return replace(study, values=study.values + effect, covariates={"speed": speed})


def _scattered_covariates(sizes: Sequence[int], count: int, rng: Rng) -> Study:
    """Only the spread of the covariates differs. Many points magnify any unevenness of the fit."""
    spread = np.repeat([1, 4], sizes)
    covariates = {f"z{index}": rng.normal(0, spread) for index in range(count)}
    study = study_of([curves(rng, n) for n in sizes])
    effect = np.sum(list(covariates.values()), axis=0)[:, None, None] * BUMP
    return replace(study, values=study.values + effect, covariates=covariates)


def _heavy_tailed_noise(rng: Rng) -> Study:
    study = _independent([30, 10], 1, rng)
    speed, scale = rng.normal(np.arange(40) // 30), np.sqrt(3 / rng.chisquare(3, (40, 1, 1)))
    values = study.values * scale + speed[:, None, None] * _DRIVEN
    return replace(study, values=values, covariates={"speed": speed})


def _covariate_within(rng: Rng) -> Study:
    study = _within_subjects([1, 1, 1], rng)
    speed = np.array(study.groups) / 2 + rng.standard_normal(36)
    values = study.values + speed[:, None, None] * _DRIVEN
    return replace(study, values=values, covariates={"speed": speed})


def _noisier_when_faster(rng: Rng) -> Study:
    speed, study = rng.normal(np.arange(40) // 20), _independent([20, 20], 1, rng)
    values = study.values * np.exp(0.3 * speed)[:, None, None] + speed[:, None, None] * _DRIVEN
    return replace(study, values=values, covariates={"speed": speed})


def drifting_visits(rng: Rng) -> Study:
    """Three visits with one law, of which neighbours have correlation 0.8, and the ends 0.64."""
    study, visits = _within_subjects([1, 1, 1], rng), [coarse_curves(rng, 12)]
    for _ in range(2):
        visits.append(0.8 * visits[-1] + 0.6 * coarse_curves(rng, 12))
    return replace(study, values=np.stack(visits, axis=1).reshape(study.values.shape))


def odd_group_out(rng: Rng) -> Study:
    """Groups 0, 1 and 2 are small and alike. Group 3 is large, shifted and narrow."""
    return study_of([*(coarse_curves(rng, 8) for _ in range(3)), 2 + 0.3 * coarse_curves(rng, 40)])


NULLS: dict[str, Null] = {
    "Five groups of 5, 8, 12, 20 and 30": partial(_independent, [5, 8, 12, 20, 30], 1),
    "Three conditions in 12 subjects": partial(_within_subjects, [1, 1, 1]),
    "2 trials a subject against 9": partial(between_subjects, [2], [9]),
    "A covariate 1 SD apart, 20 + 20": partial(_covariate, [20, 20], 1, 0),
}
HARDER_NULLS: dict[str, Null] = {
    "A covariate 1 SD apart, 40 + 8": partial(_covariate, [40, 8], 1, 0),
    "The same, 3 times as spread in the 8": partial(_covariate, [40, 8], 3, 0),
    "A covariate 4 times as spread in one group, 30 + 6": partial(
        _scattered_covariates, [30, 6], 1
    ),
    "Four such covariates, 10 + 10": partial(_scattered_covariates, [10, 10], 4),
    "A covariate that rises over three conditions": _covariate_within,
    "1 to 6 trials a subject against 3 to 12": partial(between_subjects, range(1, 7), range(3, 13)),
    "Three conditions with 1, 3 and 8 trials": partial(_within_subjects, [1, 3, 8]),
    "Change from unlike baselines, of 3 trials and of 1": _baseline,
    "Six linked channels, groups of 6, 10 and 14": partial(_independent, [6, 10, 14], 6),
}
# Each breaks an assumption that `compare` states, so nothing bounds these rates.
BROKEN_ASSUMPTIONS: dict[str, Null] = {
    "A covariate with a curved effect, 3 times as spread in one group": partial(
        _covariate, [20, 20], 3, 0.2
    ),
    "Heavy-tailed noise and a covariate 1 SD apart, 30 + 10": _heavy_tailed_noise,
    "Noise that grows with the covariate": _noisier_when_faster,
    "Three visits, of which neighbours are more alike": drifting_visits,
}


def has_false_pair(study: Study, alike: Collection[int], rng: np.random.Generator) -> bool:
    """Whether `compare` rejects a pair of the groups that are alike, or gives one a finding."""
    result = compare(study, n_permutations=N_PERMUTATIONS, rng=rng, n_jobs=1, progress=False)
    pairs = (result.pairs[labels] for labels in combinations(sorted(alike), 2))
    return any(
        pair.pvalue <= result.alpha or (pair.localization and pair.localization.findings)
        for pair in pairs
    )
