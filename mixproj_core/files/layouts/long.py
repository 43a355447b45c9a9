"""Read a sheet with one time a row: long form, or the file of one trial."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted
from mixproj_core.files.keys import count, crossed, first_rows, in_order_met, ranks, turns
from mixproj_core.files.options import ReadOptions, several
from mixproj_core.files.sheet import Sheet
from mixproj_core.files.table import Table
from mixproj_core.limits import check_size
from mixproj_core.study.containers.curves import Curves
from mixproj_core.study.point_labels import axis_of, ordered_axis, points_within, unit_in

from .columns import Columns
from .naming import title
from .times import read_times


def select_rows(columns: Columns, classes: Sequence[Any] | None) -> None:
    """Claim the columns of --value, and keep the rows that were asked for."""
    others = [
        each for each in several(columns.options.value) if not columns.claim_all(each, "value")
    ]
    if others and not columns.roles["channel"]:
        columns.choose_channels(columns.names(columns.free()), others)  # says what there is
    columns.apply_where()
    columns.keep_classes(classes)
    if others:
        columns.keep_channels(others)


def points_of_rows(columns: Columns) -> tuple[Integers, Curves, list[str]]:
    """Each row's point, curves that have those points but no values yet, and any warning."""
    sheet, options = columns.sheet, columns.options
    points: Integers = np.arange(len(sheet))
    curves, warnings = Curves(sheet.source, np.empty(0)), list[str]()
    for time in columns.roles["time"]:
        points, curves.points, warnings = read_times(columns, time)
        curves.unit = unit_in(title(sheet, time)) or sheet.units.get(title(sheet, time))
    if options.points is not None and not takes_points_last(options):
        labels: Any = np.arange(float(len(sheet))) if curves.points is None else curves.points
        chosen = points_within(ordered_axis(labels, curves.unit)[0], options.points)
        inside = np.isin(points, chosen)
        columns.sheet, points = sheet.only_rows(inside), ranks(points[inside])
        curves.points = (
            labels[chosen] if isinstance(labels, np.ndarray) else [labels[p] for p in chosen]
        )
    return points, curves, warnings


def takes_points_last(options: ReadOptions) -> bool:
    """Whether --points counts on the axis that results, and not on the file's own."""
    return bool(options.from_start or (options.layout == "trial" and options.regrid is not None))


def curves_of_rows(columns: Columns) -> Integers:
    naming = columns.of("group", "id", "subject", "strata", "baseline", "labels")
    if not naming or columns.options.layout == "trial":
        return np.zeros(len(columns.sheet), np.int32)
    return crossed(*map(columns.sheet.keys, naming))


def is_constant(sheet: Sheet, column: int, leaders: Integers) -> bool:
    """Whether each row agrees with its leader."""
    numbers = sheet.numbers[:, column]
    values = sheet.keys(column) if np.isnan(numbers).any() else numbers
    return all((values[rows] == values[leaders[rows]]).all() for rows in (slice(1000), slice(None)))


def _facts(columns: Columns, leaders: Integers) -> list[int]:
    """The columns that hold for a whole curve."""
    sheet, is_long = columns.sheet, columns.options.layout == "long"
    sure = columns.of("group", "id", "subject", "strata", "baseline", "labels") if is_long else []
    others = set(range(sheet.width)) - {*sure, *columns.of("time", "value", "channel")}
    facts = [*sure, *(column for column in others if is_constant(sheet, column, leaders))]
    for column in set(columns.of("group", "subject", "strata", "covariates")) - set(facts):
        raise ValueError(f"{sheet.source}: {quoted(title(sheet, column))} changes along a curve")
    return facts


def _name_channels(columns: Columns, curves: Curves, of_rows: list[str]) -> None:
    sheet, values = columns.sheet, columns.roles["value"]
    titles = [title(sheet, column) for column in values]
    is_named = columns.options.layout == "trial" or sheet.is_export
    if len(values) > 1 or (is_named and any(columns.names(values)) and of_rows == [""]):
        of_rows = [f"{name} {each}".strip() for name in of_rows for each in titles]
    curves.channels = None if of_rows == [""] else tuple(of_rows)
    curves.units = {name: sheet.units[name] for name in of_rows if name in sheet.units}


