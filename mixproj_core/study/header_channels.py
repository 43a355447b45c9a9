"""Headers that name a channel as well as a point."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mixproj_core._common.types import Integers

from .point_labels import label_text, parse_axis
from .time_labels import CALENDAR_NUMBERS, SECONDS_PER_UNIT

# Which of a label's numbers, or of a tuple's levels, names the point. These are indices.
_FIRST = 0
_LAST = -1

# A hyphen is a minus sign only where no letter or digit stands before it.
_NUMBER_WITH_UNIT = re.compile(r"(?:(?<![^\W_])-)?\d+(?:\.\d+)?(?: ?(?:ms|min|nm|Hz|s|h|%)\b)?")

_PERIOD_WORDS = {word for word in (*SECONDS_PER_UNIT, "month", "year") if len(word) > 2}
_PERIOD_ABBREVIATIONS = {"y", "yr", "q", "m", "mo", "w", "wk", "d", "h", "hr", "min"}
_EARLIEST_YEAR = 1900


class ChannelColumns(NamedTuple):
    """A header, read as a grid of points and channels."""

    channels: tuple[str, ...]
    points: list[Any]
    columns: Integers  # points x channels: where each stands in the header


def split_channels(labels: Sequence[Any], surely: bool = False) -> ChannelColumns | None:
    """Read hip_1, hip_2, knee_1, knee_2 as two channels, or return None if that does not fit.

    Labels may also be tuples, from a header of several levels. Every channel must have the same
    points. With `surely`, names that look like periods, as in 2021Q3, count as channels too.
    """
    has_levels = isinstance(labels[0], tuple)
    if not has_levels and (not isinstance(labels[0], str) or parse_axis(labels)):
        return None
    for point_part in (_LAST, _FIRST):
        columns = _columns_by_channel_and_point(labels, point_part)
        channels = list(columns)
        points = list(columns[channels[0]])
        share_points = all(columns[channel].keys() == set(points) for channel in channels)
        is_full_grid = share_points and len(channels) * len(points) == len(labels)
        if not is_full_grid or len(points) < 2:
            continue
        if has_levels:
            if point_part == _LAST and not parse_axis(points) and parse_axis(channels):
                continue  # the points are the first level
        elif not surely and _are_periods(channels):
            return None
        if has_levels or len(channels) > 1:
            grid = [[columns[channel][point] for channel in channels] for point in points]
            return ChannelColumns(tuple(_without_shared_t(channels)), points, np.array(grid))
    return None


def _columns_by_channel_and_point(
    labels: Sequence[Any], point_part: int
) -> dict[str, dict[Any, int]]:
    columns: dict[str, dict[Any, int]] = {}
    for column, label in enumerate(labels):
        channel, point = _channel_and_point(label, point_part)
        columns.setdefault(channel, {})[point] = column
    return columns


def _channel_and_point(label: Any, point_part: int) -> tuple[str, Any]:
    """Split a label at its last or first number, or a tuple at its last or first level."""
    if isinstance(label, tuple):
        other_levels = label[:-1] if point_part == _LAST else label[1:]
        return " ".join(map(str, other_levels)), label[point_part]
    text = label_text(label)
    numbers = list(_NUMBER_WITH_UNIT.finditer(text))
    if not numbers:  # it may still end in a month or a weekday
        stem, _, last_word = text.replace(" ", "_").replace(".", "_").rpartition("_")
        return (stem, last_word) if last_word.casefold() in CALENDAR_NUMBERS else (text, None)
    point = numbers[point_part]
    rest = text[: point.start()] + text[point.end() :]
    without_empty_brackets = re.sub(r"\(\)|\[\]", "", rest)
    return without_empty_brackets.strip(" _.-:,'()[]"), point.group()


def _are_periods(names: list[str]) -> bool:
    """Return whether the supposed channels are times as well, as in 2021Q3, day2_h8 or w1d5."""
    axis = parse_axis(names)
    if axis is None or len(names) < 2:
        return False
    are_years = axis.positions.min() >= _EARLIEST_YEAR
    words = re.findall(r"[a-z]+", names[0].casefold())
    is_spelt_out = any(word in _PERIOD_WORDS for word in words)
    is_abbreviated = len(words) == 2 and set(words) <= _PERIOD_ABBREVIATIONS
    return are_years or is_spelt_out or is_abbreviated


def _without_shared_t(names: list[str]) -> list[str]:
    """Drop the "t" that labels such as hip_t1 or t1_hip leave on every channel's name."""
    words_by_name = [re.findall(r"[^\W_]+", name) for name in names]
    if any(len(words) < 2 for words in words_by_name):
        return names
    if {words[0] for words in words_by_name} in ({"t"}, {"T"}):
        return ["_".join(words[1:]) for words in words_by_name]
    if {words[-1] for words in words_by_name} in ({"t"}, {"T"}):
        return ["_".join(words[:-1]) for words in words_by_name]
    return names
