"""Scores of the curves along a direction, and the exact moments of their totals.

Scores are whole numbers, so they add up without rounding, in any order.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled, kernel_helper
from mixproj_core._common.types import Floats, Integers

from .sorting import Order
from .vectors import add_in_any_order

Scores = NDArray[np.signedinteger[Any]]  # of shape (directions, curves)
_INT16_MAX = 2**15 - 1
_UNIT = 1024  # scores that are not whole by nature count in such parts of a standard deviation
_SMALLEST_DIVISOR = 1e-300  # the inverse of anything much smaller would overflow


def score_type(n_curves: int) -> type[np.signedinteger[Any]]:
    """Return the narrowest type that holds the scores of this many curves."""
    return np.int16 if n_curves <= _INT16_MAX else np.int32


@lru_cache(maxsize=16)
def _score_table(kind: str, n_curves: int) -> Scores:
    """Return the score of each mid-rank 1, 1.5, 2, ..."""
    dtype = score_type(n_curves)
    doubled_ranks = np.arange(2, 2 * n_curves + 1)
    if kind == "spread":
        from scipy.special import ndtri

        # Counting from the nearer end makes the table exactly symmetric.
        from_nearer_end = np.minimum(doubled_ranks, doubled_ranks[::-1])
        normal_scores = ndtri(from_nearer_end / (2 * n_curves + 2))
        return np.round(_UNIT * normal_scores**2).astype(dtype)
    centred = doubled_ranks - (n_curves + 1)
    if kind == "location":
        return centred.astype(dtype)
    return np.abs(centred).astype(dtype)


@compiled
def _look_up_scores(order: Order, table: Scores, scores: Scores) -> None:
    """Give the curves of each run of ties, from place `first` to `last`, their mid-rank's score."""
    for row in range(len(order)):
        first = 0
        for last in range(order.shape[1]):
            if order[row, last] >= 0:  # a run of ties ends here
                score = table[first + last]
                for place in range(first, last):
                    scores[row, np.uint32(~order[row, place])] = score
                scores[row, np.uint32(order[row, last])] = score
                first = last + 1


def write_rank_scores(order: Order, kind: str, scores: Scores) -> None:
    """Write each curve's rank score along each direction into `scores`.

    The kind "location" is Wilcoxon's score, "spread" is Klotz's squared normal score, and
    "distance" is how far the rank lies from the middle, as in the test of Ansari and Bradley.
    """
    _look_up_scores(order, _score_table(kind, order.shape[1]), scores)


@compiled
def write_value_scores(projections: Floats, scores: Scores) -> None:
    """Write each row's standardized values into `scores`, rounded and clipped to 16 bits.

    Their total over a group orders labellings as Student's t does. A constant row gets zeros.
    """
    for row in range(len(projections)):
        values = projections[row]
        n_curves = projections.shape[1]
        total = absolute_total = 0.0  # about the first value, so that an offset costs no digits
        for curve in range(n_curves):
            total = add_in_any_order(total, values[curve] - values[0])
            absolute_total = add_in_any_order(absolute_total, abs(values[curve] - values[0]))
        mean = values[0] + total / n_curves
        # A rough scale first, so that the squares neither overflow nor vanish.
        scale = 1 / absolute_total if absolute_total > _SMALLEST_DIVISOR else 0.0
        squares = 0.0
        for curve in range(n_curves):
            squares = add_in_any_order(squares, ((values[curve] - mean) * scale) ** 2)
        factor = _UNIT / np.sqrt(squares / n_curves) if squares > 0 else 0.0
        for curve in range(n_curves):
            score = np.rint((values[curve] - mean) * scale * factor)
            fits = abs(score) < _INT16_MAX
            scores[row, curve] = score if fits else math.copysign(_INT16_MAX, score)


@kernel_helper
def _add_rows(scores: Scores, start: int, stop: int, sign: float, sums: Floats) -> None:
    for row in range(start, stop):
        for curve in range(len(sums)):
            sums[curve] += sign * scores[row, curve]


@compiled
def _write_moments(
    scores: Scores,
    starts: Integers,
    stops: Integers,
    sizes: Integers,
    marked: Integers,
    sums: Floats,
    moments: Floats,
) -> None:
    """Fill `moments`, which starts as zeros, with the means and then the inverse variances.

    A total of m scores drawn without replacement from a stratum of n has mean m / n times their
    sum, and variance m (n - m) / (n (n - 1)) times their sum of squared deviations. Strata are
    independent, so their moments add up.
    """
    means = moments[0]
    variances = moments[1]
    # The buffer `sums` holds each curve's scores, added over the directions from `low` to `high`.
    low = high = np.int64(0)
    for window in range(len(starts)):
        slides_on_from_the_last = low <= starts[window] < high <= stops[window]
        if not slides_on_from_the_last:
            for place in range(len(sums)):
                sums[place] = 0
            low = high = starts[window]
        _add_rows(scores, low, starts[window], -1.0, sums)
        _add_rows(scores, high, stops[window], 1.0, sums)
        low = starts[window]
        high = stops[window]

        stratum_stop = np.uint64(0)
        for stratum in range(len(sizes)):
            size = sizes[stratum]
            stratum_start = stratum_stop
            stratum_stop = stratum_start + np.uint64(size)
            total = squares = 0.0
            for curve in range(stratum_start, stratum_stop):
                total = add_in_any_order(total, sums[curve])
            average = total / size
            for curve in range(stratum_start, stratum_stop):
                squares = add_in_any_order(squares, (sums[curve] - average) ** 2)
            for mark in range(len(means)):
                n_marked = marked[stratum, mark]
                means[mark, window] += total * (n_marked / size)
                if size > 1:
                    sampling_factor = n_marked * (size - n_marked) / (size * (size - 1))
                    variances[mark, window] += squares * sampling_factor

        for mark in range(len(means)):
            if variances[mark, window] > 0:
                variances[mark, window] = 1 / variances[mark, window]


def total_moments(
    scores: Scores, starts: Integers, stops: Integers, sizes: Integers, marked: Integers
) -> tuple[Floats, Floats]:
    """Return the mean and inverse variance of each mark's total score in each window.

    These are exact, over all allowed labellings. The curves must stand stratum after stratum, with
    `sizes` and `marked` as in a `Scheme`. A total that cannot vary gets 0 for its inverse variance.
    """
    moments = np.zeros((2, marked.shape[1], len(starts)))
    sums = np.zeros(scores.shape[1])
    _write_moments(scores, starts, stops, sizes, marked, sums, moments)
    return moments[0], moments[1]
