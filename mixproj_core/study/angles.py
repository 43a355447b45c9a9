"""Angles that wrap around, so that 179 and -179 degrees look far apart."""

from dataclasses import replace

import numpy as np

from mixproj_core._common.advice import Message, suggest
from mixproj_core._common.types import Floats
from mixproj_core._common.wording import listed, quoted

from .study import Study

_TURN_IN_DEGREES = 360.0
_TURN_IN_RADIANS = 2 * np.pi

# These are in turns.
_RANGE_STARTS = (0, -0.5)  # angles run from 0 to 360 degrees, or from -180 to 180
_ROUNDING = 1e-3
_LEAST_RANGE = 0.85
_LEAP = 0.75
_LARGE_STEP = 0.25

_LEAPS_PER_LARGE_STEP = 10  # a signal that is merely fast makes steps of every size


def _fills_one_turn(turns: Floats) -> bool:
    low, high = turns.min(), turns.max()
    fits_a_range = any(
        start - _ROUNDING <= low and high <= start + 1 + _ROUNDING for start in _RANGE_STARTS
    )
    return bool(fits_a_range and high - low >= _LEAST_RANGE)


def _leaps_between_its_ends(turns: Floats) -> bool:
    """Return whether the values leap by nearly a turn, along the curves or between them."""
    steps = np.abs(np.diff(turns, axis=1))
    gaps_between_curves = np.diff(np.sort(turns, axis=0), axis=0).max(axis=0)
    n_leaps = np.count_nonzero(steps > _LEAP) + np.count_nonzero(gaps_between_curves > _LEAP)
    n_large_steps = np.count_nonzero((steps > _LARGE_STEP) & (steps <= _LEAP))
    return bool(n_leaps > _LEAPS_PER_LARGE_STEP * n_large_steps)


def period_of(curves: Floats) -> float | None:
    """Return the period, if the values fill one turn and leap from one end of it to the other."""
    extremes = np.array([curves.min(), curves.max()])
    for period in (_TURN_IN_DEGREES, _TURN_IN_RADIANS):
        if _fills_one_turn(extremes / period) and _leaps_between_its_ends(curves / period):
            return period
    return None


def unwrapped(curves: Floats, period: float) -> Floats:
    """Make each curve continuous, on the turn nearest to the circular mean of all curves."""
    on_unit_circle = np.exp(2j * np.pi * curves / period)
    circular_mean = np.angle(on_unit_circle.mean(axis=0)) * period / (2 * np.pi)
    continuous = np.unwrap(curves, period=period)
    offsets = (np.unwrap(circular_mean, period=period) - continuous).mean(axis=1, keepdims=True)
    return continuous + period * np.round(offsets / period)


def check_angles(study: Study, unwrap: bool) -> tuple[Study, list[str]]:
    """Unwrap the channels that wrap, or else warn of them. Return the study and the warnings."""
    channels = [study.values[:, :, index] for index in range(study.values.shape[2])]
    periods = {}
    for index, curves in enumerate(channels):
        if period := period_of(curves):
            periods[index] = period
    if not periods:
        warnings = ["no channel wraps around, so nothing was unwrapped"] if unwrap else []
        return study, warnings

    where = _channel_names(study, list(periods))
    if not unwrap:
        turn = "360 degrees" if _TURN_IN_DEGREES in periods.values() else "2 pi"
        cure = suggest(unwrap=True)
        warning = (
            f"the values in {where} look like angles that wrap at {turn}, which makes close "
            f"angles look far apart; if they are, pass {cure}, or unwrap=True in Python, which "
            "assumes that an angle moves less than half a turn from one point to the next"
        )
        return study, [Message(warning, cure)]
    for index, period in periods.items():
        channels[index] = unwrapped(channels[index], period)
    account = (*study.account, f"Unwrapped the angles in {where}")
    return replace(study, values=np.stack(channels, axis=2), account=account), []


def _channel_names(study: Study, indices: list[int]) -> str:
    if study.channels:
        return listed([quoted(study.channels[index]) for index in indices])
    if study.values.shape[2] > 1:
        return listed([f"channel {index}" for index in indices])
    return "the curves"
