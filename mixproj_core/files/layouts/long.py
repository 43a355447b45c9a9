"""Read a sheet with one time a row: long form, or the file of one trial."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.flags import several
from mixproj_core._common.types import Integers
from mixproj_core._common.wording import quoted
from mixproj_core.files.keys import count, crossed, first_rows, in_order_met, ranks, turns
from mixproj_core.files.options import DESIGN_ROLES, ReadOptions
from mixproj_core.files.sheet import Sheet
from mixproj_core.files.table import Table
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.point_labels import Labels, ordered_axis, points_within, unit_in

from .blank_labels import refuse_blank_that_splits_a_curve
from .columns import Columns
from .labelling import labelled_table
from .naming import title
from .pivoting import Shape, pivot
from .times import read_times
from .varying_labels import label_that_cuts_curves

# In long form, rows belong to one curve if they agree in the columns of all these options.
_NAMING_A_CURVE = ("group", "id", "subject", "cluster", "item", "strata", "baseline", "labels")
_ROWS_TO_TRY_FIRST = 1000


def read_long(columns: Columns, classes: Sequence[Any] | None) -> Table:
    """Return the table of a sheet in which each row holds one point of one curve.

    Channels may be several columns of values, or rows that a column names, or both.
    """
    options = columns.options
    _select_rows_and_values(columns, classes)
    point_of_row, curves, warnings = points_of_rows(columns)

    # A slot is a place within a curve: a point, in one of the channels that rows name.
    slot_of_row = point_of_row
    row_channels = [""]
    if columns.roles["channel"]:
        channel_of_row, row_channels = columns.channels_of_rows()
        slot_of_row = point_of_row * np.int64(len(row_channels)) + channel_of_row
    curve_of_row = curves_of_rows(columns)
    if options.in_order:
        n_earlier_in_slot = turns(crossed(curve_of_row, ranks(slot_of_row)))
        curve_of_row = crossed(curve_of_row, n_earlier_in_slot)
        columns.notes.append("no column tells trials apart, so their order does")
    curve_of_row = in_order_met(curve_of_row)

    first_row_of_curve = first_rows(curve_of_row)
    label_columns = _label_columns(columns, first_row_of_curve.astype(np.int32)[curve_of_row])
    if options.layout == "long":
        columns.purposes |= dict.fromkeys(columns.free(), "set aside")
    _name_channels(columns, curves, row_channels)
    values = columns.read_values(columns.roles["value"])

    table = labelled_table(columns, curves, first_row_of_curve, label_columns)
    table.warnings += warnings
    table.takes_points_last = _takes_points_last(options)
    if options.layout == "trial":
        table.origins = [columns.sheet.source]
    shape = Shape(table.n_curves, count(point_of_row), len(row_channels))
    cell_of_row = curve_of_row * np.int64(shape.n_points * shape.n_channels) + slot_of_row
    pivot(table, columns, values, cell_of_row, shape)
    if table.ragged is not None:
        naming_columns = columns.of(*_NAMING_A_CURVE)
        refuse_blank_that_splits_a_curve(columns, naming_columns, slot_of_row)
        cause_of_gaps = label_that_cuts_curves(columns, naming_columns, slot_of_row)
        table.first_gap = cause_of_gaps or table.first_gap
    return table


def _select_rows_and_values(columns: Columns, classes: Sequence[Any] | None) -> None:
    """Claim the columns of values, and keep the rows that were asked for.

    An entry of `--value` that names no column chooses among the channels that rows name. If none
    names a column, all free columns hold values.
    """
    wanted_channels = []
    for wanted in several(columns.options.value):
        if not columns.claim_all(wanted, "value"):
            wanted_channels.append(wanted)
    if wanted_channels and not columns.roles["channel"]:
        # This raises, and says what columns there are.
        columns.choose_channels(columns.names(columns.free()), wanted_channels)
    columns.apply_where()
    columns.keep_classes(classes)
    if wanted_channels:
        columns.keep_channels(wanted_channels)

    if not columns.roles["value"]:
        for column in columns.free():
            columns.claim(column, "value")
    if not columns.roles["value"]:
        raise ValueError(f"{columns.sheet.source}: has no column of values")


class RowPoints(NamedTuple):
    """The points of a sheet with one time a row."""

    point_of_row: Integers
    curves: Curves  # with the labels and unit of the points, but no values yet
    warnings: list[str]


def points_of_rows(columns: Columns) -> RowPoints:
    """Find each row's point, and drop the rows outside `--points` from `columns.sheet`.

    Without a column of times, the rows are counted.
    """
    sheet = columns.sheet
    options = columns.options
    curves = Curves(sheet.source, np.empty(0))
    if columns.roles["time"]:
        time_column = columns.roles["time"][-1]
        point_of_row, curves.points, warnings = read_times(columns, time_column)
        time_title = title(sheet, time_column)
        curves.unit = unit_in(time_title) or sheet.units.get(time_title)
    else:
        point_of_row = np.arange(len(sheet))
        warnings = []

    if options.points is not None and not _takes_points_last(options):
        labels = np.arange(len(sheet), dtype=float) if curves.points is None else curves.points
        axis, _ = ordered_axis(labels, curves.unit)
        chosen = points_within(axis, options.points)
        is_inside = np.isin(point_of_row, chosen)
        columns.sheet = sheet.only_rows(is_inside)
        point_of_row = ranks(point_of_row[is_inside])
        curves.points = _chosen_labels(labels, chosen)
    return RowPoints(point_of_row, curves, warnings)


def _chosen_labels(labels: Labels, chosen: Integers) -> Labels:
    if isinstance(labels, np.ndarray):
        return labels[chosen]
    return [labels[point] for point in chosen]


def _takes_points_last(options: ReadOptions) -> bool:
    """Return whether `--points` counts on the axis that results, and not on the file's own."""
    return bool(options.from_start or (options.layout == "trial" and options.regrid is not None))


