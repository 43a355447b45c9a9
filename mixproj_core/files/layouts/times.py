"""Read a column of times."""

from collections import Counter
from typing import Any

import numpy as np

from mixproj_core._common.types import Integers
from mixproj_core._common.wording import listed_names, quoted
from mixproj_core.files.keys import count, first_rows, in_order_met, ranks
from mixproj_core.study.point_labels import Labels, kind_of, ordered_axis, parse_axis

from .columns import Columns

_LONGEST_CYCLE = 366  # more times than this are not hours or days that start again
_FEW_BAD_CELLS = 0.05
_IN_ORDER = 0.95  # the share of rows that go forwards or start again


def _run_forwards(keys: Integers) -> bool:
    """Whether the order in which times are met means something, as in shuffled rows it does not."""
    some = keys[:10_000]
    return (
        bool(np.mean((np.diff(some) >= 0) | (some[1:] == 0)) >= _IN_ORDER) if some.any() else True
    )


def read_times(columns: Columns, column: int) -> tuple[Integers, Labels, list[str]]:
    """For each row, which point it holds; the points in order; and a warning, if they have none."""
    sheet, numbers = columns.sheet, columns.sheet.numbers[:, column]
    labels: Any
    places: Integers
    if 0 < (unread := np.isnan(numbers).mean()) < _FEW_BAD_CELLS:
        raise ValueError(sheet.fault(int(np.isnan(numbers).argmax()), column))
    keys = sheet.keys(column)
    if not unread and count(keys) > _LONGEST_CYCLE:
        labels, places = np.unique(numbers[first_rows(keys)], return_inverse=True)
        return places.astype(np.int32)[keys], labels, []
    keys = in_order_met(keys)
    labels = sheet.column_text(column, first_rows(keys)) if unread else numbers[first_rows(keys)]
    if (axis := parse_axis(labels)) is None:
        return keys, labels, [_question_times(columns, column, keys, labels)]
    places = ranks(axis.positions)  # 60 min is 1 h
    if count(places) == len(labels) and _run_forwards(keys):
        ordered, order = ordered_axis(labels)
        if ordered.positions[0] < ordered.positions[-1]:
            places = np.argsort(order).astype(np.int32)  # it may run past midnight
    chosen = first_rows(places)
    return places[keys], [labels[key] for key in chosen] if unread else labels[chosen], []


def _question_times(columns: Columns, column: int, keys: Integers, labels: list[str]) -> str:
    """The labels give no order: blame a stray one, or else say which order is taken."""
    sheet, counts = columns.sheet, np.bincount(keys)
    usual = Counter(map(kind_of, labels)).most_common(1)[0][0]
    for key, label in enumerate(labels):
        is_stray = kind_of(label) != usual and 3 * counts[key] < counts.max()
        if is_stray or label.casefold() in columns.gaps:
            place = sheet.place(first_rows(keys)[key], column)
            raise ValueError(f"{place}: {quoted(label)} is not a time like the others")
    return (
        f"the times in {sheet.source} cannot be sorted, so they are taken in the order of their "
        f"first rows: {listed_names(labels)}" + "; write dates as 2024-03-08" * (usual == "date")
    )
