"""Match the points, channels and paired rows of several sets of curves by their labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core._common.wording import listed, listed_names, quoted
from mixproj_core.study.axis import Axis, counted_axis
from mixproj_core.study.names import MOST_NAMES_LISTED, label_key, name_channels
from mixproj_core.study.point_labels import ordered_axis

from .curves import REGRID_HINT, Curves

_GRID_ROUNDING = 1e-3  # of the smallest step: saving and reading a grid may move it so far
_AS_THEY_STAND = slice(None)


@dataclass
class LinedUp:
    """Sets of curves that have the same points and channels, in the same order."""

    values: list[Floats]  # one array for each set of curves
    axis: Axis
    channels: tuple[str, ...] | None
    notes: list[str]  # for the study's account
    warnings: list[str]
    is_reordered: bool = False  # the points of some set were moved


def line_up(parts: Sequence[Curves], hint: str = REGRID_HINT) -> LinedUp:
    """Give all parts the same points and channels in the same order, or say why that cannot be.

    The first part with labels sets the order. `hint` ends an error about different grids.
    """
    with_channels = next((part for part in parts if part.channels is not None), parts[0])
    values = [part.values[:, :, channel_order(with_channels, part)] for part in parts]
    warnings = channel_warnings(parts)

    ordered = {
        index: ordered_axis(part.points, part.unit)
        for index, part in enumerate(parts)
        if part.points is not None
    }
    if not ordered:
        n_points = values[0].shape[1]
        _check_lengths(parts, parts[0].name, n_points, hint)
        return LinedUp(values, counted_axis(n_points), with_channels.channels, [], warnings)

    leader = min(ordered)
    axis, _ = ordered[leader]
    unlabelled = [index for index in range(len(parts)) if index not in ordered]
    if unlabelled:
        _check_lengths(parts, parts[leader].name, len(axis.positions), hint)
        if not _is_counted(axis):
            names = listed([parts[index].name for index in unlabelled])
            warnings.append(f"{names} has no column labels, so points are matched by position")

    orders = {}
    parts_disagree = False
    for index, (part_axis, order) in ordered.items():
        matches = _matching_points(axis, part_axis, parts[leader].name, parts[index].name, hint)
        orders[index] = order[matches]
        parts_disagree = parts_disagree or _is_out_of_order(matches)
    orders |= dict.fromkeys(unlabelled, orders[leader])
    if parts_disagree and axis.positions[0] > axis.positions[-1]:
        # Let the axis rise, so that the result is the same whichever part is first.
        orders = {index: order[::-1] for index, order in orders.items()}
        axis = axis.take(np.arange(len(axis.positions))[::-1])

    notes = []
    for index, order in orders.items():
        if _is_out_of_order(order):
            values[index] = values[index][:, order]
            notes.append(f"The points of {parts[index].name} were put in order")
    return LinedUp(values, axis, with_channels.channels, notes, warnings, is_reordered=bool(notes))


def _is_counted(axis: Axis) -> bool:
    return not axis.labels and np.array_equal(axis.positions, np.arange(len(axis.positions)))


def _is_out_of_order(indices: Integers) -> bool:
    return bool((np.diff(indices) < 0).any())


def _check_lengths(parts: Sequence[Curves], leader_name: str, n_points: int, hint: str) -> None:
    for part in parts:
        if part.values.shape[1] != n_points:
            raise ValueError(
                f"unequal lengths: {leader_name} has {n_points} points a curve and "
                f"{part.name} has {part.values.shape[1]}; {hint}"
            )


def _matching_points(
    first: Axis, second: Axis, first_name: str, second_name: str, hint: str
) -> Integers:
    """Return, for each point of the first axis, the point of the second that has its label."""
    first_keys, second_keys = _point_keys(first, second)
    if first_keys == second_keys:
        return np.arange(len(first_keys))
    for name, axis, keys, other_keys in (
        (first_name, first, first_keys, set(second_keys)),
        (second_name, second, second_keys, set(first_keys)),
    ):
        extra = [quoted(axis.label(i)) for i, key in enumerate(keys) if key not in other_keys]
        if extra:
            noun = "points" if len(extra) > 1 else "point"
            raise ValueError(
                f"{first_name} and {second_name} are on different grids: only {name} has the "
                f"{noun} {listed(extra)}; {hint}"
            )
    if _has_repeats(first_keys) or _has_repeats(second_keys):
        raise ValueError(
            f"{first_name} and {second_name} cannot be aligned: a column label repeats"
        )
    point_of_key = {key: point for point, key in enumerate(second_keys)}
    return np.array([point_of_key[key] for key in first_keys])


def _has_repeats(keys: Sequence[Any]) -> bool:
    return len(set(keys)) < len(keys)


def _point_keys(first: Axis, second: Axis) -> tuple[list[Any], list[Any]]:
    """Return what to match the points of two axes by: their labels, or else their positions."""
    units = {first.unit, second.unit} - {None}
    if (first.labels and second.labels) or len(units) > 1:
        return _label_keys(first), _label_keys(second)
    if (first.labels or second.labels) and not units:  # words on one side and numbers on the other
        return (
            list(first.labels or first.positions.tolist()),
            list(second.labels or second.positions.tolist()),
        )
    return first.positions.tolist(), _snapped(second.positions, first.positions).tolist()


def _label_keys(axis: Axis) -> list[str]:
    return [label_key(axis.label(point)) for point in range(len(axis.positions))]


def _snapped(positions: Floats, grid: Floats) -> Floats:
    """Move the positions onto a grid of the same length, where only rounding parts them."""
    if len(positions) != len(grid):
        return positions
    rising_grid = np.sort(grid)
    order = np.argsort(positions)
    tolerance = _GRID_ROUNDING * np.diff(rising_grid).min()
    is_close = np.abs(rising_grid - positions[order]) <= tolerance
    snapped = positions.copy()
    snapped[order[is_close]] = rising_grid[is_close]
    return snapped


def channel_order(first: Curves, other: Curves) -> list[int] | slice:
    """Return where the channels of `first` stand in `other`: by name, or else by position."""
    n_channels = first.values.shape[2]
    counts_agree = other.values.shape[2] == n_channels
    lacks_names = first.channels is None or other.channels is None
    if counts_agree and (n_channels == 1 or lacks_names or first.channels == other.channels):
        return _AS_THEY_STAND
    first_keys = [label_key(name) for name in first.channels or ()]
    other_keys = [label_key(name) for name in other.channels or ()]
    if not counts_agree or sorted(first_keys) != sorted(other_keys) or _has_repeats(other_keys):
        raise ValueError(
            f"the channels differ: {first.name} has {_channel_names_or_count(first)}, "
            f"and {other.name} has {_channel_names_or_count(other)}"
        )
    return [other_keys.index(key) for key in first_keys]


def _channel_names_or_count(curves: Curves) -> str:
    if curves.channels:
        return listed_names(curves.channels, MOST_NAMES_LISTED)
    return str(curves.values.shape[2])


def channel_warnings(parts: Sequence[Curves]) -> list[str]:
    """Warn where `channel_order` had to go by position."""
    namings = {part.channels for part in parts}
    if len(namings) == 1:
        return []
    if parts[0].values.shape[2] > 1:
        if unnamed := listed([part.name for part in parts if part.channels is None]):
            return [f"{unnamed} has no names of channels, so they are matched by position"]
        return []
    # A lone column may be named after its subject, so only names such as hip and knee count.
    names = sorted(channels[0] for channels in namings if channels)
    if name_channels(names):
        return [f"the channels {listed_names(names)} count as one and the same"]
    return []


def partners(x: Curves, y: Curves) -> list[int] | slice:
    """Return the rows of y in the order of their partners in x: by label if labels are shared."""
    if len(x.values) != len(y.values):
        raise ValueError(
            f"paired groups must be of one size, but x has {len(x.values)} curves "
            f"and y has {len(y.values)}"
        )
    if x.ids is None or y.ids is None or x.ids == y.ids or set(x.ids).isdisjoint(y.ids):
        return _AS_THEY_STAND
    row_in_y = {label: row for row, label in enumerate(y.ids)}
    for label in x.ids:
        if label not in row_in_y:
            raise ValueError(
                f"row {label!r} of x has no partner in y; to pair by position, pass plain arrays"
            )
    if _has_repeats(x.ids):
        raise ValueError("the rows of x and y cannot be paired by label: a label repeats")
    return [row_in_y[label] for label in x.ids]
