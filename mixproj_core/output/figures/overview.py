"""Three or more groups: their means, and a strip for each pair that shows where it differs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core._common.types import Mask
from mixproj_core.output.view import Contrast, View
from mixproj_core.results.base import GroupSummary
from mixproj_core.study.patterns import runs_of

from .contrast import (
    CHARACTERS_ACROSS,
    abscissa,
    channels_to_show,
    label_axis,
    legend_entries,
    of_channel,
    region_edges,
    short_names,
    shortened,
)
from .style import BLACK, COLOURS, DASHES, GREY, literal, panels

_MOST_GROUPS = 12
_MOST_PAIRS = {1: 45, 2: 21, 3: 15, 4: 15}  # by the rows of channels
_LONG_ENTRY = 26  # characters
# Heights in inches:
_STRIP, _MEANS, _BELOW = 0.19, 1.35, 1.3
_TITLE, _AXIS_LABELS, _LEGEND_LINE = 0.5, 0.75, 0.22
# Colour, the part of a strip's height that it fills, and meaning. Height serves in black and white.
_MARKS = {
    "region": ("#CFCFCF", (-0.42, 0.42), "Contains a difference"),
    "higher": ("#B2182B", (-0.42, 0.08), "First named is higher"),
    "lower": ("#1F3A93", (-0.08, 0.42), "First named is lower"),
}
_RHYTHM: Any = {"marker": r"$\sim$", "color": BLACK, "linestyle": "none", "markersize": 9}


def strongest_first(contrasts: Sequence[Contrast]) -> list[Contrast]:
    """P-values often tie at their floor, and then the effect size decides."""

    def effect(contrast: Contrast) -> float:
        band = contrast.difference
        if band is None:
            return 0.0
        return without_rounding_error(np.nan_to_num(np.abs(band.effect_size)).max())

    return sorted(contrasts, key=lambda each: (each.pair.pvalue, -effect(each)))


@dataclass(frozen=True)
class _Shown:
    """As much of a result as fits, each part in its usual order."""

    groups: list[GroupSummary]
    contrasts: list[Contrast]
    channels: list[int]
    rows: int  # of channels
    columns: int

    @property
    def longest_name(self) -> int:
        return 14 if self.columns == 1 else 10


def _what_fits(view: View) -> _Shown:
    channels = channels_to_show(view.contrasts, view.n_channels)
    columns = 2 if len(channels) == 4 else min(len(channels), 3)
    rows = -(-len(channels) // columns)
    named, chosen = set[GroupSummary](), set[Contrast]()
    for contrast in strongest_first(view.contrasts):
        if len(chosen) < _MOST_PAIRS[rows] and len(named | set(contrast.groups)) <= _MOST_GROUPS:
            named |= set(contrast.groups)
            chosen.add(contrast)
    drawn = sorted(view.result.groups, key=lambda group: group not in named)[:_MOST_GROUPS]
    groups = [group for group in view.result.groups if group in drawn]
    return _Shown(
        groups, [each for each in view.contrasts if each in chosen], channels, rows, columns
    )


def marked_points(contrast: Contrast, channel: int) -> dict[str, Mask]:
    """The points in a region, and those of them at which the band excludes zero."""
    inside = np.zeros(len(contrast.axis.positions), bool)
    for finding in contrast.findings:
        if finding.domain == "time" and contrast.index(finding) == channel:
            inside[finding.first : finding.last + 1] = True
    if contrast.difference is None:
        return {"region": inside}
    _, low, high = contrast.band(channel)
    return {"region": inside, "higher": inside & (low > 0), "lower": inside & (high < 0)}


def _has_rhythm(contrast: Contrast, channel: int) -> bool:
    return any(f.domain != "time" and contrast.index(f) == channel for f in contrast.findings)


def _draw_strips(axes: Axes, contrasts: Sequence[Contrast], channel: int) -> None:
    """One collection holds every box, which keeps a figure of many panels quick."""
    edges, boxes, colours = region_edges(contrasts[0].axis), [], []
    for row, contrast in enumerate(contrasts):
        for mark, points in marked_points(contrast, channel).items():
            colour, (top, bottom), _ = _MARKS[mark]
            for left, right in (edges[run] for run in runs_of(points)):
                corners = (left, top), (right, top), (right, bottom), (left, bottom)
                boxes.append([(x, row + y) for x, y in corners])
                colours.append(colour)
    axes.hlines(range(len(contrasts)), edges[0], edges[-1], "#DDDDDD", linewidth=0.6, zorder=0)
    axes.add_collection(PolyCollection(boxes, color=colours, linewidths=0.3), autolim=False)
    if rows := [row for row, each in enumerate(contrasts) if _has_rhythm(each, channel)]:
        beside = axes.get_yaxis_transform()
        axes.plot([1.025] * len(rows), rows, transform=beside, clip_on=False, **_RHYTHM)
    axes.set(ylim=(len(contrasts) - 0.4, -0.6), yticks=[])
    axes.spines["left"].set_visible(False)


def _name_strips(first: Axes, last: Axes, shown: _Shown, alpha: float) -> None:
    short = short_names([group.name for group in shown.groups], shown.longest_name)
    beside = first.get_yaxis_transform(), last.get_yaxis_transform()
    for row, contrast in enumerate(shown.contrasts):
        x, y = (literal(short[shown.groups.index(group)]) for group in contrast.groups)
        pvalue = contrast.pair.pvalue
        verdict = f"p = {pvalue:.2g}" if contrast.was_tested else "not tested"
        style: Any = {"va": "center", "size": 9, "color": BLACK if pvalue <= alpha else GREY}
        first.text(-0.02, row, f"{y} vs {x}", transform=beside[0], ha="right", **style)
        last.text(1.06, row, verdict, transform=beside[1], **style)


def _legend_of_marks(contrasts: Sequence[Contrast]) -> list[Any]:
    handles: list[Any] = [Patch(color=colour, label=label) for colour, _, label in _MARKS.values()]
    if any(finding.domain != "time" for each in contrasts for finding in each.findings):
        handles.append(Line2D([], [], label="Differs in a rhythm", **_RHYTHM))
    return handles


def _draw_channel(means: Axes, strip: Axes, shown: _Shown, channel: int) -> None:
    axis, room = shown.contrasts[0].axis, CHARACTERS_ACROSS // shown.columns
    at, entries = abscissa(axis), legend_entries(shown.groups, shown.longest_name)
    for slot, (group, entry) in enumerate(zip(shown.groups, entries, strict=True)):
        style: Any = {
            "color": COLOURS[slot % len(COLOURS)],
            "linestyle": DASHES[slot % len(DASHES)],
        }
        means.plot(at, of_channel(group.mean, channel), label=literal(entry), **style)
    _draw_strips(strip, shown.contrasts, channel)
    label_axis(strip, axis, room)
    for axes in means, strip:
        axes.set_xlim(at.min(), at.max())
        axes.tick_params(labelsize=9)
    strip.xaxis.label.set_fontsize(10)
    means.set_xticks([])
    means.locator_params(axis="y", nbins=4)
    if shown.groups[0].mean.ndim > 1:
        name = shortened(shown.contrasts[0].channel_name(channel), room)
        means.set_title(literal(name), fontsize=10.5)


def _title(view: View, shown: _Shown) -> str:
    counts = {
        "groups": (len(shown.groups), view.n_groups),
        "pairs": (len(shown.contrasts), len(view.contrasts)),
        "channels": (len(shown.channels), view.n_channels),
    }
    cut = [f"{n} of {of:,} {noun}" for noun, (n, of) in counts.items() if n < of]
    title = "Mean curves, and where pairs differ (adjusted p-values)"
    return title + (f"\nOnly the clearest {', '.join(cut)}" if cut else "")


def plot_overview(view: View, below: Callable[[Axes], None] | None) -> Figure:
    """`below` draws one more row."""
    shown = _what_fits(view)
    columns, marks = shown.columns, _legend_of_marks(shown.contrasts)
    entries = legend_entries(shown.groups, shown.longest_name)
    legend_columns = 2 if max(map(len, entries)) > _LONG_ENTRY else 3
    legend_height = _LEGEND_LINE * -(-(len(entries) + len(marks)) // legend_columns)
    of_means = _MEANS * (1.8 if columns == 1 else 1)
    heights = [of_means, _STRIP * len(shown.contrasts) + 0.05] * shown.rows + [_BELOW] * bool(below)
    height = sum(heights) + _AXIS_LABELS * (shown.rows + bool(below)) + _TITLE + legend_height

    with panels(height=height) as (figure, unused):
        unused.remove()
        cells = figure.add_gridspec(len(heights), columns, height_ratios=heights, hspace=0)
        strips = []
        for index, channel in enumerate(shown.channels):
            row, column = divmod(index, columns)
            means, strip = (figure.add_subplot(cells[2 * row + k, column]) for k in (0, 1))
            _draw_channel(means, strip, shown, channel)
            strips.append(strip)
        for strip in strips[:-columns]:
            strip.set_xlabel("")
        for start in range(0, len(strips), columns):
            _name_strips(strips[start], strips[start : start + columns][-1], shown, view.alpha)
        if below:
            below(figure.add_subplot(cells[-1, :]))
        figure.suptitle(_title(view, shown), x=0.01, ha="left", fontsize=11.5)
        handles = [*figure.axes[0].lines, *marks]
        figure.legend(handles=handles, loc="outside lower center", ncols=legend_columns, fontsize=9)
    return figure
