"""Match two groups' columns, and paired rows, by their labels."""

import math
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._types import Floats
from .curves import REGRID_HINT, Curves


def label_numbers(labels: Sequence[Any]) -> Floats | None:
    """The labels as finite numbers, if they all are."""
    try:
        numbers = np.array([float(label) for label in labels])
    except (TypeError, ValueError):
        return None
    return numbers if np.isfinite(numbers).all() else None


def _positions(labels: Sequence[Any]) -> Floats | None:
    """Where labels such as 0.5, 't12', '400 nm' or dates lie along the curve, if that is clear."""
    if (numbers := label_numbers(labels)) is not None:
        return numbers
    if all(hasattr(label, "timestamp") for label in labels):
        return np.array([label.timestamp() for label in labels])
    parts = [re.fullmatch(r"(\D*?)(\d+(?:\.\d+)?)(\D*)", str(label)) for label in labels]
    if all(parts) and len({(part[1], part[3]) for part in parts if part}) == 1:
        return np.array([float(part[2]) for part in parts if part])
    return None


def _is_monotone(positions: Floats | None) -> bool:
    if positions is None:
        return False
    steps = np.diff(positions)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _take(curves: Curves, order: Sequence[int]) -> Curves:
    assert curves.points is not None
    return Curves(curves.values[:, order], [curves.points[i] for i in order], curves.ids)


def _in_grid_order(curves: Curves) -> Curves:
    """Sort columns that were shuffled, or sorted as text (1, 10, 2). Keep a descending grid."""
    positions = None if curves.points is None else _positions(curves.points)
    if positions is None or _is_monotone(positions) or len(set(positions)) < len(positions):
        return curves
    return _take(curves, np.argsort(positions).tolist())


def _matching_columns(x: Curves, y: Curves, names: tuple[str, str]) -> list[int]:
    """For each column of x, the column of y that has its label."""
    assert x.points is not None
    assert y.points is not None
    keys: list[list[Any]] = [list(x.points), list(y.points)]
    numbers_x, numbers_y = label_numbers(x.points), label_numbers(y.points)
    if numbers_x is not None and numbers_y is not None and len(numbers_x) == len(numbers_y):
        # Saving and reading a grid rounds it: forgive a thousandth of the smallest step.
        rising = np.sort(numbers_x)
        rounded = np.abs(rising - np.sort(numbers_y)) <= 1e-3 * np.diff(rising).min()
        numbers_y[np.argsort(numbers_y)[rounded]] = rising[rounded]
        keys = [numbers_x.tolist(), numbers_y.tolist()]
    if keys[0] == keys[1]:
        return list(range(len(keys[0])))
    for side in (0, 1):
        others = set(keys[1 - side])
        if extra := [key for key in keys[side] if key not in others]:
            raise ValueError(
                f"{names[0]} and {names[1]} are on different grids: only {names[side]} has the "
                f"point {extra[0]!r}; {REGRID_HINT}"
            )
    if any(len(set(side)) < len(side) for side in keys):
        raise ValueError(f"{names[0]} and {names[1]} cannot be aligned: a column label repeats")
    column = {key: index for index, key in enumerate(keys[1])}
    return [column[key] for key in keys[0]]


def align_columns(
    x: Curves, y: Curves, names: tuple[str, str] = ("x", "y")
) -> tuple[Curves, Curves]:
    """Return both groups with the same points in the same order, or say why that cannot be."""
    if x.points is not None and y.points is not None:
        x, y = _in_grid_order(x), _in_grid_order(y)
        order = _matching_columns(x, y, names)
        if order == sorted(order):
            return x, y
        y = _take(y, order)
        assert x.points is not None
        positions = _positions(x.points)
        if positions is not None and positions[0] > positions[-1]:
            backwards = list(range(len(order)))[::-1]  # the same choice whichever group is first
            return _take(x, backwards), _take(y, backwards)
        return x, y

    if x.values.shape[1] != y.values.shape[1]:
        raise ValueError(
            f"unequal lengths: {names[0]} has {x.values.shape[1]} points a curve and "
            f"{names[1]} has {y.values.shape[1]}; {REGRID_HINT}"
        )
    points = x.points if y.points is None else y.points
    if points is not None and list(points) != list(range(len(points))):
        bare = names[0] if x.points is None else names[1]
        warnings.warn(
            f"{bare} has no column labels, so the columns are matched by position", stacklevel=5
        )
    return Curves(x.values, points, x.ids), Curves(y.values, points, y.ids)


def paired_rows(x: Curves, y: Curves) -> Floats:
    """The rows of y in the order of their partners in x: by label if labels are shared."""
    if len(x.values) != len(y.values):
        raise ValueError(
            f"paired groups must be of one size, but x has {len(x.values)} curves "
            f"and y has {len(y.values)}"
        )
    if x.ids is None or y.ids is None or x.ids == y.ids or set(x.ids).isdisjoint(y.ids):
        return y.values
    row = {label: index for index, label in enumerate(y.ids)}
    if alone := [label for label in x.ids if label not in row]:
        raise ValueError(
            f"row {alone[0]!r} of x has no partner in y; to pair by position, pass plain arrays"
        )
    if len(set(x.ids)) < len(x.ids):
        raise ValueError("the rows of x and y cannot be paired by label: a label repeats")
    return y.values[[row[label] for label in x.ids]]


def is_missing(label: Any) -> bool:
    if isinstance(label, float | np.floating):
        return math.isnan(label)
    return label is None or type(label).__name__ in ("NAType", "NaTType")
