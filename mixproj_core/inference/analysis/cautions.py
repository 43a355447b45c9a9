"""Warnings about groups that need a look at the curves."""

from collections.abc import Iterator

import numpy as np

from mixproj_core.design.units import Design
from mixproj_core.engine.pool import stratum_means, subtract_stratum_means
from mixproj_core.study.checks.likeness import comparable, likeness

CLEARLY_DIFFERENT_Z = 2.6
BY_REGRESSION_TO_THE_MEAN = (
    "If they were formed by their baseline, or by anything like it, their changes differ by "
    "regression to the mean alone; form them from a recording other than the one that is tested"
)


def _baselines_differ(design: Design) -> bool:
    baselines = comparable(design.values[design.is_baseline])
    unit_means = stratum_means(baselines, design.unit[design.is_baseline])
    if design.kind != "independent":
        unit_means = subtract_stratum_means(unit_means, design.strata)
    one_class = np.zeros(len(unit_means), int)
    z, _ = likeness(unit_means, one_class, design.group, len(design.labels) - 1)
    return z > CLEARLY_DIFFERENT_Z


def warnings_about_groups(design: Design) -> Iterator[str]:
    """Yield the warnings about the curves of a comparison of groups."""
    if design.is_baseline.any() and design.kind != "within" and _baselines_differ(design):
        yield f"the groups already differ at baseline. {BY_REGRESSION_TO_THE_MEAN}"
