"""The test of means: the evidence along families of directions, fused and calibrated once."""

from collections.abc import Callable
from functools import partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from mixproj_core._common.rounding import index_of_largest
from mixproj_core._common.types import Floats
from mixproj_core.inference.adaptive.families import N_GAUSSIAN
from mixproj_core.inference.adaptive.fusion import (
    SHARPNESS,
    fuse,
    fuse_channels,
    standardize,
    standardize_uncapped,
)
from mixproj_core.laws import Mixture
from mixproj_core.laws.channels import draw_on_channels
from mixproj_core.laws.named import NAMED_LAWS
from mixproj_core.results.base import Component
from mixproj_core.results.outcome import Outcome

from .bootstrap import WildBootstrap
from .directions import Family, bumps, cosines, hats, windows
from .flips import Evidence, share_as_large

_GAUSSIAN_VIEW = "gaussian-mean"
# Each other view is one family's evidence, summed up in one way.
VIEWS: dict[str, tuple[Family, Callable[[Evidence], Floats]]] = {
    "windows-mean": (windows, attrgetter("mean")),
    "windows-peak": (windows, attrgetter("soft_maximum")),
    "hats-peak": (hats, attrgetter("soft_maximum")),
    "cosines-peak": (cosines, attrgetter("soft_maximum")),
    "bumps-peak": (bumps, attrgetter("soft_maximum")),
}


class RandomDirections(NamedTuple):
    """A law, and how many directions to draw from it."""

    mixture: Mixture
    n_directions: int


class _View(NamedTuple):
    values: Floats  # for the data, and then for each resample
    n_directions: int


def _views(
    bootstrap: WildBootstrap,
    evidence_of: Callable[[Family, int], Evidence],
    gaussian: Evidence,
    reference: slice,
) -> dict[str, _View]:
    """Return all the views, standardized, and each fused over the channels."""
    views = {}
    for name, (family, summary_of) in VIEWS.items():
        if not bootstrap.has_enough_points_for(family):
            continue
        by_channel = [evidence_of(family, index) for index in range(bootstrap.n_channels)]
        z_scores = [standardize(summary_of(evidence), reference) for evidence in by_channel]
        n_directions = sum(len(evidence.observed) for evidence in by_channel)
        views[name] = _View(fuse_channels(z_scores, reference), n_directions)
    uncapped = standardize_uncapped(gaussian.mean, reference)
    return views | {_GAUSSIAN_VIEW: _View(uncapped, len(gaussian.observed))}


def _studentized_pvalue(bootstrap: WildBootstrap, projections: Floats, is_adaptive: bool) -> float:
    """Calibrate the test by the bootstrap-t.

    Skew gives t a long tail on one side. So the adaptive test has each view once for each sign,
    on a scale of its own, and an effect of the other sign need not pay for that tail.
    """
    assert bootstrap.studentized is not None
    reference = bootstrap.studentized.reference
    gaussian = bootstrap.studentized.evidence(projections)
    statistics = np.sum([side.mean for side in gaussian.by_side], axis=0)
    if is_adaptive:
        views: list[_View] = []
        for side, of_gaussian in enumerate(gaussian.by_side):
            evidence_of = partial(_evidence_on_side, bootstrap, side)
            views += _views(bootstrap, evidence_of, of_gaussian, reference).values()
        statistics = fuse([view.values for view in views], SHARPNESS)
    return share_as_large(statistics)


def _evidence_on_side(
    bootstrap: WildBootstrap, side: int, family: Family, channel: int
) -> Evidence:
    return bootstrap.studentized_evidence(family, channel).by_side[side]


def means_test(
    bootstrap: WildBootstrap, rng: np.random.Generator, law: RandomDirections | None = None
) -> Outcome:
    """Test the hypothesis by the soft maximum of the standardized views, as the adaptive test does.

    With a `law`, the statistic is instead the mean evidence along directions drawn from it. If skew
    matters, the p-value is the larger of those by sign flips and by the bootstrap-t.
    """
    flips = bootstrap.flips
    rows = bootstrap.residuals.reshape(len(bootstrap.residuals), -1)
    mixture, n_directions = law or RandomDirections(NAMED_LAWS["haar-fourier"], N_GAUSSIAN)
    directions = draw_on_channels(mixture, rows, bootstrap.n_channels, n_directions, rng)
    projections = rows @ directions.T
    evidence = flips.evidence(projections)

    if law is None:
        method = "adaptive"
        views = _views(bootstrap, bootstrap.evidence, evidence, flips.reference)
        statistics = fuse([view.values for view in views.values()], SHARPNESS)
    else:
        method = mixture.name
        views = {_GAUSSIAN_VIEW: _View(evidence.mean, n_directions)}
        statistics = evidence.mean

    components = {
        name: Component(
            statistic=float(view.values[0]),
            pvalue=flips.pvalue(view.values),
            n_directions=view.n_directions,
            weight=1 / len(views),
        )
        for name, view in views.items()
    }
    pvalue = flips.pvalue(statistics)
    sign_flip_pvalue = None
    if bootstrap.studentized is not None:
        sign_flip_pvalue = pvalue
        pvalue = max(pvalue, _studentized_pvalue(bootstrap, projections, is_adaptive=law is None))
    return Outcome(
        method=method,
        statistics=statistics,
        pvalue=pvalue,
        components=components,
        directions=directions,
        distances=evidence.observed,
        best_projections=projections[:, index_of_largest(evidence.observed)],
        diagnostics=None,
        sign_flip_pvalue=sign_flip_pvalue,
    )
