"""A case over the corridor of its controls, with a panel for each channel."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core.output.view.cases import CaseContrast
from mixproj_core.output.view.contrast import clearest
from mixproj_core.results.places import of_channel

from .axis import CHARACTERS_ACROSS, abscissa, label_axis
from .contrast import BAND_OPACITY, shade_regions
from .log_axis import set_scale
from .names import channel_label, shortened
from .style import BLACK, GREY, VERMILION, blank_figure, legend_below, literal

MOST_PANELS = 18
_MOST_COLUMNS = 3
_INNER_GREY = "#B4B4B4"
_LONGEST_NAME = 24  # characters
# Heights in inches:
_ONE_PANEL_HEIGHT = 3.2
_ROW_HEIGHT = 1.9
_MARGIN_HEIGHT = 1.0
_TOLERANCE_OF_RANKS = 6  # decimals, so that rounding cannot choose the channels


def plot_cases(
    cases: Sequence[CaseContrast], draw_extra_row: Callable[[Axes], None] | None = None
) -> Figure:
    """Return a figure of the cases. If not all fit, the clearest cases and channels come first."""
    n_channels = min(cases[0].channels.count, MOST_PANELS)
    shown = clearest(cases, MOST_PANELS // n_channels)
    panels = [(case, channel) for case in shown for channel in _furthest_channels(case, n_channels)]
    n_columns = 2 if len(panels) == 4 else min(len(panels), _MOST_COLUMNS)
    if len(shown) > 1 and n_channels == 2:
        n_columns = 2  # so that each case has a row
    n_rows = math.ceil(len(panels) / n_columns)
    heights = [_ONE_PANEL_HEIGHT if len(panels) == 1 else _ROW_HEIGHT] * n_rows
    if draw_extra_row:
        heights.append(_ROW_HEIGHT)

    with blank_figure(sum(heights) + _MARGIN_HEIGHT) as figure:
        cells = figure.add_gridspec(len(heights), n_columns, height_ratios=heights)
        for index, (case, channel) in enumerate(panels):
            axes = figure.add_subplot(cells[index])
            _draw_case(axes, case, channel)
            label_axis(axes, case.axis, CHARACTERS_ACROSS // n_columns)
            if index < len(panels) - n_columns:
                axes.set_xlabel("")
            axes.set_title(_title_of_panel(case, channel, len(cases) > 1), fontsize=10.5)
        if draw_extra_row:
            draw_extra_row(figure.add_subplot(cells[-1, :]))
        figure.suptitle(_title(cases, len(shown), n_channels), x=0.01, ha="left", fontsize=11.5)
        legend_below(figure, *figure.axes, columns=2)
    return figure


def _furthest_channels(case: CaseContrast, count: int) -> list[int]:
    assert case.difference is not None
    in_sds = np.nan_to_num(np.abs(case.difference.effect_size)).reshape(-1, case.channels.count)
    furthest = in_sds.max(axis=0).round(_TOLERANCE_OF_RANKS)
    return sorted(np.argsort(-furthest, kind="stable")[:count].tolist())


def _draw_case(axes: Axes, case: CaseContrast, channel: int) -> None:
    corridor = case.corridor
    x = abscissa(case.axis)
    curve, mean, low, high = (
        case.scale.shown(of_channel(each, channel))
        for each in (corridor.case, corridor.mean, corridor.low, corridor.high)
    )
    set_scale(axes, case.scale)
    band = "Corridor: holds 95% of controls" if case.has_prediction_band else "Controls' range"
    axes.fill_between(x, low, high, color=GREY, alpha=BAND_OPACITY, linewidth=0, label=band)
    std = of_channel(corridor.std, channel)
    inner = (case.scale.shown(of_channel(corridor.mean, channel) + sign * std) for sign in (-1, 1))
    inner_low, inner_high = (edge.clip(low, high) for edge in inner)
    axes.fill_between(x, inner_low, inner_high, color=_INNER_GREY, linewidth=0, label="± 1 SD")
    axes.plot(x, mean, "--", color=BLACK, linewidth=1, label=f"Controls' {case.scale.mean}")
    axes.plot(x, curve, color=VERMILION, label="The case")
    is_outside = (curve > high) | (curve < low)
    if is_outside.any():
        label = "Outside the corridor" if case.has_prediction_band else "Outside the range"
        axes.plot(x[is_outside], curve[is_outside], ".", color=BLACK, markersize=3.5, label=label)
    shade_regions(axes, case, channel)
    axes.margins(x=0)
    axes.tick_params(labelsize=9)


def _name(case: CaseContrast) -> str:
    return literal(shortened(case.y.name, _LONGEST_NAME))


def _title_of_panel(case: CaseContrast, channel: int, names_case: bool) -> str:
    lines = [f"{_name(case)}, p = {case.pvalue:.2g}"] if names_case else []
    if case.channels.are_several or case.channels.names:
        lines.append(channel_label(case.channels, channel, _LONGEST_NAME))
    return "\n".join(lines)


def _title(cases: Sequence[CaseContrast], n_cases_shown: int, n_channels_shown: int) -> str:
    first = cases[0]
    if len(cases) == 1:
        title = f"{_name(first)} against {first.n_controls:,} controls, p = {first.pvalue:.2g}"
    else:
        title = f"{len(cases)} cases against their controls (adjusted p-values)"
    counts = [
        ("cases", n_cases_shown, len(cases)),
        ("channels", n_channels_shown, first.channels.count),
    ]
    if cuts := [f"{count} of {total:,} {noun}" for noun, count, total in counts if count < total]:
        title += f"\nOnly the furthest out: {', '.join(cuts)}"
    return title
