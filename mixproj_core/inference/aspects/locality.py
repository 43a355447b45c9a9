"""Tell a change of roughness, which runs along the whole curve, from one in a single part of it.

A peak that is narrower, or a stretch that is scaled, also changes the fast cosines. Nobody would
call those curves rougher.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft

from mixproj_core._common.types import Floats, Mask
from mixproj_core.inference.means.scaling import TINY

from .strength import Grouping

_ORDERS = (2, 4)  # of the differences
_N_PARTS = 6
_FEWEST_POINTS = 16
_MOST_IN_A_THIRD = 0.7  # of the whole change, in the third of the parts that change most
_CLEAR_Z = 2.0
_MUCH_LESS = 0.5  # of the change in an average part


class Unevenness(NamedTuple):
    """How sure it is that the fast wiggles change in only a part of the curve."""

    is_likely: bool  # the amount of the change is uneven, so it does not look like added noise
    is_clear: bool  # clearly so, and so is its factor, which rules out scaled noise too


def unevenness(deviations: Floats, fast_gain: Floats, grouping: Grouping) -> Unevenness:
    """Judge the wiggles in the cosines that `fast_gain` keeps, in which the groups differ most.

    Such a filter smears a change along the curve, so differences of neighbouring points are looked
    at too.
    """
    if deviations.shape[1] < _FEWEST_POINTS:
        return Unevenness(False, False)
    filtered = fft.idct(fft.dct(deviations, norm="ortho") * fast_gain, norm="ortho")
    differences = [np.diff(deviations, order) for order in _ORDERS]
    by_filter = [_power_by_part(wiggles) for wiggles in (filtered, *differences)]
    in_amount = [_falls_short(parts, grouping) for parts in by_filter]
    in_factor = [_falls_short(parts / (parts.mean(axis=0) + TINY), grouping) for parts in by_filter]
    return Unevenness(
        is_likely=bool(np.any(in_amount)) or _is_concentrated(by_filter[0], grouping),
        is_clear=bool(np.logical_and(in_amount, in_factor).any()),
    )


def _power_by_part(wiggles: Floats) -> Floats:
    parts = np.array_split(wiggles**2, _N_PARTS, axis=1)
    return np.column_stack([part.mean(axis=1) for part in parts])


def _is_concentrated(parts: Floats, grouping: Grouping) -> bool:
    changes, _ = grouping.differences_and_z(parts)
    in_order = np.sort(changes * np.sign(changes.sum()))
    return bool(in_order[-_N_PARTS // 3 :].sum() > _MOST_IN_A_THIRD * in_order.sum())


def _falls_short(parts: Floats, grouping: Grouping) -> Mask:
    """Return which parts change clearly less than `_MUCH_LESS` times their average does."""
    changes, _ = grouping.differences_and_z(parts)
    expected = _MUCH_LESS * changes.mean()
    shortfall_z = grouping.z(expected * grouping.in_y[:, None] - parts)
    return np.sign(expected) * shortfall_z > _CLEAR_Z
