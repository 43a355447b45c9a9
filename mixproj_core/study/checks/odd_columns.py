"""Columns that may be no points of the curves, but labels or covariates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.study.names import AXIS_ROLES, NOT_POINTS, Role, label_key, role_of
from mixproj_core.study.patterns import is_even, monotone_rows, some_rows
from mixproj_core.study.point_labels import in_series, parse_axis

from .odd_rows import unnamed_summaries

EDGE = 8  # the most columns at either end that may be something else
FEWEST_CURVES = 4  # whose numbers can tell
_JUMP = 4  # how many times the largest step within the curves sets a column apart from them
_FEWEST_POINTS_FOR_STEPS = 4  # beside a column with an odd name
_FEWEST_POINTS_FOR_EDGES = 5
_CURVES_FOR_SUMMARIES = 32
_ROLES_UNLIKE_POINTS = (*NOT_POINTS, *AXIS_ROLES, Role.SUMMARY)

# How many rows it takes for a pattern in a column to be more than chance:
_FEWEST_EVEN_ROWS = 4
_FEWEST_MONOTONE_ROWS = 8
_FEWEST_REPEATING_ROWS = 6
_FEWEST_ROWS_IN_BLOCKS = 16
_FEWEST_NUMBERED_ROWS = 4
_SHORTEST_BLOCK = 4
_SHORTEST_MEAN_BLOCK = 8
# Beside a label, a measurement has at least this many different values:
_VARIETY_PER_LEVEL = 2
_VARIETY_PER_ROW = 0.3
_HALF = 0.5


@dataclass(frozen=True)
class OddColumns:
    """Positions among the columns, by the strength of the evidence against them."""

    apart: list[int]  # unlike the points both in name and in value
    named: list[int]  # in name only
    assigned: dict[int, str]  # their numbers look given and not measured, for this reason
    far: list[int]  # from their neighbours, or they sum up the others


def judge_columns(values: Floats, names: Sequence[Any], kept: Collection[int] = ()) -> OddColumns:
    """Find the columns that are unlike the points of a curve, in name or in value.

    `names` is empty without a header. The user has vouched for the columns in `kept`.
    """
    oddly_named = [column for column in named_unlike_points(names) if column not in kept]
    points = [column for column in range(values.shape[1]) if column not in oddly_named]
    sample = some_rows(values)
    are_apart = len(points) >= _FEWEST_POINTS_FOR_STEPS and all(
        _is_far(sample, column, points) for column in oddly_named
    )

    assigned = {}
    point_names = [names[point] for point in points] if len(names) else []
    if len(points) > 1 and not _vouch_for_points(point_names):
        assigned = _assigned_edges(values, points, kept)

    return OddColumns(
        apart=oddly_named if are_apart else [],
        named=[] if are_apart else oddly_named,
        assigned=assigned,
        far=[] if kept else _far_points(sample, points),
    )


def named_unlike_points(names: Sequence[Any]) -> list[int]:
    """Return the columns outside the series of names, or else those named as labels are."""
    fits = in_series(names)
    if fits is None:
        fits = [role_of(str(name)) not in _ROLES_UNLIKE_POINTS for name in names]
    columns = [column for column in range(len(names)) if not fits[column]]
    if "y" in map(label_key, names):  # x is then a coordinate, and no axis
        return [column for column in columns if label_key(names[column]) != "x"]
    return columns


def labelling_edges(values: Floats, members: list[list[int]]) -> list[int]:
    """Return the first or last column if it is constant within each group, as their label is.

    `members` holds the rows of each group.
    """
    n_points = values.shape[1]
    middle_is_constant_too = np.ptp(values[members[0], n_points // 2]) == 0
    if middle_is_constant_too:
        return []
    edges = [edge for edge in (0, n_points - 1) if np.ptp(values[:, edge]) > 0]
    return [edge for edge in edges if all(np.ptp(values[rows, edge]) == 0 for rows in members)]


def _is_far(values: Floats, column: int, points: list[int]) -> bool:
    """Return whether a column is much further from the nearest point than any step goes."""
    nearest = points[np.abs(np.array(points) - column).argmin()]
    rms_steps = np.sqrt(np.nansum(np.diff(values[:, points]) ** 2, axis=0) / len(values))
    distance = np.median(np.abs(values[:, column] - values[:, nearest]))
    return bool(distance > _JUMP * rms_steps.max())


def _vouch_for_points(names: Sequence[Any]) -> bool:
    """Return whether the names can only be points, as 400, 410 can, but not 0, 1 or V1, V2."""
    axis = parse_axis(names)
    if axis is None:
        return False
    is_grid = is_even(axis.positions) and abs(axis.positions[1] - axis.positions[0]) != 1
    return axis.unit is not None or is_grid


def _assigned_edges(values: Floats, points: list[int], kept: Collection[int]) -> dict[int, str]:
    """Go inwards from each end while the columns look given, and return why each one does."""
    reasons = {}
    n_outer = max(1, min(EDGE, len(points) // 3))
    for inwards in (points, points[::-1]):
        inner = inwards[len(points) // 2 :][:EDGE] if len(points) > 3 else inwards[-1:]
        measured = values[:, inner]
        for column in inwards[:n_outer]:
            reason = None if column in kept else _why_assigned(values[:, column], measured)
            if reason is None:
                break
            reasons[column] = reason
    return reasons


def _why_assigned(column: Floats, measured: Floats) -> str | None:
    """Say how a column differs from the measurements beside it, if it does."""
    if np.isnan(column).any() or np.ptp(column) == 0:
        return None  # curves often start from one fixed value
    if _runs_in_order(column) and monotone_rows(measured.T).mean() < _HALF:
        return "runs in order like an id or a time axis"
    is_whole = _share_whole(column) == 1
    if is_whole and _share_whole(measured) < _HALF:
        return "holds whole numbers, unlike the others"
    variety = float(np.median([len(np.unique(other)) for other in measured.T]))
    if _repeats_a_few_values(column, variety):
        return "repeats a few values like a label"
    if is_whole and _is_in_blocks(column):
        return "is sorted into blocks like a label"
    if is_whole and _numbers_the_rows(column, measured, variety):
        return "numbers the rows like an id"
    return None


def _share_whole(values: Floats) -> float:
    present = values[~np.isnan(values)]
    return float(np.mean(present % 1 == 0)) if present.size else 0.0


def _runs_in_order(column: Floats) -> bool:
    if len(column) >= _FEWEST_EVEN_ROWS and is_even(column):
        return True
    return len(column) >= _FEWEST_MONOTONE_ROWS and bool(monotone_rows(column))


def _repeats_a_few_values(column: Floats, variety: float) -> bool:
    """Return whether every value repeats, beside measurements of `variety` different values."""
    levels, counts = np.unique(column, return_counts=True)
    least_variety = max(_VARIETY_PER_LEVEL * len(levels), _VARIETY_PER_ROW * len(column))
    return len(column) >= _FEWEST_REPEATING_ROWS and counts.min() > 1 and variety >= least_variety


def _is_in_blocks(column: Floats) -> bool:
    """Return whether each value fills one long run of rows."""
    levels, counts = np.unique(column, return_counts=True)
    n_runs = 1 + np.count_nonzero(np.diff(column))
    fewest_rows = max(_FEWEST_ROWS_IN_BLOCKS, _SHORTEST_MEAN_BLOCK * len(levels))
    return n_runs == len(levels) and counts.min() >= _SHORTEST_BLOCK and len(column) >= fewest_rows


def _numbers_the_rows(column: Floats, measured: Floats, variety: float) -> bool:
    """Return whether whole numbers all differ, and are consecutive or far above the others."""
    n_rows = len(column)
    if n_rows < _FEWEST_NUMBERED_ROWS or len(np.unique(column)) < n_rows:
        return False
    low, high = np.nanmin(measured), np.nanmax(measured)
    are_consecutive = np.ptp(column) == n_rows - 1
    measurements_vary = variety > _HALF * (n_rows - 1)
    are_a_range_above = column.min() > 2 * high - low
    return bool((are_consecutive and measurements_vary) or are_a_range_above)


def _far_points(values: Floats, points: list[int]) -> list[int]:
    """Return the points that lie beyond a jump at either end, or that sum up the others."""
    is_complete = ~np.isnan(values).any(axis=1)
    curves = values[np.ix_(is_complete, np.array(points, int))]
    far = [*_far_edges(curves), *unnamed_summaries(curves[:_CURVES_FOR_SUMMARIES].T)]
    return sorted({points[index] for index in far})


def _far_edges(values: Floats) -> list[int]:
    """Return the outer columns that the curves reach only by a jump far larger than any other."""
    n_curves, n_points = values.shape
    if n_points < _FEWEST_POINTS_FOR_EDGES or n_curves < FEWEST_CURVES:
        return []
    n_outer = min(EDGE, (n_points - 1) // 3)
    steps = np.diff(values)
    median_steps = np.median(np.abs(steps), axis=0)
    inner_steps = steps[:, n_outer : n_points - n_outer - 1]
    largest_inner_step = np.sqrt(np.mean(inner_steps**2, axis=0)).max()

    far = []
    columns = np.arange(n_points)
    for inwards, jumps in ((columns, median_steps), (columns[::-1], median_steps[::-1])):
        is_large = jumps[:n_outer] > _JUMP * largest_inner_step
        # A steep start eases off. After a covariate, the steps are small at once.
        is_abrupt = jumps[:n_outer] > _JUMP * jumps[1 : n_outer + 1]
        last_jump = np.flatnonzero(is_large & is_abrupt).max(initial=-1)
        far += [int(column) for column in inwards[: last_jump + 1] if np.ptp(values[:, column]) > 0]
    return far
