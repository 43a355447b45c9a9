"""Keep the significant frequencies that are rhythms: narrow peaks in the difference's spectrum.

A tilt, a step or a bump truly differs at many frequencies, but its spectrum only falls. Leaving
findings out cannot raise the family-wise error. Frequencies count cycles over the whole curve.
"""

from statistics import median
from typing import NamedTuple

import numpy as np

from mixproj_core._common.types import Floats, Mask, Spectra
from mixproj_core.inference.means.directions import tapered_spectra

_FEWEST_CYCLES = 3  # of a rhythm's peak
_FEWEST_CYCLES_AT_EDGE = 2
_BAND_EDGE = 0.6  # of the peak; the taper spreads a pure wave to 0.5 on either side
_SHORTEST_FLANK = 6  # frequencies
_NEGLIGIBLE_PEAK = 1e-7  # as a share of the highest
# How many times higher a peak must be:
_PROMINENCE = 2.5  # than the median of either flank
_PROMINENCE_IN_A_COMB = 1.6  # than the top of the lower flank
_PROMINENCE_OF_A_RATIO = 1.5  # than the median, in the spectrum of relative changes of spread
_WELCH_ALPHA = 0.05
# Added to divisors, in spectra whose largest coefficient is 1:
_LEAST_VARIANCE = 1e-30
_LEAST_DEVIATION = 1e-9


class Rhythm(NamedTuple):
    first: int  # frequency
    last: int  # inclusive
    kind: str  # "location" or "spread"

    @property
    def frequencies(self) -> slice:
        return slice(self.first, self.last + 1)

    def overlaps(self, other: "Rhythm") -> bool:
        return self.first <= other.last and other.first <= self.last


def pooled_mean(curves: Floats) -> Floats:
    """Return the mean curve, free of rounding error wherever all curves agree."""
    mean = curves.mean(axis=0)
    return np.clip(mean, curves.min(axis=0), curves.max(axis=0))


def _band_around(peak: int, spectrum: Floats) -> tuple[int, int]:
    """Return the first and last frequency of the run that is nearly as high as the peak."""
    height = spectrum[peak]
    edge = _BAND_EDGE * height
    first = last = peak
    while first > 0 and edge < spectrum[first - 1] <= height:
        first -= 1
    while last + 1 < len(spectrum) and edge < spectrum[last + 1] <= height:
        last += 1
    return first, last


def _is_narrow_and_prominent(peak: int, first: int, last: int, spectrum: Floats) -> bool:
    is_too_slow = peak < _FEWEST_CYCLES or first < _FEWEST_CYCLES_AT_EDGE
    spans_an_octave = last > 2 * first
    if is_too_slow or spans_an_octave:
        return False
    # The flanks begin one frequency away from the band.
    start = first - 1
    stop = last + 2
    height = spectrum[peak]
    if spectrum[start:stop].max() > height:  # it is only the shoulder of a higher peak
        return False
    flank_length = max(_SHORTEST_FLANK, last - first)
    below = spectrum[max(0, start - flank_length) : start]
    above = spectrum[stop : stop + flank_length]
    flanks = [flank for flank in (below, above) if len(flank) > 0]
    floor = max(median(flank.tolist()) for flank in flanks)
    # Two steps make a comb of peaks. Another rhythm on one side does no harm.
    comb = min(flank.max() for flank in flanks)
    return bool(height > max(_PROMINENCE * floor, _PROMINENCE_IN_A_COMB * comb))


def narrow_peaks(spectrum: Floats, is_candidate: Mask, kind: str) -> list[Rhythm]:
    """Return the band of each candidate that is a narrow peak, well above both its flanks."""
    padded = np.r_[0, spectrum, 0]
    is_local_maximum = (spectrum >= padded[:-2]) & (spectrum > padded[2:])
    exceeds_rounding = spectrum > _NEGLIGIBLE_PEAK * spectrum.max()
    rhythms = []
    for peak in np.flatnonzero(is_local_maximum & exceeds_rounding & is_candidate).tolist():
        first, last = _band_around(peak, spectrum)
        if _is_narrow_and_prominent(peak, first, last, spectrum):
            rhythms.append(Rhythm(first, last, kind))
    return rhythms


def _group_spectra(curves: Floats, in_y: Mask) -> tuple[Spectra, Spectra]:
    spectra = tapered_spectra(curves, pooled_mean(curves))
    largest = np.abs(spectra).max()
    if largest != 0:
        spectra /= largest
    return spectra[~in_y], spectra[in_y]


def _means_differ(x: Spectra, y: Spectra) -> Mask:
    """Return which coefficients pass Welch's test, with Bonferroni's correction.

    The search pools the groups' spreads, so a small group that only varies more can pass it.
    A complex coefficient's |t|² has about the law F(2, 2 df), so p = (1 + |t|² / df) ** -df.
    """
    x_variance = x.var(axis=0, ddof=1) / len(x) + _LEAST_VARIANCE
    y_variance = y.var(axis=0, ddof=1) / len(y) + _LEAST_VARIANCE
    variance = x_variance + y_variance
    df = variance**2 / (x_variance**2 / (len(x) - 1) + y_variance**2 / (len(y) - 1))
    t_squared = np.abs(y.mean(axis=0) - x.mean(axis=0)) ** 2 / variance
    minus_log_pvalues = df * np.log1p(t_squared / df)
    return minus_log_pvalues > np.log(len(t_squared) / _WELCH_ALPHA)


def _rhythms_of_location(x: Spectra, y: Spectra, significant: Mask) -> list[Rhythm]:
    """Return the peaks of the difference of means. The top may be significant in spread alone."""
    in_location, in_spread = significant
    difference = np.abs(y.mean(axis=0) - x.mean(axis=0))
    is_candidate = (in_location | in_spread) & _means_differ(x, y)
    peaks = narrow_peaks(difference, is_candidate, "location")
    return [rhythm for rhythm in peaks if in_location[rhythm.frequencies].any()]


def _rhythms_of_spread(x: Spectra, y: Spectra, significant: Mask) -> list[Rhythm]:
    """Return the peaks of the difference of variances."""
    _, in_spread = significant
    excess = np.sqrt(np.abs(y.var(axis=0, ddof=1) - x.var(axis=0, ddof=1)))
    # Chance alone makes tall peaks where the noise is strong, so the ratio must peak as well.
    ratio = excess / (np.sqrt(np.minimum(y.var(axis=0), x.var(axis=0))) + _LEAST_DEVIATION)
    return [
        rhythm
        for rhythm in narrow_peaks(excess, in_spread, "spread")
        if ratio[rhythm.frequencies].max() > _PROMINENCE_OF_A_RATIO * np.median(ratio)
    ]


def find_rhythms(
    for_location: Floats, for_spread: Floats, in_y: Mask, significant: Mask
) -> list[Rhythm]:
    """Return the rhythms in which two groups differ, the slowest first.

    `significant` says which frequencies are, with a row for location and one for spread.
    """
    if not significant[:, _FEWEST_CYCLES:].any():
        return []
    x, y = _group_spectra(for_location, in_y)
    rhythms = _rhythms_of_location(x, y, significant)
    if for_spread is not for_location:
        x, y = _group_spectra(for_spread, in_y)
    for rhythm in _rhythms_of_spread(x, y, significant):
        if not any(rhythm.overlaps(other) for other in rhythms):
            rhythms.append(rhythm)
    return sorted(rhythms)
