"""The paper's three figures, drawn from their captions."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from mixproj_core._common.types import Floats
from mixproj_core.output.figures.style import (
    BLACK,
    DASHES,
    GREY,
    draw_cdf,
    legend_below,
    look,
    panels,
)
from mixproj_core.research.rate_curves import draw_rate_curves, draw_rate_groups
from mixproj_core.research.scenarios import GRID, perturbation

from .experiments import BestDirection, Experiment


def figure_1(simulation: Experiment) -> Figure:
    with panels(1, 2, height=3.6, width_ratios=[2, 3.2]) as (figure, (shapes, power)):
        shapes.plot(GRID, perturbation("Localized"), color=BLACK, label="Localized")
        shapes.plot(GRID, perturbation("Frequency"), color=GREY, linestyle="--", label="Frequency")
        shapes.set(title="(a) Perturbations", xlabel="t", ylabel="g(t)")
        draw_rate_groups(power, simulation.rates)
        power.set_title("(b) Rejection rates")
        legend_below(figure, shapes, power, columns=5)
    return figure


def figure_2(
    x: Floats, y: Floats, subsampling: Experiment, classes: Sequence[int] = (3, 4)
) -> Figure:
    with panels(1, 2, height=3.6) as (figure, (means, power)):
        for curves, label, colour, dashes in zip(
            (x, y), classes, (BLACK, GREY), DASHES, strict=False
        ):
            means.plot(GRID, curves.mean(0), color=colour, linestyle=dashes, label=f"Class {label}")
        means.set(title="(a) Mean heartbeats", xlabel="t", ylabel="Standardized voltage")
        rates = subsampling.rates
        by_test = {test: [row[test] for row in rates.values()] for test in subsampling.tests}
        draw_rate_curves(power, list(rates), by_test)
        power.set(title="(b) Rejection rates", xlabel="Beats in each class", xticks=list(rates))
        legend_below(figure, means, power, columns=5)
    return figure


def figure_3(best: Mapping[str, BestDirection], classes: Sequence[int] = (3, 4)) -> Figure:
    with panels(2, 2, height=5.4, sharex="col") as (figure, rows):
        for row, (name, found) in enumerate(best.items(), 1):
            direction, cdfs = rows[row - 1]
            colour = look(name)["color"]
            direction.plot(GRID, found.direction, color=colour)
            direction.set(title=f"(a{row}) Best {name} direction", ylabel="Weight")
            for values, label, dashes in zip(found.projections, classes, DASHES, strict=False):
                draw_cdf(cdfs, values, color=colour, linestyle=dashes, label=f"Class {label}")
            cdfs.set(
                title=f"(b{row}) Its CDFs, distance {found.distance:.3f}", ylabel="Share of beats"
            )
            cdfs.legend(loc="upper left")
        rows[-1, 0].set_xlabel("t")
        rows[-1, 1].set_xlabel("Projection")
    return figure
