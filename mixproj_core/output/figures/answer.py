"""Choose the figure of a result."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core.output.view import Contrast, View

from .contrast import plot_contrast
from .detail import draw_null, plot_with_direction
from .overview import plot_overview


def plot_answer(view: View, detail: bool = False, only: Contrast | None = None) -> Figure:
    def draw_overall_null(axes: Axes) -> None:
        draw_null(axes, view.result)
        axes.lines[0].set_label("")
        axes.set_xlabel("Statistic; the dotted line is the observed one")
        axes.set_title(f"Null distribution of the overall test, p = {view.result.pvalue:.3g}")

    below = draw_overall_null if detail else None
    if only is None and view.n_groups > 2:
        return plot_overview(view, below)
    if detail and view.best_direction is not None:
        return plot_with_direction(view, view.best_direction)
    return plot_contrast(only or view.contrasts[0], below)
