"""Decide whether a numeric variable is tested between subjects or within them.

A number such as walking speed has two parts: each subject's mean, and the changes about that mean.
The two may act differently. A bare column's term tests one slope, and the model adjusts for the
other part. between() and within() name the parts themselves. mean_slope() is within() with each
subject weighing alike, whatever its range. What is constant within subjects is split in the same
way by their clusters.
"""

from dataclasses import replace

import numpy as np

from mixproj_core._common.problems import CannotTest
from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted
from mixproj_core.engine.pool import stratum_means
from mixproj_core.study.variables import BETWEEN_MARK, MEAN_SLOPE_MARK, WITHIN_MARK

from .factorial import Depth, Factorial

# A slope is within subjects if changes that no factor explains make this share of its variance.
_MIN_SHARE_WITHIN = 0.02
# The untested part is fitted only if this many subjects differ from its median.
_MIN_UNUSUAL_SUBJECTS = 3
_ROUNDING_TOLERANCE = 1e-9  # relative to the largest centred number


def split(numbers: Floats, owner: Integers, weights: Floats) -> tuple[Floats, Floats]:
    """Return, for each row, the mean of its subject or cluster, and its change about that mean."""
    means = (np.bincount(owner, numbers * weights) / np.bincount(owner, weights))[owner]
    return means, numbers - means


def with_slope_placed(design: Factorial, name: str) -> Factorial:
    """Return the design with this slope centred, placed between or within, and adjusted."""
    numbers = design.variables[name].values
    design = _with_values(design, name, numbers - np.average(numbers, weights=design.weights))
    depths = [Depth.WITHIN_SUBJECTS, Depth.WITHIN_CLUSTERS]
    if not design.has_clusters:
        depths.pop()

    mark = design.formula.marks[name]
    if mark in (WITHIN_MARK, MEAN_SLOPE_MARK):
        return _as_changes(design, name, depths)
    if mark == BETWEEN_MARK and (depth := _deepest_change(design, name, depths)) is not None:
        means, _ = split(design.variables[name].values, design.owner(depth), design.weights)
        design = _with_values(design, name, means)
    for depth in depths:
        design = _with_bare_slope_split(design, name, depth)
        if design.depth_of(name) == depth:
            break
    return design


def _with_values(design: Factorial, name: str, values: Floats) -> Factorial:
    variable = replace(design.variables[name], values=values)
    return replace(design, variables=design.variables | {name: variable})


def _deepest_change(design: Factorial, name: str, depths: list[Depth]) -> Depth | None:
    """Return the innermost grouping within which the number varies, if there is one."""
    numbers = design.variables[name].values
    for depth in depths:
        _, changes = split(numbers, design.owner(depth), design.weights)
        if np.abs(changes).max() > _ROUNDING_TOLERANCE * np.abs(numbers).max():
            return depth
    return None


def _as_changes(design: Factorial, name: str, depths: list[Depth]) -> Factorial:
    depth = _deepest_change(design, name, depths)
    if depth is None:
        column = design.formula.columns[name]
        cause = f"{quoted(column)} does not vary within any subject"
        if design.names is None:
            cause = "no subjects are named (subjects= in Python, --subject in the shell)"
        raise CannotTest(f"{quoted(name)} has nothing to test: {cause}")
    _, changes = split(design.variables[name].values, design.owner(depth), design.weights)
    return replace(_with_values(design, name, changes), depths=design.depths | {name: depth})


def _with_bare_slope_split(design: Factorial, name: str, depth: Depth) -> Factorial:
    """Settle whether the term tests the means of the subjects or clusters, or the changes in them.

    A birthday between two visits makes no slope within subjects, and nor does an age that rises by
    a year with each visit: the first change is too small, and the visits explain the second.
    """
    centred = design.variables[name].values
    owner = design.owner(depth)
    means, changes = split(centred, owner, design.weights)
    cells = design.cells([factor for factor in design.factors if design.depth_of(factor) >= depth])
    unexplained = changes - stratum_means(changes, cells)[cells]

    changes_of_its_own = unexplained @ unexplained > _MIN_SHARE_WITHIN * (centred @ centred)
    varies_mostly_within = means @ means < changes @ changes
    tolerance = _ROUNDING_TOLERANCE * np.abs(centred).max()
    owners = f"{design.owner_noun(depth)}s"
    parts = dict(design.adjustments.get(name, {}))
    if changes_of_its_own or varies_mostly_within:
        # With the means fitted, or all alike, this column's slope is that of the changes.
        design = replace(design, depths=design.depths | {name: depth})
        if _enough_differ(means, owner, tolerance):
            parts[f"its {owners}' means"] = means
    else:
        design = _with_values(design, name, means)
        if _enough_differ(unexplained, owner, tolerance):
            parts[f"its changes within {owners}"] = changes
    return replace(design, adjustments=design.adjustments | {name: parts}) if parts else design


def _enough_differ(column: Floats, owner: Integers, tolerance: float) -> bool:
    is_unusual = np.abs(column - np.median(column)) > tolerance
    return len(np.unique(owner[is_unusual])) >= _MIN_UNUSUAL_SUBJECTS


def spread_within(design: Factorial, name: str) -> Floats:
    """Return each subject's sum of squared changes in a slope, or each cluster's if it lies there.

    That is its weight in the slope, unless the mark is mean_slope. It is zero if there are none.
    """
    numbers = design.variables[name].values
    owner = design.owner(design.depth_of(name))
    _, changes = split(numbers, owner, design.weights)
    squares = np.bincount(owner, design.weights * changes**2) / np.abs(numbers).max() ** 2
    return np.where(squares > _ROUNDING_TOLERANCE**2, squares, 0)
