"""Warnings that need a look at the curves: unequal baselines, skew and very small groups."""

from collections.abc import Iterator

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed_names
from mixproj_core.design.factorial import Factorial
from mixproj_core.design.samples import Sample
from mixproj_core.design.units import Design
from mixproj_core.engine.pool import stratum_means, subtract_stratum_means
from mixproj_core.inference.means.hypothesis import Hypothesis
from mixproj_core.inference.means.model import Model, Models
from mixproj_core.inference.means.scaling import standardized, thinned
from mixproj_core.study.checks.likeness import comparable, likeness

_BASELINES_DIFFER_Z = 2.6
# Fewer units than these make a sample or a group small:
_SMALL_SAMPLE = 100
_SMALL_GROUP = 30
_TINY_GROUP = 5
_MOST_COLUMNS = 500  # that stand for all, in judging skew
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
    return z > _BASELINES_DIFFER_Z


def _are_skewed(groups: list[Floats]) -> bool:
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
        yield (
            "the groups already differ at baseline. If they were formed by their baseline, or by "
            "anything like it, their changes differ by regression to the mean alone"
        )
    is_test_of_means = bool(design.entered)
    has_small_group = min(len(curves) for curves in sample.tested) < _SMALL_GROUP
    if is_test_of_means and has_small_group and _are_skewed(sample.tested):
        yield (
            "the curves are skewed and a group is small, so the test of means and its band may "
            "err more often than they say; consider a transformation, such as the logarithm"
        )


def _flipped_residuals(model: Model, term: tuple[str, ...]) -> list[Floats]:
    """Return the sets of residuals that the term's bootstrap takes to be symmetric.

    Between subjects, that is each subject's mean residual. Within subjects there is a set for each
    cell of the term: the subjects' steps to it from their previous cell.
    """
    subject = model.blocks.block_of_row
    residuals = thinned(model.residuals, _MOST_COLUMNS)
    if not model.is_within:
        return [stratum_means(residuals, subject)]
    cell = model.design.cells(model.design.within_factors(term))[model.rows]
    if not cell.any():  # a slope
        return [residuals]

    visits, visit_of_row = np.unique(np.c_[subject, cell], axis=0, return_inverse=True)
    subject_of_visit, cell_of_visit = visits.T
    steps = np.diff(stratum_means(residuals, visit_of_row.ravel()), axis=0)
    is_within_a_subject = np.diff(subject_of_visit) == 0
    steps = steps[is_within_a_subject]
    destinations = cell_of_visit[1:][is_within_a_subject]
    return [steps[destinations == destination] for destination in np.unique(destinations)]


def _smallest_group(design: Factorial, term: tuple[str, ...]) -> int:
    cells = design.cells_of_subjects([name for name in design.between if name in term])
    return int(np.bincount(cells).min())


def _is_small_and_skewed(models: Models, term: tuple[str, ...]) -> bool:
    # Between groups, the skews of like groups cancel. In a mean over all subjects, none do.
    compares_groups = any(name in models.design.between for name in term)
    enough = _SMALL_GROUP if compares_groups else _SMALL_SAMPLE
    if _smallest_group(models.design, term) >= enough:
        return False
    return any(_are_skewed([part]) for part in _flipped_residuals(models.of(*term), term))


def warnings_about_terms(models: Models, hypotheses: dict[str, Hypothesis]) -> Iterator[str]:
    """Yield the warnings about terms whose wild bootstrap may not hold its level."""
    design = models.design
    skewed = []
    with_tiny_group = []
    for name, hypothesis in hypotheses.items():
        term = design.formula.terms[name]
        if _is_small_and_skewed(models, term):
            skewed.append(name)
        if not hypothesis.is_exact and _smallest_group(design, term) < _TINY_GROUP:
            with_tiny_group.append(name)
    if skewed:
        yield (
            "the curves are skewed and a group is small, so the test and the bands of "
            f"{listed_names(skewed)} may err more often than they say; consider a transformation, "
            "such as the logarithm"
        )
    if with_tiny_group:
        yield (
            f"a group has fewer than {_TINY_GROUP} {design.noun}s, so the p-value of "
            f"{listed_names(with_tiny_group)} is rough, and too small if that group varies most"
        )
