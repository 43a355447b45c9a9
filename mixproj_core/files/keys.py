"""Keys number the different labels of a column from 0. These are quick on millions of rows."""

from typing import Any

import numpy as np

from mixproj_core._common.types import Integers


def ranks(values: Any) -> Integers:
    """Number the different values from 0, in rising order."""
    are_small = values.size and 0 <= values.min() <= values.max() < 4 * values.size
    if are_small and values.dtype.kind == "i":
        return (np.cumsum(np.bincount(values) > 0, dtype=np.int32) - 1).take(values)
    if are_small and ((whole := values.astype(np.int32)) == values).all():
        return ranks(whole)
    return np.searchsorted(np.unique(values), values).astype(np.int32)


def first_rows(keys: Integers) -> Integers:
    """Where each of the keys 0, 1, 2, ... first occurs."""
    n_keys = count(keys)
    if 4 * n_keys < len(keys) and np.bincount(keys[: 2 * n_keys], minlength=n_keys).all():
        keys = keys[: 2 * n_keys]  # the times of long form are all met at once
    changes = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
    first = np.full(n_keys, len(keys))
    np.minimum.at(first, keys[changes], changes)
    return first


def in_order_met(keys: Integers) -> Integers:
    """The same keys, numbered in the order of their first rows."""
    order = ranks(first_rows(keys))
    return keys if (np.diff(order) > 0).all() else order.take(keys)


def crossed(*keys: Integers) -> Integers:
    """One key for each combination that occurs."""
    combined = keys[0]
    for key in keys[1:]:
        combined = ranks(combined * np.int64(count(key)) + key)
    return combined


def count(keys: Integers) -> int:
    return int(keys.max(initial=-1)) + 1


def turns(keys: Integers) -> Integers:
    """How many earlier rows have the same key."""
    order, counts = np.argsort(keys, kind="stable"), np.bincount(keys)
    found = np.empty(len(keys), np.int32)
    found[order] = np.arange(len(keys)) - np.repeat(counts.cumsum() - counts, counts)
    return found
