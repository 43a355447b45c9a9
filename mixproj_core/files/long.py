"""Read a sheet with one value a row: id, time, value."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._types import Floats
from ..inputs.names import label_keys, quoted
from .options import Column, ReadOptions
from .sheet import Sheet
from .table import Columns, Table


def _require(columns: Columns, wanted: Column | None, purpose: str, found: list[int]) -> int:
    if (column := columns.claim(wanted, purpose)) is not None:
        return column
    if len(found) != 1:
        raise ValueError(
            f"{columns.sheet.source}: the long form needs to know its {purpose} column; "
            f"pass --{purpose} with a name or number"
        )
    columns.purposes[found[0]] = purpose
    return found[0]


def _times(columns: Columns, column: int) -> Floats:
    """Numbers, or ISO dates and times as days since 1970."""
    if np.isnan(columns.sheet.numbers[columns.rows, column]).all():
        try:
            stamps = np.array(columns.labels(column), dtype="datetime64[us]")
            return stamps.astype(np.int64) / 86_400e6
        except ValueError:
            pass  # reported below, with its place
    times = columns.sheet.numbers[columns.rows, column]
    if np.isnan(times).any():
        raise columns.sheet.bad_cell(columns.rows[np.isnan(times).argmax()], column, columns.names)
    return times


def read_long(
    sheet: Sheet, options: ReadOptions, classes: Sequence[Any] | None, grouped: bool
) -> Table:
    header = bool(np.isnan(sheet.numbers[0]).all()) if options.header is None else options.header
    columns = Columns(sheet, options, header)
    for wanted, purpose in ((options.time, "time"), (options.value, "value")):
        columns.claim(wanted, purpose)
    if grouped:
        columns.adopt_group()
    in_order = not header and len(columns.free()) == 3
    if columns.id is None:
        found = columns.free()[:1] if in_order else columns.called("id")
        columns.id = _require(columns, None, "id", found)
    found = columns.free()[:1] if in_order else columns.called("time") or columns.called("calendar")
    time = _require(columns, options.time, "time", found)
    unnamed = [c for c in columns.free() if c not in columns.called("index", "group", "other")]
    value = _require(columns, options.value, "value", columns.called("value") or unnamed)
    columns.keep_classes(classes)
    if len(columns.rows) == 0:
        raise ValueError(f"{sheet.source}: has a header but no curves")

    times = _times(columns, time)
    values = columns.numbers([value], allow_gaps=options.regrid is not None)[:, 0]
    ids, labels, strata = (columns.labels(c) for c in (columns.id, columns.group, columns.strata))
    # Subjects are often numbered from 1 in each group or site, so a curve is all three together.
    keys = [label_keys(part) for part in (ids, labels, strata) if part is not None]
    members: dict[tuple[str, ...], list[int]] = {}
    for position, key in enumerate(zip(*keys, strict=True)):
        members.setdefault(key, []).append(position)
    curves = [np.array(rows)[np.argsort(times[rows], kind="stable")] for rows in members.values()]

    def name(position: int) -> str:
        return f"curve {quoted((ids or [])[position])}"

    for rows in curves:
        if (repeated := np.flatnonzero(np.diff(times[rows]) == 0)).size:
            position = rows[repeated[0] + 1]
            raise ValueError(
                f"{sheet.place(columns.rows[position], time, columns.names)}: {name(position)} "
                f"already has a value at {times[position]:g}; each curve needs an id of its own"
            )
    grid = times[max(curves, key=len)]
    for rows in curves if options.regrid is None else []:
        if (absent := np.setdiff1d(grid, times[rows])).size:
            raise ValueError(
                f"{sheet.source}: {name(rows[0])} has no value at {absent[0]:g}, which another "
                "curve has; --regrid N interpolates all curves onto one grid"
            )

    for column in columns.free():
        columns.purposes[column] = "set aside"
    columns.note_purposes()
    regular = options.regrid is None

    def per_curve(part: list[str] | None) -> list[str] | None:
        return None if part is None else [part[rows[0]] for rows in curves]

    return Table(
        source=sheet.source,
        layout="long form",
        values=values[np.array(curves)] if regular else [values[rows] for rows in curves],
        points=grid.tolist() if regular else None,
        times=None if regular else [times[rows] for rows in curves],
        ids=per_curve(ids),
        labels=per_curve(labels),
        strata=per_curve(strata),
        notes=sheet.notes,
    )
