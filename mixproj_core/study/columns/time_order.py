"""Put levels such as dates, months, or "6 weeks" and "3 months" in order of time."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from mixproj_core.study.time_labels import (
    CALENDAR_NUMBERS,
    SECONDS_PER_UNIT,
    clock_seconds,
    parse_date,
)

_DAY = SECONDS_PER_UNIT["day"]
_YEAR = 365.25 * _DAY
_SECONDS_PER_UNIT = {
    **SECONDS_PER_UNIT,
    **dict.fromkeys(["w", "wks"], 7 * _DAY),
    **dict.fromkeys(["mo", "mos", "mth", "mths", "month", "months"], _YEAR / 12),
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], _YEAR),
}
_AMOUNT = r"(?P<amount>[-+]?\d+(?:[.,]\d+)?)"
_DURATIONS = (
    re.compile(rf"{_AMOUNT}[\s_-]*(?P<unit>[a-z]+)\.?(?:[\s_-]+[a-z][a-z\s_-]*)?"),  # 6 weeks post
    re.compile(rf"(?P<unit>[a-z]+)[\s_.]*{_AMOUNT}"),  # week 6
)
_HOUR_OF_THE_DAY = re.compile(r"(\d{1,2})\s*([ap]m)")
_WEEKDAY_STARTS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MONTHS_A_YEAR = 12
_LAST_DAY_OF_A_MONTH = 31
_CENTURY = 2000  # of a year that is written with two digits

Moment = float | tuple[int, ...]


class TimeOrder(NamedTuple):
    """The positions of some labels, earliest first, and those of any other reading."""

    positions: list[int]
    other_reading: list[int] | None = None


def time_order(labels: Sequence[str]) -> TimeOrder | None:
    """Return the order of labels that are all times of one kind, or else None.

    Where two readings differ, that which follows the labels' own order comes first.

    >>> time_order(["1 year", "6 weeks", "3 months"]).positions
    [1, 2, 0]
    >>> time_order(["01/03/2024", "02/01/2024"])
    TimeOrder(positions=[0, 1], other_reading=[1, 0])
    """
    texts = [label.strip().casefold() for label in labels]
    orders = []
    for read in (_durations, _clock_times, _day_first, _month_first, _named_dates, _over_new_year):
        with suppress(ValueError):
            moments = read(texts)
            order = sorted(range(len(texts)), key=lambda position: moments[position])
            if order not in orders:
                orders.append(order)
    orders.sort(key=lambda order: order != sorted(order))
    return TimeOrder(*orders[:2]) if orders else None


# Each of these returns a sort key for each text, or raises ValueError if it cannot read them all.


def _durations(texts: list[str]) -> Sequence[Moment]:
    amounts, units = zip(*map(_amount_and_unit, texts), strict=True)
    # A bare m is a minute beside hours or seconds, and otherwise a month.
    has_short_units = any(_SECONDS_PER_UNIT.get(unit, _DAY) < _DAY for unit in units)
    seconds_in = _SECONDS_PER_UNIT | {"": 0, "m": 60 if has_short_units else _YEAR / 12}
    if not set(units) <= set(seconds_in):
        raise ValueError(units)
    return [amount * seconds_in[unit] for amount, unit in zip(amounts, units, strict=True)]


def _amount_and_unit(text: str) -> tuple[float, str]:
    if text == "0":
        return 0.0, ""
    for pattern in _DURATIONS:
        if match := pattern.fullmatch(text):
            return float(match["amount"].replace(",", ".")), match["unit"]
    raise ValueError(text)


def _clock_times(texts: list[str]) -> Sequence[Moment]:
    return [clock_seconds(_with_minutes(text)) for text in texts]


def _with_minutes(text: str) -> str:
    hour = _HOUR_OF_THE_DAY.fullmatch(text)
    return f"{hour[1]}:00 {hour[2]}" if hour else text


def _dates(*, day_first: bool) -> Callable[[list[str]], Sequence[Moment]]:
    def read(texts: list[str]) -> Sequence[Moment]:
        return [parse_date(text.upper(), day_first=day_first).timestamp() for text in texts]

    return read


_day_first = _dates(day_first=True)
_month_first = _dates(day_first=False)


def _named_dates(texts: list[str]) -> Sequence[Moment]:
    """Read weekdays, or months with or without a day and a year, such as "3 March 2024"."""
    dates = [_named_date(text) for text in texts]
    if len({len(date) for date in dates}) > 1:
        raise ValueError(texts)
    return dates


def _named_date(text: str) -> tuple[int, ...]:
    without_endings = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    (name,) = re.findall(r"[^\W\d_]+", without_endings)
    if name not in CALENDAR_NUMBERS:
        raise ValueError(text)
    month = CALENDAR_NUMBERS[name]
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    match numbers:
        case []:
            return (month,)
        case [year] if year > _LAST_DAY_OF_A_MONTH or re.fullmatch(r"[a-z]+[-']\d\d", text):
            return (_full_year(year), month, 1)  # a spreadsheet writes March 2024 as Mar-24
        case [day]:
            return (month, day)
        case [year, day] if year > _LAST_DAY_OF_A_MONTH:
            return (year, month, day)
        case [day, year]:
            return (_full_year(year), month, day)
    raise ValueError(text)


def _full_year(year: int) -> int:
    return year if year > 99 else _CENTURY + year


def _over_new_year(texts: list[str]) -> Sequence[Moment]:
    """Read months without a year as running on from the first, if they stand in that order.

    That must make a shorter study than the calendar does, as for November, December and January.
    """
    dates = [_named_date(text) for text in texts]
    have_years = any(len(date) > 2 for date in dates)
    if have_years or any(text.startswith(_WEEKDAY_STARTS) for text in texts):
        raise ValueError(texts)
    running_on = [(int(date < dates[0]), *date) for date in dates]
    months = [date[0] for date in dates]
    is_shorter = (months[-1] - months[0]) % _MONTHS_A_YEAR < max(months) - min(months)
    if running_on != sorted(running_on) or not is_shorter:
        raise ValueError(texts)
    return running_on
