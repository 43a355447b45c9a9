"""A screen of two bare arrays that costs microseconds, so that a small test can skip the checks.

Each step is a rough and more suspicious form of one of `study.checks`. A false alarm costs only
the time of the checks themselves.
"""

import numpy as np

from mixproj_core._common.jit import compiled, kernel_helper
from mixproj_core._common.types import Floats
from mixproj_core.study.checks.odd_columns import EDGE
from mixproj_core.study.checks.odd_rows import FEWEST_ROWS_SUMMARISED, MOST_ROWS_SUMMARISED
from mixproj_core.study.checks.recording import decimals

from .curves import LARGEST_VALUE

# These stand for all of a group:
_ROWS_SAMPLED = 24
_POINTS_SAMPLED = 10

_FEWEST_ALIKE_ROWS = 4
_ALIKE = 0.6  # the distance between neighbouring rows, over that between far ones
_SUMMARY_ROWS = 2  # at the end of a group
_SUMS_UP = 0.02  # the distance from the mean or sum, over that between two curves
_JUMP = 3.2  # a step at the edge, over the largest step further in


@kernel_helper
def _has_alike_neighbours(values: Floats, stride: int) -> bool:
    """Return whether rows are like the next one, as trials are, or those of a sideways table."""
    n_rows, n_points = values.shape
    to_next_row = to_far_row = 0.0
    for row in range(min(n_rows - 1, _ROWS_SAMPLED)):
        far_row = (row + n_rows // 2) % n_rows
        for point in range(0, n_points, stride):
            to_next_row += abs(values[row, point] - values[row + 1, point])
            to_far_row += abs(values[row, point] - values[far_row, point])
    return to_next_row < _ALIKE * to_far_row and n_rows >= _FEWEST_ALIKE_ROWS


@kernel_helper
def _ends_in_a_summary(values: Floats) -> bool:
    """Return whether one of the last rows is near the mean or the sum of those above it."""
    n_rows, n_points = values.shape
    if n_rows > MOST_ROWS_SUMMARISED:
        return False
    for row in range(max(FEWEST_ROWS_SUMMARISED, n_rows - _SUMMARY_ROWS), n_rows):
        error = spread = 0.0
        for point in range(n_points // 6, n_points, 1 + n_points // 3):  # the middle of each third
            total = 0.0
            for above in range(row):
                total += values[above, point]
            error += min(abs(total / row - values[row, point]), abs(total - values[row, point]))
            spread += abs(values[0, point] - values[1, point])
        if error < _SUMS_UP * spread:
            return True
    return False


@kernel_helper
def _step_to(point: int, x: Floats, y: Floats) -> float:
    """Return the size of the step from the point before, summed over two curves of each group."""
    size = 0.0
    for values in (x, y):
        for row in (len(values) // 2, len(values) - 1):
            size += abs(values[row, point] - values[row, point - 1])
    return size


@kernel_helper
def _labels_the_groups(column: int, x: Floats, y: Floats) -> bool:
    """Return whether a column differs between the groups, but not between the ends of either."""
    is_constant = x[0, column] == x[-1, column] and y[0, column] == y[-1, column]
    return is_constant and x[0, column] != y[0, column]


@kernel_helper
def _has_an_odd_edge(x: Floats, y: Floats) -> bool:
    """Return whether a column near either end may be a covariate or a label."""
    n_points = x.shape[1]
    n_outer = min(EDGE, (n_points - 1) // 3)
    largest_inner_step = 0.0
    for point in range(n_outer + 1, n_points - n_outer):
        largest_inner_step = max(largest_inner_step, _step_to(point, x, y))
    for point in range(1, n_outer + 1):
        for outer, next_in in ((point, point + 1), (n_points - point, n_points - point - 1)):
            if _step_to(outer, x, y) > _JUMP * max(largest_inner_step, _step_to(next_in, x, y)):
                return True
    return _labels_the_groups(0, x, y) or _labels_the_groups(-1, x, y)


@kernel_helper
def _lie_together(x: Floats, y: Floats, stride: int) -> bool:
    """Return whether no value is NaN, or far from the range of a sample less its two extremes."""
    low = second_low = np.inf
    high = second_high = -np.inf
    for values in (x, y):
        for row in range(min(len(values), _ROWS_SAMPLED)):
            for point in range(row % stride, values.shape[1], stride):
                value = values[row, point]
                if value < second_low and value != low:
                    low, second_low = min(low, value), max(low, value)
                if value > second_high and value != high:
                    high, second_high = max(high, value), min(high, value)
    width = second_high - second_low
    extremes_are_near = second_low - low <= width / 2 and high - second_high <= width / 2
    if not extremes_are_near:
        return False

    floor = max(low - width, -LARGEST_VALUE)
    ceiling = min(high + width, LARGEST_VALUE)
    n_inside = 0  # counting has no branches, so the compiler can vectorise it
    for values in (x, y):
        for row in range(len(values)):
            for point in range(values.shape[1]):
                n_inside += (values[row, point] >= floor) & (values[row, point] <= ceiling)
    return n_inside == x.size + y.size


@compiled
def looks_plain(x: Floats, y: Floats) -> bool:
    """Return True only if all values are finite, and nothing in them is worth the checks."""
    stride = 1 + x.shape[1] // _POINTS_SAMPLED
    for values in (x, y):
        if _has_alike_neighbours(values, stride) or _ends_in_a_summary(values):
            return False
    if decimals(x[0]) != decimals(y[0]):
        return False
    return not _has_an_odd_edge(x, y) and _lie_together(x, y, stride)
