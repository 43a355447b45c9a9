"""Values such as -999, which mark a gap but count as measurements."""

import re

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.study.patterns import thinning_step

_VALUES_SAMPLED = 20_000

# Numbers of different values:
_EXTREMES_KEPT = 8  # at either end of the sample
_MOST_CODES = 3  # at either end of the range
_FEWEST_MEASURED = 8
_MEASURED_PER_TRIMMED = 8
_NEIGHBOURS = 6  # next to the codes, which show how often a value usually occurs

# How far a code lies from the measurements, as a share of their range:
_CUSTOMARY_DISTANCE = 0.5
_UNUSUAL_DISTANCE = 1
# A customary code may lie nearer if it is large, and this many times as frequent as is usual.
_FREQUENT = 3
_SMALLEST_NEAR_CODE = 77

# These match the digits, without a sign or a decimal point.
_POSITIVE_CODE = re.compile(r"9+[6-9]|88+|77+")
_NEGATIVE_CODE = re.compile(r"9+[6-9]?|88+|77+|1000+")
_LIMITS_OF_16_BITS = (32767, 32768, 65535)
_SMALLEST_FILL_VALUE = 1e20  # as netCDF and its kin write


def missing_codes(values: Floats) -> list[float]:
    """Return the values such as -999, or a repeated 0, that lie far from all the measurements."""
    levels, counts = _extreme_values(values)
    low_codes = _codes_at_start(values, levels, counts)
    high_codes = _codes_at_start(values, levels[::-1], counts[::-1])
    return low_codes + high_codes


def _extreme_values(values: Floats) -> tuple[Floats, Integers]:
    """Return the different values near both ends of the range, rising, and how often each occurs.

    Only these can be codes, so a sample says where the ends begin, and the rest is never sorted.
    """
    sample = np.unique(values[:: thinning_step(values.size, _VALUES_SAMPLED)])
    if len(sample) > 2 * (_EXTREMES_KEPT + 1):
        low, high = sample[_EXTREMES_KEPT], sample[-1 - _EXTREMES_KEPT]
    else:
        low, high = np.inf, -np.inf  # every value counts as extreme
    levels, counts = np.unique(values[(values < low) | (values > high)], return_counts=True)
    if low < high:  # these two stand for all that lies between
        middle = np.searchsorted(levels, low)
        levels = np.insert(levels, middle, [low, high])
        counts = np.insert(counts, middle, [1, 1])
    return levels, counts


def _codes_at_start(values: Floats, levels: Floats, counts: Integers) -> list[float]:
    """Return the longest run of `levels`, from the first, that all look like codes."""
    for n_codes in range(_MOST_CODES, 0, -1):
        codes, measured = levels[:n_codes], levels[n_codes:]
        code_counts = counts[:n_codes]
        if len(measured) < _FEWEST_MEASURED or code_counts.sum() > values.size / 2:
            continue
        # The other end may have codes of its own.
        n_trimmed = min(_MOST_CODES, len(measured) // _MEASURED_PER_TRIMMED)
        measured_range = abs(measured[0] - measured[-1 - n_trimmed])
        distance = abs(measured[0] - codes[-1]) / measured_range
        usual_count = np.median(counts[n_codes : n_codes + _NEIGHBOURS])
        if all(
            _is_code(values, code, count / usual_count, distance)
            for code, count in zip(codes, code_counts, strict=True)
        ):
            return codes.tolist()
    return []


def _is_code(values: Floats, code: float, frequency: float, distance: float) -> bool:
    """Return whether an extreme value looks like a code.

    `frequency` is relative to the nearest values, and `distance` to the range of all others.
    """
    if _is_customary(code):
        is_large_and_frequent = frequency >= _FREQUENT and abs(code) >= _SMALLEST_NEAR_CODE
        return distance > _CUSTOMARY_DISTANCE or is_large_and_frequent
    if distance <= _UNUSUAL_DISTANCE or code % 1 != 0:
        return False
    has_code = values == code
    is_fixed_point = has_code.all(axis=0).any()  # curves often start from one value
    return bool(np.count_nonzero(has_code) > 1 and not is_fixed_point)


def _is_customary(code: float) -> bool:
    size = abs(code)
    if size in _LIMITS_OF_16_BITS or size >= _SMALLEST_FILL_VALUE:
        return True
    digits = f"{size:.10g}".replace(".", "")
    pattern = _POSITIVE_CODE if code > 0 else _NEGATIVE_CODE
    return bool(pattern.fullmatch(digits))
