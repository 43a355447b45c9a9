"""Lay the curves of all tables on one axis, each still at its own positions."""

from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.study.axis import Axis
from mixproj_core.study.containers.alignment import channel_order
from mixproj_core.study.point_labels import ordered_axis, parse_axis
from mixproj_core.study.regrid import Sampled

from .grid_advice import ask_for_stretching
from .options import ReadOptions
from .table import Table


class _Points(NamedTuple):
    """The points of one table."""

    axis: Axis  # in order
    positions: Floats  # in the table's own order
    are_timed: bool  # whether their labels give positions, or they were merely counted


def on_joint_axis(tables: list[Table], options: ReadOptions) -> tuple[Axis, list[Sampled]]:
    """Return an axis that gives the unit and labels of positions, and every curve on it.

    The channels of all curves are put in one order. With `--from-start` the files' labels no
    longer apply, so the axis has a unit but no points.
    """
    axis, positions_by_table = _joint_positions(tables, options)
    leader = next((table for table in tables if table.curves.channels), tables[0])
    curves = []
    for table, positions in zip(tables, positions_by_table, strict=True):
        channels = channel_order(leader.curves, table.curves)
        if table.ragged is None:
            curves += [Sampled(positions, values[:, channels]) for values in table.curves.values]
        else:
            curves += [
                Sampled(positions[curve.points], curve.values[:, channels])
                for curve in table.ragged
            ]
    if options.from_start:
        return Axis(np.empty(0), axis.unit), [_from_own_start(curve) for curve in curves]
    return axis, curves


def _from_own_start(curve: Sampled) -> Sampled:
    has_value = ~np.isnan(curve.values).all(axis=1)
    start = curve.at[has_value].min(initial=curve.at.max())
    kept = curve.at >= start
    return Sampled(curve.at[kept] - start, curve.values[kept])


def _points_of(table: Table) -> _Points:
    labels = table.curves.points
    are_timed = labels is not None and parse_axis(labels) is not None
    if labels is None:
        labels = range(table.curves.values.shape[1])
    axis, order = ordered_axis(labels, table.curves.unit)
    return _Points(axis, axis.positions[np.argsort(order)], are_timed)


def _joint_positions(tables: list[Table], options: ReadOptions) -> tuple[Axis, list[Floats]]:
    """Return an axis for all the tables, and where on it the points of each table lie."""
    all_points = [_points_of(table) for table in tables]
    first_axis = all_points[0].axis
    positions = [points.positions for points in all_points]
    if options.stretch:  # each curve gets its own scale, so the axes need not agree
        return first_axis, positions

    are_timed = [points.are_timed for points in all_points]
    have_same_labels = all(points.axis.labels == first_axis.labels for points in all_points)
    have_same_length = len(set(map(len, positions))) == 1
    if any(are_timed) and not all(are_timed):
        raise ask_for_stretching("only some files say where their points lie", options)
    if not any(are_timed) and not (have_same_length and have_same_labels):
        raise ask_for_stretching("the files differ in their points, and give no times", options)
    units = {points.axis.unit for points in all_points} - {None}
    if have_same_labels and len(units) <= 1:
        return first_axis, positions

    # Parse all labels together, since dates count from the earliest of all and units may differ.
    joint = parse_axis([label for points in all_points for label in _labels_in_own_order(points)])
    if joint is None:
        raise ask_for_stretching("the files label their points in different ways", options)
    table_ends = np.cumsum(list(map(len, positions)))
    return joint, np.split(joint.positions, table_ends[:-1])


def _labels_in_own_order(points: _Points) -> list[str]:
    axis = points.axis
    direction = np.sign(axis.positions[-1] - axis.positions[0])  # an axis may fall
    indices_on_axis = np.argsort(np.argsort(points.positions * direction))
    return [axis.label(index) for index in indices_on_axis]
