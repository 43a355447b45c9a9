"""Where a finding lies, in the units of the user's axis."""

from dataclasses import replace

import numpy as np

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core.results.places import Finding
from mixproj_core.study.axis import Axis

from .numbers import decimals_for

_MOST_DECIMALS_KEPT = 3  # positions with more are rounded
_DIGITS_OF_A_STEP = 2
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "msec": 1e-3, "us": 1e-6, "μs": 1e-6}
_STEP_TOLERANCE = 0.1  # the range of steps that count as even, as a share of their mean


def even_step(axis: Axis) -> float:
    """Return the step from one point to the next, or 0 if that varies."""
    steps = np.diff(axis.positions)
    is_even = np.ptp(steps) <= _STEP_TOLERANCE * abs(steps.mean())
    return float(steps.mean()) if is_even else 0.0


def frequency_scale(axis: Axis) -> tuple[float, str]:
    """Return the frequency of one cycle over the whole curve, and its unit."""
    if axis.unit is None or even_step(axis) == 0:
        return 1.0, "cycles a curve"
    length = abs(even_step(axis)) * len(axis.positions)
    seconds_per_unit = _SECONDS.get(axis.unit.casefold())
    if seconds_per_unit is None:
        return 1 / length, f"cycles per {axis.unit}"
    return 1 / length / seconds_per_unit, "Hz"


def place(axis: Axis, finding: Finding) -> str:
    """Return where a finding lies, such as "12 to 31 ms" or "10 Hz"."""
    if finding.domain == "time":
        return span(axis, finding.first, finding.last)
    scale, unit = frequency_scale(axis)
    lowest = f"{finding.first * scale:.4g}"
    highest = f"{finding.last * scale:.4g}"
    return f"{lowest} {unit}" if lowest == highest else f"{lowest} to {highest} {unit}"


def at_or_from(axis: Axis, first: int, last: int) -> str:
    """Return a stretch of points with its preposition: "at 12 ms" or "from 12 to 31 ms"."""
    preposition = "at" if first == last else "from"
    return f"{preposition} {span(axis, first, last)}"


def roughly(axis: Axis, first: int, last: int) -> str:
    """Return a region, whose edges are estimates: "at 12 ms" or "from about 12 to 31 ms"."""
    preposition = "at" if first == last else "from about"
    return f"{preposition} {span(axis, first, last)}"


def somewhere(axis: Axis, first: int, last: int) -> str:
    """Return a region with no word on how much of it differs: "somewhere from 12 to 31 ms"."""
    words = at_or_from(axis, first, last)
    return words if first == last else f"somewhere {words}"


def point_name(axis: Axis, point: int) -> str:
    return span(axis, point, point)


def span(axis: Axis, first: int, last: int) -> str:
    """Return `Axis.span`, without the digits that tell no two points apart.

    >>> span(Axis(np.linspace(0, 1, 10)), 3, 9)
    '0.33 to 1'
    """
    positions = axis.positions
    are_short = np.allclose(positions, positions.round(_MOST_DECIMALS_KEPT), rtol=0, atol=1e-9)
    smallest_step = np.abs(np.diff(positions)).min(initial=np.inf)
    if axis.labels is None and not are_short and 0 < smallest_step < np.inf:
        decimals = decimals_for(_DIGITS_OF_A_STEP, without_rounding_error(smallest_step))
        axis = replace(axis, positions=positions.round(max(decimals, 0)))
    return axis.span(first, last)
