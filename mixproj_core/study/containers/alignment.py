"""Match the points, channels and paired rows of several sets of curves by their labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.study.axis import Axis, counted_axis
from mixproj_core.study.names import label_key, name_channels
from mixproj_core.study.point_labels import ordered_axis

from .curves import REGRID_HINT, Curves


@dataclass
class LinedUp:
    values: list[Floats]  # one array for each set of curves
    axis: Axis
    channels: tuple[str, ...] | None
    notes: list[str]
    warnings: list[str]
    is_reordered: bool = False


def _keys(first: Axis, second: Axis) -> list[list[Any]]:
    """What to match the points of two axes by: their labels, or else their positions."""
    units = {first.unit, second.unit} - {None}
    if (first.labels and second.labels) or len(units) > 1:
        return [[label_key(a.label(i)) for i in range(len(a.positions))] for a in (first, second)]
    positions = second.positions.copy()
    if len(positions) == len(first.positions):
        # Saving and reading a grid rounds it: forgive a thousandth of the smallest step.
        rising = np.sort(first.positions)
        rounded = np.abs(rising - np.sort(positions)) <= 1e-3 * np.diff(rising).min()
        positions[np.argsort(positions)[rounded]] = rising[rounded]
    if (first.labels or second.labels) and not units:  # words on one side and numbers on the other
        return [list(axis.labels or axis.positions.tolist()) for axis in (first, second)]
    return [first.positions.tolist(), positions.tolist()]


def _matching_points(axes: tuple[Axis, Axis], names: tuple[str, str], hint: str) -> Integers:
    """For each point of the first axis, the point of the second that has its label."""
    keys = _keys(*axes)
    if keys[0] == keys[1]:
        return np.arange(len(keys[0]))
    for side in (0, 1):
        others = set(keys[1 - side])
        alone = [point for point, key in enumerate(keys[side]) if key not in others]
        if extra := [quoted(axes[side].label(point)) for point in alone]:
            raise ValueError(
                f"{names[0]} and {names[1]} are on different grids: only {names[side]} has the "
                f"point{'s' * (len(extra) > 1)} {listed(extra)}; {hint}"
            )
    if any(len(set(side)) < len(side) for side in keys):
        raise ValueError(f"{names[0]} and {names[1]} cannot be aligned: a column label repeats")
    point = {key: index for index, key in enumerate(keys[1])}
    return np.array([point[key] for key in keys[0]])


def channel_order(first: Curves, other: Curves) -> list[int] | slice:
    """Where the channels of `first` stand in `other`."""
    counts = first.values.shape[2], other.values.shape[2]
    if counts[0] == counts[1] and (
        counts[0] == 1
        or None in (first.channels, other.channels)
        or first.channels == other.channels
    ):
        return slice(None)
    wanted, found = ([label_key(name) for name in c.channels or ()] for c in (first, other))
    if counts[0] != counts[1] or sorted(wanted) != sorted(found) or len(set(found)) < len(found):
        a, b = (listed_names(c.channels or (), 12) or c.values.shape[2] for c in (first, other))
        raise ValueError(f"the channels differ: {first.name} has {a}, and {other.name} has {b}")
    return [found.index(key) for key in wanted]


def channel_doubts(parts: Sequence[Curves]) -> list[str]:
    """Where `channel_order` had to go by position. A lone column may be named after its subject."""
    names = {part.channels for part in parts}
    if len(names) == 1:
        return []
    if parts[0].values.shape[2] > 1:
        bare = listed([part.name for part in parts if part.channels is None])
        return [f"{bare} has no names of channels, so they are matched by position"] * bool(bare)
    single = sorted(each[0] for each in names if each)
    return [f"the channels {listed_names(single)} count as one and the same"] * name_channels(
        single
    )


def line_up(parts: Sequence[Curves], hint: str = REGRID_HINT) -> LinedUp:
    """Give all parts the same points and channels in the same order, or say why that cannot be."""
    named = next((part for part in parts if part.channels is not None), parts[0])
    values = [part.values[:, :, channel_order(named, part)] for part in parts]
    labelled = {
        index: ordered_axis(part.points, part.unit)
        for index, part in enumerate(parts)
        if part.points is not None
    }
    leader = next(iter(labelled), 0)
    axis = labelled[leader][0] if labelled else counted_axis(values[0].shape[1])
    lined = LinedUp(values, axis, named.channels, [], channel_doubts(parts))
    if len(labelled) < len(parts):
        for part in parts:
            if part.values.shape[1] != len(axis.positions):
                raise ValueError(
                    f"unequal lengths: {parts[leader].name} has {len(axis.positions)} points a "
                    f"curve and {part.name} has {part.values.shape[1]}; {hint}"
                )
        if not labelled:
            return lined

    orders, flipped = {}, False
    for index, (own, order) in labelled.items():
        matches = _matching_points((axis, own), (parts[leader].name, parts[index].name), hint)
        orders[index], flipped = order[matches], flipped or bool((np.diff(matches) < 0).any())
    bare = [index for index in range(len(parts)) if index not in labelled]
    orders |= dict.fromkeys(bare, orders[leader])
    if bare and (axis.labels or not np.array_equal(axis.positions, np.arange(len(orders[0])))):
        names = listed([parts[index].name for index in bare])
        lined.warnings.append(f"{names} has no column labels, so points are matched by position")
    if flipped and axis.positions[0] > axis.positions[-1]:  # the same whichever part is first
        orders = {index: order[::-1] for index, order in orders.items()}
        lined.axis = axis.take(np.arange(len(axis.positions))[::-1])
    for index, order in orders.items():
        if (np.diff(order) < 0).any():
            values[index] = values[index][:, order]
            lined.notes.append(f"The points of {parts[index].name} were put in order")
            lined.is_reordered = True
    return lined


def partners(x: Curves, y: Curves) -> list[int] | slice:
    """The rows of y in the order of their partners in x: by label if labels are shared."""
    if len(x.values) != len(y.values):
        raise ValueError(
            f"paired groups must be of one size, but x has {len(x.values)} curves "
            f"and y has {len(y.values)}"
        )
    if x.ids is None or y.ids is None or x.ids == y.ids or set(x.ids).isdisjoint(y.ids):
        return slice(None)
    row = {label: index for index, label in enumerate(y.ids)}
    if alone := [label for label in x.ids if label not in row]:
        raise ValueError(
            f"row {alone[0]!r} of x has no partner in y; to pair by position, pass plain arrays"
        )
    if len(set(x.ids)) < len(x.ids):
        raise ValueError("the rows of x and y cannot be paired by label: a label repeats")
    return [row[label] for label in x.ids]
