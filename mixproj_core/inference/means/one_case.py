"""The permutation test of one case against its controls. See book/case.md.

Groups of 1 and n have n + 1 relabellings, one with each curve as the case. So every curve is scored
against all the others, and the p-value is the case's rank. Nothing here tells which curve the case
is, until that rank is taken.
"""

import numpy as np

from mixproj_core._common.types import Floats
from mixproj_core.inference.adaptive.fusion import fuse
from mixproj_core.results.base import Component
from mixproj_core.results.outcome import Outcome

from .blocks import Blocks
from .calibration import Calibration
from .directions import Family
from .flips import TIE_TOLERANCE, Evidence, share_as_large
from .hypothesis import Hypothesis
from .procedure import VIEWS
from .scaling import divided_or_zero
from .unskewing import best_power, unskewed

_SHARPNESS = 1.0  # of the soft maxima over the channels and over the views
_ROUNDING = 1e-9  # a spread below this share of the largest is none
_LEAST_UNEXPLAINED = 1e-6  # keeps the evidence finite where all the other curves agree


def _z_scores(columns: Floats) -> Floats:
    deviations = columns - columns.mean(axis=0)
    spreads = np.sqrt(np.square(deviations).mean(axis=0))
    return divided_or_zero(deviations, spreads * (spreads > _ROUNDING * spreads.max()))


def evidence_of_each(projections: Floats) -> Floats:
    """Return, for each curve and direction, the evidence that it differs from the other n curves.

    That is n log(1 + t² / (n - 1)), for the t of one case against n controls. It follows from the
    curve's z-score among all. Skewed projections are first made more symmetric, so that a case can
    also stand out on their short side.
    """
    z_scores = _z_scores(projections)
    z_scores = _z_scores(unskewed(z_scores, best_power(z_scores)))
    n_others = len(projections) - 1
    return -n_others * np.log(np.maximum(1 - z_scores**2 / n_others, _LEAST_UNEXPLAINED))


class OneCase(Calibration):
    """All relabellings of a case and its controls. `values` has the case in its first row."""

    def __init__(self, values: Floats) -> None:
        n_curves = len(values)
        deviations = values - values[0]  # first, so that a large offset costs no precision
        deviations -= deviations.mean(axis=0)
        # The directions take their scales from this, which treats all curves alike.
        single_curves = Blocks.of(np.arange(n_curves), are_centred=False)
        pooled = Hypothesis(single_curves, np.ones((n_curves, 1)), np.empty((n_curves, 0)))
        super().__init__(pooled, deviations)

    @property
    def reference(self) -> slice:
        return slice(0, None)

    def effects(self, channel: int) -> Floats:
        return self.channel(channel)[:1]

    def _evidence_of(self, family: Family, channel: int) -> Evidence:
        projections, weights = family(self.channel(channel), self.hypothesis)
        evidence = evidence_of_each(projections)
        log_weights = 2 * np.log(weights)
        weighted = evidence + log_weights
        return Evidence(
            observed=evidence[0].copy(),
            log_weights=log_weights,
            mean=evidence.mean(axis=1),
            soft_maximum=2 * np.logaddexp.reduce(weighted / 2, axis=1),
            peak=weighted.max(axis=1),
        )


def _standardized(view: Floats) -> Floats:
    """Scale about the median. With a standard deviation, an odd curve would hide itself."""
    deviations = view - np.median(view)
    scale = np.abs(deviations).mean()
    return deviations / scale if scale > TIE_TOLERANCE else np.zeros_like(view)


def case_test(case: OneCase) -> Outcome:
    """Rank the case by the soft maximum of the views of the test of means.

    No direction is random, so that the same curves always get the same answer.
    """
    views = {}
    n_directions = {}
    for name, (family, summary_of) in VIEWS.items():
        if case.has_enough_points_for(family):
            by_channel = [case.evidence(family, index) for index in range(case.n_channels)]
            scores = [_standardized(summary_of(evidence)) for evidence in by_channel]
            views[name] = _standardized(fuse(scores, _SHARPNESS))
            n_directions[name] = sum(len(evidence.observed) for evidence in by_channel)
    statistics = fuse(list(views.values()), _SHARPNESS)
    return Outcome(
        method="adaptive",
        statistics=np.r_[statistics[0], statistics],
        pvalue=share_as_large(statistics),
        components={
            name: Component(
                float(view[0]), share_as_large(view), n_directions[name], 1 / len(views)
            )
            for name, view in views.items()
        },
        directions=np.empty((0, case.n_points * case.n_channels)),
        distances=np.empty(0),
        best_projections=np.zeros(len(statistics)),
        diagnostics=None,
    )
