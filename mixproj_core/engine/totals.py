"""Each mark's total score under 64 labellings at a time, in integers.

A word of labels serves directly as the mask of a vector addition. The additions run in the scores'
own narrow type, over stretches of curves that cannot overflow it, and are then widened.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled, kernel_helper
from mixproj_core._common.types import Integers

from .relabelling import LANES, Words
from .scores import Scores
from .vectors import filled, store, where

_ROWS_AT_ONCE = 4  # directions that share the work of loading a mask, named a to d below
_CACHE_LINE = 64  # bytes
_INT32_MAX = 2**31 - 1


class Addends(NamedTuple):
    """Scores, made ready to be added up."""

    scores: Scores  # with rows of zeros up to a multiple of `_ROWS_AT_ONCE`
    stretch_stops: NDArray[np.uint32]  # for one set of rows after another
    total_type: np.dtype[Any]  # wide enough for the total of any window


@compiled
def _find_stretch_stops(scores: Scores, type_max: int, stretch_stops: Integers) -> int:
    """Cut the curves into stretches whose absolute scores add up to at most `type_max`.

    Return the most stretches that a direction has.
    """
    n_stops = most_stretches = 0
    for row in range(0, len(scores), _ROWS_AT_ONCE):
        n_earlier_stops = n_stops
        a = b = c = d = 0
        curve = 0
        while curve < scores.shape[1]:
            a += abs(scores[row, curve])
            b += abs(scores[row + 1, curve])
            c += abs(scores[row + 2, curve])
            d += abs(scores[row + 3, curve])
            if a > type_max or b > type_max or c > type_max or d > type_max:
                stretch_stops[n_stops] = curve  # this curve starts the next stretch
                n_stops += 1
                a = b = c = d = 0
            else:
                curve += 1
        stretch_stops[n_stops] = curve
        n_stops += 1
        if n_stops - n_earlier_stops > most_stretches:
            most_stretches = n_stops - n_earlier_stops
    return most_stretches


def addends_of(scores: Scores, longest_window: int) -> Addends:
    """Make scores ready to be added over windows of up to `longest_window` directions."""
    n_missing_rows = -len(scores) % _ROWS_AT_ONCE
    if n_missing_rows:
        padding = np.zeros((n_missing_rows, scores.shape[1]), scores.dtype)
        scores = np.concatenate([scores, padding])
    type_max = np.iinfo(scores.dtype).max
    stretch_stops = np.empty(scores.size // _ROWS_AT_ONCE, np.uint32)
    most_stretches = _find_stretch_stops(scores, type_max, stretch_stops)
    largest_total = most_stretches * type_max * longest_window
    total_type = np.dtype(np.int32 if largest_total <= _INT32_MAX else np.int64)
    return Addends(scores, stretch_stops, total_type)


@kernel_helper
def write_running_totals(
    words: Words, block: int, scores: Scores, stretch_stops: Integers, running: Integers
) -> None:
    """Write each mark's totals over the first 0, 1, 2, ... directions, for a block of labellings.

    These running totals may wrap round, which does no harm: only their differences are used.
    """
    narrow_zero = filled(0, scores, LANES)
    wide_zero = filled(0, running, LANES)
    for mark in range(len(words)):
        total = wide_zero
        stretch = 0
        store(running, (mark, 0, 0), total)
        for row in range(0, len(scores), _ROWS_AT_ONCE):
            wide_a = wide_b = wide_c = wide_d = wide_zero
            curve = np.uint64(0)
            while curve < np.uint64(scores.shape[1]):
                a = b = c = d = narrow_zero
                while curve < stretch_stops[stretch]:  # a loop over a range compiles to slower code
                    word = words[mark, block, curve]
                    a = where(word, a + scores[row, curve], a)
                    b = where(word, b + scores[row + 1, curve], b)
                    c = where(word, c + scores[row + 2, curve], c)
                    d = where(word, d + scores[row + 3, curve], d)
                    curve += np.uint64(1)
                stretch += 1
                wide_a = wide_a + a
                wide_b = wide_b + b
                wide_c = wide_c + c
                wide_d = wide_d + d
            total = total + wide_a
            store(running, (mark, row + 1, 0), total)
            total = total + wide_b
            store(running, (mark, row + 2, 0), total)
            total = total + wide_c
            store(running, (mark, row + 3, 0), total)
            total = total + wide_d
            store(running, (mark, row + 4, 0), total)


def buffer_for_totals(n_marks: int, addends: Addends) -> Integers:
    """Return an empty array for running totals, in shape (marks, directions + 1, labellings).

    It starts at a cache line, so that no vector straddles two.
    """
    shape = (n_marks, len(addends.scores) + 1, LANES)
    n_bytes = math.prod(shape) * addends.total_type.itemsize
    memory = np.empty(n_bytes + _CACHE_LINE, np.uint8)
    offset = -memory.ctypes.data % _CACHE_LINE
    return np.ndarray(shape, addends.total_type, memory, offset)
