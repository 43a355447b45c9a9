"""Bring the curves of all tables onto one grid, in the way that the options ask for.

Whole curves with the same points need only be lined up. Any others are interpolated, onto an even
grid (`--regrid`) or onto the grid that they make up together (`--fill`). The arithmetic is that
of `study.regrid`. This module chooses the curves, and says what was done.
"""

from dataclasses import replace
from itertools import compress

import numpy as np

from mixproj_core._common.advice import FILLING_ASSUMES, Message, suggest
from mixproj_core._common.types import Floats, Integers, Mask
from mixproj_core._common.wording import listed
from mixproj_core.limits import check_size
from mixproj_core.study import regrid
from mixproj_core.study.axis import Axis
from mixproj_core.study.checks.recording import decimals
from mixproj_core.study.containers.alignment import LinedUp, channel_warnings, line_up
from mixproj_core.study.point_labels import resampled
from mixproj_core.study.regrid import Sampled

from .grid_advice import FROM_START, RaggedCurves, ask_for_cure, dropping, groups_of, with_cures
from .grids import (
    Gridded,
    falls_short,
    has_extent,
    range_in_words,
    rounding_slack,
    start_far_apart,
    thinned_range,
    union_grid,
)
from .joint_axis import on_joint_axis
from .options import Doubt, ReadOptions
from .table import Table

_LEAST_SHARE_TO_FILL = 0.5  # of the joint grid, that the curves must have on average
_MUCH_FILLED = 0.3  # of one curve's values, which draws a warning


def on_one_grid(tables: list[Table], options: ReadOptions, names: list[str]) -> Gridded:
    """Return the curves of all tables on one grid, or raise a `Doubt` that says which flags would.

    `names` has what messages call each curve.
    """
    problem = next((table.first_gap for table in tables if table.first_gap), None)
    if problem is None and options.regrid is None and not options.from_start:
        check_size(len(names), tables[0].curves.values[0].size, "all the files")
        try:
            lined_up = line_up([table.curves for table in tables], hint="")
        except ValueError as error:
            problem = str(error).removesuffix("; ")  # where the hint would follow
        else:
            return _as_gridded(lined_up)
    return _interpolated(tables, options, names, problem)


def _as_gridded(lined_up: LinedUp) -> Gridded:
    if len(lined_up.values) == 1:
        values = np.ascontiguousarray(lined_up.values[0])  # seldom needs a copy
    else:
        values = np.concatenate(lined_up.values)
    return Gridded(
        values,
        lined_up.axis,
        kept=np.ones(len(values), bool),
        notes=lined_up.notes,
        warnings=lined_up.warnings,
        is_reordered=lined_up.is_reordered,
    )


def _interpolated(
    tables: list[Table], options: ReadOptions, names: list[str], problem: str | None
) -> Gridded:
    """Interpolate the curves. `problem` says why they could not simply be lined up, if known."""
    axis, curves = on_joint_axis(tables, options)
    if options.regrid is not None:
        gridded = _on_even_grid(axis, curves, options, names, groups_of(tables))
    else:
        if problem is None or options.from_start:  # a gap in the file may be none after the shift
            problem = "the curves have different points"
        gridded = _on_union_grid(axis, curves, options, names, problem, tables)

    notes = []
    if options.from_start:
        notes.append("Counted time from each curve's own start")
    if not gridded.kept.all():
        notes.append(f"Left out as too short: {_listed_curves(names, ~gridded.kept)}")
    warnings = gridded.warnings + channel_warnings([table.curves for table in tables])
    return replace(gridded, notes=notes + gridded.notes, warnings=warnings)


def _on_even_grid(
    axis: Axis, curves: list[Sampled], options: ReadOptions, names: list[str], groups: Integers
) -> Gridded:
    """Interpolate onto the evenly spaced points that `--regrid` asks for."""
    assert options.regrid is not None
    regrid.check_grid(curves, options.regrid)
    extents = regrid.extents(curves, names)
    kept, warnings = _curves_to_regrid(axis, extents, options, names, groups)
    curves = list(compress(curves, kept))
    extents = extents[kept]
    grid, values = regrid.interpolate(curves, extents, options.regrid, options.stretch)

    if options.stretch:
        new_axis = Axis(grid)
    else:
        new_axis = axis if np.array_equal(grid, axis.positions) else resampled(axis, grid)
        if (thinned := thinned_range(curves, grid)) is not None:
            warnings.append(_warning_of_thinning(axis, curves, extents, thinned))

    used = extents if options.stretch else np.tile([grid.min(), grid.max()], (len(curves), 1))
    slack = rounding_slack(extents)
    within_extents = [
        curve.values[(start - slack <= curve.at) & (curve.at <= stop + slack)]
        for curve, (start, stop) in zip(curves, used, strict=True)
    ]
    lengths = np.array([len(part) for part in within_extents])
    n_gaps = np.array([np.isnan(part).sum() for part in within_extents])
    note = f"Interpolated onto {len(grid):,} points from {new_axis.span(0, -1)}"
    if n_gaps.any():
        note += f", {_across_gaps(n_gaps)}"
    recording = _recording(curves, lengths, n_gaps)
    if options.stretch:
        recording["duration"] = np.ptp(extents, axis=1)
    return Gridded(values, new_axis, kept, [note], warnings, recording)


