"""Angles that wrap around, so that 179 and -179 degrees look far apart."""

from dataclasses import replace

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed, quoted

from .study import Study

_PERIODS = (360.0, 2 * np.pi)
# In turns:
_ROUNDING = 1e-3
_LEAST_RANGE = 0.85
_LEAP = 0.75
_LARGE_STEP = 0.25
_LEAPS_PER_LARGE_STEP = 10  # a signal that is merely fast makes steps of every size


def _fills_one_turn(turns: Floats) -> bool:
    low, high = turns.min(), turns.max()
    fits = any(start - _ROUNDING <= low and high <= start + 1 + _ROUNDING for start in (0, -0.5))
    return bool(fits and high - low >= _LEAST_RANGE)


def _leaps_between_its_ends(turns: Floats) -> bool:
    steps = np.abs(np.diff(turns, axis=1))
    gaps_between_curves = np.diff(np.sort(turns, axis=0), axis=0).max(axis=0)
    leaps = np.count_nonzero(steps > _LEAP) + np.count_nonzero(gaps_between_curves > _LEAP)
    large_steps = np.count_nonzero((steps > _LARGE_STEP) & (steps <= _LEAP))
    return bool(leaps > _LEAPS_PER_LARGE_STEP * large_steps)


def period_of(curves: Floats) -> float | None:
    """The period, if the values fill one turn and leap from one end of it to the other."""
    extremes = np.array([curves.min(), curves.max()])
    for period in _PERIODS:
        if _fills_one_turn(extremes / period) and _leaps_between_its_ends(curves / period):
            return period
    return None


def unwrapped(curves: Floats, period: float) -> Floats:
    """Make each curve continuous, on the turn nearest to the circular mean of all curves."""
    mean = np.angle(np.exp(2j * np.pi * curves / period).mean(axis=0)) * period / (2 * np.pi)
    curves = np.unwrap(curves, period=period)
    offsets = (np.unwrap(mean, period=period) - curves).mean(axis=1, keepdims=True)
    return curves + period * np.round(offsets / period)


def check_angles(study: Study, unwrap: bool) -> tuple[Study, list[str]]:
    """Unwrap the channels that wrap, or warn of them."""
    channels = [study.values[:, :, index] for index in range(study.values.shape[2])]
    periods = {i: period for i, curves in enumerate(channels) if (period := period_of(curves))}
    if not periods:
        return study, ["no channel wraps around, so nothing was unwrapped"] * unwrap
    names = [quoted(study.channels[i]) if study.channels else f"channel {i}" for i in periods]
    where = listed(names) if study.channels or len(channels) > 1 else "the curves"
    if not unwrap:
        turn = "360 degrees" if 360 in periods.values() else "2 pi"
        return study, [
            f"the values in {where} look like angles that wrap at {turn}, which makes close "
            "angles look far apart; if they are, pass --unwrap, or unwrap=True in Python"
        ]
    for index, period in periods.items():
        channels[index] = unwrapped(channels[index], period)
    account = (*study.account, f"Unwrapped the angles in {where}")
    return replace(study, values=np.stack(channels, axis=2), account=account), []
