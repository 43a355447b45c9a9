"""Sort each direction's projections once, and remember where they tie."""

import numpy as np
from numpy.typing import NDArray

from .._jit import compiled
from .._types import Floats, Integers

Order = NDArray[np.int32]  # curve indices by rising projection; ~index if tied with the next


@compiled
def _tag(bits: Integers, mask: int, tagged: Integers) -> None:
    """Copy the values' bits, with the lowest of each overwritten by its index."""
    for row in range(len(bits)):
        for index in range(bits.shape[1]):
            tagged[row, index] = bits[row, index] & ~mask | index


@compiled
def _read_order(projections: Floats, tagged: Integers, mask: int, order: Order) -> list[int]:
    """Fill `order` from the tags and mark the ties. Return the rows that are not truly sorted."""
    unsorted = []
    for row in range(len(order)):
        values, index, is_sorted = projections[row], tagged[row, 0] & mask, True
        for place in range(1, len(values)):
            following = tagged[row, place] & mask
            is_sorted &= values[index] <= values[following]
            order[row, place - 1] = ~index if values[index] == values[following] else index
            index = following
        order[row, -1] = index
        if not is_sorted:
            unsorted.append(row)
    return unsorted


def sort_projections(projections: Floats, order: Order | None = None) -> Order:
    """Sorting tagged values is several times faster than `argsort`, which mends the rare misses."""
    projections = np.ascontiguousarray(projections)
    order = np.empty(projections.shape, np.int32) if order is None else order
    mask = 2 ** projections.shape[1].bit_length() - 1
    tagged = np.empty(projections.shape)
    _tag(projections.view(np.int64), mask, tagged.view(np.int64))
    tagged.sort(axis=1)
    for row in _read_order(projections, tagged.view(np.int64), mask, order):
        values = projections[row : row + 1]
        _read_order(values, values.argsort(axis=1), mask, order[row : row + 1])
    return order
