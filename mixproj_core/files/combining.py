"""Bring the curves of all tables onto one grid."""

from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Mask
from mixproj_core._common.wording import listed
from mixproj_core.limits import check_size
from mixproj_core.study import regrid
from mixproj_core.study.axis import Axis
from mixproj_core.study.checks.recording import decimals
from mixproj_core.study.containers.alignment import channel_doubts, channel_order, line_up
from mixproj_core.study.point_labels import ordered_axis, parse_axis, resampled
from mixproj_core.study.regrid import Sampled

from .gaps import POINTS_OF_A_CYCLE, advice, end_early, own_grid, start_apart, thinned_stretch
from .options import Doubt, ReadOptions, flags
from .table import Table

_MOSTLY_FILLED = 0.3  # of a curve's values


@dataclass
class Combined:
    values: Floats
    axis: Axis
    kept: Mask  # which of the tables' curves these are
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    recording: dict[str, Floats] = field(default_factory=dict)  # as in a `Study`
    is_reordered: bool = False  # the points of some table


def _only_by_stretching(problem: str, options: ReadOptions) -> Doubt:
    cure = ({} if options.regrid else {"regrid": POINTS_OF_A_CYCLE}) | {"stretch": True}
    return Doubt(
        f"{problem}; see --layout, or pass {flags(**cure)} to scale each curve to one length",
        **cure,
    )


def _positions(tables: list[Table], options: ReadOptions) -> tuple[Axis, list[Floats]]:
    """An axis with every point of every table, and where on it the points of each table lie."""
    axes, positions, timed = [], [], set()
    for table in tables:
        labels, n_points = table.curves.points, table.curves.values.shape[1]
        timed.add(labels is not None and parse_axis(labels) is not None)
        axis, order = ordered_axis(range(n_points) if labels is None else labels, table.curves.unit)
        axes.append(axis)
        positions.append(axis.positions[np.argsort(order)])
    are_alike = all(axis.labels == axes[0].labels for axis in axes)
    if options.stretch:
        return axes[0], positions
    if len(timed) > 1:
        raise _only_by_stretching("only some files say where their points lie", options)
    if timed == {False} and (len(set(map(len, positions))) > 1 or not are_alike):
        raise _only_by_stretching("the files differ in their points, and give no times", options)
    if are_alike and len({axis.unit for axis in axes} - {None}) <= 1:
        return axes[0], positions
    # Dates count from the earliest of all, and units may differ.
    ranks = [
        np.argsort(np.argsort(at * np.sign(a.positions[-1] - a.positions[0])))
        for a, at in zip(axes, positions, strict=True)
    ]
    joint = parse_axis(
        [axis.label(point) for axis, order in zip(axes, ranks, strict=True) for point in order]
    )
    if joint is None:
        raise _only_by_stretching("the files label their points in different ways", options)
    return joint, np.split(joint.positions, np.cumsum([len(at) for at in positions[:-1]]))


def _sampled(tables: list[Table], options: ReadOptions) -> tuple[Axis, list[Sampled]]:
    named = next((t.curves for t in tables if t.curves.channels), tables[0].curves)
    (axis, positions), curves = _positions(tables, options), []
    for table, at in zip(tables, positions, strict=True):
        channels = channel_order(named, table.curves)
        if table.samples is None:
            curves += [Sampled(at, values[:, channels]) for values in table.curves.values]
        else:
            curves += [Sampled(at[points], values[:, channels]) for points, values in table.samples]
    if not options.from_start:
        return axis, curves
    starts = [c.at[~np.isnan(c.values).all(axis=1)].min(initial=c.at.max()) for c in curves]
    shifted = [
        Sampled(c.at[c.at >= at] - at, c.values[c.at >= at])
        for c, at in zip(curves, starts, strict=True)
    ]
    return Axis(np.empty(0), axis.unit), shifted


def _named(names: list[str], chosen: Mask) -> str:
    return listed(list(compress(names, chosen)))


def _gaps_in_words(count: int) -> str:
    return f"across {count:,} gap{'s' * (count > 1)}"


def _recording(curves: list[Sampled], lengths: Any, gaps: Any) -> dict[str, Floats]:
    counts = [decimals(curve.values.ravel()) for curve in curves]
    return {
        "decimals": np.array(counts, float),
        "length": lengths * 1.0,
        "gaps": gaps / curves[0].values.shape[1],
    }


def _question_extents(
    axis: Axis, extents: Floats, options: ReadOptions, names: list[str]
) -> tuple[Mask, list[str]]:
    """Which curves to interpolate, and warnings about the range that they share."""
    short, loss = regrid.short_curves(
        extents, options.stretch, lambda *ends: resampled(axis, np.array(ends)).span(0, 1)
    )
    starts, stops = extents.T
    share_nothing = not np.nanmax(starts, initial=-np.inf) < np.nanmin(stops, initial=np.inf)
    warnings = []
    if not options.stretch and start_apart(extents) and (share_nothing or short.any()):
        warnings.append(
            "the curves start at different times; pass --from-start to count from each one's own"
        )
        if share_nothing:
            raise Doubt(warnings[-1], from_start=True)
    if options.drop_short and short.any() and not short.all():
        return ~short, warnings
    if (empty := np.isnan(starts)).any():
        raise Doubt(
            f"{_named(names, empty)}: fewer than 2 values, so nothing to interpolate; pass "
            "--drop-short to leave such curves out",
            drop_short=True,
        )
    if short.any():
        cure = "pass --drop-short to leave out the short curves"
        warnings.append(f"{loss}, because of {_named(names, short)}; {cure}")
        if share_nothing:
            raise Doubt(warnings[-1], drop_short=True)
    return np.ones(len(names), bool), warnings


