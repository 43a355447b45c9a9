"""The terms of a model: the cells' means, and under them a row for each term."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mixproj_core.output.view.base import size_of
from mixproj_core.output.view.contrast import clearest
from mixproj_core.output.view.terms import TermContrast, TermsView, TestedTerm
from mixproj_core.results.anova import Anova
from mixproj_core.results.places import of_channel

from .axis import CHARACTERS_ACROSS, abscissa, label_axis
from .contrast import (
    BAND_OPACITY,
    CONTRAST_COLOURS,
    REGION_OPACITY,
    channels_to_show,
    draw_contrasts,
)
from .log_axis import set_scale
from .names import channel_label, shortened
from .style import DASHES, GREEN, GREY, line_style, literal, panels

_MOST_CHANNELS = 3
_MOST_CELLS = 28
_MOST_CELLS_IN_LEGEND = 12
_MOST_CONTRASTS = len(CONTRAST_COLOURS)  # in a panel
_LINE_WIDTH = 1.4
# In characters:
_LONGEST_CELL_NAME = 22
_LONGEST_TERM_NAME = 30
_LONGEST_CONTRAST_NAME = 44
_CHARACTERS_BESIDE_LEGENDS = CHARACTERS_ACROSS * 2 // 3
# Heights in inches:
_CELLS_HEIGHT = 2.3
_TERM_HEIGHT = 1.6
_FOOT_HEIGHT = 0.9


class _Row(NamedTuple):
    """A row of panels with some contrasts of a term."""

    title: str
    term: TestedTerm
    contrasts: list[TermContrast]


def plot_terms(view: TermsView, detail: bool = False) -> Figure:
    """Return a figure with a column for each channel. `detail` adds the simple effects."""
    rows = _rows(view, detail)
    channels = channels_to_show(view.terms, _MOST_CHANNELS)
    heights = [_CELLS_HEIGHT] + [_TERM_HEIGHT] * len(rows)
    width = _CHARACTERS_BESIDE_LEGENDS // len(channels)
    with panels(
        len(heights),
        len(channels),
        height=sum(heights) + _FOOT_HEIGHT,
        height_ratios=heights,
        squeeze=False,
        sharex=True,
    ) as (figure, grid):
        for column, channel in zip(grid.T, channels, strict=True):
            _draw_channel(column, view, rows, channel, width)
        for axes in grid.flat:
            axes.margins(x=0)
            axes.tick_params(labelsize=9)
        cell_panels, *term_panels = grid
        _add_title(cell_panels[0], _title_of_cells(view, len(channels)))
        if len(view.result.groups) <= _MOST_CELLS_IN_LEGEND:
            _add_legend_beside(cell_panels[-1])
        for row_panels, row in zip(term_panels, rows, strict=True):
            _add_title(row_panels[0], row.title)
            _add_legend_beside(row_panels[-1])
        _add_legend_of_shades(figure, view)
    return figure


def _rows(view: TermsView, detail: bool) -> list[_Row]:
    rows = []
    for term in view.terms:
        name = shortened(term.title, _LONGEST_TERM_NAME) + term.qualifier
        rows.append(_row(f"{name}, p = {term.pvalue:.2g}", term, term.contrasts))
        if detail and term.simple_effects:
            rows.append(_row(f"{name}, simple effects", term, term.simple_effects))
    return rows


def _row(title: str, term: TestedTerm, contrasts: list[TermContrast]) -> _Row:
    if len(contrasts) > _MOST_CONTRASTS:
        title += f" ({_MOST_CONTRASTS} clearest of {len(contrasts)})"
    return _Row(title, term, clearest(contrasts, _MOST_CONTRASTS))


def _draw_channel(
    column: Sequence[Axes], view: TermsView, rows: list[_Row], channel: int, width: int
) -> None:
    cells_panel, *term_panels = column
    _draw_cells(cells_panel, view, channel)
    for axes, row in zip(term_panels, rows, strict=True):
        draw_contrasts(
            axes,
            row.contrasts,
            channel,
            regions_of=row.term,
            line_labels=[_legend_entry(contrast) for contrast in row.contrasts],
            linewidth=_LINE_WIDTH,
        )
    lowest = column[-1]
    label_axis(lowest, view.result.axis, width)
    if view.channels.are_several:
        lowest.set_xlabel(f"{lowest.get_xlabel()}\n{channel_label(view.channels, channel)}".strip())


def _draw_cells(axes: Axes, view: TermsView, channel: int) -> None:
    result = view.result
    x = abscissa(result.axis)
    set_scale(axes, view.scale)
    for index, cell in enumerate(result.groups[:_MOST_CELLS]):
        label = literal(f"{shortened(cell.name, _LONGEST_CELL_NAME)} (n = {size_of(cell):,})")
        style = _style_of_cell(result, index)
        mean = view.scale.shown(of_channel(cell.mean, channel))
        axes.plot(x, mean, label=label, linewidth=_LINE_WIDTH, **style)


def _style_of_cell(result: Anova, index: int) -> dict[str, Any]:
    """If all cells are there, dashes tell the last factor's levels, and colours the others'."""
    n_levels = [len(levels) for levels in result.factors.values()]
    is_crossed = len(n_levels) > 1 and math.prod(n_levels) == len(result.groups)
    if not is_crossed or n_levels[-1] > len(DASHES):
        return line_style(index)
    other_levels, last_level = divmod(index, n_levels[-1])
    return line_style(other_levels) | {"linestyle": DASHES[last_level]}


def _legend_entry(contrast: TermContrast) -> str:
    """Return a contrast's title without quotes, broken into short lines."""
    entry = shortened(contrast.title.replace("'", ""), _LONGEST_CONTRAST_NAME)
    crossed_with = contrast.scale.crossed_with
    entry = entry.replace(f" {crossed_with} ", f"\n{crossed_with} ")
    entry = entry.replace(", in", ",\nin")
    return literal(entry)


def _title_of_cells(view: TermsView, n_channels_shown: int) -> str:
    title = view.scale.mean.capitalize() + (" curves" if view.result.factors else " curve")
    n_cells = len(view.result.groups)
    if n_cells > _MOST_CELLS:
        title += f" of the first {_MOST_CELLS} of {n_cells} cells"
    if n_channels_shown < view.channels.count:
        title += f", in {n_channels_shown} of {view.channels.count} channels"
    return title


def _add_title(axes: Axes, title: str) -> None:
    """Add a title that may run on past its panel, and so takes no part in the layout's widths."""
    axes.set_title(" ", fontsize=10.5)  # keeps its height free
    annotation = axes.annotate(
        literal(title),
        xy=(0, 1),
        xytext=(0, 5),
        xycoords="axes fraction",
        textcoords="offset points",
        size=10.5,
    )
    annotation.set_in_layout(False)


def _add_legend_beside(axes: Axes) -> None:
    # Matplotlib starts the label of an unlabelled line with an underscore.
    lines = [line for line in axes.lines if not str(line.get_label()).startswith("_")]
    axes.legend(
        handles=lines, loc="center left", bbox_to_anchor=(1.01, 0.5), fontsize=8.5, handlelength=1.8
    )


def _add_legend_of_shades(figure: Figure, view: TermsView) -> None:
    band_label = f"Simultaneous {view.confidence} band, approximate"
    shades = [
        Patch(color=GREY, alpha=BAND_OPACITY, label=band_label),
        Patch(color=GREEN, alpha=REGION_OPACITY, label="Contains an effect"),
    ]
    figure.legend(handles=shades, loc="outside lower center", ncols=2, fontsize=9)
