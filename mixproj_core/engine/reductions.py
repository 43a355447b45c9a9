"""Reduce the evidence of many windows to a few numbers for each labelling, while it is in cache.

The evidence of a window is its squared standardized total, summed over the marks. A window's total
is the sum of its directions' totals, and the single directions are the first windows. Every step
treats each labelling alike, so equal labellings get equal numbers.
"""

import math

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers

from .relabelling import LANES, Words
from .scores import Scores
from .totals import Addends, room_for_totals, write_running_totals
from .vectors import LARGEST_EXPONENT, exp, filled, larger, load, smaller, store
from .windows import Windows

_WIDTH = 32  # labellings whose sums stay in registers
_SUM, _SHIFT, _MASS, _PEAK = range(4)  # the rows that `_sums_and_masses` fills


@compiled
def _sums_and_masses(
    words: Words,
    scores: Scores,
    stretches: Integers,
    running: Integers,
    starts: Integers,
    stops: Integers,
    n_single: int,
    means: Floats,
    precisions: Floats,
    weights: Floats,
    out: Floats,
) -> None:
    zero = filled(0, out, _WIDTH)
    for first in range(0, out.shape[1], _WIDTH):
        lane, overflows = first % LANES, True
        if lane == 0:
            write_running_totals(words, first // LANES, scores, stretches, running)
        while overflows:  # at most twice, the second time about the peak
            sums = mass = peak = zero
            shift = load(out, (_SHIFT, first), _WIDTH)
            for window in range(len(starts)):
                half = zero
                for mark in range(len(words)):
                    before = load(running, (mark, starts[window], lane), _WIDTH)
                    total = load(running, (mark, stops[window], lane), _WIDTH) - before
                    gap = filled(means[mark, window], out, _WIDTH) - total
                    half = half + gap * gap * (precisions[mark, window] / 2)
                if window < n_single:
                    sums = sums + half
                if len(weights):
                    peak = larger(peak, half)
                    mass = mass + exp(half - shift) * weights[window]
            store(out, (_SUM, first), sums * 2)
            store(out, (_MASS, first), mass)
            store(out, (_PEAK, first), peak)
            overflows = False
            for column in range(first, first + _WIDTH):
                if out[_PEAK, column] - out[_SHIFT, column] > LARGEST_EXPONENT:
                    out[_SHIFT, column], overflows = out[_PEAK, column], True


def sum_and_soft_peak(
    addends: Addends,
    windows: Windows,
    n_single: int,
    means: Floats,
    precisions: Floats,
    weights: Floats,
    words: Words,
) -> Floats:
    """Two rows: the evidence summed over the single directions, and its soft peak.

    That is the log of the sum of weight * exp(evidence / 2) over all windows, or 0 with no weights.
    """
    out, running = np.zeros((4, words.shape[1] * LANES)), room_for_totals(len(words), addends)
    of_totals = addends.scores, addends.stops, running, windows.starts, windows.stops
    _sums_and_masses(words, *of_totals, n_single, means, precisions, weights, out)
    if len(weights):
        out[_SHIFT] += np.log(out[_MASS])
    return out[:_MASS]


@compiled
def _lowest_residuals(
    words: Words,
    scores: Scores,
    stretches: Integers,
    running: Integers,
    starts: Integers,
    stops: Integers,
    means: Floats,
    slopes: Floats,
    heights: Floats,
    out: Floats,
) -> None:
    for block in range(words.shape[1]):
        write_running_totals(words, block, scores, stretches, running)
        lowest = filled(math.inf, out, LANES)
        for window in range(len(starts)):
            before = load(running, (0, starts[window], 0), LANES)
            total = load(running, (0, stops[window], 0), LANES) - before
            gap = filled(means[window], out, LANES) - total
            explained = gap * gap * slopes[window]
            lowest = smaller(lowest, filled(heights[window], out, LANES) - explained)
        store(out, (block * LANES,), lowest)


def lowest_residuals(
    addends: Addends, windows: Windows, means: Floats, slopes: Floats, heights: Floats, words: Words
) -> Floats:
    """For one mark, the least of height - slope * (total - mean)² over the windows."""
    out, running = np.empty(words.shape[1] * LANES), room_for_totals(1, addends)
    of_totals = addends.scores, addends.stops, running, windows.starts, windows.stops
    _lowest_residuals(words, *of_totals, means, slopes, heights, out)
    return out
