"""The test of means: the evidence along families of directions, fused and calibrated once."""

from collections.abc import Callable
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
from .flips import Evidence

_GAUSSIAN_VIEW = "gaussian-mean"
# Each other view is one family's evidence, summed up in one way.
_VIEWS: dict[str, tuple[Family, Callable[[Evidence], Floats]]] = {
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


def _standardized_views(bootstrap: WildBootstrap) -> dict[str, _View]:
    """Return all views but the Gaussian one, each fused over the channels."""
    reference = bootstrap.flips.reference
    views = {}
    for name, (family, summary_of) in _VIEWS.items():
        if not bootstrap.has_enough_points_for(family):
            continue
        by_channel = [bootstrap.evidence(family, index) for index in range(bootstrap.n_channels)]
        z_scores = [standardize(summary_of(evidence), reference) for evidence in by_channel]
        n_directions = sum(len(evidence.observed) for evidence in by_channel)
        views[name] = _View(fuse_channels(z_scores, reference), n_directions)
    return views


def means_test(
    bootstrap: WildBootstrap, rng: np.random.Generator, law: RandomDirections | None = None
) -> Outcome:
    """Test the hypothesis by the soft maximum of the standardized views, as the adaptive test does.

    With a `law`, the statistic is instead the mean evidence along directions drawn from it.
    """
    flips = bootstrap.flips
    rows = bootstrap.residuals.reshape(len(bootstrap.residuals), -1)
    mixture, n_directions = law or RandomDirections(NAMED_LAWS["haar-fourier"], N_GAUSSIAN)
    directions = draw_on_channels(mixture, rows, bootstrap.n_channels, n_directions, rng)
    projections = rows @ directions.T
    evidence = flips.evidence(projections)

    if law is None:
        method = "adaptive"
        views = _standardized_views(bootstrap)
        z_scores = standardize_uncapped(evidence.mean, flips.reference)
        views[_GAUSSIAN_VIEW] = _View(z_scores, n_directions)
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
    return Outcome(
        method=method,
        statistics=statistics,
        pvalue=flips.pvalue(statistics),
        components=components,
        directions=directions,
        distances=evidence.observed,
        best_projections=projections[:, index_of_largest(evidence.observed)],
        diagnostics=None,
    )
