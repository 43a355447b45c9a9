"""Keep the significant frequencies that are rhythms: narrow peaks in the difference's spectrum.

A tilt, a step or a bump truly differs at many frequencies, but its spectrum only falls. Leaving
findings out cannot raise the family-wise error.
"""

from statistics import median

import numpy as np

from mixproj_core._common.types import Floats, Mask, Spectra
from mixproj_core.inference.means.directions import tapered_spectra

_BAND_EDGE = 0.6  # of the peak; the taper spreads a pure wave to 0.5 on either side
_PROMINENCE = 2.5
_PROMINENCE_IN_A_COMB = 1.6
_PROMINENCE_OF_A_RATIO = 1.5
_NEGLIGIBLE = 1e-7  # of the highest peak
_FLANK = 6
_FEWEST_CYCLES = 3
_CHANCE = 0.05


def pooled_mean(curves: Floats) -> Floats:
    """Exact where all curves agree, so that no rounding is left there."""
    mean = curves.mean(axis=0)
    return np.clip(mean, curves.min(axis=0), curves.max(axis=0))


def _band_around(peak: int, spectrum: Floats) -> tuple[int, int] | None:
    """The band of a peak, if it is narrow and stands well above both its flanks."""
    edge, first, last = _BAND_EDGE * spectrum[peak], peak, peak
    while first > 0 and edge < spectrum[first - 1] <= spectrum[peak]:
        first -= 1
    while last + 1 < len(spectrum) and edge < spectrum[last + 1] <= spectrum[peak]:
        last += 1
    is_too_slow, spans_an_octave = peak < _FEWEST_CYCLES or first < 2, last > 2 * first
    if is_too_slow or spans_an_octave:
        return None
    reach = max(_FLANK, last - first)
    if spectrum[first - 1 : last + 2].max() > spectrum[peak]:
        return None
    flanks = spectrum[max(0, first - 1 - reach) : first - 1], spectrum[last + 2 : last + 2 + reach]
    floor = max(median(flank.tolist()) for flank in flanks if len(flank))
    # Two steps make a comb of peaks. Another rhythm on one side does no harm.
    comb = min(flank.max() for flank in flanks if len(flank))
    return (
        (first, last)
        if spectrum[peak] > max(_PROMINENCE * floor, _PROMINENCE_IN_A_COMB * comb)
        else None
    )


def peaks_of(spectrum: Floats, significant: Mask) -> list[tuple[int, int]]:
    padded = np.r_[0, spectrum, 0]
    tops = (
        (spectrum >= padded[:-2])
        & (spectrum > padded[2:])
        & (spectrum > _NEGLIGIBLE * spectrum.max())
    )
    bands = (_band_around(peak, spectrum) for peak in np.flatnonzero(tops & significant).tolist())
    return [band for band in bands if band is not None]


def _means_differ(x: Spectra, y: Spectra) -> Mask:
    """Welch's test of each coefficient, with Bonferroni's correction.

    The search pools the groups' spreads, so a small group that only varies more can pass it.
    """
    parts = [group.var(axis=0, ddof=1) / len(group) + 1e-30 for group in (x, y)]
    variance = parts[0] + parts[1]
    freedom = variance**2 / (parts[0] ** 2 / (len(x) - 1) + parts[1] ** 2 / (len(y) - 1))
    squares = np.abs(y.mean(axis=0) - x.mean(axis=0)) ** 2 / variance
    return freedom * np.log1p(squares / freedom) > np.log(len(squares) / _CHANCE)


def find_rhythms(
    centred: Floats, whole: Floats, in_y: Mask, significant: Mask
) -> list[tuple[int, int, str]]:
    """First and last frequency, and kind. `significant` has rows for location and spread."""
    if not significant[:, _FEWEST_CYCLES:].any():
        return []

    def groups(curves: Floats) -> list[Spectra]:
        spectra = tapered_spectra(curves, pooled_mean(curves))
        spectra /= np.abs(spectra).max() or 1
        return [spectra[~in_y], spectra[in_y]]

    x, y = groups(centred)
    shift = np.abs(y.mean(axis=0) - x.mean(axis=0))
    candidates = (significant[0] | significant[1]) & _means_differ(x, y)
    found = [(*band, "location") for band in peaks_of(shift, candidates)]
    found = [band for band in found if significant[0, band[0] : band[1] + 1].any()]
    x, y = (x, y) if whole is centred else groups(whole)
    excess = np.sqrt(np.abs(y.var(axis=0, ddof=1) - x.var(axis=0, ddof=1)))
    # Chance alone makes tall peaks where the noise is strong, so the ratio must peak as well.
    ratio = excess / (np.sqrt(np.minimum(y.var(axis=0), x.var(axis=0))) + 1e-9)
    for first, last in peaks_of(excess, significant[1]):
        stands_out = ratio[first : last + 1].max() > _PROMINENCE_OF_A_RATIO * np.median(ratio)
        if stands_out and all(last < band[0] or band[1] < first for band in found):
            found.append((first, last, "spread"))
    return sorted(found)
