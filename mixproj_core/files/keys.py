"""Group rows by their labels, quickly enough for millions of rows.

An array of *keys* has a whole number for each row. Rows with the same label have the same key, and
the keys are 0, 1, 2, ... with none left out, as the codes of a factor are.
"""

from typing import Any

import numpy as np

from mixproj_core._common.types import Integers

_MOST_BINS_A_VALUE = 4  # up to here, counting whole numbers is quicker than sorting them
_MANY_ROWS_A_KEY = 4


def ranks(values: Any) -> Integers:
    """Return keys that number the different values from 0, in rising order.

    >>> ranks(np.array([2.5, 7, 2.5, 1])).tolist()
    [1, 2, 1, 0]
    """
    n_bins = _MOST_BINS_A_VALUE * values.size
    if values.size > 0 and 0 <= values.min() <= values.max() < n_bins:
        if values.dtype.kind == "i":
            return _ranks_by_counting(values)
        whole = values.astype(np.int32)
        if (whole == values).all():
            return _ranks_by_counting(whole)
    return np.searchsorted(np.unique(values), values).astype(np.int32)


def _ranks_by_counting(values: Integers) -> Integers:
    occurs = np.bincount(values) > 0
    rank_of_value = np.cumsum(occurs, dtype=np.int32) - 1
    return rank_of_value.take(values)


def count(keys: Integers) -> int:
    """Return the number of different keys."""
    return int(keys.max(initial=-1)) + 1


def first_rows(keys: Integers) -> Integers:
    """Return the row in which each of the keys 0, 1, 2, ... first occurs.

    >>> first_rows(np.array([1, 1, 0, 2, 0])).tolist()
    [2, 0, 3]
    """
    n_keys = count(keys)
    if _MANY_ROWS_A_KEY * n_keys < len(keys):
        # The times of long form are all met in the first curves, so the rest need no search.
        head = keys[: 2 * n_keys]
        if np.bincount(head, minlength=n_keys).all():
            keys = head
    run_starts = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    first = np.full(n_keys, len(keys))
    np.minimum.at(first, keys[run_starts], run_starts)
    return first


def in_order_met(keys: Integers) -> Integers:
    """Return the same grouping, with the keys numbered in the order of their first rows.

    >>> in_order_met(np.array([1, 1, 0, 2, 0])).tolist()
    [0, 0, 1, 2, 1]
    """
    new_keys = ranks(first_rows(keys))
    is_in_order = (np.diff(new_keys) > 0).all()
    return keys if is_in_order else new_keys.take(keys)


def crossed(*keys: Integers) -> Integers:
    """Return one key for each combination of these keys that occurs.

    >>> crossed(np.array([0, 0, 1, 1]), np.array([0, 1, 1, 1])).tolist()
    [0, 1, 2, 2]
    """
    combined, *others = keys
    for other in others:
        combined = ranks(combined * np.int64(count(other)) + other)
    return combined


def turns(keys: Integers) -> Integers:
    """Return, for each row, how many earlier rows have the same key.

    >>> turns(np.array([1, 1, 0, 1, 0])).tolist()
    [0, 1, 0, 2, 1]
    """
    order = np.argsort(keys, kind="stable")
    sizes = np.bincount(keys)
    starts = sizes.cumsum() - sizes  # of each key's run, among the sorted rows
    n_earlier = np.empty(len(keys), np.int32)
    n_earlier[order] = np.arange(len(keys)) - np.repeat(starts, sizes)
    return n_earlier
