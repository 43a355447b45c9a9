"""Columns that may be no points of the curves, but labels or covariates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.study.names import NOT_POINTS, label_key, role_of
from mixproj_core.study.patterns import is_even, monotone_rows, some_rows
from mixproj_core.study.point_labels import in_series, parse_axis

from .odd_rows import unnamed_summaries

EDGE = 8  # the most columns at either end that may be something else
FEWEST_CURVES = 4  # whose numbers can tell
_JUMP = 4  # how many times the largest step within the curves sets a column apart from them


@dataclass(frozen=True)
class OddColumns:
    """Positions among the columns, by the strength of the evidence against them."""

    apart: list[int]  # unlike the points both in name and in value
    named: list[int]  # in name only
    assigned: dict[int, str]  # their numbers look given and not measured, for this reason
    far: list[int]  # from their neighbours, or they sum up the others


def named_unlike_points(names: Sequence[Any]) -> list[int]:
    roles = (*NOT_POINTS, "time", "calendar", "summary")
    fitting = in_series(names) or [role_of(str(name)) not in roles for name in names]
    coordinate = "x" if "y" in map(label_key, names) else None
    return [c for c, fits in enumerate(fitting) if not fits and label_key(names[c]) != coordinate]


def _is_far(values: Floats, column: int, points: list[int]) -> bool:
    nearest = points[np.abs(np.array(points) - column).argmin()]
    steps = np.sqrt(np.nansum(np.diff(values[:, points]) ** 2, axis=0) / len(values))
    return bool(np.median(np.abs(values[:, column] - values[:, nearest])) > _JUMP * steps.max())


def _vouch_for_points(names: Sequence[Any]) -> bool:
    """Headers such as 400, 410 do. 0, 1, 2 or V1, V2 may cover anything."""
    if (axis := parse_axis(names)) is None:
        return False
    is_grid = is_even(axis.positions) and abs(axis.positions[1] - axis.positions[0]) != 1
    return axis.unit is not None or is_grid


def _share_whole(values: Floats) -> float:
    present = values[~np.isnan(values)]
    return float(np.mean(present % 1 == 0)) if present.size else 0.0


def _why_assigned(column: Floats, neighbours: Floats) -> str | None:
    """Say how a column differs from the measurements beside it."""
    if np.isnan(column).any() or np.ptp(column) == 0:
        return None  # curves often start from one fixed value
    count, is_whole = len(column), _share_whole(column) == 1
    is_ordered = (count >= 4 and is_even(column)) or (count >= 8 and monotone_rows(column))
    if is_ordered and monotone_rows(neighbours.T).mean() < 0.5:
        return "runs in order like an id or a time axis"
    if is_whole and _share_whole(neighbours) < 0.5:
        return "holds whole numbers, unlike the others"
    repeats = np.unique(column, return_counts=True)[1]
    variety = np.median([len(np.unique(other)) for other in neighbours.T])
    if count >= 6 and repeats.min() >= 2 and variety >= max(2 * len(repeats), 0.3 * count):
        return "repeats a few values like a label"
    is_in_blocks = 1 + np.count_nonzero(np.diff(column)) == len(repeats) and repeats.min() >= 4
    if is_whole and is_in_blocks and count >= max(16, 8 * len(repeats)):
        return "is sorted into blocks like a label"
    if is_whole and len(repeats) == count >= 4:
        low, high = np.nanmin(neighbours), np.nanmax(neighbours)
        if np.ptp(column) == count - 1 < variety * 2 or column.min() > 2 * high - low:
            return "numbers the rows like an id"
    return None


def _assigned_edges(values: Floats, points: list[int], kept: Collection[int]) -> dict[int, str]:
    found = {}
    for side in (points, points[::-1]):
        beside = values[:, side[len(side) // 2 :][:EDGE] if len(side) > 3 else side[-1:]]
        for column in side[: max(1, min(EDGE, len(side) // 3))]:
            if column in kept or not (reason := _why_assigned(values[:, column], beside)):
                break
            found[column] = reason
    return found


def _far_edges(values: Floats) -> list[int]:
    """Columns at either end that the curves reach only by a jump far larger than any other."""
    n_points, far = values.shape[1], []
    edge, moves = min(EDGE, (n_points - 1) // 3), np.diff(values)
    if n_points < 5 or len(values) < FEWEST_CURVES:
        return []
    steps = np.median(np.abs(moves), axis=0)
    usual = np.sqrt(np.mean(moves[:, edge : n_points - edge - 1] ** 2, axis=0)).max()
    for columns, jumps in ((np.arange(edge), steps), (n_points - 1 - np.arange(edge), steps[::-1])):
        # A steep start eases off. After a covariate, the steps are small at once.
        abrupt = (jumps[:edge] > _JUMP * usual) & (jumps[:edge] > _JUMP * jumps[1 : edge + 1])
        outer = columns[: np.flatnonzero(abrupt).max(initial=-1) + 1]
        far += [int(column) for column in outer if np.ptp(values[:, column]) > 0]
    return far


def judge_columns(values: Floats, names: Sequence[Any], kept: Collection[int] = ()) -> OddColumns:
    """`names` is empty without a header. The user has vouched for the columns in `kept`."""
    named = [column for column in named_unlike_points(names) if column not in kept]
    points = [column for column in range(values.shape[1]) if column not in named]
    sample = some_rows(values)
    are_apart = len(points) >= 4 and all(_is_far(sample, column, points) for column in named)
    apart, named = (named, []) if are_apart else ([], named)
    assigned = {}
    if len(points) > 1 and not _vouch_for_points([names[point] for point in points if names]):
        assigned = _assigned_edges(values, points, kept)
    whole = sample[np.ix_(~np.isnan(sample).any(axis=1), np.array(points, int))]
    far = [] if kept else [*_far_edges(whole), *unnamed_summaries(whole[:32].T)]
    return OddColumns(apart, named, assigned, sorted({points[index] for index in far}))


def labelling_edges(values: Floats, members: list[list[int]]) -> list[int]:
    """The first or last column, if it is constant within each group, as their label would be."""
    if np.ptp(values[members[0], values.shape[1] // 2]) == 0:
        return []
    edges = [edge for edge in (0, values.shape[1] - 1) if np.ptp(values[:, edge]) > 0]
    return [edge for edge in edges if all(np.ptp(values[rows, edge]) == 0 for rows in members)]
