"""How the curves vary about their group's mean: in spread, in roughness or in a rhythm."""

import numpy as np
from scipy import fft

from mixproj_core._common.types import Floats
from mixproj_core.engine.windows import scan_windows
from mixproj_core.inference.adaptive.channels import couplings, partners
from mixproj_core.inference.means.directions import standardized, window_sums
from mixproj_core.inference.where.difference import spread_ratio
from mixproj_core.results.places import Aspect

from .clues import Clue, Sides, strongest_of

_SLOW_SHARE = 0.9  # of the variance, which the slow frequencies hold
_BAND, _SLOWEST_RHYTHM = 3, 6  # in cosines, of which two make a cycle
_STRETCH_HANDICAP, _RHYTHM_HANDICAP = 1.0, 8.0  # taken off the strengths of these rarer changes
# If the smooth part changes by this share of what the fast part does, both were scaled:
_FOLLOWS, _DOUBT = 0.6, 0.2
_PROMINENCE = 3.0  # of a rhythm's log ratio over that of its flanks
_ON_ITS_OWN = 3.3  # the z from which spread or roughness is named beside the other


class _Parts:
    """Each curve's variance in the slow and the fast parts of one channel's spectrum."""

    def __init__(self, deviations: Floats) -> None:
        self.powers = fft.dct(deviations, norm="ortho") ** 2
        variance = self.powers.mean(axis=0)
        self.relative = self.powers / (variance + 1e-20 * variance.max())
        floor = np.median(variance[2 * len(variance) // 3 :])
        noise = np.minimum(floor / np.maximum(variance, 1e-300), 1)
        is_fast = np.cumsum(variance) - variance > _SLOW_SHARE * variance.sum()
        smooth = (1 - noise) ** 4
        self.fast_weights = [noise, 1.0 * is_fast, is_fast * smooth]
        if noise @ variance > variance.sum() / 2:  # noise is most of the curve, and so its spread
            smooth, self.fast_weights = noise, [np.linspace(0, 1, len(noise)) ** 4]
        self.slow = self.relative @ np.column_stack([smooth, variance / variance.max()])
        self.fast = self.relative @ np.column_stack(self.fast_weights)


def _clue(
    kind: str, strength: float, parts: _Parts, weights: Floats | None, sides: Sides, channel: int
) -> Clue:
    """`weights` say which frequencies differ, and the ratio counts those alike. None for all."""
    variances = parts.powers @ (np.ones(len(parts.powers.T)) if weights is None else weights)
    gap = (variances[sides.in_y].mean() - variances[~sides.in_y].mean()) / len(parts.powers.T)
    squares = variances if weights is None else parts.relative @ weights
    ratio = spread_ratio(squares, sides.in_y, sides.strata)
    return Clue(strength, Aspect(kind, (channel,), None, ratio, float(np.sqrt(abs(gap)))))


def _spread(deviations: Floats, parts: _Parts, sides: Sides) -> float:
    """Its strength, in the smooth part of the curves or over any stretch of them."""
    stretches = np.cbrt(window_sums(standardized(deviations) ** 2))
    somewhere = sides.strongest(stretches, scan_windows(deviations.shape[1]).weights)[0]
    return max(sides.strongest(np.cbrt(parts.slow))[0], somewhere - _STRETCH_HANDICAP)


def _rhythm(parts: _Parts, sides: Sides, channel: int) -> Clue | None:
    """The narrow band whose variance differs most clearly, if it stands out from its flanks."""
    bands = np.lib.stride_tricks.sliding_window_view(parts.relative[:, _SLOWEST_RHYTHM:], _BAND, 1)
    strength, start = sides.strongest(np.cbrt(bands.sum(axis=2)))
    away = np.abs(np.arange(len(parts.powers.T)) - (_SLOWEST_RHYTHM + start + _BAND // 2))
    band, flanks = np.array([away <= _BAND // 2, (away > _BAND) & (away <= 4 * _BAND)], float)
    own, around = (abs(_log_ratio(parts.relative @ each, sides)) for each in (band, flanks))
    if own < _PROMINENCE * around:
        return None
    return _clue("rhythm", strength - _RHYTHM_HANDICAP, parts, band, sides, channel)


def _log_ratio(squares: Floats, sides: Sides) -> float:
    x, y = (np.log(squares[side].mean() + 1e-300) for side in (~sides.in_y, sides.in_y))
    return float(y - x)


def variation_clues(curves: Floats, sides: Sides, channel: int) -> list[Clue]:
    """The likeliest of the three, and spread or roughness too if it differs on its own."""
    if not (deviations := sides.deviations(curves)).any():
        return []
    parts, n_points = _Parts(deviations), curves.shape[1]
    of_spread = _spread(deviations, parts, sides)
    of_fast, best = sides.strongest(np.cbrt(parts.fast))
    if n_points >= 4 * _SLOWEST_RHYTHM:
        rhythm = _rhythm(parts, sides, channel)
        if rhythm and rhythm.strength > max(of_spread, of_fast):
            return [rhythm]
    fast, slow = parts.fast[:, best], parts.slow[:, int(best == 2)]
    follows = _log_ratio(slow, sides) / (_log_ratio(fast, sides) or 1e-300)
    z_slow, z_fast, z_tilt = sides.z(np.cbrt(np.c_[parts.slow[:, 1], fast, fast / (slow + 1e-300)]))
    is_rougher = z_tilt * np.sign(z_fast) > _ON_ITS_OWN and abs(z_fast) > _ON_ITS_OWN
    is_wider, is_scaled = abs(z_slow) > _ON_ITS_OWN, of_spread > of_fast or follows > _FOLLOWS
    is_close = abs(follows - _FOLLOWS) < _DOUBT and of_spread < of_fast + _STRETCH_HANDICAP
    weights, strongest = parts.fast_weights[best], max(of_spread, of_fast)
    if is_close and not (is_rougher or is_wider):
        return [_clue("spread or roughness", strongest, parts, weights, sides, channel)]
    clues = []
    if is_scaled or is_wider:
        clues.append(
            _clue("spread", strongest if is_scaled else of_spread, parts, None, sides, channel)
        )
    if not is_scaled or is_rougher:
        clues.append(_clue("roughness", of_fast, parts, weights, sides, channel))
    return clues


def coupling_clue(values: Floats, sides: Sides) -> Clue:
    """Each curve's own correlation between two channels, over its points or its frequencies."""
    deviations = sides.deviations(values.reshape(len(values), -1)).reshape(values.shape)
    in_time, in_frequency = (
        couplings(standardized(each.reshape(len(each), -1)).reshape(each.shape).T).T
        for each in (deviations, fft.dct(deviations, norm="ortho", axis=1))
    )
    gaps, z = sides.fit(np.column_stack([in_time, in_frequency]))
    strength, best = strongest_of(z)
    gap = float(gaps[best])
    return Clue(
        strength, Aspect("coupling", partners(values.shape[2])[best % in_time.shape[1]], gap)
    )
