"""Say which flags suit curves that have gaps, or grids of their own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core.study.axis import Axis
from mixproj_core.study.point_labels import resampled
from mixproj_core.study.regrid import Sampled

from .options import Doubt, ReadOptions, flags

# Shares of a typical curve's length:
_APART, _UNEQUAL = 0.3, 0.05
_NEARLY_WHOLE = 2 / 3  # of the values on the curves' joint grid
_DENSE = 3  # points in one new step
_ROUNDING = 1e-9  # of the positions, as a share of their range
POINTS_OF_A_CYCLE = 101
_Cure = tuple[dict[str, Any], str]  # options, and what they do


def own_grid(axis: Axis, curves: Sequence[Sampled]) -> Axis:
    """Every position that some curve has, as the files label it. Rounding makes no new one."""
    at = np.unique(np.concatenate(list({id(curve.at): curve.at for curve in curves}.values())))
    at = at[np.r_[True, np.diff(at) > _ROUNDING * np.ptp(at)]]
    known, first = np.unique(axis.positions, return_index=True)
    if not np.array_equal(known, at):
        return resampled(axis, at.round(12) if not len(known) else at)
    return axis if len(known) == len(axis.positions) else axis.take(first)


def start_apart(extents: Floats) -> bool:
    starts, stops = extents[~np.isnan(extents[:, 0])].T
    return len(starts) > 1 and bool(
        np.ptp(np.quantile(starts, [0.2, 0.8])) > _APART * np.median(stops - starts)
    )


def thinned_stretch(curves: Sequence[Sampled], grid: Floats) -> tuple[float, float] | None:
    """Where a new grid is much coarser than the curves' own, if that is not so everywhere."""
    some = curves[:: 1 + len(curves) // 200]
    counts = np.histogram(np.concatenate([curve.at for curve in some]), grid)[0] / len(some)
    dense = np.flatnonzero((counts >= _DENSE) & (counts > 2 * np.median(counts)))
    return (grid[dense[0]], grid[dense[-1] + 1]) if len(dense) else None


def end_early(extents: Floats, grid: Axis) -> Mask:
    at, slack = grid.positions, _ROUNDING * np.ptp(grid.positions)
    return (extents[:, 0] > at.min() + slack) | (extents[:, 1] < at.max() - slack)


def _cures_of_gaps(extents: Floats, grid: Axis, options: ReadOptions) -> list[_Cure]:
    """For curves that nearly fill one grid. None is extrapolated."""
    starts, stops = extents.T
    fill = {} if options.fill else {"fill": True}
    if not end_early(extents, grid).any() and not np.isnan(starts).any():
        return [(fill, "fill the gaps on the curves' own grid")]
    cures: list[_Cure] = [(fill | {"drop_short": True}, "leave out the short ones")]
    if starts.max() < stops.min() and options.points is None:
        shared = f"{starts.max():.10g}:{stops.min():.10g}"
        cures.insert(0, (fill | {"points": shared}, "keep the range that they share"))
    return cures


def advice(
    problem: str,
    grid: Axis,
    extents: Floats,
    shares: Floats,
    options: ReadOptions,
    are_trials: bool,
) -> Doubt:
    """`shares` says how much of the grid each curve has."""
    known = extents[~np.isnan(extents[:, 0])]
    if not len(known):
        cure = "no curve has 2 values in every channel; choose whole ones with --value"
        return Doubt(f"{problem}; {cure}")
    (starts, stops), slack = known.T, _ROUNDING * np.ptp(grid.positions)
    n_points = max(2, int(np.median(shares) * len(grid.positions) + 0.5))
    most_end_early = end_early(known, grid).mean() >= 0.5
    tolerance = 0 if are_trials else _UNEQUAL * np.median(stops - starts)
    are_unequal = most_end_early and np.ptp(stops - starts) > tolerance + slack
    scaled = {"regrid": POINTS_OF_A_CYCLE if are_trials else n_points, "stretch": True}
    stretch = scaled, "scale each curve to one length"
    even = {"regrid": n_points}, "interpolate all curves onto an even grid"
    from_start = {"from_start": True}, "count time from each curve's own start"
    cures: list[_Cure] = [even]
    if are_trials and are_unequal:
        cures = [stretch]
    elif start_apart(extents) or (are_trials and most_end_early):
        cures = [from_start, stretch]
    elif are_unequal:
        cures = [stretch]
    elif shares.mean() >= _NEARLY_WHOLE:
        cures = _cures_of_gaps(extents, grid, options)
        if "drop_short" in cures[-1][0]:
            problem += ". Nothing is extrapolated past the ends of a curve"
        else:
            cures.append(even)
    if cures == [stretch] and starts.max() < stops.min():
        cures.append((even[0], "keep only the range that they share"))
    text = ", or ".join(f"{flags(**cure)} to {effect}" for cure, effect in cures)
    return Doubt(f"{problem}; pass {text}", **cures[0][0])
