"""Labels of points that hold one number, such as 0,5 or t12 or 480 nm."""

import re
from dataclasses import replace

import numpy as np

from mixproj_core._common.types import Floats

from .axis import Axis
from .time_labels import SECONDS_PER_UNIT

NUMBER = r"[-+]?(?:\d+[.,]\d+|\d+|(?<!\w)\.\d+)(?:[eE][-+]?\d+)?"  # t.5 is point 5
# The unit has no digits, unless it is one such as cm-1.
_NUMBERED_LABEL = re.compile(rf"(?P<prefix>\D*?)(?P<number>{NUMBER})(?P<unit>\D*|\s*\D+\^?-1)")


def numbered_axis(texts: list[str]) -> Axis | None:
    """Return the axis of labels that differ only in their number, or else None.

    They may also differ in their unit if they are times, as 30 min and 1 h do.
    """
    matches = [match for text in texts if (match := _NUMBERED_LABEL.fullmatch(text))]
    if len(matches) < len(texts) or len({match["prefix"].casefold() for match in matches}) > 1:
        return None
    prefix = matches[0]["prefix"]
    positions = np.array([float(match["number"].replace(",", ".")) for match in matches])
    if not np.isfinite(positions).all():
        return None
    if prefix and all(match["number"].startswith("-") for match in matches):
        positions = np.abs(positions)  # the hyphen of day-1

    units = [match["unit"].strip(" _") for match in matches]
    unit = units[0]
    if len({spelling.casefold() for spelling in units}) > 1:
        if not _are_times(positions, units):
            return None
        positions, unit = _in_shortest_unit(positions, units)

    if prefix:
        return Axis(positions, _time_unit_among(unit, prefix.strip(" _.").casefold()), tuple(texts))
    axis = Axis(positions, unit or None)
    if unit and any(axis.label(point) != text for point, text in enumerate(texts)):
        return replace(axis, labels=tuple(texts))
    return axis


def _are_times(positions: Floats, units: list[str]) -> bool:
    """Return whether each position has a unit of time. A zero needs no unit."""
    return all(
        unit.casefold() in SECONDS_PER_UNIT or (not unit and position == 0)
        for position, unit in zip(positions, units, strict=True)
    )


def _in_shortest_unit(positions: Floats, units: list[str]) -> tuple[Floats, str]:
    seconds_in = {unit: SECONDS_PER_UNIT[unit.casefold()] for unit in units if unit}
    shortest = min(seconds_in, key=lambda unit: seconds_in[unit])
    seconds = positions * [seconds_in.get(unit, 0) for unit in units]
    return seconds / seconds_in[shortest], shortest


def _time_unit_among(*words: str) -> str | None:
    """Return the first word that is a unit of time. A bare "s" is none, as S1 may be a sample."""
    for word in words:
        if word.casefold() in SECONDS_PER_UNIT and word != "s":
            return word
    return None
