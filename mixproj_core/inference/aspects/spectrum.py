"""One channel in the cosine basis, where a smooth curve's noise is nearly uncorrelated."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from mixproj_core._common.types import Floats
from mixproj_core.engine.pool import subtract_stratum_means
from mixproj_core.inference.means.scaling import TINY

from .strength import Grouping

_NOISE_FLOOR = 1e-12  # as a share of the largest variance
_SHRINKAGE = 3  # a coefficient of the mean is dropped if its squared z is below this


class Spectrum(NamedTuple):
    """Each array has a column for each cosine."""

    # Each curve's centred coefficients over `variance`. Their inner product with the coefficients
    # of a shape is the matched filter for that shape.
    weighted: Floats
    variance: Floats  # within the groups and strata
    mean: Floats  # of all curves, less what chance explains


def spectrum_of(curves: Floats, grouping: Grouping) -> Spectrum:
    """Return the curves' cosine coefficients, weighted by their precision."""
    coefficients = fft.dct(curves, norm="ortho")
    mean = coefficients.mean(axis=0)
    variance = grouping.deviations(coefficients).var(axis=0)
    # The non-negative garrotte: a coefficient keeps the share 1 - c / z² of itself.
    kept_share = np.clip(1 - _SHRINKAGE * variance / len(curves) / (mean**2 + TINY), 0, 1)

    centred = coefficients
    if grouping.strata is not None:
        centred = subtract_stratum_means(coefficients, grouping.strata)
        variance = grouping.deviations(centred).var(axis=0)
    variance += _NOISE_FLOOR * max(variance.max(), centred.var(axis=0).max()) + TINY
    return Spectrum((coefficients - mean) / variance, variance, mean * kept_share)
