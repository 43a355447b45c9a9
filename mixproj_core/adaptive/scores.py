"""Rank scores for location and spread, and their exact moments under relabelling.

Scores are whole numbers, so a matrix product adds them without rounding, in any order.
"""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from .._jit import compiled
from .._types import Floats, Integers
from ..engine.relabelling import Scheme
from ..engine.sorting import Order


@lru_cache(maxsize=8)
def _score_table(kind: str, n_curves: int) -> Floats:
    """The score of each mid-rank 1, 1.5, 2, ...: Wilcoxon's, or Klotz's squared normal score."""
    doubled_ranks = np.arange(2, 2 * n_curves + 1)
    if kind == "location":
        return (doubled_ranks - (n_curves + 1)).astype(float)
    lower = np.minimum(doubled_ranks, doubled_ranks[::-1])  # exactly symmetric
    return np.round(1024 * ndtri(lower / (2 * n_curves + 2)) ** 2)


@compiled
def _look_up(order: Order, table: Floats) -> Floats:
    scores = np.empty(order.shape)
    for row in range(len(order)):
        first = 0
        for last in range(order.shape[1]):
            if order[row, last] >= 0:  # a run of ties ends here
                score = table[first + last]
                for place in range(first, last):
                    scores[row, ~order[row, place]] = score
                scores[row, order[row, last]] = score
                first = last + 1
    return scores


def rank_scores(order: Order, kind: str) -> Floats:
    """Each curve's score along each direction. `kind` is "location" or "spread"."""
    return _look_up(order, _score_table(kind, order.shape[1]))


@compiled
def _moments(
    scores: Floats, members: Integers, sizes: Integers, marked: Integers
) -> tuple[Floats, Floats]:
    means, variances = np.zeros(len(scores)), np.zeros(len(scores))
    for row in range(len(scores)):
        stop = 0
        for stratum in range(len(sizes)):
            size, count = sizes[stratum], marked[stratum]
            start, stop = stop, stop + size
            total = squares = 0.0
            for slot in range(start, stop):
                total += scores[row, members[slot]]
            average = total / size
            for slot in range(start, stop):
                squares += (scores[row, members[slot]] - average) ** 2
            means[row] += total * (count / size)
            if size > 1:
                variances[row] += squares * (count * (size - count) / (size * (size - 1)))
    return means, variances


def sum_moments(scores: Floats, scheme: Scheme) -> tuple[Floats, Floats]:
    """Mean and variance of the marked curves' total score, over all the splits of a design."""
    return _moments(scores, scheme.members, scheme.sizes, scheme.marked)
