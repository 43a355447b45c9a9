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
from mixproj_core.research.rate_curves import GRID_LINE_COLOUR, NOMINAL_LEVEL, draw_rate_groups
from mixproj_core.results.rate import Rate
from mixproj_core.results.result import Result

_MAX_MARKERS = 20  # a line with more points is drawn without them


def curve_panels(curves: Mapping[str, Floats], columns: int = 2, ylabel: str = "Value") -> Figure:
    """Plot sets of curves over [0, 1], each set in a panel of its own.

    Parameters
    ----------
    curves : mapping of str to array
        Under each panel's title, one curve or an array with one curve a row.
    columns : int
        The number of panels side by side. It must divide the number of panels.
    ylabel : str
        The label of the vertical axis.

    Returns
    -------
    matplotlib.figure.Figure
        A grid of panels that share their axes.
    """
    rows = len(curves) // columns
    with panels(rows, columns, height=0.6 + 1.9 * rows, sharex=True, sharey=True) as (figure, grid):
        for axes, (title, values) in zip(np.ravel(grid), curves.items(), strict=True):
            for slot, curve in enumerate(np.atleast_2d(values)):
                at = np.linspace(0, 1, len(curve))
                axes.plot(at, curve, linestyle=DASHES[slot % len(DASHES)], linewidth=1.3)
            axes.set_title(title)
        figure.supxlabel("t", fontsize="medium")
        figure.supylabel(ylabel, fontsize="medium")
    return figure


def basis_figure(bases: Mapping[str, Floats], count: int = 8) -> Figure:
    """Plot the first vectors of two or more bases, one below another.

    Parameters
    ----------
    bases : mapping of str to array of shape (n_points, n_vectors)
        Each basis under its name, with one vector a column.
    count : int
        The number of vectors to show of each.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each basis, all on one scale.
    """
    largest = max(np.abs(basis[:, :count]).max() for basis in bases.values())
    spacing = 2.4 * largest  # over twice the largest value, so that neighbours never touch
    with panels(1, len(bases), height=4.4, sharey=True) as (figure, row):
        for axes, (name, basis) in zip(row, bases.items(), strict=True):
            at = np.linspace(0, 1, len(basis))
            for number in range(1, count + 1):
                axes.axhline(number, color="#DDDDDD", linewidth=0.7)
                # Subtracted, because the vertical axis points down.
                heights = number - basis[:, number - 1] / spacing
                axes.plot(at, heights, color=look(name)["color"])
            axes.set(title=name, xlabel="t", yticks=range(1, count + 1), ylim=(count + 0.6, 0.4))
        row[0].set_ylabel("Basis vector")
    return figure


def line_figure(at: Any, lines: Mapping[str, Any], **settings: Any) -> Figure:
    """Plot several named lines on one pair of axes.

    Parameters
    ----------
    at : array of shape (n,)
        The horizontal positions, which all lines share.
    lines : mapping of str to array of shape (n,)
        The heights of each line, under its name in the legend.
    **settings
        Passed to `matplotlib.axes.Axes.set`, such as ``xlabel="n"`` or ``yscale="log"``.

    Returns
    -------
    matplotlib.figure.Figure
        The lines, with a marker at each point if there are at most 20.
    """
    with panels(height=3.6) as (figure, axes):
        for position, (name, values) in enumerate(lines.items()):
            style = look(name, position)
            if len(at) > _MAX_MARKERS:
                style["marker"] = None
            axes.plot(at, values, label=name, **style)
        axes.set(**settings)
        legend_below(figure, axes, columns=3)
    return figure


def covariance_figure(matrices: Mapping[str, Floats]) -> Figure:
    """Show two or more covariance matrices of curves on [0, 1] as images.

    Parameters
    ----------
    matrices : mapping of str to array of shape (n_points, n_points)
        Each matrix under its title.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each, on one colour scale: red is positive and blue negative.
    """
    limit = max(np.abs(matrix).max() for matrix in matrices.values())
    with panels(1, len(matrices), sharey=True) as (figure, row):
        for axes, (name, matrix) in zip(row, matrices.items(), strict=True):
            image = axes.imshow(matrix, "RdBu_r", vmin=-limit, vmax=limit, extent=(0, 1, 1, 0))
            axes.set(title=name, xlabel="t")
        row[0].set_ylabel("s")
        figure.colorbar(image, ax=row, label="Covariance", shrink=0.85)
    return figure


