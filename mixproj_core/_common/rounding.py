"""Keep the last bits of a float out of what is chosen and printed.

Measurements have few decimals, so two means often tie exactly, or lie exactly halfway between two
printed values. In floats they then differ by rounding error, which depends on the processor. Every
choice of a largest value, and every printed size, goes through one of these functions.
"""

import numpy as np
from numpy.typing import ArrayLike

from .types import Floats, Mask

# Far more digits than any measurement has, and far fewer than rounding error can reach.
_TRUSTED_DIGITS = 10


def without_rounding_error(value: float) -> float:
    """Return the value cut to the digits that every processor agrees on.

    Examples
    --------
    >>> without_rounding_error(0.1 + 0.2) == 0.3
    True
    """
    return float(f"{value:.{_TRUSTED_DIGITS}g}")


def _ties_with_largest(values: Floats) -> Mask:
    largest = values.max()
    if not np.isfinite(largest):
        return (values == largest) | np.isnan(values)
    return values >= largest - abs(largest) * 10.0**-_TRUSTED_DIGITS


def index_of_largest(values: ArrayLike) -> int:
    """Return the flat index of the largest value: the first, of those that tie but for rounding.

    Examples
    --------
    >>> index_of_largest([0.1, 0.3, 0.1 + 0.2])
    1
    """
    return int(_ties_with_largest(np.asarray(values, dtype=float)).argmax())


def index_of_peak(sizes: Floats, low: Floats, high: Floats) -> int:
    """Return the point of the largest size. Of points that tie, the narrowest band wins.

    Examples
    --------
    >>> index_of_peak(np.array([0.1 + 0.2, 0.3]), np.array([-1, 0]), np.array([1, 0.6]))
    1
    """
    tied = np.flatnonzero(_ties_with_largest(sizes))
    return int(tied[index_of_largest(low[tied] - high[tied])])
