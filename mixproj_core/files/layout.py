"""Tell from a sheet's labels whether its curves stand in rows, in columns or in long form."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..inputs.names import label_key, names_a_curve, quoted, role_of
from .formats import open_sheet
from .long import read_long
from .options import ReadOptions
from .patterns import monotone_rows
from .sheet import Sheet
from .table import Table
from .wide import read_wide

_WIDEST_LONG_FORM = 12


def _layout_of(sheet: Sheet, options: ReadOptions) -> str:
    if options.time is not None or options.value is not None:
        return "long"
    if sheet.label_column is not None or len(sheet.numbers) < 3:
        return "rows"
    names, body = sheet.row_text(0), sheet.numbers[1:]
    roles = [role_of(name) for name in names]
    axes = [column for column, role in enumerate(roles) if role in ("time", "calendar")]
    if not axes:
        if options.group is None and 2 * sum(map(names_a_curve, names)) > len(names):
            raise ValueError(
                f"{sheet.source}: headers such as {quoted(names[-1])} look like names of curves; "
                "pass --layout columns if they are, or --layout rows if they name points"
            )
        return "rows"
    axis = body[:, axes[0]]
    numbered_points = np.count_nonzero(~np.isnan(sheet.row_labels(0)))
    if len(names) <= _WIDEST_LONG_FORM and not numbered_points:
        others = [role for role in roles if role is None]
        cells = {sheet.text(row, axes[0]) for row in range(1, min(len(body), 100_000) + 1)}
        repeats = len(cells) < min(len(body), 100_000)
        if "value" in roles or (len(others) <= 2 and (repeats or "id" in roles)):
            return "long"
    if axes[0] == 0 or (axes[0] == 1 and roles[0] == "index"):
        asked_for = {label_key(column) for column in options.named_columns}
        if asked_for & {label_key(name) for name in names}:
            return "rows"
        times = axis[~np.isnan(axis)]
        is_axis = roles[axes[0]] == "time" and len(times) >= len(axis) - 4 and len(times) > 1
        if is_axis and not numbered_points and monotone_rows(np.sort(times)):
            return "columns"
        raise ValueError(
            f"{sheet.source}: {sheet.column_name(axes[0], names)} could be the time axis or a fact "
            "about each curve; pass --layout columns, or --layout rows with --ignore"
        )
    return "rows"


def _without_index(sheet: Sheet) -> Sheet:
    """Drop the row numbers that pandas and R put in front of a time column."""
    names = sheet.row_text(0)[:2]
    if sheet.cells is None or [role_of(name) for name in names] != ["index", "time"]:
        return sheet
    sheet.notes.append(f"set aside as an index: {sheet.column_name(0)}")
    return replace(
        sheet,
        numbers=sheet.numbers[:, 1:],
        cells=sheet.cells[:, 1:],
        column_numbers=sheet.column_numbers[1:],
    )


def read_table(
    path: Path, options: ReadOptions, classes: Sequence[Any] | None = None, grouped: bool = True
) -> Table:
    """Read one file. With `grouped`, look for a group column even if none was named."""
    sheet = open_sheet(path, options)
    layout = options.layout or _layout_of(sheet, options)
    if layout == "long":
        return read_long(sheet, options, classes, grouped)
    if layout == "columns":
        sheet, options = _without_index(sheet).transposed(), replace(options, layout="columns")
    return read_wide(sheet, options, classes, grouped)
