"""Read a column of times."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.keys import count, first_rows, in_order_met, ranks
from mixproj_core.study.axis import Axis
from mixproj_core.study.point_labels import Labels, kind_of, ordered_axis, parse_axis

from .columns import Columns

_LONGEST_CYCLE = 366  # more times than this are not hours or days that start again
_FEW_BAD_CELLS = 0.05  # a smaller share of words among numbers is a fault, not a kind of time
_IN_ORDER = 0.95  # the share of rows that go forwards or start again
_ROWS_TO_JUDGE_ORDER_BY = 10_000
_RARER_BY = 3  # a stray label has fewer rows than the commonest time, by this factor


class Times(NamedTuple):
    """The points that a column of times gives."""

    point_of_row: Integers
    labels: Labels  # of the points, in order
    warnings: list[str]  # one, if the labels give no order


def read_times(columns: Columns, column: int) -> Times:
    """Read numbers, clock times, dates or numbered words, and put them in order.

    Labels that are none of these are taken in the order in which they are met.
    """
    sheet = columns.sheet
    numbers = sheet.numbers[:, column]
    lacks_number = np.isnan(numbers)
    share_of_words = lacks_number.mean()
    if 0 < share_of_words < _FEW_BAD_CELLS:
        raise ValueError(sheet.fault(int(lacks_number.argmax()), column))
    are_numbers = share_of_words == 0

    keys = sheet.keys(column)
    if are_numbers and count(keys) > _LONGEST_CYCLE:  # these need only be sorted
        times, point_of_key = np.unique(numbers[first_rows(keys)], return_inverse=True)
        return Times(point_of_key.astype(np.int32)[keys], times, [])

    keys = in_order_met(keys)
    rows = first_rows(keys)
    labels = _labels_in(columns, column, rows, are_numbers)
    axis = parse_axis(labels)
    if axis is None:
        _refuse_stray_label(columns, column, keys, labels)
        return Times(keys, labels, [_warning_of_no_order(sheet.source, labels)])
    points = _point_of_each_label(labels, axis, keys)
    ordered_labels = _labels_in(columns, column, rows[first_rows(points)], are_numbers)
    return Times(points[keys], ordered_labels, [])


def _labels_in(columns: Columns, column: int, rows: Integers, are_numbers: bool) -> Labels:
    if are_numbers:
        return columns.sheet.numbers[rows, column]
    return columns.sheet.column_text(column, rows)


def _point_of_each_label(labels: Labels, axis: Axis, keys: Integers) -> Integers:
    """Return the place of each label in time. `labels` and `axis` are in the order met."""
    points = ranks(axis.positions)  # two labels may be one point, as 60 min and 1 h are
    if count(points) == len(labels) and _run_forwards(keys):
        # Then the order of the rows can show that the times run past midnight.
        ordered, order = ordered_axis(labels)
        if ordered.positions[0] < ordered.positions[-1]:
            return np.argsort(order).astype(np.int32)
    return points


def _run_forwards(keys: Integers) -> bool:
    """Return whether the order in which times are met means something, unlike in shuffled rows."""
    head = keys[:_ROWS_TO_JUDGE_ORDER_BY]
    if not head.any():  # they all have the first time
        return True
    goes_forwards = np.diff(head) >= 0
    starts_again = head[1:] == 0
    return bool(np.mean(goes_forwards | starts_again) >= _IN_ORDER)


def _usual_kind(labels: Labels) -> str | None:
    [(kind, _)] = Counter(map(kind_of, labels)).most_common(1)
    return kind


def _refuse_stray_label(columns: Columns, column: int, keys: Integers, labels: Labels) -> None:
    """Blame a missing time, or a rare one that is unlike the rest, for the lack of an order."""
    n_rows = np.bincount(keys)
    usual_kind = _usual_kind(labels)
    for key, label in enumerate(labels):
        is_stray = kind_of(label) != usual_kind and _RARER_BY * n_rows[key] < n_rows.max()
        if is_stray or label.casefold() in columns.gaps:
            place = columns.sheet.place(first_rows(keys)[key], column)
            raise ValueError(f"{place}: {quoted(label)} is not a time like the others")


def _warning_of_no_order(source: str, labels: Labels) -> str:
    warning = (
        f"the times in {source} cannot be sorted, so they are taken in the order of their "
        f"first rows: {listed_names(labels)}"
    )
    if _usual_kind(labels) == "date":
        warning += "; write dates as 2024-03-08"
    return warning