def projection_figure(x: Floats, y: Floats, directions: Mapping[str, Floats]) -> Figure:
    """Plot the empirical distribution functions of two groups, projected on each direction.

    Parameters
    ----------
    x, y : arrays of shape (n, n_points) and (m, n_points)
        The groups.
    directions : mapping of str to array of shape (n_points,)
        Two or more directions, each under its title.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each direction. Its largest vertical gap is the Kolmogorov-Smirnov distance.
    """
    with panels(1, len(directions), sharey=True) as (figure, row):
        for axes, (title, direction) in zip(row, directions.items(), strict=True):
            draw_cdf(axes, x @ direction, linestyle=DASHES[0], label="First group")
            draw_cdf(axes, y @ direction, linestyle=DASHES[1], label="Second group")
            axes.set(title=title, xlabel="Projection")
        row[0].set_ylabel("Share of curves")
        legend_below(figure, *row)
    return figure


def distance_figure(points: Mapping[str, Mapping[str, Sequence[tuple[float, Rate]]]]) -> Figure:
    """Plot power against the population distance D_W, for several laws and scenarios.

    Parameters
    ----------
    points : mapping of mappings of sequences of (float, Rate)
        ``points[law][scenario]`` lists pairs of a distance and the rejection rate there. Every
        law must have the same scenarios in the same order, and at most seven.

    Returns
    -------
    matplotlib.figure.Figure
        One panel, in which the colour shows the law and the marker the scenario.
    """
    with panels(height=4) as (figure, axes):
        for law, by_scenario in points.items():
            colour = look(law)["color"]
            for marker, pairs in zip(MARKERS, by_scenario.values(), strict=False):
                distances = [distance for distance, _ in pairs]
                powers = [rate.value for _, rate in pairs]
                axes.plot(distances, powers, marker, color=colour, alpha=0.85)
            axes.plot([], [], color=colour, linewidth=6, label=law)  # only for the legend
        scenarios = list(points.values())[-1]
        for marker, scenario in zip(MARKERS, scenarios, strict=False):
            axes.plot([], [], marker, color=GREY, label=scenario)
        axes.set(xlabel="Integrated distance $D_W$", ylabel="Rejection rate", ylim=(0, 1.03))
        legend_below(figure, axes, columns=2)
    return figure


def scoreboard(rates: Mapping[str, Mapping[str, Rate]]) -> Figure:
    """Plot the rejection rates of several tests in many scenarios.

    Parameters
    ----------
    rates : mapping of mappings of Rate
        ``rates[scenario][test]``, as `rejection_rates` returns them.

    Returns
    -------
    matplotlib.figure.Figure
        A row for each scenario, a point for each test, and a dotted line at 0.05.
    """
    tests = next(iter(rates.values()))
    with panels(height=1.3 + 0.3 * len(rates)) as (figure, axes):
        for position, test in enumerate(tests):
            style = look(test, position) | {"linestyle": "none", "markersize": 7, "alpha": 0.9}
            values = [by_test[test].value for by_test in rates.values()]
            axes.plot(values, list(rates), label=test, **style)
        axes.axvline(NOMINAL_LEVEL, color=GREY, linewidth=0.8, linestyle=":")
        axes.grid(axis="y", color=GRID_LINE_COLOUR)
        axes.set(xlabel="Rejection rate", xlim=(0, 1.02), ylim=(len(rates) - 0.5, -0.5))
        legend_below(figure, axes)
    return figure


def front_figure(shapes: Mapping[str, Floats], rates: Mapping[str, Mapping[str, Rate]]) -> Figure:
    """Plot several differences between two groups, each above the tests' power against it.

    Parameters
    ----------
    shapes : mapping of str to array of shape (n_points,)
        Two or more differences between the mean curves, each under the name of its scenario.
    rates : mapping of mappings of Rate
        ``rates[scenario][test]``, as `rejection_rates` returns them.

    Returns
    -------
    matplotlib.figure.Figure
        A column for each scenario, as on the book's front page.
    """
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
    """Plot where two groups differ, in time and in frequency.

    Parameters
    ----------
    result : Result
        What `adaptive_test` returned, for curves of one channel.

    Returns
    -------
    matplotlib.figure.Figure
        Panel (a) shades the regions over the means, and (b) has each frequency's adjusted p-value.
    """
    assert result.localization is not None
    with panels(2, 1, height=5.6, height_ratios=[3, 2]) as (figure, (means, frequencies)):
        channel = 0
        draw_groups(means, result.axis, result.groups, channel)
        shade_regions(means, view_of(result).contrasts[0], channel)
        label_axis(means, result.axis)
        means.set_title("(a) In time")
        for slot, kind in enumerate(("Location", "Spread")):
            pvalues = result.localization.frequency_pvalues[slot]
            colour = COLOURS[2 + slot]  # the first two are the groups'
            frequencies.plot(pvalues, MARKERS[slot], color=colour, markersize=4, label=kind)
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
