"""The figure of two groups: their means, and their difference with its band and regions."""

from collections.abc import Callable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core.output.text.phrases import upper_first
from mixproj_core.output.view.groups import PairContrast

from .axis import hide_axis_labels, label_axis
from .contrast import channels_to_show, draw_contrasts, draw_groups, shade_regions
from .names import channel_label, short_names
from .style import blank_figure, legend_below, literal

_LONGEST_NAMES_ON_ONE_LINE = 14  # characters of both together
# Heights in inches:
_ONE_CHANNEL_HEIGHT = 5.6
_MARGIN_HEIGHT = 1.2
_ROW_HEIGHT = 1.7
_EXTRA_ROW_HEIGHT = 2


def plot_pair(contrast: PairContrast, draw_extra_row: Callable[[Axes], None] | None) -> Figure:
    """Return the figure of a pair. A single channel fills two rows, and several take one each."""
    channels = contrast.channels
    scale = contrast.scale
    shown = channels_to_show([contrast])
    if channels.are_several:
        n_rows, n_columns = len(shown), 2
        height = _MARGIN_HEIGHT + _ROW_HEIGHT * n_rows
    else:
        n_rows, n_columns = 2, 1
        height = _ONE_CHANNEL_HEIGHT
    n_extra_rows = 1 if draw_extra_row else 0
    with blank_figure(height + _EXTRA_ROW_HEIGHT * n_extra_rows) as figure:
        cells = figure.add_gridspec(n_rows + n_extra_rows, n_columns)
        grid = [figure.add_subplot(cells[cell]) for cell in range(n_rows * n_columns)]
        for channel, means, difference in zip(shown, grid[::2], grid[1::2], strict=True):
            draw_pair(means, difference, contrast, channel)
            means.set_title(_title(contrast, channel, f"{scale.mean}s ± one SD"))
            difference.set_title(_title(contrast, channel, f"{scale.difference} of {scale.mean}s"))
        for axes in grid:
            label_axis(axes, contrast.axis)
        for axes in grid[:-n_columns]:
            hide_axis_labels(axes)
        if draw_extra_row:
            draw_extra_row(figure.add_subplot(cells[-1, :]))
        if len(shown) < channels.count:
            figure.suptitle(f"{len(shown)} of {channels.count} channels, those with findings first")
        legend_below(figure, *figure.axes, columns=2)
    return figure


def draw_pair(means: Axes, difference: Axes, contrast: PairContrast, channel: int) -> None:
    """Draw the two groups on one panel and their difference on another, both with the regions."""
    draw_groups(means, contrast.axis, [contrast.x, contrast.y], channel, contrast.scale)
    shade_regions(means, contrast, channel)
    band_label = "Simultaneous 95% band, approximate"
    draw_contrasts(difference, [contrast], channel, regions_of=contrast, band_label=band_label)
    x, y = map(literal, short_names([contrast.x.name, contrast.y.name]))
    separator = "\n" if len(x + y) > _LONGEST_NAMES_ON_ONE_LINE else " "
    difference.set_ylabel(f"{y}{separator}{contrast.scale.minus_sign} {x}")


def _title(contrast: PairContrast, channel: int, subject: str) -> str:
    if contrast.channels.is_plain:
        return upper_first(subject)
    return f"{channel_label(contrast.channels, channel)}: {subject}"
