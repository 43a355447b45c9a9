"""Reduce the evidence of many windows to a few numbers for each labelling, while it is in cache.

The *evidence* of a window is its squared standardized total, summed over the marks. A window's
total is the sum of its directions' totals, and the single directions are the first windows. Every
step treats each labelling alike, so equal labellings get equal numbers.
"""

import math

import numpy as np

from mixproj_core._common.jit import compiled
from mixproj_core._common.types import Floats, Integers

from .relabelling import LANES, Words
from .scores import Scores
from .totals import Addends, buffer_for_totals, write_running_totals
from .vectors import LARGEST_EXPONENT, exp, filled, larger, load, smaller, store
from .windows import Windows

_WIDTH = 32  # labellings whose sums stay in registers
_SUM, _SHIFT, _MASS, _PEAK = range(4)  # the rows that `_sums_and_masses` fills


@compiled
def _sums_and_masses(
    words: Words,
    scores: Scores,
    stretch_stops: Integers,
    running: Integers,
    starts: Integers,
    stops: Integers,
    n_single: int,
    means: Floats,
    precisions: Floats,
    weights: Floats,
    out: Floats,
) -> None:
    """Fill the rows of `out`, which starts as zeros and has a column for each labelling.

    - `_SUM`: the evidence, summed over the first `n_single` windows.
    - `_MASS`: the sum of weight * exp(evidence / 2 - shift) over all windows.
    - `_PEAK`: the largest evidence / 2.
    - `_SHIFT`: 0, or the peak if the mass would otherwise overflow, as in log-sum-exp.
    """
    zero = filled(0, out, _WIDTH)
    for first in range(0, out.shape[1], _WIDTH):
        lane = first % LANES
        if lane == 0:
            write_running_totals(words, first // LANES, scores, stretch_stops, running)
        needs_a_pass = True
        while needs_a_pass:  # at most twice, the second time shifted by the peak
            half_sum = mass = peak = zero
            shift = load(out, (_SHIFT, first), _WIDTH)
            for window in range(len(starts)):
                half_evidence = zero
                for mark in range(len(words)):
                    before = load(running, (mark, starts[window], lane), _WIDTH)
                    total = load(running, (mark, stops[window], lane), _WIDTH) - before
                    gap = filled(means[mark, window], out, _WIDTH) - total
                    half_evidence = half_evidence + gap * gap * (precisions[mark, window] / 2)
                if window < n_single:
                    half_sum = half_sum + half_evidence
                if len(weights):
                    peak = larger(peak, half_evidence)
                    mass = mass + exp(half_evidence - shift) * weights[window]
            store(out, (_SUM, first), half_sum * 2)
            store(out, (_MASS, first), mass)
            store(out, (_PEAK, first), peak)
            needs_a_pass = False
            for column in range(first, first + _WIDTH):
                if out[_PEAK, column] - out[_SHIFT, column] > LARGEST_EXPONENT:
                    out[_SHIFT, column] = out[_PEAK, column]
                    needs_a_pass = True


def sum_and_soft_peak(
    addends: Addends,
    windows: Windows,
    n_single: int,
    means: Floats,
    precisions: Floats,
    weights: Floats,
    words: Words,
) -> Floats:
    """Return two rows: the evidence summed over the single directions, and its soft maximum.

    The latter is the log of the sum of weight * exp(evidence / 2) over all windows, or 0 if
    `weights` is empty. `precisions` are the inverse variances of the totals.
    """
    out = np.zeros((4, words.shape[1] * LANES))
    _sums_and_masses(
        words,
        addends.scores,
        addends.stretch_stops,
        buffer_for_totals(len(words), addends),
        windows.starts,
        windows.stops,
        n_single,
        means,
        precisions,
        weights,
        out,
    )
    if len(weights):
        out[_SHIFT] += np.log(out[_MASS])  # this row becomes the soft maximum
    return out[_SUM : _SHIFT + 1]


@compiled
def _lowest_residuals(
    words: Words,
    scores: Scores,
    stretch_stops: Integers,
    running: Integers,
    starts: Integers,
    stops: Integers,
    means: Floats,
    slopes: Floats,
    heights: Floats,
    out: Floats,
) -> None:
    for block in range(words.shape[1]):
        write_running_totals(words, block, scores, stretch_stops, running)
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
    """Return each labelling's least value of height - slope * (total - mean)² over the windows.

    There must be only one mark, as with two groups.
    """
    out = np.empty(words.shape[1] * LANES)
    _lowest_residuals(
        words,
        addends.scores,
        addends.stretch_stops,
        buffer_for_totals(1, addends),
        windows.starts,
        windows.stops,
        means,
        slopes,
        heights,
        out,
    )
    return out
