"""The curves of a study as they were read, so that a misread shows at a glance."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.study import Study, rows_by_label, shape_in_words

from .contrast import CHARACTERS_ACROSS, abscissa, label_axis
from .style import BLACK, COLOURS, literal, panels

_MOST_CURVES, _MOST_GROUPS, _MOST_CHANNELS = 60, 12, 8


def _drawn(values: Floats) -> Integers:
    """Evenly spread rows, and always the most extreme, since a misread makes those."""
    spread = np.linspace(0, len(values) - 1, min(len(values), _MOST_CURVES)).astype(int)
    extremes = np.argsort(values.min(axis=1))[:3], np.argsort(values.max(axis=1))[-3:]
    return np.unique(np.concatenate([spread, *extremes]))


def plot_study(study: Study) -> Figure:
    """A panel for each group and channel, with the curves and their mean."""
    members = rows_by_label(study.groups, len(study.values))
    groups = sorted(members, key=str)[:_MOST_GROUPS]
    n_channels = min(study.values.shape[2], _MOST_CHANNELS)
    groups = groups if n_channels == 1 else groups[:5]
    columns = len(groups) if len(groups) <= 3 or n_channels > 1 else 2 + (len(groups) > 4)
    rows = n_channels * -(-len(groups) // columns)
    shared = "row" if n_channels > 1 else "all"
    height = 0.9 + (2.3 if rows == 1 else 1.5) * rows
    at = abscissa(study.axis)
    with panels(rows, columns, height=height, sharey=shared, squeeze=False) as (figure, grid):
        for index, axes in enumerate(grid.flat):
            channel, slot = divmod(index, len(groups))
            if channel >= n_channels:
                axes.set_visible(False)
                continue
            values = study.values[members[groups[slot]], :, channel]
            lines = [np.c_[at, curve] for curve in values[_drawn(values)]]
            colour, alpha = COLOURS[slot % 6], max(0.3, min(0.9, 8 / len(lines)))
            axes.add_collection(LineCollection(lines, color=colour, linewidth=0.7, alpha=alpha))
            axes.plot(at, values.mean(axis=0), color=BLACK, linewidth=1.2)
            label_axis(axes, study.axis, CHARACTERS_ACROSS // columns)
            axes.set_xlim(at[0], at[-1])
            if index + columns < n_channels * len(groups):
                axes.set_xlabel("")
                axes.tick_params(labelbottom=False)
            if channel == 0 and study.groups is not None:
                axes.set_title(literal(f"{str(groups[slot])[:24]} ({len(values):,})"))
            if slot == 0 and study.channels is not None:
                axes.set_ylabel(literal(study.channels[channel][:20]))
        partial = len(groups) < len(members) or n_channels < study.values.shape[2]
        partial = partial or max(map(len, members.values())) > _MOST_CURVES
        title = shape_in_words(study.values.shape) + (", not all drawn" if partial else "")
        figure.suptitle(f"{title}; means in black", x=0.01, ha="left", fontsize=11)
    return figure
