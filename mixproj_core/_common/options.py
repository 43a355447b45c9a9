"""Checks on scalar options. Each raises a ValueError that names the argument."""

import math
import secrets
from numbers import Real

import numpy as np

from .types import Seed

USUAL_ALPHA = 0.05  # the level where a test takes none
_SEED_BITS = 32  # of a seed that is chosen for the user, who may have to type it


def whole_number(name: str, value: object, minimum: int = 1, maximum: int | None = None) -> int:
    """Return the value as an int, if it is an integer within the bounds and not True or False."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    if maximum is not None and int(value) > maximum:
        raise ValueError(f"{name} is {int(value):,}; the limit is {maximum:,}")
    return int(value)


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return the value as a float, if it is a finite number above zero (or zero, if allowed)."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    is_large_enough = number >= 0 if or_zero else number > 0
    if not (math.isfinite(number) and is_large_enough):
        kind = "non-negative" if or_zero else "positive"
        raise ValueError(f"{name} must be a finite {kind} number, not {value!r}")
    return number


def proportion(name: str, value: object) -> float:
    """Return the value as a float, if it lies strictly between 0 and 1."""
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, not {value!r}")
    return float(value)


def switch(name: str, value: object) -> bool:
    """Return the value as a bool, if it is True or False."""
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def seeded(rng: Seed) -> tuple[np.random.Generator, int | None]:
    """Return a generator and the integer that recreates it, choosing one if `rng` is None.

    If `rng` is some other kind of seed, such as a generator, None stands for the integer.
    """
    if rng is None:
        rng = secrets.randbits(_SEED_BITS)
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"rng must be a non-negative whole number, a NumPy generator or None, not {rng!r}"
        ) from error
    seed = int(rng) if isinstance(rng, int | np.integer) else None
    return generator, seed
