"""What the labels of points mean: their positions and their order.

Files, frames and flags all bring their labels here, so that they cannot be read in two ways.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import quoted

from .axis import Axis, counted_axis
from .names import label_key
from .patterns import monotone_rows

Labels = Sequence[Any] | Floats

_NUMBER = r"[-+]?(?:\d+[.,]\d+|\d+|(?<!\w)\.\d+)(?:[eE][-+]?\d+)?"  # t.5 is point 5
_NUMBERED = re.compile(rf"(\D*?)({_NUMBER})(\D*|\s*\D+\^?-1)")  # the last is a unit such as cm-1
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([ap]m)?", re.IGNORECASE
)
_DATE = re.compile(r"(\d{1,4})([-/.])(\d{1,2})\2(\d{1,4})(?:[T ]+(.+))?")
SECONDS = {
    spelling: seconds
    for spellings, seconds in (
        ("ms msec", 1e-3),
        ("s sec secs second seconds", 1),
        ("min mins minute minutes", 60),
        ("h hr hrs hour hours", 3600),
        ("d day days", 86_400),
        ("wk week weeks", 604_800),
    )
    for spelling in spellings.split()
}
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
CALENDAR = {
    name[:length]: number
    for names in (_MONTHS, _WEEKDAYS)
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, 9)
}
_CYCLES = (7, 12, 24, 52, 53, 60, 360, 365, 366)


def label_text(label: Any) -> str:
    text = " ".join(str(label).replace("\u2212", "-").split())
    return text.removesuffix(" 00:00:00") if isinstance(label, datetime) else text


def _in_time_unit(seconds: Floats, texts: list[str]) -> Axis:
    steps = np.diff(np.unique(seconds))
    step = np.median(steps) if steps.size else 1
    unit = next((unit for unit in ("d", "h", "min") if step >= SECONDS[unit]), "s")
    return Axis(seconds / SECONDS[unit], unit, tuple(texts))


def _clock_seconds(text: str) -> float:
    if not (clock := _CLOCK.fullmatch(text)):
        raise ValueError(text)
    days, hours, minutes, seconds, half = clock.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "pm") if half else int(hours)
    return 3600 * (24 * int(days or 0) + hour) + 60 * int(minutes) + float(seconds or 0)


def _moment(text: str, day_first: bool) -> datetime:
    if re.fullmatch(r"\d{4}-\d\d", text):
        text += "-01"
    if not (date := _DATE.fullmatch(text)):
        raise ValueError(text)
    first, middle, last = int(date[1]), int(date[3]), int(date[4])
    if len(date[1]) == 4:
        day = datetime(first, middle, last, tzinfo=UTC)
    else:
        month, number = (middle, first) if day_first or date[2] == "." else (first, middle)
        day = datetime(last + 2000 * (last < 100), month, number, tzinfo=UTC)
    if date[5] and not _CLOCK.fullmatch(date[5]):  # it has a time zone
        moment = datetime.fromisoformat(f"{day.date()}T{date[5]}")
        return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return day + timedelta(seconds=_clock_seconds(date[5] or "0:00"))


def _dates(texts: list[str]) -> Axis | None:
    readings = []
    for day_first in (True, False):
        try:
            seconds = np.array([_moment(text, day_first).timestamp() for text in texts])
        except ValueError:
            continue
        readings.append(seconds - seconds.min())
    if len(readings) < 2 or np.array_equal(*readings):
        return _in_time_unit(readings[0], texts) if readings else None
    # 01/02/2024: the labels must settle the order, and they cannot settle the unit.
    if (np.argsort(readings[0]) != np.argsort(readings[1])).any():
        readings = [seconds for seconds in readings if monotone_rows(seconds)]
    return replace(_in_time_unit(min(readings, key=np.max), texts), unit=None) if readings else None


def _numbered(texts: list[str]) -> Axis | None:
    """Labels such as 0,5 or t12 or 480 nm, and times in mixed units."""
    parts = [part for text in texts if (part := _NUMBERED.fullmatch(text))]
    if len(parts) < len(texts) or len({part[1].casefold() for part in parts}) > 1:
        return None
    positions = np.array([float(part[2].replace(",", ".")) for part in parts])
    if not np.isfinite(positions).all():
        return None
    if parts[0][1] and all(part[2].startswith("-") for part in parts):
        positions = np.abs(positions)  # the hyphen of day-1
    units = [part[3].strip(" _") for part in parts]
    unit = units[0]
    if len({each.casefold() for each in units}) > 1:
        if not all(
            u.casefold() in SECONDS or not (u or p) for u, p in zip(units, positions, strict=True)
        ):
            return None
        unit = min(filter(None, units), key=lambda each: SECONDS[each.casefold()])
        positions *= [SECONDS.get(each.casefold(), 0) for each in units]
        positions /= SECONDS[unit.casefold()]
    if parts[0][1]:
        stem = parts[0][1].strip(" _.").casefold()
        unit = next((u for u in (unit, stem) if u.casefold() in SECONDS and u != "s"), "")
        return Axis(positions, unit or None, tuple(texts))
    axis = Axis(positions, unit or None)
    as_written = not unit or all(axis.label(i) == text for i, text in enumerate(texts))
    return axis if as_written else replace(axis, labels=tuple(texts))


def parse_axis(labels: Labels, unit: str | None = None) -> Axis | None:
    """The positions of numbers, numbered words, times, dates or months. Otherwise None."""
    if len(labels) == 0:
        return None
    if hasattr(labels[0], "total_seconds"):
        seconds = np.array([label.total_seconds() for label in labels])
        return replace(_in_time_unit(seconds, []), labels=None)
    if not any(isinstance(label, str) and "_" in label for label in labels[:50]):  # float("1_0")
        try:
            numbers = np.array(labels, dtype=float)
            if numbers.ndim == 1 and np.isfinite(numbers).all():
                return Axis(numbers, unit)
        except (TypeError, ValueError):
            pass
    texts = [label_text(label) for label in labels]
    if all(_CLOCK.fullmatch(text) for text in texts):
        return _in_time_unit(np.array([_clock_seconds(text) for text in texts]), texts)
    if all(text.casefold() in CALENDAR for text in texts):
        numbers = np.array([CALENDAR[text.casefold()] for text in texts], dtype=float)
        return Axis(numbers, None, tuple(texts))
    axis = _dates(texts) or _numbered(texts)
    return axis and (replace(axis, unit=unit) if axis.labels is None and not axis.unit else axis)


def axis_of(labels: Labels, unit: str | None = None) -> Axis:
    """Like `parse_axis`, but labels that give no positions are counted."""
    parsed = parse_axis(labels, unit)
    return parsed or replace(counted_axis(len(labels)), labels=tuple(map(label_text, labels)))


def unit_in(name: object) -> str | None:
    """The unit of a heading such as "Time (ms)" or "time_s"."""
    text = str(name or "").strip()
    if bracketed := re.search(r"[(\[]\s*([^)\]]+?)\s*[)\]]$", text):
        return bracketed[1]
    word = re.split(r"[\s_./]", text)[-1]
    return word if word.casefold() in (*SECONDS, "nm", "hz") else None


def _unwrapped(axis: Axis) -> Axis | None:
    """Carry on past midnight or December, for labels such as 22, 23, 0, 1."""
    steps = np.diff(axis.positions)
    texts = [axis.label(i) for i in range(len(axis.positions))]
    is_clock = bool(_CLOCK.fullmatch(texts[0]))
    sorted_as_text = texts == sorted(texts) and not is_clock
    if np.count_nonzero(steps <= 0) != 1 or len(steps) < 2 or sorted_as_text:
        return None
    for cycle in [86_400 / SECONDS[axis.unit or "s"]] if is_clock else _CYCLES:
        overlaps = axis.positions[-1] >= axis.positions[0] and not is_clock
        if not overlaps and 0 < steps.min() + cycle <= 1.01 * steps.max():
            laps = np.r_[0, np.cumsum(steps <= 0)]
            return Axis(axis.positions + cycle * laps, axis.unit, tuple(texts))
    return None


def ordered_axis(labels: Labels, unit: str | None = None) -> tuple[Axis, Integers]:
    """The axis in order, and where each of its points stands among the labels.

    Points that were shuffled, or sorted as text, are sorted. A falling axis is kept.
    """
    axis, order = axis_of(labels, unit), np.arange(len(labels))
    if monotone_rows(axis.positions):
        return axis, order
    if unwrapped := _unwrapped(axis):
        return unwrapped, order
    if len(np.unique(axis.positions)) < len(order):
        return replace(counted_axis(len(order)), labels=tuple(map(label_text, labels))), order
    order = np.argsort(axis.positions)
    return axis.take(order), order


def resampled(axis: Axis, grid: Floats) -> Axis:
    """New positions on an axis, still written as clock times or dates if it was."""
    if axis.labels is None or axis.unit not in SECONDS:
        return Axis(grid, axis.unit)
    scale, first = SECONDS[axis.unit], axis.labels[0]
    if _CLOCK.fullmatch(first):
        start, layout = datetime(2000, 1, 1) + timedelta(seconds=_clock_seconds(first)), ""
    elif re.match(r"\d{4}\D", first) and _dates([first]):
        start, layout = _moment(first, True), "%Y-%m-%d "
    else:
        return Axis(grid, axis.unit)
    moments = [start + timedelta(seconds=round(s, 3)) for s in (grid - axis.positions[0]) * scale]
    for clock in ("%H:%M", "%H:%M:%S", "%H:%M:%S.%f"):
        labels = tuple(moment.strftime(layout + clock) for moment in moments)
        if len(set(labels)) == len(labels):
            break
    return Axis(grid, axis.unit, tuple(label.removesuffix(" 00:00") for label in labels))


def ends_of(span: str | Sequence[Any]) -> list[tuple[str, str]]:
    """The ways to read FIRST:LAST. There are several if the labels hold colons themselves."""
    if not isinstance(span, str):
        first, last = ("" if end is None else str(end) for end in span)
        return [(first, last)]
    cuts = sorted((m.start() for m in re.finditer(":", span)), key=lambda c: abs(2 * c - len(span)))
    return [(span[:cut].strip(), span[cut + 1 :].strip()) for cut in cuts]


def points_within(axis: Axis, span: str | Sequence[Any]) -> Integers:
    """The points from FIRST to LAST, each a label or a position. Either may be left out."""
    keys = [label_key(label) for label in axis.labels or ()]

    def position(end: str, default: float) -> float:
        if label_key(end) in keys:
            return float(axis.positions[keys.index(label_key(end))])
        if not end:
            return default
        alone = _numbered([end])
        if alone and alone.labels is None and alone.unit in (None, axis.unit):
            return float(alone.positions[0])
        beside = parse_axis([axis.label(0), axis.label(-1), end])
        if beside is None or beside.positions[0] == beside.positions[1]:
            return np.nan
        share = (beside.positions[2] - beside.positions[0]) / np.diff(beside.positions)[0]
        return float(axis.positions[0] + share * (axis.positions[-1] - axis.positions[0]))

    for first, last in ends_of(span):
        ends = [position(first, axis.positions[0]), position(last, axis.positions[-1])]
        slack = 1e-9 * np.ptp(axis.positions)
        inside = (axis.positions >= np.min(ends) - slack) & (axis.positions <= np.max(ends) + slack)
        if np.count_nonzero(inside) >= 2:
            return np.flatnonzero(inside)
    raise ValueError(
        f"--points {quoted(span)} must be FIRST:LAST and take in 2 points or more; "
        f"the points run from {axis.span(0, -1)}"
    )


def kind_of(label: Any) -> str | None:
    """What labels of one series share, such as "t#" for t1 and t12. None for a plain word."""
    text = label_text(label).casefold()
    if isinstance(label, tuple):
        return kind_of(label[-1]) or kind_of(label[0])
    if text in CALENDAR:
        return "calendar"
    if _DATE.fullmatch(text) or _CLOCK.fullmatch(text):
        return "date"
    shape = re.sub(rf"(?<=[^\W\d])[._ ]?{_NUMBER}|{_NUMBER}", "#", text)
    if shape.startswith("#") and shape[1:].strip() in SECONDS:
        return "#"
    return shape if shape != text else None


def in_series(labels: Sequence[Any]) -> list[bool] | None:
    """Which labels belong to the series that names the points, if there is such a series."""
    kinds = [kind_of(label) for label in labels]
    counts = Counter(kind for kind in kinds if kind)
    longest = max(counts.values(), default=0)
    series = {kind for kind, n in counts.items() if n == longest or (n >= 3 and 2 * n >= longest)}
    members = [kind in series for kind in kinds]
    return members if longest >= 2 and (2 * sum(members) >= len(labels) or longest >= 5) else None
