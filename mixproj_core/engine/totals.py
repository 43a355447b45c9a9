"""Each mark's total score under 64 labellings at a time, in integers.

A word of labels serves directly as the mask of a vector addition. The additions run in the scores'
own narrow type, over stretches of curves that cannot overflow it, and are then widened.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled, step_of_a_kernel
from mixproj_core._common.types import Integers

from .relabelling import LANES, Words
from .scores import Scores
from .vectors import filled, store, where

_ROWS = 4  # directions that share the work of loading a mask, named a to d below
_CACHE_LINE = 64  # bytes


class Addends(NamedTuple):
    """Scores, made ready to be added up."""

    scores: Scores  # with rows of zeros up to a multiple of `_ROWS`
    stops: NDArray[np.uint32]  # of the stretches, for one set of rows after another
    wide: np.dtype[Any]  # holds the total of any window


@compiled
def _find_stops(scores: Scores, limit: int, stops: Integers) -> int:
    """Return the most stretches that a direction has."""
    count = most = 0
    for row in range(0, len(scores), _ROWS):
        first, a, b, c, d, curve = count, 0, 0, 0, 0, 0
        while curve < scores.shape[1]:
            a, b = a + abs(scores[row, curve]), b + abs(scores[row + 1, curve])
            c, d = c + abs(scores[row + 2, curve]), d + abs(scores[row + 3, curve])
            if a > limit or b > limit or c > limit or d > limit:
                stops[count], count, a, b, c, d = curve, count + 1, 0, 0, 0, 0
            else:
                curve += 1
        stops[count], count = curve, count + 1
        most = count - first if count - first > most else most
    return most


def addends_of(scores: Scores, longest_window: int) -> Addends:
    if spare := -len(scores) % _ROWS:
        scores = np.concatenate([scores, np.zeros((spare, scores.shape[1]), scores.dtype)])
    limit, stops = np.iinfo(scores.dtype).max, np.empty(scores.size // _ROWS, np.uint32)
    largest_total = _find_stops(scores, limit, stops) * limit * longest_window
    return Addends(scores, stops, np.dtype(np.int32 if largest_total < 2**31 else np.int64))


@step_of_a_kernel
def write_running_totals(
    words: Words, block: int, scores: Scores, stops: Integers, running: Integers
) -> None:
    """Totals over the first 0, 1, 2, ... directions. They may wrap: only differences are used."""
    zero, wide_zero = filled(0, scores, LANES), filled(0, running, LANES)
    for mark in range(len(words)):
        total, stretch = wide_zero, 0
        store(running, (mark, 0, 0), total)
        for row in range(0, len(scores), _ROWS):
            wide_a = wide_b = wide_c = wide_d = wide_zero
            curve = np.uint64(0)
            while curve < np.uint64(scores.shape[1]):
                a = b = c = d = zero
                while curve < stops[stretch]:  # a loop over a range compiles to slower code
                    word = words[mark, block, curve]
                    a = where(word, a + scores[row, curve], a)
                    b = where(word, b + scores[row + 1, curve], b)
                    c = where(word, c + scores[row + 2, curve], c)
                    d = where(word, d + scores[row + 3, curve], d)
                    curve += np.uint64(1)
                stretch += 1
                wide_a, wide_b, wide_c, wide_d = wide_a + a, wide_b + b, wide_c + c, wide_d + d
            store(running, (mark, row + 1, 0), total := total + wide_a)
            store(running, (mark, row + 2, 0), total := total + wide_b)
            store(running, (mark, row + 3, 0), total := total + wide_c)
            store(running, (mark, row + 4, 0), total := total + wide_d)


def room_for_totals(n_marks: int, addends: Addends) -> Integers:
    """In shape (marks, directions + 1, labellings), placed so that no vector straddles a line."""
    shape = n_marks, len(addends.scores) + 1, LANES
    room = np.empty(shape[0] * shape[1] * LANES * addends.wide.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(shape, addends.wide, room, -room.ctypes.data % _CACHE_LINE)
