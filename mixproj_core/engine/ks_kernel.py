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
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .._jit import compiled
from .._types import Floats, Integers, Mask
from .arithmetic import as_mask, broadcast
from .relabelling import LANES, Words
from .sorting import Order

_SHORTEST_STRETCH = 40  # below this, joining stretches costs more than narrow integers save


@intrinsic
def _walk_stretch(
    _: Any, words: Any, order: Any, start: Any, stop: Any, up: Any, down: Any, out: Any
) -> Any:
    """Write each lane's end, highest and lowest point over `order[start:stop]` to `out`.

    Written with LLVM's portable vectors, which keep the 64 walks in registers and use a word of
    labels directly as a mask. If no run of ties ends here, highest is left below lowest.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words, order, out = (
            context.make_array(signature.args[i])(context, builder, arguments[i]).data
            for i in (0, 1, 6)
        )
        width = signature.args[6].dtype.bitwidth
        vector = ir.VectorType(ir.IntType(width), LANES)

        def keep(comparison: str, slot: Any, value: Any) -> None:
            record = builder.load(slot)
            beats = builder.icmp_signed(comparison, value, record)
            builder.store(builder.select(beats, value, record), slot)

        rise = broadcast(builder, arguments[4], vector)
        fall = broadcast(builder, builder.neg(arguments[5]), vector)
        edge = 2 ** (width - 1) - 1
        position, highest, lowest = (
            cgutils.alloca_once_value(builder, vector([value] * LANES))
            for value in (0, -edge, edge)
        )
        with cgutils.for_range(builder, arguments[3], start=arguments[2]) as loop:
            entry = builder.load(builder.gep(order, [loop.index]))
            index = builder.xor(entry, builder.ashr(entry, entry.type(31)))
            word = builder.load(builder.gep(words, [builder.zext(index, ir.IntType(64))]))
            marks = as_mask(builder, word)
            moved = builder.add(builder.load(position), builder.select(marks, rise, fall))
            builder.store(moved, position)
            with builder.if_then(builder.icmp_signed(">=", entry, entry.type(0)), likely=True):
                keep(">", highest, moved)
                keep("<", lowest, moved)
        rows = builder.bitcast(out, vector.as_pointer())
        for row, slot in enumerate((position, highest, lowest)):
            builder.store(builder.load(slot), builder.gep(rows, [ir.IntType(32)(row)]), align=1)
        return context.get_dummy_value()

    whole = types.int64
    return types.void(words, order, whole, whole, whole, whole, out), generate


@compiled
def add_walks(
    words: Words,
    order: Order,
    up: int,
    down: int,
    stretch: int,
    scratch: Integers,
    rows: Integers,
    squared: bool,
    totals: Integers | Floats,
) -> None:
    n_curves = order.shape[1]
    offset = np.empty(LANES, np.int64)
    farthest = np.empty(LANES, np.int64)
    highest, lowest = scratch[LANES:], scratch[2 * LANES :]
    for block in range(len(words)):
        labels = words[block]
        for direction in range(len(order)):
            path, total = order[direction], totals[rows[direction], block * LANES :]
            if n_curves <= stretch:  # nothing to join, which would take longer than the walk
                _walk_stretch(labels, path, 0, n_curves, up, down, scratch)
                if squared:
                    for lane in range(LANES):
                        total[lane] += float(max(highest[lane], -lowest[lane])) ** 2
                else:
                    for lane in range(LANES):
                        total[lane] += max(highest[lane], -lowest[lane])
                continue
            for lane in range(LANES):
                offset[lane] = farthest[lane] = 0
            for start in range(0, n_curves, stretch):
                stop = min(start + stretch, n_curves)
                _walk_stretch(labels, path, start, stop, up, down, scratch)
                if highest[0] >= lowest[0]:
                    for lane in range(LANES):
                        above, below = offset[lane] + highest[lane], offset[lane] + lowest[lane]
                        farthest[lane] = max(farthest[lane], above, -below)
                for lane in range(LANES):
                    offset[lane] += scratch[lane]
            for lane in range(LANES):
                total[lane] += float(farthest[lane]) ** 2 if squared else farthest[lane]


@lru_cache(maxsize=64)
def _narrowest_integers(longest_step: int, n_curves: int) -> tuple[np.dtype[Any], int]:
    """An integer type, and the number of steps that cannot overflow it."""
    for dtype in (np.int8, np.int16, np.int32):
        stretch = np.iinfo(dtype).max // longest_step
        if stretch >= min(_SHORTEST_STRETCH, n_curves):
            break
    return np.dtype(dtype), stretch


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
    up, down = _steps(n_marked, order.shape[1])
    dtype, stretch = _narrowest_integers(max(up, down), order.shape[1])
    if rows is None:
        rows = np.arange(len(order))
    totals = np.zeros((int(rows[-1]) + 1, len(words) * LANES), float if squared else np.int64)
    scratch = np.empty(3 * LANES, dtype)
    add_walks(words, order, up, down, stretch, scratch, rows, squared, totals)
    return totals


@compiled
def _walk_once(order: Order, steps: Integers, distances: Integers) -> None:
    for direction in range(len(order)):
        position = farthest = 0
        for entry in order[direction]:
            position += steps[max(entry, ~entry)]
            if entry >= 0:
                farthest = max(farthest, abs(position))
        distances[direction] = farthest


def observed_distances(order: Order, marked: Mask) -> Integers:
    """The same walk for a single labelling: each direction's KS distance times lcm(n, m)."""
    distances = np.empty(len(order), np.int64)
    up, down = _steps(int(np.count_nonzero(marked)), len(marked))
    _walk_once(order, np.where(marked, up, -down), distances)
    return distances
