"""Rival rules for one case. Each says whether the first of some curves stands out."""

import numpy as np

from mixproj_core._common.types import Floats

ALPHA = 0.05


def t_against_the_others(curves: Floats, row: int) -> Floats:
    """Crawford and Howell's t at each point."""
    others = np.delete(curves, row, axis=0)
    error = others.std(axis=0, ddof=1) * np.sqrt(1 + 1 / len(others))
    return (curves[row] - others.mean(axis=0)) / error


def two_sd(curves: Floats) -> bool:
    controls = curves[1:]
    gaps = np.abs(curves[0] - controls.mean(axis=0))
    return bool((gaps > 2 * controls.std(axis=0, ddof=1)).any())


def random_field(curves: Floats) -> bool:
    """The largest t against spm1d's threshold, with Bonferroni's rule over any channels."""
    from spm1d import rft1d

    n_controls, n_points, n_channels = curves[1:].shape
    for channel in np.moveaxis(curves, 2, 0):
        smoothness = rft1d.geom.estimate_fwhm(channel[1:] - channel[1:].mean(axis=0))
        level = ALPHA / 2 / n_channels
        threshold = rft1d.t.isf(level, n_controls - 1, n_points, smoothness, withBonf=True)
        if np.abs(t_against_the_others(channel, 0)).max() > threshold:
            return True
    return False


def rank_of_peak(curves: Floats) -> bool:
    """Each curve's t against the others rises with its z-score among all."""
    peaks = np.abs((curves - curves.mean(axis=0)) / curves.std(axis=0)).max(axis=(1, 2))
    return bool(np.mean(peaks >= peaks[0]) <= ALPHA)


CASE_RIVALS = {
    "Mean ± 2 SD": two_sd,
    "Random field": random_field,
    "Rank of the peak": rank_of_peak,
}
