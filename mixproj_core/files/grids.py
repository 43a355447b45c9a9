"""Facts about the grids of curves that have gaps, or times of their own.

The *extents* of curves are an array with the start and stop of each, as `study.regrid.extents`
gives it. Both are NaN for a curve with too few values to interpolate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core.study.axis import Axis
from mixproj_core.study.point_labels import resampled
from mixproj_core.study.regrid import Sampled

_ROUNDING = 1e-9  # of the positions, as a share of their range
_DECIMALS_OF_SHIFTED_TIMES = 12  # hides the rounding that subtracting a start leaves
_USUAL_STARTS = (0.2, 0.8)  # quantiles, which a few late curves do not move
_FAR_APART = 0.3  # as a share of a typical curve's length
_CURVES_TO_SAMPLE = 200
# A step of a new grid thins a curve out if it holds this many of its points, and also this many
# times as many as a typical step does.
_DENSE_POINTS_A_STEP = 3
_DENSE_RATIO = 2


@dataclass
class Gridded:
    """The curves of all tables on one grid, without gaps."""

    values: Floats  # curves x points x channels
    axis: Axis
    kept: Mask  # which of the tables' curves these are
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    recording: dict[str, Floats] = field(default_factory=dict)  # as in a `Study`
    is_reordered: bool = False  # whether the points of some table were sorted


def rounding_slack(positions: Floats) -> float:
    """Return the distance within which two of these positions count as one."""
    return _ROUNDING * np.ptp(positions)


def has_extent(extents: Floats) -> Mask:
    """Return which curves have enough values to interpolate."""
    return ~np.isnan(extents[:, 0])


def union_grid(axis: Axis, curves: Sequence[Sampled]) -> Axis:
    """Return every position that some curve has, labelled as on the files' `axis`.

    Positions that differ only by rounding count as one.
    """
    distinct_arrays = {id(curve.at): curve.at for curve in curves}  # a table's curves share one
    positions = np.unique(np.concatenate(list(distinct_arrays.values())))
    is_new = np.r_[True, np.diff(positions) > rounding_slack(positions)]
    positions = positions[is_new]

    labelled, first_points = np.unique(axis.positions, return_index=True)
    if np.array_equal(labelled, positions):
        has_repeats = len(labelled) < len(axis.positions)
        return axis.take(first_points) if has_repeats else axis
    if len(labelled) == 0:  # time counts from each curve's own start
        positions = positions.round(_DECIMALS_OF_SHIFTED_TIMES)
    return resampled(axis, positions)


def start_far_apart(extents: Floats) -> bool:
    """Return whether the starts of the curves are spread widely, compared with their lengths."""
    starts, stops = extents[has_extent(extents)].T
    if len(starts) < 2:
        return False
    spread = np.ptp(np.quantile(starts, _USUAL_STARTS))
    return bool(spread > _FAR_APART * np.median(stops - starts))


def falls_short(extents: Floats, grid: Axis) -> Mask:
    """Return which curves start after the grid does, or stop before it does."""
    starts, stops = extents.T
    slack = rounding_slack(grid.positions)
    return (starts > grid.positions.min() + slack) | (stops < grid.positions.max() - slack)


def thinned_range(curves: Sequence[Sampled], grid: Floats) -> tuple[float, float] | None:
    """Return where a new grid is much coarser than the curves' own, if it is not so everywhere."""
    sample = curves[:: 1 + len(curves) // _CURVES_TO_SAMPLE]
    counts, _ = np.histogram(np.concatenate([curve.at for curve in sample]), grid)
    points_a_step = counts / len(sample)
    dense_steps = np.flatnonzero(
        (points_a_step >= _DENSE_POINTS_A_STEP)
        & (points_a_step > _DENSE_RATIO * np.median(points_a_step))
    )
    if len(dense_steps) == 0:
        return None
    return grid[dense_steps[0]], grid[dense_steps[-1] + 1]


def range_in_words(axis: Axis, start: float, stop: float) -> str:
    """Return words such as "0 to 49 d" for two positions on an axis."""
    return resampled(axis, np.array([start, stop])).span(0, 1)
