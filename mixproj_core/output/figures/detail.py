"""Two groups in detail: also the null distribution, and the direction that parts them best."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats
from mixproj_core.output.view import View
from mixproj_core.results.base import Verdict

from .contrast import abscissa, draw_difference, draw_groups, label_axis, shade_regions
from .style import BLACK, COLOURS, DASHES, GREY, draw_cdf, legend_below, literal, panels

_MOST_BINS = 30


def _zoom_past_outliers(axes: Axes, result: Verdict) -> None:
    """One far curve would squeeze both distribution functions into a single step."""
    quartiles = [np.quantile(group.projections, [0.25, 0.75]) for group in result.groups]
    low, high = np.min(quartiles), np.max(quartiles)
    if reach := 3 * (high - low):
        left, right = axes.get_xlim()
        axes.set_xlim(max(left, low - reach), min(right, high + reach))


def draw_null(axes: Axes, result: Verdict) -> None:
    null = result.null_distribution
    axes.hist(null, bins=min(_MOST_BINS, len(np.unique(null))), color=GREY)
    axes.axvline(result.statistic, color=BLACK, linestyle=":", label="Observed statistic")
    axes.set(xlabel="Statistic", ylabel="Relabellings")


def _draw_cdfs(cdfs: Axes, result: Verdict) -> None:
    for slot, group in enumerate(result.groups):
        draw_cdf(cdfs, group.projections, color=COLOURS[slot], linestyle=DASHES[slot])
    _zoom_past_outliers(cdfs, result)
    cdfs.set(xlabel="Projection", ylabel="Share of curves")


def plot_with_direction(view: View, best_direction: Floats) -> Figure:
    result, (contrast,) = view.result, view.contrasts
    direction = best_direction.reshape(len(result.axis.positions), -1)
    channel = index_of_largest(np.square(direction).sum(axis=0))
    within = f", {literal(contrast.channel_name(channel))}" if direction.shape[1] > 1 else ""
    layout = [["a", "b"], ["c", "c"], ["d", "e"]]
    with panels(height=8) as (figure, unused):
        unused.remove()
        axes = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
        draw_groups(axes["a"], result.axis, result.groups, channel)
        draw_difference(axes["b"], contrast, channel)
        for panel in "ab":
            shade_regions(axes[panel], contrast, channel)
        draw_null(axes["c"], result)
        _draw_cdfs(axes["e"], result)
        axes["d"].plot(abscissa(result.axis), direction[:, channel], color=BLACK, linewidth=1.2)
        axes["d"].set_ylabel("Weight")
        for panel in "abd":
            label_axis(axes[panel], result.axis)
        titles = [
            f"Means ± one SD{within}",
            "Difference of means",
            f"Null distribution, p = {result.pvalue:.3g}",
            "Most separating direction",
            f"Its CDFs, distance {result.distances.max():.2f}",
        ]
        for panel, title in zip("abcde", titles, strict=True):
            axes[panel].set_title(f"({panel}) {title}")
        legend_below(figure, *axes.values(), columns=2)
    return figure
