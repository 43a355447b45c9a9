"""The figure behind `Result.plot`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results.result import Result
from .style import (
    BLACK,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    PURPLE,
    draw_band,
    draw_cdf,
    legend_below,
    panels,
)

_SHADES = {"location": (GREEN, None), "spread": (PURPLE, "////")}


def draw_means(axes: Axes, result: Result) -> None:
    """Each group's mean and standard deviation, with the intervals that differ shaded."""
    for slot, group in enumerate(result.groups):
        label = f"Group {group.name[:24]} (n = {len(group.projections):,})"
        draw_band(axes, result.grid, group.mean, group.std, label, slot)
    grid = result.grid
    edges = np.r_[grid[0], (grid[:-1] + grid[1:]) / 2, grid[-1]]
    for finding in result.localization.findings if result.localization else ():
        if finding.domain == "time":
            colour, hatch = _SHADES[finding.kind]
            axes.axvspan(
                edges[finding.first],
                edges[finding.last + 1],
                facecolor="none" if hatch else colour,
                edgecolor=colour,
                hatch=hatch,
                alpha=0.5 if hatch else 0.2,
                linewidth=0,
                zorder=0,
                label=f"Differs in {finding.kind}",
            )
    axes.set(xlabel="Position on the curve", ylabel="Value")


def _zoom_past_outliers(axes: Axes, result: Result) -> None:
    """One far curve would squeeze both distribution functions into a single step."""
    quartiles = [np.quantile(group.projections, [0.25, 0.75]) for group in result.groups]
    low, high = np.min(quartiles), np.max(quartiles)
    if reach := 3 * (high - low):
        left, right = axes.get_xlim()
        axes.set_xlim(max(left, low - reach), min(right, high + reach))


def plot_result(result: Result) -> Figure:
    with panels(2, 2, height=6) as (figure, ((means, null), (direction, cdfs))):
        draw_means(means, result)
        means.set_title("(a) Means ± one SD")

        distinct = len(np.unique(result.null_distribution))
        null.hist(result.null_distribution, bins=min(30, distinct), color=GREY)
        null.axvline(result.statistic, color=BLACK, linestyle=":", label="Observed statistic")
        null.set(
            title=f"(b) Null distribution, p = {result.pvalue:.3g}",
            xlabel="Statistic",
            ylabel="Relabellings",
        )

        direction.plot(result.grid, result.best_direction, color=BLACK, linewidth=1.2)
        direction.set(
            title="(c) Most separating direction", xlabel="Position on the curve", ylabel="Weight"
        )
        for slot, group in enumerate(result.groups):
            draw_cdf(cdfs, group.projections, color=COLOURS[slot], linestyle=DASHES[slot])
        _zoom_past_outliers(cdfs, result)
        cdfs.set(
            title=f"(d) Its CDFs, distance {result.distances.max():.2f}",
            xlabel="Projection",
            ylabel="Share of curves",
        )
        legend_below(figure, means, null, columns=3)
    return figure
