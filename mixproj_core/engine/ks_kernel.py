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

from mixproj_core._common.jit import compiled, step_of_a_kernel
from mixproj_core._common.types import Floats, Integers, Mask

from .relabelling import LANES, Words
from .sorting import Order
from .vectors import filled, larger, likely, load, smaller, store, where

_SHORTEST_STRETCH = 40  # below this, joining stretches costs more than narrow integers save
_END, _HIGHEST, _LOWEST = range(3)


@step_of_a_kernel
def _walk_stretch(
    labels: Words, path: Order, start: int, stop: int, steps: Integers, out: Integers
) -> None:
    """Write each lane's end, highest and lowest point over `path[start:stop]` to the rows of `out`.

    `steps` has the rise, the fall and the largest number, in the narrow type of the walk. If no run
    of ties ends here, highest is left below lowest.
    """
    position = filled(0, steps, LANES)
    rise, fall = position + steps[0], position - steps[1]
    highest, lowest = position - steps[2], position + steps[2]
    for place in range(np.uint64(start), np.uint64(stop)):
        entry = path[place]
        position = position + where(labels[np.uint32(entry ^ (entry >> 31))], rise, fall)
        if likely(entry >= 0):
            highest, lowest = larger(highest, position), smaller(lowest, position)
    store(out, (_END, 0), position)
    store(out, (_HIGHEST, 0), highest)
    store(out, (_LOWEST, 0), lowest)


@compiled
def add_walks(
    words: Words,
    order: Order,
    steps: Integers,
    stretch: int,
    scratch: Integers,
    rows: Integers,
    squared: bool,
    totals: Integers | Floats,
) -> None:
    n_curves, zero = order.shape[1], filled(0, rows, LANES)
    for block in range(len(words)):
        for direction in range(len(order)):
            labels, path, size = words[block], order[direction], filled(0, totals, LANES)
            if n_curves <= stretch:  # nothing to join, which would take longer than the walk
                _walk_stretch(labels, path, np.int64(0), n_curves, steps, scratch)
                below = load(scratch, (_LOWEST, 0), LANES) * -1
                size = size + larger(load(scratch, (_HIGHEST, 0), LANES), below)
            else:
                offset = highest = lowest = zero
                for start in range(0, n_curves, stretch):
                    stop = start + stretch if start + stretch < n_curves else n_curves
                    _walk_stretch(labels, path, start, stop, steps, scratch)
                    if scratch[_HIGHEST, 0] >= scratch[_LOWEST, 0]:
                        highest = larger(highest, offset + load(scratch, (_HIGHEST, 0), LANES))
                        lowest = smaller(lowest, offset + load(scratch, (_LOWEST, 0), LANES))
                    offset = offset + load(scratch, (_END, 0), LANES)
                size = size + larger(highest, zero - lowest)
            at = rows[direction], block * LANES
            store(totals, at, load(totals, at, LANES) + (size * size if squared else size))


@lru_cache(maxsize=64)
def _narrow_steps(n_marked: int, n_curves: int) -> tuple[Integers, int]:
    """The `steps` of `add_walks` in the narrowest type, and how many cannot overflow it."""
    up, down = _steps(n_marked, n_curves)
    for dtype in (np.int8, np.int16, np.int32):
        limit = np.iinfo(dtype).max
        stays_within = up * n_marked <= limit  # no walk goes farther than lcm(n, m)
        stretch = n_curves if stays_within else limit // max(up, down)
        if stretch >= min(_SHORTEST_STRETCH, n_curves):
            break
    return np.array([up, down, limit], dtype), stretch


def _steps(n_marked: int, n_curves: int) -> tuple[int, int]:
    divisor = math.gcd(n_marked, n_curves)
    return (n_curves - n_marked) // divisor, n_marked // divisor


def scaled_distances(
    words: Words, order: Order, n_marked: int, rows: Integers | None = None, squared: bool = False
) -> Any:
    """KS distances times lcm(n, m), with a row for each direction and a column for each labelling.

    `words` are those of one mark. With `rows`, which must not decrease, direction `d` is added into
    row `rows[d]` instead. With `squared`, the squares are added, as floats.
    """
    steps, stretch = _narrow_steps(n_marked, order.shape[1])
    if rows is None:
        rows = np.arange(len(order))
    totals = np.zeros((int(rows[-1]) + 1, len(words) * LANES), float if squared else np.int64)
    add_walks(
        words, order, steps, stretch, np.empty((3, LANES), steps.dtype), rows, squared, totals
    )
    return totals


@compiled
def _walk_once(order: Order, steps: Integers, distances: Integers) -> None:
    for direction in range(len(order)):
        position = farthest = 0
        for entry in order[direction]:
            position += steps[np.uint32(entry ^ (entry >> 31))]
            if entry >= 0 and abs(position) > farthest:
                farthest = abs(position)
        distances[direction] = farthest


def observed_distances(order: Order, marked: Mask) -> Integers:
    """The same walk for a single labelling: each direction's KS distance times lcm(n, m)."""
    distances = np.empty(len(order), np.int64)
    up, down = _steps(int(np.count_nonzero(marked)), len(marked))
    _walk_once(order, np.where(marked, up, -down), distances)
    return distances
