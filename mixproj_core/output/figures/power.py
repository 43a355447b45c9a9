"""The figure of a power curve."""

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mixproj_core.results.power import PowerCurve

from .style import GREY, legend_below, panels


def plot_power_curve(curve: PowerCurve) -> Figure:
    """Return a figure of power against sample size, with Monte Carlo intervals and the target."""
    with panels(height=3.6) as (figure, axes):
        low, high = curve.intervals.T
        errors = [curve.power - low, high - curve.power]
        axes.errorbar(curve.sizes, curve.power, errors, marker="o", label="Power, 95% interval")
        axes.axhline(curve.target, color=GREY, linestyle="--", label=f"Target {curve.target:g}")
        if curve.smallest_n is not None:
            label = f"Reached at n = {curve.smallest_n}"
            axes.axvline(curve.smallest_n, color=GREY, linestyle=":", label=label)
        axes.set(xlabel=curve.n_counts.capitalize(), ylabel="Power", ylim=(0, 1.03))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        legend_below(figure, axes)
    return figure
