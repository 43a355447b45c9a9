"""Sort each direction's projections once, and remember where they tie."""

import numpy as np
from numpy.typing import NDArray

from .._jit import compiled
from .._types import Floats, Integers

Order = NDArray[np.int32]  # curve indices by rising projection; ~index if tied with the next


@compiled
def _mark_ties(projections: Floats, indices: Integers, order: Order) -> None:
    last = order.shape[1] - 1
    for row in range(len(order)):
        values, ranked = projections[row], indices[row]
        for place in range(last):
            index = ranked[place]
            order[row, place] = ~index if values[index] == values[ranked[place + 1]] else index
        order[row, last] = ranked[last]


def sort_projections(projections: Floats) -> Order:
    projections = np.ascontiguousarray(projections)
    order = np.empty(projections.shape, np.int32)
    _mark_ties(projections, projections.argsort(axis=1), order)
    return order
