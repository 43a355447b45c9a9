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
    """Draw the paper's Figure 1: its shifts of the mean, and how often each test detects them.

    Parameters
    ----------
    simulation : Experiment
        The replications of Table 1, as `experiments.simulation` returns them.

    Returns
    -------
    matplotlib.figure.Figure
        Panel (a) has the shapes of two shifts, and (b) the rejection rates with their intervals.
    """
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
    """Draw the paper's Figure 2: two classes of heartbeats, and the power to tell them apart.

    Parameters
    ----------
    x, y : arrays of shape (n_beats, 128)
        The curves of the two classes, as `ecg_classes` returns them.
    subsampling : Experiment
        The replications of Table 2, as `experiments.ecg_subsampling` returns them.
    classes : pair of int
        The numbers of the two classes, for the legend.

    Returns
    -------
    matplotlib.figure.Figure
        Panel (a) has the mean beats, and (b) the rejection rates against the sample size.
    """
    with panels(1, 2, height=3.6) as (figure, (means, power)):
        for curves, label, colour, dashes in zip(
            (x, y), classes, (BLACK, GREY), DASHES, strict=False
        ):
            mean = curves.mean(axis=0)
            means.plot(GRID, mean, color=colour, linestyle=dashes, label=f"Class {label}")
        means.set(title="(a) Mean heartbeats", xlabel="t", ylabel="Standardized voltage")

        rates = subsampling.rates
        sizes = list(rates)
        by_test = {test: [rates[size][test] for size in sizes] for test in subsampling.tests}
        draw_rate_curves(power, sizes, by_test)
        power.set(title="(b) Rejection rates", xlabel="Beats in each class", xticks=sizes)
        legend_below(figure, means, power, columns=5)
    return figure


def figure_3(best: Mapping[str, BestDirection], classes: Sequence[int] = (3, 4)) -> Figure:
    """Draw the paper's Figure 3: the directions that best part two classes of heartbeats.

    Parameters
    ----------
    best : mapping of str to BestDirection
        The best direction of each of two laws, as `experiments.figure_3_directions` returns them.
    classes : pair of int
        The numbers of the two classes, for the legend.

    Returns
    -------
    matplotlib.figure.Figure
        A row for each law, with its direction and the classes' distribution functions along it.
    """
    with panels(2, 2, height=5.4, sharex="col") as (figure, grid):
        for row, (law, winner) in enumerate(best.items()):
            shape, cdfs = grid[row]
            colour = look(law)["color"]
            shape.plot(GRID, winner.direction, color=colour)
            shape.set(title=f"(a{row + 1}) Best {law} direction", ylabel="Weight")
            for values, label, dashes in zip(winner.projections, classes, DASHES, strict=False):
                draw_cdf(cdfs, values, color=colour, linestyle=dashes, label=f"Class {label}")
            title = f"(b{row + 1}) Its CDFs, distance {winner.distance:.3f}"
            cdfs.set(title=title, ylabel="Share of beats")
            cdfs.legend(loc="upper left")
        grid[-1, 0].set_xlabel("t")
        grid[-1, 1].set_xlabel("Projection")
    return figure
