"""Three or more groups: their means, and a strip for each pair that shows where it differs."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mixproj_core._common.types import Mask
from mixproj_core.output.view.contrast import clearest_first
from mixproj_core.output.view.groups import GroupsView, PairContrast
from mixproj_core.results.base import GroupSummary
from mixproj_core.results.places import Finding, of_channel
from mixproj_core.study.patterns import runs_of

from .axis import CHARACTERS_ACROSS, abscissa, label_axis, point_edges
from .contrast import channels_to_show
from .log_axis import set_scale
from .names import LONGEST_SHORT_NAME, channel_label, legend_entries, short_names
from .style import BLACK, GREY, blank_figure, line_style, literal

_MOST_GROUPS = 12
_MOST_COLUMNS = 3
_MOST_PAIRS = {1: 45, 2: 21, 3: 15, 4: 15}  # by the number of rows of channels
# In characters:
_LONGEST_NAME_IN_ONE_COLUMN = 14
_LONGEST_ENTRY_IN_THREE_COLUMNS = 26  # of the legend
# Heights in inches:
_STRIP_HEIGHT = 0.19
_STRIPS_PADDING = 0.05
_MEANS_HEIGHT = 1.35
_WIDE_MEANS_HEIGHT = _MEANS_HEIGHT * 1.8  # if there is only one column
_EXTRA_ROW_HEIGHT = 1.3
_TITLE_HEIGHT = 0.5
_AXIS_LABELS_HEIGHT = 0.75
_LEGEND_LINE_HEIGHT = 0.22


class _Mark(NamedTuple):
    """A box on a strip. Its height tells it from the others in black and white."""

    colour: str
    top: float  # from the middle of the strip, in rows, downwards
    bottom: float
    meaning: str


_REGION = _Mark("#CFCFCF", -0.42, 0.42, "Contains a difference")
_HIGHER = _Mark("#B2182B", -0.42, 0.08, "First named is higher")
_LOWER = _Mark("#1F3A93", -0.08, 0.42, "First named is lower")
_RHYTHM_STYLE: Any = {"marker": r"$\sim$", "color": BLACK, "linestyle": "none", "markersize": 9}


@dataclass(frozen=True)
class _Shown:
    """As much of a result as fits, each part in its usual order."""

    groups: list[GroupSummary]
    contrasts: list[PairContrast]
    channels: list[int]
    n_rows: int  # of channels
    n_columns: int

    @property
    def longest_name(self) -> int:
        return _LONGEST_NAME_IN_ONE_COLUMN if self.n_columns == 1 else LONGEST_SHORT_NAME

    @property
    def legend_entries(self) -> list[str]:
        return legend_entries(self.groups, self.longest_name)


def plot_overview(view: GroupsView, draw_extra_row: Callable[[Axes], None] | None) -> Figure:
    """Return a figure with two panels for each channel: the means, and under them the strips."""
    shown = _what_fits(view)
    n_columns = shown.n_columns
    marks = _legend_of_marks(shown.contrasts)
    entries = shown.legend_entries
    legend_columns = 2 if max(map(len, entries)) > _LONGEST_ENTRY_IN_THREE_COLUMNS else 3
    legend_lines = math.ceil((len(entries) + len(marks)) / legend_columns)

    heights = _row_heights(shown)
    n_labelled_rows = shown.n_rows
    if draw_extra_row:
        heights.append(_EXTRA_ROW_HEIGHT)
        n_labelled_rows += 1
    height = (
        sum(heights)
        + _AXIS_LABELS_HEIGHT * n_labelled_rows
        + _TITLE_HEIGHT
        + _LEGEND_LINE_HEIGHT * legend_lines
    )
    with blank_figure(height) as figure:
        cells = figure.add_gridspec(len(heights), n_columns, height_ratios=heights, hspace=0)
        strip_panels = []
        for index, channel in enumerate(shown.channels):
            row, column = divmod(index, n_columns)
            means = figure.add_subplot(cells[2 * row, column])
            strips = figure.add_subplot(cells[2 * row + 1, column])
            _draw_channel(means, strips, view, shown, channel)
            strip_panels.append(strips)
        for strips in strip_panels[:-n_columns]:
            strips.set_xlabel("")
        for start in range(0, len(strip_panels), n_columns):
            _name_strips(strip_panels[start : start + n_columns], view, shown)
        if draw_extra_row:
            draw_extra_row(figure.add_subplot(cells[-1, :]))
        figure.suptitle(_title(view, shown), x=0.01, ha="left", fontsize=11.5)
        handles = [*figure.axes[0].lines, *marks]
        figure.legend(handles=handles, loc="outside lower center", ncols=legend_columns, fontsize=9)
    return figure


def _what_fits(view: GroupsView) -> _Shown:
    """Choose the clearest pairs whose groups fit, and fill up with the first other groups."""
    channels = channels_to_show(view.contrasts)
    makes_square = len(channels) == 4
    n_columns = 2 if makes_square else min(len(channels), _MOST_COLUMNS)
    n_rows = math.ceil(len(channels) / n_columns)

    chosen_pairs: set[PairContrast] = set()
    chosen_groups: set[GroupSummary] = set()
    for contrast in clearest_first(view.contrasts):
        with_its_groups = chosen_groups | {contrast.x, contrast.y}
        if len(chosen_pairs) < _MOST_PAIRS[n_rows] and len(with_its_groups) <= _MOST_GROUPS:
            chosen_pairs.add(contrast)
            chosen_groups = with_its_groups
    for group in view.result.groups:
        if len(chosen_groups) < _MOST_GROUPS:
            chosen_groups.add(group)
    return _Shown(
        groups=[group for group in view.result.groups if group in chosen_groups],
        contrasts=[contrast for contrast in view.contrasts if contrast in chosen_pairs],
        channels=channels,
        n_rows=n_rows,
        n_columns=n_columns,
    )


def _row_heights(shown: _Shown) -> list[float]:
    means = _WIDE_MEANS_HEIGHT if shown.n_columns == 1 else _MEANS_HEIGHT
    strips = _STRIP_HEIGHT * len(shown.contrasts) + _STRIPS_PADDING
    return [means, strips] * shown.n_rows


def _draw_channel(means: Axes, strips: Axes, view: GroupsView, shown: _Shown, channel: int) -> None:
    axis = view.result.axis
    x = abscissa(axis)
    width = CHARACTERS_ACROSS // shown.n_columns
    for index, (group, entry) in enumerate(zip(shown.groups, shown.legend_entries, strict=True)):
        mean = view.scale.shown(of_channel(group.mean, channel))
        means.plot(x, mean, label=literal(entry), **line_style(index))
    _draw_strips(strips, shown.contrasts, channel)
    label_axis(strips, axis, width)
    for axes in means, strips:
        axes.set_xlim(x.min(), x.max())
        axes.tick_params(labelsize=9)
    strips.xaxis.label.set_fontsize(10)
    means.set_xticks([])
    means.locator_params(axis="y", nbins=4)
    set_scale(means, view.scale)
    if not view.channels.is_plain:
        means.set_title(channel_label(view.channels, channel, width), fontsize=10.5)


def _draw_strips(axes: Axes, contrasts: Sequence[PairContrast], channel: int) -> None:
    edges = point_edges(contrasts[0].axis)
    boxes = []
    colours = []
    for row, contrast in enumerate(contrasts):
        for mark, is_marked in _marked_points(contrast, channel).items():
            top, bottom = row + mark.top, row + mark.bottom
            for start, stop in runs_of(is_marked):
                left, right = edges[start], edges[stop]
                boxes.append([(left, top), (right, top), (right, bottom), (left, bottom)])
                colours.append(mark.colour)
    axes.hlines(range(len(contrasts)), edges[0], edges[-1], "#DDDDDD", linewidth=0.6, zorder=0)
    # One collection holds every box, which keeps a figure of many panels quick.
    axes.add_collection(PolyCollection(boxes, color=colours, linewidths=0.3), autolim=False)
    _mark_rhythms(axes, contrasts, channel)
    axes.set(ylim=(len(contrasts) - 0.4, -0.6), yticks=[])
    axes.spines["left"].set_visible(False)


def _marked_points(contrast: PairContrast, channel: int) -> dict[_Mark, Mask]:
    """Return the points in a region, and those of them at which the band excludes zero."""
    in_region = np.zeros(len(contrast.axis.positions), bool)
    for region in contrast.regions_in(channel):
        in_region[region.first : region.last + 1] = True
    if contrast.difference is None:
        return {_REGION: in_region}
    _, low, high = contrast.band(channel)
    return {_REGION: in_region, _HIGHER: in_region & (low > 0), _LOWER: in_region & (high < 0)}


def _has_rhythm(findings: Sequence[Finding]) -> bool:
    return any(finding.domain == "frequency" for finding in findings)


def _mark_rhythms(axes: Axes, contrasts: Sequence[PairContrast], channel: int) -> None:
    """Put a wave to the right of the strip of each pair that differs in a rhythm."""
    rows = [
        row for row, contrast in enumerate(contrasts) if _has_rhythm(contrast.findings_in(channel))
    ]
    if rows:
        beside = axes.get_yaxis_transform()
        axes.plot([1.025] * len(rows), rows, transform=beside, clip_on=False, **_RHYTHM_STYLE)


def _name_strips(row_of_panels: Sequence[Axes], view: GroupsView, shown: _Shown) -> None:
    """Write each pair's names to the left of a row of panels, and its p-value to the right."""
    left, right = row_of_panels[0], row_of_panels[-1]
    names = short_names([group.name for group in shown.groups], shown.longest_name)
    name_of = dict(zip(shown.groups, map(literal, names), strict=True))
    for row, contrast in enumerate(shown.contrasts):
        pair = f"{name_of[contrast.y]} vs {name_of[contrast.x]}"
        verdict = f"p = {contrast.pvalue:.2g}" if contrast.was_tested else "not tested"
        colour = BLACK if view.is_significant(contrast) else GREY
        style: Any = {"va": "center", "size": 9, "color": colour}
        left.text(-0.02, row, pair, transform=left.get_yaxis_transform(), ha="right", **style)
        right.text(1.06, row, verdict, transform=right.get_yaxis_transform(), **style)


def _legend_of_marks(contrasts: Sequence[PairContrast]) -> list[Artist]:
    handles: list[Artist] = [
        Patch(color=mark.colour, label=mark.meaning) for mark in (_REGION, _HIGHER, _LOWER)
    ]
    if any(_has_rhythm(contrast.findings) for contrast in contrasts):
        handles.append(Line2D([], [], label="Differs in a rhythm", **_RHYTHM_STYLE))
    return handles


def _title(view: GroupsView, shown: _Shown) -> str:
    title = f"{view.scale.mean.capitalize()} curves, and where pairs differ (adjusted p-values)"
    counts = [
        ("groups", len(shown.groups), view.n_groups),
        ("pairs", len(shown.contrasts), len(view.contrasts)),
        ("channels", len(shown.channels), view.channels.count),
    ]
    cuts = [f"{count} of {total:,} {noun}" for noun, count, total in counts if count < total]
    if cuts:
        title += f"\nOnly the clearest {', '.join(cuts)}"
    return title