def _regridded(
    axis: Axis, curves: list[Sampled], options: ReadOptions, names: list[str]
) -> Combined:
    assert options.regrid is not None
    regrid.check_grid(curves, options.regrid)
    extents = regrid.extents(curves, names)
    kept, warnings = _question_extents(axis, extents, options, names)
    curves, extents = list(compress(curves, kept)), extents[kept]
    grid, values = regrid.interpolate(curves, extents, options.regrid, options.stretch)
    if options.stretch:
        new = Axis(grid)
    else:
        new = axis if np.array_equal(grid, axis.positions) else resampled(axis, grid)
        if dense := thinned_stretch(curves, grid):
            warnings.append(
                f"--regrid thins out the points from {resampled(axis, np.array(dense)).span(0, 1)}"
                ", where they are densest; pass --fill in its place to keep the curves' own grid, "
                "or take more points"
            )
    inside = [
        c.values[(a <= c.at) & (c.at <= b)] for c, (a, b) in zip(curves, extents, strict=True)
    ]
    gaps = np.array([np.isnan(each).sum() for each in inside])
    note = f"Interpolated onto {len(grid):,} points from {new.span(0, -1)}"
    note += f", {_gaps_in_words(int(gaps.sum()))}" * bool(gaps.any())
    recording = _recording(curves, np.array(list(map(len, inside))), gaps)
    return Combined(values, new, kept, [note], warnings, recording)


def _on_own_grid(
    axis: Axis,
    curves: list[Sampled],
    options: ReadOptions,
    names: list[str],
    problem: str | None,
    are_trials: bool,
) -> Combined:
    grid = own_grid(axis, curves)
    extents = regrid.extents(curves, names)
    counts = np.array([np.count_nonzero(~np.isnan(curve.values)) for curve in curves])
    size = len(grid.positions) * curves[0].values.shape[1]
    kept = ~end_early(extents, grid) & ~np.isnan(extents[:, 0])
    can_fill = (
        options.fill
        and counts.mean() >= size / 2
        and (kept.all() or (options.drop_short and kept.any()))
    )
    if counts.min() < size and not can_fill:
        problem = problem or "the curves have different points"
        raise advice(problem, grid, extents, counts / size, options, are_trials)
    check_size(len(curves), size, "all the curves")
    values = np.array(
        [regrid.at_positions(each, grid.positions) for each in compress(curves, kept)]
    )
    combined, gaps = Combined(values, grid, kept), size - counts[kept]

    if gaps.any():
        lengths = np.full(len(gaps), len(grid.positions))
        combined.recording = _recording(list(compress(curves, kept)), lengths, gaps)
        combined.notes.append(
            f"Filled by linear interpolation {_gaps_in_words(int(gaps.sum()))}, in "
            f"{np.count_nonzero(gaps):,} of the curves"
        )
    if hollow := _named(names, kept & (size - counts > _MOSTLY_FILLED * size)):
        combined.warnings.append(
            f"{hollow}: over {_MOSTLY_FILLED:.0%} of the values were filled in; consider leaving "
            "such curves out"
        )
    return combined


def on_one_grid(tables: list[Table], options: ReadOptions, names: list[str]) -> Combined:
    """`names` has one for each curve."""
    problem = next((table.first_gap for table in tables if table.first_gap), None)
    if problem is None and options.regrid is None and not options.from_start:
        check_size(len(names), tables[0].curves.values[0].size, "all the files")
        try:
            lined = line_up([table.curves for table in tables], "")
        except ValueError as error:
            problem = str(error).removesuffix("; ")
        else:
            values = (
                np.ascontiguousarray(lined.values[0])
                if len(tables) == 1
                else np.concatenate(lined.values)
            )
            kept = np.ones(len(names), bool)
            return Combined(
                values,
                lined.axis,
                kept,
                lined.notes,
                lined.warnings,
                is_reordered=lined.is_reordered,
            )
    axis, curves = _sampled(tables, options)
    if options.regrid is not None:
        combined = _regridded(axis, curves, options, names)
    else:
        are_trials = all(table.layout == "trial" for table in tables)
        combined = _on_own_grid(
            axis, curves, options, names, None if options.from_start else problem, are_trials
        )
    notes = ["Counted time from each curve's own start"] * options.from_start
    if not combined.kept.all():
        notes.append(f"Left out as too short: {_named(names, ~combined.kept)}")
    warnings = combined.warnings + channel_doubts([table.curves for table in tables])
    return replace(combined, notes=notes + combined.notes, warnings=warnings)
