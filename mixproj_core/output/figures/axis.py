"""The horizontal axis of a figure of curves: where its points lie, its ticks and its title."""

import re

import numpy as np
from matplotlib.axes import Axes

from mixproj_core._common.types import Floats
from mixproj_core.study.axis import Axis

from .names import shortened
from .style import literal

# Widths, in characters of tick labels:
CHARACTERS_ACROSS = 54  # of a whole figure
_USUAL_PANEL = 32  # a narrower panel gets fewer numbered ticks
_NARROW_PANEL = 24  # at or below this, two long labels get a smaller font
_TINY_PANEL = 16  # at or below this, the title is cut short
_NUMBER_WIDTH = 6  # with the gap after it
_LABEL_GAP = 2
_DATE_WIDTH = 10
_SHORT_LABEL = 6  # this may hang over the end of its panel

_FEWEST_TICKS = 2
_MOST_TICKS = 6
_DATE_BEFORE_TIME = re.compile(r"[\d./-]{8,10}[T ]")


def abscissa(axis: Axis) -> Floats:
    """Return the positions, or 0, 1, 2, ... if they double back, as the hours of a night do."""
    if _is_monotone(axis):
        return axis.positions
    return np.arange(len(axis.positions), dtype=float)


def point_edges(axis: Axis) -> Floats:
    """Return where each point's share of the axis starts, and then where the last one ends."""
    x = abscissa(axis)
    return np.r_[x[0], (x[:-1] + x[1:]) / 2, x[-1]]


def axis_title(axis: Axis) -> str:
    if day := _shared_day(axis):
        return f"Time on {day[:-1]}"
    return f"Position ({axis.unit})" if axis.unit else "Position on the curve"


def named_ticks(axis: Axis, width: int) -> dict[float, str] | None:
    """Return ticks labelled as the user wrote the points, or None if plain numbers will do.

    There are as many as fit in `width` characters.
    """
    if axis.labels is None and _is_monotone(axis):
        return None
    x = abscissa(axis)
    day_length = len(_shared_day(axis))  # the title gives the day
    label_width = max(len(axis.label(point)) - day_length for point in (0, len(x) // 2, -1))
    n_fitting = width // (label_width + _LABEL_GAP)
    n_ticks = min(len(x), max(_FEWEST_TICKS, min(_MOST_TICKS, n_fitting)))
    even_places = np.linspace(x[0], x[-1], n_ticks)
    nearest_points = np.unique(np.abs(x - even_places[:, None]).argmin(axis=1)).tolist()
    longest = max(width // 2, _DATE_WIDTH)
    return {
        x[point].item(): shortened(axis.label(point)[day_length:], longest)
        for point in nearest_points
    }


def label_axis(axes: Axes, axis: Axis, width: int = _USUAL_PANEL) -> None:
    """Mark the positions as the user wrote them, on a panel that is `width` characters wide."""
    ticks = named_ticks(axis, width)
    if ticks is None:
        _label_with_numbers(axes, axis, width)
        return
    axes.set_xticks(list(ticks), [literal(label) for label in ticks.values()])
    if _shared_day(axis):
        axes.set_xlabel(axis_title(axis))
    only_marks_ends = len(ticks) == _FEWEST_TICKS
    if only_marks_ends and max(map(len, ticks.values())) > _SHORT_LABEL:
        # Keep the two labels inside the panel.
        for label, side in zip(axes.get_xticklabels(), ("left", "right"), strict=True):
            label.set(horizontalalignment=side, fontsize=9 if width > _NARROW_PANEL else 7)


def hide_axis_labels(axes: Axes) -> None:
    """Leave the title and the tick labels of the horizontal axis to the panel below."""
    axes.set_xlabel("")
    axes.tick_params(labelbottom=False)


def _label_with_numbers(axes: Axes, axis: Axis, width: int) -> None:
    title = axis_title(axis)
    if width <= _TINY_PANEL:
        title = title.removesuffix(" on the curve")
    axes.set_xlabel(literal(title))
    if width < _USUAL_PANEL:
        axes.locator_params(axis="x", nbins=max(width // _NUMBER_WIDTH, _FEWEST_TICKS))


def _is_monotone(axis: Axis) -> bool:
    steps = np.diff(axis.positions)
    return bool((steps > 0).all() or (steps < 0).all())


def _shared_day(axis: Axis) -> str:
    """Return the date with its separator if all points are times of that day, or else nothing."""
    if not axis.labels:
        return ""
    match = _DATE_BEFORE_TIME.match(axis.labels[0])
    if match is None:
        return ""
    day = match.group()
    return day if all(label.startswith(day) for label in axis.labels) else ""
