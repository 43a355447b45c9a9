"""Draw rejection rates with their Monte Carlo intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core._common.types import Floats
from mixproj_core.output.figures.style import GREY, legend_below, look, panels
from mixproj_core.results.rate import Rate

NOMINAL_LEVEL = 0.05  # marked by a dotted line
GRID_LINE_COLOUR = "#E4E4E4"
_CLUSTER_WIDTH = 0.7  # as a share of the distance between scenarios


def _error_bars(rates: Sequence[Rate]) -> Floats:
    """Return how far each rate's interval reaches below and above it, as two rows."""
    reaches = []
    for rate in rates:
        low, high = rate.interval
        reaches.append([rate.value - low, high - rate.value])
    return np.array(reaches).T


def _label_rate_axis(axes: Axes) -> None:
    axes.axhline(NOMINAL_LEVEL, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(ylim=(0, 1.03), ylabel="Rejection rate")


def draw_rate_curves(axes: Axes, at: Sequence[float], rates: Mapping[str, Sequence[Rate]]) -> None:
    """Draw a line for each test through its rates, which stand at the positions `at`."""
    for position, (test, series) in enumerate(rates.items()):
        values = [rate.value for rate in series]
        style = look(test, position)
        axes.errorbar(at, values, _error_bars(series), label=test, elinewidth=1, **style)
    _label_rate_axis(axes)


def draw_rate_groups(axes: Axes, rates: Mapping[str, Mapping[str, Rate]]) -> None:
    """Draw `rates[scenario][test]` as a cluster for each scenario, with a point for each test."""
    tests = list(next(iter(rates.values())))
    for position, test in enumerate(tests):
        series = [by_test[test] for by_test in rates.values()]
        offset = _CLUSTER_WIDTH * ((position + 0.5) / len(tests) - 0.5)
        at = np.arange(len(rates)) + offset
        style: Any = look(test, position) | {"linestyle": "none"}
        axes.errorbar(at, [rate.value for rate in series], _error_bars(series), label=test, **style)
    for border in np.arange(len(rates) - 1) + 0.5:
        axes.axvline(border, color=GRID_LINE_COLOUR, linewidth=0.8)
    axes.set_xticks(range(len(rates)), list(rates))
    _label_rate_axis(axes)


def plot_rate_curves(
    at: Sequence[float], rates: Mapping[str, Sequence[Rate]], xlabel: str, **settings: Any
) -> Figure:
    """Plot the rejection rates of several tests against a setting, such as the sample size.

    Parameters
    ----------
    at : sequence of float
        The values of the setting, for the horizontal axis.
    rates : mapping of str to sequence of Rate
        Under each test's name, its rate at each of those values.
    xlabel : str
        The name of the setting.
    **settings
        Passed to `matplotlib.axes.Axes.set`, such as ``xscale="log"``.

    Returns
    -------
    matplotlib.figure.Figure
        A line for each test, with each rate's interval as a bar, and a dotted line at 0.05.
    """
    with panels(height=3.6) as (figure, axes):
        draw_rate_curves(axes, at, rates)
        axes.set(xlabel=xlabel, **settings)
        legend_below(figure, axes)
    return figure
