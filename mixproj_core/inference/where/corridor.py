"""The controls' corridor: a band that holds a new control wholly. See book/case.md.

It follows the controls' mean and spread. How far it reaches, on each side and in each channel,
comes from how far each control strays from the others. So skewed controls make it lopsided.
"""

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.inference.means.scaling import TINY, divided_or_zero
from mixproj_core.results.places import Corridor, Difference

COVERAGE = 0.95
FEWEST_CONTROLS = 19  # of n + 1 curves, each is the furthest out with chance 1 / (n + 1)
_MOST_FOLDS = 40  # more controls than this are left out several at a time
# Where the controls nearly agree, the band keeps this share of the channel's typical spread.
_LEAST_SPREAD = 0.05


def corridor_of(case: Floats, controls: Floats, shape: tuple[int, ...]) -> Corridor:
    """Return the corridor of controls in shape (curves, points, channels), with the case beside."""
    deviations = controls - controls[0]  # so that a large offset costs no precision
    unit = np.abs(deviations).max(axis=(0, 1)) + TINY  # so that no square overflows
    mean = controls[0] + deviations.mean(axis=0)
    std = (deviations / unit).std(axis=0, ddof=1) * unit
    if len(controls) >= FEWEST_CONTROLS:
        low, high = mean + unit * _prediction_band((controls - mean) / unit)
        coverage = COVERAGE
    else:
        low, high = controls.min(axis=0), controls.max(axis=0)
        coverage = None
    return Corridor(
        case=case.reshape(shape),
        mean=mean.reshape(shape),
        std=std.reshape(shape),
        low=low.reshape(shape),
        high=high.reshape(shape),
        coverage=coverage,
        n_outside_range=_count_outside_the_others_range(controls),
    )


def departure_from(corridor: Corridor) -> Difference:
    """Return the case less the controls' mean. Its band holds the case less a new control."""
    estimate = corridor.case - corridor.mean
    low, high = corridor.case - corridor.high, corridor.case - corridor.low
    if corridor.coverage is None:
        low = high = np.full_like(estimate, np.nan)
    effect_size = estimate / np.where(corridor.std > 0, corridor.std, np.nan)
    return Difference(estimate, low, high, effect_size)


def _prediction_band(deviations: Floats) -> Floats:
    """Return the lower and the upper edge, for deviations from the mean."""
    extremes = _extremes_when_left_out(deviations)
    typical = np.abs(extremes).mean(axis=0)
    scores = divided_or_zero(extremes, typical).max(axis=(1, 2))
    # A new curve's score falls below the k-th smallest of n with chance k / (n + 1).
    below, above = np.quantile(scores, COVERAGE, method="weibull") * typical
    spread = _spread(deviations)
    return np.array([-below * spread, above * spread])


def _extremes_when_left_out(controls: Floats) -> Floats:
    """Return how many SDs each gets below the others, and above, in shape (curves, 2, channels)."""
    extremes = np.empty((len(controls), 2, controls.shape[2]))
    folds = np.arange(len(controls)) % _MOST_FOLDS
    for fold in np.unique(folds):
        others = controls[folds != fold]
        z_scores = divided_or_zero(controls[folds == fold] - others.mean(axis=0), _spread(others))
        extremes[folds == fold] = np.stack([-z_scores.min(axis=1), z_scores.max(axis=1)], axis=1)
    return extremes


def _spread(curves: Floats) -> Floats:
    spread = curves.std(axis=0, ddof=1)
    return np.maximum(spread, _LEAST_SPREAD * np.sqrt(np.square(spread).mean(axis=0)))


def _count_outside_the_others_range(controls: Floats) -> int:
    in_order = np.sort(controls, axis=0)
    is_outside = (controls < in_order[1]) | (controls > in_order[-2])
    return int(is_outside.any(axis=(1, 2)).sum())
