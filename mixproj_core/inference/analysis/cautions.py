"""Warnings about groups that need a look at the curves: unequal baselines, and skew."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.design.samples import Sample
from mixproj_core.design.units import Design
from mixproj_core.engine.pool import stratum_means, subtract_stratum_means
from mixproj_core.inference.means.scaling import standardized
from mixproj_core.study.checks.likeness import comparable, likeness

CLEARLY_DIFFERENT_Z = 2.6
SMALL_GROUP = 30  # a group is small with fewer units
BY_REGRESSION_TO_THE_MEAN = (
    "If they were formed by their baseline, or by anything like it, their changes differ by "
    "regression to the mean alone; form them from a recording other than the one that is tested"
)
# Curves are skewed if their mean absolute skewness, over the points, passes both of these:
_LEAST_SKEWNESS = 0.6
_LEAST_SKEWNESS_IN_ERRORS = 1.2  # standard errors at one point


def _baselines_differ(design: Design) -> bool:
    baselines = comparable(design.values[design.is_baseline])
    unit_means = stratum_means(baselines, design.unit[design.is_baseline])
    if design.kind != "independent":
        unit_means = subtract_stratum_means(unit_means, design.strata)
    one_class = np.zeros(len(unit_means), int)
    z, _ = likeness(unit_means, one_class, design.group, len(design.labels) - 1)
    return z > CLEARLY_DIFFERENT_Z


def are_skewed(groups: list[Floats]) -> bool:
    """Return whether curves are skewed about their groups' means, beyond what chance would do."""
    z_scores = [
        standardized((curves - curves.mean(axis=0)).reshape(len(curves), -1)) for curves in groups
    ]
    cubes = np.concatenate(z_scores) ** 3
    varies = cubes.any(axis=0)
    if not varies.any():
        return False
    skewness = np.abs(cubes.mean(axis=0)[varies]).mean()
    standard_error = np.sqrt(6 / len(cubes))  # for normal data
    return bool(skewness > max(_LEAST_SKEWNESS, _LEAST_SKEWNESS_IN_ERRORS * standard_error))


def warnings_about_groups(design: Design, sample: Sample) -> Iterator[str]:
    """Yield the warnings about the curves of a comparison of groups."""
    if design.is_baseline.any() and design.kind != "within" and _baselines_differ(design):
        yield f"the groups already differ at baseline. {BY_REGRESSION_TO_THE_MEAN}"
    is_test_of_means = bool(design.entered)
    has_small_group = min(len(curves) for curves in sample.tested) < SMALL_GROUP
    if is_test_of_means and has_small_group and are_skewed(sample.tested):
        yield (
            "the curves are skewed and a group is small, so the test of means and its band may "
            "err more often than they say; consider a transformation, such as the logarithm"
        )