def read_long(columns: Columns, classes: Sequence[Any] | None) -> Table:
    select_rows(columns, classes)
    for column in [] if columns.roles["value"] else columns.free():
        columns.claim(column, "value")
    if not columns.roles["value"]:
        raise ValueError(f"{columns.sheet.source}: has no column of values")
    points, found, warnings = points_of_rows(columns)
    channels, names = columns.channels_of_rows() if columns.roles["channel"] else (None, [""])
    slots = points if channels is None else points * np.int64(len(names)) + channels
    curves = curves_of_rows(columns)
    if columns.options.in_order:
        curves = crossed(curves, turns(crossed(curves, ranks(slots))))
        columns.notes.append("no column tells trials apart, so their order does")
    curves = in_order_met(curves)
    first = first_rows(curves)
    facts = _facts(columns, first.astype(np.int32)[curves])
    if columns.options.layout == "long":
        columns.purposes |= dict.fromkeys(columns.free(), "set aside")
    _name_channels(columns, found, names)
    values = columns.numbers(columns.roles["value"])
    table = columns.table(found, first, facts)
    table.warnings += warnings
    table.takes_points_last = takes_points_last(columns.options)
    if columns.options.layout == "trial":
        table.origins = [columns.sheet.source]
    _put_in_place(
        table,
        columns,
        values,
        curves * np.int64(count(points) * len(names)) + slots,
        (count(points), len(names)),
    )
    return table


def _curve_and_time(table: Table, curve: int, point: int) -> tuple[str, str]:
    curves, ids = table.curves, table.roles["id"] or table.roles["subject"]
    name = f"curve {quoted(curves.table[ids[-1]][curve])}" if ids else "a curve"
    if curves.points is None:
        return name, str(point)
    return name, axis_of(curves.points[point : point + 1], curves.unit).label(0)


def _refuse_repeat(table: Table, columns: Columns, row: int, curve: int, point: int) -> None:
    name, when = _curve_and_time(table, curve, point)
    cure = "each curve needs labels of its own"
    if table.layout == "trial":
        cure = (
            "times repeat, so this is not one trial; pass --layout if each file holds several "
            "curves"
        )
    place = columns.sheet.place(row, columns.roles["time"][0])
    raise ValueError(f"{place}: {name} already has a value at {when}; {cure}")


def _put_in_place(
    table: Table, columns: Columns, values: Floats, cells: Integers, sizes: tuple[int, int]
) -> None:
    """`cells` number each row's place among the curves, their points, and the channels of rows."""
    shape, rows = (len(table.origins), *sizes), np.arange(len(cells))
    if shape[1] < 2 and len(cells) == shape[0] * shape[2]:
        raise ValueError(
            f"{table.curves.name}: every row has the same time, {_curve_and_time(table, 0, 0)[1]}"
        )
    if len(cells) == np.prod(shape, dtype=float) and np.bincount(cells).max() == 1:
        rows[cells] = rows.copy()
        table.curves.values = values[rows].reshape(*shape[:2], -1)
        return
    rows = np.argsort(cells, kind="stable")
    cells = cells[rows]
    for index in np.flatnonzero(cells[1:] == cells[:-1])[:1]:
        _refuse_repeat(
            table, columns, rows[index + 1], *map(int, np.unravel_index(cells[index], shape)[:2])
        )
    absent = np.flatnonzero(np.r_[cells, -1] != np.arange(len(cells) + 1))[0]
    curve, point = map(int, np.unravel_index(absent, shape)[:2])
    name, when = _curve_and_time(table, curve, point)
    table.first_gap = (
        f"{table.origins[curve]}: {name} has no value at {when}, which another curve has"
    )
    times = ranks(cells // shape[2])  # one for each point of each curve
    check_size(shape[0], count(times) * shape[2] // shape[0], table.curves.name)
    spread = np.full((count(times), shape[2], values.shape[1]), np.nan)
    spread[times, cells % shape[2]] = values[rows]
    owners, points = np.divmod(cells[first_rows(times)] // shape[2], shape[1])
    cuts = np.flatnonzero(np.diff(owners)) + 1
    table.samples = list(
        zip(np.split(points, cuts), np.split(spread.reshape(len(spread), -1), cuts), strict=True)
    )
    table.curves.values = np.empty((shape[0], 0, spread[0].size))
