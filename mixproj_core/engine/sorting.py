"""Sort each direction's projections once, and remember where they tie."""

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers

Order = NDArray[np.int32]  # curve indices by rising projection; ~index if tied with the next


@compiled
def _tag(bits: Integers, mask: int, tagged: Integers) -> None:
    """Copy the values' bits, with the lowest of each overwritten by its index."""
    for row in range(len(bits)):
        for index in range(bits.shape[1]):
            tagged[row, index] = bits[row, index] & ~mask | index


@compiled
def _read_order(projections: Floats, tagged: Integers, mask: int, order: Order) -> int:
    """Fill `order` from the tags and mark the ties.

    Return how many rows are not truly sorted. Their numbers replace the first column of `tagged`.
    """
    n_unsorted = 0
    for row in range(len(order)):
        index, is_sorted = tagged[row, 0] & mask, True
        for place in range(1, order.shape[1]):
            following = tagged[row, place] & mask
            value, next_value = projections[row, index], projections[row, following]
            is_sorted &= value <= next_value
            order[row, place - 1] = ~index if value == next_value else index
            index = following
        order[row, -1] = index
        if not is_sorted:
            tagged[n_unsorted, 0] = row
            n_unsorted += 1
    return n_unsorted


def sort_projections(projections: Floats, order: Order | None = None) -> Order:
    """Sorting tagged values is several times faster than `argsort`, which mends the rare misses."""
    projections = np.ascontiguousarray(projections)
    order = np.empty(projections.shape, np.int32) if order is None else order
    mask = 2 ** projections.shape[1].bit_length() - 1
    tagged = np.empty(projections.shape, np.int64)
    _tag(projections.view(np.int64), mask, tagged)
    tagged.view(float).sort(axis=1)
    for row in tagged[: _read_order(projections, tagged, mask, order), 0].tolist():
        values = projections[row : row + 1]
        _read_order(values, values.argsort(axis=1), mask, order[row : row + 1])
    return order
