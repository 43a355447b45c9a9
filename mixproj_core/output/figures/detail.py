"""What `detail` adds for groups: the null distribution, and the direction that parts two best."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats
from mixproj_core.output.view.groups import PairContrast
from mixproj_core.results.base import Verdict

from .axis import abscissa, label_axis
from .pair import draw_pair
from .style import BLACK, GREY, blank_figure, draw_cdf, legend_below, line_style, literal

_MOST_BINS = 30
_OUTLIER_FENCE = 3  # beyond the quartiles, in multiples of their range


def plot_with_direction(result: Verdict, contrast: PairContrast, best_direction: Floats) -> Figure:
    """Return the figure of two groups, in the channel that weighs most in the best direction."""
    weights = best_direction.reshape(len(result.axis.positions), -1)
    channel = index_of_largest(np.square(weights).sum(axis=0))
    means_title = "(a) Means ± one SD"
    if contrast.channels.are_several:
        means_title += f", {literal(contrast.channels.name(channel))}"
    with blank_figure(height=8) as figure:
        layout = "ab;cc;de"
        means, difference, null, direction, cdfs = figure.subplot_mosaic(layout).values()
        draw_pair(means, difference, contrast, channel)
        _draw_null(null, result, label="Observed statistic")
        _draw_cdfs(cdfs, result)
        direction.plot(abscissa(result.axis), weights[:, channel], color=BLACK, linewidth=1.2)
        direction.set_ylabel("Weight")
        for axes in means, difference, direction:
            label_axis(axes, result.axis)
        means.set_title(means_title)
        difference.set_title("(b) Difference of means")
        null.set_title(f"(c) Null distribution, p = {result.pvalue:.3g}")
        direction.set_title("(d) Most separating direction")
        cdfs.set_title(f"(e) Its CDFs, distance {result.distances.max():.2f}")
        legend_below(figure, *figure.axes, columns=2)
    return figure


def draw_overall_null(axes: Axes, result: Verdict) -> None:
    """Draw the null distribution as a panel that explains itself without a legend."""
    _draw_null(axes, result, label=None)
    axes.set_xlabel("Statistic; the dotted line is the observed one")
    axes.set_title(f"Null distribution of the overall test, p = {result.pvalue:.3g}")


def _draw_null(axes: Axes, result: Verdict, label: str | None) -> None:
    null = result.null_distribution
    axes.hist(null, bins=min(_MOST_BINS, len(np.unique(null))), color=GREY)
    axes.axvline(result.statistic, color=BLACK, linestyle=":", label=label)
    axes.set(xlabel="Statistic", ylabel="Relabellings")


def _draw_cdfs(axes: Axes, result: Verdict) -> None:
    for index, group in enumerate(result.groups):
        draw_cdf(axes, group.projections, **line_style(index))
    _zoom_past_outliers(axes, result)
    axes.set(xlabel="Projection", ylabel="Share of curves")


def _zoom_past_outliers(axes: Axes, result: Verdict) -> None:
    """Keep one far curve from squeezing both distribution functions into a single step."""
    quartiles = [np.quantile(group.projections, [0.25, 0.75]) for group in result.groups]
    low, high = np.min(quartiles), np.max(quartiles)
    reach = _OUTLIER_FENCE * (high - low)
    if reach > 0:
        left, right = axes.get_xlim()
        axes.set_xlim(max(left, low - reach), min(right, high + reach))
