"""The figures of the book that are not in the paper."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mixproj_core._common.types import Floats
from mixproj_core.output.figures.contrast import draw_groups, label_axis, shade_regions
from mixproj_core.output.figures.style import (
    BLACK,
    COLOURS,
    DASHES,
    GREY,
    MARKERS,
    draw_cdf,
    legend_below,
    look,
    panels,
)
from mixproj_core.output.view import view_of
from mixproj_core.research.rate_curves import draw_rate_groups
from mixproj_core.results.rate import Rate
from mixproj_core.results.result import Result


def curve_panels(curves: Mapping[str, Floats], columns: int = 2, ylabel: str = "Value") -> Figure:
    """One panel for each entry, with each of its rows drawn over [0, 1]."""
    rows = len(curves) // columns
    with panels(rows, columns, height=0.6 + 1.9 * rows, sharex=True, sharey=True) as (figure, grid):
        for axes, (title, values) in zip(np.ravel(grid), curves.items(), strict=True):
            for slot, curve in enumerate(np.atleast_2d(values)):
                axes.plot(np.linspace(0, 1, len(curve)), curve, linestyle=DASHES[slot % 4], lw=1.3)
            axes.set_title(title)
        figure.supxlabel("t", fontsize="medium")
        figure.supylabel(ylabel, fontsize="medium")
    return figure


def basis_figure(bases: Mapping[str, Floats], count: int = 8) -> Figure:
    """The first vectors of each basis, stacked."""
    with panels(1, len(bases), height=4.4, sharey=True) as (figure, row):
        for axes, (name, basis) in zip(row, bases.items(), strict=True):
            gap = 2.4 * max(np.abs(b[:, :count]).max() for b in bases.values())
            for r in range(count):
                axes.axhline(r + 1, color="#DDDDDD", linewidth=0.7)
                at = np.linspace(0, 1, len(basis))
                axes.plot(at, r + 1 - basis[:, r] / gap, color=look(name)["color"])
            axes.set(title=name, xlabel="t", yticks=range(1, count + 1), ylim=(count + 0.6, 0.4))
        row[0].set_ylabel("Basis vector")
    return figure


def line_figure(at: Any, lines: Mapping[str, Any], **settings: Any) -> Figure:
    """Lines on one pair of axes. `settings` go to `Axes.set`."""
    with panels(height=3.6) as (figure, axes):
        for position, (name, values) in enumerate(lines.items()):
            style = look(name, position) | ({"marker": None} if len(at) > 20 else {})
            axes.plot(at, values, label=name, **style)
        axes.set(**settings)
        legend_below(figure, axes, columns=3)
    return figure


def covariance_figure(matrices: Mapping[str, Floats]) -> Figure:
    limit = max(np.abs(matrix).max() for matrix in matrices.values())
    with panels(1, len(matrices), sharey=True) as (figure, row):
        for axes, (name, matrix) in zip(row, matrices.items(), strict=True):
            image = axes.imshow(matrix, "RdBu_r", vmin=-limit, vmax=limit, extent=(0, 1, 1, 0))
            axes.set(title=name, xlabel="t")
        row[0].set_ylabel("s")
        figure.colorbar(image, ax=row, label="Covariance", shrink=0.85)
    return figure


def projection_figure(x: Floats, y: Floats, directions: Mapping[str, Floats]) -> Figure:
    """The two groups' empirical CDFs along each direction."""
    with panels(1, len(directions), sharey=True) as (figure, row):
        for axes, (title, direction) in zip(row, directions.items(), strict=True):
            for slot, (name, curves) in enumerate({"First group": x, "Second group": y}.items()):
                draw_cdf(axes, curves @ direction, linestyle=DASHES[slot], label=name)
            axes.set(title=title, xlabel="Projection")
        row[0].set_ylabel("Share of curves")
        legend_below(figure, *row)
    return figure


def distance_figure(points: Mapping[str, Mapping[str, Sequence[tuple[float, Rate]]]]) -> Figure:
    """Power against D_W. Colour is the law, and the marker is the scenario."""
    with panels(height=4) as (figure, axes):
        for law, by_scenario in points.items():
            for marker, pairs in zip(MARKERS, by_scenario.values(), strict=False):
                distances, powers = zip(*[(d, rate.value) for d, rate in pairs], strict=True)
                axes.plot(distances, powers, marker, color=look(law)["color"], alpha=0.85)
            axes.plot([], [], color=look(law)["color"], linewidth=6, label=law)
        for marker, scenario in zip(MARKERS, by_scenario, strict=False):
            axes.plot([], [], marker, color=GREY, label=scenario)
        axes.set(xlabel="Integrated distance $D_W$", ylabel="Rejection rate", ylim=(0, 1.03))
        legend_below(figure, axes, columns=2)
    return figure


def scoreboard(rates: Mapping[str, Mapping[str, Rate]]) -> Figure:
    """A row for each scenario, and a point for each test."""
    with panels(height=1.3 + 0.3 * len(rates)) as (figure, axes):
        for position, test in enumerate(next(iter(rates.values()))):
            style = look(test, position) | {"linestyle": "none", "markersize": 7, "alpha": 0.9}
            axes.plot([row[test].value for row in rates.values()], list(rates), label=test, **style)
        axes.axvline(0.05, color=GREY, linewidth=0.8, linestyle=":")
        axes.grid(axis="y", color="#E4E4E4")
        axes.set(xlabel="Rejection rate", xlim=(0, 1.02), ylim=(len(rates) - 0.5, -0.5))
        legend_below(figure, axes)
    return figure


def front_figure(shapes: Mapping[str, Floats], rates: Mapping[str, Mapping[str, Rate]]) -> Figure:
    """Each difference between the groups, above the power of each test against it."""
    layout = {"sharey": "row", "height_ratios": [1, 2.6]}
    with panels(2, len(shapes), height=4.4, **layout) as (figure, (top, bottom)):
        for above, below, (name, shape) in zip(top, bottom, shapes.items(), strict=True):
            above.plot(shape, color=BLACK, linewidth=1.2)
            above.set(title=name, xticks=[], yticks=[])
            above.spines[:].set_visible(False)
            draw_rate_groups(below, {name: rates[name]})
            below.set(xticks=[], xlim=(-0.45, 0.45), ylabel="")
        top[0].set_ylabel("Difference")
        bottom[0].set_ylabel("Chance of detection")
        legend_below(figure, *bottom)
    return figure


def where_figure(result: Result) -> Figure:
    """The means with the intervals that differ, and the adjusted p-value of each frequency."""
    assert result.localization is not None
    with panels(2, 1, height=5.6, height_ratios=[3, 2]) as (figure, (means, frequencies)):
        draw_groups(means, result.axis, result.groups, 0)
        shade_regions(means, view_of(result).contrasts[0], 0)
        label_axis(means, result.axis)
        means.set_title("(a) In time")
        for slot, kind in enumerate(("Location", "Spread")):
            pvalues = result.localization.frequency_pvalues[slot]
            frequencies.plot(pvalues, MARKERS[slot], color=COLOURS[2 + slot], ms=4, label=kind)
        frequencies.axhline(result.localization.alpha, color=GREY, linestyle=":")
        frequencies.set(
            title="(b) In frequency",
            xlabel="Cycles a curve",
            ylabel="Adjusted p-value",
            yscale="log",
        )
        frequencies.invert_yaxis()
        legend_below(figure, means, frequencies, columns=3)
    return figure
