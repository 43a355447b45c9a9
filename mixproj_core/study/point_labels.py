"""What the labels of points mean: their positions and their order.

Files, frames and flags all bring their labels here, so that they cannot be read in two ways.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted

from .axis import Axis, counted_axis
from .names import label_key
from .numbered_labels import NUMBER, numbered_axis
from .patterns import monotone_rows
from .time_labels import (
    CALENDAR_NUMBERS,
    CLOCK_TIME,
    DATE,
    SECONDS_PER_UNIT,
    clock_seconds,
    date_axis,
    time_axis,
    time_labels_after,
)

Labels = Sequence[Any] | Floats

_LABELS_SEARCHED_FOR_UNDERSCORES = 50
_UNIT_IN_BRACKETS = re.compile(r"[(\[]\s*(?P<unit>[^)\]]+?)\s*[)\]]$")
_AXIS_UNITS = {*SECONDS_PER_UNIT, "nm", "hz"}

# Labels may start again after a week, a year, a day, an hour or a full turn.
_CYCLE_LENGTHS = (7, 12, 24, 52, 53, 60, 360, 365, 366)
_LONGEST_WRAPPING_STEP = 1.01  # times the longest other step
_SPAN_TOLERANCE = 1e-9  # of the length of the axis

# The kinds of label that `kind_of` returns, besides patterns such as "t#".
NUMBER_KIND = "#"
_CALENDAR_KIND = "calendar"
DATE_KIND = "date"
_NUMBER_IN_A_LABEL = re.compile(rf"(?<=[^\W\d])[._ ]?{NUMBER}|{NUMBER}")

# Numbers of labels of one kind:
_SHORTEST_SERIES = 2
_SHORTEST_SECOND_SERIES = 3  # beside a longer one
_CONVINCING_SERIES = 5  # however many other labels there are


def label_text(label: Any) -> str:
    """Return a label as text, with single spaces, plain minus signs and no time at midnight."""
    text = " ".join(str(label).replace("\N{MINUS SIGN}", "-").split())
    return text.removesuffix(" 00:00:00") if isinstance(label, datetime) else text


def parse_axis(labels: Labels, unit: str | None = None) -> Axis | None:
    """Return the axis of numbers, numbered words, times, dates or months, or else None.

    `unit` applies if the labels are bare numbers. The points stay in the order given.
    """
    if len(labels) == 0:
        return None
    if hasattr(labels[0], "total_seconds"):  # durations
        return time_axis(np.array([label.total_seconds() for label in labels]), None)
    numbers = _as_plain_numbers(labels)
    if numbers is not None:
        return Axis(numbers, unit)

    texts = [label_text(label) for label in labels]
    if all(CLOCK_TIME.fullmatch(text) for text in texts):
        return time_axis(np.array([clock_seconds(text) for text in texts]), tuple(texts))
    if all(text.casefold() in CALENDAR_NUMBERS for text in texts):
        numbers = np.array([CALENDAR_NUMBERS[text.casefold()] for text in texts], dtype=float)
        return Axis(numbers, None, tuple(texts))
    axis = date_axis(texts) or numbered_axis(texts)
    if axis is not None and axis.labels is None and not axis.unit:
        return replace(axis, unit=unit)
    return axis


def _as_plain_numbers(labels: Labels) -> Floats | None:
    first_labels = labels[:_LABELS_SEARCHED_FOR_UNDERSCORES]
    if any(isinstance(label, str) and "_" in label for label in first_labels):
        return None  # float() would read 1_0 as 10
    try:
        numbers = np.array(labels, dtype=float)
    except (TypeError, ValueError):
        return None
    return numbers if numbers.ndim == 1 and np.isfinite(numbers).all() else None


def axis_of(labels: Labels, unit: str | None = None) -> Axis:
    """Return the axis that `parse_axis` finds, or else count the labels as 0, 1, 2, ..."""
    return parse_axis(labels, unit) or _counted_with_labels(labels)


def _counted_with_labels(labels: Labels) -> Axis:
    return replace(counted_axis(len(labels)), labels=tuple(map(label_text, labels)))


def unit_in(name: object) -> str | None:
    """Return the unit of a heading such as "Time (ms)" or "time_s", if it has one."""
    text = str(name or "").strip()
    if bracketed := _UNIT_IN_BRACKETS.search(text):
        return bracketed["unit"]
    last_word = re.split(r"[\s_./]", text)[-1]
    return last_word if last_word.casefold() in _AXIS_UNITS else None


def ordered_axis(labels: Labels, unit: str | None = None) -> tuple[Axis, Integers]:
    """Return the axis in order, and where each of its points stands among the labels.

    Points that were shuffled, or sorted as text, are sorted. A falling axis is kept, and so is
    one that passes midnight. If a position repeats, the labels are only counted.
    """
    axis = axis_of(labels, unit)
    as_given = np.arange(len(labels))
    if monotone_rows(axis.positions):
        return axis, as_given
    if unwrapped := _unwrapped(axis):
        return unwrapped, as_given
    if len(np.unique(axis.positions)) < len(labels):
        return _counted_with_labels(labels), as_given
    order = np.argsort(axis.positions)
    return axis.take(order), order


def _unwrapped(axis: Axis) -> Axis | None:
    """Carry on past midnight or December, for labels such as 22, 23, 0, 1. Else return None."""
    steps = np.diff(axis.positions)
    falls = steps <= 0
    if np.count_nonzero(falls) != 1 or len(steps) < 2:
        return None
    texts = [axis.label(point) for point in range(len(axis.positions))]
    cycles: Sequence[float]
    if CLOCK_TIME.fullmatch(texts[0]):
        cycles = [SECONDS_PER_UNIT["day"] / SECONDS_PER_UNIT[axis.unit or "s"]]
    else:
        is_sorted_as_text = texts == sorted(texts)  # as 10, 11, 8, 9 are
        overlaps_its_start = axis.positions[-1] >= axis.positions[0]
        if is_sorted_as_text or overlaps_its_start:
            return None
        cycles = _CYCLE_LENGTHS
    for cycle in cycles:
        wrapping_step = steps.min() + cycle
        if 0 < wrapping_step <= _LONGEST_WRAPPING_STEP * steps.max():
            laps = np.r_[0, np.cumsum(falls)]
            return Axis(axis.positions + cycle * laps, axis.unit, tuple(texts))
    return None


def resampled(axis: Axis, grid: Floats) -> Axis:
    """Return the axis at new positions, still written as clock times or dates if it was."""
    if axis.labels is None or axis.unit not in SECONDS_PER_UNIT:
        return Axis(grid, axis.unit)
    seconds = (grid - axis.positions[0]) * SECONDS_PER_UNIT[axis.unit]
    return Axis(grid, axis.unit, time_labels_after(axis.labels[0], seconds))


def ends_of(span: str | Sequence[Any]) -> list[tuple[str, str]]:
    """Return the ways to read FIRST:LAST, or the one way to read a pair. An open end is "".

    There are several if the labels hold colons themselves. The most even split comes first.
    """
    if not isinstance(span, str):
        first, last = ("" if end is None else str(end) for end in span)
        return [(first, last)]
    colons = [index for index, character in enumerate(span) if character == ":"]
    colons.sort(key=lambda colon: abs(colon - len(span) / 2))
    return [(span[:colon].strip(), span[colon + 1 :].strip()) for colon in colons]


def points_within(axis: Axis, span: str | Sequence[Any]) -> Integers:
    """Return the points from FIRST to LAST, each a label or a position. Either may be left out."""
    keys = [label_key(label) for label in axis.labels or ()]
    for first, last in ends_of(span):
        ends = [
            _position_of(first, axis, keys, default=axis.positions[0]),
            _position_of(last, axis, keys, default=axis.positions[-1]),
        ]
        tolerance = _SPAN_TOLERANCE * np.ptp(axis.positions)
        low = np.min(ends) - tolerance
        high = np.max(ends) + tolerance
        points = np.flatnonzero((axis.positions >= low) & (axis.positions <= high))
        if len(points) >= 2:
            return points
    raise ValueError(
        f"--points {quoted(span)} must be FIRST:LAST and take in 2 points or more; "
        f"the points run from {axis.span(0, -1)}"
    )


def _position_of(end: str, axis: Axis, keys: list[str], default: float) -> float:
    """Return where one end of a span lies, or NaN. `keys` are those of the axis's labels."""
    if label_key(end) in keys:
        return float(axis.positions[keys.index(label_key(end))])
    if not end:
        return default
    as_number = numbered_axis([end])
    if as_number and as_number.labels is None and as_number.unit in (None, axis.unit):
        return float(as_number.positions[0])

    # A date, or a time in another unit, is placed by reading it beside the axis's own ends.
    together = parse_axis([axis.label(0), axis.label(-1), end])
    if together is None:
        return np.nan
    start, stop, wanted = together.positions
    if start == stop:
        return np.nan
    share = (wanted - start) / (stop - start)
    return float(axis.positions[0] + share * (axis.positions[-1] - axis.positions[0]))


