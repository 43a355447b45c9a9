"""Numbers as they are printed: with as many digits as they deserve."""

import math

import numpy as np

from mixproj_core._common.rounding import without_rounding_error
from mixproj_core.output.view.scale import Scale

# The distance from a size to the nearer end of its interval shows one digit, or two below this.
_LEADING_DIGIT_TO_STAND_ALONE = 3
_MOST_DIGITS = 6  # significant digits of an estimate
_FIXED_POINT_DECIMALS = range(-8, 7)  # beyond these, a number is printed with an exponent
_BOUND_DIGITS = 2
_LARGEST_LOGARITHM = 700  # whose exponential is finite


def decimals_for(digits: int, value: float) -> int:
    """Return the decimals that show this many significant digits. -1 stands for whole tens."""
    return digits - 1 - math.floor(math.log10(value))


def _reach(size: float, low: float, high: float) -> float:
    """Return the distance to the interval's nearer end, or a stand-in if there is none."""
    return without_rounding_error(min(size - low, high - size)) or abs(size) / 10 or 1


def with_interval(size: float, low: float, high: float) -> str:
    """Return a size and its interval, with as many digits as the interval's width deserves.

    Examples
    --------
    >>> with_interval(1.23456, 0.98765, 1.48147)
    '1.23 (0.99 to 1.48)'
    >>> with_interval(0.84, 0.0009, 1.6791)
    '0.8 (just over 0 to 1.7)'
    >>> with_interval(644.4, 233.1, 1055.7)
    '600 (200 to 1,100)'
    """
    size, low, high = map(without_rounding_error, (size, low, high))
    if not math.isfinite(high - low):
        return f"{size:.3g}"
    reach = _reach(size, low, high)
    decimals = decimals_for(1, reach / _LEADING_DIGIT_TO_STAND_ALONE)
    decimals = min(decimals, decimals_for(_MOST_DIGITS, abs(size) or 1))

    def written(number: float) -> str:
        if decimals not in _FIXED_POINT_DECIMALS:
            return f"{number:.3g}"
        return f"{round(number, decimals):z,.{max(decimals, 0)}f}"

    # An end that excludes zero must not read as zero.
    first = "just over 0" if low > 0 and round(low, decimals) == 0 else written(low)
    last = "just under 0" if high < 0 and round(high, decimals) == 0 else written(high)
    return f"{written(size)} ({first} to {last})"


def ratio_with_interval(size: float, low: float, high: float) -> str:
    """Return a difference of logarithms and its interval as ratios, with the digits they deserve.

    Examples
    --------
    >>> ratio_with_interval(*np.log([1.4321, 1.2012, 1.7074]))
    '1.43 (1.20 to 1.71)'
    >>> ratio_with_interval(*np.log([52.3, 1.004, 2724.4]))
    '52 (just over 1 to 2,720)'
    """
    size, low, high = map(without_rounding_error, (size, low, high))
    reach = _reach(size, low, high)
    if not math.isfinite(reach):
        reach = 1

    def ratio_of(logarithm: float) -> float:
        return math.exp(min(max(logarithm, -_LARGEST_LOGARITHM), _LARGEST_LOGARITHM))

    by_reach = decimals_for(1, ratio_of(size) * reach / _LEADING_DIGIT_TO_STAND_ALONE)

    def written(logarithm: float) -> str:
        ratio = ratio_of(logarithm)
        decimals = max(decimals_for(2, ratio), min(by_reach, decimals_for(_MOST_DIGITS, ratio)))
        if decimals not in _FIXED_POINT_DECIMALS:
            return f"{ratio:.2g}"
        return f"{round(ratio, decimals):,.{max(decimals, 0)}f}"

    if not math.isfinite(high - low):
        return written(size)
    first, last = written(low), written(high)
    if low > 0 and first.rstrip("0") == "1.":
        first = "just over 1"
    if high < 0 and last.rstrip("0") == "1.":
        last = "just under 1"
    return f"{written(size)} ({first} to {last})"


def size_in_words(scale: Scale, size: float, low: float, high: float) -> str:
    """Return a contrast's value with its band: as a difference, or as a ratio."""
    return (ratio_with_interval if scale.is_log else with_interval)(size, low, high)


def significant_digits(value: float, digits: int) -> str:
    """Return a number to this many significant digits, never with an exponent."""
    return np.format_float_positional(value, precision=digits, fractional=False, trim="-")


def rounded_up(bound: float) -> float:
    """Round an upper bound up to two significant digits, so that it stays a bound."""
    bound = without_rounding_error(bound)
    step = 10.0 ** (np.floor(np.log10(bound or 1)) - (_BOUND_DIGITS - 1))
    return float(np.ceil(without_rounding_error(bound / step)) * step)
