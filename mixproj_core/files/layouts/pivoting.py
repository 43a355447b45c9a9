"""Move the values of long form, a row at a time, into an array of curves.

Each row belongs in one *cell* of an array of curves x points x channels, where the channels are
only those that rows name. A cell is given by its flat index, and holds all the values of its row.
"""

from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted
from mixproj_core.files.keys import count, first_rows, ranks
from mixproj_core.files.table import RaggedCurve, Table
from mixproj_core.limits import check_size
from mixproj_core.study.point_labels import axis_of

from .columns import Columns


class Shape(NamedTuple):
    """The shape of the array of cells."""

    n_curves: int
    n_points: int
    n_channels: int

    def curve_and_point(self, cell: int) -> tuple[int, int]:
        curve, point, _ = np.unravel_index(cell, self)
        return int(curve), int(point)


def pivot(
    table: Table, columns: Columns, values: Floats, cell_of_row: Integers, shape: Shape
) -> None:
    """Give the table its values, which come as rows x columns of values.

    If some cells have no row, the table gets `ragged` curves and a `first_gap`. Two rows in one
    cell are an error.
    """
    n_rows = len(cell_of_row)
    if shape.n_points < 2 and n_rows == shape.n_curves * shape.n_channels:
        raise ValueError(f"{table.curves.name}: every row has the same time, {_time(table, 0)}")

    n_cells = shape.n_curves * shape.n_points * shape.n_channels
    if n_rows == n_cells and np.bincount(cell_of_row).max() == 1:  # one row for each cell
        row_of_cell = np.empty(n_rows, int)
        row_of_cell[cell_of_row] = np.arange(n_rows)
        table.curves.values = values[row_of_cell].reshape(shape.n_curves, shape.n_points, -1)
        return

    rows = np.argsort(cell_of_row, kind="stable")
    cells = cell_of_row[rows]
    _refuse_repeated_cell(table, columns, rows, cells, shape)
    table.first_gap = _first_empty_cell(table, cells, shape)
    table.ragged = _ragged_curves(table.curves.name, values[rows], cells, shape)
    table.curves.values = np.empty((shape.n_curves, 0, shape.n_channels * values.shape[1]))


def _refuse_repeated_cell(
    table: Table, columns: Columns, rows: Integers, cells: Integers, shape: Shape
) -> None:
    """Blame the second row of the first cell that has two. Both arrays are sorted by cell."""
    repeats = np.flatnonzero(cells[1:] == cells[:-1]) + 1
    if len(repeats) == 0:
        return
    curve, point = shape.curve_and_point(cells[repeats[0]])
    if table.layout == "trial":
        hint = (
            "times repeat, so this is not one trial; if each file holds several curves, say how "
            "with --layout"
        )
    else:
        hint = "each curve needs labels of its own"
    place = columns.sheet.place(rows[repeats[0]], columns.roles["time"][0])
    raise ValueError(
        f"{place}: {_curve_name(table, curve)} already has a value at {_time(table, point)}; {hint}"
    )


def _first_empty_cell(table: Table, cells: Integers, shape: Shape) -> str:
    """Describe the first cell that has no row, given the sorted cells that have one."""
    # Up to the first gap, the sorted cells are 0, 1, 2, ...
    past_a_gap = np.flatnonzero(cells != np.arange(len(cells)))
    empty_cell = past_a_gap[0] if len(past_a_gap) else len(cells)
    curve, point = shape.curve_and_point(empty_cell)
    return (
        f"{table.origins[curve]}: {_curve_name(table, curve)} has no value at "
        f"{_time(table, point)}, which another curve has"
    )


def _ragged_curves(source: str, values: Floats, cells: Integers, shape: Shape) -> list[RaggedCurve]:
    """Return each curve with only the points that it has. Both arrays are sorted by cell.

    The whole array is never made, since it is huge if every curve has times of its own.
    """
    # A sample is a point that some curve has. It has a gap in any channel that has no row.
    curve_and_point, channel = np.divmod(cells, shape.n_channels)
    sample_of_row = ranks(curve_and_point)
    n_samples = count(sample_of_row)
    check_size(shape.n_curves, n_samples * shape.n_channels // shape.n_curves, source)
    samples = np.full((n_samples, shape.n_channels, values.shape[1]), np.nan)
    samples[sample_of_row, channel] = values

    curve_of_sample, point_of_sample = np.divmod(
        curve_and_point[first_rows(sample_of_row)], shape.n_points
    )
    curve_starts = np.flatnonzero(np.diff(curve_of_sample)) + 1
    points_by_curve = np.split(point_of_sample, curve_starts)
    values_by_curve = np.split(samples.reshape(n_samples, -1), curve_starts)
    return list(map(RaggedCurve, points_by_curve, values_by_curve))


def _curve_name(table: Table, curve: int) -> str:
    naming_columns = table.roles["id"] or table.roles["subject"]
    if not naming_columns:
        return "a curve"
    return f"curve {quoted(table.curves.table[naming_columns[-1]][curve])}"


def _time(table: Table, point: int) -> str:
    curves = table.curves
    if curves.points is None:
        return str(point)
    return axis_of(curves.points[point : point + 1], curves.unit).label(0)
