"""Say which flags suit curves that have gaps, or grids of their own."""

from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.study.axis import Axis

from .grids import falls_short, has_extent, rounding_slack, start_far_apart
from .options import Doubt, ReadOptions, flags

_POINTS_OF_A_CYCLE = 101  # 0% to 100%, as is usual for gait
_UNEQUAL_LENGTHS = 0.05  # their range, as a share of a typical curve's length
_NEARLY_WHOLE = 2 / 3  # of the values on the curves' joint grid


class _Cure(NamedTuple):
    options: dict[str, Any]
    effect: str  # follows "pass these flags to"


def ask_for_stretching(problem: str, options: ReadOptions) -> Doubt:
    """Return the doubt to raise for files whose points cannot be laid on one axis."""
    cure: dict[str, Any] = {}
    if options.regrid is None:
        cure["regrid"] = _POINTS_OF_A_CYCLE
    cure["stretch"] = True
    return Doubt(
        f"{problem}; see --layout, or pass {flags(**cure)} to scale each curve to one length",
        **cure,
    )


def ask_for_interpolation(
    problem: str,
    grid: Axis,
    extents: Floats,
    shares: Floats,
    options: ReadOptions,
    are_trials: bool,
) -> Doubt:
    """Return the doubt to raise for curves that do not fill their joint grid.

    It offers the flags that suit them, the likeliest first. `shares` says how much of the grid
    each curve has, and `are_trials` whether each curve came from a file of its own.
    """
    if not has_extent(extents).any():
        return Doubt(
            f"{problem}; no curve has 2 values in every channel; choose whole ones with --value"
        )
    cures = _cures(grid, extents, shares, options, are_trials)
    if any("drop_short" in cure.options for cure in cures):
        problem += ". Nothing is extrapolated past the ends of a curve"
    offers = ", or ".join(f"{flags(**cure.options)} to {cure.effect}" for cure in cures)
    return Doubt(f"{problem}; pass {offers}", **cures[0].options)


def _cures(
    grid: Axis, extents: Floats, shares: Floats, options: ReadOptions, are_trials: bool
) -> list[_Cure]:
    known = extents[has_extent(extents)]
    starts, stops = known.T
    lengths = stops - starts
    most_fall_short = falls_short(known, grid).mean() >= 0.5
    tolerance = 0 if are_trials else _UNEQUAL_LENGTHS * np.median(lengths)
    are_unequal = most_fall_short and np.ptp(lengths) > tolerance + rounding_slack(grid.positions)

    usual_n_points = max(2, int(np.median(shares) * len(grid.positions) + 0.5))
    regrid = _Cure({"regrid": usual_n_points}, "interpolate all curves onto an even grid")
    stretch = _Cure(
        {"regrid": _POINTS_OF_A_CYCLE if are_trials else usual_n_points, "stretch": True},
        "scale each curve to one length",
    )

    # Trials of unequal length are cycles to be stretched, wherever they start.
    if are_unequal and (are_trials or not start_far_apart(extents)):
        if starts.max() < stops.min():
            return [stretch, _Cure(regrid.options, "keep only the range that they share")]
        return [stretch]
    if start_far_apart(extents) or (are_trials and most_fall_short):
        return [_Cure({"from_start": True}, "count time from each curve's own start"), stretch]
    if shares.mean() < _NEARLY_WHOLE:
        return [regrid]
    fill = {} if options.fill else {"fill": True}
    if has_extent(extents).all() and not falls_short(extents, grid).any():
        return [_Cure(fill, "fill the gaps on the curves' own grid"), regrid]
    return _cures_for_short_curves(extents, options, fill)


def _cures_for_short_curves(
    extents: Floats, options: ReadOptions, fill: dict[str, Any]
) -> list[_Cure]:
    """Return the cures for curves that nearly fill one grid, but do not all reach its ends."""
    starts, stops = extents.T
    cures = []
    if starts.max() < stops.min() and options.points is None:
        shared = f"{starts.max():.10g}:{stops.min():.10g}"
        cures.append(_Cure(fill | {"points": shared}, "keep the range that they share"))
    cures.append(_Cure(fill | {"drop_short": True}, "leave out the short ones"))
    return cures
