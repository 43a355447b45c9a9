"""Checks on scalar options. Each error names the argument."""

import math
import secrets
from numbers import Real

import numpy as np

from .types import Seed

USUAL_ALPHA = 0.05  # the level where a test takes none


def whole_number(name: str, value: object, minimum: int = 1, maximum: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    if maximum is not None and int(value) > maximum:
        raise ValueError(f"{name} is {int(value):,}; the limit is {maximum:,}")
    return int(value)


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not math.isfinite(number) or number < 0 or (number == 0 and not or_zero):
        kind = "non-negative" if or_zero else "positive"
        raise ValueError(f"{name} must be a finite {kind} number, not {value!r}")
    return number


def proportion(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}")
    return float(value)


def switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def seeded(rng: Seed) -> tuple[np.random.Generator, int | None]:
    """Return a generator and the integer that recreates it, choosing one if `rng` is None."""
    if rng is None:
        rng = secrets.randbits(32)
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"rng must be a non-negative whole number, a NumPy generator or None, not {rng!r}"
        ) from error
    return generator, int(rng) if isinstance(rng, int | np.integer) else None
