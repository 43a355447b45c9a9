"""Ways to number units, which both kinds of design use."""

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import lexicographic_ranks


def renumbered(codes: Integers) -> Integers:
    """Return the codes numbered from 0 without gaps, in the same order.

    Examples
    --------
    >>> renumbered(np.array([7, 2, 7, 4])).tolist()
    [2, 0, 2, 1]
    """
    return np.unique(codes, return_inverse=True)[1]


def curve_ranks(values: Floats) -> Integers:
    """Rank whole curves by their values, from the first point on. Equal curves share a rank."""
    return lexicographic_ranks([values.reshape(len(values), -1)])


def order_by_curves(ranks: Integers, unit: Integers) -> Integers:
    """Return the units in an order that their curves decide, given each curve's rank and unit.

    The order of a file's rows, and the names in it, then cannot change the result for a seed.
    Units are sorted by the sum of their curves' ranks, and ties by the sum of the squares.
    """
    rank_sums = np.bincount(unit, weights=ranks)
    squared_rank_sums = np.bincount(unit, weights=ranks**2.0)
    return np.lexsort((squared_rank_sums, rank_sums))
