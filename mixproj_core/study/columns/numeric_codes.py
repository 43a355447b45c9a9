"""Numbers such as -999 in a column about whole curves, which mark a gap and are no value."""

import re

import numpy as np

from mixproj_core._common.types import Floats

# These match a number as `:g` writes it, without its decimal point.
_CUSTOMARY = re.compile(r"-9+|99+|-?(99+[6-8]|888+|777+)|-(88|77|98|1000+)")
_MOST_CODES = 3
# How far a code lies from the other values, as a share of their range:
_CUSTOMARY_DISTANCE = 0.5
_DISTANCE_OF_MINUS_ONE = 0.25
_DISTANCE_OF_ZERO = 2
_FEWEST_MEASURED = 8  # different values, for 0 or -1 to stand out from them
_SMALLEST_LONE_CODE = 9


def undeclared_codes(numbers: Floats) -> list[float]:
    """Return the values that are written as codes are, and lie far from all the others.

    >>> undeclared_codes(np.array([34, 61, -999, 45.0])), undeclared_codes(np.array([97, 99, 92.0]))
    ([-999.0], [])
    """
    distinct = np.unique(numbers[np.isfinite(numbers)])
    is_customary = np.array([bool(_CUSTOMARY.fullmatch(_digits(each))) for each in distinct], bool)
    measured = distinct[~is_customary]
    if len(measured) == 0:
        return []
    codes = [
        float(code)
        for code in distinct[is_customary]
        if _distance(code, measured) > _CUSTOMARY_DISTANCE * np.ptp(measured)
    ]
    return (codes + _small_code(measured))[:_MOST_CODES]


def _digits(number: float) -> str:
    return f"{number:.10g}".replace(".", "") if abs(number) >= _SMALLEST_LONE_CODE else ""


def _distance(code: float, others: Floats) -> float:
    return float(max(others.min() - code, code - others.max()))


def _small_code(distinct: Floats) -> list[float]:
    """Return -1 or 0 if it lies far below many values that are all positive."""
    lowest, others = distinct[0], distinct[1:]
    if lowest not in (-1, 0) or len(others) < _FEWEST_MEASURED or others[0] <= 0:
        return []
    least = _DISTANCE_OF_MINUS_ONE if lowest == -1 else _DISTANCE_OF_ZERO
    return [float(lowest)] if _distance(lowest, others) > least * np.ptp(others) else []


def could_be_measured(code: float, numbers: Floats) -> bool:
    """Return whether a code that marks gaps in the curves could be a value in this column.

    So it could if it is no further from the other values than they are from each other, as 0 is
    among the doses 0, 1 and 2.
    """
    others = np.unique(numbers[np.isfinite(numbers) & (numbers != code)])
    if np.isnan(code) or len(others) == 0:
        return False
    if len(others) == 1:
        return abs(code) < _SMALLEST_LONE_CODE
    return bool(_distance(code, others) <= np.diff(others).max())
