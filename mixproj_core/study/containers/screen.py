"""A screen of two bare arrays that costs microseconds, so that a small test can skip the checks."""

import numpy as np

from mixproj_core._common.jit import compiled, step_of_a_kernel
from mixproj_core._common.types import Floats
from mixproj_core.study.checks.odd_columns import EDGE
from mixproj_core.study.checks.recording import decimals

from .curves import LARGEST_VALUE

_ROWS = 24  # of each group, that stand for all
_ALIKE = 0.6  # the distance between neighbouring rows, over that between far ones
_SUMS_UP = 0.02  # the distance from the mean or sum, over that between two curves
_JUMP = 3.2  # a step at the edge, over the largest step further in


@step_of_a_kernel
def _has_alike_neighbours(values: Floats, stride: int) -> bool:
    near, far, n = 0.0, 0.0, len(values)
    for row in range(min(n - 1, _ROWS)):
        other = (row + n // 2) % n
        for point in range(0, values.shape[1], stride):
            near += abs(values[row, point] - values[row + 1, point])
            far += abs(values[row, point] - values[other, point])
    return near < _ALIKE * far and n >= 4


@step_of_a_kernel
def _ends_in_a_summary(values: Floats) -> bool:
    n, n_points = values.shape
    for row in range(max(3, n - 2), n if n <= 1000 else 0):
        off = spread = 0.0
        for point in range(n_points // 6, n_points, 1 + n_points // 3):
            total = 0.0
            for above in range(row):
                total += values[above, point]
            off += min(abs(total / row - values[row, point]), abs(total - values[row, point]))
            spread += abs(values[0, point] - values[1, point])
        if off < _SUMS_UP * spread:
            return True
    return False


@step_of_a_kernel
def _step_to(point: int, x: Floats, y: Floats) -> float:
    """Summed over a few curves."""
    size = 0.0
    for values in (x, y):
        for row in (len(values) // 2, len(values) - 1):
            size += abs(values[row, point] - values[row, point - 1])
    return size


@step_of_a_kernel
def _has_an_odd_edge(x: Floats, y: Floats) -> bool:
    n_points = x.shape[1]
    edge, inner = min(EDGE, (n_points - 1) // 3), 0.0
    for point in range(edge + 1, n_points - edge):
        inner = max(inner, _step_to(point, x, y))
    for point in range(1, edge + 1):
        for outer, next_in in ((point, point + 1), (n_points - point, n_points - point - 1)):
            if _step_to(outer, x, y) > _JUMP * max(inner, _step_to(next_in, x, y)):
                return True
    labels_first = x[0, 0] == x[-1, 0] and y[0, 0] == y[-1, 0] != x[0, 0]
    return labels_first or (x[0, -1] == x[-1, -1] and y[0, -1] == y[-1, -1] != x[0, -1])


@step_of_a_kernel
def _lie_together(x: Floats, y: Floats, stride: int) -> bool:
    """No value is NaN, or far from the range of a sample less its two extremes."""
    low = second_low = np.inf
    high = second_high = -np.inf
    for values in (x, y):
        for row in range(min(len(values), _ROWS)):
            for point in range(row % stride, values.shape[1], stride):
                value = values[row, point]
                if value < second_low and value != low:
                    low, second_low = min(low, value), max(low, value)
                if value > second_high and value != high:
                    high, second_high = max(high, value), min(high, value)
    width = second_high - second_low
    if not (second_low - low <= width / 2 and high - second_high <= width / 2):
        return False
    floor, ceiling, inside = max(low - width, -LARGEST_VALUE), min(high + width, LARGEST_VALUE), 0
    for values in (x, y):
        for row in range(len(values)):
            for point in range(values.shape[1]):
                inside += (values[row, point] >= floor) & (values[row, point] <= ceiling)
    return inside == x.size + y.size


@compiled
def looks_plain(x: Floats, y: Floats) -> bool:
    """True means finite, and not worth the checks."""
    stride = 1 + x.shape[1] // 10
    for values in (x, y):
        if _has_alike_neighbours(values, stride) or _ends_in_a_summary(values):
            return False
    if decimals(x[0]) != decimals(y[0]):
        return False
    return not _has_an_odd_edge(x, y) and _lie_together(x, y, stride)
