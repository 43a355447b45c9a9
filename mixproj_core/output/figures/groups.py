"""Choose the figure of a comparison of groups."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core.output.view.cases import CaseContrast, CasesView
from mixproj_core.output.view.groups import GroupsView, PairContrast

from .corridor import plot_cases
from .detail import draw_overall_null, plot_with_direction
from .overview_groups import plot_overview
from .pair import plot_pair


def plot_groups(view: GroupsView, detail: bool = False) -> Figure:
    """Return the figure of the cases, of three or more groups, or of the only pair."""
    if isinstance(view, CasesView):
        return plot_cases(view.contrasts, _extra_row(view, detail))
    if view.n_groups > 2:
        return plot_overview(view, _extra_row(view, detail))
    return plot_one_pair(view, view.contrasts[0], detail)


def plot_one_pair(view: GroupsView, contrast: PairContrast, detail: bool) -> Figure:
    """Return the figure of a pair. `detail` adds the null distribution, and any best direction."""
    if isinstance(contrast, CaseContrast):
        return plot_cases([contrast], _extra_row(view, detail))
    if detail and view.best_direction is not None:
        return plot_with_direction(view.result, contrast, view.best_direction)
    return plot_pair(contrast, _extra_row(view, detail))


def _extra_row(view: GroupsView, detail: bool) -> Callable[[Axes], None] | None:
    return partial(draw_overall_null, result=view.result) if detail else None
