"""Values such as -999, which mark a gap but count as measurements."""

import re

import numpy as np

from mixproj_core._common.types import Floats

_SAMPLE = 20_000
_FEWEST_MEASURED = 8  # different values
_MOST_CODES = 3  # at either end of the range


def missing_codes(values: Floats) -> list[float]:
    """Values such as -999, or a repeated 0, that lie far from all the measurements."""
    # Only the most extreme values matter, so a sample can stand for the others.
    sample = np.unique(values[:: 1 + values.size // _SAMPLE])
    low, high = (sample[8], sample[-9]) if len(sample) > 18 else (np.inf, -np.inf)
    levels, counts = np.unique(values[(values < low) | (values > high)], return_counts=True)
    middle = np.searchsorted(levels, low)
    if low < high:
        levels, counts = np.insert(levels, middle, [low, high]), np.insert(counts, middle, [1, 1])
    codes = []
    for side in (1, -1):
        ordered, repeats = levels[::side], counts[::side]
        for n_codes in range(_MOST_CODES, 0, -1):
            rest = ordered[n_codes:]
            if len(rest) < _FEWEST_MEASURED or repeats[:n_codes].sum() > values.size / 2:
                continue
            trim = min(_MOST_CODES, len(rest) // 8)  # the other end may have codes of its own
            width = abs(ordered[n_codes] - ordered[-1 - trim])
            gap = abs(ordered[n_codes] - ordered[n_codes - 1])
            usual = np.median(repeats[n_codes : n_codes + 6])
            found = zip(ordered[:n_codes], repeats, strict=False)
            if all(_is_code(values, code, count / usual, gap / width) for code, count in found):
                codes += ordered[:n_codes].tolist()
                break
    return codes


def _is_code(values: Floats, code: float, frequency: float, distance: float) -> bool:
    """`frequency` is relative to the nearest values, and `distance` to the range of all others."""
    if _is_customary(code):
        return distance > 0.5 or (frequency >= 3 and abs(code) >= 77)
    if distance <= 1 or code % 1:
        return False
    is_fixed_point = (values == code).all(axis=0).any()  # curves often start from one value
    return bool(np.count_nonzero(values == code) > 1 and not is_fixed_point)


def _is_customary(code: float) -> bool:
    digits = f"{abs(code):.10g}".replace(".", "")
    nines = re.fullmatch(r"9+[6-9]|88+|77+" if code > 0 else r"9+[6-9]?|88+|77+|1000+", digits)
    return bool(nines) or abs(code) in (32767, 32768, 65535) or abs(code) >= 1e20
