"""Two groups, their difference with its band, and the regions."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mixproj_core._common.types import Floats
from mixproj_core.output.view import Banded, Contrast
from mixproj_core.output.words import upper_first
from mixproj_core.results.base import GroupSummary
from mixproj_core.study.axis import Axis

from .style import BLACK, GREEN, GREY, PURPLE, draw_band, legend_below, literal, panels

MOST_CHANNELS = 12
CHARACTERS_ACROSS = 54  # of tick labels, over the width of a figure
_LONGEST_NAME = 10
_SHADES = {
    "location": (GREEN, None, "Contains a difference"),
    "spread": (PURPLE, "////", "Contains one, seemingly in spread"),
}


def abscissa(axis: Axis) -> Floats:
    """The positions, unless they double back, as the hours of a night do."""
    steps = np.diff(axis.positions)
    in_order = (steps > 0).all() or (steps < 0).all()
    return axis.positions if in_order else np.arange(len(axis.positions), dtype=float)


def shortened(text: str, most: int) -> str:
    """Cut from the middle, since long labels often differ only at their end."""
    text = "".join(c if c.isprintable() else " " for c in text)  # an SVG allows no control codes
    if len(text) <= most:
        return text
    return f"{text[: most // 2]}\N{HORIZONTAL ELLIPSIS}{text[most // 2 + 1 - most :]}"


def short_names(names: Sequence[str], most: int) -> list[str]:
    """The names if they all fit, and otherwise numbers, which `legend_entries` explains."""
    if all(shortened(name, most) == name for name in names) and len(set(names)) == len(names):
        return list(names)
    return [f"[{number}]" for number in range(1, len(names) + 1)]


def _shared_day(axis: Axis) -> str:
    """The date, with its separator, if all points are times of that one day."""
    day = re.match(r"[\d./-]{8,10}[T ]", axis.labels[0]) if axis.labels else None
    return day[0] if day and all(label.startswith(day[0]) for label in axis.labels or ()) else ""


def named_ticks(axis: Axis, room: int) -> dict[float, str] | None:
    """Points as the user wrote them, as many as fit in `room` characters. None for numbers."""
    at, skip = abscissa(axis), len(_shared_day(axis))
    if axis.labels is None and at is axis.positions:
        return None
    longest = max(len(axis.label(point)) - skip for point in (0, len(at) // 2, -1))
    wanted = np.linspace(at[0], at[-1], min(len(at), max(2, min(6, room // (longest + 2)))))
    ticks = np.unique(np.abs(at - wanted[:, None]).argmin(axis=1)).tolist()
    most = max(room // 2, 10)  # a date stays whole
    return {at[tick].item(): shortened(axis.label(tick)[skip:], most) for tick in ticks}


def axis_title(axis: Axis) -> str:
    if day := _shared_day(axis):
        return f"Time on {day[:-1]}"
    return f"Position ({axis.unit})" if axis.unit else "Position on the curve"


def label_axis(axes: Axes, axis: Axis, room: int = 32) -> None:
    """Mark the positions as the user wrote them."""
    if (ticks := named_ticks(axis, room)) is None:
        title = axis_title(axis)
        axes.set_xlabel(literal(title if room > 16 else title.removesuffix(" on the curve")))
        if room < 32:
            axes.locator_params(axis="x", nbins=max(room // 6, 2))
        return
    axes.set_xticks(list(ticks), [literal(label) for label in ticks.values()])
    if _shared_day(axis):
        axes.set_xlabel(axis_title(axis))
    if len(ticks) == 2 and max(map(len, ticks.values())) > 6:  # keep them inside the panel
        for label, side in zip(axes.get_xticklabels(), ("left", "right"), strict=True):
            label.set(horizontalalignment=side, fontsize=9 if room > 24 else 7)


def of_channel(values: Floats, channel: int) -> Floats:
    return values.reshape(len(values), -1)[:, channel]


def legend_entries(groups: Sequence[GroupSummary], most: int = _LONGEST_NAME) -> list[str]:
    """Each group with its size, and with its number if `short_names` gave it one."""
    return [
        f"{'Group' if short == group.name else short} {shortened(group.name, 26)} "
        f"(n = {len(group.projections):,})"
        for group, short in zip(groups, short_names([g.name for g in groups], most), strict=True)
    ]


def draw_groups(axes: Axes, axis: Axis, groups: Sequence[GroupSummary], channel: int) -> None:
    """Each group's mean and standard deviation."""
    for slot, (group, label) in enumerate(zip(groups, legend_entries(groups), strict=True)):
        mean, std = (of_channel(values, channel) for values in (group.mean, group.std))
        draw_band(axes, abscissa(axis), mean, std, label, slot)
    axes.set_ylabel("Value")