def kind_of(label: Any) -> str | None:
    """Return what the labels of a series share, such as "t#" for t1 and t12, or None for a word."""
    if isinstance(label, tuple):
        return kind_of(label[-1]) or kind_of(label[0])
    text = label_text(label).casefold()
    if text in CALENDAR_NUMBERS:
        return _CALENDAR_KIND
    if DATE.fullmatch(text) or CLOCK_TIME.fullmatch(text):
        return DATE_KIND
    pattern = _NUMBER_IN_A_LABEL.sub("#", text)
    if pattern.startswith("#") and pattern[1:].strip() in SECONDS_PER_UNIT:
        return NUMBER_KIND  # 0, 30 min and 1 h are one series
    return pattern if pattern != text else None


def in_series(labels: Sequence[Any]) -> list[bool] | None:
    """Return which labels belong to the series that name the points, or None if there is none.

    The commonest kind of label counts, and so does any kind that is at least half as common.
    """
    kinds = [kind_of(label) for label in labels]
    lengths = Counter(kind for kind in kinds if kind)
    longest = max(lengths.values(), default=0)
    if longest < _SHORTEST_SERIES:
        return None
    long_enough = min(longest, max(_SHORTEST_SECOND_SERIES, longest / 2))
    series = {kind for kind, length in lengths.items() if length >= long_enough}
    is_member = [kind in series for kind in kinds]
    fills_half = is_member.count(True) >= len(labels) / 2
    return is_member if fills_half or longest >= _CONVINCING_SERIES else None
