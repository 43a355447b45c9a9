"""Warnings that take a look at the groups' curves."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from .._types import Floats
from ..design.factorial import Factorial
from ..design.samples import Sample
from ..design.units import Design
from ..engine.pool import less_stratum_means, stratum_means
from ..inputs.likeness import comparable, likeness
from ..inputs.names import listed_names
from ..means.directions import standardized
from ..means.hypothesis import Hypothesis
from ..means.model import Model, Models

_BASELINES_DIFFER = 2.6  # as a standard normal number
_SMALL_GROUP, _TINY_GROUP = 30, 5
_SKEWED = 0.75  # the mean skewness of the residuals, over the points
_CLEARLY = 1.5  # and in standard errors at one point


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


def _subjects_residuals(model: Model) -> list[Floats]:
    """For each cell within subjects. A term between subjects sees only their means."""
    design, residuals = model.design, model.residuals[:, :: 1 + model.residuals.shape[1] // 500]
    if not model.is_within:
        return [stratum_means(residuals, model.blocks.of_rows)]
    cells = design.cells([name for name in design.factors if name in design.within])[model.rows]
    return [residuals[cells == cell] for cell in np.unique(cells)]


def _fewest_in_a_cell(design: Factorial, term: tuple[str, ...]) -> int:
    cells = design.cells([name for name in design.between if name in term])
    return int(np.bincount(cells[np.unique(design.subject, return_index=True)[1]]).min())


def doubts_about_terms(models: Models, hypotheses: dict[str, Hypothesis]) -> Iterator[str]:
    design, unsafe, tiny = models.design, [], []
    is_skewed = cache(lambda model: any(_are_skewed([each]) for each in _subjects_residuals(model)))
    for name, hypothesis in hypotheses.items():
        term = design.formula.terms[name]
        fewest = _fewest_in_a_cell(design, term)
        unsafe += [name] * (fewest < _SMALL_GROUP and is_skewed(models.of(*term)))
        tiny += [name] * (fewest < _TINY_GROUP and not hypothesis.is_exact)
    if unsafe:
        yield (
            f"the curves are skewed and a group is small, so the test and the bands of "
            f"{listed_names(unsafe)} may err more often than they say; consider a transformation, "
            "such as the logarithm"
        )
    if tiny:
        yield (
            f"a group has fewer than {_TINY_GROUP} {'subjects' if design.names else 'curves'}, so "
            f"the p-value of {listed_names(tiny)} is rough, and too small if that group varies most"
        )