def curves_of_rows(columns: Columns) -> Integers:
    """Return a key for each row that says which curve its labels assign it to."""
    naming_columns = columns.of(*_NAMING_A_CURVE)
    if not naming_columns or columns.options.layout == "trial":
        return np.zeros(len(columns.sheet), np.int32)
    return crossed(*map(columns.sheet.keys, naming_columns))


def is_constant(sheet: Sheet, column: int, leaders: Integers) -> bool:
    """Return whether a column is constant within each set of rows, such as those of a curve.

    `leaders` gives, for each row, the first row of its set.
    """
    numbers = sheet.numbers[:, column]
    values = sheet.keys(column) if np.isnan(numbers).any() else numbers
    head = slice(_ROWS_TO_TRY_FIRST)  # most columns that vary show it at once
    if not (values[head] == values[leaders[head]]).all():
        return False
    return bool((values == values[leaders]).all())


def _label_columns(columns: Columns, leaders: Integers) -> list[int]:
    """Return the columns that describe whole curves. Those with a role in the design must."""
    sheet = columns.sheet
    # The columns that tell curves apart cannot change along one.
    label_columns = columns.of(*_NAMING_A_CURVE) if columns.options.layout == "long" else []
    settled = {*label_columns, *columns.of("time", "value", "channel")}
    for column in range(sheet.width):
        if column not in settled and is_constant(sheet, column, leaders):
            label_columns.append(column)

    with_role = set(columns.of(*DESIGN_ROLES, "covariates"))
    if changing := with_role - set(label_columns):
        name = title(sheet, next(iter(changing)))
        raise ValueError(f"{sheet.source}: {quoted(name)} changes along a curve")
    return label_columns


def _name_channels(columns: Columns, curves: Curves, row_channels: list[str]) -> None:
    """Set the channels of the curves, and their units. `row_channels` is [""] if rows name none."""
    sheet = columns.sheet
    value_columns = columns.roles["value"]
    # In long form, a lone column of values is called "value" or the like, which names no channel.
    heading_names_channel = (
        (columns.options.layout == "trial" or sheet.is_export)
        and any(columns.names(value_columns))
        and row_channels == [""]
    )
    names = row_channels
    if len(value_columns) > 1 or heading_names_channel:
        titles = [title(sheet, column) for column in value_columns]
        names = [f"{outer} {inner}".strip() for outer in row_channels for inner in titles]
    curves.channels = None if names == [""] else tuple(names)
    # A lone channel without a name has its unit under "".
    unit_of_column = [sheet.units.get(title(sheet, column)) for column in value_columns]
    units = zip(names, unit_of_column * len(row_channels), strict=True)
    curves.units = {name: unit for name, unit in units if unit}
