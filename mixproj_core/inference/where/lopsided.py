"""How much further a band must reach on each side, if the estimate is skewed."""

import numpy as np

from mixproj_core._common.types import Floats, Integers
from mixproj_core.engine.threads import one_blas_thread, spans
from mixproj_core.inference.means.skew import ranks_of
from mixproj_core.inference.means.studentized import ErrorTerms, cells_to_resample, draw_counts

from .sandwich import Errors

SMALLEST_ALPHA = 0.01  # at which so many resamples can still measure a band
_N_RESAMPLES = 799
_STEADYING = 0.2  # less than in the test, where sign flips must agree too
_COLUMNS_PER_PIECE = 256


def extreme_t(errors: Errors) -> Floats:
    """Return two rows: how far each resample's t rises, and how far it falls, along the curve.

    No seed, and no order of the curves, changes them.
    """
    varies = errors.standard_error > 0
    terms = errors.terms[:, varies] / errors.standard_error[varies]
    cells = _cells_in_order(errors.part_of_block, np.square(terms).sum(axis=1))
    counts = draw_counts(cells, _N_RESAMPLES, np.random.default_rng(0))
    highest = lowest = np.zeros(_N_RESAMPLES)
    with one_blas_thread():
        for start, stop in spans(terms.shape[1], _COLUMNS_PER_PIECE):
            piece = ErrorTerms(terms[:, None, start:stop], cells, _STEADYING)
            (t,), variance = piece.resampled(counts)
            t /= np.sqrt(variance, out=variance)
            highest = np.maximum(highest, t.max(axis=1))
            lowest = np.minimum(lowest, t.min(axis=1))
    return np.array([highest, -lowest])


def _cells_in_order(part_of_block: Integers, size_of_block: Floats) -> list[Integers]:
    in_order = np.argsort(ranks_of(size_of_block))
    in_order = in_order[part_of_block[in_order] >= 0]
    return [in_order[cell] for cell in cells_to_resample(part_of_block[in_order])]
