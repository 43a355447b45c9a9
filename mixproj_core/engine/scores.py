"""Scores of the curves along a direction, and the exact moments of their totals.

Scores are whole numbers, so they add up without rounding, in any order.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mixproj_core._common.jit import compiled, step_of_a_kernel
from mixproj_core._common.types import Floats, Integers

from .sorting import Order
from .vectors import add_in_any_order

Scores = NDArray[np.signedinteger[Any]]  # of shape (directions, curves)
_LARGEST = 2**15 - 1
_UNIT = 1024  # scores that are not whole by nature count in such parts of a standard deviation


def score_type(n_curves: int) -> type[np.signedinteger[Any]]:
    return np.int16 if n_curves <= _LARGEST else np.int32


@lru_cache(maxsize=16)
def _score_table(kind: str, n_curves: int) -> Scores:
    """The score of each mid-rank 1, 1.5, 2, ..."""
    doubled_ranks = np.arange(2, 2 * n_curves + 1)
    centred = doubled_ranks - (n_curves + 1)
    if kind != "spread":
        return (centred if kind == "location" else np.abs(centred)).astype(score_type(n_curves))
    from scipy.special import ndtri

    lower = np.minimum(doubled_ranks, doubled_ranks[::-1])  # exactly symmetric
    return np.round(_UNIT * ndtri(lower / (2 * n_curves + 2)) ** 2).astype(score_type(n_curves))


@compiled
def _look_up(order: Order, table: Scores, scores: Scores) -> None:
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
    """Each curve's score along each direction.

    "location" is Wilcoxon's score, "spread" is Klotz's squared normal score, and "distance" is
    how far the rank lies from the middle, as in the test of Ansari and Bradley.
    """
    _look_up(order, _score_table(kind, order.shape[1]), scores)


@compiled
def write_value_scores(projections: Floats, scores: Scores) -> None:
    """Standardize each row. Its total over a group then orders labellings as Student's t does."""
    for row in range(len(projections)):
        values, count = projections[row], projections.shape[1]
        total = size = squares = 0.0
        for curve in range(count):
            total = add_in_any_order(total, values[curve] - values[0])
            size = add_in_any_order(size, abs(values[curve] - values[0]))
        mean, scale = values[0] + total / count, 1 / size if size > 1e-300 else 0.0
        for curve in range(count):
            squares = add_in_any_order(squares, ((values[curve] - mean) * scale) ** 2)
        factor = _UNIT / np.sqrt(squares / count) if squares > 0 else 0.0
        for curve in range(count):
            score = np.rint((values[curve] - mean) * scale * factor)
            scores[row, curve] = score if abs(score) < _LARGEST else math.copysign(_LARGEST, score)


@step_of_a_kernel
def _add_scores(scores: Scores, first: int, stop: int, sign: float, sums: Floats) -> None:
    for row in range(first, stop):
        for curve in range(len(sums)):
            sums[curve] += sign * scores[row, curve]


@compiled
def _add_moments(
    scores: Scores,
    starts: Integers,
    stops: Integers,
    sizes: Integers,
    marked: Integers,
    sums: Floats,
    moments: Floats,
) -> None:
    means, variances, low, high = moments[0], moments[1], np.int64(0), np.int64(0)
    for window in range(len(starts)):
        if not low <= starts[window] < high <= stops[window]:  # it does not slide on from the last
            for place in range(len(sums)):
                sums[place] = 0
            low = high = starts[window]
        _add_scores(scores, low, starts[window], -1.0, sums)
        _add_scores(scores, high, stops[window], 1.0, sums)
        low, high, stop = starts[window], stops[window], np.uint64(0)
        for stratum in range(len(sizes)):
            size = sizes[stratum]
            start, stop = stop, stop + np.uint64(size)
            total = squares = 0.0
            for curve in range(start, stop):
                total = add_in_any_order(total, sums[curve])
            average = total / size
            for curve in range(start, stop):
                squares = add_in_any_order(squares, (sums[curve] - average) ** 2)
            for mark in range(len(means)):
                count = marked[stratum, mark]
                means[mark, window] += total * (count / size)
                if size > 1:
                    share = count * (size - count) / (size * (size - 1))
                    variances[mark, window] += squares * share
        for mark in range(len(means)):
            if variances[mark, window] > 0:
                variances[mark, window] = 1 / variances[mark, window]


def total_moments(
    scores: Scores, starts: Integers, stops: Integers, sizes: Integers, marked: Integers
) -> tuple[Floats, Floats]:
    """Mean and inverse variance of each mark's total score in each window, over all splits.

    The curves stand stratum after stratum. A total that cannot vary gets 0 for its inverse.
    """
    moments = np.zeros((2, marked.shape[1], len(starts)))
    _add_moments(scores, starts, stops, sizes, marked, np.zeros(scores.shape[1]), moments)
    return moments[0], moments[1]
