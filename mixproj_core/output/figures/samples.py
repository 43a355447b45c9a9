"""The curves themselves: a panel for each group, and one for all groups' standard deviations."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mixproj_core.output.view.base import View
from mixproj_core.output.view.contrast import Tested
from mixproj_core.results.places import of_channel

from .axis import CHARACTERS_ACROSS, abscissa, label_axis
from .contrast import channels_to_show
from .log_axis import set_scale
from .names import channel_label, shortened
from .style import BLACK, line_style, literal, panels

_MOST_COLUMNS = 4
_MOST_PANELS = 18  # unless one channel needs more
# In inches:
_ROW_HEIGHT = 1.55
_MARGIN_HEIGHT = 0.3
# In characters:
_TITLE_OVERHANG = 4  # how much longer than a panel's tick labels its title may be
_LONGEST_CHANNEL_NAME = 18


def plot_samples(view: View, tested: Sequence[Tested]) -> tuple[Figure, int]:
    """Return the figure, and how many channels it shows. The findings of `tested` choose them."""
    n_panels = len(view.result.groups) + 1  # for each channel
    n_columns = min(n_panels, _MOST_COLUMNS)
    rows_per_channel = math.ceil(n_panels / n_columns)
    channels = channels_to_show(tested, max(1, _MOST_PANELS // (rows_per_channel * n_columns)))
    n_rows = rows_per_channel * len(channels)
    height = _ROW_HEIGHT * rows_per_channel * len(channels) + _MARGIN_HEIGHT
    with panels(n_rows, n_columns, height=height, squeeze=False) as (figure, grid):
        for cells, channel in zip(grid.reshape(len(channels), -1), channels, strict=True):
            _draw_channel(list(cells[:n_panels]), view, channel, CHARACTERS_ACROSS // n_columns)
            for unused in cells[n_panels:]:
                unused.remove()
    return figure, len(channels)


def _draw_channel(cells: Sequence[Axes], view: View, channel: int, width: int) -> None:
    *group_panels, spreads = cells
    x = abscissa(view.result.axis)
    for index, (axes, group) in enumerate(zip(group_panels, view.result.groups, strict=True)):
        _draw_group(axes, view, channel, index)
        axes.set_title(literal(shortened(group.name, width + _TITLE_OVERHANG)), fontsize=9.5)
        spreads.plot(x, of_channel(group.std, channel), linewidth=1.2, **line_style(index))
    spreads.set_title(
        "SDs of the logs" if view.scale.is_log else "Standard deviations", fontsize=9.5
    )
    spreads.set_ylim(bottom=0)
    _share_vertical_range(group_panels)
    for axes in cells:
        label_axis(axes, view.result.axis, width)
        axes.set_xlabel("")
        axes.tick_params(labelsize=8)
    if view.channels.are_several:
        label = channel_label(view.channels, channel, _LONGEST_CHANNEL_NAME)
        cells[0].set_ylabel(label, fontsize=9.5)


def _draw_group(axes: Axes, view: View, channel: int, index: int) -> None:
    group = view.result.groups[index]
    x = abscissa(view.result.axis)
    shown = view.scale.shown
    set_scale(axes, view.scale)
    style = line_style(index)
    mean = of_channel(group.mean, channel)
    std = of_channel(group.std, channel)
    lines = []
    if group.curves is not None:
        lines = [np.column_stack([x, shown(of_channel(curve, channel))]) for curve in group.curves]
    axes.add_collection(LineCollection(lines, colors=style["color"], linewidths=0.5, alpha=0.55))
    low, high = shown(mean - std), shown(mean + std)
    axes.fill_between(x, low, high, color=style["color"], alpha=0.2, linewidth=0)
    axes.plot(x, shown(mean), color=BLACK, linewidth=1.2, linestyle=style["linestyle"])


def _share_vertical_range(group_panels: Sequence[Axes]) -> None:
    bottoms, tops = zip(*(axes.get_ylim() for axes in group_panels), strict=True)
    for axes in group_panels:
        axes.set_ylim(min(bottoms), max(tops))
