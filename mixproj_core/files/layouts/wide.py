"""Read a sheet with one curve a row. Curves in columns arrive here turned."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core.files.options import several
from mixproj_core.files.table import Table
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import ends_of, kind_of, ordered_axis, points_within, unit_in

from .channels import with_channels_joined
from .columns import OUTSIDE, Columns
from .naming import handle, title


def named_span(columns: Columns) -> tuple[list[int] | None, Any]:
    """If FIRST and LAST of --points are headers: their series, or else the columns between them.

    Also what remains to be done of --points.
    """
    free, span = columns.free(), columns.options.points
    headings = [(columns.sheet.headings or ())[column] for column in free]
    keys = [label_key(heading) for heading in headings]
    for first, last in ends_of(span) if span is not None and any(headings) else ():
        if label_key(first) in keys and label_key(last) in keys:
            if (kind := kind_of(first)) and kind == kind_of(last):
                return [c for c, h in zip(free, headings, strict=True) if kind_of(h) == kind], span
            start, stop = sorted(keys.index(label_key(end)) for end in (first, last))
            return free[start : stop + 1], None
    return None, span


def with_blocks_numbered(labels: list[Any]) -> list[Any]:
    """The same points, over and over, are channels without names."""
    period = len(set(labels))
    if not 3 <= period < len(labels) or labels != labels[:period] * (len(labels) // period):
        return labels
    return [(f"channel {index // period + 1}", label) for index, label in enumerate(labels)]


def _arrange_points(columns: Columns, span: Any) -> tuple[Curves, Integers]:
    """The labels of the points and channels, and the column of each point in each channel."""
    sheet, free = columns.sheet, np.array(columns.free())
    curves, grid = Curves(sheet.source, np.empty(0), unit=sheet.units.get("")), free[:, None]
    labels: list[Any] = [(sheet.headings or ())[column] for column in free]
    if columns.options.header_channels or isinstance(labels[0], tuple):
        if not (split := split_channels(with_blocks_numbered(labels), surely=True)):
            raise ValueError(
                f"{sheet.source}: its headers do not give each channel the same points"
            )
        channels, labels, where = split
        curves.channels, grid = None if channels == ("",) else channels, free[where]
    are_counted = isinstance(labels[0], int)  # as an array's are
    if not are_counted and any(label != "" for label in labels):
        curves.points = labels
    if sheet.is_turned and 0 in columns.purposes:
        curves.unit = unit_in(columns.names([0])[0])
    if span is not None:
        labels = list(range(len(grid)) if curves.points is None else curves.points)
        axis, order = ordered_axis(labels, curves.unit)
        chosen = order[points_within(axis, span)]
        curves.points, grid = [labels[point] for point in chosen], grid[chosen]
    return curves, grid


def read_wide(columns: Columns, classes: Sequence[Any] | None) -> Table:
    sheet, wanted = columns.sheet, several(columns.options.value)
    chosen, span = named_span(columns)
    columns.purposes |= dict.fromkeys(set(columns.free()) - set(chosen or columns.free()), OUTSIDE)
    if len(columns.free()) < 2:
        raise ValueError(
            f"{sheet.source}: found {len(columns.free())} {sheet.words[1]} of values, but a curve "
            "needs 2 points or more; see --layout"
        )
    columns.apply_where()
    columns.keep_classes(classes)
    curves, grid = _arrange_points(columns, span)
    if wanted and columns.roles["channel"]:
        columns.keep_channels(wanted)
    elif wanted:
        kept = columns.choose_channels(curves.channels or (), wanted)
        curves.channels, grid = tuple((curves.channels or ())[k] for k in kept), grid[:, kept]
    curves.values = columns.numbers(grid.ravel().tolist()).reshape(-1, *grid.shape)
    points = {
        *columns.free(),
        *(c for c, purpose in columns.purposes.items() if purpose == OUTSIDE),
    }
    facts = [column for column in range(sheet.width) if column not in points]
    table = columns.table(curves, np.arange(len(curves.values)), facts)
    table.edge_handles = handle(sheet, grid[0, 0]), handle(sheet, grid[-1, 0])
    titles = [title(sheet, column) for column in sorted(columns.roles["channel"])]
    return with_channels_joined(table, titles)[0] if titles else table
