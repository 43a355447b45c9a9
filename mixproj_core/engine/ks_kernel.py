"""Kolmogorov-Smirnov distances under 64 labellings at a time, in integers.

Along a direction's sorted order, a walk steps up at each marked curve and down at each other
one. The steps are the opposite group's size over gcd(n, m), so the walk is lcm(n, m) times the
gap between the two empirical CDFs. The distance is its largest size at the end of a run of ties.

The walk advances in stretches short enough for narrow integers, 8 bits for equal groups, and the
stretches are joined in 64 bits. No group sizes can overflow it.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from mixproj_core._common.jit import compiled, kernel_helper
from mixproj_core._common.types import Floats, Integers, Mask

from .relabelling import LANES, Words
from .sorting import SIGN_SHIFT, Order
from .vectors import filled, larger, likely, load, smaller, store, where

_SHORTEST_STRETCH = 40  # below this, joining stretches costs more than narrow integers save
_RISE, _FALL, _TYPE_MAX = range(3)  # the entries of `steps`
_END, _HIGHEST, _LOWEST = range(3)  # the rows that `_walk_stretch` writes


@kernel_helper
def _walk_stretch(
    labels: Words, path: Order, start: int, stop: int, steps: Integers, out: Integers
) -> None:
    """Write each lane's end, highest and lowest point over `path[start:stop]` to the rows of `out`.

    The walk has the narrow type of `steps`. If no run of ties ends in this stretch, the highest
    point is left below the lowest.
    """
    position = filled(0, steps, LANES)
    rise = position + steps[_RISE]
    fall = position - steps[_FALL]
    highest = position - steps[_TYPE_MAX]
    lowest = position + steps[_TYPE_MAX]
    # Unsigned indices spare Numba's check for negative ones.
    for place in range(np.uint64(start), np.uint64(stop)):
        entry = path[place]
        curve = np.uint32(entry ^ (entry >> SIGN_SHIFT))
        position = position + where(labels[curve], rise, fall)
        if likely(entry >= 0):  # a run of ties ends here
            highest = larger(highest, position)
            lowest = smaller(lowest, position)
    store(out, (_END, 0), position)
    store(out, (_HIGHEST, 0), highest)
    store(out, (_LOWEST, 0), lowest)


@compiled
def _add_walks(
    words: Words,
    order: Order,
    steps: Integers,
    stretch_length: int,
    walked: Integers,
    rows: Integers,
    squared: bool,
    totals: Integers | Floats,
) -> None:
    """Add each direction's scaled distance, or its square, to row `rows[direction]` of `totals`.

    `walked` is a buffer for `_walk_stretch`.
    """
    n_curves = order.shape[1]
    wide_zero = filled(0, rows, LANES)  # `rows` only lends its 64-bit type
    for block in range(len(words)):
        for direction in range(len(order)):
            labels = words[block]
            path = order[direction]
            distance = filled(0, totals, LANES)  # what is added to this takes its type
            if n_curves <= stretch_length:  # nothing to join, which would take longer than the walk
                _walk_stretch(labels, path, np.int64(0), n_curves, steps, walked)
                depth = load(walked, (_LOWEST, 0), LANES) * -1
                distance = distance + larger(load(walked, (_HIGHEST, 0), LANES), depth)
            else:
                offset = highest = lowest = wide_zero
                for start in range(0, n_curves, stretch_length):
                    stop = start + stretch_length
                    if stop > n_curves:
                        stop = n_curves
                    _walk_stretch(labels, path, start, stop, steps, walked)
                    if walked[_HIGHEST, 0] >= walked[_LOWEST, 0]:  # some run of ties ended in it
                        highest = larger(highest, offset + load(walked, (_HIGHEST, 0), LANES))
                        lowest = smaller(lowest, offset + load(walked, (_LOWEST, 0), LANES))
                    offset = offset + load(walked, (_END, 0), LANES)
                distance = distance + larger(highest, wide_zero - lowest)
            at = (rows[direction], block * LANES)
            so_far = load(totals, at, LANES)
            store(totals, at, so_far + (distance * distance if squared else distance))


def _rise_and_fall(n_marked: int, n_curves: int) -> tuple[int, int]:
    """Return the walk's step up at a marked curve, and its step down at any other."""
    divisor = math.gcd(n_marked, n_curves)
    return (n_curves - n_marked) // divisor, n_marked // divisor


@lru_cache(maxsize=64)
def _narrow_steps(n_marked: int, n_curves: int) -> tuple[Integers, int]:
    """Return `steps` in the narrowest type worth using, and how many cannot overflow that type."""
    rise, fall = _rise_and_fall(n_marked, n_curves)
    farthest = rise * n_marked  # lcm(n, m), which no walk passes
    for dtype in (np.int8, np.int16, np.int32):
        type_max = np.iinfo(dtype).max
        stretch_length = n_curves if farthest <= type_max else type_max // max(rise, fall)
        if stretch_length >= min(_SHORTEST_STRETCH, n_curves):
            break
    return np.array([rise, fall, type_max], dtype), stretch_length


def scaled_distances(
    words: Words, order: Order, n_marked: int, rows: Integers | None = None, squared: bool = False
) -> Any:
    """Return KS distances times lcm(n, m): a row for each direction, a column for each labelling.

    `words` are those of one mark. With `rows`, which must not decrease, direction `d` is added into
    row `rows[d]` instead. With `squared`, the squares are added, as floats.
    """
    steps, stretch_length = _narrow_steps(n_marked, order.shape[1])
    if rows is None:
        rows = np.arange(len(order))
    totals = np.zeros((int(rows[-1]) + 1, len(words) * LANES), float if squared else np.int64)
    walked = np.empty((3, LANES), steps.dtype)
    _add_walks(words, order, steps, stretch_length, walked, rows, squared, totals)
    return totals


@compiled
def _walk_once(order: Order, step_of_curve: Integers, distances: Integers) -> None:
    for direction in range(len(order)):
        position = farthest = 0
        for entry in order[direction]:
            curve = np.uint32(entry ^ (entry >> SIGN_SHIFT))
            position += step_of_curve[curve]
            if entry >= 0 and abs(position) > farthest:
                farthest = abs(position)
        distances[direction] = farthest


def observed_distances(order: Order, marked: Mask) -> Integers:
    """Return each direction's KS distance times lcm(n, m), under a single labelling."""
    distances = np.empty(len(order), np.int64)
    rise, fall = _rise_and_fall(int(np.count_nonzero(marked)), len(marked))
    _walk_once(order, np.where(marked, rise, -fall), distances)
    return distances
