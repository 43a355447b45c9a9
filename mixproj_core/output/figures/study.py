"""The curves of a study as they were read, so that a misread shows at a glance."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.study import Study, rows_by_label, shape_in_words

from .axis import CHARACTERS_ACROSS, abscissa, hide_axis_labels, label_axis
from .style import BLACK, COLOURS, literal, panels

_MOST_CURVES = 60  # in a panel, besides the extreme ones
_N_EXTREME_CURVES = 3  # at the top, and again at the bottom
_MOST_GROUPS = 12
_MOST_GROUPS_WITH_CHANNELS = 5
_MOST_CHANNELS = 8
_MOST_COLUMNS = 3  # if there is one channel
_CURVE_COLOURS = [colour for colour in COLOURS if colour != BLACK]  # the means are black
# The more curves share a panel, the fainter each is.
_TOTAL_OPACITY = 8
_LEAST_OPACITY = 0.3
_MOST_OPACITY = 0.9
# In characters:
_LONGEST_GROUP_NAME = 24
_LONGEST_CHANNEL_NAME = 20
# Heights in inches:
_MARGIN_HEIGHT = 0.9
_ROW_HEIGHT = 1.5
_ONLY_ROW_HEIGHT = 2.3


def plot_study(study: Study) -> Figure:
    """Return a figure with a panel for each group and channel, of its curves and their mean."""
    rows_of_group = rows_by_label(study.groups, len(study.values))
    n_channels = min(study.values.shape[2], _MOST_CHANNELS)
    most_groups = _MOST_GROUPS if n_channels == 1 else _MOST_GROUPS_WITH_CHANNELS
    groups = sorted(rows_of_group, key=str)[:most_groups]
    n_panels = n_channels * len(groups)
    n_columns = _count_columns(len(groups), n_channels)
    n_rows = math.ceil(n_panels / n_columns)
    height = _MARGIN_HEIGHT + (_ONLY_ROW_HEIGHT if n_rows == 1 else _ROW_HEIGHT * n_rows)
    sharey = "row" if n_channels > 1 else "all"
    x = abscissa(study.axis)
    with panels(n_rows, n_columns, height=height, sharey=sharey, squeeze=False) as (figure, grid):
        for index, axes in enumerate(grid.flat[:n_panels]):
            channel, group_index = divmod(index, len(groups))
            group = groups[group_index]
            curves = study.values[rows_of_group[group], :, channel]
            _draw_curves(axes, x, curves, _CURVE_COLOURS[group_index % len(_CURVE_COLOURS)])
            label_axis(axes, study.axis, CHARACTERS_ACROSS // n_columns)
            axes.set_xlim(x[0], x[-1])
            has_panel_below = index + n_columns < n_panels
            if has_panel_below:
                hide_axis_labels(axes)
            if channel == 0 and study.groups is not None:
                axes.set_title(literal(f"{str(group)[:_LONGEST_GROUP_NAME]} ({len(curves):,})"))
            if group_index == 0 and study.channels is not None:
                axes.set_ylabel(literal(study.channels[channel][:_LONGEST_CHANNEL_NAME]))
        for unused in grid.flat[n_panels:]:
            unused.set_visible(False)

        title = shape_in_words(study.values.shape)
        omits_groups = len(groups) < len(rows_of_group)
        omits_channels = n_channels < study.values.shape[2]
        omits_curves = max(map(len, rows_of_group.values())) > _MOST_CURVES
        if omits_groups or omits_channels or omits_curves:
            title += ", not all drawn"
        figure.suptitle(f"{title}; means in black", x=0.01, ha="left", fontsize=11)
    return figure


def _count_columns(n_groups: int, n_channels: int) -> int:
    if n_channels > 1:
        return n_groups  # and a row for each channel
    makes_square = n_groups == 4
    return 2 if makes_square else min(n_groups, _MOST_COLUMNS)


def _draw_curves(axes: Axes, x: Floats, curves: Floats, colour: str) -> None:
    lines = [np.column_stack([x, curve]) for curve in curves[_rows_to_draw(curves)]]
    opacity = max(_LEAST_OPACITY, min(_MOST_OPACITY, _TOTAL_OPACITY / len(lines)))
    axes.add_collection(LineCollection(lines, color=colour, linewidth=0.7, alpha=opacity))
    axes.plot(x, curves.mean(axis=0), color=BLACK, linewidth=1.2)


def _rows_to_draw(curves: Floats) -> Integers:
    """Return evenly spread rows, and always the most extreme, since a misread makes those."""
    evenly_spread = np.linspace(0, len(curves) - 1, min(len(curves), _MOST_CURVES)).astype(int)
    lowest = np.argsort(curves.min(axis=1))[:_N_EXTREME_CURVES]
    highest = np.argsort(curves.max(axis=1))[-_N_EXTREME_CURVES:]
    return np.unique(np.concatenate([evenly_spread, lowest, highest]))
