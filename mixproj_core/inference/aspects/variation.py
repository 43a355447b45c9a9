"""How the curves vary about their group's mean: in spread, in roughness or in a rhythm.

The features are each curve's sums of squares. Their cube roots are compared, since those are nearly
normal (Wilson and Hilferty).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft
from scipy.ndimage import maximum_filter1d

from mixproj_core._common.types import Floats
from mixproj_core.engine.windows import scan_windows
from mixproj_core.inference.means.directions import window_sums
from mixproj_core.inference.means.scaling import TINY, standardized
from mixproj_core.inference.where.spread import spread_ratio
from mixproj_core.results.places import Aspect

from .locality import unevenness
from .strength import BestFeature, Candidate, Grouping

_SLOW_SHARE = 0.9  # of the variance, which the slow cosines hold
_VARIANCE_FLOOR = 1e-20  # of a cosine, as a share of the largest
_STEEPNESS = 4  # the power that makes a gradual weight on the cosines nearly a cut-off
_COSINES_TO_LOCATE = 7

# Rhythms count in cosines, of which two make a cycle.
_BAND_WIDTH = 3
_FLANK_END = 4 * _BAND_WIDTH  # from the band's middle
_SLOWEST_RHYTHM = 6
_FEWEST_POINTS_FOR_A_RHYTHM = 4 * _SLOWEST_RHYTHM
_PROMINENCE = 3.0  # of a rhythm's log ratio over that of its flanks

# Taken off the strengths of rarer changes:
_LOCAL_SPREAD_PENALTY = 1.0
_RHYTHM_PENALTY = 8.0

# If the slow part changes by more than this share of what the fast part does, both were scaled.
_SCALED_SHARE = 0.6
_UNCLEAR_MARGIN = 0.2  # on either side of that share
_SPREAD_ON_ITS_OWN = -2 * np.log(0.01)  # the strength that settles a change in a part of the curve
_CLEAR_Z = 3.3  # from which spread or roughness is named beside the other

# The columns of `_PowerSpectra.slow`, and the one of `fast` that leaves out the white noise:
_ABOVE_NOISE, _BY_VARIANCE = range(2)
_FAST_ABOVE_NOISE = 2


class _PowerSpectra:
    """Each curve's squared cosine coefficients, and its variance in their slow and fast parts.

    Attributes
    ----------
    powers, relative : arrays of shape (curves, cosines)
        The squares, and the same over `variance`, which is their mean among the curves.
    slow : array of shape (curves, 2)
        Sums of `relative`: over the cosines that stand above the white noise, and over all cosines
        in proportion to their variance.
    fast_weights : list of arrays
        Up to three meanings of "fast", as weights on the cosines: the white noise, all beyond the
        slow cosines, and what stands above the noise there.
    fast : array of shape (curves, len(fast_weights))
        Sums of `relative` with those weights.
    """

    def __init__(self, deviations: Floats) -> None:
        self.n_cosines = deviations.shape[1]
        self.powers = fft.dct(deviations, norm="ortho") ** 2
        variance = self.powers.mean(axis=0)
        self.variance = variance + _VARIANCE_FLOOR * variance.max()
        self.relative = self.powers / self.variance

        fastest_third = variance[2 * self.n_cosines // 3 :]
        noise_share = np.minimum(np.median(fastest_third) / np.maximum(variance, TINY), 1)
        is_mostly_noise = noise_share @ variance > variance.sum() / 2
        if is_mostly_noise:  # then the noise is the curves' spread, and only its tilt is roughness
            slow_weights = noise_share
            self.fast_weights = [np.linspace(0, 1, self.n_cosines) ** _STEEPNESS]
        else:
            slow_weights = (1 - noise_share) ** _STEEPNESS
            is_fast = np.cumsum(variance) - variance > _SLOW_SHARE * variance.sum()
            self.fast_weights = [noise_share, is_fast.astype(float), is_fast * slow_weights]
        self.slow = self.relative @ np.column_stack([slow_weights, variance / variance.max()])
        self.fast = self.relative @ np.column_stack(self.fast_weights)


def _log_ratio(squares: Floats, grouping: Grouping) -> float:
    """Return the log of y's mean over x's."""
    x, y = grouping.split(squares)
    return float(np.log(y.mean() + TINY) - np.log(x.mean() + TINY))


class _Variation:
    """The deviations of one channel's curves from their group's mean."""

    def __init__(self, deviations: Floats, grouping: Grouping, channel: int) -> None:
        self._deviations = deviations
        self._grouping = grouping
        self._channel = channel
        self._spectra = _PowerSpectra(deviations)

    def candidates(self, means_differ: bool) -> list[Candidate]:
        spread_strength = self._spread_strength()
        best_fast = self._grouping.best_feature(np.cbrt(self._spectra.fast))
        weights = self._spectra.fast_weights[best_fast.column]
        # A filter of only a few cosines could not tell one part of the curve from another.
        widened = maximum_filter1d(weights, _COSINES_TO_LOCATE)
        fast_gain = np.sqrt(widened / self._spectra.variance)
        uneven = unevenness(self._deviations, fast_gain, self._grouping)
        if means_differ and uneven.is_likely:  # curves vary in the shape of their own mean
            return [self._candidate("spread", spread_strength)]
        if uneven.is_clear:
            strongest = max(spread_strength, best_fast.strength)
            if spread_strength > _SPREAD_ON_ITS_OWN:
                return [self._candidate("spread", strongest)]
            return [self._candidate("spread or roughness", strongest, weights)]
        rhythm = self._rhythm()
        if rhythm is not None and rhythm.strength > max(spread_strength, best_fast.strength):
            return [rhythm]
        return self._spread_or_roughness(spread_strength, best_fast)

    def _spread_strength(self) -> float:
        """Return the strength of spread, in the slow part of the curves or over any window."""
        window_squares = window_sums(standardized(self._deviations) ** 2)
        weights = scan_windows(self._deviations.shape[1]).weights
        local = self._grouping.best_feature(np.cbrt(window_squares), weights)
        overall = self._grouping.best_feature(np.cbrt(self._spectra.slow))
        return max(overall.strength, local.strength - _LOCAL_SPREAD_PENALTY)

    def _rhythm(self) -> Candidate | None:
        """Return the narrow band whose variance differs most, if it stands out from its flanks."""
        relative = self._spectra.relative
        if self._spectra.n_cosines < _FEWEST_POINTS_FOR_A_RHYTHM:
            return None
        bands = sliding_window_view(relative[:, _SLOWEST_RHYTHM:], _BAND_WIDTH, axis=1)
        best = self._grouping.best_feature(np.cbrt(bands.sum(axis=2)))

        middle = _SLOWEST_RHYTHM + best.column + _BAND_WIDTH // 2
        distance = np.abs(np.arange(self._spectra.n_cosines) - middle)
        band = (distance <= _BAND_WIDTH // 2).astype(float)
        flanks = ((distance > _BAND_WIDTH) & (distance <= _FLANK_END)).astype(float)
        change_in_band = abs(_log_ratio(relative @ band, self._grouping))
        change_in_flanks = abs(_log_ratio(relative @ flanks, self._grouping))
        if change_in_band < _PROMINENCE * change_in_flanks:
            return None
        return self._candidate("rhythm", best.strength - _RHYTHM_PENALTY, band)

    def _spread_or_roughness(
        self, spread_strength: float, best_fast: BestFeature
    ) -> list[Candidate]:
        """Return the likelier of the two, and the other as well if it differs on its own."""
        spectra = self._spectra
        fast_weights = spectra.fast_weights[best_fast.column]
        fast = spectra.fast[:, best_fast.column]
        # The slow part that is compared must not be made of the same cosines as the fast one.
        slow_column = _BY_VARIANCE if best_fast.column == _FAST_ABOVE_NOISE else _ABOVE_NOISE
        slow = spectra.slow[:, slow_column]

        features = np.c_[spectra.slow[:, _BY_VARIANCE], fast, fast / (slow + TINY)]
        slow_z, fast_z, tilt_z = self._grouping.z(np.cbrt(features))
        spread_differs = abs(slow_z) > _CLEAR_Z
        roughness_differs = abs(fast_z) > _CLEAR_Z and tilt_z * np.sign(fast_z) > _CLEAR_Z

        fast_change = _log_ratio(fast, self._grouping)
        slow_share = _log_ratio(slow, self._grouping) / (fast_change or TINY)
        is_scaled = spread_strength > best_fast.strength or slow_share > _SCALED_SHARE
        is_unclear = (
            abs(slow_share - _SCALED_SHARE) < _UNCLEAR_MARGIN
            and spread_strength < best_fast.strength + _LOCAL_SPREAD_PENALTY
        )

        strongest = max(spread_strength, best_fast.strength)
        if is_unclear and not spread_differs and not roughness_differs:
            return [self._candidate("spread or roughness", strongest, fast_weights)]
        candidates = []
        if is_scaled:
            candidates.append(self._candidate("spread", strongest))
        elif spread_differs:
            candidates.append(self._candidate("spread", spread_strength))
        if roughness_differs or not is_scaled:
            candidates.append(self._candidate("roughness", best_fast.strength, fast_weights))
        return candidates

    def _candidate(self, kind: str, strength: float, weights: Floats | None = None) -> Candidate:
        """Measure the change in the cosines that `weights` select, or else in the whole curves.

        The selected cosines count alike in the ratio, however much each varies.
        """
        spectra = self._spectra
        if weights is None:
            squares = spectra.powers @ np.ones(spectra.n_cosines)
            squares_for_ratio = squares
        else:
            # The size must also count any other cosine that clearly changes.
            clearly_changes = np.abs(self._grouping.z(np.cbrt(spectra.relative))) > _CLEAR_Z
            squares = spectra.powers @ np.maximum(weights, clearly_changes)
            squares_for_ratio = spectra.relative @ weights
        x, y = self._grouping.split(squares)
        change_of_variance = (y.mean() - x.mean()) / spectra.n_cosines
        aspect = Aspect(
            kind,
            (self._channel,),
            ratio=spread_ratio(squares_for_ratio, self._grouping.in_y, self._grouping.strata),
            share=float(np.sqrt(abs(change_of_variance))),
        )
        return Candidate(strength, aspect)


def variation_candidates(
    curves: Floats, grouping: Grouping, channel: int, means_differ: bool
) -> list[Candidate]:
    """Return the likeliest of the three, and spread or roughness too if it differs on its own."""
    deviations = grouping.deviations(curves)
    if not deviations.any():
        return []
    return _Variation(deviations, grouping, channel).candidates(means_differ)
