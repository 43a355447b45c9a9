"""Read a sheet with one curve a row. Curves in columns arrive here transposed."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..inputs.names import NOT_POINTS, role_of, shape_of
from .header import has_header
from .numbers import parse_label
from .options import ReadOptions
from .patterns import is_smooth_downwards, unlike_measurements
from .sheet import Sheet
from .table import Columns, Table


def read_wide(
    sheet: Sheet, options: ReadOptions, classes: Sequence[Any] | None, grouped: bool
) -> Table:
    header = has_header(sheet, options)
    columns = Columns(sheet, options, header)
    if len(columns.rows) == 0:
        raise ValueError(f"{sheet.source}: has a header but no curves")
    if header:
        sheet.notes.append(f"header: {sheet.row_name(0)}")
    if grouped:
        columns.adopt_group()
    kept = {columns.find(column, "--keep") for column in options.keep}
    if columns.names:
        _set_aside_by_name(columns, columns.names, kept)
    _set_aside_text(columns, kept)
    _set_aside_summaries(columns)
    points = columns.free()
    if len(points) < 2:
        raise ValueError(
            f"{sheet.source}: found {len(points)} {sheet.words[1]} of values, but a curve needs "
            "2 points or more; see --layout"
        )
    if sheet.label_column is None:
        _question_edges(columns, points, kept, options)

    columns.keep_classes(classes)
    values = columns.numbers(points, allow_gaps=options.regrid is not None)
    if options.layout is None and columns.group is None and is_smooth_downwards(values):
        raise ValueError(
            f"{sheet.source}: the values change smoothly down the {sheet.words[1]}s, not along "
            f"the {sheet.words[0]}s; pass --layout columns or --layout rows"
        )
    columns.note_purposes()
    return Table(
        source=sheet.source,
        layout=f"{sheet.words[0]}s",
        values=values,
        points=_point_labels(columns.names, points),
        times=None,
        ids=columns.labels(_id_column(columns), required=columns.id is not None),
        labels=columns.labels(columns.group),
        strata=columns.labels(columns.strata),
        notes=sheet.notes,
    )


def _point_labels(names: list[str] | None, points: list[int]) -> list[Any] | None:
    if names is None:
        return None
    numbers = [parse_label(names[column]) for column in points]
    if np.isnan(numbers).any():
        return [" ".join(names[column].split()).casefold() for column in points]
    return numbers


def _is_text(columns: Columns, column: int) -> bool:
    sheet, rows = columns.sheet, columns.rows
    unread = np.isnan(sheet.numbers[rows, column])
    return 2 * unread.sum() > len(rows) and not all(sheet.is_gap(r, column) for r in rows[unread])


def _set_aside_by_name(columns: Columns, names: list[str], kept: set[int]) -> None:
    """Points are named alike. Of the other columns, keep none without being sure."""
    sheet, free = columns.sheet, columns.free()
    shapes = Counter(shape_of(names[column]) for column in free if names[column])
    usual, count = (shapes.most_common(1) or [("", 0)])[0]
    has_pattern = count >= 2 and 2 * count >= len(free) and "#" in usual
    for column in free:
        name, role = names[column], role_of(names[column])
        if column in kept or (has_pattern and shape_of(name) == usual):
            continue
        if column == 0 and sheet.words[0] == "column" and role in ("time", "calendar", "index"):
            columns.purposes[column] = "id"  # the corner of the file, above the time points
        elif role in NOT_POINTS and (name or column == 0):
            columns.purposes[column] = role if role in ("index", "id") else "set aside"
        elif _is_text(columns, column):
            columns.purposes[column] = "text"
        elif all(sheet.text(row, column) == "" for row in columns.rows) and has_pattern:
            columns.purposes[column] = "empty"
        elif not name:
            row = next(row for row in columns.rows if sheet.text(row, column))
            raise ValueError(
                f"{sheet.place(row, column)}: a value with no label in the header; "
                f"pass --ignore {sheet.column_numbers[column]} to set that {sheet.words[1]} aside"
            )
        elif has_pattern or role in ("time", "calendar", "summary"):
            raise _doubt(columns, column, "is named unlike the points")


def _set_aside_text(columns: Columns, kept: set[int]) -> None:
    """Without a header, text counts as a label only at either end of the row."""
    if columns.names is not None:
        return
    for side in (columns.free(), columns.free()[::-1]):
        for column in side:
            if column in kept or not _is_text(columns, column):
                break
            columns.purposes[column] = "text"


def _set_aside_summaries(columns: Columns) -> None:
    """A row called Mean or Total under the curves is not one more curve."""
    sheet = columns.sheet
    if columns.purposes.get(0) in ("id", "index", "text", "set aside"):
        named = [role_of(sheet.text(row, 0)) == "summary" for row in columns.rows[-4:]]
        chosen = np.zeros(len(columns.rows), dtype=bool)
        chosen[-len(named) :] = named
        if not all(named):
            columns.set_rows_aside(chosen, "a summary")


def _question_edges(
    columns: Columns, points: list[int], kept: set[int], options: ReadOptions
) -> None:
    """Stop at a first or last column whose numbers do not look measured."""
    numbers = columns.sheet.numbers
    for side in (points, points[::-1]):
        inner = side[len(side) // 2 :][:8] if len(side) > 3 else side[-1:]
        beside = numbers[np.ix_(columns.rows, np.array(inner))]
        if side[0] not in kept and (
            reason := unlike_measurements(numbers[columns.rows, side[0]], beside)
        ):
            raise _doubt(columns, side[0], reason, suggest_layout=options.layout is None)


def _doubt(columns: Columns, column: int, reason: str, suggest_layout: bool = True) -> Exception:
    sheet = columns.sheet
    number = str(sheet.column_numbers[column])
    if columns.names and number in columns.names:
        number = f"'#{number}'"
    return ValueError(
        f"{sheet.source}: {sheet.column_name(column, columns.names)} {reason}; pass --id {number}, "
        f"--group {number} or --ignore {number} if it is not a point, --keep {number} if it is"
        + (", or --layout if curves are not in rows" if suggest_layout else "")
    )


def _id_column(columns: Columns) -> int | None:
    """The column that names subjects. A row index does so only if it holds names."""
    if columns.id is not None:
        return columns.id
    for wanted in ("id", "index", "text"):
        found = [column for column, purpose in columns.purposes.items() if purpose == wanted]
        if wanted == "index":
            found = [column for column in found if _is_text(columns, column)]
        if wanted == "text":  # a subject has a curve or two; a remark may repeat on every row
            rows = len(columns.rows)
            variety = {c: len(set(columns.labels(c, required=False) or [])) for c in found}
            found = [column for column in found if 2 * variety[column] >= rows]
        if found:
            return found[0] if len(found) == 1 else None
    return None
