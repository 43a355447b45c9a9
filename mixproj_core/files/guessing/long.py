"""Guess the times, the values and the curves of long form, which has a row for each point."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.advice import any_of, suggest
from mixproj_core._common.flags import several
from mixproj_core._common.types import Integers
from mixproj_core.files.keys import count, crossed, first_rows, turns
from mixproj_core.files.layouts.columns import Columns
from mixproj_core.files.layouts.long import curves_of_rows, is_constant, points_of_rows
from mixproj_core.files.layouts.naming import handle
from mixproj_core.files.options import DESIGN_ROLES, Doubt
from mixproj_core.files.sheet import Sheet
from mixproj_core.study.names import Role

from .guess import Guess
from .long_form import ROWS_TO_JUDGE_BY, could_be_time
from .signs import HALF, columns_called, is_text, is_xyz, sampled_numbers, varies_within
from .summaries import CurvesOfRows, guess_summaries

_BARE_COLUMNS = ("id", "time", "value")  # of a file with three columns and no header
_MOST_COLUMNS_TO_OFFER = 6
# Shares of the rows that repeat the curve and the time of another row:
_MOST_STRAY_REPEATS = 0.05
_FEWEST_REPEATS_OF_TRIALS = 0.3
_FEWEST_ROWS_IN_A_TRIAL = 2
_MOST_LEVELS_OF_A_DOSE = 20  # more fractions than these were measured, and label nothing
_MOST_CELLS_A_ROW = 10  # bounds the memory, if the curves have times of their own


def guess_time_and_value(columns: Columns, guess: Guess) -> None:
    """Find the column of times, and the column of values if its name or its place shows it."""
    options = guess.options
    free = columns.free()
    is_bare = not (options.header or options.time or options.value)
    if is_bare and len(free) == len(_BARE_COLUMNS):
        reason = "three bare columns are an id, a time and a value"
        for column, option in zip(free, _BARE_COLUMNS, strict=True):
            guess.assign(columns, [column], option, reason)
    for wanted in several(options.value):
        columns.claim_all(wanted, "value")

    if not columns.roles["time"]:
        times = _possible_times(columns)
        if len(times) != 1:
            raise _ask_for_column(columns, "time", times)
        guess.assign(
            columns, times, "time", "it changes along each curve, and repeats between them"
        )

    called_value = columns_called(columns, Role.VALUE)
    names = {name.casefold() for name in columns.names(columns.free())}
    y_is_coordinate = {"x", "y"} <= names  # the y of x, y, z is not the one value
    if not columns.roles["value"] and len(called_value) == 1 and not y_is_coordinate:
        guess.assign(columns, called_value, "value", "it is called so")


def _ask_for_column(columns: Columns, purpose: str, candidates: Sequence[int]) -> Doubt:
    request = f"{columns.sheet.source}: the long form needs to know its {purpose} column"
    handles = [handle(columns.sheet, column) for column in candidates]
    if not handles:
        return Doubt(f"{request}; give its name or number with --{purpose}")
    if purpose == "time":
        times = any_of([suggest(time=name) for name in handles[:_MOST_COLUMNS_TO_OFFER]])
        return Doubt(f"{request}; pass {times}", times)
    values = suggest(value=handles)
    return Doubt(f"{request}; pass {values} to read them as channels, or some of these", values)


def _possible_times(columns: Columns) -> list[int]:
    """Return the columns that are called a time, or else those that behave most like one."""
    head = columns.sheet.only_rows(slice(ROWS_TO_JUDGE_BY))
    called_otherwise = columns_called(
        columns, Role.INDEX, Role.ID, Role.GROUP, Role.OTHER, Role.VALUE
    )
    candidates = [column for column in columns.free() if column not in called_otherwise]
    times = columns_called(columns, Role.TIME, among=candidates)
    if not times:
        times = _unnamed_times(columns, head, candidates)
    if len(times) > 1:  # prefer those that the groups share
        for group in columns.roles["group"]:
            shared = [column for column in times if _changes_within(head, group, column)]
            times = shared or times
    return times


def _unnamed_times(columns: Columns, head: Sheet, candidates: list[int]) -> list[int]:
    """Return the likeliest times among the columns that change within a subject."""
    sees_all_rows = len(head) == len(columns.sheet)  # the first rows of many may all have one time
    if sees_all_rows:
        ids = columns.of("id", "subject") or columns_called(columns, Role.ID)
        candidates = [
            column
            for column in candidates
            if all(_changes_within(head, column, id_column) for id_column in ids)
        ]
    if dates := columns_called(columns, Role.CALENDAR, among=candidates):
        return dates
    axes = [column for column in candidates if could_be_time(head, column)]
    if axes:
        numeric_axes = [column for column in axes if not is_text(columns, column)]
        return numeric_axes or axes
    return [column for column in candidates if is_text(columns, column)]


def _changes_within(sheet: Sheet, column: int, outer_column: int) -> bool:
    """Return whether a column changes within a label of another, or those labels never repeat."""
    outer_keys = sheet.keys(outer_column)
    return count(outer_keys) == len(sheet) or varies_within(sheet.keys(column), outer_keys)


def guess_long_rows(columns: Columns, guess: Guess) -> None:
    """Set aside the rows that are summaries, such as a mean at each time."""
    (time,) = columns.roles["time"]
    labelling = columns.of(*DESIGN_ROLES, "id")
    naming = [0, time, *labelling, *columns_called(columns, Role.ID)]
    with_text = [column for column in naming if np.isnan(columns.sheet.numbers[:, column]).any()]
    guess_summaries(columns, guess, with_text, lambda: _provisional_curves(columns, time))


def _provisional_curves(columns: Columns, time: int) -> CurvesOfRows:
    """Return the curves as far as they can be told before all the columns have a purpose."""
    sheet = columns.sheet
    labels = [
        sheet.keys(column)
        for column in (*columns.free(), *columns.roles["channel"])
        if is_text(columns, column)
    ]
    curves = crossed(curves_of_rows(columns), *labels)
    points = sheet.keys(time)
    if columns.roles["value"]:
        value_column = columns.roles["value"][0]
    else:
        value_column = max(columns.free(), key=lambda column: count(sheet.keys(column)))
    fits = points < _MOST_CELLS_A_ROW * len(sheet) / count(curves)
    values = np.full((count(curves), count(points[fits])), np.nan)
    values[curves[fits], points[fits]] = sheet.numbers[fits, value_column]
    return CurvesOfRows(curves, values)


def guess_long(columns: Columns, guess: Guess, classes: Sequence[Any] | None) -> None:
    """Guess which rows make up each curve, and which column holds the values."""
    columns.apply_where()
    columns.keep_classes(classes)
    points, *_ = points_of_rows(columns)
    _guess_curves(columns, guess, points)
    if not columns.roles["value"]:
        _guess_values(columns, guess, points)


def _guess_curves(columns: Columns, guess: Guess, points: Integers) -> None:
    """Add labels one by one, until together they leave no time repeated within a curve.

    Subjects are often numbered from 1 in each group or site, and trials from 1 in each subject.
    """
    sheet = columns.sheet
    if not columns.of("id", "subject"):
        # An id that never repeats only numbers the rows.
        ids = columns_called(columns, Role.ID)
        repeating = [column for column in ids if count(sheet.keys(column)) < len(sheet)]
        guess.assign(columns, repeating[:1], "id", "it is called so")
    if guess.options.in_order:
        return

    while True:
        has_id = bool(columns.of("id", "subject"))
        curves = curves_of_rows(columns)
        # A slot is a point of a channel, which a curve should fill once.
        slots = crossed(points, *map(sheet.keys, columns.roles["channel"]))
        if has_id and _count_repeats(curves, slots) <= _MOST_STRAY_REPEATS * len(slots):
            return
        column = _best_label(columns, curves, slots, has_id)
        if column is None:
            _guess_order(columns, guess, curves, slots)
            return
        if is_xyz(columns, column) or column in columns_called(columns, Role.CHANNEL):
            guess.assign(columns, [column], "channel", "its labels name channels")
        else:
            guess.assign(columns, [column], "labels" if has_id else "id", "it tells curves apart")


def _count_repeats(curves: Integers, slots: Integers) -> int:
    """Return how many rows have the same curve and slot as an earlier row."""
    return len(slots) - count(crossed(curves, slots))


class _Label(NamedTuple):
    """A column that could tell curves apart. The better one sorts first."""

    n_repeats_left: int
    is_numeric: bool
    n_curves: int
    column: int


def _best_label(columns: Columns, curves: Integers, slots: Integers, has_id: bool) -> int | None:
    """Return the free column that leaves the fewest rows with the same curve and slot."""
    sheet = columns.sheet
    n_repeats = _count_repeats(curves, slots)
    numeric = [column for column in columns.free() if not is_text(columns, column)]
    labels = []
    for column in columns.free():
        is_numeric = column in numeric
        is_only_possible_value = numeric == [column] and not columns.roles["value"]
        if is_only_possible_value or (is_numeric and _looks_measured(sheet, column)):
            continue
        finer_curves = crossed(curves, sheet.keys(column))
        n_curves = count(finer_curves)
        n_repeats_left = _count_repeats(finer_curves, slots)
        could_be_id = not has_id and n_repeats_left == 0 and n_curves > count(curves)
        curves_keep_several_rows = n_curves <= HALF * len(slots)
        if (n_repeats_left < n_repeats or could_be_id) and curves_keep_several_rows:
            labels.append(_Label(n_repeats_left, is_numeric, n_curves, column))
    return min(labels).column if labels else None


def _looks_measured(sheet: Sheet, column: int) -> bool:
    numbers = sampled_numbers(sheet, [column])
    has_fractions = bool((numbers % 1 > 0).any())
    return has_fractions and len(np.unique(numbers)) > _MOST_LEVELS_OF_A_DOSE


def _guess_order(columns: Columns, guess: Guess, curves: Integers, slots: Integers) -> None:
    """Tell trials apart by the order of their rows, when no label is left to do so."""
    n_repeats = _count_repeats(curves, slots)
    if n_repeats and not columns.of("id", "subject"):
        in_order = suggest(in_order=True)
        raise Doubt(
            f"{columns.sheet.source}: no column says which rows belong to one curve. Rows from "
            "different individuals at each time are not curves. If the first row at each time is "
            f"one curve, the second another and so on, pass {in_order}",
            in_order,
        )
    if n_repeats < _FEWEST_REPEATS_OF_TRIALS * len(slots):
        return
    trials = crossed(curves, turns(crossed(curves, slots)))
    if np.bincount(trials).min() >= _FEWEST_ROWS_IN_A_TRIAL:
        guess.decide("no column tells trials apart", in_order=True)


def _guess_values(columns: Columns, guess: Guess, points: Integers) -> None:
    """Find the numeric column that changes along a curve, and not merely with the time."""
    sheet = columns.sheet
    labels = columns_called(
        columns, Role.INDEX, Role.ID, Role.GROUP, Role.OTHER, Role.TIME, Role.CHANNEL
    )
    curves = curves_of_rows(columns)
    first_row_of_curve = first_rows(curves)[curves]
    values = [
        column
        for column in columns.free()
        if column not in labels
        and not is_text(columns, column)
        and not is_constant(sheet, column, first_row_of_curve)
    ]
    if len(values) > 1:
        first_row_of_point = first_rows(points)[points]
        do_times_repeat = count(points) < len(points)
        values = [
            column
            for column in values
            if not (do_times_repeat and is_constant(sheet, column, first_row_of_point))
        ]
    if len(values) != 1:
        raise _ask_for_column(columns, "value", values)
    guess.assign(columns, values, "value", "no other number changes along a curve")
