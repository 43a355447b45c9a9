"""Whether the curves that share a label are more alike than others."""

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.pool import less_stratum_means, stratum_means
from mixproj_core.study.patterns import some_rows

_POINTS, _COLUMNS = 32, 128  # that stand for a curve


def comparable(values: Floats) -> Floats:
    """A short row for each curve, in which the channels count alike whatever their units."""
    scale = some_rows(values).std(axis=(0, 1))
    thinned = values[:, :: 1 + values.shape[1] // _POINTS] / np.where(scale > 0, scale, 1)
    rows = thinned.transpose(0, 2, 1).reshape(len(values), -1)
    return rows[:, :: 1 + rows.shape[1] // _COLUMNS]


def likeness(rows: Floats, known: Integers, sets: Integers, n_new: int) -> tuple[float, float]:
    """Evidence as a standard normal number, and the share of the variance that `sets` explain.

    The means of the `known` classes are removed first, and `sets` add `n_new` degrees of freedom.
    This is an F test, with Box's number of dimensions and Paulson's normal approximation.
    """
    n_left = len(rows) - (known.max() + 1) - n_new
    centred = less_stratum_means(rows, known)
    residuals = centred - stratum_means(centred, sets)[sets]
    total, within = np.square(centred).sum(), np.square(residuals).sum()
    if min(n_new, n_left) < 1 or total == 0:
        return 0.0, 0.0
    sample = some_rows(centred)
    dimensions = np.square(sample).sum() ** 2 / (np.square(sample.T @ sample).sum() or 1)
    root = np.cbrt(max(total - within, 0) / n_new / (within / n_left + 1e-12 * total))
    a, b = (2 / (9 * freedom * max(dimensions, 1)) for freedom in (n_new, n_left))
    return float(((1 - b) * root - (1 - a)) / np.sqrt(a + b * root**2)), float(1 - within / total)
