"""Warnings that take a look at the groups' curves."""

from collections.abc import Iterator

import numpy as np

from .._types import Floats
from ..design.samples import Sample
from ..design.units import Design
from ..engine.pool import less_stratum_means, stratum_means
from ..inputs.likeness import comparable, likeness
from ..means.directions import standardized

_BASELINES_DIFFER = 2.6  # as a standard normal number
_SMALL_GROUP = 30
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
