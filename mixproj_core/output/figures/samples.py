"""The curves themselves: a panel for each group, and one for all groups' standard deviations."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mixproj_core._common.types import Floats
from mixproj_core.output.view import Banded
from mixproj_core.results.base import GroupSummary

from .contrast import (
    CHARACTERS_ACROSS,
    abscissa,
    channels_to_show,
    label_axis,
    of_channel,
    shortened,
)
from .style import BLACK, COLOURS, DASHES, literal, panels

_MOST_COLUMNS = 4
_MOST_PANELS = 18  # unless one channel needs more
_ROW_HEIGHT = 1.55  # inches


def _draw_group(axes: Axes, at: Floats, group: GroupSummary, channel: int, slot: int) -> None:
    colour = COLOURS[slot % len(COLOURS)]
    mean, std = (of_channel(values, channel) for values in (group.mean, group.std))
    curves = [] if group.curves is None else [of_channel(each, channel) for each in group.curves]
    lines = [list(zip(at, curve, strict=True)) for curve in curves]
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.5, alpha=0.55))
    axes.fill_between(at, mean - std, mean + std, color=colour, alpha=0.2, linewidth=0)
    axes.plot(at, mean, color=BLACK, linewidth=1.2, linestyle=DASHES[slot % len(DASHES)])


def _draw_channel(
    cells: Sequence[Axes], groups: Sequence[GroupSummary], curve: Banded, channel: int, room: int
) -> None:
    axis = curve.axis
    at, spreads = abscissa(axis), cells[len(groups)]
    for slot, (axes, group) in enumerate(zip(cells, groups, strict=False)):
        _draw_group(axes, at, group, channel, slot)
        axes.set_title(literal(shortened(group.name, room + 4)), fontsize=9.5)
        colour, dashes = COLOURS[slot % len(COLOURS)], DASHES[slot % len(DASHES)]
        spreads.plot(
            at, of_channel(group.std, channel), color=colour, linestyle=dashes, linewidth=1.2
        )
    spreads.set_title("Standard deviations", fontsize=9.5)
    spreads.set_ylim(bottom=0)
    lows, highs = zip(*(axes.get_ylim() for axes in cells[: len(groups)]), strict=True)
    for axes in cells[: len(groups)]:
        axes.set_ylim(min(lows), max(highs))
    for axes in cells[: len(groups) + 1]:
        label_axis(axes, axis, room)
        axes.set_xlabel("")
        axes.tick_params(labelsize=8)
    for axes in cells[len(groups) + 1 :]:
        axes.remove()
    if curve.n_channels > 1:
        name = curve.channel_name(channel)
        cells[0].set_ylabel(literal(shortened(name, 18)), fontsize=9.5)


def plot_samples(groups: Sequence[GroupSummary], curves: Sequence[Banded]) -> tuple[Figure, int]:
    """Also returns how many channels it shows, which the findings of `curves` choose."""
    columns = min(len(groups) + 1, _MOST_COLUMNS)
    rows = -(-(len(groups) + 1) // columns)
    channels = channels_to_show(
        curves, curves[0].n_channels, max(1, _MOST_PANELS // (rows * columns))
    )
    height = _ROW_HEIGHT * rows * len(channels) + 0.3
    with panels(rows * len(channels), columns, height=height, squeeze=False) as (figure, grid):
        for cells, channel in zip(grid.reshape(len(channels), -1), channels, strict=True):
            _draw_channel(list(cells), groups, curves[0], channel, CHARACTERS_ACROSS // columns)
    return figure, len(channels)
