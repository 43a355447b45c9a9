"""Read a sheet with one curve a row. Curves in columns arrive here turned."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.flags import several
from mixproj_core._common.types import Integers
from mixproj_core.files.table import Table
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.header_channels import split_channels
from mixproj_core.study.names import label_key
from mixproj_core.study.point_labels import ends_of, kind_of, ordered_axis, points_within, unit_in

from .channel_rows import with_channels_joined
from .columns import OUTSIDE, Columns
from .labelling import labelled_table
from .naming import handle, title

_FEWEST_POINTS_IN_A_BLOCK = 3


def read_wide(columns: Columns, classes: Sequence[Any] | None) -> Table:
    """Return the table of a sheet whose free columns are the points of its curves."""
    span = named_span(columns)
    outside = set(columns.free()) - set(span.columns) if span.columns else set()
    columns.purposes |= dict.fromkeys(outside, OUTSIDE)
    _require_two_points(columns)
    columns.apply_where()
    columns.keep_classes(classes)

    curves, value_columns = _arrange_points(columns, span.still_to_apply)
    if wanted := several(columns.options.value):
        if columns.roles["channel"]:
            columns.keep_channels(wanted)
        else:
            names = curves.channels or ()
            chosen = columns.choose_channels(names, wanted)
            curves.channels = tuple(names[channel] for channel in chosen)
            value_columns = value_columns[:, chosen]
    values = columns.read_values(value_columns.ravel().tolist())
    curves.values = values.reshape(-1, *value_columns.shape)

    sheet = columns.sheet
    point_columns = {*columns.free(), *outside}
    label_columns = [column for column in range(sheet.width) if column not in point_columns]
    table = labelled_table(columns, curves, np.arange(len(curves.values)), label_columns)
    table.edge_handles = handle(sheet, value_columns[0, 0]), handle(sheet, value_columns[-1, 0])
    if columns.roles["channel"]:
        titles = [title(sheet, column) for column in sorted(columns.roles["channel"])]
        table, _ = with_channels_joined(table, titles)
    return table


def _require_two_points(columns: Columns) -> None:
    n_points = len(columns.free())
    if n_points < 2:
        raise ValueError(
            f"{columns.sheet.source}: found {n_points} {columns.sheet.column_word} of values, but "
            "a curve needs 2 points or more; see --layout"
        )


class NamedSpan(NamedTuple):
    """What the headings alone can settle of `--points`."""

    columns: list[int] | None  # those that may be points; None if the headings do not say
    still_to_apply: Any  # the option, if points must yet be chosen by their positions


def named_span(columns: Columns) -> NamedSpan:
    """Find the columns that `--points FIRST:LAST` speaks of, if FIRST and LAST are headings.

    Ends of one series, such as t2 and t6, give that whole series, from which the points are then
    chosen by position. Other ends give just the columns from one to the other.
    """
    span = columns.options.points
    free = columns.free()
    headings = [columns.sheet.heading(column) for column in free]
    if span is None or not any(headings):
        return NamedSpan(None, span)
    keys = [label_key(heading) for heading in headings]
    for first, last in ends_of(span):
        if label_key(first) not in keys or label_key(last) not in keys:
            continue
        kind = kind_of(first)
        if kind and kind == kind_of(last):
            series = [column for column in free if kind_of(columns.sheet.heading(column)) == kind]
            return NamedSpan(series, span)
        start, stop = sorted([keys.index(label_key(first)), keys.index(label_key(last))])
        return NamedSpan(free[start : stop + 1], None)
    return NamedSpan(None, span)


def with_blocks_numbered(labels: list[Any]) -> list[Any]:
    """Take the same points, over and over, for channels without names. Leave other labels alone.

    >>> with_blocks_numbered([0, 1, 2, 0, 1, 2])[2:4]
    [('channel 1', 2), ('channel 2', 0)]
    """
    block_size = len(set(labels))
    if not _FEWEST_POINTS_IN_A_BLOCK <= block_size < len(labels):
        return labels
    n_blocks = len(labels) // block_size
    if labels != labels[:block_size] * n_blocks:
        return labels
    return [(f"channel {index // block_size + 1}", label) for index, label in enumerate(labels)]


def _arrange_points(columns: Columns, span: Any) -> tuple[Curves, Integers]:
    """Return curves that have their points and channels but no values, and where those stand.

    The second result has the sheet's column for each value, as points x channels.
    """
    sheet = columns.sheet
    curves = Curves(sheet.source, np.empty(0), unit=sheet.units.get(""))
    free = np.array(columns.free())
    labels: list[Any] = [sheet.heading(column) for column in free]
    value_columns = free[:, None]
    if columns.options.header_channels or isinstance(labels[0], tuple):
        split = split_channels(with_blocks_numbered(labels), surely=True)
        if split is None:
            raise ValueError(
                f"{sheet.source}: its headers do not give each channel the same points"
            )
        channels, labels, indices = split
        curves.channels = None if channels == ("",) else channels
        value_columns = free[indices]

    are_counted = isinstance(labels[0], int)  # as an array's are
    if not are_counted and any(label != "" for label in labels):
        curves.points = labels
    if sheet.is_turned and 0 in columns.purposes:  # the corner cell then names the axis
        [corner] = columns.names([0])
        curves.unit = curves.unit or unit_in(corner)

    if span is not None:
        if curves.points is None:
            labels = list(range(len(value_columns)))
        axis, order = ordered_axis(labels, curves.unit)
        chosen = order[points_within(axis, span)]
        curves.points = [labels[point] for point in chosen]
        value_columns = value_columns[chosen]
    return curves, value_columns
