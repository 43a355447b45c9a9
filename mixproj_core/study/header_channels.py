"""Headers that name a channel as well as a point."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mixproj_core._common.types import Integers

from .point_labels import CALENDAR, SECONDS, label_text, parse_axis

_PERIOD_LETTERS = {"y", "yr", "q", "m", "mo", "w", "wk", "d", "h", "hr", "min"}
_EARLIEST_YEAR = 1900


def _without_shared_words(names: list[str]) -> list[str]:
    words = [re.findall(r"[^\W_]+", name) for name in names]
    for end in (0, -1):
        if all(len(w) > 1 and w[end] == words[0][end] and w[end] in ("t", "T") for w in words):
            return ["_".join(w[1:] if end == 0 else w[:-1]) for w in words]
    return names


def _channel_and_point(label: Any, which: int) -> tuple[str, Any]:
    """Split a label at its last or first number, or a tuple at its last or first level."""
    if isinstance(label, tuple):
        return " ".join(map(str, label[:-1] if which else label[1:])), label[which]
    text = label_text(label)
    found = list(
        re.finditer(r"(?:(?<![^\W_])-)?\d+(?:\.\d+)?(?: ?(?:ms|min|nm|Hz|s|h|%)\b)?", text)
    )
    if not found:
        stem, _, last = text.replace(" ", "_").replace(".", "_").rpartition("_")
        return (stem, last) if last.casefold() in CALENDAR else (text, None)
    rest = text[: found[which].start()] + text[found[which].end() :]
    return re.sub(r"\(\)|\[\]", "", rest).strip(" _.-:,'()[]"), found[which][0]


def _are_periods(names: list[str]) -> bool:
    """In 2021Q3, day2_h8 or w1d5, the first part is a time as well, and not a channel."""
    axis = parse_axis(names)
    if axis is None or len(names) < 2:
        return False
    words = re.findall(r"[a-z]+", names[0].casefold())
    is_spelt_out = any(len(word) > 2 and word in (*SECONDS, "month", "year") for word in words)
    is_abbreviated = len(words) == 2 and set(words) <= _PERIOD_LETTERS
    return axis.positions.min() >= _EARLIEST_YEAR or is_spelt_out or is_abbreviated


def split_channels(
    labels: Sequence[Any], surely: bool = False
) -> tuple[tuple[str, ...], list[Any], Integers] | None:
    """Read hip_1, hip_2, knee_1, knee_2 as channels: their names, points and columns."""
    if not isinstance(labels[0], tuple) and (not isinstance(labels[0], str) or parse_axis(labels)):
        return None
    for which in (-1, 0):
        columns: dict[str, dict[Any, int]] = {}
        for column, label in enumerate(labels):
            channel, point = _channel_and_point(label, which)
            columns.setdefault(channel, {})[point] = column
        points = list(next(iter(columns.values())))
        complete = all(found.keys() == set(points) for found in columns.values())
        if not complete or len(columns) * len(points) != len(labels) or len(points) < 2:
            continue
        by_words = which and isinstance(labels[0], tuple) and not parse_axis(points)
        if by_words and parse_axis(list(columns)):
            continue  # the points are the first level
        if not isinstance(labels[0], tuple) and not surely and _are_periods(list(columns)):
            return None
        if len(columns) > 1 or isinstance(labels[0], tuple):
            where = np.array([[found[point] for found in columns.values()] for point in points])
            return tuple(_without_shared_words(list(columns))), points, where
    return None
