"""Warnings that take a look at the groups' curves."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed_names
from mixproj_core.design.factorial import Factorial
from mixproj_core.design.samples import Sample
from mixproj_core.design.units import Design
from mixproj_core.engine.pool import less_stratum_means, stratum_means
from mixproj_core.inference.means.directions import standardized
from mixproj_core.inference.means.hypothesis import Hypothesis
from mixproj_core.inference.means.model import Model, Models
from mixproj_core.study.checks.likeness import comparable, likeness

_BASELINES_DIFFER = 2.6  # as a standard normal number
_SMALL_SAMPLE, _SMALL_GROUP, _TINY_GROUP = 100, 30, 5
_MOST_COLUMNS = 500
_SKEWED = 0.6  # the mean skewness of the residuals, over the points
_CLEARLY = 1.2  # and in standard errors at one point


def _baselines_differ(design: Design) -> bool:
    unit, before = design.unit[design.is_baseline], comparable(design.values[design.is_baseline])
    means = stratum_means(before, unit)
    if design.kind != "independent":
        means = less_stratum_means(means, design.strata)
    evidence = likeness(means, np.zeros(len(means), int), design.group, len(design.labels) - 1)[0]
    return evidence > _BASELINES_DIFFER


def _are_skewed(groups: list[Floats]) -> bool:
    parts = [standardized((each - each.mean(axis=0)).reshape(len(each), -1)) for each in groups]
    cubes = np.concatenate(parts) ** 3
    skewness = np.abs(cubes.mean(axis=0)[cubes.any(axis=0)]).mean() if cubes.any() else 0
    return bool(skewness > max(_SKEWED, _CLEARLY * np.sqrt(6 / len(cubes))))


def doubts_about(design: Design, sample: Sample) -> Iterator[str]:
    if design.is_baseline.any() and design.kind != "within" and _baselines_differ(design):
        yield (
            "the groups already differ at baseline. If they were formed by their baseline, or by "
            "anything like it, their changes differ by regression to the mean alone"
        )
    if (
        design.entered
        and min(map(len, sample.tested)) < _SMALL_GROUP
        and _are_skewed(sample.tested)
    ):
        yield (
            "the curves are skewed and a group is small, so the test of means and its band may "
            "err more often than they say; consider a transformation, such as the logarithm"
        )


def _what_is_flipped(model: Model, term: tuple[str, ...]) -> list[Floats]:
    """Each subject's mean residual, or its step to each further cell of the term."""
    design, subject = model.design, model.blocks.of_rows
    residuals = model.residuals[:, :: 1 + model.residuals.shape[1] // _MOST_COLUMNS]
    if not model.is_within:
        return [stratum_means(residuals, subject)]
    cells = design.cells(design.within_factors(term))[model.rows]
    if not cells.any():  # a slope
        return [residuals]
    units, unit = np.unique(np.c_[subject, cells], axis=0, return_inverse=True)
    steps = np.diff(stratum_means(residuals, unit.ravel()), axis=0)
    is_own = np.diff(units[:, 0]) == 0
    return [steps[is_own & (units[1:, 1] == cell)] for cell in np.unique(units[1:, 1][is_own])]


def _fewest_in_a_cell(design: Factorial, term: tuple[str, ...]) -> int:
    cells = design.cells_of_subjects([name for name in design.between if name in term])
    return int(np.bincount(cells).min())


def doubts_about_terms(models: Models, hypotheses: dict[str, Hypothesis]) -> Iterator[str]:
    design, unsafe, tiny = models.design, [], []
    for name, hypothesis in hypotheses.items():
        term = design.formula.terms[name]
        fewest = _fewest_in_a_cell(design, term)
        # Between groups, the skews of like groups cancel. In a mean over all subjects, none do.
        is_small = fewest < (_SMALL_GROUP if set(term) & set(design.between) else _SMALL_SAMPLE)
        parts = _what_is_flipped(models.of(*term), term) if is_small else []
        unsafe += [name] * any(_are_skewed([part]) for part in parts)
        tiny += [name] * (fewest < _TINY_GROUP and not hypothesis.is_exact)
    if unsafe:
        yield (
            "the curves are skewed and a group is small, so the test and the bands of "
            f"{listed_names(unsafe)} may err more often than they say; consider a transformation, "
            "such as the logarithm"
        )
    if tiny:
        yield (
            f"a group has fewer than {_TINY_GROUP} {design.noun}s, so the p-value of "
            f"{listed_names(tiny)} is rough, and too small if that group varies most"
        )