def draw_difference(axes: Axes, contrast: Contrast, channel: int) -> None:
    at, groups = abscissa(contrast.axis), contrast.groups
    if contrast.difference is None:
        estimate = of_channel(groups[1].mean - groups[0].mean, channel)
        axes.plot([], [], " ", label="Plain means: this result has no band")
    else:
        estimate, low, high = contrast.band(channel)
        label = "Simultaneous 95% band, approximate"
        axes.fill_between(at, low, high, color=GREY, alpha=0.35, linewidth=0, label=label)
    axes.plot(at, estimate, color=BLACK)
    axes.axhline(0, color=BLACK, linewidth=0.7, linestyle=":")
    x, y = map(literal, short_names(contrast.names, _LONGEST_NAME))
    gap = "\n" if len(x + y) > 14 else " "
    axes.set_ylabel(f"{y}{gap}\N{MINUS SIGN} {x}")


def region_edges(axis: Axis) -> Floats:
    at = abscissa(axis)
    return np.r_[at[0], (at[:-1] + at[1:]) / 2, at[-1]]


def shade_regions(axes: Axes, contrast: Banded, channel: int) -> None:
    edges = region_edges(contrast.axis)
    for finding in contrast.findings:
        if finding.domain == "time" and contrast.index(finding) == channel:
            colour, hatch, label = _SHADES[finding.kind]
            axes.axvspan(
                edges[finding.first],
                edges[finding.last + 1],
                facecolor="none" if hatch else colour,
                edgecolor=colour,
                hatch=hatch,
                alpha=0.5 if hatch else 0.16,
                linewidth=0,
                zorder=0,
                label=label,
            )


def channels_to_show(
    contrasts: Sequence[Banded], n_channels: int, most: int = MOST_CHANNELS
) -> list[int]:
    """All of them, or as many as fit, preferring those with the strongest findings."""
    strongest = np.ones(n_channels)
    for contrast in contrasts:
        for finding in contrast.findings:
            index = contrast.index(finding)
            strongest[index] = min(strongest[index], finding.pvalue)
    return sorted(np.argsort(strongest, kind="stable")[:most].tolist())


def plot_contrast(contrast: Contrast, below: Callable[[Axes], None] | None = None) -> Figure:
    """One channel fills two rows. Several take a row each. `below` draws one more row."""
    groups = contrast.groups
    n_channels = contrast.n_channels
    shown = channels_to_show([contrast], n_channels)
    rows, columns = (2, 1) if n_channels == 1 else (len(shown), 2)
    height = 5.6 if n_channels == 1 else 1.2 + 1.7 * rows
    with panels(height=height + 2 * bool(below)) as (figure, unused):
        unused.remove()
        cells = figure.add_gridspec(rows + bool(below), columns)
        grid = np.array([figure.add_subplot(cells[cell]) for cell in range(rows * columns)])
        for channel, (means, difference) in zip(shown, grid.reshape(-1, 2), strict=True):
            draw_groups(means, contrast.axis, groups, channel)
            draw_difference(difference, contrast, channel)
            name = literal(shortened(contrast.channel_name(channel), 16))
            for axes, title in (means, "means ± one SD"), (difference, "difference of means"):
                shade_regions(axes, contrast, channel)
                is_alone = groups[0].mean.ndim == 1
                axes.set_title(upper_first(title) if is_alone else f"{name}: {title}")
        for index, axes in enumerate(grid):
            label_axis(axes, contrast.axis)
            if index < len(grid) - columns:
                axes.set_xlabel("")
                axes.tick_params(labelbottom=False)
        if below:
            below(figure.add_subplot(cells[-1, :]))
        if len(shown) < n_channels:
            figure.suptitle(f"{len(shown)} of {n_channels} channels, those with findings first")
        legend_below(figure, *figure.axes, columns=2)
    return figure
