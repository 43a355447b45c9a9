"""Reduce the evidence of many windows to a few numbers for each labelling, while it is in cache.

The evidence of a window is its squared standardized total, summed over the marks. A window's total
is the sum of its directions' totals, and the single directions are the first windows. `totals` is
scratch space for one batch of labellings. Every step treats each labelling alike, so equal
labellings get equal numbers.
"""

import math
from typing import Any

import numpy as np

from .._jit import compiled
from .._types import Floats, Integers
from .arithmetic import LARGEST_EXPONENT, exp, multiply_add
from .relabelling import LANES, Words
from .scores import Scores
from .totals import write_totals


@compiled
def _accumulate(totals: Integers, running: Floats) -> None:
    """Totals over the first 0, 1, 2, ... directions, for as many as `running` has room for."""
    for mark in range(len(running)):
        for row in range(running.shape[1] - 1):
            before, after, step = running[mark, row], running[mark, row + 1], totals[mark, row]
            for column in range(len(step)):
                after[column] = before[column] + step[column]


@compiled
def _sum_and_soft_peak(
    words: Words,
    scores: Scores,
    totals: Integers,
    starts: Integers,
    stops: Integers,
    means: Floats,
    precisions: Floats,
    weights: Floats,
    running: Floats,
    state: Floats,
    out: Floats,
) -> None:
    n_rows, (n_marks, _, room) = len(scores), totals.shape
    halves, sums, mass, peak, shift = state[0], state[1], state[2], state[3], state[4]
    for first in range(0, out.shape[1], room):
        width = min(room, out.shape[1] - first)
        write_totals(words, first // LANES, scores, totals)
        _accumulate(totals, running)
        for attempt in range(2):  # a second only if exp would overflow, and then about the peak
            for column in range(width):
                shift[column] = peak[column] if attempt and peak[column] > LARGEST_EXPONENT else 0
                sums[column] = mass[column] = peak[column] = 0.0
            for window in range(len(starts)):
                for mark in range(n_marks):
                    mean, precision = means[mark, window], precisions[mark, window] / 2
                    if window < n_rows:
                        own = totals[mark, window]
                        for column in range(width):
                            value = (own[column] - mean) ** 2 * precision
                            halves[column] = halves[column] + value if mark else value
                            sums[column] += value
                        continue
                    low, high = running[mark, starts[window]], running[mark, stops[window]]
                    for column in range(width):
                        value = (high[column] - low[column] - mean) ** 2 * precision
                        halves[column] = halves[column] + value if mark else value
                if len(weights):
                    weight = weights[window]
                    for column in range(width):
                        value = halves[column]
                        peak[column] = value if value > peak[column] else peak[column]
                        mass[column] = multiply_add(
                            weight, exp(value - shift[column]), mass[column]
                        )
            overflows = False
            for column in range(width):
                overflows |= peak[column] > LARGEST_EXPONENT
            if not overflows:
                break
        for column in range(width):
            out[0, first + column] = 2 * sums[column]
            if len(weights):
                out[1, first + column] = shift[column] + math.log(mass[column])


def _room_for_running(totals: Integers, scores: Scores, starts: Integers) -> Floats:
    """Made here, since each kind of allocation in a kernel takes long to compile."""
    n_rows = len(scores) + 1 if len(starts) > len(scores) else 1
    return np.zeros((len(totals), n_rows, totals.shape[2]))


def sum_and_soft_peak(
    words: Words, scores: Scores, totals: Integers, starts: Integers, *terms: Any
) -> Floats:
    """Two rows: the evidence summed over the single directions, and its soft peak.

    That is the log of the sum of weight * exp(evidence / 2) over all windows, or 0 with no weights.
    """
    running, state = _room_for_running(totals, scores, starts), np.zeros((5, totals.shape[2]))
    out = np.zeros((2, words.shape[1] * LANES))
    _sum_and_soft_peak(words, scores, totals, starts, *terms, running, state, out)
    return out


@compiled
def _lowest_residuals(
    words: Words,
    scores: Scores,
    totals: Integers,
    starts: Integers,
    stops: Integers,
    means: Floats,
    slopes: Floats,
    heights: Floats,
    running: Floats,
    out: Floats,
) -> None:
    n_rows, room = len(scores), totals.shape[2]
    for first in range(0, len(out), room):
        lowest = out[first : first + room]
        write_totals(words, first // LANES, scores, totals)
        _accumulate(totals, running)
        for window in range(len(starts)):
            mean, slope, height = means[window], slopes[window], heights[window]
            if window < n_rows:
                own = totals[0, window]
                for column in range(len(lowest)):
                    value = height - slope * (own[column] - mean) ** 2
                    lowest[column] = value if value < lowest[column] else lowest[column]
                continue
            low, high = running[0, starts[window]], running[0, stops[window]]
            for column in range(len(lowest)):
                value = height - slope * (high[column] - low[column] - mean) ** 2
                lowest[column] = value if value < lowest[column] else lowest[column]


def lowest_residuals(
    words: Words, scores: Scores, totals: Integers, starts: Integers, *terms: Any
) -> Floats:
    """For one mark, the least of height - slope * (total - mean)² over the windows."""
    out, running = (
        np.full(words.shape[1] * LANES, np.inf),
        _room_for_running(totals, scores, starts),
    )
    _lowest_residuals(words, scores, totals, starts, *terms, running, out)
    return out
