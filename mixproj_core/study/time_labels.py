"""Labels of points that are clock times, dates, months or weekdays."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from mixproj_core._common.types import Floats

from .axis import Axis
from .patterns import monotone_rows

# Such as 9:05, 09:05:30.5, 9:05 pm or "2 days, 9:05".
CLOCK_TIME = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*([ap]m)?", re.IGNORECASE
)
# Such as 2024-01-31, 31.1.24 or 01/31/2024, and perhaps a time after it.
DATE = re.compile(
    r"(?P<first>\d{1,4})(?P<separator>[-/.])(?P<middle>\d{1,2})(?P=separator)(?P<last>\d{1,4})"
    r"(?:[T ]+(?P<time>.+))?"
)
_YEAR_AND_MONTH = re.compile(r"\d{4}-\d\d")
_CENTURY = 2000  # of a year that is written with two digits

SECONDS_PER_UNIT = {
    **dict.fromkeys(["ms", "msec"], 1e-3),
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60),
    **dict.fromkeys(["h", "hr", "hrs", "hour", "hours"], 3600),
    **dict.fromkeys(["d", "day", "days"], 86_400),
    **dict.fromkeys(["wk", "week", "weeks"], 604_800),
}

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
# The number of each month and weekday, by its name or by its first three or four letters.
CALENDAR_NUMBERS = {
    spelling: number
    for names in (_MONTHS, _WEEKDAYS)
    for number, name in enumerate(names.split(), 1)
    for spelling in (name[:3], name[:4], name)
}


def time_axis(seconds: Floats, labels: tuple[str, ...] | None) -> Axis:
    """Return an axis in the longest of days, hours, minutes and seconds that its steps fill."""
    steps = np.diff(np.unique(seconds))
    usual_step = np.median(steps) if steps.size else 1
    unit = next((unit for unit in ("d", "h", "min") if usual_step >= SECONDS_PER_UNIT[unit]), "s")
    return Axis(seconds / SECONDS_PER_UNIT[unit], unit, labels)


def clock_seconds(text: str) -> float:
    """Return the seconds since midnight of a clock time, or raise ValueError if it is none."""
    clock = CLOCK_TIME.fullmatch(text)
    if clock is None:
        raise ValueError(text)
    days, hours, minutes, seconds, am_or_pm = clock.groups()
    hour = int(hours)
    if am_or_pm:
        hour %= 12
        if am_or_pm.lower() == "pm":
            hour += 12
    return 3600 * (24 * int(days or 0) + hour) + 60 * int(minutes) + float(seconds or 0)


def parse_date(text: str, *, day_first: bool) -> datetime:
    """Return the moment that a date names, in UTC unless it has a zone, or raise ValueError."""
    if _YEAR_AND_MONTH.fullmatch(text):
        text += "-01"
    date = DATE.fullmatch(text)
    if date is None:
        raise ValueError(text)
    midnight = _midnight_of(date, day_first)
    time = date["time"] or "0:00"
    if CLOCK_TIME.fullmatch(time):
        return midnight + timedelta(seconds=clock_seconds(time))
    moment = datetime.fromisoformat(f"{midnight.date()}T{time}")  # it may have a time zone
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def _midnight_of(date: re.Match[str], day_first: bool) -> datetime:
    first, middle, last = map(int, date.group("first", "middle", "last"))
    starts_with_year = len(date["first"]) == 4
    if starts_with_year:
        return datetime(first, middle, last, tzinfo=UTC)
    year = _CENTURY + last if last < 100 else last
    if day_first or date["separator"] == ".":
        return datetime(year, month=middle, day=first, tzinfo=UTC)
    return datetime(year, month=first, day=middle, tzinfo=UTC)


def date_axis(texts: list[str]) -> Axis | None:
    """Return the axis of dates, counted from the earliest, or None if the texts give none."""
    readings = []
    for day_first in (True, False):
        with suppress(ValueError):
            moments = [parse_date(text, day_first=day_first) for text in texts]
            seconds = np.array([moment.timestamp() for moment in moments])
            readings.append(seconds - seconds.min())
    if not readings:
        return None
    if len(readings) == 1 or np.array_equal(readings[0], readings[1]):
        return time_axis(readings[0], tuple(texts))

    # 01/02/2024 can be read both ways. The labels must settle the order, and they cannot settle
    # the unit.
    orders_differ = (np.argsort(readings[0]) != np.argsort(readings[1])).any()
    if orders_differ:
        readings = [seconds for seconds in readings if monotone_rows(seconds)]
    if not readings:
        return None
    shortest = min(readings, key=np.max)
    return replace(time_axis(shortest, tuple(texts)), unit=None)


def time_labels_after(first_label: str, seconds: Floats) -> tuple[str, ...] | None:
    """Label the moments that lie so many seconds after a first one, as that one is labelled.

    Return None unless `first_label` is a clock time, or a date that starts with the year.
    """
    if CLOCK_TIME.fullmatch(first_label):
        any_midnight = datetime(2000, 1, 1)
        start = any_midnight + timedelta(seconds=clock_seconds(first_label))
        date_format = ""
    elif re.match(r"\d{4}\D", first_label) and date_axis([first_label]):
        start = parse_date(first_label, day_first=True)
        date_format = "%Y-%m-%d "
    else:
        return None
    moments = [start + timedelta(seconds=round(offset, 3)) for offset in seconds]
    for time_format in ("%H:%M", "%H:%M:%S", "%H:%M:%S.%f"):  # the shortest that tells them apart
        labels = [moment.strftime(date_format + time_format) for moment in moments]
        if len(set(labels)) == len(labels):
            break
    return tuple(label.removesuffix(" 00:00") for label in labels)
