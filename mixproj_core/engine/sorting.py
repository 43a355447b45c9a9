"""Sort each direction's projections once, and remember where they tie.

Sorting values is several times faster than `argsort`. So each value is *tagged*: its lowest bits
are overwritten by its curve's index, which is read back after the sort. Values that differ only in
those bits may come out in the wrong order, and `argsort` mends these rare rows.
"""

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers

# For each direction, the curves' indices by rising projection. A curve that ties with the next has
# `~index`, which is negative. `entry ^ (entry >> SIGN_SHIFT)` is the index in either case.
Order = NDArray[np.int32]
SIGN_SHIFT = 31


@compiled
def _tag(bits: Integers, index_mask: int, tagged: Integers) -> None:
    """Copy the values' bits, with the lowest of each overwritten by its index."""
    for row in range(len(bits)):
        for index in range(bits.shape[1]):
            tagged[row, index] = (bits[row, index] & ~index_mask) | index


@compiled
def _read_order(projections: Floats, tagged: Integers, index_mask: int, order: Order) -> int:
    """Fill `order` from the sorted tags and mark the ties.

    Return how many rows are not truly sorted. Their numbers replace the first column of `tagged`.
    """
    n_unsorted = 0
    for row in range(len(order)):
        index = tagged[row, 0] & index_mask
        is_sorted = True
        for place in range(1, order.shape[1]):
            next_index = tagged[row, place] & index_mask
            value = projections[row, index]
            next_value = projections[row, next_index]
            is_sorted &= value <= next_value
            order[row, place - 1] = ~index if value == next_value else index
            index = next_index
        order[row, -1] = index
        if not is_sorted:
            tagged[n_unsorted, 0] = row
            n_unsorted += 1
    return n_unsorted


def sort_projections(projections: Floats, order: Order | None = None) -> Order:
    """Return the `Order` of the curves along each row, written into `order` if that is given."""
    projections = np.ascontiguousarray(projections)
    if order is None:
        order = np.empty(projections.shape, np.int32)
    index_mask = 2 ** projections.shape[1].bit_length() - 1
    tagged = np.empty(projections.shape, np.int64)
    _tag(projections.view(np.int64), index_mask, tagged)
    tagged.view(float).sort(axis=1)
    n_unsorted = _read_order(projections, tagged, index_mask, order)
    for row in tagged[:n_unsorted, 0].tolist():
        values = projections[row : row + 1]
        _read_order(values, values.argsort(axis=1), index_mask, order[row : row + 1])
    return order
