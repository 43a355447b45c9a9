"""Rejection rates with their Monte Carlo intervals."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core.output.figures.style import GREY, legend_below, look, panels
from mixproj_core.results.rate import Rate


def _errors(rates: Sequence[Rate]) -> Any:
    return np.array([[r.value - r.interval[0], r.interval[1] - r.value] for r in rates]).T


def _label_rates(axes: Axes) -> None:
    axes.axhline(0.05, color=GREY, linewidth=0.8, linestyle=":")
    axes.set(ylim=(0, 1.03), ylabel="Rejection rate")


def draw_rate_curves(axes: Axes, at: Sequence[float], rates: Mapping[str, Sequence[Rate]]) -> None:
    for position, (name, series) in enumerate(rates.items()):
        values = [rate.value for rate in series]
        axes.errorbar(at, values, _errors(series), label=name, elinewidth=1, **look(name, position))
    _label_rates(axes)


def draw_rate_groups(axes: Axes, rates: Mapping[str, Mapping[str, Rate]]) -> None:
    """One cluster of points for each scenario, with a point for each test."""
    names = list(next(iter(rates.values())))
    for position, name in enumerate(names):
        series = [row[name] for row in rates.values()]
        at = np.arange(len(rates)) + 0.7 * ((position + 0.5) / len(names) - 0.5)
        style: Any = look(name, position) | {"linestyle": "none"}
        axes.errorbar(at, [r.value for r in series], _errors(series), label=name, **style)
    for border in np.arange(len(rates) - 1) + 0.5:
        axes.axvline(border, color="#E4E4E4", linewidth=0.8)
    axes.set_xticks(range(len(rates)), list(rates))
    _label_rates(axes)


def plot_rate_curves(
    at: Sequence[float], rates: Mapping[str, Sequence[Rate]], xlabel: str, **settings: Any
) -> Figure:
    with panels(height=3.6) as (figure, axes):
        draw_rate_curves(axes, at, rates)
        axes.set(xlabel=xlabel, **settings)
        legend_below(figure, axes)
    return figure
