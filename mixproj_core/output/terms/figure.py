"""The cells' means, and under them a row for each term."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mixproj_core.output.figures.contrast import (
    CHARACTERS_ACROSS,
    abscissa,
    channels_to_show,
    label_axis,
    of_channel,
    shade_regions,
    shortened,
)
from mixproj_core.output.figures.style import (
    BLACK,
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    VERMILION,
    literal,
    panels,
)
from mixproj_core.results.anova import Anova

from .view import TermView, clearest, views_of

_MOST_CHANNELS, _MOST_CELLS, _MOST_CONTRASTS = 3, 28, 4
_LINES = BLUE, VERMILION, PURPLE, ORANGE  # green is for regions
_MOST_CELLS_NAMED = 12
_CELLS, _TERM, _FOOT = 2.3, 1.6, 0.9  # heights in inches
_LONGEST_ENTRY = 44
_BESIDE: Any = {
    "loc": "center left",
    "bbox_to_anchor": (1.01, 0.5),
    "fontsize": 8.5,
    "handlelength": 1.8,
}


def _styles(result: Anova) -> list[dict[str, Any]]:
    """If the cells are all there, dashes tell the last factor's levels, and colours the others'."""
    sizes = [len(levels) for levels in result.factors.values()]
    is_crossed = sizes[1:] and np.prod(sizes) == len(result.groups) and sizes[-1] <= len(DASHES)
    places = (divmod(n, sizes[-1]) if is_crossed else (n, n) for n in range(len(result.groups)))
    return [
        {"color": COLOURS[a % len(COLOURS)], "linestyle": DASHES[b % len(DASHES)]}
        for a, b in places
    ]


def _draw_cells(axes: Axes, result: Anova, channel: int) -> None:
    at = abscissa(result.axis)
    for cell, style in zip(result.groups[:_MOST_CELLS], _styles(result), strict=False):
        label = literal(f"{shortened(cell.name, 22)} (n = {len(cell.projections):,})")
        axes.plot(at, of_channel(cell.mean, channel), label=label, linewidth=1.4, **style)


def _entry(view: TermView) -> str:
    title = shortened(view.title.replace("'", ""), _LONGEST_ENTRY)
    return literal(
        title.replace(" \N{MULTIPLICATION SIGN} ", "\n\N{MULTIPLICATION SIGN} ").replace(
            ", in", ",\nin"
        )
    )


def _draw_contrasts(axes: Axes, term: TermView, shown: list[TermView], channel: int) -> None:
    at = abscissa(term.axis)
    for slot, view in enumerate(shown):
        estimate, low, high = view.band(channel)
        line, shade = (_LINES[slot], _LINES[slot]) if shown[1:] else (BLACK, GREY)
        axes.fill_between(
            at, low, high, color=shade, alpha=0.14 if shown[1:] else 0.35, linewidth=0
        )
        axes.plot(
            at, estimate, color=line, linestyle=DASHES[slot], linewidth=1.4, label=_entry(view)
        )
    axes.axhline(0, color=BLACK, linewidth=0.7, linestyle=":")
    shade_regions(axes, term, channel)


def _rows(result: Anova, detail: bool) -> list[tuple[str, TermView, list[TermView]]]:
    rows = []
    for term in views_of(result):
        name = shortened(term.title, 30)
        kinds = {f"{name}, p = {term.term.pvalue:.2g}": term.contrasts}
        kinds |= {f"{name}, simple effects": term.simple_effects} if detail else {}
        for title, views in kinds.items():
            cut = f" ({_MOST_CONTRASTS} clearest of {len(views)})" * (len(views) > _MOST_CONTRASTS)
            rows += [(title + cut, term, clearest(views, _MOST_CONTRASTS))] * bool(views)
    return rows


def _head(row: Any, title: str, with_legend: bool = True) -> None:
    """The title may run over its own panel, so it takes no part in the layout's widths."""
    row[0].set_title(" ", fontsize=10.5)
    heading = row[0].annotate(
        literal(title), (0, 1), (0, 5), "axes fraction", "offset points", size=10.5
    )
    heading.set_in_layout(False)
    if with_legend:
        row[-1].legend(handles=[e for e in row[-1].lines if e.get_label()[0] != "_"], **_BESIDE)


def plot_terms(result: Anova, detail: bool = False) -> Figure:
    terms, rows = views_of(result), _rows(result, detail)
    channels = channels_to_show(terms, terms[0].n_channels, _MOST_CHANNELS)
    heights = [_CELLS, *[_TERM] * len(rows)]
    options = {"height_ratios": heights, "squeeze": False, "sharex": True}
    with panels(len(heights), len(channels), height=sum(heights) + _FOOT, **options) as (
        figure,
        grid,
    ):
        for column, channel in zip(grid.T, channels, strict=True):
            _draw_cells(column[0], result, channel)
            for axes, (_, term, shown) in zip(column[1:], rows, strict=True):
                _draw_contrasts(axes, term, shown, channel)
            label_axis(column[-1], result.axis, CHARACTERS_ACROSS * 2 // (3 * len(channels)))
            if terms[0].n_channels > 1:
                name = literal(shortened(terms[0].channel_name(channel), 16))
                column[-1].set_xlabel(f"{column[-1].get_xlabel()}\n{name}".strip())
        for axes in grid.flat:
            axes.margins(x=0)
            axes.tick_params(labelsize=9)
        n_cells, title = len(result.groups), "Mean curves" if result.factors else "Mean curve"
        title += f" of the first {_MOST_CELLS} of {n_cells} cells" * (n_cells > _MOST_CELLS)
        if len(channels) < terms[0].n_channels:
            title += f", in {len(channels)} of {terms[0].n_channels} channels"
        _head(grid[0], title, n_cells <= _MOST_CELLS_NAMED)
        for row, (title, _, _) in zip(grid[1:], rows, strict=True):
            _head(row, title)
        band = f"Simultaneous {100 * (1 - result.alpha):g}% band, approximate"
        marks = [
            Patch(color=GREY, alpha=0.35, label=band),
            Patch(color=GREEN, alpha=0.16, label="Contains an effect"),
        ]
        figure.legend(handles=marks, loc="outside lower center", ncols=2, fontsize=9)
    return figure
