"""Numbers as they are printed: with as many digits as they deserve."""

import math

import numpy as np

from mixproj_core._common.rounding import without_rounding_error

_WIDTH_DIGITS = 2  # significant digits of half an interval's width
_MOST_DIGITS = 6  # significant digits of an estimate
_FIXED_POINT_DECIMALS = range(-8, 7)  # beyond these, a number is printed with an exponent
_BOUND_DIGITS = 2


def _decimals_for(digits: int, value: float) -> int:
    """Return the decimals that show this many significant digits. -1 stands for whole tens."""
    return digits - 1 - math.floor(math.log10(value))


def with_interval(size: float, low: float, high: float) -> str:
    """Return a size and its interval, with as many digits as the interval's width deserves.

    Examples
    --------
    >>> with_interval(1.23456, 0.98765, 1.48147)
    '1.23 (0.99 to 1.48)'
    """
    size, low, high = map(without_rounding_error, (size, low, high))
    if not math.isfinite(high - low):
        return f"{size:.3g}"
    half_width = (high - low) / 2
    if half_width == 0:
        half_width = abs(size) / 10 or 1
    decimals = _decimals_for(_WIDTH_DIGITS, half_width)
    if low * high > 0:  # an end that excludes zero must not print as zero
        decimals = max(decimals, _decimals_for(1, min(abs(low), abs(high))))
    decimals = min(decimals, _decimals_for(_MOST_DIGITS, abs(size) or 1))
    style = f"z,.{max(decimals, 0)}f" if decimals in _FIXED_POINT_DECIMALS else ".3g"
    return f"{size:{style}} ({low:{style}} to {high:{style}})"


def significant_digits(value: float, digits: int) -> str:
    """Return a number to this many significant digits, never with an exponent."""
    return np.format_float_positional(value, precision=digits, fractional=False, trim="-")


def rounded_up(bound: float) -> float:
    """Round an upper bound up to two significant digits, so that it stays a bound."""
    bound = without_rounding_error(bound)
    step = 10.0 ** (np.floor(np.log10(bound or 1)) - (_BOUND_DIGITS - 1))
    return float(np.ceil(without_rounding_error(bound / step)) * step)