def _warning_of_thinning(
    axis: Axis, curves: list[Sampled], extents: Floats, thinned: tuple[float, float]
) -> str:
    problem = (
        f"--regrid thins out the points from {range_in_words(axis, *thinned)}, where they are "
        "densest"
    )
    grid = union_grid(axis, curves)
    n_values = np.mean([np.count_nonzero(~np.isnan(curve.values[:, 0])) for curve in curves])
    if falls_short(extents, grid).any() or n_values < _LEAST_SHARE_TO_FILL * len(grid.positions):
        return f"{problem}; take more points"
    fill = suggest(fill=True, instead_of=["regrid"])
    cure = f"pass {fill} in its place to keep the curves' own grid, {FILLING_ASSUMES}"
    return Message(f"{problem}; {cure}, or take more points", fill)


def _curves_to_regrid(
    axis: Axis, extents: Floats, options: ReadOptions, names: list[str], groups: Integers
) -> tuple[Mask, list[str]]:
    """Return which curves to interpolate, and warnings about the range that they share.

    If they share no range at all, what would be a warning is raised as a `Doubt`.
    """
    is_short, loss = regrid.short_curves(
        extents, options.stretch, lambda start, stop: range_in_words(axis, start, stop)
    )
    starts, stops = extents.T
    share_a_range = np.nanmax(starts, initial=-np.inf) < np.nanmin(stops, initial=np.inf)
    lose_much = is_short.any() or not share_a_range
    warnings: list[str] = []
    if lose_much and not options.stretch and start_far_apart(extents):
        warning = with_cures("the curves start at different times", [FROM_START])
        if not share_a_range:
            raise Doubt(warning)
        warnings.append(warning)

    if options.drop_short and is_short.any() and not is_short.all():
        return ~is_short, warnings
    if not has_extent(extents).all():
        is_empty = ~has_extent(extents)
        problem = f"{_listed_curves(names, is_empty)}: too few values to interpolate"
        raise ask_for_cure(problem, [dropping(is_empty, groups)])
    if is_short.any():
        problem = f"{loss}, because of {_listed_curves(names, is_short)}"
        cures = [dropping(is_short, groups)]
        if not share_a_range:
            raise ask_for_cure(problem, cures)
        warnings.append(with_cures(problem, cures))
    return np.ones(len(names), bool), warnings


def _on_union_grid(
    axis: Axis,
    curves: list[Sampled],
    options: ReadOptions,
    names: list[str],
    problem: str,
    tables: list[Table],
) -> Gridded:
    """Give each curve every position that any has. If that leaves gaps, it takes `--fill`."""
    grid = union_grid(axis, curves)
    extents = regrid.extents(curves, names)
    n_values = np.array([np.count_nonzero(~np.isnan(curve.values)) for curve in curves])
    n_channels = curves[0].values.shape[1]
    full_size = len(grid.positions) * n_channels
    n_gaps = full_size - n_values

    kept = has_extent(extents) & ~falls_short(extents, grid)  # nothing is extrapolated
    are_ends_settled = kept.all() or (options.drop_short and kept.any())
    are_full_enough = n_values.mean() >= _LEAST_SHARE_TO_FILL * full_size
    can_fill = options.fill and are_full_enough and are_ends_settled
    if n_gaps.max() > 0 and not can_fill:
        shares = n_values / full_size
        raise RaggedCurves(grid, extents, shares, options, tables).ask_for_interpolation(problem)

    check_size(len(curves), full_size, "all the curves")
    curves = list(compress(curves, kept))
    values = np.array([regrid.at_positions(curve, grid.positions) for curve in curves])
    gridded = Gridded(values, grid, kept)
    n_filled = n_gaps[kept]
    if n_filled.any():
        lengths = np.full(len(curves), len(grid.positions))
        gridded.recording = _recording(curves, lengths, n_filled)
        gridded.notes.append(
            f"Filled by linear interpolation {_across_gaps(n_filled)}, in "
            f"{np.count_nonzero(n_filled):,} of the curves"
        )
    is_much_filled = kept & (n_gaps > _MUCH_FILLED * full_size)
    if is_much_filled.any():
        gridded.warnings.append(
            f"{_listed_curves(names, is_much_filled)}: over {_MUCH_FILLED:.0%} of the values were "
            "filled in; consider leaving such curves out"
        )
    return gridded


def _recording(curves: list[Sampled], lengths: Integers, n_gaps: Integers) -> dict[str, Floats]:
    """Return `Study.recording`: what interpolation hides of how each curve was recorded."""
    n_channels = curves[0].values.shape[1]
    return {
        "decimals": np.array([decimals(curve.values.ravel()) for curve in curves], float),
        "length": lengths.astype(float),
        "gaps": n_gaps / n_channels,
    }


def _listed_curves(names: list[str], chosen: Mask) -> str:
    return listed(list(compress(names, chosen)))


def _across_gaps(n_gaps: Integers) -> str:
    total = int(n_gaps.sum())
    return f"across {total:,} gaps" if total > 1 else f"across {total:,} gap"
