"""Draw on one panel: any contrasts with their bands and regions, or the groups behind them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mixproj_core.output.view.contrast import Contrast, Tested
from mixproj_core.output.view.scale import PLAIN, Scale
from mixproj_core.results.base import GroupSummary
from mixproj_core.results.places import of_channel
from mixproj_core.study.axis import Axis

from .axis import abscissa, point_edges
from .axis import label_axis as label_axis
from .log_axis import set_scale
from .names import legend_entries
from .style import (
    BLACK,
    BLUE,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    line_style,
    literal,
)

BAND_OPACITY = 0.35
REGION_OPACITY = 0.16
_OVERLAPPING_BAND_OPACITY = 0.14
CONTRAST_COLOURS = BLUE, VERMILION, PURPLE, ORANGE  # green is for regions
_MOST_CHANNELS = 12
# By the kind of a finding.
_REGION_STYLES: dict[str, dict[str, Any]] = {
    "location": {
        "facecolor": GREEN,
        "edgecolor": GREEN,
        "alpha": REGION_OPACITY,
        "label": "Contains a difference",
    },
    "spread": {
        "facecolor": "none",
        "edgecolor": PURPLE,
        "hatch": "////",
        "alpha": 0.5,
        "label": "Contains one, seemingly in spread",
    },
}


def draw_contrasts(
    axes: Axes,
    contrasts: Sequence[Contrast],
    channel: int,
    *,
    regions_of: Tested,
    band_label: str | None = None,
    line_labels: Sequence[str] | None = None,
    linewidth: float | None = None,
) -> None:
    """Draw contrasts with their bands, the line of zero, and the regions of a pair or a term.

    A single contrast is black on grey. Several take the `CONTRAST_COLOURS`, and may be no more
    than those. The labels are for a legend.
    """
    x = abscissa(regions_of.axis)
    scale = regions_of.scale
    set_scale(axes, scale)
    for index, contrast in enumerate(contrasts):
        if len(contrasts) == 1:
            line_colour = BLACK
            fill: dict[str, Any] = {"color": GREY, "alpha": BAND_OPACITY}
        else:
            line_colour = CONTRAST_COLOURS[index]
            fill = {"color": line_colour, "alpha": _OVERLAPPING_BAND_OPACITY}
        if contrast.difference is None:
            axes.plot([], [], " ", label="Plain means: this result has no band")
        else:
            _, low, high = map(scale.shown, contrast.band(channel))
            axes.fill_between(x, low, high, linewidth=0, label=band_label, **fill)
        axes.plot(
            x,
            scale.shown(of_channel(contrast.estimate, channel)),
            color=line_colour,
            linestyle=DASHES[index],
            linewidth=linewidth,
            label=line_labels[index] if line_labels else None,
        )
    axes.axhline(scale.shown(0), color=BLACK, linewidth=0.7, linestyle=":")
    shade_regions(axes, regions_of, channel)


def shade_regions(axes: Axes, tested: Tested, channel: int) -> None:
    """Shade the regions that were found in a channel, behind the curves."""
    edges = point_edges(tested.axis)
    for region in tested.regions_in(channel):
        style = _REGION_STYLES[region.kind]
        axes.axvspan(edges[region.first], edges[region.last + 1], linewidth=0, zorder=0, **style)


def draw_groups(
    axes: Axes, axis: Axis, groups: Sequence[GroupSummary], channel: int, scale: Scale = PLAIN
) -> None:
    """Draw each group's mean, with a shade of one standard deviation on either side."""
    x = abscissa(axis)
    shown = scale.shown
    set_scale(axes, scale)
    for index, (group, entry) in enumerate(zip(groups, legend_entries(groups), strict=True)):
        mean = of_channel(group.mean, channel)
        std = of_channel(group.std, channel)
        style = line_style(index)
        low, high = shown(mean - std), shown(mean + std)
        axes.fill_between(x, low, high, color=style["color"], alpha=0.16, linewidth=0)
        axes.plot(x, shown(mean), label=literal(entry), **style)
    axes.set_ylabel("Value")


def channels_to_show(tested: Sequence[Tested], most: int = _MOST_CHANNELS) -> list[int]:
    """Return all channels in order, or else the `most` whose findings have the least p-values."""
    channels = tested[0].channels
    smallest_pvalues = np.ones(channels.count)
    for contrast_or_term in tested:
        for finding in contrast_or_term.findings:
            channel = channels.index_of(finding)
            smallest_pvalues[channel] = min(smallest_pvalues[channel], finding.pvalue)
    return sorted(np.argsort(smallest_pvalues, kind="stable")[:most].tolist())
